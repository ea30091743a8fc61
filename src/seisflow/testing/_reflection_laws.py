"""Laws of the reflection of a P wave at a boundary between two isotropic solids."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisflow.records import Material
from seisflow.testing import strategies
from seisflow.testing._assertions import assert_close
from seisflow.testing._hypothesis import st, try_on
from seisflow.units import ANGLE, Floats, Quantity, QuantityLike, as_quantity, to_si_scalar

_WEAK = 2e-3
_CONTRASTS = st.tuples(*[st.integers(-20, 20).map(lambda percent: percent / 100)] * 3).filter(any)


def obeys_reflection_limits(
    reflect: Callable[..., Any], *, max_angle: QuantityLike = "35 deg", rtol: float = 2e-3
) -> None:
    """Check a PP reflection coefficient, exact or linearised, in three limits.

    With no contrast it is zero. At normal incidence it is (Z₂ - Z₁)/(Z₂ + Z₁), but for the terms of
    third order by which linear forms differ. As the contrast grows weak it tends, at every angle,
    to the three terms of Aki and Richards (2002).

    Parameters
    ----------
    reflect
        Called as ``reflect(upper, lower, angles=)``, with two `Material` records and a row of
        angles of incidence as a quantity. It gives a real or complex number for each.
    max_angle
        The largest angle to try. A form of two terms holds only to about 10 degrees.
    rtol
        The difference allowed, relative to the contrasts.

    Examples
    --------
    >>> obeys_reflection_limits(sf.waves.zoeppritz)
    """
    radians = np.linspace(0, to_si_scalar(max_angle, ANGLE.within(0, 1.4), "max_angle"), 8)

    def check(rock: Material, contrasts: tuple[float, float, float]) -> bool:
        vp, vs, density = contrasts

        def found(scale: float, angles: Floats = radians) -> NDArray[Any]:
            upper, lower = _either_side(rock, scale * np.array(contrasts))
            given = reflect(upper, lower, angles=Quantity(np.degrees(angles), "deg"))
            return _coefficients(given, angles.shape)

        assert_close({"no contrast": found(0)}, {"no contrast": 0 * radians}, atol=1e-6)
        # Halved contrasts keep every angle short of critical, and Vp/Vs that of a rock.
        for scale in (0.5, 0.05):
            a, b = scale * vp / 2, scale * density / 2
            allowed = (abs(a) + abs(b)) ** 3 + 1e-4 * rtol + rtol * abs(a + b) / 10
            normal = {"normal incidence": (a + b) / (1 + a * b)}
            assert_close(dict.fromkeys(normal, found(scale, radians / 4)[0]), normal, atol=allowed)
        # Contrasts of both signs cancel the terms of second order.
        size = max(map(abs, contrasts))
        slope = (found(_WEAK / size) - found(-_WEAK / size)) * size / (2 * _WEAK)
        shear = (rock.vs / rock.vp).m_as("") ** 2 * np.sin(radians) ** 2
        linear = vp / 2 / np.cos(radians) ** 2 - 4 * shear * vs + (1 - 4 * shear) * density / 2
        name = "coefficient of the weak contrast, scaled to these"
        assert_close({name: slope}, {name: linear}, rtol=0, atol=rtol * size / 2)
        return True

    try_on(
        "A limit of the reflection coefficient is broken",
        check,
        rock=_rocks(),
        contrasts=_CONTRASTS,
    )


def conserves_energy_flux(scatter: Callable[..., Any], *, rtol: float = 1e-6) -> None:
    """Check that the four waves that leave a boundary carry away the energy of an incident P wave.

    A wave of displacement A carries ρ v cos θ A² across the boundary, and none past its critical
    angle (Aki and Richards, 2002). Signs play no part, so check them with
    `obeys_reflection_limits`.

    Parameters
    ----------
    scatter
        Called as ``scatter(upper, lower, angles=)``, with two `Material` records and a row of
        angles as a quantity. It gives four rows of displacement coefficients: the reflected P and
        S, and the transmitted P and S. Past a critical angle a real function may give NaN.
    rtol
        The share of the energy that may go missing.

    Examples
    --------
    >>> def scatter(upper, lower, angles):
    ...     return [
    ...         sf.waves.zoeppritz(upper, lower, angles=angles, mode=mode, transmitted=down)
    ...         for down in (False, True)
    ...         for mode in ("PP", "PS")
    ...     ]
    >>> conserves_energy_flux(scatter)
    """
    degrees = np.arange(0.0, 80, 7)

    def check(rock: Material, contrasts: tuple[float, float, float]) -> bool:
        upper, lower = _either_side(rock, np.array(contrasts) * [1, 0.5, 1])
        given = scatter(upper, lower, angles=Quantity(degrees.copy(), "deg"))
        amplitudes = _coefficients(list(given), (4, degrees.size))
        speeds = np.array([[v.m_as("m/s")] for x in (upper, lower) for v in (x.vp, x.vs)])
        densities = np.repeat([upper.si()[2], lower.si()[2]], 2)[:, None]
        sines = speeds / speeds[0] * np.sin(np.radians(degrees))
        fluxes = densities * speeds * np.sqrt(np.maximum(1 - sines**2, 0))
        energy = (fluxes * np.abs(amplitudes) ** 2).sum(axis=0) / fluxes[0]
        critical = (sines >= 1).any(axis=0)
        excused = critical & (np.isnan(energy) | (not np.iscomplexobj(amplitudes)))
        assert_close({"energy": np.where(excused, 1, energy)}, {"energy": 1.0}, rtol=rtol)
        # All the energy would balance too if nothing were ever reflected.
        impedances = densities[::2, 0] * speeds[::2, 0]
        normal = abs(np.diff(impedances)[0]) / impedances.sum()
        name = "size of the reflection at normal incidence"
        assert_close({name: abs(amplitudes[0, 0])}, {name: normal}, rtol=0, atol=rtol)
        return True

    try_on("The energy flux does not balance", check, rock=_rocks(), contrasts=_CONTRASTS)


def _rocks() -> st.SearchStrategy[Material]:
    """Give rocks whose Vp/Vs is 1.7 or more, which leaves room for the contrasts."""

    def softened(rock: Material) -> Material:
        return Material.from_velocities(vp=rock.vp, vs=rock.vs * 1.45 / 1.7, density=rock.density)

    return strategies.materials().map(softened)


def _either_side(rock: Material, contrasts: Floats) -> tuple[Material, Material]:
    """Give two rocks about a mean, whose Vp, Vs and density differ by these shares of it."""
    upper, lower = (
        Material.from_velocities(vp=rock.vp * vp, vs=rock.vs * vs, density=rock.density * density)
        for vp, vs, density in (1 - contrasts / 2, 1 + contrasts / 2)
    )
    return upper, lower


def _coefficients(given: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    parts = given if isinstance(given, list) else [given]
    numbers = np.concatenate([np.ravel(as_quantity(part).m_as("")) for part in parts])
    if numbers.size != np.prod(shape):
        raise AssertionError(f"there are {numbers.size} coefficients, not {np.prod(shape)}")
    return numbers.reshape(shape)
