"""A gather as a sum of plane waves, whether or not its traces are evenly spaced."""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Gather
from seisflow.signal._fourier import padded_size
from seisflow.signal._signals import Complexes, zeroed
from seisflow.units import LENGTH, Floats, to_si

__all__: list[str] = []

Method: TypeAlias = Literal["adaptive", "fourier"]
Operator: TypeAlias = Callable[[Complexes], Complexes]

_REWEIGHTINGS, _GRADIENT_STEPS = 5, 10
_TINY = np.finfo(np.float64).tiny


@attrs.frozen(kw_only=True, eq=False)
class PlaneWaves:
    """Amplitudes, wavenumber x frequency, of waves exp(2πi(ft - kx)) that sum to the live traces.

    Positions are in metres from the first, and wavenumbers are in the order of `numpy.fft`.
    """

    amplitudes: Complexes
    frequencies: Floats
    wavenumbers: Floats
    positions: Floats
    spacing: float

    @property
    def aperture(self) -> float:
        """The length of the array, whose inverse is the resolution in wavenumber."""
        return float(self.positions.max()) + self.spacing

    def at(self, positions: Floats, weights: Floats | float = 1.0) -> Complexes:
        """Sum the weighted waves at some positions, giving the spectrum of a trace at each."""
        forward, _ = _operators(positions, self.spacing, self.wavenumbers.size)
        return forward(self.amplitudes * weights)


def plane_waves(gather: Gather, along: str, method: Method = "adaptive") -> PlaneWaves:
    """Decompose the live traces, placed by one header, in any order."""
    check_choice(method, get_args(Method), "method")
    dt, live = gather.dt_seconds, gather.live
    positions = to_si(gather.headers[along], LENGTH, f"header {along}")[live]
    spacing = _spacing(positions, along)
    positions = positions - positions.min()
    size = padded_size(gather.samples.shape[-1])
    spectra = fft.rfft(zeroed(gather.samples[live]).astype(np.float64), size)
    # Twice the array keeps its ends apart, and an odd count gives each wavenumber its opposite.
    count = 2 * round(positions.max() / spacing + 1) + 1
    while fft.next_fast_len(count) != count:
        count += 2
    forward, adjoint = _operators(positions, spacing, count)
    amplitudes, nodes = adjoint(spectra) / count, _nodes(positions, spacing)
    if method == "adaptive":
        amplitudes = _sparsened(amplitudes, spectra, forward, adjoint)
    elif nodes is None or not np.array_equal(np.sort(nodes), np.arange(nodes.size)):
        raise InputError(
            f"The live traces are not evenly spaced in {along}, as method='fourier' needs. "
            "Use method='adaptive'."
        )
    return PlaneWaves(
        amplitudes=amplitudes,
        frequencies=np.arange(size // 2 + 1) / (size * dt),
        wavenumbers=np.asarray(fft.fftfreq(count, spacing), dtype=np.float64),
        positions=positions,
        spacing=spacing,
    )


def _spacing(positions: Floats, along: str) -> float:
    """Find the usual distance between neighbours, not counting repeats of one position."""
    if not np.isfinite(positions).all():
        raise InputError(f"Header {along} has gaps. Drop those traces, or give them a position.")
    steps = np.diff(np.sort(positions))
    steps = steps[steps > 0.05 * steps.sum() / max(steps.size, 1)]
    if steps.size < 3:
        raise InputError(
            f"An f-k transform needs live traces at four or more values of {along}. "
            "Name the header that varies across the gather with along=."
        )
    extent = float(np.ptp(positions))
    return extent / math.floor(extent / float(np.median(steps)) + 0.5 + 1e-6)


def _nodes(positions: Floats, spacing: float) -> NDArray[np.intp] | None:
    """Give the positions' places on an even grid, if only rounding keeps them off it."""
    steps = positions / spacing
    return np.rint(steps).astype(np.intp) if np.abs(steps - np.rint(steps)).max() < 0.01 else None


def _operators(positions: Floats, spacing: float, count: int) -> tuple[Operator, Operator]:
    """Give the map from `count` wavenumbers to the positions, and its adjoint."""
    nodes = _nodes(positions, spacing)
    if nodes is None or np.unique(nodes).size < nodes.size:
        steering = np.exp(-2j * np.pi * positions[:, None] * fft.fftfreq(count, spacing))
        back = steering.conj().T
        return (lambda waves: steering @ waves), (lambda spectra: back @ spectra)

    def adjoint(spectra: Complexes) -> Complexes:
        even = np.zeros((count, spectra.shape[1]), dtype=np.complex128)
        even[nodes] = spectra
        return np.asarray(fft.ifft(even, axis=0, norm="forward"))

    return (lambda waves: fft.fft(waves, axis=0)[nodes]), adjoint


def _sparsened(
    amplitudes: Complexes, spectra: Complexes, forward: Operator, adjoint: Operator
) -> Complexes:
    """Fit the traces with few waves, by minimum weighted norm (Liu and Sacchi, 2004).

    Zeros for missing traces, and beyond the ends of the array, smear every event over all
    wavenumbers. Instead each pass favours the wavenumbers that the one before found strong.
    """
    energy = np.sum(np.abs(spectra) ** 2, axis=0)
    strong, result = np.flatnonzero(energy > 1e-10 * energy.max()), amplitudes.copy()
    for block in np.array_split(strong, 1 + strong.size * len(amplitudes) // 20_000):
        found = amplitudes[:, block]
        for _ in range(_REWEIGHTINGS):
            prior = np.abs(found) / (np.abs(found).max(axis=0) + _TINY) + 1e-3
            found = _weighted_fit(spectra[:, block], forward, adjoint, prior)
        result[:, block] = found
    return result


def _weighted_fit(
    data: Complexes, forward: Operator, adjoint: Operator, prior: Floats
) -> Complexes:
    """Run conjugate gradients on the least-squares problem of every frequency at once."""
    amplitudes, direction = np.zeros((2, *prior.shape), dtype=np.complex128)
    residual, previous = data.copy(), np.ones(data.shape[1])
    for _ in range(_GRADIENT_STEPS):
        gradient = adjoint(residual)
        descent = prior * gradient
        size = np.vecdot(gradient.T, descent.T).real
        direction = descent + size / (previous + _TINY) * direction
        change = forward(direction)
        step = size / (np.vecdot(change.T, change.T).real + _TINY)
        amplitudes += step * direction
        residual -= step * change
        previous = size
    return np.asarray(amplitudes)
