"""Time from the sonic logs, and the geometry that it needs."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.records import Domain, Role, TimeDepth, Well, as_velocity, node
from seisflow.signal._signals import bridged
from seisflow.units import (
    LENGTH,
    TIME,
    VELOCITY,
    VPVS,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["ps_time_depth", "sonic_time_depth"]

Mode: TypeAlias = Literal["PP", "PS"]

_SHALLOW_SEDIMENT = 1800.0
_HOLE_STEP, _LONGEST_HOLE = 10.0, 20_000.0
_END_OF_LOG = 100.0
"""Metres of log whose mean stands for the rock just beyond its end."""


@attrs.frozen(eq=False)
class SonicTime:
    """Integrated sonic in SI: depth on the well's axis, vertical depth, time from the first."""

    depth: Floats
    vertical: Floats
    time: Floats

    def slowness_at(self, end: Literal["top", "base"]) -> float:
        """Give the mean two-way time per vertical metre near one end."""
        reach = min(_END_OF_LOG, self.vertical[-1] - self.vertical[0])
        first = self.vertical[0] if end == "top" else self.vertical[-1] - reach
        early, late = np.interp([first, first + reach], self.vertical, self.time)
        return float((late - early) / reach)


@node
def sonic_time_depth(
    well: Well,
    *,
    replacement_velocity: QuantityLike | None = None,
    water_depth: QuantityLike | None = None,
    water_velocity: QuantityLike = "1500 m/s",
) -> TimeDepth:
    """Integrate the P sonic to two-way time from the seismic datum, for want of checkshots.

    Vertical depth comes from the well's deviation and elevation, and gaps in the sonic are
    bridged linearly.

    Parameters
    ----------
    well
        A well with a P sonic.
    replacement_velocity
        The mean velocity from the sea floor, or the datum on land, to the top of the log. Without
        it, velocity is assumed to rise linearly from 1800 m/s to that at the top of the log, with
        a warning: times may then be wrong by a tenth.
    water_depth, water_velocity
        The sea floor's depth below the datum, by default the well's own or else zero, and the
        velocity above it.

    Examples
    --------
    >>> sonic = sf.Log("DT", index=["500 m", "800 m"], values=["400 us/m", "400 us/m"])
    >>> table = sonic_time_depth(
    ...     sf.Well("A", logs=[sonic]), replacement_velocity="2 km/s", water_depth="150 m"
    ... )
    >>> table.time_at(["150 m", "500 m", "800 m"]).m_as("ms").round().tolist()
    [200.0, 550.0, 790.0]
    """
    sonic = integrate(well)
    sea = well.water_depth if water_depth is None else water_depth
    floor = 0.0 if sea is None else to_si_scalar(sea, LENGTH.non_negative, "water_depth")
    top = sonic.vertical[0]
    if floor > max(top, 0.0) + 1e-6:
        raise InputError(
            f"The water is {floor:g} m deep, but the sonic starts {top:g} m below the datum. "
            "Check water_depth and the elevation, or cut the log at the sea floor."
        )
    in_water = 2 * floor / to_si_scalar(water_velocity, VELOCITY.positive, "water_velocity")
    if replacement_velocity is not None:
        velocity = to_si_scalar(replacement_velocity, VELOCITY.positive, "replacement_velocity")
    else:
        velocity = _assumed_overburden(2 / sonic.slowness_at("top"), top - floor)
    above = on_well_axis(well, np.array([0.0, floor]))
    return joined(
        well,
        (above, np.array([0.0, in_water])),
        (sonic.depth, sonic.time + in_water + 2 * (top - floor) / velocity),
        "pp_time",
    )


