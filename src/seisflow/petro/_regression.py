"""Multiple regression of one log on others."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.records import Estimate, FrozenMap, Record, node, pointwise
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.signal import LinearFit, least_squares
from seisflow.units import Floats, Quantity, RatioLike, as_quantity, convert

__all__ = ["Regression", "regress"]


@attrs.frozen(kw_only=True)
class Regression(Record):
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
        How many samples had every variable.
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
def regress(target: RatioLike, *, variables: Mapping[str, RatioLike]) -> Regression:
    """Fit a log, such as Q, as a constant plus multiples of others (Zhang, 2010, appendix B).

    Only samples that have every variable are used, also when one is dropped for the ranking. The
    errors assume independent samples, so block finely sampled logs first.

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
    fit = _fit(table, list(columns.values()))

    def estimate(column: int, unit: Any) -> Estimate:
        value, error = (Quantity(part[column], unit) for part in (fit.coefficients, fit.errors))
        return Estimate(value, error, degrees_of_freedom=float(fit.degrees_of_freedom))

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


def _fit(table: Floats, columns: list[int]) -> LinearFit:
    return least_squares(table[:, 0], design=np.c_[np.ones(len(table)), table[:, columns]])
