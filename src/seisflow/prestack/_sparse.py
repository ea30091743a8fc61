"""Sparse least squares for terms that many traces share, and the scatter of its answer."""

import math

import numpy as np
from scipy import sparse

from seisflow.prestack._geometry import Indices
from seisflow.units import Floats

__all__: list[str] = []

PROBES = 48
"""How many times the noise is simulated. The errors are then known to a tenth of themselves."""


def indicator(labels: Indices, count: int, values: Floats | float = 1.0) -> sparse.csr_array:
    """Give the columns of a term that each row takes from one of `count` labels."""
    rows = np.arange(labels.size)
    return sparse.csr_array((values * np.ones(rows.size), (rows, labels)), (rows.size, count))


def beside(*columns: sparse.csr_array | Floats) -> sparse.csr_array:
    """Join the columns of several terms."""
    return sparse.csr_array(sparse.hstack([sparse.csr_array(part) for part in columns]))


def above(*rows: sparse.csr_array) -> sparse.csr_array:
    """Join sets of equations. A narrower one does not involve the last unknowns."""
    width = max(part.shape[1] for part in rows)
    wide = [sparse.csr_array((r.data, r.indices, r.indptr), (r.shape[0], width)) for r in rows]
    return sparse.csr_array(sparse.vstack(wide))


def map_nodes(points: Floats, among: Floats, spacing: float) -> sparse.csr_array:
    """Interpolate bilinearly at points, from a lattice laid along the long axis of some others."""
    centre = among.mean(axis=0)
    axes = np.linalg.eigh((among - centre).T @ (among - centre))[1]
    outline = (among - centre) @ axes
    extent = np.maximum(np.ptp(outline, axis=0), 1e-9)
    cells = np.round(extent / spacing).astype(np.intp)
    place = np.clip(((points - centre) @ axes - outline.min(axis=0)) / extent, 0, 1) * cells
    first = place.astype(np.intp)
    total = sparse.csr_array((len(points), math.prod(cells + 1)))
    for corner in np.ndindex(2, 2):
        node = np.minimum(first + corner, cells)
        share = np.abs(1 - np.array(corner) - (place - first)).prod(axis=1)
        total = total + indicator(node[:, 0] * (cells[1] + 1) + node[:, 1], total.shape[1], share)
    return total


def solve_damped(
    design: sparse.csr_array,
    values: Floats,
    weights: Floats,
    damping: Floats,
    guess: Floats | None = None,
) -> Floats:
    """Minimise the weighted squares of the residuals plus the damped squares of the unknowns.

    The values are one set, or row x set.
    """
    weighted = design.T @ sparse.diags_array(weights)
    return _solve(weighted @ design, damping, weighted @ values, guess)


def simulated_errors(
    design: sparse.csr_array, weights: Floats, damping: Floats, likeness: float = 0.0
) -> Floats:
    """Give unknown x probe draws of the error of `solve_damped`, if weights are inverse variances.

    The damping counts as a prior, so what the data cannot resolve has an error too. `likeness` is
    the correlation of the noise in successive rows. Unlike the inverse of the normal matrix, this
    costs in step with the rows.
    """
    from scipy.signal import lfilter

    rng = np.random.default_rng(0)
    rooted = sparse.csr_array(design.T @ sparse.diags_array(np.sqrt(weights)))
    pulls = np.sqrt(damping)[:, None] * rng.standard_normal((damping.size, PROBES))
    for pull in pulls.T:
        white = rng.standard_normal(weights.size)
        pull += rooted @ lfilter([math.sqrt(1 - likeness**2)], [1, -likeness], white)
    return _solve(rooted @ rooted.T, damping, pulls, None)


def serial_likeness(residuals: Floats) -> float:
    """Give the correlation of successive residuals, from 0 to 0.9."""
    squares = residuals @ residuals
    return float(np.clip(residuals[1:] @ residuals[:-1] / squares, 0, 0.9)) if squares else 0.0


def earns_its_terms(drop: float, terms: int, likeness: float) -> bool:
    """Say whether chi-squared fell by more than so many terms would lower it by chance."""
    return drop * (1 - likeness) / (1 + likeness) > terms + 5.5 * math.sqrt(2 * terms)


def _solve(normal: sparse.csr_array, damping: Floats, pull: Floats, guess: Floats | None) -> Floats:
    """Solve the damped normal equations for all columns at once, by conjugate gradients."""
    from scipy.sparse.linalg import LinearOperator, cg

    matrix = sparse.csr_array(normal + sparse.diags_array(damping))
    # With a diagonal of ones, the tolerance means the same for every unknown.
    scale = 1 / np.sqrt(matrix.diagonal())
    matrix = sparse.csr_array(sparse.diags_array(scale) @ matrix @ sparse.diags_array(scale))
    scale = scale.reshape(-1, *[1] * (pull.ndim - 1))
    operator = LinearOperator(
        (pull.size, pull.size), lambda x: (matrix @ x.reshape(pull.shape)).ravel(), dtype=np.float64
    )
    start = None if guess is None else (guess / scale).ravel()
    solution, _ = cg(operator, (scale * pull).ravel(), start, rtol=1e-7)
    return np.asarray(scale * solution.reshape(pull.shape))
