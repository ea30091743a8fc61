"""Maps of amplitude: on a horizon, in a window around it, or between two."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import result_grid, sample_positions
from seisflow.horizons._reading import Interpolation, stepped, stepped_between
from seisflow.records import Grid, Horizon, Traces, node
from seisflow.records._domains import domain_kind
from seisflow.signal._signals import interval_of
from seisflow.signal._windowed import Statistic, amplitude_between
from seisflow.units import Floats, Quantity, QuantityLike, to_si_range
from seisflow.units._boundary import drop_unphysical

__all__ = ["amplitude", "interval_amplitude", "window_amplitude"]


@node
def amplitude(
    seismic: Traces, *, horizon: QuantityLike, interpolation: Interpolation = "auto"
) -> Horizon:
    """Map the amplitude on a horizon.

    The map is NaN in the horizon's holes, at dead traces, in mutes and in gaps, and, with a
    warning, where the horizon lies outside the traces.

    Parameters
    ----------
    seismic
        A volume, or a gather taken as a 2-D line. The map has the unit of its samples.
    horizon
        Of the same survey and in the same domain; or one time or depth, for a flat slice.
    interpolation
        How traces are read between samples: ``"sinc"`` for seismic data, ``"linear"`` for rock
        properties, whose steps a sinc makes ring, or ``"nearest"`` for codes. ``"auto"`` takes
        straight lines for a trace that is blocky, or of one sign with sharp steps.

    Returns
    -------
    Horizon
        On the bins of the traces.

    Examples
    --------
    >>> line = sf.Gather([[0.0, 1.0, 2.0], [0.0, 4.0, 8.0]], dt="4 ms")
    >>> horizon = sf.Horizon(["2 ms", "6 ms"])
    >>> sf.horizons.amplitude(line, horizon=horizon).values.magnitude.round(3).tolist()
    [[0.5, 6.0]]
    """
    positions = sample_positions(seismic, horizon, "horizon")
    amplitudes = _measured(seismic, positions, positions, "mean", interpolation)
    return _as_map(seismic, amplitudes, result_grid(seismic, horizon), "Amplitude")


@node
def window_amplitude(
    seismic: Traces,
    *,
    horizon: QuantityLike,
    window: QuantityLike,
    statistic: Statistic = "rms",
    interpolation: Interpolation = "auto",
) -> Horizon:
    """Map a statistic of the amplitudes in a window that follows a horizon.

    Means are integrals of the band-limited trace, so the map has no stripes where an end of the
    window passes a sample. It is NaN where the window holds a gap, and a mute shortens the window.
    Without a sinc, extremes are those of the samples in the window, and in a mean each sample
    stands for its own interval, so nothing leaks in from outside.

    Parameters
    ----------
    seismic, horizon, interpolation
        As for `amplitude`.
    window
        Start and end, from the horizon: ``("-10 ms", "20 ms")`` begins above it.
    statistic
        ``"rms"``, ``"mean"``, ``"mean_absolute"``, ``"maximum"``, ``"minimum"``, or
        ``"extreme"`` for the value farthest from zero, with its sign.

    Returns
    -------
    Horizon
        In the unit of the samples.

    Examples
    --------
    >>> line = sf.Gather([np.full(100, 2.0), np.full(100, -3.0)], dt="4 ms")
    >>> top = sf.Horizon(["100 ms", "120 ms"])
    >>> found = sf.horizons.window_amplitude(
    ...     line, horizon=top, window=("-10 ms", "20 ms"), statistic="mean"
    ... )
    >>> print(f"{found.values:.1f}")
    [[2.0 -3.0]] dimensionless
    """
    positions = sample_positions(seismic, horizon, "horizon")
    ends = to_si_range(window, domain_kind(seismic.domain), "window")
    top, base = (positions + end / interval_of(seismic) for end in ends)
    amplitudes = _measured(seismic, top, base, statistic, interpolation)
    return _as_map(seismic, amplitudes, result_grid(seismic, horizon), _title(statistic))


@node
def interval_amplitude(
    seismic: Traces,
    *,
    top: QuantityLike,
    base: QuantityLike,
    statistic: Statistic = "rms",
    interpolation: Interpolation = "auto",
) -> Horizon:
    """Map a statistic of the amplitudes between two horizons.

    Parameters
    ----------
    seismic, statistic, interpolation
        As for `window_amplitude`.
    top, base
        Each a horizon, or one time or depth. Where they cross the map is NaN, with a warning.

    Returns
    -------
    Horizon
        In the unit of the samples.

    Examples
    --------
    >>> line = sf.Gather([np.full(100, 2.0), np.full(100, -3.0)], dt="4 ms")
    >>> found = sf.horizons.interval_amplitude(
    ...     line, top=sf.Horizon(["100 ms", "120 ms"]), base="200 ms"
    ... )
    >>> print(f"{found.values:.1f}")
    [[2.0 3.0]] dimensionless
    """
    upper, lower = sample_positions(seismic, top, "top"), sample_positions(seismic, base, "base")
    thickness = drop_unphysical(
        lower - upper,
        lower < upper - 1e-9,
        "The horizons cross: the base lies above the top",
        "Check the picks there, and that the shallower horizon is the top.",
    )
    amplitudes = _measured(
        seismic, upper, upper + np.maximum(thickness, 0), statistic, interpolation
    )
    return _as_map(seismic, amplitudes, result_grid(seismic, top, base), _title(statistic))


def check_within(seismic: Traces, top: Floats, base: Floats) -> None:
    """Report windows, in samples, that leave the traces; refuse them if all do."""
    outside = np.count_nonzero((top < -1e-7) | (base > seismic.samples.shape[-1] - 1 + 1e-7))
    if outside:
        picked, times = np.count_nonzero(~np.isnan(top + base)), seismic.times
        problem = (
            f"The horizon or its window leaves the traces, which span {times[0]:g~P} to "
            f"{times[-1]:g~P}, in {outside} of {picked} bins."
        )
        if outside >= picked:
            raise InputError(f"{problem} Check its unit, its sign and its datum.")
        warn(f"{problem} Those became NaN.")


def _measured(
    seismic: Traces, top: Floats, base: Floats, statistic: Statistic, interpolation: Interpolation
) -> Floats:
    check_within(seismic, top, base)
    heard = ~seismic.muted
    first, last = heard.argmax(axis=-1), heard.shape[-1] - 1 - heard[..., ::-1].argmax(axis=-1)
    known = seismic.live & (base >= first - 0.5) & (top <= last + 0.5)
    within = (top > -1e-7) & (base < heard.shape[-1] - 1 + 1e-7)
    top, base = (np.where(within, np.clip(end, first, last), np.nan) for end in (top, base))
    blocky, samples = stepped(seismic, interpolation), seismic.samples
    found = amplitude_between(samples, np.where(blocky, np.nan, top), base, statistic)
    found[blocky] = stepped_between(
        samples[blocky], top[blocky], base[blocky], statistic, nearest=interpolation == "nearest"
    )
    return np.where(known, found, np.nan)


def _as_map(seismic: Traces, amplitudes: Floats, grid: Grid, name: str) -> Horizon:
    return Horizon(Quantity(amplitudes.reshape(grid.shape), seismic.unit), grid=grid, name=name)


def _title(statistic: Statistic) -> str:
    return f"{'RMS' if statistic == 'rms' else statistic.replace('_', ' ').capitalize()} amplitude"
