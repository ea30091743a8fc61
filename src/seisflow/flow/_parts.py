"""Going through what a record or a container holds."""

import copy
import dataclasses
from collections.abc import Callable, Iterator, ValuesView
from typing import Any

import attrs
import numpy as np
import pint
from returns.result import Success

from seisflow.records import Estimate, FrozenMap, Horizon, Log, Record, Traces
from seisflow.records._frozen import parts_but_numbers

__all__: list[str] = []

_ATOMS = (str, float, int, type(None), np.ndarray, np.generic, pint.Quantity, pint.Unit)


def parts(value: Any) -> list[tuple[str, Any]]:
    """List what a value holds directly, each with the ``.name`` or ``[key]`` that leads to it."""
    if isinstance(value, _ATOMS):
        return []
    if isinstance(value, dict | FrozenMap):
        return [(f"[{key!r}]", part) for key, part in value.items()]
    if isinstance(value, tuple | list | ValuesView):
        if len(value) > 100 and set(map(type, value)) <= {str, float, int, np.float64}:
            return []
        return [(f"[{number}]", part) for number, part in enumerate(value)]
    if isinstance(value, Success):
        return [(".unwrap()", value.unwrap())]
    return [(f".{name}", getattr(value, name, None)) for name in _field_names(value)]


def _field_names(value: Any) -> list[str]:
    if attrs.has(type(value)):
        return [field.name for field in attrs.fields(type(value))]
    if dataclasses.is_dataclass(type(value)):
        return [field.name for field in dataclasses.fields(value)]
    return []


def walk(value: Any, path: str, visit: Callable[[str, Any], bool]) -> None:
    """Show `visit` a value and its path and, if it answers True, each of its parts likewise.

    The quantities and arrays that a record holds are passed over.
    """
    within: set[int] = set()

    def enter(item: Any, where: str) -> None:
        if id(item) not in within and visit(where, item):
            within.add(id(item))
            for step, part in _parts_to_visit(item):
                enter(part, where + step)
            within.remove(id(item))

    enter(value, path)


def _parts_to_visit(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, FrozenMap):
        return [(f"[{key!r}]", part) for key, part in parts_but_numbers(value)]
    if isinstance(value, Record) and attrs.has(type(value)):
        return [(f".{name}", part) for name, part in parts_but_numbers(value)]
    return parts(value)


def records_in(value: Any) -> dict[str, Record]:
    """Give the records in a value, the outer ones first, by the path that leads to each."""
    found: dict[str, Record] = {}

    def visit(path: str, item: Any) -> bool:
        if isinstance(item, Record):
            found[path] = item
        return not isinstance(item, _ATOMS)

    walk(value, "", visit)
    return found


def with_parts(value: Any, change: Callable[[str, Any], Any]) -> Any:
    """Give a value with ``change(step, part)`` for each part; the same value if none changed.

    A record is not validated again, so each new part must be able to stand for the old.
    """
    old = parts(value)
    new = [change(step, part) for step, part in old]
    if all(after is before for after, (_, before) in zip(new, old, strict=True)):
        return value
    if isinstance(value, dict | FrozenMap):
        items = dict(zip(value, new, strict=True))
        return FrozenMap(items, value._what) if isinstance(value, FrozenMap) else items
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(new)
    if isinstance(value, list | ValuesView):
        return new
    if isinstance(value, Success):
        return Success(*new)
    changed = copy.copy(value)
    for name, part in zip(_field_names(value), new, strict=True):
        object.__setattr__(changed, name, part)
    return changed


def measures(
    value: Any, name: str = "", *, passing_over: tuple[type, ...] = ()
) -> Iterator[tuple[str, Any]]:
    """List the numbers, arrays, estimates, logs, maps and traces in a result, by dotted name."""
    if isinstance(value, Estimate | Log | Horizon | Traces):
        yield name or "value", value
    elif isinstance(value, pint.Quantity | np.ndarray | np.generic | float | int):
        if np.asarray(getattr(value, "magnitude", value)).dtype.kind in "biuf":
            yield name or "value", value
    else:
        for key, part in _named_parts(value):
            if not isinstance(part, passing_over):
                path = f"{name}.{key}" if name else key
                yield from measures(part, path, passing_over=passing_over)


def _named_parts(value: Any) -> list[tuple[str, Any]]:
    # The results of a fan-out go by the names of its branches.
    held = getattr(value, "outputs", value) if _field_names(value) == ["outputs"] else value
    if isinstance(held, dict | FrozenMap):
        return [(str(key), part) for key, part in held.items()]
    names = getattr(held, "_fields", None) if isinstance(held, tuple) else None
    named = zip(names, held, strict=True) if names else parts(held)
    return [(step.strip(".[]"), part) for step, part in named if not step.startswith("._")]
