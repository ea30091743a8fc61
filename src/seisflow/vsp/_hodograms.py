"""The particle motion of the direct wave."""

import math
from typing import Literal, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_size
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Flagged, Gather, ThreeComponent, node
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._arrivals import flat_top, trend, unit_length
from seisflow.signal._fourier import (
    apply_response,
    butterworth_response,
    envelope_samples,
    quadrature,
)
from seisflow.signal._lags import cross_correlation, dominant_period, find_lag
from seisflow.signal._robust import noise_scale
from seisflow.signal._rotation import turned
from seisflow.signal._running import known_median
from seisflow.signal._signals import Samples, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._editing import first_arrivals
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import Rows, shots, vertical_of

__all__ = ["Hodograms", "hodograms"]

_CERTAIN = 3.0
"""Evidence for a sign that outweighs both neighbours, which count for one each at most."""
_GRAZING = 6e-5
"""A moveout, in s/m, of a ray about 10° from level."""
_PERIODS = 2.0
"""The default length of the window, half of which is taper."""


@attrs.frozen(kw_only=True)
class Hodograms(Flagged):
    """The direct wave's motion at each trace; NaN where a horizontal is dead or holds no arrival.

    Attributes
    ----------
    direction, direction_error
        Where the wave travels, clockwise from the x component, from 0° to 360°; its standard error.
    inclination
        Of the motion in the vertical plane of that direction, from straight down.
    linearity, horizontal_linearity
        One less the ratio of the second principal variance to the first, in space and in plan:
        1 for a line and 0 for a circle.
    time
        The middle of the window.
    motion
        The filtered and tapered window, with time zero at its middle.
    wave
        ``"S"`` if the direct S wave was measured on any shot, and otherwise ``"P"``.
    """

    direction: Quantity
    direction_error: Quantity
    inclination: Quantity
    linearity: Floats
    horizontal_linearity: Floats
    time: Quantity
    motion: ThreeComponent
    wave: str = "P"


