"""Statics from first breaks: the weathering's thickness, and the speed of the rock below it."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.prestack._geometry import Indices, header
from seisflow.prestack._sparse import PROBES
from seisflow.prestack._statics.delay_times import DelayTimes, Picks, straight_line
from seisflow.prestack._statics.elevation import height_flags, heights_of
from seisflow.prestack._statics.results import (
    Statics,
    milliseconds,
    spread_of,
    station_statics,
    trace_errors,
)
from seisflow.prestack._stations import ENDS, interpolation, nearest, stations_of
from seisflow.prestack._velocities import SPEED
from seisflow.records import Estimate, Flag, Gather, node
from seisflow.records._flags import flag_where, implausible
from seisflow.signal._robust import noise_scale
from seisflow.units import (
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["RefractionStatics", "refraction_statics"]

_FEWEST_PICKS, _FEWEST_DIRECT, _SOUND_FOLD = 8, 4, 3
_LEAST_SAG, _MOST_NOISE = 3e-4, 6e-3
"""Seconds: a curvature that does no harm, and a scatter beyond that of any good picks."""


@attrs.frozen(kw_only=True)
class RefractionStatics(Statics):
    """`Statics` with the layer behind them, whose `thickness` is in `sources` and `receivers`.

    Attributes
    ----------
    refractor_velocity
        Averaged over the paths of the picks.
    weathering_velocity
        As given, with no error, or as measured from the direct arrivals.
    offsets
        The least and the greatest offset of the picks that were fitted.
    """

    refractor_velocity: Estimate
    weathering_velocity: Estimate
    offsets: Quantity


@node
def refraction_statics(
    gather: Gather,
    *,
    datum: QuantityLike,
    weathering_velocity: QuantityLike | None = None,
    replacement_velocity: QuantityLike | None = None,
    offsets: QuantityLike | None = None,
) -> RefractionStatics:
    """Measure the weathering from first breaks, and give the delays that remove it down to a datum.

    A head wave arrives at t = a + b + offset / v₂, where a and b are the delay times of its source
    and receiver. They are fitted, on a line or a 3-D survey, by least squares that reject wild
    picks, and v₂ varies across the survey where the picks demand it. The weathering is then
    h = a / √(1/v₁² - 1/v₂²) thick, and the static is h / v₁ + (elevation - h - datum) / vᵣ.

    Parameters
    ----------
    gather
        With ``first_break`` at the onset, NaN where there is none, and the position and elevation
        of each source and receiver. A ``source_depth`` is allowed for.
    datum
        The elevation of the datum.
    weathering_velocity
        v₁, as from upholes. By default it is measured from the direct arrivals.
    replacement_velocity
        vᵣ; by default the refractor's.
    offsets
        The least and greatest offset to fit. Direct arrivals are always left out. By default, so
        are far picks that curve away from the rest, as those of a deeper refractor do.

    Returns
    -------
    RefractionStatics
        The shifts, the terms and thickness at each station, and both velocities. Errors come from
        the scatter of the picks. They do not cover a wrong `weathering_velocity`, a bias common
        to all picks, or a slow layer hidden below the refractor.

    References
    ----------
    Cox (1999), chapter 5.

    Examples
    --------
    Ten metres of weathering at 600 m/s, over rock of 2000 m/s whose top is the datum:

    >>> source, receiver = np.meshgrid([0.0, 250, 500], np.arange(0.0, 501, 25))
    >>> offset = np.abs(receiver - source).ravel()
    >>> headers = {
    ...     "source_easting": sf.Quantity(source.ravel(), "m"),
    ...     "receiver_easting": sf.Quantity(receiver.ravel(), "m"),
    ...     "first_break": sf.Quantity(np.minimum(offset / 600, 0.0318 + offset / 2000), "s"),
    ... }
    >>> headers |= {"source_elevation": "110 m", "receiver_elevation": "110 m"}
    >>> line = sf.Gather(np.ones((63, 9)), dt="2 ms", headers=headers)
    >>> statics = refraction_statics(line, datum="100 m", weathering_velocity="600 m/s")
    >>> print(f"{statics.receivers.thickness.value[5]:.1f~P}, {statics.shifts[5]:.1f~P}")
    10.0 m, 33.3 ms
    """
    level = to_si_scalar(datum, LENGTH, "datum")
    given, replaced = (
        None if speed is None else 1 / to_si_scalar(speed, SPEED, name)
        for speed, name in (
            (weathering_velocity, "weathering_velocity"),
            (replacement_velocity, "replacement_velocity"),
        )
    )
    ends = sources, receivers = [stations_of(gather, end) for end in ENDS]
    heights = [heights_of(gather, end, at) for end, at in zip(ENDS, ends, strict=True)]
    ground, depth = (np.concatenate([height[k] for height in heights]) for k in (0, 1))
    first, second = sources.labels, sources.size + receivers.labels
    places = np.vstack([sources.places, receivers.places])
    # Equal offsets must stay equal, whatever the rounding of the coordinates.
    apart = np.linalg.norm(places[second] - places[first], axis=1).round(4)
    slant = np.hypot(apart, (ground - depth)[second] - (ground - depth)[first])
    times = header(gather, "first_break", TIME)
    if "dead" in gather.headers:
        times = np.where(gather.headers["dead"].magnitude == 0, times, np.nan)
    order = np.lexsort((times, second, first))
    picks = Picks(times, apart, sources, receivers, 0 * heights[0].depth)
    fit, rows, direct = _head_waves(
        picks, order[np.isfinite(times[order])], slant, heights[0].depth, given, offsets
    )
    slow, slow_error = (given, 0.0) if given else direct
    if not slow > 1.02 * fit.slowness:
        raise InputError(
            f"The weathering's velocity of {1 / slow:.0f} m/s is not below the "
            f"{1 / fit.slowness:.0f} m/s of the first breaks. Check weathering_velocity, the picks "
            "and the coordinates."
        )

    def layer(delays: Floats, refractor: Floats, weathering: Floats) -> tuple[Floats, Floats]:
        below = delays / np.sqrt(np.maximum(weathering**2 - refractor**2, (0.1 * refractor) ** 2))
        rock = (ground - depth - level)[:, None] - below
        return below, below * weathering + rock * (replaced or refractor)

    delay_draws, slowness_draws = fit.errors()
    delays, delay_draws, fold = _filled(fit, places, delay_draws, slow * depth)
    below, static = layer(delays[:, None], np.array(fit.slowness), np.array(slow))
    slow_draws = slow + slow_error * np.random.default_rng(1).standard_normal(PROBES)
    drawn = layer(delays[:, None] + delay_draws, fit.slowness + slowness_draws, slow_draws)
    thickness_error, static_draws = spread_of(drawn[0] - below), drawn[1] - static
    sources_terms, receivers_terms = (
        station_statics(at, static[part, 0], spread_of(static_draws[part]), fold[part]).replace(
            elevation=from_si(ground[part], LENGTH),
            thickness=Estimate(
                from_si(below[part, 0] + depth[part], LENGTH),
                from_si(thickness_error[part], LENGTH),
            ),
        )
        for at, part in zip(ends, (slice(sources.size), slice(sources.size, None)), strict=True)
    )
    residuals, left_out = np.full(len(gather), np.nan), np.zeros(len(gather), dtype=bool)
    residuals[rows], left_out[rows] = fit.residuals, fit.trust == 0
    shifts = static[first, 0] + static[second, 0]
    negative = below[:, 0] < -3 * thickness_error - 0.5
    return RefractionStatics(
        shifts=milliseconds(shifts),
        errors=milliseconds(trace_errors(sources, receivers, static_draws)),
        sources=sources_terms,
        receivers=receivers_terms,
        residuals=milliseconds(residuals),
        left_out=left_out,
        refractor_velocity=_speed(fit.slowness, float(spread_of(slowness_draws))),
        weathering_velocity=_speed(slow, slow_error),
        offsets=from_si([apart[rows].min(), apart[rows].max()], LENGTH),
        flags=(
            *_doubts(fit, fold, slow, direct),
            *flag_where(
                negative, "the weathering is under 0 m thick; check the time zero", "implausible"
            ),
            *height_flags(ends, heights, shifts),
        ),
    )


def _head_waves(
    picks: Picks,
    rows: Indices,
    slant: Floats,
    depth: Floats,
    given: float | None,
    offsets: QuantityLike | None,
) -> tuple[DelayTimes, Indices, tuple[float, float]]:
    """Fit the picks of the shallowest refractor. Give them too, and the direct wave's slowness."""
    least, most = (0.0, np.inf) if offsets is None else to_si_range(offsets, LENGTH, "offsets")
    within = rows[(picks.offsets[rows] >= least) & (picks.offsets[rows] <= most)]
    far = within[picks.offsets[within] >= np.quantile(picks.offsets[_enough(picks, within)], 0.3)]
    line = straight_line(picks.among(_enough(picks, far)))
    if not line[1] > 0:
        raise InputError(
            "The first breaks do not grow later with offset. Check the picks and the coordinates."
        )
    direct = _direct_wave(picks.times[rows], slant[rows], line)
    if given is None and np.isnan(direct[0]):
        raise InputError(
            "Too few first breaks are direct arrivals to measure the weathering's velocity. "
            "Give weathering_velocity."
        )
    picks = picks._replace(saved=depth * np.sqrt(max((given or direct[0]) ** 2 - line[1] ** 2, 0)))
    directly = slant * np.fmin(given or np.nan, direct[0])
    expected = line[0] + line[1] * picks.offsets
    # The line does not know where the weathering is thick, so a first fit decides what is direct.
    chosen = within[np.maximum(expected, picks.times / 0.9)[within] < directly[within]]
    fit = DelayTimes(
        picks.among(_enough(picks, chosen if chosen.size > far.size / 2 else far)), line
    )
    ends = picks.sources.labels, picks.sources.size + picks.receivers.labels
    expected = fit.delays[ends[0]] + fit.delays[ends[1]] + fit.slowness * picks.offsets
    chosen = within[(expected + fit.noise < directly)[within]]
    chosen = chosen if chosen.size > far.size / 2 else far
    widest = None
    while True:
        fit = DelayTimes(picks.among(_enough(picks, chosen)), line)
        varying = DelayTimes(fit.picks, line, varying=True)
        fit = varying if varying.outdoes(fit) else fit
        widest = widest or (fit, chosen)
        if fit.sag() < _LEAST_SAG:
            return fit, chosen, direct
        reach = picks.offsets[chosen]
        chosen = chosen[reach < reach.min() + 0.6 * np.ptp(reach)]
        fold = picks.among(chosen).fold(np.ones(chosen.size))
        if offsets is not None or chosen.size < 3 * fold.size:
            return *widest, direct
        line = straight_line(picks.among(chosen))


