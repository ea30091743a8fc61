"""Time `sf.signal.check_traces` against a band-pass of the same traces, by processor time.

    python tests/benchmarks/trace_check.py

The target is at most three times the band-pass.
"""

import time

import numpy as np

import seisflow as sf
from seisflow.testing import defects


def modelled(shape, dtype):
    """Give dipping reflections of 30 Hz in noise, as a gather or a volume."""
    rng = np.random.default_rng(0)
    f = np.fft.rfftfreq(shape[-1], 0.002)
    trace = np.fft.rfft(rng.normal(size=shape[-1])) * f**2 * np.exp(-((f / 30) ** 2))
    delay = 0.0004 * np.indices(shape[:-1]).sum(axis=0)[..., None]
    samples = np.fft.irfft(trace * np.exp(-2j * np.pi * f * delay), shape[-1]).astype(dtype)
    kind = sf.Gather if len(shape) == 2 else sf.Volume
    return defects.field_noise(kind(samples, dt="2 ms"), level=0.1, rng=rng)


def fastest(call):
    seconds = []
    for _ in range(7):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return min(seconds)


def main():
    gather, damaged = modelled((2000, 2000), np.float32), modelled((2000, 2000), np.float32)
    for seed, defect in enumerate(defects.DEFECTS.values()):
        damaged = defect(damaged, rng=seed, share=0.01)
    cases = {
        "gather": gather,
        "the same with 1 % of each defect": damaged,
        "the same with a tenth humming": defects.humming(gather, rng=0),
        "gather, float64": modelled((2000, 2000), np.float64),
        "volume": modelled((80, 80, 500), np.float32),
        "small gather": modelled((100, 1000), np.float32),
    }
    for name, traces in cases.items():
        check = fastest(lambda traces=traces: sf.signal.check_traces(traces))
        band = fastest(lambda traces=traces: sf.signal.bandpass(traces, band=("8 Hz", "60 Hz")))
        print(f"{name}, {traces.samples.shape}: {1e3 * check:.1f} ms, {check / band:.1f} times")


if __name__ == "__main__":
    main()
