"""Undoing the geometrical spreading of reflections."""

import numpy as np

from seisflow.errors import DomainError
from seisflow.prestack._conversion import down_tangent, reflector_depth
from seisflow.prestack._geometry import distances
from seisflow.prestack._velocities import SPEED, sample_times, value_at
from seisflow.records import Gather, Log, node
from seisflow.records._domains import same_domain
from seisflow.signal._signals import refilled
from seisflow.signal._windowed import trace_blocks
from seisflow.units import VPVS, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["correct_spreading"]

_REFERENCE_METRES, _REFLECTORS = 1000.0, 256


@node
def correct_spreading(
    gather: Gather,
    *,
    velocity: QuantityLike,
    surface_velocity: QuantityLike | None = None,
    vpvs: RatioLike | None = None,
) -> Gather:
    """Scale recorded PP or PS traces to what they would be after 1 km of spherical spreading.

    Over flat layers the spreading is √(x/p · dx/dp) cos θ / v₁, where p is the ray parameter at
    offset x, and θ and v₁ are the P wave's angle and velocity in the top layer (Ursin, 1990). For
    PP waves that is v² t² cos θ / (v₁ t₀): v t in a uniform earth, and Newman's (1973) at zero
    offset. For a plain power of time, use `sf.signal.gain`.

    Parameters
    ----------
    gather
        With an ``offset`` header, before moveout correction.
    velocity
        The moveout velocity, as in `moveout_times`.
    surface_velocity
        The P velocity of the top layer; by default that which `velocity` gives at time zero.
    vpvs
        Makes the reflections converted waves, as in `moveout_times`. Their rays are those of the
        one layer that has this Vp/Vs and the PS `velocity`. Under a step of 30 % in velocity, the
        gain is then 3 % low at an offset equal to the depth, and 8 % low at 1.5 times it. A radial
        component needs `vpvs`, since recorded traces do not say which waves they hold.

    Returns
    -------
    Gather
        With the samples that are earlier than any reflection muted. Absorption, transmission loss
        and the angle at which a wave meets the geophone are not corrected.

    Examples
    --------
    >>> trace = sf.Gather(np.ones(301), dt="5 ms", headers={"offset": "0 m"})
    >>> print(f"{correct_spreading(trace, velocity='2 km/s').samples[0, -1]:.2f}")
    3.00
    >>> print(f"{correct_spreading(trace, velocity='1414 m/s', vpvs=2).samples[0, -1]:.2f}")
    1.50
    """
    top = (
        None
        if surface_velocity is None
        else to_si_scalar(surface_velocity, SPEED, "surface_velocity")
    )
    if vpvs is not None:
        return _converted(gather, velocity, vpvs, top)
    if gather.domain == "ps_time":
        raise DomainError("The gather is in ps_time, so its waves are converted. Give vpvs.")
    times = sample_times(gather)
    same_domain(gather=gather.domain, method="pp_time")
    offsets = distances(gather)[:, None]
    # Far traces record reflections whose zero-offset time is before the first sample.
    vertical = np.linspace(0, max(times.max(), 0), 512)[None]
    speeds = value_at(velocity, gather, vertical, SPEED, "velocity", "pp_time")
    surface = np.broadcast_to(top or speeds[:, :1], offsets.shape)
    corrected = np.empty_like(gather.samples)
    for rows in trace_blocks(len(gather), times.size + vertical.size):
        if isinstance(velocity, Log):
            speed = _on_recorded_times(speeds[0], vertical[0], offsets[rows], times[0])
        else:
            speed = speeds[rows]
        spreading = _spreading(times, offsets[rows], speed, surface[rows])
        corrected[rows] = gather.samples[rows] * (spreading / _REFERENCE_METRES)
    return refilled(gather, corrected)


def _converted(
    gather: Gather, velocity: QuantityLike, vpvs: RatioLike, top: float | None
) -> Gather:
    """Trace the PS rays of many reflectors, and read their spreading at the recorded times."""
    times, offsets = sample_times(gather)[0], distances(gather)[:, None]
    vertical = np.linspace(1e-3, 1, _REFLECTORS)[None] * max(times.max(), 1e-3)
    speeds, ratios = (
        np.broadcast_to(
            value_at(x, gather, vertical, kind, name, "ps_time"), (len(gather), _REFLECTORS)
        )
        for x, kind, name in ((velocity, SPEED, "velocity"), (vpvs, VPVS, "vpvs"))
    )
    corrected = np.empty_like(gather.samples)
    for rows in trace_blocks(len(gather), 4 * _REFLECTORS):
        ratio, vp = ratios[rows], speeds[rows] * np.sqrt(ratios[rows])
        depth = reflector_depth(vertical, speeds[rows], ratio)
        tangent = down_tangent(offsets[rows] / depth, ratio)
        cos_p = 1 / np.hypot(1, tangent)
        cos_s = np.sqrt(1 - (tangent * cos_p / ratio) ** 2)
        recorded = depth / vp * (1 / cos_p + ratio / cos_s)
        # These are x/p and dx/dp, over depth times vp.
        width, length = (cos_p**-k + cos_s**-k / ratio for k in (1, 3))
        surface = top or vp[:, :1]
        slant = np.sqrt(np.maximum(1 - (tangent * cos_p * surface / vp) ** 2, 0))
        spreading = depth * vp / surface * np.sqrt(width * length) * slant / _REFERENCE_METRES
        rising = np.minimum.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
        gains = [np.interp(times, *curve, left=0) for curve in zip(rising, spreading, strict=True)]
        corrected[rows] = gather.samples[rows] * np.array(gains)
    return refilled(gather, corrected)


def _spreading(times: Floats, offsets: Floats, speed: Floats, surface: Floats) -> Floats:
    """Give the spreading in metres, or zero where no reflection can have arrived."""
    vertical_squared = np.maximum(times, 0) ** 2 - (offsets / speed) ** 2
    # This is (t cos θ)², written so as not to divide by t.
    slanted_squared = np.maximum(times**2 - (offsets * surface / speed**2) ** 2, 0)
    ratio = slanted_squared / np.where(vertical_squared <= 0, np.inf, vertical_squared)
    return np.asarray(speed**2 * times / surface * np.sqrt(ratio))


def _on_recorded_times(speeds: Floats, vertical: Floats, offsets: Floats, times: Floats) -> Floats:
    """Give the velocity of the reflection that arrives at each time; the deepest, if several do."""
    distinct, rows = np.unique(offsets.round(), return_inverse=True)
    recorded = np.hypot(vertical, distinct[:, None] / speeds)
    rising = np.minimum.accumulate(recorded[:, ::-1], axis=1)[:, ::-1]
    return np.array([np.interp(times, curve, speeds) for curve in rising])[rows.ravel()]
