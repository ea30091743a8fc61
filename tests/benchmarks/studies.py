"""Measure what `sf.node`, recording and the cache cost, in processor time.

python tests/benchmarks/studies.py
"""

import tempfile
import time
import timeit

import numpy as np

import seisflow as sf


def least(work, number=1, repeat=5):
    return min(timeit.repeat(work, timer=time.process_time, number=number, repeat=repeat)) / number


def bare(gather: sf.Gather, *, wavelet: sf.Wavelet, band: sf.units.QuantityLike = "5 Hz"):
    return gather


def study(well, *, seismic, checkshots):
    tie = sf.welltie.tie(well, seismic[0], time_depth=checkshots)
    control = sf.inversion.control_well(tie, inline=1, crossline=1)
    background = sf.inversion.low_frequency_model(seismic, wells=[control])
    return sf.inversion.model_based(seismic, wavelet=tie.wavelet, background=background)


def node_microseconds(gather):
    given = {"wavelet": sf.signal.ricker("30 Hz", dt="2 ms"), "band": "8 Hz"}
    plain, decorated = (
        least(lambda function=function: function(gather, **given), number=50_000)
        for function in (bare, sf.node(bare))
    )
    return (decorated - plain) * 1e6


def study_seconds(field, traces):
    """Time the study plainly, recorded, filling a cache and from the cache."""
    samples = np.repeat(field.trace.samples, traces, axis=0)
    headers = {"inline": 1, "crossline": np.arange(traces) + 1}

    def pipeline():
        # A new record each time, so that every run has its seismic data to hash.
        line = sf.Gather(samples, dt=field.trace.dt, start=field.trace.start, headers=headers)
        return sf.step(study, seismic=line, checkshots=field.checkshots)

    with tempfile.TemporaryDirectory() as folder:
        cache = sf.flow.Cache(folder)
        times = [
            least(lambda: pipeline()(field.well)),
            least(lambda: pipeline().inspect(field.well)),
            least(lambda: (cache.clear(), pipeline().inspect(field.well, cache=cache))),
            least(lambda: pipeline().inspect(field.well, cache=cache)),
        ]
        assert all(call.cached for call in pipeline().inspect(field.well, cache=cache).calls)
    return times


if __name__ == "__main__":
    field = sf.recipes.modelled_well()
    print(f"sf.node adds {node_microseconds(field.trace):.1f} µs to a call outside inspect.\n")
    print("| Traces | Plain, s | Recorded, s | Filling the cache, s | From it, s | Share |")
    print("|---|---|---|---|---|---|")
    for traces in (1, 200, 2000):
        times = study_seconds(field, traces)
        cells = " | ".join(f"{seconds:.3f}" for seconds in times)
        print(f"| {traces} | {cells} | {times[-1] / times[0]:.0%} |")
