"""Shifts to a fraction of a sample, by Gauss-Newton steps (Rickett et al., 2007).

Each step aligns the monitor, reads what shift is left at every knot and how precisely, and hands
those readings to `_pooling`. A knot counts by its signal-to-noise ratio, so noise and new
reflections count for little.
"""

import functools
from typing import NamedTuple

import numpy as np

from seisflow._kernels import inlined, kernel
from seisflow.timelapse._conditioning import CELL, PERIOD, Conditioned, Mask, Singles, along_time
from seisflow.timelapse._pooling import (
    Fit,
    Readings,
    across_traces,
    pooled_fit,
    vertical_fit,
    with_like_neighbours,
)
from seisflow.units import Floats

__all__: list[str] = []

_TAPS, _FRACTIONS = 8, 512
_LONE_STEPS = 2
_LEAST_NOISE = 1e-3
_STEEPEST = 1.5
"""The most that a knot's steepness may count for, lest one burst of high frequency rule the fit."""
_WINDOW = (5, 3)
"""The boxes, in knots, over which coherence is measured."""
_UNSEEN_STRAIN = 0.02
"""What is expected where there is nothing to compare."""
_TETHER = PERIOD / 4
"""How far from the coarse path the surveys may be aligned where they can be compared."""
_CHANCE = 1.0
"""The squared coherence of unrelated traces over the few periods in which it is measured."""


class Refined(NamedTuple):
    """The fit, the correlation of the aligned surveys around each knot, and where both had data."""

    fit: Fit
    correlation: Singles
    heard: Mask


def refined_shifts(
    monitor: Conditioned,
    base: Conditioned,
    familiar: Singles,
    start: Singles,
    *,
    length: float,
    widths: list[int],
) -> Refined:
    """Improve the shifts at the knots. `length` is in knots; `widths` are the pools to try."""
    guide = _rounded(start)
    # Where the coarse path climbs by more than its rounding, no smoothing may undo the climb.
    climb = np.diff(guide, prepend=guide[..., :1])
    leeway = (
        np.maximum(np.abs(along_time(climb, 7)) - np.float32(1 / 7), 0) ** 2 / max(length, 2) ** 2
    )
    tether = _TETHER / np.maximum(along_time(familiar, 9) ** 4, 0.1) + 2 * along_time(
        np.abs(climb), 5
    )
    read = functools.partial(_readings, monitor, base, familiar, leeway, width=min(widths[-1], 3))
    readings, correlation, heard = read(guide)
    for _ in range(_LONE_STEPS):
        shifts = vertical_fit(readings, length).shifts
        readings, correlation, heard = read(np.clip(shifts, guide - tether, guide + tether))
    fit = pooled_fit(readings, length, widths)
    if len(widths) > 1:
        fit = with_like_neighbours(fit, np.asarray(heard.any(axis=-1, keepdims=True)))
    return Refined(fit._replace(shifts=_without_stairs(fit.shifts)), correlation, heard)


def _without_stairs(shifts: Singles) -> Singles:
    """Smooth where the strain is alike above and below, and leave the corners of a layer alone.

    A strong reflection lends its delay to its whole wavelet, which makes stairs of a long slope.
    """
    slope = along_time(np.diff(shifts, prepend=shifts[..., :1]), 5)
    above, below, steady = slope[..., :-5], slope[..., 5:], np.zeros_like(shifts)
    steady[..., 2:-3] = np.maximum(2 * above * below, 0) / (above**2 + below**2 + np.float32(1e-9))
    return shifts + steady * (_rounded(shifts) - shifts)


def _rounded(values: Singles) -> Singles:
    return along_time(values, 3) / along_time(np.ones(values.shape[-1], np.float32), 3)


