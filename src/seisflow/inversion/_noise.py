"""The noise that has the spectrum of the signal, which a trace cannot show by itself.

Multiples, the errors of a wavelet and what migration leaves all look like reflections. A well tie
sees all of them, and neighbouring traces see what they do not share. Noise is given here as its
power over that of the signal, where the wavelet is strong.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of
from seisflow.records import Estimate, Flag, Traces, Wavelet
from seisflow.signal._lags import grid_peak
from seisflow.signal._signals import Samples, unit_peak, zeroed
from seisflow.units import Floats

_USUAL = 0.35
"""What is assumed where nothing tells: the noise of a tie that correlates at 0.86."""
_UNSEEN = 3.0
"""How many times the noise that neighbours show is assumed, up to the usual, without a tie."""
_GEOLOGY = 1.3
"""Geology is seldom so smooth that its mismatch grows quite fourfold with twice the distance."""
_UNSHARED = 0.65
"""The share of noise that the comparison finds when adjacent traces have half of it in common."""
_SLIGHT, _POOR = 0.1, 3.0
_PAIRS, _LINES_AT_ONCE = 12, 8
_QUIET, _EXACT = 300.0, 1e-5
"""No noise is so many times its weakest stretch, and no field trace has so little out of band."""


def known_noise(wavelet: Wavelet, scale: object = None) -> float | None:
    """Give the noise found at wells: by the wavelet's tie, or by the fit of its scale."""
    found = [] if wavelet.noise is None else [wavelet.noise]
    if isinstance(scale, Estimate) and scale.value and math.isfinite(scale.degrees_of_freedom):
        found.append(float(scale.error / scale.value) ** 2 * scale.degrees_of_freedom)
    return max(found, default=None)


def is_tied(noise: float | None) -> bool:
    """Tell whether wells found enough noise to set the damping by."""
    return noise is not None and noise >= _SLIGHT


def poor_tie(noise: float | None) -> tuple[Flag, ...]:
    """Flag data of which the wells explain less than a quarter."""
    if noise is None or noise < _POOR:
        return ()
    text = (
        f"The wells explain only {100 / (1 + noise):.0f} % of the data's power, so the inversion "
        "can add little to its background. Improve the tie, or keep to a window that ties."
    )
    return (Flag(text, "misfit"),)


