"""Reading traces of rock properties, whose steps a sinc would make ring."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from seisflow.errors._checks import check_choice
from seisflow.records import Traces
from seisflow.signal._signals import Samples
from seisflow.signal._windowed import Statistic, trace_blocks
from seisflow.units import Floats

__all__: list[str] = []

Interpolation: TypeAlias = Literal["auto", "sinc", "linear", "nearest"]

_SHARP = 1.5
"""Fourth differences over first: 3 at a step, and this for a wave of 5.5 samples a period."""


def stepped(traces: Traces, interpolation: Interpolation) -> NDArray[np.bool_]:
    """Mark the traces that are no band-limited signal: blocky, or of one sign with sharp steps."""
    check_choice(interpolation, get_args(Interpolation), "interpolation")
    shape, count = traces.samples.shape[:-1], traces.samples.shape[-1]
    if interpolation != "auto" or count < 5:
        return np.full(shape, interpolation in ("linear", "nearest"))
    samples, marks = traces.samples.reshape(-1, count), np.zeros(shape, dtype=bool).ravel()
    for rows in trace_blocks(len(samples), count):
        block = samples[rows]
        level = np.count_nonzero((block[:, 1:] == block[:, :-1]) & (block[:, 1:] != 0), axis=1)
        found = 2 * level > np.count_nonzero(np.abs(block) > 0, axis=1)
        one_sign = ~((block > 0).any(axis=1) & (block < 0).any(axis=1))
        first, fourth = (
            np.fmax.reduce(np.abs(np.diff(block[one_sign], order)), axis=1, initial=0.0)
            for order in (1, 4)
        )
        found[one_sign] |= fourth > _SHARP * first
        marks[rows] = found
    return marks.reshape(shape)


def read_stepped(samples: Samples, positions: Floats, *, nearest: bool) -> Floats:
    """Read traces at trace x position, in samples, by straight lines; NaN beyond their ends."""
    last = samples.shape[-1] - 1
    inside = (positions > -1e-6) & (positions < last + 1e-6)
    at = np.clip(np.where(inside, positions, 0.0), 0, last)
    at = np.where(nearest | (np.abs(at - np.rint(at)) < 1e-7), np.rint(at), at)
    above, below = (
        np.take_along_axis(samples, rounded(at).astype(np.intp), -1).astype(float)
        for rounded in (np.floor, np.ceil)
    )
    return np.where(inside, above + at % 1 * (below - above), np.nan)


def stepped_between(
    samples: Samples, top: Floats, base: Floats, statistic: Statistic, *, nearest: bool
) -> Floats:
    """Measure traces, trace x time, from the samples in a window, each standing for its cell."""
    measured, index = np.empty(len(samples)), np.arange(samples.shape[-1])
    for rows in trace_blocks(len(samples), index.size):
        values, first, last = samples[rows].astype(float), top[rows, None], base[rows, None]
        middle = read_stepped(values, (first + last) / 2, nearest=nearest)
        if statistic in ("maximum", "minimum", "extreme"):
            shares = 1.0 * ((index > first - 1e-7) & (index < last + 1e-7))
        else:
            shares = np.minimum(last, index + 0.5) - np.maximum(first, index - 0.5)
            shares = np.where(shares > 1e-7, shares, 0.0)
        # A window too short to hold a sample is read at its middle.
        shares = np.hstack([shares, ~shares.any(axis=1, keepdims=True)])
        measured[rows] = _statistic(np.hstack([values, middle]), shares.astype(float), statistic)
    return measured


def _statistic(values: Floats, shares: Floats, statistic: Statistic) -> Floats:
    if statistic in ("maximum", "minimum", "extreme"):
        peak = np.max(values, axis=1, where=shares > 0, initial=-np.inf)
        trough = np.min(values, axis=1, where=shares > 0, initial=np.inf)
        higher = peak >= -trough if statistic == "extreme" else statistic == "maximum"
        return np.asarray(np.where(higher, peak, trough))
    terms = values if statistic == "mean" else values**2 if statistic == "rms" else np.abs(values)
    mean = np.sum(shares * np.where(shares > 0, terms, 0.0), axis=1) / shares.sum(axis=1)
    return np.asarray(np.sqrt(mean) if statistic == "rms" else mean)