@node
def hodograms(
    record: ThreeComponent,
    *,
    length: QuantityLike | None = None,
    wave: Literal["auto", "P", "S"] = "auto",
) -> Hodograms:
    """Measure the polarisation of the direct wave, by the principal axes of its motion.

    A hodogram gives a line, not a direction. Whatever its polarity, a P wave moves away from the
    source as it moves down, and a head wave, which the moveout shows to be rising, as it moves up.
    An S wave moves toward the source as it moves down. That settles the half-turn. Where the ray
    is nearly level or upright, or a reflection interferes, the neighbouring levels help.

    Parameters
    ----------
    record
        With z down. The arrival is sought near any ``first_break``, and otherwise found from all
        three components. Shots are told apart by their positions.
    length
        Of the tapered window, centred on the arrival's envelope. By default two periods.
    wave
        ``"P"`` is the first arrival, and ``"S"`` the strongest on the horizontals. ``"auto"`` takes
        S where the first arrival is itself an S wave, or is too weak beside one to give an angle.

    Returns
    -------
    Hodograms
        The direction, inclination and linearity at each trace, and flags.

    References
    ----------
    DiSiena, Gaiser and Corrigan (1984); Zhang (2010), appendix A.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> motion = sf.vsp.hodograms(shot)
    >>> bool((motion.linearity > 0.9).all())
    True
    """
    check_choice(wave, ("auto", "P", "S"), "wave")
    vertical = vertical_of(record)
    dt = vertical.dt_seconds
    band, whole, period = prepared(record)
    width = _PERIODS * period
    if length is not None:
        width = to_si_scalar(length, TIME.within(4 * dt), "length") / dt
    check_size(16 * width * len(vertical), "The windows", beside=vertical.samples.size)
    lags = np.arange(-math.ceil(width / 2), math.ceil(width / 2) + 1.0)
    taper = flat_top(lags, width)

    def cut(centres: Floats) -> _Window:
        motion = zeroed(interpolate_samples(band, centres[:, None] + lags)) * taper
        line = principal_angle(motion[0], motion[1])
        radial, _ = turned(motion[0], motion[1], line)
        scatter = _angle_error(turned(band[0], band[1], line)[1], radial * taper, whole != 0)
        return _Window(
            centres, motion, line, radial, scatter / (np.vecdot(radial, radial) + 1e-300)
        )

    window, shear = cut(_arrivals(vertical, whole, period)), np.full(len(record), wave == "S")
    if wave != "P":
        later = window
        if "first_break" not in vertical.headers:
            later = cut(_strongest(band, period))
        for rows in shots(vertical):
            vague = not _is_clear(window, rows)
            if wave == "auto" and _is_shear(vertical, window, rows):
                shear[rows] = True
            elif wave == "S" or (
                vague and _is_clear(later, rows) and _is_shear(vertical, later, rows)
            ):
                shear[rows], window.centres[rows] = True, later.centres[rows]
        window = cut(window.centres) if shear.any() else window
    centres, motion, line, radial, error = window

    gaps = np.isnan(record.x.samples + record.y.samples)
    near = np.abs(np.arange(gaps.shape[1]) - centres[:, None]) <= width / 2
    lopsided = _one_horizontal_dead(record, band, whole != 0)
    found = motion[:2].any(axis=(0, 2)) & ~(gaps & near).any(axis=1) & ~lopsided
    descent, steady = _moveout(vertical, centres, period)
    aligned = cut(steady).motion
    outward = np.asarray(turned(aligned[0], aligned[1], line)[0] * found[:, None], np.float64)
    sign, flags = _half_turns(vertical, outward, aligned[2], descent, shear)
    for flag in flags:
        warn(flag)
    if lopsided.any():
        text = (
            f"{lopsided.sum()} of {len(record)} traces have one dead horizontal, and no direction"
        )
        flags = (*flags, Flag(text, "left_out"))
    transverse = turned(motion[0], motion[1], line)[1]
    along, across = np.vecdot(radial, radial) + 1e-300, np.vecdot(transverse, transverse)
    variances = np.linalg.eigvalsh(np.einsum("int,jnt->nij", motion, motion))

    def known(values: Floats) -> Floats:
        return np.where(found, values, np.nan)

    part = vertical.replace(start=from_si(lags[0] * dt, TIME, vertical.dt.units)).with_samples
    return Hodograms(
        direction=from_si(known((line + np.pi * (sign < 0)) % math.tau), ANGLE, "deg"),
        direction_error=from_si(known(error), ANGLE, "deg"),
        inclination=from_si(
            known(principal_angle(motion[2], radial * sign[:, None])), ANGLE, "deg"
        ),
        linearity=known(1 - variances[:, 1] / (variances[:, 2] + 1e-300)),
        horizontal_linearity=known(1 - across / along),
        time=from_si(known(to_si(vertical.start, TIME) + centres * dt), TIME, vertical.dt.units),
        motion=ThreeComponent(x=part(motion[0]), y=part(motion[1]), z=part(motion[2])),
        wave="S" if shear.any() else "P",
        flags=flags,
    )


class _Window(NamedTuple):
    """The motion about one sample of each trace, its line in plan, and that line's error."""

    centres: Floats
    motion: Samples
    line: Floats
    radial: Samples
    error: Floats


def prepared(record: ThreeComponent) -> tuple[Samples, Floats, float]:
    """Give the low-passed components, one trace for all three, and their period in samples."""
    record = edit_traces(record, check=check_traces(record, defects=("spiked", "humming")))
    data = zeroed(np.array([part.samples for part in (record.x, record.y, record.z)], np.float64))
    live = (record.x.live | record.y.live) & data[:2].any(axis=(0, 2))
    if not live.any():
        raise InputError("The horizontal components are dead at every level. Check x and y.")
    data = _unbiased(data * live[:, None])
    whole = _whole_motion(data)
    period = dominant_period(whole[live])
    return apply_response(data, lambda f: butterworth_response(f * period, 0, 3, 4)), whole, period


def principal_angle(first: Samples, second: Samples) -> Floats:
    """Give the line of greatest motion, within 90° of the first component, toward the second."""
    difference = np.vecdot(first, first) - np.vecdot(second, second)
    return np.asarray(np.arctan2(2 * np.vecdot(first, second), difference) / 2)


def _angle_error(transverse: Samples, pulses: Samples, recorded: NDArray[np.bool_]) -> Floats:
    """Give the scatter of a pulse's product with the transverse trace, in noise of any colour."""
    products = cross_correlation(transverse, pulses, 0, transverse.shape[1] - 1)
    return np.asarray(zeroed(noise_scale(np.where(recorded, products, np.nan))))


def _unbiased(data: Samples) -> Floats:
    """Remove each channel's constant bias, by a mean because that commutes with rotation."""
    recorded = data.any(axis=0)
    means = data.sum(axis=-1, keepdims=True) / np.maximum(recorded.sum(axis=-1, keepdims=True), 1)
    return np.asarray(data - means * recorded)


