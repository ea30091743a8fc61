"""Closures, and the rock above a contact."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._editing import enclosed, fill
from seisflow.horizons._outline import Outline, bin_sides
from seisflow.horizons._picks import Pick, pick_places
from seisflow.horizons._placement import surface_domain, surface_si
from seisflow.horizons._regrid import index_of_positions, read_on
from seisflow.horizons._volumes.flooding import rim, spill_bins
from seisflow.records import Flag, Flagged, Grid, Horizon, Well, node
from seisflow.records._domains import domain_kind, same_domain
from seisflow.units import (
    AREA,
    LENGTH,
    VOLUME,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["Closure", "closure", "gross_volume"]

_TOUCHING = np.ones((3, 3), dtype=bool)


@attrs.frozen(kw_only=True)
class Closure(Flagged):
    """The result of `closure`.

    Attributes
    ----------
    crest, spill
        The shallowest point, and the one where the trap leaks once it is full.
    relief
        From the one down to the other.
    area
        Within the closing contour.
    column
        The height of the surface above the spill point; NaN outside the closure.
    """

    crest: Pick
    spill: Pick
    relief: Quantity
    area: Quantity
    column: Horizon = attrs.field(repr=False)

    def _summary(self) -> str:
        return (
            f"crest {self.crest.value:.5g~P}, spill {self.spill.value:.5g~P}, "
            f"area {self.area.to('km**2'):.3g~P}"
        )


@node
def closure(top: Horizon, *, near: Pick | Well | None = None) -> Closure:
    """Find a four-way closure and its spill point.

    The spill point is the deepest point on the shallowest way from the crest off the map, found by
    flooding (Barnes et al., 2014). Smaller closures that merge above it are part of the trap.
    Faults do not seal. Holes that picks surround are filled first.

    Parameters
    ----------
    top
        In depth, with map positions. A closure in time need not be one in depth.
    near
        A place within the closure wanted; only its position is used. By default it is the closure
        of greatest volume.

    Returns
    -------
    Closure
        Flagged if it spills at the edge of the picks, so that it may be larger, or if a part of it
        was filled in.

    Examples
    --------
    >>> grid = sf.Grid.regular((41, 81), spacing="50 m", easting="-2 km", northing="-1 km")
    >>> east, north = np.moveaxis(grid.metres(), -1, 0) / 1000
    >>> depth = 2000 + 40 * (east**2 - 1) ** 2 + 15 * east + 30 * north**2
    >>> sf.horizons.closure(sf.Horizon(sf.Quantity(depth, "m"), grid=grid)).relief.round()
    <Quantity(30.0, 'meter')>
    """
    domain, grid = surface_domain(top, "top"), top.grid
    kind, unit = domain_kind(domain), top.values.units
    depth, filled = _patched(top, surface_si(top, "top"))
    areas = bin_areas(grid)
    inside, spill = trap(depth, areas, bin_near(near, top))
    if not inside.any():
        where = "on the map" if near is None else "at that place"
        raise InputError(
            f"There is no closure {where}: the surface rises all the way to the edge of its picks. "
            "Check that depths are positive downward."
        )
    crest, level = int(np.where(inside, depth, np.inf).argmin()), depth.flat[spill]

    def pick(at: int, name: str) -> Pick:
        row, column = divmod(at, grid.shape[1])
        east, north = Quantity(grid.metres()[row, column], "m")
        return Pick(
            from_si(depth[row, column], kind, unit),
            inline=float(grid.inlines[row]),
            crossline=float(grid.crosslines[column]),
            easting=east,
            northing=north,
            domain=domain,
            name=name,
        )

    flags = _filled_flags(filled & inside)
    if rim(depth).flat[spill]:
        text = "the closure spills at the edge of the picks, so it may be larger"
        flags.append(Flag(text, "at_limit"))
    heights = from_si(np.where(inside, level - depth, np.nan), kind, unit)
    return Closure(
        crest=pick(crest, "Crest"),
        spill=pick(spill, "Spill"),
        relief=from_si(level - depth.flat[crest], kind, unit),
        area=from_si(areas[inside].sum(), AREA),
        column=top.with_values(heights, name="Column"),
        flags=flags,
    )


@node
def gross_volume(
    top: Horizon,
    *,
    contact: QuantityLike | None = None,
    base: QuantityLike | None = None,
    thickness: QuantityLike | None = None,
    outline: Outline | None = None,
    near: Pick | Well | None = None,
) -> Quantity:
    """Measure the rock below a surface and above a contact, a base or both.

    It is the sum over the bins of their area times ``min(base, contact) - top``, where that is
    positive. Each bin counts whole, so the map reaches half a bin beyond its outer lines. Holes
    that picks surround are filled. A warning says so, and also if the rock above the contact runs
    off the map, which makes the volume too small.

    Parameters
    ----------
    top
        In depth, with map positions.
    contact
        A depth below the seismic datum; a map of it, if it is tilted; or ``"spill"``, for a closure
        filled to its spill point.
    base, thickness
        One or the other, as a value or a map: the base of the reservoir, or its vertical thickness.
    outline
        Count only what lies within it. It does not seal.
    near
        Count only the pool that reaches this place. By default all rock above a contact counts,
        and ``"spill"`` takes the largest closure.

    Returns
    -------
    Quantity
        In cubic metres. For its uncertainty, see `in_place`.

    Examples
    --------
    >>> grid = sf.Grid.regular((101, 101), spacing="25 m", easting="-1250 m", northing="-1250 m")
    >>> cone = sf.Horizon(sf.Quantity(2000 + np.hypot(*grid.metres().T) / 10, "m"), grid=grid)
    >>> print(f"{sf.horizons.gross_volume(cone, contact='2100 m').to('km**3'):.4f~P}")
    0.1047 km³
    """
    rock = Rock.of(top, outline, near)
    height = thickness_of(top, base, thickness)
    if contact is None and height is None:
        raise InputError("Nothing ends the rock below. Give contact=, base= or thickness=.")
    column, flags = rock.column(rock.depth_of(top), height, contact_of(top, contact))
    for flag in flags:
        warn(f"{flag[0].upper()}{flag[1:]}.")
    return from_si(np.sum(column * rock.weights), VOLUME)


def bin_areas(grid: Grid) -> Floats:
    """Give the area of each bin, in square metres."""
    return np.asarray(np.abs(np.linalg.det(bin_sides(grid))))


def bin_near(near: Pick | Well | None, top: Horizon) -> int | None:
    """Give the flat index of the bin at a pick, or where a well meets a surface."""
    if near is None:
        return None
    if isinstance(near, Well):
        if near.easting is None or near.northing is None:
            raise InputError(f"Well {near.name!r} has no map position. Give it one, or a Pick.")
        head = Pick("0 m", easting=near.easting, northing=near.northing)
        near = Pick.from_well(near, top=top.name) if top.name in near.tops else head
    index = index_of_positions(top.grid, pick_places([near], top.grid))[0]
    if np.isnan(index).any():
        raise InputError(f"near lies outside {top.grid!r}. Check its position.")
    return int(round(index[0]) * top.grid.shape[1] + round(index[1]))


def trap(depth: Floats, areas: Floats, near: int | None) -> tuple[NDArray[np.bool_], int]:
    """Mark the closure at a bin, or else the largest, and give the bin where it spills."""
    from scipy.ndimage import label

    if np.isnan(depth).all():
        raise InputError("The surface is all holes. Check its source.")
    spills = spill_bins(depth)
    heights = np.nan_to_num(depth.ravel()[spills] - depth)
    pools = label(heights > 0, _TOUCHING)[0]
    largest = np.bincount(pools.ravel(), (heights * areas).ravel()).argmax()
    inside = (pools == (largest if near is None else pools.flat[near])) & (pools > 0)
    return inside, int(spills.flat[inside.argmax()])


def mapped(value: RatioLike, top: Horizon, kind: Kind, name: str) -> Floats:
    """Give one value, or a map on the bins of a surface, in SI."""
    numbers = to_si(read_on(value, top, name) if isinstance(value, Horizon) else value, kind, name)
    if numbers.ndim and not isinstance(value, Horizon):
        raise InputError(f"{name} must be one value, or a map given as a Horizon.")
    return numbers if numbers.ndim else np.asarray(to_si_scalar(value, kind, name))


def thickness_of(
    top: Horizon, base: RatioLike | None, thickness: RatioLike | None
) -> Floats | None:
    """Give the thickness of the reservoir in metres, however it was stated."""
    if base is None:
        return (
            None if thickness is None else mapped(thickness, top, LENGTH.non_negative, "thickness")
        )
    if thickness is not None:
        raise InputError("Give base or thickness, not both.")
    found = _level(base, top, "base") - _patched(top, surface_si(top, "top"))[0]
    if not (found > 0).any():
        raise InputError("The base lies nowhere below the top. Check their order and datum.")
    return found


def contact_of(top: Horizon, contact: RatioLike | None) -> Floats | None:
    """Give a contact in metres; infinite if there is none, and None for the spill point."""
    if isinstance(contact, str) and contact == "spill":
        return None
    return np.asarray(np.inf) if contact is None else _level(contact, top, "contact")


def _level(value: RatioLike, top: Horizon, name: str) -> Floats:
    if isinstance(value, Horizon):
        same_domain(top=top.domain, **{name: value.domain})
    return mapped(value, top, LENGTH, name)


def _patched(top: Horizon, depth: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    holes = enclosed(np.isnan(depth))
    return (surface_si(fill(top), "top") if holes.any() else depth), holes


def _filled_flags(filled: NDArray[np.bool_]) -> list[Flag]:
    text = f"{filled.sum()} bins of the trap are holes in the top, and were interpolated"
    return [Flag(text, "assumed")] if filled.any() else []


@attrs.frozen(eq=False)
class Rock:
    """What stays the same when the surfaces of a reservoir are drawn at random."""

    areas: Floats
    weights: Floats
    """The area of each bin that counts."""
    near: int | None
    filled: NDArray[np.bool_]

    @classmethod
    def of(cls, top: Horizon, outline: Outline | None, near: Pick | Well | None) -> "Rock":
        if surface_domain(top, "top") != "depth":
            raise DomainError(
                f"top is in {top.domain}, but a volume needs depth below the datum. Convert it "
                "with sf.horizons.to_depth or tie_depths."
            )
        areas = bin_areas(top.grid)
        weights = areas if outline is None else areas * outline.cover(top.grid)
        if not weights.any():
            raise InputError("The outline lies off the map. Check its positions and their unit.")
        if outline is not None:
            whole = to_si_scalar(outline.area, AREA)
            if whole - weights.sum() > 0.01 * whole + areas.mean() / 4:
                warn(f"{1 - weights.sum() / whole:.0%} of the outline lies off the map, uncounted.")
        return cls(areas, weights, bin_near(near, top), enclosed(np.isnan(top.values.magnitude)))

    def depth_of(self, top: Horizon) -> Floats:
        return surface_si(fill(top) if self.filled.any() else top, "top")

    def column(
        self, depth: Floats, thickness: Floats | None, contact: Floats | None
    ) -> tuple[Floats, list[Flag]]:
        """Give the height of rock in each bin, and the doubts about it."""
        from scipy.ndimage import label

        flags, edge = [], rim(depth)
        if contact is None:
            inside, spill = trap(depth, self.areas, self.near)
            heights = np.where(inside, depth.flat[spill] - depth, 0.0)
            if inside.any() and edge.flat[spill]:
                text = "the closure spills at the edge of the picks, so it may be larger"
                flags.append(Flag(text, "at_limit"))
        else:
            heights = np.where(np.isnan(depth), 0.0, np.maximum(contact - depth, 0.0))
        if thickness is not None:
            heights = np.where(heights > 0, np.minimum(heights, np.maximum(thickness, 0)), heights)
        if contact is not None and self.near is not None:
            pools = label(~(heights <= 0), _TOUCHING)[0]
            heights = np.where(pools == pools.flat[self.near], heights, 0.0)
        counted = ~(heights <= 0) & (self.weights > 0)
        if contact is not None and np.isfinite(contact).any() and (counted & edge).any():
            text = "rock above the contact reaches the edge of the picks, so the trap is not closed"
            flags.append(Flag(f"{text} on this map", "at_limit"))
        if lost := np.count_nonzero(counted & np.isnan(heights)):
            text = f"{lost} bins have no base or contact, and were counted as empty; fill the holes"
            flags.append(Flag(text, "left_out"))
        return np.nan_to_num(heights), flags + _filled_flags(self.filled & counted)
