"""Moving traces in time."""

import numpy as np

from seisflow.records import Wavelet, node
from seisflow.signal._fourier import shift_samples
from seisflow.signal._signals import AnySignal, interval_of, keeping_mutes, per_trace, refilled
from seisflow.units import TIME, QuantityLike, from_si

__all__ = ["shift"]


@node
def shift(signal: AnySignal, *, by: QuantityLike) -> AnySignal:
    """Move traces in time by any fraction of a sample, keeping their spectrum.

    What leaves one end is lost, and zeros enter at the other. Gaps and mutes move to the nearest
    sample. Headers, picks among them, are left as they were. A wavelet only changes its start.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    by
        One shift or one for each trace; positive is later. A NaN shift gives a trace of NaN.

    Returns
    -------
    Gather, Volume or Wavelet
        The moved signal, of the same kind.

    Notes
    -----
    The spectrum is multiplied by exp(-iωτ) for a delay τ, and nothing wraps round.

    Examples
    --------
    >>> sf.signal.shift(sf.Gather([1.0, 2.0, 3.0], dt="2 ms"), by="2 ms").samples.tolist()
    [[0.0, 1.0, 2.0]]
    """
    delays = per_trace(by, signal, "by")
    if isinstance(signal, Wavelet):
        return refilled(signal, signal.samples, start=signal.start + from_si(delays, TIME))
    steps = delays / interval_of(signal)
    origins = np.arange(signal.samples.shape[-1]) - steps[..., None]
    return keeping_mutes(signal, shift_samples(signal.samples, steps), origins)
