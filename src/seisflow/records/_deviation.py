"""The path of a borehole."""

from typing import Literal, Self, TypeAlias, get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records._frozen import Record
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

__all__ = ["Deviation", "WellPath"]

North: TypeAlias = Literal["grid", "true", "magnetic"]

_MOST_SLANT, _STEEPEST_CLIMB = 50.0, 125.0
"""In degrees from vertical. A slant rig starts a hole at up to 45."""
_SHARPEST_BEND = 1.0
"""In degrees a metre, which is ten times what is usual while a hole builds angle."""


@attrs.frozen(kw_only=True)
class WellPath(Record):
    """Points on a borehole, relative to the point where measured depth is zero."""

    north: Quantity
    east: Quantity
    down: Quantity


@attrs.frozen(init=False)
class Deviation(Record):
    """A deviation survey, joined by circular arcs (the minimum-curvature method).

    A survey that starts below the surface is joined to a vertical hole at zero depth, so above
    its first station the path is a guess. The hole runs straight on below the last station.

    Parameters
    ----------
    depth
        Measured depth of each station, increasing.
    inclination, azimuth
        The hole's direction there, from vertical and clockwise from north.
    positions
        Where the hole is known to be: at the first station (a tie-in), or at every station. The
        path passes through them.
    north
        The north of the azimuths and positions: ``"grid"``, ``"true"`` or ``"magnetic"``. Only a
        path on grid north can be added to map coordinates; see `to_grid`.
    """

    depth: Quantity
    inclination: Quantity
    azimuth: Quantity
    positions: WellPath | None = attrs.field(default=None, kw_only=True, repr=False)
    north: North = attrs.field(default="grid", kw_only=True, repr=False)

    def __init__(
        self,
        *,
        depth: QuantityLike,
        inclination: QuantityLike,
        azimuth: QuantityLike,
        positions: WellPath | None = None,
        north: North = "grid",
    ) -> None:
        along = to_si(depth, LENGTH, "depth")
        tilt, bearing = to_si(inclination, ANGLE, "inclination"), to_si(azimuth, ANGLE, "azimuth")
        if along.ndim != 1 or along.size == 0 or not along.shape == tilt.shape == bearing.shape:
            raise InputError("A survey needs one depth, inclination and azimuth for each station.")
        bad = ~np.isfinite(along + bearing) | ~((tilt >= 0) & (tilt < np.pi)) | (along < 0)
        bad[1:] |= np.diff(along) <= 0
        if bad.any():
            raise InputError(
                f"Station {bad.argmax() + 1} of the survey, at {along[bad][0]:g} m, is unusable. "
                "Depths must increase from zero, and inclinations lie from 0 to 180 degrees."
            )
        check_choice(north, get_args(North), "north")
        if positions is not None and len(_points(positions)) not in (1, along.size):
            raise InputError("Give the position of the first station, or those of all stations.")
        angles = as_quantity(inclination, ANGLE), as_quantity(azimuth, ANGLE)
        self.__attrs_init__(as_quantity(depth, LENGTH), *angles, positions=positions, north=north)

    @classmethod
    def from_positions(
        cls, *, depth: QuantityLike, north: QuantityLike, east: QuantityLike, down: QuantityLike
    ) -> Self:
        """Make the survey of a hole that is given as points.

        Parameters
        ----------
        depth
            The measured depth of two or more points, increasing.
        north, east, down
            How far each is from the point where measured depth is zero.

        Returns
        -------
        Deviation
            Its path passes through the points, and is straight between two that are as far apart
            as their measured depths.
        """
        given = {"north": north, "east": east, "down": down}
        path = WellPath(**{name: as_quantity(x, LENGTH, name) for name, x in given.items()})
        along, points = to_si(depth, LENGTH, "depth"), _points(path)
        if along.shape != points.shape[:1] or along.size < 2 or not (np.diff(along) > 0).all():
            raise InputError("A path needs two or more points, at increasing measured depths.")
        tangent = np.gradient(points, along, axis=0).T
        tilt = np.arctan2(np.hypot(tangent[0], tangent[1]), tangent[2])
        return cls(
            depth=depth,
            inclination=from_si(tilt, ANGLE, "deg"),
            azimuth=from_si(np.arctan2(tangent[1], tangent[0]) % (2 * np.pi), ANGLE, "deg"),
            positions=path,
        )

    @property
    def doubts(self) -> tuple[str, ...]:
        """What makes no sense as a well, each with its likely cause. Readers warn of these."""
        along, tangent, points = self._stations()
        first = along.size - 1 - len(self.depth)
        tilt, bearing = (np.degrees(to_si(x, ANGLE)) for x in (self.inclination, self.azimuth))
        length, start = np.diff(along), along[first]
        dogleg = np.degrees(_dogleg(tangent[:-1], tangent[1:]))
        kinked = (dogleg > 100) | ((dogleg > 20) & (dogleg > _SHARPEST_BEND * length))
        stretched = np.linalg.norm(np.diff(points, axis=0), axis=-1) > 1.02 * length + 1.0
        columns = (
            "Check that inclination is measured from the vertical, and that its column is not "
            "swapped with the azimuth."
        )
        doubts = []
        if start < 100 and tilt[0] > _MOST_SLANT:
            doubts.append(f"The hole starts at {tilt[0]:.0f} degrees from vertical. {columns}")
        elif tilt.max() > _STEEPEST_CLIMB or points[:, 2].min() < min(points[0, 2], 0.0) - 10:
            doubts.append(f"The hole climbs, at up to {tilt.max():.0f} degrees. {columns}")
        elif kinked.any():
            leg = int(kinked.argmax())
            doubts.append(
                f"The hole turns by {dogleg[leg]:.0f} degrees in the {length[leg]:g} m below "
                f"{along[leg]:g} m. Look for a mistyped station. {columns}"
            )
        if tilt.size >= 5 and 0 < tilt.max() < 2.2 and 0.3 < np.abs(bearing).max() < 6.3:
            doubts.append("No azimuth exceeds 6.3 degrees. If the angles are radians, say so.")
        if self.positions is None and start * (1 - np.cos(np.radians(tilt[0]))) > 4:
            doubts.append(
                f"The survey starts at {start:g} m, already {tilt[0]:.0f} degrees from vertical, "
                "so its vertical depths are a guess. Give the tie-in as positions=."
            )
        if stretched.any():
            doubts.append(
                f"Below {along[stretched.argmax()]:g} m the positions lie further apart than the "
                "hole is long. Check their unit, and that they are counted from the wellhead."
            )
        return tuple(doubts)

    def to_grid(self, convergence: QuantityLike) -> Self:
        """Refer the survey to grid north.

        Parameters
        ----------
        convergence
            The angle clockwise from the survey's north to grid north. From true north this is the
            grid convergence; from magnetic north it is that less the declination.

        Returns
        -------
        Deviation
            With every azimuth smaller by that angle.
        """
        turn, positions = to_si_scalar(convergence, ANGLE, "convergence"), self.positions
        if positions is not None:
            positions = positions.replace(
                north=positions.north * np.cos(turn) + positions.east * np.sin(turn),
                east=positions.east * np.cos(turn) - positions.north * np.sin(turn),
            )
        bearing = (to_si(self.azimuth, ANGLE) - turn) % (2 * np.pi)
        azimuth = from_si(bearing, ANGLE, self.azimuth.units)
        return self.replace(azimuth=azimuth, positions=positions, north="grid")

    def path(self, depth: QuantityLike) -> WellPath:
        """Locate the hole at some measured depths, on the arcs between stations."""
        points = self._locate(to_si(depth, LENGTH, "depth"))
        unit = as_quantity(depth, LENGTH).units
        north, east, down = (from_si(points[..., axis], LENGTH, unit) for axis in range(3))
        return WellPath(north=north, east=east, down=down)

    def _stations(self) -> tuple[Floats, Floats, Floats]:
        """Give each station's depth, tangent and position, from zero depth to below the last."""
        along = to_si(self.depth, LENGTH)
        tilt, bearing = to_si(self.inclination, ANGLE), to_si(self.azimuth, ANGLE)
        tangent = np.stack(
            [np.sin(tilt) * np.cos(bearing), np.sin(tilt) * np.sin(bearing), np.cos(tilt)], axis=-1
        )
        first = int(along[0] > 0)
        if first:
            along, tangent = np.append(0.0, along), np.vstack([[0.0, 0.0, 1.0], tangent])
        # A last leg without curvature carries the hole on below the survey.
        along, tangent = np.append(along, along[-1] + 1), np.vstack([tangent, tangent[-1]])
        legs = _arc(tangent[:-1], tangent[1:], np.diff(along), np.ones(along.size - 1))
        points = np.vstack([np.zeros(3), np.cumsum(legs, axis=0)])
        if self.positions is not None:
            known = _points(self.positions)
            last = first + len(known) - 1
            points[last:] += known[-1] - points[last]
            points[first : last + 1] = known
        return along, tangent, points

    def _locate(self, at: Floats) -> Floats:
        along, tangent, points = self._stations()
        length = np.diff(along)
        leg = np.clip(np.searchsorted(along, at, "right") - 1, 0, length.size - 1)
        fraction = (at - along[leg]) / length[leg]
        part = _arc(tangent[leg], tangent[leg + 1], length[leg], fraction)
        if self.positions is None:
            return np.asarray(points[leg] + part)
        arcs = _arc(tangent[:-1], tangent[1:], length, np.ones_like(length))
        chords = np.diff(points, axis=0)
        # A leg bows out from its chord only as far as its spare length allows.
        needed, spare = (length - np.linalg.norm(x, axis=-1) for x in (arcs, chords))
        bow = np.sqrt(np.where(needed > spare + 0.05, spare.clip(0) / needed.clip(1e-9), 1.0))
        share = np.asarray(fraction)[..., None]
        return np.asarray(
            points[leg] + share * chords[leg] + bow[leg, None] * (part - share * arcs[leg])
        )

    def _first_reaching(self, down: Floats) -> Floats:
        """Give the measured depth at which the hole first gets to each vertical depth, or NaN."""
        end = max(to_si(self.depth, LENGTH)[-1], 1.0)
        along = np.append(np.linspace(0.0, end, 20_001), end + 1e5)
        level = self._locate(along)[:, 2]
        row = np.searchsorted(np.maximum.accumulate(level), down - 1e-9).clip(1, along.size - 1)
        gain = np.maximum(level[row] - level[row - 1], 1e-300)
        share = np.clip(down - level[row - 1], 0.0, gain) / gain
        found = along[row - 1] + share * (along[row] - along[row - 1])
        found = np.where(down <= level.max() + 1e-9, found, np.nan)
        return np.asarray(np.where(down < level[0], down - level[0], found))


