"""What lets one function take a gather, a volume or a wavelet, and step over gaps."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Gather, Horizon, ThreeComponent, Traces, Volume, Wavelet
from seisflow.records._domains import domain_kind, same_domain
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_grid
from seisflow.units import TIME, Floats, Kind, QuantityLike, to_si, to_si_scalar

__all__: list[str] = []

Samples: TypeAlias = NDArray[np.floating[Any]]
"""Plain float32 or float64 traces, with time along the last axis."""
Complexes: TypeAlias = NDArray[np.complex128]
AnySignal = TypeVar("AnySignal", bound=Traces | Wavelet)
Recorded = TypeVar("Recorded", bound=Traces | ThreeComponent)
Shots = TypeVar("Shots", bound=Gather | ThreeComponent)
Gainable = TypeVar("Gainable", bound=Traces | Wavelet | ThreeComponent)


def axis_kind(signal: Traces | Wavelet) -> Kind:
    """Return what the sample axis measures: time, or length for traces in depth."""
    return TIME if isinstance(signal, Wavelet) else domain_kind(signal.domain)


def interval_of(signal: Traces | Wavelet) -> float:
    """Return the sample interval in seconds, or in metres for traces in depth."""
    kind = axis_kind(signal)
    return to_si_scalar(signal.dt, kind)


def seconds_of(signal: Traces | Wavelet) -> float:
    """Return the sample interval in seconds, refusing traces in depth."""
    return signal.dt_seconds if isinstance(signal, Traces) else interval_of(signal)


def refilled(signal: AnySignal, samples: Samples, **changes: Any) -> AnySignal:
    """Return the record with freshly computed samples, in the precision it had."""
    fresh = adopt(samples.astype(signal.samples.dtype, copy=False))
    return cast(AnySignal, signal.replace(samples=fresh, **changes))


def keeping_mutes(
    signal: AnySignal, samples: Samples, positions: Floats | None = None, **changes: Any
) -> AnySignal:
    """Do as `refilled`, with zeros where the traces were muted. A wavelet has no mute.

    Where samples have moved, `positions` says where in the old trace each new one was read.
    """
    if isinstance(signal, Traces):
        samples = with_mutes(samples, signal.muted, positions)
    return refilled(signal, samples, **changes)


def each_component(record: Gainable, operation: Callable[[Any], Any]) -> Gainable:
    """Apply an operation to traces, or to each component of a record that has three."""
    whole = record.map(operation) if isinstance(record, ThreeComponent) else operation(record)
    return cast(Gainable, whole)


def sharing_operators(
    record: Recorded, operation: Callable[[Sequence[Traces]], Sequence[Traces]]
) -> Recorded:
    """Apply an operation that designs one operator for all the traces it is given at a station.

    The horizontals go together, since two operators would change the direction of motion and the
    delay between split waves.
    """
    if not isinstance(record, ThreeComponent):
        return cast(Recorded, operation([cast(Traces, record)])[0])
    (x, y), (z,) = operation([record.x, record.y]), operation([record.z])
    return cast(Recorded, record.replace(x=x, y=y, z=z))


def joint_power(parts: Sequence[Traces]) -> Floats:
    """Give the mean square of some components, with NaN where all are muted or have a gap."""
    known = np.array([np.isfinite(part.samples) for part in parts])
    squares = np.sum([zeroed(part.samples).astype(np.float64) ** 2 for part in parts], axis=0)
    heard = (known & ~np.array([part.muted for part in parts])).any(axis=0)
    return np.asarray(squares / np.where(heard, known.sum(axis=0), np.nan))


def top_mutes(traces: Traces) -> NDArray[np.bool_]:
    """Mark the mutes that lead the traces, without those that end them."""
    return np.asarray(traces.muted & ~np.logical_or.accumulate(zeroed(traces.samples) != 0, -1))


def with_mutes(
    samples: Samples, marks: NDArray[np.bool_], positions: Floats | None = None
) -> Samples:
    """Zero the known samples that are marked, or that were read nearest to a marked one."""
    if not marks.any():
        return samples
    if positions is not None:
        nearest = np.clip(np.nan_to_num(positions) + 0.5 - 1e-9, 0, marks.shape[-1] - 1)
        marks = np.take_along_axis(
            marks, np.broadcast_to(nearest.astype(np.intp), samples.shape), axis=-1
        )
    return np.where(marks & np.isfinite(samples), 0, samples)


def check_placed(value: object, signal: Traces | Wavelet, name: str, *, on_axis: bool) -> None:
    """Refuse a map on other bins than a volume's, or a surface `on_axis` in another domain."""
    if isinstance(value, Horizon) and isinstance(signal, Traces):
        if isinstance(signal, Volume) and value.grid.shape == signal.grid.shape:
            same_grid(traces=signal.grid, **{name: value.grid})
        if on_axis and value.domain is not None:
            same_domain(traces=signal.domain, **{name: value.domain})


