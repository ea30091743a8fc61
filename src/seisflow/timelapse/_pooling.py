"""From noisy readings of the shift at each knot to a fit with errors, smoothed as the data allow.

Down a trace, readings are averaged over a few periods except where they show strain. The reach of
that average is bounded, so no amount of noise shrinks a shift. Across traces, pools of several
widths are fitted, and the widest that the readings do not contradict is kept.
"""

from typing import NamedTuple

import numpy as np

from seisflow._kernels import kernel
from seisflow.signal._robust import noise_scale
from seisflow.timelapse._conditioning import Mask, Singles, along_time
from seisflow.units import Floats

__all__: list[str] = []

_LONGEST = 8.0
"""The greatest distance, in knots, over which the say of a reading falls by 1/e."""
_SLACK = 1.3
"""The variance expected of a step between knots, over the square of the steps seen around it."""
_PASSES, _LANES = 5, 32
_TWICE = 5
"""From this width a pool's residuals are pooled again (Tukey's twicing), which keeps peaks high."""
_AGREEMENT = (25, 9)
"""The knots over which pools are compared. A delay lasts below its cause, so they can be many."""
_CAUTION = 3.0
"""By how many standard deviations of chance a narrower pool must contradict a wider one."""
_ALIKE = 3.0
"""Neighbours count half when they differ by the root of this many standard errors."""
_DISTANCES = (1, 2, 4, 8)
_SERIAL = 1.4
"""Adjacent knots share their noise, so long means scatter this much more than those of three."""


class Readings(NamedTuple):
    """Row x column x knot.

    `weights` are inverse variances, as if adjacent knots were independent. `leeway` is the variance
    of a step from the knot above that is expected whatever the readings show, and `before` is the
    fit that the surveys were aligned by.
    """

    values: Singles
    weights: Singles
    leeway: Singles
    before: Singles


class Fit(NamedTuple):
    """Shifts at the knots, their variance, and that of their change from knot to knot."""

    shifts: Singles
    variance: Singles
    step_variance: Singles


def vertical_fit(readings: Readings, length: float) -> Fit:
    """Fit each trace by itself. Strain is smooth over at least `length` knots."""
    shape = readings.values.shape
    near = along_time(readings.weights, 9) + 0.05 * readings.weights.mean(-1, keepdims=True) + 1e-6
    rows = [np.ascontiguousarray(x, np.float32).reshape(-1, shape[-1]) for x in (*readings, near)]
    return Fit(*_fit_traces(length / 2, *rows).reshape(3, *shape))


def pooled_fit(readings: Readings, length: float, widths: list[int]) -> Fit:
    """Fit pools of each width, of which the first is one trace, and blend them place by place."""
    scale, sharing = _noise_of(readings, readings.before)
    weights, fit = readings.weights / scale, None
    pull = weights * readings.values
    for width in reversed(widths):
        total = across_traces(weights, width) + np.float32(1e-12)
        values = (across_traces(pull, width) + 1e-12 * readings.before) / total
        if twice := width >= _TWICE:
            values += across_traces(pull - weights * values, width) / total
        repeats = _repeats(sharing, weights.shape[:2], width, twice)
        pool = readings._replace(values=values, weights=total / repeats)
        narrower = vertical_fit(pool, length)
        fit = narrower if fit is None else _blend(fit, narrower, pool, width)
    assert fit is not None
    return fit


def with_like_neighbours(fit: Fit, live: Mask) -> Fit:
    """Average each shift with those beside it that agree within their errors.

    At the rim of an anomaly every square pool is contradicted, yet half the neighbours may agree.
    """
    shifts, precision = fit.shifts, 1 / (fit.variance + np.float32(1e-12))
    pull, total = np.zeros_like(shifts), precision.copy()
    rows, columns, _ = shifts.shape
    square = ((0, 1), (1, 0), (1, 1), (1, -1))
    for down, across in square if min(rows, columns) > 1 else ((0, 1), (0, 2), (1, 0), (2, 0)):
        left, right = max(-across, 0), max(across, 0)
        here = np.s_[: max(rows - down, 0), left : max(columns - right, 0)]
        there = np.s_[down:, right : max(columns - left, 0)]
        step = shifts[there] - shifts[here]
        apart = step**2 / (_ALIKE * (fit.variance[here] + fit.variance[there]) + np.float32(1e-12))
        alike = (live[here] & live[there]) / (1 + np.minimum(apart, 1e6) ** 3)
        for side, other, sign in ((here, there, 1), (there, here, -1)):
            weight = alike * np.minimum(precision[other], 2 * precision[side])
            pull[side] += sign * weight * step
            total[side] += weight
    return fit._replace(shifts=shifts + pull / total)


