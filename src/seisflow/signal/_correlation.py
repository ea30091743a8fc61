"""The delay of one trace on another, by cross-correlation."""

import math

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Traces, node
from seisflow.records._domains import same_domain
from seisflow.signal._lags import correlation, cross_correlation, find_lag  # noqa: F401
from seisflow.signal._signals import axis_kind, interval_of
from seisflow.units import Floats, QuantityLike, from_si, to_si_range, to_si_scalar

__all__ = ["Lag", "lag"]


@attrs.frozen(kw_only=True)
class Lag(Estimate):
    """The delay of each trace on its reference; positive is later, and NaN for a dead trace.

    Attributes
    ----------
    correlation
        The correlation coefficient at that delay.
    """

    correlation: Floats


@node
def lag(
    traces: Traces,
    *,
    reference: Traces,
    max_shift: QuantityLike | None = None,
    window: QuantityLike | None = None,
) -> Lag:
    """Measure how much later traces are than a reference, to a small fraction of a sample.

    The delay is the peak of the band-limited cross-correlation. Its standard error comes from the
    spectrum of what the shifted reference leaves unexplained, so it allows for coloured noise,
    but not for a skipped cycle.

    Parameters
    ----------
    traces
        A gather or volume.
    reference
        One trace, or one for each, at the same interval. It may start and end at other times.
    max_shift
        The largest delay to try, either way. A delay found at this limit is flagged.
    window
        The part of the reference to match. By default all of it.

    Examples
    --------
    >>> early = sf.Gather(sf.signal.ricker("25 Hz", dt="2 ms").samples, dt="2 ms")
    >>> late = sf.signal.shift(early, by="3.3 ms")
    >>> sf.signal.lag(late, reference=early).value.magnitude.round(3).tolist()
    [3.3]
    """
    kind, dt = axis_kind(traces), interval_of(traces)
    check_reference(traces, reference, "reference")
    if window is not None:
        reference = reference.between(*from_si(to_si_range(window, kind, "window"), kind))
    batch = traces.samples.shape[:-1]
    pilot = reference.samples if reference.live.shape == batch else reference.samples.ravel()
    ahead = (to_si_scalar(reference.start, kind) - to_si_scalar(traces.start, kind)) / dt
    reach = math.inf
    if max_shift is not None:
        reach = to_si_scalar(max_shift, kind.positive, "max_shift") / dt
    low, high = max(ahead - reach, 1 - pilot.shape[-1]), min(ahead + reach, len(traces.times) - 1)
    if low > high:
        raise InputError(
            f"The reference does not overlap the traces within max_shift={max_shift!r}. "
            "Check their start times, or raise max_shift."
        )
    delay, height, error, *_ = find_lag(traces.samples, pilot, reach, around=ahead)
    live = traces.live & (reference.live if pilot.ndim > 1 else reference.live.item())
    delay, height, error = np.where(live, [delay - ahead, height, error], np.nan)
    stuck = np.count_nonzero(np.abs(delay) >= reach - 1e-6)
    return Lag(
        value=from_si(delay * dt, kind, traces.dt.units),
        error=from_si(error * dt, kind, traces.dt.units),
        correlation=height,
        flags=(f"{stuck} of {delay.size} delays are at max_shift",) if stuck else (),
    )


def check_reference(traces: Traces, reference: Traces, name: str) -> None:
    """Refuse a companion that is not one trace, or one for each, at the traces' interval."""
    same_domain(traces=traces.domain, **{name: reference.domain})
    if not math.isclose(interval_of(traces), interval_of(reference), rel_tol=1e-6):
        raise InputError(
            f"The traces are sampled every {traces.dt:~P} and the {name} every "
            f"{reference.dt:~P}. Call sf.signal.resample on one of them."
        )
    batch, theirs = traces.samples.shape[:-1], reference.samples.shape[:-1]
    if theirs != batch and math.prod(theirs) != 1:
        raise InputError(
            f"The {name} has {theirs} traces against {batch}. Give one, or one for each trace."
        )
