"""What an inversion of one stack found."""

import math
from typing import Generic

import attrs
import numpy as np

from seisflow.inversion._background import like
from seisflow.records import AnyTraces, Record
from seisflow.signal._lags import correlation
from seisflow.signal._signals import Samples
from seisflow.units import Floats

__all__ = ["Inversion"]


@attrs.frozen(kw_only=True)
class Inversion(Record, Generic[AnyTraces]):
    """What a model-based inversion found, laid out like the seismic data.

    Attributes
    ----------
    impedance
        In the unit of the background. NaN in gaps, holes and dead traces.
    error
        Its posterior standard deviation, given the wavelet and the background. It takes no
        account of bounds, blockiness or nearby gaps.
    synthetic
        The data that the result predicts. Near the ends, that includes reflections from beyond.
    seismic, background
        What went in.
    damping
        That used for each trace.
    """

    impedance: AnyTraces
    error: AnyTraces
    synthetic: AnyTraces
    seismic: AnyTraces = attrs.field(repr=False)
    background: AnyTraces = attrs.field(repr=False)
    damping: Floats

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
