"""Timing the first lobe of each trace of a spread, with its neighbours' help where it is weak.

Traces are plain, centred, and in order of rising offset. Times are in samples.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seisflow.prestack._first_breaks.detection import smoothed
from seisflow.signal._arrivals import CYCLE, LAGS, pilots, summits, tangent_foot, trend, unit_length
from seisflow.signal._lags import find_lag, parabola_vertex
from seisflow.signal._robust import noise_scale
from seisflow.signal._sinc import interpolate_samples
from seisflow.signal._tapers import ramp
from seisflow.units import Floats

__all__: list[str] = []

_LAGS = LAGS[np.abs(LAGS) <= 2 * CYCLE]
_AHEAD = (_LAGS < -0.3 * CYCLE) & (_LAGS >= -2 * CYCLE)
_FRONT = ramp((0.75 * CYCLE - _LAGS) / (0.3 * CYCLE)) * ramp((_LAGS + 0.6 * CYCLE) / (0.3 * CYCLE))
_CLEAR = 8.0
"""A first lobe this many times the noise is timed alone."""


class Onsets(NamedTuple):
    """The pick of each trace, its standard error, and its quality from 0 to 1."""

    picks: Floats
    errors: Floats
    quality: Floats


class _Lobes(NamedTuple):
    """The first lobe of some pulses: its foot in `LAGS`, signed height, slope, and the noise."""

    foot: Floats
    height: Floats
    slope: Floats
    noise: Floats

    @property
    def contrast(self) -> Floats:
        return np.asarray(np.abs(self.height) / self.noise)


def time_onsets(traces: Floats, offsets: Floats, rough: Floats, period: float, on: str) -> Onsets:
    """Refine rough onsets, and move on from them to a peak or trough if that is wanted."""
    smooth, step = smoothed(traces, period), period / CYCLE

    def cut(centres: Floats) -> Floats:
        pulses = np.nan_to_num(interpolate_samples(smooth, centres[:, None] + step * _LAGS))
        level = pulses[:, (_LAGS < -0.2 * CYCLE) & (_LAGS >= -0.6 * CYCLE)].mean(axis=1)
        return np.asarray(pulses - level[:, None] * (pulses != 0))

    own = _first_lobes(cut(rough))
    rough = rough + step * np.where(own.contrast > _CLEAR, own.foot, 0)
    own = _first_lobes(cut(rough))
    clear = own.contrast > _CLEAR
    alone = rough + step * np.where(clear, own.foot, own.foot.clip(-CYCLE / 8, CYCLE / 8))
    usual = 1.0 if np.sum(np.sign(own.height) * np.minimum(own.contrast, _CLEAR)) >= 0 else -1.0
    expected = trend(offsets, alone, 5)[0] if len(traces) > 4 else alone
    scatter = float(np.nan_to_num(noise_scale((alone - expected)[clear])))
    near = np.abs(alone - expected) < max(period / 4, 3 * scatter)
    # A lobe of the other sign is the second, unless it is on time: then the geophone is reversed.
    turned = (
        clear & (own.height * usual < 0) & (np.abs(alone - expected) < max(period / 6, 2 * scatter))
    )
    sure = clear & ((own.height * usual > 0) | turned)
    signs = np.where(turned, -usual, usual)[:, None]
    centres = np.where(sure | (near & (own.height * usual > 0)), alone, expected)
    weights = np.minimum(own.contrast / _CLEAR, 1)[:, None] + 0.05
    for _ in range(2):
        pulses = cut(centres) * signs
        shapes = weights * pulses / (np.linalg.norm(pulses * _FRONT, axis=1)[:, None] + 1e-300)
        stacks = pilots(shapes)
        others = stacks - shapes if len(traces) > 1 else stacks
        found = find_lag(pulses, others, CYCLE / 3, weights=_FRONT)
        shared = _first_lobes(stacks, sign=1.0)
        foot = np.where(shared.contrast > _CLEAR, shared.foot, shared.foot.clip(-2, 2))
        matched = centres + step * np.nan_to_num(found.lag + foot)
        belief = np.nan_to_num(1 / (1 + (step * found.error / max(scatter, period / 16)) ** 2))
        prior = expected + step * foot
        centres = np.where(sure, alone, prior + belief * (matched - prior))
        expected = trend(offsets, centres, 5)[0] if len(traces) > 4 else centres
    # Noise that drifts can move even a clear lobe, so each is weighed against its neighbours.
    doubt = step * 2 * own.noise / own.slope
    centres += sure * (expected - centres) * doubt**2 / (doubt**2 + max(scatter, period / 16) ** 2)
    pulses = cut(centres) * signs
    final = _first_lobes(pulses, sign=1.0)
    likeness = np.clip(np.vecdot(unit_length(pulses * _FRONT), unit_length(others * _FRONT)), 0, 1)
    contrast = np.sqrt((pulses**2 @ (_FRONT * (_LAGS > 0))) / (_FRONT @ (_LAGS > 0))) / final.noise
    clarity = contrast**2 / (contrast**2 + 2)
    quality = clarity * np.where(sure, np.maximum(likeness, 0.7), likeness)
    errors = np.where(
        sure, own.noise / own.slope, np.hypot(found.error, shared.noise / shared.slope)
    )
    if on != "onset":
        upward = usual if on == "peak" else -usual
        # The filter that removes drift keeps an onset where it is, but not a peak.
        plain = ndimage.gaussian_filter1d(traces, period / 24)
        lobes = np.nan_to_num(interpolate_samples(plain, centres[:, None] + step * _LAGS))
        centres = centres + step * _main_lobe(
            upward * signs * lobes.astype(np.float64), upward * stacks
        )
    return Onsets(centres, step * np.hypot(errors, 0.25), quality)


def _first_lobes(pulses: Floats, sign: float | None = None) -> _Lobes:
    """Find the first lobe that stands out of the noise and is no mere ripple ahead of the next."""
    count = np.maximum(np.count_nonzero(pulses[:, _AHEAD], axis=1), 1)
    within = (_LAGS >= -0.2 * CYCLE) & (_LAGS <= 0.8 * CYCLE)
    tallest = np.abs(pulses[:, within]).max(axis=1)
    noise = np.maximum(np.sqrt(np.sum(pulses[:, _AHEAD] ** 2, axis=1) / count), 1e-3 * tallest)
    found = np.tile([0.0, 0.0, 1e-100], (len(pulses), 1))
    for row, pulse in enumerate(pulses):
        heights = np.abs(pulse) if sign is None else sign * pulse
        lobes = summits(np.where(within, heights, 0))
        if lobes.size:
            least = min(
                max(3.5 * noise[row], (0.04 if sign is None else 0.3) * tallest[row]),
                heights[lobes].max(),
            )
            summit = int(lobes[heights[lobes] >= least][0])
            upright = pulse * np.sign(pulse[summit])
            foot = tangent_foot(upright, summit)
            found[row] = _LAGS[0] + foot, pulse[summit], upright[summit] / max(summit - foot, 1)
    return _Lobes(found[:, 0], found[:, 1], found[:, 2], noise + 1e-300)


def _main_lobe(pulses: Floats, stacks: Floats) -> Floats:
    """Give the lag of each pulse's peak that is nearest to the first large one of its stack."""
    lags = np.full(len(pulses), np.nan)
    within = (_LAGS >= 0) & (_LAGS <= 1.4 * CYCLE)
    for row, (pulse, stack) in enumerate(zip(pulses, stacks, strict=True)):
        tops, own = summits(stack * within), summits(pulse)
        if tops.size and own.size:
            first = tops[stack[tops] >= 0.5 * stack[tops].max()][0]
            top = own[np.abs(own - first).argmin()]
            lags[row] = _LAGS[top] + parabola_vertex(*pulse[top - 1 : top + 2])[0]
    return lags
