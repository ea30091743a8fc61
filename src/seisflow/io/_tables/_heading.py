"""The names and units of a table's columns, among the lines above its data."""

import re
from typing import NamedTuple

from seisflow.io._numbers import is_null, is_number
from seisflow.io._tables._columns import words
from seisflow.io._tables._rows import BLANKS, Row, filled_width, split_line
from seisflow.units import from_spelling

__all__: list[str] = []

_USUAL_NAMES = re.compile(
    r"\b(md|dept|depth|tvd\w*|z|x|y|time|twt|owt|inc\w*|azi\w*|name|top|formation|surface|marker"
    r"|inline|crossline|offset)\b"
)
# One heading on a line split at blanks: a known phrase or a word, then any bracketed unit.
_PHRASE = re.compile(
    r"(?:(?:one|two)[ -]way(?: travel)? time|(?:measured|true vertical|vertical|top) depth"
    r"|travel time|first break|tvd ss|(?:well|top|formation|curve) name|[^\s(\[]+)"
    r"(?: ?[(\[][^()\[\]]{0,40}[)\]])*",
    re.IGNORECASE,
)
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_NEAREST = 12


class Heading(NamedTuple):
    """Column names and units, and the last line of the file that they take up."""

    names: list[str]
    units: list[str]
    last_line: int


def is_usual_heading(row: Row) -> bool:
    """Tell whether a row has no numbers, and several cells of which one is a customary name."""
    return (
        not any(map(is_number, row.cells))
        and sum(not is_null(cell) for cell in row.cells) > 1
        and any(_USUAL_NAMES.match(words(cell)) for cell in row.cells)
    )


def find_heading(above: list[Row], width: int, separator: str) -> Heading | None:
    """Find the heading that fits data of some width, or give None if there is none."""
    if listed := _listed_names(above, width):
        return listed
    nearest = above[-_NEAREST:]
    fitting = [(row, cells) for row in nearest if (cells := _fit(row, width, separator))]
    named = [(row, cells) for row, cells in fitting if not _are_units(cells)]
    usual = [(row, cells) for row, cells in named if is_usual_heading(row._replace(cells=cells))]
    usual = [(row, cells) for row, cells in usual if not _is_a_top(cells)] or usual
    # An unfamiliar comment is more likely prose that happens to have the right number of words.
    plain = [(row, cells) for row, cells in named if not row.is_comment or separator != BLANKS]
    if not fitting or (named and not (usual or plain)):
        return None
    row, cells = (usual or plain or fitting)[-1]
    names, units = map(list, zip(*map(_name_and_unit, cells), strict=True))
    below = next((later for later in nearest if later.line > row.line), None)
    if below and (given := _fit(below, len(names), separator, 1)) and _are_units(given):
        given += [""] * len(names)
        units = [unit or _unbracketed(given[n]) for n, unit in enumerate(units)]
        return Heading(names, units, below.line)
    return Heading(names, units, row.line)


def _is_a_top(cells: list[str]) -> bool:
    """Tell a row such as "Top Chalk, eroded", which has only its first word of a heading."""
    rest = [words(cell).removeprefix("top ") for cell in cells]
    return not any(map(_USUAL_NAMES.match, rest))


def _fit(row: Row, width: int, separator: str, least: int = 2) -> list[str] | None:
    """Split a row into one heading for each column, if some way of splitting it gives that."""
    text = row.text.strip()[:200_000]
    options = [row.cells]
    if separator == BLANKS or row.is_comment:
        options = [re.split(r"\s{2,}|\t", text), _PHRASE.findall(text), row.cells]
        options = options[2:] if '"' in text else options
        options += [split_line(text[:20_000], other) for other in (BLANKS, ",", ";")]
    for cells in options:
        filled = [cell for cell in cells if cell]
        if len(filled) < min(least, width) or 2 * sum(map(is_number, filled)) >= len(filled):
            continue
        # Where cells can be blank, the last columns may have a heading and never a value.
        if len(cells) == width or (separator != BLANKS and cells is row.cells and cells[width:]):
            return cells[: max(width, filled_width(cells))]
    return None


def _listed_names(above: list[Row], width: int) -> Heading | None:
    """Read names given one to a line, as Petrel and OpendTect write them."""
    texts = [row.text.strip() for row in above]
    if "BEGIN HEADER" in texts and "END HEADER" in texts:
        listed = texts[texts.index("BEGIN HEADER") + 1 : texts.index("END HEADER")]
        cells = [re.sub(r"^(FLOAT|INT|STRING|BOOL),", "", text) for text in listed]
    else:
        cells = [found[1] for text in texts if (found := re.fullmatch(r"\d+: (.+)", text))]
    if len(cells) != width:
        return None
    names, units = map(list, zip(*(_name_and_unit(c.strip('"')) for c in cells), strict=True))
    return Heading(names, units, above[-1].line)


def _name_and_unit(cell: str) -> tuple[str, str]:
    found = _NAME_AND_UNIT.fullmatch(cell) if len(cell) < 200 else None
    if found is None or not found[1]:
        return cell, ""
    return found[1], (found[2] or found[3] or "").strip()


def _unbracketed(cell: str) -> str:
    return cell[1:-1].strip() if re.fullmatch(r"\([^()]*\)|\[.*\]", cell) else cell


def _are_units(cells: list[str]) -> bool:
    # MD is also the millidarcy, but a row that begins with it is a row of names.
    filled = [cell for cell in cells if cell]
    known = [
        cell[0] in "([" or from_spelling(cell.split()[0]).value_or(None) is not None
        for cell in filled
        if cell.strip() and cell not in ("MD", "md", "Md")
    ]
    return 2 * sum(known) > len(filled) or (len(filled) > 3 and 2 * sum(known) == len(filled))
