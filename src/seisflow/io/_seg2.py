"""Reading SEG-2, the format of engineering seismographs."""

import math
import os
import struct
from collections import ChainMap
from collections.abc import Mapping, Sequence
from io import BufferedReader
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError, InputError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory, open_binary
from seisflow.io._formats import wrong_reader
from seisflow.records import FileHeader, Gather
from seisflow.records._file_header import HEADER_KINDS
from seisflow.records._frozen import adopt
from seisflow.records._gaps import without_infinities
from seisflow.units import ANGLE, LENGTH, TIME, Floats, Quantity, QuantityLike, UnitLike, as_unit

__all__ = ["read_seg2"]

_BYTE_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_TRACE_MARK = 0x4422
_FIXED_PART = 32
_PACKED = 3
_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_LENGTH_UNITS = {"METERS": "m", "METRES": "m", "FEET": "ft", "INCHES": "inch", "CENTIMETERS": "cm"}
_COUNTS = {"channel": "CHANNEL_NUMBER", "shot": "SHOT_SEQUENCE_NUMBER", "cdp": "CDP_NUMBER"}


@attrs.frozen
class _Trace:
    """Where a trace's samples are, and its keywords together with those of its file."""

    path: str | os.PathLike[str]
    order: str
    offset: int
    count: int
    code: int
    keywords: Mapping[str, str]

    @property
    def size(self) -> int:
        if self.code == _PACKED:
            return 10 * math.ceil(self.count / 4)
        return self.count * int(_TYPES[self.code][1])


def read_seg2(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    headers: Mapping[str, str | tuple[str, int]] | None = None,
    dt: QuantityLike | None = None,
    start: QuantityLike | None = None,
    length_unit: UnitLike | None = None,
) -> Gather:
    """Read a SEG-2 file, or several into one gather, as a VSP with a file for each level needs.

    All five sample formats are read, in either byte order. Where every trace has a
    DESCALING_FACTOR the samples are multiplied by it and are in millivolts; they are not divided
    by STACK, which is the header ``vertical_fold``. A location of one number becomes
    ``receiver_position`` or ``source_position``, and one of two or three becomes an easting, a
    northing and an elevation. The file's own keywords are in ``file_header.text``.

    Parameters
    ----------
    path
        A file, or files whose traces follow one another. The header ``file`` counts them from 1.
    headers
        More headers, each a keyword or a keyword and which of its numbers, counted from 0, as in
        ``{"depth": ("RECEIVER_LOCATION", 2)}``. A negative ``depth`` is made positive.
    dt, start, length_unit
        Overrides for SAMPLE_INTERVAL, DELAY and UNITS.

    Returns
    -------
    Gather
        The traces of all the files, in their order.

    References
    ----------
    Pullan (1990), Recommended standard for seismic (/radar) data files in the personal computer
    environment.

    Examples
    --------
    >>> depth = {"depth": ("RECEIVER_LOCATION", 2)}
    >>> gather = sf.io.read_seg2("1001.dat", headers=depth)  # doctest: +SKIP
    """
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise InputError("No SEG-2 file was given. Check the pattern that listed them.")
    texts, files = zip(*map(_read_descriptors, paths), strict=True)
    traces = [trace for file in files for trace in file]
    step = _common(traces, "SAMPLE_INTERVAL", "dt", math.nan) if dt is None else dt
    first = _common(traces, "DELAY", "start", 0.0) if start is None else start
    samples = _read_samples(files)
    factors = _numbers(traces, "DESCALING_FACTOR")
    if descaled := bool((np.isfinite(factors) & (factors != 0)).all()):
        with np.errstate(over="ignore", invalid="ignore"):
            samples *= factors[:, None]
    elif np.isfinite(factors).any():
        warn("Some traces have no usable DESCALING_FACTOR, so it was applied to none.")
    named = _headers(traces, headers or {}, length_unit)
    if len(files) > 1:
        named["file"] = Quantity(np.repeat(np.arange(1.0, len(files) + 1), list(map(len, files))))
    return Gather(
        adopt(without_infinities(samples)),
        dt=step,
        start=first,
        unit="mV" if descaled else None,
        headers=named,
        file_header=FileHeader(text=texts[0]),
    )


