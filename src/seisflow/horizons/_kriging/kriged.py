"""A map from scattered values, with its error and its realisations."""

import collections
import math

import attrs
import numpy as np

from seisflow.errors import InputError, UnitError
from seisflow.horizons._kriging.fitting import VariogramFit, described, fitted
from seisflow.horizons._kriging.maps import UncertainMap, error_map
from seisflow.horizons._kriging.points import Drift, Points, Sample, drift_at, named
from seisflow.horizons._kriging.system import System, check_design
from seisflow.horizons._kriging.variogram import Shape, Variogram
from seisflow.horizons._placement import bins_of
from seisflow.records import Estimate, Flag, Grid, Horizon, Traces, node
from seisflow.units import Floats, Quantity, convert

__all__ = ["Kriged", "krige"]

_FALSE_ALARMS = 0.01
"""The chance that a sound set of points has one that is flagged."""


@attrs.frozen(kw_only=True)
class Kriged(UncertainMap):
    """The result of `krige`. Each of its realisations passes through the points.

    Attributes
    ----------
    value, error
        The map and its standard error. With a fitted variogram the errors follow Student's t, with
        the degrees of freedom of `fit`.
    points, names
        The points that were used, as one row, and their names if they had any.
    left_out
        Each point less what the others predict for it, with the error of that prediction.
    fit
        The variogram, with the experimental one.
    drift, drift_at_points
        The drift in each bin and at each point, as plain numbers with one column for each map.
    """

    points: Horizon = attrs.field(repr=False)
    names: tuple[str, ...] = attrs.field(repr=False)
    left_out: Estimate
    fit: VariogramFit
    drift: Floats = attrs.field(repr=False)
    drift_at_points: Floats = attrs.field(repr=False)

    @property
    def variogram(self) -> Variogram:
        """The variogram that was given, or the likeliest."""
        return self.fit.variogram

    def _departure(self, rng: np.random.Generator) -> Floats:
        """Add to a random field the kriging of what it misses the points by (Journel, 1974)."""
        members, freedom = self.fit.alternatives, self.fit.degrees_of_freedom
        variogram, points = members[rng.integers(len(members))], self.points
        sill = _sill(variogram, points)
        if math.isfinite(freedom):
            sill *= freedom / rng.chisquare(freedom)
        places, bins = points.grid.metres()[0], self.value.grid.metres()
        shape, value = Shape.of(variogram), self.value.values.magnitude
        # Far from the origin of a map, the phases of short waves would be lost to rounding.
        on_grid, at_points = shape.field(rng, bins - places[0], places - places[0])
        known, size = np.isfinite(value), math.sqrt(sill)
        missed = points.values.magnitude[0] - size * at_points
        system, drawn = System(shape, places, self.drift_at_points), size * on_grid
        drawn[known] += system.interpolate(missed, bins[known], self.drift[known])
        return np.where(self.error.values.magnitude == 0, 0.0, drawn - value)


@node
def krige(
    points: Points,
    *,
    onto: Grid | Horizon | Traces,
    variogram: Variogram | VariogramFit | None = None,
    drift: Drift = None,
) -> Kriged:
    """Map scattered values by kriging: the unbiased linear estimate of least error.

    The mean is an unknown constant, plus an unknown multiple of each map of the drift (Chilès and
    Delfiner, 2012). The map passes through the points. A few wells leave the variogram in doubt, so
    the map and its error are averaged over those that they allow (Handcock and Stein, 1993). With
    more than 500 points, the drift is fitted first and each bin is kriged from 28 neighbours.

    Parameters
    ----------
    points
        Picks, as from `Pick.from_well` or `well_thickness`; `scattered` values; or any map, whose
        holes are passed over. Values at one place are averaged.
    onto
        The bins wanted, with map positions, or a record that has them.
    variogram
        By default one is fitted with `fit_variogram`.
    drift
        One or more maps that the values follow, such as seismic time for tops; or ``"linear"`` for
        a plane. The result has a hole wherever they have.

    Returns
    -------
    Kriged
        Flagged if a point is far from what the others predict, or if the points are very few.

    Examples
    --------
    >>> east, north = ["0 m", "400 m"], ["0 m", "0 m"]
    >>> tops = sf.horizons.scattered(["1000 m", "1020 m"], easting=east, northing=north)
    >>> variogram = sf.horizons.Variogram("spherical", sill="400 m**2", range="1 km")
    >>> line = sf.Grid.regular((1, 3), spacing="200 m")
    >>> found = sf.horizons.krige(tops, onto=line, variogram=variogram)
    >>> found.value.values.magnitude.round(1), found.error.values.magnitude.round(1)
    (array([[1000., 1010., 1020.]]), array([[ 0. , 11.1,  0. ]]))
    """
    grid = bins_of(onto)
    sample = Sample.of(points, drift, grid)
    if variogram is None:
        variogram = fitted(sample)
    elif isinstance(variogram, Variogram):
        variogram = described(sample, variogram)
    bins = grid.metres()
    return kriged(sample, grid, drift_at(drift, bins.reshape(-1, 2)), variogram)


