"""The heights and the wellhead that the notes above a table of well data state."""

import re
from typing import Literal

from seisflow.io._numbers import parse_number
from seisflow.io._tables._columns import Table
from seisflow.units import LENGTH, Quantity, from_spelling, is_kind

__all__: list[str] = []

_SUBJECTS = {
    "datum": r"(srd|seismic (reference )?datum)( elev\w*)?",
    "rig": r"(well datum|r?kb|rt|df|kelly bushing|rotary table|drill floor)( elev\w*| height)?",
    "easting": r"(well ?head|surface) (x|easting|ew)(.coord\w*)?",
    "northing": r"(well ?head|surface) (y|northing|ns)(.coord\w*)?",
}
# As in "KB elevation [m]  123" and "WELL DATUM (KB, from MSL): 54.9 (m)".
_VALUE = (
    r"\s*(?:[(\[](?P<before>[^()\[\]]*)[)\]])?[\s:=,;]+"
    r"(?P<number>[-+]?\d+(?:\.\d*)?)(?![,\d]*\d)\s*[,;(\[]?(?P<after>\w*)"
)


def stated_length(
    table: Table, subject: Literal["datum", "rig", "easting", "northing"]
) -> Quantity | None:
    """Find the height of the seismic datum or the rig, or a coordinate of the wellhead."""
    pattern = re.compile(rf"\W*(?:{_SUBJECTS[subject]}){_VALUE}", re.IGNORECASE)
    for found in filter(None, (pattern.match(note[:400]) for note in table.notes[:200])):
        for spelling in filter(None, (found["after"], found["before"])):
            unit = from_spelling(spelling).value_or(None)
            if unit and is_kind(length := Quantity(parse_number(found["number"]), unit), LENGTH):
                return length
    return None
