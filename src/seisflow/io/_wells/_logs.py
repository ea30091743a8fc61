"""Logs in a plain table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

import attrs

from seisflow.errors import AmbiguityError
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._depths import IndexDomain
from seisflow.io._tables._logs import build_well, stated_units
from seisflow.io._tables._meanings import (
    column_unit,
    find_column,
    find_depth,
    missing_column,
)
from seisflow.io._tables._one_well import well_column
from seisflow.io._tables._reader import TableFormat, load_table
from seisflow.io._text import FilePath
from seisflow.records import Well
from seisflow.units import LENGTH, TIME, UnitLike, from_spelling

__all__ = ["read_logs"]

_SNAKE_UNIT = re.compile(
    r"_(?=(?:k?m|ft)_(?:per_)?s$|us_(?:per_)?(?:ft?|m)$|k?g_(?:per_)?(?:cc|c?m3)$)"
    r"([a-z]+)_(?:per_)?(\w+)$",
    re.IGNORECASE,
)


def read_logs(
    path: FilePath,
    *,
    units: Mapping[str, UnitLike] | None = None,
    index: str | int | None = None,
    well: str | None = None,
    domain: IndexDomain | None = None,
    **layout: Unpack[TableFormat],
) -> Well:
    r"""Read logs from CSV, any other text table or a workbook, with a column for each curve.

    Units come from the headings, as in ``DT (us/ft)`` or ``DT.US/F``, or from the row below them.
    A curve without one is bare numbers, which a calculation that needs a unit refuses.

    Parameters
    ----------
    path
        The file.
    units
        Units by heading, for columns whose own is missing or wrong, the index included.
    index
        The column of depths or times: a heading, or a position counted from 1.
    well
        Which well to read from a table of several.
    domain
        What the index is, as for `read_las`.
    **layout
        See `TableFormat`.

    Returns
    -------
    Well
        With a log for each column of numbers, and a text log for each of words.

    Examples
    --------
    >>> _ = Path("logs.csv").write_text("MD (m),DT (us/ft)\n1000,95\n1000.5,97")
    >>> read_logs("logs.csv").curve("p_sonic").name
    'DT'
    """
    table = load_table(path, layout, well, r"logs?|curves?|wireline|cpi")
    names = well_column(table, well)
    name = str(table.text(names)[0]) if names else well or ""
    columns = tuple(_unit_in_name(column) for column in table.columns if column is not names)
    table = attrs.evolve(table, columns=columns)
    given = stated_units(table, units)
    axis = _index_column(table) if index is None else table.column(index)
    unit = given.get(axis) or column_unit(table, axis, LENGTH) or column_unit(table, axis, TIME)
    if unit is None:
        raise AmbiguityError(
            f"{table.source} gives no known unit for its index. "
            f"Say which, as in units={{{table.label(axis)!r}: 'm'}}."
        )
    return build_well(name or Path(path).stem, table, axis, unit, given, domain=domain)


def _index_column(table: Table) -> Column:
    if found := find_depth(table, argument="index=") or find_column(
        table, [r"^(time|twt)\b"], argument="index="
    ):
        return found
    if not any(column.name for column in table.columns) or table.columns[0].unit:
        return table.columns[0]
    raise missing_column(table, "the depths", "index")


def _unit_in_name(column: Column) -> Column:
    """Find the unit in ``DT.US/F``, or in ``dt_us_ft``, which stays the name."""
    if not column.unit and (found := _SNAKE_UNIT.search(column.name)):
        return attrs.evolve(column, unit=f"{found[1]}/{found[2]}")
    found = re.fullmatch(r"(\w+)\.(\S+)", column.name)
    if column.unit or found is None or from_spelling(found[2]).value_or(None) is None:
        return column
    return attrs.evolve(column, name=found[1], unit=found[2])
