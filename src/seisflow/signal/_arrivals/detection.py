"""Finding the first arrival of each trace to within a cycle, from its envelope."""

import numpy as np

from seisflow.signal._fourier import apply_response, butterworth_response, envelope_samples
from seisflow.signal._running import known_median
from seisflow.units import Floats

_SIGNIFICANT = 0.25
"""Of a trace's strongest event. The first side lobe of a sweep's envelope is 0.22."""
FAINTEST = 0.01
"""Of the strongest event, for an arrival that stands alone and has a moveout of its own."""
_ABOVE_NOISE = 3.5
"""Times the median envelope, which the envelope of Gaussian noise passes once in 5000."""
_TREND_TRACES = 13
FEWEST = 5


def detect_arrivals(
    traces: Floats, positions: Floats, period: float, *, weak: bool = True
) -> Floats:
    """Give the sample at which the first arrival's envelope peaks; NaN where there is none.

    It is the first significant peak with no greater one close behind it. That passes over side
    lobes and the edge of a mute, and stops short of a stronger S or tube wave. With `weak`, a far
    weaker event counts too if neighbours share it and it does not merely run parallel to a strong
    one. A trace that disagrees with its neighbours is searched again where they expect it.
    """
    envelopes = _envelopes(traces, period)
    heard = np.where(traces != 0, envelopes, np.nan)
    strongest = envelopes.max(axis=1, keepdims=True)
    noise = np.nan_to_num(known_median(heard))[:, None]
    threshold = np.clip(_ABOVE_NOISE * noise, _SIGNIFICANT * strongest, 0.9 * strongest)
    summits = envelopes >= _ahead(envelopes, round(1.5 * period) + 1)
    arrivals: Floats = (summits & (envelopes >= threshold)).argmax(axis=1).astype(np.float64)
    if len(traces) < FEWEST:
        return arrivals

    # Only what comes before an arrival is surely noise.
    before = np.arange(traces.shape[1]) < arrivals[:, None] - period
    early = np.where(before, heard, np.nan)
    enough = np.isfinite(early).sum(axis=1) > 3 * period
    noise = np.where(enough, np.fmin(known_median(early), noise[:, 0]), noise[:, 0])[:, None]
    faint = _faint_arrivals(
        early, heard, np.maximum(_ABOVE_NOISE * noise, FAINTEST * strongest), period
    )
    strong = arrivals
    arrivals = _where_shared(np.where(weak, faint, np.nan), strong, positions, period)

    expected = trend(positions, arrivals)[0]
    for row in np.flatnonzero(np.abs(arrivals - expected) > 0.75 * period):
        found = envelopes[row, int(arrivals[row])]
        least = np.clip(2 * noise[row, 0], 0.1 * found, 0.5 * found)
        # A shot with a timing error has only its own side lobes or coda on the trend.
        if np.isfinite(peak := _summit_near(envelopes[row], expected[row], period, least)):
            arrivals[row] = peak
        elif found < 2 * _ABOVE_NOISE * noise[row, 0]:
            arrivals[row] = np.nan
    floor = np.maximum(2.5 * noise, FAINTEST / 4 * strongest)[:, 0]
    for way in (slice(None), slice(None, None, -1)):
        _stay_on_first(arrivals[way], envelopes[way], positions[way], floor[way], period)
    heights = envelopes[np.arange(len(traces)), np.nan_to_num(arrivals).astype(np.intp)]
    contrast = heights / (noise[:, 0] + 1e-300)
    lost = (contrast < min(_ABOVE_NOISE, np.median(contrast) / 2)) & (arrivals > strong - period)
    return np.where(lost, np.nan, arrivals)


