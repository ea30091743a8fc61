"""Rüger's PP coefficients for weak contrasts and weak anisotropy.

All three are R = A + B sin²θ + C sin²θ tan²θ. They differ in what anisotropy adds to B and C.
"""

from collections.abc import Callable

import numpy as np

from seisflow.errors import ValidityWarning
from seisflow.errors._warnings import warn
from seisflow.records import StiffnessTensor, node
from seisflow.rock import rueger, thomsen, tsvankin
from seisflow.units import ANGLE, Floats, Quantity, QuantityLike, from_si, to_si
from seisflow.waves._anisotropic_zoeppritz import Boundary, boundary

__all__ = ["rueger_hti", "rueger_orthorhombic", "rueger_vti"]


@node
def rueger_vti(upper: StiffnessTensor, lower: StiffnessTensor, *, angles: QuantityLike) -> Floats:
    """Approximate the PP coefficient between media with vertical symmetry axes.

    Parameters
    ----------
    upper, lower
        VTI or isotropic solids: one each, or a batch. Others give a `ValidityWarning`.
    angles
        Of the incident wavefront: one value, a row, or a row for each interface. Those at or past
        the critical angle, where the approximation fails, give a `ValidityWarning`.

    Returns
    -------
    numpy.ndarray
        Real, interface x angle.

    References
    ----------
    Rüger (1997).

    Examples
    --------
    >>> vertical = {"vp0": "3 km/s", "vs0": "1.5 km/s", "density": "2.4 g/cm**3"}
    >>> shale = sf.rock.from_thomsen(**vertical, epsilon=0.12, delta=0.08)
    >>> float(rueger_vti(shale, sf.rock.from_thomsen(**vertical), angles="30 deg").round(4))
    -0.015
    """
    given = boundary(upper, lower, angles, "0 deg")
    jump = _jumps(thomsen(given.upper), thomsen(given.lower))
    return _coefficient(given, np.zeros(()), lambda _: jump("delta"), jump("epsilon"))


@node
def rueger_hti(
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    *,
    angles: QuantityLike,
    azimuths: QuantityLike,
    axis_azimuth: QuantityLike = "0 deg",
) -> Floats:
    """Approximate the PP coefficient between media that share a horizontal symmetry axis.

    Parameters
    ----------
    upper, lower
        HTI or isotropic solids, as in `rueger_vti`.
    angles, azimuths
        As in `anisotropic_zoeppritz`.
    axis_azimuth
        The azimuth at which the tensors have their symmetry axis: the normal of the fractures.

    Returns
    -------
    ndarray
        The coefficient for each interface and direction.

    Notes
    -----
    The gradient is B_iso + B_ani cos² φ, at the azimuth φ from the symmetry axis, where B_ani =
    (Δdelta_v + 2 (2 Vs / Vp)² Δgamma) / 2. It holds for weak contrasts and weak anisotropy.

    References
    ----------
    Rüger (1998).

    Examples
    --------
    >>> upper = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.3 g/cm**3")
    >>> lower = sf.Material.from_velocities(vp="3.3 km/s", vs="1.8 km/s", density="2.4 g/cm**3")
    >>> cracked = sf.rock.from_rueger(vp0=lower.vp, vs0=lower.vs, density=lower.density, gamma=0.08)
    >>> sf.waves.rueger_hti(
    ...     sf.rock.isotropic_tensor(upper),
    ...     cracked,
    ...     angles="25 deg",
    ...     azimuths=sf.Quantity([0, 90], "deg"),
    ... ).round(3)
    array([0.055, 0.04 ])
    """
    given, turn = _about(upper, lower, angles, azimuths, axis_azimuth)
    jump = _jumps(*(rueger(side, azimuth=from_si(turn, ANGLE)) for side in given[:2]))
    along, across = np.cos(given.azimuths - turn) ** 2, np.sin(given.azimuths - turn) ** 2
    return _coefficient(
        given,
        turn,
        lambda shear: (jump("delta_v") + 2 * shear * jump("gamma")) * along,
        jump("epsilon_v") * along**2 + jump("delta_v") * along * across,
    )


