"""What makes a record frozen all the way down.

attrs stops assignment to a field but not changes inside one. So every slot of a `Record` holds
a sealed copy of what it was given, and reading it hands out a fresh view or Quantity.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self, TypeVar, cast

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors._checks import not_found
from seisflow.records._recording import watch_methods
from seisflow.units import Quantity, as_quantity, unit_symbol
from seisflow.units._boundary import is_masked_array

__all__ = ["FrozenMap", "Record"]

Value = TypeVar("Value")
Data = TypeVar("Data", bound="NDArray[Any] | Quantity")


class _Seal:
    """Lends an array's memory as read-only; numpy cannot make a view of it writable again."""

    __slots__ = ("__array_interface__", "_owner")

    def __init__(self, owner: NDArray[Any]) -> None:
        interface = owner.__array_interface__
        self.__array_interface__ = {**interface, "data": (interface["data"][0], True)}
        self._owner = owner


def sealed_owner(array: NDArray[Any]) -> NDArray[Any] | None:
    """Give the array that all views of this memory share, if it is sealed and so cannot change."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array if isinstance(array.base, _Seal) else None


def _is_sealed(array: NDArray[Any]) -> bool:
    return sealed_owner(array) is not None


def adopt(data: Data) -> Data:
    """Seal a freshly computed array or quantity, so that a record takes it without a copy.

    Only for results that nothing else can write to. Records copy all other arrays.
    """
    if isinstance(data, np.ndarray):
        return data if _is_sealed(data) else np.asarray(_Seal(data))  # type: ignore[return-value]
    if isinstance(data, pint.Quantity):
        return Quantity(adopt(data.magnitude), data.units)  # type: ignore[return-value]
    return data


@attrs.frozen(eq=False)
class _SealedQuantity:
    magnitude: Any
    unit: Any


@attrs.frozen(eq=False)
class _SealedContainer:
    kind: type
    items: tuple[Any, ...]


def _freeze(value: Any) -> Any:
    if is_masked_array(value):
        value = as_quantity(value).magnitude
    if isinstance(value, np.ndarray):
        return value.view() if _is_sealed(value) else adopt(np.array(value)).view()
    if isinstance(value, pint.facets.plain.PlainQuantity):
        quantity = as_quantity(value)
        return _SealedQuantity(_freeze(quantity.magnitude), quantity._units)
    if type(value) in (tuple, list, dict, set):
        items = value.items() if isinstance(value, dict) else value
        return _SealedContainer(type(value), tuple(map(_freeze, items)))
    return value


def _thaw(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view()
    if isinstance(value, _SealedQuantity):
        return Quantity(_thaw(value.magnitude), value.unit)
    if isinstance(value, _SealedContainer):
        return value.kind(map(_thaw, value.items))
    return value


def _same(first: Any, second: Any) -> bool:
    """Compare by value, with a gap equal to a gap."""
    if isinstance(first, pint.Quantity) and isinstance(second, pint.Quantity):
        if first.units == second.units:
            return _same(first.magnitude, second.magnitude)
        first, second = first.to_root_units(), second.to_root_units()
        return bool(first.units == second.units) and _same(first.magnitude, second.magnitude)
    if isinstance(first, pint.Quantity) or isinstance(second, pint.Quantity):
        return False
    if isinstance(first, np.ndarray | float) or isinstance(second, np.ndarray | float):
        numeric = all(np.asarray(side).dtype.kind in "fc" for side in (first, second))
        return np.array_equal(first, second, equal_nan=numeric)
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    return bool(first == second)


def describe(value: object) -> str:
    """Summarise a value in a few characters: a number with its unit, or an array's span."""
    if isinstance(value, pint.Quantity):
        return f"{describe(value.magnitude)} {unit_symbol(value.units)}".rstrip()
    if isinstance(value, np.ndarray) and value.ndim > 0:
        size = "x".join(map(str, value.shape))
        # The span of a survey's worth of numbers takes too long to find for a summary.
        spanned = value.dtype.kind in "iuf" and value.size <= 2_000_000
        finite = value[np.isfinite(value)] if spanned else np.empty(0)
        return f"[{size}] {finite.min():.6g} to {finite.max():.6g}" if finite.size else f"[{size}]"
    if isinstance(value, float | np.floating | np.ndarray):
        return f"{value:.6g}"
    if isinstance(value, tuple) and len(value) > 4:
        return f"({len(value)} items)"
    return repr(value)


class FrozenMap(Mapping[str, Value]):
    """A read-only mapping whose values are as frozen as a record's fields.

    `what` is the word for one key, for the message when a key is missing.
    """

    __slots__ = ("_items", "_what")

    def __init__(
        self, items: Mapping[str, Value] | Iterable[tuple[str, Value]] = (), what: str = "item"
    ) -> None:
        self._items = {key: _freeze(value) for key, value in dict(items).items()}
        self._what = what

    def __getitem__(self, key: str) -> Value:
        if key not in self._items:
            raise not_found(self._what, key, self._items)
        value: Value = _thaw(self._items[key])
        return value

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __eq__(self, other: object) -> bool:
        return _same(self, other) if isinstance(other, Mapping) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self), self._what)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{key!r}: {describe(item)}" for key, item in self.items()) + "}"


