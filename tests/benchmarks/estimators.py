"""Time the estimators beside release 0.1.0, and print their table in docs/performance.md.

    git worktree add ../release 4d470f2
    python tests/benchmarks/estimators.py ../release [job ...]

A job is a function that makes its input with the names of that release, and returns a `partial` of
a public function. The release makes it and pickles it, so both sides get the same input. Each side
runs in a fresh process, once to compile and then against the clock.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import seisflow as sf

JOBS = {}
SECONDS_A_SIDE = 3.0


def job(title, *, at_least, aim):
    def register(prepare):
        JOBS[prepare.__name__] = (title, at_least, aim, prepare)
        return prepare

    return register


@job("`prestack.semblance`, 120 x 1500, 100 velocities", at_least=15, aim=40)
def semblance():
    series = np.random.default_rng(0).normal(size=(120, 1500))
    headers = {"offset": sf.Quantity(25.0 * np.arange(120), "m")}
    gather = sf.signal.convolve(
        sf.Gather(series, dt="2 ms", headers=headers), wavelet=sf.signal.ricker("30 Hz", dt="2 ms")
    )
    velocities = sf.Quantity(np.linspace(1500, 4500, 100), "m/s")
    return partial(sf.prestack.semblance, gather, velocities=velocities)


def reflections(arrivals, strengths, hertz, count):
    argument = (np.pi * hertz * (0.002 * np.arange(count)[:, None] - arrivals)) ** 2
    return (1 - 2 * argument) * np.exp(-argument) @ strengths


def noisy_cube(trace, side, rng, **keywords):
    noise = 0.1 * trace.std() * rng.normal(size=(side, side, trace.size))
    return sf.Volume((trace + noise).astype(np.float32), dt="2 ms", **keywords)


@job("`timelapse.time_shifts`, 63 x 63 x 500", at_least=8, aim=30)
def time_shifts():
    rng = np.random.default_rng(0)
    arrivals, strengths = rng.uniform(0, 1, 150), rng.normal(size=150)
    monitor, base = (
        noisy_cube(reflections(arrivals + delay, strengths, 30, 500), 63, rng)
        for delay in (np.interp(arrivals, [0.5, 0.6], [0, 0.006]), 0)
    )
    return partial(sf.timelapse.time_shifts, monitor, base=base, max_shift="20 ms")


@job("`inversion.register_by_warping`, 12 x 12 x 250", at_least=15, aim=50)
def register_by_warping():
    rng = np.random.default_rng(0)
    arrivals, strengths = rng.uniform(0, 0.5, 80), rng.normal(size=80)
    converted = 1.5 * arrivals + 0.06 * (1 - np.exp(-arrivals / 0.2))
    pp = noisy_cube(reflections(arrivals, strengths, 40, 250), 12, rng)
    ps = noisy_cube(reflections(converted, strengths, 22, 420), 12, rng, domain="ps_time")
    return partial(sf.inversion.register_by_warping, ps, pp=pp)


@job("`fractures.map_avoa`, robust, on the Weyburn example", at_least=4, aim=10)
def robust_avoa():
    survey = sf.recipes.modelled_weyburn(strike="45 deg", radius="600 m", lines=16, rng=0)
    grid = sf.prestack.covering_grid(survey, spacing="80 m")
    gather = sf.recipes.weyburn_avoa(grid=grid).inspect(survey)["extract_amplitudes"]
    settings = {"every": 2, "max_angle": "35 deg", "far_angle": "isotropic", "robust": True}
    return partial(sf.fractures.map_avoa, gather, grid=grid, **settings)


def one_side(name, path):
    """Print the least seconds by the clock and of the processor, making the input if need be."""
    warnings.simplefilter("ignore")
    if not path.exists():
        path.write_bytes(pickle.dumps(JOBS[name][-1]()))
    call = pickle.loads(path.read_bytes())
    call()
    rounds = []
    while sum(clock for clock, _ in rounds) < SECONDS_A_SIDE:
        started = np.array([time.perf_counter(), time.process_time()])
        call()
        rounds.append(np.array([time.perf_counter(), time.process_time()]) - started)
    print(*np.min(rounds, axis=0))


def measured(checkout, name, path):
    done = subprocess.run(
        [sys.executable, __file__, str(path), name, "--one-side"],
        env=os.environ | {"PYTHONPATH": str(checkout / "src")},
        stdout=subprocess.PIPE,
        check=True,
    )
    return np.array(done.stdout.split()[-2:], dtype=float)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path, help="a checkout of the release")
    parser.add_argument("jobs", nargs="*", help=f"some of {', '.join(JOBS)}; all by default")
    parser.add_argument("--one-side", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one_side:
        return one_side(given.jobs[0], given.release)
    print("| Job | 0.1.0, s | Today, s | Ratio | In processor time | At least | Aim | Verdict |")
    print("|---" * 8 + "|")
    for name in given.jobs or JOBS:
        title, at_least, aim, _ = JOBS[name]
        with tempfile.TemporaryDirectory() as folder:
            before = measured(given.release, name, Path(folder, "call"))
            after = measured(Path(__file__).parents[2], name, Path(folder, "call"))
        ratio, of_processor = before / after
        verdict = "aim met" if ratio >= aim else "met" if ratio >= at_least else "**missed**"
        print(
            f"| {title} | {before[0]:.3g} | {after[0]:.3g} | {ratio:.1f}x | {of_processor:.1f}x "
            f"| {at_least}x | {aim}x | {verdict} |",
            flush=True,
        )
    return None


if __name__ == "__main__":
    main()
