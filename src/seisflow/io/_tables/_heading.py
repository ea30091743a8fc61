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
# Words with which a heading goes on, on the lines above and below its customary name.
_QUALIFIER = re.compile(
    r"(measured|true|vertical|(one|two) way|observed|corrected|average|interval|sub ?sea|travel"
    r"|from|below|above|depth|time|velocity|rate|section)\b"
)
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
    parts, last = [[_name_and_unit(cell) for cell in cells]], row
    at = nearest.index(row)
    for upper, lower in zip(nearest[:at][::-1], nearest[at:0:-1], strict=True):
        names = [name for name, _ in _stacked(parts)]
        more = _continuation(upper, lower, len(cells), separator)
        if not more or not (_qualifies(more) or _tells_apart(more, names)):
            break
        parts.insert(0, [_name_and_unit(cell) for cell in _spread(more, names)])
    for below in nearest[at + 1 :]:
        if (given := _fit(below, len(cells), separator, 1)) and _are_units(given):
            given += [""] * len(cells)
            names, units = map(list, zip(*_stacked(parts), strict=True))
            units = [unit or _unbracketed(given[n]) for n, unit in enumerate(units)]
            return Heading(names, units, below.line)
        if not _qualifies(more := _continuation(below, last, len(cells), separator)):
            break
        parts, last = [*parts, [_name_and_unit(cell) for cell in more]], below
    names, units = map(list, zip(*_stacked(parts), strict=True))
    return Heading(names, units, last.line)


def unmatched_heading(above: list[Row], width: int) -> Row | None:
    """Find the line just above the data that is plainly their heading, where none fitted."""
    listed = _listed_cells(above)
    if len(listed) > width and any(_USUAL_NAMES.match(words(name)) for name in listed):
        return above[-1]._replace(text=", ".join(listed))
    for row in above[-2:][::-1]:
        usual = sum(bool(_USUAL_NAMES.match(words(cell))) for cell in row.cells)
        # OpendTect leaves out the heading of a first column of names.
        is_bulk = row.text.count('"') == 2 * (width - 1)
        if is_usual_heading(row) and 2 * usual > len(row.cells) and not is_bulk:
            return row
    return None


def _continuation(row: Row, neighbour: Row, width: int, separator: str) -> list[str]:
    """Give the cells of a line that may be part of the same heading as its neighbour."""
    if abs(row.line - neighbour.line) != 1 or row.is_comment != neighbour.is_comment:
        return []
    is_split = separator != BLANKS and not row.is_comment
    cells = row.cells if is_split else _fit(row, width, separator) or []
    if filled_width(cells) > width or any(is_number(c) or c.endswith(":") for c in cells):
        return []
    return (cells + [""] * width)[:width] if sum(map(bool, cells)) > 1 else []


def _qualifies(cells: list[str]) -> bool:
    fitting = sum(bool(_QUALIFIER.match(words(cell))) for cell in cells)
    return fitting > 1 and 2 * fitting >= sum(map(bool, cells))


def _tells_apart(upper: list[str], names: list[str]) -> bool:
    """Tell whether a line reaches over names that are repeated, or gives one that is missing."""
    repeated = [n for n, name in enumerate(names) if name and name in names[:n]]
    missing = any(cell and not name for cell, name in zip(upper, names, strict=True))
    reach = filled_width(upper)
    return bool(repeated and repeated[0] < reach) or (
        missing and reach > 2 < len(names) <= 2 * reach
    )


def _spread(upper: list[str], names: list[str]) -> list[str]:
    """Carry a cell over the repeated names to its right, as if it were merged across them."""
    spread = list(upper)
    for n in range(1, len(spread)):
        if not spread[n] and names[n] and names.count(names[n]) > 1:
            spread[n] = spread[n - 1]
    return spread


def _stacked(parts: list[list[tuple[str, str]]]) -> list[tuple[str, str]]:
    """Join the lines of a heading into a name and a unit for each column."""
    return [
        (" ".join(name for name, _ in column if name), next((u for _, u in column[::-1] if u), ""))
        for column in zip(*parts, strict=True)
    ]


def _is_a_top(cells: list[str]) -> bool:
    """Tell a row such as "Top Chalk, eroded", which has only its first word of a heading."""
    rest = [words(cell).removeprefix("top ") for cell in cells]
    return not any(map(_USUAL_NAMES.match, rest))


def _fit(row: Row, width: int, separator: str, least: int = 2) -> list[str] | None:
    """Split a row into one heading for each column, if some way of splitting it gives that."""
    text = row.text.strip()[:200_000]
    if row.is_comment:
        text = re.sub(r"(?i)^(columns?|fields?|format) ?: *", "", text)
    options = [row.cells]
    if separator == BLANKS or row.is_comment:
        options = [re.split(r"\s{2,}|\t", text), _PHRASE.findall(text), row.cells]
        options = options[2:] if '"' in text else options
        options += [split_line(text[:20_000], other) for other in (BLANKS, ",", ";")]
    for cells in options:
        filled = [cell for cell in cells if cell]
        if len(filled) < min(least, width) or 2 * sum(map(is_number, filled)) >= len(filled):
            continue
        # A statement such as "Z unit: ms" may happen to have a word for each column.
        if row.is_comment and 0 < sum(cell.endswith(":") for cell in filled) < len(filled):
            continue
        # Where cells can be blank, the last columns may have a heading and never a value.
        if len(cells) == width or (separator != BLANKS and cells is row.cells and cells[width:]):
            return cells[: max(width, filled_width(cells))]
    return None


def _listed_cells(above: list[Row]) -> list[str]:
    """Read names given one to a line, as Petrel and OpendTect write them."""
    texts = [row.text.strip(" ,;\t") for row in above]
    if "BEGIN HEADER" in texts and "END HEADER" in texts:
        listed = texts[texts.index("BEGIN HEADER") + 1 : texts.index("END HEADER")]
        cells = [re.sub(r"^(FLOAT|INT|STRING|BOOL),", "", text) for text in listed]
    else:
        cells = [found[1] for text in texts if (found := re.fullmatch(r"\d+: (.+)", text))]
        # EarthVision's form, which Petrel writes too, has the unit after the name.
        fields = (re.fullmatch(r"Field: +\d+ +(\S+) *(\w*).*", text) for text in texts)
        cells = cells or [f"{found[1]} ({found[2]})" for found in fields if found]
    return cells


def _listed_names(above: list[Row], width: int) -> Heading | None:
    if len(cells := _listed_cells(above)) != width:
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
        if cell.strip() and cell.split()[0] not in ("MD", "md", "Md")
    ]
    return 2 * sum(known) > len(filled) or (len(filled) > 3 and 2 * sum(known) == len(filled))
