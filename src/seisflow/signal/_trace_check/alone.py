"""What each trace shows by itself: gaps, spikes, flat tops, bias and the level of its noise."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import inlined, kernel, over_blocks
from seisflow.signal._signals import Samples
from seisflow.signal._trace_check.findings import Indices, Mask
from seisflow.units import Floats

__all__: list[str] = []

Singles = NDArray[np.float32]
Spectra = NDArray[np.complex64]

MAINS = (50.0, 60.0)
"""The frequencies of power lines, in hertz."""

_BLOCKS = 16
_SILENT = 1e-9
"""Beside its trace's peak, a sample is as good as zero. It would underflow at another scale."""
_AROUND = 10
_PLATEAU = 16
_TIE = 1 - 1e-6
_FIGURES = 16


@attrs.frozen(eq=False)
class Measures:
    """Figures for each trace, taken from its first sample to its last that is not zero.

    Attributes
    ----------
    samples
        The traces without spikes, gaps or mean, over their peaks, padded with zeros.
    spectra
        Of the same. Where the arrivals are brief the quiet parts are turned down first, so that a
        long record of noise does not bury them.
    peak, mean
        What each was divided by, and what was then taken from it.
    first, end
        The span that holds data.
    power, floor
        The mean square of `samples`, and its lower quartile among 16 parts of the span.
    level
        The median of the means of those parts.
    spike, spike_at
        The height and place of the largest spike; zero if there is none.
    unknown, zeros, zeros_at
        How many samples in the span are NaN; the length and middle of its longest dropout.
    quietest
        The mean square of the quietest part.
    flat_top
        Whether the trace stays at an extreme value for longer than a smooth peak would.
    mains
        For each frequency of `MAINS`, how steady its phase is among the parts, from 0 to 1.
    """

    samples: Singles
    spectra: Spectra
    first: Floats
    end: Floats
    peak: Floats
    mean: Floats
    power: Floats
    floor: Floats
    level: Floats
    spike: Floats
    spike_at: Floats
    unknown: Floats
    zeros: Floats
    zeros_at: Floats
    quietest: Floats
    flat_top: Mask
    mains: Floats

    @property
    def span(self) -> Floats:
        """How many samples hold data."""
        return self.end - self.first

    @property
    def biased(self) -> Mask:
        """Which traces stand off zero all along, by more than a short window would explain."""
        limit = np.maximum(0.2, 5 / np.sqrt(np.maximum(self.span, 1))) * np.sqrt(self.power)
        return (np.abs(self.mean) > limit) & (self.level * self.mean > 0.6 * self.mean**2)


