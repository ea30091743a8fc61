"""Crossplots, and the panel of an evaluated well."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from seisflow.errors import InputError
from seisflow.petro import Evaluation, Relation, rock_volumes
from seisflow.plot._axes import colour_bar, log_label, one_axes, row_of_axes, show_flags
from seisflow.plot._logs import draw_tops, logs
from seisflow.plot._names import plotting
from seisflow.records import Log, Role, Well
from seisflow.records._pairing import same_index
from seisflow.signal import LineFit
from seisflow.units import RESISTIVITY, SLOWNESS, Quantity, convert, is_kind

__all__ = ["crossplot", "evaluation"]

_MEASURED: tuple[tuple[Role, ...], ...] = (
    ("gamma_ray", "caliper"),
    ("deep_resistivity", "flushed_resistivity"),
    ("density", "neutron"),
)
_VOLUMES = {"shale": "0.55", "matrix": "khaki", "water": "tab:blue", "hydrocarbon": "tab:green"}
_FLAGS = {"BADHOLE": "tab:red", "RES": "goldenrod", "PAY": "tab:green"}
_LINES = ("black", "tab:red", "tab:orange", "magenta")


@plotting
def crossplot(
    y: Log,
    *,
    x: Log,
    colour_by: Log | None = None,
    lines: Mapping[str, Relation | LineFit] | None = None,
    ax: Axes | None = None,
) -> PathCollection:
    """Plot one log against another, with resistivities on a logarithmic scale.

    Parameters
    ----------
    y, x
        Logs on one index.
    colour_by
        A third, whose scale spans its 2nd to 98th percentile. Samples that lack it are grey.
    lines
        By their labels: relations of `sf.petro` that predict y from x, or `sf.signal.fit_line`'s.
    ax
        Where to draw.

    Returns
    -------
    PathCollection
        The points.

    Examples
    --------
    >>> well = sf.recipes.modelled_well().well
    >>> points = sf.plot.crossplot(
    ...     well["RHOB"],
    ...     x=well["DT"],
    ...     colour_by=well["GR"],
    ...     lines={"Fit": sf.petro.Gardner().fit(well["DT"], measured=well["RHOB"])},
    ... )
    """
    same_index(y, x, *([] if colour_by is None else [colour_by]))
    known = np.isfinite(x.values.magnitude + y.values.magnitude)
    if not known.any():
        raise InputError(f"{y.name} and {x.name} share no samples. Choose logs that overlap.")
    ax = one_axes(ax)
    across, up = x.values.magnitude[known], y.values.magnitude[known]
    if colour_by is None:
        points = ax.scatter(across, up, s=6, linewidths=0)
    else:
        shade = colour_by.values.magnitude[known]
        points = ax.scatter(across, up, c=shade, s=6, linewidths=0, plotnonfinite=True)
        points.set_cmap(points.get_cmap().with_extremes(bad="0.7"))
        if np.isfinite(shade).any():
            points.set_clim(*np.nanpercentile(shade, [2, 98]))
        colour_bar(points, ax, log_label(colour_by), "")
    along = Quantity(np.linspace(across.min(), across.max(), 200), x.values.units)
    for number, (name, line) in enumerate((lines or {}).items()):
        model = line.at(along).value if isinstance(line, LineFit) else line(along)
        if is_kind(y.values, SLOWNESS) and not is_kind(model, SLOWNESS):
            model = 1 / model
        heights = convert(model, y.values.units).magnitude
        ax.plot(along.magnitude, heights, color=_LINES[number % len(_LINES)], label=name)
    if lines:
        ax.legend()
    scales = ["log" if is_kind(log.values, RESISTIVITY) else "linear" for log in (x, y)]
    ax.set(xlabel=log_label(x), ylabel=log_label(y), xscale=scales[0], yscale=scales[1])
    return points


@plotting
def evaluation(result: Evaluation, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw the result of `sf.recipes.log_analysis` over the depths that have a porosity.

    Parameters
    ----------
    result
        The evaluation.
    axes
        One for each track.

    Returns
    -------
    tuple of Axes
        Up to three tracks of measured logs, then porosity, saturation if it is known, the rock's
        volumes, and the flags. The result's own flags are written beneath.

    Examples
    --------
    >>> well = sf.recipes.modelled_well().well.between("1780 m", "1920 m")
    >>> well = well.with_logs(
    ...     well["RHOB"].with_values(sf.Quantity(np.full(well.index.size, 10), "ohm*m"), name="RT")
    ... )
    >>> axes = sf.plot.evaluation(
    ...     sf.recipes.log_analysis(gamma_ray_lines=(30, 120), water_resistivity="0.05 ohm*m")(well)
    ... )
    """
    span = result.well["PHIE"].trim().index
    well = result.well.between(span[0], span[-1]).with_gaps()
    measured = [[well.roles[role] for role in roles if role in well.roles] for roles in _MEASURED]
    computed = [["PHIT", "PHIE"], [name for name in ("SW", "SXO") if name in well]]
    tracks = [track for track in measured + computed if track]
    count = len(tracks) + 2
    row = row_of_axes(axes, count, (1.9 * count, 9.0), width_ratios=[2] * (count - 1) + [1])
    logs(well.replace(tops={}), tracks=tracks, axes=row[:-2])
    if "SW" in well:
        row[-3].set_xlim(0, 1.02)
    _volumes(row[-2], well)
    for place, (name, colour) in enumerate(_FLAGS.items()):
        right = place + np.nan_to_num(well[name].values.magnitude)
        row[-1].fill_betweenx(well.index.magnitude, place, right, step="mid", color=colour, lw=0)
    row[-1].set_xlim(0, len(_FLAGS))
    row[-1].set_xticks(np.arange(len(_FLAGS)) + 0.5, ["Bad hole", "Reservoir", "Pay"], rotation=90)
    for ax in row[-2:]:
        ax.xaxis.tick_top()
        ax.xaxis.set_label_position("top")
        ax.tick_params(labelsize=8)
        ax.set_ylim(row[0].get_ylim())
    draw_tops(row, well.tops, well.index)
    show_flags(row[0], result.flags)
    return row


def _volumes(ax: Axes, well: Well) -> None:
    has_fluids = "SW" in well
    saturation = well["SW"] if has_fluids else 1.0
    volumes = rock_volumes(well["PHIE"], shale_volume=well["VSH"], saturation=saturation)
    left = np.zeros(len(well.index))
    for part, colour in _VOLUMES.items():
        right = left + getattr(volumes, part).values.magnitude
        if has_fluids or part != "hydrocarbon":
            name = "pores" if part == "water" and not has_fluids else part
            ax.fill_betweenx(well.index.magnitude, left, right, color=colour, lw=0, label=name)
        left = right
    ax.set_xlim(0, 1)
    ax.set_xlabel("Share of the rock", size=9)
    ax.legend(loc="lower left", fontsize=7)
