"""Laws that a function can be tried against, whoever wrote it.

Each law calls the function on generated records and returns nothing, or raises `AssertionError`
with the smallest counter-example that Hypothesis could find. Call one from a plain test, not from
within ``@given``. `rtol` is as in `seisflow.testing.assert_close`.
"""

import copy
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import Material, StiffnessTensor, ThreeComponent, Traces
from seisflow.rock import hashin_shtrikman
from seisflow.testing import strategies
from seisflow.testing._assertions import assert_close
from seisflow.testing._hypothesis import arrays, st, try_on
from seisflow.testing._verdicts import Trial, wrong_in_silence
from seisflow.testing.defects import DEFECTS
from seisflow.units import Floats, Quantity, RatioLike, as_quantity

__all__ = [
    "commutes_with_rotation",
    "ignores_rotation",
    "ignores_units",
    "is_adjoint",
    "is_inverse",
    "is_linear",
    "is_pure",
    "lies_within_hashin_shtrikman",
    "obeys_gassmann_limits",
    "preserves_energy",
    "right_or_flagged",
]

Data = TypeVar("Data")
Strategy = st.SearchStrategy

_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_FIRST, _SECOND = np.array([0, 1, 2, 1, 0, 0]), np.array([0, 1, 2, 2, 2, 1])


def preserves_energy(
    transform: Callable[[Any], Any],
    strategy: Strategy[Any] | None = None,
    *,
    by_sample: bool = False,
    rtol: float = 1e-6,
) -> None:
    """Check that a transform keeps the sum of the squared samples.

    Parameters
    ----------
    transform
        From a `ThreeComponent` to another; or on whatever traces or arrays `strategy` gives.
    strategy
        The inputs; by default `strategies.three_components`.
    by_sample
        Demand it of the three components at every sample, as any rotation must.
    rtol
        The relative difference allowed.

    Examples
    --------
    >>> preserves_energy(lambda record: record.replace(x=record.y, y=record.x))
    """

    def check(record: Any) -> None:
        before = _samples(record) ** 2
        after = _samples(transform(record)) ** 2
        axis = 0 if by_sample else None
        assert_close(after.sum(axis), before.sum(axis), rtol=rtol)

    try_on("The energy changed", check, record=_or(strategy, strategies.three_components))


def is_pure(function: Callable[[Data], object], strategy: Strategy[Data]) -> None:
    """Check that a function leaves its argument alone, and gives the same result twice."""

    def check(data: Data) -> None:
        argument = copy.deepcopy(data)
        first = copy.deepcopy(function(argument))
        assert_close(argument, data, rtol=0)
        assert_close(function(argument), first, rtol=0)

    try_on("The argument or the second result changed", check, data=strategy)


def ignores_units(
    function: Callable[[Data], object], strategy: Strategy[Data], *, rtol: float = 1e-7
) -> None:
    """Check that restating the argument in other units gives an equivalent result.

    The argument may be a quantity, a record, or a tuple or dictionary of them.
    """

    def check(pair: tuple[Data, Data]) -> None:
        assert_close(function(pair[1]), function(pair[0]), rtol=rtol)

    pairs = strategy.flatmap(lambda data: st.tuples(st.just(data), strategies.in_any_units(data)))
    try_on("The result depends on the units", check, pair=pairs)


