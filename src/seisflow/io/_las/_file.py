"""A LAS file as header items and tables, before anything is made of them."""

import re
from collections.abc import Sequence

import attrs

from seisflow.errors import FileError
from seisflow.io._las._data import parse_data
from seisflow.io._las._header import Section, find_item, parse_items, split_sections
from seisflow.io._numbers import parse_number
from seisflow.io._tables._columns import Column, Table, check_width, distinct_names
from seisflow.io._text import Text
from seisflow.records import HeaderItem

__all__: list[str] = []

ONLY_NULL = "NULL VALUE, AND THE ONLY ONE"
"""Describes NULL in a file whose real values include a customary null, such as -999."""

_FORMAT = re.compile(r"\s*\{([^{}]*)\}\s*(\|[^|]*)?$")


@attrs.frozen(kw_only=True)
class LasFile:
    """The sections of a file, and the items of its Version, Well and Parameter sections."""

    source: str
    sections: list[Section]
    items: list[HeaderItem]
    nulls: tuple[float, ...]
    other_nulls: bool

    def value(self, *mnemonics: str) -> str:
        """Give the value of the first of some header items that has one, or a blank."""
        item = find_item(self.items, *mnemonics)
        return item.value if item else ""

    def log_sections(self) -> list[Section]:
        """List the data sections of logs, one for each run; failing those, any others."""
        logs = [section for section in self.sections if section.kind == "Data"]
        return logs or [s for s in self.sections if "_DATA" in s.name and self.definition(s)]

    def subject(self, pattern: str) -> Section | None:
        """Find the LAS 3.0 data section on a subject, such as the tops."""
        wanted = re.compile(rf"({pattern})(_DATA)?(\[1\])?")
        found = (s for s in self.sections if wanted.fullmatch(s.name) and self.definition(s))
        return next(found, None)

    def definition(self, data: Section) -> Section | None:
        """Find the section that defines the columns of a data section."""
        others = [section for section in self.sections if section is not data]
        named = [s for s in others if s.name == data.definition and s.kind != "Data"]
        curves = [s for s in others if s.kind == "Curve" and data.kind == "Data"]
        above = [s for s in named or curves if s.first_line < data.first_line]
        return above[-1] if above else next(iter(named or curves), None)

    def curves(self, data: Section) -> list[HeaderItem]:
        """Read the definitions of a data section's columns."""
        definition = self.definition(data)
        curves = parse_items(definition) if definition else []
        if not curves:
            raise FileError(
                f"{self.source} defines no curves for its data: the ~Curve section is missing or "
                "empty. Add it, or read the data alone with read_table."
            )
        check_width(self.source, len(curves))
        return _as_titled(curves, data)

    def table(self, data: Section, curves: list[HeaderItem] | None = None) -> Table:
        """Read a data section."""
        curves = curves or self.curves(data)
        cells, lines = parse_data(
            self.source,
            data,
            len(curves),
            delimiter=self.value("DLM"),
            wrapped=self.value("WRAP").upper().startswith("Y"),
            has_text=any(map(holds_text, curves)),
        )
        names = distinct_names(curve.mnemonic or "UNKNOWN" for curve in curves)
        columns = tuple(
            Column(
                name=name,
                unit=curve.unit,
                description=_FORMAT.sub("", curve.description[:2000]),
                cells=column,
                # LAS never groups thousands, so a comma within a value is a decimal mark.
                grouped=False,
                nulls=self.nulls,
                other_nulls=self.other_nulls,
            )
            for name, curve, column in zip(names, curves, cells, strict=True)
        )
        return Table(source=self.source, columns=columns, lines=lines)


def parse_las(text: Text, nulls: Sequence[float] | None = None) -> LasFile:
    """Read a file's header. `nulls` add to the declared null, and rule out any others."""
    sections = split_sections(text)

    def items_of(*kinds: str, version: float = 2.0) -> list[HeaderItem]:
        chosen = (section for section in sections if section.kind in kinds)
        return [item for s in chosen for item in parse_items(s, version=version)]

    stated = find_item(items_of("Version"), "VERS")
    version = 1.2 if stated and stated.value.startswith("1") else 2.0
    items = items_of("Version", "Well", "Parameter", version=version)
    null = find_item(items, "NULL")
    declared = [parse_number(null.value, grouped=False)] if null else []
    return LasFile(
        source=text.source,
        sections=sections,
        items=items,
        nulls=(*declared, *(nulls or ())),
        other_nulls=nulls is None and not (null and null.description == ONLY_NULL),
    )


def _as_titled(curves: list[HeaderItem], data: Section) -> list[HeaderItem]:
    """Follow the names on the ``~A`` line, where they fit the rows and the definitions do not."""
    names = data.title.split()[1:]
    widths = {len(line.split()) for line in data.lines[:20] if line.strip()[:1] not in ("", "#")}
    defined = {curve.mnemonic.upper(): curve for curve in curves}
    known = sum(name.upper() in defined for name in names)
    if len(names) == len(curves) or widths != {len(names)} or known < min(2, len(curves)):
        return curves
    if names[0].upper() not in defined:
        names[0] = curves[0].mnemonic
    return [defined.get(name.upper(), HeaderItem("Curve", name, unit="?")) for name in names]


def holds_text(curve: HeaderItem) -> bool:
    """Tell whether a curve is declared as text, with the format ``{S}``."""
    found = _FORMAT.search(curve.description[:2000])
    return found is not None and found[1].strip().upper() == "S"
