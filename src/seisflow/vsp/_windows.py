"""The direct wave cut out of each level, and what the cutting does to its spectrum."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_size
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, Wavelet
from seisflow.signal._arrivals import centred, flat_top, period_near, pilots, unit_length
from seisflow.signal._fourier import check_below_nyquist, envelope_samples
from seisflow.signal._signals import zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import FREQUENCY, TIME, Floats, QuantityLike, to_si, to_si_range, to_si_scalar
from seisflow.vsp._editing import suspect_flags, suspect_levels, unpicked_flags
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import Rows

Levels: TypeAlias = slice | int | Rows
Taper: TypeAlias = Literal["flat", "blackman-harris"]

_BLACKMAN_HARRIS = (0.35875, 0.48829, 0.14128, 0.01168)
_PERIODS = 5
"""The default length of the window, in dominant periods."""
_FREQUENCIES = 40
_PILOT_LEVELS = 5


class DirectWaves:
    """The windowed direct waves of a picked gather, in order of travel.

    Attributes
    ----------
    rows
        The trace that each level came from.
    picks, centres
        In seconds: the first breaks, and the middles of the windows.
    spectra
        Level x frequency, about the centres, for traces scaled to a peak of one.
    peaks
        The greatest amplitude of each spectrum, within the band or outside it.
    t_star_spread
        How far each level's t* moved with the settings of the separation, if there was one.
    flags
        What was left out.
    """

    def __init__(
        self,
        gather: Gather,
        band: QuantityLike | None,
        length: QuantityLike | None,
        taper: Taper = "flat",
    ) -> None:
        check_choice(taper, get_args(Taper), "taper")
        seconds, dt = first_breaks(gather, least=2), gather.dt_seconds
        self.flags = unpicked_flags(gather)
        gather, suspect = suspect_levels(gather)
        dropped = np.unique(seconds[np.isfinite(seconds) & (suspect == 0)]).size >= 2
        self.flags += suspect_flags(gather, suspect * np.isfinite(seconds), dropped)
        seconds = np.where((suspect != 0) & dropped, np.nan, seconds)
        rows, _ = along_the_well(gather, np.isfinite(seconds))
        if np.ptp(seconds[rows]) == 0:
            raise InputError(
                "Every first break has the same time, but Q needs the time between levels. "
                "Pass the waves in recorded time, not flattened."
            )
        rows = rows[::-1] if np.cov(np.arange(rows.size), seconds[rows])[0, 1] < 0 else rows
        traces, start = centred(gather.samples[rows]), to_si_scalar(gather.start, TIME)
        picks = (seconds[rows] - start) / dt
        period = period_near(traces, picks)
        width = _PERIODS * period
        if length is not None:
            width = to_si_scalar(length, TIME.within(8 * dt), "length") / dt
        check_size(16 * width * rows.size, "The spectra", beside=traces.size)
        self._lags = np.arange(-math.ceil(width / 2), math.ceil(width / 2) + 1)
        self._window, self._period, self._dt = flat_top(self._lags, width), period, dt
        if taper == "blackman-harris":
            turns = np.outer(np.clip(2 * self._lags / width, -1, 1), np.pi * np.arange(4))
            self._window = np.cos(turns) @ _BLACKMAN_HARRIS
        self.length = width * dt

        centres = picks + delay_of_energy(traces, picks, period)
        at = np.clip(np.rint(centres).astype(np.intp)[:, None] + self._lags, 0, traces.shape[1] - 1)
        whole = np.isfinite(gather.samples[rows[:, None], at]).all(axis=1)
        # A mute may come close to the pulse, but a mute or dropout within it changes its spectrum.
        core = np.abs(self._lags - period / 4) <= period / 2
        whole &= (gather.samples[rows[:, None], at[:, core]] == 0).mean(axis=1) < 0.5
        if not whole.all():
            text = f"{(~whole).sum()} levels have a gap in the direct wave, and were left out of Q"
            warn(f"{text}.")
            self.flags += (Flag(text, "left_out"),)
        if whole.sum() < 2:
            raise InputError("Q needs two levels without a gap in the direct wave. Fill the gaps.")
        traces, centres = traces[whole], centres[whole]
        self.rows, self.picks = rows[whole], seconds[rows][whole]
        self.centres = start + centres * dt
        spread = gather.headers.get("t_star_spread")
        self.t_star_spread = 0 * self.picks if spread is None else to_si(spread, TIME)[self.rows]

        pulses = _cut(traces, centres, self._lags) * self._window
        size = 4 * self._lags.size
        amplitudes = np.abs(fft.rfft(pulses, size))
        self.peaks: Floats = amplitudes.max(axis=1) + 1e-300
        self.band = _band(band, amplitudes / self.peaks[:, None], 1 / (size * dt), dt)
        count = max(_FREQUENCIES, math.ceil(2 * np.ptp(self.band) * self.length))
        check_size(count * (self._lags.size + count), "The transform of the window")
        self.frequencies: Floats = np.linspace(*self.band, count)
        self._transform = np.exp(-2j * np.pi * np.outer(self._lags * dt, self.frequencies))
        self.spectra = np.asarray(pulses @ self._transform, dtype=np.complex128)
        weighted = self._transform * self._window[:, None]
        self._noise_covariance = weighted.T @ weighted.conj() / np.sum(self._window**2)
        self._pilot_rows = self._choose_pilot(centres, traces.shape[1])
        self._pilot = self._stack_pilot(traces[self._pilot_rows], centres[self._pilot_rows])

    def noise_gain(self, combinations: Floats, amplitudes: Floats, levels: Levels) -> Floats:
        """Give the standard deviation of sums of log amplitudes, for white noise of unit spectrum.

        The window correlates neighbouring frequencies, so they must not be counted as independent.
        """
        phase = np.exp(-1j * np.angle(self.spectra[levels]))
        terms = combinations * phase / amplitudes
        return np.asarray(np.sqrt(np.vecdot(terms, terms @ self._noise_covariance).real / 2))

    def window_bias(self, t_star: Floats) -> Floats:
        """Give the error that the window makes in each log amplitude, relative to the top's.

        A window smears a spectrum, and a steep one most. So the pulse of the top levels is
        attenuated as each level was, and put through the same window.
        """
        loss = np.append(0, np.maximum(t_star - np.median(t_star[self._pilot_rows]), 0))[:, None]
        size = 2 * self._pilot.size
        relative = np.arange(size // 2 + 1) / size * self._period
        dispersion = 2j * relative * (np.log(np.maximum(relative, 1e-9)) - 1)
        response = np.exp(loss / (self._period * self._dt) * (dispersion - np.pi * relative))
        pulses = fft.irfft(fft.rfft(self._pilot, size) * response, size)
        middle = np.full(len(pulses), self._pilot.size // 2)
        centres = middle + delay_of_energy(pulses, 1.0 * middle, self._period, smooth=False)
        spectra = (_cut(pulses, centres, self._lags) * self._window) @ self._transform
        seen = np.log(np.abs(spectra) + 1e-300) + np.pi * loss * self.frequencies
        return np.asarray(seen[1:] - seen[0])

    def of_source(self, source: Wavelet) -> tuple[Floats, float]:
        """Give the log spectrum of a source's pulse in this window, and the time of its middle."""
        dt = to_si_scalar(source.dt, TIME)
        samples = np.pad(source.samples.astype(np.float64), math.ceil(self.length / dt))[None]
        crest = 1.0 * envelope_samples(samples).argmax(axis=1)
        centre = crest + delay_of_energy(samples, crest, self._period * self._dt / dt)
        pulse = zeroed(interpolate_samples(samples, centre[:, None] + self._lags * self._dt / dt))
        time = to_si_scalar(source.start, TIME) + (centre[0] - math.ceil(self.length / dt)) * dt
        return np.log(np.abs((pulse[0] * self._window) @ self._transform) + 1e-300), float(time)

    def _choose_pilot(self, centres: Floats, count: int) -> Rows:
        """Take the first levels whose pulse the ends of the record do not cut."""
        margin = 0.75 * self._lags[-1]
        inside = np.flatnonzero((centres >= margin) & (centres < count - margin))
        levels = inside if inside.size else np.arange(centres.size)
        return levels[: np.clip(centres.size // 8, 1, _PILOT_LEVELS)]

    def _stack_pilot(self, traces: Floats, centres: Floats) -> Floats:
        lags = np.arange(2 * self._lags[0], 2 * self._lags[-1] + 1)
        pulses = unit_length(_cut(traces, centres, lags) * flat_top(lags, lags.size))
        return np.asarray(np.where(pulses @ pulses[0] < 0, -1, 1) @ pulses)


def _cut(traces: Floats, centres: Floats, lags: np.typing.NDArray[np.intp]) -> Floats:
    return np.asarray(zeroed(interpolate_samples(traces, centres[:, None] + lags)), np.float64)


def delay_of_energy(traces: Floats, picks: Floats, period: float, *, smooth: bool = True) -> Floats:
    """Give how many samples the pulse's envelope peaks after its pick, whichever lobe that is."""
    lags = np.arange(-math.ceil(2 * period), math.ceil(3 * period) + 1)
    energy = unit_length(envelope_samples(_cut(traces, picks, lags)).astype(np.float64)) ** 2
    near = (lags >= -period) & (lags <= 2 * period)
    # A centroid of the summit does not jump between samples, as the highest of them would.
    summit = unit_length((pilots(energy) if smooth else energy) * near) ** 4 + 1e-300
    return np.asarray(summit @ lags / summit.sum(axis=1))


def _band(
    band: QuantityLike | None, amplitudes: Floats, spacing: float, dt: float
) -> tuple[float, float]:
    """Check the band, or take the frequencies within 12 dB of the peak of the typical level."""
    if band is not None:
        low, high = to_si_range(band, FREQUENCY, "band")
        check_below_nyquist(high, dt, "band")
        return low, high
    typical = np.median(amplitudes, axis=0)
    strong = np.flatnonzero(typical >= 0.25 * typical.max())
    return max(strong[0], 1) * spacing, max(strong[-1], 2) * spacing
