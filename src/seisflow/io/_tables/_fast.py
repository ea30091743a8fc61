"""A short cut through tables of millions of plain numbers."""

import attrs
import numpy as np

from seisflow.io._numbers import parse_numbers
from seisflow.io._tables._columns import Table
from seisflow.io._tables._reader import TableFormat, parse_table
from seisflow.io._tables._rows import BLANKS
from seisflow.io._text import Text

__all__: list[str] = []

_END = 500
"""How many lines at either end of a file go through the general reader."""


def parse_long_table(text: Text, layout: TableFormat) -> Table:
    """Give what `parse_table` does, with the middle of a file of plain numbers read in bulk."""
    middle = text.lines[_END:-_END]
    if text.sheet or len(middle) < _END or not all(map(str.strip, middle)):
        return parse_table(text, layout)
    separator = layout.get("separator") or next((s for s in "\t;," if s in middle[0]), BLANKS)
    try:
        delimiter = None if separator == BLANKS else separator
        bulk = np.loadtxt(middle, delimiter=delimiter, comments=None, ndmin=2)
    except (ValueError, TypeError):
        return parse_table(text, layout)
    # Blank lines stand in for the middle, so that messages keep their line numbers.
    outer = [*text.lines[:_END], *[""] * len(middle), *text.lines[-_END:]]
    ends = parse_table(attrs.evolve(text, lines=outer), layout)
    numbers = [parse_numbers(list(map(str, column.cells))) for column in ends.columns]
    if not (
        (ends.separator, len(ends.columns)) == (separator, bulk.shape[1])
        and all(column.decimal == "." for column in ends.columns)
        and np.isin([_END, _END + len(middle) + 1], ends.lines).all()
        and not np.isnan(numbers).any()
    ):
        return parse_table(text, layout)
    seam = int(np.searchsorted(ends.lines, _END + 1))
    columns = tuple(
        attrs.evolve(column, cells=np.insert(own, seam, inner))
        for column, own, inner in zip(ends.columns, numbers, bulk.T, strict=True)
    )
    lines = np.insert(ends.lines, seam, _END + 1 + np.arange(len(middle)))
    return attrs.evolve(ends, columns=columns, lines=lines)
