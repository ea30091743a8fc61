"""Stream time shifts over a pair of modelled surveys, and print the time and the peak of memory.

    python tests/benchmarks/large_time_shifts.py [GB of each survey]

It needs three times that much disk, and Linux for the measure of memory.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import segyio

import seisflow as sf

CROSSLINES, SAMPLES = 500, 1000


def write(path, inlines, delay):
    """Write reflections that are `delay` seconds later below 1 s, under a fifth as much noise."""
    times, sizes = np.random.default_rng(0).uniform([[0], [-1]], [[2], [1]], (2, 300))
    lags = 0.002 * np.arange(SAMPLES)[:, None] - times - delay * np.clip(10 * times - 9, 0, 1)
    square = (np.pi * 30 * lags) ** 2
    trace, rng = (
        (1 - 2 * square) * np.exp(-square) @ sizes,
        np.random.default_rng(path.name.encode()[0]),
    )
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, 2.0 * np.arange(SAMPLES), inlines * CROSSLINES
    with segyio.create(str(path), spec) as file:
        for number in range(spec.tracecount):
            inline, crossline = divmod(number, CROSSLINES)
            file.header[number] = {189: inline + 1, 193: crossline + 1, 115: SAMPLES, 117: 2000}
            file.trace[number] = np.float32(trace + 0.2 * trace.std() * rng.normal(size=SAMPLES))


def shifts(pair):
    return sf.timelapse.time_shifts(pair.first, base=pair.second, max_shift="20 ms")


def stream(folder):
    start, sources = time.perf_counter(), (folder / "monitor.sgy", folder / "base.sgy")
    sf.survey.map_segy(shifts, sources, folder / "shifts.sgy", halo=4, lines=12)
    used = resource.getrusage(resource.RUSAGE_SELF)
    with segyio.open(str(folder / "shifts.sgy"), ignore_geometry=True) as file:
        delay = file.trace.raw[::997][:, 600:900].mean()
    print(
        f"{time.perf_counter() - start:.0f} s, {used.ru_utime + used.ru_stime:.0f} s of processor,"
    )
    print(f"{used.ru_maxrss / 1000:.0f} MB at most; a delay of 6 ms reads {delay:.2f}")


if __name__ == "__main__":
    given = (sys.argv[1:] or ["1"])[0]
    if Path(given).is_dir():
        stream(Path(given))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            count = round(float(given) * 1e9 / (CROSSLINES * (240 + 4 * SAMPLES)))
            write(Path(scratch, "monitor.sgy"), count, 0.006)
            write(Path(scratch, "base.sgy"), count, 0.0)
            subprocess.run([sys.executable, __file__, scratch], check=True)
