"""Editing sonic and density logs before they are turned into reflections."""

import numpy as np

from seisflow.errors import DomainError, InputError, SeisflowError, UnitError
from seisflow.errors._warnings import warn
from seisflow.records import Log, Role, Well, as_velocity, node
from seisflow.signal._running import despike_values, odd_count
from seisflow.signal._signals import fill_values
from seisflow.units import (
    DENSITY,
    LENGTH,
    RATIO,
    SLOWNESS,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    is_kind,
    to_si,
    to_si_scalar,
    unit_symbol,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["edit_logs"]

_ROCKS: dict[Role, tuple[float, float]] = {
    "p_sonic": (300.0, 8500.0),
    "s_sonic": (50.0, 5500.0),
    "density": (900.0, 5500.0),
}
"""From dry soil and coal to dunite and ore, in m/s and kg/m³."""
_CASING = 5350.0


@node
def edit_logs(
    well: Well,
    *,
    length: QuantityLike = "3 m",
    threshold: RatioLike = 4.0,
    max_gap: QuantityLike = "5 m",
    shear: bool | None = True,
) -> Well:
    """Remove impossible readings and spikes from the sonics and density, and close short gaps.

    Readings that no rock gives become gaps, with a warning, and so does a top of the P sonic that
    was logged in casing. Spikes take the running median (Hampel, 1974). Every other sample and
    curve is untouched, and curves keep their names and units.

    Parameters
    ----------
    well
        A well in depth. Curves that it lacks are passed over.
    length
        Of the median's window. A bed thinner than half of it may be taken for a spike;
        ``"0 m"`` keeps everything.
    threshold
        How many robust standard deviations from the median make a spike.
    max_gap
        Gaps up to this long are bridged by a straight line.
    shear
        Whether to edit the S sonic too. None is for work that does not need it: it is edited
        without a word, and left alone if it cannot be read.

    Returns
    -------
    Well
        With the edited curves in place of the old, and empty samples through any interval that
        its index jumped.

    Examples
    --------
    >>> slowness = sf.Quantity([300, 305, 302, 450, 301, 298, 303], "us/m")
    >>> sonic = sf.Log("DT", index=sf.Quantity(1000 + np.arange(7) / 2, "m"), values=slowness)
    >>> print(f"{sf.welltie.edit_logs(sf.Well('A-1', logs=[sonic]))['DT'].values[3]:.0f}")
    302 microsecond / meter
    """
    if well.domain.endswith("time"):
        raise DomainError(f"Well {well.name!r} is in {well.domain}. Use its logs in depth.")
    well = well.with_gaps()
    depth = to_si(well.index, LENGTH)
    if depth.size < 2 or depth[0] == depth[-1]:
        raise InputError(f"Well {well.name!r} has no logged interval. Check the file it came from.")
    step = float(np.median(np.diff(np.unique(depth))))
    # Rounding keeps a window of an even number of steps the same in feet as in metres.
    count = odd_count(round(to_si_scalar(length, LENGTH.non_negative, "length") / step, 3))
    limit = to_si_scalar(threshold, RATIO.positive, "threshold")
    longest = to_si_scalar(max_gap, LENGTH.non_negative, "max_gap")
    for role in _ROCKS:
        log = well.find(role).value_or(None) if role != "s_sonic" or shear is not False else None
        if log is None:
            continue
        values = (
            _mostly_possible(log, role) if role == "s_sonic" and not shear else possible(log, role)
        )
        if values is not None:
            if count >= 3:
                values = np.asarray(despike_values(values, count, limit), np.float64)
            log = log.replace(
                values=Quantity(fill_values(values, depth, longest), log.values.units)
            )
            log = _below_casing(log, depth) if role == "p_sonic" else log
            # Editing changes coverage, which must not change the choice among similar curves.
            well = well.with_logs(log).with_roles(**{role: log.name})
    return well


def _below_casing(sonic: Log, depth: Floats) -> Log:
    """Blank a start of the log that reads steel, if much slower rock follows."""
    speed = to_si(as_velocity(sonic), VELOCITY)
    rows = np.flatnonzero(np.isfinite(speed))
    steel = np.logical_and.accumulate(np.abs(speed[rows] / _CASING - 1) < 0.13)
    if not steel.any() or steel.all():
        return sonic
    top, shoe = depth[rows[0]], depth[rows[~steel][0]]
    rock = np.median(speed[rows[~steel & (depth[rows] < shoe + 30.0)]])
    if shoe - top < 3.0 or rock > 0.7 * _CASING:
        return sonic
    warn(
        f"Log {sonic.name} reads casing (57 µs/ft) from {top:g} to {shoe:g} m, which became NaN. "
        "If that is rock, edit the logs yourself and tie with edit=False."
    )
    first = rows[~steel & (speed[rows] < (rock + _CASING) / 2)][0]
    blanked = np.where(np.arange(depth.size) < first, np.nan, sonic.values.magnitude)
    return sonic.replace(values=Quantity(blanked, sonic.values.units))


def possible(log: Log, role: Role) -> Floats:
    """Give a log's numbers in its own unit, without those that no rock gives."""
    (low, high), numbers = _range_of_rocks(log, role), log.values.magnitude
    return drop_unphysical(
        numbers,
        (numbers < low) | (numbers > high),
        f"Log {log.name} is outside {low:.4g} to {high:.4g} {unit_symbol(log.values.units)}, "
        "the range of rocks,",
        "Check its unit and its null value.",
    )


def _mostly_possible(log: Log, role: Role) -> Floats | None:
    """Do as `possible` in silence, or give None for a log that whoever uses it must hear of."""
    try:
        (low, high), numbers = _range_of_rocks(log, role), log.values.magnitude
    except SeisflowError:
        return None
    outside = (numbers < low) | (numbers > high)
    return (
        None
        if outside.sum() > 0.1 * np.isfinite(numbers).sum()
        else np.where(outside, np.nan, numbers)
    )


def _range_of_rocks(log: Log, role: Role) -> list[float]:
    one = Quantity(1.0, log.as_quantity().units)
    if not any(one.unit_items()):
        raise UnitError(
            f"Log {log.name}, the {role}, has no unit. Say what it is with log.with_unit(unit)."
        )
    kind = DENSITY if role == "density" else SLOWNESS if is_kind(one, SLOWNESS) else VELOCITY
    scale = to_si_scalar(as_quantity(one, kind, log.name), kind)
    return sorted(np.array(_ROCKS[role]) ** (-1 if kind is SLOWNESS else 1) / scale)
