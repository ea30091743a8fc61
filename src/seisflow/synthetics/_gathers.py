"""Primaries-only PP and PS gathers and stacks over flat isotropic or VTI layers."""

from typing import Literal

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._checks import check_choice
from seisflow.records import AnisotropicLayers, Gather, Layers, Wavelet, Well, node
from seisflow.records._domains import MODE_DOMAINS
from seisflow.synthetics._arrivals import Arrivals, as_source
from seisflow.synthetics._display import GatherDomain, as_gather
from seisflow.synthetics._primaries import (
    layered,
    one_row,
    primaries_by_angle,
    primaries_by_offset,
    reflectors,
)
from seisflow.units import LENGTH, RATIO, Floats, QuantityLike, RatioLike, to_si_scalar
from seisflow.waves._interfaces import INCIDENCE, Mode
from seisflow.waves._two_point import Earth

__all__ = ["angle_gather", "offset_gather", "stack"]


@node
def offset_gather(
    model: Layers | AnisotropicLayers | Well,
    *,
    offsets: QuantityLike,
    wavelet: Wavelet,
    mode: Mode = "PP",
    moveout: Literal["flattened", "recorded"] = "flattened",
    transmission: bool = False,
    spreading: bool = False,
    max_offset_to_depth: RatioLike | None = None,
    domain: GatherDomain | None = None,
    dt: QuantityLike | None = None,
    window: QuantityLike | None = None,
    reference_frequency: QuantityLike | None = None,
) -> Gather:
    """Model the primaries at some offsets, by ray tracing and exact Zoeppritz coefficients.

    An increase of impedance is a peak for both modes, on either side of the source. So a PS gather
    holds *minus* ``zoeppritz(mode="PS")``, and is opposite in sign to radial displacement away from
    the source. Amplitudes are those of the whole wave, not of one component. Layers with a finite
    Q absorb and disperse each reflection along its own ray.

    Parameters
    ----------
    model
        Layers, a well with both sonics and density, or `AnisotropicLayers` that are all VTI. The
        first layer reaches up to the datum, where the source and receivers are.
    offsets
        From source to receiver.
    wavelet
        As recorded, in the time of the mode. Another domain stretches or squeezes it.
    mode
        ``"PP"``, or ``"PS"`` for waves that convert on reflection.
    moveout
        ``"flattened"`` puts each reflection at its vertical time, as after a perfect correction
        that stretches nothing. ``"recorded"`` leaves it at its traveltime.
    transmission
        Apply the loss at every interface crossed.
    spreading
        Apply the divergence of a point source whose amplitude is the wavelet's at 1 m.
    max_offset_to_depth
        Mute reflections whose offset is more than this many times their depth.
    domain
        ``"pp_time"``, ``"ps_time"`` or ``"depth"``; by default the time of the mode.
    dt, window
        The sample interval and (start, end) in that domain. By default they hold the wavelet's
        band, from the datum to the end of the last reflection.
    reference_frequency
        Where the layers' velocities hold, if Q is finite; by default the wavelet's centroid.

    Returns
    -------
    Gather
        A trace for each offset, with an ``offset`` header.

    Notes
    -----
    There are no multiples, head waves or free surface. Plane-wave coefficients overstate a point
    source near a critical angle.

    References
    ----------
    Aki and Richards (2002); Kjartansson (1979).

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "2.4 km/s"], vs=["1 km/s", "1.3 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = offset_gather(layers, offsets=["0 m", "500 m"], wavelet=wavelet, mode="PS")
    >>> gather.domain, gather.samples[:, 375].round(3).tolist()
    ('ps_time', [0.0, 0.093])
    """
    check_choice(moveout, ("flattened", "recorded"), "moveout")
    recorded = moveout == "recorded"
    earth, source = layered(model), as_source(wavelet, reference_frequency)
    metres = one_row(offsets, LENGTH, "offsets")
    arrivals = primaries_by_offset(
        earth, mode, metres, moveout=recorded, transmission=transmission, spreading=spreading
    )
    if recorded and domain not in (None, MODE_DOMAINS[mode]):
        raise DomainError(
            f"A {mode} gather with moveout is in {MODE_DOMAINS[mode]}, not {domain}. "
            "Leave out moveout or domain."
        )
    arrivals = _muted(arrivals, earth, metres, max_offset_to_depth)
    gather = as_gather(arrivals, earth, source, mode=mode, domain=domain, dt=dt, window=window)
    return gather.with_headers(offset=offsets)


