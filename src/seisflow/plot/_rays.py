"""Rays through a layered earth."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from seisflow.errors import InputError
from seisflow.plot._axes import label, one_axes, run_down
from seisflow.plot._names import plotting
from seisflow.units import Quantity, convert
from seisflow.waves import Rays, ray_paths

__all__ = ["rays"]

_COLOURS = {"P": "C0", "S": "C3"}
_MOST_INTERFACES = 60


@plotting
def rays(traced: Rays, *, ax: Axes | None = None) -> list[LineCollection]:
    """Draw rays to scale, with P legs blue and S legs red, in the unit of the layers' tops.

    Sources are stars and receivers triangles. Interfaces are drawn unless there are over 60.

    Parameters
    ----------
    traced
        From `sf.waves.direct_rays` or `sf.waves.reflected_rays`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    list of LineCollection
        The lines drawn.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> lines = sf.plot.rays(
    ...     sf.waves.reflected_rays(
    ...         layers, offsets=["200 m", "600 m"], reflectors="500 m", mode="PS"
    ...     )
    ... )
    """
    exists, unit = np.isfinite(traced.time.magnitude), traced.layers.tops.units
    if not exists.any():
        raise InputError("None of these rays exists. Put the reflectors below the receivers.")
    paths = ray_paths(traced)
    corners = np.stack([convert(part, unit).magnitude for part in (paths.offset, paths.depth)], -1)
    corners, middle = corners[exists], corners.shape[-2] // 2
    ax = one_axes(ax)
    legs = corners[:, : middle + 1], corners[:, middle:]
    drawn = [
        LineCollection(list(leg), colors=_COLOURS[wave], linewidths=0.8)
        for wave, leg in zip(traced.mode, legs, strict=False)
    ]
    for lines in drawn:
        ax.add_collection(lines)
    if len(traced.layers) <= _MOST_INTERFACES + 1:
        for top in traced.layers.tops.magnitude[1:]:
            ax.axhline(top, color="0.6", linewidth=0.6, zorder=0)
    ax.plot(*corners[:, 0].T, "k*", markersize=9, clip_on=False)
    ax.plot(*corners[:, -1].T, "kv", markersize=4, clip_on=False)
    top, base = corners[..., 1].min(), corners[..., 1].max()
    run_down(ax, "depth", Quantity([top, base + 0.05 * (base - top)], unit))
    ax.set(xlabel=label("Offset", unit), aspect="equal")
    return drawn
