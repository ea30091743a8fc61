"""The parameters of Thomsen, Rüger and Tsvankin, from tensors and back to them."""

import attrs
import numpy as np

from seisflow.errors._checks import warn_outside
from seisflow.records import Record, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape, paired
from seisflow.rock._arguments import aligned
from seisflow.rock._tensors import (
    hti_matrix,
    orthorhombic_matrix,
    rotate,
    rotated,
    rotation_matrix,
    vti_matrix,
    vti_tensor,
)
from seisflow.units import (
    ANGLE,
    DENSITY,
    MODULUS,
    RATIO,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)
from seisflow.units._boundary import drop_unphysical

__all__ = [
    "RuegerParameters",
    "TransverselyIsotropic",
    "TsvankinParameters",
    "from_rueger",
    "from_thomsen",
    "from_tsvankin",
    "rueger",
    "thomsen",
    "tsvankin",
]

# Half the relative excess of one stiffness over another, as epsilon and gamma are.
CONTRAST = attrs.evolve(RATIO, example="0.1", low=-0.5 + 1e-12)
# Enough to pass a tensor that was printed to four figures.
_SYMMETRY_TOLERANCE = 1e-3


@attrs.frozen(kw_only=True)
class TransverselyIsotropic(Record):
    """A medium with a vertical symmetry axis: its stiffnesses and Thomsen's (1986) parameters."""

    c11: Quantity
    c33: Quantity
    c13: Quantity
    c44: Quantity
    c66: Quantity
    density: Quantity

    @property
    def vp0(self) -> Quantity:
        """The vertical P velocity."""
        return _velocity(*self._si("c33", "density"))

    @property
    def vs0(self) -> Quantity:
        """The vertical S velocity."""
        return _velocity(*self._si("c44", "density"))

    @property
    def epsilon(self) -> Quantity:
        """About the fraction by which horizontal P is faster than vertical P."""
        return _contrast(*self._si("c11", "c33"))

    @property
    def gamma(self) -> Quantity:
        """About the fraction by which horizontal SH is faster than vertical S."""
        return _contrast(*self._si("c66", "c44"))

    @property
    def delta(self) -> Quantity:
        """What sets the moveout velocity of P, which is vp0 √(1 + 2 delta)."""
        return _delta(*self._si("c13", "c33", "c44"))

    @property
    def eta(self) -> Quantity:
        """The anellipticity of Alkhalifah and Tsvankin (1995)."""
        epsilon, delta = self.epsilon.magnitude, self.delta.magnitude
        return from_si((epsilon - delta) / (1 + 2 * delta), RATIO)

    @property
    def tensor(self) -> StiffnessTensor:
        """The same medium as a full tensor."""
        return vti_tensor(**attrs.asdict(self, recurse=False))

    def _si(self, *names: str) -> list[Floats]:
        return [
            to_si(getattr(self, name), (DENSITY if name == "density" else MODULUS).within(), name)
            for name in names
        ]


@attrs.frozen(kw_only=True)
class RuegerParameters(Record):
    """A medium with a horizontal axis of symmetry, referred to the vertical (Rüger, 1997).

    Attributes
    ----------
    vp0, vs0
        The vertical velocities of P, and of the S wave polarised across the axis. For fractures
        that is the fast one, polarised along their strike.
    epsilon_v, delta_v
        Thomsen's epsilon and delta of the vertical plane that holds the axis.
    gamma
        The splitting parameter (c44 - c55) / 2 c55, positive for fractures.
    """

    vp0: Quantity
    vs0: Quantity
    epsilon_v: Quantity
    delta_v: Quantity
    gamma: Quantity
    density: Quantity

    @property
    def gamma_v(self) -> Quantity:
        """Thomsen's gamma of the plane that holds the axis, negative for fractures."""
        gamma = to_si(self.gamma, RATIO, "gamma")
        return from_si(-gamma / (1 + 2 * gamma), RATIO)


@attrs.frozen(kw_only=True)
class TsvankinParameters(Record):
    """An orthorhombic medium (Tsvankin, 1997).

    `vp0` and `vs0` are the vertical velocities of P and of S polarised along x. The number of each
    other parameter is that of the axis normal to its plane: 1 for y-z, 2 for x-z, 3 for x-y.
    """

    vp0: Quantity
    vs0: Quantity
    epsilon1: Quantity
    epsilon2: Quantity
    delta1: Quantity
    delta2: Quantity
    delta3: Quantity
    gamma1: Quantity
    gamma2: Quantity
    density: Quantity


