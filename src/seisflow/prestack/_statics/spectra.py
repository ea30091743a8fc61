"""Windows of traces as spectra, which can be shifted, stacked and correlated cheaply.

Lags and delays are in samples, and positive is late.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

from seisflow.errors import InputError
from seisflow.prestack._geometry import Indices
from seisflow.prestack._sparse import indicator, solve_damped
from seisflow.records import Gather
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._lags import dominant_period, grid_peak
from seisflow.signal._robust import reweighted
from seisflow.signal._signals import unit_peak, zeroed
from seisflow.signal._tapers import ramp
from seisflow.signal._windowed import trace_blocks, window_of
from seisflow.units import TIME, Floats, QuantityLike, to_si_scalar

__all__: list[str] = []

Spectra = NDArray[np.complex64]
_POINTS_PER_PERIOD = 24


class Peaks(NamedTuple):
    """The highest peak of each correlation, the next highest, and the deepest trough."""

    lag: Floats
    height: Floats
    rival: Floats
    trough: Floats

    def reversed(self, fold: Floats) -> NDArray[np.bool_]:
        """Mark the troughs that outdo their peak by more than chance, in stacks of some fold."""
        margin = 1.05 + 0.7 / np.sqrt(np.maximum(fold, 1))
        return np.asarray((self.trough > margin * self.height) & (self.trough > 0.3))


class Windows:
    """One window of each trace, which follows the trace as its delay becomes known.

    `period` is the dominant one, `reach` the largest static of a station, and `live` marks the
    traces that hold anything in their window.
    """

    def __init__(
        self, gather: Gather, order: Indices, window: QuantityLike | None, max_shift: QuantityLike
    ) -> None:
        self.reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / gather.dt_seconds
        inside = np.broadcast_to(window_of(gather, window) > 0, gather.samples.shape)[order]
        self._first, self._length = inside.argmax(axis=1), inside.sum(axis=1)
        width = int(self._length.max())
        if self.reach >= width:
            raise InputError(
                f"max_shift={max_shift!r} must be shorter than the window, of {width} samples."
            )
        # Times and polarities are what is being measured, so the check must leave them alone.
        check = check_traces(gather, defects=("spiked", "humming", "biased"))
        mended = edit_traces(gather, check=check) if check.bad.any() else gather
        self._samples, self._order, self._width = mended.samples, order, width
        self.live = gather.live[order] & (inside & (zeroed(mended.samples) != 0)[order]).any(axis=1)
        if not self.live.any():
            raise InputError("No live trace holds anything in the window. Widen it.")
        some = np.flatnonzero(self.live)[:: 1 + self.live.sum() // 500]
        self.period = dominant_period(mended.samples[order[some]] * inside[some], width / 2)
        self._size = fft.next_fast_len(width + math.ceil(2 * self.reach + self.period), real=True)
        cycles = fft.rfftfreq(self._size)
        # Beyond three times the dominant frequency there is more noise than signal.
        self.cycles = cycles[: np.searchsorted(cycles, 3 / self.period) + 1]

    def cut(self, delays: Floats) -> Spectra:
        """Give the windows on one axis of time, each of unit energy, with some delays taken out."""
        spectra = np.empty((delays.size, self.cycles.size), np.complex64)
        whole, index = np.round(delays).astype(np.intp), np.arange(self._width)
        last = self._samples.shape[1] - 1
        tapers = ramp(np.arange(self._width + 2) / min(self.period, self._width / 4))
        for rows in trace_blocks(delays.size, self._size):
            at = (self._first + whole)[rows, None] + index
            room = np.clip(np.minimum(index + 1, self._length[rows, None] - index), 0, None)
            part = zeroed(unit_peak(self._samples[self._order[rows, None], at.clip(0, last)]))
            part *= tapers[room] * ((at >= 0) & (at <= last) & self.live[rows, None])
            found = fft.rfft(part.astype(np.float32), self._size)[:, : self.cycles.size]
            found[:, 0] = 0
            rest = (delays - whole - self._first)[rows] + self._first.min()
            spectra[rows] = normalised(self.advanced(found.astype(np.complex64), rest))
        return spectra

    def advanced(self, spectra: Spectra, delays: Floats) -> Spectra:
        """Take delays out of spectra."""
        phase = (2 * np.pi * delays[:, None] * self.cycles).astype(np.float32)
        turn = np.empty(phase.shape, np.complex64)
        turn.real, turn.imag = np.cos(phase), np.sin(phase)
        return spectra * turn

    def peaks(self, products: Spectra, reach: float, around: Floats | float = 0.0) -> Peaks:
        """Search correlations, given as cross-spectra, within `reach` of some lags."""
        half = math.ceil(reach / self.period * _POINTS_PER_PERIOD)
        lags = np.linspace(-reach, reach, 2 * half + 1)
        waves = np.exp(-2j * np.pi * lags[:, None] * self.cycles).astype(np.complex64)
        centred = (
            self.advanced(products, np.full(len(products), around)) if np.any(around) else products
        )
        scores = np.ascontiguousarray(centred).view(np.float32) @ waves.view(np.float32).T
        position, height = grid_peak(scores)
        lag = (position / half - 1) * reach
        others = np.abs(lags - lag[:, None]) > self.period / 2
        rival = np.max(scores, axis=1, where=others, initial=0.0)
        return Peaks(lag + around, height, rival, -scores.min(axis=1))


def turned_over(spectra: Spectra, marks: NDArray[np.bool_]) -> Spectra:
    """Reverse the polarity of some spectra."""
    return np.where(marks[:, None], -spectra, spectra) if marks.any() else spectra


def normalised(spectra: Spectra) -> Spectra:
    """Scale spectra to unit energy. Silent ones stay silent."""
    size = np.sqrt(np.vecdot(spectra, spectra).real)
    return np.asarray(spectra / np.where(size > 1e-4, size, np.inf)[:, None], dtype=np.complex64)


def summed(spectra: Spectra, labels: Indices, count: int, weights: Floats | float = 1.0) -> Spectra:
    """Stack spectra by their labels."""
    return mixed(sparse.csr_array(indicator(labels, count, weights).T), spectra)


def mixed(matrix: sparse.csr_array, spectra: Spectra) -> Spectra:
    """Multiply spectra by a real matrix, in single precision."""
    parts = np.ascontiguousarray(spectra).view(np.float32)
    return np.asarray(matrix.astype(np.float32) @ parts).view(np.complex64)


def pair_design(others: Indices) -> sparse.csr_array:
    """Give the differences between each station and each of its neighbours."""
    own = np.repeat(np.arange(len(others)), others.shape[1])
    return sparse.csr_array(indicator(own, len(others)) - indicator(others.ravel(), len(others)))


def pair_weights(design: sparse.csr_array, pairs: Peaks, period: float) -> Floats:
    """Weigh the lags between neighbours, and reject those on a cycle that the others contradict."""
    prior = np.clip(pairs.height, 0, None) ** 2
    prior = prior / max(prior.mean(), 1e-30)
    damping = np.full(design.shape[1], 1e-6)

    def residuals(trust: Floats) -> Floats:
        left = pairs.lag - design @ solve_damped(design, pairs.lag, prior * trust, damping)
        return np.where(prior > 0, left, np.nan)

    return np.asarray(prior * reweighted(residuals, prior.size, least_noise=period / 24, passes=5))
