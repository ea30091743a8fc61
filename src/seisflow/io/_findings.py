"""What a file is and holds, as plain values."""

import re
from pathlib import Path
from typing import Any, get_args

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, FileError, SeisflowError
from seisflow.errors._warnings import held_warnings
from seisflow.io._archive._file import load
from seisflow.io._dlis import read_runs, well_of_run
from seisflow.io._formats import binary_format
from seisflow.io._horizons._findings import describe_surfaces, examine_horizons
from seisflow.io._horizons._irap import binary_irap_surface
from seisflow.io._las._file import parse_las
from seisflow.io._las._header import is_las
from seisflow.io._las._reader import read_las
from seisflow.io._seg2 import read_seg2
from seisflow.io._segy._inspection import inspect_segy
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._reader import load_text, whole_table
from seisflow.io._text import MAX_TEXT_BYTES, Text, is_text, read_bytes
from seisflow.io._wavelets import read_wavelet
from seisflow.records import Log, Role, Well
from seisflow.units import Floats, Quantity, from_spelling
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

_SEG2_MARKS = (b"\x55\x3a", b"\x3a\x55")
_SEISMIC_SUFFIXES = (".sgy", ".segy", ".su")
_SEPARATORS = {" ": "blanks", "\t": "tab", ",": "comma", ";": "semicolon"}


def examine(path: Path, encoding: str | None, sheet: str | int | None = None) -> dict[str, Any]:
    """Describe a file by its content, whatever its name."""
    if path.is_file() and encoding is None:
        with path.open("rb") as file:
            start = file.read(16384)
        found = binary_format(start, path)
        if found == "DLIS":
            return _dlis(path)
        if found == "IRAP":
            surface = binary_irap_surface(str(path), read_bytes(path, MAX_TEXT_BYTES), None)
            return describe_surfaces("binary IRAP", "", {path.stem: surface})
        if found == "saved":
            return {"format": "saved record", "record": repr(load(path))}
        if found != "workbook" and (path.suffix.lower() in _SEISMIC_SUFFIXES or not is_text(start)):
            return _seg2(path) if start.startswith(_SEG2_MARKS) else _segy(path)
    text = load_text(path, {"encoding": encoding, "sheet": sheet})
    if is_las(text):
        return _las(path, text, encoding)
    sheets = {"sheet": text.sheet, "sheets": list(text.sheets)} if text.sheet else {}
    return (examine_horizons(text) or _wavelet(path, text) or _table(text)) | sheets


def _dlis(path: Path) -> dict[str, Any]:
    runs = read_runs(path)
    frames = [f"run={number}: {run}" for number, run in enumerate(runs, 1)]
    try:
        return {"format": "DLIS", "frames": frames} | _well(
            well_of_run(str(path), runs, None, None, None)
        )
    except FileError as error:
        return {"format": "DLIS", "frames": frames, "problems": [str(error)]}


def _wavelet(path: Path, text: Text) -> dict[str, Any] | None:
    if not re.search(r"wavelet|amplitude|~SR", " ".join(text.lines[:50]), re.IGNORECASE):
        return None
    try:
        with held_warnings():
            wavelet = read_wavelet(path, encoding=text.encoding or None, sheet=text.sheet or None)
    except SeisflowError:
        return None
    sampling = {
        "samples": len(wavelet),
        "start": _measure(wavelet.start),
        "dt": _measure(wavelet.dt),
    }
    try:
        return _table(text) | {"wavelet": sampling}
    except SeisflowError:
        return {"format": "wavelet", "wavelet": sampling}


def _segy(path: Path) -> dict[str, Any]:
    info = inspect_segy(path)
    return {
        "format": "SU" if info.file_format == "su" else "SEG-Y",
        "revision": info.revision,
        "byte_order": info.byte_order,
        "sample_format": info.sample_format,
        "traces": info.trace_count,
        "samples": info.sample_count,
        "domain": info.domain,
        "start": _measure(info.start),
        "dt": _measure(info.dt),
        "unit": info.unit,
        "length_unit": info.length_unit,
        "headers": info.headers,
        "varying_bytes": [attrs.asdict(word) for word in info.varying],
        "text_header": [line.rstrip() for line in info.text.splitlines() if line[4:].strip()],
        "problems": list(info.problems),
        "assumed": list(info.assumed),
    }


