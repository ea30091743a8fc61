"""Erasing picks, filling holes and smoothing."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.horizons._outline import Outline
from seisflow.records import Estimate, Grid, Horizon, Mask, node
from seisflow.records._pairing import same_layout
from seisflow.signal._running import boxcar_weights, known_median
from seisflow.units import (
    LENGTH,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si_scalar,
)

__all__ = ["erase", "fill", "smooth"]

_TENSION = 1e-6
"""Enough to settle what curvature leaves open, as across a single line of picks."""


@node
def erase(
    horizon: Horizon,
    *,
    inside: Outline | Mask | None = None,
    outside: Outline | None = None,
    spikes: RatioLike | None = None,
) -> Horizon:
    """Remove picks, leaving holes (Asuaje, 2016, 3.3).

    Parameters
    ----------
    horizon
        A surface, or a map of anything.
    inside
        Erase within an outline, or where a mask such as ``tracked.confidence < 0.8`` is true.
    outside
        Erase beyond an outline.
    spikes
        Erase picks that lie farther than this from the median of the 5 x 5 bins around them, as a
        skipped cycle does. Dips and faults stay.

    Returns
    -------
    Horizon
        With NaN wherever any of the three applies.

    Examples
    --------
    >>> picked = sf.Horizon(sf.Quantity([800.0, 801, 802, 833, 804, 805, 806], "ms"))
    >>> sf.horizons.erase(picked, spikes="8 ms").values.magnitude.tolist()
    [[800.0, 801.0, 802.0, nan, 804.0, 805.0, 806.0]]
    """
    if inside is None and outside is None and spikes is None:
        raise InputError("Say what to erase, with inside=, outside= or spikes=.")
    values, gone = horizon.values.magnitude, np.zeros(horizon.grid.shape, dtype=bool)
    if isinstance(inside, Mask):
        same_layout(horizon=horizon, inside=inside.flag)
        gone |= inside.values
    elif inside is not None:
        gone |= inside.contains(horizon.grid)
    if outside is not None:
        gone |= ~outside.contains(horizon.grid)
    if spikes is not None:
        if horizon.holds in ("code", "direction", "axis", "points"):
            raise InputError(f"A map that holds {horizon.holds!r} has no median. Erase by a mask.")
        limit = Estimate(horizon.values[0, 0], spikes).to(horizon.values.units).error.magnitude
        gone |= np.abs(values - _medians(values)) > limit
    return _holding(horizon, np.where(gone, np.nan, values))


@node
def fill(horizon: Horizon, *, max_gap: QuantityLike | None = None, edges: bool = False) -> Horizon:
    """Fill holes with the surface of least curvature through the picks (Briggs, 1974).

    Picks are not changed, and dips carry on through a hole. A fault inside one becomes a ramp. For
    the error of the filled part, use `krige`.

    Parameters
    ----------
    horizon
        A surface, or a map of anything. Codes take the commonest around them.
    max_gap
        The width of the widest hole to fill. By default there is no limit.
    edges
        Also extrapolate into holes that reach the edge of the grid.

    Returns
    -------
    Horizon
        On the same bins.

    Examples
    --------
    >>> picked = sf.Horizon(sf.Quantity([800.0, 802, np.nan, np.nan, 808, 810, np.nan], "ms"))
    >>> sf.horizons.fill(picked).values.magnitude.round(3).tolist()
    [[800.0, 802.0, 804.0, 806.0, 808.0, 810.0, nan]]
    """
    from scipy import ndimage

    values = horizon.values.magnitude
    holes = np.isnan(values)
    if holes.all():
        raise InputError("The horizon is all holes, so there is nothing to fill from.")
    _refuse_points(horizon)
    wanted = holes if edges else enclosed(holes)
    if max_gap is not None:
        steps, (numbers, count) = _steps(horizon.grid), ndimage.label(holes)
        depth = ndimage.distance_transform_edt(holes, sampling=steps)
        widths = 2 * np.asarray(ndimage.maximum(depth, numbers, np.arange(count + 1))) - min(steps)
        wanted = wanted & (widths[numbers] <= to_si_scalar(max_gap, LENGTH.positive, "max_gap"))
    if not wanted.any():
        return horizon
    steps = (1.0, 1.0) if horizon.grid.easting is None else _steps(horizon.grid)
    filled = horizon.averaged(_least_curvature(~holes, wanted, steps[0] / steps[1]))
    return _holding(horizon, np.where(holes, filled, values))


@node
def smooth(horizon: Horizon, *, length: QuantityLike | int) -> Horizon:
    """Replace each pick by a plane fitted to those around it (Asuaje, 2016, 3.3).

    Inside the map that is a running mean. Beside an edge or a hole, it keeps a dip from moving the
    surface. Crests are lowered and faults blurred, and a spike is spread, so `erase` those first.

    Parameters
    ----------
    horizon
        A surface, or a map of anything. Codes take the commonest, and directions their mean.
    length
        The side of the window: a distance, or an odd number of bins.

    Returns
    -------
    Horizon
        With the same holes.

    Examples
    --------
    >>> picks = sf.Horizon(sf.Quantity([100, 102, 107, 106, 108], "ms"))
    >>> print(f"{sf.horizons.smooth(picks, length=3).values[0, 1:-1]:.0f}")
    [103 105 107] millisecond
    """
    from scipy.ndimage import correlate1d

    _refuse_points(horizon)
    if isinstance(length, int):
        widths = [float(check_count(length, "length", odd=True))] * 2
    else:
        side = to_si_scalar(length, LENGTH.positive, "length")
        widths = [max(side / step, 1.0) for step in _steps(horizon.grid)]
    known, powers = np.isfinite(horizon.values.magnitude), [(0, 0), (1, 0), (0, 1)]

    def moment(values: Floats, *exponents: int) -> Floats:
        for axis, (width, exponent) in enumerate(zip(widths, exponents, strict=True)):
            weights = boxcar_weights(width)
            offsets = np.arange(weights.size) - weights.size // 2
            values = correlate1d(values, weights * offsets**exponent, axis, mode="constant")
        return values[known]

    normal = np.array([[moment(known * 1.0, a + c, b + d) for a, b in powers] for c, d in powers])
    # Along a single line of picks, the dip across it is left at zero.
    first_row = np.linalg.inv(normal.T + np.diag([0, 1e-9, 1e-9]))[:, 0].T

    def planes(values: Floats) -> Floats:
        result, level = np.full(known.shape, np.nan), values[known].mean()
        sums = [moment(np.where(known, values - level, 0.0), *power) for power in powers]
        result[known] = level + np.sum(first_row * sums, axis=0)
        return result

    return _holding(horizon, horizon.averaged(planes)) if known.any() else horizon


def enclosed(holes: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the holes that picks surround, or on a line that have picks on both sides."""
    from scipy.ndimage import binary_fill_holes

    picked = ~holes.ravel() if min(holes.shape) == 1 else ~holes
    return np.asarray(np.reshape(binary_fill_holes(picked), holes.shape) & holes)


