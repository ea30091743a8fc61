"""How oil and gas change their volume and viscosity between the reservoir and the surface."""

import numpy as np

from seisflow.errors._checks import warn_outside
from seisflow.errors._warnings import held_warnings
from seisflow.records import pointwise
from seisflow.rock._arguments import aligned
from seisflow.rock._fluids import (
    API,
    GAS_GRAVITY,
    GAS_OIL_RATIO,
    SOLUBILITY_POWER,
    ZERO_CELSIUS,
    conditions,
    dissolved,
    gas,
    stock_tank_density,
    swelling,
)
from seisflow.units import (
    PRESSURE,
    RATIO,
    TEMPERATURE,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = [
    "bubble_point",
    "gas_volume_factor",
    "oil_viscosity",
    "oil_volume_factor",
    "solution_gas_oil_ratio",
]

_STANDARD_AIR = 1.2159
"""In kg/m³, as an ideal gas at 15.6 °C and one atmosphere, of Batzle and Wang's molar mass."""
_CUBIC_FEET_A_BARREL = 5.614583
_ANY_PRESSURE = "10 MPa"


@pointwise("RS")
def solution_gas_oil_ratio(
    pressure: QuantityLike, *, temperature: QuantityLike, api: RatioLike, gas_gravity: RatioLike
) -> Quantity:
    """Give the most gas that an oil can hold (Standing's fit, in Batzle and Wang, 1992).

    Parameters
    ----------
    pressure, temperature
        In the pores.
    api, gas_gravity
        As for `live_oil`.

    Returns
    -------
    Quantity
        Volumes of gas for each of oil, at the surface. Such fits are good to about 15 %.

    Examples
    --------
    >>> held = solution_gas_oil_ratio("20 MPa", temperature="80 degC", api=35, gas_gravity=0.7)
    >>> round(float(held))
    123
    """
    t, p, gravity, g = conditions(
        temperature, pressure, api=(api, API), gas_gravity=(gas_gravity, GAS_GRAVITY)
    )
    return from_si(dissolved(stock_tank_density(gravity), g, t, p), RATIO)


@pointwise("PB")
def bubble_point(
    gas_oil_ratio: RatioLike, *, temperature: QuantityLike, api: RatioLike, gas_gravity: RatioLike
) -> Quantity:
    """Give the pressure below which gas leaves an oil: the inverse of `solution_gas_oil_ratio`.

    Parameters
    ----------
    gas_oil_ratio, temperature, api, gas_gravity
        As for `live_oil`.

    Returns
    -------
    Quantity
        In MPa.

    References
    ----------
    Standing (1947); Batzle and Wang (1992).

    Examples
    --------
    >>> print(f"{sf.rock.bubble_point(100, temperature='80 degC', api=35, gas_gravity=0.7):.1f}")
    16.9 megapascal
    """
    t, p, ratio, gravity, g = conditions(
        temperature,
        _ANY_PRESSURE,
        gas_oil_ratio=(gas_oil_ratio, GAS_OIL_RATIO),
        api=(api, API),
        gas_gravity=(gas_gravity, GAS_GRAVITY),
    )
    share = ratio / dissolved(stock_tank_density(gravity), g, t, p)
    return from_si(1e6 * p * share ** (1 / SOLUBILITY_POWER), PRESSURE, "MPa")


@pointwise("BO")
def oil_volume_factor(
    gas_oil_ratio: RatioLike, *, temperature: QuantityLike, api: RatioLike, gas_gravity: RatioLike
) -> Quantity:
    """Give an oil's volume at its bubble point over that at the surface (Batzle and Wang, 1992).

    Parameters
    ----------
    gas_oil_ratio, temperature, api, gas_gravity
        As for `live_oil`.

    Returns
    -------
    Quantity
        Bo, by Standing's fit, as `sf.petro.recoverable_volume` takes it. It falls by about 0.15 %
        for each MPa above the bubble point, which is left out.

    Notes
    -----
    Bo = 0.972 + 0.00038 (2.4 R √(G / d) + T + 17.8)^1.175, for the gas-oil ratio R, the gas gravity
    G, the oil's density d in g/cm³, and the temperature T in °C.

    Examples
    --------
    >>> found = sf.rock.oil_volume_factor(100, temperature="80 degC", api=35, gas_gravity=0.7)
    >>> print(f"{found:.2f}")
    1.30 dimensionless
    """
    t, _, ratio, gravity, g = conditions(
        temperature,
        _ANY_PRESSURE,
        gas_oil_ratio=(gas_oil_ratio, GAS_OIL_RATIO),
        api=(api, API),
        gas_gravity=(gas_gravity, GAS_GRAVITY),
    )
    return from_si(swelling(stock_tank_density(gravity), g, t, ratio), RATIO)


@pointwise("BG")
def gas_volume_factor(
    pressure: QuantityLike, *, temperature: QuantityLike, gravity: RatioLike
) -> Quantity:
    """Give a gas's volume in the reservoir over that at 15.6 °C and one atmosphere.

    Parameters
    ----------
    pressure, temperature, gravity
        As for `gas`, whose departure from an ideal gas (Batzle and Wang, 1992) this shares.

    Returns
    -------
    Quantity
        Bg, as `sf.petro.recoverable_volume` takes it. Some tables give its inverse.

    Notes
    -----
    Bg = Z (T / T₀) (P₀ / P), where Z is the gas's deviation factor and T the absolute temperature.

    Examples
    --------
    >>> print(f"{sf.rock.gas_volume_factor('25 MPa', temperature='80 degC', gravity=0.6):.4f}")
    0.0046 dimensionless
    """
    density = gas(temperature=temperature, pressure=pressure, gravity=gravity).si()[2]
    with held_warnings():
        return from_si(_STANDARD_AIR * to_si(gravity, GAS_GRAVITY) / density, RATIO)


@pointwise("VISCOSITY")
def oil_viscosity(
    temperature: QuantityLike, *, api: RatioLike, gas_oil_ratio: RatioLike = 0.0
) -> Quantity:
    """Give the viscosity of an oil at its bubble point (Beggs and Robinson, 1975).

    Parameters
    ----------
    temperature, api
        The fit is for 21 to 146 °C and 16 to 58 °API, and warns beyond them.
    gas_oil_ratio
        The dissolved gas, as for `live_oil`; by default none.

    Returns
    -------
    Quantity
        In centipoise. It may be wrong by a factor of two, and by more in heavy oil.

    Examples
    --------
    >>> print(f"{oil_viscosity('90 degC', api=30).magnitude:.1f}")
    2.8
    """
    kelvin, gravity, ratio = aligned(
        temperature=(temperature, TEMPERATURE.within(ZERO_CELSIUS)),
        api=(api, API),
        gas_oil_ratio=(gas_oil_ratio, GAS_OIL_RATIO),
    )
    fahrenheit, ratio = 1.8 * (kelvin - ZERO_CELSIUS) + 32, ratio * _CUBIC_FEET_A_BARREL
    warn_outside(
        (fahrenheit < 69.8) | (fahrenheit > 295) | (gravity < 16) | (gravity > 58) | (ratio > 2070),
        "The oil is outside 21 to 146 °C, 16 to 58 °API or a gas-oil ratio of 370",
        "Beggs and Robinson's data end there; use a measured viscosity.",
    )
    dead = 10 ** (10 ** (3.0324 - 0.02023 * gravity) * fahrenheit**-1.163) - 1
    live = 10.715 * (ratio + 100) ** -0.515 * dead ** (5.44 * (ratio + 150) ** -0.338)
    return Quantity(np.where(ratio == 0, dead, live)[()], "centipoise")
