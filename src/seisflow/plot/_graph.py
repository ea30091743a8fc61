"""The calls of a run and the edges between them."""

import textwrap
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.path import Path
from returns.result import Failure
from scipy.optimize import isotonic_regression

from seisflow.flow import Call, History, Stage
from seisflow.plot._axes import one_axes
from seisflow.plot._names import plotting
from seisflow.records import Flag, flags_of
from seisflow.units import Floats

__all__ = ["graph"]

_FILLS = {
    "input": "#f2f2f2",
    "ran": "#dbe9f6",
    "from the cache": "#dff0df",
    "flagged or warned": "#ffd9a8",
    "failed": "#f4b0b0",
}
_COLUMN, _ROW = 1.9, 0.72
"""Inches from one box to the next."""


class _Box(NamedTuple):
    name: str
    kind: str
    parents: frozenset[int]


@plotting
def graph(history: History[Any], *, ax: Axes | None = None) -> Axes:
    """Draw a run from the top down: its inputs, its calls, and an arrow for what fed each.

    Calls that warned or gave a flag of their own are orange, a failure is red, and what came from
    the cache is green. The calls of a loop, which have one name and the same sources, share a box.

    Parameters
    ----------
    history
        From `Pipeline.inspect`.
    ax
        Where to draw. By default a figure of the size that the graph needs.

    Returns
    -------
    Axes
        What was drawn on.

    Examples
    --------
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> ax = graph(sf.step(sf.signal.rotate_phase, angle="90 deg").inspect(wavelet))
    >>> [text.get_text() for text in ax.texts][-1]
    'rotate_phase'
    """
    boxes, counts = _boxes(history)
    x, y, routes = _layout([box.parents for box in boxes])
    left, right, depth = x.min(initial=0) - 0.55, x.max(initial=0) + 0.55, y.max(initial=0)
    size = min(max((right - left) * _COLUMN, 5), 24), min((depth + 1.6) * _ROW, 40)
    ax = one_axes(ax, size)
    font = 9 * min(1, size[0] / (right - left) / _COLUMN, 1.2 * size[1] / (depth + 1.6) / _ROW)
    for number, (box, count) in enumerate(zip(boxes, counts, strict=True)):
        name = textwrap.fill(box.name, 22) if len(box.name) > 28 else box.name
        style = {"boxstyle": "round,pad=0.4", "fc": _FILLS[box.kind], "ec": "0.4", "lw": 0.8}
        ax.text(
            x[number], y[number], name + f" (x{count})" * (count > 1), ha="center", va="center",
            size=font, bbox=style, parse_math=False, zorder=3,
        )  # fmt: skip
    for route in routes:
        points = np.c_[x[route], y[route]] + np.outer([1, *[0] * (len(route) - 2), -1], [0, 0.2])
        bends = [
            [(a[0], (a[1] + b[1]) / 2), (b[0], (a[1] + b[1]) / 2), b] for a, b in pairwise(points)
        ]
        corners = [points[0], *(corner for bend in bends for corner in bend)]
        curve = Path(corners, [Path.MOVETO] + [Path.CURVE4] * (len(corners) - 1))
        ax.add_artist(
            FancyArrowPatch(
                path=curve, arrowstyle="-|>", mutation_scale=9, ec="0.45", fc="0.45", lw=0.9
            )
        )
    kinds = [kind for kind in _FILLS if any(box.kind == kind for box in boxes)]
    patches = [Patch(fc=_FILLS[kind], ec="0.4", lw=0.8, label=kind) for kind in kinds]
    ax.legend(handles=patches, loc="lower center", ncols=5, fontsize=8, frameon=False)
    ax.set(xlim=(left, right), ylim=(depth + 1.1, -0.5))
    ax.set_axis_off()
    return ax


