"""The one reader of text tables, under checkshots, tops, surveys, picks, logs and horizons."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypedDict, Unpack

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError, InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import held_warnings, warn
from seisflow.io._formats import binary_format
from seisflow.io._numbers import DecimalMark, decimal_marks, is_number
from seisflow.io._tables._aligned import aligned_rows, ruler_line
from seisflow.io._tables._body import locate_data, numeric_positions, usual_width
from seisflow.io._tables._columns import Column, Table, distinct_names
from seisflow.io._tables._one_well import block_of, one_well, titled_wells, with_well_column
from seisflow.io._tables._rows import (
    BLANKS,
    Row,
    filled_width,
    split_rows,
    strip_units,
    without_padding,
)
from seisflow.io._tables._workbook import sheet_text
from seisflow.io._text import MAX_TEXT_BYTES, FilePath, Text, decode_text, read_bytes
from seisflow.records import FrozenMap
from seisflow.units import Quantity, from_spelling

__all__ = ["TableFormat", "read_table"]

_TRIED = 200
_GUARDED_FORMULA = re.compile(r"'+[-+=@]")


class TableFormat(TypedDict, total=False):
    """Keywords that every reader of tables takes. Each overrides what is detected.

    Attributes
    ----------
    separator
        One character; a space stands for any run of blanks.
    decimal
        ``"."`` or ``","``.
    encoding
        A codec name, such as ``"cp1250"``.
    nulls
        The values that mean "missing". Given these, no others are assumed.
    max_bytes
        The largest file to read, 512 MiB by default.
    sheet
        Of a workbook: a name, or a position counted from 1. By default it is the one named after
        the ``well=`` or after what is being read, such as "Tops", or else the first with a table.
    """

    separator: str | None
    decimal: DecimalMark | None
    encoding: str | None
    nulls: Sequence[float] | None
    max_bytes: int
    sheet: str | int | None


def read_table(path: FilePath, **layout: Unpack[TableFormat]) -> FrozenMap[Any]:
    """Read any text table or workbook, such as one from `write_table`, as columns by name.

    A column of numbers is a quantity, dimensionless if its heading gives no unit, and a column of
    words is an array of strings. Numbers in a unit that is not known stay a bare array, under
    their whole heading. Columns without a heading are named ``"column 1"`` and so on.

    Parameters
    ----------
    path
        The file, with any separator, decimal mark, encoding, titles and comments.
    **layout
        See `TableFormat`.

    Returns
    -------
    FrozenMap
        The columns, in the order of the file.

    Examples
    --------
    >>> sf.io.write_table(
    ...     {"top": ["Chalk", "Sand"], "depth": sf.Quantity([1450, 1820], "m")}, "tops.csv"
    ... )
    >>> sf.io.read_table("tops.csv")["depth"].m_as("m").tolist()
    [1450.0, 1820.0]
    """
    text = load_text(path, layout)
    if _is_las(text):
        warn(f"{text.source} is a LAS file, whose names, units and null need sf.io.read_las.")
    table = whole_table(text, layout)
    names: list[str] = []
    columns: list[Quantity | NDArray[Any]] = []
    numeric = [column for column in table.columns if column.is_numeric]
    numbers = dict(zip(numeric, table.all_numbers(numeric), strict=True))
    for column in table.columns:
        name, unit = table.label(column), from_spelling(column.unit, of=column.name).value_or(None)
        if column in numbers and unit is not None:
            columns.append(Quantity(numbers[column], unit))
        else:
            columns.append(numbers[column] if column in numbers else table.text(column))
            name = f"{name} ({column.unit})" if column.unit else name
        names.append(name)
    return FrozenMap(zip(distinct_names(names), columns, strict=True), "column")


def load_table(path: FilePath, layout: TableFormat, well: str | None, subject: str) -> Table:
    """Read one well's table from a file that is not LAS. Its columns are still to be judged."""
    text = load_text(path, layout, well, subject)
    refuse_las(text)
    return well_table(text, layout, well)


