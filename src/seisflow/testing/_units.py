"""The same thing said in other units."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import pint

from seisflow import units
from seisflow.records import FrozenMap, Log, Record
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


def usual_units(quantity: Quantity) -> Sequence[str]:
    """List the units that people use for this kind of quantity."""
    own = (f"{quantity.units:D}",)
    return next((names for kind, names in _CHOICES if units.is_kind(quantity, kind)), own)


def restate(value: Any, choose: Callable[[Sequence[str]], str]) -> Any:
    """Convert every quantity within a value to a unit picked from the usual ones."""
    if isinstance(value, pint.Quantity):
        return units.convert(value, choose(usual_units(value)))
    if isinstance(value, Record):
        fields = (field for field in attrs.fields(type(value)) if field.init)  # type: ignore[arg-type]
        changes = {field.alias: restate(getattr(value, field.name), choose) for field in fields}
        if isinstance(value, Log) and changes["values"].units != value.values.units:
            changes["unit_label"] = ""
        return value.replace(**changes)
    if isinstance(value, Mapping):
        items = {key: restate(item, choose) for key, item in value.items()}
        return FrozenMap(items) if isinstance(value, FrozenMap) else items
    if type(value) in (tuple, list):
        return type(value)(restate(item, choose) for item in value)
    return value
