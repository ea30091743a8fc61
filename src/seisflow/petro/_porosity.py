"""Porosity from density, neutron and sonic logs."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, warn_outside
from seisflow.petro._arguments import APPARENT_POROSITY, together, warn_far_outside
from seisflow.records import as_velocity, pointwise
from seisflow.rock._arguments import ROCK_DENSITY, ROCK_VELOCITY
from seisflow.units import (
    DENSITY,
    FRACTION,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
)

__all__ = [
    "clay_bound_water",
    "density_porosity",
    "effective_porosity",
    "sonic_porosity",
    "total_porosity",
]

QUARTZ_SLOWNESS, WATER_SLOWNESS = "182 us/m", "620 us/m"
_RAYMER_LIMIT = 0.37
_PORE_FLUID = attrs.evolve(
    DENSITY, name="the density of a pore fluid", example="1 g/cm**3", usual=(5.0, 3000.0)
)


@pointwise("PHID")
def density_porosity(
    density: QuantityLike,
    *,
    matrix: QuantityLike = "2.65 g/cm**3",
    fluid: QuantityLike = "1 g/cm**3",
) -> Quantity:
    """Give the porosity that explains a bulk density, by default in water-filled sandstone.

    It is negative in rock denser than `matrix`, which the average with the neutron relies on.

    Parameters
    ----------
    density
        The bulk density.
    matrix, fluid
        The densities of the grains, and of what fills the pores beside the hole.

    Returns
    -------
    Quantity
        (matrix - density) / (matrix - fluid). A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{density_porosity('2320 kg/m**3'):.2f~P}")
    0.20
    """
    bulk, grain, fill = together(
        density=(density, ROCK_DENSITY), matrix=(matrix, ROCK_DENSITY), fluid=(fluid, _PORE_FLUID)
    )
    if np.any(grain <= fill):
        raise InputError(f"matrix={matrix} must be denser than fluid={fluid}. Check their units.")
    porosity = (grain - bulk) / (grain - fill)
    warn_far_outside(
        porosity, (-0.5, 1.1), "Density porosity", "the three densities and their units"
    )
    return from_si(porosity, FRACTION)


@pointwise("PHIS")
def sonic_porosity(
    sonic: QuantityLike,
    *,
    matrix: QuantityLike = QUARTZ_SLOWNESS,
    fluid: QuantityLike = WATER_SLOWNESS,
    method: Literal["wyllie", "raymer"] = "wyllie",
) -> Quantity:
    """Give porosity from a sonic, by default in water-filled sandstone, within 0 to 1.

    Parameters
    ----------
    sonic, matrix, fluid
        Slownesses or velocities.
    method
        The time average of Wyllie et al. (1956), which reads high in loose sand; or
        V = (1 - φ)² V_matrix + φ V_fluid (Raymer et al., 1980), which warns above 0.37.

    Returns
    -------
    Quantity
        The pores' share of the rock. Vugs and fractures are mostly missed. A log, horizon or volume
        gives the same.

    Notes
    -----
    The time average is φ = (Δt - Δt_matrix) / (Δt_fluid - Δt_matrix).

    Examples
    --------
    >>> print(f"{sf.petro.sonic_porosity('270 us/m'):.2f}")
    0.20 dimensionless
    """
    check_choice(method, ("wyllie", "raymer"), "method")
    rock, grain, fill = together(
        sonic=(as_velocity(sonic), ROCK_VELOCITY.positive),
        matrix=(as_velocity(matrix), ROCK_VELOCITY.positive),
        fluid=(as_velocity(fluid), ROCK_VELOCITY.positive),
    )
    if np.any(grain <= fill):
        raise InputError(f"matrix={matrix} must be faster than fluid={fluid}. Check their units.")
    if method == "wyllie":
        porosity = (1 / rock - 1 / grain) / (1 / fill - 1 / grain)
    else:
        vertex = 1 - fill / (2 * grain)
        porosity = vertex - np.sqrt(np.maximum(vertex**2 - 1 + rock / grain, 0))
        warn_outside(
            porosity[~np.isnan(porosity)] > _RAYMER_LIMIT,
            f"Sonic porosity is above {_RAYMER_LIMIT}, where Raymer's relation ends,",
            "Use the density there, or look for casing, coal, gas or loose mud.",
        )
    warn_far_outside(porosity, (-0.5, 1.5), "Sonic porosity", "the three sonics and their units")
    return from_si(np.clip(porosity, 0, 1), FRACTION)


@pointwise("PHIT")
def total_porosity(
    neutron: RatioLike, *, density_porosity: RatioLike, gas_correction: bool = False
) -> Quantity:
    """Average neutron and density porosity (Asquith and Krygowski, 2004).

    Parameters
    ----------
    neutron, density_porosity
        On the scale of one matrix.
    gas_correction
        Take their root mean square where the neutron is the lower.

    Returns
    -------
    Quantity
        Zero or more. A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{sf.petro.total_porosity(0.1, density_porosity=0.3, gas_correction=True):.3f}")
    0.224 dimensionless
    """
    phi_n, phi_d = together(
        neutron=(neutron, APPARENT_POROSITY), density_porosity=(density_porosity, APPARENT_POROSITY)
    )
    in_gas = np.sqrt((np.maximum(phi_n, 0) ** 2 + np.maximum(phi_d, 0) ** 2) / 2)
    porosity = np.where(gas_correction & (phi_n < phi_d), in_gas, (phi_n + phi_d) / 2)
    return from_si(np.maximum(porosity, 0), FRACTION)


@pointwise("PHIE")
def effective_porosity(
    neutron: RatioLike,
    *,
    density_porosity: RatioLike,
    shale_volume: RatioLike,
    shale_neutron: RatioLike,
    shale_density_porosity: RatioLike,
    gas_correction: bool = True,
) -> Quantity:
    """Take the shale's share from both porosities, and average them (Quijada, 2009, A.4 to A.6).

    Parameters
    ----------
    neutron, density_porosity
        On the scale of one matrix.
    shale_volume
        As a share of the whole rock. The result never exceeds what that leaves.
    shale_neutron, shale_density_porosity
        What the two logs read in shale.
    gas_correction
        Take the root mean square where the corrected logs cross over.

    Returns
    -------
    Quantity
        The pores' share of the rock, without the water that clay binds. A log, horizon or volume
        gives the same.

    Examples
    --------
    >>> porosity = sf.petro.effective_porosity(
    ...     0.28,
    ...     density_porosity=0.22,
    ...     shale_volume=0.2,
    ...     shale_neutron=0.4,
    ...     shale_density_porosity=0.1,
    ... )
    >>> print(f"{porosity:.2f}")
    0.20 dimensionless
    """
    phi_n, phi_d, shale, shale_n, shale_d = together(
        neutron=(neutron, APPARENT_POROSITY),
        density_porosity=(density_porosity, APPARENT_POROSITY),
        shale_volume=(shale_volume, FRACTION),
        shale_neutron=(shale_neutron, APPARENT_POROSITY),
        shale_density_porosity=(shale_density_porosity, APPARENT_POROSITY),
    )
    porosity = total_porosity(
        np.clip(phi_n - shale * shale_n, -1, 1),
        density_porosity=np.clip(phi_d - shale * shale_d, -1, 1),
        gas_correction=gas_correction,
    )
    return from_si(np.minimum(porosity.magnitude, 1 - shale), FRACTION)


@pointwise("CBW")
def clay_bound_water(total: RatioLike, *, effective: RatioLike) -> Quantity:
    """Give the share of the rock that is water held by clay: total less effective porosity.

    Parameters
    ----------
    total, effective
        The two porosities.

    Returns
    -------
    Quantity
        Zero or more. A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{sf.petro.clay_bound_water(0.25, effective=0.18):.2f}")
    0.07 dimensionless
    """
    whole, free = together(total=(total, FRACTION), effective=(effective, FRACTION))
    return from_si(np.maximum(whole - free, 0), FRACTION)
