"""Splitting first breaks into a delay at each end and a path along the refractor.

Everything is in plain SI arrays. The unknowns are the delay times of the sources, those of the
receivers, and the refractor's slowness at one node or at many, each less that of a straight line.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from seisflow.prestack._geometry import Indices
from seisflow.prestack._sparse import (
    above,
    beside,
    earns_its_terms,
    indicator,
    map_nodes,
    serial_likeness,
    simulated_errors,
    solve_damped,
)
from seisflow.prestack._stations import Stations, interpolation, nearest, neighbours
from seisflow.signal._robust import noise_scale, outlier_weights, reweighted, solve_line
from seisflow.units import Floats

__all__: list[str] = []

_LEAST_NOISE, _DELAY_PRIOR = 1e-4, 0.2
"""Seconds: picks are taken to be no better than the first, and delays to stray by the second."""
_PATH_POINTS, _OFFSET_CLASSES, _PASSES = 6, 8, 4


class Picks(NamedTuple):
    """First breaks sorted by source and receiver, and the delay that each source's depth saves."""

    times: Floats
    offsets: Floats
    sources: Stations
    receivers: Stations
    saved: Floats

    def among(self, rows: Indices) -> "Picks":
        """Keep some of the picks."""
        ends = self.sources.among(rows), self.receivers.among(rows)
        return Picks(self.times[rows], self.offsets[rows], *ends, self.saved)

    def fold(self, trust: Floats) -> Floats:
        """Count the trusted picks of the sources, and then of the receivers."""
        return np.concatenate([at.total(trust > 0) for at in (self.sources, self.receivers)])


