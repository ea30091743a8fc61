"""How a record looks in a notebook: a short table of its parts, under its flags."""

from collections.abc import Iterator, Mapping
from html import escape
from itertools import islice

import pint

from seisflow.records._flags import flags_of
from seisflow.records._frozen import Record, describe
from seisflow.units import unit_symbol

_MOST_ROWS, _MOST_FLAGS, _LONGEST = 24, 8, 160
_AS_FILED = ("header", "file_header")
_CELL = 'style="text-align:left;vertical-align:top;padding:1px 10px 1px 0"'
# Only a border is coloured, so that the text suits a dark theme too.
_DOUBT = 'style="border-left:4px solid #d9822b;padding-left:6px;margin:2px 0"'


def as_html(record: Record) -> str:
    """Give the HTML of a record, in which all of its own text is escaped."""
    rows, warnings = record._view()
    doubts = [*warnings, *(f"Flag ({flag.code}): {flag}" for flag in flags_of(record))]
    table = "".join(
        "<tr>" + "".join(f"<td {_CELL}>{escape(_cut(cell))}</td>" for cell in row) + "</tr>"
        for row in _first(rows, _MOST_ROWS)
    )
    notes = "".join(
        f"<div {_DOUBT}>{escape(text)}</div>"
        for (text,) in _first([(text,) for text in doubts], _MOST_FLAGS)
    )
    return f"<div><b>{escape(type(record).__name__)}</b>{notes}<table>{table}</table></div>"


def field_rows(record: Record) -> list[tuple[str, ...]]:
    """Give a row for each field that holds something, and for each item of a short collection."""
    fields = record._fields("eq") | record._fields("repr")
    rows = [
        row
        for name, value in fields.items()
        if name not in _AS_FILED
        and not (name.startswith("_") or (name == "flags" and isinstance(value, tuple)))
        for row in _rows(name, value)
    ]
    if type(record)._summary is Record._summary:
        return rows
    return [("", record._summary()), *rows]


def _rows(name: str, value: object) -> Iterator[tuple[str, ...]]:
    if isinstance(value, Mapping):
        yield from ((f"{name}[{key!r}]", describe(item)) for key, item in islice(value.items(), 10))
        yield from [(name, f"{len(value) - 10} more")] * (len(value) > 10)
    elif isinstance(value, tuple) and value and isinstance(value[0], Record):
        yield from ((name, describe(item)) for item in value[:10])
        yield from [(name, f"{len(value) - 10} more")] * (len(value) > 10)
    elif isinstance(value, pint.Unit):
        yield from [(name, unit_symbol(value))] * bool(unit_symbol(value))
    elif not (value is None or (isinstance(value, str | tuple) and not value)):
        yield name, value if isinstance(value, str) else describe(value)


def _first(rows: list[tuple[str, ...]], most: int) -> list[tuple[str, ...]]:
    return rows if len(rows) <= most + 1 else [*rows[:most], (f"{len(rows) - most} more",)]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
