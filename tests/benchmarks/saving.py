"""Time saving and loading a 400 MB volume beside numpy's own .npy. Run it as a script."""

import tempfile
import time
from pathlib import Path

import numpy as np

import seisflow as sf

REPEATS = 9


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def main():
    volume = sf.Volume(np.random.default_rng(0).random((250, 400, 1000), np.float32), dt="2 ms")
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "volume.zip"), Path(folder, "volume.npy")
        jobs = [
            lambda: sf.io.save(volume, ours),
            lambda: np.save(theirs, volume.samples),
            lambda: sf.io.load(ours),
            lambda: np.load(theirs),
        ]
        times = []
        for _ in range(REPEATS):
            times.append([seconds(job) for job in jobs])
            ours.unlink(), theirs.unlink()
    for name, (mine, numpys) in zip(("save", "load"), np.min(times, 0).reshape(2, 2), strict=True):
        print(f"{name}: {mine:.3f} s, numpy {numpys:.3f} s, ratio {mine / numpys:.2f}")


if __name__ == "__main__":
    main()
