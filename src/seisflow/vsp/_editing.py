"""The bad levels of a VSP: mending them for a measurement, and saying what was left out."""

import numpy as np

from seisflow.records import Flag, FrozenMap, Gather
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._arrivals import find_arrivals
from seisflow.units import LENGTH, TIME, Floats, to_si
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._moveout import FASTEST

_MENDABLE = ("spiked", "humming", "biased")
SPOILT, RUN = 1, 2
"""The values of the ``suspect`` header."""


def suspect_levels(gather: Gather) -> tuple[Gather, Floats]:
    """Take out spikes, hum and bias, and mark the levels whose spectra cannot be trusted.

    Timing and polarity are left alone, since picks follow the one and gains the other.
    """
    headers = gather.headers
    if "t_star_spread" in headers or "suspect" in headers:
        # Separation has checked these traces already, and smoothed away the evidence.
        return gather, headers["suspect"].m * 1.0 if "suspect" in headers else np.zeros(len(gather))
    check = check_traces(gather)
    mendable = {name: mask & (name in _MENDABLE) for name, mask in check.defects.items()}
    mending = check.replace(defects=FrozenMap(mendable, "defect"), delay=0 * check.delay)
    suspect = np.zeros(len(gather))
    for run in check.runs:
        if run.differs in ("bandwidth", "ringing"):
            suspect[run.traces] = RUN
    suspect[check.defects["clipped"] | check.defects["noisy"]] = SPOILT
    return edit_traces(gather, check=mending), suspect * gather.live


def suspect_flags(gather: Gather, suspect: Floats, dropped: bool) -> tuple[Flag, ...]:
    """Say which levels are suspect, and whether they could be left out."""
    flags = []
    causes = {
        SPOILT: "are clipped or noisy",
        RUN: "form a run that differs in bandwidth or ringing",
    }
    for kind, cause in causes.items():
        if (rows := np.flatnonzero(suspect == kind)).size:
            where = f"traces {rows[0]} to {rows[-1]}"
            if "depth" in gather.headers:
                depths = to_si(gather.headers["depth"], LENGTH)[rows]
                where = f"{depths.min():.0f} to {depths.max():.0f} m"
            fate = "were left out" if dropped else "too few others remain to leave them out"
            code = "run" if kind == RUN else "left_out" if dropped else "few_data"
            flags.append(Flag(f"{rows.size} levels from {where} {cause}, and {fate}", code))
    return tuple(flags)


def unpicked_flags(gather: Gather) -> tuple[Flag, ...]:
    """Say how many traces are dead or have no pick."""
    lost = np.count_nonzero(np.isnan(first_breaks(gather)))
    text = f"{lost} of {len(gather)} traces are dead or have no pick, and were left out"
    return (Flag(text, "left_out"),) if lost else ()


def without_interference(gather: Gather) -> Gather:
    """Take out spikes and hum, and kill nothing."""
    return edit_traces(gather, check=check_traces(gather, defects=("spiked", "humming")))


def first_arrivals(gather: Gather, positions: Floats) -> tuple[Floats, float, Floats]:
    """Give live traces, in order down the well, free of crosstalk; their period and arrivals."""
    headers, dt, soonest = gather.headers, gather.dt_seconds, 0.0
    if "depth" in headers and "source_depth" not in headers:
        soonest = float(np.nan_to_num(np.median(np.abs(to_si(headers["depth"], LENGTH))))) / FASTEST
    shot = -float(to_si(gather.start, TIME)) / dt
    # What comes faintly ahead of the wave of an S source is a P wave or a tube wave.
    weak = gather.domain != "ss_time"
    return find_arrivals(gather.samples, positions, shot=shot, soonest=soonest / dt, weak=weak)
