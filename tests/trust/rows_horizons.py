"""Picks on a line of two dipping events, and what is measured from picks."""

import numpy as np

import seisflow as sf
from seisflow.horizons import Pick
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
CDP = np.arange(1, 41)
TOP = 200 + 0.4 * CDP + 3 * np.sin(CDP / 8)
BASE = TOP + 240 + 0.2 * CDP
PICKING = Q(0.5, "ms")
"""The accuracy of a pick at this noise, a quarter of a sample. Picks carry no error."""


def line(stretch=1.0, domain="pp_time"):
    times, samples = 2.0 * np.arange(int(330 * stretch)), 0.0
    for event, size in ((TOP, 1.0), (TOP + 110, -0.6), (BASE, 0.8), (BASE + 90, -0.5)):
        phase = (np.pi * 0.03 * (times - stretch * event[:, None])) ** 2
        samples = samples + size * (1 - 2 * phase) * np.exp(-phase)
    return sf.Gather(samples, dt="2 ms", domain=domain, headers={"cdp": CDP})


def picks(horizon):
    values = horizon.values[0]
    return sf.Estimate(values, PICKING * np.ones(values.shape))


def tops(stretch):
    return {
        name: [Pick(Q(stretch * event[n], "ms"), crossline=CDP[n]) for n in (5, 20, 34)]
        for name, event in (("Top", TOP), ("Base", BASE))
    }


def study(pp, ps):
    recipe = sf.recipes.interval_vpvs_study(
        ps=ps, pp_tops=tops(1), ps_tops=tops(1.5), isochron_error="0.5 ms"
    )
    return recipe(pp)


def ratio(found):
    return sf.Estimate(found.value.values[0], found.error.values[0])


def surfaces():
    pairs = ((1.5, "ps_time"), (1.0, "pp_time"))
    return tuple(sf.Horizon(Q(k * x, "ms"), domain=d) for k, d in pairs for x in (BASE, TOP))


def jittered(records, rng):
    return tuple(x + Q(rng.normal(0, 2**0.5, x.grid.shape), "ms") for x in records)


def moved(share, size, *, run=False):
    def damage(horizon, *, rng):
        count = horizon.grid.shape[1]
        places = np.arange(count) if run else rng.permutation(count)
        return horizon + Q(size * (places < share * count), "ms")

    return damage


def holed(horizon, *, rng):
    return horizon.keep(rng.random(horizon.grid.shape) > 0.1)


MISPICKS = {"gapped": holed, "mistimed": moved(0.1, 33.0), "late_run": moved(1 / 3, 33.0, run=True)}
WELLS = np.arange(1, 40, 4)


def mean_mistie(horizon):
    wells = [Pick(Q(TOP[n] + 6, "ms"), crossline=n + 1) for n in WELLS]
    return sf.horizons.correct_to_tops(horizon, tops=wells, method="constant")


WITHIN_A_TRACE = [
    name for name in sf.testing.defects.DEFECTS if name not in ("mistimed", "late_run")
]
ROWS = {
    "horizons.track": Trial(
        estimator=lambda seismic: sf.horizons.track(seismic, seeds=tops(1)["Top"][1]),
        model=line,
        truth=Q(TOP, "ms"),
        answers=lambda found: picks(found.horizon),
        any_order=False,
    ),
    "horizons.snap": Trial(
        estimator=lambda seismic: sf.horizons.snap(seismic, horizon="208 ms", max_shift="16 ms"),
        model=line,
        truth=Q(TOP, "ms"),
        answers=picks,
        defects=WITHIN_A_TRACE,
        any_order=False,
    ),
    "horizons.interval_vpvs": Trial(
        estimator=lambda *h: sf.horizons.interval_vpvs(pp=[h[3], h[2]], ps=[h[1], h[0]]),
        model=surfaces,
        truth=2.0,
        answers=ratio,
        noise=jittered,
        defects=MISPICKS,
        any_order=False,
        any_scale=False,
    ),
    "horizons.correct_to_tops": Trial(
        estimator=mean_mistie,
        model=lambda: sf.Horizon(Q(TOP, "ms")),
        truth="6 ms",
        answers=lambda found: sf.Estimate(np.nanmean(found.shift), Q((2 / 10) ** 0.5, "ms")),
        noise=jittered,
        defects=MISPICKS,
        any_order=False,
        any_scale=False,
    ),
    "recipes.interval_vpvs_study": Trial(
        estimator=study,
        model=lambda: (line(), line(1.5, "ps_time")),
        truth=2.0,
        answers=lambda found: ratio(found.intervals["Top to Base"]),
        any_order=False,
    ),
}
