"""Velocity models, as functions between two-way time and depth in each bin."""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import bins_of, surface_domain
from seisflow.horizons._regrid import read_on
from seisflow.records import Domain, Horizon, Log, Record, TimeDepth, Traces
from seisflow.records._domains import domain_kind, same_domain
from seisflow.records._flags import implausible
from seisflow.units import (
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    as_quantity,
    to_si,
)

__all__ = ["LayerCake"]

Layout: TypeAlias = Horizon | Traces

_GRADIENT = Kind("a velocity gradient", "1/s", "0.5 1/s")


@attrs.frozen(init=False)
class LayerCake(Record):
    """Layers between time horizons, in each of which the velocity is v0 + kz (Slotnick, 1936).

    The depth z is counted from the seismic datum, in every layer. A layer whose top lies at z₁ is
    (v0/k + z₁)(exp(kt/2) - 1) thick, for a two-way time t within it.

    Parameters
    ----------
    v0
        One velocity for each layer, from the top down. Each may be a map.
    k
        Their gradients, such as ``"0.5 1/s"``, likewise; by default zero.
    boundaries
        The horizons, or flat times, between the layers: one fewer than there are layers.
    domain
        The time that the velocities convert, by default that of the boundaries or else PP time. For
        PS time they are 2 Vp Vs / (Vp + Vs).

    Examples
    --------
    >>> cake = sf.horizons.LayerCake(v0=["1500 m/s", "2500 m/s"], boundaries=["400 ms"])
    >>> sf.horizons.to_depth(sf.Horizon(["1.2 s"]), velocity=cake).values.magnitude.round(6)
    array([[1300.]])
    """

    v0: tuple[Quantity | Horizon, ...]
    k: tuple[Quantity | Horizon, ...]
    boundaries: tuple[Quantity | Horizon, ...]
    domain: Domain

    def __init__(
        self,
        *,
        v0: QuantityLike | Sequence[QuantityLike],
        k: QuantityLike | Sequence[QuantityLike] | None = None,
        boundaries: QuantityLike | Sequence[QuantityLike] = (),
        domain: Domain | None = None,
    ) -> None:
        speeds, between = _each(v0, VELOCITY.positive, "v0"), _each(boundaries, TIME, "boundaries")
        gradients = _each(["0 1/s"] * len(speeds) if k is None else k, _GRADIENT, "k")
        if not len(speeds) == len(gradients) == len(between) + 1:
            raise InputError(
                f"{len(between)} boundaries make {len(between) + 1} layers, but there are "
                f"{len(speeds)} of v0 and {len(gradients)} of k. Give one of each for every layer."
            )
        domains = {
            f"boundary {n + 1}": surface_domain(surface, "a boundary")
            for n, surface in enumerate(between)
            if isinstance(surface, Horizon)
        }
        same_domain(domain=domain, **domains)
        domain = domain or next(iter(domains.values()), "pp_time")
        if domain_kind(domain) is not TIME:
            raise DomainError(f"domain={domain!r} must be the time that the velocities convert.")
        self.__attrs_init__(speeds, gradients, between, domain)


def _each(values: Any, kind: Kind, name: str) -> tuple[Quantity | Horizon, ...]:
    if not isinstance(values, list | tuple | Horizon):
        values = as_quantity(values, kind, name)
        values = list(values) if np.ndim(values.magnitude) else values
    found = []
    for value in values if isinstance(values, list | tuple) else [values]:
        if to_si(value, kind, name).ndim and not isinstance(value, Horizon):
            raise InputError(f"Each of {name} must be one value, or a map given as a Horizon.")
        found.append(value if isinstance(value, Horizon) else as_quantity(value, kind, name))
    return tuple(found)


class Relation(Protocol):
    """Two-way time against depth, in SI, on arrays of bin x level."""

    @property
    def domain(self) -> Domain: ...
    def depth(self, times: Floats) -> Floats: ...
    def time(self, depths: Floats) -> Floats: ...


