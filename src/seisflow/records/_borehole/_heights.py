"""The heights at a well: its rig, the ground or sea floor, and the seismic datum."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from seisflow.errors._warnings import warn
from seisflow.units import LENGTH, Quantity, convert, to_si_scalar

if TYPE_CHECKING:
    from seisflow.records import Well

__all__: list[str] = []

_LOWEST_LAND, _HIGHEST_SITE, _DEEPEST_SEA = -450.0, 6000.0, 11_000.0
_TALLEST_ON_LAND, _TALLEST_AT_SEA = 50.0, 120.0
"""Metres from the ground, or from the sea, to a drill floor."""
_TALLEST_IN_LOWLAND = 15.0
"""A floor above sea level and further than this from a ground below it stands over water."""
_REMEDY = "Give the right one with well.with_heights."


def metres(height: Quantity | None) -> float:
    """Give a height in metres; zero if it is not stated."""
    return 0.0 if height is None else to_si_scalar(height, LENGTH)


def on_earth(elevation: Quantity | None, name: str) -> Quantity | None:
    """Pass on a rig's height above the datum, unless no choice of datum could explain it."""
    if abs(metres(elevation)) <= _HIGHEST_SITE - _LOWEST_LAND:
        return elevation
    warn(f"No rig stands at {elevation:g~P}, so well {name!r} has no elevation. {_REMEDY}")
    return None


def rig_above_datum(well: Well) -> float:
    """Give the height of zero measured depth. Under a stated datum, the ground stands in for it."""
    if well.elevation is None and None not in (well.ground_elevation, well.datum_elevation):
        return metres(well.ground_elevation) - metres(well.datum_elevation)
    return metres(well.elevation)


def surface_depth(well: Well) -> float:
    """Give the depth below the datum at which rock begins."""
    datum, rig = metres(well.datum_elevation), rig_above_datum(well)
    if well.water_depth is not None:
        return datum + metres(well.water_depth)
    ground = datum - metres(well.ground_elevation)
    # An elevation that was set by hand may count from a datum that the well was never told of.
    fits = -1 <= rig + ground <= _TALLEST_ON_LAND
    if well.ground_elevation is not None and (
        fits or (well.elevation is None and well.domain == "depth")
    ):
        return ground
    return 0.0 - rig


def below_datum(well: Well, datum: Quantity | None) -> dict[str, Any]:
    """Give the fields that change when the seismic datum moves and the well does not."""
    rise = Quantity(metres(datum) - metres(well.datum_elevation), "m")
    changes: dict[str, Any] = {"datum_elevation": datum}
    if rise.magnitude and well.elevation is not None:
        changes["elevation"] = well.elevation - convert(rise, well.elevation.units)
    if rise.magnitude and well.domain == "depth":
        index = well.index + convert(rise, well.index.units)
        changes["logs"] = [log.replace(index=index) for log in well.logs]
        changes["tops"] = {key: top + convert(rise, top.units) for key, top in well.tops.items()}
    return changes


def stated(
    well: Well,
    rig: Quantity | None,
    ground: Quantity | None,
    water_depth: Quantity | None,
    datum: Quantity | None,
) -> dict[str, Any]:
    """Give a well's fields for some heights from sea level, less those that cannot be."""

    def possible(
        height: Quantity | None, what: str, low: float, high: float, old: Quantity | None
    ) -> Quantity | None:
        if height is not None and not low <= metres(height) <= high:
            warn(f"The {what} of well {well.name!r} cannot be {height:g~P}. {_REMEDY}")
            return old
        return old if height is None else height

    site = _LOWEST_LAND, _HIGHEST_SITE
    checked = any(height is not None for height in (rig, ground, water_depth))
    datum = possible(datum, "seismic datum", -_DEEPEST_SEA, _HIGHEST_SITE, well.datum_elevation)
    rig = possible(rig, "rig's height", *site, well.rig_elevation)
    ground = possible(ground, "ground level", -_DEEPEST_SEA, _HIGHEST_SITE, well.ground_elevation)
    water = possible(water_depth, "water depth", 0.0, _DEEPEST_SEA, well.water_depth)
    if ground is not None and _is_sea_floor(metres(ground), rig, water):
        water, ground = (
            (water if metres(water) else Quantity(-ground.magnitude, ground.units)),
            None,
        )
    if ground is not None and metres(ground) > 0 and not metres(water):
        water = None  # Forms for land wells say that the water is zero deep.
    if checked and rig is not None and (problem := _misplaced(metres(rig), ground, water)):
        warn(
            f"The rig of well {well.name!r}, at {rig:g~P}, would stand {problem}, so that height "
            f"was not used. {_REMEDY}"
        )
        rig = None
    if rig is not None and datum is not None:
        rig = rig - convert(datum, rig.units)
    heights = {"elevation": rig, "ground_elevation": ground, "water_depth": water}
    return below_datum(well, datum) | heights


def _is_sea_floor(ground: float, rig: Quantity | None, water: Quantity | None) -> bool:
    if ground >= 0:
        return False
    afloat = rig is not None and metres(rig) >= 0 and metres(rig) - ground > _TALLEST_IN_LOWLAND
    return afloat or metres(water) > 0 or ground < _LOWEST_LAND


def _misplaced(rig: float, ground: Quantity | None, water: Quantity | None) -> str:
    """Say where a rig would stand, if no rig could."""
    if metres(water) > 0 and metres(ground) <= 0:
        # Scientific holes count their depths from the sea floor.
        fits = -1 <= rig <= _TALLEST_AT_SEA or abs(rig + metres(water)) <= 1
        return "" if fits else f"{abs(rig):.0f} m {'above' if rig > 0 else 'under'} the sea"
    height = rig - metres(ground)
    if ground is None or -1 <= height <= _TALLEST_ON_LAND:
        return ""
    return f"{abs(height):.0f} m {'above' if height > 0 else 'under'} the ground"
