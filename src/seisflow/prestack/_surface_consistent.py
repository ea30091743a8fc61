"""Removing what each source and each receiver does to all of its traces.

The logarithm of a trace's amplitude, or of its spectrum, is split into terms for its source, its
receiver, its offset and its bin (Taner and Koehler, 1981). Only the first two are removed, so
changes with offset and with position survive.
"""

import math
from collections.abc import Callable
from typing import Literal, cast

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.prestack._decomposition import decompose, layout_of, station_errors, station_flags
from seisflow.prestack._geometry import Indices, Shots, positions
from seisflow.records import Estimate, Flag, Flagged, Gather, Record, ThreeComponent, node
from seisflow.records._gaps import muted
from seisflow.signal._convolution import convolve_samples
from seisflow.signal._fourier import minimum_phase_spectrum
from seisflow.signal._lags import cross_correlation
from seisflow.signal._signals import Samples, keeping_mutes, refilled, zeroed
from seisflow.signal._windowed import trace_blocks, window_of
from seisflow.units import (
    FRACTION,
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_scalar,
)

__all__ = [
    "StationGains",
    "SurfaceGains",
    "balance_surface_consistent",
    "deconvolve_surface_consistent",
    "surface_gains",
]


@attrs.frozen(kw_only=True)
class StationGains(Record):
    """The gains of a survey's sources, or of its receivers, sorted by easting and northing.

    Attributes
    ----------
    easting, northing
        Of each station.
    gain
        The factor by which it multiplied its traces, with its standard error.
    fold
        How many traces measured it. Where none did, the gain is 1 and its error NaN.
    """

    easting: Quantity
    northing: Quantity
    gain: Estimate
    fold: NDArray[np.intp]

    def _summary(self) -> str:
        gains = self.gain.value.magnitude
        return f"{gains.size} stations, {gains.min():.3g} to {gains.max():.3g}"


@attrs.frozen(kw_only=True)
class SurfaceGains(Flagged):
    """The factors by which each trace's source and receiver multiplied it.

    Attributes
    ----------
    source, receiver
        One for each trace, with a geometric mean of 1; and 1 for a station with no usable trace.
    residual
        The factor that no term explains, which shows up bad traces. NaN for those not used.
    source_error, receiver_error
        Standard errors, from the scatter of the residuals; NaN for a station with no usable trace.
        They do not cover a smooth trend across the survey, which cannot be told from geology.
    left_out
        The live traces that were too unlike the others to count.
    sources, receivers
        The same gains and errors, once for each station with its position.
    flags
        Of those traces, and of stations with too few others.
    """

    source: Floats
    receiver: Floats
    residual: Floats
    source_error: Floats | None = None
    receiver_error: Floats | None = None
    left_out: NDArray[np.bool_] | None = None
    sources: StationGains | None = None
    receivers: StationGains | None = None


@node
def surface_gains(gather: Gather, *, window: QuantityLike | None = None) -> SurfaceGains:
    """Measure the gain of each source and receiver, by sparse least squares that resist outliers.

    Parameters
    ----------
    gather
        A survey, with the coordinates of its sources and receivers. If it is binned, each bin has
        a term too, which keeps bright spots out of the gains.
    window
        Where the RMS amplitude is measured; by default the whole trace but for its mutes. Make it
        long, so that the target is a small part. Each end is one time or one for each trace.

    Returns
    -------
    SurfaceGains
        The two factors of each trace, with their errors.

    Notes
    -----
    The logarithm of each trace's RMS is fitted as ln A = source + receiver + offset + bin. A smooth
    trend across the survey cannot be told from geology, and stays in the data.

    References
    ----------
    Taner and Koehler (1981).

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> found = sf.prestack.surface_gains(shots)
    >>> round(float(np.log(found.receiver).std()), 1)  # Modelled: 0.3.
    0.3
    """
    return _gains((gather,), window)


