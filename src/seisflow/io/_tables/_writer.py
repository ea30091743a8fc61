"""Results as CSV."""

import csv
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.io._atomic import atomic_write
from seisflow.io._tables._results import result_columns
from seisflow.io._text import FilePath
from seisflow.records import Estimate, Flagged, TimeDepth, Wavelet, node
from seisflow.units import QuantityLike, as_quantity
from seisflow.units._spellings import to_spelling

__all__ = ["write_table"]


@node
def write_table(
    columns: Mapping[str, QuantityLike | ArrayLike | Estimate]
    | Estimate
    | Flagged
    | TimeDepth
    | Wavelet,
    path: FilePath,
) -> None:
    """Write named columns as CSV, with each unit in its heading, as in ``depth (m)``.

    Numbers keep every digit, and a gap is a blank cell. Text that a spreadsheet would run as a
    formula is written after an apostrophe, which `read_table` removes again. The file is UTF-8,
    and replaces an older one only once it is complete.

    Parameters
    ----------
    columns
        Quantities, logs, bare numbers or sequences of strings, all of one length. An `Estimate`
        among them adds a column of its errors, and one of its flags if it has any. In place of
        columns, an estimate or another result is written likewise; a `TimeDepth` as
        `read_checkshots` reads it; and a `Wavelet` as `read_wavelet` does.
    path
        The file to write.

    Examples
    --------
    >>> sf.io.write_table({"depth": sf.Quantity([1450.0, 1820.5], "m")}, "depths.csv")
    >>> from pathlib import Path
    >>> Path("depths.csv").read_text().splitlines()
    ['depth (m)', '1450.0', '1820.5']
    """
    if not (named := _named(columns)):
        raise InputError("columns must map names to values, as in {'depth': depths, 'q': q}.")
    written = [_cells(str(name), values) for name, values in named.items()]
    if len({len(cells) for cells in written}) > 1:
        found = ", ".join(f"{cells[0]} has {len(cells) - 1}" for cells in written)
        raise InputError(f"The columns differ in length: {found}. Give one value for each row.")
    # Excel takes a file without a byte-order mark for the local code page.
    plain = all("".join(cells).isascii() for cells in written)
    encoding = "utf-8" if plain else "utf-8-sig"
    with (
        atomic_write(path) as temporary,
        temporary.open("w", encoding=encoding, errors="replace", newline="") as file,
    ):
        rows = list(zip(*written, strict=True))
        usual, quoted = (csv.writer(file, quoting=q) for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
        for row in rows:
            # Unquoted, these would begin a comment, or a new cell where ; is the separator.
            risky = row[0].startswith(("#", "!", "%", "//")) or any(";" in cell for cell in row)
            (quoted if risky else usual).writerow(row)


def _named(given: object) -> dict[str, Any]:
    """Give the columns that something is written as."""
    if isinstance(given, TimeDepth):
        return _time_depth_columns(given)
    if isinstance(given, Wavelet):
        return {"time": given.times, "amplitude": given.samples}
    named: dict[str, Any] = {}
    if isinstance(given, Estimate | Flagged):
        named = {
            name: part
            for name, part in result_columns(given).items()
            if name != "flags" or given.flags
        }
    elif isinstance(given, Mapping):
        for name, part in given.items():
            if not isinstance(part, Estimate):
                named[name] = part
                continue
            flags = (
                {f"{name}_flags": ["; ".join(part.flags)] * np.size(part.value.magnitude)}
                if part.flags
                else {}
            )
            added = {f"{name}_error": part.error, **flags}
            named |= {name: part.value} | {
                key: more for key, more in added.items() if key not in given
            }
    return named


def _time_depth_columns(table: TimeDepth) -> dict[str, Any]:
    depth, datum = table.depth, table.datum_elevation
    name = {"measured_depth": "MD", "vertical_depth": "TVD from depth reference"}.get(
        table.depth_domain, "TVD SRD"
    )
    if table.depth_domain == "depth" and datum is not None:
        name, depth = "TVDSS", depth - datum
    time = {"pp_time": "TWT", "ps_time": "PS TWT", "ss_time": "SS TWT"}[table.time_domain]
    return {name: depth, time: table.time}


def _cells(name: str, values: QuantityLike | ArrayLike) -> list[str]:
    """Give a column's heading, then its cells."""
    texts = [values] if isinstance(values, str) else values
    is_sequence = isinstance(texts, list | tuple) or (
        isinstance(texts, np.ndarray) and texts.ndim == 1
    )
    if is_sequence and all(isinstance(text, str) for text in texts):  # type: ignore[union-attr]
        return [as_text(text) for text in (name, *texts)]  # type: ignore[misc]
    quantity = as_quantity(values, name=f"column {name}")
    numbers = np.atleast_1d(quantity.magnitude)
    if numbers.ndim != 1 or np.iscomplexobj(numbers):
        raise InputError(
            f"Column {name} is {numbers.dtype} of shape {numbers.shape}, but a table holds one "
            "real number a row. Give each part a column of its own."
        )
    unit = to_spelling(quantity.units)
    cells = ["" if np.isnan(number) else str(number) for number in numbers * 1]
    return [as_text(f"{name} ({unit})" if unit else name), *cells]


def as_text(text: str) -> str:
    """Put text on one line, behind an apostrophe if a spreadsheet would run it."""
    line = re.sub(r"[\x00-\x1f]+", " ", text).strip()
    return f"'{line}" if re.match(r"'*[-+=@]", line) else line
