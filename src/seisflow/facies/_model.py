"""A fitted model of facies, and Bayes's rule on plain numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.facies._densities import FLOOR, Cloud, Density, Likelihood, opinions, scatter
from seisflow.facies._labels import ByLabel, Label, place_of
from seisflow.facies._training import MODELLED, Samples, sizes_of
from seisflow.records import Flagged, Record
from seisflow.units import FRACTION, Floats, Quantity, RatioLike, to_si

__all__ = ["FaciesModel"]

Prior = Mapping[Any, RatioLike]

_RARE = 1e-4
"""A sample is unlike a Gaussian class if a smaller share of the class lies as far out."""


@attrs.frozen
class Regression(Record):
    """A property within one class: its mean, its covariance with the attributes, and theirs."""

    mean: float
    variance: float
    centre: Floats
    cross: Floats
    covariance: Floats
    independent: float

    @classmethod
    def of(cls, points: Floats, values: Floats, weights: Floats, share: float) -> "Regression":
        shares, size = weights / weights.sum(), points.shape[1]
        both = np.column_stack([points, values])
        centre = shares @ both
        joint = scatter(both - centre, shares)
        # Too few samples would be fitted exactly, and claim no error.
        sloped = len(values) >= 3 * size + 3
        return cls(
            float(centre[-1]),
            float(joint[-1, -1] * len(values) / max(len(values) - 1 - size * sloped, 1)),
            centre[:-1],
            joint[-1, :-1] * sloped,
            joint[:-1, :-1] + (FLOOR if sloped else 1.0) * np.eye(size),
            max(share * len(values), 1.0),
        )

    def at(self, points: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """Give the expected value and its variance, which grows away from the samples."""
        inverse, apart = np.linalg.inv(self.covariance + errors), points - self.centre
        slopes = inverse @ self.cross
        leverage = 1 + np.sum(apart * (inverse @ apart[..., None])[..., 0], axis=1)
        left = np.maximum(self.variance - slopes @ self.cross, 0.0)
        return self.mean + np.sum(apart * slopes, axis=1), left * (1 + leverage / self.independent)


@attrs.frozen(kw_only=True)
class Fitted(Record):
    """What is learnt from some samples. Classes that they lack are not `present`."""

    centre: Floats
    spread: Floats
    present: NDArray[np.intp]
    independent: Floats
    opinions: tuple[tuple[Density, ...], ...]
    gaussians: tuple[Density, ...]
    limits: Floats
    regressions: tuple[tuple[Regression, ...], ...]

    @classmethod
    def of(cls, samples: Samples, likelihood: Likelihood) -> "Fitted":
        from scipy.special import chdtri

        centre, spread = samples.values.mean(axis=0), samples.values.std(axis=0)
        spread = np.where(spread > 0, spread, 1.0)
        points, weights = (samples.values - centre) / spread, samples.weights
        present, size = np.unique(samples.classes), points.shape[1]
        members = [samples.classes == number for number in present]
        rest = np.array(points)
        for rows in members:
            rest[rows] -= np.average(points[rows], axis=0, weights=weights[rows])
        logged = samples.wells != MODELLED
        pooled = scatter(rest[logged], weights[logged] / weights[logged].sum()) + FLOOR * np.eye(
            size
        )
        share = _independent(np.linalg.solve(np.linalg.cholesky(pooled), rest[logged].T))
        # A modelled class is known no better than the logs that its model was fitted to.
        counts = [min(rows.sum(), logged.sum()) for rows in members]
        clouds = [
            Cloud(
                points[rows], weights[rows] / weights[rows].sum(), max(share * count, 1.0), pooled
            )
            for rows, count in zip(members, counts, strict=True)
        ]
        gaussians, exact = [cloud.gaussian() for cloud in clouds], np.zeros((1, size, size))
        limits = [
            max(chdtri(size, _RARE), np.quantile(bell.squared_distance(cloud.points, exact), 0.995))
            * (1 + 2 / cloud.independent)
            for bell, cloud in zip(gaussians, clouds, strict=True)
        ]

        def regression(values: Floats, rows: NDArray[np.bool_]) -> Regression:
            known = np.isfinite(values)
            rows = rows & known if (rows & known).sum() > 1 else known
            first = Regression.of(points[rows], values[rows], weights[rows], 1.0)
            misses = values[rows] - first.at(points[rows], exact)[0]
            return first.replace(independent=max(_independent(misses[None]) * rows.sum(), 1.0))

        return cls(
            centre=centre,
            spread=spread,
            present=present,
            independent=np.array([cloud.independent for cloud in clouds]),
            opinions=opinions(clouds, likelihood),
            gaussians=tuple(gaussians),
            limits=np.array(limits),
            regressions=tuple(
                tuple(regression(column, rows) for rows in members)
                if np.isfinite(column).any()
                else ()
                for column in samples.properties.T
            ),
        )

    def posterior(self, values: Floats, errors: Floats, prior: Floats) -> Floats:
        """Give sample x class probabilities, as the mean of those of each opinion."""
        from scipy.special import softmax

        points, errors = self._standard(values, errors)
        odds = np.log(np.maximum(prior[..., self.present], 1e-300))
        odds = np.where(prior[..., self.present] > 0, odds, -1e300)
        found = np.zeros((len(points), prior.shape[-1]))
        for densities in self.opinions:
            scores = np.column_stack([density.log_at(points, errors) for density in densities])
            found[:, self.present] += softmax(scores + odds, axis=1) / len(self.opinions)
        return found

    def strangeness(self, values: Floats, errors: Floats) -> Floats:
        """Give the distance to the nearest class, in units of how far that class reaches."""
        points, errors = self._standard(values, errors)
        squares = np.column_stack(
            [bell.squared_distance(points, errors) for bell in self.gaussians]
        )
        return np.asarray(np.sqrt((squares / self.limits).min(axis=1)))

    def predicted(
        self, number: int, values: Floats, errors: Floats, chances: Floats, ends: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Give a property's mean and standard deviation, and its mean in each class."""
        points, errors = self._standard(values, errors)
        means, variances = np.zeros((2, *chances.shape))
        if not self.regressions[number]:
            means += np.nan
        for place, regression in zip(self.present, self.regressions[number], strict=False):
            means[:, place], variances[:, place] = regression.at(points, errors)
        means = np.clip(means, *ends)
        mean = np.sum(chances * means, axis=1)
        variance = np.sum(chances * (variances + (means - mean[:, None]) ** 2), axis=1)
        return mean, np.sqrt(variance), means

    def _standard(self, values: Floats, errors: Floats) -> tuple[Floats, Floats]:
        points = np.clip((values - self.centre) / self.spread, -1e30, 1e30)
        return points, errors / np.outer(self.spread, self.spread)