def noise_ratio(seismic: Traces, pulse: Pulse, at_wells: float | None) -> Floats:
    """Give each trace's noise. Each inline is measured alone, so a survey may be split by them."""
    lines = lines_of(seismic)
    seen = _between_neighbours(seismic, lines, pulse)
    if at_wells is None:
        ratios = np.maximum(seen, np.minimum(_UNSEEN * seen, _USUAL))
    else:
        ratios = np.fmax(seen, at_wells)
    each = np.empty(lines.size)
    each[lines] = ratios[:, None]
    alone = np.flatnonzero(np.isnan(each))
    for rows in np.array_split(alone, 1 + alone.size // 256) if alone.size else ():
        each[rows] = _assumed(seismic.samples.reshape(lines.size, -1)[rows], pulse)
    # A slight misfit lies where the signal is, and to damp weak frequencies for it would only blur.
    return np.asarray(-each * np.expm1(-((each / _SLIGHT) ** 2)))


def by_chance(count: float, period: float) -> float:
    """Give the correlation that unrelated traces seldom pass, at the best of nearby shifts."""
    return min(2 / math.sqrt(1.2 * count / period), 0.8)


def _assumed(samples: Samples, pulse: Pulse) -> Floats:
    """Give the usual noise, except to a trace that was plainly modelled without any.

    Such a trace falls all but silent somewhere, and keeps to the wavelet's spectrum throughout.
    """
    rows, noise = zeroed(unit_peak(samples)), np.full(len(samples), _USUAL)
    if rows.shape[1] < 2 * pulse.period:
        return noise
    power = ndimage.uniform_filter1d(np.gradient(rows, axis=1) ** 2, round(pulse.period))
    quietest = power.min(axis=1).clip(0.0) / (power.mean(axis=1) + 1e-300)
    quiet = np.flatnonzero((_QUIET * quietest < _USUAL) & rows.any(axis=1))
    if quiet.size:
        modes = modes_of(pulse, rows.shape[1])
        heard = rows[quiet] @ modes.data[modes.power > _EXACT * modes.power[-1]].T
        beyond = 1 - np.sum(heard**2, axis=1) / np.sum(rows[quiet] ** 2, axis=1)
        doubt = np.clip((beyond / _EXACT - 1) / 10, 0.0, 1.0)
        noise[quiet] = np.maximum(_QUIET * quietest[quiet], doubt * _USUAL)
    return noise


def lines_of(seismic: Traces) -> NDArray[np.intp]:
    """Give the numbers of the traces as they lie on the ground, line x trace."""
    shape = seismic.samples.shape[:-1]
    numbers = np.arange(math.prod(shape)).reshape(-1, shape[-1])
    if len(shape) > 1:
        return numbers.T if shape[-1] == 1 else numbers
    names = [
        n
        for n in ("cdp_northing", "cdp_easting", "cdp", "crossline", "inline")
        if n in seismic.headers
    ]
    keys = [seismic.headers[name].magnitude for name in names]
    return np.asarray(np.lexsort([numbers[0], *keys]))[None]


def _between_neighbours(seismic: Traces, lines: NDArray[np.intp], pulse: Pulse) -> Floats:
    """Give the noise of each line, or NaN if it cannot tell.

    The mismatch of two traces grows as the square of their distance where geology causes it, and
    soon levels off where noise does.
    """
    distances = [apart for apart in (1, 2, 4) if 2.5 * apart <= lines.shape[1]]
    if len(distances) < 2:
        return np.full(len(lines), np.nan)
    some = np.array_split(lines, 1 + len(lines) // _LINES_AT_ONCE)
    unlike = 1 - np.hstack([_likeness(seismic, part, distances, pulse) for part in some])
    noise = np.clip(
        np.max(4 * unlike[:-1] - _GEOLOGY * unlike[1:], axis=0) / (4 - _GEOLOGY), 0.0, 0.9
    )
    related = 1 - unlike[0] > by_chance(seismic.samples.shape[-1], pulse.period)
    return np.where(related, noise / (1 - noise) / _UNSHARED, np.nan)


def _likeness(
    seismic: Traces, lines: NDArray[np.intp], distances: list[int], pulse: Pulse
) -> Floats:
    """Give each line's typical correlation between traces some bins apart, at their best shift."""
    count = seismic.samples.shape[-1]
    first = np.linspace(0, lines.shape[1] - 1 - distances[-1], _PAIRS).round().astype(int)
    rows = np.stack([lines[:, np.unique(first) + apart] for apart in (0, *distances)])
    traces = seismic.samples.reshape(-1, count)[rows]
    traces[~np.isfinite(traces)] = 0.0
    peak = np.abs(traces).max(axis=-1, keepdims=True)
    live = peak > 0
    if "dead" in seismic.headers:
        live &= (seismic.headers["dead"].magnitude.ravel()[rows] == 0)[..., None]
    # A copy of a trace is no second opinion on it.
    tells = (traces[1:] != traces[0]).any(axis=-1)
    traces = (traces / np.where(live, peak, np.inf)).astype(np.float32)
    taper = np.hanning(count + 2)[1:-1].astype(np.float32) ** 0.25
    traces *= ((traces != 0) | ~live).all(axis=0) * taper
    size = fft.next_fast_len(count + math.ceil(2 * pulse.period), real=True)
    longer = 1 + len(pulse.values) // size
    gain = unit_peak(np.abs(fft.rfft(pulse.values, size * longer))[::longer])
    band = np.flatnonzero(gain > 0.01)
    spectra = fft.rfft(traces, size)[..., band] * gain[band].astype(np.float32)
    norms = np.linalg.norm(spectra, axis=-1)
    turns = np.exp(2j * np.pi * np.outer(band / size, pulse.period * np.linspace(-1, 1, 65)))
    shared = grid_peak(((spectra[0] * spectra[1:].conj()) @ turns.astype(np.complex64)).real)[1]
    tells &= norms[0] * norms[1:] > 0
    alike, told = (
        np.sort(shared / np.where(tells, norms[0] * norms[1:], np.nan)),
        tells.sum(axis=-1),
    )
    middle = np.take_along_axis(alike, np.stack([(told - 1) // 2, told // 2], axis=-1), axis=-1)
    return np.asarray(np.nan_to_num(middle.mean(axis=-1)))
