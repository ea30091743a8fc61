"""Stiffness tensors of the common symmetries, their inverses and their rotation."""

import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.records import Material, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import aligned
from seisflow.units import (
    ANGLE,
    DENSITY,
    MODULUS,
    RATIO,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
)
from seisflow.units._boundary import drop_unphysical

__all__ = [
    "compliance",
    "hti_tensor",
    "isotropic_tensor",
    "kelvin_moduli",
    "orthorhombic_tensor",
    "rotate",
    "vti_tensor",
]

COMPLIANCE = Kind("a compliance", "1/Pa", "0.01 1/GPa")
_SIGNED_MODULUS = MODULUS.within()
# The two tensor indices that each Voigt index stands for.
_FIRST, _SECOND = np.array([0, 1, 2, 1, 0, 0]), np.array([0, 1, 2, 2, 2, 1])
KELVIN_WEIGHTS = np.sqrt(np.outer([1, 1, 1, 2, 2, 2], [1, 1, 1, 2, 2, 2]))


@node
def isotropic_tensor(material: Material) -> StiffnessTensor:
    """Write an isotropic material as a stiffness tensor.

    Parameters
    ----------
    material
        One material, or an array of them.

    Returns
    -------
    StiffnessTensor
        The tensor.

    Examples
    --------
    >>> isotropic_tensor(sf.Material(bulk="37 GPa", shear="45 GPa", density="2650 kg/m**3"))
    StiffnessTensor(c11=97 GPa, c33=97 GPa, c44=45 GPa, density=2650 kg/m³)
    """
    bulk, shear, density = material.si()
    return StiffnessTensor.from_si(isotropic_matrix(bulk, shear), density)


@node
def vti_tensor(
    *,
    c11: QuantityLike,
    c33: QuantityLike,
    c13: QuantityLike,
    c44: QuantityLike,
    c66: QuantityLike,
    density: QuantityLike,
) -> StiffnessTensor:
    """Make a transversely isotropic tensor with a vertical axis, as of shale or fine layers.

    Parameters
    ----------
    c11, c33, c13, c44, c66
        The stiffnesses in Voigt's notation, each a modulus such as ``"30 GPa"``.
    density
        The rock's density.

    Returns
    -------
    StiffnessTensor
        The tensor.

    References
    ----------
    Thomsen (1986).

    Examples
    --------
    >>> rock = sf.rock.vti_tensor(
    ...     c11="30 GPa",
    ...     c33="20 GPa",
    ...     c13="10 GPa",
    ...     c44="5 GPa",
    ...     c66="8 GPa",
    ...     density="2.4 g/cm**3",
    ... )
    >>> print(f"{sf.rock.thomsen(rock).epsilon:.2f}")
    0.25 dimensionless
    """
    *stiffnesses, rho = aligned(
        c11=(c11, MODULUS),
        c33=(c33, MODULUS),
        c13=(c13, _SIGNED_MODULUS),
        c44=(c44, MODULUS),
        c66=(c66, MODULUS),
        density=(density, DENSITY),
    )
    return StiffnessTensor.from_si(vti_matrix(*stiffnesses), rho)


@node
def hti_tensor(
    *,
    c11: QuantityLike,
    c33: QuantityLike,
    c13: QuantityLike,
    c44: QuantityLike,
    c55: QuantityLike,
    density: QuantityLike,
    azimuth: QuantityLike = "0 deg",
) -> StiffnessTensor:
    """Make a transversely isotropic tensor with a horizontal axis, as of vertical fractures.

    The stiffnesses are those with the axis along x. It is then turned to `azimuth`, which is that
    of the fractures' normal and not of their strike.

    Parameters
    ----------
    c11, c33, c13, c44, c55
        The stiffnesses in Voigt's notation, each a modulus such as ``"30 GPa"``.
    density
        The rock's density.
    azimuth
        That of the symmetry axis, clockwise from north.

    Returns
    -------
    StiffnessTensor
        The tensor.

    References
    ----------
    Rüger (1997).

    Examples
    --------
    >>> rock = sf.rock.hti_tensor(
    ...     c11="32 GPa",
    ...     c33="40 GPa",
    ...     c13="16 GPa",
    ...     c44="10 GPa",
    ...     c55="8 GPa",
    ...     density="2.5 g/cm**3",
    ... )
    >>> print(f"{sf.rock.rueger(rock).gamma:.3f}")
    0.125 dimensionless
    """
    *stiffnesses, rho = aligned(
        c11=(c11, MODULUS),
        c33=(c33, MODULUS),
        c13=(c13, _SIGNED_MODULUS),
        c44=(c44, MODULUS),
        c55=(c55, MODULUS),
        density=(density, DENSITY),
    )
    return rotate(StiffnessTensor.from_si(hti_matrix(*stiffnesses), rho), azimuth=azimuth)


