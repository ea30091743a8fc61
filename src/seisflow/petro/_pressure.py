"""Pressure down a well, and how velocity depends on it."""

# ruff: noqa: RUF009  (`coefficient` returns an attrs field)
from typing import ClassVar, Literal, Self

import attrs
import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.petro._arguments import together
from seisflow.petro._relation import (
    Relation,
    coefficient,
    input_range,
    linear_coefficients,
    warn_beyond_range,
)
from seisflow.records import Log, Role, Well, as_velocity, node, pointwise
from seisflow.rock._arguments import ROCK_DENSITY, ROCK_VELOCITY
from seisflow.signal._signals import bridged
from seisflow.units import (
    FRACTION,
    LENGTH,
    PRESSURE,
    RATIO,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.units._boundary import drop_unphysical

__all__ = [
    "VelocityPressure",
    "effective_pressure",
    "hydrostatic_pressure",
    "lithostatic_pressure",
    "pressure_corrected",
]

_GRAVITY, _ATMOSPHERE, _SEA_WATER = 9.80665, 101325.0, 1025.0


@node
def lithostatic_pressure(well: Well, *, overburden_density: QuantityLike = "2 g/cm**3") -> Log:
    """Integrate the density log over vertical depth, from one atmosphere at the surface.

    A well with a `water_depth` is under sea water. Any other starts in rock at the ground, or if
    that is not known at zero measured depth. Gaps and unlogged intervals are bridged, with a
    warning, since all the rock below bears their weight.

    Parameters
    ----------
    well
        With a density log.
    overburden_density
        The mean density of the rock above that log.

    Returns
    -------
    Log
        PLITH, which is NaN below the last density.

    Examples
    --------
    >>> density = sf.Log(
    ...     "RHOB",
    ...     index=sf.Quantity(np.arange(1001), "m"),
    ...     values=sf.Quantity(np.full(1001, 2.3), "g/cm**3"),
    ... )
    >>> well = sf.Well("A-1", logs=[density])
    >>> print(f"{sf.petro.lithostatic_pressure(well).values[-1]:.1f}")
    22.7 megapascal
    """
    log, depth = well.curve("density"), depth_below_surface(well)
    density, along = to_si(log, ROCK_DENSITY, "density"), to_si(well.index, LENGTH)
    sea = 0.0 if well.water_depth is None else to_si_scalar(well.water_depth, LENGTH)
    rows = np.flatnonzero(np.isfinite(density) & (depth >= sea))
    if rows.size == 0:
        raise InputError(f"Log {log.name} has no values in rock. Predict it, as with Gardner().")
    logged = np.arange(rows[0], rows[-1] + 1)
    if gaps := logged.size - rows.size:
        warn(f"{gaps} missing samples of {log.name} were bridged to weigh the overburden.")
    if skipped := np.diff(along[logged]) @ well.unlogged[logged[:-1]]:
        warn(f"{skipped:.0f} unlogged metres of {log.name} were bridged to weigh the overburden.")
    cover = to_si_scalar(overburden_density, ROCK_DENSITY, "overburden_density")
    load = _SEA_WATER * np.clip(depth, 0, sea) + cover * np.maximum(depth - sea, 0)
    filled = bridged(np.where(depth >= sea, density, np.nan), along)[logged]
    slabs = (filled[1:] + filled[:-1]) / 2 * np.diff(depth[logged])
    load[logged[1:]] = load[rows[0]] + np.cumsum(slabs)
    load[rows[-1] + 1 :] = np.nan
    return log.with_values(from_si(_ATMOSPHERE + _GRAVITY * load, PRESSURE, "MPa"), name="PLITH")


@node
def hydrostatic_pressure(well: Well, *, water_density: QuantityLike = "1025 kg/m**3") -> Log:
    """Give the pressure of water that stands to the surface, as in `lithostatic_pressure`.

    Parameters
    ----------
    well
        Whose heights and survey give the depth below sea level or the ground.
    water_density
        The mean density of the column.

    Returns
    -------
    Log
        PHYD, in MPa, from one atmosphere at the surface.

    Notes
    -----
    The pressure is one atmosphere plus the water's density times gravity times the vertical depth.

    Examples
    --------
    >>> density = sf.Log(
    ...     "RHOB",
    ...     index=sf.Quantity(np.arange(1001), "m"),
    ...     values=sf.Quantity(np.full(1001, 2.3), "g/cm**3"),
    ... )
    >>> well = sf.Well("A-1", logs=[density])
    >>> print(f"{sf.petro.hydrostatic_pressure(well).values[-1]:.1f}")
    10.2 megapascal
    """
    load = to_si_scalar(water_density, ROCK_DENSITY, "water_density") * depth_below_surface(
        well
    ).clip(0)
    pressure = from_si(_ATMOSPHERE + _GRAVITY * load, PRESSURE, "MPa")
    return well.logs[0].with_values(pressure, name="PHYD")


def depth_below_surface(well: Well) -> Floats:
    """Give vertical depth below sea level offshore, and below the ground on land."""
    depth = to_si(well.vertical_depth() - well.surface, LENGTH)
    if well.water_depth is not None:
        return depth + to_si_scalar(well.water_depth, LENGTH)
    unplaced = well.elevation is None and well.ground_elevation is None
    if unplaced and well.domain == "depth" and (depth < -1).any():
        warn(
            f"Well {well.name!r} is logged above its datum, which was taken for the ground. Give "
            "the true height with well.with_heights(ground=...)."
        )
    return depth


@pointwise("PEFF")
def effective_pressure(
    lithostatic: QuantityLike, *, pore: QuantityLike, biot: RatioLike = 1.0
) -> Quantity:
    """Subtract the pore pressure, times Biot's coefficient, from the lithostatic pressure.

    Parameters
    ----------
    lithostatic, pore
        The weight of the overburden, and the pressure in the pores, which may not exceed it.
    biot
        The share of the pore pressure that acts against the load.

    Returns
    -------
    Quantity
        In MPa. A log, horizon or volume gives the same.

    References
    ----------
    Terzaghi (1943); Nur and Byerlee (1971).

    Examples
    --------
    >>> print(f"{sf.petro.effective_pressure('45 MPa', pore='20 MPa', biot=0.9):.0f}")
    27 megapascal
    """
    load, fluid, share = together(
        lithostatic=(lithostatic, PRESSURE.non_negative),
        pore=(pore, PRESSURE.non_negative),
        biot=(biot, FRACTION),
    )
    known = (fluid > 0) & (load > 0)
    if known.any() and np.median(fluid[known] / load[known]) < 0.005:
        warn("pore is under a two-hundredth of lithostatic, and not a third or more. Check units.")
    effective, lifted = np.maximum(load - share * fluid, 0), fluid > load * (1 + 1e-12)
    if lifted.any():
        problem = (
            f"The pore pressure ({fluid[lifted][0] / 1e6:g} MPa) exceeds the lithostatic "
            f"({load[lifted][0] / 1e6:g} MPa)"
        )
        effective = drop_unphysical(effective, lifted, problem, "Check their units and order.")
    return from_si(effective, PRESSURE, "MPa")


@attrs.frozen(kw_only=True)
class VelocityPressure(Relation):
    """Velocity = base + OCRᵏ factor (effective pressure / 1 atm) ** exponent (Zimmer et al., 2007).

    The default is for S waves in their water-filled Gulf of Mexico sand, measured from 0.1 to
    20 MPa; `of` gives P waves too. A fit keeps a base of zero at zero.

    Attributes
    ----------
    preconsolidation, overconsolidation_exponent
        The greatest effective pressure that the sediment has borne, and k. The ratio OCR is that
        pressure over the present one, and at least 1. k is zero in clean sand and rises with
        plasticity (Quijada, 2009, equations 2.9 and 2.10). A fit leaves both as they are.
    """

    base: QuantityLike = coefficient("0 m/s", VELOCITY.within())
    factor: QuantityLike = coefficient("174 m/s", VELOCITY.within())
    exponent: RatioLike = coefficient(0.312, RATIO)
    valid_range: QuantityLike | None = input_range(("0.1 MPa", "20 MPa"), PRESSURE.non_negative)
    preconsolidation: QuantityLike = coefficient("0 MPa", PRESSURE.non_negative)
    overconsolidation_exponent: RatioLike = coefficient(0.0, FRACTION)

    curve: ClassVar[str] = "VELOCITY"
    _takes: ClassVar[Kind] = PRESSURE
    _takes_in: ClassVar[str] = "MPa"

    @classmethod
    def of(cls, wave: Literal["P", "S"]) -> Self:
        """Look up the published law for one wave.

        Parameters
        ----------
        wave
            ``"P"`` or ``"S"``.

        Returns
        -------
        VelocityPressure
            That of the wet Gulf of Mexico sand of Zimmer et al. (2007).
        """
        check_choice(wave, ("P", "S"), "wave")
        return cls() if wave == "S" else cls(base="1744 m/s", factor="18 m/s", exponent=0.595)

    def _input(self, data: QuantityLike) -> Floats:
        return to_si(data, PRESSURE.non_negative, "pressure")

    def _formula(self, given: Floats, density: Floats) -> Floats:
        base, factor = (to_si(part, VELOCITY.within()) for part in (self.base, self.factor))
        rise = (given / _ATMOSPHERE) ** to_si(self.exponent, RATIO)
        return base + factor * self._memory(given) * rise

    def _memory(self, given: Floats) -> Floats:
        """Give OCRᵏ, the stiffness that is kept from a deeper burial."""
        ratio = to_si(self.preconsolidation, PRESSURE) / np.where(given > 0, given, np.inf)
        return np.asarray(np.maximum(ratio, 1) ** to_si(self.overconsolidation_exponent, RATIO))

    def _predict(self, given: Floats, density: Floats) -> Floats:
        # Zero is a real pressure, not a dead sample.
        return self._formula(given, density)

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        from scipy.optimize import minimize_scalar

        relative, memory = given / _ATMOSPHERE, self._memory(given)
        if to_si(self.base, VELOCITY.within()) == 0:
            level, exponent = linear_coefficients(np.log(measured / memory), np.log(relative))
            return self.replace(factor=from_si(np.exp(level), VELOCITY), exponent=exponent)

        def squares(exponent: float) -> float:
            base, factor = linear_coefficients(measured, memory * relative**exponent)
            return float(np.sum((base + factor * memory * relative**exponent - measured) ** 2))

        exponent = minimize_scalar(squares, bounds=(0.02, 2.0), options={"xatol": 1e-10}).x
        base, factor = from_si(linear_coefficients(measured, memory * relative**exponent), VELOCITY)
        return self.replace(base=base, factor=factor, exponent=exponent)


@pointwise("VELOCITY")
def pressure_corrected(
    sonic: QuantityLike,
    *,
    pressure: QuantityLike,
    reference: QuantityLike,
    relation: VelocityPressure,
) -> Quantity:
    """Scale a velocity that holds at a `reference` effective pressure to another, by a power law.

    This gives a `LogResponse`, calibrated at the reservoir, the compaction that it lacks.

    Parameters
    ----------
    sonic
        A velocity or a slowness.
    pressure, reference
        The effective pressure wanted, and that at which the sonic holds.
    relation
        The law for that wave. The published law of one wave warns on a log of the other.

    Returns
    -------
    Quantity
        The velocity, or a record like that given.

    References
    ----------
    Zimmer et al. (2007).

    Examples
    --------
    >>> law = sf.petro.VelocityPressure.of("P")
    >>> found = sf.petro.pressure_corrected(
    ...     "2.5 km/s", pressure="5 MPa", reference="20 MPa", relation=law
    ... )
    >>> print(f"{found:.0f}")
    2229 meter / second
    """
    _warn_of_other_wave(sonic, relation)
    law = relation.replace(valid_range=None)
    velocity, new, old = together(
        sonic=(as_velocity(sonic), ROCK_VELOCITY),
        pressure=(law(pressure), VELOCITY),
        reference=(law(reference), VELOCITY.positive),
    )
    # A sample is out of range if either of its two pressures is.
    at, calibrated = together(pressure=(pressure, PRESSURE), reference=(reference, PRESSURE))
    warn_beyond_range(
        np.where(relation._beyond(calibrated), calibrated, at), {"": (relation, True)}
    )
    return from_si(velocity * new / old, VELOCITY)


def _warn_of_other_wave(sonic: QuantityLike, relation: VelocityPressure) -> None:
    if not isinstance(sonic, Log):
        return
    misuses: tuple[tuple[Literal["P", "S"], Role, str], ...] = (
        ("S", "p_sonic", "P"),
        ("P", "s_sonic", "S"),
    )
    for wave, role, logged in misuses:
        law = VelocityPressure.of(wave)
        published = (relation.factor, relation.exponent) == (law.factor, law.exponent)
        if published and Well("", logs=[sonic]).candidates(role):
            warn(
                f"{sonic.name} is a sonic of {logged} waves, but the relation is the law of {wave} "
                f"waves. Pass VelocityPressure.of({logged!r}).",
                ValidityWarning,
            )
