"""Traces to and from ObsPy's streams."""

from collections import defaultdict
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory
from seisflow.io._extras import Foreign, require
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._headers import standard_headers
from seisflow.records import Gather, ThreeComponent, node
from seisflow.units import TIME, Quantity, QuantityLike, as_quantity, convert, to_si_scalar

if TYPE_CHECKING:
    import obspy
else:
    obspy = SimpleNamespace(Stream=Foreign, Trace=Foreign)

__all__ = ["from_obspy", "to_obspy"]

Wanted = TypeVar("Wanted", Gather, ThreeComponent)

# The letters that end a channel's code, and the sign of each in a frame of north, east and down.
_FRAMES = ("NEZ", "RTZ", "12Z", "XYZ")
_SIGNS = (1, 1, -1)


@node
def to_obspy(record: Gather | ThreeComponent) -> "obspy.Stream":
    """Copy traces to an ObsPy stream. It needs the ``obspy`` extra.

    Time zero is the start of 1970, and a gap is a masked sample. Three components become the
    channels N, E and Z of each station, with Z turned to point up, as seismology has it.

    Parameters
    ----------
    record
        Traces in time.

    Returns
    -------
    obspy.Stream
        Stations are numbered from 1. ``stats.distance`` is the offset in metres, and
        ``stats.seisflow`` holds the headers, the unit and the domain for `from_obspy`.

    Examples
    --------
    >>> shot = sf.Gather([[0.0, 1.0, 0.0]], dt="2 ms", headers={"offset": "100 m"})
    >>> from_obspy(to_obspy(shot)) == shot
    True
    """
    package = require("obspy", "obspy")
    parts = (
        [(record, "", 1)]
        if isinstance(record, Gather)
        else list(zip((record.x, record.y, record.z), _FRAMES[0], _SIGNS, strict=True))
    )
    each = [_traces(package, gather, channel, sign) for gather, channel, sign in parts]
    return package.Stream([trace for station in zip(*each, strict=True) for trace in station])


@overload
def from_obspy(
    stream: "obspy.Stream | obspy.Trace", *, kind: type[Wanted], start: QuantityLike | None = None
) -> Wanted: ...
@overload
def from_obspy(
    stream: "obspy.Stream | obspy.Trace", *, start: QuantityLike | None = None
) -> Gather | ThreeComponent: ...
def from_obspy(
    stream: "obspy.Stream | obspy.Trace",
    *,
    kind: type[Any] | None = None,
    start: QuantityLike | None = None,
) -> Gather | ThreeComponent:
    """Make a gather or a three-component record from an ObsPy stream.

    Traces that overlap in time are put on one axis, and padded with NaN if their ends differ.
    The headers of SEG-Y and SU are read as `read_segy` reads them, and ``stats.distance`` is the
    offset. The instrument's response and ``stats.calib`` are not applied.

    Parameters
    ----------
    stream
        Traces of one sample interval.
    kind
        ``sf.Gather``, or ``sf.ThreeComponent`` for stations whose channels end in N, E and Z, or
        in R, T and Z; 1, 2 and Z; or X, Y and Z. Z is turned to point down. By default it is a
        gather, unless `to_obspy` made the stream from three components.
    start
        The time of the first sample. By default it is what `to_obspy`, the delay of SEG-Y or the
        ``b`` of SAC says, and otherwise zero.

    Returns
    -------
    Gather or ThreeComponent
        A copy, with its traces or stations in the order of the stream.

    Examples
    --------
    >>> gather = sf.Gather([[0.0, 1.0, -0.5]], dt="2 ms")
    >>> sf.io.from_obspy(sf.io.to_obspy(gather)) == gather
    True
    """
    package = require("obspy", "obspy")
    check_choice(kind, (None, Gather, ThreeComponent), "kind")
    if not isinstance(stream, package.Stream | package.Trace):
        raise InputError(f"from_obspy takes a Stream or a Trace, not {type(stream).__name__}.")
    traces = [stream] if isinstance(stream, package.Trace) else list(stream)
    if not traces or not all(len(trace) for trace in traces):
        raise InputError(
            "The stream is empty, or has a trace without samples. Check the selection."
        )
    system = getattr(getattr(stream, "stats", None), "binary_file_header", {}).get(
        "measurement_system"
    )
    gather = _gather(traces, start, "ft" if system == 2 else "m")
    ours = all("seisflow" in trace.stats for trace in traces)
    if kind is Gather or (
        kind is None and not (ours and {t.stats.channel for t in traces} == set(_FRAMES[0]))
    ):
        return gather
    x, y, z = (gather[rows] for rows in _components(traces))
    return ThreeComponent(x=x, y=y, z=z.replace(samples=0.0 - z.samples))


