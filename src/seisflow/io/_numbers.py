"""Numbers as people and programs write them, and the values that stand for none."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow.units import Floats, from_spelling

__all__: list[str] = []

DecimalMark: TypeAlias = Literal[".", ","]

USUAL_NULLS = (
    *(-999.25, -999.0, -999.9, -999.99, -999.999, -9999.0, -9999.25, -9999.9, -9999.99),
    *(-99999.0, -999999.0, -999250.0),
)
"""What programs write for a missing value. The last is the first, in a curve scaled by 1000."""

_NULL_WORDS = re.compile(
    r"|-+|\*+|\?|[\u2013\u2014]|[-+]?nan|n/?a|n\.a\.|\(?null\)?|none|undef(ined)?"
    r"|#n/a|#value!|#div/0!|#num!|#ref!|-?1\.#(ind|inf|io|qnan)\d*",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"([-+]?[\d.,]{1,30}) ?([A-Za-z%°µ][^\s,;]{0,15})")
_GROUPING = " '\u00a0\u202f\u2009\u2019"
_SPELLINGS = {
    mark: re.compile(
        rf"[-+\u2212]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eEdD][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    mark: str.maketrans(f"{mark}dD\u2212", ".ee-", other + _GROUPING)
    for mark, other in (".,", ",.")
}


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return bool(_SPELLINGS["."].fullmatch(cell) or _SPELLINGS[","].fullmatch(cell))


def split_unit(cell: str) -> tuple[str, str] | None:
    """Split a cell such as ``499.2m`` into its number and its unit, if it is of that form."""
    found = _WITH_UNIT.fullmatch(cell)
    if found and is_number(found[1]) and from_spelling(found[2]).value_or(None):
        return found[1], found[2]
    return None


def is_null(cell: str) -> bool:
    """Tell whether a cell is blank, or a word for a missing value."""
    return bool(_NULL_WORDS.fullmatch(cell))


def parse_number(cell: str, decimal: DecimalMark = ".", *, grouped: bool = True) -> float:
    """Read a cell, preferring one decimal mark where both would fit; NaN if it is no number.

    Where thousands are never `grouped`, a comma and a point are both decimal marks.
    """
    if not grouped:
        cell, decimal = cell.replace(",", "."), "."
        if cell.count(".") > 1 or " " in cell:
            return np.nan
    for mark in (decimal, "," if decimal == "." else "."):
        if _SPELLINGS[mark].fullmatch(cell):
            return float(cell.translate(_TO_PLAIN[mark]))
    return np.nan


def parse_numbers(
    cells: Sequence[str], decimal: DecimalMark = ".", *, grouped: bool = True
) -> Floats:
    """Read many cells as `parse_number` does, quickly where all are plain."""
    joined = "".join(cells)
    # float() would take 1_2 for twelve, and does not know that a point may group thousands.
    if "_" not in joined and not (decimal == "," and "." in joined):
        try:
            plain = [cell.replace(",", ".") for cell in cells] if decimal == "," else cells
            return np.array(list(map(float, plain)), dtype=np.float64)
        except ValueError:
            pass
    known = {cell: parse_number(cell, decimal, grouped=grouped) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)


def plain_decimal(number: float) -> str:
    """Write a number with every digit, and without an exponent."""
    text = repr(number)
    return np.format_float_positional(number, trim="0") if "e" in text else text


def evened(axis: NDArray[Any]) -> Floats:
    """Give an axis in float64. One of float32 that is even to its own precision becomes even."""
    values = np.asarray(axis, dtype=np.float64)
    if axis.dtype != np.float32 or axis.ndim != 1 or axis.size < 2 or not np.isfinite(values).all():
        return values
    rounding = 2 * float(np.finfo(np.float32).eps) * np.abs(values).max()
    start, mean = float(str(axis[0])), (values[-1] - values[0]) / (axis.size - 1)
    for step in (*(float(f"{mean:.{digits}g}") for digits in range(1, 8)), mean):
        even = start + step * np.arange(axis.size)
        if np.abs(even - values).max() <= rounding < abs(step):
            return np.asarray(even)
    return values


def decimal_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """List the marks that these cells prove to be decimal: 0,5 proves one, and 1,500 none."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        point, comma = (bool(spelling.fullmatch(cell)) for spelling in _SPELLINGS.values())
        if point != comma:
            marks.add("." if point else ",")
    return marks


def depends_on_mark(cell: str) -> bool:
    """Tell whether a cell such as 1,500 is one number or another by the decimal mark."""
    return ("," in cell or "." in cell) and all(s.fullmatch(cell) for s in _SPELLINGS.values())


def passed_through(values: Floats, suspect: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Find the suspect values that a curve passes on its way, as an elevation passes -999."""
    others = np.pad(np.where(suspect, np.nan, values), 1, constant_values=np.nan)
    before, after = others[:-2], others[2:]
    between = (np.minimum(before, after) < values) & (values < np.maximum(before, after))
    return np.asarray(suspect & between)


def undeclared_nulls(values: Floats) -> NDArray[np.bool_]:
    """Find the customary null values, comparing whole numbers and never their digits."""
    suspect = (values <= -999) | (values >= 1e30)
    if not suspect.any():
        return suspect
    suspect &= np.isin(values, USUAL_NULLS) | (np.abs(values) >= 1e30)
    for null in np.unique(values[suspect & (np.abs(values) < 1e30)]):
        # Amplitudes in whole counts take such a value as often as they take the next one.
        near = np.count_nonzero(
            ~suspect & (np.abs(values - null) < 0.5 * abs(null)) & (values < null)
        )
        if null % 1 == 0 and 5 * np.count_nonzero(values == null) <= near and _are_counts(values):
            suspect &= values != null
    return suspect & ~passed_through(values, suspect)


def _are_counts(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool((known == np.rint(known)).all() and known.max() > 0)
