"""Carrying errors through any function, by Monte Carlo."""

import collections
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, overload

import attrs
import numpy as np

from seisflow.errors import InputError, SeisflowError
from seisflow.errors._checks import check_count, check_size
from seisflow.errors._warnings import held_warnings
from seisflow.flow._draws import Layout, Sampler, laid_out
from seisflow.flow._fault import unwrapped
from seisflow.flow._parts import measures
from seisflow.records import Estimate, Flag, FrozenMap, Interval, flags_of, node
from seisflow.records._flags import flag_where
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_layout
from seisflow.units import (
    FRACTION,
    Floats,
    Quantity,
    RatioLike,
    UnitLike,
    as_quantity,
    convert,
    to_si_scalar,
)

__all__ = ["Propagated", "propagate"]

_MOST_NUMBERS = 250_000_000
"""How many numbers the draws may hold in all, which is 2 GB."""
_TOLERATED = 0.01
"""The share of draws that may be unphysical without a flag; so few hardly move a 95 % interval."""


@attrs.frozen
class Propagated(Estimate):
    """An estimate made by `propagate`: the mean of its draws, and their standard deviation.

    Attributes
    ----------
    draws
        What the function gave, with the draws along the first axis. NaN where one was unphysical.
    layout
        If the function gives a log, a horizon or traces, the mean as such a record; otherwise None.
        ``layout.with_values(estimate.error)`` puts the error on the same index or grid.
    unphysical
        How many draws the function refused, or answered with NaN: a count for each sample. A sample
        that no draw answered is a gap in the data, and counts only the refusals.
    sharing
        How the error of each uncertain argument was drawn: ``"shared"`` by all samples,
        ``"independent"`` for each, or ``"correlated"`` as the argument itself knows.
    """

    draws: Quantity = attrs.field(kw_only=True)
    layout: Layout | None = attrs.field(default=None, kw_only=True)
    unphysical: Any = attrs.field(default=0, kw_only=True)
    sharing: FrozenMap[str] = attrs.field(factory=FrozenMap, kw_only=True)

    def to(self, unit: UnitLike) -> Self:
        """Convert the value, its error and its draws to another unit."""
        plain = Estimate(self.value, self.error).to(unit)
        return self.replace(
            value=plain.value,
            error=plain.error,
            draws=adopt(convert(self.draws, unit)),
            layout=None if self.layout is None else laid_out(plain.value, self.layout),
        )

    def interval(self, confidence: RatioLike = 0.95) -> Interval:
        """Return the interval that holds a share of the draws, which need not be symmetric.

        Parameters
        ----------
        confidence
            That share. Where the errors of the arguments came from few data, the interval is
            widened as Student's t is wider than the normal distribution.

        Returns
        -------
        Interval
            Its two ends, for each sample.
        """
        from scipy.special import ndtri, stdtrit  # Importing scipy would slow `import seisflow`.

        upper = (1 + to_si_scalar(confidence, FRACTION, "confidence")) / 2
        low, middle, high = _quantiles(self.draws.magnitude, [1 - upper, 0.5, upper])
        wider = stdtrit(self.degrees_of_freedom, upper) / ndtri(upper) if 0.5 < upper < 1 else 1.0
        ends = (middle + wider * (end - middle) for end in (low, high))
        return Interval(*(Quantity(end, self.draws.units) for end in ends))

    def draw(self, rng: np.random.Generator) -> Any:
        """Give one of the draws, so that the errors of its samples keep their correlation.

        Parameters
        ----------
        rng
            Chooses among the draws that the function answered.

        Returns
        -------
        A record like `layout`, or else a quantity.
        """
        draws = self.draws
        for _ in range(len(draws)):
            if np.isfinite((drawn := draws[rng.integers(len(draws))]).magnitude).any():
                break
        return laid_out(drawn, self.layout)


