"""A pulse on the common grid `LAGS`: its kind, its lobes and its onset."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow.signal._fourier import minimum_phase_spectrum
from seisflow.signal._tapers import ramp
from seisflow.units import Floats

CYCLE = 32
"""Pulses are cut out on a grid of this many points to the dominant period."""
LAGS: Floats = np.arange(-3.0 * CYCLE, 3 * CYCLE + 1)


def symmetry(pulse: Floats) -> float:
    """Give the evidence that a pulse on `LAGS` is of zero phase; below zero, that it is impulsive.

    The pulse is compared with two twins that share its amplitude spectrum: one of zero phase, less
    some absorption, and one of minimum phase. It is the log ratio of their misfits, summed over
    two views: the front of the pulse, which multiples have not reached, and its phase over a wide
    band. An explosion that geophones have filtered can pass for a Ricker wavelet in either alone.
    """
    size, taper = 1024, ramp(2 - 2 * np.abs(LAGS) / LAGS[-1])
    spectrum, cycles = fft.rfft(pulse * taper, size), fft.rfftfreq(size)
    amplitude, relative = np.abs(spectrum), cycles * CYCLE
    dispersion = 2 * relative * np.log(relative + 1e-9)
    phases = [loss * dispersion for loss in (0.0, 0.15, 0.3)]
    phases += [np.angle(minimum_phase_spectrum(amplitude, floor)) for floor in (1e-2, 1e-3)]
    twins = amplitude * np.exp(1j * np.array(phases))

    match = fft.ifft(spectrum * twins.conj(), size)
    lag = np.abs(match).argmax(axis=1, keepdims=True)
    turn = np.angle(np.take_along_axis(match, lag, 1)) - 2 * np.pi * cycles * lag
    front = ramp((CYCLE / 4 - LAGS) / (CYCLE / 2)) * taper
    placed, own = fft.irfft(twins * np.exp(1j * turn))[:, : LAGS.size] * front, pulse * front
    in_front = 1 - (placed @ own) ** 2 / (np.vecdot(placed, placed) * (own @ own) + 1e-300)

    weights = np.sqrt(np.maximum(amplitude / amplitude.max() - 0.02, 0))
    match = size * fft.ifft(weights * np.exp(1j * (np.angle(spectrum) - phases)), size)
    rotation = np.abs((np.angle(match) + np.pi / 2) % np.pi - np.pi / 2)
    in_phase = (
        1 - (np.abs(match) * np.cos(np.maximum(rotation - 0.5, 0))).max(axis=1) / weights.sum()
    )

    misfits = np.array([in_front, in_phase]) + 2e-3
    # Multiples are of minimum phase, so they lend that twin a little of every pulse.
    return float(np.log(misfits[:, 3:].min(axis=1) / misfits[:, :3].min(axis=1)).sum() + 0.4)


def summits(pulse: Floats) -> NDArray[np.intp]:
    """Give the positive local maxima of a pulse."""
    inner = pulse[1:-1]
    return 1 + np.flatnonzero((inner > pulse[:-2]) & (inner >= pulse[2:]) & (inner > 0))


def first_lobe(pulse: Floats, on: str) -> int | None:
    """Find the first "onset", "peak" or "trough" lobe that counts, in a pulse on `LAGS`.

    A weak lobe may begin a pulse, but not a train of ripples.
    """
    heights = {"onset": np.abs(pulse), "peak": pulse, "trough": -pulse}[on]
    lobes = summits(heights)
    near = lobes[np.abs(LAGS[lobes]) <= 1.5 * CYCLE]
    if near.size == 0:
        return None
    tallest = heights[near].max()
    main = near[heights[near] >= 0.7 * tallest][0]
    faint = lobes[heights[lobes] >= 0.12 * tallest][0]
    return int(faint if on == "onset" and main - faint <= 0.9 * CYCLE else main)


def tangent_foot(pulse: Floats, summit: int) -> float:
    """Give where the steepest tangent on the way up to a summit crosses zero."""
    below = np.flatnonzero(pulse[:summit] <= 0.05 * pulse[summit])
    flank = pulse[(base := below[-1] if below.size else 0) : summit + 1]
    slopes = np.maximum(np.diff(flank), 1e-300)
    # A mean over the steepest part moves smoothly, where the single steepest point would jump.
    weights = (slopes / slopes.max()) ** 8
    centre, height, slope = (
        np.average(x, weights=weights)
        for x in (np.arange(slopes.size) + 0.5, flank[:-1] + slopes / 2, slopes)
    )
    return float(base + max(centre - height / slope, -CYCLE / 4))
