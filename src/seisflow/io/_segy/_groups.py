"""Reading a SEG-Y file of any size, one group of traces at a time."""

import itertools
import os
from collections.abc import Mapping, Sequence
from typing import Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.io._segy._file import Meaning, Rows, SegyFile
from seisflow.io._segy._headers import HeaderChoices
from seisflow.io._segy._numbers import Bytes
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._scan import expand_runs, first_look, scan
from seisflow.io._segy._volume import as_volume, bin_traces, locate_bins, on_grid
from seisflow.records import Gather, Grid, Horizon, Volume
from seisflow.records._domains import domain_kind
from seisflow.units import Floats, Quantity, as_unit, convert, is_kind

__all__: list[str] = []


@attrs.frozen(eq=False)
class Groups:
    """The traces of each gather, kept as runs, so that a sorted file needs one entry a gather.

    Gather i has ``keys[i]`` and the runs from ``bounds[i]`` to just before ``bounds[i + 1]``.
    Gathers are in the order in which the file first mentions them.
    """

    names: tuple[str, ...]
    keys: Floats
    bounds: Rows
    starts: Rows
    stops: Rows
    _sorted_keys: np.typing.NDArray[np.void]
    _of_sorted: Rows
    _steps: Floats

    @classmethod
    def of(cls, names: Sequence[str], run_keys: Floats, edges: Rows) -> Self:
        distinct, first_run, which = np.unique(
            _as_tuples(run_keys), return_index=True, return_inverse=True
        )
        of_sorted = np.argsort(np.argsort(first_run))
        runs = np.argsort(of_sorted[which], kind="stable")
        bounds = np.concatenate([[0], np.cumsum(np.bincount(of_sorted[which]))])
        keys = run_keys[np.sort(first_run)]
        steps = np.array([min(np.diff(np.unique(column)), default=1.0) for column in keys.T])
        return cls(
            tuple(names),
            keys,
            bounds,
            edges[:-1][runs],
            edges[1:][runs],
            distinct,
            of_sorted,
            steps,
        )

    def __len__(self) -> int:
        return len(self.keys)

    def key(self, group: int) -> dict[str, float]:
        return dict(zip(self.names, self.keys[group].tolist(), strict=True))

    def rows(self, group: int) -> Rows:
        runs = slice(self.bounds[group], self.bounds[group + 1])
        return expand_runs(self.starts[runs], self.stops[runs])

    def sizes(self) -> Rows:
        """Count the traces of every gather."""
        return np.add.reduceat(self.stops - self.starts, self.bounds[:-1])

    def find(self, keys: Floats) -> Rows:
        """Give the gather of each row of keys, or -1 where there is none."""
        wanted = _as_tuples(keys)
        places = np.minimum(np.searchsorted(self._sorted_keys, wanted), len(self) - 1)
        return np.where(self._sorted_keys[places] == wanted, self._of_sorted[places], -1)

    def around(self, group: int, size: Sequence[int]) -> Floats:
        """List the keys of the gathers that exist within a window centred on one."""
        reach = (range(-(count // 2), count // 2 + 1) for count in size)
        keys = self.keys[group] + self._steps * np.array(list(itertools.product(*reach)))
        return np.asarray(keys[self.find(keys) >= 0])

    def rows_of(self, keys: Floats) -> Rows:
        return np.concatenate([self.rows(group) for group in self.find(keys)])


@attrs.frozen(eq=False)
class Source:
    """All that a worker needs to read gathers from a file."""

    file: SegyFile
    meaning: Meaning
    span: Mapping[str, Floats]
    """Line numbers found in a sample of the traces, with the least and the greatest of all."""

    def read(self, rows: Rows) -> tuple[Gather, Bytes]:
        """Read some traces as a gather, and give the bytes of their headers too."""
        headers, samples = self.file.read(rows)
        return self.meaning.gather(headers, samples), headers

    def volume(self, traces: Gather, grid: Grid, bins: Rows) -> Volume:
        """Put traces that were read into some bins of a grid, as `read_volume` would."""
        return as_volume(traces, self.file.path.name, (grid, bins))

    def lines(self, inline: Floats, crossline: Floats) -> Grid:
        """Make the grid that `read_volume` would for these bins, with the lines that they skip."""
        return bin_traces(inline, crossline, self.file.path.name)[0]

    def headers(self, rows: Rows) -> Bytes:
        """Read only the bytes of some traces' headers."""
        return self.file.read_headers(rows)

    def bins(self, headers: Bytes) -> Floats:
        """List the inline, crossline, easting and northing of each bin, in order of appearance."""
        meaning = self.meaning
        named = meaning.header_map.read(headers)
        if not named.keys() & {"inline", "crossline", "cdp"}:
            raise InputError("Maps need inline and crossline, or cdp, numbers. Pass headers=.")
        one, missing = Quantity(1.0), Quantity(np.nan, as_unit(self._map_unit))
        lines = named.get("inline", one), named.get("crossline", named.get("cdp", one))
        east, north = (named.get(f"cdp_{axis}", missing) for axis in ("easting", "northing"))
        columns = [*lines, convert(east, missing.units), convert(north, missing.units)]
        places = np.column_stack(np.broadcast_arrays(*(column.magnitude for column in columns)))
        return np.asarray(places[np.sort(np.unique(places[:, :2], axis=0, return_index=True)[1])])

    @property
    def _map_unit(self) -> str:
        slot = self.meaning.header_map.slots.get("cdp_easting")
        return slot.unit if slot else self.meaning.length_unit

    def maps(self, places: Floats, columns: Mapping[str, Quantity]) -> dict[str, Horizon]:
        """Put on the survey's grid the values of bins, which are listed as `bins` lists them."""
        grid, bins = bin_traces(places[:, 0], places[:, 1], self.file.path.name)
        if np.isfinite(places[:, 2:]).any():
            east, north = (Quantity(at, as_unit(self._map_unit)) for at in places.T[2:])
            grid = locate_bins(grid, bins, east, north)
        # A map of times or depths is on the axis of the traces that it came from.
        domain = self.meaning.axis.domain
        return {
            name: Horizon(
                Quantity(on_grid(column.magnitude, bins, grid.shape), column.units),
                grid=grid,
                domain=domain if is_kind(column, domain_kind(domain)) else None,
                name=name,
            )
            for name, column in columns.items()
        }


def open_source(
    path: str | os.PathLike[str],
    by: str | Sequence[str],
    choices: HeaderChoices | None,
    options: SegyOptions,
) -> tuple[Source, Groups]:
    """Read every header of a file once, to learn what it means and where its gathers are."""
    file = SegyFile.open(path, options)
    names = _key_names(file, by, choices)
    found = scan(file, choices, names)
    meaning = file.interpret(found.telling, choices)
    if meaning.axis.lags is not None:
        raise InputError(
            f"The traces of {path} start at different times. Pass start= to take them as stored."
        )
    unknown = ~found.keys.any(axis=0) | np.isnan(found.keys).any(axis=0)
    if any(name not in meaning.header_map.slots for name in names) or np.isnan(found.keys).any():
        name = names[int(np.argmax(unknown))]
        raise InputError(
            f"{path} has no {name} numbers to divide it by. Find their byte with "
            f"sf.io.inspect_segy and pass headers={{{name!r}: byte}}, or choose another by=."
        )
    meaning.warn_of_doubts(file.path.name)
    named = meaning.header_map.read(found.telling)
    live = named["dead"].magnitude == 0 if "dead" in named else slice(None)
    span = {
        str(n): np.unique(named[n].magnitude[live]) for n in ("inline", "crossline") if n in named
    }
    return Source(file, meaning, span), Groups.of(names, found.keys, found.edges)


def describe_key(key: dict[str, float]) -> str:
    """Name a gather, as in ``inline 12, crossline 40``."""
    return ", ".join(f"{name} {value:.10g}" for name, value in key.items())


def _key_names(file: SegyFile, by: str | Sequence[str], choices: HeaderChoices | None) -> list[str]:
    if by in ("gather", "supergather"):
        present = first_look(file, choices).slots
        return [name for name in ("inline", "crossline") if name in present] or ["cdp"]
    if not by:
        raise InputError("by= names no header. Give one, such as 'inline' or 'shot'.")
    return [by] if isinstance(by, str) else list(by)


def _as_tuples(keys: Floats) -> np.typing.NDArray[np.void]:
    """View each row as one value, which numpy can sort and search."""
    return np.ascontiguousarray(keys).view([("", keys.dtype)] * keys.shape[1])[:, 0]
