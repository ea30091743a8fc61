"""Linear AVO inversion of PP and PS angle stacks together."""

from collections.abc import Sequence
from typing import Generic

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from seisflow.errors import DomainError, InputError
from seisflow.inversion._background import Background, like
from seisflow.inversion._elastic import AngleStack, ElasticModel, stack_weights
from seisflow.inversion._model_based import BLOCK, check_amplitude, worth_inverting
from seisflow.inversion._operator import Pulse, on_layers
from seisflow.inversion._posterior import Modes, modes_of, prior_for, read_damping
from seisflow.records import AnyTraces, Record, node
from seisflow.records._pairing import same_layout
from seisflow.signal._signals import Samples, bridged
from seisflow.units import DENSITY, IMPEDANCE, RATIO, Floats, RatioLike, to_si

__all__ = ["JointInversion", "joint"]

_SPREADS = np.array([0.10, 0.16, 0.035])
_CORRELATIONS = np.array([[1.0, 0.7, 0.5], [0.7, 1.0, 0.25], [0.5, 0.25, 1.0]])
"""Of ln(P impedance), ln(S impedance) and ln(density) about their trends, in clastic rock."""
_SURVEYED = 64
"""How many traces of a stack its noise is measured on."""


@attrs.frozen(kw_only=True)
class JointInversion(Record, Generic[AnyTraces]):
    """What an inversion of several angle stacks found.

    Attributes
    ----------
    model
        The three properties, and from them `vp`, `vs` and `vpvs`. NaN wherever any stack or the
        background has a gap or a dead trace.
    error
        The posterior standard deviation of each property, given the wavelets and the background.
    synthetics
        The data that the result predicts, one for each stack.
    stacks, background
        What went in.
    """

    model: ElasticModel[AnyTraces]
    error: ElasticModel[AnyTraces]
    synthetics: tuple[AnyTraces, ...]
    stacks: tuple[AngleStack[AnyTraces], ...] = attrs.field(repr=False)
    background: ElasticModel[AnyTraces] = attrs.field(repr=False)


