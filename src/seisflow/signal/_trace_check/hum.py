"""Steady tones, such as a power line's: finding them and taking them out."""

import numpy as np
from scipy import fft

from seisflow._kernels import kernel
from seisflow.signal._trace_check.alone import MAINS, Measures, Spectra
from seisflow.signal._trace_check.findings import Indices
from seisflow.units import Floats

__all__: list[str] = []

_PARTS = 32
_FEWEST_CYCLES = 8
_BESIDE = [-6, -5, -4, -3, -2, 2, 3, 4, 5, 6]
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
    for row, found in zip(rows, hum, strict=True):
        span = slice(int(measures.first[row]), int(measures.end[row]))
        found[span] = _tones(measures.samples[row, span].astype(np.float64), tone[row])
    humming = hum.any(axis=-1)
    return rows[humming], hum[humming]


def _tones(trace: Floats, frequency: float) -> Floats:
    """Fit a tone, and those of its harmonics that are there; zeros if it is not."""
    hum, frequency = _tone(trace, frequency, refine=True)
    if hum @ hum < _LEAST_SHARE * (trace @ trace):
        return np.zeros_like(trace)
    for multiple in (3, 2, 5):
        if multiple * frequency < 0.48:
            hum += _tone(trace - hum, multiple * frequency, refine=False)[0]
    return hum


def _tone(trace: Floats, frequency: float, *, refine: bool) -> tuple[Floats, float]:
    """Fit by least squares in which the quiet parts count most, so arrivals do not leak in."""
    time = np.arange(trace.size) - trace.size / 2
    part, present = np.arange(trace.size) * _PARTS // trace.size, trace != 0
    before = after = np.bincount(part, trace**2)
    a = b = 0.0
    for _ in range(5 if refine else 1):
        weight = present / (after + 2 * np.median(after) + 1e-20)[part]
        cosine, sine = np.cos(2 * np.pi * frequency * time), np.sin(2 * np.pi * frequency * time)
        design = np.array([cosine, sine, (b * cosine - a * sine) * time / trace.size])
        a, b, turn = np.linalg.lstsq((design * weight) @ design.T, design @ (weight * trace))[0]
        tone = np.array([a, b, turn]) @ design * present
        after = np.bincount(part, (trace - tone) ** 2)
        frequency += float(np.clip(turn, -2, 2)) / (2 * np.pi * trace.size)
    carrier = weight * (cosine - 1j * sine)
    beside = np.abs(fft.fft(carrier * (trace - tone))[_BESIDE]) ** 2
    height, quieter = abs(carrier @ tone) ** 2 / (beside.mean() + 1e-300), np.mean(after <= before)
    return tone * (quieter >= 0.7 and height > (60 if quieter > 0.9 else 150)), frequency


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
