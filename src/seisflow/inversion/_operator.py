"""The convolutional model as a matrix, shared by modelling and by every inversion.

Each sample is a layer one interval thick, centred on its time. An interface therefore lies
half-way between two samples, and the wavelet is read half a sample off its own. Putting the
reflection on either sample instead would shift every inverted step by half an interval.
"""

import functools

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Wavelet
from seisflow.signal._convolution import pulse_and_origin
from seisflow.signal._lags import dominant_period
from seisflow.signal._sinc import REACH, sinc_table
from seisflow.units import Floats

_NEGLIGIBLE = 1e-5
"""The share of a wavelet's peak below which its tails are dropped."""


@attrs.frozen
class Pulse:
    """A wavelet read half-way between samples. It is hashable, to serve as the key of a cache.

    An interface between samples i and i + 1 adds ``values[k]`` to sample ``i + first + k``.
    """

    values: tuple[float, ...]
    first: int

    @classmethod
    def of(cls, wavelet: Wavelet, dt: float, scale: float = 1.0) -> "Pulse":
        """Read a wavelet that must be sampled every `dt` seconds."""
        samples, origin = pulse_and_origin(wavelet, dt)
        if scale == 0 or not samples.any():
            raise InputError("The wavelet or its scale is zero. Use the wavelet of a well tie.")
        padded = np.pad(scale * samples, 2 * REACH)
        # One row of the sinc table does this without loading a compiled kernel.
        half_way = sinc_table()[len(sinc_table()) // 2]
        between = np.convolve(padded, half_way)[REACH : REACH + padded.size - 1]
        loud = np.flatnonzero(np.abs(between) > _NEGLIGIBLE * np.abs(between).max())
        values = tuple(between[loud[0] : loud[-1] + 1].tolist())
        return cls(values, int(loud[0]) + 1 - 2 * REACH - origin)

    @property
    def margin(self) -> int:
        """How many samples beyond the ends of a trace can still be heard in it."""
        heard = np.flatnonzero(np.abs(self.values) > 0.01 * np.abs(self.values).max())
        return int(np.abs(heard + self.first).max())

    @functools.cached_property
    def period(self) -> float:
        """The dominant period, in samples."""
        return dominant_period(np.array(self.values), longest=np.inf)

    def convolution(self, count: int, margin: int = 0) -> Floats:
        """Give the matrix from the interfaces of ``count + 2 * margin`` layers to a trace."""
        taps = np.arange(count)[:, None] - np.arange(-margin, count + margin - 1) - self.first
        return np.asarray(np.take(np.pad(self.values, 1), taps + 1, mode="clip"))

    def matrix(self, count: int, margin: int = 0) -> Floats:
        """Give the matrix from the logarithm of impedance to a trace."""
        return on_layers(self.convolution(count, margin) / 2)


def on_layers(on_contrasts: Floats) -> Floats:
    """Turn a matrix that acts on the steps between layers into one that acts on the layers."""
    return -np.diff(on_contrasts, axis=-1, prepend=0.0, append=0.0)
