"""Time from the sonic logs, and the geometry that it needs."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.records import Domain, Role, TimeDepth, Well, as_velocity, node
from seisflow.records._domains import nearest_sample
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
_LEVEL = 1e-4
"""A hole that gains less depth than this for each metre of its length has stopped descending."""
_LONGEST_QUIET_GAP = 25.0
_END_OF_LOG = 100.0
"""Metres of log whose mean stands for the rock just beyond its end."""


@attrs.frozen(eq=False)
class SonicTime:
    """Integrated sonic in SI: depth on the well's axis, vertical depth, time from the first.

    `gaps` holds the top and base of each interval that was bridged.
    """

    depth: Floats
    vertical: Floats
    time: Floats
    gaps: Floats = attrs.field(factory=lambda: np.empty((0, 2)))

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
    bridged linearly, with a warning if the index jumps them. Time is zero at the datum, so logs
    above it have negative times.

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
        velocity from there up to sea level.

    Returns
    -------
    TimeDepth
        On the well's depth axis, from the datum to the end of the sonic.

    Examples
    --------
    >>> sonic = sf.Log("DT", index=["500 m", "800 m"], values=["400 us/m", "400 us/m"])
    >>> table = sonic_time_depth(
    ...     sf.Well("A", logs=[sonic]), replacement_velocity="2 km/s", water_depth="150 m"
    ... )
    >>> table.time_at(["150 m", "500 m", "800 m"]).m_as("ms").round().tolist()
    [200.0, 550.0, 790.0]
    """
    sonic, top_of_sea, floor = integrate(well), 0.0, 0.0
    # An index that jumps hides its gap, where one of empty samples is plain to see.
    if well.unlogged.any():
        report_bridged(well, sonic.gaps)
    if water_depth is not None:
        floor = to_si_scalar(water_depth, LENGTH.non_negative, "water_depth")
    elif well.water_depth is not None and to_si_scalar(well.water_depth, LENGTH.non_negative):
        floor = max(to_si_scalar(well.surface, LENGTH), 0.0)
    if well.datum_elevation is not None:
        top_of_sea = float(np.clip(to_si_scalar(well.datum_elevation, LENGTH), 0.0, floor))
    top = sonic.vertical[0]
    if floor > max(top, 0.0) + 1e-6:
        raise InputError(
            f"The water is {floor:g} m deep, but the sonic starts {top:g} m below the datum. "
            "Check water_depth and the elevation, or cut the log at the sea floor."
        )
    in_water = (
        2 * (floor - top_of_sea) / to_si_scalar(water_velocity, VELOCITY.positive, "water_velocity")
    )
    spans_datum = top < 0 <= sonic.vertical[-1]
    if replacement_velocity is not None:
        velocity = to_si_scalar(replacement_velocity, VELOCITY.positive, "replacement_velocity")
    else:
        known = spans_datum and well.datum_elevation is not None
        velocity = _assumed_overburden(
            2 / sonic.slowness_at("top"), 0.0 if known else top - floor + top_of_sea
        )
    levels = np.array([0.0, top_of_sea, floor, top])
    times = 2 * np.array([0.0, top_of_sea, top_of_sea, top - floor + top_of_sea]) / velocity
    times[2:] += in_water
    start = -np.interp(0.0, sonic.vertical, sonic.time) if spans_datum else times[-1]
    above = well.depth_as(well.domain, from_si(levels[:-1], LENGTH), given_in="depth")
    return joined(
        well, (to_si(above, LENGTH), times[:-1]), (sonic.depth, sonic.time + start), "pp_time"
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

    Returns
    -------
    TimeDepth
        In PS time, down to the end of the shear log.

    References
    ----------
    Garotta (1987).

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    >>> converted = sf.welltie.ps_time_depth(tied.well, time_depth=tied.time_depth, vpvs=2.7)
    >>> print(f"{(converted.time_at('900 m') / tied.time_depth.time_at('900 m')):.1f}")
    1.8 dimensionless
    """
    if time_depth.time_domain != "pp_time":
        raise DomainError(f"time_depth is in {time_depth.time_domain}. Give one in pp_time.")
    depth, time = pairs(well.on_axis(time_depth))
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
    well = well.with_gaps()
    down = 1 / velocity(well, "p_sonic")
    up = 1 / velocity(well, "s_sonic") if mode == "PS" else down
    depth, vertical = to_si(well.index, LENGTH), to_si(well.vertical_depth(), LENGTH)
    known = np.flatnonzero(np.isfinite(down + up))
    rows = np.arange(known[0], known[-1] + 1) if known.size else known
    rows = rows[np.diff(depth[rows], prepend=-np.inf) > 0]
    level = np.flatnonzero(np.diff(vertical[rows]) <= _LEVEL * np.diff(depth[rows]))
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
    known = known[known <= rows[-1]]
    jumps = np.flatnonzero(np.diff(known) > 1)
    gaps = np.stack([depth[known[jumps]], depth[known[jumps + 1]]], axis=-1)
    return SonicTime(depth[rows], vertical[rows], np.append(0.0, np.cumsum(steps)), gaps)


def pairs(table: TimeDepth) -> tuple[Floats, Floats]:
    """Give a table's metres and seconds."""
    return to_si(table.depth, LENGTH), to_si(table.time, TIME)


def report_bridged(well: Well, gaps: Floats) -> None:
    """Warn if time was carried across more than a little hole without a sonic."""
    if (length := float(np.diff(gaps).sum())) > _LONGEST_QUIET_GAP:
        top, base = gaps[np.diff(gaps).argmax()]
        warn(
            f"The sonic of well {well.name!r} was bridged over {length:.0f} m, most of all from "
            f"{top:g} to {base:g} m, so times there are a guess, as are those below "
            "unless checkshots lie on both sides."
        )


def _following_hole(well: Well, along: Floats, time: Floats) -> tuple[Floats, Floats]:
    """Fill long steps of a curve, keeping its time linear in vertical depth."""
    if well.deviation is None or well.domain != "measured_depth":
        return along, time
    down = to_si(well.depth_as("vertical_depth", from_si(along, LENGTH)), LENGTH)
    if (np.diff(down) <= _LEVEL * np.diff(along)).any():
        return along, time
    table = TimeDepth(
        depth=from_si(down, LENGTH), time=from_si(time, TIME), depth_domain="vertical_depth"
    )
    filled, seconds = pairs(well.on_axis(table))
    new = np.abs(filled - along[nearest_sample(filled, along)]) > 1.0
    places = np.searchsorted(along, filled[new])
    return np.insert(along, places, filled[new]), np.insert(time, places, seconds[new])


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
