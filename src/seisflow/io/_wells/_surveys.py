"""Deviation surveys."""

import re
from collections.abc import Sequence
from typing import Literal, Unpack

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table, words
from seisflow.io._tables._meanings import (
    column_unit,
    find_column,
    find_depth,
    heading,
    missing_column,
    numeric_columns,
    required_unit,
)
from seisflow.io._tables._one_well import report_second_run
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import FilePath
from seisflow.io._wells._opening import open_well_table
from seisflow.io._wells._paths import (
    Points,
    stated_points,
    station_rows,
    survey_through,
    tied_in,
    unlabelled_path,
)
from seisflow.records import Deviation, WellPath
from seisflow.units import ANGLE, LENGTH, Floats, Quantity, UnitLike, as_unit, convert

__all__ = ["read_deviation"]

SURVEY_SECTIONS = "INCLINOMETRY|DEVIATION|SURVEY"
_SHEETS = r"(?<!velocity )(?<!shot )surveys?|dev|deviations?|directional|trajectory|(well ?)?path"
OUR_COLUMNS = {
    "MD": "Measured depth",
    "DEVI": "Inclination",
    "AZIM": "Azimuth",
    "NS": "Known distance north of the wellhead",
    "EW": "Known distance east of the wellhead",
    "TVD": "Known true vertical depth",
}
"""The mnemonics and descriptions of a survey in our own LAS files, which is read as it is."""

_INCLINATION = (
    r"^(inc|incl\w*|devi?|deviation|hdev|sdev|drift)\b",
    r"\b(incl?|incl\w*|deviation|angle)\b",
    r"\bdip\b",
)
_NOT_INCLINATION = (
    r"\b(az|azi\w*|tool ?face|dog ?leg|dls|rate|build|error|err|uncert\w*|magnetic)\b"
)
_AZIMUTH = r"\b(az|azi\w*|azm\w*|hazi?|bearing|direction)\b"
_NOT_AZIMUTH = r"\b(closure|clos|vs|section|rate|turn|error|err|uncert\w*|tool ?face|corr\w*ion)\b"
_QUADRANT = re.compile(r"([NS]) ?(\d{1,2}(?:\.\d*)?) ?°? ?([EW])", re.IGNORECASE)
_NORTHS: dict[Literal["grid", "true", "magnetic"], str] = {
    "grid": r"\b(azi?m?)?(gn|grid)\b",
    "true": r"\b(azi?m?)?(tn|true)\b",
    "magnetic": r"\b(azi?m?)?(mn|mag|magnetic)\b",
}


def read_deviation(
    path: FilePath,
    *,
    depth_unit: UnitLike | None = None,
    angle_unit: UnitLike | None = None,
    depth_column: str | int | None = None,
    inclination_column: str | int | None = None,
    azimuth_column: str | int | None = None,
    well: str | None = None,
    **layout: Unpack[TableFormat],
) -> Deviation:
    r"""Read a deviation survey: measured depth, inclination and azimuth.

    Three columns without headings are taken in that order. Of several azimuths, that from
    grid north is read. Positions beside the angles give the tie-in of a survey that starts below
    the surface and the turn from true to grid north, and are reported if the angles miss them. A
    path given only as positions, as OpendTect and ResInsight write it, passes through them. What
    makes no sense as a well is reported.

    Parameters
    ----------
    path
        A text table, a workbook, or a LAS file with those curves or a section of inclinometry.
    depth_unit
        Needed where the file does not say, since depths alone cannot tell metres from feet.
    angle_unit
        Degrees, unless the file or this says otherwise.
    depth_column, inclination_column, azimuth_column
        A heading, or a position counted from 1, where the choice is unsure or wrong.
    well
        Which well to read from a table of several.
    **layout
        See `TableFormat`.

    Returns
    -------
    Deviation
        Its ``north`` is that of the file's azimuths, unless they could be turned to the grid.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("survey.csv").write_text("MD (m),Inc,Azi\n0,0,0\n900,12,75")
    >>> print(read_deviation("survey.csv").azimuth[-1])
    75.0 degree
    """
    table = open_well_table(path, layout, well, sections=SURVEY_SECTIONS, sheets=_SHEETS)
    keys = (depth_column, inclination_column, azimuth_column)
    return survey_from_table(table, depth_unit, angle_unit, keys)


def survey_from_table(
    table: Table,
    depth_unit: UnitLike | None = None,
    angle_unit: UnitLike | None = None,
    keys: tuple[str | int | None, ...] = (None, None, None),
) -> Deviation:
    """Make a survey of a table's columns, named by `keys` or else recognised."""
    try:
        if _is_ours(table) and keys == (None, None, None):
            return _as_written(table, depth_unit, angle_unit)
        table = attrs.evolve(table, columns=tuple(map(_from_quadrants, table.columns)))
        survey = _survey(table, depth_unit, angle_unit, keys)
    except InputError as error:
        if type(error) is not InputError:
            raise
        raise FileError(f"{table.source}: {error}") from None
    if doubts := survey.doubts:
        warn(f"{table.source}: {' '.join(doubts)}")
    return survey


