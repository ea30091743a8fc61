"""Scaling amplitudes: by time, by trace and by a sliding window."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import AnyTraces, node
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import (
    AnySignal,
    axis_kind,
    interval_of,
    refilled,
    seconds_of,
)
from seisflow.signal._windowed import window_of, window_rms
from seisflow.units import RATIO, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["agc", "balance", "gain"]


@node
def gain(traces: AnySignal, *, power: RatioLike = 2.0) -> AnySignal:
    """Multiply by (t / 1 s) to a power, for spreading and absorption (Claerbout, 1985).

    The opposite power undoes it, except at and before time zero, where the samples become zero.

    Examples
    --------
    >>> sf.signal.gain(sf.Gather([1.0, 1.0, 1.0], dt="1 s"), power=2).samples.tolist()
    [[0.0, 1.0, 4.0]]
    """
    exponent, dt = to_si_scalar(power, RATIO, "power"), seconds_of(traces)
    times = to_si(traces.times, axis_kind(traces))
    started = (times > 1e-9 * dt) | (exponent == 0)
    return refilled(traces, traces.samples * (started * np.where(started, times, 1.0) ** exponent))


@node
def balance(traces: AnyTraces, *, window: QuantityLike | None = None) -> AnyTraces:
    """Scale each trace to an RMS of 1 in a window, not counting mutes. The result has no unit.

    Parameters
    ----------
    traces
        A gather or volume. A live trace with nothing in its window becomes NaN, with a warning.
    window
        The start and the end, each one time or one for each trace. By default the whole trace.
    """
    level = window_rms(traces.samples, window_of(traces, window) * ~traces.muted)
    empty = traces.live & ~(level > 0)
    if empty.any():
        warn(
            f"{empty.sum()} of {empty.size} traces hold nothing in the window and became NaN. "
            "Widen the window."
        )
    scale = np.where(level > 0, level, np.where(empty, np.nan, 1.0))
    return refilled(traces, traces.samples / scale[..., None], unit="")


@node
def agc(traces: AnyTraces, *, length: QuantityLike = "500 ms") -> AnyTraces:
    """Divide each sample by the RMS in a centred window: automatic gain control.

    It destroys relative amplitudes, so use it for display and picking, never before Q or AVO.
    Muted samples and gaps do not count toward the RMS. The result has no unit.
    """
    width = to_si_scalar(length, axis_kind(traces).positive, "length") / interval_of(traces)
    if width < 3 - 1e-9:
        raise InputError(f"length={length!r} holds under three samples. Use a longer window.")
    samples = traces.samples.astype(np.float64)
    power = running_mean(np.where(traces.muted, np.nan, samples**2), boxcar_weights(width))
    return refilled(traces, samples / np.sqrt(np.where(power > 0, power, 1.0)), unit="")
