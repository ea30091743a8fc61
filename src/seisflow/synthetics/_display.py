"""From arrivals in a mode's own time to a gather in PP time, PS time or depth."""

import math
from typing import Literal, TypeAlias

import numpy as np

from seisflow.errors import ValidityWarning
from seisflow.errors._checks import check_choice, check_size
from seisflow.errors._warnings import warn
from seisflow.records import Gather
from seisflow.records._domains import MODE_DOMAINS, domain_kind
from seisflow.records._frozen import adopt
from seisflow.signal._sinc import REACH, interpolate_samples
from seisflow.synthetics._arrivals import Arrivals, Source, pulse_spectrum, render
from seisflow.units import Floats, QuantityLike, from_si, to_si_range, to_si_scalar
from seisflow.waves._two_point import Earth, two_way_time

GatherDomain: TypeAlias = Literal["pp_time", "ps_time", "depth"]

_FAR_BELOW = 1e6
"""Metres of the last layer that the conversion between domains spans."""
_AUDIBLE = 0.05
"""The share of the wavelet's peak amplitude above which aliasing is reported."""


def as_gather(
    arrivals: Arrivals,
    earth: Earth,
    source: Source,
    *,
    mode: str,
    domain: GatherDomain | None,
    dt: QuantityLike | None,
    window: QuantityLike | None,
) -> Gather:
    """Render arrivals in the time of their mode, then read them on the axis that was asked for."""
    check_choice(domain, (None, "pp_time", "ps_time", "depth"), "domain")
    shown = MODE_DOMAINS[mode] if domain is None else domain
    kind = domain_kind(shown)
    depths = np.concatenate([[0.0], earth.interfaces[earth.interfaces > 0]])
    depths = np.append(depths, depths[-1] + _FAR_BELOW)
    own = two_way_time(earth, mode, depths)
    other = depths if shown == "depth" else two_way_time(earth, shown[:2].upper(), depths)
    if dt is not None:
        step = to_si_scalar(dt, kind.positive, "dt")
    elif shown == "depth":
        step = _round_down(source.dt * np.min(np.diff(depths) / np.diff(own)))
    else:
        step = source.dt
    if window is None:
        last = np.nanmax(arrivals.time, initial=0.0) + source.tail
        start, end = 0.0, float(np.interp(last, own, other)) + step
    else:
        start, end = to_si_range(window, kind.non_negative, "window")
    traces = np.size(arrivals.amplitude) // max(np.shape(arrivals.amplitude)[-1], 1)
    check_size(
        max(traces, 10) * (end - start) / min(step, source.dt if shown != "depth" else step),
        "The traces",
        beside=100 * traces,
    )
    axis = start + step * np.arange(int((end - start) / step + 1e-9) + 1)
    if shown == MODE_DOMAINS[mode] and math.isclose(step, source.dt):
        samples = render(arrivals, source, start, axis.size)
    else:
        samples = _read_at(np.interp(axis, other, own), arrivals, source)
    return Gather(adopt(samples), dt=from_si(step, kind), start=from_si(start, kind), domain=shown)


def _read_at(times: Floats, arrivals: Arrivals, source: Source) -> Floats:
    frequencies, amplitudes = pulse_spectrum(source.pulse, source.dt)
    highest = frequencies[amplitudes >= _AUDIBLE * amplitudes.max()][-1]
    excess = 2 * highest * np.diff(times).max(initial=0.0)
    if excess > 1 + 1e-6:
        warn(
            f"The wavelet reaches {highest:.3g} Hz, which is aliased on the gather's axis. "
            f"Give a dt that is {excess:.2g} times finer, or more.",
            ValidityWarning,
        )
    positions = (times - times[0]) / source.dt + REACH
    count = math.ceil(positions[-1]) + REACH + 1
    traces = render(arrivals, source, times[0] - REACH * source.dt, count)
    return interpolate_samples(traces, positions).astype(np.float64, copy=False)


def _round_down(value: float) -> float:
    """Give the largest of 1, 2 or 5 times a power of ten that does not exceed a value."""
    decade = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step * decade for step in (1, 2, 5) if step * decade <= value * (1 + 1e-8))
