"""The positions in a table of a well's path: alone, or beside the angles of a survey."""

import re
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError
from seisflow.errors._warnings import held_warnings, warn
from seisflow.io._tables._columns import Column, Table, words
from seisflow.io._tables._depths import depth_meaning, trend
from seisflow.io._tables._meanings import (
    column_unit,
    find_column,
    find_depth,
    numeric_columns,
    required_unit,
)
from seisflow.io._wells._heights import stated_length
from seisflow.records import Deviation, WellPath
from seisflow.units import LENGTH, Floats, Quantity, UnitLike, as_unit, convert

__all__: list[str] = []

_OFFSETS = (
    r"^(dy|n ?s|y ?(offset|off)|(offset|delta|local) (north\w*|y|n)|north\w* (offset|south))\b",
    r"^(dx|e ?w|x ?(offset|off)|(offset|delta|local) (east\w*|x|e)|east\w* (offset|west))\b",
)
_COORDINATES = (r"^((utm|map|grid) ?)?(north\w*|y|n)\b", r"^((utm|map|grid) ?)?(east\w*|x|e)\b")
_FARTHEST_REACH = 20_000.0
"""In metres from the wellhead. A position further out is a map coordinate."""
_WIDEST_TURN = {"grid": 6.0, "true": 6.0, "magnetic": 45.0}
"""In degrees from an azimuth's north to grid north. An unlabelled one may be from true north."""

Places = NDArray[np.complex128]


@attrs.frozen(eq=False, kw_only=True)
class Points:
    """What a table says of where its stations are, all in one unit.

    Attributes
    ----------
    across
        North + i east, so that the angle is an azimuth; from the wellhead if `from_wellhead`.
    on_map
        The same from map coordinates, which are on grid north.
    down
        Vertical depth; from where measured depth is zero if `from_rig`.
    """

    unit: UnitLike
    across: Places | None
    on_map: Places | None
    down: Floats | None
    from_wellhead: bool
    from_rig: bool

    @property
    def metre(self) -> float:
        return float(convert(Quantity(1.0, "m"), self.unit).magnitude)


def stated_points(table: Table, unit: UnitLike, rows: NDArray[np.intp]) -> Points:
    """Read the positions of some rows from the columns whose headings name them."""
    pairs = [
        [find_column(table, [pattern]) for pattern in pair] for pair in (_OFFSETS, _COORDINATES)
    ]
    down = find_depth(table, ("vertical", "subsea", "datum", "z", "elevation"))
    return _points(table, unit, rows, [(n, e) for n, e in pairs if n and e], down)


def unlabelled_path(
    table: Table, depth: Column | None, depth_unit: UnitLike | None
) -> tuple[Floats, Points] | None:
    """Take four columns without headings as easting, northing, vertical and measured depth."""
    numeric = numeric_columns(table)
    is_track = Path(table.source).suffix.lower() == ".track"
    if len(numeric) != 4 or (not is_track and any(column.name for column in numeric)):
        return None
    along = depth or numeric[3]
    if along not in numeric:
        return None
    east, north, down = (column for column in numeric if column is not along)
    unit = required_unit(table, along, LENGTH, depth_unit, "depth_unit")
    points = _points(table, unit, np.arange(len(table.lines)), [(north, east)], down)
    # Map coordinates are the only sign that these are not a survey with a fourth column.
    return (
        (table.numbers(along), points) if depth or is_track or points.on_map is not None else None
    )


def station_rows(table: Table, values: Floats, needed: str) -> NDArray[np.intp]:
    """List the complete rows in the order of their first column, without exact repeats."""
    complete = np.isfinite(values).all(axis=1)
    if (partial := ~complete & np.isfinite(values[:, 1:]).any(axis=1)).any():
        problem = (
            f"{table.source}, line {table.lines[partial][0]}: a value is missing, as in "
            f"{partial.sum()} of {len(values)} stations."
        )
        if partial.sum() > complete.sum():
            raise FileError(f"{problem} Each needs {needed}.")
        warn(f"{problem} Those were left out.")
    return np.flatnonzero(complete)[np.unique(values[complete], axis=0, return_index=True)[1]]


