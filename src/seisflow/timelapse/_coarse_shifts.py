"""Shifts on the right cycle: semi-global matching across traces, dynamic warping down them.

After Hirschmüller (2008) and Hale (2013). A misfit is half the mean squared difference of balanced
traces in one cell, so it is 0 for a match and 1 for unrelated traces. Lags are whole samples.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seisflow._kernels import inlined, kernel
from seisflow.timelapse._conditioning import CELL, PERIOD, Conditioned, Mask, Singles, along_time

__all__: list[str] = []

_NO_EVIDENCE = 0.7
"""Between a match and a mismatch, so that a gap neither draws the path nor repels it much."""
_FRICTION = 0.4
"""For each lag moved down a trace: a period's jump takes two periods of good match to repay."""
_STEP, _JUMP = 0.25, 4.0
"""For a change between adjacent traces of one lag, and of any number."""
_NOISY = 0.2
"""The least misfit at which those are paid in full. A clean trace owes its neighbours nothing."""
_CLEAN, _TRUSTED = 0.02, 25
"""A trace that somewhere fits this well bridges so many disturbed knots around it by itself."""
_WINDOW = (13, 7)
"""The boxes, in knots, over which a trace's misfits are averaged before its neighbours see them."""
_VOTES = 3
"""About how many traces' evidence the neighbours add, by which friction must grow with them."""
_CLOSE = 0.1
"""Reflections that fit better than this are not new, whatever their gain."""
_SLIPPERY = 0.2
"""The share of friction that is left among new reflections, where a change is to be expected."""


def coarse_shifts(
    monitor: Conditioned,
    base: Conditioned,
    familiar: Singles,
    *,
    reach: float,
    strain: float,
    pooled: bool,
) -> tuple[Singles, Singles]:
    """Give the lag at each knot, and how much worse the best path through another cycle is.

    With `pooled`, the shift is asked to be continuous from trace to trace.
    """
    rows, columns, knots = familiar.shape
    most = min(math.ceil(reach), knots * CELL - 1)
    misfits = _misfits(*monitor.rows, *base.rows, most)
    edge = along_time(np.ones(knots, np.float32), 3, 3)
    least = _least(along_time(misfits, 3, 3)) / edge
    say = np.maximum(familiar.reshape(least.shape), 1 - least / _CLOSE).astype(np.float32)
    friction = _FRICTION * (_SLIPPERY + (1 - _SLIPPERY) * say)
    _discount(misfits, say)
    vote = np.ones_like(say)
    if pooled:
        smooth = along_time(misfits, *_WINDOW)
        unheard = along_time(1 - say, *_WINDOW)
        need = np.clip(
            (_least(smooth) - unheard) / (along_time(say, *_WINDOW) + 1e-3) / _NOISY, 0, 1
        )
        need *= np.minimum(ndimage.minimum_filter1d(least, _TRUSTED) / _CLEAN, 1) ** 2
        numbers = np.arange(rows * columns).reshape(rows, columns)
        for lines in (numbers, numbers[:, ::-1], numbers.T, numbers.T[:, ::-1]):
            _add_support(smooth, need, lines.copy(), misfits)
        vote += _VOTES * need * say
    allowed = np.diff(np.floor(CELL * strain * np.arange(knots + 1) + 0.5)).astype(np.int64)
    lags, margin = _best_paths(misfits, friction * vote, allowed)
    margin /= vote
    return lags.reshape(familiar.shape), margin.reshape(familiar.shape)


