"""Judging an estimator against the truth, on sound records and on damaged ones."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Literal

import attrs
import numpy as np
from scipy.special import ndtr, stdtrit

from seisflow.errors import InputError, SeisflowError
from seisflow.errors._warnings import held_warnings
from seisflow.records import Estimate, ThreeComponent, Traces, flags_of
from seisflow.testing.defects import DEFECTS, field_noise
from seisflow.units import Floats, RatioLike, as_quantity, convert

Verdict = Literal["right", "flagged", "wide", "wrong"]
Defect = Callable[..., Any]

MOST_OF = 0.95
"""The share of an array's values that must be right for the array to be."""


@attrs.frozen(kw_only=True)
class Outcome:
    """What came of one record. Each mapping has an array for each answer.

    Attributes
    ----------
    values, errors
        As the estimator gave them, in the unit of the truth. Empty if it refused.
    misses
        How far each value is from the truth, in standard deviations of a normal distribution
        that would be as seldom that far out. NaN where there is no value.
    said, codes
        The words of every flag, warning and refusal, and the code of each.
    """

    values: Mapping[str, Floats]
    errors: Mapping[str, Floats]
    misses: Mapping[str, Floats]
    said: tuple[str, ...]
    codes: tuple[str, ...]

    @property
    def miss(self) -> float:
        """The worst answer's miss; infinite if most of its values are missing."""
        return max(map(_typical_miss, self.misses.values()), default=np.inf)

    def verdict(self, sound: "Outcome") -> Verdict:
        """Judge it beside the outcome for the same record without its defect.

        To say that traces were left out is to say that the answer stands, so that excuses nothing.
        """
        narrow = all(
            _middle(errors) <= 3 * _middle(sound.errors.get(name, errors))
            for name, errors in self.errors.items()
        )
        if self.miss <= 3 and narrow:
            return "right"
        if set(self.codes) - {"left_out"}:
            return "flagged"
        return "wide" if self.miss <= 3 else "wrong"


def wrong_in_silence(outcomes: Collection[tuple[Outcome, Outcome]]) -> list[Outcome]:
    """Give the wrong outcomes, of pairs of damaged and sound, unless chance explains them.

    An honest error is exceeded threefold now and then, but not fivefold, nor twice in a few tries.
    """
    wrong = [damaged for damaged, sound in outcomes if damaged.verdict(sound) == "wrong"]
    by_chance = len(wrong) <= 1 + len(outcomes) // 50 and all(found.miss < 5 for found in wrong)
    return [] if by_chance else wrong


@attrs.frozen(kw_only=True)
class Trial:
    """An estimator with a record on which the truth is known.

    Attributes
    ----------
    estimator
        Called with the records that `model` gives.
    model
        Gives the record without noise, or a tuple of records, the first of which takes the damage.
    truth
        A quantity, or a mapping of them by name; or a function that gives either from the result.
    answers
        Takes from the result an `Estimate`, or a mapping of them with the names of `truth`.
    noise
        The level of `field_noise` on each record of traces, or a function ``(records, rng)`` that
        gives the records with noise.
    by_trace
        As for `field_noise`.
    defects
        Those that apply, by name; or functions ``(record, rng=)`` by name.
    periods
        For each answer that is a direction, the angle after which it repeats. A lone one is "".
    any_order
        Whether headers place the traces, and the answers do not follow their order.
    any_scale
        Whether the answers are free of the scale of the samples, as an amplitude is not.
    """

    estimator: Callable[..., Any]
    model: Callable[[], Any]
    truth: Any
    answers: Callable[[Any], Any] = lambda result: result
    noise: RatioLike | Callable[[tuple[Any, ...], np.random.Generator], tuple[Any, ...]] = 0.05
    by_trace: bool = False
    defects: Collection[str] | Mapping[str, Defect] = tuple(DEFECTS)
    periods: Mapping[str, RatioLike] = attrs.field(factory=dict)
    any_order: bool = True
    any_scale: bool = True

    @property
    def damage(self) -> dict[str, Defect]:
        """The function of each defect that applies."""
        if isinstance(self.defects, Mapping):
            return dict(self.defects)
        return {name: DEFECTS[name] for name in self.defects}

    def sound(self, clean: Any, seed: int) -> tuple[Any, ...]:
        """Add the noise of one seed to what `model` gave."""
        records, rng = clean if isinstance(clean, tuple) else (clean,), np.random.default_rng(seed)
        if callable(self.noise):
            return self.noise(records, rng)
        return tuple(
            field_noise(record, level=self.noise, rng=rng, by_trace=self.by_trace)
            if isinstance(record, Traces | ThreeComponent)
            else record
            for record in records
        )

    def damaged(self, records: tuple[Any, ...], defect: str, seed: int) -> tuple[Any, ...]:
        """Put a defect into the first record."""
        rng = np.random.default_rng([seed, *defect.encode()])
        return (self.damage[defect](records[0], rng=rng), *records[1:])

    def run(self, records: tuple[Any, ...]) -> Outcome:
        """Call the estimator, and set its answers beside the truth."""
        with held_warnings() as held:
            try:
                result = self.estimator(*records)
            except SeisflowError as error:
                return Outcome(
                    values={}, errors={}, misses={}, said=(str(error),), codes=("refused",)
                )
            answers = _by_name(self.answers(result))
        truths = _by_name(self.truth(result) if callable(self.truth) else self.truth)
        if answers.keys() != truths.keys() or not all(
            isinstance(answer, Estimate) for answer in answers.values()
        ):
            raise InputError(
                f"The estimator gave {answers} for a truth of {truths}. It must give an Estimate, "
                "or a mapping of them with the same names as the truth."
            )
        values, errors, misses = {}, {}, {}
        for name, answer in answers.items():
            truth = as_quantity(truths[name], name="truth")
            found = answer.to(truth.units)
            values[name], errors[name] = (
                np.atleast_1d(x.magnitude) for x in (found.value, found.error)
            )
            off = values[name] - truth.magnitude
            if name in self.periods:
                period = convert(as_quantity(self.periods[name]), truth.units).magnitude
                off = (off + period / 2) % period - period / 2
            misses[name] = _as_normal(np.abs(off), errors[name], answer.degrees_of_freedom)
        said = (*flags_of(result, answers), *(message for message, _ in held))
        codes = tuple(getattr(text, "code", "warning") for text in said)
        return Outcome(values=values, errors=errors, misses=misses, said=said, codes=codes)


def _by_name(answers: Any) -> dict[str, Any]:
    return dict(answers) if isinstance(answers, Mapping) else {"": answers}


def _as_normal(off: Floats, error: Floats, freedom: float) -> Floats:
    """Convert Student's t to the normal deviate, exactly at 1.96, 3 and 5 and roughly between."""
    normal = np.array([0.0, 1.959964, 3.0, 5.0])
    student = stdtrit(freedom, ndtr(normal))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(off == 0, 0.0, off / error)
    return np.asarray(
        np.where(ratio > student[-1], ratio * 5 / student[-1], np.interp(ratio, student, normal))
    )


def _typical_miss(misses: Floats) -> float:
    known = misses[~np.isnan(misses)]
    return (
        float(np.quantile(known, MOST_OF, method="nearest"))
        if 2 * known.size > misses.size
        else np.inf
    )


def _middle(errors: Floats) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.median(known)) if known.size else np.inf
