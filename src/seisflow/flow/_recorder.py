"""Watching a run, and writing its account."""

import copy
import functools
import inspect
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import attrs
from returns.result import Result

from seisflow.errors._warnings import Warned, listening
from seisflow.flow._cache import Store
from seisflow.flow._fault import Fault, unwrapped
from seisflow.flow._histories import distinct
from seisflow.flow._history import Call, History, Note, Stage
from seisflow.flow._origins import Origin, Origins, Source, is_parameter, merged
from seisflow.flow._parts import records_in
from seisflow.records import FrozenMap, Record
from seisflow.records._node import RECORDER

__all__: list[str] = []

Value = TypeVar("Value")

_NOTING: ContextVar["tuple[Run, Source | None] | None"] = ContextVar("noting", default=None)
"""The run that warnings belong to, and the call that it is in."""


def _note(warned: Warned) -> None:
    if (noting := _NOTING.get()) is not None:
        run, call = noting
        run.notes[warned, run.step, call] = None


@contextmanager
def _holding(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@attrs.define
class Run:
    """The recorder of one `inspect`."""

    store: Store | None
    origins: Origins = attrs.Factory(Origins)
    step: str = ""
    stages: list[tuple[Stage, tuple[Source, ...]]] = attrs.Factory(list)
    calls: dict[Source, tuple[Call, tuple[Source, ...]]] = attrs.Factory(dict)
    notes: dict[tuple[Warned, str, Source | None], None] = attrs.Factory(dict)

    def stage(
        self, name: str, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        """Run one step of the pipeline, and record the nodes that it calls."""
        self.step, earlier = name, len(self.calls)
        arguments = _bound(function, args, kwargs, defaults=False)
        given = merged(self.origins.of_argument(*argument) for argument in arguments.items())
        start = time.perf_counter()
        with _holding(RECORDER, self), _holding(_NOTING, (self, None)), listening(_note):
            output = unwrapped(function(*args, **kwargs))
        seconds = time.perf_counter() - start
        # Where the output shows no origin, anything that the step had may have gone into it.
        before = self.stages[-1][1] if self.stages else ()
        sources = self.origins.within(output) or merged([before, given, list(self.calls)[earlier:]])
        self.origins.claim(output, Origin(sources, name))
        self.origins.claim_numbers(output, Origin(sources, name))
        made = tuple(range(earlier, len(self.calls)))
        self.stages.append((Stage(name, output, calls=made, seconds=seconds), sources))
        return output

    def call(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        """Run a node, or take its output from the cache, and record the call."""
        origins, source = self.origins, Source(function_name(function))
        arguments = _bound(function, args, kwargs, defaults=True)
        sources = merged(origins.of_argument(*argument) for argument in arguments.items())
        plain = FrozenMap({k: v for k, v in arguments.items() if is_parameter(v)}, "parameter")
        data = {key: origins.label(item) for key, item in arguments.items() if key not in plain}
        start = time.perf_counter()
        unrecorded = None if self.store is None else _Unrecorded(self.store)
        with _holding(RECORDER, unrecorded), _holding(_NOTING, (self, source)):
            output, cached = _computed(self.store, function, args, kwargs)
        seconds = time.perf_counter() - start
        if isinstance(output, Record) and origins.get(output) is not None:
            # A node that hands back what it was given is still a link in the chain.
            output = copy.copy(output)
        origins.claim(output, Origin((source,), source.name))
        if not any(output is argument for argument in arguments.values()):
            origins.claim_numbers(output, Origin((source,), source.name))
        call = Call(
            name=source.name,
            output=output,
            parameters=plain,
            data=FrozenMap(data, "argument"),
            cached=cached,
            seconds=seconds,
        )
        self.calls[source] = call, sources
        return output

    def method(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        """Run a record's method, and pass the edges of its operands on to the records it gives."""
        origins, since = self.origins, next(self.origins.clock)
        output = function(*args, **kwargs)
        known = origins.get(output)
        if (known and known.derived_at < since) or not records_in(output):
            return output
        with _holding(RECORDER, None):
            if sources := origins.within([*args, *kwargs.values()]):
                label = origins.method_label(function, args, kwargs)
                origins.claim(output, Origin(sources, label, next(origins.clock)), since)
        return output

    def history(self, result: Result[Value, Fault]) -> History[Value]:
        """Give every call its position and every input a name of its own."""
        positions = {source: position for position, source in enumerate(self.calls)}
        inputs: dict[str, str] = {}
        names: dict[Source, str] = {}

        def edges(sources: Iterable[Source]) -> dict[str, Any]:
            for source in sources:
                if source.description is not None and source not in names:
                    names[source] = distinct(source.name, inputs)
                    inputs[names[source]] = source.description
            return {
                "after": tuple(sorted(positions[s] for s in sources if s in positions)),
                "inputs": tuple(names[source] for source in sources if source in names),
            }

        with _holding(RECORDER, None):
            calls = tuple(
                call.replace(position=position, **edges(sources))
                for position, (call, sources) in enumerate(self.calls.values())
            )
            stages = tuple(stage.replace(**edges(sources)) for stage, sources in self.stages)
        notes = tuple(
            Note(
                message=str(message),
                category=category.__name__,
                step=call.name if call else step,
                stage=step,
                call=positions.get(call) if call else None,
            )
            for (message, category), step, call in self.notes
        )
        return History(stages, result, calls=calls, notes=notes, inputs=FrozenMap(inputs, "input"))


@attrs.frozen
class _Unrecorded:
    """Within a user's node nothing is recorded, but the library's nodes are still cached."""

    store: Store

    def call(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        return _computed(self.store, function, args, kwargs)[0]

    def method(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        return function(*args, **kwargs)


def _computed(
    store: Store | None,
    function: Callable[..., Any],
    args: tuple[Any, ...],
    kwargs: Mapping[str, Any],
) -> tuple[Any, bool]:
    """Give a node's output, and whether it came from the cache."""
    if store is None or not store.holds(function):
        return function(*args, **kwargs), False
    with _holding(RECORDER, None):
        arguments = _bound(function, args, kwargs, defaults=True)
        return store.fetch(function, arguments, functools.partial(function, *args, **kwargs))


class Branch:
    """The part of the current run, if there is one, that one input of a `map` takes.

    Each has its own lists, so that the account is in the order of the inputs and not of threads.
    """

    def __init__(self) -> None:
        noting = _NOTING.get()
        self._trunk = trunk = noting[0] if noting else None
        self._call = noting[1] if noting else None
        self._run = Run(trunk.store, trunk.origins, trunk.step) if trunk else None

    def enter(self) -> None:
        """Send this context's calls and warnings to the branch."""
        if self._run is not None:
            _NOTING.set((self._run, self._call))
            if RECORDER.get() is self._trunk:
                RECORDER.set(self._run)

    def join(self) -> None:
        """Add them to the run that it came from."""
        if self._trunk is not None and self._run is not None:
            self._trunk.calls.update(self._run.calls)
            self._trunk.notes.update(self._run.notes)


def function_name(function: Callable[..., Any]) -> str:
    """Give the name that a step or call goes by."""
    name: str = getattr(function, "__name__", type(function).__name__)
    return name.lstrip("_")


def _bound(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any], defaults: bool
) -> dict[str, Any]:
    """Name every argument of a call."""
    try:
        bound = inspect.signature(function).bind(*args, **kwargs)
    # Some built-in functions have no signature, and a wrong call is left to say so itself.
    except (TypeError, ValueError):
        return {"data": args, **kwargs}
    if defaults:
        bound.apply_defaults()
    named = dict(bound.arguments)
    for name, parameter in bound.signature.parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD and not named.keys() & named.get(name, {}):
            named |= named.pop(name, {})
    return named
