"""The kriging equations on plain numbers, for a variogram whose sill is one."""

import functools
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.horizons._kriging.variogram import Shape
from seisflow.units import Floats

__all__: list[str] = []

MOST_AT_ONCE = 500
"""With more points than this, each bin is kriged from its neighbours."""
_SPREAD_OUT, _NEIGHBOURS = 300, 14
_JITTER = 1e-12
_NUMBERS_PER_BLOCK = 1_000_000


def design_of(drift: Floats, at_points: Floats) -> Floats:
    """Put a constant before a drift, scaled by its values at the points so that solves are safe."""
    spread = at_points.std(axis=0)
    scaled = (drift - at_points.mean(axis=0)) / np.where(spread > 0, spread, 1.0)
    return np.column_stack([np.ones(len(drift)), scaled])


def check_design(at_points: Floats) -> None:
    """Refuse a drift whose weights the points cannot determine."""
    design = design_of(at_points, at_points)
    level = at_points.std(axis=0) <= 1e-10 * np.abs(at_points).max(axis=0)
    if level.any() or np.linalg.matrix_rank(design, tol=1e-7) < design.shape[1]:
        raise InputError(
            f"The drift cannot be fitted to these {len(design)} points: it is the same at all of "
            "them, or they are too few, or in one line. Leave the drift out, or add points."
        )


def spread_out(places: Floats, count: int) -> NDArray[np.intp]:
    """Choose points one by one, each the farthest from those before, whatever their order."""
    chosen = [int(np.lexsort(places.T)[0])]
    nearest = np.full(len(places), np.inf)
    for _ in range(count - 1):
        nearest = np.minimum(nearest, np.sum((places - places[chosen[-1]]) ** 2, axis=1))
        chosen.append(int(nearest.argmax()))
    return np.array(chosen)


@attrs.frozen(eq=False)
class System:
    """Kriging from some points, whose drift is given as point x map."""

    shape: Shape
    places: Floats
    drift: Floats

    def interpolate(self, values: Floats, targets: Floats, drift: Floats) -> Floats:
        """Give the estimate at some targets, from values at the points."""
        design = design_of(drift, self.drift)
        if self._is_local:
            trend, rest = self._trend(values)
            parts = [np.sum(w * rest[rows], axis=1) for rows, w, _ in self._local(targets)]
            return np.asarray(design @ trend + np.concatenate(parts))
        dual = self._inverse[:, : len(values)] @ values
        return np.concatenate([right @ dual for right in self._right_sides(targets, design)])

    def estimate(self, values: Floats, targets: Floats, drift: Floats) -> tuple[Floats, Floats]:
        """Give the estimate and its variance."""
        design = design_of(drift, self.drift)
        if self._is_local:
            trend, rest = self._trend(values)
            parts = [(np.sum(w * rest[at], axis=1), left) for at, w, left in self._local(targets)]
            found, variance = np.concatenate(parts, axis=1)
            return design @ trend + found, np.maximum(variance, 0.0)
        parts = []
        for right in self._right_sides(targets, design):
            weights = right @ self._inverse
            parts.append((weights[:, : len(values)] @ values, 1 - np.sum(weights * right, axis=1)))
        found, variance = np.concatenate(parts, axis=1)
        return found, np.where(variance > 100 * _JITTER, variance, 0.0)

    def left_out(self, values: Floats) -> tuple[Floats, Floats]:
        """Give each value less its estimate from the others, and the variance (Dubrule, 1983)."""
        if self._is_local:
            _, rest = self._trend(values)
            local = self._local(self.places, without_nearest=True)
            parts = [(np.sum(w * rest[rows], axis=1), left) for rows, w, left in local]
            found, variance = np.concatenate(parts, axis=1)
            return rest - found, np.maximum(variance, _JITTER)
        inverse = self._inverse[: len(values), : len(values)]
        # A point that alone fixes a term of the drift cannot be predicted.
        diagonal = np.where(np.diag(inverse) > 1e-9, np.diag(inverse), np.nan)
        return np.asarray(inverse @ values / diagonal, dtype=float), np.asarray(1 / diagonal)

    @property
    def _is_local(self) -> bool:
        return len(self.places) > MOST_AT_ONCE

    @functools.cached_property
    def _inverse(self) -> Floats:
        design = design_of(self.drift, self.drift)
        between = self.shape.between(self.places, self.places) + _JITTER * np.eye(len(design))
        corner = np.zeros((design.shape[1],) * 2)
        return np.asarray(np.linalg.inv(np.block([[between, design], [design.T, corner]])))

    def _right_sides(self, targets: Floats, design: Floats) -> Iterator[Floats]:
        size = _NUMBERS_PER_BLOCK // len(self.places)
        for first in range(0, len(targets), size):
            rows = slice(first, first + size)
            yield np.hstack([self.shape.between(targets[rows], self.places), design[rows]])

    def _trend(self, values: Floats) -> tuple[Floats, Floats]:
        design = design_of(self.drift, self.drift)
        trend = np.asarray(np.linalg.lstsq(design, values)[0], dtype=float)
        return trend, values - design @ trend

    def _local(
        self, targets: Floats, *, without_nearest: bool = False
    ) -> Iterator[tuple[NDArray[np.intp], Floats, Floats]]:
        """Give the neighbours of blocks of targets, their weights, and the variance left.

        Half come from a sparse choice of the points, or a bin between two lines of dense picks
        would see only the nearer line.
        """
        from scipy.spatial import KDTree

        sparse = spread_out(self.places, _SPREAD_OUT)
        groups = sparse, np.setdiff1d(np.arange(len(self.places)), sparse)
        trees = [KDTree(self.places[group] @ self.shape.stretch) for group in groups]
        size = _NUMBERS_PER_BLOCK // (2 * _NEIGHBOURS) ** 2
        for first in range(0, len(targets), size):
            block = targets[first : first + size]
            found = [tree.query(block @ self.shape.stretch, _NEIGHBOURS) for tree in trees]
            rows = np.hstack([group[at] for group, (_, at) in zip(groups, found, strict=True)])
            order = np.argsort(np.hstack([apart for apart, _ in found]), axis=1)
            rows = np.take_along_axis(rows, order, axis=1)[:, int(without_nearest) :]
            near, count = self.places[rows], rows.shape[1]
            left, right = np.ones((len(block), count + 1, count + 1)), np.ones(rows.shape)[:, :1]
            left[:, :-1, :-1] = self.shape.between(near, near) + _JITTER * np.eye(count)
            left[:, -1, -1] = 0.0
            right = np.hstack([self.shape.between(block[:, None], near)[:, 0], right])
            weights = np.asarray(np.linalg.solve(left, right[..., None])[..., 0], dtype=float)
            yield rows, weights[:, :-1], 1 - np.sum(weights * right, axis=1)
