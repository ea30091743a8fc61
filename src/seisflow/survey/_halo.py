"""Blocks of lines as volumes, with a margin that is computed and thrown away."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.io._segy._groups import Groups, Source
from seisflow.records import Gather, Grid, Traces, Volume
from seisflow.units import Floats, Quantity

__all__: list[str] = []

Rows = NDArray[np.intp]

_AXES = {"inline": 0, "crossline": 1, "cdp": 1}


@attrs.frozen(eq=False)
class Lines:
    """The grid of a whole survey, and the header whose lines it is divided into."""

    grid: Grid
    name: str

    @classmethod
    def of(cls, source: Source, groups: Groups) -> Self:
        """Work out the grid from the index, a sample of the headers and two whole lines."""
        if len(groups.names) != 1 or (name := groups.names[0]) not in _AXES:
            raise InputError(
                f"A halo is counted in lines, but by={groups.names!r}. Give by='inline' or "
                "'crossline', or 'cdp' for a 2-D line; supergather= widens other gathers."
            )
        own, other = groups.keys[:, 0], "inline" if name == "crossline" else "crossline"
        if name in source.span:
            # Dead traces with blank headers belong to no line.
            own = own[(own != 0) | (0 in source.span[name])]
        met = []
        for group in (groups.find(own[:1, None])[0], groups.sizes().argmax()):
            line, _ = source.read(groups.rows(int(group)))
            known = name != "cdp" and other in line.headers
            met.append(line.headers[other].magnitude if known else np.ones(len(line)))
            if np.unique(met[-1]).size < len(line):
                raise InputError(
                    f"A halo makes volumes, but {source.file.path.name} has several traces in a "
                    "bin. Stack it first, or use supergather= for prestack data."
                )
        if name != "cdp" and other in source.span:
            met.append(source.span[other][::-1] if met[1][0] > met[1][-1] else source.span[other])
        # The order in which lines are first met sets their direction, as in `read_volume`.
        across = np.concatenate(met)
        across = across[np.sort(np.unique(across, return_index=True)[1])]
        axes = [source.lines(numbers, 0 * numbers).inlines for numbers in (own, across)]
        inlines, crosslines = axes[:: -1 if _AXES[name] else 1]
        return cls(Grid(inlines=inlines, crosslines=crosslines), name)

    @property
    def numbers(self) -> Floats:
        """The lines that the survey is divided into, in order, with those that it lacks."""
        return self.grid.crosslines if _AXES[self.name] else self.grid.inlines

    def blocks(self, lines: int, halo: int) -> Iterator[tuple[Floats, "Lines"]]:
        """Give the lines of each core, and the part of the grid that holds it with its halo."""
        axis = "crosslines" if _AXES[self.name] else "inlines"
        for first in range(0, self.numbers.size, lines):
            wide = self.numbers[max(first - halo, 0) : first + lines + halo]
            part = attrs.evolve(self, grid=self.grid.replace(**{axis: wide}))
            yield self.numbers[first : first + lines], part

    def bins_of(self, traces: Gather) -> Rows:
        """Give the flat position of each trace in the grid."""
        names = ("", "cdp") if self.name == "cdp" else ("inline", "crossline")
        places = []
        for name, lines in zip(names, (self.grid.inlines, self.grid.crosslines), strict=True):
            header = traces.headers.get(name)
            wanted = np.full(len(traces), lines[0]) if header is None else header.magnitude
            order = np.argsort(lines)
            places.append(order[np.minimum(np.searchsorted(lines[order], wanted), lines.size - 1)])
            if (stray := lines[places[-1]] != wanted).any():
                raise InputError(
                    f"{name} {wanted[stray][0]:g} is not among the survey's evenly spaced lines. "
                    "Check its headers with sf.io.inspect_segy."
                )
        bins = np.ravel_multi_index(places, self.grid.shape)
        if np.unique(bins).size < bins.size:
            raise InputError("A bin has several traces, but a volume has one. Stack them first.")
        return np.asarray(bins, dtype=np.intp)


def core_traces(result: Traces, given: Volume, bins: Rows) -> Gather:
    """Take some bins from a result, with the headers that the pipeline added or changed."""
    if not isinstance(result, Volume) or not _same_lines(result.grid, given.grid):
        raise InputError(
            f"With a halo the pipeline must give a Volume on the bins that it was given, "
            f"{given!r}, and not {result!r}."
        )
    at = np.unravel_index(bins, given.grid.shape)
    samples = result.samples[at]
    dead = np.isnan(samples).all(axis=-1)
    headers = {
        name: Quantity(np.nan_to_num(header.magnitude[at]), header.units)
        for name, header in result.headers.items()
        if not _same(header, given.headers.get(name))
    }
    if "dead" in headers:
        dead |= headers["dead"].magnitude != 0
    return Gather(
        np.where(dead[:, None], 0, samples),
        dt=result.dt,
        start=result.start,
        unit=result.unit,
        domain=result.domain,
        headers={**headers, "dead": dead.astype(np.int64)},
    )


def core_numbers(numbers: Mapping[str, Quantity], grid: Grid, bins: Rows) -> dict[str, Quantity]:
    """Take some bins from each map among the numbers, and keep the single values."""
    return {
        name: values if np.size(values.magnitude) == 1 else values.reshape(-1)[bins]
        for name, values in numbers.items()
        if np.size(values.magnitude) == 1 or np.shape(values.magnitude) == grid.shape
    }


def _same_lines(one: Grid, other: Grid) -> bool:
    pairs: Sequence[tuple[Floats, Floats]]
    pairs = (one.inlines, other.inlines), (one.crosslines, other.crosslines)
    # A volume built from plain samples has lost its line numbers, and is numbered from 1.
    return one == Grid.numbered(other.shape) or all(np.array_equal(*pair) for pair in pairs)


def _same(one: Quantity, other: Quantity | None) -> bool:
    if other is None or one.units != other.units:
        return False
    return np.array_equal(one.magnitude, other.magnitude, equal_nan=True)
