"""Where a well is, as far as its LAS header says."""

import re

import numpy as np

from seisflow.io._las._file import LasFile
from seisflow.io._las._header import find_item
from seisflow.io._numbers import USUAL_NULLS, parse_number
from seisflow.units import LENGTH, Quantity, convert, from_spelling, is_kind

__all__: list[str] = []

SITE_ITEMS = {
    "elevation": ("EREF", "Elevation of the depth reference"),
    "water_depth": ("WDEP", "Water depth"),
    "easting": ("XCOORD", "Easting of the wellhead"),
    "northing": ("YCOORD", "Northing of the wellhead"),
}
"""The item under which each field is written. It is also the first that is looked for."""

_WATER_DEPTH = ("WDEP", "WD", "WDMS", "WATD", "WDEPTH", "WATER_DEPTH", "WATERDEPTH")
_EASTING = ("XCOORD", "X", "XWELL", "XCOR", "XLOC", "EAST", "EASTING", "UTMX", "UTME", "SURFX")
_NORTHING = ("YCOORD", "Y", "YWELL", "YCOR", "YLOC", "NORTH", "NORTHING", "UTMY", "UTMN", "SURFY")
_REFERENCES = {
    r"K\.?B|KELLY": ("EKB", "KB", "RKB"),
    r"D\.?F|FLOOR|R\.?T\b|ROTARY": ("EDF", "DF", "ERT", "RT"),
    r"G\.?L|GROUND": ("EGL", "GL"),
}


def read_site(las: LasFile, depth_unit: str | None) -> dict[str, Quantity | None]:
    """Read the elevation, water depth and map position; None for what is not stated.

    A height without a unit is in that of the depths. So is a coordinate, but only in a metric
    well, because wells logged in feet are mapped in either unit.
    """
    water = _length(las, _WATER_DEPTH, depth_unit)
    return {
        "elevation": _elevation(las, depth_unit),
        "water_depth": None if water is None else Quantity(abs(water.magnitude), water.units),
        **_position(las, depth_unit if depth_unit == "meter" else None),
    }


def _position(las: LasFile, unit: str | None) -> dict[str, Quantity | None]:
    east, north = _length(las, _EASTING, unit), _length(las, _NORTHING, unit)
    in_words = re.search(r"\bX ?[=:] ?(\d+\.?\d*)[ ,;]+Y ?[=:] ?(\d+\.?\d*)$", las.value("LOC"))
    if east is None and north is None and in_words and unit:
        east, north = (Quantity(float(number), unit) for number in in_words.groups())
    # Longitude and latitude, and zeros for "unknown", also turn up under X and Y.
    small = all(part is not None and abs(part.magnitude) <= 360 for part in (east, north))
    if small and not las.value("XCOORD"):
        east = north = None
    return {"easting": east, "northing": north}


def _elevation(las: LasFile, unit: str | None) -> Quantity | None:
    if (stated := _length(las, ("EREF",), unit)) is not None:
        return stated
    reference = las.value("LMF", "DREF", "DMF").upper()
    if re.search(r"MSL|SEA", reference):
        return Quantity(0.0, "m")
    named = [items for pattern, items in _REFERENCES.items() if re.search(pattern, reference)]
    if named and (height := _length(las, named[0], unit)) is not None:
        return height
    above, datum = _length(las, ("APD",), unit), _length(las, ("EPD",), unit)
    if above is not None and datum is None and re.search(r"MSL|SEA|LAT", las.value("PDAT").upper()):
        datum = 0 * above
    if above is not None and datum is not None and above.magnitude != 0:
        return Quantity(above.magnitude + convert(datum, above.units).magnitude, above.units)
    # Programs fill these with zero when they do not know, and no rig floor is at sea level.
    heights = (_length(las, (item,), unit) for item in ("EKB", "KB", "EDF", "ERT", "ELZ", "ELEV"))
    return next((height for height in heights if height is not None and height.magnitude), None)


def _length(las: LasFile, mnemonics: tuple[str, ...], default_unit: str | None) -> Quantity | None:
    for mnemonic in mnemonics:
        item = find_item(las.items, mnemonic)
        found = re.fullmatch(r"([-+.,\d]+(?:[eE][-+]?\d+)?)\s*(\D*)", item.value) if item else None
        if item is None or found is None:
            continue
        number, spelling = parse_number(found[1]), found[2] or item.unit
        if "," in found[1] and "." not in found[1] and len(found[1].rpartition(",")[2]) == 3:
            continue  # 1,272 is a thousand feet or one metre, by the writer's country.
        unit = from_spelling(spelling).value_or(None) if spelling else default_unit
        missing = not np.isfinite(number) or number in (*las.nulls, *USUAL_NULLS)
        if unit and not missing and is_kind(length := Quantity(number, unit), LENGTH):
            return length
    return None
