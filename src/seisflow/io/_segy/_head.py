"""The sampling of a SEG-Y file as it is written, and all that comes before its first trace."""

import math
import struct
from collections.abc import Sequence

import attrs

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._axis import speaks_of_depth
from seisflow.io._segy._fields import Slot, short
from seisflow.io._segy._numbers import FORMAT_CODES
from seisflow.io._segy._placement import (
    is_plain_delay,
    unit_text,
)
from seisflow.io._segy._standard import TEXT_SIZE
from seisflow.io._segy._text import Statement, write_text
from seisflow.records import FileHeader, Traces
from seisflow.records._domains import domain_kind
from seisflow.units import TIME, Quantity, as_unit, convert, is_kind

__all__: list[str] = []

_LARGEST_WORD = 2**16 - 1


@attrs.frozen
class WrittenAxis:
    """The sampling and unit of traces, as SEG-Y keeps them: the interval in thousandths."""

    sample_count: int
    interval: float
    delay: Quantity
    unit_code: int
    statements: list[Statement]

    @classmethod
    def of(cls, traces: Traces, length_unit: str) -> "WrittenAxis":
        unit = "ms" if domain_kind(traces.domain) is TIME else length_unit
        interval = 1000 * float(convert(traces.dt, unit).magnitude)
        delay = convert(traces.start, unit)
        if not 1e-9 < interval < 1e12 or abs(delay.magnitude) > 32767 * 10000:
            raise InputError(
                f"SEG-Y cannot hold an axis from {traces.start:g~P} every {traces.dt:g~P}. "
                "Check the units."
            )
        # A start of 0.036 s is 36.00000000000001 ms, which is no reason for a scalar.
        delay = Quantity(round(float(delay.magnitude), 8), delay.units)
        statements = [
            {"domain": traces.domain, "samples": unit_text(Quantity(1.0, traces.unit))},
            {
                name: f"{float(value.magnitude)!r}*{unit_text(value)}"
                for name, value in (("dt", traces.dt), ("start", traces.start))
            },
        ]
        codes = [c for c, name in standard.SAMPLE_UNITS.items() if as_unit(name) == traces.unit]
        return cls(traces.samples.shape[-1], interval, delay, max(codes, default=0), statements)

    def needed(self, text: str) -> list[Statement]:
        """Give those statements that say more than the standard fields and the text do."""
        meaning, sampling = self.statements
        in_time = meaning["domain"] == "pp_time" and not speaks_of_depth(text)
        plain = in_time and (self.unit_code or not meaning["samples"])
        exact = self.is_whole and is_plain_delay(float(self.delay.magnitude))
        return ([] if plain else [meaning]) + ([] if exact and in_time else [sampling])

    @property
    def is_whole(self) -> bool:
        """Whether the signed two-byte fields of revision 1 hold the interval."""
        return math.isclose(self.interval, self.short_interval) and self.short_interval < 2**15

    @property
    def short_interval(self) -> int:
        """The interval for the two-byte fields; zero if they cannot hold it."""
        return round(self.interval) if round(self.interval) <= _LARGEST_WORD else 0

    @property
    def short_count(self) -> int:
        return self.sample_count if self.sample_count <= _LARGEST_WORD else 0

    def words(self) -> dict[Slot, int]:
        """Give the words that every trace header repeats."""
        return {
            Slot(standard.SAMPLE_COUNT, "uint16"): self.short_count,
            Slot(standard.INTERVAL, "uint16"): self.short_interval,
            short(standard.SAMPLE_UNIT): self.unit_code,
        }


def file_head(
    kept: FileHeader | None,
    axis: WrittenAxis,
    statements: Sequence[Statement],
    length_unit: str,
    sample_format: str,
) -> bytes:
    """Build all that comes before the first trace. It is of revision 1 unless that cannot be."""
    kept = kept or FileHeader()
    if len(kept.extended) % TEXT_SIZE:
        raise InputError(f"Extended textual headers must come in blocks of {TEXT_SIZE} bytes.")
    text, extended = write_text(kept.text, kept.extended, statements)
    head = bytearray(text.ljust(standard.FILE_HEADER_SIZE, b"\0"))

    def put(byte: int, code: str, value: float) -> None:
        try:
            struct.pack_into(f">{code}", head, byte - 1, value)
        except struct.error:
            raise InputError(f"Byte {byte} of the binary header cannot hold {value}.") from None

    for name, value in kept.binary.items():
        check_choice(name, standard.BINARY_WORDS, "A field of the binary header")
        word = standard.BINARY_WORDS[name]
        put(word.byte, "i" if word.type == "int32" else "h", value)
    if not axis.is_whole:
        unit = (
            "microseconds"
            if is_kind(axis.delay, TIME)
            else f"thousandths of a {axis.delay.units:C}"
        )
        warn(
            f"The sample interval is {axis.interval:.9g} {unit}, but the usual field of SEG-Y "
            "holds only whole ones up to 32767. It went to the field of revision 2, which many "
            "programs ignore: resample the traces for those, or give them the interval."
        )
    revision = 1 if axis.is_whole and axis.short_count and sample_format != "float64" else 2
    put(standard.BINARY_INTERVAL, "H", axis.short_interval)
    put(standard.BINARY_SAMPLE_COUNT, "H", axis.short_count)
    put(standard.FORMAT_CODE, "H", next(c for c, n in FORMAT_CODES.items() if n == sample_format))
    put(standard.MEASUREMENT_SYSTEM, "H", 2 if length_unit == "ft" else 1)
    put(standard.REVISION, "B", revision)
    put(standard.FIXED_LENGTH, "H", 1)
    put(standard.EXTENDED_TEXT_COUNT, "h", len(extended) // TEXT_SIZE)
    if revision == 2:
        put(standard.LONG_SAMPLE_COUNT, "I", axis.sample_count)
        put(standard.LONG_INTERVAL, "d", axis.interval)
        put(standard.BYTE_ORDER_MARK, "I", 0x01020304)
    return bytes(head) + extended
