"""From upgoing waves to a trace that ties with surface seismic."""

import math
from typing import Literal

import attrs
import numpy as np
from scipy import fft

from seisflow.errors import InputError, NotFoundError
from seisflow.errors._checks import check_choice
from seisflow.records import Gather, Record, TimeDepth, Wavelet, node
from seisflow.records._domains import same_domain
from seisflow.records._frozen import adopt
from seisflow.records._gaps import remuted
from seisflow.records._pairing import same_positions, same_sampling
from seisflow.signal import ormsby
from seisflow.signal._arrivals import unit_length
from seisflow.signal._convolution import deconvolve_samples, pulse_and_origin
from seisflow.signal._fourier import shift_samples
from seisflow.signal._lags import dominant_period
from seisflow.signal._running import odd_count, running_mean
from seisflow.signal._signals import zeroed
from seisflow.signal._tapers import window_weights
from seisflow.units import (
    FRACTION,
    FREQUENCY,
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._geometry import level_depths, placement
from seisflow.vsp._levels import first_breaks

__all__ = [
    "CorridorStacks",
    "corridor_stack",
    "deconvolve_upgoing",
    "passband_wavelet",
    "to_two_way_time",
]

_LOOK_AHEAD_LEVELS = 5
_RAMP = 0.01
_MATCH = 0.3
"""The seconds over which the two stacks are matched in amplitude."""


@attrs.frozen(kw_only=True)
class CorridorStacks(Record):
    """Three single traces in two-way time, each zero where no level contributes.

    Attributes
    ----------
    outside
        The stack just behind the first breaks, where only primaries have had time to arrive.
    inside
        The stack of everything later, which holds the multiples too.
    multiples
        Inside less outside, once matched in amplitude, since primaries are weaker inside. Where
        absorption has changed their shape too, some of them remains.
    """

    outside: Gather
    inside: Gather
    multiples: Gather


@node
def deconvolve_upgoing(
    up: Gather,
    *,
    down: Gather,
    wavelet: Wavelet | None = None,
    length: QuantityLike = "500 ms",
    damping: RatioLike = 1e-3,
    sensor: Literal["geophone", "hydrophone"] = "geophone",
) -> Gather:
    """Divide each level's upgoing wave by its downgoing wave, to leave reflection coefficients.

    This removes the source's signature, the trace's gain, and the multiples and attenuation of all
    the rock above the level (Hardage, 2000). An increase of impedance becomes a positive peak.

    Parameters
    ----------
    up, down
        From `upgoing` and `downgoing`, in recorded time.
    wavelet
        What the downgoing wave becomes, at its first break. By default `passband_wavelet`.
    length
        How much of the downgoing wave to use. Multiples of a longer period remain.
    damping
        White noise, as a fraction of the downgoing wave's peak power.
    sensor
        A geophone records reflections with their sign reversed, and a hydrophone does not.

    Returns
    -------
    Gather
        The reflections at each level, in recorded time.

    Notes
    -----
    The spectrum is W U D* / (D D* + e), for the upgoing wave U, the downgoing wave D, the `wavelet`
    W and the damping e.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> reflections = sf.vsp.deconvolve_upgoing(sf.vsp.upgoing(picked), down=down)
    >>> len(reflections) == len(picked)
    True
    """
    check_choice(sensor, ("geophone", "hydrophone"), "sensor")
    picks, dt = first_breaks(down), down.dt_seconds
    same_sampling(up=up, down=down)
    same_positions(up=up, down=down)
    pulses = _gated(down, picks, to_si_scalar(length, TIME.positive, "length"))
    desired = pulse_and_origin(passband_wavelet(down) if wavelet is None else wavelet, dt)
    origins = np.nan_to_num(picks - to_si(down.start, TIME)) / dt
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    result = deconvolve_samples(up.samples, pulses, origins, noise, desired)
    result = remuted(np.where(np.isfinite(picks)[:, None], result, 0 * up.samples), up.samples)
    return up.replace(samples=adopt(-result if sensor == "geophone" else result), unit="")


@node
def passband_wavelet(down: Gather) -> Wavelet:
    """Make a zero-phase Ormsby wavelet over the band where the direct wave is within 20 dB.

    Parameters
    ----------
    down
        The downgoing waves, with ``first_break``.

    Returns
    -------
    Wavelet
        The pulse, on the sampling of the traces.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> wavelet = sf.vsp.passband_wavelet(picked)
    >>> np.allclose(wavelet.samples, wavelet.samples[::-1])
    True
    """
    picks, dt = first_breaks(down), down.dt_seconds
    pulses = unit_length(_gated(down, picks, 0.1)[np.isfinite(picks)])
    size = max(pulses.shape[1], math.ceil(1 / dt))
    typical = np.median(np.abs(fft.rfft(pulses, size)), axis=0)
    low, high = fft.rfftfreq(size, dt)[typical >= 0.1 * typical.max()][[0, -1]]
    width = high - low
    corners = [low, low + 0.1 * width, high - 0.35 * width, high]
    return ormsby(from_si(corners, FREQUENCY), dt=down.dt, length=from_si(16 / width, TIME))


@node
def to_two_way_time(gather: Gather, *, time_depth: TimeDepth | None = None) -> Gather:
    """Delay upgoing waves so that reflections lie flat, at the times surface seismic has them.

    Parameters
    ----------
    gather
        Upgoing waves in recorded time, with ``first_break``.
    time_depth
        From `velocities`, to allow for source offset and datum. By default each trace is delayed
        by its first break.

    Returns
    -------
    Gather
        Longer, so that nothing is lost. ``two_way_time`` takes the place of ``first_break``.

    References
    ----------
    Hardage (2000).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> flat = sf.vsp.to_two_way_time(sf.vsp.upgoing(picked))
    >>> np.allclose(flat.headers["two_way_time"], 2 * picked.headers["first_break"])
    True
    """
    picks = first_breaks(gather)
    two_way = 2 * picks
    if time_depth is not None:
        same_domain(gather=gather.domain, time_depth=time_depth.time_domain)
        depths = from_si(_depths_in(time_depth.depth_domain, gather), LENGTH)
        two_way = to_si(time_depth.time_at(depths), TIME) + 0 * picks
        if outside := np.count_nonzero(np.isnan(two_way) & np.isfinite(picks)):
            raise InputError(f"{outside} levels lie outside time_depth. Drop them, or extend it.")
    delays = np.nan_to_num(two_way - picks) / gather.dt_seconds
    room = np.pad(gather.samples, [(0, 0), (0, max(math.ceil(delays.max()), 0))])
    headers = {name: item for name, item in gather.headers.items() if name != "first_break"}
    recorded = to_si(gather.times, TIME)[-1] + two_way - picks
    return gather.replace(samples=adopt(shift_samples(room, delays)), headers=headers).with_headers(
        two_way_time=from_si(two_way, TIME, gather.dt.units),
        record_end=from_si(recorded, TIME, gather.dt.units),
    )


@node
def corridor_stack(gather: Gather, *, window: QuantityLike = ("10 ms", "100 ms")) -> CorridorStacks:
    """Stack upgoing waves in two-way time, outside and inside (Hinds, Anderson and Kuzmiski, 1996).

    Parameters
    ----------
    gather
        From `to_two_way_time`.
    window
        The outside corridor, in time after each first break. The deepest five levels keep all that
        follows too, to look ahead of the bit; that part is not free of multiples.

    Returns
    -------
    CorridorStacks
        The outside and inside stacks, and their difference.

    Notes
    -----
    Just after the first break, a reflection has had no time to be followed by its interbed
    multiples. So the outside stack holds primaries, and an event that only the inside stack has is
    a multiple.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> reflections = sf.vsp.deconvolve_upgoing(sf.vsp.upgoing(picked), down=down)
    >>> stacks = sf.vsp.corridor_stack(sf.vsp.to_two_way_time(reflections))
    >>> len(stacks.outside)
    1
    """
    if "two_way_time" not in getattr(gather, "headers", ()):
        raise NotFoundError("The gather is not in two-way time. Call sf.vsp.to_two_way_time first.")
    opens, closes = to_si_range(window, TIME, "window")
    gather = gather[gather.live & np.isfinite(gather.headers["two_way_time"].magnitude)]
    if len(gather) == 0:
        raise InputError("Every trace is dead, so there is nothing to stack. Check the separation.")
    times, tops = to_si(gather.times, TIME), to_si(gather.headers["two_way_time"], TIME)
    ends = to_si(gather.headers["record_end"], TIME) - _RAMP
    is_deep = tops >= np.sort(tops)[-min(_LOOK_AHEAD_LEVELS, tops.size)]
    outer_ends = np.where(is_deep, ends, np.minimum(tops + closes, ends))
    outside, outer_fold = _stack(gather, window_weights(times, tops + opens, outer_ends, _RAMP))
    inside, inner_fold = _stack(gather, window_weights(times, tops + closes + _RAMP, ends, _RAMP))
    shared = np.minimum(np.minimum(outer_fold, inner_fold), 1)
    multiples = _unexplained(inside * shared, outside * shared, _MATCH / gather.dt_seconds)

    def trace(samples: Floats) -> Gather:
        return gather.replace(
            samples=samples.astype(gather.samples.dtype), headers={}, file_header=None
        )

    return CorridorStacks(outside=trace(outside), inside=trace(inside), multiples=trace(multiples))


def _depths_in(domain: str, gather: Gather) -> Floats:
    """Give the levels on the axis of a time-depth table, whose datum is that of the times."""
    if domain == "measured_depth":
        return level_depths(gather)
    has_datum = domain == "depth" and "datum" in gather.headers
    return placement(gather).vertical - (to_si(gather.headers["datum"], LENGTH) if has_datum else 0)


def _gated(down: Gather, picks: Floats, length: float) -> Floats:
    """Keep each pulse with the side lobes ahead of it, and `length` of what follows."""
    known = np.isfinite(picks)
    period = dominant_period(down.samples[known]) * down.dt_seconds
    gate = window_weights(to_si(down.times, TIME), picks - 4 * period, picks + length, 2 * period)
    return np.asarray(zeroed(down.samples) * gate * known[:, None])


def _unexplained(inside: Floats, outside: Floats, width: float) -> Floats:
    """Subtract the outside stack, under the slowly varying gain that fits the inside best."""
    taper = np.hanning(odd_count(width) + 2)
    shared, own = (running_mean(outside * other, taper) for other in (inside, outside))
    return np.asarray(inside - outside * shared / (own + 1e-6 * own.max() + 1e-300))


def _stack(gather: Gather, weights: Floats) -> tuple[Floats, Floats]:
    weights = weights * gather.usable
    fold = weights.sum(axis=0)
    return np.sum(weights * zeroed(gather.samples), axis=0) / np.maximum(fold, 1), fold
