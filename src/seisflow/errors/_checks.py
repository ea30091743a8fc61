"""Checks on arguments that carry no unit."""

import difflib
import numbers
import os
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import ValidityWarning
from seisflow.errors._exceptions import InputError, NotFoundError
from seisflow.errors._warnings import warn

__all__: list[str] = []

_LIMIT, _MOST_VALUES = "SEISFLOW_MAX_VALUES", 50_000_000


def check_choice(value: object, choices: Iterable[object], name: str) -> None:
    """Refuse a value that is not among the choices, and list them."""
    allowed = list(choices)
    if value not in allowed:
        listed = ", ".join(map(repr, allowed))
        raise InputError(f"{name}={value!r} is not known. Choose one of {listed}.")


def check_count(value: object, name: str, *, least: int = 1, odd: bool = False) -> int:
    """Return a whole number that is at least `least`, and odd if asked, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name}={value!r} must be a whole number, {least} or more.")
    count = int(value)
    if odd and count % 2 == 0:
        raise InputError(f"{name}={count} has no centre. Use an odd number, such as {count + 1}.")
    return count


class TooLargeError(InputError):
    """The arguments ask for more than the limit. `sf.node` adds which of them may be at fault."""


def check_size(count: float, what: str, *, beside: int = 0) -> None:
    """Refuse to make an array of `count` values, before anything is allocated.

    Work on an input of `beside` values may be a hundred times that, whatever the limit.
    """
    if count <= max(_MOST_VALUES, 100 * beside) and _LIMIT not in os.environ:
        return
    try:
        limit = float(os.environ.get(_LIMIT, _MOST_VALUES))
    except ValueError:
        raise InputError(
            f"{_LIMIT}={os.environ[_LIMIT]!r} must be a number, such as 1e9."
        ) from None
    if not count <= max(limit, 100 * beside):
        raise TooLargeError(
            f"{what} would take {count:.2g} values, and the limit is {limit:.2g}. If that is "
            f"meant, raise the limit with the environment variable {_LIMIT}."
        )


def not_found(what: str, name: object, available: Iterable[str]) -> NotFoundError:
    """Build the error for a missing name, with the nearest match and the names that exist."""
    names = list(available)
    if not names:
        return NotFoundError(f"There is no {what} {name!r}, nor any other. Add it first.")
    by_lower_case = {known.lower(): known for known in names}
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""
    return NotFoundError(f"There is no {what} {name!r}.{hint} Available: {', '.join(names)}.")


def warn_outside(outside: NDArray[np.bool_] | np.bool_, problem: str, advice: str) -> None:
    """Warn once, with a count, if some samples lie outside a model's range."""
    if count := np.count_nonzero(outside):
        where = f" in {count} of {outside.size} samples" if outside.size > 1 else ""
        warn(f"{problem}{where}. {advice}", ValidityWarning)
