"""Writing a SEG-Y file in pieces, under the headers that the traces had in another file."""

import functools
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.io._atomic import atomic_write
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot, short
from seisflow.io._segy._file import Rows
from seisflow.io._segy._groups import Source
from seisflow.io._segy._head import WrittenAxis, file_head
from seisflow.io._segy._headers import HeaderMap, slot_statement
from seisflow.io._segy._length_units import is_in_feet
from seisflow.io._segy._numbers import Bytes, encode
from seisflow.io._segy._placement import DELAY, magnitude, pack, place, unit_text
from seisflow.io._segy._scan import all_words
from seisflow.io._segy._standard import HEADER_SIZE, TRACE_WORDS
from seisflow.io._segy._text import has_room
from seisflow.io._segy._writer import check_samples
from seisflow.records import Gather
from seisflow.units import Quantity, as_unit, convert

__all__: list[str] = []


@attrs.frozen(eq=False, slots=False)
class PieceWriter:
    """Turns traces that were made from a source into rows of bytes, and the rows into a file."""

    source: Source

    def plan(self, traces: Gather, headers: Bytes) -> dict[str, Any]:
        """Lay out the file after the first result and its input's headers. All must resemble it."""
        axis = WrittenAxis.of(traces, self._length_unit)
        added = self._slots_for(traces.headers)
        exact = self._exact_times(headers, axis, added)
        slots = self._slots(added, exact)
        moved = [
            slot_statement(name, slot)
            for name, slot in slots.items()
            if name not in TRACE_WORDS or slot != Slot.of(TRACE_WORDS[name], self._length_unit)
        ]
        zero = [
            slot_statement(name, slot)
            for name, slot in self._kept.slots.items()
            if name in standard.COORDINATES and not headers[:, slot.columns].any()
        ]
        kept = self.source.meaning.file_header
        statements = axis.statements + moved + zero
        if not has_room(kept.text, statements):
            # A file with no statement at all has its zero coordinates inferred.
            statements = (needed := axis.needed(kept.text) + moved) and needed + zero
        if private := [str(byte) for byte, odd in self._private(headers).items() if odd.any()]:
            warn(
                f"{self.source.file.path.name} keeps values of its own at byte "
                f"{' and '.join(private)}, where other programs would now find a scalar or a unit, "
                "so they were cleared. To keep them, give them a name with headers=."
            )
        head = file_head(kept, axis, statements, self._length_unit, "float32")
        return {
            "lead": len(head),
            "row_size": HEADER_SIZE + 4 * axis.sample_count,
            "head": head.hex(),
            "axis": _axis_text(axis),
            "added": {name: [slot.byte, slot.type, slot.unit] for name, slot in added.items()},
            "exact": {name: [slot.byte, slot.type, slot.unit] for name, slot in exact.items()},
        }

    def rows(
        self,
        plan: Mapping[str, Any],
        traces: Gather,
        headers: Bytes,
        own: slice,
        key: Mapping[str, float],
    ) -> Bytes:
        """Encode one result. If it has a trace for each of the input `headers`, each keeps its own.

        `own` is the input traces that belong to the group `key`, and not to its neighbours.
        """
        axis = WrittenAxis.of(traces, self._length_unit)
        if _axis_text(axis) != plan["axis"]:
            raise InputError(
                f"The result has {_axis_text(axis)}, but earlier ones had {plan['axis']}. "
                "One file needs the same times and unit throughout."
            )
        rows, keys = self._big_endian(headers[own]), {}
        if len(traces) != len(headers):
            rows = self._shared(rows, len(traces))
            keys = {name: self._key(name, value) for name, value in key.items()}
        elif len(traces) != len(rows):
            traces = traces[own]
        check_samples(traces.samples, "float32")
        changed = self._changed(rows, {**traces.headers, **keys})
        self._put_axis(rows, axis)
        added, exact = (
            {n: Slot(*s) for n, s in plan.get(key, {}).items()} for key in ("added", "exact")
        )
        self._put_headers(rows, changed, self._slots(added, exact))
        return np.hstack([rows, encode(traces.samples, "float32")])

    def dead_rows(self, lost: Rows, example: Bytes, made_from: int) -> Bytes:
        """Make dead traces for some of the source's, like an example made from so many others."""
        rows = self._big_endian(self.source.headers(lost))
        if len(example) != made_from:
            rows = self._shared(rows, len(example))
        for byte in (
            standard.DELAY,
            standard.SAMPLE_COUNT,
            standard.INTERVAL,
            standard.TIME_SCALAR,
        ):
            rows[:, short(byte).columns] = example[0, short(byte).columns]
        short(standard.TRACE_KIND).put(rows, standard.DEAD)
        return np.hstack([rows, np.zeros((len(rows), example.shape[1] - HEADER_SIZE), np.uint8)])

    def assemble(
        self, plan: Mapping[str, Any], pieces: Iterable[tuple[Rows, Bytes]], target: Path
    ) -> None:
        """Write a file from pieces, each with the position of every one of its rows."""
        head, size = bytes.fromhex(plan["head"]), plan["row_size"]
        with atomic_write(target) as temporary, temporary.open("wb") as file:
            for places, rows in pieces:
                runs = np.flatnonzero(np.diff(places, prepend=-2) != 1)
                for first, run in zip(places[runs], np.split(rows, runs[1:]), strict=True):
                    file.seek(len(head) + int(first) * size)
                    file.write(run.data)
            file.seek(0)
            file.write(head)

    def complete(self, plan: Mapping[str, Any], rows: Path, target: Path) -> None:
        """Make the target of a file that has all the rows in order, after room for the head."""
        with atomic_write(target) as temporary:
            try:
                # Unlike a rename, a link leaves the work in place should this be interrupted.
                temporary.hardlink_to(rows)
            except OSError:
                shutil.copyfile(rows, temporary)
            with temporary.open("r+b") as file:
                file.write(bytes.fromhex(plan["head"]))

    @functools.cached_property
    def _length_unit(self) -> str:
        return "ft" if is_in_feet(self.source.meaning.length_unit) else "m"

    @functools.cached_property
    def _kept(self) -> HeaderMap:
        """The source's headers as the output has them: big-endian, and without extensions."""
        found = self.source.meaning.header_map
        slots = {n: slot for n, slot in found.slots.items() if slot.columns.stop <= HEADER_SIZE}
        return attrs.evolve(found, slots=slots, order="big")

    def _big_endian(self, headers: Bytes) -> Bytes:
        rows = headers[:, :HEADER_SIZE].copy()
        if self.source.file.layout.order == "little":
            named = [s for main in self._kept.slots.values() for s in (main, main.exact) if s]
            for slot in all_words(HEADER_SIZE) + named:
                rows[:, slot.columns] = headers[:, slot.columns][:, ::-1]
        for byte, odd in self._private(headers).items():
            rows[odd, short(byte).columns] = 0
        if not self.source.file.layout.head:
            # These bytes of SU would be taken for coordinates and line numbers.
            rows[:, [b - 1 for b in range(181, 241) if b not in self._kept.taken]] = 0
        return rows

    def _private(self, headers: Bytes) -> dict[int, np.typing.NDArray[np.bool_]]:
        """Find the traces whose scalars or unit are none, in bytes that revision 0 left free."""
        found, layout = self.source.meaning.header_map, self.source.file.layout
        if not layout.head:
            return {}
        scalars = (standard.SHOTPOINT_SCALAR, standard.TIME_SCALAR)
        odd = {byte: found.word(headers, byte) != found.scalars(headers, byte) for byte in scalars}
        if layout.revision[0] == 0:
            odd[standard.SAMPLE_UNIT] = np.isin(
                found.word(headers, standard.SAMPLE_UNIT), list(standard.SAMPLE_UNITS)
            )
        return odd

    def _slots(self, added: Mapping[str, Slot], exact: Mapping[str, Slot]) -> dict[str, Slot]:
        slots = {**self._kept.slots, **added}
        return slots | {name: attrs.evolve(slots[name], exact=copy) for name, copy in exact.items()}

    def _exact_times(
        self, headers: Bytes, axis: WrittenAxis, added: Mapping[str, Slot]
    ) -> dict[str, Slot]:
        """Find room for copies of the times that lose their fine scalar to a plain start."""
        source = self.source.meaning.header_map
        if not axis.delay.magnitude or source.scalars(headers, standard.TIME_SCALAR).min() >= -1:
            return {}
        slots = self._slots(added, {})
        times = {
            name: Slot(1, "float32", slot.unit)
            for name, slot in slots.items()
            if slot.scalar == standard.TIME_SCALAR and not slot.exact
        }
        return pack(times, set().union(*(slot.occupied for slot in slots.values()))) or {}

    def _shared(self, rows: Bytes, count: int) -> Bytes:
        """Make headers for new traces from what all the input traces agree on."""
        shared = np.repeat(rows[:1], count, axis=0)
        for slot in self._kept.slots.values():
            if (rows[:, slot.columns] != rows[0, slot.columns]).any():
                shared[:, [byte - 1 for byte in slot.occupied]] = 0
        if self._kept.marks_dead:
            short(standard.TRACE_KIND).put(shared, standard.SEISMIC)
        return shared

    def _key(self, name: str, value: float) -> Quantity:
        slot = self.source.meaning.header_map.slots[name]
        return Quantity(value, as_unit((slot.exact or slot).unit))

    def _slots_for(self, headers: Mapping[str, Quantity]) -> dict[str, Slot]:
        """Find room for new headers. Later values are not known, so most get eight bytes."""
        new = [name for name in headers if name not in self._kept.slots and name != "dead"]
        used = set().union(*(slot.occupied for slot in self._kept.slots.values()))
        usual = {n: Slot.of(TRACE_WORDS[n], "m") for n in new if n in TRACE_WORDS}
        homes = {n: s for n, s in usual.items() if not (s.unit or s.scalar or s.occupied & used)}
        used = used.union(*(slot.occupied for slot in homes.values()))
        for kind in ("float64", "float32"):
            wanted = {n: Slot(1, kind, unit_text(headers[n])) for n in new if n not in homes}
            if (spare := pack(wanted, used)) is not None:
                return homes | spare
        raise InputError(f"The trace header has no room for {', '.join(new)}. Leave some out.")

    def _changed(self, rows: Bytes, wanted: Mapping[str, Quantity]) -> dict[str, Quantity]:
        """List the headers that differ from the rows', and the times, whose scalar may change."""
        held, slots = self._kept.read(rows), self._kept.slots
        times = {name: held[name] for name in slots if slots[name].scalar == standard.TIME_SCALAR}
        return times | {
            name: header
            for name, header in wanted.items()
            if name not in held
            or header.units != held[name].units
            or not np.array_equal(header.magnitude, held[name].magnitude, equal_nan=True)
        }

    def _put_axis(self, rows: Bytes, axis: WrittenAxis) -> None:
        words: dict[Slot, Any] = dict(axis.words())
        meaning = self.source.meaning
        if (
            axis.statements[0]["samples"] == unit_text(Quantity(1.0, as_unit(meaning.unit)))
            and not axis.unit_code
        ):
            del words[short(standard.SAMPLE_UNIT)]
        start = meaning.axis.start
        same_kind = start.dimensionality == axis.delay.dimensionality
        moved = "start" in self.source.file.options or not same_kind or start != axis.delay
        scaled = np.abs(self._kept.scalars(rows, standard.TIME_SCALAR)).max() > 1
        if moved or (scaled and axis.delay.magnitude):
            placed = place({DELAY: axis.delay}, {}, self._length_unit)
            scalar, delay = placed.scalars[standard.TIME_SCALAR], placed.slots[DELAY]
            if axis.delay.magnitude or not scaled:  # Zero is plain under any scalar.
                words[short(standard.TIME_SCALAR)] = scalar
            words[delay] = delay.unscaled(magnitude(axis.delay, delay), scalar)
            if "lag_a" not in self._kept.slots:  # It may repeat the old start.
                words[short(TRACE_WORDS["lag_a"].byte)] = 0
        for slot, value in words.items():
            if not slot.occupied & self._kept.taken:
                slot.put(rows, value)

    def _put_headers(
        self, rows: Bytes, wanted: dict[str, Quantity], slots: dict[str, Slot]
    ) -> None:
        for name, values in wanted.items():
            if name == "dead":
                kinds = short(standard.TRACE_KIND).stored(rows, "big")
                kinds[kinds == standard.DEAD] = standard.SEISMIC
                dead = np.where(values.magnitude != 0, standard.DEAD, kinds)
                short(standard.TRACE_KIND).put(rows, dead)
            elif name not in slots:
                raise InputError(f"The result has a header {name}, which earlier ones lacked.")
            if name in slots:
                self._put(rows, name, slots[name], values)

    def _put(self, rows: Bytes, name: str, main: Slot, header: Quantity) -> None:
        for slot in filter(None, (main, main.exact)):
            values = np.broadcast_to(magnitude(header, slot), len(rows))
            scalars = self._kept.scalars(rows, slot.scalar)
            stored = slot.unscaled(values, scalars)
            if not slot.holds(stored):
                raise InputError(f"Header {name} overflows byte {slot.byte}. Give it a new name.")
            slot.put(rows, stored)
        back = convert(main.read(rows, "big", self._kept.scalars(rows, main.scalar)), header.units)
        if not np.allclose(back.magnitude, header.magnitude, rtol=1e-6, atol=0, equal_nan=True):
            warn(f"Header {name} was rounded to fit byte {main.byte}. A new name would avoid that.")


def _axis_text(axis: WrittenAxis) -> str:
    meaning = axis.statements[0]
    return (
        f"{axis.sample_count} samples of {meaning['samples'] or 'no unit'} in {meaning['domain']} "
        f"from {axis.delay.magnitude:.9g} every {axis.interval / 1000:.9g} {axis.delay.units:~P}"
    )
