"""Timing on plain traces: correlation, the search for a lag, peaks between samples, the period.

Lags, positions and periods are in samples. Leading axes are a batch, and NaN is a gap.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seisflow.signal._fourier import apply_response, padded_size, shift_samples
from seisflow.signal._running import odd_count
from seisflow.signal._signals import Samples, unit_peak, zeroed
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.signal._tapers import cosine_taper
from seisflow.units import Floats

__all__: list[str] = []

_CANDIDATES = 4
_PERIOD_TRACES = 1000
_MOST_LINES = 3


class Alignment(NamedTuple):
    """How traces match their references; NaN where either is silent.

    `lag` is positive for a later trace, and its `error` holds on the right cycle. `correlation`
    is the height of the peak, from -1 to 1. `doubt` is the probability that the truth is another
    peak, and `rival` the lag of the likeliest of those, or NaN.
    """

    lag: Floats
    correlation: Floats
    error: Floats
    doubt: Floats
    rival: Floats


def cross_correlation(samples: Samples, reference: Samples, low: int, high: int) -> Floats:
    """Give the sum over t of samples[t + lag] * reference[t], for lags from low to high."""
    needed = max(samples.shape[-1] - min(low, 0), reference.shape[-1] + max(high, 0))
    size = fft.next_fast_len(max(needed, high + 1, 1 - low), real=True)
    first, second = (fft.rfft(zeroed(x).astype(np.float64), size) for x in (samples, reference))
    return np.take(fft.irfft(first * second.conj(), size), np.arange(low, high + 1), axis=-1)


def correlation(first: Floats, second: Floats) -> float:
    """Give Pearson's coefficient of two series without gaps, or zero if either is constant."""
    first, second = (x - x.mean(dtype=np.float64) for x in (unit_peak(first), unit_peak(second)))
    scale = np.linalg.norm(first) * np.linalg.norm(second)
    return float(np.clip(first @ second / scale, -1, 1)) if scale > 0 else 0.0


def find_lag(
    samples: Samples,
    reference: Samples,
    reach: float = math.inf,
    *,
    around: float = 0.0,
    weights: Floats | None = None,
    either_polarity: bool = False,
) -> Alignment:
    """Find how much later traces are than a reference, within `reach` of the lag `around`.

    The lag is a peak of the normalised, band-limited correlation. Of peaks that the noise cannot
    tell apart the nearer is taken, as if `reach` were two standard deviations. `weights` is a
    window on the reference. With `either_polarity` a trough may win, with a negative correlation.
    """
    low = max(around - reach, 1 - reference.shape[-1])
    high = max(min(around + reach, samples.shape[-1] - 1), low)
    window = np.isfinite(reference) * (1.0 if weights is None else weights)
    trace = unit_peak(samples)
    pilot = np.nan_to_num(unit_peak(np.where(window > 0, reference, np.nan)))
    first, last = math.floor(low) - REACH, math.ceil(high) + REACH
    score = _normalised_correlation(trace, pilot, window, first, last)
    positions, heights = _peaks(score, either_polarity)
    lags = np.clip(positions + first, low, high)

    def fit(choice: np.typing.NDArray[np.intp]) -> tuple[Floats, ...]:
        lag = np.take_along_axis(lags, choice[None], 0)[0]
        return lag, *_fit_at(trace, pilot, window, np.nan_to_num(lag))

    highest = np.asarray(heights.argmax(axis=0))
    lag, correlation, error, clarity = fit(highest)
    belief = np.nan_to_num(clarity) * np.clip(heights, 0, None) ** 2 / 2
    belief = np.where(heights > -np.inf, belief - 2 * ((lags - around) / (reach or 1)) ** 2, -1e300)
    choice = np.asarray(belief.argmax(axis=0))
    if (choice != highest).any():
        lag, correlation, error, _ = fit(choice)
    # Peaks that the limits have brought together are one answer.
    odds = np.where(np.abs(lags - lag) > 1, np.exp(belief - belief.max(axis=0)), 0.0)
    rival = np.take_along_axis(lags, odds.argmax(axis=0)[None], 0)[0]
    against = odds.sum(axis=0)
    parts = lag, correlation, error, against / (1 + against), np.where(against > 0, rival, np.nan)
    return Alignment(*(np.where(np.isnan(correlation), np.nan, part) for part in parts))


def highest_peak(score: Floats) -> tuple[Floats, Floats]:
    """Give the position and height of the maximum of band-limited scores, such as correlations.

    The first and last `REACH` samples only serve to interpolate. The highest sample may be on
    another cycle than the highest peak, so several are refined.
    """
    positions, heights = _peaks(score, either_polarity=False)
    best = heights.argmax(axis=0)[None]
    return np.take_along_axis(positions, best, 0)[0], np.take_along_axis(heights, best, 0)[0]


