"""The primary reflections of a layered earth, as seen from the datum."""

import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import AnisotropicLayers, Layers, StiffnessTensor, Well
from seisflow.rock import rotate
from seisflow.synthetics._arrivals import Arrivals, scattering, with_losses
from seisflow.units import ANGLE, LENGTH, Floats, Kind, QuantityLike, from_si, to_si
from seisflow.waves import christoffel
from seisflow.waves._interfaces import Medium, Mode
from seisflow.waves._plane_modes import as_solid
from seisflow.waves._two_point import (
    Earth,
    Indices,
    Paths,
    as_earth,
    trace_reflections,
    two_way_time,
)


def layered(model: Layers | AnisotropicLayers | Well) -> Earth:
    """Give layers, or a layer for each sample of a well, as arrays."""
    if isinstance(model, AnisotropicLayers):
        return _vti_earth(model)
    if not isinstance(model, Well):
        return as_earth(model)
    layers = Layers.from_well(model)
    top, base = to_si(layers.tops, LENGTH)[[0, -1]]
    if top > max(base, 0.0) / 2:
        warn(
            f"The logs of well {model.name!r} begin at {top:.0f} m, and their first sample stands "
            "for all the rock above, which sets the times and angles. Pass "
            "sf.Layers.from_well(well).under(overburden) instead."
        )
    return as_earth(layers)


def _vti_earth(layers: AnisotropicLayers) -> Earth:
    voigt, density = as_solid(layers.stiffness, "model")
    turned = rotate(layers.stiffness, azimuth="50 deg").si()[0]
    azimuthal = np.abs(turned - voigt).max(axis=(1, 2)) > 1e-3 * voigt.max(axis=(1, 2))
    if azimuthal.any():
        raise InputError(
            f"The layer at {layers.tops[azimuthal.argmax()]:g~P} is not VTI, so its gather depends "
            "on azimuth. Use sf.synthetics.azimuthal_gather."
        )
    edges = np.concatenate([[-np.inf], to_si(layers.tops, LENGTH)[1:], [np.inf]])
    vp, vs = (np.sqrt(voigt[:, k, k] / density) for k in (2, 3))
    elastic = np.full(len(layers), np.inf)
    return Earth(edges, Medium(vp, vs, density), elastic, elastic, voigt)


def one_row(values: QuantityLike, kind: Kind, name: str) -> Floats:
    """Give one value or a row of them as a row in SI, refusing gaps."""
    row = np.atleast_1d(to_si(values, kind, name))
    if row.ndim != 1 or row.size == 0 or not np.isfinite(row).all():
        raise InputError(f"{name} must be one value or one row of them, without gaps.")
    return row


def reflectors(earth: Earth) -> Indices:
    """Give the interfaces below the datum."""
    below = np.flatnonzero(earth.interfaces > 0)
    if below.size == 0:
        raise InputError(
            "The layers have no interface below the datum. Give two layers or more, with depths "
            "that are positive down."
        )
    return below


def primaries_by_offset(
    earth: Earth, mode: Mode, offsets: Floats, *, moveout: bool, transmission: bool, spreading: bool
) -> Arrivals:
    """Give the reflection from each interface, as offset x interface, in the gathers' polarity."""
    interface, paths, vertical = _paths(earth, mode)
    rays = trace_reflections(earth, paths, np.tile(np.abs(offsets), (interface.size, 1)))
    amplitude = scattering(earth, interface, rays.ray_parameter, mode)
    flat = Arrivals(vertical + 0 * rays.time, polarity(mode) * amplitude, rays.absorption)
    arrivals = flat._replace(time=rays.time) if moveout else flat
    return with_losses(arrivals, earth, paths, rays, transmission=transmission, spreading=spreading)


def primaries_by_angle(
    earth: Earth, mode: Mode, radians: Floats, *, transmission: bool, spreading: bool
) -> Arrivals:
    """Give the reflection from each interface, as angle x interface, at its vertical time."""
    interface, paths, vertical = _paths(earth, mode)
    p = np.sin(np.abs(radians)) / _p_speed(earth, interface[:, None], radians)
    amplitude = polarity(mode) * scattering(earth, interface, p, mode)
    absorbs = np.isfinite(earth.qp).any() or (mode == "PS" and np.isfinite(earth.qs).any())
    if not (absorbs or transmission or spreading):
        return Arrivals(vertical + 0 * p, amplitude, 0 * p).transpose()
    rays = trace_reflections(earth, paths, p, shoot=True)
    if (hidden := np.isnan(rays.time)).any():
        warn(
            f"No ray from the datum meets {hidden.any(axis=1).sum()} interfaces at angles from "
            f"{np.degrees(np.abs(radians)[hidden.any(axis=0)].min()):.3g}°, because faster "
            "layers lie above. Their losses are undefined, so those reflections were left out.",
            ValidityWarning,
        )
    arrivals = Arrivals(vertical + 0 * rays.time, amplitude, rays.absorption)
    return with_losses(arrivals, earth, paths, rays, transmission=transmission, spreading=spreading)


def _p_speed(earth: Earth, layers: Indices, radians: Floats) -> Floats:
    """Give the speed of P wavefronts whose normals lie at these angles."""
    if earth.stiffness is None:
        return earth.medium.vp[layers]
    tensor = StiffnessTensor.from_si(earth.stiffness[layers], earth.medium.density[layers])
    speeds = christoffel(tensor, inclination=from_si(radians, ANGLE)).phase_velocity
    return np.asarray(speeds.magnitude[..., 0])


def _paths(earth: Earth, mode: Mode) -> tuple[Indices, Paths, Floats]:
    check_choice(mode, ("PP", "PS"), "mode")
    interface = reflectors(earth)
    depth = earth.interfaces[interface]
    vertical = two_way_time(earth, mode, depth)[:, None]
    return interface, Paths(mode, 0 * depth, depth, 0 * depth), vertical


def polarity(mode: Mode) -> float:
    """Give the sign that turns a mode's coefficient into a peak at an increase of impedance."""
    return -1.0 if mode == "PS" else 1.0
