"""Scaling amplitudes: by time, by trace and by a sliding window."""

from collections.abc import Sequence

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Traces, Wavelet, node
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import (
    Gainable,
    Recorded,
    axis_kind,
    each_component,
    interval_of,
    joint_power,
    refilled,
    seconds_of,
    sharing_operators,
)
from seisflow.signal._windowed import window_of, window_rms
from seisflow.units import (
    RATIO,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    to_si,
    to_si_scalar,
)

__all__ = ["agc", "balance", "gain"]

_PER_TIME = Kind("a gain in decibels over a time", "1/s", "4 dB/s")
_MOST_DECIBELS = 200.0


@node
def gain(traces: Gainable, *, power: RatioLike = 2.0, rate: QuantityLike | None = None) -> Gainable:
    """Multiply by `(t / 1 s)^power 10^(rate t / 20)`, for spreading and absorption.

    The square of time suits most raw records (Claerbout, 1985). Every trace gets the same gain, so
    relative amplitudes at one time are kept. The opposite power and rate undo it, except at and
    before time zero, where a power makes the samples zero.

    Parameters
    ----------
    traces
        A gather, volume, wavelet or three-component record, in time.
    power
        Of time. Give zero to apply a rate alone.
    rate
        Of an exponential gain in amplitude, such as ``"4 dB/s"``.

    Returns
    -------
    Gather, Volume, Wavelet or ThreeComponent
        The scaled traces, in their unit.

    Examples
    --------
    >>> level = sf.Gather([1.0, 1.0, 1.0], dt="1 s")
    >>> sf.signal.gain(level, power=2).samples.tolist()
    [[0.0, 1.0, 4.0]]
    >>> sf.signal.gain(level, power=0, rate="20 dB/s").samples.tolist()
    [[1.0, 10.0, 100.0]]
    """
    exponent = to_si_scalar(power, RATIO, "power")
    decibels = 0.0 if rate is None else _decibels_a_second(rate)

    def gained(part: Traces | Wavelet) -> Traces | Wavelet:
        dt, times = seconds_of(part), to_si(part.times, axis_kind(part))
        if (most := np.abs(decibels * times).max()) > _MOST_DECIBELS:
            raise InputError(f"rate={rate!r} comes to {most:.0f} dB. Check its unit of time.")
        started = (times > 1e-9 * dt) | (exponent == 0)
        scale = started * np.where(started, times, 1.0) ** exponent * 10 ** (decibels * times / 20)
        return refilled(part, part.samples * scale)

    return each_component(traces, gained)


def _decibels_a_second(rate: QuantityLike) -> float:
    """Take the decibel out by hand, since pint would read it as a ratio of powers."""
    given = as_quantity(rate, name="rate")
    powers = dict(given.unit_items())
    if 1 not in (powers.pop("delta_decibel", 0), powers.pop("decibel", 0)):
        raise InputError(f"rate={rate!r} must be in decibels over a time, such as '4 dB/s'.")
    rest = "*".join(f"{name}**{exponent}" for name, exponent in powers.items())
    return to_si_scalar(Quantity(given.magnitude, rest), _PER_TIME, "rate")


@node
def balance(traces: Recorded, *, window: QuantityLike | None = None) -> Recorded:
    """Scale each trace to an RMS of 1 in a window, not counting mutes.

    It keeps relative amplitudes down a trace, and destroys them from trace to trace.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose horizontals share one scale. A live trace
        with nothing in its window becomes NaN, with a warning.
    window
        The start and the end, each one time or one for each trace. By default the whole trace.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The scaled traces, without a unit.

    Examples
    --------
    >>> sf.signal.balance(sf.Gather([[3.0, -3.0], [0.1, -0.1]], dt="2 ms")).samples.round(
    ...     6
    ... ).tolist()
    [[1.0, -1.0], [1.0, -1.0]]
    """

    def balanced(parts: Sequence[Traces]) -> list[Traces]:
        level = window_rms(np.sqrt(joint_power(parts)), window_of(parts[0], window))
        empty = np.any([part.live for part in parts], axis=0) & ~(level > 0)
        if empty.any():
            warn(
                f"{empty.sum()} of {empty.size} traces hold nothing in the window and became NaN. "
                "Widen the window."
            )
        scale = np.where(level > 0, level, np.where(empty, np.nan, 1.0))
        return [refilled(part, part.samples / scale[..., None], unit="") for part in parts]

    return sharing_operators(traces, balanced)


@node
def agc(traces: Recorded, *, length: QuantityLike = "500 ms") -> Recorded:
    """Divide each sample by the RMS in a centred window: automatic gain control.

    It destroys relative amplitudes, so use it for display and picking, never before Q or AVO.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose horizontals share one gain.
    length
        Of the window. Muted samples and gaps do not count toward its RMS.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The scaled traces, without a unit.

    References
    ----------
    Yilmaz (2001).

    Examples
    --------
    >>> fading = sf.Gather([(-0.9) ** np.arange(100)], dt="2 ms")
    >>> sf.signal.agc(fading, length="10 ms").samples[0, [10, 80]].round(2).tolist()
    [0.98, 0.98]
    """

    def levelled(parts: Sequence[Traces]) -> list[Traces]:
        first = parts[0]
        width = to_si_scalar(length, axis_kind(first).positive, "length") / interval_of(first)
        if width < 3 - 1e-9:
            raise InputError(f"length={length!r} holds under three samples. Use a longer window.")
        weights = boxcar_weights(min(width, 2 * first.samples.shape[-1] + 1))
        power = running_mean(joint_power(parts), weights)
        level = np.sqrt(np.where(power > 0, power, 1.0))
        return [refilled(part, part.samples / level, unit="") for part in parts]

    return sharing_operators(traces, levelled)
