"""Keeping the results of the library's nodes on disk. When in doubt, the node runs."""

import functools
import importlib.metadata
import inspect
import os
import platform
import re
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from seisflow.errors import FileError, InputError, SeisflowError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import Warned, held_warnings, listening, warn
from seisflow.flow._fingerprint import fingerprint, vouch
from seisflow.flow._library import is_library_function, source_digest, source_is_running
from seisflow.flow._parts import records_in, walk, with_parts
from seisflow.records import Record

__all__ = ["Cache"]

_IMPURE = ("io", "plot", "survey", "cli", "testing")
"""The packages whose functions may read or leave something beside their arguments and result."""
_ENTRY = re.compile(r"[0-9a-f]{64}\.zip")
_UNFINISHED = re.compile(r"[0-9a-f]{64}\.[0-9a-f]{12}\.zip|\.[0-9a-f]{12}\.part")
_ABANDONED_AFTER = 3600.0
"""The seconds after which an unfinished entry is taken for that of a process that died."""


def _folder(folder: str | os.PathLike[str]) -> Path:
    return Path(folder).expanduser().absolute()


def _limit(limit: float) -> int:
    whole = isinstance(limit, float) and limit.is_integer()
    return check_count(int(limit) if whole else limit, "limit")


@attrs.frozen
class Cache:
    """A folder for the results of the library's nodes, which several processes can share.

    Pass one to `Pipeline.inspect`, or just its folder to take the default limit. Other files in the
    folder are neither counted nor removed.

    Parameters
    ----------
    folder
        Where the entries lie. It is made when it is first used.
    limit
        The most bytes to keep; 4 GB by default. The entries that were used longest ago make way,
        and a result that is larger than the limit is not kept.

    Examples
    --------
    >>> cache = sf.flow.Cache("cache", limit=500_000_000)
    >>> pipeline = sf.step(sf.rock.impedance, density="2.3 g/cm**3")
    >>> [pipeline.inspect("3 km/s", cache=cache).calls[0].cached for _ in range(2)]
    [False, True]
    >>> cache.clear()
    >>> cache.size
    0
    """

    folder: Path = attrs.field(converter=_folder)
    limit: int = attrs.field(default=4_000_000_000, kw_only=True, converter=_limit)

    @property
    def size(self) -> int:
        """The bytes that the entries take."""
        return sum(size for _, size, _ in self._files(_ENTRY))

    def clear(self) -> None:
        """Remove every entry."""
        self._trim(0)
        if left := len(self._files(_ENTRY)):
            warn(f"{left} entries remain in {self.folder}. They are in use, or may not be removed.")

    def _trim(self, limit: int) -> None:
        entries = sorted(self._files(_ENTRY), reverse=True)
        stale = time.time() - _ABANDONED_AFTER
        doomed = [path for used, _, path in self._files(_UNFINISHED) if used < stale]
        for _, size, path in entries:
            limit -= size
            doomed += [path] * (limit < 0)
        for path in doomed:
            with suppress(OSError):  # Another process has removed it, or on Windows is reading it.
                path.unlink()

    def _files(self, pattern: re.Pattern[str]) -> list[tuple[float, int, Path]]:
        """List when each file was last used, its size and its path."""
        files = []
        with suppress(OSError):
            for path in self.folder.iterdir():
                with suppress(OSError):
                    if pattern.fullmatch(path.name):
                        files.append(((found := path.stat()).st_mtime, found.st_size, path))
        return files


@contextmanager
def opened(cache: Cache | str | os.PathLike[str] | None) -> Iterator["Store | None"]:
    """Use a cache for one run, and leave it within its limit."""
    if cache is None:
        yield None
        return
    if not isinstance(cache, Cache | str | os.PathLike):
        raise InputError(f"cache={cache!r} must be a folder, such as 'cache', or a Cache.")
    cache = cache if isinstance(cache, Cache) else Cache(cache)
    try:
        cache.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(
            f"Cannot keep a cache in {cache.folder}: {error.strerror}. Name another folder."
        ) from error
    try:
        yield Store(cache)
    finally:
        cache._trim(cache.limit)


