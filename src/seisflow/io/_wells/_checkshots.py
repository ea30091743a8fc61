"""Checkshots and other time-depth tables."""

import re
from typing import Literal, Unpack

import numpy as np

from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table, words
from seisflow.io._tables._depths import DOMAINS, Meaning, depth_meaning, trend
from seisflow.io._tables._meanings import (
    ANY_DEPTH,
    column_unit,
    depth_and_time,
    find_column,
    find_depth,
    heading,
)
from seisflow.io._tables._one_well import report_second_run
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import FilePath
from seisflow.io._wells._checkshot_pairs import Reading, increasing_pairs, plausible_reading
from seisflow.io._wells._heights import stated_length
from seisflow.io._wells._opening import open_well_table
from seisflow.records import Domain, TimeDepth
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    UnitLike,
    as_quantity,
    as_unit,
    convert,
)

__all__ = ["read_checkshots"]

_SECTIONS = "CHECKSHOTS?|TIME_?DEPTH|VELOCITY"
_SHEETS = r"check ?shots?|time depth|depth time|t ?[dz]r?|vsp|velocity"
_TWO_WAY = r"\b(twt\w*|two ?way|2 ?way|2wt)\b"
_ONE_WAY = r"\b(owt\w*|one ?way|1 ?way|1wt)\b"
_NOT_VERTICAL = r"(?!.*\b(raw|observed|measured|slant|interval|delta|transit|velocity|drift)\b)"
_AS_RECORDED = r"^(?!.*\b(vert|corr)).*\b(raw|observed|slant|first (break|arrival))\b"
_NOT_A_TIME = r"\b(error|err|uncert\w*|residual|shift|static|date)\b"
_MODES: dict[Domain, str] = {"ps_time": r"\bps\b", "ss_time": r"\b(ss|shear|s wave)\b"}
_OTHER_WAVE = "|".join(_MODES.values())
# How much slower than a P wave each mode may be; Vp/Vs is high in young sediment.
_SLOWER: dict[Domain, float] = {"pp_time": 1.0, "ps_time": 3.0, "ss_time": 5.0}
_TIME = (
    rf"^{_NOT_VERTICAL}.*{_TWO_WAY}",
    rf"^{_NOT_VERTICAL}.*{_ONE_WAY}",
    r"\b(vert\w*|corr\w*) time\b",
    rf"{_TWO_WAY}|{_ONE_WAY}",
    r"^(?!.*\b(transit|interval|delta)\b).*\b(times?|traveltime|tt)\b|^t\b",
)


