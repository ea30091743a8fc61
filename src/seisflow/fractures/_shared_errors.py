"""Allowing for errors that all the traces of a source or a receiver share.

Balancing never removes a station's gain exactly. What is left does not average away as independent
noise would, and since a station lies to one side of a bin, it looks like anisotropy.
"""

from collections.abc import Sequence

import numpy as np

from seisflow.prestack._geometry import Indices
from seisflow.signal import LinearFit
from seisflow.units import Floats

__all__: list[str] = []


def design_effect(design: Floats, fit: LinearFit, stations: Sequence[Indices]) -> Floats:
    """Give the factor, 1 or more, by which shared errors raise the azimuthal terms' variance.

    Arrays are bin x trace. The variance is that clustered by each kind of station (Cameron, Gelbach
    and Miller, 2011), reduced to one factor as by Rao and Scott (1981).
    """
    noise = np.where(fit.residual_variance > 0, fit.residual_variance, np.nan)
    inverse = fit.covariance[:, :, 2:4] / noise[:, None, None]
    pulls = np.where(fit.weights > 0, fit.weights * fit.residuals, 0.0)
    influence = np.nan_to_num(design) @ inverse * pulls[..., None]
    alone = influence.mT @ influence
    shared = alone + sum(_by_station(influence, labels) - alone for labels in stations)
    # With robust weights the influences lack a common factor, which a ratio to `alone` cancels.
    (a, b), (_, d) = np.moveaxis(alone, 0, -1)
    trace = d * shared[:, 0, 0] - 2 * b * shared[:, 0, 1] + a * shared[:, 1, 1]
    determinant = a * d - b**2
    return np.asarray(np.fmax(trace / 2 / np.where(determinant > 0, determinant, np.nan), 1.0))


def _by_station(influence: Floats, labels: Indices) -> Floats:
    """Sum the influences of each station's traces in a bin, then their outer products."""
    order = np.argsort(labels, axis=-1)
    ordered = np.take_along_axis(labels, order, axis=-1)
    # A trace of no known station, labelled -1, stands alone.
    runs = np.cumsum((np.diff(ordered, prepend=-1) != 0) | (ordered < 0), axis=-1) - 1
    slots = np.empty_like(order)
    np.put_along_axis(slots, order, runs + np.arange(len(runs))[:, None] * runs.shape[1], axis=-1)
    sums = [np.bincount(slots.ravel(), part.ravel(), slots.size) for part in influence.T.mT]
    totals = np.stack(sums, axis=-1).reshape(influence.shape)
    return np.asarray(totals.mT @ totals)
