"""Interval Vp/Vs and its uncertainty from PP and PS stacks, as a pipeline."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import attrs

from seisflow import horizons
from seisflow.errors import InputError, SeisflowError
from seisflow.flow import Pipeline, step
from seisflow.horizons._placement import Event
from seisflow.records import Flag, Flagged, FrozenMap, Horizon, Traces, node
from seisflow.units import QuantityLike

__all__ = ["IntervalStudy", "interval_vpvs_study"]

Tops: TypeAlias = Mapping[str, horizons.Pick | Sequence[horizons.Pick]]
Events: TypeAlias = Event | Mapping[str, Event]
Picked: TypeAlias = Mapping[str, horizons.TrackedHorizon | horizons.CorrectedHorizon]


@attrs.frozen(kw_only=True)
class Interpretation(Flagged):
    """The same horizons, by name, on the PP and the PS data."""

    pp: FrozenMap[Horizon]
    ps: FrozenMap[Horizon]


@attrs.frozen(kw_only=True)
class IntervalStudy(Flagged):
    """The result of `interval_vpvs_study`.

    Attributes
    ----------
    pp, ps
        The horizons that were used, by name.
    intervals
        Vp/Vs between every pair of them.
    statistics
        The means and the scatter of those intervals.
    law
        The power law of error against isochron; None with fewer than three horizons.
    """

    pp: FrozenMap[Horizon] = attrs.field(repr=False)
    ps: FrozenMap[Horizon] = attrs.field(repr=False)
    intervals: FrozenMap[horizons.IntervalVpVs] = attrs.field(repr=False)
    statistics: horizons.VpVsStatistics
    law: horizons.ErrorLaw | None


@node
def interval_vpvs_study(
    *,
    ps: Traces,
    pp_tops: Tops,
    ps_tops: Tops,
    on: Events = "peak",
    ps_on: Events | None = None,
    correct: bool = True,
    isochron_error: QuantityLike = "2 ms",
    min_isochron: QuantityLike = "150 ms",
) -> Pipeline[Traces, IntervalStudy]:
    """Track horizons from well tops, correct them, and compare all intervals (Asuaje, 2016).

    The pipeline takes the PP stack.

    Parameters
    ----------
    ps
        The PS stack on the same bins, in PS time.
    pp_tops, ps_tops
        For each horizon, its time at one well or several. These are the tracker's seeds.
    on, ps_on
        The event to track, one for all horizons or one for each. By default PS is as PP.
    correct
        Move each tracked event to its tops, with `sf.horizons.correct_to_tops`.
    isochron_error, min_isochron
        As for `sf.horizons.interval_vpvs`.

    Returns
    -------
    Pipeline
        From the PP stack to an `IntervalStudy`.

    Examples
    --------
    >>> field = sf.recipes.modelled_sections(traces=9)
    >>> tops = {"pp_tops": field.pp_tops, "ps_tops": field.ps_tops}
    >>> study = sf.recipes.interval_vpvs_study(
    ...     ps=field.ps, on=field.events, min_isochron="0 ms", **tops
    ... )(field.pp)
    >>> round(float(study.intervals["Top 2 to Top 3"].value.values.m[0, 0]), 2)  # Modelled: 2.05.
    2.05
    """
    pipeline = step(
        track_horizons, ps=ps, pp_tops=pp_tops, ps_tops=ps_tops, on=on, ps_on=ps_on or on
    )
    if correct:
        pipeline = pipeline >> step(correct_horizons, pp_tops=pp_tops, ps_tops=ps_tops)
    return pipeline >> step(
        compare_intervals, isochron_error=isochron_error, min_isochron=min_isochron
    )


def track_horizons(
    pp: Traces, *, ps: Traces, pp_tops: Tops, ps_tops: Tops, on: Events, ps_on: Events
) -> Interpretation:
    """Track every horizon on both stacks."""
    return _interpreted(_tracked(pp, pp_tops, on), _tracked(ps, ps_tops, ps_on))


def correct_horizons(picked: Interpretation, *, pp_tops: Tops, ps_tops: Tops) -> Interpretation:
    """Move every horizon to its tops."""
    moved = _corrected(picked.pp, pp_tops), _corrected(picked.ps, ps_tops)
    return _interpreted(*moved, earlier=picked.flags)


def compare_intervals(
    picked: Interpretation, *, isochron_error: QuantityLike, min_isochron: QuantityLike
) -> IntervalStudy:
    """Measure Vp/Vs between every pair of horizons, and how its error grows as they close."""
    intervals = horizons.all_interval_vpvs(
        pp=picked.pp, ps=picked.ps, isochron_error=isochron_error, min_isochron=min_isochron
    )
    statistics = horizons.vpvs_statistics(intervals)
    law = horizons.fit_error_law(intervals) if len(statistics.names) > 2 else None
    return IntervalStudy(
        pp=picked.pp,
        ps=picked.ps,
        intervals=intervals,
        statistics=statistics,
        law=law,
        flags=picked.flags,
    )


def _tracked(seismic: Traces, tops: Tops, on: Events) -> Picked:
    events = dict.fromkeys(tops, on) if isinstance(on, str) else on
    if missing := tops.keys() - events.keys():
        raise InputError(f"on= names no event for {min(missing)!r}. Give one for each horizon.")
    tracked = {}
    for name, seeds in tops.items():
        try:
            tracked[name] = horizons.track(seismic, seeds=seeds, on=events[name], name=name)
        except SeisflowError as error:
            raise type(error)(f"{name}, in {seismic.domain}: {error}") from error
    return tracked


def _corrected(picked: Mapping[str, Horizon], tops: Tops) -> Picked:
    return {name: horizons.correct_to_tops(picked[name], tops=tops[name]) for name in picked}


def _interpreted(pp: Picked, ps: Picked, earlier: Sequence[Flag] = ()) -> Interpretation:
    """Keep the horizons of a step, and its flags under their names."""
    flags = [
        Flag(f"{name} on {mode}: {flag}", flag.code)
        for mode, results in (("PP", pp), ("PS", ps))
        for name, result in results.items()
        for flag in result.flags
    ]
    on_pp, on_ps = (FrozenMap({k: x.horizon for k, x in r.items()}, "horizon") for r in (pp, ps))
    return Interpretation(pp=on_pp, ps=on_ps, flags=[*earlier, *flags])
