"""Laws of fluid substitution, of mixtures and of thin layers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from seisflow.errors._warnings import held_warnings
from seisflow.records import Material, StiffnessTensor
from seisflow.rock import hashin_shtrikman
from seisflow.testing import strategies
from seisflow.testing._assertions import assert_close, breach
from seisflow.testing._full_tensors import VOLUMETRIC, as_tensor
from seisflow.testing._hypothesis import st, try_on
from seisflow.units import Floats, Quantity

Strategy = st.SearchStrategy


def obeys_gassmann_limits(saturate: Callable[..., Material], *, rtol: float = 1e-6) -> None:
    """Check a fluid substitution at its limits and between them.

    The shear modulus must not change, and the density must gain the fluid's mass. Empty pores
    must give the dry rock, pores as stiff as the mineral must give the mineral, and a frame without
    stiffness must give Wood's suspension. Between them, K/(K₀ - K) must gain Kf/φ(K₀ - Kf), for
    a mineral of modulus K₀ and a fluid of modulus Kf (Gassmann, 1951).

    Parameters
    ----------
    saturate
        Called as ``saturate(dry, mineral=, fluid=, porosity=)``. The porosity is a plain number,
        and the rest and the result are `Material` records.
    rtol
        The relative difference allowed.

    Examples
    --------
    >>> obeys_gassmann_limits(sf.rock.gassmann)
    """

    def check(mineral: Material, fluid: Material, porosity: float, consolidation: float) -> bool:
        mineral_bulk, fluid_bulk = mineral.bulk.magnitude, fluid.bulk.magnitude
        solid = 1 - porosity
        dry = Material(
            bulk=mineral.bulk * solid * consolidation,
            shear=mineral.shear * solid * consolidation,
            density=mineral.density * solid,
        )

        def filled(frame: Material, fill_bulk: float) -> Material:
            with held_warnings():  # No real fluid is at these limits.
                fill = fluid.replace(bulk=Quantity(fill_bulk, "Pa"))
            return saturate(frame, mineral=mineral, fluid=fill, porosity=porosity)

        wet = filled(dry, fluid_bulk)
        wood = Quantity(1 / (solid / mineral_bulk + porosity / fluid_bulk), "Pa")
        limits = {
            "shear": (wet.shear, dry.shear),
            "density": (wet.density, dry.density + porosity * fluid.density),
            # Nearly empty, so that a formula may divide by the fluid's modulus.
            "empty_pores": (filled(dry, 1e-6).bulk, dry.bulk),
            "mineral_fill": (filled(dry, mineral_bulk).bulk, mineral.bulk),
            "no_frame": (filled(dry.replace(bulk="0 Pa", shear="0 Pa"), fluid_bulk).bulk, wood),
        }
        frame = solid * consolidation
        ratio = frame / (1 - frame) + fluid_bulk / porosity / (mineral_bulk - fluid_bulk)
        _assert_each(rtol, **limits, bulk=(wet.bulk, mineral.bulk * ratio / (1 + ratio)))
        return True

    try_on(
        "A limit of Gassmann's relation is broken",
        check,
        mineral=strategies.minerals(),
        fluid=strategies.fluids(),
        porosity=_percentages(1, 45),
        consolidation=_percentages(5, 95),
    )


def lies_within_hashin_shtrikman(
    mix: Callable[..., Material],
    phases: Strategy[list[Material]] | None = None,
    *,
    rtol: float = 1e-6,
) -> None:
    """Check that an isotropic mixing model obeys the bounds of Hashin and Shtrikman (1963).

    Parameters
    ----------
    mix
        Called as ``mix(materials, fractions=)``, with a list and an array. It gives a `Material`.
    phases
        Lists of materials; by default a mineral and up to three more minerals or fluids.
    rtol
        How far outside the result may lie, relative to the upper bound.

    Examples
    --------
    >>> from seisflow.testing import laws, strategies
    >>> def upper(materials, *, fractions):
    ...     return sf.rock.hashin_shtrikman(materials, fractions=fractions).upper
    >>> laws.lies_within_hashin_shtrikman(upper)
    """

    def check(mixture: tuple[list[Material], Floats]) -> bool:
        materials, fractions = mixture
        result = mix(list(materials), fractions=fractions.copy())
        bounds = hashin_shtrikman(materials, fractions=fractions)
        for name in ("bulk", "shear"):
            low, found, high = (
                getattr(rock, name).m_as("GPa") for rock in (bounds.lower, result, bounds.upper)
            )
            if not low - rtol * high <= found <= high + rtol * high:
                outside = np.nan_to_num(max(low - found, found - high) / (high or found))
                raise breach(f"{name} is {found:g} GPa, not from {low:g} to {high:g} GPa", outside)
        return True

    if phases is None:
        others = st.lists(strategies.minerals() | strategies.fluids(), min_size=1, max_size=3)
        phases = st.builds(lambda first, rest: [first, *rest], strategies.minerals(), others)
    mixtures = phases.flatmap(lambda ms: st.tuples(st.just(ms), strategies.fractions(len(ms))))
    try_on("The mixture is outside the Hashin-Shtrikman bounds", check, mixture=mixtures)


def obeys_brown_korringa(saturate: Callable[..., StiffnessTensor], *, rtol: float = 1e-6) -> None:
    """Check a fluid substitution in rock of any symmetry, by loading it with its pores sealed.

    Under any stress, the pore pressure must be that which squeezes the fluid into the pores that
    are left, and the strain that of the frame under the effective stress (Brown and Korringa,
    1975). The density must gain the fluid's mass.

    Parameters
    ----------
    saturate
        Called as ``saturate(dry, mineral=, fluid=, porosity=)``, with a `StiffnessTensor`, two
        `Material` records and a plain number. It gives a `StiffnessTensor`.
    rtol
        The difference allowed, relative to the largest stiffness.

    Examples
    --------
    >>> obeys_brown_korringa(sf.rock.brown_korringa)
    """

    def check(dry: StiffnessTensor, stiffer: float, fluid: Material, porosity: float) -> bool:
        frame, density = dry.si()
        grain = VOLUMETRIC @ frame @ VOLUMETRIC / 9 / (1 - porosity) / stiffer
        mineral = Material.from_si(grain, 0.8 * grain, density / (1 - porosity))
        compliance = np.linalg.inv(frame)
        # The strain that a unit pore pressure gives, and the pore volume that a stress makes.
        swelling = compliance @ VOLUMETRIC - VOLUMETRIC / (3 * grain)
        storage = swelling @ VOLUMETRIC + porosity * (1 / fluid.si()[0] - 1 / grain)
        sealed = compliance + np.outer(swelling, -swelling / storage)
        wet = saturate(dry, mineral=mineral, fluid=fluid, porosity=porosity)
        _assert_each(
            rtol,
            stiffness=(wet.voigt, Quantity(np.linalg.inv(sealed), "Pa")),
            density=(wet.density, dry.density + porosity * fluid.density),
        )
        return True

    try_on(
        "Brown and Korringa's relation is broken",
        check,
        dry=strategies.stiffness_tensors(),
        stiffer=_percentages(20, 95),
        fluid=strategies.fluids().filter(lambda fluid: fluid.si()[0] < 3e9),
        porosity=_percentages(1, 45),
    )


def obeys_layer_average(
    average: Callable[..., Any],
    layers: Strategy[Material] | Strategy[StiffnessTensor] | None = None,
    *,
    rtol: float = 1e-6,
) -> None:
    """Check an average of thin horizontal layers, by loading the layers themselves.

    Welded layers share their horizontal strains and the traction on a horizontal plane. Under each
    such load, the medium must turn their mean strain into their mean stress (Backus, 1962). Its
    density must be their mean.

    Parameters
    ----------
    average
        Called as ``average(layers, fractions=)``, with one batch and an array of shares of the
        thickness, which are whole twentieths. It gives a `StiffnessTensor`, or a record that has
        one as ``.tensor``.
    layers
        Batches of materials or of tensors, such as ``strategies.stiffness_tensors(shape=3)``. By
        default three isotropic rocks.
    rtol
        The difference allowed, relative to the largest stiffness.

    Examples
    --------
    >>> def backus(layers, fractions):
    ...     log = layers[np.repeat(range(3), np.round(20 * fractions).astype(int))]
    ...     beds = sf.rock.isotropic_tensor(log)
    ...     return sf.rock.backus(beds, step="1 m", window="50 m")[0]
    >>> obeys_layer_average(backus)
    """

    def check(stack: tuple[Material | StiffnessTensor, Floats]) -> bool:
        beds, fractions = stack
        stiffness, density = as_tensor(beds).si()
        shared = np.where(np.array([0, 0, 1, 1, 1, 0])[:, None], stiffness, np.eye(6))
        strains = np.linalg.inv(shared)
        strain, stress = (np.tensordot(fractions, x, 1) for x in (strains, stiffness @ strains))
        found = average(beds, fractions=fractions.copy())
        medium = as_tensor(getattr(found, "tensor", found))
        _assert_each(
            rtol,
            stiffness=(medium.voigt, Quantity(stress @ np.linalg.inv(strain), "Pa")),
            density=(medium.density, Quantity(fractions @ density, "kg/m**3")),
        )
        return True

    def with_shares(beds: Material | StiffnessTensor) -> Strategy[Any]:
        inner = beds.shape[0] - 1
        cuts = st.lists(st.integers(1, 19), min_size=inner, max_size=inner, unique=True)
        return cuts.map(lambda at: (beds, np.diff([0, *sorted(at), 20]) / 20))

    stacks = (strategies.materials(shape=3) if layers is None else layers).flatmap(with_shares)
    try_on("The medium does not deform as its layers do", check, stack=stacks)


def _assert_each(rtol: float, **pairs: tuple[Any, Any]) -> None:
    for name, (found, expected) in pairs.items():
        assert_close({name: found}, {name: expected}, rtol=rtol)


def _percentages(low: int, high: int) -> Strategy[float]:
    return st.integers(low, high).map(lambda percent: percent / 100)
