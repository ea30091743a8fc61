"""Reading post-stack SEG-Y files as volumes."""

import os
from collections.abc import Mapping
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory
from seisflow.io._segy._file import Rows, SegyFile
from seisflow.io._segy._headers import HeaderChoices
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._reader import read_segy
from seisflow.io._segy._scan import expand_runs, scan
from seisflow.records import Gather, Grid, Volume
from seisflow.records._frozen import adopt
from seisflow.units import Floats, Quantity, convert

__all__ = ["read_volume"]

_NAME_THE_BYTES = (
    "If the line numbers are in other bytes, find them with sf.io.inspect_segy and pass "
    "headers={'inline': 9, 'crossline': 21} or the like."
)
# A grid is refused when it would have more than this many bins for each trace.
_SPARSEST = 100


def read_volume(
    path: str | os.PathLike[str],
    *,
    headers: HeaderChoices | None = None,
    inlines: tuple[float, float] | None = None,
    crosslines: tuple[float, float] | None = None,
    **options: Unpack[SegyOptions],
) -> Volume:
    """Read a post-stack 3-D survey, or a 2-D line as a volume of one row.

    Each trace goes to the bin of its inline and crossline numbers, in whatever order the file
    holds them. Bins without a trace, and traces marked dead, are NaN. The grid has the map
    position of every bin: its trace's, or for a hole that of a plane fitted to the others. A file
    without line numbers is a 2-D line, numbered by CDP. `write_segy` writes a volume.

    Parameters
    ----------
    path
        The file.
    headers
        As for `read_segy`. The geometry comes from ``inline``, ``crossline``, ``cdp_easting`` and
        ``cdp_northing``, at bytes 189, 193, 181 and 185 unless they are given here.
    inlines, crosslines
        The first and last line to read, for a part of a large survey.
    **options
        Overrides; see `SegyOptions`.

    Returns
    -------
    Volume
        Inline x crossline x sample. Its grid has no positions if the file's are degrees.

    Examples
    --------
    >>> sf.io.write_segy(sf.Volume(np.ones((3, 4, 50)), dt="4 ms"), "cube.sgy")
    >>> read_volume("cube.sgy", inlines=(2, 3)).samples.shape
    (2, 4, 50)
    """
    windows = {"inline": inlines, "crossline": crosslines}
    rows = _within(path, headers, {key: ends for key, ends in windows.items() if ends}, options)
    return as_volume(read_segy(path, headers=headers, traces=rows, **options), str(path))


def as_volume(traces: Gather, name: str, placed: tuple[Grid, Rows] | None = None) -> Volume:
    """Put a file's traces in their bins. `placed` gives a grid and the flat position of each."""
    named = dict(traces.headers)
    dead = named.pop("dead").magnitude != 0 if "dead" in named else np.zeros(len(traces), bool)
    east, north = _pop_positions(named)
    if placed is None:
        inline, crossline = _pop_line_numbers(named, dead, east, north)
        # A dead trace with a blank header belongs to no bin.
        kept = ~(dead & (inline == 0) & (crossline == 0)) | dead.all()
        grid, bins = bin_traces(inline[kept], crossline[kept], name)
    else:
        named = {key: header for key, header in named.items() if key not in ("inline", "crossline")}
        (grid, bins), kept = placed, np.ones(len(traces), bool)
    if east is not None and north is not None:
        grid = locate_bins(grid, bins, east[kept], north[kept], trusted=~dead[kept])
    maps = {}
    for key, header in named.items():
        if key not in ("line_sequence", "file_sequence"):
            values = np.where(dead & (header.magnitude == 0), np.nan, header.magnitude)
            maps[key] = Quantity(on_grid(values[kept], bins, grid.shape), header.units)
    return Volume(
        adopt(_cube(traces, kept, dead, bins, grid.shape)),
        dt=traces.dt,
        start=traces.start,
        unit=traces.unit,
        domain=traces.domain,
        grid=grid,
        headers=maps,
        file_header=traces.file_header,
    )


def bin_traces(inline: Floats, crossline: Floats, name: str) -> tuple[Grid, Rows]:
    """Make the grid that holds these traces, and give the flat position of each in it."""
    if not np.isfinite(inline + crossline).all():
        raise FileError(f"{name} has traces whose line numbers are NaN. {_NAME_THE_BYTES}")
    (inlines, rows), (crosslines, columns) = _axis(inline), _axis(crossline)
    if inlines.size * crosslines.size > _SPARSEST * inline.size:
        raise FileError(
            f"The {inline.size} traces of {name} are scattered over {inlines.size} inlines and "
            f"{crosslines.size} crosslines, which is no survey. {_NAME_THE_BYTES}"
        )
    bins = rows * crosslines.size + columns
    folds = np.bincount(bins)
    if folds.max() > 1:
        row, column = divmod(int(folds.argmax()), crosslines.size)
        raise AmbiguityError(
            f"{name} has {folds.max()} traces at inline {inlines[row]:g}, crossline "
            f"{crosslines[column]:g}, but a volume has one in a bin. Read prestack data with "
            f"sf.io.read_segy. {_NAME_THE_BYTES}"
        )
    return Grid(inlines=inlines, crosslines=crosslines), bins


def on_grid(values: Floats, bins: Rows, shape: tuple[int, int]) -> Floats:
    """Spread one value for each trace over a grid, with NaN in the holes."""
    spread = np.full(shape, np.nan)
    spread.flat[bins] = values
    return spread


