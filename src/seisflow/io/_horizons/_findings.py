"""What a file of horizons holds, as plain values."""

from typing import Any

import numpy as np

from seisflow.errors import SeisflowError
from seisflow.errors._warnings import held_warnings
from seisflow.io._horizons._contents import Surface
from seisflow.io._horizons._reader import horizon_format, parse_surfaces
from seisflow.io._text import Text
from seisflow.units import Floats

__all__: list[str] = []


def examine_horizons(text: Text) -> dict[str, Any] | None:
    """Describe the horizons of a file, or give None if it is some other table."""
    found = horizon_format(text)
    if found is None and not _is_gridded(text):
        return None
    return describe_surfaces(found or "columns", text.encoding, parse_surfaces(text, {}, None))


def describe_surfaces(form: str, encoding: str, surfaces: dict[str, Surface]) -> dict[str, Any]:
    """Describe the horizons that a file of some form holds."""
    return {
        "format": f"horizon ({form})",
        "encoding": encoding,
        "horizons": [_summary(name, surface) for name, surface in surfaces.items()],
        "problems": _problems(list(surfaces.values())),
        "assumed": _assumed(list(surfaces.values())),
    }


def _is_gridded(text: Text) -> bool:
    """Tell picks from well paths, tops and logs, which may also have positions and a depth."""
    with held_warnings():
        try:
            surfaces = parse_surfaces(text, {}, None).values()
        except SeisflowError:
            return False
    largest = max(surfaces, key=lambda surface: surface.values.size)
    picked = np.isfinite(largest.values)
    in_rows = np.count_nonzero(picked[:, 1:] & picked[:, :-1])
    in_columns = np.count_nonzero(picked[1:] & picked[:-1])
    # Picks along one line count if the file both numbers and places them.
    is_numbered = largest.positions is not None and largest.inlines[0] != 1
    return bool((max if is_numbered else min)(in_rows, in_columns) > picked.sum() / 4)


def _summary(name: str, surface: Surface) -> dict[str, Any]:
    known = surface.values[np.isfinite(surface.values)]
    positions = np.empty((0, 2)) if surface.positions is None else surface.positions
    return {
        "name": name,
        "picks": known.size,
        "bins": list(surface.values.shape),
        "values": _ends(known),
        "unit": surface.stated.unit,
        "domain": surface.stated.domain,
        "inlines": _ends(surface.inlines),
        "crosslines": _ends(surface.crosslines),
        "easting": _ends(positions[..., 0]),
        "northing": _ends(positions[..., 1]),
    }


def _problems(surfaces: list[Surface]) -> list[str]:
    if all(surface.stated.unit or surface.stated.is_attribute for surface in surfaces):
        return []
    return ["The file gives no unit for its values. Read it with unit='ms', 's', 'm' or 'ft'."]


def _assumed(surfaces: list[Surface]) -> list[str]:
    if any(s.positions is not None and s.stated.map_unit is None for s in surfaces):
        return ["Map positions are in metres. If they are not, read it with map_unit='ft'."]
    return []


def _ends(values: Floats) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [float(known.min()), float(known.max())] if known.size else None
