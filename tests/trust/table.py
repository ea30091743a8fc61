"""Measure every estimator against every defect, for the table in docs/verification.md.

    python tests/trust/table.py average_q vsp.vel   # measure the rows whose names hold these words
    python tests/trust/table.py --missing           # measure those that are not in the cache
    python tests/trust/table.py --markdown          # print the table from the cache

Each file rows_*.py beside this one has ROWS, a dictionary of `Trial`s by the estimator's name.
Rows are measured one at a time, and kept in a folder outside the repository.
"""

import argparse
import json
import os
import runpy
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import seisflow as sf
from seisflow.testing._verdicts import wrong_in_silence
from seisflow.testing.defects import DEFECTS

CACHE = Path(os.environ.get("SEISFLOW_TABLE_CACHE", Path(tempfile.gettempdir(), "seisflow-table")))
SCALES = (1e-24, 1e20)


def all_rows():
    rows = {}
    for path in sorted(Path(__file__).parent.glob("rows_*.py")):
        rows |= runpy.run_path(str(path))["ROWS"]
    return rows


def each_gather(records, change):
    def changed(record):
        if isinstance(record, sf.ThreeComponent):
            return record.map(change)
        return change(record) if isinstance(record, sf.records.Traces) else record

    return tuple(map(changed, records))


def agree(first, second):
    """Say whether two outcomes have the same flags, and values within a tenth of their errors."""
    return sorted(first.codes) == sorted(second.codes) and all(
        values.shape == second.values[name].shape
        and np.allclose(
            values,
            second.values[name],
            rtol=1e-5,
            atol=0.1 * np.nan_to_num(first.errors[name]),
            equal_nan=True,
        )
        for name, values in first.values.items()
    )


def dependences(trial, records):
    """List which of scale and order change the outcome for these records."""
    usual, found = trial.run(records), []
    first = records[0].z if isinstance(records[0], sf.ThreeComponent) else records[0]
    for scale in SCALES if isinstance(first, sf.records.Traces) and trial.any_scale else ():
        factor = scale / float(np.nanmax(np.abs(first.samples)))

        def scaled(traces, factor=factor):
            return traces.with_samples((traces.samples.astype(float) * factor).astype(np.float32))

        if not agree(usual, trial.run(each_gather(records, scaled))):
            found.append(f"{scale:g}")

    def shuffled(traces):
        if not isinstance(traces, sf.Gather):
            return traces
        return traces[np.random.default_rng(0).permutation(len(traces))]

    if trial.any_order and not agree(usual, trial.run(each_gather(records, shuffled))):
        found.append("order")
    return found


def measure(trial, *, seeds, tries, defects=None):
    """Give a row's figures, from `seeds` sound records and `tries` with each defect."""
    start, clean = time.process_time(), trial.model()
    records = [trial.sound(clean, seed) for seed in range(tries)]
    sound = [trial.run(given) for given in records]
    sound += [trial.run(trial.sound(clean, seed)) for seed in range(tries, seeds)]
    coverage = {}
    for name in dict.fromkeys(name for outcome in sound for name in outcome.misses):
        misses = np.concatenate([found.misses[name].ravel() for found in sound if found.misses])
        known = misses[~np.isnan(misses)]
        coverage[name] = float(np.mean(known <= 1.959964)) if known.size else 0.0
    cells = {}
    for defect in trial.damage:
        if defects is None or defect in defects:
            pairs = [
                (trial.run(trial.damaged(given, defect, seed)), sound[seed])
                for seed, given in enumerate(records)
            ]
            cells[defect] = {
                "verdicts": [damaged.verdict(before) for damaged, before in pairs],
                "misses": [round(min(damaged.miss, 999), 1) for damaged, _ in pairs],
                "codes": sorted({code for damaged, _ in pairs for code in damaged.codes}),
                "silent": bool(wrong_in_silence(pairs)),
            }
    depends = dependences(trial, records[0])
    if "spiked" in trial.damage:
        depends += dependences(trial, trial.damaged(records[0], "spiked", 0))
    return {
        "seeds": len(sound),
        "coverage": coverage,
        "false": sum(bool(outcome.said) for outcome in sound),
        "said": [text for text, _ in Counter(t for o in sound for t in o.said).most_common(2)],
        "cells": cells,
        "depends": sorted(set(depends)),
        "seconds": round(time.process_time() - start, 1),
    }


