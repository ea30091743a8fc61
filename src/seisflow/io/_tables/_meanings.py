"""What the headings of well tables mean: which column is which, and in what unit."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError, UnitError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import held_warnings, warn
from seisflow.io._tables._columns import Column, Table, words
from seisflow.io._tables._depths import Meaning, depth_meaning
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Kind,
    Quantity,
    UnitLike,
    as_quantity,
    as_unit,
    from_spelling,
    is_kind,
)

__all__: list[str] = []

ANY_DEPTH: tuple[Meaning, ...] = (
    "measured",
    "plain",
    "datum",
    "subsea",
    "vertical",
    "z",
    "elevation",
)
"""The kinds of depth, in the order in which a reader prefers them."""

# Lengths that have "depth" or "MD" in their headings, and are not where a row lies.
_NOT_A_POSITION = (
    r"\b(base|bottom|bot|btm|bas[et]d|thick\w*|source|src|shot|gun|water|error|err|uncert\w*|delta"
    r"|diff\w*|shift|interval|length|total|td|kb elev\w*|ground|(rig|datum|well) elev\w*)\b"
)
_WELL = (
    r"^((common|unique|short|wlb) )?(well ?bore|well|bore ?hole|drill ?hole|hole|bh"
    r"|uwi|ubhi|wlb|api)( ?(name|id|identifier|no|nr|num|number|label|code|uwi|api|well|\d+))*$"
)

_UNIT_WORDS = {
    LENGTH.unit: {
        "m": "m|meters?|metres?|m(md|tvd\\w*|r?kb|b?rt|ss)",
        "ft": "(?<!us )(?<!survey )(ft|feet)(?! us)|ft(md|kb|tvd\\w*)",
        "survey_foot": "ft ?us|us ?(survey )?(ft|feet|foot)|survey f(ee|oo)t",
    },
    TIME.unit: {"s": "s|secs?|seconds?", "ms": "ms|msecs?|milliseconds?"},
    ANGLE.unit: {"deg": "deg|degrees?|°", "rad": "rad|radians?"},
}
_SUBJECTS = {LENGTH.unit: "depths?|md|tvd\\w*", TIME.unit: "times?|twt|owt", ANGLE.unit: "angles?"}


def heading(column: Column) -> str:
    """Give a column's name and unit as lower-case words."""
    return words(f"{column.name} {column.unit}")


def find_column(
    table: Table,
    patterns: Sequence[str],
    *,
    numeric: bool = True,
    never: str = "$^",
    argument: str = "",
) -> Column | None:
    """Find the column whose heading, or else whose description, fits the best pattern.

    Given the `argument` that would choose another, it reports any that fit as well and differ.
    """
    columns = [
        column
        for column in table.columns
        if column.name
        and (column.is_numeric or not numeric)
        and not re.search(never, heading(column))
    ]
    for describe in (heading, lambda column: words(column.description)):
        for pattern in patterns:
            if fitting := [column for column in columns if re.search(pattern, describe(column))]:
                return choose(table, fitting, argument)
    return None


def find_depth(
    table: Table,
    meanings: Sequence[Meaning] = ANY_DEPTH,
    *,
    argument: str = "",
    besides: Collection[Column | None] = (),
) -> Column | None:
    """Find the depths at which the rows lie: of the first of some kinds that the table has."""
    found = [
        (depth_meaning(column), column)
        for column in table.columns
        if column.name
        and column not in besides
        and not re.search(_NOT_A_POSITION, words(column.name))
        and (not column.unit or _may_be_length(column))
    ]
    for meaning in meanings:
        if fitting := [column for its, column in found if its == meaning and column.is_numeric]:
            return choose(table, fitting, argument)
    return None


def choose(table: Table, fitting: Sequence[Column], argument: str) -> Column:
    """Take the fullest of columns that could play one part, and never do so in silence."""
    if len(fitting) == 1 or not argument:
        return fitting[0]
    with held_warnings():
        values = [_comparable(table, column) for column in fitting]
    counts = [np.count_nonzero(each == each) for each in values]
    best = next(n for n, count in enumerate(counts) if 2 * count > max(counts) or not max(counts))
    if rivals := [
        c for c, each in zip(fitting, values, strict=True) if _differ(each, values[best])
    ]:
        others = ", ".join(table.label(column) for column in rivals[:10])
        warn(
            f"{table.source}: {fitting[best].name} was read, though {others} could be meant too. "
            f"Choose with {argument}."
        )
    return fitting[best]


def _comparable(table: Table, column: Column) -> NDArray[Any]:
    if not column.is_numeric:
        return table.text(column)
    numbers = table.numbers(
        attrs.evolve(column, decimal=column.decimal or "."), words_are_gaps=True
    )
    unit = from_spelling(column.unit).value_or("")
    with np.errstate(over="ignore"):
        return np.asarray(Quantity(numbers, unit).to_root_units().magnitude)


