"""What every comparison of two surveys starts with: the same bins and times, and a window."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.horizons._placement import result_grid, sample_positions
from seisflow.records import Horizon, Traces, Volume
from seisflow.records._domains import domain_kind
from seisflow.records._pairing import same_grid, same_positions, same_sampling
from seisflow.signal._signals import Samples
from seisflow.units import Floats, Quantity, QuantityLike, is_kind

__all__: list[str] = []

Window: TypeAlias = tuple[QuantityLike, QuantityLike]
"""A start and an end, each one time or depth, or a horizon."""

_ROUNDING = 1e-6


def check_pair(**records: Traces) -> None:
    """Refuse two records that do not match trace for trace. The keywords name them."""
    same_sampling(**records)
    (first_name, first), (second_name, second) = records.items()
    if isinstance(first, Volume) and isinstance(second, Volume):
        same_grid(**{first_name: first.grid, second_name: second.grid})
    for header in ("inline", "crossline", "cdp"):
        if header in first.headers and header in second.headers:
            ours, theirs = (record.headers[header].magnitude for record in (first, second))
            if count := np.count_nonzero(np.abs(ours - theirs) > 0):
                raise InputError(
                    f"{first_name} and {second_name} differ in the {header} of {count} traces. "
                    "Select and sort the same bins in both."
                )
    same_positions(**records)


def live_samples(traces: Traces) -> Samples:
    """Give the samples with NaN in dead traces."""
    live = traces.live
    return traces.samples if live.all() else np.where(live[..., None], traces.samples, np.nan)


def paired_samples(monitor: Traces, base: Traces) -> tuple[Samples, Samples]:
    """Give both surveys in the unit of the base, with NaN wherever either has a gap."""
    check_pair(monitor=monitor, base=base)
    later, earlier = live_samples(monitor.to(base.unit)), live_samples(base)
    missing = np.isnan(later) | np.isnan(earlier)
    return np.where(missing, np.nan, later), np.where(missing, np.nan, earlier)


def in_window(traces: Traces, window: Window | None, name: str = "window") -> NDArray[np.bool_]:
    """Mark the samples from start to end. A trace under a hole in a horizon has none."""
    if window is None:
        return np.ones(traces.samples.shape, dtype=bool)
    if not isinstance(window, tuple | list | pint.Quantity) or _length(window) != 2:
        raise InputError(f"{name}={window!r} must be (start, end), each one value or a horizon.")
    start, end = (sample_positions(traces, edge, name)[..., None] for edge in window)
    index = np.arange(traces.samples.shape[-1])
    inside = (index >= start - _ROUNDING) & (index <= end + _ROUNDING)
    if not inside.any():
        times = traces.times
        raise InputError(
            f"{name}={window!r} holds no sample of the traces, which span {times[0]:g~P} to "
            f"{times[-1]:g~P}. Check its unit, and give the start first."
        )
    return np.asarray(inside)


def windowed_pair(monitor: Traces, base: Traces, window: Window | None) -> tuple[Floats, Floats]:
    """Give both surveys in float64, with NaN outside the window and in either's mutes and gaps."""
    later, earlier = paired_samples(monitor, base)
    blank = np.where(in_window(base, window) & ~monitor.muted & ~base.muted, 0.0, np.nan)
    return np.asarray(later + blank), np.asarray(earlier + blank)


def as_map(values: Quantity, traces: Traces, window: Window | None, name: str) -> Horizon:
    """Lay one value for each trace on its bin. A time or a length keeps the traces' domain."""
    grid = result_grid(traces, *(() if window is None else window))
    domain = traces.domain if is_kind(values, domain_kind(traces.domain)) else None
    return Horizon(values.reshape(grid.shape), grid=grid, domain=domain, name=name)


def _length(window: Sequence[object] | Quantity) -> int:
    return np.size(window.magnitude) if isinstance(window, pint.Quantity) else len(window)
