"""What every kind of statics gives, and the one call that applies it."""

from typing import cast

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import Shots
from seisflow.prestack._stations import ENDS, Stations, nearest, places_of
from seisflow.records import Estimate, Flagged, Gather, Record, ThreeComponent, node
from seisflow.signal import shift
from seisflow.signal._windowed import trace_blocks
from seisflow.units import LENGTH, TIME, Floats, Quantity, from_si, to_si

__all__ = ["Statics", "StationStatics", "apply_statics"]

_SAME_PLACE = 0.15
"""Metres: what rounding to a decimetre can put between two traces of one station."""


@attrs.frozen(kw_only=True)
class StationStatics(Record):
    """The statics of a survey's sources, or of its receivers, sorted by easting and northing.

    Attributes
    ----------
    easting, northing
        Of each station.
    delay
        How late each station makes its traces, with its standard error.
    fold
        How many traces measured it. Where none did, the delay is a guess with a wide error.
    elevation
        Of the ground, for elevation and refraction statics.
    thickness
        Of the weathering below the ground, for refraction statics.
    """

    easting: Quantity
    northing: Quantity
    delay: Estimate
    fold: NDArray[np.intp]
    elevation: Quantity | None = None
    thickness: Estimate | None = None

    def _summary(self) -> str:
        delays = to_si(self.delay.value, TIME) * 1e3
        return f"{delays.size} stations, {delays.min():.1f} to {delays.max():.1f} ms"


@attrs.frozen(kw_only=True)
class Statics(Flagged):
    """The delays that the near surface gave to the traces of a survey. See `apply_statics`.

    Attributes
    ----------
    shifts
        How late each trace is: the delay of its source plus that of its receiver.
    errors
        The standard error of each shift. It is less than its two stations' errors suggest, since
        what is wrongly given to the sources is often taken from the receivers.
    sources, receivers
        The terms of each station.
    residuals
        How much later than the terms predict each trace is; NaN where it was not measured.
    left_out
        The traces that were measured, but disagreed too much with the others to count.
    flags
        Reasons to distrust the statics.
    """

    shifts: Quantity
    errors: Quantity = attrs.field(repr=False)
    sources: StationStatics
    receivers: StationStatics
    residuals: Quantity = attrs.field(repr=False)
    left_out: NDArray[np.bool_] = attrs.field(repr=False)


@node
def apply_statics(traces: Shots, *, statics: Statics, only: str | None = None) -> Shots:
    """Move each trace up by the delays of its source and its receiver.

    Stations are found by position. So statics measured on corrected gathers can be applied to the
    raw shots, to another component, or to one shot at a time in `sf.survey.map_segy`. Shifts are
    exact between samples, and keep amplitudes. Mutes and a ``first_break`` header move with the
    samples. Doubts about the statics are passed on as warnings.

    Parameters
    ----------
    traces
        A gather or a three-component record, with the positions of its sources and receivers.
    statics
        From `elevation_statics`, `refraction_statics`, `residual_statics` or `receiver_statics`.
    only
        ``"source"`` or ``"receiver"``, to apply the terms of that end alone. Converted waves take
        the source terms of the PP statics.

    Returns
    -------
    Gather or ThreeComponent
        The traces, with the total delay removed so far in the header ``static``.

    Examples
    --------
    >>> ends = {"source_easting": "0 m", "source_elevation": "104 m"}
    >>> ends |= {"receiver_easting": "50 m", "receiver_elevation": "100 m"}
    >>> shot = sf.Gather([0.0, 0.0, 1.0, 0.0], dt="2 ms", headers=ends)
    >>> statics = sf.prestack.elevation_statics(shot, datum="100 m", replacement_velocity="2 km/s")
    >>> apply_statics(shot, statics=statics).samples.tolist()
    [[0.0, 1.0, 0.0, 0.0]]
    """
    check_choice(only, (*ENDS, None), "only")
    first = (
        traces.z.with_headers(**traces.headers) if isinstance(traces, ThreeComponent) else traces
    )
    terms = dict(zip(ENDS, (statics.sources, statics.receivers), strict=True))
    late = np.sum([_looked_up(first, end, terms[end]) for end in ([only] if only else ENDS)], 0)
    for flag in statics.flags:
        if flag.code != "left_out":
            warn(flag)
    if isinstance(traces, ThreeComponent):
        return cast(Shots, traces.map(lambda component: _moved_up(component, late)))
    return cast(Shots, _moved_up(first, late))


def milliseconds(seconds: Floats) -> Quantity:
    """Give times in the unit that statics are quoted in."""
    return from_si(seconds, TIME, "ms")


def station_statics(
    stations: Stations, delays: Floats, errors: Floats, fold: Floats
) -> StationStatics:
    """Make the record of some stations, from delays and errors in seconds."""
    return StationStatics(
        easting=from_si(stations.places[:, 0], LENGTH),
        northing=from_si(stations.places[:, 1], LENGTH),
        delay=Estimate(milliseconds(delays), milliseconds(errors)),
        fold=fold.astype(np.intp),
    )


def spread_of(draws: Floats) -> Floats:
    """Give the RMS of errors that were simulated along the last axis."""
    return np.asarray(np.sqrt(np.mean(draws**2, axis=-1)))


def trace_errors(sources: Stations, receivers: Stations, draws: Floats) -> Floats:
    """Give the error of each trace's sum, from the draws of the sources and then the receivers."""
    first, second = sources.labels, sources.size + receivers.labels
    blocks = trace_blocks(first.size, draws.shape[1])
    return np.concatenate([spread_of(draws[first[k]] + draws[second[k]]) for k in blocks])


def _looked_up(gather: Gather, end: str, terms: StationStatics) -> Floats:
    known = np.column_stack([to_si(terms.easting, LENGTH), to_si(terms.northing, LENGTH)])
    places = places_of(gather, end)
    distance, found = nearest(np.nan_to_num(places, nan=1e12), known, 1)
    if (strange := distance[:, 0] > _SAME_PLACE).any():
        east, north = places[strange][0]
        raise InputError(
            f"The statics have no {end} for {strange.sum()} of {len(gather)} traces, such as that "
            f"at {east:.1f} m east, {north:.1f} m north. Measure them on a gather that holds every "
            "station, or leave those traces out."
        )
    return to_si(terms.delay.value, TIME)[found[:, 0]]


def _moved_up(gather: Gather, late: Floats) -> Gather:
    delay, headers = milliseconds(late), gather.headers
    moved = {"static": headers["static"] + delay if "static" in headers else delay}
    if "first_break" in headers:
        moved["first_break"] = headers["first_break"] - delay
    return shift(gather, by=-delay).with_headers(**moved)