def _enough(picks: Picks, rows: Indices) -> Indices:
    """Refuse picks that cannot tell the refractor's speed from the delays."""
    shots, heard = (np.unique(at.labels[rows]).size for at in (picks.sources, picks.receivers))
    if rows.size < max(_FEWEST_PICKS, shots + heard + 1) or min(shots, heard) < 2:
        raise InputError(
            f"There are {rows.size} refracted first breaks for {shots} sources and {heard} "
            "receivers, too few to tell their delays from the refractor's velocity. Pass several "
            "shots into the same receivers, with offsets beyond the direct arrivals."
        )
    return rows


def _direct_wave(times: Floats, paths: Floats, line: tuple[float, float]) -> tuple[float, float]:
    """Give the slowness of the picks that plainly precede the head wave, and its error; or NaN."""
    near = (paths > 0) & (paths * line[1] < line[0] / 2)
    early = near & (times > 0) & (times < 0.7 * (line[0] + line[1] * paths))
    # Where the weathering is thin a head wave is early too, but it is never slower than the direct.
    early &= paths <= 1.5 * np.quantile(paths[early], 0.2) if early.any() else False
    if early.sum() < max(_FEWEST_DIRECT, np.sum(near & (paths <= paths[early].max(initial=0))) / 2):
        return np.nan, np.nan
    ratios = times[early] / paths[early]
    middle = float(np.median(ratios))
    return middle, 1.25 * float(noise_scale(ratios - middle)) / np.sqrt(ratios.size - 1)


