"""Rotations of a three-component VSP: by any angle, to the source, and onto its waves."""

import math
from typing import Literal

import numpy as np
from scipy import ndimage

from seisflow.errors import InputError, NotFoundError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, Layers, ThreeComponent, node
from seisflow.signal._robust import noise_scale, outlier_weights
from seisflow.signal._rotation import turned
from seisflow.signal._running import known_median
from seisflow.signal._signals import refilled, zeroed
from seisflow.signal._uncertainty import misfit_scale
from seisflow.units import ANGLE, LENGTH, Floats, Quantity, QuantityLike, from_si, to_si
from seisflow.vsp._geometry import level_depths, locate
from seisflow.vsp._hodograms import Hodograms, hodograms, prepared, principal_angle
from seisflow.vsp._ray_tables import MODES, Geometry
from seisflow.vsp._shots import shots, vertical_of

__all__ = [
    "orient_horizontals",
    "reflection_angles",
    "rotate_horizontals",
    "rotate_to_direct",
    "rotate_to_reflections",
    "rotate_vertical",
]

_TILTED = math.radians(2)
"""How far dip, anisotropy and a leaning tool turn a shot's motion, whatever its noise."""


@node
def rotate_horizontals(record: ThreeComponent, *, angles: QuantityLike) -> ThreeComponent:
    """Turn the x and y axes clockwise, seen from above.

    Give one angle, one for each trace, or trace x time. The opposite angles undo the rotation.

    Parameters
    ----------
    record
        A three-component record.
    angles
        How far to turn the axes.

    Returns
    -------
    ThreeComponent
        The record on the turned axes.

    Notes
    -----
    The new axes record x cos a + y sin a, and y cos a - x sin a.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> turned = sf.vsp.rotate_horizontals(shot, angles="90 deg")
    >>> np.allclose(turned.x.samples, shot.y.samples)
    True
    """
    x, y = _rotated(record, "xy", _radians(record, angles))
    return record.replace(x=x, y=y)


@node
def rotate_vertical(record: ThreeComponent, *, angles: QuantityLike) -> ThreeComponent:
    """Tilt the z axis toward x, so that z records a downgoing P wave of that inclination.

    Give one angle, one for each trace, or trace x time. The opposite angles undo the rotation.

    Parameters
    ----------
    record
        A three-component record.
    angles
        The inclination from the vertical.

    Returns
    -------
    ThreeComponent
        The record on the tilted axes.

    Notes
    -----
    The new z records z cos a + x sin a, and the new x records x cos a - z sin a.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> tilted = sf.vsp.rotate_vertical(shot, angles="90 deg")
    >>> np.allclose(tilted.z.samples, shot.x.samples)
    True
    """
    z, x = _rotated(record, "zx", _radians(record, angles))
    return record.replace(x=x, z=z)


@node
def orient_horizontals(
    record: ThreeComponent,
    *,
    length: QuantityLike | None = None,
    by: Literal["trace", "level"] = "trace",
    wave: Literal["auto", "P", "S"] = "auto",
) -> ThreeComponent:
    """Undo the tool's spin, so that x is radial (away from the source) and y transverse.

    The angle and its half-turn come from the `hodograms` of the direct wave. Later arrivals
    sharpen the angle, unless they disagree with it, as SH waves and splitting make them. A trace
    without a direct wave, or with one dead horizontal, is left as it was, with a warning.

    Parameters
    ----------
    record, length, wave
        As for `hodograms`. No picks or offsets are needed.
    by
        ``"level"`` says that the tool stayed clamped for all the shots at a depth, and pools them
        through their ``azimuth`` header (source to well) or their coordinates. Far shots then
        orient the near ones, whose P wave hardly moves the horizontals. Shots that disagree with
        the rest are left out, with a warning.

    Returns
    -------
    ThreeComponent
        With the headers ``tool_azimuth``, where x pointed, ``tool_azimuth_error`` and
        ``linearity``. The azimuth is from north, or without an ``azimuth`` header from the radial.

    Examples
    --------
    >>> pulse = sf.Gather(sf.signal.ricker("30 Hz", dt="2 ms").samples, dt="2 ms")
    >>> x, y = (pulse.with_samples(share * pulse.samples) for share in (-0.3, -0.3))
    >>> oriented = orient_horizontals(sf.ThreeComponent(x=x, y=y, z=pulse))
    >>> oriented.headers["tool_azimuth"].m_as("deg").round().tolist()
    [135.0]
    """
    check_choice(by, ("trace", "level"), "by")
    if any(
        name in record.headers
        for name in ("source_easting", "source_longitude", "receiver_elevation")
    ):
        record = locate(record)
    motion, headers = hodograms(record, length=length, wave=wave), record.headers
    bearing = to_si(headers["azimuth"], ANGLE) if "azimuth" in headers else np.zeros(len(record))
    direction, error = _with_later_arrivals(record, motion)
    if by == "level":
        tool, error = _pooled(vertical_of(record), bearing - direction, error)
        direction = bearing - tool
    if lost := np.count_nonzero(np.isnan(direction)):
        warn(
            f"{lost} of {len(record)} traces have no whole direct wave on both x and y, and were "
            "not rotated. Their tool_azimuth is NaN."
        )
    if vague := np.count_nonzero(error > math.radians(15)):
        warn(
            f"{vague} of {len(record)} tool azimuths are uncertain by more than 15°, as when the "
            "source is near the well. See tool_azimuth_error; add a far shot and use by='level'."
        )
    return rotate_horizontals(record, angles=from_si(np.nan_to_num(direction), ANGLE)).map(
        lambda part: part.with_headers(
            tool_azimuth=from_si((bearing - direction) % math.tau, ANGLE, "deg"),
            tool_azimuth_error=from_si(error, ANGLE, "deg"),
            linearity=motion.horizontal_linearity,
        )
    )


