"""From raw traces to their first arrivals and the period of those."""

import numpy as np

from seisflow.signal._arrivals.crosstalk import without_crosstalk
from seisflow.signal._arrivals.detection import detect_arrivals
from seisflow.signal._arrivals.pulses import centred, period_near
from seisflow.signal._lags import dominant_period
from seisflow.signal._signals import Samples
from seisflow.units import Floats


def find_arrivals(
    samples: Samples,
    positions: Floats,
    *,
    shot: float = 0.0,
    soonest: float = 0.0,
    weak: bool = True,
) -> tuple[Floats, float, Floats]:
    """Give live traces scaled and free of crosstalk, the period of the arrivals, and the arrivals.

    The traces are in order of rising `positions`. The source fires at the sample `shot`, and no
    wave could reach the middle trace in fewer than `soonest` samples. Without `weak`, a faint
    event ahead of a strong one is passed over.
    """
    traces = centred(samples)
    period = dominant_period(traces)
    if np.ptp(positions) > 0:
        cleaned = without_crosstalk(traces, period, shot + max(soonest, period))
        if cleaned is not traces:
            traces = centred(cleaned)
            period = dominant_period(traces)
    arrivals = detect_arrivals(traces, positions, period, weak=weak)
    if (own := period_near(traces, arrivals, period)) != period:
        arrivals = detect_arrivals(traces, positions, own, weak=weak)
    return traces, own, arrivals
