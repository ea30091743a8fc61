"""Writing gathers and volumes as SEG-Y."""

import os
from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.io._atomic import atomic_write
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot, short
from seisflow.io._segy._file import Samples
from seisflow.io._segy._head import WrittenAxis, file_head
from seisflow.io._segy._headers import HeaderChoices, is_filler, slot_statement
from seisflow.io._segy._length_units import is_in_feet
from seisflow.io._segy._numbers import Bytes, encode, width
from seisflow.io._segy._placement import (
    DELAY,
    Placement,
    magnitude,
    place,
)
from seisflow.io._segy._standard import HEADER_SIZE, TRACE_WORDS
from seisflow.io._segy._text import Statement, has_room
from seisflow.records import FileHeader, Gather, Volume, node
from seisflow.records._file_header import HeaderField
from seisflow.units import LENGTH, Quantity, is_kind

__all__ = ["write_segy"]

WrittenFormat: TypeAlias = Literal["float32", "float64", "ibm32", "int32", "int16", "int8"]

_BLOCK_SAMPLES = 2**18


@node
def write_segy(
    gather: Gather | Volume,
    path: str | os.PathLike[str],
    *,
    headers: HeaderChoices | None = None,
    sample_format: WrittenFormat = "float32",
) -> None:
    """Write a gather or a volume as standard, big-endian SEG-Y.

    Headers go to their standard fields, ``depth`` to byte 41 as a negative elevation, and those
    that were read from other bytes go back there. What the standard has no field for, or would
    round, goes to spare bytes and is described in the textual header, so `read_segy` returns it
    all without being told. The textual and binary headers that were read are kept. A failure
    leaves any earlier file whole.

    Parameters
    ----------
    gather
        The traces. A volume is written inline by inline, its empty bins as dead traces.
    path
        The file.
    headers
        Other bytes for some headers, as for `read_segy`.
    sample_format
        ``"float32"``, which every program reads, rounds float64 samples to seven digits.
        Integer formats take only whole numbers, and only the IEEE formats hold NaN.

    Raises
    ------
    InputError
        Before anything is written, if the format cannot hold the samples, the axis or the headers.

    Examples
    --------
    >>> picked = sf.Gather(np.ones((1, 9)), dt="2 ms", headers={"first_break": "5.37 ms"})
    >>> write_segy(picked, "picked.sgy")
    >>> sf.io.read_segy("picked.sgy") == picked
    True
    """
    check_choice(sample_format, get_args(WrittenFormat), "sample_format")
    traces = _as_gather(gather, path)
    named = _named_headers(traces)
    positions = dict((traces.file_header or FileHeader()).positions)
    chosen = {
        n: c if isinstance(c, HeaderField) else HeaderField(c) for n, c in (headers or {}).items()
    }
    length_unit = _length_unit(traces)
    axis = WrittenAxis.of(traces, length_unit)
    placed = {DELAY: axis.delay, **named}
    wanted = chosen | {n: f for n, f in positions.items() if n not in chosen}
    kept = traces.file_header or FileHeader()
    placement = place(placed, wanted, length_unit)
    statements = axis.statements + _header_statements(placement, named, length_unit, axis)
    if not has_room(kept.text, statements):
        # Some programs refuse an extended textual header, so say only what has to be said.
        spare = place(placed, wanted, length_unit, sparing=True)
        needed = axis.needed(kept.text) + _header_statements(spare, named, length_unit, axis)
        # A file with no statement at all has its zero coordinates inferred.
        zero = [n for n in standard.COORDINATES if n in named and not named[n].magnitude.any()]
        needed = [] if all(each.get("header") in zero for each in needed) else needed
        if has_room(kept.text, needed):
            placement, statements = spare, needed
    _check_chosen(chosen, placement, traces)
    rows = _header_rows(traces, axis, placement, placed)
    head = file_head(kept, axis, statements, length_unit, sample_format)
    samples, step = traces.samples, max(1, _BLOCK_SAMPLES // axis.sample_count)
    blocks = [slice(first, first + step) for first in range(0, len(traces), step)]
    empty = _empty_bins(gather)
    for block in blocks:
        check_samples(samples[block][~empty[block]], sample_format)
    with atomic_write(path) as temporary, temporary.open("wb") as file:
        file.write(head)
        for block in blocks:
            values = np.where(empty[block, None], 0, samples[block])
            file.write(np.hstack([rows[block], encode(values, sample_format)]).data)


def check_samples(samples: Samples, sample_format: str) -> None:
    """Refuse samples that a format would turn into others."""
    if sample_format.startswith("float"):
        if samples.itemsize <= width(sample_format):
            return
        bad = np.isfinite(samples) & (np.abs(samples) > np.finfo(np.float32).max)
    elif sample_format == "ibm32":
        bad = ~(np.abs(samples) <= np.finfo(np.float32).max)
    else:
        limit = np.iinfo(sample_format).max + 1
        bad = (samples != np.rint(samples)) | (samples < -limit) | (samples >= limit)
    if bad.any():
        raise InputError(
            f"sample_format={sample_format!r} cannot hold the sample {samples[bad][0]:g}. "
            "Rescale the samples, or write them as 'float32' or 'float64'."
        )


def _as_gather(record: Gather | Volume, path: str | os.PathLike[str]) -> Gather:
    if os.fspath(path).lower().endswith(".su"):
        raise InputError(f"{path} would hold SEG-Y, not SU. Name it .sgy.")
    if record.samples.size == 0:
        raise InputError("There are no traces to write. Check the selection.")
    if isinstance(record, Gather):
        return record
    traces, empty = record.as_gather(), _empty_bins(record)
    headers = {
        name: Quantity(np.where(empty & np.isnan(h.magnitude), 0, h.magnitude), h.units)
        for name, h in traces.headers.items()
    }
    if empty.any():
        headers["dead"] = Quantity(empty | (headers.get("dead", Quantity(0)).magnitude != 0))
    return traces.replace(headers=headers)


def _empty_bins(record: Gather | Volume) -> np.typing.NDArray[np.bool_]:
    if isinstance(record, Gather):
        return np.zeros(len(record), bool)
    return np.concatenate([np.isnan(inline).all(axis=-1) for inline in record.samples])


def _named_headers(traces: Gather) -> dict[str, Quantity]:
    """List the headers that need a slot. Plain dead flags are kept by the trace's kind alone."""
    named = dict(traces.headers)
    for name, header in named.items():
        if np.iscomplexobj(header.magnitude):
            raise InputError(f"Header {name} is complex. Give its two parts as two headers.")
    if "dead" in named and "trace_kind" not in named:
        flags = named["dead"].magnitude
        if flags.any() and np.isin(flags, (0, 1)).all():
            del named["dead"]
    return named


def _length_unit(traces: Gather) -> str:
    """Declare feet if the axis, or else the most telling length among the headers, is in feet."""
    headers = traces.headers
    names = [name for name in ("depth", "offset", *headers) if name in headers]
    lengths = [q for q in (traces.dt, *(headers[name] for name in names)) if is_kind(q, LENGTH)]
    return "ft" if lengths and is_in_feet(lengths[0].units) else "m"


def _check_chosen(chosen: Mapping[str, HeaderField], placement: Placement, traces: Gather) -> None:
    for name, field in chosen.items():
        values = traces.headers[name]
        if name not in placement.slots or placement.slots[name].byte != field.byte:
            raise InputError(
                f"Header {name} cannot go to byte {field.byte}: the bytes are needed for something "
                f"else, or cannot hold values up to {np.abs(values).max():g}. Choose others, or "
                "give a type and a unit with sf.io.HeaderField."
            )


def _header_rows(
    traces: Gather, axis: WrittenAxis, placement: Placement, placed: Mapping[str, Quantity]
) -> Bytes:
    rows = np.zeros((len(traces), HEADER_SIZE), np.uint8)
    used = set().union(*(slot.occupied for slot in placement.slots.values()))
    for name in ("line_sequence", "file_sequence"):
        if used.isdisjoint((slot := Slot.of(TRACE_WORDS[name], "")).occupied):
            slot.put(rows, np.arange(1.0, len(traces) + 1))
    dead = traces.headers["dead"].magnitude != 0 if "dead" in traces.headers else False
    short(standard.TRACE_KIND).put(rows, np.where(dead, standard.DEAD, standard.SEISMIC))
    for byte in (standard.ELEVATION_SCALAR, standard.COORDINATE_SCALAR, standard.COORDINATE_UNITS):
        short(byte).put(rows, 1)
    for name, slot in placement.slots.items():
        if name.endswith(("_longitude", "_longitude_dms")) and slot.scalar:
            short(standard.COORDINATE_UNITS).put(rows, {"arcsecond": 2, "deg": 3}.get(slot.unit, 4))
    for slot, value in axis.words().items():
        slot.put(rows, value)
    placement.put(rows, placed)
    return rows


def _header_statements(
    placement: Placement,
    named: Mapping[str, Quantity],
    length_unit: str,
    axis: WrittenAxis,
) -> list[Statement]:
    """Describe the headers that a reader would not find by the standard alone."""
    return [
        slot_statement(name, slot)
        for name, slot in placement.slots.items()
        if name != DELAY
        and (
            name not in TRACE_WORDS
            or slot != Slot.of(TRACE_WORDS[name], length_unit)
            or is_filler(name, magnitude(named[name], slot), axis.delay.magnitude)
        )
    ]
