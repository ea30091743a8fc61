"""Traces that need their own solution: those that a bound holds, blocky or not.

The normal equations are banded, so each solution takes time in proportion to the trace's length.
Matrices are stored as `scipy.linalg.solveh_banded` takes them, with the diagonal first.
"""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import blas

from seisflow.inversion._operator import Pulse, on_layers
from seisflow.inversion._posterior import Prior, prior_for
from seisflow.units import Floats

_REWEIGHTINGS = 25
_NEWTON_STEPS = 200
_FLAT = 1e-3
"""The share of a typical step below which the blocky penalty is rounded off."""


@attrs.frozen(eq=False)
class NormalEquations:
    """The operator of one wavelet, and its product with itself in bands."""

    operator: Floats
    bands: Floats
    prior: Prior

    @classmethod
    def of(cls, pulse: Pulse, count: int) -> "NormalEquations":
        """Set up for traces of `count` samples."""
        operator = pulse.matrix(count, pulse.margin)
        width = min(len(pulse.values) + 1, operator.shape[1])
        return cls(operator, _gram_bands(operator, width), prior_for(pulse))

    def solve(
        self,
        trace: Floats,
        background: Floats,
        *,
        weight: float,
        limits: Floats | None,
        blocky_variance: float,
    ) -> Floats:
        """Find the deviation from the background that best fits the samples that are not NaN.

        `weight` is the variance of the noise over that of the deviation, and `limits` the least
        and greatest deviation of each layer. With a variance above zero, steps get a Laplace
        prior as wide as the Gaussian one (Rudin et al., 1992), by reweighted least squares.
        """
        known = np.isfinite(trace)
        pull = np.where(known, trace - self.operator @ background, 0.0) @ self.operator
        bands = self.bands.copy()
        if not known.all():
            bands -= _gram_bands(self.operator[~known], len(bands))
        bands[0] += weight * self.prior.level
        stiffness = np.full(background.size - 1, weight * self.prior.slope)
        deviation = minimise(_stiffened(bands, stiffness), pull, limits)
        if not blocky_variance:
            return deviation
        typical = math.sqrt(2 * blocky_variance / self.prior.slope)
        for _ in range(_REWEIGHTINGS):
            steps = np.hypot(np.diff(background + deviation), _FLAT * typical)
            springs = stiffness * typical / steps
            towards_flat = on_layers(springs * np.diff(background))
            deviation = minimise(_stiffened(bands, springs), pull - towards_flat, limits, deviation)
        return deviation


def minimise(
    bands: Floats, pull: Floats, limits: Floats | None, start: Floats | None = None
) -> Floats:
    """Minimise ``x @ H @ x / 2 - pull @ x`` within limits, by projected Newton (Bertsekas, 1982).

    Clipping the free solution would not do: the samples beside a held one must make up for it.
    """
    if limits is None:
        return _solve(bands, pull)
    low, high = limits
    point = np.clip(_solve(bands, pull) if start is None else start, low, high)
    for _ in range(_NEWTON_STEPS):
        gradient = _product(bands, point) - pull
        near = min(1e-6, np.abs(point - np.clip(point - gradient / bands[0], low, high)).max())
        held = np.where(gradient > 0, point <= low + near, point >= high - near)
        step = -_solve(_uncoupled(bands, held), gradient)
        for length in 0.5 ** np.arange(30):
            move = np.clip(point + length * step, low, high) - point
            if move @ (0.9 * gradient + _product(bands, move) / 2) <= 0:
                break
        point = point + move
        if np.abs(move).max() < 1e-9:
            break
    return np.asarray(point)


def _gram_bands(rows: Floats, width: int) -> Floats:
    count = rows.shape[1]
    bands = np.zeros((width, count))
    for lag in range(width):
        bands[lag, : count - lag] = np.einsum("ij,ij->j", rows[:, lag:], rows[:, : count - lag])
    return bands


def _stiffened(bands: Floats, springs: Floats) -> Floats:
    """Add the penalty ``springs * diff(x)**2``."""
    result = bands.copy(order="F")
    result[0, :-1] += springs
    result[0, 1:] += springs
    result[1, :-1] -= springs
    return result


def _uncoupled(bands: Floats, held: NDArray[np.bool_]) -> Floats:
    """Keep only the diagonal in the rows and columns of held samples."""
    partners = np.lib.stride_tricks.sliding_window_view(
        np.pad(held, (0, len(bands) - 1)), held.size
    )
    result = np.where(partners | held, 0.0, bands)
    result[0] = bands[0]
    return result


def _solve(bands: Floats, right: Floats) -> Floats:
    return np.asarray(linalg.solveh_banded(bands, right, lower=True, check_finite=False))


def _product(bands: Floats, vector: Floats) -> Floats:
    return np.asarray(blas.dsbmv(len(bands) - 1, 1.0, bands, vector, lower=1))
