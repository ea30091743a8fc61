"""A SEG-Y or SU file whose layout is known, from which any traces can be read."""

import os
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import over_blocks
from seisflow.errors import AmbiguityError, FileError
from seisflow.errors._warnings import warn
from seisflow.io._binary import check_memory, open_binary
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._axis import Axis, find_axis
from seisflow.io._segy._headers import Findings, HeaderChoices, HeaderMap, map_headers, stated_unit
from seisflow.io._segy._layout import Layout, find_layout
from seisflow.io._segy._length_units import LengthUnits, length_units
from seisflow.io._segy._numbers import Bytes, decode, float_type, looks_like_ieee, width
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._text import Statement, read_text
from seisflow.records import FileHeader, FrozenMap, Gather
from seisflow.records._frozen import adopt
from seisflow.records._gaps import without_infinities
from seisflow.units import LENGTH, TIME, Quantity, UnitLike, as_quantity, as_unit, convert, is_kind

__all__: list[str] = []

Rows: TypeAlias = NDArray[np.intp]
Samples: TypeAlias = NDArray[np.floating[Any]]

# Small enough to stay in the processor's cache while it is decoded.
_BLOCK_BYTES = 2**19
# The least that repays a thread; the gathers of a survey, already in threads, are mostly less.
_THREAD_BYTES = 2**24
_TOO_LARGE = "Read a part with traces=, or work through it with sf.survey.map_segy."


@attrs.frozen(eq=False)
class Meaning:
    """What turns a file's numbers into a gather."""

    header_map: HeaderMap
    axis: Axis
    unit: UnitLike
    length_unit: str
    file_header: FileHeader
    findings: Findings

    def gather(self, headers: Bytes, samples: Samples) -> Gather:
        """Make a gather that takes over freshly read samples."""
        if (lags := self.axis.lags) is not None:
            count = samples.shape[1]
            shape = len(samples), count + int(lags.max())
            what = "Putting the traces' delays on one axis"
            check_memory(shape[0] * shape[1] * samples.itemsize, what, "Pass start=.")
            padded = np.full(shape, np.nan, samples.dtype)
            for lag in np.unique(lags):
                padded[lags == lag, lag : lag + count] = samples[lags == lag]
            samples = padded
        return Gather(
            adopt(without_infinities(samples)),
            dt=self.axis.dt,
            start=self.axis.start,
            domain=self.axis.domain,
            unit=self.unit,
            headers=self.header_map.read(headers),
            file_header=self.file_header,
        )

    def warn_of_doubts(self, name: str) -> None:
        for doubt in self.findings.doubts:
            warn(f"{name}: {doubt}")


