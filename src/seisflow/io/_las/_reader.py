"""Reading LAS files."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from seisflow.errors import AmbiguityError, FileError, SeisflowError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.io._las._file import LasFile, holds_text, parse_las
from seisflow.io._las._header import Section, find_item
from seisflow.io._las._notes import with_notes
from seisflow.io._las._site import read_site
from seisflow.io._numbers import parse_number
from seisflow.io._tables._columns import Column, Table, distinct_names
from seisflow.io._tables._depths import DOMAINS, IndexDomain, depth_meaning
from seisflow.io._tables._logs import build_well, index_values, stated_units
from seisflow.io._text import MAX_TEXT_BYTES, FilePath, read_text
from seisflow.io._wells._surveys import SURVEY_SECTIONS, survey_from_table
from seisflow.io._wells._tops import TOPS_SECTIONS, top_column, tops_from_table
from seisflow.records import HeaderItem, Well
from seisflow.units import (
    LENGTH,
    TIME,
    Quantity,
    UnitLike,
    as_unit,
    convert,
    from_spelling,
    is_kind,
)

__all__ = ["read_las"]

_AXIS_NAME = re.compile(r"T?DEP|MD|(SS)?TVD|E?TIM|TWT|ELEV", re.IGNORECASE)


def read_las(
    path: FilePath,
    *,
    units: Mapping[str, UnitLike] | None = None,
    index: str | None = None,
    run: int | None = None,
    nulls: Sequence[float] | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_TEXT_BYTES,
    domain: IndexDomain | None = None,
) -> Well:
    """Read a LAS file of version 1.2, 2.0 or 3.0, wrapped or not.

    Logs keep the file's units and run from the top down. Nulls become NaN. A curve in an unknown
    unit is kept, and refused only by a calculation that needs the unit. Curves of one name become
    ``GR:1`` and ``GR:2``, and curves of words go to `Well.text_logs`. The heights of the rig, the
    ground or sea floor and the seismic datum come from the header, as does the map position; tops
    and a survey come from their LAS 3.0 sections.

    Parameters
    ----------
    path
        The file.
    units
        Units by mnemonic, for curves whose own is missing or wrong, the index included.
    index
        The curve of depths or times, if it is not the first.
    run
        Which set of logs to read, counted from 1, where a file has several. By default it is
        the largest, with a warning that lists them.
    nulls
        Values that mean "missing" besides the declared one. By default the customary ones, such
        as -999.25, do so with a warning; ``nulls=[]`` keeps them.
    encoding
        A codec name, where the detected one garbles the text.
    max_bytes
        The largest file to read.
    domain
        What the index is, where its name and description do not say or mislead:
        ``"measured_depth"``, ``"vertical_depth"`` (from the rig), ``"depth"`` (subsea),
        ``"elevation"``, which is negated, or a time such as ``"ps_time"``.

    Returns
    -------
    Well
        Its logs are in measured depth, vertical depth, depth below the datum or time, as the
        index is.

    References
    ----------
    Canadian Well Logging Society, Log ASCII Standard, versions 1.2, 2.0 and 3.0.

    Examples
    --------
    >>> sonic = sf.Log("DT", index=["1000 m", "1001 m"], values=["95 us/ft", "97 us/ft"])
    >>> sf.io.write_las(sf.Well("A-1", logs=[sonic]), "a-1.las")
    >>> read_las("a-1.las").curve("p_sonic") == sonic
    True
    """
    las = parse_las(read_text(path, encoding=encoding, max_bytes=max_bytes), nulls)
    data = _choose_run(las, run)
    curves = las.curves(data)
    table = las.table(data, curves)
    given = stated_units(table, units)
    if index is not None or table.columns[0] in given:
        axis = table.column(index or 1)
    else:
        axis = _choose_index(las, table)
    unit = given[axis] if axis in given else _index_unit(las, table, axis)
    text = [c for c, curve in zip(table.columns, curves, strict=True) if holds_text(curve)]
    name = las.value("WELL", "WN", "UWI", "API") or Path(path).stem
    site = read_site(las.source, las.items, las.nulls, unit)
    well = build_well(name, table, axis, unit, given, domain=domain, text=text, site=site)
    if axis is table.columns[0] and len(las.log_sections()) == 1:
        _check_extent(las, table, well.index.units)
    others = [section for section in las.sections if not section.kind]
    well = well.replace(header=[*las.items, *curves], sections=_as_text(others))
    return _with_other_subjects(with_notes(well), las)


def _choose_run(las: LasFile, run: int | None) -> Section:
    """Choose the data section to read. A file that is only a header has an empty one."""
    runs = [section for section in las.log_sections() if section.content]
    if run is not None:
        if check_count(run, "run") > len(runs):
            raise FileError(f"{las.source} has no run={run}: its sets of logs number {len(runs)}.")
        return runs[run - 1]
    if not runs:
        warn(f"{las.source} holds no data, so its logs are empty.")
        return next(iter(las.log_sections()), Section("ASCII", "Data", 2**62, []))
    # A survey or a list of tops often comes first, in the same form as the logs.
    largest = max(runs, key=lambda section: sum(map(len, section.lines)))
    if len(runs) > 1:
        listed = "; ".join(
            f"run={number} has {' '.join(curve.mnemonic for curve in las.curves(section)[:5])}"
            for number, section in enumerate(runs[:12], 1)
            if las.definition(section)
        )
        warn(
            f"{las.source} holds {len(runs)} sets of logs, and the largest, "
            f"run={runs.index(largest) + 1}, was read. Of their first curves, {listed}."
        )
    return largest


def _choose_index(las: LasFile, table: Table) -> Column:
    """Take the first curve, unless it is a clock time or a row number and another will serve."""
    first = table.columns[0]
    is_axis = (
        _axis_unit(first.unit) or _AXIS_NAME.match(first.name) or _start_item(las, table, first)
    )
    if first.is_numeric and is_axis:
        return first
    for column in table.columns[1:]:
        if _axis_unit(column.unit) and column.is_numeric:
            values = table.numbers(attrs.evolve(column, other_nulls=False), words_are_gaps=True)
            rises, falls = (values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()
            if np.isfinite(values).all() and rises > 3 * falls:
                warn(
                    f"{table.source}: the first curve, {first.name}, holds neither depths nor "
                    f"times in a known unit, so {column.name} is the index. Choose with index=."
                )
                return column
    return first


def _as_text(sections: list[Section]) -> dict[str, str]:
    titles = distinct_names(section.title for section in sections)
    return {t: "\n".join(s.lines).strip("\n") for t, s in zip(titles, sections, strict=True)}


def _axis_unit(spelling: str) -> str | None:
    unit = from_spelling(spelling).value_or(None)
    fits = unit is not None and any(is_kind(Quantity(1.0, unit), k) for k in (LENGTH, TIME))
    return unit if fits else None


def _start_item(las: LasFile, table: Table, index: Column) -> HeaderItem | None:
    """Find the STRT item, if it has a unit and there is reason to think it describes this curve."""
    item = find_item(las.items, "STRT", "STOP", "STEP")
    if item is None or index is not table.columns[0] or not _axis_unit(item.unit):
        return None
    ends = [
        parse_number(str(cell), grouped=False) for cell in (*index.cells[:1], *index.cells[-1:])
    ]
    fits = _AXIS_NAME.match(index.name) or parse_number(item.value, grouped=False) in ends
    return item if fits else None


def _index_unit(las: LasFile, table: Table, index: Column) -> str:
    """Take the index's unit from its definition and from STRT, which must not disagree."""
    start = _start_item(las, table, index)
    own, header = _axis_unit(index.unit), _axis_unit(start.unit) if start else None
    remedy = f"Say which with units={{{index.name!r}: 'm'}}, or choose another curve with index=."
    if not index.is_numeric:
        return "m"  # The index is refused later, with its true cause.
    if own is None and (header is None or index.unit):
        found = f"is in {index.unit!r}, not a" if index.unit else "has no"
        raise AmbiguityError(
            f"{las.source}: the index {index.name} {found} unit of depth or time. {remedy}"
        )
    if start and own and header and own != header and len(index.cells):
        stated = Quantity(parse_number(start.value, grouped=False), header)
        first = parse_number(str(index.cells[0]), grouped=False)
        # The same number under two units is a contradiction; a converted one is not.
        if stated.magnitude == first != 0:
            raise AmbiguityError(
                f"{las.source}: the index {index.name} is in {index.unit}, but {start.mnemonic} "
                f"gives the same number in {start.unit}. {remedy}"
            )
    return str(own or header)


