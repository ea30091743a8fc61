"""The Gaussian inverse problem of one wavelet, factored once for all traces and all dampings.

The unknown is the deviation of ln(impedance) from the background. Its prior is a first-order
Markov process, and the noise is white (Tarantola, 2005). In the singular vectors of the operator,
each datum measures one unknown, so a trace's own damping costs a division and no factorisation.
"""

import functools
import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from seisflow.inversion._operator import Pulse
from seisflow.units import RATIO, Floats, RatioLike, to_si_scalar

_DAMPINGS = np.geomspace(5e-4, 50.0, 21)
"""Those tried. The least stands for errors in the wavelet, which no real data are free of."""
_IN_BAND = 1e-3
"""Weaker modes say nothing of the noise that matters, since processing filters them out."""
_SILENT = 1e-8
_STEPS, _SETTLED = 2000, 1e-18


@attrs.frozen
class Prior:
    """Unit variance, with a precision of ``level * x**2 + slope * diff(x)**2``."""

    level: float
    slope: float

    @classmethod
    def markov(cls, length: float) -> "Prior":
        """Make the process whose correlation falls by a factor of e in `length` samples."""
        neighbour = math.exp(-1 / length)
        return cls((1 - neighbour) / (1 + neighbour), neighbour / (1 - neighbour**2))

    def covariance(self, count: int) -> Floats:
        """Give the covariance matrix of `count` samples."""
        bands = np.stack([np.full(count, self.level + 2 * self.slope), np.full(count, -self.slope)])
        bands[0, [0, -1]] -= self.slope
        return np.asarray(linalg.solveh_banded(bands, np.eye(count), lower=True))


