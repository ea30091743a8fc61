"""The six plane waves that share a horizontal slowness, and how they scatter at a flat boundary.

A wave is u exp(iω(t - p·x - qz)). Its state is the displacement u above the traction on a
horizontal plane divided by -iω; welded contact keeps the sum of all states continuous. The states
are the eigenvectors of Stroh's 6 x 6 matrix, and the vertical slownesses q are its eigenvalues.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import StiffnessTensor
from seisflow.units import Floats
from seisflow.units._boundary import drop_unphysical
from seisflow.waves._christoffel import strain_operator
from seisflow.waves._zoeppritz import Complexes

DOWN, UP = slice(0, 3), slice(3, 6)

# Tractions are kept in units of a typical impedance, so that a state's halves are of like size.
_IMPEDANCE = 5e6
_VERTICAL = strain_operator(np.array([0.0, 0.0, 1.0]))
# S waves whose vertical slownesses differ by less than this share are one double root.
_COINCIDENT = 1e-9
_NEEDS_SOLIDS = (
    "This method needs solids: give it a small shear modulus, or use sf.waves.zoeppritz if the "
    "other side is isotropic."
)


class Modes(NamedTuple):
    """Downgoing P, S1 and S2, then upgoing P, S1 and S2.

    `slowness` is ... x 6, vertical and in s/m. `states` is ... x 6 x 6, a wave to a column.
    """

    slowness: Complexes
    states: Complexes


class Scattering(NamedTuple):
    """Four ... x 3 x 3 matrices, scattered wave x incident wave."""

    reflected_from_above: Complexes
    transmitted_down: Complexes
    reflected_from_below: Complexes
    transmitted_up: Complexes


def as_solid(tensor: StiffnessTensor, name: str) -> tuple[Floats, Floats]:
    """Give stiffness and density in SI, refusing a medium that carries no S wave."""
    if _shearless(tensor, name).any():
        raise InputError(f"{name} holds a fluid or a void. {_NEEDS_SOLIDS}")
    return tensor.si()


def without_fluids(tensor: StiffnessTensor, name: str) -> StiffnessTensor:
    """Make gaps of the samples that carry no S wave, with a warning."""
    shearless = _shearless(tensor, name)
    if not shearless.any():
        return tensor
    voigt, density = tensor.si()
    density = drop_unphysical(density, shearless, f"{name} holds a fluid or a void", _NEEDS_SOLIDS)
    return StiffnessTensor.from_si(np.where(shearless[..., None, None], np.nan, voigt), density)


def _shearless(tensor: StiffnessTensor, name: str) -> NDArray[np.bool_]:
    voigt, density = tensor.si()
    rigidity = np.minimum(voigt[..., 3, 3], voigt[..., 4, 4])
    return np.asarray((rigidity <= 1e-9 * voigt[..., 2, 2]) | (density == 0))


def plane_modes(voigt: Floats, density: Floats, slowness: Floats, azimuth: Floats) -> Modes:
    """Find the waves of solids without gaps, for a horizontal slowness along an azimuth."""
    radial, transverse = horizontal_axes(azimuth)
    horizontal = strain_operator(slowness[..., None] * radial)
    stiffness = voigt / _IMPEDANCE
    normal = _VERTICAL @ stiffness @ _VERTICAL.T
    mixed = _VERTICAL @ stiffness @ horizontal.mT
    inertia = density[..., None, None] / _IMPEDANCE * np.eye(3)
    lateral = horizontal @ stiffness @ horizontal.mT - inertia
    compliance = np.broadcast_to(np.linalg.inv(normal), mixed.shape)
    tilt = compliance @ mixed
    stroh = np.block([[-tilt, compliance], [mixed.mT @ tilt - lateral, -tilt.mT]])
    vertical, states = _in_order(*np.linalg.eig(stroh))

    # From here on the six waves lie along the last axis but one, and components along the last.
    motion = states[..., :3, :].mT.copy()
    scale = np.sqrt(density / voigt[..., 3, 3])
    for pair in (slice(1, 3), slice(4, 6)):
        double = np.abs(np.diff(vertical[..., pair])) < _COINCIDENT * scale[..., None]
        q = vertical[..., pair].mean(axis=-1)[..., None, None]
        singular = lateral + q * (mixed + mixed.mT) + q**2 * normal
        motion[..., pair, :] = np.where(
            double[..., None], _sv_and_sh(singular, transverse), motion[..., pair, :]
        )
    motion = _signed_unit(motion, vertical, slowness, radial, transverse).mT
    traction = mixed @ motion + normal @ motion * vertical[..., None, :]
    return Modes(vertical, np.concatenate([motion, traction], axis=-2))


def state_of(voigt: Floats, motion: Floats, slowness: Floats) -> Floats:
    """Give the state, ... x 6, of one travelling wave from its polarisation and slowness vector."""
    traction = _VERTICAL @ voigt @ strain_operator(slowness).mT @ motion[..., None] / _IMPEDANCE
    return np.concatenate([motion, traction[..., 0]], axis=-1)


def scattered(above: Complexes, below: Complexes, jump: Complexes | Floats) -> Complexes:
    """Give the amplitudes that leave a boundary, three upward and then three downward.

    `jump` holds, as columns, the states of waves incident from above, or minus those from below.
    """
    leaving = np.concatenate([-above[..., UP], below[..., DOWN]], axis=-1)
    return np.asarray(np.linalg.solve(leaving, jump))


def scattering(above: Complexes, below: Complexes) -> Scattering:
    """Give every coefficient of a boundary from the states on its two sides."""
    out = scattered(above, below, np.concatenate([above[..., DOWN], -below[..., UP]], axis=-1))
    return Scattering(out[..., :3, :3], out[..., 3:, :3], out[..., 3:, 3:], out[..., :3, 3:])


def horizontal_axes(azimuth: Floats) -> tuple[Floats, Floats]:
    """Give the radial and transverse unit vectors, ... x 3."""
    north, east, zero = np.cos(azimuth), np.sin(azimuth), np.zeros_like(azimuth)
    return np.stack([north, east, zero], axis=-1), np.stack([-east, north, zero], axis=-1)


def _in_order(vertical: Complexes, states: Complexes) -> Modes:
    """Sort into downgoing and upgoing waves, and each three from the least slowness up."""
    vertical, states = vertical.astype(complex), states.astype(complex)
    # A wave goes down if its energy does, or else if it decays downward. One term is always zero.
    flux = np.sum(states[..., :3, :].conj() * states[..., 3:, :], axis=-2).real
    downward = flux - vertical.imag / np.abs(vertical).max(axis=-1, keepdims=True)
    upgoing = np.argsort(np.argsort(-downward, axis=-1), axis=-1) >= 3
    reach = np.where(upgoing, -1, 1) * (vertical.real + vertical.imag)
    order = np.lexsort((reach, upgoing), axis=-1)
    return Modes(
        np.take_along_axis(vertical, order, axis=-1),
        np.take_along_axis(states, order[..., None, :], axis=-1),
    )


def _sv_and_sh(singular: Complexes, transverse: Floats) -> Complexes:
    """Span the null plane of a symmetric matrix of rank one, first without transverse motion."""
    longest = np.abs(singular).sum(axis=-1).argmax(axis=-1)
    row = np.take_along_axis(singular, longest[..., None, None], axis=-2)[..., 0, :]
    sv = np.cross(transverse, row)
    return np.stack([sv, np.cross(row, sv)], axis=-2)


def _signed_unit(
    motion: Complexes, vertical: Complexes, slowness: Floats, radial: Floats, transverse: Floats
) -> Complexes:
    """Scale polarisations to u·u = 1, pointing them as Aki and Richards do."""
    motion = motion / np.sqrt(np.sum(motion**2, axis=-1, keepdims=True))
    outward = np.sum(motion * radial[..., None, :], axis=-1)
    across = np.sum(motion * transverse[..., None, :], axis=-1)
    p = slowness[..., None]
    length = np.sqrt(p**2 + vertical**2)
    as_p = (outward * p + motion[..., 2] * vertical) / length
    as_sv = (outward * vertical - motion[..., 2] * p) / length * np.repeat([1, -1], 3)
    as_s = np.where(np.abs(as_sv) >= np.abs(across), as_sv, across)
    lean = np.where(np.arange(6) % 3 == 0, as_p, as_s)
    return np.asarray(motion * np.copysign(1.0, lean.real)[..., None])


def in_plane_coefficients(
    upper: tuple[Floats, Floats],
    lower: tuple[Floats, Floats],
    slowness: Floats,
    mode: str,
    *,
    transmitted: bool,
) -> Complexes:
    """Give a coefficient of P and SV waves between VTI solids, each as stiffness and density."""
    known = np.isfinite(slowness)
    p = np.where(known, slowness, 0.0)
    above, below = (plane_modes(*side, p, np.zeros(())).states for side in (upper, lower))
    amplitudes = scattered(above, below, above[..., DOWN])

    def place(wave: str, states: Complexes) -> NDArray[np.intp]:
        across = np.abs(states[..., 1, :])
        sv = np.where(across[..., 1] < across[..., 2], 1, 2)
        return (sv * (wave == "S"))[..., None, None]

    column = np.take_along_axis(amplitudes, place(mode[0], above[..., DOWN]), axis=-1)
    row = 3 + place(mode[1], below[..., DOWN]) if transmitted else place(mode[1], above[..., UP])
    return np.where(known, np.take_along_axis(column, row, axis=-2)[..., 0, 0], np.nan)
