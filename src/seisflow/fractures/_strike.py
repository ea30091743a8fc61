"""Choosing between the two directions that azimuthal AVO leaves open.

The same amplitudes fit a positive anisotropic gradient along one azimuth, or a negative one at 90°
to it. Whether the largest gradient follows the fractures or crosses them depends on their fill, on
Vp/Vs, on which side of the interface they are, and on the polarity of the data.
"""

import numpy as np

from seisflow.errors import AmbiguityError, InputError
from seisflow.fractures._avoa import AvoaFit, fit_avoa
from seisflow.records import Estimate, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.units import ANGLE, Floats, Quantity, QuantityLike, from_si, to_si, to_si_scalar
from seisflow.waves import anisotropic_zoeppritz
from seisflow.waves._interfaces import INCIDENCE

__all__ = ["strike_from_model", "strike_near"]

# A reflection coefficient that changes by less than this with azimuth could never be measured.
_LEAST_GRADIENT = 1e-3


@node
def strike_near(fit: AvoaFit, *, strike: QuantityLike) -> Estimate:
    """Take as the strike whichever symmetry direction is within 45° of a known one.

    `strike` comes from image logs, cores or the stress field: one value, or one for each bin.

    Parameters
    ----------
    fit
        From `fit_avoa` or `map_avoa`.
    strike
        The known strike, clockwise from north.

    Returns
    -------
    Estimate
        The strike, clockwise from north, with the error of the fit's azimuth.

    Examples
    --------
    >>> rocks = sf.recipes.modelled_weyburn_layers(
    ...     crack_densities={"cap_rock": 0.1}, strike="30 deg"
    ... )
    >>> upper, lower = rocks.stiffness[3], rocks.stiffness[4]
    >>> rng = np.random.default_rng(0)
    >>> angles, azimuths = sf.Quantity(rng.uniform(0, [[30], [360]], (2, 400)), "deg")
    >>> exact = sf.waves.anisotropic_zoeppritz(upper, lower, angles=angles, azimuths=azimuths)
    >>> fit = sf.fractures.fit_avoa(rng.normal(exact.real, 0.002), angles=angles, azimuths=azimuths)
    >>> print(f"{sf.fractures.strike_near(fit, strike='45 deg').value:.0f}")
    30 degree
    """
    found, known = to_si(fit.azimuth.value, ANGLE), to_si(strike, ANGLE, "strike")
    if broadcast_shape(fit=found, strike=known) != found.shape:
        raise InputError(f"strike has shape {known.shape}. Give one value, or one for each bin.")
    agreement = np.cos(2 * (found - known))
    return _turned(fit.azimuth, np.where(np.isnan(agreement), np.nan, 90.0 * (agreement < 0)))


@node
def strike_from_model(
    fit: AvoaFit,
    *,
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    axis_azimuth: QuantityLike = "0 deg",
    max_angle: QuantityLike = "30 deg",
) -> Estimate:
    """Give the strike, after learning from a rock model on which side the largest gradient lies.

    The model's exact coefficients are fitted as the data were. The data must have the library's
    polarity, in which an increase of impedance is a peak. Thin beds are not allowed for.

    Parameters
    ----------
    fit
        From `fit_avoa` or `map_avoa`.
    upper, lower
        The rocks at the reflector, one or both with vertical fractures of any plausible density.
    axis_azimuth
        The azimuth of the fractures' normal in those tensors.
    max_angle
        The largest angle in the data.

    Returns
    -------
    Estimate
        The strike, clockwise from north, with the error of the fit's azimuth.

    References
    ----------
    Hall and Kendall (2003) on the ambiguity of 90°.

    Examples
    --------
    >>> rocks = sf.recipes.modelled_weyburn_layers(
    ...     crack_densities={"cap_rock": 0.1}, strike="30 deg"
    ... )
    >>> upper, lower = rocks.stiffness[3], rocks.stiffness[4]
    >>> rng = np.random.default_rng(0)
    >>> angles, azimuths = sf.Quantity(rng.uniform(0, [[30], [360]], (2, 400)), "deg")
    >>> exact = sf.waves.anisotropic_zoeppritz(upper, lower, angles=angles, azimuths=azimuths)
    >>> fit = sf.fractures.fit_avoa(rng.normal(exact.real, 0.002), angles=angles, azimuths=azimuths)
    >>> strike = sf.fractures.strike_from_model(
    ...     fit, upper=upper, lower=lower, axis_azimuth="120 deg"
    ... )
    >>> print(f"{strike.value:.0f}")
    30 degree
    """
    for name, rock in (("upper", upper), ("lower", lower)):
        if rock.shape:
            raise InputError(f"{name} holds {rock.shape} tensors. Choose one, as in {name}[0].")
    normal = to_si_scalar(axis_azimuth, ANGLE, "axis_azimuth")
    widest = to_si_scalar(max_angle, INCIDENCE.positive, "max_angle")
    angles = from_si(np.linspace(0, widest, 10)[:, None], ANGLE)
    azimuths = from_si(normal + np.linspace(0, np.pi, 12, endpoint=False), ANGLE)
    exact = anisotropic_zoeppritz(upper, lower, angles=angles, azimuths=azimuths)
    model = fit_avoa(exact, angles=angles, azimuths=azimuths, far_angle=fit.far_angle)
    alignment = np.cos(2 * (to_si_scalar(model.azimuth.value, ANGLE) - normal))
    gradient = model.anisotropic_gradient.value.magnitude
    if gradient < _LEAST_GRADIENT or abs(alignment) < 0.9:
        raise AmbiguityError(
            f"The model has an anisotropic gradient of {gradient:.2g} at "
            f"{model.azimuth.value.magnitude:.0f}°, which does not tell strike from normal. Give "
            f"it fractures whose normal is at axis_azimuth={axis_azimuth!r}, or use strike_near."
        )
    return _turned(fit.azimuth, np.asarray(90.0 if alignment > 0 else 0.0))


def _turned(azimuth: Estimate, degrees: Floats) -> Estimate:
    return azimuth.replace(value=Quantity((azimuth.value.m_as("deg") + degrees) % 180, "deg"))
