"""The source's pulse: as a monitor geophone heard each shot, and as it reached the well."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Flagged, Gather, Wavelet, node
from seisflow.records._frozen import adopt
from seisflow.records._gaps import remuted
from seisflow.signal._arrivals import centred, flat_top, period_near, unit_length, upright
from seisflow.signal._fourier import envelope_samples, shift_samples
from seisflow.signal._lags import dominant_period, find_lag
from seisflow.signal._robust import noise_scale
from seisflow.signal._signals import zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    FRACTION,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._editing import suspect_levels
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import Rows
from seisflow.vsp._windows import delay_of_energy

__all__ = ["SourceCheck", "check_source", "correct_source", "downgoing_wavelet"]

_PERIODS = 5
_ALIKE = 0.95


@attrs.frozen(kw_only=True)
class SourceCheck(Flagged):
    """How each shot differs from the usual one at a monitor geophone; NaN where that is dead.

    Attributes
    ----------
    wavelet
        The usual pulse, at its recorded time and size.
    delay, gain
        How much later and stronger each shot is. A reversed one has a negative gain.
    correlation
        Of its shape with the usual one, from 0 to 1.
    consistent
        Whether it has the usual shape, time and size.
    """

    wavelet: Wavelet
    delay: Quantity
    gain: Floats
    correlation: Floats
    consistent: NDArray[np.bool_]


@node
def check_source(monitor: Gather, *, length: QuantityLike | None = None) -> SourceCheck:
    """Compare the shots of a VSP, as a geophone or hydrophone beside the source heard them.

    A change of the source passes for a change of velocity or of Q. A shot is inconsistent if it
    correlates with the median pulse by less than 0.95, is a twentieth of a period late or early,
    or differs in size by half; or by four times the scatter of the others, if that is more.

    Parameters
    ----------
    monitor
        One trace for each shot.
    length
        Of the window about the pulse. By default five dominant periods.

    Returns
    -------
    SourceCheck
        Each shot's delay, gain and likeness, with a flag that names the inconsistent ones.

    References
    ----------
    Solano (2004), sections 1.3.3 and 2.3.

    Examples
    --------
    >>> shots = sf.Gather([sf.signal.ricker("30 Hz", dt="2 ms").samples] * 5, dt="2 ms")
    >>> late = sf.signal.shift(shots, by=sf.Quantity([0, 0, 3, 0, 0], "ms"))
    >>> check_source(late).consistent.tolist()
    [True, True, False, True, True]
    """
    shots = _Shots(monitor, length)

    def usual(values: Floats, least: float) -> NDArray[np.bool_]:
        return np.asarray(np.abs(values) <= max(least, 4 * float(noise_scale(values))))

    consistent = usual(shots.delay, shots.period / 20) & usual(1 - shots.correlation, 1 - _ALIKE)
    consistent &= (shots.gain > 0) & usual(np.log(np.abs(shots.gain)), math.log(1.5))
    odd, flags = np.flatnonzero(~consistent), []
    if odd.size:
        named = ", ".join(map(str, odd[:8])) + ", ..." * (odd.size > 8)
        text = f"{odd.size} of {len(monitor)} shots differ from the rest, or were not heard"
        flags.append(Flag(f"{text}: traces {named}", "inconsistent"))
    if np.nanmedian(shots.correlation) < _ALIKE:
        flags.append(Flag("the source does not repeat, or the monitor is noisy", "misfit"))
    return SourceCheck(
        wavelet=Wavelet(shots.usual * shots.scale, dt=monitor.dt, start=monitor.start),
        delay=from_si(shots.delay * monitor.dt_seconds, TIME, monitor.dt.units),
        gain=shots.gain,
        correlation=shots.correlation,
        consistent=consistent,
        flags=flags,
    )


@node
def correct_source(
    gather: Gather,
    *,
    monitor: Gather,
    length: QuantityLike | None = None,
    damping: RatioLike = 1e-3,
) -> Gather:
    """Shape every shot of a VSP to the usual pulse of its source, as a monitor heard it.

    Each trace is filtered by (U M* + e G) / (M M* + e), where M is the spectrum of its shot at the
    monitor, U the usual one and e the damping. Where the monitor has no energy, that leaves G,
    which undoes only the shot's gain and delay. A monitor that was moved or replanted changes when
    the source did not, so a warning says when the correction makes neighbouring levels less alike.

    Parameters
    ----------
    gather
        In recorded time. Any ``first_break`` moves with its shot.
    monitor
        One trace for each shot, found by the ``shot`` header of both, or else by ``depth``, or else
        by its place in the list.
    length
        As for `check_source`.
    damping
        As a fraction of the peak power of the shot.

    Returns
    -------
    Gather
        The corrected traces. Those whose monitor is dead are left as they were, with a warning.

    References
    ----------
    Hardage (2000).

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather
    >>> strengths = np.linspace(0.8, 1.2, len(gather))[:, None]
    >>> pulse = np.pad(sf.signal.ricker("40 Hz", dt=gather.dt).samples, 100)
    >>> monitor = sf.Gather(strengths * pulse, dt=gather.dt)
    >>> steady = sf.vsp.correct_source(
    ...     gather.with_samples(strengths * gather.samples), monitor=monitor
    ... )
    >>> np.allclose(steady.samples, gather.samples, atol=0.01 * abs(gather.samples).max())
    True
    """
    if not math.isclose(gather.dt_seconds, monitor.dt_seconds, rel_tol=1e-6):
        raise InputError(
            f"The monitor is sampled at {monitor.dt:g~P} and the VSP at {gather.dt:g~P}. "
            "Resample one with sf.signal.resample."
        )
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    shots, shot = _Shots(monitor, length), _shot_of_each(gather, monitor)
    count = gather.samples.shape[1]
    size = fft.next_fast_len(count + shots.usual.size, real=True)
    heard, wanted = fft.rfft(shots.aligned, size), fft.rfft(shots.usual, size)
    power = np.abs(heard) ** 2
    floor = noise * power.max(axis=1, keepdims=True) + 1e-300
    undo = np.exp(2j * np.pi * np.outer(shots.delay, fft.rfftfreq(size))) / shots.gain[:, None]
    filters = np.where(np.isnan(undo), 1, undo * (wanted * heard.conj() + floor) / (power + floor))
    if unheard := np.count_nonzero(np.isnan(shots.gain[shot]) & gather.live):
        warn(
            Flag(f"The monitor is dead for {unheard} traces, which were not corrected.", "few_data")
        )
    spectra = fft.rfft(zeroed(gather.samples).astype(np.float64), size)
    rows, _ = along_the_well(gather, gather.live)
    before, after = (_unevenness(x[rows]) for x in (spectra, spectra * filters[shot]))
    if after > 1.25 * before + 1e-6:
        text = (
            "The correction makes neighbouring levels less alike, so the monitor changed and not "
            "the source, as when it is replanted. Correct each run of it alone, or not at all."
        )
        warn(Flag(text, "inconsistent"))
    samples = remuted(fft.irfft(spectra * filters[shot], size)[:, :count], gather.samples)
    samples = np.where(np.isfinite(gather.samples), samples, np.nan).astype(gather.samples.dtype)
    headers = {name: item for name, item in gather.headers.items() if name != "vertical_time"}
    if "first_break" in headers:
        picks = to_si(headers["first_break"], TIME)
        moved = picks - np.nan_to_num(shots.delay[shot]) * gather.dt_seconds * (picks != 0)
        headers["first_break"] = from_si(moved, TIME, headers["first_break"].units)
    return gather.replace(samples=adopt(samples), headers=headers)


@node
def downgoing_wavelet(gather: Gather, *, length: QuantityLike | None = None) -> Wavelet:
    """Average the direct pulse over the levels, as a wavelet for synthetic seismograms.

    Each level counts alike, whatever its gain or polarity; clipped and noisy ones are left out.
    Absorption broadens the pulse with depth, so select the levels near the target.

    Parameters
    ----------
    gather
        With ``first_break``: the `downgoing` waves, or the raw record.
    length
        Of the window, which is centred on the pulse's energy and flat over its middle half. By
        default five dominant periods.

    Returns
    -------
    Wavelet
        With time zero at the pick, a peak of one, and the polarity of most levels.

    References
    ----------
    Solano (2004), section 1.3.4.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> wavelet = sf.vsp.downgoing_wavelet(picked)
    >>> print(f"{abs(wavelet.samples).max():.1f}")
    1.0
    """
    seconds, dt = first_breaks(gather), gather.dt_seconds
    gather, suspect = suspect_levels(gather)
    sound = np.isfinite(seconds) & (suspect == 0)
    rows, _ = along_the_well(gather, sound if sound.any() else np.isfinite(seconds))
    traces, picks = centred(gather.samples[rows]), (seconds[rows] - to_si(gather.start, TIME)) / dt
    period = period_near(traces, picks)
    width, middle = _width(length, period, dt), np.median(delay_of_energy(traces, picks, period))
    lags = np.arange(math.floor(middle - width / 2), math.ceil(middle + width / 2) + 1)
    pulses = zeroed(interpolate_samples(traces, picks[:, None] + lags))
    mean = upright(unit_length(pulses * flat_top(lags - middle, width))).sum(axis=0)
    return Wavelet(mean / np.abs(mean).max(), dt=gather.dt, start=lags[0] * gather.dt)


class _Shots:
    """A monitor's pulses, moved and scaled to meet their median; times are in samples."""

    def __init__(self, monitor: Gather, length: QuantityLike | None) -> None:
        dt, live = monitor.dt_seconds, monitor.live
        if live.sum() < 3:
            raise InputError(f"The monitor has {live.sum()} live traces. Give three shots or more.")
        samples = zeroed(monitor.samples[live]).astype(np.float64)
        self.scale = float(np.median(np.abs(samples).max(axis=1)))
        traces = samples / self.scale
        self.period = dominant_period(traces)
        crests = envelope_samples(traces).argmax(axis=1)
        middle = np.median(crests)
        window = flat_top(np.arange(traces.shape[1]) - middle, _width(length, self.period, dt))
        usual = traces[np.abs(crests - middle).argmin()] * window
        for _ in range(3):
            found = find_lag(traces, usual, 2 * self.period, either_polarity=True)
            delay = np.nan_to_num(found.lag - np.nanmedian(found.lag))
            moved = shift_samples(traces, -delay) * window
            signs = np.sign(moved @ usual)[:, None]
            usual = np.median(unit_length(moved) * signs, axis=0) * (-1 if signs.sum() < 0 else 1)
        gain = moved @ usual / (usual @ usual)
        self.usual = usual * np.median(np.abs(gain))
        gain = np.where(gain == 0, np.nan, gain / np.median(np.abs(gain)))
        self.delay, self.gain, self.correlation = np.full((3, len(monitor)), np.nan)
        self.delay[live], self.gain[live] = delay, gain
        self.correlation[live] = np.abs(unit_length(moved) @ unit_length(usual))
        self.aligned = np.zeros(monitor.samples.shape)
        self.aligned[live] = zeroed(moved / gain[:, None])


