"""First-break picks."""

from typing import Unpack

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._meanings import (
    column_unit,
    depth_and_time,
    find_column,
    find_depth,
    required_unit,
)
from seisflow.io._tables._reader import TableFormat, load_table
from seisflow.io._text import FilePath
from seisflow.records import Gather, Record
from seisflow.records._frozen import describe
from seisflow.records._node import checked
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    UnitLike,
    as_unit,
    to_si,
    to_si_scalar,
)

__all__ = ["Picks", "read_picks"]

_TIME = (r"\b(first ?(break|arrival)s?|fb\w*|picks?)\b", r"\b(times?|traveltime|tt|owt)\b|^t\b")
_NOT_A_TIME = r"\b(depth|md|tvd\w*|quality|error|amp\w*|number|no|id)\b"
# Depth over time, in m/s, for any source offset; the two time units differ far more than these.
_SLOWEST, _FASTEST = 30.0, 10_000.0


@attrs.frozen(kw_only=True)
class Picks(Record):
    """Arrival times as recorded, against receiver depth, in the order of their file."""

    depth: Quantity
    time: Quantity

    @checked
    def onto(self, gather: Gather, *, tolerance: QuantityLike = "0.1 m") -> Gather:
        """Give each trace the pick at its depth, as the header ``first_break``.

        A trace with no pick within `tolerance` gets NaN, with a warning. Picks that repeat a
        depth are used only if they match the traces one for one.

        Parameters
        ----------
        gather
            Traces with a ``depth`` header.
        tolerance
            How far a pick's depth may be from its trace's, as a length.

        Returns
        -------
        Gather
            The same traces, with ``first_break``.
        """
        reach = to_si_scalar(tolerance, LENGTH.non_negative, "tolerance")
        levels, traces = to_si(self.depth, LENGTH), to_si(gather.headers["depth"], LENGTH)
        if levels.shape == traces.shape and (np.abs(levels - traces) <= reach).all():
            return gather.with_headers(first_break=self.time)
        order = np.argsort(levels)
        first = np.searchsorted(levels[order], traces - reach)
        counts = np.searchsorted(levels[order], traces + reach, "right") - first
        if (counts > 1).any():
            raise AmbiguityError(
                f"Several picks lie at {traces[counts > 1][0]:g} m. Keep one for each depth, or "
                "give one for each trace, in the order of the traces."
            )
        if not counts.any():
            raise InputError(
                f"No pick is at the depth of a trace: the traces lie at {describe(traces)} m, and "
                f"the picks at {describe(levels)} m. Check the unit and reference of the depths, "
                "or widen tolerance=."
            )
        if not counts.all():
            warn(f"{np.sum(counts == 0)} of {counts.size} traces have no pick, and got NaN.")
        times = self.time.magnitude[order][np.minimum(first, levels.size - 1)]
        picked = Quantity(np.where(counts == 1, times, np.nan), self.time.units)
        return gather.with_headers(first_break=picked)


def read_picks(
    path: FilePath,
    *,
    depth_unit: UnitLike | None = None,
    time_unit: UnitLike | None = None,
    depth_column: str | int | None = None,
    time_column: str | int | None = None,
    well: str | None = None,
    **layout: Unpack[TableFormat],
) -> Picks:
    """Read first-break times against receiver depth; `Picks.onto` puts them on a gather.

    Unlike `read_checkshots`, this leaves times as they were recorded, and keeps repeated levels.

    Parameters
    ----------
    path
        A text table or a workbook. Two columns without headings are depth and time.
    depth_unit
        Needed where the file does not say.
    time_unit
        Where the file does not say, the one that gives a plausible velocity, with a warning.
    depth_column, time_column
        A heading, or a position counted from 1, where the choice is unsure or wrong.
    well
        Which well to read from a table of several.
    **layout
        See `TableFormat`.

    Returns
    -------
    Picks
        The depths and times, in the order of the file.

    Examples
    --------
    >>> sf.io.write_table(
    ...     {"depth": sf.Quantity([200, 400], "m"), "first break": sf.Quantity([100, 190], "ms")},
    ...     "picks.csv",
    ... )
    >>> sf.io.read_picks("picks.csv").time.m_as("ms").tolist()
    [100.0, 190.0]
    """
    table = load_table(path, layout, well, r"picks?|first (break|arrival)s?")
    depth, time = _columns(table, depth_column, time_column)
    length = as_unit(required_unit(table, depth, LENGTH, depth_unit, "depth_unit"))
    depths, times = table.all_numbers([depth, time])
    placed = np.isfinite(depths)
    if (lost := ~placed & np.isfinite(times)).any():
        raise FileError(f"{table.source}, line {table.lines[lost][0]}: the pick has no depth.")
    if not np.isfinite(times).any():
        raise FileError(f"{table.source}: {table.label(time)} is empty. Choose with time_column=.")
    levels, times = Quantity(depths[placed], length), times[placed]
    unit = column_unit(table, time, TIME, time_unit) or _plausible_unit(table, levels, times)
    unit = unit or required_unit(table, time, TIME, None, "time_unit")
    return Picks(depth=levels, time=Quantity(times, as_unit(unit)))


def _columns(
    table: Table, depth_key: str | int | None, time_key: str | int | None
) -> tuple[Column, Column]:
    depth = (
        find_depth(table, argument="depth_column=")
        if depth_key is None
        else table.column(depth_key)
    )
    time = (
        find_column(table, _TIME, never=_NOT_A_TIME, argument="time_column=")
        if time_key is None
        else table.column(time_key)
    )
    return depth_and_time(table, depth, time)


def _plausible_unit(table: Table, depths: Quantity, times: Floats) -> str:
    picked = times > 0
    if not picked.any():
        return ""
    ratio = float(np.median(np.abs(to_si(depths, LENGTH))[picked])) / float(
        np.median(times[picked])
    )
    for unit, speed in (("s", ratio), ("ms", 1000 * ratio)):
        if _SLOWEST <= speed <= _FASTEST:
            warn(f"{table.source}: assumed time_unit={unit!r}, which gives {speed:.0f} m/s.")
            return unit
    return ""
