"""Arguments for the functions of `sf.prestack` that need a land survey."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import seisflow as sf

MODELS = Path(__file__).parents[2] / "tests" / "prestack" / "land_models.py"
land = SimpleNamespace(**runpy.run_path(str(MODELS)))
LINE = land.line(14, reach=200)
DATUM = {"datum": sf.Quantity(560, "m")}
REPLACED = DATUM | {"replacement_velocity": sf.Quantity(2400, "m/s")}


def survey():
    gather = land.reflections(LINE, land.random_statics(LINE, 0, 2, 2))
    gather = sf.testing.defects.field_noise(gather, level=0.05, rng=0)
    return gather.with_headers(**land.first_breaks(LINE, 0)[0].headers)


OWN = {
    "prestack.apply_statics": lambda: {
        "traces": survey,
        "statics": sf.prestack.elevation_statics(survey(), **REPLACED),
    },
    "prestack.elevation_statics": {"gather": survey, **REPLACED},
    "prestack.pick_first_breaks": {"gather": lambda: land.shot_records(LINE, noise=0.1)[0][:24]},
    "prestack.refraction_statics": {"gather": survey, **DATUM},
    "prestack.residual_statics": {"gather": survey},
    "prestack.receiver_statics": {"gather": survey},
}
