"""A value written as Python that makes it again."""

import inspect
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pint

from seisflow.records import Record


def as_source(value: Any) -> str:
    """Write a value in terms of ``np`` and ``sf``, with every digit."""
    if isinstance(value, pint.Quantity):
        return f"sf.Quantity({as_source(value.magnitude)}, {f'{value.units:D}'!r})"
    if isinstance(value, pint.Unit):
        return repr(f"{value:D}")
    if isinstance(value, np.ndarray | np.generic):
        numbers = as_source(value.tolist())
        usual = value.dtype.kind == "U" or value.dtype in (
            np.float64,
            np.int64,
            np.complex128,
            bool,
        )
        if not value.ndim and usual:
            return numbers
        return f"np.array({numbers}{'' if usual else f', dtype={str(value.dtype)!r}'})"
    if isinstance(value, float | complex):
        return re.sub(r"(nan|inf)(j?)", lambda m: f"np.{m[1]}{m[2] and ' * 1j'}", repr(value))
    if isinstance(value, Record):
        return _constructed(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {as_source(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(as_source, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    return repr(value)


def _constructed(record: Record) -> str:
    kind, arguments = type(record), []
    for name, parameter in inspect.signature(kind).parameters.items():
        if hasattr(record, name) and (text := as_source(getattr(record, name))) != as_source(
            parameter.default
        ):
            by_place = parameter.kind is parameter.POSITIONAL_ONLY
            arguments.append(text if by_place else f"{name}={text}")
    library, _, rest = kind.__module__.partition(".")
    home = f"sf.{rest.partition('.')[0]}." if library == "seisflow" else ""
    return f"{home}{kind.__name__}({', '.join(arguments)})"
