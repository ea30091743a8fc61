"""What a seismic file says of itself, and where it keeps its trace headers."""

import math
from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

import attrs

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.records._frozen import FrozenMap, Record
from seisflow.units import ANGLE, LENGTH, RATIO, TIME, Kind

__all__ = ["FileHeader"]

FieldType: TypeAlias = Literal[
    "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "float32", "float64", "ibm32"
]
HEADER_KINDS: Mapping[str, Kind] = FrozenMap(
    dict.fromkeys(("depth", "offset", "source_depth"), LENGTH)
    | {
        f"{point}_{coordinate}": LENGTH
        for point in ("source", "receiver", "cdp")
        for coordinate in ("easting", "northing", "elevation")
    }
    | dict.fromkeys(("azimuth", "angle"), ANGLE)
    | dict.fromkeys(("inline", "crossline", "cdp", "shot", "dead"), RATIO)
    | {"first_break": TIME}
)


@attrs.frozen
class HeaderField(Record):
    """Where and how a SEG-Y trace header holds one value, when its byte alone does not say.

    What is left as None follows the standard for that byte.

    Attributes
    ----------
    byte
        The first byte, counted from 1. Bytes above 240 lie in the extensions of revision 2.
    type
        Such as ``"int16"``, ``"int32"``, ``"float32"`` or ``"ibm32"``.
    unit
        The unit of the value, once scaled.
    scale
        Multiplies the stored number: 0.1 for tenths, -1 to make a depth of an elevation.
    scalar
        The byte of the SEG-Y scalar that applies to each trace, such as 69 or 71; 0 for none.

    Examples
    --------
    >>> picks = HeaderField(233, type="int16", unit="ms", scale=0.1)
    """

    byte: int
    type: FieldType | None = attrs.field(default=None, kw_only=True)
    unit: str | None = attrs.field(default=None, kw_only=True)
    scale: float | None = attrs.field(default=None, kw_only=True)
    scalar: int | None = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        check_count(self.byte, "byte")
        check_choice(self.type, (*get_args(FieldType), None), "type")
        if self.scalar is not None and check_count(self.scalar, "scalar", least=0) > 239:
            raise InputError(f"scalar={self.scalar} must be a byte of the header, such as 71.")
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale != 0):
            raise InputError(f"scale={self.scale} must be a finite number other than zero.")


@attrs.frozen(kw_only=True)
class FileHeader(Record):
    """What a seismic file said of itself, carried along so that a writer can keep it.

    Attributes
    ----------
    text
        The textual header, as lines.
    extended
        The extended textual headers as they were stored, since they may hold binary data.
    binary
        The descriptive fields of the binary header that were not zero, by name.
    positions
        Where each trace header was found, if not at its standard place.
    """

    text: str = attrs.field(default="", repr=False)
    extended: bytes = attrs.field(default=b"", repr=False)
    binary: FrozenMap[int] = attrs.field(factory=FrozenMap)
    positions: FrozenMap[HeaderField] = attrs.field(factory=FrozenMap)
