"""The best splitting of some traces, its errors, and whether noise alone could have given it."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, optimize, special

from seisflow.fractures._splitting_noise import Noise, chance_of, measure_noise, pooled, unexplained
from seisflow.fractures._unsplitting import Horizontals
from seisflow.units import Floats

_FAST_AZIMUTHS = np.radians(np.arange(0.0, 180.0, 2.0))
_LOG_RATIOS = np.linspace(-0.6, 0.6, 7)
# The prior scatter of the log amplitude ratio. It matters only where azimuths are too few to tell.
_RATIO_SCATTER = 0.3
_LOUDEST = 4.0  # Times the median energy of the traces.
_FEWEST_TO_JUDGE = 5


class Fit(NamedTuple):
    """A trial with its statistics, in radians and samples."""

    trial: Floats
    errors: Floats
    """Of the fast azimuth and the delay."""
    degrees_of_freedom: float
    p_value: float
    ambiguous: bool
    longest_delay: float
    """The longest that fits within two standard errors."""
    transverse_removed: float
    unexplained: float
    """Transverse energy that is neither noise nor fitted, over what is fitted; zero if unproved."""
    ellipticity: float
    """The transverse energy that is left, over the radial."""
    clarity: float
    """The radial energy in units of chi-squared."""


def fit_splitting(raw: Horizontals, max_delay: float) -> Fit:
    """Search every fast azimuth, delay and amplitude ratio, then refine the best and judge it."""
    data = raw.denoised()
    trials, energies = _grid(data, max_delay)
    rivals, noise = _descend(data, trials, energies, max_delay)
    misfits = np.array([_energy(data, rival) for rival in rivals]) + _prior(rivals, noise) ** 2
    best = rivals[misfits.argmin()]
    noise, left = pooled(data, best, noise), unexplained(data, best, noise)
    # Whatever else fits within two standard errors exposes curved valleys and skipped cycles.
    limit = misfits.min() + special.stdtrit(noise.degrees_of_freedom, 0.977) ** 2 * noise.level
    on_grid = trials[energies + _prior(trials, noise) ** 2 <= limit]
    fast, delays, _ = np.concatenate([on_grid, rivals[misfits <= limit]]).T
    turns = (fast - best[0] + np.pi / 2) % np.pi - np.pi / 2
    reach, local = np.abs([turns, delays - best[1]]).max(axis=1), _local_errors(data, best, noise)
    removed = max(_unsplit_energy(data) - _energy(data, best), 0)
    before = _energy(raw, np.zeros(3))
    # What is left unexplained, had it looked like splitting, would have moved the answer this far.
    errors = np.hypot(np.maximum(local, reach / 2), np.sqrt(left) * [0.5, best[1]])
    return Fit(
        trial=best,
        errors=np.minimum(errors, [np.pi / 2, max_delay]),
        degrees_of_freedom=noise.degrees_of_freedom,
        p_value=chance_of(data, best, removed, noise),
        ambiguous=bool(np.any(reach > 5 * local)),
        longest_delay=delays.max(),
        transverse_removed=1 - _energy(raw, best) / before if before > 0 else 0.0,
        unexplained=float(left.max()),
        ellipticity=float(np.divide(*np.sum(raw.unsplit(best)[::-1] ** 2, axis=(1, 2)))),
        clarity=float(np.sum(data.unsplit(best)[0] ** 2) / noise.level),
    )


def station_gains(raw: Horizontals, max_delay: float) -> Floats:
    """Give a gain for each trace that keeps any one from deciding the fit; zero for a bad one.

    A bad trace is one whose transverse stays far stronger than the others' under the splitting that
    suits them. That splitting is the likeliest if each trace has noise of its own unknown size.
    """
    loudness = np.sum(raw.unsplit(np.zeros(3)) ** 2, axis=(0, 2))
    gains = np.sqrt(np.minimum(_LOUDEST * np.median(loudness) / loudness, 1.0))
    if loudness.size < _FEWEST_TO_JUDGE:
        return np.asarray(gains)
    data = raw.scaled(gains).denoised()
    fast, delays = _FAST_AZIMUTHS[::2], max_delay * np.linspace(0, 1, 31) ** 1.5
    energies = data.energies_by_trace(fast, delays)
    floor = 1e-4 * np.median(loudness)
    row, column = np.unravel_index(np.log(energies + floor).sum(-1).argmin(), energies.shape[:2])
    left, before = energies[row, column], energies[0, 0]
    noise = measure_noise(data, np.array([fast[row], delays[column], 0.0]))
    freedom = max((noise.degrees_of_freedom + 3) / left.size, 2.0)
    rare, usual = special.chdtri(freedom, [1e-3 / left.size, 0.5])
    bad = (left > max(rare / usual, 4.0) * np.median(left) + floor) & (left > before / 4)
    return np.where(bad, 0.0, gains)


def _grid(data: Horizontals, max_delay: float) -> tuple[Floats, Floats]:
    """Give a grid of trials, ... x 3, and the transverse energy that each leaves."""
    # Closer together near zero, where the misfit's valleys are narrow in delay.
    axes = (_FAST_AZIMUTHS, max_delay * np.linspace(0, 1, 41)[1:] ** 1.5, _LOG_RATIOS)
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1), data.energies(*axes)


def _descend(
    data: Horizontals, trials: Floats, energies: Floats, max_delay: float
) -> tuple[Floats, Noise]:
    """Refine the grid's deepest minima, and measure the noise at the best of them."""
    noise = measure_noise(data, trials.reshape(-1, 3)[energies.argmin()])
    # Refinement gains little on the grid, so a minimum much shallower than the best cannot win.
    slack = 0.25 * max(_energy(data, np.zeros(3)) - energies.min(), 0) + 9 * noise.level
    rivals = _starts(trials, energies + _prior(trials, noise) ** 2, slack)
    # Each pass measures the noise better, and so weighs the prior on the ratio better.
    for _ in range(2):
        rivals = np.array([_refined(data, rival, max_delay, noise) for rival in rivals])
        noise = measure_noise(data, min(rivals, key=lambda rival: _energy(data, rival)))
    return rivals, noise


