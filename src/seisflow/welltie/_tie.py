"""The well tie."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, Log, TimeDepth, Traces, Volume, Wavelet, Well, node
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.welltie._along_well import trace_to_tie
from seisflow.welltie._drift import Unchecked, calibrated
from seisflow.welltie._editing import edit_logs
from seisflow.welltie._least_squares import with_fitted_wavelet
from seisflow.welltie._matching import Mask, chance
from seisflow.welltie._reflectivity import (
    Column,
    column,
    impedance_log,
    reflectivity,
    report_estimated_density,
    spike_series,
)
from seisflow.welltie._result import Tie
from seisflow.welltie._sonic import Mode, ps_time_depth, sonic_time_depth
from seisflow.welltie._statistical import wavelet_from_spectra
from seisflow.welltie._synthesis import fit_wavelet, on_trace, with_noise

__all__ = ["tie"]

_MAX_SHIFT = 0.06
_UNKNOWN_OVERBURDEN = 0.2
"""The share by which time to the top of the logs may be wrong when it was not measured."""
_SHORTEST_INTERVAL = 0.2
"""Seconds of density below which the whole sonic is tied instead."""
_SPECTRAL_WINDOW = 0.5
_LONGEST_BRIDGE = 0.012
"""Seconds of missing sonic beyond which the synthetic is not scored."""
_DOUBTFUL = 0.05


@node
def tie(
    well: Well,
    trace: Gather | Volume,
    *,
    time_depth: TimeDepth | None = None,
    wavelet: Wavelet | Literal["statistical", "least_squares"] = "statistical",
    length: QuantityLike | None = None,
    window: QuantityLike | None = None,
    max_shift: QuantityLike | None = None,
    phase: QuantityLike | None = None,
    offsets: QuantityLike | None = None,
    edit: bool = True,
    angles: QuantityLike | None = None,
) -> Tie:
    """Tie a well to PP or PS data with one bulk shift and one constant phase, without stretch.

    The logs are edited, the sonic is calibrated to the checkshots, and the synthetic is moved and
    rotated to its best correlation with the trace (White and Simm, 2003). A warning says when
    chance could explain the match, or when the shift ends at its limit.

    Parameters
    ----------
    well
        With a P sonic, and an S sonic for PS data. Density may be missing; see `synthetic`.
    trace
        The seismic data; its domain chooses PP or PS. Of several traces, those along the well are
        taken if both have map positions, and otherwise their stack. A mute is not scored.
        Spikes, hum and bias are taken out, and bad traces left out, with a warning.
    time_depth
        Checkshots or any other table, passed to `calibrate_sonic`. For PS data it may be in PP
        time, and is then passed to `ps_time_depth`. By default `sonic_time_depth`.
    wavelet
        One of your own, or how to estimate it. ``"statistical"`` is `statistical_wavelet` with the
        colour of the well's reflectivity divided out. ``"least_squares"`` starts from that tie,
        and should be judged by `blind_correlation`.
    length
        Of an estimated wavelet. By default four periods of the dominant frequency.
    window
        The seismic times to compare. By default all that have sonic and density, or all that have
        sonic if density covers less than 200 ms and less than half of it.
    max_shift
        By default 60 ms. Without checkshots, and for PS data, a fifth of the time to the top of
        the sonic if that is more.
    phase
        Holds the rotation at this angle. Shift trades off against phase, so give it if known.
    offsets
        Those stacked in PS data; see `synthetic`.
    edit
        Whether to apply `edit_logs`. Turn it off for logs that you have edited.
    angles
        Those whose mean an angle stack is, as for `sf.inversion.AngleStack`. The wavelet then has
        its true amplitude, where a tie at normal incidence would put the AVO into it. Only the
        interval with a shear log is tied.

    Returns
    -------
    Tie
        The shift, phase, wavelet and tied times, and any reason to doubt them in `Tie.flags`.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = tie(field.well, field.trace, time_depth=field.checkshots)
    >>> round(tied.shift.m_as("ms")), round(field.shift.m_as("ms"))
    (12, 12)
    """
    _check_inputs(well, trace, wavelet, length)
    mode: Mode = "PS" if trace.domain == "ps_time" else "PP"
    elastic = mode == "PS" or angles is not None
    well = edit_logs(well, shear=elastic or None) if edit else well.with_gaps()
    table, drift, measured = _starting_times(well, time_depth, trace)
    limits = (-math.inf, math.inf) if window is None else to_si_range(window, TIME, "window")
    rock = column(well, table, shear=elastic)
    reach = _reach(max_shift, 0.0 if measured else _times(rock, table)[0])
    reach = min(reach, np.abs(to_si(trace.times, TIME)).max() + _times(rock, table)[-1])
    rock = _interval(rock, table, None if window is None else limits)
    seismic, repairs = trace_to_tie(trace, well, table)
    scored = _scoring(seismic, rock, table, limits, reach)
    coefficients = reflectivity(well, rock, table, offsets, angles)
    if isinstance(wavelet, Wavelet):
        pulse = wavelet
    else:
        pulse = _estimate(seismic, coefficients, table, scored, reach, length)
    angle = None if phase is None else to_si_scalar(phase, ANGLE, "phase")

    dt = seismic.dt_seconds
    match, mask, pulse = fit_wavelet(coefficients, table, pulse, seismic, scored, reach, angle)
    # Drift above or below what is modelled does the tie no harm.
    calibration = None if drift is None else drift.checked(rock.depth[0], rock.depth[-1])
    table = table.replace(time=from_si(to_si(table.time, TIME) + match.shift * dt, TIME))
    modelled = on_trace(coefficients, table, pulse, seismic)
    ours, theirs = (part.samples[0, mask].astype(np.float64) for part in (modelled, seismic))
    result = Tie(
        shift=from_si(match.shift * dt, TIME, "ms"),
        shift_error=from_si(match.shift_error * dt, TIME, "ms"),
        phase=from_si(math.remainder(match.phase, math.tau), ANGLE, "deg"),
        phase_error=from_si(match.phase_error, ANGLE, "deg"),
        chance=chance(ours, theirs, reach / dt, free_phase=angle is None),
        trace=seismic,
        synthetic=modelled,
        scored=mask,
        wavelet=with_noise(pulse, modelled, seismic, mask),
        time_depth=table,
        calibration=calibration,
        well=well,
        impedance=impedance_log(well, rock, mode),
        reflectivity=coefficients,
        angles=None if angles is None else as_quantity(angles, ANGLE),
    )
    flags = repairs + _report_doubts(result, reach, match.rival * dt)
    if time_depth is None:
        flags += (Flag("without checkshots, only the match itself fixes the times", "assumed"),)
    result = result.replace(flags=flags)
    return with_fitted_wavelet(result, length) if wavelet == "least_squares" else result


def _check_inputs(well: Well, trace: Traces, wavelet: object, length: object) -> None:
    if trace.domain not in ("pp_time", "ps_time"):
        raise DomainError(f"The seismic data are in {trace.domain}. Tie data in PP or PS time.")
    if not isinstance(wavelet, Wavelet):
        check_choice(wavelet, ("statistical", "least_squares"), "wavelet")
    elif length is not None:
        raise InputError("length= is for an estimated wavelet, but one was given. Omit it.")


def _starting_times(
    well: Well, given: TimeDepth | None, trace: Traces
) -> tuple[TimeDepth, Unchecked | None, bool]:
    """Give the times to start from, their calibration, and whether the overburden's is known."""
    if given is not None and given.time_domain not in ("pp_time", trace.domain):
        raise DomainError(
            f"time_depth is in {given.time_domain} but the trace is in {trace.domain}. "
            "If the data are converted waves, say so with trace.replace(domain='ps_time')."
        )
    calibration = None if given is None else calibrated(well, given)
    table = sonic_time_depth(well) if calibration is None else calibration.calibration.time_depth
    if table.time_domain != trace.domain:
        return ps_time_depth(well, time_depth=table), calibration, False
    # A table in PS time nearly always rests on a guess at Vp/Vs above the logs.
    return table, calibration, calibration is not None and trace.domain == "pp_time"


