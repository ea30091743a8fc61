"""The boundary: check an argument's unit and range once, and hand on plain SI numbers."""

import functools
import math
import re
from typing import Any

import numpy as np
import pint
from numpy.typing import ArrayLike, NDArray
from pint.util import UnitsContainer

from seisflow.errors import InputError, UnitError
from seisflow.errors._warnings import warn
from seisflow.units._kinds import FREQUENCY, TEMPERATURE, Kind
from seisflow.units._quantities import (
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    UnitLike,
    as_unit,
    own,
    parse,
    unit_symbol,
)
from seisflow.units._spellings import readings

__all__ = ["as_quantity", "convert", "from_si", "is_kind", "to_si", "to_si_range", "to_si_scalar"]

_Powers = tuple[tuple[str, Any], ...]


def as_quantity(value: RatioLike, kind: Kind | None = None, name: str = "value") -> Quantity:
    """Return any accepted form of a value as a quantity, in the unit it came in.

    Parameters
    ----------
    value
        A quantity of any registry, text such as ``"30 Hz"``, a sequence of either, a log, a
        horizon or a volume. Bare numbers are dimensionless, and masked entries become NaN.
    kind
        What the value must measure. Its range is not checked here.
    name
        The argument's name, for messages.

    Returns
    -------
    Quantity
        Of the application registry.

    Examples
    --------
    >>> sf.units.as_quantity(["1 km", "500 m"]).m_as("m").tolist()
    [1000.0, 500.0]
    """
    if isinstance(value, str):
        options = parse(value, name)
        quantity = next((q for q in options if kind and is_kind(q, kind)), options[0])
    elif isinstance(value, pint.facets.plain.PlainQuantity):
        quantity = own(value)
        if type(quantity.magnitude) not in (float, np.ndarray):
            quantity = Quantity(_numbers(quantity.magnitude, name), quantity.units)
    elif hasattr(value, "as_quantity"):
        quantity = value.as_quantity()
        if label := getattr(value, "name", ""):
            name = f"{name} ({label})"
    elif isinstance(value, list | tuple) and any(map(_may_carry_unit, value)):
        quantity = _stack([as_quantity(item, kind, name) for item in value], name)
    else:
        quantity = Quantity(_numbers(value, name), "")
    if kind is not None and not is_kind(quantity, kind):
        raise _wrong_kind(quantity, kind, name)
    return quantity


def is_kind(quantity: Quantity, kind: Kind) -> bool:
    """Tell whether a quantity measures this kind of thing.

    Parameters
    ----------
    quantity
        Any quantity. Only its unit is looked at.
    kind
        Such as `LENGTH` or `VELOCITY`.

    Returns
    -------
    bool
        Whether it can be converted to the kind's unit.

    Examples
    --------
    >>> (
    ...     sf.units.is_kind(sf.Quantity(3, "km/s"), sf.units.VELOCITY),
    ...     sf.units.is_kind(sf.Quantity(3, "km"), sf.units.VELOCITY),
    ... )
    (True, False)
    """
    return _conversion(tuple(quantity.unit_items()), kind.unit) is not None


def to_si(value: RatioLike, kind: Kind, name: str = "value") -> Floats:
    """Check a value's unit and range, and return it as a float64 array in the kind's SI unit.

    Samples out of range are treated as in `drop_unphysical`. The result may share memory with the
    value, so never write to it.

    Parameters
    ----------
    value
        Anything that `as_quantity` takes.
    kind
        What the value must measure, and its range.
    name
        The argument's name, for messages.

    Returns
    -------
    numpy.ndarray
        Of the value's shape.

    Examples
    --------
    >>> from seisflow.units import LENGTH
    >>> to_si(["1 km", "100 ft"], LENGTH).round(2).tolist()
    [1000.0, 30.48]
    """
    quantity = as_quantity(value, kind, name)
    conversion = _conversion(tuple(quantity.unit_items()), kind.unit)
    assert conversion is not None
    scale, offset = conversion
    if np.iscomplexobj(quantity.magnitude):
        raise InputError(f"{name} is complex. Pass its real part or its magnitude.")
    numbers = np.asarray(quantity.magnitude, dtype=np.float64)
    if scale != 1.0:
        numbers = np.asarray(numbers * scale)
    if offset != 0.0:
        numbers = np.asarray(numbers + offset)
    numbers = _in_range(numbers, kind, name)
    if kind.usual is not None:
        warn_if_unusual(numbers, kind, name)
    return numbers


def to_si_scalar(value: RatioLike, kind: Kind, name: str = "value") -> float:
    """Return one finite number in the kind's SI unit, as `to_si` does for arrays.

    Parameters
    ----------
    value
        Anything that `as_quantity` takes.
    kind
        What the value must measure, and its range.
    name
        The argument's name, for messages.

    Returns
    -------
    float
        The number. A gap, or several values, is refused.

    Examples
    --------
    >>> sf.units.to_si_scalar("2 km", sf.units.LENGTH)
    2000.0
    """
    numbers = to_si(value, kind, name)
    if numbers.size != 1 or not np.isfinite(numbers).all():
        found = f"{numbers.size} values" if numbers.size != 1 else numbers.item()
        raise InputError(f"{name} must be one finite value, such as {kind.example!r}, not {found}.")
    return float(numbers.item())


