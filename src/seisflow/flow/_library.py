"""Telling the library's own code from a user's, and which edition of it is running."""

import functools
import hashlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

__all__: list[str] = []

_PACKAGE = Path(__file__).parents[1]
_IMPORTED = time.time()


def is_library_function(function: Callable[..., Any]) -> bool:
    """Tell whether this is the function that the library keeps under its name, or lies within it.

    The name alone would not do, since `functools.wraps` lends it to a user's wrapper.
    """
    code = getattr(function, "__code__", None)
    if code is None or not code.co_filename.startswith(str(_PACKAGE / "_")[:-1]):
        return False
    found = _named(function)
    while found is not None and found is not function:
        found = getattr(found, "__wrapped__", None)
    return found is function


def is_library_type(kind: type) -> bool:
    """Tell whether this is the class that the library keeps under its name."""
    return _named(kind) is kind


def _named(item: Any) -> Any:
    if str(item.__module__).partition(".")[0] != "seisflow":
        return None
    found = sys.modules.get(item.__module__)
    for name in item.__qualname__.split("."):
        found = getattr(found, name, None)
    return found


@functools.cache
def source_digest() -> str:
    """Digest the library's source, which changes between commits where its version does not."""
    digest = hashlib.sha256()
    for file in _sources():
        digest.update(file.relative_to(_PACKAGE).as_posix().encode())
        digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def source_is_running() -> bool:
    """Tell that no file has changed since the import, so that the digest describes this code."""
    try:
        changed = [file.stat().st_mtime for file in _sources()]
    except OSError:
        return False
    now = time.time()
    return bool(changed) and not any(_IMPORTED < moment <= now for moment in changed)


@functools.cache
def _sources() -> list[Path]:
    return sorted(_PACKAGE.rglob("*.py"))