def _independent(series: Floats) -> float:
    """Give the share of the samples of some series that count as independent for their mean."""
    count = series.shape[1]
    powers = np.abs(np.fft.rfft(series - series.mean(axis=1, keepdims=True), 2 * count)) ** 2
    products = np.fft.irfft(powers)[:, :count]
    if not (varied := products[:, 0] > 1e-20).any():
        return 1.0
    alike = np.mean(products[varied] / products[varied, :1], axis=0)
    return float(1 / max(2 * alike[: np.argmax(alike < 0.05)].sum() - 1, 1.0))


@attrs.frozen(kw_only=True)
class FaciesModel(Flagged):
    """The result of `fit`.

    Attributes
    ----------
    labels
        The classes: text, or whole numbers for a curve of codes.
    attributes, properties
        The curves that it classifies by, and those that it predicts.
    units
        Those of the first well's curves, in that order.
    wells
        The names of those it was fitted to.
    likelihood, resolution
        As given to `fit`.
    shares, zone_shares
        The prior probability of each class, and the same in each zone. See `prior`.
    stated
        Whether the user gave that prior.
    ranges
        The least and greatest value that each property may take.
    samples, fitted
        The training samples, and the densities that were fitted to them.
    """

    labels: tuple[Label, ...]
    attributes: tuple[str, ...]
    properties: tuple[str, ...]
    units: tuple[pint.Unit, ...]
    wells: tuple[str, ...]
    likelihood: Likelihood
    resolution: Quantity | None
    shares: Floats
    zone_shares: Floats
    stated: bool
    ranges: Floats
    samples: Samples
    fitted: Fitted

    @property
    def prior(self) -> Mapping[Label, float]:
        """The probability of each class before any attribute is seen."""
        return ByLabel(self.labels, self.shares.tolist())

    def training(self, label: Label) -> Mapping[str, Quantity]:
        """Give the samples that a class was fitted to, at the resolution asked for.

        Parameters
        ----------
        label
            The class.

        Returns
        -------
        Mapping
            The values of each attribute, by its name.
        """
        values = self.samples.values[self.samples.classes == place_of(label, self.labels)]
        values = values / sizes_of(self.units[: len(self.attributes)])
        return {x: Quantity(values[:, n], self.units[n]) for n, x in enumerate(self.attributes)}

    def _summary(self) -> str:
        classes = ", ".join(f"{label} {share:.0%}" for label, share in self.prior.items())
        wells = f"{len(self.wells)} well{'s' * (len(self.wells) > 1)}"
        return f"{classes}; by {', '.join(self.attributes)}; from {wells}"


def proportions(samples: Samples, count: int) -> Floats:
    """Give the share of the logged thickness that each of `count` classes makes up."""
    totals = np.bincount(samples.classes, samples.weights * (samples.wells != MODELLED), count)
    return np.asarray(totals / totals.sum())


def zone_proportions(samples: Samples, count: int, zones: int) -> Floats:
    """Give the same for each zone. One bed's worth of the whole keeps any class possible in it."""
    overall, found = proportions(samples, count), []
    for zone in range(zones):
        rows = samples.zones == zone
        beds = np.count_nonzero(np.diff(samples.classes[rows]) | np.diff(samples.wells[rows])) + 1
        own = proportions(samples.rows(rows), count) if rows.any() else overall
        weight = max(int(beds), 20)
        found.append((weight * own + overall) / (weight + 1))
    return np.reshape(found, (zones, count))


def stated_prior(prior: Prior, labels: Sequence[Label]) -> Floats:
    """Check a user's prior, and give it with the classes along its last axis."""
    if not isinstance(prior, Mapping):
        raise InputError(
            f"A prior gives each class its probability, as in {{{labels[0]!r}: 0.3, ...}}."
        )
    given = {place_of(label, labels): to_si(x, FRACTION, "prior") for label, x in prior.items()}
    if missing := [label for n, label in enumerate(labels) if n not in given]:
        raise InputError(f"The prior lacks {missing}. Give every class a probability, if only 0.")
    shares = np.stack(np.broadcast_arrays(*(given[n] for n in range(len(labels)))), axis=-1)
    total = shares.sum(axis=-1, keepdims=True)
    if (np.abs(total - 1) > 0.02).any() or np.isnan(total).all():
        worst = total.ravel()[np.nan_to_num(np.abs(total - 1)).argmax()]
        raise InputError(f"The prior sums to {worst:.3g}. Give probabilities that sum to one.")
    return np.asarray(shares / total)