def to_si_range(value: QuantityLike, kind: Kind, name: str = "range") -> tuple[float, float]:
    """Return the two ends of a window or band, such as ``("15 Hz", "80 Hz")``, in SI.

    Parameters
    ----------
    value
        Two values, the lower one first.
    kind
        What the value must measure, and its range.
    name
        The argument's name, for messages.

    Returns
    -------
    tuple of float
        The lower end and the upper end.

    Examples
    --------
    >>> sf.units.to_si_range(("250 ms", "1 s"), sf.units.TIME)
    (0.25, 1.0)
    """
    ends = to_si(value, kind, name)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"{name}={value!r} must be two values, the lower one first.")
    return float(ends[0]), float(ends[1])


def from_si(numbers: ArrayLike, kind: Kind, unit: UnitLike | None = None) -> Quantity:
    """Attach a kind's SI unit to numbers, and convert them to `unit` if one is given.

    Parameters
    ----------
    numbers
        In the kind's SI unit.
    kind
        What they measure.
    unit
        The unit of the result, SI by default.

    Returns
    -------
    Quantity
        Of the shape of the numbers.

    Examples
    --------
    >>> print(f"{sf.units.from_si(0.25, sf.units.TIME, 'ms'):.0f~P}")
    250 ms
    """
    quantity = Quantity(np.asarray(numbers)[()], as_unit(kind.unit))
    return quantity if unit is None else convert(quantity, unit)


def convert(quantity: Quantity, unit: UnitLike) -> Quantity:
    """Convert a quantity to another unit, which may be spelled as files spell it.

    Parameters
    ----------
    quantity
        The value to convert.
    unit
        A unit of the same dimension, such as ``"ft"`` or ``"US/F"``.

    Returns
    -------
    Quantity
        It shares memory with the original if the unit is the same.

    Examples
    --------
    >>> print(f"{sf.units.convert(sf.Quantity(100, 'us/ft'), 'US/M'):.1f~P}")
    328.1 µs/m
    """
    for target in readings(unit) if isinstance(unit, str) else [as_unit(unit)]:
        # Units of two registries cannot be compared, so none may be a key of the cache.
        conversion = _conversion(tuple(quantity.unit_items()), tuple(target._units.items()))
        if conversion == (1.0, 0.0):
            return Quantity(quantity.magnitude, target)
        if conversion is not None:
            return Quantity(quantity.magnitude * conversion[0] + conversion[1], target)
    wanted = unit if isinstance(unit, str) else unit_symbol(unit)
    raise UnitError(
        f"A value in {unit_symbol(quantity.units) or 'no unit'} cannot be converted to "
        f"{wanted or 'a pure number'}. Choose a unit that measures the same thing."
    )


def drop_unphysical(numbers: Floats, bad: NDArray[np.bool_], problem: str, remedy: str) -> Floats:
    """Turn the bad samples into NaN, with one warning that counts them.

    When most samples are bad the cause is a wrong unit or argument rather than a bad reading, so
    that is an error. `problem` reads like "porosity is above 1", and `remedy` is a sentence.
    """
    count = np.count_nonzero(bad)
    if count == 0:
        return numbers
    known = np.count_nonzero(~np.isnan(numbers) | bad)
    if 2 * count > known:
        where = f" in {count} of {known} samples" if known > 1 else ""
        raise InputError(f"{problem}{where}. {remedy}")
    warn(f"{problem} in {count} of {known} samples, which became NaN. {remedy}")
    return np.where(bad, np.nan, numbers)


