"""Fractures as planes that slip in proportion to the traction on them (Schoenberg, 1980)."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from seisflow.records import Material, Record, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import aligned, one_or_more
from seisflow.rock._tensors import (
    COMPLIANCE,
    invert,
    medium_si,
    rotation_matrix,
    symmetrised,
    traction_operator,
)
from seisflow.units import ANGLE, FRACTION, Floats, Quantity, QuantityLike, RatioLike, from_si

__all__ = ["FractureCompliances", "Fractures", "linear_slip"]

# At a weakness of one the rock has come apart.
_WEAKNESS = attrs.evolve(FRACTION, name="a weakness below 1", example="0.1", high=1 - 1e-9)


@attrs.frozen(kw_only=True)
class FractureCompliances(Record):
    """The extra strain that a set of fractures gives for each unit of traction on them."""

    normal: Quantity
    tangential: Quantity


@attrs.frozen(init=False)
class Fractures(Record):
    """One set of parallel fractures, or a log of them.

    Parameters
    ----------
    normal_weakness, tangential_weakness
        The fractions by which the set lowers the host's P and S moduli across the fractures,
        from 0 up to 1 (Hsu and Schoenberg, 1993). Liquid in sealed fractures brings the normal
        weakness near zero.
    azimuth, inclination
        The direction of the fractures' normal, whose inclination equals their dip. By default
        they are vertical and strike east.
    """

    normal_weakness: Quantity
    tangential_weakness: Quantity
    azimuth: Quantity
    inclination: Quantity

    def __init__(
        self,
        *,
        normal_weakness: RatioLike,
        tangential_weakness: RatioLike,
        azimuth: QuantityLike = "0 deg",
        inclination: QuantityLike = "90 deg",
    ) -> None:
        normal, tangential, *angles = aligned(
            normal_weakness=(normal_weakness, _WEAKNESS),
            tangential_weakness=(tangential_weakness, _WEAKNESS),
            azimuth=(azimuth, ANGLE),
            inclination=(inclination, ANGLE),
        )
        self.__attrs_init__(
            from_si(normal, FRACTION),
            from_si(tangential, FRACTION),
            *(from_si(angle, ANGLE, "deg") for angle in angles),
        )

    @classmethod
    def from_compliances(
        cls,
        host: Material | StiffnessTensor,
        *,
        normal: QuantityLike,
        tangential: QuantityLike,
        azimuth: QuantityLike = "0 deg",
        inclination: QuantityLike = "90 deg",
    ) -> Self:
        """Make the set that adds these compliances, such as ``"0.004 /GPa"``, to a host."""
        opening, sliding, *angles = aligned(
            normal=(normal, COMPLIANCE.non_negative),
            tangential=(tangential, COMPLIANCE.non_negative),
            azimuth=(azimuth, ANGLE),
            inclination=(inclination, ANGLE),
        )
        p_modulus, shear = _moduli_across(medium_si(host, "host")[0], _unit_normal(*angles))
        broadcast_shape(host=shear, normal=opening, tangential=sliding)
        return cls(
            normal_weakness=opening * p_modulus / (1 + opening * p_modulus),
            tangential_weakness=sliding * shear / (1 + sliding * shear),
            azimuth=azimuth,
            inclination=inclination,
        )

    def compliances(self, host: Material | StiffnessTensor) -> FractureCompliances:
        """Return the compliances that this set adds to a host."""
        normal, tangential = _compliances(self, medium_si(host, "host")[0])
        return FractureCompliances(
            normal=from_si(normal, COMPLIANCE), tangential=from_si(tangential, COMPLIANCE)
        )


@node
def linear_slip(
    host: Material | StiffnessTensor, *, fractures: Fractures | Sequence[Fractures]
) -> StiffnessTensor:
    """Add sets of fractures to a solid of any symmetry (Schoenberg and Sayers, 1995).

    The compliances of the sets add, so the result is positive definite however weak they are.
    Fractures have no volume here, and leave the density alone. Every weakness refers to the
    unfractured host; if that is anisotropic, the tangential one refers to the mean of its two
    shear stiffnesses across the fractures.

    Parameters
    ----------
    host
        The rock without the fractures.
    fractures
        One set, or several.

    Returns
    -------
    StiffnessTensor
        The fractured rock.

    Examples
    --------
    >>> host = sf.Material(bulk="40 GPa", shear="30 GPa", density="2600 kg/m**3")
    >>> linear_slip(host, fractures=Fractures(normal_weakness=0.2, tangential_weakness=0.1))
    StiffnessTensor(c11=64 GPa, c33=79 GPa, c44=30 GPa, density=2600 kg/m³)
    """
    voigt, density = medium_si(host, "host")
    parts = [invert(voigt, "host")]
    parts += [_excess(each, voigt) for each in one_or_more(fractures, Fractures, "fractures")]
    broadcast_shape(**{f"set {n}": part[..., 0, 0] for n, part in enumerate(parts[1:], start=1)})
    total = np.sum(np.broadcast_arrays(*parts), axis=0)
    return StiffnessTensor.from_si(symmetrised(invert(total, "host")), density)


def _excess(fractures: Fractures, host: Floats) -> Floats:
    """Give the 6 x 6 compliance that one set adds."""
    normal, tangential = (part[..., None, None] for part in _compliances(fractures, host))
    direction = _normal_of(fractures)
    along_normal = direction[..., :, None] * direction[..., None, :]
    slip = normal * along_normal + tangential * (np.eye(3) - along_normal)
    traction = traction_operator(direction)
    return traction.swapaxes(-1, -2) @ slip @ traction


def _compliances(fractures: Fractures, host: Floats) -> tuple[Floats, Floats]:
    p_modulus, shear = _moduli_across(host, _normal_of(fractures))
    normal, tangential = (
        fractures.normal_weakness.magnitude,
        fractures.tangential_weakness.magnitude,
    )
    broadcast_shape(host=shear, normal_weakness=normal, tangential_weakness=tangential)
    shear = np.where(shear > 0, shear, np.nan)
    return np.asarray(normal / (1 - normal) / p_modulus), np.asarray(
        tangential / (1 - tangential) / shear
    )


def _moduli_across(host: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """Give a host's stiffness against opening and against sliding on a plane."""
    broadcast_shape(host=host[..., 0, 0], orientation=direction[..., 0])
    traction = traction_operator(direction)
    acoustic = traction @ host @ traction.swapaxes(-1, -2)
    p_modulus = np.einsum("...i,...ij,...j", direction, acoustic, direction)
    return p_modulus, (np.einsum("...ii", acoustic) - p_modulus) / 2


def _normal_of(fractures: Fractures) -> Floats:
    return _unit_normal(
        np.radians(fractures.azimuth.magnitude), np.radians(fractures.inclination.magnitude)
    )


def _unit_normal(azimuth: Floats, inclination: Floats) -> Floats:
    return rotation_matrix(azimuth, inclination)[..., 2]
