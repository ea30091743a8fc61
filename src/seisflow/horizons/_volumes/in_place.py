"""Hydrocarbons in place, with the range that the errors of the inputs allow."""

import functools
from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.flow import Propagated, propagate
from seisflow.horizons._depth.tie import between
from seisflow.horizons._outline import Outline
from seisflow.horizons._picks import Pick
from seisflow.horizons._volumes.traps import Rock, contact_of, mapped, thickness_of
from seisflow.records import Drawable, Flag, Flagged, FrozenMap, Horizon, Well, node
from seisflow.units import (
    FRACTION,
    LENGTH,
    RATIO,
    Floats,
    Kind,
    Quantity,
    RatioLike,
    UnitLike,
    convert,
)

__all__ = ["InPlace", "in_place"]

Input: TypeAlias = RatioLike | Drawable

_KINDS: Mapping[str, Kind] = {
    "net_to_gross": FRACTION,
    "porosity": FRACTION,
    "water_saturation": FRACTION,
    "net_thickness": LENGTH.non_negative,
    "pore_thickness": LENGTH.non_negative,
    "formation_volume_factor": RATIO.positive,
}
_CUBIC = Quantity(1.0, "m**3").units
_GEOMETRY = ("top", "base", "thickness", "contact")


@attrs.frozen(kw_only=True)
class InPlace(Flagged):
    """The result of `in_place`. P90 is the low case: the volume exceeds it nine times in ten.

    Attributes
    ----------
    volume
        At surface conditions: its mean and standard deviation, and all the draws.
    gross
        The gross rock volume in the same draws.
    nominal
        The volume with every input at its stated value. It need not be the mean or P50.
    shares
        For each uncertain input, the variance of the volume when it alone is drawn, as a share of
        the sum for all of them.
    """

    volume: Propagated
    gross: Propagated
    nominal: Quantity
    shares: FrozenMap[float]

    @property
    def p90(self) -> Quantity:
        """The low case, which 90 % of the draws exceed."""
        return self._exceeded(0.9)

    @property
    def p50(self) -> Quantity:
        """The median."""
        return self._exceeded(0.5)

    @property
    def p10(self) -> Quantity:
        """The high case, which 10 % of the draws exceed."""
        return self._exceeded(0.1)

    def to(self, unit: UnitLike) -> "InPlace":
        """Convert the volume in place, but not that of the rock.

        Parameters
        ----------
        unit
            Such as ``"oil_barrel"`` or ``"ft**3"``.

        Returns
        -------
        InPlace
            With the same draws.
        """
        return self.replace(volume=self.volume.to(unit), nominal=convert(self.nominal, unit))

    def _exceeded(self, chance: float) -> Quantity:
        draws = self.volume.draws
        return Quantity(float(np.nanquantile(draws.magnitude, 1 - chance)), draws.units)

    def _summary(self) -> str:
        shares = "".join(f", {name} {share:.0%}" for name, share in self.shares.items())
        cases = f"P90 {self.p90:.3g~P}, P50 {self.p50:.3g~P}, P10 {self.p10:.3g~P}"
        return cases + (f"; spread from{shares[1:]}" if shares else "")


