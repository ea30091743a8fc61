"""The decorator that every function of records wears."""

import functools
import inspect
import numbers
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import pint

from seisflow.errors import SeisflowError
from seisflow.errors._checks import TooLargeError
from seisflow.records._frozen import Record, describe
from seisflow.records._recording import RECORDER as RECORDER
from seisflow.records._recording import unrecorded as unrecorded
from seisflow.records._wanted import Wanted, wanted_by

__all__ = ["node"]

Parameters = ParamSpec("Parameters")
Output = TypeVar("Output")

_SUSPECTS = " A slip of unit, such as s for ms or mm for m, is likely in one of: "


def node(function: Callable[Parameters, Output]) -> Callable[Parameters, Output]:
    """Make a function check the kinds of record it is given, and show in the history of a study.

    A parameter annotated with records alone refuses anything else. One that also takes other
    things, such as a quantity, refuses only a record that it has no use for. The items of lists,
    tuples and mappings are checked too. An annotation that is missing, or that cannot be resolved
    when the function is first called, checks nothing. Under `Pipeline.inspect` each call is
    recorded with its parameters and the calls that fed it.

    Parameters
    ----------
    function
        Any function. Put ``@sf.node`` above your own, as the library does.

    Returns
    -------
    The same function, which raises an `InputError` that names the argument and what it wants.

    Examples
    --------
    >>> from seisflow import Gather, Log
    >>> @node
    ... def thickness(log: Log):
    ...     return log.index[-1] - log.index[0]
    >>> thickness(Gather([[0.0, 1.0]], dt="2 ms"))
    Traceback (most recent call last):
    seisflow.errors._exceptions.InputError: log must be a Log, not a Gather. ...
    """
    # A function that the library makes on the way is no step of the user's study.
    module, name = (str(getattr(function, part, "")) for part in ("__module__", "__qualname__"))
    return _guarded(function, recorded=not (module.startswith("seisflow.") and "<locals>" in name))


def checked(function: Callable[Parameters, Output]) -> Callable[Parameters, Output]:
    """Check arguments as `node` does, for a method, or a stage whose inner calls are to show."""
    return _guarded(function, recorded=False)


def _guarded(
    function: Callable[Parameters, Output], *, recorded: bool
) -> Callable[Parameters, Output]:
    checks: _Checks | None = None

    @functools.wraps(function)
    def guarded(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Output:
        nonlocal checks
        if checks is None:
            # By now the names that an annotation refers forward to exist.
            checks = _Checks(function)
        checks.apply(args, kwargs)
        recorder = RECORDER.get() if recorded else None
        try:
            if recorder is None:
                return function(*args, **kwargs)
            result: Output = recorder.call(function, args, kwargs)
        except (TooLargeError, MemoryError) as error:
            given = dict(zip(checks.names, args, strict=False)) | kwargs
            raise _oversized(error, given) from error
        except SeisflowError as error:
            # The name of some inner function's argument would mislead whoever called this one.
            if error.argument not in {*checks.names, *kwargs}:
                error.argument = None
            raise
        return result

    return guarded


def _oversized(error: Exception, given: Mapping[str, Any]) -> TooLargeError:
    """Name the arguments that can have set a size, at the outermost call that has any."""
    cause = str(error).partition(_SUSPECTS)[0]
    if isinstance(error, MemoryError):
        cause = f"The call needs more memory than there is ({cause or 'none was left'})."
    suspects = {
        name: describe(value)
        for name, value in given.items()
        if any(map(_is_a_size, value if isinstance(value, tuple) else [value]))
    }
    if not suspects:
        return error if isinstance(error, TooLargeError) else TooLargeError(cause)
    listed = ", ".join(f"{name}={text}" for name, text in suspects.items())
    only = next(iter(suspects)) if len(suspects) == 1 else None
    return TooLargeError(f"{cause}{_SUSPECTS}{listed}.", argument=only)


def _is_a_size(value: object) -> bool:
    if isinstance(value, str):
        return value.lstrip("+-. ")[:1].isdigit()
    return isinstance(value, numbers.Real | pint.Quantity) and not isinstance(value, bool)


def check_fields(record: Record) -> None:
    """Check the kinds of record in the fields of one that users build, as `node` does in calls."""
    checks = _checks_of_constructor(type(record))  # type: ignore[arg-type]
    checks.apply(
        (), {name: getattr(record, name) for name in checks.keywords if hasattr(record, name)}
    )


@functools.cache
def _checks_of_constructor(kind: type[Record]) -> "_Checks":
    return _Checks(kind.__init__)


class _Checks:
    """What each argument of a function may be, laid out so that a call need not bind them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.positional: list[tuple[str, Wanted]] = []
        self.keywords: dict[str, Wanted] = {}
        self.more_positional: tuple[str, Wanted] | None = None
        self.more_keywords: Wanted | None = None
        names = getattr(inspect.unwrap(function), "__globals__", {})
        parameters = inspect.signature(function).parameters
        self.names = tuple(parameters)
        for name, parameter in parameters.items():
            kind = parameter.kind
            wanted = wanted_by(parameter.annotation, names, optional=parameter.default is None)
            if kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
                self.positional.append((name, wanted))
            if kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
                self.keywords[name] = wanted
            if kind is parameter.VAR_POSITIONAL:
                self.more_positional = name, wanted
            if kind is parameter.VAR_KEYWORD:
                self.more_keywords = wanted

    def apply(self, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> None:
        for value, (name, wanted) in zip(args, self.positional, strict=False):
            if type(value) not in wanted.passed:
                wanted.check(value, name)
        if self.more_positional is not None:
            name, wanted = self.more_positional
            for number, value in enumerate(args[len(self.positional) :]):
                wanted.check(value, f"{name}[{number}]")
        for name, value in kwargs.items():
            named = self.keywords.get(name, self.more_keywords)
            if named is not None and type(value) not in named.passed:
                named.check(value, name)
