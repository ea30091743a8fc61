"""Compiled loops, and the threads that spread them over the cores.

numba is slow to import, so it is loaded only by the modules that define kernels.
"""

# scipy and others import this, which Python refuses for the first time once the main thread has
# ended. A subject may be first used later than that.
import concurrent.futures.thread  # noqa: F401
import contextlib
import contextvars
import itertools
import os
import queue
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any, Self, TypeVar, cast

from seisflow.errors._checks import check_count

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
# The last one holds. Blocks in several threads end in any order, so each removes only its own.
_limits: dict[object, int | None] = {}
_share: contextvars.ContextVar[int | None] = contextvars.ContextVar("thread_share", default=None)
_LONGEST, _FEWEST_WATCHED, _QUIET_SECONDS = 250, 5, 3.0


def kernel(function: Function) -> Function:
    """Compile a function on first call, cached on disk and releasing the GIL.

    Division by zero gives inf or NaN as in numpy, which also lets loops vectorise. numba's own
    ``parallel=True`` is not used: it can abort the process when called from several threads.
    """
    import numba

    from seisflow._kernel_cache import ForgivingCache

    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    # In many containers neither the install folder nor the user's cache is writable.
    with contextlib.suppress(RuntimeError, OSError):
        compiled._cache = ForgivingCache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Make a small function callable from kernels, and fold it into them."""
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, error_model="numpy")(function)


def limit_threads(count: int | None) -> contextlib.AbstractContextManager[object, None]:
    """Limit the threads that each call of the library works on, throughout the process.

    The limit holds from this call on, or to the end of the block if it is used in a ``with``
    statement. It replaces that of ``OMP_NUM_THREADS`` and ``NUMBA_NUM_THREADS``, and caps every
    ``workers`` argument. Results do not depend on it. The threads of numpy's BLAS are not the
    library's, and follow their own settings.

    Parameters
    ----------
    count
        The most threads; with 1, all work is done in the thread that calls. None gives the choice
        back to the environment variables and the number of cores.

    Returns
    -------
    contextlib.AbstractContextManager
        Withdraws this limit on leaving its block.

    Examples
    --------
    >>> with limit_threads(1):
    ...     thread_count()
    1
    """
    key = object()
    _limits[key] = None if count is None else check_count(count, "count")
    withdrawal = contextlib.ExitStack()
    withdrawal.callback(_limits.pop, key)
    return cast(contextlib.AbstractContextManager[object, None], withdrawal)


def thread_count(workers: int | None = None) -> int:
    """Give the number of threads that a call may work on, if its caller asked for `workers`."""
    limit = next(reversed(_limits.copy().values()), None)
    if workers is not None:
        return min(workers, limit or workers)
    return min(filter(None, (_cores(), limit or _environment_limit(), _share.get())))


@contextlib.contextmanager
def thread_share(count: int) -> Iterator[None]:
    """Hold the calls made in this block, by this thread alone, to so many threads."""
    token = _share.set(count)
    try:
        yield
    finally:
        _share.reset(token)


class Pool:
    """Threads for the length of a ``with`` block, so it is safe across fork and when nested.

    Unlike `concurrent.futures.ThreadPoolExecutor`, it works after the main thread has ended. Each
    task sees the context variables of its submitter, and may itself use `share` threads.
    """

    def __init__(self, workers: int, *, share: int = 1) -> None:
        self._workers, self._share = workers, share
        self._threads: list[threading.Thread] = []
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for _thread in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def submit(self, work: Callable[..., Outcome], /, *args: Any) -> Future[Outcome]:
        """Have ``work(*args)`` done, by the calling thread if no other can be started."""
        future: Future[Outcome] = Future()
        context = contextvars.copy_context()

        def task() -> None:
            context.run(self._run, future, work, args)

        if len(self._threads) < self._workers:
            thread = threading.Thread(target=self._serve, name=f"seisflow-{len(self._threads)}")
            # The system may be out of threads, and some Pythons start none during shutdown.
            with contextlib.suppress(RuntimeError):
                thread.start()
                self._threads.append(thread)
        if self._threads:
            self._tasks.put(task)
        else:
            task()
        return future

    def _serve(self) -> None:
        while task := self._tasks.get():
            task()
            del task  # Its result may be large, and the next task long in coming.

    def _run(self, future: Future[Any], work: Callable[..., Any], args: tuple[Any, ...]) -> None:
        if future.set_running_or_notify_cancel():
            _share.set(self._share)
            try:
                future.set_result(work(*args))
            except BaseException as error:
                future.set_exception(error)


def spread(
    work: Callable[[Item], Outcome], items: Iterable[Item], workers: int | None = None
) -> list[Outcome]:
    """Give ``work(item)`` for each item in order, on ``thread_count(workers)`` threads in all.

    The error of the first item that fails is raised, and items not yet begun are dropped.
    """
    waiting, threads = list(items), thread_count(workers)
    if threads == 1 or len(waiting) <= 1:
        shown = _watched(waiting)
        with thread_share(threads):
            return [work(item) for item in shown]
    futures: list[Future[Outcome]] = []
    with Pool(threads, share=max(threads // len(waiting), 1)) as pool:
        try:
            futures.extend(pool.submit(work, item) for item in waiting)
            return [future.result() for future in _watched(futures)]
        finally:
            for future in futures:
                future.cancel()


def _watched(items: list[Item]) -> Iterable[Item]:
    """Show the progress of an outermost loop on a terminal, once it has run for some seconds."""
    on_a_terminal = getattr(sys.stderr, "isatty", bool)
    if len(items) < _FEWEST_WATCHED or _share.get() or not on_a_terminal():
        return items
    from tqdm import tqdm

    return tqdm(items, desc="seisflow", unit="block", delay=_QUIET_SECONDS, leave=False)


def over_blocks(work: Callable[[slice], object], count: int, *, least: int = 1) -> None:
    """Call `work` on slices that together cover ``range(count)``, on all threads.

    `least` is the smallest block that repays a thread, about a millisecond of work. A compiled loop
    cannot be interrupted, so long work is cut into more blocks, between which Ctrl-C is heard.
    """
    blocks = count // max(least, 1)
    if blocks <= 1 or (blocks := min(blocks, max(thread_count(), blocks // _LONGEST))) == 1:
        work(slice(0, count))
        return
    edges = [count * block // blocks for block in range(blocks + 1)]
    spread(work, itertools.starmap(slice, itertools.pairwise(edges)))


def _environment_limit() -> int | None:
    # OpenMP takes a list, whose first number is for the outermost level.
    texts = (os.environ.get(name, "").partition(",")[0].strip() for name in _VARIABLES)
    return min((int(text) for text in texts if text.isdecimal() and int(text)), default=None)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
