"""Spreading tasks over threads or a cluster, with few enough under way to bound the memory."""

import itertools
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias

from seisflow._kernels import Pool, thread_share
from seisflow.errors import SeisflowError
from seisflow.errors._warnings import Warned, held_warnings, warn
from seisflow.survey._work import Job, Outcome, Task, work

__all__: list[str] = []

Outcomes: TypeAlias = Generator[tuple[Task, Outcome]]

_RECOUNT_SECONDS = 0.5


class Client(Protocol):
    """What is used of a `dask.distributed.Client`."""

    def submit(self, *args: Any, **kwargs: Any) -> Any: ...

    def nthreads(self) -> Any: ...


def run_tasks(job: Job, tasks: Iterable[Task], client: Client | None, workers: int) -> Outcomes:
    """Give each task's outcome, in order unless a worker dies."""
    if client is not None:
        yield from _on_cluster(job, iter(tasks), client)
    elif workers > 1:
        yield from _on_threads(job, iter(tasks), workers)
    else:
        # In the calling thread, where a debugger can follow it.
        for task in tasks:
            with _naming(task), thread_share(1):
                outcome = work(job, task)
            yield task, outcome


def _on_threads(job: Job, tasks: Iterator[Task], workers: int) -> Outcomes:
    with Pool(workers) as pool, _under_way() as pending:
        while True:
            more = itertools.islice(tasks, workers + 1 - len(pending))
            pending.extend([(task, pool.submit(work, job, task)) for task in more])
            if not pending:
                return
            task, future = pending.popleft()
            with _naming(task):
                outcome = future.result()
            yield task, outcome


def _on_cluster(job: Job, tasks: Iterator[Task], client: Client) -> Outcomes:
    from distributed import KilledWorker

    # A computed value, unlike a scattered one, is made again if its worker dies.
    shared = client.submit(_same, job, pure=False)
    suspects, told, finished = list[Task](), set[Warned](), threading.Event()

    def submitted(task: Task) -> Any:
        future = client.submit(_remotely, shared, task, pure=False)
        future.add_done_callback(lambda _: finished.set())
        return future

    def outcome_of(task: Task, future: Any) -> Outcome:
        with _naming(task):
            returned: tuple[Outcome, list[Warned]] = future.result()
        for warning in returned[1]:
            if warning not in told:
                told.add(warning)
                warn(*warning)
        return returned[0]

    with _under_way() as pending:
        ahead, counted = 0, 0.0
        while True:
            # Workers come and go, and a queue may grant the first long after the call.
            if not ahead or time.monotonic() - counted > _RECOUNT_SECONDS:
                ahead, counted = 2 * max(1, sum(client.nthreads().values())), time.monotonic()
            more = itertools.islice(tasks, max(ahead - len(pending), 0))
            pending.extend([(task, submitted(task)) for task in more])
            if not pending:
                break
            finished.clear()
            if not pending[0][1].done():
                finished.wait(_RECOUNT_SECONDS)
            if pending[0][1].done():
                task, future = pending.popleft()
                try:
                    outcome = outcome_of(task, future)
                except KilledWorker:
                    suspects.append(task)
                else:
                    yield task, outcome
        # All that shared a worker with the culprit were blamed, so each is tried again alone.
        for task in suspects:
            pending.append((task, submitted(task)))
            try:
                outcome = outcome_of(*pending[-1])
            except KilledWorker:
                outcome = SeisflowError(
                    "It killed every worker that took it, as a lack of memory does. Give the "
                    "workers more, or work on smaller gathers."
                )
            pending.pop()
            yield task, outcome


@contextmanager
def _under_way() -> Iterator[deque[tuple[Task, Any]]]:
    """Hold tasks with their futures, and cancel those that are left when the run stops."""
    pending: deque[tuple[Task, Any]] = deque()
    try:
        yield pending
    finally:
        for _, future in pending:
            future.cancel()


@contextmanager
def _naming(task: Task) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        error.add_note(f"At {task} of the survey.")
        raise


def _remotely(job: Job, task: Task) -> tuple[Outcome, list[Warned]]:
    """Work in one thread, since the cluster has counted them, and send the warnings home."""
    with thread_share(1), held_warnings() as warnings:
        return work(job, task), warnings


def _same(job: Job) -> Job:
    return job
