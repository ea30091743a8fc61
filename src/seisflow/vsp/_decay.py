"""The spectral decay of every level at once: the measurement behind each way of finding Q.

The log amplitude of level i at frequency f is modelled as gain(i) + source(f) - π f t*(i), where
t* is the sum of traveltime over Q. Fitting all levels together is the spectral ratio of each to
the best estimate of the source, with no one noisy trace as the reference.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Gather
from seisflow.signal._running import running_median
from seisflow.units import Floats, QuantityLike
from seisflow.vsp._windows import DirectWaves, Levels, Taper

_ITERATIONS = 4
_RIPPLES = 4
"""How many polynomials above the straight line are used to measure the noise."""
_RELATIVE_ERROR = 0.02
"""No amplitude is trusted beyond this, so that a clean record is weighted evenly over the band."""
_DYNAMIC_RANGE = 3e-3
"""Below this fraction of a level's peak, a spectrum is taken to be leakage."""
_LEAST_SIGNAL = 2.5
"""The ratio of signal to noise below which the logarithm of an amplitude is biased upward."""


@attrs.frozen(eq=False)
class Decay:
    """Plain SI arrays, level x frequency or one value a level, in order of travel.

    Attributes
    ----------
    log_amplitudes, amplitudes
        As measured, less the bias of the window; and as the model has them.
    weights, trust
        What each amplitude counts for; and whether it stands above the noise, from 0 to 1.
    noise
        The amplitude spectrum of whatever the model does not explain.
    ripples
        Polynomial x level: the misfit's coefficients, in units of their standard deviation. Noise
        gives them the statistics of the error in t*, but attenuation does not touch them.
    times
        The group delay, from the same weights. Being free of the style of picking, and of the
        frequency at which the picks travel, it is the time that belongs with the slope.
    """

    waves: DirectWaves
    log_amplitudes: Floats
    amplitudes: Floats
    weights: Floats
    trust: Floats
    noise: Floats
    ripples: Floats
    times: Floats

    @property
    def usable(self) -> NDArray[np.bool_]:
        """Which levels have enough of the band above the noise to give a slope."""
        width = self.trust.mean(axis=1) * np.ptp(self.waves.band)
        wide = (width * self.waves.length > 1) | (self.trust.mean(axis=1) > 0.5)
        # Where a band holds only noise, the model fits its crests and takes them for signal.
        crest = self.amplitudes.max(axis=1)
        return np.asarray(wide & (crest > np.minimum(8 * self.noise, 0.1 * self.waves.peaks)))

    def t_star(self, weights: Floats | None = None) -> tuple[Floats, Floats]:
        """Give each level's t*, up to a constant, and its standard error."""
        weights = self.weights if weights is None else weights
        slopes, _ = _fit_levels(self.log_amplitudes, weights, self.waves.frequencies)
        return -slopes / np.pi, self.slope_errors(weights) / np.pi

    def phase_delays(self) -> Floats:
        """Give each level's phase delay over the band, up to a constant, whatever its polarity."""
        waves, omega = self.waves, 2 * np.pi * self.waves.frequencies
        about_picks = waves.spectra * np.exp(-1j * np.outer(waves.centres - waves.picks, omega))
        steps = about_picks[1:] * about_picks[:-1].conj()
        weights = np.minimum(self.weights[1:], self.weights[:-1])
        steps *= np.sign(np.vecdot(weights, np.cos(np.angle(steps))))[:, None]
        late = -(weights * np.angle(steps)) @ omega / (weights @ omega**2)
        return np.asarray(waves.picks + np.append(0, np.cumsum(late)))

    def slope_errors(self, weights: Floats, levels: Levels = slice(None)) -> Floats:
        """Give the error that some levels' noise makes in a slope fitted with these weights."""
        combinations = slope_operator(weights, self.waves.frequencies)
        gain = self.waves.noise_gain(combinations, self.amplitudes[levels], levels)
        return np.asarray(self.noise[levels] * gain)


