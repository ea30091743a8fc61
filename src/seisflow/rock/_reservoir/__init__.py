"""What production changes: the fluids with their pressure, and the frame with its stress."""

from seisflow.rock._reservoir._pore_fluids import PoreFluids
from seisflow.rock._reservoir._pvt import (
    bubble_point,
    gas_volume_factor,
    oil_viscosity,
    oil_volume_factor,
    solution_gas_oil_ratio,
)
from seisflow.rock._reservoir._stress import StressSensitivity, fit_stress_sensitivity, macbeth

__all__ = [
    "PoreFluids",
    "StressSensitivity",
    "bubble_point",
    "fit_stress_sensitivity",
    "gas_volume_factor",
    "macbeth",
    "oil_viscosity",
    "oil_volume_factor",
    "solution_gas_oil_ratio",
]
