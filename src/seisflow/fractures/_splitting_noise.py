"""What a fit of splitting leaves on the transverse traces: noise, and signal that it missed."""

from typing import NamedTuple

import numpy as np
from scipy import fft, linalg, special

from seisflow.fractures._unsplitting import Horizontals
from seisflow.signal._uncertainty import independent_share
from seisflow.units import Floats

# No data are cleaner than single precision, so less misfit than this share is no evidence.
_LEAST_NOISE = 1e-12
# Noise changes along a trace, so however much is seen beside a window, it counts for no more.
_MOST_FREEDOM_BESIDE = 12.0
_FEWEST_NEIGHBOURS = 6
_RARE = 0.002
# Less than this, against the energy that is fitted, moves the delay by under a sixth.
_NEGLIGIBLE = 0.025


class Noise(NamedTuple):
    """The noise on the transverse traces in a window."""

    power: Floats
    """Trace x frequency."""
    level: float
    """The rise in transverse energy that is one unit of chi-squared."""
    degrees_of_freedom: float

    def times(self, factor: float, freedom: float) -> "Noise":
        """Give noise of another strength, known with other degrees of freedom."""
        return Noise(self.power * factor, self.level * factor, freedom)


def measure_noise(data: Horizontals, trial: Floats) -> Noise:
    """Measure the noise from the corrected transverse: one colour, and a level for each trace."""
    radial, transverse = data.power(data.unsplit(trial))
    transverse += _LEAST_NOISE * radial.mean()
    signal, colour = radial.sum(axis=0), transverse.mean(axis=0)
    freedom = max(len(radial) * _independent(data, signal * colour) - 3, 1.0)
    colour *= (freedom + 3) / freedom
    power = np.outer(transverse.sum(axis=1) / transverse.sum() * len(radial), colour)
    # The waveform is known only through the noisy radial, which weakens the evidence.
    dilution = radial.sum() / max(radial.sum() - transverse.sum(), 1e-6 * radial.sum())
    return Noise(power, float(np.average(colour, weights=signal) * dilution), float(freedom))


def pooled(data: Horizontals, trial: Floats, noise: Noise) -> Noise:
    """Allow for what neighbouring traces share, and add what is known from beside the window.

    A window of a period or two holds so few independent samples that the fit uses most of them up.
    The transverse beside it holds more, but may hold other events too, so it is used only where it
    narrows the errors, and never where the window is plainly noisier.
    """
    residual, freedom = data.unsplit(trial)[1], noise.degrees_of_freedom
    excess, seen = _against_beside(data, trial, noise)
    if seen and special.fdtrc(freedom, seen, excess) > 0.025:
        seen = min(seen, _MOST_FREEDOM_BESIDE)
        both = noise.times((freedom + seen / excess) / (freedom + seen), freedom + seen)
        noise = min(noise, both, key=_least_significant_energy)
    share = _share_across(data, trial, residual)
    return noise.times(1 / share, max(share * noise.degrees_of_freedom, min(freedom, 3.0)))


def unexplained(data: Horizontals, trial: Floats, noise: Noise) -> Floats:
    """Give the signal left on the transverse, over the energy fitted, where it is beyond doubt.

    The two values are the part that could turn the fast azimuth, and all of it. Other events show
    as energy that varies with twice the azimuth, or as more than there is beside the window.
    """
    residual = data.unsplit(trial)[1]
    left = np.sum(residual**2)
    fitted = np.sum(data.unsplit(np.zeros(3))[1] ** 2) - left
    found = _twice_round(data, trial, residual, noise)
    excess, seen = _against_beside(data, trial, noise)
    if seen and special.fdtrc(noise.degrees_of_freedom, min(seen, 30.0), excess) < _RARE:
        found = found if found.any() else np.full(2, left * (1 - 1 / excess))
    return found / fitted if found[1] > _NEGLIGIBLE * fitted > 0 else np.zeros(2)


