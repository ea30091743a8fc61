"""Impedance and density from PP and PS stacks, and the registration between them."""

from seisflow.inversion._analysis import (
    WellAnalysis,
    amplitude_scalar,
    analyse_at_well,
    damping_at_wells,
    leave_one_out,
)
from seisflow.inversion._conditioning import align_stacks, match_stacks, trim_statics
from seisflow.inversion._elastic import (
    AngleStack,
    ElasticError,
    ElasticModel,
    log_covariance,
    shear_impedance,
)
from seisflow.inversion._joint import JointInversion, joint
from seisflow.inversion._low_frequency import low_frequency_model
from seisflow.inversion._model_based import forward, model_based
from seisflow.inversion._quick_looks import (
    AvoAttributes,
    ChiScan,
    avo_attributes,
    coloured,
    extended_elastic_impedance,
    scan_chi,
)
from seisflow.inversion._recursive import band_limited, recursive
from seisflow.inversion._registration import (
    Registration,
    register_by_horizons,
    register_by_wells,
    to_pp_time,
    wavelet_to_pp_time,
)
from seisflow.inversion._result import Inversion
from seisflow.inversion._warping import register_by_warping
from seisflow.inversion._wells import ControlWell, control_well

__all__ = [
    "AngleStack",
    "AvoAttributes",
    "ChiScan",
    "ControlWell",
    "ElasticError",
    "ElasticModel",
    "Inversion",
    "JointInversion",
    "Registration",
    "WellAnalysis",
    "align_stacks",
    "amplitude_scalar",
    "analyse_at_well",
    "avo_attributes",
    "band_limited",
    "coloured",
    "control_well",
    "damping_at_wells",
    "extended_elastic_impedance",
    "forward",
    "joint",
    "leave_one_out",
    "log_covariance",
    "low_frequency_model",
    "match_stacks",
    "model_based",
    "recursive",
    "register_by_horizons",
    "register_by_warping",
    "register_by_wells",
    "scan_chi",
    "shear_impedance",
    "to_pp_time",
    "trim_statics",
    "wavelet_to_pp_time",
]
