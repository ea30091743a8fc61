"""Dividing a survey into tasks, and the work on one of them."""

import errno
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray
from returns.pipeline import is_successful
from returns.result import Result

from seisflow.errors import FileError, InputError, SeisflowError
from seisflow.flow import Fault, Pipeline
from seisflow.io._segy._groups import Groups, describe_key
from seisflow.records import Gather, Volume
from seisflow.survey._halo import Lines, Rows, core_numbers, core_traces
from seisflow.survey._results import numbers_in, traces_named
from seisflow.survey._sources import Sources, aligned, patiently

__all__: list[str] = []


@attrs.frozen(eq=False)
class Share:
    """One gather of a task, and which of the task's traces are its own, not a neighbour's."""

    group: int
    key: Mapping[str, float]
    own: slice


@attrs.frozen(eq=False)
class Task:
    """One call of the pipeline: its traces in each file, and the gathers that it is to finish."""

    rows: tuple[Rows, ...]
    shares: tuple[Share, ...]
    lines: Lines | None = None

    def __str__(self) -> str:
        ends = dict.fromkeys(describe_key(dict(self.shares[end].key)) for end in (0, -1))
        return " to ".join(ends)


@attrs.frozen(eq=False)
class Done:
    """One gather's result, with the header bytes of the traces that it stands for.

    `parts` holds the traces for each target, or else the numbers for each map.
    """

    share: Share
    parts: Mapping[str, Any]
    headers: NDArray[np.uint8]


@attrs.frozen(eq=False)
class Job:
    """What is the same for every task, and so travels to each worker once."""

    pipeline: Pipeline[Any, Any]
    sources: Sources
    targets: tuple[str, ...]


Outcome: TypeAlias = list[Done] | SeisflowError


def gather_tasks(
    indices: Sequence[Groups], size: Sequence[int], wanted: NDArray[np.bool_]
) -> Iterator[Task]:
    """Make a task of each wanted gather, with its neighbours in a window."""
    groups = indices[0]
    for group in np.flatnonzero(wanted).tolist():
        keys, own = groups.around(group, size), groups.rows(group)
        rows = tuple(index.rows_of(keys) for index in indices)
        first = int(np.argmax(rows[0] == own[0]))
        yield Task(rows, (Share(group, groups.key(group), slice(first, first + len(own))),))


def block_tasks(
    indices: Sequence[Groups], survey: Lines, lines: int, halo: int, wanted: NDArray[np.bool_]
) -> Iterator[Task]:
    """Make a task of each block that has a wanted line. The blocks never move between runs."""
    groups, sizes = indices[0], indices[0].sizes()
    for core, part in survey.blocks(lines, halo):
        found = groups.find(part.numbers[:, None])
        numbers, present = part.numbers[found >= 0], found[found >= 0]
        ends = np.cumsum(sizes[present])
        shares = tuple(
            Share(group, groups.key(group), slice(end - int(sizes[group]), end))
            for number, group, end in zip(numbers, present.tolist(), ends.tolist(), strict=True)
            if number in core and wanted[group]
        )
        if shares:
            yield Task(tuple(index.rows_of(numbers[:, None]) for index in indices), shares, part)


def work(job: Job, task: Task) -> Outcome:
    """Read one task's traces and run the pipeline on them.

    Bad data give an error. A bug raises, and so does a file that cannot be read, which says nothing
    of the data in it.
    """
    files = job.sources.files
    read = [patiently(file.read, rows) for file, rows in zip(files, task.rows, strict=True)]
    first, headers = read[0]
    try:
        gathers = [first, *(aligned(other, first) for other, _ in read[1:])]
        if task.lines is None:
            volumes, bins = [], np.empty(0, np.intp)
        else:
            bins, grid = task.lines.bins_of(first), task.lines.grid
            volumes = [f.volume(g, grid, bins) for f, g in zip(files, gathers, strict=True)]
    except SeisflowError as error:
        return error
    data = job.sources.packed(volumes or gathers)
    del read, first, gathers
    result = patiently(_run, job.pipeline, data)
    if not is_successful(result):
        return result.failure()
    try:
        if volumes:
            return _cores(job, task, result.unwrap(), volumes[0], bins, headers)
        parts = {name: _as_gather(result.unwrap(), name) for name in job.targets}
        return [Done(task.shares[0], parts or numbers_in(result.unwrap()), headers)]
    except SeisflowError as error:
        return error


def _run(pipeline: Pipeline[Any, Any], data: object) -> Result[Any, Fault]:
    """Run a pipeline, and raise the failure of a step that could not reach a file of its own."""
    result = pipeline.run(data)
    error: SeisflowError | None = None if is_successful(result) else result.failure()
    while isinstance(error, Fault):
        error = error.error
    if isinstance(error, FileError) and isinstance(cause := error.__cause__, OSError):
        # A file that is missing or forbidden will stay so, and is that gather's own failure.
        lasting = (errno.ENOENT, errno.ENOTDIR, errno.EACCES, errno.EPERM)
        if cause.errno not in lasting:
            raise error
    return result


def _as_gather(output: object, name: str) -> Gather:
    traces = traces_named(output, name)
    gather = traces.as_gather() if isinstance(traces, Volume) else traces
    if not isinstance(gather, Gather) or len(gather) == 0:
        raise InputError("The pipeline gave no traces. Return dead ones for an empty gather.")
    return gather


def _cores(
    job: Job, task: Task, output: object, given: Volume, bins: Rows, headers: NDArray[np.uint8]
) -> list[Done]:
    """Cut a result into the lines of its core, so that the halo never leaves the worker."""
    traces = {name: traces_named(output, name) for name in job.targets}
    numbers = {} if traces else numbers_in(output)
    return [
        Done(
            attrs.evolve(share, own=slice(0, share.own.stop - share.own.start)),
            {name: core_traces(part, given, bins[share.own]) for name, part in traces.items()}
            or core_numbers(numbers, given.grid, bins[share.own]),
            headers[share.own],
        )
        for share in task.shares
    ]