def own_flags(history: History[Any]) -> list[tuple[Call | Stage, tuple[Flag, ...]]]:
    """List the calls, and the steps whose output no call gave, each with the flags new in it.

    Plots are left out.
    """
    parts: list[Call | Stage] = []
    for stage in history.stages:
        calls = [history.calls[position] for position in stage.calls]
        parts += calls
        # Arrays and quantities are handed out afresh, so they are not known again by identity.
        passed_on = len(stage.after) == 1 and stage.after[0] in stage.calls
        if calls and stage.output is None:
            continue
        if not (passed_on and type(history.calls[stage.after[0]].output) is type(stage.output)):
            parts.append(stage)
    parts += history.calls[sum(len(stage.calls) for stage in history.stages) :]
    seen: set[Flag] = set()
    listed = []
    for part in parts:
        if _is_drawn(part.output):
            continue
        new = tuple(flag for flag in flags_of(part.output) if flag not in seen)
        seen.update(new)
        listed.append((part, new))
    return listed


def _is_drawn(output: object) -> bool:
    first = output[0] if isinstance(output, list | tuple) and output else output
    return isinstance(first, Artist)


def _boxes(history: History[Any]) -> tuple[list[_Box], list[int]]:
    """Give the distinct boxes, each after its parents, and how many calls share each."""
    numbers: dict[_Box, int] = {}
    counts: Counter[_Box] = Counter()

    def add(box: _Box) -> int:
        counts[box] += 1
        return numbers.setdefault(box, len(numbers))

    inputs = {name: add(_Box(name, "input", frozenset())) for name in history.inputs}
    warned = {note.step if note.call is None else note.call for note in history.notes}
    of_call: dict[int, int] = {}
    last, last_step = frozenset(inputs.values()), None
    for part, flags in own_flags(history):
        parents = {of_call[k] for k in part.after if k in of_call} | {
            inputs[k] for k in part.inputs if k in inputs
        }
        key = part.position if isinstance(part, Call) else part.name
        kind = "from the cache" if isinstance(part, Call) and part.cached else "ran"
        if last_step is not None:
            # What a plain step gave goes on to the next, whether or not an edge shows it.
            parents = (parents - set(list(numbers)[last_step].parents)) | {last_step}
        box = _Box(
            part.name, "flagged or warned" if flags or key in warned else kind, frozenset(parents)
        )
        last = frozenset([number := add(box)])
        last_step = None if isinstance(part, Call) else number
        if isinstance(part, Call):
            of_call[part.position] = number
    if isinstance(history.result, Failure):
        add(_Box(history.result.failure().step, "failed", last))
    return list(counts), list(counts.values())


def _layout(parents: list[frozenset[int]]) -> tuple[Floats, Floats, list[list[int]]]:
    """Place boxes in rows, and route each edge through a free place in every row that it crosses.

    Rows are ordered by the mean place of their neighbours (Sugiyama et al., 1981). The places of
    the boxes come first.
    """
    rows: list[int] = []
    for sources in parents:
        rows.append(max((rows[source] + 1 for source in sources), default=0))
    for box in reversed(range(len(parents))):
        below = [rows[child] for child, sources in enumerate(parents) if box in sources]
        rows[box] = min(below) - 1 if below and not parents[box] else rows[box]
    waypoints: dict[tuple[int, int], int] = {}
    routes = []
    for box, sources in enumerate(parents):
        for source in sorted(sources):
            crossed = range(rows[source] + 1, rows[box])
            steps = [
                waypoints.setdefault((source, row), len(parents) + len(waypoints))
                for row in crossed
            ]
            routes.append([source, *steps, box])
    y = np.array([*rows, *(row for _, row in waypoints)], dtype=np.float64)
    widths = np.where(np.arange(y.size) < len(parents), 1.0, 0.25)
    links = np.array(sorted({pair for route in routes for pair in pairwise(route)}), dtype=np.intp)
    upper, lower = links.reshape(-1, 2).T
    x = np.zeros(y.size)
    for downward in (True, False, True):
        fixed, moved = (upper, lower) if downward else (lower, upper)
        for row in np.unique(y)[:: 1 if downward else -1]:
            members, pulls = np.flatnonzero(y == row), np.bincount(moved, minlength=y.size)
            wanted = np.where(pulls, np.bincount(moved, x[fixed], y.size) / np.maximum(pulls, 1), x)
            members = members[np.argsort(wanted[members], kind="stable")]
            packed = np.cumsum(widths[members]) - widths[members] / 2
            x[members] = packed + isotonic_regression(wanted[members] - packed).x
    return x, y, routes
