"""The columns of a file, from a table or a LAS data section, and how readers find theirs."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._numbers import (
    DecimalMark,
    depends_on_mark,
    is_null,
    is_number,
    parse_numbers,
    undeclared_nulls,
)
from seisflow.units import Floats

__all__: list[str] = []

MAX_COLUMNS = 5000
_MAX_TEXT_CHARACTERS = 2**26


@attrs.frozen(eq=False, kw_only=True)
class Column:
    """One column, as the file has it. Nothing is judged until it is asked for.

    Attributes
    ----------
    name, unit, description
        As spelled in the file; blank where it gives none.
    cells
        The text of each row, or its number where the whole table was plain numbers.
    decimal
        The decimal mark, or None if the file leaves it open.
    grouped
        Whether the other mark may group thousands.
    nulls
        The values that the file or the caller declares to be missing.
    other_nulls
        Whether customary nulls that were not declared count too.
    """

    name: str
    cells: Sequence[str] | Floats
    unit: str = ""
    description: str = ""
    decimal: DecimalMark | None = "."
    grouped: bool = True
    nulls: tuple[float, ...] = ()
    other_nulls: bool = True

    @property
    def is_numeric(self) -> bool:
        """Whether numbers outnumber words, judging by up to a few hundred rows."""
        if isinstance(self.cells, np.ndarray):
            return True
        filled = [cell for cell in self.cells[:: len(self.cells) // 200 + 1] if not is_null(cell)]
        return 2 * sum(map(is_number, filled)) >= len(filled)

    @property
    def is_blank(self) -> bool:
        """Whether it has rows, and nothing in any of them."""
        return (
            len(self.cells) > 0 and not isinstance(self.cells, np.ndarray) and not any(self.cells)
        )

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Keep some rows."""
        cells = self.cells
        kept = cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]
        return attrs.evolve(self, cells=kept)


@attrs.frozen(eq=False, kw_only=True)
class Table:
    """Columns of one length.

    Attributes
    ----------
    source
        The file's name, for messages.
    lines
        The line of the file that each row came from.
    notes
        The titles, comments and footers around the data.
    separator
        What was found between the cells of a text table.
    """

    source: str
    columns: tuple[Column, ...]
    lines: NDArray[np.intp]
    notes: tuple[str, ...] = ()
    separator: str = ""

    def column(self, key: str | int) -> Column:
        """Return a column by its name in any letter case, or by its position counted from 1."""
        if isinstance(key, int) and 1 <= key <= len(self.columns):
            return self.columns[key - 1]
        for fold in (str, str.casefold):
            for column in self.columns:
                name = column.name or self.label(column)
                spellings = (name, *(f"{name} {unit}" for unit in _bracketed(column.unit)))
                if fold(str(key).strip()) in map(fold, spellings):
                    return column
        raise not_found("column", key, map(self.label, self.columns))

    def label(self, column: Column) -> str:
        """Name a column for a message."""
        return column.name or f"column {self.columns.index(column) + 1}"

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Keep some rows."""
        columns = tuple(column.take(rows) for column in self.columns)
        return attrs.evolve(self, columns=columns, lines=self.lines[rows])

    def numbers(self, column: Column, *, words_are_gaps: bool = False) -> Floats:
        """Read one column as `all_numbers` does."""
        return self.all_numbers([column], words_are_gaps=words_are_gaps)[0]

    def all_numbers(
        self, columns: Sequence[Column], *, words_are_gaps: bool = False
    ) -> list[Floats]:
        """Read columns as numbers, with NaN for nulls. One cause draws one warning.

        An undeclared null is reported. A word is refused with its line, or is reported and
        becomes a gap if `words_are_gaps`.
        """
        read: list[Floats] = []
        with_words: list[tuple[str, str]] = []
        with_nulls: list[tuple[str, str]] = []
        for column in columns:
            label = self.label(column)
            values, rows = self._parse(column)
            if rows:
                problem = (
                    f"{self.source}, line {self.lines[rows[0]]}: {column.cells[rows[0]]!r:.40} in "
                    f"{label} is not a number."
                )
                if not words_are_gaps:
                    raise FileError(f"{problem} Correct it, or leave the cell blank.")
                with_words.append(
                    (label, f"{problem} {len(rows)} such of {values.size} rows became NaN.")
                )
            values[np.isin(values, column.nulls)] = np.nan
            if column.other_nulls and (nulls := undeclared_nulls(values)).any():
                problem = (
                    f"{self.source}: {label} holds {values[nulls][0]:g} in {nulls.sum()} of "
                    f"{values.size} rows. That is a usual null value, though the file does not "
                    "declare it, so those became NaN."
                )
                with_nulls.append((label, problem))
                values[nulls] = np.nan
            read.append(values)
        for (_, problem), *others in filter(None, (with_words, with_nulls)):
            names = ", ".join(label for label, _ in others[:60]) + " and more" * (len(others) > 60)
            warn(problem + f" So did others in {names}." * bool(others))
        return read

    def text(self, column: Column) -> NDArray[np.str_]:
        """Read a column as text, with blanks for the declared nulls."""
        if isinstance(column.cells, np.ndarray):
            cells = [f"{number:.15g}" for number in column.cells]
        else:
            cells = [cell.replace("\N{NO-BREAK SPACE}", " ") for cell in column.cells]
        # numpy pads every string to the longest, so one huge cell would multiply the memory.
        longest = max(map(len, cells), default=0)
        if longest > 64 and longest * len(cells) > _MAX_TEXT_CHARACTERS:
            raise FileError(
                f"{self.source}: {self.label(column)} has a cell of {longest:,} characters among "
                f"{len(cells):,} rows, which is too much text to hold. Look for a stray quote."
            )
        return np.where(np.isin(parse_numbers(cells), column.nulls), "", np.array(cells, dtype=str))

    def _parse(self, column: Column) -> tuple[Floats, list[int]]:
        """Give a column's numbers, and the rows that hold words."""
        if isinstance(cells := column.cells, np.ndarray):
            return cells.copy(), []
        if column.decimal is None:
            for line, cell in zip(self.lines, cells, strict=True):
                if depends_on_mark(cell):
                    raise AmbiguityError(
                        f"{self.source}, line {line}: {cell!r} may have decimals or thousands. "
                        "Name the decimal mark with decimal='.' or decimal=','."
                    )
        values = parse_numbers(cells, column.decimal or ".", grouped=column.grouped)
        gaps = np.flatnonzero(np.isnan(values)).tolist()
        return values, [row for row in gaps if not is_null(cells[row])]


def distinct_names(names: Iterable[str]) -> list[str]:
    """Tell repeated names apart as GR:1 and GR:2."""
    given = list(names)
    counts, taken, used = Counter(given), set(given), Counter[str]()
    distinct = []
    for name in given:
        numbered = name
        while counts[name] > 1 and numbered in taken:
            used[name] += 1
            numbered = f"{name}:{used[name]}"
        distinct.append(numbered)
    return distinct


def check_width(source: str, width: int) -> None:
    """Refuse more columns than any real file has."""
    if width > MAX_COLUMNS:
        raise FileError(
            f"{source} has {width:,} columns, more than the limit of {MAX_COLUMNS:,}. "
            "Check that its lines end where they should."
        )


def words(text: str) -> str:
    """Reduce a heading to lower-case words, so that ``TWT_ms`` and ``twt (ms)`` are alike."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bm)(?=[A-Z]{2})", " ", text[:400])
    return " ".join(re.findall(r"[^\W_]+|°", spaced.lower()))


def _bracketed(unit: str) -> tuple[str, ...]:
    return (f"({unit})", f"[{unit}]") if unit else ()
