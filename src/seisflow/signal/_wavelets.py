"""Wavelets defined by a formula."""

import math

import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_size
from seisflow.errors._warnings import warn
from seisflow.records import Wavelet, node
from seisflow.signal._fourier import check_below_nyquist, trapezoid_corners
from seisflow.signal._tapers import cosine_taper
from seisflow.units import FREQUENCY, TIME, Floats, QuantityLike, to_si_range, to_si_scalar

__all__ = ["klauder", "ormsby", "ricker"]


@node
def ricker(
    frequency: QuantityLike, *, dt: QuantityLike, length: QuantityLike | None = None
) -> Wavelet:
    """Make a zero-phase Ricker wavelet, with a peak of 1 at time zero (Ricker, 1953).

    Parameters
    ----------
    frequency
        The peak of the amplitude spectrum.
    dt
        The sample interval.
    length
        From the first sample to the last. By default three periods, which ends at 1e-8.

    Returns
    -------
    Wavelet
        The pulse, centred on time zero.

    Notes
    -----
    The wavelet is (1 - 2a) exp(-a), where a = (π f t)². It is aliased if f is above a quarter of
    the sampling rate.

    Examples
    --------
    >>> wavelet = sf.signal.ricker("25 Hz", dt="2 ms")
    >>> len(wavelet), float(wavelet.samples[30])
    (61, 1.0)
    """
    peak = to_si_scalar(frequency, FREQUENCY.positive, "frequency")
    step = to_si_scalar(dt, TIME.positive, "dt")
    check_below_nyquist(peak, step, "frequency")
    if peak * step > 0.25 * (1 + 1e-9):
        warn(
            f"A {peak:g} Hz Ricker wavelet is aliased at a dt above {250 / peak:g} ms. "
            "Use a finer dt.",
            ValidityWarning,
        )
    return Wavelet(ricker_at(_centred_times(length, 3 / peak, step), peak), dt=dt)


@node
def ormsby(band: QuantityLike, *, dt: QuantityLike, length: QuantityLike | None = None) -> Wavelet:
    """Make a zero-phase wavelet with a trapezoid spectrum and a peak of 1 (Ryan, 1994).

    Parameters
    ----------
    band
        Four frequencies: the spectrum rises from the first to the second, and falls from the
        third to the fourth.
    dt
        The sample interval.
    length
        From the first sample to the last; a tenth at each end is tapered. By default twice the
        inverse of the narrower ramp, up to one second.

    Returns
    -------
    Wavelet
        The pulse, centred on time zero.

    Examples
    --------
    >>> len(sf.signal.ormsby(("5 Hz", "10 Hz", "40 Hz", "50 Hz"), dt="4 ms"))
    101
    """
    step = to_si_scalar(dt, TIME.positive, "dt")
    stop_low, pass_low, pass_high, stop_high = trapezoid_corners(band, step, "band")
    ramps = [stop_high - pass_high, *([pass_low - stop_low] if pass_low > 0 else [])]
    times = _centred_times(length, 2 / max(min(ramps), 2.0), step)
    pulse = _low_pass(times, pass_high, stop_high) - _low_pass(times, stop_low, pass_low)
    return _finished(pulse, dt)


@node
def klauder(
    band: QuantityLike,
    *,
    dt: QuantityLike,
    sweep_length: QuantityLike = "8 s",
    length: QuantityLike | None = None,
) -> Wavelet:
    """Make the autocorrelation of a linear vibroseis sweep, with a peak of 1 (Klauder, 1960).

    Parameters
    ----------
    band
        The lowest and highest frequency of the sweep.
    dt
        The sample interval.
    sweep_length
        How long the sweep lasts.
    length
        From the first sample to the last; a tenth at each end is tapered. By default twenty
        times the inverse of the bandwidth.

    Returns
    -------
    Wavelet
        The pulse, centred on time zero.

    Notes
    -----
    For a sweep from f₁ to f₂ over a time T it is c sinc((f₂ - f₁) c t) cos(π (f₁ + f₂) t), where c
    = 1 - t / T for t ≥ 0, and it is even. The ends are tapered.

    Examples
    --------
    >>> pulse = sf.signal.klauder(("10 Hz", "80 Hz"), dt="2 ms")
    >>> pulse.samples.max().item(), bool(np.allclose(pulse.samples, pulse.samples[::-1]))
    (1.0, True)
    """
    low, high = to_si_range(band, FREQUENCY, "band")
    step = to_si_scalar(dt, TIME.positive, "dt")
    duration = to_si_scalar(sweep_length, TIME.positive, "sweep_length")
    check_below_nyquist(high, step, "band")
    times = _centred_times(length, 20 / (high - low), step)
    overlap = np.maximum(1 - np.abs(times) / duration, 0)
    pulse = overlap * np.sinc((high - low) * times * overlap) * np.cos(np.pi * (low + high) * times)
    return _finished(pulse, dt)


def ricker_at(times: Floats, frequency: float) -> Floats:
    """Evaluate a Ricker wavelet at any times, in seconds."""
    argument = (np.pi * frequency * times) ** 2
    return (1 - 2 * argument) * np.exp(-argument)


def _low_pass(times: Floats, passed: float, stopped: float) -> Floats:
    """Give the pulse of a trapezoid as a product of sincs, which holds for a vertical edge too."""
    width = passed + stopped
    return width * np.sinc(width * times) * np.sinc((stopped - passed) * times)


def _centred_times(length: QuantityLike | None, default: float, dt: float) -> Floats:
    seconds = default if length is None else to_si_scalar(length, TIME.positive, "length")
    half = math.floor(seconds / (2 * dt) + 1e-6)
    if half < 1:
        raise InputError(f"length={length!r} holds under three samples. Make it at least 2 dt.")
    check_size(2 * half, "The wavelet")
    return dt * np.arange(-half, half + 1, dtype=np.float64)


def _finished(pulse: Floats, dt: QuantityLike) -> Wavelet:
    tapered = pulse * cosine_taper(pulse.size, 0.1 * (pulse.size - 1))
    return Wavelet(tapered / tapered[pulse.size // 2], dt=dt)
