"""The particle motion of the direct P wave."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Gather, Record, ThreeComponent, node
from seisflow.signal._arrivals import centred, flat_top, unit_length
from seisflow.signal._fourier import (
    apply_response,
    butterworth_response,
    envelope_samples,
    quadrature,
)
from seisflow.signal._lags import cross_correlation, dominant_period, find_lag
from seisflow.signal._robust import noise_scale
from seisflow.signal._rotation import turned
from seisflow.signal._signals import Samples, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import ANGLE, TIME, Floats, Quantity, QuantityLike, from_si, to_si, to_si_scalar
from seisflow.vsp._detection import detect_arrivals
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._shots import shots, vertical_of

__all__ = ["Hodograms", "hodograms"]

_CERTAIN = 3.0
"""Evidence for a sign that outweighs both neighbours, which count for one each at most."""
_PERIODS = 2.0
"""The default length of the window, half of which is taper."""


@attrs.frozen(kw_only=True)
class Hodograms(Record):
    """The direct wave's motion at each trace; NaN where the horizontals hold no arrival.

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
    """

    direction: Quantity
    direction_error: Quantity
    inclination: Quantity
    linearity: Floats
    horizontal_linearity: Floats
    time: Quantity
    motion: ThreeComponent


@node
def hodograms(record: ThreeComponent, *, length: QuantityLike | None = None) -> Hodograms:
    """Measure the polarisation of the direct P wave, by the principal axes of its motion.

    A hodogram gives a line, not a direction. A P wave on its way down moves away from the source
    as it moves down, whatever its polarity, and that settles the half-turn. Where the ray is
    nearly level, or a reflection interferes, the neighbouring levels help to settle it.

    Parameters
    ----------
    record
        From a vertical well, with z down. The arrival is sought near any ``first_break``, and
        otherwise found from all three components. Shots are told apart by ``offset``.
    length
        Of the tapered window, centred on the arrival's envelope. By default two periods.

    References
    ----------
    DiSiena, Gaiser and Corrigan (1984); Zhang (2010), appendix A.
    """
    vertical = vertical_of(record)
    dt = vertical.dt_seconds
    band, whole, period = prepared(record)
    width = _PERIODS * period
    if length is not None:
        width = to_si_scalar(length, TIME.within(4 * dt), "length") / dt
    centres = _arrivals(vertical, whole, period)
    lags = np.arange(-math.ceil(width / 2), math.ceil(width / 2) + 1.0)
    taper = flat_top(lags, width)
    motion = zeroed(interpolate_samples(band, centres[:, None] + lags)) * taper
    gaps = np.isnan(record.x.samples + record.y.samples)
    near = np.abs(np.arange(gaps.shape[1]) - centres[:, None]) <= width / 2
    found = motion[:2].any(axis=(0, 2)) & ~(gaps & near).any(axis=1)

    line = principal_angle(motion[0], motion[1])
    radial, transverse = turned(motion[0], motion[1], line)
    sign = _half_turns(vertical, np.where(np.reshape(found, (-1, 1)), radial, 0.0), motion[2])
    along, across = np.vecdot(radial, radial) + 1e-300, np.vecdot(transverse, transverse)
    error = _angle_error(turned(band[0], band[1], line)[1], radial * taper, whole != 0) / along
    variances = np.linalg.eigvalsh(np.einsum("int,jnt->nij", motion, motion))

    def known(values: Floats) -> Floats:
        return np.where(found, values, np.nan)

    window = vertical.replace(start=from_si(lags[0] * dt, TIME, vertical.dt.units)).with_samples
    return Hodograms(
        direction=from_si(known((line + np.pi * (sign < 0)) % math.tau), ANGLE, "deg"),
        direction_error=from_si(known(error), ANGLE, "deg"),
        inclination=from_si(
            known(principal_angle(motion[2], radial * sign[:, None])), ANGLE, "deg"
        ),
        linearity=known(1 - variances[:, 1] / (variances[:, 2] + 1e-300)),
        horizontal_linearity=known(1 - across / along),
        time=from_si(known(to_si(vertical.start, TIME) + centres * dt), TIME, vertical.dt.units),
        motion=ThreeComponent(x=window(motion[0]), y=window(motion[1]), z=window(motion[2])),
    )


def prepared(record: ThreeComponent) -> tuple[Samples, Floats, float]:
    """Give the low-passed components, one trace for all three, and their period in samples."""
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
            detected = detect_arrivals(centred(whole[rows]), positions, period)
            centres[rows] = np.where(np.isnan(centres[rows]), detected, centres[rows])
    return centres


def _half_turns(gather: Gather, radial: Floats, vertical: Floats) -> Floats:
    """Give the sign that makes each radial pulse point away from the source."""
    shapes = unit_length(radial)
    slope = np.linalg.norm(radial, axis=1) / (np.linalg.norm(vertical, axis=1) + 1e-300)
    whole = np.vecdot(shapes, unit_length(vertical))
    clear = (slope < 0.5) | ((np.abs(whole) > 0.8) & (slope < 2))
    # Reflections come later, so the front of the pulse is the purest part of it.
    power = radial**2 + vertical**2
    front = np.cumsum(power, axis=1) - power <= 0.12 * power.sum(axis=1, keepdims=True)
    early = np.vecdot(unit_length(radial * front), unit_length(vertical * front))
    evidence = np.where(clear, np.copysign(_CERTAIN, whole), early / np.maximum(slope / 2, 1))
    sign, reversals, reach = np.ones(len(radial)), 0, radial.shape[1] // 4
    for shot in shots(gather):
        rows = shot[along_the_well(gather[shot], slope[shot] > 0)[0]]
        if rows.size == 1:
            sign[rows] = np.copysign(1.0, evidence[rows])
        elif rows.size:
            match = find_lag(shapes[rows[1:]], shapes[rows[:-1]], reach, either_polarity=True)
            links = np.nan_to_num(match.correlation) * (slope[rows[1:]] >= 0.5)
            sign[rows] = _likeliest_signs(evidence[rows], links**5)
            reversals += int(np.sum(links * sign[rows[1:]] * sign[rows[:-1]] < -0.9))
    if reversals:
        warn(
            f"The radial pulse reverses between {reversals} pairs of neighbouring levels, so some "
            "may be half a turn out. Check z for reversed traces, and give first_break where the "
            "P wave grazes and is weak."
        )
    return sign


def _likeliest_signs(evidence: Floats, links: Floats) -> Floats:
    """Choose the signs that agree best with each level's evidence and with the links between."""
    above = evidence.copy()
    for level, link in enumerate(links):
        above[level + 1] += np.sign(link) * np.clip(above[level], -abs(link), abs(link))
    signs = np.copysign(1.0, above)
    for level in reversed(range(links.size)):
        signs[level] = np.copysign(1.0, above[level] + links[level] * signs[level + 1])
    return np.asarray(signs)