def well_table(text: Text, layout: TableFormat, well: str | None) -> Table:
    """Keep the part of a table that is one well's, and never merge two."""
    return one_well(parse_table(block_of(text, well), layout), well)


def whole_table(text: Text, layout: TableFormat) -> Table:
    """Keep every well of a table, with a column that tells them apart."""
    titles = titled_wells(text)
    lines = ["" if number in titles else line for number, line in enumerate(text.lines)]
    return with_well_column(parse_table(attrs.evolve(text, lines=lines), layout), titles)


def refuse_las(text: Text) -> None:
    """Name the right reader for a LAS file, whose header would pass for titles."""
    if _is_las(text):
        raise FileError(f"{text.source} is a LAS file. Read it with sf.io.read_las.")


def _is_las(text: Text) -> bool:
    titles = (re.match(r"\s*~\s*([VWC])", line.upper()) for line in text.lines[:1000])
    return len({title[1] for title in titles if title}) > 1


def load_text(
    path: FilePath, layout: TableFormat, well: str | None = None, subject: str = "$^"
) -> Text:
    """Decode a file or a sheet of a workbook, whose name may fit the pattern `subject`."""
    if unknown := layout.keys() - TableFormat.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    limit = layout.get("max_bytes", MAX_TEXT_BYTES)
    data, source = read_bytes(path, limit), os.fspath(path)
    if binary_format(data) == "workbook":
        return sheet_text(source, data, layout.get("sheet"), well, subject, limit)
    if layout.get("sheet") is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheets. Leave out sheet=.")
    text = decode_text(source, data, layout.get("encoding"))
    if re.match(r"\s*<(\?xml|!doctype|html|table)\b", " ".join(text.lines[:5])[:200], re.I):
        raise FileError(
            f"{source} is HTML or XML, whatever its name. Open it in a spreadsheet, and save it as "
            "xlsx or CSV."
        )
    if re.match(r"\s*\d+\s*(#.*)?\n#\s*x\s+[yz]\b", "\n".join(text.lines[:2])[:400]):
        raise FileError(
            f"{source} is in pyGIMLi's unified format, which has two tables: the positions, then "
            "the picks. Save each in a file of its own, and read it with sf.io.read_table."
        )
    return text


def parse_table(text: Text, layout: TableFormat) -> Table:
    """Find the data, the heading and the notes among the lines of a file."""
    check_choice(layout.get("decimal"), (None, ".", ","), "decimal")
    rows, separator = split_rows(
        text, "\t" if text.sheet else layout.get("separator"), layout.get("decimal")
    )
    if separator == "\t" and not text.sheet:
        rows = without_padding(rows)
    if separator == BLANKS and (ruler_line(text) or not _splits_plainly(text, rows, layout)):
        with suppress(FileError):
            return _by_position(text, rows, layout)
    return _table(text, rows, separator, layout)


def _splits_plainly(text: Text, rows: list[Row], layout: TableFormat) -> bool:
    """Tell whether splitting at every blank gives whole rows, under names that differ."""
    ends = rows if len(rows) < 2 * _TRIED else rows[:_TRIED] + rows[-_TRIED:]
    try:
        with held_warnings():
            table = _table(text, ends, BLANKS, layout)
    except FileError:
        return False
    names = [column.name for column in table.columns]
    is_ragged = len({len(row.cells) for row in rows[_TRIED:-_TRIED] if not row.is_comment}) > 1
    return len(set(names)) == len(names) and not is_ragged


def _by_position(text: Text, rows: list[Row], layout: TableFormat) -> Table:
    """Read a table in fixed columns, provided that it has a heading to prove them."""
    split, is_ruled = aligned_rows(text, rows) or ([], True)
    with held_warnings():
        table = _table(text, split, "\t", layout) if split else None
    if table is None or not all(column.name for column in table.columns):
        raise FileError(f"{text.source} is not in fixed columns.")
    blank = [n for c in table.columns if c.is_numeric for n, x in enumerate(c.cells) if not x]
    if blank and not is_ruled:
        warn(
            f"{text.source}, line {table.lines[min(blank)]}: a value is left out, so the cells "
            "were told apart by where they are printed. Check that line."
        )
    return attrs.evolve(_table(text, split, "\t", layout), separator=BLANKS)