def _check_extent(las: LasFile, table: Table, index_unit: UnitLike) -> None:
    """Report a file that ends before its header says it does."""
    values = index_values(table, table.columns[0])
    index = Quantity(np.sort(values[np.isfinite(values)]), index_unit)
    item = find_item(las.items, "STOP")
    stop = parse_number(item.value, grouped=False) if item else np.nan
    if item is None or len(index) == 0 or stop in las.nulls or stop == 0:
        return
    unit = _axis_unit(item.unit)
    if unit and as_unit(unit).is_compatible_with(index.units):
        stop = convert(Quantity(stop, unit), index.units).magnitude
    first, last = float(index.magnitude[0]), float(index.magnitude[-1])
    slack = 1.5 * (last - first) / max(len(index) - 1, 1) + 1e-6 * abs(last)
    if stop < first - slack or stop > last + slack:
        warn(
            f"{las.source}: STOP is {item.value}, but the data run only from {first:g} to "
            f"{last:g}. The file may have been cut short."
        )


def _with_other_subjects(well: Well, las: LasFile) -> Well:
    """Add the tops and the survey. A fault in those does not cost the user the logs."""
    try:
        if section := las.subject(SURVEY_SECTIONS):
            well = well.replace(deviation=survey_from_table(las.table(section)))
    except SeisflowError as error:
        warn(f"The survey was left as text in well.sections. {error}")
    try:
        if section := las.subject(TOPS_SECTIONS):
            well = well.with_tops(_tops(well, las.table(section)))
    except SeisflowError as error:
        warn(f"The tops were left as text in well.sections. {error}")
    return well


def _tops(well: Well, table: Table) -> Mapping[str, Quantity]:
    """Read tops onto the well's own axis, which is theirs unless their column says otherwise."""
    column = top_column(table)
    tops = tops_from_table(
        table, None, None, table.columns.index(column) + 1, fallback_unit=well.index.units
    )
    meaning = depth_meaning(column)
    if (
        meaning in (None, "plain")
        or not is_kind(well.index, LENGTH)
        or DOMAINS[meaning] == well.domain
    ):
        return tops
    datum = well.datum_elevation if DOMAINS[meaning] == "depth" and meaning != "datum" else None
    sign, rise = -1 if meaning == "elevation" else 1, Quantity(0.0, "m") if datum is None else datum
    return {
        name: well.depth_as(well.domain, sign * top + rise, given_in=DOMAINS[meaning])
        for name, top in tops.items()
    }
