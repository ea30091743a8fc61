"""Constant-Q attenuation with its dispersion (Kjartansson, 1979), and the filter that undoes it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import AnyTraces, Log, Traces, Wavelet, node
from seisflow.records._domains import same_domain
from seisflow.signal._fourier import apply_response, padded_size
from seisflow.signal._signals import (
    AnySignal,
    Complexes,
    Samples,
    check_placed,
    keeping_mutes,
    per_trace,
    refilled,
    seconds_of,
    top_mutes,
    with_mutes,
    zeroed,
)
from seisflow.units import (
    FREQUENCY,
    RATIO,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_scalar,
)

__all__ = ["attenuate", "inverse_q"]


@node
def attenuate(
    signal: AnySignal,
    *,
    q: RatioLike,
    traveltime: QuantityLike | None = None,
    reference_frequency: QuantityLike | None = None,
) -> AnySignal:
    """Absorb and disperse a signal as rock of constant Q does (Kjartansson, 1979).

    Amplitude falls by about exp(-π f t / Q). The traveltime itself is not added as a delay.

    Parameters
    ----------
    signal
        A gather, volume or wavelet. A wavelet keeps its length, so leave room for its tail.
    q
        The quality factor. With `traveltime`, one value or one for each trace. Without, one
        value or a log of interval Q against time, whose end values hold beyond its ends.
    traveltime
        The time spent in the rock, one or one for each trace. By default each sample has
        travelled for its own time, as on a reflection record.
    reference_frequency
        The frequency that keeps its time; lower ones fall behind. By default the Nyquist.

    Returns
    -------
    Gather, Volume or Wavelet
        The signal after its journey, on the same times.

    Examples
    --------
    >>> pulse = sf.signal.ricker("40 Hz", dt="2 ms", length="400 ms")
    >>> faded = sf.signal.attenuate(pulse, q=50, traveltime="1 s")
    >>> print(f"{sf.signal.spectrum(faded).peak_frequency:.0f~P}")
    22 Hz
    """
    dt = seconds_of(signal)
    reference = _reference(reference_frequency, dt)
    if traveltime is None:
        if isinstance(signal, Wavelet):
            raise InputError("A wavelet has no traveltime of its own. Give traveltime='1 s', say.")
        return _with_tails(signal, _time_variant(signal, q, reference, np.exp, forward=True))
    check_placed(q, signal, "q", on_axis=False)
    factors = to_si(q, RATIO.positive, "q")
    if isinstance(q, Log) or factors.shape not in ((), signal.samples.shape[:-1]):
        raise InputError("With a traveltime, q must be one value or one for each trace.")
    seconds = per_trace(traveltime, signal, "traveltime")
    if np.any(seconds < 0):
        raise InputError(f"traveltime is {seconds.min():g} s. To undo absorption use inverse_q.")
    at, quality = seconds[..., None], factors[..., None]
    faded = apply_response(signal.samples, lambda f: q_response(f, at, quality, reference), dt)
    return _with_tails(signal, faded)


@node
def inverse_q(
    traces: AnyTraces,
    *,
    q: RatioLike,
    max_gain: RatioLike = 30.0,
    reference_frequency: QuantityLike | None = None,
) -> AnyTraces:
    """Undo the absorption and dispersion that each sample has met (Wang, 2002, 2006).

    The phase is corrected in full. The gain follows the loss until it nears `max_gain`, then
    returns to 1 at frequencies that are lost in noise.

    Parameters
    ----------
    traces
        A gather or volume whose times are traveltimes.
    q
        One value, or a log of interval Q against time whose end values hold beyond its ends.
    max_gain
        The greatest amplification, as a ratio of amplitudes. At 1 only the phase is corrected.
    reference_frequency
        The frequency that keeps its time. By default the Nyquist; give that of the sonic, or of
        the checkshots, to match their times.

    Returns
    -------
    Gather or Volume
        The corrected traces.

    Notes
    -----
    The gain is (a + s) / (a² + s), where a = exp(-π f t / Q) is the loss and s sets its maximum. It
    lifts noise as well as signal.

    Examples
    --------
    >>> pulse = sf.Gather([np.pad(sf.signal.ricker("30 Hz", dt="2 ms").samples, 200)], dt="2 ms")
    >>> faded = sf.signal.attenuate(pulse, q=80)
    >>> [round(float(each.samples.max()), 1) for each in (faded, sf.signal.inverse_q(faded, q=80))]
    [0.6, 1.0]
    """
    limit = to_si_scalar(max_gain, RATIO.within(1.0), "max_gain")
    reference = _reference(reference_frequency, seconds_of(traces))

    def compensation(exponent: Complexes) -> Complexes:
        boost = stabilised_gain(np.exp(exponent.real), limit)
        return np.asarray(boost * np.exp(-1j * exponent.imag))

    return keeping_mutes(traces, _time_variant(traces, q, reference, compensation, forward=False))


def complex_velocity(
    frequencies: ArrayLike, velocity: ArrayLike, q: ArrayLike, reference_frequency: float
) -> Complexes:
    """Give v such that exp(iω(t - x/v)) is a constant-Q plane wave. The arguments broadcast.

    `velocity` is the phase velocity at the reference frequency. A frequency may be complex, with
    a negative imaginary part for a damped transform. At zero, `velocity` itself is returned.
    """
    power = np.arctan(1 / np.asarray(q, dtype=np.float64)) / np.pi
    relative = 1j * np.asarray(frequencies) / reference_frequency
    ratio = np.cos(np.pi * power / 2) * np.exp(power * np.log(np.where(relative == 0, 1, relative)))
    return np.asarray(np.asarray(velocity) * np.where(relative == 0, 1, ratio))


def q_response(
    frequencies: Floats, traveltime: ArrayLike, q: ArrayLike, reference_frequency: float
) -> Complexes:
    """Give the spectrum of absorption and dispersion over a traveltime, without its delay."""
    return np.asarray(np.exp(_exponent(frequencies, traveltime, q, reference_frequency)))


def stabilised_gain(loss: Floats, max_gain: float) -> Floats:
    """Give Wang's (loss + s) / (loss² + s), with s set so that its maximum is `max_gain`."""
    weight = 4 * max_gain * (max_gain - 1)
    return (weight * loss + 1) / (weight * loss**2 + 1)


