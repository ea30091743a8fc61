"""Taking out what neighbouring traces cannot predict, one frequency at a time."""

import itertools
import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import spread
from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import AnyTraces, Volume, node
from seisflow.signal._signals import Complexes, axis_kind, interval_of, refilled
from seisflow.signal._tapers import ramp
from seisflow.signal._windowed import overlapping_windows
from seisflow.units import Floats, QuantityLike, to_si_scalar

__all__ = ["fx_filter"]

_FEWEST = 8
_REFILLS = 3
"""How often the filter's own result is put in place of missing samples."""
_USUAL_SAMPLES = 100


@node
def fx_filter(
    traces: AnyTraces, *, width: int | None = None, length: QuantityLike | None = None
) -> AnyTraces:
    """Remove random noise from a section by F-X filtering, or from a volume by F-XY.

    At one frequency, a few straight events make a few sinusoids across the traces, and each trace
    can be predicted from its neighbours (Canales, 1984; Chase, 1992). In overlapping patches, the
    covariance of neighbouring traces is split into eigenvectors, and those no stronger than noise
    would make them are dropped (Trickett, 2008). The level of the noise
    is measured at every frequency of every patch, so clean data pass almost unchanged.

    Relative amplitudes are kept for events that stand above the noise, and that vary smoothly from
    trace to trace. Events weaker than the noise are dimmed, and faults a little blurred.

    Parameters
    ----------
    traces
        A volume, or a gather of evenly spaced traces in order, such as a line or a gather after
        moveout. Edit spikes first, since they are smeared.
    width
        Of a patch, in traces: by default 40 for a line and 16 each way for a volume. Wider patches
        remove more noise, and narrower ones follow curved events better. Patches are placed by
        line number, so a ``halo`` of this width makes `sf.survey.map_segy` exact.
    length
        Of a patch, in time or depth. By default 100 samples.

    Returns
    -------
    Gather or Volume
        The traces less their random noise. Mutes, gaps and dead traces are no data, and stay.

    Examples
    --------
    >>> signal = np.sin(0.4 * np.arange(200) - 0.3 * np.arange(60)[:, None])
    >>> noisy = sf.Gather(signal + np.random.default_rng(0).normal(size=(60, 200)), dt="4 ms")
    >>> bool((sf.signal.fx_filter(noisy).samples - signal).std() < 0.25)
    True
    """
    samples = traces.samples.reshape(-1, *traces.samples.shape[-2:])
    usable, shape = traces.usable.reshape(samples.shape), samples.shape[:2]
    if max(shape) < _FEWEST:
        raise InputError(
            f"F-X filtering needs {_FEWEST} traces or more along a line, not {max(shape)}."
        )
    is_line = min(shape) == 1
    side = (40 if is_line else 16) if width is None else check_count(width, "width", least=_FEWEST)
    count = _USUAL_SAMPLES
    if length is not None:
        count = round(
            to_si_scalar(length, axis_kind(traces).positive, "length") / interval_of(traces)
        )
        if count < 8:
            raise InputError(f"length={length!r} holds under 8 samples. Use a longer window.")
    numbers = [np.arange(size, dtype=np.float64) for size in shape]
    if isinstance(traces, Volume):
        numbers = [traces.grid.inlines, traces.grid.crosslines]
    windows = overlapping_windows(samples.shape[-1], min(count, 2 * samples.shape[-1]))
    result = np.zeros(samples.shape, samples.dtype)

    def filtered(bins: tuple[slice, slice]) -> Floats:
        known = usable[bins]
        values = np.where(known, samples[bins], 0).astype(np.float64)
        if not known.any():
            return values
        peak = np.abs(values).max()
        pieces, missing = windows.cut(values / peak), windows.cut(~known) > 0
        kept = _predictable(pieces)
        partial = (missing & pieces.any(axis=(0, 1))).any(axis=(0, 1, 3))
        for _ in range(_REFILLS if partial.any() else 0):
            kept[:, :, partial] = _predictable(np.where(missing, kept, pieces)[:, :, partial])
        return np.asarray(windows.join(kept) * peak)

    columns = _patches(numbers[1], side)
    for rows, down in _patches(numbers[0], side):
        done = spread(filtered, [(rows, part) for part, _ in columns])
        for (part, across), values in zip(columns, done, strict=True):
            result[rows, part] += values * np.outer(down, across)[..., None]
    return refilled(traces, np.where(usable, result, samples).reshape(traces.samples.shape))


