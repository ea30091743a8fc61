"""Checkshots and other time-depth tables."""

import re
from typing import Literal, Unpack

import numpy as np

from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table, words
from seisflow.io._tables._meanings import (
    DEPTH_BELOW_DATUM,
    MEASURED_DEPTH,
    VERTICAL_DEPTH,
    column_unit,
    depth_and_time,
    find_column,
    heading,
)
from seisflow.io._tables._reader import TableFormat
from seisflow.io._text import FilePath
from seisflow.io._wells._checkshot_pairs import Reading, increasing_pairs, plausible_reading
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

_TWO_WAY = r"\b(twt\w*|two ?way|2 ?way|2wt)\b"
_ONE_WAY = r"\b(owt\w*|one ?way|1 ?way|1wt)\b"
_NOT_VERTICAL = r"(?!.*\b(raw|observed|measured|slant|interval|delta|transit|velocity|drift)\b)"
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
    depth_domain: Literal["measured_depth", "depth"] | None = None,
    elevation: QuantityLike | None = None,
    depth_column: str | int | None = None,
    time_column: str | int | None = None,
    well: str | None = None,
    **layout: Unpack[TableFormat],
) -> TimeDepth:
    """Read checkshots, or any table of time against depth, as two-way time.

    What the file leaves unsaid (a unit; one-way or two-way time) is settled by the velocity that
    each reading implies. If only one is that of rock, it is taken, with a warning that says so;
    otherwise the error names the argument to give.

    Rows are sorted. Times at one depth are averaged, and the fewest levels are dropped that leave
    time increasing, each with a warning. Depths or times that are negative downward change sign.

    Parameters
    ----------
    path
        A text table, or a LAS file with a curve of time, such as a calibrated sonic log.
    depth_unit, time_unit
        The units of the file's numbers.
    one_way
        Whether the file's times are one-way.
    depth_domain
        Which depths to read, or what unlabelled ones are: ``"measured_depth"`` (preferred) or
        ``"depth"``, vertical below the seismic datum.
    elevation
        Height above the datum of the point that a column of plain TVD is measured from.
    depth_column, time_column
        A heading, or a position counted from 1, where the choice is unsure or wrong.
    well
        Which well to read from a table of several.
    **layout
        See `TableFormat`.
    """
    check_choice(depth_domain, (None, "measured_depth", "depth"), "depth_domain")
    check_choice(one_way, (None, True, False), "one_way")
    table = open_well_table(path, layout, well, "CHECKSHOTS?|TIME_?DEPTH|VELOCITY")
    depth, time = _columns(table, depth_column, time_column, depth_domain)
    depths, times = table.numbers(depth), table.numbers(time)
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
    is_elevation = np.median(depths[known]) < 0
    depths, times = _downward(depths[known]), _downward(times[known])
    depths, times, repairs = increasing_pairs(table.source, depths, times)
    stated = Reading(
        column_unit(table, depth, LENGTH, depth_unit),
        column_unit(table, time, TIME, time_unit),
        _is_one_way(table, time) if one_way is None else one_way,
    )
    reading, assumptions = plausible_reading(table.source, depths, times, stated)
    axis = Quantity(depths, as_unit(reading.depth_unit or ""))
    found = _depth_meaning(depth)
    domain: Domain = depth_domain or ("depth" if is_elevation else "measured_depth")
    if found is not None and depth_domain is None:
        domain = "measured_depth" if found == "measured_depth" else "depth"
    if elevation is not None and domain == "depth" and found != "depth":
        axis = axis - convert(as_quantity(elevation, LENGTH, "elevation"), axis.units)
    elif found == "tvd" and depth_domain is None:
        assumptions.append(_datum_assumption(table, depth))
    elif found is None and depth_domain is None:
        assumptions.append(f"The depths were taken as {domain!r}; depth_domain= overrides that.")
    if repairs or assumptions:
        warn(f"{table.source}: {' '.join([*assumptions, *repairs])}")
    two_way = Quantity(times * (2 if reading.one_way else 1), as_unit(reading.time_unit or ""))
    return TimeDepth(depth=axis, time=two_way, depth_domain=domain)


def _columns(
    table: Table, depth_key: str | int | None, time_key: str | int | None, domain: str | None
) -> tuple[Column, Column]:
    vertical = (DEPTH_BELOW_DATUM, VERTICAL_DEPTH)
    order = (*vertical, MEASURED_DEPTH) if domain == "depth" else (MEASURED_DEPTH, *vertical)
    time = find_column(table, _TIME) if time_key is None else table.column(time_key)
    if depth_key is None:
        by_name = [c for patterns in order if (c := find_column(table, patterns)) and c is not time]
        depth = next(iter(by_name), None)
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


def _depth_meaning(depth: Column) -> str | None:
    meanings = {"measured_depth": MEASURED_DEPTH, "depth": DEPTH_BELOW_DATUM, "tvd": VERTICAL_DEPTH}
    name = heading(depth)
    for text in (f"{name} {words(depth.description)}".strip(), name):
        for meaning, patterns in meanings.items():
            if any(re.search(pattern, text) for pattern in patterns):
                return meaning
    return None


def _datum_assumption(table: Table, depth: Column) -> str:
    if re.search(r"(\b|tvd)(r?kb|rt|df|kelly)\b", f"{heading(depth)} {words(depth.description)}"):
        raise AmbiguityError(
            f"{table.source}: {depth.name} is measured from the rig, not the seismic datum. Give "
            "the rig's elevation=, or depth_domain='measured_depth' if the hole is vertical."
        )
    return (
        f"{depth.name} was taken to start at the seismic datum. If it starts at the rig, "
        "give the rig's elevation=."
    )
