"""What production would do to a well's logs and its seismic, and whether that could be seen."""

from seisflow.timelapse._feasibility._monitor import Reservoir, monitor_well, stretch
from seisflow.timelapse._feasibility._study import Feasibility, SeismicChange, feasibility
from seisflow.timelapse._feasibility._sweep import Sweep, sweep

__all__ = [
    "Feasibility",
    "Reservoir",
    "SeismicChange",
    "Sweep",
    "feasibility",
    "monitor_well",
    "stretch",
    "sweep",
]
