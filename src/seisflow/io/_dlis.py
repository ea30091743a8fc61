"""Reading DLIS files, through dlisio."""

import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from seisflow.errors import FileError, SeisflowError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory, open_binary
from seisflow.io._extras import require
from seisflow.io._formats import binary_format, wrong_reader
from seisflow.io._las._header import find_item
from seisflow.io._las._site import read_site
from seisflow.io._numbers import USUAL_NULLS, evened, parse_number, passed_through
from seisflow.io._tables._columns import Column, Table, distinct_names
from seisflow.io._tables._depths import IndexDomain, depth_meaning
from seisflow.io._tables._logs import build_well, stated_units
from seisflow.io._text import FilePath
from seisflow.records import HeaderItem, Well
from seisflow.units import LENGTH, TIME, Quantity, UnitLike, convert, from_spelling, is_kind

__all__ = ["read_dlis"]

_ABSENT = -999.25
_ORIGIN = {
    "WELL": "well_name",
    "UWI": "well_id",
    "FLD": "field_name",
    "COMP": "company",
    "SRVC": "producer_name",
}
_INDEX_TYPES = {"BOREHOLE-DEPTH": "Measured depth", "VERTICAL-DEPTH": "True vertical depth"}
# dlisio keeps its list of encodings for the whole process.
_ENCODINGS = threading.Lock()


@attrs.frozen(eq=False, kw_only=True)
class Run:
    """One frame of one logical file: its index first, then its channels of one value a depth."""

    label: str
    columns: list[Column]
    skipped: list[str]
    items: list[HeaderItem]
    doubt: str = ""

    @property
    def well(self) -> str:
        return item.value if (item := find_item(self.items, "WELL", "WN", "UWI")) else ""

    @property
    def merit(self) -> tuple[bool, float, int]:
        """Prefer depth to time, and then the most curves over the most hole."""
        at = np.asarray(self.columns[0].cells, dtype=float)
        known, unit = at[np.isfinite(at)], from_spelling(self.columns[0].unit).value_or("")
        span = Quantity(np.ptp(known) if known.size else 0.0, unit)
        curves = len(self.columns) - 1
        return bool(curves and is_kind(span, LENGTH)), curves * span.to_root_units().m, at.size

    def __str__(self) -> str:
        index, *curves = self.columns
        ends = f"{index.cells[0]:g} to {index.cells[-1]:g} {index.unit}"
        names = " ".join(curve.name for curve in curves[:6]) + " ..." * (len(curves) > 6)
        return f"{self.label}, {ends}: {names}"


def read_dlis(
    path: FilePath,
    *,
    run: int | None = None,
    units: Mapping[str, UnitLike] | None = None,
    nulls: Sequence[float] | None = None,
    domain: IndexDomain | None = None,
) -> Well:
    """Read the logs of one frame of a DLIS file. It needs the ``dlis`` extra.

    Logs run from the top down, and absent values are NaN. An index in tenths of an inch becomes
    feet or metres, as the well's heights are. The name, heights and position of the well come from
    the origin and the parameters, which are kept in ``well.header``. Channels with several values
    a depth, such as images and waveforms, are skipped with a warning that names them.

    Parameters
    ----------
    path
        The file.
    run
        Which frame to read, counted from 1 through all the logical files. By default it is the one
        with the most curves over the most hole, with a warning that lists them.
    units
        Units by channel, for those whose own is missing or wrong, the index included.
    nulls
        Values that mean "missing" besides -999.25. By default the other customary ones do so with
        a warning; ``nulls=[]`` keeps them.
    domain
        What the index is, as for `read_las`.

    Returns
    -------
    Well
        With a log for each channel of numbers, and a text log for each of words.

    References
    ----------
    American Petroleum Institute (1991), Recommended Practice 66, version 1.

    Examples
    --------
    >>> well = sf.io.read_dlis("main_pass.dlis", run=1)  # doctest: +SKIP
    """
    return well_of_run(os.fspath(path), read_runs(path, nulls), run, units, domain)


def read_runs(path: FilePath, nulls: Sequence[float] | None = None) -> list[Run]:
    """Read every frame that holds data."""
    with open_binary(path) as file:
        start, size, name = file.read(4096), os.fstat(file.fileno()).st_size, file.name
    if binary_format(start, name) != "DLIS" and b"RECORD" not in start[:300]:
        other = wrong_reader(name, start) or "it has no storage unit label. Check the copy."
        raise FileError(f"{path} is not DLIS: {other}")
    check_memory(3 * size, f"Reading {path}", "Split it into its logical files.")
    with _logical_files(os.fspath(name)) as files:
        runs = [
            found
            for number, logical in enumerate(files, 1)
            for items in [_items(logical)]
            for frame in logical.frames
            if (
                found := _run(
                    frame, f" of logical file {number}" * (len(files) > 1), items, nulls, size
                )
            )
        ]
    if not runs:
        raise FileError(
            f"{path} holds no frame of logs. It may have been cut short; check the copy."
        )
    return runs


