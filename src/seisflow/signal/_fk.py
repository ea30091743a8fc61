"""Frequency-wavenumber spectra, and filters by apparent velocity."""

import attrs
import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import Gather, Record, node
from seisflow.records._frozen import adopt
from seisflow.signal._plane_waves import Method, PlaneWaves, plane_waves
from seisflow.signal._signals import Complexes, keeping_mutes
from seisflow.signal._tapers import cosine_taper, ramp
from seisflow.units import (
    FRACTION,
    FREQUENCY,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_unit,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["FKSpectrum", "fan_filter", "fk_spectrum", "polygon_filter"]

WAVENUMBER = Kind("a wavenumber in cycles per length", "1/m", "0.02 1/m")


@attrs.frozen(kw_only=True)
class FKSpectrum(Record):
    """Amplitude against wavenumber and frequency. An event lies along f = k v.

    Attributes
    ----------
    wavenumbers
        In cycles per unit of the header. Positive for events that arrive later as the header
        grows: the downgoing waves of a VSP.
    frequencies
        From zero to the Nyquist frequency.
    amplitude
        Wavenumber x frequency, in the unit of the samples times seconds and metres.
    """

    wavenumbers: Quantity
    frequencies: Quantity
    amplitude: Quantity


@node
def fk_spectrum(gather: Gather, *, along: str = "depth") -> FKSpectrum:
    """Compute the f-k amplitude spectrum, with a tenth of the array tapered at each end.

    Parameters
    ----------
    gather
        Traces in any order. Dead, missing and unevenly spaced ones are allowed for.
    along
        The header that gives each trace's position, such as ``"offset"``.

    Returns
    -------
    FKSpectrum
        The amplitudes against wavenumber and frequency.

    Notes
    -----
    An event of apparent velocity v lies along f = k v, and wraps round above the frequency v / (2 x
    spacing).

    Examples
    --------
    >>> found = sf.signal.fk_spectrum(sf.recipes.modelled_vsp().gather)
    >>> row, column = np.unravel_index(found.amplitude.m.argmax(), found.amplitude.shape)
    >>> bool(found.wavenumbers[row].m > 0)  # The strongest wave goes down.
    True
    """
    waves = plane_waves(gather, along)
    count = round(waves.aperture / waves.spacing)
    weights = cosine_taper(count + 2, 0.1 * (count + 1))[1:-1, None]
    even = waves.at(waves.spacing * np.arange(count, dtype=np.float64)) * weights
    size = max(waves.wavenumbers.size, 129)
    amplitude = np.abs(fft.ifft(even, size, axis=0)) * size * waves.spacing * gather.dt_seconds
    wavenumbers = fft.fftshift(fft.fftfreq(size, waves.spacing))
    return FKSpectrum(
        wavenumbers=from_si(wavenumbers, WAVENUMBER, gather.headers[along].units ** -1),
        frequencies=from_si(waves.frequencies, FREQUENCY),
        amplitude=adopt(Quantity(fft.fftshift(amplitude, axes=0), gather.unit * as_unit("s*m"))),
    )


@node
def fan_filter(
    gather: Gather,
    *,
    velocities: QuantityLike,
    along: str = "depth",
    reject: bool = False,
    taper: RatioLike = 0.2,
    method: Method = "adaptive",
) -> Gather:
    """Keep, or reject, the events within a range of apparent velocity (Embree et al., 1963).

    What is kept and what is rejected sum to the input. Dead traces and gaps stay as they were.
    Above the frequency v / (2 * spacing) an event is aliased, and the fan misjudges it.

    Parameters
    ----------
    gather
        Traces in any order. Dead, missing and unevenly spaced ones are allowed for.
    velocities
        The lower and the higher, positive for events that arrive later as the header grows. In a
        VSP, ``("0 m/s", "inf m/s")`` is all that goes down, and ``("-1600 m/s", "1600 m/s")`` is
        all that is slower than 1600 m/s either way.
    along
        The header that gives each trace's position.
    reject
        Remove the fan instead of keeping it.
    taper
        The width of the cosine ramp centred on each edge, as a fraction of its slowness. It is
        widened by one cycle over the array, which cannot resolve less.
    method
        ``"adaptive"`` fits each frequency with few plane waves, which carries events across
        missing traces and past the ends of the array. ``"fourier"`` is the plain transform: linear
        and far faster, but it needs even spacing and leaks near the ends.

    Returns
    -------
    Gather
        What was kept, on the same traces.

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather[:30]
    >>> up = sf.signal.fan_filter(gather, velocities=("0 m/s", "inf m/s"), reject=True)
    >>> bool(up.samples.std() < 0.3 * gather.samples.std())
    True
    """
    low, high = to_si_range(velocities, VELOCITY.within(), "velocities")
    fraction = to_si_scalar(taper, FRACTION, "taper")
    waves = plane_waves(gather, along, method)

    def beyond(velocity: float) -> Floats:
        edge = waves.frequencies / velocity
        width = fraction * np.abs(edge) + 1 / waves.aperture
        return ramp(0.5 + (waves.wavenumbers[:, None] - edge) / width)

    # Wavenumber falls as velocity rises, and jumps from minus to plus infinity at zero velocity.
    weights = (beyond(high) if high else 1.0) - (beyond(low) if low else 0.0) + (low < 0 < high)
    return _filtered(gather, waves, weights, reject=reject)


@node
def polygon_filter(
    gather: Gather,
    *,
    wavenumbers: QuantityLike,
    frequencies: QuantityLike,
    along: str = "depth",
    reject: bool = False,
    taper: RatioLike = 0.02,
    method: Method = "adaptive",
) -> Gather:
    """Keep, or reject, a polygon of the f-k spectrum. Unlike a fan, it can enclose an alias.

    Parameters
    ----------
    gather, along, reject, method
        As for `fan_filter`.
    wavenumbers, frequencies
        The corners in order round the polygon, as read from `fk_spectrum`.
    taper
        The width of the cosine ramp centred on the outline, as a fraction of the Nyquist
        wavenumber and frequency.

    Returns
    -------
    Gather
        What was kept, on the same traces.

    References
    ----------
    Embree, Burg and Backus (1963); Liu and Sacchi (2004).

    Examples
    --------
    >>> gather = sf.recipes.modelled_vsp().gather[:30]
    >>> corners = {
    ...     "wavenumbers": sf.Quantity([0, 0.05, 0.05, 0], "1/m"),
    ...     "frequencies": sf.Quantity([0, 0, 120, 120], "Hz"),
    ... }
    >>> up = sf.signal.polygon_filter(gather, reject=True, **corners)
    >>> bool(up.samples.std() < 0.3 * gather.samples.std())
    True
    """
    across = to_si(wavenumbers, WAVENUMBER, "wavenumbers")
    up = to_si(frequencies, FREQUENCY, "frequencies")
    if (
        across.ndim != 1
        or across.shape != up.shape
        or up.size < 3
        or not np.isfinite(up + across).all()
    ):
        raise InputError(
            f"There are {across.size} wavenumbers and {up.size} frequencies. "
            "Give one of each, finite, for three or more corners."
        )
    width = to_si_scalar(taper, FRACTION.positive, "taper")
    waves = plane_waves(gather, along, method)
    per_k, per_f = 2 * waves.spacing, 2 * gather.dt_seconds
    points = per_k * waves.wavenumbers[:, None] + 1j * per_f * waves.frequencies
    depth = _depth_inside(points, per_k * across + 1j * per_f * up)
    return _filtered(gather, waves, ramp(0.5 + depth / width), reject=reject)


def _depth_inside(points: Complexes, corners: Complexes) -> Floats:
    """Give the distance of points in the complex plane from an outline; negative outside it."""
    distance, inside = np.full(points.shape, np.inf), np.zeros(points.shape, dtype=bool)
    for start, end in zip(corners, np.roll(corners, -1), strict=True):
        if start == end:
            continue
        # In this frame the side runs from 0 to 1 along the real axis.
        local = (points - start) / (end - start)
        distance = np.minimum(distance, np.abs((local - np.clip(local.real, 0, 1)) * (end - start)))
        level = (start.imag > points.imag) != (end.imag > points.imag)
        inside ^= level & (local.imag * (end - start).imag > 0)
    return np.where(inside, distance, -distance)


def _filtered(
    gather: Gather, waves: PlaneWaves, weights: Floats | float, *, reject: bool
) -> Gather:
    live, result = gather.live, gather.samples.copy()
    kept = fft.irfft(waves.at(waves.positions, weights))[:, : result.shape[-1]]
    result[live] = result[live] - kept if reject else np.where(np.isnan(result[live]), np.nan, kept)
    return keeping_mutes(gather, result)