@node
def rotate_to_direct(
    record: ThreeComponent, *, length: QuantityLike | None = None, wave: Literal["P", "S"] = "P"
) -> ThreeComponent:
    """Tilt an oriented record so that z holds the direct P wave, and x the SV motion across it.

    Parameters
    ----------
    record, length
        As for `hodograms`, from `orient_horizontals`.
    wave
        The direct wave that gives the angle. With ``"S"``, x holds all of it.

    Returns
    -------
    ThreeComponent
        With the ray's angle as the header ``inclination``; where that is NaN the trace was left.

    References
    ----------
    DiSiena, Gaiser and Corrigan (1984).

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> tilted = sf.vsp.rotate_to_direct(sf.vsp.orient_horizontals(shot))
    >>> print(f"{tilted.headers['inclination'][0].to('deg'):.0f}")
    32 degree
    """
    check_choice(wave, ("P", "S"), "wave")
    motion = hodograms(record, length=length, wave=wave).motion
    x, z = motion.x.samples, motion.z.samples
    angles = principal_angle(z, x) if wave == "P" else principal_angle(x, -z)
    # Interference can tip a level ray past 90°, which must not reverse the pulse.
    angles = np.where(angles < -np.pi / 4, angles + np.pi, angles)
    header = from_si(np.where(motion.x.live | motion.z.live, angles, np.nan), ANGLE, "deg")
    tilted = rotate_vertical(record, angles=from_si(angles, ANGLE))
    return tilted.map(lambda part: part.with_headers(inclination=header))


@node
def reflection_angles(
    gather: Gather, *, layers: Layers, mode: Literal["PP", "PS", "SS"] = "PP"
) -> Quantity:
    """Trace the angle from the vertical at which each sample's reflection reaches its receiver.

    The gather needs ``depth`` and ``offset``. The result is trace x time, and holds its first
    value before the first reflection.

    Parameters
    ----------
    gather
        The traces of a VSP, in recorded time.
    layers
        The flat layers that the rays cross.
    mode
        ``"PP"``, ``"PS"`` or ``"SS"``.

    Returns
    -------
    Quantity
        The angles, as trace x time.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> level = sf.Gather(
    ...     np.zeros((1, 200)), dt="2 ms", headers={"depth": ["200 m"], "offset": ["300 m"]}
    ... )
    >>> angles = sf.vsp.reflection_angles(level, layers=layers)
    >>> print(f"{angles[0, 0].to('deg'):.0f}")
    56 degree
    """
    check_choice(mode, MODES, "mode")
    geometry = Geometry(gather, layers, mode[0])
    rays = geometry.scattered(MODES[mode])
    return from_si(geometry.at_each_sample(rays, rays.arrival), ANGLE, "deg")


@node
def rotate_to_reflections(
    record: ThreeComponent, *, layers: Layers, mode: Literal["PP", "PS", "SS"] = "PP"
) -> ThreeComponent:
    """Tilt each sample of an oriented record so that z points back down its reflected ray.

    PP reflections then lie wholly on z, or PS or SS reflections wholly on x (Hinds, Anderson and
    Kuzmiski, 1996). To undo it, give the `reflection_angles` to `rotate_vertical`.

    Parameters
    ----------
    record
        From `orient_horizontals`.
    layers
        The flat layers that the rays cross.
    mode
        ``"PP"``, ``"PS"`` or ``"SS"``.

    Returns
    -------
    ThreeComponent
        The record on the tilted axes.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(shot)
    >>> tilted = sf.vsp.rotate_to_reflections(oriented, layers=field.layers)
    >>> back = sf.vsp.rotate_vertical(
    ...     tilted, angles=sf.vsp.reflection_angles(oriented.z, layers=field.layers)
    ... )
    >>> np.allclose(back.z.samples, oriented.z.samples, atol=1e-6)
    True
    """
    angles = reflection_angles(vertical_of(record), layers=layers, mode=mode)
    return rotate_vertical(record, angles=from_si(-to_si(angles, ANGLE), ANGLE))


