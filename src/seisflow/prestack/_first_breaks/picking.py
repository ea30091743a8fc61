"""Picking the shots of a survey one spread at a time, and checking them against each other."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.prestack._first_breaks.detection import first_rises, rises, smoothed
from seisflow.prestack._first_breaks.onsets import Onsets, time_onsets
from seisflow.prestack._geometry import Indices, header, labels_of
from seisflow.prestack._stations import ENDS, nearest, places_of
from seisflow.records import Flag, Gather, node
from seisflow.records._flags import PLAUSIBLE
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._arrivals import centred
from seisflow.signal._lags import dominant_period
from seisflow.signal._robust import noise_scale
from seisflow.signal._signals import Samples
from seisflow.signal._tapers import ramp
from seisflow.units import FRACTION, LENGTH, TIME, Floats, RatioLike, from_si, to_si_scalar

__all__ = ["pick_first_breaks"]

_FEWEST_SAMPLES, _FEWEST_PAIRS = 16, 4


@node
def pick_first_breaks(
    gather: Gather,
    *,
    on: Literal["onset", "peak", "trough"] = "onset",
    min_quality: RatioLike = 0.25,
) -> Gather:
    """Pick the first arrival of every trace of one land shot, or of many.

    The first rise of energy is followed outward along each side of the spread, so a weak head wave
    is preferred to the ground roll behind it, and a burst of noise is passed over. A clear first
    lobe is then timed alone, and a weak one by its likeness to its neighbours'. Where a source and
    a receiver change places in two shots and their picks disagree, the poorer is dropped.

    Parameters
    ----------
    gather
        Unfiltered traces with an ``offset`` header, signed or not, or with the positions of their
        sources and receivers. Shots are told apart by ``shot``, ``file`` and those positions.
    on
        The onset is where the steepest tangent to the first lobe crosses zero, and suits an
        impulsive source. For correlated vibroseis, choose the main peak or trough.
    min_quality
        A trace of lower quality gets no pick. There is a warning if over a fifth get none.

    Returns
    -------
    Gather
        The same traces with the headers ``first_break`` (NaN without a pick), ``pick_error`` and
        ``pick_quality``. The quality, from 0 to 1, falls as the arrival sinks into the noise or
        differs from its neighbours. The error is that due to noise, on the right lobe. A head wave
        that is lost in noise on every trace cannot be found, and a later wave is picked instead.

    References
    ----------
    Sabbione and Velis (2010), for energy ratios and their correction along the spread.

    Examples
    --------
    >>> offsets = np.arange(5.0, 125, 5)
    >>> onsets = np.minimum(offsets / 500, 0.03 + offsets / 2000)
    >>> after = np.maximum(np.arange(600) * 0.0005 - onsets[:, None], 0)
    >>> pulses = np.sin(2 * np.pi * 50 * after) * np.exp(-60 * after)
    >>> shot = sf.Gather(pulses, dt="0.5 ms", headers={"offset": sf.Quantity(offsets, "m")})
    >>> print(f"{pick_first_breaks(shot).headers['first_break'][11]:.0f~P}")
    60 ms
    """
    check_choice(on, ("onset", "peak", "trough"), "on")
    least, dt = to_si_scalar(min_quality, FRACTION, "min_quality"), gather.dt_seconds
    start = to_si_scalar(gather.start, TIME)
    if gather.samples.shape[1] < _FEWEST_SAMPLES or not gather.live.any():
        raise InputError(f"{gather!r} has no live trace long enough to pick. Pass a whole shot.")
    places = _places(gather)
    offsets = _offsets(gather, places)
    check = check_traces(gather, defects=("spiked", "humming", "biased"))
    mended = edit_traces(gather, check=check) if check.bad.any() else gather
    live = mended.live & np.isfinite(offsets)
    shots = _shots(gather, places)
    found, periods = np.full((3, len(gather)), np.nan), np.full(len(gather), np.nan)
    for rows in _groups(shots, live):
        sides = _sides(offsets[rows], None if places is None else (places[1] - places[0])[rows])
        periods[rows], found[:, rows] = _pick_shot(
            mended.samples[rows], np.abs(offsets[rows]), sides, -start / dt, dt, on
        )
    picks, errors, quality = start + dt * found[0], dt * found[1], np.nan_to_num(found[2])
    picks[quality < least] = np.nan
    if places is not None:
        quality[_against_reciprocals(picks, quality, dt * periods, shots, places)] = 0
        picks[quality == 0] = np.nan
    if np.isnan(picks[live]).mean() > 0.2:
        text = (
            f"{np.isnan(picks[live]).sum()} of {live.sum()} live traces have no clear first break, "
            "and got no pick. Their pick_quality header says how near they came."
        )
        warn(Flag(text, "few_data"))
    return gather.with_headers(
        first_break=from_si(picks, TIME, gather.dt.units),
        pick_error=from_si(np.where(np.isnan(picks), np.nan, errors), TIME, gather.dt.units),
        pick_quality=quality,
    )


def _places(gather: Gather) -> tuple[Floats, Floats] | None:
    """Give the positions of the sources and receivers, unless they are missing or all one."""
    if not all({f"{end}_easting", f"{end}_position"} & gather.headers.keys() for end in ENDS):
        return None
    sources, receivers = (places_of(gather, end) for end in ENDS)
    known = np.isfinite(sources + receivers).all() and (sources != receivers).any()
    return (sources, receivers) if known else None


def _offsets(gather: Gather, places: tuple[Floats, Floats] | None) -> Floats:
    if places is None or "offset" in gather.headers:
        return header(gather, "offset", LENGTH)
    return np.asarray(np.linalg.norm(places[1] - places[0], axis=1))


def _shots(gather: Gather, places: tuple[Floats, Floats] | None) -> Indices:
    keys = [gather.headers[name].magnitude for name in ("shot", "file") if name in gather.headers]
    keys += [] if places is None else list(places[0].round(1).T)
    return labels_of(np.zeros(len(gather)), *(np.nan_to_num(key) for key in keys))


def _groups(labels: Indices, kept: NDArray[np.bool_]) -> Iterator[Indices]:
    rows = np.flatnonzero(kept)
    rows = rows[np.argsort(labels[rows], kind="stable")]
    return iter(np.split(rows, np.flatnonzero(np.diff(labels[rows])) + 1) if rows.size else ())


def _sides(offsets: Floats, vectors: Floats | None) -> list[Indices]:
    """Split a shot into the runs of traces that lie the same way from it, each in order."""
    distance, side = np.abs(offsets), (offsets < 0).astype(np.intp)
    ties = np.zeros(offsets.size)
    if vectors is not None:
        sizes, axes = np.linalg.eigh(vectors.T @ vectors)
        along, across = (vectors @ (axis * np.sign(axis @ [1, 0.1])) for axis in axes.T[::-1])
        # Each quarter of a 3-D patch has its own weathering and dip.
        side, ties = (along < 0) + 2 * ((across < 0) & (sizes[0] > 0.02 * sizes[1])), across
    elif not side.any():
        # A split spread whose offsets have lost their sign still falls and then rises.
        turn = int(distance.argmin())
        if (np.diff(distance[: turn + 1]) <= 0).all() and (np.diff(distance[turn:]) >= 0).all():
            side[: turn + (distance[min(turn + 1, side.size - 1)] == distance[turn])] = 1
    return [
        rows[np.lexsort((ties[rows], distance[rows]))]
        for rows in _groups(side, np.ones(side.size, dtype=bool))
    ]


def _pick_shot(
    samples: Samples, offsets: Floats, sides: list[Indices], shot: float, dt: float, on: str
) -> tuple[float, Floats]:
    """Give the period of a shot's first arrivals, and its `Onsets` as rows."""
    traces = centred(samples)
    period, rough = dominant_period(traces), np.zeros(len(traces))
    starts = (traces != 0).argmax(axis=1).astype(np.float64)
    soonest = shot + offsets / PLAUSIBLE["vp"].high / dt
    # Ground roll sets the period of the whole traces, so it is measured again at the arrivals.
    for _ in range(3):
        rise = rises(traces, period)
        for rows in sides:
            rough[rows] = first_rises(
                rise[rows], starts[rows], offsets[rows], period, shot, soonest[rows]
            )
        period, before = _front_period(traces, rough, period), period
        if 0.8 < period / before < 1.25:
            break
    found = np.empty((len(Onsets._fields), len(traces)))
    for rows in sides:
        found[:, rows] = time_onsets(traces[rows], offsets[rows], rough[rows], period, on)
    # An open channel hears only the firing pulse, before any wave could have come.
    found[2, found[0] < np.minimum(soonest - 1, shot + period / 4)] = 0
    return period, found


