"""How far two surveys differ: their difference, NRMS and predictability."""

import math

import numpy as np

from seisflow.errors._checks import check_size
from seisflow.records import AnyTraces, Horizon, Traces, node
from seisflow.signal._lags import cross_correlation
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import (
    Samples,
    axis_kind,
    interval_of,
    keeping_mutes,
    known_mean,
    refilled,
    with_mutes,
)
from seisflow.timelapse._pairs import Window, as_map, paired_samples, windowed_pair
from seisflow.units import RATIO, Quantity, QuantityLike, from_si, to_si_scalar

__all__ = ["difference", "nrms", "predictability", "sliding_nrms"]


@node
def difference(monitor: AnyTraces, *, base: AnyTraces) -> AnyTraces:
    """Subtract the base from the monitor, sample by sample.

    Below a delay everything differs: call `align` first to see the change of amplitude alone.

    Parameters
    ----------
    monitor, base
        Gathers or volumes with the same traces and times.

    Returns
    -------
    Gather or Volume
        In the unit of the base. So that missing data cannot pass for a change, it is muted where
        either survey is, and NaN where either has a dead trace or a gap.

    Examples
    --------
    >>> base = sf.Gather([1.0, -2.0, 1.0], dt="4 ms")
    >>> sf.timelapse.difference(base.with_samples([1.0, -2.5, 1.0]), base=base).samples.tolist()
    [[0.0, -0.5, 0.0]]
    """
    later, earlier = paired_samples(monitor, base)
    return keeping_mutes(base, with_mutes(later - earlier, monitor.muted))


@node
def nrms(monitor: Traces, *, base: Traces, window: Window | None = None) -> Horizon:
    """Map the normalised RMS difference, 200 RMS(a - b) / (RMS(a) + RMS(b)), in per cent.

    It is 0 for identical traces, 141 % for unrelated ones of equal power, and 200 % for opposite
    ones (Kragh and Christie, 2002). Any difference of time, phase or gain raises it.

    Parameters
    ----------
    monitor, base
        Volumes, or gathers taken as 2-D lines. Only samples known in both count. The map is NaN
        where a trace is dead, or where both are silent throughout the window.
    window
        Start and end, each one time or a horizon. By default the whole trace.

    Returns
    -------
    Horizon
        The NRMS at each bin, in per cent.

    Examples
    --------
    >>> base = sf.Gather([1.0, -2.0, 1.0], dt="4 ms")
    >>> louder = base.with_samples(3 * base.samples)
    >>> sf.timelapse.nrms(louder, base=base).values.m_as("%").round(6).tolist()
    [[100.0]]
    """
    later, earlier = windowed_pair(monitor, base, window)
    powers = (known_mean(x**2) for x in (later - earlier, later, earlier))
    return as_map(_normalised(*powers), base, window, "NRMS")


@node
def sliding_nrms(monitor: AnyTraces, *, base: AnyTraces, length: QuantityLike) -> AnyTraces:
    """Give the NRMS around every sample, in per cent, to show where along a trace surveys differ.

    Parameters
    ----------
    monitor, base
        As for `nrms`.
    length
        Of the centred window; two or three periods is usual.

    Returns
    -------
    Gather or Volume
        The NRMS in per cent, with the layout of the surveys.

    Notes
    -----
    NRMS is 200 RMS(monitor - base) / (RMS(monitor) + RMS(base)).

    References
    ----------
    Kragh and Christie (2002).

    Examples
    --------
    >>> base = sf.Gather(np.sin(np.arange(200) / 2), dt="2 ms")
    >>> monitor = base.with_samples(base.samples * np.repeat([1, 3], 100))
    >>> sf.timelapse.sliding_nrms(monitor, base=base, length="60 ms").samples[
    ...     0, [50, 150]
    ... ].round().tolist()
    [0.0, 100.0]
    """
    later, earlier = windowed_pair(monitor, base, None)
    width = to_si_scalar(length, axis_kind(base).positive, "length") / interval_of(base)
    powers = (running_mean(x**2, boxcar_weights(width)) for x in (later - earlier, later, earlier))
    percent = _normalised(*powers)
    return refilled(base, percent.magnitude, unit=percent.units)


@node
def predictability(
    monitor: Traces,
    *,
    base: Traces,
    window: Window | None = None,
    max_shift: QuantityLike = "40 ms",
) -> Horizon:
    """Map how much of one survey a short filter can predict from the other, in per cent.

    It is the summed squared cross-correlation over the summed product of the autocorrelations
    (Kragh and Christie, 2002). It falls with noise and with a changed earth, but hardly with a
    small static or rotation, and not with gain. The sums are weighted by a triangle over the lags,
    which keeps the result from passing 100 %.

    Parameters
    ----------
    monitor, base, window
        As for `nrms`.
    max_shift
        The largest lag of the correlations. Keep it well below the length of the window: over all
        lags, any two traces predict each other.

    Returns
    -------
    Horizon
        The predictability at each bin, in per cent.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> base = sf.Gather(pulse, dt="2 ms")
    >>> print(f"{sf.timelapse.predictability(base.with_samples(3 * pulse), base=base).values:.0f}")
    [[100]] percent
    """
    later, earlier = windowed_pair(monitor, base, window)
    reach = to_si_scalar(max_shift, axis_kind(base).non_negative, "max_shift") / interval_of(base)
    lags = math.floor(reach + 1e-6)
    check_size(2 * lags * later.size / later.shape[-1], "The correlations", beside=later.size)
    weights = 1 - np.abs(np.arange(-lags, lags + 1)) / (lags + 1)
    cross, own, other = (
        cross_correlation(first, second, -lags, lags)
        for first, second in ((later, earlier), (later, later), (earlier, earlier))
    )
    possible = (own * other) @ weights
    share = cross**2 @ weights / np.where(possible > 0, possible, np.nan)
    return as_map(from_si(np.minimum(share, 1), RATIO, "%"), base, window, "Predictability")


def _normalised(difference_power: Samples, monitor_power: Samples, base_power: Samples) -> Quantity:
    level = (np.sqrt(monitor_power) + np.sqrt(base_power)) / 2
    ratio = np.sqrt(difference_power) / np.where(level > 0, level, np.nan)
    return from_si(np.minimum(ratio, 2), RATIO, "%")