@node
def angle_gather(
    model: Layers | AnisotropicLayers | Well,
    *,
    angles: QuantityLike,
    wavelet: Wavelet,
    mode: Mode = "PP",
    transmission: bool = False,
    spreading: bool = False,
    domain: GatherDomain | None = None,
    dt: QuantityLike | None = None,
    window: QuantityLike | None = None,
    reference_frequency: QuantityLike | None = None,
) -> Gather:
    """Model flattened primaries, with the P wave meeting every interface at each of some angles.

    Polarity is that of `offset_gather`. Transmission, spreading and Q need a ray from the datum;
    where faster layers above allow none, the reflection is left out with a warning.

    Parameters
    ----------
    model
        Layers, a well with both sonics and density, or `AnisotropicLayers` that are all VTI.
    angles
        Of incidence. In VTI layers they are those of the wavefront's normal, not of the ray.
    wavelet
        As recorded, in the time of the mode.
    mode
        ``"PP"``, or ``"PS"`` for waves that convert on reflection.
    transmission, spreading
        Apply the loss at every interface crossed, and the divergence of a point source.
    domain, dt, window
        The gather's axis, its sample interval and its (start, end), as in `offset_gather`.
    reference_frequency
        Where the layers' velocities hold, if Q is finite; by default the wavelet's centroid.

    Returns
    -------
    Gather
        A trace for each angle, with an ``angle`` header.

    Notes
    -----
    Each interface adds R(θ) w(t - τ), where R is its exact coefficient, w the wavelet and τ its
    vertical time. There are no multiples or head waves.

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
    >>> sf.synthetics.angle_gather(layers, angles=["0 deg", "20 deg"], wavelet=wavelet).samples[
    ...     :, 250
    ... ].round(3).tolist()
    [0.2, 0.183]
    """
    earth, source = layered(model), as_source(wavelet, reference_frequency)
    radians = one_row(angles, INCIDENCE, "angles")
    arrivals = primaries_by_angle(
        earth, mode, radians, transmission=transmission, spreading=spreading
    )
    gather = as_gather(arrivals, earth, source, mode=mode, domain=domain, dt=dt, window=window)
    return gather.with_headers(angle=angles)


@node
def stack(
    model: Layers | AnisotropicLayers | Well,
    *,
    wavelet: Wavelet,
    offsets: QuantityLike | None = None,
    angles: QuantityLike | None = None,
    mode: Mode = "PP",
    transmission: bool = False,
    spreading: bool = False,
    max_offset_to_depth: RatioLike | None = None,
    domain: GatherDomain | None = None,
    dt: QuantityLike | None = None,
    window: QuantityLike | None = None,
    reference_frequency: QuantityLike | None = None,
) -> Gather:
    """Model one trace: the mean of a flattened gather over its `offsets`, or over its `angles`.

    Each reflection is divided by its own fold, so a mute does not dim it. Polarity is that of
    `offset_gather`.

    Parameters
    ----------
    model
        Layers, a well with both sonics and density, or `AnisotropicLayers` that are all VTI.
    wavelet
        As recorded, in the time of the mode.
    offsets, angles
        What to stack: give one of them.
    mode
        ``"PP"``, or ``"PS"`` for waves that convert on reflection.
    transmission, spreading
        Apply the loss at every interface crossed, and the divergence of a point source.
    max_offset_to_depth
        Mute reflections whose offset is more than this many times their depth.
    domain, dt, window
        The trace's axis, its sample interval and its (start, end), as in `offset_gather`.
    reference_frequency
        Where the layers' velocities hold, if Q is finite; by default the wavelet's centroid.

    Returns
    -------
    Gather
        The one trace.

    Notes
    -----
    Flattening is ideal, without stretch, and there are no multiples.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> sf.synthetics.stack(layers, angles=["0 deg", "10 deg", "20 deg"], wavelet=wavelet).samples[
    ...     :, 250
    ... ].round(3).tolist()
    [0.192]
    """
    earth, source = layered(model), as_source(wavelet, reference_frequency)
    losses = {"transmission": transmission, "spreading": spreading}
    if offsets is not None and angles is None:
        metres = one_row(offsets, LENGTH, "offsets")
        arrivals = primaries_by_offset(earth, mode, metres, moveout=False, **losses)
        arrivals = _muted(arrivals, earth, metres, max_offset_to_depth)
    elif angles is not None and offsets is None and max_offset_to_depth is None:
        arrivals = primaries_by_angle(earth, mode, one_row(angles, INCIDENCE, "angles"), **losses)
    else:
        raise InputError("Give either offsets, with any max_offset_to_depth, or angles alone.")
    fold = np.maximum(np.isfinite(arrivals.time).sum(axis=0), 1)
    summed = arrivals._replace(amplitude=arrivals.amplitude / fold).reshape(1, -1)
    return as_gather(summed, earth, source, mode=mode, domain=domain, dt=dt, window=window)


def _muted(arrivals: Arrivals, earth: Earth, offsets: Floats, ratio: RatioLike | None) -> Arrivals:
    if ratio is None:
        return arrivals
    limit = to_si_scalar(ratio, RATIO.positive, "max_offset_to_depth")
    far = np.abs(offsets)[:, None] > limit * earth.interfaces[reflectors(earth)]
    return arrivals._replace(time=np.where(far, np.nan, arrivals.time))
