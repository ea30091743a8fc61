"""Rock models, pressure laws, core and shear logs, under scatter that is shared within beds."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import seisflow as sf
from seisflow import petro, rock
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
DEPTH = Q(2000 + 0.25 * np.arange(600), "m")
BRINE = sf.Material(bulk="2.7 GPa", density="1030 kg/m**3")


def bedded(rng, size=DEPTH.size, width=3):
    series = gaussian_filter1d(rng.normal(size=size + 40), width)[20:-20]
    return series * np.sqrt(2 * np.sqrt(np.pi) * width)


def log(name, values):
    return sf.Log(name, index=DEPTH, values=values)


POROSITY = log("PHI", np.clip(0.2 + 0.05 * bedded(np.random.default_rng(99)), 0.06, 0.34))
CLAY = log("CLAY", np.clip(0.2 + 0.15 * bedded(np.random.default_rng(98)), 0, 0.6))
INPUTS = {"porosity": POROSITY, "clay_fraction": CLAY, "fluid": BRINE}


def changed(factor, share, *, run=False):
    def damage(curve, *, rng):
        places = np.arange(len(curve)) if run else rng.permutation(len(curve))
        return curve.with_values(curve.values * np.where(places < share * len(curve), factor, 1.0))

    return damage


def defects(spike, washout, step):
    return {
        "defects": {
            "gapped": changed(np.nan, 0.1),
            "spiked": changed(spike, 0.05),
            "washed_out": changed(washout, 0.1, run=True),
            "miscalibrated_run": changed(step, 1 / 3, run=True),
        },
        "any_order": False,
        "any_scale": False,
    }


def scattered_sonics(logs, rng):
    shared = bedded(rng)
    noise = 0.02 * shared, 0.02 * (shared + bedded(rng)), 0.007 * (shared + bedded(rng))
    return tuple(x.with_values(x.values * np.exp(n)) for x, n in zip(logs, noise, strict=True))


def model_row(name, **truth):
    model = rock.RockModel(name, pressure="25 MPa", parameters=truth)
    return Trial(
        estimator=lambda *logs: rock.fit_model(
            sf.Well("A", logs=logs), model=name, pressure="25 MPa", **INPUTS
        ),
        model=lambda: model.predict(**INPUTS).as_well(DEPTH).logs,
        truth=truth | {"clay_shear": "9 GPa"},
        answers=lambda fit: {key: fit.estimates[key] for key in (*truth, "clay_shear")},
        noise=scattered_sonics,
        **defects(0.7, 0.75, 1.1),
    )


AT = Q(np.sort(np.random.default_rng(97).uniform(2010, 2140, 200)), "m")


def plugs(values, at=AT):
    return sf.Log("CORE", index=at, values=values, holds="points")


def scattered_plugs(size, *, logarithmic=False):
    def noise(records, rng):
        scatter = size * (bedded(rng, AT.size, 1) + rng.normal(size=AT.size)) / np.sqrt(2)
        values = records[0].values
        return (records[0].with_values(values * 10**scatter if logarithmic else values + scatter),)

    return noise


def line(fit):
    return {"intercept": fit.intercept, "slope": fit.slope}


LOADS = Q([2.0, 3, 4, 6, 8, 10, 12, 15, 18, 22, 26, 30, 35, 40], "MPa")
LAW = rock.StressSensitivity()
PLUG = rock.macbeth(
    sf.Material(bulk="12 GPa", shear="11 GPa", density="2120 kg/m**3"),
    pressure=LOADS,
    reference="20 MPa",
    sensitivity=LAW,
)


def measured_plug(modulus):
    return rock.fit_stress_sensitivity(PLUG.replace(bulk=modulus.values), pressure=LOADS)


VS = log("VS", Q(3000 - 5000 * POROSITY.values.m, "m/s"))

ROWS = {
    "rock.fit_model (soft sand)": model_row("soft_sand", coordination=12, adhesion=0.5),
    "rock.fit_model (inclusions)": model_row("differential_medium", aspect_ratio=0.18),
    "rock.fit_stress_sensitivity": Trial(
        estimator=measured_plug,
        model=lambda: sf.Log("K", index=Q(LOADS.m, "m"), values=PLUG.bulk),
        truth={"bulk_loss": LAW.bulk_loss, "bulk_pressure": LAW.bulk_pressure},
        answers=lambda law: {key: law.estimates[key] for key in ("bulk_loss", "bulk_pressure")},
        noise=lambda records, rng: (records[0] * np.exp(0.01 * rng.normal(size=LOADS.size)),),
        defects={"gapped": changed(np.nan, 0.1), "spiked": changed(0.8, 0.05)},
        any_order=False,
        any_scale=False,
    ),
    "petro.core_shift": Trial(
        estimator=lambda core: petro.core_shift(core, log=POROSITY).shift,
        model=lambda: plugs(POROSITY.at(AT), AT - Q(1.23, "m")),
        truth="1.23 m",
        noise=scattered_plugs(0.025),
        **defects(2.0, 0.5, 1.2),
    ),
    "petro.calibrate_porosity": Trial(
        estimator=lambda core: petro.calibrate_porosity(POROSITY, core=core),
        model=lambda: plugs(0.03 + 0.75 * POROSITY.at(AT)),
        truth={"intercept": 0.03, "slope": 0.75},
        answers=line,
        noise=scattered_plugs(0.015),
        **defects(2.0, 0.4, 1.25),
    ),
    "petro.fit_permeability": Trial(
        estimator=lambda core: petro.fit_permeability(core, porosity=POROSITY),
        model=lambda: plugs(Q(10 ** (18 * POROSITY.at(AT).m - 2), "millidarcy")),
        truth={"intercept": -2, "slope": 18},
        answers=line,
        noise=scattered_plugs(0.4, logarithmic=True),
        **defects(1e3, 1e-3, 10.0),
    ),
    "petro.check_shear": Trial(
        estimator=lambda vs: petro.check_shear(vs, predicted=VS),
        model=lambda: 1.02 * VS,
        truth="2 %",
        answers=lambda check: check.bias,
        noise=lambda records, rng: (records[0] * np.exp(0.03 * bedded(rng)),),
        **defects(0.7, 0.6, 1.1),
    ),
}
