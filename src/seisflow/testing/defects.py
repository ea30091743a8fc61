"""The defects and the noise of field data, to put into modelled records.

Each defect is a function of a gather, a volume or a three-component record, and gives a damaged
copy. By default it is of a size met in the field: a tenth of the traces, or a run of a third,
taken in the order given. Amplitudes are in terms of a trace's *strength*, the root of the mean of
its squared samples weighted by their energy, which measures its events however much silence lies
between them. `DEFECTS` holds the thirteen by name.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.records import FrozenMap, ThreeComponent, Traces, node
from seisflow.signal._lags import dominant_period
from seisflow.units import FRACTION, FREQUENCY, RATIO, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = [
    "DEFECTS",
    "biased",
    "clipped",
    "dead",
    "field_noise",
    "gapped",
    "humming",
    "late_run",
    "mistimed",
    "narrow_run",
    "noisy",
    "reversed_run",
    "reversed_traces",
    "ringing_run",
    "spiked",
]

Recorded = TypeVar("Recorded", bound=Traces | ThreeComponent)
Seed = np.random.Generator | int
Damage = Callable[[Floats, np.random.Generator], Floats]


@node
def field_noise(
    traces: Recorded,
    *,
    level: RatioLike,
    rng: Seed,
    correlation: RatioLike = 0.5,
    by_trace: bool = False,
) -> Recorded:
    """Add noise that has the signal's spectrum and that neighbouring traces share.

    No filter can remove such noise and stacking reduces it slowly, so it tests an error bar as
    white noise does not.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose components get independent noise of one
        size.
    level
        The RMS of the noise over the median strength of the traces.
    rng
        A random generator, or a seed for one.
    correlation
        Of the noise on adjacent traces, in the order given. It is squared two traces apart.
    by_trace
        Scale the noise to the strength of each trace, rather than to the median.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The record with the noise added to every sample.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 500)
    >>> noisy = field_noise(sf.Gather([pulse] * 50, dt="2 ms"), level=0.1, rng=1)
    >>> quiet = noisy.samples[:, :400]
    >>> round(float(np.corrcoef(quiet[:-1].ravel(), quiet[1:].ravel())[0, 1]), 1)
    0.5
    """
    size = to_si_scalar(level, RATIO.non_negative, "level")
    shared = to_si_scalar(correlation, FRACTION, "correlation")
    samples = _stacked(traces)
    noise = _coloured(samples, samples.shape, np.random.default_rng(rng))
    for axis in range(1, noise.ndim - 1):
        lines = np.moveaxis(noise, axis, 0)
        for k in range(1, len(lines)):
            lines[k] = shared * lines[k - 1] + np.sqrt(1 - shared**2) * lines[k]
    strength = _strength(samples).max(axis=0)
    typical = np.median(strength[strength > 0])
    return _rebuilt(traces, samples + size * (strength if by_trace else typical) * noise)


@node
def dead(traces: Recorded, *, rng: Seed, share: RatioLike = 0.1) -> Recorded:
    """Silence some traces.

    Parameters
    ----------
    traces
        The sound record. Of a station's three components, one is damaged.
    rng
        A random generator, or a seed for one.
    share
        How many of the traces to damage; at least one is.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The record with those traces zero, and no header to say so.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(sf.testing.defects.dead(gather, rng=0, share=0.25).live.sum())
    15
    """
    return _damaged(traces, lambda x, _: np.zeros_like(x), rng, share)


@node
def reversed_traces(traces: Recorded, *, rng: Seed, share: RatioLike = 0.1) -> Recorded:
    """Reverse the polarity of some traces, as a miswired geophone does.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (sf.testing.defects.reversed_traces(gather, rng=0).samples[:, pulse.argmax()] < 0).sum()
    ... )
    2
    """
    return _damaged(traces, lambda x, _: -x, rng, share)


@node
def spiked(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 10.0
) -> Recorded:
    """Put three spikes, each of one sample and either sign, into some traces.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The height of a spike over the trace's strength, to within a half.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (sf.testing.defects.spiked(gather, rng=0).samples != gather.samples).sum()
    ... )  # Three in each of two traces.
    6
    """
    height = to_si_scalar(size, RATIO, "size")

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        spikes = np.zeros_like(x)
        for row, heard in zip(spikes, _heard(x), strict=True):
            at = rng.choice(np.flatnonzero(heard), 3)
            row[at] = height * rng.uniform(0.5, 1.5, 3) * rng.choice([-1, 1], 3)
        return x + spikes * _strength(x)

    return _damaged(traces, damage, rng, share)


@node
def humming(
    traces: Recorded,
    *,
    rng: Seed,
    share: RatioLike = 0.1,
    size: RatioLike = 1.0,
    frequency: QuantityLike = "50 Hz",
) -> Recorded:
    """Add a power line's hum to some traces, at a phase of its own on each.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The amplitude of the hum over the trace's strength.
    frequency
        Of the power line.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather[:20]
    >>> int((sf.testing.defects.humming(gather, rng=0).samples != gather.samples).any(axis=1).sum())
    2
    """
    amplitude = to_si_scalar(size, RATIO, "size")
    rate = (
        2 * np.pi * to_si_scalar(frequency, FREQUENCY, "frequency") * _parts(traces)[0].dt_seconds
    )

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        tone = np.sin(rate * np.arange(x.shape[-1]) + rng.uniform(0, 2 * np.pi, (len(x), 1)))
        return x + amplitude * _strength(x) * tone * _heard(x)

    return _damaged(traces, damage, rng, share)


@node
def noisy(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 1.5
) -> Recorded:
    """Bury some traces in noise that has the signal's spectrum.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The RMS of the noise over the trace's strength.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather[:20]
    >>> int((sf.testing.defects.noisy(gather, rng=0).samples != gather.samples).any(axis=1).sum())
    2
    """
    level, whole = to_si_scalar(size, RATIO, "size"), _stacked(traces)

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        return x + level * _strength(x) * _coloured(whole, x.shape, rng) * _heard(x)

    return _damaged(traces, damage, rng, share)


@node
def clipped(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 0.3
) -> Recorded:
    """Cut off the peaks and troughs of some traces, as a saturated amplifier does.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The level of the cut over the trace's peak.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> sf.testing.defects.clipped(gather, rng=0, size=0.3).samples.max(axis=1).min().round(
    ...     2
    ... ).item()
    0.3
    """
    level = to_si_scalar(size, FRACTION, "size")

    def damage(x: Floats, _: np.random.Generator) -> Floats:
        limit = level * np.nanmax(np.abs(x), axis=-1, keepdims=True)
        return np.asarray(np.clip(x, -limit, limit))

    return _damaged(traces, damage, rng, share)


@node
def biased(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 1.0
) -> Recorded:
    """Add a constant, of either sign, to some traces.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The constant over the trace's strength.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather[:20]
    >>> int((sf.testing.defects.biased(gather, rng=0).samples != gather.samples).any(axis=1).sum())
    2
    """
    level = to_si_scalar(size, RATIO, "size")

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        return np.asarray(x + level * _strength(x) * rng.choice([-1, 1], (len(x), 1)) * _heard(x))

    return _damaged(traces, damage, rng, share)


@node
def mistimed(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 0.3
) -> Recorded:
    """Move some traces up or down, as a faulty time break does. Headers stay as they were.

    Parameters
    ----------
    traces, rng, share
        As for `dead`, but a station's three components move together.
    size
        The shift in dominant periods, to within a half.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (
    ...         sf.testing.defects.mistimed(gather, rng=0).samples.argmax(axis=1) != pulse.argmax()
    ...     ).sum()
    ... )
    2
    """
    shift = to_si_scalar(size, RATIO, "size") * dominant_period(_stacked(traces))

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        late = shift * rng.uniform(0.5, 1.5, (len(x), 1)) * rng.choice([-1, 1], (len(x), 1))
        return _filtered(x, lambda f: np.exp(-2j * np.pi * f * late))

    return _damaged(traces, damage, rng, share, together=True)


@node
def gapped(
    traces: Recorded, *, rng: Seed, share: RatioLike = 0.1, size: RatioLike = 1.0
) -> Recorded:
    """Drop a stretch of signal from some traces, as lost telemetry does, leaving zeros or NaN.

    Parameters
    ----------
    traces, rng, share
        As for `dead`.
    size
        The length of the gap in dominant periods. It falls where the trace has its energy.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int((sf.testing.defects.gapped(gather, rng=0).samples != gather.samples).any(axis=1).sum())
    2
    """
    half = max(to_si_scalar(size, RATIO, "size") * dominant_period(_stacked(traces)) / 2, 3.0)

    def damage(x: Floats, rng: np.random.Generator) -> Floats:
        energy = np.cumsum(np.nan_to_num(x / _strength(x)) ** 2, axis=-1)
        middle = np.sum(energy < rng.random((len(x), 1)) * energy[:, -1:], axis=-1, keepdims=True)
        gap = np.abs(np.arange(x.shape[-1]) - middle) <= half
        return np.where(gap, rng.choice([0.0, np.nan], (len(x), 1)), x)

    return _damaged(traces, damage, rng, share)


@node
def late_run(
    traces: Recorded, *, rng: Seed, share: RatioLike = 1 / 3, size: RatioLike = 0.15
) -> Recorded:
    """Delay a run of traces, as a change of shot hole or of trigger does.

    Parameters
    ----------
    traces
        The sound record. All of a station's components are damaged.
    rng
        A random generator, or a seed for one.
    share
        The length of the run, as a share of the traces. It begins anywhere.
    size
        The delay in dominant periods.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (
    ...         sf.testing.defects.late_run(gather, rng=0, share=0.25).samples.argmax(axis=1)
    ...         > pulse.argmax()
    ...     ).sum()
    ... )
    5
    """
    late = to_si_scalar(size, RATIO, "size") * dominant_period(_stacked(traces))
    return _filtered_run(traces, lambda f: np.exp(-2j * np.pi * f * late), rng, share)


@node
def reversed_run(traces: Recorded, *, rng: Seed, share: RatioLike = 1 / 3) -> Recorded:
    """Reverse the polarity of a run of traces, as one cable may be.

    Parameters
    ----------
    traces, rng, share
        As for `late_run`, but only one of three components is damaged.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (
    ...         sf.testing.defects.reversed_run(gather, rng=0, share=0.25).samples[
    ...             :, pulse.argmax()
    ...         ]
    ...         < 0
    ...     ).sum()
    ... )
    5
    """
    return _damaged(traces, lambda x, _: -x, rng, share, run=True)


@node
def narrow_run(
    traces: Recorded, *, rng: Seed, share: RatioLike = 1 / 3, size: RatioLike = 1.2
) -> Recorded:
    """Take the high frequencies from a run of traces, as a weaker source or poor coupling does.

    Parameters
    ----------
    traces, rng, share
        As for `late_run`.
    size
        The corner of the zero-phase filter over the dominant frequency.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (
    ...         sf.testing.defects.narrow_run(gather, rng=0, share=0.25).samples.max(axis=1) < 0.9
    ...     ).sum()
    ... )
    5
    """
    corner = to_si_scalar(size, RATIO.positive, "size") / dominant_period(_stacked(traces))
    return _filtered_run(traces, lambda f: (1 + (f / corner) ** 8) ** -0.5, rng, share)


@node
def ringing_run(
    traces: Recorded, *, rng: Seed, share: RatioLike = 1 / 3, size: RatioLike = 2.0
) -> Recorded:
    """Make a run of traces ring, as a loosely clamped tool or unbonded casing does.

    Parameters
    ----------
    traces, rng, share
        As for `late_run`.
    size
        What a causal resonance adds to the gain at 1.3 times the dominant frequency. It dies away
        over about three cycles.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The damaged record.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> int(
    ...     (
    ...         sf.testing.defects.ringing_run(gather, rng=0, share=0.25).samples.max(axis=1) > 1.1
    ...     ).sum()
    ... )
    5
    """
    gain, peak = to_si_scalar(size, RATIO, "size"), 1.3 / dominant_period(_stacked(traces))

    def resonance(f: Floats) -> Any:
        damped = 1j * f * peak / 8
        return 1 + gain * damped / (peak**2 - f**2 + damped)

    return _filtered_run(traces, resonance, rng, share)


DEFECTS: Mapping[str, Callable[..., Any]] = FrozenMap(
    {
        "dead": dead,
        "reversed": reversed_traces,
        "spiked": spiked,
        "humming": humming,
        "noisy": noisy,
        "clipped": clipped,
        "biased": biased,
        "mistimed": mistimed,
        "gapped": gapped,
        "late_run": late_run,
        "reversed_run": reversed_run,
        "narrow_run": narrow_run,
        "ringing_run": ringing_run,
    },
    "defect",
)
"""Every defect by name, each called as ``defect(traces, rng=rng)``."""


def _parts(traces: Traces | ThreeComponent) -> list[Traces]:
    return [traces.x, traces.y, traces.z] if isinstance(traces, ThreeComponent) else [traces]


def _stacked(traces: Traces | ThreeComponent) -> Floats:
    """Give the samples with a first axis of components, one or three."""
    if not any(part.live.any() for part in _parts(traces)):
        raise InputError(f"Every trace of {traces!r} is dead. Give a record that holds a signal.")
    return np.array([part.samples for part in _parts(traces)], dtype=np.float64)


def _rebuilt(traces: Recorded, samples: Floats) -> Recorded:
    parts = [
        part.with_samples(new.astype(part.samples.dtype))
        for part, new in zip(_parts(traces), samples, strict=True)
    ]
    if isinstance(traces, ThreeComponent):
        return cast(Recorded, traces.replace(**dict(zip("xyz", parts, strict=True))))
    return cast(Recorded, parts[0])


def _damaged(
    traces: Recorded,
    damage: Damage,
    seed: Seed,
    share: RatioLike,
    *,
    run: bool = False,
    together: bool = False,
) -> Recorded:
    """Damage live traces chosen at random, or a run; on one component, or on all together."""
    rng, whole = np.random.default_rng(seed), _stacked(traces)
    samples = whole.reshape(len(whole), -1, whole.shape[-1])
    live = np.array([part.live.ravel() for part in _parts(traces)])
    stations = np.flatnonzero(live.any(axis=0))
    count = max(round(to_si_scalar(share, FRACTION, "share") * stations.size), 1)
    if run:
        rows = stations[rng.integers(stations.size - count + 1) :][:count]
    else:
        rows = rng.choice(stations, count, replace=False)
    # The component is drawn from those that are live: once for a run, or else for each station.
    draws = rng.random((len(samples), 1 if run else count)) + live[:, rows]
    again = rng.integers(2**32)
    for k, component in enumerate(samples):
        hit = rows if together else rows[draws.argmax(axis=0) == k]
        if hit.size:
            component[hit] = damage(
                component[hit], np.random.default_rng(again) if together else rng
            )
    return _rebuilt(traces, samples.reshape(whole.shape))


def _filtered_run(
    traces: Recorded, response: Callable[[Floats], Any], rng: Seed, share: RatioLike
) -> Recorded:
    return _damaged(
        traces, lambda x, _: _filtered(x, response), rng, share, run=True, together=True
    )


def _filtered(samples: Floats, response: Callable[[Floats], Any]) -> Floats:
    """Multiply the spectrum by a response in cycles a sample, keeping mutes and gaps."""
    count, known = samples.shape[-1], np.isfinite(samples)
    size = fft.next_fast_len(2 * count, real=True)
    spectrum = fft.rfft(np.where(known, samples, 0), size) * response(
        np.asarray(fft.rfftfreq(size))
    )
    return np.where(known & _heard(samples), fft.irfft(spectrum, size)[..., :count], samples)


def _heard(samples: Floats) -> np.typing.NDArray[np.bool_]:
    """Mark all but the zeros and gaps at the ends of each trace."""
    data = np.nan_to_num(samples) != 0
    since, until = (np.logical_or.accumulate(x, axis=-1) for x in (data, data[..., ::-1]))
    return np.asarray(since & until[..., ::-1])


def _strength(samples: Floats) -> Floats:
    known = np.nan_to_num(samples)
    peak = np.abs(known).max(axis=-1, keepdims=True)
    squares = (known / np.where(peak > 0, peak, 1)) ** 2
    total = np.maximum(squares.sum(axis=-1, keepdims=True), 1)
    return np.asarray(peak * np.sqrt((squares**2).sum(axis=-1, keepdims=True) / total))


def _coloured(like: Floats, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Draw noise of unit variance that has the mean spectrum of some traces, smoothed."""
    count = like.shape[-1]
    size = 2 * fft.next_fast_len(count, real=True)
    traces = np.nan_to_num(like.reshape(-1, count))
    strength = _strength(traces)
    heard = strength[:, 0] > 1e-6 * np.median(strength[strength > 0])
    power = np.mean(np.abs(fft.rfft(traces[heard] / strength[heard], size)) ** 2, axis=0)
    power = ndimage.gaussian_filter1d(power, 0.05 * size / dominant_period(like), mode="mirror")
    white = fft.rfft(rng.standard_normal((*shape[:-1], size)))
    return np.asarray(fft.irfft(white * np.sqrt(power / power.mean()), size)[..., :count])
