"""Invert modelled surveys through `sf.survey.map_segy`, and measure wall time and peak memory.

    python tests/benchmarks/large_survey.py [--gigabytes 0.4 4] [--folder /a/large/disk]

The folder needs three times the size: the seismic, its background impedance and the result. They
are deleted afterwards. Each run is made in a fresh process, so that its peak memory is its own.
"""

import argparse
import os
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import seisflow as sf

CROSSLINES, SAMPLES, DT = 500, 1000, "4 ms"
TRACE_BYTES = 240 + 4 * SAMPLES
WAVELET = sf.signal.ricker("25 Hz", dt=DT)


def modelled_inline():
    """Give noisy seismic, its background and the true impedance along a line of folded layers."""
    from scipy.ndimage import gaussian_filter1d

    rng = np.random.default_rng(0)
    layers = rng.normal(0, 0.08, SAMPLES).repeat(3)
    folds = np.rint(20 + 20 * np.sin(np.arange(CROSSLINES) / 40)).astype(int)
    logarithm = np.log(np.linspace(4e6, 9e6, SAMPLES)) + layers[folds[:, None] + np.arange(SAMPLES)]
    background, truth = (
        sf.Volume(np.exp(part[None]), dt=DT, unit="kg/m**2/s")
        for part in (gaussian_filter1d(logarithm, 5), logarithm)
    )
    clean = sf.inversion.forward(truth, wavelet=WAVELET).samples
    noisy = clean + rng.normal(0, 0.1 * clean.std(), clean.shape)
    return sf.Volume(noisy, dt=DT), background, truth


def write_survey(line, path, inlines):
    """Write one line, then repeat its bytes under new inline numbers: no survey is in memory."""
    sf.io.write_segy(line, path)
    traces = np.fromfile(path, np.uint8, offset=3600).reshape(CROSSLINES, TRACE_BYTES)
    with path.open("ab") as file:
        for number in range(2, inlines + 1):
            traces[:, 188:192] = list(number.to_bytes(4, "big"))
            file.write(traces.data)


def write_sources(paths, inlines):
    for line, path in zip(modelled_inline()[:2], paths, strict=True):
        write_survey(line, path, inlines)


def invert(pair):
    seismic, background = pair
    return sf.inversion.model_based(seismic, wavelet=WAVELET, background=background).impedance


def measure(sources, target, workers):
    started = time.perf_counter(), time.process_time()
    sf.survey.map_segy(sf.step(invert), sources, target, by="inline", workers=workers)
    wall, processor = np.subtract((time.perf_counter(), time.process_time()), started)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return wall, processor, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def errors(target):
    """Give the RMS error in ln(impedance) of the background, and of the last inline written."""
    _, background, truth = modelled_inline()
    found = sf.io.read_segy(target, traces=slice(-CROSSLINES, None))
    return [
        np.sqrt(np.mean(np.log(part.samples / truth.samples) ** 2)) for part in (background, found)
    ]


def survey_row(gigabytes, folder, workers):
    inlines = max(1, round(gigabytes * 1e9 / (CROSSLINES * TRACE_BYTES)))
    *sources, target = (folder / f"{name}.sgy" for name in ("seismic", "background", "result"))
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        pool.submit(write_sources, sources, inlines).result()
        wall, processor, peak = pool.submit(measure, sources, target, workers).result()
    before, after = errors(target)
    size = sources[0].stat().st_size
    assert target.stat().st_size == size
    assert after < before
    return (
        f"| {size / 1e9:.2f} | {inlines} | {wall:.1f} | {processor:.1f} | {size / 1e6 / wall:.0f} "
        f"| {peak / 1e6:.0f} | {100 * before:.1f} to {100 * after:.1f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--gigabytes", type=float, nargs="+", default=[0.4, 4])
    parser.add_argument("--folder", type=Path, help="where the temporary files go")
    parser.add_argument("--workers", type=int, help="threads; one for each core by default")
    arguments = parser.parse_args()
    # The inlines already fill the cores. Threads of BLAS under them would only wait on each other.
    for setting in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[setting] = "1"
    needed = 3e9 * max(arguments.gigabytes)
    if shutil.disk_usage(arguments.folder or tempfile.gettempdir()).free < needed:
        parser.error(f"the files need {needed / 1e9:g} GB. Name a larger disk with --folder")
    print(
        "| Seismic, GB | Inlines | Wall time, s | Processor time, s | MB/s | Peak memory, MB "
        "| Error, % |\n|---|---|---|---|---|---|---|"
    )
    for gigabytes in arguments.gigabytes:
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            print(survey_row(gigabytes, Path(folder), arguments.workers), flush=True)


if __name__ == "__main__":
    main()