def chance_of(data: Horizontals, trial: Floats, removed: float, noise: Noise) -> float:
    """Give the chance that a delay would remove this much transverse energy from noise alone.

    It is the F test of two needless parameters. With almost no degrees of freedom, that test
    overlooks the weaker patterns of the noise, which a very good fit must have matched too. There
    it is worked out pattern by pattern, for noise with the spectrum of the signal.
    """
    chance = float(special.fdtrc(2, noise.degrees_of_freedom, removed / noise.level / 2))
    if noise.degrees_of_freedom >= 3:
        return chance
    radial, transverse = data.unsplit(trial)
    step = max(int(data.period() / 8), 1)
    taper, covariance = data.taper[::step], fft.irfft(data.power(radial).sum(axis=0))[::step]
    patterns = linalg.toeplitz(covariance[: taper.size]) * np.outer(taper, taper)
    strengths = np.repeat(np.maximum(linalg.eigvalsh(patterns)[::-1], 0.0), len(radial))
    left = np.sum(transverse**2) + _LEAST_NOISE * np.sum(radial**2)
    # At worst, the fit's three parameters have taken the three strongest patterns.
    odds = removed / left * strengths[3:] / strengths[0]
    return min(chance, float(np.exp(-np.log1p(odds).sum() / 2)))


def _twice_round(data: Horizontals, trial: Floats, residual: Floats, noise: Noise) -> Floats:
    """Give the residual energy above the noise on the cosine of twice the azimuth, and on both."""
    count, twice = len(residual), 2 * (data.azimuths - trial[0])
    basis, triangle = np.linalg.qr(np.stack([np.sin(twice), np.cos(twice)], axis=1))
    if count < _FEWEST_NEIGHBOURS or np.abs(np.diag(triangle)).min() < 0.1 * np.sqrt(count):
        return np.zeros(2)
    parts = basis.T @ residual
    rest = residual - basis @ parts
    share = independent_share(basis, rest, axis=0)
    chance = np.sum(rest**2) / (count - 2) / share + _LEAST_NOISE * np.sum(residual**2)
    energies, each = np.sum(parts**2, axis=1), max((noise.degrees_of_freedom + 3) / count, 2.0)
    if not special.fdtrc(2 * each, share * (count - 2) * each, energies.mean() / chance) < _RARE:
        return np.zeros(2)
    return np.maximum([energies[1] - chance, energies.sum() - 2 * chance], 0.0)


def _against_beside(data: Horizontals, trial: Floats, noise: Noise) -> tuple[float, float]:
    """Give the noise over that on the quieter side of the window, and that side's freedom."""
    signal = data.power(data.unsplit(trial)[0]).sum(axis=0)
    sides = []
    for side in () if data.beside is None else data.beside:
        whole = side[np.isfinite(side).all(axis=-1)]
        if len(whole) >= len(data.azimuths) and whole.any():
            colour = whole.mean(axis=0)
            sides.append((colour @ signal, len(whole) * _independent(data, signal * colour)))
    if not sides:
        return 1.0, 0.0
    level, freedom = min(sides)
    return float(noise.power.mean(axis=0) @ signal / level), freedom


def _share_across(data: Horizontals, trial: Floats, residual: Floats) -> float:
    """Give the share of the traces, in order of azimuth, whose noise counts as independent."""
    if len(residual) < _FEWEST_NEIGHBOURS:
        return 1.0
    twice, radial = 2 * data.azimuths[:, None], np.diff(data.unsplit(trial)[0])
    return independent_share(
        np.hstack([np.sin(twice) * radial, np.cos(twice) * radial]), residual, axis=0
    )


def _independent(data: Horizontals, counted: Floats) -> float:
    """Count the independent samples in a window. Only noise in the signal's band matters."""
    resolution = 2 * np.sum(data.taper**2) / data.size
    counted = counted / counted.max()
    return float(resolution * counted.sum() ** 2 / np.sum(counted**2))


def _least_significant_energy(noise: Noise) -> float:
    return float(special.fdtri(2, noise.degrees_of_freedom, 0.99) * noise.level)