def _patches(numbers: Floats, width: int) -> list[tuple[slice, Floats]]:
    """Cover some lines with patches, and weights that sum to one.

    The patches are placed by line number, so a part of a survey has those of the whole.
    """
    count, hop = numbers.size, width // 2
    if count <= width:
        return [(slice(0, count), np.ones(count))]
    first = round(numbers[0] / np.median(np.diff(numbers)))
    weights: dict[int, Floats] = {}
    for centre in range(-(first % hop), count + hop - 1, hop):
        start = min(max(centre - hop, 0), count - width)
        distance = np.minimum(np.abs(start + np.arange(width) - centre) / hop, 1)
        weights[start] = weights.get(start, 0.0) + np.cos(np.pi / 2 * distance) ** 2
    return [(slice(start, start + width), weight) for start, weight in weights.items()]


def _predictable(pieces: Floats) -> Floats:
    """Filter pieces of trace shaped row x column x window x time."""
    spectra = fft.rfft(pieces)
    slices = np.moveaxis(spectra.reshape(*pieces.shape[:2], -1), -1, 0)
    power = (np.abs(slices) ** 2).sum(axis=(1, 2))
    heard = power > 1e-12 * power.max()
    slices[heard] = _projected(slices[heard])
    return np.asarray(
        fft.irfft(np.moveaxis(slices, 0, -1).reshape(spectra.shape), pieces.shape[-1])
    )


def _projected(slices: Complexes) -> Complexes:
    """Keep what stands above the noise in each slice of one frequency, row x column."""
    shape = slices.shape[1:]
    longest = 14 if min(shape) == 1 else 5
    operator = tuple(min(longest, (size + 1) // 2, max(round(size / 2.5), 2)) for size in shape)
    views = sliding_window_view(slices, operator, axis=(1, 2))
    places, size = views.shape[1:3], math.prod(operator)
    runs = views.reshape(len(slices), math.prod(places), size)
    covariance = runs.mT.conj() @ runs
    # A plane wave read backwards is its own conjugate. Using that makes the problem a real one.
    basis = _real_basis(size)
    strengths, vectors = np.linalg.eigh((basis.mT.conj() @ covariance @ basis).real)
    aspect = size / (2 * math.prod(places))
    noise = np.median(strengths, axis=-1, keepdims=True) / (1 - aspect / 3)
    ratio = strengths / np.maximum(noise, 1e-12 * strengths[:, -1:])
    # Noise alone reaches this edge (Marchenko and Pastur, 1967). What is well above it is kept
    # whole, though a gain under one would leave less noise, so that amplitudes are not biased.
    gains = ramp((ratio / (1 + math.sqrt(aspect)) ** 2 - 0.7) / 1.2)
    projection = basis @ ((vectors * gains[:, None]) @ vectors.mT) @ basis.mT.conj()
    kept = (runs @ projection).reshape(views.shape)
    total, fold = np.zeros_like(slices), np.zeros(shape)
    for row, column in itertools.product(*map(range, operator)):
        total[:, row : row + places[0], column : column + places[1]] += kept[..., row, column]
        fold[row : row + places[0], column : column + places[1]] += 1
    return total / fold


def _real_basis(size: int) -> NDArray[np.complex128]:
    """Give a unitary matrix whose columns, reversed, are their own conjugates."""
    identity = np.eye(size)
    return np.asarray(((1 + 1j) * identity + (1 - 1j) * identity[::-1]) / 2)
