"""numba's disk cache, made unable to stop the work or to give the wrong code."""

import contextlib
import pickle
import zlib
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class _CheckedFile:
    """Stores each entry with its checksum, and with what it was compiled for.

    Damaged machine code would crash the process. And numba writes its index before the entry, so
    on a full disk the index can come to point at the code of an older source.
    """

    def __init__(self, file: Any, source: object) -> None:
        self._file, self._source = file, source

    def save(self, key: object, code: object) -> None:
        entry = dumps((key, self._source, code))  # type: ignore[no-untyped-call]
        self._file.save(key, (zlib.crc32(entry), entry))

    def load(self, key: object) -> Any:
        checksum, entry = self._file.load(key) or (None, b"")
        if checksum != zlib.crc32(entry):
            return None
        stored_key, source, code = pickle.loads(entry)
        return code if (stored_key, source) == (key, self._source) else None

    def flush(self) -> None:
        self._file.flush()


class ForgivingCache(FunctionCache):
    """A cache whose every failure costs only the time to compile."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        source = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFile(self._cache_file, source)  # type: ignore[assignment]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Give the compiled code, or None."""
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        # Unpickling damaged bytes can raise anything.
        except Exception:
            # Saving reads the index first, so a damaged one would otherwise stay for ever.
            with contextlib.suppress(OSError):
                self._cache_file.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep the compiled code, if that can be done."""
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
