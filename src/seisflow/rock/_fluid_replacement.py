"""Changing the pore fluid in a zone of a well."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Log, Material, Record, Well, node
from seisflow.rock._arguments import fill_si, fresh_material
from seisflow.rock._gassmann import drain, pore_system, saturate
from seisflow.rock._zones import Zone
from seisflow.units import Floats, QuantityLike, RatioLike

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
        1 where no frame explains the logs and 0 where one does; NaN outside the zone and in gaps.
    replaced, unexplained, missing
        How many samples of the zone were changed, fit no frame, or lacked a log or an argument.
    """

    well: Well
    dry: Material = attrs.field(repr=False)
    flags: Log = attrs.field(repr=False)
    replaced: int
    unexplained: int
    missing: int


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
        were logged. Either way one warning counts them.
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
    frame, dry_density = drain(bulk, density, *old)
    unexplained = (np.isnan(frame) | impossible) & ~missing
    frame, dry_density = (np.where(unexplained, np.nan, part) for part in (frame, dry_density))
    new_bulk, new_density = saturate(frame, dry_density, *new)
    changed = fresh_material(np.where(phi == 0, frame, new_bulk), shear, new_density)
    failed = unexplained | missing
    _report(int(unexplained.sum()), int(missing.sum()), failed.size, on_failure)
    return FluidReplacement(
        well=zone.with_elastic_logs(
            changed.vp, changed.vs, changed.density, keep=failed & (on_failure == "keep")
        ),
        dry=fresh_material(*map(zone.pad, (frame, np.where(failed, np.nan, shear), dry_density))),
        flags=zone.log("UNEXPLAINED", np.where(missing, np.nan, unexplained)),
        replaced=int((~failed).sum()),
        unexplained=int(unexplained.sum()),
        missing=int(missing.sum()),
    )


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
