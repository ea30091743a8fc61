"""The check that every effective medium ends with: is it within the bounds of its parts."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors._checks import warn_outside
from seisflow.rock._mixing import bound
from seisflow.rock._phases import Phases
from seisflow.units import Floats

_SLACK = 1e-6
"""Room for rounding, as a share of the first constituent's moduli."""


def beyond_bounds(phases: Phases, bulk: Floats, shear: Floats) -> NDArray[np.bool_]:
    """Mark the moduli that lie outside the Hashin-Shtrikman bounds of their constituents."""
    lower, upper = bound(phases, upper=False), bound(phases, upper=True)
    beyond = np.zeros((), dtype=bool)
    for found, low, high, scale in zip(
        (bulk, shear), lower, upper, (phases.bulk[0], phases.shear[0]), strict=True
    ):
        beyond = beyond | (found < low - _SLACK * scale) | (found > high + _SLACK * scale)
    return beyond


def warn_beyond_bounds(phases: Phases, bulk: Floats, shear: Floats, what: str, advice: str) -> None:
    """Warn once of the samples that no isotropic mixture of their constituents could give."""
    warn_outside(
        beyond_bounds(phases, bulk, shear),
        f"{what} lies outside the Hashin-Shtrikman bounds of its constituents",
        advice,
    )
