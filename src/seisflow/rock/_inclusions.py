"""Isotropic rock with randomly oriented inclusions of known shape."""

from collections.abc import Callable, Sequence
from typing import get_args

import attrs
import numpy as np

from seisflow._kernels import over_blocks
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, warn_outside
from seisflow.records import Material, Record, node
from seisflow.records._pairing import broadcast_shape, paired
from seisflow.rock._arguments import (
    Shape,
    aligned,
    fill_si,
    fresh_material,
    one_or_more,
    only_solids,
)
from seisflow.rock._limits import beyond_bounds
from seisflow.rock._mixing import harmonic, shear_constraint
from seisflow.rock._phases import Constituents, OneEach, Phases, one_each, phases_si, stack_phases
from seisflow.rock._spheroids import (
    differential_loop,
    dilute_loop,
    inclusion_table,
    self_consistent_loop,
)
from seisflow.units import FRACTION, Floats, Kind, Quantity, RatioLike, from_si, to_si
from seisflow.units._boundary import drop_unphysical

__all__ = ["Pores", "differential_medium", "kuster_toksoz", "self_consistent"]


ASPECT_RATIO = Kind("a ratio of thickness to diameter", "", "0.1", low=1e-10, high=1e10)
# These shapes are limits of the spheroid, so one formula serves them all.
_LIMITS = {"sphere": 1.0, "needle": ASPECT_RATIO.high, "disk": ASPECT_RATIO.low}


@attrs.frozen(init=False)
class Pores(Record):
    """One family of randomly oriented pores or grains, or a log of them.

    Parameters
    ----------
    porosity
        The family's share of the rock's volume.
    aspect_ratio
        Length along the axis over diameter: below 1 oblate, above 1 prolate.
    shape
        ``"spheroid"`` is exact for any aspect ratio. ``"penny"`` is its approximation for thin
        cracks. ``"sphere"``, ``"needle"`` and ``"disk"`` are its limits, and need no aspect ratio.
    fill
        What is inside, sealed off from the other pores. None is dry.
    """

    porosity: Quantity
    aspect_ratio: Quantity
    shape: Shape
    fill: Material | None

    def __init__(
        self,
        *,
        porosity: RatioLike,
        aspect_ratio: RatioLike | None = None,
        shape: Shape = "spheroid",
        fill: Material | None = None,
    ) -> None:
        check_choice(shape, get_args(Shape), "shape")
        ratio = _LIMITS.get(shape, aspect_ratio)
        if ratio is None:
            raise InputError(
                f"shape={shape!r} needs an aspect_ratio, such as 0.01 for cracks or 1 for spheres."
            )
        phi, alpha = aligned(porosity=(porosity, FRACTION), aspect_ratio=(ratio, ASPECT_RATIO))
        broadcast_shape(porosity=phi, aspect_ratio=alpha, fill=fill_si(fill)[0])
        self.__attrs_init__(from_si(phi, FRACTION), from_si(alpha, ASPECT_RATIO), shape, fill)


@node
def kuster_toksoz(
    host: Material,
    *,
    fill: Material | None = None,
    porosity: RatioLike | None = None,
    aspect_ratio: RatioLike | None = None,
    shape: Shape = "spheroid",
    pores: Pores | Sequence[Pores] | None = None,
) -> Material:
    """Add sparse inclusions to a solid (Kuster and Toksöz, 1974; Berryman, 1980).

    The pores are sealed, as at ultrasonic frequency. For seismic frequency leave them dry, and
    then call `gassmann`. The model warns once porosity over aspect ratio passes 1, or a result
    leaves the Hashin-Shtrikman bounds; a modulus that would be negative is zero.

    Parameters
    ----------
    host
        The solid.
    fill, porosity, aspect_ratio, shape
        One family of inclusions, as in `Pores`. Arrays are batches, not families.
    pores
        Several families at once, instead of those four.

    Returns
    -------
    Material
        The host with its inclusions.

    Examples
    --------
    >>> host = sf.Material.from_velocities(vp="5515 m/s", vs="2942 m/s", density="2683 kg/m**3")
    >>> cracked = kuster_toksoz(host, porosity=0.01, aspect_ratio=0.01, shape="penny")
    >>> print(f"{cracked.vp:.0f~P}")
    3981 m/s
    """
    families = _families(fill, porosity, aspect_ratio, shape, pores)
    phases = _porous(host, families)
    bulk, shear = phases.bulk[0], phases.shear[0]
    changes = _solve(dilute_loop, _table(families, phases, phases.fraction[1:]), [bulk, shear])
    constraints = (4 / 3 * shear, shear_constraint(bulk, shear))
    moduli = list(map(_interacting, (bulk, shear), changes, constraints))
    _check_dilute(families, phases, moduli)
    bulk, shear = (np.maximum(modulus, 0) for modulus in moduli)
    return fresh_material(bulk, shear, phases.mean(phases.density))


