"""The well that would be logged after production."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import warn_outside
from seisflow.errors._warnings import warn
from seisflow.records import Log, Material, Role, Well, node
from seisflow.rock._zones import Zone
from seisflow.timelapse._feasibility._reservoir import Frame, Mixing, Produced, Reservoir
from seisflow.units import (
    FRACTION,
    PRESSURE,
    RATIO,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    convert,
)

__all__ = ["Reservoir", "monitor_well", "stretch"]

SATURATION_CHANGE = FRACTION.within(-1.0, 1.0)
_STRAIN = Kind("a vertical strain", "", "1e-4", low=-0.1, high=0.1)
_RESISTIVITIES: tuple[Role, ...] = (
    "deep_resistivity",
    "medium_resistivity",
    "shallow_resistivity",
    "flushed_resistivity",
)
_OF_SATURATION = ("SW", "SWT", "SWE", "SXO", "SO", "SG", "SH", "BVW", "PAY")


@node
def monitor_well(
    base: Well,
    *,
    reservoir: Reservoir,
    saturation: RatioLike | None = None,
    saturation_change: RatioLike | None = None,
    pressure_change: QuantityLike = "0 MPa",
    gas_saturation: RatioLike = 0.0,
    gas: Material | None = None,
    mixing: Mixing = "uniform",
    overburden_strain: RatioLike = 0.0,
    r_factor: RatioLike = 5.0,
) -> Well:
    """Predict the logs of a well after its reservoir's saturation and pressure have changed.

    The logs are drained (Gassmann, 1951), the frame is taken to the new effective pressure
    (MacBeth, 2004), and it is filled with the new fluids at the new pore pressure. Porosity and
    temperature do not change.

    Parameters
    ----------
    base
        With both sonics and density.
    reservoir
        The zone that changes, as it was logged.
    saturation, saturation_change
        The new water saturation; or its rise, which stops at the reservoir's residual. Give one
        or neither. These and the other changes are single values, or logs on the well's index.
    pressure_change
        The rise of pore pressure, which is negative for depletion.
    gas_saturation, gas
        The share of the pores that free gas takes, from the hydrocarbon first and then from the
        water; and that gas, such as `sf.rock.co2`, by default the reservoir's own.
    mixing
        ``"uniform"`` mixes the fluids finely (Wood, 1955). ``"patchy"`` sweeps some of the rock
        fully and leaves the rest as it was (Hill, 1963). The truth lies between the two.
    overburden_strain, r_factor
        As for `stretch`, of all the logged rock above the reservoir.

    Returns
    -------
    Well
        Its sonics and density keep their names and units. Impedances, ratios, moduli and the
        reservoir's saturation curve are updated. Resistivities, and derived curves that cannot be
        updated, are gaps where they would be wrong. Samples that no frame explains keep their
        logs, and a warning counts them.

    Examples
    --------
    >>> sand = sf.Material.from_velocities(vp="3 km/s", vs="1.8 km/s", density="2.2 g/cm**3")
    >>> base = sand.as_well(sf.Quantity(2000.0 + np.arange(50), "m"))
    >>> fluids = sf.rock.PoreFluids(temperature="80 degC", pressure="25 MPa", salinity=0.05, api=35)
    >>> reservoir = sf.timelapse.Reservoir(
    ...     window=("2010 m", "2040 m"),
    ...     porosity=0.25,
    ...     saturation=0.2,
    ...     mineral=sf.rock.mineral("quartz"),
    ...     fluids=fluids,
    ... )
    >>> print(f"{monitor_well(base, reservoir=reservoir, saturation=0.8)['VP'].at('2020 m'):.0f~P}")
    3102 m/s
    """
    if saturation is not None and saturation_change is not None:
        raise InputError("Give saturation or saturation_change, not both.")
    frame = Frame(base, reservoir)
    zone, water = frame.zone, frame.water
    if saturation is not None:
        water = zone.cut_fraction(saturation, "saturation")
    elif saturation_change is not None:
        water = frame.flooded(zone.cut(saturation_change, SATURATION_CHANGE, "saturation_change"))
    rise = zone.cut(pressure_change, PRESSURE, "pressure_change")
    free = zone.cut_fraction(gas_saturation, "gas_saturation")
    after = frame.produced(water, rise, mixing, free, gas)
    if failed := int(after.failed.sum()):
        warn(
            f"{failed} of the {failed + after.changed.sum()} samples that should change lack an "
            "input or fit no frame. They keep their logs, so the change is understated. Check the "
            "mineral, the porosity and the saturation."
        )
    new = after.rock
    well = zone.with_elastic_logs(new.vp, new.vs, new.density, keep=~after.changed)
    well = _with_saturation(well, frame, after)
    above = Zone(well, slice(0, zone.rows.start))
    if not np.any(above.cut(overburden_strain, _STRAIN, "overburden_strain")):
        return well
    return _stretched(above, overburden_strain, r_factor)


@node
def stretch(
    well: Well,
    *,
    strain: RatioLike,
    r_factor: RatioLike = 5.0,
    window: tuple[QuantityLike, QuantityLike] | None = None,
) -> Well:
    """Slow the rock that stretches as a reservoir compacts (Hatchell and Bourne, 2005).

    A vertical strain ε changes the velocity by -R ε and the path by ε, so the time through the
    rock changes by (1 + R) ε. The depths are left as they are, so that the well can be compared
    with its base, and the sonics carry both effects.

    Parameters
    ----------
    well
        With both sonics and density.
    strain
        Positive for stretching: one value or a log, as from a geomechanical model.
    r_factor
        R, one value or a log, for both waves. It is about 5 in an overburden that stretches, and
        1 to 2 in rock that is compressed.
    window
        The top and base of the rock that strains. By default all that was logged.

    Returns
    -------
    Well
        With its sonics and density changed, and the curves that follow from them.

    Examples
    --------
    >>> shale = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.4 g/cm**3")
    >>> well = shale.as_well(sf.Quantity(2000 + np.arange(50), "m"))
    >>> print(f"{sf.timelapse.stretch(well, strain=0.001)['VP'].at('2020 m'):.0f}")
    2982 meter / second
    """
    return _stretched(Zone.of(well, window), strain, r_factor)


def _stretched(zone: Zone, strain: RatioLike, r_factor: RatioLike) -> Well:
    extension = zone.cut(strain, _STRAIN, "strain")
    change = zone.cut(r_factor, RATIO.non_negative, "r_factor") * extension
    warn_outside(
        np.abs(change) > 0.05,
        "The strain changes the velocity by over 5 %",
        "The R-factor is for small strains, such as 1e-4: check that it is no percentage.",
    )
    vp, vs, density = zone.elastic_logs()
    factor = np.where(change < 1, 1 - change, np.nan) / (1 + extension)
    return zone.with_elastic_logs(vp * factor, vs * factor, density / (1 + extension))


def _with_saturation(well: Well, frame: Frame, after: Produced) -> Well:
    """Update the saturation curve, and blank the others that the old saturation explains."""
    rows = frame.zone.rows
    moved: NDArray[np.bool_] = after.changed & (after.water != frame.water)
    given = frame.reservoir.saturation
    stale = {log.name for role in _RESISTIVITIES for log in well.candidates(role)}
    stale |= {name for name in well if name.upper() in _OF_SATURATION}
    logs = []
    for log in well.logs:
        is_given = log.name == (given.name if isinstance(given, Log) else "SW") and log.unit_known
        if moved.any() and (is_given or log.name in stale):
            new = convert(Quantity(after.water), log.values.units).m if is_given else np.nan
            values = log.values.magnitude.copy()
            values[rows] = np.where(moved, new, values[rows])
            logs.append(log.replace(values=Quantity(values, log.values.units), holds=log.holds))
    return well.with_logs(*logs)
