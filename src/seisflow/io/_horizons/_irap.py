"""IRAP classic grids, which may be rotated, as text and in binary."""

import struct
from collections.abc import Sequence

import numpy as np

from seisflow.errors import FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._horizons._contents import Stated, Surface
from seisflow.io._horizons._grids import (
    Nodes,
    even_nodes,
    header_numbers,
    read_nodes,
    without_nulls,
    wrapped,
)
from seisflow.io._text import Text
from seisflow.records import Horizon
from seisflow.units import Floats

__all__: list[str] = []

_IRAP_NULL = 9999900.0
_BINARY_NULL = 1e30
_IRAP_HEADER = 19
# Three Fortran records, each between two copies of its length.
_BINARY_HEADER = struct.Struct(">3i6fi2i3fi9i")


def is_irap(text: Text) -> bool:
    """Tell whether a file begins with the -996 of IRAP's four lines of header."""
    lines = [line[:400].split() for line in text.lines[:20] if line.strip()]
    return lines[:1] != [] and lines[0][0] == "-996" and len(lines[0]) in (4, _IRAP_HEADER)


def irap_surface(text: Text, nulls: Sequence[float] | None) -> Surface:
    """Read a grid whose nodes run along its first axis, turned anticlockwise from east."""
    lines, cells = list(text.lines), list[str]()
    for number, line in enumerate(lines):
        if len(cells) == _IRAP_HEADER:
            break
        parts, wanted = line.split(), _IRAP_HEADER - len(cells)
        cells, lines[number] = cells + parts[:wanted], " ".join(parts[wanted:])
    header = header_numbers(text, cells, _IRAP_HEADER, 0)
    _, rows, along, across, west, _, south, _, columns, angle, *pivot = header[:12]
    nodes = read_nodes(text.source, lines, (rows, columns), 0)
    return _surface(
        text.source, nodes, nulls, (along, across), complex(west, south), angle, complex(*pivot)
    )


def binary_irap_surface(source: str, data: bytes, nulls: Sequence[float] | None) -> Surface:
    """Read the same grid from big-endian Fortran records of any length."""
    damaged = f"{source} is a binary IRAP grid that is cut short or damaged"
    header = _BINARY_HEADER.unpack_from(data.ljust(_BINARY_HEADER.size, b"\0"))
    _, _, rows, west, _, south, _, along, across, _, mark, columns, angle, *pivot = header[:15]
    if (
        mark != 16
        or min(rows, columns) < 1
        or not (np.abs(header[3:15]) < 1e12).all()
        or not along * across
    ):
        raise FileError(f"{damaged} in its header. Export it again.")
    at, records = _BINARY_HEADER.size, []
    while (size := int.from_bytes(data[at : at + 4])) and size % 4 == 0:
        if data[at + 4 + size : at + 8 + size] != data[at : at + 4]:
            break
        records.append(data[at + 4 : at + 4 + size])
        at += size + 8
    with np.errstate(invalid="ignore"):
        nodes = np.frombuffer(b"".join(records), ">f4").astype(np.float64)
    if nodes.size != rows * columns:
        raise FileError(
            f"{damaged}: it has {nodes.size:,} of {rows} x {columns} nodes. Export it again."
        )
    return _surface(
        source,
        nodes.reshape(rows, columns),
        nulls,
        (along, across),
        complex(west, south),
        angle,
        complex(*pivot),
    )


def irap_lines(horizon: Horizon) -> list[str]:
    """Write a rectangular grid at any rotation."""
    nodes = _checked_nodes(horizon)
    (rows, columns), origin = nodes.values.shape, nodes.places[0, 0]
    along, across, west, south = abs(nodes.along), abs(nodes.across), origin.real, origin.imag
    east, north = west + along * (columns - 1), south + across * (rows - 1)
    return [
        f"-996 {rows} {along:.9f} {across:.9f}",
        f"{west:.6f} {east:.6f} {south:.6f} {north:.6f}",
        f"{columns} {np.angle(nodes.along, deg=True) % 360:.9f} {west:.6f} {south:.6f}",
        "0 0 0 0 0 0 0",
        *wrapped(np.nan_to_num(nodes.values.ravel(), nan=_IRAP_NULL), " {:.12g}", 6),
    ]


def irap_bytes(horizon: Horizon) -> bytes:
    """Write the same grid in binary, where every number is a float32."""
    nodes = _checked_nodes(horizon)
    (rows, columns), origin = nodes.values.shape, nodes.places[0, 0]
    along, across, west, south = abs(nodes.along), abs(nodes.across), origin.real, origin.imag
    if (moved := abs(complex(np.complex64(origin)) - origin)) > 0.025 * min(along, across):
        warn(
            f"Binary IRAP keeps seven digits, which moves the grid by {moved:.2g}. The text form "
            "would not."
        )
    extent = west, west + along * (columns - 1), south, south + across * (rows - 1)
    angle = np.angle(nodes.along, deg=True) % 360
    head = _BINARY_HEADER.pack(
        *(32, -996, rows, *extent, along, across, 32),
        *(16, columns, angle, west, south, 16),
        *(28, *[0] * 7, 28),
    )
    records = np.full((rows, columns + 2), 4 * columns, ">i4")
    records[:, 1:-1] = np.nan_to_num(nodes.values, nan=_BINARY_NULL).astype(">f4").view(">i4")
    return head + records.tobytes()


def _checked_nodes(horizon: Horizon) -> Nodes:
    nodes = even_nodes(horizon, "IRAP")
    if (nodes.values >= _IRAP_NULL).any():
        raise InputError("IRAP takes values from 9999900 up for holes. Choose a larger unit.")
    return nodes


def _surface(
    source: str,
    nodes: Floats,
    nulls: Sequence[float] | None,
    steps: tuple[float, float],
    origin: complex,
    angle: float,
    pivot: complex,
) -> Surface:
    values = without_nulls(source, np.where(nodes >= _IRAP_NULL, np.nan, nodes), nulls)
    row, column = np.indices(values.shape)
    # As complex numbers, a turn about the pivot is a product.
    offsets = origin - pivot + column * steps[0] + 1j * row * steps[1]
    places = pivot + offsets * np.exp(1j * np.radians(angle))
    return Surface.numbered(Stated(), values, np.stack([places.real, places.imag], axis=-1))
