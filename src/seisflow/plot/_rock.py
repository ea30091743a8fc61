"""Rock-physics bounds and templates, with data on them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from seisflow import rock
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.plot._axes import colour_bar, label, one_axes
from seisflow.plot._names import plotting
from seisflow.records import Material
from seisflow.records._pairing import same_layout
from seisflow.units import FRACTION, Floats, RatioLike, as_quantity, convert, to_si

__all__ = ["rock_bounds", "rock_template"]

_PROPERTIES = {
    "bulk": ("Bulk modulus", "GPa"),
    "shear": ("Shear modulus", "GPa"),
    "vp": ("P velocity", "m/s"),
    "vs": ("S velocity", "m/s"),
}


@plotting
def rock_bounds(
    materials: Sequence[Material | None],
    *,
    of: Literal["bulk", "shear", "vp", "vs"] = "bulk",
    data: Material | None = None,
    fraction: RatioLike | None = None,
    colour_by: RatioLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Voigt, Reuss and Hashin-Shtrikman bounds on mixtures of two materials.

    Parameters
    ----------
    materials
        The host and what is added to it, such as a mineral and a fluid. None is empty pores.
    of
        The property to draw.
    data, fraction
        Measured rock, and the share of the second material in each sample, such as porosity.
    colour_by
        A log or array that colours the data.
    ax
        Where to draw.

    Returns
    -------
    Axes
        The property against the share of the second material.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> ax = sf.plot.rock_bounds([sf.rock.mineral("quartz"), brine])
    """
    check_choice(of, _PROPERTIES, "of")
    if (
        not isinstance(materials, list | tuple)
        or len(materials) != 2
        or any(material is not None and material.si()[0].ndim for material in materials)
    ):
        raise InputError("materials must be two single materials, as in [quartz, brine].")
    if (data is None) != (fraction is None):
        raise InputError("data and fraction go together. Give both, or neither.")
    name, unit = _PROPERTIES[of]

    def values(material: Material) -> Floats:
        return np.asarray(convert(getattr(material, of), unit).magnitude)

    # The lower bounds of a solid with fluid fall away at once, so the samples crowd near the ends.
    share = np.sin(np.linspace(0, np.pi / 2, 201)) ** 2
    fractions = [1 - share, share]
    bounds = rock.hashin_shtrikman(materials, fractions=fractions)
    ax = one_axes(ax)
    ax.fill_between(share, values(bounds.lower), values(bounds.upper), color="C0", alpha=0.12, lw=0)
    for title, mixture, style in (
        ("Voigt", rock.voigt(materials, fractions=fractions), "k--"),
        ("Hashin-Shtrikman upper", bounds.upper, "C0-"),
        ("Hashin-Shtrikman lower", bounds.lower, "C1-"),
        ("Reuss", rock.reuss(materials, fractions=fractions), "k:"),
    ):
        ax.plot(share, values(mixture), style, label=title, lw=1.3)
    if data is not None and fraction is not None:
        same_layout(fraction=fraction, colour_by=colour_by)
        _scatter(ax, to_si(fraction, FRACTION, "fraction"), values(data), colour_by)
    is_pores = materials[1] is None or materials[1].shear.magnitude == 0
    along = "Porosity" if is_pores else "Fraction of the second material"
    ax.set(xlim=(0, 1), xlabel=along, ylabel=label(name, unit))
    ax.legend(frameon=False)
    return ax


@plotting
def rock_template(
    template: rock.Template,
    *,
    data: Material | None = None,
    colour_by: RatioLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw Vp/Vs against P impedance, with lines of equal porosity and equal water saturation.

    Parameters
    ----------
    template
        From `sf.rock.template`, or from a model's `sf.rock.RockModel.template`.
    data
        Measured rock to plot on it.
    colour_by
        A log or array that colours the data.
    ax
        Where to draw.

    Returns
    -------
    Axes
        The template.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="180 kg/m**3")
    >>> model = sf.rock.RockModel("stiff_sand", pressure="20 MPa")
    >>> ax = sf.plot.rock_template(model.template(water=brine, hydrocarbon=gas))
    """
    ax = one_axes(ax, (7.0, 5.0))
    x, y = _template_axes(template.rock)
    saturation = template.saturation.magnitude
    for row in np.argsort(-saturation):
        wet = saturation[row]
        shade = (0.85 * (1 - wet**8), 0.25, 0.85 * wet**8)
        ax.plot(x[row], y[row], color=shade, lw=1.4, label=f"{100 * wet:g} %")
    _porosity_lines(ax, template)
    if data is not None:
        _scatter(ax, *_template_axes(data), colour_by)
    ax.set(xlabel="P impedance (km/s · g/cm³)", ylabel="Vp/Vs")
    ax.margins(0.09)
    ax.legend(title="Water saturation", frameon=False)
    return ax


def _porosity_lines(ax: Axes, template: rock.Template) -> None:
    """Join the saturation curves at round porosities, and label each line at its wet end."""
    rows, columns = np.argsort(template.saturation.m), np.argsort(template.porosity.m)
    percent = np.round(100 * template.porosity.m[columns], 9)
    curves = _template_axes(template.rock[np.ix_(rows, columns)])
    for level in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(percent[0], percent[-1]):
        if percent[0] <= level <= percent[-1]:
            x, y = ([np.interp(level, percent, row) for row in axis] for axis in curves)
            ax.plot(x, y, color="0.4", lw=0.7)
            ax.annotate(
                f"φ {level:g} %",
                (x[-1], y[-1]),
                xytext=(3, 4),
                textcoords="offset points",
                fontsize="small",
                bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1},
            )


def _template_axes(material: Material) -> tuple[Floats, Floats]:
    return np.asarray(material.p_impedance.magnitude / 1e6), np.asarray(material.vpvs.magnitude)


def _scatter(ax: Axes, x: Floats, y: Floats, colour_by: RatioLike | None) -> None:
    shades = None if colour_by is None else as_quantity(colour_by, name="colour_by")
    if x.shape != y.shape or (shades is not None and np.shape(shades.magnitude) != y.shape):
        raise InputError(f"data has shape {y.shape}. Give a fraction or colour_by for each sample.")
    if shades is None:
        ax.scatter(x, y, s=8, color="0.25", alpha=0.6, linewidths=0)
    else:
        points = ax.scatter(x, y, s=8, c=shades.magnitude, linewidths=0)
        colour_bar(points, ax, getattr(colour_by, "name", ""), shades.units)
