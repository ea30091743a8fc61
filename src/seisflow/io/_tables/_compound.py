"""Checking an old binary workbook (xls) before a parser that trusts its sizes is given it.

The container is Microsoft's compound file, and its stream ``Workbook`` is a run of BIFF records.
"""

import struct

import numpy as np

from seisflow.errors import FileError

__all__: list[str] = []

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128
_DIMENSIONS, _SHARED_STRINGS, _SHEET, _PASSWORD = 0x0200, 0x00FC, 0x0085, 0x002F
_CELLS = {0x0006, 0x00BD, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_ROWS, _COLUMNS = 65536, 256


def check_sheets(source: str, data: bytes, max_bytes: int) -> None:
    """Refuse a file whose counts and positions are beyond what the format can hold."""
    stream, at, starts, sheets = _workbook_stream(data), 0, set(), []
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        body = stream[at + 4 : at + 4 + size]
        starts.add(at)
        at += 4 + size
        fits = True
        if kind == _DIMENSIONS and size >= 10:
            top, bottom, left, right = struct.unpack_from("<IIHH" if size >= 14 else "<4H", body)
            fits = top <= bottom <= _ROWS and left <= right <= _COLUMNS
            fits &= not (bottom and right) or (top < bottom and left < right)
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            fits = column < _COLUMNS and (row + 1) * (column + 1) * 32 <= max_bytes
        elif kind == _SHARED_STRINGS:
            fits = struct.unpack_from("<II", body)[1] <= len(stream)
        elif kind == _SHEET:
            sheets.append(struct.unpack_from("<I", body)[0])
        elif kind == _PASSWORD:
            raise FileError(f"{source} is an encrypted workbook. Save it without a password.")
        if not fits:
            raise ValueError("a sheet claims more cells than it can have")
    if not starts.issuperset(sheets):
        raise ValueError("a sheet is not where the workbook says")


def _workbook_stream(data: bytes) -> bytes:
    (shift,) = struct.unpack_from("<H", data, 30)
    directories, tables, directory, _, _, small_table, small_tables, more, more_count = (
        struct.unpack_from("<9I", data, 40)
    )
    size = 2 ** min(shift, 12)
    if shift not in (9, 12) or max(directories, tables, small_tables, more_count) * size > len(
        data
    ):
        raise ValueError("its header is not that of a workbook")
    body = data[size:]
    listed = list(struct.unpack_from("<109I", data, 76))
    for _ in range(more_count):
        *further, more = struct.unpack_from(f"<{size // 4}I", body, more * size)
        listed += further
    if more < _LAST_SECTOR:
        raise ValueError("its table of sectors does not end")
    table = b"".join(_sector(body, number, size) for number in listed if number < _LAST_SECTOR)
    entries = _chain(body, table, directory, size)
    small = _chain(body, table, struct.unpack_from("<I", entries, 116)[0], size)
    small_links = _chain(body, table, small_table, size)
    for at in range(0, len(entries), _ENTRY):
        first, length = struct.unpack_from("<II", entries, at + 116)
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name in ("Workbook", "Book") and length <= len(data):
            if length < _SMALL_STREAM:
                return _chain(small, small_links, first, _SMALL_SECTOR)[:length]
            return _chain(body, table, first, size)[:length]
    raise ValueError("it holds no sheets")


def _sector(body: bytes, number: int, size: int) -> bytes:
    if number * size >= len(body):
        raise ValueError("it is cut short")
    return body[number * size : (number + 1) * size].ljust(size, b"\0")


def _chain(body: bytes, table: bytes, first: int, size: int) -> bytes:
    links, sectors = np.frombuffer(table, "<u4"), list[bytes]()
    while first < _LAST_SECTOR:
        if len(sectors) * size > len(body):
            raise ValueError("its sectors run in a circle")
        sectors.append(_sector(body, first, size))
        first = int(links[first])
    return b"".join(sectors)
