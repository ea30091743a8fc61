"""A zero-offset VSP from the field record to velocities, corridor stack and Q."""

from typing import Literal

import attrs

from seisflow import signal, vsp
from seisflow.flow import Pipeline, step
from seisflow.records import Flagged, Gather, Record, Wavelet, node
from seisflow.records._node import checked
from seisflow.units import QuantityLike, RatioLike

__all__ = ["ProcessedVsp", "zero_offset_vsp"]


@attrs.frozen(kw_only=True)
class ProcessedVsp(Flagged):
    """What the `zero_offset_vsp` recipe gives.

    Attributes
    ----------
    picked, downgoing, upgoing
        One trace a level, in recorded time and true amplitude, with picks and vertical times.
    velocities
        With the `time_depth` that a well tie takes.
    two_way, corridor, wavelet
        The deconvolved upgoing waves in two-way time, their stacks, and the wavelet in them.
    q, attenuation
        The average Q, and the cumulative curve behind it.
    """

    picked: Gather = attrs.field(repr=False)
    downgoing: Gather = attrs.field(repr=False)
    upgoing: Gather = attrs.field(repr=False)
    velocities: vsp.Velocities = attrs.field(repr=False)
    two_way: Gather
    corridor: vsp.CorridorStacks = attrs.field(repr=False)
    wavelet: Wavelet
    q: vsp.AverageQ
    attenuation: vsp.CumulativeAttenuation = attrs.field(repr=False)


@node
def zero_offset_vsp(
    *,
    on: Literal["auto", "onset", "peak", "trough"] = "auto",
    datum: QuantityLike = "0 m",
    replacement_velocity: QuantityLike | None = None,
    tube_wave: bool = False,
    traces: int = 11,
    method: Literal["median", "fk"] = "median",
    gain: RatioLike = 1.0,
    wavelet: Wavelet | None = None,
    sensor: Literal["geophone", "hydrophone"] = "geophone",
    corridor: QuantityLike = ("10 ms", "100 ms"),
    band: QuantityLike | None = None,
) -> Pipeline[Gather, ProcessedVsp]:
    """Process a zero-offset VSP as Solano (2004) and Zhang (2010) did.

    Parameters
    ----------
    on
        See `sf.vsp.pick_first_breaks`. With ``"auto"``, picks that come with the record are kept.
    datum, replacement_velocity
        See `sf.vsp.vertical_times`.
    tube_wave
        Whether to find and remove a downgoing or upgoing tube wave.
    traces, method
        See `sf.vsp.downgoing`.
    gain
        The power of time that makes up for spreading in the corridor stack. Q is measured without.
    wavelet, sensor
        See `sf.vsp.deconvolve_upgoing`.
    corridor
        The `window` of `sf.vsp.corridor_stack`.
    band
        See `sf.vsp.average_q`.

    Returns
    -------
    Pipeline
        From the raw gather, with its geometry as `sf.vsp.locate` reads it, to a `ProcessedVsp`.

    Notes
    -----
    Rays are straight, and Q assumes that every shot has the same signature.

    Examples
    --------
    >>> field = sf.recipes.modelled_vsp()  # Its Q is 60.
    >>> round(sf.recipes.zero_offset_vsp()(field.gather).q.value.m, -1)
    60.0
    """
    picking = step(vsp.stack_levels) >> step(vsp.pick_first_breaks, on=on, keep=on == "auto")
    if tube_wave:
        picking >>= step(vsp.reject_tube_wave, traces=traces) >> step(vsp.pick_first_breaks, on=on)
    return (
        picking
        >> step(vsp.vertical_times, datum=datum, replacement_velocity=replacement_velocity)
        >> step(_separate, traces=traces, method=method)
        >> step(_measure, gain=gain, wavelet=wavelet, sensor=sensor, corridor=corridor, band=band)
    )


@attrs.frozen
class _Separated(Record):
    picked: Gather
    down: Gather
    up: Gather


@checked
def _separate(picked: Gather, *, traces: int, method: Literal["median", "fk"]) -> _Separated:
    down = vsp.downgoing(picked, traces=traces, method=method)
    return _Separated(picked, down, down.with_samples(picked.samples - down.samples))


@checked
def _measure(
    waves: _Separated,
    *,
    gain: RatioLike,
    wavelet: Wavelet | None,
    sensor: Literal["geophone", "hydrophone"],
    corridor: QuantityLike,
    band: QuantityLike | None,
) -> ProcessedVsp:
    velocities = vsp.velocities(waves.picked)
    wavelet = vsp.passband_wavelet(waves.down) if wavelet is None else wavelet
    up, down = (signal.gain(part, power=gain) for part in (waves.up, waves.down))
    reflections = vsp.deconvolve_upgoing(up, down=down, wavelet=wavelet, sensor=sensor)
    two_way = vsp.to_two_way_time(reflections, time_depth=velocities.time_depth)
    return ProcessedVsp(
        picked=waves.picked,
        downgoing=waves.down,
        upgoing=waves.up,
        velocities=velocities,
        two_way=two_way,
        corridor=vsp.corridor_stack(two_way, window=corridor),
        wavelet=wavelet,
        q=vsp.average_q(waves.down, band=band),
        attenuation=vsp.cumulative_attenuation(waves.down, band=band),
    )
