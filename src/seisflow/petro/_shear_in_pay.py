"""Shear velocity where the pores hold hydrocarbon, and a check of a shear log against it."""

from collections.abc import Mapping

import attrs
import numpy as np

from seisflow import rock
from seisflow.errors import InputError
from seisflow.errors._checks import warn_outside
from seisflow.errors._warnings import held_warnings
from seisflow.petro._arguments import together
from seisflow.petro._editing import median_along
from seisflow.petro._relation import Relation, speed
from seisflow.petro._shear_relations import check_gives_vs, mixed_lithology_vs
from seisflow.records import Estimate, Flag, Flagged, Log, Material, node, pointwise
from seisflow.records._flags import flag_where
from seisflow.records._gaps import cells
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.rock._arguments import ROCK_DENSITY
from seisflow.signal._robust import noise_scale
from seisflow.signal._uncertainty import counted_share
from seisflow.units import (
    DENSITY,
    FRACTION,
    LENGTH,
    RATIO,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["ShearCheck", "check_shear", "predict_vs"]

_MOST_PASSES, _SETTLED = 60, 1e-9


@pointwise("VS")
def predict_vs(
    vp: QuantityLike,
    *,
    density: QuantityLike,
    porosity: RatioLike,
    fluid: Material,
    water: Material,
    mineral: Material,
    fractions: Mapping[str, RatioLike] | None = None,
    relation: Relation | None = None,
) -> Quantity:
    """Predict Vs whatever the pores hold, by way of brine (Greenberg and Castagna, 1992).

    Relations between Vp and Vs are for wet rock, and in gas sand give a Vs that is far too low.
    So a shear modulus is guessed, the rock is filled with water by Gassmann's relation, the
    relation gives a better modulus, and so on until it settles.

    Parameters
    ----------
    vp, density, porosity
        As logged: quantities or logs. A slowness will do for `vp`.
    fluid, water, mineral
        What the logs saw in the pores, the brine, and the grains: one, or one for each sample.
    fractions
        The share of each lithology in the solid, as for `mixed_lithology_vs`.
    relation
        A relation for the wet rock instead, such as one fitted below the contact. With neither,
        the rock is sandstone.

    Returns
    -------
    Quantity
        Vs with the logged fluid, or a log of it. A warning counts the samples that are softer
        than a suspension of their grains, where the fluid's effect is taken as that on one.

    Examples
    --------
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> water = sf.Material(bulk="2.6 GPa", density="1030 kg/m**3")
    >>> sand = {"density": "2.05 g/cm**3", "porosity": 0.24, "mineral": sf.rock.mineral("quartz")}
    >>> print(f"{predict_vs('2800 m/s', fluid=gas, water=water, **sand):.0f~P}")
    1719 m/s
    """
    if fractions is not None and relation is not None:
        raise InputError("Give fractions or relation, not both.")
    if relation is not None:
        check_gives_vs(relation)
    velocity, rho, phi = together(
        vp=(from_si(speed(vp), VELOCITY), VELOCITY),
        density=(density, ROCK_DENSITY),
        porosity=(porosity, FRACTION),
    )
    grain, fill = mineral.si()[0], fluid.si()[0]
    broadcast_shape(vp=velocity, mineral=grain, fluid=fill, water=water.si()[0])
    wet_density = rho + phi * (water.si()[2] - fluid.si()[2])
    stiffness = np.where(velocity > 0, rho * velocity**2, np.nan)
    softest = rock.wood([mineral, fluid], fractions=[1 - phi, phi]).si()[0] * (1 + 1e-7)

    def improved(shear: Floats) -> Floats:
        bulk = np.minimum(np.maximum(stiffness - 4 / 3 * shear, softest), grain)
        with held_warnings():
            logged = Material.from_si(bulk, shear, rho)
            dry = rock.dry_frame(logged, mineral=mineral, fluid=fluid, porosity=phi)
            wet = rock.gassmann(dry, mineral=mineral, fluid=water, porosity=phi).si()[0]
        wet_vp = from_si(np.sqrt(np.maximum(stiffness + wet - bulk, 0) / wet_density), VELOCITY)
        if relation is not None:
            vs = relation(wet_vp, density=from_si(wet_density, DENSITY))
        else:
            shares = {"sandstone": 1.0} if fractions is None else fractions
            vs = mixed_lithology_vs(wet_vp, fractions=shares)
        return np.asarray(wet_density * speed(vs) ** 2)

    shear = stiffness / 3
    with held_warnings():
        for _ in range(_MOST_PASSES):
            previous, shear = shear, improved(shear)
            if not np.any(np.abs(shear - previous) > _SETTLED * stiffness):
                break
    # One more pass, from the last values that had no gaps of the relation's making, warns once.
    shear = improved(np.where(np.isnan(shear), stiffness / 3, shear))
    warn_outside(
        (stiffness - 4 / 3 * shear < softest) & ~np.isclose(fill, water.si()[0], rtol=0.02),
        "The rock is softer than a suspension of its grains in its fluid",
        "Vs is doubtful there: check the porosity, the saturation and the hole.",
    )
    return from_si(np.where(velocity == 0, 0.0, np.sqrt(shear / rho)), VELOCITY)


@attrs.frozen(kw_only=True)
class ShearCheck(Flagged):
    """How a shear log compares with its prediction.

    Attributes
    ----------
    residual
        Measured Vs over predicted, less 1, in per cent.
    suspect
        1 where the log is not to be trusted, 0 where it may be, as `blank` takes it.
    bias, scatter
        The median residual, and the usual spread about it, in per cent.
    """

    residual: Log
    suspect: Log
    bias: Estimate
    scatter: Quantity

    def _summary(self) -> str:
        share = np.nanmean(self.suspect.values.magnitude)
        return f"bias={self.bias}, scatter={self.scatter.m:.1f} %, {share:.0%} suspect"


@node
def check_shear(
    vs: Log,
    *,
    predicted: Log,
    vp: Log | None = None,
    tolerance: RatioLike = 0.15,
    length: QuantityLike = "3 m",
) -> ShearCheck:
    """Find where a shear log departs from its prediction, as where a mud wave was picked.

    A departure shows that the log or the prediction is wrong, and not which.

    Parameters
    ----------
    vs, predicted
        The log, and what `predict_vs` or a rock model gives: velocities or slownesses.
    vp
        The P sonic. With it, a negative Poisson's ratio is suspect too, and a shear log that was
        only calculated from the P sonic is flagged.
    tolerance
        The relative departure that is suspect.
    length
        Of the running median that it must persist over.

    Returns
    -------
    ShearCheck
        It is flagged if any of the log is suspect, or if all of it is off by half the tolerance.

    Examples
    --------
    >>> depths = sf.Quantity(2000 + np.arange(200) / 2, "m")
    >>> predicted = sf.Log(
    ...     "VS", index=depths, values=sf.Quantity(np.linspace(1800, 2000, 200), "m/s")
    ... )
    >>> logged = predicted.with_values(1.02 * predicted.values)
    >>> print(f"{sf.petro.check_shear(logged, predicted=predicted).bias.value:.2f}")
    2.00 percent
    """
    same_layout(vs=vs, predicted=predicted, vp=vp)
    measured, expected = (np.where(v > 0, v, np.nan) for v in (speed(vs), speed(predicted)))
    limit = to_si_scalar(tolerance, FRACTION.positive, "tolerance")
    residual = measured / expected - 1
    known = np.isfinite(residual)
    if not known.any():
        raise InputError(f"{vs.name} and {predicted.name} share no depth. Check their intervals.")
    level = median_along(vs, residual, to_si_scalar(length, LENGTH.positive, "length"))
    suspect = np.abs(level) > limit
    flags: tuple[Flag, ...] = ()
    if vp is not None:
        suspect |= speed(vp) < np.sqrt(2) * measured
        text = f"{vs.name} follows {vp.name} exactly, so it was calculated and not measured"
        flags += flag_where(_is_calculated(measured, speed(vp)), text, "inconsistent")
    suspect &= known
    sound = residual[known & ~suspect] if 2 * suspect.sum() < known.sum() else residual[known]
    for _ in range(2):
        # Skips are all slow, so even a median leans their way until they are left out.
        bias = float(np.median(sound))
        spread = float(noise_scale(sound - bias))
        sound = sound[np.abs(sound - bias) <= 3 * spread + 1e-12]
    count = sound.size * counted_share(np.ones(sound.size), sound - sound.mean())
    error = spread * np.sqrt(np.pi / 2 / count)
    top, base = cells(to_si(vs.index, LENGTH))
    text = f"{(base - top) @ suspect:.3g} m of {vs.name} are suspect"
    flags += flag_where(suspect.any(), text, "misfit")
    text = f"{vs.name} is {bias:+.0%} off throughout; check its unit, and the lithology"
    flags += flag_where(abs(bias) > limit / 2, text, "inconsistent")
    return ShearCheck(
        residual=vs.with_values(from_si(residual, RATIO, "%"), name="VS_RESIDUAL"),
        suspect=vs.with_values(np.where(known, suspect, np.nan), name="SUSPECT"),
        bias=Estimate(bias, error, degrees_of_freedom=max(count - 1, 1.0)).to("%"),
        scatter=from_si(spread, RATIO, "%"),
        flags=flags,
    )


def _is_calculated(vs: Floats, vp: Floats) -> bool:
    """Tell whether Vs is a smooth function of Vp to within 0.1 %, as no measurement is."""
    both = np.isfinite(vs + vp)
    if np.unique(vp[both]).size < 20:
        return False
    curve = np.polynomial.Polynomial.fit(vp[both], vs[both], 3)
    return bool(noise_scale(curve(vp[both]) / vs[both] - 1) < 1e-3)
