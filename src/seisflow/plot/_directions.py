"""Directions without an arrow, such as the strike of fractures: on the map and as a rose."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.container import BarContainer
from matplotlib.projections.polar import PolarAxes
from matplotlib.quiver import Quiver

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.plot._axes import colour_bar, one_axes
from seisflow.plot._maps import map_axes
from seisflow.plot._names import plotting
from seisflow.prestack._geometry import sector_numbers
from seisflow.records import Horizon
from seisflow.records._pairing import broadcast_shape, same_grid
from seisflow.units import ANGLE, Floats, QuantityLike, RatioLike, as_quantity, to_si

__all__ = ["rose_diagram", "vector_map"]


@plotting
def vector_map(
    azimuths: Horizon,
    *,
    magnitudes: Horizon | None = None,
    largest: RatioLike | None = None,
    cmap: str | Colormap = "plasma_r",
    ax: Axes | None = None,
) -> Quiver:
    """Draw a bar through each bin along its azimuth, north up. Holes are left blank.

    Parameters
    ----------
    azimuths
        On a grid with map coordinates.
    magnitudes
        They set the length and colour of the bars. Without them, bars are black and alike.
    largest
        The magnitude whose bar spans 1.5 bins, and at which bars stop growing. Set it to compare
        maps; by default it is the 98th percentile.
    cmap, ax
        Passed to matplotlib.

    Returns
    -------
    Quiver
        The bars drawn.

    Examples
    --------
    >>> grid = sf.Grid.regular((2, 3), spacing="80 m")
    >>> bars = sf.plot.vector_map(
    ...     sf.Horizon(sf.Quantity([[40, 45, 50], [45, 55, 60]], "deg"), grid=grid)
    ... )
    """
    radians, sizes = to_si(azimuths, ANGLE, "azimuths"), np.ones(azimuths.grid.shape)
    # Line numbers say nothing of where north is, so this refuses a grid without coordinates.
    azimuths.grid.metres()
    if magnitudes is not None:
        same_grid(azimuths=azimuths.grid, magnitudes=magnitudes.grid)
        sizes = np.abs(magnitudes.values.magnitude)
    shown = np.isfinite(radians + sizes)
    full = float(np.percentile(sizes[shown], 98)) if sizes[shown].any() else 1.0
    if largest is not None and magnitudes is not None:
        full = float(as_quantity(largest, name="largest").m_as(magnitudes.values.units))
    ax = one_axes(ax, (6.4, 5.2))
    east, north = map_axes(azimuths.grid, ax)
    step = _spacing(east, north)
    lengths = 1.5 * step * np.minimum(sizes[shown] / full, 1)
    bars = ax.quiver(
        east[shown],
        north[shown],
        lengths * np.sin(radians[shown]),
        lengths * np.cos(radians[shown]),
        angles="xy",
        scale_units="xy",
        scale=1,
        units="xy",
        width=step / 6,
        pivot="middle",
        headwidth=1,
        headlength=0,
        headaxislength=0,
    )
    ax.set_xlim(np.nanmin(east) - step, np.nanmax(east) + step)
    ax.set_ylim(np.nanmin(north) - step, np.nanmax(north) + step)
    if magnitudes is not None:
        bars.set(array=sizes[shown], cmap=cmap, clim=(0, full))
        colour_bar(bars, ax, magnitudes.name or "Magnitude", magnitudes.values.units)
    return bars


@plotting
def rose_diagram(
    azimuths: QuantityLike,
    *,
    weights: RatioLike | None = None,
    sectors: int = 18,
    colour: str | None = None,
    ax: Axes | None = None,
) -> BarContainer:
    """Draw how directions are distributed, each at both of its ends, clockwise from north.

    A petal's area, not its length, is in proportion to its share, so that the commonest direction
    is not exaggerated (Nemec, 1988). The rings are labelled with that share.

    Parameters
    ----------
    azimuths
        Of any shape; NaN is left out.
    weights
        One for each azimuth, such as its anisotropic gradient.
    sectors
        The number of petals in 180°. The first is centred on north.
    colour, ax
        Passed to matplotlib. The axes must be polar.

    Returns
    -------
    BarContainer
        The petals drawn.

    Examples
    --------
    >>> petals = sf.plot.rose_diagram(
    ...     sf.Quantity(np.random.default_rng(0).normal(45, 15, 200), "deg")
    ... )
    """
    width = np.pi / check_count(sectors, "sectors", least=2)
    radians = to_si(azimuths, ANGLE, "azimuths")
    sizes = np.asarray(1.0 if weights is None else as_quantity(weights, name="weights").magnitude)
    broadcast_shape(azimuths=radians, weights=sizes)
    radians, sizes = np.broadcast_arrays(radians, np.abs(sizes))
    known = np.isfinite(radians + sizes)
    numbers = sector_numbers(radians[known], width, sectors).astype(np.intp)
    totals = np.bincount(numbers, sizes[known], minlength=sectors)
    shares = totals / (totals.sum() or 1)
    ax = one_axes(ax, (4.5, 4.5), projection="polar")
    if not isinstance(ax, PolarAxes):
        raise InputError("A rose needs polar axes. Make them with projection='polar'.")
    centres, radii = width * np.arange(2 * sectors), np.sqrt(np.tile(shares, 2))
    petals = ax.bar(centres, radii, width=width, color=colour, edgecolor="k", linewidth=0.4)
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    rings = (shares.max() or 1) * np.array([0.25, 1.0])
    ax.set_rgrids(np.sqrt(rings), [f"{100 * ring:.2g} %" for ring in rings], fontsize=8)
    ax.set_rlabel_position(np.degrees(centres[shares.argmax()]) + 70)
    return petals


def _spacing(east: Floats, north: Floats) -> float:
    """Give the shorter distance between neighbouring bins."""
    steps = [np.hypot(np.diff(east, axis=k), np.diff(north, axis=k)) for k in (0, 1)]
    return min((float(np.nanmedian(step)) for step in steps if step.size), default=1.0)
