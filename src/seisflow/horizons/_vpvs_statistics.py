"""How Vp/Vs and its error vary along a line, and from one interval to another."""

from collections.abc import Mapping

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.horizons._placement import aligned, surface_si
from seisflow.horizons._vpvs import IntervalVpVs
from seisflow.records import Estimate, Flag, Flagged, Horizon, node
from seisflow.signal._robust import solve_line
from seisflow.units import TIME, Floats, Quantity, QuantityLike, from_si, to_si, to_si_range

__all__ = ["ErrorLaw", "VpVsStatistics", "fit_error_law", "vpvs_statistics"]


@attrs.frozen(kw_only=True)
class VpVsStatistics(Flagged):
    """The result of `vpvs_statistics`. A deviation of fewer than two values is NaN.

    Attributes
    ----------
    names
        The intervals, in the order of the next four fields.
    isochron, vpvs, relative_error
        The means of each interval along the line or over the map; the isochron is PP.
    scatter
        The standard deviation of each interval's Vp/Vs along the line. Where it is no more than
        the error, the lateral changes may be nothing but picking noise.
    mean, deviation
        In each bin, the mean and the standard deviation of Vp/Vs among the intervals.
    """

    names: tuple[str, ...]
    isochron: Quantity
    vpvs: Quantity
    relative_error: Quantity
    scatter: Quantity
    mean: Horizon = attrs.field(repr=False)
    deviation: Horizon = attrs.field(repr=False)


@attrs.frozen(kw_only=True)
class ErrorLaw(Flagged):
    """Relative error = coefficient x (PP isochron / 1 ms) ** exponent."""

    coefficient: Estimate
    exponent: Estimate

    def at(self, isochron: QuantityLike) -> Quantity:
        """Give the relative error of Vp/Vs over a PP isochron."""
        milliseconds = 1e3 * to_si(isochron, TIME.positive, "isochron")
        coefficient = self.coefficient.value
        scaled = coefficient.magnitude * milliseconds**self.exponent.value.magnitude
        return Quantity(scaled, coefficient.units)


@node
def vpvs_statistics(
    intervals: Mapping[str, IntervalVpVs], *, isochrons: QuantityLike | None = None
) -> VpVsStatistics:
    """Summarise intervals along the line and against one another (Asuaje, 2016, 3.4.1).

    Parameters
    ----------
    intervals
        As from `all_interval_vpvs`.
    isochrons
        Keep only the intervals whose mean PP isochron lies in this (low, high) range.

    Returns
    -------
    VpVsStatistics
        The statistics of each interval.

    Examples
    --------
    >>> field = sf.recipes.modelled_sections(traces=9)
    >>> intervals = sf.horizons.all_interval_vpvs(
    ...     pp=field.true_pp, ps=field.true_ps, min_isochron="0 ms"
    ... )
    >>> len(sf.horizons.vpvs_statistics(intervals, isochrons=("150 ms", "1 s")).names)
    4
    """
    low, high = (0, np.inf) if isochrons is None else to_si_range(isochrons, TIME, "isochrons")
    means = {name: _mean_isochron(found) for name, found in intervals.items()}
    kept = {name: intervals[name] for name, mean in means.items() if low <= mean <= high}
    if not kept:
        spans = ", ".join(f"{1e3 * mean:.0f} ms" for mean in means.values()) or "none"
        raise InputError(f"No interval is left: their isochrons are {spans}. Widen isochrons=.")
    first, grid = next(iter(kept)), next(iter(kept.values())).value.grid
    maps = np.stack(
        [aligned(f.value, grid, name=name, onto=first).values.magnitude for name, f in kept.items()]
    )
    own = np.array([_mean_and_deviation(f.value.values.magnitude.ravel()) for f in kept.values()])
    errors = [np.nanmean(found.relative_error.values.magnitude) for found in kept.values()]
    mean, deviation = _mean_and_deviation(maps)
    return VpVsStatistics(
        names=tuple(kept),
        isochron=from_si([means[name] for name in kept], TIME, "ms"),
        vpvs=Quantity(own[:, 0]),
        relative_error=Quantity(np.array(errors), "%"),
        scatter=Quantity(own[:, 1]),
        mean=Horizon(mean, grid=grid, name="Mean Vp/Vs"),
        deviation=Horizon(deviation, grid=grid, name="Deviation of Vp/Vs"),
        flags=[Flag(f"{name}: {flag}", flag.code) for name in kept for flag in kept[name].flags],
    )


@node
def fit_error_law(intervals: Mapping[str, IntervalVpVs]) -> ErrorLaw:
    """Fit a power law to the intervals' mean relative errors against their mean PP isochrons.

    The fit is a straight line between logarithms (Asuaje, 2016, figure 2.12). If every interval
    had the same Vp/Vs, the exponent would be -1.

    Parameters
    ----------
    intervals
        Three or more, as from `all_interval_vpvs`.

    Returns
    -------
    ErrorLaw
        The coefficient and the exponent, with their errors.

    Examples
    --------
    >>> field = sf.recipes.modelled_sections(traces=9)
    >>> intervals = sf.horizons.all_interval_vpvs(
    ...     pp=field.true_pp, ps=field.true_ps, min_isochron="0 ms"
    ... )
    >>> print(f"{sf.horizons.fit_error_law(intervals).exponent.value:.1f}")
    -1.0 dimensionless
    """
    table = vpvs_statistics(intervals)
    times, errors = table.isochron.magnitude, table.relative_error.magnitude
    if np.unique(times).size < 3 or not (errors > 0).all():
        raise InputError(
            "A power law needs three intervals of different thickness, with errors above zero. "
            "Give three horizons or more, and an isochron_error."
        )
    fit = solve_line(np.log(times), np.log(errors))
    intercept = fit.predict([1, 0])
    coefficient = Quantity(np.exp(intercept.value.magnitude), "%")
    return ErrorLaw(
        coefficient=intercept.replace(value=coefficient, error=coefficient * intercept.error.m),
        exponent=fit.predict([0, 1]),
        flags=table.flags,
    )


def _mean_isochron(found: IntervalVpVs) -> float:
    times = surface_si(found.pp_isochron, "pp")[~np.isnan(found.value.values.magnitude)]
    return float(times.mean()) if times.size else np.nan


def _mean_and_deviation(values: Floats) -> tuple[Floats, Floats]:
    """Reduce the first axis over the known values."""
    count = np.count_nonzero(~np.isnan(values), axis=0)
    mean = np.nansum(values, axis=0) / np.where(count > 0, count, np.nan)
    squares = np.nansum((values - mean) ** 2, axis=0)
    return mean, np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
