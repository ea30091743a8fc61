"""The levels of a VSP: their order, their picks, and the stacking of repeats."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError, NotFoundError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Gather, node
from seisflow.signal._arrivals import centred, unit_length
from seisflow.signal._running import known_median
from seisflow.signal._signals import known_mean
from seisflow.units import LENGTH, TIME, Floats, Quantity, QuantityLike, to_si, to_si_scalar
from seisflow.vsp._geometry import are_elevations, settled
from seisflow.vsp._shots import Rows

__all__ = ["stack_levels"]


@node
def stack_levels(
    gather: Gather, *, tolerance: QuantityLike = "1 cm", method: Literal["mean", "median"] = "mean"
) -> Gather:
    """Stack the shots of each level, and order the levels from the top down.

    Dead traces, mutes and gaps take no part, and a level with only dead traces stays dead.
    Depths given as negative elevations become positive, with a warning.

    Parameters
    ----------
    gather
        In any order. Its geometry is read as `locate` reads it.
    tolerance
        Traces no further apart than this belong to one level.
    method
        The median resists a burst of noise, given three shots or more.

    Returns
    -------
    Gather
        With ``fold``, the number of live traces in each level. Depths and picks are averaged, and
        other headers are those of the first live trace.

    Examples
    --------
    >>> depths = sf.Quantity([90, 40, 90], "m")
    >>> shots = sf.Gather([[1.0], [5.0], [3.0]], dt="2 ms", headers={"depth": depths})
    >>> stack_levels(shots).samples.tolist()
    [[5.0], [2.0]]
    """
    check_choice(method, ("mean", "median"), "method")
    check_gather(gather)
    gather = settled(gather)
    depths, live = to_si(gather.headers["depth"], LENGTH), gather.live
    depths = -depths if are_elevations(depths) else depths
    order = np.argsort(depths, kind="stable")
    apart = np.diff(depths[order]) > to_si_scalar(tolerance, LENGTH.non_negative, "tolerance")
    repeats = np.split(order, 1 + np.flatnonzero(apart))
    levels = [rows[live[rows]] if live[rows].any() else rows[:1] for rows in repeats]
    _check_repeats(gather, levels)
    stack = known_median if method == "median" else known_mean
    muted = gather.muted
    known = np.where(muted, np.nan, gather.samples)
    samples = np.array([stack(known[rows].T) for rows in levels], gather.samples.dtype)
    samples[np.isnan(samples) & np.array([muted[rows].any(axis=0) for rows in levels])] = 0
    averaged = {}
    for name in {"depth", "first_break"} & set(gather.headers):
        header = gather.headers[name]
        means = np.array([known_mean(header.magnitude[rows]) for rows in levels])
        averaged[name] = Quantity(means, header.units)
    if are_elevations(averaged["depth"].magnitude):
        averaged["depth"] = Quantity(-averaged["depth"].magnitude, averaged["depth"].units)
    stacked = gather[[rows[0] for rows in levels]].with_samples(samples)
    return stacked.with_headers(**averaged, fold=[live[rows].sum() for rows in levels])


def along_the_well(gather: Gather, chosen: NDArray[np.bool_]) -> tuple[Rows, Floats]:
    """Give the chosen traces from the top down and their positions; without depths, as listed."""
    positions = np.arange(len(gather), dtype=np.float64)
    if name := next((n for n in ("depth", "receiver_elevation") if n in gather.headers), None):
        depths = to_si(gather.headers[name], LENGTH)
        if np.isfinite(depths[chosen]).all() and np.unique(depths[chosen]).size > 1:
            positions = -depths if are_elevations(depths) else depths
    rows = np.flatnonzero(chosen)[np.argsort(positions[chosen], kind="stable")]
    return rows, positions[rows]


def first_breaks(gather: Gather, *, least: int = 1) -> Floats:
    """Give the picks in seconds, NaN on dead traces, or say why there are not enough."""
    check_gather(gather)
    if "first_break" not in gather.headers:
        raise NotFoundError(
            "The gather has no first_break header. Call sf.vsp.pick_first_breaks first, or add "
            "picks with gather.with_headers(first_break=...)."
        )
    picks = np.where(gather.live, to_si(gather.headers["first_break"], TIME), np.nan)
    start, end = to_si(gather.times, TIME)[[0, -1]]
    outside = (picks < start - 0.1 * (end - start)) | (picks > end)
    if outside.any():
        raise InputError(
            f"The first break at {picks[outside][0]:g} s lies outside the record, {start:g} s to "
            f"{end:g} s. Check the unit of the picks, and mark a missing pick as NaN."
        )
    if (count := np.isfinite(picks).sum()) < least:
        raise InputError(
            f"Only {count} of {len(gather)} traces are live and picked, and this needs {least}. "
            "Give more levels, or check the picks."
        )
    return picks


def layer_edges(depths: Floats, boundaries: QuantityLike) -> Floats:
    """Give the first of some sorted depths, the boundaries that lie among them, and the last."""
    inner = np.unique(to_si(boundaries, LENGTH, "boundaries"))
    edges = np.concatenate(
        [depths[:1], inner[(inner > depths[0]) & (inner < depths[-1])], depths[-1:]]
    )
    levels = np.unique(depths)
    thin = np.searchsorted(levels, edges[1:], "right") - np.searchsorted(levels, edges[:-1]) < 2
    if thin.any():
        raise InputError(
            f"The layer below {edges[:-1][thin][0]:g} m holds fewer than two levels. "
            "Remove one of its boundaries."
        )
    return edges


def check_gather(gather: Gather) -> None:
    """Refuse anything but a gather in time."""
    _ = gather.dt_seconds


def _check_repeats(gather: Gather, levels: list[Rows]) -> None:
    shapes = unit_length(centred(gather.samples))
    likeness = [np.mean(shapes[rows[1:]] @ shapes[rows[0]]) for rows in levels if rows.size > 1]
    if len(likeness) > 2 and np.median(likeness) < 0.3:
        warn(
            f"The traces of a level hardly resemble one another (correlation "
            f"{np.median(likeness):.2f}). If they are different components or sources, select one "
            "before stacking."
        )
