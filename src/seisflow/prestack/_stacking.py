"""Stacks by bin, by any header, and by sectors of offset and azimuth."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import sparse

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.errors._warnings import warn
from seisflow.prestack._binning import bins_of
from seisflow.prestack._geometry import Indices, distances, header, labels_of, sector_numbers
from seisflow.records import Gather, Grid, Volume, node
from seisflow.records._frozen import adopt
from seisflow.records._gaps import silent
from seisflow.signal._signals import Samples
from seisflow.units import ANGLE, LENGTH, Floats, Quantity, QuantityLike, from_si, to_si

__all__ = ["assign_sectors", "stack", "stack_sectors", "stack_volume"]

_AVERAGED = ("offset", "angle", "cdp_easting", "cdp_northing")


@node
def stack(gather: Gather, *, by: str | Sequence[str] = ()) -> Gather:
    """Average the traces that share some headers; by default all of them.

    Each sample is divided by the number of traces that hold it, so mutes, gaps and dead traces do
    not dim the stack. The result is sorted by those headers and gains ``fold``. It keeps the
    headers on which each group agrees, and the mean offset, angle and midpoint.

    Parameters
    ----------
    gather
        The traces, after moveout correction.
    by
        The headers whose values make a group.

    Returns
    -------
    Gather
        A trace for each group.

    Examples
    --------
    >>> gather = sf.Gather([[0, 2], [1, 4], [5, 5]], dt="2 ms", headers={"cdp": [7, 7, 8]})
    >>> stack(gather, by="cdp").samples.tolist()
    [[1.0, 3.0], [5.0, 5.0]]
    """
    keys = [gather.headers[name].magnitude for name in ([by] if isinstance(by, str) else by)]
    groups = labels_of(np.zeros(len(gather)), *keys)
    if (groups < 0).all():
        raise InputError(f"No trace has a value for {by!r}. Stack by other headers.")
    if (groups < 0).any():
        warn(f"{np.sum(groups < 0)} of {len(gather)} traces have no {by!r}, and were left out.")
    gather, groups = gather[groups >= 0], groups[groups >= 0]
    samples, count = _stacked(gather, groups, int(groups.max()) + 1)
    headers = _shared_headers(gather, groups) | {"fold": count}
    return gather.replace(samples=adopt(samples), headers=headers)


@node
def stack_volume(gather: Gather, *, grid: Grid) -> Volume:
    """Stack binned traces as `stack` does, into a volume whose empty bins are NaN.

    Parameters
    ----------
    gather
        Binned traces, after moveout correction.
    grid
        The bins.

    Returns
    -------
    Volume
        The stack at each bin.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> sf.prestack.stack_volume(binned, grid=grid).samples.shape[:2] == grid.shape
    True
    """
    samples, count = _stacked(gather, bins_of(gather, grid), grid.shape[0] * grid.shape[1])
    samples[count == 0] = np.nan
    return Volume(
        adopt(samples.reshape(*grid.shape, -1)),
        dt=gather.dt,
        start=gather.start,
        unit=gather.unit,
        domain=gather.domain,
        grid=grid,
        headers={"fold": count.reshape(grid.shape)},
    )


@node
def assign_sectors(
    gather: Gather,
    *,
    sectors: int = 6,
    offsets: QuantityLike | None = None,
    mode: Literal["PP", "PS"] = "PP",
) -> Gather:
    """Add ``sector_azimuth`` and ``sector_offset``, the centre of each trace's sector.

    Parameters
    ----------
    gather
        With ``offset`` and ``azimuth`` headers.
    sectors
        How many there are in azimuth. The first is centred on north.
    offsets
        The increasing edges of the sectors in offset; by default one holds all. Traces outside
        them get NaN.
    mode
        PP traces are reciprocal, so their sectors span 180°. Those of PS traces span 360°.

    Returns
    -------
    Gather
        The same traces with those headers.

    Examples
    --------
    >>> gather = sf.Gather(
    ...     np.ones((3, 4)),
    ...     dt="2 ms",
    ...     headers={"offset": "500 m", "azimuth": sf.Quantity([10, 50, 200], "deg")},
    ... )
    >>> sf.prestack.assign_sectors(gather, sectors=6).headers["sector_azimuth"].m_as(
    ...     "deg"
    ... ).round().tolist()
    [0.0, 60.0, 30.0]
    """
    check_choice(mode, ("PP", "PS"), "mode")
    width = (np.pi if mode == "PP" else 2 * np.pi) / check_count(sectors, "sectors")
    centres = width * sector_numbers(header(gather, "azimuth", ANGLE), width, sectors)
    distance = distances(gather)
    edges = np.array([0.0, np.nanmax(distance)])
    if offsets is not None:
        edges = to_si(offsets, LENGTH.non_negative, "offsets")
        if edges.ndim != 1 or edges.size < 2 or not (np.diff(edges) > 0).all():
            raise InputError(f"offsets={offsets!r} must be two edges or more, increasing.")
    middles = ((edges[1:] + edges[:-1]) / 2)[np.searchsorted(edges[1:-1], distance, "right")]
    middles = np.where((distance >= edges[0]) & (distance <= edges[-1]), middles, np.nan)
    return gather.with_headers(
        sector_azimuth=from_si(centres, ANGLE, "deg"),
        sector_offset=from_si(middles, LENGTH, gather.headers["offset"].units),
    )


@node
def stack_sectors(
    gather: Gather,
    *,
    sectors: int = 6,
    offsets: QuantityLike | None = None,
    mode: Literal["PP", "PS"] = "PP",
) -> Gather:
    """Stack a supergather in the sectors of `assign_sectors`, leaving out other offsets.

    A stack's ``azimuth`` is the mean of its traces', which uneven coverage moves off the centre.

    Parameters
    ----------
    gather
        A supergather with ``offset`` and ``azimuth``, after moveout correction.
    sectors
        How many sectors of azimuth to make.
    offsets
        The edges of the ranges of offset, as in `assign_sectors`.
    mode
        ``"PP"``, or ``"PS"`` for converted waves.

    Returns
    -------
    Gather
        A trace for each sector that holds any.

    Notes
    -----
    A wide sector blurs what varies with azimuth. For splitting, keep sectors to 20° or less.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> sf.prestack.stack_sectors(shots, sectors=4).headers["sector_azimuth"].m_as(
    ...     "deg"
    ... ).round().tolist()
    [0.0, 45.0, 90.0, 135.0]
    """
    sectored = assign_sectors(gather, sectors=sectors, offsets=offsets, mode=mode)
    keys = ("sector_azimuth", "sector_offset")
    groups = labels_of(*(sectored.headers[key].magnitude for key in keys))
    # A component that is silent throughout keeps its sectors, to match the other two.
    chosen = (groups >= 0) & (gather.live | ~gather.live.any())
    if not chosen.any():
        raise InputError(f"No live trace lies within offsets={offsets!r}. Widen them.")
    sectored, groups = sectored[chosen], labels_of(groups[chosen].astype(float))
    period = np.pi if mode == "PP" else 2 * np.pi
    phasors = np.exp(2j * np.pi * header(sectored, "azimuth", ANGLE) / period)
    mean = np.arctan2(np.bincount(groups, phasors.imag), np.bincount(groups, phasors.real))
    azimuths = (mean * period / (2 * np.pi)).round(12) % period
    return stack(sectored, by=keys).with_headers(azimuth=from_si(azimuths, ANGLE, "deg"))


def _stacked(gather: Gather, groups: Indices, count: int) -> tuple[Samples, Floats]:
    """Give the mean trace of each group, and its number of live traces."""
    samples, rows = gather.samples, np.flatnonzero(gather.live & (groups >= 0))
    adder = sparse.csr_array((np.ones(rows.size), (groups[rows], rows)), (count, len(gather)))
    gaps = ~np.isfinite(samples)
    heard = ~(gaps | silent(samples))
    voices = adder @ heard
    mean = adder @ np.where(heard, samples, 0) / np.maximum(voices, 1)
    if gaps.any():
        mean[(voices == 0) & (adder @ gaps > 0)] = np.nan
    return mean.astype(samples.dtype), np.asarray(adder.sum(axis=1))


def _shared_headers(gather: Gather, groups: Indices) -> dict[str, Quantity | Floats]:
    first = np.unique(groups, return_index=True)[1]
    shared: dict[str, Quantity | Floats] = {}
    for name, values in gather.headers.items():
        numbers = values.magnitude
        if np.array_equal(numbers[first][groups], numbers):
            shared[name] = values[first]
        elif name in _AVERAGED:
            numbers = np.abs(numbers) if name in ("offset", "angle") else numbers
            mean = np.bincount(groups, numbers) / np.bincount(groups)
            shared[name] = Quantity(mean, values.units)
    return shared
