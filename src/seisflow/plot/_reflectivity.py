"""Coefficients against angle, the intercept-gradient crossplot, and tuning."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.plot._axes import colour_bar, label, one_axes, row_of_axes
from seisflow.plot._names import plotting
from seisflow.plot._traces import wiggles
from seisflow.records import Estimate
from seisflow.records._pairing import broadcast_shape
from seisflow.synthetics import Wedge
from seisflow.units import ANGLE, Quantity, QuantityLike, RatioLike, as_quantity, convert
from seisflow.waves import AvoFit, ShueyTerms

__all__ = ["coefficients", "intercept_gradient", "tuning"]

_MOST_ERROR_BARS = 50
# Where each class lies, in shares of the axes' half-widths.
_CLASS_PLACES = {"I": (0.6, -0.9), "II": (0.0, -0.9), "III": (-0.6, -0.9), "IV": (-0.6, 0.9)}


@plotting
def coefficients(
    curves: Mapping[str, ArrayLike], *, angles: QuantityLike, ax: Axes | None = None
) -> list[Line2D]:
    """Draw named reflection or transmission coefficients against angle.

    A complex curve is drawn as its real part. Past a critical angle its magnitude is added, dotted.

    Parameters
    ----------
    curves
        One value for each angle, by name, such as ``{"PP": exact, "Shuey": approximate}``.
    angles, ax
        The angles of incidence, and where to draw.

    Returns
    -------
    list of Line2D
        The lines drawn.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> angles = sf.Quantity(np.arange(60), "deg")
    >>> lines = sf.plot.coefficients(
    ...     {"PP": sf.waves.zoeppritz(rocks[0], rocks[1], angles=angles)}, angles=angles
    ... )
    """
    degrees = np.ravel(convert(as_quantity(angles, ANGLE, "angles"), "deg").magnitude)
    if not isinstance(curves, Mapping) or {np.size(c) for c in curves.values()} != {degrees.size}:
        raise InputError(
            f"curves must give each name {degrees.size} values, one for each angle, as in "
            "{'PP': sf.waves.zoeppritz(upper, lower, angles=angles)}."
        )
    ax, lines = one_axes(ax), []
    ax.axhline(0, color="0.6", linewidth=0.6)
    for name, curve in curves.items():
        values = np.ravel(curve)
        lines += ax.plot(degrees, values.real, label=name)
        if values.imag.any():
            size = np.where(values.imag != 0, np.abs(values), np.nan)
            lines += ax.plot(degrees, size, ":", color=lines[-1].get_color(), label=f"|{name}|")
    ax.set(xlabel="Angle of incidence (deg)", ylabel="Coefficient")
    ax.margins(x=0)
    ax.legend()
    return lines


@plotting
def intercept_gradient(
    terms: AvoFit | ShueyTerms, *, colour_by: RatioLike | None = None, ax: Axes | None = None
) -> PathCollection:
    """Crossplot gradient against intercept about the origin, and mark where the AVO classes lie.

    Parameters
    ----------
    terms
        From `fit_avo` or `shuey_terms`. Up to 50 fitted points get error bars.
    colour_by
        A value for each point, such as its depth or a log.
    ax
        Where to draw.

    Returns
    -------
    PathCollection
        The points drawn.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> points = sf.plot.intercept_gradient(sf.waves.shuey_terms(rocks[0], rocks[1]))
    """
    parts = terms.intercept, terms.gradient
    x, y = (as_quantity(part.value if isinstance(part, Estimate) else part) for part in parts)
    shades = None if colour_by is None else as_quantity(colour_by, name="colour_by")
    colours = None
    if shades is not None:
        shape = broadcast_shape(terms=x.magnitude, colour_by=shades.magnitude)
        colours = np.broadcast_to(shades.magnitude, shape).ravel()
    ax = one_axes(ax, (5.6, 5.0))
    across, up = np.ravel(x.magnitude), np.ravel(y.magnitude)
    if isinstance(terms, AvoFit) and across.size <= _MOST_ERROR_BARS:
        wide, tall = (np.ravel(term.error.magnitude) for term in (terms.intercept, terms.gradient))
        ax.errorbar(across, up, tall, wide, fmt="none", ecolor="0.6", linewidth=0.7, zorder=1)
    points = ax.scatter(across, up, s=12, c=colours, zorder=2)
    if shades is not None:
        colour_bar(points, ax, getattr(colour_by, "name", ""), shades.units)
    width, height = (1.1 * np.abs(limits).max() for limits in (ax.get_xlim(), ax.get_ylim()))
    for name, (right, above) in _CLASS_PLACES.items():
        ax.text(right * width, above * height, name, color="0.4", ha="center", va="center")
    ax.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.axvline(0, color="0.8", linewidth=0.6, zorder=0)
    ax.set(xlim=(-width, width), ylim=(-height, height))
    ax.set(xlabel=label("Intercept", x.units), ylabel=label("Gradient", y.units))
    return points


@plotting
def tuning(wedge: Wedge, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw a wedge's traces, the amplitude of its top and its apparent thickness, on three axes.

    Parameters
    ----------
    wedge
        From `sf.synthetics.wedge`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The three panels.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=sf.Quantity([3, 2.5, 3], "km/s"), vs="1.4 km/s", density="2.2 g/cm**3"
    ... )
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> axes = sf.plot.tuning(
    ...     sf.synthetics.wedge(
    ...         rocks, thicknesses=sf.Quantity(np.arange(0, 41, 2), "m"), wavelet=wavelet
    ...     )
    ... )
    """
    row = traces, amplitude, apparent = row_of_axes(axes, 3, (12.0, 4.2), sharey=False)
    true, unit = wedge.thickness.magnitude, wedge.thickness.units
    wiggles(wedge.gather, along="thickness", gain=1.5, ax=traces)
    delay: Quantity = convert(wedge.time_thickness, wedge.gather.dt.units)
    traces.plot(true, np.outer(delay.magnitude, [0, 1]), color="C3", linewidth=0.8)
    amplitude.plot(true, wedge.amplitude)
    amplitude.set_ylabel("Amplitude of the top")
    apparent.plot(true, wedge.apparent_thickness.magnitude)
    apparent.plot(true, true, color="0.6", linewidth=0.8)
    apparent.set_ylabel(label("Apparent thickness", unit))
    for ax in row:
        ax.set_xlabel(label("Thickness", unit))
    if np.isfinite(tuned := wedge.tuning_thickness).all():
        for ax in row:
            ax.axvline(tuned.magnitude, color="C1", linestyle="--", label=f"Tuning, {tuned:.3g~P}")
        amplitude.legend()
    return row
