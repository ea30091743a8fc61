"""What first breaks say of the geometry and of their own faults, in metres and seconds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flag
from seisflow.records._flags import PLAUSIBLE
from seisflow.signal._robust import noise_scale, solve_least_squares, solve_line
from seisflow.signal._running import known_median
from seisflow.units import Floats

FASTEST = PLAUSIBLE["vp"].high
_FEWEST = 8
_LEAST_NOISE = 1e-4
"""Seconds. No earth is so smooth that a closer fit would mean anything."""
_DECISIVE = 3.0
"""How many times better one geometry must explain the times than another."""
_AROUND = 4
"""How many intervals on either side say what an interval should be."""
_MOST_STRAYS = 4
_LEAST_STEP = 1.2e-3
_WIDEST_STEP = 60.0
"""Metres. Between levels further apart than a wavelength, a bed may make any step."""


class Mending(NamedTuple):
    """What is wrong with a table of times; called on times, or on columns of them, it mends them.

    `strays` marks the levels that are replaced by a line between their neighbours. `steps` has,
    for each interval, the jump that is taken out of it. `measures` turns times into the size of
    each jump, and `moves` says which levels each one moves.
    """

    depths: Floats
    strays: NDArray[np.bool_]
    steps: Floats
    measures: Floats
    moves: Floats

    def __call__(self, times: Floats) -> Floats:
        mended = times - self.moves @ (self.measures @ times)
        kept, lost = np.flatnonzero(~self.strays), np.flatnonzero(self.strays)
        place = np.clip(np.searchsorted(kept, lost), 1, kept.size - 1)
        above, below = kept[place - 1], kept[place]
        share = (self.depths[lost] - self.depths[above]) / (self.depths[below] - self.depths[above])
        mended[lost] = mended[above] + (share * (mended[below] - mended[above]).T).T
        return mended


def misfit(below: Floats, aside: Floats, times: Floats) -> float:
    """Give how far the times lie from straight rays through an earth that changes smoothly."""
    known = np.isfinite(times + aside) & (below > 0)
    if known.sum() < _FEWEST:
        return np.nan
    path, depth = np.hypot(below, aside)[known], below[known] / below[known].max()
    design = np.column_stack([path, path * depth, path * depth**2])
    fit = solve_least_squares(design, times[known], robust=True, least_noise=_LEAST_NOISE)
    return max(float(noise_scale(fit.residuals, 3)), _LEAST_NOISE)


def explains_better(one: tuple[Floats, Floats], other: tuple[Floats, Floats], t: Floats) -> bool:
    """Tell whether the times clearly favour one placing of the receivers, below and aside."""
    return _DECISIVE * misfit(*one, t) < misfit(*other, t)


def overburden_contrast(below: Floats, aside: Floats, times: Floats) -> float:
    """Give the speed from the source to the top levels, over the speed among the upper half.

    Rock is seldom much faster than what lies under it, so a large ratio shows too long a path.
    """
    known = np.flatnonzero(np.isfinite(times + aside) & (times > 0) & (below > 0))
    if known.size < _FEWEST:
        return np.nan
    rows = known[np.argsort(below[known])][: max(known.size // 2, _FEWEST)]
    vertical = times[rows] * below[rows] / np.hypot(below, aside)[rows]
    line = solve_line(below[rows], vertical, robust=True, least_noise=_LEAST_NOISE)
    return float(np.median(below[rows[:3]] / vertical[:3]) * line.coefficients[1])


def moveout_doubts(below: Floats, aside: Floats, times: Floats) -> tuple[Flag, ...]:
    """Say where the first breaks of one shot contradict the geometry."""
    if (offset := _unstated_offset(below, aside, times)) > 0:
        text = (
            f"The first breaks curve as if the source stood about {float(f'{offset:.2g}'):g} m "
            f"from the well, not {np.median(aside):.0f} m, or the rock slows with depth. "
            "Give the offset, or the shallow velocities will be too high."
        )
        return (Flag(text, "inconsistent"),)
    if (ratio := overburden_contrast(below, aside, times)) > 1.5:
        text = (
            f"By these headers the rock above the first level is {ratio:.1f} times as fast as "
            "that below it. Check the offset, the heights, their units and the time of the shot."
        )
        return (Flag(text, "inconsistent"),)
    return ()


def _unstated_offset(below: Floats, aside: Floats, times: Floats) -> float:
    """Give the offset of a hyperbola that the upper levels clearly follow, or zero.

    Layers bend the curve the other way, or at corners, which a hyperbola fits little better than
    a line does. Deeper layering hides the hyperbola, so ever shorter spans of levels are tried.
    """
    known = np.flatnonzero(np.isfinite(times + aside) & (below > 0))
    rows = known[np.argsort(below[known])]
    while rows.size >= _FEWEST and np.ptp(below[rows]) > 0:
        z, x, t = below[rows], aside[rows], times[rows]
        trials = np.append(0, z[0] * np.geomspace(0.1, 10, 120))
        paths = np.hypot(z, x + trials[:, None])
        # With a free delay the stated offset can absorb any overburden; the trials get none.
        stated = np.std(solve_line(paths[0], t).residuals)
        misses = np.std(t - paths * (paths @ t / np.vecdot(paths, paths))[:, None], axis=1)
        best = int(misses.argmin())
        slopes = z[[0, -1]] / paths[best, [0, -1]] / (z / paths[0])[[0, -1]]
        if (
            stated > _DECISIVE * max(misses[best], _LEAST_NOISE / 2)
            and slopes[0] < 0.97 * slopes[1]
        ):
            return float(np.median(x) + trials[best])
        rows = rows[: 2 * rows.size // 3]
    return 0.0


def mending(
    depths: Floats, times: Floats, least_noise: float, tops: Floats | None = None
) -> Mending:
    """Find the stray picks, and the steps between runs of levels, in times sorted by depth.

    Both show as an interval far faster or slower than the rock on either side, as a boundary does
    not. Such intervals that cancel within a few levels enclose stray picks. One alone is a step,
    since a wave cannot see a bed thinner than the spacing of the levels. The longest run keeps its
    times, and the others are moved to meet it. A thin bed between two known `tops` is spared.
    """
    count = depths.size
    strays, steps = np.zeros(count, bool), np.zeros(count - 1)
    untouched = Mending(depths, strays.copy(), steps, np.zeros((0, count)), np.zeros((count, 0)))
    if count < _FEWEST:
        return untouched
    excess, _, noise, odd = _odd_intervals(depths, times, least_noise)
    for first in np.flatnonzero(odd):
        if strays[first : first + 2].any():
            continue
        options = []
        for span in range(1, _MOST_STRAYS + 1):
            # The interval that undoes this one may lie on either side, and be lost in the noise.
            for low in (first, first - span):
                if low >= 0 and low + span < count - 1 and not strays[low : low + span + 2].any():
                    left = abs(excess[low : low + span + 1].sum())
                    undone = -excess[low] / excess[low + span] if excess[low + span] else 0.0
                    if left < max(0.35 * abs(excess[first]), 2 * noise) and undone > 0.2:
                        options.append((left + span * noise, low, span))
        if options:
            _, low, span = min(options)
            strays[low + 1 : low + span + 1] = True
        elif first in (0, count - 2):
            strays[0 if first == 0 else -1] = True
    kept = np.flatnonzero(~strays)
    if kept.size < _FEWEST or kept.size < 0.6 * count:
        return untouched

    levels, lengths = depths[kept], np.diff(depths[kept])
    _, beyond, _, odd = _odd_intervals(levels, times[kept], least_noise)
    # Two odd intervals together, unless no rock is like them, are a bed.
    beside = np.convolve(odd, [1, 0, 1], "same") > 0
    impossible = np.diff(times[kept]) < lengths / FASTEST
    # The reflection from a boundary moves the picks just above it by a fraction of a millisecond.
    step = ~beside & (lengths <= _WIDEST_STEP) & (beyond > _LEAST_STEP)
    if tops is not None:
        layer = np.searchsorted(tops, levels[:-1] + lengths / 2).clip(1, tops.size - 1)
        step &= np.diff(tops)[layer - 1] > 2.5 * lengths
    jumps = np.flatnonzero(odd & (impossible | step))
    measures = np.zeros((jumps.size, count))
    for measure, jump in zip(measures, jumps, strict=True):
        near = np.setdiff1d(np.arange(jump - 3, jump + 4).clip(0, lengths.size - 1), jumps)
        if near.size:
            shares = np.zeros(lengths.size)
            shares[jump], shares[near] = 1, -lengths[jump] / lengths[near].sum()
            measure[kept] = -np.diff(shares, prepend=0, append=0)
    steps[kept[jumps]] = measures @ times
    longest = np.diff([-1, *jumps, kept.size - 1]).argmax()
    moves = 1.0 * (np.arange(count)[:, None] > kept[jumps]) - (np.arange(jumps.size) < longest)
    return Mending(depths, strays, steps, measures, moves)


def _odd_intervals(
    depths: Floats, times: Floats, least_noise: float
) -> tuple[Floats, Floats, float, NDArray[np.bool_]]:
    """Compare each interval's time with the rock around it.

    Give its excess over the usual, how far it lies beyond both sides, the noise, and the odd ones.
    """
    lengths, elapsed = np.diff(depths), np.diff(times)
    padded = np.pad(elapsed / lengths, _AROUND, constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _AROUND + 1)
    sides = known_median(np.stack([windows[:, :_AROUND], windows[:, _AROUND + 1 :]])) * lengths
    usual = known_median(np.delete(windows, _AROUND, axis=1)) * lengths
    noise = max(float(noise_scale(elapsed - usual)), least_noise * 2**0.5)
    # Near an end, one or two intervals cannot speak for the rock on their side.
    sides[0, :3], sides[1, -3:] = np.nan, np.nan
    beyond = np.abs(elapsed - np.clip(elapsed, np.fmin(*sides), np.fmax(*sides)))
    beyond = np.where(np.ptp(sides, axis=0) < 2 * noise, np.abs(elapsed - usual), beyond)
    # The last interval may lie in another rock, so only an impossible one is odd.
    odd = beyond > np.maximum(4 * noise, np.maximum(0.15 * np.abs(usual), 5e-4))
    ratio = elapsed / np.where(usual > 0, usual, np.nan)
    odd[[0, -1]] &= ((elapsed < lengths / FASTEST) | (ratio < 0.5) | (ratio > 1.6))[[0, -1]]
    return elapsed - usual, beyond, noise, odd
