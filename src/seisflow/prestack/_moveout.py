"""Reflection times against offset, and their removal.

A `velocity` here is the moveout (RMS) velocity. It and `eta` may each be one value, one for each
trace, a `Horizon` on the traces' bins, or a `Log` against zero-offset time.
"""

import numpy as np

from seisflow.errors import InputError
from seisflow.prestack._geometry import distances
from seisflow.prestack._velocities import SPEED, reflection_times, sample_times, value_at
from seisflow.records import Domain, Gather, node
from seisflow.records._gaps import silent
from seisflow.signal._signals import Samples, refilled, with_mutes
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.signal._windowed import trace_blocks
from seisflow.units import (
    RATIO,
    TIME,
    VPVS,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_scalar,
)

__all__ = ["correct_moveout", "flatten", "moveout_times"]

ETA = Kind("an anellipticity", "", "0.1", low=-0.375, high=1.0)


@node
def moveout_times(
    gather: Gather,
    *,
    time: QuantityLike,
    velocity: QuantityLike,
    eta: RatioLike = 0.0,
    vpvs: RatioLike | None = None,
) -> Quantity:
    """Predict when one reflection arrives on each trace.

    Parameters
    ----------
    gather
        With an ``offset`` header.
    time
        At zero offset: one value, one for each trace, or a `Horizon` on the traces' bins.
    velocity
        The moveout velocity, in any of those forms or as a `Log` against zero-offset time. Alone
        it gives a hyperbola, which holds to offsets of about the reflector's depth.
    eta
        The anellipticity of Alkhalifah and Tsvankin (1995), which adds their fourth-order term.
    vpvs
        Makes the reflection a converted wave, by Thomsen's (1999) equation for an isotropic layer.
        `time` is then PS time, and `velocity` that of the PS wave, √(vp vs) in one layer.

    Returns
    -------
    Quantity
        A time for each trace.

    References
    ----------
    Alkhalifah and Tsvankin (1995); Thomsen (1999).

    Examples
    --------
    >>> gather = sf.Gather(np.ones(9), dt="2 ms", headers={"offset": "1500 m"})
    >>> print(f"{moveout_times(gather, time='1 s', velocity='2 km/s')[0]:.0f~P}")
    1250 ms
    """
    vertical = reflection_times(gather, time, domain_of(gather, vpvs))
    return from_si(arrivals(gather, vertical, velocity, eta, vpvs)[:, 0], TIME, gather.dt.units)


@node
def correct_moveout(
    gather: Gather,
    *,
    velocity: QuantityLike,
    eta: RatioLike = 0.0,
    vpvs: RatioLike | None = None,
    max_stretch: RatioLike = 0.5,
) -> Gather:
    """Move every reflection to its zero-offset time. With `vpvs`, the result is in PS time.

    Parameters
    ----------
    gather, velocity, eta, vpvs
        As in `moveout_times`.
    max_stretch
        Samples are muted where the wavelet would lengthen by more than this share, and where
        reflections cross.

    Returns
    -------
    Gather
        The corrected traces.

    Notes
    -----
    The curve is that of `moveout_times`. The correction stretches the wavelet at far offsets, so
    read amplitudes after `flatten` instead.

    References
    ----------
    Alkhalifah and Tsvankin (1995); Thomsen (1999).

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> np.unique(
    ...     sf.prestack.correct_moveout(gather, velocity="2 km/s").samples.argmax(axis=1)
    ... ).tolist()
    [250]
    """
    limit = to_si_scalar(max_stretch, RATIO.positive, "max_stretch")
    vertical, dt = sample_times(gather), gather.dt_seconds
    recorded = arrivals(gather, vertical, velocity, eta, vpvs)
    pace = np.gradient(recorded, dt, axis=1) if vertical.size > 1 else np.ones(1)
    samples = read_traces(gather.samples, (recorded - vertical[0, 0]) / dt)
    stretched = (pace * (1 + limit) < 1) | (vertical < 0)
    return refilled(gather, np.where(stretched, 0, samples), domain=domain_of(gather, vpvs))


