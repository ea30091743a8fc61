"""Statistics in a centred sliding window, which step over gaps."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import kernel, over_blocks
from seisflow.errors._checks import check_size
from seisflow.signal._signals import Samples, unit_peak, zeroed
from seisflow.units import Floats

__all__: list[str] = []
MEDIAN_TO_STANDARD_DEVIATION = 1.4826
"""The standard deviation of Gaussian noise over its median absolute deviation."""
# Times are worked in strips narrow enough for the sorted window to stay in the fastest cache.
_STRIP = 512


def odd_count(width: float) -> int:
    """Give the odd number of samples nearest to a width in samples; the larger at a tie."""
    return 2 * math.floor(width / 2 + 1e-6) + 1


def boxcar_weights(width: float) -> Floats:
    """Give centred weights that span exactly `width` samples, the two end ones in part."""
    check_size(width, "The window")
    half = math.ceil(width / 2 - 0.5 - 1e-9)
    return np.asarray(np.clip(width / 2 + 0.5 - np.abs(np.arange(-half, half + 1)), 0.0, 1.0))


def running_mean(values: Samples, weights: Floats) -> Samples:
    """Average along the last axis under centred weights, over the known samples only."""
    from scipy.ndimage import correlate1d

    beyond = max(weights.size // 2 - values.shape[-1], 0)
    weights = weights[beyond : weights.size - beyond]
    known = np.isfinite(values)
    present = np.ones(values.shape[-1]) if known.all() else known.astype(np.float64)
    total, weight = (correlate1d(x, weights, mode="constant") for x in (zeroed(values), present))
    return np.asarray(total / np.where(known, weight, np.nan), dtype=values.dtype)


def local_mean(values: Samples, length: float) -> Floats:
    """Average values without gaps under a triangle, `length` samples wide at half its height.

    Unlike that of `running_mean`, the cost does not grow with the length.
    """
    from scipy.ndimage import uniform_filter1d

    width = odd_count(min(length, 16 * values.shape[-1]))
    return np.asarray(uniform_filter1d(uniform_filter1d(values, width), width))


def running_balance(
    samples: Samples, length: float, *, floor: float = 0.05, surroundings: float | None = None
) -> Floats:
    """Divide traces by their RMS under the triangle of `local_mean`, over the known samples.

    A bright event then counts no more than another. What is under `floor` times the mean power
    of the trace, or of so many `surroundings` samples, is taken for noise and stays weak.
    """
    from scipy.ndimage import uniform_filter1d

    values = unit_peak(samples)
    known = np.isfinite(values)
    power, share = np.where(known, values, 0.0) ** 2, known.astype(np.float64)
    whole = power.sum(axis=-1, keepdims=True) / np.maximum(share.sum(axis=-1, keepdims=True), 1)

    def over_known(average: Callable[[Floats], Floats]) -> Floats:
        return average(power) if known.all() else average(power) / np.maximum(average(share), 1e-6)

    usual = whole
    if surroundings is not None:
        usual = over_known(lambda x: uniform_filter1d(x, odd_count(surroundings)))
    # The last terms outweigh the rounding of the running sums, and leave silence silent.
    level = over_known(lambda x: local_mean(x, length)) + floor * usual + 1e-6 * whole + 1e-100
    return np.asarray(values / np.sqrt(level))


def running_median(values: Samples, count: int) -> Samples:
    """Give the median of `count` samples along the last axis, over the known samples only."""
    return _sliding_median(values, np.zeros_like(values), count, absolute=False)


def running_deviation(values: Samples, centre: Samples, count: int) -> Samples:
    """Give the median distance from `centre` of the `count` samples around each sample."""
    return _sliding_median(values, centre, count, absolute=True)


def known_median(values: Samples) -> Samples:
    """Give the median along the last axis, ignoring NaN; NaN where there is nothing else."""
    ordered = np.sort(values, axis=-1)
    count = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, k, -1) for k in ((count - 1) // 2, count // 2))
    return np.asarray((lower + upper)[..., 0] / 2)


def _sliding_median(values: Samples, centre: Samples, count: int, *, absolute: bool) -> Samples:
    rows = np.where(np.isfinite(values), values, np.nan).astype(float).reshape(-1, values.shape[-1])
    result = np.array(centre, dtype=float, order="C").reshape(rows.shape)
    order, half = np.argsort(rows, axis=-1), min(count // 2, rows.shape[1])
    over_blocks(
        lambda part: _ranked_medians(rows[part], order[part], half, absolute, result[part]),
        len(rows),
        least=1 + 20_000 // max(rows.shape[1], 1),
    )
    return result.reshape(values.shape).astype(values.dtype)


@kernel
def _ranked_medians(
    rows: Floats, order: NDArray[np.intp], half: int, absolute: bool, result: Floats
) -> None:
    """Replace each centre in `result`, counting the ranks in the window in Fenwick's (1994) tree.

    The cost of a sample then grows with the logarithm of the window, and not with its length.
    """
    count = rows.shape[1]
    for row in range(len(rows)):
        values, ranks = rows[row], np.empty(count, np.intp)
        ranks[order[row]] = np.arange(count)
        ordered, tree, held = values[order[row]], np.zeros(count + 1, np.intp), 0
        for sample in range(-half, count):
            for moved, change in ((sample + half, 1), (sample - half - 1, -1)):
                if 0 <= moved < count and not np.isnan(values[moved]):
                    held, place = held + change, ranks[moved] + 1
                    while place <= count:
                        tree[place] += change
                        place += place & -place
            if sample < 0:
                continue
            centre, total = result[row, sample], 0.0
            if np.isnan(values[sample] + centre):
                result[row, sample] = np.nan
                continue
            for nth in range((held - 1) // 2, held // 2 + 1):
                if absolute:
                    total += _nth_distance(ordered, tree, held, nth, centre)
                else:
                    total += ordered[_nth_rank(tree, nth)]
            result[row, sample] = total / (2 - held % 2)


@kernel
def _nth_rank(tree: NDArray[np.intp], nth: int) -> int:
    place, stride = 0, 1
    while 2 * stride < tree.size:
        stride *= 2
    while stride:
        if place + stride < tree.size and tree[place + stride] <= nth:
            place += stride
            nth -= tree[place]
        stride //= 2
    return place


@kernel
def _nth_distance(
    ordered: Floats, tree: NDArray[np.intp], held: int, nth: int, centre: float
) -> float:
    """Bisect for the run of ``nth + 1`` sorted values that lies closest about the centre."""
    low, high, least = 0, held - nth - 1, np.inf
    while low <= high:
        first = (low + high) // 2
        under = centre - ordered[_nth_rank(tree, first)]
        over = ordered[_nth_rank(tree, first + nth)] - centre
        least = min(least, max(under, over))
        low, high = (first + 1, high) if under > over else (low, first - 1)
    return least


def despike_values(values: Samples, count: int, threshold: float) -> Samples:
    """Apply Hampel's filter to plain values, in a window of an odd `count` of samples."""
    median = running_median(values, count)
    spread = running_deviation(values, median, count)
    # A few samples often agree by chance, which would make spikes of their ordinary neighbours.
    spread = np.maximum(spread, known_median(spread)[..., None])
    spikes = np.abs(values - median) > threshold * MEDIAN_TO_STANDARD_DEVIATION * spread
    return np.where(spikes, median, values)


