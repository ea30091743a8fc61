"""What the headings of well tables mean: which column is which, and in what unit."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from seisflow.errors import AmbiguityError, FileError, UnitError
from seisflow.errors._checks import not_found
from seisflow.io._tables._columns import Column, Table, words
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

_VERTICAL = r"tvd\w*|sstvd|vertical|vert|subsea|ss|msl|srd|datum|elev\w*|z"
MEASURED_DEPTH = (
    r"\b(md|md[rk]\w+|mdepth|measured|ahd|along hole)\b",
    rf"^(?!.*\b({_VERTICAL}|base|bottom|source|shot|water)\b).*\b(depth|dept|dep)\b",
)
DEPTH_BELOW_DATUM = (
    r"\b(tvd ?(ss|msl|sd|srd)|sstvd|subsea)\b",
    r"\b(tvd|depth|vertical|z)\b.*\b(ss|msl|srd|datum|sea level)\b",
    r"^(z|elev\w*)\b",
)
VERTICAL_DEPTH = (r"\btvd\b", r"\b(tvd\w+|vert\w* depth)\b")
_WELL = (r"^(well|wellbore|borehole|uwi|wlb)( ?(name|id|identifier))?$",)

_UNIT_WORDS = {
    LENGTH.unit: {"m": "m|meters?|metres?|m(md|tvd\\w*|kb|rt|ss)", "ft": "ft|feet|ft(md|kb|us)"},
    TIME.unit: {"s": "s|secs?|seconds?", "ms": "ms|msecs?|milliseconds?"},
    ANGLE.unit: {"deg": "deg|degrees?|°", "rad": "rad|radians?"},
}
_SUBJECTS = {LENGTH.unit: "depths?|md|tvd\\w*", TIME.unit: "times?|twt|owt", ANGLE.unit: "angles?"}


def heading(column: Column) -> str:
    """Give a column's name and unit as lower-case words."""
    return words(f"{column.name} {column.unit}")


def find_column(table: Table, patterns: Sequence[str], *, numeric: bool = True) -> Column | None:
    """Find the first column whose heading, or else whose description, fits the best pattern."""
    columns = [c for c in table.columns if c.name and (c.is_numeric or not numeric)]
    for describe in (heading, lambda column: words(column.description)):
        for pattern in patterns:
            for column in columns:
                # MD in brackets after another name is the millidarcy.
                if re.search(pattern, describe(column)) and column.unit != "mD":
                    return column
    return None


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
            return as_quantity(f"1 {unit}", kind).units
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
        choices = " or ".join(f"{argument}={unit!r}" for unit in _UNIT_WORDS[kind.unit])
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


def well_column(table: Table) -> Column | None:
    """Find the column of well names, if there is one."""
    return find_column(table, _WELL, numeric=False)


def one_well(table: Table, well: str | None) -> Table:
    """Keep the rows of one well, where a table has a column of well names."""
    column = well_column(table)
    if column is None:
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
    rows = np.flatnonzero(np.char.lower(names) == well.lower())
    if rows.size == 0:
        raise not_found("well", well, distinct[:50])
    return table.take(rows)
