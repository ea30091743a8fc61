"""Modelled three-component surveys with the geometry of Zhang's (2010) at Ross Lake."""

from typing import Literal

import attrs
import numpy as np

from seisflow import synthetics
from seisflow.errors._checks import check_choice
from seisflow.records import Layers, Material, Record, node
from seisflow.signal import ricker
from seisflow.units import Quantity, RatioLike

__all__ = ["ModelledOffsetVsp", "modelled_offset_vsp"]

_KELLY_BUSHING = 871.6
_SHOTS = {
    # Offset: the source's elevation, and its azimuth from the well.
    53.67: (856.1, 16.3),
    149.99: (856.3, 336.2),
    250.66: (856.7, 337.6),
    399.12: (867.7, 337.2),
    558.08: (860.7, 310.5),
    698.72: (861.2, 301.5),
    996.8: (859.0, 319.5),
}
_LAYERS = [
    # Top, Vp, Vs and density.
    (0.0, 2000.0, 750.0, 2050.0),
    (320.0, 2250.0, 950.0, 2180.0),
    (610.0, 2550.0, 1180.0, 2280.0),
    (860.0, 2350.0, 1020.0, 2240.0),
    (1010.0, 2700.0, 1320.0, 2330.0),
    (1140.0, 3250.0, 1780.0, 2450.0),
    (1290.0, 3900.0, 2100.0, 2560.0),
    (1480.0, 3500.0, 1850.0, 2480.0),
]


@attrs.frozen(kw_only=True)
class ModelledOffsetVsp(Record):
    """A survey with its true wavefields and tool azimuths, and the earth behind it."""

    vsp: synthetics.OffsetVsp
    layers: Layers


@node
def modelled_offset_vsp(
    *,
    survey: Literal["offset", "walkaway"] = "offset",
    noise: RatioLike = 0.02,
    rng: np.random.Generator | int = 0,
) -> ModelledOffsetVsp:
    """Model an offset or walkaway VSP with a spinning tool, in eight invented elastic layers.

    The source is a 40 Hz Ricker wavelet sampled at 1 ms, so pick it with ``on="peak"``.

    Parameters
    ----------
    survey
        One shot at 399 m into 130 levels from 197.5 m, or seven shots from 54 to 997 m, at their
        mean elevation, into 14 levels from 954.5 m.
    noise, rng
        As for `sf.synthetics.offset_vsp`.

    Returns
    -------
    ModelledOffsetVsp
        The record, with the layers that made it.

    Examples
    --------
    >>> len(
    ...     sf.recipes.modelled_offset_vsp(survey="walkaway").vsp.record
    ... )  # Seven shots into 14 levels.
    98
    """
    check_choice(survey, ("offset", "walkaway"), "survey")
    tops, vp, vs, density = np.array(_LAYERS).T
    rock = Material.from_velocities(
        vp=Quantity(vp, "m/s"), vs=Quantity(vs, "m/s"), density=Quantity(density, "kg/m**3")
    )
    layers = Layers(tops=Quantity(tops, "m"), material=rock)
    offsets, depths = list(_SHOTS), 954.5 + 15 * np.arange(14)
    if survey == "offset":
        offsets, depths = [399.12], 197.5 + 7.5 * np.arange(130)
    elevations, azimuths = np.array([_SHOTS[offset] for offset in offsets]).T
    vsp = synthetics.offset_vsp(
        layers,
        offsets=Quantity(offsets, "m"),
        depths=Quantity(depths, "m"),
        azimuths=Quantity((azimuths + 180) % 360, "deg"),
        source_depth=Quantity(_KELLY_BUSHING - elevations.mean(), "m"),
        wavelet=ricker("40 Hz", dt="1 ms"),
        duration="1.1 s",
        spin=True,
        noise=noise,
        rng=rng,
    )
    return ModelledOffsetVsp(vsp=vsp, layers=layers)
