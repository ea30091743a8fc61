"""The three plane waves that travel in any direction through a medium of any symmetry."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import over_blocks
from seisflow.records import Record, StiffnessTensor, node
from seisflow.records._frozen import adopt
from seisflow.records._pairing import broadcast_shape
from seisflow.units import ANGLE, VELOCITY, Floats, Quantity, QuantityLike, from_si, to_si
from seisflow.waves._christoffel_kernel import solve_directions

__all__ = ["BodyWaves", "christoffel"]

_VOIGT_INDEX = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


@attrs.frozen(kw_only=True)
class BodyWaves(Record):
    """The P, fast S and slow S waves along some directions, in that order.

    Attributes
    ----------
    phase_velocity
        ... x 3, fastest first.
    polarization
        ... x 3 x 3: one unit vector for each wave, so ``polarization[..., 1, :]`` is the fast S
        wave's (north, east, down).
    direction
        ... x 3: the unit normal of the wavefronts.
    tensor
        The medium.
    """

    phase_velocity: Quantity
    polarization: Floats
    direction: Floats = attrs.field(repr=False)
    tensor: StiffnessTensor = attrs.field(repr=False)

    @property
    def group_velocity(self) -> Quantity:
        """The velocity of energy, ... x 3 x 3: one vector for each wave, computed on each use."""
        voigt, density = self.tensor.si()
        motion, speed = self.polarization, self.phase_velocity.magnitude
        strain = motion @ strain_operator(self.direction)
        stress = (strain @ voigt)[..., _VOIGT_INDEX]
        flux = np.einsum("...ij,...j->...i", stress, motion)
        momentum = (density[..., None] * speed)[..., None]
        # The S waves of a fluid stand still.
        return from_si(flux / np.where(momentum == 0, np.inf, momentum), VELOCITY)


@node
def christoffel(
    tensor: StiffnessTensor, *, inclination: QuantityLike, azimuth: QuantityLike = "0 deg"
) -> BodyWaves:
    """Solve the Christoffel equation for velocities and polarisations.

    Parameters
    ----------
    tensor
        The medium, or a batch of them.
    inclination, azimuth
        The wavefront normal: from straight down, and clockwise from north. They broadcast with
        each other and with the batch, as numpy arrays do.

    Returns
    -------
    BodyWaves
        The three waves in each direction.

    Notes
    -----
    Where the S waves have one speed, any two perpendicular polarisations solve the equation. The
    pair returned there is SV, then SH; at a conical point their group velocities are two of a whole
    cone. P points along the normal, and each S towards rising inclination or rising azimuth,
    whichever it is nearer to.

    References
    ----------
    Tsvankin (2001), chapter 1.

    Examples
    --------
    >>> stiffness = sf.Quantity(np.diag([40.0, 40.0, 32.0, 8.0, 4.5, 9.0]), "GPa")
    >>> rock = sf.StiffnessTensor(stiffness, density="2 g/cm**3")
    >>> christoffel(rock, inclination="0 deg").phase_velocity.m_as("m/s").round().tolist()
    [4000.0, 2000.0, 1500.0]
    """
    voigt, density = tensor.si()
    dip, bearing = to_si(inclination, ANGLE, "inclination"), to_si(azimuth, ANGLE, "azimuth")
    shape = broadcast_shape(tensor=density, inclination=dip, azimuth=bearing)
    # An empty pore has no wave speed.
    moduli = (voigt / np.where(density > 0, density, np.nan)[..., None, None]).reshape(-1, 6, 6)
    weights = _weights(moduli)
    medium = np.arange(density.size).reshape(density.shape)
    medium, dip, bearing = (_flat(array, shape) for array in (medium, dip, bearing))
    count = medium.size
    speed, motion, normal = np.empty((count, 3)), np.empty((count, 3, 3)), np.empty((count, 3))

    def solve(rows: slice) -> None:
        solve_directions(
            weights, medium[rows], dip[rows], bearing[rows], speed[rows], motion[rows], normal[rows]
        )

    over_blocks(solve, count, least=10_000)
    return BodyWaves(
        phase_velocity=from_si(adopt(speed.reshape(*shape, 3)), VELOCITY),
        polarization=adopt(motion.reshape(*shape, 3, 3)),
        direction=adopt(normal.reshape(*shape, 3)),
        tensor=tensor,
    )


def strain_operator(vector: Floats) -> Floats:
    """Give the ... x 3 x 6 matrix that takes a polarisation to the Voigt strain of a plane wave."""
    operator = np.zeros((*vector.shape, 6))
    for component in range(3):
        operator[..., component, _VOIGT_INDEX[component]] = vector
    return operator


def _weights(moduli: Floats) -> Floats:
    """Give what each n_j n_l adds to each entry of the Christoffel matrix, in Voigt order."""
    one, other = [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]
    first, second = _VOIGT_INDEX[one], _VOIGT_INDEX[other]
    both = moduli[:, first[:, one], second[:, other]] + moduli[:, first[:, other], second[:, one]]
    return np.ascontiguousarray(both * [0.5, 0.5, 0.5, 1, 1, 1])


def _flat(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    # Always contiguous and read-only, so that the kernel is compiled for one signature.
    return adopt(np.broadcast_to(array, shape).ravel())
