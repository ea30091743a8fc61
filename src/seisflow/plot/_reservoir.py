"""Facies and their validation, variograms, misties and ranges of volume."""

import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.facies import Classification, FaciesModel, Validation, classify
from seisflow.horizons import DepthTie, InPlace, Kriged, VariogramFit
from seisflow.plot._axes import label, one_axes, row_of_axes, run_down
from seisflow.plot._names import plotting
from seisflow.records import Flag, Horizon, Log
from seisflow.units import Quantity, convert

__all__ = ["facies_log", "facies_model", "facies_validation", "in_place", "misties", "variogram"]

Row: TypeAlias = Sequence[Axes] | NDArray[Any] | None

_MOST_DOTS = 2000
_DOUBT = "tab:red"


@plotting
def facies_model(
    model: FaciesModel, *, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the samples that each class was fitted to, and where each is probable.

    With two attributes, lines show probabilities of 0.5 (solid) and 0.9 (dotted). With one there
    are histograms, and with more than two the samples alone.

    Parameters
    ----------
    model
        From `sf.facies.fit`.
    x, y
        The attributes to draw, by default the first two.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> ax = sf.plot.facies_model(model)
    """
    across = x or next(name for name in model.attributes if name != y or len(model.attributes) == 1)
    up = y or next((name for name in model.attributes if name != across), None)
    if unknown := {across, up} - {*model.attributes, None}:
        raise InputError(
            f"{unknown.pop()!r} is none of the attributes: {', '.join(model.attributes)}."
        )
    ax, clouds = one_axes(ax), [model.training(kind) for kind in model.labels]
    axes = {}
    for name in filter(None, (across, up)):
        ends = [np.quantile(cloud[name].magnitude, [0.002, 0.998]) for cloud in clouds]
        low, high = np.min(ends), np.max(ends)
        steps = np.linspace(low - 0.08 * (high - low), high + 0.08 * (high - low), 80)
        axes[name] = Quantity(steps, clouds[0][name].units)
    for number, (kind, cloud) in enumerate(zip(model.labels, clouds, strict=True)):
        style: dict[str, Any] = {"color": f"C{number}", "label": str(kind)}
        if up is None:
            ax.hist(cloud[across].magnitude, axes[across].magnitude[::2], alpha=0.5, **style)
        else:
            some = slice(None, None, 1 + len(cloud[up]) // _MOST_DOTS)
            dots = (cloud[name].magnitude[some] for name in (across, up))
            ax.plot(*dots, ".", markersize=3, alpha=0.5, **style)
    if up is not None and len(model.attributes) == 2:
        mesh = np.meshgrid(axes[across].magnitude, axes[up].magnitude)
        plane = {
            n: Horizon(Quantity(part, axes[n].units)) for n, part in zip(axes, mesh, strict=True)
        }
        found = classify(plane, model=model)
        for number, chance in enumerate(found.probabilities):
            known = np.ma.masked_where(found.unlike.values, chance.values.magnitude)
            ax.contour(*mesh, known, [0.5, 0.9], colors=f"C{number}", linestyles=["-", ":"])
    titles = [label(name, steps.units) for name, steps in axes.items()]
    ax.set(xlabel=titles[0], ylabel=titles[1] if up else "Samples")
    ax.set_xlim(*axes[across].magnitude[[0, -1]])
    if up is not None:
        ax.set_ylim(*axes[up].magnitude[[0, -1]])
    ax.legend(markerscale=4)
    _note(ax, model.flags)
    return ax


@plotting
def facies_log(found: Classification, *, ax: Axes | None = None) -> Axes:
    """Draw the probabilities of the classes down a well, stacked so that they fill the track.

    Samples that are unlike every class are grey.

    Parameters
    ----------
    found
        The classification of a well. For a volume, draw one probability with `section`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> ax = sf.plot.facies_log(
    ...     sf.facies.classify(field.wells[0].between("Top", "Base"), model=model)
    ... )
    """
    first = found.probabilities[0]
    if not isinstance(first, Log):
        raise InputError(
            "This classification is not of a well. Draw found.probability[label] with "
            "sf.plot.section or sf.plot.horizon_map."
        )
    ax = one_axes(ax, (3.4, 7.0))
    depth, left = first.with_gaps().index.magnitude, 0.0
    for number, (kind, chance) in enumerate(found.probability.items()):
        right = left + chance.with_gaps().values.magnitude
        ax.fill_betweenx(depth, left, right, color=f"C{number}", lw=0, step="mid", label=str(kind))
        left = right
    if found.unlike.any():
        strange = np.nan_to_num(found.unlike.flag.with_gaps().values.magnitude)
        ax.fill_betweenx(depth, 0, strange, color="0.75", lw=0, step="mid", label="Unlike any")
    ax.set(xlim=(0, 1), xlabel="Probability")
    run_down(ax, first.domain, first.index)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=2, frameon=False)
    return ax


@plotting
def facies_validation(checked: Validation, *, axes: Row = None) -> tuple[Axes, ...]:
    """Draw the confusion matrix, the reliability curves and the Brier scores, beside the prior's.

    Parameters
    ----------
    checked
        From `sf.facies.validate`.
    axes
        Three to draw on.

    Returns
    -------
    tuple of Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> axes = sf.plot.facies_validation(sf.facies.validate(model))
    """
    matrix, curves, scores = drawn = row_of_axes(axes, 3, (12.0, 4.2), sharey=False)
    names, model, prior = [str(x) for x in checked.labels], checked.model, checked.prior
    totals = np.maximum(model.confusion.sum(axis=1, keepdims=True), 1e-12)
    matrix.imshow(model.confusion / totals, vmin=0, vmax=1.6, cmap="Blues")
    for (row, column), share in np.ndenumerate(model.confusion / totals):
        alone = prior.confusion[row, column] / totals[row, 0]
        matrix.text(column, row, f"{share:.0%}\n({alone:.0%})", ha="center", va="center", size=9)
    matrix.set_xticks(range(len(names)), names)
    matrix.set_yticks(range(len(names)), names)
    matrix.set(xlabel="Likeliest class (by the prior alone)", ylabel="True class")
    curves.plot([0, 1], [0, 1], color="0.6", linewidth=0.8)
    for n, name in enumerate(names):
        known = model.weight[n] > 0
        at = model.stated[n, known], model.observed[n, known]
        curves.plot(*at, color=f"C{n}", label=name)
        curves.scatter(*at, s=6 + 200 * model.weight[n, known], color=f"C{n}")
        curves.plot(prior.stated[n], prior.observed[n], "x", color=f"C{n}")
    curves.plot([], [], "kx", label="Prior alone")
    curves.set(xlabel="Probability given", ylabel="Share found", aspect="equal")
    curves.legend()
    pairs = np.array([*checked.folds.values(), (model.brier, prior.brier)])
    rows = np.arange(len(pairs))
    scores.barh(rows - 0.2, pairs[:, 0], 0.4, color="k", label="Model")
    scores.barh(rows + 0.2, pairs[:, 1], 0.4, color="0.75", label="Prior alone")
    scores.set_yticks(rows, [*checked.folds, "All"])
    scores.set(xlabel="Brier score when left out (lower is better)", ylim=(len(rows) - 0.4, -0.6))
    scores.legend()
    _note(curves, checked.flags)
    return drawn


@plotting
def variogram(found: VariogramFit | Kriged, *, ax: Axes | None = None) -> Axes:
    """Draw the experimental variogram, the fitted one, and faintly the others that fit as well.

    Parameters
    ----------
    found
        From `sf.horizons.fit_variogram` or `sf.horizons.krige`. A larger dot holds more pairs.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> picks = [sf.horizons.Pick.from_well(well, top="Top") for well in field.wells]
    >>> ax = sf.plot.variogram(sf.horizons.fit_variogram(picks, drift=field.horizons["Top"]))
    """
    ax, fit = one_axes(ax), found.fit if isinstance(found, Kriged) else found
    unit, lags = fit.semivariance.units, fit.distance.magnitude
    reach = 1.15 * lags.max() if lags.size else convert(fit.variogram.range, "m").magnitude
    distance = Quantity(np.linspace(1e-4, 1, 200) * reach, "m")
    for other in fit.alternatives:
        ax.plot(distance.magnitude, convert(other.at(distance), unit).magnitude, color="0.8")
    best = convert(fit.variogram.at(distance), unit).magnitude
    title = f"{fit.variogram.model.capitalize()}, range {fit.variogram.range:.0f~P}"
    ax.plot(distance.magnitude, best, color="k", label=title)
    sizes = 10 + 50 * fit.pairs / fit.pairs.max(initial=1)
    ax.scatter(lags, fit.semivariance.magnitude, s=sizes, zorder=3, label="Pairs of points")
    ax.set(xlim=(0, reach), xlabel="Distance (m)", ylabel=label("Semivariance", unit))
    ax.set_ylim(0, 1.25 * max(best.max(), fit.semivariance.magnitude.max(initial=0)) or None)
    ax.legend(loc="lower right")
    _note(ax, found.flags)
    return ax


@plotting
def misties(tie: DepthTie, *, ax: Axes | None = None) -> Axes:
    """Draw each well's mistie before the tie (open) and when the well is left out of it (filled).

    Parameters
    ----------
    tie
        From `sf.horizons.tie_depths`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> ax = sf.plot.misties(
    ...     sf.horizons.tie_depths(field.horizons, velocity=field.velocity, wells=field.wells)
    ... )
    """
    ax = one_axes(ax)
    wells = list(dict.fromkeys(well for found in tie.misties.values() for well in found))
    ax.axhline(0, color="0.6", linewidth=0.8)
    for number, name in enumerate(tie.misties):
        aside, colour = 0.12 * (number - (len(tie.misties) - 1) / 2), f"C{number}"
        for found, face, kind in (
            (tie.misties, "none", "untied"),
            (tie.left_out, colour, "left out"),
        ):
            at = [wells.index(well) + aside for well in found[name]]
            values = [mistie.magnitude for mistie in found[name].values()]
            ax.plot(at, values, "o", color=colour, mfc=face, label=f"{name}, {kind}")
    ax.set_xticks(range(len(wells)), wells, rotation=90 * (len(wells) > 8))
    ax.set_ylabel("Top less converted horizon (m)")
    ax.legend()
    _note(ax, tie.flags)
    return ax


@plotting
def in_place(found: InPlace, *, axes: Row = None) -> tuple[Axes, ...]:
    """Draw the chance that each volume is exceeded, and each input's share of the spread.

    Parameters
    ----------
    found
        From `sf.horizons.in_place`.
    axes
        Two to draw on.

    Returns
    -------
    tuple of Axes
        Those drawn on.

    Examples
    --------
    >>> grid = sf.Grid.regular((41, 41), spacing="50 m")
    >>> radius = np.linalg.norm(grid.metres() - 1000, axis=-1)
    >>> cone = sf.Horizon(sf.Quantity(2000 + 0.1 * radius, "m"), grid=grid)
    >>> oil = sf.horizons.in_place(
    ...     cone,
    ...     contact=sf.Estimate("2050 m", "5 m"),
    ...     porosity=sf.Estimate(0.2, 0.02),
    ...     water_saturation=0.3,
    ...     formation_volume_factor=1.2,
    ...     draws=50,
    ... )
    >>> axes = sf.plot.in_place(oil)
    """
    curve, bars = drawn = row_of_axes(axes, 2, (10.0, 4.2), sharey=False)
    draws = found.volume.draws.magnitude
    draws = np.sort(draws[np.isfinite(draws)])
    curve.plot(draws, np.linspace(100, 0, draws.size), color="k")
    for chance, case in ((90, found.p90), (50, found.p50), (10, found.p10)):
        curve.plot(case.magnitude, chance, "o", color="C0")
        text, place = f"P{chance}  {case.magnitude:.3g}", (case.magnitude, chance)
        curve.annotate(text, place, (8, 2), textcoords="offset points")
    curve.set_xlim(0, 1.25 * np.quantile(draws, 0.98) or None)
    curve.set(xlabel=label("Volume in place", found.p50.units), ylabel="Chance of more (%)")
    names = [name.replace("_", " ").capitalize() for name in found.shares]
    bars.barh(names[::-1], [100 * share for share in found.shares.values()][::-1])
    bars.set(xlim=(0, 100), xlabel="Share of the variance (%)")
    _note(curve, found.flags)
    return drawn


def _note(ax: Axes, flags: Sequence[Flag]) -> None:
    """Say above a plot that its result is flagged."""
    if flags:
        more = f" (and {len(flags) - 1} more)" if len(flags) > 1 else ""
        text = textwrap.fill(f"Flagged: {flags[0]}{more}", 60, max_lines=3)
        ax.set_title(text, color=_DOUBT, size=8, parse_math=False)
