"""Cross-equalisation: making a monitor look like its base wherever the earth has not changed."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.records import AnyTraces, node
from seisflow.records._gaps import silent
from seisflow.signal._convolution import convolve_samples
from seisflow.signal._lags import highest_peak
from seisflow.signal._signals import Samples, refilled, zeroed
from seisflow.signal._sinc import REACH
from seisflow.timelapse._mismatch import design_traces, mismatch, spectra, tapered, undone, usable
from seisflow.timelapse._pairs import Window, in_window, paired_samples
from seisflow.units import ANGLE, FRACTION, TIME, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["cross_equalise"]


@node
def cross_equalise(
    monitor: AnyTraces,
    *,
    base: AnyTraces,
    window: Window,
    max_shift: QuantityLike = "40 ms",
    length: QuantityLike | None = "60 ms",
    damping: RatioLike = 0.01,
    traces: int | None = None,
) -> AnyTraces:
    """Match a monitor to its base in static, phase, spectrum and gain, above the reservoir.

    The static and phase of `mismatch` are removed, then one least-squares matching filter is
    applied, and last the RMS amplitude in the window is made that of the base. Nothing is designed
    outside the window, so a real change below it survives.

    Parameters
    ----------
    monitor, base
        Gathers or volumes in time, with the same traces and times.
    window
        Where nothing has changed: start and end, each a time or a horizon.
    max_shift
        The largest static to try, either way.
    length
        Of the matching filter, at most half the window; None for no filter.
    damping
        Holds the filter to doing nothing where the monitor is weak, as a fraction of its power.
    traces
        Also remove statics and gains that vary from place to place, each measured over this odd
        number of traces along each axis. By default one of each serves the whole survey.

    Returns
    -------
    Gather or Volume
        The monitor, in the unit of the base. Dead traces stay dead, and mutes and gaps move with
        the static.

    References
    ----------
    Ross, Cunningham and Weber (1996); Rickett and Lumley (2001).

    Examples
    --------
    >>> base = sf.Gather(np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 99), dt="2 ms")
    >>> monitor = sf.signal.rotate_phase(sf.signal.shift(base, by="3 ms"), angle="40 deg")
    >>> matched = sf.timelapse.cross_equalise(monitor, base=base, window=("0 ms", "480 ms"))
    >>> [round(sf.timelapse.nrms(x, base=base).values.m.item()) for x in (monitor, matched)]
    [25, 0]
    """
    width = None if traces is None else check_count(traces, "traces", odd=True)
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    found, dt = mismatch(monitor, base=base, window=window, max_shift=max_shift), base.dt_seconds
    static, phase = to_si_scalar(found.static.value, TIME), to_si_scalar(found.phase.value, ANGLE)
    recorded = monitor.to(base.unit)
    statics: float | Floats = static / dt
    matched = _moved(recorded, statics, phase)
    if width is not None:
        reach = to_si_scalar(max_shift, TIME) / dt
        statics = statics + _local_statics(*_compared(matched, base, window), reach, width)
        matched = _moved(recorded, statics, phase)
        matched = _scaled(matched, base, window, width)
    if length is not None:
        half = math.floor(to_si_scalar(length, TIME.positive, "length") / (2 * dt) + 1e-6)
        rows = design_traces(_scaled(matched, base, window, None), base, window)
        filtered = convolve_samples(matched.samples, _matching_filter(*rows, half, noise), half)
        matched = _keeping_silence(matched, filtered, silent(matched.samples))
    return _scaled(matched, base, window, None)


def _moved(monitor: AnyTraces, statics: float | Floats, phase: float) -> AnyTraces:
    """Remove statics, in samples, and a rotation, without letting their tails fill the mutes."""
    count = monitor.samples.shape[-1]
    source = np.rint(np.arange(count) + np.asarray(statics)[..., None]).clip(0, count - 1)
    source = np.broadcast_to(source.astype(np.intp), monitor.samples.shape)
    quiet = np.take_along_axis(silent(monitor.samples), source, axis=-1)
    return _keeping_silence(monitor, undone(monitor.samples, statics, phase), quiet)


def _keeping_silence(traces: AnyTraces, samples: Samples, quiet: NDArray[np.bool_]) -> AnyTraces:
    kept = np.where(traces.live[..., None], np.where(quiet, 0, samples), traces.samples)
    return refilled(traces, kept)


def _compared(monitor: AnyTraces, base: AnyTraces, window: Window) -> tuple[Floats, Floats, Floats]:
    """Give both surveys, and the weights of the window where both have data."""
    later, earlier = (x.astype(np.float64) for x in paired_samples(monitor, base))
    return later, earlier, tapered(usable(later, earlier, in_window(base, window)))


def _local_statics(
    monitor: Floats, base: Floats, weights: Floats, reach: float, width: int
) -> Floats:
    """Give each trace's remaining static, from the correlations summed over its neighbourhood."""
    margin = min(math.ceil(reach), base.shape[-1] - 1) + REACH
    lags = np.arange(-margin, margin + 1)
    statics = np.zeros(base.shape[:-1])
    # As in `mismatch`, the window biases a first measurement, so a second one corrects it.
    for _ in range(2):
        ours, theirs = spectra(undone(monitor, statics, 0.0), base, weights)
        # Each trace's own static goes back in, so that neighbours are summed as they were recorded.
        frequencies = fft.rfftfreq(2 * (ours.shape[-1] - 1))
        cross = ours * theirs.conj() * np.exp(-2j * np.pi * frequencies * statics[..., None])
        score = _around(np.take(fft.irfft(cross), lags, axis=-1, mode="wrap"), width, 1)
        peak, height = highest_peak(score)
        statics = np.where(height > 0, peak - margin, 0.0)
    return statics


