"""Finding room in the 240 bytes of a trace header for every named value.

A header goes to its standard field, or back to where it was read, so that other programs find it.
One that has no such field, or that the field rounds, also goes to spare bytes as it is.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from seisflow.errors import InputError, UnitError
from seisflow.errors._warnings import warn
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot, chosen_slot, short
from seisflow.io._segy._numbers import Bytes
from seisflow.io._segy._standard import HEADER_SIZE, TRACE_WORDS
from seisflow.records._file_header import HeaderField
from seisflow.units import Floats, Quantity, as_unit, convert

__all__: list[str] = []

DELAY = "\0delay"
"""The name under which the start of the traces is placed, since it shares the scalar of times."""

# The unassigned bytes, then fields that describe the recording instruments and that no program
# applies to the samples.
_SPARE = (range(233, 241), range(219, 233), range(205, 215), range(171, 181), range(127, 157))
_SCALARS = (1, -10, -100, -1000, -10000, 10, 100, 1000, 10000)
_STRUCTURAL = {byte + step for byte in standard.STRUCTURAL for step in (0, 1)}


@attrs.frozen
class Placement:
    """The slot of each header, and the value of each scalar by its byte."""

    slots: Mapping[str, Slot]
    scalars: Mapping[int, int]

    def put(self, rows: Bytes, headers: Mapping[str, Quantity]) -> None:
        """Store the headers in rows of bytes."""
        for byte, scalar in self.scalars.items():
            short(byte).put(rows, scalar)
        for name, main in self.slots.items():
            for slot in filter(None, (main, main.exact)):
                values = magnitude(headers[name], slot)
                slot.put(rows, slot.unscaled(values, self.scalars.get(slot.scalar, 1)))


def place(
    headers: Mapping[str, Quantity],
    positions: Mapping[str, HeaderField],
    length_unit: str,
    *,
    sparing: bool = False,
) -> Placement:
    """Give every header a slot, or refuse if they do not fit.

    If `sparing`, a field that rounds to a hundredth or finer gets no exact copy.
    """
    # Many programs ignore the scalar of times, so a start that needs none gets none.
    start = float(headers[DELAY].magnitude) if DELAY in headers else 0.0
    scalars = {standard.TIME_SCALAR: 1} if is_plain_delay(start) and start else {}
    homes = _homes(headers, positions, length_unit, scalars)
    for byte in sorted({slot.scalar for slot in homes.values()} - {0, *scalars}):
        group = [(s, magnitude(headers[name], s)) for name, s in homes.items() if s.scalar == byte]
        scalars[byte] = _best_scalar(group)
    rounded = [
        name
        for name, slot in homes.items()
        if name != DELAY and not _is_exact(slot, headers[name], scalars.get(slot.scalar, 1))
    ]
    homeless = [name for name in headers if name not in homes]
    # When room runs short, fields with a fine scalar are the first to do without an exact copy.
    coarse = [
        name
        for name in rounded
        if scalars.get(homes[name].scalar, 1) > -100 or np.isnan(headers[name].magnitude).any()
    ]
    used = set().union(*(slot.occupied for slot in homes.values()))
    attempts = ((rounded, "float64"), (coarse, "float64"), (coarse, "float32"))
    for names, widest in attempts[sparing:]:
        wanted = {name: _spare_slot(headers[name], widest) for name in homeless + names}
        if (spare := pack(wanted, used)) is None:
            continue
        if lossy := [name for name, slot in spare.items() if not _is_exact(slot, headers[name], 1)]:
            warn(f"For lack of room in the trace header, {', '.join(lossy)} keep only 7 digits.")
        copied = {name: attrs.evolve(slot, exact=spare.get(name)) for name, slot in homes.items()}
        return Placement(spare | copied, scalars)
    raise InputError(
        f"A SEG-Y trace header has no room for all of {', '.join(homeless + coarse)}. "
        "Leave some out, with gather.replace(headers=...)."
    )


def is_plain_delay(start: float) -> bool:
    """Tell whether byte 109 can hold a start without a scalar."""
    return start == round(start) and abs(start) < 2**15


def pack(wanted: Mapping[str, Slot], used: set[int]) -> dict[str, Slot] | None:
    """Move slots to spare bytes that are not in use, the widest first. None if they do not fit."""
    used, placed = set(used), {}
    for name in sorted(wanted, key=lambda name: -len(wanted[name].occupied)):
        size = len(wanted[name].occupied)
        starts = (byte for run in _SPARE for byte in run[: len(run) - size + 1 : 2])
        byte = next((b for b in starts if used.isdisjoint(range(b, b + size))), None)
        if byte is None:
            return None
        placed[name] = attrs.evolve(wanted[name], byte=byte)
        used |= placed[name].occupied
    return {name: placed[name] for name in wanted}


def magnitude(header: Quantity, slot: Slot) -> Floats:
    """Give a header's values in the unit of its slot."""
    return np.asarray(convert(header, slot.unit).magnitude, dtype=np.float64).reshape(-1)


