"""A post-stack cube."""

from collections.abc import Mapping

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import NotFoundError
from seisflow.records._arithmetic import outranks_quantities
from seisflow.records._domains import Domain
from seisflow.records._file_header import FileHeader
from seisflow.records._frozen import describe
from seisflow.records._gather import Gather
from seisflow.records._grid import Grid, fitting_grid
from seisflow.records._traces import Traces, trace_fields
from seisflow.units import Floats, Quantity, QuantityLike, RatioLike, UnitLike

__all__ = ["Volume"]


@outranks_quantities
@attrs.frozen(init=False, order=False)
class Volume(Traces):  # type: ignore[override]  # attrs gives __attrs_init__ one more field.
    """One trace in each bin of a grid. A bin without a trace holds NaN.

    Parameters
    ----------
    samples
        Inline x crossline x time.
    grid
        Line numbers and map positions; by default lines are numbered from 1.
    dt, start, unit, domain, headers, file_header
        As for `Gather`, with headers shaped inline x crossline.
    """

    grid: Grid

    def __init__(
        self,
        samples: ArrayLike | Quantity,
        *,
        dt: QuantityLike,
        start: QuantityLike | None = None,
        unit: UnitLike | None = None,
        domain: Domain | None = None,
        grid: Grid | None = None,
        headers: Mapping[str, RatioLike] | None = None,
        file_header: FileHeader | None = None,
    ) -> None:
        axes = ("inline", "crossline", "time")
        fields = trace_fields(samples, axes, dt, start, unit, domain, headers)
        self.__attrs_init__(*fields, file_header, fitting_grid(grid, fields[0].shape))

    def inline(self, number: float) -> Gather:
        """Return the section along one inline, by its number."""
        return self._gather(_position(self.grid.inlines, number, "inline"), slice(None))

    def crossline(self, number: float) -> Gather:
        """Return the section along one crossline, by its number."""
        return self._gather(slice(None), _position(self.grid.crosslines, number, "crossline"))

    def as_gather(self) -> Gather:
        """Return every bin's trace, inline by inline, with its position in the headers."""
        return self._gather(slice(None), slice(None))

    def _gather(self, rows: int | slice, columns: int | slice) -> Gather:
        grid = self.grid
        inline, crossline = np.meshgrid(grid.inlines, grid.crosslines, indexing="ij")
        headers = {**self.headers, "inline": Quantity(inline), "crossline": Quantity(crossline)}
        if grid.easting is not None and grid.northing is not None:
            headers |= {"cdp_easting": grid.easting, "cdp_northing": grid.northing}
        return Gather(
            self.samples[rows, columns].reshape(-1, self.samples.shape[-1]),
            dt=self.dt,
            start=self.start,
            unit=self.unit,
            domain=self.domain,
            headers={name: header[rows, columns].reshape(-1) for name, header in headers.items()},
            file_header=self.file_header,
        )


def _position(numbers: Floats, number: float, what: str) -> int:
    found = np.flatnonzero(numbers == number)
    if found.size == 0:
        raise NotFoundError(f"There is no {what} {number}. The volume has {describe(numbers)}.")
    return int(found[0])
