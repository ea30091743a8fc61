"""What a horizon file holds, before it is given units and put on a grid."""

import re
from collections.abc import Iterable
from typing import Any, Self, get_args
from urllib.parse import quote, unquote

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.io._tables._columns import words
from seisflow.records import Content, Domain, Horizon
from seisflow.units import Floats, from_spelling
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

_STATEMENT = re.compile(r"[#!@\s]*([^:=>]{1,60}?)\s*(?::|=|-?>)\s*(.*)")
_SURVEY_FEET = re.compile(
    r"(crs|coord|proj|nad ?\d\d|state ?plane).*(ft_?us\b|us.?(survey.?)?f(t|[eo]{2}t)|foot_us)",
    re.I,
)
_KEYS = {
    "unit": r"(export )?(z|vertical|time|depth) units?|units? in (z|time|depth)",
    "map_unit": r"(export )?(xy|map|horizontal) units?|units? in x and y direction",
    "domain": r"(horizon data )?domain",
    "name": r"(horizon|surface)( name)?",
    "encoded": r"encoded name",
    "holds": r"holds",
    "picks": r"number of picks",
}


@attrs.frozen(kw_only=True)
class Stated:
    """What a file says of a horizon; None or blank where it says nothing."""

    name: str = ""
    unit: str | None = None
    map_unit: str | None = None
    domain: Domain | None = None
    is_attribute: bool = False
    is_elevation: bool = False
    holds: Content | None = None
    picks: int | None = None


@attrs.frozen(eq=False, kw_only=True)
class Points:
    """The picks of one horizon, in the order of the file.

    Attributes
    ----------
    values, file_lines
        Each pick, and the line of the file that it came from.
    numbers
        Pick x 2: inline and crossline. Along a 2-D line, 1 and the trace number.
    positions
        Pick x 2: easting and northing.
    line_names
        The 2-D line of each pick.
    """

    stated: Stated
    values: Floats
    file_lines: NDArray[np.intp]
    numbers: Floats | None = None
    positions: Floats | None = None
    line_names: NDArray[np.str_] | None = None

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Keep some picks."""
        fields = attrs.asdict(self, recurse=False)
        arrays: dict[str, Any] = {
            key: item[rows] for key, item in fields.items() if isinstance(item, np.ndarray)
        }
        return attrs.evolve(self, **arrays)


@attrs.frozen(eq=False, kw_only=True)
class Surface:
    """A horizon on its grid: row x column values, and row x column x 2 map positions."""

    stated: Stated
    values: Floats
    inlines: Floats
    crosslines: Floats
    positions: Floats | None = None

    @classmethod
    def numbered(cls, stated: Stated, values: Floats, positions: Floats | None) -> Self:
        """Make a surface whose rows and columns are numbered from 1."""
        rows, columns = (np.arange(1.0, count + 1) for count in values.shape)
        return cls(
            stated=stated, values=values, inlines=rows, crosslines=columns, positions=positions
        )


def stated_in(notes: Iterable[str]) -> Stated:
    """Collect the name, units and domain from lines such as ``# Z unit: ms``."""
    found: dict[str, str] = {}
    in_survey_feet = False
    for note in notes:
        in_survey_feet |= bool(_SURVEY_FEET.search(note[:400]))
        if statement := _STATEMENT.fullmatch(note[:400].strip()):
            for key, pattern in _KEYS.items():
                if re.fullmatch(pattern, words(statement[1])):
                    found.setdefault(key, statement[2].strip("\"' \t,;"))
    domain = found.get("domain", "").lower()
    map_unit, picks = known_unit(found.get("map_unit", "")), found.get("picks", "")
    return Stated(
        name=unquote(found.get("encoded", "")) or found.get("name", ""),
        unit=known_unit(found.get("unit", "")),
        map_unit="survey_foot" if in_survey_feet and map_unit in (None, "ft") else map_unit,
        domain=next((known for known in get_args(Domain) if known == domain), None),
        is_attribute=domain == "none",
        holds=next((known for known in get_args(Content) if known == found.get("holds")), None),
        picks=int(picks) if re.fullmatch(r"[0-9]{1,12}", picks) else None,
    )


def statements(horizon: Horizon, marker: str) -> list[str]:
    """Give the comments from which `stated_in` recovers what a format has no field for."""
    east, name = horizon.grid.easting, one_line(horizon.name)
    # In a spreadsheet, a separator within a comment would begin a new cell.
    is_risky = bool(re.search(r"[,;\"]|^'|'$", name))
    facts = {
        "Encoded name" if is_risky else "Horizon name": quote(name) if is_risky else name,
        "Z unit": to_spelling(horizon.values.units),
        "XY unit": "" if east is None else to_spelling(east.units),
        "Domain": horizon.domain or "none",
        "Holds": "" if horizon.holds == horizon.replace(holds=None).holds else horizon.holds,
    }
    return [f"{marker} {key}: {fact}" for key, fact in facts.items() if fact]


def known_unit(spelling: str) -> str | None:
    """Translate a file's spelling of a unit, or give None if it is blank or unknown."""
    return from_spelling(spelling).value_or(None) if spelling else None


def one_line(name: str) -> str:
    """Keep a name from breaking the line that it is written on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
