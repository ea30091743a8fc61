"""Making two surveys comparable for timing: one band, one amplitude, and no false edges."""

import numpy as np
from scipy import ndimage

from seisflow.records._gaps import silent
from seisflow.signal._fourier import apply_zero_phase
from seisflow.signal._lags import dominant_period
from seisflow.signal._running import odd_count, running_balance
from seisflow.signal._signals import Samples, known_mean, unit_peak, zeroed
from seisflow.units import Floats

__all__: list[str] = []

_SPECTRUM_TRACES = 500
_HIGHEST_HARMONIC = 3.0


def conditioned(samples: Samples, period: float) -> Floats:
    """Remove each trace's mean and the noise above its band. Mutes and gaps become NaN."""
    traces = np.where(silent(samples), np.nan, samples).astype(np.float64)
    known = np.isfinite(traces)
    traces -= zeroed(traces).sum(-1, keepdims=True) / np.maximum(known.sum(-1, keepdims=True), 1)
    cut = _HIGHEST_HARMONIC / period
    filtered = apply_zero_phase(
        unit_peak(traces), lambda frequency: np.exp(-((frequency / cut) ** 4))
    )
    # The filter spreads an edge, which is at the same time in both surveys whatever the shift.
    clear = ndimage.minimum_filter1d(known, odd_count(period / 2), mode="constant")
    return np.where(clear, filtered, np.nan)


def balanced(traces: Floats, period: float) -> Floats:
    """Balance over little more than a period, so that every reflection has the same say."""
    return running_balance(traces, 1.5 * period, floor=0.02, surroundings=12 * period)


def balanced_period(samples: Samples) -> float:
    """Give the dominant period of some live traces as they are compared: balanced.

    Otherwise one bright reflection would set the resolution of the whole trace.
    """
    rows = samples[:: 1 + len(samples) // _SPECTRUM_TRACES]
    rows = np.where(silent(rows), np.nan, rows)
    return dominant_period(balanced(rows - known_mean(rows)[:, None], dominant_period(rows)))
