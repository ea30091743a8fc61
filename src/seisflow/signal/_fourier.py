"""The spectra of plain traces: filters, phase and shifts, without wrap-around."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from seisflow.errors import InputError
from seisflow.signal._signals import Samples, around_gaps
from seisflow.units import FREQUENCY, Floats, QuantityLike, to_si

__all__: list[str] = []


def padded_size(count: int) -> int:
    """Choose a fast, even transform length that leaves as much room again after the trace."""
    return 2 * int(fft.next_fast_len(count + 16, real=True))


def apply_response(
    samples: Samples, response: Callable[[Floats], NDArray[Any]], dt: float = 1.0
) -> Samples:
    """Multiply the spectrum by ``response(frequencies)``, taking zeros beyond the ends.

    The response may be complex, and may differ from trace to trace.
    """
    count = samples.shape[-1]
    size = padded_size(count)
    factors = response(np.asarray(fft.rfftfreq(size, dt), dtype=np.float64))

    def multiply(whole: Samples) -> Samples:
        spectrum = fft.rfft(whole, size)
        return fft.irfft(spectrum * factors.astype(spectrum.dtype), size)[..., :count].copy()

    return around_gaps(multiply, samples)


def apply_zero_phase(
    samples: Samples, response: Callable[[Floats], Floats], dt: float = 1.0
) -> Samples:
    """Multiply the spectrum by a real response, mirroring each trace about its ends.

    The cosine transform does the mirroring, so a trace that ends far from zero, as an impedance
    does, neither droops nor rings there.
    """
    count = samples.shape[-1]
    factors = response(np.arange(count) / (2 * count * dt)).astype(samples.dtype)
    return around_gaps(lambda whole: fft.idct(fft.dct(whole) * factors), samples)


def trapezoid_response(frequencies: Floats, corners: Floats | tuple[float, ...]) -> Floats:
    """Give the gain of a trapezoid with four corners, whose edges may be vertical."""
    stop_low, pass_low, pass_high, stop_high = corners
    tiny = 1e-12 * stop_high
    rise = 1 + (frequencies - pass_low) / max(pass_low - stop_low, tiny)
    fall = 1 + (pass_high - frequencies) / max(stop_high - pass_high, tiny)
    return np.asarray(np.clip(np.minimum(rise, fall), 0.0, 1.0))


def butterworth_response(frequencies: Floats, low: float, high: float, order: int) -> Floats:
    """Give the gain of a Butterworth high-pass at `low` followed by a low-pass at `high`."""
    with np.errstate(divide="ignore", over="ignore"):
        low_cut = (low / frequencies) ** (2 * order) if low > 0 else 0.0
        return np.asarray(1 / np.sqrt((1 + low_cut) * (1 + (frequencies / high) ** (2 * order))))


def trapezoid_corners(band: QuantityLike, dt: float, name: str = "band") -> Floats:
    """Convert two or four frequencies, as `bandpass` takes them, to four corners in hertz."""
    corners = to_si(band, FREQUENCY, name)
    if corners.shape == (2,):
        low, high = corners
        corners = np.array([low / 2, low, high, max(high, min(1.25 * high, 0.5 / dt))])
    if corners.shape != (4,) or not (all(corners[1:] >= corners[:-1]) and corners[0] < corners[3]):
        raise InputError(f"{name}={band!r} must be two or four frequencies, in rising order.")
    check_below_nyquist(corners[3], dt, name)
    return corners


def check_below_nyquist(frequency: float, dt: float, name: str) -> None:
    """Refuse a frequency that the sample interval cannot hold."""
    if frequency * dt > 0.5 * (1 + 1e-9):
        raise InputError(
            f"{name} reaches {frequency:g} Hz, above the Nyquist frequency of {0.5 / dt:g} Hz. "
            "Lower it, or use a finer dt."
        )


def quadrature(samples: Samples) -> Samples:
    """Rotate plain traces by +90°, which is minus their Hilbert transform."""
    return apply_response(samples, lambda frequencies: 1j * np.sign(frequencies))


def rotate_samples(samples: Samples, radians: ArrayLike) -> Samples:
    """Rotate the phase of plain traces by one angle, or one each."""
    angle = np.asarray(radians, dtype=samples.dtype)[..., None]
    return np.asarray(np.cos(angle) * samples + np.sin(angle) * quadrature(samples))


def envelope_samples(samples: Samples) -> Samples:
    """Give the envelope of plain traces."""
    return np.asarray(np.hypot(samples, quadrature(samples)))


def minimum_phase_spectrum(amplitude: Floats, floor: float = 1e-4) -> NDArray[np.complex128]:
    """Give the minimum-phase spectrum of amplitudes that run from zero frequency to Nyquist."""
    floored = np.maximum(amplitude, floor * amplitude.max(axis=-1, keepdims=True))
    cepstrum = fft.irfft(np.log(floored))
    half = cepstrum.shape[-1] // 2
    cepstrum[..., 1:half] *= 2
    cepstrum[..., half + 1 :] = 0
    return np.asarray(np.exp(fft.rfft(cepstrum)))


def shift_samples(samples: Samples, shifts: ArrayLike) -> Samples:
    """Delay plain traces by a number of samples, whole or not, one for all or one each."""
    count = samples.shape[-1]
    delays = np.asarray(shifts, dtype=np.float64)[..., None]
    known = np.isfinite(delays)
    delays = np.clip(np.where(known, delays, 0.0), -count, count)
    whole = np.floor(delays + 0.5 + 1e-9)
    fraction = delays - whole
    if np.abs(fraction).max(initial=0.0) > 1e-9:
        moved = apply_response(samples, lambda cycles: np.exp(-2j * np.pi * cycles * fraction))
    else:
        moved = samples
    moved, source = np.broadcast_arrays(moved, np.arange(count) - whole.astype(np.intp))
    taken = np.take_along_axis(moved, np.clip(source, 0, count - 1), axis=-1)
    # Zeros enter a trace, unless it is a hole from end to end.
    present = known & np.isfinite(samples).any(axis=-1, keepdims=True)
    return np.where(present, np.where((source >= 0) & (source < count), taken, 0), np.nan)
