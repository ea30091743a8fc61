"""The fast azimuth and delay of split converted waves."""

import attrs
import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._warnings import warn
from seisflow.fractures._splitting_fit import Fit, fit_splitting
from seisflow.fractures._unsplitting import Horizontals
from seisflow.records import Estimate, Record, ThreeComponent, node
from seisflow.records._domains import rows_between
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

__all__ = ["Splitting", "splitting"]

_FEWEST_SAMPLES = 8
_WIDEST_SECTOR = np.radians(20.0) + 1e-9
# In samples. Without noise, the faintest tail of an event outside the window is significant.
LEAST_DELAY = 0.005


@attrs.frozen(kw_only=True)
class Splitting(Record):
    """How the S waves of one window are split.

    Attributes
    ----------
    fast_azimuth
        The fast wave's polarisation, from 0° up to 180°, which is the strike of one set of vertical
        fractures. NaN where no splitting was detected.
    delay
        Of the slow wave on the fast one. Where none was detected it is zero, and a delay of up to
        twice its error could have gone unseen.
    detected
        Whether a delay explains the transverse traces better than chance would.
    p_value
        That chance.
    amplitude_ratio
        Of the slow wave to the fast one, for equal excitation. NaN where none was detected.
    transverse_removed
        The share of the transverse energy, noise included, that the best fit removes.
    """

    fast_azimuth: Estimate
    delay: Estimate
    detected: bool
    p_value: float
    amplitude_ratio: float
    transverse_removed: float

    def __str__(self) -> str:
        if not self.detected:
            return f"no splitting detected (delay below {2 * self.delay.error.m_as('ms'):.2g} ms)"
        return f"fast azimuth {self.fast_azimuth}, delay {self.delay}"


@node
def splitting(
    record: ThreeComponent,
    *,
    window: QuantityLike,
    max_shift: QuantityLike | None = None,
    significance: RatioLike = 0.01,
) -> Splitting:
    """Find the fast azimuth and delay that leave least energy on the transverse traces.

    A converted wave starts out polarised radially, so transverse energy is what splitting made.
    All traces are fitted at once. Each may have its own waveform, amplitude and static, so the
    azimuths can be few and uneven; and the two S waves may differ in amplitude.

    Parameters
    ----------
    record
        Azimuth stacks or single traces with x radial, y transverse and an ``azimuth`` header, from
        source to receiver. Dead traces, and those with a gap in the window, are left out.
    window
        Around events from below the anisotropic rock, long enough to hold both S waves.
    max_shift
        The longest delay to try. By default one and a half dominant periods, or three quarters of
        the window if that is less or if the shorter delays fit much worse.
    significance
        Splitting is reported only if noise would imitate it less often than this.

    Notes
    -----
    The errors allow for coloured noise, and widen to cover any other solution that fits nearly as
    well. They assume noise that is as strong on y as on x, and independent between traces.

    References
    ----------
    Silver and Chan (1991); Bale, Li, Mattocks and Ronen (2005); Zhang (2010), chapter 6.

    Examples
    --------
    >>> found = splitting(sf.recipes.modelled_dawson_bay(), window=("1.1 s", "1.17 s"))
    >>> round(found.fast_azimuth.value.m_as("deg")), round(found.delay.value.m_as("ms"))
    (30, 4)
    """
    level = to_si_scalar(significance, FRACTION, "significance")
    data = _horizontals(record, window)
    _check_sectors(record)
    dt, length = record.x.dt_seconds, data.taper.size
    if max_shift is None:
        max_delay = min(1.5 * data.period(), 0.75 * length)
    else:
        max_delay = to_si_scalar(max_shift, TIME.positive, "max_shift") / dt
        if max_delay > length:
            raise InputError(
                f"max_shift={max_shift!r} is longer than the window of {1e3 * length * dt:g} ms, "
                "which must hold both S waves. Widen the window."
            )
    fit = fit_splitting(data, max_delay)
    longest = 0.75 * length
    unexplained = 1 - fit.transverse_removed
    if max_shift is None and max_delay < longest and fit.p_value < level and unexplained > 0.5:
        # A delay beyond the search shows as a significant but poor fit, a cycle too early.
        wider = fit_splitting(data, longest)
        if 1 - wider.transverse_removed < unexplained / 2:
            fit, max_delay = wider, longest
    if fit.p_value < level and fit.trial[1] > LEAST_DELAY:
        return _reported(fit, dt, max_delay)
    return _reported_as_none(fit, dt)


