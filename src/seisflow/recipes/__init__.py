"""Published workflows as ready pipelines, and the modelled fields they are shown on."""

from seisflow.recipes._dawson_bay import SplittingStudy, dawson_bay_splitting
from seisflow.recipes._fracturing import FracturedWell, Fracturing, fracturing
from seisflow.recipes._interval_vpvs import IntervalStudy, interval_vpvs_study
from seisflow.recipes._land_imaging import LandImages, land_imaging
from seisflow.recipes._log_analysis import log_analysis
from seisflow.recipes._modelled._channel import ModelledChannel, modelled_channel
from seisflow.recipes._modelled._dawson_bay import modelled_dawson_bay, modelled_dawson_bay_layers
from seisflow.recipes._modelled._mine import ModelledMine, modelled_potash_mine
from seisflow.recipes._modelled._offset_vsp import ModelledOffsetVsp, modelled_offset_vsp
from seisflow.recipes._modelled._prospect import ModelledProspect, modelled_prospect
from seisflow.recipes._modelled._sections import ModelledSections, modelled_sections
from seisflow.recipes._modelled._vsp import ModelledVsp, modelled_vsp
from seisflow.recipes._modelled._well import ModelledWell, modelled_well
from seisflow.recipes._modelled._weyburn import modelled_weyburn, modelled_weyburn_layers
from seisflow.recipes._offset_vsp import ImagedVsp, WalkawayAvo, offset_vsp, walkaway_avo
from seisflow.recipes._pp_ps_inversion import ElasticStudy, RegisteredStacks, pp_ps_inversion
from seisflow.recipes._tie import well_tie
from seisflow.recipes._time_lapse import (
    RepeatedSurveys,
    SurveyChange,
    TimeLapseStudy,
    TimeLapseWindows,
    potash_time_lapse,
)
from seisflow.recipes._weyburn import weyburn_avoa
from seisflow.recipes._zero_offset_vsp import ProcessedVsp, zero_offset_vsp

__all__ = [
    "ElasticStudy",
    "FracturedWell",
    "Fracturing",
    "ImagedVsp",
    "IntervalStudy",
    "LandImages",
    "ModelledChannel",
    "ModelledMine",
    "ModelledOffsetVsp",
    "ModelledProspect",
    "ModelledSections",
    "ModelledVsp",
    "ModelledWell",
    "ProcessedVsp",
    "RegisteredStacks",
    "RepeatedSurveys",
    "SplittingStudy",
    "SurveyChange",
    "TimeLapseStudy",
    "TimeLapseWindows",
    "WalkawayAvo",
    "dawson_bay_splitting",
    "fracturing",
    "interval_vpvs_study",
    "land_imaging",
    "log_analysis",
    "modelled_channel",
    "modelled_dawson_bay",
    "modelled_dawson_bay_layers",
    "modelled_offset_vsp",
    "modelled_potash_mine",
    "modelled_prospect",
    "modelled_sections",
    "modelled_vsp",
    "modelled_well",
    "modelled_weyburn",
    "modelled_weyburn_layers",
    "offset_vsp",
    "potash_time_lapse",
    "pp_ps_inversion",
    "walkaway_avo",
    "well_tie",
    "weyburn_avoa",
    "zero_offset_vsp",
]
