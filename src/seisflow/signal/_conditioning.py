"""Removing spikes from logs, filling their gaps and smoothing them."""

from typing import Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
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
from seisflow.units import (
    ANGLE,
    RATIO,
    Quantity,
    QuantityLike,
    RatioLike,
    convert,
    is_kind,
    to_si,
    to_si_scalar,
)

__all__ = ["despike", "fill_gaps", "smooth"]

Curves = TypeVar("Curves", bound=Log | Traces | Wavelet)

_TURNS = {"direction": 360.0, "axis": 180.0}


@node
def despike(log: Log, *, length: QuantityLike | None = None, threshold: RatioLike = 4.0) -> Log:
    """Replace spikes by the running median, and leave every other sample alone (Hampel, 1974).

    Steps and gaps are kept. A bed thinner than half the window cannot be told from a spike.
    Codes and scattered points are left alone, and a direction that crosses north is no spike.

    Parameters
    ----------
    log
        An evenly sampled log.
    length
        Of the centred window. By default 15 samples.
    threshold
        How many robust standard deviations from the median make a spike.

    Returns
    -------
    Log
        The log without its spikes.

    Examples
    --------
    >>> depth = sf.Quantity([0.0, 1.0, 2.0, 3.0, 4.0], "m")
    >>> log = sf.Log("GR", index=depth, values=[50.0, 50.0, 900.0, 50.0, float("nan")])
    >>> sf.signal.despike(log).values.magnitude.tolist()
    [50.0, 50.0, 50.0, 50.0, nan]
    """
    limit = to_si_scalar(threshold, RATIO.positive, "threshold")
    if log.holds in ("code", "points"):
        return log
    whole, logged, step = _even(log)
    count = 15 if length is None else odd_count(_length(log, length) / step)
    if count < 3:
        raise InputError(
            f"length={length!r} holds one sample of log {log.name}. Make it at least three steps."
        )
    values = whole.values.magnitude
    if log.holds not in _TURNS:
        return _with_numbers(log, despike_values(values, count, limit)[logged])
    # Angles are judged by their distance from the running median, the short way round.
    centre, turn = whole.averaged(lambda part: np.asarray(running_median(part, count))), _turn(log)
    away = (values - centre + turn / 2) % turn - turn / 2
    spikes = np.abs(despike_values(away, count, limit) - away) > 0
    return _with_numbers(log, np.where(spikes, centre, values)[logged])


@node
def fill_gaps(log: Log, *, max_gap: QuantityLike | None = None) -> Log:
    """Draw straight lines across the gaps of a log. Nothing is added beyond its end values.

    A gap in codes takes the nearer one, and a direction turns the short way. The index is kept, so
    to fill an interval that it jumps, pass ``log.with_gaps()``.

    Parameters
    ----------
    log
        A log, evenly sampled or not.
    max_gap
        Longer gaps are left whole; three missing samples are three steps long. By default every
        gap is filled, but scattered points such as core plugs are not joined.

    Returns
    -------
    Log
        On the same index.

    Examples
    --------
    >>> log = sf.Log("GR", index=sf.Quantity([0, 1, 2, 3], "m"), values=[40, np.nan, np.nan, 70])
    >>> sf.signal.fill_gaps(log).values.m.tolist()
    [40.0, 50.0, 60.0, 70.0]
    """
    kind = domain_kind(log.domain)
    longest = np.inf if max_gap is None else to_si_scalar(max_gap, kind.non_negative, "max_gap")
    if max_gap is None and _scattered(log, "Give max_gap to join those that are close."):
        return log
    whole = log.with_gaps()
    index, given = to_si(whole.index, kind), whole.values.magnitude
    lines = whole.averaged(lambda part: fill_values(part, index, longest))
    logged = np.isin(whole.index.magnitude, log.index.magnitude)
    filled = Quantity(np.where(np.isfinite(given), given, lines)[logged], log.values.units)
    return log.replace(values=filled, holds=None if log.holds == "points" else log.holds)