def _whole_motion(data: Floats) -> Floats:
    """Make one trace whose envelope is the size of a linear motion, however that is inclined."""
    x, y, z = data
    horizontal, _ = turned(x, y, principal_angle(x, y))
    sign = np.where(np.vecdot(horizontal, z) < 0, -1.0, 1.0)[:, None]
    return np.asarray(z + sign * quadrature(horizontal) * data.any(axis=0))


def _arrivals(vertical: Gather, whole: Floats, period: float) -> Floats:
    """Give the sample at which each direct wave's envelope peaks."""
    gather = vertical.with_samples(whole).with_headers(dead=0)
    centres = np.full(len(gather), np.nan)
    if "first_break" in gather.headers:
        picks = (first_breaks(gather, least=0) - to_si(gather.start, TIME)) / gather.dt_seconds
        # A pick may be on the onset or on the main lobe.
        after = (np.arange(whole.shape[1]) - picks[:, None]) / period
        envelopes = envelope_samples(whole) * ((after >= -0.5) & (after <= 1))
        centres = np.where(envelopes.any(axis=1), envelopes.argmax(axis=1), np.nan)
    for shot in shots(gather):
        rows, positions = along_the_well(gather[shot], gather.live[shot])
        rows = shot[rows]
        if np.isnan(centres[rows]).any():
            _, _, detected = first_arrivals(gather[rows], positions)
            centres[rows] = np.where(np.isnan(centres[rows]), detected, centres[rows])
    return centres


def _strongest(band: Samples, period: float) -> Floats:
    """Give the sample of the first event on the horizontals that is nearly their strongest."""
    size = np.hypot(*envelope_samples(band[:2]))
    first = (size >= 0.7 * size.max(axis=1, keepdims=True)).argmax(axis=1)
    after = np.arange(size.shape[1]) - first[:, None]
    return np.asarray((size * ((after >= 0) & (after <= period))).argmax(axis=1), np.float64)


def _slowness(gather: Gather, centres: Floats, rows: Rows) -> tuple[Rows, Floats, Floats]:
    """Give a shot's heard traces down the well, their depths, and the moveout there in s/m."""
    order, depths = along_the_well(gather[rows], np.isfinite(centres[rows]))
    if "depth" not in gather.headers or np.unique(gather.headers["depth"].m[rows[order]]).size < 5:
        return rows[:0], depths[:0], depths[:0]
    return rows[order], depths, trend(depths, centres[rows[order]], 9)[1] * gather.dt_seconds


def _moveout(gather: Gather, centres: Floats, period: float) -> tuple[Floats, Floats]:
    """Give how clearly each arrival travels down, from 1 to -1 for up, and centres on its trend.

    Interference moves the peak of an envelope, so close levels are compared on the trend.
    """
    descent, steady = np.ones(len(gather)), centres.copy()
    for shot in shots(gather):
        rows, depths, slowness = _slowness(gather, centres, shot)
        if rows.size:
            descent[rows] = np.clip(slowness / _GRAZING - 0.3, -1, 1)
            line = trend(depths, centres[rows], 9)[0]
            close = np.abs(np.gradient(line)) < period / 4
            steady[rows] = np.where(
                close
                & (np.abs(line - centres[rows]) < period * np.where(descent[rows] < 1, 1, 0.5)),
                line,
                centres[rows],
            )
    return descent, steady


def _is_clear(window: _Window, shot: Rows) -> bool:
    return bool(known_median(window.error[shot]) < math.radians(5))


