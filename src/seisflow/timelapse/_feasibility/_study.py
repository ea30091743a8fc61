"""From a base and a monitor well to the change in their seismic."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Flagged, Gather, Layers, Log, Material, Record, Wavelet, Well, node
from seisflow.records._flags import flag_where
from seisflow.rock._zones import Zone
from seisflow.signal._signals import known_mean
from seisflow.synthetics import angle_gather
from seisflow.synthetics._primaries import one_row
from seisflow.timelapse._feasibility._columns import Columns, delays, relative_changes
from seisflow.timelapse._repeatability import nrms
from seisflow.units import (
    ANGLE,
    DENSITY,
    LENGTH,
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._interfaces import INCIDENCE, Mode
from seisflow.waves._two_point import as_earth, two_way_time

__all__ = ["Feasibility", "SeismicChange", "feasibility"]

_NRMS = Kind("an NRMS", "", "15 %", low=1e-6, high=2.0)
_CLOSE = 1.25
"""Neither the rock physics nor the noise is known to better than this factor."""
_NOTABLE = 0.05
"""The share of the greatest change that puts a sample in the target."""


@attrs.frozen(kw_only=True)
class SeismicChange(Record):
    """The synthetics of one mode before and after production, with a trace for each angle.

    Attributes
    ----------
    base, monitor, difference
        The two gathers, each in its own time, and the second less the first.
    aligned_difference
        The difference once the monitor's delay is taken out, which leaves that of amplitude.
    window
        The times in which the surveys are compared: the target's, and half a period either side.
    nrms, aligned_nrms
        Of each angle in that window, without noise. NaN where there is no reflection, as for PS
        at normal incidence.
    signal_to_noise
        For each angle, the RMS of `difference` over that which the noise alone would leave.
    """

    base: Gather
    monitor: Gather
    difference: Gather
    aligned_difference: Gather
    window: Quantity
    nrms: Quantity
    aligned_nrms: Quantity
    signal_to_noise: Floats

    @property
    def detectable(self) -> bool:
        """Whether the difference exceeds the noise at some angle."""
        return bool(np.any(self.signal_to_noise > 1))

    def _summary(self) -> str:
        return f"NRMS up to {np.nanmax(self.nrms.magnitude, initial=0):.1f} %"


@attrs.frozen(kw_only=True)
class Feasibility(Flagged):
    """What production would do to the seismic at a well, and whether a survey could see it.

    Attributes
    ----------
    delay, ps_delay
        How much later the PP and PS reflections from below all the change arrive, in two-way
        vertical time. The second is NaN without S sonics.
    target
        The top and base of the interval that is judged, on the well's axis.
    p_impedance_change, s_impedance_change, vpvs_change
        The relative changes, averaged over the target's thickness.
    logs
        IP and VPVS, each also with the tail ``_MONITOR``; IP_CHANGE, IS_CHANGE and VPVS_CHANGE; and
        DELAY and PS_DELAY, summed from the top.
    pp, ps
        The synthetics and their differences; `ps` is None without S sonics.
    noise, timing_noise
        As they were stated.
    """

    delay: Quantity
    ps_delay: Quantity
    target: Quantity
    p_impedance_change: Quantity
    s_impedance_change: Quantity
    vpvs_change: Quantity
    logs: Well
    pp: SeismicChange
    ps: SeismicChange | None
    noise: Quantity
    timing_noise: Quantity

    @property
    def nrms(self) -> Quantity:
        """The NRMS of the PP synthetics at each angle."""
        return self.pp.nrms

    @property
    def delay_detectable(self) -> bool:
        """Whether the PP delay exceeds the timing noise."""
        return bool(abs(self.delay) > self.timing_noise)

    @property
    def detectable(self) -> bool:
        """Whether a PP survey would see the change, in its difference or in its delay."""
        return self.pp.detectable or self.delay_detectable

    def _summary(self) -> str:
        seen = "detectable" if self.detectable else "not detectable"
        return (
            f"P impedance {self.p_impedance_change.m:+.1f} %, Vp/Vs {self.vpvs_change.m:+.1f} %, "
            f"delay {self.delay.m:+.2f} ms, {self.pp._summary()}: {seen} in a noise of "
            f"{self.noise.m:g} % and {self.timing_noise.m:g} ms"
        )


@node
def feasibility(
    monitor: Well,
    *,
    base: Well,
    wavelet: Wavelet,
    angles: QuantityLike = ("0 deg", "10 deg", "20 deg", "30 deg"),
    ps_wavelet: Wavelet | None = None,
    noise: RatioLike = "15 %",
    timing_noise: QuantityLike = "0.5 ms",
    window: tuple[QuantityLike, QuantityLike] | None = None,
    overburden: Layers | None = None,
) -> Feasibility:
    """Model the time-lapse signal between two wells, and judge it against a level of noise.

    The delay is twice the integral of the change in slowness over vertical depth. The synthetics
    are primaries with exact reflection coefficients, as from `sf.synthetics.angle_gather`, and
    the NRMS is that of Kragh and Christie (2002).

    Parameters
    ----------
    monitor, base
        The well after production, as from `monitor_well`, and before it, on one index. Without S
        sonics, only PP at normal incidence is modelled.
    wavelet, ps_wavelet
        For PP, and for PS in its own time, by default the same.
    angles
        Of the P wave at every interface.
    noise
        The NRMS that two surveys would show without any change: about 10 % for permanent
        receivers, and 15 to 40 % for streamers. It is taken to be as strong at every angle.
    timing_noise
        The least delay that could be told from the scatter of the measured ones.
    window
        The top and base of the target, as depths or names of tops. By default it spans the
        samples whose change is over a twentieth of the greatest.
    overburden
        Layers above the logs, which put the gathers at their true times. Without them the first
        sample reaches up to the datum. No delay or NRMS depends on this.

    Returns
    -------
    Feasibility
        It is flagged if gaps were interpolated, if the change runs off the logs, if the monitor's
        rock is implausible, or if the signal is within a quarter of the noise.

    Examples
    --------
    >>> depth = sf.Quantity(2000.0 + np.arange(100), "m")
    >>> sand = (depth.m >= 2040) & (depth.m < 2060)
    >>> def well(vp):
    ...     speeds = sf.Quantity(np.where(sand, vp, 3000.0), "m/s")
    ...     rock = sf.Material.from_velocities(vp=speeds, vs="1.5 km/s", density="2.3 g/cm**3")
    ...     return rock.as_well(depth)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> study = feasibility(well(2500), base=well(2700), wavelet=wavelet)
    >>> print(f"{study.delay:.2f~P}", study.detectable)
    1.19 ms True
    """
    level = to_si_scalar(noise, _NRMS, "noise")
    jitter = to_si_scalar(timing_noise, TIME.non_negative, "timing_noise")
    columns = Columns.of(monitor, base)
    radians = one_row(angles, INCIDENCE, "angles") if columns.elastic else np.zeros(1)
    changes = relative_changes(columns.before, columns.after)
    target = _target(columns, np.abs(changes[:2]).max(axis=0), window)
    pp_delay, ps_delay = delays(columns.before, columns.after, columns.thickness)
    if not columns.elastic:
        changes[1:], ps_delay = np.nan, ps_delay * np.nan
    means = np.average(changes[:, target], axis=-1, weights=columns.thickness[target] + 1e-12)

    def seismic(mode: Mode, pulse: Wavelet) -> SeismicChange:
        return _seismic(columns, target, mode, pulse, radians, level, overburden)

    pp, converted = seismic("PP", wavelet), wavelet if ps_wavelet is None else ps_wavelet
    blank = not pp.base.between(*pp.window).samples.any() and np.any(changes[0])
    text = "the base has no reflection at the target, so NRMS and noise mean nothing there"
    flags = columns.doubts(target) + flag_where(blank, text, "unresolved")
    margin = max(pp.signal_to_noise.max(), abs(pp_delay.sum()) / max(jitter, 1e-12))
    text = "the signal is near the noise, so whether it can be seen is a close call"
    flags += flag_where(1 / _CLOSE < margin < _CLOSE, text, "ambiguous")
    return Feasibility(
        delay=from_si(pp_delay.sum(), TIME, "ms"),
        ps_delay=from_si(ps_delay.sum(), TIME, "ms"),
        target=columns.well.index[columns.rows][target][[0, -1]],
        p_impedance_change=from_si(means[0], RATIO, "%"),
        s_impedance_change=from_si(means[1], RATIO, "%"),
        vpvs_change=from_si(means[2], RATIO, "%"),
        logs=_logs(columns, changes, pp_delay, ps_delay),
        pp=pp,
        ps=seismic("PS", converted) if columns.elastic else None,
        noise=from_si(level, RATIO, "%"),
        timing_noise=from_si(jitter, TIME, "ms"),
        flags=flags,
    )


def _target(
    columns: Columns, sizes: Floats, window: tuple[QuantityLike, QuantityLike] | None
) -> slice:
    """Give the rows of the columns that are judged; all of them if nothing changed."""
    if window is None:
        inside = (sizes >= _NOTABLE * sizes.max()) | (sizes.max() < 1e-12)
    else:
        inside = np.zeros(len(columns.well.index), dtype=bool)
        inside[Zone.between(columns.well, window).rows] = True
        inside = inside[columns.rows]
    if not inside.any():
        raise InputError(f"window={window!r} lies outside the sonics. Choose one within them.")
    rows = np.flatnonzero(inside)
    return slice(rows[0], rows[-1] + 1)


def _seismic(
    columns: Columns,
    target: slice,
    mode: Mode,
    wavelet: Wavelet,
    radians: Floats,
    noise: float,
    overburden: Layers | None,
) -> SeismicChange:
    before, after, thickness = columns.before, columns.after, columns.thickness
    old, new = (1 / logs[0] + 1 / logs[1 if mode == "PS" else 0] for logs in (before, after))
    lags, step = to_si(wavelet.times, TIME), to_si_scalar(wavelet.dt, TIME)
    reach = np.abs(lags).max() + step
    top, start = _top_of_logs(columns, mode, overburden, reach, old[0])

    def layers(logs: Floats, thicknesses: Floats) -> Layers:
        # The rock above the logs is the same for both, whatever happens to their first sample.
        vp, vs, density = np.c_[before[:, :1], logs]
        material = Material.from_velocities(
            vp=from_si(vp, VELOCITY), vs=from_si(vs, VELOCITY), density=from_si(density, DENSITY)
        )
        tops = top + np.cumsum(np.r_[-1e-3, 1e-3, np.maximum(thicknesses[:-1], 1e-6)])
        column = Layers(tops=from_si(tops, LENGTH), material=material)
        return column if overburden is None else column.under(_lossless(overburden))

    times = start + np.r_[0, np.cumsum(old * thickness)]
    last = start + max(old @ thickness, new @ thickness) + reach
    span = from_si([step * max((start - reach) // step, 0), last], TIME)
    angles = from_si(radians, ANGLE, "deg")
    base, monitor, aligned = (
        angle_gather(model, angles=angles, wavelet=wavelet, mode=mode, window=span)
        for model in (
            layers(before, thickness),
            layers(after, thickness),
            layers(after, thickness * old / new),
        )
    )
    half = _period(wavelet) / 2
    ends = np.array([times[target.start] - half, times[target.stop] + half])
    window = from_si(ends.clip(*to_si(base.times, TIME)[[0, -1]]), TIME)
    difference = base.with_samples(monitor.samples - base.samples)
    signal, power = (known_mean(x.between(*window).samples ** 2) for x in (difference, base))
    floor = noise * np.sqrt(power.mean())
    return SeismicChange(
        base=base,
        monitor=monitor,
        difference=difference,
        aligned_difference=base.with_samples(aligned.samples - base.samples),
        window=window.to("ms"),
        nrms=_nrms(monitor, base, window),
        aligned_nrms=_nrms(aligned, base, window),
        signal_to_noise=np.sqrt(signal) / floor if floor else np.where(signal > 0, np.inf, 0.0),
    )


def _top_of_logs(
    columns: Columns, mode: Mode, overburden: Layers | None, reach: float, slowness: float
) -> tuple[float, float]:
    """Give the depth and the time at which the column of logs begins."""
    if overburden is None:
        # Logs that begin near or above the datum are lowered, so that no wavelet is cut off.
        top = max(float(columns.depth[0]), reach / slowness)
        return top, top * slowness
    first = columns.depth[:1]
    return float(first[0]), float(two_way_time(as_earth(overburden), mode, first)[0])


def _lossless(layers: Layers) -> Layers:
    """Drop the absorption, which the wavelet at the target has undergone already."""
    return layers.replace(qp=np.inf, qs=np.inf)


def _period(wavelet: Wavelet) -> float:
    """Give the period at the centroid of a wavelet's power."""
    count = 8 * len(wavelet)
    power = np.abs(np.fft.rfft(wavelet.samples, count)) ** 2
    frequencies = np.fft.rfftfreq(count, to_si_scalar(wavelet.dt, TIME))
    return float(power.sum() / (power @ frequencies))