def _width(length: QuantityLike | None, period: float, dt: float) -> float:
    if length is None:
        return _PERIODS * period
    return to_si_scalar(length, TIME.within(8 * dt, 10.0), "length") / dt


def _shot_of_each(gather: Gather, monitor: Gather) -> Rows:
    for name in ("shot", "depth"):
        if name in gather.headers and name in monitor.headers:
            heard, fired = monitor.headers[name], gather.headers[name]
            if np.unique(heard.m).size == len(monitor):
                same = np.isclose(fired.m_as(heard.units)[:, None], heard.m, rtol=0, atol=0.02)
                if not same.any(axis=1).all():
                    lost = fired[same.any(axis=1).argmin()]
                    raise InputError(
                        f"The monitor has no trace with the {name} {lost:g~P}. "
                        "Drop the traces that it did not hear."
                    )
                return np.asarray(same.argmax(axis=1))
    if len(gather) != len(monitor):
        raise InputError(
            f"The VSP has {len(gather)} traces and the monitor {len(monitor)}. Give both a shot "
            "header, with one trace of the monitor for each shot."
        )
    return np.arange(len(gather))


def _unevenness(spectra: NDArray[np.complex128]) -> float:
    """Give how much the shape of the spectrum changes from level to level, apart from ripples."""
    bands = np.add.reduceat(np.abs(spectra) ** 2, np.arange(0, spectra.shape[1], 16), axis=1)
    return float(np.sum(np.diff(unit_length(np.sqrt(bands)), axis=0) ** 2))
