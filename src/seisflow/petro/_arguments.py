"""Reading the arguments of log analysis."""

from collections.abc import Mapping

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.records._pairing import broadcast_shape
from seisflow.units import FRACTION, Floats, Kind, RatioLike, to_si
from seisflow.units._boundary import drop_unphysical

APPARENT_POROSITY = FRACTION.within(-1.0, 1.0)
"""What a tool reads on the scale of one matrix, which is below zero in a denser one."""


def together(**arguments: tuple[RatioLike, Kind]) -> list[Floats]:
    """Convert each argument to SI, and broadcast them all to one shape."""
    arrays = {name: to_si(value, kind, name) for name, (value, kind) in arguments.items()}
    shape = broadcast_shape(**arrays)
    return [np.broadcast_to(array, shape) for array in arrays.values()]


def whole(shares: Mapping[str, Floats]) -> dict[str, Floats]:
    """Make gaps of the samples whose shares do not sum to one; refuse them if they are most."""
    total = np.asarray(sum(shares.values(), np.zeros(())))
    wrong = np.abs(total - 1) > 1e-3
    where = f", first at sample {wrong.argmax()}," if wrong.ndim == 1 else ""
    total = drop_unphysical(
        total,
        wrong,
        f"The fractions of {list(shares)} do not sum to 1{where}",
        "Divide by their sum.",
    )
    return {name: share + 0 * total for name, share in shares.items()}


def warn_far_outside(fraction: Floats, limits: tuple[float, float], name: str, check: str) -> None:
    """Warn if most of a computed fraction lies beyond limits that are themselves outside 0 to 1.

    Noise takes a fraction a little outside, and it is then clipped; this far, an input is wrong.
    """
    known = fraction[~np.isnan(fraction)]
    if known.size and not limits[0] <= (typical := np.median(known)) <= limits[1]:
        warn(f"{name} comes out at about {typical:.3g}, far outside 0 to 1. Check {check}.")
