"""The bulk shift and constant phase that best match a synthetic to a trace, on plain arrays.

A synthetic rotated by φ is cos φ times itself plus sin φ times its quadrature, so for any shift
the best phase and gain are a linear fit of two terms, and only the shift needs a search.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.signal._lags import correlation
from seisflow.signal._sinc import interpolate_samples
from seisflow.signal._uncertainty import independent_share, projected_error
from seisflow.units import Floats

Mask = NDArray[np.bool_]

LEAST_SAMPLES = 12
_STEPS_PER_SAMPLE = 4
_LONG_ODDS = 20.0


@attrs.frozen
class Match:
    """A shift in samples and a phase in radians, with standard errors, and the gain.

    `rival` is another shift that fits nearly as well, or NaN.
    """

    shift: float
    phase: float
    gain: float
    shift_error: float
    phase_error: float
    rival: float = math.nan


def best_match(
    pair: Floats,
    trace: Floats,
    scored: Callable[[float], Mask],
    reach: float,
    phase: float | None,
) -> tuple[Match, Mask]:
    """Search shifts up to `reach` samples, and give the match and the samples it was scored on.

    `pair` holds the synthetic and its quadrature, longer than the trace by the same margin at each
    end. `scored` gives the samples of the trace that the logs cover after a shift.
    """
    from scipy.optimize import minimize_scalar

    margin = (pair.shape[-1] - trace.size) // 2
    shifts = np.linspace(-reach, reach, 2 * math.ceil(reach * _STEPS_PER_SAMPLE) + 1)
    masks = np.array([scored(shift) for shift in shifts])
    if masks.sum(axis=1).max() < LEAST_SAMPLES:
        raise InputError("Too few live samples of the trace lie beside the logs. Widen the window.")
    columns = np.flatnonzero(masks.any(axis=0))

    def moved(shift: float | Floats, at: NDArray[np.intp]) -> Floats:
        positions = margin + at - np.reshape(shift, (-1, 1))
        return np.asarray(interpolate_samples(pair[:, None], positions), np.float64)

    weights = masks[:, columns].astype(float)
    found = _fit(moved(shifts, columns), np.nan_to_num(trace[columns]), weights, phase)[0]
    share = _share(pair[0, margin + columns], np.nan_to_num(trace[columns]))
    best, rival = _likeliest(found, weights.sum(axis=1), share)
    shift, mask = float(shifts[best]), masks[best]

    def fit(shift: float) -> tuple[Floats, Floats, Floats]:
        at = np.flatnonzero(mask)
        return _fit(moved(shift, at), trace[at], np.ones((1, at.size)), phase)

    # Samples that enter the window make steps in the correlation, so it is held while refining.
    for _ in range(2 if reach > 0 else 0):
        mask = scored(shift) if scored(shift).sum() >= LEAST_SAMPLES else mask
        bounds = max(shift - 1, -reach), min(shift + 1, reach)
        peak = minimize_scalar(lambda x: -fit(x)[0][0], bounds=bounds, options={"xatol": 1e-6})
        shift = float(peak.x)
    at = np.flatnonzero(mask)
    angle, gain = (float(part[0]) for part in fit(shift)[1:])
    before, (plain, turned), after = moved(shift + np.array([-0.01, 0, 0.01]), at).swapaxes(0, 1)
    cos, sin = math.cos(angle), math.sin(angle)
    model = cos * plain + sin * turned
    slopes = gain * np.stack([[cos, sin] @ (after - before) / 0.02, cos * turned - sin * plain])
    free = np.array([reach > 0, phase is None])
    errors = np.zeros(2)
    errors[free] = _standard_errors(slopes[free], model, trace[at] - gain * model)
    other = math.nan if rival is None else float(shifts[rival])
    return Match(shift, angle, gain, float(errors[0]), float(errors[1]), other), mask


def chance(synthetic: Floats, trace: Floats, reach: float, free_phase: bool) -> float:
    """Give the probability that the search would match an unrelated trace as well.

    Independent samples are counted as in Bartlett (1935), and the search by how often a random
    correlogram, or its envelope, is expected to rise through the level found (Rice, 1944).
    """
    from scipy.special import stdtr

    found = min(correlation(synthetic, trace), 1 - 1e-12)
    if found <= 0:
        return 1.0
    independent = max(trace.size * _share(synthetic, trace), 3.0)
    spectra = [
        np.abs(np.fft.rfft(part - part.mean(), 2 * part.size)) for part in (synthetic, trace)
    ]
    cycles, power = np.fft.rfftfreq(2 * trace.size), (spectra[0] * spectra[1]) ** 2
    centre = np.average(cycles, weights=power) if free_phase else 0.0
    spread = math.sqrt(np.average((cycles - centre) ** 2, weights=power))
    level = found * math.sqrt((independent - 2) / (1 - found**2))
    tail = (1 - found**2) ** ((independent - 2) / 2)
    crossings = 2 * reach * spread * tail * (math.sqrt(2 * math.pi) * level if free_phase else 1.0)
    at_one_shift = tail if free_phase else float(stdtr(independent - 2, -level))
    return float(1 - (1 - at_one_shift) * math.exp(-crossings))


def _share(first: Floats, second: Floats) -> float:
    """Give the share of samples that count as independent in a correlation, which has no mean."""
    return independent_share(first - first.mean(), second - second.mean())


def _likeliest(found: Floats, counts: Floats, share: float) -> tuple[int, int | None]:
    """Choose among the peaks of a correlogram, whose ends are three standard deviations out.

    Likelihood decides rather than correlation, since a short overlap correlates well by chance,
    and a far peak must be clearly better than a near one to be believed. The second result is
    the next likeliest peak, if the odds against it are short.
    """
    found = np.where(counts >= LEAST_SAMPLES, found, -np.inf)
    around = np.pad(found, 1, constant_values=-np.inf)
    peaks = (found >= around[:-2]) & (found >= around[2:]) & np.isfinite(found)
    likelihood = -share * counts / 2 * np.log1p(-(np.clip(found, 0.0, 1 - 1e-9) ** 2))
    prior = -(np.linspace(-3, 3, found.size) ** 2) / 2
    belief = np.where(peaks, likelihood + prior, -np.inf)
    best = int(belief.argmax())
    others = np.where(np.abs(np.arange(found.size) - best) > _STEPS_PER_SAMPLE, belief, -np.inf)
    close = others.max() > belief[best] - math.log(_LONG_ODDS)
    return best, int(others.argmax()) if close else None


def _fit(
    pair: Floats, trace: Floats, weights: Floats, phase: float | None
) -> tuple[Floats, Floats, Floats]:
    """Give the correlation, phase and gain for each row of weights."""
    total = np.maximum(weights.sum(axis=-1, keepdims=True), 1.0)
    plain, turned, data = (
        (part - (part * weights).sum(axis=-1, keepdims=True) / total) * weights
        for part in (pair[0], pair[1], trace)
    )

    def dot(first: Floats, second: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", first, second))

    if phase is None:
        along, across, mixed = dot(plain, data), dot(turned, data), dot(plain, turned)
        angle = np.arctan2(
            dot(plain, plain) * across - mixed * along, dot(turned, turned) * along - mixed * across
        )
    else:
        angle = np.full(len(weights), phase)
    model = np.cos(angle)[:, None] * plain + np.sin(angle)[:, None] * turned
    energy = np.maximum(dot(model, model), 1e-150)
    projection = dot(model, data)
    found = projection / np.sqrt(energy * np.maximum(dot(data, data), 1e-150))
    return found, angle, np.abs(projection) / energy


def _standard_errors(slopes: Floats, model: Floats, residual: Floats) -> Floats:
    """Linearise the fit, allowing for a residual that is as band-limited as the signal."""
    from scipy.special import ndtri, stdtrit

    influence = np.asarray(np.linalg.pinv(np.vstack([slopes, model]).T), float)[: len(slopes)]
    if influence.size == 0:
        return np.empty(0)
    left = residual - residual.mean()
    error, freedom = projected_error(influence, left, axes=1, fitted=len(slopes) + 1)
    # A tie does not keep the degrees of freedom, so twice the error must itself be a 95 % interval.
    return np.asarray(error * stdtrit(np.maximum(freedom, 3.0), 0.975) / ndtri(0.975))
