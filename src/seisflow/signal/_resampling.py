"""Traces at another sample interval, or at any times."""

import math

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Traces, Wavelet, node
from seisflow.signal._signals import (
    AnySignal,
    axis_kind,
    interval_of,
    keeping_mutes,
    refilled,
    with_mutes,
)
from seisflow.signal._sinc import REACH, interpolate_samples, resample_samples
from seisflow.units import Quantity, QuantityLike, as_quantity, from_si, to_si, to_si_scalar

__all__ = ["interpolate", "resample"]


@node
def resample(signal: AnySignal, *, dt: QuantityLike) -> AnySignal:
    """Change the sample interval by any ratio, without aliasing.

    Amplitudes are kept up to 80 % of the lower Nyquist frequency, and nothing above a lower new
    one survives. Traces keep their start; a wavelet's new samples include its time zero.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    dt
        The new sample interval.

    Returns
    -------
    Gather, Volume or Wavelet
        The signal on the new samples.

    Examples
    --------
    >>> len(sf.signal.resample(sf.signal.ricker("25 Hz", dt="4 ms"), dt="1 ms"))
    121
    """
    kind, old = axis_kind(signal), interval_of(signal)
    new, step = to_si_scalar(dt, kind.positive, "dt"), as_quantity(dt, kind, "dt")
    ratio, last = new / old, signal.samples.shape[-1] - 1
    check_size(signal.samples.size / ratio, "The new samples", beside=signal.samples.size)
    if not isinstance(signal, Wavelet):
        positions = ratio * np.arange(math.floor(last / ratio + 1e-9) + 1, dtype=np.float64)
        samples = resample_samples(signal.samples, positions, ratio)
        return keeping_mutes(signal, samples, positions, dt=step)
    first = to_si_scalar(signal.start, kind) / old
    steps = np.arange(
        math.floor(first / ratio + 1e-9), math.ceil((first + last) / ratio - 1e-9) + 1
    )
    margin = math.ceil(2 * REACH * max(ratio, 1))
    check_size(10 * margin, "The filter")
    pulse = resample_samples(np.pad(signal.samples, margin), ratio * steps - first + margin, ratio)
    return refilled(signal, pulse, dt=step, start=from_si(new * steps[0], kind, step.units))


@node
def interpolate(signal: Traces | Wavelet, *, times: QuantityLike) -> Quantity:
    """Read band-limited amplitudes at any times; NaN outside the traces and in gaps, 0 in mutes.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    times
        One time; a row of times for all traces; or a row for each trace. A single time for each
        trace is a column: ``picks[:, None]``.

    Returns
    -------
    Quantity
        The amplitudes, in the unit of the traces.

    Notes
    -----
    The operator is a 32-point sinc under a Kaiser window, good to about 1e-5 up to 80 % of the
    Nyquist frequency.

    Examples
    --------
    >>> sf.signal.interpolate(sf.signal.ricker("25 Hz", dt="4 ms"), times=["0 ms", "5 ms"]).m.round(
    ...     3
    ... ).tolist()
    [1.0, 0.593]
    """
    kind, batch = axis_kind(signal), signal.samples.shape[:-1]
    at = to_si(times, kind, "times")
    if at.ndim > 1 and at.shape[:-1] != batch:
        raise InputError(
            f"times has shape {at.shape}, but the traces have {batch}. "
            "Give one row of times, or one row for each trace."
        )
    positions = (at - to_si_scalar(signal.start, kind)) / interval_of(signal)
    values = interpolate_samples(signal.samples, positions, outside=np.nan)
    if isinstance(signal, Traces):
        values = with_mutes(values, signal.muted, positions)
    unit = signal.unit if isinstance(signal, Traces) else ""
    return Quantity(values if at.ndim else values[..., 0][()], unit)
