"""Finished gathers on disk, with a journal from which an interrupted run goes on.

The spool is a file of equal-sized rows, one for each output trace. Each line of the journal is
written after the rows that it describes and carries their checksum, so whatever a crash tears is
simply done again.
"""

import json
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedRandom
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.flow._fingerprint import Fingerprint, fingerprint
from seisflow.io._atomic import atomic_write
from seisflow.survey._lock import locked

__all__: list[str] = []

_SUFFIXES = (".spool", ".journal")


@attrs.define(eq=False)
class Spool:
    """The rows of each gather begin at its row in `firsts`; `counts` is 0 until it is done.

    `plan` says how results become rows. Its ``lead`` is the bytes left blank before the first
    row, so that the spool is no valid file until it is finished, and ``row_size`` is that of a row.
    """

    path: Path
    _data: BufferedRandom
    _journal: BufferedRandom
    firsts: NDArray[np.intp]
    counts: NDArray[np.intp]
    plan: dict[str, Any] = attrs.Factory(dict)
    total: int = 0

    def begin(self, plan: dict[str, Any]) -> None:
        self.plan = plan
        with _blaming(self.path.parent):
            self._data.write(bytes(plan["lead"]))
            self._log(plan)

    def add(self, group: int, rows: NDArray[np.uint8], *, lasting: bool = True) -> None:
        """Append a gather's rows. Those that are not lasting will be done again on resuming."""
        with _blaming(self.path.parent):
            self._data.seek(self.plan["lead"] + self.total * self.plan["row_size"])
            self._data.write(rows.data)
            self._data.flush()
            self._note(group, len(rows))
            if lasting:
                self._log([group, len(rows), zlib.crc32(rows.data)])

    def read(self, group: int) -> NDArray[np.uint8]:
        size = self.plan["row_size"]
        with _blaming(self.path.parent):
            self._data.seek(self.plan["lead"] + int(self.firsts[group]) * size)
            stored = self._data.read(int(self.counts[group]) * size)
        return np.frombuffer(stored, np.uint8).reshape(-1, size)

    def close(self) -> None:
        # All that counts was flushed, so an error here repeats one that was already raised.
        for file in (self._data, self._journal):
            with suppress(OSError):
                file.close()

    def recover(self) -> None:
        """Take up the entries whose rows are whole, and cut off whatever follows them."""
        journal_end = data_end = 0
        with suppress(ValueError, TypeError, KeyError, IndexError):
            for line in iter(self._journal.readline, b""):
                entry = json.loads(line)
                if not line.endswith(b"\n"):
                    break
                if not self.plan:
                    self._data.seek(entry["lead"])
                    self.plan = entry
                    continue
                group, count, checksum = entry
                if zlib.crc32(self._data.read(count * self.plan["row_size"])) != checksum:
                    break
                self._note(group, count)
                journal_end, data_end = self._journal.tell(), self._data.tell()
        if not self.total:
            self.plan = {}
        for file, end in ((self._journal, journal_end), (self._data, data_end)):
            file.seek(end)
            file.truncate()

    def _note(self, group: int, count: int) -> None:
        self.firsts[group], self.counts[group] = self.total, count
        self.total += count

    def _log(self, entry: object) -> None:
        self._journal.write(json.dumps(entry).encode() + b"\n")
        self._journal.flush()


@contextmanager
def open_spool(
    folder: Path, target: Path | None, inputs: str, pipeline: Fingerprint, groups: int, resume: str
) -> Iterator[Spool]:
    """Open and lock the spool for these fingerprints. It is removed if the block succeeds."""
    owner = fingerprint(str(target)).digest[:16]
    # Where a change cannot be seen, no later run may take this work for its own.
    name = secrets.token_hex(8) if pipeline.unseen else pipeline.digest[:16]
    journal = folder / f"{owner}-{inputs}-{name}.journal"
    with ExitStack() as stack:
        with _blaming(folder):
            folder.mkdir(exist_ok=True)
            earlier = list(folder.glob(f"{owner}-{inputs}-*.journal"))
            if resume == "always" and journal not in earlier:
                journal = max(earlier, key=lambda path: path.stat().st_mtime_ns, default=journal)
            elif pipeline.unseen and resume == "if_unchanged" and earlier:
                warn(
                    f"The work in {folder} is begun afresh: the pipeline holds a "
                    f"{pipeline.unseen[0]}, in which a change cannot be seen. Pass "
                    "resume='always' to take up earlier work."
                )
            stack.enter_context(locked(target or journal))
            paths = [journal.with_suffix(suffix) for suffix in _SUFFIXES]
            for path in paths:
                _prepare(path, afresh=resume == "never")
            data, log = (stack.enter_context(path.open("r+b")) for path in paths)
            zeros = np.zeros((2, groups), np.intp)
            spool = Spool(paths[0], data, log, zeros[0], zeros[1])
            stack.callback(spool.close)
            spool.recover()
        yield spool
        spool.close()
        # Earlier attempts at this target are outdated. Maps of one survey may be another job's.
        for path in list(folder.glob(f"{owner}-*")) if target else paths:
            with suppress(OSError):
                path.unlink()
    with suppress(OSError):  # The folder holds the work of another job.
        folder.rmdir()


def _prepare(path: Path, *, afresh: bool) -> None:
    if afresh:
        path.unlink(missing_ok=True)
    path.touch()
    if path.stat().st_nlink > 1:
        # A run that was stopped as it published left its target sharing these bytes.
        with atomic_write(path, durable=False) as copy:
            shutil.copyfile(path, copy)


@contextmanager
def _blaming(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(
            f"Cannot go on with the work in {folder}: {error}. Check the folder and its free "
            "space; what was finished is kept."
        ) from error
