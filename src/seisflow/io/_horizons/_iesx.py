"""GeoFrame's IESX card images, which Petrel and OpendTect also write."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from seisflow.errors import FileError, InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._horizons._contents import Points, Stated, known_unit, one_line
from seisflow.io._tables._columns import Column, Table
from seisflow.io._text import Text
from seisflow.records import Domain, Horizon
from seisflow.units import Floats, convert
from seisflow.units._spellings import to_spelling

__all__: list[str] = []

_PROFILE = re.compile(r"PROFILE (.*?)\s*TYPE\s*\d.*?(?:\.ifdf\s+(\S+)\s+(\S+))?\s*")
_FIELDS = {
    "easting": slice(0, 16),
    "northing": slice(16, 32),
    "z": slice(38, 47),
    "cdp": slice(57, 67),
    "trace": slice(67, 72),
    "amplitude": slice(72, 86),
    "line": slice(88, 95),
}
_DIRECTION = 87
"""The column that holds I for an inline, X for a crossline, and 2 for a 2-D line."""
_NULL = 3.4028235e38
_NAME_LENGTH = 17
_MARKED: tuple[Domain, ...] = ("ps_time", "ss_time")
"""The domains that are named in a profile's remark, since the format has no field for them."""

Cards = list[tuple[int, str]]


def is_iesx(text: Text) -> bool:
    """Tell whether a ``PROFILE`` card comes near the top."""
    return any(_PROFILE.fullmatch(_card(line[:200])) for line in text.lines[:50])


def iesx_points(
    text: Text, attribute: str | int | None, nulls: Sequence[float] | None
) -> Iterator[Points]:
    """Read the picks of each horizon. Profiles of one name are parts of one horizon."""
    check_choice(attribute and str(attribute).lower(), (None, "amplitude"), "attribute")
    for stated, cards in _profiles(text).items():
        if cards:
            if attribute:
                stated = Stated(name=stated.name, map_unit=stated.map_unit, is_attribute=True)
            yield _points(text.source, stated, cards, nulls)


def iesx_lines(horizon: Horizon) -> list[str]:
    """Write one horizon as cards of a 3-D survey, refusing what their columns cannot hold."""
    grid, name = horizon.grid, one_line(horizon.name) or "Horizon"
    if horizon.domain is None or grid.easting is None or grid.northing is None:
        raise InputError("IESX holds times or depths with map positions. Write columns instead.")
    if len(name) > _NAME_LENGTH or not name.isascii():
        raise InputError(f"IESX has room for {_NAME_LENGTH} plain letters. Shorten {name!r}.")
    # Two decimals of a second or a kilometre would lose the picks.
    in_feet = to_spelling(horizon.values.units) == "ft"
    unit = "ms" if horizon.domain.endswith("time") else "ft" if in_feet else "m"
    map_unit = "ft" if to_spelling(grid.easting.units) == "ft" else "m"
    values = convert(horizon.values, unit).magnitude
    east, north = (convert(axis, map_unit).magnitude for axis in (grid.easting, grid.northing))
    numbers = np.concatenate([grid.inlines, grid.crosslines])
    if (numbers != np.rint(numbers)).any() or np.abs(numbers).max() > 99_999:
        raise InputError("IESX holds whole line numbers of five digits. Write columns instead.")
    cards = [
        f"{east[at]:16.8E}{north[at]:16.8E}  1 14{values[at]:9.2f}{trace:10.2f}{trace:10.2f}"
        f"{trace:5.0f}{_NULL:14.7E} I{grid.inlines[at[0]]:7.0f} survey"
        for at in zip(*np.nonzero(np.isfinite(values)), strict=True)
        for trace in [grid.crosslines[at[1]]]
    ]
    if any(card[_DIRECTION] != "I" for card in cards):
        raise InputError("A value is too wide for its IESX column. Write columns instead.")
    remark = horizon.domain if horizon.domain in _MARKED else ""
    profile = f"PROFILE {name:17}TYPE 1  4 {remark:45}3d_ci7m.ifdf     {map_unit:2} {unit}"
    return [profile, "SNAPPING PARAMETERS 5     0 1", *cards, "EOD"]


def _card(line: str) -> str:
    # OpendTect puts EOD before every card, and further digits on a line that begins with a tab.
    return line.removeprefix("EOD").replace("\N{NO-BREAK SPACE}", " ")


def _profiles(text: Text) -> dict[Stated, Cards]:
    profiles: dict[Stated, Cards] = {}
    cards: Cards | None = None
    for number, line in enumerate(text.lines, 1):
        card = _card(line)
        if card.startswith("PROFILE") and (found := _PROFILE.fullmatch(card[:200])):
            map_unit, unit = (known_unit(spelling or "") for spelling in found.group(2, 3))
            domain = next(
                (marked for marked in _MARKED if marked in card[found.end(1) : 200].split()), None
            )
            stated = Stated(name=found[1], unit=unit, map_unit=map_unit, domain=domain)
            cards = profiles.setdefault(stated, [])
        elif cards is not None and card.strip() and not card.startswith(("\t", "SNAPPING", "#")):
            if card[_DIRECTION : _DIRECTION + 1] not in ("I", "X", "2"):
                raise FileError(
                    f"{text.source}, line {number}: {card.strip()!r:.60} is cut short, or does not "
                    "keep to the columns of IESX. Correct that line, or export the file again."
                )
            cards.append((number, card))
    if text.lines[-1].strip() != "EOD":
        warn(f"{text.source} does not end with EOD, so it may have been cut short.")
    return profiles


def _points(source: str, stated: Stated, cards: Cards, nulls: Sequence[float] | None) -> Points:
    table = Table(source=source, columns=(), lines=np.array([number for number, _ in cards]))

    def field(name: str, *, is_value: bool = False) -> Floats:
        column = Column(
            name=name,
            cells=[card[_FIELDS[name]].strip() for _, card in cards],
            grouped=False,
            nulls=(_NULL, *(nulls or ())) if is_value else (),
            other_nulls=is_value and nulls is None,
        )
        return table.numbers(column)

    directions = np.array([card[_DIRECTION] for _, card in cards])
    names = None
    if (directions == "2").any():
        names = np.array([card[_DIRECTION + 1 : 200].strip() for _, card in cards])
        along = field("cdp") if np.ptp(field("cdp")) > 0 else field("trace")
        numbers = np.stack([np.ones(len(cards)), along], axis=-1)
    else:
        numbers = np.stack([field("line"), field("trace")], axis=-1)
        numbers[directions == "X"] = numbers[directions == "X", ::-1]
    return Points(
        stated=stated,
        values=field("amplitude" if stated.is_attribute else "z", is_value=True),
        file_lines=table.lines,
        numbers=numbers,
        positions=np.stack([field("easting"), field("northing")], axis=-1),
        line_names=names,
    )
