"""A reservoir at a well, and its rock after a change of saturation and pressure."""

from typing import Any, Literal, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow import rock
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import held_warnings
from seisflow.records import Log, Mask, Material, Record, Well
from seisflow.rock._arguments import EFFECTIVE_PRESSURE
from seisflow.rock._zones import Zone
from seisflow.units import (
    FRACTION,
    PRESSURE,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si_scalar,
)

__all__ = ["Reservoir"]

Mixing: TypeAlias = Literal["uniform", "patchy"]


def _curve(value: RatioLike) -> Log | Quantity:
    return value if isinstance(value, Log) else as_quantity(value)


def _optional_curve(value: QuantityLike | None) -> Log | Quantity | None:
    return None if value is None else _curve(value)


def _window(value: Any) -> tuple[QuantityLike, QuantityLike]:
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 2:
        raise InputError(f"window={value!r} must be a top and a base, by depth or by name.")
    return value[0], value[1]


def _fluids(value: Any) -> rock.PoreFluids | tuple[Material, Material]:
    if isinstance(value, rock.PoreFluids):
        return value
    if not isinstance(value, list | tuple) or [type(each) for each in value] != [Material] * 2:
        raise InputError("fluids must be sf.rock.PoreFluids, or two Materials: (brine, oil).")
    return value[0], value[1]


@attrs.frozen(kw_only=True)
class Reservoir(Record):
    """A zone of a well as it was logged, with what is needed to change its fluids and pressure.

    Parameters
    ----------
    window
        Its top and base, as depths or names of tops.
    porosity, saturation
        Its porosity and water saturation: logs on the well's index, or single values.
    mineral
        What the frame is made of: one material, or one for each sample of the well.
    fluids
        `sf.rock.PoreFluids`, which follow the pressure; or the water and the hydrocarbon as two
        materials, which do not.
    residual
        The share of the pores from which water cannot drive the hydrocarbon.
    net
        A mask of the rock that takes part, such as ``well["VSH"] < 0.4``. By default all does.
    effective_pressure, sensitivity
        The effective pressure before production, and how the frame responds to it. A change of
        pressure needs both.
    stress_coefficient
        How far the effective pressure falls for a unit rise of pore pressure. It is below 1 where
        Biot's coefficient is, or where the overburden arches.
    """

    window: tuple[QuantityLike, QuantityLike] = attrs.field(converter=_window)
    porosity: Log | Quantity = attrs.field(converter=_curve)
    saturation: Log | Quantity = attrs.field(converter=_curve)
    mineral: Material
    fluids: rock.PoreFluids | tuple[Material, Material] = attrs.field(converter=_fluids)
    residual: Log | Quantity = attrs.field(default=Quantity(0.0), converter=_curve)
    net: Mask | None = None
    effective_pressure: Log | Quantity | None = attrs.field(default=None, converter=_optional_curve)
    sensitivity: rock.StressSensitivity | None = None
    stress_coefficient: float = 1.0

    def draw(self, rng: np.random.Generator) -> "Reservoir":
        """Draw the stress sensitivity from its errors, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        Reservoir
            The same in all else.
        """
        law = self.sensitivity
        return self if law is None else self.replace(sensitivity=law.draw(rng))


class Produced(NamedTuple):
    """The samples of a zone after production."""

    rock: Material
    water: Floats
    """The water saturation."""
    changed: NDArray[np.bool_]
    """Where `rock` stands; elsewhere the logs do."""
    failed: NDArray[np.bool_]
    """Where the rock should have changed, but an input was missing or no frame explains it."""


