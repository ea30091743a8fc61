"""Run the main jobs on modelled data, and compare what they find with the truth.

It needs no files. The modelled LAS and SEG-Y files are saved with the figures, so that you can try
the other commands on them.
"""

import argparse
from pathlib import Path

import seisflow as sf
from seisflow.cli._demo_jobs import JOBS, write_files
from seisflow.cli._output import output_folder, recorded


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("seisflow-demo"),
        metavar="DIR",
        help="where to save the files and figures (%(default)s)",
    )


def run(options: argparse.Namespace) -> None:
    folder = output_folder(options.out)
    print("All data are modelled. The first run also compiles, and is slower.\n")
    write_files(folder)
    print(f"{'':42}{'True':>9}   Recovered", flush=True)
    titles = list(JOBS)
    _, history = recorded(lambda: _show(titles[:2], folder), "demo")
    _show(titles[2:], folder)
    sf.plot.report(history, folder / "report.html", title="A modelled well tie and VSP")
    print(f"\nFiles, figures and report.html are in {folder}")


def _show(titles: list[str], folder: Path) -> None:
    for title in titles:
        print(title, flush=True)
        for name, true, recovered in JOBS[title](folder):
            print(f"  {name:40}{true:>9}   {recovered}", flush=True)
