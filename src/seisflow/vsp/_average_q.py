"""One Q for all the levels, by spectral ratios and by the shift of the centroid."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Gather, node
from seisflow.units import FREQUENCY, TIME, Floats, Quantity, QuantityLike, from_si
from seisflow.vsp._curve import Curve
from seisflow.vsp._decay import Decay, measure_decay
from seisflow.vsp._quality_factor import QEstimate, fields_of_q

__all__ = ["AverageQ", "average_q", "centroid_q"]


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
    gather: Gather, *, band: QuantityLike | None = None, length: QuantityLike | None = None
) -> AverageQ:
    """Measure the average Q from the first level to the last, by spectral ratios.

    The direct wave of each level is cut out with a flat-topped window whose bias is modelled and
    removed. Frequencies count by how far they stand above the noise, and levels by how little
    reflections disturb them. The standard error allows for levels that share noise, as they do
    after separation. The result is the effective Q, which includes scattering: see `apparent_q`.

    Parameters
    ----------
    gather
        P or S waves in recorded time, with ``first_break``: the `downgoing` waves, or the raw
        record. Each trace may have any gain, but none that varies with time, such as AGC.
    band
        The frequencies to fit. By default those within 12 dB of the peak.
    length
        Of the window. By default five dominant periods.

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
    decay = measure_decay(gather, band, length)
    line = curve_of(decay, *decay.t_star()).best_fit()
    frequencies = decay.waves.frequencies
    share = decay.trust[decay.usable].mean(axis=0)
    low, high = frequencies[share >= 0.5 * share.max()][[0, -1]]
    third = (high - low) / 3

    def within(inside: np.typing.NDArray[np.bool_]) -> QEstimate:
        curve = curve_of(decay, *decay.t_star(decay.weights * np.where(inside, 1, 1e-6)))
        return QEstimate(**fields_of_q(curve.fit(line.edges[1:-1]).average()))

    lower, upper = within(frequencies <= high - third), within(frequencies >= low + third)
    average = line.average()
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
    gather: Gather, *, band: QuantityLike | None = None, length: QuantityLike | None = None
) -> QEstimate:
    """Measure the average Q from the fall of the centroid frequency (Quan and Harris, 1997).

    No Gaussian spectrum is assumed: a level's t* is the one that takes the spectrum of the top
    levels to that level's centroid. It weights frequencies by amplitude, so it disagrees with
    `average_q`, whose parameters it takes, when the spectral ratios are not straight.
    """
    decay = measure_decay(gather, band, length)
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
    average = curve_of(decay, t_star, errors).best_fit().average()
    return QEstimate(**fields_of_q(average, *level_flags(decay)))


def curve_of(decay: Decay, t_star: Floats, errors: Floats) -> Curve:
    """Keep the levels that have a slope."""
    keep = decay.usable
    if np.ptp(decay.waves.picks[keep]) == 0:
        raise InputError("Only one level stands above the noise. Choose another band.")
    return Curve(decay.times[keep], t_star[keep], errors[keep], decay.ripples[:, keep])


def level_flags(decay: Decay) -> tuple[str, ...]:
    """Say if levels were lost in noise."""
    lost = np.count_nonzero(~decay.usable)
    return (f"{lost} of {decay.usable.size} levels left out: noise fills the band",) if lost else ()


def _band_flags(average: Estimate, lower: QEstimate, upper: QEstimate) -> tuple[str, ...]:
    """Flag halves of the band that differ both beyond their errors and by enough to matter."""
    difference = abs(lower.inverse.value - upper.inverse.value).magnitude
    error = np.hypot(lower.inverse.error.magnitude, upper.inverse.error.magnitude)
    if difference > max(3 * error, 0.2 * abs(average.value.magnitude)):
        low, high = lower.value.magnitude, upper.value.magnitude
        return (f"depends on the band: {low:.0f} at its low end, {high:.0f} at its high end",)
    return ()


def _moments(amplitudes: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    shares = amplitudes / amplitudes.sum(axis=1, keepdims=True)
    centroid = shares @ frequencies
    return centroid, np.vecdot(shares, (frequencies - centroid[:, None]) ** 2) + 1e-12