def report(name, row):
    coverage = ", ".join(f"{key} {share:.0%}".strip() for key, share in row["coverage"].items())
    print(f"{name} ({row['seconds']} s): coverage {coverage}")
    print(f"  flags on {row['false']} of {row['seeds']} sound records", *row["said"], sep="; ")
    print("  depends on scale or order:", ", ".join(row["depends"]) or "no")
    for defect, cell in row["cells"].items():
        if set(cell["verdicts"]) != {"right"}:
            mark = "WRONG IN SILENCE" if cell["silent"] else ""
            print(f"  {defect:13}", *cell["verdicts"], cell["misses"], *cell["codes"], mark)
    print("  right in", *share_right([row]), "trials")


def share_right(rows):
    verdicts = [v for row in rows for cell in row["cells"].values() for v in cell["verdicts"]]
    return verdicts.count("right"), "of", len(verdicts)


def symbol(cell):
    if cell is None:
        return ""
    others = Counter(verdict for verdict in cell["verdicts"] if verdict != "right")
    if cell["silent"]:
        return "**X**"
    if 2 * others.total() < len(cell["verdicts"]):
        return "✓"
    return "F" if others["flagged"] >= others["wide"] else "W"


def markdown(rows):
    kinds = [name.replace("_", " ") for name in DEFECTS]
    heading = ["Estimator", *kinds, "other", "Coverage, %", "False flags", "Depends on"]
    print("| " + " | ".join(heading) + " |\n" + "|---" * len(heading) + "|")
    for name, row in rows.items():
        cells = row["cells"]
        shares = sorted(round(100 * share) for share in row["coverage"].values())
        columns = [
            f"`{name}`",
            *(symbol(cells.get(defect)) for defect in DEFECTS),
            " ".join(symbol(cell) for defect, cell in cells.items() if defect not in DEFECTS),
            " to ".join(map(str, dict.fromkeys(shares[:1] + shares[-1:]))),
            f"{row['false']}/{row['seeds']}",
            ", ".join(row["depends"]),
        ]
        print("| " + " | ".join(columns) + " |")
    cells = [cell for row in rows.values() for cell in row["cells"].values()]
    shares = [share for row in rows.values() for share in row["coverage"].values()]
    print(f"\n{len(rows)} estimators;", dict(Counter(v for c in cells for v in c["verdicts"])))
    print(sum(cell["silent"] for cell in cells), "of", len(cells), "cells are wrong in silence")
    print(sum(0.9 <= share <= 0.98 for share in shares), "of", len(shares), "coverages in range")
    print(*(sum(row[key] for row in rows.values()) for key in ("false", "seeds")), "false flags")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", help="measure the rows whose names hold any of these")
    parser.add_argument("--missing", action="store_true", help="measure the rows not in the cache")
    parser.add_argument("--markdown", action="store_true", help="print the table from the cache")
    parser.add_argument("--seeds", type=int, default=60, help="sound records for each row")
    parser.add_argument("--tries", type=int, default=3, help="records with each defect")
    parser.add_argument("--defects", nargs="*", help="try only these, and keep nothing")
    options, rows = parser.parse_args(), all_rows()
    CACHE.mkdir(parents=True, exist_ok=True)
    paths = {name: CACHE / f"{name}.json" for name in rows}
    for name, path in paths.items():
        if any(word in name for word in options.words) or (options.missing and not path.exists()):
            row = measure(
                rows[name], seeds=options.seeds, tries=options.tries, defects=options.defects
            )
            report(name, row)
            if options.defects is None:
                path.write_text(json.dumps(row))
    if options.markdown:
        markdown(
            {name: json.loads(path.read_text()) for name, path in paths.items() if path.exists()}
        )


if __name__ == "__main__":
    main()
