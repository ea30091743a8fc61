"""Steady tones, such as a power line's: finding them and taking them out."""

import cmath

import numpy as np

from seisflow._kernels import inlined, kernel
from seisflow.signal._trace_check.alone import MAINS, Measures, Spectra, ranked
from seisflow.signal._trace_check.findings import Indices
from seisflow.units import Floats

__all__: list[str] = []

_PARTS = 32
_FEWEST_CYCLES = 8
_BESIDE = (-6, -5, -4, -3, -2, 2, 3, 4, 5, 6)
"""The bins about a tone from which the noise under it is judged."""
_LEAST_SHARE = 0.01
"""Of a trace's energy. A weaker tone does no harm."""


def find_hum(measures: Measures, dt: float) -> tuple[Indices, Floats]:
    """Give the traces that hum, and their hum, scaled like the measured samples.

    A tone is suspected where the spectrum has a line, or where a mains frequency keeps its phase,
    which shows even under a strong arrival. It is believed if taking it out quietens the trace
    all along, as it would not if evenly spaced reflections had made the line.
    """
    size = measures.samples.shape[-1]
    lines = _strongest_lines(measures.spectra) / size
    mains = np.array(MAINS)[measures.mains.argmax(axis=-1)] * dt
    tone = np.where((measures.mains.max(axis=-1) > 0.8) & (lines == 0), mains, lines)
    rows = np.flatnonzero((tone * measures.span >= _FEWEST_CYCLES) & (measures.span >= 2 * _PARTS))
    hum = np.zeros((rows.size, size))
    if not rows.size:
        return rows, hum
    spans = np.array([measures.first[rows], measures.end[rows]], dtype=np.intp)
    _fit_tones(measures.samples[rows].astype(np.float64), spans, tone[rows], hum)
    humming = hum.any(axis=-1)
    return rows[humming], hum[humming]


@kernel
def _fit_tones(traces: Floats, spans: Indices, frequencies: Floats, hum: Floats) -> None:
    """Move each trace's tone, and those of its harmonics that are there, from it into `hum`."""
    for i in range(len(traces)):
        x, out = traces[i, spans[0, i] : spans[1, i]], hum[i, spans[0, i] : spans[1, i]]
        frequency = frequencies[i]
        for multiple in (1, 3, 2, 5):
            if multiple * frequency > 0.48:
                continue
            amplitude, found, share = _tone(x, multiple * frequency, 6 if multiple == 1 else 1)
            if multiple == 1:
                if share < _LEAST_SHARE:
                    break
                frequency = found
            turn, wave = cmath.exp(2j * np.pi * found), amplitude * _first_phase(len(x), found)
            for t in range(len(x) if share > 0 else 0):
                value = wave.real if x[t] != 0 else 0.0
                x[t], out[t], wave = x[t] - value, out[t] + value, wave * turn


@inlined
def _first_phase(count: int, frequency: float) -> complex:
    """Count phase from the middle of the trace, where a change of frequency does not move it."""
    return cmath.exp(-1j * np.pi * frequency * count)


@kernel
def _tone(x: Floats, frequency: float, passes: int) -> tuple[complex, float, float]:
    """Give a tone's complex amplitude, its frequency, and its share of the energy if it is real.

    The fit is by least squares in which the quiet parts count most, so arrivals do not leak in.
    For each part it keeps the sums of the trace times the carrier, and of the carrier squared.
    """
    heard, twice = np.empty(_PARTS, np.complex128), np.empty(_PARTS, np.complex128)
    count, before, after = np.empty(_PARTS), np.empty(_PARTS), np.empty(_PARTS)
    weight, left = np.empty(_PARTS), np.empty(_PARTS, np.complex128)
    amplitude, total = 0j, 0.0
    for done in range(passes):
        turn, wave = cmath.exp(2j * np.pi * frequency), _first_phase(len(x), frequency)
        for b in range(_PARTS):
            first, second, known, power = 0j, 0j, 0, 0.0
            for value in x[len(x) * b // _PARTS : len(x) * (b + 1) // _PARTS]:
                if value != 0:
                    first, second = first + value * wave, second + wave * wave
                    known, power = known + 1, power + value * value
                wave *= turn
            heard[b], twice[b], count[b], before[b] = (
                first.conjugate(),
                second.conjugate(),
                known,
                power,
            )
            after[b] = power if done == 0 else after[b]
        for _ in range(2):
            floor, pull, skew, total = (
                2 * ranked(after, _PARTS, _PARTS // 2) + 1e-20,
                0j,
                0j,
                1e-100,
            )
            for b in range(_PARTS):
                weight[b] = 1 / (after[b] + floor)
                pull, skew = pull + weight[b] * heard[b], skew + weight[b] * twice[b]
                total += weight[b] * count[b]
            amplitude = (total * pull - skew * pull.conjugate()) * (2 / (total**2 - abs(skew) ** 2))
            for b in range(_PARTS):
                left[b] = heard[b] - (amplitude * count[b] + amplitude.conjugate() * twice[b]) / 2
                after[b] = max(before[b] - ((heard[b] + left[b]) * amplitude.conjugate()).real, 0.0)
        drift, lever, centre = 0.0, 1e-100, 0.0
        for b in range(_PARTS):
            centre += weight[b] * count[b] * b / total
        for b in range(_PARTS):
            drift += weight[b] * (b - centre) * (left[b] * amplitude.conjugate()).imag
            lever += weight[b] * (b - centre) ** 2 * count[b] * abs(amplitude) ** 2 / 2
        radians = min(max(_PARTS * drift / lever, -2.0), 2.0)
        if abs(radians) < 0.003 or done == passes - 1:
            break
        frequency += radians / (2 * np.pi * len(x))
    beside, quieter, energy = 1e-300, 0.0, 0.0
    for cycles in _BESIDE:
        summed, wave, turn = 0j, 1 + 0j, cmath.exp(2j * np.pi * cycles / _PARTS)
        for b in range(_PARTS):
            summed, wave = summed + weight[b] * left[b] * wave, wave * turn
        beside += abs(summed) ** 2 / len(_BESIDE)
    for b in range(_PARTS):
        quieter, energy = quieter + (after[b] <= before[b]) / _PARTS, energy + before[b]
    real = (
        quieter >= 0.7 and abs(amplitude * total / 2) ** 2 > (60 if quieter > 0.9 else 150) * beside
    )
    return amplitude, frequency, real * abs(amplitude) ** 2 * len(x) / 2 / (energy + 1e-300)


@kernel
def _strongest_lines(spectra: Spectra) -> Floats:
    """Give the place in each spectrum of a line that stands far above both its flanks, or zero."""
    count = spectra.shape[1]
    lines, power, summed = np.zeros(len(spectra)), np.empty(count), np.zeros(count + 1)
    for i in range(len(spectra)):
        spectrum, total = spectra[i], 0.0
        for k in range(count):
            power[k] = spectrum[k].real ** 2 + spectrum[k].imag ** 2
            total += power[k]
            summed[k + 1] = total
        best = 3 * _LEAST_SHARE * total
        for k in range(_FEWEST_CYCLES, count - 6):
            line = power[k] + power[k + 1]
            if line > best:
                low, high = max(k - 12, 0), min(k + 14, count)
                below = (summed[k - 2] - summed[low]) / (k - 2 - low)
                above = (summed[high] - summed[k + 4]) / (high - k - 4)
                if line > 12 * (below + above):
                    upper = np.sqrt(power[k + 1])
                    best, lines[i] = line, k + upper / (np.sqrt(power[k]) + upper)
    return lines
