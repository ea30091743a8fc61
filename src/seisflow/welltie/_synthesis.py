"""A wavelet rotated and scaled to a trace, and the synthetic that it makes there."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Gather, Log, TimeDepth, Wavelet
from seisflow.records._frozen import adopt
from seisflow.signal import resample
from seisflow.signal._convolution import pulse_and_origin
from seisflow.signal._fourier import quadrature
from seisflow.signal._signals import unit_peak
from seisflow.units import TIME, to_si_scalar
from seisflow.welltie._matching import Mask, Match, best_match
from seisflow.welltie._reflectivity import seismogram


def fit_wavelet(
    coefficients: Log,
    time_depth: TimeDepth,
    wavelet: Wavelet,
    trace: Gather,
    scored: Callable[[float], Mask],
    reach: float,
    phase: float | None,
) -> tuple[Match, Mask, Wavelet]:
    """Find the best shift within `reach` seconds, and give the wavelet rotated and scaled."""
    dt, samples = trace.dt_seconds, trace.samples[0].astype(np.float64)
    plain, turned = quadrature_pair(wavelet, trace)
    margin = math.ceil(reach / dt) + 1
    start, count = to_si_scalar(trace.start, TIME) - margin * dt, samples.size + 2 * margin
    pair = np.stack(
        [seismogram(coefficients, time_depth, w, start, count) for w in (plain, turned)]
    )
    if np.abs(pair).max() <= 1e-9 * np.abs(plain.samples).max():
        raise InputError("The logs give no reflections: they are constant. Choose other curves.")
    ours, theirs = np.abs(pair).max(), np.nanmax(np.abs(samples), initial=0.0) or 1.0
    match, mask = best_match(pair / ours, samples / theirs, scored, reach / dt, phase)
    match = attrs.evolve(match, gain=match.gain * theirs / ours)
    rotated = math.cos(match.phase) * plain.samples + math.sin(match.phase) * turned.samples
    return match, mask, plain.replace(samples=match.gain * rotated)


def quadrature_pair(wavelet: Wavelet, trace: Gather) -> tuple[Wavelet, Wavelet]:
    """Give a wavelet at a trace's sampling, and rotated by 90°, with room for the longer tails."""
    dt = trace.dt_seconds
    if not math.isclose(to_si_scalar(wavelet.dt, TIME), dt, rel_tol=1e-6):
        wavelet = resample(wavelet, dt=trace.dt)
    pulse, origin = pulse_and_origin(wavelet, dt)
    room = np.pad(pulse, pulse.size)
    turned = quadrature(room)
    loud = np.flatnonzero(np.abs(turned) > 0.01 * np.abs(turned).max())
    first, last = int(loud.min(initial=room.size)), int(loud.max(initial=0))
    margin = max(0, pulse.size - first, last + 1 - 2 * pulse.size)
    rows = slice(pulse.size - margin, 2 * pulse.size + margin)
    plain = Wavelet(room[rows], dt=trace.dt, start=trace.dt * -(origin + margin))
    return plain, plain.replace(samples=turned[rows])


def with_noise(wavelet: Wavelet, synthetic: Gather, trace: Gather, scored: Mask) -> Wavelet:
    """Record in a wavelet how much its tie leaves unexplained, where the wavelet is strong."""
    ours, theirs = (part.samples[0].astype(np.float64) for part in (synthetic, trace))
    pair = np.where(scored, [ours, theirs - ours], np.nan) / np.abs(theirs[scored]).max()
    pair = np.nan_to_num(pair - np.nanmean(pair, axis=1, keepdims=True))
    signal, noise = (np.sum(np.convolve(x, unit_peak(wavelet.samples)) ** 2) for x in pair)
    return wavelet.replace(noise=float(noise / max(signal, 1e-6 * noise, 1e-300)))


def on_trace(coefficients: Log, time_depth: TimeDepth, wavelet: Wavelet, trace: Gather) -> Gather:
    """Make the synthetic on the times of a trace."""
    start, count = to_si_scalar(trace.start, TIME), trace.samples.shape[-1]
    samples = seismogram(coefficients, time_depth, wavelet, start, count)
    return trace.with_samples(adopt(samples.astype(trace.samples.dtype)))
