"""Where the traces of a SEG-Y or SU file lie, found by testing its claims against its size."""

import itertools
import os
import struct
from collections.abc import Iterator
from io import BufferedReader
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError
from seisflow.io._formats import binary_format, what_it_is, wrong_reader
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._numbers import FORMAT_CODES, ByteOrder, SampleFormat, decode, width
from seisflow.io._segy._options import SegyOptions, check_options
from seisflow.io._segy._standard import FILE_HEADER_SIZE, HEADER_SIZE, TEXT_SIZE
from seisflow.io._segy._text import ends_text

__all__: list[str] = []

_MOST_TEXT_BLOCKS = 32767
_ORDERS: tuple[ByteOrder, ...] = ("big", "little")


@attrs.frozen(kw_only=True, eq=False)
class Layout:
    """The arrangement of a file's bytes. Offsets count from 0.

    `head` is the textual and binary headers, and is empty for SU. `starts` is given only where
    traces differ in length: the offset of each, and of the end of the last.
    """

    head: bytes
    order: ByteOrder
    sample_format: SampleFormat
    text_blocks: int = 0
    first_trace: int
    end: int
    header_size: int = HEADER_SIZE
    sample_count: int
    starts: NDArray[np.int64] | None = None

    @property
    def trace_size(self) -> int:
        return self.header_size + self.sample_count * width(self.sample_format)

    @property
    def trace_count(self) -> int:
        if self.starts is not None:
            return len(self.starts) - 1
        return (self.end - self.first_trace) // self.trace_size

    @property
    def leftover(self) -> int:
        """The bytes after the last whole trace."""
        if self.starts is not None:
            return self.end - int(self.starts[-1])
        return (self.end - self.first_trace) % self.trace_size

    @property
    def revision(self) -> tuple[int, int]:
        if not self.head:
            return 0, 0
        major, minor = self.head[standard.REVISION - 1 : standard.REVISION + 1]
        # Many writers store the two bytes as one integer, which swaps them.
        if major == 0 or (self.order == "little" and (major, minor) == (1, 2)):
            major, minor = minor, major
        return (major, minor) if major in (1, 2) else (0, 0)

    def word(self, byte: int, code: str = "H") -> int:
        """Read a number of the binary header, by its `struct` code. SU has only zeros."""
        return _word(self.head, byte, code, self.order)

    def new_word(self, byte: int, code: str) -> int:
        """Read a number that revision 2 added. Earlier files may hold anything there."""
        return self.word(byte, code) if self.revision[0] == 2 else 0


class _Merit(NamedTuple):
    """The evidence for a layout, the weightiest first."""

    has_a_trace: bool
    headers_agree: bool
    fills_the_file: bool
    header_recurs: bool

    @property
    def flawless(self) -> bool:
        return self.has_a_trace and self.headers_agree and self.fills_the_file


def find_layout(file: BufferedReader, name: str, options: SegyOptions) -> Layout:
    """Choose the reading of a file that best agrees with its size and its trace headers."""
    check_options(options)
    size = os.fstat(file.fileno()).st_size
    head = file.read(FILE_HEADER_SIZE)
    wanted = options.get("file_format")
    if _word(head, standard.BYTE_ORDER_MARK, "I", "big") == 0x02010403:
        raise FileError(f"{name} has its bytes swapped in pairs. Export it as big-endian SEG-Y.")
    other = None if wanted or "sample_format" in options else binary_format(head, file.name)
    if other in ("DLIS", "workbook", "IRAP", "saved", "SAC"):
        raise FileError(f"Cannot read {name}: it is {what_it_is(other)}")
    segy = [] if wanted == "su" else list(_segy_readings(file, head, size, options))
    best = max(segy, key=lambda layout: _merit(file, layout), default=None)
    if best is not None and _merit(file, best).flawless:
        return best
    if best is not None and "sample_count" not in options and (varied := _walk(file, best)):
        return varied
    if wanted != "segy" and (su := _su_reading(file, head, size, name, options, best is None)):
        return su
    if best is None:
        raise FileError(f"Cannot read {name}: {_diagnosis(file.name, head, options)}")
    return best


