"""The time and amplitude of one reflection on each trace."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.prestack._moveout import read_traces
from seisflow.prestack._velocities import reflection_times, sample_times
from seisflow.records import Gather, node
from seisflow.records._gaps import silent
from seisflow.signal._lags import refine_peak
from seisflow.signal._windowed import Statistic, amplitude_at, amplitude_between
from seisflow.units import TIME, Floats, Quantity, QuantityLike, from_si, to_si_scalar

__all__ = ["extract_amplitudes", "pick_reflection"]

_STATISTICS: dict[str, Statistic] = {"rms": "rms", "peak": "maximum"}


@node
def extract_amplitudes(
    gather: Gather,
    *,
    time: QuantityLike | None = None,
    length: QuantityLike = "15 ms",
    statistic: Literal["rms", "peak"] = "rms",
) -> Gather:
    """Add the ``amplitude`` of a reflection, measured in a window centred on it.

    It is NaN on dead traces, and where the window holds a gap or a mute, or leaves the trace.

    Parameters
    ----------
    gather
        Flattened or not.
    time
        One value, one for each trace, or a `Horizon` on the traces' bins. By default the
        ``reflection_time`` that `flatten` or `pick_reflection` leaves.
    length
        Of the window.
    statistic
        The root mean square, which Duxbury (2010) found the steadier, or the peak, read between
        samples. Both have the polarity of the trace at the window's centre, so that a stronger
        neighbour cannot flip them. Noise inflates both where the reflection is weak; a `length` of
        zero reads the trace at that time, which has no such bias.

    Returns
    -------
    Gather
        The same traces with that header.

    Notes
    -----
    The RMS is √(∫ a² dt / length), with the sign of the trace at the window's centre. A fixed
    window reads any residual moveout as a change of amplitude, so call `follow_reflection` first.

    References
    ----------
    Duxbury (2010), section 3.3.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([0.1 * pulse, -0.2 * pulse], dt="2 ms")
    >>> read = sf.prestack.extract_amplitudes(
    ...     gather, time=gather.times[pulse.argmax()], statistic="peak"
    ... )
    >>> print(f"{read.headers['amplitude']:.2f}")
    [0.10 -0.20] dimensionless
    """
    check_choice(statistic, _STATISTICS, "statistic")
    centre = _positions(gather, time)
    half = to_si_scalar(length, TIME.non_negative, "length") / gather.dt_seconds / 2
    top, base = centre - half, centre + half
    polarity = np.where(amplitude_at(gather.samples, centre) < 0, -1, 1).astype(np.int8)
    upright = gather.samples * polarity[:, None]
    amplitudes = polarity * amplitude_between(upright, top, base, _STATISTICS[statistic])
    amplitudes = np.where(gather.live & ~_touches_mute(gather, top, base), amplitudes, np.nan)
    if np.isnan(amplitudes).all():
        raise InputError(
            f"No live trace holds the whole window of {length!r} around the reflection. "
            f"Check its time against {gather!r}."
        )
    return gather.with_headers(amplitude=Quantity(amplitudes, gather.unit))


@node
def pick_reflection(
    gather: Gather,
    *,
    time: QuantityLike | None = None,
    max_shift: QuantityLike = "10 ms",
    on: Literal["peak", "trough"] = "peak",
) -> Gather:
    """Set ``reflection_time`` to the strongest peak or trough within `max_shift` of a time.

    Picks follow residual moveout, which a fixed window would mistake for a change of amplitude.
    They are NaN where there is no such extremum clear of the mutes.
    `time` is as in `extract_amplitudes`.

    Parameters
    ----------
    gather
        Traces in time.
    time
        Where to look: one time, or one for each trace. By default ``reflection_time``.
    max_shift
        How far to look either way.
    on
        ``"peak"`` or ``"trough"``.

    Returns
    -------
    Gather
        The same traces with that header.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> picked = sf.prestack.pick_reflection(gather, time="520 ms", max_shift="50 ms")
    >>> picked.headers["reflection_time"].m_as("ms")[[0, -1]].round().tolist()
    [500.0, 559.0]
    """
    check_choice(on, ("peak", "trough"), "on")
    centre = _positions(gather, time)
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / gather.dt_seconds
    reach = min(reach, gather.samples.shape[1])
    samples = gather.samples if on == "peak" else -gather.samples
    candidates = centre[:, None] + np.linspace(-reach, reach, 2 * int(np.ceil(reach)) + 1)
    best = np.nan_to_num(read_traces(samples, candidates), nan=-np.inf).argmax(axis=1)
    position, height = refine_peak(samples, candidates[np.arange(len(gather)), best])
    found = gather.live & (height > 0) & (np.abs(position - centre) <= reach)
    # The stump of an event that a mute has cut peaks beside the cut.
    found &= ~_touches_mute(gather, position - 1.5, position + 1.5)
    picks = sample_times(gather)[0, 0] + np.where(found, position, np.nan) * gather.dt_seconds
    return gather.with_headers(reflection_time=from_si(picks, TIME, gather.dt.units))


def _positions(gather: Gather, time: QuantityLike | None) -> Floats:
    start = sample_times(gather)[0, 0]
    times = reflection_times(gather, time, gather.domain)[:, 0]
    return np.asarray((times - start) / gather.dt_seconds)


def _touches_mute(gather: Gather, top: Floats, base: Floats) -> NDArray[np.bool_]:
    index = np.arange(gather.samples.shape[1])
    inside = (index >= np.round(top)[:, None]) & (index <= np.round(base)[:, None])
    return np.asarray((inside & silent(gather.samples)).any(axis=1))