@node
def thomsen(tensor: StiffnessTensor) -> TransverselyIsotropic:
    """Read Thomsen's (1986) parameters off a tensor, with a warning if it is not VTI.

    Parameters
    ----------
    tensor
        The stiffness and density of the medium.

    Returns
    -------
    TransverselyIsotropic
        The vertical velocities and the anisotropy.

    Notes
    -----
    Epsilon is (c11 - c33) / (2 c33), gamma is (c66 - c44) / (2 c44), and delta is ((c13 + c44)² -
    (c33 - c44)²) / (2 c33 (c33 - c44)). These hold for anisotropy of any strength.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> print(f"{sf.rock.thomsen(shale).delta:.2f}")
    0.10 dimensionless
    """
    voigt, density = tensor.si()
    c11, c33, c13, c44, c66 = _entries(voigt, 11, 33, 13, 44, 66)
    _check_symmetry(voigt, vti_matrix(c11, c33, c13, c44, c66), "VTI")
    return transversely_isotropic(c11, c33, c13, c44, c66, density)


@node
def from_thomsen(
    *,
    vp0: QuantityLike,
    vs0: QuantityLike,
    density: QuantityLike,
    epsilon: RatioLike = 0.0,
    delta: RatioLike = 0.0,
    gamma: RatioLike = 0.0,
) -> StiffnessTensor:
    """Make a VTI tensor from Thomsen's (1986) parameters, exactly, with c13 + c44 positive.

    Parameters
    ----------
    vp0
        The vertical P velocity.
    vs0
        The vertical S velocity.
    density
        The rock's density.
    epsilon, delta, gamma
        Thomsen's parameters, as pure numbers.

    Returns
    -------
    StiffnessTensor
        The tensor.

    Examples
    --------
    >>> shale = from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.25, delta=0.1, gamma=0.2
    ... )
    >>> shale
    StiffnessTensor(c11=32.4 GPa, c33=21.6 GPa, c44=5.4 GPa, density=2400 kg/m³)
    >>> print(f"{thomsen(shale).eta.magnitude:.3f}")
    0.125
    """
    c33, c44, rho, (e, d, g) = _vertical_si(
        vp0, vs0, density, epsilon=epsilon, delta=delta, gamma=gamma
    )
    c13 = _off_diagonal(d, c33, c44, "delta")
    matrix = vti_matrix(c33 * (1 + 2 * e), c33, c13, c44, c44 * (1 + 2 * g))
    return StiffnessTensor.from_si(matrix, rho)


@node
def rueger(tensor: StiffnessTensor, *, azimuth: QuantityLike = "0 deg") -> RuegerParameters:
    """Read Rüger's (1997) parameters off a tensor, with a warning if it is not HTI.

    `azimuth` is that of the symmetry axis, which is the normal of the fractures.

    Parameters
    ----------
    tensor
        The stiffness and density of the medium.
    azimuth
        That of the symmetry axis, clockwise from north.

    Returns
    -------
    RuegerParameters
        The vertical velocities and the anisotropy.

    Notes
    -----
    With the axis along x, epsilon_v is (c11 - c33) / (2 c33), gamma is (c44 - c66) / (2 c66), and
    delta_v is ((c13 + c55)² - (c33 - c55)²) / (2 c33 (c33 - c55)).

    Examples
    --------
    >>> rock = sf.rock.from_rueger(
    ...     vp0="4 km/s", vs0="2 km/s", density="2.5 g/cm**3", gamma=0.08, azimuth="30 deg"
    ... )
    >>> print(f"{sf.rock.rueger(rock, azimuth='30 deg').gamma:.2f}")
    0.08 dimensionless
    """
    voigt, density = _in_own_axes(tensor, azimuth)
    c11, c33, c13, c44, c55 = _entries(voigt, 11, 33, 13, 44, 55)
    _check_symmetry(voigt, hti_matrix(c11, c33, c13, c44, c55), "HTI about that azimuth")
    return RuegerParameters(
        vp0=_velocity(c33, density),
        vs0=_velocity(c44, density),
        epsilon_v=_contrast(c11, c33),
        delta_v=_delta(c13, c33, c55),
        gamma=_contrast(c44, c55),
        density=from_si(density, DENSITY),
    )


