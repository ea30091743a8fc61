"""Filters across the levels of a VSP, along the moveout of one wave."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import kernel, over_blocks, spread
from seisflow.signal._running import median_across
from seisflow.signal._sinc import REACH, sinc_table
from seisflow.units import Floats

Section = NDArray[Any]
"""Level x time, in single or double precision."""

_STRIP_VALUES, _LEAST_STRIP = 250_000, 256


def median_along(samples: Section, moveout: Floats, count: int) -> Section:
    """Keep what follows a moveout, given in samples, by the median of `count` traces."""
    lines, width = LocalLines(moveout, count), max(_STRIP_VALUES // len(samples), _LEAST_STRIP)

    def keep(flat: Section) -> Section:
        # Each time is filtered alone, so strips that fit in the cache are done in place.
        def filter_strip(first: int) -> None:
            strip = np.ascontiguousarray(flat[:, first : first + width])
            trend = lines.trend(strip)
            flat[:, first : first + width] = trend + median_across(strip - trend, count)

        spread(filter_strip, range(0, flat.shape[1], width))
        return flat

    return filtered_along(samples, moveout, keep)


class LocalLines:
    """The fits of a line to the levels within `reach` of each (Cleveland, 1979)."""

    def __init__(self, positions: Floats, reach: int) -> None:
        levels, self._reach = np.arange(positions.size), reach
        size = min(2 * reach + 1, levels.size)
        self._first = np.clip(levels - reach, 0, levels.size - size)
        near = self._first[:, None] + np.arange(size)
        steps = np.abs(near - levels[:, None])
        weights = (1 - (steps / (steps.max(axis=1, keepdims=True) + 1)) ** 3) ** 3
        weights /= weights.sum(axis=1, keepdims=True)
        away = positions[near] - positions[:, None]
        mean = np.vecdot(weights, away)[:, None]
        variance = np.vecdot(weights, (away - mean) ** 2)[:, None]
        self._weights = weights * (1 - mean * (away - mean) / (variance + 1e-20))

    def fitted(self, values: Section) -> Section:
        """Give each line's value at its own level."""
        result = np.zeros(values.shape, values.dtype)
        weights = self._weights.astype(values.dtype)
        _combine(np.ascontiguousarray(values), self._first, weights, result)
        return result

    def trend(self, flat: Section) -> Section:
        """Follow the slow change of the pulse down the well, resisting the waves that cross it.

        A median alone flattens that change near the ends and under noise, which would raise Q.
        """
        filled = flat.copy()
        _bridge_down(filled)
        trend = self.fitted(median_across(filled, self._reach))
        for _ in range(2):
            misfit = filled - trend
            _add_clipped(trend, misfit, median_across(np.abs(misfit), self._reach))
            trend = self.fitted(trend)
        return trend


def filtered_along(
    samples: Section, moveout: Floats, keep: Callable[[Section], Section]
) -> Section:
    """Filter flattened traces. What was not recorded is a gap, lest it pass for zero."""
    delays = moveout.max() - moveout
    flat = _moved(samples, delays + 1, samples.shape[1] + math.ceil(delays.max()) + 2)
    kept = _moved(keep(flat), -delays - 1, samples.shape[1])
    np.copyto(kept, samples, where=np.isnan(kept))
    return kept


def _moved(samples: Section, delays: Floats, count: int) -> Section:
    """Delay each trace into one of `count` samples, with NaN wherever the nearest had no value."""
    result, table = np.empty((len(samples), count), samples.dtype), sinc_table()
    whole, fraction = np.divmod(-delays, 1)
    steps = np.linspace(0, 1, len(table))
    taps = np.array([np.interp(fraction, steps, column) for column in table.T], samples.dtype)
    nearest = np.floor(0.5 - delays).astype(np.intp)
    source, taps, first = np.ascontiguousarray(samples), taps.T.copy(), whole.astype(np.intp)
    over_blocks(
        lambda rows: _shift(source[rows], first[rows], nearest[rows], taps[rows], result[rows]),
        len(samples),
        least=1 + 100_000 // count,
    )
    return result


@kernel
def _shift(
    samples: Section,
    first: NDArray[np.intp],
    nearest: NDArray[np.intp],
    taps: Section,
    out: Section,
) -> None:
    count = samples.shape[1]
    padded = np.empty((count + 4 * REACH, 1), samples.dtype)
    line = padded.ravel()
    for row in range(len(samples)):
        line[:] = np.nan
        line[2 * REACH : 2 * REACH + count] = samples[row]
        _bridge_down(padded)
        low, high = max(0, -nearest[row]), min(out.shape[1], count - nearest[row])
        out[row] = np.nan
        part = out[row, low:high]
        part[:] = 0
        for tap in range(2 * REACH):
            weight, start = taps[row, tap], low + first[row] + REACH + 1 + tap
            run = line[start : start + part.size]
            for time in range(part.size):
                part[time] += weight * run[time]
        own = samples[row, low + nearest[row] : high + nearest[row]]
        for time in range(part.size):
            part[time] = part[time] if abs(own[time]) < np.inf else np.nan


@kernel
def _bridge_down(values: Section) -> None:
    """Do what `bridged` does, in place and down the columns, whose gaps are the rule here."""
    last = np.full(values.shape[1], -1)
    for row in range(len(values) + 1):
        for column in range(values.shape[1]):
            above, ended = last[column], row == len(values)
            if not ended and not abs(values[row, column]) < np.inf:
                continue
            last[column] = row
            if above < row - 1:
                below = values[above, column] if ended else values[row, column]
                below = 0 if ended and above < 0 else below
                start = below if above < 0 else values[above, column]
                for gap in range(above + 1, row):
                    values[gap, column] = start + (below - start) * (gap - above) / (row - above)


@kernel
def _combine(values: Section, first: NDArray[np.intp], weights: Section, result: Section) -> None:
    for row in range(len(result)):
        total = result[row]
        for near in range(weights.shape[1]):
            weight, other = weights[row, near], values[first[row] + near]
            for time in range(total.size):
                total[time] += weight * other[time]


@kernel
def _add_clipped(trend: Section, misfit: Section, usual: Section) -> None:
    for row in range(len(trend)):
        for time in range(trend.shape[1]):
            limit = usual[row, time] + usual[row, time]
            trend[row, time] += min(max(misfit[row, time], -limit), limit)