def _differ(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.dtype.kind != "f" or second.dtype.kind != "f":
        return not np.array_equal(first, second)
    both = np.isfinite(first) & np.isfinite(second)
    with np.errstate(over="ignore"):
        return not np.allclose(first[both], second[both], rtol=1e-4, atol=0)


def _may_be_length(column: Column) -> bool:
    unit = from_spelling(column.unit).value_or(None)
    return unit in (None, "millidarcy") or is_kind(Quantity(1.0, unit), LENGTH)


def numeric_columns(table: Table) -> list[Column]:
    """List the columns of numbers."""
    return [column for column in table.columns if column.is_numeric]


def missing_column(table: Table, what: str, argument: str) -> FileError:
    """Build the error for a column that cannot be recognised."""
    names = ", ".join(map(table.label, table.columns[:30]))
    return FileError(
        f"{table.source}: cannot tell which column holds {what}, among {names}. "
        f"Give its name, or its position counted from 1, with {argument}=."
    )


def typed_unit(unit: UnitLike, *kinds: Kind) -> UnitLike:
    """Read a unit that a caller typed as one of some kinds if it can be, as MS can be a time."""
    for kind in kinds if isinstance(unit, str) else ():
        with suppress(UnitError):
            return as_quantity(f"1 {unit!s}", kind).units
    return as_unit(unit)


def column_unit(
    table: Table, column: Column, kind: Kind, given: UnitLike | None = None
) -> UnitLike | None:
    """Find a column's unit: the caller's, else its heading's, else one that the notes state."""
    if given is not None:
        if not is_kind(Quantity(1.0, typed := typed_unit(given, kind)), kind):
            raise UnitError(f"{given!r} is not the unit of {kind.name}, such as {kind.example!r}.")
        return typed
    spelled = from_spelling(column.unit).value_or(None)
    if spelled is not None and is_kind(Quantity(1.0, spelled), kind):
        return spelled
    # As in "Depths in feet" and "Unit in depth: m".
    lead = rf"\b({_SUBJECTS[kind.unit]}|units?)(( units?)?|( [a-z]+){{0,4}} in) "
    for texts, before in (([heading(column)], r"\b"), (list(map(words, table.notes[:200])), lead)):
        found = [
            unit
            for unit, pattern in _UNIT_WORDS[kind.unit].items()
            if any(re.search(rf"{before}({pattern})(?!\w)", text) for text in texts)
        ]
        if len(found) == 1:
            return found[0]
    return None


def required_unit(
    table: Table, column: Column, kind: Kind, given: UnitLike | None, argument: str
) -> UnitLike:
    """Find a column's unit as `column_unit` does, or name the argument that gives it."""
    unit = column_unit(table, column, kind, given)
    if unit is None:
        choices = " or ".join(f"{argument}={unit!r}" for unit in list(_UNIT_WORDS[kind.unit])[:2])
        raise AmbiguityError(
            f"{table.source} gives no known unit for {table.label(column)}. Pass {choices}."
        )
    return unit


def depth_and_time(
    table: Table, depth: Column | None, time: Column | None
) -> tuple[Column, Column]:
    """Fill in whichever was not recognised, if just enough columns of numbers are left."""
    rest = [column for column in numeric_columns(table) if column not in (depth, time)]
    if len(rest) == (depth is None) + (time is None):
        if len(rest) == 2 and rest[0].unit and column_unit(table, rest[0], TIME):
            rest.reverse()
        depth = depth or rest.pop(0)
        time = time or rest.pop(0)
    if depth is None:
        raise missing_column(table, "depth", "depth_column")
    if time is None:
        raise missing_column(table, "time", "time_column")
    return depth, time


def well_column(table: Table, well: str | None = None) -> Column | None:
    """Find the column of well names: the one that has this well, or else by its heading."""
    named = [c for c in table.columns if re.search(_WELL, heading(c)) and _may_name_wells(table, c)]
    if well is not None:
        for column in (*named, *(c for c in table.columns if not c.is_numeric)):
            if any(same_name(well, name) for name in set(table.text(column).tolist())):
                return column
    return next(iter(named), None)


def one_well(table: Table, well: str | None) -> Table:
    """Keep the rows of one well, where a table has a column of well names."""
    column = well_column(table, well)
    if column is None:
        mentions = _plain_name(" ".join([Path(table.source).name, *table.notes[:200]]))
        if well is not None and _plain_name(well) not in mentions:
            warn(
                f"{table.source} has no column of wells and does not mention {well!r}, so all its "
                "rows were read. Check that they are that well's, and leave out well=."
            )
        return table
    names = table.text(column)
    # A name written once stands for the blank cells below it.
    names = names[np.maximum.accumulate(np.where(names != "", np.arange(names.size), 0))]
    distinct = list(dict.fromkeys(names.tolist()))
    if well is None and len(distinct) > 1:
        raise AmbiguityError(
            f"{table.source} holds {len(distinct)} wells: {', '.join(distinct[:20])}. "
            f"Choose one, as in well={distinct[0]!r}."
        )
    if well is None:
        return table
    rows = np.flatnonzero(np.isin(names, [name for name in distinct if same_name(well, name)]))
    if rows.size == 0:
        raise not_found("well", well, distinct[:50])
    return table.take(rows)


def same_name(first: object, second: object) -> bool:
    """Compare the names of wells or sheets, whatever their case and spacing."""
    return str(first).casefold().split() == str(second).casefold().split()


def _plain_name(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _may_name_wells(table: Table, column: Column) -> bool:
    """Tell an API number from API gravity, and a hole's name from its size."""
    if heading(column) not in ("api", "hole", "bh") or not column.is_numeric:
        return True
    return all(re.fullmatch(r"\d{8,}|", name) for name in set(table.text(column).tolist()))
