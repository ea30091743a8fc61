"""Reading the well that a command is given."""

from pathlib import Path
from typing import Any

import seisflow as sf
from seisflow.errors import InputError


def read_well(path: Path, **options: Any) -> sf.Well:
    """Read a DLIS file if its name says so, and otherwise a LAS file."""
    if path.suffix.lower() != ".dlis":
        return sf.io.read_las(path, **options)
    if unused := options.keys() - {"units", "run"}:
        raise InputError(f"--{min(unused)} is for LAS files. Leave it out for {path}.")
    return sf.io.read_dlis(path, **options)
