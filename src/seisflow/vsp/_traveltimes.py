"""From first breaks to vertical times and velocities."""

from collections.abc import Iterator

import attrs
import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._warnings import held_warnings, warn
from seisflow.records import Estimate, Flag, Flagged, Gather, TimeDepth, node
from seisflow.records._flags import implausible
from seisflow.signal._robust import noise_scale
from seisflow.signal._uncertainty import serial_covariance
from seisflow.units import (
    LENGTH,
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._editing import unpicked_flags
from seisflow.vsp._geometry import Placement, depth_unit, placement
from seisflow.vsp._levels import first_breaks, layer_edges
from seisflow.vsp._moveout import Mending, mending, moveout_doubts
from seisflow.vsp._shots import map_position, shots
from seisflow.vsp._time_curve import TimeCurve, interpolation, noise_patterns

__all__ = ["Velocities", "velocities", "vertical_times"]

_DAMPINGS = np.logspace(-4, 8, 97)
_SHARED = 0.7
"""The correlation between neighbouring levels of the noise that their roughness does not show."""


def _no_depths() -> Quantity:
    return from_si([], LENGTH)


@attrs.frozen(kw_only=True)
class Velocities(Flagged):
    """The result of `velocities`.

    Attributes
    ----------
    time_depth
        The fitted two-way time at each level, for `sf.welltie.tie` and `calibrate_sonic`.
    average, rms
        From the datum to each of those levels. The rock above the first counts as one layer.
    interval, top, base
        The velocity of each interval, and its ends.
    residuals
        One-way vertical time, measured less fitted, at each level.
    pick_error, damping
        As given, or as found from the data.
    resolution
        The thickness of rock that each interval velocity averages over.
    left_out
        The depths of the picks that were left out for straying from their neighbours.
    steps, step_depths
        The jumps in one-way time between runs of levels that were taken out, and the level above
        each.
    """

    time_depth: TimeDepth
    average: Estimate
    rms: Estimate
    interval: Estimate
    top: Quantity
    base: Quantity
    residuals: Quantity
    pick_error: Quantity
    damping: float
    resolution: Quantity = attrs.field(factory=_no_depths, repr=False)
    left_out: Quantity = attrs.field(factory=_no_depths, repr=False)
    steps: Quantity = attrs.field(factory=lambda: from_si([], TIME, "ms"), repr=False)
    step_depths: Quantity = attrs.field(factory=_no_depths, repr=False)


@node
def vertical_times(
    gather: Gather, *, datum: QuantityLike = "0 m", replacement_velocity: QuantityLike | None = None
) -> Gather:
    """Correct first breaks to the one-way time from the datum straight down to each level.

    Rays are taken as straight, and a warning says when they lean too far for that, or when the
    picks contradict the geometry.

    Parameters
    ----------
    gather
        With ``first_break``. Its geometry is read as `locate` reads it: without any header that
        says otherwise, the well is vertical and the source is at its head.
    datum
        Where time is zero, on the axis of ``depth``: 25 m for sea level 25 m below the rig floor.
    replacement_velocity
        Between the source and the datum. By default, with a warning, that to the first level, or
        to the datum if it is deeper.

    Returns
    -------
    Gather
        With the header ``vertical_time``.

    Notes
    -----
    The vertical time is t z / √(z² + x²), for a pick t at a level z below the source and x from it.

    Examples
    --------
    >>> headers = {"depth": ["400 m"], "offset": ["50 m"], "first_break": ["200 ms"]}
    >>> picked = sf.Gather(np.ones((1, 500)), dt="1 ms", headers=headers)
    >>> print(f"{sf.vsp.vertical_times(picked).headers['vertical_time'].to('ms'):.1f}")
    [198.5] millisecond
    """
    picks, place = first_breaks(gather), placement(gather)
    below, offset = place.below, place.offset
    picked = np.isfinite(picks)
    if (below[picked] < 0).any():
        raise InputError("Some receivers lie above the source. Check source_depth, or drop them.")
    if leaning := np.count_nonzero(offset[picked] > below[picked]):
        warn(
            f"Rays to {leaning} levels lean by more than 45°, where a straight-ray correction is "
            "poor. Distrust their velocities.",
            ValidityWarning,
        )
    for doubt in _geometry_flags(gather, place):
        warn(doubt)
    times = picks * np.cos(np.arctan2(offset, below))
    gap = place.source - to_si_scalar(datum, LENGTH, "datum")
    if replacement_velocity is not None:
        times += gap / to_si_scalar(replacement_velocity, VELOCITY.positive, "replacement_velocity")
    elif gap.any():
        first = np.where(picked & (below > 0), below, np.inf).argmin()
        # Down to a datum among the levels, the picks themselves give the time.
        rows = np.flatnonzero(picked)[np.argsort(below[picked])]
        reach = np.clip(-gap[first], below[first], below[rows[-1]])
        speed = reach / np.interp(reach, below[rows], times[rows])
        warn(
            f"The source is {np.abs(gap).max():g} m from the datum, and {speed:.0f} m/s was "
            "assumed between them. Give replacement_velocity."
        )
        times += gap / speed
    return gather.with_headers(vertical_time=from_si(times, TIME, gather.dt.units), datum=datum)


@node
def velocities(
    gather: Gather,
    *,
    boundaries: QuantityLike | None = None,
    pick_error: QuantityLike | None = None,
    damping: RatioLike | None = None,
) -> Velocities:
    """Invert first breaks for interval, average and RMS velocities, with errors.

    Differencing the picks would turn their noise into wild velocities. Instead the times are
    fitted with a penalty on changes of slowness (Stewart, 1984; Lizarralde and Swift, 1999).
    First, picks that stray from their neighbours are left out, and steps between runs of levels
    are taken out; the result names both. The errors allow for noise that levels share, for
    the choice of damping, and for half of any ``pick_drift``. They leave out a delay common to all
    levels, such as a wrong lobe.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``. It goes through `vertical_times` unless it has already.
    boundaries
        Depths along the hole between layers of constant velocity, which then need no damping.
        By default every level is one.
    pick_error
        The standard error of a pick. By default it is found from their roughness, and is no less
        than that of rounding if they were rounded to whole samples or milliseconds.
    damping
        The weight of the penalty. By default the greatest that fits the picks to their error.

    Returns
    -------
    Velocities
        The velocities of the vertical path, with their errors, resolution and flags. Where a hole
        runs level or climbs, only the levels that reach new depths are used.

    Examples
    --------
    >>> depths = sf.Quantity(np.arange(100, 1001, 20), "m")
    >>> headers = {"depth": depths, "first_break": depths / sf.Quantity(2513, "m/s")}
    >>> picked = sf.Gather(np.ones((46, 500)), dt="1 ms", headers=headers)
    >>> print(f"{sf.vsp.velocities(picked, pick_error='0.2 ms').interval.value[20]:.0f}")
    2513 meter / second
    """
    picks = first_breaks(gather, least=3)
    datum = to_si(gather.headers["datum"], LENGTH)[:1] if "datum" in gather.headers else np.zeros(1)
    if "vertical_time" not in gather.headers:
        gather = vertical_times(gather, datum=from_si(datum[0], LENGTH))
    with held_warnings() as held:
        place = placement(gather)
    along, depths, measured, heard, drift = _one_time_a_level(gather, place)
    dt = gather.dt_seconds
    grid = _grid(picks, dt)
    stated = None if pick_error is None else to_si_scalar(pick_error, TIME.positive, "pick_error")
    ends = along if boundaries is None else layer_edges(along, boundaries)
    edges = np.interp(ends, along, depths)
    tops = None if boundaries is None else edges
    mended = mending(depths, measured, stated or grid / 12**0.5, tops)
    times = mended(measured)
    error = stated or _roughness(depths[~mended.strays], times[~mended.strays], dt, grid)
    heard, drift = np.zeros((2, depths.size)) if stated else (heard, drift)
    sizes = error * np.maximum(heard / (np.median(heard) or 1.0), 1)

    if damping is not None:
        trials = np.array([to_si_scalar(damping, RATIO.non_negative, "damping")])
    else:
        trials = _DAMPINGS if boundaries is None else np.zeros(1)
    curve = TimeCurve(depths, edges, error / sizes)
    weight, model, rivals = curve.choose(times, error, trials)
    fitted = curve.sampling @ model

    # Each column is one way in which the fitted times may be out, by a standard error.
    shared = np.sqrt(np.maximum(heard**2 - sizes**2, 0))
    moves, freedom = curve.solve(mended(noise_patterns(sizes, shared, _SHARED)), weight), np.inf
    if boundaries is not None and not stated and weight == 0:
        left = np.where(mended.strays, np.nan, times - fitted)
        seen, degrees = serial_covariance(curve.sampling.toarray(), left, sizes**-2.0)
        if np.trace(np.diff(np.diff(seen, axis=0), axis=1)) > np.sum(np.diff(moves, axis=0) ** 2):
            variances, axes = np.linalg.eigh(seen)
            moves, freedom = axes * np.sqrt(np.maximum(variances, 0)), float(degrees)
    # Nothing says on which side of a step the times are right.
    unsided = np.full(edges.size, np.linalg.norm(mended.steps) / 2)
    settings = np.column_stack([(rivals - model[:, None]) / 2**0.5, curve.solve(drift / 2, weight)])
    moves = np.column_stack([moves, unsided, settings])
    unit = depth_unit(gather)
    flags = (
        *(text for text, _ in held if isinstance(text, Flag) and text.code == "inconsistent"),
        *_geometry_flags(gather, place),
        *unpicked_flags(gather),
        *_mending_flags(mended, along),
    )

    def estimate(value: Floats, changes: Floats) -> Estimate:
        return Estimate(
            from_si(value, VELOCITY),
            from_si(np.sqrt(np.vecdot(changes, changes)), VELOCITY),
            degrees_of_freedom=freedom,
            flags=(*flags, *implausible(**{"vs" if gather.domain == "ss_time" else "vp": value})),
        )

    interval, average, rms = (
        estimate(*pair) for pair in _speeds(depths - datum, edges - datum, model, moves)
    )
    track = map_position(gather, "receiver")
    unmeasured = track is not None and np.abs(track - track[0]).max() > 0.1 * np.ptp(depths)
    return Velocities(
        time_depth=TimeDepth(
            depth=from_si(along, LENGTH, unit),
            time=from_si(2 * fitted, TIME, "ms"),
            depth_domain="vertical_depth"
            if unmeasured and (along == depths).all()
            else "measured_depth",
            time_domain=gather.domain,
        ),
        average=average,
        rms=rms,
        interval=interval,
        top=from_si(ends[:-1], LENGTH, unit),
        base=from_si(ends[1:], LENGTH, unit),
        residuals=from_si(measured - fitted, TIME, "ms"),
        pick_error=from_si(error, TIME, "ms"),
        damping=weight,
        resolution=from_si(curve.resolution(weight), LENGTH, unit),
        left_out=from_si(along[mended.strays], LENGTH, unit),
        steps=from_si(mended.steps[mended.steps != 0], TIME, "ms"),
        step_depths=from_si(along[:-1][mended.steps != 0], LENGTH, unit),
    )


def _speeds(
    depths: Floats, edges: Floats, times: Floats, moves: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Give the interval, average and RMS velocities, each with what the `moves` of time do to it.

    Depths are below the datum, and the times are at the edges.
    """
    interval, lapses = np.diff(edges) / np.diff(times), np.diff(moves, axis=0)
    yield interval, -(interval / np.diff(times))[:, None] * lapses

    # Where the picks span the datum, the rock above it is left out, not replaced.
    to_datum = interpolation(np.zeros(1), edges) * (edges[0] < 0)
    to_levels = interpolation(depths, edges)

    def from_datum(values: Floats) -> Floats:
        return np.asarray(to_levels @ values - to_datum @ values)

    elapsed, delays = from_datum(times), from_datum(moves)
    elapsed = np.where((depths > 0) & (elapsed > 0), elapsed, np.nan)
    average = depths / elapsed
    yield average, -(average / elapsed)[:, None] * delays

    # The sum of velocity squared times time changes by minus velocity squared with each time.
    squared = np.append(average[0] if np.isfinite(average[0]) else interval[0], interval) ** 2
    squares = from_datum(np.cumsum(squared * np.diff(times, prepend=0))) / elapsed
    changes = from_datum(np.cumsum(squared[:, None] * np.vstack([moves[:1], lapses]), axis=0))
    rms = np.sqrt(squares)
    yield rms, -(changes + squares[:, None] * delays) / (2 * rms * elapsed)[:, None]


def _geometry_flags(gather: Gather, place: Placement) -> tuple[Flag, ...]:
    rows = max(shots(gather), key=len)
    return moveout_doubts(place.below[rows], place.offset[rows], first_breaks(gather)[rows])


def _mending_flags(mended: Mending, depths: Floats) -> Iterator[Flag]:
    if mended.strays.any():
        named = ", ".join(f"{depth:.0f}" for depth in depths[mended.strays][:8])
        text = f"{mended.strays.sum()} picks stray from their neighbours and were left out"
        yield Flag(f"{text}: at {named} m", "left_out")
    for jump in np.flatnonzero(mended.steps):
        yield Flag(
            f"the picks step by {1000 * mended.steps[jump]:+.1f} ms below {depths[jump]:.0f} m, as "
            "between two settings of a tool; the shorter run was moved to meet the longer",
            "run",
        )


def _one_time_a_level(gather: Gather, place: Placement) -> tuple[Floats, ...]:
    """Give each level's depth along the hole and vertically, its time, error and drift."""
    headers = gather.headers
    times = to_si(headers["vertical_time"], TIME, "vertical_time")
    errors, drifts = (
        to_si(headers[name], TIME) if name in headers else 0 * times
        for name in ("pick_error", "pick_drift")
    )
    known = np.isfinite(times + first_breaks(gather))
    along, level = np.unique(place.depth[known], return_inverse=True)
    depths, times, errors, drifts = (
        np.bincount(level, np.nan_to_num(values[known])) / np.bincount(level)
        for values in (place.vertical, times, errors, drifts)
    )
    depths = along if (place.depth == place.vertical).all() else depths
    gained = depths[1:] - np.maximum.accumulate(depths)[:-1]
    deeper = np.append(True, gained > 0.1 * np.diff(along))
    if deeper.sum() < 3:
        raise InputError(f"Velocities need three picked levels, and there are {deeper.sum()}.")
    return along[deeper], depths[deeper], times[deeper], errors[deeper], drifts[deeper]


def _roughness(depths: Floats, times: Floats, dt: float, grid: float) -> float:
    """Estimate the noise from how far each pick lies from the line through its two neighbours.

    The few picks that lie on a boundary are left out.
    """
    share = (depths[1:-1] - depths[:-2]) / (depths[2:] - depths[:-2])
    misses = times[1:-1] - (1 - share) * times[:-2] - share * times[2:]
    sizes = np.abs(misses) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    usual = sizes[sizes <= 4 * noise_scale(sizes)]
    # Rounded picks are a staircase: straight for the most part, with a zigzag at each step.
    rounded = (misses[1:] * misses[:-1] < -((grid / 8) ** 2)).any()
    return max(float(np.sqrt(np.mean(usual**2))), rounded * grid / 12**0.5, 1e-4 * dt)


def _grid(picks: Floats, dt: float) -> float:
    """Give the time, up to a sample or a millisecond, that the picks differ by multiples of."""
    steps = np.diff(np.rint(1e6 * picks[np.isfinite(picks)]).astype(np.int64))
    return min(1e-6 * float(np.gcd.reduce(steps)), max(dt, 1e-3))
