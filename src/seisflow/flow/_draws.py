"""Drawing a function's arguments at random from their errors."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.flow._parts import walk, with_parts
from seisflow.flow._pipeline import Pipeline, _Call
from seisflow.records import Drawable, Estimate, Flag, Horizon, Log, Record, Traces, flags_of
from seisflow.records._frozen import describe
from seisflow.records._pairing import same_layout
from seisflow.units import RATIO, Quantity, RatioLike, as_quantity, convert, is_kind

__all__ = ["Uncertain"]

Layout: TypeAlias = Log | Horizon | Traces


@attrs.frozen(init=False)
class Uncertain(Record):
    """A log, map, set of traces or array with a standard error, for `sf.propagate`.

    Parameters
    ----------
    value
        The data. Each draw is a record of the same kind.
    error
        One standard error, or one for each sample. For data with a unit, a share such as ``"2 %"``
        is relative to each value.
    shared
        True if all samples err together, as after a wrong calibration or datum, so that averaging
        does not help. False if each errs by itself, as with the noise of a tool or a picker.

    Examples
    --------
    >>> density = sf.Log("RHOB", index=["1 m", "2 m"], values=["2.0 g/cm**3", "2.5 g/cm**3"])
    >>> sf.flow.Uncertain(density, error="2 %", shared=True).error.magnitude.tolist()
    [0.04, 0.05]
    """

    value: Layout | Quantity
    error: Quantity
    shared: bool

    def __init__(self, value: RatioLike, *, error: RatioLike, shared: bool) -> None:
        same_layout(value=value, error=error)
        middle, spread = as_quantity(value), as_quantity(error, name="error")
        try:
            numbers = np.broadcast_to(spread.magnitude, np.shape(middle.magnitude))
        except ValueError:
            raise InputError(
                f"error is {describe(spread)} for a value of {describe(middle)}. "
                "Give one standard error, or one for each sample."
            ) from None
        spread = Quantity(numbers, spread.units)
        # A bare number is more likely to have lost its unit than to be a share.
        if any(spread.unit_items()) and is_kind(spread, RATIO) and not is_kind(middle, RATIO):
            share = convert(spread, "").magnitude
            spread = Quantity(share * np.abs(middle.magnitude), middle.units)
        spread = Estimate(middle, spread).to(middle.units).error
        self.__attrs_init__(value if isinstance(value, Layout) else middle, spread, bool(shared))

    def draw(self, rng: np.random.Generator) -> Any:
        """Draw the data once from a normal distribution.

        Parameters
        ----------
        rng
            The source of random numbers.

        Returns
        -------
        A record like `value`, or a quantity.
        """
        middle, error = as_quantity(self.value), self.error.magnitude
        noise = rng.standard_normal(() if self.shared else np.shape(error))
        return laid_out(Quantity((middle.magnitude + error * noise)[()], middle.units), self.value)


def laid_out(values: Quantity, like: object) -> Any:
    """Put values on the index, grid or traces of a record, if `like` is one."""
    if isinstance(like, Traces):
        return like.with_samples(values)
    return like.with_values(values) if isinstance(like, Log | Horizon) else values


class Sampler:
    """A call, the parts of its arguments that carry errors, and the means to draw them together."""

    def __init__(
        self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> None:
        self._function, self._args, self._kwargs = function, args, kwargs
        self._sources: dict[str, Drawable] = {}
        self._in_results: set[str] = set()
        self._find(function if isinstance(function, Pipeline) else None, "function")
        for name, argument in [*(("data", item) for item in args), *kwargs.items()]:
            self._find(argument, name)

    def _find(self, argument: object, name: str) -> None:
        results: list[str] = []

        def visit(path: str, part: object) -> bool:
            if isinstance(part, Drawable) and not isinstance(part, type):
                self._sources[path] = part
                if isinstance(part, Estimate) and any(map(path.startswith, results)):
                    self._in_results.add(path)
            elif isinstance(part, Record) and not isinstance(part, Pipeline | _Call):
                results.append(f"{path}.")
            return path not in self._sources

        walk(argument, name, visit)

    def call(self, rng: np.random.Generator) -> Any:
        """Call the function on one draw of each source; the same draw wherever a source recurs."""
        distinct = {id(source): source for source in self._sources.values()}
        drawn = {key: source.draw(rng) for key, source in distinct.items()}

        def replaced(value: Any, path: str) -> Any:
            if path in self._sources:
                new = drawn[id(self._sources[path])]
                return _exact(value, new) if path in self._in_results else new
            if not any(inside.startswith(path) for inside in self._sources):
                return value
            return with_parts(value, lambda step, part: replaced(part, path + step))

        return replaced(self._function, "function")(
            *(replaced(item, "data") for item in self._args),
            **{name: replaced(item, name) for name, item in self._kwargs.items()},
        )

    @property
    def sharing(self) -> dict[str, str]:
        """How the error of each source is drawn, by the argument or step parameter that it is."""
        step = re.compile(r"^function\._calls\[(\d+)\]\.(?:kwargs\['(\w+)'\])?")
        return {
            step.sub(lambda at: f"step {int(at[1]) + 1}: {at[2] or ''}", path): _sharing(source)
            for path, source in self._sources.items()
        }

    @property
    def flags(self) -> tuple[Flag, ...]:
        """The arguments' own flags, and what had to be assumed about their errors."""
        flags = flags_of(self._function, self._args, self._kwargs)
        if not self._sources:
            text = "no argument has an error; give an Estimate or an sf.flow.Uncertain"
            return (*flags, Flag(text, "assumed"))
        if len(self._in_results) > 1:
            text = (
                "the estimates within a result were drawn as independent, for want of a covariance"
            )
            return (*flags, Flag(text, "assumed"))
        return flags

    @property
    def degrees_of_freedom(self) -> float:
        """The fewest that any of the errors has."""
        found = [math.inf]

        def visit(_: str, part: object) -> bool:
            freedom = np.ravel(getattr(part, "degrees_of_freedom", math.inf))
            found.extend(freedom[freedom > 0].tolist())
            return not hasattr(part, "degrees_of_freedom")

        walk(list(self._sources.values()), "", visit)
        return min(found)


def _sharing(source: Drawable) -> str:
    if isinstance(source, Uncertain):
        return "shared" if source.shared else "independent"
    if isinstance(source, Estimate) and np.ndim(source.value.magnitude) == 0:
        return "shared"
    return "independent" if type(source).draw is Estimate.draw else "correlated"


def _exact(estimate: Estimate, drawn: RatioLike) -> Estimate:
    """Give a draw the form of an estimate, for the field of a result that must hold one."""
    value = as_quantity(drawn)
    new = {".value": value, ".error": Quantity(np.zeros_like(value.magnitude)[()], value.units)}
    exact: Estimate = with_parts(estimate, new.get)
    return exact
