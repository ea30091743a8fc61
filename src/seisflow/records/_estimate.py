"""A measured value with its uncertainty."""

import math
from typing import Any, Protocol, Self, runtime_checkable

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records._flags import Flag, as_flags
from seisflow.records._frozen import Record, describe
from seisflow.units import (
    FRACTION,
    Quantity,
    RatioLike,
    UnitLike,
    as_quantity,
    convert,
    to_si_scalar,
    unit_symbol,
)

__all__ = ["Drawable", "Estimate", "Interval"]


def _quantity(value: RatioLike) -> Quantity:
    return as_quantity(value)


@runtime_checkable
class Drawable(Protocol):
    """A result that can be drawn at random from its errors, with their correlations."""

    def draw(self, rng: np.random.Generator) -> Any:
        """Give one value that the result might have had, as a function would take it.

        Parameters
        ----------
        rng
            The only source of random numbers, so that a seed repeats the draws.

        Returns
        -------
        Any
            The value, with no error left.
        """


@attrs.frozen
class Interval(Record):
    """The two ends of a confidence interval."""

    low: Quantity
    high: Quantity


@attrs.frozen
class Estimate(Record):
    """A value, or an array of them, with its standard error.

    Attributes
    ----------
    value, error
        Quantities of the same kind and shape.
    degrees_of_freedom
        Of the error, where it was itself estimated from few data.
    flags
        Reasons to distrust the value, in plain words, each with a `Flag.code`. Empty when
        there are none.

    Examples
    --------
    >>> print(Estimate("4.1037 ms", "0.25 ms"))
    4.10 ± 0.25 ms
    """

    value: Quantity = attrs.field(converter=_quantity)
    error: Quantity = attrs.field(converter=_quantity)
    degrees_of_freedom: float = attrs.field(default=math.inf, kw_only=True)
    flags: tuple[Flag, ...] = attrs.field(default=(), kw_only=True, converter=as_flags)

    def __attrs_post_init__(self) -> None:
        error = self._error_in(self.value.units)
        if np.shape(error) != np.shape(self.value.magnitude) or np.any(error < 0):
            raise InputError(
                f"error is {describe(self.error)} for a value of {describe(self.value)}. "
                "Give one standard error, zero or more, for each value."
            )

    def to(self, unit: UnitLike) -> Self:
        """Convert the value and its error to another unit."""
        value = convert(self.value, unit)
        return self.replace(value=value, error=Quantity(self._error_in(value.units), value.units))

    def interval(self, confidence: RatioLike = 0.95) -> Interval:
        """Return the two-sided confidence interval, by Student's t."""
        from scipy.special import stdtrit  # Importing scipy would slow `import seisflow`.

        level = to_si_scalar(confidence, FRACTION, "confidence")
        value, unit = self.value.magnitude, self.value.units
        half = stdtrit(self.degrees_of_freedom, (1 + level) / 2) * self._error_in(unit)
        return Interval(Quantity(value - half, unit), Quantity(value + half, unit))

    def as_quantity(self) -> Quantity:
        """Return the value for a calculation, without its error. A warning passes on any flags."""
        if self.flags:
            warn(
                f"A flagged estimate is used as a plain value: {self}. "
                "Pass its .value once you have weighed the flags."
            )
        return self.value

    def draw(self, rng: np.random.Generator) -> Quantity:
        """Return values drawn by `rng` from normal distributions, each independent of the rest."""
        error = self._error_in(self.value.units)
        drawn = self.value.magnitude + error * rng.standard_normal(error.shape)
        return Quantity(drawn[()], self.value.units)

    def _error_in(self, unit: UnitLike) -> np.typing.NDArray[np.float64]:
        # An error is a difference, so a temperature scale's offset must not enter it.
        zero = convert(Quantity(0.0, self.error.units), unit).magnitude
        return np.asarray(convert(self.error, unit).magnitude - zero)

    def __str__(self) -> str:
        value, error = self.value.magnitude, self._error_in(self.value.units)
        if np.ndim(value) == 0 and np.isfinite(value) and 1e-7 < error < 1e5:
            decimals = max(0, 1 - math.floor(math.log10(error)))
            text = f"{value:.{decimals}f} ± {error:.{decimals}f}"
        else:
            text = f"{describe(value)} ± {describe(error)}"
        flags = f" ({'; '.join(self.flags)})" if self.flags else ""
        return f"{text} {unit_symbol(self.value.units)}".rstrip() + flags

    def _summary(self) -> str:
        return str(self)