def _radians(record: ThreeComponent, angles: QuantityLike) -> Floats:
    radians, shape = to_si(angles, ANGLE, "angles"), vertical_of(record).samples.shape
    if radians.shape not in ((), shape[:1], shape) or np.isnan(radians).any():
        raise InputError(
            f"angles has shape {radians.shape} and the traces {shape}. Give one angle, one for "
            "each trace or one for each sample, without gaps."
        )
    return radians


def _rotated(record: ThreeComponent, plane: str, radians: Floats) -> tuple[Gather, Gather]:
    first, second = (getattr(record, name) for name in plane)
    along, across = turned(first.samples, second.samples, radians)
    return refilled(first, along), refilled(second, across)


def _with_later_arrivals(record: ThreeComponent, motion: Hodograms) -> tuple[Floats, Floats]:
    """Give the radial direction and its error from all that stands above the noise.

    That is kept only for a shot on which it agrees with the direct wave, within the latter's error.
    """
    direct, error = to_si(motion.direction, ANGLE), to_si(motion.direction_error, ANGLE) + 1e-9
    (x, y, _), whole, period = prepared(record)
    radial, transverse = turned(x, y, np.nan_to_num(direct))
    noise = zeroed(noise_scale(np.where(whole != 0, transverse, np.nan)))[:, None] ** 2
    power = ndimage.uniform_filter1d(x**2 + y**2, round(period))
    weights = np.sqrt(1 - 4 * noise / np.maximum(power, 4 * noise + 1e-300))
    change = principal_angle(radial * weights, transverse * weights)
    misfit = np.abs(change) / error
    agrees = misfit < 4
    for shot in shots(vertical_of(record)):
        agrees[shot] &= known_median(misfit[shot]) < 1
    early = np.sum(motion.motion.x.samples**2 + motion.motion.y.samples**2, axis=1, dtype=float)
    share = np.minimum(early / (np.sum((radial * weights) ** 2, axis=1) + 1e-300), 1)
    return direct + np.where(agrees, change, 0), error * np.where(agrees, np.sqrt(share), 1)


def _pooled(gather: Gather, tool: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Average the tool's azimuth over each level's shots; give it and its error for each trace."""
    if "azimuth" not in gather.headers:
        raise NotFoundError(
            "by='level' needs the azimuth from each source to the well. Add an azimuth header; "
            "zero serves if all the shots lie on one side, in line."
        )
    depths = (
        to_si(gather.headers["depth"], LENGTH)
        if "depth" in gather.headers
        else level_depths(gather)
    )
    level = np.unique(depths.round(2), return_inverse=True)[1]
    pooled, spread, strays = np.full(level.size, np.nan), np.full(level.size, np.nan), 0
    for number in np.unique(level[np.isfinite(tool)]):
        rows = np.flatnonzero((level == number) & np.isfinite(tool))
        turns, sigma = np.exp(1j * tool[rows]), error[rows]
        # The shot nearest to all the others starts the mean, so that a stray cannot.
        apart = np.abs(np.angle(turns[:, None] / turns))
        misses = np.angle(turns / turns[(apart @ (1 / np.hypot(sigma, _TILTED))).argmin()])
        scale = np.hypot(np.hypot(sigma, _TILTED), noise_scale(misses) if rows.size > 4 else 0)
        kept = outlier_weights(misses, scale, reject=True) > 0
        strays += int(np.sum(~kept | (np.abs(misses) > 4 * np.hypot(sigma, 2 * _TILTED))))
        weights = kept / sigma**2
        mean = weights @ turns
        excess = misfit_scale(np.where(kept, np.angle(turns / mean) / sigma, np.nan), fitted=1)
        pooled[level == number], spread[level == number] = (
            np.angle(mean),
            excess / weights.sum() ** 0.5,
        )
    if strays:
        text = (
            f"{strays} shots disagree with the others at their level on the tool's azimuth. Check "
            "their azimuth header, that y is clockwise from x, and that the tool stayed clamped."
        )
        warn(Flag(text, "inconsistent"))
    return pooled, spread
