"""Weighted linear least squares, for one fit or a whole survey of them."""

import numpy as np

from seisflow.errors import InputError
from seisflow.records import node
from seisflow.signal._robust import LinearFit, solve_least_squares
from seisflow.units import RATIO, RatioLike, to_si

__all__ = ["LinearFit", "least_squares"]


@node
def least_squares(
    data: RatioLike, *, design: RatioLike, weights: RatioLike | None = None, robust: bool = False
) -> LinearFit:
    """Fit ``design @ coefficients`` to plain numbers, with the full covariance.

    Points with NaN or zero weight are left out, so the fits of a batch may differ in size.

    Parameters
    ----------
    data
        Shaped (..., points).
    design
        Shaped (..., points, coefficients). Include a column of ones for an intercept.
    weights
        Proportional to 1/σ² of each point.
    robust
        Resist outliers in the data: Huber's estimate starts Tukey's bisquare, and the covariance
        is that of Huber (1981). It does not resist outliers in the design.

    Examples
    --------
    >>> fit = sf.signal.least_squares([1, 3, 5, 7], design=[[1, 0], [1, 1], [1, 2], [1, 3]])
    >>> fit.coefficients.round(9).tolist()
    [1.0, 2.0]
    """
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
    return fit
