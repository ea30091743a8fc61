"""How deep each bin of a surface can be filled with something buoyant before it leaks."""

import heapq

import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import kernel
from seisflow.units import Floats

__all__: list[str] = []


def rim(depth: Floats) -> NDArray[np.bool_]:
    """Mark the picks at the edge of the grid or beside a hole, beyond which nothing is known."""
    from scipy.ndimage import binary_erosion

    known = np.isfinite(depth)
    return np.asarray(known & ~binary_erosion(known, np.ones((3, 3), dtype=bool)))


def spill_bins(depth: Floats) -> NDArray[np.int64]:
    """Give for each bin the flat index of the deepest point on its shallowest way off the map."""
    padded = np.pad(depth, 1, constant_values=np.nan)
    found = _flood(padded.ravel(), np.flatnonzero(np.pad(rim(depth), 1)), padded.shape[1])
    own = np.pad(np.arange(depth.size).reshape(depth.shape), 1).ravel()
    return np.asarray(own[found].reshape(padded.shape)[1:-1, 1:-1])


@kernel
def _flood(depth: Floats, exits: NDArray[np.intp], width: int) -> NDArray[np.int64]:
    """Work inward from the exits, always from the shallowest (Barnes et al., 2014)."""
    spill, reached = np.arange(depth.size), np.isnan(depth)
    front = [(depth[place], place) for place in exits]
    heapq.heapify(front)
    for place in exits:
        reached[place] = True
    while front:
        level, place = heapq.heappop(front)
        for step in (-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1):
            other = place + step
            if not reached[other]:
                reached[other] = True
                if depth[other] < level:
                    spill[other] = spill[place]
                heapq.heappush(front, (max(level, depth[other]), other))
    return spill
