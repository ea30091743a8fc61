"""What an inversion of one stack found."""

import math
from typing import Generic, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.inversion._background import like
from seisflow.inversion._draws import NO_POSTERIOR, standard_errors
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of
from seisflow.records import AnyTraces, Flagged, Wavelet
from seisflow.signal._lags import correlation
from seisflow.signal._signals import Samples
from seisflow.units import Floats

__all__ = ["Inversion"]


@attrs.frozen(kw_only=True)
class Inversion(Flagged, Generic[AnyTraces]):
    """What a model-based inversion found, laid out like the seismic data.

    Attributes
    ----------
    impedance
        In the unit of the background. NaN in gaps, holes and dead traces. In a mute there are no
        data, so it fades to the background.
    error
        Its standard error: what the data leave unresolved, the noise, and the errors of the
        wavelet and the background. It takes no account of bounds or blockiness.
    synthetic
        The data that the result predicts. Near the ends, that includes reflections from beyond.
    seismic, background
        What went in.
    damping
        That used for each trace.
    wavelet
        That used, with its scale.
    """

    impedance: AnyTraces
    error: AnyTraces
    synthetic: AnyTraces
    seismic: AnyTraces = attrs.field(repr=False)
    background: AnyTraces = attrs.field(repr=False)
    damping: Floats
    wavelet: Wavelet | None = attrs.field(default=None, repr=False)

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw one impedance that the data allow, as `sf.propagate` does.

        Its errors are correlated down each trace as in the posterior, and from trace to trace as
        much as the result is. It is not held within any bounds.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        Inversion
            With that `impedance`, and no error left.
        """
        if self.wavelet is None:
            raise InputError(NO_POSTERIOR)
        found, error = self.impedance, self.error.samples
        modes = modes_of(Pulse.of(self.wavelet, found.dt_seconds), error.shape[-1])
        scores = standard_errors(
            modes, self.damping, np.log(found.samples / self.background.samples), rng
        )
        drawn = found.samples * np.exp(scores * error / found.samples)
        return self.replace(
            impedance=like(found, drawn, found.unit), error=like(found, 0 * error, found.unit)
        )

    @property
    def residual(self) -> AnyTraces:
        """The seismic data less the synthetic."""
        return like(self.seismic, self.seismic.samples - self.synthetic.samples, self.seismic.unit)

    @property
    def correlation(self) -> float:
        """Pearson's coefficient between the synthetic and the data, over all that was inverted."""
        inverted = np.isfinite(self.impedance.samples)
        return match(self.synthetic.samples[inverted], self.seismic.samples[inverted])


def match(synthetic: Samples, seismic: Samples) -> float:
    """Give Pearson's coefficient between two rows without gaps, or NaN if either is constant."""
    if not (seismic.size and np.ptp(synthetic) and np.ptp(seismic)):
        return math.nan
    return correlation(synthetic.astype(float), seismic.astype(float))
