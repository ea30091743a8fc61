"""Separating the waves that travel down the well from those that travel up."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.records import Gather, node
from seisflow.records._frozen import adopt
from seisflow.signal._arrivals import flat_top, period_near, pilots, unit_length, upright
from seisflow.signal._fourier import shift_samples
from seisflow.signal._robust import solve_line
from seisflow.signal._running import median_across
from seisflow.signal._signals import Samples, bridged, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.signal._tapers import ramp
from seisflow.units import TIME, Floats, from_si, to_si
from seisflow.vsp._editing import RUN, suspect_levels
from seisflow.vsp._geometry import level_depths
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import Rows

__all__ = ["downgoing", "upgoing"]


@node
def downgoing(
    gather: Gather, *, traces: int = 11, method: Literal["median", "fk"] = "median"
) -> Gather:
    """Keep the waves that follow the first breaks: the direct wave and its multiples.

    The traces are balanced on the direct wave and aligned on their picks, filtered across the
    levels, then given back their own gain and time. So each trace's gain and polarity are kept
    and do not matter. Mutes and gaps stay as they were, and a trace without a pick becomes zero.
    Spikes, hum and bias are set aside first, and clipped or noisy levels lend nothing to the rest.

    Parameters
    ----------
    gather
        With ``first_break``, in any order. Stack repeated levels first, for the best result.
    traces
        The length of the median; odd. It should span about a wavelength: a shorter one leaves
        reflections in, and a longer one smears changes of Q.
    method
        ``"median"`` follows abrupt changes. ``"fk"`` passes the wavenumbers nearer to the
        downgoing waves than to the upgoing; it is linear, and suits closely spaced levels.

    Returns
    -------
    Gather
        With headers that the measurements of Q read. ``t_star_spread`` is how far each level's
        attenuation moves with the length of the filter. ``suspect``, if any level is, is 1 for a
        clipped or noisy level and 2 for one of a run that differs in bandwidth or ringing.

    References
    ----------
    Hardage (2000); Solano (2004).
    """
    edited, suspect = suspect_levels(gather)
    samples = _downgoing_samples(edited, suspect, traces, method)
    headers: dict[str, Any] = {"suspect": suspect} if suspect.any() else {}
    sound = np.isfinite(first_breaks(gather)) & (suspect == 0)
    if sound.sum() >= 3:
        spread = np.zeros(len(gather))
        spread[sound] = _smearing(
            edited[sound], samples[sound], traces if method == "median" else 99
        )
        headers["t_star_spread"] = from_si(spread, TIME, "ms")
    return _with_wavefield(gather, samples).with_headers(**headers)


@node
def upgoing(
    gather: Gather, *, traces: int = 11, method: Literal["median", "fk"] = "median"
) -> Gather:
    """Subtract the `downgoing` waves, leaving the reflections and the noise, in recorded time.

    Parameters
    ----------
    gather, traces, method
        As for `downgoing`.

    Returns
    -------
    Gather
        What the downgoing waves leave of the traces.
    """
    down = _downgoing_samples(*suspect_levels(gather), traces, method)
    return _with_wavefield(gather, gather.samples - down)


def _with_wavefield(gather: Gather, samples: Floats) -> Gather:
    separated = gather.with_samples(adopt(samples.astype(gather.samples.dtype)))
    unpicked = np.isnan(first_breaks(gather))
    return separated.with_headers(dead=unpicked.astype(int)) if unpicked.any() else separated


def _downgoing_samples(gather: Gather, suspect: Floats, traces: int, method: str) -> Floats:
    """Filter all levels, and then each group of like ones again without the others."""
    samples, picked = _filtered(gather, traces, method), np.isfinite(first_breaks(gather))
    for kind in (0, RUN) if suspect.any() else ():
        if np.count_nonzero(group := picked & (suspect == kind)) >= 5:
            samples[group] = _filtered(gather[group], traces, method)
    return samples


def _smearing(gather: Gather, down: Floats, count: int) -> Floats:
    """Give half the change of each level's t*, in seconds, under a median of another length."""
    rows, picks, balanced, _ = balanced_levels(gather)
    period = period_near(balanced, picks)
    lags = np.arange(-math.ceil(2 * period), 3 * period)
    taper, at = flat_top(lags - period / 2, 5 * period), picks[:, None] + lags
    flat, other = zeroed(interpolate_samples(balanced, at)), 2 * count - 1 if count <= 13 else 11
    trend = _trend(flat, picks, other)
    pulses = zeroed(interpolate_samples(down[rows], at)), trend + median_across(flat - trend, other)
    ours, theirs = (np.abs(fft.rfft(unit_length(x * taper), 2 * lags.size)) + 1e-9 for x in pulses)
    weights = 1 / (1 / 0.3**2 + (ours.max(axis=1, keepdims=True) / ours) ** 2)
    hertz = fft.rfftfreq(2 * lags.size, gather.dt_seconds)
    slopes = solve_line(
        hertz, np.log(ours / theirs), weights * (weights > weights.max() / 8)
    ).coefficients[:, 1]
    spread = np.zeros(len(gather))
    spread[rows] = np.nan_to_num(slopes) / (2 * np.pi)
    return spread


def _filtered(gather: Gather, traces: int, method: str) -> Floats:
    check_choice(method, ("median", "fk"), "method")
    count = check_count(traces, "traces", least=3, odd=True)
    rows, picks, balanced, gains = balanced_levels(gather)
    if method == "median":
        kept = median_along(balanced, picks, count)
    else:
        depths = level_depths(gather)[rows]
        kept = _along(balanced, picks, lambda flat: _narrow_fan(flat, depths, picks))
    return restored(gather, rows, kept * gains)


