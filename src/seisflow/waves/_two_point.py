"""Two-point ray tracing through flat layers, on plain SI arrays.

Every path has two legs. The first runs from `start` to `turn` as one kind of wave, and the second
from `turn` to `end` as the same or another. That covers reflections, waves converted on
transmission, and direct waves, whose second leg has no length.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow._kernels import kernel, over_blocks
from seisflow.errors import InputError
from seisflow.records import Layers
from seisflow.units import LENGTH, Floats, to_si
from seisflow.waves._interfaces import Medium, Mode, as_medium
from seisflow.waves._vti_rays import reflections

Indices: TypeAlias = NDArray[np.intp]

_SPEED_CLASSES = 256
# Each path starts from the last one's angles. Runs of a fixed length keep the rounding of the
# result independent of the number of threads.
_RUN = 64
# Gives a level ray a thickness to cross, too small to show in its time.
_HAIR = 1e-9
LEGS: dict[str, Mode] = {"down_p": "PP", "down_s": "PS", "up_p": "PP", "up_s": "PS"}
"""The two legs of each wavefield's rays."""


class Earth(NamedTuple):
    """Layers as arrays. Layer k spans ``edges[k]`` to ``edges[k + 1]``; the ends are infinite.

    VTI layers have their `stiffness` too, and `medium` holds their vertical speeds.
    """

    edges: Floats
    medium: Medium
    qp: Floats
    qs: Floats
    stiffness: Floats | None = None

    @property
    def interfaces(self) -> Floats:
        """The depths at which two layers meet."""
        return self.edges[1:-1]

    def slowness(self, wave: str) -> Floats:
        """Give each layer's slowness for "P" or "S"; NaN for an S wave in a fluid."""
        speed = self.medium.vp if wave == "P" else self.medium.vs
        return 1 / np.where(speed > 0, speed, np.nan)

    def layer(self, depth: Floats, *, below: ArrayLike = False) -> Indices:
        """Find the layer at each depth. An interface counts as the layer above, unless `below`."""
        over, under = (np.searchsorted(self.interfaces, depth, side) for side in ("left", "right"))
        return np.where(below, under, over)


class Paths(NamedTuple):
    """The waves on the two legs, such as "PS", and the depths that bound each path's legs."""

    waves: str
    start: Floats
    turn: Floats
    end: Floats


class Traced(NamedTuple):
    """Rays, shaped path x offset, with NaN where there is none.

    `spreading` divides the product of displacement coefficients along the ray. `absorption` is the
    sum of time over Q. `turn_offset` is the distance that the first leg covers.
    """

    ray_parameter: Floats
    time: Floats
    absorption: Floats
    turn_offset: Floats
    spreading: Floats


def as_earth(layers: Layers) -> Earth:
    """Give layers as plain arrays."""
    edges = np.concatenate([[-np.inf], to_si(layers.tops, LENGTH)[1:], [np.inf]])
    return Earth(edges, as_medium(layers.material, "layers"), layers.qp, layers.qs)


def trace_reflections(earth: Earth, paths: Paths, aims: Floats, *, shoot: bool = False) -> Traced:
    """Trace paths from the datum to each interface below it and back: isotropic or VTI layers."""
    if earth.stiffness is None:
        return trace(earth, paths, aims, shoot=shoot, merge=True)
    crossed = earth.layer(paths.turn)
    moduli = earth.stiffness[crossed] / earth.medium.density[crossed, None, None]
    thickness = np.diff(paths.turn, prepend=0.0)
    p, time, spreading = reflections(moduli, thickness, paths.waves, aims, shoot=shoot)
    return Traced(p, time, 0 * time, np.full(p.shape, np.nan), spreading)


