"""Where a well is, as far as the header of its LAS or DLIS file says."""

import re

import attrs
import numpy as np

from seisflow.errors._warnings import warn
from seisflow.io._las._header import find_item
from seisflow.io._numbers import USUAL_NULLS, parse_number, plain_decimal
from seisflow.io._tables._columns import words
from seisflow.io._tables._logs import Site
from seisflow.records import HeaderItem, Well
from seisflow.units import LENGTH, Quantity, UnitLike, as_unit, convert, from_spelling, is_kind
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

_WRITTEN = {
    "elevation": ("EREF", "Elevation of the depth reference"),
    "water_depth": ("WDEP", "Water depth"),
    "easting": ("XCOORD", "Easting of the wellhead"),
    "northing": ("YCOORD", "Northing of the wellhead"),
    "ground_elevation": ("EGL", "Height of the ground over sea level"),
    "datum_elevation": ("SRD", "Height of the seismic datum over sea level"),
}
# Other programs take EREF from sea level, so under another datum the well's own goes beside it.
_ABOVE_DATUM = ("EREF_SRD", "Height of the depth reference over the seismic datum")

_GROUND = ("EGL", "GL", "ELGL", "GLE", "GLELEV", "GL_ELEV", "GROUND")
_DATUM = ("SRD", "ESRD", "SRDE", "SRD_ELEV", "SEISDAT", "SEISMIC_DATUM")
_DESCRIBES_DATUM = re.compile(
    r"((elevation|height) of (the )?)?(seismic (reference )?datum|srd)( srd)?( elevation)?"
    r"( (above|from|wrt) (msl|(mean )?sea level))?"
)
_WATER_DEPTH = ("WDEP", "WD", "WDMS", "WATD", "WDEPTH", "WATER_DEPTH", "WATERDEPTH")
_EASTING = ("XCOORD", "X", "XWELL", "XCOR", "XLOC", "EAST", "EASTING", "UTMX", "UTME", "SURFX")
_NORTHING = ("YCOORD", "Y", "YWELL", "YCOR", "YLOC", "NORTH", "NORTHING", "UTMY", "UTMN", "SURFY")
_GROUND_LEVEL = r"G\.?L|GROUND"
_REFERENCES = {
    r"K\.?B|KELLY": ("EKB", "KB", "RKB"),
    r"D\.?F|FLOOR|R\.?T\b|ROTARY": ("EDF", "DF", "ERT", "RT"),
    _GROUND_LEVEL: ("EGL", "GL"),
}


@attrs.frozen
class _Header:
    """The items of a file, with the unit of any height that has none of its own."""

    items: list[HeaderItem]
    nulls: tuple[float, ...]
    unit: str | None

    def text(self, *mnemonics: str) -> str:
        item = find_item(self.items, *mnemonics)
        return item.value.upper() if item else ""

    def length(self, *mnemonics: str) -> Quantity | None:
        """Give the first of some items that holds a length."""
        items = filter(None, (find_item(self.items, mnemonic) for mnemonic in mnemonics))
        return next((at for item in items if (at := self._length(item)) is not None), None)

    def _length(self, item: HeaderItem) -> Quantity | None:
        found = re.fullmatch(r"([-+.,\d]+(?:[eE][-+]?\d+)?)\s*(\D*)", item.value)
        if found is None:
            return None
        number, spelling = parse_number(found[1]), found[2] or item.unit
        if "," in found[1] and "." not in found[1] and len(found[1].rpartition(",")[2]) == 3:
            return None  # 1,272 is a thousand feet or one metre, by the writer's country.
        unit = from_spelling(spelling).value_or(None) if spelling else self.unit
        missing = not np.isfinite(number) or number in (*self.nulls, *USUAL_NULLS)
        if unit and not missing and is_kind(length := Quantity(number, unit), LENGTH):
            return length
        return None


def read_site(
    source: str, items: list[HeaderItem], nulls: tuple[float, ...], index_unit: UnitLike
) -> Site:
    """Read the heights and the map position; None for what is not stated.

    A height without a unit is in that of the depths. So is a coordinate, but only in a metric
    well, because wells logged in feet are mapped in either unit.
    """
    in_depth = is_kind(Quantity(1.0, as_unit(index_unit)), LENGTH)
    header = _Header(items, nulls, format(as_unit(index_unit), "C") if in_depth else None)
    ours = [i for i in items if (i.mnemonic, i.description) in (*_WRITTEN.values(), _ABOVE_DATUM)]
    if any(item.mnemonic != "WDEP" for item in ours):
        return _as_written(source, header, _Header(ours, (), None))
    water, ground = header.length(*_WATER_DEPTH), _ground(header)
    water = None if water is None else Quantity(abs(water.magnitude), water.units)
    if ground is not None and water is not None and abs(ground - water) < Quantity(1.0, "m"):
        ground = None  # Some forms repeat the water depth as the ground level.
    metric = attrs.evolve(header, unit=header.unit if header.unit == "meter" else None)
    return Site(
        rig=_rig(header),
        ground=ground,
        water_depth=water,
        datum=_datum(header),
        stored=_position(source, metric),
    )