def _filled(
    fit: DelayTimes, places: Floats, draws: Floats, saved: Floats
) -> tuple[Floats, Floats, Floats]:
    """Give stations without sound picks the delay of their neighbours, and a fitting error."""
    fold, delays = fit.picks.fold(fit.trust), fit.delays
    receivers = np.arange(fold.size) >= fit.picks.sources.size
    sound: NDArray[np.bool_] = receivers & (
        fold >= min(_SOUND_FOLD, np.median(fold[receivers]), fold[receivers].max())
    )
    sound &= fold > 0
    if sound.sum() < 2:
        raise InputError("The first breaks agree at under two receivers. Check the picks.")
    rough = delays[sound] - interpolation(places[sound], places[sound], skip=1) @ delays[sound]
    scatter = max(float(np.sqrt(np.mean(rough**2))), fit.noise)
    step = np.median(nearest(places[sound], places[sound], 2)[0][:, 1])
    sound |= (fold >= _SOUND_FOLD) & (saved == 0)
    guess = np.maximum(interpolation(places, places[sound]) @ delays[sound] - saved, 0)
    doubt = 2 * scatter * np.maximum(nearest(places, places[sound], 1)[0][:, 0] / step, 1)
    # A lone pick cannot be checked by others, only by the stations around it.
    lost = (fold == 0) | ((fold == 1) & (np.abs(delays - guess) > 3 * doubt))
    wide = doubt[:, None] * np.random.default_rng(2).standard_normal(draws.shape)
    return np.where(lost, guess, delays), np.where(lost[:, None], wide, draws), fold * ~lost


