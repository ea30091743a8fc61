"""Time shifts between two surveys, their strain, and their removal."""

import numpy as np

from seisflow._kernels import over_blocks
from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.records import AnyTraces, Traces, node
from seisflow.records._frozen import adopt
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import Samples, axis_kind, interval_of, refilled
from seisflow.signal._sinc import interpolate_samples
from seisflow.timelapse._coarse_shifts import coarse_shifts
from seisflow.timelapse._conditioning import balanced, balanced_period, conditioned
from seisflow.timelapse._fine_shifts import laterally_averaged, refined_shifts
from seisflow.timelapse._pairs import check_pair, live_samples
from seisflow.units import FRACTION, Floats, QuantityLike, RatioLike, from_si, to_si, to_si_scalar

__all__ = ["align", "time_shifts", "time_strain"]

_FEWEST_SAMPLES = 8
_SAMPLES_AT_ONCE = 50_000


@node
def time_shifts(
    monitor: AnyTraces,
    *,
    base: AnyTraces,
    max_shift: QuantityLike,
    max_strain: RatioLike = 0.6,
    length: QuantityLike | None = None,
    traces: int = 5,
) -> AnyTraces:
    """Measure how much later each sample of the base arrives in the monitor.

    The shifts u make ``monitor(t + u(t))`` match ``base(t)``. Dynamic warping finds the right
    cycle, and a least-squares fit then finds the fraction of a sample. Differences of gain, however
    they vary, do not matter; a difference of phase reads as a shift, so `cross_equalise` first.
    Through mutes, noise and new reflections the shifts are carried over from either side.

    Parameters
    ----------
    monitor, base
        Gathers or volumes with the same traces and times. Data in depth give shifts in depth.
    max_shift
        The largest shift to look for, either way. It may be several periods.
    max_strain
        The largest change of shift per unit time that the search for the cycle follows.
    length
        The scale over which the strain is smooth. By default the base's dominant period.
    traces
        The width, odd, of the neighbourhood in which shifts that agree within their noise are
        averaged. With 1 no trace is compared with its neighbours.

    Returns
    -------
    Gather or Volume
        On the base's times, with its headers, in the unit of its `dt`. Positive is later. NaN
        where either survey has a dead trace or a gap.

    References
    ----------
    Hale (2013); Rickett et al. (2007).

    Examples
    --------
    >>> base = sf.Gather(sf.signal.ricker("25 Hz", dt="2 ms").samples, dt="2 ms")
    >>> monitor = sf.signal.shift(base, by="3.3 ms")
    >>> shifts = sf.timelapse.time_shifts(monitor, base=base, max_shift="10 ms")
    >>> print(f"{shifts.as_quantity().mean():.1f~P}")
    3.3 ms
    """
    check_pair(monitor=monitor, base=base)
    kind, dt, count = axis_kind(base), interval_of(base), base.samples.shape[-1]
    reach = to_si_scalar(max_shift, kind.positive, "max_shift") / dt
    strain = to_si_scalar(max_strain, FRACTION.positive, "max_strain")
    scale = None if length is None else to_si_scalar(length, kind.positive, "length") / dt
    width = check_count(traces, "traces", odd=True)
    if count < _FEWEST_SAMPLES or reach >= count:
        raise InputError(
            f"Traces of {count} samples are too short for max_shift={max_shift!r}. They need "
            f"{_FEWEST_SAMPLES} samples or more, and must be longer than max_shift."
        )
    later, earlier = live_samples(monitor), live_samples(base)
    missing = np.isnan(later) | np.isnan(earlier)
    shifts = np.full(missing.shape, np.nan)
    if not missing.all():
        shape = (-1, *missing.shape[-2:])
        found = _measure(later.reshape(shape), earlier.reshape(shape), reach, strain, scale, width)
        shifts = np.where(missing, np.nan, found.reshape(missing.shape))
        _report_limit(shifts, reach, max_shift)
    delays = from_si(np.clip(shifts, -reach, reach) * dt, kind, base.dt.units)
    return refilled(base, delays.magnitude, unit=delays.units)


@node
def time_strain(shifts: AnyTraces, *, length: QuantityLike | None = None) -> AnyTraces:
    """Differentiate time shifts, which places a change in the layer that caused it.

    Without compaction the strain is v(base) / v(monitor) - 1, or about -Δv/v (Rickett et al.,
    2007). The result is a pure number.

    Parameters
    ----------
    shifts
        From `time_shifts`.
    length
        Of a sliding mean over the strain. By default there is none.
    """
    lags = shifts_in_samples(shifts)
    edged = np.pad(np.diff(lags), [(0, 0)] * (lags.ndim - 1) + [(1, 1)], constant_values=np.nan)
    above, below = edged[..., :-1], edged[..., 1:]
    # Beside a gap or an end, the one side that is known serves for both.
    strain: Samples = (np.fmin(above, below) + np.fmax(above, below)) / 2
    if length is not None:
        width = to_si_scalar(length, axis_kind(shifts).positive, "length") / interval_of(shifts)
        strain = running_mean(strain, boxcar_weights(width))
    return refilled(shifts, strain, unit="")


@node
def align(monitor: AnyTraces, *, shifts: Traces) -> AnyTraces:
    """Move a monitor back to the base's times, so that what still differs is amplitude.

    Samples are read with a windowed sinc. They are NaN where the shift is, and where it points
    beyond the end of the trace.

    Parameters
    ----------
    monitor
        A gather or volume.
    shifts
        From `time_shifts`.
    """
    check_pair(monitor=monitor, shifts=shifts)
    positions = np.arange(monitor.samples.shape[-1]) + shifts_in_samples(shifts)
    return monitor.with_samples(adopt(interpolate_samples(monitor.samples, positions, np.nan)))


def shifts_in_samples(shifts: Traces) -> Floats:
    """Convert shifts to samples, refusing traces that hold anything else."""
    return to_si(shifts.as_quantity(), axis_kind(shifts), "shifts") / interval_of(shifts)


def _measure(
    monitor: Samples, base: Samples, reach: float, strain: float, length: float | None, traces: int
) -> Floats:
    """Give the shifts of row x column x time arrays, with every time in samples."""
    live = np.isfinite(monitor + base).any(axis=-1)
    period = balanced_period(base[live])
    later, earlier = conditioned(monitor, period), conditioned(base, period)
    shifts = coarse_shifts(
        balanced(later, period),
        balanced(earlier, period),
        period=period,
        reach=reach,
        strain=strain,
        pooled=traces > 1,
    )
    shifts[~live] = np.nan
    weight, places = np.zeros(shifts.shape), np.argwhere(live)
    batch = 1 + _SAMPLES_AT_ONCE // shifts.shape[-1]

    def refine(block: slice) -> None:
        for first in range(block.start, block.stop, batch):
            at = tuple(places[first : min(first + batch, block.stop)].T)
            shifts[at], weight[at] = refined_shifts(
                later[at], earlier[at], shifts[at], period=period, length=length or period
            )

    over_blocks(refine, len(places), least=batch)
    return laterally_averaged(shifts, weight, period=period, traces=traces)


def _report_limit(shifts: Floats, reach: float, max_shift: QuantityLike) -> None:
    beyond, known = np.count_nonzero(np.abs(shifts) > 1.05 * reach), np.isfinite(shifts).sum()
    if beyond > 0.02 * known:
        warn(
            f"{beyond} of {known} shifts would pass max_shift={max_shift!r}, and were held "
            "there. Raise max_shift."
        )
