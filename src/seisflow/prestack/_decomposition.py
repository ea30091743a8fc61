"""Splitting values on traces into terms for source, receiver, offset and bin."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import Indices, labels_of, positions, stations
from seisflow.prestack._sparse import indicator, solve_damped
from seisflow.records import Flag, Gather
from seisflow.records._flags import flag_where
from seisflow.signal._robust import reweighted
from seisflow.units import Floats

__all__: list[str] = []

_OFFSET_NODES = 20
# In traces. Smooth trends fit the surface and the earth alike, and this gives them to the earth.
_SURFACE_DAMPING, _EARTH_DAMPING = 1e-2, 1e-6
_REWEIGHTINGS, _FEWEST_TRACES = 2, 3
_LEAST_NOISE = 0.03
"""In the logarithm: a trace within about a seventh of what the terms predict is no outlier."""


class Layout(NamedTuple):
    """Each trace's source, receiver and bin as labels, and its offset in metres."""

    sources: Indices
    receivers: Indices
    bins: Indices
    offsets: Floats


class Terms(NamedTuple):
    """The parts of trace x column data, and each trace's weight: zero if it was left out."""

    source: Floats
    receiver: Floats
    residual: Floats
    weights: Floats


def layout_of(gather: Gather) -> Layout:
    """Label the traces of a survey. Those without a bin share one."""
    sources, receivers = stations(gather, "source"), stations(gather, "receiver")
    if any(np.bincount(s[s >= 0]).max(initial=0) < 2 for s in (sources, receivers)):
        raise InputError(
            "No two traces share a source, or none a receiver, so their effects cannot be told "
            "from the earth's. Pass many shots into fixed receivers, or use sf.signal.balance."
        )
    bins = np.zeros(len(gather), dtype=np.intp)
    if "inline" in gather.headers and "crossline" in gather.headers:
        bins += 1 + labels_of(*(gather.headers[name].magnitude for name in ("inline", "crossline")))
    offsets = np.linalg.norm(positions(gather, "receiver") - positions(gather, "source"), axis=1)
    if lost := np.count_nonzero(np.isnan(offsets)):
        warn(f"{lost} of {len(gather)} traces lack coordinates, and were not measured.")
    return Layout(sources, receivers, bins, offsets)


def decompose(data: Floats, layout: Layout, usable: NDArray[np.bool_]) -> Terms:
    """Split each column of trace x column data into source, receiver and unexplained parts."""
    usable = usable & np.isfinite(layout.offsets)
    if not usable.any():
        raise InputError("No live trace holds anything in the window. Widen it.")
    terms = [indicator(labels[usable], int(labels.max()) + 1) for labels in layout[:3]]
    design = sparse.csr_array(sparse.hstack([*terms, _offset_curve(layout.offsets[usable])]))
    shots, surface = layout.sources.max() + 1, layout.sources.max() + layout.receivers.max() + 2
    damping = np.where(np.arange(design.shape[1]) < surface, _SURFACE_DAMPING, _EARTH_DAMPING)
    values = data[usable] - data[usable].mean(axis=0)
    solution = np.zeros((damping.size, data.shape[1]))

    def misfit_under(weights: Floats) -> Floats:
        solution[:] = solve_damped(design, values, weights, damping, solution)
        return np.asarray(np.sqrt(np.mean((values - design @ solution) ** 2, axis=1)))

    trust = reweighted(misfit_under, len(values), least_noise=_LEAST_NOISE, passes=_REWEIGHTINGS)
    residual, weights = np.full(data.shape, np.nan), np.zeros(len(data))
    residual[usable], weights[usable] = values - design @ solution, trust
    source = _centred(solution, layout.sources, usable)
    return Terms(source, _centred(solution[shots:], layout.receivers, usable), residual, weights)


def station_errors(terms: Terms, layout: Layout) -> tuple[Floats, Floats]:
    """Give the standard error of each trace's source term and receiver term, in the first column.

    It is NaN for a station that was not measured, or where the terms leave no trace to spare.
    """
    kept = terms.weights > 0
    unknowns = sum(np.unique(labels[kept]).size for labels in layout[:3]) + _OFFSET_NODES - 3
    spare = 1 - unknowns / max(kept.sum(), 1)
    if spare <= 0:
        return np.full(kept.size, np.nan), np.full(kept.size, np.nan)
    # The other terms take up a share of the noise, and the same share of each station's traces.
    noise = np.sqrt(np.mean(terms.residual[kept, 0] ** 2)) / spare
    source, receiver = (
        np.bincount(labels[kept], terms.weights[kept], labels.max() + 2)[labels]
        for labels in layout[:2]
    )
    errors = noise / np.sqrt(np.where([source > 0, receiver > 0], [source, receiver], np.nan))
    return errors[0], errors[1]


def station_flags(terms: Terms, layout: Layout) -> tuple[Flag, ...]:
    """Say which traces were left out, and which stations rest on too few to be trusted."""
    kept, measured = terms.weights > 0, np.isfinite(terms.residual[:, 0])
    flags = flag_where(measured & ~kept, "a trace unlike all others was left out", "left_out")
    for name, labels in (("source", layout.sources), ("receiver", layout.receivers)):
        thin = np.bincount(labels[measured], kept[measured])[labels[measured]] < _FEWEST_TRACES
        # Every rolling spread has a few such stations at its ends.
        if thin.mean() > 0.25:
            text = f"a trace's {name} has under {_FEWEST_TRACES} sound traces to measure it by"
            flags += flag_where(thin, text, "few_data")
    return flags


def _offset_curve(offsets: Floats) -> sparse.csr_array:
    """Interpolate linearly between nodes of offset.

    Offset squared is a sum of terms in source, receiver and midpoint. With classes of offset in
    place of a curve, the stations would use that to fit the trend within each, and take the AVO.
    """
    place = offsets / (offsets.max() + 1e-3) * (_OFFSET_NODES - 1)
    node = place.astype(np.intp)
    below = indicator(node, _OFFSET_NODES, 1 + node - place)
    return sparse.csr_array(below + indicator(node + 1, _OFFSET_NODES, place - node))


def _centred(solution: Floats, labels: Indices, usable: NDArray[np.bool_]) -> Floats:
    """Give each trace its station's term about the mean, or zero if that was not measured."""
    values = solution[labels]
    return np.where(np.isin(labels, labels[usable])[:, None], values - values[usable].mean(0), 0)