def _speed(slowness: float, error: float) -> Estimate:
    speed = 1 / slowness
    return Estimate(
        from_si(speed, VELOCITY), from_si(error * speed**2, VELOCITY), flags=implausible(vp=speed)
    )


def _doubts(
    fit: DelayTimes, fold: Floats, slow: float, direct: tuple[float, float]
) -> tuple[Flag, ...]:
    rejected, sag = fit.trust == 0, fit.sag()
    spare = np.count_nonzero(fit.trust) - np.count_nonzero(fold)
    findings = (
        (
            sag >= _LEAST_SAG,
            f"the picks curve with offset by {1e3 * sag:.1f} ms RMS, as over a gradient or a "
            "second refractor; choose the offsets of one",
            "misfit",
        ),
        (
            fit.noise > _MOST_NOISE or rejected.mean() > 0.2,
            f"the picks scatter by {1e3 * fit.noise:.1f} ms and {rejected.mean():.0%} are wild; "
            "check them and the coordinates",
            "misfit",
        ),
        (
            abs(direct[0] - slow) > 0.2 * slow + 3 * direct[1],
            f"the direct arrivals travel at {1 / direct[0]:.0f} m/s, and not at the "
            f"weathering_velocity of {1 / slow:.0f} m/s",
            "inconsistent",
        ),
        (
            np.mean(fold == 0) > 0.2,
            f"{np.sum(fold == 0)} of {fold.size} stations have no sound pick, and took the delay "
            "times of their neighbours",
            "few_data",
        ),
        (spare < _FEWEST_PICKS, "there are too few picks to check each other", "few_data"),
    )
    return (
        *flag_where(rejected, "a wild pick was left out", "left_out"),
        *(Flag(text, code) for found, text, code in findings if found),
    )