def _read_descriptors(path: str | os.PathLike[str]) -> tuple[str, list[_Trace]]:
    with open_binary(path) as file:
        size, fixed = os.fstat(file.fileno()).st_size, file.read(_FIXED_PART)
        if len(fixed) < _FIXED_PART or fixed[:2] not in _BYTE_ORDERS:
            other = wrong_reader(file.name, fixed + file.read(4096)) or "try sf.io.read_segy."
            raise FileError(f"{path} does not begin as SEG-2 does: {other}")
        order = _BYTE_ORDERS[fixed[:2]]
        table_size, count = struct.unpack_from(f"{order}HH", fixed, 4)
        table = file.read(table_size)
        if not 0 < 4 * count <= len(table):
            raise FileError(
                f"{path} declares {count} traces in {len(table)} bytes. Check the copy."
            )
        pointers = struct.unpack_from(f"{order}{count}I", table)
        terminator = fixed[9 : 9 + min(fixed[8], 2)] or b"\0"
        shared = _keywords(
            file.read(min(max(min(pointers) - file.tell(), 0), 2**20)), order, terminator
        )
        traces: list[_Trace] = []
        # Traces that overlap would let a small file claim any amount of memory.
        ends = dict(zip(sorted(pointers), [*sorted(pointers)[1:], size], strict=True))
        for pointer in pointers:
            trace = _read_descriptor(file, path, pointer, order, terminator, shared)
            if trace is None or trace.offset + trace.size > min(ends.pop(pointer, 0), size):
                raise FileError(
                    f"{path} is cut short or damaged: {len(traces)} of its {count} traces are "
                    "whole. Check the copy."
                )
            traces.append(trace)
    return "\n".join(f"{key} {value}" for key, value in shared.items()), traces


def _read_descriptor(
    file: BufferedReader,
    path: str | os.PathLike[str],
    pointer: int,
    order: str,
    terminator: bytes,
    shared: dict[str, str],
) -> _Trace | None:
    file.seek(pointer)
    fixed = file.read(_FIXED_PART).ljust(_FIXED_PART, b"\0")
    mark, size, _, count, code = struct.unpack_from(f"{order}HHIIB", fixed)
    if mark != _TRACE_MARK or size < _FIXED_PART or code not in (*_TYPES, _PACKED) or count == 0:
        return None
    own = _keywords(file.read(size - _FIXED_PART), order, terminator)
    return _Trace(path, order, pointer + size, count, code, ChainMap(own, shared))


def _keywords(block: bytes, order: str, terminator: bytes) -> dict[str, str]:
    """Read strings that each begin with the distance to the next."""
    found, at = {}, 0
    while at + 2 < len(block) and (step := struct.unpack_from(f"{order}H", block, at)[0]) > 2:
        words = block[at + 2 : at + step].split(terminator)[0].decode("latin-1").split(None, 1)
        if words:
            found[words[0].upper()] = words[1].strip(" \0\r\n") if words[1:] else ""
        at += step
    return found


def _read_samples(files: Sequence[Sequence[_Trace]]) -> NDArray[np.floating[Any]]:
    traces = [trace for file in files for trace in file]
    counts = {trace.count for trace in traces}
    dtype = np.dtype(np.float64 if any(trace.code in (2, 5) for trace in traces) else np.float32)
    check_memory(len(traces) * max(counts) * dtype.itemsize, "These traces", "Read fewer files.")
    if len(counts) > 1:
        warn(f"The traces have {min(counts)} to {max(counts)} samples, and were padded with NaN.")
    samples = np.full((len(traces), max(counts)), np.nan, dtype)
    rows = iter(samples)
    for group in files:
        with open_binary(group[0].path) as file, np.errstate(invalid="ignore"):
            for trace in group:
                file.seek(trace.offset)
                next(rows)[: trace.count] = _decode(file.read(trace.size), trace)
    return samples


