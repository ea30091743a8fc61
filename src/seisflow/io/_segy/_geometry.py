"""Making sense of the standard fields that place a trace: its coordinates and line numbers."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot
from seisflow.records import Grid
from seisflow.units import Floats, Quantity

__all__: list[str] = []

Reader: TypeAlias = Callable[[Slot], Floats]
"""Gives the value of a slot in every trace, with its scalar applied."""

_LINE_NUMBERS = ("inline", "crossline")
_LARGEST_LINE_NUMBER = 100_000
# No map is this large, in feet either.
_BEYOND_ANY_MAP = 2e8
_ROUND_THE_EARTH = 4e7
# The bits of a float of one or more, read as an integer, make more than this.
_FLOAT_BITS = 1e9


def zero_coordinates(slots: Mapping[str, Slot], read: Reader) -> set[str]:
    """Name the coordinates that are zero all along a line, and are meant all the same."""
    stored = (read(attrs.evolve(slots[n], scalar=0)) for n in standard.COORDINATES if n in slots)
    if not any(np.ptp(values) > 0 for values in stored):
        return set()
    pairs = {
        point: {f"{point}_easting", f"{point}_northing"} for point in ("source", "receiver", "cdp")
    }
    meant = {name for pair in pairs.values() if pair & slots.keys() for name in pair}
    for point, other in (("source", "receiver"), ("receiver", "source")):
        if pairs[point] & meant or not pairs[other] & meant:
            continue
        # A lone shot, or a well, may stand at the origin.
        given = [read(slots[name]) for name in pairs[other] & slots.keys()]
        if "offset" in slots:
            distance = np.sqrt(sum(np.square(given)))
            at_origin = np.allclose(np.abs(read(slots["offset"])), distance, rtol=0, atol=1)
        else:
            one_shot = "shot" not in slots or np.ptp(read(slots["shot"])) == 0
            at_origin = point == "source" and one_shot and len(given) == 1
        meant |= pairs[point] if at_origin else set()
    return meant - slots.keys()


def in_degrees(slots: Mapping[str, Slot], read: Reader) -> list[str]:
    """Name the coordinates, if they all look like longitude and latitude."""
    names = [name for name in standard.COORDINATES if name in slots]
    values = [read(slots[name]) for name in names]
    if len(names) % 2 or not all(0 < np.abs(each).max() <= 360 for each in values):
        return []
    grids = (
        Grid.numbered((1, east.size)).replace(
            easting=Quantity(east[None], "m"), northing=Quantity(north[None], "m")
        )
        for east, north in zip(values[::2], values[1::2], strict=True)
    )
    return names if any(grid.in_degrees for grid in grids) else []


def exchanged(slots: Mapping[str, Slot], read: Reader) -> dict[str, Slot]:
    """Give the true slots, if line numbers and coordinates are in each other's bytes."""
    names = ("cdp_easting", "cdp_northing", *_LINE_NUMBERS)
    if not all(name in slots and slots[name].type == "int32" for name in names):
        return {}
    stored = np.array([read(attrs.evolve(slots[name], scalar=0)) for name in names])
    if not (stored := stored[:, stored.any(axis=0)]).size:
        return {}
    on_map, in_lines = (np.hypot(*np.ptp(pair, axis=1)) for pair in (stored[:2], stored[2:]))
    # As labelled, three lines would fit within the least step that the coordinates can take.
    if not (0 < 3 * on_map < in_lines and np.abs(stored[:2]).max() < _LARGEST_LINE_NUMBER):
        return {}
    if np.abs(stored[2:]).max(axis=1).min() < 2 * np.abs(stored[:2]).max() or _halves(stored[2]):
        return {}
    others = (*names[2:], *names[:2])
    return {
        n: attrs.evolve(slots[n], byte=slots[o].byte) for n, o in zip(names, others, strict=True)
    }


def other_forms(slots: Mapping[str, Slot], read: Reader) -> Iterator[str]:
    """Report integers of the standard that look like floats or two-byte words, or lack a scalar."""
    found: dict[str, list[str]] = {}
    for name in (*standard.COORDINATES, *_LINE_NUMBERS, "cdp", "offset"):
        if name in slots and slots[name].type == "int32" and (forms := _forms(name, slots, read)):
            found[name] = forms
    if found:
        name, forms = next(iter(found.items()))
        slot = slots[name]
        readings = " or ".join(
            f"{_largest(read(Slot(slot.byte, form))):.10g} as {form}" for form in forms
        )
        yield (
            f"{', '.join(found)} seem not to be stored as the standard's four-byte integers, but "
            f"were read so: {name} reaches {_largest(read(slot)):.10g}, and would be {readings}. "
            f"Name the form, as in headers={{{name!r}: sf.io.HeaderField({slot.byte}, "
            f"type={forms[0]!r})}}."
        )
    elif names := _beyond_any_map(slots, read):
        slot = slots[names[0]]
        yield (
            f"{names[0]} reaches {_largest(read(slot)):.10g}, which is beyond any map, so the "
            "scalar at byte 71 may be missing or have the wrong sign. If so, read "
            f"{', '.join(names)} with sf.io.HeaderField({slot.byte}, scalar=0, scale=0.01) "
            "and the like."
        )


def _beyond_any_map(slots: Mapping[str, Slot], read: Reader) -> list[str]:
    """Name the coordinates of which both halves are too large; one may begin with its zone."""
    sizes = {n: np.median(np.abs(read(slots[n]))) for n in standard.COORDINATES if n in slots}
    pairs = [(name, name.replace("easting", "northing")) for name in sizes if "easting" in name]
    return [
        name
        for pair in pairs
        if max(sizes.get(n, 0) for n in pair) > _BEYOND_ANY_MAP
        or min(sizes.get(n, 0) for n in pair) > _ROUND_THE_EARTH
        for name in pair
        if name in sizes
    ]


def _forms(name: str, slots: Mapping[str, Slot], read: Reader) -> list[str]:
    def least(slot: Slot) -> float:
        values = np.abs(read(slot))
        return float(values[values > 0].min()) if (values > 0).any() else 0.0

    slot = slots[name]
    # A scalar can shrink the bits of a float to the size of one coordinate, but hardly of both.
    pair = [
        s
        for n, s in slots.items()
        if n.partition("_")[0] == name.partition("_")[0] and s.scalar == standard.COORDINATE_SCALAR
    ]
    both = len(pair) == 2 and all(least(Slot(s.byte, "int32")) > _FLOAT_BITS for s in pair)
    forms = []
    if both or least(slot) > _BEYOND_ANY_MAP:
        for form in ("float32", "ibm32"):
            values = np.abs(read(Slot(slot.byte, form)))
            fits = least(Slot(slot.byte, form)) >= 0.5 and values.max() < 2e7
            forms += [form] if fits and (slot.unit or (values == np.rint(values)).all()) else []
    return forms or (["int16"] if not slot.unit and _halves(read(slot)) else [])


def _halves(stored: Floats) -> bool:
    return bool(np.ptp(stored) > 0 and not (stored % 2**16).any())


def _largest(values: Floats) -> float:
    return float(values[np.abs(values).argmax()])
