"""Least squares on plain arrays, the fit that resists outliers, and the scale of its noise."""

from collections.abc import Callable, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow._kernels import over_blocks
from seisflow.records import Estimate, Flagged
from seisflow.signal._robust.kernel import BISQUARE, HUBER, resist_outliers
from seisflow.signal._robust.kernel import FEWEST_TO_SPARE as FEWEST_TO_SPARE
from seisflow.signal._running import MEDIAN_TO_STANDARD_DEVIATION, known_median
from seisflow.signal._signals import unit_peak
from seisflow.signal._uncertainty import serial_covariance
from seisflow.units import Floats

__all__ = ["LinearFit"]

_ALIKE, _ALIKE_IN_ANY_ORDER = 1.5, 2.8
"""Standard deviations of the correlation between neighbours, passed by chance once in 20 or 200."""
_CHANCE_OF_A_STRAY = 2e-4


@attrs.frozen(kw_only=True)
class LinearFit(Flagged):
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
    flags
        Of outliers: left out by a robust fit, or spoiling a plain one.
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
            flags=self.flags,
        )

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw the coefficients from their covariance, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        LinearFit
            The fit with those coefficients, and no error left.
        """
        known = np.asarray(np.isfinite(self.covariance).all(axis=(-2, -1), keepdims=True))
        covariance = np.where(known, self.covariance, 0.0)
        scale = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        unit = np.where(scale > 0, scale, 1.0)
        variances, axes = np.linalg.eigh(covariance / unit[..., None] / unit[..., None, :])
        root = axes * np.sqrt(np.maximum(variances, 0))[..., None, :] @ axes.mT
        drawn = self.coefficients + scale * _model(root, rng.standard_normal(scale.shape))
        return self.replace(
            coefficients=np.where(known[..., 0], drawn, np.nan), covariance=covariance * 0
        )


def noise_scale(residuals: ArrayLike, terms: int = 0) -> Floats:
    """Give the standard deviation of the noise along the last axis, whatever a minority does.

    It is the median size of the known residuals, scaled for Gaussian noise, and NaN if there are
    none. A fit of so many `terms` can bring as many residuals to zero, so the smallest are left
    out (Hill and Holland, 1977). For the spread of values, subtract their median first.
    """
    sizes = np.abs(np.asarray(residuals, dtype=np.float64))
    if sizes.shape[-1] == 0:
        return np.full(sizes.shape[:-1], np.nan)
    if terms > 1:
        sizes = np.sort(sizes, axis=-1)[..., min(terms, sizes.shape[-1]) - 1 :]
    return np.asarray(MEDIAN_TO_STANDARD_DEVIATION * known_median(sizes))


def outlier_weights(residuals: Floats, scale: ArrayLike, *, reject: bool = False) -> Floats:
    """Give weights from 0 to 1 for residuals whose noise has a scale; zero for a gap.

    Huber's weights limit the pull of an outlier. With `reject`, Tukey's bisquare gives none to
    what lies beyond 4.685 scales, which is safe only once the fit is near the truth.
    """
    size = np.abs(residuals) / np.maximum(scale, 1e-150)
    if reject:
        return np.asarray((1 - np.fmin(size / BISQUARE, 1) ** 2) ** 2)
    return np.asarray(np.nan_to_num(HUBER / np.maximum(size, HUBER)))


def reweighted(
    residuals_of: Callable[[Floats], Floats],
    shape: int | tuple[int, ...],
    *,
    terms: int = 0,
    least_noise: float = 0.0,
    passes: int = 10,
) -> Floats:
    """Give the weights, from 0 to 1, that make a sparse or non-linear fit resist outliers.

    `residuals_of` fits under weights of this shape, and returns every point's residual. It is
    called at most `passes` times with Huber's weights and as often with the bisquare, last with
    the result, to within 0.001. The noise is never taken to be under `least_noise`.
    """
    weights = np.ones(shape)
    residuals = residuals_of(weights)
    for reject in (False, True):
        for _ in range(passes):
            if not reject:
                scale = np.fmax(noise_scale(residuals, terms), least_noise)[..., None]
            previous, weights = weights, outlier_weights(residuals, scale, reject=reject)
            if np.abs(weights - previous).max(initial=0.0) < 1e-3:
                break
            residuals = residuals_of(weights)
    return weights


def solve_line(
    x: Floats,
    y: Floats,
    weights: Floats | None = None,
    *,
    robust: bool = False,
    least_noise: ArrayLike = 0.0,
) -> LinearFit:
    """Fit lines to plain arrays; the coefficients are the intercept, then the slope."""
    design = np.stack([np.ones_like(x), x], axis=-1)
    return solve_least_squares(design, y, weights, robust=robust, least_noise=least_noise)


def solve_least_squares(
    design: Floats,
    data: Floats,
    weights: Floats | None = None,
    *,
    robust: bool = False,
    least_noise: ArrayLike = 0.0,
) -> LinearFit:
    """Do the work of `least_squares` on plain arrays, giving NaN rather than refusing.

    A robust fit judges outliers against a noise of at least `least_noise`, one value or one for
    each fit, for a point of unit weight. So pass 1 with weights that are truly 1/σ².
    """
    design, data = np.asarray(design, np.float64), np.asarray(data, np.float64)
    usable = np.isfinite(data) & np.isfinite(design).all(axis=-1)
    prior = np.ones(data.shape[-1]) if weights is None else weights * np.ones(data.shape[-1])
    # Without gaps a shared design keeps its shape, and is then factored only once.
    if not (usable.all() and np.isfinite(prior).all()):
        prior = np.where(usable & np.isfinite(prior), prior, 0.0)
    matrix, values = np.where(np.isfinite(design), design, 0.0), np.where(usable, data, 0.0)
    coefficients, inverse, basis = _solve(matrix, values, prior)
    unit_covariance = inverse @ inverse.mT
    used = np.broadcast_to(prior, (*coefficients.shape[:-1], data.shape[-1]))
    terms = design.shape[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        if robust:
            whitened = np.where(used > 0, values * np.sqrt(used), np.nan)
            trust, squares = _resist_outliers(basis, whitened, np.asarray(least_noise))
            used = used * trust
            known = np.nan_to_num(whitened)
            coefficients = _refitted(basis, inverse, known, trust)[0]
            # What was rejected lends the fit no leverage, so it must not narrow the errors.
            unit_covariance = _refitted(basis, inverse, known, np.sign(trust))[1]
        freedom = np.count_nonzero(used, axis=-1) - float(terms)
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
        residual_variance=np.where(np.isnan(unexplained), np.nan, variance),
        r_squared=r_squared,
    )


def gross_outliers(
    fit: LinearFit, design: Floats, data: Floats, least_noise: Floats, *, runs: bool = True
) -> NDArray[np.bool_]:
    """Mark the points of a plain fit that a robust one rejects, so that it can be made without.

    Only suspect fits of a batch are tried: those with a wild residual and, if `runs` of bad points
    are to be sought, those whose noise is well above `least_noise`.
    """
    scaled = np.where(fit.weights > 0, fit.residuals * np.sqrt(fit.weights), np.nan)
    noise, floor = np.broadcast_arrays(noise_scale(scaled, design.shape[-1]), least_noise)
    suspect = np.fmax.reduce(np.abs(scaled), axis=-1) > BISQUARE * np.maximum(noise, floor)
    suspect = (suspect | (runs & (noise > 2 * floor))) & (fit.degrees_of_freedom >= FEWEST_TO_SPARE)
    marks = np.zeros(scaled.shape, dtype=bool)
    if suspect.any():
        rows = np.broadcast_to(design, (*scaled.shape, design.shape[-1]))[suspect]
        values, weights = np.broadcast_to(data, scaled.shape)[suspect], fit.weights[suspect]
        again = solve_least_squares(rows, values, weights, robust=True, least_noise=floor[suspect])
        marks[suspect] = (again.weights == 0) & (weights > 0) & np.isfinite(again.residuals)
    return marks


def covariance_with_neighbours(
    fit: LinearFit, design: Floats, weights: Floats, orders: Sequence[NDArray[np.intp]] = ()
) -> Floats:
    """Give a fit's covariance, widened where its residuals show that neighbours share errors.

    Points are neighbours as they stand, or in whichever of some `orders` makes them most alike.
    The result suits the fit's own degrees of freedom: it gives the right 95 % interval with them.
    """
    from scipy.special import stdtrit

    prior = np.where(fit.weights > 0, weights, np.nan)
    scaled, shape = unit_peak(fit.residuals * np.sqrt(prior)), fit.residuals.shape
    best, order = np.zeros(shape[:-1]), np.broadcast_to(np.arange(shape[-1]), shape)
    for trial in orders or [order]:
        values = np.take_along_axis(scaled, trial, axis=-1)
        products = values[..., 1:] * values[..., :-1]
        likeness = np.nansum(products, axis=-1) / (np.nansum(values**2, axis=-1) + 1e-300)
        likeness = likeness * np.sqrt(np.isfinite(products).sum(axis=-1))
        best, order = (
            np.maximum(likeness, best),
            np.where((likeness > best)[..., None], trial, order),
        )
    # The residuals of an exact fit are rounding, whose pattern differs between processors.
    model = np.abs(_model(np.nan_to_num(design), fit.coefficients))
    rough = (np.abs(fit.residuals) > 1e-9 * model.max(axis=-1, keepdims=True)).any(axis=-1)
    shared = rough & (fit.degrees_of_freedom >= FEWEST_TO_SPARE)
    shared &= best > (_ALIKE_IN_ANY_ORDER if orders else _ALIKE)
    covariance = np.array(fit.covariance)
    if shared.any():
        picked = (np.arange(shared.sum())[:, None], order[shared])
        rows = np.broadcast_to(design, (*shape, design.shape[-1]))[shared][picked]
        serial, freedom = serial_covariance(
            rows, fit.residuals[shared][picked], prior[shared][picked]
        )
        longer = stdtrit(freedom, 0.975) / stdtrit(fit.degrees_of_freedom[shared], 0.975)
        covariance[shared] = _at_least(serial * longer[:, None, None] ** 2, covariance[shared])
    return covariance


def _at_least(covariance: Floats, least: Floats) -> Floats:
    """Widen a covariance to another in every direction, whatever basis the coefficients have."""
    sizes = np.sqrt(np.diagonal(least, axis1=-2, axis2=-1))[..., None]
    variances, axes = np.linalg.eigh(least / sizes / sizes.mT)
    spreads = np.sqrt(np.maximum(variances, 1e-15))[..., None, :]
    root, inverse = sizes * axes * spreads, axes / spreads / sizes
    ratios, turn = np.linalg.eigh(np.nan_to_num(inverse.mT @ covariance @ inverse))
    wider = root @ turn * np.sqrt(np.maximum(ratios, 1))[..., None, :]
    return np.asarray(wider @ wider.mT)


def _solve(design: Floats, data: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the coefficients, a root of their covariance for unit noise, and the design's basis."""
    root = np.sqrt(weights)
    weighted = design * root[..., None]
    # Columns of equal length make the test of rank independent of their units.
    lengths = np.linalg.norm(weighted, axis=-2, keepdims=True)
    lengths = np.where(lengths > 0, lengths, 1.0)
    left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
    determined = (singular[..., -1:] > 1e-11) & (singular.shape[-1] == design.shape[-1])
    inverse = (right / lengths / np.where(determined, singular, np.nan)[..., None]).mT
    return _model(inverse, _model(left.mT, data * root)), inverse, left


