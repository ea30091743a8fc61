"""The best PS times for groups of bins, and how likely it is that another cycle is the true one."""

import math
from typing import NamedTuple

import attrs
import numpy as np
from scipy import ndimage

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.inversion._likeness import Likeness, Rows
from seisflow.signal._warping import knots_of, warp_at_knots
from seisflow.units import TIME, Floats, to_si

_REVERSED = 0.3
"""What a match pays for opposite polarity, so that only a clear reversal is taken for one."""
_SAMPLES_A_PERIOD = 3.5
"""Independent ones: the count at which the intervals hold the truth on modelled stacks."""
_BEST_MATCH, _USUAL_MISMATCH = 0.95, 0.4
_PINNED = 100.0
_MOST_TRACES, _MOST_VALUES = 12, 2_000_000


@attrs.frozen
class Search:
    """How a search looks, and what a path pays beside a mismatch of 0 to 2.

    Groups are `size` bins wide, and lags run to `reach` seconds either side of the guide, or to
    what `slopes` allow from the datum. Knots are `periods` apart. `stiffness` is the price of the
    square of a slope's relative departure from the guide's, and `pull` that of lying at `reach`.
    `pins` holds PP and PS times that are known, as 2 x bin x event.
    """

    slopes: Floats
    pins: Floats
    size: int
    periods: float
    reach: float | None = None
    lags_a_period: int = 12
    stiffness: float = 1.0
    pull: float = 0.0
    from_datum: bool = True
    polarities: tuple[int, ...] = (1, -1)


class Paths(NamedTuple):
    """PS times, their variance and the chance of a quarter period's error, as bin x sample."""

    times: Floats
    variance: Floats
    doubt: Floats
    cost: float
    match: float
    polarity: int


