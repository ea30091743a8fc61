"""Whether an acquisition geometry leaves its own direction in azimuthal AVO."""

import attrs
import numpy as np

from seisflow.errors._checks import check_count, check_size
from seisflow.fractures._avoa import (
    AvoaFit,
    Method,
    fields_of,
    settings_of,
    usable_angles,
)
from seisflow.fractures._avoa_solver import FarAngle, solve
from seisflow.fractures._harmonics import axial_mean
from seisflow.prestack._geometry import header, require_header
from seisflow.records import Gather, Record, node
from seisflow.units import (
    ANGLE,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_scalar,
)

__all__ = ["GeometryBias", "geometry_bias"]

_TRIAL_AZIMUTHS = np.radians(np.arange(0.0, 180.0, 15.0))
_MOST_ALIGNMENT, _MOST_FALSE_ALARMS, _MOST_DEGREES = 0.2, 0.1, 5.0


@attrs.frozen(kw_only=True)
class GeometryBias(Record):
    """What one geometry makes of modelled amplitudes.

    Attributes
    ----------
    false_alarms
        The share of isotropic draws that pass the 5 % test.
    alignment, preferred_azimuth
        How strongly the azimuths of those draws cluster, from 0 (evenly spread) to 1, and where.
        The alignment also counts a cross of two directions 90° apart, as narrow surveys give.
    azimuth_bias
        With anisotropy, the largest mean error of the azimuth, over true ones every 15°.
    azimuth_scatter
        The RMS error of the azimuth in those draws.
    biased
        Whether false alarms exceed 10 %, the alignment 0.2, or the azimuth's bias 5°.
    """

    false_alarms: float
    alignment: float
    preferred_azimuth: Quantity
    azimuth_bias: Quantity
    azimuth_scatter: Quantity
    biased: bool


@node
def geometry_bias(
    gather: Gather,
    *,
    rng: np.random.Generator | int,
    gradient: RatioLike = -2.5,
    anisotropic_gradient: RatioLike = 0.5,
    curvature: RatioLike = 0.8,
    noise: RatioLike = 0.1,
    draws: int = 600,
    method: Method = "surface",
    sectors: int = 6,
    far_angle: FarAngle = "none",
    max_angle: QuantityLike | None = None,
) -> GeometryBias:
    """Fit modelled amplitudes on a real geometry, with and without anisotropy (Duxbury, 2010, 3.2).

    A geometry misleads in two ways. Noise prefers the directions that are worst sampled; and where
    far offsets lie along a few azimuths, curvature that the fit lacks passes for anisotropy.

    Parameters
    ----------
    gather
        One supergather, with ``angle`` and ``azimuth`` headers. Its samples are not used.
    rng, draws
        The seed, and how many sets of amplitudes to draw for each of the two cases.
    gradient, anisotropic_gradient, curvature, noise
        The reflection to model and the RMS of its noise, all over its intercept. The defaults are
        like the top of a fractured carbonate.
    method, sectors, far_angle, max_angle
        As in `fit_avoa`.

    Returns
    -------
    GeometryBias
        What the geometry does to isotropic and to anisotropic amplitudes.

    Examples
    --------
    >>> angles, azimuths = sf.Quantity(
    ...     np.random.default_rng(0).uniform(0, [[30], [360]], (2, 200)), "deg"
    ... )
    >>> gather = sf.Gather(
    ...     np.ones((200, 2)), dt="2 ms", headers={"angle": angles, "azimuth": azimuths}
    ... )
    >>> bool(sf.fractures.geometry_bias(gather, rng=0).biased)
    False
    """
    require_header(gather, "angle")
    count = check_count(draws, "draws", least=240)
    angles = usable_angles(gather.headers["angle"], max_angle, far_angle)
    azimuths, reach = header(gather, "azimuth", ANGLE), np.sin(angles) ** 2
    far = to_si_scalar(curvature, RATIO, "curvature") * np.tan(angles) ** 2
    isotropic = 1 + reach * (to_si_scalar(gradient, RATIO, "gradient") + far)
    check_size(10 * count * angles.size, "The draws")
    trials = np.arange(count) % _TRIAL_AZIMUTHS.size
    strength = to_si_scalar(anisotropic_gradient, RATIO.positive, "anisotropic_gradient")
    extra = strength * reach * np.cos(azimuths - _TRIAL_AZIMUTHS[trials, None]) ** 2
    spread, generator = to_si_scalar(noise, RATIO.positive, "noise"), np.random.default_rng(rng)
    # The fit must not take the geometry's own misfit for bad traces or shared noise, and hide it.
    settings = settings_of(method, sectors, far_angle, robust=False)._replace(ideal=True)

    def fitted(signal: Floats) -> AvoaFit:
        data = np.where(gather.live, signal + generator.normal(0, spread, extra.shape), np.nan)
        solved = solve(data, angles + 0 * extra, azimuths + 0 * extra, settings)
        return AvoaFit(**fields_of(solved, "", 0.05))

    plain, fractured = fitted(isotropic), fitted(isotropic + extra)
    chance = to_si(plain.azimuth.value, ANGLE)
    alignment = max(float(np.abs(np.exp(1j * order * chance).mean())) for order in (2, 4))
    misses = _wrapped(to_si(fractured.azimuth.value, ANGLE) - _TRIAL_AZIMUTHS[trials])
    bias = float(np.abs(np.bincount(trials, misses) / np.bincount(trials)).max())
    alarms = float(plain.significant.mean())
    return GeometryBias(
        false_alarms=alarms,
        alignment=alignment,
        preferred_azimuth=axial_mean(to_si(plain.azimuth.value, ANGLE)),
        azimuth_bias=Quantity(bias, "deg"),
        azimuth_scatter=Quantity(float(np.sqrt(np.mean(misses**2))), "deg"),
        biased=alarms > _MOST_FALSE_ALARMS or alignment > _MOST_ALIGNMENT or bias > _MOST_DEGREES,
    )


def _wrapped(radians: Floats) -> Floats:
    """Give differences of direction in degrees, from -90 to 90."""
    return np.asarray((np.degrees(radians) + 90) % 180 - 90)
