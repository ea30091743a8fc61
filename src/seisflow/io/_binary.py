"""Reading binary files, and refusing those that would not fit in memory."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader
from pathlib import Path

from seisflow.errors import FileError

__all__: list[str] = []


@contextmanager
def open_binary(path: str | os.PathLike[str]) -> Iterator[BufferedReader]:
    """Open a regular file, and report whatever the system refuses as a `FileError`."""
    source = Path(path).expanduser()
    try:
        if source.exists() and not source.is_file():
            raise FileError(f"Cannot read {path}: it is a folder or a device. Name a file.")
        with source.open("rb") as file:
            yield file
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def check_memory(size: float, what: str, remedy: str) -> None:
    """Refuse to allocate more than half of the machine's memory, which leaves room to work."""
    limit = _memory() / 2
    if size > limit:
        raise FileError(
            f"{what} would take {size / 1e9:.3g} GB of memory, and the limit here is "
            f"{limit / 1e9:.3g} GB. {remedy}"
        )


def _memory() -> float:
    """Ask the system for the size of memory. Where it does not say, nothing is refused."""
    sizes = []
    if sys.platform == "win32":
        # MEMORYSTATUSEX is eight words: its own size comes first, and the physical memory second.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status)):
            sizes.append(status[1])
    else:
        with suppress(AttributeError, ValueError, OSError):
            sizes.append(max(os.sysconf("SC_PAGE_SIZE"), 0) * os.sysconf("SC_PHYS_PAGES"))
    # A container may be allowed far less than its host has.
    for setting in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            sizes.append(int(Path("/sys/fs/cgroup", setting).read_text()))
    return min((size for size in sizes if size > 0), default=math.inf)
