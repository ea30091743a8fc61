"""Direct and reflected rays from a source to a receiver through flat layers."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Layers, Record, TimeDepth, node
from seisflow.records._domains import MODE_DOMAINS
from seisflow.records._frozen import describe
from seisflow.records._pairing import broadcast_shape
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._two_point import Paths, as_earth, trace, two_way_time
from seisflow.waves._zoeppritz import Scattering

__all__ = ["Rays", "direct_rays", "reflected_rays", "time_depth"]


@attrs.frozen(kw_only=True)
class Rays(Record):
    """Rays between pairs of points, with NaN wherever no such ray exists.

    The ray parameter, the angles and `reflection_offset` take the sign of the offset.

    Attributes
    ----------
    time
        From source to receiver.
    ray_parameter
        The horizontal slowness, the same in every layer.
    takeoff_angle, arrival_angle
        From the vertical line, up to 90°, at the source and at the receiver. A ray that ends on
        an interface has the angle of the layer that it comes through.
    incidence_angle
        Of the downgoing wave at the reflector. A direct ray repeats its arrival angle.
    reflection_offset
        From the source to the point of reflection or conversion. A direct ray repeats its offset.
    spreading
        Displacement at the receiver is the product of the coefficients along the ray over this
        length, for a point source of unit displacement at unit distance. In a uniform earth it is
        the length of the ray.
    absorption
        t*, the sum of time over Q, so that amplitude falls as exp(-π f t*).
    layers, mode, offset, source_depth, reflector, depth
        What was traced. A direct ray's mode is "P" or "S", and its reflector is its receiver.
    """

    time: Quantity
    ray_parameter: Quantity
    takeoff_angle: Quantity
    incidence_angle: Quantity
    arrival_angle: Quantity
    reflection_offset: Quantity
    spreading: Quantity
    absorption: Quantity
    layers: Layers
    mode: str
    offset: Quantity
    source_depth: Quantity
    reflector: Quantity
    depth: Quantity

    def _summary(self) -> str:
        return f"{self.mode}, time {describe(self.time)}, offset {describe(self.offset)}"


@node
def direct_rays(
    layers: Layers,
    *,
    offsets: QuantityLike,
    depths: QuantityLike,
    wave: Literal["P", "S"] = "P",
    source_depth: QuantityLike = "0 m",
) -> Rays:
    """Trace the transmitted wave to receivers at some depths. Head waves are not traced.

    Offsets, depths and source depths broadcast together, as in `reflected_rays`.

    Parameters
    ----------
    layers
        The flat layers that the rays cross.
    offsets
        The horizontal distances from the source.
    depths
        Those of the receivers.
    wave
        ``"P"`` or ``"S"``.
    source_depth
        That of the source.

    Returns
    -------
    Rays
        The time, ray parameter, angles and spreading of each ray.

    Notes
    -----
    The ray parameter p is the one for which the offset equals Σ h p v / √(1 - p² v²), over the
    thicknesses h and velocities v that the ray crosses.

    References
    ----------
    Červený (2001).

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> ray = sf.waves.direct_rays(layers, offsets="300 m", depths="400 m")
    >>> print(f"{ray.time.to('ms'):.0f}")
    250 millisecond
    """
    check_choice(wave, ("P", "S"), "wave")
    return _rays(layers, wave, offsets, source_depth, depths, depths)


@node
def reflected_rays(
    layers: Layers,
    *,
    offsets: QuantityLike,
    reflectors: QuantityLike,
    mode: Scattering = "PP",
    depths: QuantityLike = "0 m",
    source_depth: QuantityLike = "0 m",
) -> Rays:
    """Trace primary reflections to receivers at the datum or in a borehole.

    There is no ray, and the result is NaN, where the reflector is above the source or the
    receiver, or where an S wave would have to cross a fluid.

    Parameters
    ----------
    layers
        The earth.
    offsets
        Horizontal distances from source to receiver. They broadcast with the three depths, so a
        column of reflectors and a row of offsets give a table.
    reflectors
        Their vertical depths, which need not be interfaces.
    mode
        The wave going down, then the wave coming up.
    depths, source_depth
        Vertical depths of the receivers and the source.

    Returns
    -------
    Rays
        The time, ray parameter, angles and spreading of each ray.

    Examples
    --------
    >>> rock = sf.Material.from_velocities(vp=["2 km/s"], vs="1 km/s", density="2 g/cm**3")
    >>> earth = sf.Layers(tops=["0 m"], material=rock)
    >>> rays = reflected_rays(earth, offsets="1000 m", reflectors="1000 m", mode="PS")
    >>> print(f"{rays.time:.3f~P} {rays.reflection_offset:.0f~P}")
    1.654 s 701 m
    """
    check_choice(mode, ("PP", "PS", "SP", "SS"), "mode")
    return _rays(layers, mode, offsets, source_depth, reflectors, depths)


@node
def time_depth(
    layers: Layers, *, mode: Literal["PP", "PS", "SS"] = "PP", base: QuantityLike | None = None
) -> TimeDepth:
    """Give vertical two-way time from the datum to each interface below it, and to `base`.

    By default the table ends at the last interface.

    Parameters
    ----------
    layers
        The flat layers that the rays cross.
    mode
        ``"PP"``, or ``"PS"`` for converted waves.
    base
        A depth at which to end the table.

    Returns
    -------
    TimeDepth
        The table of depths and times.

    Notes
    -----
    Each layer of thickness h adds 2 h / Vp to PP time, and h / Vp + h / Vs to PS time.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> print(f"{sf.waves.time_depth(layers, mode='PS').time_at('500 m').to('ms'):.0f}")
    750 millisecond
    """
    check_choice(mode, MODE_DOMAINS, "mode")
    earth = as_earth(layers)
    interfaces = earth.interfaces
    end = interfaces.max(initial=0.0) if base is None else to_si_scalar(base, LENGTH, "base")
    if end <= 0:
        raise InputError(f"The table would end at {end:g} m. Give a base below the datum.")
    depths = np.concatenate([[0.0], interfaces[(interfaces > 0) & (interfaces < end)], [end]])
    return TimeDepth(
        depth=from_si(depths, LENGTH, layers.tops.units),
        time=from_si(two_way_time(earth, mode, depths), TIME),
        depth_domain="depth",
        time_domain=MODE_DOMAINS[mode],
    )


def _rays(
    layers: Layers,
    mode: str,
    offsets: QuantityLike,
    source_depth: QuantityLike,
    reflectors: QuantityLike,
    depths: QuantityLike,
) -> Rays:
    earth = as_earth(layers)
    given = {
        "offsets": offsets,
        "source_depth": source_depth,
        "depths": depths,
        "reflectors": reflectors,
    }
    metres = {name: to_si(value, LENGTH, name) for name, value in given.items()}
    shape = broadcast_shape(**metres)
    offset, start, end, turn = (np.broadcast_to(part, shape).ravel() for part in metres.values())
    reachable = (turn >= np.maximum(start, end)) | (len(mode) == 1)
    paths = Paths(mode[0] + mode[-1], start, np.where(reachable, turn, np.nan), end)
    traced = trace(earth, paths, np.abs(offset)[:, None])
    side = np.where(offset < 0, -1.0, 1.0)
    p = side * traced.ray_parameter[:, 0]

    def angle(wave: str, depth: Floats, toward: Floats) -> Quantity:
        sine = p / earth.slowness(wave)[earth.layer(depth, below=toward > depth)]
        return from_si(np.arcsin(np.clip(sine, -1, 1)).reshape(shape), ANGLE, "deg")

    def length(values: Floats) -> Quantity:
        return from_si(values.reshape(shape), LENGTH)

    return Rays(
        time=from_si(traced.time.reshape(shape), TIME),
        ray_parameter=Quantity(p.reshape(shape)[()], "s/m"),
        takeoff_angle=angle(mode[0], start, turn),
        incidence_angle=angle(mode[0], turn, start),
        arrival_angle=angle(mode[-1], end, start if len(mode) == 1 else turn),
        reflection_offset=length(side * traced.turn_offset[:, 0]),
        spreading=length(traced.spreading),
        absorption=from_si(traced.absorption.reshape(shape), TIME),
        layers=layers,
        mode=mode,
        offset=length(offset),
        source_depth=length(start),
        reflector=length(turn),
        depth=length(end),
    )