def site_items(well: Well) -> list[HeaderItem]:
    """Give the items that state a well's heights and position."""
    lengths = {names: getattr(well, field) for field, names in _WRITTEN.items()}
    if well.datum_elevation is not None:
        lengths |= {_WRITTEN["elevation"]: well.rig_elevation, _ABOVE_DATUM: well.elevation}
    return [
        HeaderItem(
            "Parameter", name, plain_decimal(float(at.magnitude)), to_spelling(at.units), meaning
        )
        for (name, meaning), at in lengths.items()
        if at is not None
    ]


def outdated_items(well: Well) -> list[str]:
    """Name the items that were read and that must not be written again beside `site_items`."""
    ours = [i.mnemonic for i in well.header if (i.mnemonic, i.description) in _WRITTEN.values()]
    return [*(item.mnemonic for item in site_items(well)), *ours, *_DATUM, _ABOVE_DATUM[0]]


def _as_written(source: str, header: _Header, ours: _Header) -> Site:
    """Take back the fields of a well that we wrote, whatever other items came along with them."""
    fields = {field: ours.length(name) for field, (name, _) in _WRITTEN.items()}
    rig, datum = fields["elevation"], fields["datum_elevation"]
    if rig is not None and datum is not None:
        exact = ours.length(_ABOVE_DATUM[0])
        agrees = exact is not None and abs(rig - datum - exact) < Quantity(1.0, "mm")
        fields["elevation"] = exact if agrees else rig - datum
    elif datum is None and (other := header.length(*_DATUM)) is not None and other.magnitude:
        warn(
            f"{source} has a seismic datum of {other:g~P}, which was not used, since its EREF may "
            "be counted from that. If EREF is from sea level, use well.with_heights(datum=...)."
        )
    return Site(stored=fields)


def _position(source: str, header: _Header) -> dict[str, Quantity | None]:
    east, north = header.length(*_EASTING), header.length(*_NORTHING)
    in_words = re.search(r"\bX ?[=:] ?(\d+\.?\d*)[ ,;]+Y ?[=:] ?(\d+\.?\d*)$", header.text("LOC"))
    if east is None and north is None and in_words and header.unit:
        east, north = (Quantity(float(number), header.unit) for number in in_words.groups())
    # Longitude and latitude, and zeros for "unknown", also turn up under X and Y.
    if east is not None and north is not None and max(abs(east.m), abs(north.m)) <= 360:
        local = header.text("XCOORD") and east.m % 1 == north.m % 1 == 0 and (east.m or north.m)
        if header.text("XCOORD") and (east.m % 1 or north.m % 1):
            warn(
                f"{source}: the position {east.m:g}, {north.m:g} looks like longitude and "
                "latitude, and was not used. Give well.replace(easting=, northing=)."
            )
        east, north = (east, north) if local else (None, None)
    return {"easting": east, "northing": north}


def _rig(header: _Header) -> Quantity | None:
    if (stated := header.length("EREF")) is not None:
        return stated
    reference = header.text("LMF", "DREF", "DMF")
    if re.search(r"MSL|SEA(?! ?(BED|FLOOR))", reference):
        return Quantity(0.0, "m")
    named = [items for pattern, items in _REFERENCES.items() if re.search(pattern, reference)]
    if named and (height := header.length(*named[0])) is not None:
        return height
    above, datum = header.length("APD"), header.length("EPD")
    if above is not None and datum is None and re.search(r"MSL|SEA|LAT", header.text("PDAT")):
        datum = 0 * above
    if above is not None and datum is not None and above.magnitude != 0:
        return Quantity(above.magnitude + convert(datum, above.units).magnitude, above.units)
    # Programs fill these with zero when they do not know, and no rig floor is at sea level.
    heights = map(header.length, ("EKB", "KB", "EDF", "ERT", "ELZ", "ELEV"))
    return next((height for height in heights if height is not None and height.magnitude), None)


def _ground(header: _Header) -> Quantity | None:
    on_ground = re.search(_GROUND_LEVEL, header.text("PDAT"))
    heights = map(header.length, (*_GROUND, *["EPD"] * bool(on_ground)))
    return next((height for height in heights if height is not None and height.magnitude), None)


def _datum(header: _Header) -> Quantity | None:
    described = [
        item.mnemonic.upper()
        for item in header.items
        if _DESCRIBES_DATUM.fullmatch(words(item.description))
    ]
    return header.length(*_DATUM, *described)
