"""Comparing each trace with the next: how alike they are, how much later, and of which sign."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import kernel
from seisflow.signal._lags import period_of_spectrum
from seisflow.signal._trace_check.alone import Singles, Spectra, ranked
from seisflow.signal._trace_check.findings import Indices, Mask
from seisflow.units import Floats

__all__: list[str] = []


@attrs.frozen(eq=False)
class Links:
    """The best match of pairs of traces, at any lag and of either sign.

    Attributes
    ----------
    likeness
        The size of the correlation coefficient there.
    sign, lag
        Its sign, and how many samples later the second trace is.
    margin
        How far it stands above the best match of the other sign.
    rival
        The lag of that one.
    """

    likeness: Floats
    sign: Floats
    lag: Floats
    margin: Floats
    rival: Floats

    def swapped(self, where: Mask) -> "Links":
        """Take the match of the other sign at some of the links."""
        other = (self.likeness - self.margin, -self.sign, self.rival, -self.margin, self.lag)
        return Links(*np.where(where, other, attrs.astuple(self)))


class Band:
    """The traces' spectra over the band of their signal, in which they are compared.

    Matching at every lag at once takes any moveout, and leaving out the empty frequencies makes
    it cheap enough to run before every estimate.

    Attributes
    ----------
    period
        The dominant period, in samples.
    independent
        About how many independent values a trace holds where it has its energy.
    energy
        Of each trace's spectrum.
    shape
        The logarithms of its centre, its width, and its flatness, which a resonance lowers.
    """

    def __init__(self, spectra: Spectra, size: int, usable: Indices) -> None:
        some = spectra[usable[:: 1 + usable.size // 32]]
        few = np.abs(some).astype(np.float64) ** 2
        shares = few / (few.sum(axis=-1, keepdims=True) + 1e-300)
        # The median, so that a few bad traces do not choose the band.
        frequency = max(1 / period_of_spectrum(np.median(shares, axis=0), size), 2 / size)
        self.period, self.size = 1 / frequency, size
        self.spectra = spectra[:, : min(math.ceil(2.5 * frequency * size) + 1, size // 2)]
        moments = _moments(spectra, self.spectra.shape[-1])
        self.energy, self.shape = moments[0], np.log(moments[1:])
        self._whole = spectra
        self._lags = fft.next_fast_len(2 * self.spectra.shape[-1] + 2, real=True)
        squares = fft.irfft(some[:, : self.spectra.shape[-1]], self._lags).astype(np.float64) ** 2
        lasting = squares.sum(axis=-1) ** 2 / (np.sum(squares**2, axis=-1) + 1e-300)
        self.independent = max(3.5 * float(np.median(lasting)) * size / self._lags * frequency, 2.0)
        self._next = np.full(len(spectra), -1)
        self._known = np.zeros((5, len(spectra)))

    def match(self, first: Indices, second: Indices) -> Links:
        """Match pairs of traces, remembering the last partner of each first one."""
        found = self._known[:, first]
        fresh = np.flatnonzero(self._next[first] != second)
        step = 1 + 100_000 // self._lags  # Few enough at once to stay in the processor's cache.
        for start in range(0, fresh.size, step):
            pairs = fresh[start : start + step]
            cross = np.zeros((pairs.size, self._lags // 2 + 1), np.complex64)
            _multiply(self._whole, first[pairs], second[pairs], self.spectra.shape[-1], cross)
            peaks = _peaks(fft.irfft(cross, self._lags))
            norm = np.sqrt(self.energy[first[pairs]] * self.energy[second[pairs]]) + 1e-300
            peaks[[0, 3]] *= self._lags / 2 / norm
            peaks[[2, 4]] *= self.size / self._lags
            found[:, pairs] = peaks
        self._known[:, first], self._next[first] = found, second
        return Links(np.minimum(found[0], 1.0), *found[1:])


@kernel
def _moments(spectra: Spectra, bins: int) -> Floats:
    moments = np.zeros((4, len(spectra)))
    for i in range(len(spectra)):
        spectrum, total, first, second, squares = spectra[i], 1e-150, 0.0, 0.0, 1e-300
        for k in range(1, bins):
            power = float(spectrum[k].real ** 2 + spectrum[k].imag ** 2)
            total, first, second = total + power, first + power * k, second + power * k * k
            squares += power * power
        centre = max(first / total, 1.0)
        moments[0, i], moments[1, i] = total, centre
        moments[2, i] = math.sqrt(max(second / total - centre**2, 0.25))
        moments[3, i] = total / math.sqrt(squares)
    return moments


@kernel
def _multiply(spectra: Spectra, first: Indices, second: Indices, bins: int, out: Spectra) -> None:
    for i in range(len(first)):
        a, b, product = spectra[first[i]], spectra[second[i]], out[i]
        for k in range(1, bins):
            product[k] = b[k] * a[k].conjugate()


@kernel
def _crest(curve: Singles, at: int) -> tuple[float, float]:
    """Give the height and place of the cosine through three samples of a circular correlation."""
    count, middle = len(curve), float(curve[at])
    place = float(at if 2 * at < count else at - count)
    before, after = curve[at - 1] / middle, curve[(at + 1) % count] / middle
    if not abs(before + after) < 2:
        return abs(middle), place
    rate = math.acos((before + after) / 2)
    phase = math.atan((after - before) / (2 * math.sin(rate)))
    return abs(middle) / math.cos(phase), place + phase / rate


@kernel
def _peaks(curves: Singles) -> Floats:
    peaks = np.zeros((5, len(curves)))
    for i in range(len(curves)):
        curve, top, bottom = curves[i], 0, 0
        most = least = curve[0]
        for t in range(len(curve)):
            if curve[t] > most:
                top, most = t, curve[t]
            if curve[t] < least:
                bottom, least = t, curve[t]
        (up, up_at), (down, down_at) = _crest(curve, top), _crest(curve, bottom)
        peaks[0, i], peaks[3, i] = max(up, down), abs(up - down)
        peaks[1, i] = 1.0 if up >= down else -1.0
        peaks[2, i], peaks[4, i] = (up_at, down_at) if up >= down else (down_at, up_at)
    return peaks


@kernel
def nearby(values: Floats, line: Indices, low: int, high: int) -> Floats:
    """Give the median of the known values from `low` to `high` places on in each one's line.

    The value itself is left out. Where there are fewer than two others, the median is NaN.
    """
    medians, window = np.full(len(values), np.nan), np.empty(high - low + 1)
    for i in range(len(values)):
        count = 0
        for j in range(max(i + low, 0), min(i + high + 1, len(values))):
            if j != i and line[j] == line[i] and not np.isnan(values[j]):
                window[count] = values[j]
                count += 1
        if count > 1:
            middle = ranked(window, count, count // 2)
            medians[i] = (
                middle if count % 2 else (middle + ranked(window, count, count // 2 - 1)) / 2
            )
    return medians


def either_side(values: Floats, line: Indices, reach: int = 5) -> NDArray[np.float64]:
    """Give the medians before and after each value; at the end of a line, the other twice."""
    before, after = nearby(values, line, -reach, -1), nearby(values, line, 1, reach)
    return np.array([np.where(np.isnan(a), b, a) for a, b in ((before, after), (after, before))])
