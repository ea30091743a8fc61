"""The operator of several angle stacks, factored, and hard limits on what it finds."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from scipy import linalg

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.inversion._elastic import AngleStack, stack_weights
from seisflow.inversion._operator import Pulse, on_layers
from seisflow.inversion._posterior import Modes, modes_of, prior_for
from seisflow.inversion._solution import Solution
from seisflow.records import AnyTraces
from seisflow.units import (
    ANGLE,
    DENSITY,
    FRACTION,
    IMPEDANCE,
    RATIO,
    VELOCITY,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.waves._interfaces import Mode

KINDS = {
    "p_impedance": IMPEDANCE,
    "s_impedance": IMPEDANCE,
    "density": DENSITY,
    "vp": VELOCITY,
    "vs": VELOCITY,
    "vpvs": RATIO,
}
COMBINATIONS = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, -1], [0, 1, -1], [1, -1, 0]])
"""The logarithm of each of those in terms of the logarithms of the first three."""
_ROUNDS, _HAIR = 50, 1e-6


@attrs.frozen
class Operator:
    """All that the modes of a joint inversion depend on. It is hashable, as the key of a cache."""

    stacks: tuple[tuple[Pulse, tuple[float, ...], Mode, float], ...]
    vsvp: tuple[float, ...]
    covariance: tuple[float, ...]

    @classmethod
    def of(
        cls,
        stacks: Sequence[AngleStack[AnyTraces]],
        noise: Floats,
        vsvp: Floats,
        covariance: Floats,
    ) -> "Operator":
        """Describe stacks that are each divided by the RMS of their noise."""
        described = tuple(
            (
                Pulse.of(s.wavelet, s.seismic.dt_seconds),
                tuple(to_si(s.angles, ANGLE).ravel()),
                s.mode,
                float(level),
            )
            for s, level in zip(stacks, noise, strict=True)
        )
        return cls(described, tuple(vsvp), tuple(covariance.ravel()))

    @property
    def sharpest(self) -> Pulse:
        """The wavelet of the highest frequency, which sets the prior."""
        return min((stack[0] for stack in self.stacks), key=lambda pulse: pulse.period)


@functools.lru_cache(maxsize=2)
def joint_modes(operator: Operator) -> Modes:
    """Factor the operator, and keep it for the draws from its result."""
    vsvp, margin = np.array(operator.vsvp), max(stack[0].margin for stack in operator.stacks)
    # Keeping only what each wavelet can make shrinks the matrix to be factored severalfold.
    bases = [modes_of(stack[0], vsvp.size).data for stack in operator.stacks]
    matrix = np.vstack(
        [
            basis @ avo_matrix(from_si(angles, ANGLE), mode, pulse, vsvp, margin) / level
            for (pulse, angles, mode, level), basis in zip(operator.stacks, bases, strict=True)
        ]
    )
    in_time = prior_for(operator.sharpest).covariance(vsvp.size + 2 * margin)
    prior = np.kron(np.reshape(operator.covariance, (3, 3)), in_time).astype(float)
    modes = Modes.of(matrix, prior, margin, properties=3)
    return attrs.evolve(modes, data=modes.data @ linalg.block_diag(*bases))


def avo_matrix(angles: QuantityLike, mode: Mode, pulse: Pulse, vsvp: Floats, margin: int) -> Floats:
    """Give the matrix from the logarithms of the three properties, end to end, to one stack."""
    ratio = np.pad(vsvp, margin, mode="edge")
    weights = stack_weights(angles, (ratio[1:] + ratio[:-1]) / 2, mode)
    convolution = pulse.convolution(vsvp.size, margin)
    return np.hstack([on_layers(convolution * weight) for weight in weights.T])


def combined(rows: Floats) -> Floats:
    """Turn the layers of three properties, end to end on the last axis, into those of all six."""
    six = COMBINATIONS @ rows.reshape(*rows.shape[:-1], 3, -1)
    return np.asarray(six.reshape(*rows.shape[:-1], -1))


def of_all_six(modes: Modes) -> Modes:
    """Give modes whose layers are those of all six properties."""
    covariance = combined(combined(modes.covariance).T)
    return attrs.evolve(
        modes, layers=combined(modes.layers), variance=covariance.diagonal(), covariance=covariance
    )


@attrs.frozen(eq=False)
class ElasticLimits:
    """The least and greatest logarithm in SI of the six properties, and of their change."""

    bounds: Floats
    change: Floats

    @classmethod
    def of(
        cls, bounds: Mapping[str, QuantityLike] | None, max_change: RatioLike | None
    ) -> "ElasticLimits | None":
        """Read the two arguments; None if neither was given."""
        if bounds is None and max_change is None:
            return None
        if not isinstance(bounds, Mapping | None):
            raise InputError("bounds must map names to ranges, as in {'vpvs': (1.5, 3.0)}.")
        ends, change = np.repeat([[[0.0], [np.inf]]] * 2, len(KINDS), axis=2)
        for name, pair in (bounds or {}).items():
            check_choice(name, tuple(KINDS), "a key of bounds")
            ends[:, list(KINDS).index(name)] = to_si_range(pair, KINDS[name], f"bounds of {name}")
        if max_change is not None:
            share = to_si_scalar(max_change, FRACTION.positive, "max_change")
            change[:, :3] = [[1 - share], [1 + share]]
        with np.errstate(divide="ignore"):
            return cls(np.log(np.maximum(ends, 0.0)), np.log(change))

    def enforce(self, found: Solution, six: Modes, start: Floats) -> tuple[Floats, Floats]:
        """Give the deviations and synthetics of the likeliest models within the limits.

        `start` holds the three logarithms of the background in SI.
        """
        bounds, change = (
            np.repeat(part, six.count, axis=1)[:, None] for part in (self.bounds, self.change)
        )
        room = bounds - combined(start)
        low, high = np.maximum(room[0], change[0]), np.minimum(room[1], change[1])
        deviation, synthetic = found.weights @ six.layers, found.synthetic
        for row in np.flatnonzero(((deviation < low) | (deviation > high)).any(axis=1)):
            damping = found.damping[row]
            held, pulls, deviation[row] = _held(
                six, damping, deviation[row], low[row] + _HAIR, high[row] - _HAIR
            )
            unresolved = 1 - six.power * six.gains(np.array([damping]))[0]
            synthetic[row] += unresolved * (six.layers[:, held] @ pulls) @ six.data
        return deviation[:, : 3 * six.count], synthetic


def _held(
    modes: Modes, damping: float, free: Floats, low: Floats, high: Floats
) -> tuple[np.typing.NDArray[np.intp], Floats, Floats]:
    """Solve the dual of the bounded problem, on a growing set of the limits that were broken."""
    from scipy.optimize import nnls

    point, excess = free, np.concatenate([low - free, free - high])
    chosen, held, pulls = np.zeros(excess.size, bool), np.empty(0, np.intp), np.empty(0)
    for _ in range(_ROUNDS):
        broken = np.concatenate([low - point, point - high]) > _HAIR / 2
        if not broken.any():
            return held, pulls, point
        if not (broken & ~chosen).any():
            break
        chosen |= broken
        side, held = np.divmod(np.flatnonzero(chosen), free.size)
        signs, rows = 1.0 - 2 * side, modes.posterior(damping, held)
        gram = np.outer(signs, signs) * rows[:, held]
        root = linalg.cholesky(gram + 1e-10 * gram.diagonal().max() * np.eye(held.size))
        target = linalg.solve_triangular(root, excess[chosen], trans="T")
        pulls = signs * nnls(root, target, maxiter=30 * held.size)[0]
        point = free + pulls @ rows
    raise InputError("Nothing meets all of bounds and max_change under this prior. Widen them.")
