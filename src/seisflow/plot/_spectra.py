"""Wavelets, their spectra and the f-k spectrum."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from seisflow import signal
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.plot._axes import colour_bar, label, one_axes
from seisflow.plot._names import plotting
from seisflow.records import Gather, Traces, Wavelet
from seisflow.signal import FKSpectrum, Spectrum
from seisflow.units import VELOCITY, Floats, QuantityLike, as_quantity, as_unit, convert

__all__ = ["fk_spectrum", "spectra", "wavelet"]

_FLOOR_DB = -60.0

Analysable = Traces | Wavelet | Spectrum


@plotting
def wavelet(pulse: Wavelet, *, name: str | None = None, ax: Axes | None = None) -> Line2D:
    """Draw a wavelet against time, with its peaks filled. A `name` goes in the legend.

    Parameters
    ----------
    pulse
        The wavelet.
    name
        For the legend.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Line2D
        The line drawn.

    Examples
    --------
    >>> line = sf.plot.wavelet(sf.signal.ricker("30 Hz", dt="2 ms"), name="Ricker")
    """
    ax = one_axes(ax, (5.0, 3.2))
    times = convert(pulse.times, "ms").magnitude
    ax.axhline(0, color="0.8", linewidth=0.8)
    ax.axvline(0, color="0.8", linewidth=0.8)
    (line,) = ax.plot(times, pulse.samples, label=name)
    ax.fill_between(times, np.maximum(pulse.samples, 0), color=line.get_color(), alpha=0.25, lw=0)
    ax.set(xlabel=label("Time", "ms"), ylabel="Amplitude")
    if name is not None:
        ax.legend()
    return line


@plotting
def spectra(
    data: Analysable | Mapping[str, Analysable],
    *,
    window: QuantityLike | None = None,
    part: Literal["amplitude", "phase"] = "amplitude",
    ax: Axes | None = None,
) -> list[Line2D]:
    """Draw the average spectrum of traces or a wavelet, or of several by name.

    Parameters
    ----------
    data
        Traces, a wavelet or a spectrum; or a mapping from legend entries to any of them.
    window
        The times to analyse, of those that are not yet spectra.
    part
        Amplitude, in decibels from each curve's own peak; or the phase of the stacked traces,
        where that stack is within 40 dB of its peak.
    ax
        Where to draw.

    Returns
    -------
    list of Line2D
        A line for each spectrum.

    Examples
    --------
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> lines = sf.plot.spectra(
    ...     {"Source": wavelet, "After 1 s": sf.signal.attenuate(wavelet, q=80, traveltime="1 s")}
    ... )
    """
    check_choice(part, ("amplitude", "phase"), "part")
    ax = one_axes(ax, (6.4, 3.8))
    lines = []
    for name, item in (data if isinstance(data, Mapping) else {"": data}).items():
        found = item if isinstance(item, Spectrum) else signal.spectrum(item, window=window)
        curve = _decibels(found.average.magnitude) if part == "amplitude" else _stack_phase(found)
        lines += ax.plot(found.frequencies.m_as("Hz"), curve, label=name)
    if part == "amplitude":
        ax.set(ylabel="Amplitude (dB)", ylim=(_FLOOR_DB, 3))
    else:
        ax.set(ylabel="Phase (°)", ylim=(-185, 185), yticks=range(-180, 181, 90))
    ax.set_xlabel(label("Frequency", "Hz"))
    ax.set_xlim(left=0)
    ax.grid(color="0.9")
    if isinstance(data, Mapping):
        ax.legend()
    return lines


@plotting
def fk_spectrum(
    data: Gather | FKSpectrum,
    *,
    along: str = "depth",
    velocities: QuantityLike | None = None,
    ax: Axes | None = None,
) -> AxesImage:
    """Draw an f-k spectrum in decibels from its peak, up to the frequencies that hold energy.

    Parameters
    ----------
    data
        A gather, or its spectrum.
    along
        The header that gives each trace's position.
    velocities
        Apparent velocities to draw as lines, such as the edges of a fan.
    ax
        Where to draw.

    Returns
    -------
    AxesImage
        The image drawn.

    Examples
    --------
    >>> image = sf.plot.fk_spectrum(
    ...     sf.recipes.modelled_vsp().gather, velocities=["2500 m/s", "-2500 m/s"]
    ... )
    """
    found = data if isinstance(data, FKSpectrum) else signal.fk_spectrum(data, along=along)
    ax = one_axes(ax)
    across, up = found.wavenumbers.magnitude, found.frequencies.m_as("Hz")
    levels = _decibels(found.amplitude.magnitude)
    half_k, half_f = (across[1] - across[0]) / 2, (up[1] - up[0]) / 2
    extent = (across[0] - half_k, across[-1] + half_k, -half_f, up[-1] + half_f)
    drawn = ax.imshow(
        levels.T, origin="lower", aspect="auto", extent=extent, vmin=_FLOOR_DB, vmax=0, cmap="magma"
    )
    if velocities is not None:
        for velocity in np.ravel(as_quantity(velocities, VELOCITY, "velocities")):
            slope = velocity.m_as(as_unit("1/s") / found.wavenumbers.units)
            if slope != 0:
                ax.plot(up / slope, up, "--", linewidth=1, label=f"{velocity:g~P}")
        ax.legend(loc="upper right")
    highest = up[levels.max(axis=0) > _FLOOR_DB].max()
    ax.set(xlim=extent[:2], ylim=(0, min(1.1 * highest + 2 * half_f, up[-1])))
    ax.set(xlabel=label("Wavenumber", found.wavenumbers.units), ylabel=label("Frequency", "Hz"))
    colour_bar(drawn, ax, "Amplitude (dB)", "")
    return drawn


def _decibels(amplitude: Floats) -> Floats:
    if not amplitude.max() > 0:
        raise InputError("Every trace is dead, so there is no spectrum. Choose other traces.")
    return np.asarray(20 * np.log10(np.maximum(amplitude / amplitude.max(), 1e-12)))


def _stack_phase(found: Spectrum) -> Floats:
    values = found.amplitude.magnitude * np.exp(1j * found.phase.m_as("rad"))
    stack = np.nansum(values.reshape(-1, values.shape[-1]), axis=0)
    return np.where(_decibels(np.abs(stack)) > -40, np.angle(stack, deg=True), np.nan)
