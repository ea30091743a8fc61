"""Telling the data of a table from the titles above and the footers below."""

import re
from collections import Counter

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.io._numbers import is_null, is_number
from seisflow.io._tables._columns import check_width, words
from seisflow.io._tables._heading import Heading, find_heading, is_usual_heading, unmatched_heading
from seisflow.io._tables._rows import BLANKS, Row, filled_width, join_names

__all__: list[str] = []

_BEGINS_LIKE_A_NUMBER = re.compile(r"[-+]?[.,]?\d")
_SUMMARY = re.compile(r"(totals?|sum|mean|average):?", re.IGNORECASE)
_NAMES = re.compile(
    r"(zone|formation|fm|surface|marker|horizon|pick|unit|layer|top|well|name)s?( name| id| no)?"
)
_SAMPLE = 200
_MOST_TITLES = 30


def locate_data(source: str, rows: list[Row], separator: str) -> tuple[list[Row], Heading | None]:
    """Find the rows of data, damaged ones included, and their heading if they have one."""
    rows = _with_numbered_names(source, rows, separator)
    plain = [row for row in rows if not row.is_comment]
    check_width(source, max((len(row.cells) for row in plain), default=0))
    body = plain[_after_titles(plain) :]
    if body and _SUMMARY.fullmatch(body[-1].cells[0]):
        body = body[:-1]
    if separator == BLANKS and len(_widths(body)) > 1:
        body = join_names(body)
    numeric = numeric_positions(body)
    first = next((n for n, row in enumerate(body) if _is_data(row, numeric)), None)
    if first is None:
        raise FileError(f"{source} holds no rows of numbers, so it is not a table of data.")
    last = next(n for n in reversed(range(len(body))) if _is_data(body[n], numeric))
    above = [row for row in rows if row.line < body[first].line]
    data = body[first : last + 1]
    heading = find_heading(above, usual_width(data), separator)
    if heading is None and separator == BLANKS and len(numeric) < usual_width(data):
        # Every name may have the same number of words, which only the heading gives away.
        joined = join_names(data)
        heading = find_heading(above, usual_width(joined), separator)
        if heading or len(numeric) == 1:
            data = joined
    width = usual_width(data)
    if heading is not None:
        data = _under_heading(body[:first], data, above, heading)
    elif unmatched := unmatched_heading(above, width):
        warn(
            f"{source}, line {unmatched.line}: the heading {unmatched.text.strip()!r:.80} cannot "
            f"be matched to the {width} columns, so it was not used. Give each column one name."
        )
    elif first and len(body[first - 1].cells) == width and _has_number(body[first - 1]):
        title = body[first - 1]
        warn(f"{source}, line {title.line}: {title.text.strip()!r:.60} was taken for a title.")
    data = _without_remarks(source, data, numeric, separator)
    rest = body[last + 1 :]
    if heading is not None and _NAMES.fullmatch(
        words(heading.names[min(numeric[0], len(heading.names) - 1)])
    ):
        # Zones that are numbered may be followed by others that are named.
        named = [row for row in rest if len(row.cells) == width and _is_data(row, numeric[1:])]
        data, rest = data + named, [row for row in rest if not named or row.line > named[-1].line]
    damaged = _damaged_end(data[-1], rest, numeric[0], width)
    if heading is None and not damaged and rest and _could_be_data(rest[0], data[-1]):
        warn(f"{source}, line {rest[0].line}: {rest[0].text.strip()!r:.60} was taken for a footer.")
    return data + damaged, heading


def _without_remarks(source: str, rows: list[Row], numeric: list[int], separator: str) -> list[Row]:
    """Leave out what a report prints between its rows of numbers, such as a casing point."""
    width = usual_width(rows)

    def is_remark(row: Row) -> bool:
        if separator == BLANKS:
            short = len(row.cells) != width == len(numeric) > 2 * sum(map(is_number, row.cells))
            return short and any(map(_is_word, row.cells))
        cells = [row.cells[position] for position in numeric if position < len(row.cells)]
        is_alone = sum(map(bool, row.cells)) == 1
        return is_alone and any(map(_is_word, cells))

    # In a narrower table, a damaged row could pass for one.
    suspects = [row for row in rows if len(row.cells) != width or not all(row.cells)]
    if len(numeric) < 3 or not (remarks := [row for row in suspects if is_remark(row)]):
        return rows
    warn(
        f"{source}, line {remarks[0].line}: {remarks[0].text.strip()!r:.60} was left out as a "
        f"remark, as were {len(remarks)} lines in all."
    )
    lines = {row.line for row in remarks}
    return [row for row in rows if row.line not in lines]