class _GuardedSlot:
    """Stands in front of a slot: freezes what goes in and thaws what comes out."""

    def __init__(self, slot: Any) -> None:
        self._slot = slot

    def __get__(self, record: object, owner: type | None = None) -> Any:
        return self if record is None else _thaw(self._slot.__get__(record))

    def __set__(self, record: object, value: object) -> None:
        self._slot.__set__(record, _freeze(value))


def parts_but_numbers(holder: "Record | FrozenMap[Any]") -> Iterator[tuple[str, Any]]:
    """List the fields or items that are not quantities, which are slow to hand out, or arrays."""
    stored = holder._items if isinstance(holder, FrozenMap) else dict(_stored_fields(holder))
    numbers = _SealedQuantity | np.ndarray
    return ((key, _thaw(item)) for key, item in stored.items() if not isinstance(item, numbers))


def _stored_fields(record: "Record") -> Iterator[tuple[str, Any]]:
    for field in attrs.fields(type(record)):  # type: ignore[arg-type]
        slot = getattr(type(record), field.name, None)
        with suppress(AttributeError):  # A record that is being built lacks some.
            if isinstance(slot, _GuardedSlot):
                yield field.name, slot._slot.__get__(record)
            else:
                yield field.name, getattr(record, field.name)


def _default(record: "Record", field: "attrs.Attribute[Any]") -> Any:
    """Give what a new record would hold in a field that it was not given."""
    value: Any = field.default
    if isinstance(value, attrs.Factory):  # type: ignore[arg-type]
        value = value.factory(record) if value.takes_self else value.factory()
    convert: Any = field.converter
    if isinstance(convert, attrs.Converter):
        convert = cast(Any, convert)
        extras = [record] * convert.takes_self + [field] * convert.takes_field
        return convert.converter(value, *extras)
    return value if convert is None else convert(value)


def _completing(restore: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    """Extend a ``__setstate__`` to pickles that were written before some fields existed."""

    def __setstate__(record: "Record", stored: Any) -> None:
        restore(record, stored)
        if not isinstance(stored, dict):
            return
        for field in attrs.fields(type(record)):  # type: ignore[arg-type]
            absent = field.name not in stored and not hasattr(record, field.name)
            if absent and field.default is not attrs.NOTHING:
                object.__setattr__(record, field.name, _default(record, field))
        for name, value in record._inferred(stored).items():
            object.__setattr__(record, name, value)

    return __setstate__


class Record:
    """Base of every record and result. Subclass it under ``@attrs.frozen``.

    Fields may be quantities, arrays, other records and containers of them. None can be changed
    afterwards, by any route, and records compare by value, hash and pickle.

    Examples
    --------
    >>> @attrs.frozen
    ... class Picks(Record):
    ...     times: Quantity
    >>> Picks(Quantity([10.0, 20.0], "ms"))
    Picks(times=[2] 10 to 20 ms)
    """

    __slots__ = ()

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        for field in attrs.fields(cls):  # type: ignore[arg-type]
            if field.name in vars(cls):
                setattr(cls, field.name, _GuardedSlot(vars(cls)[field.name]))
        # The methods that attrs generates cannot compare, hash or shorten arrays.
        for method in ("__eq__", "__ne__", "__hash__", "__repr__"):
            setattr(cls, method, getattr(Record, method))
        if "__setstate__" in vars(cls):
            cls.__setstate__ = _completing(vars(cls)["__setstate__"])  # type: ignore[attr-defined]
        watch_methods(cls)

    def _inferred(self, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        """Give the fields to work out again on unpickling, where a default would be wrong.

        `stored` is what the pickle held. Fields that it lacks have their defaults by now.
        """
        return {}

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, validated like a new record."""
        return attrs.evolve(self, **changes)  # type: ignore[misc]

    def _fields(self, flag: str) -> dict[str, Any]:
        fields = attrs.fields(type(self))  # type: ignore[arg-type]
        return {field.name: getattr(self, field.name) for field in fields if getattr(field, flag)}

    def _summary(self) -> str:
        """Give the text between the brackets of the repr."""
        return ", ".join(f"{name}={describe(item)}" for name, item in self._fields("repr").items())

    def _view(self) -> tuple[list[tuple[str, ...]], list[str]]:
        """Give the rows of the notebook view, and any warnings to show beside the flags."""
        from seisflow.records._html import field_rows

        return field_rows(self), []

    def _repr_html_(self) -> str:
        from seisflow.records._html import as_html

        return as_html(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record) or type(other) is not type(self):
            return NotImplemented
        return _same(self._fields("eq"), other._fields("eq"))

    def __hash__(self) -> int:
        # Equal numbers may differ in unit and dtype, so only text can go into the hash.
        texts = (item for item in self._fields("eq").values() if isinstance(item, str))
        return hash((type(self), *texts))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._summary()})"
