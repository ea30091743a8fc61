"""Kirchhoff's sum along diffractions, and its adjoint, on plain traces.

Three things set it apart from the textbook's sum.

It sums the differences between each trace and those around it, and adds them to the trace. Level
events then pass exactly, however coarse the bins or small the aperture.

The traces at one distance from the output share a diffraction time, so they are added first. The
costly step, reading between samples, is done once for a ring of bins and not for each.

Steep parts of a diffraction read from low-passed copies of the stack (Gray, 1992), which keep more
of a dipping event than a triangle filter does. One copy exists at a time, sampled to suit its band.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import inlined, kernel, spread
from seisflow.imaging._bins import Bins, Indices, Rings, rings_within
from seisflow.imaging._velocities import Diffractions
from seisflow.signal._fourier import padded_size
from seisflow.signal._tapers import ramp
from seisflow.signal._windowed import trace_blocks
from seisflow.units import Floats

__all__: list[str] = []

Singles = NDArray[np.float32]

_PASS, _STOP = 0.45, 0.75
"""The ramp against aliasing, in cycles from one bin to the next."""
_BAND_RATIO = 1.3
_DIP_RAMP = math.radians(15)
_APERTURE_RAMP = 0.25
_TRACES_PER_CALL = 64


@attrs.frozen
class _Band:
    """One low-passed copy: its filter, its sampling, and the slopes that read from it."""

    response: NDArray[np.complex64]
    size: int
    count: int
    step: float
    slopes: tuple[float, float, float]


@attrs.frozen(kw_only=True)
class Summation:
    """The operator for one stack. `sources` gives each bin the trace that stands for it."""

    times: Floats
    dt: float
    bins: Bins
    diffractions: Diffractions
    sources: Indices
    live: Indices
    max_dip: float
    aperture: float

    def migrated(self, traces: Singles) -> Singles:
        """Migrate traces shaped trace x time."""
        image, rings, size = traces.copy(), self._rings(), padded_size(self.times.size)
        for band in self._bands():
            copy = np.empty((len(traces), band.count), np.float32)
            for rows in trace_blocks(len(traces), size + band.size):
                spectra = fft.rfft(traces[rows], size)[:, : band.response.size] * band.response
                copy[rows] = fft.irfft(spectra, band.size)[:, : band.count] * (band.size / size)
            self._sum(copy, image, band, rings, adjoint=False)
        return image

    def demigrated(self, image: Singles) -> Singles:
        """Apply the adjoint of `migrated`."""
        traces, rings, size = image.copy(), self._rings(), padded_size(self.times.size)
        for band in self._bands():
            copy = np.zeros((len(image), band.count), np.float32)
            self._sum(copy, image, band, rings, adjoint=True)
            for rows in trace_blocks(len(image), size + band.size):
                spectra = fft.rfft(copy[rows], band.size)[:, : band.response.size]
                traces[rows] += fft.irfft(spectra * band.response.conj(), size)[
                    :, : self.times.size
                ]
        return traces

    def _rings(self) -> Rings:
        apex, spread_ = self.diffractions.apex, self.diffractions.spread
        left = (self.times[-1] - self.times).astype(np.float32)
        # Farther out, every diffraction has left the record. The margin is for whole rings.
        farthest = max(
            math.sqrt((left * (left + 2 * apex[rows]) / spread_[rows]).max())
            for rows in trace_blocks(len(apex), left.size)
        )
        return rings_within(self.bins, min(farthest + max(self.bins.steps), self.aperture))

    def _bands(self) -> Iterator[_Band]:
        size = padded_size(self.times.size)
        frequencies = np.arange(size // 2) / (size * self.dt)
        derivative = (-2j * np.pi * frequencies) ** (0.5 if self.bins.is_line else 1.0)
        step, steepest = max(self.bins.steps), math.sqrt(self.diffractions.spread.max())
        below, slope = 0.0, 2 * _PASS * self.dt / step
        while below < steepest:
            cycles = frequencies[frequencies * slope * step < _STOP] * slope * step
            # Eight samples to the shortest period make a straight line between them good enough,
            # once its mean loss is made up.
            fine = int(fft.next_fast_len(min(8 * cycles.size, 3 * size), real=True))
            response = derivative[: cycles.size] * ramp((_STOP - cycles) / (_STOP - _PASS))
            response /= np.sinc(np.arange(cycles.size) / fine) ** 2
            yield _Band(
                response.astype(np.complex64),
                fine,
                min((self.times.size - 1) * fine // size + 2, fine),
                size * self.dt / fine,
                (below, slope, slope * _BAND_RATIO),
            )
            below, slope = slope, slope * _BAND_RATIO

    def _sum(
        self, copy: Singles, image: Singles, band: _Band, rings: Rings, *, adjoint: bool
    ) -> None:
        dips = math.sin(self.max_dip), math.sin(min(self.max_dip + _DIP_RAMP, math.pi / 2))
        shape = (self.bins.size, float(self.bins.is_line), band.step, self.aperture)

        def work(first: int) -> None:
            _sum_band(
                copy,
                image,
                self.live[first : first + _TRACES_PER_CALL],
                self.sources,
                (rings.offsets, rings.starts, rings.radii),
                (self.times, self.diffractions.apex, self.diffractions.spread),
                (*band.slopes, *dips, *shape),
                adjoint,
            )

        # The adjoint writes to its neighbours, so threads would collide.
        spread(work, range(0, self.live.size, _TRACES_PER_CALL), 1 if adjoint else None)


@inlined
def _fall(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return 1 - share * share * (3 - 2 * share)


@inlined
def _distance_at(slope: float, apex: float, spread_: float) -> float:
    """Give the distance at which a diffraction has a slope, or infinity if it never does."""
    return slope * apex / math.sqrt(max(spread_ * (spread_ - slope * slope), 0.0))


@kernel
def _tabulate(
    times: Floats,
    apexes: Singles,
    spreads: Singles,
    radii: Floats,
    settings: tuple[float, ...],
    count: int,
    table: tuple[Indices, NDArray[np.uint32], Singles, Indices],
) -> None:
    """List, for each image time, where it reads the rings and with what weights."""
    below, slope, above, kept, dropped, size, is_line, step, aperture = settings
    ends, places, weights, spans = table
    for ring in range(radii.size):
        spans[ring, 0], spans[ring, 1] = count, 0
    entry = first = 0
    per_step, per_dip, per_edge = 1 / step, 1 / (dropped - kept), 1 / (_APERTURE_RAMP * aperture)
    rising, falling = 1 / (slope - below) if below > 0 else 0.0, 1 / (above - slope)
    for sample in range(times.size):
        apex, spread_ = float(apexes[sample]), float(spreads[sample])
        slowness = math.sqrt(spread_)
        near = _distance_at(below, apex, spread_)
        far = _distance_at(min(above, dropped * slowness), apex, spread_)
        while first > 0 and radii[first - 1] > near:
            first -= 1
        while first < radii.size and radii[first] <= near:
            first += 1
        for ring in range(np.uintp(first), np.uintp(radii.size if apex > 0 else 0)):
            radius = radii[ring]
            path = math.sqrt(apex * apex + spread_ * radius * radius)
            time = times[sample] - apex + path
            if radius >= far or time >= times[-1]:
                break
            inverse = 1 / path
            # By stationary phase, a plane keeps its amplitude under the root of the curvature.
            curvature = spread_ * inverse * (0.5 / np.pi)
            weight = size * apex * inverse * (math.sqrt(curvature) if is_line else curvature)
            sine = slowness * radius * inverse
            if sine > kept:
                weight *= _fall((sine - kept) * per_dip)
            if radius > (1 - _APERTURE_RAMP) * aperture:
                weight *= _fall(1 + (radius - aperture) * per_edge)
            if sine * slowness > slope:
                weight *= (above - sine * slowness) * falling
            elif below > 0:
                weight *= (sine * slowness - below) * rising
            position = (time - times[0]) * per_step
            whole = min(int(position), count - 2)
            places[entry] = np.intp(ring) * count + whole
            weights[entry, 1] = weight * (position - whole)
            weights[entry, 0] = weight - weights[entry, 1]
            spans[ring, 0], spans[ring, 1] = (
                min(spans[ring, 0], whole),
                max(spans[ring, 1], whole + 2),
            )
            entry += 1
        ends[sample + 1] = entry


@kernel
def _sum_band(
    copy: Singles,
    image: Singles,
    outputs: Indices,
    sources: Indices,
    rings: tuple[Indices, Indices, Floats],
    diffractions: tuple[Floats, Singles, Singles],
    settings: tuple[float, ...],
    adjoint: bool,
) -> None:
    """Add one band's share to some traces of the image, or spread those over the band's copy."""
    (offsets, starts, radii), (times, apexes, spreads) = rings, diffractions
    (rows, columns), count, most = sources.shape, copy.shape[1], radii.size * times.size
    ends, spans = np.zeros(times.size + 1, np.intp), np.empty((radii.size, 2), np.intp)
    places, weights = np.empty(most, np.uint32), np.empty((most, 2), np.float32)
    sums, table = np.empty(radii.size * count, np.float32), (ends, places, weights, spans)
    flat = copy.reshape(copy.size)
    for trace in outputs:
        if trace == outputs[0] or len(apexes) > 1:
            own = min(trace, len(apexes) - 1)
            _tabulate(times, apexes[own], spreads[own], radii, settings, count, table)
        for ring in range(radii.size):
            low, high = max(spans[ring, 0] - 32, 0), min(spans[ring, 1] + 32, count)
            for at in range(np.uintp(ring * count + low), np.uintp(ring * count + max(high, low))):
                sums[at] = 0
        for sample in range(times.size if adjoint else 0):
            for entry in range(ends[sample], ends[sample + 1]):
                sums[places[entry]] += weights[entry, 0] * image[trace, sample]
                sums[places[entry] + 1] += weights[entry, 1] * image[trace, sample]
        row, column = divmod(trace, columns)
        for ring in range(radii.size):
            if spans[ring, 1] <= spans[ring, 0]:
                continue
            # Whole vectors, under unsigned indices, are what the compiler makes fast.
            length = min((spans[ring, 1] - spans[ring, 0] + 31) // 32 * 32, count)
            low = min(spans[ring, 0], count - length)
            total, centre = np.uintp(ring * count + low), np.uintp(trace * count + low)
            for pair in range(starts[ring], starts[ring + 1]):
                down, across = offsets[pair, 0], offsets[pair, 1]
                one = sources[min(row + down, rows - 1), min(max(column + across, 0), columns - 1)]
                two = sources[max(row - down, 0), min(max(column - across, 0), columns - 1)]
                first, second = np.uintp(one * count + low), np.uintp(two * count + low)
                if adjoint:
                    for at in range(np.uintp(length)):
                        flat[first + at] += sums[total + at]
                    for at in range(np.uintp(length)):
                        flat[second + at] += sums[total + at]
                else:
                    for at in range(np.uintp(length)):
                        sums[total + at] += flat[first + at] + flat[second + at]
            members = np.float32(2 * (starts[ring + 1] - starts[ring]))
            for at in range(np.uintp(length)):
                if adjoint:
                    flat[centre + at] -= members * sums[total + at]
                else:
                    sums[total + at] -= members * flat[centre + at]
        for sample in range(0 if adjoint else times.size):
            early = late = np.float32(0)
            for index in range(np.uintp(ends[sample]), np.uintp(ends[sample + 1])):
                early += weights[index, 0] * sums[places[index]]
                late += weights[index, 1] * sums[places[index] + np.uint32(1)]
            image[trace, sample] += early + late
