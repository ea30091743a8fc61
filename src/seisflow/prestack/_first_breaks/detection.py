"""Finding where energy first rises along a spread, to within half a period.

Traces are plain, centred, and in order of rising offset. Times are in samples.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seisflow.signal._running import known_median
from seisflow.units import Floats

__all__: list[str] = []

_FAINTEST, _SILENCE = 0.02, 3e-4
"""What counts as an arrival: a share of the pulse that follows at once, and of the whole trace."""
_CHANCE, _CERTAIN = 1.2, 3.0
"""Logarithms of the rise in energy: what noise often makes, and what it never does."""
_PRICE = 1.5
"""What a path pays, in clear arrivals, for straying by one period."""
_CLEAR_BRANCH, _FEWEST_FOR_A_BRANCH = 4.5, 6
"""Standard deviations of noise summed along a line, and traces."""


def smoothed(traces: Floats, period: float) -> Floats:
    """Remove drift and hiss, by filters that put no side lobe ahead of an arrival."""
    from scipy.signal import butter, lfilter

    heard = traces != 0
    smooth = ndimage.gaussian_filter1d(traces, period / 24, mode="nearest")
    first = np.take_along_axis(smooth, heard.argmax(axis=1)[:, None], axis=1) * heard[:, :1]
    numerator, denominator = butter(1, min(0.6 / period, 0.5), "highpass")
    return np.asarray(lfilter(numerator, denominator, smooth - first) * heard)


def rises(traces: Floats, period: float) -> Floats:
    """Give the logarithm of the energy just after each sample over that before it."""
    energy, heard = smoothed(traces, period) ** 2, traces != 0
    short, long = max(round(period / 2), 2), max(round(2.5 * period), 6)
    after = _sums(energy, 0, short) / short
    whole = _sums(1.0 * heard, 0, 2 * short) > 2 * short - 0.5
    levels = np.where(whole, _sums(energy, 0, 2 * short) / (2 * short), np.nan)
    # At the start, or behind a mute, the quieter parts of the trace must stand for its noise.
    quiet = np.nan_to_num(
        known_median(np.where(levels <= known_median(levels)[:, None], levels, np.nan))
    )
    quietest = 40 * np.fmin.reduce(levels, axis=1, initial=np.inf)
    quiet = np.where(heard[:, :2].any(axis=1), quiet, np.minimum(quiet, quietest))
    count = _sums(1.0 * heard, -long, 0)
    lacking = np.maximum(short - count, 0)
    before = (_sums(energy, -long, 0) + lacking * quiet[:, None]) / (count + lacking)
    coming = ndimage.maximum_filter1d(energy, 3 * short, origin=-(3 * short // 2), mode="constant")
    floor = _FAINTEST**2 * coming + _SILENCE**2 * energy.max(axis=1, keepdims=True) + 1e-300
    return np.asarray(np.log((after + floor) / (before + floor)))


def first_rises(
    rise: Floats, starts: Floats, offsets: Floats, period: float, shot: float, soonest: Floats
) -> Floats:
    """Follow the first rise outward from a source that fires at the sample `shot`.

    Each trace is muted before its `starts`, and no wave can reach it before its `soonest`.
    """
    possible = np.arange(rise.shape[1]) >= soonest[:, None] - period
    path = _best_path(rise, offsets, period, shot, possible)
    faint = _faint_branch(rise, np.maximum(starts + period, soonest), offsets, period, path)
    if faint is None:
        return path
    near = np.abs(np.arange(rise.shape[1]) - faint[:, None]) <= 0.75 * period
    return _best_path(rise, offsets, period, shot, near)


def _best_path(
    rise: Floats, offsets: Floats, period: float, shot: float, possible: NDArray[np.bool_]
) -> Floats:
    """Choose one time on each trace, by dynamic programming.

    A rise scores up to a limit, so that ground roll is worth no more than a clear head wave, and
    loses by any that came before it. The path pays for going back in time, and for falling behind
    the speed that it has had so far, which first arrivals do only by their statics.
    """
    times, gap = np.arange(rise.shape[1]), max(round(0.6 * period), 1)
    evidence = np.clip((rise - _CHANCE) / (_CERTAIN - _CHANCE), 0, 1) * possible
    crest = ndimage.maximum_filter1d(rise, gap + 1)
    totals = evidence + 0.1 * np.clip(rise, 0, 1) - 0.15 * np.minimum(crest - rise, 3)
    totals[~possible] = -10.0
    price, steps, best = _PRICE / period, np.zeros(len(rise), np.intp), np.zeros(len(rise))
    for row, total in enumerate(totals):
        # What comes well before the picks of nearer traces is a burst of noise.
        since = max(int(np.median(best[max(row - 5, 0) : row]) - period), 0) if row else 0
        total[since + gap :] -= 1.2 * np.maximum.accumulate(evidence[row, since:-gap]) ** 2
        total[:since] -= evidence[row, :since] + 0.2
        if row:
            slowness = max(best[row - 1] - shot, period) / max(offsets[row - 1], 1e-9)
            step = steps[row] = (
                int(min((offsets[row] - offsets[row - 1]) * slowness, times[-2])) + 1
            )
            held = ndimage.maximum_filter1d(
                totals[row - 1], step + 1, origin=step // 2, mode="nearest"
            )
            late = np.maximum.accumulate(held + price * times) - price * times
            early = np.maximum.accumulate((held - price * times)[::-1])[::-1] + price * times
            total += np.maximum(late, early)
        best[row] = total.argmax()
    for row in range(len(rise) - 1, 0, -1):
        move = best[row] - times
        cost = price * np.maximum(np.maximum(-move, move - steps[row]), 0)
        best[row - 1] = (totals[row - 1] - cost).argmax()
    return best


def _faint_branch(
    rise: Floats, first: Floats, offsets: Floats, period: float, path: Floats
) -> Floats | None:
    """Seek a head wave that leaves the path, too weak to see on one trace but not along a line."""
    level = ndimage.uniform_filter1d(np.clip(rise, -1.5, 2.0), max(round(period / 2), 1))
    times = np.arange(rise.shape[1])
    ahead = (times >= first[:, None]) & (times < path[:, None] - period)
    if len(rise) <= _FEWEST_FOR_A_BRANCH or ahead.sum() < 10 * period:
        return None
    level = (level - level[ahead].mean()) / (level[ahead].std() + 0.05)
    strongest, found = _CLEAR_BRANCH, None
    for fork in np.unique(np.linspace(0, len(rise) - _FEWEST_FOR_A_BRANCH, 24).astype(np.intp)):
        rows = np.arange(fork, len(rise))
        share = (offsets[rows] - offsets[fork]) / max(offsets[-1] - offsets[fork], 1e-9)
        ends = np.arange(0, path[-1] - path[fork], period / 3)
        lines = (path[fork] + ends[:, None] * share).astype(np.intp)
        count = ahead[rows, lines].sum(axis=1)
        scores = np.sum(level[rows, lines] * ahead[rows, lines], axis=1) / np.sqrt(count.clip(1))
        scores[count < _FEWEST_FOR_A_BRANCH] = 0
        if scores.max(initial=0.0) > strongest:
            strongest, line = scores.max(), lines[scores.argmax()]
            found = np.concatenate([path[:fork], np.minimum(line, path[fork:])])
    return found


def _sums(values: Floats, start: int, stop: int) -> Floats:
    """Sum each trace from `start` up to `stop` samples after every sample."""
    count = values.shape[1]
    running = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
    low, high = (np.clip(np.arange(count) + end, 0, count) for end in (start, stop))
    return np.asarray(np.maximum(running[:, high] - running[:, low], 0))
