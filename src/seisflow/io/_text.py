"""The one place where the bytes of a text file become lines."""

import codecs
import os
import re
import unicodedata
from pathlib import Path
from typing import TypeAlias

import attrs

from seisflow.errors import FileError, InputError
from seisflow.errors._warnings import warn
from seisflow.io._formats import binary_format, what_it_is

__all__: list[str] = []

FilePath: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 2**29
"""The default limit on a text file. Reading takes several times a file's size in memory."""

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_GARBLED = re.compile(r"(?!(.)\1)[^\x00-\x7f]{4,12}")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")


@attrs.frozen
class Text:
    """A decoded file. `source` is its name for messages; line n is ``lines[n - 1]``.

    From a workbook, the lines are the rows of `sheet`, which is one of `sheets`.
    """

    source: str
    lines: list[str]
    encoding: str
    sheet: str = ""
    sheets: tuple[str, ...] = ()


def read_text(
    path: FilePath, *, encoding: str | None = None, max_bytes: int = MAX_TEXT_BYTES
) -> Text:
    """Read a file in any usual encoding, with any line ends."""
    data = read_bytes(path, max_bytes)
    return decode_text(os.fspath(path), data, encoding)


def decode_text(source: str, data: bytes, encoding: str | None) -> Text:
    """Make lines of a file's bytes, or say which reader they need."""
    if found := binary_format(data):
        raise FileError(f"{source} is not text: it is {what_it_is(found)}")
    guessed, encoding = encoding is None, encoding or _detect_encoding(data)
    try:
        text = _decode_utf8(data) if guessed and encoding == "utf-8" else data.decode(encoding)
    except LookupError:
        raise InputError(f"encoding={encoding!r} is not known. Try 'cp1252' or 'utf-8'.") from None
    except UnicodeError as error:
        raise FileError(
            f"{source} is damaged, or is not in {encoding}: {error}. Name another with encoding=."
        ) from None
    # DOS ends a file with Ctrl-Z, and tape copies pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a \r\n").replace("\x1a", "")
    if not text.strip():
        raise FileError(f"{source} is empty.")
    if len(_CONTROL_CHARACTERS.findall(text, 0, 8192)) > 8:
        raise FileError(f"{source} is binary, not text. `seisflow info` may know what it is.")
    if guessed and encoding in ("cp1252", "latin-1") and (odd := _GARBLED.search(text)):
        warn(
            f"{source} was read as {encoding}, in which {odd[0]!r} looks garbled. Numbers are not "
            "affected; for the text, name the code page, as in encoding='gbk'."
        )
    return Text(source, plain_characters(text).split("\n"), encoding)


def is_text(start: bytes) -> bool:
    """Tell from its first bytes whether a file is text."""
    text = start.decode(_detect_encoding(start), "replace").rstrip("\x00")
    return len(_CONTROL_CHARACTERS.findall(text)) <= 8


def fits_western(text: str) -> bool:
    """Tell whether text would come back whole, and without a warning, from Windows-1252."""
    if text.isascii():
        return True
    data = text.encode("cp1252", "replace")
    return (
        _detect_encoding(data) == "cp1252"
        and data.decode("cp1252") == text
        and not _GARBLED.search(text)
    )


def plain_characters(text: str) -> str:
    """Give one form to line ends and to characters that look alike."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if text.isascii():
        return text
    lookalikes = re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)
    return unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", lookalikes))


def _decode_utf8(data: bytes) -> str:
    """Decode UTF-8 into which an editor may have typed a few bytes of Windows-1252."""
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def read_bytes(path: FilePath, max_bytes: int) -> bytes:
    """Read a whole file, unless it is larger than a limit."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on "~name.las")
    try:
        size = file.stat().st_size
        if not file.is_file():
            raise FileError(f"Cannot read {path}: it is a folder or a device. Name a file.")
        if size > max_bytes:
            raise FileError(
                f"{path} holds {size:,} bytes, more than the limit of {max_bytes:,}. "
                "Raise max_bytes= if there is memory for it, or split the file."
            )
        return file.read_bytes()
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise FileError(f"Cannot read {path!r:.80}: {error}. Check the path.") from error


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte, and only there.
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "ascii"
    # Text in a code page hardly ever forms a UTF-8 sequence by chance.
    as_utf8 = data.decode("utf-8", "replace")
    strays = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if 3 * strays <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")):
        return "utf-8"
    # Western text has lone accents among plain letters; Cyrillic has whole words of letters.
    runs = re.findall(rb"[\x80-\xff]+", data[:65536])
    cyrillic = sum(len(set(run)) > 2 and min(run) >= 0xC0 and max(run) >= 0xE0 for run in runs)
    encoding = "cp1251" if 2 * cyrillic > len(runs) else "cp1252"
    return "latin-1" if "\ufffd" in data.decode(encoding, "replace") else encoding
