"""Reading a horizon between its bins, and moving it to other bins."""

import itertools

import numpy as np

from seisflow.errors import InputError
from seisflow.horizons._placement import aligned, bins_of, is_unnumbered, on_traces, same_numbers
from seisflow.records import Gather, Grid, Horizon, Traces, node
from seisflow.units import Floats, Quantity

__all__ = ["regrid"]

_SAME_PLACE = 0.02
"""Positions that differ by less, in metres, are one."""
_ROUNDING = 0.1
"""How far past an edge or into a hole a place may lie, in bins, since files round positions."""


@node
def regrid(horizon: Horizon, *, onto: Grid | Horizon | Traces) -> Horizon:
    """Interpolate a horizon bilinearly at the bins of another grid, volume or 2-D line.

    Bins are matched by map position if both sides have one, and otherwise by line numbers. Nothing
    is extrapolated, and holes stay holes, beyond a tenth of a bin for rounded positions. A map
    of codes takes the commonest around each bin, and one of directions turns the short way.

    Scattered points, as a file of well tops gives, are joined by plane triangles within their
    outline. `krige` makes a smoother map of them, with its error.

    Parameters
    ----------
    horizon
        A surface, or a map of anything.
    onto
        The bins wanted, or a record that has them.

    Returns
    -------
    Horizon
        On those bins.

    Examples
    --------
    >>> coarse = sf.Horizon(["800 ms", "810 ms"], grid=sf.Grid(inlines=7, crosslines=[10, 12]))
    >>> fine = sf.Grid(inlines=7, crosslines=[10, 11, 12, 13])
    >>> sf.horizons.regrid(coarse, onto=fine).values.magnitude.tolist()
    [[800.0, 805.0, 810.0, nan]]
    """
    own, grid = horizon.grid, bins_of(onto)
    if own.easting is not None and grid.easting is not None and _is_scattered(horizon):
        return _triangulated(horizon, grid)
    if own.easting is not None and grid.easting is not None:
        indices = index_of_positions(own, grid.metres().reshape(-1, 2))
    else:
        inlines, crosslines = np.meshgrid(grid.inlines, grid.crosslines, indexing="ij")
        if isinstance(onto, Gather) and {"inline", "crossline"} <= onto.headers.keys():
            inlines, crosslines = (onto.headers[key].magnitude for key in ("inline", "crossline"))
        indices = index_of_numbers(own, inlines.ravel(), crosslines.ravel())
    if np.isnan(indices).any(axis=-1).all():
        raise InputError(
            f"{own!r} and {grid!r} do not overlap. Check that they are of one area, and the units "
            "of their map positions."
        )
    values = horizon.averaged(lambda part: values_at(part, indices)).reshape(grid.shape)
    return horizon.replace(
        values=Quantity(values, horizon.values.units), grid=grid, holds=horizon.holds
    )


def read_on(horizon: Horizon, data: Horizon | Traces, name: str) -> Horizon:
    """Give a map on the bins of some data, interpolating only where its own bins differ."""
    own, grid = horizon.grid, bins_of(data)
    if own.shape == grid.shape and _are_one(own, grid):
        return horizon
    numbered = isinstance(data, Gather) and {"inline", "crossline"} <= data.headers.keys()
    if (own.easting is not None and grid.easting is not None) or numbered:
        return regrid(horizon, onto=data)
    if isinstance(data, Gather):
        return on_traces(data, horizon, name)
    if any(is_unnumbered(bins) for bins in (own, grid)):
        return aligned(horizon, grid, name=name, onto="the data")
    return regrid(horizon, onto=data)


def _are_one(own: Grid, other: Grid) -> bool:
    if own.easting is None or other.easting is None:
        return same_numbers(own, other)
    return own is other or not (np.abs(own.metres() - other.metres()) > 1.0).any()


def _is_scattered(horizon: Horizon) -> bool:
    """Tell a row of points that cover an area from a 2-D line, which runs on from bin to bin."""
    if min(horizon.grid.shape) > 1:
        return False
    places = horizon.grid.metres().reshape(-1, 2)
    places = places[np.isfinite(places).all(axis=1) & np.isfinite(horizon.values.magnitude.ravel())]
    if len(places) < 3:
        return False
    length, width = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    if width <= 0.01 * length:
        return False
    steps = np.diff(places @ [1, 1j])
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    return bool(horizon.holds == "points" or np.mean(turns > np.pi / 3) > 0.4)


