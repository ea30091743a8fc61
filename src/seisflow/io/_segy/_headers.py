"""Deciding which named values a file's trace headers hold, and reading them."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias, cast

import attrs
import numpy as np

from seisflow.errors import FileError, SeisflowError
from seisflow.errors._warnings import warn
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot, chosen_slot
from seisflow.io._segy._geometry import exchanged, in_degrees, other_forms, zero_coordinates
from seisflow.io._segy._layout import Layout
from seisflow.io._segy._length_units import LengthUnits
from seisflow.io._segy._numbers import ByteOrder, Bytes
from seisflow.io._segy._standard import DEAD, HEADER_SIZE, TRACE_KIND, TRACE_WORDS
from seisflow.io._segy._text import Statement
from seisflow.records._file_header import HEADER_KINDS, FieldType, HeaderField
from seisflow.records._frozen import adopt
from seisflow.units import Floats, Quantity, as_unit

__all__: list[str] = []

HeaderChoices: TypeAlias = Mapping[str, int | HeaderField]

_POWERS_OF_TEN = (0, 1, 10, 100, 1000, 10000)
_FACTOR = r"[^\W\d]\w*(\*\*-?\d{1,2}(\.\d+)?)?"
_UNIT = re.compile(rf"((1|{_FACTOR})([*/]{_FACTOR}){{0,9}})?")


@attrs.define
class Findings:
    """What a reader assumed with good reason, and what it doubts enough to warn of."""

    assumed: list[str] = attrs.Factory(list)
    doubts: list[str] = attrs.Factory(list)


@attrs.frozen
class HeaderMap:
    """The slot of each named header. `taken` is the bytes that have lost their standard meaning."""

    slots: Mapping[str, Slot]
    order: ByteOrder
    taken: frozenset[int]
    marks_dead: bool = False

    def word(self, headers: Bytes, byte: int, kind: str = "int16") -> Floats:
        """Read a structural word, which is zero if its bytes were put to another use."""
        if {byte, byte + 1} & self.taken:
            return np.zeros(len(headers))
        return Slot(byte, kind).stored(headers, self.order)

    def scalars(self, headers: Bytes, byte: int) -> Floats:
        """Read the scalar of each trace; byte 0 stands for none."""
        if byte == 0:
            return np.zeros(len(headers))
        scalars = self.word(headers, byte)
        # Revision 0 left these bytes free, so old files hold anything there.
        return scalars * np.isin(np.abs(scalars), _POWERS_OF_TEN) if byte > 180 else scalars

    def read(self, headers: Bytes) -> dict[str, Quantity]:
        """Read every named header from rows of header bytes."""
        scalars = {byte: self.scalars(headers, byte) for byte in self.scalar_bytes}
        values = {
            name: adopt(slot.read(headers, self.order, scalars[slot.scalar]))
            for name, slot in self.slots.items()
        }
        if self.marks_dead:
            values["dead"] = Quantity((self.word(headers, TRACE_KIND) == DEAD).astype(float))
        return values

    @property
    def scalar_bytes(self) -> set[int]:
        return {slot.scalar for slot in self.slots.values()}

    def positions(self) -> dict[str, HeaderField]:
        """Describe the headers that are not at their standard place, for a writer to keep."""
        return {
            name: as_field(slot)
            for name, slot in self.slots.items()
            if slot.columns.stop <= HEADER_SIZE
            and (name not in TRACE_WORDS or TRACE_WORDS[name].byte != slot.byte)
        }


def as_field(slot: Slot) -> HeaderField:
    """Describe a slot as a user would."""
    kind = cast(FieldType, slot.type)
    return HeaderField(slot.byte, type=kind, unit=slot.unit, scale=slot.scale, scalar=slot.scalar)


def map_headers(
    headers: Bytes,
    layout: Layout,
    choices: HeaderChoices,
    statements: Sequence[Statement],
    units: LengthUnits,
    findings: Findings,
) -> HeaderMap:
    """Combine the user's choices, the file's statements and the standard, in that precedence."""
    stated = {s["header"]: _stated_slot(s) for s in statements if "header" in s}
    chosen = {}
    for name, choice in choices.items():
        if name in stated and choice == stated[name].byte:
            chosen[name] = stated[name]
        else:
            unit = units.map if name in standard.COORDINATES else units.length
            slot = chosen_slot(name, choice, unit, layout.header_size)
            unsigned = name == "depth" and getattr(choice, "scale", None) is None
            chosen[name] = _downward(slot, headers, layout.order, findings) if unsigned else slot
    slots = _merge(chosen, stated)
    taken = frozenset().union(*(s.occupied for name, s in slots.items() if _displaces(name, s)))
    found = HeaderMap(slots, layout.order, taken)
    usual = _standard_slots(headers, layout, found, units, findings, is_ours=bool(statements))
    slots |= {n: s for n, s in usual.items() if n not in slots and not s.occupied & taken}
    dead = "dead" not in slots and bool((found.word(headers, TRACE_KIND) == DEAD).any())
    found = attrs.evolve(found, slots=slots, marks_dead=dead)
    for byte in sorted(found.scalar_bytes):
        if odd := set(np.abs(np.unique(found.scalars(headers, byte)))) - set(_POWERS_OF_TEN):
            findings.doubts.append(
                f"The scalar at byte {byte} is {min(odd):g}, not a power of ten, and was applied "
                "as it stands. To ignore it, read those headers with sf.io.HeaderField(scalar=0)."
            )
    if "weighting" in usual and np.ptp(usual["weighting"].stored(headers, layout.order)):
        findings.doubts.append(
            "The weighting factor N at byte 169 differs between traces and was not applied. "
            "If it is meant, multiply each trace by 2**-N, with N from the header 'weighting'."
        )
    return found


def standard_headers(headers: Bytes, length_unit: str) -> tuple[dict[str, Quantity], Quantity]:
    """Read big-endian headers that came without their file, and the delay that they share."""
    layout = Layout(
        head=b"\0", order="big", sample_format="float32", first_trace=0, end=0, sample_count=1
    )
    found = map_headers(
        headers, layout, {}, [], LengthUnits(length_unit, length_unit), findings := Findings()
    )
    delays = Slot(standard.DELAY, "int16").scaled(
        found.word(headers, standard.DELAY), found.scalars(headers, standard.TIME_SCALAR)
    )
    if np.ptp(delays):
        findings.doubts.append(
            "The traces have different delays, and all were given the first one's."
        )
    for doubt in findings.doubts:
        warn(doubt)
    return found.read(headers), Quantity(delays[0], "ms")


def is_filler(name: str, numbers: Floats, delays: Floats | float) -> bool:
    """Tell whether a standard field holds only what any writer would put there unasked."""
    if name == "trace_kind":
        return bool(np.isin(numbers, (0, standard.SEISMIC, DEAD, standard.DEPTH_SEISMIC)).all())
    # OpendTect repeats the start here, and would believe it long after the start has changed.
    if name == "lag_a" and (numbers == -delays).all():
        return True
    counts_traces = name.endswith("_sequence") and (numbers == np.arange(len(numbers)) + 1).all()
    return bool(counts_traces or not numbers.any())


def stated_unit(text: str) -> str:
    """Check a unit from a file, since pint would evaluate any arithmetic in it."""
    if not _UNIT.fullmatch(text):
        raise damaged_statement(text)
    as_unit(text)
    return text


def damaged_statement(statement: object) -> FileError:
    """Build the error for a line of the textual header that no longer makes sense."""
    return FileError(
        f"A SEISFLOW line of the textual header is damaged at {statement!r}. "
        "Restore the file, or blank those lines and name the header bytes yourself."
    )


def slot_statement(name: str, slot: Slot) -> Statement:
    """Record a slot for the textual header, leaving out what is the default."""
    statement = {"header": name, "byte": str(slot.byte), "type": slot.type, "unit": slot.unit}
    if slot.scalar:
        statement["scalar"] = str(slot.scalar)
    if slot.scale != 1:
        statement["scale"] = repr(slot.scale)
    if slot.exact:
        statement["exact"] = f"{slot.exact.byte}+{slot.exact.type}+{slot.exact.unit}"
    return statement


def _stated_slot(statement: Statement) -> Slot:
    def slot(byte: str, kind: str, unit: str, scalar: str = "0", scale: str = "1") -> Slot:
        described = Slot(int(byte), kind, stated_unit(unit), int(scalar), float(scale))
        return chosen_slot("", as_field(described), "", HEADER_SIZE)

    try:
        extras = {key: statement[key] for key in ("scalar", "scale") if key in statement}
        main = slot(statement["byte"], statement["type"], statement["unit"], **extras)
        exact = slot(*statement["exact"].split("+", 2)) if "exact" in statement else None
    except (SeisflowError, KeyError, ValueError, TypeError):
        raise damaged_statement(statement) from None
    return attrs.evolve(main, exact=exact)


def _merge(first: Mapping[str, Slot], second: Mapping[str, Slot]) -> dict[str, Slot]:
    used = set().union(*(slot.occupied for slot in first.values()))
    free = {n: slot for n, slot in second.items() if n not in first and not slot.occupied & used}
    return {**first, **free}


def _displaces(name: str, slot: Slot) -> bool:
    """Tell a header kept in borrowed bytes from a mere look at a scalar or the like."""
    return name in HEADER_KINDS or slot.byte not in standard.STRUCTURAL or len(slot.occupied) != 2


def _downward(slot: Slot, headers: Bytes, order: ByteOrder, findings: Findings) -> Slot:
    """Turn a depth that was stored as an elevation the right way up."""
    stored = slot.stored(headers, order)
    negative, positive = np.count_nonzero(stored < 0), np.count_nonzero(stored > 0)
    if negative <= positive:
        return slot
    expected = slot.byte == TRACE_WORDS["receiver_elevation"].byte and positive == 0
    (findings.assumed if expected else findings.doubts).append(
        f"Byte {slot.byte} is negative in {negative} of {len(stored)} traces, so it was taken as "
        f"an elevation and negated to give depth. sf.io.HeaderField({slot.byte}, scale=1) keeps "
        "its sign, and scale=-1 confirms the change."
    )
    return attrs.evolve(slot, scale=-1.0)


def _standard_slots(
    headers: Bytes,
    layout: Layout,
    found: HeaderMap,
    units: LengthUnits,
    findings: Findings,
    *,
    is_ours: bool,
) -> dict[str, Slot]:
    def read(slot: Slot) -> Floats:
        return slot.scaled(slot.stored(headers, layout.order), found.scalars(headers, slot.scalar))

    def standing(name: str, word: standard.Word) -> Slot:
        return Slot.of(word, units.map if name in standard.COORDINATES else units.length)

    used = np.bitwise_or.reduce(headers.view(np.uint64), axis=0).view(np.uint8)
    if not layout.head:
        used[180:] = 0  # SU keeps its own plotting parameters there.
    if _is_named(headers, 0, "SEG00000"):
        used[232:HEADER_SIZE] = 0
    every = {name: standing(name, word) for name, word in TRACE_WORDS.items()}
    delays = found.word(headers, standard.DELAY)
    slots = {
        name: slot
        for name, slot in every.items()
        if used[slot.columns].any()
        and name not in found.slots
        and not slot.occupied & found.taken
        and not is_filler(name, slot.stored(headers, layout.order), delays)
    }
    if _is_named(headers, 1, "SEG00001"):
        for name, word in standard.EXTENSION_WORDS.items():
            if used[(slot := standing(name, word)).columns].any() and name not in found.slots:
                slots[name] = slot
    # Our own files state every header that the standard alone would not show.
    if not is_ours:
        zero = zero_coordinates({**slots, **found.slots}, read)
        slots = {n: slots.get(n) or every[n] for n in {**every, **slots} if n in slots or n in zero}
        if true := exchanged(slots, read):
            slots |= true
            findings.doubts.append(
                "Bytes 181 and 185 hold line numbers and bytes 189 and 193 coordinates, the other "
                "way round from the standard, and they were read so. Confirm or change that with "
                "headers={'inline': 181, 'crossline': 185, "
                "'cdp_easting': 189, 'cdp_northing': 193}."
            )
        findings.doubts += other_forms(slots, read)
        if found.word(headers, standard.COORDINATE_UNITS).max() < 2 and (
            names := in_degrees(slots, read)
        ):
            findings.doubts.append(
                f"{', '.join(names)} look like degrees, so they were named as longitude and "
                "latitude. If they are lengths, name their bytes, as in "
                f"headers={{{names[0]!r}: {slots[names[0]].byte}}}."
            )
            return _as_angles(slots, names, "deg", "")
    return _geographic(slots, headers, found, findings)


def _is_named(headers: Bytes, extension: int, name: str) -> bool:
    end = HEADER_SIZE * (extension + 1)
    return headers[0, end - 8 : end].tobytes() in (name.encode("cp037"), name.encode())


def _geographic(
    slots: dict[str, Slot], headers: Bytes, found: HeaderMap, findings: Findings
) -> dict[str, Slot]:
    """Rename coordinates that are angles, so that they can never be taken for distances."""
    code = int(found.word(headers, standard.COORDINATE_UNITS).max())
    unit = {2: "arcsecond", 3: "deg", 4: ""}.get(code)
    names = [name for name in slots if name.endswith(("_easting", "_northing"))]
    if unit is None or not names:
        return slots
    per_degree = {2: 3600, 3: 1, 4: 10000}[code]
    for name in names:
        slot = slots[name]
        values = slot.read(headers, found.order, found.scalars(headers, slot.scalar)).magnitude
        if np.abs(values).max() > per_degree * (360 if name.endswith("_easting") else 90):
            findings.assumed.append(
                "Byte 89 declares geographic coordinates, but they are too large for that and "
                "were taken as lengths."
            )
            return slots
    return _as_angles(slots, names, unit, "_dms" if code == 4 else "")


def _as_angles(slots: dict[str, Slot], names: list[str], unit: str, suffix: str) -> dict[str, Slot]:
    for name in names:
        angle = name.replace("easting", "longitude").replace("northing", "latitude") + suffix
        slots[angle] = attrs.evolve(slots.pop(name), unit=unit)
    return slots
