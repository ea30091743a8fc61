"""Which plane wave stands for each trace of an azimuthal gather, and when it arrives.

Offsets and moveout come from an isotropic reference earth with each layer's vertical P and fast S
speeds. Like a processor's velocities it ignores azimuth, so azimuthal moveout stays in the data.
"""

import math
from typing import NamedTuple

import numpy as np

from seisflow.errors import InputError
from seisflow.records import AnisotropicLayers, Layers, Material
from seisflow.records._pairing import broadcast_shape
from seisflow.units import (
    ANGLE,
    LENGTH,
    SLOWNESS,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves import christoffel, reflected_rays
from seisflow.waves._interfaces import INCIDENCE
from seisflow.waves._zoeppritz import Scattering


class ReferenceEarth(NamedTuple):
    """Every layer but the last, in SI, and how much of each lies above the target."""

    thickness: Floats
    vp: Floats
    vs: Floats
    above_target: Floats

    @property
    def struck(self) -> int:
        """The layer in which waves reach the target."""
        return int(np.flatnonzero(self.above_target)[-1])

    def vertical_slowness(self, slowness: Floats, wave: str) -> Floats:
        """Give trace x layer values, which are zero where a wave is evanescent."""
        speed = self.vp if wave == "P" else self.vs
        return np.sqrt(np.maximum(speed**-2 - slowness[:, None] ** 2, 0))

    def round_trip(self, slowness: Floats, mode: str) -> Floats:
        """Give the intercept time that a metre of each layer adds, trace x layer."""
        return self.vertical_slowness(slowness, "P") + self.vertical_slowness(slowness, mode[1])


class PlaneWaves(NamedTuple):
    """One value for each trace, in SI."""

    slowness: Floats
    azimuth: Floats
    offset: Floats
    angle: Floats
    spreading: Floats | float = 1.0


def reference_earth(layers: AnisotropicLayers, target: QuantityLike | None) -> ReferenceEarth:
    """Reduce anisotropic layers to the isotropic ones that rays are traced through."""
    bases = to_si(layers.tops, LENGTH)[1:]
    if bases.size == 0 or bases[0] <= 0:
        raise InputError(
            f"The layers' tops are {layers.tops:~P}, but reflections need two layers or more, with "
            "every boundary below the datum. Add a layer, or leave out those above the datum."
        )
    depth = bases[-1] if target is None else to_si_scalar(target, LENGTH.positive, "target")
    if depth > bases[-1] * (1 + 1e-9):
        raise InputError(
            f"target={target!r} is below the deepest boundary, at {bases[-1]:g} m. "
            "Give the depth of the reflector of interest."
        )
    tops = np.append(0.0, bases[:-1])
    # A target that is a top given in another unit must not leave a sliver of the layer below.
    above = np.where(depth > tops * (1 + 1e-9), np.minimum(depth, bases) - tops, 0.0)
    speeds = christoffel(layers.stiffness[:-1], inclination="0 deg").phase_velocity.magnitude
    return ReferenceEarth(bases - tops, speeds[:, 0], speeds[:, 1], above)


def at_offsets(
    earth: ReferenceEarth, offsets: QuantityLike, azimuths: QuantityLike, mode: Scattering
) -> PlaneWaves:
    """Choose the waves whose rays to the target emerge at some offsets."""
    offset, azimuth = _paired("offsets", to_si(offsets, LENGTH.non_negative, "offsets"), azimuths)
    material = Material.from_velocities(
        vp=from_si(earth.vp, VELOCITY),
        # A layer can be anisotropic enough for its vertical speeds to fit no isotropic solid.
        vs=from_si(np.minimum(earth.vs, 0.86 * earth.vp), VELOCITY),
        density="1 g/cm**3",
    )
    tops = np.cumsum(earth.thickness) - earth.thickness
    rays = reflected_rays(
        Layers(tops=from_si(tops, LENGTH), material=material),
        offsets=from_si(offset, LENGTH),
        reflectors=from_si(earth.above_target.sum() * (1 - 1e-12), LENGTH),
        mode=mode,
    )
    slowness = to_si(rays.ray_parameter, SLOWNESS.within())
    angle = np.arcsin(slowness * earth.vp[earth.struck])
    return PlaneWaves(slowness, azimuth, offset, angle, to_si(rays.spreading, LENGTH))


def at_angles(
    earth: ReferenceEarth,
    layers: AnisotropicLayers,
    angles: QuantityLike,
    azimuths: QuantityLike,
    mode: Scattering,
) -> PlaneWaves:
    """Choose the waves whose P wavefronts strike the target at some angles."""
    radians = to_si(angles, INCIDENCE.non_negative, "angles")
    angle, azimuth = _paired("angles", radians, azimuths)
    waves = christoffel(
        layers.stiffness[earth.struck],
        inclination=from_si(angle, ANGLE),
        azimuth=from_si(azimuth, ANGLE),
    )
    slowness = np.sin(angle) / waves.phase_velocity.magnitude[:, 0]
    crossed = slice(earth.struck + 1)
    down, up = (earth.vertical_slowness(slowness, wave)[:, crossed] for wave in mode)
    if not down.all():
        raise InputError(
            f"No P wave reaches the target at {math.degrees(angle[~down.all(axis=1)].min()):g}°, "
            "because faster rock above turns it back. Use smaller angles, or give offsets."
        )
    offset = slowness * ((1 / down + 1 / up) @ earth.above_target[crossed])
    return PlaneWaves(slowness, azimuth, offset, angle)


def headers_of(waves: PlaneWaves) -> dict[str, Quantity]:
    """Give the headers that describe each trace."""
    return {
        "offset": from_si(waves.offset, LENGTH),
        "angle": from_si(waves.angle, ANGLE, "deg"),
        "azimuth": from_si(waves.azimuth, ANGLE, "deg"),
    }


def _paired(name: str, values: Floats, azimuths: QuantityLike) -> tuple[Floats, Floats]:
    azimuth = to_si(azimuths, ANGLE, "azimuths")
    shape = broadcast_shape(**{name: values}, azimuths=azimuth)
    if math.prod(shape) == 0 or not np.isfinite(values + azimuth).all():
        raise InputError(f"{name} and azimuths must hold at least one value each, and no gaps.")
    return np.broadcast_to(values, shape).ravel(), np.broadcast_to(azimuth, shape).ravel()
