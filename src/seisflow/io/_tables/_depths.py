"""What a column of depths is measured along and from, and which way it runs."""

import re
from typing import Literal, TypeAlias

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, words
from seisflow.records import Domain
from seisflow.units import Floats

__all__: list[str] = []

Meaning: TypeAlias = Literal[
    "measured", "plain", "datum", "subsea", "elevation", "z", "vertical", "sea_floor"
]
"""Along the hole; just "depth"; below the seismic datum; below sea level; above it; a Z, which
may be either; vertical from the rig; vertical from the sea floor."""

IndexDomain: TypeAlias = Domain | Literal["elevation"]

DOMAINS: dict[Meaning | None, Domain] = {
    None: "measured_depth",
    "measured": "measured_depth",
    "plain": "measured_depth",
    "vertical": "vertical_depth",
    "datum": "depth",
    "subsea": "depth",
    "elevation": "depth",
    "z": "depth",
    "sea_floor": "depth",
}
BELOW_DATUM = "Vertical depth below the seismic datum"
"""Describes an index in our own files, whose sign is never in doubt."""

_TVD = r"(m|ft)?tvd"
_DEPTH = rf"\b({_TVD}|depths?|dept|dep|vertical|vert|z|top)\b"
# In the order in which they are tried, since "TVD measured from MSL" has a word of several.
_SIGNS: dict[Meaning, str] = {
    "measured": r"\b((m|ft)?md|md([rk]\w+|df|gl)|mdepth|ah|ahd\w*|along hole)\b"
    r"|\bmeas(ured)?\b(?! (from|below|above|relative|to|at|in|by|tvd|vert))",
    "datum": rf"\b{_TVD} ?(sd|srd|btdd)\b"
    rf"|{_DEPTH}.*\b(srd|(?<!well )(?<!rig )(?<!permanent )datum)\b",
    "elevation": r"^((sub ?sea|sub surface|msl|rec|receiver|top|\w+ top) )?(elev\w*|altitude)\b"
    rf"|\b({_TVD}\w*|z) elev",
    "subsea": rf"\b({_TVD} ?(ss|msl|lat|nap)|ss ?tvd|sub ?sea|mss|zss)\b"
    rf"|{_DEPTH}.*\b(ss|msl|amsl|lat|nap|sea level)\b",
    "sea_floor": rf"\b{_TVD} ?(b?ml|bsf|sb)\b|{_DEPTH}.*\b(b?ml|mud ?line|sea ?(floor|bed))\b",
    "vertical": rf"\b({_TVD}\w*|tv (depth|top)|true vert\w*|vert\w* dep\w*|dep\w* vert\w*)\b",
    "z": r"^z\b",
    "plain": r"\b(depths?|dept|dep|tdep|diepte|dybde|dyp|dyb)\b",
}


def depth_meaning(column: Column) -> Meaning | None:
    """Judge a column by its heading, and by its description where that says more."""
    if column.unit == "mD":  # MD in brackets after another name is the millidarcy.
        return None
    name, description = words(f"{column.name} {column.unit}"), words(column.description)
    named, described = _meaning(name), _meaning(re.sub(r"^\d+ ", "", description))
    refines: dict[Meaning | None, tuple[Meaning, ...]] = {
        "subsea": ("elevation", "datum"),
        "vertical": ("elevation", "datum", "subsea", "sea_floor"),
    }
    if named in (None, "plain", "z") and described not in (None, "plain"):
        # A depth "from the permanent datum" or "from MSL" may still run along the hole.
        is_vertical = named == "z" or re.search(r"vert|tvd|sub ?sea|elev", description)
        return described if is_vertical or described == "measured" else named or "plain"
    return described if described in refines.get(named, ()) else named or described


def downward(
    source: str,
    index: Column,
    positions: Floats,
    *,
    along: Floats | None = None,
    rig: float | None = None,
    remedy: str = "domain=",
) -> Floats:
    """Give an index as depths that are positive down, and say so if it was an elevation.

    `along` is the measured depths of the rows and `rig` the rig's height, in the index's unit.
    """
    meaning, known = depth_meaning(index), positions[np.isfinite(positions)]
    if meaning in (None, "measured", "plain") or not known.size or index.description == BELOW_DATUM:
        return positions
    if meaning == "sea_floor":
        warn(
            f"{source}: {index.name} is counted from the sea floor, but was taken as depth below "
            "sea level. Add the water depth to the index."
        )
        return positions
    falls = bool(known[0] > known[-1])
    if meaning == "elevation":
        is_up, sure = True, True
    elif along is not None and (slope := trend(along, positions)):
        is_up, sure = slope < 0, True
    elif known.max() <= 0 or meaning == "vertical":
        # Only a shallow hole on high ground lies wholly above the sea.
        on_high_ground = rig is not None and meaning != "vertical" and -known.min() <= rig
        is_up = bool(known.min() < 0 >= known.max()) and (falls or not on_high_ground)
        sure = not is_up or falls
    elif known.min() < 0:
        # No part of a hole is above its rig.
        fits = [rig is None or top <= rig + 1 for top in (-known.min(), known.max())]
        is_up = fits[1] if fits[0] != fits[1] else bool(falls)
        sure = fits[0] != fits[1] or (not falls and bool(np.median(known) > 0))
    else:
        is_up, sure = False, meaning != "z" or not falls
    if is_up:
        verb, advice = ("is", "") if sure else ("seems to be", f" If not, say so with {remedy}.")
        warn(
            f"{source}: {index.name} {verb} an elevation. Its sign was changed to give depth."
            + advice
        )
    elif not sure:
        warn(
            f"{source}: {index.name} runs from {known[0]:g} to {known[-1]:g}, and was taken as a "
            f"depth, positive down. If it is an elevation, say so with {remedy}."
        )
    return 0.0 - positions if is_up else positions


def trend(first: Floats, second: Floats) -> float:
    """Give 1 if two columns rise together, -1 if one falls as the other rises, or else 0."""
    known = np.isfinite(first) & np.isfinite(second)
    if known.sum() < 2:
        return 0.0
    ordered = second[known][np.argsort(first[known], kind="stable")]
    half = ordered.size // 2
    shallow, deep = np.sort(ordered[:half])[half // 2], np.sort(ordered[-half:])[half // 2]
    return float(deep > shallow) - float(deep < shallow)


def _meaning(text: str) -> Meaning | None:
    return next((meaning for meaning, signs in _SIGNS.items() if re.search(signs, text)), None)
