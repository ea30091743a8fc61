"""Reading horizons, in whichever form an interpreter exported them."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, Unpack, cast, get_args

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError, UnitError
from seisflow.errors._checks import check_choice, not_found
from seisflow.errors._warnings import warn
from seisflow.io._binary import open_binary
from seisflow.io._formats import IRAP_START
from seisflow.io._horizons._bins import Repeats, on_line, placed
from seisflow.io._horizons._columns import ColumnRole
from seisflow.io._horizons._contents import Points, Stated, Surface
from seisflow.io._horizons._grids import is_zmap, zmap_surface
from seisflow.io._horizons._iesx import iesx_points, is_iesx
from seisflow.io._horizons._irap import binary_irap_surface, irap_surface, is_irap
from seisflow.io._horizons._table import is_charisma, table_points
from seisflow.io._tables._columns import distinct_names
from seisflow.io._tables._meanings import typed_unit
from seisflow.io._tables._reader import TableFormat, load_text, refuse_las
from seisflow.io._text import MAX_TEXT_BYTES, FilePath, Text, read_bytes
from seisflow.records import Domain, FrozenMap, Grid, Horizon
from seisflow.records._domains import domain_kind
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Kind,
    Quantity,
    UnitLike,
    as_unit,
    is_kind,
    unit_symbol,
)

__all__ = ["HorizonFormat", "read_horizon", "read_horizons"]

_OTHER_GRIDS = {"CPS-3": r"FSASCI\b", "Surfer": r"DSAA\b", "Esri": r"(?i)ncols\s+\d"}


class HorizonFormat(TableFormat, total=False):
    """Keywords that settle what a horizon file leaves open, besides those of `TableFormat`.

    Attributes
    ----------
    map_unit
        Of easting and northing. Metres, unless the file says otherwise.
    positive
        ``"up"`` for files of elevations or negative times, as Petrel writes: the sign is turned.
    columns
        Names, or positions counted from 1, for any of ``easting``, ``northing``, ``inline``,
        ``crossline`` (or trace number), ``value``, ``name`` and ``line``.
    attribute
        A column to read as a map instead of the surface, such as ``"Amplitude"``.
    line
        The one 2-D line to read, numbered by CDP. Without it several lines lie end to end.
    repeats
        Where a bin has different values: ``"refuse"``, ``"first"``, ``"last"`` or ``"mean"``.
    """

    map_unit: UnitLike | None
    positive: Literal["down", "up"] | None
    columns: Mapping[ColumnRole, str | int] | None
    attribute: str | int | None
    line: str | None
    repeats: Repeats


def read_horizon(
    path: FilePath,
    *,
    unit: UnitLike | None = None,
    domain: Domain | None = None,
    name: str | None = None,
    **options: Unpack[HorizonFormat],
) -> Horizon:
    r"""Read a horizon from columns, OpendTect, OpenWorks, Charisma, IESX, ZMAP+ or IRAP.

    The format is recognised from the content. Picks go to the bins of their line numbers, in
    ascending order; without numbers, the grid is recovered from the map positions, at any
    rotation. Bins without a pick are NaN. A 2-D line is one row. Columns may be in a workbook,
    and IRAP may be binary. A wild pick is reported, and so are positions in degrees, which are
    left out.

    Parameters
    ----------
    path
        The file.
    unit
        Of the values. It is needed unless the file states it, and overrides the file.
    domain
        ``"pp_time"``, ``"ps_time"`` or ``"depth"``. By default what the file says; failing that,
        a time is PP time and a length is depth.
    name
        Which horizon, if the file holds several. `read_horizons` reads them all.
    **options
        See `HorizonFormat`.

    Returns
    -------
    Horizon
        Named as in the file, or else after it.

    Examples
    --------
    >>> _ = Path("top.xyz").write_text("10 20 812.5\n10 21 813\n11 21 814")
    >>> read_horizon("top.xyz", unit="ms").values.magnitude.tolist()
    [[812.5, 813.0], [nan, 814.0]]
    """
    source, surfaces = _surfaces(path, unit, domain, options)
    if name is None and len(surfaces) > 1:
        raise AmbiguityError(
            f"{source} holds {len(surfaces)} horizons: {', '.join(list(surfaces)[:20])}. Choose "
            f"one, as in name={next(iter(surfaces))!r}, or read all with sf.io.read_horizons."
        )
    name = next(iter(surfaces)) if name is None else name
    if name not in surfaces:
        raise not_found("horizon", name, surfaces)
    return _horizon(source, name, surfaces[name], unit, domain, options)


def read_horizons(
    path: FilePath,
    *,
    unit: UnitLike | None = None,
    domain: Domain | None = None,
    **options: Unpack[HorizonFormat],
) -> FrozenMap[Horizon]:
    """Read every horizon of a file by name, onto one grid if they share a survey.

    Parameters
    ----------
    path, unit, domain, **options
        As for `read_horizon`.

    Returns
    -------
    FrozenMap
        The horizons, in the order of the file.

    Examples
    --------
    >>> top = sf.Horizon(
    ...     sf.Quantity([[800, 804], [802, 806]], "ms"),
    ...     grid=sf.Grid.regular((2, 2), spacing="25 m"),
    ... )
    >>> sf.io.write_horizon({"Top": top, "Base": top + "40 ms"}, "tops.dat")
    >>> list(sf.io.read_horizons("tops.dat"))
    ['Top', 'Base']
    """
    source, surfaces = _surfaces(path, unit, domain, options)
    horizons = {
        name: _horizon(source, name, surface, unit, domain, options)
        for name, surface in surfaces.items()
    }
    return FrozenMap(horizons, "horizon")


def horizon_format(text: Text) -> str | None:
    """Name the format of a file, or give None for one that can only be a table."""
    tests = {"IESX": is_iesx, "ZMAP+": is_zmap, "IRAP": is_irap, "Charisma": is_charisma}
    return next((name for name, fits in tests.items() if fits(text)), None)


def parse_surfaces(text: Text, options: HorizonFormat, kind: Kind | None) -> dict[str, Surface]:
    """Put what a file holds on grids, without judging its units."""
    for other, start in _OTHER_GRIDS.items():
        if re.match(start, text.lines[0]):
            raise FileError(f"{text.source} is a grid in {other} format. Export ZMAP+ or XYZ.")
    found, repeats = horizon_format(text), options.get("repeats", "refuse")
    check_choice(repeats, get_args(Repeats), "repeats")
    if found in ("ZMAP+", "IRAP"):
        for unused in ("attribute", "columns", "line"):
            check_choice(options.get(unused), [None], f"For a grid in {found}, {unused}")
        surfaces = [
            (zmap_surface if found == "ZMAP+" else irap_surface)(text, options.get("nulls"))
        ]
    else:
        surfaces = placed(text.source, _points(text, options, kind), repeats)
    return _by_name(text.source, surfaces)


def _is_binary_irap(path: FilePath) -> bool:
    # What is wrong with a path is for the reader of text to say.
    with suppress(FileError, TypeError, ValueError, RuntimeError), open_binary(path) as file:
        return file.read(len(IRAP_START)) == IRAP_START
    return False


def _by_name(source: str, surfaces: list[Surface]) -> dict[str, Surface]:
    if all(np.isnan(surface.values).all() for surface in surfaces):
        raise FileError(f"{source} holds nothing but nulls. Check the export, and columns=.")
    names = distinct_names(surface.stated.name or Path(source).stem for surface in surfaces)
    return dict(zip(names, surfaces, strict=True))


def _surfaces(
    path: FilePath, unit: UnitLike | None, domain: Domain | None, options: HorizonFormat
) -> tuple[str, dict[str, Surface]]:
    if unknown := options.keys() - HorizonFormat.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    check_choice(options.get("positive"), (None, "down", "up"), "positive")
    kind = None if domain is None else domain_kind(domain)
    if kind is None and unit is not None:
        kind = next((k for k in (TIME, LENGTH) if is_kind(Quantity(1.0, _typed(unit)), k)), None)
    if _is_binary_irap(path):
        for unused in ("attribute", "columns", "line", "sheet"):
            check_choice(options.get(unused), [None], f"For a grid in IRAP, {unused}")
        data, source = read_bytes(path, options.get("max_bytes", MAX_TEXT_BYTES)), os.fspath(path)
        return source, _by_name(source, [binary_irap_surface(source, data, options.get("nulls"))])
    text = load_text(path, _layout(options))
    refuse_las(text)
    return text.source, parse_surfaces(text, options, kind)


def _layout(options: HorizonFormat) -> TableFormat:
    shared = {key: item for key, item in options.items() if key in TableFormat.__annotations__}
    return cast(TableFormat, shared)


def _points(text: Text, options: HorizonFormat, kind: Kind | None) -> list[Points]:
    attribute, line = options.get("attribute"), options.get("line")
    if is_iesx(text):
        found = list(iesx_points(text, attribute, options.get("nulls")))
    else:
        found = list(table_points(text, _layout(options), options.get("columns"), attribute, kind))
    if not found:
        raise FileError(f"{text.source} has a header but no picks. Export the horizon again.")
    return found if line is None else on_line(found, line)


def _horizon(
    source: str,
    name: str,
    surface: Surface,
    unit: UnitLike | None,
    domain: Domain | None,
    options: HorizonFormat,
) -> Horizon:
    stated = surface.stated
    sign = -1.0 if options.get("positive") == "up" else 1.0
    values = Quantity(sign * surface.values, _value_unit(source, stated, unit))
    if stated.domain is not None and is_kind(values, domain_kind(stated.domain)):
        if domain not in (None, stated.domain):
            warn(f"{source} says that it is in {stated.domain}, but was read as {domain}.")
        domain = domain or stated.domain
    grid = _grid(source, surface, options.get("map_unit"), values)
    holds = None if stated.holds in ("direction", "axis") and unit is not None else stated.holds
    horizon = Horizon(values, grid=grid, domain=domain, name=name, holds=holds)
    negative, known = np.sum(surface.values < 0), np.sum(~np.isnan(surface.values))
    if horizon.domain and options.get("positive") is None and 2 * negative > known:
        warn(
            f"Most values of {source} are negative, and were kept so, though time and depth are "
            "positive down. Pass positive='up' to turn their sign, or 'down' if they are right."
        )
    elif stated.is_elevation and options.get("positive") is None:
        warn(
            f"The values of {source} are elevations, and were kept so, though depth is positive "
            "down. Pass positive='up' to turn their sign."
        )
    if horizon.domain and (wild := _wild_picks(surface.values)).size:
        row, column = wild[0]
        warn(
            f"{source}: the pick of {surface.values[row, column]:g} at inline "
            f"{surface.inlines[row]:g}, "
            f"crossline {surface.crosslines[column]:g} is far from all its neighbours ({len(wild)} "
            "such picks). It was kept; if it is a null or a damaged number, name it in nulls=."
        )
    return horizon


def _wild_picks(values: Floats) -> NDArray[np.intp]:
    """Find lone picks that differ from every neighbour by more than the surface's whole relief."""
    known = values[np.isfinite(values)]
    if known.size < 20:
        return np.empty((0, 2), np.intp)
    low, middle, high = np.quantile(
        known[:: known.size // 100_000 + 1], [0.1, 0.5, 0.9], method="nearest"
    )
    limit = max(3 * (float(high) - float(low)), 0.1 * abs(float(middle)))
    places = np.argwhere(np.abs(values - middle) > limit)
    steps = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
    around = np.pad(values, 1, constant_values=np.nan)[*(places[:, None] + steps + 1).T]
    nearest = np.fmin.reduce(np.abs(around - values[*places.T]), axis=0)
    return np.asarray(places[nearest > limit] if limit else places[:0])


def _typed(unit: UnitLike) -> UnitLike:
    return typed_unit(unit, TIME, LENGTH)


def _value_unit(source: str, stated: Stated, given: UnitLike | None) -> UnitLike:
    if given is None:
        if stated.unit is None and not stated.is_attribute:
            raise AmbiguityError(
                f"{source} gives no unit for its values. Pass unit='ms', 's', 'm' or 'ft'."
            )
        return stated.unit or ""
    if stated.unit is not None and as_unit(stated.unit) != _typed(given):
        warn(
            f"{source} says that its values are in {unit_symbol(stated.unit)}, but they were read "
            f"as {unit_symbol(_typed(given))}. To convert them, leave out unit= and use .to(unit)."
        )
    return _typed(given)


def _grid(source: str, surface: Surface, given: UnitLike | None, values: Quantity) -> Grid:
    grid = Grid(inlines=surface.inlines, crosslines=surface.crosslines)
    if surface.positions is None:
        return grid
    stated = surface.stated.map_unit
    unit = given or stated
    if given and stated and _typed(given) != as_unit(stated):
        warn(
            f"{source} gives its map positions in {unit_symbol(stated)}, but they were read "
            f"as {unit_symbol(_typed(given))}."
        )
    if unit is None and unit_symbol(values.units) == "ft":
        warn(f"{source} is in feet, but its map positions were taken as metres. Pass map_unit=.")
    east, north = (Quantity(surface.positions[..., n], _typed(unit or "m")) for n in (0, 1))
    if not is_kind(east, LENGTH):
        raise UnitError(
            f"The map positions of {source} are in {unit_symbol(east.units)}. Export them in a "
            "projected system, and name its unit with map_unit='m' or 'ft'."
        )
    located = grid.replace(easting=east, northing=north)
    if unit is None and located.in_degrees:
        warn(
            f"The positions in {source} look like longitude and latitude, so they were left out. "
            "Export them in a projected system; if they are lengths, pass map_unit=."
        )
        return grid
    return located
