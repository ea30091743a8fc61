"""The time and amplitude of each ray, and the traces that they add up to."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Wavelet
from seisflow.signal._attenuation import q_response
from seisflow.signal._convolution import convolve_samples, pulse_and_origin
from seisflow.signal._fourier import padded_size
from seisflow.signal._signals import seconds_of
from seisflow.signal._sinc import place_spikes
from seisflow.units import FREQUENCY, Floats, QuantityLike, to_si_scalar
from seisflow.waves._plane_modes import in_plane_coefficients
from seisflow.waves._two_point import Earth, Indices, Paths, Traced
from seisflow.waves._zoeppritz import Complexes, Scattering, coefficients, coefficients_along

_TABLE_SIZE = 250_000
_FEWEST_RAYS = 256
_NEGLIGIBLE = 1e-6


class Arrivals(NamedTuple):
    """Events shaped (..., event). One with a NaN time or amplitude does not exist."""

    time: Floats
    amplitude: Complexes
    absorption: Floats

    def reshape(self, *shape: int) -> "Arrivals":
        """Regroup the events into other traces."""
        return Arrivals._make(part.reshape(shape) for part in self)

    def transpose(self) -> "Arrivals":
        """Swap the two axes, as from path x offset to offset x path."""
        return Arrivals(self.time.T, self.amplitude.T, self.absorption.T)


def scattering(
    earth: Earth, interface: Indices, p: Floats, mode: Scattering, *, transmitted: bool = False
) -> Complexes:
    """Give the coefficient of P waves, shaped path x offset, at each path's own interface."""
    if earth.stiffness is not None:
        return _between(earth, interface, interface + 1, p, mode, transmitted=transmitted)
    above, below = (earth.medium.take(interface[:, None] + side) for side in (0, 1))
    sine = np.minimum(p * above.vp, 1.0)
    # A grazing ray keeps a trace of its cosine, so that no contrast still means no reflection.
    return coefficients(above, below, sine, np.maximum(1 - sine**2, 1e-30), mode, transmitted)


def _between(
    earth: Earth, near: Indices, far: Indices, p: Floats, mode: Scattering, *, transmitted: bool
) -> Complexes:
    """Give the coefficient, as interface x ray, of waves that come from one layer to another."""
    if earth.stiffness is None:
        sides = earth.medium.take(near[:, None]), earth.medium.take(far[:, None])
        return coefficients_along(*sides, p, mode, transmitted=transmitted)
    rays = np.broadcast_to(p, (near.size, p.shape[-1]))
    result, at_once = np.empty(rays.shape, dtype=np.complex128), 1 + 20_000 // rays.shape[1]
    for start in range(0, near.size, at_once):
        rows = slice(start, start + at_once)
        upper, lower = (
            (earth.stiffness[side[rows, None]], earth.medium.density[side[rows, None]])
            for side in (near, far)
        )
        result[rows] = in_plane_coefficients(
            upper, lower, rays[rows], mode, transmitted=transmitted
        )
    return result


def with_losses(
    arrivals: Arrivals,
    earth: Earth,
    paths: Paths,
    rays: Traced,
    *,
    transmission: bool,
    spreading: bool,
) -> Arrivals:
    """Weaken arrivals, shaped path x offset, along their rays; give them as offset x path."""
    amplitude = arrivals.amplitude
    if transmission:
        amplitude = amplitude * _transmission(earth, paths, rays.ray_parameter)
    if spreading:
        amplitude = amplitude * (1 / rays.spreading)
    return arrivals._replace(amplitude=amplitude).transpose()


def _transmission(earth: Earth, paths: Paths, p: Floats) -> Complexes:
    """Multiply the coefficients of the interfaces crossed by paths that set out downward."""
    source, receiver = earth.layer(paths.start, below=True), earth.layer(paths.end)
    over, under = earth.layer(paths.turn), earth.layer(paths.turn, below=True)
    first, second = paths.waves[0], paths.waves[1]
    return (
        _crossing(earth, first, source, over, p, upward=False)
        * _crossing(earth, second, under, receiver, p, upward=False)
        * _crossing(earth, second, np.maximum(source, receiver), over, p, upward=True)
    )


