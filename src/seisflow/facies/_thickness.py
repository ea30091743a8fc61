"""Maps of the thickness of rock, or of pore space, to expect between two horizons."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._checks import not_found
from seisflow.facies._classify import Classification
from seisflow.facies._inputs import levels
from seisflow.facies._labels import Label, place_of
from seisflow.horizons import DepthTie, LayerCake, UncertainMap, to_depth
from seisflow.horizons._placement import result_grid, surface_at
from seisflow.records import Horizon, TimeDepth, Traces, node
from seisflow.records._flags import flag_where
from seisflow.signal._signals import interval_of
from seisflow.units import FRACTION, LENGTH, Floats, Quantity, QuantityLike, as_quantity, to_si

__all__ = ["ThicknessMap", "net_thickness", "pore_thickness"]

Velocity = LayerCake | DepthTie | Traces | TimeDepth | QuantityLike

_SCORES = np.linspace(-3.0, 3.0, 13)
"""The normal scores at which the distribution of each bin's thickness is kept."""
_MOST_MISSING = 0.2


@attrs.frozen(kw_only=True)
class ThicknessMap(UncertainMap):
    """The result of `net_thickness` or `pore_thickness`.

    Attributes
    ----------
    value, error
        The expected thickness, and its standard deviation.
    cases
        The thickness in metres at 13 normal scores from -3 to 3, as row x column x score. A draw is
        read from them, so it is never negative, nor thicker than the interval.
    """

    cases: Floats = attrs.field(repr=False)

    def _departure(self, rng: np.random.Generator) -> Floats:
        at = np.interp(self._scores(rng), _SCORES, np.arange(_SCORES.size))
        at = np.broadcast_to(at, self.value.grid.shape)[..., None]
        low, high = (
            np.take_along_axis(self.cases, end(at).astype(int), -1) for end in (np.floor, np.ceil)
        )
        return np.asarray((low + at % 1 * (high - low))[..., 0] - self.value.values.magnitude)


@node
def net_thickness(
    found: Classification,
    *,
    labels: Label | Sequence[Label],
    top: QuantityLike,
    base: QuantityLike,
    velocity: Velocity | None = None,
    range: QuantityLike | None = None,
) -> ThicknessMap:
    """Map the thickness of some classes that is expected between two horizons.

    It is the integral of their probability over depth. A small probability through a thick
    interval adds up, so keep the interval to the reservoir. A bed below tuning is only as right as
    the inversion is.

    Parameters
    ----------
    found
        The classification of a volume or a line.
    labels
        The class or classes that are net.
    top, base
        Horizons, or flat levels, in the domain of the traces.
    velocity
        For traces in time: the interval velocity, or any model that `sf.horizons.to_depth` takes.
    range
        The distance over which the errors of the map are alike. By default all bins err together,
        which gives the widest range of volumes. The samples of one trace always do.

    Returns
    -------
    ThicknessMap
        In metres. It has a hole where over a fifth of the interval was not classified, and is
        flagged where much of it is unlike any class.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> impedance, vpvs = (
    ...     sf.Gather(x * np.ones((3, 50)), dt="2 ms")
    ...     for x in (sf.Quantity(5.9e6, "kg/m**2/s"), 1.75)
    ... )
    >>> found = sf.facies.classify({"p_impedance": impedance, "vpvs": vpvs}, model=model)
    >>> net = sf.facies.net_thickness(
    ...     found, labels="sand", top="20 ms", base="40 ms", velocity="3 km/s"
    ... )
    >>> net.value.values.m_as("m").round().tolist()
    [[30.0, 30.0, 30.0]]
    """
    return _mapped(found, labels, None, top, base, velocity, range)


@node
def pore_thickness(
    found: Classification,
    *,
    labels: Label | Sequence[Label],
    top: QuantityLike,
    base: QuantityLike,
    porosity: str | None = None,
    velocity: Velocity | None = None,
    range: QuantityLike | None = None,
) -> ThicknessMap:
    """Map the thickness of pore space in some classes that is expected between two horizons.

    It is the integral over depth of each class's probability times the porosity predicted for that
    class. Its error is that of the net thickness, without the error of the porosity itself.

    Parameters
    ----------
    found, labels, top, base, velocity, range
        As for `net_thickness`.
    porosity
        Its name among the properties given to `fit`; by default the only one.

    Returns
    -------
    ThicknessMap
        In metres.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> names = {"labels": "FACIES", "attributes": ["p_impedance", "vpvs"], "properties": ["PHIE"]}
    >>> model = sf.facies.fit(field.wells, window=("Top", "Base"), **names)
    >>> impedance, vpvs = (
    ...     sf.Gather(x * np.ones((3, 50)), dt="2 ms")
    ...     for x in (sf.Quantity(5.9e6, "kg/m**2/s"), 1.75)
    ... )
    >>> found = sf.facies.classify({"p_impedance": impedance, "vpvs": vpvs}, model=model)
    >>> pores = sf.facies.pore_thickness(
    ...     found, labels="sand", top="20 ms", base="40 ms", velocity="3 km/s"
    ... )
    >>> pores.value.values.m_as("m").round().tolist()  # In 30 m of sand.
    [[8.0, 8.0, 8.0]]
    """
    if porosity is None and len(found.properties) != 1:
        raise InputError(
            f"The model predicts {len(found.properties)} properties. Fit it with "
            "properties=['PHIE'], and if there are several, name the porosity with porosity=."
        )
    name = next(iter(found.properties)) if porosity is None else porosity
    return _mapped(found, labels, found.properties[name].by_class, top, base, velocity, range)


