"""How well a model does on data that it has not seen."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.facies._labels import Label
from seisflow.facies._model import FaciesModel, Fitted, proportions, zone_proportions
from seisflow.facies._training import MODELLED, Numbers, Samples
from seisflow.records import Flag, Flagged, FrozenMap, Record, node
from seisflow.units import Floats, Quantity

__all__ = ["Score", "Validation", "validate"]

_BINS = 10
_BLOCKS = 5
_OVERCONFIDENT = 0.15
"""By how much the likeliest class may be right less often than its probability says."""


@attrs.frozen(kw_only=True)
class Score(Record):
    """How some probabilities compare with the true classes. Samples count by their thickness.

    Attributes
    ----------
    brier
        The mean of the squared errors of the probabilities, summed over the classes (Brier, 1950).
        It runs from 0, the best, to 2. For two classes it is twice that of either one.
    confusion
        True class x likeliest class, as shares of all the samples.
    stated, observed, weight
        The reliability curves, as class x tenth of probability: the mean probability given, how
        often the class was found, and the share of the samples there. NaN where there are none.
    """

    brier: float
    confusion: Floats
    stated: Floats = attrs.field(repr=False)
    observed: Floats = attrs.field(repr=False)
    weight: Floats = attrs.field(repr=False)

    @property
    def accuracy(self) -> float:
        """The share of the samples whose likeliest class is the true one."""
        return float(np.trace(self.confusion))


@attrs.frozen(kw_only=True)
class Validation(Flagged):
    """The result of `validate`.

    Attributes
    ----------
    labels
        The classes, in the order of the scores' axes.
    model, prior
        The scores of the model, and of its prior alone.
    folds
        The same two Brier scores for each well or block that was left out, by its name.
    misfit, spread, coverage
        For each property: its RMS error; that of the mean of the other wells or blocks; and the
        share of the samples within 1.96 stated errors, which should be 0.95.
    """

    labels: tuple[Label, ...]
    model: Score
    prior: Score
    folds: FrozenMap[tuple[float, float]]
    misfit: FrozenMap[Quantity]
    spread: FrozenMap[Quantity]
    coverage: FrozenMap[float]

    @property
    def skill(self) -> float:
        """One less the ratio of the two Brier scores: 1 is perfect, and 0 is the prior's."""
        return 1 - self.model.brier / max(self.prior.brier, 1e-12)

    def _summary(self) -> str:
        model, prior = self.model, self.prior
        parts = [f"Brier {model.brier:.3f} against {prior.brier:.3f} for the prior"]
        parts += [f"right {model.accuracy:.0%} against {prior.accuracy:.0%}"]
        parts += [
            f"{name} off by {misfit:.2g~P} against {self.spread[name]:.2g~P}"
            for name, misfit in self.misfit.items()
        ]
        return ", ".join(parts)


@node
def validate(model: FaciesModel, *, blocks: int | None = None) -> Validation:
    """Fit a model again without each well, or each block of depth, and score it on what it lacked.

    Neighbouring samples are alike, so leaving out single samples would flatter any model. The prior
    is counted again each time, unless it was stated. The scores are those of logs: an inversion's
    errors can only make them worse.

    Parameters
    ----------
    model
        From `fit`. It keeps its samples.
    blocks
        Cut each well into this many runs of equal thickness, and leave out the first of every well,
        then the second, and so on. By default whole wells are left out, or five blocks of a single
        well.

    Returns
    -------
    Validation
        Flagged if the model is no better than its prior, or is surer than it should be.

    Notes
    -----
    The Brier score is the mean over samples of Σ (p - o)², where p is the probability of each class
    and o is 1 for the true class and 0 for the others.

    References
    ----------
    Brier (1950).

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> sf.facies.validate(model).skill > 0.8
    True
    """
    samples, count = model.samples, len(model.labels)
    folds, names = _folds(samples, model, blocks)
    chances, before = np.zeros((2, len(folds), count))
    predicted = np.full((len(model.properties), 3, len(folds)), np.nan)
    exact, flags = np.zeros((1, *[len(model.attributes)] * 2)), list(model.flags)
    for number, name in names.items():
        out, kept = folds == number, samples.rows(folds != number)
        fitted, values = Fitted.of(kept, model.likelihood), samples.values[out]
        before[out] = _prior(model, kept, fitted, samples.zones[out])
        chances[out] = fitted.posterior(values, exact, before[out])
        for place, ends in enumerate(model.ranges):
            known = kept.properties[:, place][np.isfinite(kept.properties[:, place])]
            mean, spread, _ = fitted.predicted(place, values, exact, chances[out], ends)
            predicted[place][:, out] = mean, spread, 0 * mean + (known.mean() if known.size else 0)
        for kind in np.setdiff1d(samples.classes[out], fitted.present):
            text = (
                f"class {model.labels[kind]!r} lies only in {name}, so it could not be found there"
            )
            flags.append(Flag(text, "few_data"))

    def scored(probabilities: Floats, rows: np.typing.NDArray[np.bool_]) -> Score:
        return _score(probabilities[rows], samples.classes[rows], samples.weights[rows])

    logged = folds != MODELLED
    found, plain = scored(chances, logged), scored(before, logged)
    confidence = np.average(chances[logged].max(axis=1), weights=samples.weights[logged])
    checks = [_checked(model, place, parts) for place, parts in enumerate(predicted)]

    def by_property(column: int) -> FrozenMap:  # type: ignore[type-arg]
        return FrozenMap({x: row[column] for x, row in zip(model.properties, checks, strict=True)})

    return Validation(
        labels=model.labels,
        model=found,
        prior=plain,
        folds=FrozenMap(
            {
                name: (scored(chances, folds == n).brier, scored(before, folds == n).brier)
                for n, name in names.items()
            }
        ),
        misfit=by_property(0),
        spread=by_property(1),
        coverage=by_property(2),
        flags=[*flags, *_doubts(found, plain, float(confidence))],
    )


