"""Drilling and mud parameters from the header of a well's file."""

import re
import unicodedata

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.records import HeaderItem, Well
from seisflow.units import Kind, Quantity, from_spelling, is_kind, to_si_scalar

BIT_SIZE = ("BS", "BIT", "BITSIZE", "BITDIA")
FILTRATE_RESISTIVITY = ("RMF", "RMFS")
FILTRATE_TEMPERATURE = ("RMFT", "MFST", "MFT")

# Bits are sized in fractions of an inch: 8 1/2, 12-1/4.
_NUMBER = re.compile(
    r"(?P<whole>[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)"
    r"(?:[ -]+(?P<above>\d+)[/\N{FRACTION SLASH}](?P<below>[1-9]\d*))?\s*(?P<unit>[^\d/.,:-].*|)"
)


def from_header(
    well: Well, mnemonics: tuple[str, ...], kind: Kind, keyword: str
) -> Quantity | None:
    """Give the one value that the header states under any of some mnemonics.

    Blanks, nulls and zeros state nothing. A value without a fitting unit, or runs that disagree,
    give None with a warning that names `keyword` as the remedy.
    """
    found = []
    for item in well.header:
        if item.section not in ("Well", "Parameter") or item.mnemonic.upper() not in mnemonics:
            continue
        number, unit = _number_and_unit(item, kind)
        if not 0 < number < np.inf:
            continue
        if unit is None:
            stated = f"{item.mnemonic} = {item.value} {item.unit}".strip()
            warn(f"The header's {stated} lacks the unit of {kind.name}. Give {keyword} instead.")
            return None
        found.append(Quantity(number, unit))
    values = [to_si_scalar(value, kind) for value in found]
    # Runs that round one size differently, as 216 mm and 8.5 in do, still agree.
    if not np.allclose(values, values[:1], rtol=1e-3, atol=0):
        listed = ", ".join(f"{value:g~P}" for value in found)
        warn(f"The header's runs differ in {mnemonics[0]} ({listed}). Give {keyword} instead.")
        return None
    return found[0] if found else None


def _number_and_unit(item: HeaderItem, kind: Kind) -> tuple[float, str | None]:
    """Read a line, whose unit may follow its value; the unit is None unless it is of the kind."""
    found = _NUMBER.fullmatch(unicodedata.normalize("NFKC", _spaced(item.value)).strip())
    if found is None:
        return np.nan, None
    number = float(found["whole"].replace(",", "."))
    if found["above"]:
        number += int(found["above"]) / int(found["below"])
    unit = from_spelling(item.unit or found["unit"], of=kind.name).value_or(None)
    return number, unit if unit is not None and is_kind(Quantity(1, unit), kind) else None


def _spaced(value: str) -> str:
    """Set a fraction that is written as one character apart from the whole number before it."""
    return re.sub(r"(?=[¼-¾⅛-⅞])", " ", value)
