"""Maps of what changed in an interval: its delay, its amplitude and its Vp/Vs."""

import numpy as np

from seisflow.horizons import interval_vpvs
from seisflow.horizons._placement import surface_domain
from seisflow.records import Horizon, Traces, node
from seisflow.records._domains import same_domain
from seisflow.records._pairing import same_grid
from seisflow.signal._signals import axis_kind, interval_of, known_mean
from seisflow.timelapse._pairs import Window, as_map, in_window, windowed_pair
from seisflow.timelapse._time_shifts import shifts_in_samples
from seisflow.units import RATIO, from_si, to_si

__all__ = ["amplitude_change", "delay", "vpvs_change"]


@node
def delay(shifts: Traces, *, window: Window, reference: Window | None = None) -> Horizon:
    """Map the mean time shift in a window below a reservoir.

    Parameters
    ----------
    shifts
        From `time_shifts`, in PP or PS time. The map is in the same domain.
    window
        Start and end, each a time or a horizon of the base survey. Start it a period or more below
        the change, where the shift has settled.
    reference
        A window above the reservoir, whose mean shift is subtracted. That removes what is left of
        any static, and leaves the delay that built up between the two windows.

    Returns
    -------
    Horizon
        The delay at each bin, positive where the monitor is later.

    Examples
    --------
    >>> noise = sf.Gather(np.random.default_rng(0).normal(size=250), dt="2 ms")
    >>> base = sf.signal.bandpass(noise, band=("10 Hz", "50 Hz"))
    >>> monitor = sf.signal.shift(base, by="3 ms")
    >>> shifts = sf.timelapse.time_shifts(monitor, base=base, max_shift="10 ms")
    >>> print(f"{sf.timelapse.delay(shifts, window=('220 ms', '260 ms')).values:.1f}")
    [[3.0]] millisecond
    """
    lags = shifts_in_samples(shifts)
    mean = known_mean(np.where(in_window(shifts, window), lags, np.nan))
    if reference is not None:
        mean -= known_mean(np.where(in_window(shifts, reference, "reference"), lags, np.nan))
    delays = from_si(mean * interval_of(shifts), axis_kind(shifts), shifts.unit)
    return as_map(delays, shifts, window, "Delay")


@node
def amplitude_change(monitor: Traces, *, base: Traces, window: Window) -> Horizon:
    """Map the change of RMS amplitude in a window, in per cent of the base's.

    Parameters
    ----------
    monitor, base
        The monitor should be cross-equalised, and aligned so that a delay does not move events
        across the ends of the window. Brightening is positive.
    window
        Start and end, each a time or a horizon of the base survey.

    Returns
    -------
    Horizon
        The change at each bin, in per cent.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> base = sf.Gather(pulse, dt="2 ms")
    >>> monitor = base.with_samples(1.2 * pulse)
    >>> found = sf.timelapse.amplitude_change(monitor, base=base, window=("100 ms", "400 ms"))
    >>> print(f"{found.values:.0f}")
    [[20]] percent
    """
    later, earlier = (known_mean(x**2) for x in windowed_pair(monitor, base, window))
    change = np.sqrt(later / np.where(earlier > 0, earlier, np.nan)) - 1
    return as_map(from_si(change, RATIO, "%"), base, window, "Amplitude change")


@node
def vpvs_change(
    *,
    pp: tuple[Horizon, Horizon],
    ps: tuple[Horizon, Horizon],
    pp_delay: Horizon,
    ps_delay: Horizon,
) -> Horizon:
    """Map the change of an interval's Vp/Vs, in per cent, from the delays that built up in it.

    Garotta's relation, Vp/Vs = 2 Δt(PS) / Δt(PP) - 1, is applied to the base's isochrons and to
    those isochrons plus the delays (Zhang, 2010). Errors of picking are then common to both
    surveys and nearly cancel, so a thin interval does no harm. The change is the average over the
    interval, and smaller than that of a thinner layer within it.

    Parameters
    ----------
    pp, ps
        The top and base of the interval on the base survey, in PP and in PS time.
    pp_delay, ps_delay
        From `delay`, on the same bins.

    Returns
    -------
    Horizon
        The change at each bin, in per cent.

    Examples
    --------
    >>> pp = sf.Horizon(["500 ms"]), sf.Horizon(["800 ms"])
    >>> ps = sf.Horizon(["900 ms"], domain="ps_time"), sf.Horizon(["1350 ms"], domain="ps_time")
    >>> delays = {
    ...     "pp_delay": sf.Horizon(["0 ms"]),
    ...     "ps_delay": sf.Horizon(["6 ms"], domain="ps_time"),
    ... }
    >>> print(f"{sf.timelapse.vpvs_change(pp=pp, ps=ps, **delays).values:.1f}")
    [[2.0]] percent
    """
    before = _vpvs(pp, ps)
    after = _vpvs(_delayed(pp, pp_delay, "pp_delay"), _delayed(ps, ps_delay, "ps_delay"))
    change = to_si(after.values, RATIO) / to_si(before.values, RATIO) - 1
    return before.with_values(from_si(change, RATIO, "%"), name="Vp/Vs change")


def _vpvs(pp: tuple[Horizon, Horizon], ps: tuple[Horizon, Horizon]) -> Horizon:
    return interval_vpvs(pp=pp, ps=ps, min_isochron="0 ms").value


def _delayed(
    interval: tuple[Horizon, Horizon], delays: Horizon, name: str
) -> tuple[Horizon, Horizon]:
    top, base = interval
    same_domain(horizons=base.domain, **{name: surface_domain(delays, name)})
    same_grid(horizons=base.grid, **{name: delays.grid})
    return top, base.with_values(base.values + delays.values)
