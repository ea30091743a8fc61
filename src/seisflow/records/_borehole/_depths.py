"""Depths along a hole in each vertical reference, and the times that go with them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.records._borehole._heights import metres, rig_above_datum
from seisflow.records._deviation import WellPath
from seisflow.records._domains import Domain, domain_kind, interpolate, same_domain
from seisflow.records._time_depth import TimeDepth
from seisflow.units import LENGTH, TIME, Floats, Quantity, QuantityLike, as_quantity, from_si, to_si

if TYPE_CHECKING:
    from seisflow.records import Well

__all__: list[str] = []

_HOLE_STEP, _LONGEST_HOLE = 10.0, 20_000.0
_LEVEL = 1e-4
"""A hole that gains less depth than this for each metre of its length has stopped descending."""
_FAR_FROM_WELLHEAD = 100.0
"""At this many metres, the few degrees between one north and another move a hole by a few."""


def converted(well: Well, depth: QuantityLike | None, source: Domain, target: Domain) -> Quantity:
    """Convert depths, by default the well's index, from one reference to another."""
    if domain_kind(source) is not LENGTH:
        raise DomainError(f"Well {well.name!r} is in {source}. Use its logs in depth.")
    if domain_kind(target) is not LENGTH:
        raise DomainError(f"{target} is no depth. For times, use well.time_at.")
    at = well.index if depth is None else as_quantity(depth, LENGTH, "depth")
    if source == target:
        return at
    return from_si(_converted(well, to_si(at, LENGTH), source, target), LENGTH, at.units)


def path(well: Well, depth: QuantityLike | None) -> WellPath:
    """Locate the hole at depths on the well's axis."""
    along, survey = converted(well, depth, well.domain, "measured_depth"), well.deviation
    if survey is None:
        return WellPath(north=0 * along, east=0 * along, down=along)
    found = survey.path(along)
    reach = np.hypot(to_si(found.north, LENGTH), to_si(found.east, LENGTH))
    if survey.north != "grid" and well.easting is not None and (reach > _FAR_FROM_WELLHEAD).any():
        warn(
            f"The survey of well {well.name!r} is from {survey.north} north, so on the map its "
            f"path is out by up to {np.radians(np.nanmax(reach)):.0f} m for each degree between "
            "that and grid north. Turn it with deviation.to_grid(convergence)."
        )
    return found


def on_axis(well: Well, table: TimeDepth, follow: bool) -> TimeDepth:
    """Put a table on the well's own axis."""
    source, (depth, time) = table.depth_domain, _pairs(well, table)
    if source == well.domain and not _datum_shift(well, table):
        return table
    along = _converted(well, depth, source, well.domain)
    if follow and well.deviation is not None and source != well.domain == "measured_depth":
        along = _following(well, along[np.isfinite(along)])
        level = _converted(well, along, well.domain, source)
        # The way there and back may leave the first and last shots a hair outside the table.
        within = level.clip(depth[0], depth[-1])
        time = np.where(np.abs(level - within) < 0.01, np.interp(within, depth, time), np.nan)
    kept = _advancing(np.where(np.isfinite(time), along, np.nan))
    kept[kept] = _advancing(time[kept])
    if kept.sum() < 2:
        raise InputError(f"Well {well.name!r} ends above the time-depth table. Check its survey.")
    return TimeDepth(
        depth=from_si(along[kept], LENGTH, table.depth.units),
        time=from_si(time[kept], TIME, table.time.units),
        depth_domain=well.domain,
        time_domain=table.time_domain,
    )


def time_at(well: Well, at: QuantityLike | None, table: TimeDepth) -> Quantity:
    """Give the times of depths on the well's axis."""
    source, (depth, time) = table.depth_domain, _pairs(well, table)
    given = to_si(converted(well, at, well.domain, well.domain), LENGTH)
    found = interpolate(_converted(well, given, well.domain, source), depth, time)
    if source == "measured_depth" and well.deviation is not None and np.isnan(found).any():
        # Beyond the last shot, a level or climbing hole is at depths that the shots have timed.
        levels = _converted(well, depth, source, "depth")
        kept, wanted = _advancing(levels), _converted(well, given, well.domain, "depth")
        found = np.where(np.isnan(found), interpolate(wanted, levels[kept], time[kept]), found)
    return from_si(found, TIME, table.time.units)


def _converted(well: Well, depth: Floats, source: Domain, target: Domain) -> Floats:
    if source == target:
        return depth
    survey, rig = well.deviation, rig_above_datum(well)
    down = depth + rig if source == "depth" else depth
    if survey is not None and source == "measured_depth":
        down = survey._locate(depth)[..., 2]
    if survey is not None and target == "measured_depth":
        return survey._first_reaching(np.asarray(down))
    return np.asarray(down - rig if target == "depth" else down)


def _datum_shift(well: Well, table: TimeDepth) -> float:
    if table.depth_domain != "depth" or table.datum_elevation is None:
        return 0.0
    return metres(well.datum_elevation) - metres(table.datum_elevation)


def _pairs(well: Well, table: TimeDepth) -> tuple[Floats, Floats]:
    """Give a table's metres and seconds, if the well says enough for them to be placed in it."""
    source, unsurveyed = table.depth_domain, well.deviation is None
    if domain_kind(well.domain) is not LENGTH or (
        unsurveyed and (well.domain, source) == ("depth", "measured_depth")
    ):
        raise DomainError(
            f"Well {well.name!r} is in {well.domain} but the time-depth table is in {source}. "
            "Use the well's logs in measured depth."
        )
    if unsurveyed and (well.domain, source) == ("vertical_depth", "measured_depth"):
        same_domain(well=well.domain, time_depth=source)
    if well.elevation is None and source != well.domain and "depth" in (source, well.domain):
        rig = rig_above_datum(well)
        warn(
            f"The {'time-depth table' if source == 'depth' else 'well'} is in vertical depth below "
            f"the datum, but well {well.name!r} has no elevation, so it was taken as "
            f"{'that of the ground' if rig else 'zero'}. Give it with well.replace(elevation=...), "
            "and the deviation too if the hole is not vertical."
        )
    return to_si(table.depth, LENGTH) + _datum_shift(well, table), to_si(table.time, TIME)


def _following(well: Well, shots: Floats) -> Floats:
    """Add measured depths between those of some shots, and on to where the hole levels out."""
    steps = np.arange(0.0, _LONGEST_HOLE)
    level = np.diff(_converted(well, steps, "measured_depth", "depth")) <= _LEVEL
    end = steps[level.argmax()] if level.any() else np.inf
    grid = np.arange(0.0, min(end, _LONGEST_HOLE), _HOLE_STEP)
    shots = np.append(shots[shots < end], [end] if level.any() else [])
    if shots.size == 0:
        return shots
    after = np.searchsorted(shots, grid).clip(0, shots.size - 1)
    clear = np.minimum(*np.abs([grid - shots[after], grid - shots[after - 1]])) > _HOLE_STEP / 2
    return np.union1d(shots, grid[clear])


def _advancing(values: Floats) -> np.typing.NDArray[np.bool_]:
    """Mark the values that exceed all before them."""
    greatest = np.fmax.accumulate(np.append(-np.inf, values))
    return np.asarray(values > greatest[:-1] + 1e-9)
