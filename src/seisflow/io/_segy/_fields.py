"""Named values in trace headers: reading and storing them, with their scalars and units."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.io._segy._numbers import ByteOrder, Bytes, decode, encode, width
from seisflow.io._segy._standard import DELAY, LENGTH_UNIT, STRUCTURAL, TIME_SCALAR, WORD_AT, Word
from seisflow.records._file_header import HEADER_KINDS, HeaderField
from seisflow.units import ANGLE, LENGTH, RATIO, TIME, Floats, Quantity, as_unit, convert

__all__: list[str] = []

_USUAL_UNITS = {LENGTH: LENGTH_UNIT, ANGLE: "deg", TIME: "ms", RATIO: ""}
# Bytes from 201 were free in revision 0, and those who borrow them mostly keep four-byte words.
_WORDS = {
    **{byte: Word(byte, "int16", "", 0) for byte in STRUCTURAL},
    **WORD_AT,
    **{byte: Word(byte, "int32", "", 0) for byte in range(201, 233, 4)},
    DELAY: Word(DELAY, "int16", "ms", TIME_SCALAR),
}


@attrs.frozen
class Slot:
    """A `HeaderField` with nothing left open.

    `exact` is a second slot with the same value, for when this one rounds it.
    """

    byte: int
    type: str
    unit: str = ""
    scalar: int = 0
    scale: float = 1.0
    exact: "Slot | None" = None

    @classmethod
    def of(cls, word: Word, length_unit: str) -> "Slot":
        """Make the slot of a standard field, in a file of metres or of feet."""
        return cls(word.byte, word.type, word.unit.replace(LENGTH_UNIT, length_unit), word.scalar)

    @property
    def columns(self) -> slice:
        return slice(self.byte - 1, self.byte - 1 + width(self.type))

    @property
    def occupied(self) -> set[int]:
        """The bytes that this slot and its exact copy take, counted from 1."""
        own = set(range(self.byte, self.byte + width(self.type)))
        return own | self.exact.occupied if self.exact else own

    def stored(self, headers: Bytes, order: ByteOrder) -> Floats:
        """Read the numbers as they are, one for each row of header bytes."""
        with np.errstate(invalid="ignore"):
            return decode(headers[:, self.columns], self.type, order)[:, 0].astype(np.float64)

    def read(self, headers: Bytes, order: ByteOrder, scalars: Floats | float = 0.0) -> Quantity:
        """Read the values, given the scalar of each trace."""
        with np.errstate(over="ignore", invalid="ignore"):
            values = Quantity(self.scaled(self.stored(headers, order), scalars), as_unit(self.unit))
            if self.exact is None:
                return values
            exact = self.exact.read(headers, order)
            rounded = convert(values, exact.units).magnitude
            step = convert(Quantity(self.scaled(np.ones(1), scalars), values.units), exact.units)
            # A program that knows only the standard field may have changed it since.
            changed = np.abs(rounded - exact.magnitude) > np.abs(step.magnitude)
        return Quantity(np.where(changed, rounded, exact.magnitude), exact.units)

    def scaled(self, stored: Floats, scalars: Floats | float) -> Floats:
        """Apply SEG-Y scalars: a positive one multiplies, a negative one divides, zero is one."""
        # Adding zero turns the -0.0 of a negated elevation into 0.0.
        return stored * np.maximum(scalars, 1) / np.maximum(-scalars, 1) * self.scale + 0.0

    def unscaled(self, values: Floats, scalars: Floats | float) -> Floats:
        """Give the nearest numbers that the slot can store, ignoring its range. A gap is zero."""
        with np.errstate(over="ignore"):
            stored = values / self.scale * np.maximum(-scalars, 1) / np.maximum(scalars, 1)
            if self.type.startswith("float"):
                return stored.astype(self.type).astype(np.float64)
        stored = np.where(np.isnan(stored), 0.0, stored)
        return stored if self.type == "ibm32" else np.rint(stored)

    def holds(self, stored: Floats) -> bool:
        """Tell whether numbers lie within the range of the slot's type."""
        if "int" not in self.type:
            return not (np.abs(stored) > np.finfo(np.float32).max).any() or self.type == "float64"
        limits = np.iinfo(self.type)
        return bool(((stored >= limits.min) & (stored < limits.max + 1)).all())

    def put(self, headers: Bytes, stored: Floats | float, order: ByteOrder = "big") -> None:
        """Store numbers as they are, one for each row or one for all."""
        headers[:, self.columns] = encode(np.reshape(stored, (-1, 1)), self.type, order)


def short(byte: int) -> Slot:
    """Make the slot of a plain two-byte integer."""
    return Slot(byte, "int16")


def chosen_slot(name: str, choice: int | HeaderField, length_unit: str, size: int) -> Slot:
    """Fill in what a user left open, from the header's name and from the standard for its byte."""
    field = choice if isinstance(choice, HeaderField) else HeaderField(choice)
    word = _WORDS.get(field.byte, Word(field.byte, "int32", "", 0))
    kind = HEADER_KINDS[name] if name in HEADER_KINDS else None  # noqa: SIM401 (a miss is costly)
    if kind is not None:
        # Line numbers often sit where coordinates should, and the scalar is not meant for them.
        scalar = word.scalar if word.unit == _USUAL_UNITS[kind] or kind is ANGLE else 0
        word = word._replace(unit=_USUAL_UNITS[kind], scalar=scalar)
    usual = Slot.of(word, length_unit)
    stored_as = field.type or usual.type
    usual_scalar = usual.scalar if stored_as == usual.type else 0
    slot = Slot(
        int(field.byte),
        stored_as,
        usual.unit if field.unit is None else field.unit,
        usual_scalar if field.scalar is None else field.scalar,
        1.0 if field.scale is None else float(field.scale),
    )
    if slot.columns.stop > size:
        raise InputError(
            f"Header {name} would end at byte {slot.columns.stop}, but a trace header has {size}. "
            "Count bytes from 1, and give a narrower type with sf.io.HeaderField if need be."
        )
    return slot
