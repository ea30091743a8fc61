"""The delay between two stacks, as it changes with time."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Flag, Gather, node
from seisflow.records._domains import same_domain
from seisflow.records._flags import flag_where
from seisflow.signal import Lag, lag
from seisflow.units import TIME, Quantity, QuantityLike, from_si, to_si, to_si_scalar
from seisflow.vsp._levels import check_gather

__all__ = ["SlidingDelay", "sliding_delay"]


@attrs.frozen(kw_only=True)
class SlidingDelay(Lag):
    """A delay for each window, whose middles are `times`; NaN where either trace is silent."""

    times: Quantity


@node
def sliding_delay(
    trace: Gather,
    *,
    reference: Gather,
    length: QuantityLike,
    max_shift: QuantityLike | None = None,
) -> SlidingDelay:
    """Measure how much later one trace is than another, in windows that overlap by half.

    Between the corridor stacks of the two horizontals of an S-wave VSP, a delay that grows with
    time shows splitting at those depths, and a steady one splitting above them (Zhang, 2010).

    Parameters
    ----------
    trace, reference
        One trace each, of the same polarity.
    length
        Of each window.
    max_shift
        The largest delay to try; by default a quarter of `length`.

    Returns
    -------
    SlidingDelay
        The delay in each window, with its error and the flags of `sf.signal.lag`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> noise = sf.Gather(rng.normal(size=(1, 500)), dt="2 ms")
    >>> fast = sf.signal.bandpass(noise, band=sf.Quantity([5, 10, 50, 60], "Hz"))
    >>> slow = sf.signal.shift(fast, by="6 ms")
    >>> delays = sf.vsp.sliding_delay(slow, reference=fast, length="300 ms")
    >>> print(f"{np.median(delays.value).to('ms'):.1f}")
    6.0 millisecond
    """
    for stack in (trace, reference):
        check_gather(stack)
        if len(stack) != 1:
            raise InputError(f"Expected one trace, not {len(stack)}. Stack them first.")
    same_domain(trace=trace.domain, reference=reference.domain)
    dt, (start, end) = trace.dt_seconds, to_si(reference.times, TIME)[[0, -1]]
    width = to_si_scalar(length, TIME.within(8 * dt, end - start + dt), "length")
    starts = np.arange(start, end - width + 1.5 * dt, width / 2)
    reach = from_si(width / 4, TIME) if max_shift is None else max_shift
    pieces = (reference.between(*from_si([first, first + width], TIME)) for first in starts)
    lags = [lag(trace, reference=piece, max_shift=reach) for piece in pieces]
    codes = [{flag.code for flag in found.flags} for found in lags]
    stuck = sum("at_limit" in found for found in codes)
    flags = [Flag(f"{stuck} of {len(lags)} delays are at max_shift", "at_limit")] if stuck else []
    others = {flag.code: flag for found in lags for flag in found.flags if flag.code != "at_limit"}
    for code, flag in others.items():
        # Each window counted only its own trace.
        text = flag.removeprefix("1 of 1 ")
        flags += flag_where([code in found for found in codes], text, code)
    unit = trace.dt.units
    return SlidingDelay(
        value=Quantity(np.ravel([found.value.m_as(unit) for found in lags]), unit),
        error=Quantity(np.ravel([found.error.m_as(unit) for found in lags]), unit),
        correlation=np.ravel([found.correlation for found in lags]),
        times=from_si(starts + width / 2, TIME, unit),
        flags=flags,
    )
