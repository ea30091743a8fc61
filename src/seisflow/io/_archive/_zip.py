"""An uncompressed zip of arrays, written and read as fast as the arrays alone.

The standard library's zipfile copies every byte and sums it slowly, which costs several times what
numpy takes for the same array. So it reads only the directory here, and members that some other
program has compressed.
"""

import contextlib
import io
import math
import os
import struct
import sys
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray
from zlib_ng.zlib_ng import crc32

__all__: list[str] = []

_PIECE = 1 << 19  # Small enough to be summed while it is still in the processor's cache.
_LOCAL = struct.Struct("<4s5H3I2H")
_CENTRAL = struct.Struct("<4s6H3I5H2I")
_IN_EXTRA = 0xFFFFFFFF  # Says that the true size or offset is in the zip64 field.
_VERSION, _DATE = 45, 33  # Zip64; and 1 January 1980, so that equal records give equal files.
_PADDING = 0xA11E  # The tag of an extra field that readers skip.
_LONGEST_NPY_HEADER = 10_012


class TooLarge(Exception):
    """The members would take more memory than is allowed."""


def write_zip(file: IO[bytes], members: Mapping[str, bytes | NDArray[Any]]) -> None:
    """Write bytes as they are, and arrays as ``.npy`` files."""
    directory = b"".join(_write_member(file, name.encode(), item) for name, item in members.items())
    start, count = file.tell(), len(members)
    end = start + len(directory)
    file.write(directory)
    sizes = count, count, len(directory), start
    file.write(struct.pack("<4sQ2H2I4Q", b"PK\6\6", 44, _VERSION, _VERSION, 0, 0, *sizes))
    file.write(struct.pack("<4sIQI", b"PK\6\7", 0, end, 1))
    short = (
        min(size, most) for size, most in zip(sizes, (0xFFFF,) * 2 + (_IN_EXTRA,) * 2, strict=True)
    )
    file.write(struct.pack("<4s4H2IH", b"PK\5\6", 0, 0, *short, 0))


def _write_member(file: IO[bytes], name: bytes, item: bytes | NDArray[Any]) -> bytes:
    """Write one member, and give its entry in the directory."""
    start, checksum, size = file.tell(), 0, 0
    # An extra field of padding aligns the samples, which halves the time that copying them takes.
    padding = -(start + _LOCAL.size + len(name) + 24) % 64
    file.write(bytes(_LOCAL.size + len(name) + 24 + padding))
    if not isinstance(item, bytes) and item.nbytes > _PIECE and sys.platform == "linux":
        with contextlib.suppress(OSError):  # Not every file system can reserve room.
            os.posix_fallocate(file.fileno(), file.tell(), item.nbytes)
    for piece in [item] if isinstance(item, bytes) else _npy_pieces(item):
        checksum, size = crc32(piece, checksum), size + len(piece)
        file.write(piece)
    shared = (_VERSION, 0, zipfile.ZIP_STORED, 0, _DATE, checksum, _IN_EXTRA, _IN_EXTRA, len(name))
    file.seek(start)
    file.write(_LOCAL.pack(b"PK\3\4", *shared, 24 + padding) + name)
    file.write(struct.pack("<2H2Q2H", 1, 16, size, size, _PADDING, padding))
    file.seek(0, os.SEEK_END)
    entry = _CENTRAL.pack(b"PK\1\2", _VERSION, *shared, 28, 0, 0, 0, 0, _IN_EXTRA)
    return entry + name + struct.pack("<2H3Q", 1, 24, size, size, start)


def _npy_pieces(array: NDArray[Any]) -> Iterator[Any]:
    header = io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    yield header.getvalue()
    in_order = array.T if array.flags.f_contiguous and not array.flags.c_contiguous else array
    yield from _pieces(np.ascontiguousarray(in_order))


def _pieces(array: NDArray[Any]) -> Iterable[Any]:
    flat = array.reshape(-1).view(np.uint8).data
    return (flat[first : first + _PIECE] for first in range(0, len(flat), _PIECE))


class ZipReader:
    """The members of an open zip. A damaged one raises `zipfile.BadZipFile` or `ValueError`."""

    def __init__(self, file: io.BufferedReader, limit: int) -> None:
        self._file, self._zip = file, zipfile.ZipFile(file)
        self._arrays: dict[str, NDArray[Any]] = {}
        unpacked = sum(member.file_size for member in self._zip.infolist())
        if unpacked > max(limit, os.fstat(file.fileno()).st_size):
            raise TooLarge(unpacked)

    def __contains__(self, name: str) -> bool:
        return name in self._zip.NameToInfo

    def read(self, name: str) -> bytes:
        """Give a member's bytes."""
        with self._zip.open(name) as member:
            # Asked for everything, zipfile would unpack past the size that the directory states.
            return member.read(self._zip.getinfo(name).file_size)

    def array(self, name: str) -> NDArray[Any]:
        """Give a member's array, read once however often it is asked for."""
        if name not in self._arrays:
            self._arrays[name] = self._read_array(self._zip.getinfo(name))
        return self._arrays[name]

    def _read_array(self, member: zipfile.ZipInfo) -> NDArray[Any]:
        with self._zip.open(member) as stream:
            start = io.BytesIO(stream.read(_LONGEST_NPY_HEADER))
        if npy.read_magic(start) != (1, 0):
            raise ValueError(f"{member.filename} is not in version 1.0 of the .npy format")
        shape, fortran_order, dtype = npy.read_array_header_1_0(start)
        header = start.getvalue()[: start.tell()]
        if dtype.hasobject or len(header) + math.prod(shape) * dtype.itemsize != member.file_size:
            raise ValueError(f"{member.filename} does not hold the plain array that it declares")
        array = np.empty(shape[::-1] if fortran_order else shape, dtype)
        source, checksum = self._opened(member, len(header)), crc32(header)
        for piece in _pieces(array):
            if source.readinto(piece) != len(piece):
                raise ValueError(f"{member.filename} is cut short")
            checksum = crc32(piece, checksum)
        if checksum != member.CRC:
            raise ValueError(f"the checksum of {member.filename} is wrong")
        return array.T if fortran_order else array

    def _opened(self, member: zipfile.ZipInfo, skipped: int) -> Any:
        if member.compress_type != zipfile.ZIP_STORED:
            stream = self._zip.open(member)
            stream.read(skipped)
            return stream
        self._file.seek(member.header_offset)
        *_, name_length, extra_length = _LOCAL.unpack(self._file.read(_LOCAL.size))
        self._file.seek(name_length + extra_length + skipped, os.SEEK_CUR)
        return self._file
