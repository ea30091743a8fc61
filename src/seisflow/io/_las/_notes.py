"""What LAS has no field for, about a curve: its roles, what it holds, a colon in its description.

Each is a parameter such as ``SF_NOTE1. curve=RHOB_EDIT role=density``, with percent-encoded values.
"""

import re
from typing import Any, get_args
from urllib.parse import quote, unquote

from seisflow.io._tables._columns import distinct_names
from seisflow.records import Content, HeaderItem, Role, Well

__all__: list[str] = []

_MNEMONIC = re.compile(r"SF_NOTE\d+")


def is_note(item: HeaderItem) -> bool:
    """Tell whether a header item is one of these notes."""
    return bool(_MNEMONIC.fullmatch(item.mnemonic))


def written_description(description: str) -> str:
    """Give a description without a colon, or braces that would be read as the curve's format."""
    return re.sub(r"\{([^{}]*)\}(?=\s*(\||$))", r"(\1)", description).replace(":", ";")


def curve_notes(well: Well, mnemonics: list[str]) -> list[HeaderItem]:
    """Note what would be lost of each log, given the mnemonics that they are written under."""
    notes = []
    for log, name in zip(well.logs, distinct_names(mnemonics), strict=False):
        facts = [
            ("role", role) for role, chosen in well.roles.items() if well[chosen].name == log.name
        ]
        if log.holds != log.replace(holds=None).holds:
            facts.append(("holds", log.holds))
        if ":" in log.description:
            facts.append(("description", " ".join(log.description.splitlines())))
        if facts:
            notes.append(
                " ".join(f"{key}={quote(fact)}" for key, fact in [("curve", name), *facts])
            )
    return [
        HeaderItem("Parameter", f"SF_NOTE{number}", note, "", "Note on a curve, for seisflow")
        for number, note in enumerate(notes, 1)
    ]


def with_notes(well: Well) -> Well:
    """Apply the notes in a well's header, for as long as their curves are there."""
    logs, roles = {log.name: log for log in well.logs}, dict[str, str]()
    for item in filter(is_note, well.header):
        facts = [(key, unquote(fact)) for key, fact in re.findall(r"(\w+)=(\S*)", item.value)]
        stated: dict[str, Any] = dict(facts)
        if (log := logs.get(stated.get("curve", ""))) is None:
            continue
        roles |= {fact: log.name for key, fact in facts if key == "role" and fact in get_args(Role)}
        if written_description(stated.get("description", "")).strip() == log.description != "":
            log = log.replace(description=stated["description"])
        logs[log.name] = (
            log.replace(holds=stated["holds"]) if stated.get("holds") in get_args(Content) else log
        )
    return well.replace(logs=logs.values(), roles=roles) if any(map(is_note, well.header)) else well
