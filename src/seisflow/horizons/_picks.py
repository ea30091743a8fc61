"""Single points of a horizon: the seeds of a tracker, and the tops of wells."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.horizons._regrid import index_of_numbers, index_of_positions, values_at
from seisflow.records import Domain, Grid, Record, TimeDepth, Well
from seisflow.records._domains import domain_kind, resolve_domain, same_domain
from seisflow.units import LENGTH, Floats, Quantity, QuantityLike, as_quantity, to_si_scalar

__all__ = ["Pick"]


@attrs.frozen(init=False)
class Pick(Record):
    """A time or depth at one place, given by line numbers or by map position.

    Parameters
    ----------
    value
        The time, or the depth below the seismic datum.
    inline, crossline
        On a 2-D line only `crossline` is needed: the trace's CDP or line number, or without such
        a header its place in the line, counted from 1.
    easting, northing
        Used where line numbers are not given.
    domain
        Checked against the data, if it is given.
    name
        A label for messages, such as the well's name.

    Examples
    --------
    >>> seed = sf.horizons.Pick("1.2 s", inline=362, crossline=700)
    """

    value: Quantity
    inline: float | None
    crossline: float | None
    easting: Quantity | None
    northing: Quantity | None
    domain: Domain | None
    name: str

    def __init__(
        self,
        value: QuantityLike,
        *,
        inline: float | None = None,
        crossline: float | None = None,
        easting: QuantityLike | None = None,
        northing: QuantityLike | None = None,
        domain: Domain | None = None,
        name: str = "",
    ) -> None:
        level = as_quantity(value, name="value")
        to_si_scalar(level, domain_kind(resolve_domain(level, domain, for_length="depth")))
        if crossline is None and (easting is None or northing is None):
            raise InputError("A pick needs a place. Give crossline=, or easting= and northing=.")
        east, north = (
            None if axis is None else as_quantity(axis, LENGTH, "A map position")
            for axis in (easting, northing)
        )
        self.__attrs_init__(level, inline, crossline, east, north, domain, name)

    @classmethod
    def from_well(cls, well: Well, *, top: str, time_depth: TimeDepth | None = None) -> Self:
        """Place a well's top where the hole meets it: in depth, or in the time of `time_depth`."""
        if well.easting is None or well.northing is None:
            raise InputError(
                f"Well {well.name!r} has no map position. "
                "Give it with well.replace(easting=..., northing=...)."
            )
        along, east, north = well.tops[top], well.easting, well.northing
        if well.deviation is not None:
            same_domain(tops=well.domain, deviation="measured_depth")
            path = well.deviation.path(along)
            east, north = east + path.east, north + path.north
        level = well.vertical_depth(along)
        if time_depth is not None:
            if time_depth.depth_domain != "depth":
                same_domain(tops=well.domain, time_depth=time_depth.depth_domain)
            level = time_depth.time_at(level if time_depth.depth_domain == "depth" else along)
        if np.isnan(level.magnitude):
            raise InputError(
                f"{top} of well {well.name!r}, at {along:g~P}, lies outside its survey or its "
                "time-depth table. Extend that, or leave the well out."
            )
        domain = "depth" if time_depth is None else time_depth.time_domain
        return cls(level, easting=east, northing=north, domain=domain, name=well.name)


def locate_picks(
    picks: Pick | Sequence[Pick], grid: Grid, domain: Domain, name: str
) -> tuple[Floats, Floats]:
    """Give each pick's fractional row and column, NaN outside the grid, and its value in SI."""
    listed = [picks] if isinstance(picks, Pick) else picks
    if not (isinstance(listed, Sequence) and listed and all(isinstance(p, Pick) for p in listed)):
        raise InputError(
            f"{name} must be one or more picks, as in "
            "sf.horizons.Pick('1.2 s', inline=100, crossline=250)."
        )
    for pick in listed:
        same_domain(data=domain, **{name: pick.domain})
    levels = [to_si_scalar(pick.value, domain_kind(domain), name) for pick in listed]
    return np.concatenate([_index(pick, grid) for pick in listed]), np.array(levels)


def pick_places(picks: Sequence[Pick], grid: Grid | None) -> Floats:
    """Give each pick's easting and northing in metres; NaN for line numbers outside the grid."""
    places = np.empty((len(picks), 2))
    for place, pick in zip(places, picks, strict=True):
        if pick.easting is not None and pick.northing is not None:
            place[:] = [to_si_scalar(x, LENGTH) for x in (pick.easting, pick.northing)]
        elif grid is None:
            raise InputError("These picks need map positions. Give them easting= and northing=.")
        else:
            at = _index(pick, grid)
            place[:] = [values_at(axis, at).item() for axis in np.moveaxis(grid.metres(), -1, 0)]
    return places


def _index(pick: Pick, grid: Grid) -> Floats:
    if pick.crossline is None:
        place = [to_si_scalar(x, LENGTH) for x in (pick.easting, pick.northing) if x is not None]
        return index_of_positions(grid, np.array([place]))
    if pick.inline is None and grid.shape[0] > 1:
        raise InputError(f"The data have {grid.shape[0]} inlines, so a pick needs inline= too.")
    inline = grid.inlines[0] if pick.inline is None else pick.inline
    return index_of_numbers(grid, np.array([inline]), np.array([pick.crossline]))
