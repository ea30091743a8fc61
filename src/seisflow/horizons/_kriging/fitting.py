"""The variograms that some points allow, by their restricted likelihood."""

import math
from typing import get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.horizons._kriging.points import Drift, Points, Sample
from seisflow.horizons._kriging.system import check_design, design_of, spread_out
from seisflow.horizons._kriging.variogram import Model, Shape, Variogram
from seisflow.records import Flag, Flagged, node
from seisflow.units import Floats, Quantity

__all__ = ["VariogramFit", "fit_variogram"]

_MOST_POINTS = 240
_RANGES = 16
_NUGGETS = np.array([0.0, 0.001, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.7])
_NUGGET_ODDS = 0.003
"""Of each nugget against none. A nugget keeps a map from passing smoothly through its wells, so
the points must ask for one."""
_MEMBERS = 7


@attrs.frozen(kw_only=True)
class VariogramFit(Flagged):
    """The result of `fit_variogram`.

    Attributes
    ----------
    variogram
        The likeliest.
    alternatives
        Variograms that the points also allow, each as probable as the next. Kriging averages over
        them.
    degrees_of_freedom
        Of their sills; infinite for a variogram that was given.
    distance, semivariance, pairs
        The experimental variogram of the points less their drift, and how many pairs each class of
        distance holds. It is for looking at, and is not what was fitted.
    """

    variogram: Variogram
    alternatives: tuple[Variogram, ...] = attrs.field(repr=False)
    degrees_of_freedom: float
    distance: Quantity = attrs.field(repr=False)
    semivariance: Quantity = attrs.field(repr=False)
    pairs: Floats = attrs.field(repr=False)


@node
def fit_variogram(
    points: Points, *, drift: Drift = None, model: Model | None = None
) -> VariogramFit:
    """Fit a variogram to scattered values, by restricted likelihood (Patterson and Thompson, 1971).

    That needs no classes of distance, allows for the drift, and tells how little a few wells fix
    the range. The fit is the same in all directions. Of more than 240 points it uses that many:
    half spread over the area, and half their nearest neighbours.

    Parameters
    ----------
    points, drift
        As for `krige`.
    model
        As for `Variogram`. By default the exponential and the Matérn model are both tried.

    Returns
    -------
    VariogramFit
        Flagged if the points are too few to say much.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> east, north = rng.uniform(0, 3000, (2, 60))
    >>> apart = np.hypot(east - east[:, None], north - north[:, None])
    >>> depths = 2000 + 10 * np.linalg.cholesky(np.exp(-apart / 300)) @ rng.normal(size=60)
    >>> tops = sf.horizons.scattered(
    ...     sf.Quantity(depths, "m"),
    ...     easting=sf.Quantity(east, "m"),
    ...     northing=sf.Quantity(north, "m"),
    ... )
    >>> print(f"{np.sqrt(sf.horizons.fit_variogram(tops, model='exponential').variogram.sill):.0f}")
    11 meter
    """
    return fitted(Sample.of(points, drift, None), model)


def fitted(sample: Sample, model: Model | None = None) -> VariogramFit:
    """Weigh a grid of models, ranges and nuggets, and keep a fair few of them."""
    check_choice(model, (*get_args(Model), None), "model")
    places, values, design = _chosen(sample)
    freedom = len(values) - design.shape[1]
    if freedom < 2:
        raise InputError(
            f"{len(values)} points are too few to fit a variogram. Give at least "
            f"{design.shape[1] + 2}, or state one with variogram=."
        )
    check_design(sample.drift)
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    spacing = np.median(np.sort(apart, axis=1)[:, 1])
    ranges = np.geomspace(spacing, 4 * apart.max(), _RANGES)
    models: tuple[Model, ...] = ("exponential", "matern") if model is None else (model,)
    rest = values - design @ np.linalg.lstsq(design, values)[0]
    size = np.abs(rest).max()
    tried = [
        _likelihoods(Shape(name, np.eye(2)).at(apart / reach), rest / (size or 1.0), design)
        for name in models
        for reach in ranges
    ]
    scores, sills = np.moveaxis(np.reshape(tried, (len(models), _RANGES, 2, -1)), 2, 0)
    scores = scores + np.where(_NUGGETS > 0, math.log(_NUGGET_ODDS), 0.0)
    shares = np.cumsum(np.exp(scores - scores.max()))
    squared = sample.points.values.units**2

    def variogram(number: int) -> Variogram:
        at = np.unravel_index(number, scores.shape)
        sill = Quantity(float(sills[at] * size**2), squared)
        reach = Quantity(float(ranges[at[1]]), "m")
        return Variogram(models[at[0]], sill=sill, range=reach, nugget=_NUGGETS[at[2]] * sill)

    best = int(scores.argmax())
    members = np.searchsorted(shares, shares[-1] * (np.arange(_MEMBERS) + 0.5) / _MEMBERS).tolist()
    few = f"{len(values)} points say little of the variogram, so the errors are rough"
    return described(sample, variogram(best)).replace(
        alternatives=tuple(map(variogram, members if freedom < 100 else [best])),
        degrees_of_freedom=float(freedom),
        flags=[Flag(few, "few_data")] if freedom < 4 else [],
    )


def described(sample: Sample, variogram: Variogram) -> VariogramFit:
    """Put a variogram, taken as exact, beside the experimental one."""
    places, values, design = _chosen(sample)
    rest = values - design @ np.linalg.lstsq(design, values)[0]
    one, other = np.triu_indices(len(values), 1)
    apart = np.linalg.norm(places[one] - places[other], axis=-1)
    order = np.argsort(apart)
    # Beyond half the area, pairs join only its edges.
    near = order[: max(np.count_nonzero(apart < apart.max(initial=0) / 2), min(apart.size, 30))]
    classes = [part for part in np.array_split(near, np.clip(near.size // 5, 1, 15)) if part.size]
    halves = (rest[one] - rest[other]) ** 2 / 2
    squared = sample.points.values.units**2
    return VariogramFit(
        variogram=variogram,
        alternatives=(variogram,),
        degrees_of_freedom=math.inf,
        distance=Quantity(np.array([apart[part].mean() for part in classes]), "m"),
        semivariance=Quantity(np.array([halves[part].mean() for part in classes]), squared),
        pairs=np.array([float(part.size) for part in classes]),
    )


def _chosen(sample: Sample) -> tuple[Floats, Floats, Floats]:
    from scipy.spatial import KDTree

    places, rows = sample.places, np.arange(len(sample.values))
    if len(places) > _MOST_POINTS:
        rows = np.unique(KDTree(places).query(places[spread_out(places, _MOST_POINTS // 2)], 2)[1])
    return places[rows], sample.values[rows], design_of(sample.drift, sample.drift)[rows]


def _likelihoods(correlation: Floats, values: Floats, design: Floats) -> tuple[Floats, Floats]:
    """Give the log likelihood and the best sill for each nugget, from one decomposition."""
    powers, modes = np.linalg.eigh(correlation)
    spectra = (1 - _NUGGETS[:, None]) * np.maximum(powers, 1e-12) + _NUGGETS[:, None]
    data, terms = modes.T @ values, modes.T @ design
    weighted = terms.T / spectra[:, None]
    normal = weighted @ terms
    trend = (np.linalg.pinv(normal) @ (weighted @ data)[..., None])[..., 0]
    freedom = len(values) - design.shape[1]
    sills = np.sum((data - trend @ terms.T) ** 2 / spectra, axis=1) / freedom
    volume = np.log(spectra).sum(axis=1) + np.linalg.slogdet(normal)[1]
    return -(freedom * np.log(sills + 1e-300) + volume) / 2, sills