@overload
def propagate(
    function: Callable[..., RatioLike],
    data: object = ...,
    /,
    *,
    draws: int = ...,
    rng: np.random.Generator | int = ...,
    **parameters: object,
) -> Propagated: ...
@overload
def propagate(
    function: Callable[..., object],
    data: object = ...,
    /,
    *,
    draws: int = ...,
    rng: np.random.Generator | int = ...,
    **parameters: object,
) -> Any: ...
@node
def propagate(
    function: Callable[..., Any],
    data: Any = ...,
    /,
    *,
    draws: int = 1000,
    rng: np.random.Generator | int = 0,
    **parameters: Any,
) -> Any:
    """Carry the errors of a function's arguments through to its result, by Monte Carlo.

    The function is called once for each draw of its uncertain arguments. Those may lie inside
    lists, mappings and results, or be parameters of a pipeline's steps:

    - An `Estimate` is drawn as a quantity from a normal distribution. A single value is shared by
      every sample that it applies to, and each value of an array is independent.
    - `sf.flow.Uncertain` gives an error to a log, a map or traces, shared or independent.
    - A result with a ``draw(rng)`` method, such as a fitted line, draws itself with its covariance.

    Different arguments are independent, but one object given twice gets the same draw. If the
    function gives an `Estimate`, that error is added. The error is itself uncertain by
    1/√(2 draws), which is 2 % for 1000.

    Parameters
    ----------
    function
        Any function or pipeline.
    data
        Its first argument. Leave it out for a function that takes only keywords.
    draws
        How many times to call it.
    rng
        A seed or a generator.
    **parameters
        Its other arguments.

    Returns
    -------
    Propagated
        For a function that gives a number, a quantity, an estimate, a log, a horizon or traces. For
        a result of several such parts, a mapping with one for each, by the name of its field. The
        flags are those of the arguments, and tell of unphysical draws, of the function's warnings
        and of an error that a few wild draws decide.

    Examples
    --------
    >>> velocity = sf.Estimate("3000 m/s", "30 m/s")
    >>> density = sf.Estimate("2300 kg/m**3", "40 kg/m**3")
    >>> found = sf.propagate(sf.rock.impedance, velocity, density=density)
    >>> print(f"{(found.error / found.value).to('%').magnitude:.1f} %")
    2.0 %
    """
    count = check_count(draws, "draws", least=2)
    check_size(50 * count, "The bookkeeping of the draws")
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng={rng!r} must be a seed, such as 0, or a numpy Generator.") from None
    if not callable(function):
        raise InputError(
            f"function must be a function or a pipeline, not {type(function).__name__}."
        )
    sampler = Sampler(function, () if data is ... else (data,), parameters)
    tallies: dict[str, _Tally] = {}
    refusals: list[SeisflowError] = []
    remarks = _Remarks()
    for number in range(count):
        with held_warnings() as warned:
            try:
                output = unwrapped(sampler.call(generator))
            except SeisflowError as error:
                refusals.append(error)
                # So many refusals and no answer come of a wrong argument, not of its error.
                if len(refusals) == number + 1 == min(count, 100):
                    error.add_note(f"Each of the first {number + 1} draws was refused.")
                    raise
                continue
        parts = dict(measures(output))
        if number == len(refusals):
            tallies = _tallies(parts, count, output)
            whole = parts.get("value") is output
        for name, tally in tallies.items():
            tally.add(number, name, parts.get(name), generator)
        remarks.add([*(message for message, _ in warned), *flags_of(output)])
    flags = (*sampler.flags, *remarks.flags(count))
    found = {name: tally.estimate(sampler, refusals, flags) for name, tally in tallies.items()}
    return found["value"] if whole else FrozenMap(found, "part")


def _tallies(parts: dict[str, Any], count: int, output: object) -> dict[str, "_Tally"]:
    if not parts:
        raise InputError(
            f"The function gave a {type(output).__name__}, which holds no real numbers. "
            "Have it give a quantity, a log or a map; of a complex number, its real part or size."
        )
    values = {name: _value(part) for name, part in parts.items()}
    size = sum(np.size(value.magnitude) for value in values.values())
    if count * size > _MOST_NUMBERS:
        raise InputError(
            f"{count} draws of {size} numbers would take {count * size * 8e-9:.1f} GB. Ask for "
            "fewer draws, or have the function give only the part of its result that you need."
        )
    return {
        name: _Tally(np.full((count, *np.shape(value.magnitude)), np.nan), value.units, parts[name])
        for name, value in values.items()
    }


def _value(part: Any) -> Quantity:
    return part.value if isinstance(part, Estimate) else as_quantity(part)


