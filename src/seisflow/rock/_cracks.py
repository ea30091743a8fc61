"""Aligned, sealed, penny-shaped cracks in an isotropic solid."""

from collections.abc import Sequence
from typing import Literal, Self

import attrs
import numpy as np

from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Material, Record, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import Conversion, aligned, fill_si, one_or_more, only_solids
from seisflow.rock._linear_slip import Fractures
from seisflow.rock._spheroids import eshelby_tensor
from seisflow.rock._tensors import (
    isotropic_matrix,
    kelvin_eigenvalues,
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
    return _cracked(host, sets, corrections)


@node
def eshelby_cheng(host: Material, *, cracks: Cracks | Sequence[Cracks]) -> StiffnessTensor:
    """Add sparse oblate spheroids of any aspect ratio and fill (Eshelby, 1957; Cheng, 1993).

    The model is first order in porosity, and holds up to a crack density of about 0.1. For thin
    cracks it tends to the first order of `hudson`.
    """
    host = only_solids(host, "host")
    sets = _checked_sets(host, cracks)
    stiffness = isotropic_matrix(*host.si()[:2])
    corrections = []
    for each in sets:
        contrast = isotropic_matrix(*fill_si(each.fill)[:2]) - stiffness
        eshelby = eshelby_tensor(np.asarray(each.aspect_ratio.m), np.asarray(host.poisson.m))
        concentration = np.linalg.inv(np.eye(6) + eshelby @ np.linalg.inv(stiffness) @ contrast)
        corrections.append(np.asarray(each.porosity.m)[..., None, None] * contrast @ concentration)
    _check_dilute(sets)
    return _cracked(host, sets, corrections)


@node
def fractures_from_cracks(
    host: Material, *, cracks: Cracks, method: Conversion = "non_interacting"
) -> Fractures:
    """Give the weaknesses of a set of thin cracks, for `linear_slip`.

    With ``"non_interacting"`` each crack adds the compliance it would have alone, which stays
    physical at any density (Kachanov, 1992). With ``"first_order"`` the weaknesses themselves are
    proportional to crack density, which is Hudson's first order (Bakulin et al., 2000). The two
    agree for few cracks.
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
    """
    check_choice(method, ("non_interacting", "first_order"), "method")
    bulk, shear, _ = only_solids(host, "host").si()
    weakness = one_or_more([fractures], Fractures, "fractures")[0].tangential_weakness.magnitude
    broadcast_shape(host=bulk, fractures=weakness)
    first = weakness if method == "first_order" else weakness / (1 - weakness)
    return from_si(first / _dry_response(bulk, shear)[1], RATIO)


def _checked_sets(host: Material, cracks: Cracks | Sequence[Cracks]) -> list[Cracks]:
    sets = one_or_more(cracks, Cracks, "cracks")
    parts = {"host": host.si()[0]}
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


def _cracked(host: Material, sets: list[Cracks], corrections: list[Floats]) -> StiffnessTensor:
    """Turn each set's correction from a vertical normal to its own, and add them to the host."""
    bulk, shear, host_density = host.si()
    voigt, density = isotropic_matrix(bulk, shear), host_density
    for each, correction in zip(sets, corrections, strict=True):
        turn = rotation_matrix(np.radians(each.azimuth.m), np.radians(each.inclination.m))
        voigt = voigt + rotated(correction, turn)
        density = density + each.porosity.m * (fill_si(each.fill)[2] - host_density)
    broken = kelvin_eigenvalues(voigt)[..., 0] < 0
    warn_outside(
        broken,
        "The cracked rock is not positive definite",
        "The result is NaN there. Use fewer cracks, or linear_slip with fractures_from_cracks.",
    )
    return StiffnessTensor.from_si(np.where(broken[..., None, None], np.nan, voigt), density)
