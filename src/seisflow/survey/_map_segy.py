"""Running a pipeline over a SEG-Y file of any size."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Literal, TypeAlias, Unpack

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import thread_count
from seisflow.errors import InputError, SeisflowError
from seisflow.errors._checks import check_choice, check_count
from seisflow.errors._warnings import warn
from seisflow.flow import Pipeline, step
from seisflow.flow._fingerprint import fingerprint
from seisflow.io import HeaderField, SegyOptions
from seisflow.io._atomic import check_writable
from seisflow.io._segy._groups import Groups, describe_key
from seisflow.io._segy._pieces import PieceWriter
from seisflow.records import FrozenMap, Horizon, Record
from seisflow.survey._halo import Lines
from seisflow.survey._map_output import MapOutput
from seisflow.survey._scheduling import Client, run_tasks
from seisflow.survey._sources import PathLike, Paths, Sources, named_paths, open_sources
from seisflow.survey._spool import Spool, open_spool
from seisflow.survey._trace_output import TraceOutput
from seisflow.survey._work import Done, Job, Outcome, Task, block_tasks, gather_tasks

__all__ = ["FailedGather", "SurveyError", "SurveyRun", "map_segy"]

Output: TypeAlias = TraceOutput | MapOutput
Spooled: TypeAlias = Sequence[tuple[Output, Spool]]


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
    source: Paths,
    target: Paths | None = None,
    by: str | Sequence[str] = "inline",
    client: Client | None = None,
    *,
    supergather: int | Sequence[int] | None = None,
    halo: int | None = None,
    lines: int | None = None,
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
    was spread. A second run to the same target is refused while the first is under way.

    Parameters
    ----------
    pipeline
        Takes a `Gather`, or one from each source. For a target it returns a gather, always on the
        same times. If that has a trace for each input trace, each keeps its whole header;
        otherwise, as for a stack, they keep what the input traces agree on.
    source
        A file, or several with the same bins. For two, such as a monitor and a base survey, the
        pipeline gets a `Pair`; for more, a tuple; and for a mapping, a dictionary with its names.
    target
        The SEG-Y file to write. A mapping names a file for each of several parts of the result,
        which are its keys, branches or fields, as in ``{"probability.sand": "sand.sgy"}``; a list
        has a file for each item of a tuple. Without a target, the numbers that the pipeline
        returns are collected as maps: a quantity, an estimate, a horizon, or a record or fan-out
        of those.
    by
        ``"inline"``, ``"crossline"``, ``"gather"`` (one bin), ``"supergather"`` (3 x 3 bins around
        each), or the name of any header, or several names.
    client
        A `dask.distributed.Client`, whose workers must see the sources at the same paths.
    supergather
        How many neighbouring gathers the pipeline sees along each key; odd. The window moves one
        gather at a time, and only the result for its centre is kept.
    halo
        Makes the pipeline work on post-stack volumes, as migration and F-XY filters must. It gets
        a `Volume` of `lines` lines with this many more on each side, as far as the survey goes,
        and returns volumes or maps on the same bins. Only the core is kept. If the pipeline
        reaches no farther than the halo, the result is that of the whole volume.
    lines
        How many lines each core has: by default half of the halo, or one. A task holds
        ``lines + 2 * halo`` lines, so more cost memory and save computing the halo as often.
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
        If gathers failed, or killed their workers. An exception that is not a `SeisflowError` is a
        bug: it stops the run at once, with a note of the key, and the finished work is kept.
    FileError
        If a source changes during the run, or cannot be read for a quarter of a minute, or another
        run has the target.

    Examples
    --------
    >>> sf.io.write_segy(sf.Volume(np.ones((3, 4, 100)), dt="4 ms"), "cube.sgy")
    >>> map_segy(sf.step(sf.Gather.between, "100 ms", "200 ms"), "cube.sgy", "window.sgy").gathers
    3
    >>> sf.io.read_volume("window.sgy").samples.shape
    (3, 4, 26)
    >>> map_segy(sf.signal.diffuse, "cube.sgy", "smooth.sgy", halo=16).failed
    ()
    """
    check_choice(on_failure, ("raise", "mark"), "on_failure")
    check_choice(resume, ("if_unchanged", "always", "never"), "resume")
    threads = thread_count(None if workers is None else check_count(workers, "workers"))
    targets = {} if target is None else _writable(target)
    block = _block_size(halo, lines, supergather, by)
    sources, indices = open_sources(source, by, headers, options)
    first, groups = sources.files[0], indices[0]
    size = _window_size(supergather, by, groups.names)
    survey = Lines.of(first, groups) if block else None
    job = Job(pipeline if isinstance(pipeline, Pipeline) else step(pipeline), sources, (*targets,))
    outputs: list[Output] = [TraceOutput(PieceWriter(first), *item) for item in targets.items()]
    stamps = [(s.file.path, at[:2]) for s, at in zip(sources.files, sources.stamps, strict=True)]
    read = stamps, sources.names, groups.names, size, block, headers, options
    code, folders, spooled = fingerprint(job.pipeline), [], []
    with ExitStack() as stack:
        for output in outputs or [MapOutput(first)]:
            part, path = (
                (output.name, output.target) if isinstance(output, TraceOutput) else ("", None)
            )
            folders.append(checkpoint or (path and f"{path}.partial"))
            folder = Path(folders[-1] or stack.enter_context(tempfile.TemporaryDirectory()))
            inputs = fingerprint((read, part)).digest[:16]
            spool = open_spool(folder.expanduser(), path, inputs, code, len(groups), resume)
            spooled.append((output, stack.enter_context(spool)))
        wanted = np.any([spool.counts == 0 for _, spool in spooled], axis=0)
        tasks = gather_tasks(indices, size, wanted)
        if survey and block:
            tasks = block_tasks(indices, survey, *block, wanted)
        outcomes = stack.enter_context(closing(run_tasks(job, tasks, client, threads)))
        failed = _collect(outcomes, sources, spooled, wanted, progress)
        run = SurveyRun(gathers=len(groups), resumed=int((~wanted).sum()), failed=failed)
        run = _finish(run, spooled, groups, _remedy(targets, folders[0]), on_failure)
    if failed:
        warn(f"{_report(run)}\nThey are dead traces, or holes, in the result.")
    return run


