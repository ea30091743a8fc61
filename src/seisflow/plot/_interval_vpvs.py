"""The error of interval Vp/Vs against the thickness of the interval."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from seisflow import horizons
from seisflow.plot._axes import one_axes
from seisflow.plot._names import plotting
from seisflow.units import Quantity

__all__ = ["vpvs_errors"]

_RAISED = str.maketrans("-.0123456789", "⁻·⁰¹²³⁴⁵⁶⁷⁸⁹")


@plotting
def vpvs_errors(
    intervals: Mapping[str, horizons.IntervalVpVs],
    *,
    name: str = "Intervals",
    colour: str = "tab:red",
    ax: Axes | None = None,
) -> PathCollection:
    """Cross-plot relative error against PP isochron, as in Asuaje (2016, figure 2.12).

    Parameters
    ----------
    intervals
        As from `sf.horizons.all_interval_vpvs`. With three or more, their power law is drawn too.
    name
        For the legend.
    colour, ax
        Passed to matplotlib.

    Returns
    -------
    PathCollection
        The points drawn.

    Examples
    --------
    >>> field = sf.recipes.modelled_sections(traces=9)
    >>> intervals = sf.horizons.all_interval_vpvs(
    ...     pp=field.true_pp, ps=field.true_ps, min_isochron="0 ms"
    ... )
    >>> points = sf.plot.vpvs_errors(intervals)
    """
    table = horizons.vpvs_statistics(intervals)
    ax, times = one_axes(ax), table.isochron.m_as("ms")
    if len(table.names) > 2:
        law, along = horizons.fit_error_law(intervals), np.geomspace(times.min(), times.max(), 100)
        ax.plot(along, law.at(Quantity(along, "ms")).m_as("%"), color=colour, linewidth=1)
        exponent = f"{law.exponent.value.m:.2f}".translate(_RAISED)
        name += f": {law.coefficient.value.m:.0f} ΔT{exponent}"
    points = ax.scatter(times, table.relative_error.m_as("%"), s=20, color=colour, label=name)
    ax.set(xlabel="PP isochron, ΔT (ms)", ylabel="Relative error of Vp/Vs (%)")
    ax.legend()
    return points
