"""The fluids of a reservoir, described so that they can be had at any pressure."""

from typing import Any

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material, Record
from seisflow.records._node import checked
from seisflow.rock import _fluids
from seisflow.rock._arguments import aligned
from seisflow.rock._mixing import wood
from seisflow.rock._reservoir._pvt import (
    gas_volume_factor,
    oil_volume_factor,
    solution_gas_oil_ratio,
)
from seisflow.units import (
    FRACTION,
    PRESSURE,
    TEMPERATURE,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si_scalar,
)

__all__ = ["PoreFluids"]


@attrs.frozen(init=False)
class PoreFluids(Record):
    """A reservoir's brine and its oil or gas, by the fits of Batzle and Wang (1992).

    Parameters
    ----------
    temperature, pressure
        In the pores before production.
    salinity
        As for `brine`.
    api, gas_oil_ratio
        Of the oil, as for `live_oil`. Without `api` the hydrocarbon is gas.
    gas_gravity
        Of the gas, free or dissolved.

    Examples
    --------
    >>> fluids = PoreFluids(
    ...     temperature="80 degC", pressure="25 MPa", salinity="50 g/l", api=35, gas_oil_ratio=100
    ... )
    >>> [round(float(fluids.hydrocarbon(p).bulk.m_as("GPa")), 2) for p in ("25 MPa", "12 MPa")]
    [0.77, 0.1]
    """

    temperature: Quantity
    pressure: Quantity
    salinity: Quantity
    api: float | None
    gas_oil_ratio: float
    gas_gravity: float

    def __init__(
        self,
        *,
        temperature: QuantityLike,
        pressure: QuantityLike,
        salinity: RatioLike,
        api: RatioLike | None = None,
        gas_oil_ratio: RatioLike = 0.0,
        gas_gravity: RatioLike = 0.7,
    ) -> None:
        ratio = to_si_scalar(gas_oil_ratio, _fluids.GAS_OIL_RATIO, "gas_oil_ratio")
        if api is None and ratio:
            raise InputError("gas_oil_ratio is that of an oil. Give its api too.")
        self.__attrs_init__(
            _one(temperature, TEMPERATURE.positive, "temperature"),
            _one(pressure, PRESSURE.positive, "pressure"),
            _one(_fluids.weight_fraction(salinity), FRACTION, "salinity"),
            None if api is None else to_si_scalar(api, _fluids.API, "api"),
            ratio,
            to_si_scalar(gas_gravity, _fluids.GAS_GRAVITY, "gas_gravity"),
        )

    @checked
    def water(self, pressure: QuantityLike | None = None) -> Material:
        """Give the brine.

        Parameters
        ----------
        pressure
            In the pores, by default that before production.

        Returns
        -------
        Material
            One for each pressure.
        """
        return _fluids.brine(**self._at(pressure), salinity=self.salinity)

    @checked
    def gas(self, pressure: QuantityLike | None = None) -> Material:
        """Give the gas, on its own.

        Parameters
        ----------
        pressure
            In the pores, by default that before production.

        Returns
        -------
        Material
            One for each pressure.
        """
        return _fluids.gas(**self._at(pressure), gravity=self.gas_gravity)

    @checked
    def hydrocarbon(self, pressure: QuantityLike | None = None) -> Material:
        """Give the oil or gas. Below its bubble point, an oil holds bubbles of the gas it has lost.

        Parameters
        ----------
        pressure
            In the pores, by default that before production.

        Returns
        -------
        Material
            One for each pressure. All the gas that comes out stays among the oil, and mixes with
            it by `wood`, which gives the greatest softening that it can cause.
        """
        if self.api is None:
            return self.gas(pressure)
        at = self._at(pressure)
        if not self.gas_oil_ratio:
            return _fluids.dead_oil(**at, api=self.api)
        oil: dict[str, Any] = {
            "temperature": self.temperature,
            "api": self.api,
            "gas_gravity": self.gas_gravity,
        }
        most = solution_gas_oil_ratio(at["pressure"], **oil).magnitude
        held = np.minimum(self.gas_oil_ratio, most * (1 - 1e-12))
        liquid = _fluids.live_oil(pressure=at["pressure"], gas_oil_ratio=held, **oil)
        if not np.any(held < self.gas_oil_ratio):
            return liquid
        expansion = gas_volume_factor(
            at["pressure"], temperature=self.temperature, gravity=self.gas_gravity
        )
        free = (self.gas_oil_ratio - held) * expansion.magnitude
        share = free / (free + oil_volume_factor(held, **oil).magnitude)
        return wood([liquid, self.gas(at["pressure"])], fractions=[1 - share, share])

    def _at(self, pressure: QuantityLike | None) -> dict[str, Quantity]:
        given = self.pressure if pressure is None else pressure
        (pascal,) = aligned(pressure=(given, PRESSURE.positive))
        return {"temperature": self.temperature, "pressure": from_si(pascal, PRESSURE)}


def _one(value: RatioLike, kind: Kind, name: str) -> Quantity:
    to_si_scalar(value, kind, name)
    return as_quantity(value, kind, name)
