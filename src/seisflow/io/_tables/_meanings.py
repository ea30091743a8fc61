"""What the headings of well tables mean: which column is which, and in what unit."""

import itertools
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError, UnitError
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
    r"\b(base|bottom|bot|btm|onderkant|bunn|bas[et]d|thick\w*|source|src|shot|gun|water|error|err|uncert\w*|delta"
    r"|diff\w*|shift|interval|length|total|td|kb elev\w*|ground|(rig|datum|well) elev\w*)\b"
)
_PLANNED = r"\b(prog|prognos\w*|plan|planned|predict\w*|propos\w*)\b"
_UNIT_COLUMN = r"(.*?) ?\b(units?|o?uom)"
# The Norwegian Offshore Directorate's tables are in metres, and their raw headings do not say so.
_METRIC = re.compile(r"lsu(Top|Bottom)Depth")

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
    for pool, describe, pattern in itertools.product(
        _filled_first(columns), (heading, lambda column: words(column.description)), patterns
    ):
        if fitting := [column for column in pool if re.search(pattern, describe(column))]:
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
    found = {
        column: depth_meaning(column)
        for column in table.columns
        if column.name
        and column not in besides
        and not re.search(_NOT_A_POSITION, words(column.name))
        and (not column.unit or _may_be_length(column))
    }
    for pool, meaning in itertools.product(_filled_first(list(found)), meanings):
        if fitting := [column for column in pool if found[column] == meaning and column.is_numeric]:
            return choose(table, fitting, argument)
    return None


def _filled_first(columns: list[Column]) -> list[list[Column]]:
    """Let an empty column play a part only if no other can."""
    filled = [column for column in columns if not column.is_blank]
    return [filled, columns] if len(filled) < len(columns) else [columns]


def choose(table: Table, fitting: Sequence[Column], argument: str) -> Column:
    """Take the fullest of columns that could play one part, and never do so in silence."""
    if len(fitting) == 1 or not argument:
        return fitting[0]
    fitting = sorted(fitting, key=lambda column: bool(re.search(_PLANNED, heading(column))))
    with held_warnings():
        values = [_comparable(table, column) for column in fitting]
    counts = [np.count_nonzero(each == each) for each in values]
    best = next(n for n, count in enumerate(counts) if 2 * count > max(counts) or not max(counts))
    if rivals := [
        c for c, each in zip(fitting, values, strict=True) if _differ(each, values[best])
    ]:
        names = [column.name for column in fitting]
        shown = {
            c: f"{c.name} ({c.unit})" if names.count(c.name) > 1 and c.unit else c.name
            for c in fitting
        }
        others = ", ".join(shown[column] for column in rivals[:10])
        warn(
            f"{table.source}: {shown[fitting[best]]} was read, though {others} could be meant too. "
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
    """Find a column's unit: the caller's, its heading's, a column of units', or the notes'."""
    beside = _unit_beside(table, column, kind)
    if given is not None:
        if not is_kind(Quantity(1.0, typed := typed_unit(given, kind)), kind):
            raise UnitError(f"{given!r} is not the unit of {kind.name}, such as {kind.example!r}.")
        return typed
    spelled = from_spelling(column.unit).value_or(None) if column.unit else beside
    spelled = "m" if _METRIC.fullmatch(column.name) and not spelled else spelled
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


def is_unit_column(table: Table, column: Column) -> bool:
    """Tell a column that gives the unit of each row from one of stratigraphic units."""
    if not re.fullmatch(_UNIT_COLUMN, words(column.name)) or column.is_numeric:
        return False
    return all(from_spelling(cell).value_or(None) for cell in set(table.text(column).tolist()))


def _unit_beside(table: Table, column: Column, kind: Kind) -> str | None:
    """Give the unit that another column states for this one, which must not change."""
    for other in (other for other in table.columns if is_unit_column(table, other)):
        subject = re.sub(_UNIT_COLUMN, r"\1", words(other.name))
        spelled = {from_spelling(cell).unwrap() for cell in set(table.text(other).tolist()) - {""}}
        units = sorted(unit for unit in spelled if is_kind(Quantity(1.0, unit), kind))
        if units and subject in ("", "depth", "time", words(column.name)):
            if len(units) > 1:
                raise FileError(
                    f"{table.source}: {table.label(column)} is in {units[0]} in some rows and in "
                    f"{units[1]} in others. Convert them to one unit."
                )
            return units[0]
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
        depth = depth or _unless_other(rest.pop(0), LENGTH)
        time = time or _unless_other(rest.pop(0), TIME)
    if depth is None:
        raise missing_column(table, "depth", "depth_column")
    if time is None:
        raise missing_column(table, "time", "time_column")
    return depth, time


def _unless_other(column: Column, kind: Kind) -> Column | None:
    """Pass a column that is left over, unless its unit or name says that it is another thing."""
    unit = from_spelling(column.unit).value_or(None) if column.unit else None
    if unit not in (None, "millidarcy") and not is_kind(Quantity(1.0, unit), kind):
        return None
    return None if kind is TIME and not unit and depth_meaning(column) else column
