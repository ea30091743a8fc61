"""Formation tops."""

import re
from typing import Unpack

import attrs
import numpy as np

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table, distinct_names, words
from seisflow.io._tables._depths import DOMAINS, depth_meaning
from seisflow.io._tables._meanings import (
    choose,
    column_unit,
    find_column,
    find_depth,
    heading,
    is_unit_column,
    missing_column,
    numeric_columns,
    required_unit,
)
from seisflow.io._tables._one_well import well_column
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import FilePath
from seisflow.io._wells._opening import open_well_table
from seisflow.records import FrozenMap
from seisflow.units import LENGTH, TIME, Quantity, UnitLike, as_unit, from_spelling

__all__ = ["read_tops"]

TOPS_SECTIONS = "TOPS?"
_SHEETS = r"(well ?)?(top|marker|pick|formation|zone)s?|\w*strat\w*"
_NAME = (
    r"^(topn|(top|formation|surface|marker|horizon|pick|zone|(strat\w* )?unit|strat\w*|lsu)"
    r" ?(name|nm))$",
    r"^(formation|fm|surface|marker|horizon|pick|zone|strat\w*|lith?ostrat\w*)s?\b",
    r"^(name|tops?|unit)$",
)
_NOT_A_NAME = (
    r"\b(type|level|rank|age|date|quality|interpreter|author|source|colou?r|parent|remarks?)\b"
)
_NOT_A_TOP = r"\b(name|id|no|number|code|age|x|y|easting|northing|twt|owt|time|ms)\b"
_OF_THE_WELL = (
    r"(r?kb|rt|df|gl|td|api|uwi|lat\w*|lon\w*|year|(well|ground|total|water|datum|utm)\b.*"
    r"|elev\w*|kelly.*|(surface )?(x|y|east\w*|north\w*))( \w+)?"
)


def read_tops(
    path: FilePath,
    *,
    depth_unit: UnitLike | None = None,
    name_column: str | int | None = None,
    depth_column: str | int | None = None,
    well: str | None = None,
    **layout: Unpack[TableFormat],
) -> FrozenMap[Quantity]:
    r"""Read formation tops, as depths by name, ready for `Well.with_tops`.

    Measured depth is preferred where there are several depths. A name that occurs twice becomes
    ``name:1`` and ``name:2``; a top without a depth is left out with a warning. A table may
    have a row for each top, or a row for each well with the tops named in its heading.

    Parameters
    ----------
    path
        A text table, a workbook, or a LAS 3.0 file with a section of tops.
    depth_unit
        Needed where the file does not say, since depths alone cannot tell metres from feet.
    name_column, depth_column
        A heading, or a position counted from 1, where the choice is unsure or wrong.
    well
        Which well to read from a table of several.
    **layout
        See `TableFormat`.

    Returns
    -------
    FrozenMap
        The depth of each top. If the file has no measured depths, a warning says what they are.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("tops.csv").write_text("Formation,TVD (m),MD (m)\nHod,2710,2895.5")
    >>> print(read_tops("tops.csv")["Hod"])
    2895.5 meter
    """
    table = open_well_table(path, layout, well, sections=TOPS_SECTIONS, sheets=_SHEETS)
    if name_column is None and depth_column is None and _is_one_row_a_well(table):
        table = _one_row_a_top(table)
    return tops_from_table(table, depth_unit, name_column, depth_column)


def tops_from_table(
    table: Table,
    unit: UnitLike | None = None,
    name_column: str | int | None = None,
    depth_column: str | int | None = None,
    *,
    fallback_unit: UnitLike | None = None,
) -> FrozenMap[Quantity]:
    """Pair the names in a table with their depths."""
    depth = top_column(table) if depth_column is None else table.column(depth_column)
    if depth_column is None and DOMAINS[depth_meaning(depth)] != "measured_depth":
        warn(
            f"{table.source} has no measured depths, so the tops are {depth.name}, as written. "
            "Convert them with well.depth_as before adding them to logs in measured depth."
        )
    names = _names(table, depth) if name_column is None else _text(table, table.column(name_column))
    # The tops of a well whose logs are in time are times.
    if unit is None and from_spelling(depth.unit).value_or("") in ("s", "ms"):
        unit = column_unit(table, depth, TIME)
    elif (unit := column_unit(table, depth, LENGTH, unit) or fallback_unit) is None:
        unit = required_unit(table, depth, LENGTH, None, "depth_unit")
    assert unit is not None
    values = table.numbers(depth)
    picks = list(zip(names, values.tolist(), strict=True))
    if picks and not any(name and np.isfinite(at) for name, at in picks):
        raise FileError(f"{table.source} has no row with both a name and a depth.")
    if lost := [name or f"{at:g}" for name, at in picks if not (name and np.isfinite(at))]:
        warn(f"{table.source}: left out for want of a name or depth: {', '.join(lost[:20])}.")
    kept = list(dict.fromkeys((name, at) for name, at in picks if name and np.isfinite(at)))
    labels, length = distinct_names(name for name, _ in kept), as_unit(unit)
    return FrozenMap(zip(labels, (Quantity(at, length) for _, at in kept), strict=True), "top")


