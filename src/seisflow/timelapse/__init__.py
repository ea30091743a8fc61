"""Cross-equalisation, repeatability and time shifts between repeated surveys."""

from seisflow.timelapse._equalisation import cross_equalise
from seisflow.timelapse._feasibility import (
    Feasibility,
    Reservoir,
    SeismicChange,
    Sweep,
    feasibility,
    monitor_well,
    stretch,
    sweep,
)
from seisflow.timelapse._maps import amplitude_change, delay, vpvs_change
from seisflow.timelapse._mismatch import Mismatch, mismatch
from seisflow.timelapse._repeatability import difference, nrms, predictability, sliding_nrms
from seisflow.timelapse._time_shifts import (
    TimeShifts,
    align,
    measure_shifts,
    time_shifts,
    time_strain,
)

__all__ = [
    "Feasibility",
    "Mismatch",
    "Reservoir",
    "SeismicChange",
    "Sweep",
    "TimeShifts",
    "align",
    "amplitude_change",
    "cross_equalise",
    "delay",
    "difference",
    "feasibility",
    "measure_shifts",
    "mismatch",
    "monitor_well",
    "nrms",
    "predictability",
    "sliding_nrms",
    "stretch",
    "sweep",
    "time_shifts",
    "time_strain",
    "vpvs_change",
]
