"""Where traced rays go, layer by layer."""

import attrs
import numpy as np

from seisflow.records import Record, node
from seisflow.units import LENGTH, Floats, Quantity, from_si, to_si
from seisflow.waves._rays import Rays
from seisflow.waves._two_point import as_earth

__all__ = ["RayPaths", "ray_paths"]


@attrs.frozen(kw_only=True)
class RayPaths(Record):
    """The corners of some rays, and how far they run in each layer.

    Attributes
    ----------
    offset, depth
        Shaped (..., corner), from source to receiver. Every ray has as many corners, so some
        repeat; the middle one is the point of reflection.
    lengths
        Shaped (..., leg, layer), for the leg from the source and the leg to the receiver. By
        Fermat's principle they are the derivatives of time with respect to each layer's slowness.
    """

    offset: Quantity
    depth: Quantity
    lengths: Quantity


@node
def ray_paths(rays: Rays) -> RayPaths:
    """Follow rays through their layers, for drawing them or for inverting their times.

    Parameters
    ----------
    rays
        From `direct_rays` or `reflected_rays`.

    Returns
    -------
    RayPaths
        The corners of each ray.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> path = sf.waves.ray_paths(sf.waves.direct_rays(layers, offsets="300 m", depths="400 m"))
    >>> print(f"{path.lengths.sum():.0f}")
    500 meter
    """
    earth = as_earth(rays.layers)
    start, turn, end, offset, first_reach = (
        to_si(part, LENGTH)[..., None]
        for part in (
            rays.source_depth,
            rays.reflector,
            rays.depth,
            rays.offset,
            rays.reflection_offset,
        )
    )
    p = np.asarray(rays.ray_parameter.m_as("s/m"))[..., None]
    legs = (
        (rays.mode[0], start, turn, first_reach),
        (rays.mode[-1], turn, end, offset - first_reach),
    )
    depths, widths, lengths = [start], [0 * p], []
    for wave, origin, goal, reach in legs:
        corners = np.clip(earth.edges, np.minimum(origin, goal), np.maximum(origin, goal))
        thickness = np.diff(corners)
        level = np.arange(thickness.shape[-1]) == earth.layer(origin)
        width = _widths(thickness, p / earth.slowness(wave), reach, level)
        lengths.append(np.hypot(thickness, width))
        depths.append(np.where(goal < origin, corners[..., -2::-1], corners[..., 1:]))
        widths.append(np.where(goal < origin, width[..., ::-1], width))
    across = np.cumsum(np.concatenate(widths, axis=-1), axis=-1)
    return RayPaths(
        offset=from_si(across, LENGTH),
        depth=from_si(np.concatenate(depths, axis=-1) + 0 * across, LENGTH),
        lengths=from_si(np.stack(lengths, axis=-2), LENGTH),
    )


def _widths(thickness: Floats, sines: Floats, reach: Floats, level: Floats) -> Floats:
    """Share a leg's offset among its layers; a leg without thickness runs in its `level` layer."""
    # Sharing keeps the end in place when a ray is so flat that its cosine is lost to rounding.
    tangents = np.abs(sines) / np.sqrt(np.maximum(1 - sines**2, 1e-32))
    shares = np.where(thickness > 0, thickness * tangents, 0.0)
    shares = np.where(shares.any(axis=-1, keepdims=True), shares, level)
    return np.asarray(reach * shares / shares.sum(axis=-1, keepdims=True))
