"""An elastic medium of any symmetry."""

from typing import Any, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records._frozen import Record, describe
from seisflow.records._pairing import broadcast_shape
from seisflow.units import DENSITY, MODULUS, Floats, Quantity, QuantityLike, convert, from_si, to_si
from seisflow.units._boundary import drop_unphysical

__all__ = ["StiffnessTensor"]


@attrs.frozen(init=False)
class StiffnessTensor(Record):
    """Stiffness and density; or a whole log of them, indexed like an array.

    Parameters
    ----------
    voigt
        Symmetric matrices, ... x 6 x 6, in the order 11, 22, 33, 23, 13, 12 with x north, y east
        and z down; kept in Pa. No strain may have negative energy.
    density
        One value, or one for each matrix; kept in kg/m³.
    """

    voigt: Quantity
    density: Quantity

    def __init__(self, voigt: QuantityLike, *, density: QuantityLike) -> None:
        matrix, rho = to_si(voigt, MODULUS.within(), "voigt"), to_si(density, DENSITY, "density")
        if matrix.shape[-2:] != (6, 6):
            raise InputError(f"voigt has shape {matrix.shape}, but must be ... x 6 x 6.")
        shape = broadcast_shape(voigt=matrix[..., 0, 0], density=rho)
        self.__attrs_init__(
            from_si(np.broadcast_to(_physical(matrix), (*shape, 6, 6)), MODULUS),
            from_si(np.broadcast_to(rho, shape), DENSITY),
        )

    @classmethod
    def from_si(cls, voigt: Floats, density: Floats) -> Self:
        """Make a tensor from plain arrays in Pa and kg/m³, which are copied."""
        return cls(from_si(voigt, MODULUS), density=from_si(density, DENSITY))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch; empty for one tensor."""
        return self.si()[1].shape

    def si(self) -> tuple[Floats, Floats]:
        """Return the matrices and the density as plain read-only SI arrays."""
        return self.voigt.magnitude, np.asarray(self.density.magnitude)

    def __getitem__(self, index: Any) -> Self:
        voigt, density = self.si()
        batch = index if isinstance(index, tuple) else (index,)
        return self.from_si(voigt[(*batch, slice(None), slice(None))], density[index])

    def _summary(self) -> str:
        stiffness = convert(self.voigt, "GPa")
        c11, c33, c44 = (describe(stiffness[..., i, i]) for i in (0, 2, 3))
        return f"c11={c11}, c33={c33}, c44={c44}, density={describe(self.density)}"


def _physical(matrix: Floats) -> Floats:
    """Refuse asymmetry, and drop matrices under which some strain has negative energy."""
    slack = 1e-9 * np.abs(np.einsum("...ii", matrix))[..., None, None] + 1e-300
    if (np.abs(matrix - matrix.swapaxes(-1, -2)) > slack).any():
        raise InputError("voigt is not symmetric. Fill both triangles, so that c[i, j] = c[j, i].")
    gaps = np.asarray(~np.isfinite(matrix).all(axis=(-1, -2), keepdims=True))
    # The slack admits fluids, whose shear strains cost exactly nothing.
    padded = np.where(gaps, np.eye(6), matrix + slack * np.eye(6))
    try:
        np.linalg.cholesky(padded)
    except np.linalg.LinAlgError:
        kept = drop_unphysical(
            np.where(gaps[..., 0, 0], np.nan, 1.0),
            np.linalg.eigvalsh(padded)[..., 0] < 0,
            "voigt is not positive definite",
            "Check the off-diagonal stiffnesses, which are too large for the diagonal ones.",
        )
        return matrix * kept[..., None, None]
    return matrix