def unit_text(header: Quantity) -> str:
    """Spell a unit in full and in ASCII, as the textual header keeps it."""
    return format(header.units, "C") if any(header.unit_items()) else ""


def _homes(
    headers: Mapping[str, Quantity],
    positions: Mapping[str, HeaderField],
    length_unit: str,
    scalars: Mapping[int, int],
) -> dict[str, Slot]:
    """Choose the fields where other programs will look, as far as they can hold the values."""
    usual = {name: Slot.of(word, length_unit) for name, word in TRACE_WORDS.items()}
    # Other programs take these numbers to be in their map's own kind of foot.
    for name in standard.COORDINATES:
        if (
            length_unit == "ft"
            and name in headers
            and headers[name].units == as_unit("survey_foot")
        ):
            usual[name] = attrs.evolve(usual[name], unit="survey_foot")
    # A receiver in a well has a negative elevation.
    depth = attrs.evolve(usual["receiver_elevation"], scale=-1.0)
    kept = [(n, chosen_slot(n, field, length_unit, HEADER_SIZE)) for n, field in positions.items()]
    kept = [(n, slot) for n, slot in kept if slot.scalar in (0, *standard.SCALARS)]
    homes, used = {}, set(_STRUCTURAL)
    if DELAY in headers:
        homes[DELAY] = Slot(
            standard.DELAY, "int16", unit_text(headers[DELAY]), standard.TIME_SCALAR
        )
    for name, slot in [*kept, ("depth", depth), *usual.items()]:
        is_free = used.isdisjoint(slot.occupied) or (name, slot.byte) == ("trace_kind", 29)
        coarsest = scalars.get(slot.scalar, max(_SCALARS) if slot.scalar else 1)
        if (
            name in headers
            and name not in homes
            and is_free
            and _suits(slot, headers[name], coarsest)
        ):
            homes[name] = slot
            used |= slot.occupied
    return homes


def _suits(slot: Slot, header: Quantity, scalar: int = 1) -> bool:
    try:
        values = magnitude(header, slot)
    except UnitError:
        return False
    return slot.holds(slot.unscaled(values, scalar))


def _best_scalar(group: list[tuple[Slot, Floats]]) -> int:
    """Choose the simplest scalar that loses nothing, or else the finest that does not overflow."""
    fitting = []
    for scalar in _SCALARS:
        stored = [(slot, slot.unscaled(values, scalar), values) for slot, values in group]
        if all(slot.holds(numbers) for slot, numbers, _ in stored):
            if all(np.array_equal(s.scaled(n, scalar), values) for s, n, values in stored):
                return scalar
            fitting.append(scalar)
    return min(fitting)


def _is_exact(slot: Slot, header: Quantity, scalar: int) -> bool:
    values = magnitude(header, slot)
    back = slot.scaled(slot.unscaled(values, scalar), scalar)
    same_unit = as_unit(slot.unit) == header.units
    return same_unit and slot.type != "ibm32" and np.array_equal(back, values, equal_nan=True)


def _spare_slot(header: Quantity, widest: str) -> Slot:
    for kind in ("int32", "float32"):
        slot = Slot(1, kind, unit_text(header))
        if _suits(slot, header) and _is_exact(slot, header, 1):
            return slot
    return Slot(1, widest if _suits(slot, header) else "float64", unit_text(header))