def _table(text: Text, rows: list[Row], separator: str, layout: TableFormat) -> Table:
    rows, typed_units = strip_units(rows)
    body, heading = locate_data(text.source, rows, separator)
    used = {row.line for row in body}
    notes = tuple(row.text.strip() for row in rows if row.line not in used)
    notes += (f"Sheet {text.sheet}",) * bool(text.sheet)
    width = len(heading.names) if heading else usual_width(body)
    names, units = (heading.names, heading.units) if heading else ([""] * width, [""] * width)
    units = [typed_units.get(position, unit) for position, unit in enumerate(units)]
    if period := _side_by_side(names):
        body, names, units = _stacked(body, period), names[:period], units[:period]
    cells = _rectangle(text.source, body, len(names), ragged=separator != BLANKS)
    nulls = layout.get("nulls")
    columns = tuple(
        Column(
            name=_unguarded(name),
            unit=unit,
            cells=[_unguarded(cell) for cell in column] if "'" in "".join(column) else column,
            decimal=layout.get("decimal") or mark,
            nulls=tuple(nulls or ()),
            other_nulls=nulls is None,
        )
        for name, unit, column, mark in zip(names, units, cells, _marks(cells), strict=True)
        if name or any(column)
    )
    lines = np.array([row.line for row in body], dtype=np.intp)
    return Table(source=text.source, columns=columns, lines=lines, notes=notes, separator=separator)


def _side_by_side(names: list[str]) -> int | None:
    """Give the number of columns in a record, if each line holds several records."""
    period = len(set(names))
    repeats = len(names) // period
    return period if period > 1 and repeats > 1 and names == names[:period] * repeats else None


def _stacked(rows: list[Row], period: int) -> list[Row]:
    return [
        row._replace(cells=row.cells[start : start + period])
        for row in rows
        for start in range(0, filled_width(row.cells), period)
    ]


def _rectangle(source: str, rows: list[Row], width: int, *, ragged: bool) -> list[Sequence[str]]:
    """Turn rows into columns, refusing a row whose cells cannot be told apart."""
    # Some programs leave off blank cells at the end of a row; then a last column is mostly blank
    # or is text, such as remarks. A missing number could have been any of the row's.
    numeric = numeric_positions(rows) if ragged else [width - 1]
    needed = min(width, 1 + max(numeric, default=0))
    cells = []
    for row in rows:
        if len(row.cells) < needed or any(row.cells[width:]):
            count = len(row.cells) if len(row.cells) < width else filled_width(row.cells)
            raise FileError(
                f"{source}, line {row.line}: {row.text.strip()!r:.80} has {count} values where "
                f"the table has {width} columns. Correct that line, or name the separator=."
            )
        cells.append(row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width])
    return list(zip(*cells, strict=True))


def _marks(columns: list[Sequence[str]]) -> list[DecimalMark | None]:
    """Decide each column's decimal mark from its own cells, or else from the whole table's."""
    commas = ["," in "".join(cells) and any(map(_has_comma, cells)) for cells in columns]
    if not any(commas):
        return ["."] * len(columns)
    proven = [decimal_marks(set(cells)) for cells in columns]
    everywhere: set[DecimalMark] = set().union(*proven)
    marks: list[DecimalMark | None] = []
    for cells, own, has_comma in zip(columns, proven, commas, strict=True):
        found = own or everywhere
        # Among 0.9 and 1.1, the cell 1,031 is a slip of the finger as likely as a thousand.
        slip = own == {"."} and has_comma and not any("," in c and "." in c for c in cells)
        marks.append(min(found) if len(found) == 1 and not slip else None)
    return marks


def _has_comma(cell: str) -> bool:
    return "," in cell and is_number(cell)


def _unguarded(cell: str) -> str:
    """Remove the apostrophe that keeps a spreadsheet from running a name as a formula."""
    return cell[1:] if _GUARDED_FORMULA.match(cell) else cell