@node
def balance_surface_consistent(gather: Shots, *, window: QuantityLike | None = None) -> Shots:
    """Divide each trace by the `surface_gains` of its source and receiver.

    Parameters
    ----------
    gather
        As in `surface_gains`, or a three-component record. Its two horizontals share their gains,
        which keeps the direction of their motion, and the vertical has its own.
    window
        As in `surface_gains`.

    Returns
    -------
    Gather or ThreeComponent
        With its changes of amplitude with offset and with position kept. Doubts about the gains
        are given as warnings.

    Notes
    -----
    Bin the traces first: without a term for each bin, bright spots go into the gains.

    References
    ----------
    Taner and Koehler (1981).

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=5, strike=None))
    >>> round(
    ...     float(
    ...         np.log(
    ...             sf.prestack.surface_gains(sf.prestack.balance_surface_consistent(shots)).source
    ...         ).std()
    ...     ),
    ...     2,
    ... )
    0.0
    """

    def balanced(parts: tuple[Gather, ...]) -> list[Gather]:
        gains = _gains(parts, window)
        _report(gains.flags)
        factors = (gains.source * gains.receiver)[:, None]
        return [refilled(x, x.samples / factors.astype(x.samples.dtype)) for x in parts]

    return _by_operator(gather, balanced)


@node
def deconvolve_surface_consistent(
    gather: Shots,
    *,
    length: QuantityLike = "100 ms",
    window: QuantityLike | None = None,
    damping: RatioLike = 1e-3,
    method: Literal["minimum_phase", "zero_phase"] = "minimum_phase",
    whiten: bool = False,
) -> Shots:
    """Give every source and receiver the survey's average spectrum (Cambois and Stoffa, 1992).

    That balances their gains as well.

    Parameters
    ----------
    gather, window
        As in `balance_surface_consistent`. One operator serves both horizontals of a
        three-component record, so a splitting delay is left alone.
    length
        The longest lag of the autocorrelations, which should span the stations' ringing.
    damping
        Prewhitening, as a fraction of the autocorrelation at zero lag.
    method
        The phase that the stations' responses are taken to have.
    whiten
        Also flatten the average spectrum, as spiking deconvolution does. Filter afterwards.

    Returns
    -------
    Gather or ThreeComponent
        With its mutes, and its changes of amplitude with offset and with position.

    Notes
    -----
    The log spectrum of each trace is split into terms for its source, receiver, offset and bin at
    every frequency, and the first two are divided out.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=5, strike=None))
    >>> round(
    ...     float(
    ...         np.log(
    ...             sf.prestack.surface_gains(
    ...                 sf.prestack.deconvolve_surface_consistent(shots, length="40 ms")
    ...             ).source
    ...         ).std()
    ...     ),
    ...     1,
    ... )
    0.0
    """
    check_choice(method, ("minimum_phase", "zero_phase"), "method")
    noise = to_si_scalar(damping, FRACTION.positive, "damping")

    def deconvolved(parts: tuple[Gather, ...]) -> list[Gather]:
        first = parts[0]
        layout = layout_of(first)
        weights = np.broadcast_to(window_of(first, window), first.samples.shape)
        lags = math.floor(to_si_scalar(length, TIME.positive, "length") / first.dt_seconds + 1e-6)
        if not 1 <= lags < weights.sum(axis=-1).max():
            raise InputError(f"length={length!r} must be at least dt and shorter than the window.")
        blocks = list(trace_blocks(len(first), first.samples.shape[1] + 8 * lags))
        power = np.concatenate(
            [np.sum([_power(x[k], weights[k], lags, noise) for x in parts], 0) for k in blocks]
        )
        usable = power.min(axis=1) > 0
        spectra = np.log(np.where(usable[:, None], power, 1.0)) / 2
        terms = decompose(spectra, layout, usable)
        _report(station_flags(terms, layout))
        removed = terms.source + terms.receiver
        if whiten:
            average = spectra[usable].mean(axis=0)
            removed += average - average.max()
        results = [np.empty_like(part.samples) for part in parts]
        for rows in blocks:
            inverse = _inverse(removed[rows], method)
            for part, samples in zip(parts, results, strict=True):
                samples[rows] = convolve_samples(part.samples[rows], *inverse)
        return [keeping_mutes(*pair) for pair in zip(parts, results, strict=True)]

    return _by_operator(gather, deconvolved)


def _by_operator(record: Shots, operate: Callable[[tuple[Gather, ...]], list[Gather]]) -> Shots:
    """Operate on a gather; or on two horizontals together, and on the vertical alone."""
    if isinstance(record, Gather):
        return cast(Shots, operate((record,))[0])
    three = cast(ThreeComponent, record)
    placed = three.map(lambda part: part.with_headers(**{**three.headers, **part.headers}))
    (x, y), (z,) = (
        operate(parts) if any(part.live.any() for part in parts) else list(parts)
        for parts in ((placed.x, placed.y), (placed.z,))
    )
    return cast(Shots, three.replace(x=x, y=y, z=z))


