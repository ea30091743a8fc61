"""Cut-offs, and the sums of pay by zone."""

# ruff: noqa: RUF009  (`coefficient` returns an attrs field)
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.petro._arguments import together
from seisflow.petro._relation import coefficient
from seisflow.records import Flagged, Record, Well, node
from seisflow.records._gaps import cells
from seisflow.records._pairing import paired
from seisflow.units import (
    AREA,
    FRACTION,
    LENGTH,
    PERMEABILITY,
    RATIO,
    VOLUME,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
)

__all__ = ["Cutoffs", "Evaluation", "ZoneTable", "flag_pay", "recoverable_volume", "zone_table"]

Zones = Mapping[str, tuple[QuantityLike, QuantityLike]]


@attrs.frozen(kw_only=True)
class Cutoffs(Record):
    """What rock must pass to be reservoir, and with `max_saturation` to be pay."""

    max_shale: RatioLike = coefficient(0.4, FRACTION)
    min_porosity: RatioLike = coefficient(0.08, FRACTION)
    max_saturation: RatioLike = coefficient(0.5, FRACTION)
    min_permeability: QuantityLike = coefficient("0 millidarcy", PERMEABILITY)


@attrs.frozen(kw_only=True)
class ZoneTable(Record):
    """One value for each zone. Thicknesses are vertical, and what could not be judged is NaN.

    Attributes
    ----------
    zone, top, base
        Its name, and its ends on the well's axis, within the logged depths.
    gross, evaluated, net_reservoir, net_pay
        Its thickness; that with the logs to judge pay; and those that pass the cut-offs.
    shale_volume, porosity, saturation, permeability
        Means over the net reservoir: by thickness, but saturation by pore volume.
    pore_thickness, hydrocarbon_thickness
        Pore and hydrocarbon volume of the net pay, per unit area.
    """

    zone: tuple[str, ...]
    top: Quantity
    base: Quantity
    gross: Quantity
    evaluated: Quantity
    net_reservoir: Quantity
    net_pay: Quantity
    shale_volume: Quantity
    porosity: Quantity
    saturation: Quantity
    permeability: Quantity
    pore_thickness: Quantity
    hydrocarbon_thickness: Quantity

    def columns(self) -> dict[str, Any]:
        """Return the columns by name, as `sf.io.write_table` takes them.

        Returns
        -------
        dict
            One entry for each attribute, with a value for each zone.
        """
        return {field.name: getattr(self, field.name) for field in attrs.fields(type(self))}


@attrs.frozen(kw_only=True)
class Evaluation(Flagged):
    """A well with its computed curves, the sums by zone, and the cut-offs behind them.

    Attributes
    ----------
    guessed_rw
        True if Rw was neither given nor read in a water zone. Saturation, permeability and pay
        then rest on a guess, and are not to be quoted.
    """

    well: Well
    zones: ZoneTable
    cutoffs: Cutoffs
    guessed_rw: bool = False


@node
def flag_pay(well: Well, *, cutoffs: Cutoffs | None = None) -> Well:
    """Flag the rock that passes the cut-offs for reservoir, and for pay.

    Parameters
    ----------
    well
        With VSH and PHIE; for pay, SW; and for a cut-off on permeability, PERM.
    cutoffs
        By default those of `Cutoffs`.

    Returns
    -------
    Well
        With RES and PAY: 1, 0, or NaN where a curve that they need is missing.

    References
    ----------
    Worthington and Cosentino (2005).

    Examples
    --------
    >>> depths = sf.Quantity(2000 + np.arange(4), "m")
    >>> curves = {
    ...     "VSH": [0.1, 0.1, 0.1, 0.8],
    ...     "PHIE": [0.2, 0.2, 0.2, 0.03],
    ...     "SW": [0.2, 0.3, 0.9, 1],
    ... }
    >>> well = sf.Well(
    ...     "A-1", logs=[sf.Log(name, index=depths, values=v) for name, v in curves.items()]
    ... )
    >>> flagged = sf.petro.flag_pay(well)
    >>> print(flagged["RES"].values, flagged["PAY"].values)
    [1.0 1.0 1.0 0.0] dimensionless [1.0 1.0 0.0 0.0] dimensionless
    """
    limits = Cutoffs() if cutoffs is None else cutoffs
    margin = np.minimum(
        to_si(limits.max_shale, FRACTION) - to_si(well["VSH"], FRACTION),
        to_si(well["PHIE"], FRACTION) - to_si(limits.min_porosity, FRACTION),
    )
    if least := to_si(limits.min_permeability, PERMEABILITY):
        margin = np.minimum(margin, to_si(well["PERM"], PERMEABILITY) - least)
    dry = to_si(limits.max_saturation, FRACTION) - _optional(well, "SW", FRACTION)
    return well.with_logs(
        well["VSH"].with_values(np.heaviside(margin, 1), name="RES"),
        well["VSH"].with_values(np.heaviside(np.minimum(margin, dry), 1), name="PAY"),
    )


