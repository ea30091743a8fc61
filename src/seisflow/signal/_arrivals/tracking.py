"""Following the direct pulse from trace to trace, on plain traces; all times are in samples."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisflow.errors import InputError
from seisflow.signal._arrivals.detection import trend
from seisflow.signal._arrivals.lobes import CYCLE, LAGS, first_lobe, summits, symmetry, tangent_foot
from seisflow.signal._arrivals.pulses import NEIGHBOURS, flat_top, likeness, pilots, unit_length
from seisflow.signal._fourier import apply_response, butterworth_response
from seisflow.signal._lags import cross_correlation, find_lag, parabola_vertex
from seisflow.signal._robust import noise_scale
from seisflow.signal._running import known_median, running_median
from seisflow.signal._sinc import interpolate_samples
from seisflow.signal._tapers import ramp
from seisflow.units import Floats

_CORE = flat_top(LAGS, 2.5 * CYCLE)
_OFF_TREND = 0.3
"""Of a period. A pick further than this from its neighbours' may be on another lobe."""


class Track:
    """The pulses of live levels, in order away from the source, aligned with their neighbours'.

    Attributes
    ----------
    quality, good
        The correlation of each pulse with its neighbours, and whether it is enough for a pick.
    """

    def __init__(
        self, traces: Floats, positions: Floats, arrivals: Floats, period: float, least: float
    ) -> None:
        self._positions, self._period, self._step = positions, period, period / CYCLE
        self._heard = traces != 0
        self._smooth = apply_response(traces, lambda f: butterworth_response(f * period, 0, 6, 4))
        pulses = self._cut(arrivals)
        lags, polarity = _follow(pulses, _best_level(pulses))
        self._centres = arrivals + self._step * lags
        self._smooth = self._smooth * polarity[:, None]
        for _ in range(2):
            pulses = self._cut(self._centres)
            trusted = pulses * (_quality(pulses) >= least)[:, None]
            lags = find_lag(pulses, pilots(trusted), CYCLE // 4, weights=_CORE**2).lag
            self._centres += self._step * np.nan_to_num(lags)
        pulses = self._cut(self._centres)
        self.quality = _quality(pulses)
        self.good = (self.quality >= least) & pulses.any(axis=1)
        self._pulses, self._stacks = pulses[self.good], pilots(pulses[self.good])

    def symmetry(self) -> float:
        """Give the evidence that the source is of zero phase, from the upper levels."""
        upper = self._stacks[: len(self._stacks) // 2 + 1]
        return float(np.median([symmetry(stack) for stack in upper[:: 1 + len(upper) // 5]]))

    def main_lobe(self) -> tuple[str, float]:
        """Say whether the main lobe is a peak or a trough, and how large the other is beside it."""
        upper = self._stacks[: len(self._stacks) // 4 + 1] * _CORE
        ratio = float(np.median(upper.max(axis=1) / (-upper.min(axis=1)).clip(1e-9)))
        return ("peak", 1 / ratio) if ratio >= 1 else ("trough", ratio)

    def picks(self, on: str) -> Floats:
        """Give each level's pick on one lobe, or NaN."""
        picks = np.full(len(self.good), np.nan)
        features = _features(self._stacks, _best_level(self._pulses), on)
        picks[self.good] = self._centres[self.good] + self._step * features
        if self.good.sum() < NEIGHBOURS:
            return picks
        return self._held(picks, on)

    def drift(self, picks: Floats) -> Floats:
        """Give how far the picks have moved within their pulses since the first traces."""
        within = running_median(picks - self._centres, 2 * NEIGHBOURS + 1)
        return np.asarray(within - known_median(within[np.isfinite(within)][:NEIGHBOURS]))

    def errors(self, picks: Floats) -> Floats:
        """Give how far noise like that ahead of each arrival moves its alignment, or NaN."""
        lags = np.arange(-np.ceil(1.25 * self._period), np.ceil(1.25 * self._period) + 1)
        pulses = np.nan_to_num(interpolate_samples(self._smooth, self._centres[:, None] + lags))
        slopes = np.gradient(pulses, axis=1)
        tapered = slopes * flat_top(lags, 2.5 * self._period) ** 2
        moves = cross_correlation(self._smooth, tapered, 0, self._smooth.shape[1] - 1)
        ends = np.arange(moves.shape[1]) + lags.size
        ahead = self._heard & (ends < picks[:, None] - 1.5 * self._period)
        scale = noise_scale(np.where(ahead, moves, np.nan))
        scale = np.where(ahead.sum(axis=1) > self._period, scale, np.nan)
        errors = scale / (np.vecdot(slopes, tapered) + 1e-300)
        known = np.flatnonzero(np.isfinite(errors))
        filled = np.interp(np.arange(errors.size), known, errors[known]) if known.size else errors
        return np.where(np.isfinite(picks), filled, np.nan)

    def _cut(self, centres: Floats) -> Floats:
        at = centres[:, None] + self._step * LAGS
        pulses = np.nan_to_num(interpolate_samples(self._smooth, at))
        return np.asarray(pulses / (np.linalg.norm(pulses * _CORE, axis=1)[:, None] + 1e-300))

    def _held(self, picks: Floats, on: str) -> Floats:
        """Match the fronts of the pulses, which ringing and later waves have not yet spoilt.

        A level off its neighbours' line, or without a pick, is sought on that line. If it is not
        there, its pick stands only if the whole pulse is like theirs, as that of a late shot is.
        """
        end = (0.45 if on == "onset" else 0.2) * CYCLE
        front = ramp((end - LAGS) / (0.2 * CYCLE)) * ramp((LAGS + 1.25 * CYCLE) / (0.5 * CYCLE))
        expected = trend(self._positions, picks, 7)[0]
        off = ~(np.abs(picks - expected) <= _OFF_TREND * self._period)
        pulses = self._cut(np.where(off, expected, picks))
        sound = unit_length(pulses * front) * ~off[:, None]
        whole = pilots(pulses * ~off[:, None]) - pulses * ~off[:, None]
        found = find_lag(pulses, whole, 0.2 * CYCLE, weights=front, either_polarity=True)
        inside = np.abs(found.lag) < 0.19 * CYCLE
        clear = inside & (np.abs(found.correlation) > 0.9) & (found.error < 0.03 * CYCLE)
        sizes = np.linalg.norm(pulses * front, axis=1)
        clear &= sizes > 0.15 * np.median(sizes[~off]) if (~off).any() else False
        rescued = off & clear
        # An onset is all front, so a level whose later lobes differ from the rest is moved too.
        usual = np.nan_to_num(noise_scale(found.lag[~off]))
        moved = ~off & clear & (found.correlation > 0) & (on == "onset")
        moved &= np.abs(found.lag) > 3 * np.maximum(found.error, usual)
        held = np.where(rescued, expected, picks) + np.where(
            rescued | moved, self._step * found.lag, 0
        )
        own = unit_length(self._cut(picks) * front)
        alike = (self.quality > 0.85) & (np.vecdot(own, unit_length(pilots(sound))) > 0.85)
        self.quality = np.where(rescued, np.abs(found.correlation), self.quality)
        self._centres = np.where(rescued, held + known_median(self._centres - picks), self._centres)
        return np.where(off & ~rescued & ~alike, np.nan, held)


def _quality(pulses: Floats) -> Floats:
    return likeness(pulses * _CORE)


def _best_level(pulses: Floats) -> int:
    """Choose a clean level in the upper half, where the earth has changed the pulse least."""
    return int(_quality(pulses)[: len(pulses) // 2 + 1].argmax())


def _outward(start: int, count: int) -> Iterator[range]:
    yield range(start + 1, count)
    yield range(start - 1, -1, -1)


def _shifted(pulses: Floats, reach: int) -> Floats:
    """Give each pulse advanced by every lag from minus `reach` to `reach`."""
    margins = [(0, 0)] * (pulses.ndim - 1) + [(reach, reach)]
    return sliding_window_view(np.pad(pulses, margins), LAGS.size, axis=-1)


def _follow(pulses: Floats, start: int) -> tuple[Floats, Floats]:
    """Align each level with those before it, working outward; give the lags and polarities."""
    lags, polarity = np.zeros(len(pulses)), np.ones(len(pulses))
    trials = np.arange(-CYCLE, CYCLE + 1)
    for levels in _outward(start, len(pulses)):
        pilot, usual = pulses[start], 0.0
        for level in levels:
            candidates = _shifted(pulses[level], CYCLE)
            match = candidates @ (pilot * _CORE**2)
            match *= np.exp(-0.3 * ((trials - usual) / CYCLE) ** 2)
            opposite = unit_length(candidates[match.argmin()] * _CORE) @ unit_length(pilot * _CORE)
            if -match.min() > 1.15 * match.max() and opposite < -0.85:
                polarity[level] = -1
            best = (polarity[level] * match).argmax()
            lags[level] = trials[best]
            pilot = pilot + (polarity[level] * candidates[best] - pilot) / NEIGHBOURS
            usual += (lags[level] - usual) / NEIGHBOURS
    return lags, polarity - 2 * polarity * (polarity.sum() < 0)


def _features(stacks: Floats, start: int, on: str) -> Floats:
    """Choose a lobe at one level, follow it through the others, and give the lag of each pick."""
    if (lobe := first_lobe(stacks[start], on)) is None:
        raise InputError(f"The direct arrival has no {on}. Choose another lobe with on=.")
    lobes = np.full(len(stacks), lobe)
    upright = stacks * np.sign(stacks[start, lobe])
    for levels in _outward(start, len(stacks)):
        for level in levels:
            previous, tops = lobes[level - levels.step], summits(upright[level])
            lobes[level] = tops[np.abs(tops - previous).argmin()] if tops.size else previous
    if on == "onset":
        return np.asarray(LAGS[0] + list(map(tangent_foot, upright, lobes)))
    offset, _ = parabola_vertex(*(upright[np.arange(len(stacks)), lobes + k] for k in (-1, 0, 1)))
    return np.asarray(LAGS[lobes] + offset)