def _writable(target: Paths) -> dict[str, Path]:
    """Refuse a target at the start, not after hours of work."""
    targets = {}
    for name, path in named_paths(target, "target").items():
        check_writable(path)
        targets[name] = Path(os.path.realpath(Path(path).expanduser()))
    if len(set(targets.values())) < len(targets):
        raise InputError(f"target={target!r} names one file twice. Give each part its own.")
    return targets


def _block_size(
    halo: int | None, lines: int | None, supergather: object, by: str | Sequence[str]
) -> tuple[int, int] | None:
    """Give the lines in the core of a block and on each side of it, if there are blocks."""
    if halo is None and lines is None:
        return None
    if supergather is not None or by == "supergather":
        raise InputError("A halo gives volumes and a supergather gathers. Ask for only one.")
    margin = check_count(halo or 0, "halo", least=0)
    return max(margin // 2, 1) if lines is None else check_count(lines, "lines"), margin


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


def _collect(
    outcomes: Iterator[tuple[Task, Outcome]],
    sources: Sources,
    spooled: Spooled,
    wanted: NDArray[np.bool_],
    progress: bool | None,
) -> tuple[FailedGather, ...]:
    """Spool each result as it comes, and list the gathers that gave none."""
    from tqdm.auto import tqdm

    failed, hidden = {}, None if progress is None else not progress
    with tqdm(
        total=wanted.size, initial=int((~wanted).sum()), unit="gather", disable=hidden
    ) as bar:
        for task, outcome in outcomes:
            # After the traces were read, so that nothing from another version is ever kept.
            sources.check_unchanged()
            for number, share in enumerate(task.shares):
                error = (
                    outcome
                    if isinstance(outcome, SeisflowError)
                    else _keep(outcome[number], spooled)
                )
                if error is not None:
                    key = FrozenMap(share.key, "key")
                    failed[share.group] = FailedGather(key=key, reason=str(error))
                    bar.set_postfix(failed=len(failed), refresh=False)
            bar.update(len(task.shares))
    return tuple(failed[group] for group in sorted(failed))


def _keep(done: Done, spooled: Spooled) -> SeisflowError | None:
    """Spool every part of one gather's result, or none of them and give the reason."""
    lacking = [(output, spool) for output, spool in spooled if not spool.counts[done.share.group]]
    try:
        plans = [spool.plan or output.plan(done) for output, spool in lacking]
        rows = [output.rows(plan, done) for (output, _), plan in zip(lacking, plans, strict=True)]
    except SeisflowError as error:
        return error
    for (_, spool), plan, encoded in zip(lacking, plans, rows, strict=True):
        if not spool.plan:
            spool.begin(plan)
        spool.add(done.share.group, encoded)
    return None


def _finish(
    run: SurveyRun, spooled: Spooled, groups: Groups, remedy: str, on_failure: str
) -> SurveyRun:
    """Build the maps, and put the targets in place unless failures forbid it."""
    output, spool = spooled[0]
    if spool.total and isinstance(output, MapOutput):
        _mark_failed(output, spool, groups)
        run = run.replace(maps=FrozenMap(output.finish(spool, groups), "map"))
    if run.failed and (on_failure == "raise" or not all(spool.total for _, spool in spooled)):
        raise SurveyError(f"{_report(run)}\n{remedy}", run)
    for output, spool in spooled:
        if isinstance(output, TraceOutput):
            _mark_failed(output, spool, groups)
            output.finish(spool, groups)
    return run


def _mark_failed(output: Output, spool: Spool, groups: Groups) -> None:
    # The fullest finished gather shows best whether the pipeline keeps the number of traces.
    model = int(np.argmax(groups.sizes() * (spool.counts > 0)))
    for group in np.flatnonzero(spool.counts == 0).tolist():
        spool.add(group, output.dead_rows(spool, groups, group, model), lasting=False)


def _report(run: SurveyRun) -> str:
    shown = [f"  {failure}" for failure in run.failed[:10]]
    more = [f"  and {len(run.failed) - 10} more"] if len(run.failed) > 10 else []
    return "\n".join([f"{len(run.failed)} of {run.gathers} gathers failed:", *shown, *more])


def _remedy(targets: Mapping[str, Path], folder: PathLike | None) -> str:
    missing = "".join(f"{target} was not written. " for target in targets.values())
    kept = f"The others are kept in {folder}, and the same call tries only these again. "
    return (
        f"{missing}{kept if folder else 'The maps of the others are in error.run.maps. '}"
        "Pass on_failure='mark' to finish without them."
    )