def between_knots(values: Singles, positions: Floats) -> Singles:
    """Read values at positions counted in knots, along a quadratic B-spline."""
    rows = np.ascontiguousarray(values, dtype=np.float32).reshape(-1, values.shape[-1])
    nearest = np.rint(positions)
    off = positions - nearest
    knots = np.clip(nearest + np.arange(-1, 2)[:, None], 0, rows.shape[-1] - 1).astype(np.uint32)
    weights = np.array([(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2], np.float32)
    return _blended(rows, knots, weights).reshape(*values.shape[:-1], -1)


def _readings(
    monitor: Conditioned,
    base: Conditioned,
    familiar: Singles,
    leeway: Singles,
    shifts: Singles,
    *,
    width: int,
) -> tuple[Readings, Singles, Mask]:
    """Read the shifts afresh from the surveys as these shifts align them."""
    count = base.samples.shape[-1]
    moves = between_knots(shifts, (np.arange(count) + 0.5) / CELL - 0.5)
    sums = _cell_sums(*monitor.rows, *base.rows, moves.reshape(-1, count), _short_sinc())
    sums = sums.reshape(5, *shifts.shape)
    product, twist, ours, theirs, steepness = along_time(sums, *_WINDOW) + np.float32(1e-9)
    power = np.sqrt(ours * theirs)
    # With its quadrature part, the coherence does not depend on the shift that is left.
    parts = product / power, twist / np.sqrt(power * steepness)
    heard = sums[2] > 1e-12
    present = across_traces(power > 1e-6, width) + np.float32(1e-6)
    shared = [across_traces(part * (power > 1e-6), width) / present for part in parts]
    noise = np.maximum(1 - shared[0] ** 2 - shared[1] ** 2, (1 - parts[0] ** 2 - parts[1] ** 2) / 2)
    noise = np.clip(noise, _LEAST_NOISE, 0.99)
    say = np.maximum(familiar, 1 - noise / 0.2)
    curvature = np.sqrt(1 - noise) * sums[4] + np.float32(1e-9)
    signal = 1 - noise
    chance = _CHANCE / np.sqrt(np.maximum(present, 1))
    weights = signal / noise * np.minimum(sums[4] / (power + 0.1 * CELL), _STEEPEST) * say
    weights *= signal**2 / (signal**2 + (chance * noise) ** 2)
    # Filters and gains treat the surveys differently where a gap cuts different reflections.
    weights *= along_time(heard, 3, 3) ** 6
    values = shifts + np.clip(sums[1] / curvature, -PERIOD / 2, PERIOD / 2)
    unseen = (1 - say * heard) * np.float32((_UNSEEN_STRAIN * CELL) ** 2)
    return Readings(values, weights, leeway + unseen, shifts), shared[0], heard


@functools.cache
def _short_sinc() -> Singles:
    """Tabulate a short operator, enough for traces that fill only half their band."""
    distance = np.arange(_TAPS) + 1 - _TAPS // 2 - np.linspace(0, 1, _FRACTIONS + 1)[:, None]
    weights = np.sinc(distance) * np.i0(6 * np.sqrt(1 - (2 * distance / _TAPS) ** 2))
    weights[[0, -1]] = distance[[0, -1]] == 0
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), dtype=np.float32)


@kernel
def _blended(rows: Singles, knots: np.typing.NDArray[np.uint32], weights: Singles) -> Singles:
    result = np.empty((len(rows), knots.shape[1]), np.float32)
    for row in range(len(rows)):
        for at in range(knots.shape[1]):
            result[row, at] = (
                weights[0, at] * rows[row, knots[0, at]]
                + weights[1, at] * rows[row, knots[1, at]]
                + weights[2, at] * rows[row, knots[2, at]]
            )
    return result


@inlined
def _slope(trace: Singles, time: int) -> np.float32:
    near, far = trace[time + 3] - trace[time + 1], trace[time + 4] - trace[time]
    return np.float32(np.float32(2 / 3) * near - np.float32(1 / 12) * far)


@kernel
def _cell_sums(
    monitor: Singles, heard: Mask, base: Singles, clear: Mask, shifts: Singles, table: Singles
) -> Singles:
    """Sum over each cell, for the base b and the aligned monitor m, five products.

    They are bm, (bm' - b'm) / 2, m², b² and the mean of b'² and m'². The second is the shift that
    is left times the last, and is zero wherever the two differ only in gain.
    """
    traces, count = base.shape
    sums, terms = np.empty((5, traces, count // CELL), np.float32), np.empty((5, count), np.float32)
    padded, aligned = np.zeros(count + _TAPS, np.float32), np.zeros(count + 4, np.float32)
    earlier, both, half = (
        np.zeros(count + 4, np.float32),
        np.empty(count, np.float32),
        np.float32(0.5),
    )
    for row in range(traces):
        for time in range(count):
            padded[time + _TAPS // 2 - 1], earlier[time + 2] = monitor[row, time], base[row, time]
        for time in range(count):
            wanted = time + float(shifts[row, time])
            at = min(max(wanted, 0.0), count - 1.0)
            sample = int(at)
            taps, near = table[int((at - sample) * _FRACTIONS + 0.5)], padded[sample:]
            value = np.float32(0)
            for tap in range(_TAPS):
                value += taps[tap] * near[tap]
            aligned[time + 2] = value
            inside = min(time, wanted) >= 2 and max(time, wanted) <= count - 3
            both[time] = inside and heard[row, int(at + 0.5)] and clear[row, time]
        for time in range(count):
            m, b = both[time] * aligned[time + 2], both[time] * earlier[time + 2]
            dm, db = _slope(aligned, time), _slope(earlier, time)
            terms[0, time], terms[1, time] = m * b, half * (b * dm - db * m)
            terms[2, time], terms[3, time] = m * m, b * b
            terms[4, time] = half * both[time] * (dm * dm + db * db)
        for term in range(5):
            for knot in range(count // CELL):
                total = np.float32(0)
                for time in range(CELL):
                    total += terms[term, CELL * knot + time]
                sums[term, row, knot] = total
    return sums
