"""Water resistivity, water saturation, and the permeability that follows from it."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.petro._arguments import together, warn_far_outside
from seisflow.petro._scatter import left_out, wild
from seisflow.records import Estimate, Flag, node, pointwise
from seisflow.records._pairing import same_layout
from seisflow.signal._robust import noise_scale
from seisflow.signal._uncertainty import counted_share, shifted
from seisflow.units import (
    FRACTION,
    PERMEABILITY,
    RATIO,
    RESISTIVITY,
    TEMPERATURE,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
)

__all__ = [
    "apparent_water_resistivity",
    "archie",
    "resistivity_at",
    "simandoux",
    "water_resistivity",
    "wyllie_rose",
]

_ARPS_ZERO = 273.15 - 21.5
_SALTIEST, _FRESHEST = 0.005, 100.0
"""In ohm-metres: a hot saturated brine, and a fresh aquifer."""
_WATER = attrs.evolve(
    RESISTIVITY,
    name="the resistivity of a water",
    example="0.05 ohm*m",
    usual=(_SALTIEST / 2, 2 * _FRESHEST),
)
_MORRIS_BIGGS = {"oil": "65000 millidarcy", "gas": "6500 millidarcy"}


@pointwise("RWA")
def apparent_water_resistivity(
    resistivity: QuantityLike, *, porosity: RatioLike, a: RatioLike = 1.0, m: RatioLike = 2.0
) -> Quantity:
    """Give the resistivity that the water would have if it filled the pores: Rt φ^m / a.

    Parameters
    ----------
    resistivity, porosity, a, m
        As for `archie`.

    Returns
    -------
    Quantity
        Rwa, which is Rw in clean wet rock and higher with hydrocarbon (Archie, 1942). A log,
        horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{sf.petro.apparent_water_resistivity('2 ohm*m', porosity=0.2):.2f}")
    0.08 meter * ohm
    """
    rock, phi, tortuosity, cementation = together(
        resistivity=(resistivity, RESISTIVITY),
        porosity=(porosity, FRACTION),
        a=(a, RATIO.positive),
        m=(m, RATIO.positive),
    )
    return from_si(rock * phi**cementation / tortuosity, RESISTIVITY)


@node
def water_resistivity(
    resistivity: QuantityLike, *, porosity: RatioLike, a: RatioLike = 1.0, m: RatioLike = 2.0
) -> Estimate:
    """Find Rw at formation temperature from the samples of a clean water zone (the R0 method).

    Parameters
    ----------
    resistivity, porosity
        Of the zone's samples, in the order of their depths.
    a, m
        As for `archie`. The error takes them as exact.

    Returns
    -------
    Estimate
        The median of `apparent_water_resistivity`, less any wild samples. The error counts only
        independent samples, and for one sample is NaN. It is flagged if the zone does not read as
        one water, or the value is that of no formation water.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> porosity = rng.uniform(0.15, 0.3, 60)
    >>> deep = sf.Quantity(0.05 / porosity**2 * rng.lognormal(0, 0.05, 60), "ohm*m")
    >>> print(f"{sf.petro.water_resistivity(deep, porosity=porosity).value:.3f}")
    0.050 meter * ohm
    """
    same_layout(resistivity=resistivity, porosity=porosity)
    apparent = apparent_water_resistivity(resistivity, porosity=porosity, a=a, m=m)
    values = np.ravel(getattr(apparent, "values", apparent).magnitude)
    values = values[values > 0]
    if values.size == 0:
        raise InputError("No sample of the water zone has resistivity and pores. Choose another.")
    outliers = wild(np.log(values), np.ones(1))
    values, flags = values[~outliers], left_out(outliers)
    median = np.median(values)
    scatter = values - values.mean()
    count = values.size * counted_share(np.ones(values.size), scatter)
    spread = float(noise_scale(values - median))
    error = spread * np.sqrt(np.pi / 2 / count) if values.size > 1 else np.nan
    if spread > 1e-9 * median:
        flags += shifted(scatter)
    if spread > 0.5 * median:
        text = f"Rwa scatters by {spread / median:.0%}; the zone may hold shale or hydrocarbon"
        flags += (Flag(text, "misfit"),)
    if not _SALTIEST <= median <= _FRESHEST:
        flags += (Flag(f"implausible water resistivity: {median:.3g} Ω·m", "implausible"),)
    value, error = from_si(median, RESISTIVITY), from_si(error, RESISTIVITY)
    return Estimate(value, error, degrees_of_freedom=max(count - 1, 1.0), flags=flags)


@pointwise("RW")
def resistivity_at(
    resistivity: QuantityLike, *, temperature: QuantityLike, measured_at: QuantityLike
) -> Quantity:
    """Take the resistivity of a brine or mud filtrate to another temperature (Arps, 1953).

    Parameters
    ----------
    resistivity
        As it was measured.
    temperature, measured_at
        The temperature wanted, and that of the measurement.

    Returns
    -------
    Quantity
        R (T₀ + 21.5) / (T + 21.5), for temperatures in °C. A log, horizon or volume gives the same.

    Examples
    --------
    >>> hot = resistivity_at("0.2 ohm*m", temperature="71.5 degC", measured_at="25 degC")
    >>> print(f"{hot.magnitude:.3f}")
    0.100
    """
    liquid = TEMPERATURE.within(_ARPS_ZERO + 1)
    value, new, old = together(
        resistivity=(resistivity, RESISTIVITY),
        temperature=(temperature, liquid),
        measured_at=(measured_at, liquid),
    )
    return from_si(value * (old - _ARPS_ZERO) / (new - _ARPS_ZERO), RESISTIVITY)


@pointwise("SW")
def archie(
    resistivity: QuantityLike,
    *,
    porosity: RatioLike,
    water_resistivity: QuantityLike,
    a: RatioLike = 1.0,
    m: RatioLike = 2.0,
    n: RatioLike = 2.0,
) -> Quantity:
    """Give the water saturation of clean rock, (a Rw / (φ^m Rt))^(1/n), up to 1 (Archie, 1942).

    Parameters
    ----------
    resistivity, water_resistivity
        Rt and Rw for the virgin zone, or Rxo and Rmf for the flushed, at formation temperature.
    porosity
        Rock without pores counts as full of water.
    a, m, n
        Tortuosity factor, and exponents of cementation and saturation. For loose sand the first
        two are usually 0.62 and 2.15.

    Returns
    -------
    Quantity
        The water's share of the pores. There is a warning if it would mostly exceed 5. A log,
        horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{archie('20 ohm*m', porosity=0.25, water_resistivity='0.05 ohm*m'):.2f~P}")
    0.20
    """
    brine, exponent = _brine_share(resistivity, porosity, water_resistivity, a, m, n)
    return from_si(np.maximum(brine, 1) ** (-1 / exponent), FRACTION)


@pointwise("SW")
def simandoux(
    resistivity: QuantityLike,
    *,
    porosity: RatioLike,
    water_resistivity: QuantityLike,
    shale_volume: RatioLike,
    shale_resistivity: QuantityLike,
    a: RatioLike = 1.0,
    m: RatioLike = 2.0,
    n: RatioLike = 2.0,
) -> Quantity:
    """Give the water saturation of shaly sand, up to 1 (Simandoux, 1963; Bardon and Pied, 1969).

    It solves 1/Rt = φ^m Sw^n / (a Rw) + Vsh Sw / Rsh for any n, and equals `archie` without shale.

    Parameters
    ----------
    resistivity, water_resistivity, a, m, n
        As for `archie`.
    porosity
        The effective porosity.
    shale_volume, shale_resistivity
        The shale's share of the rock, and the deep resistivity in a shale nearby.

    Returns
    -------
    Quantity
        The water's share of the effective pores. A log, horizon or volume gives the same.

    Examples
    --------
    >>> shale = {"shale_volume": 0.2, "shale_resistivity": "2 ohm*m"}
    >>> found = sf.petro.simandoux(
    ...     "10 ohm*m", porosity=0.2, water_resistivity="0.05 ohm*m", **shale
    ... )
    >>> print(f"{found:.2f}")
    0.30 dimensionless
    """
    brine, exponent = _brine_share(resistivity, porosity, water_resistivity, a, m, n)
    brine, rock, shale, shale_resistance = together(
        porosity=(brine, RATIO),
        resistivity=(resistivity, RESISTIVITY),
        shale_volume=(shale_volume, FRACTION),
        shale_resistivity=(shale_resistivity, RESISTIVITY),
    )
    clay = shale * rock / shale_resistance
    # The conductivity rises with saturation, so bisection down from 1 cannot miss the root.
    saturation = np.ones(clay.shape)
    for halving in range(1, 53):
        trial = saturation - 0.5**halving
        saturation = np.where(brine * trial**exponent + clay * trial >= 1, trial, saturation)
    saturation = np.where(brine == 0, 1.0, saturation)
    return from_si(np.where(np.isnan(brine + clay), np.nan, saturation), FRACTION)


@pointwise("PERM")
def wyllie_rose(
    porosity: RatioLike,
    *,
    irreducible_saturation: RatioLike,
    fluid: Literal["oil", "gas"] = "oil",
    factor: QuantityLike | None = None,
    porosity_exponent: RatioLike = 6.0,
    saturation_exponent: RatioLike = 2.0,
) -> Quantity:
    """Estimate permeability as factor φ^6 / Sw² (Wyllie and Rose, 1950; Morris and Biggs, 1967).

    Until it is calibrated on core, it only ranks rocks.

    Parameters
    ----------
    porosity
        The effective porosity.
    irreducible_saturation
        The water saturation above the transition zone. That of a water zone gives too little.
    fluid, factor
        The factor is by default 65 000 mD for oil and 6500 mD for gas.
    porosity_exponent, saturation_exponent
        The two powers.

    Returns
    -------
    Quantity
        In mD. A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{sf.petro.wyllie_rose(0.2, irreducible_saturation=0.2):.0f}")
    104 millidarcy
    """
    check_choice(fluid, _MORRIS_BIGGS, "fluid")
    phi, water, scale, rise, fall = together(
        porosity=(porosity, FRACTION),
        irreducible_saturation=(irreducible_saturation, FRACTION.positive),
        factor=(_MORRIS_BIGGS[fluid] if factor is None else factor, PERMEABILITY),
        porosity_exponent=(porosity_exponent, RATIO.positive),
        saturation_exponent=(saturation_exponent, RATIO.positive),
    )
    return from_si(scale * phi**rise / water**fall, PERMEABILITY, "millidarcy")


def _brine_share(
    resistivity: QuantityLike,
    porosity: RatioLike,
    water: QuantityLike,
    a: RatioLike,
    m: RatioLike,
    n: RatioLike,
) -> tuple[Floats, Floats]:
    """Give the conductivity of water-filled pores over that measured, and the exponent n."""
    rock, phi, brine, tortuosity, cementation, exponent = together(
        resistivity=(resistivity, RESISTIVITY),
        porosity=(porosity, FRACTION),
        water_resistivity=(water, _WATER),
        a=(a, RATIO.positive),
        m=(m, RATIO.positive),
        n=(n, RATIO.positive),
    )
    share = rock * phi**cementation / (tortuosity * brine)
    # In tight rock the clay conducts more than the pores do, so it tells nothing of the inputs.
    porous = phi > 0.05
    saturation = share[porous] ** (-1 / exponent[porous])
    warn_far_outside(
        saturation, (0.0, 5.0), "Water saturation", "both resistivities and their units"
    )
    return share, exponent
