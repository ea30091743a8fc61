"""Angles of incidence from offsets."""

from typing import Literal

import numpy as np

from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import distances, each_trace
from seisflow.prestack._velocities import (
    SPEED,
    interval_speed,
    reflection_times,
    value_at,
)
from seisflow.records import Gather, Layers, node
from seisflow.records._domains import same_domain
from seisflow.units import (
    ANGLE,
    LENGTH,
    Floats,
    QuantityLike,
    from_si,
)
from seisflow.waves import reflected_rays

__all__ = ["incidence_angles", "ray_angles"]


@node
def incidence_angles(
    gather: Gather,
    *,
    velocity: QuantityLike,
    interval_velocity: QuantityLike | None = None,
    time: QuantityLike | None = None,
) -> Gather:
    """Add the ``angle`` at which P waves strike a flat reflector, from the slope of its moveout.

    sin θ = interval velocity x offset / (velocity² x traveltime), after Walden (1991). It holds
    where the moveout is hyperbolic. Offsets that no ray reaches get NaN, with a warning.

    Parameters
    ----------
    gather, velocity
        As in `moveout_times`.
    interval_velocity
        Just above the reflector. By default it follows from `velocity` by Dix's equation, as that
        of a uniform layer between two picks. One velocity means straight rays.
    time
        The reflector's, at zero offset; by default the ``reflection_time`` that `flatten` leaves.

    Returns
    -------
    Gather
        The same traces with that header.

    Examples
    --------
    >>> gather = sf.Gather(np.ones(9), dt="2 ms", headers={"offset": "2 km"})
    >>> print(f"{incidence_angles(gather, time='1 s', velocity='2 km/s').headers['angle']:.0f~P}")
    [45] deg
    """
    sine = incidence_sines(
        gather, reflection_times(gather, time, "pp_time"), velocity, interval_velocity
    )
    if beyond := np.count_nonzero(sine > 1):
        warn(
            f"No ray reaches the reflector for {beyond} of {len(gather)} traces, whose angle is "
            "NaN. Check the velocities, or drop the far offsets."
        )
    angles = np.arcsin(np.where(sine > 1, np.nan, sine))[:, 0]
    return gather.with_headers(angle=from_si(angles, ANGLE, "deg"))


@node
def ray_angles(
    gather: Gather, *, layers: Layers, depth: QuantityLike, mode: Literal["PP", "PS"] = "PP"
) -> Gather:
    """Add the ``angle`` of the downgoing P wave at a depth, by rays through flat layers.

    Unlike `incidence_angles` it is exact at any offset, and suits converted waves.

    Parameters
    ----------
    gather
        Traces with ``offset``.
    layers
        The flat layers that the rays cross.
    depth
        That of the reflector.
    mode
        ``"PP"``, or ``"PS"`` for converted waves.

    Returns
    -------
    Gather
        The same traces with that header.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> sf.prestack.ray_angles(gather, layers=layers, depth="500 m").headers["angle"][-1].m_as(
    ...     "deg"
    ... ).round(1).item()  # atan(250 / 500)
    26.6
    """
    check_choice(mode, ("PP", "PS"), "mode")
    offsets = from_si(distances(gather), LENGTH)
    depths = from_si(each_trace(depth, gather, LENGTH.positive, "depth"), LENGTH)
    rays = reflected_rays(layers, offsets=offsets, reflectors=depths, mode=mode)
    return gather.with_headers(angle=rays.incidence_angle.to("deg"))


def incidence_sines(
    gather: Gather, vertical: Floats, velocity: QuantityLike, interval_velocity: QuantityLike | None
) -> Floats:
    """Give the sine of the angle for a row or column of zero-offset times."""
    same_domain(gather=gather.domain, method="pp_time")
    offset = distances(gather)[:, None]
    speed = value_at(velocity, gather, vertical, SPEED, "velocity", "pp_time")
    slowness = offset / speed**2 / np.maximum(np.hypot(vertical, offset / speed), 1e-300)
    return np.asarray(slowness * interval_speed(gather, vertical, velocity, interval_velocity))
