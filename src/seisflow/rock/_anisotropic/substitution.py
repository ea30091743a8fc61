"""Filling and emptying the pores of a rock of any symmetry (Brown and Korringa, 1975)."""

import numpy as np
from numpy.typing import NDArray

from seisflow.rock._tensors import kelvin_eigenvalues
from seisflow.units import Floats

VOLUMETRIC = np.array([1.0, 1, 1, 0, 0, 0])


def saturate_tensor(frame: Floats, density: Floats, *pores: Floats) -> list[Floats]:
    """Give the saturated stiffness and density, for a frame that is known to be sound.

    `pores` are the mineral's strain under a unit pressure, the fluid's modulus and density, and the
    porosity.
    """
    squeeze, fill, fill_density, phi = pores
    added = _stiffening(frame, squeeze, fill, phi, 1)[0]
    porous = np.asarray(phi != 0)[..., None, None]
    return [frame + np.where(porous, added, 0.0), density + phi * fill_density]


def drain_tensor(stiffness: Floats, density: Floats, *pores: Floats) -> list[Floats]:
    """Give the dry stiffness and density, NaN where no frame explains the rock."""
    squeeze, fill, fill_density, phi = pores
    added, possible = _stiffening(stiffness, squeeze, fill, phi, -1)
    frame = stiffness - np.where(np.asarray(phi == 0)[..., None, None], 0.0, added)
    moduli, dry_density = kelvin_eigenvalues(frame), density - phi * fill_density
    kept = (
        (possible | (phi == 0)) & (moduli[..., 0] >= -1e-10 * moduli[..., -1]) & (dry_density >= 0)
    )
    return [np.where(kept[..., None, None], frame, np.nan), np.where(kept, dry_density, np.nan)]


def _stiffening(
    stiffness: Floats, squeeze: Floats, fill: Floats, phi: Floats, sign: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """Give what a fluid adds to a dry rock (`sign` 1) or has added (-1), and where it can."""
    biot = VOLUMETRIC - np.einsum("...ij,...j", stiffness, squeeze)
    yielding, grain_yielding = np.einsum("...i,...i", biot, squeeze), squeeze @ VOLUMETRIC
    storage = phi * (1 - fill * grain_yielding) + sign * fill * yielding
    modulus = fill / np.where(storage <= 0, np.inf, storage)
    possible = (storage > 0) & (yielding >= -1e-9 * grain_yielding)
    return modulus[..., None, None] * biot[..., :, None] * biot[..., None, :], possible