def _nrms(monitor: Gather, base: Gather, window: Quantity) -> Quantity:
    values = nrms(monitor, base=base, window=(window[0], window[1])).values
    return Quantity(np.ravel(values.magnitude), values.units)


def _logs(columns: Columns, changes: Floats, pp_delay: Floats, ps_delay: Floats) -> Well:
    curves = {}
    known = np.where(columns.known.all(axis=0), 1.0, np.nan)
    for tail, (vp, vs, density) in (("", columns.before), ("_MONITOR", columns.after)):
        curves[f"IP{tail}"] = Quantity(known * vp * density, "kg/m**2/s")
        curves[f"VPVS{tail}"] = Quantity(known * vp / (vs if columns.elastic else np.nan))
    for name, change in zip(("IP", "IS", "VPVS"), changes, strict=True):
        curves[f"{name}_CHANGE"] = from_si(known * change, RATIO, "%")
    for name, parts in (("DELAY", pp_delay), ("PS_DELAY", ps_delay)):
        curves[name] = from_si(known * np.cumsum(parts), TIME, "ms")
    well = columns.well
    logs = [
        Log(name, index=well.index[columns.rows], values=curve, domain=well.domain, holds="reading")
        for name, curve in curves.items()
    ]
    return well.replace(logs=logs, roles={}, text_logs={})