@attrs.define
class Store:
    """A cache while a run is using it."""

    cache: Cache
    _untrimmed: int = 0
    _writable: bool = True

    def holds(self, function: Callable[..., Any]) -> bool:
        """Tell whether a function's result depends on nothing but its arguments and our source."""
        return is_library_function(function) and function.__module__.split(".")[1] not in _IMPURE

    def fetch(
        self, function: Callable[..., Any], arguments: Mapping[str, Any], run: Callable[[], Any]
    ) -> tuple[Any, bool]:
        """Give a call's output, and whether it was found rather than computed."""
        # A function and the one that it wraps have one name, but not one code.
        name = function.__module__, function.__qualname__, function.__code__.co_qualname
        key, unseen = fingerprint((_environment(), name, arguments), data_only=True)
        if unseen or _is_unseeded(function, arguments):
            return run(), False
        path = self.cache.folder / f"{key}.zip"
        given = records_in(arguments)
        if (entry := _read(path, key, given)) is not None:
            with suppress(OSError):
                os.utime(path)
            for inside, record in records_in(entry.output).items():
                if inside in entry.digests:
                    vouch(record, entry.digests[inside])
            for message, category in entry.notes:
                warn(message, category)
            return entry.output, True
        notes: list[Warned] = []
        with listening(notes.append):
            output = run()
        if self._writable and source_is_running():
            self._keep(path, key, given, output, notes)
        return output, False

    def _keep(
        self, path: Path, key: str, given: Mapping[str, Record], output: Any, notes: list[Warned]
    ) -> None:
        content, unseen = fingerprint(output, data_only=True)
        if unseen:
            return
        from seisflow import io  # At the top, it would slow `import seisflow`.

        shared = _shared(output, given)
        # With these, a later call need not read through what a hit has just loaded.
        digests = {
            inside: fingerprint(record, data_only=True).digest
            for inside, record in records_in(output).items()
        }
        entry = {"key": key, "shared": shared, "notes": notes, "digests": digests}
        unfinished = path.with_suffix(f".{uuid.uuid4().hex[:12]}.zip")
        try:
            # What the output shares with the arguments is left out, if its checks allow that.
            for stored in [_replaced(output, dict.fromkeys(shared)), output][: 1 + bool(shared)]:
                io.save(entry | {"output": stored}, unfinished)
                if (size := unfinished.stat().st_size) > self.cache.limit:
                    break
                # An entry is kept only if it reads back as the very output, to the last bit.
                back = _read(unfinished, key, given)
                if back and fingerprint(back.output, data_only=True).digest == content:
                    unfinished.replace(path)
                    self._untrimmed += size
                    break
        except (OSError, FileError) as error:
            self._writable = False
            warn(f"Results cannot be kept in {self.cache.folder} ({error}). Check its free space.")
        except SeisflowError:
            pass  # The output holds something that an archive cannot.
        finally:
            with suppress(OSError):
                unfinished.unlink()
        if self._untrimmed > self.cache.limit // 10:
            self._untrimmed = 0
            self.cache._trim(self.cache.limit)


def _is_unseeded(function: Callable[..., Any], arguments: Mapping[str, Any]) -> bool:
    """Tell a call that draws on the system's entropy. Where None is the default, none is drawn."""
    if arguments.get("rng", 0) is not None:
        return False
    return inspect.signature(function).parameters["rng"].default is not None


class _Entry(NamedTuple):
    output: Any
    notes: list[Warned]
    digests: dict[str, str]


def _read(path: Path, key: str, given: Mapping[str, Record]) -> _Entry | None:
    """Give an entry, or None if it is absent or in any way damaged."""
    from seisflow import io

    try:
        with held_warnings():
            entry = io.load(path)
        if entry["key"] != key:
            return None
        shared = {inside: given[argument] for inside, argument in entry["shared"].items()}
        return _Entry(_replaced(entry["output"], shared), entry["notes"], entry["digests"])
    except (SeisflowError, OSError, LookupError, TypeError, ValueError, AttributeError):
        return None


def _shared(output: Any, given: Mapping[str, Record]) -> dict[str, str]:
    """Find where an output holds the records it was given, such as an inversion its seismic data.

    They are not stored again, and a hit gets the very records back, so its edges are the same.
    """
    arguments = {id(record): path for path, record in reversed(list(given.items()))}
    shared: dict[str, str] = {}

    def visit(path: str, part: object) -> bool:
        if id(part) in arguments:
            shared[path] = arguments[id(part)]
        return path not in shared

    walk(output, "", visit)
    return shared


def _replaced(value: Any, by_path: Mapping[str, Any], path: str = "") -> Any:
    if path in by_path:
        return by_path[path]
    if not any(inside.startswith(path) for inside in by_path):
        return value
    return with_parts(value, lambda step, part: _replaced(part, by_path, path + step))


@functools.cache
def _environment() -> str:
    """Describe all that a node's result depends on apart from its arguments."""
    versions = []
    for package in ("numpy", "scipy", "numba", "pint", "CoolProp"):
        with suppress(importlib.metadata.PackageNotFoundError):
            versions.append(f"{package} {importlib.metadata.version(package)}")
    return repr((source_digest(), sys.version_info[:2], platform.machine(), versions))
