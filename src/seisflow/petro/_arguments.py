"""Reading the arguments of log analysis."""

import numpy as np

from seisflow.records._pairing import broadcast_shape
from seisflow.units import FRACTION, Floats, Kind, RatioLike, to_si

APPARENT_POROSITY = FRACTION.within(-1.0, 1.0)
"""What a tool reads on the scale of one matrix, which is below zero in a denser one."""


def together(**arguments: tuple[RatioLike, Kind]) -> list[Floats]:
    """Convert each argument to SI, and broadcast them all to one shape."""
    arrays = {name: to_si(value, kind, name) for name, (value, kind) in arguments.items()}
    shape = broadcast_shape(**arrays)
    return [np.broadcast_to(array, shape) for array in arrays.values()]
