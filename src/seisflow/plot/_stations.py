"""Quality control of a survey's picks, stations and geometry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from seisflow.errors import InputError
from seisflow.plot._axes import label, one_axes, row_of_axes, show_flags
from seisflow.plot._names import plotting
from seisflow.plot._traces import _positions, image, wiggles
from seisflow.prestack import Statics, SurfaceGains
from seisflow.records import Estimate, Gather
from seisflow.units import convert

__all__ = ["offset_azimuth", "picks", "statics", "station_gains"]

_MOST_WIGGLES = 120


@plotting
def picks(gather: Gather, *, along: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw first breaks on their traces, each scaled to its own peak.

    Parameters
    ----------
    gather
        One shot or a VSP, with a ``first_break`` header.
    along
        The header that places the traces; by default the first that tells them apart.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes drawn on. A live trace without a pick has a cross at the top.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> ax = sf.plot.picks(picked)
    """
    if "first_break" not in gather.headers or gather.domain == "depth":
        raise InputError("The gather has no first_break header to draw. Pick it first.")
    ax, (positions, _) = one_axes(ax, (8.0, 5.0)), _positions(gather, along)
    times = convert(gather.headers["first_break"], gather.dt.units).magnitude
    if len(gather) <= _MOST_WIGGLES:
        wiggles(gather, along=along, normalise=True, colour="0.3", ax=ax)
    else:
        peaks = np.fmax.reduce(np.abs(gather.samples), axis=1, keepdims=True)
        scaled = gather.with_samples(gather.samples / np.where(peaks > 0, peaks, 1))
        image(scaled, along=along, name=None, cmap="Greys", ax=ax)
    ax.plot(positions, times, ".", color="C3", markersize=5, scalex=False, scaley=False)
    lost = positions[np.isnan(times) & gather.live]
    ax.plot(lost, np.full(lost.size, 0.98), "x", color="C3", transform=ax.get_xaxis_transform())
    return ax


@plotting
def statics(found: Statics, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw the delays of the sources and of the receivers, along a line or on a map.

    Parameters
    ----------
    found
        From any of the statics of `sf.prestack`.
    axes
        Two to draw on; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The sources, and the receivers. A station that no trace measured is hollow.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> grid = sf.prestack.covering_grid(shots, spacing="160 m")
    >>> binned = sf.prestack.bin_midpoints(shots, grid=grid)
    >>> flat = sf.prestack.flatten(binned, time="880 ms", velocity="3189 m/s", length="200 ms")
    >>> axes = sf.plot.statics(sf.prestack.residual_statics(flat, max_shift="6 ms"))
    """
    ends = found.sources, found.receivers
    return _stations([(end, end.delay) for end in ends], "Delay", found.flags, axes)


@plotting
def station_gains(found: SurfaceGains, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw the gains of the sources and of the receivers (Duxbury, 2010, figure 3.5).

    Parameters
    ----------
    found
        From `sf.prestack.surface_gains`.
    axes
        Two to draw on; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The sources, and the receivers. A station that no trace measured is hollow.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> axes = sf.plot.station_gains(sf.prestack.surface_gains(shots))
    """
    if found.sources is None or found.receivers is None:
        raise InputError("These gains were stored without their stations. Measure them again.")
    ends = found.sources, found.receivers
    return _stations([(end, end.gain) for end in ends], "Gain", found.flags, axes)


@plotting
def offset_azimuth(gather: Gather, *, ax: Axes | None = None) -> PathCollection:
    """Draw each live trace at its offset and azimuth, to show what a bin's coverage lacks.

    Parameters
    ----------
    gather
        With ``offset`` and ``azimuth`` headers, such as a supergather.
    ax
        Polar axes to draw on; by default those of a new figure.

    Returns
    -------
    PathCollection
        The points drawn, with north up and azimuths clockwise.

    Examples
    --------
    >>> shots = sf.prestack.assign_geometry(sf.recipes.modelled_weyburn(lines=3, strike=None))
    >>> points = sf.plot.offset_azimuth(shots[:176])
    """
    offsets, azimuths = (gather.headers[name][gather.live] for name in ("offset", "azimuth"))
    polar: Any = one_axes(ax, (5.0, 5.0), projection="polar")
    if polar.name != "polar":
        raise InputError("ax must be polar. Make it with subplot_kw={'projection': 'polar'}.")
    polar.set(theta_zero_location="N", theta_direction=-1, xlabel=label("Offset", offsets.units))
    points: PathCollection = polar.scatter(azimuths.m_as("rad"), np.abs(offsets.magnitude), s=5)
    return points


def _stations(
    ends: list[tuple[Any, Estimate]], name: str, flags: Sequence[str], axes: Sequence[Axes] | None
) -> tuple[Axes, ...]:
    row, unit = row_of_axes(axes, 2, (10.0, 4.2), sharex=True), ends[0][0].easting.units
    places = [np.column_stack([e.easting.m_as(unit), e.northing.m_as(unit)]) for e, _ in ends]
    centre = np.vstack(places).mean(axis=0)
    _, spans, directions = np.linalg.svd(np.vstack(places) - centre, full_matrices=False)
    along = directions[0] * np.sign(directions[0][np.abs(directions[0]).argmax()])
    first = ((np.vstack(places) - centre) @ along).min()
    for ax, title, at, (end, values) in zip(
        row, ("Sources", "Receivers"), places, ends, strict=True
    ):
        value, quantity = values.value.magnitude, label(name, values.value.units)
        if spans[-1] < 0.05 * spans[0]:
            distance = (at - centre) @ along - first
            ax.errorbar(distance, value, np.nan_to_num(values.error.magnitude), fmt=".", lw=0.8)
            ax.plot(distance[end.fold == 0], value[end.fold == 0], "o", color="C3", mfc="white")
            ax.set(xlabel=label("Distance along the line", unit), ylabel=quantity)
        else:
            points = ax.scatter(at[:, 0], at[:, 1], c=np.where(end.fold > 0, value, np.nan), s=16)
            ax.plot(*at[end.fold == 0].T, "o", color="C3", mfc="white", markersize=4)
            ax.figure.colorbar(points, ax=ax, label=quantity)
            ax.set(xlabel=label("Easting", unit), ylabel=label("Northing", unit), aspect="equal")
        ax.set_title(title)
    show_flags(row[1], flags)
    return row
