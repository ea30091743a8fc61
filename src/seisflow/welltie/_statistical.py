"""A wavelet from the seismic data alone."""

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Gather, Traces, Volume, Wavelet, node
from seisflow.records._gaps import muted
from seisflow.signal._lags import period_of_spectrum
from seisflow.signal._signals import unit_peak, zeroed
from seisflow.signal._tapers import cosine_taper
from seisflow.units import TIME, Floats, QuantityLike, as_quantity, to_si_range, to_si_scalar
from seisflow.welltie._along_well import edited

__all__ = ["statistical_wavelet"]

_PERIODS = 4.0
_TRACES_AT_ONCE = 1024


@node
def statistical_wavelet(
    traces: Traces, *, window: QuantityLike | None = None, length: QuantityLike | None = None
) -> Wavelet:
    """Estimate the zero-phase wavelet that has the smoothed amplitude spectrum of some traces.

    The reflectivity is taken to be white, so that the traces' autocorrelation is the wavelet's
    (White and Simm, 2003). A floor of white noise is removed. Phase cannot be found this way.
    The peak is 1.

    Parameters
    ----------
    traces
        A gather or volume. Every live trace counts equally, whatever its amplitude. Those
        whose spectrum is spoilt are mended or left out, with a warning.
    window
        The times to use, best three wavelet lengths or more. By default all.
    length
        Of the wavelet. By default four periods of the dominant frequency.

    Returns
    -------
    Wavelet
        At the sampling of the traces, and centred on time zero.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> noise = sf.Gather(rng.normal(size=(20, 500)), dt="2 ms")
    >>> wavelet = sf.welltie.statistical_wavelet(
    ...     sf.signal.bandpass(noise, band=("10 Hz", "50 Hz")), length="120 ms"
    ... )
    >>> len(wavelet.samples), round(float(wavelet.samples.max()), 3)
    (61, 1.0)
    """
    if isinstance(traces, Gather | Volume):
        sound, flags = edited(_balanced(traces), ("spiked", "humming", "noisy", "clipped"))
        traces = sound if sound.live.any() else traces
        for flag in flags:
            warn(flag)
    return wavelet_from_spectra(traces, window, length, None)


def _balanced(traces: Gather | Volume) -> Gather | Volume:
    """Give every trace one level, since a loud one counts no more than the rest and is not bad."""
    rows = unit_peak(traces.samples)
    level = np.sqrt(np.mean(zeroed(rows) ** 2, axis=-1, keepdims=True))
    return traces.with_samples(rows / np.where(level > 0, level, 1.0))


def wavelet_from_spectra(
    traces: Traces,
    window: QuantityLike | None,
    length: QuantityLike | None,
    reflectivity: Floats | None,
) -> Wavelet:
    """Do the work of `statistical_wavelet`, dividing out the colour of a known reflectivity."""
    dt = traces.dt_seconds
    if window is not None:
        to_si_range(window, TIME, "window")
        traces = traces.between(*as_quantity(window, TIME, "window"))
    rows = traces.samples[traces.live]
    count = rows.shape[-1]
    size = 2 * fft.next_fast_len(2 * count)
    power = np.zeros(size // 2 + 1)
    for first in range(0, len(rows), _TRACES_AT_ONCE):
        block = rows[first : first + _TRACES_AT_ONCE]
        power += _power(np.where(muted(block), np.nan, unit_peak(block)), size)
    if not power.any():
        raise InputError("The traces hold no signal in this window. Choose another.")
    if length is None:
        half = min(round(_PERIODS * period_of_spectrum(power, size) / 2), (count - 1) // 2)
    else:
        half = round(to_si_scalar(length, TIME.positive, "length") / dt / 2)
    if not 2 <= half < count:
        raise InputError(
            f"A wavelet of {2 * half + 1} samples cannot be estimated from {count}. Use a length "
            "of five samples or more, and a window at least twice as long."
        )
    power = _above_noise(_smoothed(power, 2 * half))
    if reflectivity is not None and np.ptp(reflectivity) > 0:
        colour = _smoothed(_power(reflectivity[None], size), 2 * half)
        power /= colour + 0.1 * np.average(colour, weights=power)
    pulse = fft.irfft(np.sqrt(power))[np.arange(-half, half + 1)]
    taper = cosine_taper(pulse.size, half / 2)
    pulse = (pulse - np.average(pulse, weights=taper)) * taper
    return Wavelet(pulse / pulse[half], dt=traces.dt)


def _smoothed(power: Floats, lags: int) -> Floats:
    """Smooth a spectrum by tapering its autocorrelation away at a number of lags."""
    size = 2 * power.size - 2
    lag = np.minimum(np.arange(size), size - np.arange(size))
    taper = np.where(lag < lags, np.cos(np.pi * lag / (2 * lags)) ** 2, 0.0)
    return np.asarray(np.maximum(fft.rfft(fft.irfft(power) * taper).real, 0.0))


def _above_noise(power: Floats) -> Floats:
    """Subtract the white noise seen near Nyquist, which would put a spike in the wavelet."""
    # The cap spares data that fill their whole band.
    floor = min(np.median(power[3 * power.size // 4 :]), 0.125 * power.max())
    # Strong signal loses just the floor; the floor's own scatter, up to twice it, goes altogether.
    kept = np.maximum(power, 2 * floor + np.finfo(float).tiny)
    return np.asarray((kept - 2 * floor) * (1 + floor / kept))


def _power(rows: Floats, size: int) -> Floats:
    """Sum the power spectra of tapered traces, each scaled to the same energy."""
    rows = np.nan_to_num(rows - np.nanmean(rows, axis=-1, keepdims=True))
    power = np.abs(fft.rfft(rows * cosine_taper(rows.shape[-1], rows.shape[-1] / 10), size)) ** 2
    energy = power.sum(axis=-1, keepdims=True)
    return np.asarray((power / np.where(energy > 0, energy, 1.0)).sum(axis=0))
