"""Bad traces in either of two surveys: finding them, mending them, and saying so once."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flag, Traces, Volume
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._signals import Samples
from seisflow.timelapse._pairs import live_samples
from seisflow.timelapse._tiles import Numbers, Tile

__all__: list[str] = []

Findings: TypeAlias = Mapping[tuple[str, str], Numbers]
"""The numbers of the traces of each survey that have each defect, or that differ as a run."""

_RUNS = ("time", "bandwidth", "ringing")
_MOST_NAMED = 6


class Screened(NamedTuple):
    """The samples of both surveys after editing, with NaN in killed traces, and what was found."""

    monitor: Samples
    base: Samples
    findings: Findings


def screened(monitor: Traces, base: Traces, tile: Tile, defects: Collection[str]) -> Screened:
    """Edit a tile of both surveys for some defects, named as for `sf.signal.check_traces`.

    Mistimed traces and runs are only reported, and not where both surveys have them, since a
    fault or a change of the sea floor is then the likelier cause.
    """
    edited = []
    found: dict[tuple[str, str], NDArray[np.bool_]] = {}
    for name, survey in (("monitor", monitor), ("base", base)):
        traces = Volume(tile.samples_of(survey), dt=survey.dt, domain=survey.domain)
        check = check_traces(traces, defects=defects)
        marks = dict(check.defects)
        for kind in _RUNS:
            rows = [row for run in check.runs if run.differs == kind for row in run.traces]
            marks[kind] = np.isin(np.arange(tile.core.size), rows).reshape(tile.core.shape)
        found |= {(name, kind): mask & tile.core for kind, mask in marks.items()}
        mended = {**check.defects, "mistimed": np.zeros_like(tile.core)}
        traces = edit_traces(traces, check=check.replace(defects=mended, delay=0 * check.delay))
        edited.append(live_samples(traces))
    for kind in ("mistimed", *_RUNS):
        ours, theirs = found["monitor", kind], found["base", kind]
        if 2 * np.count_nonzero(ours & theirs) > np.count_nonzero(ours | theirs):
            del found["monitor", kind], found["base", kind]
    return Screened(
        edited[0], edited[1], {key: tile.numbers[mask] for key, mask in found.items() if mask.any()}
    )


def in_words(parts: Iterable[Findings], *, mended: bool = True) -> tuple[Flag, ...]:
    """Give flags for the findings of all tiles."""
    parts, flags = list(parts), []
    for name in ("monitor", "base"):
        kinds = sorted({kind for part in parts for survey, kind in part if survey == name})
        named = {
            kind: _named(
                np.concatenate([part[name, kind] for part in parts if (name, kind) in part])
            )
            for kind in kinds
        }
        if late := named.pop("mistimed", None):
            text = f"{late} of the {name} are mistimed against their neighbours"
            flags.append(Flag(f"{text}; sf.signal.edit_traces moves them back", "inconsistent"))
        flags += [
            Flag(f"a run of {named.pop(kind)} of the {name} differs from the rest in {kind}", "run")
            for kind in _RUNS
            if kind in named
        ]
        if named:
            listed = ", ".join(f"{which} {kind}" for kind, which in named.items())
            text = f"bad traces of the {name} were mended or left out: {listed}"
            kept = f"the {name} has bad traces, which count here as they are: {listed}"
            flags.append(Flag(text, "left_out") if mended else Flag(kept, "inconsistent"))
    return tuple(flags)


def _named(numbers: Numbers) -> str:
    shown = " ".join(map(str, np.sort(numbers)[:_MOST_NAMED]))
    return f"{numbers.size} traces ({shown}{' ...' if numbers.size > _MOST_NAMED else ''})"
