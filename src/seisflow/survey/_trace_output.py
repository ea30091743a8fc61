"""Results as the traces of a SEG-Y file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.io._segy._groups import Groups
from seisflow.io._segy._pieces import PieceWriter
from seisflow.records import Gather, Volume
from seisflow.survey._spool import Spool
from seisflow.survey._work import Done, Task

__all__: list[str] = []


@attrs.frozen(eq=False)
class TraceOutput:
    """Hands the results of a run to the writer, and decides the order of their traces."""

    writer: PieceWriter

    def plan(self, done: Done) -> dict[str, Any]:
        """Lay out the file after the first result."""
        return self.writer.plan(_traces(done.output), done.headers)

    def rows(self, plan: Mapping[str, Any], task: Task, done: Done) -> NDArray[np.uint8]:
        """Encode one result."""
        return self.writer.rows(plan, _traces(done.output), done.headers, task.own, task.key)

    def dead_rows(self, spool: Spool, groups: Groups, group: int, model: int) -> NDArray[np.uint8]:
        """Make dead traces for a failed gather, as many as a finished one suggests."""
        return self.writer.dead_rows(groups.rows(group), spool.read(model), len(groups.rows(model)))

    def finish(self, spool: Spool, groups: Groups, target: Path) -> None:
        """Put the file in place. Traces are in the source's order, or else gather by gather."""
        firsts = np.cumsum(spool.counts) - spool.counts
        scattered = len(groups.starts) > len(groups) and (spool.counts == groups.sizes()).all()
        if not scattered and (firsts == spool.firsts).all():
            spool.close()
            self.writer.complete(spool.plan, spool.path, target)
            return
        pieces = (
            (groups.rows(group) if scattered else first + np.arange(count), spool.read(group))
            for group, (first, count) in enumerate(zip(firsts, spool.counts, strict=True))
        )
        self.writer.assemble(spool.plan, pieces, target)


def _traces(output: object) -> Gather:
    traces = output.as_gather() if isinstance(output, Volume) else output
    if not isinstance(traces, Gather):
        raise InputError(
            f"The pipeline gave a {type(output).__name__}, but a SEG-Y file needs a Gather. End it "
            "with a step that picks the traces, or leave out the target to collect maps."
        )
    if len(traces) == 0:
        raise InputError("The pipeline gave no traces. Return dead ones for an empty gather.")
    return traces
