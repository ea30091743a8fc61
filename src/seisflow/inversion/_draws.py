"""Realisations of an inversion's errors."""

import functools

import numpy as np

from seisflow.errors import InputError
from seisflow.inversion._posterior import Modes
from seisflow.signal._signals import zeroed
from seisflow.units import Floats

NO_POSTERIOR = "This result does not hold what a draw needs. Run the inversion again."


def standard_errors(
    modes: Modes, damping: Floats, deviation: Floats, rng: np.random.Generator
) -> Floats:
    """Draw errors of unit variance, shaped like `deviation`: trace axes, then layers.

    Down a trace and between properties they are correlated as the posterior is at the typical
    damping. Neighbouring traces share them as much as they share their deviations.
    """
    if not np.isfinite(damping).any():
        raise InputError("Nothing was inverted, so there is nothing to draw. Check the data.")
    root = _root(modes, float(np.nanmedian(damping)))
    white = rng.standard_normal((*deviation.shape[:-1], len(root)))
    for axis in range(deviation.ndim - 1):
        rows, draws = np.moveaxis(zeroed(deviation), axis, 0), np.moveaxis(white, axis, 0)
        size = np.sqrt(np.sum(rows[1:] ** 2) * np.sum(rows[:-1] ** 2))
        shared = np.clip(np.sum(rows[1:] * rows[:-1]) / (size or 1.0), 0.0, 1.0)
        for row in range(1, len(draws)):
            draws[row] = shared * draws[row - 1] + np.sqrt(1 - shared**2) * draws[row]
    return white @ root


@functools.lru_cache(maxsize=2)
def _root(modes: Modes, damping: float) -> Floats:
    """Give the symmetric root of the posterior correlation, which rounding cannot reorder."""
    covariance = modes.posterior(damping)
    spread = np.sqrt(np.maximum(covariance.diagonal(), 1e-30))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T)