def _triangulated(points: Horizon, grid: Grid) -> Horizon:
    from scipy.interpolate import LinearNDInterpolator

    places, bins = points.grid.metres().reshape(-1, 2), grid.metres()
    known = np.isfinite(places).all(axis=1) & np.isfinite(points.values.magnitude.ravel())
    origin = places[known].mean(axis=0)

    def between(values: Floats) -> Floats:
        planes = LinearNDInterpolator(places[known] - origin, values.ravel()[known])
        return np.asarray(planes(bins - origin), dtype=float)

    values = points.averaged(between)
    if np.isnan(values).all():
        raise InputError(
            f"No bin of {grid!r} lies among the points of {points!r}. Check the units of their map "
            "positions, or extrapolate with sf.horizons.krige."
        )
    holds = None if points.holds == "points" else points.holds
    return points.replace(values=Quantity(values, points.values.units), grid=grid, holds=holds)


def index_of_numbers(grid: Grid, inlines: Floats, crosslines: Floats) -> Floats:
    """Give the fractional row and column of line numbers; NaN outside the grid."""

    def along(wanted: Floats, lines: Floats) -> Floats:
        order = np.argsort(lines)
        return np.interp(wanted, lines[order], order, left=np.nan, right=np.nan)

    return np.stack([along(inlines, grid.inlines), along(crosslines, grid.crosslines)], axis=-1)


def index_of_positions(grid: Grid, points: Floats) -> Floats:
    """Give the fractional row and column of map positions in metres; NaN outside the grid.

    A point counts as on a 2-D line if it is within one trace spacing of it.
    """
    from scipy.spatial import KDTree

    nodes, indices = grid.metres(), np.full(points.shape, np.nan)
    steps = np.stack(
        [np.gradient(nodes, axis=n) if grid.shape[n] > 1 else 0 * nodes for n in (0, 1)], axis=-2
    ).reshape(-1, 2, 2)
    usable = np.flatnonzero(np.isfinite(steps).all(axis=(1, 2)))
    asked = np.isfinite(points).all(axis=-1)
    if usable.size == 0:
        return indices
    distances, found = KDTree(nodes.reshape(-1, 2)[usable]).query(points[asked])
    nearest = usable[found]
    offsets, local = points[asked] - nodes.reshape(-1, 2)[nearest], steps[nearest]
    # The tiny diagonal makes this a projection where the grid is a line.
    normal = local @ local.mT + 1e-9 * np.eye(2)
    moves = np.linalg.solve(normal, local @ offsets[..., None])[..., 0]
    spacing = np.linalg.norm(local, axis=-1)
    moves[np.abs(moves) * spacing < np.minimum(_SAME_PLACE, _ROUNDING * spacing)] = 0
    exact = np.stack(np.unravel_index(nearest, grid.shape), axis=-1) + moves
    within = np.clip(exact, 0, np.subtract(grid.shape, 1))
    inside = (np.abs(exact - within) <= _ROUNDING).all(axis=-1)
    inside &= distances <= np.maximum(spacing.max(axis=-1), 1.0)
    indices[asked] = np.where(inside[:, None], within, np.nan)
    return indices


def values_at(values: Floats, indices: Floats) -> Floats:
    """Interpolate a map bilinearly at fractional rows and columns."""
    inside = ~np.isnan(indices.sum(axis=-1))
    safe = np.where(inside[:, None], indices, 0.0)
    low, (total, support) = np.floor(safe).astype(np.intp), np.zeros((2, len(indices)))
    for corner in itertools.product((0, 1), repeat=2):
        weights = np.where(corner, safe - low, 1 - (safe - low)).prod(axis=-1)
        rows, columns = np.minimum(low + corner, np.subtract(values.shape, 1)).T
        known = np.isfinite(values[rows, columns])
        total += weights * np.where(known, values[rows, columns], 0.0)
        support += weights * known
    return np.asarray(total / np.where(inside & (support > 1 - _ROUNDING), support, np.nan))
