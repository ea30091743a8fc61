"""Finding the direct arrival to within a cycle, on plain traces ordered down the well."""

import numpy as np
from scipy import ndimage

from seisflow.signal._fourier import apply_response, butterworth_response, envelope_samples
from seisflow.signal._running import known_median
from seisflow.units import Floats

_SIGNIFICANT = 0.25
"""Of a trace's strongest event. The first side lobe of a sweep's envelope is 0.22."""
_ABOVE_NOISE = 3.5
"""Times the median envelope, which the envelope of Gaussian noise passes once in 5000."""
_TREND_LEVELS = 13


def detect_arrivals(traces: Floats, positions: Floats, period: float) -> Floats:
    """Give the sample at which the direct arrival's envelope peaks; NaN where there is none.

    It is the first significant peak with no greater one close behind it. That passes over side
    lobes and the edge of a mute, and stops short of a stronger tube wave. A level that disagrees
    with its neighbours is searched again where they expect it.
    """
    band = apply_response(traces, lambda f: butterworth_response(f * period, 0.25, 2.5, 2))
    envelopes = envelope_samples(band).astype(np.float64)
    strongest = envelopes.max(axis=1, keepdims=True)
    noise = np.nan_to_num(known_median(np.where(traces != 0, envelopes, np.nan)))[:, None]
    threshold = np.clip(_ABOVE_NOISE * noise, _SIGNIFICANT * strongest, 0.9 * strongest)
    reach = round(1.5 * period) + 1
    ahead = ndimage.maximum_filter1d(envelopes, reach, mode="constant", origin=-(reach // 2))
    candidates = (envelopes >= ahead) & (envelopes >= threshold)
    arrivals: Floats = candidates.argmax(axis=1).astype(np.float64)
    if len(traces) < 5:
        return arrivals

    expected = _trend(positions, arrivals)
    for level in np.flatnonzero(np.abs(arrivals - expected) > 0.75 * period):
        envelope = envelopes[level]
        near = np.where(np.abs(np.arange(envelope.size) - expected[level]) <= period, envelope, 0)
        peak, found = int(near.argmax()), envelope[int(arrivals[level])]
        is_summit = near[max(peak - 1, 0) : peak + 2].min() > 0
        # A shot with a timing error has only its own side lobes or coda on the trend.
        if is_summit and near[peak] > np.clip(2 * noise[level, 0], 0.1 * found, 0.5 * found):
            arrivals[level] = peak
        elif found < 2 * _ABOVE_NOISE * noise[level, 0]:
            arrivals[level] = np.nan
    heights = envelopes[np.arange(len(traces)), np.nan_to_num(arrivals).astype(np.intp)]
    contrast = heights / (noise[:, 0] + 1e-300)
    return np.where(contrast < min(_ABOVE_NOISE, np.median(contrast) / 2), np.nan, arrivals)


def _trend(positions: Floats, times: Floats) -> Floats:
    """Fit each level's neighbourhood with Siegel's (1982) repeated-median line."""
    count = min(_TREND_LEVELS, len(times))
    first = np.clip(np.arange(len(times)) - count // 2, 0, len(times) - count)
    near = first[:, None] + np.arange(count)
    run, rise = (x[near][:, :, None] - x[near][:, None, :] for x in (positions, times))
    slopes = np.nan_to_num(known_median(known_median(rise / np.where(run == 0, np.nan, run))))
    distances = positions[near] - positions[:, None]
    return np.asarray(np.median(times[near] - slopes[:, None] * distances, axis=1))
