"""Modelled converted waves over the fractured Dawson Bay carbonate of Zhang (2010)."""

import numpy as np

from seisflow.records import AnisotropicLayers, Gather, Material, ThreeComponent, node
from seisflow.rock import hti_tensor, isotropic_tensor
from seisflow.signal import ricker
from seisflow.synthetics import azimuthal_gather
from seisflow.units import ANGLE, RATIO, Quantity, QuantityLike, RatioLike, from_si, to_si_scalar

__all__ = ["modelled_dawson_bay", "modelled_dawson_bay_layers"]

# Top in m, P and S speeds in m/s, and density in kg/m³. The Dawson Bay row is Zhang's table 6.1;
# the others simplify his stratigraphy, with values typical of each rock.
FORMATIONS = {
    "Cretaceous shale": (0.0, 2300.0, 1000.0, 2200.0),
    "Mannville sand": (450.0, 2900.0, 1500.0, 2250.0),
    "Devonian carbonate": (560.0, 5000.0, 2700.0, 2600.0),
    "First Red Bed": (958.0, 4400.0, 2300.0, 2550.0),
    "Dawson Bay": (970.8, 5184.7, 2792.9, 2630.2),
    "Prairie Evaporite": (1011.2, 4400.0, 2480.0, 2080.0),
    "Shell Lake anhydrite": (1140.0, 6000.0, 3300.0, 2950.0),
    "Lower Prairie salt": (1148.0, 4400.0, 2480.0, 2080.0),
    "Winnipegosis carbonate": (1200.0, 5800.0, 3150.0, 2700.0),
}
_FRACTURED = list(FORMATIONS).index("Dawson Bay")
_THIN_BED = ("Shell Lake anhydrite", "Lower Prairie salt")
_OFFSETS = Quantity(np.arange(100.0, 501.0, 100.0), "m")


@node
def modelled_dawson_bay(
    *,
    strike: QuantityLike | None = "30 deg",
    azimuths: QuantityLike | None = None,
    noise: RatioLike = 0.0,
    rng: np.random.Generator | int = 0,
    anhydrite: bool = True,
) -> ThreeComponent:
    """Model PS azimuth stacks over the 40.4 m of fractured Dawson Bay carbonate.

    The stacks are of flattened traces at offsets from 100 to 500 m, with a 40 Hz Ricker wavelet and
    every interbed multiple. They run from 0.8 to 1.25 s; the layer lies from 0.99 to 1.02 s.

    Parameters
    ----------
    strike
        Of the fractures, or None for unfractured rock.
    azimuths
        By default every 6°, as Zhang binned them.
    noise, rng
        The RMS of white noise as a share of the largest radial sample, and its seed.
    anhydrite
        Whether the salt has its 8 m bed of anhydrite, 52 m above its base. The bed's reflections
        interfere with those below, which makes the delay read short and draws a flag.

    Returns
    -------
    ThreeComponent
        One radial, transverse and vertical stack for each azimuth.

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", azimuths=["30 deg", "75 deg"])
    >>> (np.abs(stacks.y.samples).max(axis=1) > 1e-4).tolist()  # No transverse along the strike.
    [False, True]
    """
    level = to_si_scalar(noise, RATIO.non_negative, "noise")
    bins = Quantity(np.arange(0.0, 360.0, 6.0), "deg") if azimuths is None else azimuths
    gathers = azimuthal_gather(
        _layers(strike, anhydrite),
        wavelet=ricker("40 Hz", dt="2 ms"),
        offsets=_OFFSETS[:, None],
        azimuths=bins,
        mode="PS",
        window=("800 ms", "1250 ms"),
    )
    stacks, generator = gathers.map(_stack), np.random.default_rng(rng)
    spread = level * np.abs(stacks.x.samples).max()
    return stacks.map(lambda stack: stack.with_samples(generator.normal(stack.samples, spread)))


@node
def modelled_dawson_bay_layers(
    *, strike: QuantityLike | None = "30 deg", anhydrite: bool = True
) -> AnisotropicLayers:
    """Give the layers behind `modelled_dawson_bay`, to model other surveys over them.

    Parameters
    ----------
    strike, anhydrite
        As for `modelled_dawson_bay`.

    Returns
    -------
    AnisotropicLayers
        The Dawson Bay has the stiffness of Zhang's (2010) table 6.1.

    Examples
    --------
    >>> print(
    ...     f"{sf.recipes.modelled_dawson_bay_layers().tops[4]:.1f~P}"
    ... )  # The top of the Dawson Bay.
    970.8 m
    """
    return _layers(strike, anhydrite)


def dawson_bay_rock() -> Material:
    """Give the carbonate before it fractured."""
    return _rocks()[_FRACTURED]


def _rocks() -> Material:
    _, vp, vs, density = np.transpose(list(FORMATIONS.values()))
    return Material.from_velocities(
        vp=Quantity(vp, "m/s"), vs=Quantity(vs, "m/s"), density=Quantity(density, "kg/m**3")
    )


def _layers(strike: QuantityLike | None, anhydrite: bool) -> AnisotropicLayers:
    kept = np.array([anhydrite or name not in _THIN_BED for name in FORMATIONS])
    tops = Quantity([top for top, *_ in FORMATIONS.values()], "m")[kept]
    rocks = isotropic_tensor(_rocks()[kept])
    if strike is None:
        return AnisotropicLayers(tops=tops, stiffness=rocks)
    fractured = hti_tensor(
        c11="56.10 GPa",
        c33="68.13 GPa",
        c13="23.54 GPa",
        c44="20.52 GPa",
        c55="12.43 GPa",
        density="2603.9 kg/m**3",
        azimuth=from_si(to_si_scalar(strike, ANGLE, "strike") + np.pi / 2, ANGLE),
    )
    stiffness = [rocks[:_FRACTURED], fractured, rocks[_FRACTURED + 1 :]]
    return AnisotropicLayers(tops=tops, stiffness=stiffness)


def _stack(gather: Gather) -> Gather:
    by_offset = gather.samples.reshape(len(_OFFSETS), -1, len(gather.times))
    azimuths = gather.headers["azimuth"][: by_offset.shape[1]]
    return gather.replace(samples=by_offset.mean(axis=0), headers={"azimuth": azimuths})
