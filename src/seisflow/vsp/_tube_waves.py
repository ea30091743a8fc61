"""Removing the slow wave that travels in the borehole fluid."""

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import Gather, node
from seisflow.records._frozen import adopt
from seisflow.signal._arrivals import unit_length
from seisflow.signal._lags import dominant_period
from seisflow.signal._signals import zeroed
from seisflow.units import VELOCITY, Floats, Quantity, QuantityLike, from_si, to_si_scalar
from seisflow.vsp._levels import level_depths
from seisflow.vsp._separation import balanced_levels, median_along, restored

__all__ = ["reject_tube_wave", "tube_velocity"]

_SLOWEST, _FASTEST = 900.0, 1700.0


@node
def reject_tube_wave(
    gather: Gather, *, velocity: QuantityLike | None = None, traces: int = 11
) -> Gather:
    """Subtract a tube wave, which a median filter follows even where it is aliased.

    The tube wave and the downgoing waves are estimated in turn, each with the other removed, so
    that the direct wave is spared. Across `traces` levels the two must drift apart by a period or
    more, so do not use it where the rock is as slow as the fluid.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``.
    velocity
        Positive for a wave going down, negative for one coming up. By default `tube_velocity`.
    traces
        The length of the medians; odd.
    """
    count = check_count(traces, "traces", least=3, odd=True)
    speed = to_si_scalar(
        tube_velocity(gather) if velocity is None else velocity, VELOCITY.within(), "velocity"
    )
    if abs(speed) < 100:
        raise InputError(f"velocity={velocity!r} is too slow for a tube wave, such as '1450 m/s'.")
    travel, cleaned = level_depths(gather) / speed / gather.dt_seconds, gather.samples
    for _ in range(4):
        # The gains are measured afresh, because the tube wave spoils them where it crosses.
        rows, picks, balanced, gains = balanced_levels(gather.with_samples(cleaned))
        down = np.nan_to_num(median_along(balanced, picks, count))
        rest = gather.samples[rows] / gains - down
        shape = zeroed(median_along(rest, travel[rows], count))
        # Each level's tube wave gets its own size, unless it is too faint to have one.
        faint = 0.01 * np.vecdot(down, down)
        size = (np.vecdot(zeroed(rest), shape) + faint) / (np.vecdot(shape, shape) + faint)
        tube = gains * size[:, None] * shape
        cleaned = gather.samples - restored(gather, rows, tube)
    return gather.with_samples(adopt(cleaned.astype(gather.samples.dtype)))


@node
def tube_velocity(gather: Gather) -> Quantity:
    """Find the velocity, from 900 to 1700 m/s down or up, that best stacks what is not direct.

    There is always a best one, so look at the gather to see whether a tube wave is there.
    """
    rows, picks, balanced, _ = balanced_levels(gather)
    rest = unit_length(zeroed(balanced - median_along(balanced, picks, 11)).astype(np.float64))
    period = dominant_period(rest) * gather.dt_seconds
    depths = level_depths(gather)[rows]
    count = 2 + int(16 * np.ptp(depths) * (1 / _SLOWEST - 1 / _FASTEST) / period)
    slownesses = np.outer([1, -1], np.linspace(1 / _FASTEST, 1 / _SLOWEST, count)).ravel()
    frequencies = fft.rfftfreq(rest.shape[1], gather.dt_seconds)
    near = np.flatnonzero((frequencies > 0.25 / period) & (frequencies < 2 / period))
    near = near[:: 1 + near.size // 32]
    spectra, power = fft.rfft(rest)[:, near].T, np.zeros(slownesses.size)
    delays: Floats = np.outer(slownesses, depths)
    for frequency, spectrum in zip(frequencies[near], spectra, strict=True):
        power += np.abs(np.exp(2j * np.pi * frequency * delays) @ spectrum) ** 2
    return from_si(1 / slownesses[power.argmax()], VELOCITY)
