"""Tables in fixed columns, whose blank cells and long names only their position explains."""

import re
from typing import TypeAlias

import numpy as np

from seisflow.io._numbers import is_number
from seisflow.io._tables._heading import is_usual_heading
from seisflow.io._tables._rows import Row, filled_width
from seisflow.io._text import Text

__all__: list[str] = []

Span: TypeAlias = tuple[int, int]

_RULER = re.compile(r"\s*[-=]+(?: +[-=]+)+\s*")
_WIDEST = 2000
_TALLEST_HEADING = 6


def aligned_rows(text: Text, rows: list[Row]) -> tuple[list[Row], bool] | None:
    """Split rows at the columns that they are printed in, and tell if a ruler shows those.

    Gives None unless every row of numbers keeps to them.
    """
    plain = [row for row in rows if not row.is_comment]
    if any(len(row.text) > _WIDEST or "\t" in row.text for row in plain):
        return None
    rule = ruler_line(text)
    spans = [] if rule is None else [word.span() for word in re.finditer(r"\S+", text.lines[rule])]
    start = (
        next((row.line for row in plain if is_usual_heading(row)), None) if rule is None else rule
    )
    data = [row for row in plain if start and row.line > start and any(map(is_number, row.cells))]
    spans = spans or _inked(data)
    cells = {row.line: _cells(row.text, spans, strictly=True) for row in data}
    if len(spans) < 2 or not data or not all(cells.values()):
        return None
    *earlier, last = (filled_width(each) for each in cells.values())
    # A file that was cut short also ends in blanks, after a number that has lost its digits.
    if last < max(earlier, default=0) and not _ends_in_line(data):
        return None
    above = [row for row in plain if row.line < data[0].line][-_TALLEST_HEADING:]
    below = [row for row in plain if row.line > data[0].line and row.line not in cells]
    for row in (*above, *below):
        cells[row.line] = [] if ":" in row.text else _cells(row.text, spans, strictly=False)
    split = [row._replace(cells=cells.get(row.line) or [row.text.strip()]) for row in rows]
    return split, rule is not None


def ruler_line(text: Text) -> int | None:
    """Find, among the lines, the one that underlines each column with dashes."""
    top = enumerate(text.lines[:500])
    return next((n for n, line in top if len(line) <= _WIDEST and _RULER.fullmatch(line)), None)


def _inked(rows: list[Row]) -> list[Span]:
    """Find the stretches between the gutters, of two blanks or more, that run through all rows."""
    ink = np.zeros(_WIDEST, bool)
    for row in rows:
        for word in re.finditer(r"\S+", row.text):
            ink[slice(*word.span())] = True
    marks = "".join(np.where(ink, "x", " "))
    return [found.span() for found in re.finditer(r"x+(?: x+)*", marks)]


def _cells(line: str, spans: list[Span], *, strictly: bool) -> list[str]:
    """Give each word to the column that it lies in or, for a heading, lies nearest to."""
    cells: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"\S+", line) if spans else ():
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in spans]
        if strictly and sum(overlap > 0 for overlap in overlaps) != 1:
            return []
        cells[overlaps.index(max(overlaps))].append(word[0])
    if any(len(cell) > 1 and all(map(is_number, cell)) for cell in cells):
        return []
    return [" ".join(cell).strip('"') for cell in cells]


def _ends_in_line(data: list[Row]) -> bool:
    """Tell whether the last row ends in a name, or where a word of an earlier row does."""
    before = {word.end() for row in data[-50:-1] for word in re.finditer(r"\S+", row.text)}
    return len(data[-1].text.rstrip()) in before or not is_number(data[-1].cells[-1])
