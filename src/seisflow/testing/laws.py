"""Laws that a function can be tried against, whoever wrote it.

Each law calls the function on generated records and returns nothing, or raises `AssertionError`
with the size of the breach and the smallest counter-example that Hypothesis could find, written as
Python. A function that gives only NaN fails every law. It gets copies of the inputs, so work in
place hides nothing. Call a law from a plain test, not from within ``@given``.
"""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pint
from numpy.typing import DTypeLike, NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import StiffnessTensor, ThreeComponent, Traces
from seisflow.testing import strategies
from seisflow.testing._assertions import assert_close, holds_numbers
from seisflow.testing._full_tensors import as_full, turned_tensor
from seisflow.testing._hypothesis import arrays, st, try_on
from seisflow.testing._reflection_laws import conserves_energy_flux, obeys_reflection_limits
from seisflow.testing._rock_laws import (
    lies_within_hashin_shtrikman,
    obeys_brown_korringa,
    obeys_gassmann_limits,
    obeys_layer_average,
)
from seisflow.testing._source import as_source
from seisflow.testing._units import restate
from seisflow.testing._verdicts import Trial, wrong_in_silence
from seisflow.testing.defects import DEFECTS
from seisflow.units import Floats, Quantity, RatioLike, as_quantity

__all__ = [
    "commutes_with_rotation",
    "conserves_energy_flux",
    "ignores_rotation",
    "ignores_units",
    "is_adjoint",
    "is_inverse",
    "is_linear",
    "is_pure",
    "lies_within_hashin_shtrikman",
    "obeys_brown_korringa",
    "obeys_gassmann_limits",
    "obeys_layer_average",
    "obeys_reflection_limits",
    "preserves_energy",
    "right_or_flagged",
]

Data = TypeVar("Data")
Strategy = st.SearchStrategy


def preserves_energy(
    transform: Callable[[Any], Any],
    strategy: Strategy[Any] | None = None,
    *,
    by_sample: bool = False,
    rtol: float = 1e-6,
) -> None:
    """Check that a transform keeps the sum of the squared sizes of the samples.

    Parameters
    ----------
    transform
        From a `ThreeComponent` to another; or on whatever traces, real or complex arrays, or
        stiffness tensors `strategy` gives. Of a tensor, all 81 components count.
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

    def check(record: Any) -> bool:
        before, after = (abs(_samples(data)) ** 2 for data in (record, _on_copy(transform, record)))
        axis = 0 if by_sample else None
        assert_close(after.sum(axis), before.sum(axis), rtol=rtol)
        return holds_numbers(after.sum(axis))

    try_on("The energy changed", check, record=_or(strategy, strategies.three_components))


def is_pure(function: Callable[[Data], object], strategy: Strategy[Data]) -> None:
    """Check that a function leaves its argument alone, and gives the same result twice.

    Parameters
    ----------
    function
        Of one argument.
    strategy
        The inputs.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_pure(lambda log: log.to("ft/s"), strategies.logs())
    """

    def check(data: Data) -> bool:
        argument = copy.deepcopy(data)
        first = copy.deepcopy(function(argument))
        assert_close(argument, data, rtol=0)
        assert_close(function(argument), first, rtol=0)
        return holds_numbers(first)

    try_on("The argument or the second result changed", check, data=strategy)


def ignores_units(
    function: Callable[[Data], object], strategy: Strategy[Data], *, rtol: float = 1e-7
) -> None:
    """Check that restating the argument in other units gives an equivalent result.

    Parameters
    ----------
    function
        Of one argument: a quantity, a record, or a tuple or dictionary of them. Fractions are also
        given in per cent, and the samples of traces in other units if they have one.
    strategy
        The inputs. One that holds no quantity is refused, since the law could not fail.
    rtol
        The relative difference allowed.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_units(sf.records.as_velocity, strategies.quantities("150 us/m", "600 us/m"))
    """
    restated: list[bool] = []

    @st.composite
    def pairs(draw: st.DrawFn) -> tuple[Data, Data]:
        def choose(names: Sequence[str]) -> str:
            restated.append(len(names) > 1)
            # The last is the least like SI, and what the first example is to try.
            return draw(st.sampled_from(names[::-1]))

        data = draw(strategy)
        return data, restate(data, choose, any_unit=True)

    def check(pair: tuple[Data, Data]) -> bool:
        expected = _on_copy(function, pair[0])
        assert_close(_on_copy(function, pair[1]), expected, rtol=rtol)
        return holds_numbers(expected)

    try_on("The result depends on the units", check, pair=pairs())
    if not any(restated):
        raise InputError(
            "strategy gives nothing with a unit. Use strategies.quantities or a record."
        )


def ignores_rotation(
    function: Callable[[Any], object], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that a function of a stiffness tensor is the same however the medium is turned.

    Parameters
    ----------
    function
        Of one argument.
    strategy
        By default `strategies.stiffness_tensors`. It may give `ThreeComponent` records instead,
        whose particle motion is turned.
    rtol
        The relative difference allowed.

    Notes
    -----
    The law is f(R C) = f(C) for every rotation R.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.ignores_rotation(sf.rock.kelvin_moduli)
    """

    def check(record: Any, rotation: Floats) -> bool:
        expected = _on_copy(function, record)
        assert_close(function(_turn(record, rotation)), expected, rtol=rtol)
        return holds_numbers(expected)

    records = _or(strategy, strategies.stiffness_tensors)
    try_on("Rotation changed the result", check, record=records, rotation=strategies.rotations())


