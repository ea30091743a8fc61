"""A solid that relaxes: dispersion and the attenuation that comes with it."""

import attrs
import numpy as np

from seisflow.records import Record, node
from seisflow.rock._arguments import aligned
from seisflow.units import FREQUENCY, RATIO, VELOCITY, Quantity, QuantityLike, from_si
from seisflow.units._boundary import drop_unphysical

__all__ = ["Relaxation", "standard_linear_solid"]


@attrs.frozen(kw_only=True)
class Relaxation(Record):
    """Phase velocity and 1/Q at each frequency."""

    frequencies: Quantity
    velocity: Quantity
    inverse_q: Quantity


@node
def standard_linear_solid(
    frequencies: QuantityLike,
    *,
    relaxed: QuantityLike,
    unrelaxed: QuantityLike,
    peak_frequency: QuantityLike,
) -> Relaxation:
    """Give the dispersion and attenuation of a single relaxation (Zener, 1948).

    This is exact for any strength; the formulas in Solano (2004) are its limit for a weak one.

    Parameters
    ----------
    frequencies
        Where to evaluate it.
    relaxed, unrelaxed
        The velocities at zero and at infinite frequency.
    peak_frequency
        Where 1/Q is greatest. There it is (unrelaxed/relaxed - relaxed/unrelaxed) / 2.

    Returns
    -------
    Relaxation
        The phase velocity and 1/Q at each frequency.

    Examples
    --------
    >>> peak = standard_linear_solid(
    ...     "50 Hz", relaxed="2000 m/s", unrelaxed="2100 m/s", peak_frequency="50 Hz"
    ... )
    >>> print(f"Q = {1 / peak.inverse_q.magnitude:.1f}")
    Q = 20.5
    """
    hertz, slow, fast, peak = aligned(
        frequencies=(frequencies, FREQUENCY),
        relaxed=(relaxed, VELOCITY.positive),
        unrelaxed=(unrelaxed, VELOCITY.positive),
        peak_frequency=(peak_frequency, FREQUENCY.positive),
    )
    ratio = drop_unphysical(
        fast / slow,
        fast < slow,
        "unrelaxed is slower than relaxed",
        "That would amplify waves; swap them.",
    )
    # The complex modulus is the relaxed one times (1 + i strain) / (1 + i stress).
    strain, stress = hertz / peak * ratio, hertz / peak / ratio
    loss_angle = np.arctan2(strain - stress, 1 + strain * stress)
    velocity = slow * np.sqrt(np.hypot(1, strain) / np.hypot(1, stress)) / np.cos(loss_angle / 2)
    return Relaxation(
        frequencies=from_si(hertz, FREQUENCY),
        velocity=from_si(velocity, VELOCITY),
        inverse_q=from_si(np.tan(loss_angle), RATIO),
    )
