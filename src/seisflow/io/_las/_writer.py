"""Writing LAS files."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from seisflow.errors import InputError
from seisflow.io._atomic import atomic_write
from seisflow.io._las._file import ONLY_NULL
from seisflow.io._las._header import INDEX_ITEMS, section_kind
from seisflow.io._las._site import SITE_ITEMS
from seisflow.io._numbers import undeclared_nulls
from seisflow.io._tables._logs import INDEX_NAMES
from seisflow.io._text import FilePath
from seisflow.io._wells._surveys import SURVEY_SECTIONS
from seisflow.io._wells._tops import TOPS_SECTIONS
from seisflow.records import HeaderItem, Log, Well
from seisflow.units import Floats, as_unit, convert, from_spelling
from seisflow.units._spellings import to_spelling

__all__ = ["write_las"]

_NULLS = (-999.25, -9999.25, -99999.25, -999999.25)
_ROWS_AT_ONCE = 10_000


def write_las(well: Well, path: FilePath) -> None:
    """Write a well as LAS 2.0, or as LAS 3.0 if it has tops, a survey or text logs.

    Numbers keep every digit, and header items and sections that were read are written again.
    Line breaks in names and descriptions become spaces. Choices made with `Well.with_roles` are
    not stored. An older file is replaced only once the new one is complete.

    Raises
    ------
    InputError
        Before anything is written, for what LAS cannot hold: a well without logs, an infinite
        value, or a mnemonic with a blank, dot or colon in it.
    """
    if not isinstance(well, Well) or not well.logs:
        raise InputError("A LAS file needs a Well with logs, as in sf.Well('A-1', logs=[log]).")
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
        *_survey(well, separator),
        *(line for title, text in kept.items() for line in _free_section(title, text)),
        "~ASCII",
    ]
    plain = all(text.isascii() for text in header) and all(
        "".join(text).isascii() for text in well.text_logs.values()
    )
    encoding = "ascii" if plain else "utf-8-sig"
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
    ours = (["TOPT", "TOPN"], ["MD", "DEVI", "AZIM"])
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
    return [i for i in well.header if i.section == section and i.mnemonic.upper() not in names]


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
    even = np.allclose(np.diff(at), step, rtol=1e-3, atol=0)
    lookalikes = any(undeclared_nulls(values).any() for values in _numbers(well))
    items = [
        HeaderItem("Well", "STRT", repr(start), unit, "FIRST INDEX VALUE"),
        HeaderItem("Well", "STOP", repr(stop), unit, "LAST INDEX VALUE"),
        HeaderItem("Well", "STEP", f"{step if even else 0:.10g}", unit, "STEP"),
        HeaderItem("Well", "NULL", repr(null), "", ONLY_NULL if lookalikes else "NULL VALUE"),
        HeaderItem("Well", "WELL", well.name, "", "WELL"),
        *_kept(well, "Well", (*INDEX_ITEMS, "WELL", *_site_mnemonics(well))),
    ]
    present = {item.mnemonic.upper() for item in items}
    required = {"COMP": "COMPANY", "FLD": "FIELD", "LOC": "LOCATION", "CTRY": "COUNTRY"}
    required |= {"SRVC": "SERVICE COMPANY", "DATE": "LOG DATE", "UWI": "UNIQUE WELL ID"}
    return items + [
        HeaderItem("Well", name, description=meaning)
        for name, meaning in required.items()
        if name not in present
    ]


def _site_mnemonics(well: Well) -> list[str]:
    return [name for field, (name, _) in SITE_ITEMS.items() if getattr(well, field) is not None]


def _parameter_items(well: Well) -> list[HeaderItem]:
    site = [
        HeaderItem("Parameter", name, repr(float(at.magnitude)), to_spelling(at.units), meaning)
        for field, (name, meaning) in SITE_ITEMS.items()
        if (at := getattr(well, field)) is not None
    ]
    return site + _kept(well, "Parameter", _site_mnemonics(well))


def _index_unit(well: Well) -> str:
    spelling = to_spelling(well.index.units)
    return spelling.upper() if spelling in ("m", "ft") else spelling


def _curve_items(well: Well) -> list[HeaderItem]:
    codes = {item.mnemonic: item.value for item in well.header if item.section == "Curve"}
    name, meaning = INDEX_NAMES[well.domain]
    if name in well or name in well.text_logs:
        name = f"{name}_INDEX"
    return [
        HeaderItem("Curve", name, "", _index_unit(well), meaning),
        *(
            HeaderItem("Curve", _mnemonic(log.name), codes.get(log.name, ""), _unit(log), text)
            for log in well.logs
            # Braces at the end of a description would be read as the curve's format.
            for text in [re.sub(r"\{([^{}]*)\}(?=\s*(\||$))", r"(\1)", log.description)]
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
    # Outside the curves, the last colon after a blank is the one that ends the value.
    notes = [re.sub(r"(^|\s):", r"\1;", _one_line(item.description)) for item in items]
    values = [_one_line(item.value) for item in items]
    if title == "Curve":
        notes = [_one_line(item.description) for item in items]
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
        f"{float(convert(top, unit).magnitude)!r}{separator}{_quoted(name)}"
        for name, top in well.tops.items()
    ]
    columns = [("TOPT", to_spelling(unit), "Top {F}"), ("TOPN", "", "Name {S}")]
    return _subject("Tops", columns, rows)


def _survey(well: Well, separator: str) -> list[str]:
    if (survey := well.deviation) is None:
        return []
    parts = {
        ("MD", "Measured depth {F}"): survey.depth,
        ("DEVI", "Inclination {F}"): survey.inclination,
        ("AZIM", "Azimuth {F}"): survey.azimuth,
    }
    columns = [(name, to_spelling(part.units), meaning) for (name, meaning), part in parts.items()]
    stations = np.stack([part.magnitude for part in parts.values()], axis=1).tolist()
    return _subject("Inclinometry", columns, [separator.join(map(repr, row)) for row in stations])


def _data(well: Well, null: float, separator: str) -> Iterator[str]:
    numbers, texts = _numbers(well), list(well.text_logs.values())
    for start in range(0, len(well.index), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [list(map(repr, np.nan_to_num(v[rows], nan=null).tolist())) for v in numbers]
        if separator == " ":
            widths = [max(map(len, cells)) for cells in columns]
            columns = [
                [c.rjust(w) for c in cells] for cells, w in zip(columns, widths, strict=True)
            ]
        columns += [[_quoted(cell) for cell in text[rows]] for text in texts]
        yield from map(separator.join, zip(*columns, strict=True))
