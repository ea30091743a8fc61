"""Say what a file of logs, tables, horizons or traces holds, and what was assumed in reading it."""

import argparse
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seisflow.cli._flags import column
from seisflow.cli._output import print_json
from seisflow.errors import SeisflowWarning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="LAS, DLIS, table, workbook, horizon, wavelet or seismic",
    )
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    parser.add_argument("--encoding", help="of a text file, where the detected one is wrong")
    parser.add_argument("--sheet", type=column, help="of a workbook: a name, or a position")


def run(options: argparse.Namespace) -> None:
    from seisflow.io._findings import examine

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SeisflowWarning)
        findings = examine(options.file, options.encoding, options.sheet)
    told = [str(w.message) for w in caught if issubclass(w.category, SeisflowWarning)]
    findings["assumed"] = list(dict.fromkeys([*findings.get("assumed", ()), *told]))
    findings = {"file": str(options.file), **findings}
    if options.json:
        print_json(findings)
    else:
        for line in _lines(findings):
            # A file's text must not be able to send commands to the terminal.
            print("".join(character if character.isprintable() else " " for character in line))


def _lines(findings: Mapping[str, Any]) -> Iterator[str]:
    for key, value in findings.items():
        title = key.replace("_", " ").capitalize()
        if isinstance(value, list) and value:
            yield f"{title}:"
            rows = _aligned(value) if isinstance(value[0], Mapping) else value
            yield from (f"  {row}".rstrip() for row in rows)
        elif shown := _shown(value):
            yield f"{title}: {shown}"


def _aligned(records: list[Mapping[str, Any]]) -> list[str]:
    columns = [[key.replace("_", " "), *(_shown(r[key]) for r in records)] for key in records[0]]
    padded = [
        [cell.ljust(min(max(map(len, cells)), 40)) for cell in cells]
        for cells in columns
        if any(cells[1:])
    ]
    return ["  ".join(row) for row in zip(*padded, strict=True)]


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        if value.keys() == {"value", "unit"}:
            return f"{_shown(value['value'])} {value['unit']}"
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return " ".join(map(_shown, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