def _decode(stored: bytes, trace: _Trace) -> NDArray[Any]:
    if trace.code != _PACKED:
        return np.frombuffer(stored, trace.order + _TYPES[trace.code])
    # Each word of four binary exponents is followed by their mantissas, in one's complement.
    words = np.frombuffer(stored, f"{trace.order}i2").reshape(-1, 5).astype(np.int64)
    exponents = (words[:, :1] >> np.array([0, 4, 8, 12])) & 15
    mantissas = words[:, 1:] + (words[:, 1:] < 0)
    return np.asarray(mantissas << exponents).ravel()[: trace.count]


def _numbers(traces: Sequence[_Trace], keyword: str, place: int = 0) -> Floats:
    """Read one number of a keyword from every trace, NaN where there is none."""

    def number(text: str) -> float:
        try:
            # Instruments follow the locale of their computer, and may write decimal commas.
            return float(text.replace(",", " " if "." in text else ".").split()[place])
        except (ValueError, IndexError):
            return math.nan

    values = np.array([number(trace.keywords.get(keyword, "")) for trace in traces])
    return np.where(np.isfinite(values), values, np.nan)


def _common(traces: Sequence[_Trace], keyword: str, option: str, default: float) -> Quantity:
    values = np.unique(np.nan_to_num(_numbers(traces, keyword), nan=default))
    if len(values) > 1 or np.isnan(values[0]):
        found = " and ".join("missing" if np.isnan(v) else f"{v:g} s" for v in values[:3])
        raise AmbiguityError(f"{keyword} is {found}. Pass the right one, as in {option}='1 ms'.")
    return Quantity(1000 * float(values[0]), "ms")


def _headers(
    traces: Sequence[_Trace], choices: Mapping[str, str | tuple[str, int]], unit: UnitLike | None
) -> dict[str, Quantity]:
    found = {name: _numbers(traces, keyword) for name, keyword in _COUNTS.items()}
    found["vertical_fold"] = _numbers(traces, "STACK")
    lengths = set()
    for point in ("source", "receiver"):
        parts = [_numbers(traces, f"{point.upper()}_LOCATION", place) for place in range(3)]
        names = ("position",) if np.isnan(parts[1]).all() else ("easting", "northing", "elevation")
        found |= {f"{point}_{name}": part for name, part in zip(names, parts, strict=False)}
        lengths |= {f"{point}_{name}" for name in names}
    found = {name: values for name, values in found.items() if not np.isnan(values).all()}
    for name, choice in choices.items():
        keyword, place = (choice, 0) if isinstance(choice, str) else choice
        found[name] = _numbers(traces, keyword.upper(), place)
        if np.isnan(found[name]).all():
            raise not_found(f"number {place} of keyword", keyword, traces[0].keywords)
        if name == "depth" and np.nanmedian(found[name]) < 0:
            found[name] = 0.0 - found[name]
        if keyword.upper().endswith("_LOCATION") or HEADER_KINDS.get(name) is LENGTH:
            lengths.add(name)
    length = _length_unit(traces, unit) if lengths & found.keys() else ""
    units = {TIME: "s", ANGLE: "deg", None: ""}
    return {
        name: Quantity(values, length if name in lengths else units.get(HEADER_KINDS.get(name), ""))
        for name, values in found.items()
    }


def _length_unit(traces: Sequence[_Trace], unit: UnitLike | None) -> UnitLike:
    if unit is not None:
        return as_unit(unit)
    declared = {_LENGTH_UNITS.get(trace.keywords.get("UNITS", "").upper(), "") for trace in traces}
    if len(declared) > 1:
        raise AmbiguityError(
            "The files differ in their UNITS. Read them apart, or pass length_unit=."
        )
    if declared == {""}:
        warn("The file declares no UNITS, so its locations are in metres; length_unit= overrides.")
    return declared.pop() or "m"
