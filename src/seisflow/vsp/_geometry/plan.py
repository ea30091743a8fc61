"""The sources and receivers seen from above: offsets, azimuths and the track of the hole."""

import numpy as np

from seisflow.records import Well
from seisflow.units import ANGLE, LENGTH, Floats, from_si, to_si
from seisflow.vsp._geometry.depths import SLACK, Depths, doubt
from seisflow.vsp._moveout import FASTEST, explains_better
from seisflow.vsp._shots import Points, map_position, shots


class Plan:
    """What the offset header, the coordinates and a survey say together.

    Attributes
    ----------
    offset, azimuth
        From each receiver to its source; and the direction back, if that is worked out here.
    track, deviated
        Each receiver's place from the wellhead, and whether any lies off it.
    vertical
        The vertical depths, if a survey gave them.
    """

    def __init__(self, given: Depths) -> None:
        self._given, self.deviated = given, False
        self.azimuth: Floats | None = None
        self.vertical: Floats | None = None
        self.track: Points = np.zeros(len(given.gather), complex)
        self.offset: Floats = (
            np.abs(to_si(given.gather.headers["offset"], LENGTH))
            if given.located
            else self._read_offset()
        )

    def _read_offset(self) -> Floats:
        count = len(self._given.gather)
        source, receiver = (map_position(self._given.gather, end) for end in ("source", "receiver"))
        stated = (
            np.zeros(count)
            if self._given.offset is None
            else _one_scale(np.abs(self._given.offset), self._given.depth)
        )
        if self._given.offset is not None and not np.allclose(
            stated, np.abs(self._given.offset), equal_nan=True
        ):
            doubt(
                "Some offsets differ from the others by a power of ten, as when the scalar of byte "
                f"69 is applied to byte 37, and were rescaled to {np.median(stated):g} m."
            )
        head = None if receiver is None else receiver[self._given.depth.argmin()]
        if self._given.well is not None and self._given.well.deviation is not None:
            head, receiver = self._follow_survey(self._given.well, receiver)
        elif self._given.well is not None and receiver is None:
            head = _wellhead(self._given.well)
        if source is not None and head is None and np.abs(source).max() < 20_000:
            head = 0j  # Local coordinates, whose origin is the wellhead.
        if receiver is not None:
            self.track = np.asarray(receiver - (head or 0j))
        self.deviated = bool(np.abs(self.track).max() > SLACK)
        mapped = None if source is None or head is None else source - head
        if (
            mapped is None
            or "offset" in self._given.stated
            or np.abs(mapped).max() < SLACK < stated.max()
        ):
            return self._offset_without_map(stated, mapped)
        rays = self.track - mapped
        slack = SLACK + 0.05 * stated
        misses = np.minimum(np.abs(np.abs(rays) - stated), np.abs(np.abs(mapped) - stated))
        offset: Floats = np.abs(rays)
        if stated.any() and (misses > slack).any():
            worst, reach = int(np.argmax(misses - slack)), FASTEST * self._given.latest()
            coordinates = (offset < reach).all() and (
                self.deviated
                or (stated > reach).any()
                or explains_better(
                    (self._given.depth, offset), (self._given.depth, stated), self._given.picks
                )
            )
            used = "coordinates were" if coordinates else "header was"
            doubt(
                f"The offset header says {stated[worst]:.0f} m where the coordinates say "
                f"{offset[worst]:.0f} m, and the {used} used. Check their units and scalars, "
                "or state the offset."
            )
            if not coordinates:
                return stated
        elif stated.any() and not self.deviated:
            offset = stated
        if "azimuth" not in self._given.gather.headers or self.deviated:
            self.azimuth = np.arctan2(rays.real, rays.imag)
        return offset

    def _offset_without_map(self, stated: Floats, mapped: Points | None) -> Floats:
        """Place the source by its distance from the wellhead, and any direction that is known."""
        if not self.deviated:
            return stated
        each = all(np.ptp(stated[rows]) > SLACK for rows in shots(self._given.gather))
        if each and "offset" not in self._given.stated:
            return stated
        if mapped is not None and np.abs(mapped).min() > SLACK:
            toward = mapped / np.abs(mapped)
        elif "azimuth" in self._given.gather.headers:
            toward = -1j * np.exp(-1j * to_si(self._given.gather.headers["azimuth"], ANGLE))
        else:
            if stated.max() > SLACK:
                doubt(
                    "The hole is deviated and the direction of the source is not known, so it was "
                    "put square to the hole. Give an azimuth header, or the source's coordinates.",
                    "assumed",
                )
            return np.asarray(np.hypot(stated, np.abs(self.track)))
        rays = self.track - stated * toward
        self.azimuth = np.arctan2(rays.real, rays.imag)
        return np.asarray(np.abs(rays))

    def _follow_survey(self, well: Well, mapped: Points | None) -> tuple[complex | None, Points]:
        """Place the receivers by a survey; give the wellhead on the map, if known, and them."""

        def traced(measured: Floats) -> tuple[Points, Floats]:
            path = well.deviation.path(from_si(measured, LENGTH))  # type: ignore[union-attr]
            east, north, down = (to_si(x, LENGTH) for x in (path.east, path.north, path.down))
            return east + 1j * north, down

        def miss(track: Points) -> float:
            apart = np.asarray(mapped) - track
            return float(np.abs(apart - apart.mean()).max())

        track, self.vertical = traced(self._given.depth)
        head = _wellhead(well)
        if mapped is not None and np.abs(mapped - mapped[0]).max() > SLACK:
            along = well.depth_as(
                "measured_depth", from_si(self._given.depth, LENGTH), given_in="vertical_depth"
            )
            measured = to_si(along, LENGTH)
            if np.isfinite(measured).all() and miss(traced(measured)[0]) < miss(track) / 2:
                self._given.depth, (track, self.vertical) = measured, traced(measured)
            if miss(track) > 5 * SLACK + 0.05 * np.abs(track).max():
                doubt(
                    f"The receivers' coordinates lie up to {miss(track):.0f} m from the survey, "
                    "which was used. Check that it is this well's, and its north."
                )
            head = complex(np.mean(mapped - track))
        elif mapped is not None:
            head = complex(mapped[0])
        return head, track + (head or 0j)


def _wellhead(well: Well) -> complex | None:
    if well.easting is None or well.northing is None:
        return None
    return complex(float(to_si(well.easting, LENGTH)), float(to_si(well.northing, LENGTH)))


def _one_scale(offsets: Floats, depths: Floats) -> Floats:
    """Undo the powers of ten that set some offsets of a single source apart from the others."""
    if not (offsets > 0).all() or (offsets.max() < 50_000 and np.unique(depths).size < depths.size):
        return offsets
    powers = 10 ** np.rint(np.log10(offsets / offsets.min()))
    scaled = offsets / powers
    return scaled if scaled.max() < 1.5 * scaled.min() else offsets
