"""Pictures of records and results, with units on the axes and time or depth running down."""

from seisflow.plot._anisotropy import azimuth_gathers, velocity_by_direction
from seisflow.plot._azimuthal import amplitudes_over_gather, avoa_fit
from seisflow.plot._calibration import (
    core_fit,
    core_shift,
    model_ranking,
    rock_fit,
    shear_check,
    stress_law,
)
from seisflow.plot._checks import splitting_map, trace_check
from seisflow.plot._directions import rose_diagram, vector_map
from seisflow.plot._feasibility import feasibility, sweep
from seisflow.plot._graph import graph
from seisflow.plot._interval_vpvs import vpvs_errors
from seisflow.plot._inversion import inversion_analysis, section
from seisflow.plot._logs import log, logs
from seisflow.plot._maps import base_map, horizon_map, horizon_profile
from seisflow.plot._offset_vsp import hodogram, vsp_avo, vsp_image, vsp_wavefields
from seisflow.plot._panels import (
    autocorrelations,
    logs_and_gathers,
    pp_beside_ps,
    q_by_reference,
    spectra_by_trace,
    splice,
)
from seisflow.plot._petro import crossplot, evaluation
from seisflow.plot._rays import rays
from seisflow.plot._reflectivity import coefficients, intercept_gradient, tuning
from seisflow.plot._report import report
from seisflow.plot._reservoir import (
    facies_log,
    facies_model,
    facies_validation,
    in_place,
    misties,
    variogram,
)
from seisflow.plot._rock import rock_bounds, rock_template
from seisflow.plot._spectra import fk_spectrum, spectra, wavelet
from seisflow.plot._stations import offset_azimuth, picks, statics, station_gains
from seisflow.plot._stereonets import (
    reflectivity_by_azimuth,
    splitting_stereonet,
    symmetry_shares,
    thomsen_fit,
)
from seisflow.plot._tie import tie, time_depth
from seisflow.plot._traces import image, wiggles
from seisflow.plot._vsp import (
    attenuation,
    spectral_ratios,
    vsp_composite,
    vsp_separation,
    vsp_velocities,
)

__all__ = [
    "amplitudes_over_gather",
    "attenuation",
    "autocorrelations",
    "avoa_fit",
    "azimuth_gathers",
    "base_map",
    "coefficients",
    "core_fit",
    "core_shift",
    "crossplot",
    "evaluation",
    "facies_log",
    "facies_model",
    "facies_validation",
    "feasibility",
    "fk_spectrum",
    "graph",
    "hodogram",
    "horizon_map",
    "horizon_profile",
    "image",
    "in_place",
    "intercept_gradient",
    "inversion_analysis",
    "log",
    "logs",
    "logs_and_gathers",
    "misties",
    "model_ranking",
    "offset_azimuth",
    "picks",
    "pp_beside_ps",
    "q_by_reference",
    "rays",
    "reflectivity_by_azimuth",
    "report",
    "rock_bounds",
    "rock_fit",
    "rock_template",
    "rose_diagram",
    "section",
    "shear_check",
    "spectra",
    "spectra_by_trace",
    "spectral_ratios",
    "splice",
    "splitting_map",
    "splitting_stereonet",
    "statics",
    "station_gains",
    "stress_law",
    "sweep",
    "symmetry_shares",
    "thomsen_fit",
    "tie",
    "time_depth",
    "trace_check",
    "tuning",
    "variogram",
    "vector_map",
    "velocity_by_direction",
    "vpvs_errors",
    "vsp_avo",
    "vsp_composite",
    "vsp_image",
    "vsp_separation",
    "vsp_velocities",
    "vsp_wavefields",
    "wavelet",
    "wiggles",
]
