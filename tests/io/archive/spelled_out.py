"""Everything that a value holds, types included, in a form that == compares exactly."""

from collections.abc import Mapping

import attrs
import numpy as np
import pint
from returns.result import Failure, Success


def spelled_out(value):
    if isinstance(value, pint.Quantity):
        parts = spelled_out(value.magnitude), spelled_out(value.units)
    elif isinstance(value, pint.Unit):
        return sorted(value._units.items())
    elif isinstance(value, np.ndarray | np.generic):
        parts = value.dtype, value.shape, repr(value.tolist())
    elif attrs.has(type(value)):
        parts = {f.name: spelled_out(getattr(value, f.name)) for f in attrs.fields(type(value))}
    elif isinstance(value, Mapping):
        parts = [(key, spelled_out(item)) for key, item in value.items()]
    elif isinstance(value, tuple | list):
        parts = [spelled_out(item) for item in value]
    elif isinstance(value, Success | Failure):
        parts = spelled_out(value._inner_value)
    else:
        parts = repr(value), getattr(value, "code", None)
    return type(value), parts
