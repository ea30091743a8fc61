"""Electrical noise at the time break, which reaches all traces at once."""

import numpy as np

from seisflow.signal._arrivals.detection import FAINTEST, FEWEST
from seisflow.units import Floats


def without_crosstalk(traces: Floats, period: float, latest: float) -> Floats:
    """Take out an event that reaches all traces at once and begins by the sample `latest`.

    The firing pulse leaks into every channel, at any size. It is subtracted if it has one shape,
    which spares an arrival beneath it, and otherwise muted.
    """
    span = _flat_event(traces, period, latest)
    if span is None:
        return traces
    part = traces[:, span]
    shapes = part / (np.linalg.norm(part, axis=1, keepdims=True) + 1e-300)
    signs = np.sign(shapes @ np.linalg.svd(shapes, full_matrices=False)[2][0])
    shape = np.median(shapes * signs[:, None], axis=0)
    cleaned = traces.copy()
    cleaned[:, span] -= np.outer(part @ shape / (shape @ shape + 1e-300), shape)
    if _flat_event(cleaned, period, latest) is not None:
        cleaned[:, span] = 0
    # If nothing else is there, the event was the arrival.
    left = np.abs(cleaned).max(axis=1) > 6 * np.median(np.abs(cleaned), axis=1)
    return (
        cleaned if left.mean() > 0.5 and np.median(np.abs(cleaned).max(axis=1)) > 1e-4 else traces
    )


def _flat_event(traces: Floats, period: float, latest: float) -> slice | None:
    from scipy.ndimage import uniform_filter1d

    if len(traces) < FEWEST or latest < 0:
        return None
    size = np.sqrt(np.maximum(uniform_filter1d(traces**2, max(round(period / 2), 3)), 0))
    floor = np.maximum(np.median(size, axis=1), FAINTEST / 8 * size.max(axis=1))[:, None]
    shared = np.quantile(size / (floor + 1e-300), 0.25, axis=0)
    start = shared[: int(latest) + 1]
    if start.max() < 3:
        return None
    peak = int(start.argmax())
    quiet = np.flatnonzero(shared < 1.2)
    first, last = quiet[quiet < peak].max(initial=0), quiet[quiet > peak].min(initial=shared.size)
    # An arrival that crosses a short array is heard by all at once too, but not at one time.
    crests = size[:, first:last].argmax(axis=1)
    if abs(np.subtract(*(np.median(half) for half in np.array_split(crests, 2)))) > period / 4:
        alike = np.corrcoef(traces[:, first:last] + 1e-200 * np.arange(last - first))
        if np.median(np.abs(alike)) > 0.3 or last - first < period:
            return None
    return slice(first, last)
