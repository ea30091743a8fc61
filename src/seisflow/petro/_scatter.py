"""What the scatter of logs about a fit says: which readings are wild."""

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flag
from seisflow.signal._robust import noise_scale
from seisflow.signal._uncertainty import FEWEST_OF_A_LOG
from seisflow.units import Floats

_WILD = 6.0
"""Standard deviations. Rock scatters with longer tails than noise does, and is not to be cut."""


def wild(residuals: Floats, values: Floats) -> NDArray[np.bool_]:
    """Mark the residuals of a robust fit that belong to no such rock: spikes, washouts, nulls."""
    if residuals.size < FEWEST_OF_A_LOG:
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
