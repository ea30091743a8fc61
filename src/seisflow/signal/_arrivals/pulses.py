"""The direct pulse on plain traces: its window, and its likeness from level to level."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from seisflow.signal._lags import dominant_period, period_of_spectrum
from seisflow.signal._running import known_median
from seisflow.signal._signals import Samples
from seisflow.signal._tapers import ramp
from seisflow.units import Floats

NEIGHBOURS = 5
"""How many levels on either side make up the pilot pulse of a level."""


def centred(samples: Samples) -> Floats:
    """Give traces with a peak of one and no constant bias, keeping mutes and gaps at zero."""
    values = np.asarray(samples, dtype=np.float64)
    recorded = np.isfinite(values) & (values != 0)
    medians = known_median(np.where(recorded, values, np.nan))
    # Where most of a trace is exactly zero, its median is part of the pulse.
    bias = np.where(recorded.mean(axis=1) > 0.5, medians, 0.0)[:, None]
    values = np.where(recorded, values - bias, 0.0)
    peaks = np.abs(values).max(axis=1, keepdims=True)
    return np.asarray(values / np.where(peaks > 0, peaks, 1.0))


def flat_top(lags: ArrayLike, length: float) -> Floats:
    """Give a window about lag zero that is one over its middle half."""
    return ramp(2 - 4 * np.abs(lags) / length)


def pilots(pulses: Floats) -> Floats:
    """Sum the aligned pulses around each level, its own among them."""
    return np.asarray(ndimage.correlate1d(pulses, np.ones(2 * NEIGHBOURS + 1), 0, mode="constant"))


def unit_length(pulses: Floats) -> Floats:
    """Scale each pulse to unit energy; a silent one stays silent."""
    norms = np.linalg.norm(pulses, axis=-1, keepdims=True)
    return np.asarray(pulses / np.where(norms > 0, norms, 1.0))


def likeness(pulses: Floats) -> Floats:
    """Give the correlation, from 0 to 1, of each aligned pulse with the sum of its neighbours."""
    shapes = unit_length(pulses)
    others = pilots(shapes) - shapes if len(shapes) > 1 else shapes
    return np.asarray(np.clip(np.vecdot(shapes, unit_length(others)), 0, 1))


def polarities(pulses: Floats) -> Floats:
    """Give the signs that make aligned pulses alike, however many are reversed; most are positive.

    Each is compared with those above it, already turned, so the pulse may change down the well.
    """
    shapes, signs = unit_length(pulses), np.ones(len(pulses))
    pilot = np.zeros(pulses.shape[1])
    for _ in range(2):
        # The second pass starts from the sum of the top levels, in case the first is a bad one.
        for level, shape in enumerate(shapes):
            signs[level] = -1.0 if shape @ pilot < 0 else 1.0
            pilot = pilot + (signs[level] * shape - pilot) / NEIGHBOURS
        pilot = signs[:NEIGHBOURS] @ shapes[:NEIGHBOURS] / NEIGHBOURS
    return signs if signs.sum() >= 0 else -signs


def upright(pulses: Floats) -> Floats:
    """Turn over the reversed ones among aligned pulses."""
    return pulses * polarities(pulses)[:, None]


def period_near(traces: Samples, arrivals: Floats, period: float | None = None) -> float:
    """Give the dominant period of the direct wave, which a tube wave or noise may not share."""
    period = dominant_period(traces) if period is None else period
    after = np.arange(traces.shape[1]) - np.nan_to_num(arrivals, nan=-1e9)[:, None]
    for _ in range(2):
        gated = centred(traces) * flat_top(after - period / 4, 5 * period)
        size = max(traces.shape[1], 256)
        power = np.median(np.abs(fft.rfft(unit_length(gated), size)) ** 2, axis=0)
        own = (
            float(np.clip(period_of_spectrum(power, size), 2.5, 2 * period))
            if power.any()
            else period
        )
        # A short gate blurs the spectrum, so the whole trace is the better guide if they agree.
        if 0.75 < own / period < 1.33:
            break
        period = own
    return period
