"""Writing LAS files."""

import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from seisflow.errors import InputError
from seisflow.io._atomic import atomic_write
from seisflow.io._las._file import ONLY_NULL
from seisflow.io._las._header import INDEX_ITEMS, section_kind
from seisflow.io._las._notes import curve_notes, is_note, written_description
from seisflow.io._las._site import outdated_items, site_items
from seisflow.io._numbers import plain_decimal, undeclared_nulls
from seisflow.io._tables._logs import INDEX_NAMES
from seisflow.io._text import FilePath, fits_western
from seisflow.io._wells._surveys import OUR_COLUMNS, SURVEY_SECTIONS
from seisflow.io._wells._tops import TOPS_SECTIONS
from seisflow.records import HeaderItem, Log, Well, node
from seisflow.units import LENGTH, Floats, as_unit, convert, from_spelling, is_kind
from seisflow.units._spellings import to_spelling

__all__ = ["write_las"]

_NULLS = (-999.25, -9999.25, -99999.25, -999999.25)
_ROWS_AT_ONCE = 10_000


@node
def write_las(well: Well, path: FilePath) -> None:
    """Write a well as LAS 2.0, or as LAS 3.0 if it has tops, a survey or text logs.

    Numbers keep every digit, and header items and sections that were read are written again.
    The file keeps the rules of the CWLS: no number has an exponent, depths are in metres or feet,
    and the step is zero unless it is exact. Chosen roles and what a curve holds are noted among the
    parameters. Line breaks in names and descriptions become spaces. An older file is replaced only
    once the new one is complete.

    Parameters
    ----------
    well
        With at least one log.
    path
        The file. It is in ASCII or Windows-1252 where that holds its text, and otherwise in UTF-8.

    Raises
    ------
    InputError
        Before anything is written, for what LAS cannot hold: a well without logs, an infinite
        value, or a mnemonic with a blank, dot or colon in it.

    Examples
    --------
    >>> gamma = sf.Log("GR", index=["1000 m", "1001 m"], values=[45.0, 110.0])
    >>> sf.io.write_las(sf.Well("A-1", logs=[gamma]), "a-1.las")
    >>> sf.io.read_las("a-1.las")["GR"].values.m.tolist()
    [45.0, 110.0]
    """
    if not well.logs:
        raise InputError("A LAS file needs a Well with logs, as in sf.Well('A-1', logs=[log]).")
    if is_kind(well.index, LENGTH) and well.index.units not in (as_unit("m"), as_unit("ft")):
        well = well.to(index="m")
    null = _free_null(well)
    kept = _kept_sections(well)
    tables = [title for title in kept if "_DATA" in title.upper()]
    extended = bool(well.tops or well.deviation or well.text_logs or tables)
    # Sections that are kept as text must keep the delimiter that they were written with.
    declared = {i.value.upper() for i in well.header if i.mnemonic.upper() == "DLM" and tables}
    delimiter = min(declared & {"COMMA", "TAB"}, default="SPACE")
    separator = {"SPACE": " ", "COMMA": ",", "TAB": "\t"}[delimiter]
    header = [
        *_section("Version", _version_items(well, extended, delimiter)),
        *_section("Well", _well_items(well, null)),
        *_section("Parameter", _parameter_items(well)),
        *_section("Curve", _curve_items(well)),
        *_tops(well, separator),
        *_survey(well, separator, null),
        *(line for title, text in kept.items() for line in _free_section(title, text)),
        "~ASCII",
    ]
    words = [*header, *(" ".join(text) for text in well.text_logs.values())]
    encoding = "cp1252" if fits_western("\n".join(words)) else "utf-8"
    with (
        atomic_write(path) as temporary,
        temporary.open("w", encoding=encoding, errors="replace") as file,
    ):
        file.writelines(f"{line}\n" for line in header)
        file.writelines(f"{line}\n" for line in _data(well, null, separator))


def _free_null(well: Well) -> float:
    for log in well.logs:
        if np.isinf(log.values.magnitude).any():
            raise InputError(
                f"Log {log.name} is infinite in places, which LAS cannot hold. Use NaN."
            )
    for null in _NULLS:
        if not any((values == null).any() for values in _numbers(well)):
            return null
    raise InputError(f"The logs hold every one of {_NULLS} as a value. Replace nulls with NaN.")


def _numbers(well: Well) -> list[Floats]:
    return [well.index.magnitude, *(log.values.magnitude for log in well.logs)]


