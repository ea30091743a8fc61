"""Dry sands as packs of spheres, held together by pressure or by cement."""

from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval

from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Material, node
from seisflow.records._pairing import broadcast_shape, paired
from seisflow.rock._arguments import aligned, fresh_material, only_solids
from seisflow.rock._mixing import embedded
from seisflow.rock._phases import stack_phases
from seisflow.units import (
    FRACTION,
    PRESSURE,
    Floats,
    Kind,
    QuantityLike,
    RatioLike,
)

__all__ = ["contact_cement", "hertz_mindlin", "soft_sand", "stiff_sand"]

_CRITICAL_POROSITY = FRACTION.within(1e-6, 1 - 1e-6)
_COORDINATION = Kind("a number of contacts for each grain", "", "9", low=1.0)


@node
def hertz_mindlin(
    mineral: Material,
    *,
    pressure: QuantityLike,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    adhesion: RatioLike = 1.0,
) -> Material:
    """Give a dry random pack of equal spheres under pressure (Mindlin, 1949).

    Parameters
    ----------
    mineral
        The grains.
    pressure
        The effective pressure, as `sf.petro.effective_pressure` gives.
    critical_porosity
        The porosity of the pack.
    coordination
        The mean number of contacts of a grain.
    adhesion
        The share of the contacts that do not slip. Real loose sands resist shear less than a value
        of 1 predicts.
    """
    mineral = only_solids(mineral, "mineral")
    bulk, shear, density = mineral.si()
    load, phi, contacts, stuck = aligned(
        pressure=(pressure, PRESSURE.non_negative),
        critical_porosity=(critical_porosity, _CRITICAL_POROSITY),
        coordination=(coordination, _COORDINATION),
        adhesion=(adhesion, FRACTION),
    )
    broadcast_shape(mineral=bulk, pressure_and_packing=load + phi + contacts + stuck)
    poisson = mineral.poisson.magnitude
    pack = np.cbrt((contacts * (1 - phi) * shear / (np.pi * (1 - poisson))) ** 2 * load / 18)
    # The radius of a contact, over that of a grain, follows from the pack's stiffness.
    warn_outside(
        3 * np.pi * (1 - poisson) * pack / (contacts * (1 - phi) * shear) > 0.3,
        "The pressure flattens the contacts to over 0.3 of a grain's radius",
        "Hertz's theory is for small contacts; check the pressure's unit.",
    )
    grip = 0.6 + 1.8 * stuck * (1 - poisson) / (2 - poisson)
    return fresh_material(pack, grip * pack, (1 - phi) * density)


@node
@paired
def soft_sand(
    mineral: Material,
    *,
    porosity: RatioLike,
    pressure: QuantityLike,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    adhesion: RatioLike = 1.0,
) -> Material:
    """Give dry uncemented sand whose porosity falls by poorer sorting (Dvorkin and Nur, 1996).

    A lower Hashin-Shtrikman bound joins the `hertz_mindlin` pack, whose arguments these are, to
    the mineral. Above the critical porosity the result is NaN.

    Examples
    --------
    >>> dry = soft_sand(sf.rock.mineral("quartz"), porosity=0.25, pressure="20 MPa")
    >>> print(f"{dry.bulk.to('GPa'):.1f~P}")
    4.7 GPa
    """
    mineral = only_solids(mineral, "mineral")
    pack = hertz_mindlin(
        mineral,
        pressure=pressure,
        critical_porosity=critical_porosity,
        coordination=coordination,
        adhesion=adhesion,
    )
    return _joined(mineral, pack, pack, porosity, critical_porosity)


@node
@paired
def stiff_sand(
    mineral: Material,
    *,
    porosity: RatioLike,
    pressure: QuantityLike,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    adhesion: RatioLike = 1.0,
) -> Material:
    """Give dry consolidated sand: `soft_sand` with the upper bound (Mavko et al., 2009)."""
    mineral = only_solids(mineral, "mineral")
    pack = hertz_mindlin(
        mineral,
        pressure=pressure,
        critical_porosity=critical_porosity,
        coordination=coordination,
        adhesion=adhesion,
    )
    return _joined(mineral, pack, mineral, porosity, critical_porosity)


