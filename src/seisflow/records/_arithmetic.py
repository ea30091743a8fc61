"""Calculating with logs, horizons and traces, sample by sample and with their units."""

from __future__ import annotations

import contextlib
import operator
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self, TypeAlias, TypeVar

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors import InputError, UnitError
from seisflow.records._frozen import Record
from seisflow.records._pairing import same_layout
from seisflow.units import (
    ANGLE,
    RATIO,
    Kind,
    Quantity,
    RatioLike,
    as_quantity,
    as_unit,
    convert,
    is_kind,
    unit_symbol,
)

__all__ = ["Mask"]

Operand: TypeAlias = RatioLike | pint.Unit
Class = TypeVar("Class", bound=type)

_OPERATORS: Mapping[Any, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.remainder: operator.mod,
    np.power: operator.pow,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
}
_IN_ONE_UNIT = {np.fmax, np.fmin, np.maximum, np.minimum, np.hypot}
_SCALINGS = {np.multiply, np.divide, np.power}
_GAP_TESTS = {np.isnan, np.isfinite, np.isinf}
_LOGIC: Mapping[Any, Callable[..., Any]] = {
    **dict.fromkeys([np.logical_not, np.invert], lambda a: 1 - a),
    **dict.fromkeys([np.logical_xor, np.bitwise_xor], lambda a, b: np.abs(a - b)),
    # What is unknown on one side does not matter where the other side settles the answer.
    **dict.fromkeys(
        [np.logical_and, np.bitwise_and], lambda a, b: np.where((a == 0) | (b == 0), 0, a * b)
    ),
    **dict.fromkeys(
        [np.logical_or, np.bitwise_or], lambda a, b: np.where((a == 1) | (b == 1), 1, a + b)
    ),
}
_ELEMENTWISE = {np.round, np.around, np.nan_to_num, np.isclose}
_STATISTICS = {
    getattr(np, prefix + name)
    for name in ("min", "max", "sum", "mean", "median", "std", "var", "percentile", "quantile")
    for prefix in ("", "nan")
}
_LONGEST_NAME = 48


def outranks_quantities(kind: Class) -> Class:
    """Make pint leave ``quantity * record`` to a type of record, as it does for xarray."""
    pint.compat.upcast_type_map[f"{kind.__module__}.{kind.__qualname__}"] = kind  # type: ignore[index]
    return kind


