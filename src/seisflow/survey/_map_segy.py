"""Running a pipeline over a SEG-Y file of any size."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Literal, TypeAlias, Unpack

import attrs
import numpy as np

from seisflow._kernels import thread_count
from seisflow.errors import InputError, SeisflowError
from seisflow.errors._checks import check_choice, check_count
from seisflow.errors._warnings import warn
from seisflow.flow import Pipeline, step
from seisflow.flow._fingerprint import fingerprint
from seisflow.io import HeaderField, SegyOptions
from seisflow.io._atomic import check_writable
from seisflow.io._segy._groups import Groups, Source, describe_key, open_source
from seisflow.io._segy._pieces import PieceWriter
from seisflow.records import FrozenMap, Horizon, Record
from seisflow.survey._map_output import MapOutput
from seisflow.survey._spool import Spool, open_spool
from seisflow.survey._trace_output import TraceOutput
from seisflow.survey._work import Client, Done, Job, Task, run_tasks

__all__ = ["FailedGather", "SurveyError", "SurveyRun", "map_segy"]

PathLike: TypeAlias = str | os.PathLike[str]


@attrs.frozen(kw_only=True)
class FailedGather(Record):
    """A gather that gave no result: its key, such as ``{"inline": 12}``, and the reason."""

    key: FrozenMap[float]
    reason: str

    def __str__(self) -> str:
        return f"{describe_key(dict(self.key))}: {self.reason}"


@attrs.frozen(kw_only=True)
class SurveyRun(Record):
    """What a run over a survey did.

    Attributes
    ----------
    gathers
        How many gathers the source has.
    resumed
        How many of them an earlier run had finished.
    failed
        Those that gave no result.
    maps
        With no target, a horizon for each number in the results, NaN where a gather failed.
    """

    gathers: int
    resumed: int
    failed: tuple[FailedGather, ...]
    maps: FrozenMap[Horizon] = attrs.field(factory=FrozenMap)


class SurveyError(SeisflowError):
    """Some gathers failed. `run` lists them all, and holds the maps of the others."""

    def __init__(self, message: str, run: SurveyRun) -> None:
        super().__init__(message, run)
        self.run = run

    def __str__(self) -> str:
        return str(self.args[0])


def map_segy(
    pipeline: Pipeline[Any, Any] | Callable[[Any], Any],
    source: PathLike | tuple[PathLike, PathLike],
    target: PathLike | None = None,
    by: str | Sequence[str] = "inline",
    client: Client | None = None,
    *,
    supergather: int | Sequence[int] | None = None,
    workers: int | None = None,
    on_failure: Literal["raise", "mark"] = "raise",
    resume: Literal["if_unchanged", "always", "never"] = "if_unchanged",
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
    headers: Mapping[str, int | HeaderField] | None = None,
    **options: Unpack[SegyOptions],
) -> SurveyRun:
    """Run a pipeline over the inlines or gathers of a SEG-Y file, a few at a time.

    The target appears only when it is complete. Until then finished gathers wait in a folder
    beside it, from which the same call resumes. The bytes written do not depend on how the work
    was spread.

    Parameters
    ----------
    pipeline
        Takes a `Gather`, or a `Pair` if there are two sources. For a target it returns a gather,
        always on the same times. If that has a trace for each input trace, each keeps its whole
        header; otherwise, as for a stack, they keep what the input traces agree on.
    source
        A file, or two with the same bins, such as a monitor and a base survey.
    target
        The SEG-Y file to write. Without one, the numbers that the pipeline returns are collected
        as maps: a quantity, an estimate, a horizon, or a record or fan-out of those.
    by
        ``"inline"``, ``"crossline"``, ``"gather"`` (one bin), ``"supergather"`` (3 x 3 bins around
        each), or the name of any header, or several names.
    client
        A `dask.distributed.Client`, whose workers must see the sources at the same paths.
    supergather
        How many neighbouring gathers the pipeline sees along each key; odd. The window moves one
        gather at a time, and only the result for its centre is kept.
    workers
        How many threads the whole run may use, if there is no client. By default one for each core,
        or as many as `sf.limit_threads` allows.
    on_failure
        What happens once all gathers have been tried, if some failed. ``"raise"`` writes no target
        and keeps the finished work; ``"mark"`` warns and writes dead traces, or holes, for them.
    resume
        ``"if_unchanged"`` takes up earlier work if the sources, the pipeline's code and its
        parameters are the same. ``"always"`` does so even after a change to the pipeline.
    checkpoint
        The folder for unfinished work: by default the target's name with ``.partial`` added. Maps
        can be resumed only if it is given.
    progress
        Whether to show a progress bar; by default, only on a terminal.
    headers, **options
        As for `sf.io.read_segy`, for each source.

    Returns
    -------
    SurveyRun
        How many gathers there were, which failed, and the maps if there is no target.

    Raises
    ------
    SurveyError
        If gathers failed. An exception that is not a `SeisflowError` is a bug: it stops the run at
        once, with a note of the key, and the finished work is kept.

    Examples
    --------
    >>> sf.io.write_segy(sf.Volume(np.ones((3, 4, 100)), dt="4 ms"), "cube.sgy")
    >>> map_segy(sf.step(sf.Gather.between, "100 ms", "200 ms"), "cube.sgy", "window.sgy").gathers
    3
    >>> sf.io.read_volume("window.sgy").samples.shape
    (3, 4, 26)
    """
    check_choice(on_failure, ("raise", "mark"), "on_failure")
    check_choice(resume, ("if_unchanged", "always", "never"), "resume")
    threads = thread_count(None if workers is None else check_count(workers, "workers"))
    path = None if target is None else _writable(target)
    sources, indices = _open_sources(source, by, headers, options)
    groups, size = indices[0], _window_size(supergather, by, indices[0].names)
    job = Job(pipeline if isinstance(pipeline, Pipeline) else step(pipeline), sources)
    output = MapOutput(sources[0]) if path is None else TraceOutput(PieceWriter(sources[0]))
    stamps = [
        (s.file.path, (stat := s.file.path.stat()).st_size, stat.st_mtime_ns) for s in sources
    ]
    inputs = fingerprint((stamps, groups.names, size, headers, options, path is None)).digest[:16]
    with ExitStack() as stack:
        folder = checkpoint or (path and f"{path}.partial")
        kept_in = Path(folder or stack.enter_context(tempfile.TemporaryDirectory())).expanduser()
        spool = stack.enter_context(
            open_spool(kept_in, inputs, fingerprint(job.pipeline), len(groups), resume)
        )
        resumed = int(np.count_nonzero(spool.counts))
        outcomes = run_tasks(job, _tasks(indices, size, spool), client, threads)
        failed = _collect(stack.enter_context(closing(outcomes)), output, spool, progress)
        run = SurveyRun(gathers=len(groups), resumed=resumed, failed=failed)
        if spool.total and isinstance(output, MapOutput):
            _mark_failed(output, spool, groups)
            run = run.replace(maps=FrozenMap(output.finish(spool, groups), "map"))
        if failed and (on_failure == "raise" or not spool.total):
            raise SurveyError(f"{_report(run)}\n{_remedy(path, folder)}", run)
        if path is not None and isinstance(output, TraceOutput):
            _mark_failed(output, spool, groups)
            output.finish(spool, groups, path)
    if failed:
        warn(f"{_report(run)}\nThey are dead traces, or holes, in the result.")
    return run


def _writable(target: PathLike) -> Path:
    """Refuse a target at the start, not after hours of work."""
    check_writable(target)
    return Path(target).expanduser().absolute()


def _open_sources(
    source: PathLike | Sequence[PathLike],
    by: str | Sequence[str],
    choices: Mapping[str, int | HeaderField] | None,
    options: SegyOptions,
) -> tuple[tuple[Source, ...], list[Groups]]:
    paths = [source] if isinstance(source, str | os.PathLike) else list(source)
    if len(paths) not in (1, 2):
        raise InputError(f"source has {len(paths)} files. Give one, or two that match.")
    opened = [open_source(paths[0], by, choices, options)]
    for other in paths[1:]:
        opened.append(open_source(other, opened[0][1].names, choices, options))
        _check_matching(opened[0][1], opened[1][1])
    return tuple(source for source, _ in opened), [groups for _, groups in opened]


def _window_size(
    supergather: int | Sequence[int] | None, by: str | Sequence[str], names: Sequence[str]
) -> tuple[int, ...]:
    """Give the number of gathers that a supergather spans along each key."""
    if supergather is None:
        supergather = 3 if by == "supergather" else 1
    sizes = list(supergather) if isinstance(supergather, Sequence) else [supergather] * len(names)
    if len(sizes) != len(names):
        raise InputError(f"supergather={supergather!r} needs one size for each of {list(names)}.")
    return tuple(check_count(size, "supergather", odd=True) for size in sizes)


def _check_matching(first: Groups, second: Groups) -> None:
    """Refuse two files unless they have the same gathers, with as many traces in each."""
    for one, other, which in ((first, second, "second"), (second, first, "first")):
        found = other.find(one.keys)
        differs = (found < 0) | (other.sizes()[found] != one.sizes())
        if differs.any():
            group = int(np.argmax(differs))
            count = 0 if found[group] < 0 else other.sizes()[found[group]]
            raise InputError(
                f"The files do not match: the {which} has {count} traces at "
                f"{describe_key(one.key(group))}, and the other {one.sizes()[group]}. "
                "Put both on the same bins first."
            )


def _tasks(indices: Sequence[Groups], size: Sequence[int], spool: Spool) -> Iterator[Task]:
    groups = indices[0]
    for group in np.flatnonzero(spool.counts == 0).tolist():
        keys, own = groups.around(group, size), groups.rows(group)
        rows = tuple(index.rows_of(keys) for index in indices)
        first = int(np.argmax(rows[0] == own[0]))
        yield Task(group, groups.key(group), rows, slice(first, first + len(own)))


def _collect(
    outcomes: Iterator[tuple[Task, Done | SeisflowError]],
    output: TraceOutput | MapOutput,
    spool: Spool,
    progress: bool | None,
) -> tuple[FailedGather, ...]:
    """Spool each result as it comes, and list the gathers that gave none."""
    from tqdm.auto import tqdm

    failed = []
    total, finished = len(spool.counts), int(np.count_nonzero(spool.counts))
    hidden = None if progress is None else not progress
    with tqdm(total=total, initial=finished, unit="gather", disable=hidden) as bar:
        for task, outcome in outcomes:
            try:
                if isinstance(outcome, SeisflowError):
                    raise outcome
                plan = spool.plan or output.plan(outcome)
                rows = output.rows(plan, task, outcome)
            except SeisflowError as error:
                failed.append(FailedGather(key=FrozenMap(task.key, "key"), reason=str(error)))
                bar.set_postfix(failed=len(failed), refresh=False)
            else:
                if not spool.plan:
                    spool.begin(plan)
                spool.add(task.group, rows)
            bar.update()
    return tuple(failed)


def _mark_failed(output: TraceOutput | MapOutput, spool: Spool, groups: Groups) -> None:
    # The fullest finished gather shows best whether the pipeline keeps the number of traces.
    model = int(np.argmax(groups.sizes() * (spool.counts > 0)))
    for group in np.flatnonzero(spool.counts == 0).tolist():
        spool.add(group, output.dead_rows(spool, groups, group, model), lasting=False)


def _report(run: SurveyRun) -> str:
    shown = [f"  {failure}" for failure in run.failed[:10]]
    more = [f"  and {len(run.failed) - 10} more"] if len(run.failed) > 10 else []
    return "\n".join([f"{len(run.failed)} of {run.gathers} gathers failed:", *shown, *more])


def _remedy(target: Path | None, folder: PathLike | None) -> str:
    missing = f"{target} was not written. " if target else ""
    kept = f"The others are kept in {folder}, and the same call tries only these again. "
    return (
        f"{missing}{kept if folder else 'The maps of the others are in error.run.maps. '}"
        "Pass on_failure='mark' to finish without them."
    )
