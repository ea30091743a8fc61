"""Results as maps: a value in each bin, for every number that the pipeline gave."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
import pint

from seisflow.errors import InputError
from seisflow.flow import Branches
from seisflow.io._segy._numbers import Bytes
from seisflow.io._segy._placement import unit_text
from seisflow.io._segy._volume import bin_traces, locate_bins, on_grid
from seisflow.records import Estimate, Horizon, Record, Traces
from seisflow.records._domains import domain_kind
from seisflow.survey._groups import Groups, Source
from seisflow.survey._spool import Spool
from seisflow.survey._work import Done, Task
from seisflow.units import Floats, Quantity, as_quantity, as_unit, convert, is_kind

__all__: list[str] = []

# Each row begins with its inline, crossline, easting and northing.
_PLACE = 4


@attrs.frozen(eq=False)
class MapOutput:
    """Turns the results for one source into rows of numbers, and the rows into horizons."""

    source: Source

    def plan(self, done: Done) -> dict[str, Any]:
        """Choose the maps after the first result: all that it has for each of its bins."""
        bins = len(self._places(done.headers))
        found = dict(_numbers(done.output))
        maps = {
            name: unit_text(q) for name, q in found.items() if np.size(q.magnitude) in (1, bins)
        }
        if not maps:
            raise InputError(
                f"The pipeline gave a {type(done.output).__name__} with nothing to map. A map "
                f"needs one value for each bin, here {bins}; give a target to write traces."
            )
        return {"lead": 0, "row_size": 8 * (_PLACE + len(maps)), "maps": maps}

    def rows(self, plan: Mapping[str, Any], task: Task, done: Done) -> Bytes:
        """Encode one result, which has a value for each bin or one for the whole gather."""
        everywhere, own = self._places(done.headers), self._places(done.headers[task.own])
        first = len(self._places(done.headers[: task.own.start])) if task.own.start else 0
        found, columns = dict(_numbers(done.output)), []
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

    def dead_rows(self, spool: Spool, groups: Groups, group: int, model: int) -> Bytes:
        """Make holes for the bins of a failed gather."""
        own = self._places(self.source.file.read_headers(groups.rows(group)))
        holes = np.full((len(own), len(spool.plan["maps"])), np.nan)
        return np.ascontiguousarray(np.hstack([own, holes])).view(np.uint8)

    def finish(self, spool: Spool, groups: Groups) -> dict[str, Horizon]:
        """Put the values on the grid of the survey."""
        table = np.vstack([spool.read(group) for group in range(len(groups))]).view(np.float64)
        grid, bins = bin_traces(table[:, 0], table[:, 1], self.source.file.path.name)
        if np.isfinite(table[:, 2:_PLACE]).any():
            unit = as_unit(self.source.meaning.length_unit)
            grid = locate_bins(grid, bins, Quantity(table[:, 2], unit), Quantity(table[:, 3], unit))
        # A map of times or depths is on the axis of the traces that it came from.
        domain, maps = self.source.meaning.axis.domain, {}
        for (name, symbol), column in zip(
            spool.plan["maps"].items(), table.T[_PLACE:], strict=True
        ):
            values = Quantity(on_grid(column, bins, grid.shape), as_unit(symbol))
            on_axis = is_kind(values, domain_kind(domain))
            maps[name] = Horizon(values, grid=grid, domain=domain if on_axis else None, name=name)
        return maps

    def _places(self, headers: Bytes) -> Floats:
        """List the bins of some traces, in the order in which they first appear."""
        meaning = self.source.meaning
        named = meaning.header_map.read(headers)
        if not named.keys() & {"inline", "crossline", "cdp"}:
            raise InputError("Maps need inline and crossline, or cdp, numbers. Pass headers=.")
        one, missing = Quantity(1.0), Quantity(np.nan, as_unit(meaning.length_unit))
        lines = named.get("inline", one), named.get("crossline", named.get("cdp", one))
        east, north = (named.get(f"cdp_{axis}", missing) for axis in ("easting", "northing"))
        columns = [*lines, convert(east, missing.units), convert(north, missing.units)]
        places = np.column_stack(np.broadcast_arrays(*(column.magnitude for column in columns)))
        return np.asarray(places[np.sort(np.unique(places[:, :2], axis=0, return_index=True)[1])])


def _numbers(output: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Quantity]]:
    """List the numbers within a result, each named by the fields that lead to it."""
    if isinstance(output, Horizon | pint.Quantity | np.ndarray | np.number | float | int):
        numbers = as_quantity(output)
        if not np.iscomplexobj(numbers.magnitude):
            yield ".".join(path) or "value", numbers
        return
    for name, part in _fields(output).items():
        yield from _numbers(part, (*path, name))


def _fields(output: object) -> Mapping[str, object]:
    if isinstance(output, Branches):
        return output.outputs
    if isinstance(output, Mapping):
        return {str(name): part for name, part in output.items()}
    if not isinstance(output, Record) or isinstance(output, Traces):
        return {}
    fields = attrs.asdict(output, recurse=False)  # type: ignore[arg-type]
    if isinstance(output, Estimate):
        del fields["degrees_of_freedom"]
    return fields
