"""Exact speeds in a transversely isotropic medium, and a deviated well's sonics made vertical."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Deviation, Log, Role, Well, node
from seisflow.rock._anisotropy import CONTRAST
from seisflow.rock._tensors import rotation_matrix
from seisflow.rock._zones import Zone
from seisflow.units import (
    ANGLE,
    LENGTH,
    RATIO,
    SLOWNESS,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    is_kind,
    to_si,
)

__all__ = ["vertical_sonics"]

Wave: TypeAlias = Literal["P", "SV", "SH"]


class Thomsen(NamedTuple):
    """Thomsen's parameters as plain numbers that broadcast together."""

    vp0: Floats
    vs0: Floats
    epsilon: Floats
    delta: Floats
    gamma: Floats

    def speed(self, wave: Wave, angle: Floats, *, group: bool) -> Floats:
        """Give the speed of a wavefront, or with `group` of a ray, at an angle from the axis."""
        if not group:
            return self._phase(wave, angle)
        ray = np.arccos(np.abs(np.cos(angle)))
        low, high, nudge = 0 * ray, 0 * ray + np.pi / 2, 1e-6
        for _ in range(26):
            normal = (low + high) / 2
            slower, faster = (self._phase(wave, normal + side * nudge) for side in (-1, 1))
            short = normal + np.arctan((faster - slower) / (faster + slower) / nudge) < ray
            low, high = np.where(short, normal, low), np.where(short, high, normal)
        # This is stationary at the ray's own normal, so it has twice the digits of the bisection.
        return np.asarray(self._phase(wave, low) / np.cos(low - ray))

    def _phase(self, wave: Wave, angle: Floats) -> Floats:
        """Evaluate Tsvankin's (1996) exact form."""
        square = np.sin(angle) ** 2
        if wave == "SH":
            return np.asarray(self.vs0 * np.sqrt(1 + 2 * self.gamma * square))
        f = 1 - (self.vs0 / self.vp0) ** 2
        bulge = 2 * (self.epsilon - self.delta) * np.sin(2 * angle) ** 2 / f
        root = f / 2 * np.sqrt(np.maximum((1 + 2 * self.epsilon * square / f) ** 2 - bulge, 0))
        ratio = 1 + self.epsilon * square - f / 2 + (root if wave == "P" else -root)
        return np.asarray(self.vp0 * np.sqrt(np.maximum(ratio, 1e-12)))


