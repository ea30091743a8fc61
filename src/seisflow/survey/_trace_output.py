"""Results as the traces of a SEG-Y file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.io._segy._groups import Groups
from seisflow.io._segy._pieces import PieceWriter
from seisflow.survey._spool import Spool
from seisflow.survey._work import Done

__all__: list[str] = []


@attrs.frozen(eq=False)
class TraceOutput:
    """Hands one part of the results to the writer, and decides the order of their traces."""

    writer: PieceWriter
    name: str
    target: Path

    def plan(self, done: Done) -> dict[str, Any]:
        """Lay out the file after the first result."""
        return self.writer.plan(done.parts[self.name], done.headers)

    def rows(self, plan: Mapping[str, Any], done: Done) -> NDArray[np.uint8]:
        """Encode one result."""
        return self.writer.rows(
            plan, done.parts[self.name], done.headers, done.share.own, done.share.key
        )

    def dead_rows(self, spool: Spool, groups: Groups, group: int, model: int) -> NDArray[np.uint8]:
        """Make dead traces for a failed gather, as many as a finished one suggests."""
        return self.writer.dead_rows(groups.rows(group), spool.read(model), len(groups.rows(model)))

    def finish(self, spool: Spool, groups: Groups) -> None:
        """Put the file in place. Traces are in the source's order, or else gather by gather."""
        firsts = np.cumsum(spool.counts) - spool.counts
        scattered = len(groups.starts) > len(groups) and (spool.counts == groups.sizes()).all()
        if not scattered and (firsts == spool.firsts).all():
            spool.close()
            self.writer.complete(spool.plan, spool.path, self.target)
            return
        pieces = (
            (groups.rows(group) if scattered else first + np.arange(count), spool.read(group))
            for group, (first, count) in enumerate(zip(firsts, spool.counts, strict=True))
        )
        self.writer.assemble(spool.plan, pieces, self.target)
