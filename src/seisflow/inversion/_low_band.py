"""The frequencies that the background holds: who is believed there, and how far.

There the wavelet is least known and a small error of amplitude is a large one of impedance, while
the wells have measured the answer. Frequencies are those of the cosine transform of a trace.
"""

import functools

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import Modes, prior_for
from seisflow.units import Floats

_LOW_NOISE = 30.0
"""How many times the noise counts at the frequencies that the background holds."""
_AUDIBLE = 1e-3
"""The share of the signal's peak power below which the data say little of the background."""
USUALLY_WRONG = 0.4**2
"""Unless it is known, a background is taken to miss 40 % of the amplitude of what it holds."""


@attrs.frozen(eq=False)
class LowBand:
    """How far each trace's background holds each low frequency, from 0 to 1."""

    modes: Modes
    pulse: Pulse
    held: Floats

    @classmethod
    def of(cls, modes: Modes, pulse: Pulse, start: Floats) -> "LowBand":
        """Read it from the logarithm of the background."""
        top = _top_frequency(start[:, : modes.count])
        # A background that reaches far into the seismic band is a layered guess, not filtered logs.
        trusted = np.clip(2 - top * pulse.period, 0.0, 1.0) * (top > 0)
        top = np.minimum(top, 1 / pulse.period)
        frequency = np.arange(_cosines(modes, pulse).shape[1]) / (2 * modes.count)
        fade = np.sin(np.pi * np.clip(1.25 - frequency / (top + 1e-12), 0, 0.5)) ** 2
        return cls(modes, pulse, trusted * fade)

    def deferred(self, misfit: Floats, damping: Floats) -> Floats:
        """Give the part of the misfit that is set aside. The cleaner the data, the less it is."""
        share = self._share(damping)
        return np.asarray(sum((misfit @ x.T * share) @ x for x in _cosines(self.modes, self.pulse)))

    def added_variance(self, damping: Floats, wrong: Floats) -> Floats:
        """Give the share of the prior variance that the plain posterior lacks, or has too much.

        Deferring leaves more of the background's error, and that is only `wrong` of the prior's.
        """
        prior, signal = (x[: self.held.shape[1]] for x in spectra(self.pulse, self.modes.count))
        resolved = signal / (signal + damping[:, None])
        forgone = self._share(damping) ** 2 * resolved
        spared = self.held * (1 - wrong[:, None]) * (1 - resolved + forgone)
        return np.asarray((forgone - spared) @ prior)

    def wrong_share(
        self,
        misfit: Floats,
        variance: Floats,
        damping: Floats,
        wanted: NDArray[np.bool_] | None,
        assumed: float,
    ) -> Floats:
        """Give the variance of the background's error over that of the rocks, in this band.

        It is as `assumed`, but no more than the misfit there, nor less than noise leaves of that.
        """
        modes, count = self.modes, self.modes.count
        window = _arch(np.ones((1, count), bool) if wanted is None else wanted)
        if wanted is None:
            seen = np.stack([misfit @ x.T for x in _cosines(modes, self.pulse, True)], axis=1) ** 2
        else:
            residual = (misfit @ modes.data).reshape(len(misfit), -1, count) * window[:, None]
            seen = fft.dct(residual, norm="ortho")[..., : self.held.shape[1]] ** 2
        expected = _expected(modes, self.pulse)
        weights = self.held[:, None] / (expected + _AUDIBLE * modes.power[-1])
        weights = weights * np.mean(window > 0, axis=1)[:, None, None]
        found, told, total = (np.sum(weights * x, axis=(1, 2)) for x in (seen, expected, 1.0))
        found = found / (variance + 1e-300)
        # Where the data hardly reach this band, the added halves leave both limits wide open.
        least, most = np.array([found - total * damping * modes.power[-1], found + 0.5]) / (
            told + 0.5
        )
        return np.asarray(np.minimum(np.clip(assumed, least, most), 1.0))

    def _share(self, damping: Floats) -> Floats:
        return np.asarray(1 - 1 / (1 + _LOW_NOISE * damping[:, None] * self.held))


def _arch(inside: NDArray[np.bool_]) -> Floats:
    """Give a taper of unit mean square, without which the ends would pass for low frequencies."""
    along = (np.cumsum(inside, axis=1) - 0.5) / inside.sum(axis=1, keepdims=True).clip(1)
    taper = np.sin(np.pi * along) * inside
    return np.asarray(taper / (np.sqrt(np.mean(taper**2, axis=1, keepdims=True)) + 1e-300))


def _top_frequency(start: Floats) -> Floats:
    """Give the frequency below which each background makes 95 % of its reflections' power."""
    steps = np.diff(start)
    steps = (steps - steps.mean(axis=1, keepdims=True)) * np.hanning(steps.shape[1])
    size = fft.next_fast_len(max(steps.shape[1], 512), real=True)
    spectrum = fft.rfft(steps.astype(np.float32), size)
    total = np.cumsum(spectrum.real**2 + spectrum.imag**2, axis=1)
    wanted = 0.95 * total[:, -1:]
    above = np.maximum((total >= wanted).argmax(axis=1, keepdims=True), 1)
    low, high = (np.take_along_axis(total, above + k, 1) for k in (-1, 0))
    place = above - 0.5 + np.clip((wanted - low) / np.maximum(high - low, 1e-30), 0, 1)
    return np.where(wanted > 1e-10, place / size, 0.0)


@functools.lru_cache(maxsize=4)
def _cosines(modes: Modes, pulse: Pulse, tapered: bool = False) -> Floats:
    """Give the low frequencies of each stack in terms of the modes, stack x frequency x mode."""
    by_stack = modes.data.reshape(len(modes.data), -1, modes.count)
    by_stack = by_stack * _arch(np.ones((1, modes.count), bool)) if tapered else by_stack
    low = fft.dct(by_stack, norm="ortho")[..., : 1 + int(2.5 * modes.count / pulse.period)]
    return np.ascontiguousarray(low.transpose(1, 2, 0))


@functools.lru_cache(maxsize=4)
def _expected(modes: Modes, pulse: Pulse) -> Floats:
    """Give the power at each of them, under the taper, for a prior of unit variance."""
    return np.asarray(_cosines(modes, pulse, True) ** 2 @ modes.power)


@functools.lru_cache(maxsize=4)
def spectra(pulse: Pulse, count: int) -> tuple[Floats, Floats]:
    """Give the prior's share of variance at each cosine, and the signal's power over its peak."""
    angle, prior = np.pi * np.arange(count) / count, prior_for(pulse)
    steps = 4 * np.sin(angle / 2) ** 2
    rock = 1 / (prior.level + prior.slope * steps)
    longer = 1 + len(pulse.values) // (2 * count)
    wavelet = np.abs(np.fft.rfft(pulse.values, 2 * count * longer))[:-1:longer]
    signal = rock * steps * (wavelet / wavelet.max()) ** 2
    return rock / rock.sum(), signal / signal.max()