def _gains(parts: tuple[Gather, ...], window: QuantityLike | None) -> SurfaceGains:
    """Measure the gains that some components share, from the length of their vector."""
    gather = parts[0]
    layout = layout_of(gather)
    weights = np.broadcast_to(window_of(gather, window), gather.samples.shape)
    levels = np.empty((len(parts), len(gather)))
    for rows in trace_blocks(*gather.samples.shape):
        levels[:, rows] = [_level(part.samples[rows], weights[rows]) for part in parts]
    level = np.hypot.reduce(levels * [part.live for part in parts], axis=0)
    usable = level > 0
    terms = decompose(np.log(np.where(usable, level, 1.0))[:, None], layout, usable)
    source, receiver, residual = (np.exp(part[:, 0]) for part in terms[:3])
    source_error, receiver_error = station_errors(terms, layout)

    def by_station(end: str, labels: Indices, gains: Floats, errors: Floats) -> StationGains:
        first = np.unique(labels, return_index=True)[1][int(labels.min() < 0) :]
        east, north = (from_si(axis, LENGTH) for axis in positions(gather, end)[first].T)
        fold = np.bincount(labels[terms.weights > 0], minlength=first.size)
        gain = Estimate(gains[first], (gains * errors)[first])
        return StationGains(easting=east, northing=north, gain=gain, fold=fold)

    return SurfaceGains(
        source=source,
        receiver=receiver,
        residual=residual,
        source_error=source * source_error,
        receiver_error=receiver * receiver_error,
        left_out=usable & (terms.weights == 0),
        sources=by_station("source", layout.sources, source, source_error),
        receivers=by_station("receiver", layout.receivers, receiver, receiver_error),
        flags=station_flags(terms, layout),
    )


def _report(flags: tuple[Flag, ...]) -> None:
    """Warn of what puts the terms in doubt, which traces that were left out do not."""
    for flag in flags:
        if flag.code != "left_out":
            warn(flag)


def _level(samples: Samples, weights: Floats) -> Floats:
    """Give each trace's RMS in a window, without its mutes and without a constant bias."""
    gate = weights * (np.isfinite(samples) & ~muted(samples))
    values, count = zeroed(samples).astype(np.float64), np.maximum(gate.sum(axis=-1), 1e-9)
    mean = np.vecdot(gate, values) / count
    values -= mean[:, None]
    varying = np.sqrt(np.einsum("nt,nt,nt->n", gate, values, values) / count)
    return np.asarray(np.where(varying > 1e-6 * np.abs(mean), varying, np.abs(mean)))


def _power(gather: Gather, weights: Floats, lags: int, noise: float) -> Floats:
    """Give each trace's smooth power spectrum, from zero frequency to Nyquist."""
    gate = weights * gather.usable
    gated = zeroed(gather.samples) * gate
    correlation = cross_correlation(gated, gated, 0, lags)
    correlation /= np.maximum(gate.sum(axis=1, keepdims=True), 1)
    # Bohman's taper has no negative lobes in its spectrum, so the power stays positive.
    lag = np.linspace(0, 1, lags + 1)
    taper = (1 - lag) * np.cos(np.pi * lag) + np.sin(np.pi * lag) / np.pi
    return np.asarray(fft.dct(correlation * taper, type=1) + noise * correlation[:, :1])


def _inverse(log_amplitude: Floats, method: str) -> tuple[Floats, int]:
    """Give the filters that remove some spectra, and the index of their time zero."""
    # Four times as many frequencies keep the filters' tails from wrapping around.
    cepstrum = fft.idct(log_amplitude, type=1)
    cepstrum[:, -1] /= 2
    amplitude = np.exp(-fft.dct(cepstrum, type=1, n=4 * cepstrum.shape[1] - 3))
    if method == "minimum_phase":
        return fft.irfft(minimum_phase_spectrum(amplitude, floor=0.0)), 0
    return fft.fftshift(fft.irfft(amplitude), axes=-1), amplitude.shape[1] - 1
