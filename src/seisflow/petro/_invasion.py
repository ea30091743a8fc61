"""Undoing the effect of mud filtrate on the sonic and density logs."""

from seisflow.records import Material, Well, node
from seisflow.records._pairing import same_layout
from seisflow.rock import FluidReplacement, replace_fluid, wood
from seisflow.units import FRACTION, QuantityLike, RatioLike, to_si

__all__ = ["correct_invasion"]


@node
def correct_invasion(
    well: Well,
    *,
    porosity: RatioLike,
    saturation: RatioLike,
    flushed_saturation: RatioLike,
    mineral: Material,
    water: Material | None,
    hydrocarbon: Material | None,
    filtrate: Material | None = None,
    window: tuple[QuantityLike, QuantityLike] | None = None,
) -> FluidReplacement:
    """Replace the fluid of the flushed zone by that of the virgin zone (Quijada, 2009, 2.3.1).

    The logs are taken to see the flushed zone alone, so this is the largest correction that
    invasion can call for. Fluids mix by Wood's rule. Samples that Gassmann's relation cannot
    explain keep their logged values, and are flagged and counted.

    Parameters
    ----------
    well, porosity, mineral, window
        As for `sf.rock.replace_fluid`.
    saturation, flushed_saturation
        Sw and Sxo, as single values or logs.
    water, hydrocarbon, filtrate
        The fluids at reservoir conditions. By default the filtrate is like the water.

    Returns
    -------
    FluidReplacement
        The well as the undisturbed rock would be logged.
    """
    same_layout(well=well.logs[:1], saturation=saturation, flushed_saturation=flushed_saturation)
    virgin = to_si(saturation, FRACTION, "saturation")
    flushed = to_si(flushed_saturation, FRACTION, "flushed_saturation")
    invading = water if filtrate is None else filtrate
    return replace_fluid(
        well,
        initial=wood([invading, hydrocarbon], fractions=[flushed, 1 - flushed]),
        final=wood([water, hydrocarbon], fractions=[virgin, 1 - virgin]),
        mineral=mineral,
        porosity=porosity,
        window=window,
        on_failure="keep",
    )
