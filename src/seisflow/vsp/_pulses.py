"""The direct pulse on plain traces: its window, and its likeness from level to level."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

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