def _front_period(traces: Floats, onsets: Floats, period: float) -> float:
    """Give the period of the first cycle, from how steep it is for its size."""
    smooth = smoothed(traces, period)
    lags = np.arange(max(round(1.5 * period), 4))
    at = np.minimum(onsets.astype(np.intp)[:, None] + lags, traces.shape[1] - 1)
    pulses = np.take_along_axis(smooth, at, axis=1) * ramp(3 - 3 * lags / lags.size)
    slopes = np.diff(pulses)
    ratio = np.vecdot(pulses, pulses) / (np.vecdot(slopes, slopes) + 1e-300)
    return float(np.clip(2 * np.pi * np.sqrt(np.quantile(ratio, 0.75)), 4, 2 * period))


def _against_reciprocals(
    picks: Floats, quality: Floats, periods: Floats, shots: Indices, places: tuple[Floats, Floats]
) -> Indices:
    """Give the poorer pick of each reciprocal pair that disagrees, and warn of mistimed shots."""
    rows = np.flatnonzero(np.isfinite(picks))
    spots = np.unique(places[1].round(1), axis=0)
    if shots.max() == 0 or len(spots) < 2 or not rows.size:
        return rows[:0]
    step = np.median(nearest(spots, spots, 2)[0][:, 1])
    forward, back = np.hstack(places)[rows], np.hstack(places[::-1])[rows]
    # Shots often stand between geophones, and then a pair is the same path moved half a station.
    lengths = 4 * np.linalg.norm(places[1] - places[0], axis=1)[rows, None]
    away, partner = nearest(np.hstack([back, lengths]), np.hstack([forward, lengths]), 1)
    paired = (away[:, 0] < 0.75 * step) & (shots[rows] != shots[rows[partner[:, 0]]])
    first, second = rows[paired], rows[partner[paired, 0]]
    late, own = picks[first] - picks[second], np.zeros(shots.max() + 1)
    for members in _groups(shots[first], np.ones(first.size, dtype=bool)):
        if members.size >= _FEWEST_PAIRS:
            own[shots[first[members[0]]]] = np.median(late[members])
    # The depth of a charge or a late trigger moves a whole shot, which statics will take up.
    left = late - own[shots[first]] + own[shots[second]]
    scatter = 4 * np.nan_to_num(noise_scale(left))
    if (mistimed := np.abs(own) > np.nanmedian(periods) / 3).any():
        text = (
            f"{mistimed.sum()} of {own.size} shots differ from their reciprocal picks by up to "
            f"{1e3 * np.abs(own).max():.1f} ms throughout. Check their triggers and positions."
        )
        warn(Flag(text, "inconsistent"))
    torn = np.abs(left) > np.maximum(periods[first] / 3, scatter)
    return np.asarray(np.where(quality[first] <= quality[second], first, second)[torn])
