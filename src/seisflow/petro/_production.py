"""Which fluid a sand holds, and how fast it might flow."""

from typing import Literal

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.petro._arguments import APPARENT_POROSITY, together
from seisflow.records import Log, Mask, Well, node
from seisflow.records._pairing import paired, same_layout
from seisflow.rock._arguments import PORE_PRESSURE
from seisflow.units import (
    FRACTION,
    LENGTH,
    PERMEABILITY,
    PRESSURE,
    RATIO,
    RESISTIVITY,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
)

__all__ = ["flag_fluids", "uncalibrated_flow_rate"]

_VISCOSITY = Kind("a viscosity", "Pa*s", "2 cP").positive
_RATE = Kind("a rate of flow", "m**3/s", "100 m**3/day")


@node
def flag_fluids(
    resistivity: Log,
    *,
    neutron: RatioLike,
    density_porosity: RatioLike,
    cutoff: QuantityLike,
    crossover: RatioLike = 0.02,
    where: Log | Mask | None = None,
) -> Well:
    """Tell water from hydrocarbon by resistivity, and gas from oil by crossover (Quijada, 2009).

    Parameters
    ----------
    resistivity
        The deep reading.
    neutron, density_porosity
        Both on the scale of the rock's own matrix. On the limestone scale a clean sandstone
        crosses over by about 0.06 without any gas.
    cutoff
        The resistivity above which the rock holds hydrocarbon: a few times that of the wet sand.
    crossover
        How far the density porosity must exceed the neutron's in gas.
    where
        The clean, porous rock, as a mask or as a flag such as RES. Elsewhere no fluid is named,
        since tight rock is resistive and shale hides crossover. By default all is judged.

    Returns
    -------
    Well
        The flags WATER, OIL and GAS: 1, 0, or NaN where a log that they need is missing.

    Examples
    --------
    >>> deep = sf.Log(
    ...     "RT",
    ...     index=sf.Quantity([1000, 1001, 1002], "m"),
    ...     values=sf.Quantity([80, 40, 1], "ohm*m"),
    ... )
    >>> neutron = deep.with_values([0.1, 0.25, 0.25], name="NPHI")
    >>> density = deep.with_values([0.3, 0.25, 0.25], name="PHID")
    >>> fluids = sf.petro.flag_fluids(
    ...     deep, neutron=neutron, density_porosity=density, cutoff="5 ohm*m"
    ... )
    >>> print(fluids["GAS"].values, fluids["OIL"].values)
    [1.0 0.0 0.0] dimensionless [0.0 1.0 0.0] dimensionless
    """
    net = where.flag if isinstance(where, Mask) else 1.0 if where is None else where
    same_layout(
        resistivity=resistivity,
        neutron=neutron,
        density_porosity=density_porosity,
        cutoff=cutoff,
        crossover=crossover,
        where=net,
    )
    deep, limit, phi_n, phi_d, least, chosen = together(
        resistivity=(resistivity, RESISTIVITY),
        cutoff=(cutoff, RESISTIVITY),
        neutron=(neutron, APPARENT_POROSITY),
        density_porosity=(density_porosity, APPARENT_POROSITY),
        crossover=(crossover, FRACTION),
        where=(net, RATIO),
    )
    charged, light = np.heaviside(deep - limit, 0), np.heaviside(phi_d - phi_n - least, 0)
    light = np.where(charged == 0, 0.0, light)
    flags = {"WATER": 1 - charged, "OIL": charged * (1 - light), "GAS": charged * light}
    logs = [
        resistivity.with_values(np.where(chosen <= 0, 0.0, flag + 0 * chosen), name=name)
        for name, flag in flags.items()
    ]
    return Well("", logs=[log.replace(holds="code") for log in logs])


@node
@paired
def uncalibrated_flow_rate(
    permeability: QuantityLike,
    *,
    thickness: QuantityLike,
    pressure: QuantityLike,
    flowing_pressure: QuantityLike,
    viscosity: QuantityLike,
    volume_factor: RatioLike,
    fluid: Literal["oil", "gas"] = "oil",
    radius_ratio: RatioLike = 1000.0,
    skin: RatioLike = 0.0,
) -> Quantity:
    """Give the steady radial flow into a vertical well by Darcy's law, to compare zones.

    For oil it is 2π k h (p - pw) / (μ B (ln(re / rw) + s)). Gas expands on its way, which scales
    that by (p + pw) / 2p. Log permeability is often wrong tenfold, and nothing here allows for
    water or turbulence, so the rate ranks zones and is no forecast until a test calibrates it.

    Parameters
    ----------
    permeability, thickness
        Of the net pay, as from a `ZoneTable`.
    pressure, flowing_pressure
        In the reservoir, and in the hole.
    viscosity, volume_factor
        Of the fluid at the reservoir's pressure, as from `sf.rock.oil_viscosity` and
        `sf.rock.oil_volume_factor` or `sf.rock.gas_volume_factor`.
    fluid
        ``"oil"`` or ``"gas"``.
    radius_ratio, skin
        The radius that is drained over that of the hole; and the damage around the hole.

    Returns
    -------
    Quantity
        The volume at the surface, in m³ a day.

    References
    ----------
    Dake (1978).

    Examples
    --------
    >>> oil = {"viscosity": "1 cP", "volume_factor": 1.2}
    >>> rate = sf.petro.uncalibrated_flow_rate(
    ...     "100 millidarcy", thickness="10 m", pressure="25 MPa", flowing_pressure="20 MPa", **oil
    ... )
    >>> print(f"{rate:.0f}")
    323 meter ** 3 / day
    """
    check_choice(fluid, ("oil", "gas"), "fluid")
    k, height, far, near, mu, factor, ratio, damage = together(
        permeability=(permeability, PERMEABILITY),
        thickness=(thickness, LENGTH.non_negative),
        pressure=(pressure, PORE_PRESSURE),
        flowing_pressure=(flowing_pressure, PRESSURE.non_negative),
        viscosity=(viscosity, _VISCOSITY),
        volume_factor=(volume_factor, RATIO.positive),
        radius_ratio=(radius_ratio, RATIO.within(1.0)),
        skin=(skin, RATIO),
    )
    resistance = np.log(ratio) + damage
    if np.any(near > far) or np.any(resistance <= 0):
        raise InputError(
            "The well would not flow: flowing_pressure must be below pressure, and skin above "
            "-ln(radius_ratio)."
        )
    rate = 2 * np.pi * k * height * (far - near) / (mu * factor * resistance)
    return from_si(rate * ((far + near) / (2 * far) if fluid == "gas" else 1), _RATE, "m**3/day")
