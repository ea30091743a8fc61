"""Deconvolution: statistical, from the traces themselves, and deterministic, by a known pulse."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Traces, Wavelet, node
from seisflow.signal._convolution import convolve_samples, deconvolve_samples, pulse_and_origin
from seisflow.signal._correlation import check_reference
from seisflow.signal._fourier import padded_size
from seisflow.signal._lags import cross_correlation
from seisflow.signal._signals import (
    Recorded,
    Samples,
    each_component,
    keeping_mutes,
    refilled,
    seconds_of,
    sharing_operators,
    top_mutes,
    with_mutes,
    zeroed,
)
from seisflow.signal._windowed import window_of
from seisflow.units import FRACTION, TIME, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["deconvolve", "deconvolve_spiking", "deconvolve_zero_phase"]


@node
def deconvolve(
    traces: Recorded,
    *,
    wavelet: Wavelet | Traces,
    output: Wavelet | None = None,
    damping: RatioLike = 1e-3,
) -> Recorded:
    """Replace a known wavelet by a spike at its time zero, or by another wavelet.

    This is the Wiener filter `conj(W) / (|W|² + damping * max |W|²)`, for a wavelet of any phase.

    Parameters
    ----------
    traces
        A gather, volume or three-component record.
    wavelet
        A wavelet; or traces that hold one, or one for each trace, such as a muted downgoing
        wave. An arrival at the time of that wave then moves to time zero. A dead one gives NaN.
    output
        What the wavelet becomes, such as an Ormsby wavelet within its band.
    damping
        White noise, as a fraction of the wavelet's peak power.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The filtered traces, with their mutes. One wavelet for all keeps their relative amplitudes.

    Examples
    --------
    >>> echoed = sf.Gather([0.0, 2.0, 1.0, 0.0], dt="2 ms")
    >>> pulse = sf.Wavelet([1.0, 0.5], dt="2 ms", start="0 ms")
    >>> spike = sf.signal.deconvolve(echoed, wavelet=pulse, damping=1e-9)
    >>> abs(spike.samples).round(6).tolist()
    [[0.0, 2.0, 0.0, 0.0]]
    """
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    return each_component(traces, lambda part: _by_wavelet(part, wavelet, output, noise))


def _by_wavelet(
    traces: Traces, wavelet: Wavelet | Traces, output: Wavelet | None, noise: float
) -> Traces:
    dt = seconds_of(traces)
    pulse: Samples
    if isinstance(wavelet, Traces):
        check_reference(traces, wavelet, "wavelet")
        pulse = wavelet.samples * wavelet.live[..., None]
        pulse = pulse.ravel() if wavelet.live.size == 1 else pulse
        origin, unit = -to_si_scalar(wavelet.start, TIME) / dt, traces.unit / wavelet.unit
    else:
        (pulse, origin), unit = pulse_and_origin(wavelet, dt), traces.unit
    silent = ~zeroed(pulse).any(axis=-1)
    if silent.all():
        raise InputError("The wavelet is all zeros, so it has no inverse. Check its window.")
    _report_lost(traces.live & silent, "have a dead wavelet", "Drop them, or give them one.")
    desired = None if output is None else pulse_and_origin(output, dt)
    result = deconvolve_samples(traces.samples, pulse, origin, noise, desired)
    origins = None
    if isinstance(wavelet, Traces):
        # Everything moves up by the time of the arrival, and so does the mute.
        arrival = np.abs(zeroed(pulse)).argmax(axis=-1, keepdims=True) - origin
        origins = np.arange(result.shape[-1], dtype=np.float64) + arrival
    result = with_mutes(result, traces.muted, origins)
    return refilled(traces, np.where(traces.live[..., None], result, traces.samples), unit=unit)


@node
def deconvolve_spiking(
    traces: Recorded,
    *,
    length: QuantityLike = "100 ms",
    window: QuantityLike | None = None,
    damping: RatioLike = 1e-3,
) -> Recorded:
    """Compress each trace's wavelet with its prediction-error filter (Robinson and Treitel, 1980).

    It assumes white reflectivity and a minimum-phase wavelet, and leaves a spike as high as that
    wavelet's first sample. It also lifts noise outside the signal's band, so filter afterwards.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose horizontals share one operator.
    length
        Of the operator, which should span the wavelet.
    window
        Where the autocorrelation is measured, best eight or more operator lengths. Each end is
        one time or one for each trace. By default the whole trace.
    damping
        Prewhitening, as a fraction of the autocorrelation at zero lag.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The filtered traces, with their mutes. Each station has its own operator, so relative
        amplitudes are kept down a trace, but not from one trace to the next.

    Notes
    -----
    The filter solves the normal equations of the trace's autocorrelation, whose zero lag is
    multiplied by 1 + damping.

    Examples
    --------
    >>> ringing = sf.Gather([0.5 ** np.arange(100)], dt="2 ms")
    >>> np.abs(sf.signal.deconvolve_spiking(ringing, length="10 ms").samples[0, :3]).round(
    ...     2
    ... ).tolist()
    [1.0, 0.0, 0.0]
    """

    def compressed(parts: Sequence[Traces]) -> list[Traces]:
        operators = _operators(parts, length, window, damping)
        return [_causally(part, operators) for part in parts]

    return sharing_operators(traces, compressed)


def _causally(traces: Traces, operators: Floats) -> Traces:
    # What is no longer than its operator is a pulse, and the zeros after it are room for the tail.
    pulses = np.count_nonzero(traces.samples, axis=-1, keepdims=True) <= operators.shape[-1]
    marks = np.where(pulses, top_mutes(traces), traces.muted) if pulses.any() else traces.muted
    return refilled(traces, with_mutes(convolve_samples(traces.samples, operators, 0), marks))


@node
def deconvolve_zero_phase(
    traces: Recorded,
    *,
    length: QuantityLike = "100 ms",
    window: QuantityLike | None = None,
    damping: RatioLike = 1e-3,
) -> Recorded:
    """Flatten the spectrum as `deconvolve_spiking` does, but leave the phase alone (Yilmaz, 2001).

    It suits zero-phase data, and moves no event.

    Parameters
    ----------
    traces, length, window, damping
        As for `deconvolve_spiking`.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The filtered traces, with their mutes. Relative amplitudes are kept only down a trace.

    Notes
    -----
    It assumes white reflectivity, and lifts noise outside the signal's band, so filter afterwards.

    Examples
    --------
    >>> pulse = sf.Gather([np.pad(sf.signal.ricker("30 Hz", dt="2 ms").samples, 100)], dt="2 ms")
    >>> sf.signal.deconvolve_zero_phase(
    ...     pulse
    ... ).samples.argmax().item() == pulse.samples.argmax().item()
    True
    """

    def flattened(parts: Sequence[Traces]) -> list[Traces]:
        operators = _operators(parts, length, window, damping)
        size = 2 * padded_size(max(parts[0].samples.shape[-1], operators.shape[-1]))
        even = fft.fftshift(fft.irfft(np.abs(fft.rfft(operators, size))), axes=-1)
        return [keeping_mutes(p, convolve_samples(p.samples, even, size // 2)) for p in parts]

    return sharing_operators(traces, flattened)


def prediction_error_filters(autocorrelations: Floats, damping: float) -> Floats:
    """Solve the normal equations for all traces at once, by Levinson's recursion."""
    energy = autocorrelations[..., :1]
    error = np.where(energy > 0, energy * (1 + damping), 1.0)
    filters = np.zeros_like(autocorrelations)
    filters[..., 0] = 1
    for order in range(1, filters.shape[-1]):
        missed = np.vecdot(filters[..., :order], autocorrelations[..., order:0:-1])
        reflection = -missed[..., None] / error
        filters[..., 1 : order + 1] += reflection * filters[..., order - 1 :: -1]
        error = error * (1 - reflection**2)
    return filters


def _operators(
    parts: Sequence[Traces], length: QuantityLike, window: QuantityLike | None, damping: RatioLike
) -> Floats:
    """Design one operator for each station, from the sum of its components' autocorrelations."""
    traces = parts[0]
    lags = math.floor(to_si_scalar(length, TIME.positive, "length") / seconds_of(traces) + 1e-6)
    weights = window_of(traces, window)
    if not 1 <= lags < weights.sum(axis=-1).max():
        raise InputError(
            f"length={length!r} must be at least dt and shorter than the design window. "
            "Choose about the length of the wavelet."
        )
    gated = np.array([zeroed(part.samples) * weights for part in parts])
    empty = np.any([part.live for part in parts], axis=0) & ~gated.any(axis=(0, -1))
    _report_lost(empty, "hold nothing in the window", "Widen the window.")
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    filters = prediction_error_filters(cross_correlation(gated, gated, 0, lags).sum(axis=0), noise)
    return np.where(empty[..., None], np.nan, filters)


def _report_lost(lost: ArrayLike, cause: str, remedy: str) -> None:
    if count := np.count_nonzero(lost):
        warn(f"{count} of {np.size(lost)} traces {cause} and became NaN. {remedy}")
