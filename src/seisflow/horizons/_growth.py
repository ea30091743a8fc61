"""Growing picks over a grid of plain traces, best first, a whole front at a time."""

from typing import NamedTuple

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.horizons._events import Rows, cut_out, nearest_event
from seisflow.horizons._placement import Event
from seisflow.signal._lags import parabola_vertex
from seisflow.signal._signals import Samples
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.units import Floats

__all__: list[str] = []

_LEVEL_STEP = 0.05
"""Steps whose confidence differs by less are taken together."""
_RIVAL_PERIODS = (0.5, 2.5)
"""How far from a pick the waveform is searched for a better fit."""
_RIVAL_MARGIN = 0.02
"""By how much such a fit must be better, so that data which merely repeat can be tracked."""


@attrs.frozen(kw_only=True)
class Rules:
    """The settings of `track`, with times in samples."""

    on: Event
    period: float
    max_shift: float
    half_length: int
    min_correlation: float
    min_amplitude: float
    max_dead: int

    @property
    def taper(self) -> Floats:
        """The weight of each sample in a comparison."""
        return np.hanning(2 * self.half_length + 3)[1:-1]


class _Front(NamedTuple):
    """Proposed picks, each with the waveform met on the way to it and the strength of its seed."""

    bins: Rows
    positions: Floats
    confidence: Floats
    waveforms: Floats
    seed_strength: Floats

    def take(self, which: Rows | NDArray[np.bool_]) -> "_Front":
        return _Front._make(part[which] for part in self)


def grow(
    traces: Samples, live: NDArray[np.bool_], bins: Rows, positions: Floats, rules: Rules
) -> tuple[Floats, Floats]:
    """Give the position and confidence of the event on each trace that the seeds lead to."""
    picks, confidence = np.full((2, live.size), np.nan)
    waveforms = _around(traces, bins, positions, rules.half_length)
    strength = _strength(waveforms, rules.on)
    front = _Front(bins, positions, np.ones(bins.size), _unit(waveforms, rules), strength)
    level = 1.0
    while front.bins.size:
        level = min(level, _LEVEL_STEP * np.floor(front.confidence.max() / _LEVEL_STEP - 1e-6))
        ready = np.flatnonzero(front.confidence >= level)
        ready = ready[np.argsort(-front.confidence[ready], kind="stable")]
        taken = front.take(ready[np.unique(front.bins[ready], return_index=True)[1]])
        picks[taken.bins], confidence[taken.bins] = taken.positions, taken.confidence
        front = front.take(np.isnan(picks[front.bins]))
        parents, neighbours = _neighbours(taken.bins, live, rules.max_dead)
        if (fresh := np.isnan(picks[neighbours])).any():
            steps = _steps(traces, taken.take(parents[fresh]), neighbours[fresh], rules)
            front = _Front._make(map(np.concatenate, zip(front, steps, strict=True)))
    return picks, confidence


def _neighbours(bins: Rows, live: NDArray[np.bool_], max_dead: int) -> tuple[Rows, Rows]:
    """Pair each bin with the next live one in each of the four directions."""
    distances = np.arange(1, min(max_dead + 1, max(live.shape)) + 1)
    directions = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[:, None, :, None]
    rows, columns = (
        np.stack(np.divmod(bins, live.shape[1]))[..., None, None] + directions * distances
    )
    inside = (rows >= 0) & (rows < live.shape[0]) & (columns >= 0) & (columns < live.shape[1])
    flat = np.where(inside, rows * live.shape[1] + columns, 0)
    usable = inside & live.ravel()[flat]
    nearest = usable & (usable.cumsum(axis=-1) == 1)
    return np.nonzero(nearest)[0], flat[nearest]


def _steps(traces: Samples, parents: _Front, bins: Rows, rules: Rules) -> _Front:
    """Propose a pick on each neighbouring trace, and keep those that the rules allow."""
    positions = nearest_event(traces, bins, parents.positions, rules.on, rules.max_shift)
    found = ~np.isnan(positions)
    positions = np.where(found, positions, parents.positions)
    most = int(np.ceil(_RIVAL_PERIODS[1] * rules.period))
    stretch = _around(traces, bins, positions, rules.half_length + most)
    fits, own = _correlations(stretch, parents.waveforms, rules.taper), stretch[:, most:-most]
    heights = parabola_vertex(fits[:, :-2], fits[:, 1:-1], fits[:, 2:])[1]
    is_rival = np.abs(np.arange(1 - most, most)) > _RIVAL_PERIODS[0] * rules.period
    confidence = np.minimum(fits[:, most], 1.0)
    allowed = (
        found
        & (confidence >= rules.min_correlation)
        & (np.minimum(heights[:, is_rival].max(axis=-1), 1.0) <= confidence + _RIVAL_MARGIN)
        & (_strength(own, rules.on) >= rules.min_amplitude * parents.seed_strength)
    )
    # Averaging along the path quietens the waveform, yet lets it change over a few traces.
    waveforms = _unit(parents.waveforms + _unit(own, rules), rules)
    return _Front(bins, positions, confidence, waveforms, parents.seed_strength).take(allowed)


def _around(traces: Samples, bins: Rows, positions: Floats, half: int) -> Floats:
    """Read waveforms centred on their positions, with zeros in gaps and beyond the ends."""
    first = np.floor(positions).astype(np.intp) - half - REACH
    cut = np.nan_to_num(cut_out(traces, bins, first, 2 * (half + REACH) + 2), posinf=0, neginf=0)
    at = positions[:, None] + np.arange(-half, half + 1)
    values = interpolate_samples(cut, at - first[:, None])
    return np.where((at >= 0) & (at <= traces.shape[-1] - 1), values, 0.0)


def _correlations(stretch: Floats, waveforms: Floats, taper: Floats) -> Floats:
    """Correlate a waveform of unit energy with every window of a longer stretch."""
    windows, squares = (sliding_window_view(x, taper.size, axis=-1) for x in (stretch, stretch**2))
    energy = np.einsum("nlk,k->nl", squares, taper)
    # The faint tail of a wavelet in noise-free data can correlate with anything.
    floor = 1e-4 * energy.max(axis=-1, keepdims=True) + np.finfo(float).tiny
    products = np.einsum("nlk,nk->nl", windows, waveforms * taper)
    return np.asarray(products / np.sqrt(np.maximum(energy, floor)))


def _unit(waveforms: Floats, rules: Rules) -> Floats:
    energy = waveforms**2 @ rules.taper
    return np.asarray(waveforms / np.sqrt(np.where(energy > 0, energy, 1.0))[:, None])


def _strength(waveforms: Floats, on: Event) -> Floats:
    centre = waveforms.shape[-1] // 2
    if on in ("peak", "trough"):
        return np.abs(waveforms[:, centre])
    return np.abs(waveforms[:, centre + 1] - waveforms[:, centre - 1])