@node
def smooth(
    data: Curves, *, length: QuantityLike, method: Literal["mean", "hann", "median"] = "mean"
) -> Curves:
    """Smooth a log, or traces along their length, in a centred window.

    Only known samples count, so gaps, mutes and unlogged intervals neither spread nor fill, and
    the ends do not droop. Codes become the commonest in the window, directions their circular
    mean, and scattered points stay as they are.

    Parameters
    ----------
    data
        An evenly sampled log, a gather or a volume.
    length
        Of the window. The mean and the Hann window span exactly this; the median takes the
        nearest odd number of samples.
    method
        The plain mean; the mean under a Hann window; or the median, which keeps steps.

    Returns
    -------
    Log, Gather or Volume
        The smooth values, on the same samples.

    Examples
    --------
    >>> log = sf.Log("GR", index=sf.Quantity([0, 1, 2, 3, 4], "m"), values=[30, 30, 90, 30, 30])
    >>> sf.signal.smooth(log, length="3 m").values.m.round().tolist()
    [30.0, 50.0, 50.0, 50.0, 30.0]
    """
    check_choice(method, ("mean", "hann", "median"), "method")
    if isinstance(data, Log):
        if _scattered(data, "To treat it as a curve, pass log.replace(holds='reading')."):
            return data
        whole, logged, step = _even(data)
        width = _length(data, length) / step
        how = "mean" if data.holds == "code" and method == "median" else method
        values = whole.averaged(lambda part: np.asarray(smooth_values(part, width, how)))
        return cast(Curves, _with_numbers(data, values[logged]))
    traces = cast(Traces | Wavelet, data)
    width = to_si_scalar(length, axis_kind(traces).positive, "length") / interval_of(traces)
    marks = traces.muted if isinstance(traces, Traces) else np.False_
    smoothed = smooth_values(np.where(marks, np.nan, traces.samples), width, method)
    return cast(Curves, refilled(traces, np.where(marks, 0, smoothed)))


def smooth_values(values: Samples, width: float, method: str = "mean") -> Samples:
    """Smooth plain values along their last axis, in a window `width` samples long."""
    if method == "median":
        return running_median(values, odd_count(width))
    if method == "mean":
        return running_mean(values, boxcar_weights(width))
    half = odd_count(width) // 2
    return running_mean(values, np.cos(np.pi * np.arange(-half, half + 1) / width) ** 2)


def _length(log: Log, length: QuantityLike) -> float:
    return to_si_scalar(length, domain_kind(log.domain).positive, "length")


def _even(log: Log) -> tuple[Log, NDArray[np.bool_], float]:
    """Give the log with NaN through its unlogged intervals, its own samples there, and the step."""
    whole, kind = log.with_gaps(), domain_kind(log.domain)
    logged = np.isin(whole.index.magnitude, log.index.magnitude)
    if not logged.all():
        # A later run seldom starts a whole number of steps below the one before.
        steps = np.diff(to_si(log.index, kind))[~log.unlogged]
        if np.ptp(steps) <= 0.2 * steps.mean():
            return whole, logged, float(steps.mean())
    return whole, logged, to_si_scalar(whole.step, kind)


def _scattered(log: Log, remedy: str) -> bool:
    if log.holds == "points":
        warn(f"Log {log.name} holds scattered points, and was left as it is. {remedy}")
    return log.holds == "points"


def _turn(log: Log) -> float:
    """Give the angle after which a direction or an axis repeats; bare numbers are degrees."""
    degrees = _TURNS[log.holds]
    if not is_kind(log.values, ANGLE):
        return degrees
    return float(convert(Quantity(degrees, "deg"), log.values.units).magnitude)


def _with_numbers(log: Log, numbers: Samples) -> Log:
    return log.replace(values=Quantity(numbers, log.values.units), holds=log.holds)
