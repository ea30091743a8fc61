"""Time shifts between two surveys, their strain, and their removal."""

from collections.abc import Sequence
from typing import Generic

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.records import AnyTraces, Flag, Flagged, Traces, node
from seisflow.records._flags import implausible
from seisflow.signal._running import boxcar_weights, running_mean
from seisflow.signal._signals import Samples, axis_kind, interval_of, keeping_mutes, refilled
from seisflow.signal._sinc import interpolate_samples
from seisflow.timelapse._pairs import check_pair
from seisflow.timelapse._shift_search import Search
from seisflow.units import FRACTION, Floats, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["TimeShifts", "align", "measure_shifts", "time_shifts", "time_strain"]

_FEWEST_SAMPLES = 8


@attrs.frozen(kw_only=True)
class TimeShifts(Flagged, Generic[AnyTraces]):
    """The result of `measure_shifts`. Each part is laid out like the base survey.

    Attributes
    ----------
    shifts
        As `time_shifts` gives them.
    error
        The standard error of each. It grows where shifts are only carried across a mute or new
        reflections, and where another cycle fits nearly as well.
    quality
        The correlation of the aligned surveys over a few periods and the adjacent traces.
    strain_error
        The standard error of `strain`.
    """

    shifts: AnyTraces
    error: AnyTraces
    quality: AnyTraces
    strain_error: AnyTraces

    @property
    def strain(self) -> AnyTraces:
        """The slope of the shifts, as `time_strain` gives it."""
        return refilled(self.shifts, _slope(shifts_in_samples(self.shifts)), unit="")

    def _summary(self) -> str:
        return f"shifts={self.shifts!r}"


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

    The shifts u make ``monitor(t + u(t))`` match ``base(t)``. The right cycle is the one that is
    continuous from trace to trace and down each trace, and a least-squares fit then finds the
    fraction of a sample. Differences of gain, however they vary, do not matter; a difference of
    phase reads as a shift, so `cross_equalise` first. Through mutes, noise and new reflections the
    shifts are carried over from either side. Bad traces are mended first. That, and any doubt
    about the shifts, is warned of; `measure_shifts` gives flags instead, and errors too.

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
        Sets how far traces may be pooled: up to about four times this odd width in a volume, and
        sixteen times along a line. At each place the widest pool that the data do not contradict
        is used. With 1 no trace's shifts depend on its neighbours'.

    Returns
    -------
    Gather or Volume
        On the base's times, with its headers, in the unit of its `dt`. Positive is later. NaN
        where either survey has a dead trace or a gap.

    References
    ----------
    Hale (2013); Hirschmüller (2008); Rickett et al. (2007).

    Examples
    --------
    >>> base = sf.Gather(sf.signal.ricker("25 Hz", dt="2 ms").samples, dt="2 ms")
    >>> monitor = sf.signal.shift(base, by="3.3 ms")
    >>> shifts = sf.timelapse.time_shifts(monitor, base=base, max_shift="10 ms")
    >>> print(f"{shifts.as_quantity().mean():.1f~P}")
    3.3 ms
    """
    (shifts,), flags = _measure(monitor, base, ["shifts"], max_shift, max_strain, length, traces)
    for flag in flags:
        warn(flag)
    return shifts


@node
def measure_shifts(
    monitor: AnyTraces,
    *,
    base: AnyTraces,
    max_shift: QuantityLike,
    max_strain: RatioLike = 0.6,
    length: QuantityLike | None = None,
    traces: int = 5,
) -> TimeShifts[AnyTraces]:
    """Measure time shifts as `time_shifts` does, with the error and quality of every one.

    Parameters
    ----------
    monitor, base, max_shift, max_strain, length, traces
        As for `time_shifts`.

    Returns
    -------
    TimeShifts
        The shifts and their strain, the errors of both, the quality of the match, and flags. It
        takes four times the memory of one survey.

    Examples
    --------
    >>> base = sf.Gather(sf.signal.ricker("25 Hz", dt="2 ms").samples, dt="2 ms")
    >>> monitor = sf.signal.shift(base, by="3.3 ms")
    >>> found = sf.timelapse.measure_shifts(monitor, base=base, max_shift="10 ms")
    >>> round(float(np.median(found.quality.samples)), 2), found.flags
    (1.0, ())
    """
    names = ["shifts", "error", "quality", "strain_error"]
    parts, flags = _measure(monitor, base, names, max_shift, max_strain, length, traces)
    return TimeShifts(**dict(zip(names, parts, strict=True)), flags=flags)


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

    Returns
    -------
    Gather or Volume
        Laid out like the shifts. A strain that no rock could show is warned of. For its error, see
        `measure_shifts`.

    Examples
    --------
    >>> shifts = sf.Gather(np.linspace(0, 4, 201), dt="2 ms", unit="ms")  # 4 ms in 400.
    >>> print(f"{sf.timelapse.time_strain(shifts).samples[0, 100]:.3f}")
    0.010
    """
    strain = _slope(shifts_in_samples(shifts))
    if length is not None:
        width = to_si_scalar(length, axis_kind(shifts).positive, "length") / interval_of(shifts)
        strain = running_mean(strain, boxcar_weights(width))
    for flag in implausible(time_strain=strain):
        warn(flag)
    return refilled(shifts, strain, unit="")