def kriged(sample: Sample, grid: Grid, drift: Floats, fit: VariogramFit) -> Kriged:
    """Krige with each of a fit's variograms, and mix the results."""
    check_design(sample.drift)
    bins, values, points = grid.metres().reshape(-1, 2), sample.values, sample.points
    known = np.isfinite(bins).all(axis=1) & np.isfinite(drift).all(axis=1)
    if not known.any():
        raise InputError(f"The drift and {grid!r} do not overlap. Check their map positions.")
    maps, blind, surprises, shares = [], [], [], []
    # Subtracting a level keeps rounding out of small differences between large depths.
    level = values.mean()
    for variogram, count in collections.Counter(fit.alternatives).items():
        system, sill = (
            System(Shape.of(variogram), sample.places, sample.drift),
            _sill(variogram, points),
        )
        found, variance = system.estimate(values - level, bins[known], drift[known])
        misses, blind_variance = system.left_out(values - level)
        maps.append((found, sill * variance))
        blind.append((misses, sill * blind_variance))
        surprises.append(_surprising(misses, sill * blind_variance, fit.degrees_of_freedom))
        shares.append(count / len(fit.alternatives))
    value, error = np.full((2, len(bins)), np.nan)
    value[known], error[known] = _mixed(np.array(maps), np.array(shares))
    error[error < 1e-6 * np.ptp(values)] = 0.0
    unit, flags = points.values.units, list(sample.flags)
    if (odd := np.array(shares) @ surprises > 0.5).any():
        text = f"far from what the other points predict: {named(sample.names, odd)}; check them"
        flags.append(Flag(text, "inconsistent"))
    surface = Quantity(value.reshape(grid.shape) + level, unit)
    horizon = Horizon(surface, grid=grid, domain=points.domain, name=points.name)
    miss, spread = Quantity(np.array(_mixed(np.array(blind), np.array(shares))), unit)
    return Kriged(
        value=horizon,
        error=error_map(horizon, error.reshape(grid.shape)),
        range=fit.variogram.range,
        points=points,
        names=sample.names,
        left_out=Estimate(miss, spread, degrees_of_freedom=fit.degrees_of_freedom),
        fit=fit,
        drift=drift.reshape(*grid.shape, drift.shape[1]),
        drift_at_points=sample.drift,
        flags=flags,
    )


def _sill(variogram: Variogram, points: Horizon) -> float:
    unit = points.values.units
    try:
        return float(convert(variogram.sill, unit**2).magnitude)
    except UnitError:
        raise UnitError(
            f"The sill is in {variogram.sill.units:D}, but the points are in {unit:D}. A sill is a "
            "variance, so give it in the square of their unit, as in '100 m**2'."
        ) from None


def _mixed(members: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Give the mean and standard deviation of a mixture, from member x (mean, variance) x place."""
    mean = shares @ members[:, 0]
    return mean, np.sqrt(shares @ (members[:, 1] + (members[:, 0] - mean) ** 2))


def _surprising(misses: Floats, variance: Floats, freedom: float) -> np.typing.NDArray[np.bool_]:
    """Mark the worst misses if chance cannot explain them, by a sill that they did not inflate."""
    from scipy.special import stdtrit

    squares = np.nan_to_num(misses**2 / np.where(variance > 0, variance, np.nan))
    if math.isfinite(freedom):
        squares *= (freedom - 1) / np.maximum(freedom - squares, 0.01 * freedom)
    limit = stdtrit(freedom - 1, 1 - _FALSE_ALARMS / 2 / len(misses))
    # A wrong point makes its neighbours miss too, but by less.
    return np.asarray((squares > limit**2) & (squares > 0.6 * squares.max()))