def straight_line(picks: Picks) -> tuple[float, float]:
    """Give the intercept and slowness of one robust line through all the picks."""
    order = np.argsort(picks.offsets, kind="stable")[:: 1 + picks.times.size // 1000]
    line = solve_line(picks.offsets[order], picks.times[order], robust=True, least_noise=2e-3)
    return float(line.coefficients[0]), float(line.coefficients[1])


class DelayTimes:
    """A robust fit of picks, in which each source is tied loosely to the receivers around it.

    The ties settle what the picks cannot: a delay added to all sources and taken from all
    receivers and, on a line shot from one end, the refractor's speed. `trust` is each pick's
    weight, and `noise` the scatter of the picks.
    """

    def __init__(self, picks: Picks, line: tuple[float, float], *, varying: bool = False) -> None:
        self.picks, self.line = picks, line
        ends = picks.sources, picks.receivers
        paths = _paths(picks) if varying else sparse.csr_array(picks.offsets[:, None])
        self._shares = paths.sum(axis=0) / paths.sum()
        self._stations, self._count = picks.sources.size + picks.receivers.size, picks.times.size
        self._tied, self._around = _ties(picks)
        ties = beside(indicator(self._tied, picks.sources.size), -self._around)
        self._design = above(beside(*(indicator(at.labels, at.size) for at in ends), paths), ties)
        spreads = np.repeat([_DELAY_PRIOR, line[1] / 2], [self._stations, paths.shape[1]])
        self._damping, self._solution = spreads**-2, np.zeros(spreads.size)
        late = picks.times - line[0] - line[1] * picks.offsets
        self._values = np.concatenate([late, -picks.saved[self._tied]])
        self._tie_weights = np.full(self._tied.size, 5e-3**-2)
        self.noise, self.trust, self.residuals = 1e-3, np.ones(late.size), late
        spent = min(int(np.count_nonzero(picks.fold(self.trust))), late.size // 2)
        trust = reweighted(
            self.refit, late.size, terms=spent // 2, least_noise=_LEAST_NOISE, passes=_PASSES
        )
        self.refit(trust)

    @property
    def delays(self) -> Floats:
        """The delay times of the sources, and then of the receivers."""
        return np.asarray(self.line[0] / 2 + self._solution[: self._stations])

    @property
    def slowness(self) -> float:
        """The refractor's, averaged over all the paths."""
        return self.line[1] + float(self._shares @ self._solution[self._stations :])

    @property
    def likeness(self) -> float:
        """The correlation of the errors of neighbouring picks."""
        return serial_likeness(self.trust * self.residuals)

    def refit(self, trust: Floats) -> Floats:
        """Solve under some weights, measure the scatter, and give the residuals."""
        weights = np.concatenate([trust / self.noise**2, self._tie_weights])
        self._solution = solve_damped(
            self._design, self._values, weights, self._damping, self._solution
        )
        # A charge below the weathering saves all the delay there is, and no more.
        whole = self._around @ self.delays[self.picks.sources.size :]
        self._values[self._count :] = -np.clip(whole, 0, self.picks.saved[self._tied])
        left = self._values - self._design @ self._solution
        self.trust, self.residuals, mismatch = trust, left[: self._count], left[self._count :]
        kept = np.count_nonzero(trust)
        spare = max(kept - np.count_nonzero(self.picks.fold(trust)), 1)
        # The bisquare's weights take about a sixth from the variance of Gaussian noise.
        squares = trust @ self.residuals**2 / (trust.sum() / max(kept, 1) + 1e-9) ** 2
        self.noise = max(float(np.sqrt(squares / spare)), _LEAST_NOISE)
        looseness = max(float(noise_scale(mismatch)), self.noise, 2e-3 * (mismatch.size < 4))
        self._tie_weights = outlier_weights(mismatch, 2 * looseness) ** 2 / looseness**2
        return np.asarray(self.residuals)

    def outdoes(self, simpler: "DelayTimes") -> bool:
        """Say whether this fit's further terms explain more than chance would."""
        costs = [np.minimum((fit.residuals / self.noise) ** 2, 9).sum() for fit in (simpler, self)]
        return earns_its_terms(costs[0] - costs[1], self._shares.size, self.likeness)

    def errors(self) -> tuple[Floats, Floats]:
        """Simulate the errors of the delays, and those of the slowness."""
        # The bisquare is 95 % efficient.
        weights = np.concatenate([0.95 * (self.trust > 0) / self.noise**2, self._tie_weights])
        draws = simulated_errors(self._design, weights, self._damping, self.likeness)
        return draws[: self._stations], self._shares @ draws[self._stations :]

    def sag(self) -> float:
        """Give the RMS by which picks curve with offset, or zero if chance could explain it."""
        if self._count < 6 * _OFFSET_CLASSES:
            return 0.0
        ordered = self.residuals[np.argsort(self.picks.offsets, kind="stable")]
        middles = np.array([np.median(part) for part in np.array_split(ordered, _OFFSET_CLASSES)])
        drop = self._count * np.mean(middles**2) / (1.25 * self.noise) ** 2
        return float(middles.std()) * earns_its_terms(drop, _OFFSET_CLASSES - 2, self.likeness)


def _paths(picks: Picks) -> sparse.csr_array:
    """Share the length of each path among nodes that lie a typical offset apart."""
    start, end = (at.places[at.labels] for at in (picks.sources, picks.receivers))
    places = np.vstack([picks.sources.places, picks.receivers.places])
    spacing = float(np.median(picks.offsets))
    steps = (np.arange(_PATH_POINTS) + 0.5) / _PATH_POINTS
    first, *others = (map_nodes(start + step * (end - start), places, spacing) for step in steps)
    return sparse.csr_array(sparse.diags_array(picks.offsets / steps.size) @ sum(others, first))


def _ties(picks: Picks) -> tuple[Indices, sparse.csr_array]:
    """Give the sources that stand among receivers, and how to interpolate those to them."""
    shot, heard = (np.unique(at.labels) for at in (picks.sources, picks.receivers))
    places = picks.receivers.places[heard]
    step = np.median(np.linalg.norm(places[neighbours(places, 1)[:, 0]] - places, axis=1))
    away = nearest(picks.sources.places[shot], places, 1)[0][:, 0]
    tied = shot[away <= 1.01 * max(step, 1.5 * away.min())]
    around = interpolation(picks.sources.places[tied], places)
    return tied, sparse.csr_array(around @ indicator(heard, picks.receivers.size))
