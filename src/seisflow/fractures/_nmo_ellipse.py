"""The change of moveout velocity with azimuth."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.fractures._harmonics import (
    Measured,
    Surface,
    as_rows,
    doubts,
    edited_fit,
    harmonics,
    neighbours,
    outlier_flags,
    poorly_covered,
    rounding_floor,
)
from seisflow.records import Estimate, Flagged, node
from seisflow.records._flags import implausible
from seisflow.signal._robust import covariance_with_neighbours
from seisflow.units import (
    ANGLE,
    FRACTION,
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["NmoEllipse", "fit_nmo_ellipse"]

_LEAST_NOISE = np.asarray(2e-4)
"""Seconds. A pick within about a millisecond of the hyperbola is no outlier."""


@attrs.frozen(kw_only=True)
class NmoEllipse(Flagged):
    """The moveout velocity of one reflection in every direction, in one bin or many.

    Attributes
    ----------
    fast_azimuth
        From 0 to 180°. Over one set of vertical fractures it is their strike.
    fast_velocity, slow_velocity
        Along that azimuth and across it.
    anisotropy
        Their difference over the fast one.
    time
        At zero offset.
    p_value, significant, poor_coverage
        As in `AvoaFit`.
    """

    fast_azimuth: Estimate
    fast_velocity: Estimate
    slow_velocity: Estimate
    anisotropy: Estimate
    time: Estimate
    p_value: Floats
    significant: NDArray[np.bool_]
    poor_coverage: NDArray[np.bool_]

    def velocity_at(self, azimuths: QuantityLike) -> Quantity:
        """Return the velocity at some azimuths, which `sf.prestack.flatten` takes as it is."""
        turn = to_si(azimuths, ANGLE, "azimuths") - to_si(self.fast_azimuth.value, ANGLE)
        fast, slow = (to_si(v.value, VELOCITY) for v in (self.fast_velocity, self.slow_velocity))
        return from_si(1 / np.hypot(np.cos(turn) / fast, np.sin(turn) / slow), VELOCITY)


@node
def fit_nmo_ellipse(
    times: QuantityLike,
    *,
    offsets: QuantityLike,
    azimuths: QuantityLike,
    robust: bool = False,
    significance: RatioLike = 0.05,
) -> NmoEllipse:
    """Fit t² = t0² + (offset / v)², where v traces an ellipse (Grechka and Tsvankin, 1998).

    It holds to offsets of about the reflector's depth. The ellipse is that of the whole overburden,
    and dip or lateral changes of velocity make one too.

    Parameters
    ----------
    times
        Of one reflection before moveout correction, as from `sf.prestack.pick_reflection`. They are
        shaped as the amplitudes of `fit_avoa`.
    offsets, azimuths
        They broadcast with the times.
    robust, significance
        As in `fit_avoa`. Here too gross outliers, such as skipped cycles, are always left out.

    Returns
    -------
    NmoEllipse
        Its axes and their direction, with errors and flags.

    Examples
    --------
    >>> offsets = sf.Quantity([[500.0], [1000.0], [1500.0]], "m")
    >>> azimuths = sf.Quantity([0.0, 45.0, 90.0, 135.0], "deg")
    >>> speeds = sf.Quantity([3000.0, 3100.0, 3000.0, 2909.1], "m/s")
    >>> times = np.hypot(sf.Quantity(1.0, "s"), offsets / speeds)
    >>> fit = fit_nmo_ellipse(times, offsets=offsets, azimuths=azimuths)
    >>> print(f"{fit.fast_velocity.value:.0f~P} at {fit.fast_azimuth.value:.0f~P}")
    3100 m/s at 45 deg
    """
    seconds, reach, directions = as_rows(
        times=to_si(times, TIME.positive, "times"),
        offsets=to_si(offsets, LENGTH, "offsets") ** 2,
        azimuths=to_si(azimuths, ANGLE, "azimuths"),
    )
    swings = [reach * wave for wave in harmonics(directions, 2)]
    design = np.stack([np.ones_like(reach), reach, *swings], axis=-1)
    # A picking error grows by 2t on squaring, which these weights undo.
    weights = (2 * seconds) ** -2.0
    fit, outliers = edited_fit(design, seconds**2, weights, _LEAST_NOISE, robust=robust)
    if np.isnan(fit.coefficients).all():
        raise InputError(
            "The times do not determine an ellipse. They need two offsets or more, at three "
            "azimuths or more modulo 180°."
        )
    covariance = covariance_with_neighbours(
        fit, design, weights, neighbours(reach, directions, fit.residuals)
    )
    covariance = rounding_floor(covariance, fit.residual_variance, seconds)
    surface = _physical(Surface(fit.coefficients, covariance, fit.degrees_of_freedom))
    freedom, p_value = surface.freedom, surface.p_value()
    significant = np.asarray(p_value < to_si_scalar(significance, FRACTION, "significance"))
    poor = poorly_covered(reach, directions, fit.weights > 0, 4)
    fast, slow = (_power(surface.slope(mean=1, swing=sign), -0.5) for sign in (-1, 1))
    anisotropy = _anisotropy(surface)
    general = outlier_flags(outliers.sum(axis=-1), (fit.weights > 0).sum(axis=-1))
    general += implausible(vp=fast.value)
    flags = doubts(poor, significant) + general + implausible(anisotropy=anisotropy.value)
    return NmoEllipse(
        fast_azimuth=surface.azimuth(turn=90.0).estimate("deg", freedom, flags),
        fast_velocity=fast.estimate("m/s", freedom, general),
        slow_velocity=slow.estimate("m/s", freedom, general),
        anisotropy=anisotropy.estimate("", freedom, flags),
        time=_power(surface.term(0), 0.5).estimate("s", freedom, general),
        p_value=p_value,
        significant=significant,
        poor_coverage=poor,
    )


def _physical(surface: Surface) -> Surface:
    """Blank the fits whose times do not grow with offset in every direction."""
    intercept, least = surface.term(0).value, surface.slope(mean=1, swing=-1).value
    checked = drop_unphysical(
        intercept,
        np.asarray((least <= 1e-12) | (intercept <= 0)),
        "The times do not follow a hyperbola that grows with offset at every azimuth",
        "Pick them before moveout correction.",
    )
    blank = checked * 0
    return Surface(
        surface.coefficients + blank[..., None],
        surface.covariance + blank[..., None, None],
        surface.freedom,
    )


def _power(measured: Measured, exponent: float) -> Measured:
    value = np.asarray(measured.value**exponent)
    return Measured(value, np.asarray(abs(exponent) * value * measured.error / measured.value))


def _anisotropy(surface: Surface) -> Measured:
    """Give 1 - slow / fast, which is 1 - √((mean - swing) / (mean + swing))."""
    mean, swing = surface.term(1).value, surface.slope(mean=0, swing=1).value
    ratio = np.sqrt((mean - swing) / (mean + swing))
    scale = ratio / (mean**2 - swing**2)
    error = surface.slope(mean=-scale * swing, swing=scale * mean).error
    return Measured(np.asarray(1 - ratio), error)
