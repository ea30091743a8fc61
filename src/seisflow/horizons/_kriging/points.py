"""Values at scattered places, and the drift that goes with them."""

from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.horizons._picks import Pick, pick_places
from seisflow.horizons._regrid import index_of_positions, values_at
from seisflow.records import Domain, Flag, Grid, Horizon, Well, node
from seisflow.records._domains import same_domain
from seisflow.units import LENGTH, Floats, Quantity, QuantityLike, RatioLike, as_quantity, convert

__all__ = ["scattered", "well_thickness"]

Points: TypeAlias = Horizon | Pick | Sequence[Pick]
Drift: TypeAlias = Horizon | Sequence[Horizon] | Literal["linear"] | None

_SAME_PLACE = 0.05
"""Points closer than this, in metres, are one."""


@node
def scattered(
    values: RatioLike,
    *,
    easting: QuantityLike,
    northing: QuantityLike,
    domain: Domain | None = None,
    name: str = "",
) -> Horizon:
    """Hold values at scattered places, such as the mean porosity of each well.

    Parameters
    ----------
    values
        One for each place, in any unit.
    easting, northing
        The places.
    domain, name
        As for a `Horizon`.

    Returns
    -------
    Horizon
        One row of points, for `krige` or `regrid`.

    Examples
    --------
    >>> east, north = ["0 m", "900 m"], ["0 m", "400 m"]
    >>> sf.horizons.scattered([0.21, 0.18], easting=east, northing=north).holds
    'points'
    """
    parts = [as_quantity(values, name="values")]
    parts += [as_quantity(easting, LENGTH, "easting"), as_quantity(northing, LENGTH, "northing")]
    numbers, east, north = (Quantity(np.reshape(x.magnitude, (1, -1)), x.units) for x in parts)
    if not numbers.shape == east.shape == north.shape:
        raise InputError(
            f"There are {numbers.size} values, {east.size} eastings and {north.size} northings. "
            "Give one of each for every place."
        )
    grid = Grid.numbered(numbers.shape).replace(easting=east, northing=north)
    return Horizon(numbers, grid=grid, domain=domain, name=name, holds="points")


@node
def well_thickness(wells: Sequence[Well], *, top: str, base: str) -> tuple[Pick, ...]:
    """Measure the vertical thickness between two tops in each well, for an isopach map.

    A slanted hole meets the two tops at different places, so in dipping beds this is not the true
    thickness.

    Parameters
    ----------
    wells
        With map positions. Those that lack either top are passed over.
    top, base
        The names of the two tops.

    Returns
    -------
    tuple of Pick
        Midway between the two places, under the name of each well. `krige` maps them.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> picks = sf.horizons.well_thickness(field.wells, top="Top", base="Base")
    >>> print(picks[0].name, f"{picks[0].value:.0f}")
    W1 50 meter
    """
    found = []
    for well in wells:
        if top in well.tops and base in well.tops:
            ends = [Pick.from_well(well, top=name) for name in (top, base)]
            if ends[1].value < ends[0].value:
                raise InputError(f"{base} lies above {top} in well {well.name!r}. Check its tops.")
            east, north = Quantity(pick_places(ends, None).mean(axis=0), "m")
            thickness = ends[1].value - ends[0].value
            found.append(Pick(thickness, easting=east, northing=north, name=well.name))
    if not found:
        raise InputError(f"No well has both {top!r} and {base!r}. Check the names of the tops.")
    return tuple(found)


