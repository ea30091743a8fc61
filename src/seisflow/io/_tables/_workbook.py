"""A sheet of a workbook as the lines of a table, so that one reader makes sense of both."""

import io
import re
import zipfile
from typing import Any

from seisflow.errors import FileError, SeisflowError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._numbers import depends_on_mark, is_number
from seisflow.io._tables._compound import check_sheets
from seisflow.io._text import Text, plain_characters

__all__: list[str] = []

_BYTES_A_CELL = 32


def sheet_text(
    source: str, data: bytes, sheet: str | int | None, well: str | None, max_bytes: int
) -> Text:
    """Read the sheet that is asked for, or the well's, or the first that holds numbers."""
    sheets = _sheets(source, data, max_bytes)
    filled = [name for name, lines in sheets.items() if any(lines)]
    if not filled:
        raise FileError(f"{source} is empty.")
    wanted = str(well if sheet is None else sheet).casefold().split()
    chosen = next((name for name in sheets if name.casefold().split() == wanted), None)
    if isinstance(sheet, int) and 1 <= sheet <= len(sheets):
        chosen = list(sheets)[sheet - 1]
    elif sheet is not None and chosen is None:
        raise not_found("sheet", sheet, sheets)
    elif chosen is None or (sheet is None and well is None):
        tables = [name for name in filled if _has_numbers(sheets[name])] or filled[:1]
        chosen = tables[0]
        if tables[1:]:
            warn(
                f"{source}: the sheet {chosen!r} was read, though "
                f"{', '.join(map(repr, tables[1:20]))} hold numbers too. Choose with sheet=."
            )
    if chosen not in filled:
        raise FileError(
            f"The sheet {chosen!r} of {source} is empty. Those with cells are "
            f"{', '.join(filled[:20])}."
        )
    return Text(source, sheets[chosen], "", sheet=chosen, sheets=tuple(filled))


def _sheets(source: str, data: bytes, max_bytes: int) -> dict[str, list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        (_check_archive if data.startswith(b"PK") else check_sheets)(source, data, max_bytes)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            return {name: _lines(book.get_sheet_by_name(name)) for name in names}
    except (SeisflowError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the parser is no Exception.
        raise FileError(
            f"{source} is a damaged or encrypted workbook: {str(error)[:200]}. Save it again."
        ) from None


def _check_archive(source: str, data: bytes, max_bytes: int) -> None:
    """Refuse what would unpack, or spread into a rectangle of cells, beyond the limit."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.infolist() if m.filename.endswith((".xml", ".bin"))]
        size = sum(member.file_size for member in members)
        for member in members if size <= max_bytes else ():
            content = archive.read(member)
            columns = set(re.findall(rb"""\br=["']([A-Z]{1,9})\d""", content))
            rows = re.findall(rb"""\br=["'][A-Z]*(\d{1,18})""", content)
            width = max((int(letters, 36) for letters in columns), default=0)
            size = max(size, _BYTES_A_CELL * _column_number(width) * max(map(int, rows), default=0))
    if size > max_bytes:
        raise FileError(
            f"{source} would unpack to {size:,} bytes, more than the limit of {max_bytes:,}. "
            "Look for a stray cell far from the table, or raise max_bytes=."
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
