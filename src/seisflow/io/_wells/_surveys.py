"""Deviation surveys."""

from pathlib import Path
from typing import Unpack

import numpy as np

from seisflow.errors import FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._meanings import (
    DEPTH_BELOW_DATUM,
    MEASURED_DEPTH,
    VERTICAL_DEPTH,
    column_unit,
    find_column,
    missing_column,
    numeric_columns,
    required_unit,
)
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import FilePath
from seisflow.io._wells._opening import open_well_table
from seisflow.records import Deviation
from seisflow.units import ANGLE, LENGTH, Floats, Quantity, UnitLike, as_unit, convert

__all__ = ["read_deviation"]

SURVEY_SECTIONS = "INCLINOMETRY|DEVIATION|SURVEY"
_INCLINATION = (
    r"^(inc|incl\w*|devi?|deviation|hdev|sdev|drift)\b",
    r"\b(incl\w*|deviation|angle)\b",
)
_AZIMUTH = (r"^(az|azi\w*|azm\w*|hazi)\b", r"\b(azi\w*|bearing|direction)\b")
_EAST = (r"^(dx|e ?w|east\w*|x ?offset)\b", r"^x\b")
_NORTH = (r"^(dy|n ?s|north\w*|y ?offset)\b", r"^y\b")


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
    """Read a deviation survey: measured depth, inclination and azimuth.

    Three columns without headings are taken in that order. A path given as positions, such as an
    OpendTect ``.track`` file, becomes the directions of its legs.

    Parameters
    ----------
    path
        A text table, or a LAS file with those curves or a section of inclinometry.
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
    """
    table = open_well_table(path, layout, well, SURVEY_SECTIONS)
    keys = (depth_column, inclination_column, azimuth_column)
    return survey_from_table(table, depth_unit, angle_unit, keys)


def survey_from_table(
    table: Table,
    depth_unit: UnitLike | None = None,
    angle_unit: UnitLike | None = None,
    keys: tuple[str | int | None, ...] = (None, None, None),
) -> Deviation:
    """Make a survey of a table's columns, named by `keys` or else recognised."""
    depth, tilt, bearing = (
        find_column(table, patterns) if key is None else table.column(key)
        for key, patterns in zip(keys, (MEASURED_DEPTH, _INCLINATION, _AZIMUTH), strict=True)
    )
    numeric = numeric_columns(table)
    if tilt is None and bearing is None:
        if positions := _position_columns(table, depth):
            return _from_positions(table, positions, depth_unit)
        if len(numeric) == 3 and not any(column.name for column in numeric):
            depth, tilt, bearing = numeric
    if depth is None:
        raise missing_column(table, "measured depth", "depth_column")
    if tilt is None:
        raise missing_column(table, "inclination", "inclination_column")
    if bearing is None:
        raise missing_column(table, "azimuth", "azimuth_column")
    unit = required_unit(table, depth, LENGTH, depth_unit, "depth_unit")
    along, inclination, azimuth = (table.numbers(column) for column in (depth, tilt, bearing))
    # A vertical hole has no direction, and surveys often leave it blank.
    azimuth[(inclination == 0) & np.isnan(azimuth)] = 0.0
    along, inclination, azimuth = _stations(table, np.stack([along, inclination, azimuth], 1)).T
    tilt_unit, bearing_unit = (
        as_unit(column_unit(table, column, ANGLE, angle_unit) or "deg")
        for column in (tilt, bearing)
    )
    try:
        return Deviation(
            depth=Quantity(along, as_unit(unit)),
            inclination=Quantity(inclination, tilt_unit),
            azimuth=Quantity(azimuth, bearing_unit),
        )
    except InputError as error:
        raise FileError(f"{table.source}: {error}") from None


def _stations(table: Table, rows: Floats) -> Floats:
    """Sort the complete rows by their first column, and drop exact repeats."""
    complete = np.isfinite(rows).all(axis=1)
    if (partial := ~complete & np.isfinite(rows[:, 1:]).any(axis=1)).any():
        problem = (
            f"{table.source}, line {table.lines[partial][0]}: a value is missing, as in "
            f"{partial.sum()} of {len(rows)} stations."
        )
        if partial.sum() > complete.sum():
            raise FileError(f"{problem} Each needs a depth, an inclination and an azimuth.")
        warn(f"{problem} Those were left out.")
    return np.unique(rows[complete], axis=0)


def _position_columns(table: Table, depth: Column | None) -> list[Column] | None:
    """Find measured depth, north, east and vertical depth."""
    numeric = numeric_columns(table)
    if Path(table.source).suffix.lower() == ".track" and len(numeric) == 4:
        east, north, down, along = numeric
        return [along, north, east, down]
    wanted = (_NORTH, _EAST, (*VERTICAL_DEPTH, *DEPTH_BELOW_DATUM))
    found = [depth, *(find_column(table, patterns) for patterns in wanted)]
    return [column for column in found if column] if all(found) else None


def _from_positions(table: Table, columns: list[Column], depth_unit: UnitLike | None) -> Deviation:
    """Put a station half-way along each leg, where an arc runs parallel to its chord."""
    unit = as_unit(required_unit(table, columns[0], LENGTH, depth_unit, "depth_unit"))
    values = [
        convert(Quantity(table.numbers(c), as_unit(column_unit(table, c, LENGTH) or unit)), unit)
        for c in columns
    ]
    points = _stations(table, np.stack([value.magnitude for value in values], axis=1))
    length, north, east, down = np.diff(points, axis=0).T
    down = down if down.sum() >= 0 else -down
    chord = np.hypot(np.hypot(north, east), down)
    if length.size == 0 or not np.isclose(chord.sum(), length.sum(), rtol=0.02):
        raise FileError(
            f"{table.source}: the positions trace {chord.sum():g} of hole, but measured depth "
            f"gains {length.sum():g}. Check that all columns are in one unit."
        )
    tilt, bearing = np.arctan2(np.hypot(north, east), down), np.arctan2(east, north) % (2 * np.pi)
    return Deviation(
        depth=Quantity(points[:-1, 0] + length / 2, unit),
        inclination=Quantity(np.degrees(tilt), "deg"),
        azimuth=Quantity(np.degrees(bearing), "deg"),
    )