def survey_through(table: Table, along: Floats | None, points: Points) -> Deviation:
    """Make the survey of a path that is given as positions, with or without measured depths."""
    assert points.across is not None
    assert points.down is not None
    order = np.arange(len(points.down), dtype=float) if along is None else along
    values = np.stack([order, points.across.real, points.across.imag, points.down], axis=1).astype(
        float
    )
    depth, north, east, down = values[station_rows(table, values, "a whole position")].T
    if depth.size < 2:
        raise FileError(f"{table.source} has fewer than two points of a path.")
    if _are_degrees(north, east):
        raise FileError(
            f"{table.source}: the positions look like longitude and latitude. Export them in a "
            "projected system, or as offsets from the wellhead."
        )
    down = down if trend(depth, down) >= 0 else -down
    legs = np.linalg.norm(np.diff([north, east, down]), axis=0)
    if along is None:
        start = down[0] if points.from_rig else 0.0
        depth = start + np.append(0.0, np.cumsum(legs))
        warn(
            f"{table.source} has no measured depths, so they were summed along the path, "
            f"from {start:g}."
        )
    # A bend of a right angle between two points is a ninth longer than its chord.
    if not 0.88 * np.ptp(depth) <= legs.sum() <= 1.02 * np.ptp(depth):
        raise FileError(
            f"{table.source}: the positions trace {legs.sum():g} of hole, but measured depth "
            f"gains {np.ptp(depth):g}. Check that all columns are in one unit."
        )
    knows_down, knows_across = (depth[0] > 0 and x for x in (points.from_rig, points.from_wellhead))
    slant = np.hypot(north[1] - north[0], east[1] - east[0]) / max(legs[0], 1e-9)
    if depth[0] * slant > 10 * points.metre and not (knows_down and knows_across):
        warn(
            f"{table.source} starts at {depth[0]:g}, where the hole is no longer vertical, and "
            "does not say where the wellhead is. The hole was taken as vertical above that."
        )
    parts = {
        "depth": depth,
        "north": north if knows_across else north - north[0],
        "east": east if knows_across else east - east[0],
        "down": down if knows_down else down - down[0] + depth[0],
    }
    return Deviation.from_positions(
        **{k: Quantity(x, as_unit(points.unit)) for k, x in parts.items()}
    )


def tied_in(table: Table, survey: Deviation, points: Points) -> Deviation:
    """Hang a survey from its first stated position, on grid north, and check it by the others."""
    if points.across is None and points.down is None:
        return survey
    survey = _on_grid(table, survey, points)
    across, down = _path(survey)
    start = float(survey.depth.magnitude[0])
    stated_down = down if points.down is None else points.down * (trend(down, points.down) or 1.0)
    stated_across = across if points.across is None else points.across
    first_down = stated_down[0] if points.from_rig and 0 < stated_down[0] <= start else down[0]
    first = (
        stated_across[0] if points.from_wellhead and abs(stated_across[0]) <= start else across[0]
    )
    is_tied = points.from_rig and first_down == stated_down[0] and points.down is not None
    moved = np.hypot(abs(first - across[0]), first_down - down[0]) > 0.05 * points.metre
    if moved and (is_tied or not survey.doubts):
        north, east, deep = (
            Quantity(float(x), survey.depth.units) for x in (first.real, first.imag, first_down)
        )
        survey = survey.replace(positions=WellPath(north=north, east=east, down=deep))
    horizontal = np.abs(_from_first(stated_across) - _from_first(across, stated_across))
    # Offsets may be on another north than the azimuths, which leaves their distances as they are.
    if points.on_map is not None and survey.north == "grid":
        on_map = np.abs(_from_first(points.on_map) - _from_first(across, points.on_map))
        horizontal = np.fmin(horizontal, on_map)
    vertical = np.abs(_from_first(stated_down) - _from_first(down, stated_down))
    miss = np.nan_to_num(np.fmax(horizontal, vertical))
    if miss.max() > 2 * points.metre + 0.003 * np.ptp(survey.depth.magnitude):
        warn(
            f"{table.source}: the path of the angles misses the positions in the file by "
            f"{miss.max():.0f} at {survey.depth[miss.argmax()]:g~P}. The angles were used; check "
            "their columns, their north and the units."
        )
    return survey


