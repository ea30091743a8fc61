"""Deconvolution by a wavelet that changes as it is absorbed."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Traces, node
from seisflow.signal._fourier import minimum_phase_spectrum, trapezoid_corners, trapezoid_response
from seisflow.signal._running import local_mean
from seisflow.signal._signals import Recorded, sharing_operators
from seisflow.signal._windowed import by_stations, overlapping_windows
from seisflow.units import FRACTION, TIME, Floats, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["deconvolve_gabor"]

_CURVES = 24
"""How many hyperbolas, of constant time x frequency, describe the absorption."""
_SMOOTH_HERTZ, _SMOOTH_WINDOWS = 10.0, 7


@node
def deconvolve_gabor(
    traces: Recorded,
    *,
    band: QuantityLike | None = None,
    length: QuantityLike = "300 ms",
    phase: Literal["minimum", "zero"] = "minimum",
    damping: RatioLike = 1e-5,
) -> Recorded:
    """Remove the source's wavelet and the earth's absorption together, without knowing Q.

    The spectrum of each short window is taken to be `W(f) A(t f) R(t, f)`: the source, an
    absorption that is constant along hyperbolas of time and frequency, and white reflectivity
    (Margrave, Lamoureux and Henley, 2011). The first two are found by smoothing, together with
    any broad remainder such as spreading or a floor of noise, and are divided out.

    It evens out amplitudes over about three windows, and from trace to trace, so it does not keep
    relative amplitudes for AVO or Q. Those of neighbouring events on one trace are kept.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose horizontals share one operator. Time
        counts from the shot.
    band
        The spectrum of the result, as for `bandpass`. Without it, noise is lifted wherever the
        signal is weak, as far as `damping` allows.
    length
        Of the windows, which overlap by half. Each should hold the wavelet twice over.
    phase
        ``"minimum"`` removes the phase that goes with the spectrum, as for dynamite, and with it
        most of the delay that absorption causes. ``"zero"`` moves no event.
    damping
        White noise, as a fraction of the peak power at each time. The phase is right only as far
        as the spectrum stands above this and above the noise.

    Returns
    -------
    Gather, Volume or ThreeComponent
        Traces without a unit, with their mutes and gaps.

    Examples
    --------
    >>> spikes = sf.Gather(np.random.default_rng(0).laplace(size=1000), dt="4 ms")
    >>> absorbed = sf.signal.attenuate(spikes, q=200)
    >>> restored = sf.signal.deconvolve_gabor(absorbed)
    >>> np.corrcoef(spikes.samples, [absorbed.samples[0], restored.samples[0]])[0].round(1)
    array([1. , 0.6, 0.9])
    """
    check_choice(phase, ("minimum", "zero"), "phase")
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    seconds = to_si_scalar(length, TIME.positive, "length")

    def deconvolved(parts: Sequence[Traces]) -> list[Traces]:
        dt, count = parts[0].dt_seconds, parts[0].samples.shape[-1]
        if not 16 <= seconds / dt <= 2 * count:
            raise InputError(
                f"length={length!r} must hold 16 samples or more, and at most twice the trace. "
                "Choose two or three times the length of the wavelet."
            )
        windows = overlapping_windows(count, round(seconds / dt))
        size = 8 * windows.hop
        frequencies = np.asarray(fft.rfftfreq(size, dt), dtype=np.float64)
        shape = (
            np.ones(1)
            if band is None
            else trapezoid_response(frequencies, trapezoid_corners(band, dt))
        )
        times = np.maximum(to_si(parts[0].start, TIME) + dt * windows.centres, dt)

        def divide(values: Floats, usable: Floats) -> Floats:
            spectra = fft.rfft(windows.cut(values), size)
            heard = (windows.cut(usable) ** 2).sum(axis=-1, keepdims=True)
            power = (np.abs(spectra) ** 2).mean(axis=0) / np.maximum(heard, 1e-6)
            wavelets = _wavelet_power(power, heard, times, frequencies, noise)
            gains = 1 / np.sqrt(wavelets)
            inverse = minimum_phase_spectrum(gains, 1e-12) if phase == "minimum" else gains
            return windows.join(fft.irfft(spectra * inverse * shape, size))

        return by_stations(parts, divide, 4 * times.size * size)

    return sharing_operators(traces, deconvolved)


def _wavelet_power(
    power: Floats, heard: Floats, times: Floats, frequencies: Floats, noise: float
) -> Floats:
    """Smooth spectra, shaped trace x window x frequency, into those of the travelling wavelet."""
    hertz = _SMOOTH_HERTZ / frequencies[1]
    peak = power.max(axis=-1, keepdims=True)
    floor = noise * peak + 1e-12 * peak.max(axis=-2, keepdims=True) + 1e-300
    logs = np.log(np.maximum(local_mean(power, hertz / 3), 0) + floor)
    weights = heard / np.maximum(heard.max(axis=-2, keepdims=True), 1e-6) + 1e-9
    place = np.sqrt(np.outer(times, frequencies) / (times[-1] * frequencies[-1])) * (_CURVES - 1)
    curves = np.maximum(1 - np.abs(place.reshape(-1, 1) - np.arange(_CURVES)), 0)

    def along_curves(values: Floats) -> Floats:
        return np.asarray((values * weights).reshape(len(power), -1) @ curves)

    def down(values: Floats) -> Floats:
        return local_mean(values.swapaxes(-1, -2), _SMOOTH_WINDOWS / 2).swapaxes(-1, -2)

    counts, source = along_curves(np.ones_like(logs)) + 1e-300, np.zeros(1)
    for _ in range(3):
        absorption = ((along_curves(logs - source) / counts) @ curves.T).reshape(logs.shape)
        source = ((logs - absorption) * weights).sum(axis=-2, keepdims=True)
        source = local_mean(source / weights.sum(axis=-2, keepdims=True), hertz / 2)
    rest = down(local_mean(logs - source - absorption, 2 * hertz) * weights) / down(weights)
    return np.asarray(np.exp(source + absorption + rest))
