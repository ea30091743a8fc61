"""Making two surveys comparable for timing: one band, one amplitude, and no false edges."""

import numpy as np
from scipy import fft, ndimage

from seisflow.signal._fourier import apply_zero_phase, dominant_frequency
from seisflow.signal._running import odd_count
from seisflow.signal._signals import Samples, muted, zeroed
from seisflow.units import Floats

__all__: list[str] = []

_SPECTRUM_TRACES = 500
_HIGHEST_HARMONIC = 3.0


def dominant_period(samples: Samples) -> float:
    """Give the dominant period of some live traces in samples, at most half their length."""
    rows = samples[:: 1 + len(samples) // _SPECTRUM_TRACES].astype(np.float64)
    count = rows.shape[-1]
    centred = zeroed(rows - np.nanmean(rows, axis=-1, keepdims=True))
    centred /= np.maximum(np.abs(centred).max(axis=-1, keepdims=True), np.finfo(float).tiny)
    power = ndimage.uniform_filter1d((np.abs(fft.rfft(centred)) ** 2).mean(axis=0), 5)
    return 1 / max(dominant_frequency(power, count), 2 / count)


def conditioned(samples: Samples, period: float) -> Floats:
    """Remove each trace's mean and the noise above its band. Mutes and gaps become NaN."""
    traces = np.where(muted(samples), np.nan, samples).astype(np.float64)
    known = np.isfinite(traces)
    traces -= zeroed(traces).sum(-1, keepdims=True) / np.maximum(known.sum(-1, keepdims=True), 1)
    peak = np.abs(zeroed(traces)).max(axis=-1, keepdims=True)
    traces /= np.where(peak > 0, peak, 1.0)
    cut = _HIGHEST_HARMONIC / period
    filtered = apply_zero_phase(traces, lambda frequency: np.exp(-((frequency / cut) ** 4)))
    # The filter spreads an edge, which is at the same time in both surveys whatever the shift.
    clear = ndimage.minimum_filter1d(known, odd_count(period / 2), mode="constant")
    return np.where(clear, filtered, np.nan)


def local_mean(values: Samples, length: float) -> Floats:
    """Average along time under a triangle that is `length` samples wide at half its height."""
    width = odd_count(length)
    once = ndimage.uniform_filter1d(values, width)
    return np.asarray(ndimage.uniform_filter1d(once, width))


def balanced(traces: Floats, period: float) -> Floats:
    """Scale traces to a local RMS of one, so that a bright event counts no more than another.

    What is far weaker than its surroundings is taken for noise, and stays weak.
    """
    power = zeroed(traces) ** 2
    floor = 0.02 * ndimage.uniform_filter1d(power, odd_count(12 * period))
    floor += 1e-6 * power.mean(axis=-1, keepdims=True) + np.finfo(float).tiny
    return np.asarray(traces / np.sqrt(local_mean(power, 1.5 * period) + floor))
