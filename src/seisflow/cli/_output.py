"""What commands print and save."""

import argparse
import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from returns.result import Failure

from seisflow.errors import FileError
from seisflow.errors._warnings import warn
from seisflow.flow import History, step
from seisflow.io import write_table
from seisflow.io._atomic import atomic_write
from seisflow.records import flags_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist

Staged: TypeAlias = Callable[[str], Path]
Outcome = TypeVar("Outcome")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="save results and figures here")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def print_json(results: Mapping[str, object]) -> None:
    print(json.dumps(_plain(results), indent=2, allow_nan=False))


def flags_summary(*results: object) -> dict[str, list[str]]:
    """Give the keys under which JSON holds the flags of some results."""
    flags = flags_of(*results)
    return {"flags": list(flags), "flag_codes": [flag.code for flag in flags]}


def print_flags(*results: object) -> None:
    for flag in flags_of(*results):
        print(f"Flag ({flag.code}): {flag}")


def save_flags(staged: Staged, result: object, *, shown: object = ()) -> None:
    """Save the flags of a result in a table, but for those that other tables have `shown`."""
    if flags := [flag for flag in flags_of(result) if flag not in flags_of(shown)]:
        write_table(
            {"code": [flag.code for flag in flags], "flag": list(flags)}, staged("flags.csv")
        )


def output_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another with --out."
        ) from error
    return folder


@contextmanager
def results_folder(folder: Path, *, sometimes: Mapping[str, str] | None = None) -> Iterator[Staged]:
    """Give a function from the name of a result to the path to write it to.

    The files appear together once the block has succeeded, so the folder never mixes two runs.
    `sometimes` has the results that only some runs give, each with the text that it begins with;
    one that an earlier run left is removed.
    """
    output_folder(folder)
    written: dict[Path, str] = {}
    with ExitStack() as stack:

        def staged(name: str) -> Path:
            written[temporary := stack.enter_context(atomic_write(folder / name))] = name
            return temporary

        try:
            yield staged
        except FileError as error:
            message = str(error)
            for temporary, name in written.items():
                message = message.replace(str(temporary), str(folder / name))
            raise FileError(message) from error
    for name, beginning in {"flags.csv": "code,flag", **(sometimes or {})}.items():
        if name not in written.values() and (stale := folder / name).is_file():
            if stale.read_text("utf-8-sig", "replace").startswith(beginning):
                stale.unlink()
                warn(f"{stale} was a result of an earlier run, and was removed.")
            else:
                warn(f"{stale} is not a result of this run.")


def recorded(job: Callable[[], Outcome], name: str) -> tuple[Outcome, History[Outcome]]:
    """Do a command's work, and give its result with the account of the run for `report.html`."""

    def stage(_: None) -> Outcome:
        return job()

    stage.__name__ = name
    history = step(stage).inspect(None)
    if isinstance(history.result, Failure):
        raise history.result.failure().error
    return history.result.unwrap(), history


def save_figure(drawn: "Artist", path: Path) -> None:
    """Save a figure as PNG and close it, given the figure or anything drawn in it."""
    from matplotlib import pyplot

    figure: Any = drawn.figure
    try:
        with atomic_write(path) as temporary:
            figure.savefig(temporary, dpi=130, format="png")
    finally:
        pyplot.close(figure)


def _plain(value: Any) -> Any:
    """Reduce a value to what JSON can hold, which does not include NaN or infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
