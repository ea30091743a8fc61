"""A straight line through quantities."""

from typing import Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Flagged, Traces, node
from seisflow.signal._least_squares import appraised, check_paired
from seisflow.signal._robust import LinearFit, solve_line
from seisflow.units import RATIO, Floats, Quantity, RatioLike, UnitLike, as_quantity, convert, to_si

__all__ = ["LineFit", "fit_line"]


@attrs.frozen(kw_only=True)
class LineFit(Flagged):
    """The result of `fit_line`.

    Attributes
    ----------
    slope, intercept
        With their standard errors, in the units of the data.
    correlation
        Pearson's r, weighted as the fit was.
    fit
        The covariance, residuals and R squared in those units, with the intercept first.
    """

    slope: Estimate
    intercept: Estimate
    correlation: Floats
    fit: LinearFit = attrs.field(repr=False)
    x_unit: str = attrs.field(repr=False)

    def at(self, x: RatioLike) -> Estimate:
        """Evaluate the line, with the standard error of the line itself there."""
        where = np.asarray(convert(as_quantity(x, name="x"), self.x_unit).magnitude)
        plain = self.fit.predict(np.stack([np.ones_like(where), where], axis=-1))
        return _in_unit(plain, self.intercept.value.units)

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw the slope and intercept together from their covariance, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        LineFit
            That line, with no error left.
        """
        fit = self.fit.draw(rng)
        return self.replace(
            fit=fit,
            slope=_in_unit(fit.predict([0, 1]), self.slope.value.units),
            intercept=_in_unit(fit.predict([1, 0]), self.intercept.value.units),
        )


@node
def fit_line(
    y: RatioLike, *, x: RatioLike, weights: RatioLike | None = None, robust: bool = False
) -> LineFit:
    """Fit y = intercept + slope * x along the last axis, leaving out gaps and mutes.

    Parameters
    ----------
    y, x
        Quantities, logs or numbers. All error is taken to be in y. Leading axes are a batch.
    weights, robust
        As for `least_squares`, whose errors and flags this shares.

    Returns
    -------
    LineFit
        The slope and intercept, with their errors.

    Examples
    --------
    >>> depth, time = sf.Quantity([10, 21, 29, 40], "m"), sf.Quantity([5, 10, 15, 20], "ms")
    >>> print(sf.signal.fit_line(depth, x=time).slope.to("m/s"))
    1960 ± 85 m/s
    """
    check_paired(y=y, x=x, weights=weights)
    ordinate, abscissa = as_quantity(y, name="y"), as_quantity(x, name="x")
    values, at = (np.atleast_1d(to_si(q.magnitude, RATIO)) for q in (ordinate, abscissa))
    values, at = (
        np.where(item.usable, part, np.nan) if isinstance(item, Traces) else part
        for item, part in ((y, values), (x, at))
    )
    given = np.ones(1) if weights is None else to_si(weights, RATIO.non_negative, "weights")
    try:
        if values.shape[-1] != at.shape[-1] or values.size == 0:
            raise ValueError
        np.broadcast_shapes(values.shape, at.shape, given.shape)
    except ValueError:
        raise InputError(
            f"y has shape {values.shape} and x {at.shape}. Give one x and one weight for each y."
        ) from None
    fit = solve_line(at, values, given, robust=robust)
    if np.isnan(fit.coefficients).all():
        raise InputError("A line needs known points at two different x. Widen the selection.")
    fit = appraised(fit, np.stack([np.ones_like(at), at], axis=-1), given, robust=robust)
    # Subtracting turns a temperature into a difference, which a slope needs.
    per_x = (ordinate - ordinate).units / (abscissa - abscissa).units
    return LineFit(
        slope=_in_unit(fit.predict([0, 1]), per_x),
        intercept=_in_unit(fit.predict([1, 0]), ordinate.units),
        correlation=np.sign(fit.coefficients[..., 1]) * np.sqrt(np.clip(fit.r_squared, 0, 1)),
        fit=fit,
        x_unit=format(abscissa.units, "D"),
    )


def _in_unit(plain: Estimate, unit: UnitLike) -> Estimate:
    value, error = (Quantity(part.magnitude, unit) for part in (plain.value, plain.error))
    return plain.replace(value=value, error=error)
