"""Moveout velocities from the coherence of a gather."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import distances, require_header
from seisflow.prestack._moveout import curve_terms, domain_of, moveout_times, read_traces
from seisflow.prestack._scan import sums_along_moveout
from seisflow.prestack._velocities import SPEED, sample_times
from seisflow.records import Flag, Gather, Log, node
from seisflow.records._flags import outside_plausible
from seisflow.records._frozen import adopt
from seisflow.signal import TraceCheck, check_traces, edit_traces
from seisflow.signal._lags import dominant_period, find_lag, grid_peak
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import unit_peak, zeroed
from seisflow.units import (
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["pick_velocities", "semblance"]

_FEWEST_TRACES, _FEWEST_FOR_A_RUN = 3, 12
_CHANCE = 0.002
"""That noise reaches the level of a doubtful pick at any one trial velocity."""


@node
def semblance(
    gather: Gather,
    *,
    velocities: QuantityLike,
    length: QuantityLike = "20 ms",
    eta: RatioLike = 0.0,
    vpvs: RatioLike | None = None,
    max_stretch: RatioLike = 0.5,
) -> Gather:
    """Scan a midpoint gather for the velocities that flatten it (Neidell and Taner, 1971).

    Bad traces are first mended or left out, by `sf.signal.edit_traces`. A run of traces that is
    late or unlike the rest draws a warning, since it bends the moveout.

    Parameters
    ----------
    gather, eta, vpvs, max_stretch
        As in `correct_moveout`.
    velocities
        Those to try, increasing.
    length
        Of the sliding window, about one period.

    Returns
    -------
    Gather
        One trace for each ``velocity``, from 0 to 1: the energy of the stack over that of the
        traces. Noise gives about 1 / fold. It is zero where under three traces are left.

    Notes
    -----
    Semblance is (Σ a)² / (N Σ a²) over the N traces along a trial curve, with both sums averaged
    over `length`. It is 1 for identical traces and about 1/N for noise.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> panel = sf.prestack.semblance(gather, velocities=sf.Quantity([1600, 2000, 2400], "m/s"))
    >>> panel.samples[:, 250].argmax().item()
    1
    """
    trials = to_si(velocities, SPEED, "velocities")
    if trials.ndim != 1 or not (np.diff(trials) > 0).all():
        raise InputError("velocities must be a list of increasing values. Sort them.")
    limit, dt = to_si_scalar(max_stretch, RATIO.positive, "max_stretch"), gather.dt_seconds
    width = to_si_scalar(length, TIME.positive, "length") / dt
    weights = boxcar_weights(min(width, 2 * gather.samples.shape[1]))
    require_header(gather, "offset")
    vertical = sample_times(gather)
    terms = curve_terms(gather, vertical, eta, vpvs)
    check, edited = _edited(gather)
    kept = edited.live
    live, bent = edited[kept], any(run.differs == "time" for run in check.runs)
    quartic, far = (x[kept] if len(x) > 1 else x for x in terms)
    lags = distances(live) / trials[:, None] / dt
    sums = sums_along_moveout(live.samples, vertical[0] / dt, lags, quartic, far, limit)
    summed, squares, count = sums.astype(np.float64) * (sums[2] >= _FEWEST_TRACES)
    stacked, total = summed**2, count * squares
    above, below = running_mean(stacked, weights), running_mean(total, weights)
    # Without a floor, rounding errors in silent parts of the gather would look coherent.
    panel = above / np.maximum(below, 1e-12 * below.max(initial=0.0) + 1e-300)
    row, column = np.unravel_index((panel * above).argmax(), panel.shape)
    if 0 < row < trials.size - 1 and not bent:
        event = {"time": gather.times[column], "velocity": from_si(trials[row], VELOCITY)}
        _report_step(live, moveout_times(gather, **event, eta=eta, vpvs=vpvs)[kept])
    return Gather(
        adopt(panel.clip(0, 1).astype(gather.samples.dtype)),
        dt=gather.dt,
        start=gather.start,
        domain=domain_of(gather, vpvs),
        headers={"velocity": as_quantity(velocities), "fold": len(live)},
    )


@node
def pick_velocities(panel: Gather, *, times: QuantityLike) -> Log:
    """Pick the velocity of greatest `semblance` at the zero-offset times of some reflections.

    Picks fall between the trial velocities. There is a warning of those that noise could have
    made, that have a rival such as a multiple, that the offsets are too short to resolve, or that
    imply an impossible interval velocity.

    Parameters
    ----------
    panel
        From `semblance`.
    times
        At zero offset, increasing.

    Returns
    -------
    Log
        The moveout velocity against time, which suits `correct_moveout`.

    Notes
    -----
    The picks carry no error; those of `pick_moveout` do. Interval velocities are checked by Dix's
    (1955) equation.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> panel = sf.prestack.semblance(
    ...     gather, velocities=sf.Quantity(np.arange(1500, 2601, 50), "m/s")
    ... )
    >>> sf.prestack.pick_velocities(panel, times=["500 ms"]).values.m_as("m/s").round(-1).tolist()
    [2000.0]
    """
    axis, wanted = sample_times(panel)[0], np.atleast_1d(to_si(times, TIME, "times"))
    trials = panel.headers["velocity"]
    if not ((wanted >= axis[0]) & (wanted <= axis[-1])).all():
        raise InputError(f"times={times!r} must lie between {axis[0]:g} and {axis[-1]:g} s.")
    scores: Floats = np.array([np.interp(wanted, axis, trace) for trace in panel.samples])
    rows, heights = grid_peak(scores.T)
    if (edge := (rows == 0) | (rows == len(panel) - 1)).any():
        raise InputError(
            f"At {wanted[edge][0]:g} s the semblance has no peak within the trial velocities. "
            "Scan a wider range, or leave that time out."
        )
    picks = np.interp(rows, np.arange(len(panel)), to_si(trials, VELOCITY))
    _report_picks(panel, wanted, picks, scores / heights, heights)
    return Log(
        "VNMO",
        index=from_si(wanted, TIME, panel.dt.units),
        values=from_si(picks, VELOCITY, trials.units),
        domain=panel.domain,
    )


def _edited(gather: Gather) -> tuple[TraceCheck, Gather]:
    """Check and mend the traces, and warn of what cannot be mended."""
    check = check_traces(gather, along="offset")
    for flag in check.flags:
        if flag.code != "left_out":
            warn(flag)
    return check, edit_traces(gather, check=check)


def _report_step(gather: Gather, arrivals: Quantity) -> None:
    """Warn if a run of offsets is early or late on the strongest reflection, by enough to bend it.

    In noise such a step is too small to see between neighbours, but not against the stack.
    """
    period, order = dominant_period(gather.samples), np.argsort(distances(gather), kind="stable")
    centres = (to_si(arrivals, TIME) - sample_times(gather)[0, 0]) / gather.dt_seconds
    around = np.arange(-np.ceil(2 * period), 2 * period + 1)
    pulses = unit_peak(read_traces(gather.samples, centres[:, None] + around))[order]
    found = find_lag(pulses, zeroed(pulses).mean(axis=0), period / 2)
    clear = found.correlation > 0.5
    if clear.sum() < _FEWEST_FOR_A_RUN:
        return
    lags, offsets = found.lag[clear], distances(gather)[order][clear]
    moveout = centres[order][clear] - centres[order][clear][0]
    # A change of velocity, and the curvature of far offsets, are no step.
    smooth = np.linalg.qr(np.vander(moveout / max(moveout[-1], 1e-9), 3, increasing=True))[0]
    line, rest = smooth[:, :2], lags - smooth[:, :2] @ (lags @ smooth[:, :2])
    edges = np.unique(np.linspace(0, lags.size, 65).astype(np.intp))
    table = np.column_stack([rest, np.ones(rest.size), line])
    sums = np.vstack([np.zeros(4), table.cumsum(axis=0)])[edges]
    pull, count, *shared = np.moveaxis(sums - sums[:, None], -1, 0)
    room = count - shared[0] ** 2 - shared[1] ** 2
    steps = pull / np.where((count >= 3) & (room > 0.5), room, np.inf)
    first, last = np.unravel_index((steps * pull).argmax(), pull.shape)
    left = rest @ rest - (steps * pull)[first, last]
    curved = rest @ rest - (rest @ smooth[:, 2]) ** 2
    plain = (curved - left) * lags.size > 30 * left and left < 0.6 * curved
    if plain and abs(steps[first, last]) > 0.08 * period:
        late = 1e3 * gather.dt_seconds * steps[first, last]
        text = (
            f"The traces from {offsets[edges[first]]:.0f} to {offsets[edges[last] - 1]:.0f} m are "
            f"{abs(late):.1f} ms {'later' if late > 0 else 'earlier'} than the rest, which bends "
            "the moveout. Correct their statics, or leave them out."
        )
        warn(Flag(text, "run"))


def _report_picks(
    panel: Gather, times: Floats, picks: Floats, shares: Floats, heights: Floats
) -> None:
    """Warn of doubtful picks, given velocity x pick semblances as shares of each pick's own."""
    fold = panel.headers["fold"].magnitude.max() if "fold" in panel.headers else np.inf
    # In a window of two independent samples, noise exceeds a semblance s with chance (1-s)^(n-1).
    weak = heights < 1 - _CHANCE ** (1 / max(fold - 1, 1))
    rising, falling = (np.maximum.accumulate(x, axis=0) for x in (shares, shares[::-1]))
    beyond = np.minimum(rising, falling[::-1])
    rival = ((beyond > 0.8) & (shares < 0.6 * beyond)).any(axis=0)
    squared = np.diff(picks**2 * times, prepend=0) / np.maximum(np.diff(times, prepend=0), 1e-9)
    impossible = outside_plausible("vp", np.sqrt(np.maximum(squared, 0))) & (times > 0)
    findings = (
        (weak, "is no higher than noise gives. Pick on reflections", "unresolved"),
        (rival & ~weak, "has a second peak nearly as high. Look for a multiple", "ambiguous"),
        (shares.min(axis=0) > 0.9, "hardly changes with velocity. Scan more widely", "unresolved"),
        (impossible, "gives an impossible interval velocity. Look for a multiple", "implausible"),
    )
    for where, text, code in findings:
        if where.any():
            listed = ", ".join(f"{time:g}" for time in times[where][:5])
            more = f" and {where.sum() - 5} more" if where.sum() > 5 else ""
            warn(Flag(f"At {listed} s{more} the semblance {text}.", code))
