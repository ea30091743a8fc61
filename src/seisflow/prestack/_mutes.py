"""Mutes by angle and by offset, and how to recognise one."""

import numpy as np

from seisflow.errors import InputError
from seisflow.prestack._angles import incidence_sines
from seisflow.prestack._geometry import distances
from seisflow.prestack._velocities import (
    sample_times,
)
from seisflow.records import Gather, node
from seisflow.signal import mute
from seisflow.signal._signals import refilled
from seisflow.units import (
    LENGTH,
    TIME,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._interfaces import INCIDENCE

__all__ = ["mute_angles", "mute_offsets"]


@node
def mute_angles(
    gather: Gather,
    *,
    max_angle: QuantityLike,
    velocity: QuantityLike,
    interval_velocity: QuantityLike | None = None,
) -> Gather:
    """Zero the samples of a moveout-corrected PP gather that lie beyond an angle of incidence.

    There is no ramp, so what remains keeps its amplitude. Velocities are as in `incidence_angles`.

    Parameters
    ----------
    gather
        With ``offset``, after moveout correction.
    max_angle
        The largest angle of incidence to keep.
    velocity
        The moveout velocity.
    interval_velocity
        The velocity just above each reflector.

    Returns
    -------
    Gather
        The muted traces.

    References
    ----------
    Walden (1991).

    Examples
    --------
    >>> gather = sf.Gather(np.ones((1, 500)), dt="2 ms", headers={"offset": "1 km"})
    >>> muted = sf.prestack.mute_angles(gather, max_angle="40 deg", velocity="2 km/s")
    >>> print(f"{gather.times[muted.samples.argmax()]:.0f~P}")  # 500 ms / tan 40°
    596 ms
    """
    limit = to_si_scalar(max_angle, INCIDENCE.positive, "max_angle")
    beyond = incidence_sines(gather, sample_times(gather), velocity, interval_velocity) > np.sin(
        limit
    )
    return refilled(gather, gather.samples * ~beyond)


@node
def mute_offsets(
    gather: Gather,
    *,
    offsets: QuantityLike,
    times: QuantityLike,
    length: QuantityLike | None = None,
) -> Gather:
    """Zero the samples above a line of times against offset.

    Parameters
    ----------
    gather
        With an ``offset`` header.
    offsets, times
        The corners of the line, by increasing offset. It is level beyond its ends.
    length
        Of the cosine ramp, as in `sf.signal.mute`.

    Returns
    -------
    Gather
        The muted traces.

    Examples
    --------
    >>> gather = sf.Gather(np.ones((2, 6)), dt="100 ms", headers={"offset": ["0 m", "500 m"]})
    >>> sf.prestack.mute_offsets(
    ...     gather, offsets=["0 m", "1 km"], times=["0 s", "0.5 s"], length="0 s"
    ... ).samples[1].tolist()
    [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]
    """
    corners, limits = to_si(offsets, LENGTH.non_negative, "offsets"), to_si(times, TIME, "times")
    if corners.ndim != 1 or corners.shape != limits.shape or not (np.diff(corners) > 0).all():
        raise InputError(
            f"There are {corners.size} offsets and {limits.size} times. "
            "Give a list of increasing offsets, and one time for each."
        )
    before = from_si(np.interp(distances(gather), corners, limits), TIME)
    return mute(gather, before=before, length=length)
