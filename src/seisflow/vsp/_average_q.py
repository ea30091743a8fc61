"""One Q for all the levels, by spectral ratios and by the shift of the centroid."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Flag, Gather, Log, Wavelet, as_velocity, node
from seisflow.signal._robust import solve_line
from seisflow.signal._uncertainty import serial_covariance
from seisflow.units import (
    FREQUENCY,
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._curve import BrokenLine, Curve
from seisflow.vsp._decay import Decay, demeaned, measure_decay
from seisflow.vsp._geometry import placement
from seisflow.vsp._quality_factor import QEstimate, fields_of_q
from seisflow.vsp._windows import Taper

__all__ = ["AverageQ", "average_q", "centroid_q"]

Traveltime: TypeAlias = Literal["group", "picks", "phase"] | QuantityLike | Log


@attrs.frozen(kw_only=True)
class AverageQ(QEstimate):
    """The result of `average_q`.

    Attributes
    ----------
    band
        The part of the band asked for in which most levels stand above the noise.
    low_band, high_band
        Q from the lower and the upper two thirds of that part. They agree if Q is constant.
    length
        Of the window.
    levels
        How many traces took part.
    """

    band: Quantity
    low_band: QEstimate
    high_band: QEstimate
    length: Quantity
    levels: int


@node
def average_q(
    gather: Gather,
    *,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
    traveltime: Traveltime = "group",
    source: Wavelet | None = None,
) -> AverageQ:
    """Measure the average Q from the first level to the last, by spectral ratios.

    The direct wave of each level is cut out with a flat-topped window whose bias is modelled and
    removed. Frequencies count by how far they stand above the noise, and levels by how little
    reflections disturb them. The standard error allows for levels that share noise, as they do
    after separation, and for how far Q moves with the length of that separation. Clipped and
    noisy levels, and runs that differ in bandwidth, are left out and named in the flags. The
    result is the effective Q, which includes scattering: see `apparent_q`.

    Parameters
    ----------
    gather
        P or S waves in recorded time, with ``first_break``: the `downgoing` waves, or the raw
        record. Each trace may have any gain, but none that varies with time, such as AGC.
    band
        The frequencies to fit. By default those within 12 dB of the peak.
    length
        Of the window. By default five dominant periods.
    taper
        The shape of the window: a flat top, or the bell of Harris (1978) that Solano (2004) used.
    traveltime
        The time between levels: the ``"group"`` delay in the band, that of the ``"picks"``, the
        ``"phase"`` delay, or the distance over a velocity, which is one value or a sonic log.
    source
        The pulse as it left the source, such as the autocorrelation of the sweep as the geophones
        would record it. The average then starts at the source, not at the first level.

    Returns
    -------
    AverageQ
        Q with its error and flags, and the Q of each end of the band.

    References
    ----------
    Hauge (1981); Tonn (1991).

    Examples
    --------
    >>> rock = sf.Material.from_velocities(vp=["2500 m/s"], density="2.2 g/cm**3")
    >>> vsp = sf.synthetics.zero_offset_vsp(
    ...     sf.Layers(tops=["0 m"], material=rock, qp=50),
    ...     depths=sf.Quantity(np.arange(300, 900, 20), "m"),
    ...     wavelet=sf.signal.ricker("40 Hz", dt="2 ms"),
    ...     duration="0.6 s",
    ... )
    >>> q = average_q(sf.vsp.pick_first_breaks(vsp), band=("15 Hz", "80 Hz"))
    >>> round(q.value.magnitude)
    50
    """
    decay = measure_decay(gather, band, length, taper)
    decay = retimed(decay, gather, traveltime)
    line = curve_of(decay, *decay.t_star()).fit_for_average()
    frequencies = decay.waves.frequencies
    share = decay.trust[decay.usable].mean(axis=0)
    low, high = frequencies[share >= 0.5 * share.max()][[0, -1]]
    third = (high - low) / 3

    def within(inside: np.typing.NDArray[np.bool_]) -> QEstimate:
        weights = decay.weights * np.where(inside, 1, 1e-6)
        part = curve_of(decay, *decay.t_star(weights)).fit(line.edges[1:-1])
        return QEstimate(**fields_of_q(averaged(part, weights)))

    def averaged(fit: BrokenLine, weights: Floats) -> Estimate:
        if source is None:
            return fit.average()
        lost, departure = source_attenuation(decay, source, weights, fit)
        return from_source(fit, lost, departure)

    lower, upper = within(frequencies <= high - third), within(frequencies >= low + third)
    average = averaged(line, decay.weights)
    return AverageQ(
        **fields_of_q(average, *_band_flags(average, lower, upper), *level_flags(decay)),
        band=from_si([low, high], FREQUENCY),
        low_band=lower,
        high_band=upper,
        length=from_si(decay.waves.length, TIME, "ms"),
        levels=int(decay.usable.sum()),
    )


@node
def centroid_q(
    gather: Gather,
    *,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
) -> QEstimate:
    """Measure the average Q from the fall of the centroid frequency (Quan and Harris, 1997).

    No Gaussian spectrum is assumed: a level's t* is the one that takes the spectrum of the top
    levels to that level's centroid. It weights frequencies by amplitude, so it disagrees with
    `average_q` when the spectral ratios are not straight.

    Parameters
    ----------
    gather, band, length, taper
        As for `average_q`.

    Returns
    -------
    QEstimate
        Q with its error and flags.

    Notes
    -----
    The centroid is the sum of f A(f) over that of A(f), across the band. For a Gaussian spectrum of
    variance s² it falls by π s² t*, where t* is the traveltime over Q.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> print(f"{sf.vsp.centroid_q(down).value:.0f}")
    60 dimensionless
    """
    decay = measure_decay(gather, band, length, taper)
    frequencies, amplitudes = decay.waves.frequencies, np.exp(decay.log_amplitudes)
    top = np.flatnonzero(decay.usable)[: max(1, len(amplitudes) // 10)]
    source = np.exp(decay.log_amplitudes[top].mean(axis=0))
    trust = decay.trust * decay.trust[top].mean(axis=0)
    measured, _ = _moments(trust * amplitudes, frequencies)
    t_star = np.zeros(len(amplitudes))
    for _ in range(20):
        exponents = -np.pi * np.outer(t_star, frequencies)
        faded = source * np.exp(exponents - exponents.max(axis=1, keepdims=True))
        centroid, variance = _moments(trust * faded, frequencies)
        limit = 1 / np.ptp(frequencies)
        t_star += np.clip((centroid - measured) / (np.pi * variance), -limit, limit)
    errors = decay.slope_errors(trust * decay.amplitudes) / np.pi
    average = curve_of(decay, t_star, errors).fit_for_average().average()
    return QEstimate(**fields_of_q(average, *level_flags(decay)))


def curve_of(decay: Decay, t_star: Floats, errors: Floats) -> Curve:
    """Keep the levels that have a slope."""
    keep = decay.usable
    if np.ptp(decay.waves.picks[keep]) == 0:
        raise InputError("Only one level stands above the noise. Choose another band.")
    return Curve(
        decay.times[keep],
        t_star[keep],
        errors[keep],
        decay.ripples[:, keep],
        decay.waves.t_star_spread[keep],
    )


def level_flags(decay: Decay) -> tuple[Flag, ...]:
    """Say which levels were left out, and why."""
    lost = np.count_nonzero(~decay.usable)
    text = f"{lost} of {decay.usable.size} levels left out: noise fills the band"
    return (*decay.waves.flags, *([Flag(text, "left_out")] if lost else []))


def retimed(decay: Decay, gather: Gather, traveltime: Traveltime) -> Decay:
    """Put another measure of time in the place of the group delay, from the same first level."""
    waves = decay.waves
    if isinstance(traveltime, str) and traveltime in ("group", "picks", "phase"):
        if traveltime == "group":
            return decay
        times = waves.picks if traveltime == "picks" else decay.phase_delays()
    else:
        place = placement(gather)
        depths, path = place.depth[waves.rows], np.hypot(place.below, place.offset)[waves.rows]
        if isinstance(traveltime, Log):
            sonic = as_velocity(traveltime).with_gaps()
            index, slowness = to_si(sonic.index, LENGTH), 1 / to_si(sonic.values, VELOCITY)
            spanned = slice(
                max(np.searchsorted(index, depths.min(), "right") - 1, 0),
                np.searchsorted(index, depths.max()) + 1,
            )
            if (
                index[0] > depths.min()
                or index[-1] < depths.max()
                or np.isnan(slowness[spanned]).any()
            ):
                raise InputError(
                    f"The log {traveltime.name} does not cover {depths.min():g} to "
                    f"{depths.max():g} m. Fill its gaps, or select the levels that it covers."
                )
            index, slowness = index[spanned], slowness[spanned]
            summed = np.append(0, np.cumsum(np.diff(index) * (slowness[1:] + slowness[:-1]) / 2))
            steps = np.diff(np.interp(depths, index, summed)) / np.where(
                np.diff(depths), np.diff(depths), 1
            )
            times = np.append(0, np.cumsum(steps * np.diff(path)))
        else:
            times = path / to_si_scalar(traveltime, VELOCITY.positive, "traveltime")
    return attrs.evolve(decay, times=times - times[0] + decay.times[0])


def source_attenuation(
    decay: Decay, source: Wavelet, weights: Floats, fit: BrokenLine
) -> tuple[Estimate, float]:
    """Give what turns the fitted t* into t* from the source, and the time at which the pulse left.

    Its error is from the bends of the spectral ratio, which show how unlike the two pulses are.
    """
    spectrum, departure = decay.waves.of_source(source)
    keep, hertz = decay.usable, decay.waves.frequencies
    weights = weights[keep] * (spectrum > spectrum.max() + np.log(0.03))
    if np.count_nonzero(weights.sum(axis=0)) < 8:
        raise InputError("The source has no energy in the band of the direct wave. Check its unit.")
    ratios = decay.log_amplitudes[keep] - spectrum + np.pi * np.outer(fit.curve.t_star, hertz)
    total = weights.sum(axis=0)
    common = np.sum(weights * demeaned(ratios, weights), axis=0) / (total + 1e-300)
    line = solve_line(hertz, common, total)
    covariance, _ = serial_covariance(np.column_stack([hertz**0, hertz]), line.residuals, total)
    return Estimate(-line.coefficients[1] / np.pi, np.sqrt(covariance[1, 1]) / np.pi), departure


def from_source(fit: BrokenLine, lost: Estimate, departure: float) -> Estimate:
    """Give the 1/Q from the source to the last level."""
    last, among = int(fit.curve.times.argmax()), fit.average()
    elapsed = fit.curve.times[last] - departure
    if elapsed <= 0:
        raise InputError(
            "The source's pulse is later than the direct wave. Put its middle at time zero."
        )
    error = np.hypot(lost.error.m, among.error.m * np.ptp(fit.edges) / 2)
    return among.replace(value=(fit.line[last] + lost.value.m) / elapsed, error=error / elapsed)


def _band_flags(average: Estimate, lower: QEstimate, upper: QEstimate) -> tuple[str, ...]:
    """Flag halves of the band that differ both beyond their errors and by enough to matter."""
    difference = abs(lower.inverse.value - upper.inverse.value).magnitude
    error = np.hypot(lower.inverse.error.magnitude, upper.inverse.error.magnitude)
    if difference > max(3 * error, 0.2 * abs(average.value.magnitude)):
        low, high = lower.value.magnitude, upper.value.magnitude
        return (
            Flag(
                f"depends on the band: {low:.0f} at its low end, {high:.0f} at its high end",
                "unstable",
            ),
        )
    return ()


def _moments(amplitudes: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    shares = amplitudes / amplitudes.sum(axis=1, keepdims=True)
    centroid = shares @ frequencies
    return centroid, np.vecdot(shares, (frequencies - centroid[:, None]) ** 2) + 1e-12
