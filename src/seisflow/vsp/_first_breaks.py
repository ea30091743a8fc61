"""First breaks, between samples and on the same lobe at every level."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Gather, node
from seisflow.signal._arrivals import NEIGHBOURS, centred, flat_top, pilots, unit_length
from seisflow.signal._fourier import apply_response, butterworth_response
from seisflow.signal._lags import dominant_period, find_lag, parabola_vertex
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    FRACTION,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._detection import detect_arrivals
from seisflow.vsp._levels import Rows, along_the_well, check_gather

__all__ = ["pick_first_breaks"]

# Pulses are cut out on a common grid of this many points to the dominant period.
_CYCLE = 32
_LAGS: Floats = np.arange(-3.0 * _CYCLE, 3 * _CYCLE + 1)
_CORE = flat_top(_LAGS, 2.5 * _CYCLE)


@node
def pick_first_breaks(
    gather: Gather,
    *,
    on: Literal["onset", "peak", "trough"] = "onset",
    window: QuantityLike | None = None,
    min_quality: RatioLike = 0.5,
) -> Gather:
    """Pick the direct arrival of a VSP to a fraction of a sample.

    Each trace is aligned by cross-correlation with the stack of its neighbours, and the pick is
    read from that stack, following one lobe down the well. Levels may come in any order, repeated,
    dead or missing, with any gain or mute. One of reversed polarity is picked as if it were not.

    Parameters
    ----------
    gather
        One component. Without a ``depth`` header the traces must be listed along the well.
    on
        For an impulsive source, ``"onset"``: where the steepest tangent of the first lobe meets
        zero. For correlated vibroseis, the main lobe: ``"peak"`` or ``"trough"``. Attenuation
        delays the lobes more than the onset.
    window
        The times to search, to find a direct S wave behind a P wave for instance.
    min_quality
        A trace of lower quality gets no pick, with a warning.

    Returns
    -------
    Gather
        The same traces with the headers ``first_break`` (NaN without a pick), ``pick_quality``
        (the correlation of the pulse with its neighbours, 0 to 1) and ``dead`` (1 without a pick).

    Examples
    --------
    >>> pulse = sf.Gather([sf.signal.ricker("30 Hz", dt="2 ms").samples] * 2, dt="2 ms")
    >>> vsp = sf.signal.shift(pulse, by=["0 ms", "5.3 ms"])
    >>> picks = pick_first_breaks(vsp, on="peak").headers["first_break"]
    >>> round(float(np.diff(picks.m_as("ms"))[0]), 1)
    5.3
    """
    check_gather(gather)
    check_choice(on, ("onset", "peak", "trough"), "on")
    least = to_si_scalar(min_quality, FRACTION, "min_quality")
    searched = gather
    if window is not None:
        searched = gather.between(*from_si(to_si_range(window, TIME, "window"), TIME))
    traces = centred(searched.samples)
    rows, positions = along_the_well(gather, gather.live & traces.any(axis=1))
    picks, quality = np.full(len(gather), np.nan), np.zeros(len(gather))
    if rows.size:
        picks[rows], quality[rows] = _pick(traces[rows], positions, on, least)
    if np.isnan(picks).all():
        raise InputError(
            f"None of the {len(gather)} traces has an arrival that resembles its neighbours'. "
            "Check that this is one component of a VSP, and its depth header."
        )
    if lost := np.count_nonzero(np.isnan(picks) & gather.live):
        warn(
            f"{lost} of {len(gather)} traces show no arrival like their neighbours', so they have "
            "no pick and are marked dead. Their pick_quality header says how near they came."
        )
    seconds = to_si(searched.start, TIME) + picks * gather.dt_seconds
    # Vertical times made from earlier picks would be taken for those of the new ones.
    kept = {name: item for name, item in gather.headers.items() if name != "vertical_time"}
    return gather.replace(headers=kept).with_headers(
        first_break=from_si(seconds, TIME, gather.dt.units),
        pick_quality=quality,
        dead=np.isnan(picks).astype(int),
    )


def _pick(traces: Floats, positions: Floats, on: str, least: float) -> tuple[Floats, Floats]:
    """Give picks in samples, and their quality, for live traces ordered down the well."""
    period = dominant_period(traces)
    arrivals = detect_arrivals(traces, positions, period)
    step = period / _CYCLE
    smooth = apply_response(traces, lambda f: butterworth_response(f * period, 0, 6, 4))

    def cut() -> Floats:
        pulses = np.nan_to_num(interpolate_samples(smooth, arrivals[:, None] + step * _LAGS))
        return np.asarray(pulses / (np.linalg.norm(pulses * _CORE, axis=1)[:, None] + 1e-300))

    pulses = cut()
    lags, polarity = _follow(pulses, _best_level(pulses))
    arrivals += step * lags
    smooth = smooth * polarity[:, None]
    for _ in range(2):
        pulses = cut()
        trusted = pulses * (_quality(pulses) >= least)[:, None]
        lags = find_lag(pulses, pilots(trusted), _CYCLE // 4, weights=_CORE**2).lag
        arrivals += step * np.nan_to_num(lags)
    pulses = cut()
    quality = _quality(pulses)
    good = (quality >= least) & pulses.any(axis=1)
    picks = np.full(len(traces), np.nan)
    if good.any():
        features = _features(pilots(pulses[good]), _best_level(pulses[good]), on)
        picks[good] = arrivals[good] + step * features
    return picks, quality


def _quality(pulses: Floats) -> Floats:
    core = unit_length(pulses * _CORE)
    others = pilots(core) - core if len(core) > 1 else core
    return np.asarray(np.clip(np.vecdot(core, unit_length(others)), 0, 1))


def _best_level(pulses: Floats) -> int:
    """Choose a clean level in the upper half, where the earth has changed the pulse least."""
    return int(_quality(pulses)[: len(pulses) // 2 + 1].argmax())


def _outward(start: int, count: int) -> Iterator[range]:
    yield range(start + 1, count)
    yield range(start - 1, -1, -1)


def _shifted(pulses: Floats, reach: int) -> Floats:
    """Give each pulse advanced by every lag from minus `reach` to `reach`."""
    margins = [(0, 0)] * (pulses.ndim - 1) + [(reach, reach)]
    return sliding_window_view(np.pad(pulses, margins), _LAGS.size, axis=-1)


def _follow(pulses: Floats, start: int) -> tuple[Floats, Floats]:
    """Align each level with those before it, working outward; give the lags and polarities."""
    lags, polarity = np.zeros(len(pulses)), np.ones(len(pulses))
    trials = np.arange(-_CYCLE, _CYCLE + 1)
    for levels in _outward(start, len(pulses)):
        pilot, usual = pulses[start], 0.0
        for level in levels:
            candidates = _shifted(pulses[level], _CYCLE)
            match = candidates @ (pilot * _CORE**2)
            match *= np.exp(-0.3 * ((trials - usual) / _CYCLE) ** 2)
            opposite = unit_length(candidates[match.argmin()] * _CORE) @ unit_length(pilot * _CORE)
            if -match.min() > 1.15 * match.max() and opposite < -0.85:
                polarity[level] = -1
            best = (polarity[level] * match).argmax()
            lags[level] = trials[best]
            pilot = pilot + (polarity[level] * candidates[best] - pilot) / NEIGHBOURS
            usual += (lags[level] - usual) / NEIGHBOURS
    return lags, polarity - 2 * polarity * (polarity.sum() < 0)


def _features(stacks: Floats, start: int, on: str) -> Floats:
    """Choose a lobe at one level, follow it through the others, and give the lag of each pick."""
    lobes = np.full(len(stacks), _first_lobe(stacks[start], on))
    upright = stacks * np.sign(stacks[start, lobes[start]])
    for levels in _outward(start, len(stacks)):
        for level in levels:
            previous, summits = lobes[level - levels.step], _summits(upright[level])
            nearest = np.abs(summits - previous).argmin() if summits.size else None
            lobes[level] = previous if nearest is None else summits[nearest]
    if on == "onset":
        return np.asarray(_LAGS[0] + list(map(_tangent_foot, upright, lobes)))
    offset, _ = parabola_vertex(*(upright[np.arange(len(stacks)), lobes + k] for k in (-1, 0, 1)))
    return np.asarray(_LAGS[lobes] + offset)


def _summits(pulse: Floats) -> Rows:
    inner = pulse[1:-1]
    return 1 + np.flatnonzero((inner > pulse[:-2]) & (inner >= pulse[2:]) & (inner > 0))


def _first_lobe(pulse: Floats, on: str) -> int:
    """Find the first lobe that counts: a weak one may begin a pulse, but not a train of ripples."""
    heights = {"onset": np.abs(pulse), "peak": pulse, "trough": -pulse}[on]
    lobes = _summits(heights)
    near = lobes[np.abs(_LAGS[lobes]) <= 1.5 * _CYCLE]
    if near.size == 0:
        raise InputError(f"The direct arrival has no {on}. Choose another lobe with on=.")
    tallest = heights[near].max()
    main = near[heights[near] >= 0.7 * tallest][0]
    faint = lobes[heights[lobes] >= 0.12 * tallest][0]
    return int(faint if on == "onset" and main - faint <= 0.9 * _CYCLE else main)


def _tangent_foot(pulse: Floats, summit: int) -> float:
    """Give where the steepest tangent on the way up to a summit crosses zero."""
    below = np.flatnonzero(pulse[:summit] <= 0.05 * pulse[summit])
    flank = pulse[(base := below[-1] if below.size else 0) : summit + 1]
    slopes = np.maximum(np.diff(flank), 1e-300)
    # A mean over the steepest part moves smoothly, where the single steepest point would jump.
    weights = (slopes / slopes.max()) ** 8
    centre, height, slope = (
        np.average(x, weights=weights)
        for x in (np.arange(slopes.size) + 0.5, flank[:-1] + slopes / 2, slopes)
    )
    return float(base + max(centre - height / slope, -_CYCLE / 4))