def _refuse_points(horizon: Horizon) -> None:
    if horizon.holds == "points" and min(horizon.grid.shape) == 1:
        raise InputError("Scattered points have no neighbours in a row. Map them with krige first.")


def _holding(horizon: Horizon, numbers: Floats) -> Horizon:
    return horizon.replace(values=Quantity(numbers, horizon.values.units), holds=horizon.holds)


def _steps(grid: Grid) -> tuple[float, float]:
    """Give the usual distance between rows and between columns; on a line, its own for both."""
    bins = grid.metres()
    steps = [
        float(np.nanmedian(np.linalg.norm(np.diff(bins, axis=axis), axis=-1)))
        for axis in (0, 1)
        if grid.shape[axis] > 1
    ] or [1.0]
    return steps[0], steps[-1]


def _medians(values: Floats) -> Floats:
    """Take medians over pairs of opposite neighbours, so that a dip cancels at an edge too."""
    windows = sliding_window_view(np.pad(values, 2, constant_values=np.nan), (5, 5))
    rows = (row.reshape(-1, 25) for row in windows)
    return np.array([known_median(row + 0 * row[:, ::-1]) for row in rows])


def _least_curvature(
    known: NDArray[np.bool_], wanted: NDArray[np.bool_], aspect: float
) -> Callable[[Floats], Floats]:
    """Build the operator that minimises the bending of a thin plate over the bins wanted."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    def differences(down: int, across: int) -> Any:
        parts = [sparse.eye_array(count, format="csr") for count in known.shape]
        for axis in [0] * down + [1] * across:
            parts[axis] = parts[axis][1:] - parts[axis][:-1]
        return sparse.kron(parts[0], parts[1], format="csr") / aspect**down

    weights = {(2, 0): 1.0, (0, 2): 1.0, (1, 1): 2.0, (1, 0): _TENSION, (0, 1): _TENSION}
    terms = sparse.vstack([differences(*order) * w**0.5 for order, w in weights.items()], "csr")
    terms = terms[np.flatnonzero(abs(terms) @ ~(known | wanted).ravel() == 0)]
    free, fixed = (terms[:, np.flatnonzero(marks)] for marks in (wanted, known))
    solver = splu((free.T @ free).tocsc())

    def filled(values: Floats) -> Floats:
        result, level = np.array(values), values[known].mean()
        result[wanted] = level - solver.solve(free.T @ (fixed @ (values[known] - level)))
        return result

    return filled
