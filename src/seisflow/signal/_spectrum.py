"""Amplitude and phase spectra."""

import attrs
import numpy as np
from scipy import fft

from seisflow.records import Gather, Record, Traces, Wavelet, node
from seisflow.records._frozen import adopt
from seisflow.signal._fourier import padded_size
from seisflow.signal._lags import grid_peak
from seisflow.signal._signals import seconds_of, zeroed
from seisflow.signal._tapers import cosine_taper
from seisflow.units import (
    ANGLE,
    FREQUENCY,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    as_unit,
    from_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["Spectrum", "spectrum"]


@attrs.frozen(kw_only=True)
class Spectrum(Record):
    """The Fourier transform of each trace, from zero to the Nyquist frequency.

    Attributes
    ----------
    frequencies
        The last axis of the other fields.
    amplitude
        In the unit of the samples times seconds, so it does not depend on dt. NaN for a dead
        trace.
    phase
        From -180° to 180°, about time zero rather than the first sample.
    coverage
        The share of each trace's window that held data, rather than a mute or a gap.
    """

    frequencies: Quantity
    amplitude: Quantity
    phase: Quantity
    coverage: Floats | None = attrs.field(default=None, repr=False)

    @property
    def average(self) -> Quantity:
        """The RMS amplitude over the live traces, at each frequency.

        A trace counts by its `coverage`, so those that are partly muted do not dim the others.
        """
        rows = self.amplitude.magnitude.reshape(-1, len(self.frequencies))
        live = np.isfinite(rows[:, 0])
        if not live.any():
            return Quantity(np.full(rows.shape[1], np.nan), self.amplitude.units)
        shares = (np.ones(live.size) if self.coverage is None else np.ravel(self.coverage))[live]
        count = shares.sum() / shares.max() if shares.any() else shares.size
        power = np.sum(rows[live] ** 2, axis=0) / count
        return Quantity(np.sqrt(power), self.amplitude.units)

    @property
    def peak_frequency(self) -> Quantity:
        """Where the average amplitude is greatest, between the frequencies that were computed."""
        position, height = grid_peak(self.average.magnitude)
        step = self.frequencies[1]
        return Quantity(np.where(height > 0, position, np.nan) * step.magnitude, step.units)


@node
def spectrum(signal: Traces | Wavelet, *, window: QuantityLike | None = None) -> Spectrum:
    """Compute the amplitude and phase spectrum of each trace, or of a wavelet.

    Parameters
    ----------
    signal
        A gather, volume or wavelet. Gaps add nothing to the transform.
    window
        The start and end of the part to analyse, a tenth of which is tapered at each end. By
        default all of it, untapered.

    Returns
    -------
    Spectrum
        The amplitude and phase at each frequency.

    Examples
    --------
    >>> found = sf.signal.spectrum(sf.signal.ricker("25 Hz", dt="2 ms"))
    >>> print(f"{found.peak_frequency:.1f~P}")
    25.0 Hz
    """
    dt = seconds_of(signal)
    traces = signal if isinstance(signal, Traces) else _as_gather(signal)
    usable = traces.usable
    if window is not None:
        whole = to_si_scalar(traces.start, TIME)
        traces = traces.between(*from_si(to_si_range(window, TIME, "window"), TIME))
        usable = usable[..., round((to_si_scalar(traces.start, TIME) - whole) / dt) :]
    count = traces.samples.shape[-1]
    weights = cosine_taper(count, 0.0 if window is None else 0.1 * (count - 1))
    energy = max(float(weights @ weights), 1e-300)
    size = padded_size(max(count, 240))
    frequencies = fft.rfftfreq(size, dt)
    delay = np.exp(-2j * np.pi * frequencies * to_si_scalar(traces.start, TIME))
    values = fft.rfft(zeroed(traces.samples) * weights, size) * dt * delay
    values[~traces.live] = np.nan
    values = values.reshape(*signal.samples.shape[:-1], frequencies.size)
    return Spectrum(
        frequencies=from_si(frequencies, FREQUENCY),
        amplitude=adopt(Quantity(np.abs(values), traces.unit * as_unit("s"))),
        phase=adopt(from_si(np.angle(values), ANGLE, "deg")),
        coverage=np.reshape(usable[..., :count] @ weights**2 / energy, values.shape[:-1]),
    )


def _as_gather(wavelet: Wavelet) -> Gather:
    return Gather(wavelet.samples, dt=wavelet.dt, start=wavelet.start)
