"""The traces in and around each bin: supergathers, fold and coverage."""

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.prestack._binning import bins_of
from seisflow.prestack._geometry import Indices, distances, header
from seisflow.records import Gather, Grid, Horizon, Record, node
from seisflow.units import ANGLE, LENGTH, Floats, from_si

__all__ = ["Coverage", "coverage", "fold", "supergather"]

_TRACES_PER_BLOCK = 250_000


@attrs.frozen(kw_only=True)
class Coverage(Record):
    """Maps of how well each supergather is sampled. Where it is empty, all but the fold are NaN.

    Attributes
    ----------
    fold
        The number of live traces.
    nearest_offset, farthest_offset
        Among those traces.
    azimuth_gap
        The widest range of directions without a trace, counting opposite azimuths as one.
    """

    fold: Horizon
    nearest_offset: Horizon
    farthest_offset: Horizon
    azimuth_gap: Horizon


@node
def supergather(
    gather: Gather, *, grid: Grid, inline: float, crossline: float, size: int = 5
) -> Gather:
    """Select the traces of `size` x `size` bins, centred on one.

    Its half-width should not exceed the Fresnel radius (`sf.waves.fresnel_radius`).

    Parameters
    ----------
    gather
        Binned traces.
    grid
        The bins.
    inline, crossline
        The line numbers of the central bin.
    size
        The width of a supergather in bins; odd.

    Returns
    -------
    Gather
        The traces of those bins.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> len(sf.prestack.supergather(binned, grid=grid, inline=6, crossline=6, size=3)) > len(
    ...     sf.prestack.supergather(binned, grid=grid, inline=6, crossline=6, size=1)
    ... )
    True
    """
    half = check_count(size, "size", odd=True) // 2
    half = min(half, max(grid.shape))
    bins = bins_of(gather, grid)
    near_rows, near_columns = (
        np.convolve(lines == number, np.ones(2 * half + 1))[half : half + lines.size] > 0
        for lines, number in ((grid.inlines, inline), (grid.crosslines, crossline))
    )
    chosen = np.outer(near_rows, near_columns).ravel()[bins] & (bins >= 0)
    if not chosen.any():
        raise InputError(
            f"There are no traces around inline {inline:g}, crossline {crossline:g} of {grid!r}. "
            "Choose a bin where sf.prestack.fold is above zero."
        )
    return gather[chosen]


@node
def fold(gather: Gather, *, grid: Grid) -> Horizon:
    """Count the live traces in each bin.

    Parameters
    ----------
    gather
        Binned traces.
    grid
        The bins.

    Returns
    -------
    Horizon
        The count at each bin.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> int(sf.prestack.fold(binned, grid=grid).values.m.sum()) == len(shots)
    True
    """
    bins = bins_of(gather, grid)
    counts = np.bincount(bins[gather.live & (bins >= 0)], minlength=np.prod(grid.shape))
    return Horizon(counts.reshape(grid.shape), grid=grid, name="Fold")


@node
def coverage(gather: Gather, *, grid: Grid, size: int = 1) -> Coverage:
    """Map the fold, offsets and azimuths in supergathers of `size` x `size` bins.

    Parameters
    ----------
    gather
        Binned traces with ``offset`` and ``azimuth``.
    grid
        The bins.
    size
        The width of a supergather in bins; odd.

    Returns
    -------
    Coverage
        Maps of the fold, the nearest and farthest offset, and the widest gap in azimuth.

    Notes
    -----
    The gap is the widest angle between neighbouring azimuths, where opposite directions count as
    one.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> print(
    ...     f"{np.nanmax(sf.prestack.coverage(binned, grid=grid, size=3).azimuth_gap.values):.0f~P}"
    ... )
    180 deg
    """
    offsets, azimuths = distances(gather), header(gather, "azimuth", ANGLE)
    blocks = [
        (
            np.sum(members >= 0, axis=-1),
            np.fmin.reduce(taken(offsets, members), axis=-1),
            np.fmax.reduce(taken(offsets, members), axis=-1),
            widest_gap(taken(azimuths, members)),
        )
        for members in supergathers(gather, grid, gather.live, size)
    ]
    count, nearest, farthest, gap = np.concatenate(blocks, axis=1).reshape(4, *grid.shape)
    unit = gather.headers["offset"].units
    return Coverage(
        fold=Horizon(count, grid=grid, name="Fold"),
        nearest_offset=Horizon(from_si(nearest, LENGTH, unit), grid=grid, name="Nearest offset"),
        farthest_offset=Horizon(from_si(farthest, LENGTH, unit), grid=grid, name="Farthest offset"),
        azimuth_gap=Horizon(
            from_si(gap, ANGLE, "deg"), grid=grid, name="Azimuth gap", holds="reading"
        ),
    )


def supergathers(
    gather: Gather, grid: Grid, usable: NDArray[np.bool_], size: int, every: int = 1
) -> Iterator[Indices]:
    """List the usable traces around every so many bins, as supergather x trace padded with -1.

    The supergathers come row by row, in blocks small enough to work on at once.
    """
    half = min(check_count(size, "size", odd=True) // 2, max(grid.shape))
    bins = np.where(usable, bins_of(gather, grid), -1)
    order = np.argsort(bins, kind="stable")
    rows, columns = np.indices(grid.shape)[:, ::every, ::every].reshape(2, -1, 1)
    # Sorted by bin, the traces that one row of the grid gives to a supergather are one run.
    row_starts = (rows + np.arange(-half, half + 1)) * grid.shape[1]
    first = np.searchsorted(bins[order], np.maximum(row_starts + (columns - half).clip(0), 0))
    stop = row_starts + (columns + half + 1).clip(max=grid.shape[1])
    lengths = np.searchsorted(bins[order], np.maximum(stop, 0)) - first
    count = 1 + _TRACES_PER_BLOCK // max(lengths.sum(axis=1).max(), 1)
    for start in range(0, len(first), count):
        runs, totals = lengths[start : start + count].ravel(), lengths[start : start + count].sum(1)
        jumps = first[start : start + count].ravel() - (np.cumsum(runs) - runs)
        members = np.full((len(totals), max(totals.max(), 1)), -1, dtype=np.intp)
        filled = np.arange(members.shape[1]) < totals[:, None]
        members[filled] = order[np.repeat(jumps, runs) + np.arange(runs.sum())]
        yield members


def nearest_centres(gather: Gather, grid: Grid, every: int) -> Indices:
    """Give the number of the supergather whose centre is nearest to each trace's bin."""
    rows, columns = (-(-count // every) for count in grid.shape)
    places = np.divmod(bins_of(gather, grid), grid.shape[1])
    row, column = ((place + (every - 1) // 2) // every for place in places)
    return np.asarray(np.minimum(row, rows - 1) * columns + np.minimum(column, columns - 1))


def taken(values: Floats, members: Indices) -> Floats:
    """Lay out one value for each trace as supergathers, with NaN for their padding."""
    return np.where(members >= 0, values[members], np.nan)


def widest_gap(azimuths: Floats) -> Floats:
    """Give the widest angle between neighbouring directions along the last axis, modulo 180°."""
    ordered = np.sort(azimuths - np.pi * np.floor(azimuths / np.pi), axis=-1)
    around = ordered[..., 0] + np.pi - np.fmax.reduce(ordered, axis=-1)
    return np.asarray(np.fmax(around, np.fmax.reduce(np.diff(ordered), axis=-1, initial=np.nan)))
