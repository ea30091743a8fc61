"""Linear AVO inversion of PP and PS angle stacks together."""

from collections.abc import Mapping, Sequence
from typing import Generic, Self, get_args

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.inversion import _stack_checks as checks
from seisflow.inversion._background import Background, like
from seisflow.inversion._draws import NO_POSTERIOR, standard_errors
from seisflow.inversion._elastic import AngleStack, ElasticError, ElasticModel
from seisflow.inversion._elastic_problem import (
    KINDS,
    ElasticLimits,
    Operator,
    joint_modes,
    of_all_six,
)
from seisflow.inversion._lateral import along_structure
from seisflow.inversion._model_based import BLOCK, check_amplitude, read_error, worth_inverting
from seisflow.inversion._noise import is_tied, known_noise, noise_ratio, poor_tie
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of, read_damping
from seisflow.inversion._solution import Solution
from seisflow.inversion._wells import ControlWell, Property, listed
from seisflow.records import AnyTraces, Flag, Flagged, node
from seisflow.records._flags import implausible
from seisflow.records._pairing import same_layout
from seisflow.signal._signals import bridged
from seisflow.units import (
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_scalar,
)

__all__ = ["JointInversion", "joint"]

_SPREADS = np.array([0.10, 0.16, 0.035])
_CORRELATIONS = np.array([[1.0, 0.7, 0.5], [0.7, 1.0, 0.25], [0.5, 0.25, 1.0]])
"""Of ln(P impedance), ln(S impedance) and ln(density) about their trends, in clastic rock."""


