"""The Gaussian solution for a block of traces, of one stack or of several end to end."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seisflow.inversion._low_band import USUALLY_WRONG, LowBand, spectra
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import Modes
from seisflow.signal._signals import Samples
from seisflow.units import Floats

_LEAST_LEFT = 0.1
"""However good the background, this share of the plain posterior variance stays."""


@attrs.frozen(eq=False)
class Solution:
    """What was found for each trace.

    Attributes
    ----------
    expected, weights
        Trace x mode: what the background makes, and what each mode adds to it.
    damping, variance
        The noise over the signal's peak, and the variance of the deviation from the background.
    added
        The share of that variance to add to the plain posterior's for what the background holds.
    deferred
        Trace x mode: the part of the data that was set aside in favour of the background.
    """

    modes: Modes
    expected: Floats
    weights: Floats
    damping: Floats
    variance: Floats
    added: Floats
    deferred: Floats

    @classmethod
    def of(
        cls,
        modes: Modes,
        pulse: Pulse,
        data: Samples,
        start: Floats,
        *,
        given: float | None,
        noise: Floats,
        tied: bool = False,
        stated: bool = False,
        wanted: NDArray[np.bool_] | None = None,
    ) -> "Solution":
        """Solve with a given damping, or else with one that allows for each trace's `noise`.

        Where that is `tied`, wells have measured all of it, and the trace's own spectrum is not
        asked. Levels are measured where a result is `wanted`, so that the rest may be cut off.
        None is assumed for the background's error if that is `stated`, for the caller to add.
        """
        known, expected = np.isfinite(data), start @ modes.hearing.T
        holed = np.flatnonzero(~known.all(axis=1))
        misfit = (np.where(known, data, 0.0) if holed.size else data) @ modes.data.T - expected
        typical = _typical_power(pulse, modes.count)
        least = np.zeros(len(data)) if given is not None else typical * noise
        if holed.size:
            residual = data[holed] - np.broadcast_to(expected, misfit.shape)[holed] @ modes.data
            misfit[holed] = np.nan_to_num(residual) @ modes.data.T
        white = modes.damping_for(_within(wanted, modes, pulse, misfit), given)
        # The step at the edge of a gap passes for noise until the gap has been filled once.
        if holed.size and given is None:
            filled = modes.completed(residual, np.maximum(white, least)[holed] / 10)
            share = known[holed].mean(axis=1).clip(1e-3)
            white[holed] = np.minimum(
                white[holed], modes.damping_for(filled @ modes.data.T) / share
            )
        if tied and given is None:
            white = np.minimum(white, least)
        damping = np.maximum(white, least)
        if holed.size:
            misfit[holed] = modes.completed(residual, damping[holed]) @ modes.data.T
        gains, measured = modes.gains(damping), _within(wanted, modes, pulse, misfit)
        if given is None:
            variance = modes.signal_variance(measured, damping, white, (damping - white) / typical)
            low = LowBand.of(modes, pulse, start)
            deferred = low.deferred(misfit, damping)
            assumed = 0.0 if stated else USUALLY_WRONG
            wrong = low.wrong_share(misfit, variance, damping, wanted, assumed)
            added = low.added_variance(damping, wrong)
        else:
            variance = modes.prior_variance(measured, gains)
            deferred, added = np.zeros((len(data), 1)), np.zeros(len(data))
        counted = np.ones((1, modes.count), bool) if wanted is None else wanted
        counted = np.tile(counted, known.shape[1] // modes.count)
        variance *= counted.sum(axis=1).clip(1) / (known & counted).sum(axis=1).clip(1)
        return cls(modes, expected, (misfit - deferred) * gains, damping, variance, added, deferred)

    @property
    def deviation(self) -> Floats:
        """The change from the logarithm of the background, trace x layer."""
        return self.weights @ self.modes.layers

    @property
    def synthetic(self) -> Floats:
        """The data that the result predicts."""
        return (self.expected + self.weights * self.modes.power) @ self.modes.data

    @property
    def misfit(self) -> Floats:
        """What was fitted, trace x mode: the data less the background's, with gaps made neutral."""
        return self.weights / self.modes.gains(self.damping)

    def squared_error(self, modes: Modes) -> Floats:
        """Give the variance left in the layers of some modes, which may combine our own."""
        squares = modes.spread(self.damping, self.variance) ** 2
        added = (self.added * self.variance)[:, None] * modes.variance
        return np.asarray(np.maximum(squares + added, _LEAST_LEFT * squares))


def _within(wanted: NDArray[np.bool_] | None, modes: Modes, pulse: Pulse, misfit: Floats) -> Floats:
    """Fade a misfit out beyond some samples, keeping the level that it has within them."""
    if wanted is None:
        return misfit
    fade = ndimage.gaussian_filter1d(1.0 * wanted, pulse.period / 2)
    fade /= np.sqrt(np.mean(fade**2, axis=1, keepdims=True)) + 1e-300
    fade = np.tile(fade, modes.data.shape[1] // modes.count)
    return np.asarray((misfit @ modes.data * fade) @ modes.data.T)


def _typical_power(pulse: Pulse, count: int) -> float:
    """Give the signal's power where the wavelet is strong, over that at its peak."""
    signal = spectra(pulse, count)[1]
    return float(signal @ signal / signal.sum())
