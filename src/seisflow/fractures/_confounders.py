"""How much of the anisotropy in a supergather its reflection times could explain.

Dip, and anisotropy in the overburden, change the slowness of a reflection with azimuth. That
changes the true angle of incidence at a given offset, and so passes for a change of gradient. And
wherever amplitudes were read off the event, they dim with its delay.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.fractures._avoa_solver import Settings, Solved, solve
from seisflow.fractures._harmonics import Surface
from seisflow.prestack import follow_reflection
from seisflow.prestack._geometry import Indices
from seisflow.prestack._supergathers import taken
from seisflow.records import Flag, Gather
from seisflow.signal._lags import dominant_period
from seisflow.units import TIME, Floats, to_si

__all__: list[str] = []

_MOST_DIMMING = 0.05


class Timing(NamedTuple):
    """For each trace, the time of the event, and the share of its amplitude that was missed."""

    times: Floats
    dimming: Floats

    @property
    def flags(self) -> tuple[Flag, ...]:
        """Say whether amplitudes were read off the event."""
        if not np.nanmedian(self.dimming) > _MOST_DIMMING:
            return ()
        text = (
            "the amplitudes were read off the reflection, as under statics or relief: "
            "call sf.prestack.follow_reflection before extract_amplitudes"
        )
        return (Flag(text, "misfit"),)


def timing_of(gather: Gather) -> Timing | None:
    """Find the event on the traces, unless they do not say where their amplitudes were read."""
    if "reflection_time" not in gather.headers:
        return None
    read = to_si(gather.headers["reflection_time"], TIME)
    if "reflection_match" in gather.headers:
        return Timing(read, 0 * read)
    first, last = to_si(gather.times, TIME)[[0, -1]]
    if not ((read > first) & (read < last) & gather.live).any():
        return None
    period = dominant_period(gather.samples) * gather.dt_seconds
    times = to_si(follow_reflection(gather).headers["reflection_time"], TIME)
    # A pulse falls from its peak as a cosine of about 1.2 times its dominant frequency does.
    return Timing(times, 1 - np.cos(np.minimum(2.4 * np.abs(times - read) / period, 0.5) * np.pi))


def confounded(
    solved: Solved,
    timing: Timing,
    members: Indices,
    traces: Sequence[Floats],
    stations: Sequence[Indices],
) -> NDArray[np.bool_]:
    """Mark the significant fits of which timing could explain half or more.

    `traces` are the amplitudes, angles and azimuths, shaped as `members` and `stations` are.
    """
    surface = Surface(*solved[:3])
    marks = np.asarray(surface.p_value() < 0.2)
    if not marks.any():
        return marks
    amplitudes, angles, azimuths = (values[marks] for values in traces)
    times, dimming = (taken(values, members[marks]) for values in timing)

    def swing(values: Floats) -> Floats:
        """Give the least swing of the slope with azimuth that the values surely have."""
        if not np.nan_to_num(values).any():
            return np.zeros(len(values))
        settings = Settings(None, "isotropic", robust=False, ideal=True)
        fit = solve(values, angles, azimuths, settings, [labels[marks] for labels in stations])
        value, error = Surface(*fit[:3]).slope(mean=0, swing=2)
        return np.fmax(value - 2 * error, 0)

    # Time swings by half as much as slowness squared does, and sin²θ by twice as much.
    relative = times / np.fmax(np.fmin.reduce(times, axis=-1, keepdims=True), 1e-3)
    false = 4 * np.abs(solved.coefficients[marks, 1]) * swing(relative) + swing(
        amplitudes * dimming
    )
    marks[marks.copy()] = false > 0.5 * surface.slope(mean=0, swing=2).value[marks]
    return marks
