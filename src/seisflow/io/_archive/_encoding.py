"""From records, and whatever they hold, to a tree that JSON can hold."""

import base64
import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
import pint
from numpy.typing import NDArray
from returns.result import Failure, Success

from seisflow.errors import InputError, SeisflowError
from seisflow.io._archive._types import stored_name
from seisflow.records import Flag, FrozenMap, Record
from seisflow.records._frozen import describe

__all__: list[str] = []

FORMAT_VERSION = 1
ARRAY_KINDS = "biufcUSMm"


class Encoder:
    """Turns values into a tree. `put_array` stores an array, and gives what stands for it.

    What a run passed through its steps may be anything. There, a value that has no stored form is
    replaced by its description, and listed in `described`. Anywhere else it is refused.
    """

    def __init__(self, put_array: Callable[[NDArray[Any], str], Mapping[str, Any]]) -> None:
        self._put_array = put_array
        self.described: list[str] = []

    def encode(self, value: object, where: str, *, in_run: bool = False) -> Any:
        """Give the tree of a value. `where` is its path, for messages and the names of arrays."""
        if value is None or type(value) in (bool, int, str):
            return value
        if type(value) is float:
            return value if math.isfinite(value) else {"type": "float", "value": repr(value)}
        tree = self._number(value, where) or self._nested(value, where, in_run)
        if tree is not None:
            return tree
        if not in_run:
            raise InputError(
                f"{where} is a {type(value).__name__}, which has no stored form. The library's "
                "records and results, quantities, arrays, text and containers of them have one. "
                "Keep a pipeline, or a type of your own, as code or as a pickle."
            )
        self.described.append(where)
        return getattr(value, "__name__", None) or describe(value)

    def _number(self, value: object, where: str) -> Any:
        if isinstance(value, pint.facets.plain.PlainQuantity):
            magnitude = self.encode(value.magnitude, where)
            return {"type": "Quantity", "value": magnitude, "unit": _unit_text(value.units)}
        if isinstance(value, pint.facets.plain.PlainUnit):
            return {"type": "Unit", "unit": _unit_text(value)}
        if isinstance(value, np.generic) and value.dtype.kind in ARRAY_KINDS:
            return {"type": "scalar", **inline_array(np.asarray(value), where)}
        if type(value) is np.ndarray and value.dtype.kind in ARRAY_KINDS:
            return {"type": "array", **self._put_array(value, where)}
        if type(value) is complex:
            return {"type": "complex", "items": self.encode((value.real, value.imag), where)}
        return None

    def _nested(self, value: Any, where: str, in_run: bool) -> Any:
        def part(item: object, key: object) -> Any:
            return self.encode(item, f"{where}.{key}", in_run=in_run)

        kind = type(value)
        name = stored_name(value if kind is type else kind)
        if kind in (tuple, list, set, frozenset):
            ordered = value if kind in (tuple, list) else sorted(value, key=repr)
            items = [part(item, number) for number, item in enumerate(ordered)]
            return items if kind is tuple else {"type": kind.__name__, "items": items}
        if kind in (dict, FrozenMap):
            tree = {"type": "dict"} if kind is dict else {"type": "FrozenMap", "of": value._what}
            if all(type(key) is str for key in value):
                return tree | {"items": {key: part(item, key) for key, item in value.items()}}
            return tree | {
                "pairs": [[part(key, key), part(item, key)] for key, item in value.items()]
            }
        if kind is Flag:
            return {"type": "Flag", "text": str(value), "code": value.code}
        if kind is bytes:
            return {"type": "bytes", "base64": base64.b64encode(value).decode()}
        if kind is Success:
            return {"type": "Success", "value": part(value.unwrap(), "value")}
        if kind is Failure:
            return {"type": "Failure", "value": part(value.failure(), "error")}
        if name is not None and kind is type and issubclass(value, Warning):
            return {"type": "class", "class": name}
        if isinstance(value, SeisflowError | Warning):
            return self._error(value, part)
        if name is None or not isinstance(value, Record) or name == "flow.Pipeline":
            return None
        in_run = in_run or name == "flow.History"
        fields = {field.alias: getattr(value, field.name) for field in attrs.fields(kind)}
        return {"type": name, "fields": {key: part(item, key) for key, item in fields.items()}}

    def _error(self, error: Exception, part: Callable[[object, object], Any]) -> Any:
        # A user's own subclass is stored as the library's class that it derives from.
        name = next(filter(None, map(stored_name, type(error).__mro__)), None)
        if name is None:
            return None
        tree = {"type": "error", "class": name, "message": str(error)}
        if error.args != (tree["message"],):
            tree["args"] = part(error.args, "args")
        notes = list(getattr(error, "__notes__", ()))
        return tree | {"argument": getattr(error, "argument", None), "notes": notes}


def inline_array(array: NDArray[Any], where: str) -> dict[str, Any]:
    """Give an array as nested lists, with null for a gap and text for an infinity."""
    if array.dtype.kind not in "biufcU" or array.dtype.char in "gG":
        raise InputError(f"{where} holds {array.dtype}, which JSON cannot. Convert it first.")
    parts = np.stack([array.real, array.imag], axis=-1) if array.dtype.kind == "c" else array
    data = parts.astype(object)
    if parts.dtype.kind == "f":
        data[np.isnan(parts)] = None
        data[np.isposinf(parts)], data[np.isneginf(parts)] = "inf", "-inf"
    dtype = array.dtype.str if array.dtype.kind == "U" else array.dtype.name
    return {"dtype": dtype, "shape": list(array.shape), "data": data.tolist()}


def _unit_text(unit: Any) -> str:
    """Spell a unit in full as pint reads it, with exact powers and whatever pint's settings."""
    powers = ((name, float(power)) for name, power in unit._units.items())
    terms = (
        name if power == 1 else f"{name} ** {int(power) if power.is_integer() else power!r}"
        for name, power in powers
    )
    return " * ".join(terms) or "dimensionless"
