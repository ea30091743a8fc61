"""Bounded stretch and squeeze of a finished tie."""

import math
from collections.abc import Mapping

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Flag, TimeDepth, node
from seisflow.signal._lags import dominant_period
from seisflow.signal._running import running_balance
from seisflow.signal._warping import alignment_errors, smooth_warp
from seisflow.units import (
    ANGLE,
    FRACTION,
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.welltie._least_squares import with_fitted_wavelet
from seisflow.welltie._reflectivity import seismogram
from seisflow.welltie._result import Tie
from seisflow.welltie._synthesis import fit_wavelet, on_trace, quadrature_pair, with_noise

__all__ = ["stretch"]

_LAG_STEP = 0.000_25
_PERIODS = 4.0
_OFTEN = 0.25
_BALANCED_PERIODS = 10.0
_TRIAL_PHASES = np.radians([0, -15, 15, -30, 30, -45, 45, -60, 60, -75, 75, -90, 90])
_STIFFNESS = 5.0
"""A stretch of 10 % must lower the mean squared error of traces of unit RMS by a twentieth."""


@node
def stretch(
    tie: Tie,
    *,
    anchors: Mapping[str, QuantityLike] | None = None,
    max_stretch: RatioLike = "10 %",
    max_shift: QuantityLike = "20 ms",
    length: QuantityLike | None = None,
    hold_phase: bool = False,
) -> Tie:
    """Stretch and squeeze the time-depth curve of a PP or PS tie, within a bound.

    The synthetic is made afresh from the moved reflections, so the wavelet is never stretched.
    Without anchors the correction is found by smooth dynamic warping (Compton and Hale, 2014;
    Muñoz and Hale, 2015). That always raises the correlation, even of a wrong tie: judge it by
    whether the change of velocity can be believed.

    Parameters
    ----------
    tie
        The tie to improve.
    anchors
        The seismic time of some places in the well, each a top's name or a depth, as in
        ``{"Reservoir": "1432 ms", "2050 m": "1571 ms"}``. They are met exactly. The correction is
        linear between them and constant beyond.
    max_stretch
        The largest relative change of any interval's time. Anchors that need more are refused.
    max_shift, length
        For the automatic search: the furthest that a reflection may move, and the distance between
        the points where the stretch may change, by default four periods of the dominant frequency.
    hold_phase
        Keep the wavelet's phase. By default it is found again, since a tie that needs stretch
        gives a biased one. A least-squares wavelet is always fitted again.

    Returns
    -------
    Tie
        With the new times, and flagged if a bound held over a quarter of the window.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    >>> stretched = sf.welltie.stretch(tied, max_stretch="5 %")
    >>> bool(stretched.correlation > 0.9)
    True
    """
    bound = to_si_scalar(max_stretch, FRACTION.within(0.0, 0.9), "max_stretch")
    flags = tie.flags
    if anchors is None:
        reach = to_si_scalar(max_shift, TIME.positive, "max_shift")
        spacing = None if length is None else to_si_scalar(length, TIME.positive, "length")
        old, new, held = _automatic(tie, bound, reach, spacing, hold_phase)
        if held > _OFTEN:
            text = f"the stretch is at max_stretch or max_shift over {held:.0%} of the window"
            flags += (Flag(text, "at_limit"),)
    else:
        old, new = _anchored(tie, anchors, bound)
    table = _moved(tie.time_depth, old, new)
    # Samples that the logs have moved away from have no synthetic to be compared with.
    times = to_si(tie.trace.times, TIME)
    logged = to_si(table.time_at(tie.impedance.index), TIME)
    scored = tie.scored & (times > np.nanmin(logged) - 1e-9) & (times < np.nanmax(logged) + 1e-9)
    match, _, wavelet = fit_wavelet(
        tie.reflectivity,
        table,
        tie.wavelet,
        tie.trace,
        lambda _: scored,
        0.0,
        0.0 if hold_phase else None,
    )
    mean = np.interp(times[scored], new, new - old).mean()
    phase = math.remainder(to_si_scalar(tie.phase, ANGLE) + match.phase, math.tau)
    modelled = on_trace(tie.reflectivity, table, wavelet, tie.trace)
    result = tie.replace(
        shift=tie.shift + from_si(mean, TIME, "ms"),
        phase=from_si(phase, ANGLE, "deg"),
        scored=scored,
        time_depth=table,
        wavelet=with_noise(wavelet, modelled, tie.trace, scored),
        synthetic=modelled,
        flags=flags,
    )
    if tie.blind_correlation is None:
        return result
    return with_fitted_wavelet(result, np.ptp(tie.wavelet.times.magnitude) * tie.wavelet.dt.units)


def _anchored(tie: Tie, anchors: Mapping[str, QuantityLike], bound: float) -> tuple[Floats, Floats]:
    """Give the present and the wanted time of each anchor, in order of depth."""
    if not isinstance(anchors, Mapping) or not anchors:
        raise InputError("anchors must map a top or depth to a time, as in {'1820 m': '1432 ms'}.")
    rows = []
    for place, time in anchors.items():
        now = float(to_si(tie.time_depth.time_at(tie.well.locate(place)), TIME))
        if math.isnan(now):
            raise InputError(f"Anchor {place!r} lies beyond {tie.time_depth!r}. Choose another.")
        rows.append((now, to_si_scalar(time, TIME, f"the time of anchor {place!r}"), place))
    rows.sort(key=lambda row: row[0])
    old, new = np.array([row[:2] for row in rows]).T
    needed = np.diff(new) / np.maximum(np.diff(old), 1e-12) - 1
    if (np.abs(needed) > bound + 1e-9).any():
        worst = int(np.abs(needed).argmax())
        raise InputError(
            f"Anchors {rows[worst][2]!r} and {rows[worst + 1][2]!r} change the time between them "
            f"by {needed[worst]:+.1%}, more than max_stretch of {bound:.1%}. Check that they are "
            "on the right events, or raise max_stretch."
        )
    return old, new


def _automatic(
    tie: Tie, bound: float, reach: float, spacing: float | None, hold_phase: bool
) -> tuple[Floats, Floats, float]:
    """Warp the synthetic onto the trace at several phases, and keep the best path.

    Give the old and the new times, and the share of them that a bound held.
    """
    dt, start = tie.trace.dt_seconds, to_si_scalar(tie.trace.start, TIME)
    first, last = np.flatnonzero(tie.scored)[[0, -1]]
    margin = math.ceil(reach / dt)
    plain, turned = (
        seismogram(tie.reflectivity, tie.time_depth, pulse, start, tie.scored.size)
        for pulse in quadrature_pair(tie.wavelet, tie.trace)
    )
    phases = _TRIAL_PHASES[: 1 if hold_phase else None, None]
    period = dominant_period(tie.wavelet.samples, longest=math.inf)
    width = _BALANCED_PERIODS * period
    trials = np.where(tie.scored, np.cos(phases) * plain + np.sin(phases) * turned, np.nan)
    near = np.abs(np.arange(tie.scored.size) - (first + last) / 2) <= (last - first) / 2 + margin
    heard = np.where(near & tie.trace.usable[0], tie.trace.samples[0], np.nan)
    # Gain in processing puts slow changes of amplitude in real traces.
    trials, trace = (
        running_balance(x - np.nanmean(x, axis=-1, keepdims=True, dtype=np.float64), width)
        for x in (trials, heard)
    )
    steps = max(1, math.floor(reach / _LAG_STEP + 1e-9))
    check_size(2 * steps * trials.size, "The search")
    lags = np.linspace(-reach, reach, 2 * steps + 1) / dt
    errors = alignment_errors(trials[:, first : last + 1], trace, first + lags)
    apart = max(2, round(_PERIODS * period if spacing is None else spacing / dt))
    paths = smooth_warp(errors, lags, slopes=(-bound, bound), spacing=apart, stiffness=_STIFFNESS)
    columns = np.rint((paths - lags[0]) / (lags[1] - lags[0])).astype(int)
    left = np.nanmean(np.take_along_axis(errors, columns[..., None], -1), axis=(1, 2))
    best = paths[(left + _STIFFNESS * np.mean(np.diff(paths) ** 2, axis=1)).argmin()]
    old = start + dt * np.arange(first, last + 1)
    # A segment rises by whole lags, so the steepest may fall well short of a tight bound.
    steep = min(0.95 * bound, bound - (lags[1] - lags[0]) / apart)
    held = dt * np.abs(best) > reach - _LAG_STEP / 2
    held[1:] |= np.abs(np.diff(best)) > max(steep, 1e-9)
    return old, old + dt * best, float(held.mean())


def _moved(table: TimeDepth, old: Floats, new: Floats) -> TimeDepth:
    """Apply a correction that is linear between some times, adding a point at each bend."""
    depth, time = to_si(table.depth, LENGTH), to_si(table.time, TIME)
    bends = old[(old > time[0]) & (old < time[-1])]
    bends = bends[np.abs(bends - time[np.searchsorted(time, bends - 1e-9)]) > 1e-9]
    times = np.union1d(time, bends)
    return table.replace(
        depth=from_si(np.interp(times, time, depth), LENGTH, table.depth.units),
        time=from_si(times + np.interp(times, old, new - old), TIME),
    )
