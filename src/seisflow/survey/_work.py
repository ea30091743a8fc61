"""The work on one gather, and the threads or cluster that it is spread over."""

import itertools
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Any, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray
from returns.pipeline import is_successful

from seisflow._kernels import Pool, thread_share
from seisflow.errors import InputError, SeisflowError
from seisflow.flow import Pipeline
from seisflow.io._segy._groups import Source, describe_key
from seisflow.records import Gather, Record

__all__ = ["Pair"]


@attrs.frozen
class Pair(Record):
    """The same gather from two matching files, trace for trace. It unpacks like a tuple."""

    first: Gather
    second: Gather

    def __iter__(self) -> Iterator[Gather]:
        return iter((self.first, self.second))


@attrs.frozen(eq=False)
class Task:
    """One gather: its traces in each file, and which of them are its own, not a neighbour's."""

    group: int
    key: Mapping[str, float]
    rows: tuple[NDArray[np.intp], ...]
    own: slice


@attrs.frozen(eq=False)
class Done:
    """What the pipeline gave for a task, with the header bytes of the traces that it was given."""

    output: Any
    headers: NDArray[np.uint8]


@attrs.frozen(eq=False)
class Job:
    """What is the same for every task, and so travels to each worker once."""

    pipeline: Pipeline[Any, Any]
    sources: tuple[Source, ...]


class Client(Protocol):
    """What is used of a `dask.distributed.Client`."""

    def submit(self, *args: Any, **kwargs: Any) -> Any: ...

    def nthreads(self) -> Any: ...


def work(job: Job, task: Task) -> Done | SeisflowError:
    """Read one gather and run the pipeline on it. Bad data give an error; a bug raises."""
    try:
        (first, headers), *others = (
            source.read(rows) for source, rows in zip(job.sources, task.rows, strict=True)
        )
        data = Pair(first, _aligned(others[0][0], first)) if others else first
    except SeisflowError as error:
        return error
    result = job.pipeline.run(data)
    return Done(result.unwrap(), headers) if is_successful(result) else result.failure()


def _work_alone(job: Job, task: Task) -> Done | SeisflowError:
    """Work in this thread only, since the caller or the cluster has counted the threads."""
    with thread_share(1):
        return work(job, task)


def run_tasks(
    job: Job, tasks: Iterable[Task], client: Client | None, workers: int
) -> Generator[tuple[Task, Done | SeisflowError]]:
    """Give each task's outcome in order, with few enough under way to bound the memory."""
    if client is not None:
        # A computed value, unlike a scattered one, is made again if its worker dies.
        shared = client.submit(_same, job, pure=False)
        ahead = 2 * max(1, sum(client.nthreads().values()))
        yield from _in_order(
            lambda task: client.submit(_work_alone, shared, task, pure=False), tasks, ahead
        )
    elif workers == 1:
        yield from _in_order(lambda task: _Deferred(job, task), tasks, 1)
    else:
        with Pool(workers) as pool:
            yield from _in_order(lambda task: pool.submit(work, job, task), tasks, workers + 1)


@attrs.frozen
class _Deferred:
    """A future that does its work in the calling thread, where a debugger can follow it."""

    job: Job
    task: Task

    def result(self) -> Done | SeisflowError:
        return _work_alone(self.job, self.task)

    def cancel(self) -> None:
        """Do nothing, since nothing has begun."""


def _in_order(
    submit: Callable[[Task], Any], tasks: Iterable[Task], ahead: int
) -> Iterator[tuple[Task, Done | SeisflowError]]:
    waiting = iter(tasks)
    pending: deque[tuple[Task, Any]] = deque()
    try:
        while True:
            pending += ((t, submit(t)) for t in itertools.islice(waiting, ahead - len(pending)))
            if not pending:
                return
            task, future = pending.popleft()
            try:
                outcome = future.result()
            except Exception as error:
                error.add_note(f"At {describe_key(dict(task.key))} of the survey.")
                raise
            yield task, outcome
    finally:
        for _, future in pending:
            future.cancel()


def _same(job: Job) -> Job:
    return job


def _aligned(second: Gather, first: Gather) -> Gather:
    """Put the second file's traces in the order of the first's, by their bins and offsets."""
    names = [n for n in ("inline", "crossline") if n in first.headers and n in second.headers]
    names = names or [n for n in ("cdp",) if n in first.headers and n in second.headers]
    if not names:
        return second
    # Offsets only order the traces within a bin, since two surveys never repeat them exactly.
    ties = ["offset"] if "offset" in first.headers and "offset" in second.headers else []
    ours, theirs = (
        np.array([gather.headers[name].magnitude for name in names + ties])
        for gather in (first, second)
    )
    bins = slice(len(names))
    order = np.lexsort(theirs[::-1])[np.argsort(np.lexsort(ours[::-1]))]
    if not np.array_equal(ours[bins], theirs[bins, order]):
        raise InputError(
            f"The two files differ in {' or '.join(names)}. Put both on the same bins."
        )
    return second if np.array_equal(order, np.arange(len(order))) else second[order]
