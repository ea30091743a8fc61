"""Undoing the geometrical spreading of PP reflections."""

import numpy as np

from seisflow.prestack._geometry import distances
from seisflow.prestack._velocities import SPEED, sample_times, value_at
from seisflow.records import Gather, Log, node
from seisflow.records._domains import same_domain
from seisflow.signal._signals import refilled
from seisflow.signal._windowed import trace_blocks
from seisflow.units import Floats, QuantityLike, to_si_scalar

__all__ = ["correct_spreading"]

_REFERENCE_METRES = 1000.0


@node
def correct_spreading(
    gather: Gather, *, velocity: QuantityLike, surface_velocity: QuantityLike | None = None
) -> Gather:
    """Scale recorded PP traces to what they would be after 1 km of spherical spreading.

    The spreading over flat layers is v² t² cos θ / (v₁ t₀), where θ is the ray's angle in the top
    layer (Ursin, 1990). It is v t in a uniform earth, and Newman's (1973) at zero offset. Samples
    earlier than any reflection are muted. For a plain power of time, use `sf.signal.gain`.

    Parameters
    ----------
    gather
        With an ``offset`` header, before moveout correction.
    velocity
        The RMS velocity, as in `moveout_times`.
    surface_velocity
        That of the top layer; by default the RMS velocity at time zero.
    """
    times = sample_times(gather)
    same_domain(gather=gather.domain, method="pp_time")
    offsets = distances(gather)[:, None]
    # Far traces record reflections whose zero-offset time is before the first sample.
    vertical = np.linspace(0, max(times.max(), 0), 512)[None]
    speeds = value_at(velocity, gather, vertical, SPEED, "velocity", "pp_time")
    surface = speeds[:, :1]
    if surface_velocity is not None:
        surface = np.full((1, 1), to_si_scalar(surface_velocity, SPEED, "surface_velocity"))
    surface = np.broadcast_to(surface, offsets.shape)
    corrected = np.empty_like(gather.samples)
    for rows in trace_blocks(len(gather), times.size + vertical.size):
        if isinstance(velocity, Log):
            speed = _on_recorded_times(speeds[0], vertical[0], offsets[rows], times[0])
        else:
            speed = speeds[rows]
        spreading = _spreading(times, offsets[rows], speed, surface[rows])
        corrected[rows] = gather.samples[rows] * (spreading / _REFERENCE_METRES)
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