class Frame:
    """The dry rock of a reservoir, found once and then filled for any number of scenarios."""

    def __init__(self, well: Well, reservoir: Reservoir) -> None:
        self.reservoir, self.zone = reservoir, Zone.of(well, reservoir.window)
        zone, self.logged = self.zone, self.zone.material()
        self.porosity, self.water, self.residual = (
            zone.cut_fraction(getattr(reservoir, name), name) + np.zeros(self.logged.shape)
            for name in ("porosity", "saturation", "residual")
        )
        self.net = self.porosity != 0
        if reservoir.net is not None:
            self.net &= zone.cut(reservoir.net.flag, RATIO, "net") == 1
        if not self.net.any():
            raise InputError("The reservoir has no porous net rock. Check its window and its net.")
        self.mineral = zone.cut_material(reservoir.mineral, "mineral")
        fluid = rock.wood(self._fluids(np.zeros(()))[:2], fractions=[self.water, 1 - self.water])
        with held_warnings():
            self.dry = rock.dry_frame(
                self.logged,
                mineral=self.mineral,
                fluid=fluid,
                porosity=np.where(self.net, self.porosity, 0.0),
            )

    def flooded(self, change: Floats) -> Floats:
        """Give the water saturation after a change, as far as there is anything to displace."""
        return np.clip(self.water + change, 0, np.maximum(self.water, 1 - self.residual))

    def produced(
        self,
        water: Floats,
        rise: Floats,
        mixing: Mixing,
        free: Floats | float = 0.0,
        gas: Material | None = None,
    ) -> Produced:
        """Give the rock at a water saturation, a rise of pore pressure and a share of free gas."""
        check_choice(mixing, ("uniform", "patchy"), "mixing")
        water = np.minimum(water, 1 - free) + 0 * self.water
        old = np.stack([self.water, 1 - self.water, 0 * water])
        new = np.stack([water, np.maximum(1 - water - free, 0), free + 0 * water])
        fluids = self._fluids(rise, gas, with_gas=bool(np.any(np.asarray(free) > 0)))
        dry = self._stressed(rise)
        pores: dict[str, Any] = {"mineral": self.mineral, "porosity": self.porosity}
        with held_warnings():
            if mixing == "uniform":
                wet = rock.gassmann(dry, fluid=rock.wood(fluids, fractions=list(new)), **pores)
            else:
                swept, share = self._patches(old, new)
                patches = [rock.wood(fluids, fractions=list(each)) for each in (old, swept)]
                wet = rock.patchy(dry, fluids=patches, fractions=[1 - share, share], **pores)
        wanted = self.net & ((rise != 0) | ~(np.abs(new - old).max(axis=0) <= 1e-12))
        # Gas lays the frame bare, and no sediment's frame has a negative Poisson's ratio.
        sound = wet.poisson.magnitude >= np.minimum(self.logged.poisson.magnitude, 0)
        return Produced(wet, water, wanted & sound, wanted & ~sound)

    def _patches(self, old: Floats, new: Floats) -> tuple[Floats, Floats]:
        """Give the saturations in patches that are swept as far as can be, and their share."""
        least = np.stack([0 * old[0], np.minimum(self.residual, new[1]), 0 * old[0]])
        falling = new < old - 1e-12
        shares = np.where(falling, (old - new) / np.where(falling, old - least, 1.0), 0.0)
        share = np.clip(shares.max(axis=0), 0, 1)
        return np.clip(old + (new - old) / np.where(share > 0, share, 1.0), 0, 1), share

    def _fluids(
        self, rise: Floats, gas: Material | None = None, *, with_gas: bool = False
    ) -> list[Material | None]:
        """Give the water, the hydrocarbon and the free gas."""
        fluids, cut = self.reservoir.fluids, self.zone.cut_material
        free = None if gas is None else cut(gas, "gas")
        if not isinstance(fluids, rock.PoreFluids):
            if with_gas and free is None:
                raise InputError("gas_saturation needs the gas. Pass gas=, or give PoreFluids.")
            return [cut(fluids[0], "water"), cut(fluids[1], "hydrocarbon"), free]
        pascal = to_si_scalar(fluids.pressure, PRESSURE) + rise
        if np.any(pascal <= 0):
            raise InputError(
                f"pressure_change takes the pore pressure of {fluids.pressure:g~P} to zero or less."
                " Give the change, which is negative for depletion, and check its unit."
            )
        pressure = from_si(pascal, PRESSURE)
        if with_gas and free is None:
            free = fluids.gas(pressure)
        return [fluids.water(pressure), fluids.hydrocarbon(pressure), free]

    def _stressed(self, rise: Floats) -> Material:
        reservoir = self.reservoir
        if not np.any(rise):
            return self.dry
        if reservoir.effective_pressure is None or reservoir.sensitivity is None:
            raise InputError(
                "A change of pressure needs the reservoir's effective_pressure and sensitivity. "
                "Give both; sf.rock.StressSensitivity() is a sandstone's, for want of a fitted one."
            )
        before = self.zone.cut(
            reservoir.effective_pressure, EFFECTIVE_PRESSURE, "effective_pressure"
        )
        share = to_si_scalar(reservoir.stress_coefficient, FRACTION, "stress_coefficient")
        after = before - share * rise
        if np.any(after < 0):
            raise InputError(
                f"A rise of {np.nanmax(rise) / 1e6:g} MPa in pore pressure exceeds the effective "
                f"pressure of {np.nanmin(before) / 1e6:g} MPa, so the rock would fracture."
            )
        bulk, shear, density = rock.macbeth(
            self.dry,
            pressure=from_si(after, PRESSURE),
            reference=from_si(before, PRESSURE),
            sensitivity=reservoir.sensitivity,
        ).si()
        # A frame that is as stiff as its grains allow has no cracks left to close.
        stiffest = np.maximum(self.dry.si()[0], (1 - self.porosity) * self.mineral.si()[0])
        return Material.from_si(np.minimum(bulk, stiffest), shear, density)
