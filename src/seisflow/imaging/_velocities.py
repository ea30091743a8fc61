"""From the velocities that a user has to the shape of each diffraction."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import DomainError, InputError
from seisflow.imaging._bins import shape_of
from seisflow.records import Gather, Horizon, Log, Traces, Volume
from seisflow.records._domains import same_domain
from seisflow.records._pairing import same_grid, same_positions
from seisflow.signal._signals import bridged
from seisflow.signal._windowed import trace_blocks
from seisflow.units import TIME, VELOCITY, VPVS, Floats, Kind, QuantityLike, RatioLike, to_si

__all__: list[str] = []

_SLOWEST, _FASTEST = 50.0, 10_000.0


@attrs.frozen
class Diffractions:
    """Shifted hyperbolas, t = τ - a + √(a² + u r²), for each image time τ (Castle, 1994).

    Each array has one row for all traces, or one for each.
    """

    apex: NDArray[np.float32]
    spread: NDArray[np.float32]


@attrs.frozen
class _Field:
    """Values at some times, for one trace or for each."""

    times: Floats
    values: Floats

    def at(self, rows: slice, times: Floats) -> Floats:
        values = self.values[rows] if len(self.values) > 1 else self.values
        return _between(values, self.times, times, axis=1)


def diffractions_of(stack: Traces, velocity: QuantityLike, vpvs: RatioLike | None) -> Diffractions:
    """Work out the diffraction of every sample of a stack."""
    if vpvs is not None and stack.domain != "ps_time":
        raise DomainError(
            f"vpvs is for converted waves, but the stack is in {stack.domain}. Leave it out, or "
            "mark a PS stack with stack.replace(domain='ps_time')."
        )
    speeds = _field(velocity, stack, VELOCITY.positive, "velocity")
    if speeds.values.min() < _SLOWEST or speeds.values.max() > _FASTEST:
        raise InputError(
            f"velocity runs from {speeds.values.min():g} to {speeds.values.max():g} m/s, which no "
            "rock has. Check its unit."
        )
    ratios = _Field(np.zeros(1), np.ones((1, 1)))
    if vpvs is not None:
        ratios = _field(vpvs, stack, VPVS, "vpvs")
    own = np.maximum(to_si(stack.times, TIME), 0.0)
    # The layers above the first sample bend the rays too.
    times = np.concatenate([np.linspace(0, own[0], 64, endpoint=False), own])
    shape = max(len(speeds.values), len(ratios.values)), own.size
    apex, spread = np.empty(shape, np.float32), np.empty(shape, np.float32)
    for rows in trace_blocks(shape[0], times.size):
        ratio = ratios.at(rows, times)
        # Half the harmonic mean of Vp and Vs, from their geometric mean (Harrison, 1992).
        half = speeds.at(rows, times) * np.sqrt(ratio) / (1 + ratio)
        layering = _heterogeneity(half, times)
        apex[rows], spread[rows] = (
            part[:, -own.size :] for part in (times / layering, 1 / (layering * half**2))
        )
    return Diffractions(apex, spread)


def _heterogeneity(rms: Floats, times: Floats) -> Floats:
    """Give the mean fourth power of Dix's interval velocities, over that of the RMS velocity."""
    steps = np.maximum(np.diff(times, prepend=0.0), 1e-12)
    interval = np.maximum(np.diff(rms**2 * times, prepend=0.0) / steps, 0.0)
    fourth = np.cumsum(interval**2 * steps, axis=-1) / np.cumsum(steps)
    # No layering gives under one, and only a jump in the picks gives over two.
    return np.asarray(np.clip(fourth / rms**4, 1.0, 2.0))


def _field(value: RatioLike, stack: Traces, kind: Kind, name: str) -> _Field:
    numbers, times = to_si(value, kind, name), np.zeros(1)
    if isinstance(value, Log | Traces):
        same_domain(stack=stack.domain, **{name: value.domain})
        times = to_si(value.index if isinstance(value, Log) else value.times, TIME)
    else:
        numbers = numbers[..., None]
    known = np.asarray(np.isfinite(numbers).any(axis=-1))
    if not known.any():
        raise InputError(f"{name} is NaN everywhere. Give at least one value.")
    numbers = np.asarray(bridged(np.atleast_2d(numbers), times), dtype=np.float64)
    if not known.all():
        numbers = numbers.reshape(-1, times.size)[nearest_known(known)]
    if known.size > 1 and isinstance(value, Volume | Horizon) and isinstance(stack, Volume):
        numbers = _on_bins(numbers, value, stack, name)
    elif known.size > 1 and np.atleast_2d(known).shape != shape_of(stack):
        raise InputError(
            f"{name} has shape {known.shape}, but the stack has {stack.samples.shape[:-1]} traces. "
            "Give one value, a Log against time, or a Volume on the stack's line numbers."
        )
    elif known.size > 1 and isinstance(value, Gather) and isinstance(stack, Gather):
        same_positions(stack=stack, **{name: value})
    numbers = numbers.reshape(-1, times.size)
    return _Field(times, numbers[:1] if (numbers == numbers[0]).all() else numbers)


def nearest_known(known: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Give each bin the flat index of the nearest one that is known."""
    from scipy.ndimage import distance_transform_edt

    places = distance_transform_edt(~known, return_distances=False, return_indices=True)
    return np.asarray(np.ravel_multi_index(tuple(places), known.shape), dtype=np.intp)


def _on_bins(numbers: Floats, value: Volume | Horizon, stack: Volume, name: str) -> Floats:
    """Interpolate between line numbers, so that picks on a coarse grid serve the whole stack."""
    ours = stack.grid.inlines, stack.grid.crosslines
    theirs = value.grid.inlines, value.grid.crosslines
    if all(map(np.array_equal, ours, theirs)):
        same_grid(stack=stack.grid, **{name: value.grid})
        return numbers
    for axis, (wanted, given) in enumerate(zip(ours, theirs, strict=True)):
        slack = np.diff(np.sort(given)).max() if given.size > 1 else np.inf
        if wanted.min() < given.min() - slack or wanted.max() > given.max() + slack:
            raise InputError(
                f"{name} lies on {value.grid!r}, which does not cover the stack's {stack.grid!r}. "
                "Give it the stack's line numbers."
            )
        order = np.argsort(given)
        place = np.interp(wanted, given[order], np.arange(given.size))
        # Only the lines that are needed are copied, since the stack may be a small part.
        needed = np.arange(int(place.min()), int(np.ceil(place.max())) + 1)
        numbers = _between(numbers.take(order[needed], axis), given[order[needed]], wanted, axis)
    return numbers


def _between(values: Floats, given: Floats, wanted: Floats, axis: int) -> Floats:
    """Interpolate linearly along an axis, and hold the end values beyond it."""
    place = np.interp(wanted, given, np.arange(given.size))
    below = place.astype(np.intp)
    share = (place - below).reshape(-1, *[1] * (values.ndim - axis - 1))
    low, high = (values.take(np.minimum(k, given.size - 1), axis) for k in (below, below + 1))
    return np.asarray(low + share * (high - low))
