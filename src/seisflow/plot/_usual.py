"""The figures that suit a record or result, for a page that nobody laid out by hand."""

import functools
import inspect
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from seisflow.plot._logs import log, logs
from seisflow.plot._maps import horizon_map
from seisflow.plot._spectra import wavelet
from seisflow.plot._stereonets import splitting_stereonet
from seisflow.plot._traces import image, wiggles
from seisflow.records import (
    Gather,
    Horizon,
    Log,
    Record,
    StiffnessTensor,
    ThreeComponent,
    Volume,
    Wavelet,
    Well,
)

Drawing = tuple[str, Callable[[], object]]

_MOST_WIGGLES, _MOST_TRACES, _MOST_PARTS = 60, 2000, 3


def drawings(result: object, name: str = "") -> Iterator[Drawing]:
    """Give a caption, and a function that draws, for each usual figure of a result.

    A result is drawn by every function of `seisflow.plot` that takes it and nothing else. One that
    has none is drawn by its first few parts.
    """
    parts: Mapping[str, Any] = {}
    if (plain := _of_record(result)) is not None:
        yield name, plain
    elif own := [f for kind, f in _of_results() if isinstance(result, kind)]:
        for function in own:
            yield (
                f"{name} (sf.plot.{function.__name__})".strip(),
                functools.partial(function, result),
            )
    elif isinstance(result, Record):
        parts = result._fields("eq")
    elif isinstance(result, Mapping):
        parts = result
    elif isinstance(result, tuple | list):
        parts = {str(number): part for number, part in enumerate(result[:_MOST_PARTS])}
    inner = (
        drawing
        for key, part in parts.items()
        for drawing in drawings(part, f"{name} {key}".strip())
    )
    yield from (drawing for drawing, _ in zip(inner, range(_MOST_PARTS), strict=False))


def _of_record(record: object) -> Callable[[], object] | None:
    if isinstance(record, ThreeComponent):
        return None
    if isinstance(record, Volume):
        middle = record.grid.inlines[len(record.grid.inlines) // 2]
        return lambda: _traces(record.inline(middle)).axes.set_title(f"Inline {middle:g}")
    if isinstance(record, StiffnessTensor):
        return None if record.shape else functools.partial(splitting_stereonet, record)
    kinds = {Gather: _traces, Well: logs, Log: log, Horizon: horizon_map, Wavelet: wavelet}
    function: Any = next((f for kind, f in kinds.items() if isinstance(record, kind)), None)
    return None if function is None else functools.partial(function, record)


def _traces(gather: Gather) -> Any:
    shown = gather[:_MOST_TRACES]
    signed = np.fmin.reduce(shown.samples, axis=None, initial=0) < 0
    drawn = wiggles(shown) if len(shown) <= _MOST_WIGGLES and signed else image(shown, name="")
    if len(shown) < len(gather):
        typing.cast(Any, drawn).axes.set_title(f"The first {len(shown)} of {len(gather)} traces")
    return drawn


@functools.cache
def _of_results() -> list[tuple[type, Callable[..., object]]]:
    """Pair each kind of result with the plots that need only it."""
    from seisflow import plot

    pairs = []
    for function in (getattr(plot, name) for name in plot.__all__):
        first, *rest = inspect.signature(function).parameters.values()
        if all(other.default is not other.empty for other in rest):
            for kind in typing.get_args(first.annotation) or [first.annotation]:
                subject = getattr(kind, "__module__", "").split(".")[1:2]
                of_a_subject = subject and subject[0] not in ("records", "flow")
                if inspect.isclass(kind) and issubclass(kind, Record) and of_a_subject:
                    pairs.append((kind, function))
    return pairs
