"""A rock model with its parameters, as a record that predicts."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, not_found
from seisflow.records import Flagged, FrozenMap, Material
from seisflow.records._node import checked, unrecorded
from seisflow.records._pairing import same_layout
from seisflow.rock import _minerals
from seisflow.rock._arguments import aligned
from seisflow.rock._calibration._frames import FRAMES, PARAMETERS, ModelName, Rock
from seisflow.rock._gassmann import gassmann
from seisflow.rock._template import Template, template
from seisflow.units import (
    FRACTION,
    PRESSURE,
    RATIO,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si_scalar,
)

__all__ = ["RockModel"]

_PARTS = ("bulk", "shear", "density")


def _completed(given: Mapping[str, RatioLike] | None, model: Any) -> FrozenMap[float]:
    check_choice(model.name, FRAMES, "model")
    values = dict(FRAMES[model.name].defaults)
    for name, value in (given or {}).items():
        if name not in values:
            raise not_found(f"parameter of {model.name} called", name, values)
        values[name] = to_si_scalar(value, RATIO, name)
    return FrozenMap(values, "parameter")


_COMPLETED = attrs.Converter(_completed, takes_self=True)


def _one_pressure(value: QuantityLike | None) -> Quantity | None:
    if value is None:
        return None
    return from_si(to_si_scalar(value, PRESSURE.positive, "pressure"), PRESSURE, "MPa")


with unrecorded():
    _QUARTZ, _CLAY = _minerals.mineral("quartz"), _minerals.mineral("clay")


@attrs.frozen
class RockModel(Flagged):
    """A rule from porosity, clay and fluid to an elastic rock; `fit_model` calibrates one.

    The two kinds of grain mix by `hill` (by the time average in Xu and White's model), the model
    gives their dry frame, and `gassmann` fills it, as suits logs and seismic.

    Parameters
    ----------
    name
        ``"soft_sand"``, ``"stiff_sand"``, ``"contact_cement"``, ``"constant_cement"``,
        ``"xu_white"``, ``"kuster_toksoz"``, ``"differential_medium"`` or ``"self_consistent"``.
    mineral, clay
        The two kinds of grain, by default quartz and clay. Any two will do, such as calcite and
        dolomite.
    cement
        For the cemented sands; by default the mineral.
    pressure
        The effective pressure, which soft and stiff sand need.
    parameters
        Keywords of the function of that name, where its defaults will not do. The inclusion
        models take one ``aspect_ratio`` for the pores, by default 0.12.

    Examples
    --------
    >>> model = RockModel("stiff_sand", pressure="20 MPa", parameters={"coordination": 7})
    >>> water = sf.Material(bulk="2.6 GPa", density="1020 kg/m**3")
    >>> print(f"{model.predict(porosity=0.25, fluid=water).vp:.0f~P}")
    3773 m/s
    """

    name: ModelName
    mineral: Material = attrs.field(default=_QUARTZ, kw_only=True)
    clay: Material = attrs.field(default=_CLAY, kw_only=True)
    cement: Material | None = attrs.field(default=None, kw_only=True)
    pressure: Quantity | None = attrs.field(default=None, kw_only=True, converter=_one_pressure)
    parameters: Mapping[str, float] = attrs.field(
        default=None,
        kw_only=True,
        converter=_COMPLETED,  # type: ignore[misc]
    )

    def __attrs_post_init__(self) -> None:
        for name, solid in (
            ("mineral", self.mineral),
            ("clay", self.clay),
            ("cement", self.cement),
        ):
            if solid is not None and (not isinstance(solid, Material) or solid.shape):
                raise InputError(
                    f"{name} must be one Material, such as sf.rock.mineral('quartz'). Let "
                    "clay_fraction describe how the grains vary."
                )

    @checked
    def grains(self, clay_fraction: RatioLike = 0.0) -> Material:
        """Mix the two kinds of grain, which gives the mineral for a fluid substitution.

        Parameters
        ----------
        clay_fraction
            The clay's share of the solid: a number, an array or a log.

        Returns
        -------
        Material
            One for each share.
        """
        (share,) = aligned(clay_fraction=(clay_fraction, FRACTION))
        return FRAMES[self.name].grains(self.mineral, self.clay, share)

    @checked
    def predict(
        self,
        *,
        porosity: RatioLike,
        fluid: Material | None,
        clay_fraction: RatioLike = 0.0,
        pressure: QuantityLike | None = None,
    ) -> Material:
        """Give the rock. Its `Material.as_well` gives the logs VP, VS and RHOB.

        Parameters
        ----------
        porosity, clay_fraction
            The pores' share of the rock and the clay's share of the solid: numbers, arrays or logs.
        fluid
            What fills the pores, one for all or one for each; None is dry.
        pressure
            The effective pressure, by default the model's own. Only soft and stiff sand feel it.

        Returns
        -------
        Material
            One for each sample.
        """
        same_layout(porosity=porosity, clay_fraction=clay_fraction, pressure=pressure)
        phi, share = aligned(porosity=(porosity, FRACTION), clay_fraction=(clay_fraction, FRACTION))
        frame, load = FRAMES[self.name], self.pressure if pressure is None else pressure
        if frame.needs_pressure and load is None:
            raise InputError(f"{self.name} needs the effective pressure. Pass pressure='20 MPa'.")
        grains = self.grains(share)
        rock = Rock(
            grains,
            self.mineral,
            self.clay,
            self.mineral if self.cement is None else self.cement,
            phi,
            share,
            None if load is None else as_quantity(load, PRESSURE, "pressure"),
        )
        dry = frame.dry(rock, self.parameters)
        return dry if fluid is None else gassmann(dry, mineral=grains, fluid=fluid, porosity=phi)

    @checked
    def template(
        self,
        *,
        water: Material | None,
        hydrocarbon: Material | None,
        porosity: RatioLike | None = None,
        clay_fraction: RatioLike | None = None,
        saturation: RatioLike = (0.0, 0.5, 0.9, 0.98, 1.0),
    ) -> Template:
        """Lay the model over porosity and saturation, for `sf.plot.rock_template`.

        Parameters
        ----------
        water, hydrocarbon, saturation
            As for `sf.rock.template`.
        porosity
            A list; by default 0.05 to 0.35, or the span that a fitted model was fitted over.
        clay_fraction
            One value; by default none, or the median that a fitted model was fitted to.

        Returns
        -------
        Template
            The saturated rock over that grid.
        """
        usual_porosity, usual_clay = self._usual()
        phi = usual_porosity if porosity is None else porosity
        share = usual_clay if clay_fraction is None else clay_fraction
        return template(
            self.predict(porosity=phi, clay_fraction=share, fluid=None),
            mineral=self.grains(share),
            porosity=phi,
            water=water,
            hydrocarbon=hydrocarbon,
            saturation=saturation,
        )

    def _usual(self) -> tuple[RatioLike, RatioLike]:
        return np.linspace(0.05, 0.35, 61), 0.0

    def _summary(self) -> str:
        values = (f"{name}={value:.4g}" for name, value in self.parameters.items())
        return ", ".join([repr(self.name), *values])


def values_of(model: RockModel) -> dict[str, float]:
    """Give all that a fit can change in a model, in SI, the frame's parameters first."""
    solids = {
        f"{solid}_{part}": float(value)
        for solid in ("mineral", "clay")
        for part, value in zip(_PARTS, getattr(model, solid).si(), strict=True)
    }
    return {**model.parameters, **solids}


def with_values(model: RockModel, changes: Mapping[str, float]) -> RockModel:
    """Give a plain model in which some of `values_of` are changed."""
    values = values_of(model) | dict(changes)
    mineral, clay = (
        Material.from_si(*(np.asarray(values[f"{solid}_{part}"]) for part in _PARTS))
        for solid in ("mineral", "clay")
    )
    return RockModel(
        model.name,
        mineral=mineral,
        clay=clay,
        cement=model.cement,
        pressure=model.pressure,
        parameters={name: values[name] for name in model.parameters},
    )


def shown(name: str, value: float) -> Quantity:
    """Give a parameter, or its error, in the unit that it is usually quoted in."""
    return from_si(value, PARAMETERS[name].kind, PARAMETERS[name].unit)
