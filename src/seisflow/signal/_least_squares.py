"""Weighted linear least squares, for one fit or a whole survey of them."""

import numpy as np

from seisflow.errors import InputError
from seisflow.records import Flag, Horizon, Log, node
from seisflow.records._pairing import same_grid, same_index
from seisflow.signal._robust import (
    FEWEST_TO_SPARE,
    LinearFit,
    covariance_with_neighbours,
    gross_outliers,
    noise_scale,
    solve_least_squares,
)
from seisflow.units import RATIO, Floats, RatioLike, to_si

__all__ = ["LinearFit", "least_squares"]

_FALSE_ALARMS = 0.01


@node
def least_squares(
    data: RatioLike, *, design: RatioLike, weights: RatioLike | None = None, robust: bool = False
) -> LinearFit:
    """Fit ``design @ coefficients`` to plain numbers, with the full covariance.

    Points with NaN or zero weight are left out, so the fits of a batch may differ in size. Where
    the residuals show that neighbouring points share their errors, as samples of a log do, the
    covariance is widened to suit. So give the points in their order in the field.

    Parameters
    ----------
    data
        Shaped (..., points).
    design
        Shaped (..., points, coefficients). Include a column of ones for an intercept.
    weights
        Proportional to 1/σ² of each point.
    robust
        Resist outliers in the data, even a run of a third of them, by Tukey's bisquare. The
        covariance is that of Huber (1981) for the points that are kept.

    Returns
    -------
    LinearFit
        The coefficients, their covariance, and the weight that each point had.

    Notes
    -----
    With design X and weights W, the coefficients are (XᵀWX)⁻¹XᵀWd. A robust fit uses Huber's
    weights and then Tukey's bisquare, and needs eight points more than it has coefficients to tell
    a run of outliers.

    References
    ----------
    Huber (1981); Holland and Welsch (1977).

    Examples
    --------
    >>> fit = sf.signal.least_squares([1, 3, 5, 7], design=[[1, 0], [1, 1], [1, 2], [1, 3]])
    >>> fit.coefficients.round(9).tolist()
    [1.0, 2.0]
    """
    check_paired(data=data, weights=weights)
    values, matrix = to_si(data, RATIO, "data"), to_si(design, RATIO, "design")
    given = None if weights is None else to_si(weights, RATIO.non_negative, "weights")
    try:
        if matrix.ndim < 2 or 0 in matrix.shape[-2:] or values.shape[-1:] != matrix.shape[-2:-1]:
            raise ValueError
        np.broadcast_shapes(
            values.shape, matrix.shape[:-1], np.shape(1 if given is None else given)
        )
    except ValueError:
        raise InputError(
            f"data of shape {values.shape} do not fit a design of shape {matrix.shape}, or the "
            "weights. Give one row of the design, and one weight, for each point."
        ) from None
    fit = solve_least_squares(matrix, values, given, robust=robust)
    if np.isnan(fit.coefficients).all():
        raise InputError(
            f"The data do not determine {matrix.shape[-1]} coefficients: too few points are known, "
            "or the columns of the design depend on each other. Add points or drop a column."
        )
    return appraised(fit, matrix, given, robust=robust)


def check_paired(**series: object) -> None:
    """Refuse logs on different depths, or maps on different bins, among the arguments of a fit."""
    if logs := [item for item in series.values() if isinstance(item, Log)]:
        same_index(*logs)
    if grids := {name: item.grid for name, item in series.items() if isinstance(item, Horizon)}:
        same_grid(**grids)


def appraised(fit: LinearFit, design: Floats, weights: Floats | None, *, robust: bool) -> LinearFit:
    """Widen the errors of a fit by what neighbours share, and flag its outliers."""
    from scipy.special import stdtrit

    given = np.isfinite(fit.residuals) & (True if weights is None else weights > 0)
    used, freedom = given & (fit.weights > 0), fit.degrees_of_freedom
    prior = np.where(used, 1.0 if weights is None else weights, 0.0)
    scaled = np.where(used, fit.residuals * np.sqrt(prior), np.nan)
    model = np.abs(np.nan_to_num(design) @ fit.coefficients[..., None])[..., 0] * np.sqrt(prior)
    rounding = 1e-6 * model.max(axis=-1)
    noise = noise_scale(scaled, design.shape[-1])
    judged = freedom >= FEWEST_TO_SPARE
    covariance = covariance_with_neighbours(fit, design, prior)
    if robust:
        outliers, text, code = given & ~used, "were left out as outliers", "left_out"
    else:
        # A median measures noise as well as a standard deviation of 37 % as many points.
        limit = -stdtrit(0.37 * np.maximum(freedom, 1), _FALSE_ALARMS / max(used.sum(), 1))
        outliers = np.abs(scaled) > np.where(judged, limit * noise + rounding, np.inf)[..., None]
        # A run of bad points hides by tilting the fit, and shows only as errors that are shared.
        grown = (np.diagonal(covariance, axis1=-2, axis2=-1) > 4 * fit.errors**2).any(axis=-1)
        outliers |= gross_outliers(fit, design, fit.residuals, np.where(grown, rounding, np.inf))
        text, code = "are outliers, which robust=True would leave out", "misfit"
    if outliers.any():
        fit = fit.replace(flags=[Flag(f"{outliers.sum()} of {given.sum()} points {text}", code)])
    return fit.replace(covariance=covariance)
