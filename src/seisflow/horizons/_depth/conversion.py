"""Horizons and traces moved from time to depth, and back."""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._depth.tie import DepthTie, TiedRelation, Velocity
from seisflow.horizons._depth.velocities import Relation, relation_of
from seisflow.horizons._placement import surface_domain, surface_si
from seisflow.horizons._reading import Interpolation, read_stepped, stepped
from seisflow.records import Domain, Horizon, Traces, node
from seisflow.records._domains import domain_kind, same_domain
from seisflow.signal._signals import interval_of, refilled, with_mutes
from seisflow.signal._sinc import resample_samples
from seisflow.units import (
    Floats,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["to_depth", "to_time"]

Data = TypeVar("Data", bound=Horizon | Traces)
Stretch = Callable[[Floats], Floats]

_MOST_SAMPLES = 200_000


@node
def to_depth(
    data: Data,
    *,
    velocity: Velocity | DepthTie,
    step: QuantityLike | None = None,
    window: QuantityLike | None = None,
    interpolation: Interpolation = "auto",
) -> Data:
    """Convert a horizon, a volume or a line from two-way time to depth below the seismic datum.

    Each bin is stretched vertically, by z = ∫ v dt / 2. Nothing moves sideways, so the data should
    be migrated, and velocity should vary gently across the map.

    Parameters
    ----------
    data
        In time.
    velocity
        A `LayerCake`; a `DepthTie`; interval velocities, not RMS ones, as a volume, line or log in
        time or depth, on any bins that cover the data; a `TimeDepth` in depth below the datum; or
        one average velocity or a map of it, for PP time.
    step
        The new sample interval of traces. By default it is a round value that loses nothing where
        the rock is slowest.
    window
        The first and last new sample; by default all that the traces cover. State both this and
        `step` to give every part of a survey the same axis.
    interpolation
        How traces are read between samples, as for `amplitude`. Use ``"nearest"`` for codes.

    Returns
    -------
    Horizon, Volume or Gather
        In metres, or the unit of `step`. What the velocity does not cover is NaN, with a warning.
        Beyond its own ends a band-limited trace is muted, and any other is NaN.

    Examples
    --------
    >>> top = sf.Horizon(["1.0 s", "1.1 s"])
    >>> cake = sf.horizons.LayerCake(v0="1800 m/s", k="0.5 1/s")
    >>> sf.horizons.to_depth(top, velocity=cake).values.magnitude.round(1).tolist()
    [[1022.5, 1139.5]]
    """
    relation = _relation(velocity, data)
    own = surface_domain(data, "data") if isinstance(data, Horizon) else data.domain
    if not own.endswith("time"):
        raise DomainError(f"The data are in {own} already. To go back to time, use to_time.")
    same_domain(data=own, velocity=relation.domain)
    return _converted(data, relation.depth, relation.time, "depth", step, window, interpolation)


@node
def to_time(
    data: Data,
    *,
    velocity: Velocity | DepthTie,
    step: QuantityLike | None = None,
    window: QuantityLike | None = None,
    interpolation: Interpolation = "auto",
) -> Data:
    """Convert a horizon, a volume or a line from depth to two-way time, undoing `to_depth`.

    Parameters
    ----------
    data
        In depth below the seismic datum.
    velocity, step, window, interpolation
        As for `to_depth`.

    Returns
    -------
    Horizon, Volume or Gather
        In the time that the velocity model converts; in milliseconds, or the unit of `step`.

    Examples
    --------
    >>> top = sf.Horizon(["1000 m", "1250 m"])
    >>> print(f"{sf.horizons.to_time(top, velocity='2500 m/s').values:.0f}")
    [[800 1000]] millisecond
    """
    relation = _relation(velocity, data)
    own = surface_domain(data, "data") if isinstance(data, Horizon) else data.domain
    if own != "depth":
        raise DomainError(f"The data are in {own}, but to_time needs depth below the datum.")
    return _converted(
        data, relation.time, relation.depth, relation.domain, step, window, interpolation
    )


def _relation(velocity: Velocity | DepthTie, data: Horizon | Traces) -> Relation:
    if isinstance(velocity, DepthTie):
        return TiedRelation.of(velocity, data)
    return relation_of(velocity, data)


def _converted(
    data: Data,
    forward: Stretch,
    back: Stretch,
    domain: Domain,
    step: QuantityLike | None,
    window: QuantityLike | None,
    interpolation: Interpolation,
) -> Data:
    kind = domain_kind(domain)
    unit = "m" if domain == "depth" else "ms"
    if isinstance(data, Horizon):
        if step is not None or window is not None:
            raise InputError("step and window are for traces. Leave them out for a horizon.")
        given = surface_si(data, "data")
        found = forward(given.reshape(-1, 1)).reshape(given.shape)
        _check_covered(found, np.isfinite(given))
        values = from_si(found, kind, unit)
        return cast(Data, data.replace(values=values, domain=domain, holds=data.holds))
    assert isinstance(data, Traces)
    old, interval = to_si(data.times, domain_kind(data.domain)), interval_of(data)
    samples = data.samples.reshape(-1, old.size)
    reached = forward(np.broadcast_to(old, samples.shape))
    _check_covered(reached, data.usable.reshape(samples.shape))
    axis, spacing = _axis(reached, domain, step, window)
    positions = (back(np.broadcast_to(axis, (len(samples), axis.size))) - old[0]) / interval
    blocky, found = stepped(data, interpolation).ravel(), np.empty(positions.shape)
    found[blocky] = read_stepped(
        samples[blocky], positions[blocky], nearest=interpolation == "nearest"
    )
    if not blocky.all():
        at = positions[~blocky]
        strides = np.diff(at)[np.isfinite(np.diff(at))]
        # A step coarser than the data would alias them.
        waves = resample_samples(
            samples[~blocky], at, float(np.median(strides)) if strides.size else 1
        )
        found[~blocky] = with_mutes(waves, data.muted.reshape(samples.shape)[~blocky], at)
    dt = from_si(spacing, kind, unit) if step is None else as_quantity(step, kind)
    result = found.reshape(*data.samples.shape[:-1], -1)
    start = from_si(axis[0], kind, dt.units)
    return cast(Data, refilled(data, result, dt=dt, start=start, domain=domain, file_header=None))


def _check_covered(found: Floats, given: np.typing.NDArray[np.bool_]) -> None:
    lost, count = np.count_nonzero(np.isnan(found) & given), np.count_nonzero(given)
    if np.isnan(found).all() or lost == count > 0:
        raise InputError("The velocity model covers none of the data. Check its extent and units.")
    if lost:
        warn(
            f"The velocity model does not reach {lost} of {count} values, which became NaN. Extend "
            "it, or fill the holes in its horizons with sf.horizons.fill."
        )


def _axis(
    reached: Floats, domain: Domain, step: QuantityLike | None, window: QuantityLike | None
) -> tuple[Floats, float]:
    kind = domain_kind(domain)
    if step is None:
        steps = np.diff(reached)
        if not (steps > 0).any():
            raise InputError("The traces are too short to choose a sample interval. Give step=.")
        # A layer that is nearly pinched out must not decide it.
        finest = float(np.quantile(steps[steps > 0], 0.01)) * (1 + 1e-9)
        decade = 10.0 ** math.floor(math.log10(finest))
        spacing = decade * max(size for size in (1, 2, 2.5, 4, 5) if size * decade <= finest)
    else:
        spacing = to_si_scalar(step, kind.positive, "step")
    if window is None:
        first = spacing * math.ceil(np.nanmin(reached) / spacing - 1e-6)
        last = float(np.nanmax(reached))
    else:
        first, last = to_si_range(window, kind, "window")
    count = int((last - first) / spacing + 1e-6) + 1
    if count > _MOST_SAMPLES:
        raise InputError(f"The traces would have {count} samples. Check step and window.")
    return first + spacing * np.arange(count), spacing
