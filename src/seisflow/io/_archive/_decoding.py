"""From a stored tree back to records. Nothing is built but the types that are named here."""

import base64
import re
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
import pint
from numpy.typing import NDArray
from returns.result import Failure, Success

from seisflow.errors import SeisflowError
from seisflow.io._archive._encoding import ARRAY_KINDS
from seisflow.io._archive._types import stored_type
from seisflow.records import Flag, FrozenMap, Record
from seisflow.records._frozen import adopt
from seisflow.units import Quantity, as_unit

__all__: list[str] = []

MALFORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    SeisflowError,
)
"""What a tree that is not as this library writes them can cause."""

_TERM = re.compile(r"([^\W\d]\w*)(?: \*\* (-?\d{1,2}(?:\.\d+)?))?")
_CONTAINERS: Mapping[str, Callable[[Any], Any]] = {
    "list": list,
    "set": set,
    "frozenset": frozenset,
    "complex": lambda parts: complex(*parts),
}


class Decoder:
    """Turns a tree into values. `get_array` gives an array that is stored outside it, by name."""

    def __init__(self, get_array: Callable[[str], NDArray[Any]]) -> None:
        self._get_array = get_array

    def decode(self, tree: Any, *, sealed: bool = False) -> Any:
        """Give a tree's value. Within a record, arrays are `sealed` rather than copied again."""

        def part(item: Any) -> Any:
            return self.decode(item, sealed=sealed)

        if isinstance(tree, list):
            return tuple(map(part, tree))
        if not isinstance(tree, dict):
            return tree
        match kind := tree["type"]:
            case "float":
                return float(tree["value"])
            case "Quantity":
                return _quantity(part(tree["value"]), tree["unit"])
            case "Unit":
                return _unit(tree["unit"])
            case "scalar":
                return _inline_array(tree)[()]
            case "array":
                array = self._get_array(tree["file"]) if "file" in tree else _inline_array(tree)
                return adopt(array) if sealed else array.copy(order="K")
            case "list" | "set" | "frozenset" | "complex":
                return _CONTAINERS[kind](map(part, tree["items"]))
            case "dict" | "FrozenMap":
                pairs = tree["items"].items() if "items" in tree else tree["pairs"]
                items = {part(key): part(item) for key, item in pairs}
                return items if kind == "dict" else FrozenMap(items, tree["of"])
            case "Flag":
                return Flag(tree["text"], tree["code"])
            case "bytes":
                return base64.b64decode(tree["base64"], validate=True)
            case "Success" | "Failure":
                return (Success if kind == "Success" else Failure)(part(tree["value"]))
            case "class":
                return stored_type(tree["class"], Warning)
            case "error":
                return self._error(tree)
        return self._record(stored_type(kind, Record), tree["fields"])

    def _record(self, kind: Any, stored: Mapping[str, Any]) -> Record:
        """Restore the fields as they were stored, and then hold them to the record's rules."""
        fields = {field.alias: field for field in attrs.fields(kind)}
        if unknown := stored.keys() - fields.keys():
            raise ValueError(f"a {kind.__name__} has no field {min(unknown)!r} in this release")
        for alias, field in fields.items():
            if alias not in stored and field.default is attrs.NOTHING:
                raise ValueError(f"a {kind.__name__} lacks its field {alias!r}")
        record: Record = kind.__new__(kind)
        state = {fields[key].name: self.decode(item, sealed=True) for key, item in stored.items()}
        record.__setstate__(state)  # type: ignore[attr-defined]
        record.replace()
        return record

    def _error(self, tree: Mapping[str, Any]) -> Exception:
        args = self.decode(tree["args"]) if "args" in tree else (tree["message"],)
        error = stored_type(tree["class"], Exception)(*args)
        if isinstance(error, SeisflowError):
            error.argument = tree["argument"]
        for note in tree["notes"]:
            error.add_note(note)
        return error


def cause_of(error: Exception) -> str:
    """Say what was wrong with a tree, from the exception that it caused."""
    if type(error) is KeyError:
        return f"{error.args[0]!r} is missing"
    return (
        "it is nested too deeply" if isinstance(error, RecursionError) else str(error).rstrip(".")
    )


def _inline_array(tree: Mapping[str, Any]) -> NDArray[Any]:
    dtype = np.dtype(tree["dtype"])
    if dtype.kind not in ARRAY_KINDS or dtype.itemsize > 4096:
        raise ValueError(f"an array cannot hold {dtype}")
    if dtype.kind == "c":
        parts = np.array(tree["data"], dtype=np.finfo(dtype).dtype)
        return np.asarray(parts.view(dtype).reshape(tree["shape"]))
    return np.array(tree["data"], dtype=dtype).reshape(tree["shape"])


def _quantity(magnitude: Any, unit: str) -> Quantity:
    # A host may give a plain list, with null for a gap.
    numbers = np.array(magnitude, dtype=float) if isinstance(magnitude, tuple) else magnitude
    if np.asarray(numbers).dtype.kind not in "biufc":
        raise ValueError(f"the value of a quantity is {magnitude!r}, which is no number")
    return Quantity(numbers, _unit(unit))


def _unit(text: str) -> pint.Unit:
    terms = [_TERM.fullmatch(term) for term in text.split(" * ")]
    if not all(terms):
        return as_unit(text)
    unit = as_unit("")
    for name, power in (term.groups("1") for term in terms if term):
        unit = unit * as_unit(name) ** (float(power) if "." in power else int(power))
    return unit if len(terms) > 1 or "**" in text else as_unit(text)