@node
def in_place(
    top: Horizon | Drawable,
    *,
    contact: Input | None = None,
    base: Input | None = None,
    thickness: Input | None = None,
    net_to_gross: Input | None = None,
    net_thickness: Input | None = None,
    porosity: Input | None = None,
    pore_thickness: Input | None = None,
    water_saturation: Input,
    formation_volume_factor: Input,
    outline: Outline | None = None,
    near: Pick | Well | None = None,
    draws: int = 1000,
    rng: np.random.Generator | int = 0,
) -> InPlace:
    """Estimate oil or gas in place as P90, P50 and P10, through `sf.propagate`.

    The volume is the sum over the bins of gross rock volume x net-to-gross x porosity x
    (1 - water saturation) / formation volume factor. Each input is one value or a map. It is
    uncertain if it is an `Estimate`, which all bins share, or an `UncertainMap`, as from `krige`,
    `tie_depths`, `uncertain_map` or `sf.facies.net_thickness`. Inputs are independent of each
    other, and a draw beyond a physical limit, such as a negative porosity, is put at that limit.
    The range is that of a trap that holds hydrocarbons; the chance that it does is not included.

    Parameters
    ----------
    top, contact, base, thickness, outline, near
        As for `gross_volume`. With ``contact="spill"`` each draw finds its own spill point. A base
        from the same `tie_depths` as the top moves with it; for any other that should, give the
        thickness.
    net_to_gross, net_thickness
        One or the other; by default all the rock is net. A net thickness is spread evenly between
        the top and the base.
    porosity, pore_thickness
        The porosity of the net rock; or the pore thickness, which stands for the net as well.
    water_saturation
        Of the net rock above the contact.
    formation_volume_factor
        Volume in the reservoir over volume at the surface: about 1.2 for oil, and 0.005 for gas.
    draws, rng
        How many cases to draw, and a seed or generator.

    Returns
    -------
    InPlace
        In cubic metres, with the flags of its inputs and of the trap.

    Examples
    --------
    >>> grid = sf.Grid.regular((41, 41), spacing="50 m", easting="-1 km", northing="-1 km")
    >>> dome = sf.Horizon(sf.Quantity(2000 + np.hypot(*grid.metres().T) ** 2 / 8e3, "m"), grid=grid)
    >>> oil = sf.horizons.in_place(
    ...     dome,
    ...     contact=sf.Estimate("2050 m", "5 m"),
    ...     porosity=sf.Estimate(0.2, 0.01),
    ...     water_saturation=0.3,
    ...     formation_volume_factor=1.2,
    ...     draws=200,
    ... )
    >>> bool(oil.p90 < oil.nominal < oil.p10), max(oil.shares, key=oil.shares.get)
    (True, 'contact')
    """
    if (tied := between(top, base)) is not None and thickness is None:
        base, thickness = None, tied
    inputs = {
        "top": top,
        "contact": contact,
        "base": base,
        "thickness": thickness,
        "net_to_gross": net_to_gross,
        "net_thickness": net_thickness,
        "porosity": porosity,
        "pore_thickness": pore_thickness,
        "water_saturation": water_saturation,
        "formation_volume_factor": formation_volume_factor,
    }
    given = {name: value for name, value in inputs.items() if value is not None}
    _check_inputs(given)
    uncertain = {name: value for name, value in given.items() if isinstance(value, Drawable)}
    stated = {name: _stated(value, name) for name, value in given.items()}
    if not isinstance(stated["top"], Horizon):
        raise InputError("top must be a Horizon in depth, or an uncertain map of one.")
    reservoir = _Reservoir(Rock.of(stated["top"], outline, near), stated)
    nominal, flags = reservoir.nominal()
    found = propagate(reservoir.cases, draws=draws, rng=rng, **uncertain)
    alone = {name: float(found[name].error.magnitude) ** 2 for name in uncertain}
    total = sum(alone.values()) or 1.0
    return InPlace(
        volume=found["volume"],
        gross=found["gross"].replace(flags=()),
        nominal=Quantity(nominal, "m**3"),
        shares=FrozenMap({x: alone[x] / total for x in sorted(alone, key=lambda x: -alone[x])}),
        flags=[*flags, *_open_flags(found["open"], flags)],
    )


def _check_inputs(given: Mapping[str, object]) -> None:
    bounded = given.keys() & {"base", "thickness"}
    if not bounded and "contact" not in given:
        raise InputError("Nothing ends the rock below. Give contact=, base= or thickness=.")
    if ("porosity" in given) == ("pore_thickness" in given):
        raise InputError("Give porosity or pore_thickness, and not both.")
    if (
        len(nets := [x for x in ("net_to_gross", "net_thickness", "pore_thickness") if x in given])
        > 1
    ):
        raise InputError(f"{' and '.join(nets)} each say how much rock is net. Give only one.")
    if not bounded and given.keys() & {"net_thickness", "pore_thickness"}:
        raise InputError(f"{nets[0]} lies between a top and a base. Give base= or thickness= too.")


def _stated(value: Any, name: str) -> Any:
    """Give an input without its error."""
    if not isinstance(value, Drawable):
        return value
    if not hasattr(value, "value"):
        raise InputError(f"{name} can be drawn, but has no .value to hold it at while others are.")
    layout = getattr(value, "layout", None)
    return value.value if layout is None else layout


