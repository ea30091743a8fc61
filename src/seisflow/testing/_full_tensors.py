"""Tensors by their definition, so that the laws share no code with what they test."""

import numpy as np

from seisflow.records import Material, StiffnessTensor
from seisflow.units import Floats

VOLUMETRIC = np.array([1.0, 1, 1, 0, 0, 0])
_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_FIRST, _SECOND = np.array([0, 1, 2, 1, 0, 0]), np.array([0, 1, 2, 2, 2, 1])


def as_full(voigt: Floats) -> Floats:
    """Give all 3 x 3 x 3 x 3 components."""
    return voigt[..., _VOIGT[:, :, None, None], _VOIGT]


def as_tensor(medium: Material | StiffnessTensor) -> StiffnessTensor:
    """Give a medium as a tensor, by Lamé's constants if it is isotropic."""
    if isinstance(medium, StiffnessTensor):
        return medium
    bulk, shear, density = medium.si()
    lame = np.multiply.outer(bulk - 2 / 3 * shear, np.outer(VOLUMETRIC, VOLUMETRIC))
    return StiffnessTensor.from_si(
        lame + np.multiply.outer(shear, np.diag(1 + VOLUMETRIC)), density
    )


def turned_tensor(tensor: StiffnessTensor, rotation: Floats) -> StiffnessTensor:
    """Rotate each of the four indices."""
    voigt, density = tensor.si()
    full = np.einsum("ia,jb,kc,ld,...abcd->...ijkl", *[rotation] * 4, as_full(voigt), optimize=True)
    return StiffnessTensor.from_si(
        full[..., _FIRST[:, None], _SECOND[:, None], _FIRST, _SECOND], density
    )
