"""Three-component offset and walkaway VSP records, by ray theory."""

import math

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Gather, Layers, Record, ThreeComponent, Wavelet, Well, node
from seisflow.synthetics._arrivals import (
    Arrivals,
    Source,
    as_source,
    render,
    scattering,
    with_losses,
)
from seisflow.synthetics._primaries import layered, one_row
from seisflow.units import (
    ANGLE,
    LENGTH,
    RATIO,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._two_point import LEGS, Earth, Paths, polarisation, trace

__all__ = ["OffsetVsp", "offset_vsp"]


@attrs.frozen(kw_only=True)
class OffsetVsp(Record):
    """A modelled three-component VSP, and the truth behind it.

    Traces run level by level within each shot, with headers ``shot`` (from 1), ``depth``,
    ``offset``, ``azimuth`` and ``source_depth``.

    Attributes
    ----------
    record
        What the tool records, with its spin and the noise: x and y horizontal, z down.
    oriented
        The same without noise, with x radial (away from the source) and y transverse.
    down_p, down_s, up_p, up_s
        The amplitude of each wave along its own polarisation. For a ray at θ from the vertical
        line, those are, as (radial, down): (sin θ, cos θ), (cos θ, -sin θ), (sin θ, -cos θ) and
        (cos θ, sin θ). So an increase of impedance is a peak in `up_p` and a trough in `up_s`.
    tool_azimuth
        Where each trace's x points, clockwise from north, from 0° to 360°.
    first_break
        The time of the direct P wave at each trace.
    """

    record: ThreeComponent
    oriented: ThreeComponent
    down_p: Gather
    down_s: Gather
    up_p: Gather
    up_s: Gather
    tool_azimuth: Quantity
    first_break: Quantity

    def _summary(self) -> str:
        return self.record._summary()


@node
def offset_vsp(
    model: Layers | Well,
    *,
    offsets: QuantityLike,
    depths: QuantityLike,
    wavelet: Wavelet,
    duration: QuantityLike,
    azimuths: QuantityLike = "0 deg",
    source_depth: QuantityLike = "0 m",
    tool_azimuths: QuantityLike = "0 deg",
    spin: bool = False,
    transmission: bool = True,
    spreading: bool = True,
    reference_frequency: QuantityLike | None = None,
    noise: RatioLike = 0.0,
    rng: np.random.Generator | int | None = None,
) -> OffsetVsp:
    """Model an offset VSP, or a walkaway, from an explosive source into a vertical well.

    The record holds the direct P wave and all that it makes at one interface: S transmitted from
    each interface above the receiver, and P and S reflected from each one below. Coefficients are
    exact, and finite Q absorbs along each ray. There are no multiples or head waves.

    Parameters
    ----------
    model
        Layers, or a well with both sonics and density.
    offsets
        The distance of each shot from the well.
    depths
        The levels, below the source. One that is on an interface lies in the layer above.
    wavelet, duration
        The source pulse, which sets the sample interval, and the time of the last sample.
    azimuths
        The direction from source to well, for all shots or for each.
    source_depth
        Of every shot.
    tool_azimuths
        Where the tool's x points: one value, one for each level, or shot x level.
    spin
        Turn the tool further by a random angle at each level, the same for every shot.
    transmission, spreading, reference_frequency
        As for `offset_gather`.
    noise, rng
        White Gaussian noise on all three components, whose standard deviation is this share of
        the largest particle motion at that shot and level.

    Returns
    -------
    OffsetVsp
        The three-component record, and the wavefields that it is the sum of.

    References
    ----------
    Aki and Richards (2002).

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> vsp = sf.synthetics.offset_vsp(
    ...     layers, offsets="300 m", depths="400 m", wavelet=wavelet, duration="0.6 s"
    ... )
    >>> vsp.first_break.m_as("ms").round().tolist()  # 500 m at 2 km/s
    [250.0]
    """
    source = as_source(wavelet, reference_frequency)
    survey = _Survey(
        layered(model),
        to_si_scalar(source_depth, LENGTH, "source_depth"),
        one_row(offsets, LENGTH.non_negative, "offsets"),
        one_row(depths, LENGTH, "depths"),
        transmission,
        spreading,
    )
    shots, levels = shape = survey.offsets.size, survey.levels.size
    bearing = np.repeat(_directions(azimuths, (shots,), "azimuths"), levels)
    tool = _directions(tool_azimuths, shape, "tool_azimuths")
    share = to_si_scalar(noise, RATIO.non_negative, "noise")
    if rng is None and (spin or share):
        raise InputError("spin and noise need random numbers. Pass a seed, such as rng=0.")
    random = np.random.default_rng(rng)
    tool = np.ravel(tool + random.uniform(0, math.tau, levels) if spin else tool)

    count = int(to_si_scalar(duration, TIME.positive, "duration") / source.dt + 1e-9) + 1
    check_size(12 * shots * levels * count, "The wavefields", beside=1200 * shots * levels)
    fields = {name: survey.wavefield(name, source, count) for name in LEGS}
    _, radial, vertical = np.sum(list(fields.values()), axis=0)
    turn = (bearing - tool)[:, None]
    recorded = np.stack([radial * np.cos(turn), radial * np.sin(turn), vertical])
    if share:
        peaks = np.hypot(radial, vertical).max(axis=-1, keepdims=True)
        recorded += share * peaks * random.normal(size=recorded.shape)

    depth_unit, offset_unit = (as_quantity(given, LENGTH).units for given in (depths, offsets))
    headers: dict[str, RatioLike] = {
        "shot": np.repeat(np.arange(1, shots + 1), levels),
        "depth": from_si(np.tile(survey.levels, shots), LENGTH, depth_unit),
        "offset": from_si(np.repeat(survey.offsets, levels), LENGTH, offset_unit),
        "azimuth": from_si(bearing, ANGLE, "deg"),
        "source_depth": source_depth,
    }
    gather = Gather(vertical, dt=wavelet.dt, headers=headers).with_samples
    return OffsetVsp(
        record=ThreeComponent(x=gather(recorded[0]), y=gather(recorded[1]), z=gather(recorded[2])),
        oriented=ThreeComponent(x=gather(radial), y=gather(0 * radial), z=gather(vertical)),
        **{name: gather(field[0]) for name, field in fields.items()},
        tool_azimuth=from_si(tool % math.tau, ANGLE, "deg"),
        first_break=from_si(survey.arrivals("down_p")[0].time.ravel(), TIME),
    )


@attrs.frozen(eq=False)
class _Survey:
    earth: Earth
    source_depth: float
    offsets: Floats
    levels: Floats
    transmission: bool
    spreading: bool

    def __attrs_post_init__(self) -> None:
        if self.levels.min() <= self.source_depth:
            raise InputError(
                f"The receiver at {self.levels.min():g} m is not below the source at "
                f"{self.source_depth:g} m. Give depths that are positive down, or raise the source."
            )

    def wavefield(self, name: str, source: Source, count: int) -> Floats:
        """Give one wave's amplitude, radial part and vertical part, each as trace x time."""
        arrivals, sine = self.arrivals(name)
        motion = polarisation(name, np.arcsin(sine))
        parts = arrivals.amplitude * np.stack([np.ones_like(sine), *motion])
        return render(arrivals._replace(amplitude=parts), source, 0.0, count)

    def arrivals(self, name: str) -> tuple[Arrivals, Floats]:
        """Give one wave's events, as trace x event, and the sine of each at its receiver."""
        earth, paths = self.earth, self._paths(name)
        rays = trace(earth, paths, np.tile(self.offsets, (paths.end.size, 1)), merge=True)
        p = rays.ray_parameter
        amplitude = np.ones(p.shape, dtype=np.complex128)
        if name != "down_p":
            interface = np.tile(np.arange(earth.interfaces.size), self.levels.size)
            amplitude = scattering(earth, interface, p, LEGS[name], transmitted=name == "down_s")
        events = with_losses(
            Arrivals(rays.time, amplitude, rays.absorption),
            earth,
            paths,
            rays,
            transmission=self.transmission,
            spreading=self.spreading,
        )
        sine = np.minimum(p / earth.slowness(paths.waves[1])[earth.layer(paths.end), None], 1)
        shape = (self.offsets.size * self.levels.size, len(p) // self.levels.size)
        return events.reshape(*shape), sine.T.reshape(shape)

    def _paths(self, name: str) -> Paths:
        """Give a path to each level by way of each interface; NaN where it lies the wrong side."""
        if name == "down_p":
            turn = end = self.levels
        else:
            turn, end = (grid.ravel() for grid in np.meshgrid(self.earth.interfaces, self.levels))
            between = (turn > self.source_depth) & (turn < end)
            turn = np.where(between if name == "down_s" else turn >= end, turn, np.nan)
        return Paths(LEGS[name], np.full(end.shape, self.source_depth), turn, end)


def _directions(angles: QuantityLike, shape: tuple[int, ...], name: str) -> Floats:
    radians = to_si(angles, ANGLE, name)
    if radians.shape not in {shape[start:] for start in range(3)} or np.isnan(radians).any():
        raise InputError(
            f"{name} has shape {radians.shape}, but must be one value or fit {shape}, without gaps."
        )
    return np.broadcast_to(radians, shape)