def _traces(package: Any, gather: Gather, channel: str, sign: int) -> list[Any]:
    if not gather.domain.endswith("time"):
        raise InputError(
            f"An ObsPy trace is in time, but these are in {gather.domain}. Convert them first."
        )
    first, headers = to_si_scalar(gather.start, TIME), dict(gather.headers)
    shared = {
        "domain": gather.domain,
        "unit": f"{gather.unit:C}",
        "dt": _pair(gather.dt),
        "start": _pair(gather.start),
    }
    traces = []
    for row, samples in enumerate(gather.samples * sign):
        stats = {
            "delta": to_si_scalar(gather.dt, TIME),
            "starttime": package.UTCDateTime(first),
            "station": str(row + 1),
            "channel": channel,
            "seisflow": shared
            | {"headers": [(name, *_pair(at[row])) for name, at in headers.items()]},
        }
        if "offset" in headers:
            stats["distance"] = float(convert(headers["offset"][row], "m").magnitude)
        traces.append(
            package.Trace(
                np.ma.masked_invalid(samples) if np.isnan(samples).any() else samples, stats
            )
        )
    return traces


def _pair(value: Quantity) -> tuple[Any, str]:
    return np.asarray(value.magnitude).item(), f"{value.units:C}"


def _gather(traces: Sequence[Any], start: QuantityLike | None, length_unit: str) -> Gather:
    deltas = np.array([trace.stats.delta for trace in traces])
    if np.ptp(deltas) > 1e-6 * deltas[0]:
        raise InputError(
            f"The traces have intervals of {deltas.min():g} to {deltas.max():g} s. Resample them "
            "to one."
        )
    lags = _lags(traces, deltas[0])
    count = max(lag + len(trace) for lag, trace in zip(lags, traces, strict=True))
    check_memory(8 * count * len(traces), "Putting the traces on one axis", "Trim the stream.")
    samples = np.full(
        (len(traces), count), np.nan, np.result_type(np.float32, *{t.data.dtype for t in traces})
    )
    for row, lag, trace in zip(samples, lags, traces, strict=True):
        row[lag : lag + len(trace)] = np.ma.filled(trace.data.astype(samples.dtype), np.nan)
    if any(len(trace) < count for trace in traces):
        warn(
            "The traces do not all cover the same times, and were padded with NaN. Trim the stream "
            "to avoid that."
        )
    earliest = traces[int(np.argmin(lags))].stats
    ours = earliest.get("seisflow", {})
    headers, delay = _headers(traces, length_unit)
    # SAC keeps its interval as a float32.
    delta = float(f"{deltas[0]:.7g}") if "sac" in earliest else deltas[0]
    dt = _unless_changed(ours.get("dt"), delta, 1e-9 * delta)
    if start is None and ours:
        start = _unless_changed(ours["start"], earliest.starttime.timestamp, 1e-6)
    elif start is None and "sac" in earliest:
        # Trimming moves the start, and leaves b as it was.
        zero = (
            require("obspy.io.sac.util", "obspy").get_sac_reftime(earliest.sac)
            if "nzyear" in earliest.sac
            else None
        )
        start = Quantity(
            float(earliest.sac.get("b", 0)) if zero is None else earliest.starttime - zero, "s"
        )
    start = as_quantity(delay if start is None else start, TIME, "start")
    return Gather(
        samples,
        dt=dt,
        start=start,
        unit=ours.get("unit"),
        domain=ours.get("domain"),
        headers=headers,
    )


