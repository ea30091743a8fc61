"""Putting traces into the bins of a grid."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import Indices, each_trace, header, positions
from seisflow.records import Gather, Grid, node
from seisflow.units import (
    ANGLE,
    LENGTH,
    RATIO,
    VPVS,
    Floats,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["bin_conversion_points", "bin_midpoints", "covering_grid"]


_MOST_BINS = 50_000_000
# A regular survey can put midpoints on the edges of bins, where rounding must not choose the side.
_EDGE = 0.5 + 1e-6


@node
def covering_grid(
    gather: Gather, *, spacing: QuantityLike, azimuth: QuantityLike = "0 deg", vpvs: RatioLike = 1
) -> Grid:
    """Make the smallest regular grid that holds every midpoint.

    Parameters
    ----------
    gather
        With the coordinates of its sources and receivers.
    spacing, azimuth
        As in `sf.Grid.regular`.
    vpvs
        Above 1, the grid holds the conversion points instead.

    Returns
    -------
    Grid
        The bins, with their map positions.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> sf.prestack.covering_grid(shots, spacing="160 m").shape
    (12, 12)
    """
    points = _reflection_points(gather, vpvs)
    points = points[np.isfinite(points).all(axis=1)]
    if not points.size:
        raise InputError("No trace has coordinates. Check the source and receiver headers.")
    turn = to_si_scalar(azimuth, ANGLE, "azimuth")
    axes = np.array([[np.sin(turn), np.cos(turn)], [np.cos(turn), -np.sin(turn)]])
    along = points @ axes.T
    counts = np.floor(np.ptp(along, axis=0) / to_si(spacing, LENGTH.positive, "spacing") + _EDGE)
    rows, columns = (int(count) + 1 for count in counts)
    if rows * columns > _MOST_BINS:
        raise InputError(
            f"The midpoints span {rows} x {columns} bins of {spacing!r}. Look for traces with "
            "missing coordinates, which files hold as zero, or use larger bins."
        )
    east, north = (from_si(value, LENGTH) for value in along.min(axis=0) @ axes)
    return Grid.regular(
        (rows, columns), spacing=spacing, azimuth=azimuth, easting=east, northing=north
    )


@node
def bin_midpoints(gather: Gather, *, grid: Grid) -> Gather:
    """Give each trace the ``inline`` and ``crossline`` of the bin that holds its midpoint.

    The grid may be rotated or skewed, but its bins must be evenly spaced. On a grid of one line,
    traces go to the nearest bin however far they are from the line. Those beyond the grid get NaN,
    with a warning, and take no part in stacks or maps.

    Parameters
    ----------
    gather
        Traces with the positions of their sources and receivers.
    grid
        The bins.

    Returns
    -------
    Gather
        The same traces with their bins.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> binned.headers["inline"].m.max().item() == grid.inlines[-1].item()
    True
    """
    return bin_conversion_points(gather, grid=grid, vpvs=1)


@node
def bin_conversion_points(gather: Gather, *, grid: Grid, vpvs: RatioLike) -> Gather:
    """Bin PS traces at their asymptotic conversion points, as `bin_midpoints` does at midpoints.

    That point is vpvs / (1 + vpvs) of the way to the receiver, and replaces ``cdp_easting`` and
    ``cdp_northing``. The true one lies nearer the receiver: by 3 % of the offset where offset
    equals depth and Vp/Vs is 2 (Tessmer and Behle, 1988).

    Parameters
    ----------
    gather
        Traces with the positions of their sources and receivers.
    grid
        The bins.
    vpvs
        The ratio of the P velocity to the S velocity.

    Returns
    -------
    Gather
        The same traces with their bins.

    Examples
    --------
    >>> places = {
    ...     "source_easting": "0 m",
    ...     "receiver_easting": "300 m",
    ...     "source_northing": "0 m",
    ...     "receiver_northing": "0 m",
    ... }
    >>> trace = sf.Gather([[1.0, 0.5]], dt="2 ms", headers=places)
    >>> grid = sf.Grid.regular((1, 9), spacing="50 m")
    >>> sf.prestack.bin_conversion_points(trace, grid=grid, vpvs=2).headers["cdp_easting"].m_as(
    ...     "m"
    ... ).tolist()
    [200.0]
    """
    points = _reflection_points(gather, vpvs)
    nearest = np.floor(grid_coordinates(points, grid) + _EDGE)
    inside = ((nearest >= 0) & (nearest < grid.shape)).all(axis=1)
    if not inside.any():
        raise InputError(
            f"No trace falls on the grid ({grid!r}). Check that both have the same coordinates, "
            "or make one with sf.prestack.covering_grid."
        )
    if not inside.all():
        warn(f"{np.sum(~inside)} of {inside.size} traces lie off the grid, and were given no bin.")
    rows, columns = np.where(inside, nearest.T, 0).astype(np.intp)
    unit = gather.headers["source_easting"].units
    return gather.with_headers(
        inline=np.where(inside, grid.inlines[rows], np.nan),
        crossline=np.where(inside, grid.crosslines[columns], np.nan),
        cdp_easting=from_si(points[:, 0], LENGTH, unit),
        cdp_northing=from_si(points[:, 1], LENGTH, unit),
    )


def bins_of(gather: Gather, grid: Grid) -> Indices:
    """Give each trace's place in the flattened grid by its line numbers, or -1 if it has none."""
    rows = _places(header(gather, "inline", RATIO), grid.inlines)
    columns = _places(header(gather, "crossline", RATIO), grid.crosslines)
    bins = np.where((rows >= 0) & (columns >= 0), rows * grid.shape[1] + columns, -1)
    if bins.max(initial=-1) < 0:
        raise InputError(
            f"No trace has the line numbers of a bin of {grid!r}. "
            "Bin the traces on that grid with sf.prestack.bin_midpoints."
        )
    return bins


def _places(numbers: Floats, lines: Floats) -> Indices:
    order = np.argsort(lines)
    found = order[np.searchsorted(lines[order], numbers).clip(max=lines.size - 1)]
    return np.where(lines[found] == numbers, found, -1)


def _reflection_points(gather: Gather, vpvs: RatioLike) -> Floats:
    source, receiver = positions(gather, "source"), positions(gather, "receiver")
    ratio = each_trace(as_quantity(vpvs, name="vpvs"), gather, VPVS, "vpvs")[:, None]
    return (source + ratio * receiver) / (1 + ratio)


def grid_coordinates(points: Floats, grid: Grid) -> Floats:
    """Express map positions in rows and columns, by the even lattice that fits the grid."""
    centres = grid.metres().reshape(-1, 2)
    known = np.isfinite(centres).all(axis=1)
    design = np.column_stack([np.indices(grid.shape).reshape(2, -1).T, np.ones(known.size)])
    middle = centres[known].mean(axis=0)
    lattice = np.linalg.lstsq(design[known], centres[known] - middle)[0]
    inverse = np.linalg.pinv(lattice[:2], rcond=1e-9)
    misplaced = np.abs((centres - middle - design @ lattice)[known] @ inverse).max()
    if misplaced > 0.25:
        raise InputError(
            f"The grid's bins lie up to {misplaced:.2g} bins off an even lattice. "
            "Use sf.Grid.regular or sf.prestack.covering_grid."
        )
    return np.asarray((points - middle - lattice[2]) @ inverse)
