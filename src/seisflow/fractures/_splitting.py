"""The fast azimuth and delay of split converted waves."""

from typing import Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._warnings import warn
from seisflow.fractures._splitting_fit import Fit, fit_splitting, station_gains
from seisflow.fractures._unsplitting import Horizontals
from seisflow.records import Estimate, Flag, Flagged, ThreeComponent, node
from seisflow.records._domains import rows_between
from seisflow.records._flags import flag_where, implausible
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._rotation import turned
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

__all__ = ["Splitting", "splitting"]

_FEWEST_SAMPLES = 8
_WIDEST_SECTOR = np.radians(20.0) + 1e-9
# In samples. Without noise, the faintest tail of an event outside the window is significant.
LEAST_DELAY = 0.005
# With less radial energy than this, in units of chi-squared, a delay of a tenth of a period could
# go unseen even at 45° to the axes.
_LEAST_CLARITY = 100.0
_NEARLY_LINEAR = 0.05
_DEFECTS = ("dead", "spiked", "humming", "biased", "clipped")
_NONE = Flag("no splitting detected", "unresolved")
_NOT_ONE_LAYER = Flag("the transverse holds signal that no one layer explains", "misfit")
_POOR = Flag("the record is too noisy to show a delay of a tenth of a period", "few_data")


@attrs.frozen(kw_only=True)
class Splitting(Flagged):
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

    @property
    def verdict(self) -> Literal["split", "null", "poor"]:
        """Whether the waves are split, clearly move along one line, or are too unclear to tell.

        A null means that the rock is isotropic, or that every azimuth lies along one of its axes.
        """
        poor = {_POOR, _NOT_ONE_LAYER} & set(self.delay.flags)
        return "split" if self.detected else "poor" if poor else "null"

    def __str__(self) -> str:
        azimuth, delay = (part.replace(flags=()) for part in (self.fast_azimuth, self.delay))
        if self.detected:
            doubts = f" ({'; '.join(self.flags)})" if self.flags else ""
            return f"fast azimuth {azimuth}, delay {delay}{doubts}"
        doubts = "".join(f"; {flag}" for flag in self.flags if flag != _NONE)
        return f"{_NONE} (delay below {2 * delay.error.m_as('ms'):.2g} ms{doubts})"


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
        source to receiver. Bad traces are mended or left out, as are those with a gap or mute in
        the window and those whose transverse disagrees with the rest; the flags say which.
    window
        Around events from below the anisotropic rock, long enough to hold both S waves.
    max_shift
        The longest delay to try. By default one and a half dominant periods, or three quarters of
        the window if that is less or if the shorter delays fit much worse.
    significance
        Splitting is reported only if noise would imitate it less often than this.

    Returns
    -------
    Splitting
        The fast azimuth and delay with their errors and flags, and the verdict.

    Notes
    -----
    The errors allow for coloured noise that neighbouring azimuths share. They widen to cover any
    other solution that fits nearly as well, and signal that one layer leaves unexplained. They
    assume noise that is as strong on y as on x. For a single record in a short window, keep a few
    windows' length of trace before it, from which the noise is measured.

    References
    ----------
    Silver and Chan (1991); Bale, Li, Mattocks and Ronen (2005); Zhang (2010), chapter 6.

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(anhydrite=False)
    >>> found = splitting(stacks, window=("1.1 s", "1.17 s"))
    >>> round(found.fast_azimuth.value.m_as("deg")), round(found.delay.value.m_as("ms"))
    (30, 4)
    """
    level = to_si_scalar(significance, FRACTION, "significance")
    _check_sectors(record)
    record, flags = edited(record)
    samples, azimuths = horizontal_samples(record), trace_azimuths(record)
    columns = window_columns(record, window)
    live, usable = usable_traces(record, samples[..., columns])
    if not usable.any():
        raise InputError(
            f"No trace has an azimuth and unbroken signal in window={window!r}. "
            "Choose a window around a converted-wave event."
        )
    if broken := np.count_nonzero(live & ~usable):
        text = f"{broken} of {len(record)} traces have a gap or no azimuth, and were left out"
        warn(f"{text}.")
        flags += (Flag(text, "left_out"),)
    dt = record.x.dt_seconds
    reach = longest_delay(max_shift, dt, columns.stop - columns.start)
    return measure(samples[:, usable], azimuths[usable], columns, dt, reach, level, flags)


def edited(record: ThreeComponent) -> tuple[ThreeComponent, tuple[Flag, ...]]:
    """Mend or kill the bad horizontals. A trace's own polarity and static do no harm here."""
    x, y = (np.abs(zeroed(part.samples)).max() for part in (record.x, record.y))
    # Without splitting or noise the transverse is zero but for rounding, which is no defect.
    traces = record.replace(z=record.x) if y > 1e-6 * x else record.x
    check = check_traces(traces, defects=_DEFECTS)
    if not check.bad.any():
        return record, ()
    if isinstance(traces, ThreeComponent):
        return edit_traces(traces, check=check).replace(z=record.z), check.flags
    return record.replace(x=edit_traces(traces, check=check)), check.flags


