"""Three-component gathers over flat anisotropic layers."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np

from seisflow._kernels import over_blocks
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import AnisotropicLayers, Domain, Gather, ThreeComponent, Wavelet, node
from seisflow.records._frozen import adopt
from seisflow.synthetics._damped_transform import DampedTransform
from seisflow.synthetics._layer_matrix import upgoing_motion
from seisflow.synthetics._plane_wave_geometry import (
    PlaneWaves,
    ReferenceEarth,
    at_angles,
    at_offsets,
    headers_of,
    reference_earth,
)
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.waves._plane_modes import as_solid

__all__ = ["azimuthal_gather"]

Moveout: TypeAlias = Literal["flattened", "aligned", "recorded"]

# Traces are modelled this many layer-or-frequency values at a time, to bound the memory.
_BATCH = 100_000


@node
def azimuthal_gather(
    layers: AnisotropicLayers,
    *,
    wavelet: Wavelet,
    azimuths: QuantityLike,
    offsets: QuantityLike | None = None,
    angles: QuantityLike | None = None,
    target: QuantityLike | None = None,
    mode: Literal["PP", "PS"] = "PP",
    moveout: Moveout = "flattened",
    window: QuantityLike | None = None,
    multiples: bool = True,
    source: Literal["plane", "point"] = "plane",
) -> ThreeComponent:
    """Model radial, transverse and vertical traces by the plane-wave layer-matrix method.

    Each trace is the exact response of flat elastic layers to one plane P wave from above, with
    every conversion, interbed multiple and split S wave. It is the upgoing displacement at the
    datum, with no free surface, direct wave or spreading. The source is a unit dilatation, so an
    increase of impedance is a peak on z although z points down.

    Parameters
    ----------
    layers
        The earth.
    wavelet
        It also sets the sample interval.
    azimuths
        From source to receiver. They broadcast with the offsets or angles, and each pair is a
        trace: two equal lists give scattered traces, and a column with a row gives a grid.
    offsets, angles
        Give one of them. An angle is that of the P wavefront just above the target. An offset
        stands for the plane wave along the ray to the target; other reflectors are struck by that
        same wave, not by their own rays.
    target
        The depth of the reflector of interest; by default the deepest boundary.
    mode
        The reflection whose ray and moveout are meant. The traces hold both kinds either way.
    moveout
        ``"recorded"`` puts the target at its traveltime. ``"aligned"`` moves each whole trace to
        put the target at its vertical time, and so stays exact. ``"flattened"`` puts every primary
        of the mode at its vertical time without stretch, so thin beds tune as at normal incidence.
        Only isotropic moveout is removed, by each layer's vertical P and fast S speeds.
    window
        The times to return. By default from zero to past the last converted primary.
    multiples
        Without them, primaries keep their conversions and transmission losses.
    source
        ``"point"`` strikes every boundary with the plane wave along its own ray to each offset, and
        applies that ray's spreading, as from a source whose amplitude is the wavelet's at 1 m. So
        every primary of the `mode` has its true angle and moveout, and `target` sets only the
        ``angle`` header. The time grows as the square of the number of layers.

    Returns
    -------
    ThreeComponent
        x radial, y transverse and z down, with ``offset``, ``angle`` and ``azimuth`` headers.

    References
    ----------
    Kennett (1983); Fryer and Frazer (1984).

    Examples
    --------
    >>> rock = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.6 km/s"], density="2.2 g/cm**3"
    ... )
    >>> stiffness = sf.rock.isotropic_tensor(rock)
    >>> layers = sf.AnisotropicLayers(tops=["0 m", "200 m"], stiffness=stiffness)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> record = azimuthal_gather(layers, wavelet=wavelet, angles="0 deg", azimuths="45 deg")
    >>> float(record.z.samples[0, 100].round(4))
    0.2
    """
    check_choice(mode, ("PP", "PS"), "mode")
    check_choice(moveout, get_args(Moveout), "moveout")
    check_choice(source, ("plane", "point"), "source")
    as_solid(layers.stiffness, "layers")
    if source == "point" and offsets is None:
        raise InputError("source='point' needs offsets, since each reflector has its own angle.")
    earth = reference_earth(layers, target)
    if offsets is not None and angles is None:
        waves = at_offsets(earth, offsets, azimuths, mode)
    elif angles is not None and offsets is None:
        waves = at_angles(earth, layers, angles, azimuths, mode)
    else:
        raise InputError("Give either offsets= or angles=, such as offsets=['200 m', '400 m'].")
    delay = _delays(earth, waves, mode, moveout)
    if window is None:
        converted = earth.round_trip(waves.slowness, "PS") @ earth.thickness + delay.sum(axis=1)
        span = 0.0, float(converted.max() + np.ptp(to_si(wavelet.times, TIME)))
    else:
        span = to_si_range(window, TIME, "window")
    model = partial(_traces, wavelet=wavelet, span=span, multiples=multiples)
    if source == "point":
        samples = _from_a_point(layers, waves, mode, moveout, model)
    else:
        samples = model(layers, earth, waves, delay)
    domain: Domain = "ps_time" if mode == "PS" and moveout != "recorded" else "pp_time"
    start, headers = from_si(span[0], TIME, wavelet.dt.units), headers_of(waves)
    x, y, z = (
        Gather(adopt(component), dt=wavelet.dt, start=start, headers=headers, domain=domain)
        for component in samples
    )
    return ThreeComponent(x=x, y=y, z=z)


def _from_a_point(
    layers: AnisotropicLayers,
    waves: PlaneWaves,
    mode: Literal["PP", "PS"],
    moveout: Moveout,
    model: Callable[[AnisotropicLayers, ReferenceEarth, PlaneWaves, Floats], Floats],
) -> Floats:
    """Sum what each boundary adds to the layers above it, under the plane wave of its own ray."""

    def down_to(count: int) -> tuple[AnisotropicLayers, ReferenceEarth]:
        upper = AnisotropicLayers(tops=layers.tops[:count], stiffness=layers.stiffness[:count])
        return upper, reference_earth(upper, None)

    total = np.zeros(())
    for count in range(2, len(layers) + 1):
        upper, earth = down_to(count)
        own = at_offsets(earth, from_si(waves.offset, LENGTH), from_si(waves.azimuth, ANGLE), mode)
        delay = _delays(earth, own, mode, moveout)
        added = model(upper, earth, own, delay)
        if count > 2:
            added -= model(*down_to(count - 1), own, delay[:, :-1])
        total = total + added / np.reshape(own.spreading, (-1, 1))
    return total


def _delays(earth: ReferenceEarth, waves: PlaneWaves, mode: str, moveout: Moveout) -> Floats:
    """Give the time to add to a round trip through each layer; the first moves the whole trace."""
    lost = earth.round_trip(np.zeros(1), mode) - earth.round_trip(waves.slowness, mode)
    if moveout == "flattened":
        return lost * earth.thickness
    delay = np.zeros_like(lost)
    delay[:, 0] = (
        lost @ earth.above_target if moveout == "aligned" else waves.slowness * waves.offset
    )
    return delay


def _traces(
    layers: AnisotropicLayers,
    earth: ReferenceEarth,
    waves: PlaneWaves,
    delay: Floats,
    wavelet: Wavelet,
    span: tuple[float, float],
    multiples: bool,
) -> Floats:
    """Give component x trace x time samples over a span of time."""
    dt = to_si_scalar(wavelet.dt, TIME)
    # The quiet before the first reflection need not be transformed.
    first = earth.round_trip(waves.slowness, "PP")[:, 0] * earth.thickness[0] + delay[:, 0]
    lead = max(math.ceil((span[0] - first.min()) / dt), 0)
    origin = span[0] - lead * dt
    transform = DampedTransform(wavelet, span[1] - origin, 3 * len(delay))
    delay = delay - origin * (np.arange(delay.shape[1]) == 0)
    samples = np.empty((3, len(delay), transform.times.size - lead))
    batch = max(_BATCH // (transform.omega.size + 40 * len(layers)), 1)

    def model(block: slice) -> None:
        for start in range(block.start, block.stop, batch):
            rows = slice(start, min(start + batch, block.stop))
            spectra = upgoing_motion(
                layers.stiffness.si(),
                earth.thickness,
                waves.slowness[rows],
                waves.azimuth[rows],
                delay=delay[rows],
                frequencies=np.asarray(transform.omega, dtype=np.complex128),
                multiples=multiples,
            )
            for component, spectrum in zip(samples, spectra, strict=True):
                component[rows] = -transform.traces(spectrum)[:, lead:]

    over_blocks(model, len(delay), least=max(batch // 8, 1))
    return samples
