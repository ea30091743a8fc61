"""The running median across traces."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import Gather, node
from seisflow.signal._running import median_across
from seisflow.signal._signals import Samples, refilled, unit_peak

__all__ = ["median_filter"]


@node
def median_filter(gather: Gather, *, traces: int = 11) -> Gather:
    """Keep what lines up across traces, by the median of each trace and its neighbours.

    Dead traces are skipped and returned as they were. Gaps and mutes are ignored, and stay.
    Near the ends, Tukey's (1977) rule keeps the full rejection without bending a linear
    trend.

    Parameters
    ----------
    gather
        Traces in the order of their positions, with the wanted event flattened.
    traces
        How many live traces make a window; odd.

    Returns
    -------
    Gather
        The filtered traces.

    Examples
    --------
    >>> gather = sf.Gather([[1.0], [1.0], [9.0], [1.0], [1.0]], dt="2 ms")
    >>> sf.signal.median_filter(gather, traces=3).samples.ravel().tolist()
    [1.0, 1.0, 1.0, 1.0, 1.0]
    """
    count = check_count(traces, "traces", odd=True)
    live = gather.live
    if count > np.count_nonzero(live) > 0:
        raise InputError(
            f"traces={count} is more than the {np.count_nonzero(live)} live traces of the gather. "
            "Use a shorter window."
        )
    marks = gather.muted
    filtered = median_across(_without_mutes(gather.samples, marks), count, live)
    return refilled(gather, np.where(marks, 0, filtered) if marks.any() else filtered)


def _without_mutes(samples: Samples, marks: NDArray[np.bool_]) -> Samples:
    """Make gaps of the mutes, but not of the zeros into which a model without noise fades.

    Those are true silence, and must outvote an event that only a few traces hold.
    """
    from scipy.ndimage import maximum_filter1d

    if not marks.any():
        return samples
    edges = maximum_filter1d(marks, 17) & (np.abs(unit_peak(samples)) > 1e-6)
    return np.where(marks & edges.any(axis=-1, keepdims=True), np.nan, samples)
