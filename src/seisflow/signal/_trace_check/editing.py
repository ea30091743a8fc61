"""Mending the bad traces that can be mended, and killing the rest."""

from typing import TypeVar, cast

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import ThreeComponent, Traces, node
from seisflow.signal._fourier import shift_samples
from seisflow.signal._signals import axis_kind, interval_of, refilled
from seisflow.signal._trace_check.alone import measure, remove_spikes
from seisflow.signal._trace_check.check import check_traces
from seisflow.signal._trace_check.findings import Mask, TraceCheck
from seisflow.signal._trace_check.hum import find_hum
from seisflow.units import TIME, Floats, convert

__all__ = ["edit_traces"]

Recorded = TypeVar("Recorded", bound=Traces | ThreeComponent)

_BEYOND_REPAIR = ("dead", "noisy", "clipped", "gapped")


@node
def edit_traces(
    traces: Recorded, *, check: TraceCheck | None = None, repair: bool = True
) -> Recorded:
    """Mend the bad traces that can be mended, and kill the rest.

    A reversed trace is turned over and a mistimed one moved back, with its ``first_break``.
    Spikes are bridged, and bias and hum are subtracted. Dead, noisy, clipped and gapped traces
    are killed: they become zeros, marked by a ``dead`` header, and are no longer `live`. Runs that
    differ in time, bandwidth or ringing are left as they are, since nothing tells which side is
    right. Good traces are not touched.

    Parameters
    ----------
    traces
        A gather, volume or three-component record. A station that loses one component loses all.
    check
        From `check_traces`, for these traces. By default they are checked for every defect.
    repair
        Whether to mend. If not, every bad trace is killed.

    Returns
    -------
    Gather, Volume or ThreeComponent
        As many traces as were given, in the same order.

    Examples
    --------
    >>> pulse = sf.signal.ricker("25 Hz", dt="2 ms").samples
    >>> samples = np.tile(np.pad(pulse, 50), (12, 1))
    >>> samples[4] *= -1
    >>> float(sf.signal.edit_traces(sf.Gather(samples, dt="2 ms")).samples[4].max())
    1.0
    """
    check = check_traces(traces) if check is None else check
    three = isinstance(traces, ThreeComponent)
    first = cast(Traces, traces.z if isinstance(traces, ThreeComponent) else traces)
    if (
        not isinstance(check, TraceCheck)
        or check.bad.shape != first.samples.shape[:-1]
        or bool(check.components) != three
    ):
        raise InputError(
            f"check={check!r} is not a check of these traces, {traces!r}. "
            "Give it the result of check_traces for the same record, or leave it out."
        )
    killed = np.any([check.defects[name] for name in _BEYOND_REPAIR], axis=0)
    killed = killed if repair else check.bad
    if isinstance(traces, ThreeComponent):
        # One clock serves a station, and moving one component alone would look like splitting.
        parts = {
            name: _edited(getattr(traces, name), part.replace(delay=check.delay), killed)
            for name, part in check.components.items()
        }
        return cast(Recorded, traces.replace(**parts))
    return cast(Recorded, _edited(first, check, killed))


def _edited(traces: Traces, check: TraceCheck, killed: Mask) -> Traces:
    late = np.where(killed, 0.0, convert(check.delay, traces.dt.units).magnitude)
    if not (check.bad | killed | (late != 0)).any():
        return traces
    samples = traces.samples.copy()
    has = {name: mask & ~killed for name, mask in check.defects.items()}
    if (soiled := has["spiked"] | has["biased"] | has["humming"]).any():
        dt = interval_of(traces) if axis_kind(traces) is TIME else 0.0
        kinds = (has[name][soiled] for name in ("spiked", "biased", "humming"))
        samples[soiled] = _cleaned(samples[soiled].astype(np.float64), dt, *kinds)
    samples[has["reversed"]] *= -1
    headers = dict(traces.headers)
    if (moved := late != 0).any():
        samples[moved] = shift_samples(samples[moved], -late[moved] / traces.dt.magnitude)
        if "first_break" in headers:
            headers["first_break"] = headers["first_break"] - late * traces.dt.units
    # A bin without a trace stays as it is.
    killed = killed & ~np.isnan(samples).all(axis=-1)
    if killed.any():
        samples[killed] = 0
        headers["dead"] = (killed | ~traces.live).astype(np.int64)
    return refilled(traces, samples, headers=headers)


def _cleaned(samples: Floats, dt: float, spiked: Mask, biased: Mask, humming: Mask) -> Floats:
    count, known = samples.shape[-1], np.isfinite(samples)
    data = known & (samples != 0)
    samples = np.where(known, samples, 0.0)
    for trace in np.flatnonzero(spiked):
        span = np.flatnonzero(data[trace])
        remove_spikes(samples[trace, span[0] : span[-1] + 1])
    size = fft.next_fast_len(count, real=True)
    measures = measure(samples, np.arange(len(samples)), size, dt, despike=True)
    unwanted = np.zeros_like(samples) + (measures.mean * biased)[:, None]
    if humming.any():
        rows, hum = find_hum(measures, dt)
        unwanted[rows] += hum[:, :count] * humming[rows, None]
    return np.where(known, samples - unwanted * measures.peak[:, None] * data, np.nan)
