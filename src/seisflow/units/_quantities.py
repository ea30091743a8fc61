"""From what a user passes to a pint quantity of the application registry."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ForwardRef, Protocol, TypeAlias

import numpy as np
import pint
from numpy.typing import ArrayLike, NDArray
from pint.facets.plain import PlainQuantity, PlainUnit

from seisflow.errors import UnitError
from seisflow.units._oilfield import absolute_unit
from seisflow.units._spellings import readings

__all__ = ["Floats", "Quantity", "QuantityLike", "RatioLike", "UnitLike", "as_unit", "unit_symbol"]

if TYPE_CHECKING:
    Quantity: TypeAlias = pint.Quantity[Any]
    _Nested: TypeAlias = "QuantityLike"
else:
    Quantity = pint.Quantity
    # With its module, the name resolves in the annotations of modules that do not import it.
    _Nested = ForwardRef("QuantityLike", module=__name__)

# pint builds its registry on first use and without a lock, so a second thread would read it half
# built and take "ft" for femtotonnes. Imports have a lock.
pint.Unit("m")


class Field(Protocol):
    """A record that stands for one quantity, such as a log or a horizon."""

    def as_quantity(self) -> Quantity: ...


Floats: TypeAlias = NDArray[np.float64]
QuantityLike: TypeAlias = PlainQuantity[Any] | str | Field | Sequence[_Nested]
"""What a dimensional argument takes."""
RatioLike: TypeAlias = QuantityLike | ArrayLike
"""What a dimensionless argument takes: bare numbers too."""
UnitLike: TypeAlias = PlainUnit | str

_LONGEST_TEXT = 300
_NUMBER_AND_UNIT = re.compile(
    r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan\b|inf\b))\s*(.*?)\s*", re.DOTALL
)


def as_unit(unit: UnitLike) -> pint.Unit:
    """Return a unit of the application registry, from pint's spelling or else a file's.

    Parameters
    ----------
    unit
        Text such as ``"us/ft"``, or a unit of any registry.

    Returns
    -------
    pint.Unit
        Where pint and files read the text differently, pint's reading.

    Examples
    --------
    >>> sf.units.as_unit("US/F") == sf.units.as_unit("us/ft")
    True
    """
    if isinstance(unit, str):
        return readings(unit)[0]
    if unit._REGISTRY is pint.get_application_registry().get():  # type: ignore[no-untyped-call]
        return pint.Unit(unit._units)
    return own(unit * 1.0).units  # type: ignore[return-value, unused-ignore]


def unit_symbol(unit: UnitLike) -> str:
    """Return a unit's short form for labels and messages, such as ``kg/m³``.

    Parameters
    ----------
    unit
        Text, or a unit of any registry.

    Returns
    -------
    str
        The symbol, which is blank for a pure number.

    Examples
    --------
    >>> sf.units.unit_symbol("kg/m**3")
    'kg/m³'
    """
    # Releases of pint differ in their micro sign and dot. These two are in Windows-1252.
    symbol = format(as_unit(unit), "~P").replace("\u03bc", "\u00b5").replace("\u22c5", "\u00b7")
    # pint sorts by name, which would make ohm-metres look like milliohms.
    return symbol.replace("m·Ω", "Ω·m")


def parse(text: str, name: str) -> list[Quantity]:
    """List what text such as ``"30 Hz"`` may mean, the likeliest first."""
    if len(text) > _LONGEST_TEXT:
        raise UnitError(f"{name} is text of {len(text)} characters. Write it like '2.5 km/s'.")
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    # pint drops commas and multiplies adjacent numbers, so "2,5 m" and "1 500 m" must stop here.
    if match is None or re.match(r"[,.]|\d(?!\s*/)", match[2]):
        raise UnitError(
            f"{name}={text!r} is not a number followed by a unit. Write it like '2.5 km/s'."
        )
    unit = f"1{match[2]}" if match[2].startswith("/") else match[2]
    if absolute := absolute_unit(unit):
        return [Quantity(float(match[1]), absolute) + Quantity(1.0, "atm")]
    try:
        return [Quantity(float(match[1]), reading) for reading in readings(unit)]
    except UnitError as error:
        raise UnitError(f"{name}={text!r}: {error}") from None


def own(quantity: Any) -> Quantity:
    """Move a quantity to the application registry, whatever its own registry defines."""
    if quantity._REGISTRY is pint.get_application_registry().get():  # type: ignore[no-untyped-call]
        return quantity  # type: ignore[no-any-return]
    unit = format(quantity.units, "D")
    theirs = type(quantity)(1.0, quantity.units).to_root_units()
    try:
        ours = Quantity(1.0, unit).to(format(theirs.units, "D"))
        if np.isclose(ours.magnitude, theirs.magnitude, rtol=1e-12, atol=0):
            return Quantity(quantity.magnitude, unit)
    except pint.PintError:
        pass
    root = quantity.to_root_units()
    return Quantity(root.magnitude, as_unit(format(root.units, "D")))
