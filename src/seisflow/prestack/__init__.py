"""Geometry, first breaks, statics, amplitude balancing, moveout and stacking of surface gathers."""

from seisflow.prestack._amplitudes import extract_amplitudes, pick_reflection
from seisflow.prestack._angles import incidence_angles, ray_angles
from seisflow.prestack._binning import bin_conversion_points, bin_midpoints, covering_grid
from seisflow.prestack._conversion import stack_conversion_points
from seisflow.prestack._eta import MoveoutPicks, pick_moveout
from seisflow.prestack._first_breaks import pick_first_breaks
from seisflow.prestack._following import follow_reflection
from seisflow.prestack._geometry import assign_geometry, rotate_to_radial
from seisflow.prestack._moveout import correct_moveout, flatten, moveout_times
from seisflow.prestack._mutes import mute_angles, mute_offsets
from seisflow.prestack._semblance import pick_velocities, semblance
from seisflow.prestack._spreading import correct_spreading
from seisflow.prestack._stacking import assign_sectors, stack, stack_sectors, stack_volume
from seisflow.prestack._statics import (
    RefractionStatics,
    Statics,
    StationStatics,
    apply_statics,
    elevation_statics,
    receiver_statics,
    refraction_statics,
    residual_statics,
)
from seisflow.prestack._supergathers import Coverage, coverage, fold, supergather
from seisflow.prestack._surface_consistent import (
    StationGains,
    SurfaceGains,
    balance_surface_consistent,
    deconvolve_surface_consistent,
    surface_gains,
)

__all__ = [
    "Coverage",
    "MoveoutPicks",
    "RefractionStatics",
    "Statics",
    "StationGains",
    "StationStatics",
    "SurfaceGains",
    "apply_statics",
    "assign_geometry",
    "assign_sectors",
    "balance_surface_consistent",
    "bin_conversion_points",
    "bin_midpoints",
    "correct_moveout",
    "correct_spreading",
    "coverage",
    "covering_grid",
    "deconvolve_surface_consistent",
    "elevation_statics",
    "extract_amplitudes",
    "flatten",
    "fold",
    "follow_reflection",
    "incidence_angles",
    "moveout_times",
    "mute_angles",
    "mute_offsets",
    "pick_first_breaks",
    "pick_moveout",
    "pick_reflection",
    "pick_velocities",
    "ray_angles",
    "receiver_statics",
    "refraction_statics",
    "residual_statics",
    "rotate_to_radial",
    "semblance",
    "stack",
    "stack_conversion_points",
    "stack_sectors",
    "stack_volume",
    "supergather",
    "surface_gains",
]
