"""First arrivals on plain traces that lie in order along a well or a line; times are in samples.

`find_arrivals` finds the right event to within a cycle. A `Track` then aligns each pulse with its
neighbours', tells what kind of pulse it is, and picks its onset or one of its lobes.
"""

from seisflow.signal._arrivals.detection import detect_arrivals, trend
from seisflow.signal._arrivals.lobes import CYCLE, LAGS, summits, tangent_foot
from seisflow.signal._arrivals.pulses import (
    NEIGHBOURS,
    centred,
    flat_top,
    likeness,
    period_near,
    pilots,
    unit_length,
    upright,
)
from seisflow.signal._arrivals.search import find_arrivals
from seisflow.signal._arrivals.tracking import Track

__all__ = [
    "CYCLE",
    "LAGS",
    "NEIGHBOURS",
    "Track",
    "centred",
    "detect_arrivals",
    "find_arrivals",
    "flat_top",
    "likeness",
    "period_near",
    "pilots",
    "summits",
    "tangent_foot",
    "trend",
    "unit_length",
    "upright",
]
