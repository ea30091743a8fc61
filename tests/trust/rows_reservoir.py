"""Tops and logs with the faults that well data have, and what is mapped or predicted from them.

Each seed draws another earth, so an answer is the estimate less that earth's truth.
"""

import numpy as np

import seisflow as sf
from seisflow.horizons import Pick
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
GRID = sf.Grid.regular((9, 9), spacing="400 m")
BINS = GRID.metres().reshape(-1, 2)
WELLS = 15
TIMES = 1600 + np.sum((BINS - 1600) ** 2, axis=1) / 4e4


def earth(_, rng):
    """Depths of 1 m for each ms, less 2 %, with errors of a family that kriging does not try."""
    apart = np.linalg.norm(BINS[:, None] - BINS, axis=-1) / 2500
    depths = 0.98 * TIMES + 8 * np.linalg.cholesky(np.exp(-3 * apart**1.5)) @ rng.normal(size=81)
    drilled = np.isin(np.arange(81), rng.choice(81, WELLS, replace=False))
    truth = sf.Horizon(Q(depths.reshape(9, 9), "m"), grid=GRID)
    return truth.keep(drilled.reshape(9, 9)), truth


def wrong_tops(count, size):
    def damage(tops, *, rng):
        values = np.array(tops.values.m)
        values.flat[rng.choice(np.flatnonzero(np.isfinite(values)), count, replace=False)] += size
        return tops.with_values(Q(values, "m"))

    return damage


TOPS = {
    "gapped": wrong_tops(2, np.nan),
    "spiked": wrong_tops(1, 300.0),
    "mistimed": wrong_tops(2, 30.0),
}
SEISMIC = sf.Horizon(Q(TIMES.reshape(9, 9), "ms"), grid=GRID)


def tied(tops):
    picks = [
        Pick(tops.values[i, j], inline=i + 1, crossline=j + 1)
        for i, j in np.argwhere(np.isfinite(tops.values.m))
    ]
    return sf.horizons.tie_depths({"Top": SEISMIC}, velocity="2 km/s", wells={"Top": picks})


def misses(found):
    mapped, truth = found
    undrilled = mapped.error.values.m > 0
    miss = (mapped.value - truth).values.m
    fit = (mapped.stretches[0] if hasattr(mapped, "stretches") else mapped).fit
    value, error = (
        Q(np.where(undrilled, x, np.nan).ravel(), "m") for x in (miss, mapped.error.values.m)
    )
    return sf.Estimate(
        value[undrilled.ravel()],
        error[undrilled.ravel()],
        degrees_of_freedom=fit.degrees_of_freedom,
    )


def rock_volume(tops, truth):
    corners = Q([[400, 2800, 2800, 400], [400, 400, 2800, 2800]], "m")
    lease = sf.horizons.Outline(easting=corners[0], northing=corners[1])
    given = {"contact": "1690 m", "outline": lease}
    fluids = {"porosity": 1, "water_saturation": 0, "formation_volume_factor": 1}
    found = sf.horizons.in_place(tied(tops).depths["Top"], draws=100, **given, **fluids)
    return found, sf.horizons.gross_volume(truth, **given)


def logs(_, rng):
    """Two wells of beds about 8 m thick, whose readings are alike over 2 m."""

    def well(name):
        sand = np.repeat(rng.random(150) < 0.4, rng.geometric(1 / 16, 150))[:1500]
        kernel = np.hanning(9) / np.linalg.norm(np.hanning(9))
        a, b, c = (np.convolve(rng.normal(size=sand.size + 8), kernel, "valid") for _ in range(3))
        curves = {
            "IP": Q(np.where(sand, 6.0, 6.6) * np.exp(0.07 * a), "km/s*g/cm**3"),
            "VPVS": np.where(sand, 1.75, 2.1) * np.exp(0.05 * (b - 0.5 * a)),
            "PHIE": np.where(sand, 0.24 - 0.025 * a, 0.12 - 0.01 * a) + 0.02 * c,
            "FACIES": 1 * sand,
        }
        depth = Q(2000 + 0.5 * np.arange(sand.size), "m")
        return sf.Well(name, logs=[sf.Log(k, index=depth, values=v) for k, v in curves.items()])

    return well("A"), well("B")


def spoiled(name, change, share, run=False):
    def damage(well, *, rng):
        log = well[name]
        chosen = (np.linspace(0, 1, len(log)) if run else rng.random(len(log))) < share
        values = np.where(chosen, change(log.values.m), log.values.m)
        return well.with_logs(log.with_values(Q(values, log.values.units)))

    return damage


def porosity(training, blind):
    names = {"labels": "FACIES", "attributes": ["IP", "VPVS"], "properties": "PHIE"}
    return sf.facies.classify(blind, model=sf.facies.fit(training, **names)), blind["PHIE"]


def porosity_misses(found):
    predicted = found[0].properties["PHIE"]
    return sf.Estimate(predicted.value.values - found[1].values, predicted.error.values)


MAPS = {"model": tuple, "noise": earth, "defects": TOPS, "any_order": False, "any_scale": False}
ROWS = {
    "horizons.krige": Trial(
        estimator=lambda tops, truth: (sf.horizons.krige(tops, onto=GRID, drift=SEISMIC), truth),
        truth="0 m",
        answers=misses,
        **MAPS,
    ),
    "horizons.tie_depths": Trial(
        estimator=lambda tops, truth: (tied(tops).depths["Top"], truth),
        truth="0 m",
        answers=misses,
        **MAPS,
    ),
    "horizons.in_place": Trial(
        estimator=rock_volume,
        truth="0 m**3",
        answers=lambda found: sf.Estimate(found[0].volume.value - found[1], found[0].volume.error),
        **MAPS,
    ),
    "facies.classify": Trial(
        estimator=porosity,
        model=tuple,
        noise=logs,
        truth=0.0,
        answers=porosity_misses,
        defects={
            "gapped": spoiled("VPVS", lambda x: x * np.nan, 0.1),
            "spiked": spoiled("IP", lambda x: 3 * x, 0.1),
            "dead": spoiled("IP", lambda x: 0 * x - 999.25, 0.1),
            "reversed": spoiled("FACIES", lambda x: 1 - x, 0.1),
            "biased": spoiled("IP", lambda x: 0.85 * x, 1 / 3, run=True),
        },
        any_order=False,
        any_scale=False,
    ),
}
