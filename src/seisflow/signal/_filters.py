"""Zero-phase frequency filters."""

from collections.abc import Callable

import numpy as np

from seisflow.errors._checks import check_count
from seisflow.records import Wavelet, node
from seisflow.signal._fourier import (
    apply_response,
    apply_zero_phase,
    butterworth_response,
    check_below_nyquist,
    trapezoid_corners,
    trapezoid_response,
)
from seisflow.signal._signals import AnySignal, keeping_mutes, seconds_of
from seisflow.units import FREQUENCY, Floats, QuantityLike, to_si_range

__all__ = ["bandpass", "butterworth"]


@node
def bandpass(signal: AnySignal, *, band: QuantityLike) -> AnySignal:
    """Filter with a zero-phase trapezoid.

    Traces are mirrored about their ends, so a trend survives a low-pass there. Gaps stay gaps,
    and mutes stay zero.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    band
        Four corner frequencies; or the two ends of the pass band, with ramps outside them down
        to half of the lower and up to 1.25 times the upper. Start at 0 Hz for a low-pass.

    Returns
    -------
    Gather, Volume or Wavelet
        The filtered signal, of the same kind.

    Examples
    --------
    >>> level = sf.Gather([5.0] * 100, dt="4 ms")
    >>> float(sf.signal.bandpass(level, band=("0 Hz", "10 Hz")).samples[0, 0].round(9))
    5.0
    """
    corners = trapezoid_corners(band, seconds_of(signal), "band")
    return _filtered(signal, lambda frequencies: trapezoid_response(frequencies, corners))


@node
def butterworth(signal: AnySignal, *, band: QuantityLike, order: int = 4) -> AnySignal:
    """Filter with the amplitude response of Butterworth (1930), at zero phase.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    band
        The two frequencies at which the response is 3 dB down. From 0 Hz it is a low-pass; up to
        ``"inf Hz"`` it is a high-pass.
    order
        Each order steepens the flanks by 6 dB an octave.

    Returns
    -------
    Gather, Volume or Wavelet
        The filtered signal, of the same kind.

    Notes
    -----
    The gain is 1 / √((1 + (low / f)²ⁿ)(1 + (f / high)²ⁿ)), where n is the order, so it is 0.71 at
    each corner.

    Examples
    --------
    >>> tone = sf.Gather([np.cos(2 * np.pi * 40 * 0.002 * np.arange(501))], dt="2 ms")
    >>> sf.signal.butterworth(tone, band=("0 Hz", "40 Hz")).samples[0, 250].round(2).item()
    0.71
    """
    low, high = to_si_range(band, FREQUENCY, "band")
    check_below_nyquist(high if np.isfinite(high) else low, seconds_of(signal), "band")
    poles = check_count(order, "order")
    return _filtered(signal, lambda frequency: butterworth_response(frequency, low, high, poles))


def _filtered(signal: AnySignal, response: Callable[[Floats], Floats]) -> AnySignal:
    # A wavelet is zero beyond its ends, whereas a trace was merely cut off there.
    apply = apply_response if isinstance(signal, Wavelet) else apply_zero_phase
    return keeping_mutes(signal, apply(signal.samples, response, seconds_of(signal)))
