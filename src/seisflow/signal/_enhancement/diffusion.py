"""Smoothing along reflections, and not across faults."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import AnyTraces, node
from seisflow.signal._fourier import quadrature
from seisflow.signal._running import local_mean
from seisflow.signal._signals import Samples, axis_kind, interval_of, refilled
from seisflow.signal._sinc import interpolate_samples
from seisflow.signal._windowed import trace_blocks
from seisflow.units import RATIO, QuantityLike, RatioLike, to_si_scalar

__all__ = ["diffuse"]

_USUAL_SAMPLES = 31
_AROUND = 7
"""How many neighbouring pairs of traces give the dip, and the usual difference."""
_RATE = 0.25


@node
def diffuse(
    traces: AnyTraces,
    *,
    iterations: int = 6,
    threshold: RatioLike = 1.5,
    length: QuantityLike | None = None,
) -> AnyTraces:
    """Smooth a stack along its reflections, while keeping faults and other edges sharp.

    Amplitude flows between neighbouring traces along the local dip (Fehmers and Höcker, 2003).
    The flow is scaled by `1 / (1 + (d / (threshold d₀))⁴)`, where d is the mean square difference
    of the two traces and d₀ that of the pairs around them, so it stops at an edge (Perona and
    Malik, 1990). Relative amplitudes are kept, but for their averaging over a few traces.

    Parameters
    ----------
    traces
        A volume, or a gather of evenly spaced traces in order.
    iterations
        The smoothing has a standard deviation of √(iterations / 2) traces. A ``halo`` of ten lines
        more than this makes `sf.survey.map_segy` exact.
    threshold
        Lower values keep fainter edges, and more noise.
    length
        Of the window in which dips and differences are measured. By default 31 samples.

    Returns
    -------
    Gather or Volume
        The smoothed traces. Nothing flows to or from a mute, a gap or a dead trace.

    Notes
    -----
    A dip of more than half a period from trace to trace is misread. A fault that moves the
    reflections by a whole period is hard to see, and may be smoothed over.

    Examples
    --------
    >>> faulted = np.sin(0.5 * np.arange(100) + 2.0 * (np.arange(30)[:, None] > 14))
    >>> smooth = sf.signal.diffuse(sf.Gather(faulted, dt="4 ms"))
    >>> bool(abs(smooth.samples - faulted).max() < 0.05)
    True
    """
    steps = check_count(iterations, "iterations")
    limit, width = to_si_scalar(threshold, RATIO.positive, "threshold"), float(_USUAL_SAMPLES)
    if steps > 1000:
        raise InputError(f"iterations={steps} would leave nothing but the mean. Use under 1000.")
    if length is not None:
        width = to_si_scalar(length, axis_kind(traces).positive, "length") / interval_of(traces)
        if width < 5:
            raise InputError(f"length={length!r} holds under 5 samples. Use a longer window.")
    usable, width = traces.usable, min(width, traces.samples.shape[-1])
    known = np.where(usable, traces.samples, 0)
    exponent = np.frexp(np.abs(known).max(initial=0))[1]
    values = np.ldexp(known, -exponent).astype(np.float32)
    # Each block is a set of whole lines along one axis, and a view of the values.
    blocks = []
    for axis in range(values.ndim - 1):
        whole = np.s_[:] if values.ndim == 3 else np.s_[None]
        lines, marks = np.moveaxis(values, axis, -2)[whole], np.moveaxis(usable, axis, -2)[whole]
        if lines.shape[1] > 1 and lines.shape[2] > 1:
            for rows in trace_blocks(len(lines), lines[0].size):
                blocks.append(_Flow(lines[rows], marks[rows], width, limit))
    for _ in range(steps):
        for block in blocks:
            block.step()
    smooth = np.ldexp(values.astype(traces.samples.dtype), exponent)
    return refilled(traces, np.where(usable, smooth, traces.samples))


class _Flow:
    """The flow between neighbours along some lines, shaped line x trace x time."""

    def __init__(
        self, values: Samples, usable: NDArray[np.bool_], width: float, threshold: float
    ) -> None:
        self.values, self.usable, self.width = values, usable, width
        analytic = values - 1j * quadrature(values)
        across = self._mean(analytic[:, 1:] * analytic[:, :-1].conj())
        down = analytic[..., 1:] * analytic[..., :-1].conj()
        down = self._mean(np.pad(down[:, 1:] + down[:, :-1], [(0, 0), (0, 0), (0, 1)]))
        # The turn of phase from trace to trace, over that from sample to sample, is the dip. The
        # median leaves out the pair that straddles a fault.
        self.dips = _median_along(-np.angle(across) / np.maximum(np.angle(down), 0.02))
        np.clip(self.dips, -width / 2, width / 2, out=self.dips)
        usual = _median_along(self._mean(self._towards(1) ** 2))
        self.limit = threshold * usual + 0.005 * np.abs(down) + 1e-30

    def step(self) -> None:
        """Let the values flow once."""
        onward, back = self._towards(1), self._towards(-1)
        rate = _RATE / (1 + np.minimum(self._mean(onward**2) / self.limit, 1e4) ** 4)
        self.values[:, :-1] += rate * onward
        self.values[:, 1:] += rate * back

    def _towards(self, side: int) -> Samples:
        """Give how far the next trace, or the last, lies above each along the dip."""
        own, other = (slice(None, -1), slice(1, None))[::side]
        count = self.values.shape[-1]
        positions = np.arange(count) + side * self.dips
        nearest = np.clip(np.rint(positions), 0, count - 1).astype(np.intp)
        known = self.usable[:, own] & np.take_along_axis(self.usable[:, other], nearest, -1)
        difference = interpolate_samples(self.values[:, other], positions, np.nan)
        difference -= self.values[:, own]
        return np.where(known & np.isfinite(difference), difference, 0)

    def _mean(self, values: Samples) -> Samples:
        return local_mean(values, self.width)


def _median_along(values: Samples) -> Samples:
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, size=(1, _AROUND, 1), mode="mirror"))
