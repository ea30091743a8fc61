"""Horizons and attributes, on the map or along a line."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import Colormap, Normalize
from matplotlib.lines import Line2D

from seisflow.errors import InputError
from seisflow.horizons import Outline, Pick, regrid
from seisflow.inversion import ControlWell
from seisflow.plot._axes import colour_bar, label, one_axes
from seisflow.plot._names import plotting
from seisflow.records import Gather, Grid, Horizon, Well
from seisflow.records._pairing import same_grid
from seisflow.units import ANGLE, Floats, Quantity, RatioLike, as_quantity, convert, is_kind

__all__ = ["base_map", "horizon_map", "horizon_profile"]

_DOMAIN_NAMES = {"pp_time": "PP time", "ps_time": "PS time", "ss_time": "SS time"}

_TURNS = {"direction": 360.0, "axis": 180.0}


@plotting
def horizon_map(
    horizon: Horizon,
    *,
    name: str | None = None,
    limits: RatioLike | None = None,
    cmap: str | Colormap | None = None,
    contours: int = 0,
    wells: Sequence[Well | ControlWell | Pick] = (),
    stations: Gather | Horizon | None = None,
    outlines: Sequence[Outline] = (),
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
    wells, stations, outlines
        Drawn on top, as by `base_map`.
    cmap, ax
        Passed to matplotlib.

    Returns
    -------
    matplotlib.collections.Collection
        The coloured bins.

    Examples
    --------
    >>> grid = sf.Grid.regular((41, 41), spacing="50 m")
    >>> radius = np.linalg.norm(grid.metres() - 1000, axis=-1)
    >>> cone = sf.Horizon(sf.Quantity(2000 + 0.1 * radius, "m"), grid=grid)
    >>> bins = sf.plot.horizon_map(cone, name="Top", contours=5)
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
    if wells or outlines or stations is not None:
        horizon.grid.metres()
        _overlay(ax, horizon.grid, wells, stations, outlines)
    return drawn


@plotting
def base_map(
    grid: Grid | None = None,
    *,
    wells: Sequence[Well | ControlWell | Pick] = (),
    stations: Gather | Horizon | None = None,
    outlines: Sequence[Outline] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw where things are: a survey's edge, wells with their paths, stations and outlines.

    Parameters
    ----------
    grid
        The survey, whose unit the map takes. Without one the map is in metres.
    wells
        Each is a dot with its name. A deviated well has its path, which ends in a cross, and a pick
        such as a spill point is a diamond.
    stations
        A gather, for its sources and receivers; or scattered points.
    outlines
        Leases, fault blocks or mine workings.
    ax
        Where to draw; it may hold a map of the same grid.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> ax = sf.plot.base_map(field.horizons["Top"].grid, wells=field.wells)
    """
    if grid is None and not (wells or outlines or stations is not None):
        raise InputError("There is nothing to draw. Give a grid, wells, stations or outlines.")
    ax, frame = one_axes(ax, (6.0, 5.2)), grid or Grid.regular((1, 1), spacing="1 m")
    frame.metres()
    east, north = map_axes(frame, ax)
    if grid is not None:
        edge = (np.concatenate([x[0], x[:, -1], x[-1, ::-1], x[::-1, 0]]) for x in (east, north))
        ax.plot(*edge, color="0.6", linewidth=1)
    _overlay(ax, frame, wells, stations, outlines)
    return ax


def _overlay(
    ax: Axes,
    grid: Grid,
    wells: Sequence[Well | ControlWell | Pick],
    stations: Gather | Horizon | None,
    outlines: Sequence[Outline],
) -> None:
    # A pale rim keeps black marks in sight on any colour.
    rim: Any = [patheffects.withStroke(linewidth=2.5, foreground="w")]
    assert grid.easting is not None
    unit = grid.easting.units

    def draw(east: Quantity, north: Quantity, style: str, name: str = "", **more: Any) -> None:
        x, y = (np.ravel(convert(axis, unit).magnitude) for axis in (east, north))
        more.setdefault("markersize", 4)
        ax.plot(x, y, style, path_effects=rim, linewidth=1, **more)
        if name:
            text = {"size": 8, "path_effects": rim, "parse_math": False}
            ax.annotate(name, (x[0], y[0]), (4, 4), textcoords="offset points", **text)

    for outline in outlines:
        ring = np.arange(len(outline.easting) + 1) % len(outline.easting)
        draw(outline.easting[ring], outline.northing[ring], "k--", outline.name)
    for east, north, style, name in _stations(stations):
        draw(east, north, style, label=name, markersize=3)
    if isinstance(stations, Gather):
        ax.legend(loc="upper right", fontsize=8)
    for well in wells:
        east, north = _place(well, grid)
        if isinstance(well, Well) and well.deviation is not None:
            first, last = well.deviation.depth[[0, -1]]
            path = well.deviation.path(first + np.linspace(0, 1, 200) * (last - first))
            draw(east + path.east, north + path.north, "k-x", markevery=[-1])
        draw(east, north, "kD" if isinstance(well, Pick) else "ko", well.name)


def _place(well: Well | ControlWell | Pick, grid: Grid) -> tuple[Quantity, Quantity]:
    if well.easting is not None and well.northing is not None:
        return well.easting, well.northing
    if isinstance(well, Well) or well.crossline is None:
        raise InputError(
            f"{well.name or 'A well'} has no map position. Give it easting and northing."
        )
    line = Grid(
        inlines=grid.inlines[0] if well.inline is None else well.inline, crosslines=well.crossline
    )
    numbered = Grid(inlines=grid.inlines, crosslines=grid.crosslines)
    east, north = (
        regrid(Horizon(axis, grid=numbered), onto=line).values
        for axis in Quantity(np.moveaxis(grid.metres(), -1, 0), "m")
    )
    return east, north


def _stations(stations: Gather | Horizon | None) -> list[tuple[Quantity, Quantity, str, str]]:
    if stations is None:
        return []
    if isinstance(stations, Horizon):
        known = np.isfinite(stations.values.magnitude)
        east, north = Quantity(stations.grid.metres()[known].T, "m")
        return [(east, north, "k+", "")]
    found = []
    for name, style in (("receiver", "bv"), ("source", "r*")):
        keys = f"{name}_easting", f"{name}_northing"
        if all(key in stations.headers for key in keys):
            places = [convert(stations.headers[key], "m").magnitude for key in keys]
            east, north = Quantity(np.unique(places, axis=1), "m")
            found.append((east, north, style, f"{name.capitalize()}s"))
    if not found:
        raise InputError("The gather has no positions of sources or receivers in its headers.")
    return found


@plotting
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

    Returns
    -------
    matplotlib.lines.Line2D
        The line.

    Examples
    --------
    >>> line = sf.plot.horizon_profile(sf.Horizon(["800 ms", "795 ms", "804 ms"]), name="Top")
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