@node
def rueger_orthorhombic(
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    *,
    angles: QuantityLike,
    azimuths: QuantityLike,
    axis_azimuth: QuantityLike = "0 deg",
) -> Floats:
    """Approximate the PP coefficient between orthorhombic media that share their mirror planes.

    Parameters
    ----------
    upper, lower
        Orthorhombic solids or simpler ones, as in `rueger_vti`.
    angles, azimuths
        As in `anisotropic_zoeppritz`.
    axis_azimuth
        The azimuth at which the tensors have their own x axis.

    Returns
    -------
    ndarray
        The coefficient for each interface and direction.

    References
    ----------
    Rüger (1998) in the mirror planes; Vavryčuk and Pšenčík (1998) between them.

    Examples
    --------
    >>> upper = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.3 g/cm**3")
    >>> lower = sf.Material.from_velocities(vp="3.3 km/s", vs="1.8 km/s", density="2.4 g/cm**3")
    >>> cracked = sf.rock.from_tsvankin(
    ...     vp0=lower.vp, vs0=lower.vs, density=lower.density, delta2=-0.1
    ... )
    >>> sf.waves.rueger_orthorhombic(
    ...     sf.rock.isotropic_tensor(upper),
    ...     cracked,
    ...     angles="25 deg",
    ...     azimuths=sf.Quantity([0, 90], "deg"),
    ... ).round(3)
    array([0.031, 0.04 ])
    """
    given, turn = _about(upper, lower, angles, azimuths, axis_azimuth)
    above, below = (tsvankin(side, azimuth=from_si(turn, ANGLE)) for side in given[:2])
    jump = _jumps(above, below)
    # The splitting parameter (c44 - c55) / (2 c55) of each side.
    split_above, split_below = (
        ((side.gamma1 - side.gamma2) / (1 + 2 * side.gamma2)).magnitude for side in (above, below)
    )
    along, across = np.cos(given.azimuths - turn) ** 2, np.sin(given.azimuths - turn) ** 2
    return _coefficient(
        given,
        turn,
        lambda shear: (
            (jump("delta2") + 2 * shear * (split_below - split_above)) * along
            + jump("delta1") * across
        ),
        jump("epsilon2") * along**2
        + jump("epsilon1") * across**2
        + (jump("delta3") + 2 * jump("epsilon2")) * along * across,
    )


def _about(
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    angles: QuantityLike,
    azimuths: QuantityLike,
    axis_azimuth: QuantityLike,
) -> tuple[Boundary, Floats]:
    """Shape the arguments, with one axis for all interfaces or one each."""
    given = boundary(upper, lower, angles, azimuths)
    turn = to_si(axis_azimuth, ANGLE, "axis_azimuth")
    return given, turn[..., None] if given.angles.ndim or given.azimuths.ndim else turn


def _jumps(above: object, below: object) -> Callable[[str], Floats]:
    def jump(parameter: str) -> Floats:
        change: Quantity = getattr(below, parameter) - getattr(above, parameter)
        return np.asarray(change.magnitude)

    return jump


def _coefficient(
    given: Boundary, turn: Floats, gradient: Callable[[Floats], Floats], curvature: Floats
) -> Floats:
    """Add anisotropic terms to the isotropic ones; `gradient` is a function of (2 vs / vp)²."""
    (vp1, rigidity1, density1), (vp2, rigidity2, density2) = (
        _vertical(side, turn) for side in given[:2]
    )
    shear = (2 * (np.sqrt(rigidity1 / density1) + np.sqrt(rigidity2 / density2)) / (vp1 + vp2)) ** 2
    sine = np.sin(given.angles) ** 2
    if beyond := np.count_nonzero(sine * np.maximum(vp2 / vp1, 1) ** 2 >= 1):
        warn(
            f"{beyond} angles are at or past the critical angle, where Rüger's approximations end. "
            "Use sf.waves.anisotropic_zoeppritz.",
            ValidityWarning,
        )
    speed = _contrast(vp1, vp2)
    near = speed - shear * _contrast(rigidity1, rigidity2) + gradient(shear)
    far = (speed + curvature) * np.tan(given.angles) ** 2
    return np.asarray((_contrast(density1 * vp1, density2 * vp2) + (near + far) * sine) / 2)


def _vertical(tensor: StiffnessTensor, turn: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the vertical P speed, the rigidity for motion across the axis, and the density."""
    voigt, density = tensor.si()
    cosine, sine = np.cos(turn), np.sin(turn)
    c44, c55, c45 = voigt[..., 3, 3], voigt[..., 4, 4], voigt[..., 3, 4]
    rigidity = c44 * cosine**2 + c55 * sine**2 - 2 * c45 * sine * cosine
    return np.sqrt(voigt[..., 2, 2] / density), rigidity, density


def _contrast(above: Floats, below: Floats) -> Floats:
    return 2 * (below - above) / (below + above)
