"""From the arguments of a rock model to plain SI arrays that are known to line up."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypeVar

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material
from seisflow.records._frozen import adopt
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.units import (
    DENSITY,
    IMPEDANCE,
    MODULUS,
    PRESSURE,
    VELOCITY,
    Floats,
    Kind,
    RatioLike,
    to_si,
)
from seisflow.units._boundary import drop_unphysical, warn_if_unusual

Item = TypeVar("Item")
Conversion = Literal["non_interacting", "first_order"]
Shape: TypeAlias = Literal["spheroid", "sphere", "needle", "disk", "penny"]

# What rocks are like. The ranges are wide, and catch a unit that is wrong by a thousand.
EFFECTIVE_PRESSURE = attrs.evolve(PRESSURE.non_negative, usual=(9e4, 2e9))
PORE_PRESSURE = attrs.evolve(PRESSURE.positive, usual=(9e4, 2e9))
ROCK_VELOCITY = attrs.evolve(VELOCITY, name="the velocity of a rock", usual=(15.0, 2e4))
ROCK_DENSITY = attrs.evolve(DENSITY, name="the density of a rock", usual=(30.0, DENSITY.high))
ROCK_IMPEDANCE = attrs.evolve(IMPEDANCE, name="the impedance of a rock", usual=(3e4, 1e8))
GRAIN_MODULUS = attrs.evolve(MODULUS, name="the modulus of a solid", usual=(2e8, 1.5e12))


def aligned(**arguments: tuple[RatioLike, Kind]) -> list[Floats]:
    """Convert arguments to SI, refusing logs on different indexes and shapes that disagree."""
    same_layout(**{name: value for name, (value, _) in arguments.items()})
    numbers = {name: to_si(value, kind, name) for name, (value, kind) in arguments.items()}
    broadcast_shape(**numbers)
    return list(numbers.values())


def fresh_material(bulk: Floats, shear: Floats, density: Floats) -> Material:
    """Make a material of SI arrays that nothing else can write to, without copying them."""
    return Material.from_si(adopt(bulk), adopt(shear), adopt(density))


def only_solids(material: Material, name: str) -> Material:
    """Make gaps of the samples that do not resist both compression and shear, with a warning."""
    bulk, shear, density = material.si()
    warn_if_unusual(bulk, GRAIN_MODULUS, f"The bulk modulus of {name}")
    limp = (bulk == 0) | (shear == 0)
    if not limp.any():
        return material
    shear = drop_unphysical(
        shear,
        limp,
        f"{name} has a modulus of zero",
        "This model needs a solid: give both a bulk and a shear modulus.",
    )
    return fresh_material(np.where(limp, np.nan, bulk), shear, np.where(limp, np.nan, density))


def fill_si(fill: Material | None, name: str = "fill") -> tuple[Floats, Floats, Floats]:
    """Give `material_si` for what is in a pore, where None is nothing at all."""
    return (np.zeros(()), np.zeros(()), np.zeros(())) if fill is None else fill.si()


def one_or_more(items: Item | Sequence[Item], kind: type[Item], name: str) -> list[Item]:
    """List an argument that is one record, or a sequence of them."""
    listed: list[Any] = list(items) if isinstance(items, list | tuple) else [items]
    if not listed or not all(isinstance(item, kind) for item in listed):
        raise InputError(f"{name} must be one {kind.__name__} record, or a list of them.")
    return listed
