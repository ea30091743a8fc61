"""The runs of one pipeline on many inputs, and their table."""

import math
from collections.abc import Container, Iterator
from typing import Any, Generic, TypeVar, overload

import attrs
import numpy as np
from returns.result import Failure, Success

from seisflow.errors import UnitError
from seisflow.errors._checks import not_found
from seisflow.flow._history import History, aligned
from seisflow.flow._parts import measures
from seisflow.records import Estimate, Record, ThreeComponent, Wavelet, Well, flags_of
from seisflow.records._frozen import describe
from seisflow.units import Quantity, UnitLike, as_quantity, convert, unit_symbol

__all__ = ["Histories"]

Output_co = TypeVar("Output_co", covariant=True)

_DATA = (Well, Wavelet, ThreeComponent)
"""Records whose single numbers, such as tops or a sample interval, are no finding of a result."""
_OWN_COLUMNS = ("input", "flags", "warnings", "failure")


@attrs.frozen
class Histories(Record, Generic[Output_co]):
    """A `History` for each input, in order. It prints as a table with a row for each.

    It is iterated like a tuple, and indexed by position or by the name of an input.

    Attributes
    ----------
    names, runs
        The name of each input, and its history.
    """

    names: tuple[str, ...]
    runs: tuple[History[Output_co], ...]

    @overload
    def __getitem__(self, key: int | str) -> History[Output_co]: ...
    @overload
    def __getitem__(self, key: slice) -> "Histories[Output_co]": ...
    def __getitem__(self, key: int | str | slice) -> "History[Output_co] | Histories[Output_co]":
        if isinstance(key, slice):
            return Histories(self.names[key], self.runs[key])
        if isinstance(key, str) and key not in self.names:
            raise not_found("input", key, self.names)
        return self.runs[self.names.index(key) if isinstance(key, str) else key]

    def __iter__(self) -> Iterator[History[Output_co]]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def table(self) -> dict[str, list[Any]]:
        """Give the results, flags, warnings and failures as columns, with a row for each input.

        Returns
        -------
        dict
            Lists of plain numbers or text by heading, as `pandas.DataFrame` takes them. After
            ``input`` comes a column for each single number in the results, in the unit of the
            first, and one for its error if it is an estimate; NaN where a run has none. Results
            with no single number are described under ``result``. Last are ``flags``, ``warnings``
            and ``failure``.
        """
        results = [run.result.value_or(None) for run in self.runs]
        rows = [dict(_single_numbers(result)) for result in results]
        columns: dict[str, list[Any]] = {"input": list(self.names)}
        units: dict[str, list[UnitLike]] = {}
        for number, row in enumerate(rows):
            for name, value in row.items():
                for heading, cell in _cells(name, value, units.setdefault(name, [])):
                    columns.setdefault(heading, [math.nan] * len(rows))[number] = cell
        if len(columns) == 1:
            columns["result"] = [
                describe(run.result.unwrap()) if isinstance(run.result, Success) else ""
                for run in self.runs
            ]
        outputs = [[p.output for part in (r.calls, r.stages) for p in part] for r in self.runs]
        return columns | {
            "flags": ["; ".join(flags_of(made)) for made in outputs],
            "warnings": ["; ".join(map(str, run.notes)) for run in self.runs],
            "failure": [
                str(run.result.failure()) if isinstance(run.result, Failure) else ""
                for run in self.runs
            ],
        }

    def __str__(self) -> str:
        table = self.table()
        remarks = {heading: table.pop(heading) for heading in _OWN_COLUMNS[1:]}
        cells = ([_shown(cell) for cell in column] for column in table.values())
        heading, *rows = aligned([list(table), *zip(*cells, strict=True)])
        lines = [heading]
        for number, row in enumerate(rows):
            lines.append(row)
            lines += [
                f"    {kind}: {said[number]}" for kind, said in remarks.items() if said[number]
            ]
        return "\n".join(lines)

    def _summary(self) -> str:
        failed = sum(isinstance(run.result, Failure) for run in self.runs)
        return f"{len(self)} runs, {failed} failed, {sum(bool(r.notes) for r in self.runs)} warned"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def name_of(data: object, number: int) -> str:
    """Name an input after its file or its own name, or else by its number."""
    if isinstance(data, str):
        return data
    name = getattr(data, "name", "")
    return name if isinstance(name, str) and name else str(number)


def distinct(name: str, taken: Container[str]) -> str:
    """Give a name as it is or, if it has been used, with a number."""
    free, copy = name, 1
    while free in taken:
        copy += 1
        free = f"{name} ({copy})"
    return free


def _single_numbers(result: object) -> Iterator[tuple[str, Estimate | Quantity]]:
    for name, found in measures(result, passing_over=_DATA):
        if isinstance(found, Estimate):
            if np.ndim(found.value.magnitude) == 0:
                yield name, found
        elif not isinstance(found, Record) and np.ndim(getattr(found, "magnitude", found)) == 0:
            yield name, as_quantity(found)


def _cells(
    name: str, found: Estimate | Quantity, units: list[UnitLike]
) -> Iterator[tuple[str, float]]:
    """Give a number under its heading, in the first of the column's units that can hold it."""
    value = found.value if isinstance(found, Estimate) else found
    unit = next((unit for unit in units if _converts(value, unit)), None)
    if unit is None:
        units.append(unit := value.units)
    suffix = f" ({symbol})" if (symbol := unit_symbol(unit)) else ""
    title = f"result.{name}" if name in _OWN_COLUMNS else name
    yield title + suffix, float(convert(value, unit).magnitude)
    if isinstance(found, Estimate):
        plain = Estimate(found.value, found.error).to(unit)
        yield f"{title}.error{suffix}", float(plain.error.magnitude)


def _converts(value: Quantity, unit: UnitLike) -> bool:
    try:
        convert(value, unit)
    except UnitError:
        return False
    return True


def _shown(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else f"{cell:.4g}"
