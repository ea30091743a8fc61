"""Splitting from two perpendicular S sources, each recorded on two horizontal components."""

import attrs
import numpy as np
from scipy import fft, special

from seisflow.fractures._splitting import LEAST_DELAY, edited
from seisflow.records import Estimate, Flag, Flagged, Gather, ThreeComponent, node
from seisflow.records._domains import rows_between
from seisflow.records._flags import flag_where, implausible
from seisflow.records._pairing import same_sampling
from seisflow.signal import lag
from seisflow.signal._fourier import padded_size
from seisflow.signal._lags import find_lag
from seisflow.signal._rotation import turned
from seisflow.signal._running import known_median
from seisflow.signal._signals import Samples, refilled, zeroed
from seisflow.units import (
    ANGLE,
    FRACTION,
    TIME,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["AlfordRotation", "alford"]

_TURNING = "signal is left on the crossed components, as when the fast azimuth turns with depth"


@attrs.frozen(kw_only=True)
class AlfordRotation(Flagged):
    """Four-component data in their natural axes, with one measurement for each trace.

    Attributes
    ----------
    fast_azimuth
        From 0° up to 180°. NaN where no splitting was detected.
    delay
        Of the slow wave on the fast one; zero where none was detected, and NaN for a dead trace.
    detected
        Whether the delay is more than chance would give.
    fast, slow
        What a source and receiver along each natural axis would have recorded.
    crossed_share
        The share of the energy that is left on the crossed components. It is near the share of
        noise if the fast azimuth is the same at every depth and the sources are balanced.
    """

    fast_azimuth: Estimate
    delay: Estimate
    detected: np.typing.NDArray[np.bool_]
    fast: Gather
    slow: Gather
    crossed_share: Floats


@node
def alford(
    inline: ThreeComponent,
    *,
    crossline: ThreeComponent,
    window: QuantityLike | None = None,
    azimuth: QuantityLike = "0 deg",
    max_shift: QuantityLike | None = None,
    significance: RatioLike = 0.01,
) -> AlfordRotation:
    """Turn sources and receivers together until the crossed components have least energy.

    Parameters
    ----------
    inline, crossline
        The records of two S sources, pushing along x and along y, at near-vertical incidence. A
        crossline source that is plainly reversed, or of another strength, is corrected and flagged.
    window
        The times to use; by default all. Traces with a gap in it give NaN.
    azimuth
        Of the x axis.
    max_shift, significance
        The longest delay to try, which is at most three quarters of the window; and how rarely
        noise must imitate a delay for it to be reported.

    Returns
    -------
    AlfordRotation
        The fast azimuth and delay of each trace, and the traces along the natural axes.

    References
    ----------
    Alford (1986).

    Examples
    --------
    >>> pulse = sf.Gather(np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100), dt="2 ms")
    >>> fast, slow = pulse.samples, sf.signal.shift(pulse, by="8 ms").samples
    >>> c, s = np.cos(np.radians(30)), np.sin(np.radians(30))
    >>> xx, xy, yy = c * c * fast + s * s * slow, c * s * (fast - slow), s * s * fast + c * c * slow
    >>> xx, xy, yy, z = (pulse.with_samples(part) for part in (xx, xy, yy, 0 * xy))
    >>> inline, crossline = sf.ThreeComponent(x=xx, y=xy, z=z), sf.ThreeComponent(x=xy, y=yy, z=z)
    >>> found = sf.fractures.alford(inline, crossline=crossline)
    >>> print(f"{found.fast_azimuth.value:.0f}, {found.delay.value:.1f}")
    [30] degree, [8.0] millisecond
    """
    level = to_si_scalar(significance, FRACTION, "significance")
    same_sampling(inline=inline.x, crossline=crossline.x)
    (inline, first_flags), (crossline, second_flags) = edited(inline), edited(crossline)
    data, columns = _four_components(inline, crossline, window)
    like, reach = inline.x, 0.75 * data[..., columns].shape[-1]
    if max_shift is not None:
        reach = min(reach, to_si_scalar(max_shift, TIME.positive, "max_shift") / like.dt_seconds)
    gains, flags = _source_gains(data[..., columns], reach)
    data[2:] /= gains[:, None]
    angle = _natural_angle(data[..., columns])
    rotated = np.array(_all_turned(data, angle), dtype=np.float64)
    first, second = refilled(like, rotated[0]), refilled(like, rotated[3])
    late = lag(
        second, reference=first, window=window, max_shift=from_si(reach * like.dt_seconds, TIME)
    )
    xx, xy, yx, yy = rotated[..., columns]
    angle_error, freedom = _angle_error(xx - yy, xy + yx)
    delay, delay_error = to_si(late.value, TIME), to_si(late.error, TIME)
    energy = np.sum(rotated[..., columns] ** 2, axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The angle was chosen to make the pair differ, so the F test has two parameters.
        chance = special.fdtrc(2, freedom, (delay / delay_error) ** 2 / 2)
        crossed_share = (energy[1] + energy[2]) / energy.sum(axis=0)
    detected = (chance < level) & (np.abs(delay) > LEAST_DELAY * like.dt_seconds)
    swapped = delay < 0
    bearing = (angle + swapped * np.pi / 2 + to_si_scalar(azimuth, ANGLE, "azimuth")) % np.pi
    directions = from_si(np.where(detected, [bearing, angle_error], np.nan), ANGLE, "deg")
    delays = from_si([detected * np.abs(delay), delay_error], TIME, "ms")
    typical = detected if detected.any() else slice(None)
    delay_freedom = _leakage(np.diff(xx), (xy + yx)[:, 1:])[1]
    flags += (*first_flags, *second_flags, *late.flags)
    flags += flag_where(detected & _crossed_signal(rotated, columns), _TURNING, "misfit")
    flags += implausible(
        delay_in_window=np.where(detected, delay, 0) / like.dt_seconds / xx.shape[-1]
    )
    return AlfordRotation(
        fast_azimuth=Estimate(
            *directions, degrees_of_freedom=np.median(freedom[typical]), flags=flags
        ),
        delay=Estimate(*delays, degrees_of_freedom=np.median(delay_freedom[typical]), flags=flags),
        detected=detected,
        fast=refilled(like, np.where(swapped[:, None], rotated[3], rotated[0])),
        slow=refilled(like, np.where(swapped[:, None], rotated[0], rotated[3])),
        crossed_share=crossed_share,
    )


def _four_components(
    inline: ThreeComponent, crossline: ThreeComponent, window: QuantityLike | None
) -> tuple[Floats, slice]:
    """Give xx, xy, yx and yy, named source first and NaN where unusable, and the window."""
    like, columns = inline.x, slice(None)
    if window is not None:
        ends = from_si(to_si_range(window, TIME, "window"), TIME)
        columns = rows_between(like.times, like.domain, *ends)
    gathers = [inline.x, inline.y, crossline.x.to(like.unit), crossline.y.to(like.unit)]
    data = np.array([gather.samples for gather in gathers], dtype=np.float64)
    usable = gathers[0].live & gathers[3].live & np.isfinite(data[..., columns]).all(axis=(0, 2))
    data[:, ~usable] = np.nan
    return data, columns


def _source_gains(data: Floats, reach: float) -> tuple[Floats, tuple[Flag, ...]]:
    """Give the crossline source's strength and sign against the inline one's, for each trace.

    With equal sources the two crossed components are the same, and the natural components are one
    pulse of one sign. Another gain is taken only where it makes that far more nearly true.
    """
    data = zeroed(data) / max(np.abs(zeroed(data)).max(), np.finfo(float).tiny)
    plain = _misfit(data, 1.0, reach)
    reversed_ = _misfit(data, -1.0, reach) < plain / 2
    if reversed_.sum() > np.count_nonzero(plain) * 3 / 4:
        reversed_ = plain > 0
    signs = np.where(reversed_, -1.0, 1.0)
    text = "the crossline source, or the y receiver, is reversed; it was taken to be the source"
    flags = flag_where(reversed_, text, "inconsistent")
    xy, yx = data[1], data[2] * signs[:, None]
    # The slope of total least squares, since both are noisy.
    gain = float(np.tan(np.arctan2(2 * np.sum(xy * yx), np.sum(xy**2 - yx**2)) / 2))
    coherent = np.sum(xy * yx) > 0.7 * np.linalg.norm(xy) * np.linalg.norm(yx)
    if coherent and abs(np.log(gain)) > np.log(1.1):
        # Dividing by a gain scales the noise too, which is no part of the comparison.
        balanced = _misfit(data, signs * gain, reach).sum() * 2 / (1 + gain**-2)
        if balanced < 0.9 * _misfit(data, signs, reach).sum():
            text = f"the crossline source is {gain:.2f} times the inline one, and was balanced"
            return signs * gain, (*flags, Flag(text, "inconsistent"))
    return signs, flags


def _misfit(data: Floats, gains: Floats | float, reach: float) -> Floats:
    """Give the energy on each trace that is not one pulse along two axes, for a source's gain."""
    data = np.concatenate([data[:2], data[2:] / np.reshape(gains, (-1, 1))])
    xx, xy, yx, yy = _all_turned(data, _natural_angle(data))
    likeness = np.maximum(zeroed(find_lag(yy, xx, reach).correlation), 0.0)
    return np.asarray(np.sum(xy**2 + yx**2 + (1 - likeness[:, None]) * (xx**2 + yy**2), axis=-1))


def _crossed_signal(rotated: Floats, columns: slice) -> np.typing.NDArray[np.bool_]:
    """Mark traces whose crossed components rise with the wave, well above their usual level."""
    crossed, natural = (zeroed(rotated[k] ** 2 + rotated[3 - k] ** 2) for k in (1, 0))
    weights = natural[:, columns] / (natural[:, columns].sum(axis=-1, keepdims=True) + 1e-300)
    during, wave = (np.sum(weights * part[:, columns], axis=-1) for part in (crossed, natural))
    usual = known_median(np.where(crossed > 0, crossed, np.nan))
    return np.asarray((during > 10 * zeroed(usual)) & (during > 0.02 * wave))


def _natural_angle(data: Floats) -> Floats:
    """Give the angle, known to a quarter turn, that leaves least on the crossed components."""
    xx, xy, yx, yy = data
    unequal, crossed = xx - yy, xy + yx
    products = 2 * np.sum(unequal * crossed, axis=-1), np.sum(unequal**2 - crossed**2, axis=-1)
    return np.asarray(np.arctan2(*products) / 4)


def _all_turned(data: Floats, angle: Floats) -> tuple[Samples, Samples, Samples, Samples]:
    """Turn the receivers and then the sources, keeping the four components in order."""
    (xx, xy), (yx, yy) = turned(data[0], data[1], angle), turned(data[2], data[3], angle)
    (xx, yx), (xy, yy) = turned(xx, yx, angle), turned(xy, yy, angle)
    return xx, xy, yx, yy


def _angle_error(unequal: Samples, crossed: Samples) -> tuple[Floats, Floats]:
    """Give the angle's sandwich error and its degrees of freedom, taking `crossed` for noise."""
    variance, freedom = _leakage(unequal, crossed)
    # A window holds few independent samples of noise, and fitting the angle used one up.
    scatter = np.sqrt(variance * (freedom + 1) / freedom)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = scatter / (2 * np.abs(np.sum(unequal**2 - crossed**2, axis=-1)))
    return np.minimum(error, np.pi / 2), freedom


def _leakage(shape: Samples, noise: Samples) -> tuple[Floats, Floats]:
    """Give the variance of a shape's product with noise like this, and its degrees of freedom."""
    count = shape.shape[-1]
    size = padded_size(count)
    shared = np.abs(fft.rfft(zeroed(shape), size) * fft.rfft(zeroed(noise), size)) ** 2
    shared += np.finfo(float).tiny
    shares = shared / shared.sum(axis=-1, keepdims=True)
    freedom = np.maximum(2 * count / size / np.sum(shares**2, axis=-1), 2)
    return 2 * shared.sum(axis=-1) / (size * count), freedom