def _with_tails(signal: AnySignal, faded: Samples) -> AnySignal:
    """Keep the top mute alone, since the zeros after a modelled pulse are room for its tail."""
    if isinstance(signal, Traces):
        faded = with_mutes(faded, top_mutes(signal))
    return refilled(signal, faded)


def _exponent(frequencies: Floats, time: ArrayLike, q: ArrayLike, reference: float) -> Complexes:
    extra = 1 / complex_velocity(frequencies, 1.0, q, reference) - 1
    return np.asarray(-2j * np.pi * frequencies * extra * np.asarray(time))


def _time_variant(
    traces: Traces,
    q: RatioLike,
    reference: float,
    response: Callable[[Complexes], Complexes],
    *,
    forward: bool,
) -> Samples:
    """Give each input sample (forward) or output sample (inverse) the filter of its own time."""
    samples, dt = zeroed(traces.samples), traces.dt_seconds
    times = np.maximum(to_si(traces.times, TIME), 0.0)
    average = _average_q(q, traces, times)
    count, size = times.size, padded_size(times.size)
    frequencies = np.arange(size // 2 + 1) / (size * dt)
    result = np.zeros_like(samples)
    for first in range(0, count, 256):
        block = slice(first, first + 256)
        quality = average[block, None] if average.ndim else average
        pulses = fft.irfft(response(_exponent(frequencies, times[block, None], quality, reference)))
        lags = np.arange(count) - np.arange(count)[block, None]
        matrix = np.take_along_axis(pulses, lags if forward else -lags, -1).astype(samples.dtype)
        if forward:
            result += samples[..., block] @ matrix
        else:
            result[..., block] = samples @ matrix.T
    return np.where(np.isfinite(traces.samples), result, np.nan)


def _average_q(q: RatioLike, traces: Traces, times: Floats) -> Floats:
    """Give the one Q that absorbs as much, from time zero to each time, as the intervals do."""
    if not isinstance(q, Log):
        constant = to_si(q, RATIO.positive, "q")
        if constant.ndim or np.isnan(constant):
            raise InputError("q must be one value, or a sf.Log of interval Q against time.")
        return constant
    same_domain(traces=traces.domain, q=q.domain)
    log = q.trim()
    at, loss = to_si(log.index, TIME), 1 / to_si(log, RATIO.positive, "q")
    if np.isnan(loss).any():
        raise InputError(f"Log {q.name} has gaps. Fill them with sf.signal.fill_gaps.")
    nodes = np.unique(np.concatenate([[0.0], at[at > 0], times]))
    steps = np.diff(nodes) * np.interp((nodes[1:] + nodes[:-1]) / 2, at, loss)
    total = np.interp(times, nodes, np.append(0.0, np.cumsum(steps)))
    return np.asarray(np.divide(times, total, out=np.full(times.size, np.inf), where=total > 0))


def _reference(frequency: QuantityLike | None, dt: float) -> float:
    if frequency is None:
        return 0.5 / dt
    return to_si_scalar(frequency, FREQUENCY.positive, "reference_frequency")