def _is_word(cell: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", cell)) and not is_null(cell)


def _could_be_data(row: Row, last: Row) -> bool:
    return row.line == last.line + 1 and len(row.cells) == len(last.cells) and _has_number(row)


def _with_numbered_names(source: str, rows: list[Row], separator: str) -> list[Row]:
    """Take "#1 Sand, 800" among other names for a row, and report rows that are commented out."""
    if not any(row.is_comment for row in rows):
        return rows
    plain = [row for row in rows if not row.is_comment]
    named = [row for row in _sample(plain) if _has_number(row)]
    if not named or 2 * sum(is_number(row.cells[0]) or not row.cells[0] for row in named) >= len(
        named
    ):
        return rows
    start = next((row.line for row in plain if is_usual_heading(row)), named[0].line)
    ends_in_number = is_number(named[-1].cells[-1])
    alike = [
        row
        for row in rows
        if row.is_comment
        and row.line > start
        and any(map(is_number, row.cells[1:]))
        and (
            len(row.cells) == usual_width(named)
            or (separator == BLANKS and ends_in_number and is_number(row.cells[-1]))
        )
    ]
    kept = {row.line for row in alike if row.marker == "#" and row.text[:1].isdigit()}
    if left := [row for row in alike if row.line not in kept]:
        warn(
            f"{source}, line {left[0].line}: {(left[0].marker + left[0].text)!r:.60} was left out "
            f"as a comment, as were {len(left)} rows in all. If it is a name, put it in quotes."
        )
    return [
        Row(row.line, [f"#{row.cells[0]}", *row.cells[1:]], f"#{row.text}")
        if row.line in kept
        else row
        for row in rows
    ]


def usual_width(rows: list[Row]) -> int:
    """Give the number of cells that most rows have."""
    widths = Counter(len(row.cells) for row in _sample(rows))
    width = max(widths, key=lambda count: (widths[count], count))
    # A separator at the end of every line does not make another column.
    if any(filled_width(row.cells) >= width for row in rows):
        return width
    return max(filled_width(row.cells) for row in rows)


def numeric_positions(rows: list[Row]) -> list[int]:
    """List the columns in which numbers are usual."""
    votes = Counter[int]()
    sample = list(filter(_has_number, _sample(rows)))
    width = usual_width(sample) if sample else 0
    for row in sample:
        for position, cell in enumerate(row.cells[:width]):
            if not is_null(cell):
                votes[position] += 2 if is_number(cell) else -1
    return [position for position, vote in sorted(votes.items()) if vote > 0]


def _widths(rows: list[Row]) -> set[int]:
    """List the widths of the rows that have numbers."""
    widths = set()
    for row in rows:
        if len(row.cells) not in widths and _has_number(row):
            widths.add(len(row.cells))
    return widths


def _sample(rows: list[Row]) -> list[Row]:
    return rows[:: len(rows) // _SAMPLE + 1]


def _after_titles(rows: list[Row]) -> int:
    """Skip to a customary heading near the top, since a title like "KB, 25" can pass for data."""
    top = rows[:_SAMPLE]
    numbered = [position for position, row in enumerate(top) if _has_number(row)]
    start = 0
    for position, row in enumerate(top[: max(numbered, default=0)]):
        if row.text.strip(" ,;\t") == "END HEADER":
            return position + 1
        if all(is_number(cell) or not cell for cell in row.cells):
            return max(start, _after_report(top[:position], len(row.cells)))
        # Such a word further down is a name, or the heading repeated.
        if not start and position < _MOST_TITLES and is_usual_heading(row):
            start = position + 1
    return start


def _after_report(above: list[Row], width: int) -> int:
    """Skip a contractor's pages of facts, however long, to the heading of a table of numbers."""
    start = 0
    for position, row in enumerate(above):
        if len(row.cells) == width < 2 * sum(map(is_number, row.cells)):
            break
        start = position + 1 if is_usual_heading(row) else start
    return start


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_data(row: Row, numeric: list[int]) -> bool:
    cells = [row.cells[position] for position in numeric if position < len(row.cells)]
    filled = [cell for cell in cells if not is_null(cell)]
    numbers = sum(bool(_BEGINS_LIKE_A_NUMBER.match(cell)) for cell in filled)
    lone = len(row.cells) == 1 < len(numeric)
    return not lone and any(map(is_number, filled)) and 2 * numbers > len(filled)


def _under_heading(
    early: list[Row], data: list[Row], above: list[Row], heading: Heading
) -> list[Row]:
    """Add the damaged rows between heading and data, and drop the heading where it recurs."""
    damaged = [
        row
        for row in early
        if row.line > heading.last_line
        and (_has_number(row) or len(row.cells) == len(heading.names))
    ]
    titles = [row for row in above if row.line <= heading.last_line][-2:]
    repeats = [row.cells for row in titles if not _has_number(row)]
    return [row for row in damaged + data if row.cells not in repeats]


def _damaged_end(last: Row, rest: list[Row], position: int, width: int) -> list[Row]:
    """Tell broken last rows, which must be reported, from footers."""
    damaged = []
    for row in rest:
        cut_short = position < len(row.cells) and _BEGINS_LIKE_A_NUMBER.match(row.cells[position])
        # As in a last top whose depth is blank, or "eroded".
        named = position > 0 and len(row.cells) == width <= 2 * sum(map(bool, row.cells))
        if cut_short or (named and row.line == last.line + 1):
            damaged.append(last := row)
    return damaged
