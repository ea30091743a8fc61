"""What depends on direction, seen from above: splitting, reflectivity, and a fit to core plugs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.lines import Line2D
from matplotlib.projections.polar import PolarAxes

from seisflow.errors import InputError
from seisflow.plot._anisotropy import check_single
from seisflow.plot._axes import colour_bar, label, one_axes, show_flags
from seisflow.plot._names import plotting
from seisflow.records import StiffnessTensor
from seisflow.rock import Symmetry, ThomsenFit
from seisflow.units import ANGLE, Floats, Quantity, QuantityLike, to_si_scalar
from seisflow.waves import anisotropic_zoeppritz, christoffel

__all__ = ["reflectivity_by_azimuth", "splitting_stereonet", "symmetry_shares", "thomsen_fit"]

_AZIMUTHS = np.radians(np.arange(0, 361, 3.0))


@plotting
def splitting_stereonet(tensor: StiffnessTensor, *, ax: Axes | None = None) -> QuadMesh:
    """Draw shear-wave splitting for every downward direction, with the fast wave's polarisation.

    The projection keeps areas, with the vertical at its centre and north up. Splitting is the
    difference of the two S speeds over their mean. Each bar is the fast wave's motion, turned with
    its wavefront until that is level. No bar is drawn where the two speeds are the same.

    Parameters
    ----------
    tensor
        One medium.
    ax
        Polar axes to draw on.

    Returns
    -------
    QuadMesh
        The splitting in per cent.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> mesh = sf.plot.splitting_stereonet(shale)
    """
    check_single(tensor, "tensor")
    ax, rings = _compass(ax), np.radians(np.linspace(0, 90, 46))

    def split(inclination: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
        waves = christoffel(
            tensor, inclination=Quantity(inclination, "rad"), azimuth=Quantity(azimuth, "rad")
        )
        _, fast, slow = np.moveaxis(waves.phase_velocity.magnitude, -1, 0)
        return 200 * (fast - slow) / np.where(fast > 0, fast + slow, 1), waves.polarization[
            ..., 1, :
        ]

    percent = split(rings[:, None], _AZIMUTHS)[0]
    mesh = ax.pcolormesh(
        _AZIMUTHS, _radius(rings), percent, shading="gouraud", cmap="YlGnBu", vmin=0,
        vmax=max(1.25 * percent.max(), 0.01),
    )  # fmt: skip
    counts = [1, 6, 12, 18, 24, 30]
    inclination = np.radians(np.repeat([0, 16, 32, 48, 64, 80], counts))
    azimuth = np.concatenate([np.arange(count) * 2 * np.pi / count for count in counts])
    size, (north, east, down) = (part.T for part in split(inclination, azimuth))
    level = north * np.cos(azimuth) + east * np.sin(azimuth)
    outward = level * np.cos(inclination) - down * np.sin(inclination)
    bearing = azimuth + np.arctan2(east * np.cos(azimuth) - north * np.sin(azimuth), outward)
    bar = 0.055 * np.exp(1j * np.where(size > 1e-4, bearing, np.nan))
    ends = _radius(inclination) * np.exp(1j * azimuth) + np.outer([-1, 1], bar)
    ax.plot(np.angle(ends), np.abs(ends), color="black", linewidth=1.2)
    ax.set_rgrids(_radius(np.radians([30.0, 60.0])), ["30°", "60°"])
    ax.set(ylim=(0, 1), title="Splitting, and the fast polarisation")
    colour_bar(mesh, ax, "Splitting", "percent")
    return mesh


@plotting
def reflectivity_by_azimuth(
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    *,
    mode: str = "PP",
    max_angle: QuantityLike = "40 deg",
    less_mean: bool = False,
    ax: Axes | None = None,
) -> QuadMesh:
    """Draw the exact reflection coefficient against azimuth, with the angle of incidence as radius.

    Parameters
    ----------
    upper, lower
        One solid each.
    mode
        As in `seisflow.waves.anisotropic_zoeppritz`. Past a critical angle the real part is drawn.
    max_angle
        The angle of incidence at the rim.
    less_mean
        Subtract the mean over azimuth at each angle, which leaves what fractures add.
    ax
        Polar axes to draw on.

    Returns
    -------
    QuadMesh
        The coefficients.

    Examples
    --------
    >>> rocks = sf.recipes.modelled_weyburn_layers(
    ...     crack_densities={"cap_rock": 0.1}, strike="30 deg"
    ... )
    >>> upper, lower = rocks.stiffness[3], rocks.stiffness[4]
    >>> mesh = sf.plot.reflectivity_by_azimuth(upper, lower, less_mean=True)
    """
    check_single(upper, "upper")
    check_single(lower, "lower")
    degrees = np.linspace(0, np.degrees(to_si_scalar(max_angle, ANGLE.positive, "max_angle")), 25)
    values = anisotropic_zoeppritz(
        upper,
        lower,
        angles=Quantity(degrees[:, None], "deg"),
        azimuths=Quantity(_AZIMUTHS, "rad"),
        mode=mode,
    ).real
    if less_mean:
        values = values - values[:, :-1].mean(axis=1, keepdims=True)
    ax, peak = _compass(ax), max(float(np.nanmax(np.abs(values))), 1e-9)
    signed = less_mean or np.nanmin(values) < 0 < np.nanmax(values)
    mesh = ax.pcolormesh(_AZIMUTHS, degrees, values, shading="gouraud")
    if signed:
        mesh.set(cmap="RdBu", clim=(-peak, peak))
    ax.yaxis.set_major_formatter("{x:g}°")
    ax.set_yticks(np.arange(10, degrees[-1] - 1, 10))
    ax.set(ylim=(0, degrees[-1]), title=f"{mode} reflection by azimuth and angle")
    colour_bar(mesh, ax, "Coefficient less its mean" if less_mean else "Coefficient", "")
    return mesh


@plotting
def thomsen_fit(fit: ThomsenFit, *, ax: Axes | None = None) -> list[Line2D]:
    """Draw measured velocities against angle, over the curves of the medium fitted to them.

    Parameters
    ----------
    fit
        From `seisflow.rock.fit_thomsen`. Its flags are written in red under the plot.
    ax
        Where to draw.

    Returns
    -------
    list of Line2D
        For each wave, its curve and then its measurements.

    Examples
    --------
    >>> vp, vsv = sf.Quantity(
    ...     [[3010, 3090, 3290, 3450, 3680], [1495, 1640, 1690, 1640, 1510]], "m/s"
    ... )
    >>> angles = sf.Quantity([0, 30, 45, 60, 90], "deg")
    >>> lines = sf.plot.thomsen_fit(
    ...     sf.rock.fit_thomsen(angles, vp=vp, vsv=vsv, density="2.4 g/cm**3")
    ... )
    """
    ax, lines, sweep = one_axes(ax), [], Quantity(np.linspace(0, 90, 91), "deg")
    folded = np.degrees(np.arccos(np.abs(np.cos(fit.angles.m_as("rad")))))
    for wave, residuals in fit.residuals.items():
        lines += ax.plot(sweep.magnitude, fit.velocity(sweep, wave=wave).magnitude, label=wave)
        measured = fit.velocity(fit.angles, wave=wave) + residuals
        lines += ax.plot(folded, measured.magnitude, "o", color=lines[-1].get_color())
    ax.set(xlabel="Angle from the axis (deg)", ylabel=label("Velocity", "m/s"))
    show_flags(ax, fit.flags)
    ax.legend()
    return lines


@plotting
def symmetry_shares(found: Symmetry, *, ax: Axes | None = None) -> Axes:
    """Draw how much of a tensor belongs to each symmetry, or of a log of them sample by sample.

    Parameters
    ----------
    found
        From `seisflow.rock.symmetry`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        What was drawn on.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> ax = sf.plot.symmetry_shares(sf.rock.symmetry(shale))
    """
    ax = one_axes(ax, (6.4, 3.2))
    shares = np.array([np.ravel(share.m_as("percent")) for share in found.shares.values()])
    if shares.shape[1] == 1:
        ax.bar_label(ax.barh(list(found.shares), shares[:, 0]), fmt="%.1f", padding=2)
        ax.set(xlabel="Share (%)", xlim=(0, 108))
        ax.yaxis.set_inverted(True)
    else:
        ax.stackplot(np.arange(shares.shape[1]), shares, labels=list(found.shares))
        ax.set(xlabel="Sample", ylabel="Share (%)", ylim=(0, 100))
        ax.legend(loc="lower left", ncols=3)
    return ax


def _compass(ax: Axes | None) -> PolarAxes:
    ax = one_axes(ax, (6.0, 5.0), projection="polar")
    if not isinstance(ax, PolarAxes):
        raise InputError("This plot needs polar axes. Make them with projection='polar'.")
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    ax.grid(alpha=0.4)
    return ax


def _radius(inclination: Floats) -> Floats:
    return np.asarray(np.sqrt(2) * np.sin(inclination / 2))
