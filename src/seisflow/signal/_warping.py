"""Smooth dynamic warping on plain arrays, after Hale (2013) and Compton and Hale (2014).

The work is split in two so that a caller can compare any attribute, and average the errors of
neighbouring traces, before a path is chosen: `alignment_errors`, then `smooth_warp`. Lags are in
samples, and a positive lag means that the event is later in the other trace.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow._kernels import kernel, over_blocks
from seisflow.errors import InputError
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import Floats

__all__: list[str] = []

_TIE_BREAK = 1e-9


def alignment_errors(reference: NDArray[Any], other: NDArray[Any], lags: Floats) -> Floats:
    """Give ``(reference[i] - other[i + lag])**2``, shaped ... x sample x lag.

    The two may differ in length, and their leading axes broadcast. Fractional lags are read with
    a windowed sinc. The error is NaN where either trace has a gap or has ended.
    """
    at = np.arange(reference.shape[-1])[:, None] + lags
    # Lags a whole sample apart read the same points, so each point is interpolated only once.
    points, where = np.unique(np.round(at, 7), return_inverse=True)
    read = interpolate_samples(other.astype(np.float64), points, outside=np.nan)
    return np.asarray((reference[..., None] - read[..., where.reshape(at.shape)]) ** 2, np.float64)


def smooth_warp(
    errors: NDArray[Any],
    lags: Floats,
    *,
    slopes: tuple[float, float],
    spacing: int,
    stiffness: float = 0.0,
    friction: float = 0.0,
) -> Floats:
    """Find the lag of every sample that gives the least total error, within bounds on its slope.

    The path is straight between knots, and is the global optimum among such paths. Knots far
    apart resolve slopes much finer than one lag per sample and average noise away.

    Parameters
    ----------
    errors
        ... x sample x lag. NaN is no evidence, and takes the mean of that sample's other lags.
        Infinity forbids a lag, which pins a path to a known point: make all others infinite.
    lags
        The lag of each column in samples, evenly spaced and increasing. Their step is the
        precision of the result at the knots.
    slopes
        The least and greatest change of lag per sample. Above -1 the warp is monotonic.
    spacing
        The number of samples between knots, adjusted so that both ends are knots.
    stiffness
        Adds ``stiffness * slope**2`` to the error of each sample, so that the lag changes only
        where the data ask for it.
    friction
        Adds ``friction * abs(slope)`` likewise. It does not spread an abrupt change of lag.

    Returns
    -------
    ndarray
        ... x sample. Among equally good paths the flattest and nearest to zero lag is taken, so a
        dead trace gives zeros if the bounds allow. A trace with no permitted path is NaN.
    """
    *leading, count, _ = errors.shape
    knots = knots_of(count, spacing)
    found, _ = warp_at_knots(errors, lags, knots, slopes, stiffness=stiffness, friction=friction)
    paths = [np.interp(np.arange(count), knots, row) for row in found.reshape(-1, knots.size)]
    return np.reshape(paths, (*leading, count))


def knots_of(count: int, spacing: int) -> NDArray[np.int64]:
    """Give samples about `spacing` apart, with both ends among them."""
    segments = min(count - 1, max(1, round((count - 1) / spacing)))
    return np.linspace(0, count - 1, segments + 1).round().astype(np.int64)


def warp_at_knots(
    errors: NDArray[Any],
    lags: Floats,
    knots: NDArray[np.int64],
    slopes: tuple[ArrayLike, ArrayLike],
    *,
    stiffness: float = 0.0,
    friction: float = 0.0,
    rivals: bool = False,
) -> tuple[Floats, Floats]:
    """Give the lags of `smooth_warp` at its knots, and the cost of every lag there.

    The bounds on the slope may be shaped ... x segment. With `rivals` the costs are the margins by
    which the best path through each knot and lag loses; otherwise they run only down to the knot.
    """
    *leading, count, width = errors.shape
    step = (lags[-1] - lags[0]) / (width - 1) if width > 1 else 1.0
    if lags.shape != (width,) or step <= 0 or not np.allclose(np.diff(lags), step):
        raise InputError(f"lags must be {width} evenly increasing values, one for each column.")
    rows = errors.reshape(-1, count, width)
    least, most = (
        np.broadcast_to(x, (*leading, knots.size - 1)).reshape(len(rows), -1).copy()
        for x in _changes(np.diff(knots), slopes, step, width)
    )
    paths, totals = np.empty((len(rows), knots.size)), np.empty((len(rows), knots.size, width))

    def solve(block: slice) -> None:
        for row in range(block.start, block.stop):
            costs = _without_gaps(rows[row])
            nudge = _TIE_BREAK * (costs[np.isfinite(costs)].max(initial=0.0) or 1.0)
            prices = (stiffness + nudge) * step**2, friction * step, nudge * np.abs(lags) / width
            columns, totals[row] = _best_path(costs, knots, least[row], most[row], *prices)
            paths[row] = lags[0] + step * columns
            if rivals:
                turned = costs[::-1].copy(), knots[-1] - knots[::-1], -most[row, ::-1]
                _, below = _best_path(*turned, -least[row, ::-1], *prices)
                # Both sweeps have paid for the knot's own sample.
                own = np.where(np.isfinite(costs[knots]), costs[knots], 0.0)
                totals[row] += below[::-1] - own - np.nan_to_num(totals[row, -1].min(), posinf=0)

    over_blocks(solve, len(rows), least=4)
    return paths.reshape(*leading, -1), totals.reshape(*leading, -1, width)


def _changes(
    lengths: NDArray[np.int64], slopes: tuple[ArrayLike, ArrayLike], step: float, width: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Give the least and greatest change of column that each segment may make."""
    low, high = map(np.asarray, slopes)
    least = np.ceil(np.maximum(low * lengths / step - 1e-9, 1 - width)).astype(np.int64)
    most = np.floor(np.minimum(high * lengths / step + 1e-9, width - 1)).astype(np.int64)
    if (least > most).any():
        raise InputError(
            f"No path has a slope from {low.min():g} to {high.max():g} on lags {step:g} samples "
            "apart. Widen the bounds or the range of lags, or put the knots further apart."
        )
    return least, most