def locate_bins(
    grid: Grid,
    bins: Rows,
    east: Quantity,
    north: Quantity,
    trusted: NDArray[np.bool_] | bool = True,
) -> Grid:
    """Give a grid its traces' positions, and its holes those of the best-fitting plane."""
    given = np.stack([east.magnitude, convert(north, east.units).magnitude], axis=-1)
    known = np.isfinite(given).all(axis=-1) & (given.any(axis=-1) | trusted)
    lines = np.stack(np.meshgrid(grid.inlines, grid.crosslines, indexing="ij"), -1).reshape(-1, 2)
    positions = np.full(lines.shape, np.nan)
    if 0 < np.count_nonzero(known) < len(lines):
        offsets, centre = lines - lines[bins[known]].mean(axis=0), given[known].mean(axis=0)
        steps, _, rank, _ = np.linalg.lstsq(offsets[bins[known]], given[known] - centre)
        if rank == sum(size > 1 for size in grid.shape):
            positions = centre + offsets @ steps
    positions[bins[known]] = given[known]
    easting, northing = (Quantity(axis.reshape(grid.shape), east.units) for axis in positions.T)
    return grid.replace(easting=easting, northing=northing)


def _within(
    path: str | os.PathLike[str],
    choices: HeaderChoices | None,
    windows: Mapping[str, tuple[float, float]],
    options: SegyOptions,
) -> Rows | None:
    if not windows:
        return None
    runs = scan(SegyFile.open(path, options), choices, list(windows))
    inside = np.ones(len(runs.keys), bool)
    for numbers, (key, ends) in zip(runs.keys.T, windows.items(), strict=True):
        if np.shape(ends) == (2,):
            inside &= (numbers >= min(ends)) & (numbers <= max(ends))
        if np.shape(ends) != (2,) or not inside.any():
            raise InputError(
                f"{key}s={ends!r} selects no trace. Give a first and a last line; the file has "
                f"{numbers.min():g} to {numbers.max():g}."
            )
    return expand_runs(runs.edges[:-1][inside], runs.edges[1:][inside])


def _pop_positions(named: dict[str, Quantity]) -> tuple[Quantity | None, Quantity | None]:
    """Take the bins' coordinates, which post-stack files often keep as the source's."""
    for point, take in (("cdp", named.pop), ("source", named.get)):
        east, north = take(f"{point}_easting", None), take(f"{point}_northing", None)
        # A coordinate that is zero throughout was not read as a header.
        if (either := north if east is None else east) is not None:
            return either * 0 if east is None else east, either * 0 if north is None else north
    return None, None


def _pop_line_numbers(
    named: dict[str, Quantity],
    dead: NDArray[np.bool_],
    east: Quantity | None,
    north: Quantity | None,
) -> tuple[Floats, Floats]:
    count = len(dead)
    inline, crossline = (
        named.pop(key, Quantity(np.zeros(count))).magnitude for key in ("inline", "crossline")
    )
    rows, columns = np.unique(inline).size, np.unique(crossline).size
    if count <= rows + columns and 2 * count < rows * columns:
        # A line that crosses a 3-D survey obliquely would leave its grid all but empty.
        named |= {"survey_inline": Quantity(inline), "survey_crossline": Quantity(crossline)}
        return np.ones(count), np.arange(1.0, count + 1)
    if rows > 1 or columns > 1 or (count == 1 and (inline.any() or crossline.any())):
        return inline, crossline
    if east is not None and north is not None and count > 2:
        steps = np.hypot(np.diff(east.magnitude[~dead]), np.diff(north.magnitude[~dead]))
        if steps.size and (jumps := np.count_nonzero(steps > 3 * np.median(steps))) > 1:
            warn(
                f"Read as one 2-D line, though its positions jump {jumps} times. {_NAME_THE_BYTES}"
            )
    cdp = named["cdp"].magnitude if "cdp" in named else np.zeros(count)
    is_gather = "offset" in named and np.ptp(named["offset"].magnitude) > 0
    numbers = cdp if np.ptp(cdp) > 0 or is_gather else np.arange(1.0, count + 1)
    return inline if inline.any() else np.ones(count), numbers


def _axis(numbers: Floats) -> tuple[Floats, Rows]:
    """List the lines in the file's direction, with any that are missing, and place each trace."""
    lines, first_seen = np.unique(numbers, return_index=True)
    descending = bool(lines.size > 1 and (np.diff(first_seen) < 0).all())
    if lines.size > 2 and (lines == np.rint(lines)).all() and np.ptp(lines) < 2**53:
        step = np.gcd.reduce(np.diff(lines).astype(np.int64))
        # A few chosen lines of a survey are not a survey with most of its lines missing.
        if np.ptp(lines) < 2 * lines.size * step:
            lines = lines[0] + step * np.arange(np.ptp(lines) // step + 1)
    places = np.searchsorted(lines, numbers)
    return (lines[::-1], lines.size - 1 - places) if descending else (lines, places)


def _cube(
    traces: Gather,
    kept: NDArray[np.bool_],
    dead: NDArray[np.bool_],
    bins: Rows,
    shape: tuple[int, int],
) -> NDArray[np.floating]:
    samples, size = traces.samples, shape[0] * shape[1]
    if not dead.any() and np.array_equal(bins, np.arange(size)):
        return samples.reshape(*shape, -1)
    what = f"A grid of {shape[0]} x {shape[1]} bins"
    check_memory(size * samples[0].nbytes, what, "Read a part with inlines= and crosslines=.")
    sources = np.full(size, -1)
    sources[bins] = np.where(dead, -1, np.arange(len(dead)))[kept]
    cube = samples[sources]
    cube[sources < 0] = np.nan
    return np.reshape(cube, (*shape, -1))
