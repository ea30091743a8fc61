"""Exact plane-wave coefficients at a flat boundary between two isotropic media."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import inlined, kernel, over_blocks
from seisflow.errors._checks import check_choice
from seisflow.records import Material, node
from seisflow.units import Floats, QuantityLike
from seisflow.waves._interfaces import Medium, incidence

__all__ = ["zoeppritz"]

Complexes: TypeAlias = NDArray[np.complex128]
Scattering: TypeAlias = Literal["PP", "PS", "SP", "SS"]
"""The incident wave, then the scattered one."""

_REFLECTED_PP = (False, False, False)
"""A mode as the kernel takes it: from an S wave, to an S wave, transmitted."""


@node
def zoeppritz(
    upper: Material,
    lower: Material,
    *,
    angles: QuantityLike,
    mode: Scattering = "PP",
    transmitted: bool = False,
) -> Complexes:
    """Give the exact displacement coefficient of a plane wave that arrives from above.

    Either side may be a fluid, in which an S wave has zero amplitude. A gap in a material is NaN
    at its own interfaces only. For a wave that arrives from below, swap the two materials.

    Parameters
    ----------
    upper, lower
        One material each, or a batch: ``log[:-1], log[1:]`` gives every interface of a log.
    angles
        Of the incident wave, from -90° to 90°: one value, a row, or a row for each interface.
    mode
        The incident wave and then the scattered one: ``"PP"``, ``"PS"``, ``"SP"`` or ``"SS"``,
        where S is polarised in the plane of incidence.
    transmitted
        Give the wave that crosses the interface, instead of the reflected one.

    Returns
    -------
    numpy.ndarray
        Complex, interface x angle; a single interface or angle has no axis. Past a critical angle
        the value multiplies ``rfft(wavelet)`` as it is. Polarisations are those of Aki and
        Richards, so PS is negative where shear velocity and density increase downward.

    References
    ----------
    Aki and Richards (2002), equations 5.39 and 5.40.

    Examples
    --------
    >>> shale = sf.Material.from_velocities(vp="3920 m/s", vs="2170 m/s", density="2560 kg/m**3")
    >>> cap = sf.Material.from_velocities(vp="5400 m/s", vs="3375 m/s", density="2780 kg/m**3")
    >>> zoeppritz(shale, cap, angles=["0 deg", "20 deg", "55 deg"]).round(3).tolist()
    [(0.199+0j), (0.145+0j), (-0.505+0.521j)]
    """
    check_choice(mode, ("PP", "PS", "SP", "SS"), "mode")
    above, below, radians = incidence(upper, lower, angles)
    return coefficients(above, below, np.sin(radians), np.cos(radians) ** 2, mode, transmitted)


def coefficients_along(
    above: Medium, below: Medium, ray_parameter: Floats, mode: Scattering, transmitted: bool = False
) -> Complexes:
    """Give `coefficients` for a horizontal slowness in s/m, instead of an angle."""
    sine = ray_parameter * (above.vp if mode[0] == "P" else above.vs)
    return coefficients(above, below, sine, 1 - sine**2, mode, transmitted)


def coefficients(
    above: Medium,
    below: Medium,
    sine: Floats,
    cosine_squared: Floats,
    mode: Scattering,
    transmitted: bool = False,
) -> Complexes:
    """Solve for arrays that broadcast together; the media must not vary along the last axis.

    The cosine comes apart from the sine because it keeps its precision at grazing incidence.
    """
    shape = np.broadcast_shapes(above.vp.shape, below.vp.shape, sine.shape)
    batch, count = (shape[:-1], shape[-1]) if sine.ndim else (shape, 1)
    media = np.empty((6, *batch))
    for row, part in enumerate((*above, *below)):
        media[row] = part[..., 0] if sine.ndim and part.ndim else part
    media = media.reshape(6, -1)
    shared = sine.size == count
    directions = np.stack(
        [part if shared else np.broadcast_to(part, shape) for part in (sine, cosine_squared)]
    ).reshape(2, 1 if shared else math.prod(batch), count)
    out = np.empty((math.prod(batch), count), dtype=np.complex128)
    which = (mode[0] == "S", mode[1] == "S", bool(transmitted))
    over_blocks(
        lambda rows: _fill(out, media, directions, which, rows.start, rows.stop),
        len(out),
        least=200_000 // max(count, 1),
    )
    return out.reshape(shape)


@kernel
def _fill(
    out: Complexes,
    media: Floats,
    directions: Floats,
    which: tuple[bool, bool, bool],
    start: int,
    stop: int,
) -> None:
    for row in range(start, stop):
        vp1, vs1, rho1, vp2, vs2, rho2 = media[:, row]
        sides = (vp1, vs1, rho1, vp2, vs2, rho2)
        speed = vs1 if which[0] else vp1
        if speed == 0 or (which[1] and (vs2 if which[2] else vs1) == 0):
            out[row] = 0 * (vp1 + vp2)  # A fluid has no S wave, but a gap stays a gap.
            continue
        ray = row if directions.shape[1] > 1 else 0
        sines, squares, result = directions[0, ray], directions[1, ray], out[row]
        ratios = ((vp1 / speed) ** 2, (vs1 / speed) ** 2, (vp2 / speed) ** 2, (vs2 / speed) ** 2)
        if which == _REFLECTED_PP:  # As a constant, it lets the compiler drop the other modes.
            _before_critical(result, sides, 1 / speed, ratios, sines, squares, _REFLECTED_PP)
        else:
            _before_critical(result, sides, 1 / speed, ratios, sines, squares, which)
        p1, s1, p2, s2 = ratios
        for k in range(result.size):
            if np.isnan(result[k].real):
                c = squares[k]
                decaying = (_cosine(p1, c), _cosine(s1, c), _cosine(p2, c), _cosine(s2, c))
                top, bottom = _fraction(sides, sines[k] / speed, decaying, which)
                result[k] = top * bottom.conjugate() * (1 / (bottom.real**2 + bottom.imag**2))


@inlined
def _before_critical(
    result: Complexes,
    sides: tuple[float, float, float, float, float, float],
    slowness: float,
    ratios: tuple[float, float, float, float],
    sines: Floats,
    squares: Floats,
    which: tuple[bool, bool, bool],
) -> None:
    """Fill a row in real arithmetic, which vectorises and leaves NaN past a critical angle.

    `ratios` are the squares of the four speeds over the incident wave's, and `squares` those of
    its cosines.
    """
    p1, s1, p2, s2 = ratios
    for k in range(result.size):
        c = squares[k]
        cosines = (
            np.sqrt(1 - p1 + p1 * c),
            np.sqrt(1 - s1 + s1 * c),
            np.sqrt(1 - p2 + p2 * c),
            np.sqrt(1 - s2 + s2 * c),
        )
        top, bottom = _fraction(sides, sines[k] * slowness, cosines, which)
        result[k] = top / bottom


@kernel
def _cosine(ratio_squared: float, incident_squared: float) -> complex:
    """Apply Snell's law, on the branch that decays from the interface under exp(+iωt)."""
    square = 1 - ratio_squared + ratio_squared * incident_squared
    root = np.sqrt(abs(square))
    return complex(root, 0.0) if square >= 0 else complex(0.0, -root)


