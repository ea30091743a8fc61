"""The primary reflections of a layered earth, as seen from the datum."""

import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Layers, Well
from seisflow.synthetics._arrivals import Arrivals, scattering, with_losses
from seisflow.units import LENGTH, Floats, Kind, QuantityLike, to_si
from seisflow.waves._interfaces import Mode
from seisflow.waves._two_point import Earth, Indices, Paths, as_earth, trace, two_way_time


def layered(model: Layers | Well) -> Earth:
    """Give layers, or a layer for each sample of a well, as arrays."""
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
    rays = trace(earth, paths, np.tile(np.abs(offsets), (interface.size, 1)), merge=True)
    amplitude = scattering(earth, interface, rays.ray_parameter, mode)
    flat = Arrivals(vertical + 0 * rays.time, polarity(mode) * amplitude, rays.absorption)
    arrivals = flat._replace(time=rays.time) if moveout else flat
    return with_losses(arrivals, earth, paths, rays, transmission=transmission, spreading=spreading)


def primaries_by_angle(
    earth: Earth, mode: Mode, radians: Floats, *, transmission: bool, spreading: bool
) -> Arrivals:
    """Give the reflection from each interface, as angle x interface, at its vertical time."""
    interface, paths, vertical = _paths(earth, mode)
    p = np.sin(np.abs(radians)) / earth.medium.vp[interface, None]
    amplitude = polarity(mode) * scattering(earth, interface, p, mode)
    absorbs = np.isfinite(earth.qp).any() or (mode == "PS" and np.isfinite(earth.qs).any())
    if not (absorbs or transmission or spreading):
        return Arrivals(vertical + 0 * p, amplitude, 0 * p).transpose()
    rays = trace(earth, paths, p, shoot=True, merge=True)
    if (hidden := np.isnan(rays.time)).any():
        warn(
            f"No ray from the datum meets {hidden.any(axis=1).sum()} interfaces at angles from "
            f"{np.degrees(np.abs(radians)[hidden.any(axis=0)].min()):.3g}°, because faster "
            "layers lie above. Their losses are undefined, so those reflections were left out.",
            ValidityWarning,
        )
    arrivals = Arrivals(vertical + 0 * rays.time, amplitude, rays.absorption)
    return with_losses(arrivals, earth, paths, rays, transmission=transmission, spreading=spreading)


def _paths(earth: Earth, mode: Mode) -> tuple[Indices, Paths, Floats]:
    check_choice(mode, ("PP", "PS"), "mode")
    interface = reflectors(earth)
    depth = earth.interfaces[interface]
    vertical = two_way_time(earth, mode, depth)[:, None]
    return interface, Paths(mode, 0 * depth, depth, 0 * depth), vertical


def polarity(mode: Mode) -> float:
    """Give the sign that turns a mode's coefficient into a peak at an increase of impedance."""
    return -1.0 if mode == "PS" else 1.0