def _is_one_row_a_well(table: Table) -> bool:
    """Tell whether the tops are named in the heading, as no column has names or is the depth."""
    wells = well_column(table)
    texts = tuple(c for c in table.columns if c is not wells and not c.is_numeric)
    return (
        wells is not None
        and len(table.lines) == 1
        and len(_named_tops(table)) > 1
        and find_column(attrs.evolve(table, columns=texts), _NAME, numeric=False) is None
        and not any(
            re.fullmatch(r"(top )?(md|depth|tvd\w*)|top", words(c.name)) for c in table.columns
        )
    )


def _named_tops(table: Table) -> list[Column]:
    wells = well_column(table)
    return [
        column
        for column in numeric_columns(table)
        if column.name
        and column is not wells
        and not re.fullmatch(_OF_THE_WELL, words(column.name))
    ]


def _one_row_a_top(table: Table) -> Table:
    tops = _named_tops(table)
    kinds = {(DOMAINS[depth_meaning(top)], top.unit) for top in tops}
    if len(kinds) > 1:
        raise FileError(
            f"{table.source} has a column for each top, but not all in one unit and kind of depth. "
            "Keep those in measured depth, or read it with sf.io.read_table."
        )
    warn(
        f"{table.source} has no column of names, so these headings were taken for the tops: "
        f"{', '.join(top.name for top in tops[:20])}."
    )
    name = "Depth" if kinds.pop()[0] == "measured_depth" else "TVD"
    depths = attrs.evolve(tops[0], name=name, cells=[str(top.cells[0]) for top in tops])
    names = Column(name="Top name", cells=[top.name for top in tops])
    return attrs.evolve(table, columns=(names, depths), lines=table.lines.repeat(len(tops)))


def top_column(table: Table) -> Column:
    """Find the depths of the tops: measured before vertical, and never a base or a thickness."""
    argument = "depth_column="
    tops = [
        column
        for column in numeric_columns(table)
        if re.search(r"\btop[stp]?\b|^(from|bovenkant)\b", heading(column))
        and not re.search(_NOT_A_TOP, heading(column))
    ]
    others = [column for column in table.columns if column not in tops]
    bare = [column for column in tops if depth_meaning(column) is None]
    found = (
        find_depth(table, ("measured",), argument=argument, besides=others)
        or find_depth(table, ("measured",), argument=argument)
        or find_depth(table, ("plain",), argument=argument, besides=others)
        or (choose(table, bare, argument) if bare else None)
        or find_depth(table, ("plain",), argument=argument)
        or find_depth(table, argument=argument, besides=others)
        or find_depth(table, argument=argument)
    )
    if found:
        return found
    numeric = numeric_columns(table)
    if len(numeric) != 1 or re.search(r"\b(base|bottom|thick\w*)\b", heading(numeric[0])):
        raise missing_column(table, "the depths", "depth_column")
    return numeric[0]


def _names(table: Table, depth: Column) -> list[str]:
    wells = well_column(table)
    texts = [
        column
        for column in table.columns
        if not (column.is_numeric or column in (wells, depth) or is_unit_column(table, column))
    ]
    # A name is a number only where the table has no other.
    named = texts or [column for column in table.columns if column not in (depth, wells)]
    rest = attrs.evolve(table, columns=tuple(named))
    if found := find_column(rest, _NAME, numeric=False, never=_NOT_A_NAME, argument="name_column="):
        return _text(table, found)
    # A column that never changes names the well or the interpreter.
    varying = [column for column in texts if len(set(column.cells)) > 1] or texts
    if len(varying) == 1:
        return _text(table, varying[0])
    raise missing_column(table, "the names", "name_column")


def _text(table: Table, column: Column) -> list[str]:
    return [str(name) for name in table.text(column)]