@node
def align(monitor: AnyTraces, *, shifts: Traces) -> AnyTraces:
    """Move a monitor back to the base's times, so that what still differs is amplitude.

    Parameters
    ----------
    monitor
        A gather or volume.
    shifts
        From `time_shifts`.

    Returns
    -------
    Gather or Volume
        The monitor, read with a windowed sinc. Its mutes move with it. It is NaN where the shift
        is, and where that points beyond the end of the trace.

    Examples
    --------
    >>> noise = sf.Gather(np.random.default_rng(0).normal(size=250), dt="2 ms")
    >>> base = sf.signal.bandpass(noise, band=("10 Hz", "50 Hz"))
    >>> monitor = sf.signal.shift(base, by="3 ms")
    >>> shifts = sf.timelapse.time_shifts(monitor, base=base, max_shift="10 ms")
    >>> bool(
    ...     sf.timelapse.nrms(
    ...         sf.timelapse.align(monitor, shifts=shifts), base=base, window=("100 ms", "400 ms")
    ...     ).values
    ...     < sf.Quantity(1, "%")
    ... )
    True
    """
    check_pair(monitor=monitor, shifts=shifts)
    positions = np.arange(monitor.samples.shape[-1]) + shifts_in_samples(shifts)
    return keeping_mutes(
        monitor, interpolate_samples(monitor.samples, positions, np.nan), positions
    )


def shifts_in_samples(shifts: Traces) -> Floats:
    """Convert shifts to samples, refusing traces that hold anything else."""
    return to_si(shifts.as_quantity(), axis_kind(shifts), "shifts") / interval_of(shifts)


def _slope(lags: Floats) -> Samples:
    edged = np.pad(np.diff(lags), [(0, 0)] * (lags.ndim - 1) + [(1, 1)], constant_values=np.nan)
    above, below = edged[..., :-1], edged[..., 1:]
    # Beside a gap or an end, the one side that is known serves for both.
    return np.asarray((np.fmin(above, below) + np.fmax(above, below)) / 2)


def _measure(
    monitor: AnyTraces,
    base: AnyTraces,
    names: Sequence[str],
    max_shift: QuantityLike,
    max_strain: RatioLike,
    length: QuantityLike | None,
    traces: int,
) -> tuple[list[AnyTraces], tuple[Flag, ...]]:
    """Give some fields of `TimeShifts` by name, and the flags."""
    check_pair(monitor=monitor, base=base)
    kind, dt, count = axis_kind(base), interval_of(base), base.samples.shape[-1]
    search = Search(
        reach=to_si_scalar(max_shift, kind.positive, "max_shift") / dt,
        strain=to_si_scalar(max_strain, FRACTION.positive, "max_strain"),
        length=None if length is None else to_si_scalar(length, kind.positive, "length") / dt,
        traces=check_count(traces, "traces", odd=True),
        interval=float(base.dt.magnitude),
        max_shift=repr(max_shift),
    )
    if count < _FEWEST_SAMPLES or search.reach >= count:
        raise InputError(
            f"Traces of {count} samples are too short for max_shift={max_shift!r}. They need "
            f"{_FEWEST_SAMPLES} samples or more, and must be longer than max_shift."
        )
    arrays, flags = search.run(monitor, base, names)
    units = (base.dt.units if name in ("shifts", "error") else "" for name in names)
    return [refilled(base, x, unit=unit) for x, unit in zip(arrays, units, strict=True)], flags