@inlined
def _fraction(
    sides: tuple[float, float, float, float, float, float],
    p: float,
    cosines: tuple[Any, Any, Any, Any],
    which: tuple[bool, bool, bool],
) -> tuple[Any, Any]:
    """Give a coefficient's numerator and denominator, in the letters of Aki and Richards.

    Their F, G and H are multiplied through by the shear speeds, so that either may be zero.
    """
    vp1, vs1, rho1, vp2, vs2, rho2 = sides
    cos_p1, cos_s1, cos_p2, cos_s2 = cosines
    from_s, to_s, transmitted = which
    vertical1, vertical2 = cos_p1 * (1 / vp1), cos_p2 * (1 / vp2)
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    b, c = rho2 - d * p**2, rho1 + d * p**2
    a = b - rho1
    e = b * vertical1 + c * vertical2
    # Between two fluids F vanishes from above and below the line alike.
    f = b * vs2 * cos_s1 + c * vs1 * cos_s2 + (vs1 + vs2 == 0)
    g = a * vs2 - d * vertical1 * cos_s2
    h = a * vs1 - d * vertical2 * cos_s1
    if transmitted and from_s:
        top = 2 * rho1 * vs1 * cos_s1 * (e if to_s else -g * p * (1 / vp2))
    elif transmitted:
        top = 2 * rho1 * cos_p1 * (h * p if to_s else f * (1 / vp2))
    elif from_s != to_s:
        converted = -2 * p * (a * b * vs2 + c * d * vertical2 * cos_s2)
        top = converted * (cos_p1 if to_s else cos_s1 * (vs1 / vp1))
    elif from_s:
        top = (2 * a * vs1 - h) * g * p**2 - (b * vs2 * cos_s1 - c * vs1 * cos_s2) * e
    else:
        top = (b * vertical1 - c * vertical2) * f - (2 * a * vs2 - g) * h * p**2
    return top, e * f + g * h * p**2