def measure_decay(
    gather: Gather, band: QuantityLike | None, length: QuantityLike | None, taper: Taper = "flat"
) -> Decay:
    """Fit the model, finding the noise, the weights and the window's bias in turn."""
    waves = DirectWaves(gather, band, length, taper)
    frequencies, floor = waves.frequencies, _DYNAMIC_RANGE * waves.peaks
    measured = np.log(np.abs(waves.spectra) + 1e-6 * floor[:, None])
    amplitudes, noise, bias = np.exp(measured), 0.03 * waves.peaks, np.zeros_like(measured)
    # Without a ceiling, a line through two crests of noise could run away and pass for signal.
    limits = np.log(1e-3 * floor)[:, None], measured.max(axis=1, keepdims=True)
    for iteration in range(_ITERATIONS):
        # Weights come from the model: taken from the data, they would favour upward errors.
        ratio = np.maximum(noise, floor)[:, None] / amplitudes
        trust = 1 / (1 + np.minimum(_LEAST_SIGNAL * ratio, 5) ** 8)
        weights = trust / (_RELATIVE_ERROR**2 + ratio**2 + (bias / 3) ** 2)
        slopes, residuals = _fit_levels(measured - bias, weights, frequencies)
        amplitudes = np.exp(np.clip(measured - bias - residuals, *limits))
        ripples = _ripples(waves, residuals, weights, amplitudes)
        noise = _noise(ripples / waves.peaks) * waves.peaks
        if iteration < _ITERATIONS - 1:
            bias = demeaned(waves.window_bias(-slopes / np.pi), weights)
    times = waves.centres + _group_delays(waves, weights)
    decay = Decay(waves, measured - bias, amplitudes, weights, trust, noise, ripples / noise, times)
    if decay.usable.sum() < 2:
        raise InputError(
            f"From {frequencies[0]:g} to {frequencies[-1]:g} Hz the direct wave does not stand "
            "above the noise on two levels. Check the picks, and leave out band= to have it "
            "chosen from the spectrum."
        )
    return decay


def slope_operator(weights: Floats, x: Floats) -> Floats:
    """Give the coefficients whose sum with the data is the slope of a weighted straight line."""
    distance = demeaned(x, weights)
    return np.asarray(weights * distance / np.vecdot(weights, distance**2)[..., None])


def demeaned(values: Floats, weights: Floats) -> Floats:
    """Subtract the weighted mean along the last axis."""
    return np.asarray(values - (np.vecdot(weights, values) / weights.sum(axis=-1))[..., None])


def _fit_levels(values: Floats, weights: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    """Fit a line for each level plus one curve for all; give the slopes and the residuals."""
    operator, distance = slope_operator(weights, frequencies), demeaned(frequencies, weights)

    def detrended(data: Floats) -> Floats:
        return np.asarray(demeaned(data, weights) - np.vecdot(operator, data)[:, None] * distance)

    shares = weights / weights.sum(axis=1, keepdims=True)
    normal = np.diag(weights.sum(axis=0)) - weights.T @ shares - (weights * distance).T @ operator
    # Scaling the equations keeps frequencies of little weight from being cut off as rounding.
    scale = 1 / np.sqrt(weights.sum(axis=0))
    right = scale * np.sum(weights * detrended(values), axis=0)
    common = scale * np.linalg.lstsq(scale * normal * scale[:, None], right, rcond=1e-9)[0]
    return np.vecdot(operator, values - common), detrended(values - common)


def _ripples(waves: DirectWaves, residuals: Floats, weights: Floats, amplitudes: Floats) -> Floats:
    """Give the amplitude of white noise that each higher polynomial of the misfit implies."""
    root = np.sqrt(weights)
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, root.shape[1]), 1 + _RIPPLES)
    orthogonal, triangle = np.linalg.qr(root[:, :, None] * powers)
    signs = np.sign(np.diagonal(triangle, axis1=1, axis2=2))[:, None]
    combinations = np.asarray((orthogonal * signs).transpose(2, 0, 1)[2:] * root, np.float64)
    gain = waves.noise_gain(combinations, amplitudes, slice(None))
    return np.asarray(np.vecdot(combinations, residuals) / (gain + 1e-300))


def _noise(ripples: Floats) -> Floats:
    """Take a level's noise from its neighbourhood, unless a reflection or a burst mars it."""
    count = ripples.shape[1]
    # The fit of the source spectrum has absorbed one level's worth of the noise.
    own = np.mean(ripples**2, axis=0) * count / (count - 1)
    usual = running_median(own, 15) / 0.84  # The median of chi-squared over its 4 degrees.
    # A weight that followed the chance ups and downs of the noise would hide part of it.
    along = np.linspace(-1, 1, count)
    smooth = np.polyval(np.polyfit(along, np.log(usual + 1e-18), min(2, count // 12)), along)
    return np.asarray(np.sqrt(np.maximum(np.exp(smooth), own / 3)))


def _group_delays(waves: DirectWaves, weights: Floats) -> Floats:
    """Fit the phases as the amplitudes were, after a first guess that leaves no need to unwrap."""
    frequencies = waves.frequencies
    turns = np.exp(1j * np.angle(waves.spectra))
    phases = turns * turns[weights.sum(axis=1).argmax()].conj()
    steps = np.sum(weights[:, 1:] * phases[:, 1:] * phases[:, :-1].conj(), axis=1)
    rough = np.angle(steps) / (frequencies[1] - frequencies[0])
    phases *= np.exp(-1j * np.outer(rough, frequencies))
    phases *= np.sum(weights * phases, axis=1, keepdims=True).conj()
    slopes, _ = _fit_levels(np.angle(phases), weights, frequencies)
    return np.asarray(-(rough + slopes) / (2 * np.pi))
