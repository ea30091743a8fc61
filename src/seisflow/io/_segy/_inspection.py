"""What a SEG-Y or SU file holds, told without loading its samples."""

import os
from typing import Unpack

import attrs
import numpy as np

from seisflow.io._segy import _standard as standard
from seisflow.io._segy._file import SegyFile
from seisflow.io._segy._headers import HeaderChoices, HeaderMap
from seisflow.io._segy._numbers import Bytes
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._scan import all_words, scan
from seisflow.records import Domain, Record
from seisflow.records._frozen import describe
from seisflow.units import Quantity, unit_symbol

__all__ = ["SegyInfo", "VaryingBytes", "inspect_segy"]

_STRUCTURAL_NAMES = {
    standard.ELEVATION_SCALAR: "elevation scalar",
    standard.COORDINATE_SCALAR: "coordinate scalar",
    standard.COORDINATE_UNITS: "coordinate units",
    standard.DELAY: "delay",
    standard.SAMPLE_COUNT: "sample count",
    standard.INTERVAL: "sample interval",
    standard.SHOTPOINT_SCALAR: "shotpoint scalar",
    standard.SAMPLE_UNIT: "sample unit",
    standard.TIME_SCALAR: "time scalar",
}


@attrs.frozen(kw_only=True)
class VaryingBytes(Record):
    """A word of the trace header that is not the same in every trace.

    Attributes
    ----------
    byte, width
        Its first byte, counted from 1, and how many it takes.
    name
        The header that it is read as, or what the standard keeps there.
    low, high
        Its least and greatest value as stored, before any scalar.
    scalar
        The scalar that the first trace gives it, or 0 if it has none.
    """

    byte: int
    width: int
    name: str
    low: float
    high: float
    scalar: int

    def __str__(self) -> str:
        place = f"{self.byte}-{self.byte + self.width - 1}"
        scalar = f", scalar {self.scalar}" if abs(self.scalar) > 1 else ""
        return f"{place:>7} {self.name}: {self.low:.10g} to {self.high:.10g}{scalar}"


@attrs.frozen(kw_only=True)
class SegyInfo(Record):
    """What was found in a SEG-Y or SU file, and what was assumed. Printing it gives a summary.

    Attributes
    ----------
    file_format, revision, byte_order, sample_format
        Such as ``"segy"``, ``"1.0"``, ``"big"`` and ``"ibm32"``.
    trace_count, sample_count
        The whole traces, and the samples in each.
    dt, start
        None where the file leaves them open; `problems` then says why.
    domain, unit, length_unit
        The vertical axis, the unit of the samples and that of the lengths in the headers.
    headers
        The names that `read_segy` gives.
    varying
        The words that differ between traces: where to look for depths or line numbers.
    assumed
        What the file does not say, and how to say otherwise.
    problems
        What `read_segy` would warn of or refuse.
    text
        The textual header.
    """

    file_format: str
    revision: str
    byte_order: str
    sample_format: str
    trace_count: int
    sample_count: int
    dt: Quantity | None
    start: Quantity | None
    domain: Domain
    unit: str
    length_unit: str
    headers: tuple[str, ...]
    varying: tuple[VaryingBytes, ...]
    assumed: tuple[str, ...]
    problems: tuple[str, ...]
    text: str = attrs.field(repr=False)

    def __str__(self) -> str:
        kind = "SU" if self.file_format == "su" else f"SEG-Y revision {self.revision}"
        start, dt = ("?" if value is None else describe(value) for value in (self.start, self.dt))
        lines = [
            f"{kind}, {self.byte_order}-endian, {self.sample_format} {self.unit}".rstrip(),
            f"{self.trace_count} traces of {self.sample_count} samples, "
            f"{self.domain} from {start} every {dt}, lengths in {self.length_unit}",
            f"Headers: {' '.join(self.headers) or 'none'}",
        ]
        sections = {
            "Bytes that vary": self.varying,
            "Assumed": self.assumed,
            "Problems": self.problems,
        }
        for title, items in sections.items():
            lines += [f"{title}:", *(f"  {item}" for item in items)] if items else []
        return "\n".join(lines)


def inspect_segy(
    path: str | os.PathLike[str],
    *,
    headers: HeaderChoices | None = None,
    **options: Unpack[SegyOptions],
) -> SegyInfo:
    """Describe a SEG-Y or SU file of any size, even one that `read_segy` would refuse.

    It reads every trace header once, in bounded memory.

    Parameters
    ----------
    path
        The file.
    headers, **options
        As for `read_segy`.

    Returns
    -------
    SegyInfo
        The layout and the axis, the header bytes that vary, and what is assumed or in doubt.

    Examples
    --------
    >>> vsp = sf.Gather(np.ones((2, 251)), dt="2 ms", headers={"depth": ["100 m", "115.5 m"]})
    >>> sf.io.write_segy(vsp, "vsp.sgy")
    >>> print(inspect_segy("vsp.sgy").varying[-1])
      41-44 depth: -1155 to -1000, scalar -10
    """
    file = SegyFile.open(path, {**options, "recover": True})
    telling = scan(file, headers).telling
    meaning = file.interpret(telling, headers, strict=False)
    layout, axis = file.layout, meaning.axis
    return SegyInfo(
        file_format="segy" if layout.head else "su",
        revision="{}.{}".format(*layout.revision) if layout.head else "",
        byte_order=layout.order,
        sample_format=layout.sample_format,
        trace_count=layout.trace_count,
        sample_count=layout.sample_count,
        dt=None if np.isnan(axis.dt.magnitude) else axis.dt,
        start=None if np.isnan(axis.start.magnitude) else axis.start,
        domain=axis.domain,
        unit=unit_symbol(meaning.unit),
        length_unit=unit_symbol(meaning.length_unit),
        headers=tuple(meaning.header_map.read(telling[:1])),
        varying=_varying(telling, meaning.header_map),
        assumed=tuple(meaning.findings.assumed),
        problems=(*axis.questions, *meaning.findings.doubts),
        text=meaning.file_header.text,
    )


def _varying(telling: Bytes, header_map: HeaderMap) -> tuple[VaryingBytes, ...]:
    named = [
        (name, slot)
        for name, main in header_map.slots.items()
        for slot in filter(None, (main, main.exact))
    ]
    covered = set().union(*(slot.occupied for _, slot in named))
    usual = {word.byte: name for name, word in standard.TRACE_WORDS.items()} | _STRUCTURAL_NAMES
    others = [
        (usual.get(word.byte, "extension"), word)
        for word in all_words(telling.shape[1])
        if not word.occupied <= covered
    ]
    varies = (telling != telling[0]).any(axis=0)
    found = []
    for name, slot in sorted(named + others, key=lambda item: item[1].byte):
        if varies[slot.columns].any():
            stored = slot.stored(telling, header_map.order)
            found.append(
                VaryingBytes(
                    byte=slot.byte,
                    width=slot.columns.stop - slot.columns.start,
                    name=name,
                    low=float(np.fmin.reduce(stored)),
                    high=float(np.fmax.reduce(stored)),
                    scalar=int(header_map.scalars(telling[:1], slot.scalar)[0]),
                )
            )
    return tuple(found)
