"""Delays that belong to the place of a source or a receiver: measuring and removing them."""

from seisflow.prestack._statics.elevation import elevation_statics
from seisflow.prestack._statics.receivers import receiver_statics
from seisflow.prestack._statics.refraction import RefractionStatics, refraction_statics
from seisflow.prestack._statics.residual import residual_statics
from seisflow.prestack._statics.results import Statics, StationStatics, apply_statics

__all__ = [
    "RefractionStatics",
    "Statics",
    "StationStatics",
    "apply_statics",
    "elevation_statics",
    "receiver_statics",
    "refraction_statics",
    "residual_statics",
]
