"""What every plot needs: somewhere to draw, labels with units, and an axis that runs down."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Domain, Log
from seisflow.units import Quantity, UnitLike, unit_symbol

_DOMAIN_NAMES: dict[Domain, str] = {
    "measured_depth": "Measured depth",
    "depth": "Vertical depth",
    "vertical_depth": "Vertical depth below the rig",
    "pp_time": "Time",
    "ps_time": "PS time",
    "ss_time": "SS time",
}


def one_axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.8), **subplot: Any) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if ax is not None:
        return ax
    new: Axes = pyplot.figure(figsize=size, layout="constrained").add_subplot(**subplot)
    return new


def row_of_axes(
    axes: Sequence[Axes] | NDArray[Any] | None,
    count: int,
    size: tuple[float, float] = (10.0, 6.0),
    **layout: Any,
) -> tuple[Axes, ...]:
    """Return the caller's axes, or a new row of them that shares its vertical axis by default."""
    if axes is None:
        options = {"sharey": True, "squeeze": False, "layout": "constrained", **layout}
        axes = pyplot.subplots(1, count, figsize=size, **options)[1]
    row = tuple(np.ravel(np.asarray(axes, dtype=object)))
    if len(row) != count:
        raise InputError(f"This plot draws on {count} axes, but was given {len(row)}.")
    return row


def label(name: str, unit: UnitLike) -> str:
    """Give a name with its unit in brackets, or alone if it has none."""
    symbol = unit_symbol(unit)
    return f"{name} ({symbol})" if symbol else name


def log_label(log: Log) -> str:
    """Label a log, with the file's spelling for a unit that pint has no name for."""
    symbol = unit_symbol(log.values.units) or log.unit_label
    return f"{log.name} ({symbol})" if symbol else log.name


def run_down(ax: Axes, domain: Domain, index: Quantity) -> None:
    """Make the vertical axis span an index downward, labelled with its domain and unit."""
    top, base = np.nanmin(index.magnitude), np.nanmax(index.magnitude)
    if top < base:
        ax.set_ylim(base, top)
    else:
        ax.yaxis.set_inverted(True)
    ax.set_ylabel(label(_DOMAIN_NAMES[domain], index.units))


def colour_bar(drawn: ScalarMappable, ax: Axes, name: str, unit: UnitLike) -> Colorbar:
    """Add a labelled colour bar beside some axes."""
    return ax.figure.colorbar(drawn, ax=ax, label=label(name, unit))


def resistant_limits(*curves: NDArray[Any]) -> tuple[float, float]:
    """Give limits that hold all of some curves but their spikes."""
    values = np.concatenate([np.ravel(curve) for curve in curves])
    values = values[np.isfinite(values)]
    low, high = np.percentile(values, [1, 99]) if values.size else (0.0, 0.0)
    margin = 0.15 * (high - low) or 0.05 * abs(high) or 1.0
    return float(low - margin), float(high + margin)


def show_flags(ax: Axes, flags: Sequence[str]) -> None:
    """Write a result's flags in red: under the figure for its first axes, else under the axes."""
    if not flags:
        return
    shown = [*flags[:4], f"and {len(flags) - 4} more"] if len(flags) > 5 else flags
    width = int(15 * ax.figure.bbox.width / ax.figure.dpi)
    text = "\n".join(textwrap.fill(flag, width) for flag in shown)
    style: dict[str, Any] = {"color": "C3", "size": 8, "parse_math": False}
    if ax is ax.figure.axes[0]:
        ax.figure.supxlabel(text, x=0.01, ha="left", **style)
    else:
        ax.annotate(
            text,
            (0, 0),
            (0, -3),
            xycoords=("axes fraction", ax.xaxis.label),
            textcoords="offset points",
            va="top",
            **style,
        )