@node
def differential_medium(
    host: Material,
    *,
    fill: Material | None = None,
    porosity: RatioLike | None = None,
    aspect_ratio: RatioLike | None = None,
    shape: Shape = "spheroid",
    pores: Pores | Sequence[Pores] | None = None,
) -> Material:
    """Add inclusions a little at a time, each to the mixture so far (Norris, 1985).

    This is the differential effective medium. The host stays connected at any porosity, and the
    result within the Hashin-Shtrikman bounds. The integration is good to about one part in 10⁷.

    Parameters
    ----------
    host, fill, porosity, aspect_ratio, shape, pores
        As for `kuster_toksoz`. Several families grow together, in proportion.

    Returns
    -------
    Material
        With its pores sealed. For seismic frequency leave them dry, and call `gassmann`.

    Notes
    -----
    As the porosity y grows, (1 - y) dK/dy = (K_fill - K) P and (1 - y) dμ/dy = (μ_fill - μ) Q,
    where P and Q are Berryman's (1980) factors for the shape of the pores in the mixture so far.

    Examples
    --------
    >>> dry = sf.rock.differential_medium(
    ...     sf.rock.mineral("calcite"), porosity=0.1, aspect_ratio=0.1
    ... )
    >>> print(f"{dry.vp.to('km/s'):.2f}")
    4.81 kilometer / second
    """
    families = _families(fill, porosity, aspect_ratio, shape, pores)
    phases = _porous(host, families)
    total = phases.fraction[1:].sum(axis=0)
    shares = phases.fraction[1:] / np.where(total == 0, 1.0, total)
    # A porosity of one lies at infinity; this far along, no trace of the host is left.
    distance = -np.log(np.maximum(phases.fraction[0], 1e-30))
    bulk, shear, left = _solve(
        differential_loop,
        _table(families, phases, shares),
        [phases.bulk[0], phases.shear[0], distance],
    )
    # Whatever is added after the rock has lost its rigidity makes a suspension.
    suspension = phases._replace(fraction=np.stack([np.exp(-left), *(-np.expm1(-left) * shares)]))
    suspended = harmonic(suspension, np.stack([bulk, *phases.bulk[1:]]))
    return fresh_material(np.where(shear == 0, suspended, bulk), shear, phases.mean(phases.density))


@node
@paired
def self_consistent(
    materials: Constituents, *, fractions: OneEach, aspect_ratios: OneEach = 1.0
) -> Material:
    """Find the medium in which the constituents together scatter nothing (Berryman, 1980).

    No constituent is the host. Past a critical porosity, which is 0.5 for dry spheres and 0.6 for
    wet ones, the solid falls apart and the result is a suspension.

    Parameters
    ----------
    materials, fractions
        As for `voigt`; None is empty pores.
    aspect_ratios
        The shape of each constituent as a spheroid, or one number for all.

    Returns
    -------
    Material
        NaN, with a warning, where the equations do not converge.

    Examples
    --------
    >>> quartz = sf.rock.mineral("quartz")
    >>> dry = self_consistent([quartz, None], fractions=[0.8, 0.2], aspect_ratios=[1, 0.2])
    >>> print(f"{dry.vp:.0f~P}")
    4442 m/s
    """
    phases = phases_si(materials, fractions)
    count = len(phases.fraction)
    if not isinstance(aspect_ratios, list | tuple):
        given = to_si(aspect_ratios, ASPECT_RATIO, "aspect_ratios")  # type: ignore[arg-type]
        aspect_ratios = given if given.ndim else np.full(count, given)
    ratios = one_each(aspect_ratios, ASPECT_RATIO, count, "aspect_ratios")
    shape = broadcast_shape(
        materials=phases.bulk[0], **{f"aspect_ratios[{n}]": ratio for n, ratio in enumerate(ratios)}
    )
    table = inclusion_table(shape, list(zip(*phases[:3], ratios, [False] * count, strict=True)))
    start = [np.broadcast_to(phases.mean(moduli), shape) for moduli in (phases.bulk, phases.shear)]
    bulk, shear = _solve(self_consistent_loop, table, start)
    warn_outside(
        np.isnan(bulk) & ~np.isnan(sum([*ratios, *start])),
        "The self-consistent equations did not converge",
        "The result is NaN there. Use less extreme aspect ratios, or differential_medium.",
    )
    bulk = np.where(shear == 0, harmonic(phases, phases.bulk), bulk)
    return fresh_material(bulk, shear, phases.mean(phases.density))