@attrs.frozen(eq=False)
class SegyFile:
    """Holds no open handle, so threads and other processes can each read their own traces."""

    path: Path
    layout: Layout
    extended: bytes
    options: SegyOptions

    @classmethod
    def open(cls, path: str | os.PathLike[str], options: SegyOptions) -> "SegyFile":
        """Find a file's layout, and refuse it if it is cut short or has no traces."""
        with open_binary(path) as file:
            layout = find_layout(file, str(path), options)
            file.seek(standard.FILE_HEADER_SIZE)
            extended = file.read(layout.text_blocks * standard.TEXT_SIZE)
        opened = cls(Path(path).expanduser().absolute(), layout, extended, options)
        if layout.end == layout.first_trace:
            raise FileError(f"{path} has file headers but no traces. Check the copy or the export.")
        if opened.damage and not (options.get("recover") and layout.trace_count):
            remedy = "Pass recover=True to read those" if layout.trace_count else "Check the copy"
            raise FileError(
                f"{path}: {opened.damage} {remedy}; if the headers are wrong instead, pass "
                "sample_count= or sample_format=."
            )
        return opened

    @property
    def damage(self) -> str:
        """Say how the file falls short of whole traces, if it does."""
        layout = self.layout
        whole = f"{layout.trace_count} whole traces"
        if layout.leftover:
            return (
                f"The file is cut short: it holds {whole} of {layout.sample_count} "
                f"{layout.sample_format} samples, and {layout.leftover} of the "
                f"{layout.trace_size} bytes of another."
            )
        declared = layout.new_word(standard.TRACE_COUNT, "Q")
        if declared > layout.trace_count:
            return f"The file is cut short: it declares {declared} but holds {whole}."
        return ""

    def blocks(self, rows: Rows | range) -> Iterator[tuple[slice, Bytes]]:
        """Read traces as rows of bytes, a few at a time. Each block overwrites the one before."""
        size = self.layout.trace_size
        step = max(1, _BLOCK_BYTES // size)
        check_memory(size, f"One trace of {self.path.name}", "Check sample_count=.")
        buffer = np.empty((min(step, len(rows)), size), np.uint8)
        with open_binary(self.path) as file:
            for first in range(0, len(rows), step):
                some = rows[first : first + step]
                self._fill(file, buffer[: len(some)], some)
                yield slice(first, first + len(some)), buffer[: len(some)]

    def read_headers(self, rows: Rows | range) -> Bytes:
        """Read the header bytes of some traces."""
        size = self.layout.header_size
        check_memory(len(rows) * size, f"The headers of {self.path.name}", _TOO_LARGE)
        headers = np.empty((len(rows), size), np.uint8)
        for part, block in self.blocks(rows):
            headers[part] = block[:, :size]
        return headers

    def read(self, rows: Rows | range) -> tuple[Bytes, Samples]:
        """Read the header bytes and the samples of some traces, in one pass."""
        layout = self.layout
        size, dtype = layout.header_size, np.dtype(float_type(layout.sample_format))
        needed = len(rows) * (size + layout.sample_count * dtype.itemsize)
        check_memory(needed, f"Loading {len(rows)} traces of {self.path.name}", _TOO_LARGE)
        headers = np.empty((len(rows), size), np.uint8)
        samples = np.empty((len(rows), layout.sample_count), dtype)

        def load(share: slice) -> None:
            for part, block in self.blocks(rows[share]):
                headers[share][part] = block[:, :size]
                samples[share][part] = decode(block[:, size:], layout.sample_format, layout.order)

        over_blocks(load, len(rows), least=_THREAD_BYTES // layout.trace_size)
        if layout.starts is not None:
            counts = (np.diff(layout.starts)[np.asarray(rows)] - size) // width(
                layout.sample_format
            )
            samples[np.arange(layout.sample_count) >= counts[:, None]] = np.nan
        return headers, samples

    def header_map(self, headers: Bytes, choices: HeaderChoices | None) -> HeaderMap:
        """Find the named headers alone, which is possible even where the axis is in doubt."""
        text, _, statements = read_text(self.layout.head[: standard.TEXT_SIZE], self.extended)
        units = self._length_units(text, statements)
        return map_headers(headers, self.layout, choices or {}, statements, units, Findings())

    def interpret(
        self, headers: Bytes, choices: HeaderChoices | None, *, strict: bool = True
    ) -> Meaning:
        """Work out what the file means from some of its headers; if strict, all of it."""
        layout, options, findings = self.layout, self.options, self._layout_findings(headers)
        text, extended, statements = read_text(layout.head[: standard.TEXT_SIZE], self.extended)
        units = self._length_units(text, statements)
        length_unit = units.length
        findings.assumed += filter(None, [units.assumed])
        has_own_unit = any(getattr(choice, "unit", None) for choice in (choices or {}).values())
        findings.doubts += [units.doubt] if units.doubt and not has_own_unit else []
        header_map = map_headers(headers, layout, choices or {}, statements, units, findings)
        axis = find_axis(
            headers, layout, header_map, text, statements, length_unit, options, findings
        )
        if strict and axis.questions:
            raise AmbiguityError(f"{self.path.name}: {axis.questions[0]}")
        if isinstance((choices or {}).get("first_break"), int):
            _doubt_picks(
                header_map.read(headers)["first_break"], axis, layout.sample_count, findings
            )
        binary = {
            name: layout.word(word.byte, "i" if word.type == "int32" else "h")
            for name, word in standard.BINARY_WORDS.items()
        }
        file_header = FileHeader(
            text=text,
            extended=extended,
            binary=FrozenMap({name: value for name, value in binary.items() if value}, "field"),
            positions=FrozenMap(header_map.positions(), "header"),
        )
        unit = options["unit"] if "unit" in options else self._unit(headers, header_map, statements)
        return Meaning(header_map, axis, unit, length_unit, file_header, findings)

    def _fill(self, file: BufferedReader, block: Bytes, rows: Rows | range) -> None:
        layout = self.layout
        # Neighbouring traces of one length are read together.
        if layout.starts is not None:
            breaks = list(range(1, len(rows)))
        elif isinstance(rows, range) and rows.step == 1:
            breaks = []
        else:
            breaks = (np.flatnonzero(np.diff(rows) != 1) + 1).tolist()
        for first, last in zip([0, *breaks], [*breaks, len(rows)], strict=True):
            target, row = block[first:last].reshape(-1), int(rows[first])
            if layout.starts is None:
                file.seek(layout.first_trace + row * layout.trace_size)
            else:
                target[:] = 0
                target = target[: layout.starts[row + 1] - layout.starts[row]]
                file.seek(layout.starts[row])
            if file.readinto(target.data) != target.size:
                raise FileError(f"{self.path} shrank while it was being read. Try again.")

    def _layout_findings(self, headers: Bytes) -> Findings:
        layout, findings = self.layout, Findings()
        if self.damage:
            findings.doubts.append(f"{self.damage} Only the whole ones are read.")
        byte = standard.SAMPLE_COUNT
        in_trace = int.from_bytes(headers[0, byte - 1 : byte + 1].tobytes(), layout.order)
        in_binary = layout.word(standard.BINARY_SAMPLE_COUNT)
        if layout.starts is not None:
            findings.doubts.append("The traces differ in length; short ones were padded with NaN.")
        elif {in_trace, in_binary} - {
            0,
            layout.sample_count,
        } and "sample_count" not in self.options:
            findings.assumed.append(
                f"The binary header gives {in_binary} samples and the trace header {in_trace}; "
                f"{layout.sample_count} fits the size of the file."
            )
        if layout.sample_format == "ibm32" and "sample_format" not in self.options:
            spread = np.unique(np.linspace(0, layout.trace_count - 1, 16).astype(np.intp))
            _, block = next(self.blocks(spread))
            if looks_like_ieee(block[:, layout.header_size :], layout.order):
                findings.doubts.append(
                    "The samples are declared and were read as IBM floats, but have the bit "
                    "patterns of IEEE ones. Pass sample_format='float32' to read them so, or "
                    "'ibm32' to confirm."
                )
        return findings

    def _length_units(self, text: str, statements: list[Statement]) -> LengthUnits:
        if "length_unit" in self.options:
            unit = as_quantity(
                Quantity(1.0, as_unit(self.options["length_unit"])), LENGTH, "length_unit"
            )
            return LengthUnits(format(unit.units, "C"), format(unit.units, "C"))
        # In a file of ours the text is that of its source, whose units may have been others.
        return length_units(
            self.layout.word(standard.MEASUREMENT_SYSTEM), "" if statements else text
        )

    def _unit(self, headers: Bytes, header_map: HeaderMap, statements: list[Statement]) -> str:
        for statement in statements:
            if "samples" in statement:
                return stated_unit(statement["samples"])
        codes = np.unique(header_map.word(headers, standard.SAMPLE_UNIT))
        known = self.layout.revision[0] > 0 and len(codes) == 1
        return standard.SAMPLE_UNITS.get(int(codes[0]), "") if known else ""


def _doubt_picks(first_break: Quantity, axis: Axis, count: int, findings: Findings) -> None:
    """Notice first breaks whose unit, which no standard fixes, was probably not milliseconds."""
    picks, end = convert(first_break, "ms").magnitude, axis.start + count * axis.dt
    if is_kind(end, TIME) and np.median(picks) > convert(end, "ms").magnitude:
        findings.doubts.append(
            f"Read in milliseconds, most of first_break lies outside the traces ({picks.max():g} "
            "ms). Give its unit, as in sf.io.HeaderField(byte, unit='us')."
        )
