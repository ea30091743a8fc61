"""From the columns of a file to a well with logs on one index."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import held_warnings, warn
from seisflow.io._numbers import passed_through
from seisflow.io._tables._columns import Column, Table, distinct_names, words
from seisflow.io._tables._contradictions import report_contradicted_units
from seisflow.io._tables._depths import BELOW_DATUM, DOMAINS, IndexDomain, depth_meaning, downward
from seisflow.io._tables._meanings import find_depth
from seisflow.records import Domain, Log, Well
from seisflow.records._frozen import adopt
from seisflow.records._gaps import without_infinities
from seisflow.units import (
    TIME,
    Floats,
    Quantity,
    UnitLike,
    as_unit,
    convert,
    from_spelling,
    is_kind,
)

__all__: list[str] = []

INDEX_NAMES: dict[Domain, tuple[str, str]] = {
    "measured_depth": ("DEPT", "Measured depth"),
    "vertical_depth": ("TVD", "True vertical depth below the depth reference"),
    "depth": ("TVDSS", BELOW_DATUM),
    "pp_time": ("TIME", "Two-way PP time"),
    "ps_time": ("TIME_PS", "Two-way PS time"),
    "ss_time": ("TIME_SS", "Two-way SS time"),
}
"""The mnemonic and description under which each domain's index is written."""


@attrs.frozen(kw_only=True)
class Site:
    """Where a file says that its well is. Heights are from sea level.

    `stored` has the fields of a well that we wrote, which are taken as they are.
    """

    rig: Quantity | None = None
    ground: Quantity | None = None
    water_depth: Quantity | None = None
    datum: Quantity | None = None
    stored: Mapping[str, Quantity | None] = attrs.Factory(dict)


def stated_units(table: Table, units: Mapping[str, UnitLike] | None) -> dict[Column, UnitLike]:
    """Match the units that a caller gave to their columns."""
    return {table.column(name): unit for name, unit in (units or {}).items()}


def build_well(
    name: str,
    table: Table,
    index: Column,
    index_unit: UnitLike,
    units: Mapping[Column, UnitLike],
    *,
    domain: IndexDomain | None = None,
    text: Collection[Column] = (),
    site: Site | None = None,
) -> Well:
    """Make a log of every column but the index; columns of words, and `text`, stay text."""
    site, unit = site or Site(), as_unit(index_unit)
    positions, on = _axis(table, index, unit, domain, site)
    rows = _ordered_rows(table, index, positions)
    axis = adopt(Quantity(positions[rows], unit))
    others = [column for column in table.columns if column is not index]
    numeric = [column for column in others if column not in text and column.is_numeric]
    numbers = dict(zip(numeric, table.all_numbers(numeric, words_are_gaps=True), strict=True))
    logs, texts, given = [], {}, set()
    for label, column in zip(distinct_names(map(table.label, others)), others, strict=True):
        if column not in numbers:
            texts[label] = table.text(column)[rows]
            continue
        spelled = from_spelling(column.unit, of=f"{column.name} {column.description}")
        own = units[column] if column in units else spelled.value_or(None)
        given |= {label} if column in units else set()
        log = Log(
            label,
            index=axis,
            values=adopt(
                Quantity(without_infinities(numbers.pop(column)[rows]), as_unit(own or ""))
            ),
            domain=on,
            description=column.description,
            unit_label="" if column in units else column.unit,
            unit_known=own is not None,
        )
        logs.append(log)
    # A well's index lives in its logs, so without any other the index is the one log.
    logs = logs or [Log(table.label(index), index=axis, values=axis, domain=on)]
    # Depths from sea level move down when the datum is stated; those from the datum do not.
    from_datum = {"datum_elevation": site.datum} if depth_meaning(index) == "datum" else {}
    fields: dict[str, Any] = {**from_datum, **site.stored}
    well = Well(name, logs=logs, text_logs=texts, **fields)
    heights = {
        "rig": site.rig,
        "ground": site.ground,
        "water_depth": site.water_depth,
        "datum": site.datum,
    }
    if any(height is not None for height in heights.values()):
        well = well.with_heights(**heights)
    report_contradicted_units(table.source, well, given)
    return well


def index_domain(index: Column, unit: UnitLike) -> Domain:
    """Give the domain that the name, description and unit of an index point to."""
    if not is_kind(Quantity(1.0, as_unit(unit)), TIME):
        return DOMAINS[depth_meaning(index)]
    mode = re.search(r"\b(ps|ss)\b", words(index.name))
    return "pp_time" if mode is None else "ps_time" if mode[1] == "ps" else "ss_time"


def _axis(
    table: Table, index: Column, unit: UnitLike, stated: IndexDomain | None, site: Site
) -> tuple[Floats, Domain]:
    check_choice(stated, (None, *get_args(Domain), "elevation"), "domain")
    positions = index_values(table, index)
    if stated is not None:
        return (0.0 - positions, "depth") if stated == "elevation" else (positions, stated)
    domain = index_domain(index, unit)
    if domain in ("depth", "vertical_depth"):
        measured = find_depth(table, ("measured",), besides=[index])
        with held_warnings():
            along = table.numbers(measured, words_are_gaps=True) if measured else None
        rig = None if site.rig is None else float(convert(site.rig, unit).magnitude)
        positions = downward(table.source, index, positions, along=along, rig=rig)
    return positions, domain


def index_values(table: Table, index: Column) -> Floats:
    """Read an index as the file has it, with NaN where it is missing."""
    if not index.is_numeric:
        raise FileError(
            f"{table.source}: the index {table.label(index)} holds text, such as "
            f"{index.cells[0]!r:.40}. Name a column of depths or times with index=."
        )
    values = table.numbers(
        attrs.evolve(index, name=table.label(index), nulls=(), other_nulls=False)
    )
    null = np.isin(values, [*index.nulls, *[-999.25] * index.other_nulls])
    for end, inward in ((0, 1), (-1, -1)) if values.size > 2 else ():
        # With a null of zero, an index that starts at zero on its even step has not lost a row.
        near, far = values[end + inward], values[end + 2 * inward]
        null[end] &= not (
            near != far and math.isclose(values[end], 2 * float(near) - float(far), abs_tol=1e-6)
        )
    return np.where(null & ~passed_through(values, null), np.nan, values)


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
