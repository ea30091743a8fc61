"""Horizons as columns: XYZ, line numbers, OpendTect, OpenWorks, Petrel points and Charisma."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import attrs
import numpy as np

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.io._horizons._columns import ColumnRole, Roles, column_roles, without_nulls
from seisflow.io._horizons._contents import Points, Stated, known_unit, stated_in
from seisflow.io._numbers import is_number
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._depths import depth_meaning
from seisflow.io._tables._fast import parse_long_table
from seisflow.io._tables._meanings import column_unit, heading, numeric_columns
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import Text
from seisflow.records import Domain
from seisflow.units import LENGTH, TIME, Floats, Kind, as_unit

__all__: list[str] = []

MAX_HORIZONS = 1000

_CHARISMA = re.compile(r"\s*INLINE\s*[:-]\s*([-\d.]+)\s*XLINE\s*[:-]", re.IGNORECASE)
_TIME = r"\b(time|twtt?|owt|t)\b"
_DEPTH = r"\b(depth|tvd\w*|elev\w*)\b"
_OTHER_NUMBERING = r"^(sp|shot ?(point)?|cdp|cmp|trace|segment|index|id)( n\w+)?$"
_DOMAINS: dict[Domain, str] = {"ps_time": r"\bps (time|twt)", "ss_time": r"\bss (time|twt)"}
_IRAP_NULL = 9999900.0


def is_charisma(text: Text) -> bool:
    """Tell whether lines begin ``INLINE : 100 XLINE : 200``."""
    return any(map(_CHARISMA.match, text.lines[:100]))


def table_points(
    text: Text,
    layout: TableFormat,
    columns: Mapping[ColumnRole, str | int] | None,
    attribute: str | int | None,
    kind: Kind | None,
) -> Iterator[Points]:
    """Read the picks of each horizon in a table. `kind` chooses between time and depth columns."""
    if is_charisma(text):
        text = attrs.evolve(text, lines=[_CHARISMA.sub(r"\1 ", line) for line in text.lines])
        columns = columns or {"inline": 1, "crossline": 2, "easting": 3, "northing": 4}
    if not layout.get("separator") and not text.sheet and _has_spaced_thousands(text):
        layout = {**layout, "separator": "\t"}
    for block in _blocks(text):
        table = _names_first(parse_long_table(block, layout))
        if (count := stated_in(table.notes[:200]).picks) and count > len(table.lines):
            warn(
                f"{table.source} says that it has {count} picks, but holds {len(table.lines)}. It "
                "may have been cut short, and its last number with it."
            )
        roles = column_roles(table, columns)
        values = [table.column(attribute)] if attribute else _value_columns(table, roles, kind)
        for column in values:
            stated = _stated(table, roles, column, is_attribute=attribute is not None)
            if len(values) > 1:
                stated = attrs.evolve(stated, name=table.label(column))
            yield from _by_name(table, roles, _points(table, roles, column, stated))


def _has_spaced_thousands(text: Text) -> bool:
    """Tell whether cells between tabs are like 6 080 882.36, which blanks would split."""
    cells = [cell.strip() for cell in text.lines[len(text.lines) // 2][:2000].split("\t")]
    return len(cells) > 2 and any(" " in cell and is_number(cell) for cell in cells)


def _blocks(text: Text) -> Iterator[Text]:
    """Split an OpenWorks file, whose horizons each have a header and end with ``EOB``."""
    if not any(line.startswith("#End_of_Horizon") for line in text.lines[:200]):
        yield from _titled_blocks(text)
        return
    lines = ["" if line.startswith("@") else line for line in text.lines]
    ends = [number for number, line in enumerate(lines) if line.strip() in ("EOB", "EOD")]
    if not ends or ends[-1] != len(lines) - 1:
        warn(f"{text.source} does not end with EOB, so it may have been cut short.")
        ends.append(len(lines))
    _check_count(text.source, len(ends))
    for start, end in zip([-1, *ends], ends, strict=False):
        if start < 0 or any(map(str.strip, lines[start + 1 : end])):
            yield attrs.evolve(text, lines=[""] * (start + 1) + lines[start + 1 : end])


def _titled_blocks(text: Text) -> Iterator[Text]:
    """Split a file in which a comment such as ``# Horizon: Top A`` begins each horizon."""
    comments = ((n, line) for n, line in enumerate(text.lines) if line.startswith(("#", "!")))
    names = {n: name for n, line in comments if (name := stated_in([line]).name)}
    if len(set(names.values())) < 2:
        yield text
        return
    _check_count(text.source, len(names))
    first = min(names)
    for start, end in pairwise([*names, len(text.lines)]):
        if any(line.strip() and line[0] not in "#!" for line in text.lines[start:end]):
            lines = [*text.lines[:first], *[""] * (start - first), *text.lines[start:end]]
            yield attrs.evolve(text, lines=lines)