def measure(
    samples: Floats,
    azimuths: Floats,
    columns: slice,
    dt: float,
    reach: float | None,
    level: float,
    flags: tuple[Flag, ...] = (),
    inherited: float = 0.0,
) -> Splitting:
    """Measure plain radial and transverse traces, component x trace x time, in some columns.

    `inherited` is the delay, in seconds, that errors in removing the layers above may have left.
    """
    order = np.argsort(azimuths % (2 * np.pi), kind="stable")
    samples = samples[:, order] / np.abs(samples[..., columns]).max()
    data = Horizontals.around(samples, azimuths[order], columns)
    longest = 0.75 * data.taper.size
    max_delay = reach or min(1.5 * data.period(), longest)
    gains = station_gains(data, max_delay)
    if bad := np.degrees(data.azimuths[gains == 0]).round().tolist():
        listed = ", ".join(f"{azimuth:g}°" for azimuth in bad[:5]) + " and more" * (len(bad) > 5)
        text = f"{len(bad)} of {gains.size} traces disagree with the rest and were left out, at "
        flags += (Flag(text + listed, "left_out"),)
    data = data.scaled(gains)
    fit = fit_splitting(data, max_delay)
    missed = 1 - fit.transverse_removed
    if reach is None and max_delay < longest and fit.p_value < level and missed > 0.5:
        # A delay beyond the search shows as a significant but poor fit, a cycle too early.
        wider = fit_splitting(data, longest)
        if 1 - wider.transverse_removed < missed / 2:
            fit, max_delay = wider, longest
    if gains.size == 1 and (other := _polarised_otherwise(samples, data, columns, fit, max_delay)):
        fit, flags = other[0], (*flags, other[1])
    delay, left = max(fit.trial[1], LEAST_DELAY), inherited / dt
    errors = np.hypot(fit.errors, [left / (2 * delay), left])
    fit = fit._replace(errors=errors, longest_delay=np.hypot(fit.longest_delay, 2 * left))
    if fit.p_value < level and delay > max(LEAST_DELAY, least_own_delay(left)):
        return _reported(fit, dt, flags + _doubts(fit, max_delay, data.taper.size))
    return _reported_as_none(fit, dt, flags)


def _polarised_otherwise(
    samples: Floats, data: Horizontals, columns: slice, fit: Fit, max_delay: float
) -> tuple[Fit, Flag] | None:
    """Fit one record about its own line of motion, if that is far from radial and fits better.

    A radial wave needs a long delay to move mostly sideways. A direct S wave needs none.
    """
    radial, transverse = data.unsplit(np.zeros(3))[:, 0]
    line = np.arctan2(2 * radial @ transverse, radial @ radial - transverse @ transverse) / 2
    if abs(line) < np.radians(20):
        return None
    along_and_across = np.array(turned(samples[0], samples[1], line[None]), dtype=np.float64)
    own = Horizontals.around(along_and_across, data.azimuths + line, columns)
    other = fit_splitting(own, min(max_delay, own.period() / 4))
    if other.ellipticity > fit.ellipticity or other.trial[1] > fit.trial[1] + 1:
        return None
    text = f"the wave is polarised {abs(np.degrees(line)):.0f}° from the radial, and was fitted so"
    return other, Flag(text, "inconsistent")


def left_by(found: Splitting) -> float:
    """Give the delay, in seconds, that a standard error in removing a layer leaves behind."""
    if not found.detected:
        return 0.0
    turn, delay = to_si(found.fast_azimuth.error, ANGLE), to_si(found.delay.value, TIME)
    return float(np.hypot(to_si(found.delay.error, TIME), 2 * delay * np.sin(turn)) / np.sqrt(2))


def least_own_delay(inherited: float) -> float:
    """Give the delay that a layer must exceed, or it may be what was left of those above.

    That has two components, each the sum of two like errors, and exceeds this once in 100 times.
    """
    return float(np.sqrt(-2 * np.log(0.01) * 2) * inherited)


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


