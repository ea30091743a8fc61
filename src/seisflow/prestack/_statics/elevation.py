"""Statics from the heights of the stations alone."""

from typing import NamedTuple

import numpy as np

from seisflow.errors import InputError
from seisflow.prestack._geometry import header
from seisflow.prestack._statics.results import Statics, milliseconds, station_statics
from seisflow.prestack._stations import ENDS, Stations, interpolation, nearest, stations_of
from seisflow.prestack._velocities import SPEED
from seisflow.records import Flag, Gather, node
from seisflow.records._flags import flag_where, implausible
from seisflow.units import LENGTH, Floats, QuantityLike, from_si, to_si_scalar

__all__ = ["elevation_statics"]

_SAME_HEIGHT, _CLIFF, _FAR_DATUM = 0.5, 20.0, 0.5
"""Metres, metres beyond a slope of one in one, and seconds."""


class Heights(NamedTuple):
    """The elevation of the ground at each station and the depth below it, in metres."""

    ground: Floats
    depth: Floats
    flags: tuple[Flag, ...]


@node
def elevation_statics(
    gather: Gather, *, datum: QuantityLike, replacement_velocity: QuantityLike
) -> Statics:
    """Compute the delays that move every station straight up or down to a flat datum.

    A station's delay is (elevation - depth - datum) / replacement_velocity. It knows nothing of
    the weathering, for which see `refraction_statics`.

    Parameters
    ----------
    gather
        With the position and the elevation of each source and receiver. A ``source_depth`` is that
        of a buried charge below ``source_elevation``.
    datum
        The elevation of the datum.
    replacement_velocity
        Of the rock between the stations and the datum.

    Returns
    -------
    Statics
        Positive for stations above the datum. Nothing is measured, so the errors are zero. Heights
        that contradict each other are flagged.

    References
    ----------
    Cox (1999), chapter 3.

    Examples
    --------
    >>> ends = {"source_easting": "0 m", "source_elevation": "620 m", "source_depth": "10 m"}
    >>> ends |= {"receiver_easting": "500 m", "receiver_elevation": "630 m"}
    >>> shot = sf.Gather(np.ones(9), dt="2 ms", headers=ends)
    >>> print(f"{elevation_statics(shot, datum='600 m', replacement_velocity='2 km/s').shifts:~P}")
    [20.0] ms
    """
    level = to_si_scalar(datum, LENGTH, "datum")
    speed = to_si_scalar(replacement_velocity, SPEED, "replacement_velocity")
    ends = [stations_of(gather, end) for end in ENDS]
    heights = [heights_of(gather, end, at) for end, at in zip(ENDS, ends, strict=True)]
    delays = [(height.ground - height.depth - level) / speed for height in heights]
    sources, receivers = (
        station_statics(at, delay, 0 * delay, at.total(np.ones(len(gather)))).replace(
            elevation=from_si(height.ground, LENGTH)
        )
        for at, delay, height in zip(ends, delays, heights, strict=True)
    )
    shifts = delays[0][ends[0].labels] + delays[1][ends[1].labels]
    return Statics(
        shifts=milliseconds(shifts),
        errors=milliseconds(0 * shifts),
        sources=sources,
        receivers=receivers,
        residuals=milliseconds(np.nan * shifts),
        left_out=np.zeros(len(gather), dtype=bool),
        flags=(*height_flags(ends, heights, shifts), *implausible(vp=speed)),
    )


def heights_of(gather: Gather, end: str, stations: Stations) -> Heights:
    """Give the heights of the sources or receivers. One that has none takes its neighbours'."""
    ground, flags = _by_station(gather, f"{end}_elevation", stations)
    depth = np.zeros(stations.size)
    if end == "source" and "source_depth" in gather.headers:
        depth, more = _by_station(gather, "source_depth", stations)
        flags += more
    return Heights(ground, depth, flags)


def height_flags(ends: list[Stations], heights: list[Heights], shifts: Floats) -> tuple[Flag, ...]:
    """Flag heights that no ground has, such as the zeros of a header that was never filled."""
    places = np.vstack([at.places for at in ends])
    ground = np.concatenate([height.ground for height in heights])
    distance, found = nearest(places, places, 3)
    cliff = (np.abs(ground[found] - ground[:, None]) > _CLIFF + distance).any(axis=1)
    text = "a station's elevation is far from its neighbour's; check the headers and their scalar"
    far = "the statics exceed a second; check that the datum is an elevation near the ground's"
    return (
        *(flag for height in heights for flag in height.flags),
        *flag_where(cliff, text, "inconsistent"),
        *flag_where(np.abs(np.median(shifts)) > 2 * _FAR_DATUM, far, "implausible"),
    )


def _by_station(gather: Gather, name: str, stations: Stations) -> tuple[Floats, tuple[Flag, ...]]:
    """Give each station the median of a header over its traces."""
    values = header(gather, name, LENGTH)
    count = stations.total(np.isfinite(values)).astype(np.intp)
    if not count.any():
        raise InputError(f"The {name} header is NaN on every trace. Fill it in from the survey.")
    order = np.lexsort((values, stations.labels))
    first = np.searchsorted(stations.labels[order], np.arange(stations.size))
    middle, known = values[order][first + count // 2], count > 0
    differing = stations.total(np.abs(values - middle[stations.labels]) > _SAME_HEIGHT) > 0
    middle[~known] = interpolation(stations.places[~known], stations.places[known]) @ middle[known]
    varies = f"the {name} varies among the traces of a station, and the median was used"
    return middle, (
        *flag_where(differing, varies, "inconsistent"),
        *flag_where(~known, f"a station has no {name}, and took its neighbours'", "assumed"),
    )
