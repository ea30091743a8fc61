"""Results as maps: a value in each bin, for every number that the pipeline gave."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.io._segy._groups import Groups, Source
from seisflow.records import Horizon
from seisflow.survey._spool import Spool
from seisflow.survey._work import Done
from seisflow.units import Quantity, as_unit, convert

__all__: list[str] = []

# Each row begins with its inline, crossline, easting and northing.
_PLACE = 4


@attrs.frozen(eq=False)
class MapOutput:
    """Turns the results for one source into rows of numbers, and the rows into horizons."""

    source: Source

    def plan(self, done: Done) -> dict[str, Any]:
        """Choose the maps after the first result: all that it has for each of its bins."""
        bins = len(self.source.bins(done.headers))
        found = done.parts
        maps = {
            name: format(q.units, "C")
            for name, q in found.items()
            if np.size(q.magnitude) in (1, bins)
        }
        if not maps:
            raise InputError(
                f"The pipeline gave a result with nothing to map. A map needs one value for each "
                f"bin, here {bins}; give a target to write traces."
            )
        return {"lead": 0, "row_size": 8 * (_PLACE + len(maps)), "maps": maps}

    def rows(self, plan: Mapping[str, Any], done: Done) -> NDArray[np.uint8]:
        """Encode one result, which has a value for each bin or one for the whole gather."""
        everywhere, own = (
            self.source.bins(done.headers),
            self.source.bins(done.headers[done.share.own]),
        )
        first = (
            len(self.source.bins(done.headers[: done.share.own.start]))
            if done.share.own.start
            else 0
        )
        found, columns = done.parts, []
        for name, unit in plan["maps"].items():
            values = (
                np.ravel(convert(found[name], unit).magnitude) if name in found else np.empty(0)
            )
            if values.size not in (1, len(everywhere)):
                raise InputError(
                    f"The result has {values.size} values of {name} for {len(everywhere)} bins. "
                    "Give one for each bin, or one for all."
                )
            columns.append(np.broadcast_to(values, len(everywhere))[first : first + len(own)])
        return np.ascontiguousarray(np.column_stack([own, *columns]), np.float64).view(np.uint8)

    def dead_rows(self, spool: Spool, groups: Groups, group: int, model: int) -> NDArray[np.uint8]:
        """Make holes for the bins of a failed gather."""
        own = self.source.bins(self.source.headers(groups.rows(group)))
        holes = np.full((len(own), len(spool.plan["maps"])), np.nan)
        return np.ascontiguousarray(np.hstack([own, holes])).view(np.uint8)

    def finish(self, spool: Spool, groups: Groups) -> dict[str, Horizon]:
        """Put the values on the grid of the survey."""
        table = np.vstack([spool.read(group) for group in range(len(groups))]).view(np.float64)
        columns = {
            name: Quantity(column, as_unit(symbol))
            for (name, symbol), column in zip(
                spool.plan["maps"].items(), table.T[_PLACE:], strict=True
            )
        }
        return self.source.maps(table[:, :_PLACE], columns)
