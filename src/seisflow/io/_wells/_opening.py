"""Opening a table of well data, which may be plain text or a section of a LAS file."""

from seisflow.errors import FileError
from seisflow.io._las._file import parse_las
from seisflow.io._las._header import is_las
from seisflow.io._tables._columns import Table
from seisflow.io._tables._meanings import one_well
from seisflow.io._tables._reader import TableFormat, load_text, parse_table
from seisflow.io._text import FilePath

__all__: list[str] = []


def open_well_table(path: FilePath, layout: TableFormat, well: str | None, sections: str) -> Table:
    """Read one well's rows. In a LAS file they are the section named by a pattern, or the logs."""
    text = load_text(path, layout)
    if not is_las(text):
        return one_well(parse_table(text, layout), well)
    las = parse_las(text, layout.get("nulls"))
    section = las.subject(sections) or next(iter(las.log_sections()), None)
    if section is None:
        raise FileError(f"{text.source} has no data section (~A).")
    return las.table(section)