def warn_if_unusual(numbers: Floats, kind: Kind, name: str) -> None:
    """Warn if the typical one of some SI values, zeros and gaps aside, is outside `Kind.usual`."""
    assert kind.usual is not None
    sample = np.abs(numbers.flat[:: max(numbers.size // 1000, 1)])
    sample = sample[sample > 0]
    if sample.size and not kind.usual[0] <= (typical := np.median(sample)) <= kind.usual[1]:
        size = f"{typical:.3g} {kind.unit}".rstrip()
        warn(
            f"{name} is about {size}, which is far from {kind.name} such as {kind.example!r}. "
            "Check its unit."
        )


def _in_range(numbers: Floats, kind: Kind, name: str) -> Floats:
    if numbers.size == 0 or (
        (kind.low == -math.inf or not np.fmin.reduce(numbers, axis=None) < kind.low)
        and (kind.high == math.inf or not np.fmax.reduce(numbers, axis=None) > kind.high)
    ):
        return numbers
    # Converting 100 % or 90 degrees can overshoot a bound by a rounding error.
    numbers = np.where(np.isclose(numbers, kind.high, rtol=1e-14, atol=0), kind.high, numbers)
    bad = (numbers < kind.low) | (numbers > kind.high)
    if not bad.any():
        return numbers
    first = numbers[bad][0]
    if first > kind.high:
        limit = f"above {kind.high:g} {kind.unit}"
    else:
        limit = "zero or less" if kind.low == math.ulp(0.0) else f"below {kind.low:g} {kind.unit}"
    return drop_unphysical(
        numbers,
        bad,
        f"{name} is {limit.rstrip()} ({f'{first:g} {kind.unit}'.rstrip()})",
        f"Check the value and its unit; it should be {kind.name}, such as {kind.example!r}.",
    )


@functools.lru_cache(maxsize=1024)
def _conversion(source: _Powers, target: _Powers | str) -> tuple[float, float] | None:
    """Give the scale and offset that take one unit to another, if both measure the same thing."""
    one = Quantity(1.0, UnitsContainer(dict(source)))
    goal = Quantity(1.0, target if isinstance(target, str) else UnitsContainer(dict(target)))
    if one.dimensionality != goal.dimensionality:
        return None
    if any(re.fullmatch("[a-z]*barrel", name) for name, _ in source):
        raise UnitError(
            "To pint a barrel holds 31.5 gallons, not the oilfield's 42. Write 'oil_barrel' in a "
            "Quantity, or give the value as text, such as '500 scf/bbl'."
        )
    # A decibel is no scale and offset, and pint takes it for a ratio of powers, not amplitudes.
    if _is_logarithmic(one) or _is_logarithmic(goal):
        return (1.0, 0.0) if one.units == goal.units else None
    if one.check(TEMPERATURE.unit) and _is_difference(one) != _is_difference(goal):
        return None
    # pint takes the radian for the number 1, which would let 30 pass for an angle.
    radians = _radians(one) - _radians(goal)
    if radians != 0 and not (one.check(FREQUENCY.unit) and abs(radians) == 1):
        return None
    offset = float(Quantity(0.0, one.units).to(goal.units).magnitude)
    if offset != 0.0:
        return float((one - Quantity(0.0, one.units)).m_as((goal - goal).units)), offset
    return float(one.to(goal.units).magnitude) / math.tau**radians, 0.0


def _is_difference(quantity: Quantity) -> bool:
    return any(name.startswith("delta_") for name, _ in quantity.unit_items())


def _is_logarithmic(quantity: Quantity) -> bool:
    names = ("decibel", "neper", "octave", "decade")
    return any(name.startswith(names) for name, _ in quantity.unit_items())


def _radians(quantity: Any) -> float:
    return float(dict(quantity.to_root_units().unit_items()).get("radian", 0))


def _may_carry_unit(item: object) -> bool:
    if isinstance(item, list | tuple):
        return any(map(_may_carry_unit, item))
    return isinstance(item, str | pint.facets.plain.PlainQuantity) or hasattr(item, "as_quantity")


def _stack(items: list[Quantity], name: str) -> Quantity:
    unit = items[0].units
    try:
        parts = np.broadcast_arrays(*(convert(item, unit).magnitude for item in items))
    except ValueError as error:
        raise UnitError(f"The items of {name} must agree in kind and shape: {error}") from None
    return Quantity(np.stack(parts), unit)


def is_masked_array(value: object) -> bool:
    """Tell a masked array without loading numpy.ma, which would slow every start."""
    return isinstance(value, np.ndarray) and hasattr(value, "mask")


def _holds_masks(value: object) -> bool:
    """Tell a masked array, or nested lists with one among their rows."""
    if isinstance(value, list | tuple):
        return bool(value) and np.ndim(value[0]) > 0 and any(map(_holds_masks, value))
    return is_masked_array(value)


def _masks(value: Any) -> Any:
    if isinstance(value, list | tuple) and _holds_masks(value):
        return [_masks(row) for row in value]
    return np.ma.getmaskarray(value)


def _numbers(value: Any, name: str) -> Any:
    if "units" in getattr(value, "attrs", ()):
        raise UnitError(f"{name} keeps its unit in an attribute. Pass a Quantity in that unit.")
    try:
        numbers = np.asarray(value)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length. Pad them with NaN.") from None
    if numbers.dtype.kind == "O" and any(isinstance(n, pint.Quantity) for n in numbers.flat):
        raise UnitError(
            f"{name} is an array of separate quantities, as a masked array times a unit is. "
            "Write sf.Quantity(array, unit) instead."
        )
    if numbers.dtype.kind not in "biufc":
        raise InputError(f"{name} must be numbers or a quantity, not {type(value).__name__}.")
    if _holds_masks(value) and (mask := np.asarray(_masks(value))).any():
        numbers = np.where(mask, np.nan, numbers)
    return numbers if numbers.ndim else (numbers * 1.0).item()


def _wrong_kind(quantity: Quantity, kind: Kind, name: str) -> UnitError:
    if not any(quantity.unit_items()):
        shown = f"{name}={quantity.magnitude:g}" if np.ndim(quantity.magnitude) == 0 else name
        return UnitError(
            f"{shown} has no unit, but must be {kind.name}. Give one, as in {kind.example!r}, "
            "sf.Quantity(values, unit) or log.with_unit(unit)."
        )
    found = "a temperature difference" if _is_difference(quantity) else f"in {quantity.units:D}"
    return UnitError(f"{name} is {found}, but must be {kind.name}, such as {kind.example!r}.")
