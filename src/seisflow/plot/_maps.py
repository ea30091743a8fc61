"""Horizons and attributes, on the map or along a line."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import Colormap, Normalize
from matplotlib.lines import Line2D

from seisflow.errors import InputError
from seisflow.plot._axes import colour_bar, label, one_axes
from seisflow.records import Grid, Horizon, node
from seisflow.records._pairing import same_grid
from seisflow.units import ANGLE, Floats, Quantity, RatioLike, as_quantity, convert, is_kind

__all__ = ["horizon_map", "horizon_profile"]

_DOMAIN_NAMES = {"pp_time": "PP time", "ps_time": "PS time", "ss_time": "SS time"}

_TURNS = {"direction": 360.0, "axis": 180.0}


@node
def horizon_map(
    horizon: Horizon,
    *,
    name: str | None = None,
    limits: RatioLike | None = None,
    cmap: str | Colormap | None = None,
    contours: int = 0,
    ax: Axes | None = None,
) -> Collection:
    """Draw a horizon or an attribute as a map, north up and at true aspect, with a colour bar.

    Every bin is drawn where it lies, so rotated and unequal bins keep their shape, and holes are
    blank. A 2-D line is drawn as dots. A grid without coordinates is drawn by line numbers.

    Parameters
    ----------
    horizon
        The values, in the unit that the colour bar should have.
    name
        What the colour bar is called; by default the horizon's name.
    limits
        The values at the ends of the colour scale. By default it leaves out the outer 1 % of the
        bins, and is centred on zero for values of both signs, with positive in blue. Directions
        get a whole turn of a cyclic scale.
    contours
        About how many contours to draw on top.
    cmap, ax
        Passed to matplotlib.
    """
    values = np.ma.masked_invalid(horizon.values.magnitude)
    if not values.count():
        raise InputError("The horizon is all holes, so there is nothing to draw. Check its source.")
    ax = one_axes(ax, (6.4, 5.2))
    low, high = _colour_limits(horizon, values.compressed(), limits)
    if horizon.holds in _TURNS and limits is None and is_kind(horizon.values, ANGLE):
        # The two ends of the scale are one direction, so they must have one colour.
        turn = convert(Quantity(_TURNS[horizon.holds], "deg"), horizon.values.units).magnitude
        low = 0.0 if values.min() >= 0 else -turn / 2
        values, high, cmap = (values - low) % turn + low, low + turn, cmap or "twilight"
    elif horizon.holds == "code" and limits is None:
        low, high = values.min() - 0.5, values.max() + 0.5
    norm, cmap = Normalize(low, high), cmap or ("RdBu" if low == -high else "viridis")
    across, up = map_axes(horizon.grid, ax)
    drawn: Collection
    if min(values.shape) > 1 and np.isfinite(across + up).all():
        drawn = ax.pcolormesh(_corners(across), _corners(up), values, norm=norm, cmap=cmap)
        drawn.set_rasterized(True)
        if contours:
            lines = ax.contour(across, up, values, levels=contours, colors="k", linewidths=0.4)
            ax.clabel(lines, fontsize=7)
    else:
        drawn = ax.scatter(across, up, c=values.ravel(), s=12, norm=norm, cmap=cmap, linewidths=0)
    colour_bar(drawn, ax, name or _name(horizon), horizon.values.units)
    return drawn


@node
def horizon_profile(
    horizon: Horizon,
    *,
    error: Horizon | None = None,
    name: str | None = None,
    colour: str | None = None,
    ax: Axes | None = None,
) -> Line2D:
    """Draw a horizon or an attribute along its 2-D line, with times and depths running down.

    Parameters
    ----------
    horizon
        One row or one column of bins.
    error
        Shaded on either side of the line.
    name
        What the vertical axis is called. Axes that have labels, such as a section's, keep them.
    colour, ax
        Passed to matplotlib.
    """
    grid, unit = horizon.grid, horizon.values.units
    if min(grid.shape) > 1:
        raise InputError(
            f"A profile follows one line, but the horizon has {grid.shape[0]} x {grid.shape[1]} "
            "bins. Take a line with horizon.inline(number), or use sf.plot.horizon_map."
        )
    ax = one_axes(ax, (7.0, 3.5))
    along = grid.crosslines if grid.shape[0] == 1 else grid.inlines
    values = horizon.values.magnitude.ravel()
    (line,) = ax.plot(along, values, color=colour, linewidth=1.2, label=horizon.name)
    if error is not None:
        same_grid(horizon=grid, error=error.grid)
        spread = convert(error.values, unit).magnitude.ravel()
        shade = line.get_color()
        ax.fill_between(along, values - spread, values + spread, color=shade, alpha=0.2, lw=0)
    ax.set_xlabel(ax.get_xlabel() or ("Crossline" if grid.shape[0] == 1 else "Inline"))
    ax.set_ylabel(ax.get_ylabel() or label(name or _name(horizon), unit))
    if horizon.domain is not None:
        ax.yaxis.set_inverted(True)
    return line


def map_axes(grid: Grid, ax: Axes) -> tuple[Floats, Floats]:
    """Label axes as a map of a grid, and give the position of each bin on them."""
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=5)
    if grid.easting is None or grid.northing is None:
        ax.set(xlabel="Crossline", ylabel="Inline")
        across, up = np.meshgrid(grid.crosslines, grid.inlines)
        return across, up
    unit = grid.easting.units
    ax.set(xlabel=label("Easting", unit), ylabel=label("Northing", unit), aspect="equal")
    return grid.easting.magnitude, convert(grid.northing, unit).magnitude


def _name(horizon: Horizon) -> str:
    if horizon.name or horizon.domain is None:
        return horizon.name or "Value"
    return _DOMAIN_NAMES.get(horizon.domain, "Depth")


def _colour_limits(
    horizon: Horizon, known: Floats, limits: RatioLike | None
) -> tuple[float, float]:
    if limits is not None:
        ends = convert(as_quantity(limits, name="limits"), horizon.values.units).magnitude
        if np.shape(ends) != (2,) or not ends[0] < ends[1]:
            raise InputError(f"limits={limits!r} must be two values, the lower one first.")
        return ends[0], ends[1]
    low, high = np.percentile(known, [0.5, 99.5])
    if low == high:
        low, high = known.min(), known.max()
    return (-max(-low, high), max(-low, high)) if low < 0 < high else (low, high)


def _corners(centres: Floats) -> Floats:
    """Place the corners of the bins midway between their centres, and as far outside the edge."""
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[1:, 1:] + padded[:-1, 1:] + padded[1:, :-1] + padded[:-1, :-1]) / 4