def _kept_sections(well: Well) -> dict[str, str]:
    """Keep the sections that were read, less those of the tops and survey, which are rewritten.

    Where those had more columns than are rewritten, they stay under another name.
    """
    subject = re.compile(rf"\b({TOPS_SECTIONS}|{SURVEY_SECTIONS})(?=_(DATA|DEFINITION))", re.I)
    ours = (["TOPT", "TOPN"], list(OUR_COLUMNS)[:3], list(OUR_COLUMNS))
    rewritten = {
        found[0].upper()
        for title, text in well.sections.items()
        if (found := subject.match(title)) and re.findall(r"^ *(\w+) *\.", text, re.M) in ours
    }
    return {
        subject.sub(r"Original_\1", title): text
        for title, text in well.sections.items()
        if not ((found := subject.match(title)) and found[0].upper() in rewritten)
    }


def _kept(well: Well, section: str, rewritten: Iterable[str]) -> list[HeaderItem]:
    names = set(rewritten)
    return [
        i
        for i in well.header
        if i.section == section and i.mnemonic.upper() not in names and not is_note(i)
    ]


def _version_items(well: Well, extended: bool, delimiter: str) -> list[HeaderItem]:
    version = "3.0" if extended else "2.0"
    items = [
        HeaderItem("Version", "VERS", version, "", f"CWLS LOG ASCII STANDARD - VERSION {version}"),
        HeaderItem("Version", "WRAP", "NO", "", "ONE LINE PER DEPTH STEP"),
        HeaderItem("Version", "DLM", delimiter, "", "DELIMITER BETWEEN COLUMNS"),
    ]
    return items[: 3 if extended else 2] + _kept(well, "Version", ("VERS", "WRAP", "DLM"))


def _well_items(well: Well, null: float) -> list[HeaderItem]:
    at, unit = well.index.magnitude, _index_unit(well)
    start, stop = at[[0, -1]].tolist() if at.size else (null, null)
    step = (stop - start) / max(at.size - 1, 1)
    step = float(f"{step:.12g}")
    even = np.allclose(at, start + step * np.arange(at.size), rtol=1e-11, atol=1e-6 * abs(step))
    lookalikes = any(undeclared_nulls(values).any() for values in _numbers(well))
    items = [
        HeaderItem("Well", "STRT", plain_decimal(start), unit, "FIRST INDEX VALUE"),
        HeaderItem("Well", "STOP", plain_decimal(stop), unit, "LAST INDEX VALUE"),
        HeaderItem(
            "Well", "STEP", plain_decimal(step).removesuffix(".0") if even else "0", unit, "STEP"
        ),
        HeaderItem("Well", "NULL", repr(null), "", ONLY_NULL if lookalikes else "NULL VALUE"),
        HeaderItem("Well", "WELL", well.name, "", "WELL"),
        *_kept(well, "Well", (*INDEX_ITEMS, "WELL", *outdated_items(well))),
    ]
    present = {item.mnemonic.upper() for item in items}
    required = {"COMP": "COMPANY", "FLD": "FIELD", "LOC": "LOCATION", "CTRY": "COUNTRY"}
    required |= {"SRVC": "SERVICE COMPANY", "DATE": "LOG DATE", "UWI": "UNIQUE WELL ID"}
    return items + [
        HeaderItem("Well", name, description=meaning)
        for name, meaning in required.items()
        if name not in present
    ]


def _parameter_items(well: Well) -> list[HeaderItem]:
    mnemonics = [_mnemonic(name) for name in (*well, *well.text_logs)]
    kept = _kept(well, "Parameter", outdated_items(well))
    return [*site_items(well), *kept, *curve_notes(well, mnemonics)]


def _index_unit(well: Well) -> str:
    spelling = to_spelling(well.index.units)
    return spelling.upper() if spelling in ("m", "ft") else spelling


def _curve_items(well: Well) -> list[HeaderItem]:
    codes = {item.mnemonic: item.value for item in well.header if item.section == "Curve"}
    name, meaning = INDEX_NAMES[well.domain]
    if well.domain == "depth" and well.datum_elevation is not None and well.datum_elevation.m:
        name = "TVDSD"
    if name in well or name in well.text_logs:
        name = f"{name}_INDEX"
    return [
        HeaderItem("Curve", name, "", _index_unit(well), meaning),
        *(
            HeaderItem("Curve", _mnemonic(log.name), codes.get(log.name, ""), _unit(log), text)
            for log in well.logs
            for text in [written_description(log.description)]
        ),
        *(HeaderItem("Curve", _mnemonic(name), description="{S}") for name in well.text_logs),
    ]


