"""ZMAP+ grids, and the even nodes that every gridded format holds."""

import re
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from seisflow.errors import FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._horizons._contents import Surface, stated_in, statements
from seisflow.io._numbers import is_null, parse_number, parse_numbers, undeclared_nulls
from seisflow.io._text import Text
from seisflow.records import Horizon
from seisflow.units import Floats, convert

__all__: list[str] = []

_ZMAP_TITLE = re.compile(r"@.*,\s*(GRID|POINT|VERTEX|FALT|CNTR)\s*,\s*\d+[\s,]*", re.IGNORECASE)
# Other programs compare nodes with the null in float32, so it must be exact there.
_ZMAP_NULLS = (-99999.0, -9999999.0, -(2.0**40))


def is_zmap(text: Text) -> bool:
    """Tell whether a ZMAP+ header begins near the top."""
    return _zmap_start(text) is not None


def zmap_surface(text: Text, nulls: Sequence[float] | None) -> Surface:
    """Read a grid whose nodes run down each column from the north-west corner."""
    start = _zmap_start(text) or 0
    if not re.search(r",\s*GRID\s*,", text.lines[start], re.IGNORECASE):
        raise FileError(f"{text.source} holds ZMAP+ points or lines. Export a grid, or XYZ.")
    lines = ["" if re.match(r"\s*(!|\+(?![\d.]))", line) else line for line in text.lines]
    end = next((n for n in range(start + 1, len(lines)) if lines[n].strip() == "@"), start)
    header = [line.split(",") for line in lines[start + 1 : end] if line.strip()]
    cells = [cell.strip() for row in header[:1] for cell in [*row, *[""] * 5][:5]]
    cells += [cell.strip() for row in header[1:] for cell in row if cell.strip()][:6]
    width, null, null_text, decimals, _, rows, columns, *edges = header_numbers(text, cells, 11, 5)
    body = [""] * (end + 1) + lines[end + 1 :]
    nodes = read_nodes(text.source, body, (columns, rows), width, null_word=cells[2])
    missing = np.isclose(nodes, null, rtol=1e-7, atol=0) | (nodes == null_text)
    if 0 < decimals < 16 and not any("." in line for line in body) and _is_aligned(body, width):
        warn(f"{text.source} has no decimal points, so its header's {decimals:g} decimals apply.")
        nodes /= 10**decimals
    values = without_nulls(text.source, np.where(missing, np.nan, nodes), nulls).T[::-1]
    west, east, south, north = edges
    axes = np.linspace(west, east, values.shape[1]), np.linspace(south, north, values.shape[0])
    return Surface.numbered(stated_in(text.lines[:start]), values, np.stack(np.meshgrid(*axes), -1))


def zmap_lines(horizon: Horizon) -> list[str]:
    """Write a grid whose axes point north and east, in whichever order it holds them."""
    nodes = even_nodes(horizon, "ZMAP+")
    for _ in range(4):
        if abs(np.angle(nodes.along)) > np.pi / 4:
            nodes = attrs.evolve(
                nodes, values=np.rot90(nodes.values), places=np.rot90(nodes.places)
            )
    (rows, columns), first, last = nodes.values.shape, nodes.places[0, 0], nodes.places[-1, -1]
    if abs(nodes.along.imag) * max(rows, columns) > 0.05 * abs(nodes.along):
        raise InputError("ZMAP+ cannot hold a rotated grid. Write file_format='irap' instead.")
    edges = ", ".join(f"{edge:.4f}" for edge in (first.real, last.real, first.imag, last.imag))
    unused = (null for null in _ZMAP_NULLS if not np.isclose(nodes.values, null, rtol=1e-6).any())
    null = next(unused, 1e30)
    values = np.nan_to_num(nodes.values[::-1].T, nan=null)
    return [
        *statements(horizon, "!"),
        "@horizon, GRID, 4",
        f"20, {null!r}, , 7, 1",
        f"{rows}, {columns}, {edges}",
        "0.0, 0.0, 0.0",
        "@",
        *(line for column in values for line in wrapped(column, "{:20.11E}", 4)),
    ]


@attrs.frozen(eq=False)
class Nodes:
    """Values at even places, easting + i northing, with rows advancing to the left of columns."""

    values: Floats
    places: np.typing.NDArray[np.complex128]

    @property
    def along(self) -> complex:
        return complex(self.places[0, 1] - self.places[0, 0])

    @property
    def across(self) -> complex:
        return complex(self.places[1, 0] - self.places[0, 0])


