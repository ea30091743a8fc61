"""What is to be classified, as plain columns: the attributes, their errors and the prior."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import DomainError, InputError, UnitError
from seisflow.errors._checks import not_found
from seisflow.facies._elastic import POWERS, curve, meaning
from seisflow.facies._model import FaciesModel, Prior, stated_prior
from seisflow.facies._training import sizes_of
from seisflow.flow import Uncertain
from seisflow.horizons import regrid
from seisflow.horizons._placement import sample_positions
from seisflow.inversion import ElasticModel, Inversion, JointInversion
from seisflow.records import Estimate, Gather, Horizon, Log, Traces, Well
from seisflow.records._domains import domain_kind
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_layout
from seisflow.units import (
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    convert,
    to_si,
    to_si_scalar,
    unit_symbol,
)

__all__: list[str] = []

Layout: TypeAlias = Log | Horizon | Traces
Data: TypeAlias = (
    Well | Mapping[str, Layout] | JointInversion[Any] | Inversion[Any] | ElasticModel[Any]
)


@attrs.frozen(eq=False)
class Columns:
    """The attributes as the model keeps them, sample x attribute, and their standard errors."""

    like: Layout
    values: Floats
    errors: Floats
    """One row, if all samples share it."""
    correlation: Floats
    """Likewise, one matrix or one for each sample."""

    @classmethod
    def of(
        cls,
        data: Data,
        model: FaciesModel,
        error: Mapping[str, RatioLike] | None,
        correlation: ArrayLike | None,
    ) -> "Columns":
        records = _records(data, model.attributes)
        like = same_layout(**records)
        assert like is not None
        units = dict(zip(model.attributes, model.units, strict=False))
        values = np.column_stack([_numbers(records[name], name, units[name]) for name in units])
        related = np.eye(len(units))[None]
        if error is None and isinstance(data, JointInversion | Inversion):
            error, related = _of_inversion(data, model.attributes)
        for name in (error or {}).keys() - units.keys():
            raise not_found("attribute", name, units)
        spreads = [
            _spread(records[name], error[name], units[name]) if error and name in error else 0.0
            for name in units
        ]
        if correlation is not None:
            related = _checked(correlation, len(units))[None]
        errors, sizes = np.column_stack(np.broadcast_arrays(*spreads)), sizes_of(units.values())
        return cls(like, values * sizes, errors * sizes, related)

    def covariance(self, rows: np.typing.NDArray[np.intp]) -> Floats:
        """Give the covariance of the errors at some samples; one matrix if they share it."""
        errors, related = (x[rows] if len(x) > 1 else x for x in (self.errors, self.correlation))
        return np.asarray(errors[:, :, None] * related * errors[:, None, :])


def laid_out(
    like: Layout, numbers: Floats, name: str, unit: Any = "", holds: Any = "bounded"
) -> Any:
    """Put one number for each sample into a record like another."""
    if isinstance(like, Traces):
        samples = numbers.reshape(like.samples.shape).astype(like.samples.dtype)
        return like.with_samples(Quantity(adopt(samples), unit))
    if isinstance(like, Log):
        values = Quantity(numbers, unit)
        return Log(name, index=like.index, values=values, domain=like.domain, holds=holds)
    values = Quantity(numbers.reshape(like.grid.shape), unit)
    return Horizon(values, grid=like.grid, name=name, holds=holds)


def _records(data: Data, names: Sequence[str]) -> dict[str, Layout]:
    if isinstance(data, Well):
        return {name: curve(data, name) for name in names}
    if isinstance(data, Inversion):
        if any(meaning(name) != "p_impedance" for name in names):
            raise InputError(
                f"The model needs {', '.join(names)}, but this inversion has only an impedance. "
                "Fit the model to 'p_impedance', or invert angle stacks with sf.inversion.joint."
            )
        impedance: Traces = data.impedance
        return dict.fromkeys(names, impedance)
    if isinstance(data, JointInversion | ElasticModel):
        elastic = data.model if isinstance(data, JointInversion) else data
        return {name: getattr(elastic, meaning(name)) for name in names}
    keys, records = {str(key).lower(): key for key in data}, {}
    for name in names:
        if name not in data and name.lower() not in keys:
            raise not_found("attribute", name, map(str, data))
        records[name] = data[name if name in data else keys[name.lower()]]
    return records


def _numbers(record: Layout, name: str, unit: Any) -> Floats:
    given = record.as_quantity()
    try:
        numbers = convert(Quantity(given.magnitude.astype(float), given.units), unit).magnitude
    except UnitError:
        raise UnitError(
            f"{name} is in {unit_symbol(given.units) or 'no unit'}, but the model was fitted to it "
            f"in {unit_symbol(unit) or 'no unit'}. Say what it is in, as with "
            "volume.replace(unit=...) or log.with_unit(...)."
        ) from None
    known = record.usable if isinstance(record, Traces) else np.isfinite(numbers)
    return np.where(known, numbers, np.nan).ravel()


def _spread(record: Layout, error: RatioLike, unit: Any) -> Floats:
    found = Uncertain(record, error=error, shared=False).error
    numbers = np.ravel(Estimate(found, found).to(unit).error.magnitude).astype(float)
    return numbers[:1] if (numbers == numbers[0]).all() else numbers


def _of_inversion(
    found: JointInversion[Any] | Inversion[Any], names: Sequence[str]
) -> tuple[dict[str, RatioLike], Floats]:
    if isinstance(found, Inversion):
        return dict.fromkeys(names, found.error), np.eye(len(names))[None]
    powers = np.array([POWERS[meaning(name)] for name in names], dtype=float)
    covariance = powers @ found.covariance.reshape(-1, 3, 3) @ powers.T
    sizes = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 1e-30))
    # Rounding must not leave attributes that depend on each other more than perfectly correlated.
    related = 0.999 * covariance / (sizes[:, :, None] * sizes[:, None, :]) + 0.001 * np.eye(
        len(names)
    )
    return {name: getattr(found.error, meaning(name)) for name in names}, related


def _checked(correlation: ArrayLike, size: int) -> Floats:
    matrix = np.asarray(correlation, dtype=float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(size, dtype=bool), 1.0, matrix)
    square = matrix.shape == (size, size) and np.allclose(matrix, matrix.T)
    if not (square and np.allclose(np.diag(matrix), 1) and np.linalg.eigvalsh(matrix)[0] > -1e-9):
        raise InputError(
            f"correlation must be a number from -1 to 1, or a {size} x {size} correlation matrix."
        )
    return matrix


def priors(
    data: Data,
    like: Layout,
    model: FaciesModel,
    prior: Prior | Sequence[Prior] | None,
    zones: Sequence[QuantityLike],
) -> Floats:
    """Give the prior as sample x class, or as one row for all."""

    def stated(given: Prior) -> Floats:
        for share in given.values() if isinstance(given, Mapping) else ():
            if isinstance(share, Log | Horizon | Traces):
                same_layout(data=like, prior=share)
            elif np.ndim(as_quantity(share).magnitude):
                raise InputError("A prior that varies must be a record laid out like the data.")
        return stated_prior(given, model.labels).reshape(-1, len(model.labels))

    if not zones:
        return model.shares[None] if prior is None else stated(prior)  # type: ignore[arg-type]
    if isinstance(prior, Mapping):
        raise InputError("With zones, give a list of priors: one for each zone, from the top down.")
    table = list(model.zone_shares[:, None]) if prior is None else [stated(x) for x in prior]
    if len(table) != len(zones) + 1:
        raise InputError(
            f"{len(zones)} boundaries make {len(zones) + 1} zones, but there are priors for "
            f"{len(table)}. Give fit the same zones by their tops, or give prior= one for each."
        )
    below = [_below(data, like, boundary) for boundary in zones]
    if any(np.sum(lower > upper) > np.sum(lower < upper) for upper, lower in pairwise(below)):
        raise InputError("The boundaries of the zones are not listed from the top down.")
    zone = np.sum(below, axis=0)[:, None]
    # Under a hole in a boundary the zone is unknown, and the overall prior is the honest one.
    return np.asarray(np.select([zone == n for n in range(len(table))], table, model.shares))


def _below(data: Data, like: Layout, boundary: QuantityLike) -> Floats:
    """Mark with 1 the samples at or below a boundary; NaN in its holes."""
    if isinstance(like, Horizon):
        raise DomainError("A map lies in one zone. Give it that zone's prior, and no zones.")
    if isinstance(like, Log):
        kind = domain_kind(like.domain)
        level = data.locate(boundary) if isinstance(data, Well) else boundary
        return (to_si(like.index, kind) >= to_si_scalar(level, kind, "a zone's top")).astype(float)
    positions = levels(like, boundary, "a zone's top")[..., None]
    return np.ravel((np.arange(like.samples.shape[-1]) >= positions - 1e-9) + 0 * positions)


def levels(traces: Traces, surface: QuantityLike, name: str) -> Floats:
    """Give a horizon in samples of each trace, also for one line of the survey that it maps."""
    if isinstance(traces, Gather) and isinstance(surface, Horizon) and min(surface.grid.shape) > 1:
        surface = regrid(surface, onto=traces)
    return sample_positions(traces, surface, name)
