"""The units of a SEG-Y file's lengths and map coordinates, from its binary header and its text."""

import re
from typing import NamedTuple

from seisflow.units import UnitLike, as_unit

__all__: list[str] = []

_SURVEY_FEET = (
    r"ft[ _]?us|u\.?s\.?[ _-]?(?:survey[ _-]?)?(?:ft|feet|foot)|survey f(?:ee|oo)t|foot_us"
)
# Not a velocity, and not a form that lists both.
_UNIT = rf"({_SURVEY_FEET}|feet|foot|ft|imperial|met(?:er|re)s?|metric|m)\b(?! ?(?:/|per\b|or\b))"
_IS = r"[ :=.(-]+(?:(?:is|are) )?(?:in )?"
_OF_MAP = re.compile(
    rf"\b(?:(?:coord\w*|x ?[/,&-]? ?y|map|horizontal|proj\w*|grid|crs) units?|coordinates)"
    rf"{_IS}{_UNIT}"
)
_OF_ALL = re.compile(
    r"(?:\bmeasurement (?:system|units?)|\b(?:length|distance|linear|offset) units?"
    rf"|\bunits? of (?:length|measure\w*)|(?:^c ?\d+ |  )units?){_IS}{_UNIT}",
    re.MULTILINE,
)


class LengthUnits(NamedTuple):
    """The unit of lengths and that of coordinates, with what was assumed or is in doubt."""

    length: str
    map: str
    assumed: str = ""
    doubt: str = ""


def length_units(system: int, text: str) -> LengthUnits:
    """Take the binary header's measurement system, and the text where that is silent."""
    text = text.lower()
    declared = {1: "m", 2: "ft"}.get(system)
    of_map, of_all = _stated(_OF_MAP, text), _stated(_OF_ALL, text)
    in_survey_feet = bool(re.search(rf"\b(?:{_SURVEY_FEET})\b", text))
    said = of_all or of_map or ("ft" if in_survey_feet else None)
    length = declared or said or "m"
    on_map = declared or of_map or length
    units = LengthUnits(length, "survey_foot" if on_map == "ft" and in_survey_feet else on_map)
    words = {"m": "metres", "ft": "feet"}
    if declared is None:
        reason = "Only the text gives a unit of length" if said else "No unit of length is declared"
        other = "ft" if length == "m" else "m"
        return units._replace(
            assumed=f"{reason}, so it is {words[length]}; length_unit={other!r} overrides that."
        )
    if other := next((unit for unit in (of_map, said) if unit and unit != declared), ""):
        return units._replace(
            doubt=f"The binary header gives lengths in {words[declared]}, and they were read so, "
            f"but the textual header speaks of {words[other]}. Say which with length_unit=, or for "
            "the coordinates alone with sf.io.HeaderField(byte, unit=)."
        )
    return units


def is_in_feet(unit: UnitLike) -> bool:
    """Tell whether a unit is the international or the US survey foot."""
    return as_unit(unit) in (as_unit("ft"), as_unit("survey_foot"))


def _stated(pattern: re.Pattern[str], text: str) -> str | None:
    found = {"m" if word.startswith("m") else "ft" for word in pattern.findall(text)}
    return found.pop() if len(found) == 1 else None
