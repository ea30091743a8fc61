"""Where a record holds no data: the mutes of traces, and the intervals that a log skips."""

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seisflow.units import Floats

__all__: list[str] = []

Samples: TypeAlias = NDArray[np.floating[Any]]
Marks: TypeAlias = NDArray[np.bool_]

_SHORTEST_MUTE = 2
"""A single zero is where a sine or a taper starts."""
_JUMP, _RAGGED_JUMP = 3.5, 10.0
"""How many of the steps around it make a step a gap, on an even index and on a ragged one."""
_COARSEST_LOG, _FEWEST_COARSE_STEPS = 5.0, 20
"""A few points that lie more metres apart are the corners of a model, not the samples of a log."""
_LONGEST_FILL = 1_000_000


def muted(samples: Samples) -> Marks:
    """Mark the zeros that lead each trace, and those that end it. A series of spikes has none."""
    marks = np.zeros(samples.shape, dtype=bool)
    ends = samples[..., :_SHORTEST_MUTE], samples[..., -_SHORTEST_MUTE:]
    suspect = ~(_heard(ends[0]).any(axis=-1) & _heard(ends[1]).any(axis=-1))
    if not suspect.any():
        return marks
    traces = samples[suspect]
    heard, size = _heard(traces), samples.shape[-1]
    count = np.count_nonzero(heard, axis=-1)
    runs = np.count_nonzero(heard[:, 1:] > heard[:, :-1], axis=-1) + heard[:, 0]
    spikes = (count < 3 * runs) & (2 * count < size)
    lead, tail = (
        np.where(spikes | (length < _SHORTEST_MUTE), 0, length) for length in _quiet_lengths(heard)
    )
    marks[suspect] = _at_ends(lead, tail, size) & (traces == 0)
    return marks


def silent(samples: Samples) -> Marks:
    """Mark all zeros at either end of a trace, and three or more together within it.

    This is what a fold leaves out. One or two zeros within a trace, common in integer data, are
    samples like any other.
    """
    zero = samples == 0
    quiet = _at_ends(*_quiet_lengths(_heard(samples)), samples.shape[-1]) & zero
    runs = zero[..., :-2] & zero[..., 1:-1] & zero[..., 2:]
    for place in (slice(0, -2), slice(1, -1), slice(2, None)):
        quiet[..., place] |= runs
    return np.asarray(quiet)


def remuted(result: Samples, before: Samples) -> Samples:
    """Return a result with zeros wherever the samples that it was made from were muted."""
    marks = muted(before)
    return np.where(marks, 0, result) if marks.any() else result


def without_infinities(samples: Samples) -> Samples:
    """Return the samples with a gap for each infinite one; the same array if there is none."""
    infinite = np.isinf(samples)
    return np.where(infinite, np.nan, samples) if infinite.any() else samples


def unlogged(index: Floats) -> Marks:
    """Mark the steps of an index, in SI, that jump over an interval where nothing was logged.

    Such a step is far longer than those on both sides of it, so a change of sampling is none.
    """
    steps = np.diff(index)
    marks = np.zeros(steps.shape, dtype=bool)
    if steps.size < 3 or steps.max() <= _JUMP * steps.min():
        return marks
    windows = sliding_window_view(np.pad(steps, 4, constant_values=np.nan), 4)
    sides = np.sort([windows[:-5], windows[5:]], axis=-1)
    count = np.count_nonzero(~np.isnan(sides), axis=-1)
    # Of four neighbours the extremes are passed over, since one may be another gap or a repeat.
    low, high = (
        np.where(count >= 2, np.take_along_axis(sides, place[..., None], -1)[..., 0], np.nan)
        for place in (count // 4, np.minimum(count - 1, 2))
    )
    usual = np.fmax(*high)
    alike = np.count_nonzero(np.abs(sides - high[..., None]) <= 0.1 * high[..., None], axis=-1)
    even = ((alike >= np.minimum(count, 3)) | (count < 2)).all(axis=0)
    # A blocky model alternates between thick layers and the hairlines that join them.
    ragged = ~(low <= 0.02 * high).any(axis=0)
    marks = even & (steps > _JUMP * usual)
    marks |= ragged & (steps > _RAGGED_JUMP * np.fmax(usual, np.quantile(steps, 0.75)))
    sampled = (usual <= _COARSEST_LOG) | (steps.size >= _FEWEST_COARSE_STEPS)
    return np.asarray(marks & sampled & (usual > 0))


def cells(index: Floats, skipped: Marks | None = None) -> tuple[Floats, Floats]:
    """Give the top and base of the interval that each sample stands for, within what was logged."""
    skipped = unlogged(index) if skipped is None else skipped
    middle = (index[1:] + index[:-1]) / 2
    return (
        np.concatenate([index[:1], np.where(skipped, index[1:], middle)]),
        np.concatenate([np.where(skipped, index[:-1], middle), index[-1:]]),
    )


def missing_samples(index: Floats, skipped: Marks) -> tuple[NDArray[np.intp], Floats]:
    """Give the rows and places of the samples that would step through the skipped intervals."""
    steps = np.diff(index)
    usual = np.median(steps[~skipped & (steps > 0)])
    rows = np.flatnonzero(skipped)
    parts = np.clip(np.rint(steps[rows] / usual), 2, _LONGEST_FILL).astype(np.intp)
    places = [
        np.linspace(index[row], index[row + 1], count + 1)[1:-1]
        for row, count in zip(rows, parts, strict=True)
    ]
    return np.repeat(rows + 1, parts - 1), np.concatenate(places)


def _heard(samples: Samples) -> Marks:
    return np.asarray((samples != 0) & np.isfinite(samples))


def _quiet_lengths(heard: Marks) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Count the samples before each trace's first value, and after its last."""
    lead = np.where(heard.any(axis=-1), heard.argmax(axis=-1), heard.shape[-1])
    return lead, np.asarray(heard[..., ::-1].argmax(axis=-1))


def _at_ends(lead: NDArray[np.intp], tail: NDArray[np.intp], size: int) -> Marks:
    index = np.arange(size)
    return np.asarray((index < lead[..., None]) | (index[::-1] < tail[..., None]))