@node
def ps_time_depth(well: Well, *, time_depth: TimeDepth, vpvs: RatioLike | None = None) -> TimeDepth:
    """Convert a PP time-depth curve to PS time, which runs (1 + Vp/Vs) / 2 times as fast.

    Parameters
    ----------
    well
        A well with P and S sonics, which give Vp/Vs where they overlap.
    time_depth
        In PP time, best that of a finished PP tie. It must cover the logs.
    vpvs
        The mean Vp/Vs from the datum to the top of the shear log. Without it, the value at the top
        of the log is used, with a warning: shallow rocks are higher, so times come out early.
    """
    if time_depth.time_domain != "pp_time":
        raise DomainError(f"time_depth is in {time_depth.time_domain}. Give one in pp_time.")
    depth, time = curve_on_well_axis(well, time_depth)
    ps, pp = integrate(well, "PS"), integrate(well)
    rows = (ps.depth >= depth[0] - 1e-6) & (ps.depth <= depth[-1] + 1e-6)
    if rows.sum() < 2:
        raise InputError(
            f"time_depth covers {depth[0]:g} to {depth[-1]:g} m, but the shear sonic is from "
            f"{ps.depth[0]:g} to {ps.depth[-1]:g} m. Extend it with sf.welltie.calibrate_sonic."
        )
    logged = ps.depth[rows]
    rate = np.diff(ps.time[rows]) / np.diff(np.interp(logged, pp.depth, pp.time))
    if vpvs is not None:
        overburden = (1 + to_si_scalar(vpvs, VPVS, "vpvs")) / 2
    else:
        overburden = float(rate[logged[:-1] < logged[0] + _END_OF_LOG].mean())
        warn(
            f"Vp/Vs above the shear log was assumed to be {2 * overburden - 1:.2f}, as at its top. "
            "Give vpvs= for a better start."
        )
    pp_time = np.interp(logged, depth, time)
    ps_time = overburden * pp_time[0] + np.append(0.0, np.cumsum(rate * np.diff(pp_time)))
    above = depth < logged[0]
    return joined(well, (depth[above], overburden * time[above]), (logged, ps_time), "ps_time")


def velocity(well: Well, role: Role) -> Floats:
    """Give a sonic in m/s, whether it holds slowness or velocity."""
    return to_si(as_velocity(well.curve(role)), VELOCITY.positive, role)


def integrate(well: Well, mode: Mode = "PP") -> SonicTime:
    """Sum slowness down and up over vertical depth, across gaps, while the hole descends."""
    down = 1 / velocity(well, "p_sonic")
    up = 1 / velocity(well, "s_sonic") if mode == "PS" else down
    depth, vertical = to_si(well.index, LENGTH), to_si(well.vertical_depth(), LENGTH)
    known = np.flatnonzero(np.isfinite(down + up))
    rows = np.arange(known[0], known[-1] + 1) if known.size else known
    rows = rows[np.diff(depth[rows], prepend=-np.inf) > 0]
    level = np.flatnonzero(np.diff(vertical[rows]) <= 1e-4 * np.diff(depth[rows]))
    if level.size:
        rows = rows[: level[0] + 1]
        warn(f"Well {well.name!r} stops descending at {depth[rows[-1]]:g} m; time ends there.")
    if rows.size < 2:
        raise InputError(
            f"Well {well.name!r} has no interval with the sonics that {mode} time needs. "
            "Choose other curves with well.with_roles."
        )
    slowness = bridged(down, depth)[rows] + bridged(up, depth)[rows]
    steps = np.diff(vertical[rows]) * (slowness[1:] + slowness[:-1]) / 2
    return SonicTime(depth[rows], vertical[rows], np.append(0.0, np.cumsum(steps)))


def on_well_axis(well: Well, vertical: Floats) -> Floats:
    """Convert depths below the datum to the well's axis; NaN where the hole never gets."""
    if well.deviation is None or well.domain == "depth":
        return np.asarray(vertical - to_si_scalar(well.vertical_depth("0 m"), LENGTH))
    end = max(to_si(well.deviation.depth, LENGTH)[-1], to_si(well.index, LENGTH).max(initial=1.0))
    along = np.append(np.linspace(0.0, end, 20_001), end + 1e5)
    down = to_si(well.vertical_depth(from_si(along, LENGTH)), LENGTH)
    descending = np.logical_and.accumulate(np.diff(down, prepend=-np.inf) > 0)
    found = np.interp(vertical, down[descending], along[descending], right=np.nan)
    return np.asarray(np.where(vertical < down[0], vertical - down[0], found))