def _points(path: WellPath) -> Floats:
    """Give a path as rows of north, east and down, in metres."""
    if isinstance(path, WellPath):
        parts = [np.atleast_1d(to_si(x, LENGTH)) for x in (path.north, path.east, path.down)]
        if all(part.shape == (parts[0].size,) and np.isfinite(part).all() for part in parts):
            return np.stack(parts, axis=-1)
    raise InputError("Positions must be a WellPath with a north, east and down for each point.")


def _dogleg(start: Floats, end: Floats) -> Floats:
    return np.asarray(2 * np.arcsin(np.clip(np.linalg.norm(end - start, axis=-1) / 2, 0, 1)))


def _arc(start: Floats, end: Floats, length: Floats, fraction: Floats) -> Floats:
    """Give the chord over part of a circular arc that joins two unit tangents."""
    dogleg = _dogleg(start, end)

    def sine_over_dogleg(part: Floats | float) -> Floats:
        return np.asarray(part * np.sinc(part * dogleg / np.pi))[..., None]

    # The chord points along the tangent half-way round, and is 2 R sin(angle / 2) long.
    half = fraction / 2
    direction = (sine_over_dogleg(1 - half) * start + sine_over_dogleg(half) * end) / (
        sine_over_dogleg(1.0)
    )
    return np.asarray(2 * np.asarray(length)[..., None] * sine_over_dogleg(half) * direction)
