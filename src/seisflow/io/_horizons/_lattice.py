"""Recovering the rows and columns of a survey from map positions alone."""

import numpy as np
from numpy.typing import NDArray

from seisflow.units import Floats

__all__: list[str] = []

_SAMPLE, _FEW = 400, 30
_TOLERANCE = 0.2
"""How far from its node a point may lie, in bins. Files often round positions to the metre."""


def lattice_indices(positions: Floats) -> NDArray[np.intp] | None:
    """Give the row and column of each point, or None if the points lie on no even lattice.

    The lattice may be rotated, skewed and full of holes. Whatever the order of the points,
    columns advance along its more easterly axis and rows northward.
    """
    from scipy.spatial import KDTree

    points = np.unique(positions[:, 0] + 1j * positions[:, 1])
    points = np.stack([points.real, points.imag], axis=-1)
    if len(points) < 2:
        return np.zeros(positions.shape, np.intp)
    tree, sample = KDTree(points), points[:: len(points) // _SAMPLE + 1]

    def neighbours(count: int) -> Floats:
        found = tree.query(sample, k=list(range(2, min(count + 1, len(points)) + 1)))[1]
        return np.asarray(points[found] - sample[:, None])

    along = _usual_step(neighbours(1)[:, 0])
    if not np.linalg.norm(along) > 1e-6:
        return None
    # Where only every tenth line was picked, the next line is many neighbours away.
    steps = (_step_across(neighbours(count), along) for count in (8, 128, 1024))
    across = next((step for step in steps if step is not None), along[::-1] * (1, -1))
    origin = sample[np.linalg.norm(sample - np.median(sample, axis=0), axis=-1).argmin()]
    indices = _grown(positions - origin, _oriented(along, across))
    return None if indices is None else indices - indices.min(axis=0)


def _usual_step(steps: Floats) -> Floats:
    """Average the commonest of some steps, which count the same forward and backward."""
    both = np.concatenate([steps, -steps])
    lengths = np.linalg.norm(steps, axis=-1)
    alike = np.linalg.norm(steps[:, None] - both, axis=-1) <= _TOLERANCE * lengths[:, None]
    # A longer step could be two bins, so only the shorter steps compete.
    votes = alike.sum(axis=1) * (lengths <= 1.2 * np.quantile(lengths, 0.05))
    return np.asarray(both[alike[votes.argmax()]].mean(axis=0))


def _step_across(neighbours: Floats, along: Floats) -> Floats | None:
    """Find the step to the next line, from each point's neighbours in order of distance."""
    aside = np.abs(neighbours @ (along[::-1] * (1, -1))) / np.linalg.norm(along)
    off_line = aside > 0.5 * np.linalg.norm(neighbours, axis=-1)
    found = np.flatnonzero(off_line.any(axis=1))
    if found.size == 0:
        return None
    steps = neighbours[found, off_line[found].argmax(axis=1)]
    # Beside a hole the nearest point of the next line is some bins along it.
    return _usual_step(steps - np.rint(steps @ along / (along @ along))[:, None] * along)


def _oriented(first: Floats, second: Floats) -> Floats:
    """Order two steps as that between rows, northward, and that between columns, eastward."""
    easterly = [abs(step[0]) / np.linalg.norm(step) for step in (first, second)]
    row, column = (second, first) if easterly[0] > easterly[1] else (first, second)
    return np.stack([row if row[1] > 0 else -row, column if column[0] > 0 else -column])


def _grown(offsets: Floats, steps: Floats) -> NDArray[np.intp] | None:
    """Index the points outward from the origin, refining the steps so that errors never add up."""
    distances = np.abs(offsets @ np.linalg.pinv(steps)).max(axis=-1)
    origin, reach = np.zeros(2), 1.5
    while reach < 4 * distances.max() + 2:
        near = offsets[distances <= reach]
        near = near[:: len(near) // 20_000 + 1]
        indices = np.rint((near - origin) @ np.linalg.pinv(steps))
        centred, misfit = indices - indices.mean(axis=0), near - indices @ steps
        # The faint pull toward the earlier steps keeps them where the points say nothing.
        steps = steps + np.linalg.solve(centred.T @ centred + np.eye(2), centred.T @ misfit)
        origin, reach = (near - indices @ steps).mean(axis=0), 2 * reach
    exact = (offsets - origin) @ np.linalg.pinv(steps)
    misfit = exact - np.rint(exact)
    on_nodes = np.abs(misfit).max() <= _TOLERANCE and np.abs(exact).max() < 1e9
    # A few points come that near some lattice by chance, so they must be nearer.
    if len(offsets) < _FEW and np.abs(misfit @ steps).max() > 1.0:
        return None
    return np.rint(exact).astype(np.intp) if on_nodes else None