@node
def orthorhombic_tensor(
    *,
    c11: QuantityLike,
    c22: QuantityLike,
    c33: QuantityLike,
    c23: QuantityLike,
    c13: QuantityLike,
    c12: QuantityLike,
    c44: QuantityLike,
    c55: QuantityLike,
    c66: QuantityLike,
    density: QuantityLike,
) -> StiffnessTensor:
    """Make a tensor whose three mirror planes are the coordinate planes.

    Parameters
    ----------
    c11, c22, c33, c23, c13, c12, c44, c55, c66
        The stiffnesses in Voigt's notation, each a modulus such as ``"30 GPa"``.
    density
        The rock's density.

    Returns
    -------
    StiffnessTensor
        The tensor.

    References
    ----------
    Schoenberg and Helbig (1997), whose fractured shale is the example.

    Examples
    --------
    >>> moduli = {"c11": 9, "c22": 9.84, "c33": 5.9375, "c23": 2.4, "c13": 2.25, "c12": 3.6}
    >>> moduli |= {"c44": 2, "c55": 1.6, "c66": 2.182}
    >>> rock = sf.rock.orthorhombic_tensor(
    ...     **{name: sf.Quantity(c, "GPa") for name, c in moduli.items()}, density="1 g/cm**3"
    ... )
    >>> print(f"{sf.rock.tsvankin(rock).epsilon1:.3f}, {sf.rock.tsvankin(rock).epsilon2:.3f}")
    0.329 dimensionless, 0.258 dimensionless
    """
    *stiffnesses, rho = aligned(
        c11=(c11, MODULUS),
        c22=(c22, MODULUS),
        c33=(c33, MODULUS),
        c23=(c23, _SIGNED_MODULUS),
        c13=(c13, _SIGNED_MODULUS),
        c12=(c12, _SIGNED_MODULUS),
        c44=(c44, MODULUS),
        c55=(c55, MODULUS),
        c66=(c66, MODULUS),
        density=(density, DENSITY),
    )
    return StiffnessTensor.from_si(orthorhombic_matrix(*stiffnesses), rho)


@node
def compliance(tensor: StiffnessTensor) -> Quantity:
    """Return the 6 x 6 compliance, which turns stress into engineering strain.

    Shear strains are doubled, so an isotropic solid has s44 = 1/shear. A fluid has no compliance.

    Parameters
    ----------
    tensor
        The stiffness and density of the medium.

    Returns
    -------
    Quantity
        The matrix, in inverse pressure.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> print(f"{(1 / sf.rock.compliance(shale)[3, 3]).to('GPa'):.1f}")
    5.4 gigapascal
    """
    return from_si(invert(tensor.si()[0], "tensor"), COMPLIANCE)


@node
def kelvin_moduli(tensor: StiffnessTensor) -> Quantity:
    """Return the six eigenvalues of the stiffness, largest first. No rotation changes them.

    An isotropic solid has 3 bulk once and 2 shear five times (Thomson, 1856).

    Parameters
    ----------
    tensor
        The stiffness and density of the medium.

    Returns
    -------
    Quantity
        The moduli, along the last axis.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> print(f"{sf.rock.kelvin_moduli(shale).to('GPa'):.1f}")
    [56.0 14.0 14.0 12.0 10.8 10.8] gigapascal
    """
    return from_si(kelvin_eigenvalues(tensor.si()[0])[..., ::-1], MODULUS)


@node
def rotate(
    tensor: StiffnessTensor,
    *,
    azimuth: QuantityLike = "0 deg",
    inclination: QuantityLike = "0 deg",
    spin: QuantityLike = "0 deg",
    matrix: ArrayLike | None = None,
) -> StiffnessTensor:
    """Turn the medium, leaving the axes where they are (Bond, 1943).

    Parameters
    ----------
    tensor
        The medium, or a batch that broadcasts against the angles.
    azimuth, inclination
        Where the medium's z axis points afterwards. An azimuth alone turns the medium clockwise
        seen from above, so that what lay north lies along that azimuth.
    spin
        A clockwise turn about z, made before the other two.
    matrix
        Rotation matrices, ... x 3 x 3, that carry a direction v in the medium to ``matrix @ v``.
        They are applied after the angles.

    Returns
    -------
    StiffnessTensor
        The turned medium.

    Examples
    --------
    >>> shale = vti_tensor(
    ...     c11="34 GPa",
    ...     c33="23 GPa",
    ...     c13="11 GPa",
    ...     c44="5 GPa",
    ...     c66="10 GPa",
    ...     density="2420 kg/m**3",
    ... )
    >>> rotate(shale, inclination="90 deg")
    StiffnessTensor(c11=23 GPa, c33=34 GPa, c44=10 GPa, density=2420 kg/m³)
    """
    voigt, density = tensor.si()
    angles = aligned(azimuth=(azimuth, ANGLE), inclination=(inclination, ANGLE), spin=(spin, ANGLE))
    rotation = rotation_matrix(*angles)
    if matrix is not None:
        given = _proper_rotation(matrix)
        broadcast_shape(angles=rotation[..., 0, 0], matrix=given[..., 0, 0])
        rotation = given @ rotation
    broadcast_shape(tensor=density, rotation=rotation[..., 0, 0])
    return StiffnessTensor.from_si(rotated(voigt, rotation), density)


