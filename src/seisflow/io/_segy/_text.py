"""Textual headers, and the statements in them that record what SEG-Y has no field for.

A statement reads ``SEISFLOW header=first_break byte=233 type=float64 unit=second;``. Its values
are percent-encoded, so no name can break a line or pass for another statement.
"""

import re
import textwrap
from collections.abc import Sequence
from typing import TypeAlias
from urllib.parse import quote, unquote

from seisflow.errors._warnings import warn
from seisflow.io._segy._standard import TEXT_SIZE

__all__: list[str] = []

Statement: TypeAlias = dict[str, str]

_COLUMNS, _LINES = 80, 40
_MARK = "SEISFLOW "
_LABEL = len("C 1 ")
_PAYLOAD = _COLUMNS - _LABEL - len(_MARK)
_STANZA = "((seisflow: Trace description))"
_END = "((SEG: EndText))"
_BLANK = re.compile(r"(C ?\d{0,2})?[ .]*")
_NEW_TEXT = "\n".join(
    ["C 1 WRITTEN BY THE SEISFLOW LIBRARY"]
    + [f"C{number:2}" for number in range(2, 40)]
    + ["C40 END TEXTUAL HEADER"]
)


def decode_block(block: bytes) -> str:
    """Decode text that may be EBCDIC or ASCII, whichever makes more of it letters and blanks."""
    readings = block.decode("cp037"), block.decode("latin-1")
    return max(readings, key=lambda text: len(re.findall("[A-Za-z0-9 ]", text)))


def ends_text(block: bytes) -> bool:
    """Tell whether an extended textual header is the one that closes the series."""
    return any(
        re.match(r"\s*\(\(\s*seg\s*:\s*endtext\s*\)\)", block[:80].decode(code), re.IGNORECASE)
        for code in ("cp037", "latin-1")
    )


def read_text(main: bytes, extended: bytes) -> tuple[str, bytes, list[Statement]]:
    """Separate our statements from the file's own text and its other extended headers."""
    lines = _cards(decode_block(main))
    ours = [line for line in lines if _is_ours(line)]
    text = "\n".join((line[:_LABEL] if _is_ours(line) else line).rstrip() for line in lines)
    others = []
    for start in range(0, len(extended), TEXT_SIZE):
        block = extended[start : start + TEXT_SIZE]
        if block.startswith(_STANZA.encode("cp037")):
            ours += filter(_is_ours, _cards(block.decode("cp037")))
        elif not ends_text(block):
            others.append(block)
    payload = "".join(line[_LABEL + len(_MARK) :].ljust(_PAYLOAD) for line in ours)
    statements = [
        {key: unquote(value) for key, value in re.findall(r"(?<!\S)(\w+)=(\S*)", statement)}
        for statement in payload.split(";")[:-1]
    ]
    return text.rstrip(), b"".join(others), statements


def has_room(text: str, statements: Sequence[Statement]) -> bool:
    """Tell whether the blank lines of a textual header can take some statements."""
    return sum(len(_statement_cards(each)) for each in statements) <= len(_free(_lines(text)))


def write_text(text: str, extended: bytes, statements: Sequence[Statement]) -> tuple[bytes, bytes]:
    """Give the textual header, and the extended ones, which take what it has no room for."""
    lines = _lines(text)
    if lost := re.search(r"[^\x00-\xff]+", "\n".join(lines)):
        warn(
            f"A SEG-Y textual header holds only Western letters, so those such as {lost[0]!r:.40} "
            "became question marks. Transliterate file_header.text to keep them."
        )
    ours = [card for statement in statements for card in _statement_cards(statement)]
    free = _free(lines)
    if lines[_LINES:]:
        extended += _blocks("((seisflow: Text continued))", lines[_LINES:])
    if len(ours) <= len(free):
        for row, card in zip(free[len(free) - len(ours) :], ours, strict=True):
            lines[row] = f"C{row + 1:2} {card}"
    else:
        extended += _blocks(_STANZA, [" " * _LABEL + card for card in ours])
    return _block(lines[:_LINES]), extended + _block([_END]) if extended else b""


def _lines(text: str) -> list[str]:
    lines = [
        card
        for line in (text or _NEW_TEXT).splitlines()
        for card in _wrapped(_printable(line).replace(_MARK, _MARK.lower(), _is_ours(line)))
    ]
    return lines + [f"C{number:2}" for number in range(len(lines) + 1, _LINES + 1)]


def _free(lines: list[str]) -> list[int]:
    return [row for row in range(_LINES) if _BLANK.fullmatch(lines[row])]


def _cards(text: str) -> list[str]:
    # Some writers end lines with a line feed instead of padding them to 80 columns.
    lines = text.rstrip(" \0\r\n").split("\n")
    if len(lines) > 1 and max(map(len, lines)) <= _COLUMNS + 1:
        return list(map(_printable, lines))
    return [_printable(text[start : start + _COLUMNS]) for start in range(0, len(text), _COLUMNS)]


def _printable(line: str) -> str:
    if line.isprintable():
        return line
    return "".join(character if character.isprintable() else " " for character in line)


def _wrapped(line: str) -> list[str]:
    return [line] if len(line) <= _COLUMNS else textwrap.wrap(line, _COLUMNS)


def _is_ours(line: str) -> bool:
    return line.startswith(_MARK, _LABEL)


def _statement_cards(statement: Statement) -> list[str]:
    text = " ".join(f"{key}={quote(value, safe='/*+')}" for key, value in statement.items()) + ";"
    return [_MARK + text[start : start + _PAYLOAD] for start in range(0, len(text), _PAYLOAD)]


def _blocks(title: str, lines: list[str]) -> bytes:
    starts = range(0, len(lines), _LINES - 1)
    return b"".join(_block([title, *lines[start : start + _LINES - 1]]) for start in starts)


def _block(lines: list[str]) -> bytes:
    text = "".join(line.ljust(_COLUMNS) for line in lines).ljust(TEXT_SIZE)
    return text.encode("cp037", errors="replace")
