"""Intercept, gradient and AVO class from measured amplitudes."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Flag, Flagged, Gather, node, pointwise
from seisflow.records._flags import flag_where
from seisflow.records._pairing import broadcast_shape
from seisflow.signal import LinearFit, check_traces, edit_traces
from seisflow.signal._robust import noise_scale, solve_least_squares
from seisflow.signal._uncertainty import serial_covariance
from seisflow.units import (
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._interfaces import INCIDENCE
from seisflow.waves._linear import check_terms, shuey_basis

__all__ = ["AvoFit", "avo_class", "fit_avo"]

_FEWEST_TO_JUDGE, _MOST_JUDGED = 8, 64
"""Angles that it takes to judge the scatter, and fits of a batch that are asked for all."""


@attrs.frozen(kw_only=True)
class AvoFit(Flagged):
    """Shuey's terms fitted to amplitudes, in the unit of those amplitudes.

    Attributes
    ----------
    intercept, gradient
        One for each interface, or for each time of a gather.
    curvature
        The third term, if it was fitted.
    correlation
        Between the errors of intercept and gradient. It is strongly negative, so noise alone
        draws a trend on their crossplot (Cambois, 1998).
    """

    intercept: Estimate
    gradient: Estimate
    curvature: Estimate | None
    correlation: Floats


@node
def fit_avo(
    amplitudes: Gather | RatioLike,
    *,
    angles: QuantityLike | None = None,
    terms: Literal[2, 3] = 2,
    robust: bool = False,
) -> AvoFit:
    """Fit R = A + B sin²θ, and optionally C (tan²θ - sin²θ), with errors from the scatter.

    NaN amplitudes are left out. Where too few remain, the terms are NaN; where just enough
    remain, their errors are.

    Parameters
    ----------
    amplitudes
        Shaped (..., angle), or a flattened gather, which is fitted at every time. A gather's dead
        traces and muted samples (exact zeros) are left out, and its bad traces are mended or left
        out by `sf.signal.edit_traces`.
    angles
        Of incidence. A gather's ``angle`` header is the default.
    terms
        2 holds to about 30°. 3 reaches further, at the cost of much larger errors.
    robust
        Resist outlying amplitudes. Without it, they are flagged.

    Returns
    -------
    AvoFit
        Its errors allow for noise that neighbouring angles share.

    Examples
    --------
    >>> fit = fit_avo([0.101, 0.092, 0.078, 0.049], angles=sf.Quantity([0, 10, 20, 30], "deg"))
    >>> print(fit.intercept, fit.gradient, sep="; ")
    0.1001 ± 0.0014; -0.2024 ± 0.0100
    """
    data = as_quantity(amplitudes, name="amplitudes")
    flags: tuple[Flag, ...] = ()
    if isinstance(amplitudes, Gather):
        check = check_traces(amplitudes, along="angle" if "angle" in amplitudes.headers else None)
        amplitudes, flags = edit_traces(amplitudes, check=check), check.flags
        data = amplitudes.as_quantity()
    values = to_si(data.magnitude, RATIO, "amplitudes")
    if isinstance(amplitudes, Gather):
        values = np.where(amplitudes.live[:, None] & (values != 0), values, np.nan).T
        angles = amplitudes.headers["angle"] if angles is None else angles
    if angles is None:
        raise InputError("These amplitudes have no angles. Pass angles=, one for each.")
    radians = to_si(angles, INCIDENCE, "angles")
    broadcast_shape(amplitudes=values, angles=radians)
    check_terms(terms, radians)
    if values.shape[-1:] != radians.shape[-1:] or np.unique(np.abs(radians)).size < terms:
        raise InputError(
            f"{terms} terms need amplitudes at {terms} different angles or more, but there are "
            f"{np.unique(np.abs(radians)).size}. Give one for each amplitude on the last axis."
        )
    design = shuey_basis(radians)[..., :terms]
    fit = solve_least_squares(design, values, robust=robust)
    if values.shape[-1] >= _FEWEST_TO_JUDGE and np.isfinite(fit.errors).any():
        fit, doubts = _judged(fit, design, values, radians, robust)
        flags += doubts
    intercept, gradient, *curvature = (
        term.replace(value=term.value * data.units, error=term.error * data.units, flags=flags)
        for term in map(fit.predict, np.eye(terms))
    )
    with np.errstate(invalid="ignore"):  # A perfect fit has no errors to correlate.
        correlation = fit.covariance[..., 0, 1] / (fit.errors[..., 0] * fit.errors[..., 1])
    return AvoFit(
        intercept=intercept,
        gradient=gradient,
        curvature=curvature[0] if curvature else None,
        correlation=np.asarray(correlation),
    )


def _judged(
    fit: LinearFit, design: Floats, values: Floats, radians: Floats, robust: bool
) -> tuple[LinearFit, tuple[Flag, ...]]:
    """Widen a fit's errors for noise that neighbours share, and flag what drew it astray."""
    shape, terms = fit.residuals.shape, design.shape[-1]
    variances = fit.errors.reshape(-1, terms) ** 2
    noisy = np.flatnonzero((variances > 0).all(axis=-1))
    if noisy.size == 0:
        return fit, ()
    rows = np.unravel_index(noisy[:: 1 + noisy.size // _MOST_JUDGED], (*shape[:-1], 1))[:-1]
    order = np.argsort(np.abs(np.broadcast_to(radians, shape)[rows]), axis=-1, kind="stable")
    order = order.reshape(-1, shape[-1])
    data, residuals, weights, *columns = (
        np.take_along_axis(np.broadcast_to(x, shape)[rows].reshape(order.shape), order, -1)
        for x in (values, fit.residuals, fit.weights, *np.moveaxis(design, -1, 0))
    )
    design, peak = np.stack(columns, axis=-1), np.nanmax(np.abs(data), axis=-1, keepdims=True)
    flags: tuple[Flag, ...] = ()
    if not robust:
        misses = solve_least_squares(design, data, robust=True).residuals
        scale = np.maximum(noise_scale(misses, terms)[:, None], 0.01 * peak)
        astray = (np.abs(misses) > 7 * scale).any(axis=-1).mean() > 0.25
        flags = flag_where(
            astray, "some amplitudes lie far from the rest; pass robust=True", "misfit"
        )
    kept = np.nan_to_num(residuals / peak) * (weights > 0)
    shared = np.sum(kept[:, 1:] * kept[:, :-1]) > 2 * np.sum(kept**2) / np.sqrt(kept.size)
    # Many fits can show that their noise is white, and a short one has too little to say otherwise.
    if not shared and (len(kept) >= 2 * _FEWEST_TO_JUDGE or shape[-1] < 2 * _FEWEST_TO_JUDGE):
        return fit, flags
    covariance, freedom = serial_covariance(design, residuals, weights)
    serial = np.diagonal(covariance, axis1=-2, axis2=-1) / fit.errors[rows] ** 2
    known = np.isfinite(serial).all(axis=-1)
    if not known.any():
        return fit, flags
    widening = np.sqrt(np.maximum(serial[known].mean(axis=0), 1.0))
    widened = fit.replace(
        covariance=fit.covariance * np.outer(widening, widening),
        degrees_of_freedom=np.minimum(fit.degrees_of_freedom, freedom[known].sum()),
    )
    return widened, flags


@pointwise("AVO_CLASS")
def avo_class(
    intercept: RatioLike, *, gradient: RatioLike, near_zero: RatioLike = 0.02
) -> Quantity:
    """Classify the top of a reservoir by its intercept and gradient, as 1 to 4, or 0 for none.

    With a negative gradient, a positive intercept is class 1, one within `near_zero` of zero is
    class 2, and a negative one is class 3 (Rutherford and Williams, 1989). A negative intercept
    that weakens with angle is class 4 (Castagna and Swan, 1997). The rest, typical of the base of
    a reservoir, is 0. The amplitudes must be scaled to reflection coefficients; gaps stay NaN.

    Parameters
    ----------
    intercept
        The coefficient at normal incidence.
    gradient
        Its change with the squared sine of the angle.
    near_zero
        The largest size of an intercept of class 2.

    Returns
    -------
    Quantity
        The class of each reflection, as a pure number.

    Examples
    --------
    >>> avo_class([0.1, 0.01, -0.1, -0.1], gradient=[-0.2, -0.2, -0.2, 0.1]).magnitude.tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    normal, slope = to_si(intercept, RATIO, "intercept"), to_si(gradient, RATIO, "gradient")
    broadcast_shape(intercept=normal, gradient=slope)
    limit = to_si_scalar(near_zero, RATIO.non_negative, "near_zero")
    falling = np.select([normal > limit, normal >= -limit], [1.0, 2.0], 3.0)
    classes = np.where(slope < 0, falling, np.where(normal < -limit, 4.0, 0.0))
    return from_si(np.where(np.isnan(normal + slope), np.nan, classes), RATIO)