def _open_flags(leaks: Propagated, known: list[Flag]) -> list[Flag]:
    share = float(leaks.value.magnitude)
    if share < 0.1 or any(flag.code == "at_limit" for flag in known):
        return []
    text = f"in {share:.0%} of the draws the trap reaches the edge of the picks, which limits it"
    return [Flag(text, "at_limit")]


@attrs.frozen(eq=False)
class _Reservoir:
    """The inputs at their stated values, and the volume when some of them are replaced."""

    rock: Rock
    stated: Mapping[str, Any]

    def nominal(self) -> tuple[float, list[Flag]]:
        column, flags = self._column
        terms = self._terms
        if lost := np.count_nonzero(
            (column * self.rock.weights > 0) & np.isnan(sum(terms.values()))
        ):
            text = f"{lost} bins of the trap lie in holes of the property maps, and count as empty"
            flags = [*flags, Flag(text, "left_out")]
        if not column.any():
            text = "with the stated values the trap holds nothing; check the contact and its datum"
            flags = [*flags, Flag(text, "implausible")]
        for name in terms.keys() & {"net_thickness", "pore_thickness"}:
            if np.mean(terms[name] > 1.1 * self._geometry["thickness"] + 1) > 0.05:
                flags = [*flags, Flag(f"{name} exceeds the reservoir's thickness", "inconsistent")]
        return self._volume(column, terms), flags

    def cases(self, **drawn: Any) -> dict[str, Quantity]:
        """Give the volume with all inputs drawn, and with each drawn alone."""
        shapes = {x: self._shape(x, value) for x, value in drawn.items() if x in _GEOMETRY}
        terms = {x: self._term(x, value) for x, value in drawn.items() if x in _KINDS}
        column, flags = self._column_with(shapes) if shapes else self._column
        found = {"volume": self._volume(column, self._terms | terms)}
        found["gross"] = float(np.sum(column * self.rock.weights))
        for name, shape in shapes.items():
            alone = column if len(shapes) == 1 else self._column_with({name: shape})[0]
            found[name] = self._volume(alone, self._terms)
        for name, term in terms.items():
            found[name] = self._volume(self._column[0], self._terms | {name: term})
        leaks = float(any(flag.code == "at_limit" for flag in flags))
        return {name: Quantity(x, _CUBIC) for name, x in found.items()} | {"open": Quantity(leaks)}

    @functools.cached_property
    def _geometry(self) -> dict[str, Any]:
        stated, top = self.stated, self.stated["top"]
        return {
            "top": self.rock.depth_of(top),
            "thickness": thickness_of(top, stated.get("base"), stated.get("thickness")),
            "contact": contact_of(top, stated.get("contact")),
        }

    @functools.cached_property
    def _column(self) -> tuple[Floats, list[Flag]]:
        return self._column_with({})

    @functools.cached_property
    def _terms(self) -> dict[str, Floats]:
        top, stated = self.stated["top"], self.stated
        return {x: mapped(stated[x], top, kind, x) for x, kind in _KINDS.items() if x in stated}

    def _shape(self, name: str, value: Any) -> Floats:
        if name == "top":
            return self.rock.depth_of(value)
        return mapped(value, self.stated["top"], LENGTH, name)

    def _term(self, name: str, value: Any) -> Floats:
        kind = _KINDS[name]
        numbers = mapped(value, self.stated["top"], kind.within(), name)
        if name == "formation_volume_factor" and (numbers <= 0).any():
            raise InputError("formation_volume_factor was drawn below zero. Check its error.")
        return np.clip(numbers, kind.low, kind.high)

    def _column_with(self, shapes: Mapping[str, Floats]) -> tuple[Floats, list[Flag]]:
        usual = self._geometry
        parts = usual | dict(shapes)
        if "base" in self.stated:
            parts["thickness"] = parts.get("base", usual["top"] + usual["thickness"]) - parts["top"]
        return self.rock.column(parts["top"], parts["thickness"], parts["contact"])

    def _volume(self, column: Floats, terms: Mapping[str, Floats]) -> float:
        held = column * self.rock.weights
        for name, term in terms.items():
            if name == "formation_volume_factor":
                held = held / term
            elif name.endswith("thickness"):
                # As a share of the stated layer, it stretches with a drawn one.
                gross = self._geometry["thickness"]
                held = held * np.minimum(term / np.where(gross > 0, gross, np.inf), 1.0)
            else:
                held = held * (1 - term if name == "water_saturation" else term)
        return float(np.nansum(held))
