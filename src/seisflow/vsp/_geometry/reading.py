"""One reading of a gather's geometry, completed by the heights of its sources and receivers."""

import math
from typing import NamedTuple

import numpy as np

from seisflow.errors import InputError
from seisflow.records import Gather, Well
from seisflow.units import ANGLE, LENGTH, Floats, UnitLike, from_si, to_si
from seisflow.vsp._geometry.depths import (
    HIGHEST_RIG,
    SLACK,
    Depths,
    doubt,
)
from seisflow.vsp._geometry.plan import Plan
from seisflow.vsp._moveout import FASTEST, explains_better, misfit, overburden_contrast
from seisflow.vsp._shots import shots


class Placement(NamedTuple):
    """Each trace's receiver and source in metres, with depths from one zero.

    `depth` is along the hole where that is known, and `offset` runs from the receiver.
    """

    depth: Floats
    vertical: Floats
    offset: Floats
    source: Floats

    @property
    def below(self) -> Floats:
        """How far each receiver lies below its source."""
        return self.vertical - self.source


class Reading:
    """A gather's geometry, read in three steps: depths, then the plan, then heights."""

    def __init__(
        self,
        gather: Gather,
        well: Well | None = None,
        stated: frozenset[str] = frozenset(),
        *,
        keep_depth: bool = False,
    ) -> None:
        self._given = given = Depths(gather, well, stated, keep_depth=keep_depth)
        self._plan = Plan(given)
        source, offset = given.header("source_depth"), self._plan.offset
        self._source = source = np.zeros(len(gather)) if source is None else source
        self._vertical = vertical = (
            given.header("vertical_depth") if well is None else self._plan.vertical
        )
        if vertical is None or not given.located:
            vertical, source = self._read_heights(offset)
        elif (vertical > given.depth + SLACK).any():
            doubt("vertical_depth exceeds depth, as no hole allows. Correct one of them.")
        self.placement = Placement(
            given.depth, vertical, self._possible(offset, vertical - source), source
        )

    @property
    def differs(self) -> bool:
        """Whether the geometry is other than the headers' depth, offset and source depth."""
        depth, vertical, *others = self.placement
        names = ("depth", "depth", "offset", "source_depth")
        for name, found in zip(names, (depth, vertical, *others), strict=True):
            header = self._given.header(name)
            if not np.allclose(np.abs(found), 0 if header is None else np.abs(header), atol=1e-6):
                return True
        return False

    def written(self, gather: Gather) -> Gather:
        """Give some traces with the geometry in their headers."""
        unit = depth_unit(self._given.gather)
        names = ("depth", "vertical_depth", "offset", "source_depth")
        found = {n: from_si(x, LENGTH, unit) for n, x in zip(names, self.placement, strict=True)}
        if self._plan.azimuth is not None:
            found["azimuth"] = from_si(self._plan.azimuth % math.tau, ANGLE, "deg")
        if self._plan.deviated:
            # The offsets of one shot now differ from level to level, so they no longer name it.
            number = np.zeros(len(gather))
            for count, rows in enumerate(shots(self._given.gather)):
                number[rows] = count
            gather = gather.with_headers(source_number=number)
        return gather.with_headers(**found)

    def _read_heights(self, offset: Floats) -> tuple[Floats, Floats]:
        """Give the vertical depths of receivers and sources, below the zero of depth."""
        depth, heights, source = self._given.depth, self._given.heights, self._source
        surface, zero = self._given.surface, None
        if surface is None and "source_water_depth" in self._given.gather.headers:
            surface = np.zeros(depth.size)
        if self._given.well is not None and self._given.well.rig_elevation is not None:
            zero, ground = (
                float(to_si(self._given.well.rig_elevation, LENGTH)),
                self._given.well.ground_elevation,
            )
            if surface is None and ground is not None:
                surface = np.full(depth.size, to_si(ground, LENGTH))
            elif surface is None and self._given.well.water_depth is not None:
                surface = np.zeros(depth.size)
        elif heights is not None:
            zero = float((heights + depth)[depth.argmin()])
            top = np.argsort(depth)[: max(depth.size // 8, 2)]
            leaning = np.ptp(heights[top]) < 0.99 * np.ptp(depth[top])
            if surface is not None and leaning and not self._given.is_vertical:
                # The hole has already strayed at the top level, so nothing places the rig.
                zero = float(np.median(surface))
        elif (datum := self._given.header("receiver_datum")) is not None and surface is not None:
            zero = float(datum[0]) if 0 <= np.median(datum - surface) < HIGHEST_RIG else None
        if self._vertical is not None:
            vertical = self._vertical
        elif heights is not None and not self._given.is_vertical:
            vertical = (zero or 0.0) - heights
            order = np.argsort(depth)
            if (np.abs(np.diff(vertical[order])) > 1.02 * np.diff(depth[order]) + SLACK).any():
                doubt(
                    "The receivers' elevations change faster than their depths, and were ignored. "
                    "Check the units of both."
                )
                vertical, zero = depth, None
        else:
            vertical = self._measured_or_vertical(offset)
        if zero is None or surface is None or "source_depth" in self._given.stated:
            return vertical, source
        lowered = source + zero - surface
        if (
            self._given.is_vertical
            and self._given.well is None
            and np.median(surface) > HIGHEST_RIG
        ):
            # Byte 41 may hold minus the depth below the rig, beside a true height in byte 45.
            times, lift = self._given.times(depth), np.median(surface)
            standard, other = (
                overburden_contrast(vertical - lowered - k * lift, offset, times) for k in (0, 1)
            )
            if standard > 1.25 and abs(math.log(max(other, 1e-9))) < math.log(standard):
                doubt(
                    f"The arrivals are too early for a source {lift:g} m above the zero of byte "
                    "41, so that was taken to hold depths below the surface, not elevations."
                )
                rise = lift if abs(zero - lift) < 1e-6 else 0.0
                self._given.depth = depth - rise
                return vertical - rise, lowered + lift - rise
        return vertical, lowered

    def _measured_or_vertical(self, offset: Floats) -> Floats:
        """Give the vertical depths of a hole known only by one depth and its map positions."""
        depth, order = self._given.depth, np.argsort(self._given.depth, kind="stable")
        steps, aside = np.diff(depth[order]), np.abs(np.diff(self._plan.track[order]))
        if not self._plan.deviated or (aside > steps + SLACK).any():
            return depth
        dropped = np.empty(depth.size)
        drops = np.sqrt(np.maximum(steps**2 - aside**2, 0))
        dropped[order] = depth.min() + np.append(0, np.cumsum(drops))
        if (depth - dropped).max() < SLACK:
            return depth if self._given.is_vertical else dropped
        usual, other = (depth, dropped) if self._given.is_vertical else (dropped, depth)
        times, one, two = (
            self._given.times(depth),
            (usual - self._source, offset),
            (other - self._source, offset),
        )
        chosen = other if explains_better(two, one, times) else usual
        if chosen is other or not (self._given.is_vertical or explains_better(one, two, times)):
            doubt(
                f"The hole is deviated, and its depths were taken as "
                f"{'vertical' if chosen is depth else 'measured along it'}, which matters by "
                f"{(depth - dropped).max():.0f} m at its foot. A deviation survey would settle it.",
                "assumed",
            )
        return chosen

    def _possible(self, offset: Floats, below: Floats) -> Floats:
        """Rescale offsets that no wave could have crossed in time, or refuse them."""
        reach, picked = FASTEST * self._given.picks, self._given.picks > 0

        def too_far(aside: Floats) -> bool:
            return bool(np.mean((np.hypot(aside, below) > reach)[picked]) > 0.1)

        if not picked.any() or not too_far(offset) or too_far(0 * offset):
            return offset
        trials = [offset / 10**k for k in range(1, 5) if not too_far(offset / 10**k)]
        misses = [misfit(below, trial, self._given.picks) for trial in trials]
        if "offset" in self._given.stated or not np.isfinite(misses).any():
            raise InputError(
                f"No wave could cross an offset of {offset.max():g} m by the first breaks. "
                "Check the unit of the offset and of the picks, or state the offset."
            )
        best: Floats = trials[int(np.argmin(misses))]
        doubt(
            f"No wave could cross an offset of {offset.max():g} m by the first breaks, so it was "
            f"taken to carry a scalar, and {best.max():g} m was used. State the offset to be sure."
        )
        return best


def depth_unit(gather: Gather) -> UnitLike:
    """Give the unit in which a gather's depths came."""
    names = ("depth", "receiver_elevation", "offset")
    return next(gather.headers[name].units for name in names if name in gather.headers)
