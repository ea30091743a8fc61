"""The probability of each class at every sample of a well, a volume or a map."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.facies._inputs import Columns, Data, laid_out, priors
from seisflow.facies._labels import ByLabel, Label
from seisflow.facies._model import FaciesModel, Prior
from seisflow.inversion import Inversion, JointInversion
from seisflow.records import Flag, Flagged, FrozenMap, Mask, Record, flags_of, node
from seisflow.units import Floats, QuantityLike, RatioLike, as_quantity

__all__ = ["Classification", "Prediction", "classify"]

_BLOCK = 100_000
_USUAL_STRANGERS, _GROSS = 0.02, 4.0
"""Sound data have up to this share of samples beyond every class, and none so many times beyond."""
_LEAST = 1e-30
"""No probability is zero, since zeros at the end of a trace would read as a mute."""


@attrs.frozen(kw_only=True)
class Prediction(Record):
    """A property, such as porosity, laid out like the data that were classified.

    Attributes
    ----------
    value, error
        Its expected value and standard deviation, with the doubt about the class included.
    by_class
        Its expected value if the sample is of each class, in the order of the labels.
    """

    value: Any
    error: Any
    by_class: tuple[Any, ...] = attrs.field(repr=False)


@attrs.frozen(kw_only=True)
class Classification(Flagged):
    """The result of `classify`. Each part is a log, a map or traces, like the data.

    Attributes
    ----------
    labels, probabilities
        The classes, and the probability of each in that order. See `probability`.
    unlike
        A mask of the samples that lie far from every class. Their probabilities still sum to one,
        but say only which class is the least remote.
    properties
        Those that the model was fitted to predict, by name.
    """

    labels: tuple[Label, ...]
    probabilities: tuple[Any, ...]
    unlike: Mask
    properties: FrozenMap[Prediction]

    @property
    def probability(self) -> Mapping[Label, Any]:
        """The probability of each class, by its label. It is NaN where an attribute is missing."""
        return ByLabel(self.labels, self.probabilities)

    @property
    def most_likely(self) -> Any:
        """The likeliest class: its code, or for text its place in `labels` counted from 1.

        It is NaN where a sample is unlike every class.
        """
        numbered = all(isinstance(label, int) for label in self.labels)
        codes = np.array(self.labels if numbered else range(1, len(self.labels) + 1), dtype=float)
        chances = np.array([as_quantity(part).magnitude for part in self.probabilities])
        found = np.where(self.unlike.known & ~self.unlike.values, codes[chances.argmax(0)], np.nan)
        return laid_out(self.probabilities[0], found.ravel(), "FACIES", holds="code")

    def _summary(self) -> str:
        means = (np.nanmean(as_quantity(part).magnitude) for part in self.probabilities)
        return ", ".join(f"{x} {mean:.0%}" for x, mean in zip(self.labels, means, strict=True))


@node
def classify(
    data: Data,
    *,
    model: FaciesModel,
    error: Mapping[str, RatioLike] | None = None,
    correlation: ArrayLike | None = None,
    prior: Prior | Sequence[Prior] | None = None,
    zones: Sequence[QuantityLike] = (),
) -> Classification:
    """Give the probability of each class at every sample, by Bayes's rule.

    P(class | x) is proportional to P(class) p(x | class). The covariance of the data's errors is
    added to that of each likelihood, so doubtful data fall back towards the prior (Grana and Della
    Rossa, 2010). Each sample is judged alone, so a survey may be classified a line at a time.

    Parameters
    ----------
    data
        A well with the model's curves; a mapping from their names to volumes, lines, maps or logs
        that line up; or the result of an inversion, if the attributes are elastic ones. Mutes,
        dead traces and gaps give NaN.
    model
        From `fit`.
    error
        For some attributes, by name, the standard error that the data have and the model's logs
        had not: one value, a share such as ``"3 %"``, or a record like the data. By default an
        inversion brings its own, with its correlations, and other data have none.
    correlation
        Of those errors: one number, or a matrix in the order of the model's attributes.
    prior
        The probability of each class, in place of the model's: numbers, or records like the data.
        With `zones`, a list of such priors, one for each zone.
    zones
        The boundaries between zones, from the top down: horizons for traces, and tops or depths for
        a well. Without `prior`, the zones take the shares that `fit` counted in them.

    Returns
    -------
    Classification
        With the flags of the model and of an inversion, and one if data are unlike every class.

    Examples
    --------
    >>> depth, rng = sf.Quantity(np.arange(400.0), "m"), np.random.default_rng(0)
    >>> rock = np.repeat(["shale", "sand", "shale", "shale"], 100)
    >>> gamma = sf.Log("GR", index=depth, values=rng.normal(np.where(rock == "sand", 40, 90), 15))
    >>> well = sf.Well("A", logs=[gamma], text_logs={"LITH": rock})
    >>> model = sf.facies.fit(well, labels="LITH", attributes=["GR"])
    >>> found = sf.facies.classify({"GR": sf.Horizon([30.0, 60.0, 100.0])}, model=model)
    >>> found.probability["sand"].values.magnitude.round(1).tolist()
    [[1.0, 0.5, 0.0]]
    """
    columns, fitted = Columns.of(data, model, error, correlation), model.fitted
    boundaries = list(zones) if isinstance(zones, list | tuple) else [zones]
    before = priors(data, columns.like, model, prior, boundaries)
    count, classes = len(columns.values), len(model.labels)
    known = np.isfinite(columns.values + columns.errors).all(axis=1) & np.isfinite(before).all(
        axis=1
    )
    chances, far = np.full((count, classes), np.nan), np.full(count, np.nan)
    predicted = np.full((len(model.properties), classes + 2, count), np.nan)
    usable = np.flatnonzero(known)
    for first in range(0, usable.size, _BLOCK):
        rows = usable[first : first + _BLOCK]
        given = columns.values[rows], columns.covariance(rows)
        chances[rows] = fitted.posterior(*given, before[rows] if len(before) > 1 else before)
        far[rows] = fitted.strangeness(*given)
        for number, ends in enumerate(model.ranges):
            mean, spread, means = fitted.predicted(number, *given, chances[rows], ends)
            predicted[number][:, rows] = np.vstack([mean, spread, means.T])
    like, units = columns.like, model.units[len(model.attributes) :]
    properties = {
        name: Prediction(
            value=laid_out(like, parts[0], name, unit, None),
            error=laid_out(like, parts[1], f"{name}_ERROR", unit, None),
            by_class=tuple(laid_out(like, part, name, unit, None) for part in parts[2:]),
        )
        for name, unit, parts in zip(model.properties, units, predicted, strict=True)
    }
    return Classification(
        labels=model.labels,
        probabilities=tuple(
            laid_out(like, np.maximum(part, _LEAST), f"P_{label}")
            for label, part in zip(model.labels, chances.T, strict=True)
        ),
        unlike=Mask(laid_out(like, (far > 1) + 0 * far, "UNLIKE", holds="code")),
        properties=FrozenMap(properties, "property"),
        flags=[*model.flags, *_of_seismic(data, model), *_doubts(far[known])],
    )


def _of_seismic(data: Data, model: FaciesModel) -> Iterator[Flag]:
    if isinstance(data, JointInversion | Inversion):
        yield from flags_of(data)
        if model.resolution is None:
            text = "the model was fitted to logs sharper than an inversion, so thin beds are missed"
            yield Flag(f"{text}; give fit a resolution", "assumed")


def _doubts(far: Floats) -> Iterator[Flag]:
    strangers = np.count_nonzero(far > 1)
    if far.size == 0:
        yield Flag("no sample has every attribute, so nothing was classified", "few_data")
    elif strangers > _USUAL_STRANGERS * far.size or far.max() > _GROSS:
        cause = "check the units and the scaling" if 2 * strangers > far.size else "see .unlike"
        yield Flag(f"{strangers} of {far.size} samples are unlike any class; {cause}", "misfit")
