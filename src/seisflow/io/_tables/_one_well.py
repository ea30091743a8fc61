"""Keeping the wells of a table apart, be they named in a column, in titles or in the heading."""

import re
from itertools import pairwise
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._meanings import heading
from seisflow.io._text import Text
from seisflow.units import Floats

__all__: list[str] = []

_WELL = (
    r"^((common|unique|short|wlb) )?(well ?bore|well|bore ?hole|drill ?hole|hole|bh"
    r"|uwi|ubhi|wlb|api|puits|pozo|boorgat|put|brønn(bane)?)"
    r"( ?(name|naam|navn|id|identifier|no|nr|num|number|label|code|uwi|api|well|\d+))*$"
)
_TITLE = re.compile(
    r"""[#!*"\s]*(well(?:bore)?(?:[ _]?(?:name|id))?|uwi)(?:\s*[:=][\s,;"]*|[\s,;"]+)"""
    r"""'?([^\s,;:"']+(?: [^\s,;:"']+){0,4})[\s,;"']*""",
    re.IGNORECASE,
)
_END_OF_PATH = re.compile(r"\s*-999(\.0*)?\s*")
_FIGURE = re.compile(r"(?<![^\s,;])[-+]?[\d.]*\d(?![^\s,;])")


def titled_wells(text: Text) -> dict[int, str]:
    """Find the titles, such as ``Well: A-1``, of a file with a block of rows for each of several.

    Each is given by its position among the lines.
    """
    titles: dict[str, dict[int, str]] = {}
    for number, line in enumerate(text.lines):
        if len(line) < 200 and (found := _TITLE.fullmatch(line)):
            titles.setdefault(found[1].lower(), {})[number] = found[2]
    for named in sorted(titles.values(), key=lambda each: -len(set(each.values()))):
        blocks = (text.lines[a + 1 : b] for a, b in pairwise([*named, len(text.lines)]))
        if len(set(named.values())) > 1 and all(any(map(_has_figures, each)) for each in blocks):
            return named
    return {}


def block_of(text: Text, well: str | None) -> Text:
    """Blank the blocks of the other wells. Lines keep their numbers."""
    if not (titles := titled_wells(text)):
        return text
    _check_among(text.source, list(dict.fromkeys(titles.values())), well)
    lines, first = [""] * len(text.lines), min(titles)
    lines[:first] = text.lines[:first]
    for start, end in pairwise([*titles, len(lines)]):
        if same_name(titles[start], well):
            lines[start] = f"# Well {titles[start]}"
            lines[start + 1 : end] = text.lines[start + 1 : end]
    # A heading under the first title may serve all the blocks.
    if not any(re.search("[A-Za-z]", line) and not _has_figures(line) for line in _rows(lines)):
        for number, line in enumerate(text.lines[first + 1 :], first + 1):
            if _has_figures(line):
                break
            lines[number] = line
    return attrs.evolve(text, lines=["" if _END_OF_PATH.fullmatch(x) else x for x in lines])


def with_well_column(table: Table, titles: dict[int, str]) -> Table:
    """Say in a column which title each row stood under, unless one says so already."""
    if not titles or well_column(table) or table.lines[0] <= min(titles):
        return table
    names = np.array(list(titles.values()))[np.searchsorted(list(titles), table.lines) - 1]
    return attrs.evolve(table, columns=(*table.columns, Column(name="Well", cells=names.tolist())))


def well_column(table: Table, well: str | None = None) -> Column | None:
    """Find the column of well names: the one that has this well, or else by its heading."""
    named = _well_columns(table)
    if well is not None:
        for column in (*named, *(c for c in table.columns if not c.is_numeric)):
            if any(same_name(well, name) for name in set(table.text(column).tolist())):
                return column
    return next(iter(named), None)


