"""What a check of traces finds."""

from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flag, Flagged, FrozenMap, Record
from seisflow.records._frozen import describe
from seisflow.units import Quantity

__all__ = ["TraceCheck", "TraceRun"]

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Difference = Literal["time", "polarity", "bandwidth", "ringing"]

DEFECTS = (
    "dead",
    "reversed",
    "spiked",
    "humming",
    "noisy",
    "clipped",
    "biased",
    "mistimed",
    "gapped",
)
_MOST_NAMED = 8


@attrs.frozen(kw_only=True)
class TraceRun(Record):
    """Neighbouring traces that differ together from the rest, as one tool setting or cable does.

    Attributes
    ----------
    traces
        Their positions in the gather, or in ``volume.as_gather()``, counted from 0.
    differs
        In ``"time"``, ``"polarity"``, ``"bandwidth"`` or ``"ringing"``.
    delay
        How much later they are than the rest; zero unless they differ in time.
    """

    traces: Indices
    differs: Difference
    delay: Quantity


@attrs.frozen(kw_only=True)
class TraceCheck(Flagged):
    """The result of `check_traces`. Its masks are shaped like the headers of the traces.

    Attributes
    ----------
    defects
        For each kind of defect, which traces have it. A trace may have several.
    delay
        How late each mistimed trace is; zero for the others.
    runs
        The runs that differ from the rest. The traces of one that differs in polarity are also
        ``"reversed"``; those of the others are not counted as bad.
    components
        For a three-component record, the check of ``"x"``, ``"y"`` and ``"z"``. A station has
        every defect of its components.
    """

    defects: FrozenMap[Mask]
    delay: Quantity
    runs: tuple[TraceRun, ...] = ()
    components: FrozenMap["TraceCheck"] = attrs.field(factory=FrozenMap)

    @property
    def bad(self) -> Mask:
        """Which traces have any defect."""
        return np.asarray(np.any(list(self.defects.values()), axis=0))

    @property
    def good(self) -> Mask:
        """Which traces have none."""
        return ~self.bad

    def _summary(self) -> str:
        return f"{np.count_nonzero(self.bad)} of {self.bad.size} traces are bad"


def in_words(defects: dict[str, Mask], runs: list[TraceRun], component: str) -> Iterator[Flag]:
    """Give a flag that names the bad traces, and one for each run."""
    prefix = f"{component} ".lstrip()
    found = {name: np.flatnonzero(mask) for name, mask in defects.items() if mask.any()}
    if found:
        bad = np.any(list(defects.values()), axis=0)
        kinds = ", ".join(f"{name} ({_named(rows)})" for name, rows in found.items())
        text = f"{bad.sum()} of {bad.size} {prefix}traces are bad, to be mended or left out"
        yield Flag(f"{text}: {kinds}", "left_out")
    for run in runs:
        late = Quantity(float(f"{run.delay.magnitude:.2g}"), run.delay.units)
        how = f"time, by {describe(late)}" if run.differs == "time" else run.differs
        text = f"a run of {run.traces.size} {prefix}traces ({_named(run.traces)})"
        yield Flag(f"{text} differs from the rest in {how}", "run")


def _named(rows: Indices) -> str:
    spans = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    words = [f"{span[0]}-{span[-1]}" if span.size > 1 else f"{span[0]}" for span in spans]
    return " ".join(words[:_MOST_NAMED]) + (" and more" if len(words) > _MOST_NAMED else "")