@node
def joint(
    stacks: Sequence[AngleStack[AnyTraces]],
    *,
    background: ElasticModel[AnyTraces],
    covariance: ArrayLike | None = None,
    damping: RatioLike | None = None,
) -> JointInversion[AnyTraces]:
    """Invert PP and PS stacks for P impedance, S impedance and density at once.

    The coefficients are those of Aki and Richards (2002) for small contrasts, and the solution is
    that of Buland and Omre (2003), with PS added as in Stewart (1990). Each stack is weighted by
    its own noise, which is measured. One operator serves all traces, so it takes the background's
    mean Vp/Vs at each time. Without wide angles, density rests mostly on the prior.

    Parameters
    ----------
    stacks
        One or more of either mode, on the same bins and PP times; see `to_pp_time`.
    background
        The low frequencies, laid out as the stacks are or as one trace for all.
    covariance
        The prior, 3 x 3, between the logarithms of the three properties; see `log_covariance`.
        Its overall size is fitted to each trace. The default suits sands and shales.
    damping
        As for `model_based`.
    """
    first = _checked(stacks, background)
    count = first.samples.shape[-1]
    starts = [
        Background.beside(first, part, kind)
        for part, kind in zip(background.parts, (IMPEDANCE, IMPEDANCE, DENSITY), strict=True)
    ]
    data = [stack.seismic.samples.reshape(-1, count) for stack in stacks]
    live = np.all([worth_inverting(stack.seismic, starts[0]) for stack in stacks], axis=0)
    rows = np.flatnonzero(live)
    if rows.size == 0:
        raise InputError("No bin is live in every stack. Leave out the stack that is dead.")
    vsvp = 1 / _mean_vpvs(background, count)
    pulses = [Pulse.of(stack.wavelet, first.dt_seconds) for stack in stacks]
    surveyed = rows[:: 1 + rows.size // _SURVEYED]
    noise = np.array([_noise(d[surveyed], pulse) for d, pulse in zip(data, pulses, strict=True)])
    modes = _modes(stacks, pulses, noise, vsvp, _read_covariance(covariance))

    found = np.full((2, len(live), 3, count), np.nan, first.samples.dtype)
    synthetics = np.full((len(live), len(stacks), count), np.nan, first.samples.dtype)
    for block in np.array_split(rows, 1 + rows.size // BLOCK):
        start = np.hstack(
            [np.broadcast_to(s.logarithm(block), (block.size, count)) for s in starts]
        )
        traces = np.stack([part[block] for part in data], axis=1) / noise[:, None]
        layers, spread, predicted = _solve(
            modes, traces.reshape(block.size, -1), start, read_damping(damping)
        )
        known = np.isfinite(traces.sum(axis=1) + sum(s.block(block) for s in starts))[:, None]
        values = np.where(known, np.exp(layers).reshape(-1, 3, count), np.nan)
        found[:, block] = values, values * spread.reshape(values.shape)
        synthetics[block] = predicted.reshape(traces.shape) * noise[:, None] + 0 * traces
    model, error = (
        ElasticModel.of([like(first, part[:, k], s.unit) for k, s in enumerate(starts)])
        for part in found
    )
    return JointInversion(
        model=model,
        error=error,
        synthetics=tuple(
            like(stack.seismic, synthetics[:, k], stack.seismic.unit)
            for k, stack in enumerate(stacks)
        ),
        stacks=tuple(stacks),
        background=ElasticModel.of([start.like(first) for start in starts]),
    )


def avo_matrix(stack: AngleStack[AnyTraces], pulse: Pulse, vsvp: Floats, margin: int) -> Floats:
    """Give the matrix from the logarithms of the three properties, end to end, to one stack."""
    ratio = np.pad(vsvp, margin, mode="edge")
    weights = stack_weights(stack.angles, (ratio[1:] + ratio[:-1]) / 2, stack.mode)
    convolution = pulse.convolution(vsvp.size, margin)
    return np.hstack([on_layers(convolution * weight) for weight in weights.T])


def _checked(stacks: Sequence[AngleStack[AnyTraces]], background: object) -> AnyTraces:
    if not isinstance(stacks, Sequence) or not stacks:
        raise InputError("stacks must be a list of one or more sf.inversion.AngleStack.")
    for stack in stacks:
        if stack.seismic.domain != "pp_time":
            raise DomainError(
                f"A {stack.mode} stack is in {stack.seismic.domain}. Register it, and move it with "
                "stack.in_pp_time(registration)."
            )
    same_layout(stacks=[stack.seismic for stack in stacks])
    return stacks[0].seismic


def _read_covariance(given: ArrayLike | None) -> Floats:
    if given is None:
        return np.asarray(_CORRELATIONS * np.outer(_SPREADS, _SPREADS))
    matrix = to_si(given, RATIO, "covariance")
    symmetric = matrix.shape == (3, 3) and np.allclose(matrix, matrix.T) and np.trace(matrix) > 0
    if not symmetric or np.linalg.eigvalsh(matrix)[0] < -1e-12 * np.trace(matrix):
        raise InputError(
            "covariance must be 3 x 3 and symmetric, with no negative eigenvalue. "
            "Measure it with sf.inversion.log_covariance."
        )
    return matrix


def _mean_vpvs(background: ElasticModel[AnyTraces], count: int) -> Floats:
    ratios = background.vpvs.samples.reshape(-1, count)
    known = np.isfinite(ratios).sum(axis=0)
    mean = bridged(np.nansum(ratios, axis=0, dtype=float) / np.where(known, known, np.nan))
    if not mean.min() > np.sqrt(4 / 3):
        raise InputError(
            f"The background's Vp/Vs falls to {mean.min():.3g}, below that of any rock. Check that "
            "p_impedance and s_impedance overlap and are not swapped."
        )
    return np.asarray(mean, dtype=np.float64)


def _noise(traces: Samples, pulse: Pulse) -> float:
    """Give a stack's RMS noise, as an inversion of it alone finds it."""
    modes, filled = modes_of(pulse, traces.shape[1]), np.nan_to_num(traces)
    check_amplitude(filled, pulse)
    misfit = filled @ modes.data.T
    damping = modes.damping_for(misfit)
    power = modes.prior_variance(misfit, modes.gains(damping)) * damping * modes.power[-1]
    return float(np.sqrt(np.median(power) / np.isfinite(traces).mean())) or 1.0


def _modes(
    stacks: Sequence[AngleStack[AnyTraces]],
    pulses: list[Pulse],
    noise: Floats,
    vsvp: Floats,
    covariance: Floats,
) -> Modes:
    margin = max(pulse.margin for pulse in pulses)
    # Keeping only what each wavelet can make shrinks the matrix to be factored severalfold.
    bases = [modes_of(pulse, vsvp.size).data for pulse in pulses]
    operator = np.vstack(
        [
            basis @ avo_matrix(stack, pulse, vsvp, margin) / level
            for stack, pulse, basis, level in zip(stacks, pulses, bases, noise, strict=True)
        ]
    )
    in_time = prior_for(min(pulses, key=lambda p: p.period)).covariance(vsvp.size + 2 * margin)
    modes = Modes.of(operator, np.kron(covariance, in_time).astype(float), margin, properties=3)
    return attrs.evolve(modes, data=modes.data @ linalg.block_diag(*bases))


def _solve(
    modes: Modes, data: Floats, start: Floats, given: float | None
) -> tuple[Floats, Floats, Floats]:
    """Give the logarithms of the properties, their standard deviations, and the synthetics."""
    expected = start @ modes.hearing.T
    residual = data - expected @ modes.data
    misfit = np.nan_to_num(residual) @ modes.data.T
    damping = modes.damping_for(misfit, given)
    for row in np.flatnonzero(np.isnan(residual).any(axis=1)):
        misfit[row] = modes.data @ modes.completed(residual[row], damping[row])
    gains = modes.gains(damping)
    variance = modes.prior_variance(misfit, gains) / np.isfinite(data).mean(axis=1)
    misfit *= gains
    synthetics = (expected + misfit * modes.power) @ modes.data
    return start + misfit @ modes.layers, modes.spread(damping, variance), synthetics
