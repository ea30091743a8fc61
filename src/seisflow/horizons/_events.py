"""Peaks, troughs and zero crossings of plain traces, and snapping a horizon to them."""

from typing import TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import Event, result_grid, sample_positions, surface_at
from seisflow.records import Horizon, Traces, node
from seisflow.records._domains import domain_kind
from seisflow.signal import TraceCheck, check_traces, edit_traces
from seisflow.signal._lags import grid_peak, parabola_vertex
from seisflow.signal._signals import Samples, interval_of
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.signal._windowed import trace_blocks
from seisflow.units import Floats, QuantityLike, to_si_scalar

__all__ = ["snap"]

Rows: TypeAlias = NDArray[np.intp]

_DEFECTS = ("reversed", "spiked", "humming", "noisy", "clipped", "biased")
"""What moves an event within its own trace. A late trace is picked late."""
_FINE = np.linspace(-1, 1, 17)
"""Where a trace is read around an event's nearest sample, to place the event between samples."""


@node
def snap(
    seismic: Traces, *, horizon: QuantityLike, on: Event = "peak", max_shift: QuantityLike
) -> Horizon:
    """Move each pick to the nearest event of one kind, to a small fraction of a sample.

    Parameters
    ----------
    seismic
        A volume, or a gather taken as a 2-D line.
    horizon
        The rough picks, or one time or depth.
    on
        A ``"peak"``, which is positive; a ``"trough"``, which is negative; or a zero crossing,
        ``"rising_zero"`` from negative to positive or ``"falling_zero"``.
    max_shift
        The farthest that a pick may move. One with no event so near becomes NaN, with a warning.

    Returns
    -------
    Horizon
        The picks. Bad traces are first mended or left out by `sf.signal.edit_traces`, with a
        warning.

    Examples
    --------
    >>> line = sf.Gather(np.cos(2 * np.pi * (np.arange(100) - 50.3) / 10), dt="4 ms")
    >>> print(f"{snap(line, horizon='195 ms', max_shift='10 ms').values[0, 0]:.2f~P}")
    201.20 ms
    """
    check_choice(on, get_args(Event), "on")
    rough = sample_positions(seismic, horizon, "horizon").ravel()
    kind = domain_kind(seismic.domain).positive
    reach = to_si_scalar(max_shift, kind, "max_shift") / interval_of(seismic)
    seismic, check = mended(seismic, _DEFECTS)
    for flag in check.flags:
        warn(flag)
    traces = seismic.samples.reshape(rough.size, -1)
    picked, found = np.flatnonzero(np.isfinite(rough) & seismic.live.ravel()), rough * np.nan
    for block in trace_blocks(picked.size, 4 * (reach + REACH)):
        rows = picked[block]
        found[rows] = nearest_event(traces, rows, rough[rows], on, reach)
    if lost := np.count_nonzero(np.isnan(found[picked])):
        problem = f"{lost} of {picked.size} picks have no {on} within max_shift={max_shift!r}"
        if lost == picked.size:
            raise InputError(f"{problem}. Raise it, or check the horizon's unit and the polarity.")
        warn(f"{problem}, and became NaN.")
    name = horizon.name if isinstance(horizon, Horizon) else ""
    return surface_at(seismic, found, result_grid(seismic, horizon), name)


def mended(seismic: Traces, defects: tuple[str, ...]) -> tuple[Traces, TraceCheck]:
    """Check traces for some defects, and edit those that have any."""
    check = check_traces(seismic, defects=defects)
    if not check.bad.any():
        return seismic, check
    edited, humming = edit_traces(seismic, check=check), check.defects["humming"]
    if humming.mean() > 0.5:
        before, after = (np.nanstd(x.samples[humming], dtype=float) for x in (seismic, edited))
        # Where nothing else is left, the one frequency was the signal.
        if after < 0.3 * before:
            return mended(seismic, tuple(name for name in defects if name != "humming"))
    return edited, check


def nearest_event(traces: Samples, rows: Rows, near: Floats, on: Event, reach: float) -> Floats:
    """Find on some traces the event nearest to a position each; NaN if none is within reach."""
    count = traces.shape[-1]
    half = int(min(reach, count)) + 3
    first = np.rint(np.clip(near, -2 * count, 3 * count)).astype(np.intp) - half
    sign = -1 if on in ("trough", "falling_zero") else 1
    cut = sign * cut_out(traces, rows, first - REACH, 2 * (half + REACH) + 1)
    inner = cut[:, REACH:-REACH]
    at = first[:, None] + np.arange(1, 2 * half)
    is_extremum = on in ("peak", "trough")
    offsets = _maxima(inner) if is_extremum else _rises(inner)
    distances = np.abs(at + offsets - near[:, None])
    distances[np.isnan(distances) | (at < is_extremum) | (at > count - 2)] = np.inf
    best = distances.argmin(axis=-1)
    fine = np.asarray(interpolate_samples(cut, (REACH + 1 + best)[:, None] + _FINE), np.float64)
    exact = first + 1 + best + (_highest(fine) if is_extremum else _first_rise(fine))
    found = np.isfinite(distances.min(axis=-1)) & (np.abs(exact - near) <= reach)
    return np.where(found, exact, np.nan)


def cut_out(traces: Samples, rows: Rows, first: Rows, count: int) -> Floats:
    """Copy some samples of some traces, each continued through its end points where it must be."""
    wanted, last = first[:, None] + np.arange(count), traces.shape[-1] - 1
    ends = np.clip(wanted, 0, last)
    cut = traces[rows[:, None], ends].astype(np.float64)
    if (ends != wanted).any():
        cut = 2 * cut - traces[rows[:, None], np.clip(2 * ends - wanted, 0, last)]
    return np.asarray(cut)


def _maxima(values: Floats) -> Floats:
    """Give the offset of a positive maximum from each inner sample that is one, and else NaN."""
    left, centre, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    is_peak = (centre > left) & (centre >= right) & (centre > 0)
    return np.where(is_peak, parabola_vertex(left, centre, right)[0], np.nan)


def _rises(values: Floats) -> Floats:
    """Give the offset from each inner sample of a rise through zero after it, and else NaN."""
    left, centre, right = values[:, :-2], values[:, 1:-1], values[:, 2:]
    # The end of a mute is no zero crossing.
    rises = ((centre < 0) | ((centre == 0) & (left < 0))) & (right > 0)
    return np.asarray(centre / np.where(rises, centre - right, np.nan))


def _highest(fine: Floats) -> Floats:
    return np.asarray(_FINE[0] + grid_peak(fine, margin=1)[0] * (_FINE[1] - _FINE[0]))


def _first_rise(fine: Floats) -> Floats:
    after = fine[:, _FINE.size // 2 :]
    step = (after[:, 1:] > 0).argmax(axis=-1, keepdims=True)
    low, high = np.take_along_axis(after, step + np.arange(2), -1).T
    part = low / np.where(high > low, low - high, np.nan)
    return np.asarray((step[:, 0] + part) * (_FINE[1] - _FINE[0]))