def _survey(
    table: Table,
    depth_unit: UnitLike | None,
    angle_unit: UnitLike | None,
    keys: tuple[str | int | None, ...],
) -> Deviation:
    depth, tilt, bearing = (None if key is None else table.column(key) for key in keys)
    depth = depth or find_depth(table, ("measured", "plain"), argument="depth_column=")
    tilt = tilt or find_column(
        table, _INCLINATION, never=_NOT_INCLINATION, argument="inclination_column="
    )
    bearing = bearing or _azimuth_column(table)
    numeric = numeric_columns(table)
    if tilt is None and bearing is None:
        if len(numeric) == 3 and not any(column.name for column in numeric):
            depth = depth or numeric[0]
            tilt, bearing = (column for column in numeric if column is not depth)
        elif path := unlabelled_path(table, depth, depth_unit) or _labelled_path(
            table, depth, depth_unit
        ):
            return survey_through(table, *path)
    if depth is None:
        raise missing_column(table, "measured depth", "depth_column")
    if tilt is None:
        raise missing_column(table, "inclination", "inclination_column")
    if bearing is None:
        raise missing_column(table, "azimuth", "azimuth_column")
    survey, rows = _from_angles(table, (depth, tilt, bearing), depth_unit, angle_unit)
    return tied_in(table, survey, stated_points(table, survey.depth.units, rows))


def _labelled_path(
    table: Table, depth: Column | None, depth_unit: UnitLike | None
) -> tuple[Floats | None, Points] | None:
    if (along := depth or find_depth(table)) is None:
        return None
    unit = required_unit(table, along, LENGTH, depth_unit, "depth_unit")
    points = stated_points(table, unit, np.arange(len(table.lines)))
    if points.across is None or points.down is None:
        return None
    return None if depth is None else table.numbers(depth), points


def _from_quadrants(column: Column) -> Column:
    """Turn bearings such as ``S 45.5 W``, which older surveys have, into azimuths."""
    if column.is_numeric or not any(_QUADRANT.fullmatch(str(cell)) for cell in column.cells):
        return column

    def azimuth(cell: str) -> str:
        if not (found := _QUADRANT.fullmatch(cell)) or float(found[2]) > 90:
            return cell
        east = float(found[2]) if found[1].upper() == "N" else 180 - float(found[2])
        return f"{east if found[3].upper() == 'E' else -east % 360:.6f}"

    return attrs.evolve(column, cells=[azimuth(str(cell)) for cell in column.cells], decimal=".")


def _azimuth_column(table: Table) -> Column | None:
    """Prefer grid north, since the path is added to map coordinates."""
    grid, true, magnetic = _NORTHS.values()
    patterns = [
        rf"(?=.*{grid})(.*{_AZIMUTH}|azi?m?gn)",
        rf"^(?!.*({true}|{magnetic})){_AZIMUTH}",
        rf"^(?!.*({true}|{magnetic})).*{_AZIMUTH}",
        rf"^(?!.*{magnetic})(.*{_AZIMUTH}|azi?m?tn)",
        _AZIMUTH,
    ]
    return find_column(table, patterns, never=_NOT_AZIMUTH, argument="azimuth_column=")


def _north(table: Table, bearing: Column) -> Literal["grid", "true", "magnetic"]:
    about = r"\b(azi\w*|north ref\w*|ref\w* north|bearings?)\b"
    notes = [note for note in map(words, table.notes[:200]) if re.search(about, note)]
    for text in (heading(bearing), words(bearing.description), " ".join(notes)):
        if len(found := [north for north, signs in _NORTHS.items() if re.search(signs, text)]) == 1:
            return found[0]
    return "grid"


def _from_angles(
    table: Table,
    columns: Sequence[Column],
    depth_unit: UnitLike | None,
    angle_unit: UnitLike | None,
) -> tuple[Deviation, NDArray[np.intp]]:
    """Make a survey of depth, inclination and azimuth, and give the row of each station."""
    depth, tilt, bearing = columns
    unit = required_unit(table, depth, LENGTH, depth_unit, "depth_unit")
    along, inclination, azimuth = table.all_numbers(columns)
    report_second_run(table, along)
    tilt_unit, bearing_unit = (
        as_unit(column_unit(table, column, ANGLE, angle_unit) or "deg")
        for column in (tilt, bearing)
    )
    if (
        re.search(r"\bdip\b", heading(tilt))
        and (inclination < 0).any()
        and not (inclination > 0).any()
    ):
        warn(f"{table.source}: {tilt.name} is negative, so it was taken from the horizontal.")
        inclination += convert(Quantity(90.0, "deg"), tilt_unit).magnitude
    # A vertical hole has no direction, and surveys often leave it blank.
    azimuth[(inclination == 0) & np.isnan(azimuth)] = 0.0
    rows = station_rows(
        table, np.stack([along, inclination, azimuth], 1), "a depth, an inclination and an azimuth"
    )
    survey = Deviation(
        depth=Quantity(along[rows], as_unit(unit)),
        inclination=Quantity(inclination[rows], tilt_unit),
        azimuth=Quantity(azimuth[rows], bearing_unit),
        north=_north(table, bearing),
    )
    return survey, rows


def _is_ours(table: Table) -> bool:
    found = [(c.name, c.description.partition(" from ")[0]) for c in table.columns]
    return found in (list(OUR_COLUMNS.items())[:3], list(OUR_COLUMNS.items()))


def _as_written(
    table: Table, depth_unit: UnitLike | None, angle_unit: UnitLike | None
) -> Deviation:
    survey, rows = _from_angles(table, table.columns[:3], depth_unit, angle_unit)
    if not table.columns[3:]:
        return survey
    parts = [
        Quantity(
            table.numbers(column)[rows],
            as_unit(required_unit(table, column, LENGTH, None, "depth_unit")),
        )
        for column in table.columns[3:]
    ]
    north, east, down = (
        part if np.isfinite(part.magnitude[-1]) and len(part) > 1 else part[0] for part in parts
    )
    return survey.replace(positions=WellPath(north=north, east=east, down=down))
