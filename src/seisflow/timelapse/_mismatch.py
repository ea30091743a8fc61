"""The static, phase and gain by which one survey differs from another where the earth does not."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Estimate, Record, Traces, node
from seisflow.records._gaps import silent
from seisflow.signal._fourier import padded_size, rotate_samples, shift_samples
from seisflow.signal._lags import parabola_vertex
from seisflow.signal._running import odd_count
from seisflow.signal._signals import Complexes, Samples, zeroed
from seisflow.timelapse._pairs import Window, in_window, paired_samples
from seisflow.units import ANGLE, TIME, Floats, Quantity, QuantityLike, from_si, to_si_scalar

__all__ = ["Mismatch", "mismatch"]

_PASSES = 3
_FEWEST_SAMPLES = 8
_DESIGN_TRACES = 2000
_LAGS_PER_SAMPLE = 8
_LEAST_CORRELATION = 0.5


@attrs.frozen(kw_only=True)
class Mismatch(Record):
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
    instantaneous phase there, so neither is mistaken for the other. The errors come from the
    spectrum of what is left unexplained, taken as independent from trace to trace.

    Parameters
    ----------
    monitor, base
        Gathers or volumes in time. Of a large survey, about 2000 evenly spread traces are used.
    window
        Where nothing has changed, above the reservoir: start and end, each a time or a horizon.
    max_shift
        The largest static to try, either way.
    """
    later, earlier, inside = design_traces(monitor, base, window)
    dt = base.dt_seconds
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / dt
    weights, static, phase = tapered(inside), 0.0, 0.0
    # A window cuts different events from two surveys that are out of step, so measure again.
    for _ in range(_PASSES):
        ours, theirs = spectra(undone(later, static, phase), earlier, weights)
        delay, turn = _envelope_peak((ours * theirs.conj()).sum(axis=0), reach, static)
        static, phase = static + delay, math.remainder(phase + turn, math.tau)
    ours, theirs = spectra(undone(later, static, phase), earlier, weights)
    gain = float(np.linalg.norm(ours) / np.linalg.norm(theirs))
    correlation = float(np.vdot(theirs, ours).real / (gain * np.linalg.norm(theirs) ** 2))
    errors = _errors(ours / gain, theirs, weights)
    flags = _doubts(abs(static) >= reach * (1 - 1e-6), correlation)
    return Mismatch(
        static=Estimate(*from_si([static * dt, errors[0] * dt], TIME, base.dt.units), flags=flags),
        phase=Estimate(*from_si([phase, errors[1]], ANGLE, "deg"), flags=flags),
        gain=Estimate(Quantity(gain, ""), Quantity(gain * errors[2], ""), flags=flags),
        correlation=min(correlation, 1.0),
    )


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
    signal, noise = np.abs(monitor + base) ** 2 / 4, np.abs(monitor - base) ** 2
    # Padding and tapering make neighbouring frequencies share their noise.
    shared = size * (weights**4).sum() / ((weights**2).sum(axis=-1) ** 2).sum()
    scatter, power = shared * (signal * noise).sum(axis=0) / 2, (monitor * base.conj()).real.sum(0)
    design = np.stack([-2 * np.pi * fft.rfftfreq(size), np.ones(power.size)])
    influence = np.linalg.pinv(design * power @ design.T) @ design
    return np.asarray(np.append(influence**2 @ scatter, scatter.sum() / signal.sum() ** 2) ** 0.5)


def _doubts(at_limit: bool, correlation: float) -> tuple[str, ...]:
    doubts = []
    if at_limit:
        doubts.append("the static is at max_shift")
    if not correlation >= _LEAST_CORRELATION:
        doubts.append(f"the surveys correlate by only {correlation:.2f}")
    if doubts:
        warn(
            f"The match is doubtful: {' and '.join(doubts)}. Raise max_shift, or choose a window "
            "with strong reflections that have not changed."
        )
    return tuple(doubts)