def even_nodes(horizon: Horizon, name: str) -> Nodes:
    """Fit an even grid to a horizon's bins, or refuse it in the name of a format."""
    grid = horizon.grid
    if grid.easting is not None and grid.northing is not None and min(grid.shape) > 1:
        given = grid.easting.magnitude + 1j * convert(grid.northing, grid.easting.units).magnitude
        row, column = (axis - axis.mean() for axis in np.indices(grid.shape))
        along, across = (((given - given.mean()) * a).sum() / (a**2).sum() for a in (column, row))
        if 0 < abs(along) * abs(across) < np.inf:
            side = 1 if (across / along).imag > 0 else -1
            places = given.mean() + along * (column + 1j * side * abs(across / along) * row)
            if np.abs(places - given).max() <= 0.1 * min(abs(along), abs(across)):
                return Nodes(horizon.values.magnitude[::side], places[::side])
    raise InputError(
        f"{name} holds an even, rectangular grid with map positions, which {grid!r} is not. "
        "Write columns instead, or move it to one with sf.horizons.regrid."
    )


def wrapped(values: Floats, form: str, count: int) -> Iterator[str]:
    """Give lines of so many numbers."""
    cells = list(map(form.format, values.tolist()))
    return ("".join(cells[first : first + count]) for first in range(0, len(cells), count))


def _zmap_start(text: Text) -> int | None:
    titles = (n for n, line in enumerate(text.lines[:500]) if _ZMAP_TITLE.fullmatch(line[:400]))
    return next(titles, None)


def header_numbers(text: Text, cells: list[str], count: int, optional: int) -> list[float]:
    """Read the numbers of a header, of which the first few may be blank."""
    numbers = [parse_number(cell, grouped=False) for cell in cells]
    if len(numbers) < count or not (np.abs(numbers[optional:]) < 1e12).all():
        raise FileError(
            f"The header of {text.source} is cut short or damaged: {' '.join(cells)!r:.120}. "
            "Export the grid again."
        )
    return numbers


def read_nodes(
    source: str, lines: list[str], shape: tuple[float, float], width: float, null_word: str = ""
) -> Floats:
    """Read as many numbers as the file holds, and only then believe the header's count."""
    cells = " ".join(lines).split()
    if len(cells) < shape[0] * shape[1] and _is_aligned(lines, width):
        # Numbers that fill their fields run together.
        size = int(width)
        stripped = map(str.rstrip, lines)
        cells = [row[n : n + size].strip() for row in stripped for n in range(0, len(row), size)]
    if min(shape) < 1 or any(count % 1 for count in shape) or len(cells) != shape[0] * shape[1]:
        raise FileError(
            f"The header of {source} promises {shape[0]:g} x {shape[1]:g} nodes, but "
            f"{len(cells):,} follow. The file is cut short or damaged; export it again."
        )
    nodes = parse_numbers(cells, grouped=False)
    for word in dict.fromkeys(cells[index] for index in np.flatnonzero(np.isnan(nodes))):
        if word != null_word and not is_null(word):
            number = next(n for n, line in enumerate(lines, 1) if word in line)
            raise FileError(f"{source}, line {number}: {word!r:.40} is not a number. Correct it.")
    return nodes.reshape(int(shape[0]), int(shape[1]))


def _is_aligned(lines: list[str], width: float) -> bool:
    return 1 <= width < 100 and all(len(line.rstrip()) % int(width) == 0 for line in lines)


def without_nulls(source: str, nodes: Floats, nulls: Sequence[float] | None) -> Floats:
    """Make holes of the given nulls, or else of the customary ones."""
    if nulls is not None:
        return np.where(np.isin(nodes, nulls), np.nan, nodes)
    suspect = undeclared_nulls(nodes.ravel()).reshape(nodes.shape)
    # A surface that comes near such a value on its own may really have it.
    for null in np.unique(nodes[suspect & (np.abs(nodes) < 1e30)]):
        if (~suspect & (np.abs(nodes - null) < 0.02 * abs(null))).any():
            suspect &= nodes != null
    if suspect.any():
        warn(
            f"{source} holds {nodes[suspect][0]:g} at {suspect.sum()} of {nodes.size} nodes. That "
            "is a usual null value, though the file does not declare it, so those became NaN."
        )
    return np.where(suspect, np.nan, nodes)