@node
@paired
def from_rueger(
    *,
    vp0: QuantityLike,
    vs0: QuantityLike,
    density: QuantityLike,
    epsilon_v: RatioLike = 0.0,
    delta_v: RatioLike = 0.0,
    gamma: RatioLike = 0.0,
    azimuth: QuantityLike = "0 deg",
) -> StiffnessTensor:
    """Make an HTI tensor from `RuegerParameters`, with its symmetry axis along `azimuth`.

    Parameters
    ----------
    vp0
        The vertical P velocity.
    vs0
        The vertical velocity of the fast S wave.
    density
        The rock's density.
    epsilon_v, delta_v
        Rüger's parameters, defined about the vertical.
    gamma
        Thomsen's parameter of shear-wave splitting.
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
    >>> rock = sf.rock.from_rueger(
    ...     vp0="4 km/s", vs0="2 km/s", density="2.5 g/cm**3", epsilon_v=-0.1, gamma=0.08
    ... )
    >>> print(f"{sf.rock.rueger(rock).gamma:.2f}")
    0.08 dimensionless
    """
    c33, c44, rho, (e, d, g) = _vertical_si(
        vp0, vs0, density, epsilon_v=epsilon_v, delta_v=delta_v, gamma=gamma
    )
    c55 = c44 / (1 + 2 * g)
    matrix = hti_matrix(c33 * (1 + 2 * e), c33, _off_diagonal(d, c33, c55, "delta_v"), c44, c55)
    return rotate(StiffnessTensor.from_si(matrix, rho), azimuth=azimuth)


@node
def tsvankin(tensor: StiffnessTensor, *, azimuth: QuantityLike = "0 deg") -> TsvankinParameters:
    """Read Tsvankin's (1997) parameters off a tensor, with a warning if it is not orthorhombic.

    `azimuth` is that of the medium's own x axis.

    Parameters
    ----------
    tensor
        The stiffness and density of the medium.
    azimuth
        That of the medium's x axis, clockwise from north.

    Returns
    -------
    TsvankinParameters
        The vertical velocities and the anisotropy.

    Notes
    -----
    In each vertical mirror plane the parameters are Thomsen's, so a VTI rock has the same in both.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> found = sf.rock.tsvankin(shale)
    >>> print(f"{found.epsilon1:.2f}, {found.epsilon2:.2f}")
    0.20 dimensionless, 0.20 dimensionless
    """
    voigt, density = _in_own_axes(tensor, azimuth)
    stiffnesses = _entries(voigt, 11, 22, 33, 23, 13, 12, 44, 55, 66)
    _check_symmetry(voigt, orthorhombic_matrix(*stiffnesses), "orthorhombic about that azimuth")
    c11, c22, c33, c23, c13, c12, c44, c55, c66 = stiffnesses
    return TsvankinParameters(
        vp0=_velocity(c33, density),
        vs0=_velocity(c55, density),
        epsilon1=_contrast(c22, c33),
        epsilon2=_contrast(c11, c33),
        delta1=_delta(c23, c33, c44),
        delta2=_delta(c13, c33, c55),
        delta3=_delta(c12, c11, c66),
        gamma1=_contrast(c66, c55),
        gamma2=_contrast(c66, c44),
        density=from_si(density, DENSITY),
    )


@node
@paired
def from_tsvankin(
    *,
    vp0: QuantityLike,
    vs0: QuantityLike,
    density: QuantityLike,
    epsilon1: RatioLike = 0.0,
    epsilon2: RatioLike = 0.0,
    delta1: RatioLike = 0.0,
    delta2: RatioLike = 0.0,
    delta3: RatioLike = 0.0,
    gamma1: RatioLike = 0.0,
    gamma2: RatioLike = 0.0,
    azimuth: QuantityLike = "0 deg",
) -> StiffnessTensor:
    """Make an orthorhombic tensor from `TsvankinParameters`, with its x axis along `azimuth`.

    Parameters
    ----------
    vp0
        The vertical P velocity.
    vs0
        The vertical velocity of the S wave polarised along x.
    density
        The rock's density.
    epsilon1, epsilon2, delta1, delta2, delta3, gamma1, gamma2
        Tsvankin's parameters; each number names the normal of a mirror plane.
    azimuth
        That of the medium's x axis, clockwise from north.

    Returns
    -------
    StiffnessTensor
        The tensor.

    References
    ----------
    Tsvankin (1997).

    Examples
    --------
    >>> rock = sf.rock.from_tsvankin(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon1=0.3, epsilon2=0.2
    ... )
    >>> print(f"{sf.rock.tsvankin(rock).epsilon1:.2f}")
    0.30 dimensionless
    """
    c33, c55, rho, (e1, e2, d1, d2, d3, g1, g2) = _vertical_si(
        vp0,
        vs0,
        density,
        epsilon1=epsilon1,
        epsilon2=epsilon2,
        delta1=delta1,
        delta2=delta2,
        delta3=delta3,
        gamma1=gamma1,
        gamma2=gamma2,
    )
    c11, c22, c66 = c33 * (1 + 2 * e2), c33 * (1 + 2 * e1), c55 * (1 + 2 * g1)
    c44 = c66 / (1 + 2 * g2)
    c23 = _off_diagonal(d1, c33, c44, "delta1")
    c13 = _off_diagonal(d2, c33, c55, "delta2")
    c12 = _off_diagonal(d3, c11, c66, "delta3")
    matrix = orthorhombic_matrix(c11, c22, c33, c23, c13, c12, c44, c55, c66)
    return rotate(StiffnessTensor.from_si(matrix, rho), azimuth=azimuth)


