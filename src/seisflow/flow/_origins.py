"""Where each record of a run came from, which is what its edges are drawn from."""

import itertools
import re
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

import attrs
import numpy as np
import pint

from seisflow.flow._parts import parts, records_in, walk
from seisflow.records import Log, Record
from seisflow.records._frozen import describe

__all__: list[str] = []

_LARGEST_PARAMETER = 16
"""The most numbers that an argument may hold and still count as a parameter rather than data."""
_LONGEST_LABEL = 120
_SIGNS = {
    f"__{name}__": sign
    for name, sign in zip(
        ("add", "sub", "mul", "truediv", "pow", "and", "or", "lt", "le", "gt", "ge"),
        ("+", "-", "*", "/", "**", "&", "|", "<", "<=", ">", ">="),
        strict=True,
    )
}


@attrs.define(eq=False)
class Source:
    """A call or an input, known by identity until the run ends and gives it its place."""

    name: str
    description: str | None = None
    """What an input is. A call has none."""


class Origin(NamedTuple):
    """The calls and inputs that a value came from directly, and how the study could write it."""

    sources: tuple[Source, ...]
    label: str
    derived_at: int = -1
    """When a method made it, on the clock of its `Origins`."""


class Origins:
    """The origin of each value that a run has met, by identity. It keeps no record alive."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Callable[[], object], Origin]] = {}
        self.clock = itertools.count()

    def get(self, value: object) -> Origin | None:
        """Give the origin of this very value, if it has been met."""
        entry = self._known.get(id(value))
        return entry[1] if entry and entry[0]() is value else None

    def set(self, value: object, origin: Origin) -> None:
        """Remember where a value came from."""
        try:
            self._known[id(value)] = weakref.ref(value), origin
        except TypeError:
            self._known[id(value)] = (lambda: value), origin

    def of_argument(self, name: str, value: object) -> tuple[Source, ...]:
        """Find the sources of an argument. Data that the run has not made are a new input."""
        found: list[tuple[Source, ...]] = []

        def visit(path: str, item: object) -> bool:
            if self.get(item) is None and self._is_new_data(item):
                origin = Origin((Source(path, summary(item)),), path)
                self.claim(item, origin)
                self.set(item, origin)
            if (known := self.get(item)) is not None:
                found.append(known.sources)
            return known is None

        walk(value, name, visit)
        return merged(found)

    def _is_new_data(self, value: object) -> bool:
        if isinstance(value, Record):
            return not any(map(self.get, records_in(value).values()))
        return isinstance(value, np.ndarray | pint.Quantity | PurePath) and not is_parameter(value)

    def within(self, value: object) -> tuple[Source, ...]:
        """Find the sources of a value or, if it is new, of its parts."""
        found: list[tuple[Source, ...]] = []

        def visit(_: str, item: object) -> bool:
            if (known := self.get(item)) is not None:
                found.append(known.sources)
            return known is None

        walk(value, "", visit)
        return merged(found)

    def claim(self, output: object, origin: Origin, since: float = np.inf) -> None:
        """Give an origin to the new records in an output.

        Those that a method made after `since` gain it too, being steps towards this output.
        """

        def visit(path: str, item: object) -> bool:
            if not isinstance(item, Record):
                return True
            known = self.get(item)
            if known is not None and known.derived_at < since:
                return False
            sources = merged([known.sources, origin.sources]) if known else origin.sources
            if isinstance(item, Log):
                path = re.sub(r"\.logs\[\d+\]$", lambda _: f"[{item.name!r}]", path)
            self.set(item, Origin(sources, path, origin.derived_at))
            return True

        walk(output, origin.label, visit)

    def claim_numbers(self, output: object, origin: Origin) -> None:
        """Give an origin to an output that is a number or an array, or a tuple of them."""
        items = parts(output) if isinstance(output, tuple | list | dict) else [("", output)]
        for step, item in items:
            if isinstance(item, pint.Quantity | np.ndarray | float) and self.get(item) is None:
                self.set(item, origin._replace(label=origin.label + step))

    def label(self, value: object) -> str:
        """Say how a value was come by, such as ``tie.wavelet``, or else what it is."""
        if (known := self.get(value)) is not None:
            return known.label
        if isinstance(value, tuple | list) and not is_parameter(value):
            shown = value[:_LARGEST_PARAMETER]
            items = ["[...]" if isinstance(i, list) else self.label(i) for i in shown]
            return _cut(f"[{', '.join(items)}{', ...' * (len(value) > len(shown))}]")
        if not is_parameter(value) and (sources := self.within(value)):
            return _cut(f"{type(value).__name__}({', '.join(s.name for s in sources)})")
        return _cut(summary(value))

    def method_label(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> str:
        """Write out the call of a method or property."""
        owner, *others = map(self.label, args)
        listed = ", ".join([*others, *(f"{k}={self.label(v)}" for k, v in kwargs.items())])
        name = function.__name__
        if name == "__getitem__":
            return _cut(f"{owner}[{listed}]")
        if name in _SIGNS and others:
            return _cut(f"({owner} {_SIGNS[name]} {listed})")
        if (reflected := f"__{name[3:]}") in _SIGNS and others:
            return _cut(f"({listed} {_SIGNS[reflected]} {owner})")
        if isinstance(getattr(type(args[0]), name, None), property):
            return _cut(f"{owner}.{name}")
        return _cut(f"{owner}.{name.strip('_')}({listed})")


def merged(groups: Iterable[Iterable[Source]]) -> tuple[Source, ...]:
    """Join groups of sources, each once and in the order met."""
    return tuple(dict.fromkeys(itertools.chain.from_iterable(groups)))


def is_parameter(value: object, depth: int = 3) -> bool:
    """Tell a small plain value, which an account can hold as it is."""
    if isinstance(value, pint.Quantity):
        return is_parameter(value.magnitude)
    if type(value) is np.ndarray or isinstance(value, np.generic):
        return value.size <= _LARGEST_PARAMETER and value.dtype.kind in "biuf"
    if type(value) is tuple or type(value) is list:
        small = depth > 0 and len(value) <= _LARGEST_PARAMETER
        return small and all(is_parameter(item, depth - 1) for item in value)
    if type(value) is dict:
        return all(type(key) is str for key in value) and is_parameter([*value.values()], depth)
    return value is None or type(value) in (str, bool, int, float)


def summary(value: object) -> str:
    """Describe a value in the same words in every run, so without its address."""
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, Record | np.ndarray | pint.Quantity | slice) or is_parameter(value):
        return _cut(describe(value), 4 * _LONGEST_LABEL)
    if isinstance(value, pint.Unit):
        return str(value)
    return str(getattr(value, "__name__", type(value).__name__))


def _cut(text: str, most: int = _LONGEST_LABEL) -> str:
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[5 - most // 2 :]}"
