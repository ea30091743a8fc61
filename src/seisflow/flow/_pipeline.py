"""Pipelines: chains of functions with their parameters, as values."""

import inspect
import operator
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Concatenate, Generic, ParamSpec

import attrs
from returns.result import Failure, Result, Success
from typing_extensions import TypeVar

from seisflow.errors import SeisflowError
from seisflow.errors._checks import not_found
from seisflow.flow._cache import Cache, Store, opened
from seisflow.flow._fault import Fault, as_error, unwrapped
from seisflow.flow._histories import Histories, distinct, name_of
from seisflow.flow._history import History
from seisflow.flow._recorder import Run, function_name
from seisflow.flow._threads import over_inputs
from seisflow.records import FrozenMap, Record
from seisflow.records._frozen import describe

__all__ = ["Pipeline", "identity", "step"]

# Without a default, mypy would type a step of a generic function as one that accepts nothing.
Input = TypeVar("Input", default=Any)
Output = TypeVar("Output", default=Any)
Next = TypeVar("Next")
Input_contra = TypeVar("Input_contra", contravariant=True)
Output_co = TypeVar("Output_co", covariant=True)
Parameters = ParamSpec("Parameters")


@attrs.frozen
class _Call(Record):
    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: FrozenMap[Any]

    @property
    def name(self) -> str:
        return function_name(self.function)

    def apply(self, data: object, run: Run | None) -> Any:
        if run is None:
            return unwrapped(self.function(data, *self.args, **self.kwargs))
        return run.stage(self.name, self.function, (data, *self.args), dict(self.kwargs))

    def __str__(self) -> str:
        keywords = (f"{key}={describe(value)}" for key, value in self.kwargs.items())
        return f"{self.name}({', '.join([*map(describe, self.args), *keywords])})"


