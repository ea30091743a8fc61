"""The files that a run reads: opening them, matching them, and noticing when they change."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import attrs
import numpy as np

from seisflow.errors import FileError, InputError
from seisflow.io import HeaderField, SegyOptions
from seisflow.io._segy._groups import Groups, Source, describe_key, open_source
from seisflow.records import Gather, Record, Traces

__all__ = ["Pair"]

PathLike: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = PathLike | Sequence[PathLike] | Mapping[str, PathLike]
Outcome = TypeVar("Outcome")

_PAUSES = (0.1, 0.4, 1.5, 4.0, 9.0)
"""The seconds to wait after each failure to read."""


@attrs.frozen
class Pair(Record):
    """The same gather from two matching files, trace for trace. It unpacks like a tuple.

    Under a halo it holds two volumes.
    """

    first: Traces
    second: Traces

    def __iter__(self) -> Iterator[Any]:
        return iter((self.first, self.second))


@attrs.frozen(eq=False)
class Sources:
    """Matching files, with their names if they were given any, and what each was at the start."""

    files: tuple[Source, ...]
    names: tuple[str, ...] | None
    stamps: tuple[tuple[int, int, int], ...]

    def packed(self, parts: Sequence[Traces]) -> Any:
        """Give the pipeline its input in the form in which the files were named."""
        if self.names is not None:
            return dict(zip(self.names, parts, strict=True))
        return parts[0] if len(parts) == 1 else Pair(*parts) if len(parts) == 2 else tuple(parts)

    def check_unchanged(self) -> None:
        """Refuse to go on if a file is no longer the one that was indexed."""
        for source, stamp in zip(self.files, self.stamps, strict=True):
            if patiently(_stamp, source.file.path) != stamp:
                raise FileError(
                    f"{source.file.path} changed during the run, so the result would mix two "
                    "versions of it. Nothing was written. Run again once it is complete."
                )


def open_sources(
    source: Paths,
    by: str | Sequence[str],
    choices: Mapping[str, int | HeaderField] | None,
    options: SegyOptions,
) -> tuple[Sources, list[Groups]]:
    """Index some files, and refuse them unless they hold the same gathers."""
    paths = list(named_paths(source, "source").values())
    stamps, opened = [], list[tuple[Source, Groups]]()
    for path in paths:
        stamps.append(_stamp(Path(path).expanduser()))
        opened.append(open_source(path, opened[0][1].names if opened else by, choices, options))
        _check_matching(opened[0], opened[-1], pair=len(paths) == 2)
    names = tuple(source) if isinstance(source, Mapping) else None
    return Sources(tuple(s for s, _ in opened), names, tuple(stamps)), [g for _, g in opened]


def named_paths(paths: Paths, what: str) -> dict[str, PathLike]:
    """Name files by their keys or their places. One alone has an empty name."""
    if isinstance(paths, str | os.PathLike):
        return {"": paths}
    named: dict[str, PathLike] = {}
    if isinstance(paths, Mapping | Sequence):
        items = paths.items() if isinstance(paths, Mapping) else enumerate(paths)
        named = {str(name): path for name, path in items}
    if not named or not all(isinstance(path, str | os.PathLike) for path in named.values()):
        raise InputError(f"{what}={paths!r} must be a file, or a list or mapping of files.")
    return named


def patiently(read: Callable[..., Outcome], *args: Any) -> Outcome:
    """Read, and try again for a while if the system refuses, as when a share is briefly away."""
    for pause in _PAUSES:
        try:
            return read(*args)
        except FileError as error:
            if not isinstance(error.__cause__, OSError):
                raise
            time.sleep(pause)
    return read(*args)


def aligned(other: Gather, first: Gather) -> Gather:
    """Put another file's traces in the order of the first's, by their bins and offsets."""
    names = [n for n in ("inline", "crossline") if n in first.headers and n in other.headers]
    names = names or [n for n in ("cdp",) if n in first.headers and n in other.headers]
    if not names:
        return other
    # Offsets only order the traces within a bin, since two surveys never repeat them exactly.
    ties = ["offset"] if "offset" in first.headers and "offset" in other.headers else []
    ours, theirs = (
        np.array([gather.headers[name].magnitude for name in names + ties])
        for gather in (first, other)
    )
    bins = slice(len(names))
    order = np.lexsort(theirs[::-1])[np.argsort(np.lexsort(ours[::-1]))]
    if not np.array_equal(ours[bins], theirs[bins, order]):
        raise InputError(f"The files differ in {' or '.join(names)}. Put them on the same bins.")
    return other if np.array_equal(order, np.arange(len(order))) else other[order]


def _stamp(path: Path) -> tuple[int, int, int]:
    try:
        status = path.stat()
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    return status.st_size, status.st_mtime_ns, status.st_ino


def _check_matching(
    first: tuple[Source, Groups], second: tuple[Source, Groups], *, pair: bool
) -> None:
    """Refuse two files unless they have the same gathers, with as many traces in each."""
    for (_, one), (source, other), which in ((first, second, "second"), (second, first, "first")):
        found = other.find(one.keys)
        differs = (found < 0) | (other.sizes()[found] != one.sizes())
        if differs.any():
            group = int(np.argmax(differs))
            count = 0 if found[group] < 0 else other.sizes()[found[group]]
            raise InputError(
                f"The files do not match: {f'the {which}' if pair else source.file.path.name} has "
                f"{count} traces at {describe_key(one.key(group))}, and the other "
                f"{one.sizes()[group]}. Put them on the same bins first."
            )
