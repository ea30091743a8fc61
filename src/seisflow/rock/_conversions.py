"""Conversions among moduli, velocities, impedances and Poisson's ratio.

A `Material` gives each of these as a property. The functions here make a material from other pairs
of constants, and convert logs, horizons and volumes directly.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material, node, pointwise
from seisflow.rock._arguments import ROCK_DENSITY, ROCK_VELOCITY, aligned
from seisflow.units import (
    DENSITY,
    IMPEDANCE,
    MODULUS,
    RATIO,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["from_impedances", "from_moduli", "impedance", "poisson_from_vpvs", "vpvs_from_poisson"]

_POISSON = attrs.evolve(RATIO, name="a Poisson's ratio", example="0.25", low=-1.0, high=0.5)
_VPVS = attrs.evolve(RATIO, name="a ratio of vp to vs", example="1.8", low=math.sqrt(4 / 3))
# Each of these moduli is the bulk modulus plus a multiple of the shear modulus.
_SHEAR_MULTIPLE = {"bulk": 0.0, "lame": -2 / 3, "p_modulus": 4 / 3}


@pointwise("IMPEDANCE")
def impedance(velocity: QuantityLike, *, density: QuantityLike) -> Quantity:
    """Multiply a P or S velocity by density.

    Parameters
    ----------
    velocity, density
        Quantities, logs, horizons or volumes. For a sonic log, call `as_velocity` first.

    Returns
    -------
    Quantity
        In kg/m²/s, or a record like those given.

    Examples
    --------
    >>> print(f"{sf.rock.impedance('3 km/s', density='2.4 g/cm**3'):.0f}")
    7200000 kilogram / meter ** 2 / second
    """
    speed, rho = aligned(velocity=(velocity, ROCK_VELOCITY), density=(density, ROCK_DENSITY))
    return from_si(speed * rho, IMPEDANCE)


@pointwise("POISSON")
def poisson_from_vpvs(vpvs: RatioLike) -> Quantity:
    """Convert Vp/Vs to Poisson's ratio, (r² - 2) / (2 r² - 2).

    Parameters
    ----------
    vpvs
        The ratio r, from 1.155 up: numbers, a log, a horizon or a volume.

    Returns
    -------
    Quantity
        From -1 to 0.5, or a record like that given.

    Examples
    --------
    >>> print(f"{poisson_from_vpvs(2.0).magnitude:.4f}")
    0.3333
    """
    return from_si(0.5 - 0.5 / (to_si(vpvs, _VPVS, "vpvs") ** 2 - 1), RATIO)


@pointwise("VPVS")
def vpvs_from_poisson(poisson: RatioLike) -> Quantity:
    """Convert Poisson's ratio to Vp/Vs: the inverse of `poisson_from_vpvs`.

    Parameters
    ----------
    poisson
        From -1 to 0.5: numbers, a log, a horizon or a volume.

    Returns
    -------
    Quantity
        Infinite for a fluid's 0.5. A record gives a record.

    Notes
    -----
    Vp/Vs = √((1 - nu) / (0.5 - nu)), for Poisson's ratio nu.

    Examples
    --------
    >>> print(f"{sf.rock.vpvs_from_poisson(0.25):.3f}")
    1.732 dimensionless
    """
    with np.errstate(divide="ignore"):
        return from_si(np.sqrt(1 + 1 / (1 - 2 * to_si(poisson, _POISSON, "poisson"))), RATIO)


@node
def from_impedances(
    *, p_impedance: QuantityLike, s_impedance: QuantityLike, density: QuantityLike
) -> Material:
    """Make a material from the results of an elastic inversion.

    Parameters
    ----------
    p_impedance, s_impedance, density
        Single values, arrays or logs.

    Returns
    -------
    Material
        One for each sample.

    Examples
    --------
    >>> rock = sf.rock.from_impedances(
    ...     p_impedance="7.2e6 kg/m**2/s", s_impedance="3.6e6 kg/m**2/s", density="2400 kg/m**3"
    ... )
    >>> print(f"{rock.vp:.0f}, {rock.vs:.0f}")
    3000 meter / second, 1500 meter / second
    """
    p, s, rho = aligned(
        p_impedance=(p_impedance, IMPEDANCE),
        s_impedance=(s_impedance, IMPEDANCE),
        density=(density, DENSITY.positive),
    )
    return Material.from_velocities(
        vp=from_si(p / rho, VELOCITY), vs=from_si(s / rho, VELOCITY), density=from_si(rho, DENSITY)
    )


@node
def from_moduli(
    *,
    density: QuantityLike,
    bulk: QuantityLike | None = None,
    lame: QuantityLike | None = None,
    p_modulus: QuantityLike | None = None,
    shear: QuantityLike | None = None,
    young: QuantityLike | None = None,
    poisson: RatioLike | None = None,
) -> Material:
    """Make a material from its density and any two elastic constants.

    Young's modulus with the P modulus fits two materials; this gives the one whose Poisson's ratio
    is positive.

    Parameters
    ----------
    density
        Of the material.
    bulk, lame, p_modulus, shear, young, poisson
        Exactly two of the bulk modulus, Lamé's lambda, the P-wave, shear and Young's moduli, and
        Poisson's ratio.

    Returns
    -------
    Material
        A gap where the two describe no stable material.

    Examples
    --------
    >>> from_moduli(young="72 GPa", poisson=0.2, density="2600 kg/m**3")
    Material(bulk=40 GPa, shear=30 GPa, density=2600 kg/m³)
    """
    options = {
        "bulk": (bulk, MODULUS),
        "lame": (lame, MODULUS.within()),
        "p_modulus": (p_modulus, MODULUS),
        "shear": (shear, MODULUS),
        "young": (young, MODULUS),
        "poisson": (poisson, _POISSON),
    }
    given = {name: (value, kind) for name, (value, kind) in options.items() if value is not None}
    if len(given) != 2:
        raise InputError(
            f"Give exactly two of {', '.join(options)}, not {', '.join(given) or 'none'}."
        )
    first, second, rho = aligned(**given, density=(density, DENSITY))
    with np.errstate(invalid="ignore", divide="ignore"):
        k, mu = _bulk_and_shear(dict(zip(given, (first, second), strict=True)))
    solved = (k >= 0) & (mu >= 0) & np.isfinite(k + mu)
    kept = drop_unphysical(
        np.where(np.isnan(first + second), np.nan, 1.0),
        ~solved & ~np.isnan(first + second),
        f"{' and '.join(given)} do not describe one stable material",
        "Check their values, or give another pair.",
    )
    return Material(
        bulk=from_si(k * kept, MODULUS),
        shear=from_si(mu * kept, MODULUS),
        density=from_si(rho, DENSITY),
    )


def _bulk_and_shear(pair: dict[str, Floats]) -> tuple[Floats, Floats]:
    (first, a), (second, b) = pair.items()
    if first not in _SHEAR_MULTIPLE:
        return _FROM_SHEAR_YOUNG_POISSON[first, second](a, b)
    multiple = _SHEAR_MULTIPLE[first]
    if second == "shear":
        shear = b
    elif second == "poisson":
        shear = 3 * a * (1 - 2 * b) / (2 * (1 + b) + 3 * multiple * (1 - 2 * b))
    elif second == "young":
        # The root of 9 m shear² + (young (1 - 3 m) - 9 a) shear + 3 a young = 0 that is physical.
        linear = 9 * a - b * (1 - 3 * multiple)
        root = np.sqrt(linear**2 - 108 * multiple * a * b)
        shear = (linear - root) / (18 * multiple) if multiple else 3 * a * b / linear
    else:
        shear = (b - a) / (_SHEAR_MULTIPLE[second] - multiple)
    return a - multiple * shear, shear


_FROM_SHEAR_YOUNG_POISSON: dict[
    tuple[str, str], Callable[[Floats, Floats], tuple[Floats, Floats]]
] = {
    ("shear", "young"): lambda shear, young: (young * shear / (9 * shear - 3 * young), shear),
    ("shear", "poisson"): lambda shear, nu: (2 * shear * (1 + nu) / (3 - 6 * nu), shear),
    ("young", "poisson"): lambda young, nu: (young / (3 - 6 * nu), young / (2 + 2 * nu)),
}