@attrs.frozen
class Pipeline(Record, Generic[Input_contra, Output_co]):
    """A chain of steps. Make one with `step` and join them with ``>>``."""

    _calls: tuple[_Call, ...] = ()

    def __rshift__(self, other: "Pipeline[Output_co, Next]") -> "Pipeline[Input_contra, Next]":
        if not isinstance(other, Pipeline):
            raise TypeError(f"Only pipelines can be chained. Wrap {other!r} in sf.step(...).")
        return Pipeline(self._calls + other._calls)

    def __getitem__(self, stages: str | slice) -> "Pipeline[Any, Any]":
        """Take the first stage of a name, or a slice of the stages, as a pipeline of its own."""
        if isinstance(stages, slice):
            return Pipeline(self._calls[stages])
        names = [call.name for call in self._calls]
        if stages not in names:
            raise not_found("stage", stages, names)
        return Pipeline((self._calls[names.index(stages)],))

    # Without this, Python would try to iterate by position.
    __iter__ = None

    def __call__(self, data: Input_contra, /) -> Output_co:
        """Return the result, or raise what the failing step raised, with a note that names it."""
        result = self.run(data)
        if isinstance(result, Success):
            return result.unwrap()  # type: ignore[no-any-return]
        fault = result.failure()
        fault.error.add_note(f"In step {fault.position} ({fault.step}) of the pipeline.")
        raise fault.error

    def run(self, data: Input_contra, /) -> Result[Output_co, Fault]:
        """Return `Success` with the result, or `Failure` with the first step's `Fault`.

        Only a `SeisflowError`, or a `Failure` that a step returns, becomes a failure. Any other
        exception is a bug, and propagates.
        """
        return self._run(data)

    def inspect(
        self, data: Input_contra, /, *, cache: Cache | str | os.PathLike[str] | None = None
    ) -> History[Output_co]:
        """Run, and record every step, every call of a node and every warning.

        Parameters
        ----------
        data
            The input of the first step.
        cache
            A folder, or a `Cache`, in which to keep the results of the library's nodes and to look
            for them. By default nothing is kept.

        Returns
        -------
        History
            The outputs, the calls with their edges and parameters, the warnings and the result.
        """
        with opened(cache) as store:
            return self._inspect(data, store)

    def map(
        self, inputs: Iterable[Input_contra], /, *, workers: int | None = 1, progress: bool = False
    ) -> tuple[Result[Output_co, Fault], ...]:
        """Run on each input. One that fails does not stop the others.

        A warning that the filters make an error is a failure of the input that gave it.

        Parameters
        ----------
        inputs
            Any iterable, which is read as the work goes on.
        workers
            How many threads to use, within `sf.limit_threads`; None for one on each core.
        progress
            Whether to show a progress bar.

        Returns
        -------
        tuple of Result
            One for each input, in order. `inspect_each` keeps the warnings of each as well.
        """
        return over_inputs(lambda data: self._run(data, strict=True), inputs, workers, progress)

    def inspect_each(
        self,
        inputs: Iterable[Input_contra] | Mapping[Any, Input_contra],
        /,
        *,
        workers: int | None = 1,
        cache: Cache | str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Histories[Output_co]:
        """Run `inspect` on each input. One that fails does not stop the others.

        A warning that the filters make an error is a failure of the input that gave it.

        Parameters
        ----------
        inputs
            A mapping from names to inputs, or any iterable. Paths and records then go by their own
            names, and other inputs by their numbers from 1.
        workers, progress
            As for `map`.
        cache
            As for `inspect`.

        Returns
        -------
        Histories
            A `History` for each input, in order and by name, and one table of them all.
        """
        names: dict[str, None] = {}

        def named(items: Iterable[Any]) -> Iterator[Any]:
            for number, item in enumerate(items, start=1):
                name = str(item) if isinstance(inputs, Mapping) else name_of(item, number)
                names[distinct(name, names)] = None
                yield inputs[item] if isinstance(inputs, Mapping) else item

        with opened(cache) as store:
            runs = over_inputs(
                lambda data: self._inspect(data, store, strict=True),
                named(inputs),
                workers,
                progress,
                total=operator.length_hint(inputs),
            )
        return Histories(tuple(names), runs)

    def each(self) -> "Pipeline[Iterable[Input_contra], tuple[Output_co, ...]]":
        """Make a step that runs this pipeline on every item of its input, for use in a chain."""
        return step(_each, self)

    def _inspect(self, data: Any, store: Store | None, strict: bool = False) -> History[Output_co]:
        run = Run(store)
        return run.history(self._run(data, run, strict))

    def _run(
        self, data: Any, run: Run | None = None, strict: bool = False
    ) -> Result[Output_co, Fault]:
        failures = (SeisflowError, Warning) if strict else (SeisflowError,)
        for position, call in enumerate(self._calls, start=1):
            try:
                data = call.apply(data, run)
            except failures as error:
                return Failure(Fault(call.name, position, as_error(error)))
        return Success(data)

    def _summary(self) -> str:
        return " >> ".join(map(str, self._calls))

    def _view(self) -> tuple[list[tuple[str, ...]], list[str]]:
        return [(str(number), str(call)) for number, call in enumerate(self._calls)], []


def step(
    function: Callable[Concatenate[Input, Parameters], Output],
    /,
    *args: Parameters.args,
    **kwargs: Parameters.kwargs,
) -> Pipeline[Input, Output]:
    """Make a pipeline of one function, given all its arguments but the first.

    Parameters
    ----------
    function
        Any function of the data. If it gives a `Result`, as those under ``@safe`` do, the next step
        gets the value of a `Success`, and a `Failure` ends the run.
    *args, **kwargs
        Its other arguments, which are copied and frozen.

    Returns
    -------
    Pipeline
        Of that one step.

    Examples
    --------
    >>> from seisflow import Log
    >>> shallow = step(Log.between, "0 m", "1 m") >> step(Log.to, "km/s")
    >>> shallow
    Pipeline(between('0 m', '1 m') >> to('km/s'))
    >>> shallow(Log("VP", index=["0 m", "1 m", "2 m"], values=["2000 m/s", "2.1 km/s", "3 km/s"]))
    Log('VP', [2] 2 to 2.1 km/s, measured_depth 0 m to 1 m)
    """
    call = _Call(function, args, FrozenMap(kwargs, "parameter"))
    try:
        inspect.signature(function).bind(None, *args, **kwargs)
    except TypeError as error:
        raise TypeError(f"Cannot make a step of {call}: {error}") from None
    except ValueError:
        pass  # Some built-in functions have no signature to check against.
    return Pipeline((call,))


def identity() -> Pipeline[Any, Any]:
    """Make the pipeline of no steps, which returns its input.

    Returns
    -------
    Pipeline
        The empty chain, from which others can be built with ``>>``.

    Examples
    --------
    >>> sf.flow.identity()(3)
    3
    """
    return Pipeline()


def _each(inputs: Iterable[Input], pipeline: Pipeline[Input, Output]) -> tuple[Output, ...]:
    return tuple(named_run(pipeline, data, f"item {n}") for n, data in enumerate(inputs, start=1))


def named_run(pipeline: Pipeline[Input, Output], data: Input, where: str) -> Output:
    """Run a pipeline inside another, so that a failure says where inside it happened."""
    result = pipeline.run(data)
    if isinstance(result, Failure):
        fault = result.failure()
        fault.error.args = (f"In {where}, step {fault.position} ({fault.step}): {fault.error}",)
        raise fault.error
    return result.unwrap()
