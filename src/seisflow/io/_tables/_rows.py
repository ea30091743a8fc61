"""Splitting the lines of a table into cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

from seisflow.errors import FileError, InputError
from seisflow.io._numbers import is_null, is_number, split_unit
from seisflow.io._text import Text

__all__: list[str] = []

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

# A comma comes late because it may be a decimal mark, and blanks last because names hold them.
_SEPARATORS = ("\t", ";", "|", ",", BLANKS)
_COMMENT = re.compile(r"\s*(#(?!N/A|VALUE!|DIV/0!|NUM!|REF!)+|!+|%+(?=\s*\w)|//+) ?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_RULE = re.compile(r"[-=_+|*~:;,\s]*")
_SAMPLE = 200


class Row(NamedTuple):
    """The cells of one line. A comment's are those after its marker."""

    line: int
    cells: list[str]
    text: str
    marker: str = ""

    @property
    def is_comment(self) -> bool:
        return bool(self.marker)


def split_rows(
    text: Text, separator: str | None = None, decimal: str | None = None
) -> tuple[list[Row], str]:
    """Split a file into rows, leaving out blank lines and rules, and give the separator."""
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"separator={separator!r} must be one character, such as ';' or ' '.")
    rows = [_unsplit(number, line) for number, line in enumerate(text.lines, 1)]
    rows = [row for row in rows if not _RULE.fullmatch(row.text)]
    if rows and (declared := re.fullmatch(r'"?sep=(.)"?', rows[0].text)):
        separator, rows = separator or declared[1], rows[1:]
    # A table cut from the comments of another file keeps a marker on every line.
    if not any(re.search(r"\d", row.text) for row in rows if not row.is_comment):
        rows = [Row(row.line, [], row.text.lstrip()) for row in rows if row.is_comment]
    plain = [row.text for row in rows if not row.is_comment]
    separator = separator or _detect_separator(plain[:: len(plain) // _SAMPLE + 1], decimal)
    if separator != BLANKS:
        rows = _join_quoted_lines(rows, separator)
    try:
        rows = [
            Row(line, split_line(content, separator), content, marker)
            for line, _, content, marker in rows
        ]
    except csv.Error as error:
        raise FileError(f"{text.source} has a cell that cannot be read: {error}.") from None
    return [row for row in rows if any(row.cells)], separator


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into cells without their quotes and padding."""
    if '"' not in line:
        return line.split() if separator == BLANKS else [c.strip() for c in line.split(separator)]
    if separator == BLANKS:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def filled_width(cells: Sequence[str]) -> int:
    """Count the cells up to the last that holds something."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def without_padding(rows: list[Row]) -> list[Row]:
    """Drop the empty cells of a table that was lined up by eye, with one tab or several."""
    records = [row for row in rows if not row.is_comment and sum(map(bool, row.cells)) > 1]
    counts = {sum(map(bool, row.cells)) for row in records}
    # With a value in every column of every row, no cell can be a gap.
    if len(counts) != 1 or len({filled_width(row.cells) for row in records}) == 1:
        return rows
    return [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]


def strip_units(rows: list[Row]) -> tuple[list[Row], dict[int, str]]:
    """Take off a unit typed beside most numbers of a column, and give such units by position."""
    sample = [row for row in rows[:: len(rows) // _SAMPLE + 1] if re.search(r"\d", row.text)]
    found = Counter(
        (position, split[1])
        for row in sample
        for position, cell in enumerate(row.cells[:_SAMPLE])
        if not row.is_comment and (split := split_unit(cell))
    )
    units = {place: unit for (place, unit), count in found.items() if 2 * count > len(sample) > 1}

    def bare(position: int, cell: str) -> str:
        split = split_unit(cell) if position in units else None
        return split[0] if split and split[1] == units[position] else cell

    if units:
        rows = [row._replace(cells=list(starmap(bare, enumerate(row.cells)))) for row in rows]
    return rows, units


def join_names(rows: list[Row]) -> list[Row]:
    """Mend rows that were split at blanks though a name in them, such as Top Chalk, has some."""
    aligned = [re.split(r"\s{2,}|\t", row.text.strip()) for row in rows]
    if len({len(cells) for cells in aligned}) == 1 and all(map(_is_record, aligned)):
        return [row._replace(cells=cells) for row, cells in zip(rows, aligned, strict=True)]
    # Otherwise the name is what lies between the numbers that every row begins and ends with.
    ends = [(_leading_numbers(row.cells), _leading_numbers(row.cells[::-1])) for row in rows]
    records = [end for end in ends if any(end)]
    if not records or any(
        lead == len(row.cells) for row, (lead, _) in zip(rows, ends, strict=True)
    ):
        return rows
    before, after = (min(counts) for counts in zip(*records, strict=True))
    if before + after == 0:
        return rows

    def joined(cells: list[str]) -> list[str]:
        end = len(cells) - after
        return [*cells[:before], " ".join(cells[before:end]), *cells[end:]]

    return [
        row._replace(cells=joined(row.cells)) if any(end) else row
        for row, end in zip(rows, ends, strict=True)
    ]


def _unsplit(number: int, line: str) -> Row:
    if marker := _COMMENT.match(line):
        return Row(number, [], line[marker.end() :].rstrip("# "), marker[0].lstrip())
    return Row(number, [], line)


def _detect_separator(lines: list[str], decimal: str | None) -> str:
    """Choose the first separator that makes records of nearly as many lines as the best does."""
    counts = {}
    for separator in _SEPARATORS:
        split = (split_line(line[:20_000], separator) for line in lines)
        widths = Counter(len(cells) for cells in split if _is_record(cells, separator))
        counts[separator] = max(widths.values(), default=0)
    if decimal == "," and counts[BLANKS] >= counts[","]:
        counts[","] = 0  # Split at commas, "82,5 110,0" would hold a number in groups, 5 110.
    best = max(counts.values())
    return next(s for s in _SEPARATORS if counts[s] >= 0.6 * best) if best else BLANKS


def _is_record(cells: list[str], separator: str = "\t") -> bool:
    """Tell whether a line was split into several cells, with no numbers left stuck together."""

    def stuck(cell: str) -> bool:
        parts = cell.split()
        grouped = (separator != "\t" or " " not in cell) and is_number(cell)
        return len(parts) > 1 and not grouped and all(map(is_number, parts))

    measured = any(is_number(cell) or split_unit(cell) for cell in cells)
    return len(cells) > 1 and measured and not any(map(stuck, cells))


def _leading_numbers(cells: list[str]) -> int:
    return next((n for n, c in enumerate(cells) if not (is_number(c) or is_null(c))), len(cells))


def _join_quoted_lines(rows: list[Row], separator: str) -> list[Row]:
    """Rejoin a quoted cell that a spreadsheet broke over a few lines."""
    mark = re.escape(separator)
    opens = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*+$')
    closes = re.compile(rf'(?:[^"]|"")*+" *(?:{mark}|$)')
    joined: list[Row] = []
    position = 0
    while position < len(rows):
        row = rows[position]
        position += 1
        while row.text.count('"') % 2 and not row.is_comment and opens.search(row.text[-2000:]):
            ahead = rows[position : position + 8]
            last = next((n for n, later in enumerate(ahead) if '"' in later.text), None)
            if last is None or not closes.match(ahead[last].text) or len(row.text) > 20_000:
                break
            row = row._replace(text=" ".join([row.text, *(r.text for r in ahead[: last + 1])]))
            position += last + 1
        joined.append(row)
    return joined
