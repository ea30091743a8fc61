"""The zero-offset VSP of a layered earth."""

import math
from typing import Literal

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Gather, Layers, Wavelet, node
from seisflow.records._frozen import adopt
from seisflow.synthetics._damped_transform import DampedTransform
from seisflow.synthetics._layered_response import layered_response
from seisflow.units import (
    DENSITY,
    FREQUENCY,
    LENGTH,
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    QuantityLike,
    RatioLike,
    as_quantity,
    to_si,
    to_si_scalar,
)

__all__ = ["zero_offset_vsp"]


@node
def zero_offset_vsp(
    layers: Layers,
    *,
    depths: QuantityLike,
    wavelet: Wavelet,
    duration: QuantityLike,
    wave: Literal["P", "S"] = "P",
    wavefield: Literal["total", "down", "up"] = "total",
    sensor: Literal["geophone", "hydrophone"] = "geophone",
    source_depth: QuantityLike = "0 m",
    multiples: bool = True,
    free_surface: bool = False,
    reference_frequency: QuantityLike | None = None,
    spreading: bool = False,
    tube_wave: RatioLike = 0.0,
    tube_velocity: QuantityLike = "1450 m/s",
    noise: RatioLike = 0.0,
    rng: np.random.Generator | int | None = None,
) -> Gather:
    """Model a zero-offset VSP exactly, with every multiple and a constant Q in each layer.

    Parameters
    ----------
    layers
        The earth. `Layers.from_well` makes a layer of every log sample.
    depths
        The receivers, in any order, at or below the source.
    wavelet
        The downgoing wave as it leaves the source. It sets the sample interval.
    duration
        The time of the last sample.
    wave
        P, or S from a horizontal source into horizontal geophones.
    wavefield
        Everything, or only the waves that travel down or up.
    sensor
        A geophone records particle velocity, so the reflection from an increase of impedance is
        opposite in sign to the direct wave. A hydrophone records pressure, and the signs agree.
    source_depth
        Where the model begins. Nothing above it is seen.
    multiples
        Without them only the direct wave and primaries remain, with their transmission losses.
    free_surface
        Whether upgoing waves reflect at the level of the source.
    reference_frequency
        Where the layers' velocities hold; by default the centroid of the wavelet's power. Sonic
        logs hold at about 10 kHz. It matters only where Q is finite.
    spreading
        Apply the divergence of a point source (Newman, 1973), scaled to one at the shallowest
        receiver. It is right for the direct wave and primaries, and too weak for multiples.
    tube_wave, tube_velocity
        Add a downgoing tube wave, with this amplitude relative to the source wavelet.
    noise, rng
        Add white Gaussian noise, with this standard deviation relative to each trace's peak.

    Returns
    -------
    Gather
        A trace for each level, with its ``depth``.

    References
    ----------
    Ganley (1981); Kjartansson (1979).

    Examples
    --------
    >>> rock = sf.Material.from_velocities(vp=["2 km/s", "3 km/s"], density="2.2 g/cm**3")
    >>> layers = sf.Layers(tops=["0 m", "400 m"], material=rock)
    >>> spike = sf.Wavelet([1.0], dt="2 ms")
    >>> vsp = zero_offset_vsp(layers, depths="200 m", wavelet=spike, duration="0.4 s")
    >>> vsp.samples[0, [50, 150]].round(3).tolist()
    [1.0, -0.2]
    """
    check_choice(wave, ("P", "S"), "wave")
    check_choice(wavefield, ("total", "down", "up"), "wavefield")
    check_choice(sensor, ("geophone", "hydrophone"), "sensor")
    if free_surface and not multiples:
        raise InputError("A free surface makes multiples. Drop free_surface or multiples=False.")
    source = to_si_scalar(source_depth, LENGTH, "source_depth")
    levels = _levels(depths, source, spreading)
    distinct, order = np.unique(levels, return_inverse=True)
    tops, velocity, density, q = _split_at_receivers(layers, wave, source, distinct)
    receivers = np.searchsorted(tops, distinct)
    seconds = to_si_scalar(duration, TIME.positive, "duration")
    transform = DampedTransform(wavelet, seconds, levels.size)
    reference = (
        transform.centroid
        if reference_frequency is None
        else to_si_scalar(reference_frequency, FREQUENCY.positive, "reference_frequency")
    )
    spectra = layered_response(
        transform.omega,
        thickness=np.diff(tops),
        velocity=velocity,
        density=density,
        q=q,
        reference=math.tau * reference,
        receivers=receivers,
        pressure=sensor == "hydrophone",
        multiples=multiples,
        free_surface=free_surface,
    )
    down, up = map(transform.traces, spectra)
    if spreading:
        direct, reflected = _divergence(tops, velocity, receivers, transform.times)
        down, up = down * direct, up * reflected
    if strength := to_si_scalar(tube_wave, RATIO, "tube_wave"):
        delays = (distinct - source) / to_si_scalar(
            tube_velocity, VELOCITY.positive, "tube_velocity"
        )
        down += strength * transform.traces(np.exp(-1j * np.outer(delays, transform.omega)))
    samples = _with_noise(
        {"total": down + up, "down": down, "up": up}[wavefield][order], noise, rng
    )
    headers = {"depth": as_quantity(depths, LENGTH)}
    if source:
        headers["source_depth"] = as_quantity(source_depth, LENGTH)
    domain: Literal["pp_time", "ss_time"] = "pp_time" if wave == "P" else "ss_time"
    return Gather(adopt(samples), dt=wavelet.dt, headers=headers, domain=domain)