@node
def vertical_sonics(
    well: Well,
    *,
    epsilon: RatioLike,
    delta: RatioLike,
    gamma: RatioLike | None = None,
    dip: QuantityLike = "0 deg",
    dip_azimuth: QuantityLike = "0 deg",
    shear: Literal["SH", "SV"] = "SH",
    group: bool = True,
    vpvs: RatioLike = 2.0,
) -> Well:
    """Correct the sonics of a deviated well in transversely isotropic rock to what lies below.

    Shale is faster along its beds, so a deviated sonic reads too fast for a tie or a synthetic. The
    exact speeds are solved for the velocities across the beds, and those give the speeds of
    vertical plane waves, which differ from them only where the beds dip.

    Parameters
    ----------
    well
        With a deviation survey, a P sonic on measured depth, and perhaps an S sonic.
    epsilon, delta, gamma
        Thomsen's parameters: each one value, or a log such as a multiple of the shale volume.
        `gamma` is needed for an SH sonic.
    dip, dip_azimuth
        The dip of the beds, and the direction in which they go down.
    shear
        Which S wave the sonic holds. The fast dipole curve in shale is as a rule ``"SH"``,
        polarised along the beds.
    group
        Take the tool to measure the speed of the ray along the hole (Hornby et al., 2003), and not
        that of a wavefront normal to it.
    vpvs
        Across the beds, where there is no S sonic. It hardly matters.

    Returns
    -------
    Well
        The same well with its sonics corrected, under their own names and units.

    Examples
    --------
    >>> sonic = sf.Log("DT", index=["1000 m", "1001 m"], values=["80 us/ft", "80 us/ft"])
    >>> path = sf.Deviation(
    ...     depth=["900 m", "1100 m"], inclination=["60 deg"] * 2, azimuth=["0 deg"] * 2
    ... )
    >>> well = sf.Well("A", logs=[sonic], deviation=path)
    >>> print(f"{vertical_sonics(well, epsilon=0.2, delta=0.2)['DT'].values[0]:.1f~P}")
    90.3 µs/ft
    """
    check_choice(shear, ("SH", "SV"), "shear")
    if well.deviation is None or well.domain != "measured_depth":
        raise InputError(
            f"Well {well.name!r} needs a deviation survey and logs on measured depth. "
            "Give it a survey with well.replace(deviation=...)."
        )
    roles: list[Role] = ["p_sonic", "s_sonic"] if well.candidates("s_sonic") else ["p_sonic"]
    if len(roles) == 2 and gamma is None and shear == "SH":
        raise InputError("The well has an S sonic. Give gamma to correct it, or shear='SV'.")
    given = {"epsilon": epsilon, "delta": delta, "gamma": 0.0 if gamma is None else gamma}
    whole = Zone.between(well, None)
    contrasts = [whole.cut(value, CONTRAST, name) for name, value in given.items()]
    tilt, toward = whole.cut(dip, ANGLE, "dip"), whole.cut(dip_azimuth, ANGLE, "dip_azimuth")
    hole = _direction(well.deviation, to_si(well.index, LENGTH))
    normal = rotation_matrix(toward, -tilt)[..., 2]
    angle = np.arccos(np.clip(np.vecdot(hole, normal), -1, 1))

    logs = [well.curve(role) for role in roles]
    speeds = [_velocity(log) for log in logs]
    waves: tuple[Wave, Wave] = ("P", shear)
    ratio = assumed = 1 / whole.cut(vpvs, RATIO.within(1.2), "vpvs")
    for _ in range(12):
        medium = Thomsen(np.ones(()), ratio, *contrasts)
        logged = [medium.speed(wave, angle, group=group) for wave in waves[: len(logs)]]
        if len(logs) == 2:
            found = ratio * speeds[1] / speeds[0] * logged[0] / logged[1]
            ratio = np.where(np.isfinite(found), np.clip(found, 0.05, 0.85), assumed)
    if len(logs) == 2 and shear == "SV" and group:
        warn_outside(
            np.abs((contrasts[0] - contrasts[1]) / ratio**2 - 0.08) > 0.58,
            "The SV wavefront may fold into cusps",
            "One ray then has several speeds. Correct an SH sonic instead, or pass group=False.",
        )
    factors = [medium.speed(w, tilt, group=False) / s for w, s in zip(waves, logged, strict=False)]
    return well.with_logs(
        *(
            log.with_values(log.values * (f if is_kind(log.values, VELOCITY) else 1 / f))
            for log, f in zip(logs, factors, strict=True)
        )
    )


def _direction(survey: Deviation, depth: Floats) -> Floats:
    """Give unit vectors along the hole, from where it was a centimetre before."""
    path = survey.path(Quantity([np.maximum(depth - 0.01, 0), np.maximum(depth, 0.01)], "m"))
    steps = np.diff([to_si(x, LENGTH) for x in (path.north, path.east, path.down)], axis=1)[:, 0].T
    return np.asarray(steps / np.linalg.norm(steps, axis=-1, keepdims=True))


def _velocity(sonic: Log) -> Floats:
    if is_kind(sonic.values, VELOCITY):
        values = to_si(sonic.values, VELOCITY.within(), sonic.name)
        return np.where(values > 0, values, np.nan)
    slowness = to_si(sonic.values, SLOWNESS.within(), sonic.name)
    return 1 / np.where(slowness > 0, slowness, np.nan)
