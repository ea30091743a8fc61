"""A modelled survey over the Weyburn field's cap rock, after Duxbury (2010), tables 3 and 3.1."""

from collections.abc import Mapping

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.prestack import assign_geometry
from seisflow.prestack._geometry import Indices, labels_of
from seisflow.records import AnisotropicLayers, Gather, Layers, Material, node
from seisflow.records._frozen import adopt
from seisflow.rock import Cracks, brine, hudson, isotropic_tensor
from seisflow.signal import ricker
from seisflow.signal._convolution import convolve_samples
from seisflow.synthetics import azimuthal_gather
from seisflow.units import (
    ANGLE,
    LENGTH,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves import reflected_rays

__all__ = ["modelled_weyburn", "modelled_weyburn_layers"]

# Top in m, P and S speeds in m/s, and density in kg/m³.
_FORMATIONS = {
    "overburden": (0.0, 3125.0, 1840.0, 2300.0),
    "marker": (750.0, 3920.0, 2170.0, 2560.0),
    "lower_overburden": (800.0, 3125.0, 1840.0, 2300.0),
    "watrous": (1325.0, 3920.0, 2170.0, 2560.0),
    "cap_rock": (1400.0, 5400.0, 3375.0, 2780.0),
    "marly": (1420.0, 4000.0, 2200.0, 2420.0),
    "vuggy": (1430.0, 5130.0, 2800.0, 2480.0),
}
_CAP_ROCK = list(_FORMATIONS).index("cap_rock")
_TARGET = Quantity(_FORMATIONS["cap_rock"][0], "m")
_LINE_SPACING, _RECEIVER_SPACING, _FARTHEST = 160.0, 80.0, 1500.0
_TRACES_PER_SHOT = 176
_ASPECT_RATIO = 0.001


@node
def modelled_weyburn_layers(
    *,
    crack_densities: Mapping[str, RatioLike] | None = None,
    strike: QuantityLike = "45 deg",
    fill: Material | None = None,
    cap_rock: QuantityLike = "20 m",
    marly: QuantityLike = "10 m",
) -> AnisotropicLayers:
    """Give Duxbury's seven layers, some with vertical cracks by Hudson's theory.

    Parameters
    ----------
    crack_densities
        By layer: ``"overburden"``, ``"marker"``, ``"lower_overburden"``, ``"watrous"``,
        ``"cap_rock"``, ``"marly"`` or ``"vuggy"``. The last two, the reservoir, have 0.03 and 0.1.
    strike, fill
        Of the cracks, whose aspect ratio is 0.001. By default they hold brine at 62 °C and 15 MPa.
    cap_rock, marly
        The thicknesses of those layers. The top of the cap rock stays at 1400 m.

    Returns
    -------
    AnisotropicLayers
        The layers, with their stiffness tensors.

    Examples
    --------
    >>> sf.recipes.modelled_weyburn_layers(cap_rock="15 m").tops[-3:].m_as("m").tolist()
    [1400.0, 1415.0, 1425.0]
    """
    cracked = dict(crack_densities or {})
    for name in cracked:
        check_choice(name, _FORMATIONS, "a key of crack_densities")
    if fill is None:
        fill = brine(temperature="62 degC", pressure="15 MPa", salinity="85000 ppm")
    normal = from_si(to_si_scalar(strike, ANGLE, "strike") + np.pi / 2, ANGLE)
    earth = _isotropic_layers()
    stiffness = [isotropic_tensor(earth.material[row]) for row in range(len(_FORMATIONS))]
    for name, density in cracked.items():
        row = list(_FORMATIONS).index(name)
        cracks = Cracks(
            crack_density=density, aspect_ratio=_ASPECT_RATIO, fill=fill, azimuth=normal
        )
        stiffness[row] = hudson(earth.material[row], cracks=cracks)
    tops = to_si(earth.tops, LENGTH).copy()
    tops[_CAP_ROCK + 1] = tops[_CAP_ROCK] + to_si_scalar(cap_rock, LENGTH.positive, "cap_rock")
    tops[_CAP_ROCK + 2] = tops[_CAP_ROCK + 1] + to_si_scalar(marly, LENGTH.positive, "marly")
    return AnisotropicLayers(tops=from_si(tops, LENGTH), stiffness=stiffness)


@node
def modelled_weyburn(
    *,
    strike: QuantityLike | None = "45 deg",
    radius: QuantityLike = "600 m",
    lines: int = 20,
    gains: RatioLike = 0.3,
    noise: RatioLike = 0.1,
    rng: np.random.Generator | int = 0,
    reservoir: RatioLike = 0.0,
) -> Gather:
    """Model a land survey over a round patch of fractured cap rock, centred on the map's origin.

    Shots are 160 m apart each way. Receivers are 80 m apart, on east-west lines 160 m apart. Each
    shot keeps a random 176 of those within 1500 m, which gives the field survey's fold of 44 in
    80 m bins. A trace is the vertical motion over the flat layers at its midpoint, exact for the
    plane wave that strikes the cap rock, with that ray's time and spreading. The wavelet is a 50 Hz
    Ricker, and the traces run from 0.44 to 1.06 s. They have coordinates but no other headers.

    Parameters
    ----------
    strike, radius
        Of the patch, whose crack density is 0.1. With no strike there is no patch.
    lines
        The number of shots along each side. Thirty give about the field survey's 155 000 traces.
    gains
        The standard deviation of the logarithm of each source's and each receiver's gain.
    noise
        Its RMS, as a share of the cap rock's peak at the nearest offset. It has the wavelet's
        spectrum, and is added before the gains.
    rng
        The seed of the geometry, gains and noise.
    reservoir
        The crack density of the Marly and Vuggy beds under the cap rock, everywhere and along the
        patch's strike. Their reflections overlap that of the cap rock.

    Returns
    -------
    Gather
        The vertical traces, with the positions of their sources and receivers.

    Examples
    --------
    >>> len(sf.recipes.modelled_weyburn(lines=2, strike=None))  # Four shots.
    704
    """
    generator = np.random.default_rng(rng)
    sources, receivers = _stations(check_count(lines, "lines", least=2), generator)
    east, north = ((sources + receivers) / 2).T
    inside = np.hypot(east, north) <= to_si_scalar(radius, LENGTH.non_negative, "radius")
    coordinates = {
        f"{point}_{axis}": from_si(places[:, column], LENGTH)
        for point, places in (("source", sources), ("receiver", receivers))
        for column, axis in enumerate(("easting", "northing"))
    }
    spread = assign_geometry(Gather(np.ones((len(sources), 1)), dt="2 ms", headers=coordinates))
    offsets, azimuths = to_si(spread.headers["offset"], LENGTH), spread.headers["azimuth"].magnitude
    cracks = to_si_scalar(reservoir, RATIO.non_negative, "reservoir")
    below: dict[str, RatioLike] = {"marly": cracks, "vuggy": cracks} if cracks else {}
    outside = modelled_weyburn_layers(crack_densities=below, strike=strike or "45 deg")
    plain = _traces(outside, offsets, azimuths * bool(cracks))
    samples = plain.samples.copy()
    if strike is not None and inside.any():
        fractured = modelled_weyburn_layers(
            crack_densities={"cap_rock": 0.1, **below}, strike=strike
        )
        samples[inside] = _traces(fractured, offsets[inside], azimuths[inside]).samples
    nearest = plain[offsets.argmin()].between("870 ms", "890 ms").samples.max()
    level = to_si_scalar(noise, RATIO.non_negative, "noise") * nearest
    samples += np.float32(level) * _noise(samples.shape, generator)
    scatter = to_si_scalar(gains, RATIO.non_negative, "gains")
    if scatter > 2:
        raise InputError(f"gains={gains!r} is a logarithm. For about 30 %, give 0.3.")
    for places in (sources, receivers):
        samples *= _gains(labels_of(*places.T), scatter, generator)[:, None].astype(np.float32)
    return plain.replace(samples=adopt(samples), headers=coordinates)


def _isotropic_layers() -> Layers:
    tops, vp, vs, density = np.transpose(list(_FORMATIONS.values()))
    rocks = Material.from_velocities(
        vp=Quantity(vp, "m/s"), vs=Quantity(vs, "m/s"), density=Quantity(density, "kg/m**3")
    )
    return Layers(tops=Quantity(tops, "m"), material=rocks)


def _stations(lines: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Give the easting and northing of each trace's source and receiver."""
    along = (np.arange(lines) - (lines - 1) / 2) * _LINE_SPACING
    shots = np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2)
    steps = np.arange(-20, 20) + 0.5
    spread = np.stack(np.meshgrid(steps * _RECEIVER_SPACING, steps * _LINE_SPACING), axis=-1)
    spread = spread[np.linalg.norm(spread, axis=-1) <= _FARTHEST]
    kept = generator.random((len(shots), len(spread))).argsort(axis=1)[:, :_TRACES_PER_SHOT]
    sources = np.repeat(shots, _TRACES_PER_SHOT, axis=0)
    return sources, sources + spread[np.sort(kept).ravel()]


def _traces(layers: AnisotropicLayers, metres: Floats, degrees: Floats) -> Gather:
    """Model each distinct trace once: opposite azimuths give the same vertical motion."""
    kinds = labels_of(metres.round(6), (degrees % 180).round(6))
    first = np.unique(kinds, return_index=True)[1]
    offsets = from_si(metres[first], LENGTH)
    vertical = azimuthal_gather(
        layers,
        wavelet=ricker("50 Hz", dt="2 ms"),
        offsets=offsets,
        azimuths=Quantity(degrees[first], "deg"),
        target=_TARGET,
        moveout="recorded",
        window=("440 ms", "1060 ms"),
    ).z
    rays = reflected_rays(_isotropic_layers(), offsets=offsets, reflectors=_TARGET)
    kilometres = rays.spreading.m_as("km")[:, None]
    return vertical.with_samples((vertical.samples / kilometres).astype(np.float32))[kinds]


def _noise(shape: tuple[int, ...], generator: np.random.Generator) -> Floats:
    """Give noise of unit RMS with the wavelet's spectrum."""
    pulse = ricker("50 Hz", dt="2 ms").samples
    white = generator.standard_normal(shape, dtype=np.float32)
    return np.asarray(convolve_samples(white, pulse / np.linalg.norm(pulse), pulse.size // 2))


def _gains(stations: Indices, scatter: float, generator: np.random.Generator) -> Floats:
    return np.asarray(generator.lognormal(0, scatter, stations.max() + 1)[stations])