def _segy_readings(
    file: BufferedReader, head: bytes, size: int, options: SegyOptions
) -> Iterator[Layout]:
    """List every layout that some header supports, the most authoritative first."""
    if len(head) < FILE_HEADER_SIZE:
        return
    # The format code is small, so it is valid in one byte order only and comes first in that.
    orders = sorted(_orders(options), key=lambda o: _word(head, standard.FORMAT_CODE, "H", o))
    for order in orders:
        declared = FORMAT_CODES.get(_word(head, standard.FORMAT_CODE, "H", order))
        if (kind := options.get("sample_format", declared)) is None:
            continue
        plain = Layout(
            head=head, order=order, sample_format=kind, first_trace=0, end=size, sample_count=1
        )
        for placed, extensions in itertools.product(_placings(file, plain), _extensions(plain)):
            for count in _sample_counts(file, placed, options):
                header_size = HEADER_SIZE * (1 + extensions)
                layout = attrs.evolve(placed, header_size=header_size, sample_count=count)
                yield _without_trailer(layout)


def _placings(file: BufferedReader, layout: Layout) -> Iterator[Layout]:
    """List where the first trace may begin, after any extended textual headers."""
    declared = layout.word(standard.EXTENDED_TEXT_COUNT, "h")
    if declared == -1:
        file.seek(FILE_HEADER_SIZE)
        blocks = itertools.islice(iter(lambda: file.read(TEXT_SIZE), b""), _MOST_TEXT_BLOCKS)
        declared = next((count for count, block in enumerate(blocks, 1) if ends_text(block)), 0)
    stated = layout.new_word(standard.FIRST_TRACE, "Q")
    for count in dict.fromkeys((max(declared, 0), 0)):
        text_end = FILE_HEADER_SIZE + count * TEXT_SIZE
        for start in dict.fromkeys((stated, text_end)):
            if text_end <= start <= layout.end:
                yield attrs.evolve(layout, text_blocks=count, first_trace=start)


def _extensions(layout: Layout) -> list[int]:
    # Revision 2.0 counts the extensions in four bytes and 2.1 in two, and writers mix them up.
    counts = [layout.new_word(standard.EXTENSION_COUNT, code) for code in "HI"]
    return [*dict.fromkeys(count for count in counts if 0 < count < 2**16), 0]


def _sample_counts(file: BufferedReader, layout: Layout, options: SegyOptions) -> list[int]:
    if "sample_count" in options:
        return [options["sample_count"]]
    marked = layout.word(standard.BYTE_ORDER_MARK, "I") == 0x01020304 or layout.revision[0] == 2
    counts = (
        layout.word(standard.LONG_SAMPLE_COUNT, "I") if marked else 0,
        layout.word(standard.BINARY_SAMPLE_COUNT),
        _count_at(file, layout.first_trace, layout.order),
    )
    return [count for count in dict.fromkeys(counts) if count]


def _without_trailer(layout: Layout) -> Layout:
    trailers = layout.new_word(standard.TRAILER_COUNT, "i")
    end = layout.end - trailers * TEXT_SIZE
    if trailers < 0:
        end = layout.first_trace + layout.new_word(standard.TRACE_COUNT, "Q") * layout.trace_size
    return attrs.evolve(layout, end=end) if layout.first_trace < end < layout.end else layout