def well_of_run(
    source: str,
    runs: list[Run],
    run: int | None,
    units: Mapping[str, UnitLike] | None,
    domain: IndexDomain | None,
) -> Well:
    """Make a well of the frame that is asked for, or of the main one."""
    several_wells = len({each.well for each in runs}) > 1
    listed = "; ".join(
        f"run={number} is {f'well {each.well}, ' * several_wells}{each}"
        for number, each in enumerate(runs[:20], 1)
    )
    if run is not None and check_count(run, "run") > len(runs):
        raise FileError(f"{source} has no run={run}: {listed}.")
    chosen = max(runs, key=lambda each: each.merit) if run is None else runs[run - 1]
    if run is None and len(runs) > 1:
        warn(
            f"{source} holds {len(runs)} frames, and run={runs.index(chosen) + 1} was read. Of "
            f"them, {listed}."
        )
    if chosen.doubt:
        warn(f"{source}: {chosen.doubt}")
    if chosen.skipped:
        warn(
            f"{source}: channels with several values a depth were skipped: "
            f"{', '.join(chosen.skipped[:60])}."
        )
    index = chosen.columns[0]
    table = Table(
        source=source, columns=tuple(chosen.columns), lines=np.arange(len(index.cells)) + 1
    )
    given = stated_units(table, units)
    unit = given.get(index) or from_spelling(index.unit).value_or("")
    if not any(is_kind(Quantity(1.0, unit), kind) for kind in (LENGTH, TIME)):
        raise FileError(
            f"{source}: the index {index.name} is in {index.unit!r}, not a unit of depth or time. "
            f"Say which with units={{{index.name!r}: 'm'}}, or choose another frame with run=."
        )
    site = read_site(source, chosen.items, (_ABSENT,), unit)
    well = build_well(
        chosen.well or Path(source).stem, table, index, unit, given, domain=domain, site=site
    )
    return well.replace(header=chosen.items)


@contextmanager
def _logical_files(path: str) -> Iterator[Any]:
    """Open a file, and report what dlisio finds amiss in our own way."""
    package, faults = require("dlisio", "dlis"), list[str]()
    handler = package.common.ErrorHandler(info=_ignore, minor=_ignore, major=faults.append)
    with _ENCODINGS:
        before = package.common.get_encodings()
        package.common.set_encodings([*before, "latin-1"])
        try:
            with package.dlis.load(path, error_handler=handler) as files:
                yield files
        except SeisflowError:
            raise
        except Exception as error:  # Damage surfaces as whatever its parser happens to raise.
            raise FileError(
                f"{path} is cut short or damaged: {_problem(error)} Check the copy."
            ) from None
        finally:
            package.common.set_encodings(before)
    if faults:
        warn(
            f"{path} breaks the rules of DLIS in {len(faults)} places, so check its logs: "
            f"{_problem(faults[0])}"
        )


def _ignore(_: str) -> None:
    """Pass over a breach of the standard that cannot change a value."""


def _problem(report: object) -> str:
    found = re.search(r"Problem:\s*(.+)", str(report))
    return " ".join((found[1] if found else str(report)).split())[:200].rstrip(".") + "."


def _items(logical: Any) -> list[HeaderItem]:
    """Give the facts of the origin and the parameters as the lines of a LAS header."""
    items = [
        HeaderItem("Well", mnemonic, str(value).strip())
        for origin in logical.origins[:1]
        for mnemonic, attribute in _ORIGIN.items()
        if (value := getattr(origin, attribute))
    ]
    for parameter in logical.parameters:
        if "VALUES" not in parameter.attic.keys():  # noqa: SIM118 (it is no mapping)
            continue
        stored = parameter.attic["VALUES"]
        values = stored.value if isinstance(stored.value, list) else []
        if len(values) == 1 and isinstance(value := values[0], int | float | str):
            scale, unit = _unit(stored.units)
            # Most are float32, whose further digits are noise.
            is_single = (
                isinstance(value, float) and abs(value) < 1e38 and float(np.float32(value)) == value
            )
            number = float(str(np.float32(value))) if is_single else value
            text = number.strip() if isinstance(number, str) else f"{number * scale:.15g}"
            items.append(
                HeaderItem("Parameter", str(parameter.name), text, unit, _long_name(parameter))
            )
    return items


