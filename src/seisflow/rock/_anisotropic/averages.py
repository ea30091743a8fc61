"""Averages of tensors over constituents and over orientations."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, TypeGuard

import numpy as np
from numpy.polynomial.legendre import leggauss

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Material, StiffnessTensor, node
from seisflow.rock._phases import Constituents, OneEach, phases_si
from seisflow.rock._tensors import (
    KELVIN_WEIGHTS,
    invert,
    medium_si,
    rotated,
    rotation_matrix,
    symmetrised,
)
from seisflow.units import ANGLE, RATIO, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["orientation_average"]

Average: TypeAlias = Literal["voigt", "reuss", "hill"]
Media: TypeAlias = Sequence[StiffnessTensor | Material | None] | StiffnessTensor
"""A list of media, None being empty pores; or one batch whose first axis lists them."""

# A tensor of the fourth rank holds no harmonic that five even turns fail to cancel.
_TURNS = np.arange(5) * 2 * np.pi / 5


def all_isotropic(materials: Constituents | Media) -> TypeGuard[Constituents]:
    """Say whether no constituent of a mixture is a stiffness tensor."""
    parts = materials if isinstance(materials, list | tuple) else [materials]
    return not any(isinstance(part, StiffnessTensor) for part in parts)


def tensor_average(media: Media | Material, fractions: OneEach, method: Average) -> StiffnessTensor:
    """Do the work of `voigt`, `reuss` and `hill` on tensors."""
    if isinstance(media, StiffnessTensor | Material):
        if not media.shape:
            raise InputError("materials is a single medium. Give a list, as in [shale, sand].")
        media = [media[row] for row in range(media.shape[0])]
    parts = [(np.zeros((6, 6)), np.zeros(())) if m is None else medium_si(m, "") for m in media]
    # The fractions and densities are checked and mixed as those of isotropic constituents are.
    stand_ins = [Material.from_si(np.ones(()), np.ones(()), density) for _, density in parts]
    phases = phases_si(stand_ins, fractions)
    shares = phases.fraction[..., None, None]
    stacked = np.stack([np.broadcast_to(c, (*shares.shape[1:-2], 6, 6)) for c, _ in parts])
    stacked = np.where(shares == 0, 0.0, stacked)
    stiffest = (shares * stacked).sum(axis=0)
    softest = stiffest if method == "voigt" else _in_series(stacked, shares, stiffest)
    mixed = softest if method == "reuss" else (stiffest + softest) / 2
    return StiffnessTensor.from_si(mixed, phases.mean(phases.density))


def _in_series(stiffnesses: Floats, shares: Floats, stiffest: Floats) -> Floats:
    """Average compliances. The mixture bears only the stresses that every constituent can bear."""
    gaps = np.isnan(stiffest).any(axis=(-1, -2), keepdims=True)
    stiffnesses = np.where(gaps, np.eye(6), stiffnesses * KELVIN_WEIGHTS)
    shares = np.where(gaps, 1.0, shares)
    compliances = np.linalg.pinv(stiffnesses, rtol=1e-12, hermitian=True)
    yielding = ((shares > 0) * (np.eye(6) - stiffnesses @ compliances)).sum(axis=0)
    slack, stresses = np.linalg.eigh(symmetrised(yielding))
    borne = stresses * (slack < 1e-3)[..., None, :]
    compliance = borne.mT @ (shares * compliances).sum(axis=0) @ borne
    stiffness = (
        borne @ np.linalg.inv(compliance + np.eye(6) * (slack >= 1e-3)[..., None]) @ borne.mT
    )
    return np.where(gaps, np.nan, symmetrised(stiffness) / KELVIN_WEIGHTS)


@node
def orientation_average(
    tensor: StiffnessTensor,
    *,
    spread: QuantityLike | None = None,
    compaction: RatioLike | None = None,
    method: Average = "hill",
) -> StiffnessTensor:
    """Average a crystal, or a domain of clay, over a distribution of orientations.

    With neither `spread` nor `compaction` all orientations are equally likely, and the result is
    isotropic. Otherwise the tensor's z axis gathers about the vertical and the result is VTI. For
    measured orientations, pass the batch that `rotate` makes of them to `voigt`, `reuss` or `hill`.

    Parameters
    ----------
    tensor
        One solid, or a batch.
    spread
        The width σ of a Gaussian distribution, an angle: the density of axes on the sphere is
        proportional to exp(-θ² / 2σ²) at an inclination θ.
    compaction
        The thickness of the bed before compaction over its thickness now. Plates that lay at random
        are flattened with it, so that tan θ is divided by this factor (March, 1932).
    method
        ``"voigt"``, ``"reuss"`` or ``"hill"``.

    Returns
    -------
    StiffnessTensor
        The aggregate, with the density unchanged.

    References
    ----------
    Hill (1952); Sayers (1994).

    Examples
    --------
    >>> clay = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.3 km/s", density="2.5 g/cm**3", epsilon=0.6, delta=0.0, gamma=0.9
    ... )
    >>> shale = sf.rock.thomsen(orientation_average(clay, compaction=3))
    >>> bool(0.1 < shale.epsilon < 0.3)
    True
    """
    check_choice(method, ("voigt", "reuss", "hill"), "method")
    voigt, density = tensor.si()
    inclinations, weights = _distribution(spread, compaction)
    basis = np.eye(36).reshape(36, 1, 6, 6)
    spun = rotated(basis, rotation_matrix(_TURNS, np.zeros(()))).mean(axis=1).reshape(36, 36)
    tilted = rotated(basis, rotation_matrix(np.zeros(()), inclinations)).reshape(36, -1, 36)
    operator = spun @ (weights @ tilted) @ spun

    def averaged(matrix: Floats) -> Floats:
        return np.asarray(matrix.reshape(*matrix.shape[:-2], 36) @ operator).reshape(matrix.shape)

    softest = stiffest = averaged(voigt)
    if method != "voigt":
        # Without its factors of two and four, a compliance turns as a stiffness does.
        factors = KELVIN_WEIGHTS**2
        softest = invert(factors * averaged(invert(voigt, "tensor") / factors), "tensor")
    mixed = softest if method == "reuss" else (stiffest + softest) / 2
    return StiffnessTensor.from_si(symmetrised(mixed), density)


def _distribution(
    spread: QuantityLike | None, compaction: RatioLike | None
) -> tuple[Floats, Floats]:
    """Give inclinations over the whole sphere, and weights that sum to one."""
    if spread is not None and compaction is not None:
        raise InputError("Give spread or compaction, not both.")
    nodes, weights = leggauss(200)
    if spread is not None:
        width = max(to_si_scalar(spread, ANGLE.non_negative, "spread"), 1e-12)
        inclinations = (nodes + 1) / 2 * min(np.pi / 2, 9 * width)
        weights = weights * np.sin(inclinations) * np.exp(-0.5 * (inclinations / width) ** 2)
    else:
        factor = to_si_scalar(1 if compaction is None else compaction, RATIO.positive, "compaction")
        cosines = (nodes + 1) / 2
        inclinations = np.arctan2(np.sqrt(1 - cosines**2), factor * cosines)
    return np.r_[inclinations, np.pi - inclinations], np.tile(weights / weights.sum() / 2, 2)
