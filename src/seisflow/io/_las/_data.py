"""The data sections of a LAS file."""

import csv
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError
from seisflow.io._las._aligned_numbers import aligned_numbers
from seisflow.io._las._header import Section
from seisflow.io._numbers import is_null, is_number
from seisflow.io._tables._rows import BLANKS, split_line
from seisflow.units import Floats

__all__: list[str] = []

Cells = Sequence[str] | Floats

_DELIMITERS = {"SPACE": BLANKS, "COMMA": ",", "TAB": "\t", "SEMICOLON": ";"}
# A minus sign straight after a digit starts the next value; that of an exponent follows a letter.
_RUN_ON = re.compile(r"(?<=[\d.])(?=-[\d.])")


def parse_data(
    source: str, section: Section, width: int, *, delimiter: str, wrapped: bool, has_text: bool
) -> tuple[list[Cells], NDArray[np.intp]]:
    """Split a data section into columns, and give the line on which each row begins."""
    if not section.content:
        return [np.empty(0)] * width, np.empty(0, dtype=np.intp)
    numbers = section.first_line + np.array(section.content)
    lines = [section.lines[position] for position in section.content]
    try:
        separator = _separator(lines[:50], width, _DELIMITERS.get(delimiter.upper(), BLANKS))
        if not has_text and (plain := _plain_numbers(lines, separator, width)) is not None:
            return list(np.ascontiguousarray(plain.T)), numbers
        rows = [_split(line, separator, width) for line in lines]
    except csv.Error as error:
        raise FileError(f"{source} has a value that cannot be read: {error}.") from None
    # Files are often wrapped without saying so; the index alone on its line gives that away.
    if (wrapped and len(rows[0]) < width) or _looks_wrapped(rows, width):
        rows, numbers = _unwrap(source, rows, numbers, width)
    else:
        _mend_rows(source, rows, lines, numbers, width, separator)
    return list(zip(*rows, strict=True)), numbers


def _separator(lines: list[str], width: int, declared: str) -> str:
    """Trust the declared delimiter unless another fits the number of curves better."""

    def fit(separator: str) -> tuple[int, int]:
        rows = [_split(line, separator, width) for line in lines]
        whole = sum(len(row) == width for row in rows)
        return whole, sum(is_number(cell) for row in rows for cell in row[:20])

    return max(dict.fromkeys([declared, *_DELIMITERS.values()]), key=fit)


def _plain_numbers(lines: list[str], separator: str, width: int) -> Floats | None:
    """Parse the usual case, a full grid of plain numbers, at the speed of C."""
    delimiter = None if separator == BLANKS else separator
    grid = None if delimiter else aligned_numbers(lines, width)
    try:
        if grid is None:
            grid = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return grid if grid.shape == (len(lines), width) else None


def _split(line: str, separator: str, width: int) -> list[str]:
    if separator == BLANKS and "'" in line and '"' not in line:
        line = re.sub(r"(?<!\S)'([^']*)'(?!\S)", r'"\1"', line)
    cells = split_line(line, separator)
    if len(cells) > width and (not any(cells[width:]) or cells[width].startswith("#")):
        return cells[:width]
    if len(cells) < width and separator == BLANKS and _RUN_ON.search(line):
        return [part for cell in cells for part in _split_run_on(cell)]
    return cells


def _split_run_on(cell: str) -> list[str]:
    # A date such as 2020-01-05 has no decimal point, and stays whole.
    parts = _RUN_ON.split(cell)
    return parts if ("." in cell or len(parts) == 2) and all(map(is_number, parts)) else [cell]


def _looks_wrapped(rows: list[list[str]], width: int) -> bool:
    return len(rows) > 1 and len(rows[0]) == 1 < len(rows[1]) < width


def _unwrap(
    source: str, rows: list[list[str]], numbers: NDArray[np.intp], width: int
) -> tuple[list[list[str]], NDArray[np.intp]]:
    """Join the lines of each depth step, which must all begin as the first does."""
    steps: list[list[str]] = []
    starts: list[int] = []
    index_alone = len(rows[0]) == 1
    for number, cells in zip(numbers, rows, strict=True):
        if not steps or len(steps[-1]) == width:
            if index_alone and len(cells) != 1:
                raise FileError(
                    f"{source}, line {number}: a depth step should begin here with its index "
                    f"alone. The step from line {starts[-1]} does not hold {width} values."
                )
            steps.append([])
            starts.append(number)
        steps[-1] += cells
        if len(steps[-1]) > width:
            raise _wrong_count(source, starts[-1], len(steps[-1]), width)
    if len(steps[-1]) != width:
        raise _wrong_count(source, starts[-1], len(steps[-1]), width)
    return steps, np.array(starts)


def _mend_rows(
    source: str,
    rows: list[list[str]],
    lines: list[str],
    numbers: NDArray[np.intp],
    width: int,
    separator: str,
) -> None:
    """Cut values that overflowed into their neighbours where whole lines have their columns."""
    model = next((line for line, row in zip(lines, rows, strict=True) if len(row) == width), "")
    ends = [found.end() for found in re.finditer(r"\S+", model)]
    for position, row in enumerate(rows):
        if len(row) == width:
            continue
        line = lines[position].rstrip()
        cut = [line[start:end].lstrip() for start, end in zip([0, *ends], ends, strict=False)]
        aligned = separator == BLANKS and len(row) < width == len(ends) and len(line) == ends[-1]
        if not aligned or not all(c and " " not in c and (is_number(c) or is_null(c)) for c in cut):
            raise _wrong_count(source, numbers[position], len(row), width)
        rows[position] = cut


def _wrong_count(source: str, line: int, count: int, width: int) -> FileError:
    return FileError(
        f"{source}, line {line}: the row has {count} values, but {width} curves are defined, so "
        "they cannot be matched. Correct the row or the list of curves."
    )