def trace(
    earth: Earth, paths: Paths, aims: Floats, *, shoot: bool = False, merge: bool = False
) -> Traced:
    """Find the rays that cover some offsets, shaped path x offset and none negative.

    With `shoot`, the aims are ray parameters instead. With `merge`, a model with more than 256
    distinct speeds is traced in 256 classes of speed, each keeping its vertical time. That bounds
    the cost of a finely sampled log and moves times by microseconds.
    """
    slowness = np.stack([earth.slowness(wave) for wave in paths.waves])
    losses = slowness / np.stack([earth.qp if wave == "P" else earth.qs for wave in paths.waves])
    classes = np.stack([_speed_classes(row, merge) for row in slowness])
    if paths.waves[0] != paths.waves[1]:
        classes[1] += classes[0].max() + 1
    start = np.where(paths.start == paths.turn, paths.start - _HAIR, paths.start)
    depths = np.stack([start, paths.turn, paths.end], axis=-1)
    targets = np.array(aims, dtype=np.float64, order="C")
    out = np.full((len(targets), 5, targets.shape[1]), np.nan)
    edges, finite = earth.edges.copy(), np.where(np.isfinite(targets), targets, 0.0)

    # The first path of a run crosses every layer, so a long log has longer runs.
    run = max(_RUN, min(edges.size // 16, len(out) // 8))

    def fill(runs: slice) -> None:
        for first in range(runs.start * run, runs.stop * run, run):
            rows = slice(first, first + run)
            _trace(out[rows], depths[rows], finite[rows], shoot, edges, slowness, losses, classes)

    work = run * (int(classes.max()) + 1) * max(targets.shape[1], 1)
    over_blocks(fill, math.ceil(len(out) / run), least=1 + 200_000 // work)
    return Traced(*np.where(np.isfinite(targets), np.moveaxis(out, 1, 0), np.nan))


def vertical_time(earth: Earth, waves: str, depths: Floats) -> Floats:
    """Sum the one-way vertical times of some waves, such as "PS", from the datum to each depth."""
    slowness = np.sum([earth.slowness(wave) for wave in waves], axis=0)
    knots = np.unique(np.concatenate([[0.0], earth.interfaces, np.ravel(depths)]))
    steps = np.diff(knots) * slowness[earth.layer(knots[1:])]
    datum = np.searchsorted(knots, 0.0)
    above, below = -np.cumsum(steps[:datum][::-1])[::-1], np.cumsum(steps[datum:])
    return np.concatenate([above, [0.0], below])[np.searchsorted(knots, depths)]


def _speed_classes(slowness: Floats, merge: bool) -> Indices:
    distinct, classes = np.unique(slowness, return_inverse=True)
    if not merge or distinct.size <= _SPEED_CLASSES:
        return classes
    limits = np.geomspace(distinct[0], np.nanmax(distinct), _SPEED_CLASSES)
    return np.searchsorted(limits, slowness)


@kernel
def _trace(
    out: Floats,
    depths: Floats,
    aims: Floats,
    shoot: bool,
    edges: Floats,
    slowness: Floats,
    losses: Floats,
    classes: Indices,
) -> None:
    """Fill path x quantity x offset, with the quantities in the order of `Traced`."""
    rows, tangents = classes.max() + 1, np.zeros(aims.shape[1])
    totals, spans = np.zeros((2, rows, 4)), np.full((2, 2), np.nan)
    for path in range(len(depths)):
        first = _cross(totals, spans, depths[path], edges, slowness, losses, classes)
        crossed = totals[0] + totals[1]
        exists, fastest = np.isfinite(depths[path, 0] + depths[path, 1] + depths[path, 2]), np.inf
        for row in range(rows):
            if crossed[row, 0] > 0:
                crossed[row, 1] /= crossed[row, 0]
                exists &= np.isfinite(crossed[row, 1])
                fastest = min(fastest, crossed[row, 1])
        if not exists:
            continue
        if shoot:
            for k in range(len(tangents)):
                p = aims[path, k]
                tangents[k] = p / np.sqrt(fastest * fastest - p * p) if p < fastest else np.nan
        else:
            _aim(tangents, aims[path], crossed, fastest)
        _measure(out[path], tangents, crossed, fastest, fastest / crossed[first, 1])


@kernel
def _cross(
    totals: Floats,
    spans: Floats,
    depths: Floats,
    edges: Floats,
    slowness: Floats,
    losses: Floats,
    classes: Indices,
) -> int:
    """Total what each leg crosses in each class, and give the class that the path sets out in.

    The columns are thickness, vertical time, that time over Q, and the first leg's thickness.
    `spans` holds the top and base of each leg's totals so far. A leg that only reaches deeper than
    the last path's adds to them, so the reflections of a long log cost little more than one each.
    """
    for leg in range(2):
        top, base = min(depths[leg], depths[leg + 1]), max(depths[leg], depths[leg + 1])
        if not (top == spans[leg, 0] and base >= spans[leg, 1]):
            totals[leg], spans[leg] = 0.0, top
        done, spans[leg, 1] = spans[leg, 1], base
        for layer in range(max(np.searchsorted(edges, done) - 1, 0), len(edges) - 1):
            if not edges[layer] < base:
                break
            thickness = min(base, edges[layer + 1]) - max(done, edges[layer])
            if thickness > 0:
                row = totals[leg, classes[leg, layer]]
                row[0] += thickness
                row[1] += thickness * slowness[leg, layer]
                row[2] += thickness * losses[leg, layer]
                row[3] += thickness if leg == 0 else 0.0
    first = np.searchsorted(edges, depths[0]) - 1
    if depths[1] > depths[0] and edges[min(first + 1, len(edges) - 1)] == depths[0]:
        first += 1
    return int(classes[0, min(max(first, 0), len(edges) - 2)])


@kernel
def _aim(tangents: Floats, offsets: Floats, crossed: Floats, fastest: float) -> None:
    """Improve the tangent of each ray's angle in the fastest layer, by Newton's method.

    Offset is a rising, concave function of that tangent. So from any guess the first step falls
    short, and the rest climb to the answer. `crossed` holds mean slownesses in place of times.
    """
    for _ in range(100):
        reach, slope = np.zeros(len(tangents)), np.zeros(len(tangents))
        for row in range(len(crossed)):
            if crossed[row, 0] > 0:
                ratio = fastest / crossed[row, 1]
                width, bend = crossed[row, 0] * ratio, 1 - ratio * ratio
                for k in range(len(tangents)):
                    # The cosine in the fastest layer over the cosine in this one.
                    shrink = 1 / np.sqrt(1 + bend * tangents[k] * tangents[k])
                    reach[k] += width * shrink
                    slope[k] += width * shrink * shrink * shrink
        settled = True
        for k in range(len(tangents)):
            step = (offsets[k] - reach[k] * tangents[k]) / slope[k]
            tangents[k] = tangents[k] + step if tangents[k] + step > 0 else 0.0
            # The error left is about the square of the last step.
            settled &= not abs(step) > 1e-6 * tangents[k]
        if settled:
            return


@kernel
def _measure(
    out: Floats, tangents: Floats, crossed: Floats, fastest: float, first_ratio: float
) -> None:
    sums = np.zeros((5, len(tangents)))
    reach, slope, time, absorption, turn_offset = sums[0], sums[1], sums[2], sums[3], sums[4]
    for row in range(len(crossed)):
        thickness, slowness, loss = crossed[row, 0], crossed[row, 1], crossed[row, 2]
        if thickness > 0:
            ratio = fastest / slowness
            first_width, bend = crossed[row, 3] * ratio, 1 - ratio * ratio
            for k in range(len(tangents)):
                shrink = 1 / np.sqrt(1 + bend * tangents[k] * tangents[k])
                reach[k] += thickness * ratio * shrink
                slope[k] += thickness * ratio * shrink * shrink * shrink
                time[k] += thickness * slowness * shrink
                absorption[k] += loss * shrink
                turn_offset[k] += first_width * shrink
    for k in range(len(tangents)):
        tangent = tangents[k]
        secant = np.sqrt(1 + tangent * tangent)
        out[0, k] = fastest * tangent / secant
        out[1, k] = time[k] * secant
        out[2, k] = absorption[k] * secant
        out[3, k] = turn_offset[k] * tangent
        # (cos θ / v at the source) sqrt((x / p) dx/dp), as in Ursin (1990).
        stretch = np.sqrt(1 + (1 - first_ratio * first_ratio) * tangent * tangent) / first_ratio
        out[4, k] = stretch * secant * np.sqrt(reach[k] * slope[k])


def polarisation(wave: str, angles: Floats) -> Floats:
    """Give the radial and downward parts of a wave's unit motion, as in Aki and Richards (2002)."""
    sine, cosine = np.sin(angles), np.cos(angles)
    down = 1 if wave.startswith("down") else -1
    return np.array([sine, down * cosine] if wave.endswith("p") else [cosine, -down * sine])


def two_way_time(earth: Earth, mode: str, depths: Floats) -> Floats:
    """Give the vertical time of a mode to some depths, refusing an S wave through a fluid."""
    times = vertical_time(earth, mode, depths)
    if np.isnan(times).any():
        raise InputError(
            f"There is no {mode} time at {depths[np.isnan(times)].min():g} m, because a layer "
            "above has no shear velocity. Give it one, or put the datum at the sea floor."
        )
    return times


def garotta_vpvs(pp_isochron: Floats, ps_isochron: Floats) -> Floats:
    """Give Vp/Vs from plain isochrons in one unit; NaN where the PP one is not positive."""
    return np.asarray(2 * ps_isochron / np.where(pp_isochron > 0, pp_isochron, np.nan) - 1)
