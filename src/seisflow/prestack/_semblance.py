"""Moveout velocities from the coherence of a gather."""

import numpy as np

from seisflow.errors import InputError
from seisflow.prestack._moveout import correct_moveout, domain_of
from seisflow.prestack._velocities import SPEED, sample_times
from seisflow.records import Gather, Log, node
from seisflow.records._frozen import adopt
from seisflow.records._gaps import silent
from seisflow.signal._lags import parabola_vertex
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import zeroed
from seisflow.units import (
    TIME,
    VELOCITY,
    Floats,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["pick_velocities", "semblance"]

_FEWEST_TRACES = 3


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
    """
    trials = to_si(velocities, SPEED, "velocities")
    if trials.ndim != 1 or not (np.diff(trials) > 0).all():
        raise InputError("velocities must be a list of increasing values. Sort them.")
    stacked, total = np.empty((2, trials.size, sample_times(gather).size))
    weights = boxcar_weights(to_si_scalar(length, TIME.positive, "length") / gather.dt_seconds)
    live = gather[gather.live]
    for row, trial in enumerate(from_si(trials, VELOCITY)):
        flat = correct_moveout(live, velocity=trial, eta=eta, vpvs=vpvs, max_stretch=max_stretch)
        count = np.sum(np.isfinite(flat.samples) & ~silent(flat.samples), axis=0)
        samples = zeroed(flat.samples).astype(np.float64) * (count >= _FEWEST_TRACES)
        stacked[row], total[row] = samples.sum(axis=0) ** 2, count * np.sum(samples**2, axis=0)
    above, below = running_mean(stacked, weights), running_mean(total, weights)
    # Without a floor, rounding errors in silent parts of the gather would look coherent.
    panel = above / np.maximum(below, 1e-12 * below.max(initial=0.0) + 1e-300)
    return Gather(
        adopt(panel.clip(0, 1).astype(gather.samples.dtype)),
        dt=gather.dt,
        start=gather.start,
        domain=domain_of(vpvs),
        headers={"velocity": as_quantity(velocities)},
    )


@node
def pick_velocities(panel: Gather, *, times: QuantityLike) -> Log:
    """Pick the velocity of greatest `semblance` at the zero-offset times of some reflections.

    Picks fall between the trial velocities. The result suits `correct_moveout`.
    """
    axis, wanted = sample_times(panel)[0], np.atleast_1d(to_si(times, TIME, "times"))
    trials = panel.headers["velocity"]
    if not ((wanted >= axis[0]) & (wanted <= axis[-1])).all():
        raise InputError(f"times={times!r} must lie between {axis[0]:g} and {axis[-1]:g} s.")
    scores: Floats = np.array([np.interp(wanted, axis, trace) for trace in panel.samples])
    best = scores.argmax(axis=0)
    if (edge := (best == 0) | (best == len(panel) - 1)).any():
        raise InputError(
            f"At {wanted[edge][0]:g} s the semblance has no peak within the trial velocities. "
            "Scan a wider range, or leave that time out."
        )
    left, centre, right = (scores[best + step, np.arange(best.size)] for step in (-1, 0, 1))
    rows = best + parabola_vertex(left, centre, right)[0]
    picks = np.interp(rows, np.arange(len(panel)), to_si(trials, VELOCITY))
    return Log(
        "VNMO",
        index=from_si(wanted, TIME, panel.dt.units),
        values=from_si(picks, VELOCITY, trials.units),
        domain=panel.domain,
    )