def _reach(max_shift: QuantityLike | None, unmeasured: float) -> float:
    if max_shift is not None:
        return to_si_scalar(max_shift, TIME.non_negative, "max_shift")
    return max(_MAX_SHIFT, _UNKNOWN_OVERBURDEN * unmeasured)


def _times(rock: Column, table: TimeDepth) -> Floats:
    return np.asarray(np.interp(rock.depth, to_si(table.depth, LENGTH), to_si(table.time, TIME)))


def _interval(rock: Column, table: TimeDepth, window: tuple[float, float] | None) -> Column:
    """Keep to the measured density, unless there is too little or the window asks for more."""
    both = rock.has_sonic & rock.has_density
    time = _times(rock, table)
    if both.sum() > 1:
        first, last = time[both][[0, -1]]
        if window is None:
            enough = last - first >= min(_SHORTEST_INTERVAL, np.ptp(time) / 2)
        else:
            enough = first - _MAX_SHIFT <= window[0] and window[1] <= last + _MAX_SHIFT
        rock = rock.rows(both) if enough else rock
    report_estimated_density(rock)
    return rock


def _scoring(
    trace: Gather, rock: Column, table: TimeDepth, window: tuple[float, float], reach: float
) -> Callable[[float], Mask]:
    """Make the function from a shift in samples to the samples that can then be compared."""
    times, dt = to_si(trace.times, TIME), trace.dt_seconds
    unmuted = trace.usable[0]
    live = unmuted & (times > window[0] - 1e-9) & (times < window[1] + 1e-9)
    logged = _times(rock, table)[rock.has_sonic]
    if not (live & (times > logged[0] - reach) & (times < logged[-1] + reach)).any():
        heard = times[unmuted]
        raise InputError(
            f"The logs lie from {logged[0]:.3f} to {logged[-1]:.3f} s and the live trace from "
            f"{heard[0]:.3f} to {heard[-1]:.3f} s, and they do not meet within the window. Check "
            "the window, the trace's start time, the checkshots' units and the well's deviation."
        )
    breaks = np.flatnonzero(np.diff(logged) > _LONGEST_BRIDGE)
    gaps = np.stack([logged[breaks], logged[breaks + 1]], axis=-1)
    # Coarsely sampled logs, such as one value for each layer, have steps that are not gaps.
    gaps = gaps[np.diff(np.flatnonzero(rock.has_sonic))[breaks] > 1]
    edges = np.concatenate([logged[:1] - 1e-9, gaps.ravel(), logged[-1:] + 1e-9])
    return lambda shift: live & (np.searchsorted(edges, times - shift * dt) % 2 == 1)


