"""Velocity against direction, and gathers against azimuth."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.projections.polar import PolarAxes
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.plot._axes import colour_bar, label, one_axes, row_of_axes
from seisflow.plot._names import plotting
from seisflow.plot._traces import image
from seisflow.records import StiffnessTensor, ThreeComponent
from seisflow.units import (
    ANGLE,
    Floats,
    Quantity,
    QuantityLike,
    convert,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves import BodyWaves, christoffel

__all__ = ["azimuth_gathers", "velocity_by_direction"]

_WAVES = ("P", "Fast S", "Slow S")


@plotting
def velocity_by_direction(
    tensor: StiffnessTensor,
    *,
    azimuth: QuantityLike | None = None,
    inclination: QuantityLike | None = None,
    group: bool = False,
    ax: Axes | None = None,
    polar: bool = False,
) -> list[Line2D]:
    """Draw the speeds of the three waves against inclination, or against azimuth.

    Parameters
    ----------
    tensor
        One medium.
    azimuth, inclination
        The one to hold fixed. By default the azimuth is, at north.
    group
        Add dashed curves of group speed against the ray's own angle, which shows any cusps.
    ax
        Where to draw. On polar axes the curves are a section through the velocity surfaces.
    polar
        Make polar axes, if none are given.

    Returns
    -------
    list of Line2D
        The P, fast S and slow S curves, and then any of group speed.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> lines = sf.plot.velocity_by_direction(shale, group=True, polar=True)
    """
    if azimuth is not None and inclination is not None:
        raise InputError("Give azimuth or inclination, not both: the other is the plot's axis.")
    check_single(tensor, "tensor")
    around = inclination is not None
    swept, held = ("azimuth", "inclination") if around else ("inclination", "azimuth")
    given = inclination if around else azimuth
    fixed = 0.0 if given is None else to_si_scalar(given, ANGLE, held)
    ax = one_axes(ax, (5.6, 5.6), projection="polar") if polar else one_axes(ax)
    whole_turn = around or isinstance(ax, PolarAxes)
    sweep = np.linspace(0, 360, 721) if whole_turn else np.linspace(-90, 90, 721)
    waves = christoffel(tensor, **{swept: Quantity(sweep, "deg"), held: from_si(fixed, ANGLE)})
    scale = np.pi / 180 if isinstance(ax, PolarAxes) else 1.0
    lines = ax.plot(scale * sweep, waves.phase_velocity.magnitude, label=_WAVES)
    if group:
        angles, speeds = _rays(waves, sweep, None if around else fixed)
        for wave in range(3):
            colour = lines[wave].get_color()
            lines += ax.plot(scale * angles[wave], speeds[wave], "--", color=colour, linewidth=1)
        lines[3].set_label("Group speed")
    velocity = label("Velocity", waves.phase_velocity.units)
    if isinstance(ax, PolarAxes):
        # Azimuths are seen from above, and inclinations from the side with down at the foot.
        ax.set_theta_zero_location("N" if around else "S")
        ax.set_theta_direction(-1 if around else 1)
        ax.set(ylim=(0, None), title=f"{velocity} at an {held} of {np.degrees(fixed):g}°")
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=4)
        return lines
    ax.set(
        xlim=sweep[[0, -1]],
        xticks=sweep[::90] if around else sweep[::120],
        xlabel=label(swept.capitalize(), "deg"),
        ylabel=velocity,
        title=f"At an {held} of {np.degrees(fixed):g}°",
    )
    ax.legend()
    return lines


@plotting
def azimuth_gathers(
    record: ThreeComponent,
    *,
    fast_azimuth: QuantityLike | None = None,
    names: tuple[str, str] = ("Radial", "Transverse"),
    axes: Sequence[Axes] | NDArray[Any] | None = None,
) -> tuple[AxesImage, AxesImage]:
    """Draw both horizontal components against azimuth, on one colour scale.

    Splitting shows as a radial event that undulates, over a transverse one whose polarity flips
    every 90°.

    Parameters
    ----------
    record
        One trace for each ``azimuth``, such as azimuth stacks.
    fast_azimuth
        Marks the fast directions with dashed lines, and the slow ones with dotted lines.
    names
        The titles of x and y.
    axes
        Two axes to draw on.

    Returns
    -------
    tuple of AxesImage
        The images of x and y.

    Examples
    --------
    >>> azimuths = sf.Quantity(np.arange(0, 360, 30), "deg")
    >>> stacks = sf.recipes.modelled_dawson_bay(
    ...     strike="30 deg", azimuths=azimuths, noise=0.01, anhydrite=False
    ... )
    >>> images = sf.plot.azimuth_gathers(stacks, fast_azimuth="30 deg")
    """
    degrees = convert(record.headers["azimuth"], "deg").magnitude % 360
    if np.unique(degrees).size < degrees.size:
        raise InputError("Several traces share an azimuth. Stack them, or choose one offset.")
    left, right = row_of_axes(axes, 2, (10.0, 5.0))
    peak = np.nanmax(np.abs([record.x.samples, record.y.samples])) or 1.0
    limits = Quantity([-peak, peak], record.x.unit)
    record = record.map(lambda gather: gather.with_headers(azimuth=Quantity(degrees, "deg")))
    first = image(record.x, along="azimuth", limits=limits, name=None, ax=left)
    second = image(record.y, along="azimuth", limits=limits, name=None, ax=right)
    fast = np.nan if fast_azimuth is None else to_si(fast_azimuth, ANGLE, "fast_azimuth").item()
    for ax, name in zip((left, right), names, strict=True):
        ax.set_title(name)
        if np.isfinite(fast):
            _mark_axes(ax, np.degrees(fast))
    right.set_ylabel("")
    colour_bar(second, right, "Amplitude", record.x.unit)
    return first, second


def check_single(tensor: StiffnessTensor, name: str) -> None:
    """Refuse a batch of media."""
    if tensor.shape:
        raise InputError(f"{name} has shape {tensor.shape}. Choose one medium, as in {name}[0].")


def _rays(waves: BodyWaves, sweep: Floats, plane: float | None) -> tuple[Floats, Floats]:
    """Give ray angles and speeds: inclinations in a vertical plane, or else azimuths."""
    north, east, down = rays = waves.group_velocity.magnitude.T
    if plane is None:
        angles = np.degrees(np.arctan2(east, north))
    else:
        angles = np.degrees(np.arctan2(north * np.cos(plane) + east * np.sin(plane), down))
    # Where the S waves trade places their rays jump, and no ray lies between.
    motion = waves.polarization
    traded = np.abs(np.sum(motion * np.roll(motion, 1, axis=0), axis=-1)).T < 0.7
    speeds = np.where(traded, np.nan, np.linalg.norm(rays, axis=0))
    return sweep + (angles - sweep + 180) % 360 - 180, speeds


def _mark_axes(ax: Axes, fast: float) -> None:
    limits = ax.get_xlim()
    for quarter in range(4):
        style, name = (":", "Slow") if quarter % 2 else ("--", "Fast")
        at = (fast + 90 * quarter) % 360
        ax.axvline(at, color="black", linestyle=style, lw=1, label=name if quarter < 2 else None)
    ax.set_xlim(limits)
    ax.legend(loc="upper right", ncols=2)
