"""Quantities, estimates, small records, flags and errors as JSON, for a host program."""

import json
from typing import Any

from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.io._archive._decoding import MALFORMED, Decoder, cause_of
from seisflow.io._archive._encoding import Encoder, inline_array
from seisflow.io._archive._file import warn_of_described
from seisflow.records import node

__all__ = ["from_json", "to_json"]


@node
def to_json(value: object, *, max_values: int = 1_000_000) -> str:
    """Give a value as strict JSON text, in the form that a saved file's manifest has.

    Parameters
    ----------
    value
        Anything that `save` takes, such as a quantity, an `Estimate`, a small record, a flag, an
        error or the `Result` of a pipeline.
    max_values
        The most numbers that its arrays may hold in all. Larger records are for `save`.

    Returns
    -------
    str
        ASCII text, in which a gap in an array is ``null``. `from_json` reads it back.

    Examples
    --------
    >>> sf.io.to_json(sf.Quantity(4.1, "ms"))
    '{"type": "Quantity", "value": 4.1, "unit": "millisecond"}'
    """
    room = check_count(max_values, "max_values")

    def put_array(array: NDArray[Any], where: str) -> dict[str, Any]:
        nonlocal room
        room -= array.size
        if room < 0:
            raise InputError(
                f"value holds more than {max_values:,} numbers, {array.size:,} of them in {where}. "
                "Store it with sf.io.save, or raise max_values."
            )
        return inline_array(array, where)

    encoder = Encoder(put_array)
    tree = encoder.encode(value, "value")
    warn_of_described(encoder)
    return json.dumps(tree, allow_nan=False)


@node
def from_json(text: str | bytes) -> Any:
    """Read back what `to_json` gave, or what a host program wrote in that form.

    Parameters
    ----------
    text
        The JSON. A unit may have any spelling that the library takes.

    Returns
    -------
    The value. An error is returned, not raised.

    Examples
    --------
    >>> print(sf.io.from_json('{"type": "Quantity", "value": 30, "unit": "Hz"}'))
    30 hertz
    """
    try:
        return Decoder(_no_files).decode(json.loads(text))
    except MALFORMED as error:
        raise InputError(
            f"text is not the JSON form of a value: {cause_of(error)}. Compare it with what "
            "sf.io.to_json gives."
        ) from error


def _no_files(name: str) -> NDArray[Any]:
    raise ValueError(f"the array {name!r} is in an archive, which sf.io.load opens")
