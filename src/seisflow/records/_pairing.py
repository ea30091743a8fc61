"""Whether records line up sample by sample, so that they may be combined."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, ParamSpec, TypeVar

import numpy as np

from seisflow.errors import InputError
from seisflow.records._domains import domain_kind, same_domain
from seisflow.records._file_header import HEADER_KINDS
from seisflow.units import Floats, convert, to_si

if TYPE_CHECKING:
    from seisflow.records import Grid, Horizon, Log, Traces

__all__: list[str] = []

Parameters = ParamSpec("Parameters")
Output = TypeVar("Output")

_PLACING = (
    *((name,) for name in ("inline", "crossline", "cdp", "depth", "angle", "offset")),
    *((f"{point}_easting", f"{point}_northing") for point in ("cdp", "receiver", "source")),
    ("azimuth",),
)


def same_grid(**grids: Grid) -> None:
    """Refuse grids whose bins differ. The keywords name them in the message."""
    (first_name, first), *others = grids.items()
    for name, other in others:
        same = np.array_equal(first.inlines, other.inlines) and np.array_equal(
            first.crosslines, other.crosslines
        )
        if same and first.easting is not None and other.easting is not None:
            # Files round coordinates, commonly to the metre.
            same = not (np.abs(first.metres() - other.metres()) > 1.0).any()
        if not same:
            raise InputError(
                f"{first_name} and {name} lie on different bins: {first!r} and {other!r}. "
                "Put them on one grid, with its lines in one order; sf.horizons.regrid moves a "
                "horizon."
            )


def same_positions(**gathers: Traces) -> None:
    """Refuse as many traces whose headers place them differently. The keywords name them.

    Headers are compared until those that agree tell every trace from the others. One that is the
    same for all traces, such as the angle of a partial stack, places none.
    """
    (first_name, first), *others = gathers.items()
    for name, other in others:
        agreed: list[Floats] = []
        for headers in _PLACING:
            ours, theirs = _places(first, headers), _places(other, headers)
            if ours is None or theirs is None or ours.shape != theirs.shape:
                continue
            ordered = np.sort(ours, axis=0) if len(headers) == 1 else ours
            steps = np.linalg.norm(np.diff(ordered, axis=0), axis=-1)
            if not (steps > 0).any():
                continue
            # A repeated survey never quite reoccupies its stations.
            apart = np.linalg.norm(ours - theirs, axis=-1) > np.median(steps[steps > 0]) / 2
            if apart.any():
                raise InputError(
                    f"{first_name} and {name} differ in {' and '.join(headers)} at {apart.sum()} "
                    f"of {apart.size} traces, first at trace {apart.argmax()}. Select the same "
                    f"traces of both and order them alike, as with gather.sort({headers[0]!r})."
                )
            agreed.append(ours)
            if len(np.unique(np.hstack(agreed), axis=0)) == len(ours):
                break


def _places(traces: Traces, names: tuple[str, ...]) -> Floats | None:
    """Give some headers in SI, as trace x header, if they are there and vary."""
    if not all(name in traces.headers for name in names):
        return None
    places = np.stack([to_si(traces.headers[n], HEADER_KINDS[n]).ravel() for n in names], axis=-1)
    return places if (places != places[:1]).any() else None


def same_index(first: Log, *others: Log) -> None:
    """Refuse logs that are not sampled at the same depths or times, in whatever unit."""
    kind = domain_kind(first.domain)
    at = to_si(first.index, kind)
    for log in others:
        same_domain(**{f"log {first.name}": first.domain, f"the log {log.name}": log.domain})
        theirs = to_si(log.index, kind)
        if theirs.shape != at.shape or not (
            np.array_equal(at, theirs) or np.allclose(at, theirs, rtol=1e-9, atol=1e-12)
        ):
            raise InputError(
                f"Logs {first.name} and {log.name} are sampled differently. "
                "Put them on one index with log.resample(other_log)."
            )


def same_sampling(**records: Traces) -> None:
    """Refuse traces that differ in domain, shape, start or interval. Keywords name them."""
    same_domain(**{name: record.domain for name, record in records.items()})
    (first_name, first), *others = records.items()
    for name, other in others:
        if other.samples.shape != first.samples.shape or not np.allclose(
            convert(other.times, first.dt.units).magnitude,
            first.times.magnitude,
            rtol=0,
            atol=1e-6 * first.dt.magnitude,
        ):
            raise InputError(
                f"{first_name} is {first!r} but {name} is {other!r}. Give them the same traces "
                "and times, with between() or sf.signal.resample."
            )


def broadcast_shape(**arrays: Floats) -> tuple[int, ...]:
    """Return the shape that some arrays broadcast to, or refuse them by their keywords."""
    try:
        return np.broadcast_shapes(*map(np.shape, arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} is {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"The shapes disagree: {shapes}. Give one value, or one each.") from None


def same_layout(**arguments: object) -> Log | Horizon | Traces | None:
    """Check that the records among some arguments line up sample by sample; return the first."""
    # The records themselves use this module, so it cannot import them until it is called.
    from seisflow.records import Horizon, Log, Traces, Volume

    records = dict(_records(arguments, (Log, Horizon, Traces)))
    if not records:
        return None
    # A map of an attribute is on no axis, so it can neither check the others nor name the result's.
    (first_name, first), *others = sorted(records.items(), key=lambda item: item[1].domain is None)
    for name, other in others:
        if isinstance(first, Log) and isinstance(other, Log):
            same_index(first, other)
        elif isinstance(first, Horizon) and isinstance(other, Horizon):
            same_domain(**{first_name: first.domain, name: other.domain})
            same_grid(**{first_name: first.grid, name: other.grid})
        elif isinstance(first, Traces) and type(other) is type(first):
            same_sampling(**{first_name: first, name: other})
            if isinstance(first, Volume) and isinstance(other, Volume):
                same_grid(**{first_name: first.grid, name: other.grid})
            else:
                same_positions(**{first_name: first, name: other})
        else:
            raise InputError(
                f"{first_name} is a {type(first).__name__} but {name} is a {type(other).__name__}. "
                "Pass records of one kind, or single values."
            )
    return first


def paired(function: Callable[Parameters, Output]) -> Callable[Parameters, Output]:
    """Make a function that works sample by sample refuse records that do not line up."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def lined_up(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Output:
        same_layout(**dict(zip(names, args, strict=False)) | kwargs)
        return function(*args, **kwargs)

    return lined_up


def _records(
    arguments: Mapping[str, object], kinds: tuple[type[Log | Horizon | Traces], ...]
) -> Iterator[tuple[str, Log | Horizon | Traces]]:
    for name, value in arguments.items():
        if isinstance(value, kinds):
            yield name, value
        elif isinstance(value, list | tuple | Mapping):
            items = value.items() if isinstance(value, Mapping) else enumerate(value)
            yield from _records({f"{name}[{key!r}]": item for key, item in items}, kinds)
