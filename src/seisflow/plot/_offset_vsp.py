"""Figures of a three-component offset or walkaway VSP."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from seisflow import vsp
from seisflow.errors import InputError
from seisflow.plot._axes import label, row_of_axes
from seisflow.plot._names import plotting
from seisflow.plot._traces import image, wiggles
from seisflow.signal._signals import zeroed
from seisflow.units import QuantityLike
from seisflow.vsp._shots import shots

__all__ = ["hodogram", "vsp_avo", "vsp_image", "vsp_wavefields"]


@plotting
def hodogram(
    motion: vsp.Hodograms, *, trace: int = 0, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw one trace's direct wave in plan and in the vertical plane, with the fitted lines.

    Parameters
    ----------
    motion
        From `sf.vsp.hodograms`.
    trace
        Which trace to draw, counted from 0.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The two panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> axes = sf.plot.hodogram(sf.vsp.hodograms(shot), trace=3)
    """
    count = len(motion.motion)
    if not -count <= trace < count or np.isnan(motion.direction.magnitude[trace]):
        raise InputError(f"Trace {trace} of the {count} has no hodogram. Choose another.")
    plan, section = row = row_of_axes(axes, 2, (9.0, 4.6), sharey=False)
    x, y, z = (getattr(motion.motion, name).samples[trace] for name in "xyz")
    direction, tilt = (angle.m_as("rad")[trace] for angle in (motion.direction, motion.inclination))
    reach = 1.1 * np.sqrt(x**2 + y**2 + z**2).max()
    radial = x * np.cos(direction) + y * np.sin(direction)
    panels = (
        (plan, y, x, direction, ("y", "x"), "Direction", motion.horizontal_linearity),
        (section, radial, z, tilt, ("Radial", "z"), "Inclination", motion.linearity),
    )
    for ax, across, along, angle, names, title, linearity in panels:
        ax.plot(across, along, color="black", linewidth=1)
        ax.plot([0, reach * np.sin(angle)], [0, reach * np.cos(angle)], "--", color="tab:red")
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        ax.locator_params(nbins=4)
        ax.set_xlabel(label(names[0], motion.motion.z.unit))
        ax.set_ylabel(label(names[1], motion.motion.z.unit))
        ax.set_title(f"{title} {np.degrees(angle):.0f}°, linearity {linearity[trace]:.3f}")
    section.yaxis.set_inverted(True)
    return row


@plotting
def vsp_wavefields(
    waves: vsp.Wavefields, *, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw the four wavefields of one shot, all scaled by each level's direct wave.

    Parameters
    ----------
    waves
        One shot from `sf.vsp.separate_waves`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The four panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> done = sf.recipes.offset_vsp(layers=field.layers, on="peak")(shot)
    >>> axes = sf.plot.vsp_wavefields(done.waves)
    """
    if (count := len(shots(waves.down_p))) > 1:
        raise InputError(f"These wavefields hold {count} shots. Select one, as in waves[:14].")
    row = row_of_axes(axes, 4, (13.0, 6.0))
    peaks = np.fmax.reduce(np.abs(waves.down_p.samples), axis=1, keepdims=True)
    panels = (
        ("Downgoing P", waves.down_p, 1.0),
        ("Downgoing SV, x 5", waves.down_s, 0.2),
        ("Upgoing P, x 5", waves.up_p, 0.2),
        ("Upgoing SV, x 5", waves.up_s, 0.2),
    )
    for ax, (title, part, limit) in zip(row, panels, strict=True):
        scaled = part.replace(samples=part.samples / np.where(peaks > 0, peaks, 1), unit="")
        image(scaled, along="depth", limits=(-limit, limit), name=None, ax=ax)
        ax.set_title(title)
        ax.label_outer()
    return row


@plotting
def vsp_image(mapped: vsp.VspImage, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw a VSP-CDP or VSP-CCP image beside its fold, both blank where no ray reflects.

    Parameters
    ----------
    mapped
        From `sf.vsp.vsp_cdp`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The two panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> done = sf.recipes.offset_vsp(layers=field.layers, on="peak")(shot)
    >>> axes = sf.plot.vsp_image(done.pp)
    """
    row = row_of_axes(axes, 2)
    lit = mapped.fold.samples > 0
    panels = ((mapped.image, "Amplitude", None), (mapped.fold, "Fold", "viridis"))
    for ax, (part, name, colours) in zip(row, panels, strict=True):
        shown = part.with_samples(np.where(lit, part.samples, np.nan))
        image(shown, along="offset", name=name, cmap=colours, ax=ax).set_interpolation("nearest")
        ax.set_xlabel(label("Distance from the well", part.headers["offset"].units))
        ax.label_outer()
    return row


@plotting
def vsp_avo(
    avo: vsp.AvoGather, *, reflector: QuantityLike, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw a walkaway's gather over its synthetic at one scale, and one reflector's amplitudes.

    Parameters
    ----------
    avo
        From `sf.vsp.avo_gather`.
    reflector
        The vertical depth whose amplitudes are drawn.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> done = sf.recipes.walkaway_avo(layers=field.layers, on="peak")(field.vsp.record[42:70])
    >>> axes = sf.plot.vsp_avo(done.pp, reflector="1140 m")
    """
    curve = vsp.avo_curve(avo, reflector=reflector)
    traces, amplitudes = row = row_of_axes(axes, 2, sharey=False)
    covered = avo.measured.times[np.flatnonzero(avo.fold.any(axis=0))[[0, -1]]]
    parts = [part.between(*covered) for part in (avo.synthetic, avo.measured)]
    peaks = [np.abs(zeroed(part.samples)).max() for part in parts]
    for part, peak, colour in zip(parts, peaks, ("tab:red", "black"), strict=True):
        wiggles(part, along="offset", gain=peak / max(peaks), colour=colour, ax=traces)
    traces.set_title(f"{avo.mode}: measured (black) and synthetic (red)")
    degrees = curve.angles.m_as("deg")
    amplitudes.plot(degrees, curve.synthetic, color="tab:red", label="Synthetic")
    amplitudes.plot(degrees, curve.measured, "o", color="black", label="Measured")
    amplitudes.set(xlabel=label("Angle of incidence", "deg"), ylabel="Reflection coefficient")
    amplitudes.set_title(f"Scatter {100 * curve.scatter:.1f} %")
    amplitudes.legend()
    return row
