"""A damped broken line through the times of the levels, and how their noise moves it.

The unknowns are the times at the edges of the layers, so the equations are banded and the cost
grows in step with the number of levels.
"""

import numpy as np
from scipy import linalg, sparse

from seisflow.errors import InputError
from seisflow.units import Floats

_PROBES = 256
"""Up to this many levels, errors are exact. Beyond, they are themselves good to about 4 %."""
_STIFFEST = 1e13
"""The ratio of penalty to data at which rounding would begin to move the answer."""


class TimeCurve:
    """A fit to times at `depths` by layers between `edges`, penalising changes of slowness.

    Attributes
    ----------
    sampling
        Level x edge: what turns the times at the edges into those at the levels.
    """

    def __init__(self, depths: Floats, edges: Floats, weights: Floats) -> None:
        self._depths, self._edges, self._thickness = depths, edges, np.diff(edges)
        self._spacing = np.ptp(edges) / (depths.size - 1)
        self.sampling = interpolation(depths, edges)
        self._gathering = sparse.csr_array(self.sampling.T * weights**2)
        self._weights = weights
        changes = _differences(edges.size - 1) @ (
            _differences(edges.size) * (self._spacing / self._thickness)[:, None]
        )
        self._data, self._penalty = (
            _bands(self._gathering @ self.sampling),
            _bands(changes.T @ changes),
        )

    def solve(self, times: Floats, damping: float) -> Floats:
        """Give the times at the edges, for one set of times or for columns of them."""
        bands = self._data + min(damping, _STIFFEST / (self._penalty.max() + 1e-9)) * self._penalty
        # The penalty leaves a straight line alone, so one is set aside to spare it the rounding.
        slope = (times[-1] - times[0]) / np.ptp(self._depths)
        at_levels, at_edges = (
            times[0] + np.multiply.outer(z - self._depths[0], slope)
            for z in (self._depths, self._edges)
        )
        rest = linalg.solveh_banded(
            bands, self._gathering @ (times - at_levels), check_finite=False
        )
        return np.asarray(at_edges + rest)

    def choose(self, times: Floats, error: float, trials: Floats) -> tuple[float, Floats, Floats]:
        """Give the greatest damping that fits the times to their error, its fit, and rival fits.

        Every slowness must be positive, so a bad pick raises the damping rather than turning time
        backward. The rivals, as columns, have a tenth of the damping and ten times as much.
        """
        fits = np.column_stack([self.solve(times, damping) for damping in trials])
        positive = (np.diff(fits, axis=0) > 0).all(axis=0)
        if not positive.any():
            raise InputError(
                "The first breaks do not get later with depth. Check the depth header and the "
                "picks, or use thicker layers or more damping."
            )
        misses = self._weights[:, None] * (times[:, None] - self.sampling @ fits)
        close = positive & (np.mean(misses**2, axis=0) <= error**2)
        best = np.flatnonzero(close)[-1] if close.any() else positive.argmax()
        rivals = np.abs(np.log((trials[:, None] + 1e-300) / (trials[best] + 1e-300) * [10, 0.1]))
        return float(trials[best]), fits[:, best], fits[:, rivals.argmin(axis=0)]

    def resolution(self, damping: float) -> Floats:
        """Give the thickness that each slowness averages over, were its neighbours like it."""
        held = self._gathering.sum(axis=1)
        stiffness = damping * (self._spacing / self._thickness) ** 2 * 2 / (held[1:] + held[:-1])
        # The mean, over wavenumber k, of the filter 1 / (1 + stiffness (2 - 2 cos k)^2).
        resolved = np.real((1 + 4j * np.sqrt(stiffness)) ** -0.5)
        return np.asarray(np.minimum(self._thickness / resolved, np.ptp(self._edges)))


def interpolation(depths: Floats, edges: Floats) -> sparse.csr_array:
    """Give the matrix that interpolates from some edges to some depths between them."""
    place = np.interp(depths, edges, np.arange(edges.size))
    above = np.minimum(place.astype(np.intp), edges.size - 2)
    shares = np.column_stack([above + 1 - place, place - above])
    columns, rows = above[:, None] + [0, 1], 2 * np.arange(depths.size + 1)
    return sparse.csr_array((shares.ravel(), columns.ravel(), rows), (depths.size, edges.size))


def noise_patterns(own: Floats, shared: Floats, correlation: float) -> Floats:
    """Give columns whose outer products sum to the covariance of the levels' noise.

    That is `own` at each level, plus `shared`, which fades by `correlation` from one to the next.
    Levels far apart take one column with random signs, so that their cross terms cancel.
    """
    levels, count = np.arange(own.size), min(own.size, _PROBES)
    unit = np.zeros((own.size, count))
    unit[levels, levels % count] = np.random.default_rng(0).choice([-1.0, 1.0], own.size)
    if not shared.any():
        return own[:, None] * unit
    fresh = np.where(levels > 0, np.sqrt(1 - correlation**2), 1.0)[:, None] * unit
    fading = linalg.solve_banded((1, 0), np.outer([1, -correlation], np.ones(own.size)), fresh)
    return np.hstack([own[:, None] * unit, shared[:, None] * fading])


def _differences(count: int) -> sparse.csr_array:
    identity = sparse.csr_array(sparse.identity(count))
    return identity[1:] - identity[:-1]


def _bands(matrix: sparse.csr_array) -> Floats:
    count = matrix.shape[0]
    above = range(min(2, count - 1), -1, -1)
    return np.array([np.pad(matrix.diagonal(k), (k, 0)) for k in above])