def _merit(file: BufferedReader, layout: Layout) -> _Merit:
    """Look for the same sample count wherever a layout expects a trace header."""
    # The header of a last, broken trace is evidence too.
    headers = layout.trace_count + (layout.leftover >= HEADER_SIZE)
    rows = {min(1, headers - 1), *(step * (headers - 1) // 15 for step in range(16))}
    offsets = [layout.first_trace + row * layout.trace_size for row in sorted(rows) if row >= 0]
    counts = {_count_at(file, offset, layout.order) for offset in offsets}
    # Dead traces often have blank headers.
    agreed = len(counts) == 1 or counts == {0, layout.sample_count}
    return _Merit(layout.trace_count > 0, agreed, layout.leftover == 0, headers > 1 and any(counts))


def _walk(file: BufferedReader, layout: Layout) -> Layout | None:
    """Step from header to header, in case the traces differ in length."""
    starts, counts = [layout.first_trace], set()
    while count := _count_at(file, starts[-1], layout.order):
        counts.add(count)
        starts.append(starts[-1] + layout.header_size + count * width(layout.sample_format))
        if len(counts) == 1 and len(starts) > 100_000:
            break
    if starts[-1] != layout.end or len(counts) < 2:
        return None
    return attrs.evolve(layout, sample_count=max(counts), starts=np.array(starts))


def _su_reading(
    file: BufferedReader, head: bytes, size: int, name: str, options: SegyOptions, alone: bool
) -> Layout | None:
    """Read a file as SU, which has no file header, and nothing to mark its byte order."""
    named = options.get("file_format") == "su" or name.lower().endswith(".su")
    kind = options.get("sample_format", "float32")
    layouts = []
    for order in _orders(options):
        count = options.get("sample_count", _count_at(file, 0, order))
        layout = Layout(
            head=b"", order=order, sample_format=kind, first_trace=0, end=size, sample_count=count
        )
        # Text also repeats itself, but a trace header is never without a zero byte.
        if count and 0 in head[:HEADER_SIZE] and (named or alone):
            layouts.append((_merit(file, layout), layout))
    best = max((merit for merit, _ in layouts), default=None)
    if best is None or not (best.flawless or (named and best.has_a_trace)):
        return None
    tied = [layout for merit, layout in layouts if merit == best]
    return tied[0] if len(tied) == 1 else _likelier_order(file, name, *tied)


def _likelier_order(file: BufferedReader, name: str, first: Layout, second: Layout) -> Layout:
    """Choose the byte order in which the samples span fewer powers of two."""
    file.seek(HEADER_SIZE)
    count = min(first.sample_count, second.sample_count)
    stored = np.frombuffer(file.read(count * width(first.sample_format)), np.uint8)[None]
    with np.errstate(invalid="ignore"):
        spreads = [
            np.frexp(decode(stored, layout.sample_format, layout.order).astype(float))[1].std()
            for layout in (first, second)
        ]
    if spreads[0] == spreads[1]:
        raise AmbiguityError(f"{name} fits both byte orders. Pass byte_order='big' or 'little'.")
    return first if spreads[0] < spreads[1] else second


def _diagnosis(path: str, head: bytes, options: SegyOptions) -> str:
    if head[:2] in (b"\x55\x3a", b"\x3a\x55"):
        return "it is a SEG-2 file. Read it with sf.io.read_seg2."
    if binary_format(head, path) != "SEG-Y" and (other := wrong_reader(path, head)):
        return f"it has no sample format of SEG-Y, because {other}"
    if head[4:6] == b"SY" and head[9:15] == b"RECORD":
        return "it begins with a tape label. Remove its first 128 bytes."
    if options.get("file_format") == "su":
        return "its first trace header gives no length that fits the file. Pass sample_count=."
    if len(head) < FILE_HEADER_SIZE:
        return f"it is not SU, and its {len(head)} bytes are too few for SEG-Y. Check the copy."
    code = min(_word(head, standard.FORMAT_CODE, "H", order) for order in _orders(options))
    if code in FORMAT_CODES or "sample_format" in options:
        return "no header gives the number of samples in a trace. Pass sample_count=."
    if code == 4:
        return (
            "its sample format is 4, fixed point with gain, which the standard declares obsolete. "
            "If the code is wrong, pass the true sample_format=."
        )
    return (
        f"it is not SU, and bytes 3225-3226 hold {code}, which is no sample format of SEG-Y. "
        "If it is SEG-Y all the same, pass sample_format=, such as 'ibm32' or 'float32'. "
        "Bare samples without headers are read with numpy.fromfile."
    )


def _orders(options: SegyOptions) -> tuple[ByteOrder, ...]:
    return (options["byte_order"],) if "byte_order" in options else _ORDERS


def _count_at(file: BufferedReader, offset: int, order: ByteOrder) -> int:
    file.seek(offset)
    return _word(file.read(HEADER_SIZE), standard.SAMPLE_COUNT, "H", order)


def _word(block: bytes, byte: int, code: str, order: ByteOrder) -> int:
    packing = struct.Struct((">" if order == "big" else "<") + code)
    return packing.unpack_from(block, byte - 1)[0] if len(block) >= byte - 1 + packing.size else 0