def _mnemonic(name: str) -> str:
    """Give a name as LAS can hold it. GR:1 and GR:2 become two curves named GR again."""
    stem = re.sub(r":\d+$", "", name)
    if not re.fullmatch(r"[^\s.:~#\x00-\x1f][^\s.:\x00-\x1f]*", stem):
        raise InputError(
            f"LAS cannot hold the mnemonic {name!r}: it must not be blank, begin with ~ or #, or "
            "have a space, dot or colon. Rename the log with log.replace(name=...)."
        )
    return stem


def _unit(log: Log) -> str:
    """Keep the file's own spelling, such as GAPI, for as long as it is true."""
    label = re.sub(r"[\s:]", "", log.unit_label)
    meant = from_spelling(label, of=f"{log.name} {log.description}").value_or(None)
    if not log.unit_known:
        return label if meant is None else "unknown"
    return label if meant and as_unit(meant) == log.values.units else to_spelling(log.values.units)


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", text).strip()


def _section(title: str, items: list[HeaderItem]) -> list[str]:
    names = [re.sub(r"[.:]|^[~#]", "_", _one_line(item.mnemonic)) for item in items]
    units = ["".join(_one_line(item.unit).split()) for item in items]
    # The last colon of a line is the one that ends its value.
    notes = [_one_line(item.description).replace(":", ";") for item in items]
    values = [_one_line(item.value) for item in items]
    widths = [min(max(map(len, texts), default=0), 40) for texts in (names, units, values)]
    return [f"~{title}"] + [
        f" {name:{widths[0]}}.{unit:{widths[1]}}  {value:{widths[2]}} : {note}".rstrip()
        for name, unit, value, note in zip(names, units, values, notes, strict=True)
    ]


def _free_section(title: str, text: str) -> list[str]:
    name = re.sub(r":\d+$", "", _one_line(title))
    lines = [re.sub(r"^(\s*)~", r"\1#~", line) for line in text.splitlines()]
    return [f"~Other {name}" if section_kind(name) else f"~{name}", *lines]


def _quoted(text: str) -> str:
    return '"' + _one_line(text).replace('"', '""') + '"'


def _subject(name: str, columns: list[tuple[str, str, str]], rows: list[str]) -> list[str]:
    items = [HeaderItem(name, mnemonic, "", unit, meaning) for mnemonic, unit, meaning in columns]
    return [*_section(f"{name}_Definition", items), f"~{name}_Data | {name}_Definition", *rows]


def _tops(well: Well, separator: str) -> list[str]:
    if not well.tops:
        return []
    unit = next(iter(well.tops.values())).units
    rows = [
        f"{plain_decimal(float(convert(top, unit).magnitude))}{separator}{_quoted(name)}"
        for name, top in well.tops.items()
    ]
    columns = [("TOPT", to_spelling(unit), "Top {F}"), ("TOPN", "", "Name {S}")]
    return _subject("Tops", columns, rows)


def _survey(well: Well, separator: str, null: float) -> list[str]:
    if (survey := well.deviation) is None:
        return []
    parts = [survey.depth, survey.inclination, survey.azimuth]
    if (known := survey.positions) is not None:
        parts += [known.north, known.east, known.down]
    meanings = dict(OUR_COLUMNS)
    meanings["AZIM"] += "" if survey.north == "grid" else f" from {survey.north} north"
    columns = [
        (name, to_spelling(part.units), f"{meaning} {{F}}")
        for (name, meaning), part in zip(meanings.items(), parts, strict=False)
    ]
    # A tie-in is a position for the first station alone.
    cells = (_decimals(np.atleast_1d(part.magnitude).astype(float)) for part in parts)
    stations = itertools.zip_longest(*cells, fillvalue=repr(null))
    return _subject("Inclinometry", columns, list(map(separator.join, stations)))


def _decimals(values: Floats) -> list[str]:
    sizes = np.abs(values)
    has_exponents = ((sizes >= 1e16) | ((sizes < 1e-4) & (sizes > 0))).any()
    return list(map(plain_decimal if has_exponents else repr, values.tolist()))


def _data(well: Well, null: float, separator: str) -> Iterator[str]:
    numbers, texts = _numbers(well), list(well.text_logs.values())
    for start in range(0, len(well.index), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [_decimals(np.nan_to_num(v[rows], nan=null)) for v in numbers]
        if separator == " ":
            widths = [max(map(len, cells)) for cells in columns]
            columns = [
                [c.rjust(w) for c in cells] for cells, w in zip(columns, widths, strict=True)
            ]
        columns += [[_quoted(cell) for cell in text[rows]] for text in texts]
        yield from map(separator.join, zip(*columns, strict=True))
