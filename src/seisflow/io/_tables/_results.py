"""The numbers of a result as columns, beside their errors and the result's flags."""

from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np
import pint

from seisflow.errors import InputError
from seisflow.records import Estimate, Flagged
from seisflow.units import Quantity, as_quantity

__all__: list[str] = []


def result_columns(result: Estimate | Flagged) -> dict[str, Quantity | list[str]]:
    """Give a row for each value of a result's measurements; a single number is repeated.

    What has another length, such as a band or a trace, has no place in the table.
    """
    found = [
        (name, part, measured)
        for name, part, measured in _numbers(result, "")
        if np.ndim(part.magnitude) < 2
    ]
    counted = [part for _, part, measured in found if measured] or [
        p for _, p, _ in found if not np.ndim(p.magnitude)
    ]
    if not counted:
        raise InputError(
            f"This {type(result).__name__} has no row of numbers to put in a table. Convert its "
            "maps or traces one by one, and take its flags from sf.records.flags_of."
        )
    sizes = Counter(np.size(part.magnitude) for part in counted if np.ndim(part.magnitude))
    rows = max(sizes, key=lambda size: (sizes[size], size), default=1)
    columns: dict[str, Quantity | list[str]] = {
        name: Quantity(np.broadcast_to(part.magnitude, rows), part.units)
        for name, part, _ in found
        if np.shape(part.magnitude) in ((), (rows,))
    }
    return columns | {"flags": ["; ".join(result.flags)] * rows}


def _numbers(result: object, name: str) -> Iterator[tuple[str, Quantity, bool]]:
    """List the numbers in a result by name, each with whether it is a measurement."""
    prefix = f"{name}_" if name else ""
    if isinstance(result, Estimate):
        yield name or "value", result.value, True
        yield f"{prefix}error", result.error, True
        if name:  # Its own parts, such as the halves of a band, are detail.
            return
    for field in attrs.fields(type(result)):  # type: ignore[arg-type]
        part = getattr(result, field.name)
        if field.name.startswith("_") or (
            isinstance(result, Estimate) and field.name in attrs.fields_dict(Estimate)
        ):
            continue
        if isinstance(part, Estimate | Flagged):
            yield from _numbers(part, prefix + field.name)
        elif (
            isinstance(part, pint.Quantity | np.ndarray | np.number | float | int)
            and np.asarray(getattr(part, "magnitude", part)).dtype.kind in "biuf"
        ):
            yield prefix + field.name, as_quantity(part * 1), False