def measure(samples: Samples, rows: Indices, size: int, dt: float, despike: bool) -> Measures:
    """Measure some rows of plain traces. `dt` is in seconds, or zero for traces in depth."""
    phase = 2 * np.pi * dt * np.outer(np.arange(samples.shape[-1]), MAINS)
    waves = np.column_stack([np.cos(phase), np.sin(phase)])
    scaled, parts = np.zeros((len(rows), size), np.float32), np.zeros((len(rows), _BLOCKS))
    figures = np.zeros((len(rows), _FIGURES))
    source = np.ascontiguousarray(samples).view()
    source.flags.writeable = False  # A writable array would be a second type to compile for.
    over_blocks(
        lambda part: _measure(
            source, rows[part], waves, despike, scaled[part], parts[part], figures[part]
        ),
        len(rows),
        least=1 + 1_000_000 // size,
    )
    columns = np.ascontiguousarray(figures.T)
    heard = [0 < frequency * dt < 0.45 for frequency in MAINS]
    few = np.sort(parts[:: 1 + len(parts) // 64], axis=-1)
    brief = np.sum(few[:, -1] > 5 * few[:, _BLOCKS // 2]) > np.sum(few[:, -1] > 0) / 2
    spectra = fft.rfft(_gate(scaled, figures, parts) if brief else scaled)
    return Measures(scaled, spectra, *columns[:13], columns[13] > 0, columns[14:].T * heard)  # type: ignore[call-arg]


@inlined
def _roughness(x: Floats, t: int) -> float:
    """Give how far a sample lies from the cubic through its four neighbours."""
    return abs(float(x[t] - (4 * (x[t - 1] + x[t + 1]) - x[t - 2] - x[t + 2]) * (1 / 6)))


@kernel
def _unrest(x: Floats, first: int, last: int) -> float:
    """Give the roughness that a spike must exceed to stand out from some samples."""
    squares, most = 0.0, 0.0
    for t in range(max(first, 2), min(last + 1, len(x) - 2)):
        rough = _roughness(x, t)
        squares, most = squares + rough * rough, max(most, rough)
    return max(7 * math.sqrt(squares / (last - first)), 3.5 * most)


@kernel
def _bridge_spike(x: Floats, t: int) -> bool:
    """Draw a cubic over one to three samples at t, if that leaves the trace far smoother."""
    height, kept = _roughness(x, t), np.empty(3)
    for width in range(1, 4):
        for low in range(max(t - width + 1, 2), min(t, len(x) - width - 2) + 1):
            high, n = low + width, width + 1.0
            for k in range(width):
                u, kept[k] = k + 1.0, x[low + k]
                outer = x[high + 1] * (u + 1) - x[low - 2] * (u - n - 1)
                inner = x[low - 1] * (u - n) - x[high] * u
                x[low + k] = outer * u * (u - n) / ((n + 1) * (n + 2)) + inner * (u + 1) * (
                    u - n - 1
                ) / (n * (n + 1))
            # A wider bridge could smooth away a real pulse, so it must do better. So must one that
            # is judged from one side, for another spike lies on the other.
            before, after = _unrest(x, t - _AROUND, t + 2), _unrest(x, t - 2, t + _AROUND)
            both = _unrest(x, t - _AROUND, t + _AROUND)
            if height > (min(both, 2.5 * min(before, after)) if width == 1 else 2.5 * both):
                return True
            for k in range(width):
                x[low + k] = kept[k]
    return False


@kernel
def remove_spikes(x: Floats) -> tuple[float, int]:
    """Bridge the spikes of one trace in place; give the height and place of the largest."""
    largest, where = 0.0, 0
    for _ in range(4):  # A huge spike hides the lesser ones until it is gone.
        total, most, size = 0.0, 0.0, 0.0
        for t in range(2, len(x) - 2):
            rough = _roughness(x, t)
            total, most, size = total + rough, max(most, rough), size + abs(x[t])
        least, found = max(7 * total, 6 * size) / len(x), False
        if len(x) < 5 or max(most, abs(x[0]), abs(x[1]), abs(x[-2]), abs(x[-1])) <= least:
            break
        for t in range(2, len(x) - 2):
            rough = _roughness(x, t)
            highest = rough > least and rough >= _roughness(x, min(t + 1, len(x) - 3))
            if highest and _bridge_spike(x, t):
                found = True
                if rough > largest:
                    largest, where = rough, t
        for t, inward in ((1, 1), (0, 1), (len(x) - 2, -1), (len(x) - 1, -1)):
            rough, level = abs(x[t] - x[t + inward]), 0.0
            for k in range(1, min(_AROUND, len(x) - 2)):
                level = max(level, abs(x[t + k * inward]))
            if rough > max(least, 4 * level):  # At an end, no cubic can be drawn.
                x[t], found = x[t + inward], True
                if rough > largest:
                    largest, where = rough, t
        if not found:
            break
    return largest, where


@kernel
def _dropout(x: Floats, rms: float) -> tuple[int, int]:
    """Give the length and middle of the longest run of zeros that cuts into live samples."""
    longest, middle, run = 0, 0, 0
    for t in range(len(x) - 1):
        if x[t] == 0:
            run += 1
            continue
        if run > longest and t - run >= min(max(run, 2), 20):
            before, after = abs(x[t - run - 1]) + abs(x[t - run - 2]), abs(x[t]) + abs(x[t + 1])
            if min(before, after) > 0.005 * rms:
                longest, middle = run, t - run // 2 - 1
        run = 0
    return longest, middle


@kernel
def _flat_top(x: Floats, high: float, low: float, ties: int, near: int) -> bool:
    """Say whether more samples lie together at an extreme than smoothness or symmetry explains.

    A digitiser clips to one value. An amplifier leaves a plateau that its filter ripples, on
    which most of the samples within a tenth of the extreme are within 3 % of it.
    """
    run = longest = level = plateau = close = 0
    for value in x:
        run = run + 1 if value >= _TIE * high or value <= _TIE * low else 0
        level = level + 1 if value >= 0.97 * high or value <= 0.97 * low else 0
        longest, plateau, close = max(longest, run), max(plateau, level), close + (level > 0)
    exact = 2 * ties >= near and (longest >= 3 or (longest == 2 and ties >= 5))
    return exact or (plateau >= _PLATEAU and close > 0.8 * near)


@kernel
def _gate(samples: Singles, figures: Floats, powers: Floats) -> Singles:
    """Turn down the parts that are no louder than the quiet ones, with ramps between parts."""
    out = np.zeros_like(samples)
    for i in range(len(samples)):
        first, end, floor = int(figures[i, 0]), int(figures[i, 1]), figures[i, 5]
        blocks, start, level = _blocks(end - first), first, 0.0
        for b in range(blocks + 1):
            power = powers[i, min(b, blocks - 1)]
            target = (power**2 + 1e-40) / (power**2 + 9 * floor**2 + 1e-40)
            stop = min(first + (end - first) * (2 * b + 1) // (2 * blocks), end)
            level = target if b == 0 else level
            given, gated = samples[i, start:stop], out[i, start:stop]
            gain, slope = np.float32(level), np.float32((target - level) / max(stop - start, 1))
            for t in range(len(given)):
                gated[t] = given[t] * (gain + slope * np.float32(t))
            start, level = stop, target
    return out


@inlined
def _blocks(span: int) -> int:
    return max(min(_BLOCKS, span // 4), 1)


@kernel
def _measure(
    samples: Samples,
    rows: Indices,
    waves: Floats,
    despike: bool,
    out: Singles,
    parts: Floats,
    figures: Floats,
) -> None:
    count = samples.shape[1]
    whole, means = np.empty(count), np.empty(_BLOCKS)
    for i in range(len(rows)):
        trace, first, end = samples[rows[i]], 0, count
        while first < end and (trace[first] == 0 or not np.isfinite(trace[first])):
            first += 1
        while first < end and (trace[end - 1] == 0 or not np.isfinite(trace[end - 1])):
            end -= 1
        if first == end:
            continue
        x, given, unknown, zeros = whole[first:end], trace[first:end], 0, 0
        for t in range(len(x)):
            known = np.isfinite(given[t])
            x[t] = given[t] if known else 0.0
            unknown += not known
            zeros += given[t] == 0
        sparse = 2 * zeros > len(x)
        spike, spike_at = remove_spikes(x) if despike and not sparse else (0.0, 0)
        spike_at += first
        top = bottom = x[0]
        for t in range(len(x)):
            top, bottom = max(top, x[t]), min(bottom, x[t])
        if top == bottom and len(x) > 1:
            continue
        peak = max(top, -bottom)
        while abs(whole[first]) < _SILENT * peak:
            first += 1
        while abs(whole[end - 1]) < _SILENT * peak:
            end -= 1
        x, scale, top, bottom = whole[first:end], 1 / peak, top / peak, bottom / peak
        high, low = top if top > 0.2 else 2.0, bottom if bottom < -0.2 else -2.0
        ties, near = 0, 0
        for t in range(len(x)):
            value = x[t] * scale
            x[t] = value if abs(value) >= _SILENT else 0.0
            ties += (value >= _TIE * high) | (value <= _TIE * low)
            near += (value >= 0.9 * high) | (value <= 0.9 * low)
        flat = (
            (ties >= 3 or near >= _PLATEAU) and not sparse and _flat_top(x, high, low, ties, near)
        )

        blocks, powers = _blocks(len(x)), parts[i]
        total, squares, steady_50, steady_60 = 0.0, 0.0, 0j, 0j
        for b in range(blocks):
            begin, stop = first + len(x) * b // blocks, first + len(x) * (b + 1) // blocks
            part, wave = whole[begin:stop], waves[begin:stop]
            summed = squared = c50 = c60 = s50 = s60 = 0.0
            for t in range(len(part)):
                value = part[t]
                summed, squared = summed + value, squared + value * value
                c50, c60 = c50 + value * wave[t, 0], c60 + value * wave[t, 1]
                s50, s60 = s50 + value * wave[t, 2], s60 + value * wave[t, 3]
            means[b], powers[b] = summed / len(part), squared / len(part)
            total, squares = total + summed, squares + squared
            steady_50 += complex(c50, s50) * (1 / (math.sqrt(c50 * c50 + s50 * s50) + 1e-30))
            steady_60 += complex(c60, s60) * (1 / (math.sqrt(c60 * c60 + s60 * s60) + 1e-30))
        mean = total / len(x)
        power = max(squares / len(x) - mean * mean, 1e-14)
        for b in range(blocks):
            powers[b] += mean * (mean - 2 * means[b])
        scaled = out[i, first:end]
        for t in range(len(x)):
            scaled[t] = x[t] - mean if x[t] != 0 else 0.0
        run, run_at = _dropout(x, math.sqrt(power)) if zeros > 3 and not sparse else (0, 0)
        row = figures[i]
        row[0], row[1], row[2], row[3], row[4] = first, end, peak, mean, power
        row[5], row[6] = (
            max(ranked(powers, blocks, blocks // 4), 0.0),
            ranked(means, blocks, blocks // 2),
        )
        row[7], row[8], row[9], row[10], row[11] = spike, spike_at, unknown, run, first + run_at
        row[12], row[13] = ranked(powers, blocks, 0), flat
        row[14], row[15] = abs(steady_50) / _BLOCKS, abs(steady_60) / _BLOCKS


@kernel
def ranked(values: Floats, count: int, rank: int) -> float:
    """Give the value of a rank, from 0, among the first few values. Counting beats sorting here."""
    best = -np.inf
    for i in range(count):
        below = 0
        for j in range(count):
            below += values[j] < values[i]
        best = max(best, values[i] if below <= rank else -np.inf)
    return best
