"""Shifts to a fraction of a sample, by regularised Gauss-Newton steps (Rickett et al., 2007).

Each sample counts by its local signal-to-noise ratio, so noise and new reflections count for
little. The strain is expected to be near zero except where the data have shown otherwise, so long
stretches of constant shift are averaged without blurring the reservoir.
"""

import itertools

import numpy as np
from scipy import linalg

from seisflow.signal._running import local_mean
from seisflow.signal._signals import zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.timelapse._conditioning import balanced
from seisflow.units import Floats

__all__: list[str] = []

_STEPS = 8
_INDEPENDENT_PER_PERIOD = 3.0
_LEAST_NOISE_POWER = 1e-3
# The strain that is expected everywhere halves at each step: the coarse path may be flat where the
# truth is not, so the first steps need slack.
_FIRST_STRAIN = 0.1
# At 1 the penalty is total variation, which shrinks a step; at 2 it lets steps grow out of noise.
_STRAIN_POWER = 1.75
# The chi-squared, over four periods, at which a neighbour's weight has fallen to 1/e.
_AGREEMENT = 8.0


def refined_shifts(
    monitor: Floats, base: Floats, shifts: Floats, *, period: float, length: float
) -> tuple[Floats, Floats]:
    """Improve the shifts of trace x time arrays, and give each sample's weight (1 / variance).

    `period`, `length` and the shifts are in samples.
    """
    for step in range(_STEPS):
        weight, pull = _evidence(monitor, base, shifts, period)
        seen = np.maximum(local_mean(np.diff(shifts) ** 2, 2 * length), 0)
        strain = np.sqrt(seen + (_FIRST_STRAIN / 2**step) ** 2)
        tension = 2 / (length * strain**_STRAIN_POWER)
        shifts = _smoothest_fit(weight, pull, shifts, tension, length**2)
    return shifts, weight


def laterally_averaged(shifts: Floats, weight: Floats, *, period: float, traces: int) -> Floats:
    """Average row x column x time shifts with those neighbours that agree within the noise.

    Neighbours enter in opposite pairs, whose mean is exact for a shift that dips evenly. Dead
    traces are NaN.
    """
    rows, columns = shifts.shape[:2]
    down, across = (min(traces // 2, count - 1) for count in (rows, columns))
    padded = np.pad(shifts, [(down, down), (across, across), (0, 0)], constant_values=np.nan)
    total, count = np.zeros(shifts.shape), np.ones(shifts.shape)
    # Where a trace has no evidence of its own, it is held to the standard of its other samples.
    standard = local_mean(weight, 2 * period) + 0.1 * weight.mean(axis=-1, keepdims=True)
    for offset in itertools.product(range(down + 1), range(-across, across + 1)):
        if offset <= (0, 0):
            continue
        ahead, behind = (
            padded[down + sign * offset[0] :, across + sign * offset[1] :][:rows, :columns] - shifts
            for sign in (1, -1)
        )
        present = np.isfinite(ahead).astype(float) + np.isfinite(behind)
        change = (zeroed(ahead) + zeroed(behind)) / np.maximum(present, 1)
        chi_squared = local_mean(standard * change**2, 4 * period) * 4 * period
        trust = present * np.exp(-chi_squared / _AGREEMENT)
        total += trust * change
        count += trust
    return np.asarray(shifts + total / count)


def _evidence(
    monitor: Floats, base: Floats, shifts: Floats, period: float
) -> tuple[Floats, Floats]:
    """Linearise the misfit about the shifts: give its curvature, and minus its gradient."""
    aligned = interpolate_samples(monitor, np.arange(base.shape[-1]) + shifts, outside=np.nan)
    missing = np.isnan(aligned + base)
    later, earlier = (balanced(np.where(missing, np.nan, x), period) for x in (aligned, base))
    slope, residual = zeroed(_derivative((later + earlier) / 2)), zeroed(earlier - later)
    noise = np.maximum(local_mean(residual**2, 2 * period), 0)
    power = local_mean(zeroed(later**2 + earlier**2), 2 * period)
    coherence = np.clip(1 - noise / np.maximum(power, 1e-12), 0, 1)
    trust = coherence**2 / (noise + _LEAST_NOISE_POWER) * _INDEPENDENT_PER_PERIOD / period
    return trust * slope**2, trust * slope * residual


def _derivative(traces: Floats) -> Floats:
    """Differentiate to fourth order, or to second beside a gap or an end."""
    padded = np.pad(traces, [(0, 0), (2, 2)], constant_values=np.nan)
    near, far = (padded[:, 3:-1] - padded[:, 1:-3]) / 2, (padded[:, 4:] - padded[:, :-4]) / 4
    return np.asarray(near + zeroed(near - far) / 3)


def _smoothest_fit(
    weight: Floats, pull: Floats, shifts: Floats, tension: Floats, span: float
) -> Floats:
    """Minimise the linearised misfit plus ``tension * (slope**2 + span * curvature**2)``."""
    rigidity = span * np.minimum(tension[:, 1:], tension[:, :-1])
    bands = np.zeros((3, *shifts.shape))
    for stencil, penalty in (((-1, 1), tension), ((1, -2, 1), rigidity)):
        for i, j in itertools.combinations_with_replacement(range(len(stencil)), 2):
            bands[j - i, :, i : i + penalty.shape[-1]] += stencil[i] * stencil[j] * penalty
    # A little weight, well above rounding, keeps a trace that has no evidence where it is.
    weight = weight + 1e-11 * bands[0]
    bands[0] += weight
    # Laid end to end, the traces make one banded system with nothing to couple them.
    solved = linalg.solveh_banded(
        bands.reshape(3, -1), (weight * shifts + pull).ravel(), lower=True, check_finite=False
    )
    return np.asarray(solved.reshape(shifts.shape))
