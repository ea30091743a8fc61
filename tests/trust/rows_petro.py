"""Fits to logs whose scatter is that of beds, and Shuey's terms from a gather."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import seisflow as sf
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
DEPTH = Q(2000 + 0.15 * np.arange(1000), "m")


def bedded(rng):
    series = gaussian_filter1d(rng.normal(size=DEPTH.size), 3)
    return series / series.std()


POROSITY = sf.Log("PHIT", index=DEPTH, values=0.22 + 0.04 * bedded(np.random.default_rng(99)))


def scattered(records, rng):
    return (records[0] * np.exp(0.03 * bedded(rng)), *records[1:])


def changed(factor, share, *, run=False):
    def damage(log, *, rng):
        places = np.arange(len(log)) if run else rng.permutation(len(log))
        return log * np.where(places < share * len(log), factor, 1.0)

    return damage


LOG_DEFECTS = {
    "gapped": changed(np.nan, 0.1),
    "spiked": changed(1.8, 0.1),
    "washed_out": changed(0.6, 0.1, run=True),
    "miscalibrated_run": changed(1.1, 1 / 3, run=True),
}
ON_LOGS = {"noise": scattered, "defects": LOG_DEFECTS, "any_order": False, "any_scale": False}
ANGLES = Q(np.linspace(1, 30, 24), "deg")


def angle_gather():
    series = np.zeros((24, 300))
    for sample, (intercept, gradient) in {
        60: (0.1, -0.2),
        130: (-0.08, 0.1),
        220: (0.07, 0),
    }.items():
        series[:, sample] = intercept + gradient * np.sin(ANGLES).m ** 2
    gather = sf.Gather(series, dt="2 ms", headers={"angle": ANGLES})
    return sf.signal.convolve(gather, wavelet=sf.signal.ricker("30 Hz", dt="2 ms"))


def at_event(term):
    return term.replace(value=term.value[60], error=term.error[60])


def pay_logs():
    """Give the resistivity of oil sand over water, and the logs that go with it."""
    sand = DEPTH.m > 2020
    water = np.where(DEPTH.m < 2080, 0.3, 1.0)
    resistivity = (Q(0.05, "ohm*m") / (POROSITY * water) ** 2).replace(name="RT")
    others = {
        "GR": Q(np.where(sand, 20.0, 120.0)),
        "RHOB": Q(2.65 - 1.65 * POROSITY.values.m, "g/cm**3"),
    }
    return resistivity, *(
        POROSITY.with_values(values, name=name) for name, values in others.items()
    )


def evaluated(resistivity, *logs):
    well = sf.Well("A", logs=[resistivity.replace(name="RT"), *logs])
    recipe = sf.recipes.log_analysis(
        water_zone=("2081 m", "2149 m"), temperature_gradient="0 K/km", gamma_ray_lines=(20, 120)
    )
    return recipe(well)


ROWS = {
    "petro.regress": Trial(
        estimator=lambda vp: sf.petro.regress(vp, variables={"porosity": POROSITY}),
        model=lambda: (5.5 - 7 * POROSITY) * "1 km/s",
        truth="-7 km/s",
        answers=lambda fit: fit.coefficients["porosity"],
        **ON_LOGS,
    ),
    "petro.water_resistivity": Trial(
        estimator=lambda rock: sf.petro.water_resistivity(rock, porosity=POROSITY),
        model=lambda: Q(0.05, "ohm*m") / POROSITY**2,
        truth="0.05 ohm*m",
        **ON_LOGS,
    ),
    "recipes.log_analysis": Trial(
        estimator=evaluated,
        model=pay_logs,
        truth="60 m",
        # Pay carries no error of its own; it should be right to a fiftieth.
        answers=lambda found: sf.Estimate(found.zones.net_pay[0], "0.4 m"),
        **ON_LOGS,
    ),
    "waves.fit_avo": Trial(
        estimator=sf.waves.fit_avo,
        model=angle_gather,
        truth={"intercept": 0.1, "gradient": -0.2},
        answers=lambda fit: {
            "intercept": at_event(fit.intercept),
            "gradient": at_event(fit.gradient),
        },
        any_scale=False,
    ),
}
