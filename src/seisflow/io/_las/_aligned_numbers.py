"""Plain decimals in straight columns, as most programs write logs, read a block at a time.

Where every line has its points and its ends of numbers in the same places, each place has one
power of ten. The digits then add up to a whole number, and one division rounds it as `float` does.
"""

import re

import numpy as np
from numpy.typing import NDArray

from seisflow.units import Floats

__all__: list[str] = []

_FIELD = re.compile(r" {0,40}-?\d{0,20}?(?:\.(\d{1,20}))?(?<=\d) ")
# Small enough to stay in the processor's cache.
_BLOCK_BYTES = 2**17
_EXACT_INTEGERS = 2.0**53


def aligned_numbers(lines: list[str], width: int) -> Floats | None:
    """Give line x column, or None unless all lines are plain decimals laid out like the first."""
    # With a blank after each line, every number ends alike.
    model = lines[0].rstrip(" ") + " "
    fields = _fields(model, width)
    if not fields:
        return None
    starts = np.array([field.start() for field in fields])
    powers = np.concatenate([_powers_of_ten(field[0]) for field in fields])
    divisors = np.array([float(10 ** len(field[1] or "")) for field in fields])
    numbers, step = np.empty((len(lines), width)), _BLOCK_BYTES // len(model) + 1
    for first in range(0, len(lines), step):
        block = [model, *(line.rstrip(" ") + " " for line in lines[first : first + step])]
        if set(map(len, block)) != {len(model)}:
            return None
        text = "".join(block).encode("ascii", "replace")
        whole = _whole_numbers(
            np.frombuffer(text, np.uint8).reshape(len(block), -1), starts, powers
        )
        if whole is None:
            return None
        numbers[first : first + step] = whole[1:] / divisors
    return numbers


def _fields(line: str, width: int) -> list[re.Match[str]]:
    """Cut a line after the blank that ends each number; nothing, if it holds anything else."""
    fields: list[re.Match[str]] = []
    position = 0
    while len(fields) < width and (field := _FIELD.match(line, position)):
        fields.append(field)
        position = field.end()
    return fields if (len(fields), position) == (width, len(line)) else []


def _powers_of_ten(field: str) -> list[float]:
    """Give what a digit is worth at each place of a field, were there no point."""
    return [float(10 ** len(field[place + 1 : -1].replace(".", ""))) for place in range(len(field))]


def _whole_numbers(
    text: NDArray[np.uint8], starts: NDArray[np.intp], powers: Floats
) -> Floats | None:
    """Read rows of characters without their points, if all are laid out like the first."""
    digits = text - np.uint8(ord("0"))
    digit, blank, minus, point = digits < 10, *(text == ord(mark) for mark in " -.")
    ends = ~blank[:, :-1] & blank[:, 1:]
    if (
        not (digit | blank | minus | point).all()
        or (point != point[0]).any()
        or (ends != ends[0]).any()
        or (ends & ~digit[:, :-1]).any()
        or (minus[:, 1:] & ~blank[:, :-1]).any()
    ):
        return None
    whole: Floats = np.add.reduceat((digits * digit) * powers, starts, axis=1)
    if whole.max() >= _EXACT_INTEGERS:
        return None
    rows, places = np.divmod(np.flatnonzero(minus), text.shape[1])
    whole[rows, np.searchsorted(starts, places, side="right") - 1] *= -1
    return whole
