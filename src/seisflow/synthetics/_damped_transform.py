"""From a frequency response to traces, with nothing wrapping round in time."""

import math

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Wavelet
from seisflow.synthetics._layered_response import Spectra
from seisflow.units import TIME, Floats, to_si, to_si_scalar

_WRAP_AROUND = 1e-6
"""What is left of an arrival that comes round from beyond the end of the transform."""


class DampedTransform:
    """Goes from responses at complex frequency to traces, so that late arrivals do not wrap."""

    def __init__(self, wavelet: Wavelet, duration: float, responses: int) -> None:
        dt, lags = to_si_scalar(wavelet.dt, TIME), to_si(wavelet.times, TIME)
        length = duration / dt + len(wavelet)
        check_size(2 * max(responses, 16) * length, "The responses", beside=200 * responses)
        self.times: Floats = dt * np.arange(int(duration / dt + 1e-9) + 1, dtype=np.float64)
        reach = len(wavelet) + math.ceil(abs(lags[0]) / dt)
        self._size = fft.next_fast_len(2 * (self.times.size + reach), real=True)
        self._decay = -math.log(_WRAP_AROUND) / (self._size * dt)
        frequencies = fft.rfftfreq(self._size, dt)
        self.omega: Spectra = math.tau * frequencies - 1j * self._decay
        damped = wavelet.samples * np.exp(-self._decay * lags)
        self._source = fft.rfft(damped, self._size) * np.exp(-1j * self.omega.real * lags[0])
        power = np.abs(fft.rfft(wavelet.samples, self._size)) ** 2
        if not power.any():
            raise InputError("The wavelet is all zeros. Give one such as sf.signal.ricker makes.")
        self.centroid = float(np.average(frequencies, weights=power))

    def traces(self, responses: Spectra) -> Floats:
        damped = fft.irfft(responses * self._source, self._size)[:, : self.times.size]
        return np.asarray(damped * np.exp(self._decay * self.times))
