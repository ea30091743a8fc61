"""From first breaks to vertical times and velocities."""

import attrs
import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._warnings import warn
from seisflow.records import Estimate, Gather, Record, TimeDepth, node
from seisflow.signal._robust import noise_scale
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
from seisflow.vsp._curve import time_in_layers
from seisflow.vsp._levels import first_breaks, layer_edges, level_depths

__all__ = ["Velocities", "velocities", "vertical_times"]

_DAMPINGS = np.logspace(-4, 8, 97)


@attrs.frozen(kw_only=True)
class Velocities(Record):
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


@node
def vertical_times(
    gather: Gather, *, datum: QuantityLike = "0 m", replacement_velocity: QuantityLike | None = None
) -> Gather:
    """Correct first breaks to the one-way time from the datum straight down, in a vertical well.

    Rays are taken as straight, and a warning says when they lean too far for that.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``. The headers ``offset``, from the well to the source,
        and ``source_depth``, on the axis of ``depth``, are zero if absent.
    datum
        Where time is zero, on the axis of ``depth``: 25 m for sea level 25 m below the rig floor.
    replacement_velocity
        Between the source and the datum. By default, with a warning, that to the first level, or
        to the datum if it is deeper.

    Returns
    -------
    Gather
        With the header ``vertical_time``.
    """
    picks, (below, offset) = first_breaks(gather), ray_geometry(gather)
    picked = np.isfinite(picks)
    if (below[picked] < 0).any():
        raise InputError("Some receivers lie above the source. Check source_depth, or drop them.")
    if leaning := np.count_nonzero(offset[picked] > below[picked]):
        warn(
            f"Rays to {leaning} levels lean by more than 45°, where a straight-ray correction is "
            "poor. Distrust their velocities.",
            ValidityWarning,
        )
    times = picks * np.cos(np.arctan2(offset, below))
    gap = _header(gather, "source_depth") - to_si_scalar(datum, LENGTH, "datum")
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
    fitted with a penalty on changes of slowness (Stewart, 1984; Lizarralde and Swift, 1999). The
    errors are those of independent picks; they leave out a delay common to all, such as a wrong
    lobe, and the smearing of a sharp boundary.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``. It goes through `vertical_times` unless it has already.
    boundaries
        Depths between layers of constant velocity, which then need no damping. By default every
        level is one.
    pick_error
        The standard error of a pick. By default it is found from their roughness, and is no less
        than that of rounding if they were rounded to whole samples or milliseconds.
    damping
        The weight of the penalty. By default the greatest that fits the picks to their error.
    """
    first_breaks(gather, least=3)
    if "vertical_time" not in gather.headers:
        gather = vertical_times(gather, datum=from_si(_header(gather, "datum")[0], LENGTH))
    depths, times = _one_time_a_level(gather)
    dt = gather.dt_seconds
    error = _roughness(depths, times, dt, _grid(first_breaks(gather), dt))
    if pick_error is not None:
        error = to_si_scalar(pick_error, TIME.positive, "pick_error")
    edges = depths if boundaries is None else layer_edges(depths, boundaries)
    design = np.column_stack([np.ones_like(depths), time_in_layers(depths, edges)])
    if damping is not None:
        trials = np.array([to_si_scalar(damping, RATIO.non_negative, "damping")])
    else:
        trials = _DAMPINGS if boundaries is None else np.zeros(1)
    weight, operator = _invert(design, times, error, trials)
    model = operator @ times
    fitted, slowness = design @ model, model[1:]

    def estimate(value: Floats, gradient: Floats) -> Estimate:
        spread = error * np.linalg.norm(gradient @ operator, axis=1)
        return Estimate(from_si(value, VELOCITY), from_si(spread, VELOCITY))

    datum = _header(gather, "datum")[:1]
    heights = depths - datum
    if heights[0] < 0:
        # The picks span the datum, so the rock above it is left out, not replaced.
        design = design - np.append(1.0, time_in_layers(datum, edges))
    elapsed = design @ model
    divisor = np.where((heights > 0) & (elapsed > 0), elapsed, np.nan)
    average = heights / divisor
    # The sum of velocity squared times time changes by minus velocity squared with each time.
    overburden = average[0] if np.isfinite(average[0]) else 1 / slowness[0]
    speeds = np.append(overburden, 1 / slowness)
    squares = design @ (model * speeds**2) / divisor
    rms_gradient = (
        -design * (speeds**2 + squares[:, None]) / (2 * np.sqrt(squares) * divisor)[:, None]
    )
    unit = gather.headers["depth"].units
    return Velocities(
        time_depth=TimeDepth(
            depth=from_si(depths, LENGTH, unit),
            time=from_si(2 * fitted, TIME, "ms"),
            time_domain=gather.domain,
        ),
        average=estimate(average, -design * (average / divisor)[:, None]),
        rms=estimate(np.sqrt(squares), rms_gradient),
        interval=estimate(1 / slowness, -np.eye(model.size)[1:] / slowness[:, None] ** 2),
        top=from_si(edges[:-1], LENGTH, unit),
        base=from_si(edges[1:], LENGTH, unit),
        residuals=from_si(times - fitted, TIME, "ms"),
        pick_error=from_si(error, TIME, "ms"),
        damping=weight,
    )


def ray_geometry(gather: Gather) -> tuple[Floats, Floats]:
    """Give how far each receiver lies below the source, and how far to the side."""
    depths, offset = level_depths(gather), np.abs(_header(gather, "offset"))
    if offset.any() and np.allclose(offset, depths, atol=1.0):
        warn("The offset header repeats the depths, so the source was taken to be at the well.")
        offset = np.zeros_like(offset)
    return depths - _header(gather, "source_depth"), offset


def _header(gather: Gather, name: str) -> Floats:
    return to_si(gather.headers[name], LENGTH) if name in gather.headers else np.zeros(len(gather))


def _one_time_a_level(gather: Gather) -> tuple[Floats, Floats]:
    times = to_si(gather.headers["vertical_time"], TIME, "vertical_time")
    known = np.isfinite(times + first_breaks(gather))
    depths, level = np.unique(level_depths(gather)[known], return_inverse=True)
    if depths.size < 3:
        raise InputError(f"Velocities need three picked levels, and there are {depths.size}.")
    return depths, np.bincount(level, times[known]) / np.bincount(level)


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


def _invert(design: Floats, times: Floats, error: float, trials: Floats) -> tuple[float, Floats]:
    """Choose a damping, and give it with the matrix that turns times into the model.

    The model is the time at the first level, then each slowness. All must be positive, so a bad
    pick raises the damping rather than turning time backward.
    """
    basis, triangle = np.linalg.qr(design)
    to_model = np.linalg.inv(triangle)
    spacing = design[-1, 1:].sum() / (len(design) - 1)
    penalty = spacing * np.diff(to_model[1:], axis=0)
    roughness, modes = np.linalg.eigh(penalty.T @ penalty)
    passed = 1 / (1 + trials[:, None] * np.where(roughness > 1e-13, roughness, 0))
    analysis, synthesis = (basis @ modes).T, to_model @ modes
    models = (passed * (analysis @ times)) @ synthesis.T
    positive = (models[:, 1:] > 0).all(axis=1)
    if not positive.any():
        raise InputError(
            "The first breaks do not get later with depth. Check the depth header and the picks, "
            "or use thicker layers or more damping."
        )
    fits = positive & (np.mean((times - models @ design.T) ** 2, axis=1) <= error**2)
    best = np.flatnonzero(fits)[-1] if fits.any() else positive.argmax()
    return float(trials[best]), synthesis * passed[best] @ analysis
