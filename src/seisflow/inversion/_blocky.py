"""Few sharp steps in place of many gentle ones, for a block of traces at once.

Steps get a Laplace prior as wide as the Gaussian one (Rudin et al., 1992). Alternating directions
(Boyd et al., 2011) split that into a threshold on the steps and a Gaussian problem, whose factors
all traces share. So each round is two matrix products, and nothing is factored for any one trace.
"""

import functools

import numpy as np
from scipy.linalg import lapack

from seisflow.inversion._operator import Pulse, on_layers
from seisflow.inversion._posterior import Modes, prior_for
from seisflow.units import Floats

_ROUNDS, _RELAXATION = 24, 1.8
"""That comes within about 0.2 % of the exact minimum, a tenth of the result's own error."""
_FAINT = 1e-3
"""The share of the noise's power below which a mode is left out."""
_CACHED = 32
"""Traces iterated together: few enough that their arrays stay in the processor's cache."""


def blocky_solution(
    pulse: Pulse, residual: Floats, start: Floats, *, weight: Floats, variance: Floats
) -> tuple[Floats, Floats]:
    """Give the deviation from each background, and what that adds to its synthetic.

    `residual` is what the background leaves of the data, `weight` the variance of the noise over
    that of the deviation, and `variance` the latter.
    """
    count, margin, slope = residual.shape[1], pulse.margin, prior_for(pulse).slope
    modes = _with_margins(pulse, count)
    power, weight = modes.power, weight[:, None]
    gains, misfit = (power > _FAINT * weight) / (power + weight), residual @ modes.data.T
    given = np.pad(np.diff(np.broadcast_to(start, residual.shape)), [(0, 0), (margin, margin)])
    threshold, wanted = np.sqrt(2 * variance[:, None] / slope), np.empty(given.shape)
    for first in range(0, len(given), _CACHED):
        rows = slice(first, first + _CACHED)
        wanted[rows] = _steps(pulse, modes, misfit[rows], gains[rows], given[rows], threshold[rows])
    centre = slope * on_layers(wanted) @ modes.covariance
    heard = centre @ modes.hearing.T
    weights = (misfit - heard) * gains
    deviation = (centre + weights @ modes.layers)[:, margin : margin + count]
    return deviation, (heard + weights * power) @ modes.data


def _steps(
    pulse: Pulse, modes: Modes, misfit: Floats, gains: Floats, given: Floats, threshold: Floats
) -> Floats:
    """Find the steps, beyond those `given` by the background, that the prior centres on."""
    prior, used = prior_for(pulse), gains.any(axis=0)
    size = given.shape[1]
    shapes, gains = np.diff(modes.layers[used]), gains[:, used]
    slack = prior.level / prior.slope
    bands = lapack.dpttrf(np.full(size, 1 + 2 / slack), np.full(size - 1, -1 / slack))[:2]
    free = (misfit[:, used] * gains) @ shapes
    gains, state = prior.slope * gains, given + free
    for _ in range(_ROUNDS):
        excess = np.minimum(np.maximum(state, -threshold), threshold)
        wanted = state - 2 * excess - given
        # The new steps, less the thresholded ones: what the data and the background hold back.
        change = free - excess
        change -= (wanted @ shapes.T * gains) @ shapes
        change -= lapack.dpttrs(*bands, wanted.T, overwrite_b=True)[0].T
        state += _RELAXATION * change
    return np.asarray(state - 2 * np.clip(state, -threshold, threshold) - given)


@functools.lru_cache(maxsize=2)
def _with_margins(pulse: Pulse, count: int) -> Modes:
    """Factor the operator, keeping the layers beyond the ends, which have steps too."""
    operator = pulse.matrix(count, pulse.margin)
    return Modes.of(operator, prior_for(pulse).covariance(operator.shape[1]), 0)
