"""Dry sands as packs of spheres, held together by pressure or by cement."""

from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Material, node
from seisflow.records._pairing import broadcast_shape, paired
from seisflow.rock._arguments import (
    EFFECTIVE_PRESSURE,
    aligned,
    fill_si,
    fresh_material,
    only_solids,
)
from seisflow.rock._limits import warn_beyond_bounds
from seisflow.rock._mixing import embedded
from seisflow.rock._phases import stack_phases
from seisflow.units import (
    FRACTION,
    Floats,
    Kind,
    QuantityLike,
    RatioLike,
)

__all__ = ["constant_cement", "contact_cement", "hertz_mindlin", "soft_sand", "stiff_sand"]

_CRITICAL_POROSITY = FRACTION.within(1e-6, 1 - 1e-6)
_COORDINATION = Kind("a number of contacts for each grain", "", "9", low=1.0)
_ROUNDING = 1e-7
"""What storing a porosity in single precision can add to it."""
_SOFTEST_CEMENT = 0.02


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

    Returns
    -------
    Material
        The pack, with K³ = (n (1 - φ) μ)² P / (18 π² (1 - nu)²) for n contacts between grains of
        shear modulus μ and Poisson's ratio nu. There is a warning if it is stiffer than any
        mixture of grains and pores can be.

    Examples
    --------
    >>> pack = sf.rock.hertz_mindlin(sf.rock.mineral("quartz"), pressure=["5 MPa", "40 MPa"])
    >>> print(f"{pack.bulk.to('GPa'):.2f}")
    [1.23 2.46] gigapascal
    """
    mineral = only_solids(mineral, "mineral")
    bulk, shear, density = mineral.si()
    load, phi, contacts, stuck = aligned(
        pressure=(pressure, EFFECTIVE_PRESSURE),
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
    phases = stack_phases([1 - phi, phi], [mineral.si(), fill_si(None)])
    warn_beyond_bounds(
        phases, pack, grip * pack, "The pack", "Lower the coordination or the pressure."
    )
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

    A lower Hashin-Shtrikman bound joins the `hertz_mindlin` pack to the mineral.

    Parameters
    ----------
    mineral
        The grains.
    porosity
        Of the sand. Above the critical porosity the result is NaN, with a warning.
    pressure, critical_porosity, coordination, adhesion
        Of the pack, as for `hertz_mindlin`.

    Returns
    -------
    Material
        The dry rock, for `gassmann` to fill.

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
    """Give dry consolidated sand: `soft_sand` with the upper bound (Mavko et al., 2009).

    Parameters
    ----------
    mineral
        The grains.
    porosity
        Of the sand. Above the critical porosity the result is NaN, with a warning.
    pressure, critical_porosity, coordination, adhesion
        Of the pack, as for `hertz_mindlin`.

    Returns
    -------
    Material
        The dry rock, for `gassmann` to fill.

    Examples
    --------
    >>> sand = sf.rock.stiff_sand(
    ...     sf.rock.mineral("quartz"), porosity=[0.1, 0.2, 0.3], pressure="20 MPa"
    ... )
    >>> print(f"{sand.vp.to('km/s'):.1f}")
    [5.1 4.2 3.3] kilometer / second
    """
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
@paired
def contact_cement(
    mineral: Material,
    *,
    cement: Material,
    porosity: RatioLike,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    deposition: Literal["surface", "contacts"] = "surface",
    adhesion: RatioLike = 1.0,
) -> Material:
    """Give dry sand whose porosity falls as cement binds its grains (Dvorkin and Nur, 1996).

    Parameters
    ----------
    mineral, cement
        The grains, and what binds them. The model's fits end at a cement with about a fiftieth
        of the grains' shear modulus, below which there is a warning.
    porosity
        Of the sand. The rest of the pack's pores is cement, and the model holds until that fills
        about 0.15 of the volume.
    critical_porosity, coordination
        Of the pack before it was cemented, as for `hertz_mindlin`.
    deposition
        The cement coats each grain's whole ``"surface"``, or gathers at the ``"contacts"``, which
        stiffens the sand more.
    adhesion
        The share of the bonds that resist sliding. The published model has 1.

    Returns
    -------
    Material
        The dry rock. There is a warning if it is stiffer than any mixture of its parts can be.

    Examples
    --------
    >>> quartz = sf.rock.mineral("quartz")
    >>> sand = sf.rock.contact_cement(quartz, cement=quartz, porosity=[0.38, 0.34, 0.3])
    >>> print(f"{sand.vp.to('km/s'):.1f}")
    [2.6 3.3 3.6] kilometer / second
    """
    check_choice(deposition, ("surface", "contacts"), "deposition")
    mineral, cement = only_solids(mineral, "mineral"), only_solids(cement, "cement")
    shear, cement_shear = mineral.si()[1], cement.si()[1]
    phi, critical, contacts, stuck = aligned(
        porosity=(porosity, FRACTION),
        critical_porosity=(critical_porosity, _CRITICAL_POROSITY),
        coordination=(coordination, _COORDINATION),
        adhesion=(adhesion, FRACTION),
    )
    broadcast_shape(mineral=shear, cement=cement_shear, porosity=phi + critical + contacts + stuck)
    volume = critical - _below_critical(phi, critical)
    warn_outside(
        volume > 0.15 + _ROUNDING,
        "The cement fills more than 0.15 of the volume",
        "The model is for thin cement; use constant_cement or stiff_sand at lower porosity.",
    )
    warn_outside(
        cement_shear < _SOFTEST_CEMENT * shear,
        "The cement has under a fiftieth of the grains' shear modulus",
        "Dvorkin and Nur's fits end there. Model so soft a fill with differential_medium.",
    )
    coat = volume / (3 * (1 - critical))
    radius = np.sqrt(2 * coat) if deposition == "surface" else 2 * (coat / contacts) ** 0.25
    poisson, cement_p_modulus = mineral.poisson.magnitude, cement.p_modulus.magnitude
    normal = _normal_stiffness(radius, cement_p_modulus * (1 - poisson) / (np.pi * shear))
    tangential = _tangential_stiffness(radius, cement_shear / (np.pi * shear), poisson)
    bonds = contacts * (1 - critical)
    bulk = bonds * cement_p_modulus * normal / 6
    rigidity = 0.6 * bulk + 0.15 * stuck * bonds * cement_shear * tangential
    phases = stack_phases(
        [1 - critical, volume, critical - volume], [mineral.si(), cement.si(), fill_si(None)]
    )
    warn_beyond_bounds(
        phases, bulk, rigidity, "The cemented sand", "Lower the coordination, or check the cement."
    )
    return fresh_material(np.maximum(bulk, 0), np.maximum(rigidity, 0), phases.mean(phases.density))


@node
@paired
def constant_cement(
    mineral: Material,
    *,
    cement: Material,
    porosity: RatioLike,
    cement_fraction: RatioLike = 0.02,
    critical_porosity: RatioLike = 0.4,
    coordination: RatioLike = 9.0,
    deposition: Literal["surface", "contacts"] = "surface",
    adhesion: RatioLike = 1.0,
) -> Material:
    """Give dry sands that share one amount of cement and differ in sorting (Avseth et al., 2000).

    A lower Hashin-Shtrikman bound joins a well-sorted `contact_cement` sand to the mineral. It is
    the usual model for one reservoir, all of which has had the same burial.

    Parameters
    ----------
    mineral, cement, critical_porosity, coordination, deposition, adhesion
        As for `contact_cement`.
    porosity
        Of the sand. One that leaves no room for all the cement lies on the `contact_cement` line.
    cement_fraction
        The cement's share of the well-sorted sand's volume.

    Returns
    -------
    Material
        The dry rock, for `gassmann` to fill.

    Examples
    --------
    >>> quartz = sf.rock.mineral("quartz")
    >>> dry = constant_cement(quartz, cement=quartz, porosity=0.25, cement_fraction=0.02)
    >>> print(f"{dry.bulk.to('GPa'):.1f~P}")
    7.7 GPa
    """
    phi, critical, share = aligned(
        porosity=(porosity, FRACTION),
        critical_porosity=(critical_porosity, _CRITICAL_POROSITY),
        cement_fraction=(cement_fraction, FRACTION),
    )
    if np.any(share >= critical):
        raise InputError("cement_fraction fills all the pores. Give one below critical_porosity.")
    phi = _below_critical(phi, critical)
    sorted_porosity = np.fmax(critical - share, phi) + 0 * share
    pack = contact_cement(
        mineral,
        cement=cement,
        porosity=sorted_porosity,
        critical_porosity=critical,
        coordination=coordination,
        deposition=deposition,
        adhesion=adhesion,
    )
    return _joined(only_solids(mineral, "mineral"), pack, pack, phi, sorted_porosity)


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
    loose = porosity > critical + _ROUNDING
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
