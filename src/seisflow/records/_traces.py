"""What gathers and volumes have in common: evenly sampled traces with headers."""

from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeVar

import attrs
import numpy as np
import pint
from numpy.typing import ArrayLike, NDArray

from seisflow.errors import DomainError, InputError
from seisflow.records._arithmetic import Arithmetic
from seisflow.records._domains import (
    Domain,
    describe_axis,
    domain_kind,
    resolve_domain,
    rows_between,
)
from seisflow.records._file_header import HEADER_KINDS, FileHeader
from seisflow.records._frozen import FrozenMap, Record, _is_sealed, adopt, describe
from seisflow.records._gaps import muted, without_infinities
from seisflow.units import (
    TIME,
    Quantity,
    QuantityLike,
    RatioLike,
    UnitLike,
    as_quantity,
    as_unit,
    convert,
    to_si_scalar,
    unit_symbol,
)

__all__ = ["AnyTraces", "Traces"]


@attrs.frozen(init=False, order=False)
class Traces(Record, Arithmetic):
    """Base of `Gather` and `Volume`, for functions that work trace by trace on either.

    Attributes
    ----------
    samples
        A plain read-only array whose last axis is time. float32 stays float32, and an infinite
        or masked sample becomes a gap (NaN).
    dt, start
        The sample interval and the time of the first sample; lengths, for data in depth.
    unit
        The unit of the samples.
    domain
        The vertical axis.
    headers
        A quantity for each name, with one value for each trace.
    file_header
        What the source file said of itself, if there was one.
    """

    samples: NDArray[np.floating[Any]]
    dt: Quantity
    start: Quantity
    unit: pint.Unit
    domain: Domain
    headers: FrozenMap[Quantity]
    file_header: FileHeader | None = attrs.field(eq=False)

    @property
    def times(self) -> Quantity:
        """The time of each sample (its depth, for data in depth)."""
        start = convert(self.start, self.dt.units).magnitude
        steps = np.arange(self.samples.shape[-1])
        return Quantity(start + self.dt.magnitude * steps, self.dt.units)

    @property
    def dt_seconds(self) -> float:
        """The sample interval as a plain number, for methods that need data in time."""
        if domain_kind(self.domain) is not TIME:
            raise DomainError(f"This method needs traces in time, but these are in {self.domain}.")
        return to_si_scalar(self.dt, TIME)

    @property
    def live(self) -> NDArray[np.bool_]:
        """Which traces hold signal: not all zero or NaN, and not marked by a ``dead`` header."""
        samples = self.samples
        live = np.asarray(((samples != 0) & np.isfinite(samples)).any(axis=-1))
        return live & (self.headers["dead"].magnitude == 0) if "dead" in self.headers else live

    @property
    def muted(self) -> NDArray[np.bool_]:
        """Which samples are muted: two or more zeros that lead a trace, or that end it.

        A mute is read from the samples, so it is the same whether it came from a file or from
        `sf.signal.mute`. A sparse series of spikes has none.
        """
        return muted(self.samples)

    @property
    def usable(self) -> NDArray[np.bool_]:
        """Which samples are data: those of live traces that are neither muted nor gaps."""
        return np.asarray(np.isfinite(self.samples) & ~self.muted & self.live[..., None])

    def as_quantity(self) -> Quantity:
        """Return the samples with their unit."""
        return Quantity(self.samples, self.unit)

    def with_samples(self, samples: ArrayLike | Quantity) -> Self:
        """Return other samples under the same headers. A quantity brings its own unit."""
        if isinstance(samples, pint.Quantity):
            return self.replace(samples=samples, unit=None)
        return self.replace(samples=samples)

    def with_headers(self, **headers: RatioLike) -> Self:
        """Add or replace headers, each one value or one for every trace."""
        return self.replace(headers={**self.headers, **headers})

    def to(self, unit: UnitLike) -> Self:
        """Convert the samples to another unit."""
        return self.with_samples(adopt(convert(self.as_quantity(), unit)))

    def between(self, start: QuantityLike, end: QuantityLike) -> Self:
        """Keep the samples from start to end, both included."""
        times = self.times
        columns = rows_between(times, self.domain, start, end)
        return self.replace(samples=self.samples[..., columns], start=times[columns.start])

    def _computed(self, values: Quantity, name: str, sources: Sequence[Any]) -> Self:
        precision = np.result_type(self.samples, *(source.samples for source in sources))
        with np.errstate(over="ignore"):
            numbers = np.broadcast_to(values.magnitude, self.samples.shape).astype(precision)
        result = self.with_samples(Quantity(adopt(without_infinities(numbers)), values.units))
        dead = [source.headers["dead"].magnitude for source in sources if "dead" in source.headers]
        return result.with_headers(dead=np.max(dead, axis=0)) if dead else result

    def _edited(self, numbers: NDArray[Any]) -> Self:
        return self.with_samples(numbers.astype(self.samples.dtype, copy=False))

    def _inferred(self, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        samples = self.samples
        finite = without_infinities(samples)
        return {} if finite is samples else {"samples": adopt(finite)}

    def _summary(self) -> str:
        shape = " x ".join(map(str, self.samples.shape))
        unit = f" in {unit_symbol(self.unit)}" if any((self.unit * 1.0).unit_items()) else ""
        headers = f", headers: {' '.join(self.headers)}" if self.headers else ""
        axis = describe_axis(self.times, self.domain)
        return f"{shape}{unit}, {axis} every {describe(self.dt)}{headers}"


AnyTraces = TypeVar("AnyTraces", bound=Traces)
"""Types a function that returns the kind of traces it was given."""


def trace_fields(
    samples: ArrayLike | Quantity,
    axes: tuple[str, ...],
    dt: QuantityLike,
    start: QuantityLike | None,
    unit: UnitLike | None,
    domain: Domain | None,
    headers: Mapping[str, RatioLike] | None,
) -> tuple[NDArray[Any], Quantity, Quantity, pint.Unit, Domain, FrozenMap[Quantity]]:
    """Validate what every kind of traces is made from."""
    data = as_quantity(samples, name="samples")
    if unit is None:
        unit = data.units
    elif any(data.unit_items()):
        data = convert(data, unit)
    array = np.asarray(data.magnitude)
    if array.ndim == 1 and len(axes) == 2:
        array = array[None]
    if array.ndim != len(axes) or array.shape[-1] == 0 or array.dtype.kind == "c":
        raise InputError(
            f"samples must be real and shaped {' x '.join(axes)}, not {array.dtype} {array.shape}."
        )
    if array.dtype not in (np.float32, np.float64):
        array = adopt(array.astype(np.result_type(array.dtype, np.float32)))
    elif not _is_sealed(array):
        # A sealed array was searched when it was made, and a change of headers must cost nothing.
        array = without_infinities(array)
    step = as_quantity(dt, name="dt")
    domain = resolve_domain(step, domain, for_length="depth")
    kind = domain_kind(domain)
    to_si_scalar(step, kind.positive, "dt")
    origin = Quantity(0.0, step.units) if start is None else as_quantity(start, kind, "start")
    to_si_scalar(origin, kind, "start")
    checked = {key: _header(key, item, array.shape[:-1]) for key, item in (headers or {}).items()}
    return array, step, origin, as_unit(unit), domain, FrozenMap(checked, "header")


def _header(name: str, value: RatioLike, shape: tuple[int, ...]) -> Quantity:
    kind = HEADER_KINDS[name] if name in HEADER_KINDS else None  # noqa: SIM401 (a miss is costly)
    header = as_quantity(value, kind, f"header {name}")
    try:
        return Quantity(np.broadcast_to(header.magnitude, shape), header.units)
    except ValueError:
        raise InputError(
            f"Header {name} has shape {np.shape(header.magnitude)}, but the traces have {shape}. "
            "Give one value, or one for each trace."
        ) from None
