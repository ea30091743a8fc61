"""The axes of a tensor, and how much of it belongs to each symmetry."""

import functools

import attrs
import numpy as np

from seisflow.records import FrozenMap, Record, StiffnessTensor, node
from seisflow.rock._tensors import KELVIN_WEIGHTS, isotropic_matrix, rotated, rotation_matrix
from seisflow.units import ANGLE, FRACTION, Floats, Quantity, from_si

__all__ = ["Symmetry", "symmetry"]

_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_ORTHORHOMBIC = np.eye(6) + np.pad(1 - np.eye(3), (0, 3))
_CYCLES = np.stack([np.roll(np.eye(3), shift, axis=1) for shift in range(3)])
_QUARTER_TURN = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
# What is smaller than this share of a tensor is put down to rounding.
_ROUNDING = 1e-9


@attrs.frozen(kw_only=True)
class Symmetry(Record):
    """A tensor in its own axes, and taken apart by symmetry.

    Attributes
    ----------
    aligned
        The tensor in its own axes. z is the one about which it is most nearly symmetric under
        rotation, and c11 is at least c22.
    azimuth, inclination, spin
        How the medium lies: ``rotate(aligned, azimuth=, inclination=, spin=)`` gives it back. The
        first two are the direction of its own z axis.
    nearest
        The nearest ``"isotropic"``, ``"hexagonal"``, ``"tetragonal"``, ``"orthorhombic"`` and
        ``"monoclinic"`` tensors that share those axes, and are given in them. Hexagonal is
        transversely isotropic.
    shares
        For each of those, and ``"triclinic"``, by how much it lessens the norm of what is left,
        over the norm of the tensor. They sum to one.
    """

    aligned: StiffnessTensor
    azimuth: Quantity
    inclination: Quantity
    spin: Quantity
    nearest: FrozenMap[StiffnessTensor] = attrs.field(repr=False)
    shares: FrozenMap[Quantity]


@node
def symmetry(tensor: StiffnessTensor) -> Symmetry:
    """Find a tensor's own axes, the nearest tensor of each symmetry, and the share of each.

    The projections and shares are those of Browaeys and Chevrot (2004). The axes are those in which
    the tensor is most nearly orthorhombic. They are refined from the eigenvectors of its two
    contractions and of its eigenstrains, so cubic crystals and measured tensors are found too. A
    trigonal or tetragonal crystal, such as quartz or zircon, has its main axis set upright.

    Parameters
    ----------
    tensor
        A medium in any orientation, or a batch. A gap stays a gap.

    Returns
    -------
    Symmetry
        The aligned tensor, its orientation, the nearest tensors and their shares.

    Examples
    --------
    >>> shale = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.5 km/s", density="2.4 g/cm**3", epsilon=0.25, delta=0.1, gamma=0.2
    ... )
    >>> found = symmetry(sf.rock.rotate(shale, azimuth="70 deg", inclination="25 deg"))
    >>> print(f"{found.inclination:.0f~P}, delta {sf.rock.thomsen(found.aligned).delta.m:.2f}")
    25 deg, delta 0.10
    """
    voigt, density = tensor.si()
    size = _norm(voigt)[..., None, None]
    gap = np.where(size > 0, 1.0, np.nan)
    unit = np.where(size > 0, voigt / np.where(size > 0, size, 1.0), np.diag([2.0, 2, 2, 1, 1, 1]))
    angles = _angles(_own_axes(unit), unit)
    aligned = rotated(voigt, rotation_matrix(*angles).mT)
    nearest = _projections(aligned)
    left = [
        _norm((aligned - part) / (size * gap)) for part in (0 * aligned, *nearest.values(), aligned)
    ]
    shares = np.maximum(-np.diff(left, axis=0), 0)
    azimuth, inclination, spin = (from_si(a * gap[..., 0, 0], ANGLE, "deg") for a in angles)
    return Symmetry(
        aligned=StiffnessTensor.from_si(aligned, density),
        azimuth=azimuth,
        inclination=inclination,
        spin=spin,
        nearest=FrozenMap({k: StiffnessTensor.from_si(c, density) for k, c in nearest.items()}),
        shares=FrozenMap(
            {
                name: from_si(share, FRACTION, "percent")
                for name, share in zip([*nearest, "triclinic"], shares, strict=True)
            }
        ),
    )


def _norm(voigt: Floats) -> Floats:
    return np.asarray(np.linalg.norm(voigt * KELVIN_WEIGHTS, axis=(-1, -2)))


@functools.cache
def _turning(folds: int) -> Floats:
    turns = rotation_matrix(np.arange(folds) * 2 * np.pi / folds, np.zeros(()))
    return np.reshape(rotated(np.eye(36).reshape(36, 1, 6, 6), turns).mean(axis=1), (36, 36))


def _about_z(voigt: Floats, folds: int) -> Floats:
    """Project onto the tensors with an axis of so many folds; five is as good as any number."""
    return (voigt.reshape(*voigt.shape[:-2], 36) @ _turning(folds)).reshape(voigt.shape)


def _projections(aligned: Floats) -> dict[str, Floats]:
    bulk = aligned[..., :3, :3].sum(axis=(-1, -2)) / 9
    shear = (np.einsum("...ii", aligned * KELVIN_WEIGHTS) - 3 * bulk) / 10
    mirrored = rotated(_about_z(rotated(aligned[..., None, :, :], _CYCLES.mT), 2), _CYCLES)
    return {
        "isotropic": isotropic_matrix(bulk, shear),
        "hexagonal": _about_z(aligned, 5),
        "tetragonal": _about_z(aligned * _ORTHORHOMBIC, 4),
        "orthorhombic": aligned * _ORTHORHOMBIC,
        "monoclinic": _least(mirrored, -_norm(mirrored)),
    }


