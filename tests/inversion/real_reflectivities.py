"""Registration of stacks modelled from the public wells' logs, for docs/guides/inversion.md.

SEISFLOW_FIELD_DATA=FOLDER python tests/inversion/real_reflectivities.py
"""

import functools
import os
import warnings
from pathlib import Path

import numpy as np
from scipy import ndimage

import seisflow as sf

WELLS = (
    "poseidon/torosa1/Torosa1Decim.LAS",
    "poseidon/boreas1/Boreas1Decim.las",
    "wells/P-135_out.LAS",
    "volve/15_9-19A_logs.csv",
)
QUARTER_PERIOD = 0.0125


@functools.cache
def beds(path):
    """Give the thickness, Vp, Vs and density of beds of about a metre."""
    with warnings.catch_warnings(action="ignore"):
        well = sf.io.read_logs(path) if path.suffix == ".csv" else sf.io.read_las(path)
        rock = sf.Material.from_well(sf.welltie.edit_logs(well))
    step = np.median(np.diff(well.index.m_as("m")))
    logs = np.array([rock.vp.m_as("m/s"), rock.vs.m_as("m/s"), rock.density.m_as("kg/m**3")])
    logs, count = logs[:, np.isfinite(logs).all(axis=0)], max(1, round(1 / step))
    logs = logs[:, : logs.shape[1] // count * count].reshape(3, -1, count).mean(axis=-1)
    return np.vstack([np.full(logs.shape[1], count * step), logs])


def ricker(seconds, hertz):
    square = (np.pi * hertz * seconds) ** 2
    return (1 - 2 * square) * np.exp(-square)


def stacks(path, seed, noise=0.3):
    """Pile the wells in a random order, and give PP and PS stacks and the true PS times.

    The coefficients are linear ones at 20 degrees (Aki and Richards, 2002). PP peaks at 40 Hz and
    PS at 20 Hz, and the shear waves slow toward the surface.
    """
    rng = np.random.default_rng(seed)
    parts = [beds(path(WELLS[k]))[:, :: rng.choice([1, -1])] for k in rng.permutation(4)]
    thickness, vp, vs, _ = np.hstack(parts)
    contrasts = np.hstack([np.diff(np.log(x[1:]), prepend=np.log(x[1:, :1])) for x in parts])
    pp_time = np.cumsum(2 * thickness / vp)
    vs = vs / (1 + 0.4 * np.exp(-pp_time / 0.3))
    ps_time, ratio, sine = np.cumsum(thickness / vp + thickness / vs), vs / vp, np.sin(0.35)
    of_vp, of_vs, of_density = contrasts
    shear = 4 * (ratio * sine) ** 2
    pp = of_vp / (1 - sine**2) + (1 - shear) * of_density - 2 * shear * of_vs
    ps = (1 + 2 * ratio) * of_density + 4 * ratio * of_vs

    def stack(at, series, hertz, domain):
        times = np.arange(0, at[-1], 0.002)
        trace = ricker(times[:, None] - at, hertz) @ series
        white = rng.normal(size=(3, times.size))
        hiss = ndimage.convolve1d(white, ricker(0.002 * np.arange(-40, 41), hertz))
        return sf.Gather(trace + noise * trace.std() * hiss / hiss.std(), dt="2 ms", domain=domain)

    pair = stack(pp_time, pp, 40, "pp_time"), stack(ps_time, ps, 20, "ps_time")
    return *pair, np.interp(pair[0].times.m_as("s"), pp_time, ps_time)


def scores(pp, ps, truth, **options):
    """Give the shares that are right, flagged, wrong in silence, and within the 95 % interval."""
    with warnings.catch_warnings(action="ignore", category=sf.errors.DataWarning):
        found = sf.inversion.register_by_warping(ps, pp=pp, **options)
    off = np.abs(found.ps_time.samples - truth)
    wrong, flagged = off > QUARTER_PERIOD, found.ambiguous.samples == 1
    return np.mean([~wrong, flagged, wrong & ~flagged, off < 1.96 * found.error.samples], (1, 2))


if __name__ == "__main__":
    folder = Path(os.environ["SEISFLOW_FIELD_DATA"])
    table = np.array([scores(*stacks(folder.joinpath, seed)) for seed in range(100, 140)])
    print("right, flagged, wrong in silence, covered:", table.mean(axis=0).round(3))
    print("the worst section is right in", table[:, 0].min().round(2))
