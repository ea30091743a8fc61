"""From the delay between split S waves to how fractured the rock is."""

import attrs
import numpy as np

from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Estimate, Flagged, Material, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock import Cracks, Fractures, crack_density
from seisflow.rock._arguments import Conversion, only_solids
from seisflow.units import (
    FRACTION,
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    to_si,
)

__all__ = ["FractureIntensity", "fracture_intensity"]

_DILUTE = 0.1
_STEP = 1e-7


@attrs.frozen(kw_only=True)
class FractureIntensity(Flagged):
    """How fractured a layer is. The errors are those of the delay alone.

    Attributes
    ----------
    gamma
        The splitting parameter (fast² - slow²) / (2 slow²) of the vertical S speeds.
    tangential_weakness
        The share of the shear modulus that is lost across the fractures, as in `sf.rock.Fractures`.
    crack_density
        The number of cracks in a unit volume, times their radius cubed.
    porosity
        The fraction of the rock that they fill.
    """

    gamma: Estimate
    tangential_weakness: Estimate
    crack_density: Estimate
    porosity: Estimate


@node
def fracture_intensity(
    delay: Estimate,
    *,
    thickness: QuantityLike,
    host: Material,
    aspect_ratio: RatioLike = 0.01,
    passes: int = 1,
    method: Conversion = "non_interacting",
) -> FractureIntensity:
    """Turn a delay into anisotropy, crack density and porosity, for one set of vertical cracks.

    The fast wave travels at the host's S speed. The cracks are penny-shaped, and dry or filled with
    fluid. A crack density above 0.1 gives a `ValidityWarning`.

    Parameters
    ----------
    delay
        From `splitting` or `alford`.
    thickness
        Of the fractured rock.
    host
        The rock without its fractures.
    aspect_ratio
        Of the cracks. S waves cannot sense it, and the porosity is proportional to it.
    passes
        How often the S wave crosses the layer: once for PS data or a VSP, twice for SS data.
    method
        How weakness depends on crack density, as in `sf.rock.fractures_from_cracks`.

    Returns
    -------
    FractureIntensity
        The anisotropy, crack density and porosity, with their errors.

    References
    ----------
    Schoenberg and Sayers (1995); Bakulin, Grechka and Tsvankin (2000).

    Examples
    --------
    >>> host = sf.Material.from_velocities(vp="5 km/s", vs="2.5 km/s", density="2.6 g/cm**3")
    >>> delay = sf.Estimate("2 ms", "0.2 ms")
    >>> print(fracture_intensity(delay, thickness="80 m", host=host).gamma)
    0.0645 ± 0.0066
    """
    check_choice(passes, (1, 2), "passes")
    lateness = to_si(delay.value, TIME.non_negative, "delay")
    path = passes * to_si(thickness, LENGTH.positive, "thickness")
    aspect = to_si(aspect_ratio, FRACTION.positive, "aspect_ratio")
    host = only_solids(host, "host")
    _, shear, density = host.si()
    shape = broadcast_shape(delay=lateness, thickness=path, aspect_ratio=aspect, host=shear)
    transit = np.broadcast_to(path / np.sqrt(shear / density), shape)
    # Everything is worked out twice, the second time a little later, to find its slope.
    fast_over_slow = 1 + np.stack([lateness / transit, lateness / transit + _STEP])
    weakness = 1 - fast_over_slow**-2
    fractures = Fractures(normal_weakness=0.0, tangential_weakness=weakness)
    cracks = Cracks(
        crack_density=crack_density(host, fractures=fractures, method=method), aspect_ratio=aspect
    )
    warn_outside(
        cracks.crack_density.magnitude[0] > _DILUTE,
        f"The crack density is above {_DILUTE}, where models of cracks part ways",
        "Trust gamma and the weakness, and take the crack density and porosity as rough.",
    )

    def estimate(pair: Floats) -> Estimate:
        error = (pair[1] - pair[0]) / _STEP * to_si(delay.error, TIME) / transit
        return Estimate(
            pair[0], error, degrees_of_freedom=delay.degrees_of_freedom, flags=delay.flags
        )

    return FractureIntensity(
        gamma=estimate((fast_over_slow**2 - 1) / 2),
        tangential_weakness=estimate(weakness),
        crack_density=estimate(cracks.crack_density.magnitude),
        porosity=estimate(cracks.porosity.magnitude),
    )
