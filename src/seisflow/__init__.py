"""Borehole and multicomponent seismic reservoir characterisation, with units.

Pure functions turn frozen records into other records, and pipelines chain them. The records and
the pipeline builders are here; each subject is a subpackage, loaded when it is first used.
"""

from typing import TYPE_CHECKING

# First, so that it sees every other module of the library imported.
from seisflow import _forwarding  # noqa: F401

# isort: split
from seisflow import errors, flow, records, units
from seisflow._imports import import_in_turn as _import_in_turn
from seisflow._kernels import limit_threads
from seisflow.errors import DataWarning, SeisflowError, ValidityWarning
from seisflow.flow import Fault, Pipeline, fan_out, propagate, step
from seisflow.records import (
    AnisotropicLayers,
    Deviation,
    Estimate,
    Gather,
    Grid,
    Horizon,
    Layers,
    Log,
    Material,
    StiffnessTensor,
    ThreeComponent,
    TimeDepth,
    Volume,
    Wavelet,
    Well,
    node,
)
from seisflow.units import Quantity

__version__ = "0.1.0"

__all__ = [
    "AnisotropicLayers",
    "DataWarning",
    "Deviation",
    "Estimate",
    "Fault",
    "Gather",
    "Grid",
    "Horizon",
    "Layers",
    "Log",
    "Material",
    "Pipeline",
    "Quantity",
    "SeisflowError",
    "StiffnessTensor",
    "ThreeComponent",
    "TimeDepth",
    "ValidityWarning",
    "Volume",
    "Wavelet",
    "Well",
    "errors",
    "fan_out",
    "flow",
    "limit_threads",
    "node",
    "propagate",
    "records",
    "step",
    "units",
]

_SUBJECTS = (
    "facies",
    "fractures",
    "horizons",
    "imaging",
    "inversion",
    "io",
    "petro",
    "plot",
    "prestack",
    "recipes",
    "rock",
    "signal",
    "survey",
    "synthetics",
    "testing",
    "timelapse",
    "vsp",
    "waves",
    "welltie",
)

if TYPE_CHECKING:
    from seisflow import facies as facies
    from seisflow import fractures as fractures
    from seisflow import horizons as horizons
    from seisflow import imaging as imaging
    from seisflow import inversion as inversion
    from seisflow import io as io
    from seisflow import petro as petro
    from seisflow import plot as plot
    from seisflow import prestack as prestack
    from seisflow import recipes as recipes
    from seisflow import rock as rock
    from seisflow import signal as signal
    from seisflow import survey as survey
    from seisflow import synthetics as synthetics
    from seisflow import testing as testing
    from seisflow import timelapse as timelapse
    from seisflow import vsp as vsp
    from seisflow import waves as waves
    from seisflow import welltie as welltie
else:

    def __getattr__(name):
        if name in _SUBJECTS:
            return _import_in_turn(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted([*__all__, *_SUBJECTS])
