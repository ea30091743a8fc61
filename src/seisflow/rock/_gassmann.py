"""Filling and emptying connected pores at low frequency (Gassmann, 1951)."""

from typing import overload

import numpy as np

from seisflow._kernels import kernel
from seisflow.errors import InputError
from seisflow.errors._checks import warn_outside
from seisflow.records import Material, StiffnessTensor, node
from seisflow.records._pairing import broadcast_shape, paired
from seisflow.rock._anisotropic.substitution import VOLUMETRIC, drain_tensor, saturate_tensor
from seisflow.rock._arguments import GRAIN_MODULUS, fill_si, fresh_material
from seisflow.rock._mixing import harmonic
from seisflow.rock._phases import Constituents, OneEach, Phases, phases_si
from seisflow.rock._samplewise import distinct, run_samplewise
from seisflow.rock._tensors import invert, medium_si
from seisflow.units import FRACTION, Floats, RatioLike, to_si
from seisflow.units._boundary import drop_unphysical, warn_if_unusual

__all__ = ["brown_korringa", "dry_frame", "gassmann", "patchy"]

# Relative room for rounding, so that a rock exactly on a bound counts as inside it.
_SLACK = 1e-9


@node
def gassmann(
    dry: Material, *, mineral: Material, fluid: Material | None, porosity: RatioLike
) -> Material:
    """Saturate a dry rock (Gassmann, 1951).

    The pores must be connected, and the frequency low enough for their pressure to even out. The
    shear modulus does not change, and rock without pores is left as it is.

    Parameters
    ----------
    dry
        The rock with empty pores. Its density is that of the whole dry rock, not of the grains.
    mineral
        What the frame is made of. Mix several minerals with `hill`.
    fluid
        What fills the pores; None leaves them empty. Mix several fluids with `wood` or `brie`.
    porosity
        The pores' share of the volume.

    Returns
    -------
    Material
        The saturated rock.

    Examples
    --------
    >>> dry = sf.Material(bulk="12 GPa", shear="11 GPa", density="2120 kg/m**3")
    >>> water = sf.Material(bulk="2.25 GPa", density="1000 kg/m**3")
    >>> gassmann(dry, mineral=sf.rock.mineral("quartz"), fluid=water, porosity=0.2)
    Material(bulk=16.4871 GPa, shear=11 GPa, density=2320 kg/m³)
    """
    frame, shear, density = dry.si()
    pores = pore_system(mineral, fluid, porosity, dry=frame)
    (bulk, wet_density), suspects = run_samplewise(_saturate, [frame, density, *pores], 2)
    if suspects:
        bulk = bulk * _check_frame(frame, pores[0], pores[1], pores[3])
    return Material._unchecked(np.asarray(bulk), shear, wet_density)


@overload
def dry_frame(
    saturated: Material, *, mineral: Material, fluid: Material | None, porosity: RatioLike
) -> Material: ...
@overload
def dry_frame(
    saturated: StiffnessTensor | Material,
    *,
    mineral: StiffnessTensor | Material,
    fluid: Material | None,
    porosity: RatioLike,
) -> Material | StiffnessTensor: ...
@node
def dry_frame(
    saturated: StiffnessTensor | Material,
    *,
    mineral: StiffnessTensor | Material,
    fluid: Material | None,
    porosity: RatioLike,
) -> Material | StiffnessTensor:
    """Empty the pores of a saturated rock: the exact inverse of `gassmann`, or `brown_korringa`.

    No frame explains a rock that is stiffer than its mineral, or softer than a suspension of it.
    Such samples become NaN, with a warning that counts them. Rock without pores is left as it is.

    Parameters
    ----------
    saturated
        The rock with its pores full.
    mineral
        What the frame is made of.
    fluid
        What fills the pores; None if they are empty already.
    porosity
        The pores' share of the volume.

    Returns
    -------
    Material or StiffnessTensor
        The dry rock: a tensor if the rock or its mineral is one.

    Notes
    -----
    K_dry / (K₀ - K_dry) = K_sat / (K₀ - K_sat) - K_fluid / (φ (K₀ - K_fluid)), where K₀ is the
    mineral's bulk modulus. The shear modulus does not change.

    References
    ----------
    Gassmann (1951).

    Examples
    --------
    >>> frame = sf.Material(bulk="10 GPa", shear="9 GPa", density="2 g/cm**3")
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> pores = {"mineral": sf.rock.mineral("quartz"), "fluid": brine, "porosity": 0.25}
    >>> print(f"{sf.rock.dry_frame(sf.rock.gassmann(frame, **pores), **pores).bulk.to('GPa'):.1f}")
    10.0 gigapascal
    """
    if not isinstance(saturated, Material) or not isinstance(mineral, Material):
        voigt, density = medium_si(saturated, "saturated")
        pores = tensor_pores(mineral, fluid, porosity, saturated=density)
        stiffness, dry_density = drain_tensor(voigt, density, *pores)
        given = sum(pores[1:], density + voigt[..., 0, 0] + pores[0][..., 0])
        return StiffnessTensor.from_si(stiffness, _explained(dry_density, given))
    bulk, shear, density = saturated.si()
    pores = pore_system(mineral, fluid, porosity, saturated=bulk)
    frame, dry_density = drain(bulk, density, *pores)
    return fresh_material(_explained(frame, sum(pores, bulk + density)), shear, dry_density)


