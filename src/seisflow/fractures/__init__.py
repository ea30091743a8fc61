"""Fractures from azimuthal AVO, azimuthal velocity and shear-wave splitting."""

from seisflow.fractures._alford import AlfordRotation, alford
from seisflow.fractures._avoa import AvoaFit, fit_avoa
from seisflow.fractures._avoa_maps import AvoaMap, map_avoa, mask_avoa
from seisflow.fractures._fast_and_slow import (
    StrippedLayers,
    remove_splitting,
    rotate_to_fast_slow,
    strip_layers,
)
from seisflow.fractures._geometry_bias import GeometryBias, geometry_bias
from seisflow.fractures._harmonics import mean_direction
from seisflow.fractures._intensity import FractureIntensity, fracture_intensity
from seisflow.fractures._nmo_ellipse import NmoEllipse, fit_nmo_ellipse
from seisflow.fractures._splitting import Splitting, splitting
from seisflow.fractures._splitting_maps import SplittingMap, SplittingSurvey, map_splitting
from seisflow.fractures._strike import strike_from_model, strike_near

__all__ = [
    "AlfordRotation",
    "AvoaFit",
    "AvoaMap",
    "FractureIntensity",
    "GeometryBias",
    "NmoEllipse",
    "Splitting",
    "SplittingMap",
    "SplittingSurvey",
    "StrippedLayers",
    "alford",
    "fit_avoa",
    "fit_nmo_ellipse",
    "fracture_intensity",
    "geometry_bias",
    "map_avoa",
    "map_splitting",
    "mask_avoa",
    "mean_direction",
    "remove_splitting",
    "rotate_to_fast_slow",
    "splitting",
    "strike_from_model",
    "strike_near",
    "strip_layers",
]
