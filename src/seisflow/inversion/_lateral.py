"""A lateral constraint that follows the structure which the data themselves show.

Under a prior that is Markov along the layers, the best estimate of each reflection is close to an
exponentially weighted mean along it. The inversion commutes with slowly varying shifts, so that
mean is taken of the data, and each trace is then solved as ever, with less noise.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from seisflow.inversion._background import like
from seisflow.inversion._noise import lines_of
from seisflow.inversion._operator import Pulse
from seisflow.records import AnyTraces
from seisflow.signal._convolution import convolve_samples
from seisflow.signal._signals import unit_peak, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import Floats

_PASSES = 4


def along_structure(
    stacks: Sequence[AnyTraces], pulses: Sequence[Pulse], noise: Sequence[Floats], reach: float
) -> tuple[list[AnyTraces], list[Floats]]:
    """Smooth stacks along the dips of the first, and give the noise that is left in each."""
    reach = min(reach, max(stacks[0].samples.shape[:-1]))
    order, count = lines_of(stacks[0]), stacks[0].samples.shape[-1]
    before = np.array(
        [np.where(s.usable, s.samples, np.nan).reshape(-1, count)[order] for s in stacks],
        np.float64,
    )
    after, axes = before, [axis for axis in (1, 2) if before.shape[axis] > 1]
    for axis in axes:
        rows = np.moveaxis(after, axis, 0)
        dips = _dips(_in_band(rows[:, 0], pulses[0]), pulses[0].period, reach)
        after = np.moveaxis(_smoothed(rows, dips[:, None], math.exp(-1 / reach)), 0, axis)
    smooth, left = [], []
    for stack, pulse, ratio, old, new in zip(stacks, pulses, noise, before, after, strict=True):
        traces = stack.samples.reshape(-1, count).copy()
        traces[order] = np.where(np.isnan(old), traces[order], new)
        smooth.append(like(stack, traces, stack.unit))
        kept, removed = np.sum(_in_band(np.stack([new, old - new]), pulse) ** 2, axis=(1, 2, 3))
        least = math.tanh(0.5 / reach) ** len(axes)
        # What was removed is noise too, though the neighbours may not have shown it.
        gone = removed / (kept or 1.0)
        left.append(np.maximum(ratio - gone, least * np.maximum(ratio, gone)))
    return smooth, left


def _in_band(samples: Floats, pulse: Pulse) -> Floats:
    scaled = zeroed(unit_peak(samples.ravel())).reshape(samples.shape)
    return np.asarray(convolve_samples(scaled, unit_peak(np.array(pulse.values)), -pulse.first))


def _dips(traces: Floats, period: float, reach: float) -> Floats:
    """Find how much later each sample is on the next trace, by Gauss-Newton (Fomel, 2002)."""
    times, dips = np.arange(traces.shape[-1]), np.zeros(traces[1:].shape)
    window = (max(reach, 2.0), min(reach, 2.0), period)
    for _ in range(_PASSES):
        this = interpolate_samples(traces[:-1], times - dips / 2)
        following = interpolate_samples(traces[1:], times + dips / 2)
        # A gap has no slope to speak of, and would pass for a dip.
        slope = np.gradient(this + following, axis=-1) / 2 * (this * following != 0)
        pull, weight = (
            ndimage.gaussian_filter(slope * x, window) for x in (this - following, slope)
        )
        dips = ndimage.gaussian_filter(dips, window) + pull / (
            weight + 0.01 * weight.mean() + 1e-300
        )
    return np.asarray(np.clip(dips, -period / 2, period / 2))


def _smoothed(traces: Floats, dips: Floats, keep: float) -> Floats:
    """Sweep both ways along the first axis, carrying a fading sum and its weight along the dips."""
    times, known = np.arange(traces.shape[-1]), np.isfinite(traces)
    own = np.stack([np.where(known, traces, 0.0), known], axis=1)
    total = own.copy()
    for way in (1, -1):
        carried = np.zeros(own.shape[1:])
        for row in range(1, len(own)) if way > 0 else range(len(own) - 2, -1, -1):
            places = times - way * dips[row - (way > 0)]
            carried[:] = keep * interpolate_samples(carried + own[row - way], places)
            total[row] += carried
    return np.where(known, total[:, 0] / np.maximum(total[:, 1], 0.5), np.nan)
