"""Putting the picks of a file into the bins of a grid."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory
from seisflow.io._horizons._contents import Points, Surface
from seisflow.io._horizons._lattice import lattice_indices
from seisflow.io._segy._volume import locate_bins
from seisflow.records import Grid
from seisflow.units import Floats, Quantity

__all__: list[str] = []

Repeats: TypeAlias = Literal["refuse", "first", "last", "mean"]

# A grid may have this many bins for each pick, or a million if that is more.
_SPARSEST, _ALWAYS_ALLOWED = 100, 1_000_000
_FARTHEST = 1e9
_FEWEST_TO_JUDGE, _MOST_STRAYS = 20, 8


class _Bins(NamedTuple):
    """The line numbers of a grid, and the flat position of each pick in it."""

    inlines: Floats
    crosslines: Floats
    places: NDArray[np.intp]


def on_line(horizons: list[Points], line: str) -> list[Points]:
    """Keep the picks of one 2-D line."""
    named = [(points, points.line_names) for points in horizons if points.line_names is not None]
    kept = [points.take(np.flatnonzero(names == line)) for points, names in named if line in names]
    if not kept:
        raise not_found("2-D line", line, line_names(horizons)[:50])
    return kept


def line_names(horizons: list[Points]) -> list[str]:
    """List the 2-D lines that were picked."""
    named = (points.line_names for points in horizons if points.line_names is not None)
    return list(dict.fromkeys(name for names in named for name in names.tolist()))


def placed(source: str, horizons: list[Points], repeats: Repeats) -> list[Surface]:
    """Put horizons on one grid if they share one, and otherwise each on its own."""
    for points in horizons:
        _check_places(source, points)
    horizons = [_without_strays(source, points) for points in horizons]
    numbers = _joined([points.numbers for points in horizons])
    positions = _joined([points.positions for points in horizons])
    bins = None
    if len(line_names(horizons)) <= 1:
        picks = sum(points.values.size for points in horizons)
        bins = _bins(numbers, positions, max(_SPARSEST * picks, _ALWAYS_ALLOWED) // len(horizons))
    if len(horizons) > 1 and (bins is None or _disagree(bins, positions)):
        return [surface for points in horizons for surface in placed(source, [points], repeats)]
    if bins is None:
        return [_in_file_order(source, horizons[0])]
    size = bins.inlines.size * bins.crosslines.size
    check_memory(8 * size * (len(horizons) + 10), f"The grid of {source}", "Split the file.")
    located = None if positions is None else _located(bins, positions)
    places = np.split(bins.places, np.cumsum([points.values.size for points in horizons])[:-1])
    return [
        Surface(
            stated=points.stated,
            values=_filled(source, points, bins._replace(places=own), repeats),
            inlines=bins.inlines,
            crosslines=bins.crosslines,
            positions=located,
        )
        for points, own in zip(horizons, places, strict=True)
    ]


def _check_places(source: str, points: Points) -> None:
    for places in (points.numbers, points.positions):
        if places is not None and (lost := ~(np.abs(places) < _FARTHEST).all(axis=-1)).any():
            raise FileError(
                f"{source}, line {points.file_lines[lost][0]}: the position of the pick is "
                "missing or absurd. Correct that line, or remove it."
            )


def _without_strays(source: str, points: Points) -> Points:
    """Leave out the odd pick whose position or line numbers are far from all the others."""
    if points.values.size < _FEWEST_TO_JUDGE or len(line_names([points])) > 1:
        return points
    far = [_far_off(places) for places in (points.numbers, points.positions) if places is not None]
    # A pick that is far off on both counts may be a patch of its own.
    strays = far[0] ^ far[1] if len(far) == 2 else far[0]
    if not 0 < strays.sum() <= _MOST_STRAYS:
        return points
    lines = ", ".join(map(str, points.file_lines[strays]))
    warn(
        f"{source}, line {lines}: the position or line numbers are far from those of all other "
        f"picks, so {strays.sum()} of {strays.size} were left out. Correct them in the file."
    )
    return points.take(np.flatnonzero(~strays))


def _far_off(places: Floats) -> NDArray[np.bool_]:
    sample = np.sort(places[:: len(places) // 20_000 + 1], axis=0)
    margin = max(1, len(sample) // 20)
    low, high = sample[margin], sample[-1 - margin]
    reach = 10 * np.linalg.norm(high - low)
    is_origin = ~places.any(axis=1) & (np.abs(low) > (high - low)).all() & (np.abs(low) > 10).all()
    is_far = ((places < low - reach) | (places > high + reach)).any(axis=1)
    return np.asarray((is_origin | is_far) & (reach > 0))


def _joined(parts: list[Floats | None]) -> Floats | None:
    known = [part for part in parts if part is not None]
    return np.concatenate(known) if len(known) == len(parts) else None


def _bins(numbers: Floats | None, positions: Floats | None, most: int) -> _Bins | None:
    """Find a grid of at most so many bins, with every line of the survey if there is room."""
    if numbers is None:
        indices = None if positions is None else lattice_indices(positions)
        if indices is None or (indices.max(axis=0) + 1.0).prod() > most:
            return None
        axes = [np.arange(1.0, last + 2) for last in indices.max(axis=0)]
        numbers = indices.astype(np.float64) + 1
    else:
        picked = [np.unique(column) for column in numbers.T]
        axes = [_every_line(lines, most) for lines in picked]
        if axes[0].size * axes[1].size > most:
            axes = picked
        if axes[0].size * axes[1].size > most:
            return None
    rows, columns = (np.searchsorted(axes[n], numbers[:, n]) for n in (0, 1))
    return _Bins(axes[0], axes[1], rows * axes[1].size + columns)


def _every_line(lines: Floats, most: int) -> Floats:
    if lines.size < 3 or (lines != np.rint(lines)).any():
        return lines
    step = np.gcd.reduce(np.diff(lines).astype(np.int64))
    return np.arange(lines[0], lines[-1] + 1, step) if np.ptp(lines) < most * step else lines


def _disagree(bins: _Bins, positions: Floats | None) -> bool:
    """Tell whether one bin is in two places, as when the horizons come from two surveys."""
    if positions is None:
        return False
    _, first, which = np.unique(bins.places, return_index=True, return_inverse=True)
    return bool(np.abs(positions - positions[first][which]).max() > 1.0)


def _located(bins: _Bins, positions: Floats) -> Floats:
    places, first = np.unique(bins.places, return_index=True)
    if bins.inlines.size == 1:
        # A 2-D line may be crooked, so its holes lie between their neighbours.
        along = [np.interp(bins.crosslines, bins.crosslines[places], x) for x in positions[first].T]
        return np.stack(along, axis=-1)[None]
    east, north = (Quantity(axis, "m") for axis in positions[first].T)
    grid = Grid(inlines=bins.inlines, crosslines=bins.crosslines)
    located = locate_bins(grid, places, east, north)
    return np.stack([np.asarray(getattr(located, axis).m) for axis in ("easting", "northing")], -1)


def _filled(source: str, points: Points, bins: _Bins, repeats: Repeats) -> Floats:
    known = np.flatnonzero(~np.isnan(points.values))[:: -1 if repeats == "last" else 1]
    places, first, which = np.unique(bins.places[known], return_index=True, return_inverse=True)
    picks = points.values[known]
    kept = np.bincount(which, picks) / np.bincount(which) if repeats == "mean" else picks[first]
    if repeats == "refuse" and (differ := np.flatnonzero(picks != kept[which])).size:
        one, other = known[first[which[differ[0]]]], known[differ[0]]
        raise AmbiguityError(
            f"{source}, lines {points.file_lines[one]} and {points.file_lines[other]}: one bin has "
            f"two values, {points.values[one]:g} and {points.values[other]:g} ({differ.size} such "
            "picks). Choose with repeats='first', 'last' or 'mean', or check columns=."
        )
    values = np.full((bins.inlines.size, bins.crosslines.size), np.nan)
    values.flat[places] = kept
    return values


def _in_file_order(source: str, points: Points) -> Surface:
    """Keep picks that lie on no grid as one row: a crooked line, several lines, or a scatter."""
    if points.positions is None:
        raise FileError(
            f"The picks of {source} have no map positions, and their numbers make no one grid. "
            "Choose a 2-D line with line=, or name the columns with columns=."
        )
    steps = np.linalg.norm(np.diff(points.positions, axis=0), axis=-1)
    extent = np.linalg.norm(np.ptp(points.positions, axis=0))
    if len(line_names([points])) <= 1 and steps.sum() > 3 * extent:
        warn(
            f"The {points.values.size} picks of {source} lie on no even grid and follow no one "
            "line, so they were kept as one row, each at its own position."
        )
    return Surface.numbered(points.stated, points.values[None], points.positions[None])
