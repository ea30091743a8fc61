"""The frozen records that functions take and return."""

from seisflow.records._anisotropic_layers import AnisotropicLayers
from seisflow.records._arithmetic import Mask
from seisflow.records._contents import Content
from seisflow.records._deviation import Deviation, WellPath
from seisflow.records._domains import Domain
from seisflow.records._estimate import Drawable, Estimate, Interval
from seisflow.records._file_header import FileHeader
from seisflow.records._flags import Flag, Flagged, flags_of
from seisflow.records._frozen import FrozenMap, Record
from seisflow.records._gather import Gather, ThreeComponent
from seisflow.records._grid import Grid
from seisflow.records._horizon import Horizon
from seisflow.records._layers import Layers
from seisflow.records._log import Log
from seisflow.records._material import Material, as_velocity
from seisflow.records._node import node
from seisflow.records._pointwise import pointwise
from seisflow.records._roles import Role
from seisflow.records._stiffness import StiffnessTensor
from seisflow.records._time_depth import TimeDepth
from seisflow.records._traces import AnyTraces, Traces
from seisflow.records._volume import Volume
from seisflow.records._wavelet import Wavelet
from seisflow.records._well import HeaderItem, Well

__all__ = [
    "AnisotropicLayers",
    "AnyTraces",
    "Content",
    "Deviation",
    "Domain",
    "Drawable",
    "Estimate",
    "FileHeader",
    "Flag",
    "Flagged",
    "FrozenMap",
    "Gather",
    "Grid",
    "HeaderItem",
    "Horizon",
    "Interval",
    "Layers",
    "Log",
    "Mask",
    "Material",
    "Record",
    "Role",
    "StiffnessTensor",
    "ThreeComponent",
    "TimeDepth",
    "Traces",
    "Volume",
    "Wavelet",
    "Well",
    "WellPath",
    "as_velocity",
    "flags_of",
    "node",
    "pointwise",
]