def _explained(found: Floats, given: Floats) -> Floats:
    """Report the gaps in a dry rock that were not in what it was found from."""
    return drop_unphysical(
        found,
        np.isnan(found) & ~np.isnan(given),
        "No dry frame explains the saturated rock",
        "It must be softer than the mineral, stiffer than a suspension and heavier than its fluid. "
        "Check the mineral and the porosity.",
    )


@node
@paired
def patchy(
    dry: Material,
    *,
    mineral: Material,
    fluids: Constituents,
    fractions: OneEach,
    porosity: RatioLike,
) -> Material:
    """Saturate a rock with fluids that lie in patches too large to share one pressure.

    Each patch obeys `gassmann`, and their P moduli average harmonically (Hill, 1963). This is the
    stiffest way to distribute the fluids, as `wood` is the softest. `fractions` are saturations.

    Parameters
    ----------
    dry
        The frame without its fluids.
    mineral
        The grains.
    fluids
        The fluid of each kind of patch.
    fractions
        Their saturations, which sum to one.
    porosity
        The share of the rock that is pores.

    Returns
    -------
    Material
        The saturated rock.

    Notes
    -----
    1 / (K + 4 μ / 3) = Σ S / (K_patch + 4 μ / 3), over the saturations S of the patches.

    Examples
    --------
    >>> frame = sf.Material(bulk="10 GPa", shear="9 GPa", density="2 g/cm**3")
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> rock = sf.rock.patchy(
    ...     frame,
    ...     mineral=sf.rock.mineral("quartz"),
    ...     fluids=[brine, gas],
    ...     fractions=[0.9, 0.1],
    ...     porosity=0.25,
    ... )
    >>> print(f"{rock.vp:.0f}")
    3421 meter / second
    """
    frame = dry.si()[0]
    phases = phases_si(fluids, fractions, "fluids")
    pores = pore_system(mineral, None, porosity, dry=frame, fluids=phases.bulk[0])
    # The patches go on a first axis, ahead of all the axes of the rock.
    rank = max(array.ndim for array in (frame, *pores, phases.bulk[0]))
    padding = tuple(range(1, rank + 2 - phases.bulk.ndim))
    phases = Phases(*(np.expand_dims(column, padding) for column in phases))
    fluid = fresh_material(phases.bulk, phases.shear, phases.density)
    bulk, shear, density = gassmann(dry, mineral=mineral, fluid=fluid, porosity=pores[3]).si()
    return fresh_material(harmonic(phases, bulk, 4 / 3 * shear), shear[0], phases.mean(density))


@node
def brown_korringa(
    dry: StiffnessTensor | Material,
    *,
    mineral: StiffnessTensor | Material,
    fluid: Material | None,
    porosity: RatioLike,
) -> StiffnessTensor:
    """Saturate a dry rock of any symmetry (Brown and Korringa, 1975).

    The stiffness gains M α αᵀ, where α is Biot's tensor and M his modulus. The limits are those of
    `gassmann`.

    Parameters
    ----------
    dry
        The rock with empty pores.
    mineral
        What the frame is made of, which may be anisotropic too. For cracks in an otherwise sealed
        rock it is the uncracked rock.
    fluid
        What fills the pores; None leaves them empty.
    porosity
        The pores' share of the volume. For such cracks it is their own.

    Returns
    -------
    StiffnessTensor
        The saturated rock.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> dry = sf.rock.from_thomsen(
    ...     vp0="3 km/s", vs0="1.8 km/s", density="2.1 g/cm**3", epsilon=0.2, delta=0.1, gamma=0.15
    ... )
    >>> wet = sf.rock.brown_korringa(
    ...     dry, mineral=sf.rock.mineral("quartz"), fluid=brine, porosity=0.2
    ... )
    >>> print(f"{sf.rock.thomsen(wet).epsilon:.2f}, {sf.rock.thomsen(wet).gamma:.2f}")
    0.13 dimensionless, 0.15 dimensionless
    """
    frame, density = medium_si(dry, "dry")
    squeeze, fill, _, phi = pores = tensor_pores(mineral, fluid, porosity, dry=density)
    grain = 1 / (squeeze @ VOLUMETRIC)
    bulk = grain**2 * np.einsum("...i,...ij,...j", squeeze, frame, squeeze)
    kept = _check_frame(bulk, grain, fill, phi)[..., None, None]
    stiffness, wet_density = saturate_tensor(frame, density, *pores)
    return StiffnessTensor.from_si(stiffness * kept, wet_density)


