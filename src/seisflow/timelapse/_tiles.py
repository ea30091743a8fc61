"""Which traces are neighbours, and a survey cut into tiles that fit in memory."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Traces, Volume
from seisflow.signal._signals import Samples

__all__: list[str] = []

Numbers = NDArray[np.intp]

_RIM = 8
_SPARSEST_GRID = 4


class Tile(NamedTuple):
    """Row x column: the numbers of some traces, -1 for none, and which are not just its rim."""

    numbers: Numbers
    core: NDArray[np.bool_]

    def samples_of(self, traces: Traces) -> Samples:
        """Copy these traces, with NaN for those that are missing or marked dead."""
        at = np.unravel_index(np.maximum(self.numbers, 0), traces.samples.shape[:-1])
        samples, absent = traces.samples[at], self.numbers < 0
        if "dead" in traces.headers:
            absent = absent | (traces.headers["dead"].magnitude[at] != 0)
        samples[absent | ~samples.any(axis=-1)] = np.nan
        return samples


def layout(traces: Traces) -> Numbers:
    """Lay the numbers of the traces out as row x column, by their headers where they have any."""
    shape = traces.samples.shape[:-1]
    numbers = np.arange(math.prod(shape))
    if isinstance(traces, Volume):
        return numbers.reshape(shape)
    headers = {name: values.magnitude for name, values in traces.headers.items()}
    if "inline" in headers and "crossline" in headers:
        rows, columns = (
            np.unique(headers[name], return_inverse=True)[1] for name in ("inline", "crossline")
        )
        extent = rows.max() + 1, columns.max() + 1
        if math.prod(extent) <= _SPARSEST_GRID * numbers.size:
            grid = np.full(extent, -1)
            grid[rows, columns] = numbers
            if np.count_nonzero(grid >= 0) == numbers.size:
                return grid
    for name in ("cdp", "crossline", "inline", "depth", "offset", "angle"):
        # A header that repeats, as along a crooked line, does not say what lies beside what.
        if name in headers and np.unique(headers[name]).size == numbers.size:
            return np.argsort(headers[name])[None]
    return numbers[None]


def tiles(numbers: Numbers, most: int) -> list[Tile]:
    """Cut a layout into tiles of about `most` traces, each with a rim of its neighbours."""
    most = max(most, (4 * _RIM) ** 2 if min(numbers.shape) > 1 else 4 * _RIM)
    rows, columns = numbers.shape
    height = min(rows, max(math.isqrt(most), most // columns))
    spans = [
        np.linspace(
            0, count, 1 + (1 if count <= size else -(-count // (size - 2 * _RIM))), dtype=int
        )
        for count, size in ((rows, height), (columns, most // height))
    ]
    found = []
    for down, across in itertools.product(*map(itertools.pairwise, spans)):
        top, left = max(down[0] - _RIM, 0), max(across[0] - _RIM, 0)
        part = numbers[top : down[1] + _RIM, left : across[1] + _RIM]
        core = np.zeros(part.shape, dtype=bool)
        core[down[0] - top : down[1] - top, across[0] - left : across[1] - left] = True
        found.append(Tile(part, core & (part >= 0)))
    return found