def read_checkshots(
    path: FilePath,
    *,
    depth_unit: UnitLike | None = None,
    time_unit: UnitLike | None = None,
    one_way: bool | None = None,
    depth_domain: Literal["measured_depth", "depth", "vertical_depth"] | None = None,
    elevation: QuantityLike | None = None,
    depth_column: str | int | None = None,
    time_column: str | int | None = None,
    well: str | None = None,
    **layout: Unpack[TableFormat],
) -> TimeDepth:
    r"""Read checkshots, or any table of time against depth, as two-way time.

    What the file leaves unsaid (a unit; one-way or two-way time) is settled by the velocity that
    each reading implies. If only one is that of rock, it is taken, with a warning that says so;
    otherwise the error names the argument to give.

    Rows are sorted. Times at one depth are averaged, and the fewest levels are dropped that leave
    time increasing, each with a warning. Depths or times that are negative downward change sign.

    Parameters
    ----------
    path
        A text table, a workbook, or a LAS file with a curve of time, such as a calibrated sonic.
    depth_unit, time_unit
        The units of the file's numbers.
    one_way
        Whether the file's times are one-way.
    depth_domain
        Which depths to read, or what unlabelled ones are: ``"measured_depth"`` (preferred);
        ``"depth"``, vertical below the seismic datum; or ``"vertical_depth"``, below the rig.
    elevation
        Height above the datum of the point that a column of plain TVD is measured from.
    depth_column, time_column
        A heading, or a position counted from 1, where the choice is unsure or wrong.
    well
        Which well to read from a table of several.
    **layout
        See `TableFormat`.

    Returns
    -------
    TimeDepth
        If its depths are from sea level, or from a datum whose height the file states, its
        ``datum_elevation`` says so.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("shots.csv").write_text("MD (m),OWT (ms)\n500,260\n1500,695")
    >>> read_checkshots("shots.csv").time.magnitude.tolist()
    [520.0, 1390.0]
    """
    check_choice(depth_domain, (None, "measured_depth", "depth", "vertical_depth"), "depth_domain")
    check_choice(one_way, (None, True, False), "one_way")
    table = open_well_table(path, layout, well, sections=_SECTIONS, sheets=_SHEETS)
    depth, time = _columns(table, depth_column, time_column, depth_domain)
    depths, times = table.all_numbers([depth, time])
    report_second_run(table, depths)
    known = np.isfinite(depths) & np.isfinite(times)
    if np.unique(depths[known]).size < 2:
        raise FileError(f"{table.source} has fewer than two depths with a time.")
    # The time curve of a LAS file ends where its log does, which is no loss.
    lost = ~known & (np.isfinite(times) | (np.isfinite(depths) & bool(table.separator)))
    if lost.any():
        warn(
            f"{table.source}, line {table.lines[lost][0]}: a depth or time is missing. "
            f"{lost.sum()} of {lost.size} rows were left out."
        )
    found, times = depth_meaning(depth), _downward(times[known])
    # A hole on high ground has depths of either sign, so it is time that says which way is down.
    signed = DOMAINS[found] == "depth" or np.median(depths[known]) < 0
    is_elevation = bool(signed and trend(times, depths[known]) < 0)
    depths = 0.0 - depths[known] if is_elevation else depths[known]
    depths, times, repairs = increasing_pairs(table.source, depths, times)
    time_domain: Domain = next(
        (d for d, signs in _MODES.items() if re.search(signs, heading(time))), "pp_time"
    )
    stated = Reading(
        column_unit(table, depth, LENGTH, depth_unit),
        column_unit(table, time, TIME, time_unit),
        _is_one_way(table, time) if one_way is None else one_way,
    )
    reading, assumptions = plausible_reading(
        table.source, depths, times, stated, _SLOWER[time_domain]
    )
    axis = Quantity(depths, as_unit(reading.depth_unit or ""))
    if depth_domain is None and heading(depth).startswith("tvd from depth reference"):
        depth_domain = "vertical_depth"  # As write_table puts it.
    unlabelled = found is None or (found == "plain" and is_elevation)
    vertical = is_elevation if unlabelled else DOMAINS[found] != "measured_depth"
    domain: Domain = depth_domain or ("depth" if vertical else "measured_depth")
    if (
        elevation is not None
        and domain == "depth"
        and DOMAINS[found] != "depth"
        and not (unlabelled and is_elevation and depth_domain is None)
    ):
        axis = axis - convert(as_quantity(elevation, LENGTH, "elevation"), axis.units)
    elif found == "vertical" and depth_domain is None:
        assumptions.append(_datum_assumption(table, depth))
    elif unlabelled and depth_domain is None:
        assumptions.append(f"The depths were taken as {domain!r}; depth_domain= overrides that.")
    elif found == "sea_floor":
        assumptions.append(f"{depth.name} is counted from the sea floor. Add the water depth.")
    if time_column is None and re.search(_AS_RECORDED, heading(time)):
        assumptions.append(
            f"{time.name} was taken as vertical time from the datum. If it still includes the "
            "source's offset, read it with sf.io.read_picks and correct it."
        )
    if repairs or assumptions:
        warn(f"{table.source}: {' '.join([*assumptions, *repairs])}")
    two_way = Quantity(times * (2 if reading.one_way else 1), as_unit(reading.time_unit or ""))
    return TimeDepth(
        depth=axis,
        time=two_way,
        depth_domain=domain,
        time_domain=time_domain,
        datum_elevation=_counted_from(table, found) if domain == "depth" else None,
    )


def _columns(
    table: Table, depth_key: str | int | None, time_key: str | int | None, domain: str | None
) -> tuple[Column, Column]:
    order = (*ANY_DEPTH[2:], *ANY_DEPTH[:2]) if domain == "depth" else ANY_DEPTH
    order = ("vertical", *order) if domain == "vertical_depth" else order
    if time_key is None:
        time = find_column(
            table, _TIME, never=f"{_NOT_A_TIME}|{_OTHER_WAVE}", argument="time_column="
        )
        time = time or find_column(table, _TIME, never=_NOT_A_TIME, argument="time_column=")
    else:
        time = table.column(time_key)
    if depth_key is None:
        depth = find_depth(table, (*order, "sea_floor"), argument="depth_column=", besides=[time])
    else:
        depth = table.column(depth_key)
    return depth_and_time(table, depth, time)


def _downward(values: Floats) -> Floats:
    return 0.0 - values if np.median(values) < 0 else values


def _is_one_way(table: Table, time: Column) -> bool | None:
    for text in (heading(time), words(time.description), " ".join(map(words, table.notes[:200]))):
        one, two = (bool(re.search(pattern, text)) for pattern in (_ONE_WAY, _TWO_WAY))
        if one != two:
            return one
    return None


def _counted_from(table: Table, meaning: Meaning | None) -> Quantity | None:
    """Give the height above sea level of zero depth, where the file says."""
    if meaning == "datum":
        return stated_length(table, "datum")
    return Quantity(0.0, "m") if meaning in ("subsea", "elevation") else None


def _datum_assumption(table: Table, depth: Column) -> str:
    if re.search(r"(\b|tvd)(r?kb|rt|df|kelly)\b", f"{heading(depth)} {words(depth.description)}"):
        raise AmbiguityError(
            f"{table.source}: {depth.name} is measured from the rig, not the seismic datum. Give "
            "the rig's elevation=, or keep it so with depth_domain='vertical_depth'."
        )
    return (
        f"{depth.name} was taken to start at the seismic datum. If it starts at the rig, "
        "give the rig's elevation=."
    )
