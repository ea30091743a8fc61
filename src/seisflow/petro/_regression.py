"""Multiple regression of one log on others."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.petro._scatter import left_out, wild
from seisflow.records import Estimate, Flagged, FrozenMap, node, pointwise
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.signal import LinearFit
from seisflow.signal._robust import solve_least_squares
from seisflow.signal._uncertainty import counted_share, shifted
from seisflow.units import Floats, Quantity, RatioLike, as_quantity, convert

__all__ = ["Regression", "regress"]


@attrs.frozen(kw_only=True)
class Regression(Flagged):
    """The result of `regress`. Call it with the same variables, by name, to predict.

    Attributes
    ----------
    intercept, coefficients
        With their standard errors, in the units of the data.
    r_squared, error
        The share of the variance that is explained, and the standard deviation of the rest.
    r_squared_alone, r_squared_without
        For each variable, R² with it alone, and with all but it.
    samples
        How many samples were fitted.
    """

    intercept: Estimate
    coefficients: FrozenMap[Estimate]
    r_squared: float
    error: Quantity
    r_squared_alone: FrozenMap[float]
    r_squared_without: FrozenMap[float]
    samples: int
    units: FrozenMap[str] = attrs.field(repr=False)

    @property
    def ranking(self) -> tuple[str, ...]:
        """The variables, from the one whose loss costs the most R² to the one that costs least."""
        return tuple(sorted(self.coefficients, key=self.r_squared_without.__getitem__))

    def __call__(self, variables: Mapping[str, RatioLike], /) -> Any:
        """Predict a log from logs, or a quantity from quantities, in whatever units they are."""
        for name in self.coefficients:
            if name not in variables:
                raise not_found("variable", name, variables)
        return _predict(self.intercept.value, {n: variables[n] for n in self.coefficients}, self)


@pointwise("PREDICTED")
def _predict(
    intercept: Quantity, variables: Mapping[str, RatioLike], regression: Regression
) -> Quantity:
    terms = {
        name: regression.coefficients[name].value.magnitude
        * convert(as_quantity(values, name=name), regression.units[name]).magnitude
        for name, values in variables.items()
    }
    broadcast_shape(**terms)
    return Quantity(sum(terms.values(), intercept.magnitude), intercept.units)


@node
def regress(
    target: RatioLike, *, variables: Mapping[str, RatioLike], robust: bool = True
) -> Regression:
    """Fit a log, such as Q, as a constant plus multiples of others (Zhang, 2010, appendix B).

    Only samples that have every variable are used, also when one is dropped for the ranking.

    Parameters
    ----------
    target
        The log to explain, or values in the order of their depths.
    variables
        Logs on the same index, by name.
    robust
        Leave out the samples that lie over six standard deviations from a robust fit.

    Returns
    -------
    Regression
        Its errors count only independent samples, so fine sampling does not shrink them. Its
        flags say what was left out, and whether the misfit steps at one depth.

    Examples
    --------
    >>> fit = regress([3, 5, 8, 10, 11], variables={"x": [1, 2, 3, 4, 5], "y": [0, 0, 1, 1, 0]})
    >>> round(float(fit.coefficients["x"].value), 6), fit.ranking
    (2.0, ('x', 'y'))
    """
    if not isinstance(variables, Mapping) or not variables:
        raise InputError("variables must map names to logs, as in {'vp': vp, 'shale': shale}.")
    same_layout(target=target, variables=variables)
    measured = as_quantity(target, name="target")
    given = {name: as_quantity(values, name=name) for name, values in variables.items()}
    if len({np.shape(part.magnitude) for part in (measured, *given.values())}) > 1:
        raise InputError("The target and variables differ in shape. Resample them to one index.")
    table = np.stack([np.ravel(part.magnitude) for part in (measured, *given.values())], axis=-1)
    table = table[np.isfinite(table).all(axis=-1)]
    if len(table) < len(given) + 2:
        raise InputError(f"Only {len(table)} samples have every variable. Add some, or drop one.")
    columns = {name: column for column, name in enumerate(given, start=1)}
    outliers = _outliers(table) & robust
    table = table[~outliers]
    fit = _fit(table, list(columns.values()))
    flags, shares = left_out(outliers), np.ones(table.shape[1])
    if np.isfinite(fit.errors).all() and fit.r_squared < 1 - 1e-12:
        influences = np.c_[np.ones(len(table)), table[:, 1:]] @ fit.covariance
        shares = np.array([counted_share(column, fit.residuals) for column in influences.T])
        flags += shifted(fit.residuals)
    errors = fit.errors / np.sqrt(shares)

    def estimate(column: int, unit: Any) -> Estimate:
        value, error = (Quantity(part[column], unit) for part in (fit.coefficients, errors))
        freedom = max(float(fit.degrees_of_freedom * shares[column]), 1.0)
        return Estimate(value, error, degrees_of_freedom=freedom, flags=flags)

    def explained(chosen: list[int]) -> float:
        return float(_fit(table, chosen).r_squared)

    # Subtracting turns a temperature into a difference, which a slope needs.
    rise = (measured - measured).units
    slopes = {name: estimate(columns[name], rise / (x - x).units) for name, x in given.items()}
    alone = {name: explained([at]) for name, at in columns.items()}
    without = {n: explained([c for c in columns.values() if c != at]) for n, at in columns.items()}
    return Regression(
        intercept=estimate(0, measured.units),
        coefficients=FrozenMap(slopes, "variable"),
        r_squared=float(fit.r_squared),
        error=Quantity(float(np.sqrt(fit.residual_variance)), rise),
        r_squared_alone=FrozenMap(alone, "variable"),
        r_squared_without=FrozenMap(without, "variable"),
        samples=len(table),
        units=FrozenMap({name: format(x.units, "D") for name, x in given.items()}),
    )


def _outliers(table: Floats) -> np.typing.NDArray[np.bool_]:
    """Mark the rows that lie far from a robust fit."""
    target, design = table[:, 0], np.c_[np.ones(len(table)), table[:, 1:]]
    # A wild variable draws any fit to itself, so its row is judged by a fit that never saw it.
    extreme = np.any([wild(column, column) for column in table[:, 1:].T], axis=0)
    for used in (~extreme, np.ones(len(table), dtype=bool)):
        fit = solve_least_squares(design, target, used * 1.0, robust=True)
        if np.isfinite(fit.coefficients).all():
            return wild(target - design @ fit.coefficients, target)
    return np.zeros(len(table), dtype=bool)


def _fit(table: Floats, columns: list[int]) -> LinearFit:
    """Give the plain fit, whose errors `regress` widens for the samples that repeat each other."""
    fit = solve_least_squares(np.c_[np.ones(len(table)), table[:, columns]], table[:, 0])
    if np.isnan(fit.coefficients).all():
        raise InputError(
            f"The data do not determine {len(columns) + 1} coefficients: a variable is constant, "
            "or they depend on each other. Drop one."
        )
    return fit
