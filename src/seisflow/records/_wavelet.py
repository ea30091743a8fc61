"""A source pulse."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.records._frozen import Record, describe
from seisflow.units import (
    RATIO,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    as_quantity,
    convert,
    to_si,
    to_si_scalar,
)

__all__ = ["Wavelet"]


@attrs.frozen(init=False)
class Wavelet(Record):
    """A short pulse that knows where its time zero is.

    Parameters
    ----------
    samples
        The amplitudes.
    dt
        The sample interval.
    start
        The time of the first sample. By default sample ``len(samples) // 2`` is at time zero.
    noise
        The power of what a well tie left unexplained over that of its synthetic, within the
        wavelet's band. A tie sets it, and an inversion takes its damping from it; None if unknown.
    """

    samples: Floats
    dt: Quantity
    start: Quantity
    noise: float | None = attrs.field(default=None, kw_only=True)

    def __init__(
        self,
        samples: ArrayLike,
        *,
        dt: QuantityLike,
        start: QuantityLike | None = None,
        noise: float | None = None,
    ) -> None:
        pulse = to_si(samples, RATIO, "samples")
        if pulse.ndim != 1 or pulse.size == 0 or not np.isfinite(pulse).all():
            raise InputError("A wavelet's samples must be one row of numbers, without gaps.")
        to_si_scalar(dt, TIME.positive, "dt")
        step = as_quantity(dt, TIME)
        origin = step * -(pulse.size // 2) if start is None else as_quantity(start, TIME, "start")
        to_si_scalar(origin, TIME, "start")
        if noise is not None:
            noise = to_si_scalar(noise, RATIO.non_negative, "noise")
        self.__attrs_init__(pulse, step, origin, noise=noise)

    def __len__(self) -> int:
        return self.samples.size

    @property
    def times(self) -> Quantity:
        """The time of each sample."""
        start = convert(self.start, self.dt.units).magnitude
        return Quantity(start + self.dt.magnitude * np.arange(len(self)), self.dt.units)

    def _summary(self) -> str:
        return f"{describe(self.times)} every {describe(self.dt)}"
