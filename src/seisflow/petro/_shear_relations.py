"""Shear velocity from P velocity."""

# ruff: noqa: RUF009  (`coefficient` returns an attrs field)
from collections.abc import Mapping
from typing import ClassVar, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.petro._arguments import whole
from seisflow.petro._relation import (
    SEDIMENTS,
    Relation,
    coefficient,
    input_range,
    linear_coefficients,
    speed,
    warn_beyond_range,
)
from seisflow.records import pointwise
from seisflow.records._pairing import broadcast_shape
from seisflow.units import (
    FRACTION,
    PRESSURE,
    RATIO,
    SLOWNESS,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = ["GreenbergCastagna", "HanBatzle", "Mudrock", "mixed_lithology_vs", "vs_residual"]

_ANY_VELOCITY, _ANY_SLOWNESS = VELOCITY.within(), SLOWNESS.within()
_COMPLIANCE = Kind("a compliance", "1/Pa", "0.001 1/GPa")
_FLAT = 1e-9
"""A slope of Vs on Vp below this is the rounding error of a constant Vs."""

# Greenberg and Castagna (1992), for km/s, from the highest power down.
_LITHOLOGIES = {
    "sandstone": (0.0, 0.80416, -0.85588),
    "limestone": (-0.05508, 1.01677, -1.03049),
    "dolomite": (0.0, 0.58321, -0.07775),
    "shale": (0.0, 0.76969, -0.86735),
}


@attrs.frozen(kw_only=True)
class Mudrock(Relation):
    """Vs from Vp = slope * Vs + intercept, for brine-filled clastics (Castagna et al., 1985).

    It holds for Vp from 1.5 to 4.25 km/s (Brocher, 2005). A fit minimises the error in Vs.

    Examples
    --------
    >>> print(f"{Mudrock()('3680 m/s'):.0f~P}")
    2000 m/s
    """

    slope: RatioLike = coefficient(1.16, RATIO)
    intercept: QuantityLike = coefficient("1.36 km/s", _ANY_VELOCITY)
    valid_range: QuantityLike | None = input_range(("1.5 km/s", "4.25 km/s"))

    def _formula(self, given: Floats, density: Floats) -> Floats:
        return (given - to_si(self.intercept, _ANY_VELOCITY)) / to_si(self.slope, RATIO)

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        level, rise = linear_coefficients(measured, given)
        if abs(rise) < _FLAT:
            raise InputError("Vs does not change with Vp in these data. Choose a longer interval.")
        return self.replace(slope=1 / rise, intercept=from_si(-level / rise, VELOCITY, "km/s"))


@attrs.frozen(kw_only=True)
class GreenbergCastagna(Relation):
    """Vs = quadratic * Vp² + slope * Vp + intercept (Greenberg and Castagna, 1992).

    It is for one brine-filled lithology, by default sandstone; `mixed_lithology_vs` combines
    several. A fit leaves a straight line straight.
    """

    quadratic: QuantityLike = coefficient("0 s/km", _ANY_SLOWNESS)
    slope: RatioLike = coefficient(_LITHOLOGIES["sandstone"][1], RATIO)
    intercept: QuantityLike = coefficient(f"{_LITHOLOGIES['sandstone'][2]} km/s", _ANY_VELOCITY)
    valid_range: QuantityLike | None = input_range(SEDIMENTS)

    @classmethod
    def of(cls, lithology: str) -> Self:
        """Look up the published line of one rock (Greenberg and Castagna, 1992).

        Parameters
        ----------
        lithology
            Sandstone, limestone, dolomite or shale.

        Returns
        -------
        GreenbergCastagna
            For that rock, filled with brine.
        """
        if lithology not in _LITHOLOGIES:
            raise not_found("lithology", lithology, _LITHOLOGIES)
        quadratic, slope, intercept = _LITHOLOGIES[lithology]
        return cls(quadratic=f"{quadratic} s/km", slope=slope, intercept=f"{intercept} km/s")

    def _formula(self, given: Floats, density: Floats) -> Floats:
        gradient = to_si(self.quadratic, _ANY_SLOWNESS) * given + to_si(self.slope, RATIO)
        return gradient * given + to_si(self.intercept, _ANY_VELOCITY)

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        powers = [given, given**2] if to_si(self.quadratic, _ANY_SLOWNESS) else [given]
        intercept, slope, *quadratic = linear_coefficients(measured, *powers)
        return self.replace(
            quadratic=from_si(sum(quadratic, 0.0), SLOWNESS, "s/km"),
            slope=slope,
            intercept=from_si(intercept, VELOCITY, "km/s"),
        )


@attrs.frozen(kw_only=True)
class HanBatzle(Relation):
    """Vs from shear modulus = quadratic * M² + slope * M + intercept (Han and Batzle, 2004).

    M is the P-wave modulus, so every call takes `density`. The defaults are those of Zhang (2010,
    equation 5-1), from carbonates and evaporites in Saskatchewan: fit it for other rocks.
    """

    quadratic: QuantityLike = coefficient("0 1/GPa", _COMPLIANCE)
    slope: RatioLike = coefficient(0.2687, RATIO)
    intercept: QuantityLike = coefficient("1.7864 GPa", PRESSURE)
    valid_range: QuantityLike | None = input_range(SEDIMENTS)

    needs_density: ClassVar[bool] = True

    def _formula(self, given: Floats, density: Floats) -> Floats:
        modulus = density * given**2
        gradient = to_si(self.quadratic, _COMPLIANCE) * modulus + to_si(self.slope, RATIO)
        shear = gradient * modulus + to_si(self.intercept, PRESSURE)
        # Keeping the sign lets a negative modulus be reported.
        return np.asarray(np.sign(shear) * np.sqrt(np.abs(shear) / density))

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        modulus = density * given**2
        level, slope, quadratic = linear_coefficients(density * measured**2, modulus, modulus**2)
        return self.replace(
            quadratic=from_si(quadratic, _COMPLIANCE, "1/GPa"),
            slope=slope,
            intercept=from_si(level, PRESSURE, "GPa"),
        )


@pointwise("VS")
def mixed_lithology_vs(
    vp: QuantityLike,
    *,
    fractions: Mapping[str, RatioLike],
    relations: Mapping[str, Relation] | None = None,
) -> Quantity:
    """Predict Vs of a brine-filled mixture of lithologies (Greenberg and Castagna, 1992).

    It is the mean of the arithmetic and harmonic averages of each lithology's prediction.

    Parameters
    ----------
    vp
        Velocity or slowness. Where there is hydrocarbon, use `predict_vs`.
    fractions
        Each lithology's share of the solid, by name. Samples that do not sum to 1 become gaps.
    relations
        Local relations by name, where `GreenbergCastagna.of` will not do.

    Returns
    -------
    Quantity
        Vs in m/s. A log, horizon or volume gives the same.

    Examples
    --------
    >>> found = sf.petro.mixed_lithology_vs("3.5 km/s", fractions={"sandstone": 0.7, "shale": 0.3})
    >>> print(f"{found:.0f}")
    1918 meter / second
    """
    velocity = speed(vp)
    shares = {name: to_si(share, FRACTION, name) for name, share in fractions.items()}
    shape = broadcast_shape(vp=velocity, **shares)
    shares = whole(shares)
    mean, slowness, uses = np.zeros(shape), np.zeros(shape), {}
    for name, share in shares.items():
        relation = (relations or {}).get(name) or GreenbergCastagna.of(name)
        check_gives_vs(relation)
        present = from_si(np.where(share == 0, 0.0, velocity), VELOCITY)
        vs = speed(relation.replace(valid_range=None)(present))
        uses[name] = relation, vs > 0
        mean, slowness = mean + share * vs, slowness + share / np.where(vs == 0, np.inf, vs)
    warn_beyond_range(np.broadcast_to(velocity, shape), uses)
    return from_si((mean + 1 / np.where(slowness == 0, np.inf, slowness)) / 2, VELOCITY)


@pointwise("VS_RESIDUAL")
def vs_residual(
    vs: QuantityLike,
    *,
    vp: QuantityLike,
    relation: Relation | None = None,
    density: QuantityLike | None = None,
) -> Quantity:
    """Subtract from Vs what Vp predicts, by default on the mudrock line (Quijada, 2009).

    The residual is positive in sands, the more so with gas, and near zero or below in shales.

    Parameters
    ----------
    vs, vp
        Velocities or slownesses.
    relation
        That predicts Vs from Vp.
    density
        For a relation that needs it.

    Returns
    -------
    Quantity
        In m/s. A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{sf.petro.vs_residual('1.7 km/s', vp='3 km/s'):.0f}")
    286 meter / second
    """
    relation = Mudrock() if relation is None else relation
    check_gives_vs(relation)
    measured, predicted = speed(vs), speed(relation(vp, density=density))
    broadcast_shape(vs=measured, vp=predicted)
    return from_si(measured - predicted, VELOCITY)


def check_gives_vs(relation: object) -> None:
    """Refuse anything but a relation that predicts Vs."""
    if not isinstance(relation, Relation) or relation.curve != "VS":
        raise InputError(f"relation={relation!r} gives no Vs from Vp. Pass one such as Mudrock().")
