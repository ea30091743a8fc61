"""Running one function over many inputs, on threads that keep the caller's context."""

import itertools
import operator
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from typing import TypeVar

from seisflow._kernels import Pool, thread_count
from seisflow.errors._checks import check_count
from seisflow.flow._recorder import Branch

__all__: list[str] = []

Input = TypeVar("Input")
Output = TypeVar("Output")


def over_inputs(
    work: Callable[[Input], Output],
    inputs: Iterable[Input],
    workers: int | None,
    progress: bool,
    total: int = 0,
) -> tuple[Output, ...]:
    """Give the outputs in order. An exception stops the work, with a note of its input."""
    threads = thread_count(None if workers is None else check_count(workers, "workers"))
    total, waiting = total or operator.length_hint(inputs), iter(inputs)

    def noted(number: int, data: Input) -> Output:
        try:
            return work(data)
        except Exception as error:
            error.add_note(f"At input {number}.")
            raise

    serial = (noted(*numbered) for numbered in enumerate(waiting, start=1))
    with closing(serial if threads == 1 else _threaded(noted, waiting, threads)) as outputs:
        if not progress:
            return tuple(outputs)
        from tqdm.auto import tqdm

        return tuple(tqdm(outputs, total=total or None, unit="input"))


def _threaded(
    work: Callable[[int, Input], Output], inputs: Iterator[Input], threads: int
) -> Generator[Output, None, None]:
    def branched(branch: Branch, number: int, data: Input) -> Output:
        branch.enter()
        return work(number, data)

    numbered = enumerate(inputs, start=1)
    pending: deque[tuple[Branch, Future[Output]]] = deque()
    with Pool(threads, share=max(thread_count() // threads, 1)) as pool:
        try:
            while True:
                # Inputs may be read as they are asked for, so only a few are taken ahead.
                for number, data in itertools.islice(numbered, 4 * threads - len(pending)):
                    branch = Branch()
                    pending.append((branch, pool.submit(branched, branch, number, data)))
                if not pending:
                    return
                branch, future = pending.popleft()
                output = future.result()
                branch.join()
                yield output
        finally:
            for _, future in pending:
                future.cancel()