def _unless_changed(written: tuple[float, str] | None, seconds: float, within: float) -> Quantity:
    """Give a time as `to_obspy` had it, unless ObsPy has since trimmed or resampled the trace."""
    if written and abs(to_si_scalar(Quantity(*written), TIME) - seconds) < within:
        return Quantity(*written)
    return Quantity(seconds, "s")


def _lags(traces: Sequence[Any], delta: float) -> list[int]:
    """Count each trace's first sample from the start of the run of traces that it overlaps."""
    exact, begin, end = np.zeros(len(traces)), 0, -(2**200)
    for row in sorted(range(len(traces)), key=lambda row: traces[row].stats.starttime.ns):
        stats = traces[row].stats
        begin = begin if stats.starttime.ns <= end else stats.starttime.ns
        exact[row], end = (stats.starttime.ns - begin) / 1e9 / delta, max(end, stats.endtime.ns)
    # The clock of a SEG-Y trace tells when its shot was fired, to the second.
    if all("segy" in trace.stats or "su" in trace.stats for trace in traces):
        return [0] * len(traces)
    if (worst := np.abs(exact - np.rint(exact)).max()) > 0.05:
        warn(
            f"The traces' samples fall at different times, and were moved by up to {worst:.2f} of "
            "one. Interpolate the stream to avoid that."
        )
    return [int(lag) for lag in np.rint(exact)]


def _headers(traces: Sequence[Any], length_unit: str) -> tuple[dict[str, Quantity], Quantity]:
    """Give the headers that all the traces have, and the delay if they came from SEG-Y."""
    stats, headers, delay = [trace.stats for trace in traces], {}, Quantity(0.0, "s")
    if all("seisflow" in each for each in stats):
        rows = [
            {name: Quantity(*value) for name, *value in each.seisflow.headers} for each in stats
        ]
        for name, first in rows[0].items():
            if all(name in row for row in rows):
                headers[name] = Quantity(
                    np.array([convert(row[name], first.units).magnitude for row in rows]),
                    first.units,
                )
    elif all("segy" in each or "su" in each for each in stats):
        headers, delay = standard_headers(_header_bytes(stats), length_unit)
    if "offset" not in headers and all("distance" in each for each in stats):
        headers["offset"] = Quantity(np.array([each.distance for each in stats], dtype=float), "m")
    return headers, delay


def _header_bytes(stats: Sequence[Any]) -> Any:
    rows = np.zeros((len(stats), standard.HEADER_SIZE), np.uint8)
    fields = require("obspy.io.segy.header", "obspy").TRACE_HEADER_FORMAT
    own = [each.get("segy", each.get("su")).get("trace_header", {}) for each in stats]
    for size, name, _, first in fields:
        # SU keeps its own plotting parameters after byte 180.
        if size in (2, 4) and (first < 180 or "segy" in stats[0]):
            values = np.array([getattr(header, name, 0) or 0 for header in own], np.int64)
            rows[:, first : first + size] = values.astype(f">i{size}")[:, None].view(np.uint8)
    return rows


def _components(traces: Sequence[Any]) -> list[list[int]]:
    """List the traces of x, y and z, station by station."""
    stations: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, trace in enumerate(traces):
        code = trace.stats
        stations[code.network, code.station, code.location, code.channel[:-1]][
            code.channel[-1:].upper()
        ].append(row)
    rows: list[list[int]] = [[], [], []]
    frames = set()
    for key, channels in stations.items():
        frame = next((each for each in _FRAMES if set(each) == channels.keys()), None)
        frames.add(frame)
        if frame is None or len(frames) > 1 or any(len(found) > 1 for found in channels.values()):
            ends = ", ".join(f"{len(found)} of {letter!r}" for letter, found in channels.items())
            raise InputError(
                f"Station {'.'.join(key)} has channels ending so: {ends}. Each needs one of each "
                "of "
                "N, E and Z, or another set that all share; merge, rotate or select the stream."
            )
        for part, letter in zip(rows, frame, strict=True):
            part += channels[letter]
    if frames == {"XYZ"}:
        warn(
            "X, Y and Z have no agreed directions. They were taken as north, east and up, or a "
            "turn of those."
        )
    return rows
