"""Core plugs: scattered points that are moved to log depth, and that calibrate the logs."""

from seisflow.petro._plugs._fits import (
    PermeabilityFit,
    PorosityCalibration,
    calibrate_porosity,
    fit_permeability,
)
from seisflow.petro._plugs._shift import CoreShift, core_shift

__all__ = [
    "CoreShift",
    "PermeabilityFit",
    "PorosityCalibration",
    "calibrate_porosity",
    "core_shift",
    "fit_permeability",
]
