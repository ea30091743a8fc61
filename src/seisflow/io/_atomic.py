"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import platform
import re
import shutil
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from seisflow.errors import FileError

__all__: list[str] = []

# The name of an unfinished file says which machine and process were writing it.
_UNFINISHED = re.compile(r"\.[0-9a-f]{12}(?:-([0-9a-f]{8})-(\d{1,9}))?\.part")
_ABANDONED_SECONDS = 3600


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, durable: bool = True) -> Iterator[Path]:
    """Give a temporary path to write to, which replaces `path` once the block has succeeded.

    The temporary file lies beside the target, because a rename is atomic only within one file
    system. A link is followed, and an existing file keeps its permissions. What killed writers
    left in the folder is removed. Unless `durable`, the data need not be on the disk yet.
    """
    target = Path(os.path.realpath(Path(path).expanduser()))
    machine = f"{zlib.crc32(platform.node().encode()):08x}"
    temporary = target.parent / f".{uuid.uuid4().hex[:12]}-{machine}-{os.getpid()}.part"
    try:
        check_writable(path)
        _remove_abandoned(target.parent, machine)
        yield temporary
        if durable:
            _flush(temporary)
        with suppress(OSError):  # There is no earlier file, or the share has no permissions.
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise FileError(
            f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse what `open` would refuse to write, since a rename takes no notice of protection."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if not target.parent.is_dir():
        raise FileError(
            f"Cannot write {path}: there is no folder {target.parent}. "
            "Create it, or name a file in a folder that exists."
        )
    if target.exists() and not target.is_file():
        raise FileError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    effective = os.access in os.supports_effective_ids
    if target.exists() and not os.access(target, os.W_OK, effective_ids=effective):
        raise FileError(
            f"Cannot write {path}: it is write-protected. Name another file, or unprotect it."
        )


def _flush(path: Path) -> None:
    with path.open("rb+") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
                raise


def _remove_abandoned(folder: Path, machine: str) -> None:
    with suppress(OSError):
        # Bare names, since the folder may hold a hundred thousand files.
        names = [name for name in os.listdir(folder) if name.endswith(".part")]  # noqa: PTH208
        for found in filter(None, map(_UNFINISHED.fullmatch, names)):
            with suppress(OSError):
                status = (folder / found[0]).stat()
                idle = time.time() - max(status.st_mtime, status.st_ctime)
                if idle > _ABANDONED_SECONDS or (found[1] == machine and _has_ended(int(found[2]))):
                    (folder / found[0]).unlink()


def _has_ended(process: int) -> bool:
    if os.name != "posix":  # On Windows, signal 0 is no mere question.
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False