@kernel
def _misfits(monitor: Singles, heard: Mask, base: Singles, clear: Mask, most: int) -> Singles:
    """Give trace x lag x knot, for lags up to `most` either way."""
    count = base.shape[1]
    result = np.empty((len(base), 2 * most + 1, count // CELL), np.float32)
    later, earlier = np.full(count + 2 * most, np.nan, np.float32), np.empty(count, np.float32)
    squares, cells = np.empty(count, np.float32), np.empty(count // CELL, np.float32)
    for row in range(len(base)):
        for time in range(count):
            later[most + time] = monitor[row, time] if heard[row, time] else np.nan
            earlier[time] = base[row, time] if clear[row, time] else np.nan
        for lag in range(2 * most + 1):
            moved, filled = later[lag:], result[row, lag]
            for time in range(count):
                difference = moved[time] - earlier[time]
                squares[time] = difference * difference
            for knot in range(cells.size):
                total = np.float32(0)
                for time in range(CELL):
                    total += squares[CELL * knot + time]
                cells[knot] = filled[knot] = total * np.float32(0.5 / CELL)
            for knot in range(cells.size):
                if np.isnan(cells[knot]):
                    seen = clear[row, CELL * knot] and clear[row, CELL * knot + CELL - 1]
                    filled[knot] = _as_nearby(cells, knot) if seen else _NO_EVIDENCE
    return result


@inlined
def _as_nearby(cells: Singles, knot: int) -> float:
    """Let a lag that points into a gap or off the trace fit as it does on the way there."""
    total, count = _NO_EVIDENCE, 1
    for near in range(max(knot - 10, 0), min(knot + 11, cells.size)):
        if not np.isnan(cells[near]):
            total, count = total + cells[near], count + 1
    return total / count


@kernel
def _discount(misfits: Singles, say: Singles) -> None:
    """Draw toward 1 every misfit that compares new reflections, at either of its two times."""
    traces, lags, knots = misfits.shape
    reach = lags // (2 * CELL) + 1
    padded = np.ones(knots + 2 * reach, np.float32)
    for row in range(traces):
        for knot in range(knots):
            padded[reach + knot] = say[row, knot]
        for lag in range(lags):
            there, cells = (
                padded[reach + (lag - lags // 2 + CELL // 2) // CELL :],
                misfits[row, lag],
            )
            for knot in range(knots):
                cells[knot] += (np.float32(1) - cells[knot]) * (
                    np.float32(1) - min(say[row, knot], there[knot])
                )


@kernel
def _least(misfits: Singles) -> Singles:
    """Give the least misfit at each knot, read between the lags."""
    traces, lags, knots = misfits.shape
    result = np.empty((traces, knots), np.float32)
    for row in range(traces):
        for knot in range(knots):
            best, at = misfits[row, 0, knot], 0
            for lag in range(1, lags):
                if misfits[row, lag, knot] < best:
                    best, at = misfits[row, lag, knot], lag
            if 0 < at < lags - 1:
                before, after = misfits[row, at - 1, knot], misfits[row, at + 1, knot]
                best -= (before - after) ** 2 / (8 * (before + after - 2 * best) + 1e-12)
            result[row, knot] = max(best, 0.0)
    return result


@kernel
def _add_support(misfits: Singles, need: Singles, lines: NDArray[np.intp], total: Singles) -> None:
    """Add to each trace's total what each lag would cost the traces before it on its line."""
    _, lags, knots = misfits.shape
    carried, least = np.empty((lags + 4, knots), np.float32), np.empty(knots, np.float32)
    support = np.empty((lags, knots), np.float32)
    step, double, jump = np.float32(_STEP), np.float32(2.5 * _STEP), np.float32(_JUMP)
    carried[:] = np.inf
    for line in lines:
        support[:] = 0
        for place in range(1, line.size):
            least[:] = np.inf
            for lag in range(lags):
                here, own, given = carried[lag + 2], misfits[line[place - 1], lag], support[lag]
                for knot in range(knots):
                    here[knot] = own[knot] + given[knot]
                for knot in range(knots):
                    least[knot] = min(least[knot], here[knot])
            scale = need[line[place]]
            for lag in range(lags):
                given, summed = support[lag], total[line[place], lag]
                for knot in range(knots):
                    one = min(carried[lag + 1, knot], carried[lag + 3, knot]) + step * scale[knot]
                    two = min(carried[lag, knot], carried[lag + 4, knot]) + double * scale[knot]
                    near = min(carried[lag + 2, knot], min(one, two)) - least[knot]
                    given[knot] = min(near, jump * scale[knot])
                for knot in range(knots):
                    summed[knot] += given[knot]


@kernel
def _best_paths(
    misfits: Singles, friction: Singles, allowed: NDArray[np.int64]
) -> tuple[Singles, Singles]:
    """Accumulate misfits from both ends, which gives the best path through every lag and knot."""
    traces, lags, knots = misfits.shape
    path, margin = np.empty((traces, knots), np.float32), np.empty((traces, knots), np.float32)
    down, up = np.empty((knots, lags), np.float32), np.empty((knots, lags), np.float32)
    start = np.empty(lags, np.float32)
    for row in range(traces):
        for lag in range(lags):
            # Of equal paths, the one that starts nearest to no shift is taken.
            down[0, lag], up[-1, lag] = 0.1 * _FRICTION * abs(lag - lags // 2), 0
        for knot in range(1, knots):
            for lag in range(lags):
                start[lag] = down[knot - 1, lag] + misfits[row, lag, knot - 1]
            _advance(start, allowed[knot], friction[row, knot], down[knot])
        for knot in range(knots - 1, 0, -1):
            for lag in range(lags):
                start[lag] = up[knot, lag] + misfits[row, lag, knot]
            _advance(start, allowed[knot], friction[row, knot], up[knot - 1])
        for knot in range(knots):
            best, rival, at = np.float32(np.inf), np.float32(np.inf), 0
            for lag in range(lags):
                start[lag] = down[knot, lag] + misfits[row, lag, knot] + up[knot, lag]
                if start[lag] < best:
                    best, at = start[lag], lag
            for lag in range(lags):
                if abs(lag - at) > PERIOD // 2:
                    rival = min(rival, start[lag])
            path[row, knot], margin[row, knot] = at - lags // 2, rival - best
    return path, margin


@kernel
def _advance(start: Singles, most: int, friction: float, reached: Singles) -> None:
    """Give the least cost of reaching each lag at the next knot."""
    for lag in range(start.size):
        reached[lag] = start[lag]
    for change in range(1, min(most, start.size - 1) + 1):
        cost = np.float32(friction * change * (0.9 + 0.1 * change))
        higher, into = start[change:], reached[change:]
        for lag in range(higher.size):
            reached[lag] = min(reached[lag], higher[lag] + cost)
        for lag in range(higher.size):
            into[lag] = min(into[lag], start[lag] + cost)
