"""A closed line on the map: a lease, a fault block or an area to edit."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Grid, Record
from seisflow.records._node import checked
from seisflow.units import AREA, LENGTH, Floats, Quantity, QuantityLike, as_quantity, from_si, to_si

__all__ = ["Outline"]

_PARTS = 16
"""A bin that the line crosses is cut into this many parts each way."""


@attrs.frozen(init=False)
class Outline(Record):
    """A polygon on the map.

    Parameters
    ----------
    easting, northing
        Three or more corners, in order either way round. The last is joined to the first.
    name
        A label for plots.

    Examples
    --------
    >>> east, north = ["0 m", "400 m", "0 m"], ["0 m", "0 m", "300 m"]
    >>> print(sf.horizons.Outline(easting=east, northing=north).area.to("ha"))
    6.0 hectare
    """

    easting: Quantity
    northing: Quantity
    name: str

    def __init__(self, *, easting: QuantityLike, northing: QuantityLike, name: str = "") -> None:
        east, north = to_si(easting, LENGTH, "easting"), to_si(northing, LENGTH, "northing")
        if (
            east.ndim != 1
            or east.shape != north.shape
            or east.size < 3
            or np.isnan(east + north).any()
        ):
            raise InputError(
                "An outline needs three corners or more, each with an easting and a northing. "
                f"It was given {east.size} and {north.size}, or some are NaN."
            )
        self.__attrs_init__(as_quantity(easting, LENGTH), as_quantity(northing, LENGTH), name)

    @property
    def area(self) -> Quantity:
        """The area enclosed, if the line does not cross itself."""
        east, north = (self._corners() - self._corners()[0]).T
        return from_si(abs(east @ np.roll(north, 1) - north @ np.roll(east, 1)) / 2, AREA)

    @checked
    def contains(self, grid: Grid) -> NDArray[np.bool_]:
        """Tell which bins have their centres inside.

        Parameters
        ----------
        grid
            With map positions.

        Returns
        -------
        numpy.ndarray
            Booleans, row x column.
        """
        return self._holds(grid.metres())

    @checked
    def cover(self, grid: Grid) -> Floats:
        """Measure how much of each bin lies inside.

        Parameters
        ----------
        grid
            With map positions, and two or more lines each way.

        Returns
        -------
        numpy.ndarray
            From 0 to 1, row x column.
        """
        bins, sides = grid.metres(), bin_sides(grid)
        shares, reach = self._holds(bins) * 1.0, np.linalg.norm(sides, axis=-1).sum(axis=-1) / 2
        crossed, corners = np.zeros(grid.shape, dtype=bool), self._corners()
        for start, end in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            side = end - start
            along = np.clip((bins - start) @ side / max(side @ side, 1e-12), 0, 1)
            crossed |= np.linalg.norm(bins - start - along[..., None] * side, axis=-1) < reach
        # Sheared, so that no two parts lie on one line of the grid.
        row, column = np.indices((_PARTS, _PARTS)).reshape(2, -1)
        parts = np.stack([row + (column + 0.5) / _PARTS, column + (row + 0.5) / _PARTS], axis=-1)
        within = bins[crossed][:, None] + (parts / _PARTS - 0.5) @ sides[crossed]
        shares[crossed] = self._holds(within).mean(axis=-1)
        return np.asarray(shares, dtype=float)

    def _corners(self) -> Floats:
        return np.column_stack([to_si(self.easting, LENGTH), to_si(self.northing, LENGTH)])

    def _holds(self, places: Floats) -> NDArray[np.bool_]:
        """Count the sides that a ray to the east crosses."""
        east, north, corners = places[..., 0], places[..., 1], self._corners()
        inside = np.zeros(east.shape, dtype=bool)
        for (x, y), (u, v) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            if y != v:
                inside ^= ((y > north) != (v > north)) & (
                    east < x + (north - y) * (u - x) / (v - y)
                )
        return inside


def bin_sides(grid: Grid) -> Floats:
    """Give the two sides of each bin in metres, as row x column x side x (east, north)."""
    if min(grid.shape) < 2:
        raise InputError(
            f"A map of {grid.shape[0]} x {grid.shape[1]} bins has no area. Grid the lines or "
            "points first, with sf.horizons.krige."
        )
    bins = grid.metres()
    if np.isnan(bins).any():
        raise InputError(
            "Some bins of the grid have no map position. Attach a whole grid, such as one from "
            "sf.Grid.regular."
        )
    return np.stack([np.gradient(bins, axis=axis) for axis in (0, 1)], axis=-2)