def relation_of(velocity: Any, data: Layout) -> Relation:
    """Set up any untied velocity model on the bins of some data."""
    if isinstance(velocity, TimeDepth):
        return _from_table(velocity)
    if isinstance(velocity, Traces | Log):
        return _from_samples(velocity, data)
    return _Layers.of(velocity if isinstance(velocity, LayerCake) else LayerCake(v0=velocity), data)


def on_bins(value: Quantity | Horizon, data: Layout, kind: Kind, name: str) -> Floats:
    """Give one value or a map, in SI, as a column with a row for each bin of the data."""
    numbers = to_si(read_on(value, data, name) if isinstance(value, Horizon) else value, kind, name)
    return np.broadcast_to(numbers, bins_of(data).shape).reshape(-1, 1)


@attrs.frozen(eq=False)
class _Layers:
    domain: Domain
    layers: list[tuple[Floats, Floats, Floats, Floats]]
    """The time, depth and velocity at the top of each layer, and its gradient."""

    @classmethod
    def of(cls, cake: LayerCake, data: Layout) -> "_Layers":
        levels = Quantity(0.0, "s"), *cake.boundaries
        given = np.array([on_bins(level, data, TIME, "a boundary") for level in levels])
        tops = np.maximum.accumulate(given)
        if crossed := np.count_nonzero((tops > given + 1e-9).any(axis=0)):
            warn(
                f"Boundaries cross in {crossed} of {given.shape[1]} bins, where the layer between "
                "was pinched out. Check that they are listed from the top down."
            )
        layers, depth = [], np.zeros(tops[0].shape)
        for number, (v0, k) in enumerate(zip(cake.v0, cake.k, strict=True)):
            gradient = on_bins(k, data, _GRADIENT, "k")
            speed = on_bins(v0, data, VELOCITY, "v0") + gradient * depth
            if (speed <= 0).any():
                raise InputError(f"v0 + kz is not above zero in layer {number + 1}. Check its k.")
            _check_plausible(speed)
            layers.append((tops[number], depth, speed, gradient))
            if number + 1 < len(tops):
                depth = depth + _thickness(tops[number + 1] - tops[number], speed, gradient)
        return cls(cake.domain, layers)

    def depth(self, times: Floats) -> Floats:
        found = np.full(times.shape, np.nan)
        # From the bottom up, so that a hole in a boundary spoils only the layers beside and below.
        base = np.full((1, 1), np.inf)
        for time, depth, speed, gradient in self.layers[::-1]:
            within = depth + _thickness(times - time, speed, gradient)
            found, base = np.where(times <= base, within, found), time
        return found

    def time(self, depths: Floats) -> Floats:
        found = np.full(depths.shape, np.nan)
        base = np.full((1, 1), np.inf)
        for time, depth, speed, gradient in self.layers[::-1]:
            delay = (depths - depth) / speed
            rise = np.where(gradient * delay > -1, gradient * delay, np.nan)
            slowing = np.divide(np.log1p(rise), rise, out=np.ones(rise.shape), where=rise != 0)
            found, base = np.where(depths <= base, time + 2 * delay * slowing, found), depth
        return found


def _thickness(time: Floats, speed: Floats, gradient: Floats) -> Floats:
    from scipy.special import exprel

    return np.asarray(speed * time / 2 * exprel(gradient * time / 2))


@attrs.frozen(eq=False)
class _Table:
    domain: Domain
    times: Floats
    depths: Floats

    def depth(self, times: Floats) -> Floats:
        return through(times, self.times, self.depths)

    def time(self, depths: Floats) -> Floats:
        return through(depths, self.depths, self.times)