def median_across(samples: Samples, count: int, live: NDArray[np.bool_] | None = None) -> Samples:
    """Filter plain traces, trace x time, in a window of an odd `count` or as many as are live."""
    source = np.ascontiguousarray(samples).view()
    source.flags.writeable = False  # A writable array would be a second type to compile for.
    live = np.ones(len(source), dtype=bool) if live is None else live
    rows, result = np.flatnonzero(live), np.empty_like(source)
    result[~live] = source[~live]
    if rows.size == 0:
        return result
    half = (min(count, rows.size) - 1) // 2

    def work(centres: slice) -> None:
        _slide(source, rows[centres.start : centres.stop + 2 * half], 2 * half + 1, result)

    over_blocks(work, rows.size - 2 * half, least=count + 500_000 // source.shape[1])
    if half:
        _finish_end(source, rows, half, result)
        _finish_end(source, rows[::-1], half, result)
    return result


def _finish_end(source: Samples, rows: NDArray[np.intp], half: int, result: Samples) -> None:
    """Take the median of the datum, the nearest full window's median, and the medians' trend."""
    ends, first, inner = rows[:half], rows[half], rows[min(2 * half + 1, rows.size - 1 - half)]
    held = known_median(source[rows[: 2 * half + 1]].T)
    slope = np.nan_to_num((result[inner] - held) / (inner - first)) if inner != first else 0.0
    trend = held + slope * (ends - first)[:, None]
    result[ends] = np.clip(source[ends], np.minimum(held, trend), np.maximum(held, trend))


@kernel
def _slide(source: Samples, rows: NDArray[np.intp], count: int, result: Samples) -> None:
    """Keep a sorted window for each time, and write its middle at each full window's centre.

    A gap enters as infinity, which sorts last, and `known` counts the other values.
    """
    # Two windows take turns, because the compiler will not vectorise an update in place.
    window = np.empty((count + 1, _STRIP), source.dtype)
    spare = np.empty((count + 1, _STRIP), source.dtype)
    leaving, entering = np.empty(_STRIP, source.dtype), np.empty(_STRIP, source.dtype)
    known = np.empty(_STRIP, np.int32)
    for start in range(0, source.shape[1], _STRIP):
        stop = min(start + _STRIP, source.shape[1])
        window.fill(np.inf)
        spare.fill(np.inf)
        leaving.fill(np.inf)
        known.fill(0)
        gaps = 0
        for step in range(rows.size):
            if step >= count:
                gaps -= _load(source[rows[step - count], start:stop], leaving, known, np.int32(-1))
            gaps += _load(source[rows[step], start:stop], entering, known, np.int32(1))
            _exchange(window, leaving, entering, spare)
            window, spare = spare, window
            if step >= count - 1:
                centre = rows[step - count // 2]
                _middle(window, known, gaps, source[centre, start:stop], result[centre, start:stop])


@kernel
def _load(trace: Samples, values: Samples, known: NDArray[np.int32], change: np.int32) -> int:
    """Copy a trace with infinity for its gaps, update the counts, and say if it had any."""
    infinity, whole = np.float32(np.inf), True
    for time in range(trace.size):
        finite = abs(trace[time]) < infinity
        values[time] = trace[time] if finite else infinity
        known[time] += change * finite
        whole &= finite
    return 0 if whole else 1


@kernel
def _exchange(window: Samples, leaving: Samples, entering: Samples, result: Samples) -> None:
    """Drop one value from each sorted column and insert another, without branching."""
    for rank in range(window.shape[0] - 1):
        for time in range(window.shape[1]):
            low, high, new = window[rank, time], window[rank + 1, time], entering[time]
            kept = low if low < leaving[time] else high
            result[rank, time] = kept if kept < new else new
            entering[time] = kept if kept > new else new


@kernel
def _middle(
    window: Samples, known: NDArray[np.int32], gaps: int, centre: Samples, median: Samples
) -> None:
    if gaps == 0:
        middle = window[(window.shape[0] - 1) // 2]
        for time in range(median.size):
            median[time] = middle[time]
        return
    for time in range(median.size):
        pair = window[(known[time] - 1) // 2, time] + window[known[time] // 2, time]
        median[time] = pair / 2 if abs(centre[time]) < np.inf else np.nan
