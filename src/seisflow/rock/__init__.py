"""Effective media, fluids, cracks and anisotropy, for one sample or a whole log."""

from seisflow.rock._anisotropic.averages import orientation_average
from seisflow.rock._anisotropic.plugs import ThomsenFit, fit_thomsen
from seisflow.rock._anisotropic.speeds import vertical_sonics
from seisflow.rock._anisotropic.symmetry import Symmetry, symmetry
from seisflow.rock._anisotropy import (
    RuegerParameters,
    TransverselyIsotropic,
    TsvankinParameters,
    from_rueger,
    from_thomsen,
    from_tsvankin,
    rueger,
    thomsen,
    tsvankin,
)
from seisflow.rock._backus import backus
from seisflow.rock._calibration import (
    FittedModel,
    ModelRanking,
    ModelsByFacies,
    RockModel,
    fit_by_facies,
    fit_model,
    rank_models,
)
from seisflow.rock._conversions import (
    from_impedances,
    from_moduli,
    impedance,
    poisson_from_vpvs,
    vpvs_from_poisson,
)
from seisflow.rock._cracks import (
    Cracks,
    crack_density,
    eshelby_cheng,
    fractures_from_cracks,
    hudson,
)
from seisflow.rock._fluid_replacement import FluidReplacement, replace_fluid
from seisflow.rock._fluids import brine, co2, dead_oil, gas, live_oil
from seisflow.rock._gassmann import brown_korringa, dry_frame, gassmann, patchy
from seisflow.rock._granular import (
    constant_cement,
    contact_cement,
    hertz_mindlin,
    soft_sand,
    stiff_sand,
)
from seisflow.rock._inclusions import Pores, differential_medium, kuster_toksoz, self_consistent
from seisflow.rock._linear_slip import FractureCompliances, Fractures, linear_slip
from seisflow.rock._minerals import mineral, mineral_sources
from seisflow.rock._mixing import Bounds, brie, hashin_shtrikman, hill, reuss, voigt, wood
from seisflow.rock._reservoir import (
    PoreFluids,
    StressSensitivity,
    bubble_point,
    fit_stress_sensitivity,
    gas_volume_factor,
    macbeth,
    oil_viscosity,
    oil_volume_factor,
    solution_gas_oil_ratio,
)
from seisflow.rock._template import Template, template
from seisflow.rock._tensors import (
    compliance,
    hti_tensor,
    isotropic_tensor,
    kelvin_moduli,
    orthorhombic_tensor,
    rotate,
    vti_tensor,
)
from seisflow.rock._viscoelastic import Relaxation, standard_linear_solid
from seisflow.rock._xu_white import xu_white

__all__ = [
    "Bounds",
    "Cracks",
    "FittedModel",
    "FluidReplacement",
    "FractureCompliances",
    "Fractures",
    "ModelRanking",
    "ModelsByFacies",
    "PoreFluids",
    "Pores",
    "Relaxation",
    "RockModel",
    "RuegerParameters",
    "StressSensitivity",
    "Symmetry",
    "Template",
    "ThomsenFit",
    "TransverselyIsotropic",
    "TsvankinParameters",
    "backus",
    "brie",
    "brine",
    "brown_korringa",
    "bubble_point",
    "co2",
    "compliance",
    "constant_cement",
    "contact_cement",
    "crack_density",
    "dead_oil",
    "differential_medium",
    "dry_frame",
    "eshelby_cheng",
    "fit_by_facies",
    "fit_model",
    "fit_stress_sensitivity",
    "fit_thomsen",
    "fractures_from_cracks",
    "from_impedances",
    "from_moduli",
    "from_rueger",
    "from_thomsen",
    "from_tsvankin",
    "gas",
    "gas_volume_factor",
    "gassmann",
    "hashin_shtrikman",
    "hertz_mindlin",
    "hill",
    "hti_tensor",
    "hudson",
    "impedance",
    "isotropic_tensor",
    "kelvin_moduli",
    "kuster_toksoz",
    "linear_slip",
    "live_oil",
    "macbeth",
    "mineral",
    "mineral_sources",
    "oil_viscosity",
    "oil_volume_factor",
    "orientation_average",
    "orthorhombic_tensor",
    "patchy",
    "poisson_from_vpvs",
    "rank_models",
    "replace_fluid",
    "reuss",
    "rotate",
    "rueger",
    "self_consistent",
    "soft_sand",
    "solution_gas_oil_ratio",
    "standard_linear_solid",
    "stiff_sand",
    "symmetry",
    "template",
    "thomsen",
    "tsvankin",
    "vertical_sonics",
    "voigt",
    "vpvs_from_poisson",
    "vti_tensor",
    "wood",
    "xu_white",
]