@node
def flatten(
    gather: Gather,
    *,
    time: QuantityLike,
    velocity: QuantityLike,
    eta: RatioLike = 0.0,
    vpvs: RatioLike | None = None,
    length: QuantityLike | None = None,
) -> Gather:
    """Move one reflection to its zero-offset time, by shifting whole traces without stretch.

    That time goes into the ``reflection_time`` header. A trace in a hole of the horizon is NaN.

    Parameters
    ----------
    gather, time, velocity, eta, vpvs
        As in `moveout_times`.
    length
        Keep only this much of the traces, centred on the reflection, and whatever its relief adds.

    Returns
    -------
    Gather
        The shifted traces.

    Notes
    -----
    Other reflections keep a residual moveout, and are right only near this one.

    References
    ----------
    Duxbury (2010), section 3.3.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> np.unique(
    ...     sf.prestack.flatten(gather, time="500 ms", velocity="2 km/s").samples.argmax(axis=1)
    ... ).tolist()
    [250]
    """
    times, dt = sample_times(gather)[0], gather.dt_seconds
    vertical = reflection_times(gather, time, domain_of(gather, vpvs))
    shifts = (arrivals(gather, vertical, velocity, eta, vpvs) - vertical) / dt
    half = np.inf if length is None else to_si_scalar(length, TIME.positive, "length") / 2 + dt / 2
    earliest, latest = np.fmin.reduce(vertical, axis=None), np.fmax.reduce(vertical, axis=None)
    if not (latest >= times[0] and earliest <= times[-1]):
        raise InputError(
            f"time runs from {earliest:g} to {latest:g} s, but the traces from {times[0]:g} to "
            f"{times[-1]:g} s. Choose a reflection that they hold."
        )
    kept = np.flatnonzero((times >= earliest - half) & (times <= latest + half))
    samples = read_traces(gather.samples, kept + shifts)
    flat = refilled(gather, samples, start=gather.times[kept[0]], domain=domain_of(gather, vpvs))
    return flat.with_headers(reflection_time=from_si(vertical[:, 0], TIME, gather.dt.units))


def domain_of(gather: Gather, vpvs: RatioLike | None) -> Domain:
    """Give the domain of zero-offset times. Converted waves stay so under a hyperbola."""
    return "pp_time" if vpvs is None and gather.domain != "ps_time" else "ps_time"


def arrivals(
    gather: Gather,
    vertical: Floats,
    velocity: QuantityLike,
    eta: RatioLike = 0.0,
    vpvs: RatioLike | None = None,
) -> Floats:
    """Give trace x reflection times in seconds, for a row or column of zero-offset times."""
    speed = value_at(velocity, gather, vertical, SPEED, "velocity", domain_of(gather, vpvs))
    hyperbolic = (distances(gather)[:, None] / speed) ** 2
    return fourth_order(vertical, hyperbolic, *curve_terms(gather, vertical, eta, vpvs))


def curve_terms(
    gather: Gather, vertical: Floats, eta: RatioLike, vpvs: RatioLike | None
) -> tuple[Floats, Floats]:
    """Give the two coefficients of `fourth_order`, for anisotropy or for a converted wave."""
    domain = domain_of(gather, vpvs)
    bend = value_at(eta, gather, vertical, ETA, "eta", domain)
    quartic, far = 2 * bend, 1 + 2 * bend
    if vpvs is not None:
        if bend.any():
            raise InputError("eta is for PP reflections and vpvs for PS ones. Give only one.")
        ratio = value_at(vpvs, gather, vertical, VPVS, "vpvs", domain)
        quartic, far = (ratio - 1) ** 2 / (4 * ratio), (ratio - 1) / 4
    return quartic, far


def fourth_order(vertical: Floats, hyperbolic: Floats, quartic: Floats, far: Floats) -> Floats:
    """Give t for t² = t0² + h - quartic h² / (t0² + far h), where h is (offset / velocity)²."""
    below = np.maximum(vertical**2 + far * hyperbolic, 1e-300)
    return np.asarray(np.sqrt(vertical**2 + hyperbolic - quartic * hyperbolic**2 / below))


def read_traces(samples: Samples, positions: Floats) -> Samples:
    """Read each trace between its samples, keeping its mutes exactly zero."""
    values, last = np.empty(positions.shape, samples.dtype), samples.shape[1] - 1
    for rows in trace_blocks(len(samples), last + positions.shape[1] + 2 * REACH):
        read = interpolate_samples(samples[rows], positions[rows])
        values[rows] = with_mutes(read, silent(samples[rows]), positions[rows])
    return values