def trace_azimuths(record: ThreeComponent) -> Floats:
    """Give the azimuth of each trace's radial axis, in radians."""
    return to_si(record.headers["azimuth"], ANGLE, "header azimuth")


def _check_sectors(record: ThreeComponent) -> None:
    """Warn of stacks over sectors so wide that they weaken the transverse traces."""
    if not {"sector_azimuth", "fold"} <= record.headers.keys():
        return
    centres = np.unique(to_si(record.headers["sector_azimuth"], ANGLE))
    if centres.size > 1 and (width := np.diff(centres).min()) > _WIDEST_SECTOR:
        warn(
            f"Stacks over sectors of {np.degrees(width):.0f}° make a short delay read up to "
            f"{100 * (1 - np.sin(width) / width):.0f} % too short. Use sectors of 20° or less, or "
            "the traces unstacked.",
            ValidityWarning,
        )


def _horizontals(record: ThreeComponent, window: QuantityLike) -> Horizontals:
    azimuths, radial = trace_azimuths(record), record.x
    ends = from_si(to_si_range(window, TIME, "window"), TIME)
    columns = rows_between(radial.times, radial.domain, *ends)
    if columns.stop - columns.start < _FEWEST_SAMPLES:
        raise InputError(
            f"window={window!r} holds {columns.stop - columns.start} samples, but at least "
            f"{_FEWEST_SAMPLES} are needed. Widen it to a period or two."
        )
    samples = np.array([radial.samples, record.y.samples], dtype=np.float64)
    inside = samples[..., columns]
    # Without splitting or noise every transverse trace is zero. Otherwise a zero one is dead.
    live = radial.live & (record.y.live | ~record.y.live.any()) & inside[0].any(axis=-1)
    usable = live & np.isfinite(inside).all(axis=(0, 2)) & np.isfinite(azimuths)
    if not usable.any():
        raise InputError(
            f"No trace has an azimuth and unbroken signal in window={window!r}. "
            "Choose a window around a converted-wave event."
        )
    if broken := np.count_nonzero(live & ~usable):
        warn(f"{broken} of {len(record)} traces have a gap or no azimuth, and were left out.")
    kept = np.where(np.isfinite(samples[:, usable]), samples[:, usable], 0.0)
    return Horizontals.around(kept / np.abs(inside[:, usable]).max(), azimuths[usable], columns)


def _reported(fit: Fit, dt: float, max_delay: float) -> Splitting:
    fast, delay, log_ratio = fit.trial
    doubts = {
        "other solutions fit nearly as well": fit.ambiguous,
        "the delay is at max_shift": delay > 0.999 * max_delay,
    }
    flags = tuple(doubt for doubt, applies in doubts.items() if applies)
    return Splitting(
        fast_azimuth=_estimate((fast, fit.errors[0]), "deg", fit, flags),
        delay=_estimate((delay * dt, fit.errors[1] * dt), "ms", fit, flags),
        detected=True,
        p_value=fit.p_value,
        amplitude_ratio=float(np.exp(log_ratio)),
        transverse_removed=fit.transverse_removed,
    )


def _reported_as_none(fit: Fit, dt: float) -> Splitting:
    flags = ("no splitting detected",)
    return Splitting(
        fast_azimuth=_estimate((np.nan, np.nan), "deg", fit, flags),
        delay=_estimate((0.0, fit.longest_delay * dt / 2), "ms", fit, flags),
        detected=False,
        p_value=fit.p_value,
        amplitude_ratio=np.nan,
        transverse_removed=fit.transverse_removed,
    )


def _estimate(pair: tuple[float, float], unit: str, fit: Fit, flags: tuple[str, ...]) -> Estimate:
    value, error = from_si(pair, ANGLE if unit == "deg" else TIME, unit)
    return Estimate(value, error, degrees_of_freedom=fit.degrees_of_freedom, flags=flags)
