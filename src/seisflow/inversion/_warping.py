"""Registration from the data themselves, by smooth dynamic warping."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.inversion._likeness import Likeness
from seisflow.inversion._paths import Paths, Search, best_paths
from seisflow.inversion._registration import (
    Registration,
    check_pair,
    check_pp,
    picked_times,
    register_by_horizons,
    registration_of,
    seconds_beside,
)
from seisflow.records import AnyTraces, Flag, Horizon, Traces, node
from seisflow.signal._running import odd_count
from seisflow.units import (
    TIME,
    VPVS,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["register_by_warping"]

_CHANCE_MATCH, _DOUBT, _RIVAL = 0.4, 0.1, 0.3
_SQUEEZE_STEP = 1.3
"""Waveforms stop correlating locally when the squeeze is wrong by much over half of this."""
_TREND_PERIODS = 12


@node
def register_by_warping(
    ps: AnyTraces,
    *,
    pp: AnyTraces,
    vpvs: RatioLike = (1.5, 4.0),
    initial: Registration[AnyTraces] | None = None,
    max_shift: QuantityLike = "30 ms",
    length: QuantityLike | None = None,
    traces: int = 3,
    horizons: Sequence[tuple[Horizon, Horizon]] = (),
) -> Registration[AnyTraces]:
    """Find the PS times that best match PS data to PP data (Compton and Hale, 2014).

    Both are filtered to the band that they share, and compared by a local correlation. A stretch
    of clearly reversed polarity counts as a match too, so that a sand which is soft to P waves and
    hard to S waves does not pull the result half a cycle off. The path is the best of all that are
    straight between knots and keep within the limits. Where another fits nearly as well, the
    stretch is flagged, and wells or horizons must settle it.

    Parameters
    ----------
    ps, pp
        Stacks of the same or of opposite phase on the same bins, each in its own time.
    vpvs
        The least and greatest interval Vp/Vs, which are never exceeded.
    initial
        A registration from wells or horizons. Without one, every average Vp/Vs within the limits
        is tried first, on wider groups of traces.
    max_shift
        How far the result may move from that start at its knots, in PS time.
    length
        The PP time between knots, and so the resolution of Vp/Vs. By default one and a half
        periods of the shared band.
    traces
        How many neighbours along each direction share a path. Paths are interpolated between.
    horizons
        Pairs of one event in PP time and in PS time, which the path must pass within an eighth of
        a period.

    Returns
    -------
    Registration
        With the `error` of every time, and the samples that are `ambiguous`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> noise = sf.Gather(np.tile(rng.normal(size=300), (3, 1)), dt="2 ms")
    >>> pp = sf.signal.bandpass(noise, band=("10 Hz", "50 Hz"))
    >>> ps = sf.Gather(pp.samples, dt="3 ms", domain="ps_time")  # Half as late again: Vp/Vs is 2.
    >>> print(f"{np.median(sf.inversion.register_by_warping(ps, pp=pp).vpvs.samples):.1f}")
    2.0
    """
    check_pp(pp, "pp")
    check_pair(pp, ps)
    slopes = (1 + np.array(to_si_range(vpvs, VPVS.within(1.0, 100.0), "vpvs"))) / 2  # type: ignore[arg-type]
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift")
    spacing = None if length is None else to_si_scalar(length, TIME.positive, "length")
    size, times = check_count(traces, "traces"), to_si(pp.times, TIME)
    pins = np.empty((2, pp.live.size, 0))
    if len(horizons):
        register_by_horizons(pp, horizons=horizons)  # For its checks of the pairs.
        pins = np.stack([picked_times(pp, *pair) for pair in horizons], axis=-1)
    search = Search(slopes, pins, 5 * size, periods=4, stiffness=2.0)
    rough = None
    if initial is None:
        rough = _rough(pp, ps, search)
        start, search = rough.times, attrs.evolve(search, polarities=(rough.polarity,))
    else:
        start = seconds_beside(pp, initial)
    likeness = Likeness.of(pp, ps, _typical_slope(start, times, slopes))
    periods = 1.5 if spacing is None else spacing / likeness.period
    search = attrs.evolve(search, size=size, periods=periods, reach=reach, lags_a_period=24)
    # Prices are paid by the sample, but a long segment has only one slope and one lag to choose.
    share = min(1.5 / periods, 1.0)
    search = attrs.evolve(search, stiffness=6.0 * share, pull=0.5 * share, from_datum=False)
    fine = best_paths(likeness, start, search)
    variance, doubt = fine.variance, fine.doubt
    if rough is not None:
        variance, doubt = np.maximum(variance, rough.variance), np.maximum(doubt, rough.doubt)
    # A path that slips between two knots has begun to do so before the first of them.
    margin = odd_count(2 * likeness.period / pp.dt_seconds)
    doubtful = ndimage.maximum_filter1d(doubt, margin) > _DOUBT
    flags = _ambiguity(doubtful, times)
    if (held := np.mean(np.abs(fine.times - start) > 0.99 * reach)) > 0.01:
        flags.append(Flag(f"{held:.0%} of the times are at max_shift; raise it", "at_limit"))
    if fine.match < _CHANCE_MATCH:
        text = (
            f"The registered PS data match the PP data with a squared correlation of "
            f"{fine.match:.2f}, which chance can reach. Check their phase and the limits on vpvs, "
            "or start from wells."
        )
        warn(text)
        flags.append(Flag(text, "misfit"))
    shape = pp.samples.shape
    return registration_of(pp, fine.times).replace(
        error=pp.with_samples(from_si(np.sqrt(variance).reshape(shape).astype(np.float32), TIME)),
        ambiguous=pp.with_samples(doubtful.reshape(shape).astype(np.float32)).replace(unit=""),
        flags=flags,
    )


def _rough(pp: Traces, ps: Traces, search: Search) -> Paths:
    """Try every average Vp/Vs under a few uniform squeezes, then search about the best trend."""
    times, (least, most) = to_si(pp.times, TIME), search.slopes
    count = max(int(np.ceil(np.log(most / least) / np.log(_SQUEEZE_STEP))), 1)
    tried = (
        best_paths(
            Likeness.of(pp, ps, s), np.broadcast_to(s * times, (pp.live.size, times.size)), search
        )
        for s in np.geomspace(least, most, 2 * count + 1)[1::2]
    )
    first = min(tried, key=lambda paths: paths.cost)
    likeness = Likeness.of(pp, ps, _typical_slope(first.times, times, search.slopes))
    width = odd_count(_TREND_PERIODS * likeness.period / pp.dt_seconds)
    steps = ndimage.uniform_filter1d(np.diff(first.times), width, mode="reflect")
    trend = first.times[:, :1] + np.pad(np.cumsum(steps, axis=1), [(0, 0), (1, 0)])
    again = attrs.evolve(search, periods=3, stiffness=15.0, polarities=(first.polarity,))
    reach = 3 * likeness.slope * likeness.period
    second = best_paths(likeness, trend, attrs.evolve(again, reach=reach))
    # The trend favours the cycle that made it, so a close rival of the first search still counts.
    return second._replace(doubt=np.maximum(second.doubt, first.doubt * (first.doubt > _RIVAL)))


def _typical_slope(ps_times: Floats, times: Floats, slopes: Floats) -> float:
    typical = np.nanmedian((ps_times[:, -1] - ps_times[:, 0]) / (times[-1] - times[0]))
    return float(np.clip(typical, *slopes))


def _ambiguity(doubtful: NDArray[np.bool_], times: Floats) -> list[Flag]:
    if not doubtful.any():
        return []
    ends = np.flatnonzero(np.diff(doubtful.any(axis=0), prepend=False, append=False))
    spans = [f"{1e3 * times[a]:.0f} to {1e3 * times[b - 1]:.0f}" for a, b in ends.reshape(-1, 2)]
    text = (
        f"Another cycle fits nearly as well on {doubtful.any(axis=1).sum()} of {len(doubtful)} "
        f"traces, from {', '.join(spans[:4])}{' and more' * (len(spans) > 4)} ms of PP time. "
        "Settle it with horizons=, or start from wells."
    )
    return [Flag(text, "ambiguous")]