@attrs.define
class _Tally:
    """The draws of one part of the result."""

    numbers: Floats
    unit: Any
    first: Any

    def add(self, number: int, name: str, part: Any, rng: np.random.Generator) -> None:
        if part is None:
            return
        drawn = as_quantity(part.draw(rng) if isinstance(part, Estimate) else part)
        if np.shape(drawn.magnitude) != self.numbers.shape[1:] or not _lies_like(part, self.first):
            raise InputError(
                f"The function's {name} has other samples in draw {number + 1} than in the first. "
                "Have it resample its result to one fixed index or grid."
            )
        self.numbers[number] = convert(drawn, self.unit).magnitude

    def estimate(
        self, sampler: Sampler, refusals: list[SeisflowError], flags: tuple[Flag, ...]
    ) -> Propagated:
        numbers, count = self.numbers, len(self.numbers)
        numbers[np.isinf(numbers)] = np.nan
        answers = np.count_nonzero(~np.isnan(numbers), axis=0)
        enough = np.where(answers > 1, answers, np.nan)
        mean = np.nansum(numbers, axis=0) / enough
        error = np.sqrt(np.nansum((numbers - mean) ** 2, axis=0) / (enough - 1))
        lost = np.where((answers > 0) | ~np.any(answers), count - answers, len(refusals))
        value = Quantity(mean[()], self.unit)
        own_freedom = getattr(self.first, "degrees_of_freedom", np.inf)
        layout = getattr(self.first, "layout", self.first)
        return Propagated(
            value,
            Quantity(error[()], self.unit),
            degrees_of_freedom=min(sampler.degrees_of_freedom, own_freedom),
            flags=(*flags, *_unphysical(lost, count, refusals), *_wild(numbers, error)),
            draws=Quantity(adopt(numbers), self.unit),
            layout=laid_out(value, layout) if isinstance(layout, Layout) else None,
            unphysical=lost if lost.ndim else int(lost),
            sharing=FrozenMap(sampler.sharing, "argument"),
        )


def _lies_like(part: Any, first: Any) -> bool:
    try:
        same_layout(first=first, other=part)
    except InputError:
        return False
    return True


def _unphysical(lost: Any, count: int, refusals: list[SeisflowError]) -> Iterator[Flag]:
    many = lost > _TOLERATED * count
    if many.any():
        share = f"{lost.max()} of {count} draws were unphysical and left out"
        where = f"up to {share}, at {many.sum()} of {many.size} samples" if many.ndim else share
        cause = f" ({refusals[0]})" if refusals else ""
        yield Flag(f"{where}, which biases the value and narrows its error{cause}", "implausible")


def _wild(numbers: Floats, error: Floats) -> Iterator[Flag]:
    """Flag a standard deviation far above the spread of most draws, as near a division by zero."""
    low, high = _quantiles(numbers, [0.025, 0.975])
    # For a normal distribution, that range is 3.9 standard deviations.
    wild = (error > (high - low) / 2) & (error > 1e-9 * np.abs(high)) & (high > low)
    text = "a few extreme draws decide the value and its error; go by interval()"
    yield from flag_where(wild, text, "unstable")


def _quantiles(numbers: Floats, shares: list[float]) -> list[Any]:
    """Take quantiles down the draws, leaving out NaN; numpy's own would loop over the samples."""
    ordered = np.sort(numbers, axis=0)
    last = np.maximum(np.count_nonzero(~np.isnan(numbers), axis=0) - 1, 0)

    def at(rank: Any) -> Any:
        return np.take_along_axis(ordered, np.asarray(rank, dtype=np.intp)[None], axis=0)[0]

    ranks = [share * last for share in shares]
    return [at(np.floor(r)) + r % 1 * (at(np.ceil(r)) - at(np.floor(r))) for r in ranks]


class _Remarks:
    """Counts the draws that gave each warning or flag, whatever numbers its text holds."""

    def __init__(self) -> None:
        self._examples: dict[str, str] = {}
        self._counts = collections.Counter[str]()

    def add(self, texts: Iterable[str]) -> None:
        kinds = {re.sub(r"-?\d[\d.e+-]*", "", text): text for text in texts}
        self._examples = kinds | self._examples
        self._counts.update(kinds.keys())

    def flags(self, count: int) -> Iterator[Flag]:
        for kind, times in self._counts.items():
            if times > _TOLERATED * count:
                text = self._examples[kind]
                code = getattr(text, "code", "assumed")
                yield Flag(f"in {times} of {count} draws: {text}", code)
