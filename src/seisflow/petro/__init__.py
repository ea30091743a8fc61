"""Log editing, formation evaluation and the prediction of missing logs."""

from seisflow.petro._blocking import block
from seisflow.petro._density_relations import Gardner, Lindseth, density_from_impedance
from seisflow.petro._editing import bad_hole, blank, cycle_skips, splice
from seisflow.petro._invasion import correct_invasion
from seisflow.petro._log_response import LogResponse, RockVolumes, rock_volumes, shaly_kuster_toksoz
from seisflow.petro._mineral_readings import MineralReadings, mineral_readings
from seisflow.petro._pay import (
    Cutoffs,
    Evaluation,
    ZoneTable,
    flag_pay,
    recoverable_volume,
    zone_table,
)
from seisflow.petro._plugs import (
    CoreShift,
    PermeabilityFit,
    PorosityCalibration,
    calibrate_porosity,
    core_shift,
    fit_permeability,
)
from seisflow.petro._porosity import (
    clay_bound_water,
    density_porosity,
    effective_porosity,
    sonic_porosity,
    total_porosity,
)
from seisflow.petro._pressure import (
    VelocityPressure,
    effective_pressure,
    hydrostatic_pressure,
    lithostatic_pressure,
    pressure_corrected,
)
from seisflow.petro._production import flag_fluids, uncalibrated_flow_rate
from seisflow.petro._regression import Regression, regress
from seisflow.petro._relation import ByLithology, Relation
from seisflow.petro._saturation import (
    apparent_water_resistivity,
    archie,
    resistivity_at,
    simandoux,
    water_resistivity,
    wyllie_rose,
)
from seisflow.petro._shale import least_shale_volume, neutron_density_shale_volume, shale_volume
from seisflow.petro._shear_in_pay import ShearCheck, check_shear, predict_vs
from seisflow.petro._shear_relations import (
    GreenbergCastagna,
    HanBatzle,
    Mudrock,
    mixed_lithology_vs,
    vs_residual,
)

__all__ = [
    "ByLithology",
    "CoreShift",
    "Cutoffs",
    "Evaluation",
    "Gardner",
    "GreenbergCastagna",
    "HanBatzle",
    "Lindseth",
    "LogResponse",
    "MineralReadings",
    "Mudrock",
    "PermeabilityFit",
    "PorosityCalibration",
    "Regression",
    "Relation",
    "RockVolumes",
    "ShearCheck",
    "VelocityPressure",
    "ZoneTable",
    "apparent_water_resistivity",
    "archie",
    "bad_hole",
    "blank",
    "block",
    "calibrate_porosity",
    "check_shear",
    "clay_bound_water",
    "core_shift",
    "correct_invasion",
    "cycle_skips",
    "density_from_impedance",
    "density_porosity",
    "effective_porosity",
    "effective_pressure",
    "fit_permeability",
    "flag_fluids",
    "flag_pay",
    "hydrostatic_pressure",
    "least_shale_volume",
    "lithostatic_pressure",
    "mineral_readings",
    "mixed_lithology_vs",
    "neutron_density_shale_volume",
    "predict_vs",
    "pressure_corrected",
    "recoverable_volume",
    "regress",
    "resistivity_at",
    "rock_volumes",
    "shale_volume",
    "shaly_kuster_toksoz",
    "simandoux",
    "sonic_porosity",
    "splice",
    "total_porosity",
    "uncalibrated_flow_rate",
    "vs_residual",
    "water_resistivity",
    "wyllie_rose",
    "zone_table",
]
