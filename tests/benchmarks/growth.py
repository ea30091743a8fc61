"""Run each heavy function at a usual size and at ten times that, and print how its cost grew.

    python tests/benchmarks/growth.py [word ...]

A job takes a scale of 1 or 10 and returns the call to time. A ratio near 10 is growth in step with
the work. Memory is the peak that numpy allocates; the scratch of compiled loops is not seen.
"""

import runpy
import sys
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import seisflow as sf

Q = sf.Quantity
land = runpy.run_path(str(Path(__file__).parents[1] / "prestack" / "land_models.py"))
PULSE = sf.signal.ricker("30 Hz", dt="2 ms")
JOBS = {}


def traces(count, samples=500, seed=0, **keywords):
    """Give flat reflections, the same whatever the seed, under a fifth as much noise."""
    series = np.random.default_rng(99).normal(size=samples)
    series = series + 0.2 * np.random.default_rng(seed).normal(size=(count, samples))
    return sf.signal.convolve(sf.Gather(series.astype("f4"), dt="2 ms", **keywords), wavelet=PULSE)


def cube(scale, seed=0):
    samples = traces(400 * scale, 250, seed).samples.reshape(-1, 20, 250)
    return sf.Volume(samples, dt="2 ms", grid=sf.Grid.regular(samples.shape[:2], spacing="25 m"))


def spread(scale):
    return traces(120 * scale, headers={"offset": Q(np.linspace(10, 1500, 120 * scale), "m")})


def well(scale):
    depth = np.linspace(500, 3500, 10_000 * scale)
    beds = np.interp(depth, np.arange(0, 4000, 2.0), np.random.default_rng(0).normal(size=2000))
    vp = 2200 + 0.5 * depth + 150 * beds
    curves = {"VP": Q(vp, "m/s"), "VS": Q(vp / 1.9, "m/s"), "RHOB": Q(2.1 + 1e-4 * depth, "g/cc")}
    curves["CALI"] = Q(8.5 + 0.05 * beds, "in")
    logs = [sf.Log(name, index=Q(depth, "m"), values=values) for name, values in curves.items()]
    return sf.Well("A", logs=logs, elevation="0 m")


def levels(scale, *, picked=True):
    depths = np.linspace(200, 1700, 150 * scale)
    square = (np.pi * 40 * (0.002 * np.arange(500) - depths[:, None] / 2500)) ** 2
    noise = 0.01 * np.random.default_rng(0).normal(size=square.shape)
    headers = {"depth": Q(depths, "m")}
    gather = sf.Gather((1 - 2 * square) * np.exp(-square) + noise, dt="2 ms", headers=headers)
    return sf.vsp.pick_first_breaks(gather) if picked else gather


def line(scale):
    return land["line"](40 * scale, reach=300)


def binned(scale):
    return land["reflections"](line(scale), land["random_statics"](line(scale), 0))


def surface(scale):
    shape = (100 * scale, 100)
    times = Q(1000 + 20 * np.sin(np.indices(shape) / 15).sum(axis=0), "m")
    return sf.Horizon(times, grid=sf.Grid.regular(shape, spacing="25 m"), domain="depth")


def job(function, data, **keywords):
    """Register a call. A keyword whose value is a function is made for the scale, as data are."""
    name = f"{function.__module__.split('.')[1]}.{function.__name__}"
    JOBS[name] = lambda scale: partial(
        function, data(scale), **{k: v(scale) if callable(v) else v for k, v in keywords.items()}
    )


signal, prestack, vsp, inversion = sf.signal, sf.prestack, sf.vsp, sf.inversion
for each in (signal.check_traces, signal.remove_hum, signal.radial_filter, signal.deconvolve_gabor):
    job(each, spread)
job(signal.whiten, spread, band=("10 Hz", "80 Hz"))
job(signal.median_filter, spread, traces=11)
job(signal.fx_filter, cube)
job(signal.diffuse, cube)
job(sf.imaging.migrate, cube, velocity="2 km/s", aperture="150 m")
job(prestack.pick_first_breaks, lambda scale: land["shot_records"](line(scale), noise=0.1)[0])
job(prestack.refraction_statics, lambda n: land["first_breaks"](line(n), 0)[0], datum="560 m")
for each in (prestack.residual_statics, prestack.receiver_statics, prestack.surface_gains):
    job(each, binned)
job(prestack.deconvolve_surface_consistent, binned)
job(
    prestack.stack_conversion_points,
    lambda scale: binned(scale).replace(domain="ps_time"),
    grid=lambda scale: prestack.covering_grid(binned(scale), spacing="10 m"),
    velocity="1800 m/s",
    vpvs=2,
)
job(prestack.semblance, spread, velocities=Q(np.arange(1500, 4000, 50), "m/s"))
job(prestack.correct_moveout, spread, velocity="2 km/s")
job(vsp.pick_first_breaks, partial(levels, picked=False))
for each in (vsp.downgoing, vsp.velocities, vsp.average_q, vsp.interval_q):
    job(each, levels)
job(vsp.reject_tube_wave, levels, velocity="1400 m/s")
job(sf.welltie.edit_logs, well)
job(sf.petro.bad_hole, well)
job(sf.rock.backus, lambda n: sf.Material.from_well(well(n)), window="20 m", step="0.3 m")
job(sf.synthetics.offset_gather, well, offsets=Q(np.arange(0, 1000, 100), "m"), wavelet=PULSE)
job(inversion.model_based, cube, wavelet=PULSE, scale=50, background="6e6 kg/m**2/s")
job(
    inversion.register_by_warping,
    lambda scale: cube(scale, 1).replace(dt="3 ms", domain="ps_time"),
    pp=cube,
)
job(sf.timelapse.time_shifts, partial(cube, seed=1), base=cube, max_shift="10 ms")
job(sf.timelapse.cross_equalise, partial(cube, seed=1), base=cube, window=("50 ms", "450 ms"))
job(sf.horizons.curvature, surface)
job(sf.horizons.closure, surface)


def cost(call):
    """Give the least processor time of three calls, and the peak of memory in a fourth."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(seconds), peak])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sf.limit_threads(1)
    print("| Function | Usual size, s | Time grows by | Memory grows by |\n|---|---|---|---|")
    for name, prepare in JOBS.items():
        if any(word in name for word in sys.argv[1:] or [""]):
            usual, large = cost(prepare(1)), cost(prepare(10))
            print(
                f"| `{name}` | {usual[0]:.2g} |", *(f"{x:.0f} |" for x in large / usual), flush=True
            )