@node
def zone_table(well: Well, *, zones: Zones | None = None) -> ZoneTable:
    """Sum a well that `flag_pay` has flagged, by zone.

    Parameters
    ----------
    well
        With VSH, PHIE, RES and PAY, and SW and PERM if they are known.
    zones
        The top and base of each, as depths or names of tops. By default each top begins a zone,
        and a well without tops is one zone.

    Returns
    -------
    ZoneTable
        An interval that was not logged counts towards the gross thickness alone.

    Examples
    --------
    >>> depths = sf.Quantity(2000 + np.arange(4), "m")
    >>> curves = {
    ...     "VSH": [0.1, 0.1, 0.1, 0.8],
    ...     "PHIE": [0.2, 0.2, 0.2, 0.03],
    ...     "SW": [0.2, 0.3, 0.9, 1],
    ... }
    >>> well = sf.Well(
    ...     "A-1", logs=[sf.Log(name, index=depths, values=v) for name, v in curves.items()]
    ... )
    >>> table = sf.petro.zone_table(sf.petro.flag_pay(well))
    >>> print(f"{table.net_pay:.1f}")
    [1.5] meter
    """
    if "PAY" not in well:
        raise not_found("curve from flag_pay called", "PAY", well)
    well = well.with_gaps()
    top, base = cells(to_si(well.index, LENGTH, "The index"))
    edges = np.append(top, base[-1:])
    spans = _between_tops(well, edges) if zones is None else _chosen(well, zones, edges)
    ends = np.array(list(spans.values())).clip(edges[0], edges[-1])
    vertical = to_si(well.vertical_depth(from_si(edges, LENGTH)), LENGTH)

    def total(values: Floats) -> Floats:
        """Integrate over each zone, splitting the samples that its ends cut through."""
        running = np.append(0, np.cumsum(np.nan_to_num(values) * np.abs(np.diff(vertical))))
        return np.asarray(np.diff(np.interp(ends, edges, running))[:, 0])

    def judged(values: Floats) -> Quantity:
        sums = np.where(total(np.isfinite(values) * 1.0) > 0, total(values), np.nan)
        return from_si(sums, LENGTH, well.index.units)

    def mean(values: Floats, weights: Floats) -> Floats:
        weight = total(weights * np.isfinite(values))
        return total(values * weights) / np.where(weight > 0, weight, np.nan)

    shale, porosity, water, reservoir, pay = (
        _optional(well, name, FRACTION) for name in ("VSH", "PHIE", "SW", "RES", "PAY")
    )
    permeability = mean(_optional(well, "PERM", PERMEABILITY), reservoir)
    return ZoneTable(
        zone=tuple(spans),
        top=from_si(ends[:, 0], LENGTH, well.index.units),
        base=from_si(ends[:, 1], LENGTH, well.index.units),
        gross=judged(np.ones(pay.size)),
        evaluated=judged(np.isfinite(pay) * 1.0),
        net_reservoir=judged(reservoir),
        net_pay=judged(pay),
        shale_volume=from_si(mean(shale, reservoir), FRACTION),
        porosity=from_si(mean(porosity, reservoir), FRACTION),
        saturation=from_si(mean(water, reservoir * porosity), FRACTION),
        permeability=from_si(permeability, PERMEABILITY, "millidarcy"),
        pore_thickness=judged(pay * porosity),
        hydrocarbon_thickness=judged(pay * porosity * (1 - water)),
    )


@node
@paired
def recoverable_volume(
    hydrocarbon_thickness: QuantityLike,
    *,
    area: QuantityLike,
    recovery: RatioLike,
    volume_factor: RatioLike,
) -> Quantity:
    """Give the volume at the surface that some area of each zone would yield.

    Parameters
    ----------
    hydrocarbon_thickness
        From a `ZoneTable`.
    area, recovery
        The area that is drained, and the share of the hydrocarbon that is produced.
    volume_factor
        Reservoir volume over surface volume: above 1 for oil, and far below it for gas.

    Returns
    -------
    Quantity
        Thickness times area times recovery, over the volume factor, in m³.

    Examples
    --------
    >>> found = sf.petro.recoverable_volume("2 m", area="1 km**2", recovery=0.3, volume_factor=1.2)
    >>> print(f"{found:.0f}")
    500000 meter ** 3
    """
    column, drained, share, shrinkage = together(
        hydrocarbon_thickness=(hydrocarbon_thickness, LENGTH.non_negative),
        area=(area, AREA),
        recovery=(recovery, FRACTION),
        volume_factor=(volume_factor, RATIO.positive),
    )
    return from_si(column * drained * share / shrinkage, VOLUME)


def _optional(well: Well, name: str, kind: Kind) -> Floats:
    return to_si(well[name], kind) if name in well else np.full(len(well.index), np.nan)


def _between_tops(well: Well, edges: Floats) -> dict[str, tuple[float, float]]:
    depths = {name: float(to_si(top, LENGTH)) for name, top in well.tops.items()}
    tops = sorted((depth, name) for name, depth in depths.items() if np.isfinite(depth))
    tops.insert(0, (-np.inf, f"Above {tops[0][1]}" if tops else "Whole well"))
    bases = [depth for depth, _ in tops[1:]] + [np.inf]
    return {
        name: (top, base)
        for (top, name), base in zip(tops, bases, strict=True)
        if top < edges[-1] and base > edges[0]
    }


def _chosen(well: Well, zones: Zones, edges: Floats) -> dict[str, tuple[float, float]]:
    if not isinstance(zones, Mapping) or not zones:
        raise InputError("zones must map names to ends, as in {'Sand': ('550 m', '560 m')}.")
    spans = {
        name: to_si_range([well.locate(end) for end in ends], LENGTH, f"zone {name}")
        for name, ends in zones.items()
    }
    for name, (top, base) in spans.items():
        if top >= edges[-1] or base <= edges[0]:
            raise InputError(
                f"Zone {name!r} lies outside the logs. Choose depths from {edges[0]:g} to "
                f"{edges[-1]:g} m."
            )
    return spans
