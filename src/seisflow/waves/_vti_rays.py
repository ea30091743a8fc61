"""Reflected rays through flat VTI layers, on plain SI arrays.

A ray is known by its horizontal slowness p. Its intercept time τ is the sum of thickness times
vertical slowness, its offset is -dτ/dp, and its time is τ + p times the offset. These sums are kept
for a fixed set of p on the way down through the layers, so the cost is in step with their number.
"""

import numpy as np

from seisflow.units import Floats

_RAYS, _MOST_LIMITS = 8192, 128


def reflections(
    moduli: Floats, thickness: Floats, waves: str, aims: Floats, *, shoot: bool
) -> tuple[Floats, Floats, Floats]:
    """Give the ray parameter, time and spreading of the reflection from the base of each layer.

    `moduli` are 6 x 6 stiffnesses over density. `aims` are offsets, or with `shoot` ray parameters,
    shaped layer x ray. The spreading is that of Ursin and Hokstad (2003), for a source whose
    amplitude is one at 1 m in every direction.
    """
    limits = np.minimum.accumulate(moduli[:, 0, 0] ** -0.5)
    p = _ray_parameters(limits)
    _, lean, bend = _vertical_slowness(moduli[0], p, waves[0])
    at_source = lean * bend / (1 + (p * lean) ** 2)
    sums, found = np.zeros((3, p.size)), np.empty((3, *aims.shape))
    for layer, (medium, limit) in enumerate(zip(moduli, limits, strict=True)):
        count = int(np.searchsorted(p, limit))
        p, sums, at_source = p[:count], sums[:, :count], at_source[:count]
        for wave in set(waves):
            sums += waves.count(wave) * thickness[layer] * _vertical_slowness(medium, p, wave)
        intercept, reach, rate = sums
        if shoot:
            ray = np.where(aims[layer] < limit, aims[layer], np.nan)
            offset = ray * np.interp(ray, p, reach)
        else:
            offset, ray = aims[layer], _aimed(aims[layer], p, p * reach, rate)
        low = np.minimum(np.searchsorted(p, ray, "right") - 1, count - 2)
        width, part = p[low + 1] - p[low], (ray - p[low]) / (p[low + 1] - p[low])
        slopes = -p * reach
        tau = _hermite(
            part, intercept[low], intercept[low + 1], width * slopes[low], width * slopes[low + 1]
        )
        spreading = np.exp(np.interp(ray, p, np.log(np.abs(reach * rate / at_source)) / 2))
        found[:, layer] = ray, tau + ray * offset, spreading
    return found[0], found[1], found[2]


def _ray_parameters(limits: Floats) -> Floats:
    """Crowd rays toward each slowness at which a layer, the fastest so far, turns them level."""
    distinct = np.unique(limits)
    chosen = distinct[np.unique(np.linspace(0, distinct.size - 1, _MOST_LIMITS).astype(np.intp))]
    p = np.unique(np.outer(chosen, np.tanh(np.linspace(0, 8, _RAYS // chosen.size))))
    return np.asarray(p[np.diff(p, prepend=-1.0) > 1e-9 * p[-1]])


def _vertical_slowness(moduli: Floats, p: Floats, wave: str) -> Floats:
    """Give q, and for a unit thickness the offset over p and its rate with p."""
    a11, a33, a13, a44 = moduli[0, 0], moduli[2, 2], moduli[0, 2], moduli[3, 3]
    s, mixed = p * p, a11 * a33 + a44**2 - (a13 + a44) ** 2
    # The Christoffel equation is a q⁴ + b q² + c = 0.
    a, b, c = a33 * a44, mixed * s - a33 - a44, (a11 * s - 1) * (a44 * s - 1)
    root = np.sqrt(b * b - 4 * a * c)
    square, pivot = (2 * c / (root - b), -root) if wave == "P" else ((root - b) / (2 * a), root)
    first = -(mixed * square + 2 * a11 * a44 * s - a11 - a44) / pivot
    second = -2 * (a11 * a44 + mixed * first + a * first**2) / pivot
    q = np.sqrt(square)
    return np.array([q, -first / q, (s * first**2 / square - first - 2 * s * second) / q])


def _aimed(offsets: Floats, p: Floats, reach: Floats, rate: Floats) -> Floats:
    """Interpolate the ray parameter. Where SV folds back on itself, the first branch is taken."""
    low = (
        np.minimum(np.searchsorted(np.maximum.accumulate(reach), offsets, "right"), p.size - 1) - 1
    )
    width = reach[low + 1] - reach[low]
    part = np.clip((offsets - reach[low]) / width, 0, 1)
    ray = _hermite(part, p[low], p[low + 1], width / rate[low], width / rate[low + 1])
    return np.clip(ray, p[low], p[low + 1])


def _hermite(part: Floats, start: Floats, end: Floats, first: Floats, last: Floats) -> Floats:
    """Evaluate the cubic with these values and slopes at 0 and 1."""
    rise = end - start
    bulge = (1 - part) * (first - rise) + part * (rise - last)
    return np.asarray(start + part * rise + part * (1 - part) * bulge)