def ignores_rotation(
    function: Callable[[Any], object], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that a function of a stiffness tensor is the same however the medium is turned.

    `strategy` may give `ThreeComponent` records instead, whose particle motion is turned.
    """

    def check(record: Any, rotation: Floats) -> None:
        assert_close(function(_turn(record, rotation)), function(record), rtol=rtol)

    records = _or(strategy, strategies.stiffness_tensors)
    try_on("Rotation changed the result", check, record=records, rotation=strategies.rotations())


def commutes_with_rotation(
    transform: Callable[[Any], Any], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that turning a transform's input turns its output alike.

    The transform takes and gives stiffness tensors, or `ThreeComponent` records if `strategy`
    gives those.
    """

    def check(record: Any, rotation: Floats) -> None:
        expected = _turn(transform(record), rotation)
        found = transform(_turn(record, rotation))
        if isinstance(record, ThreeComponent):
            found, expected = _samples(found), _samples(expected)
        assert_close(found, expected, rtol=rtol)

    records = _or(strategy, strategies.stiffness_tensors)
    try_on("The result did not turn", check, record=records, rotation=strategies.rotations())


def is_linear(
    function: Callable[[Any], Any], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that f(a x + b y) = a f(x) + b f(y), on gathers or what `strategy` gives.

    That may be any traces, three components, or plain arrays. Here `rtol` is relative to the
    larger of the two terms, which may nearly cancel.
    """

    def check(x: Any, weights: tuple[int, int], seed: int) -> None:
        a, b = weights
        first = _samples(x).magnitude
        second = np.random.default_rng(seed).uniform(-1, 1, first.shape)
        fx, fy, mixed = (
            _samples(function(_with_samples(x, samples)))
            for samples in (first, second, a * first + b * second)
        )
        size = np.nanmax(np.abs(a * fx.magnitude) + np.abs(b * fy.magnitude))
        assert_close(mixed, a * fx + b * fy, rtol=0, atol=Quantity(rtol * size, fx.units))

    weight = st.sampled_from([1, -1, 2, -3])
    try_on(
        "The function is not linear",
        check,
        x=_or(strategy, strategies.gathers),
        weights=st.tuples(weight, weight),
        seed=st.integers(0, 1000),
    )


def is_adjoint(
    forward: Callable[[Floats], NDArray[Any]],
    adjoint: Callable[[Floats], NDArray[Any]],
    *,
    shape: int | tuple[int, ...],
    rtol: float = 1e-9,
) -> None:
    """Check the dot-product identity <F m, d> = <m, F* d> for arrays m of the given shape."""

    def check(model: Floats, seed: int) -> None:
        modelled = forward(model.copy())
        data = np.random.default_rng(seed).uniform(-1, 1, modelled.shape)
        migrated = adjoint(data.copy())
        size = np.abs(modelled * data).sum() + np.abs(model * migrated).sum()
        assert_close(np.vdot(migrated, model), np.vdot(data, modelled), rtol=0, atol=rtol * size)

    models = arrays(np.float64, shape, elements=st.integers(-9, 9).map(float))
    try_on("The dot products differ", check, model=models, seed=st.integers(0, 1000))


def is_inverse(
    forward: Callable[[Data], Any],
    back: Callable[[Any], object],
    strategy: Strategy[Data],
    *,
    rtol: float = 1e-7,
) -> None:
    """Check that one function undoes another."""

    def check(data: Data) -> None:
        assert_close(back(forward(data)), data, rtol=rtol)

    try_on("The round trip changed the data", check, data=strategy)


def obeys_gassmann_limits(saturate: Callable[..., Material], *, rtol: float = 1e-6) -> None:
    """Check a fluid substitution, called as ``saturate(dry, mineral=, fluid=, porosity=)``.

    The shear modulus must not change, and the density must gain the fluid's mass. Empty pores
    must give the dry rock, pores as stiff as the mineral must give the mineral, and a frame without
    stiffness must give Wood's suspension. A stiffer fluid must give a stiffer rock. The porosity is
    a plain number and the rest are `Material` records.
    """

    def check(mineral: Material, fluid: Material, porosity: float, consolidation: float) -> None:
        mineral_bulk, fluid_bulk = mineral.bulk.magnitude, fluid.bulk.magnitude
        solid = 1 - porosity
        dry = Material(
            bulk=mineral.bulk * solid * consolidation,
            shear=mineral.shear * solid * consolidation,
            density=mineral.density * solid,
        )

        def filled(frame: Material, fill_bulk: float) -> Material:
            fill = fluid.replace(bulk=Quantity(fill_bulk, "Pa"))
            return saturate(frame, mineral=mineral, fluid=fill, porosity=porosity)

        wet = filled(dry, fluid_bulk)
        wood = Quantity(1 / (solid / mineral_bulk + porosity / fluid_bulk), "Pa")
        limits = {
            "shear": (wet.shear, dry.shear),
            "density": (wet.density, dry.density + porosity * fluid.density),
            # Nearly empty, so that a formula may divide by the fluid's modulus.
            "empty_pores": (filled(dry, 1e-6).bulk, dry.bulk),
            "mineral_fill": (filled(dry, mineral_bulk).bulk, mineral.bulk),
            "no_frame": (filled(dry.replace(bulk="0 Pa", shear="0 Pa"), fluid_bulk).bulk, wood),
        }
        for name, (found, expected) in limits.items():
            assert_close({name: found}, {name: expected}, rtol=rtol)
        if not filled(dry, 1.5 * fluid_bulk).bulk > wet.bulk:
            raise AssertionError("a stiffer fluid did not stiffen the rock")

    try_on(
        "A limit of Gassmann's relation is broken",
        check,
        mineral=strategies.minerals(),
        fluid=strategies.fluids(),
        porosity=_percentages(1, 45),
        consolidation=_percentages(5, 95),
    )


def lies_within_hashin_shtrikman(
    mix: Callable[..., Material],
    phases: Strategy[list[Material]] | None = None,
    *,
    rtol: float = 1e-6,
) -> None:
    """Check that an isotropic mixing model, ``mix(materials, fractions=)``, obeys the bounds.

    `phases` gives lists of materials; by default a mineral and up to three more minerals or fluids.
    """

    def check(mixture: tuple[list[Material], Floats]) -> None:
        materials, fractions = mixture
        result = mix(materials, fractions=fractions)
        bounds = hashin_shtrikman(materials, fractions=fractions)
        for name in ("bulk", "shear"):
            low, found, high = (
                getattr(rock, name).m_as("GPa") for rock in (bounds.lower, result, bounds.upper)
            )
            if not low - rtol * high <= found <= high + rtol * high:
                raise AssertionError(f"{name} is {found:g} GPa, not from {low:g} to {high:g} GPa")

    if phases is None:
        others = st.lists(strategies.minerals() | strategies.fluids(), min_size=1, max_size=3)
        phases = st.builds(lambda first, rest: [first, *rest], strategies.minerals(), others)
    mixtures = phases.flatmap(lambda ms: st.tuples(st.just(ms), strategies.fractions(len(ms))))
    try_on("The mixture is outside the Hashin-Shtrikman bounds", check, mixture=mixtures)


def right_or_flagged(
    estimator: Callable[[Any], Any],
    data: Traces | ThreeComponent,
    *,
    truth: RatioLike | Mapping[str, RatioLike],
    defects: Collection[str] | Mapping[str, Callable[..., Any]] = tuple(DEFECTS),
    noise: RatioLike = 0.05,
    period: RatioLike | None = None,
    tries: int = 4,
) -> None:
    """Check that the defects of field data never make an estimate wrong in silence.

    Noise is added to a modelled record, and then each defect in turn. An estimate is wrong if it
    is more than three standard errors from the truth, allowing for its degrees of freedom; an array
    is, if more than a twentieth of it is. A flag, a `seisflow` warning or a `SeisflowError` excuses
    that, except a flag which only says that traces were left out. One miss of under five errors is
    put down to chance. An estimator that is never right on the undamaged record fails, since to
    flag everything says nothing.

    Parameters
    ----------
    estimator
        From the record to an `Estimate`, or to a mapping of them by name.
    data
        A gather, volume or three-component record without noise.
    truth
        What the estimator should find, or a mapping with the same names.
    defects
        Names from `seisflow.testing.defects.DEFECTS`, or your own functions
        ``defect(record, rng=)`` by name. By default all thirteen.
    noise
        The level of `seisflow.testing.defects.field_noise`.
    period
        If the estimates are directions, the angle after which they repeat.
    tries
        How many records to try with each defect. They are the same each time.

    Examples
    --------
    >>> def strength(gather):
    ...     peaks = gather.samples[gather.live, 100]
    ...     return sf.Estimate(peaks.mean(), 2 * peaks.std() / len(peaks) ** 0.5)
    >>> time = np.pi * 25 * 0.002 * np.arange(-100, 100)
    >>> pulses = sf.Gather([(1 - 2 * time**2) * np.exp(-(time**2))] * 40, dt="2 ms")
    >>> right_or_flagged(strength, pulses, truth=1, defects=["dead", "humming"])
    >>> right_or_flagged(strength, pulses, truth=1, defects={"weak": lambda g, rng: g * 0.8})
    Traceback (most recent call last):
    AssertionError: The estimate was wrong, and nothing said so:
      weak: 4 of 4 tries, by up to ... standard errors
    """
    names = truth if isinstance(truth, Mapping) else [""]
    trial = Trial(
        estimator=estimator,
        model=lambda: data,
        truth=truth,
        noise=noise,
        defects=[defects] if isinstance(defects, str) else defects,
        periods={} if period is None else dict.fromkeys(names, period),
    )
    records = [trial.sound(data, seed) for seed in range(check_count(tries, "tries"))]
    sound = [trial.run(given) for given in records]
    found = {"noise alone": sound} | {
        name: [trial.run(trial.damaged(given, name, seed)) for seed, given in enumerate(records)]
        for name in trial.damage
    }
    failures = [
        f"\n  {name}: {len(wrong)} of {tries} tries, by up to "
        f"{max(outcome.miss for outcome in wrong):.3g} standard errors"
        for name, outcomes in found.items()
        if (wrong := wrong_in_silence(list(zip(outcomes, sound, strict=True))))
    ]
    if failures:
        raise AssertionError("The estimate was wrong, and nothing said so:" + "".join(failures))
    if all(outcome.miss > 3 for outcome in sound):
        raise AssertionError(
            f"The estimate was never right, even without a defect: {'; '.join(sound[0].said)}"
        )


def _percentages(low: int, high: int) -> Strategy[float]:
    return st.integers(low, high).map(lambda percent: percent / 100)


def _or(strategy: Strategy[Any] | None, default: Callable[[], Strategy[Any]]) -> Strategy[Any]:
    return default() if strategy is None else strategy


def _samples(data: Any) -> Quantity:
    if isinstance(data, ThreeComponent):
        return as_quantity([data.x, data.y, data.z])
    return as_quantity(data)


def _with_samples(data: Any, samples: Floats) -> Any:
    if isinstance(data, ThreeComponent):
        x, y, z = map(Traces.with_samples, (data.x, data.y, data.z), samples)
        return data.replace(x=x, y=y, z=z)
    return data.with_samples(samples) if isinstance(data, Traces) else samples.copy()


def _turn(record: Any, rotation: Floats) -> Any:
    """Rotate by the definition of a tensor, so that the laws share no code with what they test."""
    if isinstance(record, ThreeComponent):
        return _with_samples(record, np.tensordot(rotation, _samples(record).magnitude, 1))
    if not isinstance(record, StiffnessTensor):
        raise InputError(
            f"A {type(record).__name__} cannot be rotated. Use tensors or three components."
        )
    voigt, density = record.si()
    full = voigt[..., _VOIGT[:, :, None, None], _VOIGT]
    turned = np.einsum("ia,jb,kc,ld,...abcd->...ijkl", *[rotation] * 4, full, optimize=True)
    return StiffnessTensor.from_si(
        turned[..., _FIRST[:, None], _SECOND[:, None], _FIRST, _SECOND], density
    )
