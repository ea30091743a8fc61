"""The same thing said in other units."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import attrs
import pint

from seisflow import units
from seisflow.records import FrozenMap, Log, Record, Traces
from seisflow.units import Kind, Quantity

# SI comes first in each row, because that is what counter-examples shrink to.
_CHOICES: tuple[tuple[Kind, tuple[str, ...]], ...] = (
    (units.ANGLE, ("rad", "deg")),
    (units.AREA, ("m**2", "hectare", "acre")),
    (units.DENSITY, ("kg/m**3", "g/cm**3", "lb/ft**3")),
    (units.FREQUENCY, ("Hz", "kHz", "rad/s")),
    (units.IMPEDANCE, ("kg/m**2/s", "g/cm**3*km/s", "g/cm**3*ft/s")),
    (units.LENGTH, ("m", "ft", "km")),
    (units.PRESSURE, ("Pa", "MPa", "GPa", "psi")),
    (units.RESISTIVITY, ("ohm*m", "ohm*cm")),
    (units.SLOWNESS, ("s/m", "us/ft", "us/m")),
    (units.TEMPERATURE, ("K", "degC", "degF")),
    (units.TIME, ("s", "ms", "us")),
    (units.VELOCITY, ("m/s", "ft/s", "km/s")),
    (units.VOLTAGE, ("V", "mV")),
    (units.VOLUME, ("m**3", "oil_barrel")),
)


_OTHERS = (("Pa*s", "cP"), ("Pa/m", "psi/ft", "kPa/m"), ("K/m", "delta_degF/ft", "K/km"))
_RATIOS = ("", "percent")


def usual_units(quantity: Quantity, *, any_unit: bool = False) -> Sequence[str]:
    """List the units that people use for this kind of quantity.

    A plain number is left alone unless `any_unit`, which also finds another unit for a rare one.
    """
    own = f"{quantity.units:D}"
    if usual := next((names for kind, names in _CHOICES if units.is_kind(quantity, kind)), None):
        return usual
    if units.is_kind(quantity, units.RATIO):
        return _RATIOS if any_unit or own != "dimensionless" else (own,)
    if usual := next((names for names in _OTHERS if quantity.is_compatible_with(names[0])), None):
        return usual
    return (own, f"({own}) * foot / meter") if any_unit else (own,)


def restate(value: Any, choose: Callable[[Sequence[str]], str], *, any_unit: bool = False) -> Any:
    """Convert every quantity within a value to a unit picked from the usual ones."""
    again = partial(restate, choose=choose, any_unit=any_unit)
    if isinstance(value, pint.Quantity):
        return units.convert(value, choose(usual_units(value, any_unit=any_unit)))
    if isinstance(value, Record):
        fields = (field for field in attrs.fields(type(value)) if field.init)  # type: ignore[arg-type]
        # Within a record a plain number may be a code or a count, which has no other unit.
        changes = {field.alias: restate(getattr(value, field.name), choose) for field in fields}
        if isinstance(value, Log) and changes["values"].units != value.values.units:
            changes["unit_label"] = ""
        if isinstance(value, Traces) and not value.as_quantity().unitless:
            samples = again(value.as_quantity())
            changes |= {"samples": samples.magnitude, "unit": samples.units}
        return value.replace(**changes)
    if isinstance(value, Mapping):
        items = {key: again(item) for key, item in value.items()}
        return FrozenMap(items) if isinstance(value, FrozenMap) else items
    if type(value) in (tuple, list):
        return type(value)(map(again, value))
    return value
