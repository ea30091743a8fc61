"""Weights that fall smoothly to zero: tapers and mutes."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import node
from seisflow.signal._signals import (
    AnySignal,
    axis_kind,
    check_placed,
    interval_of,
    per_trace,
    refilled,
)
from seisflow.units import Floats, QuantityLike, to_si, to_si_scalar

__all__ = ["mute", "taper"]

TaperShape: TypeAlias = Literal["hann", "linear", "blackman_harris"]


@node
def taper(
    signal: AnySignal, *, length: QuantityLike | None = None, method: TaperShape = "hann"
) -> AnySignal:
    """Bring both ends of traces or a wavelet smoothly to zero.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    length
        Of the ramp at each end. By default the ramps meet in the middle, as a full window.
    method
        The shape of the ramps. Blackman-Harris is the four-term window of Harris (1978).

    Returns
    -------
    Gather, Volume or Wavelet
        The tapered signal, of the same kind.

    References
    ----------
    Harris (1978).

    Examples
    --------
    >>> sf.signal.taper(sf.Gather(np.ones(7), dt="2 ms"), length="4 ms").samples.round(2).tolist()
    [[0.0, 0.5, 1.0, 1.0, 1.0, 0.5, 0.0]]
    """
    step, count = interval_of(signal), signal.samples.shape[-1]
    width = (count - 1) / 2
    if length is not None:
        asked = to_si_scalar(length, axis_kind(signal).non_negative, "length") / step
        if asked > width * (1 + 1e-9):
            raise InputError(f"length={length!r} is more than half of the trace. Shorten it.")
        width = asked
    return refilled(signal, signal.samples * cosine_taper(count, width, method))


@node
def mute(
    traces: AnySignal,
    *,
    before: QuantityLike | None = None,
    after: QuantityLike | None = None,
    length: QuantityLike | None = None,
) -> AnySignal:
    """Zero the samples before one time, after another, or both.

    Parameters
    ----------
    traces
        A gather or volume.
    before, after
        One time or one for each trace, such as a header or a horizon. A trace whose time is NaN
        is not muted on that side.
    length
        Of the cosine ramp, which lies on the muted side. By default five samples.

    Returns
    -------
    Gather, Volume or Wavelet
        The signal with those samples zero.

    Examples
    --------
    >>> sf.signal.mute(
    ...     sf.Gather(np.ones(6), dt="2 ms"), before="4 ms", length="0 ms"
    ... ).samples.tolist()
    [[0.0, 0.0, 1.0, 1.0, 1.0, 1.0]]
    """
    kind = axis_kind(traces)
    if before is None and after is None:
        raise InputError("There is nothing to mute. Give before=, after= or both.")
    width = 5 * interval_of(traces)
    if length is not None:
        width = to_si_scalar(length, kind.non_negative, "length")
    for name, limit in (("before", before), ("after", after)):
        check_placed(limit, traces, name, on_axis=True)
    first = -np.inf if before is None else per_trace(before, traces, "before")
    last = np.inf if after is None else per_trace(after, traces, "after")
    weights = window_weights(to_si(traces.times, kind), first, last, width)
    return refilled(traces, traces.samples * np.where(np.isnan(weights), 1.0, weights))


def ramp(fraction: ArrayLike, method: TaperShape = "hann") -> Floats:
    """Rise from 0 to 1 as the fraction does, staying level outside that range."""
    check_choice(method, get_args(TaperShape), "method")
    rise: Floats = np.clip(np.asarray(fraction, dtype=np.float64), 0.0, 1.0)
    if method == "linear":
        return rise
    terms = (0.5, -0.5) if method == "hann" else (0.35875, -0.48829, 0.14128, -0.01168)
    return np.asarray(sum(term * np.cos(k * np.pi * rise) for k, term in enumerate(terms)))


def cosine_taper(count: int, width: float, method: TaperShape = "hann") -> Floats:
    """Give `count` weights that rise over `width` samples at each end and are 1 between."""
    from_end = np.minimum(np.arange(count), np.arange(count)[::-1])
    return ramp(from_end / width if width > 0 else np.ones(count), method)


def window_weights(times: Floats, first: ArrayLike, last: ArrayLike, width: float) -> Floats:
    """Give weights of 1 from first to last, falling to 0 over `width` outside them.

    The ends may be one for each trace, and need not lie on samples. A NaN end is no end.
    """
    inside = np.fmin(times - np.asarray(first)[..., None], np.asarray(last)[..., None] - times)
    rounding = 1e-12 * max(np.abs(times).max(), 1e-12)
    return ramp(1 + (inside + rounding) / max(width, rounding))