def trend(positions: Floats, times: Floats, count: int = _TREND_TRACES) -> tuple[Floats, Floats]:
    """Give the time and slope at each trace of Siegel's (1982) line through its neighbourhood.

    Unlike a reweighted fit, repeated medians resist nearly half of even a few points.
    """
    count = min(count, len(times))
    first = np.clip(np.arange(len(times)) - count // 2, 0, len(times) - count)
    near = first[:, None] + np.arange(count)
    run, rise = (x[near][:, :, None] - x[near][:, None, :] for x in (positions, times))
    slopes = np.nan_to_num(known_median(known_median(rise / np.where(run == 0, np.nan, run))))
    distances = positions[near] - positions[:, None]
    return np.asarray(known_median(times[near] - slopes[:, None] * distances)), np.asarray(slopes)


def _envelopes(traces: Floats, period: float) -> Floats:
    band = apply_response(traces, lambda f: butterworth_response(f * period, 0.25, 2.5, 2))
    return envelope_samples(band).astype(np.float64)


def _ahead(values: Floats, reach: int) -> Floats:
    """Give the greatest of each value and those that follow it within a reach."""
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(values, reach, mode="constant", origin=-(reach // 2)))


def _faint_arrivals(early: Floats, heard: Floats, least: Floats, period: float) -> Floats:
    """Give the first early peak of each envelope that stands clear of what surrounds it, or NaN."""
    envelopes = np.nan_to_num(heard)
    peaks = (early >= least) & (envelopes >= _ahead(envelopes, round(0.75 * period) + 1))
    peaks[:, 1:] &= envelopes[:, 1:] > envelopes[:, :-1]
    near, far = round(period), round(3 * period)
    found = np.full(len(early), np.nan)
    for row, peak in zip(*np.nonzero(peaks), strict=True):
        if np.isnan(found[row]):
            # Behind a mute, or at the start, what follows must tell it from a train of ripples.
            around = heard[row, max(peak - far, 0) : max(peak - near, 0)]
            if np.isfinite(around).sum() < period / 2:
                around = heard[row, peak + near : peak + far]
            around = around[np.isfinite(around)]
            if around.size and heard[row, peak] > 3 * np.median(around):
                found[row] = peak
    return found


def _where_shared(faint: Floats, strong: Floats, positions: Floats, period: float) -> Floats:
    """Take the faint arrivals that lie on a line with their neighbours' and are no precursors."""
    either = np.where(np.isnan(faint), strong, faint)
    share = (positions[1:-1] - positions[:-2]) / np.maximum(positions[2:] - positions[:-2], 1e-300)
    straight = np.abs(either[1:-1] - either[:-2] - share * (either[2:] - either[:-2])) < period / 2
    straight &= np.abs(either[2:] - either[:-2]) < 4 * period
    real = np.isfinite(faint) & (np.convolve(straight, np.ones(3)) >= 1)
    real &= np.convolve(real, np.ones(7))[3:-3] >= 3
    leads = (strong - faint)[real]
    if real.sum() < 3 or (
        np.ptp(np.quantile(leads, [0.1, 0.9])) < period / 3 and real.mean() > 0.5
    ):
        return strong.copy()
    return np.where(real, faint, strong)


def _summit_near(envelope: Floats, expected: float, reach: float, least: float) -> float:
    """Give the highest point near a sample if it is a summit above some height, or else NaN."""
    near = np.where(np.abs(np.arange(envelope.size) - expected) <= reach, envelope, 0)
    peak = int(near.argmax())
    return peak if near[max(peak - 1, 0) : peak + 2].min() > 0 and near[peak] > least else np.nan


def _stay_on_first(
    arrivals: Floats, envelopes: Floats, positions: Floats, floor: Floats, period: float
) -> None:
    """Where arrivals jump to a later wave that the traces before also hold, go on with the first.

    They are changed in place, to NaN where the first wave has faded. A jump to a time at which the
    traces before hold nothing is a fault of timing, and is kept.
    """
    trail: list[int] = []
    astray = False
    for row in np.flatnonzero(np.isfinite(arrivals)):
        if len(trail) >= 4:
            last = trail[-7:]
            times, slopes = trend(positions[last], arrivals[last])
            expected = times[-1] + slopes[-1] * (positions[row] - positions[last[-1]])
            steady = np.median(np.abs(times - arrivals[last])) < period / 4
            here, previous = int(arrivals[row]), envelopes[last[-1]]
            if steady and here > expected + period:
                start = max(here - round(period), int(arrivals[last[-1]] + 0.8 * period))
                later = previous[start : here + round(period)].max(initial=0.0)
                if astray or later > 0.7 * previous[int(arrivals[last[-1]])]:
                    astray = True
                    arrivals[row] = _summit_near(envelopes[row], expected, period / 2, floor[row])
                else:
                    trail = []
            else:
                astray = False
        if np.isfinite(arrivals[row]):
            trail.append(int(row))