def refine_peak(samples: Samples, index: ArrayLike) -> tuple[Floats, Floats]:
    """Find the position and height of the maximum within a sample of one index for each trace.

    For a trough, pass minus the samples. Unlike a parabola through three samples, this has no
    bias toward whole samples. At an end of the trace or beside a gap, the search is one-sided.
    """
    step = 1 / 16
    grid = np.asarray(index)[..., None] + step * np.arange(-17, 18)
    position, height = grid_peak(interpolate_samples(samples, grid, outside=np.nan), margin=1)
    return np.asarray(index) + step * (position - 17), height


def grid_peak(values: Samples, margin: int = 0) -> tuple[Floats, Floats]:
    """Give the position and height of the maximum of finely sampled values, by a parabola.

    It is not sought within `margin` of the ends. At an end or beside a gap it stays on its sample.
    """
    edges = [(0, 0)] * (values.ndim - 1) + [(1, 1)]
    padded = np.pad(values.astype(np.float64), edges, constant_values=np.nan)
    inner = padded[..., 1 + margin : -1 - margin]
    best = 1 + margin + np.where(np.isnan(inner), -np.inf, inner).argmax(axis=-1, keepdims=True)
    left, centre, right = (np.take_along_axis(padded, best + k, -1)[..., 0] for k in (-1, 0, 1))
    offset, height = parabola_vertex(left, centre, right)
    return np.where(np.isnan(height), np.nan, best[..., 0] - 1 + offset), height


