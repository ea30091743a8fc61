"""Reading SEG-Y and SU files as gathers."""

import os
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.io._segy._file import Rows, SegyFile
from seisflow.io._segy._headers import HeaderChoices
from seisflow.io._segy._options import SegyOptions
from seisflow.records import Gather
from seisflow.records._file_header import HeaderField

__all__ = ["HeaderField", "read_segy"]


def read_segy(
    path: str | os.PathLike[str],
    *,
    headers: HeaderChoices | None = None,
    traces: slice | ArrayLike | None = None,
    **options: Unpack[SegyOptions],
) -> Gather:
    """Read a SEG-Y file of revision 0, 1 or 2, or a Seismic Unix file, into memory.

    The byte order, sample format and trace length are found from the file. Every standard trace
    header that holds something is read under its name, with its scalar and its unit, and traces
    marked dead get a ``dead`` header. `inspect_segy` shows what is found and assumed.

    Parameters
    ----------
    path
        The file.
    headers
        More headers, or others in place of the standard ones: a name for each first byte,
        counted from 1, as in ``{"depth": 41}``. The width and the scalar are those that the
        standard gives to that byte, except that words from byte 201 on are taken as four bytes.
        Lengths are in the file's metres or feet, angles in degrees
        and ``first_break`` in milliseconds. A ``depth`` stored as a negative elevation is made
        positive. A `HeaderField` in place of the byte says otherwise.
    traces
        Which traces to read, as a slice or as positions counted from 0. All, by default.
    **options
        Overrides for a file that is wrong or silent about itself; see `SegyOptions`.

    Returns
    -------
    Gather
        The traces in the order of the file, whose own headers are in ``file_header``.

    Raises
    ------
    AmbiguityError
        If the headers give no sample interval, or two.
    FileError
        If the file is not SEG-Y or SU, is cut short, or needs more than half of the memory.

    References
    ----------
    SEG Technical Standards Committee (2017), SEG-Y revision 2.0.

    Examples
    --------
    >>> vsp = sf.Gather(np.ones((2, 251)), dt="2 ms", headers={"depth": ["100 m", "115.25 m"]})
    >>> sf.io.write_segy(vsp, "vsp.sgy")
    >>> read_segy("vsp.sgy", headers={"depth": 41})
    Gather(2 x 251, pp_time 0 ms to 500 ms every 2 ms, headers: depth)
    """
    file = SegyFile.open(path, options)
    header_bytes, samples = file.read(_rows(traces, file.layout.trace_count))
    meaning = file.interpret(header_bytes, headers)
    gather = meaning.gather(header_bytes, samples)
    meaning.warn_of_doubts(file.path.name)
    return gather


def _rows(traces: slice | ArrayLike | None, count: int) -> Rows | range:
    if traces is None:
        return range(count)
    if isinstance(traces, slice):
        if rows := range(count)[traces]:
            return rows
    else:
        wanted = np.atleast_1d(np.asarray(traces))
        if wanted.dtype.kind == "b" and wanted.shape == (count,):
            wanted = np.flatnonzero(wanted)
        whole = wanted.dtype.kind in "iu" and wanted.ndim == 1 and wanted.size > 0
        if whole and wanted.min() >= -count and wanted.max() < count:
            return wanted.astype(np.intp) % count
    raise InputError(
        f"traces={traces!r} does not select from the file's {count} traces. "
        f"Give a slice, or positions from 0 to {count - 1}."
    )