@attrs.frozen(eq=False)
class Modes:
    """The operator's singular vectors under the prior, strongest last.

    Attributes
    ----------
    data
        Mode x sample, orthonormal.
    hearing
        Mode x layer: how much of each mode a layer makes.
    layers
        Mode x layer: the covariance of each mode with each layer.
    power
        The variance of each mode for a prior of unit variance.
    variance
        That of each layer under the prior.
    covariance
        Layer x layer, under the prior.
    count
        The layers of each property.
    """

    data: Floats
    hearing: Floats
    layers: Floats
    power: Floats
    variance: Floats
    covariance: Floats
    count: int

    @classmethod
    def of(cls, operator: Floats, covariance: Floats, margin: int, properties: int = 1) -> "Modes":
        """Factor an operator, sample x layer, dropping the modes that it cannot make.

        The layers of each property run `margin` beyond both ends of the traces. There the
        background is continued level, and the result is not reported.
        """
        spread = operator @ covariance
        power, vectors = np.linalg.eigh(spread @ operator.T)
        kept = power > _SILENT * power[-1]
        data = np.ascontiguousarray(vectors[:, kept].T)

        def by_property(rows: Floats) -> Floats:
            return rows.reshape(len(rows), properties, -1)

        def inside(rows: Floats) -> Floats:
            end = rows.shape[1] // properties - margin
            return np.ascontiguousarray(by_property(rows)[..., margin:end]).reshape(len(rows), -1)

        whole = data @ operator
        hearing, parts = inside(whole).copy(), by_property(whole)
        by_property(hearing)[..., 0] += parts[..., :margin].sum(axis=-1)
        by_property(hearing)[..., -1] += parts[..., parts.shape[-1] - margin :].sum(axis=-1)
        prior = inside(inside(covariance).T)
        return cls(
            data,
            hearing,
            inside(data @ spread),
            power[kept],
            prior.diagonal(),
            prior,
            len(prior) // properties,
        )

    def damping_for(self, misfit: Floats, given: float | None = None) -> Floats:
        """Give each trace's ratio of noise to peak signal power, from its modes (MacKay, 1992).

        The marginal likelihood weights a ladder of values. Unlike taking the best rung, that is
        continuous in the data, so neighbouring traces do not jump apart.
        """
        if given is not None:
            return np.full(len(misfit), given)
        band = self._band
        expected = self.power[band, None] / self.power[-1] + _DAMPINGS
        energy = misfit[:, band] ** 2 @ (1 / expected) + np.finfo(float).tiny
        cost = len(expected) * np.log(energy) + np.log(expected).sum(axis=0)
        weights = np.exp(np.maximum((cost.min(axis=1, keepdims=True) - cost) / 2, -200.0))
        return np.asarray(np.exp(weights @ np.log(_DAMPINGS) / weights.sum(axis=1)))

    def gains(self, damping: Floats) -> Floats:
        """Give the inverse variance of each mode of each trace."""
        return np.asarray(1 / (self.power + self.power[-1] * damping[:, None]))

    def prior_variance(self, misfit: Floats, gains: Floats) -> Floats:
        """Give the variance of the deviation that explains each trace's energy."""
        band = self._band
        return np.asarray(np.mean(misfit[:, band] ** 2 * gains[:, band], axis=1))

    def signal_variance(
        self, misfit: Floats, damping: Floats, white: Floats, coloured: Floats
    ) -> Floats:
        """Do as `prior_variance` beside noise that is `white`, and `coloured` like the signal."""
        weights = self.power * self.gains(damping) ** 2
        expected = (1 + coloured) * (weights @ self.power)
        expected += white * self.power[-1] * weights.sum(axis=1)
        return np.asarray(np.vecdot(misfit**2, weights) / expected)

    def posterior(self, damping: float, rows: NDArray[np.intp] | slice = slice(None)) -> Floats:
        """Give some rows of the posterior covariance, for a prior of unit variance."""
        gains = self.gains(np.array([damping]))
        return np.asarray(self.covariance[rows] - self.layers[:, rows].T * gains @ self.layers)

    def spread(self, damping: Floats, variance: Floats) -> Floats:
        """Give the posterior standard deviation, trace x layer, for each prior variance."""
        # It is smooth in the damping, so a few rungs serve any number of traces.
        rungs = np.log10(damping) * 8
        lower = np.floor(rungs)
        ladder, rows = np.unique([lower, lower + 1], return_inverse=True)
        left = self.variance - self.gains(10 ** (ladder / 8)) @ self.layers**2
        weights, traces = np.zeros((damping.size, ladder.size)), np.arange(damping.size)
        weights[traces, rows.reshape(2, -1)] = 1 - (rungs - lower), rungs - lower
        return np.asarray(weights * np.sqrt(variance)[:, None] @ np.sqrt(np.maximum(left, 0.0)))

    def completed(self, residual: Floats, damping: Floats) -> Floats:
        """Fill the gaps of residuals with their expected values, which then carry no weight.

        Conjugate gradients solve for every trace at once, however their gaps differ.
        """
        missing, shares = np.isnan(residual), self.power * self.gains(damping)
        filled = np.where(missing, 0.0, residual)

        def predicted(rows: Floats) -> Floats:
            return np.asarray(missing * (rows @ self.data.T * shares @ self.data))

        left = direction = predicted(filled)
        size = np.vecdot(left, left)
        enough = _SETTLED * size
        for _ in range(_STEPS):
            if not (active := size > enough).any():
                break
            moved = direction - predicted(direction)
            step = (active * size / np.where(active, np.vecdot(direction, moved), 1.0))[:, None]
            filled, left = filled + step * direction, left - step * moved
            size, before = np.vecdot(left, left), np.where(active, size, np.inf)
            direction = left + (size / before)[:, None] * direction
        return filled

    @property
    def _band(self) -> slice:
        return slice(int(np.searchsorted(self.power, _IN_BAND * self.power[-1])), None)


def read_damping(damping: RatioLike | None) -> float | None:
    """Check a damping that the caller gave."""
    return None if damping is None else to_si_scalar(damping, RATIO.within(1e-8, 1e8), "damping")


def prior_for(pulse: Pulse) -> Prior:
    """Give a prior that is red across the wavelet's band, as logs are, and flat below it."""
    return Prior.markov(0.3 * pulse.period)


@functools.lru_cache(maxsize=4)
def modes_of(pulse: Pulse, count: int) -> Modes:
    """Factor the operator of traces `count` long, and keep it for the next gather of a survey."""
    operator = pulse.matrix(count, pulse.margin)
    return Modes.of(operator, prior_for(pulse).covariance(operator.shape[1]), pulse.margin)
