"""Records and results saved whole, in a file that numpy alone can open."""

import json
import os
import re
import struct
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

from numpy.typing import NDArray

from seisflow.errors import FileError, InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.io._archive._decoding import MALFORMED, Decoder, cause_of
from seisflow.io._archive._encoding import FORMAT_VERSION, Encoder
from seisflow.io._archive._zip import TooLarge, ZipReader, write_zip
from seisflow.io._atomic import atomic_write
from seisflow.records import node

__all__ = ["load", "save"]

_MANIFEST = "manifest.json"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    RuntimeError,
    SyntaxError,
    TokenError,
)


@node
def save(record: object, path: str | os.PathLike[str]) -> None:
    """Save a record or result whole, with its units, dtypes and flags.

    The file is an uncompressed zip of ``.npy`` arrays with a JSON manifest. It replaces an earlier
    one only once it is complete. Every later release will open it.

    Parameters
    ----------
    record
        Any record or result of the library, a quantity or an array, or a list, tuple or dictionary
        of them. In a `History`, what has no stored form, such as a function, is kept as its name
        or description, with a warning.
    path
        The file to write. Its name must end in ``.zip``.

    See Also
    --------
    load, to_json

    Examples
    --------
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> sf.io.save(wavelet, "wavelet.zip")
    >>> sf.io.load("wavelet.zip") == wavelet
    True
    """
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".zip":
        raise InputError(f"path={path!r} must name a file that ends in .zip, which it will be.")
    members: dict[str, bytes | NDArray[Any]] = {_MANIFEST: b""}
    names: dict[tuple[Any, ...], str] = {}

    def put_array(array: NDArray[Any], where: str) -> dict[str, str]:
        # A run holds one record many times over; its arrays are written once.
        memory = array.__array_interface__["data"][0], array.shape, array.strides, array.dtype.str
        if memory not in names:
            name = re.sub(r"[^A-Za-z0-9_.]+", "_", where.removeprefix("record."))[-100:].lstrip(".")
            suffix = f"-{len(members)}" if f"{name}.npy" in members else ""
            names[memory] = f"{name}{suffix}.npy"
            members[names[memory]] = array
        return {"file": names[memory]}

    encoder = Encoder(put_array)
    value = encoder.encode(record, "record")
    manifest = {"format": "seisflow", "version": FORMAT_VERSION, "value": value}
    members[_MANIFEST] = json.dumps(manifest, allow_nan=False).encode()
    warn_of_described(encoder)
    # Waiting for the disk would double the time. The checksums tell if power failed before it.
    with atomic_write(path, durable=False) as temporary, temporary.open("wb") as file:
        write_zip(file, members)


@node
def load(path: str | os.PathLike[str], *, max_bytes: int = 2**28) -> Any:
    """Open what `save` wrote.

    No pickle is read, no type is built but the library's own, and nothing is extracted to disk.

    Parameters
    ----------
    path
        The ``.zip`` file.
    max_bytes
        The most that an archive may unpack to, if that is more than its own size; 256 MiB by
        default. It concerns only files that another program has compressed.

    Returns
    -------
    A record equal to the one that was saved, with the same dtypes and units.

    Raises
    ------
    FileError
        If the file is damaged, too large, or in the format of a later release.

    Examples
    --------
    >>> estimate = sf.Estimate("4.1 ms", "0.25 ms")
    >>> sf.io.save(estimate, "delay.zip")
    >>> sf.io.load("delay.zip") == estimate
    True
    """
    limit = check_count(max_bytes, "max_bytes")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a .zip file, not be a {type(path).__name__}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            if file.read(2) != b"PK":
                raise _foreign(path)
            archive = ZipReader(file, limit)
            return Decoder(archive.array).decode(_manifest(archive, path)["value"])
    except FileError:
        raise
    except TooLarge as error:
        raise FileError(
            f"{path} would unpack to {error.args[0]:,} bytes, past the limit of {limit:,}. If you "
            "compressed it yourself, raise max_bytes."
        ) from None
    except OSError as error:
        raise FileError(
            f"Cannot read {path}: {error.strerror or error}. Check the file."
        ) from error
    except (*_DAMAGE, *MALFORMED) as error:
        raise FileError(
            f"{path} is damaged, or from a later release: {cause_of(error)}. Copy or save it "
            "again, or upgrade seisflow."
        ) from error


def warn_of_described(encoder: Encoder) -> None:
    """Report the values of a run that were stored only as words."""
    if places := [place.partition(".")[2] for place in encoder.described]:
        more = f" and {len(places) - 3} more" if len(places) > 3 else ""
        warn(
            f"Only a description is kept of {', '.join(places[:3])}{more}, which the run held but "
            "which have no stored form. Pickle the history to keep them."
        )


def _manifest(archive: ZipReader, path: object) -> dict[str, Any]:
    manifest = json.loads(archive.read(_MANIFEST)) if _MANIFEST in archive else None
    if not isinstance(manifest, dict) or manifest.get("format") != "seisflow":
        raise _foreign(path)
    if manifest["version"] != FORMAT_VERSION:
        raise FileError(
            f"{path} is in format version {manifest['version']}, and this release reads version "
            f"{FORMAT_VERSION}. Upgrade seisflow to open a newer file."
        )
    return manifest


def _foreign(path: object) -> FileError:
    return FileError(
        f"{path} was not written by sf.io.save. Other files have their own readers, such as "
        "sf.io.read_las and sf.io.read_segy; `seisflow info` tells what a file is."
    )
