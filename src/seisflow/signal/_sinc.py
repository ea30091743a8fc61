"""Band-limited reading and writing between samples, with a Kaiser-windowed sinc.

Positions count samples from the first. The 32-point operator is good to about 1e-5 up to 80 % of
the Nyquist frequency, and exact on a sample.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow._kernels import kernel, over_blocks
from seisflow.signal._fourier import apply_zero_phase, quadrature
from seisflow.signal._signals import Samples, bridged
from seisflow.signal._tapers import ramp
from seisflow.units import Floats

__all__: list[str] = []

REACH = 16
"""How many samples on either side of a position take part."""
_FRACTIONS = 1024
_KAISER_BETA = 10.5
_ROUNDING = 1e-7


def interpolate_samples(samples: Samples, positions: ArrayLike, outside: float = 0.0) -> Samples:
    """Read plain traces at positions shaped (..., points), whose leading axes broadcast.

    A position beyond the ends gives `outside`. One that is NaN, or nearest to a gap, gives NaN.
    """
    count = samples.shape[-1]
    at = np.atleast_1d(np.asarray(positions, dtype=np.float64))
    batch = np.broadcast_shapes(samples.shape[:-1], at.shape[:-1])
    inside = (at >= -_ROUNDING) & (at <= count - 1 + _ROUNDING)
    safe = np.clip(np.where(inside, at, 0.0), 0, count - 1)
    # Continuing each trace through its end point keeps levels and slopes from ringing there.
    margins = [(0, 0)] * (samples.ndim - 1) + [(REACH, REACH)]
    padded = np.pad(bridged(samples), margins, mode="reflect", reflect_type="odd")
    traces, points = _rows(padded, batch), _rows(safe, batch)
    values, table = np.empty(points.shape), sinc_table()
    over_blocks(
        lambda rows: _read(traces[rows], points[rows], table, values[rows]),
        len(points),
        least=1 + 50_000 // max(at.shape[-1], 1),
    )
    known = _rows(np.isfinite(samples), batch, np.bool_)
    if not known.all():
        nearest = (points + 0.5 + _ROUNDING).astype(np.intp)
        values[~np.take_along_axis(known, nearest, axis=-1)] = np.nan
    beyond = np.where(np.isnan(at) | ~known.any(axis=-1).reshape(*batch, 1), np.nan, outside)
    return np.where(inside, values.reshape(*batch, at.shape[-1]), beyond).astype(samples.dtype)


def place_spikes(positions: ArrayLike, amplitudes: ArrayLike, count: int) -> Floats:
    """Sum spikes, shaped (..., spikes), into traces of `count` samples without aliasing.

    A complex amplitude multiplies the positive frequencies. That gives its spike a long tail, so
    ask for half a wavelet more at each end and cut it off after convolving. A spike whose position
    or amplitude is NaN is left out.
    """
    at, heights = np.broadcast_arrays(np.atleast_1d(positions), np.asarray(amplitudes))
    near = (at > -REACH) & (at < count - 1 + REACH) & np.isfinite(heights)
    batch, heights = at.shape[:-1], np.where(near, heights, 0)
    points = _rows(np.where(near, at + REACH, 0.0), batch)

    def write(part: NDArray[Any]) -> Floats:
        traces = np.zeros((len(points), count + 4 * REACH))
        _write(traces, points, sinc_table(), _rows(part, batch))
        return traces

    traces = write(heights.real)
    if heights.imag.any():
        traces += quadrature(write(heights.imag))
    return traces[:, 2 * REACH : -2 * REACH].reshape(*batch, count)


def _rows(array: NDArray[Any], batch: tuple[int, ...], dtype: Any = np.float64) -> NDArray[Any]:
    """Lay an array out as fresh rows of one type, so that each kernel compiles only once."""
    full = np.array(np.broadcast_to(array, (*batch, array.shape[-1])), dtype=dtype, order="C")
    return full.reshape(math.prod(batch), array.shape[-1])


@functools.cache
def sinc_table() -> Floats:
    """Tabulate the operator at fine fractions of a sample, each row summing to one."""
    distance = np.arange(1 - REACH, REACH + 1) - np.linspace(0, 1, _FRACTIONS + 1)[:, None]
    weights = np.sinc(distance) * np.i0(_KAISER_BETA * np.sqrt(1 - (distance / REACH) ** 2))
    weights[[0, -1]] = distance[[0, -1]] == 0
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


@kernel
def _read(traces: Floats, positions: Floats, table: Floats, values: Floats) -> None:
    for trace in range(positions.shape[0]):
        for point in range(positions.shape[1]):
            sample = int(positions[trace, point])
            fraction = (positions[trace, point] - sample) * _FRACTIONS
            row = int(fraction)
            below = above = 0.0
            for tap in range(2 * REACH):
                below += table[row, tap] * traces[trace, sample + 1 + tap]
                above += table[row + 1, tap] * traces[trace, sample + 1 + tap]
            values[trace, point] = below + (fraction - row) * (above - below)


@kernel
def _write(traces: Floats, positions: Floats, table: Floats, values: Floats) -> None:
    for trace in range(positions.shape[0]):
        for point in range(positions.shape[1]):
            sample = int(positions[trace, point])
            fraction = (positions[trace, point] - sample) * _FRACTIONS
            row = int(fraction)
            for tap in range(2 * REACH):
                weight = table[row, tap] + (fraction - row) * (
                    table[row + 1, tap] - table[row, tap]
                )
                traces[trace, sample + 1 + tap] += weight * values[trace, point]


def resample_samples(samples: Samples, positions: Floats, spacing: float) -> Samples:
    """Read plain traces at positions `spacing` samples apart, first removing what would alias."""
    if spacing > 1 + 1e-9:
        samples = apply_zero_phase(samples, lambda cycles: ramp((1 - 2 * spacing * cycles) / 0.2))
    return interpolate_samples(samples, positions)