def _least(choices: Floats, scores: Floats) -> Floats:
    best = scores.argmin(axis=-1)[..., None, None, None]
    return np.take_along_axis(choices, best, axis=-3)[..., 0, :, :]


def _each_upright(frames: Floats) -> Floats:
    """Give every frame three times, with each of its axes as z."""
    return (frames[..., None, :, :] @ _CYCLES).reshape(*frames.shape[:-3], -1, 3, 3)


def _own_axes(voigt: Floats) -> Floats:
    """Give the rotation whose columns are the medium's own axes."""
    starts, one = _eigenframes(voigt), voigt[..., None, :, :]
    frames = _each_upright(_most_orthorhombic(one, starts))
    turned = rotated(one, frames.mT)
    misfit = _norm(turned * (1 - _ORTHORHOMBIC))
    # The most orthorhombic axes of a monoclinic rock may miss its one mirror, which comes first.
    mirrored = _norm(turned - _projections(turned)["monoclinic"]) < _ROUNDING
    misfit = np.where(mirrored | ~mirrored.any(axis=-1, keepdims=True), misfit, np.inf)
    least = misfit.min(axis=-1, keepdims=True)
    # A cube is as orthorhombic about its diagonals as about its edges, which the last term prefers.
    unlike = np.abs(turned[..., 0, 0] + turned[..., 1, 1] - 2 * turned[..., 2, 2])
    round_axis, fourfold = (_norm(turned - _about_z(turned, folds)) for folds in (5, 4))
    score = np.minimum(round_axis, 10 * fourfold + 1e-3 * round_axis) + 1e-6 * unlike
    axes = _least(frames, np.where(misfit <= 1.001 * least + _ROUNDING, score, np.inf))
    own = rotated(voigt, axes.mT)
    axes = np.where((own[..., 0, 0] < own[..., 1, 1])[..., None, None], axes @ _QUARTER_TURN, axes)

    frames = _each_upright(starts[..., :2, :, :])
    turned = rotated(one, frames.mT)
    threefold = _norm(turned - _about_z(turned, 3))
    own = _least(turned, threefold)
    # The spin that sets a twofold axis along x, with c14 positive.
    spin = rotation_matrix(-np.arctan2(own[..., 0, 4], own[..., 0, 3]) / 3, np.zeros(()))
    trigonal = threefold.min(axis=-1) + _ROUNDING < 0.1 * least[..., 0]
    return np.where(trigonal[..., None, None], _least(frames, threefold) @ spin, axes)


def _eigenframes(voigt: Floats) -> Floats:
    """Give the principal axes of the two contractions and of the six eigenstrains."""
    full = voigt[..., _VOIGT[:, :, None, None], _VOIGT]
    contractions = np.stack([np.einsum("...ijkk", full), np.einsum("...ikjk", full)], axis=-3)
    strains = np.linalg.eigh(voigt * KELVIN_WEIGHTS)[1].mT / KELVIN_WEIGHTS[0]
    frames = np.linalg.eigh(np.concatenate([contractions, strains[..., _VOIGT]], axis=-3))[1]
    return np.asarray(frames * np.sign(np.linalg.det(frames))[..., None, None])


def _most_orthorhombic(voigt: Floats, frames: Floats) -> Floats:
    """Turn frames by Gauss and Newton's method until what is not orthorhombic is least."""
    weights = (KELVIN_WEIGHTS * (1 - _ORTHORHOMBIC)).ravel()
    basis, nudge = np.eye(36).reshape(36, 6, 6), 1e-5
    ahead = _turn_by(nudge * np.eye(3))[:, None]
    rates = (rotated(basis, ahead.mT) - rotated(basis, ahead)).reshape(3, 36, 36) / (2 * nudge)
    for _ in range(60):
        turned = rotated(voigt, frames.mT).reshape(*frames.shape[:-2], 36)
        slopes = np.einsum("...p,kpq->...kq", turned, rates * weights)
        normal = slopes @ slopes.mT
        damping = 1e-8 * np.einsum("...ii", normal)[..., None, None] + _ROUNDING**2
        pull = slopes @ (turned * weights)[..., None]
        step = -np.linalg.solve(normal + damping * np.eye(3), pull)[..., 0]
        frames = frames @ _turn_by(step / np.maximum(np.abs(step).max(-1, keepdims=True) / 0.3, 1))
        if np.abs(pull).max(initial=0) < 1e-15:
            break
    return frames


def _turn_by(vector: Floats) -> Floats:
    """Give Cayley's rotation about a vector, by about its length in radians."""
    half = np.cross(np.eye(3), vector[..., None, :] / 2)
    return np.asarray(np.linalg.solve(np.eye(3) - half, np.eye(3) + half))


def _angles(axes: Floats, voigt: Floats) -> tuple[Floats, Floats, Floats]:
    """Give azimuth, inclination and spin, with zero for any that the symmetry leaves free."""
    axes = np.where(axes[..., 2:, 2:] < -_ROUNDING, axes * [1, -1, -1], axes)
    own = rotated(voigt, axes.mT)
    free = {name: _norm(own - part) < _ROUNDING for name, part in _projections(own).items()}
    north, east, down = np.moveaxis(axes[..., 2], -1, 0)
    leaning = (np.hypot(north, east) > _ROUNDING) & ~free["isotropic"]
    azimuth = np.arctan2(east, north) % (2 * np.pi) * leaning
    inclination = np.arctan2(np.hypot(north, east), down) * leaning
    rest = rotation_matrix(azimuth, inclination).mT @ axes
    spin = np.arctan2(rest[..., 1, 0], rest[..., 0, 0])
    spin = spin % np.where(free["orthorhombic"], np.pi, 2 * np.pi)
    return azimuth, inclination, spin * ~free["hexagonal"]
