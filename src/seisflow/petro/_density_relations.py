"""Density from velocity or impedance."""

# ruff: noqa: RUF009  (`coefficient` returns an attrs field)
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.petro._relation import (
    SEDIMENTS,
    ByLithology,
    Relation,
    coefficient,
    input_range,
    linear_coefficients,
    warn_beyond_range,
)
from seisflow.records import pointwise
from seisflow.rock._arguments import ROCK_IMPEDANCE
from seisflow.units import (
    DENSITY,
    RATIO,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = ["Gardner", "Lindseth", "density_from_impedance"]

_SPECIFIC_VOLUME = Kind("a volume per mass", "m**3/kg", "0.308 cm**3/g").positive

# Factor, exponent and range of Vp, for g/cm³ and km/s (Castagna et al., 1993; Quijada, 2009, table
# 2.4). That table has 1.5 and 0.225 for limestone, which give only 2.28 g/cm³ at 6.4 km/s.
_LITHOLOGIES = {
    "shale": (1.75, 0.265, (1.5, 5.0)),
    "sandstone": (1.66, 0.261, (1.5, 6.0)),
    "limestone": (1.359, 0.386, (3.5, 6.4)),
    "dolomite": (1.74, 0.252, (4.5, 7.1)),
    "anhydrite": (2.19, 0.160, (4.6, 7.4)),
}


@attrs.frozen(kw_only=True)
class Gardner(Relation):
    """Density = factor * (Vp / reference) ** exponent (Gardner et al., 1974).

    It describes brine-filled sediments from 1.5 to 6.1 km/s (Brocher, 2005), but not coal or
    evaporites. A fit is made on logarithms.

    Examples
    --------
    >>> print(f"{Gardner()('3000 m/s'):.0f~P}")
    2294 kg/m³
    """

    factor: QuantityLike = coefficient("0.31 g/cm**3", DENSITY.positive)
    exponent: RatioLike = coefficient(0.25, RATIO)
    reference: QuantityLike = coefficient("1 m/s", VELOCITY.positive)
    valid_range: QuantityLike | None = input_range(("1.5 km/s", "6.1 km/s"))

    curve: ClassVar[str] = "RHOB"
    predicts: ClassVar[Kind] = DENSITY

    @classmethod
    def of(cls, lithology: str) -> Self:
        """Look up the relation of one rock (Castagna et al., 1993).

        Parameters
        ----------
        lithology
            Shale, sandstone, limestone, dolomite or anhydrite.

        Returns
        -------
        Gardner
            With the range of Vp that it was fitted over.
        """
        if lithology not in _LITHOLOGIES:
            raise not_found("lithology", lithology, _LITHOLOGIES)
        factor, exponent, ends = _LITHOLOGIES[lithology]
        return cls(
            factor=f"{factor} g/cm**3",
            exponent=exponent,
            reference="1 km/s",
            valid_range=Quantity(np.array(ends), "km/s"),
        )

    def _formula(self, given: Floats, density: Floats) -> Floats:
        relative = given / to_si(self.reference, VELOCITY)
        return to_si(self.factor, DENSITY) * relative ** to_si(self.exponent, RATIO)

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        relative = given / to_si(self.reference, VELOCITY)
        level, exponent = linear_coefficients(np.log(measured), np.log(relative))
        return self.replace(factor=from_si(np.exp(level), DENSITY, "g/cm**3"), exponent=exponent)

    def _from_impedance(self, impedance: Floats) -> Floats:
        factor, exponent = to_si(self.factor, DENSITY), to_si(self.exponent, RATIO)
        relative = impedance / (factor * to_si(self.reference, VELOCITY))
        return factor * relative ** (exponent / (1 + exponent))


@attrs.frozen(kw_only=True)
class Lindseth(Relation):
    """Density from Vp = slope * impedance + intercept (Lindseth, 1979).

    A fit minimises the error in density.
    """

    slope: QuantityLike = coefficient("0.308 cm**3/g", _SPECIFIC_VOLUME)
    intercept: QuantityLike = coefficient("3460 ft/s", VELOCITY.within())
    valid_range: QuantityLike | None = input_range(SEDIMENTS)

    curve: ClassVar[str] = "RHOB"
    predicts: ClassVar[Kind] = DENSITY

    def _si(self) -> tuple[Floats, Floats]:
        return to_si(self.slope, _SPECIFIC_VOLUME), to_si(self.intercept, VELOCITY.within())

    def _formula(self, given: Floats, density: Floats) -> Floats:
        slope, intercept = self._si()
        return (given - intercept) / (slope * given)

    def _fitted(self, given: Floats, density: Floats, measured: Floats) -> Self:
        limit, decline = linear_coefficients(measured, -1 / given)
        return self.replace(
            slope=from_si(1 / limit, _SPECIFIC_VOLUME, "cm**3/g"),
            intercept=from_si(decline / limit, VELOCITY),
        )

    def _from_impedance(self, impedance: Floats) -> Floats:
        slope, intercept = self._si()
        return impedance / (slope * impedance + intercept)


@pointwise("RHOB")
def density_from_impedance(
    impedance: QuantityLike,
    *,
    relation: Gardner | Lindseth | ByLithology | None = None,
    lithology: ArrayLike | None = None,
) -> Quantity:
    """Split P impedance into the density and velocity that obey a relation, by default Gardner's.

    The result holds nothing that the impedance does not; fit the relation at a well first.

    Parameters
    ----------
    impedance
        A quantity, log, horizon, gather or volume.
    relation
        One for all, or one for each rock (Quijada, 2009), as from `Relation.fit_by_lithology`.
    lithology
        For the latter, the name of each sample's rock; "" gives a gap.

    Returns
    -------
    Quantity
        The density, or a record like that given. Dead samples stay zero.

    Examples
    --------
    >>> print(f"{density_from_impedance('6.883e6 kg/m**2/s'):.0f~P}")
    2294 kg/m³
    """
    values = to_si(impedance, ROCK_IMPEDANCE, "impedance")
    if isinstance(relation, ByLithology) == (lithology is None):
        raise InputError("lithology goes with a relation for each rock. Give both, or neither.")
    live, density = np.where(values == 0, np.nan, values), np.full(values.shape, np.nan)
    uses: dict[str, tuple[Relation, Any]] = {"": (Gardner(), True)}
    if isinstance(relation, ByLithology):
        uses = relation._uses(np.asarray(lithology), live)
    elif relation is not None:
        uses = {"": (relation, True)}
    for each, rows in uses.values():
        if not isinstance(each, Gardner | Lindseth):
            raise InputError(f"{type(each).__name__} gives no density. Pass Gardner or Lindseth.")
        density = np.where(rows, each._from_impedance(live), density)
    warn_beyond_range(values / density, uses)
    return from_si(np.where(values == 0, 0.0, density), DENSITY)