def horizontal_samples(record: ThreeComponent) -> Floats:
    """Give component x trace x time, NaN where the radial is muted and the transverse with it."""
    samples = np.array([record.x.samples, record.y.samples], dtype=np.float64)
    samples[:, record.x.muted & (samples[1] == 0)] = np.nan
    return samples


def window_columns(record: ThreeComponent, window: QuantityLike) -> slice:
    """Find a window's samples, refusing too few."""
    ends = from_si(to_si_range(window, TIME, "window"), TIME)
    columns = rows_between(record.x.times, record.x.domain, *ends)
    if columns.stop - columns.start < _FEWEST_SAMPLES:
        raise InputError(
            f"window={window!r} holds {columns.stop - columns.start} samples, but at least "
            f"{_FEWEST_SAMPLES} are needed. Widen it to a period or two."
        )
    return columns


def usable_traces(
    record: ThreeComponent, inside: Floats
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the traces with signal in a window, and those of them that can be measured."""
    # Without splitting or noise every transverse trace is zero. Otherwise a zero one is dead.
    live = record.x.live & (record.y.live | ~record.y.live.any()) & zeroed(inside[0]).any(axis=-1)
    return live, live & np.isfinite(inside).all(axis=(0, 2)) & np.isfinite(trace_azimuths(record))


def longest_delay(max_shift: QuantityLike | None, dt: float, length: int) -> float | None:
    """Convert the longest delay to try to samples, refusing one that the window cannot hold."""
    if max_shift is None:
        return None
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / dt
    if reach > length:
        raise InputError(
            f"max_shift={max_shift!r} is longer than the window of {1e3 * length * dt:g} ms, "
            "which must hold both S waves. Widen the window."
        )
    return reach


def _doubts(fit: Fit, max_delay: float, length: int) -> tuple[Flag, ...]:
    misfit = (
        f"one layer leaves transverse signal unexplained, {100 * fit.unexplained:.0f} % of what it "
        "fits; try a window with fewer events, or strip the layers above"
    )
    return (
        *flag_where(fit.ambiguous, "other solutions fit nearly as well", "ambiguous"),
        *flag_where(fit.trial[1] > 0.999 * max_delay, "the delay is at max_shift", "at_limit"),
        *flag_where(fit.unexplained > 0, misfit, "misfit"),
        *implausible(delay_in_window=fit.trial[1] / length),
    )


def _reported(fit: Fit, dt: float, flags: tuple[Flag, ...]) -> Splitting:
    fast, delay, log_ratio = fit.trial
    return Splitting(
        fast_azimuth=_estimate((fast, fit.errors[0]), "deg", fit, flags),
        delay=_estimate((delay * dt, fit.errors[1] * dt), "ms", fit, flags),
        detected=True,
        p_value=fit.p_value,
        amplitude_ratio=float(np.exp(log_ratio)),
        transverse_removed=fit.transverse_removed,
    )


def _reported_as_none(fit: Fit, dt: float, flags: tuple[Flag, ...]) -> Splitting:
    if fit.clarity < _LEAST_CLARITY:
        flags = (_POOR, *flags)
    elif fit.unexplained > 0 and fit.ellipticity > _NEARLY_LINEAR:
        flags = (_NOT_ONE_LAYER, *flags)
    flags = (_NONE, *flags)
    return Splitting(
        fast_azimuth=_estimate((np.nan, np.nan), "deg", fit, flags),
        delay=_estimate((0.0, fit.longest_delay * dt / 2), "ms", fit, flags),
        detected=False,
        p_value=fit.p_value,
        amplitude_ratio=np.nan,
        transverse_removed=fit.transverse_removed,
    )


def _estimate(pair: tuple[float, float], unit: str, fit: Fit, flags: tuple[Flag, ...]) -> Estimate:
    value, error = from_si(pair, ANGLE if unit == "deg" else TIME, unit)
    return Estimate(value, error, degrees_of_freedom=fit.degrees_of_freedom, flags=flags)


def with_horizontals(record: ThreeComponent, x: Samples, y: Samples) -> ThreeComponent:
    """Give the record with other horizontal samples, keeping the mute that both have."""
    quiet = record.x.muted & record.y.muted
    x, y = (np.where(quiet, 0, part) for part in (x, y))
    return record.replace(x=refilled(record.x, x), y=refilled(record.y, y))
