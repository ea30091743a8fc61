"""Which column of a horizon table is which, by its heading or else by its numbers."""

from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, FileError, InputError
from seisflow.errors._checks import check_choice
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._meanings import find_column, numeric_columns
from seisflow.units import Floats

__all__: list[str] = []

ColumnRole: TypeAlias = Literal[
    "easting", "northing", "inline", "crossline", "value", "name", "line"
]
Roles: TypeAlias = dict[ColumnRole, Column]

_PREFIX = r"^(utm ?|cdp ?|cmp ?|bin ?|world ?|map ?)?"
_HEADINGS: dict[ColumnRole, tuple[str, ...]] = {
    "easting": (_PREFIX + r"(x(?! ?l)|east(ing)?|xcoord\w*|xutm)\b",),
    "northing": (_PREFIX + r"(y|north(ing)?|ycoord\w*|yutm)\b",),
    "inline": (r"^(in ?lines?|i ?line|inl|il)\b", r"^(line|row)( n\w+)?$"),
    "crossline": (
        r"^(cross ?lines?|x ?lines?|crl|xl)\b",
        r"^(cdp|cmp|traces?|trc|tracenr|col|column)( n\w+)?$",
        r"^(sp|shot ?(point)?)( n\w+)?$",
    ),
}
_NOT_A_PLACE = r"\b(dip|slope|gradient|error|shift)\b"
_LARGEST_LINE_NUMBER = 100_000
_FINEST_BIN = 5
_DEEPEST = 40_000
_NAME_THEM = (
    "Name them, or count them from 1, as in columns={'easting': 1, 'northing': 2, 'value': 3}."
)


def column_roles(table: Table, chosen: Mapping[ColumnRole, str | int] | None) -> Roles:
    """Find the columns that place a pick, and those of its names. The caller's choices win."""
    given: Roles = {}
    for role, key in (chosen or {}).items():
        check_choice(role, get_args(ColumnRole), "A key of columns")
        given[role] = table.column(key)
    found = _by_heading(table)
    if not _places(found | given):
        if given.keys() & _HEADINGS.keys():
            raise InputError("columns= needs both easting and northing, or else a crossline.")
        found |= _by_numbers(table)
    roles = {role: column for role, column in found.items() if column not in given.values()}
    roles |= given
    if not _places(roles):
        raise InputError(f"columns={chosen!r} leaves no columns to place the picks. {_NAME_THEM}")
    texts = [c for c in table.columns if not c.is_numeric and c not in roles.values()]
    if "name" not in roles and texts and not texts[0].name:
        roles["name"] = texts[0]
    return roles


def without_nulls(table: Table, column: Column) -> Column:
    """Make a column read as places, among which -999 is one like any other."""
    return attrs.evolve(column, name=table.label(column), nulls=(), other_nulls=False)


def _places(roles: Roles) -> bool:
    return "crossline" in roles or roles.keys() >= {"easting", "northing"}


def _by_heading(table: Table) -> Roles:
    found = {
        role: find_column(table, patterns, never=_NOT_A_PLACE, argument="columns=")
        for role, patterns in _HEADINGS.items()
    }
    texts = attrs.evolve(table, columns=tuple(c for c in table.columns if not c.is_numeric))
    found["name"] = find_column(texts, (r"^(horizon|surface|event|name|top)\b",), numeric=False)
    if found["name"] is None and find_column(table, (r"^(z|time|twt|depth)\b",)):
        # Horizons may be known by numbers, where the values are plainly in another column.
        numbered = find_column(table, (r"^(horizon|surface|event)( name| id| no| number)?$",))
        few = numbered is not None and 2 * len(set(numbered.cells)) <= len(numbered.cells)
        found["name"] = numbered if few else None
    found["line"] = find_column(texts, (r"^(line|profile)\b",), numeric=False)
    return {role: column for role, column in found.items() if column is not None}


def _by_numbers(table: Table) -> Roles:
    """Recognise the usual orders: positions first, in one or both forms, and then the value."""
    columns = numeric_columns(table)
    if find_column(table, [r"^lon(g|gitude)?\b"]) and find_column(table, [r"^lat(itude)?\b"]):
        raise FileError(
            f"{table.source} places its picks by longitude and latitude, which are no distances. "
            "Export it in a projected system, or with line numbers."
        )
    if len(columns) < 3 or any(column.name for column in columns):
        names = ", ".join(map(table.label, table.columns[:30]))
        raise FileError(
            f"{table.source}: cannot tell which columns place the picks, among {names}. "
            f"{_NAME_THEM}"
        )
    sample = table.take(np.arange(0, len(table.lines), len(table.lines) // 5000 + 1))
    plain = [without_nulls(sample, column) for column in numeric_columns(sample)[:4]]
    order = _order([sample.numbers(column) for column in plain], len(columns), table.source)
    return dict(zip(order, columns, strict=False))


def _order(first: list[Floats], width: int, source: str) -> tuple[ColumnRole, ...]:
    counts = [could_number_lines(values) for values in first]
    if width >= 5:
        left, right = np.stack(first[:2], axis=-1), np.stack(first[2:], axis=-1)
        if all(counts[:2]) and (_are_far(right) or _spacing(left, right) > 1):
            return "inline", "crossline", "easting", "northing"
        if all(counts[2:]) and _spacing(right, left) > 1:
            return "easting", "northing", "inline", "crossline"
    if width >= 4 and counts[0] and _are_far(np.stack(first[1:3], axis=-1)):
        return "crossline", "easting", "northing"
    steps = (np.diff(np.unique(values)).min(initial=np.inf) for values in first[:2])
    is_map = source.lower().endswith(".xyz") and all(_FINEST_BIN <= step < np.inf for step in steps)
    if all(counts[:2]) and not is_map:
        return "inline", "crossline"
    if width >= 4 and counts[2] and _is_counter(first[2]):
        raise AmbiguityError(
            f"{source} has no heading, and its third column of numbers may be the horizon or "
            f"a trace number. {_NAME_THEM}"
        )
    return "easting", "northing"


def could_number_lines(values: Floats) -> bool:
    """Tell whether some numbers are all small and whole."""
    known = values[np.isfinite(values)]
    return bool(((known == np.rint(known)) & (np.abs(known) < _LARGEST_LINE_NUMBER)).all())


def _are_far(positions: Floats) -> bool:
    """Tell whether two columns are too large for either to be a time or a depth."""
    sizes = np.abs(positions)
    return bool((((sizes > _DEEPEST) & (sizes < 1e9)).mean(axis=0) > 0.9).all())


def _is_counter(values: Floats) -> bool:
    return values.size > 2 and bool(np.mean(np.abs(np.diff(values)) == 1) > 0.8)


def _spacing(numbers: Floats, positions: Floats) -> float:
    """Give the distance between lines if positions follow from line numbers, and else zero."""
    known = (np.abs(np.hstack([numbers, positions])) < 1e9).all(axis=-1)
    if known.sum() < 2:
        return 0.0
    numbers, positions = (part[known] - part[known].mean(axis=0) for part in (numbers, positions))
    steps = np.linalg.lstsq(numbers, positions)[0]
    spacing = float(np.linalg.norm(steps, axis=-1).max())
    misfit = np.median(np.linalg.norm(positions - numbers @ steps, axis=-1))
    # A dipping horizon and an attribute are also linear in the numbers, but not at right angles.
    lengths = np.linalg.norm(steps, axis=-1)
    is_line = np.linalg.matrix_rank(numbers) < 2
    square = is_line or abs(np.linalg.det(steps)) > 0.9 * lengths.prod() > 0
    return spacing if square and misfit < 0.1 * spacing else 0.0
