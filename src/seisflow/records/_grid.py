"""The bins of a survey, and where they lie on the map."""

from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records._frozen import Record, describe
from seisflow.units import (
    ANGLE,
    LENGTH,
    Floats,
    Quantity,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["Grid"]


@attrs.frozen(init=False)
class Grid(Record):
    """Rows (inlines) and columns (crosslines) of bins. A 2-D line is a grid of one row.

    Parameters
    ----------
    inlines, crosslines
        The number of each row and of each column.
    easting, northing
        The map position of every bin, row x column, if it is known.
    """

    inlines: Floats
    crosslines: Floats
    easting: Quantity | None
    northing: Quantity | None

    def __init__(
        self,
        *,
        inlines: ArrayLike,
        crosslines: ArrayLike,
        easting: QuantityLike | None = None,
        northing: QuantityLike | None = None,
    ) -> None:
        rows, columns = (np.atleast_1d(np.asarray(n, dtype=float)) for n in (inlines, crosslines))
        for name, numbers in (("inlines", rows), ("crosslines", columns)):
            if numbers.ndim != 1 or np.unique(numbers).size != numbers.size:
                raise InputError(f"{name} must be a list of distinct numbers, one for each line.")
        east = north = None
        if easting is not None or northing is not None:
            if easting is None or northing is None:
                raise InputError("Give both easting and northing, or neither.")
            east = as_quantity(easting, LENGTH, "easting")
            north = as_quantity(northing, LENGTH, "northing")
            if (
                not np.shape(east.magnitude)
                == np.shape(north.magnitude)
                == (len(rows), len(columns))
            ):
                raise InputError(
                    f"easting and northing need one value a bin, {rows.size} x {columns.size}."
                )
        self.__attrs_init__(rows, columns, east, north)

    @classmethod
    def numbered(cls, shape: tuple[int, ...]) -> Self:
        """Make a grid of rows x columns numbered from 1, with no map position."""
        return cls(inlines=np.arange(shape[0]) + 1, crosslines=np.arange(shape[1]) + 1)

    @classmethod
    def regular(
        cls,
        shape: tuple[int, int],
        *,
        spacing: QuantityLike,
        azimuth: QuantityLike = "0 deg",
        easting: QuantityLike = "0 m",
        northing: QuantityLike = "0 m",
    ) -> Self:
        """Make a rectangular grid whose first bin is at `easting`, `northing`.

        Rows advance towards `azimuth` and columns 90 degrees clockwise of it. `spacing` is one
        distance, or the distances between rows and between columns.
        """
        steps = np.broadcast_to(to_si(spacing, LENGTH.positive, "spacing"), 2)
        along, across = np.indices(shape) * steps[:, None, None]
        turn = to_si_scalar(azimuth, ANGLE, "azimuth")
        east = along * np.sin(turn) + across * np.cos(turn)
        north = along * np.cos(turn) - across * np.sin(turn)
        return cls.numbered(shape).replace(
            easting=from_si(east + to_si_scalar(easting, LENGTH, "easting"), LENGTH),
            northing=from_si(north + to_si_scalar(northing, LENGTH, "northing"), LENGTH),
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return self.inlines.size, self.crosslines.size

    @property
    def in_degrees(self) -> bool:
        """Whether the positions look like longitude and latitude that were given a unit of length.

        They do if they fit on the globe, away from zero, and neighbours lie under 0.05 apart.
        """
        if self.easting is None or self.northing is None:
            return False
        east, north = self.easting.magnitude, self.northing.magnitude
        if "kilometer" in dict(self.easting.unit_items()) or (np.abs(east) > 360).any():
            return False
        places = east + 1j * north
        steps = np.concatenate([np.abs(np.diff(places, axis=axis)).ravel() for axis in (0, 1)])
        steps = steps[steps > 0]
        if steps.size == 0 or (np.abs(north) > 90).any():
            return False
        return bool(np.median(steps) < 0.05 and np.nanmin(np.abs(places)) > 1)

    def metres(self) -> Floats:
        """Return easting and northing in metres, row x column x 2."""
        if self.easting is None or self.northing is None:
            raise InputError(
                "This grid has no map coordinates. Read them with the data, or attach a grid such "
                "as sf.Grid.regular(shape, spacing='25 m') with record.replace(grid=...)."
            )
        if self.in_degrees:
            warn(
                "The grid's positions look like degrees of longitude and latitude, so distances, "
                "dips and areas are wrong. Project them to a map first."
            )
        return np.stack([to_si(self.easting, LENGTH), to_si(self.northing, LENGTH)], axis=-1)

    def _summary(self) -> str:
        placed = "" if self.easting is None else ", with map coordinates"
        return f"inlines {describe(self.inlines)}, crosslines {describe(self.crosslines)}{placed}"


def fitting_grid(grid: Grid | None, shape: tuple[int, ...]) -> Grid:
    if not isinstance(grid, Grid | None):
        raise InputError(f"grid must be a Grid, not a {type(grid).__name__}. Pass record.grid.")
    if grid is not None and grid.shape != shape[:2]:
        raise InputError(f"The grid has {grid.shape} bins but the data have {shape[:2]}.")
    return Grid.numbered(shape) if grid is None else grid
