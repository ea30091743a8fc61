"""Zero-offset, offset and walkaway vertical seismic profiles, and Q."""

from seisflow.vsp._average_q import AverageQ, average_q, centroid_q
from seisflow.vsp._corridor import (
    CorridorStacks,
    corridor_stack,
    deconvolve_upgoing,
    passband_wavelet,
    to_two_way_time,
)
from seisflow.vsp._delays import SlidingDelay, sliding_delay
from seisflow.vsp._first_breaks import pick_first_breaks
from seisflow.vsp._geometry import locate
from seisflow.vsp._hodograms import Hodograms, hodograms
from seisflow.vsp._levels import stack_levels
from seisflow.vsp._mapping import VspImage, correct_moveout, ps_to_pp_time, vsp_cdp
from seisflow.vsp._mode_spectra import ModeSpectra, compensate_q, mode_spectra
from seisflow.vsp._offset_velocities import OffsetVelocities, offset_velocities
from seisflow.vsp._orientation import (
    orient_horizontals,
    reflection_angles,
    rotate_horizontals,
    rotate_to_direct,
    rotate_to_reflections,
    rotate_vertical,
)
from seisflow.vsp._q_profiles import (
    CumulativeAttenuation,
    QProfile,
    apparent_q,
    cumulative_attenuation,
    interval_q,
    q_log,
)
from seisflow.vsp._quality_factor import (
    QEstimate,
    average_to_interval_q,
    interval_to_average_q,
    intrinsic_q,
)
from seisflow.vsp._separation import downgoing, upgoing
from seisflow.vsp._source import SourceCheck, check_source, correct_source, downgoing_wavelet
from seisflow.vsp._spectral_ratios import (
    AllPairsQ,
    PhaseVelocity,
    SpectralRatio,
    all_pairs_q,
    phase_velocity,
    spectral_ratio,
)
from seisflow.vsp._traveltimes import Velocities, velocities, vertical_times
from seisflow.vsp._tube_waves import reject_tube_wave, tube_velocity
from seisflow.vsp._walkaway import (
    AvoCurve,
    AvoGather,
    avo_curve,
    avo_gather,
    reflectivity,
    sort_by_angle,
)
from seisflow.vsp._wavefields import Wavefields, separate_waves

__all__ = [
    "AllPairsQ",
    "AverageQ",
    "AvoCurve",
    "AvoGather",
    "CorridorStacks",
    "CumulativeAttenuation",
    "Hodograms",
    "ModeSpectra",
    "OffsetVelocities",
    "PhaseVelocity",
    "QEstimate",
    "QProfile",
    "SlidingDelay",
    "SourceCheck",
    "SpectralRatio",
    "Velocities",
    "VspImage",
    "Wavefields",
    "all_pairs_q",
    "apparent_q",
    "average_q",
    "average_to_interval_q",
    "avo_curve",
    "avo_gather",
    "centroid_q",
    "check_source",
    "compensate_q",
    "correct_moveout",
    "correct_source",
    "corridor_stack",
    "cumulative_attenuation",
    "deconvolve_upgoing",
    "downgoing",
    "downgoing_wavelet",
    "hodograms",
    "interval_q",
    "interval_to_average_q",
    "intrinsic_q",
    "locate",
    "mode_spectra",
    "offset_velocities",
    "orient_horizontals",
    "passband_wavelet",
    "phase_velocity",
    "pick_first_breaks",
    "ps_to_pp_time",
    "q_log",
    "reflection_angles",
    "reflectivity",
    "reject_tube_wave",
    "rotate_horizontals",
    "rotate_to_direct",
    "rotate_to_reflections",
    "rotate_vertical",
    "separate_waves",
    "sliding_delay",
    "sort_by_angle",
    "spectral_ratio",
    "stack_levels",
    "to_two_way_time",
    "tube_velocity",
    "upgoing",
    "velocities",
    "vertical_times",
    "vsp_cdp",
]
