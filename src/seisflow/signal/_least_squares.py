"""Weighted linear least squares, for one fit or a whole survey of them."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.records import Estimate, Record, node
from seisflow.signal._running import MEDIAN_TO_STANDARD_DEVIATION, known_median
from seisflow.units import RATIO, Floats, RatioLike, to_si

__all__ = ["LinearFit", "least_squares"]

# Each gives 95 % efficiency on Gaussian noise (Holland and Welsch, 1977).
_HUBER, _BISQUARE = 1.345, 4.685
_ITERATIONS = 30


@attrs.frozen(kw_only=True)
class LinearFit(Record):
    """The result of `least_squares`. Leading axes are those of the batch.

    A fit that its data do not determine is NaN throughout.

    Attributes
    ----------
    coefficients
        One for each column of the design.
    covariance
        Of the coefficients, scaled by the scatter of the residuals.
    residuals
        Data minus model; NaN where a point was missing.
    weights
        What each point counted for: zero if it was missing or rejected as an outlier.
    degrees_of_freedom
        Points used, less the number of coefficients.
    residual_variance
        Of a point of unit weight. With weights of 1/σ² it is the reduced chi-squared.
    r_squared
        The share of the weighted variance about the mean that the model explains.
    """

    coefficients: Floats
    covariance: Floats
    residuals: Floats
    weights: Floats
    degrees_of_freedom: Floats
    residual_variance: Floats
    r_squared: Floats

    @property
    def errors(self) -> Floats:
        """The standard error of each coefficient."""
        return np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1))

    def predict(self, row: ArrayLike) -> Estimate:
        """Evaluate a combination of the coefficients, with its error from the full covariance.

        Across a batch, the estimate carries the fewest degrees of freedom of any of the fits.
        """
        terms = np.asarray(row, dtype=np.float64)
        variance = np.einsum("...i,...ij,...j->...", terms, self.covariance, terms)
        freedom = self.degrees_of_freedom[self.degrees_of_freedom > 0]
        return Estimate(
            np.vecdot(terms, self.coefficients),
            np.sqrt(np.maximum(variance, 0)),
            degrees_of_freedom=float(freedom.min(initial=np.inf)),
        )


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


def solve_least_squares(
    design: Floats, data: Floats, weights: Floats | None = None, *, robust: bool = False
) -> LinearFit:
    """Do the work of `least_squares` on plain arrays, giving NaN rather than refusing."""
    usable = np.isfinite(data) & np.isfinite(design).all(axis=-1)
    prior = np.ones(data.shape[-1]) if weights is None else weights * np.ones(data.shape[-1])
    # Without gaps a shared design keeps its shape, and is then factored only once.
    if not (usable.all() and np.isfinite(prior).all()):
        prior = np.where(usable & np.isfinite(prior), prior, 0.0)
    matrix, values = np.where(np.isfinite(design), design, 0.0), np.where(usable, data, 0.0)
    coefficients, unit_covariance = _solve(matrix, values, prior)
    used = np.broadcast_to(prior, (*coefficients.shape[:-1], data.shape[-1]))
    freedom = np.count_nonzero(used, axis=-1) - float(design.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        if robust:
            coefficients, used, squares = _resist_outliers(matrix, values, used, coefficients)
        residuals = values - _model(matrix, coefficients)
        unexplained = np.sum(used * residuals**2, axis=-1)
        variance = np.where(freedom > 0, (squares if robust else unexplained) / freedom, np.nan)
        mean = np.sum(used * values, axis=-1, keepdims=True) / used.sum(axis=-1, keepdims=True)
        total = np.sum(used * (values - mean) ** 2, axis=-1)
        r_squared = np.where(total > 0, 1 - unexplained / total, np.nan)
    return LinearFit(
        coefficients=coefficients,
        covariance=variance[..., None, None] * unit_covariance,
        residuals=np.where(usable, residuals, np.nan),
        weights=used,
        degrees_of_freedom=np.asarray(np.maximum(freedom, 0)),
        residual_variance=variance,
        r_squared=r_squared,
    )


def _solve(design: Floats, data: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Give the coefficients and their covariance for unit noise, by singular values."""
    root = np.sqrt(weights)
    weighted = design * root[..., None]
    # Columns of equal length make the test of rank independent of their units.
    lengths = np.linalg.norm(weighted, axis=-2, keepdims=True)
    lengths = np.where(lengths > 0, lengths, 1.0)
    left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
    determined = (singular[..., -1:] > 1e-11) & (singular.shape[-1] == design.shape[-1])
    inverse = (right / lengths / np.where(determined, singular, np.nan)[..., None]).mT
    return _model(inverse, _model(left.mT, data * root)), inverse @ inverse.mT


def _model(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray((matrix @ vector[..., None])[..., 0])


def _resist_outliers(
    design: Floats, data: Floats, prior: Floats, coefficients: Floats
) -> tuple[Floats, Floats, Floats]:
    """Reweight to convergence; give coefficients, weights and the equivalent sum of squares."""
    root = np.sqrt(np.where(prior > 0, prior, np.nan))
    count, terms = np.count_nonzero(prior, axis=-1), design.shape[-1]
    rounding = 1e-12 * np.abs(data * np.sqrt(prior)).max(axis=-1, keepdims=True) + 1e-150
    residuals = root * (data - _model(design, coefficients))
    for bisquare in (False, True):
        for _ in range(_ITERATIONS):
            if not bisquare:
                scale = _scale(residuals, terms) + rounding
            size = np.abs(residuals) / scale
            trust = np.maximum(1 - (size / _BISQUARE) ** 2, 0) ** 2 if bisquare else _HUBER / size
            weights = prior * np.nan_to_num(np.minimum(trust, 1))
            coefficients, _ = _solve(design, data, weights)
            previous, residuals = residuals, root * (data - _model(design, coefficients))
            if not (np.abs(residuals - previous) > 1e-6 * scale + rounding).any():
                break
    squared = np.minimum((residuals / scale / _BISQUARE) ** 2, 1)
    influence, slope = residuals * (1 - squared) ** 2, (1 - squared) * (1 - 5 * squared)
    mean_slope = np.nansum(slope, axis=-1) / count
    spread = np.nansum((slope - mean_slope[..., None]) ** 2, axis=-1) / count
    correction = 1 + terms / count * spread / mean_slope**2
    return coefficients, weights, (correction / mean_slope) ** 2 * np.nansum(influence**2, axis=-1)


def _scale(residuals: Floats, terms: int) -> Floats:
    """Estimate the noise without the smallest residuals, which any fit can bring to zero."""
    largest = np.sort(np.abs(residuals), axis=-1)[..., min(terms, residuals.shape[-1]) - 1 :]
    return np.asarray(MEDIAN_TO_STANDARD_DEVIATION * known_median(largest)[..., None])
