"""Warnings, reported at the line of the user's code that caused them."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FrameType
from typing import TypeAlias

__all__ = ["DataWarning", "SeisflowWarning", "ValidityWarning"]

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]


class SeisflowWarning(UserWarning):
    """Base of every warning that the library gives."""


class DataWarning(SeisflowWarning):
    """Some data were unusable or something was assumed; the message says what and how much."""


class ValidityWarning(SeisflowWarning):
    """A model was used outside its range; the message says where the range ends."""


Warned: TypeAlias = tuple[str, type[SeisflowWarning]]
"""The message and the category of one warning."""
Listener: TypeAlias = Callable[[Warned], object]

# `warnings.catch_warnings` changes the whole process, so it cannot tell one thread from another.
_LISTENERS: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_HELD: ContextVar[bool] = ContextVar("held", default=False)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Tell `listener` of every warning given in the block, whatever the filters then do with it."""
    others = _LISTENERS.get()
    token = _LISTENERS.set(others if listener in others else (*others, listener))
    try:
        yield
    finally:
        _LISTENERS.reset(token)


@contextmanager
def held_warnings() -> Iterator[list[Warned]]:
    """Collect the block's warnings in a list, and keep them from the user and from any history."""
    held: list[Warned] = []
    listeners, holding = _LISTENERS.set((held.append,)), _HELD.set(True)
    try:
        yield held
    finally:
        _LISTENERS.reset(listeners)
        _HELD.reset(holding)


def warn(message: str, category: type[SeisflowWarning] = DataWarning) -> None:
    """Warn at the nearest caller outside the library."""
    for listener in _LISTENERS.get():
        listener((message, category))
    if _HELD.get():
        return
    level = 2
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
