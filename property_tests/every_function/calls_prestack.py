"""Arguments for the functions of `sf.prestack` that need a land survey."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np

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


def hyperbola():
    offsets = sf.Quantity(25.0 * np.arange(30), "m")
    spikes = sf.Gather(np.tile(np.arange(400) == 200, (30, 1)) * 1.0, dt="2 ms")
    pulses = sf.signal.convolve(spikes, wavelet=sf.signal.ricker("30 Hz", dt="2 ms"))
    late = sf.signal.shift(pulses, by=sf.Quantity(np.hypot(0.4, offsets.m / 2000) - 0.4, "s"))
    return sf.testing.defects.field_noise(late, level=0.05, rng=0).with_headers(offset=offsets)


OWN = {
    "prestack.apply_statics": lambda: {
        "traces": survey,
        "statics": sf.prestack.elevation_statics(survey(), **REPLACED),
    },
    "prestack.elevation_statics": {"gather": survey, **REPLACED},
    "prestack.follow_reflection": {"gather": hyperbola, "time": sf.Quantity(450, "ms")},
    "prestack.pick_first_breaks": {"gather": lambda: land.shot_records(LINE, noise=0.1)[0][:24]},
    "prestack.pick_moveout": {
        "gather": hyperbola,
        "times": sf.Quantity([400], "ms"),
        "velocities": sf.Quantity([1800, 1900, 2000, 2100, 2200], "m/s"),
    },
    "prestack.stack_conversion_points": {
        "gather": lambda: survey().replace(domain="ps_time"),
        "grid": sf.Grid.regular((1, 9), spacing="27 m", easting="500 km", northing="6000 km"),
    },
    "prestack.refraction_statics": {"gather": survey, **DATUM},
    "prestack.residual_statics": {"gather": survey},
    "prestack.receiver_statics": {"gather": survey},
}
