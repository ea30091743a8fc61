"""Keeping a second run away from the work of one that is under way."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from seisflow.errors import FileError
from seisflow.errors._warnings import warn

__all__: list[str] = []

_TAKEN = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock on a path, or refuse at once. The system frees it if the process is killed."""
    lock = path.with_name(f".{path.name[-200:]}.lock")
    while True:
        try:
            handle = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise FileError(f"Cannot write {path}: {error.strerror}. Check its folder.") from error
        try:
            _take(handle)
            # The last holder may have removed the file between its opening and its locking.
            if os.path.samestat(os.fstat(handle), lock.stat()):
                break
        except FileNotFoundError:
            pass
        except OSError as error:
            if error.errno not in _TAKEN:
                warn(f"{path.parent} has no locks, so a second run to {path.name} would go unseen.")
                break
            os.close(handle)
            raise FileError(
                f"Another run is writing {path}. Wait for it, stop it, or name another file."
            ) from None
        os.close(handle)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows does not remove a file that is open.
            lock.unlink()
        os.close(handle)


def _take(handle: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
