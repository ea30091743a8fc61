"""Averaging logs into layers without changing traveltime."""

import itertools
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count, check_size
from seisflow.records import Log, Well, node
from seisflow.records._gaps import cells
from seisflow.units import (
    LENGTH,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    is_kind,
    to_si,
    to_si_scalar,
)

__all__ = ["block"]

Logs = TypeVar("Logs", Log, Well)


@node
def block(
    data: Logs,
    *,
    boundaries: QuantityLike | None = None,
    length: QuantityLike | None = None,
    layers: int | None = None,
) -> Logs:
    """Replace each layer of a log, or of all a well's logs, by its mean over depth.

    Velocities are averaged as slowness, so total traveltime is kept. Gaps stay gaps, codes take
    the commonest and directions their circular mean. For the medium that a long wave sees, use
    `sf.rock.backus`.

    Parameters
    ----------
    data
        A log or a well in depth. Give one of the other three.
    boundaries
        The depths at which new layers begin.
    length
        One thickness for all layers.
    layers
        How many layers to find, each cut placed where it removes most variance from the log, or
        from a well's P sonic (binary segmentation; Scott and Knott, 1974).

    Returns
    -------
    Log or Well
        On the same index.

    Examples
    --------
    >>> vp = sf.Log(
    ...     "VP",
    ...     index=sf.Quantity(1000 + np.arange(6), "m"),
    ...     values=sf.Quantity([2, 2, 2.1, 4, 4.2, 4], "km/s"),
    ... )
    >>> print(f"{sf.petro.block(vp, layers=2).values:.2f}")
    [2.04 2.04 2.04 4.08 4.08 4.08] kilometer / second
    """
    if sum(choice is not None for choice in (boundaries, length, layers)) != 1:
        raise InputError("Give exactly one of boundaries, length and layers.")
    depth = to_si(data.index, LENGTH, "The index")
    if depth.size < 2:
        raise InputError(f"{data.name} spans no interval. Give two depths or more.")
    if layers is not None:
        guide = data if isinstance(data, Log) else data.curve("p_sonic")
        cuts = depth[_cuts(_additive(guide, guide.values.m), check_count(layers, "layers"))]
    elif boundaries is not None:
        cuts = np.sort(to_si(boundaries, LENGTH, "boundaries"), axis=None)
    else:
        assert length is not None
        every = to_si_scalar(length, LENGTH.positive, "length")
        check_size(np.ptp(depth) / every, "The layers")
        cuts = np.arange(depth[0], depth[-1], every)
    # A micrometre keeps a sample on a boundary in the lower layer, whatever its unit.
    layer = np.searchsorted(cuts, depth + 1e-6, side="right")
    top, base = cells(depth)
    # A sample alone between two unlogged intervals stands for no thickness, yet has a value.
    thickness = np.where(base > top, base - top, 1e-9)
    if isinstance(data, Log):
        return _blocked(data, layer, thickness)
    return data.replace(logs=[_blocked(log, layer, thickness) for log in data.logs])


def _additive(log: Log, values: Floats) -> Floats:
    """Turn velocity into slowness and back; leave anything else."""
    with np.errstate(divide="ignore"):
        return 1 / values if is_kind(log.values, VELOCITY) else values


def _blocked(log: Log, layer: NDArray[np.intp], thickness: Floats) -> Log:
    known = np.isfinite(log.values.magnitude)
    weights = known * (1.0 if log.holds == "points" else thickness)

    def mean(values: Floats) -> Floats:
        total = np.bincount(layer, np.where(known, _additive(log, values), 0.0) * weights)
        with np.errstate(invalid="ignore"):
            means = total / np.bincount(layer, weights)
        return np.where(known, _additive(log, means[layer]), np.nan)

    return log.replace(values=Quantity(log.averaged(mean), log.values.units), holds=log.holds)


def _cuts(values: Floats, layers: int) -> NDArray[np.intp]:
    rows = np.flatnonzero(np.isfinite(values))
    if layers > rows.size:
        raise InputError(f"layers={layers} exceeds the {rows.size} known samples. Ask for fewer.")
    known = values[rows]
    best = {(0, rows.size): _best_cut(known)}
    for _ in range(layers - 1):
        top, base = max(best, key=lambda span: best[span][0])
        cut = top + best.pop((top, base))[1]
        best |= {(a, b): _best_cut(known[a:b]) for a, b in itertools.pairwise((top, cut, base))}
    return rows[sorted(top for top, _ in best)]


def _best_cut(values: Floats) -> tuple[float, int]:
    """Give the most that one cut lowers the sum of squares, and how many samples lie above it."""
    if values.size < 2:
        return -1.0, 0
    above = np.arange(1, values.size)
    gain = np.cumsum(values - values.mean())[:-1] ** 2 * values.size / (above * above[::-1])
    return float(gain.max()), int(gain.argmax()) + 1