def _seg2(path: Path) -> dict[str, Any]:
    gather = read_seg2(path)
    return {
        "format": "SEG-2",
        "traces": len(gather),
        "samples": gather.samples.shape[-1],
        "start": _measure(gather.start),
        "dt": _measure(gather.dt),
        "headers": [
            {"name": name, "unit": to_spelling(header.units), **_span(header.magnitude)}
            for name, header in gather.headers.items()
        ],
    }


def _las(path: Path, text: Text, encoding: str | None) -> dict[str, Any]:
    las = parse_las(text)
    found = {
        "format": "LAS",
        "version": las.value("VERS"),
        "encoding": text.encoding,
        "wrapped": las.value("WRAP").upper().startswith("Y"),
        "null": las.value("NULL"),
    }
    try:
        well = read_las(path, encoding=encoding)
    except AmbiguityError as error:
        # The header is what the user needs to see in order to settle the question.
        curves = [curve for data in las.log_sections()[:1] for curve in las.curves(data)]
        listed = [
            {"name": c.mnemonic, "unit": c.unit, "description": c.description} for c in curves
        ]
        return found | {"well": las.value("WELL"), "curves": listed, "problems": [str(error)]}
    return found | _well(well)


def _well(well: Well) -> dict[str, Any]:
    roles, doubts = _roles(well)
    site = (
        "elevation",
        "ground_elevation",
        "datum_elevation",
        "water_depth",
        "easting",
        "northing",
    )
    return {
        "well": well.name,
        "domain": well.domain,
        "samples": len(well.index),
        "top": _measure(well.index[0] if len(well.index) else None),
        "base": _measure(well.index[-1] if len(well.index) else None),
        "step": _measure(_step(well.logs[0])),
        **{name: _measure(getattr(well, name)) for name in site},
        "curves": [_curve(log, roles.get(log.name, [])) for log in well.logs],
        "text_curves": tuple(well.text_logs),
        "tops": [{"name": name, "depth": _measure(top)} for name, top in well.tops.items()],
        "survey_stations": None if well.deviation is None else len(well.deviation.depth),
        "other_sections": list(well.sections),
        "problems": doubts,
    }


def _roles(well: Well) -> tuple[dict[str, list[str]], list[str]]:
    """Give the roles of each curve, and the questions that are left open."""
    roles: dict[str, list[str]] = {}
    doubts = []
    for role in get_args(Role):
        try:
            if (log := well.find(role).value_or(None)) is not None:
                roles.setdefault(log.name, []).append(role)
        except AmbiguityError as error:
            doubts.append(str(error))
    return roles, doubts


def _step(log: Log) -> Quantity | None:
    try:
        return log.step
    except SeisflowError:
        return None


def _curve(log: Log, roles: list[str]) -> dict[str, Any]:
    return {
        "name": log.name,
        "unit": log.unit_label,
        "read_as": to_spelling(log.values.units) if log.unit_known else "unknown",
        "roles": roles,
        **_span(log.values.magnitude),
        "holds": "" if log.holds == "reading" else log.holds,
        "description": " ".join(log.description.split()),
    }


def _table(text: Text) -> dict[str, Any]:
    table = whole_table(text, {})
    problems: list[str] = []
    numeric = [column for column in table.columns if column.is_numeric]
    for column in list(numeric):
        try:
            with held_warnings():
                table.numbers(column)
        except SeisflowError as error:
            problems.append(str(error))
            numeric.remove(column)
    numbers = dict(zip(numeric, table.all_numbers(numeric), strict=True))
    return {
        "format": "workbook" if text.sheet else "table",
        "encoding": text.encoding,
        "separator": "" if text.sheet else _SEPARATORS.get(table.separator, table.separator),
        "rows": len(table.lines),
        "first_line": int(table.lines[0]),
        "columns": [
            _column(table, column, numbers.get(column, np.empty(0))) for column in table.columns
        ],
        "other_lines": list(table.notes[:20]),
        "problems": problems,
    }


def _column(table: Table, column: Column, values: Floats) -> dict[str, Any]:
    unit = from_spelling(column.unit, of=column.name).value_or("unknown") if column.unit else ""
    return {
        "name": table.label(column),
        "unit": column.unit,
        "read_as": unit if column.is_numeric else "text",
        **_span(values),
    }


def _span(values: Floats) -> dict[str, Any]:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (None, None)
    return {"low": low, "high": high, "gaps": values.size - known.size}


def _measure(quantity: Quantity | None) -> dict[str, Any] | None:
    if quantity is None:
        return None
    return {"value": float(quantity.magnitude), "unit": to_spelling(quantity.units)}
