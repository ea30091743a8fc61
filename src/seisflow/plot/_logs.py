"""Logs in tracks, with tops and the density-neutron crossover."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from seisflow.errors import InputError
from seisflow.plot._axes import log_label, one_axes, resistant_limits, row_of_axes, run_down
from seisflow.plot._names import plotting
from seisflow.records import Log, Role, Well
from seisflow.records._gaps import cells
from seisflow.units import DENSITY, RATIO, RESISTIVITY, Quantity, convert, is_kind, to_si

__all__ = ["log", "logs"]

_USUAL_TRACKS: tuple[tuple[Role, ...], ...] = (
    ("gamma_ray",),
    ("deep_resistivity", "medium_resistivity", "shallow_resistivity"),
    ("density", "neutron"),
    ("p_sonic", "s_sonic"),
)
_COLOURS = ("black", "tab:blue", "tab:red", "tab:green", "tab:purple", "tab:orange")
# The limestone-compatible scales, on which the two curves overlie in water-filled limestone.
_DENSITY_SCALE = Quantity(np.array([1.95, 2.95]), "g/cm**3")
_NEUTRON_SCALE = Quantity(np.array([0.45, -0.15]), "")


@plotting
def log(curve: Log, *, colour: str = "black", ax: Axes | None = None) -> Line2D:
    """Draw one log against its index, on a logarithmic scale if it is a resistivity.

    Parameters
    ----------
    curve
        Codes are drawn in steps, and scattered points and directions as dots. No line crosses an
        interval that was not logged. Spikes run off the scale, and do not set it.
    colour, ax
        Passed to matplotlib.

    Returns
    -------
    matplotlib.lines.Line2D
        What was drawn.

    Examples
    --------
    >>> line = sf.plot.log(sf.recipes.modelled_well().well["GR"], colour="green")
    """
    ax = one_axes(ax, (3.0, 7.0))
    dotted = curve.holds in ("points", "direction", "axis")
    drawn = curve if dotted else curve.with_gaps()
    values, index = drawn.values.magnitude, drawn.index.magnitude
    if curve.holds == "code":
        values, index = np.repeat(values, 2), np.stack(cells(index, drawn.unlogged), -1).ravel()
    style = "." if dotted else "-"
    (line,) = ax.plot(values, index, style, color=colour, linewidth=0.7, ms=3, label=curve.name)
    if is_kind(curve.values, RESISTIVITY):
        ax.set_xscale("log")
    if curve.holds != "code":
        _leave_out_spikes(ax)
    ax.set_xlabel(log_label(curve))
    run_down(ax, curve.domain, curve.index)
    return line


@plotting
def logs(
    well: Well,
    *,
    tracks: Sequence[str | Sequence[str]] | None = None,
    axes: Sequence[Axes] | None = None,
) -> tuple[Axes, ...]:
    """Draw a well's logs in tracks side by side, with its tops across them.

    Parameters
    ----------
    well
        The well. Use `Well.between` to show a part of it.
    tracks
        For each track, the name of a log or several names. Logs of one kind share a scale, and
        others get their own. Density and neutron porosity together are drawn on limestone scales,
        shaded where they cross over as they do in gas. By default: gamma ray, resistivities,
        density with neutron, and sonics.
    axes
        One for each track.

    Returns
    -------
    tuple of Axes
        The tracks.

    Examples
    --------
    >>> axes = sf.plot.logs(sf.recipes.modelled_well().well, tracks=["GR", ("DT", "DTS")])
    """
    curves = (
        _usual_tracks(well)
        if tracks is None
        else [[well[name] for name in ([t] if isinstance(t, str) else t)] for t in tracks]
    )
    if not curves or not all(curves):
        raise InputError(f"There is nothing to draw in a track. The logs are: {', '.join(well)}.")
    row = row_of_axes(axes, len(curves), (1.2 + 2.1 * len(curves), 8.0))
    neutrons = [candidate.name for candidate in well.candidates("neutron")]
    for ax, track in zip(row, curves, strict=True):
        _track(ax, track, neutrons)
        if ax is not row[0]:
            ax.set_ylabel("")
    draw_tops(row, well.tops, well.index)
    return row


def _leave_out_spikes(ax: Axes) -> None:
    """Scale a track to its curves, less any spikes that would flatten them."""
    lines = [line.get_xdata() for line in ax.lines if line.get_transform() == ax.transData]
    scale = ax.xaxis.get_transform()
    curves = [scale.transform(np.asarray(values, float)) for values in lines]
    # A logarithmic scale sends what is not positive to -1000.
    curves = [values[np.isfinite(values) & (values != -1000)] for values in curves]
    if curves := [
        values for values in curves if values.size > 50 and np.ptp(np.percentile(values, [1, 99]))
    ]:
        spans = np.array([resistant_limits(values) for values in curves])
        limits = np.array([spans.min(), spans.max()])
        if np.ptp(np.concatenate(curves)) > 2 * np.ptp(limits):
            ax.set_xlim(*scale.inverted().transform(limits)[:: -1 if ax.xaxis_inverted() else 1])


def draw_tops(axes: Sequence[Axes], tops: Mapping[str, Quantity], index: Quantity) -> None:
    """Rule the tops that lie within an index across some axes, and name them at the right."""
    for name, top in tops.items():
        level = convert(top, index.units).magnitude
        if np.nanmin(index.magnitude) <= level <= np.nanmax(index.magnitude):
            for ax in axes:
                ax.axhline(level, color="tab:brown", linewidth=0.8)
            where = axes[-1].get_yaxis_transform()
            axes[-1].text(1.02, level, name, transform=where, va="center", size=8, parse_math=False)


def _usual_tracks(well: Well) -> list[list[Log]]:
    def likeliest(role: Role) -> tuple[Log, ...]:
        return (well[well.roles[role]],) if role in well.roles else well.candidates(role)[:1]

    tracks = [[curve for role in roles for curve in likeliest(role)] for roles in _USUAL_TRACKS]
    return [track for track in tracks if track] or [[curve] for curve in well.logs[:6]]


def _track(ax: Axes, curves: Sequence[Log], neutrons: Sequence[str]) -> None:
    scales: dict[object, list[tuple[Log, str]]] = {}
    for number, curve in enumerate(curves):
        # Gamma ray and porosity are both dimensionless, and only the file's label says otherwise.
        counts = "api" in curve.unit_label.lower() or not curve.unit_known
        scale = curve.values.dimensionality, counts and curve.unit_label.lower()
        scales.setdefault(scale, []).append((curve, _COLOURS[number % len(_COLOURS)]))
    placed: list[tuple[Log, Axes]] = []
    # twiny moves its parent's ticks to the bottom, so all twins are made before any is styled.
    hosts = [ax, *(ax.twiny() for _ in range(len(scales) - 1))]
    for level, (host, members) in enumerate(zip(hosts, scales.values(), strict=True)):
        first, first_colour = members[0]
        for curve, colour in members:
            log(curve if curve is first else curve.to(first.values.units), colour=colour, ax=host)
        host.set_xlabel(
            log_label(first.replace(name=", ".join(c.name for c, _ in members))), size=9
        )
        host.xaxis.label.set_color(first_colour if len(members) == 1 else "black")
        host.xaxis.set_ticks_position("top")
        host.xaxis.set_label_position("top")
        host.spines.top.set_position(("outward", 34 * level))
        host.tick_params(labelsize=8)
        if len(members) > 1:
            host.legend(loc="lower right", fontsize=7)
        placed.append((first, host))
    ax.grid(alpha=0.3)
    density = next((pair for pair in placed if is_kind(pair[0].values, DENSITY)), None)
    neutron = next((pair for pair in placed if pair[0].name in neutrons), None)
    if density and neutron:
        _crossover(*density, *neutron)


def _crossover(density: Log, density_ax: Axes, neutron: Log, neutron_ax: Axes) -> None:
    density, neutron = density.with_gaps(), neutron.with_gaps()
    left, right = convert(_DENSITY_SCALE, density.values.units).magnitude
    density_ax.set_xlim(left, right)
    neutron_ax.set_xlim(*convert(_NEUTRON_SCALE, neutron.values.units).magnitude)
    across = (to_si(neutron.values, RATIO) - _NEUTRON_SCALE.magnitude[0]) / np.diff(
        _NEUTRON_SCALE.magnitude
    )
    as_density, measured = left + across * (right - left), density.values.magnitude
    density_ax.fill_betweenx(
        density.index.magnitude,
        measured,
        as_density,
        where=measured < as_density,
        color="gold",
        lw=0,
    )
