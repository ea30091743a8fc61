"""The delay of one trace on another, by cross-correlation."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Estimate, Flag, Traces, Volume, node
from seisflow.records._domains import same_domain
from seisflow.records._pairing import same_grid, same_positions
from seisflow.signal._lags import Alignment, find_lag
from seisflow.signal._robust import noise_scale
from seisflow.signal._running import known_median
from seisflow.signal._signals import Samples, axis_kind, interval_of
from seisflow.units import Floats, QuantityLike, from_si, to_si_range, to_si_scalar

__all__ = ["Lag", "lag"]

_DOUBT, _LEAST_CORRELATION, _CLEARLY_REVERSED = 0.05, 0.3, 0.7


@attrs.frozen(kw_only=True)
class Lag(Estimate):
    """The delay of each trace on its reference; positive is later, and NaN for a dead trace.

    Attributes
    ----------
    correlation
        The correlation coefficient at that delay; negative for a trace of reversed polarity.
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
    spectrum of what the shifted reference leaves unexplained, so it allows for coloured noise.
    Of cycles that the noise cannot tell apart the nearer is taken, and flagged. So are a poor match
    and a reversed trace. Mutes and gaps are no data.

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

    Returns
    -------
    Lag
        The delay of each trace, with its error and its correlation.

    Examples
    --------
    >>> early = sf.Gather(sf.signal.ricker("25 Hz", dt="2 ms").samples, dt="2 ms")
    >>> late = sf.signal.shift(early, by="3.3 ms")
    >>> sf.signal.lag(late, reference=early).value.magnitude.round(3).tolist()
    [3.3]
    """
    kind, dt = axis_kind(traces), interval_of(traces)
    check_reference(traces, reference, "reference")
    samples, pilot = _recorded(traces), _recorded(reference)
    if window is not None:
        whole = reference.with_samples(pilot)
        reference = whole.between(*from_si(to_si_range(window, kind, "window"), kind))
        pilot = reference.samples
    if pilot.shape[:-1] != samples.shape[:-1]:
        pilot = pilot.ravel()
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
    found, turned = _in_either_polarity(samples, pilot, reach, ahead)
    delay = found.lag - ahead
    stuck = np.abs(delay) >= reach - 1e-6
    weak = ~stuck & (np.abs(found.correlation) < _LEAST_CORRELATION)
    # Of many sound delays, one or two are bound to have a rival.
    doubtful = ~(stuck | weak) & (found.doubt > _DOUBT)
    doubtful &= np.sum(found.doubt, where=doubtful) > _DOUBT * np.sqrt(delay.size)
    findings = (
        (stuck, "delays are at max_shift", "at_limit"),
        (
            doubtful,
            "delays may be on the wrong cycle; lower max_shift or widen window",
            "ambiguous",
        ),
        (weak, f"traces correlate by under {_LEAST_CORRELATION} with the reference", "misfit"),
        (turned, "traces are reversed in polarity, and were matched as such", "left_out"),
    )
    return Lag(
        value=from_si(delay * dt, kind, traces.dt.units),
        error=from_si(found.error * dt, kind, traces.dt.units),
        correlation=found.correlation,
        flags=tuple(
            Flag(f"{where.sum()} of {delay.size} {text}", code)
            for where, text, code in findings
            if where.any()
        ),
    )


def _recorded(traces: Traces) -> Samples:
    """Give the samples with gaps where there are no data, and without a bias that swamps them."""
    samples = np.where(traces.usable, traces.samples, np.nan)
    bias = known_median(samples)[..., None]
    varied = noise_scale(samples - bias)[..., None]
    flat = ~(np.abs(samples - bias) > 0).any(axis=-1, keepdims=True)
    # What lies between the mutes of a lone pulse is all signal, whatever its median.
    long = 2 * np.isfinite(samples).sum(axis=-1, keepdims=True) > samples.shape[-1]
    return np.where((np.abs(bias) > varied) & long & ~flat, samples - bias, samples)


def _in_either_polarity(
    samples: Samples, pilot: Samples, reach: float, around: float
) -> tuple[Alignment, NDArray[np.bool_]]:
    """Match the traces as they are, but for those that are beyond doubt reversed."""
    parts = np.array(find_lag(samples, pilot, reach, around=around))
    poor = Alignment(*parts).correlation < 0.98
    turned = np.zeros(poor.shape, dtype=bool)
    if poor.any():
        own = pilot[poor] if pilot.ndim > 1 else pilot
        other = find_lag(samples[poor], own, reach, around=around, either_polarity=True)
        sure = (other.correlation < -_CLEARLY_REVERSED) & (other.doubt < _DOUBT)
        turned[poor] = sure
        parts[:, turned] = np.array(other)[:, sure]
        # Short of that, a trough which fits better than the peak is a rival to it.
        rival = np.where(~sure & (other.correlation < 0), 1 - other.doubt, 0.0)
        doubt = Alignment(*parts).doubt
        doubt[poor] = np.maximum(doubt[poor], rival * (rival > 0.9))
    return Alignment(*parts), turned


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
    if theirs == batch and math.prod(batch) > 1:
        _check_pairs(traces, reference, name)


def _check_pairs(traces: Traces, reference: Traces, name: str) -> None:
    if isinstance(traces, Volume) and isinstance(reference, Volume):
        same_grid(traces=traces.grid, **{name: reference.grid})
        return
    try:
        same_positions(traces=traces, **{name: reference})
    except InputError as apart:
        # Matching each level to its neighbour is a fair use, so this is no refusal.
        warn(f"{apart} They were paired as they came; if that is meant, drop the {name}'s headers.")
