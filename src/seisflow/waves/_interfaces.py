"""The two sides of an interface and the angles that strike it, as plain SI arrays."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from seisflow.records import Material
from seisflow.records._pairing import broadcast_shape
from seisflow.units import Floats, Kind, QuantityLike, to_si
from seisflow.units._boundary import drop_unphysical

INCIDENCE = Kind("an angle of incidence", "rad", "30 deg", -math.pi / 2, math.pi / 2)
Mode: TypeAlias = Literal["PP", "PS"]


class Medium(NamedTuple):
    """Wave speeds in m/s and density in kg/m³, all of one shape."""

    vp: Floats
    vs: Floats
    density: Floats

    def take(self, index: Any) -> "Medium":
        """Index all three arrays alike."""
        return Medium(*(part[index] for part in self))


def as_medium(material: Material, name: str) -> Medium:
    """Give a material's speeds and density, refusing one that cannot carry a wave."""
    bulk, shear, density = material.si()
    modulus = bulk + 4 / 3 * shear
    density = drop_unphysical(
        density,
        (density == 0) | (modulus == 0),
        f"{name} has no density or no stiffness",
        "For a free surface, use the properties of air.",
    )
    return Medium(np.sqrt(modulus / density), np.sqrt(shear / density), density)


def incidence(
    upper: Material, lower: Material, angles: QuantityLike
) -> tuple[Medium, Medium, Floats]:
    """Give both media and the angles in radians, shaped to broadcast as interface x angle."""
    above, below = as_medium(upper, "upper"), as_medium(lower, "lower")
    radians = to_si(angles, INCIDENCE, "angles")
    if radians.ndim > 0:
        above, below = above.take((..., None)), below.take((..., None))
    broadcast_shape(upper=above.vp, lower=below.vp, angles=radians)
    return above, below, radians