def per_trace(value: QuantityLike, signal: Traces | Wavelet, name: str) -> Floats:
    """Convert a time or depth, given once or for each trace, to SI in the shape of the headers."""
    check_placed(value, signal, name, on_axis=False)
    numbers, shape = to_si(value, axis_kind(signal), name), signal.samples.shape[:-1]
    if numbers.shape != shape and numbers.size != 1:
        raise InputError(
            f"{name} has shape {numbers.shape}, but the traces have {shape}. "
            "Give one value, or one for each trace."
        )
    return numbers if numbers.shape == shape else np.full(shape, numbers.item())


def zeroed(samples: Samples) -> Samples:
    """Return the samples with zeros in their gaps."""
    known = np.isfinite(samples)
    return samples if known.all() else np.where(known, samples, 0)


def known_mean(values: Samples) -> Floats:
    """Average along the last axis over the known values; NaN where there are none."""
    count = np.isfinite(values).sum(axis=-1)
    return np.asarray(zeroed(values).sum(axis=-1) / np.where(count > 0, count, np.nan))


def bridged(values: Samples, index: Floats | None = None) -> Samples:
    """Return the values with straight lines across gaps, held level beyond the end values.

    `index` places the samples of the last axis, by default evenly. An empty row becomes zeros.
    """
    known = np.isfinite(values)
    if known.all():
        return values
    result, at = np.where(known, values, 0), np.arange(values.shape[-1]) if index is None else index
    for row in map(tuple, np.argwhere(known.any(axis=-1) & ~known.all(axis=-1))):
        gaps = ~known[row]
        result[row][gaps] = np.interp(at[gaps], at[~gaps], values[row][~gaps])
    return result


def fill_values(values: Floats, index: Floats, max_gap: float = np.inf) -> Floats:
    """Give one row of values `bridged` across its inner gaps alone, up to a length."""
    known = np.flatnonzero(np.isfinite(values))
    if known.size < 2:
        return values
    above, below = known[:-1], known[1:]
    lengths = (index[below] + index[below - 1] - index[above + 1] - index[above]) / 2
    short = np.zeros(values.size, dtype=bool)
    short[known[0] : known[-1]] = np.repeat(lengths <= max_gap * (1 + 1e-6), below - above)
    return np.where(short, bridged(values, index), values)


def around_gaps(operation: Callable[[Samples], Samples], samples: Samples) -> Samples:
    """Run an operation that keeps the time axis, so that gaps neither spread nor fill."""
    known = np.isfinite(samples)
    if known.all():
        return operation(samples)
    return np.where(known, operation(bridged(samples)), np.nan)


def unit_peak(samples: Samples) -> Floats:
    """Scale each trace to a peak of one, in double precision, so that its squares are safe."""
    values = np.where(np.isfinite(samples), samples, np.nan).astype(np.float64, copy=False)
    peak = np.fmax.reduce(np.abs(values), axis=-1, keepdims=True, initial=0.0)
    return np.asarray(values / np.where(peak > 0, peak, 1.0))
