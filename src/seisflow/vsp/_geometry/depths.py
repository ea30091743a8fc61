"""The depths of the receivers, from whichever header holds them."""

from functools import cached_property

import numpy as np

from seisflow.errors import InputError, NotFoundError
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, Well
from seisflow.signal._arrivals import centred, detect_arrivals
from seisflow.signal._lags import dominant_period
from seisflow.signal._robust import solve_line
from seisflow.units import LENGTH, TIME, Floats, from_si, to_si
from seisflow.vsp._moveout import FASTEST
from seisflow.vsp._shots import map_position, shots

SLACK = 2.0
"""Metres by which headers may differ through rounding."""
HIGHEST_RIG = 60.0
_ELEVATION_BYTE = 41


class Depths:
    """A gather's depths, with the headers and arrival times that the rest of its geometry needs.

    Attributes
    ----------
    stated
        The names of the headers that the user gave, which are never doubted.
    depth, is_vertical
        Of each receiver, and whether that is known to be vertical and not along the hole.
    offset, surface, heights
        The offsets, and the elevations of sources and receivers; None where the headers lack them
        or hold something else in their place.
    """

    def __init__(
        self, gather: Gather, well: Well | None, stated: frozenset[str], *, keep_depth: bool
    ) -> None:
        self.gather, self.well, self.stated = gather, well, stated
        self.offset, self.surface = self.header("offset"), self.header("source_elevation")
        self.heights, self.is_vertical = self.header("receiver_elevation"), False
        names = ("depth", "vertical_depth", "source_depth", "offset")
        self.located = well is None and all(name in gather.headers for name in names)
        if self.located:
            self.depth = stated_depths(gather)
        else:
            self.depth = self._read_depth(keep_depth)
            self._sort_out_offset_header()

    def header(self, name: str) -> Floats | None:
        """Give a header in metres, or None."""
        headers = self.gather.headers
        return to_si(headers[name], LENGTH, name) if name in headers else None

    @cached_property
    def picks(self) -> Floats:
        """The first breaks in seconds, NaN where there are none."""
        if "first_break" not in self.gather.headers:
            return np.full(len(self.gather), np.nan)
        picks = to_si(self.gather.headers["first_break"], TIME)
        return np.where(self.gather.live, picks, np.nan)

    def times(self, along: Floats) -> Floats:
        """Give the picks, or else the arrivals to within a cycle, of the shot with most levels."""
        gather, times = self.gather, np.full(len(self.gather), np.nan)
        rows = max(shots(gather.with_headers(depth=from_si(along, LENGTH))), key=len)
        rows = rows[gather.live[rows]]
        times[rows] = self.picks[rows]
        if np.isnan(times).all() and rows.size > 4:
            rows = rows[np.argsort(along[rows], kind="stable")]
            traces = centred(gather.samples[rows])
            found = detect_arrivals(traces, along[rows], dominant_period(traces))
            times[rows] = to_si(gather.start, TIME) + found * gather.dt_seconds
        return times

    def _rises(self, values: Floats) -> bool | None:
        """Tell whether arrivals get earlier as some values grow; None if they do not say."""
        line = solve_line(values, self.times(values), robust=True, least_noise=1e-3)
        slope, error = line.coefficients[1], line.errors[1]
        return bool(slope < 0) if abs(slope) > max(4 * error, 0.3 / FASTEST) else None

    def _read_depth(self, keep: bool) -> Floats:
        gather, depth = self.gather, self.header("depth")
        lone = depth is not None and np.ptp(depth) == 0
        if depth is not None and not (lone and self.heights is not None and np.ptp(self.heights)):
            field = gather.file_header and gather.file_header.positions.get("depth")
            if self.heights is None and field and field.byte == _ELEVATION_BYTE:
                stored = depth * np.sign(field.scale or 1)
                if (stored < 0).any() and (keep or (depth >= 0).all()):
                    self.heights, self.is_vertical = stored, True
                elif not keep and self.surface is not None:
                    return self._depth_from_elevations(stored)
            return stated_depths(gather)
        if self.heights is not None and (np.ptp(self.heights) > 0 or len(shots(gather)) > 1):
            return checked_depths(self._depth_from_elevations(self.heights), gather)
        if depth is None and self.offset is not None and np.ptp(self.offset) > 0:
            doubt(
                "There is no depth, and byte 41 does not vary, so depths were read from the "
                "offsets in byte 37. Name the header of the depths if that is wrong.",
                "assumed",
            )
            depth, self.offset = np.abs(self.offset), None
            return depth
        raise NotFoundError(
            "The gather has no depth header. Read it with headers={'depth': byte}, often byte 41 "
            "or 37, or add it with gather.with_headers(depth=...)."
        )

    def _depth_from_elevations(self, stored: Floats) -> Floats:
        """Read byte 41, which may hold elevations, or depths of either sign below the rig."""
        surface = 0.0 if self.surface is None else float(np.median(self.surface))
        rises = self._rises(stored) if (stored > 0).any() else True
        if not ((stored < surface).all() or are_elevations(stored) if rises is None else rises):
            self.heights = None
            return stored
        if self.surface is None and (stored > 0).any():
            heights = (self.header(name) for name in ("receiver_datum", "source_datum"))
            datum = next((height for height in heights if height is not None), None)
            if datum is None and not are_elevations(stored):
                raise InputError(
                    "The receivers have elevations above sea level, but the source has none. "
                    "Give it one, as the header source_elevation, or give depths."
                )
            surface = 0.0 if datum is None else float(np.median(datum))
        self.heights, self.is_vertical = stored, True
        if self.well is not None:
            # A well's depths start at its rig.
            rig = self.well.rig_elevation
            known = rig is not None and self.surface is not None
            surface = float(to_si(rig, LENGTH)) if known and rig is not None else surface
        return surface - stored

    def _sort_out_offset_header(self) -> None:
        """Recognise a depth along the hole, or a slant distance, in the place of the offset."""
        if self.offset is None or "offset" in self.stated:
            return
        stored, depth = np.abs(self.offset), self.depth
        if not stored.any() or np.ptp(depth) == 0 or np.ptp(stored) == 0:
            return
        order = np.argsort(depth)
        excess, slant = (stored - depth)[order], np.sqrt(np.maximum(stored**2 - depth**2, 0))
        if np.allclose(stored, depth, atol=1.0):
            self.offset = None
            if map_position(self.gather, "source") is None:
                doubt(
                    "The offset header repeats the depths, so the source was put at the well.",
                    "assumed",
                )
        elif depth.size < 5 or excess.min() < -SLACK:
            return
        elif np.ptp(np.hypot(np.median(slant), depth) - stored) < SLACK < np.ptp(excess):
            self.offset = np.full(depth.size, np.median(slant))
            doubt(
                f"The offset header holds the slant distance to a source {self.offset[0]:.0f} m "
                "from the well, and was read so.",
                "assumed",
            )
        elif np.diff(excess).min() > -SLACK and excess[0] < HIGHEST_RIG + 0.1 * depth.min():
            self.offset = None
            if self.is_vertical:
                self.depth, self.is_vertical = stored, False
            doubt(
                "The offset header follows the depths, so it was taken for depth along the hole.",
                "assumed",
            )

    def latest(self) -> Floats:
        """Give the time by which each first break has arrived."""
        return np.where(self.picks > 0, self.picks, to_si(self.gather.times, TIME)[-1])


def doubt(text: str, code: str = "inconsistent") -> None:
    """Warn of an assumption, or of headers that disagree."""
    warn(Flag(text, code))


def stated_depths(gather: Gather) -> Floats:
    """Give the ``depth`` header in metres, positive down."""
    depths = checked_depths(to_si(gather.headers["depth"], LENGTH), gather)
    if are_elevations(depths):
        warn("The depths are negative, so they were taken as elevations and their sign changed.")
        return -depths
    return depths


def are_elevations(depths: Floats) -> bool:
    """Tell whether most of some depths are negative."""
    return bool(2 * np.count_nonzero(depths < 0) > np.count_nonzero(depths))


def checked_depths(depths: Floats, gather: Gather) -> Floats:
    """Refuse depths that are missing, or all the same for a single shot."""
    if not np.isfinite(depths).all():
        raise InputError("Some traces have no depth. Drop them, or correct the depth header.")
    if len(gather) > 1 and np.ptp(depths) == 0 and len(shots(gather)) == 1:
        raise InputError(
            f"Every trace has a depth of {depths[0]:g} m. Read the depth from another header "
            "byte, often 41 or 37."
        )
    return depths
