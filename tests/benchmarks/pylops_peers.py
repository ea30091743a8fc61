"""Time blocky inversion and migration beside PyLops, and score both sides against the truth.

    python tests/benchmarks/pylops_peers.py

The methods differ, so each answer is compared with the model and not with the other.
"""

import time

import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d

import seisflow as sf

PULSE = sf.signal.ricker("30 Hz", dt="2 ms")


def timed(call):
    call()
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def blocky():
    rng = np.random.default_rng(0)
    earth = np.tile(np.repeat(np.log(6e6) + 0.1 * rng.normal(size=25), 20), (100, 1))
    smooth = gaussian_filter1d(earth, 20)
    truth, start = (sf.Gather(np.exp(x), dt="2 ms", unit="kg/m**2/s") for x in (earth, smooth))
    clean = sf.inversion.forward(truth, wavelet=PULSE)
    seismic = clean.with_samples(rng.normal(clean.samples, 0.1 * clean.samples.std()))

    def ours():
        found = sf.inversion.model_based(seismic, wavelet=PULSE, background=start, blocky=True)
        return np.log(found.impedance.samples)

    def theirs():
        return pylops.avo.poststack.PoststackInversion(
            seismic.samples.T, PULSE.samples / 2, m0=smooth.T, simultaneous=True, epsR=1e-3,
            epsRL1=0.05, mu=1.0, niter_outer=10, niter_inner=3, iter_lim=10, damp=1e-3,
        )[0].T  # fmt: skip

    for name, call in (("seisflow", ours), ("PyLops, split Bregman", theirs)):
        found, seconds = timed(call)
        print(f"Blocky, 100 x 500: {name}: {seconds:.2f} s, error {np.std(found - earth):.1%}")


def migration():
    times, along = 0.002 * np.arange(500), 10.0 * np.arange(400)
    square = (np.pi * 30 * (times - np.hypot(0.5, (along[:, None] - 2000) / 1000))) ** 2
    stack = sf.Gather((1 - 2 * square) * np.exp(-square), dt="2 ms")

    def ours():
        return sf.imaging.migrate(stack, velocity="2 km/s", spacing="10 m").samples

    def theirs():
        # Exploding reflectors: half the velocity, and one step for each sample of the image.
        axes = np.fft.rfftfreq(500, 0.002), np.fft.ifftshift(np.fft.fftfreq(400, 10.0))
        down = pylops.waveeqprocessing.PhaseShift(1000.0, 2.0, 500, *axes).H
        field, image = stack.samples.T.ravel(), np.empty((400, 500))
        for sample in range(500):
            image[:, sample], field = field[:400], down @ field
        return image

    for name, call in (("seisflow", ours), ("PyLops, phase shift", theirs)):
        image, seconds = timed(call)
        focus = np.sum(image[195:206, 230:271] ** 2) / np.sum(image**2)
        print(
            f"Migration, 400 x 500: {name}: {seconds:.2f} s, {focus:.0%} of the energy at the apex"
        )


if __name__ == "__main__":
    blocky()
    migration()