def table_on_well_axis(well: Well, table: TimeDepth) -> tuple[Floats, Floats]:
    """Give a table's metres on the well's axis, and its seconds."""
    depth, time = to_si(table.depth, LENGTH), to_si(table.time, TIME)
    if table.depth_domain == well.domain:
        return depth, time
    if well.domain != "measured_depth":
        raise DomainError(
            f"Well {well.name!r} is in {well.domain} but the time-depth table is in "
            f"{table.depth_domain}. Use the well's logs in measured depth."
        )
    if well.elevation is None:
        warn(
            f"The time-depth table is in vertical depth below the datum, but well {well.name!r} "
            "has no elevation, so it was taken as zero. Give it with well.replace(elevation=...), "
            "and the deviation too if the hole is not vertical."
        )
    along = on_well_axis(well, depth)
    reached = np.isfinite(along)
    if reached.sum() < 2:
        raise InputError(f"Well {well.name!r} ends above the time-depth table. Check its survey.")
    return along[reached], time[reached]


def curve_on_well_axis(well: Well, table: TimeDepth) -> tuple[Floats, Floats]:
    """Do as `table_on_well_axis`, with enough points to be interpolated along a curved hole."""
    curve = table_on_well_axis(well, table)
    return curve if table.depth_domain == well.domain else _following_hole(well, *curve)


def _following_hole(well: Well, along: Floats, time: Floats) -> tuple[Floats, Floats]:
    """Fill long steps of a curve, keeping its time linear in vertical depth."""
    if well.deviation is None or well.domain == "depth":
        return along, time
    grid = np.arange(max(along[0], 0.0), min(along[-1], _LONGEST_HOLE), _HOLE_STEP)
    after = np.searchsorted(along, grid, "right")
    grid = grid[np.minimum(grid - along[after - 1], along[after] - grid) > _HOLE_STEP / 2]
    points = np.union1d(along, grid)
    vertical = to_si(well.vertical_depth(from_si(points, LENGTH)), LENGTH)
    if (np.diff(vertical) <= 1e-4 * np.diff(points)).any():
        return along, time
    return points, np.interp(vertical, vertical[np.searchsorted(points, along)], time)


def joined(
    well: Well, sparse: tuple[Floats, Floats], logged: tuple[Floats, Floats], domain: Domain
) -> TimeDepth:
    """Make one table of the logged (depth, time) and the sparse points that lead up to and on."""
    (depth, time), (log_depth, log_time) = sparse, logged
    distinct = np.diff(depth, prepend=-np.inf) > 0
    above = distinct & (depth < log_depth[0] - 1e-6) & (time < log_time[0] - 1e-9)
    below = distinct & (depth > log_depth[-1] + 1e-6) & (time > log_time[-1] + 1e-9)
    metres, seconds = _following_hole(
        well,
        np.concatenate([depth[above], log_depth, depth[below]]),
        np.concatenate([time[above], log_time, time[below]]),
    )
    return TimeDepth(
        depth=from_si(metres, LENGTH, well.index.units),
        time=from_si(seconds, TIME),
        depth_domain=well.domain,
        time_domain=domain,
    )


def _assumed_overburden(at_log: float, thickness: float) -> float:
    """Give the time-average of a velocity that rises linearly with depth."""
    ratio = at_log / _SHALLOW_SEDIMENT
    mean = (at_log - _SHALLOW_SEDIMENT) / float(np.log(ratio)) if ratio > 1.001 else at_log
    if thickness < -1.0:
        warn(
            f"The sonic starts {-thickness:.0f} m above the datum, at a negative time. "
            "Check that the well's elevation is its height above the seismic datum, not sea level."
        )
    elif thickness > 1.0:
        warn(
            f"Without checkshots, {mean:.0f} m/s was assumed for the {thickness:.0f} m above the "
            "sonic. Give checkshots, or a replacement velocity and water depth."
        )
    return mean
