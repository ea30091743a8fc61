"""The delay of one trace on another, by cross-correlation."""

import math

import attrs
import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import Estimate, Traces, node
from seisflow.records._domains import same_domain
from seisflow.signal._fourier import apply_response, padded_size, shift_samples
from seisflow.signal._signals import Samples, axis_kind, interval_of, zeroed
from seisflow.signal._sinc import REACH, refine_peak
from seisflow.signal._tapers import cosine_taper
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
    delay, correlation, error = _match(traces.samples, pilot, low, high)
    live = traces.live & (reference.live if pilot.ndim > 1 else reference.live.item())
    delay, correlation, error = np.where(live, [delay - ahead, correlation, error], np.nan)
    stuck = np.count_nonzero(np.abs(delay) >= reach - 1e-6)
    return Lag(
        value=from_si(delay * dt, kind, traces.dt.units),
        error=from_si(error * dt, kind, traces.dt.units),
        correlation=correlation,
        flags=(f"{stuck} of {delay.size} delays are at max_shift",) if stuck else (),
    )


def cross_correlation(samples: Samples, reference: Samples, low: int, high: int) -> Floats:
    """Give the sum over t of samples[t + lag] * reference[t], for lags from low to high."""
    needed = max(samples.shape[-1] - min(low, 0), reference.shape[-1] + max(high, 0))
    size = fft.next_fast_len(max(needed, high + 1, 1 - low), real=True)
    first, second = (fft.rfft(zeroed(x).astype(np.float64), size) for x in (samples, reference))
    return np.take(fft.irfft(first * second.conj(), size), np.arange(low, high + 1), axis=-1)


def lag_samples(
    samples: Samples, reference: Samples, max_shift: float | None = None
) -> tuple[Floats, Floats]:
    """Give the delay of plain traces on a reference, in samples, and the correlation there."""
    reach = math.inf if max_shift is None else max_shift
    low, high = max(-reach, 1 - reference.shape[-1]), min(reach, samples.shape[-1] - 1)
    return _match(samples, reference, low, high)[:2]


def _match(
    samples: Samples, reference: Samples, low: float, high: float
) -> tuple[Floats, Floats, Floats]:
    """Give the best delay from low to high, the correlation there and the delay's error."""
    count = reference.shape[-1]
    known = np.isfinite(reference)
    trace, pilot = zeroed(samples).astype(np.float64), zeroed(reference).astype(np.float64)
    lags = math.floor(low) - REACH, math.ceil(high) + REACH
    # Dividing by the energy that the reference covers keeps a window that cuts an event, or a
    # stronger event nearby, from pulling the peak. The floor stops silence from matching.
    energy = cross_correlation(trace**2, known.astype(np.float64), *lags)
    floor = 1e-4 * energy.max(axis=-1, keepdims=True) + np.finfo(float).tiny
    score = cross_correlation(trace, pilot, *lags) / np.sqrt(np.maximum(energy, 0) + floor)
    delay = np.clip(_highest_peak(score) + lags[0], low, high)
    room = np.pad(trace, [(0, 0)] * (trace.ndim - 1) + [(0, count)])
    aligned = shift_samples(room, -delay)[..., :count] * known
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = _dot(aligned, pilot) / np.sqrt(_dot(aligned, aligned) * _dot(pilot, pilot))
        error = _delay_error(aligned, pilot)
    return np.where(np.isnan(correlation), np.nan, delay), np.clip(correlation, -1, 1), error


def _highest_peak(score: Floats) -> Floats:
    """Locate the maximum within the margins. The highest sample may be on another cycle."""
    inner = score[..., REACH:-REACH]
    before, after = np.roll(inner, 1, axis=-1), np.roll(inner, -1, axis=-1)
    before[..., 0] = after[..., -1] = -np.inf
    peaks = np.where((inner >= before) & (inner >= after), inner, -np.inf)
    candidates = np.argsort(-peaks, axis=-1, kind="stable")[..., :3]
    positions, heights = refine_peak(score, REACH + np.moveaxis(candidates, -1, 0))
    return np.asarray(np.take_along_axis(positions, heights.argmax(axis=0)[None, ...], 0)[0])


def _delay_error(aligned: Samples, pilot: Samples) -> Floats:
    """Project the residual, taken as stationary noise, onto the slope of the reference."""
    count = pilot.shape[-1]
    residual = aligned - (_dot(aligned, pilot) / _dot(pilot, pilot))[..., None] * pilot
    # The taper keeps the cut ends of a window from passing for steep slopes.
    ends = cosine_taper(count, min(4, (count - 1) / 2))
    slope, own_slope = (
        apply_response(x * ends, lambda f: 2j * np.pi * f) for x in (pilot, aligned)
    )
    size = padded_size(count)
    power = np.abs(fft.fft(slope, size)) ** 2
    variance = _dot(power, np.abs(fft.fft(residual, size)) ** 2) / (size * count)
    # Fitting a delay and a scale hid two of the noise's few independent values within the band.
    independent = count / size * power.sum(axis=-1) ** 2 / _dot(power, power)
    variance *= independent / np.maximum(independent - 2, 1)
    return np.asarray(np.sqrt(variance) / np.abs(_dot(slope, own_slope)))


def _dot(first: Samples, second: Samples) -> Floats:
    return np.asarray(np.vecdot(first, second))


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


def correlation(first: Floats, second: Floats) -> float:
    """Give Pearson's coefficient, or zero if either is constant."""
    first, second = first - first.mean(), second - second.mean()
    scale = np.linalg.norm(first) * np.linalg.norm(second)
    return float(np.clip(first @ second / scale, -1, 1)) if scale > 0 else 0.0
