"""A sheet of a workbook as the lines of a table, so that one reader makes sense of both."""

import io
import re
import zipfile
from typing import Any

from seisflow.errors import FileError, SeisflowError, SeisflowWarning
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._numbers import depends_on_mark, is_number
from seisflow.io._tables._columns import words
from seisflow.io._tables._compound import check_sheets
from seisflow.io._tables._heading import is_usual_heading
from seisflow.io._tables._one_well import same_name
from seisflow.io._tables._rows import Row
from seisflow.io._text import Text, plain_characters

__all__: list[str] = []

_BYTES_A_CELL = 32
_UNCALCULATED = re.compile(
    rb'<c (?![^>]{0,99}t="str")[^>]{0,99}><f>[^<]{0,999}</f>(<v ?/>|<v></v>)?</c>'
)


def sheet_text(
    source: str, data: bytes, sheet: str | int | None, well: str | None, subject: str, limit: int
) -> Text:
    """Read the sheet that is asked for, or the well's, or the one that suits the subject."""
    sheets, hidden = _sheets(source, data, limit)
    filled = [name for name, lines in sheets.items() if any(lines)]
    if not filled:
        raise FileError(f"{source} is empty.")
    if sheet is None:
        shown = [name for name in filled if name not in hidden] or filled
        own = [name for name in filled if well is not None and same_name(name, well)]
        chosen = own[0] if own else _likeliest(source, {n: sheets[n] for n in shown}, well, subject)
    elif isinstance(sheet, int) and 1 <= sheet <= len(sheets):
        chosen = list(sheets)[sheet - 1]
    elif not (chosen := next((name for name in sheets if same_name(name, sheet)), "")):
        raise not_found("sheet", sheet, sheets)
    if chosen not in filled:
        raise FileError(
            f"The sheet {chosen!r} of {source} is empty. Those with cells are "
            f"{', '.join(filled[:20])}."
        )
    return Text(source, sheets[chosen], "", sheet=chosen, sheets=tuple(filled))


def _likeliest(source: str, sheets: dict[str, list[str]], well: str | None, subject: str) -> str:
    """Go by the names of the sheets, and pass over a cover that only lists facts."""
    tables = [name for name, lines in sheets.items() if _has_numbers(lines)] or list(sheets)[:1]
    for pattern in ([] if well is None else [re.escape(words(str(well)))]) + [subject]:
        tables = [n for n in tables if re.search(rf"\b({pattern})\b", words(n))] or tables
    chosen = next((name for name in tables if _has_table(sheets[name])), tables[0])
    if others := [repr(name) for name in tables if name != chosen]:
        warn(
            f"{source}: the sheet {chosen!r} was read, though {', '.join(others[:20])} could be "
            "meant too. Choose with sheet=."
        )
    return chosen


def _sheets(source: str, data: bytes, max_bytes: int) -> tuple[dict[str, list[str]], set[str]]:
    """Give the lines of each sheet, and the names of the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        (_check_archive if data.startswith(b"PK") else check_sheets)(source, data, max_bytes)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            listed = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            return (
                {
                    s.name: _lines(book.get_sheet_by_name(s.name, load_merged_cells=False))
                    for s in listed
                },
                {s.name for s in listed if s.visible != SheetVisibleEnum.Visible},
            )
    except (SeisflowError, SeisflowWarning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the parser is no Exception.
        raise FileError(
            f"{source} is a damaged or encrypted workbook: {str(error)[:200]}. Save it again."
        ) from None


def _check_archive(source: str, data: bytes, max_bytes: int) -> None:
    """Refuse what would unpack, or spread into a rectangle of cells, beyond the limit."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.infolist() if m.filename.endswith((".xml", ".bin"))]
        uncalculated = False
        size = sum(member.file_size for member in members)
        for member in members if size <= max_bytes else ():
            content = archive.read(member)
            uncalculated = uncalculated or bool(_UNCALCULATED.search(content))
            columns = set(re.findall(rb"""\br=["']([A-Z]{1,9})\d""", content))
            rows = re.findall(rb"""\br=["'][A-Z]*(\d{1,18})""", content)
            width = max((int(letters, 36) for letters in columns), default=0)
            size = max(size, _BYTES_A_CELL * _column_number(width) * max(map(int, rows), default=0))
    if size > max_bytes:
        raise FileError(
            f"{source} would unpack to {size:,} bytes, more than the limit of {max_bytes:,}. "
            "Look for a stray cell far from the table, or raise max_bytes=."
        )
    if uncalculated:
        warn(
            f"{source} has formulas that were never calculated, whose cells are blank. Open it in "
            "a spreadsheet, and save it."
        )


def _column_number(in_base_36: int) -> int:
    """Count the columns up to one whose letters were read as digits, A being ten."""
    return in_base_36 and 26 * _column_number(in_base_36 // 36) + in_base_36 % 36 - 9


def _lines(sheet: Any) -> list[str]:
    rows = [[_cell(value, column) for column, value in enumerate(row)] for row in sheet.to_python()]
    above = [""] * (sheet.start[0] if rows else 0)
    return above + [plain_characters("\t".join(row)) if any(row) else "" for row in rows]


def _cell(value: object, column: int) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A number of the sheet's own has no thousands, whatever its cells of text have.
        return text + "0" * depends_on_mark(text)
    text = " ".join(str(value).split())
    # Only the first column can begin a comment.
    needs_quotes = '"' in text or (column > 0 and text.startswith(("#", "!", "%", "//")))
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _has_numbers(lines: list[str]) -> bool:
    return any(is_number(cell) for line in lines[:500] for cell in line.split("\t"))


def _has_table(lines: list[str]) -> bool:
    """Tell whether numbers stand under a heading, or two to a row, as those of a cover do not."""
    rows = [Row(0, line.split("\t"), line) for line in lines[:500] if line]
    counts = [sum(map(is_number, row.cells)) for row in rows]
    pairs = zip(rows, counts[1:], strict=False)
    return sum(count > 1 for count in counts) > 1 or any(
        count and is_usual_heading(row) for row, count in pairs
    )