@attrs.frozen(eq=False)
class Sample:
    """The points that can be used, each place once, with the drift at them."""

    points: Horizon
    names: tuple[str, ...]
    drift: Floats
    """Point x map, without the constant."""
    flags: tuple[Flag, ...]

    @property
    def places(self) -> Floats:
        return np.asarray(self.points.grid.metres()[0])

    @property
    def values(self) -> Floats:
        return np.asarray(self.points.values.magnitude[0])

    @classmethod
    def of(cls, points: Points, drift: Drift, grid: Grid | None) -> "Sample":
        values, places, names, like = _listed(points, grid or next(_grids(drift), None))
        return cls.at(values, places, names, like, drift)

    @classmethod
    def at(
        cls,
        values: Floats,
        places: Floats,
        names: Sequence[str],
        like: Horizon | None = None,
        drift: Drift = None,
    ) -> "Sample":
        """Take plain values at places in metres, in the unit of a map if one is given."""
        at_points, like = drift_at(drift, places), Horizon([0.0]) if like is None else like
        given = np.isfinite(values)
        used = given & np.isfinite(places).all(axis=1) & np.isfinite(at_points).all(axis=1)
        if not used.any():
            raise InputError(
                "No point has a value and a place within the maps. Check the map positions and "
                "their units."
            )
        flags = []
        if (given & ~used).any():
            text = f"left out, having no place or no drift there: {named(names, given & ~used)}"
            flags.append(Flag(text, "left_out"))
        rows = np.flatnonzero(used)
        first = _first_at_each_place(places[rows])
        kept, group = np.unique(first, return_inverse=True)
        means = np.bincount(group, values[rows]) / np.bincount(group)
        differ = np.zeros(len(values), dtype=bool)
        differ[rows] = np.abs(values[rows] - means[group]) > 1e-9 * np.abs(means[group])
        if differ.any():
            text = f"different values at one place were averaged: {named(names, differ)}"
            flags.append(Flag(text, "inconsistent"))
        rows = rows[kept]
        east, north = Quantity(places[rows].T, "m")
        held = scattered(
            Quantity(means, like.values.units),
            easting=east,
            northing=north,
            domain=like.domain,
            name=like.name,
        )
        labels = tuple(names[n] or f"point {n + 1}" for n in rows.tolist()) if names else ()
        return cls(held, labels, at_points[rows], tuple(flags))


def named(names: Sequence[str], marks: NDArray[np.bool_]) -> str:
    """List the first few of the points that are marked."""
    rows = np.flatnonzero(marks).tolist()
    shown = ", ".join((names[n] if names else "") or f"point {n + 1}" for n in rows[:5])
    return shown + (f" and {len(rows) - 5} more" if len(rows) > 5 else "")


def drift_at(drift: Drift, places: Floats) -> Floats:
    """Read each map of a drift at some places, as place x map."""
    if isinstance(drift, str):
        if drift != "linear":
            raise InputError(f"drift={drift!r} is not known. Give 'linear', or one or more maps.")
        return places
    maps = [drift] if isinstance(drift, Horizon) else drift or []
    columns = [values_at(x.values.magnitude, index_of_positions(x.grid, places)) for x in maps]
    return np.reshape(columns, (len(maps), len(places))).T


def _grids(drift: Drift) -> Iterator[Grid]:
    maps = [drift] if isinstance(drift, Horizon) else drift or []
    return (surface.grid for surface in maps if isinstance(surface, Horizon))


def _listed(points: Points, grid: Grid | None) -> tuple[Floats, Floats, list[str], Horizon]:
    """Give values, places in metres, names if there are any, and a map like those to be made."""
    if isinstance(points, Horizon):
        if points.holds in ("code", "direction", "axis"):
            raise InputError(
                f"The points hold a {points.holds}, which has no weighted mean. Move them with "
                "sf.horizons.regrid, or krige the indicator of one code."
            )
        return points.values.magnitude.ravel(), points.grid.metres().reshape(-1, 2), [], points
    picks = [points] if isinstance(points, Pick) else list(points)
    if not picks:
        raise InputError("There are no points. Give some picks, or sf.horizons.scattered values.")
    domains = {pick.domain: pick.name or f"pick {n + 1}" for n, pick in enumerate(picks)}
    same_domain(**{f"{name} ({n + 1})": domain for n, (domain, name) in enumerate(domains.items())})
    unit = picks[0].value.units
    values = np.array([convert(pick.value, unit).magnitude for pick in picks], dtype=float)
    like = Horizon(Quantity(values, unit), domain=next(filter(None, domains), None))
    return values, pick_places(picks, grid), [pick.name for pick in picks], like


def _first_at_each_place(places: Floats) -> NDArray[np.intp]:
    from scipy.spatial import KDTree

    pairs = KDTree(places).query_pairs(_SAME_PLACE, output_type="ndarray")
    first = np.arange(len(places))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return first
