"""Arguments for the calibration, core and feasibility functions."""

import functools

import numpy as np

import seisflow as sf
from seisflow import rock

Q = sf.Quantity
DEPTH = Q(1000 + 0.5 * np.arange(601), "m")
WATER = sf.Material(bulk="2.3 GPa", density="1 g/cm**3")
LAW, LOADS = rock.StressSensitivity(), Q([2.0, 5, 10, 15, 25, 40], "MPa")
DRY = sf.Material(bulk="12 GPa", shear="11 GPa", density="2120 kg/m**3")


def log(name, values):
    return sf.Log(name, index=DEPTH, values=values)


PHI = log("PHI", 0.2 + 0.05 * np.sin(DEPTH.m / 3) * np.cos(DEPTH.m / 17))
PLUGS = log("CPOR", PHI.values.m + 0.01 * np.cos(DEPTH.m**2)).keep(np.arange(601) % 7 == 0)
FILLED = {"porosity": PHI, "fluid": WATER}


@functools.cache
def well():
    model = rock.RockModel("kuster_toksoz", parameters={"aspect_ratio": 0.4})
    exact, wobble = model.predict(**FILLED), 1 + 0.01 * np.cos(DEPTH.m**2)
    return sf.Material.from_si(
        *(part * wobble for part in exact.si()[:2]), exact.si()[2] / wobble
    ).as_well(DEPTH)


def production():
    reservoir = sf.timelapse.Reservoir(
        window=(Q(1050.2, "m"), Q(1080.2, "m")),
        porosity=PHI,
        saturation=1.0,
        mineral=rock.mineral("quartz"),
        fluids=rock.PoreFluids(temperature="60 degC", pressure="15 MPa", salinity=0.03, api=30),
        effective_pressure="15 MPa",
        sensitivity=LAW,
    )
    return {"base": well(), "reservoir": reservoir}


def flooded():
    return sf.timelapse.monitor_well(**production(), saturation=0.3)


FIT = {"well": well, "model": "kuster_toksoz", **FILLED}
OWN = {
    "rock.fit_model": FIT,
    "rock.fit_by_facies": FIT | {"labels": {"Sand": (Q(1010.2, "m"), Q(1200.2, "m"))}},
    "rock.rank_models": {"well": well, "models": ["kuster_toksoz"], **FILLED},
    "rock.macbeth": {"reference": Q(10, "MPa"), "sensitivity": LAW},
    "rock.fit_stress_sensitivity": {
        "dry": rock.macbeth(DRY, pressure=LOADS, reference="20 MPa", sensitivity=LAW),
        "pressure": LOADS,
    },
    "petro.core_shift": {"plugs": PLUGS, "log": PHI},
    "petro.calibrate_porosity": {"porosity": PHI, "core": PLUGS},
    "petro.fit_permeability": {
        "permeability": log("K", Q(10 ** (10 * PLUGS.values.m), "millidarcy")),
        "porosity": PHI,
    },
    "petro.check_shear": lambda: {
        "vs": well()["VS"] * (1 + 0.01 * np.cos(DEPTH.m**2)),
        "predicted": well()["VS"],
    },
    "petro.flag_fluids": {
        "resistivity": log("RT", Q(0.2 / PHI.values.m**2, "ohm*m")),
        "neutron": PHI,
        "density_porosity": PHI,
        "cutoff": Q(5, "ohm*m"),
    },
    "petro.mineral_readings": {"minerals": "halite"},
    "petro.uncalibrated_flow_rate": {
        "permeability": Q(100, "millidarcy"),
        "flowing_pressure": Q(10, "MPa"),
        "viscosity": Q(2, "centipoise"),
    },
    "timelapse.monitor_well": lambda: production() | {"saturation": 0.3},
    "timelapse.stretch": {"well": well, "strain": 1e-4},
    "timelapse.feasibility": {"monitor": flooded, "base": well},
    "timelapse.sweep": lambda: (
        production() | {"saturation_changes": [-0.3, 0], "pressure_changes": Q([0, 3], "MPa")}
    ),
}
