"""Putting traces in an order in which each lies beside its neighbours in the field."""

import attrs
import numpy as np

from seisflow.records import Traces
from seisflow.signal._trace_check.findings import Indices
from seisflow.units import ANGLE, Floats, to_si

__all__: list[str] = []

FEWEST = 5
"""With fewer traces in a line, there is no majority for one to differ from."""

_PRESTACK = ("depth", "offset", "angle", "azimuth", "receiver_position")
_STATIONS = ("receiver_easting", "receiver_northing", "channel")
_SECTION = ("crossline", "inline", "cdp", "cdp_easting", "cdp_northing")
_PLACES = (*_PRESTACK, *_SECTION, *_STATIONS, "source_easting", "source_northing", "shot")
_GROUPS = (
    ("shot",),
    ("source_easting", "source_northing"),
    ("cdp",),
    ("inline", "crossline"),
    ("cdp_easting", "cdp_northing"),
)


@attrs.frozen(kw_only=True, eq=False)
class Layout:
    """Lines of traces, one after another. Every array is in that order.

    Attributes
    ----------
    rows
        Where each trace was in the record.
    line, position
        The line that it belongs to, and its place along it.
    along
        The header that gave the positions, if any did.
    winding
        Whether each line begins beside the end of the last, as those of a volume are made to.
    azimuth
        In radians, where it varies.
    """

    rows: Indices
    line: Indices
    position: Floats
    along: str | None = None
    winding: bool = False
    azimuth: Floats | None = None

    @property
    def stacked(self) -> bool:
        """Whether the traces are known to be a section, in which a step may be a fault."""
        return self.along in _SECTION


def lay_out(traces: Traces, along: str | None, by: str | None) -> Layout:
    """Order the traces by their headers, so that the order they came in does not matter."""
    shape = traces.samples.shape[:-1]
    if len(shape) == 2:
        inline, crossline = np.indices(shape, dtype=np.float64).reshape(2, -1)
        return _wind(inline, crossline)
    names = [name for name in _PLACES if name in traces.headers]
    names += [name for name in (along, by) if name is not None]
    headers = {name: np.nan_to_num(traces.headers[name].magnitude * 1.0) for name in names}
    varying = {name: values for name, values in headers.items() if values.size and np.ptp(values)}
    if along is None and by is None and {"inline", "crossline"} <= varying.keys():
        lines = varying["inline"], varying["crossline"]
        if _labels(*lines).max() + 1 == shape[0] and max(map(_size, lines)) >= FEWEST:
            return _wind(*lines)
    line = _labels(headers[by]) if by else _groups(varying, along, shape[0])
    if along is None:
        within = (name for name in varying if _labels(line, varying[name]).max() > line.max())
        along = next(within, None)
    position = headers[along] if along else np.arange(shape[0], dtype=np.float64)
    rows = np.lexsort([*reversed(varying.values()), position, line])
    azimuth = to_si(traces.headers["azimuth"], ANGLE)[rows] if "azimuth" in varying else None
    return Layout(rows=rows, line=line[rows], position=position[rows], along=along, azimuth=azimuth)


def _wind(inline: Floats, crossline: Floats) -> Layout:
    """Go up one line and down the next, along whichever direction is long enough."""
    if _size(inline) < min(3 * FEWEST, _size(crossline)):
        inline, crossline = crossline, inline
    line = _labels(inline)
    position = np.where(line % 2, -crossline, crossline)
    rows = np.lexsort([position, line])
    return Layout(
        rows=rows, line=line[rows], position=position[rows], along="crossline", winding=True
    )


def _groups(varying: dict[str, Floats], along: str | None, count: int) -> Indices:
    """Tell apart the shots or bins of a record that holds several, by the largest grouping."""
    best, size = np.zeros(count, dtype=np.intp), FEWEST - 1.0
    for names in (*_GROUPS, *([("offset",), ("depth",)] if "depth" in varying else [])):
        if along not in names and (keys := [varying[name] for name in names if name in varying]):
            labels = _labels(*keys)
            if _size(labels) > size:
                best, size = labels, _size(labels)
                if "depth" in varying:
                    break  # The levels of one shot are more alike than the shots of one level.
    return best


def _labels(*keys: Floats | Indices) -> Indices:
    order = np.lexsort(keys)
    changes = np.any([np.diff(key[order], prepend=key[order[:1]]) != 0 for key in keys], axis=0)
    labels = np.empty_like(order)
    labels[order] = np.cumsum(changes)
    return labels


def _size(key: Floats | Indices) -> float:
    return float(np.median(np.bincount(_labels(key))))