def balanced_levels(gather: Gather) -> tuple[Rows, Floats, Floats, Floats]:
    """Give the picked rows down the well, their picks in samples, their traces and their gains.

    The traces have been divided by the gains, to give direct waves of one size and sign.
    """
    seconds = first_breaks(gather, least=3)
    rows, _ = along_the_well(gather, np.isfinite(seconds))
    picks = (seconds[rows] - to_si(gather.start, TIME)) / gather.dt_seconds
    samples = gather.samples[rows].astype(np.float64)
    period = period_near(samples, picks)
    lags = np.arange(-math.ceil(2 * period), 2 * period)
    pulses = zeroed(interpolate_samples(samples, picks[:, None] + lags)) * flat_top(
        lags, 4 * period
    )
    gains = np.vecdot(pulses, unit_length(pilots(upright(unit_length(pulses)))))[:, None]
    gains = np.where(gains == 0, np.nanmax(np.abs(samples), axis=1, keepdims=True), gains)
    return rows, picks, samples / gains, gains


def restored(gather: Gather, rows: Rows, wavefield: Floats) -> Floats:
    """Put filtered rows in their places, under the gather's own top mute and gaps."""
    samples = np.zeros(gather.samples.shape)
    samples[rows] = wavefield
    begun = np.logical_or.accumulate(gather.samples != 0, axis=1)
    return np.where(np.isfinite(gather.samples), samples * begun, np.nan)


def median_along(samples: Floats, moveout: Floats, count: int) -> Floats:
    """Keep what follows a moveout, given in samples, by the median of `count` traces."""

    def keep(flat: Floats) -> Floats:
        trend = _trend(flat, moveout, count)
        return np.asarray(trend + median_across(flat - trend, count))

    return _along(samples, moveout, keep)


def _trend(flat: Samples, positions: Floats, count: int) -> Floats:
    """Follow the slow change of the pulse down the well, resisting the waves that cross it.

    A median alone flattens that change near the ends and under noise, which would raise Q.
    """
    filled = bridged(flat.T).T
    smoother = _local_lines(positions, count)
    trend = smoother @ median_across(filled, count)
    for _ in range(2):
        misfit = filled - trend
        limit = 2 * median_across(np.abs(misfit), count)
        trend = smoother @ (trend + np.clip(misfit, -limit, limit))
    return np.asarray(trend)


def _local_lines(positions: Floats, reach: int) -> Floats:
    """Give the matrix that fits a line to the levels within `reach` of each (Cleveland, 1979)."""
    levels = np.arange(positions.size)
    size = min(2 * reach + 1, levels.size)
    near = np.clip(levels - reach, 0, levels.size - size)[:, None] + np.arange(size)
    steps = np.abs(near - levels[:, None])
    root = (1 - (steps / (steps.max(axis=1, keepdims=True) + 1)) ** 3) ** 1.5
    design = np.stack([root, root * (positions[near] - positions[:, None])], axis=-1)
    matrix = np.zeros((levels.size, levels.size))
    matrix[levels[:, None], near] = np.linalg.pinv(design)[:, 0] * root
    return matrix


def _along(samples: Floats, moveout: Floats, keep: Callable[[Floats], Floats]) -> Floats:
    """Filter flattened traces. What was not recorded is a gap, lest it pass for zero."""
    delays = moveout.max() - moveout
    room = np.pad(samples, [(0, 0), (1, math.ceil(delays.max()) + 1)], constant_values=np.nan)
    flat = shift_samples(room, delays)
    flat[np.arange(flat.shape[1]) < np.round(delays)[:, None]] = np.nan
    kept = shift_samples(keep(flat.astype(np.float64)), -delays)[:, 1 : 1 + samples.shape[1]]
    return np.where(np.isnan(kept), samples, kept)


def _narrow_fan(flat: Floats, depths: Floats, picks: Floats) -> Floats:
    """Pass dips of less than the direct wave's slowness; flattened reflections dip at twice that.

    The cosine transform mirrors the section at its ends, where flat events then lose nothing.
    """
    levels, first = np.unique(depths, return_index=True)
    count = 1 + round(np.ptp(levels) / np.median(np.diff(levels)))
    if count > 4 * levels.size:
        raise InputError(
            f"The {levels.size} levels are too uneven for f-k, which would need {count}. "
            "Use method='median', or separate each run of levels alone."
        )
    grid = np.linspace(levels[0], levels[-1], count)
    slowness = abs(picks[-1] - picks[0]) / (count - 1)
    size = fft.next_fast_len(2 * flat.shape[1], real=True)
    spectra = fft.rfft(_interpolated(zeroed(flat[first]), levels, grid), size)
    # The floor lets the pulse change down the well; the ceiling holds off aliased reflections.
    edge = np.clip(slowness * fft.rfftfreq(size), 1.5 / count, max(0.125, 1.5 / count))
    fan = ramp(1.5 - np.arange(count)[:, None] / (2 * count) / edge)
    kept = fft.irfft(fft.idct(fft.dct(spectra, axis=0) * fan, axis=0), size)[:, : flat.shape[1]]
    return _interpolated(kept, grid, depths)


def _interpolated(traces: Samples, known: Floats, wanted: Floats) -> Floats:
    position = np.interp(wanted, known, np.arange(known.size))
    above = np.minimum(position.astype(np.intp), known.size - 2)
    share = (position - above)[:, None]
    return np.asarray((1 - share) * traces[above] + share * traces[above + 1])