def best_paths(likeness: Likeness, guide: Floats, search: Search) -> Paths:
    """Search about a guide of bin x sample, and interpolate between the groups."""
    live = likeness.pp.live & likeness.ps.live
    numbers = np.arange(live.size).reshape(live.shape)
    cuts = [np.array_split(np.arange(n), -(-n // search.size)) for n in live.shape]
    tiles = {}
    for tile in np.ndindex(*map(len, cuts)):
        bins = np.ix_(*(cut[at] for cut, at in zip(cuts, tile, strict=True)))
        if (rows := numbers[bins][live[bins]]).size:
            tiles[tile] = rows[
                np.linspace(0, rows.size - 1, min(rows.size, _MOST_TRACES), dtype=int)
            ]
    groups, lags = list(tiles.values()), _lags(likeness, search)
    count = max(1, _MOST_VALUES // (lags.size * likeness.samples.size))
    batches = [
        _solved(likeness, groups[first : first + count], guide, lags, search)
        for first in range(0, len(groups), count)
    ]
    fields, costs, matches = (np.concatenate(parts, axis=1) for parts in zip(*batches, strict=True))
    best = int(np.argmin(costs.mean(axis=1)))
    grid = np.full((*map(len, cuts), *fields.shape[2:]), np.nan)
    grid[tuple(np.transpose(list(tiles)))] = fields[best]
    nearest = ndimage.distance_transform_edt(
        np.isnan(grid[..., 0, 0]), return_distances=False, return_indices=True
    )
    grid = grid[tuple(nearest)]
    # A weighted mean of paths keeps within the limits on slope that each of them keeps.
    for axis, cut in enumerate(cuts):
        at = np.interp(np.arange(live.shape[axis]), [x.mean() for x in cut], np.arange(len(cut)))
        grid = _between(grid, at, axis)
    times, variance, doubt = np.moveaxis(grid, -2, 0).reshape(3, live.size, -1)
    cost, match = float(costs[best].mean()), float(matches[best].mean())
    return Paths(times, variance, doubt, cost, match, search.polarities[best])


def _lags(likeness: Likeness, search: Search) -> Floats:
    period = likeness.slope * likeness.period
    latest = np.abs(to_si(likeness.pp.times, TIME)).max()
    reach = search.reach or np.abs(search.slopes - likeness.slope).max() * latest + period / 4
    reach = min(reach, likeness.ps.samples.shape[-1] * likeness.ps.dt_seconds + latest)
    narrow = np.ptp(search.slopes) * search.periods * likeness.period
    step = max(min(period / search.lags_a_period, narrow / 4, reach / 4), min(period / 400, reach))
    check_size((2 * reach / step) * max(likeness.samples.size, narrow / step), "The search")
    count = math.ceil(reach / step - 1e-6)
    return np.asarray(reach * (1 - 1e-9) * np.arange(-count, count + 1) / count)


def _solved(
    likeness: Likeness, groups: list[Rows], guide: Floats, lags: Floats, search: Search
) -> tuple[Floats, Floats, Floats]:
    """Give the fields of `Paths`, the costs and the matches, each by polarity and group."""
    samples, count, dt = likeness.samples, guide.shape[1], likeness.pp.dt_seconds
    interval, period = samples[1] * dt, likeness.slope * likeness.period
    knots = knots_of(samples.size, max(2, round(search.periods * likeness.period / interval)))
    guides = np.array([guide[rows].mean(axis=0) for rows in groups])
    corners = _between(guides, samples[knots].astype(float), 1)
    along = np.interp(np.arange(samples[-1] + 1), samples[knots], np.arange(knots.size))
    guides = _between(corners, along, 1)
    correlation = likeness.about(groups, guides, lags)
    signed = np.multiply.outer(search.polarities, correlation)
    errors = 1 - np.maximum(signed, -signed - _REVERSED)
    origin = to_si(likeness.pp.start, TIME)
    if search.from_datum:
        # Both times start at the datum. Room for statics here would invite a cycle skip.
        low, high = np.sort(search.slopes * origin) + np.array([-1, 1]) * period / 4
        first = guides[:, :1] + lags
        errors[:, :, 0] += _PINNED * ((first < low) | (first > high))
    for number, rows in enumerate(groups):
        for pp_time, ps_time in search.pins[:, rows].mean(axis=1).T:
            at = np.clip((pp_time - origin) / dt, 0, samples[-1])
            off = lags - (ps_time - np.interp(at, np.arange(along.size), guides[number]))
            row = errors[:, number, round(at / samples[1])]
            row[:] = np.nan_to_num(row, nan=1.0) + _PINNED * (np.abs(off) > period / 8)
    usual = np.diff(corners) / np.diff(knots)
    low, high = search.slopes * interval
    refusal = InputError(
        "No registration within the limits on vpvs stays within max_shift of the initial one. "
        "Widen either."
    )

    def solve(firmness: float, *, rivals: bool) -> tuple[Floats, Floats, Floats, Floats]:
        stiffness = firmness * search.stiffness / (likeness.slope * interval) ** 2
        pulled = errors + firmness * search.pull * (lags / lags[-1]) ** 2
        bounds = low - usual, high - usual
        try:
            found, margins = warp_at_knots(
                pulled, lags, knots, bounds, stiffness=stiffness, rivals=rivals
            )
        except InputError:
            raise refusal from None
        if np.isnan(found).any():
            raise refusal
        columns = np.rint((_between(found, along[samples], 2) - lags[0]) / (lags[1] - lags[0]))
        paid, met = (
            np.take_along_axis(x, columns.astype(np.intp)[..., None], axis=-1)[..., 0]
            for x in (errors, signed)
        )
        heard = np.maximum(np.isfinite(met).sum(axis=-1), 1)
        return found, margins, paid, np.nansum(met**2, axis=-1) / heard

    # The better the data match, the less say the guide may have.
    unexplained = 1 - min(np.median(solve(1.0, rivals=False)[3], axis=1).max(), _BEST_MATCH)
    found, margins, paid, matches = solve(min(unexplained / _USUAL_MISMATCH, 1.0), rivals=True)
    # A sample of two series that correlate at c is worth c / (1 - c²) in log-likelihood.
    # More traces do not add to that, because neighbours share the beds on which PP and PS differ.
    alike = np.sqrt(np.minimum(matches, _BEST_MATCH))[..., None, None]
    odds = np.exp(
        -margins * (alike / (1 - alike**2) + 1e-9) * _SAMPLES_A_PERIOD * interval / likeness.period
    )
    odds /= odds.sum(axis=-1, keepdims=True)
    off = np.abs(lags - found[..., None])
    variance = np.sum(odds * off**2, axis=-1) + (lags[1] - lags[0]) ** 2 / 12
    fields = np.stack([corners + found, variance, np.sum(odds * (off > period / 4), axis=-1)], 2)
    return _between(fields, along[:count], 3), np.nan_to_num(paid, nan=0.6).mean(axis=-1), matches


def _between(values: Floats, at: Floats, axis: int) -> Floats:
    """Read along an axis at fractional places, continuing the last slope past the end."""
    last = values.shape[axis] - 1
    below = np.clip(at.astype(np.intp), 0, max(last - 1, 0))
    share = (at - below).reshape(-1, *[1] * (values.ndim - 1 - axis))
    first, second = (values.take(np.minimum(below + k, last), axis) for k in (0, 1))
    return np.asarray(first + share * (second - first))