def orthorhombic_matrix(*stiffnesses: Floats) -> Floats:
    """Lay out c11, c22, c33, c23, c13, c12, c44, c55 and c66, in that order."""
    places = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1), (3, 3), (4, 4), (5, 5)]
    matrix = np.zeros((*np.broadcast_shapes(*map(np.shape, stiffnesses)), 6, 6))
    for (row, column), stiffness in zip(places, stiffnesses, strict=True):
        matrix[..., row, column] = matrix[..., column, row] = stiffness
    return matrix


def vti_matrix(c11: Floats, c33: Floats, c13: Floats, c44: Floats, c66: Floats) -> Floats:
    return orthorhombic_matrix(c11, c11, c33, c13, c13, c11 - 2 * c66, c44, c44, c66)


def hti_matrix(c11: Floats, c33: Floats, c13: Floats, c44: Floats, c55: Floats) -> Floats:
    return orthorhombic_matrix(c11, c33, c33, c33 - 2 * c44, c13, c13, c44, c55, c55)


def isotropic_matrix(bulk: Floats, shear: Floats) -> Floats:
    p_modulus = bulk + 4 / 3 * shear
    return vti_matrix(p_modulus, p_modulus, p_modulus - 2 * shear, shear, shear)


def medium_si(medium: Material | StiffnessTensor, name: str) -> tuple[Floats, Floats]:
    """Give the matrices and density of an argument that may be isotropic or not."""
    if isinstance(medium, Material):
        bulk, shear, density = medium.si()
        return isotropic_matrix(bulk, shear), density
    return medium.si()


def kelvin_eigenvalues(voigt: Floats) -> Floats:
    """Give the eigenvalues in rising order, all NaN for a matrix with a gap."""
    gaps = np.asarray(~np.isfinite(voigt).all(axis=(-1, -2)))
    values = np.linalg.eigvalsh(np.where(gaps[..., None, None], 0.0, voigt * KELVIN_WEIGHTS))
    return np.where(gaps[..., None], np.nan, values)


def invert(voigt: Floats, name: str) -> Floats:
    """Invert stiffness matrices; those with gaps, and those of fluids, become NaN."""
    values = kelvin_eigenvalues(voigt)
    stiffest = drop_unphysical(
        values[..., -1],
        values[..., 0] <= 1e-13 * values[..., -1],
        f"{name} has no stiffness against some strain",
        "Only a solid has a compliance; check its shear modulus.",
    )
    gaps = np.isnan(stiffest)[..., None, None]
    return np.where(gaps, np.nan, np.linalg.inv(np.where(gaps, np.eye(6), voigt)))


def rotation_matrix(azimuth: Floats, inclination: Floats, spin: Floats | float = 0.0) -> Floats:
    """Give the rotation that spins about z and then points z along an inclination and azimuth."""
    return _turn(azimuth, 0, 1) @ _turn(inclination, 2, 0) @ _turn(spin, 0, 1)


def rotated(voigt: Floats, rotation: Floats) -> Floats:
    """Apply Bond's matrix, which rotates a stress in Voigt order, on both sides."""
    i, j = _FIRST[:, None], _SECOND[:, None]
    bond = rotation[..., i, _FIRST] * rotation[..., j, _SECOND]
    bond[..., 3:] += rotation[..., i, _SECOND[3:]] * rotation[..., j, _FIRST[3:]]
    return symmetrised(bond @ voigt @ bond.swapaxes(-1, -2))


def traction_operator(direction: Floats) -> Floats:
    """Give the 3 x 6 matrix that turns a stress in Voigt order into the traction on a plane."""
    operator = np.zeros((*direction.shape[:-1], 3, 6))
    for component, stresses in enumerate([[0, 5, 4], [5, 1, 3], [4, 3, 2]]):
        operator[..., component, stresses] = direction
    return operator


def symmetrised(matrix: Floats) -> Floats:
    """Remove the asymmetry that rounding leaves in a product or an inverse."""
    return (matrix + matrix.swapaxes(-1, -2)) / 2


def _turn(angle: Floats | float, start: int, toward: int) -> Floats:
    matrix = np.broadcast_to(np.eye(3), (*np.shape(angle), 3, 3)).copy()
    matrix[..., start, start] = matrix[..., toward, toward] = np.cos(angle)
    matrix[..., toward, start], matrix[..., start, toward] = np.sin(angle), -np.sin(angle)
    return matrix


def _proper_rotation(matrix: ArrayLike) -> Floats:
    rotation = to_si(matrix, RATIO, "matrix")
    if (
        rotation.shape[-2:] != (3, 3)
        or not np.allclose(rotation @ rotation.swapaxes(-1, -2), np.eye(3), rtol=0, atol=1e-6)
        or (np.linalg.det(rotation) < 0).any()
    ):
        raise InputError(
            "matrix is not a rotation. Give ... x 3 x 3 orthonormal matrices of determinant +1."
        )
    return rotation
