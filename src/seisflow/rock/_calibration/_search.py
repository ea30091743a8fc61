"""A robust bounded fit to several logs at once, with errors from leaving out runs of depth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.signal._robust import noise_scale, reweighted
from seisflow.signal._uncertainty import independent_share
from seisflow.units import Floats

_LEAST_NOISE = 2e-3
"""No log is trusted to better than this share, so that one exact log cannot outweigh the rest."""
_MOST_BLOCKS, _FEWEST_BLOCKS, _BEDS_A_BLOCK = 12, 5, 4
_PRIOR = 12.0
"""The precision of a parameter that could lie anywhere between 0 and 1."""


class Found(NamedTuple):
    """The outcome of `search`. Arrays of data are log x sample."""

    point: Floats
    covariance: Floats
    unbounded: Floats
    """Where one more step would go if there were no bounds."""
    held_out: Floats
    """Each sample as predicted by a fit that left out its block."""
    rejected: NDArray[np.bool_]
    blocks: int
    independent: float
    converged: bool


def search(predict: Callable[[Floats, slice], Floats], start: Floats, logs: Floats) -> Found:
    """Fit parameters that run from 0 to 1, so that `predict(point, rows)` gives `logs` there.

    Each log counts by its own scatter. The errors are a jackknife over contiguous blocks (Künsch,
    1989), which needs no model of how beds, tools and the several logs share their misfit.
    """
    from scipy.optimize import least_squares, lsq_linear

    everywhere, known = slice(None), np.isfinite(logs)
    level = np.nanmedian(logs, axis=-1, keepdims=True)

    def misfit(point: Floats) -> Floats:
        # A model that fails at a sample is as wrong there as it can be.
        return np.asarray((np.nan_to_num(predict(point, everywhere)) - logs) / level)

    def size_of(residuals: Floats) -> Floats:
        centred = residuals - np.nanmedian(residuals, axis=-1, keepdims=True)
        return np.maximum(noise_scale(centred), _LEAST_NOISE)[:, None]

    # The first parameter sets the stiffness, and a frame that has collapsed gives no gradient.
    trials = [np.r_[first, start[1:]] for first in (start[0], 0.3, 0.6, 0.9)]
    point = min(trials, key=lambda trial: float(np.nanmean(np.abs(misfit(trial)))))
    root, scale, fit = np.ones(logs.shape), np.full((len(logs), 1), 0.03), None

    def weighted(shifted: Floats) -> Floats:
        return np.asarray((np.nan_to_num(misfit(shifted - 1)) * root).ravel())

    def residuals_of(weights: Floats) -> Floats:
        nonlocal point, root, scale, fit
        root = np.sqrt(weights) * known / scale
        fit = least_squares(
            weighted,
            # The steps of the derivatives are relative, so the origin is kept out of reach.
            1 + point,
            bounds=(1, 2),
            method="dogbox",
            diff_step=np.full(point.size, 1e-4),
            ftol=1e-4,
            xtol=1e-6,
            max_nfev=40,
        )
        point, residuals = fit.x - 1, misfit(fit.x - 1)
        scale = size_of(residuals)
        return residuals

    weights = reweighted(residuals_of, logs.shape, least_noise=_LEAST_NOISE, passes=2)
    assert fit is not None
    jacobian, residuals = np.asarray(fit.jac).reshape(*logs.shape, -1), fit.fun.reshape(logs.shape)
    count = logs.shape[-1]
    shares = [independent_share(row, np.ones(count)) for row in residuals if row.any()]
    independent = count * min(shares, default=1.0)
    blocks = int(np.clip(independent // _BEDS_A_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS))
    edges = np.linspace(0, count, blocks + 1).round().astype(int)
    ridge = _PRIOR * np.eye(point.size)

    def kept(rows: slice) -> tuple[Floats, Floats]:
        design = np.delete(jacobian, rows, axis=1).reshape(-1, point.size)
        return design, np.delete(residuals, rows, axis=1).ravel()

    def step(design: Floats, left: Floats) -> Floats:
        return np.asarray(-np.linalg.solve(design.T @ design + ridge, design.T @ left))

    held_out, steps = np.empty(logs.shape), []
    for rows in map(slice, edges[:-1], edges[1:]):
        design, left = kept(rows)
        steps.append(step(design, left))
        damped = np.vstack([design, np.sqrt(ridge)]), np.r_[-left, np.zeros(point.size)]
        move = lsq_linear(*damped, bounds=(-point, 1 - point), method="bvls").x
        held_out[:, rows] = predict(np.clip(point + move, 0, 1), rows)
    design, left = kept(slice(0))
    inverse = np.linalg.inv(design.T @ design + ridge)
    # A weight that falls with the residual pulls less than it weighs (Huber, 1981).
    trust = np.sqrt(weights[known])
    slack = np.mean(trust**2) / max(np.mean(trust * (5 * trust - 4)), 0.3)
    spread = slack * (np.array(steps) - np.mean(steps, axis=0))
    # What the data do not determine is as uncertain as its bounds are wide.
    covariance = (blocks - 1) / blocks * spread.T @ spread + inverse @ ridge @ inverse
    return Found(
        point=point,
        covariance=covariance,
        unbounded=point + step(design, left),
        held_out=held_out,
        rejected=known & (weights == 0),
        blocks=blocks,
        independent=independent,
        converged=bool(fit.status > 0),
    )
