"""Undoing a trial splitting of radially polarised waves, and what that leaves on the transverse.

Times are in samples here. A trial is (fast azimuth in radians, delay, log of the slow wave's
amplitude over the fast one's). Every trial is a rotation and a shift, so it leaves the power of
noise as it was, and least transverse energy is the maximum-likelihood fit for unknown waveforms.
"""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.signal._lags import period_of_spectrum
from seisflow.signal._signals import zeroed
from seisflow.signal._tapers import cosine_taper
from seisflow.units import Floats


@attrs.frozen(eq=False)
class Horizontals:
    """Radial and transverse traces around a window, ready to be shifted by any fraction."""

    spectra: NDArray[np.complex128]
    azimuths: Floats
    columns: slice
    taper: Floats
    beside: Floats | None = None
    """Power spectra of the transverse in like windows: side x window x trace x frequency."""

    @classmethod
    def around(cls, samples: Floats, azimuths: Floats, columns: slice) -> Self:
        """Cut component x trace x time samples, NaN in gaps, with room on both sides for shifts."""
        length = columns.stop - columns.start
        margin = length // 2 + 32
        padded = np.pad(zeroed(samples), [(0, 0), (0, 0), (margin, margin)])
        piece = padded[..., columns.start : columns.stop + 2 * margin]
        piece = piece * cosine_taper(piece.shape[-1], 16)
        size = 2 * fft.next_fast_len(piece.shape[-1] // 2 + 1, real=True)
        taper = cosine_taper(length + 2, 1 + length / 10)[1:-1]
        data = cls(fft.rfft(piece, size), azimuths, slice(margin, margin + length), taper)
        # A quarter of a window is skipped on each side, where the event itself may linger.
        starts = columns.start + np.outer([-1, 1], length // 4 + length * np.arange(1, 4))
        places = starts[..., None] + np.arange(length)
        within = (places >= 0) & (places < samples.shape[-1])
        flanks = np.where(within, samples[1][:, places * within], np.nan)
        return attrs.evolve(data, beside=data.power(np.moveaxis(flanks, 0, 2) * taper))

    @property
    def size(self) -> int:
        """The length of the Fourier transforms."""
        return 2 * (int(self.spectra.shape[-1]) - 1)

    def unsplit(self, trial: Floats) -> Floats:
        """Give the radial and transverse traces in the window, once the trial is undone."""
        both = self._weights(trial[0] - self.azimuths, trial[2])
        moved = self._moved(trial[1])
        return np.stack([np.einsum("tk,tkn->tn", weights, moved) for weights in both])

    def energies(self, fast: Floats, delays: Floats, log_ratios: Floats) -> Floats:
        """Give the transverse energy that each trial leaves, fast azimuth x delay x ratio."""
        products = np.array([(moved @ moved.mT).ravel() for moved in map(self._moved, delays)])
        grid = np.empty((fast.size, delays.size, log_ratios.size))
        for plane, log_ratio in enumerate(log_ratios):
            weights = self._weights(fast[:, None] - self.azimuths, log_ratio)[1]
            pairs = weights[..., :, None] * weights[..., None, :]
            grid[..., plane] = pairs.reshape(fast.size, -1) @ products.T
        return grid

    def energies_by_trace(self, fast: Floats, delays: Floats) -> Floats:
        """Give what equally strong waves leave on each trace, fast azimuth x delay x trace."""
        weights = self._weights(fast[:, None] - self.azimuths, 0.0)[1]
        products = (moved @ moved.mT for moved in map(self._moved, delays))
        forms = [
            np.sum((weights.swapaxes(0, 1) @ each) * weights.swapaxes(0, 1), -1)
            for each in products
        ]
        return np.asarray(np.transpose(forms, (2, 0, 1)))

    def scaled(self, gains: Floats) -> Self:
        """Multiply each trace by its gain, and drop those whose gain is zero."""
        kept, factors = gains > 0, gains[gains > 0, None]
        beside = None if self.beside is None else self.beside[:, :, kept] * factors**2
        spectra = self.spectra[:, kept] * factors
        return attrs.evolve(self, spectra=spectra, azimuths=self.azimuths[kept], beside=beside)

    def power(self, traces: Floats) -> Floats:
        """Give the power spectrum of windowed traces, which is 1 for white noise of variance 1."""
        return np.asarray(np.abs(fft.rfft(traces, self.size)) ** 2 / np.sum(self.taper**2))

    def period(self) -> float:
        """Give the dominant period, which a floor of noise hardly moves."""
        return period_of_spectrum(self._total_power(), self.size)

    def denoised(self) -> Self:
        """Apply a Wiener filter against the floor of noise, which would roughen the misfit."""
        resolution = self.size / self.taper.size
        power = ndimage.gaussian_filter1d(self._total_power(), resolution, mode="mirror")
        gain = np.maximum(1 - np.median(power) / (power + 1e-12 * power.max()), 0.01)
        beside = None if self.beside is None else self.beside * gain**2
        return attrs.evolve(self, spectra=self.spectra * gain, beside=beside)

    def _total_power(self) -> Floats:
        """Sum both components' spectra. Splitting leaves the sum alone, so it favours no trial."""
        return np.asarray(self.power(self.unsplit(np.zeros(3))).sum(axis=(0, 1)))

    def _moved(self, delay: float) -> Floats:
        """Give trace x 4 x time: radial and transverse later by half the delay, then earlier."""
        later = np.exp(-1j * np.pi * fft.rfftfreq(self.size) * delay)
        both = np.concatenate([self.spectra * later, self.spectra * later.conj()])
        return np.asarray(fft.irfft(both)[..., self.columns].swapaxes(0, 1) * self.taper)

    @staticmethod
    def _weights(angle: Floats, log_ratio: float) -> tuple[Floats, Floats]:
        """Give what the four moved traces add to the corrected radial and transverse."""
        cosine, sine, zero = np.cos(angle), np.sin(angle), np.zeros_like(angle)
        fast = np.stack([cosine, sine, zero, zero], axis=-1)
        slow = np.stack([zero, zero, -sine, cosine], axis=-1)
        # Unequal amplitudes turn the recombined wave away from the radial, towards the stronger.
        turned = np.arctan2(np.exp(log_ratio) * sine, cosine)[..., None]
        return (
            fast * np.cos(turned) - slow * np.sin(turned),
            fast * np.sin(turned) + slow * np.cos(turned),
        )
