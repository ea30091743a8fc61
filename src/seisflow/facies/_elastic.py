"""The elastic attributes, which wells, modelled rocks and inversions all have."""

import re

import numpy as np

from seisflow.errors import NotFoundError
from seisflow.errors._checks import not_found
from seisflow.records import Log, Material, Role, Well, as_velocity
from seisflow.units import DENSITY, IMPEDANCE, RATIO, VELOCITY, Floats, Kind, from_si, to_si

__all__: list[str] = []

POWERS: dict[str, tuple[int, int, int]] = {
    "p_impedance": (1, 0, 0),
    "s_impedance": (0, 1, 0),
    "density": (0, 0, 1),
    "vp": (1, 0, -1),
    "vs": (0, 1, -1),
    "vpvs": (1, -1, 0),
}
"""Each as a product of powers of P impedance, S impedance and density."""
KINDS: dict[str, Kind] = dict(
    zip(POWERS, (IMPEDANCE, IMPEDANCE, DENSITY, VELOCITY, VELOCITY, RATIO), strict=True)
)
_SPELLINGS = {
    "p_impedance": "pimpedance ip ai zp pi impedance acousticimpedance",
    "s_impedance": "simpedance is si zs shearimpedance",
    "density": "density rho rhob rhoz den dens",
    "vp": "vp",
    "vs": "vs",
    "vpvs": "vpvs vpvsratio",
}
_ROLES: tuple[Role, ...] = ("p_sonic", "s_sonic", "density")


def meaning(name: str) -> str:
    """Say which elastic attribute a curve's name stands for."""
    plain = re.sub("[^a-z]", "", name.lower())
    for known, spellings in _SPELLINGS.items():
        if plain in spellings.split():
            return known
    raise NotFoundError(
        f"The attribute {name!r} is none that an inversion or a rock model gives, which are "
        f"{', '.join(POWERS)}. Fit the model to those, or give the data by name."
    )


def curve(well: Well, name: str) -> Log:
    """Give a well's curve of that name, or work out an elastic attribute from its logs."""
    if name in well:
        return well[name]
    if name not in POWERS:
        error = not_found("curve", name, [*POWERS, *well])
        raise NotFoundError(f"Well {well.name!r}: {error}")
    numbers = np.ones(len(well.index))
    for role, power in zip(_ROLES, _of_velocities(name), strict=True):
        if power:
            log = well.curve(role)
            given = (log, DENSITY.positive) if role == "density" else (as_velocity(log), VELOCITY)
            numbers = numbers * to_si(*given, role) ** power
    return well.logs[0].with_values(from_si(numbers, KINDS[name]), name=name)


def of_material(rock: Material, name: str) -> Floats:
    """Give an elastic attribute of modelled rocks, in SI."""
    parts = to_si(rock.vp, VELOCITY), to_si(rock.vs, VELOCITY), to_si(rock.density, DENSITY)
    powers = zip(np.broadcast_arrays(*parts), _of_velocities(name), strict=True)
    return np.ravel(np.prod([part**power for part, power in powers], axis=0))


def _of_velocities(name: str) -> tuple[int, int, int]:
    """Give the powers of P velocity, S velocity and density."""
    p, s, density = POWERS[name]
    return p, s, p + s + density
