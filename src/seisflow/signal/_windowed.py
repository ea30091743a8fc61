"""Amplitudes of plain traces at one position each, or between two.

Positions count samples from the first, whole or not, and broadcast against the traces' leading
axes. Traces are read as band-limited signals, so a result varies smoothly as a window moves.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from seisflow._kernels import spread
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Traces
from seisflow.signal._lags import parabola_vertex
from seisflow.signal._signals import Samples, axis_kind, check_placed, per_trace, refilled, zeroed
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.signal._tapers import window_weights
from seisflow.units import Floats, QuantityLike, from_si, to_si

__all__: list[str] = []

Statistic: TypeAlias = Literal["rms", "mean", "mean_absolute", "maximum", "minimum", "extreme"]
"""What to measure in a window. The extreme is the value farthest from zero, with its sign."""

_POINTS_PER_SAMPLE = 4
_POINTS_PER_BLOCK = 500_000


def amplitude_at(samples: Samples, positions: ArrayLike) -> Floats:
    """Read each trace at its own position; NaN beyond its ends and in gaps."""
    return amplitude_between(samples, positions, positions, "mean")


def amplitude_between(
    samples: Samples, top: ArrayLike, base: ArrayLike, statistic: Statistic
) -> Floats:
    """Measure each trace from `top` to `base`.

    The result is NaN where the window is reversed, leaves the trace or holds a gap. A window of
    no length gives the limit of a short one.
    """
    check_choice(statistic, get_args(Statistic), "statistic")
    shape, count = samples.shape[:-1], samples.shape[-1]
    traces = samples.reshape(-1, count)
    first, last = (np.broadcast_to(np.asarray(end, float), shape).ravel() for end in (top, base))
    usable = np.flatnonzero((first > -1e-7) & (first <= last) & (last < count - 1 + 1e-7))
    measured = np.full(len(traces), np.nan)
    longest = np.max(last[usable] - first[usable], initial=0.0)
    for block in trace_blocks(usable.size, _POINTS_PER_SAMPLE * longest + 2 * REACH):
        rows = usable[block]
        points = _points(first[rows], last[rows])
        # Only the samples within the interpolator's reach are copied out of a large volume.
        start, end = max(int(points.min()) - REACH, 0), int(points.max()) + REACH + 2
        values = interpolate_samples(traces[rows, start:end].astype(float), points - start)
        measured[rows] = _measure(np.asarray(values, dtype=np.float64), points, statistic)
    return measured.reshape(shape)


def trace_blocks(count: int, points: float) -> Iterator[slice]:
    """Split traces of so many points into blocks whose working arrays stay small."""
    size = 1 + int(_POINTS_PER_BLOCK / points)
    return (slice(first, first + size) for first in range(0, count, size))


def by_stations(
    parts: Sequence[Traces], operation: Callable[[Floats, Floats], Floats], points: float
) -> list[Traces]:
    """Run an operation that discards the scale of the samples on blocks of stations.

    It is given component x station x time, with a peak of one at each station and zeros for what
    is no data, and station x time with ones where there are data. Mutes and gaps are put back.
    """
    count = parts[0].samples.shape[-1]
    given = [part.samples.reshape(-1, count) for part in parts]
    usable = np.array([part.usable.reshape(-1, count) for part in parts])
    results = [samples.copy() for samples in given]

    def work(rows: slice) -> None:
        values = np.where(usable[:, rows], [samples[rows] for samples in given], 0).astype(float)
        peak = np.abs(values).max(axis=(0, 2))[:, None]
        done = operation(
            values / np.where(peak > 0, peak, 1), np.asarray(usable[:, rows].any(axis=0), float)
        )
        for result, fresh, known in zip(results, done, usable[:, rows], strict=True):
            result[rows] = np.where(known, fresh, result[rows] * 0)

    spread(work, trace_blocks(len(given[0]), points))
    return [
        refilled(part, result.reshape(part.samples.shape), unit="")
        for part, result in zip(parts, results, strict=True)
    ]


@attrs.frozen
class OverlappingWindows:
    """Hann windows that overlap by half, and so sum to one, along traces of `count` samples."""

    count: int
    hop: int

    @property
    def centres(self) -> Floats:
        """The sample at the middle of each."""
        return np.arange(0, self.count + self.hop - 1, self.hop, dtype=np.float64)

    def cut(self, samples: NDArray[Any]) -> Floats:
        """Give the tapered pieces, shaped (..., window, time)."""
        after = self.centres.size * self.hop - self.count
        padded = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(self.hop, after)])
        pieces = sliding_window_view(padded, 2 * self.hop, axis=-1)[..., :: self.hop, :]
        return np.asarray(pieces * np.sin(np.pi / 2 * np.arange(2 * self.hop) / self.hop) ** 2)

    def join(self, pieces: Floats) -> Floats:
        """Sum pieces into traces. Those that a filter has lengthened wrap round, as in an FFT."""
        *shape, windows, length = pieces.shape
        hops = length // self.hop
        early = (hops - 2) // 3
        parts = np.roll(pieces, early * self.hop, axis=-1).reshape(*shape, windows, hops, self.hop)
        total = np.zeros((*shape, windows + hops, self.hop))
        for part in range(hops):
            total[..., part : part + windows, :] += parts[..., part, :]
        return total.reshape(*shape, -1)[..., (early + 1) * self.hop :][..., : self.count]


def overlapping_windows(count: int, length: int) -> OverlappingWindows:
    """Lay windows of about `length` samples along traces of `count`."""
    return OverlappingWindows(count, max(length // 2, 1))


def _points(first: Floats, last: Floats) -> Floats:
    """List both ends of each window and the quarter samples between, padded with the last."""
    steps = math.ceil(_POINTS_PER_SAMPLE * np.max(last - first)) + 2
    lattice = np.floor(_POINTS_PER_SAMPLE * first)[:, None] + np.arange(steps)
    return np.asarray(np.clip(lattice / _POINTS_PER_SAMPLE, first[:, None], last[:, None]))


def _measure(values: Floats, points: Floats, statistic: Statistic) -> Floats:
    match statistic:
        case "mean":
            return _mean(values, points)
        case "mean_absolute":
            return _mean(np.abs(values), points)
        case "rms":
            return np.sqrt(_mean(values**2, points))
        case "maximum":
            return _maximum(values, points)
        case "minimum":
            return -_maximum(-values, points)
        case "extreme":
            peak, trough = _maximum(values, points), -_maximum(-values, points)
            return np.where(peak >= -trough, peak, trough)


def _mean(values: Floats, points: Floats) -> Floats:
    length = points[:, -1] - points[:, 0]
    area = np.trapezoid(values, points, axis=-1)
    return np.where(length > 0, area / np.where(length > 0, length, 1.0), values[:, 0])


def _maximum(values: Floats, points: Floats) -> Floats:
    best = values.argmax(axis=-1, keepdims=True)
    around = np.clip(best + np.arange(-1, 2), 0, values.shape[-1] - 1)
    left, centre, right = np.take_along_axis(values, around, -1).T
    steps = np.diff(np.take_along_axis(points, around, -1))
    evenly_spaced = (steps == 1 / _POINTS_PER_SAMPLE).all(axis=-1)
    return np.where(evenly_spaced, parabola_vertex(left, centre, right)[1], centre)


def window_of(traces: Traces, window: QuantityLike | None) -> Floats:
    """Give weights of 1 inside a window whose ends may differ from trace to trace, else 0."""
    kind = axis_kind(traces)
    times = to_si(traces.times, kind)
    if window is None:
        return np.ones(times.size)
    for end in window if isinstance(window, tuple | list) else ():
        check_placed(end, traces, "window", on_axis=True)
    ends = to_si(window, kind, "window")
    if ends.shape[:1] != (2,) or np.any(ends[0] >= ends[1]):
        raise InputError(f"window={window!r} must be a start and an end, the earlier one first.")
    first, last = (per_trace(from_si(end, kind), traces, "window") for end in ends)
    inside = window_weights(times, first, last, 0.0)
    weights = np.where(np.isnan(first + last)[..., None], 0.0, inside)
    if not weights.any():
        raise InputError(
            f"window={window!r} holds no samples. Choose one between "
            f"{traces.times[0]:g~P} and {traces.times[-1]:g~P}."
        )
    return weights


def window_rms(samples: Samples, weights: Floats) -> Floats:
    """Give the weighted RMS of each plain trace over its known samples; zero if there are none."""
    counted = np.sum(weights * np.isfinite(samples), axis=-1)
    energy = np.sum(weights * zeroed(samples).astype(np.float64) ** 2, axis=-1)
    return np.asarray(np.sqrt(energy / np.where(counted > 0, counted, 1.0)))
