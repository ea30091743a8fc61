"""Summing a gather along the moveout curves of many trial velocities."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import kernel, over_blocks
from seisflow.records._gaps import silent
from seisflow.signal._signals import Samples, bridged
from seisflow.units import Floats

__all__: list[str] = []

FINER = 8
"""Traces are resampled so much finer that a straight line between samples is good to 0.5 % at half
the Nyquist frequency."""
Singles = NDArray[np.float32]


def oversampled(samples: Samples) -> Singles:
    """Give the traces `FINER` times finer with a peak of one, NaN where they hold no data.

    Two NaNs end each trace, for positions beyond it.
    """
    count, missing = samples.shape[1], ~np.isfinite(samples) | silent(samples)
    values = bridged(samples)
    values = (values / max(np.abs(values).max(initial=0.0), 1e-300)).astype(np.float32)
    # A mirrored margin keeps the two ends of a trace from ringing into each other.
    size = fft.next_fast_len(count + 32, real=True)
    padded = np.pad(values, ((0, 0), (16, size - count - 16)), mode="reflect")
    fine = fft.irfft(FINER * fft.rfft(padded), FINER * size)[:, 16 * FINER :]
    fine = np.ascontiguousarray(fine[:, : FINER * (count - 1) + 3], dtype=np.float32)
    fine[np.abs(fine) < 1e-12] = 0
    if missing.any():
        fine[
            missing[:, np.minimum((np.arange(fine.shape[1]) + FINER // 2) // FINER, count - 1)]
        ] = np.nan
    fine[:, -2:] = np.nan
    return fine


def sums_along_moveout(
    samples: Samples, vertical: Floats, lags: Floats, quartic: Floats, far: Floats, stretch: float
) -> Singles:
    """Give the sum, the sum of squares and the count of the samples on each curve.

    The times are in samples: `vertical` those of the traces, and `lags` the offset over the
    velocity, trial x trace. `quartic` and `far` are as in `fourth_order`, each with one row or one
    for each trace. The result is 3 x trial x time, for samples scaled to a peak of one.
    """
    fine, sums = oversampled(samples), np.zeros((len(lags), 3, vertical.size), np.float32)
    rows = max(len(quartic), len(far))
    bend, limit = (
        np.array(np.broadcast_to(x, (rows, vertical.size)), np.float32) for x in (quartic, far)
    )
    times, squares = (FINER * vertical).astype(np.float32), ((FINER * lags) ** 2).astype(np.float32)
    pace, curved = np.float32(FINER / (1 + stretch)), bool(bend.any())
    over_blocks(
        lambda trials: _sum(fine, times, squares[trials], bend, limit, curved, pace, sums[trials]),
        len(lags),
        least=1 + 200_000 // max(samples.size, 1),
    )
    return sums.transpose(1, 0, 2)


@kernel
def _sum(
    fine: Singles,
    times: Singles,
    squares: Singles,
    quartic: Singles,
    far: Singles,
    curved: bool,
    pace: np.float32,
    sums: Singles,
) -> None:
    count, zero, one = times.size, np.float32(0), np.float32(1)
    beyond, start = np.float32(fine.shape[1] - 2), times[0]
    at, values = np.empty(count + 2, np.float32), np.empty(count, np.float32)
    whole = np.empty(count, np.uint32)
    # A few trials at a time keep both their sums and the trace in the cache.
    for first in range(0, len(squares), 16):
        for row in range(len(fine)):
            trace, bend, limit = fine[row], quartic[row % len(far)], far[row % len(far)]
            for trial in range(first, min(first + 16, len(squares))):
                h = squares[trial, row]
                if curved:
                    for k in range(count):
                        square = times[k] * times[k]
                        below = square + limit[k] * h + np.float32(1e-20)
                        at[k + 1] = np.sqrt(square + h - bend[k] * h * (h / below)) - start
                else:
                    for k in range(count):
                        at[k + 1] = np.sqrt(times[k] * times[k] + h) - start
                at[0], at[count + 1] = 2 * at[1] - at[2], 2 * at[count] - at[count - 1]
                for k in range(count):
                    here = at[k + 1]
                    kept = (at[k + 2] - at[k] >= pace + pace) & (times[k] >= zero)
                    here = here if kept & (here >= zero) & (here < beyond) else beyond
                    whole[k] = np.int32(here)
                    values[k] = here - np.float32(np.int32(here))
                for k in range(count):
                    low = trace[whole[k]]
                    values[k] = low + values[k] * (trace[whole[k] + np.uint32(1)] - low)
                total, energy, fold = sums[trial, 0], sums[trial, 1], sums[trial, 2]
                for k in range(count):
                    known = values[k] == values[k]
                    value = values[k] if known else zero
                    total[k] += value
                    energy[k] += value * value
                    fold[k] += one if known else zero