class Arithmetic:
    """The operators and numpy functions of a record that holds one value at each place."""

    __slots__ = ()

    def as_quantity(self) -> Quantity:
        """Return the values, for a calculation."""
        raise NotImplementedError

    def _computed(self, values: Quantity, name: str, sources: Sequence[Any]) -> Self:
        """Return a record of this layout with values that were calculated from some records."""
        raise NotImplementedError

    def _edited(self, numbers: NDArray[Any]) -> Self:
        """Return the same record with some of its numbers changed."""
        raise NotImplementedError

    def _stored(self) -> Quantity:
        """Return the values, even if their unit is not known."""
        return self.as_quantity()

    def keep(self, mask: Mask | NDArray[np.bool_], *, other: RatioLike | None = None) -> Self:
        """Keep the values where a mask is true.

        Parameters
        ----------
        mask
            From a comparison of records with this layout, such as ``gamma < 60``; or booleans.
        other
            What to put where the mask is false: one value, or a record. By default a gap.

        Returns
        -------
        The same record, under the same name, with a gap wherever the mask is unknown.

        Examples
        --------
        >>> gamma = sf.Log("GR", index=["0 m", "1 m", "2 m"], values=[40, 90, np.nan])
        >>> gamma.keep(gamma < 60, other=60).values.magnitude.tolist()
        [40.0, 60.0, nan]
        """
        layout = _layout([self, mask, other])
        own, truth = self._stored(), _truth(mask, layout)
        rest = np.nan if other is None else _in_unit(_quantity(other, layout, own), own.units)
        return self._edited(np.where(truth == 1, own.magnitude, np.where(truth == 0, rest, np.nan)))

    def __add__(self, other: Operand) -> Self:
        return self._apply(np.add, self, other)

    def __radd__(self, other: Operand) -> Self:
        return self._apply(np.add, other, self)

    def __sub__(self, other: Operand) -> Self:
        return self._apply(np.subtract, self, other)

    def __rsub__(self, other: Operand) -> Self:
        return self._apply(np.subtract, other, self)

    def __mul__(self, other: Operand) -> Self:
        return self._apply(np.multiply, self, other)

    def __rmul__(self, other: Operand) -> Self:
        return self._apply(np.multiply, other, self)

    def __truediv__(self, other: Operand) -> Self:
        return self._apply(np.divide, self, other)

    def __rtruediv__(self, other: Operand) -> Self:
        return self._apply(np.divide, other, self)

    def __floordiv__(self, other: Operand) -> Self:
        return self._apply(np.floor_divide, self, other)

    def __mod__(self, other: Operand) -> Self:
        return self._apply(np.remainder, self, other)

    def __pow__(self, other: Operand) -> Self:
        return self._apply(np.power, self, other)

    def __rpow__(self, other: Operand) -> Self:
        return self._apply(np.power, other, self)

    def __neg__(self) -> Self:
        return self._apply(np.negative, self)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return self._apply(np.absolute, self)

    def __lt__(self, other: Operand) -> Mask:
        return _compared(np.less, self, other)

    def __le__(self, other: Operand) -> Mask:
        return _compared(np.less_equal, self, other)

    def __gt__(self, other: Operand) -> Mask:
        return _compared(np.greater, self, other)

    def __ge__(self, other: Operand) -> Mask:
        return _compared(np.greater_equal, self, other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Any, types: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        return _function(function, args, kwargs)

    def _apply(self, function: Any, *operands: Any) -> Self:
        result: Self = _calculated(function, operands)
        return result


@outranks_quantities
@attrs.frozen
class Mask(Record):
    """Where something is true of a log, a horizon or traces. In a gap it is unknown.

    Comparisons give masks, ``&``, ``|``, ``^`` and ``~`` combine them, and ``record.keep(mask)``
    applies one. To numpy a mask is an array of booleans, false where it is unknown.

    Attributes
    ----------
    flag
        A record of the kind that was compared, holding 1, 0, or NaN for unknown.

    Examples
    --------
    >>> gamma = sf.Log("GR", index=["0 m", "1 m", "2 m"], values=[40, 90, np.nan])
    >>> ~(gamma < 60)
    Mask(1 true, 1 false, 1 unknown)
    """

    flag: Any

    @property
    def values(self) -> NDArray[np.bool_]:
        """Where the mask is known to be true."""
        return np.asarray(self.as_quantity().magnitude == 1)

    @property
    def known(self) -> NDArray[np.bool_]:
        """Where the mask is either true or false."""
        return np.asarray(~np.isnan(self.as_quantity().magnitude))

    def as_quantity(self) -> Quantity:
        """Return ones and zeros, with NaN where the mask is unknown."""
        numbers: Quantity = self.flag.as_quantity()
        return numbers

    def any(self) -> bool:
        """Tell whether the mask is true anywhere."""
        return bool(self.values.any())

    def all(self) -> bool:
        """Tell whether the mask is true wherever it is known."""
        return bool(self.values[self.known].all())

    def __bool__(self) -> bool:
        raise InputError(
            "A mask is true in some places and false in others. Ask mask.any() or mask.all(), "
            "and combine masks with & and |, as in (low < log) & (log < high)."
        )

    def __and__(self, other: Mask) -> Mask:
        return _compared(np.logical_and, self, other)

    def __or__(self, other: Mask) -> Mask:
        return _compared(np.logical_or, self, other)

    def __xor__(self, other: Mask) -> Mask:
        return _compared(np.logical_xor, self, other)

    def __invert__(self) -> Mask:
        return _compared(np.logical_not, self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.values, dtype=dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "reduce":
            return ufunc.reduce(self.values, **options)
        return _ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Any, types: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> Any:
        return _function(function, args, kwargs)

    def _summary(self) -> str:
        true, known = np.count_nonzero(self.values), self.known
        return f"{true} true, {known.sum() - true} false, {known.size - known.sum()} unknown"


def _ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Mapping[str, Any]) -> Any:
    if ufunc in (np.equal, np.not_equal) and method == "__call__":
        alike = all(isinstance(side, Record) for side in inputs) and inputs[0] == inputs[1]
        return alike == (ufunc is np.equal)
    if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
        raise InputError(
            f"On a record, numpy's {ufunc.__name__} works sample by sample and takes no options. "
            "For anything else, pass record.as_quantity()."
        )
    return _calculated(ufunc, inputs)


def _function(function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    if function is np.where and len(args) == 3:
        return _calculated(function, args)
    if function is np.clip:
        low, high = (kwargs.get(f"a_{end}", kwargs.get(end)) for end in ("min", "max"))
        result, limits = args[0], [*args[1:], *[low, high][len(args) - 1 :]]
        for bound, limit in zip((np.maximum, np.minimum), limits, strict=False):
            result = result if limit is None else _calculated(bound, (result, limit))
        return result
    if function in _ELEMENTWISE:
        count = 2 if function is np.isclose else 1
        return _calculated(function, args[:count], *args[count:], **kwargs)
    if isinstance(args[0], Arithmetic) and function in _STATISTICS:
        return function(args[0].as_quantity(), *args[1:], **kwargs)
    plain = (item.values if isinstance(item, Mask) else item for item in args)
    return function._implementation(*plain, **kwargs)


def _compared(function: Any, *operands: Any) -> Mask:
    mask: Mask = _calculated(function, operands)
    return mask


def _calculated(function: Any, operands: Sequence[Any], *more: Any, **options: Any) -> Any:
    """Apply an elementwise function; give a record, or a mask if its answer is yes or no."""
    layout, name = _layout(operands), _name(function, operands)
    sources = [item for item in operands if isinstance(item, Arithmetic)]
    if function in _LOGIC:
        truth = _LOGIC[function](*(_truth(item, layout) for item in operands))
        return _mask(layout, truth, name)
    if function is np.where:
        truth = _truth(operands[0], layout)
        yes, no = _in_one_unit([_quantity(item, layout) for item in operands[1:]])
        chosen = np.where(truth == 1, yes.magnitude, np.where(truth == 0, no.magnitude, np.nan))
        return layout._computed(Quantity(chosen, yes.units), name, sources)
    if function in _GAP_TESTS:
        return _mask(layout, function(layout._stored().magnitude), name)
    like = None if function in _SCALINGS else layout.as_quantity()
    values = [_quantity(item, layout, like) for item in operands]
    if function is np.add and isinstance(operands[0], int) and operands[0] == 0:
        return operands[1]  # The start of sum().
    result = _with_units(function, values, more, options)
    if np.asarray(result.magnitude).dtype == bool:
        unknown = np.any(np.broadcast_arrays(*(np.isnan(x.magnitude) for x in values)), axis=0)
        return _mask(layout, np.where(unknown, np.nan, result.magnitude), name)
    if np.iscomplexobj(result.magnitude):
        raise InputError("A record holds real values. Calculate with record.as_quantity().")
    return layout._computed(result, name, sources)


def _with_units(
    function: Any, values: list[Quantity], more: Sequence[Any], options: Mapping[str, Any]
) -> Quantity:
    units = " and ".join(unit_symbol(value.units) or "bare numbers" for value in values)
    refusal = f"{function.__name__} cannot take {units}."
    bare = [x for x in values if not any(x.unit_items()) and np.nan_to_num(x.magnitude).any()]
    if bare and function not in _SCALINGS and any(is_kind(x, ANGLE) for x in values):
        # pint would take the 90 of `azimuth > 90` for radians.
        raise UnitError(f"{refusal} Give the angle its unit, as in '90 deg'.")
    try:
        with np.errstate(all="ignore"):
            if function in _IN_ONE_UNIT:
                values = _in_one_unit(values)
                return Quantity(function(*(x.magnitude for x in values)), values[0].units)
            try:
                result = _OPERATORS.get(function, function)(*values, *more, **options)
            except TypeError as error:
                # pint knows only some of the functions that take and give pure numbers.
                if isinstance(error, pint.PintError) or not all(is_kind(x, RATIO) for x in values):
                    raise
                result = function(*(convert(x, "").magnitude for x in values), *more, **options)
    except (pint.PintError, TypeError, ValueError):
        raise UnitError(
            f"{refusal} Give each value its unit, as in log + '5 m', or divide a unit out, as in "
            "np.log10(resistivity / '1 ohm*m')."
        ) from None
    return result if isinstance(result, pint.Quantity) else Quantity(np.asarray(result))


def _in_one_unit(values: list[Quantity]) -> list[Quantity]:
    unit = next((x.units for x in values if any(x.unit_items())), values[0].units)
    return [Quantity(_in_unit(value, unit), unit) for value in values]


def _in_unit(value: Quantity, unit: Any) -> Any:
    """Give a value's numbers in a unit. As in pint, a bare zero or NaN fits any."""
    if not any(value.unit_items()) and not np.nan_to_num(value.magnitude).any():
        return value.magnitude
    return convert(value, unit).magnitude


def _layout(operands: Sequence[Any]) -> Any:
    """Check that the records among some operands line up, and give the one to shape the result."""
    records = [item.flag if isinstance(item, Mask) else item for item in operands]
    places = ("the first", "the second", "the third")
    layout = same_layout(**{f"{n} operand": x for n, x in zip(places, records, strict=False)})
    assert layout is not None
    return layout


def _quantity(operand: Any, layout: Arithmetic, like: Quantity | None = None) -> Quantity:
    """Give an operand as a quantity that fits the layout, reading text as a value `like` one."""
    if isinstance(operand, pint.facets.plain.PlainUnit):
        return Quantity(1.0, as_unit(operand))
    value = as_quantity(operand, name="operand")
    if isinstance(operand, str) and like is not None:
        # '10 mD' is millidarcies to a permeability, though not to pint.
        with contextlib.suppress(UnitError):
            value = as_quantity(operand, Kind("a like value", f"{like.units:D}", operand))
    numbers, shape = np.asarray(value.magnitude), np.shape(layout._stored().magnitude)
    if numbers.ndim > len(shape) or any(
        size not in (1, own) for size, own in zip(numbers.shape[::-1], shape[::-1], strict=False)
    ):
        raise InputError(
            f"An array of shape {numbers.shape} does not fit a {type(layout).__name__} of shape "
            f"{shape}. Give one value, or one for each sample."
        )
    return Quantity(numbers * 1.0, value.units) if numbers.dtype.kind in "biu" else value


def _truth(operand: Any, layout: Arithmetic) -> NDArray[Any]:
    """Give a mask, or plain booleans, as 1, 0 or NaN."""
    plain = isinstance(operand, bool | np.bool_ | list | np.ndarray)
    if not (isinstance(operand, Mask) or (plain and np.asarray(operand).dtype == bool)):
        raise InputError(
            f"A mask is wanted, not a {type(operand).__name__}. Make one by a comparison, as in "
            "flag > 0, and put each comparison in brackets before & and |."
        )
    return np.asarray(_quantity(operand, layout).magnitude)


def _mask(layout: Any, truth: Any, name: str) -> Mask:
    flag = layout._computed(Quantity(np.asarray(truth, dtype=np.float32)), name, ())
    return Mask(flag.replace(holds="code") if hasattr(flag, "holds") else flag)


def _name(function: Any, operands: Sequence[Any]) -> str:
    """Name a result after its making, so that it takes no operand's place or role in a well."""
    parts = [function.__name__]
    for operand in operands:
        item = operand.flag if isinstance(operand, Mask) else operand
        if isinstance(item, Record):
            parts.append(getattr(item, "name", ""))
        elif isinstance(item, str | pint.facets.plain.PlainUnit):
            parts.append(item if isinstance(item, str) else unit_symbol(item))
        elif np.ndim(number := getattr(item, "magnitude", item)) == 0:
            parts.append(format(number, "g") if isinstance(number, int | float) else str(number))
    name = "_".join(filter(None, parts)).replace(" ", "").replace(".", "p")
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME - 9]}_{zlib.crc32(name.encode()):08x}"
