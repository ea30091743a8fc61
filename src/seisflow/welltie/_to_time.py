"""Logs and tops moved from depth to time."""

import math

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._checks import check_size
from seisflow.records import FrozenMap, Log, TimeDepth, Traces, Well, node
from seisflow.records._domains import same_domain
from seisflow.signal._signals import bridged
from seisflow.signal._sinc import resample_samples
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["log_to_time", "tops_in_time"]

_OVERSAMPLING = 16
_MARGIN = 16


@node
def log_to_time(log: Log, *, time_depth: TimeDepth, onto: QuantityLike | Traces) -> Log:
    """Resample a log from depth to even steps of time, without aliasing.

    Beds too thin for the new sampling are averaged in time and filtered out, where picking or
    interpolating would fold them into the seismic band. The filter is flat to 0.8 of the Nyquist
    frequency and zero at it, so a sharp step rings a little. Gaps and unlogged intervals
    stay gaps. A curve that must not ring, such as a fraction, a code or a direction, is averaged
    over each sample as suits what it `Log.holds`, and scattered points go to the nearest sample.

    Parameters
    ----------
    log
        A log in depth, evenly sampled or not.
    time_depth
        On the same depth axis, such as that of a `Tie`. Its time domain becomes the result's.
    onto
        Traces whose times to share, with NaN beyond the log; or a sample interval, for the whole
        multiples of it that the log covers.

    Returns
    -------
    Log
        In time, with its name and unit.

    Examples
    --------
    >>> density = sf.Log("RHOB", index=["1000 m", "1100 m"], values=["2.3 g/cm**3", "2.3 g/cm**3"])
    >>> table = sf.TimeDepth(depth=["0 m", "2000 m"], time=["0 s", "2 s"])
    >>> log_to_time(density, time_depth=table, onto="4 ms")
    Log('RHOB', [26] 2.3 to 2.3 g/cm³, pp_time 1000 ms to 1100 ms)
    """
    same_domain(log=log.domain, time_depth=time_depth.depth_domain)
    scattered, holds = log.holds == "points", log.holds
    log = log if scattered else log.with_gaps()
    time = to_si(time_depth.time_at(log.index), TIME)
    timed = np.isfinite(time)
    time, values = time[timed], log.values.magnitude[timed]
    known = np.isfinite(values)
    if known.sum() < (1 if scattered else 2):
        raise InputError(f"{log!r} has no values within {time_depth!r}. Check that they overlap.")
    if isinstance(onto, Traces):
        same_domain(onto=onto.domain, time_depth=time_depth.time_domain)
        dt, index = onto.dt_seconds, onto.times
    else:
        dt = to_si_scalar(onto, TIME.positive, "onto")
        first, last = time[known][[0, -1]] / dt
        if scattered:
            first, last = round(first), round(last)
        check_size(_OVERSAMPLING * (last - first), "The logs in time")
        steps = np.arange(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)
        index = from_si(dt * steps, TIME, "ms")
        if steps.size == 0:
            raise InputError(f"Log {log.name} is thinner than one sample of {onto}. Use less.")
    moved = log.replace(
        index=from_si(time, TIME),
        values=Quantity(values, log.values.units),
        domain=time_depth.time_domain,
        holds=holds,
    )
    if scattered:
        return moved.resample(index)
    times = to_si(index, TIME)
    inside = (times >= time[known][0] - 1e-9) & (times <= time[known][-1] + 1e-9)
    inside &= np.interp(times, time, known) >= 0.5
    mean = _band_limited if holds == "reading" else _mean_of_cells
    result = moved.averaged(lambda x: np.where(inside, mean(x, time, times, dt), np.nan))
    return moved.replace(index=index, values=Quantity(result, log.values.units), holds=holds)


@node
def tops_in_time(well: Well, *, time_depth: TimeDepth) -> FrozenMap[Quantity]:
    """Give the two-way time of each of a well's tops, also where the hole is level or climbs.

    Parameters
    ----------
    well
        In depth, with its deviation and elevation if the table is in vertical depth.
    time_depth
        In any depth domain.

    Returns
    -------
    FrozenMap of Quantity
        Each top's time by its name; NaN for one beyond the table.

    Examples
    --------
    >>> well = sf.recipes.modelled_well().well.with_tops({"Sand": "900 m"})
    >>> table = sf.TimeDepth(depth=["0 m", "1500 m"], time=["0 s", "1.2 s"])
    >>> print(f"{sf.welltie.tops_in_time(well, time_depth=table)['Sand'].to('ms'):.0f}")
    720 millisecond
    """
    if well.domain.endswith("time"):
        raise DomainError(f"Well {well.name!r} is in {well.domain} already. Use well.tops.")
    depths = from_si([to_si_scalar(top, LENGTH) for top in well.tops.values()], LENGTH)
    times = to_si(well.time_at(depths, time_depth=time_depth), TIME)
    return FrozenMap(
        {k: from_si(t, TIME, "ms") for k, t in zip(well.tops, times, strict=True)}, "top"
    )


def _band_limited(values: Floats, time: Floats, times: Floats, dt: float) -> Floats:
    cells = np.arange(-_MARGIN * _OVERSAMPLING, (times.size + _MARGIN) * _OVERSAMPLING)
    means = _mean_of_cells(values, time, times[0] + dt / _OVERSAMPLING * cells, dt / _OVERSAMPLING)
    positions = _OVERSAMPLING * (_MARGIN + np.arange(times.size, dtype=float))
    return np.asarray(resample_samples(means, positions, _OVERSAMPLING), np.float64)


def _mean_of_cells(values: Floats, time: Floats, times: Floats, dt: float) -> Floats:
    edges = np.append(times, times[-1] + dt) - dt / 2
    whole = np.asarray(bridged(values, time), np.float64)
    return np.asarray(np.diff(_integral(edges, time, whole)) / np.diff(edges))


def _integral(at: Floats, time: Floats, values: Floats) -> Floats:
    """Integrate a broken line from its start, holding its end values beyond it."""
    areas = np.append(0.0, np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2))
    within = np.clip(at, time[0], time[-1])
    row = np.clip(np.searchsorted(time, within, "right") - 1, 0, time.size - 2)
    there = np.interp(within, time, values)
    partial = (within - time[row]) * (values[row] + there) / 2
    return np.asarray(areas[row] + partial + (at - within) * there)
