"""What the scatter of logs about a fit says: which readings are wild, and how many count."""

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flag
from seisflow.signal._robust import noise_scale
from seisflow.signal._uncertainty import independent_share
from seisflow.units import Floats

_WILD = 6.0
"""Standard deviations. Rock scatters with longer tails than noise does, and is not to be cut."""
_FEWEST = 12
"""Fewer samples say too little of their own scatter."""


def wild(residuals: Floats, values: Floats) -> NDArray[np.bool_]:
    """Mark the residuals of a robust fit that belong to no such rock: spikes, washouts, nulls."""
    if residuals.size < _FEWEST:
        return np.zeros(residuals.shape, dtype=bool)
    centred = residuals - np.median(residuals)
    # Where most samples fit exactly, as in a model, a slight misfit is still no outlier.
    scale = max(
        float(noise_scale(centred)), 0.01 * float(np.std(values)), 1e-9 * np.abs(values).max()
    )
    return np.asarray(np.abs(centred) > _WILD * scale)


def left_out(marks: NDArray[np.bool_]) -> tuple[Flag, ...]:
    """Say how many samples were wild, and doubt the fit if they are many."""
    count = int(marks.sum())
    if count == 0:
        return ()
    flag = Flag(
        f"{count} of {marks.size} samples lie far from the rest, and were left out", "left_out"
    )
    if 5 * count < marks.size:
        return (flag,)
    return flag, Flag("the samples may be of two kinds of rock; fit each on its own", "misfit")


def counted_share(influence: Floats, residuals: Floats) -> float:
    """Give the share of a log's samples that are independent, for an answer with some influence.

    It is one unless neighbours plainly share their residuals, as within a bed or a tool's reach.
    """
    shared = residuals[1:] @ residuals[:-1]
    if residuals.size < _FEWEST or shared <= 2 * (residuals @ residuals) / np.sqrt(residuals.size):
        return 1.0
    return independent_share(influence, residuals)


def shifted(residuals: Floats) -> tuple[Flag, ...]:
    """Flag residuals whose level steps at one depth, as where two runs or two rocks meet."""
    count = residuals.size
    if count < 4 * _FEWEST:
        return ()
    above = np.arange(1, count)
    gain = np.cumsum(residuals - residuals.mean())[:-1] ** 2 * count / (above * above[::-1])
    cut = int(gain.argmax()) + 1
    rest = np.concatenate([part - part.mean() for part in np.split(residuals, [cut])])
    spread = rest @ rest / count
    share = counted_share(np.ones(count), rest)
    step = abs(residuals[:cut].mean() - residuals[cut:].mean())
    if gain.max() * share <= 25 * spread or step**2 <= spread:
        return ()
    return (Flag(f"the misfit changes its level at sample {cut} of {count}; fit each part", "run"),)
