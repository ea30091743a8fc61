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

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> flushed = sf.rock.wood([brine, gas], fractions=[0.8, 0.2])
    >>> sand = sf.rock.RockModel("stiff_sand").predict(
    ...     porosity=np.full(5, 0.25), fluid=flushed, pressure="20 MPa"
    ... )
    >>> well = sand.as_well(sf.Quantity(2000 + np.arange(5), "m"))
    >>> fluids = {"water": brine, "hydrocarbon": gas, "saturation": 0.3, "flushed_saturation": 0.8}
    >>> virgin = sf.petro.correct_invasion(
    ...     well, porosity=0.25, mineral=sf.rock.mineral("quartz"), **fluids
    ... ).well
    >>> print(f"{(virgin['RHOB'].values - well['RHOB'].values)[0].to('kg/m**3'):.0f}")
    -110 kilogram / meter ** 3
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