def _run(
    frame: Any, where: str, items: list[HeaderItem], nulls: Sequence[float] | None, size: int
) -> Run | None:
    channels = frame.channels
    if None in channels or any(
        np.prod(channel.dimension, dtype=float) > size for channel in channels
    ):
        raise ValueError(f"the channels of frame {frame.name} are not all described")
    rows: Any = frame.curves(strict=False) if channels else np.empty(0)
    if not rows.size:
        return None
    declared = [
        parse_number(item.value) for item in items if item.mnemonic.upper() in ("ABSV", "NULL")
    ]
    columns, skipped = list[Column](), list[str]()
    names = distinct_names(str(channel.name) for channel in channels)
    for name, channel, field in zip(names, channels, rows.dtype.names[1:], strict=True):
        values = rows[field].reshape(len(rows), -1)
        if values.shape[1] != 1 or values.dtype.kind not in "biufUO":
            skipped.append(f"{name} ({values.shape[1]})")
            continue
        scale, unit = _unit(channel.units)
        absent = (_ABSENT, *declared, *(nulls or ()), *[-999] * (values.dtype.kind == "i"))
        cells: Any = (
            [str(cell).strip() for cell in values[:, 0]]
            if values.dtype.kind in "UO"
            else _numbers(values[:, 0], absent, scale, is_index=not columns)
        )
        columns.append(
            Column(
                name=name,
                cells=cells,
                unit=unit,
                description=_long_name(channel),
                grouped=False,
                other_nulls=nulls is None,
            )
        )
    if not columns or columns[0].name != names[0] or not isinstance(columns[0].cells, np.ndarray):
        return None
    columns[0] = _as_index(columns[0], str(frame.index_type), items)
    label, doubt = f"frame {frame.name}{where}", _shortfall(frame, rows[rows.dtype.names[1]])
    return Run(label=label, columns=columns, skipped=skipped, items=items, doubt=doubt)


def _shortfall(frame: Any, index: Any) -> str:
    """Report a frame that ends before it says, as one does that was cut between two records."""
    names, stored = ("INDEX-MIN", "INDEX-MAX"), frame.attic
    if index.size < 2 or not all(
        name in stored.keys() and stored[name].units == frame.channels[0].units  # noqa: SIM118
        for name in names
    ):
        return ""
    ends = frame.index_min, frame.index_max
    if not all(isinstance(end, int | float) for end in ends):
        return ""
    first, last = float(index.flat[0]), float(index.flat[-1])
    start, stop = sorted(ends, reverse=first > last)
    slack = 3 * abs(last - first) / (index.size - 1)
    # Some programs leave these fields stale, so they count only if the start agrees.
    if abs(start - first) <= slack < (stop - last) * (1 if last > first else -1):
        return (
            f"frame {frame.name} should run to {stop:g} {frame.channels[0].units}, but ends at "
            f"{last:g}. The file may have been cut short."
        )
    return ""


def _numbers(stored: Any, absent: Sequence[float], scale: float, *, is_index: bool) -> Any:
    with np.errstate(invalid="ignore", over="ignore"):
        values = evened(stored) if is_index else stored.astype(np.float64)
        if stored.dtype == np.float32:
            for null in (*USUAL_NULLS, *absent):
                values[stored == np.float32(null)] = null
        missing = np.isin(values, absent)
        missing &= ~passed_through(values, missing) if is_index else True
        return np.where(missing, np.nan, values * scale)


def _as_index(index: Column, index_type: str, items: list[HeaderItem]) -> Column:
    """Say what an index is, and put one in parts of an inch into the well's own unit."""
    meaning = _INDEX_TYPES.get(index_type)
    if meaning and depth_meaning(index) in (None, "plain"):
        index = attrs.evolve(index, description=meaning)
    unit = from_spelling(index.unit).value_or("")
    if unit not in ("inch", "deciinch", "mm", "cm"):
        return index
    heights = (find_item(items, name) for name in ("EKB", "EDF", "EGL", "APD", "EPD", "TDL", "TDD"))
    stated = [from_spelling(item.unit).value_or("") for item in heights if item]
    usual = next((own for own in stated if own in ("m", "ft")), "ft" if "inch" in unit else "m")
    depths = convert(Quantity(np.asarray(index.cells), unit), usual).magnitude
    return attrs.evolve(index, cells=np.asarray(depths).round(9), unit=usual)


def _unit(spelling: object) -> tuple[float, str]:
    """Split a unit such as ``0.5 ms`` into its factor and the rest."""
    text = str(spelling or "").strip()
    found = re.fullmatch(r"(\d*\.?\d+(?:E[-+]?\d\d?)?) +(\S.*)", text, re.IGNORECASE)
    known = found and from_spelling(found[2]).value_or(None)
    return (float(found[1]), found[2]) if found and known else (1.0, text)


def _long_name(part: Any) -> str:
    name = part.long_name
    return " ".join(
        (name if isinstance(name, str) else str(getattr(name, "quantity", "") or "")).split()
    )
