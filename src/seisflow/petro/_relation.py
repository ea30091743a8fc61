"""What all empirical relations share: prediction, local fits and their error."""

# ruff: noqa: RUF009  (`input_range` returns an attrs field)
import abc
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import not_found, warn_outside
from seisflow.errors._warnings import warn
from seisflow.petro._scatter import left_out, wild
from seisflow.records import Flagged, FrozenMap, as_velocity, pointwise
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.rock._arguments import ROCK_DENSITY, ROCK_VELOCITY
from seisflow.signal._robust import solve_least_squares
from seisflow.units import (
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.units._boundary import drop_unphysical

__all__ = ["ByLithology", "Relation"]

SEDIMENTS = ("1.5 km/s", "7.4 km/s")
"""Vp from brine-filled mud to anhydrite: the range of a relation whose authors state none."""


_MARGIN, _PASSES = 1e-6, 8


def coefficient(default: RatioLike, kind: Kind) -> Any:
    """Declare a field that holds one value of a kind, in the unit it was given in."""

    def checked(value: RatioLike, field: Any) -> Quantity:
        to_si_scalar(value, kind, field.name)
        return as_quantity(value, kind)

    return attrs.field(default=default, converter=attrs.Converter(checked, takes_field=True))


def input_range(default: QuantityLike | None, kind: Kind = VELOCITY) -> Any:
    """Declare the field that holds a relation's least and greatest input, or None."""

    def checked(value: QuantityLike | None) -> Quantity | None:
        if value is None:
            return None
        to_si_range(value, kind, "valid_range")
        return as_quantity(value, kind)

    return attrs.field(default=default, converter=checked)


def speed(sonic: QuantityLike) -> Floats:
    """Give a velocity or a slowness in m/s."""
    return to_si(as_velocity(sonic), ROCK_VELOCITY, "The velocity")


def linear_coefficients(values: Floats, *columns: Floats) -> list[float]:
    """Fit a constant plus a multiple of each column, and give the constant first."""
    design = np.stack([np.ones_like(values), *columns], axis=-1)
    if values.size >= design.shape[-1]:
        found = solve_least_squares(design, values).coefficients
        if np.isfinite(found).all():
            return [float(number) for number in found]
    raise InputError(
        f"The {values.size} complete samples do not determine {design.shape[-1]} coefficients. "
        "Choose an interval where all the logs are present and vary."
    )


@attrs.frozen(kw_only=True)
class Relation(Flagged, abc.ABC):
    """An empirical relation: call it to predict, `fit` it locally, ask for its `misfit`.

    It takes quantities, logs, horizons, gathers and volumes, and returns the same. Wherever a
    velocity is expected, a slowness will do. Gaps stay gaps, and dead samples stay zero.

    Attributes
    ----------
    error
        The RMS residual on the data that it was fitted to; None for published coefficients.
    valid_range
        The least and greatest input: as published, or those of the data that it was fitted to. A
        prediction beyond them gives a `ValidityWarning`, which None turns off.
    """

    error: Quantity | None = None
    valid_range: QuantityLike | None = input_range(None)

    curve: ClassVar[str] = "VS"
    predicts: ClassVar[Kind] = VELOCITY
    needs_density: ClassVar[bool] = False
    _takes: ClassVar[Kind] = VELOCITY
    _takes_in: ClassVar[str] = "km/s"

    def __call__(self, data: QuantityLike, /, *, density: QuantityLike | None = None) -> Any:
        """Predict. Only `HanBatzle` uses `density`."""

        def predict(given: Floats, density: Floats) -> Floats:
            values = self._predict(given, density)
            warn_beyond_range(given, {"": (self, ~np.isnan(values))})
            return values

        return self._lift(predict, data, density)

    def fit(
        self, data: QuantityLike, *, measured: QuantityLike, density: QuantityLike | None = None
    ) -> Self:
        """Return the relation of this form that best predicts `measured` from `data`.

        Parameters
        ----------
        data, density
            As for a prediction.
        measured
            What should be predicted. Samples that miss by over six standard deviations, as in
            washouts, are left out.

        Returns
        -------
        Relation
            With its `error` and `valid_range`, and a flag that counts what was left out.
        """
        return self._fit(*self._samples(data, measured, density))

    def fit_by_lithology(
        self,
        data: QuantityLike,
        *,
        measured: QuantityLike,
        lithology: ArrayLike,
        density: QuantityLike | None = None,
    ) -> "ByLithology":
        """Fit each rock on its own.

        Parameters
        ----------
        data, measured, density
            As for `fit`.
        lithology
            The name of each sample's rock; "" is unknown.

        Returns
        -------
        ByLithology
            A relation of this form for each name.
        """
        samples = self._samples(data, measured, density)
        labels = _labels(lithology, samples[0].shape)
        fits = {}
        for name in np.unique(labels[labels != ""]).tolist():
            try:
                fits[name] = self._fit(*(part[labels == name] for part in samples))
            except InputError as error:
                raise InputError(f"Lithology {name!r} cannot be fitted. {error}") from None
        return ByLithology(relations=fits)

    def misfit(
        self, data: QuantityLike, *, measured: QuantityLike, density: QuantityLike | None = None
    ) -> Quantity:
        """Return the RMS error of prediction, in range or not.

        Parameters
        ----------
        data, measured, density
            As for `fit`. Use data that were left out of the fit.

        Returns
        -------
        Quantity
            In the SI unit of what is predicted. Every sample counts, wild or not.
        """
        given, rho, truth = self._samples(data, measured, density)
        return self._rms(self._predict(given, rho) - truth)

    @abc.abstractmethod
    def _formula(self, given: Floats, density: Floats) -> Floats: ...

    @abc.abstractmethod
    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self: ...

    def _input(self, data: QuantityLike) -> Floats:
        return speed(data)

    def _beyond(self, given: Floats) -> NDArray[np.bool_]:
        if self.valid_range is None:
            return np.zeros(given.shape, dtype=bool)
        low, high = to_si_range(self.valid_range, self._takes)
        # The margin covers an end of the range that went through another unit, or float32.
        return (given < low * (1 - _MARGIN)) | (given > high * (1 + _MARGIN))

    def _predict(self, given: Floats, density: Floats) -> Floats:
        dead = (given == 0) | (density == 0)
        values = self._formula(np.where(dead, np.nan, given), density)
        values = drop_unphysical(
            values,
            values < 0,
            f"{type(self).__name__} predicts {self.predicts.name} below zero",
            "The rock is outside the relation's range: check the units, or fit it locally.",
        )
        return np.where(dead, 0.0, values)

    def _lift(
        self,
        predict: Callable[[Floats, Floats], Floats],
        data: QuantityLike,
        density: QuantityLike | None,
    ) -> Any:
        @pointwise(self.curve)
        def lifted(data: QuantityLike, density: QuantityLike | None) -> Quantity:
            return from_si(predict(*self._inputs(data, density)), self.predicts)

        return lifted(data, density)

    def _inputs(self, data: QuantityLike, density: QuantityLike | None) -> list[Floats]:
        given, rho = self._input(data), np.ones(())
        if self.needs_density:
            if density is None:
                raise InputError(f"{type(self).__name__} needs the density too. Pass density=.")
            rho = to_si(density, ROCK_DENSITY, "density")
        broadcast_shape(data=given, density=rho)
        return list(np.broadcast_arrays(given, rho))

    def _samples(
        self, data: QuantityLike, measured: QuantityLike, density: QuantityLike | None
    ) -> list[Floats]:
        same_layout(data=data, measured=measured, density=density)
        given, rho = self._inputs(data, density)
        is_speed = self.predicts is VELOCITY
        truth = speed(measured) if is_speed else to_si(measured, ROCK_DENSITY, "measured")
        broadcast_shape(data=given, measured=truth)
        live = (given > 0) & (rho > 0) & (truth > 0)
        return [np.where(live, part, np.nan) for part in (given, rho, truth)]

    def _fit(self, *samples: Floats) -> Self:
        given, rho, truth = (part[np.isfinite(samples[0])] for part in samples)
        fitted, outliers = self._fitted(given, rho, truth), np.zeros(given.shape, dtype=bool)
        # The forms are not all linear, so wild samples are peeled off a few at a time.
        for _ in range(_PASSES):
            found = wild(fitted._formula(given, rho) - truth, truth)
            if np.array_equal(found, outliers) or np.ptp(given[~found]) == 0:
                break
            outliers = found
            fitted = self._fitted(given[~found], rho[~found], truth[~found])
        given, rho, truth = (part[~outliers] for part in (given, rho, truth))
        ends = from_si([given.min(), given.max()], self._takes, self._takes_in)
        return fitted.replace(
            error=self._rms(fitted._formula(given, rho) - truth),
            valid_range=ends if ends[0] < ends[1] else None,
            flags=left_out(outliers),
        )

    def _rms(self, residuals: Floats) -> Quantity:
        if np.isnan(residuals).all():
            raise InputError("No sample has both a prediction and a measurement. Check the depths.")
        return from_si(np.sqrt(np.nanmean(residuals**2)), self.predicts)


def warn_beyond_range(given: Floats, uses: Mapping[str, tuple[Relation, ArrayLike]]) -> None:
    """Warn once for all the inputs that lie outside the range of a relation applied to them.

    `uses` gives, by lithology or "", each relation and where it was applied. A velocity of zero is
    a dead sample, and does not count.
    """
    used, beyond, ranges = np.zeros(given.shape, bool), np.zeros(given.shape, bool), []
    for name, (relation, where) in uses.items():
        live = np.logical_and(where, given > 0 if relation._takes is VELOCITY else given >= 0)
        outside = live & relation._beyond(given)
        used, beyond = used | live, beyond | outside
        if relation.valid_range is not None and outside.any():
            ends = as_quantity(relation.valid_range)
            label = type(relation).__name__ + (f" for {name}" if name else "")
            ranges.append(f"{label} ({ends.magnitude[0]:.4g} to {ends[1]:.4g~P})")
    warn_outside(
        beyond[used],
        f"The input is outside the range of {' or '.join(ranges)}",
        "Fit the relation on rock like this, or accept that with replace(valid_range=None).",
    )


def _of_one_kind(relations: Mapping[str, Relation]) -> FrozenMap[Relation]:
    forms = {type(relation) for relation in relations.values()}
    if len(forms) != 1 or not issubclass(forms.pop(), Relation):
        raise InputError("relations must map one or more lithologies to relations of one form.")
    return FrozenMap(relations, "lithology")


@attrs.frozen(kw_only=True)
class ByLithology(Flagged):
    """One relation for each rock, by name; `Relation.fit_by_lithology` makes one."""

    relations: FrozenMap[Relation] = attrs.field(converter=_of_one_kind)

    def __call__(
        self, data: QuantityLike, /, *, lithology: ArrayLike, density: QuantityLike | None = None
    ) -> Any:
        """Predict each sample by the relation of its lithology; "" gives a gap."""

        def predict(given: Floats, density: Floats) -> Floats:
            values = self._predict(lithology, given, density)
            labels = np.where(np.isnan(values), "", _labels(lithology, given.shape))
            uses = {name: (each, labels == name) for name, each in self.relations.items()}
            warn_beyond_range(given, uses)
            return values

        return self._first._lift(predict, data, density)

    def misfit(
        self,
        data: QuantityLike,
        *,
        measured: QuantityLike,
        lithology: ArrayLike,
        density: QuantityLike | None = None,
    ) -> Quantity:
        """Return the RMS error of prediction over all the lithologies.

        Parameters
        ----------
        data, density
            As for a prediction.
        measured
            What should be predicted.
        lithology
            The name of each sample's rock; "" is unknown.

        Returns
        -------
        Quantity
            In the SI unit of what is predicted.
        """
        given, rho, truth = self._first._samples(data, measured, density)
        return self._first._rms(self._predict(lithology, given, rho) - truth)

    @property
    def _first(self) -> Relation:
        return next(iter(self.relations.values()))

    def _predict(self, lithology: ArrayLike, given: Floats, density: Floats) -> Floats:
        values = np.full(given.shape, np.nan)
        for relation, rows in self._uses(lithology, given).values():
            values[rows] = relation._predict(given[rows], density[rows])
        return values

    def _uses(self, lithology: ArrayLike, given: Floats) -> dict[str, tuple[Relation, Any]]:
        """Give the relation and the samples of each lithology that is named."""
        labels, uses = _labels(lithology, given.shape), {}
        for name in np.unique(labels[labels != ""]).tolist():
            if name not in self.relations:
                raise not_found("relation for the lithology", name, self.relations)
            uses[name] = self.relations[name], labels == name
        if unnamed := np.count_nonzero((labels == "") & np.isfinite(given)):
            warn(f"{unnamed} samples have no lithology, and became NaN. Name theirs to keep them.")
        return uses


def _labels(lithology: ArrayLike, shape: tuple[int, ...]) -> np.typing.NDArray[np.str_]:
    labels = np.asarray(lithology)
    if labels.dtype.kind not in "UTO" or labels.shape not in ((), shape):
        raise InputError(
            f"lithology is {labels.dtype} of shape {labels.shape}. Give one name for each sample, "
            f"in shape {shape}, as from np.where(shaly, 'shale', 'sand')."
        )
    return np.broadcast_to(labels.astype(str), shape)
