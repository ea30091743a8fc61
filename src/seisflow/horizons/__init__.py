"""Tracking, editing and attribute maps; kriging, depth conversion, closures and volumes."""

from seisflow.horizons._amplitudes import amplitude, interval_amplitude, window_amplitude
from seisflow.horizons._correction import CorrectedHorizon, correct_to_tops
from seisflow.horizons._curvature import Curvature, curvature
from seisflow.horizons._depth.conversion import to_depth, to_time
from seisflow.horizons._depth.tie import DepthTie, TiedMap, tie_depths
from seisflow.horizons._depth.velocities import LayerCake
from seisflow.horizons._editing import erase, fill, smooth
from seisflow.horizons._events import snap
from seisflow.horizons._flattening import flatten, unflatten
from seisflow.horizons._isochrons import isochron
from seisflow.horizons._kriging.fitting import VariogramFit, fit_variogram
from seisflow.horizons._kriging.kriged import Kriged, krige
from seisflow.horizons._kriging.maps import UncertainMap, uncertain_map
from seisflow.horizons._kriging.points import scattered, well_thickness
from seisflow.horizons._kriging.variogram import Variogram
from seisflow.horizons._outline import Outline
from seisflow.horizons._picks import Pick
from seisflow.horizons._regrid import regrid
from seisflow.horizons._tracking import TrackedHorizon, track
from seisflow.horizons._volumes.in_place import InPlace, in_place
from seisflow.horizons._volumes.traps import Closure, closure, gross_volume
from seisflow.horizons._vpvs import (
    IntervalVpVs,
    all_interval_vpvs,
    interval_vpvs,
    relative_vpvs_error,
    smallest_isochron,
)
from seisflow.horizons._vpvs_statistics import (
    ErrorLaw,
    VpVsStatistics,
    fit_error_law,
    vpvs_statistics,
)

__all__ = [
    "Closure",
    "CorrectedHorizon",
    "Curvature",
    "DepthTie",
    "ErrorLaw",
    "InPlace",
    "IntervalVpVs",
    "Kriged",
    "LayerCake",
    "Outline",
    "Pick",
    "TiedMap",
    "TrackedHorizon",
    "UncertainMap",
    "Variogram",
    "VariogramFit",
    "VpVsStatistics",
    "all_interval_vpvs",
    "amplitude",
    "closure",
    "correct_to_tops",
    "curvature",
    "erase",
    "fill",
    "fit_error_law",
    "fit_variogram",
    "flatten",
    "gross_volume",
    "in_place",
    "interval_amplitude",
    "interval_vpvs",
    "isochron",
    "krige",
    "regrid",
    "relative_vpvs_error",
    "scattered",
    "smallest_isochron",
    "smooth",
    "snap",
    "tie_depths",
    "to_depth",
    "to_time",
    "track",
    "uncertain_map",
    "unflatten",
    "vpvs_statistics",
    "well_thickness",
    "window_amplitude",
]