def across_traces(values: Singles, width: int) -> Singles:
    """Sum over the traces within a square of an odd `width`."""
    values = np.ascontiguousarray(values, dtype=np.float32)
    rows, columns, knots = values.shape
    if width > 1 and rows > 1:
        values = _box_sums(values.reshape(1, rows, -1), width // 2).reshape(rows, columns, knots)
    return _box_sums(values, width // 2) if width > 1 and columns > 1 else values


def _blend(wider: Fit, narrower: Fit, pool: Readings, width: int) -> Fit:
    """Move toward the fit of a narrower pool as far as its readings contradict the wider."""
    around, knots = 2 * width + 1, pool.values.shape[-1]
    count = across_traces(np.ones((*pool.values.shape[:2], 1), np.float32), around)
    independent = np.maximum(count / np.prod(np.minimum(width, pool.values.shape[:2])), 1)
    chance = (1 + _CAUTION * np.sqrt(2 / independent)).astype(np.float32)
    misfit, edge = (
        pool.weights * (pool.values - wider.shifts),
        along_time(np.ones(knots), _AGREEMENT[-1]),
    )
    excess = np.zeros_like(misfit)
    for length in _AGREEMENT:
        weight = along_time(pool.weights, length) + np.float32(1e-9)
        squares = along_time(along_time(misfit, length) ** 2 / weight, _AGREEMENT[-1]) * (
            length / edge
        )
        excess = np.maximum(excess, across_traces(squares, around) / (count * chance))
    odds = (np.clip(excess, 1, 1e6) - 1) ** 2
    # A poor trace among good ones has less to add to them.
    odds *= np.minimum(weight * count / (across_traces(weight, around) + np.float32(1e-9)), 1)
    share = odds / (1 + odds)
    return Fit(*(old + share * (new - old) for old, new in zip(wider, narrower, strict=True)))


def _noise_of(readings: Readings, shifts: Singles) -> tuple[float, list[Floats]]:
    """Measure the residuals: their variance over that expected, and how far traces share them.

    The second is a correlation at each of `_DISTANCES`, along each axis.
    """
    weights, residuals = readings.weights, readings.values - shifts
    pull, weight = (along_time(x, 3) for x in (weights * residuals, weights))
    # Differences of nearby means are nearly free of whatever the fit has smoothed or absorbed.
    upper, lower = weight[..., 1:-4:3], weight[..., 4:-1:3]
    good = np.minimum(upper, lower) > 0.2 * weights.mean(axis=-1, keepdims=True) + 1e-6
    if not good.any():
        return 1.0, [np.zeros(len(_DISTANCES))] * 2
    upper, lower = upper + 1e-9, lower + 1e-9
    steps = pull[..., 1:-4:3] / upper - pull[..., 4:-1:3] / lower
    steps *= good * np.sqrt(3 * upper * lower / (upper + lower))
    count, some = int(good.sum()), steps[good]
    spread = float(noise_scale(some[:: 1 + count // 20_000].astype(np.float64)))
    steps = np.clip(steps, -3 * spread, 3 * spread) / (spread + 1e-12)
    sharing = [_sharing(np.moveaxis(steps, axis, 0)) for axis in (0, 1)]
    return max((count * _SERIAL * spread**2 + 10) / (count + 10), 0.05), sharing


def _sharing(steps: Singles) -> Floats:
    found = np.zeros(len(_DISTANCES))
    for at, distance in enumerate(_DISTANCES):
        first, second = steps[distance:], steps[:-distance]
        pairs = np.count_nonzero(first * second)
        if pairs:
            power = np.sum(first**2 * (second != 0)) * np.sum(second**2 * (first != 0))
            correlation = np.sum(first * second) / np.sqrt(power)
            found[at] = correlation * np.clip(correlation * np.sqrt(pairs) - 1, 0, 1)
    return np.minimum.accumulate(found)


def _repeats(sharing: list[Floats], shape: tuple[int, ...], width: int, twice: bool) -> float:
    """Give the variance of a pool over what it would be for a plain mean of independent traces."""
    terms = np.ones(3)
    for found, count in zip(sharing, shape, strict=True):
        places = np.arange(min(count, 3 * width))
        distance = np.abs(places - places[:, None])
        correlation = np.interp(places, (0, *_DISTANCES), (1, *found))
        correlation = (correlation ** np.maximum(places / _DISTANCES[-1], 1))[distance]
        inside = distance <= width // 2
        box = inside / inside.sum(axis=1, keepdims=True)
        once, middle = box[places.size // 2], inside[places.size // 2].sum()
        again = once @ box
        terms *= [
            middle * a @ correlation @ b for a, b in ((once, once), (once, again), (again, again))
        ]
    return float(max(terms @ (4, -4, 1), terms[0]) if twice else terms[0])


@kernel
def _box_sums(values: Singles, half: int) -> Singles:
    """Sum along the middle axis. Double precision keeps the running sum from drifting."""
    result, total = np.empty_like(values), np.empty(values.shape[2])
    count = values.shape[1]
    for sheet in range(len(values)):
        total[:] = 0
        for place in range(-min(half, count), count):
            entering = place + min(half, count)
            if entering < count:
                for at in range(total.size):
                    total[at] += values[sheet, entering, at]
            if place > half:
                for at in range(total.size):
                    total[at] -= values[sheet, place - half - 1, at]
            if place >= 0:
                for at in range(total.size):
                    result[sheet, place, at] = total[at]
    return result


@kernel
def _fit_traces(
    shortest: float,
    values: Singles,
    weights: Singles,
    leeway: Singles,
    before: Singles,
    near: Singles,
) -> Singles:
    """Smooth each trace as a random walk, whose steps may be large where they have been found so.

    Several traces are worked side by side, knot x lane, which the processor does at once.
    """
    traces, knots = values.shape
    result, shape = np.empty((3, traces, knots), np.float32), (knots, _LANES)
    wanted, weight, fit, again = np.empty(shape), np.empty(shape), np.empty(shape), np.empty(shape)
    slack, gain, least, most = np.empty(shape), np.empty(shape), np.empty(shape), np.empty(shape)
    steps, held = np.zeros((knots + 6, _LANES)), np.empty(_LANES)
    stiffest, loosest = max(_LONGEST, 2 * shortest) ** -2, shortest**-2
    for first in range(0, traces, _LANES):
        for lane in range(_LANES):
            row = min(first + lane, traces - 1)
            for k in range(knots):
                # A trifle of weight keeps a trace without evidence where it was.
                trifle, own, noise = (
                    1e-9 * near[row, k],
                    max(weights[row, k], 0.0),
                    1 / near[row, k],
                )
                weight[k, lane] = own + trifle
                wanted[k, lane] = own * values[row, k] + trifle * before[row, k]
                free = leeway[row, k]
                least[k, lane], most[k, lane] = noise * stiffest + free, noise * loosest + free
                slack[k, lane] = noise * min(0.5, loosest) + free
        for _ in range(_PASSES - 1):
            _smooth(wanted, weight, slack, fit, gain, held)
            for k in range(1, knots):
                for lane in range(_LANES):
                    steps[k + 3, lane] = (fit[k, lane] - fit[k - 1, lane]) ** 2
            for k in range(1, knots):
                for lane in range(_LANES):
                    found = 0.0
                    for near_by in range(7):
                        found += (4 - abs(near_by - 3)) / 16 * steps[k + near_by, lane]
                    slack[k, lane] = min(least[k, lane] + _SLACK * found, most[k, lane])
        _smooth(wanted, weight, slack, fit, gain, held)
        for k in range(knots):
            for lane in range(_LANES):
                wanted[k, lane] -= weight[k, lane] * fit[k, lane]
        _smooth(wanted, weight, slack, again, gain, held)
        for lane in range(min(_LANES, traces - first)):
            row, variance = first + lane, 1 / held[lane]
            for k in range(knots - 1, -1, -1):
                freedom = slack[max(k, 1), lane] * near[row, k]
                result[0, row, k] = fit[k, lane] + again[k, lane]
                result[1, row, k] = variance + 2 * again[k, lane] ** 2
                result[2, row, k] = variance * freedom / (1 + 2 * freedom)
                variance = gain[k, lane] * (slack[k, lane] + gain[k, lane] * variance)
    return result


@kernel
def _smooth(
    pull: Floats, weight: Floats, slack: Floats, fit: Floats, gain: Floats, held: Floats
) -> None:
    """Minimise the weighted misfit plus each squared step over its slack, down and then back up.

    `pull` is the weight times the value. `held` is left with the precision of the last knot.
    """
    knots, lanes = pull.shape
    for lane in range(lanes):
        held[lane], fit[0, lane], gain[0, lane] = weight[0, lane], pull[0, lane], 0.0
    for k in range(1, knots):
        above, here = fit[k - 1], fit[k]
        for lane in range(lanes):
            gain[k, lane] = 1 / (1 + slack[k, lane] * held[lane])
        for lane in range(lanes):
            held[lane] = held[lane] * gain[k, lane] + weight[k, lane]
        for lane in range(lanes):
            here[lane] = above[lane] * gain[k, lane] + pull[k, lane]
    for lane in range(lanes):
        fit[-1, lane] /= held[lane]
    for k in range(knots - 1, 0, -1):
        above, here = fit[k - 1], fit[k]
        for lane in range(lanes):
            above[lane] = gain[k, lane] * (here[lane] + slack[k, lane] * above[lane])
