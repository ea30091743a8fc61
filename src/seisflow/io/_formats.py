"""Telling a binary file's format by its content, so that a wrong reader can name the right one."""

import io
import re
import zipfile
from contextlib import suppress
from os import PathLike
from typing import Literal, TypeAlias

__all__: list[str] = []

Format: TypeAlias = Literal[
    "DLIS", "workbook", "IRAP", "SEG-2", "SEG-Y", "saved", "zip", "gzip", "PDF", "LiDAR", "SAC",
    "miniSEED", "HDF5", "MATLAB", "ZGY", "LIS",
]  # fmt: skip

IRAP_START = b"\x00\x00\x00\x20\xff\xff\xfc\x1c"
_THROUGH_OBSPY = "Read it with obspy.read, and convert it with sf.io.from_obspy"
_KNOWN: dict[Format, tuple[bytes, str]] = {
    # The label may follow the twelve bytes that begin a tape image.
    "DLIS": (rb"(.{12})?[ \d]{4}V1\.\d\dRECORD", "a DLIS file. Read it with sf.io.read_dlis"),
    # A header of a reel, a tape or a file, in a physical record of its own.
    "LIS": (
        rb"(\0{8}.{4})?\0[\x3e-\x44\x84-\x8a]..[\x80\x82\x84]\0[ -~]{40}",
        "a LIS file, the forerunner of DLIS. Convert it to LAS, or read it with dlisio.lis",
    ),
    "workbook": (
        rb"\xd0\xcf\x11\xe0",
        "a workbook. Read it with sf.io.read_table, read_logs, read_tops or another reader of "
        "tables",
    ),
    "IRAP": (re.escape(IRAP_START), "a binary IRAP grid. Read it with sf.io.read_horizon"),
    "SEG-2": (rb"\x55\x3a\x01\x00|\x3a\x55\x00\x01", "a SEG-2 file. Read it with sf.io.read_seg2"),
    "zip": (rb"PK\x03\x04", "a zip archive or a damaged workbook. Unpack it, or save it again"),
    "saved": (rb"(?!)", "a saved record. Read it with sf.io.load"),
    "gzip": (rb"\x1f\x8b", "compressed with gzip. Unpack it"),
    "PDF": (rb"%PDF", "a PDF document. Export the table as text"),
    "LiDAR": (rb"LASF", "a LiDAR point cloud, which only shares its extension with well logs"),
    "HDF5": (
        rb"\x89HDF|CDF[\x01\x02]",
        "HDF5 or netCDF. Open it with xarray, and use sf.io.from_xarray",
    ),
    "MATLAB": (rb"MATLAB \d\.\d MAT-file", "a MATLAB file. Read it with scipy.io.loadmat"),
    "ZGY": (rb"VBS\x00", "a ZGY cube. Export it as SEG-Y"),
    "miniSEED": (rb"\d{6}[DRQM][ \x00][ \w]{12}[\x07\xb2-\xff]{2}", f"miniSEED. {_THROUGH_OBSPY}"),
    "SAC": (
        rb".{304}(\x06\0\0\0|\0\0\0\x06).{132}[ -~\0]{8}.{0,176}-12345",
        f"a SAC file. {_THROUGH_OBSPY}",
    ),
    "SEG-Y": (
        rb".{3224}(\0[\x01-\x10]|[\x01-\x08]\0).{24}.{0,60}\0{8}",
        "binary, and looks like SEG-Y. Read it with sf.io.read_segy or read_volume",
    ),
}


def binary_format(data: bytes, path: str | PathLike[str] | None = None) -> Format | None:
    """Name the format of a file, or give None for text and for what is unknown.

    Given the `path`, the `data` need be only its first few thousand bytes.
    """
    found = next(
        (name for name, (mark, _) in _KNOWN.items() if re.match(mark, data[:4096], re.S)), None
    )
    if found == "zip":
        with (
            suppress(Exception),
            zipfile.ZipFile(path or io.BytesIO(data)) as archive,
        ):  # Damage raises many kinds.
            names = archive.namelist()
            if any(
                name.lower().startswith("xl/workbook") or name == "content.xml" for name in names
            ):
                return "workbook"
            return "saved" if "manifest.json" in names else "zip"
    return found


def what_it_is(found: Format) -> str:
    """Finish the sentence "it is ...", and name the reader of the format."""
    return f"{_KNOWN[found][1]}."


def wrong_reader(path: str | PathLike[str], start: bytes) -> str | None:
    """Say what a file is and which reader it needs, if that can be told."""
    if found := binary_format(start, path):
        return f"it is {what_it_is(found)}"
    if re.search(rb"(?im)^(\xef\xbb\xbf)?\s*~\s*[VWC]", start) and b"\0" not in start:
        return "it is a LAS file. Read it with sf.io.read_las."
    is_text = start and not re.search(rb"[\x00-\x08\x0e-\x19]", start)
    if is_text and start[:3200].count(b"\n") > 0 and not re.match(rb"C ?\d", start):
        return "it is text. `seisflow info` says what it holds, such as a table or a horizon."
    return None