def _on_grid(table: Table, survey: Deviation, points: Points) -> Deviation:
    """Turn a survey to grid north, where positions on the grid show by how much."""
    says_grid = any(re.search(r"\bdx dy\b.*\bgrid\b", words(note)) for note in table.notes[:200])
    target = points.across if points.on_map is None and says_grid else points.on_map
    if target is None:
        return survey
    ours, theirs = (
        np.nan_to_num(x) for x in (_from_first(_path(survey)[0], target), _from_first(target))
    )
    turn = float(np.angle(np.vdot(theirs, ours), deg=True))
    before, after = (np.abs(ours * np.exp(-1j * np.radians(x)) - theirs).max() for x in (0, turn))
    if np.abs(theirs).max() < 20 * points.metre or abs(turn) > _WIDEST_TURN[survey.north]:
        return survey
    if survey.north == "grid":
        if before < points.metre + 4 * after:
            return survey
        warn(
            f"{table.source}: the azimuths are {turn:.2f} degrees off the map positions, as if "
            "from true north, and were turned to grid north."
        )
    return survey.to_grid(Quantity(turn, "deg"))


def _points(
    table: Table,
    unit: UnitLike,
    rows: NDArray[np.intp],
    pairs: list[tuple[Column, Column]],
    down: Column | None,
) -> Points:
    def lengths(column: Column, stated: UnitLike | None = None) -> Floats:
        own = column_unit(attrs.evolve(table, notes=()), column, LENGTH) or stated or unit
        with held_warnings():
            numbers = table.numbers(column, words_are_gaps=True)[rows]
        numbers[~(np.abs(numbers) < 1e9)] = np.nan
        return np.asarray(convert(Quantity(numbers, as_unit(own)), unit).magnitude)

    reach = float(convert(Quantity(_FARTHEST_REACH, "m"), unit).magnitude)
    north, east = (stated_length(table, axis) for axis in ("northing", "easting"))
    offsets = on_map = None
    for pair in pairs:
        places = lengths(pair[0]) + 1j * lengths(pair[1])
        if not np.isfinite(places).any():
            continue
        if np.nanmax(np.abs(places)) <= reach:
            offsets = places if offsets is None else offsets
        elif north is None or east is None:
            on_map = places
        else:
            head = convert(north, unit).magnitude + 1j * convert(east, unit).magnitude
            on_map = lengths(pair[0], north.units) + 1j * lengths(pair[1], east.units) - head
    depths = None if down is None else lengths(down)
    from_rig = down is not None and depth_meaning(down) == "vertical"
    rig = stated_length(table, "rig")
    if (
        down
        and depths is not None
        and rig is not None
        and depth_meaning(down) in ("subsea", "z", "elevation")
    ):
        sign = trend(np.arange(depths.size, dtype=float), depths) or 1.0
        depths, from_rig = sign * depths + convert(rig, unit).magnitude, True
    return Points(
        unit=unit,
        across=on_map if offsets is None else offsets,
        on_map=on_map,
        down=depths,
        from_wellhead=offsets is not None or (on_map is not None and None not in (north, east)),
        from_rig=from_rig,
    )


def _path(survey: Deviation) -> tuple[Places, Floats]:
    path = survey.path(survey.depth)
    return path.north.magnitude + 1j * path.east.magnitude, path.down.magnitude


def _from_first(
    values: NDArray[np.inexact], like: NDArray[np.inexact] | None = None
) -> NDArray[np.inexact]:
    """Count from the first station that is known, in these values or in those `like` them."""
    known = np.isfinite(values if like is None else like)
    return np.where(known, values - values[known.argmax()], np.nan)


def _are_degrees(north: Floats, east: Floats) -> bool:
    on_globe = np.abs(north).max() <= 90 and np.abs(east).max() <= 360
    return bool(
        on_globe
        and 0 < np.hypot(np.ptp(north), np.ptp(east)) < 0.2
        and np.hypot(north[0], east[0]) > 1
    )