def tensor_pores(
    mineral: StiffnessTensor | Material,
    fluid: Material | None,
    porosity: RatioLike,
    **others: Floats,
) -> list[Floats]:
    """Give `pore_system`, with the mineral's strain under a unit pressure for its modulus."""
    squeeze = invert(medium_si(mineral, "mineral")[0], "mineral") @ VOLUMETRIC
    (fill, fill_density), phi = _fluid_si(fluid), to_si(porosity, FRACTION, "porosity")
    broadcast_shape(**others, mineral=squeeze[..., 0], fluid=fill, porosity=phi)
    return [squeeze, fill, fill_density, phi]


def pore_system(
    mineral: Material, fluid: Material | None, porosity: RatioLike, **others: Floats
) -> list[Floats]:
    """Give the mineral's modulus, the fluid's modulus and density, and the porosity."""
    grain, (fill, fill_density) = mineral.si()[0], _fluid_si(fluid)
    if not distinct(grain).all():
        raise InputError("mineral has a bulk modulus of zero. Give that of the grains.")
    warn_if_unusual(grain, GRAIN_MODULUS, "The bulk modulus of mineral")
    phi = to_si(porosity, FRACTION, "porosity")
    broadcast_shape(**others, mineral=grain, fluid=fill, porosity=phi)
    return [grain, fill, fill_density, phi]


def saturate(frame: Floats, density: Floats, *pores: Floats) -> list[Floats]:
    """Give the saturated bulk modulus and density, for a frame that is known to be sound."""
    return run_samplewise(_saturate, [frame, density, *pores], 2)[0]


def drain(bulk: Floats, density: Floats, *pores: Floats) -> list[Floats]:
    """Give the dry bulk modulus and density, NaN where no frame explains the rock."""
    grain, fill, fill_density, phi = pores
    # How far the rock falls short of its mineral, saturated and then dry.
    deficit, contrast = grain - bulk, phi * grain * (grain - fill)
    with np.errstate(invalid="ignore", divide="ignore"):
        dry_deficit = deficit * contrast / (contrast - deficit * fill)
    possible = (np.minimum(deficit, dry_deficit) >= -_SLACK * grain) & (
        dry_deficit <= (1 + _SLACK) * grain
    )
    frame = np.where(possible, np.clip(grain - dry_deficit, 0, grain), np.nan)
    dry_density = density - phi * fill_density
    too_light = dry_density < 0
    frame = np.where(phi == 0, bulk, frame)
    return [np.where(too_light, np.nan, part) for part in (frame, dry_density)]


@kernel
def _saturate(
    frame: Floats,
    density: Floats,
    grain: Floats,
    fill: Floats,
    fill_density: Floats,
    porosity: Floats,
    bulk: Floats,
    wet_density: Floats,
) -> int:
    """Fill `bulk` and `wet_density`, and count the frames above the Voigt bound."""
    suspects = 0
    for n in range(frame.size):
        biot = 1 - frame[n] / grain[n]
        storage = porosity[n] * grain[n] + (biot - porosity[n]) * fill[n]
        sealed = storage <= 0 or porosity[n] == 0
        bulk[n] = frame[n] + (0.0 if sealed else biot * biot * fill[n] * grain[n] / storage)
        wet_density[n] = density[n] + porosity[n] * fill_density[n]
        suspects += biot < porosity[n] - _SLACK
    return suspects


def _fluid_si(fluid: Material | None) -> tuple[Floats, Floats]:
    bulk, shear, density = fill_si(fluid, "fluid")
    warn_outside(
        distinct(shear) > 0,
        "fluid has a shear modulus",
        "Gassmann's relation is for fills without one, and ignores it.",
    )
    return bulk, density


def _check_frame(frame: Floats, grain: Floats, fill: Floats, porosity: Floats) -> Floats:
    """Report frames that are too stiff, and give NaN for the impossible ones and 1 for the rest."""
    biot = 1 - frame / grain
    unstable = porosity * grain + (biot - porosity) * fill < -_SLACK * grain
    kept = drop_unphysical(
        np.where(np.isnan(biot + fill + porosity), np.nan, 1.0),
        (biot < -_SLACK) | unstable,
        "The dry rock is too stiff to be made of its mineral",
        "Check that dry, mineral and fluid are not swapped.",
    )
    warn_outside(
        biot * kept < porosity - _SLACK,
        "The dry bulk modulus is above (1 - porosity) times the mineral's",
        "No frame exceeds that Voigt bound: check the mineral and the porosity.",
    )
    return kept