def through(at: Floats, knots: Floats, values: Floats) -> Floats:
    """Interpolate each row through its own rising knots, which may end in NaN; NaN beyond them."""
    count = knots.shape[1]
    knots, values = (np.broadcast_to(part, (len(at), count)) for part in (knots, values))
    slack, low = 1e-9 * np.abs(at), np.zeros(at.shape, dtype=np.intp)
    for stride in 2 ** np.arange((count - 2).bit_length())[::-1]:
        trial = np.minimum(low + stride, count - 2)
        low = np.where(np.take_along_axis(knots, trial, 1) < at - slack, trial, low)
    start, end, first, last = (
        np.take_along_axis(part, low + step, 1) for part in (knots, values) for step in (0, 1)
    )
    share = (at - start) / np.where(end > start, end - start, np.inf)
    inside = (at >= start - slack - 1e-12) & (at <= end + slack)
    return np.where(inside, first + share * (last - first), np.nan)


def _from_table(table: TimeDepth) -> _Table:
    if table.depth_domain != "depth":
        raise DomainError(
            f"The time-depth table is in {table.depth_domain}, but maps are in depth below the "
            "datum. Build one from well.vertical_depth(table.depth), with depth_domain='depth'."
        )
    return _Table(
        table.time_domain, to_si(table.time, TIME)[None], to_si(table.depth, LENGTH)[None]
    )


def _from_samples(velocity: Traces | Log, data: Layout) -> _Table:
    """Integrate interval velocities down from the datum."""
    if velocity.domain in ("measured_depth", "vertical_depth"):
        raise DomainError(
            f"The velocity is in {velocity.domain}. Give it in time, or in depth below the datum."
        )
    kind = domain_kind(velocity.domain)
    if isinstance(velocity, Log):
        log = velocity.with_gaps().trim()
        axis, speeds = to_si(log.index, kind), to_si(log, VELOCITY.positive, "velocity")[None]
    else:
        given = as_quantity(velocity, VELOCITY, "velocity")
        known = Quantity(np.where(velocity.usable, given.magnitude, np.nan), given.units)
        axis, speeds = to_si(velocity.times, kind), to_si(known, VELOCITY.positive, "velocity")
        speeds = _on_traces(speeds.reshape(-1, axis.size), velocity, data)
    if axis.size < 2:
        raise InputError("The velocity has one sample. Give it as a plain value, such as '2 km/s'.")
    _check_plausible(speeds)
    if axis[0] > 1.5 * (axis[1] - axis[0]):
        warn(
            f"The velocities start {axis[0]:g} {kind.unit} below the datum, so the first was used "
            "all the way up. Extend them to the datum, or tie the result with tie_depths."
        )
    if axis[0] > 0:
        axis, speeds = np.append(0.0, axis), np.hstack([speeds[:, :1], speeds])
    rates = speeds / 2 if kind is TIME else 2 / speeds
    sums = np.cumsum(np.diff(axis) * (rates[:, 1:] + rates[:, :-1]) / 2, axis=1)
    sums = np.pad(sums, [(0, 0), (1, 0)])
    sums -= through(np.zeros((len(sums), 1)), axis[None], sums)
    if kind is TIME:
        return _Table(velocity.domain, axis[None], sums)
    return _Table("pp_time", sums, axis[None])


def _on_traces(speeds: Floats, velocity: Traces, data: Layout) -> Floats:
    """Carry velocity traces to the bins of the data, which are often finer."""
    if len(speeds) == 1:
        return speeds
    own = bins_of(velocity)
    row, column = (
        read_on(Horizon(index, grid=own), data, "velocity").values.magnitude.reshape(-1, 1)
        for index in np.indices(own.shape)
    )
    cube, found = speeds.reshape(*own.shape, -1), np.zeros((len(row), speeds.shape[1]))
    outside = np.isnan(row + column)
    row, column = (np.round(np.nan_to_num(index), 9) for index in (row, column))
    for down, first in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
        for across, second in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
            found += first * second * cube[down[:, 0].astype(int), across[:, 0].astype(int)]
    return np.where(outside, np.nan, found)


def _check_plausible(speeds: Floats) -> None:
    for flag in implausible(vp=speeds):
        warn(f"The velocity model has an {flag}. Check its unit.")
