"""Inverted sections, and inversions beside their wells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.horizons._placement import sample_positions
from seisflow.inversion import ControlWell, WellAnalysis
from seisflow.inversion._wells import bin_of
from seisflow.plot._axes import label, one_axes, row_of_axes, run_down
from seisflow.plot._names import plotting
from seisflow.plot._traces import _positions, image
from seisflow.records import Gather, Horizon, Volume
from seisflow.units import RatioLike

__all__ = ["inversion_analysis", "section"]

_NAMES = {"p_impedance": "P impedance", "s_impedance": "S impedance", "density": "Density"}


@plotting
def section(
    data: Gather | Volume,
    *,
    inline: float | None = None,
    crossline: float | None = None,
    horizons: Sequence[Horizon] = (),
    wells: Sequence[ControlWell] = (),
    name: str | None = "Amplitude",
    limits: RatioLike | None = None,
    cmap: str | Colormap | None = None,
    ax: Axes | None = None,
) -> AxesImage:
    """Draw a line, or one line of a volume, with its horizons and the wells that lie on it.

    Parameters
    ----------
    data
        Seismic data or a property.
    inline, crossline
        The line of a volume to draw; by default its middle inline.
    horizons, wells
        On the bins of the data.
    name, limits, cmap, ax
        As for `image`.

    Returns
    -------
    AxesImage
        The image drawn.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> drawn = sf.plot.section(field.stacks[0].seismic, horizons=field.horizons, wells=field.wells)
    """
    line, bins = _line(data, inline, crossline)
    ax = one_axes(ax, (8.0, 4.8))
    drawn = image(line, name=name, limits=limits, cmap=cmap, ax=ax)
    positions, times = _positions(line, None)[0], line.times.magnitude
    for horizon in horizons:
        samples = sample_positions(data, horizon, "horizon").ravel()[bins]
        levels = times[0] + samples * line.dt.magnitude
        ax.plot(positions, levels, color="black", linewidth=0.7, scalex=False, scaley=False)
    for well in wells:
        for at in positions[bins == bin_of(data, well)]:
            ax.axvline(at, color="black", linewidth=0.8, linestyle="--")
            box = {"facecolor": "white", "linewidth": 0, "pad": 1.5}
            ax.text(
                at,
                0.98,
                well.name,
                transform=ax.get_xaxis_transform(),
                ha="center",
                va="top",
                bbox=box,
            )
    return drawn


@plotting
def inversion_analysis(
    analysis: WellAnalysis, *, axes: Sequence[Axes] | NDArray[Any] | None = None
) -> tuple[Axes, ...]:
    """Draw on two axes the log, background and result at a well, and the data and their fit.

    The band about the result is two posterior standard deviations either way.

    Parameters
    ----------
    analysis
        From `sf.inversion.analyse_at_well`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The two panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near = field.stacks[0]
    >>> low = sf.inversion.low_frequency_model(
    ...     near.seismic, wells=field.wells[:2], horizons=field.horizons
    ... )
    >>> found = sf.inversion.model_based(near.seismic, wavelet=near.wavelet, background=low)
    >>> axes = sf.plot.inversion_analysis(
    ...     sf.inversion.analyse_at_well(found, well=field.wells[2], band=("0 Hz", "100 Hz"))
    ... )
    """
    logs, traces = row = row_of_axes(axes, 2, (7.0, 7.0), width_ratios=(3, 2))
    index, found = analysis.inverted.index, analysis.inverted.values.magnitude
    times, spread = index.magnitude, 2 * analysis.uncertainty.values.magnitude
    logs.fill_betweenx(times, found - spread, found + spread, color="tab:red", alpha=0.12, lw=0)
    for log, colour, legend in (
        (analysis.measured, "tab:blue", "Log"),
        (analysis.background, "black", f"Background, {analysis.background_error:.1%} off"),
        (analysis.inverted, "tab:red", f"Inverted, {analysis.error:.1%} off"),
    ):
        logs.plot(log.values.magnitude, times, color=colour, linewidth=1.0, label=legend)
    logs.set_xlabel(label(_NAMES[analysis.measured.name], analysis.measured.values.units))
    logs.set_title(analysis.name)
    recorded, modelled = analysis.trace.samples[0], analysis.synthetic.samples[0]
    traces.plot(recorded, times, color="black", linewidth=1.0, label="Data")
    traces.plot(modelled, times, color="tab:red", linewidth=0.8, label="Synthetic")
    traces.plot(recorded - modelled, times, color="grey", linewidth=0.6, label="Residual")
    traces.set_xlabel(label("Amplitude", analysis.trace.unit))
    traces.set_title(f"Correlation {analysis.correlation:.3f}")
    for ax in row:
        run_down(ax, analysis.measured.domain, index)
        ax.legend(loc="upper right", fontsize="small")
    traces.set_ylabel("")
    return row


def _line(
    data: Gather | Volume, inline: float | None, crossline: float | None
) -> tuple[Gather, NDArray[np.intp]]:
    """Give the traces to draw, and their places among all the traces."""
    if not isinstance(data, Volume):
        if inline is not None or crossline is not None:
            raise InputError("inline= and crossline= are for a volume. Use gather.where(...).")
        return data, np.arange(len(data))
    if inline is not None and crossline is not None:
        raise InputError("A section is one line. Give inline= or crossline=, not both.")
    grid = data.grid
    bins = np.arange(np.prod(grid.shape)).reshape(grid.shape)
    if crossline is not None:
        return data.crossline(crossline), bins[:, grid.crosslines == crossline].ravel()
    number = grid.inlines[grid.shape[0] // 2] if inline is None else inline
    return data.inline(number), bins[grid.inlines == number].ravel()
