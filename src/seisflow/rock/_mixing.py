"""Averages and bounds: what a mixture can be, knowing only how much of each constituent it has."""

from typing import overload

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material, Record, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._anisotropic.averages import Media, all_isotropic, tensor_average
from seisflow.rock._arguments import aligned, fresh_material
from seisflow.rock._phases import Constituents, OneEach, Phases, phases_si
from seisflow.units import FRACTION, RATIO, Floats, RatioLike

__all__ = ["Bounds", "brie", "hashin_shtrikman", "hill", "reuss", "voigt", "wood"]


@attrs.frozen(kw_only=True)
class Bounds(Record):
    """The softest and the stiffest that a mixture can be."""

    lower: Material
    upper: Material


@overload
def voigt(materials: Constituents, *, fractions: OneEach) -> Material: ...  # type: ignore[overload-overlap]
@overload
def voigt(materials: Media, *, fractions: OneEach) -> StiffnessTensor: ...
@node
def voigt(materials: Constituents | Media, *, fractions: OneEach) -> Material | StiffnessTensor:
    """Average the moduli, as if all constituents strained alike: the stiffest possible mixture.

    Parameters
    ----------
    materials
        The constituents, each one material or stiffness tensor, or a batch. None stands for empty
        pores.
    fractions
        The volume of each, as a number, array or log; or one array with a row for each. They must
        sum to one.

    Returns
    -------
    Material or StiffnessTensor
        The mixture: a tensor if any constituent is one.

    Notes
    -----
    Each modulus is Σ f M, over the constituents' fractions f and moduli M.

    References
    ----------
    Voigt (1928).

    Examples
    --------
    >>> hard = sf.Material(bulk="40 GPa", shear="40 GPa", density="2.6 g/cm**3")
    >>> soft = sf.Material(bulk="10 GPa", shear="5 GPa", density="2.4 g/cm**3")
    >>> print(f"{sf.rock.voigt([hard, soft], fractions=[0.5, 0.5]).bulk.to('GPa'):.0f}")
    25 gigapascal
    """
    if not all_isotropic(materials):
        return tensor_average(materials, fractions, "voigt")
    phases = phases_si(materials, fractions)
    return _mixture(phases, phases.mean(phases.bulk), phases.mean(phases.shear))


@overload
def reuss(materials: Constituents, *, fractions: OneEach) -> Material: ...  # type: ignore[overload-overlap]
@overload
def reuss(materials: Media, *, fractions: OneEach) -> StiffnessTensor: ...
@node
def reuss(materials: Constituents | Media, *, fractions: OneEach) -> Material | StiffnessTensor:
    """Average the compliances, as if all were stressed alike: the softest possible mixture.

    Parameters
    ----------
    materials
        The constituents, each one material or stiffness tensor, or a batch. None stands for empty
        pores.
    fractions
        The volume of each, as a number, array or log; or one array with a row for each. They must
        sum to one.

    Returns
    -------
    Material or StiffnessTensor
        The mixture: a tensor if any constituent is one.

    Notes
    -----
    Each modulus is 1 / Σ (f / M), over the constituents' fractions f and moduli M.

    References
    ----------
    Reuss (1929).

    Examples
    --------
    >>> hard = sf.Material(bulk="40 GPa", shear="40 GPa", density="2.6 g/cm**3")
    >>> soft = sf.Material(bulk="10 GPa", shear="5 GPa", density="2.4 g/cm**3")
    >>> print(f"{sf.rock.reuss([hard, soft], fractions=[0.5, 0.5]).bulk.to('GPa'):.0f}")
    16 gigapascal
    """
    if not all_isotropic(materials):
        return tensor_average(materials, fractions, "reuss")
    phases = phases_si(materials, fractions)
    return _mixture(phases, harmonic(phases, phases.bulk), harmonic(phases, phases.shear))


@overload
def hill(materials: Constituents, *, fractions: OneEach) -> Material: ...  # type: ignore[overload-overlap]
@overload
def hill(materials: Media, *, fractions: OneEach) -> StiffnessTensor: ...
@node
def hill(materials: Constituents | Media, *, fractions: OneEach) -> Material | StiffnessTensor:
    """Take the mean of `voigt` and `reuss`, the usual estimate for mixed minerals (Hill, 1952).

    Parameters
    ----------
    materials
        The constituents, each one material or stiffness tensor, or a batch. None stands for empty
        pores.
    fractions
        The volume of each, as a number, array or log; or one array with a row for each. They must
        sum to one.

    Returns
    -------
    Material or StiffnessTensor
        The mixture: a tensor if any constituent is one.

    Examples
    --------
    >>> hill([sf.rock.mineral("quartz"), sf.rock.mineral("clay")], fractions=[0.8, 0.2])
    Material(bulk=34.1796 GPa, shear=30.875 GPa, density=2630 kg/m³)
    """
    if not all_isotropic(materials):
        return tensor_average(materials, fractions, "hill")
    phases = phases_si(materials, fractions)
    bulk, shear = (
        (phases.mean(moduli) + harmonic(phases, moduli)) / 2
        for moduli in (phases.bulk, phases.shear)
    )
    return _mixture(phases, bulk, shear)


