"""The sections of a LAS file, and the lines of its header."""

import functools
import re

import attrs

from seisflow.errors import FileError
from seisflow.io._text import Text
from seisflow.records import HeaderItem
from seisflow.units import from_spelling

__all__: list[str] = []

_BY_LETTER = {"V": "Version", "W": "Well", "C": "Curve", "P": "Parameter", "A": "Data"}
_BY_NAME = {
    "LOG_PARAMETER": "Parameter",
    "LOG_DEFINITION": "Curve",
    "LOG_DATA": "Data",
    "LOG": "Data",
}
_OTHER_SUBJECT = re.compile(
    r"(?!(VERSION|WELL|CURVE|PARAMETER|ASCII)S?_(INFO|BLOCK|SECTION|LOG))"
    r"\w*_(DATA|DEFINITION|PARAMETER)|CORE|PERF|COMMENT|CASING|CEMENT|ANAL|ANNOT|PICK"
)
_UNIT = re.compile(r"(?:\d+ (?=[A-Za-z]\S*\s))?\S*")
_MAX_SECTIONS = 1000
INDEX_ITEMS = ("STRT", "STOP", "STEP", "NULL")


@attrs.frozen
class Section:
    """What follows one ``~`` line. `kind` is blank unless the section belongs to the logs."""

    title: str
    kind: str
    first_line: int
    lines: list[str]

    @property
    def name(self) -> str:
        """The first word of the title, in capitals."""
        return _first_word(self.title)

    @property
    def definition(self) -> str:
        """The name of the section that defines this one's columns, in LAS 3.0."""
        _, bar, associated = self.title.partition("|")
        return _first_word(associated) if bar else re.sub(r"_DATA.*", "_DEFINITION", self.name)

    @functools.cached_property
    def content(self) -> list[int]:
        """The positions of the lines that are neither blank nor comments."""
        return [
            position
            for position, line in enumerate(self.lines)
            if line and not line.isspace() and ("#" not in line or line.lstrip()[0] != "#")
        ]


def is_las(text: Text) -> bool:
    """Tell whether a file has the sections of a LAS file."""
    return any(re.match(r"\s*~\s*[VWC]", line, re.IGNORECASE) for line in text.lines[:1000])


def split_sections(text: Text) -> list[Section]:
    """Cut a file at its ``~`` lines."""
    starts = [n for n, line in enumerate(text.lines) if "~" in line and line.lstrip()[0] == "~"]
    if not is_las(text):
        raise FileError(
            f"{text.source} is not a LAS file: it has no ~Version, ~Well or ~Curve section. "
            "Logs in a plain table are read with read_logs, and a horizon with read_horizon."
        )
    if len(starts) > _MAX_SECTIONS:
        raise FileError(
            f"{text.source} has {len(starts):,} sections, more than the limit of "
            f"{_MAX_SECTIONS:,}. If it is many files joined together, split it."
        )
    sections = []
    for start, end in zip(starts, [*starts[1:], len(text.lines)], strict=True):
        title = text.lines[start].strip()[1:].strip()
        sections.append(Section(title, section_kind(title), start + 2, text.lines[start + 1 : end]))
    return sections


def parse_items(section: Section, *, version: float = 2.0) -> list[HeaderItem]:
    """Read a section's lines of the form ``MNEMONIC.UNIT value : description``.

    A line of another form is kept as a remark, but defines no curve.
    """
    items = []
    for line in (section.lines[position] for position in section.content):
        item = _parse_item(line.strip(), section.kind or section.title, version)
        if item is not None:
            items.append(item)
        elif section.kind in ("Version", "Well", "Parameter"):
            items.append(HeaderItem(section.kind, "", description=line.strip()))
    return items


def find_item(items: list[HeaderItem], *mnemonics: str) -> HeaderItem | None:
    """Return the first of some items that has a value."""
    for mnemonic in mnemonics:
        for item in items:
            if item.mnemonic.upper() == mnemonic and item.value and item.section != "Curve":
                return item
    return None


def _first_word(title: str) -> str:
    return re.split(r"[\s|]", title.strip(), maxsplit=1)[0].upper()


def section_kind(title: str) -> str:
    name = re.sub(r"\[\d+\]$", "", _first_word(title))
    if name in _BY_NAME:
        return _BY_NAME[name]
    # LAS 2.0 goes by the first letter alone, but ~Core_Data holds no curve definitions.
    return "" if _OTHER_SUBJECT.match(name) else _BY_LETTER.get(name[:1], "")


def _parse_item(line: str, section: str, version: float) -> HeaderItem | None:
    dot = _delimiting_dot(line, section)
    if dot is None:
        mnemonic, colon, value = line.partition(":")
        return HeaderItem(section, mnemonic.strip(), value.strip()) if colon else None
    mnemonic, rest = line[:dot].strip(), line[dot + 1 :]
    colon_at = _delimiting_colon(rest, section, first=version < 2 and section == "Well")
    left, description = rest[:colon_at], rest[colon_at + 1 :].strip()
    unit = _UNIT.match(left)[0]  # type: ignore[index]
    value = left[len(unit) :].strip()
    if section not in ("Version", "Well", "Parameter"):
        unit, value = _whole_unit(unit, value)
    elif not value and re.fullmatch(r"[-+]?[\d.]+", unit):
        unit, value = "", unit
    if version < 2 and section == "Well" and _value_follows_colon(mnemonic, unit, value):
        value, description = description, value
    return HeaderItem(section, mnemonic, value, unit, description)


def _delimiting_dot(line: str, section: str) -> int | None:
    """Find the dot after the mnemonic, which may itself hold dots, as ``I. Res..OHM-M`` does."""
    dot, colon = line.find("."), line.find(":")
    if dot < 0 or (0 <= colon < dot and not re.fullmatch(r"\S+:\d+\s*", line[:dot])):
        return None
    double = line.find("..", 0, max(colon, 0))
    if section == "Curve" and double >= 0 and not re.match(r"\d", line[double + 2 : double + 3]):
        return double + 1
    if dot == 0 and (leading := re.match(r"\.[A-Za-z]\w*\s*\.", line)):
        return leading.end() - 1
    return dot


def _delimiting_colon(rest: str, section: str, *, first: bool) -> int:
    """Find the colon before the description, among those of clock times, formats and prose."""
    masked = re.sub(
        r"\{[^{}]*\}|(?<=\d):(?=\d\d(?!\d))|(?i:(?<=hh):(?=mm)|(?<=mm):(?=ss))",
        lambda found: "_" * len(found[0]),
        rest,
    )
    if ":" not in masked:
        return rest.rfind(":") if ":" in rest else len(rest)
    # The standard says the last colon, but one in a description seldom has a blank before it.
    padded = max(masked.rfind(" :"), masked.rfind("\t:"))
    return masked.find(":") if first or section == "Curve" or padded < 0 else padded + 1


def _whole_unit(unit: str, value: str) -> tuple[str, str]:
    """Recover a unit that a blank cut off, as in ``MD. M`` and ``TEMP.DEG F``."""
    whole = f"{unit} {value}".strip()
    known = from_spelling(whole).value_or(None) not in (None, "dimensionless")
    return (whole, "") if value and known else (unit, value)


def _value_follows_colon(mnemonic: str, unit: str, value: str) -> bool:
    """LAS 1.2 puts the well's particulars after the colon, but not its numbers."""
    return mnemonic.upper() not in INDEX_ITEMS and not (unit and re.fullmatch(r"[-+.\d]+", value))
