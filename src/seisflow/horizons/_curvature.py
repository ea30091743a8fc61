"""Curvature attributes of a surface."""

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import surface_domain, surface_si
from seisflow.horizons._quadratic import derivatives
from seisflow.records import Horizon, Record, node
from seisflow.units import LENGTH, VELOCITY, Floats, Quantity, QuantityLike, to_si_scalar

__all__ = ["Curvature", "curvature"]

_LEVEL = 1e-9
"""A slope below this has no direction."""


@attrs.frozen(kw_only=True)
class Curvature(Record):
    """Maps of curvature, in 1/m: positive on an anticline and negative in a syncline.

    Attributes
    ----------
    most_positive, most_negative
        The extremes of the second derivative of depth. They ignore dip, as Roberts defines them,
        and so exceed the true curvatures on a steep surface.
    maximum, minimum
        The principal curvatures, of which `maximum` is the more positive.
    mean, gaussian
        The average of those two, and their product in 1/m².
    dip, strike
        The normal curvatures down dip and along strike. Where the surface is level, the mean.
    dip_angle, dip_azimuth
        The slope and its downhill direction, clockwise from north; NaN where there is none.
    """

    most_positive: Horizon
    most_negative: Horizon
    maximum: Horizon
    minimum: Horizon
    mean: Horizon
    gaussian: Horizon
    dip: Horizon
    strike: Horizon
    dip_angle: Horizon
    dip_azimuth: Horizon

    def _summary(self) -> str:
        return f"mean={self.mean!r}"


@node
def curvature(
    horizon: Horizon, *, length: QuantityLike | None = None, velocity: QuantityLike | None = None
) -> Curvature:
    """Map the curvature of a surface from a quadratic fitted around each bin (Roberts, 2001).

    The fit is in map coordinates and uses the known bins only, so it holds on rotated, skewed and
    unequal bins, at edges and beside holes. It is noisier where it is one-sided.

    Parameters
    ----------
    horizon
        A surface in depth or time, with map positions.
    length
        The width of the fitted window, which sets the scale: folds shorter than about twice this
        are smoothed away. By default, and at the least, 3 x 3 bins.
    velocity
        Needed for a surface in time, whose relief is then ``velocity * time / 2``. Use the
        velocity just above it; for PS time, ``2 vp vs / (vp + vs)``.

    Returns
    -------
    Curvature
        Maps of the curvatures.

    Examples
    --------
    >>> grid = sf.Grid.regular((5, 5), spacing=("25 m", "12.5 m"), azimuth="30 deg")
    >>> dome = sf.Horizon(sf.Quantity(900 + (grid.metres() ** 2).sum(-1) / 4000, "m"), grid=grid)
    >>> print(f"{curvature(dome).most_positive.values[2, 2].to('1/km'):.3f~P}")
    0.500 1/km
    """
    depths = _depths(horizon, velocity)
    if min(depths.shape) < 3 or np.count_nonzero(np.isfinite(depths)) < 6:
        raise InputError(
            f"Curvature needs a surface of at least 3 x 3 bins, not {horizon!r}. Pick more lines."
        )
    reach = 0.0 if length is None else to_si_scalar(length, LENGTH.positive, "length") / 2
    gradient, hessian = derivatives(depths, horizon.grid.metres(), reach)
    if lone := np.count_nonzero(np.isfinite(depths) & np.isnan(gradient[..., 0])):
        warn(f"{lone} picks have too few neighbours for a curvature. A larger length= may help.")

    def mapped(name: str, values: Floats, unit: str) -> Horizon:
        return Horizon(Quantity(values, unit), grid=horizon.grid, name=name)

    curvatures = {
        key: mapped(
            f"{key.replace('_', ' ').capitalize()} curvature",
            values,
            "1/m**2" if key == "gaussian" else "1/m",
        )
        for key, values in _curvatures(gradient, hessian).items()
    }
    slope = np.linalg.norm(gradient, axis=-1)
    azimuth = np.degrees(np.arctan2(gradient[..., 0], gradient[..., 1])) % 360
    return Curvature(
        **curvatures,
        dip_angle=mapped("Dip", np.degrees(np.arctan(slope)), "deg"),
        dip_azimuth=mapped("Dip azimuth", np.where(slope > _LEVEL, azimuth, np.nan), "deg"),
    )


def _depths(horizon: Horizon, velocity: QuantityLike | None) -> Floats:
    domain, levels = surface_domain(horizon, "horizon"), surface_si(horizon, "horizon")
    if domain.endswith("time") and velocity is not None:
        return levels * to_si_scalar(velocity, VELOCITY.positive, "velocity") / 2
    if domain != "depth" or velocity is not None:
        raise DomainError(
            f"The horizon is in {domain}. Curvature needs vertical depth without a velocity, or "
            "time with one, as in velocity='2500 m/s'."
        )
    return levels


def _curvatures(gradient: Floats, hessian: Floats) -> dict[str, Floats]:
    """Work in the frame of dip and strike, in which the surface's metric is diagonal."""
    slope = np.linalg.norm(gradient, axis=-1)
    sloping = slope > _LEVEL
    downhill = np.where(sloping[..., None], gradient, (1.0, 0.0))
    downhill /= np.linalg.norm(downhill, axis=-1, keepdims=True)
    frame = np.stack([downhill, downhill[..., ::-1] * (1, -1)], axis=-2)
    turned = frame @ hessian @ frame.mT
    down, twist, along = turned[..., 0, 0], turned[..., 0, 1], turned[..., 1, 1]
    secant = np.hypot(1, slope)
    dip, strike, torsion = down / secant**3, along / secant, twist / secant**2
    mean, spread = (dip + strike) / 2, np.hypot((dip - strike) / 2, torsion)
    level_mean, level_spread = (down + along) / 2, np.hypot((down - along) / 2, twist)
    return {
        "most_positive": level_mean + level_spread,
        "most_negative": level_mean - level_spread,
        "maximum": mean + spread,
        "minimum": mean - spread,
        "mean": mean,
        "gaussian": dip * strike - torsion**2,
        "dip": np.where(sloping, dip, mean),
        "strike": np.where(sloping, strike, mean),
    }
