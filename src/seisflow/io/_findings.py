"""What a file is and holds, as plain values."""

from pathlib import Path
from typing import Any, get_args

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, SeisflowError
from seisflow.io._horizons._findings import examine_horizons
from seisflow.io._las._file import parse_las
from seisflow.io._las._header import is_las
from seisflow.io._las._reader import read_las
from seisflow.io._seg2 import read_seg2
from seisflow.io._segy._inspection import inspect_segy
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._reader import parse_table
from seisflow.io._text import Text, is_text, read_text
from seisflow.records import Log, Role, Well
from seisflow.units import Floats, Quantity, from_spelling
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

_SEG2_MARKS = (b"\x55\x3a", b"\x3a\x55")
_SEISMIC_SUFFIXES = (".sgy", ".segy", ".su")
_SEPARATORS = {" ": "blanks", "\t": "tab", ",": "comma", ";": "semicolon"}


def examine(path: Path, encoding: str | None) -> dict[str, Any]:
    """Describe a file by its content, whatever its name."""
    if path.is_file() and encoding is None:
        with path.open("rb") as file:
            start = file.read(16384)
        if path.suffix.lower() in _SEISMIC_SUFFIXES or not is_text(start):
            return _seg2(path) if start.startswith(_SEG2_MARKS) else _segy(path)
    text = read_text(path, encoding=encoding)
    if is_las(text):
        return _las(path, text, encoding)
    return examine_horizons(text) or _table(text)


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
    roles, doubts = _roles(well)
    site = ("elevation", "water_depth", "easting", "northing")
    return found | {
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
        "description": " ".join(log.description.split()),
    }


def _table(text: Text) -> dict[str, Any]:
    table = parse_table(text, {})
    problems: list[str] = []
    return {
        "format": "table",
        "encoding": text.encoding,
        "separator": _SEPARATORS.get(table.separator, table.separator),
        "rows": len(table.lines),
        "first_line": int(table.lines[0]),
        "columns": [_column(table, column, problems) for column in table.columns],
        "other_lines": list(table.notes[:20]),
        "problems": problems,
    }


def _column(table: Table, column: Column, problems: list[str]) -> dict[str, Any]:
    values = np.empty(0)
    try:
        values = table.numbers(column) if column.is_numeric else values
    except SeisflowError as error:
        problems.append(str(error))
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