def _levels(depths: QuantityLike, source: float, spreading: bool) -> Floats:
    levels = np.atleast_1d(to_si(depths, LENGTH, "depths"))
    if levels.ndim != 1 or levels.size == 0 or not np.isfinite(levels).all():
        raise InputError("depths must be one row of receiver depths, without gaps.")
    if levels.min() < source or (spreading and levels.min() == source):
        raise InputError(
            f"The receiver at {levels.min():g} m is not below the source at {source:g} m. "
            "Give depths that are positive down, or raise the source."
        )
    return levels


def _split_at_receivers(
    layers: Layers, wave: str, source: float, levels: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Give tops, velocity, density and Q, with a top at the source and at every receiver."""
    given = to_si(layers.tops, LENGTH)
    tops = np.union1d(np.append(given[given > source], source), levels)
    rows = np.maximum(np.searchsorted(given, tops, "right") - 1, 0)
    material = layers.material
    velocity = to_si(material.vp if wave == "P" else material.vs, VELOCITY)[rows]
    if not (velocity > 0).all():
        raise InputError(
            f"No S wave can cross the fluid at {tops[~(velocity > 0)][0]:g} m. Give the layers "
            "a shear velocity, or put source_depth below the fluid."
        )
    q = layers.qp if wave == "P" else layers.qs
    return tops, velocity, to_si(material.density, DENSITY)[rows], q[rows]


def _divergence(
    tops: Floats, velocity: Floats, receivers: np.typing.NDArray[np.intp], times: Floats
) -> tuple[Floats, Floats]:
    """Give the gain of the direct wave at each receiver, and of primaries at each time.

    A wavefront's radius grows with the sum of velocity times distance along its path.
    """
    thickness = np.append(np.diff(tops), velocity[-1] * times[-1])
    one_way, radius = (np.append(0, np.cumsum(thickness * v)) for v in (1 / velocity, velocity))
    direct = radius[receivers, None]
    at_reflector = np.interp((times + one_way[receivers, None]) / 2, one_way, radius)
    return direct[0] / direct, direct[0] / np.maximum(2 * at_reflector - direct, direct)


def _with_noise(samples: Floats, noise: RatioLike, rng: np.random.Generator | int | None) -> Floats:
    level = to_si_scalar(noise, RATIO.non_negative, "noise")
    if level == 0:
        return samples
    if rng is None:
        raise InputError(f"noise={noise!r} needs random numbers. Pass a seed, such as rng=0.")
    peaks = np.abs(samples).max(axis=1, keepdims=True)
    return np.asarray(
        samples + level * peaks * np.random.default_rng(rng).normal(size=samples.shape)
    )
