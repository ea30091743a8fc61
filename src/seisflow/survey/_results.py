"""Finding the parts of a pipeline's result by name."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np
import pint

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.flow import Branches
from seisflow.records import Estimate, Horizon, Record, Traces
from seisflow.units import Quantity, as_quantity

__all__: list[str] = []


def numbers_in(output: object) -> dict[str, Quantity]:
    """List the numbers within a result, each named by the fields that lead to it."""
    kinds = (Horizon, pint.Quantity, np.ndarray, np.number, float, int)
    found = {
        name or "value": as_quantity(part)
        for name, part in _leaves(output, "", sequences=False)
        if isinstance(part, kinds)
    }
    return {name: part for name, part in found.items() if not np.iscomplexobj(part.magnitude)}


def traces_named(output: object, name: str) -> Traces:
    """Pick the traces for a target. The empty name is the result itself."""
    leaves = _leaves(output, "", sequences=True)
    found = {path: part for path, part in leaves if isinstance(part, Traces)}
    if name in found:
        return found[name]
    if name and found.keys() - {""}:
        raise not_found("result", name, found)
    kind = type(output).__name__
    if name:
        raise InputError(f"The pipeline gave a {kind}, which has no traces named {name!r}.")
    parts = f", name a target for each of {', '.join(found)}" if found else ""
    raise InputError(
        f"The pipeline gave a {kind}, but a SEG-Y file needs a Gather. End it with a step that "
        f"picks the traces{parts}, or leave out the target to collect maps."
    )


def _leaves(output: object, path: str, *, sequences: bool) -> Iterator[tuple[str, object]]:
    fields: Mapping[object, object] = {}
    if isinstance(output, Branches):
        fields = dict(output.outputs.items())
    elif isinstance(output, Mapping):
        fields = output
    elif sequences and isinstance(output, tuple | list):
        fields = dict(enumerate(output))
    elif isinstance(output, Record) and not isinstance(output, Traces | Horizon):
        whole = attrs.asdict(output, recurse=False)  # type: ignore[arg-type]
        skipped = "degrees_of_freedom" if isinstance(output, Estimate) else None
        fields = {name: part for name, part in whole.items() if name != skipped}
    else:
        yield path, output
    for name, part in fields.items():
        yield from _leaves(part, f"{path}.{name}" if path else str(name), sequences=sequences)
