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


@job("`inversion.model_based`, blocky, 24 x 24 x 500", at_least=5, aim=20)
def blocky_inversion():
    rng, wavelet = np.random.default_rng(0), sf.signal.ricker("30 Hz", dt="2 ms")
    layers = np.repeat(6e6 * np.exp(0.1 * rng.normal(size=25)), 20)
    flat = sf.Volume(np.full((24, 24, 500), 6e6), dt="2 ms", unit="kg/m**2/s")
    trace = sf.inversion.forward(flat.with_samples(flat.samples * layers / 6e6), wavelet=wavelet)
    seismic = noisy_cube(trace.samples[0, 0], 24, rng)
    return partial(sf.inversion.model_based, seismic, wavelet=wavelet, background=flat, blocky=True)


def fibre():
    rng, depths = np.random.default_rng(0), 200 + np.arange(2000.0)
    times, lags = depths / 2500 - 2e-8 * depths**2, 0.001 * np.arange(2000)
    samples = 0.01 * rng.normal(size=(2000, 2000))
    for arrival, size in ((times, 1), (2 * times[-1] + 0.1 - times, 0.2)):
        argument = (np.pi * 40 * (lags - arrival[:, None])) ** 2
        samples += size * (1 - 2 * argument) * np.exp(-argument)
    picks = sf.Quantity(times + 2e-4 * rng.normal(size=2000), "s")
    headers = {"depth": sf.Quantity(depths, "m"), "first_break": picks}
    return sf.Gather(samples.astype(np.float32), dt="1 ms", headers=headers)


@job("`vsp.downgoing`, 2000 x 2000", at_least=10, aim=30)
def downgoing():
    return partial(sf.vsp.downgoing, fibre())


@job("`vsp.velocities`, 2000 levels", at_least=20, aim=100)
def velocities():
    return partial(sf.vsp.velocities, fibre())


@job("`vsp.separate_waves`, on the walkaway example", at_least=5, aim=15)
def separate_waves():
    field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    oriented = sf.recipes.walkaway_avo(layers=field.layers, on="peak")(field.vsp.record).oriented
    return partial(sf.vsp.separate_waves, oriented, layers=field.layers)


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