def _starts(trials: Floats, misfits: Floats, slack: float) -> Floats:
    """List the deepest few minima of the grid, as a skipped cycle can be nearly as deep."""
    nearby = ndimage.minimum_filter(misfits, (9, 5, 9), mode=("wrap", "nearest", "nearest"))
    minima = (misfits == nearby) & (misfits <= misfits.min() + slack)
    return np.asarray(trials[minima][np.argsort(misfits[minima])[:3]])


def _refined(data: Horizontals, start: Floats, max_delay: float, noise: Noise) -> Floats:
    """Descend from a trial to the nearest minimum, and name the earlier wave the fast one."""
    scale = np.sqrt(np.sum(data.unsplit(start) ** 2))
    limits = np.array([np.inf, max_delay, 2.0])

    def residuals(trial: Floats) -> Floats:
        return np.asarray(np.append(data.unsplit(trial)[1], _prior(trial, noise)) / scale)

    fast, delay, log_ratio = optimize.least_squares(
        residuals, start, bounds=(-limits, limits), ftol=1e-5, gtol=1e-14, max_nfev=40
    ).x
    if delay < 0:
        fast, delay, log_ratio = fast + np.pi / 2, -delay, -log_ratio
    return np.array([fast % np.pi, delay, log_ratio])


def _prior(trials: Floats, noise: Noise) -> Floats:
    return np.asarray(np.sqrt(noise.level) * trials[..., 2] / _RATIO_SCATTER)


def _energy(data: Horizontals, trial: Floats) -> float:
    return float(np.sum(data.unsplit(trial)[1] ** 2))


def _unsplit_energy(data: Horizontals) -> float:
    """Give the transverse energy that is left without any delay.

    Conversion that varies with azimuth puts a copy of the radial trace on the transverse. That is
    anisotropy, but not splitting, so it is taken out first.
    """
    radial, transverse = data.unsplit(np.zeros(3))
    twice = 2 * data.azimuths[:, None]
    copies = np.stack([(radial * np.sin(twice)).ravel(), (radial * np.cos(twice)).ravel()], axis=1)
    fitted = copies @ np.linalg.lstsq(copies, transverse.ravel(), rcond=1e-9)[0]
    return float(np.sum((transverse.ravel() - fitted) ** 2))


def _local_errors(data: Horizontals, trial: Floats, noise: Noise) -> Floats:
    """Give sandwich errors, since the slopes of the misfit are themselves noisy."""
    steps = 1e-3 * np.eye(3)

    def slopes(at: Floats) -> Floats:
        return np.array([(data.unsplit(at + s) - data.unsplit(at - s))[1] / 2e-3 for s in steps])

    def gradient(at: Floats) -> Floats:
        return np.asarray(np.tensordot(slopes(at), data.unsplit(at)[1]))

    prior = np.diag([0, 0, noise.level / _RATIO_SCATTER**2])
    curvature = np.array([gradient(trial + s) - gradient(trial - s) for s in steps]) / 2e-3 + prior
    spectra = fft.rfft(slopes(trial) * data.taper, data.size)
    scatter = 2 / data.size * np.einsum("itf,jtf,tf->ij", spectra, spectra.conj(), noise.power).real
    if np.linalg.eigvalsh(curvature)[0] <= 0:
        return np.full(2, np.inf)
    inverse = np.linalg.inv(curvature)
    return np.asarray(
        np.sqrt(np.abs(np.diag(inverse @ (scatter + noise.level * prior) @ inverse)))[:2]
    )
