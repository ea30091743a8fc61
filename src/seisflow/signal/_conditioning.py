"""Removing spikes from logs, filling their gaps and smoothing them."""

from typing import Literal, TypeVar, cast

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Log, Traces, Wavelet, node
from seisflow.records._domains import domain_kind
from seisflow.signal._running import (
    boxcar_weights,
    despike_values,
    odd_count,
    running_mean,
    running_median,
)
from seisflow.signal._signals import (
    Samples,
    axis_kind,
    fill_values,
    interval_of,
    refilled,
)
from seisflow.units import RATIO, Quantity, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["despike", "fill_gaps", "smooth"]

Curves = TypeVar("Curves", bound=Log | Traces | Wavelet)


@node
def despike(log: Log, *, length: QuantityLike | None = None, threshold: RatioLike = 4.0) -> Log:
    """Replace spikes by the running median, and leave every other sample alone (Hampel, 1974).

    Steps and gaps are kept. A bed thinner than half the window cannot be told from a spike.

    Parameters
    ----------
    log
        An evenly sampled log.
    length
        Of the centred window. By default 15 samples.
    threshold
        How many robust standard deviations from the median make a spike.

    Examples
    --------
    >>> depth = sf.Quantity([0.0, 1.0, 2.0, 3.0, 4.0], "m")
    >>> log = sf.Log("GR", index=depth, values=[50.0, 50.0, 900.0, 50.0, float("nan")])
    >>> sf.signal.despike(log).values.magnitude.tolist()
    [50.0, 50.0, 50.0, 50.0, nan]
    """
    limit = to_si_scalar(threshold, RATIO.positive, "threshold")
    step = _step(log)
    count = 15 if length is None else odd_count(_length(log, length) / step)
    if count < 3:
        raise InputError(
            f"length={length!r} holds one sample of log {log.name}. Make it at least three steps."
        )
    return _with_numbers(log, despike_values(log.values.magnitude, count, limit))


@node
def fill_gaps(log: Log, *, max_gap: QuantityLike | None = None) -> Log:
    """Draw straight lines across the gaps of a log. Nothing is added beyond its end values.

    Parameters
    ----------
    log
        A log, evenly sampled or not.
    max_gap
        Longer gaps are left whole; three missing samples are three steps long. By default every
        gap is filled.
    """
    kind = domain_kind(log.domain)
    longest = np.inf if max_gap is None else to_si_scalar(max_gap, kind.non_negative, "max_gap")
    return _with_numbers(log, fill_values(log.values.magnitude, to_si(log.index, kind), longest))


@node
def smooth(
    data: Curves, *, length: QuantityLike, method: Literal["mean", "hann", "median"] = "mean"
) -> Curves:
    """Smooth a log, or traces along their length, in a centred window.

    Only known samples count, so gaps neither spread nor fill and the ends do not droop.

    Parameters
    ----------
    data
        An evenly sampled log, a gather or a volume.
    length
        Of the window. The mean and the Hann window span exactly this; the median takes the
        nearest odd number of samples.
    method
        The plain mean; the mean under a Hann window; or the median, which keeps steps.
    """
    check_choice(method, ("mean", "hann", "median"), "method")
    if isinstance(data, Log):
        values = smooth_values(data.values.magnitude, _length(data, length) / _step(data), method)
        return cast(Curves, _with_numbers(data, values))
    traces = cast(Traces | Wavelet, data)
    width = to_si_scalar(length, axis_kind(traces).positive, "length") / interval_of(traces)
    return cast(Curves, refilled(traces, smooth_values(traces.samples, width, method)))


def smooth_values(values: Samples, width: float, method: str = "mean") -> Samples:
    """Smooth plain values along their last axis, in a window `width` samples long."""
    if method == "median":
        return running_median(values, odd_count(width))
    if method == "mean":
        return running_mean(values, boxcar_weights(width))
    half = odd_count(width) // 2
    return running_mean(values, np.cos(np.pi * np.arange(-half, half + 1) / width) ** 2)


def _step(log: Log) -> float:
    return to_si_scalar(log.step, domain_kind(log.domain))


def _length(log: Log, length: QuantityLike) -> float:
    return to_si_scalar(length, domain_kind(log.domain).positive, "length")


def _with_numbers(log: Log, numbers: Samples) -> Log:
    return log.replace(values=Quantity(numbers, log.values.units))
