"""How thin and how narrow a feature a wave can tell apart."""

import numpy as np

from seisflow.records import pointwise
from seisflow.records._pairing import broadcast_shape
from seisflow.units import (
    FREQUENCY,
    LENGTH,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
)

__all__ = ["fresnel_radius", "vertical_resolution"]


@pointwise("RESOLUTION")
def vertical_resolution(
    velocity: QuantityLike, *, frequency: QuantityLike, vs: QuantityLike | None = None
) -> Quantity:
    """Give the thinnest bed whose top and base can be told apart: a quarter of a wavelength.

    Parameters
    ----------
    velocity
        In the bed: Vp for PP or PS, Vs for SS.
    frequency
        The dominant frequency of the data.
    vs
        For PS only, the speed of the wave on its way up.

    Returns
    -------
    Quantity
        The thickness.

    References
    ----------
    Kallweit and Wood (1982).

    Examples
    --------
    >>> print(vertical_resolution("3000 m/s", vs="1500 m/s", frequency="20 Hz"))
    25.0 meter
    """
    down, up, hertz = _speeds_and_frequency(velocity, vs, frequency)
    return from_si(down * up / (2 * hertz * (down + up)), LENGTH)


@pointwise("FRESNEL_RADIUS")
def fresnel_radius(
    depth: QuantityLike,
    *,
    velocity: QuantityLike,
    frequency: QuantityLike,
    vs: QuantityLike | None = None,
) -> Quantity:
    """Give the radius of the first Fresnel zone at zero offset, before migration.

    Within it, reflections arrive less than half a period after the first. The depth must be many
    wavelengths. `velocity` is the RMS velocity down to the reflector; for PS, add the RMS `vs`.

    Parameters
    ----------
    depth
        That of the reflector.
    velocity
        The RMS P velocity down to it.
    frequency
        The dominant frequency.
    vs
        The RMS S velocity, for a converted wave.

    Returns
    -------
    Quantity
        The radius.

    Notes
    -----
    For PP the radius is √(z v / (2 f)), at the depth z, velocity v and frequency f.

    References
    ----------
    Sheriff (1980); Eaton, Stewart and Harrison (1991) for PS.

    Examples
    --------
    >>> print(f"{sf.waves.fresnel_radius('2 km', velocity='3 km/s', frequency='30 Hz'):.0f}")
    316 meter
    """
    down, up, hertz = _speeds_and_frequency(velocity, vs, frequency)
    metres = to_si(depth, LENGTH.non_negative, "depth")
    broadcast_shape(depth=metres, velocity=down, vs=up, frequency=hertz)
    return from_si(np.sqrt(metres * down * up / (hertz * (down + up))), LENGTH)


def _speeds_and_frequency(
    velocity: QuantityLike, vs: QuantityLike | None, frequency: QuantityLike
) -> tuple[Floats, Floats, Floats]:
    down = to_si(velocity, VELOCITY.positive, "velocity")
    up = down if vs is None else to_si(vs, VELOCITY.positive, "vs")
    hertz = to_si(frequency, FREQUENCY.positive, "frequency")
    broadcast_shape(velocity=down, vs=up, frequency=hertz)
    return down, up, hertz
