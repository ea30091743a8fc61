"""A curve along a well."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError, UnitError
from seisflow.errors._checks import check_choice, check_size
from seisflow.records._arithmetic import Arithmetic, outranks_quantities
from seisflow.records._contents import Content, averaged, computed_content, content_of, interpolated
from seisflow.records._domains import (
    Domain,
    describe_axis,
    domain_kind,
    domain_of_values,
    interpolate,
    nearest_sample,
    resolve_domain,
    rows_between,
    same_domain,
)
from seisflow.records._frozen import Record, adopt, describe
from seisflow.records._gaps import cells, missing_samples, unlogged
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


@outranks_quantities
@attrs.frozen(init=False, order=False)
class Log(Record, Arithmetic):
    """One curve against depth or time. A gap is NaN, or a jump in the index.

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
    holds
        What the values are, which decides how they are interpolated and averaged: ``"reading"``,
        ``"bounded"``, ``"code"``, ``"direction"``, ``"axis"`` or ``"points"``. By default it is
        inferred from the name, description, unit and values.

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
    holds: Content = attrs.field(default="reading", kw_only=True, eq=False)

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
        holds: Content | None = None,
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
        holds = content_of(curve, f"{name} {description} {unit_label}", holds, at)
        self.__attrs_init__(
            name, axis, curve, domain, description, unit_label, unit_known, holds=holds
        )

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

    @property
    def unlogged(self) -> NDArray[np.bool_]:
        """For each step from one sample to the next, whether it jumps an unlogged interval.

        Such a step is several times as long as those on both sides of it.
        """
        return unlogged(to_si(self.index, domain_kind(self.domain)))

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed. What was inferred is inferred again."""
        described = changes.keys() & {"name", "description", "values"}
        if described and "holds" not in changes and self.holds == self._plain_content():
            changes["holds"] = None
        return attrs.evolve(self, **changes)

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
        holds = self.holds if self.holds == "points" else None
        return self.replace(values=curve, unit_label="", unit_known=True, holds=holds)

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
        return self._holding(self.index[rows], self.values.magnitude[rows])

    def trim(self) -> Self:
        """Drop the gaps before the first value and after the last."""
        known = np.flatnonzero(np.isfinite(self.values.magnitude))
        if known.size == 0:
            raise InputError(f"Log {self.name} holds no values. Choose another curve or interval.")
        rows = slice(known[0], known[-1] + 1)
        return self._holding(self.index[rows], self.values.magnitude[rows])

    def with_gaps(self) -> Self:
        """Put NaN samples, at the usual step, through every interval that the index jumps."""
        skipped, index = self.unlogged, self.index.magnitude
        if not skipped.any():
            return self
        rows, places = missing_samples(index, skipped)
        return self._holding(
            Quantity(np.insert(index, rows, places), self.index.units),
            np.insert(self.values.magnitude, rows, np.nan),
        )

    def averaged(self, mean: Callable[[Floats], Floats]) -> Floats:
        """Put the values through a weighted mean, in the way that suits what the log `holds`.

        Codes get the commonest, directions and axes their circular mean, and bounded readings
        stay within their range.

        Parameters
        ----------
        mean
            A linear operator, such as a running mean, on a plain array with NaN in its gaps.

        Returns
        -------
        numpy.ndarray
            Plain numbers in the log's unit, in the shape that `mean` gives.

        Examples
        --------
        >>> hole = Log("HAZI", index=["0 m", "1 m"], values=["356 deg", "10 deg"])
        >>> float(hole.averaged(np.nanmean).round())
        3.0
        """
        return averaged(self.values, self.holds, mean)

    def at(self, index: QuantityLike, *, max_gap: QuantityLike | None = None) -> Quantity:
        """Read the log at some depths or times.

        Parameters
        ----------
        index
            Where to read it. A horizon must be in this log's domain.
        max_gap
            The longest unlogged interval, or distance between scattered points, to interpolate
            across. By default none is crossed.

        Returns
        -------
        Quantity
            Interpolated as suits what the log `holds`; NaN outside the log and in its gaps.
        """
        kind = domain_kind(self.domain)
        same_domain(log=self.domain, index=domain_of_values(index))
        values = self._interpolated(to_si(index, kind, "index"), max_gap)
        return Quantity(values[()], self.values.units)

    def resample(
        self,
        onto: QuantityLike,
        *,
        method: Literal["linear", "nearest", "mean"] = "linear",
        max_gap: QuantityLike | None = None,
    ) -> Self:
        """Move the log to another sampling, neither filling gaps nor extrapolating.

        Codes stay codes, directions turn the short way, and each scattered point goes to the
        nearest new sample.

        Parameters
        ----------
        onto
            A step, an array of depths or times, or a log whose index to share.
        method
            ``"linear"`` interpolates, ``"nearest"`` repeats samples, and ``"mean"`` averages the
            values around each new sample, which a coarser step needs so that thin beds do not
            alias.
        max_gap
            The longest unlogged interval, or distance between scattered points, to interpolate
            across. By default none is crossed.

        Returns
        -------
        Log
            On the new index.
        """
        check_choice(method, ("linear", "nearest", "mean"), "method")
        kind = domain_kind(self.domain)
        index = new_index(self.index, self.domain, onto)
        old, new, values = to_si(self.index, kind), to_si(index, kind), self.values.magnitude
        if self.holds == "points" and max_gap is None and new.size > 1:
            return self._holding(index, _gathered(new, old, values))
        result, skipped = self._interpolated(new, max_gap), self._skipped(old, max_gap)
        if method == "nearest" and old.size:
            inside = np.isfinite(_between(new, old, old, skipped))
            result = np.where(inside, values[nearest_sample(new, old)], np.nan)
        elif method == "mean" and new.size > 1 and old.size:
            means = self.averaged(lambda part: _cell_means(new, cells(old, skipped), part))
            result = np.where(np.isnan(result), np.nan, means)
        log = self._holding(index, adopt(result))
        return log.replace(holds=None) if self.holds == "points" and max_gap is not None else log

    def _computed(self, values: Quantity, name: str, sources: Sequence[Any]) -> Self:
        curve = Quantity(np.broadcast_to(values.magnitude, len(self)), values.units)
        holds = computed_content(curve, [source.holds for source in sources])
        unlabelled = {"description": "", "unit_label": "", "unit_known": True}
        return self.replace(name=name, values=curve, holds=holds, **unlabelled)

    def _edited(self, numbers: NDArray[Any]) -> Self:
        return self._holding(self.index, numbers)

    def _stored(self) -> Quantity:
        return self.values

    def _holding(self, index: Quantity, numbers: Floats) -> Self:
        """Return the same curve on other samples."""
        values = Quantity(numbers, self.values.units)
        return self.replace(index=index, values=values, holds=self.holds)

    def _skipped(self, index: Floats, max_gap: QuantityLike | None) -> NDArray[np.bool_]:
        """Mark the steps of an index, in SI, that may not be interpolated across."""
        kind = domain_kind(self.domain).non_negative
        longest = 0.0 if max_gap is None else to_si_scalar(max_gap, kind, "max_gap")
        too_long = np.diff(index) > longest * (1 + 1e-9)
        return too_long if self.holds == "points" else too_long & unlogged(index)

    def _interpolated(self, at: Floats, max_gap: QuantityLike | None) -> Floats:
        index, values = to_si(self.index, domain_kind(self.domain)), self.values
        if self.holds == "points":
            known = np.isfinite(values.magnitude)
            index, values = index[known], values[known]
        skipped = self._skipped(index, max_gap)
        return interpolated(values, self.holds, lambda part: _between(at, index, part, skipped))

    def _plain_content(self) -> Content:
        words = f"{self.name} {self.description} {self.unit_label}"
        return content_of(self.values, words, None, self.index.magnitude)

    def _inferred(self, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        return {} if "holds" in stored else {"holds": self._plain_content()}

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
    if np.ndim(target.magnitude) > 1:
        raise InputError("onto must be a step, one row of depths or times, or a Log.")
    if np.ndim(target.magnitude) > 0:
        return target
    old, step = to_si(index, kind), to_si_scalar(target, kind.positive, "step")
    if old.size == 0:
        return index
    count = int((old[-1] - old[0]) / step * (1 + 1e-12)) + 1
    check_size(count, f"The new index, at a step of {step:g} in SI units,")
    return from_si(old[0] + step * np.arange(count), kind, index.units)


def _between(at: Floats, index: Floats, values: Floats, skipped: NDArray[np.bool_]) -> Floats:
    """Interpolate linearly, but not across the steps that are skipped."""
    rows = np.flatnonzero(skipped) + 1
    if rows.size:
        index = np.insert(index, rows, (index[rows - 1] + index[rows]) / 2)
        values = np.insert(values, rows, np.nan)
    return interpolate(at, index, values)


def _edges(index: Floats) -> Floats:
    padded = np.pad(index, 1, mode="reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def _cell_means(new: Floats, old: tuple[Floats, Floats], values: Floats) -> Floats:
    """Average over the cell around each new sample, each old sample standing for its own cell."""
    known, (top, base) = np.isfinite(values), old
    edges = np.stack(old, axis=-1).ravel()
    total, length = (
        np.diff(np.interp(_edges(new), edges, np.repeat(np.append(0, np.cumsum(part)), 2)[1:-1]))
        for part in (base - top) * [np.where(known, values, 0.0), known]
    )
    return np.asarray(total / np.where(length == 0, np.nan, length))


def _gathered(new: Floats, old: Floats, values: Floats) -> Floats:
    """Put each point on the sample whose cell holds it; several in one cell give their mean."""
    order = np.argsort(new)
    axis = new[order]
    # A point in an interval that the new index jumps belongs to neither of its ends.
    steps = np.diff(axis)
    reach = np.where(unlogged(axis), np.median(steps), steps) / 2 * (1 + 1e-9)
    row = nearest_sample(old - 1e-9 * np.abs(steps).min(), axis)
    side = np.clip(row - (old < axis[row]), 0, steps.size - 1)
    kept = np.isfinite(values) & (np.abs(old - axis[row]) <= reach[side])
    total, count = (np.bincount(order[row[kept]], x, new.size) for x in (values[kept], None))
    return np.asarray(total / np.where(count > 0, count, np.nan))