def one_well(table: Table, well: str | None) -> Table:
    """Keep the rows of one well, or its columns where the heading names the wells."""
    column = well_column(table, well)
    if column is None:
        if well is not None and (own := _columns_of(table, well)):
            return attrs.evolve(table, columns=own)
        mentions = _plain_name(" ".join([Path(table.source).name, *table.notes[:200]]))
        if well is not None and _plain_name(well) not in mentions:
            warn(
                f"{table.source} has no column of wells and does not mention {well!r}, so all its "
                "rows were read. Check that they are that well's, and leave out well=."
            )
        return table
    names = _filled_down(table, column)
    distinct = list(dict.fromkeys(names.tolist()))
    _check_among(table.source, distinct, well)
    if well is None:
        return table
    rows = np.flatnonzero(np.isin(names, [name for name in distinct if same_name(well, name)]))
    # One well may have several bores, and one name several identifiers.
    for other in _well_columns(table):
        _check_among(
            table.source, list(dict.fromkeys(_filled_down(table, other)[rows].tolist())), None
        )
    return table.take(rows)


def report_second_run(table: Table, depths: Floats) -> None:
    """Warn where depths start again over the same stretch, as those of a second well would."""
    rows = np.flatnonzero(np.isfinite(depths))
    if rows.size < 6:
        return
    with np.errstate(over="ignore"):
        along = depths[rows] * np.sign(np.median(np.sign(np.diff(depths[rows]))))
        steps = np.diff(along)
    at = int(steps.argmin()) + 1
    if min(at, rows.size - at) < 3 or np.mean(steps < 0) > 0.25:
        return
    # One wild depth, or a few repeated levels, would leave the two parts apart.
    before, after = np.sort(along[:at]), np.sort(along[at:])
    if after[0] <= np.median(before) and after[1] < before[-1]:
        warn(
            f"{table.source}, line {table.lines[rows[at]]}: the depths start again, as if for "
            "another well or run, and all were merged. If a column names them, choose with well=."
        )


def same_name(first: object, second: object) -> bool:
    """Compare the names of wells or sheets, whatever their case and spacing."""
    return str(first).casefold().split() == str(second).casefold().split()


def _well_columns(table: Table) -> list[Column]:
    """List the columns whose headings name wells, with the one that tells most apart first."""
    named = [c for c in table.columns if re.search(_WELL, heading(c)) and _may_name_wells(table, c)]
    return sorted(named, key=lambda column: -len(set(column.cells) - {""}))


def _filled_down(table: Table, column: Column) -> NDArray[np.str_]:
    """Let a name that is written once stand for the blank cells below it."""
    names = table.text(column)
    return names[np.maximum.accumulate(np.where(names != "", np.arange(names.size), 0))]


def _check_among(source: str, names: list[str], well: str | None) -> None:
    if well is None and len(names) > 1:
        raise AmbiguityError(
            f"{source} holds {len(names)} wells: {', '.join(names[:20])}. "
            f"Choose one, as in well={names[0]!r}."
        )
    if well is not None and not any(same_name(well, name) for name in names):
        raise not_found("well", well, names[:50])


def _columns_of(table: Table, well: str) -> tuple[Column, ...]:
    """Keep the columns under a well's name, and those that no well has one of its own of."""
    name = re.compile(rf"(?<![^\s_]){re.escape(str(well))}(?![^\s_])", re.IGNORECASE)
    rests = {c: name.sub("", c.name).strip(" _") for c in table.columns if name.search(c.name)}

    def is_anothers(column: Column) -> bool:
        return any(
            rest in column.name if rest else column.is_numeric and column is not table.columns[0]
            for rest in rests.values()
        )

    kept = [c for c in table.columns if c in rests or not is_anothers(c)] if rests else []
    return tuple(attrs.evolve(c, name=rests.get(c) or c.name) for c in kept)


def _rows(lines: list[str]) -> list[str]:
    return [line for line in lines if not line.lstrip().startswith(("#", "!"))]


def _has_figures(line: str) -> bool:
    return bool(_rows([line]) and _FIGURE.search(line[:2000]))


def _plain_name(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _may_name_wells(table: Table, column: Column) -> bool:
    """Tell an API number from API gravity, and a hole's name from its size."""
    if heading(column) not in ("api", "hole", "bh") or not column.is_numeric:
        return True
    return all(re.fullmatch(r"\d{8,}|", name) for name in set(table.text(column).tolist()))
