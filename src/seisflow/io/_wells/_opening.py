"""Opening a table of well data, which may be plain text or a section of a LAS file."""

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.io._las._file import parse_las
from seisflow.io._las._header import is_las
from seisflow.io._tables._columns import Table
from seisflow.io._tables._one_well import same_name
from seisflow.io._tables._reader import TableFormat, load_text, well_table
from seisflow.io._text import FilePath

__all__: list[str] = []


def open_well_table(
    path: FilePath, layout: TableFormat, well: str | None, *, sections: str, sheets: str
) -> Table:
    """Read one well's rows, from the section of a LAS file or the sheet whose name fits."""
    text = load_text(path, layout, well, sheets)
    if not is_las(text):
        return well_table(text, layout, well)
    las = parse_las(text, layout.get("nulls"))
    section = las.subject(sections) or next(iter(las.log_sections()), None)
    if section is None:
        raise FileError(f"{text.source} has no data section (~A).")
    if (
        well is not None
        and (named := las.value("WELL"))
        and not any(same_name(well, las.value(item)) for item in ("WELL", "UWI", "API"))
    ):
        warn(
            f"{text.source} is of well {named!r}, not {well!r}. Check the file, or leave out well=."
        )
    return las.table(section)
