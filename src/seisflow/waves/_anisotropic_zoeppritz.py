"""Exact plane-wave coefficients at a flat boundary between two solids of any symmetry."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.errors._checks import check_choice
from seisflow.records import StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape
from seisflow.units import ANGLE, Floats, QuantityLike, from_si, to_si
from seisflow.waves._christoffel import christoffel
from seisflow.waves._interfaces import INCIDENCE
from seisflow.waves._plane_modes import (
    DOWN,
    UP,
    horizontal_axes,
    plane_modes,
    scattered,
    state_of,
    without_fluids,
)
from seisflow.waves._zoeppritz import Complexes

__all__ = ["anisotropic_zoeppritz"]

_WAVES = ("P", "S", "SH", "S1", "S2")
_MODES = {first + second: (first, second) for first in _WAVES for second in _WAVES}


class Boundary(NamedTuple):
    """Two media and the angles in radians that strike them, all broadcasting together."""

    upper: StiffnessTensor
    lower: StiffnessTensor
    angles: Floats
    azimuths: Floats


@node
def anisotropic_zoeppritz(
    upper: StiffnessTensor,
    lower: StiffnessTensor,
    *,
    angles: QuantityLike,
    azimuths: QuantityLike = "0 deg",
    mode: str = "PP",
    transmitted: bool = False,
) -> Complexes:
    """Give the exact displacement coefficient of a plane wave that arrives from above.

    Parameters
    ----------
    upper, lower
        Solids of any symmetry: one each, or a batch. A gap is NaN at its own interfaces only.
    angles, azimuths
        The incident wavefront's normal, from vertical and clockwise from north. They broadcast
        together to one value, a row, or a row for each interface; with one interface, to any shape.
    mode
        The incident wave and then the scattered one, as in ``"PP"``, ``"PS"`` or ``"PS2"``. S1 and
        S2 are the fast and slow S waves. S and SH name the same two by polarisation: S is the one
        nearer to the plane of incidence. Where they have one speed, S1 is S and S2 is SH.
    transmitted
        Give the wave that crosses the interface, instead of the reflected one.

    Returns
    -------
    numpy.ndarray
        Complex, interface x angle, with the signs of `zoeppritz`; SH is positive towards the
        transverse axis. NaN where a tilted medium sends the incident energy up, not down.

    References
    ----------
    Stroh (1962); Fryer and Frazer (1984).

    Examples
    --------
    >>> rock = sf.Material.from_velocities(vp="4 km/s", vs="2 km/s", density="2.5 g/cm**3")
    >>> shale = sf.rock.isotropic_tensor(rock)
    >>> dense = sf.StiffnessTensor(1.5 * shale.voigt, density=1.5 * shale.density)
    >>> float(anisotropic_zoeppritz(shale, dense, angles="0 deg").real.round(6))
    0.2
    """
    check_choice(mode, _MODES, "mode")
    given = boundary(upper, lower, angles, azimuths)
    known = np.isfinite(given.angles + given.azimuths + _gaps(given.upper) + _gaps(given.lower))
    complete = Boundary(
        _select(given.upper, known),
        _select(given.lower, known),
        np.broadcast_to(given.angles, known.shape)[known],
        np.broadcast_to(given.azimuths, known.shape)[known],
    )
    result = np.full(known.shape, np.nan, dtype=complex)
    if known.any():
        result[known] = _solve(complete, *_MODES[mode], transmitted)
    return result


def boundary(
    upper: StiffnessTensor, lower: StiffnessTensor, angles: QuantityLike, azimuths: QuantityLike
) -> Boundary:
    """Check two solids and some directions, and shape them as interface x angle."""
    upper, lower = without_fluids(upper, "upper"), without_fluids(lower, "lower")
    dip, bearing = to_si(angles, INCIDENCE, "angles"), to_si(azimuths, ANGLE, "azimuths")
    if broadcast_shape(angles=dip, azimuths=bearing):
        upper, lower = upper[..., None], lower[..., None]
    broadcast_shape(upper=upper.si()[1], lower=lower.si()[1], angles=dip, azimuths=bearing)
    return Boundary(upper, lower, dip, bearing)


def _solve(given: Boundary, incident: str, leaving: str, transmitted: bool) -> Complexes:
    """Solve one row of cases, each with its own media and direction."""
    cases = np.arange(given.angles.size)
    transverse = horizontal_axes(given.azimuths)[1]
    waves = christoffel(
        given.upper,
        inclination=from_si(given.angles, ANGLE),
        azimuth=from_si(given.azimuths, ANGLE),
    )
    wave = _position(incident, waves.polarization, transverse)
    speed = waves.phase_velocity.magnitude[cases, wave]
    state = state_of(
        given.upper.si()[0], waves.polarization[cases, wave], waves.direction / speed[:, None]
    )
    above, below = (
        plane_modes(*side.si(), np.sin(given.angles) / speed, given.azimuths).states
        for side in (given.upper, given.lower)
    )
    amplitudes = scattered(above, below, state[..., None])[..., 0]
    states, start = (below[..., DOWN], 3) if transmitted else (above[..., UP], 0)
    coefficient = amplitudes[cases, start + _position(leaving, states[:, :3].mT, transverse)]
    arrives = np.sum(state[:, :3] * state[:, 3:], axis=-1) > -1e-12
    return np.where(arrives, coefficient, np.nan)


def _position(wave: str, motion: Complexes | Floats, transverse: Floats) -> NDArray[np.intp]:
    """Find a named wave among P, S1 and S2, whose polarisations are case x wave x component."""
    across = np.abs(np.sum(motion * transverse[:, None], axis=-1))
    sh = 1 + across[:, 1:].argmax(axis=-1)
    return np.asarray({"P": 0, "S1": 1, "S2": 2, "SH": sh, "S": 3 - sh}[wave])


def _gaps(tensor: StiffnessTensor) -> Floats:
    voigt, density = tensor.si()
    return np.asarray(voigt.sum(axis=(-1, -2)) + density)


def _select(tensor: StiffnessTensor, known: NDArray[np.bool_]) -> StiffnessTensor:
    voigt, density = tensor.si()
    return StiffnessTensor.from_si(
        np.broadcast_to(voigt, (*known.shape, 6, 6))[known],
        np.broadcast_to(density, known.shape)[known],
    )
