"""How a run that is being recorded gets to see the calls of nodes and of records' methods."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from types import FunctionType
from typing import Any, Protocol

__all__: list[str] = []

_ARITHMETIC = "add sub mul truediv floordiv mod pow matmul and or xor".split()  # noqa: SIM905
_OPERATORS = frozenset(
    f"__{name}__"
    for name in (
        *_ARITHMETIC,
        *(f"r{name}" for name in _ARITHMETIC),
        *("neg", "pos", "abs", "invert", "round", "lt", "le", "gt", "ge"),
        *("getitem", "call", "array_ufunc", "array_function"),
    )
)


class Recorder(Protocol):
    """What watches the calls of a run."""

    def call(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        """Return the result of a node whose arguments have passed their checks."""

    def method(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        """Return the result of a record's method, operator or property."""


RECORDER: ContextVar[Recorder | None] = ContextVar("recorder", default=None)


def watch_methods(record: type) -> None:
    """Let a recorder see a class's public methods and operators, so that they pass on edges."""
    # The library's mixins are not records, and so have no turn of their own.
    mixins = [base for base in record.__mro__[1:] if base.__module__.startswith("seisflow.")]
    for kind in (record, *mixins):
        for name, member in list(vars(kind).items()):
            if name.startswith("_") and name not in _OPERATORS:
                continue
            if isinstance(member, FunctionType):
                setattr(kind, name, _watched(member))
            elif isinstance(member, classmethod):
                setattr(kind, name, classmethod(_watched(member.__func__)))
            elif type(member) is property and member.fget is not None:
                setattr(kind, name, member.getter(_watched(member.fget)))


@contextlib.contextmanager
def unrecorded() -> Iterator[None]:
    """Keep the calls of a block out of any run, as those that a module makes when it loads."""
    token = RECORDER.set(None)
    try:
        yield
    finally:
        RECORDER.reset(token)


def _watched(function: Callable[..., Any]) -> Callable[..., Any]:
    if not isinstance(function, FunctionType) or hasattr(function, "_is_watched"):
        return function

    @functools.wraps(function)
    def watched(*args: Any, **kwargs: Any) -> Any:
        recorder = RECORDER.get()
        if recorder is None:
            return function(*args, **kwargs)
        return recorder.method(function, args, kwargs)

    watched._is_watched = True  # type: ignore[attr-defined]
    return watched
