"""Pore fluids at reservoir conditions.

The correlations of Batzle and Wang (1992) keep their own units inside this module: °C, MPa, g/cm³
and m/s. Equation numbers are theirs.
"""

import attrs
import numpy as np
from numpy.polynomial.polynomial import polyval2d

from seisflow.errors import MissingExtraError
from seisflow.errors._checks import warn_outside
from seisflow.records import Material, node
from seisflow.records._pairing import same_layout
from seisflow.rock._arguments import PORE_PRESSURE, aligned, fresh_material
from seisflow.units import (
    FRACTION,
    RATIO,
    TEMPERATURE,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    is_kind,
    to_si,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["brine", "co2", "dead_oil", "gas", "live_oil"]

ZERO_CELSIUS = 273.15
SOLUBILITY_POWER = 1.205
_GAS_CONSTANT = 8.314462618
_SALINITY = attrs.evolve(FRACTION, name="a weight fraction of salt", example="35000 ppm", high=0.5)
_CONCENTRATION = Kind("a mass of salt in a volume", "kg/m**3", "35 g/l", low=0.0, high=700.0)
# Below 0 °API the velocity of equation 20a is no longer real.
API = Kind("an API gravity", "", "35", low=0.0, high=100.0)
GAS_GRAVITY = Kind("a gas density relative to air", "", "0.65", low=0.05, high=3.0)
GAS_OIL_RATIO = attrs.evolve(RATIO, name="a ratio of volumes", example="100 m**3/m**3", low=0.0)
# Table 1: the velocity of pure water, by power of temperature (rows) and of pressure.
_WATER_VELOCITY = np.array(
    [
        [1402.85, 1.524, 3.437e-3, -1.197e-5],
        [4.871, -0.0111, 1.739e-4, -1.628e-6],
        [-0.04783, 2.747e-4, -2.135e-6, 1.237e-8],
        [1.487e-4, -6.503e-7, -1.455e-8, 1.327e-10],
        [-2.197e-7, 7.987e-10, 5.230e-11, -4.614e-13],
    ]
)
# Equation 27a: its density in millionths of a g/cm³, in the same layout.
_WATER_DENSITY = np.array(
    [[1e6, 489, -0.333], [-80, -2, -0.002], [-3.3, 0.016, 0], [0.00175, -1.3e-5, 0]]
)


@node
def brine(*, temperature: QuantityLike, pressure: QuantityLike, salinity: RatioLike) -> Material:
    """Give sodium chloride brine without dissolved gas (Batzle and Wang, 1992).

    Parameters
    ----------
    temperature, pressure
        In the pores. The fit holds for liquid water from 0 to 350 °C and up to 100 MPa.
    salinity
        The weight fraction of salt, such as ``"35000 ppm"``, ``"35 ppt"`` or 0.035, up to 0.32; or
        its mass in a volume of brine at 20 °C, as laboratories give it, such as ``"35000 mg/l"``.

    Returns
    -------
    Material
        One for each sample, without a shear modulus.

    Examples
    --------
    >>> water = brine(temperature="22 degC", pressure="8 MPa", salinity="10000 ppm")
    >>> print(f"{water.bulk.to('GPa'):.3f~P}, {water.density:.0f~P}")
    2.298 GPa, 1007 kg/m³
    """
    same_layout(temperature=temperature, pressure=pressure, salinity=salinity)
    t, p, s = conditions(temperature, pressure, salinity=(weight_fraction(salinity), _SALINITY))
    warn_outside(s > 0.32, "salinity is above 320 000 ppm", "Halite would precipitate.")
    warn_outside(
        p < _boiling_pressure(t), "Water boils at this pressure", "The result is for the liquid."
    )
    velocity = (
        polyval2d(t, p, _WATER_VELOCITY)
        + s * (1170 - 9.6 * t + 0.055 * t**2 - 8.5e-5 * t**3)
        + s * p * (2.6 - 0.0029 * t - 0.0476 * p)
        + s**1.5 * (780 - 10 * p + 0.16 * p**2)
        - 820 * s**2
    )
    return _liquid(_brine_density(t, p, s), velocity)


@node
def dead_oil(*, temperature: QuantityLike, pressure: QuantityLike, api: RatioLike) -> Material:
    """Give oil of an API gravity, without dissolved gas (Batzle and Wang, 1992).

    Cold heavy oil also resists shear, which this leaves out.

    Parameters
    ----------
    temperature, pressure
        In the pores.
    api
        The oil's gravity, in degrees API.

    Returns
    -------
    Material
        One for each sample, without a shear modulus.

    Examples
    --------
    >>> oil = sf.rock.dead_oil(temperature="80 degC", pressure="25 MPa", api=35)
    >>> print(f"{oil.vp:.0f}, {oil.density:.0f}")
    1307 meter / second, 819 kilogram / meter ** 3
    """
    t, p, gravity = conditions(temperature, pressure, api=(api, API))
    reference = stock_tank_density(gravity)
    expansion = 0.972 + 3.81e-4 * np.maximum(t + 17.78, 0) ** 1.175
    return _liquid(_compressed(reference, p) / expansion, _oil_velocity(reference, t, p))


@node
def live_oil(
    *,
    temperature: QuantityLike,
    pressure: QuantityLike,
    api: RatioLike,
    gas_oil_ratio: RatioLike,
    gas_gravity: RatioLike,
) -> Material:
    """Give oil with gas dissolved in it (Batzle and Wang, 1992).

    Parameters
    ----------
    temperature, pressure
        In the pores. Below the bubble point there is a warning.
    api
        The gravity of the oil once the gas has left it.
    gas_oil_ratio
        Volume of gas for each of oil, at the surface: litres a litre if a bare number, or for
        instance ``"500 scf/bbl"``. With no gas use `dead_oil`, which is a separate fit
        that this one does not quite tend to.
    gas_gravity
        The density of the gas relative to air.

    Returns
    -------
    Material
        One for each sample, without a shear modulus.

    Examples
    --------
    >>> oil = sf.rock.live_oil(
    ...     temperature="80 degC", pressure="25 MPa", api=35, gas_oil_ratio=100, gas_gravity=0.7
    ... )
    >>> print(f"{oil.vp:.0f}, {oil.density:.0f}")
    1023 meter / second, 739 kilogram / meter ** 3
    """
    t, p, gravity, ratio, g = conditions(
        temperature,
        pressure,
        api=(api, API),
        gas_oil_ratio=(gas_oil_ratio, GAS_OIL_RATIO),
        gas_gravity=(gas_gravity, GAS_GRAVITY),
    )
    reference = stock_tank_density(gravity)
    warn_outside(
        ratio > dissolved(reference, g, t, p),
        "gas_oil_ratio is more than the oil can dissolve",
        "It is below its bubble point: lower the ratio, and add the free gas with wood.",
    )
    volume_factor = swelling(reference, g, t, ratio)
    pseudo_density = reference / volume_factor / (1 + 0.001 * ratio)
    density = _compressed((reference + 0.0012 * g * ratio) / volume_factor, p)
    return _liquid(density, _oil_velocity(pseudo_density, t, p))


@node
def gas(*, temperature: QuantityLike, pressure: QuantityLike, gravity: RatioLike) -> Material:
    """Give hydrocarbon gas, with its adiabatic modulus (Batzle and Wang, 1992).

    The fit fails near the pseudo-critical temperature, and is not for carbon dioxide: use `co2`.
    Its velocity is rough, up to 18 % from that of methane's equation of state.

    Parameters
    ----------
    temperature, pressure
        In the pores.
    gravity
        The gas's density relative to air, from 0.55 for methane to 1.8.

    Returns
    -------
    Material
        One for each sample, without a shear modulus.

    Examples
    --------
    >>> gas = sf.rock.gas(temperature="80 degC", pressure="25 MPa", gravity=0.6)
    >>> print(f"{gas.bulk.to('MPa'):.0f}, {gas.density:.0f}")
    54 megapascal, 158 kilogram / meter ** 3
    """
    t, p, g = conditions(temperature, pressure, gravity=(gravity, GAS_GRAVITY))
    kelvin = t + ZERO_CELSIUS
    pr, tr = p / (4.892 - 0.4048 * g), kelvin / (94.72 + 170.75 * g)
    warn_outside(
        (g < 0.55) | (g > 1.8), "gravity is outside 0.55 to 1.8", "The fit is for natural gas."
    )
    warn_outside(
        (tr < 1.1) | (tr > 3.5),
        "The temperature is outside 1.1 to 3.5 times the gas's pseudo-critical one",
        "The fit ends there; colder gas may condense.",
    )
    slope = 0.03 + 0.00527 * (3.5 - tr) ** 3
    decay = (0.45 + 8 * (0.56 - 1 / tr) ** 2) * pr**1.2 / tr
    dip = 0.109 * (3.85 - tr) ** 2 * np.exp(-decay)
    z = slope * pr + 0.642 * tr - 0.007 * tr**4 - 0.52 + dip
    heat_ratio = 0.85 + 5.6 / (pr + 2) + 27.1 / (pr + 3.5) ** 2 - 8.7 * np.exp(-0.65 * (pr + 1))
    bulk = 1e6 * p * heat_ratio / (1 - (slope * pr - 1.2 * decay * dip) / z)
    return _fluid(bulk, 28.8e3 * g * p / (z * _GAS_CONSTANT * kelvin))


@node
def co2(*, temperature: QuantityLike, pressure: QuantityLike) -> Material:
    """Give pure carbon dioxide as gas, liquid or supercritical fluid (Span and Wagner, 1996).

    This needs CoolProp, which the ``co2`` extra installs.

    Parameters
    ----------
    temperature, pressure
        In the pores, up to 1100 K and 800 MPa.

    Returns
    -------
    Material
        One for each sample, without a shear modulus.

    Examples
    --------
    >>> fluid = sf.rock.co2(temperature="37 degC", pressure="10 MPa")
    >>> print(f"{fluid.density.to('kg/m**3'):.0f}")
    683 kilogram / meter ** 3
    """
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise MissingExtraError(
            "co2 needs CoolProp. Install it with: pip install 'seisflow[co2]'."
        ) from None
    kelvin, pascal = np.broadcast_arrays(
        *aligned(temperature=(temperature, TEMPERATURE), pressure=(pressure, PORE_PRESSURE))
    )
    warn_outside(
        (kelvin > 1100) | (pascal > 800e6),
        "The conditions are beyond 1100 K or 800 MPa",
        "The equation of state for CO2 ends there.",
    )
    state = CoolProp.AbstractState("HEOS", "CO2")
    density, velocity = np.full(kelvin.shape, np.nan), np.full(kelvin.shape, np.nan)
    known = np.isfinite(kelvin + pascal)
    for sample in map(tuple, np.argwhere(known)):
        try:
            state.update(CoolProp.PT_INPUTS, pascal[sample], kelvin[sample])
            density[sample], velocity[sample] = state.rhomass(), state.speed_sound()
        except ValueError:
            continue  # Counted below.
    density = drop_unphysical(
        density,
        known & np.isnan(density),
        "CO2 is solid, or boiling, at this temperature and pressure",
        "Check both, and their units.",
    )
    return _fluid(density * velocity**2, density)


def conditions(
    temperature: QuantityLike, pressure: QuantityLike, **others: tuple[RatioLike, Kind]
) -> list[Floats]:
    """Give the temperature in °C, the pressure in MPa and the other arguments, all of one shape."""
    kelvin, pascal, *rest = np.broadcast_arrays(
        *aligned(
            temperature=(temperature, TEMPERATURE.positive),
            pressure=(pressure, PORE_PRESSURE),
            **others,
        )
    )
    celsius, megapascal = kelvin - ZERO_CELSIUS, pascal / 1e6
    warn_outside(
        (celsius < -1e-9) | (celsius > 350 + 1e-9) | (megapascal > 100 + 1e-9),
        "The conditions are outside 0 to 350 °C and 0 to 100 MPa",
        "Batzle and Wang's fits end there.",
    )
    return [celsius, megapascal, *rest]


def weight_fraction(salinity: RatioLike) -> Quantity:
    """Give a salinity as a share of the brine's weight, from that or from a mass in a volume."""
    given = as_quantity(salinity, name="salinity")
    if not is_kind(given, _CONCENTRATION):
        return from_si(to_si(salinity, _SALINITY, "salinity"), FRACTION)
    grams = to_si(given, _CONCENTRATION, "salinity") / 1000
    share, room = grams, np.ones(grams.shape)
    # The density depends on the answer, but weakly: each pass gains a factor of three or more.
    for _ in range(20):
        share = grams / _brine_density(20 * room, 0.101325 * room, share)
    return from_si(share, FRACTION)


def _brine_density(t: Floats, p: Floats, s: Floats) -> Floats:
    """Apply equation 27."""
    heated = t * (80 + 3 * t - 3300 * s - 13 * p + 47 * p * s)
    salt = s * (0.668 + 0.44 * s + 1e-6 * (300 * p - 2400 * p * s + heated))
    return np.asarray(1e-6 * polyval2d(t, p, _WATER_DENSITY) + salt)


def _boiling_pressure(t: Floats) -> Floats:
    """Give the vapour pressure of water in MPa, to a few percent, by Antoine's equation."""
    return 133.322e-6 * 10 ** (8.14019 - 1810.94 / (244.485 + np.maximum(t, 0)))


def stock_tank_density(api: Floats) -> Floats:
    return 141.5 / (api + 131.5)


def dissolved(density: Floats, gravity: Floats, t: Floats, p: Floats) -> Floats:
    """Give the most gas that an oil holds, by equation 21a."""
    return 0.02123 * gravity * (p * np.exp(4.072 / density - 0.00377 * t)) ** SOLUBILITY_POWER


def swelling(density: Floats, gravity: Floats, t: Floats, ratio: Floats) -> Floats:
    """Give an oil's volume factor, by equation 23."""
    return (
        0.972
        + 0.00038 * np.maximum(2.4 * ratio * np.sqrt(gravity / density) + t + 17.8, 0) ** 1.175
    )


def _compressed(density: Floats, p: Floats) -> Floats:
    """Apply equation 18."""
    return density + (0.00277 * p - 1.71e-7 * p**3) * (density - 1.15) ** 2 + 3.49e-4 * p


def _oil_velocity(density: Floats, t: Floats, p: Floats) -> Floats:
    """Apply equation 20a."""
    coupling = 0.0115 * (4.12 * np.sqrt(np.maximum(1.08 / density - 1, 0)) - 1)
    at_surface: Floats = 2096 * np.sqrt(density / (2.6 - density))
    return at_surface - 3.7 * t + 4.64 * p + coupling * t * p


def _liquid(density: Floats, velocity: Floats) -> Material:
    # Keeping the sign lets a fit that has run to a negative velocity be caught.
    return _fluid(1e3 * density * velocity * np.abs(velocity), 1e3 * density)


def _fluid(bulk: Floats, density: Floats) -> Material:
    failed = (bulk <= 0) | (density <= 0)
    bulk = drop_unphysical(
        bulk,
        failed,
        "The fit gives no positive modulus and density",
        "Check the temperature, the pressure and the composition.",
    )
    return fresh_material(bulk, np.zeros(()), np.where(failed, np.nan, density))
