"""The distinct places of a survey's sources or receivers, and which lie next to which."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seisflow.errors import InputError
from seisflow.prestack._geometry import Indices, header, labels_of, positions
from seisflow.records import Gather
from seisflow.units import LENGTH, Floats

__all__: list[str] = []

ENDS = ("source", "receiver")


class Stations(NamedTuple):
    """The station of each trace, and the easting and northing of each station in metres."""

    labels: Indices
    places: Floats

    @property
    def size(self) -> int:
        """The number of stations."""
        return len(self.places)

    def total(self, values: Floats | NDArray[np.bool_]) -> Floats:
        """Sum one value of each trace by station."""
        return np.asarray(np.bincount(self.labels, values, self.size), dtype=np.float64)

    def among(self, traces: Indices) -> "Stations":
        """Keep some traces, and every station."""
        return Stations(self.labels[traces], self.places)


def places_of(gather: Gather, end: str) -> Floats:
    """Give trace x 2 map positions in metres. A line may have only distances along it."""
    for alone in (f"{end}_easting", f"{end}_position"):
        if alone in gather.headers and f"{end}_northing" not in gather.headers:
            return np.column_stack([header(gather, alone, LENGTH), np.zeros(len(gather))])
    return positions(gather, end)


def stations_of(gather: Gather, end: str) -> Stations:
    """Tell the sources or the receivers apart, by their positions to the nearest decimetre."""
    places = places_of(gather, end)
    labels = labels_of(*places.round(1).T)
    if lost := np.count_nonzero(labels < 0):
        raise InputError(
            f"{lost} of {len(gather)} traces have no {end} position, so they belong to no station. "
            "Fill in their coordinates, or leave them out."
        )
    sums = np.column_stack([np.bincount(labels, axis) for axis in places.T])
    return Stations(labels, sums / np.bincount(labels)[:, None])


def nearest(places: Floats, among: Floats, count: int) -> tuple[Floats, Indices]:
    """Give place x neighbour distances and indices, for up to `count` neighbours."""
    from scipy.spatial import KDTree

    # Regular stations are equally far apart, and rounding must not choose between them.
    moved = places + 3.1e-4 / 2.3 ** np.arange(places.shape[1])
    found = np.asarray(KDTree(among).query(moved, list(range(1, min(count, len(among)) + 1)))[1])
    return np.linalg.norm(among[found] - places[:, None], axis=-1), found


def neighbours(places: Floats, count: int) -> Indices:
    """Give each of some places its nearest others."""
    return nearest(places, places, count + 1)[1][:, 1:]


def mixing(members: Indices, weights: Floats, count: int) -> sparse.csr_array:
    """Give the matrix whose each row sums some of `count` items under weights."""
    rows = np.repeat(np.arange(len(members)), members.shape[1])
    return sparse.csr_array((weights.ravel(), (rows, members.ravel())), (len(members), count))


def interpolation(places: Floats, among: Floats, *, skip: int = 0) -> sparse.csr_array:
    """Give the matrix that interpolates from the four nearest, after the `skip` very nearest."""
    distances, found = nearest(places, among, 4 + skip)
    weights = 1 / np.maximum(distances[:, skip:], 1e-3) ** 2
    return mixing(found[:, skip:], weights / weights.sum(axis=1, keepdims=True), len(among))
