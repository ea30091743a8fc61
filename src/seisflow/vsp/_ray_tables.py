"""Rays from each trace's source to its receiver, by way of every depth."""

from typing import NamedTuple

import numpy as np

from seisflow.errors import InputError, NotFoundError
from seisflow.records import Gather, Layers
from seisflow.signal._running import known_median
from seisflow.units import TIME, Floats, to_si
from seisflow.vsp._geometry import placement
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._shots import shots
from seisflow.waves._two_point import LEGS, Earth, Paths, as_earth, trace, two_way_time

REFLECTIONS = {"PP": "up_p", "PS": "up_s"}
"""The modes of a P source, and the wavefield that holds each."""
MODES = {**REFLECTIONS, "SS": "up_ss"}
_LEGS = {**LEGS, "up_ss": "SS"}


class RayTable(NamedTuple):
    """Rays in SI units, shaped trace x depth of scattering, and NaN where there is none.

    Angles are from the vertical line, and `distance` runs from the receiver toward the source.
    """

    time: Floats
    arrival: Floats
    incidence: Floats
    distance: Floats
    spreading: Floats
    absorption: Floats


class Geometry:
    """A gather's sources and receivers in a layered earth; `wave` is what the source makes.

    Where there are picks, each trace's times are moved so that its direct ray meets its pick. That
    removes source statics, and most of the effect of a wrong overburden.
    """

    def __init__(self, gather: Gather, layers: Layers, wave: str = "P") -> None:
        place, self.earth = placement(gather), as_earth(layers)
        if "offset" not in gather.headers and not place.offset.any():
            raise NotFoundError(
                "The gather has no offset header. Add the distance from the well to the source "
                "with gather.with_headers(offset=...)."
            )
        self.levels, self.offsets, self.sources = place.vertical, place.offset, place.source
        if not ((self.levels > self.sources) & np.isfinite(self.offsets)).all():
            raise InputError(
                "Every receiver must lie below its source, at a known offset. Check the depth, "
                "offset and source_depth headers, or drop those traces."
            )
        self.times, self.dt = to_si(gather.times, TIME), gather.dt_seconds
        self.statics = np.zeros(len(gather))
        self.direct = self._rays(2 * wave, self.levels[:, None])
        if "first_break" in gather.headers:
            late = first_breaks(gather, least=0) - self.direct.time[:, 0]
            for rows in shots(gather):
                late[rows] = np.where(np.isnan(late[rows]), known_median(late[rows]), late[rows])
            self.statics = np.nan_to_num(late)

    def last_time(self, legs: str, heard: str) -> float:
        """Give a two-way time, in `legs`, below which no reflection of mode `heard` is recorded."""
        unheard = two_way_time(self.earth, heard[1], self.levels.max(keepdims=True))
        above = two_way_time(self.earth, heard[0], np.maximum(self.sources, 0).max(keepdims=True))
        deepest = depths_at(
            self.earth, heard, self.times[-1] - self.statics.min() + unheard + above
        )
        return float(two_way_time(self.earth, legs, deepest)[0])

    def scattered(
        self, wave: str, depths: Floats | None = None, step: float | None = None
    ) -> RayTable:
        """Trace a wave scattered at some depths: by default all, a `step` of time apart."""
        legs = _LEGS[wave]
        if depths is None:
            depths = self._everywhere(wave, step or 2 * self.dt)
        levels, sources = self.levels[:, None], self.sources[:, None]
        exists = (depths >= sources) & (depths < levels) if wave == "down_s" else depths >= levels
        return self._rays(legs, np.where(exists, depths, np.nan))

    def at_each_sample(self, rays: RayTable, values: Floats) -> Floats:
        """Give a property of the ray that arrives at each sample; of several, the first."""
        result = np.zeros((len(values), self.times.size))
        for row, (times, known) in enumerate(zip(rays.time, values, strict=True)):
            first = times >= np.fmax.accumulate(times)
            if first.any():
                result[row] = np.interp(self.times, times[first], known[first])
        return result

    def _everywhere(self, wave: str, step: float) -> Floats:
        legs = _LEGS[wave]
        if wave != "down_s":
            return depths_at(
                self.earth, legs, np.arange(0, self.last_time(legs, legs) + step, step)
            )
        # Conversions are listed from the bottom up, which is their order of arrival.
        deepest = two_way_time(self.earth, "S", self.levels.max(keepdims=True))[0]
        return depths_at(self.earth, "S", np.arange(0, deepest, 1.5 * step))[::-1]

    def _rays(self, legs: str, turns: Floats) -> RayTable:
        exists = np.isfinite(turns)
        row = np.nonzero(exists)[0]
        paths = Paths(legs, self.sources[row], turns[exists], self.levels[row])
        rays = trace(self.earth, paths, self.offsets[row, None], merge=True)
        p = rays.ray_parameter[:, 0]

        def angle(wave: str, layer: np.typing.NDArray[np.intp]) -> Floats:
            return np.asarray(np.arcsin(np.minimum(p / self.earth.slowness(wave)[layer], 1)))

        table = np.full((len(RayTable._fields), *turns.shape), np.nan)
        table[:, exists] = [
            rays.time[:, 0] + self.statics[row],
            angle(legs[1], self.earth.layer(paths.end)),
            angle(legs[0], self.earth.layer(paths.turn)),
            self.offsets[row] - rays.turn_offset[:, 0],
            np.ravel(rays.spreading),
            rays.absorption[:, 0],
        ]
        return RayTable(*table)


def depths_at(earth: Earth, legs: str, times: Floats) -> Floats:
    """Give the depths that have some vertical times, summed over waves such as "PS"."""
    reach = max(times.max(), 1.0) * np.max(earth.medium.vp)
    knots = np.union1d(earth.interfaces[earth.interfaces > 0], [0.0, reach])
    return np.asarray(np.interp(times, two_way_time(earth, legs, knots), knots))
