"""Comparison that understands units and records."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pint

from seisflow.errors import UnitError
from seisflow.records import Estimate, Material, Record, StiffnessTensor, ThreeComponent, Traces
from seisflow.units import Quantity, RatioLike, as_quantity, convert, unit_symbol

_NUMBERS = (int, float, complex, np.number, np.ndarray, pint.facets.plain.PlainQuantity)


def assert_close(
    actual: Any, expected: Any, *, rtol: float = 1e-7, atol: RatioLike | None = None
) -> None:
    """Assert that two quantities, arrays or whole records agree, whatever units they are in.

    A gap matches only a gap, and an angle or a time never matches a bare number.

    Parameters
    ----------
    actual, expected
        What to compare. An expected quantity may be text, such as ``"3 km/s"``. A log, horizon or
        gather can also be compared with just its values.
    rtol
        The difference allowed, relative to the largest expected value in each array. Measuring
        it against each sample would demand exactness at every zero crossing.
    atol
        A further difference allowed, such as ``"0.2 m/s"``. In a record it applies to the fields
        of that kind.

    Examples
    --------
    >>> assert_close(sf.Quantity(304.8, "m"), "1000 ft")
    >>> assert_close(sf.Quantity(300, "m"), "1000 ft", atol="1 m")
    Traceback (most recent call last):
    AssertionError: value is 984.252 ft, not 1000 ft
    """
    _compare(actual, expected, "value", rtol, None if atol is None else as_quantity(atol))


def _compare(actual: Any, expected: Any, where: str, rtol: float, atol: Quantity | None) -> None:
    if isinstance(actual, Record) and type(actual) is type(expected):
        actual, expected = _contents(actual), _contents(expected)
    if isinstance(actual, Mapping) and isinstance(expected, Mapping):
        if actual.keys() != expected.keys():
            raise AssertionError(f"{where} has {sorted(actual)}, not {sorted(expected)}")
        for key in expected:
            _compare(actual[key], expected[key], f"{where}.{key}", rtol, atol)
    elif isinstance(actual, tuple | list) and isinstance(expected, tuple | list):
        if len(actual) != len(expected):
            raise AssertionError(f"{where} has {len(actual)} items, not {len(expected)}")
        for position, pair in enumerate(zip(actual, expected, strict=True)):
            _compare(*pair, f"{where}[{position}]", rtol, atol)
    elif _is_numeric(actual) and expected is not None and not isinstance(expected, Record):
        _compare_numbers(as_quantity(actual), as_quantity(expected), where, rtol, atol)
    elif not np.array_equal(np.asarray(actual, dtype=object), np.asarray(expected, dtype=object)):
        raise AssertionError(f"{where} is {actual!r}, not {expected!r}")


def _is_numeric(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "iufc"
    return isinstance(value, _NUMBERS) or hasattr(value, "as_quantity")


def _contents(record: Record) -> dict[str, Any]:
    fields = record._fields("eq")
    if isinstance(record, Traces):
        del fields["unit"], fields["start"]
        # A start of zero has no size to be relative to, but the whole axis has.
        return fields | {"samples": record.as_quantity(), "times": record.times}
    return fields


def _compare_numbers(
    actual: Quantity, expected: Quantity, where: str, rtol: float, atol: Quantity | None
) -> None:
    unit = expected.units
    try:
        found, wanted = np.asarray(convert(actual, unit).magnitude), np.asarray(expected.magnitude)
    except UnitError:
        raise AssertionError(f"{where} is in {actual.units:D}, not {unit:D}") from None
    if wanted.ndim and found.shape != wanted.shape:
        raise AssertionError(f"{where} has shape {found.shape}, not {wanted.shape}")
    allowed = rtol * np.abs(wanted[np.isfinite(wanted)]).max(initial=0)
    if atol is not None:
        try:
            # Subtracting zero turns a temperature scale into the unit of its differences.
            step = (Quantity(1.0, unit) - Quantity(0.0, unit)).units
            allowed += convert(atol - Quantity(0.0, atol.units), step).magnitude
        except UnitError:
            if where == "value":
                raise
    found, wanted = np.broadcast_arrays(found, wanted)
    wrong = ~np.isclose(found, wanted, rtol=0, atol=allowed, equal_nan=True)
    if wrong.any():
        first = tuple(np.argwhere(wrong)[0].tolist())
        got, want = (f"{x[first]:.7g} {unit_symbol(unit)}".rstrip() for x in (found, wanted))
        count = f" ({wrong.sum()} of {wrong.size} differ)" if first else ""
        with np.errstate(invalid="ignore"):
            apart = np.nan_to_num(np.abs(found[wrong] * 1.0 - wanted[wrong]), posinf=0).max()
        size = np.abs(wanted[np.isfinite(wanted)]).max(initial=0) or apart or 1.0
        raise breach(f"{where}{list(first) or ''} is {got}, not {want}{count}", apart / size)


def breach(text: str, share: float) -> AssertionError:
    """Make a failure that knows its size, as a share of what was expected."""
    failure = AssertionError(text)
    vars(failure)["share"] = float(share)
    return failure


def breach_of(failure: AssertionError) -> float:
    """Give the size of a failure, or zero if it has none."""
    return float(vars(failure).get("share", 0.0))


def holds_numbers(result: Any) -> bool:
    """Say whether a result is more than gaps. One that is not numeric at all is."""
    if isinstance(result, Estimate | StiffnessTensor | Material | ThreeComponent):
        result = next(iter(result._fields("eq").values()))
    if _is_numeric(result):
        values = np.asarray(as_quantity(result).magnitude)
        return bool(np.isfinite(values).any()) or not values.size
    if isinstance(result, Record):
        result = result._fields("eq")
    if isinstance(result, Mapping):
        result = list(result.values())
    if isinstance(result, list | tuple):
        parts = [part for part in result if not isinstance(part, str | None)]
        return not parts or any(map(holds_numbers, parts))
    return True
