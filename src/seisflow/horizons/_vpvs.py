"""Interval Vp/Vs from PP and PS isochrons, with its uncertainty."""

import itertools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError, ValidityWarning
from seisflow.errors._warnings import warn
from seisflow.horizons._isochrons import isochron
from seisflow.horizons._placement import aligned, surface_domain, surface_si
from seisflow.records import Domain, Flag, Flagged, FrozenMap, Horizon, node, pointwise
from seisflow.records._flags import flag_where, implausible
from seisflow.signal._robust import noise_scale
from seisflow.units import (
    FRACTION,
    RATIO,
    TIME,
    VPVS,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.units._boundary import drop_unphysical
from seisflow.waves._two_point import garotta_vpvs

__all__ = [
    "IntervalVpVs",
    "all_interval_vpvs",
    "interval_vpvs",
    "relative_vpvs_error",
    "smallest_isochron",
]

_LEAST_VPVS = (4 / 3) ** 0.5
"""Below this the bulk modulus would be negative."""
_LEAST_SKIP = 0.010
"""Seconds. No cycle of a converted wave is shorter."""
_VPVS = VPVS.within(_LEAST_VPVS)


@attrs.frozen(kw_only=True)
class IntervalVpVs(Flagged):
    """Maps of Vp/Vs between two horizons.

    Attributes
    ----------
    value, error
        Vp/Vs and its standard error.
    pp_isochron, ps_isochron
        The times that it came from.
    """

    value: Horizon
    error: Horizon
    pp_isochron: Horizon
    ps_isochron: Horizon

    @property
    def relative_error(self) -> Horizon:
        """The error over the value, in per cent."""
        ratio = (self.error.values / self.value.values).to("%")
        return self.value.with_values(ratio, name="Relative error of Vp/Vs")

    def _summary(self) -> str:
        return f"value={self.value!r}, error={self.error!r}"


@node
def interval_vpvs(
    *,
    pp: Sequence[Horizon],
    ps: Sequence[Horizon],
    isochron_error: QuantityLike = "2 ms",
    min_isochron: QuantityLike = "150 ms",
) -> IntervalVpVs:
    """Map Vp/Vs between two horizons by Garotta's (1987) relation, 2 PS / PP - 1.

    The error is propagated to first order from independent errors in the two isochrons (Asuaje,
    2016, 2.7). It does not cover picking different interfaces on the PP and PS data. Where the
    horizons cross or meet, or the ratio is unphysical, the result is NaN, with a warning.
    It is flagged if it is implausible, if it jumps between bins as at a skipped cycle, or if it
    scatters by more than `isochron_error` allows.

    Parameters
    ----------
    pp, ps
        The top and the base, in PP time and in PS time. The result has the bins of the PP top.
    isochron_error
        The standard error of each isochron, or a pair for PP and PS. Independent errors of each
        pick give an isochron √2 times as much.
    min_isochron
        A thinner PP isochron gives a `ValidityWarning`. The default is Asuaje's advice.

    Returns
    -------
    IntervalVpVs
        Maps of the ratio and of its standard error.

    Examples
    --------
    >>> pp = [sf.Horizon([time]) for time in ("1.0 s", "1.2 s")]
    >>> ps = [sf.Horizon([time], domain="ps_time") for time in ("1.6 s", "1.9 s")]
    >>> found = sf.horizons.interval_vpvs(pp=pp, ps=ps, isochron_error="2 ms")
    >>> print(f"{found.value.values[0, 0].m:.2f} ± {found.error.values[0, 0].m:.3f}")
    2.00 ± 0.036
    """
    found = _interval(pp, ps, isochron_error)
    thin, known = _count_thin(found, min_isochron)
    if thin:
        _warn_thin(f"in {thin} of {known} bins", [found], min_isochron)
    return found


@node
def all_interval_vpvs(
    *,
    pp: Mapping[str, Horizon],
    ps: Mapping[str, Horizon],
    isochron_error: QuantityLike = "2 ms",
    min_isochron: QuantityLike = "150 ms",
) -> FrozenMap[IntervalVpVs]:
    """Apply `interval_vpvs` to every pair of horizons, under keys such as ``"Viking to Banff"``.

    `pp` and `ps` hold the same horizons by name, in any order. One warning lists the intervals
    that are too thin.

    Parameters
    ----------
    pp
        The horizons in PP time, by name.
    ps
        The same horizons in PS time.
    isochron_error
        The standard error of each isochron, in either time.
    min_isochron
        The PP isochron under which an interval is too thin to trust.

    Returns
    -------
    FrozenMap
        The result for each interval, by its name.

    References
    ----------
    Asuaje (2016).

    Examples
    --------
    >>> pp = {"Top": sf.Horizon(["500 ms"]), "Base": sf.Horizon(["800 ms"])}
    >>> ps = {
    ...     "Top": sf.Horizon(["900 ms"], domain="ps_time"),
    ...     "Base": sf.Horizon(["1350 ms"], domain="ps_time"),
    ... }
    >>> print(f"{sf.horizons.all_interval_vpvs(pp=pp, ps=ps)['Top to Base'].value.values:.1f}")
    [[2.0]] dimensionless
    """
    if pp.keys() != ps.keys() or len(pp) < 2:
        raise InputError(
            f"pp has {list(pp)} and ps has {list(ps)}. Give the same two or more names in both."
        )
    intervals = {
        f"{top} to {base}": _interval(
            [pp[name].replace(name=name) for name in (top, base)],
            [ps[name].replace(name=name) for name in (top, base)],
            isochron_error,
        )
        for top, base in itertools.combinations(_downward(pp), 2)
    }
    thin = {key: found for key, found in intervals.items() if _count_thin(found, min_isochron)[0]}
    if thin:
        _warn_thin(f"for {', '.join(thin)}", list(thin.values()), min_isochron)
    return FrozenMap(intervals, "interval")


@pointwise("Relative error of Vp/Vs")
def relative_vpvs_error(
    isochron: QuantityLike, *, vpvs: RatioLike, isochron_error: QuantityLike = "2 ms"
) -> Quantity:
    """Give the relative error, in per cent, of a Vp/Vs measured over some PP isochron.

    Parameters
    ----------
    isochron
        The PP time through the interval.
    vpvs
        The ratio of the P velocity to the S velocity.
    isochron_error
        The standard error of each isochron, in either time.

    Returns
    -------
    Quantity
        The standard error over the value, in per cent.

    Examples
    --------
    >>> print(f"{sf.horizons.relative_vpvs_error('22.5 ms', vpvs=1.9):.1f~P}")
    16.5 %
    """
    seconds, ratio = to_si(isochron, TIME.positive, "isochron"), to_si(vpvs, _VPVS, "vpvs")
    return from_si(_error_times_isochron(ratio, isochron_error) / seconds / ratio, RATIO, "%")


@pointwise("Smallest isochron")
def smallest_isochron(
    relative_error: RatioLike, *, vpvs: RatioLike, isochron_error: QuantityLike = "2 ms"
) -> Quantity:
    """Give the thinnest PP isochron over which Vp/Vs has no more than some relative error.

    Parameters
    ----------
    relative_error
        The largest standard error to accept, over the value.
    vpvs
        The ratio of the P velocity to the S velocity.
    isochron_error
        The standard error of each isochron, in either time.

    Returns
    -------
    Quantity
        The PP time through that interval.

    Examples
    --------
    >>> print(f"{sf.horizons.smallest_isochron('2 %', vpvs=2):.0f~P}")
    180 ms
    """
    wanted = to_si(relative_error, FRACTION.positive, "relative_error")
    ratio = to_si(vpvs, _VPVS, "vpvs")
    return from_si(_error_times_isochron(ratio, isochron_error) / wanted / ratio, TIME, "ms")


def _error_times_isochron(vpvs: Floats, isochron_error: QuantityLike) -> Floats:
    """Give the error of Vp/Vs times the PP isochron, which does not depend on the isochron."""
    errors = to_si(isochron_error, TIME.non_negative, "isochron_error")
    if errors.shape not in ((), (2,)) or not np.isfinite(errors).all():
        raise InputError("isochron_error must be one time, as '2 ms', or a pair for PP and PS.")
    pp_error, ps_error = np.broadcast_to(errors, 2)
    return np.asarray(np.hypot((vpvs + 1) * pp_error, 2 * ps_error))


def _interval(
    pp: Sequence[Horizon], ps: Sequence[Horizon], isochron_error: QuantityLike
) -> IntervalVpVs:
    pp_isochron = _isochron(pp, "pp", "pp_time")
    grid = pp_isochron.grid
    ps_isochron = aligned(_isochron(ps, "ps", "ps_time"), grid, name="ps", onto="pp")
    pp_time, ps_time = surface_si(pp_isochron, "pp"), surface_si(ps_isochron, "ps")
    vpvs = garotta_vpvs(pp_time, ps_time)
    vpvs = drop_unphysical(
        vpvs,
        (vpvs < _LEAST_VPVS) | ((pp_time == 0) & (ps_time >= 0)),
        f"From {pp[0].name or 'top'} to {pp[1].name or 'base'}, the horizons meet or Vp/Vs is "
        f"below {_LEAST_VPVS:.3f}",
        "Check that the PP and PS picks are of the same interfaces, each in its own time.",
    )
    error = _error_times_isochron(vpvs, isochron_error) / pp_time
    return IntervalVpVs(
        value=Horizon(vpvs, grid=grid, name="Vp/Vs"),
        error=Horizon(error, grid=grid, name="Error of Vp/Vs"),
        pp_isochron=pp_isochron.replace(name="PP isochron"),
        ps_isochron=ps_isochron.replace(name="PS isochron"),
        flags=implausible(vpvs=vpvs) + _doubts(vpvs, error, pp_time),
    )


def _doubts(vpvs: Floats, error: Floats, pp_time: Floats) -> tuple[Flag, ...]:
    """Flag changes from one bin to the next that neither rock nor the stated error explains."""
    steps, errors, times = (
        np.concatenate([join(x[1:], x[:-1]).ravel(), join(x[:, 1:], x[:, :-1]).ravel()])
        for x, join in ((vpvs, np.subtract), (error, np.hypot), (pp_time, np.minimum))
    )
    known = np.isfinite(steps) & (errors > 0)
    ratios, lateness = steps[known] / errors[known], np.abs(steps * times / 2)[known]
    scatter = float(noise_scale(ratios)) if ratios.size >= 10 else 1.0
    jumps = (np.abs(ratios) > 4.5 * max(scatter, 1.0)) & (lateness > _LEAST_SKIP)
    skipped = "Vp/Vs jumps between neighbouring bins, as where a pick skips a cycle"
    noisy = f"Vp/Vs scatters {scatter:.1f} times as much as isochron_error allows"
    is_noisy = scatter > 1.3 + 4 / np.sqrt(max(ratios.size, 1))
    return flag_where(jumps, skipped, "ambiguous") + flag_where(is_noisy, noisy, "misfit")


def _isochron(pair: Sequence[Horizon], name: str, domain: Domain) -> Horizon:
    if not isinstance(pair, Sequence) or len(pair) != 2:
        raise InputError(f"{name} must be two horizons, as in {name}=(top, base).")
    for horizon in pair:
        if surface_domain(horizon, name) != domain:
            raise DomainError(
                f"{name} must be in {domain}, but has a horizon in {horizon.domain}. If it was "
                f"picked on {name.upper()} data, read or build it with domain={domain!r}."
            )
    return isochron(pair[0], base=pair[1])


def _downward(horizons: Mapping[str, Horizon]) -> list[str]:
    """Order horizons by how many others lie above them where both are picked."""
    first, grid = next(iter(horizons)), next(iter(horizons.values())).grid
    times = {
        name: surface_si(aligned(horizon, grid, name=name, onto=first), name)
        for name, horizon in horizons.items()
    }

    def count_above(name: str) -> int:
        return sum(1 for t in times.values() if np.nansum(np.sign(times[name] - t)) > 0)

    return sorted(horizons, key=count_above)


def _count_thin(found: IntervalVpVs, min_isochron: QuantityLike) -> tuple[int, int]:
    least = to_si_scalar(min_isochron, TIME.non_negative, "min_isochron")
    times = surface_si(found.pp_isochron, "pp")[~np.isnan(found.value.values.magnitude)]
    return int(np.count_nonzero(times < least * (1 - 1e-9))), times.size


def _warn_thin(where: str, intervals: list[IntervalVpVs], min_isochron: QuantityLike) -> None:
    worst = max(np.nanmax(found.relative_error.values.magnitude) for found in intervals)
    warn(
        f"The PP isochron is thinner than {1e3 * to_si_scalar(min_isochron, TIME):g} ms {where}, "
        f"and the error of Vp/Vs reaches {worst:.1f} %. Use a thicker interval, or heed the error.",
        ValidityWarning,
    )
