"""A curve along a well."""

from typing import Literal, Self

import attrs
import numpy as np

from seisflow.errors import InputError, UnitError
from seisflow.errors._checks import check_choice
from seisflow.records._domains import (
    Domain,
    describe_axis,
    domain_kind,
    interpolate,
    nearest_sample,
    resolve_domain,
    rows_between,
    same_domain,
)
from seisflow.records._frozen import Record, adopt, describe
from seisflow.records._pairing import same_index
from seisflow.units import (
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    UnitLike,
    as_quantity,
    as_unit,
    convert,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["Log"]


@attrs.frozen(init=False)
class Log(Record):
    """One curve against depth or time. A gap is NaN.

    Parameters
    ----------
    name
        The mnemonic.
    index
        Depths or times, in order. A log given from the bottom up is turned over.
    values
        One value for each. Bare numbers are dimensionless.
    domain
        The axis. By default a length is measured depth and a time is PP time.
    description
        Free text.
    unit_label
        The unit as a file spelled it, such as ``GAPI``, kept for plots and for writing.
    unit_known
        False when that label could not be understood. The values are then bare numbers, which
        any calculation refuses until `with_unit` says what they are.

    Examples
    --------
    >>> depth = Quantity([1000.0, 1000.5, 1001.0], "m")
    >>> Log("DT", index=depth, values=Quantity([100.0, 90.0, 95.0], "us/ft"))
    Log('DT', [3] 90 to 100 µs/ft, measured_depth 1000 m to 1001 m)
    """

    name: str
    index: Quantity
    values: Quantity
    domain: Domain
    description: str
    unit_label: str = attrs.field(eq=False)
    unit_known: bool

    def __init__(
        self,
        name: str,
        *,
        index: QuantityLike,
        values: RatioLike,
        domain: Domain | None = None,
        description: str = "",
        unit_label: str = "",
        unit_known: bool = True,
    ) -> None:
        axis, curve = as_quantity(index, name="index"), as_quantity(values, name=name)
        domain = resolve_domain(axis, domain, for_length="measured_depth")
        at, numbers = (np.asarray(part.magnitude, dtype=np.float64) for part in (axis, curve))
        if at.ndim != 1 or numbers.shape != at.shape:
            raise InputError(
                f"Log {name} has values of shape {numbers.shape} on an index of shape {at.shape}. "
                "Give one value for each depth or time."
            )
        if at.size > 1 and at[0] > at[-1]:
            at, numbers = at[::-1], numbers[::-1]
        disorder = ~np.isfinite(at)
        disorder[1:] |= at[1:] < at[:-1]
        if disorder.any():
            raise InputError(
                f"The index of log {name} is missing or out of order at sample {disorder.argmax()} "
                f"({at[disorder][0]:g}). Sort the samples and drop those without an index."
            )
        axis, curve = Quantity(at, axis.units), Quantity(numbers, curve.units)
        self.__attrs_init__(name, axis, curve, domain, description, unit_label, unit_known)

    def __len__(self) -> int:
        return len(self.index)

    @property
    def step(self) -> Quantity:
        """The sample interval, which must be even to within the rounding of printed depths."""
        at = self.index.magnitude
        if at.size > 1 and (step := (at[-1] - at[0]) / (at.size - 1)) > 0:
            even = np.linspace(at[0], at[-1], at.size)
            if np.abs(at - even).max() <= 0.1 * step:
                return Quantity(step, self.index.units)
        raise InputError(f"Log {self.name} is not evenly sampled. Call resample(step) first.")

    def as_quantity(self) -> Quantity:
        """Return the values for a calculation, which an unknown unit rules out."""
        if not self.unit_known:
            raise UnitError(
                f"Log {self.name} is in {self.unit_label!r}, which is not a known unit. "
                "Say what it is with log.with_unit(unit)."
            )
        return self.values

    def with_values(self, values: RatioLike, *, name: str | None = None) -> "Log":
        """Return other values on this index; under a new name they are a new curve."""
        if isinstance(values, Log):
            same_index(self, values)
        curve = as_quantity(values, name=name or self.name)
        if np.ndim(curve.magnitude) == 0:
            curve = Quantity(np.full(len(self), curve.magnitude), curve.units)
        if name not in (None, self.name):
            return Log(str(name), index=self.index, values=curve, domain=self.domain)
        if curve.units == self.values.units:
            return self.replace(values=curve)
        return self.replace(values=curve, unit_label="", unit_known=True)

    def with_unit(self, unit: UnitLike) -> Self:
        """Declare the unit that the numbers are in, without changing them."""
        values = Quantity(self.values.magnitude, as_unit(unit))
        return self.replace(values=values, unit_label="", unit_known=True)

    def to(self, unit: UnitLike | None = None, *, index: UnitLike | None = None) -> Self:
        """Convert the values, the index or both to other units."""
        log = self if index is None else self.replace(index=adopt(convert(self.index, index)))
        if unit is None:
            return log
        return log.replace(values=adopt(convert(self.as_quantity(), unit)), unit_label="")

    def between(self, top: QuantityLike, base: QuantityLike) -> Self:
        """Keep the samples from top to base, both included."""
        rows = rows_between(self.index, self.domain, top, base)
        return self.replace(index=self.index[rows], values=self.values[rows])

    def trim(self) -> Self:
        """Drop the gaps before the first value and after the last."""
        known = np.flatnonzero(np.isfinite(self.values.magnitude))
        if known.size == 0:
            raise InputError(f"Log {self.name} holds no values. Choose another curve or interval.")
        rows = slice(known[0], known[-1] + 1)
        return self.replace(index=self.index[rows], values=self.values[rows])

    def at(self, index: QuantityLike) -> Quantity:
        """Interpolate at some depths or times; NaN outside the log and in its gaps."""
        kind = domain_kind(self.domain)
        values = interpolate(
            to_si(index, kind, "index"), to_si(self.index, kind), self.values.magnitude
        )
        return Quantity(values[()], self.values.units)

    def resample(
        self, onto: QuantityLike, *, method: Literal["linear", "nearest", "mean"] = "linear"
    ) -> Self:
        """Move the log to another sampling, neither filling gaps nor extrapolating.

        Parameters
        ----------
        onto
            A step, an array of depths or times, or a log whose index to share.
        method
            ``"linear"`` interpolates, ``"nearest"`` suits flags and codes, and ``"mean"``
            averages the values around each new sample, which a coarser step needs so that thin
            beds do not alias.
        """
        check_choice(method, ("linear", "nearest", "mean"), "method")
        kind = domain_kind(self.domain)
        index = new_index(self.index, self.domain, onto)
        old, new, values = to_si(self.index, kind), to_si(index, kind), self.values.magnitude
        result = interpolate(new, old, values)
        if method == "nearest" and old.size:
            inside = np.isfinite(interpolate(new, old, old))
            result = np.where(inside, values[nearest_sample(new, old)], np.nan)
        elif method == "mean" and new.size > 1:
            result = np.where(np.isnan(result), np.nan, _cell_means(new, old, values))
        return self.replace(index=index, values=adopt(Quantity(result, self.values.units)))

    def _summary(self) -> str:
        unit = "" if self.unit_known else f" {self.unit_label}?"
        gaps = np.count_nonzero(np.isnan(self.values.magnitude))
        return (
            f"{self.name!r}, {describe(self.values)}{unit}{f', {gaps} NaN' if gaps else ''}, "
            f"{describe_axis(self.index, self.domain)}"
        )


def new_index(index: Quantity, domain: Domain, onto: QuantityLike) -> Quantity:
    if isinstance(onto, Log):
        same_domain(log=domain, onto=onto.domain)
        return onto.index
    kind = domain_kind(domain)
    target = as_quantity(onto, kind, "onto")
    if np.ndim(target.magnitude) > 0:
        return target
    old, step = to_si(index, kind), to_si_scalar(target, kind.positive, "step")
    if old.size == 0:
        return index
    count = int((old[-1] - old[0]) / step * (1 + 1e-12)) + 1
    return from_si(old[0] + step * np.arange(count), kind, index.units)


def _cell_means(new: Floats, old: Floats, values: Floats) -> Floats:
    """Average over the cell around each new sample, each old sample standing for its own cell."""
    old_edges = np.concatenate([old[:1], (old[1:] + old[:-1]) / 2, old[-1:]])
    padded = np.pad(new, 1, mode="reflect", reflect_type="odd")
    known = np.isfinite(values)
    total, length = (
        np.diff(np.interp((padded[1:] + padded[:-1]) / 2, old_edges, np.append(0, np.cumsum(part))))
        for part in np.diff(old_edges) * [np.where(known, values, 0.0), known]
    )
    return np.asarray(total / np.where(length == 0, np.nan, length))