@node
def wood(materials: Constituents, *, fractions: OneEach) -> Material:
    """Mix fluids finely, or suspend grains in them, so that all share one pressure (Wood, 1955).

    The arguments are those of `voigt`. The result has no shear modulus.

    Parameters
    ----------
    materials
        The constituents.
    fractions
        Their shares of the volume, which sum to one.

    Returns
    -------
    Material
        The mixture, as a fluid.

    Notes
    -----
    The bulk modulus is 1 / Σ (f / K), so a little gas softens the whole mixture.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> print(f"{sf.rock.wood([brine, gas], fractions=[0.95, 0.05]).bulk.to('GPa'):.2f}")
    0.72 gigapascal
    """
    phases = phases_si(materials, fractions)
    return _mixture(phases, harmonic(phases, phases.bulk), np.zeros(()))


@node
def brie(
    liquid: Material, *, gas: Material, saturation: RatioLike, exponent: RatioLike = 3.0
) -> Material:
    """Mix a liquid and a gas unevenly, by the empirical power law of Brie et al. (1995).

    Parameters
    ----------
    liquid, gas
        The two fluids.
    saturation
        The liquid's share of the pores.
    exponent
        1 is the Voigt average, and larger values tend toward `wood`. Where the power law would
        fall below Wood's average, which no mixture can, that average is returned.

    Returns
    -------
    Material
        The mixed fluid.

    Notes
    -----
    The bulk modulus is (K_liquid - K_gas) S^e + K_gas, for the `saturation` S and the `exponent` e.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> print(f"{sf.rock.brie(brine, gas=gas, saturation=0.8).bulk.to('GPa'):.2f}")
    1.30 gigapascal
    """
    share, power = aligned(
        saturation=(saturation, FRACTION), exponent=(exponent, RATIO.within(1.0))
    )
    stiff, soft = liquid.si()[0], gas.si()[0]
    broadcast_shape(liquid=stiff, gas=soft, saturation=share, exponent=power)
    if (soft > stiff).any():
        raise InputError("gas is stiffer than liquid. Check that the two are not swapped.")
    even, _, density = wood([liquid, gas], fractions=[share, 1 - share]).si()
    bulk = np.maximum((stiff - soft) * share**power + soft, even)
    return fresh_material(bulk, np.zeros(()), density)


@node
def hashin_shtrikman(materials: Constituents, *, fractions: OneEach) -> Bounds:
    """Give the narrowest bounds on an isotropic mixture (Hashin and Shtrikman, 1963).

    This is Berryman's (1995) form, for any number of solids, fluids and empty pores, whether or not
    the stiffest in bulk is also the stiffest in shear. The arguments are those of `voigt`.

    Parameters
    ----------
    materials
        The constituents.
    fractions
        Their shares of the volume, which sum to one.

    Returns
    -------
    Bounds
        The upper and the lower bound, as materials.

    Examples
    --------
    >>> water = sf.Material(bulk="2.2 GPa", density="1000 kg/m**3")
    >>> bounds = hashin_shtrikman([sf.rock.mineral("quartz"), water], fractions=[0.8, 0.2])
    >>> bounds.lower
    Material(bulk=8.88646 GPa, shear=0 GPa, density=2320 kg/m³)
    """
    phases = phases_si(materials, fractions)
    lower, upper = (_mixture(phases, *bound(phases, upper=side)) for side in (False, True))
    return Bounds(lower=lower, upper=upper)


def bound(phases: Phases, *, upper: bool) -> tuple[Floats, Floats]:
    """Give the bulk and shear moduli of one Hashin-Shtrikman bound."""
    extreme, absent = (np.max, 0.0) if upper else (np.min, np.inf)
    bulk, shear = (
        extreme(np.where(phases.fraction == 0, absent, moduli), axis=0)
        for moduli in (phases.bulk, phases.shear)
    )
    return embedded(phases, bulk, shear)


def embedded(phases: Phases, bulk: Floats, shear: Floats) -> tuple[Floats, Floats]:
    """Give the moduli of a mixture whose constituents each sit in one reference medium."""
    return (
        harmonic(phases, phases.bulk, 4 / 3 * shear),
        harmonic(phases, phases.shear, shear_constraint(bulk, shear)),
    )


def shear_constraint(bulk: Floats, shear: Floats) -> Floats:
    """Give the stiffness with which a medium resists the shearing of a sphere inside it."""
    return shear / 6 * (9 * bulk + 8 * shear) / np.where(shear == 0, 1.0, bulk + 2 * shear)


def harmonic(phases: Phases, moduli: Floats, shift: Floats | float = 0.0) -> Floats:
    """Give 1 / <1 / (modulus + shift)> - shift, in a form that rounding cannot make negative."""
    limp = moduli + shift == 0
    weights = 1 / np.where(limp, 1.0, moduli + shift)
    average = phases.mean(moduli * weights) / phases.mean(weights)
    return average * ~(limp & (phases.fraction > 0)).any(axis=0)  # type: ignore[no-any-return]


def _mixture(phases: Phases, bulk: Floats, shear: Floats) -> Material:
    return fresh_material(bulk, shear, phases.mean(phases.density))