def _names_first(table: Table) -> Table:
    """Apply the heading of OpendTect's bulk export, which leaves out its first column of names."""
    listed = (re.findall(r'"([^"]+)"', note) for note in table.notes[:20])
    names = next((found for found in listed if len(found) == len(table.columns) - 1 > 2), None)
    if names is None or table.columns[0].is_numeric or any(c.name for c in table.columns):
        return table
    parts = [name.removesuffix(")").partition(" (") for name in ("Horizon", *names)]
    columns = (
        attrs.evolve(column, name=name, unit=unit)
        for column, (name, _, unit) in zip(table.columns, parts, strict=True)
    )
    return attrs.evolve(table, columns=tuple(columns))


def _value_columns(table: Table, roles: Roles, kind: Kind | None) -> list[Column]:
    """Find the column of times or depths, or several where each holds a horizon."""
    if "value" in roles:
        return [roles["value"]]
    rest = [
        column
        for column in numeric_columns(table)
        if column not in roles.values() and not re.match(_OTHER_NUMBERING, heading(column))
    ]
    if not rest:
        raise FileError(
            f"{table.source} has positions but no column of values. Export it with its Z, or "
            "name the columns with columns=."
        )
    if not rest[0].name:
        return rest[:1]
    named = [c for c in rest if re.search(rf"^z\b|{_TIME}|{_DEPTH}", heading(c))] or rest
    unwanted = {TIME: _DEPTH, LENGTH: _TIME, None: "$^"}[kind]
    return [column for column in named if not re.search(unwanted, heading(column))] or named


def _stated(table: Table, roles: Roles, column: Column, *, is_attribute: bool) -> Stated:
    notes, title = stated_in(table.notes[:200]), heading(column)
    map_unit = notes.map_unit
    if "easting" in roles:
        map_unit = _heading_unit(table, roles["easting"], LENGTH) or map_unit
    if is_attribute:
        unit = known_unit(column.unit)
        return Stated(name=table.label(column), unit=unit, map_unit=map_unit, is_attribute=True)
    unit = known_unit(column.unit) or _heading_unit(table, column, TIME)
    domain = next((d for d, pattern in _DOMAINS.items() if re.search(pattern, title)), None)
    return attrs.evolve(
        notes,
        unit=unit or _heading_unit(table, column, LENGTH) or notes.unit,
        map_unit=map_unit,
        domain=domain or notes.domain,
        is_elevation=depth_meaning(column) == "elevation",
    )


def _heading_unit(table: Table, column: Column, kind: Kind) -> str | None:
    # A note such as "Units: m" could be about the map or the values, so notes are left out.
    unit = column_unit(attrs.evolve(table, notes=()), column, kind)
    return None if unit is None else format(as_unit(unit), "C")


def _points(table: Table, roles: Roles, column: Column, stated: Stated) -> Points:
    def pair(first: ColumnRole, second: ColumnRole) -> Floats:
        return np.stack([_placing(table, roles.get(role)) for role in (first, second)], axis=-1)

    if column.other_nulls:
        column = attrs.evolve(column, name=table.label(column), nulls=(_IRAP_NULL,))
    values = table.numbers(column)
    if re.search(r"\b(owt|one way)\b", heading(column)):
        warn(f"{table.source}: {column.name} is one-way time, so it was doubled.")
        values *= 2
    mapped = roles.keys() >= {"easting", "northing"}
    return Points(
        stated=stated,
        values=values,
        file_lines=table.lines,
        numbers=pair("inline", "crossline") if "crossline" in roles else None,
        positions=pair("easting", "northing") if mapped else None,
        line_names=table.text(roles["line"]) if "line" in roles else None,
    )


def _placing(table: Table, column: Column | None) -> Floats:
    """Read a column that places picks; without one, they all lie on line 1."""
    if column is None:
        return np.ones(len(table.lines))
    return table.numbers(without_nulls(table, column))


def _by_name(table: Table, roles: Roles, points: Points) -> Iterator[Points]:
    if "name" not in roles:
        yield points
        return
    names = table.text(roles["name"])
    # A name written once stands for the blank cells below it.
    names = names[np.maximum.accumulate(np.where(names != "", np.arange(names.size), 0))]
    distinct, first, which = np.unique(names, return_index=True, return_inverse=True)
    _check_count(table.source, distinct.size)
    for index in np.argsort(first):
        stated = attrs.evolve(points.stated, name=str(distinct[index]))
        yield attrs.evolve(points.take(np.flatnonzero(which == index)), stated=stated)


def _check_count(source: str, count: int) -> None:
    if count > MAX_HORIZONS:
        raise FileError(
            f"{source} names {count:,} horizons, more than the limit of {MAX_HORIZONS:,}. "
            "Split the file, or remove a column of text that does not hold their names."
        )