def _without_gaps(errors: NDArray[Any]) -> Floats:
    # Zero would draw the path into gaps and off the ends of a trace.
    known = np.isfinite(errors)
    means = np.where(known, errors, 0.0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    return np.ascontiguousarray(np.where(np.isnan(errors), means[:, None], errors), np.float64)


@kernel
def _best_path(
    errors: Floats,
    knots: NDArray[np.int64],
    least: NDArray[np.int64],
    most: NDArray[np.int64],
    bend: float,
    drag: float,
    start: Floats,
) -> tuple[Floats, Floats]:
    """Accumulate errors along straight segments; give the best column and all totals by knot."""
    width = errors.shape[1]
    moves = np.zeros((knots.size, width), np.int64)
    totals = np.full((knots.size, width), np.inf)
    totals[0] = errors[0] + start
    total = totals[0]
    for segment in range(knots.size - 1):
        first, length = knots[segment], knots[segment + 1] - knots[segment]
        best = totals[segment + 1]
        for change in range(least[segment], most[segment] + 1):
            low, high = max(0, -change), min(width, width - change)
            cost = total[low:high] + (bend * change**2 / length + drag * abs(change))
            for along in range(1, length + 1):
                whole, rest = divmod(change * along, length)
                _add_between(cost, errors[first + along, low + whole :], rest / length)
            for origin in range(low, high):
                if cost[origin - low] < best[origin + change]:
                    best[origin + change] = cost[origin - low]
                    moves[segment + 1, origin + change] = change
        total = best
    columns = np.full(knots.size, np.nan)
    column = np.argmin(total)
    if math.isfinite(total[column]):
        for knot in range(knots.size - 1, -1, -1):
            columns[knot] = column
            column -= moves[knot, column]
    return columns, totals


@kernel
def _add_between(cost: Floats, errors: Floats, fraction: float) -> None:
    """Add errors read a fraction of a column on. Beside a forbidden lag, the nearer one counts."""
    if fraction == 0:
        for i in range(cost.size):
            cost[i] += errors[i]
        return
    nearer = 1 if fraction > 0.5 else 0
    for i in range(cost.size):
        mixed = (1 - fraction) * errors[i] + fraction * errors[i + 1]
        cost[i] += mixed if mixed < np.inf else errors[i + nearer]