@attrs.frozen(kw_only=True)
class JointInversion(Flagged, Generic[AnyTraces]):
    """What an inversion of several angle stacks found.

    Attributes
    ----------
    model
        The three properties, and from them `vp`, `vs` and `vpvs`. NaN wherever any stack or the
        background has a gap or a dead trace.
    error
        The standard error of each property, and of `vp`, `vs` and `vpvs`, as for `Inversion`.
    synthetics
        The data that the result predicts, one for each stack.
    stacks, background
        What went in.
    damping
        That used for each trace.
    noise
        The RMS noise of each stack, by which it was weighted.
    prior
        The 3 x 3 covariance that was assumed.
    """

    model: ElasticModel[AnyTraces]
    error: ElasticModel[AnyTraces]
    synthetics: tuple[AnyTraces, ...]
    stacks: tuple[AngleStack[AnyTraces], ...] = attrs.field(repr=False)
    background: ElasticModel[AnyTraces] = attrs.field(repr=False)
    damping: Floats | None = attrs.field(default=None, repr=False)
    noise: Floats | None = attrs.field(default=None, repr=False)
    prior: Floats | None = attrs.field(default=None, repr=False)

    @property
    def covariance(self) -> Floats:
        """The 3 x 3 covariance of the errors in the logarithms of `model.parts`, at each sample."""
        if self.prior is None:
            raise InputError(NO_POSTERIOR)
        p, s, density, vp, vs, vpvs = (
            (getattr(self.error, name).samples / getattr(self.model, name).samples) ** 2
            for name in KINDS
        )
        ps, pd, sd = (p + s - vpvs) / 2, (p + density - vp) / 2, (s + density - vs) / 2
        return np.moveaxis(
            np.array([[p, ps, pd], [ps, s, sd], [pd, sd, density]]), (0, 1), (-2, -1)
        )

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw one model that the data allow, as `sf.propagate` does.

        Its errors are correlated between the properties too; see `Inversion.draw`.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        JointInversion
            With that `model`, and no error left.
        """
        if self.prior is None or self.noise is None or self.damping is None:
            raise InputError(NO_POSTERIOR)
        parts, count = self.model.parts, self.model.density.samples.shape[-1]
        vsvp = 1 / _mean_vpvs(self.background, count)
        modes = joint_modes(Operator.of(self.stacks, self.noise, vsvp, self.prior))
        found, error, start = (
            np.concatenate([part.samples for part in model.parts], axis=-1)
            for model in (self.model, self.error, self.background)
        )
        scores = standard_errors(modes, self.damping, np.log(found / start), rng)
        drawn = np.split(found * np.exp(scores * error / found), 3, axis=-1)
        model = ElasticModel.of(
            [like(p, x.copy(), p.unit) for p, x in zip(parts, drawn, strict=True)]
        )
        return self.replace(model=model, error=_errors(model, np.zeros((6, *drawn[0].shape))))


@node
def joint(
    stacks: Sequence[AngleStack[AnyTraces]],
    *,
    background: ElasticModel[AnyTraces],
    covariance: ArrayLike | None = None,
    damping: RatioLike | None = None,
    wells: Sequence[ControlWell] | ControlWell = (),
    bounds: Mapping[str, QuantityLike] | None = None,
    max_change: RatioLike | None = None,
    lateral: float = 0,
    background_error: RatioLike | None = None,
    edit: bool = True,
) -> JointInversion[AnyTraces]:
    """Invert PP and PS stacks for P impedance, S impedance and density at once.

    The coefficients are those of Aki and Richards (2002) for small contrasts, and the solution is
    that of Buland and Omre (2003), with PS added as in Stewart (1990). Each stack is weighted by
    its own noise, which is measured. One operator serves all traces, so it takes the background's
    mean Vp/Vs at each time. Without wide angles, density rests mostly on the prior.

    Stacks that are out of line with each other, reversed, or at odds with their ``angle`` header
    are flagged, with a warning.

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
    wells
        Those with all three logs measure each stack's noise, and check its amplitude, polarity,
        time and angles.
    bounds
        The least and greatest value of any of ``"p_impedance"``, ``"s_impedance"``,
        ``"density"``, ``"vp"``, ``"vs"`` and ``"vpvs"``, by name, as hard constraints.
    max_change
        The greatest share by which the first three may differ from the background, likewise.
    lateral
        As for `model_based`, along the dips of the first stack.
    background_error
        As for `model_based`, for P impedance. The rest get theirs in proportion to the prior.
    edit
        As for `model_based`.

    Returns
    -------
    JointInversion
        The model and its errors, laid out like the stacks, and any doubts in `flags`.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> seismic, logs = field.stacks[0].seismic, ("p_impedance", "s_impedance", "density")
    >>> low = {
    ...     log: sf.inversion.low_frequency_model(seismic, wells=field.wells, log=log)
    ...     for log in logs
    ... }
    >>> found = sf.inversion.joint(
    ...     [s for s in field.stacks if s.mode == "PP"], background=sf.inversion.ElasticModel(**low)
    ... )
    >>> print(f"{np.median(found.model.vpvs.samples):.1f}")
    3.2
    """
    first = shared_traces(stacks)
    count, prior = first.samples.shape[-1], _read_covariance(covariance)
    given = read_damping(damping)
    limits = ElasticLimits.of(bounds, max_change)
    unsure = (read_error(background_error) or 0.0) ** 2 / (prior[0, 0] or 1.0)
    starts = [
        Background.beside(first, part, KINDS[name])
        for name, part in zip(get_args(Property), background.parts, strict=True)
    ]
    sound, repairs = checks.edited_stacks(stacks) if edit else (list(stacks), ())
    live = np.all([worth_inverting(stack.seismic, starts[0]) for stack in sound], axis=0)
    rows = np.flatnonzero(live)
    if rows.size == 0:
        raise InputError("No bin is live in every stack. Leave out the stack that is dead.")
    vsvp, some = 1 / _mean_vpvs(background, count), checks.surveyed(rows)
    used, ratios, tied, doubts = _prepared(sound, listed(wells), some, lateral)
    ratios = ratios if given is None else [0 * ratio for ratio in ratios]
    in_si = np.repeat(
        [
            np.log(to_si_scalar(Quantity(1.0, s.unit), kind))
            for s, kind in zip(starts, KINDS.values(), strict=False)
        ],
        count,
    )

    def start_of(block: NDArray[np.intp]) -> Floats:
        return np.hstack([np.broadcast_to(s.logarithm(block), (block.size, count)) for s in starts])

    noise = np.array(
        [
            _noise(
                checks.heard(seismic, some),
                Pulse.of(stack.wavelet, first.dt_seconds),
                ratio[some],
                tied=at_wells,
                wanted=starts[0].known(some),
            )
            for stack, seismic, ratio, at_wells in zip(stacks, used, ratios, tied, strict=True)
        ]
    )

    def data_of(block: NDArray[np.intp]) -> Floats:
        return np.hstack(
            [checks.heard(s, block) / level for s, level in zip(used, noise, strict=True)]
        )

    operator = Operator.of(stacks, noise, vsvp, prior)
    modes = joint_modes(operator)
    six = of_all_six(modes)
    doubts = doubts or checks.reversed_stack(stacks, modes, data_of(some), start_of(some))
    values, spreads, synthetics = (
        np.full((n, len(live), count), np.nan, first.samples.dtype) for n in (3, 6, len(stacks))
    )
    # Much of the noise is common to the stacks, so together they are no cleaner than the cleanest.
    dampings, least = np.full(len(live), np.nan), np.min(ratios, axis=0)
    for block in np.array_split(rows, 1 + rows.size // BLOCK):
        start, data = start_of(block), data_of(block)
        found = Solution.of(
            modes,
            operator.sharpest,
            data,
            start,
            given=given,
            noise=least[block],
            tied=all(tied),
            stated=background_error is not None,
            wanted=starts[0].known(block),
        )
        deviation, predicted = (
            (found.deviation, found.synthetic)
            if limits is None
            else limits.enforce(found, six, start + in_si)
        )
        recorded = np.array([s.samples.reshape(-1, count)[block] for s in used])
        gaps = 0 * (recorded.sum(axis=0) + sum(s.block(block) for s in starts))
        squares = found.squared_error(six) + unsure * six.variance
        values[:, block] = _by_part(np.exp(start + deviation), count) + gaps
        spreads[:, block] = _by_part(np.sqrt(squares), count)
        heard = np.isfinite(_by_part(data, count))
        synthetics[:, block] = np.where(
            heard, _by_part(predicted, count) * noise[:, None, None], 0 * recorded
        )
        dampings[block] = found.damping
    model = ElasticModel.of(
        [like(first, part, s.unit) for part, s in zip(values, starts, strict=True)]
    )
    for doubt in doubts:
        warn(doubt)
    return JointInversion(
        model=model,
        error=_errors(model, spreads),
        synthetics=tuple(
            like(s.seismic, part, s.seismic.unit)
            for s, part in zip(stacks, synthetics, strict=True)
        ),
        stacks=tuple(stacks),
        background=ElasticModel.of([start.like(first) for start in starts]),
        damping=dampings.reshape(first.samples.shape[:-1]),
        noise=noise,
        prior=prior,
        flags=repairs
        + doubts
        + implausible(vpvs=model.vpvs.samples, density=model.density.as_quantity()),
    )


def _prepared(
    stacks: Sequence[AngleStack[AnyTraces]],
    wells: Sequence[ControlWell],
    some: NDArray[np.intp],
    lateral: float,
) -> tuple[list[AnyTraces], list[Floats], list[bool], tuple[Flag, ...]]:
    """Give the traces to invert, their noise, whether wells measured it, and any doubts."""
    used, ratios, tied = [s.seismic for s in stacks], [], []
    pulses = [Pulse.of(s.wavelet, s.seismic.dt_seconds) for s in stacks]
    doubts: tuple[Flag, ...] = ()
    for stack, pulse in zip(stacks, pulses, strict=True):
        doubts += check_amplitude(checks.heard(stack.seismic, some), pulse)
        at_wells = checks.AtWells.of(stack, wells)
        known = known_noise(stack.wavelet, None if at_wells is None else at_wells.scalar(stack))
        doubts += (() if at_wells is None else at_wells.doubts(stack)) or poor_tie(known)
        ratios.append(noise_ratio(stack.seismic, pulse, known))
        tied.append(is_tied(known))
    doubts += checks.against_headers(stacks) + checks.against_each_other(stacks, some)
    if reach := to_si_scalar(lateral, RATIO.non_negative, "lateral"):
        used, ratios = along_structure(used, pulses, ratios, reach)
    return used, ratios, tied, doubts


def _by_part(rows: Floats, count: int) -> Floats:
    return rows.reshape(len(rows), -1, count).swapaxes(0, 1)


def _errors(model: ElasticModel[AnyTraces], spreads: Floats) -> ElasticError[AnyTraces]:
    """Turn the errors of the six logarithms into those of the properties."""
    parts = [getattr(model, name) for name in KINDS]
    p, s, density, vp, vs, vpvs = (
        like(part, part.samples * spread.reshape(part.samples.shape), part.unit)
        for part, spread in zip(parts, spreads, strict=True)
    )
    return ElasticError(p_impedance=p, s_impedance=s, density=density, derived=(vp, vs, vpvs))


def shared_traces(stacks: Sequence[AngleStack[AnyTraces]]) -> AnyTraces:
    """Give the first of some stacks, having checked that all lie on the same bins and PP times."""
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


def _noise(
    traces: Floats,
    pulse: Pulse,
    ratio: Floats,
    *,
    tied: bool = False,
    wanted: NDArray[np.bool_] | None = None,
) -> float:
    """Give a stack's RMS noise, as an inversion of it alone finds it."""
    modes = modes_of(pulse, traces.shape[1])
    level = np.zeros((1, modes.count))
    found = Solution.of(
        modes, pulse, traces, level, given=None, noise=ratio, tied=tied, wanted=wanted
    )
    return float(np.sqrt(np.median(found.variance * found.damping) * modes.power[-1])) or 1.0
