"""Delays between surveys, between PP and PS, and under the stations of a land line."""

import runpy
from pathlib import Path

import numpy as np

import seisflow as sf
from seisflow.testing._verdicts import Trial
from seisflow.testing.defects import DEFECTS

Q = sf.Quantity
TIMES = 0.002 * np.arange(400)
ARRIVALS, SIZES = np.random.default_rng(0).uniform([[0], [-1]], [[0.85], [1]], (2, 120))
land = runpy.run_path(str(Path(__file__).parents[1] / "prestack" / "land_models.py"))
LINE = land["line"](24, reach=300)
LATE = land["random_statics"](LINE, 0, 4, 4)
# A run of late traces is the very thing that these measure.
NOT_DELAYS = [name for name in DEFECTS if name != "late_run"]


def line(arrivals, hertz=30, times=TIMES, **keywords):
    square = (np.pi * hertz * (times[:, None] - arrivals)) ** 2
    trace = (1 - 2 * square) * np.exp(-square) @ SIZES
    return sf.Gather(np.tile(trace, (30, 1)), dt="2 ms", headers={"cdp": np.arange(30)}, **keywords)


def as_estimate(values, errors):
    return sf.Estimate(values.as_quantity()[:, 50:350], errors.as_quantity()[:, 50:350])


ROWS = {
    "timelapse.mismatch": Trial(
        estimator=lambda monitor, base: sf.timelapse.mismatch(
            monitor, base=base, window=("100 ms", "700 ms")
        ),
        model=lambda: (1.3 * line(ARRIVALS + 0.003), line(ARRIVALS)),
        truth={"static": "3 ms", "gain": 1.3},
        answers=lambda found: {"static": found.static, "gain": found.gain},
        noise=0.2,
    ),
    "timelapse.measure_shifts": Trial(
        estimator=lambda monitor, base: sf.timelapse.measure_shifts(
            monitor, base=base, max_shift="20 ms"
        ),
        model=lambda: (line(1.005 * ARRIVALS), line(ARRIVALS)),
        truth=Q(5 * TIMES[50:350], "ms"),
        answers=lambda found: as_estimate(found.shifts, found.error),
        noise=0.1,
        any_order=False,
    ),
    "inversion.register_by_warping": Trial(
        estimator=lambda ps, pp: sf.inversion.register_by_warping(ps, pp=pp),
        model=lambda: (
            line(1.6 * ARRIVALS - 0.1 * ARRIVALS**2, 20, 0.002 * np.arange(650), domain="ps_time"),
            line(ARRIVALS, 35),
        ),
        truth=Q((1.6 * TIMES - 0.1 * TIMES**2)[50:350], "s"),
        answers=lambda found: as_estimate(found.ps_time, found.error),
        noise=0.1,
        defects=NOT_DELAYS,
        any_order=False,
    ),
    "prestack.residual_statics": Trial(
        estimator=sf.prestack.residual_statics,
        model=lambda: land["reflections"](LINE, LATE),
        truth=Q(LATE, "ms"),
        answers=lambda found: sf.Estimate(found.shifts, found.errors),
        noise=0.1,
        defects=NOT_DELAYS,
        any_order=False,
    ),
}
