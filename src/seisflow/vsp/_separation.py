"""Separating the waves that travel down the well from those that travel up."""

import math
from typing import Any, Literal

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.records import Gather, node
from seisflow.records._frozen import adopt
from seisflow.signal._arrivals import flat_top, period_near, pilots, unit_length, upright
from seisflow.signal._robust import solve_line
from seisflow.signal._running import median_across
from seisflow.signal._signals import Samples, zeroed
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.signal._tapers import ramp
from seisflow.units import TIME, Floats, from_si, to_si
from seisflow.vsp._editing import RUN, suspect_levels
from seisflow.vsp._flattened import LocalLines, filtered_along, median_along
from seisflow.vsp._geometry import level_depths
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import Rows

__all__ = ["downgoing", "upgoing"]

_ENOUGH_FOR_A_PERIOD = 50_000
_Direct = tuple[Rows, Floats, float, Floats]
"""The picked rows down the well, their picks and period in samples, and their gains."""


@node
def downgoing(
    gather: Gather, *, traces: int = 11, method: Literal["median", "fk"] = "median"
) -> Gather:
    """Keep the waves that follow the first breaks: the direct wave and its multiples.

    The traces are balanced on the direct wave and aligned on their picks, filtered across the
    levels, then given back their own gain and time. So each trace's gain and polarity are kept
    and do not matter. Mutes and gaps stay as they were, and a trace without a pick becomes zero.
    Spikes, hum and bias are set aside first, and clipped or noisy levels lend nothing to the rest.

    Parameters
    ----------
    gather
        With ``first_break``, in any order. Stack repeated levels first, for the best result.
    traces
        The length of the median; odd. It should span about a wavelength: a shorter one leaves
        reflections in, and a longer one smears changes of Q.
    method
        ``"median"`` follows abrupt changes. ``"fk"`` passes the wavenumbers nearer to the
        downgoing waves than to the upgoing; it is linear, and suits closely spaced levels.

    Returns
    -------
    Gather
        With headers that the measurements of Q read. ``t_star_spread`` is how far each level's
        attenuation moves with the length of the filter. ``suspect``, if any level is, is 1 for a
        clipped or noisy level and 2 for one of a run that differs in bandwidth or ringing.

    References
    ----------
    Hardage (2000); Solano (2004).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked, traces=9)
    >>> print(f"{sf.vsp.average_q(down).value:.0f}")
    60 dimensionless
    """
    edited, suspect = suspect_levels(gather)
    direct = _direct_waves(edited)
    samples = _downgoing_samples(edited, suspect, traces, method, direct)
    headers: dict[str, Any] = {"suspect": suspect} if suspect.any() else {}
    sound = np.isfinite(first_breaks(gather)) & (suspect == 0)
    if sound.sum() >= 3:
        spread = np.zeros(len(gather))
        parts = edited, samples
        if not sound.all():
            parts = edited[sound], samples[sound]
            direct = _direct_waves(parts[0])
        spread[sound] = _smearing(*parts, direct, traces if method == "median" else 99)
        headers["t_star_spread"] = from_si(spread, TIME, "ms")
    return _with_wavefield(gather, samples).with_headers(**headers)


@node
def upgoing(
    gather: Gather, *, traces: int = 11, method: Literal["median", "fk"] = "median"
) -> Gather:
    """Subtract the `downgoing` waves, leaving the reflections and the noise, in recorded time.

    Parameters
    ----------
    gather, traces, method
        As for `downgoing`.

    Returns
    -------
    Gather
        What the downgoing waves leave of the traces.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> up = sf.vsp.upgoing(picked)
    >>> np.allclose(up.samples + down.samples, picked.samples, atol=1e-6)
    True
    """
    down = _downgoing_samples(*suspect_levels(gather), traces, method)
    return _with_wavefield(gather, gather.samples - down)


def _with_wavefield(gather: Gather, samples: Floats) -> Gather:
    separated = gather.with_samples(adopt(samples.astype(gather.samples.dtype, copy=False)))
    unpicked = np.isnan(first_breaks(gather))
    return separated.with_headers(dead=unpicked.astype(int)) if unpicked.any() else separated


def _downgoing_samples(
    gather: Gather, suspect: Floats, traces: int, method: str, direct: _Direct | None = None
) -> Floats:
    """Filter all levels, and then each group of like ones again without the others."""
    samples, picked = _filtered(gather, traces, method, direct), np.isfinite(first_breaks(gather))
    for kind in (0, RUN) if suspect.any() else ():
        if np.count_nonzero(group := picked & (suspect == kind)) >= 5:
            samples[group] = _filtered(gather[group], traces, method)
    return samples


def _smearing(gather: Gather, down: Floats, direct: _Direct, count: int) -> Floats:
    """Give half the change of each level's t*, in seconds, under a median of another length."""
    rows, picks, period, gains = direct
    lags = np.arange(-math.ceil(2 * period), 3 * period)
    taper, at = flat_top(lags - period / 2, 5 * period), picks[:, None] + lags
    flat = zeroed(_cut(gather.samples, rows, at)) / gains
    other = 2 * count - 1 if count <= 13 else 11
    trend = LocalLines(picks, other).trend(flat)
    pulses = zeroed(_cut(down, rows, at)), trend + median_across(flat - trend, other)
    ours, theirs = (np.abs(fft.rfft(unit_length(x * taper), 2 * lags.size)) + 1e-9 for x in pulses)
    weights = 1 / (1 / 0.3**2 + (ours.max(axis=1, keepdims=True) / ours) ** 2)
    hertz = fft.rfftfreq(2 * lags.size, gather.dt_seconds)
    slopes = solve_line(
        hertz, np.log(ours / theirs), weights * (weights > weights.max() / 8)
    ).coefficients[:, 1]
    spread = np.zeros(len(gather))
    spread[rows] = np.nan_to_num(slopes) / (2 * np.pi)
    return spread