def commutes_with_rotation(
    transform: Callable[[Any], Any], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that turning a transform's input turns its output alike.

    Parameters
    ----------
    transform
        From a stiffness tensor to another, or from one `ThreeComponent` to another.
    strategy
        The inputs; by default `strategies.stiffness_tensors`.
    rtol
        The relative difference allowed.

    Notes
    -----
    The law is f(R C) = R f(C) for every rotation R.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.commutes_with_rotation(lambda tensor: tensor.replace(voigt=2 * tensor.voigt))
    """

    def check(record: Any, rotation: Floats) -> bool:
        expected = _turn(_on_copy(transform, record), rotation)
        found = transform(_turn(record, rotation))
        if isinstance(record, ThreeComponent):
            found, expected = _samples(found), _samples(expected)
        assert_close(found, expected, rtol=rtol)
        return holds_numbers(expected)

    records = _or(strategy, strategies.stiffness_tensors)
    try_on("The result did not turn", check, record=records, rotation=strategies.rotations())


def is_linear(
    function: Callable[[Any], Any], strategy: Strategy[Any] | None = None, *, rtol: float = 1e-7
) -> None:
    """Check that f(a x + b y) = a f(x) + b f(y).

    Parameters
    ----------
    function
        Of one argument.
    strategy
        Traces, three components, real or complex arrays, or stiffness tensors; by default
        `strategies.gathers`. The weights are complex for complex inputs, and positive for tensors.
    rtol
        The difference allowed, relative to the larger of the two terms, which may nearly cancel.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_linear(lambda gather: gather.with_samples(np.cumsum(gather.samples, axis=-1)))
    """

    def check(x: Any, weights: tuple[complex, complex], seed: int) -> bool:
        (a, b), rng = weights, np.random.default_rng(seed)
        if isinstance(x, StiffnessTensor):
            (a, b), first, root = (abs(a), abs(b)), x.si()[0], rng.uniform(-1, 1, x.voigt.shape)
            second = root @ root.mT * np.nanmax(first) / 6
        else:
            first = _samples(x).magnitude
            second = _uniform_like(first, rng)
            b *= 1 + 1j if np.iscomplexobj(first) else 1
        fx, fy, mixed = (
            _samples(function(_with_samples(x, samples)))
            for samples in (first + 0 * second, second, a * first + b * second)
        )
        size = np.nan_to_num(np.abs(a * fx.magnitude) + np.abs(b * fy.magnitude)).max(initial=0)
        expected = Quantity(a * fx.magnitude + b * fy.m_as(fx.units), fx.units)
        assert_close(mixed, expected, rtol=0, atol=Quantity(rtol * size, fx.units))
        return holds_numbers(expected)

    weight = st.sampled_from([1, -1, 2, -3])
    try_on(
        "The function is not linear",
        check,
        x=_or(strategy, strategies.gathers),
        weights=st.tuples(weight, weight),
        seed=st.integers(0, 1000),
    )


def is_adjoint(
    forward: Callable[[Any], NDArray[Any]],
    adjoint: Callable[[Any], NDArray[Any]],
    *,
    shape: int | tuple[int, ...],
    rtol: float = 1e-9,
    dtype: DTypeLike = np.float64,
) -> None:
    """Check the dot-product identity <F m, d> = <m, F* d>.

    Parameters
    ----------
    forward, adjoint
        From an array m to an array d, and back. The data are complex if `forward` gives them so.
    shape
        Of m.
    rtol
        The difference allowed, relative to the sum of the sizes of the products.
    dtype
        Of m. For real models only the real parts of the products count, so the adjoint may give
        its real part or the whole.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_adjoint(np.cumsum, lambda data: np.cumsum(data[::-1])[::-1], shape=(8,))
    """

    def check(model: NDArray[Any], seed: int) -> bool:
        modelled = np.array(_on_copy(forward, model))
        data = _uniform_like(modelled, np.random.default_rng(seed))
        migrated = np.asarray(_on_copy(adjoint, data))
        if migrated.size != model.size:
            raise AssertionError(f"the adjoint gives shape {migrated.shape}, not {model.shape}")
        size = np.abs(modelled * data).sum() + np.abs(model.ravel() * migrated.ravel()).sum()
        products = np.array([np.vdot(migrated, model), np.vdot(data, modelled)])
        if not np.isfinite(products).all():
            raise AssertionError(f"they are {as_source(products.tolist())}")
        found, expected = products if np.iscomplexobj(model) else products.real
        assert_close(found, expected, rtol=0, atol=rtol * size)
        return True

    whole = st.integers(-9, 9)
    numbers = st.builds(complex, whole, whole) if np.dtype(dtype).kind == "c" else whole.map(float)
    models = arrays(np.dtype(dtype), shape, elements=numbers)
    try_on("The dot products differ", check, model=models, seed=st.integers(0, 1000))


def is_inverse(
    forward: Callable[[Data], Any],
    back: Callable[[Any], object],
    strategy: Strategy[Data],
    *,
    rtol: float = 1e-7,
) -> None:
    """Check that one function undoes another.

    Parameters
    ----------
    forward, back
        Each of one argument.
    strategy
        The inputs of `forward`.
    rtol
        The relative difference allowed.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> laws.is_inverse(
    ...     sf.rock.poisson_from_vpvs, sf.rock.vpvs_from_poisson, strategies.quantities(1.5, 4)
    ... )
    """

    def check(data: Data) -> bool:
        assert_close(back(_on_copy(forward, data)), data, rtol=rtol)
        return holds_numbers(data)

    try_on("The round trip changed the data", check, data=strategy)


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


def _on_copy(function: Callable[[Any], Any], data: Any) -> Any:
    return function(copy.deepcopy(data))


def _uniform_like(samples: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    real = rng.uniform(-1, 1, np.shape(samples))
    return real + 1j * rng.uniform(-1, 1, real.shape) if np.iscomplexobj(samples) else real


def _or(strategy: Strategy[Any] | None, default: Callable[[], Strategy[Any]]) -> Strategy[Any]:
    return default() if strategy is None else strategy


def _samples(data: Any) -> Quantity:
    if isinstance(data, ThreeComponent):
        return as_quantity([data.x, data.y, data.z])
    if isinstance(data, StiffnessTensor):
        return Quantity(as_full(data.si()[0]), "Pa")
    return as_quantity(data)


def _with_samples(data: Any, samples: Floats) -> Any:
    if isinstance(data, ThreeComponent):
        x, y, z = map(Traces.with_samples, (data.x, data.y, data.z), samples)
        return data.replace(x=x, y=y, z=z)
    if isinstance(data, StiffnessTensor):
        return StiffnessTensor.from_si(samples, data.si()[1])
    if isinstance(data, pint.Quantity):
        return Quantity(samples.copy(), data.units)
    return data.with_samples(samples) if isinstance(data, Traces) else samples.copy()


def _turn(record: Any, rotation: Floats) -> Any:
    if isinstance(record, ThreeComponent):
        return _with_samples(record, np.tensordot(rotation, _samples(record).magnitude, 1))
    if not isinstance(record, StiffnessTensor):
        raise InputError(
            f"A {type(record).__name__} cannot be rotated. Use tensors or three components."
        )
    return turned_tensor(record, rotation)
