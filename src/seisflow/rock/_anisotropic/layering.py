"""What adds linearly in a stack of thin beds of any symmetry (Schoenberg and Muir, 1989)."""

import numpy as np

from seisflow.rock._tensors import symmetrised
from seisflow.units import Floats

# Beds share the strains in their plane and the stresses across it.
_ORDER = np.array([0, 1, 5, 2, 3, 4])
_BACK = np.argsort(_ORDER)


def exchanged(voigt: Floats) -> Floats:
    """Swap stress and strain across the beds. Doing it twice gives the stiffness back.

    The result takes what all beds share to what differs between them, so its mean by thickness is
    that of the stack.
    """
    matrix = voigt[..., _ORDER[:, None], _ORDER]
    along, mixed, lower, across = (
        matrix[..., rows, columns]
        for rows in (slice(0, 3), slice(3, 6))
        for columns in (slice(0, 3), slice(3, 6))
    )
    inverse = np.linalg.inv(across)
    swapped = np.block(
        [[along - mixed @ inverse @ lower, mixed @ inverse], [-inverse @ lower, inverse]]
    )
    return swapped[..., _BACK[:, None], _BACK]


def shared_form(voigt: Floats) -> Floats:
    """Give `exchanged` for beds that may be fluids or gaps; a gap becomes zeros."""
    gaps = np.isnan(voigt).any(axis=(-1, -2), keepdims=True)
    # A fluid is given a trace of rigidity, far too little to show.
    least = 1e-13 * (voigt[..., 2:3, 2:3] + 1) * np.diag([0, 0, 1, 1, 1, 0])
    return np.where(gaps, 0.0, exchanged(np.where(gaps, np.eye(6), voigt + least)))


def stiffness_of(mean: Floats) -> Floats:
    """Give the stiffness of a stack from the mean of its beds' `shared_form`; NaN stays NaN."""
    gaps = np.isnan(mean).any(axis=(-1, -2), keepdims=True)
    return np.where(gaps, np.nan, symmetrised(exchanged(np.where(gaps, np.eye(6), mean))))