def parabola_vertex(left: Floats, centre: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Give the offset and height of the extremum through three values, or else of the centre."""
    curvature = left - 2 * centre + right
    turns = (np.sign(centre - left) * np.sign(centre - right) >= 0) & (curvature != 0)
    offset = np.where(turns, (left - right) / (2 * np.where(turns, curvature, 1.0)), 0.0)
    return offset, np.where(turns, centre - (left - right) * offset / 4, centre)


def dominant_period(samples: Samples, longest: float | None = None) -> float:
    """Give the typical period of traces, or of a wavelet, from 2.5 samples up to `longest`.

    Each live trace has one vote on the spectrum, so a minority of bad ones has no say. Mutes,
    gaps, a constant bias, lines such as mains hum and a floor of white noise are passed over.
    `longest` is by default half the length of the traces, and is what silence gives.
    """
    from scipy.ndimage import median_filter, uniform_filter1d

    count = samples.shape[-1]
    longest = max(count / 2 if longest is None else longest, 2.5)
    rows = samples.reshape(-1, count)
    live = np.flatnonzero((np.isfinite(rows) & (rows != 0)).any(axis=-1))
    rows = zeroed(unit_peak(rows[live[:: 1 + live.size // _PERIOD_TRACES]]))
    heard = rows != 0
    rows = heard * (rows - rows.sum(axis=-1, keepdims=True) / heard.sum(axis=-1, keepdims=True))
    varies = np.abs(rows).max(axis=-1, initial=0.0) > 1e-12
    if not varies.any():
        return longest
    size = max(count, 256)
    power = np.abs(fft.rfft(_without_lines(rows[varies], heard[varies]), size)) ** 2
    power /= power.sum(axis=-1, keepdims=True)
    # A plain median would slight the frequencies that vary from trace to trace, the higher ones.
    typical = np.minimum(power, 4 * np.median(power, axis=0)).mean(axis=0)
    broad = np.minimum(typical, 3 * median_filter(typical, 9, mode="mirror"))
    # A narrow peak is the signal if there is nothing else, or if it fades out as a wavelet does.
    ends = np.abs(np.roll(rows[varies], count // 50 + 1, axis=-1)[:, : 2 * (count // 50 + 1)])
    steady = broad.sum() > 1e-6 * typical.sum() and np.median(ends.max(axis=-1)) > 0.01
    if steady:
        # The few reflections of a short trace ripple its spectrum, alike on every trace.
        typical = uniform_filter1d(broad, odd_count(5 * size / count), mode="mirror")
    return float(np.clip(period_of_spectrum(typical, size), 2.5, longest))


def period_of_spectrum(power: Floats, size: int) -> float:
    """Give the dominant period of a power spectrum, from a transform of `size` points.

    It is at the centroid of the squared power above the floor of the noise, which for a Ricker
    wavelet lies 3 % above the peak frequency.
    """
    # The median of the whole spectrum is no floor where the signal fills most of it.
    above = np.maximum(power - min(np.median(power), np.median(power[power.size // 2 :])), 0.0)
    weights = (above / above.max()) ** 2 if above.max() > 1e-9 * power.max() else None
    return 1 / max(float(np.average(fft.rfftfreq(size), weights=weights)), 1 / size)


def _without_lines(rows: Floats, heard: np.typing.NDArray[np.bool_]) -> Floats:
    """Subtract the strongest steady tones, whose leakage would bury the spectrum of a pulse."""
    count, rows = rows.shape[-1], rows.copy()
    if count < 64:
        return rows
    taper, active = np.hanning(count), np.arange(len(rows))
    for _ in range(_MOST_LINES):
        part = rows[active]
        position, _ = grid_peak(np.abs(fft.rfft(part * taper, 4 * count)))
        phase = np.pi / 2 * position[:, None] * np.arange(count) / count
        waves = np.stack([np.cos(phase), np.sin(phase)], axis=1) * heard[active, None]
        sizes = np.vecdot(waves, part[:, None]) / np.maximum(np.vecdot(waves, waves), 1e-9)
        rest = part - np.einsum("nk,nkt->nt", sizes, waves)
        before, after = np.vecdot(part, part), np.vecdot(rest, rest)
        # A tone lasts many cycles of what was heard, and explains much of that, but not all.
        cycles = position / 4 * heard[active].mean(axis=-1)
        tone = (cycles > 8) & (after < 0.75 * before) & (after > 1e-4 * before)
        active = active[tone]
        rows[active] = rest[tone]
        if not active.size:
            break
    return rows


def _normalised_correlation(
    trace: Floats, pilot: Floats, window: Floats, first: int, last: int
) -> Floats:
    """Give the correlation coefficient at each lag, over what both have recorded."""
    # Dividing by the energy that the reference covers keeps a window that cuts an event, or a
    # stronger event nearby, from pulling the peak. The floors stop silence from matching.
    energy = np.maximum(cross_correlation(trace**2, window, first, last), 0)
    energy += 1e-4 * energy.max(axis=-1, keepdims=True) + 1e-100
    own = np.sum(window * pilot**2, axis=-1, keepdims=True) + 1e-100
    if np.isnan(trace).any():
        lost = cross_correlation(1.0 * np.isnan(trace), window * pilot**2, first, last)
        own = np.maximum(own - lost, np.max(own - lost, axis=-1, keepdims=True) / 4 + own / 20)
    return np.asarray(cross_correlation(trace, window * pilot, first, last) / np.sqrt(energy * own))


def _peaks(score: Floats, either_polarity: bool) -> tuple[Floats, Floats]:
    """Refine the highest few peaks within the margins. Missing ones are infinitely low."""
    if either_polarity:
        upright, turned = (_peaks(sign * score, False) for sign in (1, -1))
        return np.concatenate([upright[0], turned[0]]), np.concatenate([upright[1], turned[1]])
    inner = score[..., REACH:-REACH]
    before, after = np.roll(inner, 1, axis=-1), np.roll(inner, -1, axis=-1)
    before[..., 0] = after[..., -1] = -np.inf
    peaks = np.where((inner >= before) & (inner >= after), inner, -np.inf)
    candidates = np.argsort(-peaks, axis=-1, kind="stable")[..., :_CANDIDATES]
    real = np.moveaxis(np.take_along_axis(peaks, candidates, -1), -1, 0) > -np.inf
    positions, heights = refine_peak(score, REACH + np.moveaxis(candidates, -1, 0))
    return positions, np.where(real, heights, -np.inf)


def _fit_at(trace: Floats, pilot: Floats, window: Floats, lag: Floats) -> tuple[Floats, ...]:
    """Give the correlation at a lag, the lag's error, and the trace's energy over the noise's.

    The residual is taken as stationary noise, and projected on the reference and on its slope.
    """
    count = pilot.shape[-1]
    room = np.pad(trace, [(0, 0)] * (trace.ndim - 1) + [(0, count)])
    aligned = shift_samples(room, -lag)[..., :count]
    root = np.sqrt(window) * np.isfinite(aligned) if np.isnan(aligned).any() else np.sqrt(window)
    aligned, size = zeroed(aligned), padded_size(count)
    # The taper keeps the cut ends of a window from passing for steep slopes.
    ends = cosine_taper(count, min(4, (count - 1) / 2))
    slope, own_slope = (
        root * apply_response(x * ends, lambda f: 2j * np.pi * f) for x in (pilot, aligned)
    )
    aligned, pilot = aligned * root, pilot * root
    energy, own, shared = (np.vecdot(*x) for x in ((aligned,) * 2, (pilot,) * 2, (aligned, pilot)))
    with np.errstate(divide="ignore", invalid="ignore"):
        length = np.sum(root**2, axis=-1)
        noise = np.abs(fft.fft(aligned - (shared / own)[..., None] * pilot, size)) ** 2
        steep, plain = (np.abs(fft.fft(x * root, size)) ** 2 for x in (slope, pilot))
        # Fitting a delay and a scale hid two of the noise's few independent values in the band.
        independent = length / size * steep.sum(axis=-1) ** 2 / np.vecdot(steep, steep)
        share = independent / np.maximum(independent - 2, 1) / (size * length)
        error = np.sqrt(share * np.vecdot(steep, noise)) / np.abs(np.vecdot(slope, own_slope))
        clarity = energy / (share * np.vecdot(plain, noise) / own + 1e-12 * energy)
        return np.clip(shared / np.sqrt(energy * own), -1, 1), error, clarity