def _is_shear(gather: Gather, window: _Window, shot: Rows) -> bool:
    """Tell whether an arrival moves across its ray: nearly level, though it travels steeply."""
    rows, depths, slowness = _slowness(gather, window.centres, shot)
    lower = slice(rows.size // 2, None)
    rows, depths, slowness = rows[lower], depths[lower], slowness[lower]
    if not rows.size:
        return False
    aside = to_si(gather.headers["offset"], LENGTH)[rows] if "offset" in gather.headers else 0.0
    times = to_si(gather.start, TIME) + window.centres[rows] * gather.dt_seconds
    steepness = np.median(slowness * np.hypot(depths, aside) / np.maximum(times, 1e-9))
    upright = np.median(np.cos(principal_angle(window.motion[2, rows], window.radial[rows])))
    # Their ratio is the local speed of a P wave, over its mean speed from the source.
    return bool(steepness > 0.4 and upright < 0.6 * min(steepness, 1))


def _one_horizontal_dead(
    record: ThreeComponent, band: Samples, recorded: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Mark where one horizontal lacks even the other's noise."""
    live = np.array([record.x.live, record.y.live])
    floors = zeroed(noise_scale(np.where(recorded, band[:2], np.nan))) * live
    peaks = np.abs(band[:2]).max(axis=-1)
    deaf = (floors < 0.1 * floors[::-1]) & (peaks < 0.02 * peaks[::-1]) & (floors > 0)
    # Without noise, a model may leave one component still, but not at just a few levels.
    noisy = np.median(floors.max(axis=0) / (peaks.max(axis=0) + 1e-300)) > 1e-4
    absent = ~live & live[::-1] & (noisy | (live.mean(axis=1, keepdims=True) > 0.5))
    return np.asarray(((deaf & noisy & (peaks < 8 * floors)) | absent).any(axis=0))


def _half_turns(
    gather: Gather, radial: Floats, vertical: Floats, descent: Floats, shear: NDArray[np.bool_]
) -> tuple[Floats, tuple[Flag, ...]]:
    """Give the sign that makes each radial pulse point away from the source, and any doubts."""
    shapes = unit_length(radial)
    sizes = np.linalg.norm([radial, vertical], axis=-1)
    slope = sizes[0] / np.maximum(sizes[1], 1e-9 * sizes[0] + 1e-300)
    whole = np.vecdot(shapes, unit_length(vertical))
    clear = (slope < 0.5) | ((np.abs(whole) > 0.8) & (slope < 2) & (descent > 0.5))
    # Reflections come later, so the front of the pulse is the purest part of it.
    power = radial**2 + vertical**2
    front = np.cumsum(power, axis=1) - power <= 0.12 * power.sum(axis=1, keepdims=True)
    early = np.vecdot(unit_length(radial * front), unit_length(vertical * front))
    unclear = early * np.maximum(descent, descent / 2) / np.maximum(slope / 2, 1)
    evidence = np.where(shear, -whole / 4, np.where(clear, np.copysign(_CERTAIN, whole), unclear))
    sign, reversals, guessed = np.ones(len(radial)), 0, 0
    for shot in shots(gather):
        rows = shot[along_the_well(gather[shot], slope[shot] > 0)[0]]
        sign[rows] = np.copysign(1.0, evidence[rows])
        if rows.size > 1:
            reach = radial.shape[1] // 8
            match = find_lag(shapes[rows[1:]], shapes[rows[:-1]], reach, either_polarity=True)
            links = np.nan_to_num(match.correlation) * (slope[rows[1:]] >= 0.5)
            # Beside a nearly level ray, the likeness of the pulses is the better guide.
            level = (slope[rows] > 2) | (descent[rows] < 1)
            firm = np.where(level[1:] | level[:-1], _CERTAIN, 1.0)
            sign[rows] = _likeliest_signs(evidence[rows], firm * links**5)
            reversals += int(np.sum(links * sign[rows[1:]] * sign[rows[:-1]] < -0.9))
        agreement = sign[rows] @ evidence[rows]
        if rows.size and shear[rows[0]] and agreement < 0.1 * rows.size:
            guessed += rows.size
            sign[rows] *= np.copysign(1.0, sign[rows] @ np.sum(shapes[rows] ** 3, axis=1))
    doubts = {
        f"The radial pulse reverses between {reversals} pairs of neighbouring levels, so some may "
        "be half a turn out. Check z for reversed traces, and give first_break where the P wave "
        "grazes and is weak.": reversals,
        f"On {guessed} traces the S wave does not move z, so nothing tells toward the source from "
        "away. x is the line of its motion, turned to make its main lobe a peak.": guessed,
    }
    return sign, tuple(Flag(text, "ambiguous") for text, count in doubts.items() if count)


def _likeliest_signs(evidence: Floats, links: Floats) -> Floats:
    """Choose the signs that agree best with each level's evidence and with the links between."""
    above = evidence.copy()
    for level, link in enumerate(links):
        above[level + 1] += np.sign(link) * np.clip(above[level], -abs(link), abs(link))
    signs = np.copysign(1.0, above)
    for level in reversed(range(links.size)):
        signs[level] = np.copysign(1.0, above[level] + links[level] * signs[level + 1])
    return np.asarray(signs)