def _families(
    fill: Material | None,
    porosity: RatioLike | None,
    aspect_ratio: RatioLike | None,
    shape: Shape,
    pores: Pores | Sequence[Pores] | None,
) -> list[Pores]:
    if pores is None and porosity is not None:
        pores = Pores(porosity=porosity, aspect_ratio=aspect_ratio, shape=shape, fill=fill)
    elif (
        pores is None
        or shape != "spheroid"
        or any(value is not None for value in (fill, porosity, aspect_ratio))
    ):
        raise InputError("Give either porosity with its aspect_ratio, shape and fill, or pores.")
    families = one_or_more(pores, Pores, "pores")
    for family in families:
        warn_outside(
            np.asarray(family.aspect_ratio.magnitude > 0.1) & (family.shape == "penny"),
            "The aspect ratio of penny cracks is above 0.1",
            "That shape approximates thin cracks; shape='spheroid' is exact.",
        )
    return families


def _porous(host: Material, families: list[Pores]) -> Phases:
    """Stack the host and then each family, over the whole batch."""
    parts = [only_solids(host, "host").si(), *(fill_si(family.fill) for family in families)]
    shape = broadcast_shape(
        host=parts[0][0],
        **{
            f"{name} of family {n}": values
            for n, family in enumerate(families, start=1)
            for name, values in (
                ("porosity", family.porosity.magnitude),
                ("aspect_ratio", family.aspect_ratio.magnitude),
                ("fill", parts[n][0]),
            )
        },
    )
    shares = [np.broadcast_to(family.porosity.magnitude, shape) for family in families]
    solid = 1 - np.sum(shares, axis=0)
    solid = drop_unphysical(
        solid, solid < -1e-12, "The porosities sum to more than 1", "Each is a share of the rock."
    )
    return stack_phases([np.maximum(solid, 0), *(share + 0 * solid for share in shares)], parts)


def _table(families: list[Pores], phases: Phases, shares: Floats) -> Floats:
    rows = [
        (share, bulk, shear, np.asarray(family.aspect_ratio.magnitude), family.shape == "penny")
        for family, share, bulk, shear in zip(
            families, shares, phases.bulk[1:], phases.shear[1:], strict=True
        )
    ]
    return inclusion_table(phases.bulk.shape[1:], rows)


def _solve(loop: Callable[[Floats, Floats], None], table: Floats, start: list[Floats]) -> Floats:
    """Run a loop that turns starting values into results, and give those along a first axis."""
    state = np.stack(start, axis=-1)
    rows = state.reshape(-1, len(start))
    over_blocks(lambda block: loop(table[block], rows[block]), len(rows), least=4000)
    return np.moveaxis(rows.reshape(state.shape), -1, 0)


def _interacting(host: Floats, dilute_change: Floats, constraint: Floats) -> Floats:
    """Solve (M - host) (host + constraint) / (M + constraint) = dilute_change host for M."""
    scattered = dilute_change * host / (host + constraint)
    return (host + scattered * constraint) / (1 - scattered)


def _check_dilute(families: list[Pores], phases: Phases, moduli: list[Floats]) -> None:
    # A fill that resists shear holds a crack open just as its thickness does.
    crowding = sum(
        phases.fraction[n]
        / (np.minimum(family.aspect_ratio.magnitude, 1) + phases.shear[n] / phases.shear[0])
        for n, family in enumerate(families, start=1)
    )
    warn_outside(
        beyond_bounds(phases, *moduli) | (np.asarray(crowding) > 1 + 1e-9),
        "The inclusions are too crowded for the Kuster-Toksöz model",
        "It ends where porosity exceeds aspect ratio, or the result leaves the Hashin-Shtrikman "
        "bounds. Use differential_medium or self_consistent.",
    )
