"""A surface or an attribute map."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError, NotFoundError
from seisflow.records._arithmetic import Arithmetic, outranks_quantities
from seisflow.records._contents import Content, averaged, computed_content, content_of
from seisflow.records._domains import Domain, domain_kind, resolve_domain
from seisflow.records._frozen import Record, adopt, describe
from seisflow.records._grid import Grid, fitting_grid
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    RatioLike,
    UnitLike,
    as_quantity,
    convert,
    is_kind,
)

__all__ = ["Horizon"]


@outranks_quantities
@attrs.frozen(init=False, order=False)
class Horizon(Record, Arithmetic):
    """One value in each bin of a grid, NaN in holes: a picked surface, or a map of anything.

    Parameters
    ----------
    values
        Row x column. A 1-D array is one 2-D line.
    grid
        Line numbers and map positions; by default lines are numbered from 1.
    domain
        The axis that the values are on. By default a time is PP time, a length is vertical depth,
        and anything else is an attribute, whose domain is None.
    name
        A label for plots and files.
    holds
        What the values are, as for a `Log`. By default it is inferred from the name, unit and
        values.
    """

    values: Quantity
    grid: Grid
    domain: Domain | None
    name: str
    holds: Content = attrs.field(default="reading", kw_only=True, eq=False)

    def __init__(
        self,
        values: RatioLike,
        *,
        grid: Grid | None = None,
        domain: Domain | None = None,
        name: str = "",
        holds: Content | None = None,
    ) -> None:
        surface = as_quantity(values, name="values")
        numbers = np.atleast_2d(np.asarray(surface.magnitude, dtype=np.float64))
        if numbers.ndim != 2:
            raise InputError(f"A horizon is row x column, but the values are {numbers.shape}.")
        if domain is not None or is_kind(surface, TIME) or is_kind(surface, LENGTH):
            domain = resolve_domain(surface, domain, for_length="depth")
        grid = fitting_grid(grid, numbers.shape)
        surface = Quantity(numbers, surface.units)
        self.__attrs_init__(surface, grid, domain, name, holds=content_of(surface, name, holds))

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed. What was inferred is inferred again."""
        described = changes.keys() & {"name", "values"}
        if described and "holds" not in changes and self.holds == self._plain_content():
            changes["holds"] = None
        return attrs.evolve(self, **changes)

    def averaged(self, mean: Callable[[Floats], Floats]) -> Floats:
        """Put the values through a weighted mean, as `Log.averaged` does.

        Parameters
        ----------
        mean
            A linear operator on a plain array of rows x columns, with NaN in its holes.

        Returns
        -------
        numpy.ndarray
            Plain numbers in the map's unit, in the shape that `mean` gives.
        """
        return averaged(self.values, self.holds, mean)

    def as_quantity(self) -> Quantity:
        """Return the values, for a calculation."""
        return self.values

    def with_values(self, values: RatioLike, *, name: str | None = None) -> Self:
        """Return other values on this grid, in the same domain if their unit allows it."""
        surface = as_quantity(values, name="values")
        keeps = self.domain is not None and is_kind(surface, domain_kind(self.domain))
        same_map = name in (None, self.name) and surface.units == self.values.units
        stated = same_map and self.holds != self._plain_content()
        return self.replace(
            values=surface,
            holds=self.holds if stated else None,
            domain=self.domain if keeps else None,
            name=self.name if name is None else name,
        )

    def to(self, unit: UnitLike) -> Self:
        """Convert the values to another unit."""
        return self.replace(values=adopt(convert(self.values, unit)))

    def inline(self, number: float) -> Self:
        """Keep one inline, by its number."""
        return self._part(_only(self.grid.inlines, number, "inline"), slice(None))

    def crossline(self, number: float) -> Self:
        """Keep one crossline, by its number."""
        return self._part(slice(None), _only(self.grid.crosslines, number, "crossline"))

    def _part(self, rows: slice, columns: slice) -> Self:
        grid = self.grid
        part = Grid(
            inlines=grid.inlines[rows],
            crosslines=grid.crosslines[columns],
            easting=None if grid.easting is None else grid.easting[rows, columns],
            northing=None if grid.northing is None else grid.northing[rows, columns],
        )
        return self.replace(values=self.values[rows, columns], grid=part, holds=self.holds)

    def _computed(self, values: Quantity, name: str, sources: Sequence[Any]) -> Self:
        surface = Quantity(np.broadcast_to(values.magnitude, self.grid.shape), values.units)
        holds = computed_content(surface, [source.holds for source in sources])
        return self.with_values(surface, name=name).replace(holds=holds)

    def _edited(self, numbers: NDArray[Any]) -> Self:
        return self.replace(values=Quantity(numbers, self.values.units), holds=self.holds)

    def _plain_content(self) -> Content:
        return content_of(self.values, self.name, None)

    def _inferred(self, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        return {} if "holds" in stored else {"holds": self._plain_content()}

    def _summary(self) -> str:
        holes = np.count_nonzero(np.isnan(self.values.magnitude))
        parts = self.name and repr(self.name), describe(self.values), self.domain
        return ", ".join(filter(None, [*parts, f"{holes} holes" if holes else ""]))


def _only(numbers: Floats, number: float, what: str) -> slice:
    found = np.flatnonzero(numbers == number)
    if found.size == 0:
        raise NotFoundError(f"There is no {what} {number}. The horizon has {describe(numbers)}.")
    return slice(found[0], found[0] + 1)