def _mapped(
    found: Classification,
    labels: Label | Sequence[Label],
    porosities: Sequence[Any] | None,
    top: QuantityLike,
    base: QuantityLike,
    velocity: Velocity | None,
    reach: QuantityLike | None,
) -> ThicknessMap:
    from scipy.special import ndtr

    like = found.probabilities[0]
    if not isinstance(like, Traces):
        raise InputError(
            "A map needs the classification of a volume or a line, not of a log or map."
        )
    listed = labels if isinstance(labels, list | tuple | set) else [labels]
    if not (places := sorted({place_of(label, found.labels) for label in listed})):
        raise not_found("class", "", map(str, found.labels))
    upper, lower = levels(like, top, "top"), levels(like, base, "base")
    if np.sum(lower < upper) > np.sum(lower >= upper):
        raise InputError("The base lies above the top. Give the shallower horizon as the top.")
    grid, (window, shares) = result_grid(like, top, base), _window(like, upper, lower)
    chance = sum(found.probabilities[n].samples[..., window].astype(float) for n in places)
    pores: Any = 1.0
    if porosities is not None:
        parts = (
            found.probabilities[n].samples[..., window]
            * to_si(porosities[n].as_quantity()[..., window], FRACTION, "porosity")
            for n in places
        )
        pores = np.nan_to_num(sum(parts) / chance)
    span = np.maximum(lower - upper, 0.0)
    shares = np.where(np.isfinite(chance), shares, 0.0)
    seen = shares.sum(axis=-1)
    whole = seen >= (1 - _MOST_MISSING) * span
    if not whole.any():
        raise InputError(f"Little of the interval was classified: the traces are {like!r}.")
    gross = np.maximum(_gross(like, upper, lower, grid, velocity), 0.0)
    sizes = shares * pores * np.where(whole, gross / np.maximum(seen, 1e-12), np.nan)[..., None]
    chance = np.clip(np.nan_to_num(chance), 0.0, 1.0)
    # A sample is net if its probability beats one threshold, which is drawn for the whole trace.
    edges = np.concatenate([[0.0], ndtr((_SCORES[1:] + _SCORES[:-1]) / 2), [1.0]])
    odds = np.diff(edges)
    cases = np.stack(
        [
            np.sum(sizes * np.clip((chance - 1 + high) / odd, 0, 1), -1)
            for high, odd in zip(edges[1:], odds, strict=True)
        ],
        axis=-1,
    ).reshape(*grid.shape, -1)
    mean = cases @ odds
    strange = np.sum(shares * found.unlike.values[..., window], axis=-1) > _MOST_MISSING * span

    def surface(numbers: Floats, name: str) -> Horizon:
        return Horizon(Quantity(numbers, "m"), grid=grid, name=name)

    return ThicknessMap(
        value=surface(mean, "Net thickness" if porosities is None else "Pore thickness"),
        error=surface(np.sqrt((cases - mean[..., None]) ** 2 @ odds), "Error"),
        range=None if reach is None else as_quantity(reach, LENGTH, "range"),
        cases=cases,
        flags=[
            *(flag for flag in found.flags if "unlike any class" not in flag),
            *flag_where(strange, "much of the interval is unlike any class", "misfit"),
            *flag_where(
                ~whole & (span > 0), "too little of the interval was classified", "left_out"
            ),
        ],
    )


def _window(like: Traces, upper: Floats, lower: Floats) -> tuple[slice, Floats]:
    """Give the samples that the interval touches anywhere, and how much of each lies within it."""
    picked = np.isfinite(upper + lower)
    if not picked.any():
        raise InputError("The top and the base are picked on no trace together. Check their grids.")
    window = slice(max(int(upper[picked].min()), 0), max(int(lower[picked].max()) + 2, 0))
    index = np.arange(like.samples.shape[-1])[window]
    shares = np.minimum(lower[..., None], index + 0.5) - np.maximum(upper[..., None], index - 0.5)
    return window, np.nan_to_num(np.maximum(shares, 0.0))


def _gross(
    like: Traces, upper: Floats, lower: Floats, grid: Any, velocity: Velocity | None
) -> Floats:
    """Give the thickness of the interval in metres."""
    if not like.domain.endswith("time"):
        return (lower - upper) * interval_of(like)
    if velocity is None:
        raise DomainError("The traces are in time. Give velocity= to have a thickness in metres.")
    first, last = (
        to_si(to_depth(surface_at(like, level, grid, ""), velocity=velocity), LENGTH)
        for level in (upper, lower)
    )
    return np.asarray(last - first).reshape(upper.shape)
