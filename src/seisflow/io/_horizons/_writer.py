"""Writing horizons for interpretation systems."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._atomic import atomic_write
from seisflow.io._horizons._columns import could_number_lines
from seisflow.io._horizons._contents import one_line, statements
from seisflow.io._horizons._grids import zmap_lines
from seisflow.io._horizons._iesx import iesx_lines
from seisflow.io._horizons._irap import irap_bytes, irap_lines
from seisflow.io._tables._writer import as_text
from seisflow.io._text import FilePath
from seisflow.records import Horizon, node
from seisflow.records._domains import same_domain
from seisflow.units import Floats, convert
from seisflow.units._spellings import to_spelling

__all__ = ["write_horizon"]

FileFormat: TypeAlias = Literal["columns", "xyz", "charisma", "iesx", "zmap", "irap", "irap_binary"]

_SUFFIXES: dict[str, FileFormat] = {
    ".xyz": "xyz",
    ".charisma": "charisma",
    ".iesx": "iesx",
    ".zmap": "zmap",
    ".irap": "irap",
    ".fgr": "irap",
    ".gri": "irap_binary",
}


@node
def write_horizon(
    horizon: Horizon | Mapping[str, Horizon],
    path: FilePath,
    *,
    file_format: FileFormat | None = None,
) -> None:
    """Write a horizon or a map, replacing an older file only once it is complete.

    What a format cannot hold is refused before anything is written. Lists of picks leave out the
    holes. A warning says what a format cannot state: PS or SS time, positions in feet, or codes.

    Parameters
    ----------
    horizon
        One, or for columns and IESX several by name.
    path
        The file.
    file_format
        By default that of the suffix (``.fgr`` is IRAP, and ``.gri`` binary IRAP), and otherwise
        columns.

        - ``"columns"``: positions, line numbers and values under a heading as OpendTect writes
          it, with name, units and domain. A ``.csv`` file has commas.
        - ``"xyz"``, ``"charisma"``: bare picks in the horizon's units, which they do not state.
        - ``"iesx"``: cards to a hundredth of a millisecond, metre or foot.
        - ``"zmap"``: an even grid that is not rotated, with name, units and domain in comments.
        - ``"irap"``: an even grid at any rotation, without units.
        - ``"irap_binary"``: the same, to seven digits.

    Examples
    --------
    >>> top = sf.Horizon(["1.21 s", "1.22 s"], domain="ps_time", name="Mannville")
    >>> write_horizon(top, "top.dat")
    >>> sf.io.read_horizon("top.dat") == top
    True
    """
    suffix = Path(path).suffix.lower()
    file_format = file_format or _SUFFIXES.get(suffix, "columns")
    check_choice(file_format, ["columns", *_SINGLE, "iesx", "irap_binary"], "file_format")
    horizons = _checked(horizon)
    if len(horizons) > 1 and file_format not in ("columns", "iesx"):
        raise InputError(f"A {file_format} file holds one horizon. Write columns or IESX.")
    if file_format == "irap_binary":
        content = irap_bytes(horizons[0])
    else:
        content = "\n".join([*_lines(horizons, file_format, suffix), ""]).encode()
    if file_format not in ("columns", "zmap", "iesx"):
        _report_unstated(horizons[0], file_format)
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)


def _report_unstated(horizon: Horizon, file_format: str) -> None:
    """Name what a format without comments loses, and a reader would assume otherwise."""
    lost, east = {}, horizon.grid.easting
    if horizon.domain not in (None, "pp_time", "depth"):
        lost[f"it is in {horizon.domain}"] = f"domain={horizon.domain!r}"
    if east is not None and (unit := to_spelling(east.units)) != "m":
        lost[f"its positions are in {unit}"] = f"map_unit={unit!r}"
    if horizon.holds in ("code", "axis"):
        lost[f"each value is a kind of {horizon.holds}"] = f".replace(holds={horizon.holds!r})"
    if lost:
        warn(
            f"The format {file_format} cannot say that {', or that '.join(lost)}. Read it with "
            f"{' and '.join(lost.values())}."
        )


def _lines(horizons: list[Horizon], file_format: str, suffix: str) -> list[str]:
    if file_format == "columns":
        return _column_lines(horizons, "," if suffix == ".csv" else "\t")
    if file_format == "iesx":
        return [line for each in horizons for line in iesx_lines(each)]
    return _SINGLE[file_format](horizons[0])


def _checked(given: Horizon | Mapping[str, Horizon]) -> list[Horizon]:
    named = given if isinstance(given, Mapping) else {given.name: given}
    if not named:
        raise InputError("Pass a Horizon, or a mapping of names to horizons.")
    for name, horizon in named.items():
        values = horizon.values.magnitude
        if np.isnan(values).all() or (np.abs(values) >= 1e30).any():
            raise InputError(
                f"{name or 'The horizon'} is all holes, or has values of 1e30 or more, which "
                "would be read as holes. Check how it was made."
            )
        grid = horizon.grid
        if grid.easting is not None and not np.isfinite(grid.metres()[~np.isnan(values)]).all():
            raise InputError(f"Some picks of {name or 'the horizon'} have no position. Blank them.")
    return [horizon.replace(name=str(name)) for name, horizon in named.items()]


def _picks(horizon: Horizon, like: Horizon) -> dict[str, Floats]:
    """List the picked bins by OpendTect's headings, in the units of another horizon."""
    grid, values = horizon.grid, convert(horizon.values, like.values.units).magnitude
    rows, columns = np.nonzero(~np.isnan(values))
    picks = {}
    if grid.easting is not None and grid.northing is not None and like.grid.easting is not None:
        for name, axis in (("X", grid.easting), ("Y", grid.northing)):
            picks[name] = convert(axis, like.grid.easting.units).magnitude[rows, columns]
    lines = {"Inline": grid.inlines[rows], "Crossline": grid.crosslines[columns]}
    return picks | lines | {"Z": values[rows, columns]}