def _crossing(
    earth: Earth, wave: str, top: Indices, base: Indices, p: Floats, *, upward: bool
) -> Complexes:
    """Give the transmission between a top layer and a base layer; 1 unless the base is deeper.

    Running products are tabulated against ray parameter: at every ray's own while the table stays
    small, and otherwise at enough of them to interpolate.
    """
    result = np.ones(p.shape, dtype=np.complex128)
    crosses = (base > top)[:, None] & np.isfinite(p)
    if not crosses.any():
        return result
    rays, nodes = p[crosses], np.unique(p[crosses])
    if nodes.size > (most := max(_TABLE_SIZE // earth.interfaces.size, _FEWEST_RAYS)):
        shares = np.linspace(0, 1, most // 2)
        nodes = np.union1d(np.quantile(nodes, shares), shares * nodes[-1])
    over = np.arange(earth.interfaces.size)
    near, far = (over + 1, over) if upward else (over, over + 1)
    each = _between(earth, near, far, nodes, "PP" if wave == "P" else "SS", transmitted=True)
    # An interface that a ray cannot cross is off its path, and must cancel from the ratio.
    logs = np.log(np.where(np.isfinite(each) & (each != 0), each, 1))
    table = np.pad(np.cumsum(logs, axis=0), ((1, 0), (0, 0)))
    path = np.nonzero(crosses)[0]
    position = np.interp(rays, nodes, np.arange(nodes.size))
    lower, upper = (
        np.exp(table[base[path], node] - table[top[path], node])
        for node in (np.floor(position).astype(np.intp), np.ceil(position).astype(np.intp))
    )
    result[crosses] = lower + position % 1 * (upper - lower)
    return result


class Source(NamedTuple):
    """A wavelet as a plain pulse, and the frequency at which the layers' velocities hold."""

    pulse: Floats
    origin: int
    dt: float
    reference: float

    @property
    def tail(self) -> float:
        """How long the pulse lasts after its time zero."""
        return max(self.pulse.size - 1 - self.origin, 0) * self.dt


def as_source(wavelet: Wavelet, reference_frequency: QuantityLike | None = None) -> Source:
    """Check a wavelet. The reference frequency defaults to the centroid of its power."""
    dt = seconds_of(wavelet) if isinstance(wavelet, Wavelet) else math.nan
    pulse, origin = pulse_and_origin(wavelet, dt)
    if not pulse.any():
        raise InputError("The wavelet is all zeros. Give one such as sf.signal.ricker makes.")
    if reference_frequency is None:
        frequencies, amplitudes = pulse_spectrum(pulse, dt)
        return Source(pulse, origin, dt, float(np.average(frequencies, weights=amplitudes**2)))
    reference = to_si_scalar(reference_frequency, FREQUENCY.positive, "reference_frequency")
    return Source(pulse, origin, dt, reference)


def pulse_spectrum(pulse: Floats, dt: float) -> tuple[Floats, Floats]:
    """Give frequencies in Hz and the amplitude of a pulse at each."""
    size = 8 * padded_size(pulse.size)
    return np.arange(size // 2 + 1) / (size * dt), np.abs(fft.rfft(pulse, size))


def render(arrivals: Arrivals, source: Source, start: float, count: int) -> Floats:
    """Sum a wavelet for each arrival, at its exact time, into traces of `count` samples."""
    # Events beyond the ends are heard through the wavelet.
    margin = source.pulse.size + abs(source.origin)
    positions = (arrivals.time - start) / source.dt + margin
    # What arrives long after the traces end would only lengthen the series for absorption.
    late = positions > 2 * (count + 2 * margin)
    arrivals = arrivals._replace(time=np.where(late, np.nan, arrivals.time))
    if (np.isfinite(arrivals.time) & (arrivals.absorption > 0)).any():
        spikes = _absorbed_spikes(arrivals, positions, source, count + 2 * margin)
    else:
        spikes = place_spikes(positions, arrivals.amplitude, count + 2 * margin)
    traces = convolve_samples(spikes, source.pulse, source.origin)
    return traces[..., margin:-margin].astype(np.float64)


def _absorbed_spikes(arrivals: Arrivals, positions: Floats, source: Source, count: int) -> Floats:
    """Give every spike its own constant-Q filter, through a Chebyshev series in t*.

    A few tens of terms each need one pass over the spikes, however many there are.
    """
    known = np.isfinite(arrivals.time + arrivals.absorption)
    absorption = np.where(known, arrivals.absorption, 0.0)
    most, size = absorption.max(), padded_size(count)
    # At a given t* the filter hardly depends on Q, so the mean Q of all the paths serves.
    q = np.nansum(np.abs(arrivals.time)) / absorption.sum()
    degree = 6 + math.ceil(5 * math.sqrt(most / source.dt))
    check_size(degree * (size + degree**2), "The filters of absorption")
    nodes = chebyshev.chebpts1(degree + 1)
    frequencies = np.arange(size // 2 + 1) / (size * source.dt)
    filters = q_response(frequencies, q * most * (nodes[:, None] + 1) / 2, q, source.reference)
    series = np.linalg.solve(chebyshev.chebvander(nodes, degree), filters)
    angles = np.arccos(2 * absorption / most - 1)
    spectrum = np.zeros((*np.shape(arrivals.amplitude)[:-1], frequencies.size), dtype=np.complex128)
    band = np.abs(fft.rfft(source.pulse, size))
    heard = np.abs(series * band).max(axis=1) > _NEGLIGIBLE * band.max()
    for order in np.flatnonzero(heard):
        spikes = place_spikes(positions, arrivals.amplitude * np.cos(order * angles), count)
        spectrum += series[order] * fft.rfft(spikes, size)
    return np.asarray(fft.irfft(spectrum, size)[..., :count])
