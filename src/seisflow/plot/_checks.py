"""Quality control of the trace check, and of splitting over a survey."""

from collections.abc import Sequence

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

from seisflow.errors import InputError
from seisflow.fractures import SplittingMap
from seisflow.plot._axes import row_of_axes, show_flags
from seisflow.plot._directions import vector_map
from seisflow.plot._maps import horizon_map
from seisflow.plot._names import plotting
from seisflow.plot._traces import image
from seisflow.records import Gather, Horizon
from seisflow.signal import TraceCheck

__all__ = ["splitting_map", "trace_check"]


@plotting
def trace_check(
    check: TraceCheck, *, gather: Gather | None = None, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Mark which traces have which defect, above the traces themselves if they are given.

    Parameters
    ----------
    check
        From `seisflow.signal.check_traces`. The traces of a volume are counted row by row.
    gather
        The traces that were checked.
    axes
        One to draw on, or two with a gather.

    Returns
    -------
    tuple of Axes
        The marks, and then the traces. Runs that differ from the rest are shaded.

    Examples
    --------
    >>> gather = sf.testing.defects.humming(sf.recipes.modelled_vsp().gather, rng=0)
    >>> axes = sf.plot.trace_check(sf.signal.check_traces(gather), gather=gather)
    """
    count = 1 + (gather is not None)
    if gather is not None and len(gather) != check.bad.size:
        raise InputError(f"gather has {len(gather)} traces, but {check.bad.size} were checked.")
    if axes is None:
        figure = pyplot.figure(figsize=(9, 2.8 * count + 0.4), layout="constrained")
        axes = list(np.ravel(figure.subplots(count, sharex=True, height_ratios=[1, 2][:count])))
    row = row_of_axes(axes, count)
    if gather is not None:
        image(
            gather.with_headers(trace=np.arange(len(gather))), along="trace", name=None, ax=row[1]
        )
    marks = row[0]
    for level, mask in enumerate(check.defects.values()):
        traces = np.flatnonzero(mask)
        marks.plot(traces, np.full(traces.size, level), "s", color="C3", markersize=4)
    for run in check.runs:
        marks.axvspan(
            np.min(run.traces) - 0.5, np.max(run.traces) + 0.5, color="C1", alpha=0.25, lw=0
        )
    marks.set_yticks(range(len(check.defects)), list(check.defects), fontsize="small")
    marks.set(xlim=(-0.5, check.bad.size - 0.5), ylim=(len(check.defects) - 0.5, -0.5))
    marks.grid(axis="y", alpha=0.3)
    row[-1].set_xlabel("Trace, counted from 0")
    show_flags(marks, [flag for flag in check.flags if flag.code != "left_out"])
    return row


@plotting
def splitting_map(found: SplittingMap, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw the fast direction and delay of one layer, beside the quality of each bin's fit.

    Parameters
    ----------
    found
        One of the ``layers`` from `seisflow.fractures.map_splitting`.
    axes
        Two axes to draw on.

    Returns
    -------
    tuple of Axes
        The directions, grey where doubtful and blank where nothing was detected; and the quality.

    Examples
    --------
    >>> azimuths = sf.Quantity(np.arange(0, 360, 30), "deg")
    >>> stacks = sf.recipes.modelled_dawson_bay(
    ...     strike="30 deg", azimuths=azimuths, noise=0.01, anhydrite=False
    ... )
    >>> grid = sf.Grid.regular((1, 1), spacing="25 m")
    >>> binned = stacks.map(lambda part: part.with_headers(inline=1, crossline=1))
    >>> survey = sf.fractures.map_splitting(binned, grid=grid, windows=[("1.1 s", "1.17 s")])
    >>> axes = sf.plot.splitting_map(survey.layers[0])
    """
    left, right = row = row_of_axes(axes, 2, (11.0, 4.6), sharey=False)
    sound, doubtful = (
        Horizon(
            found.fast_azimuth.value * np.where(found.detected & part, 1, np.nan), grid=found.grid
        )
        for part in (~found.doubtful, found.doubtful)
    )
    vector_map(doubtful, ax=left).set(color="0.8")
    vector_map(sound, magnitudes=found.horizon("delay"), ax=left)
    horizon_map(found.horizon("quality"), ax=right)
    show_flags(left, found.flags)
    return row