def _folds(
    samples: Samples, model: FaciesModel, blocks: int | None
) -> tuple[Numbers, Mapping[int, str]]:
    wells = np.unique(samples.wells[samples.wells != MODELLED]).tolist()
    if blocks is None and len(wells) > 1:
        names = model.wells
        return samples.wells, {
            n: names[n] if names.count(names[n]) == 1 else f"{names[n]} ({n + 1})" for n in wells
        }
    count = _BLOCKS if blocks is None else check_count(blocks, "blocks", least=2)
    folds = np.array(samples.wells)
    for well in wells:
        sizes = samples.weights[samples.wells == well]
        folds[samples.wells == well] = count * (np.cumsum(sizes) - sizes / 2) / sizes.sum()
    found = np.unique(folds[folds != MODELLED]).tolist()
    if len(found) < 2:
        raise InputError("There are too few samples to leave any out. Fit the model to more.")
    return folds, {n: f"block {n + 1}" for n in found}


def _prior(model: FaciesModel, kept: Samples, fitted: Fitted, zones: Numbers) -> Floats:
    """Give the prior of each sample left out, knowing nothing of their classes."""
    count = len(model.labels)
    modelled = np.isin(np.arange(count), kept.classes[kept.wells == MODELLED])
    if model.stated:
        shares = model.shares[None]
    else:
        counted = proportions(kept, count)[None]
        if len(model.zone_shares):
            counted = zone_proportions(kept, count, len(model.zone_shares))[zones]
        shares = np.where(modelled, model.shares, counted * (1 - model.shares[modelled].sum()))
    shares = np.where(np.isin(np.arange(count), fitted.present), shares + 1e-300, 0.0)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _score(chances: Floats, classes: Numbers, weights: Floats) -> Score:
    count, shares = chances.shape[1], weights / weights.sum()
    truth = np.eye(count)[classes]
    cells = (
        np.minimum(_BINS * chances, _BINS - 1).astype(np.intp) + _BINS * np.arange(count)
    ).ravel()
    weight, stated, observed = (
        np.bincount(cells, (shares[:, None] * part).ravel(), _BINS * count).reshape(count, _BINS)
        for part in (np.ones(chances.shape), chances, truth)
    )
    confusion = np.bincount(count * classes + chances.argmax(axis=1), shares, count**2)
    filled = np.where(weight > 0, weight, np.nan)
    return Score(
        brier=float(shares @ np.sum((chances - truth) ** 2, axis=1)),
        confusion=confusion.reshape(count, count).astype(float),
        stated=stated / filled,
        observed=observed / filled,
        weight=weight.astype(float),
    )


def _checked(model: FaciesModel, place: int, parts: Floats) -> tuple[Quantity, Quantity, float]:
    truth, unit = model.samples.properties[:, place], model.units[len(model.attributes) + place]
    known = np.isfinite(truth + parts[0])
    (mean, spread, level), truth, weights = (
        parts[:, known],
        truth[known],
        model.samples.weights[known],
    )

    def average(values: Floats) -> float:
        return float(np.average(values, weights=weights)) if known.any() else np.nan

    misfit, plain = (
        Quantity(average((guess - truth) ** 2) ** 0.5, unit) for guess in (mean, level)
    )
    return misfit, plain, average(1.0 * (np.abs(mean - truth) <= 1.96 * spread))


def _doubts(found: Score, prior: Score, confidence: float) -> Iterator[Flag]:
    if found.brier > 0.9 * prior.brier:
        text = "on data left out the model is little or no better than its prior"
        yield Flag(f"{text}; try other attributes, or a shorter interval", "unresolved")
    if confidence - found.accuracy > _OVERCONFIDENT:
        text = f"it is {confidence:.0%} sure on data left out, but right {found.accuracy:.0%}"
        yield Flag(f"{text} of the time; the classes change between wells or with depth", "misfit")
