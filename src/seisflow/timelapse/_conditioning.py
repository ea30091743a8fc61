"""Making two surveys comparable for timing: one band, one amplitude, and no false edges.

Both are resampled to about `PERIOD` samples in a dominant period, so that the work and the
method's constants do not depend on how finely they were recorded. Shifts are sought at knots, one
for each `CELL` of those samples.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow._kernels import kernel
from seisflow.records._gaps import silent
from seisflow.signal._lags import dominant_period
from seisflow.signal._running import known_median, odd_count, running_balance
from seisflow.signal._signals import Samples, known_mean, unit_peak

__all__: list[str] = []

Singles: TypeAlias = NDArray[np.floating[Any]]
"""Kept in single precision, for speed; numpy's type hints cannot follow that through arithmetic."""
Mask: TypeAlias = NDArray[np.bool_]

PERIOD, CELL = 8, 4
_HIGHEST_HARMONIC = 3.0
_BRIGHT = 4.0
"""The rise of power at which a reflection is as likely new as not."""


class Conditioned(NamedTuple):
    """One survey, row x column x time.

    `samples` are balanced, and are data where `clear`. `power` is that of each cell beforehand.
    """

    samples: Singles
    clear: Mask
    power: Singles

    @property
    def rows(self) -> tuple[Singles, Mask]:
        """The samples and where they are clear, as trace x time."""
        count = self.samples.shape[-1]
        return self.samples.reshape(-1, count), self.clear.reshape(-1, count)


def working_count(count: int, period: float) -> int:
    """Give the number of samples that traces are resampled to: whole cells, quick to transform."""
    return CELL * int(fft.next_fast_len(math.ceil(count * PERIOD / period / CELL), real=True))


def conditioned(samples: Samples, period: float) -> Conditioned:
    """Remove each trace's mean and the noise above its band, resample it and balance it."""
    *shape, count = samples.shape
    size, rows = working_count(count, period), samples.reshape(-1, count)
    known = np.isfinite(rows) & ~silent(rows)
    gains = np.exp(-((np.arange(count) * period / (2 * count * _HIGHEST_HARMONIC)) ** 4))
    spectra = fft.dct(_centred(rows.astype(np.float64), known), norm="forward")
    traces = fft.idct(spectra * gains.astype(np.float32), n=size, norm="forward")
    # The filter spreads an edge, which is at the same time in both surveys whatever the shift.
    nearest, width = ((np.arange(size) + 0.5) * count / size).astype(np.intp), odd_count(period / 2)
    inner = ndimage.minimum_filter1d(np.ones(count, bool), width, mode="constant")[nearest]
    clear, broken = np.tile(inner, (len(rows), 1)), ~known.all(axis=-1)
    clear[broken] = ndimage.minimum_filter1d(known[broken], width, mode="constant")[:, nearest]
    power = _balance(traces, clear)
    return Conditioned(
        traces.reshape(*shape, -1), clear.reshape(*shape, -1), power.reshape(*shape, -1)
    )


def balanced_period(rows: Samples) -> float:
    """Give the dominant period of some live traces as they are compared: balanced.

    Otherwise one bright reflection would set the resolution of the whole trace.
    """
    rows = unit_peak(np.where(silent(rows), np.nan, rows))
    period, centred = dominant_period(rows), rows - known_mean(rows)[:, None]
    return dominant_period(
        running_balance(centred, 1.5 * period, floor=0.02, surroundings=12 * period)
    )


def familiarity(monitor: Conditioned, base: Conditioned) -> Singles:
    """Give each cell 1, or less where one survey outshines both the other and its own usual level.

    Those are new reflections, whose likeness to old ones is chance. A shadow is not among them.
    """
    ours, theirs = (along_time(survey.power, 3, 3) for survey in (monitor, base))
    both = (monitor.power > 0) & (base.power > 0)
    ours = ours / _usual(ours / np.where(both, theirs, np.nan))
    usual = _usual(np.where(both, theirs, np.nan))
    rise = np.maximum(ours, theirs) / np.maximum(np.minimum(ours, theirs), usual)
    return np.asarray(1 / (1 + (np.minimum(rise, 1e3) / _BRIGHT) ** 4), dtype=np.float32)


def along_time(values: Singles, *widths: int) -> Singles:
    """Average down each trace under boxes of odd widths in turn, with zeros beyond its ends."""
    weights = np.ones(1)
    for width in widths:
        weights = np.convolve(weights, np.ones(width) / width)
    rows = np.ascontiguousarray(values, dtype=np.float32).reshape(-1, values.shape[-1])
    return _convolved(rows, weights.astype(np.float32)).reshape(values.shape)


def _usual(values: Singles) -> Singles:
    return np.asarray(np.nan_to_num(known_median(values), nan=1.0)[..., None], dtype=np.float32)


@kernel
def _convolved(rows: Singles, weights: Singles) -> Singles:
    count, half = rows.shape[1], weights.size // 2
    result, padded = np.zeros_like(rows), np.zeros(count + 2 * half, np.float32)
    for row in range(len(rows)):
        for time in range(count):
            padded[half + time] = rows[row, time]
        for tap in range(weights.size):
            weight, moved, total = weights[tap], padded[tap:], result[row]
            for time in range(count):
                total[time] += weight * moved[time]
    return result


@kernel
def _centred(rows: Samples, known: Mask) -> Singles:
    """Give traces less their means and over their peaks, with zeros where they are not known."""
    result = np.zeros(rows.shape, np.float32)
    for row in range(len(rows)):
        total, count, peak = 0.0, 0, 1e-300
        for time in range(rows.shape[1]):
            if known[row, time]:
                total, count = total + rows[row, time], count + 1
                peak = max(peak, abs(rows[row, time]))
        mean, scale = total / max(count, 1), 1 / peak
        for time in range(rows.shape[1]):
            result[row, time] = (rows[row, time] - mean) * scale if known[row, time] else 0.0
    return result


def _balance(traces: Singles, clear: Mask) -> Singles:
    """Balance in place over a period and a half, and give the power that each cell had.

    Every reflection then has the same say, but what is far weaker than its surroundings stays weak.
    """
    squares, present = traces**2 * clear, clear.astype(np.float32)
    power, filled = (
        x.reshape(len(x), -1, CELL) @ np.full(CELL, 1 / CELL, np.float32)
        for x in (squares, present)
    )
    width = 3 * PERIOD // 2 + 1
    near = along_time(squares, width, width) / (along_time(present, width, width) + 1e-6)
    far = along_time(power, 25) / (along_time(filled, 25) + 1e-6)
    floor = 0.02 * far + 1e-6 * power.mean(axis=-1, keepdims=True) + 1e-12
    traces /= np.sqrt(near + np.repeat(floor, CELL, axis=-1))
    return np.asarray(power / (filled + 1e-6), dtype=np.float32)
