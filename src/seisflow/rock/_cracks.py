"""Aligned, sealed, penny-shaped cracks in a solid."""

from collections.abc import Sequence
from typing import Literal, Self

import attrs
import numpy as np

from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Material, Record, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._anisotropic.eshelby import hill_tensor
from seisflow.rock._arguments import Conversion, aligned, fill_si, one_or_more, only_solids
from seisflow.rock._linear_slip import Fractures
from seisflow.rock._spheroids import eshelby_tensor
from seisflow.rock._tensors import (
    invert,
    isotropic_matrix,
    kelvin_eigenvalues,
    medium_si,
    rotated,
    rotation_matrix,
    vti_matrix,
)
from seisflow.units import (
    ANGLE,
    FRACTION,
    RATIO,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["Cracks", "crack_density", "eshelby_cheng", "fractures_from_cracks", "hudson"]

_CRACK_DENSITY = Kind("a crack density", "", "0.05", low=0.0)
_ASPECT_RATIO = Kind("a ratio of thickness to diameter", "", "0.01", low=1e-10, high=1.0)
_SPHERE_VOLUME = 4 * np.pi / 3
# Where theories that neglect, or only approximate, the interaction of cracks are taken to end.
_DILUTE = 0.1


@attrs.frozen(init=False)
class Cracks(Record):
    """One set of parallel cracks, or a log of them.

    Parameters
    ----------
    crack_density
        The number of cracks in a unit volume, times the cube of their radius.
    aspect_ratio
        Their thickness over their diameter.
    fill
        A fluid or a weak solid, sealed in as at high frequency. None is dry; for low frequency,
        leave them dry and then call `brown_korringa`.
    azimuth, inclination
        The direction of their normal. By default they are vertical and strike east.
    """

    crack_density: Quantity
    aspect_ratio: Quantity
    fill: Material | None
    azimuth: Quantity
    inclination: Quantity

    def __init__(
        self,
        *,
        crack_density: RatioLike,
        aspect_ratio: RatioLike,
        fill: Material | None = None,
        azimuth: QuantityLike = "0 deg",
        inclination: QuantityLike = "90 deg",
    ) -> None:
        density, alpha, *angles = aligned(
            crack_density=(crack_density, _CRACK_DENSITY),
            aspect_ratio=(aspect_ratio, _ASPECT_RATIO),
            azimuth=(azimuth, ANGLE),
            inclination=(inclination, ANGLE),
        )
        fill_si(fill)
        density = drop_unphysical(
            density,
            _SPHERE_VOLUME * alpha * density > 1,
            "The cracks take up more than the whole rock",
            "Lower crack_density or aspect_ratio.",
        )
        self.__attrs_init__(
            from_si(density, RATIO),
            from_si(alpha, RATIO),
            fill,
            *(from_si(angle, ANGLE, "deg") for angle in angles),
        )

    @classmethod
    def from_porosity(
        cls,
        porosity: RatioLike,
        *,
        aspect_ratio: RatioLike,
        fill: Material | None = None,
        azimuth: QuantityLike = "0 deg",
        inclination: QuantityLike = "90 deg",
    ) -> Self:
        """Make the set that takes up this share of the rock's volume."""
        phi, alpha = aligned(
            porosity=(porosity, FRACTION), aspect_ratio=(aspect_ratio, _ASPECT_RATIO)
        )
        return cls(
            crack_density=phi / (_SPHERE_VOLUME * alpha),
            aspect_ratio=alpha,
            fill=fill,
            azimuth=azimuth,
            inclination=inclination,
        )

    @property
    def porosity(self) -> Quantity:
        """The cracks' share of the rock's volume."""
        return from_si(_SPHERE_VOLUME * self.aspect_ratio.m * self.crack_density.m, FRACTION)


@node
def hudson(
    host: Material, *, cracks: Cracks | Sequence[Cracks], order: Literal[1, 2, "pade"] = 2
) -> StiffnessTensor:
    """Add thin cracks to a solid, by an expansion in their density (Hudson, 1980, 1981).

    Parameters
    ----------
    host
        The uncracked rock.
    cracks
        One set or several, whose corrections are summed.
    order
        1 and 2 hold up to a crack density of about 0.1, and warn beyond it. Further on, the first
        order loses positive definiteness and gives NaN, and in the second more cracks stiffen the
        rock. ``"pade"`` is Cheng's (1993) form of the second order, which keeps softening.

    Returns
    -------
    StiffnessTensor
        The cracked rock.

    Examples
    --------
    >>> host = sf.Material(bulk="40 GPa", shear="30 GPa", density="2600 kg/m**3")
    >>> cracked = hudson(host, cracks=Cracks(crack_density=0.05, aspect_ratio=0.001))
    >>> print(f"{sf.rock.rueger(cracked).gamma.magnitude:.3f}")
    0.063
    """
    check_choice(order, (1, 2, "pade"), "order")
    host = only_solids(host, "host")
    sets = _checked_sets(host, cracks)
    bulk, shear, _ = host.si()
    p_modulus, lame = bulk + 4 / 3 * shear, bulk - 2 / 3 * shear
    corrections, turned = [], np.asarray(False)
    for each in sets:
        normal, tangential = _first_order(host, each)
        # The size of each second-order term, relative to its first-order one.
        opening = normal * (15 * lame**2 + 28 * shear * (lame + shear)) / (15 * p_modulus**2)
        sliding = tangential * 2 * (3 * lame + 8 * shear) / (15 * p_modulus)
        if order == 2:
            normal, tangential = normal * (1 - opening), tangential * (1 - sliding)
            turned = turned | (np.maximum(opening, sliding) > 0.5)
        elif order == "pade":
            normal, tangential = normal / (1 + opening), tangential / (1 + sliding)
        losses = (lame**2 / p_modulus * normal, p_modulus * normal, lame * normal)
        corrections.append(-vti_matrix(*losses, shear * tangential, np.zeros(())))
    _check_thin(sets)
    if turned.any():
        warn_outside(
            turned,
            "The crack density is past the turning point of Hudson's second order",
            "It ends near 0.1, and here more cracks stiffen the rock. "
            "Use order='pade', or linear_slip with fractures_from_cracks.",
        )
    elif order != "pade":
        _check_dilute(sets)
    turned_back = (
        rotated(change, _turn(each)) for each, change in zip(sets, corrections, strict=True)
    )
    return _cracked(host, sets, sum(turned_back, np.zeros((6, 6))))


@node
def eshelby_cheng(
    host: Material | StiffnessTensor,
    *,
    cracks: Cracks | Sequence[Cracks],
    differential: bool = False,
) -> StiffnessTensor:
    """Add aligned cracks or pores of any aspect ratio and fill to a solid of any symmetry.

    Each set changes the stiffness C by φ ΔC (1 + S C⁻¹ ΔC)⁻¹, where φ is its porosity, ΔC its
    contrast with the host and S its Eshelby tensor (Eshelby, 1957; Cheng, 1993). That is first
    order in porosity, and holds up to a crack density of about 0.1. For thin cracks it tends to the
    first order of `hudson`.

    Parameters
    ----------
    host
        The uncracked rock. For a tensor, S is integrated numerically (Mura, 1987), which takes a
        few milliseconds a sample.
    cracks
        One set or several. `Cracks.from_porosity` makes pores, and an aspect ratio of 1 spheres.
    differential
        Add them a little at a time, each to the anisotropic mixture so far (Hornby et al., 1994).
        That holds at any porosity, and takes some twenty times as long or more.

    Returns
    -------
    StiffnessTensor
        The cracked rock, with the mass of the fill. It is NaN where it is not positive definite.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.2
    ... )
    >>> cracked = eshelby_cheng(shale, cracks=Cracks(crack_density=0.03, aspect_ratio=0.01))
    >>> fitted = sf.rock.tsvankin(cracked)
    >>> bool(fitted.epsilon2 < 0.15 < fitted.epsilon1)
    True
    """
    if isinstance(host, Material):
        host = only_solids(host, "host")
    else:
        solid = np.isfinite(invert(host.si()[0], "host"))
        host = StiffnessTensor.from_si(np.where(solid, host.si()[0], np.nan), host.si()[1])
    sets = _checked_sets(host, cracks)
    stiffness = medium_si(host, "host")[0]
    if differential:
        return _cracked(host, sets, _grown(stiffness, sets) - stiffness)
    _check_dilute(sets)
    poisson = np.asarray(host.poisson.m) if isinstance(host, Material) else None
    return _cracked(host, sets, _dilute_change(stiffness, sets, poisson))


@node
def fractures_from_cracks(
    host: Material, *, cracks: Cracks, method: Conversion = "non_interacting"
) -> Fractures:
    """Give the weaknesses of a set of thin cracks, for `linear_slip`.

    With ``"non_interacting"`` each crack adds the compliance it would have alone, which stays
    physical at any density (Kachanov, 1992). With ``"first_order"`` the weaknesses themselves are
    proportional to crack density, which is Hudson's first order (Bakulin et al., 2000). The two
    agree for few cracks.

    Parameters
    ----------
    host
        The rock without the fractures.
    cracks
        Their density, shape, fill and orientation.
    method
        ``"non_interacting"`` or ``"first_order"``.

    Returns
    -------
    Fractures
        The normal and tangential weaknesses, with the cracks' orientation.

    Notes
    -----
    To first order the tangential weakness is 16 e / (3 (3 - 2 g)), and the normal weakness of dry
    cracks 4 e / (3 g (1 - g)), for the crack density e and g = (Vs / Vp)².

    Examples
    --------
    >>> host = sf.Material.from_velocities(vp="4 km/s", vs="2 km/s", density="2.5 g/cm**3")
    >>> cracks = sf.rock.Cracks(crack_density=0.03, aspect_ratio=0.001)
    >>> fractures = sf.rock.fractures_from_cracks(host, cracks=cracks, method="first_order")
    >>> print(f"{fractures.normal_weakness:.3f}, {fractures.tangential_weakness:.3f}")
    0.213 dimensionless, 0.064 dimensionless
    """
    check_choice(method, ("non_interacting", "first_order"), "method")
    host = only_solids(host, "host")
    sets = _checked_sets(host, [cracks])
    _check_thin(sets)
    normal, tangential = _first_order(host, cracks)
    if method == "non_interacting":
        normal, tangential = normal / (1 + normal), tangential / (1 + tangential)
    else:
        _check_dilute(sets)
    return Fractures(
        normal_weakness=normal,
        tangential_weakness=tangential,
        azimuth=cracks.azimuth,
        inclination=cracks.inclination,
    )


@node
def crack_density(
    host: Material, *, fractures: Fractures, method: Conversion = "non_interacting"
) -> Quantity:
    """Give the density of the cracks behind a tangential weakness, which no fluid changes.

    This undoes `fractures_from_cracks` of the same method, for dry or fluid-filled cracks.

    Parameters
    ----------
    host
        The rock without the fractures.
    fractures
        The set, with its weaknesses.
    method
        ``"non_interacting"`` or ``"first_order"``, as in `fractures_from_cracks`.

    Returns
    -------
    Quantity
        The crack density, a pure number.

    References
    ----------
    Bakulin, Grechka and Tsvankin (2000).

    Examples
    --------
    >>> host = sf.Material.from_velocities(vp="4 km/s", vs="2 km/s", density="2.5 g/cm**3")
    >>> fractures = sf.rock.fractures_from_cracks(
    ...     host, cracks=sf.rock.Cracks(crack_density=0.05, aspect_ratio=0.001)
    ... )
    >>> print(f"{sf.rock.crack_density(host, fractures=fractures):.3f}")
    0.050 dimensionless
    """
    check_choice(method, ("non_interacting", "first_order"), "method")
    bulk, shear, _ = only_solids(host, "host").si()
    weakness = one_or_more([fractures], Fractures, "fractures")[0].tangential_weakness.magnitude
    broadcast_shape(host=bulk, fractures=weakness)
    first = weakness if method == "first_order" else weakness / (1 - weakness)
    return from_si(first / _dry_response(bulk, shear)[1], RATIO)


def _checked_sets(
    host: Material | StiffnessTensor, cracks: Cracks | Sequence[Cracks]
) -> list[Cracks]:
    sets = one_or_more(cracks, Cracks, "cracks")
    parts = {"host": host.si()[-1]}
    for n, each in enumerate(sets, start=1):
        parts[f"fill of set {n}"] = fill_si(each.fill)[0]
        for name in ("crack_density", "aspect_ratio", "azimuth", "inclination"):
            parts[f"{name} of set {n}"] = getattr(each, name).magnitude
    broadcast_shape(**parts)
    return sets


def _dry_response(bulk: Floats, shear: Floats) -> tuple[Floats, Floats]:
    """Give the normal and tangential weakness for each unit of density of dry cracks."""
    g = shear / (bulk + 4 / 3 * shear)
    return 4 / (3 * g * (1 - g)), 16 / (3 * (3 - 2 * g))


def _first_order(host: Material, cracks: Cracks) -> tuple[Floats, Floats]:
    """Give the normal and tangential weaknesses to first order in crack density."""
    (bulk, shear, _), (fill_bulk, fill_shear, _) = host.si(), fill_si(cracks.fill)
    opening, sliding = _dry_response(bulk, shear)
    # A fill is a spring across the crack, in parallel with the rock around it.
    thickness = _SPHERE_VOLUME * cracks.aspect_ratio.m
    propping = (fill_bulk + 4 / 3 * fill_shear) / (bulk + 4 / 3 * shear) / thickness
    density = cracks.crack_density.m
    return (
        density / (1 / opening + propping),
        density / (1 / sliding + fill_shear / shear / thickness),
    )


def _check_thin(sets: list[Cracks]) -> None:
    for each in sets:
        warn_outside(
            np.asarray(each.aspect_ratio.m > 0.1),
            "The cracks' aspect ratio is above 0.1",
            "This model is for thin cracks; eshelby_cheng takes any shape.",
        )


def _check_dilute(sets: list[Cracks]) -> None:
    warn_outside(
        np.asarray(sum(each.crack_density.m for each in sets) > _DILUTE + 1e-12),
        f"The crack density is above {_DILUTE}",
        "The expansion ends there. "
        "Use hudson with order='pade', or linear_slip with fractures_from_cracks.",
    )


def _turn(cracks: Cracks) -> Floats:
    """Give the rotation from a vertical normal to that of a set."""
    return rotation_matrix(np.radians(cracks.azimuth.m), np.radians(cracks.inclination.m))


def _dilute_change(stiffness: Floats, sets: list[Cracks], poisson: Floats | None = None) -> Floats:
    """Give the change to first order in porosity. A host with a `poisson` is isotropic."""
    change = np.zeros((6, 6))
    for each in sets:
        turn, aspect_ratio = _turn(each), np.asarray(each.aspect_ratio.m)
        host = rotated(stiffness, turn.mT)
        if poisson is None:
            constraint = hill_tensor(host, aspect_ratio)
        else:
            constraint = eshelby_tensor(aspect_ratio, poisson) @ np.linalg.inv(stiffness)
        contrast = isotropic_matrix(*fill_si(each.fill)[:2]) - host
        strained = contrast @ np.linalg.inv(np.eye(6) + constraint @ contrast)
        change = change + np.asarray(each.porosity.m)[..., None, None] * rotated(strained, turn)
    return change


def _grown(stiffness: Floats, sets: list[Cracks]) -> Floats:
    """Integrate the dilute change over -ln(1 - porosity), by Runge and Kutta's fourth order."""
    porosity = np.asarray(sum(each.porosity.m for each in sets))
    porosity = drop_unphysical(
        porosity, porosity > 0.95, "The pores take up the whole rock", "Lower their porosity."
    )
    stretch = np.where(porosity > 0, -np.log1p(-porosity) / np.maximum(porosity, 1e-300), 1.0)
    stretch = (stretch + 0 * porosity)[..., None, None]

    def rate(medium: Floats) -> Floats:
        return np.asarray(stretch * _dilute_change(medium, sets))

    left = np.ones(())
    while (left > 0).any():
        first = rate(stiffness)
        # No step may change any modulus by more than a fifth.
        relative = np.nan_to_num(np.linalg.inv(stiffness) @ first)
        fastest = np.abs(np.linalg.eigvals(relative)).max(axis=-1)[..., None, None]
        step = np.minimum(left, 0.2 / np.maximum(fastest, 0.2))
        second = rate(stiffness + step / 2 * first)
        third = rate(stiffness + step / 2 * second)
        fourth = rate(stiffness + step * third)
        stiffness = stiffness + step / 6 * (first + 2 * second + 2 * third + fourth)
        moduli = kelvin_eigenvalues(stiffness)[..., None, :]
        # Rock that has all but fallen apart would take steps without end.
        apart = moduli[..., :1] < 1e-7 * moduli[..., -1:]
        left = np.where(apart | (np.isnan(moduli[..., :1])), 0.0, left - step)
    return stiffness


def _cracked(
    host: Material | StiffnessTensor, sets: list[Cracks], change: Floats
) -> StiffnessTensor:
    """Add a change of stiffness to the host, and put each set's fill in the place of rock."""
    stiffness, host_density = medium_si(host, "host")
    voigt, density = stiffness + change, host_density
    for each in sets:
        density = density + each.porosity.m * (fill_si(each.fill)[2] - host_density)
    broken = kelvin_eigenvalues(voigt)[..., 0] < 0
    warn_outside(
        broken,
        "The cracked rock is not positive definite",
        "The result is NaN there. Use fewer cracks, or linear_slip with fractures_from_cracks.",
    )
    return StiffnessTensor.from_si(np.where(broken[..., None, None], np.nan, voigt), density)