def _estimate(
    trace: Gather,
    coefficients: Log,
    table: TimeDepth,
    scored: Callable[[float], Mask],
    reach: float,
    length: QuantityLike | None,
) -> Wavelet:
    """Estimate the wavelet beside the logs, from a window long enough to give a spectrum."""
    steps = reach / trace.dt_seconds
    mask = scored(0.0) if scored(0.0).any() else scored(-steps) | scored(steps)
    times = to_si(trace.times, TIME)
    first, last = times[mask][[0, -1]] if mask.any() else times[[0, -1]]
    extra = max(0.0, _SPECTRAL_WINDOW - (last - first)) / 2
    window = from_si([first - extra, last + extra], TIME)
    series = spike_series(coefficients, table, times[0], trace.dt_seconds, times.size)
    within = (times >= first - extra) & (times <= last + extra)
    return wavelet_from_spectra(trace, window, length, series[within])


def _report_doubts(result: Tie, reach: float, rival: float = math.nan) -> tuple[Flag, ...]:
    shift, flags = to_si_scalar(result.shift, TIME), []
    if reach > 0 and abs(shift) > reach - 0.01 * result.trace.dt_seconds:
        text = (
            f"The shift stopped at its limit of {1e3 * shift:+.0f} ms. "
            "Check the datum and the checkshots, or raise max_shift."
        )
        flags.append(Flag(text, "at_limit"))
    if result.chance > _DOUBTFUL:
        text = (
            f"A correlation of {result.correlation:.2f} over this window would be reached by "
            f"chance with probability {result.chance:.2f}, so shift and phase may mean nothing. "
            "Check the logs, times and position, or narrow the search with max_shift= and phase=."
        )
        flags.append(Flag(text, "unresolved"))
    for flag in flags:
        warn(flag)
    if not flags and math.isfinite(rival):
        text = f"a shift of {1e3 * rival:+.0f} ms fits nearly as well; narrow max_shift"
        flags.append(Flag(text, "ambiguous"))
    return tuple(flags)
