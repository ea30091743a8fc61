"""Convolution of traces with a wavelet."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import Wavelet, node
from seisflow.signal._fourier import padded_size, shift_samples
from seisflow.signal._signals import AnySignal, Samples, refilled, seconds_of, zeroed
from seisflow.units import TIME, Floats, to_si_scalar

__all__ = ["convolve"]


@node
def convolve(signal: AnySignal, *, wavelet: Wavelet) -> AnySignal:
    """Replace every sample by a copy of the wavelet, with the wavelet's time zero on that sample.

    The result has the times of the input. Gaps contribute nothing and stay gaps.

    Parameters
    ----------
    signal
        A gather, volume or wavelet; usually reflectivity.
    wavelet
        At the same sample interval. Its time zero need not fall on one of its samples.

    Returns
    -------
    Gather, Volume or Wavelet
        The convolution, of the same kind as the input.

    Examples
    --------
    >>> spike = sf.Gather([0.0, 0.0, 2.0, 0.0], dt="2 ms")
    >>> pulse = sf.Wavelet([1.0, 3.0, 2.0], dt="2 ms")
    >>> sf.signal.convolve(spike, wavelet=pulse).samples[0, 1:].round(9).tolist()
    [2.0, 6.0, 4.0]
    """
    pulse, origin = pulse_and_origin(wavelet, seconds_of(signal))
    return refilled(signal, convolve_samples(signal.samples, pulse, origin))


def pulse_and_origin(wavelet: Wavelet, dt: float) -> tuple[Floats, int]:
    """Give a wavelet's values at whole multiples of dt, and the index of its time zero."""
    if not math.isclose(seconds_of(wavelet), dt, rel_tol=1e-6):
        raise InputError(
            f"The wavelet is sampled every {1e3 * seconds_of(wavelet):g} ms and the traces every "
            f"{1e3 * dt:g} ms. Call sf.signal.resample(wavelet, dt=traces.dt) first."
        )
    zero = -to_si_scalar(wavelet.start, TIME) / dt
    origin = round(zero)
    if abs(zero - origin) < 1e-6:
        return wavelet.samples, origin
    margin = 16
    moved = shift_samples(np.pad(wavelet.samples, margin), origin - zero)
    return moved.astype(np.float64), origin + margin


def convolve_samples(samples: Samples, pulse: Samples, origin: int) -> Samples:
    """Convolve plain traces with a pulse, or one each, whose time zero is at index `origin`."""
    count, length = samples.shape[-1], pulse.shape[-1]
    # An origin outside the pulse needs room, so that what it reads beyond the ends is zero.
    size = fft.next_fast_len(count + max(length, origin + 1) + max(-origin, 0), real=True)
    spectrum = fft.rfft(zeroed(samples), size) * fft.rfft(pulse.astype(samples.dtype), size)
    result = np.take(fft.irfft(spectrum, size), origin + np.arange(count), axis=-1)
    return np.where(np.isfinite(samples), result, np.nan)


def deconvolve_samples(
    samples: Samples,
    pulse: Samples,
    origin: ArrayLike,
    damping: float,
    desired: tuple[Floats, int] | None = None,
) -> Samples:
    """Deconvolve plain traces by a pulse, or one each, whose time zero is at index `origin`.

    The origin may be fractional and one for each trace. `desired` is a pulse and its origin.
    """
    count, zero = samples.shape[-1], np.asarray(origin, dtype=np.float64)[..., None]
    shape, centre = desired or (np.ones(1), 0)
    reach = math.ceil(np.abs(zeroed(zero)).max()) + abs(centre)
    size = padded_size(count + pulse.shape[-1] + shape.size + reach)
    source = fft.rfft(zeroed(pulse).astype(np.float64), size)
    power = np.abs(source) ** 2
    peak = power.max(axis=-1, keepdims=True)
    inverse = source.conj() * (1 / (power + damping * np.where(peak > 0, peak, np.nan)))
    timing = np.exp(-2j * np.pi * fft.rfftfreq(size) * (zero - centre))
    result = fft.irfft(fft.rfft(zeroed(samples), size) * inverse * timing * fft.rfft(shape, size))
    return np.where(np.isfinite(samples), result[..., :count], np.nan).astype(samples.dtype)