def _rows(columns: list[Floats], form: str) -> list[str]:
    # repr keeps every digit, and a whole number needs no point.
    cells = ([repr(x).removesuffix(".0") for x in column.tolist()] for column in columns)
    return list(map(form.format, *cells))


def _column_lines(horizons: list[Horizon], separator: str) -> list[str]:
    first, several = horizons[0], len(horizons) > 1
    same_domain(**{horizon.name: horizon.domain for horizon in horizons})
    lines: list[str] = []
    for horizon in horizons:
        if (horizon.grid.easting is None) != (first.grid.easting is None):
            raise InputError("Only some of the horizons have map positions. Write them apart.")
        picks = _picks(horizon, first)
        rows = _rows(list(picks.values()), separator.join(["{}"] * len(picks)))
        prefix = _quoted(horizon.name) + separator if several else ""
        lines += [prefix + row for row in rows]
    unit = to_spelling(first.values.units)
    names = ["Horizon"] * several + [f"Z ({unit})" if n == "Z" and unit else n for n in picks]
    notes = [
        *statements(first.replace(name="") if several else first, "#"),
        f"# Number of picks: {len(lines)}",
    ]
    return [
        *notes,
        ("" if separator == "," else "# ") + separator.join(map(_quoted, names)),
        *lines,
    ]


def _quoted(name: str) -> str:
    return '"' + as_text(one_line(name)).replace('"', '""') + '"'


def _mapped_picks(horizon: Horizon, name: str) -> dict[str, Floats]:
    if horizon.grid.easting is None:
        raise InputError(f"{name} needs map positions, and the horizon has none. Write columns.")
    return _picks(horizon, horizon)


def _xyz_lines(horizon: Horizon) -> list[str]:
    picks = _mapped_picks(horizon, "XYZ")
    # Without a heading, small whole numbers would be read as line numbers.
    heading = ["# X Y Z"] * (could_number_lines(picks["X"]) and could_number_lines(picks["Y"]))
    return heading + _rows([picks[name] for name in "XYZ"], "{} {} {}")


def _charisma_lines(horizon: Horizon) -> list[str]:
    picks = _mapped_picks(horizon, "Charisma")
    columns = [picks[name] for name in ("Inline", "Crossline", *"XYZ")]
    return _rows(columns, "INLINE : {:>6} XLINE : {:>6} {:>15} {:>15} {:>12}")


_SINGLE: dict[str, Callable[[Horizon], list[str]]] = {
    "xyz": _xyz_lines,
    "charisma": _charisma_lines,
    "zmap": zmap_lines,
    "irap": irap_lines,
}