def transversely_isotropic(*columns: Floats) -> TransverselyIsotropic:
    """Attach units to c11, c33, c13, c44, c66 and density, in that order."""
    c11, c33, c13, c44, c66 = (from_si(stiffness, MODULUS) for stiffness in columns[:5])
    density = from_si(columns[5], DENSITY)
    return TransverselyIsotropic(c11=c11, c33=c33, c13=c13, c44=c44, c66=c66, density=density)


def _entries(voigt: Floats, *subscripts: int) -> list[Floats]:
    return [voigt[..., pair // 10 - 1, pair % 10 - 1] for pair in subscripts]


def _in_own_axes(tensor: StiffnessTensor, azimuth: QuantityLike) -> tuple[Floats, Floats]:
    (voigt, density), angle = tensor.si(), to_si(azimuth, ANGLE, "azimuth")
    shape = broadcast_shape(tensor=density, azimuth=angle)
    return rotated(voigt, rotation_matrix(-angle, np.zeros(()))), np.broadcast_to(density, shape)


def _check_symmetry(voigt: Floats, ideal: Floats, symmetry: str) -> None:
    departure = np.abs(voigt - ideal).max(axis=(-1, -2))
    warn_outside(
        departure > _SYMMETRY_TOLERANCE * voigt.max(axis=(-1, -2)),
        f"The tensor is not {symmetry}, by more than {_SYMMETRY_TOLERANCE:.1%} of its stiffness",
        "The parameters describe only part of it. If it is tilted, "
        "sf.rock.symmetry(tensor).aligned is the same medium in its own axes, and the "
        "shares there say which symmetry it has.",
    )


def _vertical_si(
    vp0: QuantityLike, vs0: QuantityLike, density: QuantityLike, **parameters: RatioLike
) -> tuple[Floats, Floats, Floats, list[Floats]]:
    """Give the vertical P and S stiffnesses, the density and the dimensionless parameters."""
    p, s, rho, *ratios = aligned(
        vp0=(vp0, VELOCITY),
        vs0=(vs0, VELOCITY),
        density=(density, DENSITY),
        **{name: (value, CONTRAST) for name, value in parameters.items()},
    )
    return rho * p**2, rho * s**2, rho.copy(), ratios


def _velocity(stiffness: Floats, density: Floats) -> Quantity:
    with np.errstate(invalid="ignore", divide="ignore"):
        return from_si(np.sqrt(stiffness / density), VELOCITY)


def _contrast(stiffness: Floats, reference: Floats) -> Quantity:
    with np.errstate(invalid="ignore", divide="ignore"):  # A fluid layer makes gamma infinite.
        return from_si((stiffness - reference) / (2 * reference), RATIO)


def _delta(coupling: Floats, p: Floats, s: Floats) -> Quantity:
    with np.errstate(invalid="ignore", divide="ignore"):
        return from_si(((coupling + s) ** 2 - (p - s) ** 2) / (2 * p * (p - s)), RATIO)


def _off_diagonal(delta: Floats, p: Floats, s: Floats, name: str) -> Floats:
    square = (p - s) * (2 * delta * p + p - s)
    square = drop_unphysical(
        square,
        square < 0,
        f"{name} is too negative for any real stiffness",
        "It cannot be below (vs²/vp² - 1)/2.",
    )
    return np.sqrt(square) - s