def _filtered(gather: Gather, traces: int, method: str, direct: _Direct | None = None) -> Floats:
    check_choice(method, ("median", "fk"), "method")
    count = check_count(traces, "traces", least=3, odd=True)
    rows, picks, balanced, gains = balanced_levels(gather, direct)
    if method == "median":
        kept = median_along(balanced, picks, count)
    else:
        depths = level_depths(gather)[rows]
        kept = filtered_along(balanced, picks, lambda flat: _narrow_fan(flat, depths, picks))
    kept *= gains.astype(kept.dtype)
    return restored(gather, rows, kept)


def balanced_levels(
    gather: Gather, direct: _Direct | None = None
) -> tuple[Rows, Floats, Floats, Floats]:
    """Give the picked rows down the well, their picks in samples, their traces and their gains.

    The traces have been divided by the gains, to give direct waves of one size and sign.
    """
    rows, picks, _, gains = direct or _direct_waves(gather)
    balanced: Floats = gather.samples[rows]  # type: ignore[assignment]
    balanced /= gains.astype(balanced.dtype)
    return rows, picks, balanced, gains


def _direct_waves(gather: Gather) -> _Direct:
    seconds = first_breaks(gather, least=3)
    rows, _ = along_the_well(gather, np.isfinite(seconds))
    picks = (seconds[rows] - to_si(gather.start, TIME)) / gather.dt_seconds
    some = slice(None, None, 1 + rows.size * gather.samples.shape[1] // _ENOUGH_FOR_A_PERIOD)
    period = period_near(gather.samples[rows[some]].astype(np.float64), picks[some])
    lags = np.arange(-math.ceil(2 * period), 2 * period)
    pulses = zeroed(_cut(gather.samples, rows, picks[:, None] + lags)) * flat_top(lags, 4 * period)
    gains = np.vecdot(pulses, unit_length(pilots(upright(unit_length(pulses)))))
    gains[gains == 0] = np.nanmax(np.abs(gather.samples[rows[gains == 0]]), axis=1)
    return rows, picks, period, gains[:, None]


def _cut(samples: Samples, rows: Rows, at: Floats) -> Floats:
    """Read a short run of positions from some rows, without touching the rest of them."""
    length = min(at.shape[1] + 2 * REACH + 2, samples.shape[1])
    first = np.clip(at[:, :1].astype(np.intp) - REACH - 1, 0, samples.shape[1] - length)
    near = samples[rows[:, None], first + np.arange(length)].astype(np.float64)
    return np.asarray(interpolate_samples(near, at - first), np.float64)


def restored(gather: Gather, rows: Rows, wavefield: Floats) -> Floats:
    """Put filtered rows in their places, under the gather's own top mute and gaps."""
    samples = np.zeros(gather.samples.shape, wavefield.dtype)
    samples[rows] = wavefield
    begun, count = np.argmax(gather.samples != 0, axis=1), gather.samples.shape[1]
    samples[np.arange(count) < begun[:, None]] = 0
    samples[~np.isfinite(gather.samples)] = np.nan
    return samples


def _narrow_fan(flat: Floats, depths: Floats, picks: Floats) -> Floats:
    """Pass dips of less than the direct wave's slowness; flattened reflections dip at twice that.

    The cosine transform mirrors the section at its ends, where flat events then lose nothing.
    """
    levels, first = np.unique(depths, return_index=True)
    count = 1 + round(np.ptp(levels) / np.median(np.diff(levels)))
    if count > 4 * levels.size:
        raise InputError(
            f"The {levels.size} levels are too uneven for f-k, which would need {count}. "
            "Use method='median', or separate each run of levels alone."
        )
    grid = np.linspace(levels[0], levels[-1], count)
    slowness = abs(picks[-1] - picks[0]) / (count - 1)
    size = fft.next_fast_len(2 * flat.shape[1], real=True)
    spectra = fft.rfft(_interpolated(zeroed(flat[first]), levels, grid), size)
    # The floor lets the pulse change down the well; the ceiling holds off aliased reflections.
    edge = np.clip(slowness * fft.rfftfreq(size), 1.5 / count, max(0.125, 1.5 / count))
    fan = ramp(1.5 - np.arange(count)[:, None] / (2 * count) / edge)
    kept = fft.irfft(fft.idct(fft.dct(spectra, axis=0) * fan, axis=0), size)[:, : flat.shape[1]]
    return _interpolated(kept, grid, depths)


def _interpolated(traces: Samples, known: Floats, wanted: Floats) -> Floats:
    position = np.interp(wanted, known, np.arange(known.size))
    above = np.minimum(position.astype(np.intp), known.size - 2)
    share = (position - above)[:, None]
    return np.asarray((1 - share) * traces[above] + share * traces[above + 1])