def _model(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray((matrix @ vector[..., None])[..., 0])


def _refitted(
    basis: Floats, inverse: Floats, data: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Give what `_solve` would under further weights, from its basis and its root."""
    weighted = basis.mT * weights[..., None, :]
    sizes, axes = np.linalg.eigh(weighted @ basis)
    root = inverse @ axes / np.sqrt(np.where(sizes[..., :1] > 1e-13, sizes, np.nan))[..., None, :]
    pull = _model(axes.mT, _model(weighted, data)) / np.sqrt(sizes)
    return _model(root, pull), root @ root.mT


def _resist_outliers(basis: Floats, data: Floats, least_noise: Floats) -> tuple[Floats, Floats]:
    """Give each point's share of its weight, and the equivalent sum of squares (Huber, 1981).

    The data are of equal variance, with NaN for those absent, and the basis is orthonormal.
    """
    from scipy.special import stdtrit

    shape, terms = data.shape, basis.shape[-1]
    size = np.fmax.reduce(np.abs(data), axis=-1, keepdims=True, initial=1e-150)
    residuals = np.array((data / size).reshape(-1, shape[-1]), order="C")
    bases = np.array(np.broadcast_to(basis, (*shape, terms)), order="C").reshape(
        -1, shape[-1], terms
    )
    floors = np.fmax(least_noise[..., None] / size, 1e-12).ravel()
    limits = -stdtrit(np.maximum(np.arange(shape[-1] + 1) - terms, 1), _CHANCE_OF_A_STRAY)
    trust, scale = np.zeros(residuals.shape), np.full(len(residuals), np.nan)

    def work(fits: slice) -> None:
        resist_outliers(
            bases[fits], residuals[fits], floors[fits], limits, trust[fits], scale[fits]
        )

    over_blocks(work, len(residuals), least=1 + 2000 // shape[-1])
    trust, residuals = trust.reshape(shape), residuals.reshape(shape) * size
    scale = scale.reshape(size.shape) * size
    squared = np.where(trust > 0, np.minimum((residuals / scale / BISQUARE) ** 2, 1), np.nan)
    influence, slope = residuals * (1 - squared) ** 2, (1 - squared) * (1 - 5 * squared)
    count = np.count_nonzero(trust, axis=-1)
    mean_slope = np.nansum(slope, axis=-1) / count
    spread = np.nansum((slope - mean_slope[..., None]) ** 2, axis=-1) / count
    correction = 1 + terms / count * spread / mean_slope**2
    return trust, (correction / mean_slope) ** 2 * np.nansum(influence**2, axis=-1)
