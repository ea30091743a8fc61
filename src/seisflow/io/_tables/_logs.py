"""From the columns of a file to logs on one index."""

import re
from collections.abc import Collection, Mapping

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.io._numbers import passed_through
from seisflow.io._tables._columns import Column, Table, distinct_names, words
from seisflow.records import Domain, Log
from seisflow.records._frozen import adopt
from seisflow.units import TIME, Floats, Quantity, UnitLike, as_unit, from_spelling, is_kind

__all__: list[str] = []

INDEX_NAMES: dict[Domain, tuple[str, str]] = {
    "measured_depth": ("DEPT", "Measured depth"),
    "depth": ("TVDSS", "Vertical depth below the seismic datum"),
    "pp_time": ("TIME", "Two-way PP time"),
    "ps_time": ("TIME_PS", "Two-way PS time"),
    "ss_time": ("TIME_SS", "Two-way SS time"),
}
"""The mnemonic and description under which each domain's index is written."""


def stated_units(table: Table, units: Mapping[str, UnitLike] | None) -> dict[Column, UnitLike]:
    """Match the units that a caller gave to their columns."""
    return {table.column(name): unit for name, unit in (units or {}).items()}


def build_logs(
    table: Table,
    index: Column,
    index_unit: UnitLike,
    units: Mapping[Column, UnitLike],
    *,
    text: Collection[Column] = (),
) -> tuple[list[Log], dict[str, NDArray[np.str_]]]:
    """Make a log of every column but the index; columns of words, and `text`, stay text."""
    positions = _index_values(table, index)
    domain = _domain(index, index_unit)
    if domain == "depth" and positions.size and 0 >= positions[0] > positions[-1]:
        warn(f"{table.source}: {index.name} is an elevation. Its sign was changed to give depth.")
        positions = -positions
    rows = _ordered_rows(table, index, positions)
    axis = adopt(Quantity(positions[rows], as_unit(index_unit)))
    logs, texts = [], {}
    others = [column for column in table.columns if column is not index]
    for name, column in zip(distinct_names(map(table.label, others)), others, strict=True):
        if column in text or not column.is_numeric:
            texts[name] = table.text(column)[rows]
            continue
        spelled = from_spelling(column.unit, of=f"{column.name} {column.description}")
        unit = units[column] if column in units else spelled.value_or(None)
        values = table.numbers(column, words_are_gaps=True)[rows]
        log = Log(
            name,
            index=axis,
            values=adopt(Quantity(values, as_unit(unit or ""))),
            domain=domain,
            description=column.description,
            unit_label="" if column in units else column.unit,
            unit_known=unit is not None,
        )
        logs.append(log)
    # A well's index lives in its logs, so without any other the index is the one log.
    return logs or [Log(table.label(index), index=axis, values=axis, domain=domain)], texts


def _index_values(table: Table, index: Column) -> Floats:
    if not index.is_numeric:
        raise FileError(
            f"{table.source}: the index {table.label(index)} holds text, such as "
            f"{index.cells[0]!r:.40}. Name a column of depths or times with index=."
        )
    values = table.numbers(
        attrs.evolve(index, name=table.label(index), nulls=(), other_nulls=False)
    )
    null = np.isin(values, [*index.nulls, *[-999.25] * index.other_nulls])
    return np.where(null & ~passed_through(values, null), np.nan, values)


def _domain(index: Column, unit: UnitLike) -> Domain:
    name = words(index.name)
    if is_kind(Quantity(1.0, as_unit(unit)), TIME):
        modes: dict[str, Domain] = {"time ps": "ps_time", "time ss": "ss_time"}
        return modes.get(name[:7], "pp_time")
    # Plain TVD starts where measured depth does, so it is the measured depth of a vertical hole.
    below_datum = re.match(r"(tvd ?(ss|msl|sd|srd)|sstvd)\b", name) or re.search(
        r"vertical depth (from|below) (msl|srd|(mean )?sea level)", words(index.description)
    )
    return "depth" if below_datum else "measured_depth"


def _ordered_rows(table: Table, index: Column, positions: Floats) -> NDArray[np.intp]:
    rows = np.flatnonzero(np.isfinite(positions))
    if rows.size < positions.size:
        warn(
            f"{table.source}, line {table.lines[~np.isfinite(positions)][0]}: {table.label(index)} "
            f"is missing. {positions.size - rows.size} of {positions.size} rows were left out."
        )
    if rows.size and positions[rows[0]] > positions[rows[-1]]:
        rows = rows[::-1]
    back = np.flatnonzero(positions[rows[1:]] < positions[rows[:-1]])
    if back.size:
        warn(
            f"{table.source}, line {table.lines[rows[back[0] + 1]]}: {table.label(index)} turns "
            f"back, in {back.size} of {rows.size} rows. The rows were sorted; check for a typing "
            "error or overlapping runs."
        )
    return rows[np.argsort(positions[rows], kind="stable")]