@node
def contact_cement(
    mineral: Material,
    *,
    cement: Material,
    porosity: RatioLike,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    deposition: Literal["surface", "contacts"] = "surface",
) -> Material:
    """Give dry sand whose porosity falls as cement binds its grains (Dvorkin and Nur, 1996).

    The cement coats each grain's whole ``"surface"``, or gathers at the ``"contacts"``, which
    stiffens the sand more. The model holds until it fills about 0.15 of the volume.
    """
    check_choice(deposition, ("surface", "contacts"), "deposition")
    mineral, cement = only_solids(mineral, "mineral"), only_solids(cement, "cement")
    (_, shear, density), (_, cement_shear, cement_density) = mineral.si(), cement.si()
    phi, critical, contacts = aligned(
        porosity=(porosity, FRACTION),
        critical_porosity=(critical_porosity, _CRITICAL_POROSITY),
        coordination=(coordination, _COORDINATION),
    )
    broadcast_shape(mineral=shear, cement=cement_shear, porosity=phi + critical + contacts)
    volume = critical - _below_critical(phi, critical)
    warn_outside(
        volume > 0.15 + 1e-12,
        "The cement fills more than 0.15 of the volume",
        "The model is for thin cement; use stiff_sand at lower porosity.",
    )
    coat = volume / (3 * (1 - critical))
    radius = np.sqrt(2 * coat) if deposition == "surface" else 2 * (coat / contacts) ** 0.25
    poisson, cement_p_modulus = mineral.poisson.magnitude, cement.p_modulus.magnitude
    normal = _normal_stiffness(radius, cement_p_modulus * (1 - poisson) / (np.pi * shear))
    tangential = _tangential_stiffness(radius, cement_shear / (np.pi * shear), poisson)
    bonds = contacts * (1 - critical)
    bulk = bonds * cement_p_modulus * normal / 6
    return fresh_material(
        bulk,
        0.6 * bulk + 0.15 * bonds * cement_shear * tangential,
        (1 - critical) * density + volume * cement_density,
    )


def _joined(
    mineral: Material,
    pack: Material,
    shell: Material,
    porosity: RatioLike,
    critical_porosity: RatioLike,
) -> Material:
    """Mix the pack with the mineral, along the bound on which `shell` surrounds the other."""
    phi, critical = aligned(
        porosity=(porosity, FRACTION), critical_porosity=(critical_porosity, _CRITICAL_POROSITY)
    )
    broadcast_shape(mineral_and_pressure=pack.si()[0], porosity=phi)
    share = _below_critical(phi, critical) / critical
    phases = stack_phases([share, 1 - share], [pack.si(), mineral.si()])
    return fresh_material(*embedded(phases, *shell.si()[:2]), phases.mean(phases.density))


def _below_critical(porosity: Floats, critical: Floats) -> Floats:
    loose = porosity > critical + 1e-12
    warn_outside(
        loose,
        "porosity is above critical_porosity",
        "The grains no longer touch, and the result is NaN. Model a suspension with wood.",
    )
    return np.where(loose, np.nan, np.minimum(porosity, critical))


def _normal_stiffness(radius: Floats, contrast: Floats) -> Floats:
    """Evaluate Dvorkin and Nur's fit for the normal stiffness of two cemented grains."""
    return (
        -0.024153 * contrast**-1.3646 * radius**2
        + 0.20405 * contrast**-0.89008 * radius
        + 0.00024649 * contrast**-1.9864
    )


def _tangential_stiffness(radius: Floats, contrast: Floats, poisson: Floats) -> Floats:
    """Evaluate their fit for the tangential stiffness."""
    # For each power of the radius: the factor and the exponent, as polynomials in Poisson's ratio.
    fit = [
        ((3.1e-4, 4.945e-4, 9.654e-4), (-1.8186, 0.4011, 0.01867)),
        ((0.202, 0.0937, 0.0573), (-0.8765, 0.0529, 0.0274)),
        ((-0.023, -0.0207, -0.0226), (-1.342, 0.1754, 0.079)),
    ]
    return np.asarray(
        sum(
            polyval(poisson, factor) * contrast ** polyval(poisson, exponent) * radius**power
            for power, (factor, exponent) in enumerate(fit)
        )
    )
