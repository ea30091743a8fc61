"""Zhang's (2010) time-lapse study of a potash mine, on PP and PS data."""

import attrs
import numpy as np

from seisflow import timelapse
from seisflow.flow import Branches, Pipeline, fan_out, step
from seisflow.records import Horizon, Record, Traces, node
from seisflow.records._node import checked
from seisflow.units import TIME, QuantityLike, from_si, to_si_scalar

__all__ = [
    "RepeatedSurveys",
    "SurveyChange",
    "TimeLapseStudy",
    "TimeLapseWindows",
    "potash_time_lapse",
]


@attrs.frozen(kw_only=True)
class RepeatedSurveys(Record):
    """Two vintages of PP and of PS data on the same bins, each mode in its own time."""

    pp_base: Traces
    pp_monitor: Traces
    ps_base: Traces
    ps_monitor: Traces


@attrs.frozen(kw_only=True)
class TimeLapseWindows(Record):
    """Three windows on one mode's base survey. Each end is a time or a horizon.

    Attributes
    ----------
    above
        Where nothing has changed. The surveys are matched here.
    reservoir
        Holds the change. Its ends must be the same reflectors in PP and in PS.
    below
        Where the delay is read.
    """

    above: tuple[QuantityLike, QuantityLike]
    reservoir: tuple[QuantityLike, QuantityLike]
    below: tuple[QuantityLike, QuantityLike]


@attrs.frozen(kw_only=True)
class SurveyChange(Record):
    """What changed in the data of one mode.

    Attributes
    ----------
    monitor, difference
        The cross-equalised monitor, and that minus the base.
    shifts
        Of that monitor, on the base's times.
    nrms, predictability
        Above the reservoir: the floor of noise that a change must rise above.
    delay
        What built up between the windows above and below.
    amplitude_change
        In the reservoir, with the shifts removed.
    """

    monitor: Traces = attrs.field(repr=False)
    difference: Traces = attrs.field(repr=False)
    shifts: Traces = attrs.field(repr=False)
    nrms: Horizon
    predictability: Horizon
    delay: Horizon
    amplitude_change: Horizon


@attrs.frozen(kw_only=True)
class TimeLapseStudy(Record):
    """The changes in both modes, and the change of the reservoir's Vp/Vs that they imply."""

    pp: SurveyChange
    ps: SurveyChange
    vpvs_change: Horizon


# The reservoir runs from the top of the Dawson Bay to 50 m into the salt, in the modelled mine.
_PP_WINDOWS = TimeLapseWindows(
    above=("370 ms", "590 ms"), reservoir=("632.2 ms", "670.5 ms"), below=("690 ms", "820 ms")
)
_PS_WINDOWS = TimeLapseWindows(
    above=("620 ms", "920 ms"), reservoir=("992.4 ms", "1046.2 ms"), below=("1090 ms", "1270 ms")
)


@node
def potash_time_lapse(
    *,
    pp: TimeLapseWindows = _PP_WINDOWS,
    ps: TimeLapseWindows = _PS_WINDOWS,
    max_shift: QuantityLike = "20 ms",
    traces: int | None = None,
) -> Pipeline[RepeatedSurveys, TimeLapseStudy]:
    """Go from two vintages of PP and PS data to maps of delay, amplitude and Vp/Vs change.

    Fractures slow S waves far more than P waves, so they show as a large PS delay over a small PP
    delay, and as a rise of Vp/Vs.

    Parameters
    ----------
    pp, ps
        Each mode's windows. The defaults suit `modelled_potash_mine`; for other data give both.
    max_shift
        The largest static, and the largest delay, to look for.
    traces
        As for `sf.timelapse.cross_equalise`: set it if statics or gains vary over the survey.

    Returns
    -------
    Pipeline
        From `RepeatedSurveys` to a `TimeLapseStudy`.

    References
    ----------
    Zhang (2010), section 5.5.

    Examples
    --------
    >>> study = sf.recipes.potash_time_lapse()(sf.recipes.modelled_potash_mine(bins=7))
    >>> round(float(study.ps.delay.values.m_as("ms")[3, 3]))  # Modelled: 10.
    10
    """
    compare = fan_out(
        pp=step(_pp_pair) >> step(_compare, windows=pp, max_shift=max_shift, traces=traces),
        ps=step(_ps_pair) >> step(_compare, windows=ps, max_shift=max_shift, traces=traces),
    )
    return compare >> step(_combine, pp=pp.reservoir, ps=ps.reservoir)


@checked
def _pp_pair(surveys: RepeatedSurveys) -> tuple[Traces, Traces]:
    return surveys.pp_monitor, surveys.pp_base


@checked
def _ps_pair(surveys: RepeatedSurveys) -> tuple[Traces, Traces]:
    return surveys.ps_monitor, surveys.ps_base


@checked
def _compare(
    pair: tuple[Traces, Traces],
    *,
    windows: TimeLapseWindows,
    max_shift: QuantityLike,
    traces: int | None,
) -> SurveyChange:
    recorded, base = pair
    monitor = timelapse.cross_equalise(
        recorded, base=base, window=windows.above, max_shift=max_shift, traces=traces
    )
    shifts = timelapse.time_shifts(monitor, base=base, max_shift=max_shift)
    aligned = timelapse.align(monitor, shifts=shifts)
    return SurveyChange(
        monitor=monitor,
        difference=timelapse.difference(monitor, base=base),
        shifts=shifts,
        nrms=timelapse.nrms(monitor, base=base, window=windows.above),
        predictability=timelapse.predictability(monitor, base=base, window=windows.above),
        delay=timelapse.delay(shifts, window=windows.below, reference=windows.above),
        amplitude_change=timelapse.amplitude_change(aligned, base=base, window=windows.reservoir),
    )


@checked
def _combine(
    changes: Branches,
    *,
    pp: tuple[QuantityLike, QuantityLike],
    ps: tuple[QuantityLike, QuantityLike],
) -> TimeLapseStudy:
    pp_delay, ps_delay = changes.pp.delay, changes.ps.delay
    vpvs_change = timelapse.vpvs_change(
        pp=(_surface(pp[0], pp_delay), _surface(pp[1], pp_delay)),
        ps=(_surface(ps[0], ps_delay), _surface(ps[1], ps_delay)),
        pp_delay=pp_delay,
        ps_delay=ps_delay,
    )
    return TimeLapseStudy(pp=changes.pp, ps=changes.ps, vpvs_change=vpvs_change)


def _surface(level: QuantityLike, like: Horizon) -> Horizon:
    if isinstance(level, Horizon):
        return level
    flat = np.full(like.grid.shape, to_si_scalar(level, TIME, "reservoir"))
    return like.with_values(from_si(flat, TIME), name="")
