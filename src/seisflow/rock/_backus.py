"""Thin layers as a long wave sees them (Backus, 1962)."""

import functools
import math
from typing import overload

import numpy as np

from seisflow._kernels import kernel, over_blocks
from seisflow.errors import InputError
from seisflow.records import Material, StiffnessTensor, node
from seisflow.records._frozen import adopt
from seisflow.rock._anisotropic.layering import shared_form, stiffness_of
from seisflow.rock._anisotropy import TransverselyIsotropic, transversely_isotropic
from seisflow.units import LENGTH, Floats, QuantityLike, to_si_scalar

__all__ = ["backus"]

# Small enough for a chunk's terms and sums to stay in cache.
_CHUNK = 4096
_TERMS = 7


@overload
def backus(
    material: Material, *, step: QuantityLike, window: QuantityLike
) -> TransverselyIsotropic: ...
@overload
def backus(
    material: StiffnessTensor, *, step: QuantityLike, window: QuantityLike
) -> StiffnessTensor: ...
@node
def backus(
    material: Material | StiffnessTensor, *, step: QuantityLike, window: QuantityLike
) -> TransverselyIsotropic | StiffnessTensor:
    """Average a log of thin horizontal layers into the anisotropic medium that a long wave sees.

    For isotropic layers 1/c33 = <1/M>, 1/c44 = <1/μ> and c66 = <μ> (Backus, 1962). Layers of any
    symmetry are averaged by the calculus of Schoenberg and Muir (1989).

    Parameters
    ----------
    material
        One material or tensor for each sample, as from `Material.from_well` or `from_thomsen`. A
        batch of logs runs along its last axis.
    step
        The even spacing of the samples, each of which stands for a layer that thick.
    window
        The length to average over, centred on each sample. It need not be a whole number of
        samples. Keep it below a third of the shortest wavelength (Liner and Fei, 2006).

    Returns
    -------
    TransverselyIsotropic or StiffnessTensor
        The medium at each sample: the first for materials, and the second for tensors.

    Notes
    -----
    At the ends of the log and beside gaps, the average is over the samples that exist. A gap stays
    a gap. A fluid layer brings the vertical S velocity of its windows to zero.

    Examples
    --------
    >>> beds = sf.Material.from_velocities(
    ...     vp=["2 km/s", "4 km/s"] * 10, vs=["1 km/s", "2.4 km/s"] * 10, density="2.3 g/cm**3"
    ... )
    >>> medium = backus(beds, step="0.5 m", window="4 m")
    >>> print(f"{medium.vp0[10]:.0f~P}, epsilon {medium.epsilon.magnitude[10]:.2f}")
    2530 m/s, epsilon 0.27
    """
    if not material.shape:
        raise InputError("material is a single layer. Give one for each sample of a log.")
    samples = to_si_scalar(window, LENGTH.positive, "window") / to_si_scalar(
        step, LENGTH.positive, "step"
    )
    # How many neighbours the window covers on each side; rounding must not add a sliver of one.
    reach = min(max(round((samples - 1) / 2, 9), 0), material.shape[-1])
    if isinstance(material, StiffnessTensor):
        return _of_tensors(material, reach)
    logs = material.si()
    results = [np.empty(material.shape) for _ in range(6)]
    for row in np.ndindex(material.shape[:-1]):
        layers = [adopt(np.ascontiguousarray(log[row])) for log in logs]
        work = functools.partial(_average, layers, reach, [result[row] for result in results])
        over_blocks(work, material.shape[-1], least=50_000)
    return transversely_isotropic(*map(adopt, results))


