"""The static, phase and gain by which one survey differs from another where the earth does not."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Estimate, Flag, Flagged, Traces, node
from seisflow.records._gaps import silent
from seisflow.signal._fourier import padded_size, rotate_samples, shift_samples
from seisflow.signal._lags import parabola_vertex
from seisflow.signal._robust import noise_scale
from seisflow.signal._running import odd_count
from seisflow.signal._signals import Complexes, Samples, zeroed
from seisflow.signal._uncertainty import projected_error
from seisflow.timelapse._pairs import Window, in_window, paired_samples
from seisflow.units import ANGLE, TIME, Floats, Quantity, QuantityLike, from_si, to_si_scalar

__all__ = ["Mismatch", "mismatch"]

_PASSES = 3
_FEWEST_SAMPLES = 8
_DESIGN_TRACES = 2000
_LAGS_PER_SAMPLE = 8
_LEAST_CORRELATION = 0.5
_FEWEST_TO_JUDGE = 5
_WORSE = 1.6
"""The least ratio of residual powers at which a trace is taken to differ from the rest."""


@attrs.frozen(kw_only=True)
class Mismatch(Flagged):
    """What must be done to the base to make it look like the monitor.

    Attributes
    ----------
    static
        How much later the monitor is.
    phase
        Its rotation, from -180° to 180°, with the sign of `sf.signal.rotate_phase`.
    gain
        Its RMS amplitude over that of the base.
    correlation
        Of the two surveys in the window, once static and phase are removed.
    """

    static: Estimate
    phase: Estimate
    gain: Estimate
    correlation: float


@node
def mismatch(
    monitor: Traces, *, base: Traces, window: Window, max_shift: QuantityLike = "40 ms"
) -> Mismatch:
    """Measure one static, one phase rotation and one gain between two surveys.

    The static is where the envelope of the cross-correlation peaks, and the phase is the
    instantaneous phase there, so neither is mistaken for the other. Traces that fit far worse than
    the rest, such as spiked ones or a late run, are left out and flagged. The errors come from what
    is left unexplained, with its colour and its likeness from trace to trace.

    Parameters
    ----------
    monitor, base
        Gathers or volumes in time. Of a large survey, about 2000 evenly spread traces are used.
    window
        Where nothing has changed, above the reservoir: start and end, each a time or a horizon.
    max_shift
        The largest static to try, either way.

    Returns
    -------
    Mismatch
        The three estimates, with their flags.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> base = sf.Gather(pulse, dt="2 ms")
    >>> monitor = sf.signal.rotate_phase(sf.signal.shift(base, by="3 ms"), angle="40 deg")
    >>> found = sf.timelapse.mismatch(monitor, base=base, window=("0 ms", "480 ms"))
    >>> print(f"{found.static.value:.1f}, {found.phase.value:.0f}")
    3.0 millisecond, 40 degree
    """
    later, earlier, inside = design_traces(monitor, base, window)
    dt = base.dt_seconds
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / dt
    weights = tapered(inside)
    kept = _alike(later, earlier, weights, reach)
    # Slicing would make neighbours of traces that are not, so the others only lose their weight.
    static, phase, ours, theirs = _fitted(later, earlier, weights * kept[:, None], reach)
    gain = float(np.linalg.norm(ours) / np.linalg.norm(theirs))
    correlation = float(np.vdot(theirs, ours).real / (gain * np.linalg.norm(theirs) ** 2))
    errors = _errors(ours / gain, theirs, weights * kept[:, None])
    flags = _doubts(abs(static) >= reach * (1 - 1e-6), correlation)
    if not kept.all():
        text = f"{np.sum(~kept)} of {kept.size} traces fit far worse than the rest"
        flags += (Flag(f"{text}, and were left out", "left_out"),)
    return Mismatch(
        static=Estimate(*from_si([static * dt, errors[0] * dt], TIME, base.dt.units), flags=flags),
        phase=Estimate(*from_si([phase, errors[1]], ANGLE, "deg"), flags=flags),
        gain=Estimate(Quantity(gain, ""), Quantity(gain * errors[2], ""), flags=flags),
        correlation=min(correlation, 1.0),
    )


def _fitted(
    later: Floats, earlier: Floats, weights: Floats, reach: float
) -> tuple[float, float, Complexes, Complexes]:
    """Give the static in samples, the phase, and the spectra of both surveys without them."""
    static = phase = 0.0
    ours, theirs = spectra(later, earlier, weights)
    # A window cuts different events from two surveys that are out of step, so measure again.
    for _ in range(_PASSES):
        delay, turn = _envelope_peak((ours * theirs.conj()).sum(axis=0), reach, static)
        static, phase = static + delay, math.remainder(phase + turn, math.tau)
        ours, theirs = spectra(undone(later, static, phase), earlier, weights)
    return static, phase, ours, theirs


def _alike(later: Floats, earlier: Floats, weights: Floats, reach: float) -> NDArray[np.bool_]:
    """Mark the traces that one match suits, starting from the half that it suits best."""
    kept = np.ones(len(later), dtype=bool)
    if kept.size < _FEWEST_TO_JUDGE:
        return kept
    # Each trace has one vote, so that a loud one cannot choose the match that it is judged by.
    sizes = [np.linalg.norm(zeroed(x) * weights, axis=1, keepdims=True) for x in (later, earlier)]
    later, earlier = (x / (size + 1e-300) for x, size in zip((later, earlier), sizes, strict=True))
    for _ in range(_PASSES):
        static, phase, _, _ = _fitted(later[kept], earlier[kept], weights[kept], reach)
        left = zeroed(undone(later, static, phase) - earlier) * weights
        misfit = np.log(np.sum(left**2, axis=1) + 1e-3)
        kept = misfit <= np.median(misfit)
    usual = np.median(misfit)
    for _ in range(_PASSES):
        # The scatter is read from the better side alone, which no bad trace can widen.
        spread = float(noise_scale(usual - misfit[misfit <= usual]))
        kept = misfit <= usual + max(4.5 * spread, math.log(_WORSE))
        usual = np.median(misfit[kept])
    return kept


def design_traces(
    monitor: Traces, base: Traces, window: Window
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Give rows of monitor, base and window for the traces that both surveys can be matched on."""
    later, earlier = paired_samples(monitor, base)
    inside = usable(later, earlier, in_window(base, window))
    rows = np.flatnonzero(inside.sum(axis=-1) >= _FEWEST_SAMPLES)
    if rows.size == 0:
        raise InputError(
            f"No trace has {_FEWEST_SAMPLES} live samples of both surveys in window={window!r}. "
            "Choose a window of several periods, below the mute."
        )
    rows, count = rows[:: 1 + rows.size // _DESIGN_TRACES], later.shape[-1]
    ours, theirs = (x.reshape(-1, count)[rows].astype(np.float64) for x in (later, earlier))
    return ours, theirs, inside.reshape(-1, count)[rows]


def usable(monitor: Samples, base: Samples, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Take gaps, and whatever either survey has muted, out of a window."""
    return np.asarray(inside & np.isfinite(monitor + base) & ~silent(monitor) & ~silent(base))


def tapered(inside: NDArray[np.bool_]) -> Floats:
    """Soften a window from within, over about a fifth of its length at each end."""
    lengths = inside.sum(axis=-1)
    width = odd_count(float(np.median(lengths[lengths > 0])) / 5)
    core = ndimage.minimum_filter1d(inside, width, mode="constant").astype(np.float64)
    return np.asarray(ndimage.uniform_filter1d(core, width, mode="constant") * inside)


def undone(monitor: Samples, static: float | Floats, phase: float) -> Samples:
    """Remove a rotation, and a static in samples."""
    return shift_samples(rotate_samples(monitor, -phase), -static)


def spectra(monitor: Samples, base: Samples, weights: Floats) -> tuple[Complexes, Complexes]:
    """Transform both surveys under a window, leaving out the mean, which has no phase."""
    size, shared = padded_size(base.shape[-1]), weights * np.isfinite(monitor + base)
    ours, theirs = (fft.rfft(zeroed(x) * shared, size) for x in (monitor, base))
    ours[..., 0] = theirs[..., 0] = 0
    return ours, theirs


def _envelope_peak(cross: Complexes, reach: float, removed: float) -> tuple[float, float]:
    """Give the lag and phase of a correlation's envelope peak, the total lag kept within reach."""
    size = 2 * (cross.size - 1)
    fine = size * _LAGS_PER_SAMPLE
    envelope, lags = np.abs(fft.ifft(cross, fine)), fft.fftfreq(fine) * size
    allowed = np.abs(lags + removed) <= reach + 1 / _LAGS_PER_SAMPLE
    best = np.argmax(np.where(allowed, envelope, -1))
    offset, _ = parabola_vertex(*np.take(envelope, best + np.arange(-1, 2), mode="wrap"))
    lag = float(np.clip(lags[best] + offset / _LAGS_PER_SAMPLE, -reach - removed, reach - removed))
    return lag, float(np.angle(cross @ np.exp(2j * np.pi * fft.rfftfreq(size) * lag)))


def _errors(monitor: Complexes, base: Complexes, weights: Floats) -> Floats:
    """Give the standard errors of static, phase and log gain, for spectra that now match."""
    size = 2 * (base.shape[-1] - 1)
    signal, power = (monitor + base) / 2, (monitor * base.conj()).real.sum(0)
    design = np.stack([-2 * np.pi * fft.rfftfreq(size), np.ones(power.size)])
    turns = 1j * np.linalg.pinv(design * power @ design.T) @ design
    of_each = np.vstack([turns, np.full(power.size, 1 / np.sum(np.abs(signal) ** 2))])
    influence, left = (
        fft.irfft(x, size)[..., : weights.shape[1]]
        for x in (of_each[:, None] * signal * size / 2, monitor - base)
    )
    residuals = left / np.where(weights > 0.2, weights, np.nan)
    return projected_error(influence * weights, residuals)[0]


def _doubts(at_limit: bool, correlation: float) -> tuple[Flag, ...]:
    doubts = []
    if at_limit:
        doubts.append(Flag("the static is at max_shift", "at_limit"))
    if not correlation >= _LEAST_CORRELATION:
        doubts.append(Flag(f"the surveys correlate by only {correlation:.2f}", "misfit"))
    if doubts:
        warn(
            f"The match is doubtful: {' and '.join(doubts)}. Raise max_shift, or choose a window "
            "with strong reflections that have not changed."
        )
    return tuple(doubts)
