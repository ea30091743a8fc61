"""One pass over all the trace headers of a file, in memory that does not grow with it."""

from collections.abc import Sequence

import attrs
import numpy as np

from seisflow.errors._checks import not_found
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import Slot, short
from seisflow.io._segy._file import Rows, SegyFile
from seisflow.io._segy._headers import HeaderChoices, HeaderMap
from seisflow.io._segy._numbers import ByteOrder, Bytes
from seisflow.units import Floats

__all__: list[str] = []

_CHUNK_BYTES = 2**22


@attrs.frozen(eq=False)
class Scan:
    """What a pass over the headers found.

    Attributes
    ----------
    telling
        Headers that stand for all: an even sample (all, for a small file), a dead trace if there
        is one, and those with the least and the greatest value of each word.
    keys, edges
        The runs of neighbouring traces whose keys agree: run i has ``keys[i]`` and goes from
        trace ``edges[i]`` to just before ``edges[i + 1]``.
    """

    telling: Bytes
    keys: Floats
    edges: Rows


def all_words(header_size: int) -> list[Slot]:
    """Divide a trace header into words: the standard's, and four bytes each in extensions."""
    words = {byte: Slot(byte, word.type) for byte, word in standard.WORD_AT.items()}
    words |= {byte: short(byte) for byte in standard.STRUCTURAL}
    words |= {b: Slot(b, "int32") for b in range(standard.HEADER_SIZE + 1, header_size, 4)}
    return [words[byte] for byte in sorted(words)]


def first_look(file: SegyFile, choices: HeaderChoices | None) -> HeaderMap:
    """Find the named headers from a few traces spread through the file."""
    spread = np.unique(np.linspace(0, file.layout.trace_count - 1, 64).astype(np.intp))
    return file.header_map(file.read_headers(spread), choices)


def scan(file: SegyFile, choices: HeaderChoices | None, keys: Sequence[str] = ()) -> Scan:
    """Read every header once, and keep the telling ones and the runs of the named keys."""
    layout = file.layout
    key_map = _key_map(first_look(file, choices), keys)
    count, step = layout.trace_count, max(1, _CHUNK_BYTES // layout.header_size)
    stride = -(-count // step)
    extremes = np.empty((0, layout.header_size), np.uint8)
    sample, run_keys, run_starts = [], [], []
    previous = np.full((1, len(keys)), np.inf)
    for first in range(0, count, step):
        headers = file.read_headers(range(first, min(first + step, count)))
        sample.append(headers[-first % stride :: stride].copy())
        if stride > 1:
            extremes = _extremes(np.vstack([extremes, headers]), layout.order)
        named = key_map.read(headers)
        values = np.reshape([named[key].magnitude for key in keys], (len(keys), len(headers))).T
        starts = np.flatnonzero((values != np.vstack([previous, values[:-1]])).any(axis=1))
        run_keys.append(values[starts])
        run_starts.append(first + starts)
        previous = values[-1:]
    edges = np.concatenate([*run_starts, [count]])
    return Scan(np.vstack([*sample, extremes]), np.vstack(run_keys), edges)


def expand_runs(starts: Rows, stops: Rows) -> Rows:
    """List the traces of some runs, one run after another."""
    lengths = stops - starts
    return np.asarray(np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum()))


def _key_map(found: HeaderMap, keys: Sequence[str]) -> HeaderMap:
    slots = {}
    for key in keys:
        if key not in found.slots and key not in standard.TRACE_WORDS:
            raise not_found("header", key, found.slots)
        slots[key] = found.slots.get(key) or Slot.of(standard.TRACE_WORDS[key], "m")
    return attrs.evolve(found, slots=slots, marks_dead=False)


def _extremes(headers: Bytes, order: ByteOrder) -> Bytes:
    varies = (headers != headers[0]).any(axis=0)
    dead = short(standard.TRACE_KIND).stored(headers, order) == standard.DEAD
    rows = {0, int(dead.argmax())}
    for word in all_words(headers.shape[1]):
        if varies[word.columns].any():
            stored = word.stored(headers, order)
            rows |= {int(stored.argmin()), int(stored.argmax())}
    return headers[sorted(rows)]
