"""Changing the pore fluid in a zone of a well."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Log, Material, Record, StiffnessTensor, Well, node
from seisflow.rock._anisotropic.substitution import drain_tensor, saturate_tensor
from seisflow.rock._anisotropy import CONTRAST, from_thomsen
from seisflow.rock._anisotropy import thomsen as read_thomsen
from seisflow.rock._arguments import fill_si, fresh_material
from seisflow.rock._gassmann import drain, pore_system, saturate, tensor_pores
from seisflow.rock._zones import Zone
from seisflow.units import Floats, Quantity, QuantityLike, RatioLike

__all__ = ["FluidReplacement", "replace_fluid"]


@attrs.frozen(kw_only=True)
class FluidReplacement(Record):
    """A well with another fluid in one zone.

    Attributes
    ----------
    well
        The well, with its sonics and density changed but keeping their names and units.
    dry
        The frame that the logs imply, for each sample of the well; NaN outside the zone.
    flags
        1 where no frame explains the logs, or the new Poisson's ratio is negative, and otherwise 0;
        NaN outside the zone and in gaps.
    replaced, unexplained, missing
        How many samples of the zone were changed, fit no frame, or lacked a log or an argument.
    tensor, dry_tensor
        If Thomsen's parameters were given, the rock with its new fluid, and its frame; NaN outside
        the zone. `dry` then has the frame's vertical velocities.
    """

    well: Well
    dry: Material = attrs.field(repr=False)
    flags: Log = attrs.field(repr=False)
    replaced: int
    unexplained: int
    missing: int
    tensor: StiffnessTensor | None = attrs.field(default=None, repr=False)
    dry_tensor: StiffnessTensor | None = attrs.field(default=None, repr=False)


@node
def replace_fluid(
    well: Well,
    *,
    initial: Material | None,
    final: Material | None,
    mineral: Material,
    porosity: RatioLike | None = None,
    window: tuple[QuantityLike, QuantityLike] | None = None,
    on_failure: Literal["gap", "keep"] = "gap",
    epsilon: RatioLike | None = None,
    delta: RatioLike | None = None,
    gamma: RatioLike | None = None,
) -> FluidReplacement:
    """Predict a well's sonics and density with another pore fluid (Gassmann, 1951).

    Parameters
    ----------
    well
        With a P sonic, an S sonic and a density log.
    initial, final
        The fluid that was logged and the one to put in its place; None is dry.
    mineral
        What the frame is made of. Each material is one for all, or one for each sample of the well.
    porosity
        One value, or a log. By default it comes from the density log, `mineral` and `initial`.
        Samples without pores do not change.
    window
        The top and base of the zone, as depths or names of tops. By default, the interval that
        has all three logs.
    on_failure
        What becomes of the samples that fit no frame or lack an input: gaps, or the values that
        were logged. Either way one warning counts them. Samples to which the new fluid gives
        a negative Poisson's ratio are replaced, but are flagged and warned of too.
    epsilon, delta, gamma
        Thomsen's parameters of the rock as logged, each one value or a log. With any of them the
        sonics are taken as vertical, and the fluid is replaced as in `brown_korringa`. Those that
        are logs of the well are changed in it.

    Returns
    -------
    FluidReplacement
        In its well, the impedances, ratios, moduli and copies of the sonics are updated too. One
        that follows no known formula becomes a gap in the zone, with a warning.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> quartz = sf.rock.mineral("quartz")
    >>> sand = sf.rock.RockModel("stiff_sand").predict(
    ...     porosity=np.full(5, 0.25), fluid=brine, pressure="20 MPa"
    ... )
    >>> well = sand.as_well(sf.Quantity(2000 + np.arange(5), "m"))
    >>> gassy = sf.rock.replace_fluid(
    ...     well, initial=brine, final=gas, mineral=quartz, porosity=0.25
    ... ).well
    >>> print(f"{(gassy['RHOB'].values - well['RHOB'].values)[0].to('kg/m**3'):.0f}")
    -220 kilogram / meter ** 3
    """
    check_choice(on_failure, ("gap", "keep"), "on_failure")
    zone = Zone.of(well, window)
    bulk, shear, density = zone.material().si()
    grains = zone.cut_material(mineral, "mineral")
    before, after = (
        None if fluid is None else zone.cut_material(fluid, name)
        for name, fluid in (("initial", initial), ("final", final))
    )
    if porosity is None:
        phi, impossible = _density_porosity(density, grains.si()[2], fill_si(before)[2])
    else:
        phi, impossible = zone.cut_fraction(porosity, "porosity"), np.asarray(False)
    old, new = (pore_system(grains, fluid, phi) for fluid in (before, after))
    missing = np.isnan(sum([*old, *new], bulk + density))
    given = {"epsilon": epsilon, "delta": delta, "gamma": gamma}
    thomsen = {name: value for name, value in given.items() if value is not None}
    tensor = dry_tensor = None
    if thomsen:
        contrasts = {name: zone.cut(value, CONTRAST, name) for name, value in thomsen.items()}
        missing |= np.isnan(sum(contrasts.values()))
        fills = [
            tensor_pores(grains, fluid, np.where(impossible, np.nan, phi))
            for fluid in (before, after)
        ]
        dry_tensor, tensor = _in_vti(zone.material(), contrasts, *fills)
        dry, changed = _vertical(dry_tensor), _vertical(tensor)
    else:
        frame, dry_density = drain(bulk, density, *old)
        new_bulk, new_density = saturate(frame, dry_density, *new)
        kept = np.where(impossible | np.isnan(frame), np.nan, 1.0)
        dry = fresh_material(
            frame * kept, np.where(missing, np.nan, shear) * kept, dry_density * kept
        )
        changed = fresh_material(new_bulk * kept, shear, new_density * kept)
    unexplained = np.isnan(dry.si()[0]) & ~missing
    failed = unexplained | missing
    _report(int(unexplained.sum()), int(missing.sum()), failed.size, on_failure)
    # Gas lays the frame bare, and no sediment's frame has a negative Poisson's ratio.
    doubtful = (changed.si()[0] < 2 / 3 * changed.si()[1]) & (bulk >= 2 / 3 * shear) & ~failed
    if doubtful.any():
        warn(
            f"The new fluid gives {doubtful.sum()} of the zone's {failed.size} samples a negative "
            "Poisson's ratio, which no sediment has. Their flags are 1: check the shear log, the "
            "porosity and the initial fluid there."
        )
    keep = failed & (on_failure == "keep")
    result = zone.with_elastic_logs(changed.vp, changed.vs, changed.density, keep=keep)
    for name, log in thomsen.items():
        if tensor is not None and isinstance(log, Log) and log.name in well:
            values = log.values.magnitude.copy()
            found = getattr(read_thomsen(tensor), name).m_as(log.values.units)
            values[zone.rows] = np.where(keep, values[zone.rows], found)
            result = result.with_logs(log.with_values(Quantity(values, log.values.units)))
    return FluidReplacement(
        well=result,
        dry=fresh_material(*map(zone.pad, dry.si())),
        flags=zone.log("UNEXPLAINED", np.where(missing, np.nan, unexplained | doubtful)),
        replaced=int((~failed).sum()),
        unexplained=int(unexplained.sum()),
        missing=int(missing.sum()),
        tensor=tensor and StiffnessTensor.from_si(*map(zone.pad, tensor.si())),
        dry_tensor=dry_tensor and StiffnessTensor.from_si(*map(zone.pad, dry_tensor.si())),
    )


def _in_vti(
    logged: Material, contrasts: dict[str, Floats], old: list[Floats], new: list[Floats]
) -> tuple[StiffnessTensor, StiffnessTensor]:
    """Give the frame of a VTI rock, and the rock with its new fluid."""
    wet = from_thomsen(vp0=logged.vp, vs0=logged.vs, density=logged.density, **contrasts)
    dry = drain_tensor(*wet.si(), *old)
    return StiffnessTensor.from_si(*dry), StiffnessTensor.from_si(*saturate_tensor(*dry, *new))


def _vertical(tensor: StiffnessTensor) -> Material:
    """Give the isotropic rock with the same vertical velocities, or the nearest to it."""
    voigt, density = tensor.si()
    shear = voigt[..., 3, 3].copy()
    return fresh_material(np.maximum(voigt[..., 2, 2] - 4 / 3 * shear, 0), shear, density.copy())


def _density_porosity(
    density: Floats, grain: Floats, fluid: Floats
) -> tuple[Floats, np.typing.NDArray[np.bool_]]:
    """Give the porosity held within 0 to 1, and where the density log puts it outside."""
    with np.errstate(invalid="ignore", divide="ignore"):
        porosity = (grain - density) / (grain - fluid)
    porosity = np.where(np.abs(porosity) < 1e-12, 0.0, porosity)
    return np.clip(porosity, 0, 1), (porosity < 0) | (porosity > 1)


def _report(unexplained: int, missing: int, total: int, on_failure: str) -> None:
    if unexplained or missing:
        fate = "became NaN" if on_failure == "gap" else "keep their logged values"
        warn(
            f"Of the zone's {total} samples, Gassmann's relation cannot explain {unexplained} and "
            f"{missing} lack an input; they {fate}. Check the mineral, the porosity and the hole "
            "where the result's flags are 1."
        )