def _of_tensors(layers: StiffnessTensor, reach: float) -> StiffnessTensor:
    (voigt, density), whole = layers.si(), int(reach)
    known = ~np.isnan(voigt.sum(axis=(-1, -2)) + density)
    # 36 entries, the density and the weight, padded to whole sets of the kernel's terms.
    terms = np.zeros((*layers.shape, 6 * _TERMS))
    terms[..., :36] = shared_form(voigt).reshape(*layers.shape, 36)
    terms[..., 36], terms[..., 37] = density, 1.0
    terms[~known] = 0.0
    for row in np.ndindex(layers.shape[:-1]):
        for columns in np.split(terms[row], 6, axis=-1):
            sums = np.empty(columns.shape)
            padded = np.ascontiguousarray(np.pad(columns, ((whole + 1, whole + 1), (0, 0))))
            _window_sums(padded, 2 * whole + 1, float(reach - whole), sums)
            columns[:] = sums
    means = terms / np.where(known, terms[..., 37], np.nan)[..., None]
    return StiffnessTensor.from_si(
        stiffness_of(means[..., :36].reshape(voigt.shape)), means[..., 36]
    )


def _average(layers: list[Floats], reach: float, results: list[Floats], block: slice) -> None:
    whole = int(reach)
    chunk = min(max(_CHUNK, 4 * whole), block.stop - block.start)
    terms, sums = np.empty((chunk + 2 * whole + 2, _TERMS)), np.empty((chunk, _TERMS))
    for start in range(block.start, block.stop, max(chunk, 1)):
        count = min(chunk, block.stop - start)
        _fill_terms(layers[0], layers[1], layers[2], start - whole - 1, terms)
        _window_sums(terms, 2 * whole + 1, reach - whole, sums)
        _stiffnesses(sums, terms[whole + 1 :], *(part[start : start + count] for part in results))


@kernel
def _fill_terms(bulk: Floats, shear: Floats, density: Floats, first: int, terms: Floats) -> None:
    """Tabulate what Backus averages, from sample `first` on. Gaps and the outside weigh nothing."""
    for row in range(len(terms)):
        n = first + row
        if n < 0 or n >= bulk.size or not math.isfinite(bulk[n] + shear[n] + density[n]):
            for term in range(_TERMS):
                terms[row, term] = 0.0
            continue
        p_compliance = 1 / (bulk[n] + 4 / 3 * shear[n])
        shear_ratio = shear[n] * p_compliance if shear[n] > 0 else 0.0
        terms[row, 0] = 1.0
        terms[row, 1] = p_compliance
        terms[row, 2] = 1 - 2 * shear_ratio
        terms[row, 3] = 4 * shear[n] * (1 - shear_ratio)
        terms[row, 4] = 1 / shear[n]
        terms[row, 5] = shear[n]
        terms[row, 6] = density[n]


@kernel
def _window_sums(terms: Floats, width: int, sliver: float, sums: Floats) -> None:
    """Sum `width` rows after each row, and a sliver of the two rows on either side of those.

    Each window is the tail of one run of `width` rows plus the head of the next (van Herk, 1992).
    Unlike a running sum this never subtracts, so a very soft layer leaves no trace once passed.
    """
    running = np.empty(_TERMS)
    for start in range(0, len(sums), width):
        rows, run = terms[start:], sums[start : start + width]
        running[:] = 0.0
        for back in range(width):
            row = width - 1 - back
            for term in range(_TERMS):
                running[term] += rows[row + 1, term]
            if row < len(run):
                for term in range(_TERMS):
                    run[row, term] = running[term]
        running[:] = 0.0
        ahead = rows[width + 1 :]
        for row in range(len(run)):
            for term in range(_TERMS):
                edges = sliver * (rows[row, term] + ahead[row, term]) if sliver > 0 else 0.0
                run[row, term] += running[term] + edges
                running[term] += ahead[row, term]


@kernel
def _stiffnesses(
    sums: Floats,
    centres: Floats,
    c11: Floats,
    c33: Floats,
    c13: Floats,
    c44: Floats,
    c66: Floats,
    density: Floats,
) -> None:
    for n in range(c11.size):
        count = sums[n, 0] if centres[n, 0] else math.nan
        weight = 1 / count
        coupling = sums[n, 2] * weight
        c33[n] = count / sums[n, 1]
        c13[n] = c33[n] * coupling
        c11[n] = sums[n, 3] * weight + c13[n] * coupling
        c44[n] = count / sums[n, 4]
        c66[n] = sums[n, 5] * weight
        density[n] = sums[n, 6] * weight
