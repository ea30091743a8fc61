"""Wavelets as text."""

import re
from typing import Unpack

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._warnings import warn
from seisflow.io._tables._columns import Column, Table
from seisflow.io._tables._meanings import (
    column_unit,
    find_column,
    heading,
    missing_column,
    numeric_columns,
)
from seisflow.io._tables._reader import TableFormat, load_text, parse_table, refuse_las
from seisflow.io._text import FilePath, Text
from seisflow.records import Wavelet
from seisflow.units import TIME, Floats, Quantity, QuantityLike, UnitLike, as_quantity, as_unit

__all__ = ["read_wavelet"]

_NUMBER = r"\s*[:=]?\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*(ms|s)?\b"
# The keywords of Petrel and Hampson-Russell, whose times are in milliseconds, and plain words.
_STATED = {
    "dt": re.compile(rf"\W*(?:sample[ _-](?:rate|interval)|SR|dt){_NUMBER}", re.IGNORECASE),
    "start": re.compile(
        rf"\W*(?:wavelet-tfs|start(?: time)?|first sample time){_NUMBER}", re.IGNORECASE
    ),
    "zero": re.compile(rf"\W*(?:TZ|time zero sample){_NUMBER}", re.IGNORECASE),
    "count": re.compile(rf"\W*(?:NS|number of samples){_NUMBER}", re.IGNORECASE),
}
_FINEST_MS = 0.1
_KEYWORD = re.compile(r"\s*(~|WAVELET-|EO[HD]\b)")


def read_wavelet(
    path: FilePath,
    *,
    dt: QuantityLike | None = None,
    start: QuantityLike | None = None,
    time_unit: UnitLike | None = None,
    column: str | int | None = None,
    **layout: Unpack[TableFormat],
) -> Wavelet:
    """Read a wavelet from a table of times and amplitudes, or of amplitudes alone.

    A sample interval and a time zero that the lines above the samples state are used, as Petrel
    and Hampson-Russell write them. `write_table` writes a wavelet.

    Parameters
    ----------
    path
        A text table or a workbook.
    dt, start
        The sample interval and the time of the first sample, in place of the file's. Where nothing
        gives the start, the middle sample is at time zero, with a warning.
    time_unit
        Of a column of times. Where the file does not say, steps of 0.1 or more are taken as
        milliseconds and smaller ones as seconds, with a warning.
    column
        That of the amplitudes: a heading, or a position counted from 1.
    **layout
        See `TableFormat`.

    Returns
    -------
    Wavelet
        With the amplitudes as they were written.

    Examples
    --------
    >>> ricker = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> sf.io.write_table(ricker, "ricker.csv")
    >>> read_wavelet("ricker.csv") == ricker
    True
    """
    text = load_text(path, layout, subject="wavelets?")
    refuse_las(text)
    text, stated = _without_keywords(text)
    table = parse_table(text, layout)
    times, amplitudes = _columns(table, column)
    samples = table.numbers(amplitudes)
    if not np.isfinite(samples).all():
        raise FileError(
            f"{table.source}, line {table.lines[~np.isfinite(samples)][0]}: the amplitude is "
            "missing."
        )
    if "count" in stated and stated["count"].magnitude != samples.size:
        warn(
            f"{table.source} says that it has {stated['count'].magnitude:g} samples, but holds "
            f"{samples.size}."
        )
    if times is not None and (dt is None or start is None):
        sampling = _sampling(table, times, time_unit, stated.get("dt"))
        # Times that begin at zero may only count from the first sample, whose own time is stated.
        if sampling["start"].magnitude == 0 and stated.keys() & {"start", "zero"}:
            del sampling["start"]
        stated |= sampling
    if dt is None and "dt" not in stated:
        raise AmbiguityError(f"{table.source} gives no sample interval. Pass it, as in dt='2 ms'.")
    step = stated["dt"] if dt is None else as_quantity(dt, TIME, "dt")
    if start is None and "zero" in stated and "start" not in stated:
        start = (1 - stated["zero"].magnitude) * step
    elif start is None and (start := stated.get("start")) is None:
        warn(
            f"{table.source} does not say where time zero is, so it is the middle sample; start= "
            "overrides that."
        )
    return Wavelet(samples, dt=step, start=start)


def _without_keywords(text: Text) -> tuple[Text, dict[str, Quantity]]:
    stated, lines = {}, list(text.lines)
    # Petrel's header ends in free text, which comes second to its keywords.
    end = next((n for n, line in enumerate(lines) if line.strip() == "EOH"), 0)
    for number, line in enumerate(lines):
        for key, pattern in _STATED.items():
            if (found := pattern.match(line[:200])) and not (key in stated and number < end):
                stated[key] = Quantity(float(found[1]), (found[2] or "ms").lower())
                if key == "dt" and not found[2] and stated[key].magnitude < _FINEST_MS:
                    stated[key] = Quantity(stated[key].magnitude, "s")
                lines[number] = ""
        if _KEYWORD.match(line) or number < end:
            lines[number] = ""
    return attrs.evolve(text, lines=lines), stated


def _columns(table: Table, key: str | int | None) -> tuple[Column | None, Column]:
    numeric = numeric_columns(table)
    chosen = None if key is None else table.column(key)
    times = find_column(table, [r"\b(times?|twt|t|lag|ms)\b"])
    if times is None and len(numeric) > 1 and not numeric[0].name:
        times = numeric[0]
    rest = [
        c
        for c in numeric
        if c is not times and not re.match(r"(index|sample|no|n)( n\w+)?$", heading(c))
    ]
    chosen = chosen or (
        rest[0]
        if len(rest) == 1
        else find_column(table, [r"\b(amp\w*|wavelet|values?)\b"], argument="column=")
    )
    if chosen is None:
        raise missing_column(table, "the amplitudes", "column")
    return None if times is chosen else times, chosen


def _sampling(
    table: Table, times: Column, unit: UnitLike | None, dt: Quantity | None
) -> dict[str, Quantity]:
    at: Floats = table.numbers(times)
    if at.size < 2:
        raise FileError(f"{table.source} has one sample. Pass dt= and start= if that is all of it.")
    with np.errstate(over="ignore", invalid="ignore"):
        step = float(f"{(at[-1] - at[0]) / (at.size - 1):.12g}")
        uneven = ~(np.abs(at - at[0] - step * np.arange(at.size)) <= 0.02 * step)
    if uneven.any() or not step > 0:
        raise FileError(
            f"{table.source}: {table.label(times)} does not rise in even steps. Look for a missing "
            "row."
        )
    unit = column_unit(table, times, TIME, unit)
    if unit is None:
        unit = "ms" if step >= _FINEST_MS else "s"
        if dt is None:
            warn(f"{table.source} gives no unit of time, so time_unit={unit!r} was assumed.")
    return {"dt": Quantity(step, as_unit(unit)), "start": Quantity(at[0], as_unit(unit))}
