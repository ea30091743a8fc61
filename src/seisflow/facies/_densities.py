"""The likelihood of each class, as sums of Student's t densities on standardised attributes."""

import math
from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow._kernels import kernel, over_blocks
from seisflow.records import Record
from seisflow.units import Floats

__all__: list[str] = []

Likelihood: TypeAlias = Literal["blend", "gaussian", "kernel"]

FLOOR = 1e-5
"""The least variance of a class, as a share of that of all the samples: blocky logs have none."""
_GAUSSIAN = 1e8
"""Degrees of freedom that make Student's t a Gaussian."""
_TAILS = (4.0, 8.0, 20.0, _GAUSSIAN)
_MOST_KERNELS = 64


@attrs.frozen
class Density(Record):
    """Kernels at `centres` with `shares` that sum to one, all of one `scale` matrix."""

    centres: Floats
    shares: Floats
    scale: Floats
    freedom: float

    def log_at(self, points: Floats, errors: Floats) -> Floats:
        """Give the logarithm of the density, widened by one covariance or one for each point."""
        size = len(self.scale)
        found = self._evaluated(points, errors)[0]
        half = (self.freedom + size) / 2
        constant = math.lgamma(half) - math.lgamma(self.freedom / 2)
        return found + constant - size / 2 * math.log(self.freedom * math.pi)

    def squared_distance(self, points: Floats, errors: Floats) -> Floats:
        """Give Mahalanobis's distance to the nearest kernel, squared."""
        return self._evaluated(points, errors)[1]

    def _evaluated(self, points: Floats, errors: Floats) -> tuple[Floats, Floats]:
        found = np.empty((len(points), 2))
        centres, shares = np.array(self.centres, order="C"), np.array(self.shares)

        def work(rows: slice) -> None:
            scales = self.scale + (errors[rows] if len(errors) > 1 else errors)
            given = np.array(points[rows], order="C"), np.ascontiguousarray(scales)
            _sum_kernels(*given, centres, shares, float(self.freedom), found[rows])

        over_blocks(work, len(points), least=20_000 // len(shares))
        return found[:, 0], found[:, 1]


@kernel
def _sum_kernels(
    points: Floats, scales: Floats, centres: Floats, shares: Floats, freedom: float, found: Floats
) -> None:
    size = points.shape[1]
    root, white, squares = np.zeros((size, size)), np.empty(size), np.empty(len(shares))
    volume = 0.0
    for n in range(len(points)):
        if n < len(scales):
            volume = 0.0
            for i in range(size):
                for j in range(i + 1):
                    rest = scales[n, i, j]
                    for k in range(j):
                        rest -= root[i, k] * root[j, k]
                    root[i, j] = math.sqrt(rest) if i == j else rest / root[j, j]
                volume += math.log(root[i, i])
        nearest = math.inf
        for c in range(len(shares)):
            square = 0.0
            for i in range(size):
                rest = points[n, i] - centres[c, i]
                for k in range(i):
                    rest -= root[i, k] * white[k]
                white[i] = rest / root[i, i]
                square += white[i] ** 2
            squares[c], nearest = square, min(nearest, square)
        # Counted from the nearest kernel, the sum cannot underflow.
        total, power = 0.0, -(freedom + size) / 2
        for c in range(len(shares)):
            total += shares[c] * ((freedom + squares[c]) / (freedom + nearest)) ** power
        found[n, 0] = math.log(total) + power * math.log1p(nearest / freedom) - volume
        found[n, 1] = nearest


@attrs.frozen(eq=False)
class Cloud:
    """The samples of one class, with shares that sum to one, and how many count as independent."""

    points: Floats
    shares: Floats
    independent: float
    pooled: Floats
    """The covariance within all the classes, which stands in where a class has too few samples."""

    @property
    def mean(self) -> Floats:
        return np.asarray(self.shares @ self.points)

    @property
    def covariance(self) -> Floats:
        count, size = self.points.shape
        own = scatter(self.points - self.mean, self.shares)
        if count < 2 * size + 2:
            return np.asarray((count * own + 2 * self.pooled) / (count + 1) + FLOOR * np.eye(size))
        return np.asarray(own * count / (count - 1) + FLOOR * np.eye(size))

    def gaussian(self) -> Density:
        return Density(self.mean[None], np.ones(1), self.covariance, _GAUSSIAN)

    def predictive(self) -> Density:
        """Allow for the errors of the mean and covariance (Geisser, 1964)."""
        scale = self.covariance * (1 + 1 / self.independent)
        return Density(self.mean[None], np.ones(1), scale, self.independent + 2)

    def robust(self) -> Density:
        """Fit Student's t, whose centre and scale a class's stragglers do not pull."""
        if len(self.points) < 10 * self.points.shape[1]:
            return self.predictive()
        exact = np.zeros((1, *self.pooled.shape))
        fits = [self._with_tails(freedom) for freedom in _TAILS]
        best = max(fits, key=lambda fit: float(self.shares @ fit.log_at(self.points, exact)))
        freedom = 1 / (1 / (self.independent + 2) + 1 / best.freedom)
        return best.replace(scale=best.scale * (1 + 1 / self.independent), freedom=freedom)

    def kernels(self) -> Density:
        """Follow the shape of the cloud, with the bandwidth of Silverman (1986)."""
        size = self.points.shape[1]
        # Neighbours in a well are not independent, yet they do trace out the cloud's shape.
        count = math.sqrt(self.independent * len(self.points))
        width = min((4 / (size + 2) / count) ** (2 / (size + 4)), 1.0) + 1 / count
        scale = width * (count * self.covariance + 2 * self.pooled) / (count + 2)
        centres, shares, within = self._grouped()
        return Density(centres, shares, scale + within, count + 2)

    def is_gaussian(self) -> bool:
        """Test the skewness and kurtosis (Mardia, 1970), at a level of one in a thousand."""
        from scipy.special import chdtri

        count, size = self.points.shape
        white = self._whitened()
        third = np.einsum("n,ni,nj,nk->ijk", self.shares, white, white, white)
        skewed = count * np.sum(third**2) / 6 > chdtri(size * (size + 1) * (size + 2) / 6, 0.001)
        excess = self.shares @ np.sum(white**2, axis=1) ** 2 - size * (size + 2)
        return not (skewed or abs(excess) > 3.5 * math.sqrt(8 * size * (size + 2) / count))

    def _whitened(self) -> Floats:
        root = np.linalg.cholesky(self.covariance)
        return np.asarray(np.linalg.solve(root, (self.points - self.mean).T).T)

    def _with_tails(self, freedom: float) -> Density:
        size, found = self.points.shape[1], self.gaussian()
        for _ in range(15 if freedom < _GAUSSIAN else 0):
            squares = found.squared_distance(self.points, np.zeros((1, size, size)))
            weights = self.shares / (freedom + squares)
            weights /= weights.sum()
            centre = weights @ self.points
            scale = scatter(self.points - centre, weights) + FLOOR * np.eye(size)
            found = Density(centre[None], np.ones(1), scale, freedom)
        return found

    def _grouped(self) -> tuple[Floats, Floats, Floats]:
        """Merge near samples, by halving the loosest group, so that a volume costs little."""
        white = self._whitened()

        def described(rows: np.typing.NDArray[np.intp]) -> tuple[Floats, Floats]:
            apart = white[rows] - np.average(white[rows], axis=0, weights=self.shares[rows])
            return apart, self.shares[rows] @ apart**2

        groups = [np.arange(len(white))]
        spreads = [described(groups[0])[1].max()]
        while len(groups) < _MOST_KERNELS and max(spreads) > 1e-12:
            rows = groups.pop(loosest := int(np.argmax(spreads)))
            del spreads[loosest]
            apart, _ = described(rows)
            axis = np.linalg.eigh(scatter(apart, self.shares[rows]))[1][:, -1]
            for part in (rows[apart @ axis > 0], rows[apart @ axis <= 0]):
                groups.append(part)
                spreads.append(described(part)[1].sum())
        shares = np.array([self.shares[rows].sum() for rows in groups])
        centres = np.array([self.shares[rows] @ self.points[rows] for rows in groups])
        centres /= shares[:, None]
        within = scatter(self.points - self.mean, self.shares) - scatter(
            centres - self.mean, shares
        )
        return centres, shares, within


def scatter(apart: Floats, shares: Floats) -> Floats:
    """Give the weighted sum of the outer products of some rows."""
    return np.asarray((apart.T * shares) @ apart)


def opinions(clouds: list[Cloud], likelihood: Likelihood) -> tuple[tuple[Density, ...], ...]:
    """Give each of the ways in which the classes are described, as a density for each class."""
    ways = [Cloud.gaussian if likelihood != "kernel" else Cloud.kernels]
    if likelihood == "blend":
        ways += [Cloud.predictive, Cloud.robust]
        # Where Gaussians fit, kernels would add only their noise.
        ways += [] if all(cloud.is_gaussian() for cloud in clouds) else [Cloud.kernels]
    return tuple(tuple(way(cloud) for cloud in clouds) for way in ways)