def _scaled(monitor: AnyTraces, base: AnyTraces, window: Window, width: int | None) -> AnyTraces:
    """Give the monitor the base's RMS in the window: overall, or in each neighbourhood."""
    later, earlier, weights = _compared(monitor, base, window)
    ours, theirs = ((zeroed(x * weights) ** 2).sum(axis=-1) for x in (later, earlier))
    gains = np.full(ours.shape, np.sqrt(theirs.sum() / ours.sum()))
    if width is not None:
        ours, theirs = (_around(power.astype(np.float64), width, 0) for power in (ours, theirs))
        gains = np.sqrt(np.divide(theirs, ours, out=gains**2, where=ours > 0))
        if count := np.count_nonzero(monitor.live & base.live & (ours == 0)):
            warn(
                f"{count} of {ours.size} traces have no data near them in the window, and took the "
                "static and gain of the whole survey. Raise traces, or move the window."
            )
    return refilled(monitor, monitor.samples * gains[..., None])


def _around(values: Floats, width: int, trailing: int) -> Floats:
    """Sum over `width` traces along each axis but the trailing ones."""
    for axis in range(values.ndim - trailing):
        values = ndimage.correlate1d(
            values, np.ones(min(width, 2 * values.shape[axis] + 1)), axis=axis, mode="constant"
        )
    return values


def _matching_filter(
    monitor: Floats, base: Floats, inside: NDArray[np.bool_], half: int, damping: float
) -> Floats:
    """Solve for the centred filter that best turns the monitor into the base within the window."""
    taps, longest = 2 * half + 1, inside.sum(axis=-1).max()
    if 2 * half > longest / 2:
        raise InputError(
            f"A matching filter of {taps} samples would fit the noise in a window of {longest}. "
            "Shorten length, pass length=None, or widen the window."
        )
    lagged = sliding_window_view(np.pad(zeroed(monitor), [(0, 0), (half, half)]), taps, axis=-1)
    normal, target = np.zeros((taps, taps)), np.zeros(taps)
    for rows, wanted, chosen in zip(lagged, base - monitor, inside, strict=True):
        design = rows[chosen, ::-1]
        normal += design.T @ design
        target += design.T @ wanted[chosen]
    # Solving for the departure from a spike leaves surveys that already match untouched.
    departure = np.linalg.solve(normal + damping * normal[half, half] * np.eye(taps), target)
    return np.asarray(departure + (np.arange(taps) == half))
