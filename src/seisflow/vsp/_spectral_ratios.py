"""Q and phase velocity from pairs of levels."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Estimate, Flag, Gather, node
from seisflow.records._flags import implausible
from seisflow.signal._robust import solve_line
from seisflow.units import (
    FRACTION,
    FREQUENCY,
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._average_q import Traveltime, curve_of, level_flags, retimed
from seisflow.vsp._decay import Decay, demeaned, measure_decay, slope_operator
from seisflow.vsp._geometry import depth_unit, level_depths, placement
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._moveout import mending
from seisflow.vsp._quality_factor import QEstimate, fields_of_q
from seisflow.vsp._shots import Rows
from seisflow.vsp._windows import Taper

__all__ = [
    "AllPairsQ",
    "PhaseVelocity",
    "SpectralRatio",
    "all_pairs_q",
    "phase_velocity",
    "spectral_ratio",
]


@attrs.frozen(kw_only=True)
class SpectralRatio(QEstimate):
    """Q between two levels, with the line it came from.

    Attributes
    ----------
    depths, traveltime
        Of the two levels, and between them.
    frequencies, log_ratio, weights
        The natural logarithm of the lower spectrum over the upper, about its weighted mean; and
        what each frequency counted for, from 0 to 1.
    line
        The fit to `log_ratio`.
    slope
        Which is -π traveltime / Q.
    correlation
        Pearson's r, weighted as the fit was. Attenuation makes it negative.
    """

    depths: Quantity
    traveltime: Quantity
    frequencies: Quantity
    log_ratio: Floats
    weights: Floats
    line: Floats
    slope: Estimate
    correlation: float


@attrs.frozen(kw_only=True)
class AllPairsQ(QEstimate):
    """The Q of the accepted pairs together. The other fields have one value for each pair.

    `sf.io.to_pandas` and `sf.io.write_table` list them with a row for each pair.

    Attributes
    ----------
    upper, lower
        The two depths.
    pairs, correlation
        The pair's own Q, and Pearson's r of its spectral ratio.
    accepted
        Whether it passed the threshold on r.
    """

    upper: Quantity
    lower: Quantity
    pairs: QEstimate
    correlation: Floats
    accepted: NDArray[np.bool_]


@attrs.frozen(kw_only=True)
class PhaseVelocity(Estimate):
    """The phase velocity between two levels at each of `frequencies`; NaN where noise prevails."""

    frequencies: Quantity


@node
def spectral_ratio(
    gather: Gather,
    *,
    depths: QuantityLike,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
    traveltime: Traveltime = "group",
) -> SpectralRatio:
    """Measure Q between two levels from the slope of their log spectral ratio (Hauge, 1981).

    Parameters
    ----------
    gather, band, length, taper, traveltime
        As for `average_q`. The other levels serve to measure the noise.
    depths
        The upper and the lower. The nearest usable level to each is taken.

    Returns
    -------
    SpectralRatio
        Q with its error and flags, and the ratio and line behind it.

    Notes
    -----
    The line is ln(A₂ / A₁) = c - π f t / Q, for spectra A₁ and A₂ at levels that are a time t
    apart. Spreading, transmission and gain change only c.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> print(f"{sf.vsp.spectral_ratio(down, depths=('300 m', '900 m')).value:.0f}")
    61 dimensionless
    """
    decay = retimed(measure_decay(gather, band, length, taper), gather, traveltime)
    levels = level_depths(gather)[decay.waves.rows]
    upper, lower = _nearest_pair(decay, levels, depths)
    pair, frequencies = _Ratios(decay, upper, np.array([lower])), decay.waves.frequencies
    slope, error, delay = pair.slopes[0], pair.errors[0], pair.delays[0]
    error = np.hypot(error, np.pi * np.diff(decay.waves.t_star_spread[[upper, lower]])[0])
    freedom = decay.ripples.shape[0] * min(len(levels) - 1, 15)
    inverse = Estimate(
        -slope / (np.pi * delay), error / abs(np.pi * delay), degrees_of_freedom=freedom
    )
    return SpectralRatio(
        **fields_of_q(inverse, *level_flags(decay)),
        depths=from_si(levels[[upper, lower]], LENGTH, depth_unit(gather)),
        traveltime=from_si(delay, TIME, gather.dt.units),
        frequencies=from_si(frequencies, FREQUENCY),
        log_ratio=pair.log_ratios[0],
        weights=pair.weights[0] / pair.weights[0].max(),
        line=slope * demeaned(frequencies, pair.weights[0]),
        slope=Estimate(from_si(slope, TIME), from_si(error, TIME), degrees_of_freedom=freedom),
        correlation=float(pair.correlations[0]),
    )


@node
def all_pairs_q(
    gather: Gather,
    *,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    min_correlation: RatioLike = 0.8,
    taper: Taper = "flat",
    traveltime: Traveltime = "group",
) -> AllPairsQ:
    """Measure Q for every pair of levels, and combine those whose ratio is straight (Solano, 2004).

    The error is carried back to the levels, so pairs that share a trace do not count as
    independent. The threshold favours pairs that noise has steepened, so where it rejects many it
    lowers Q: `average_q` has no such bias.

    Parameters
    ----------
    gather, band, length, taper, traveltime
        As for `average_q`.
    min_correlation
        The least size of Pearson's r. Its sign is ignored, so a negative Q is not hidden.

    Returns
    -------
    AllPairsQ
        The combined Q, and each pair's own.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> print(f"{sf.vsp.all_pairs_q(down).value:.0f}")
    60 dimensionless
    """
    least = to_si_scalar(min_correlation, FRACTION, "min_correlation")
    decay = retimed(measure_decay(gather, band, length, taper), gather, traveltime)
    levels, usable = level_depths(gather)[decay.waves.rows], np.flatnonzero(decay.usable)
    first, second = np.triu_indices(usable.size, 1)
    apart = levels[usable[first]] != levels[usable[second]]
    first, second = first[apart], second[apart]
    # Each fan of pairs is let go once its four numbers are known, or a fibre would fill the memory.
    fans = (_Ratios(decay, usable[k], usable[k + 1 :]) for k in range(usable.size - 1))
    numbers = [np.array([fan.slopes, fan.errors, fan.delays, fan.correlations]) for fan in fans]
    slopes, errors, delays, correlation = np.hstack(numbers)[:, apart]
    accepted = np.abs(correlation) >= least
    if not accepted.any():
        raise InputError(
            f"No pair reaches min_correlation={least:g}; the best is {abs(correlation).max():.2f}. "
            "Lower the threshold, or use average_q."
        )
    shares = accepted * delays / errors**2
    shares /= shares @ delays
    per_level = np.bincount(second, shares, usable.size) - np.bincount(first, shares, usable.size)
    inverse = curve_of(decay, *decay.t_star()).best_fit().estimate(per_level.astype(np.float64))
    few = [Flag(f"only {accepted.sum()} of {accepted.size} pairs accepted", "few_data")] * int(
        accepted.mean() < 0.5
    )
    unit = depth_unit(gather)
    each = Estimate(-slopes / (np.pi * delays), errors / np.abs(np.pi * delays))
    return AllPairsQ(
        **fields_of_q(inverse.replace(value=-shares @ slopes / np.pi), *few, *level_flags(decay)),
        upper=from_si(levels[usable[first]], LENGTH, unit),
        lower=from_si(levels[usable[second]], LENGTH, unit),
        pairs=QEstimate(**fields_of_q(each)),
        correlation=correlation,
        accepted=accepted,
    )


@node
def phase_velocity(
    gather: Gather,
    *,
    depths: QuantityLike,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
) -> PhaseVelocity:
    """Measure velocity against frequency from the phase difference of two levels.

    The picks settle the whole number of cycles, and a reversed level is turned over. See Molyneux
    and Schmitt (2000).

    Parameters
    ----------
    gather, depths, band, length, taper
        As for `spectral_ratio`.

    Returns
    -------
    PhaseVelocity
        The velocity at each frequency of the band. It is flagged if either level is mistimed.

    Notes
    -----
    The velocity at frequency f is 2π f Δz / Δφ, for levels Δz apart whose phases differ by Δφ.
    Under a constant Q it rises by the share ln(f₂ / f₁) / (π Q) from f₁ to f₂.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> dispersion = sf.vsp.phase_velocity(down, depths=("300 m", "900 m"))
    >>> bool(dispersion.value[-1] > dispersion.value[0])
    True
    """
    decay = measure_decay(gather, band, length, taper)
    waves = decay.waves
    pair = list(_nearest_pair(decay, level_depths(gather)[waves.rows], depths))
    place = placement(gather)
    distance = np.diff(np.hypot(place.below, place.offset)[waves.rows[pair]])[0]
    omega = 2 * np.pi * np.where(waves.frequencies > 0, waves.frequencies, np.nan)
    upper, lower = waves.spectra[pair]
    lag = np.unwrap(np.angle(upper * lower.conj())) + omega * np.diff(waves.centres[pair])
    clearest = np.nanargmax(decay.weights[pair].min(axis=0) * omega / omega)
    cycles = (lag - omega * np.diff(waves.picks[pair]))[clearest] / (2 * np.pi)
    # Dispersion apart, a delay turns no phase at zero frequency, so half a turn is polarity.
    intercept = solve_line(omega, lag, decay.weights[pair].min(axis=0)).coefficients[0]
    dispersion = omega[clearest] * np.diff(decay.t_star()[0][pair])[0] / np.pi
    half = 0.5 * (np.cos(intercept - dispersion) < 0)
    turns = round(cycles - half) + half
    lag = np.where(decay.trust[pair].min(axis=0) > 0.5, lag - 2 * np.pi * turns, np.nan)
    lag_error = np.hypot(*decay.noise[pair, None] / decay.amplitudes[pair]) / np.sqrt(2)
    velocity = distance * omega / lag
    return PhaseVelocity(
        value=from_si(velocity, VELOCITY),
        error=from_si(np.abs(velocity * lag_error / lag), VELOCITY),
        frequencies=from_si(waves.frequencies, FREQUENCY),
        flags=(
            *level_flags(decay),
            *_timing_flags(gather, waves.rows, pair),
            *implausible(vp=velocity),
        ),
    )


def _timing_flags(gather: Gather, rows: Rows, pair: list[int]) -> tuple[Flag, ...]:
    """Say if either of two levels strays from its neighbours, or a step in time lies between."""
    depths, times = placement(gather).vertical[rows], first_breaks(gather)[rows]
    if not (np.diff(depths) > 0).all():
        return ()
    moved = mending(depths, times, 0.0)(times) - times
    if abs(late := moved[pair[0]] - moved[pair[1]]) < 1e-5:
        return ()
    return (Flag(f"the lower level is mistimed against the upper by {1000 * late:+.1f} ms", "run"),)


class _Ratios:
    """The log spectral ratios of some levels to one above them, and their straight lines."""

    def __init__(self, decay: Decay, upper: int, lower: Rows) -> None:
        frequencies = decay.waves.frequencies
        self.weights = 1 / (1 / decay.weights[upper] + 1 / decay.weights[lower])
        ratios = decay.log_amplitudes[lower] - decay.log_amplitudes[upper]
        self.log_ratios = demeaned(ratios, self.weights)
        self.slopes = np.vecdot(slope_operator(self.weights, frequencies), ratios)
        self.errors = np.hypot(*(decay.slope_errors(self.weights, k) for k in (upper, lower)))
        self.delays = decay.times[lower] - decay.times[upper]
        across = np.vecdot(self.weights, demeaned(frequencies, self.weights) ** 2)
        along = np.vecdot(self.weights, self.log_ratios**2) + 1e-300
        self.correlations = np.clip(self.slopes * np.sqrt(across) / np.sqrt(along), -1, 1)


def _nearest_pair(decay: Decay, levels: Floats, depths: QuantityLike) -> tuple[int, int]:
    wanted = np.array(to_si_range(depths, LENGTH, "depths"))
    distances = np.where(decay.usable, np.abs(levels - wanted[:, None]), np.inf)
    upper, lower = map(int, distances.argmin(axis=1))
    if upper == lower or distances.min(axis=1).max() > np.abs(np.diff(levels)).max():
        raise InputError(
            f"depths={depths!r} do not name two levels. Choose from the usable ones, "
            f"{levels[decay.usable].min():g} m to {levels[decay.usable].max():g} m."
        )
    return upper, lower
