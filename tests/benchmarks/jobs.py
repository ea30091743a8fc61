"""Ten jobs on modelled data, each as a call to seisflow and a call to its fastest peer.

Each side is given its input in its own form, made beforehand: records here, bare arrays there.
"""

import itertools
import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import seisflow as sf

warnings.filterwarnings("ignore", "pkg_resources is deprecated")  # From importing bruges.
warnings.filterwarnings("ignore", "A new implementation of convmtx")  # From inside PyLops.

WATER = sf.Material(bulk="2.25 GPa", density="1000 kg/m**3")


class Contest(NamedTuple):
    """Two calls, and how far apart their answers are."""

    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    difference: Callable[[Any, Any], float]


class Job(NamedTuple):
    """A row of the table. `target` is the peer's time over ours; `prepare` takes a folder."""

    title: str
    peer: str
    target: float
    tolerance: float
    prepare: Callable[..., Contest]


JOBS: dict[str, Job] = {}


def job(title, *, peer, target, tolerance):
    def register(prepare):
        JOBS[prepare.__name__] = Job(title, peer, target, tolerance, prepare)
        return prepare

    return register


def worst(*pairs):
    """Give the largest difference as a share of the peer's largest value; NaN on a lone gap."""
    shares = []
    for ours, theirs in pairs:
        assert np.shape(ours) == np.shape(theirs)
        apart = np.where(np.isnan(ours) & np.isnan(theirs), 0, np.abs(ours - theirs))
        shares.append(apart.max() / np.nanmax(np.abs(theirs)))
    return float(np.max(shares))


def modelled_log(count):
    """Give vp, vs and density in SI, and the same as a material."""
    rng = np.random.default_rng(0)
    vp = rng.uniform(2500, 3500, count)
    vs, density = vp / rng.uniform(1.7, 2.1, count), rng.uniform(2100, 2500, count)
    rocks = sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"),
        vs=sf.Quantity(vs, "m/s"),
        density=sf.Quantity(density, "kg/m**3"),
    )
    return (vp, vs, density), rocks


@job(
    "Exact PP Zoeppritz, 100 000 interfaces x 40 angles",
    peer="PyLops `approx_zoeppritz_pp`",
    target=20,
    tolerance=1e-12,
)
def zoeppritz(folder):
    from pylops.avo.avo import approx_zoeppritz_pp

    # No angle is critical here: past that, PyLops gives NaN.
    (logs, rocks), degrees = modelled_log(100_001), np.arange(40.0)
    return Contest(
        lambda: sf.waves.zoeppritz(rocks[:-1], rocks[1:], angles=sf.Quantity(degrees, "deg")),
        lambda: approx_zoeppritz_pp(*(x[:-1] for x in logs), *(x[1:] for x in logs), degrees),
        lambda ours, theirs: worst((ours, theirs.T)),
    )


@job(
    "11-trace median, 2000 x 4000 float32",
    peer="`scipy.ndimage`, column by column",
    target=8,
    tolerance=0,
)
def median(folder):
    from scipy.ndimage import median_filter

    samples = np.random.default_rng(0).standard_normal((2000, 4000), dtype=np.float32)
    gather, full_windows = sf.Gather(samples, dt="1 ms"), slice(5, -5)
    return Contest(
        lambda: sf.signal.median_filter(gather, traces=11),
        lambda: np.array([median_filter(column, 11) for column in samples.T]).T,
        lambda ours, theirs: worst((ours.samples[full_windows], theirs[full_windows])),
    )


@job(
    "Christoffel velocities and polarisations, 10⁶ directions",
    peer="`numpy.linalg.eigh`",
    target=6,
    tolerance=1e-12,
)
def christoffel(folder):
    rng = np.random.default_rng(0)
    scatter = rng.normal(0, 0.5, (6, 6))
    voigt = np.diag([25.0, 22, 18, 7, 8, 9]) + np.pad(np.full((3, 3), 12.0), (0, 3))
    tensor = sf.StiffnessTensor(sf.Quantity(voigt + scatter + scatter.T, "GPa"), density="2.4 g/cc")
    dip, bearing = rng.uniform(0, np.pi, 10**6), rng.uniform(0, 2 * np.pi, 10**6)

    # The peer is handed its matrices ready made, and is timed on the eigenproblem alone.
    pairs = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    moduli = tensor.voigt.m_as("Pa")[pairs[:, :, None, None], pairs] / 2400
    normal = np.stack([np.sin(dip) * np.cos(bearing), np.sin(dip) * np.sin(bearing), np.cos(dip)])
    matrices = np.einsum("ijkl,jn,ln->nik", moduli, normal, normal, optimize=True).copy()

    def difference(ours, theirs):
        values, vectors = theirs.eigenvalues[:, ::-1], theirs.eigenvectors[:, :, ::-1]
        cosines = np.abs(np.einsum("nwi,niw->nw", ours.polarization, vectors))
        speeds = ours.phase_velocity.m_as("m/s")
        return worst((speeds, np.sqrt(values)), (cosines, np.ones_like(cosines)))

    return Contest(
        lambda: sf.waves.christoffel(
            tensor, inclination=sf.Quantity(dip, "rad"), azimuth=sf.Quantity(bearing, "rad")
        ),
        lambda: np.linalg.eigh(matrices),
        difference,
    )


@job("Self-consistent moduli, 10⁵ samples", peer="rock-physics-open", target=4, tolerance=1e-5)
def self_consistent(folder):
    from rock_physics_open.shale_models import self_consistent_approximation_model as peer

    porosity = np.random.default_rng(0).uniform(0.02, 0.3, 10**5)
    solid, phases = 1 - porosity, [sf.rock.mineral("quartz"), WATER]
    properties = [np.full(porosity.size, value) for phase in phases for value in phase.si()]
    ratios = [np.full(porosity.size, ratio) for ratio in (1.0, 0.15)]
    return Contest(
        lambda: sf.rock.self_consistent(
            phases, fractions=[solid, porosity], aspect_ratios=[1.0, 0.15]
        ),
        lambda: peer(*properties, solid, *ratios, tol=1e-6),
        lambda ours, theirs: worst(*zip(ours.si(), theirs, strict=True)),
    )


@job("Backus, 10⁶ samples, 10 m window", peer="bruges `backus`", target=3, tolerance=1e-10)
def backus(folder):
    from bruges.rockphysics import backus as peer

    # bruges is biased unless the window is a whole number of samples, and near the ends.
    (logs, rocks), step, inside = modelled_log(10**6), 10 / 65, slice(65, -65)

    def ours():
        medium = sf.rock.backus(rocks, step=sf.Quantity(step, "m"), window="10 m")
        return medium.vp0, medium.vs0, medium.density

    return Contest(
        ours,
        lambda: peer(*logs, 10.0, step),
        lambda ours, theirs: worst(
            *((a.magnitude[inside], b[inside]) for a, b in zip(ours, theirs, strict=True))
        ),
    )


@job("Gassmann, 10⁷ samples", peer="bruges `smith_gassmann`", target=2, tolerance=1e-12)
def gassmann(folder):
    from bruges.rockphysics import smith_gassmann

    porosity, quartz = (
        np.random.default_rng(0).uniform(0.02, 0.35, 10**7),
        sf.rock.mineral("quartz"),
    )
    grain, rigidity, density = map(float, quartz.si())
    frame = grain * (1 - porosity / 0.4)
    dry = sf.Material.from_si(frame.copy(), frame * rigidity / grain, density * (1 - porosity))
    return Contest(
        lambda: sf.rock.gassmann(dry, mineral=quartz, fluid=WATER, porosity=porosity),
        lambda: smith_gassmann(frame, grain, WATER.bulk.m_as("Pa"), porosity),
        lambda ours, theirs: worst((ours.bulk.m_as("Pa"), theirs)),
    )


@job(
    "Model-based inversion without bounds, 100 x 100 x 500",
    peer="PyLops, explicit, `gelsy` driver",
    target=1.5,
    tolerance=0.05,
)
def inversion(folder):
    from pylops.avo.poststack import PoststackInversion
    from scipy.ndimage import convolve1d, gaussian_filter1d

    rng, wavelet = np.random.default_rng(0), sf.signal.ricker("25 Hz", dt="2 ms")
    earth = np.log(6e6) + rng.normal(0, 0.08, (100, 100, 100)).repeat(5, axis=-1)
    smooth = gaussian_filter1d(earth, 8)
    impedance, background = (
        sf.Volume(np.exp(logarithm), dt="2 ms", unit="kg/m**2/s") for logarithm in (earth, smooth)
    )
    clean = sf.inversion.forward(impedance, wavelet=wavelet).samples
    seismic = sf.Volume(clean + rng.normal(0, 0.1 * clean.std(), clean.shape), dt="2 ms")
    data, start = (np.moveaxis(cube, -1, 0).copy() for cube in (seismic.samples, smooth))
    # A scale that differs at every call keeps seisflow from reusing its factored operator.
    scales = itertools.count(1.0, 1e-9)

    # The peer is told its damping, and checks no traces.
    as_the_peer = {"damping": 0.003, "edit": False}

    def difference(ours, theirs):
        """Compare what each adds to the background, in RMS. Outside the band, priors decide."""
        found = np.stack([np.log(ours.impedance.samples), np.moveaxis(theirs[0], 0, -1)])
        added, expected = convolve1d(found - smooth, wavelet.samples)[..., 50:-50]
        return float(np.linalg.norm(added - expected) / np.linalg.norm(expected))

    return Contest(
        lambda: sf.inversion.model_based(
            seismic, wavelet=wavelet, background=background, scale=next(scales), **as_the_peer
        ),
        lambda: PoststackInversion(
            data, wavelet.samples / 2, m0=start, explicit=True, epsI=3e-3, lapack_driver="gelsy"
        ),
        difference,
    )


@job("LAS, 30 curves x 100 000 rows", peer="lasio", target=3, tolerance=0)
def las(folder):
    import lasio

    rng, path, names = np.random.default_rng(0), folder / "well.las", [f"C{n}" for n in range(29)]
    values = np.where(rng.random((10**5, 29)) < 0.01, -999.25, rng.uniform(0, 500, (10**5, 29)))
    header = [
        *("~Version", "VERS. 2.0 :", "WRAP. NO :"),
        *("~Well", "STRT.M 0.0 :", "STOP.M 9999.9 :", "STEP.M 0.1 :", "NULL. -999.25 :"),
        *("~Curve", "DEPT.M :", *(f"{name}.GAPI :" for name in names), "~ASCII"),
    ]
    rows = np.column_stack([0.1 * np.arange(10**5), values])
    np.savetxt(path, rows, "%10.4f", header="\n".join(header), comments="")
    return Contest(
        lambda: sf.io.read_las(path),
        lambda: lasio.read(path),
        lambda ours, theirs: worst(
            (ours["C0"].index.m_as("m"), theirs.index),
            *((ours[name].values.magnitude, theirs[name]) for name in names),
        ),
    )


@job("SEG-Y, 400 MB with headers", peer="segyio, memory-mapped", target=1 / 1.2, tolerance=0)
def segy(folder):
    import segyio

    path, words = folder / "survey.sgy", {"inline": 189, "crossline": 193, "offset": 37}
    samples = np.random.default_rng(0).standard_normal((94_340, 1000), dtype=np.float32)
    inline, crossline = np.divmod(np.arange(len(samples)), 500)
    offset = sf.Quantity(25.0 * (crossline % 60), "m")
    headers = {"inline": inline + 1, "crossline": crossline + 1, "offset": offset}
    sf.io.write_segy(sf.Gather(samples, dt="4 ms", headers=headers), path)

    def theirs():
        with segyio.open(path, ignore_geometry=True) as file:
            file.mmap()
            return file.trace.raw[:], {name: file.attributes(at)[:] for name, at in words.items()}

    return Contest(
        lambda: sf.io.read_segy(path),
        theirs,
        lambda ours, theirs: worst(
            (ours.samples, theirs[0]),
            *((ours.headers[name].magnitude, word) for name, word in theirs[1].items()),
        ),
    )


@job(
    "`import seisflow` and make one quantity",
    peer="pint and its registry alone",
    target=1 / 1.3,
    tolerance=0,
)
def start_up(folder):
    # Both sides get bytecode, as after an ordinary installation, whatever the environment says.
    settings = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}

    def in_fresh_python(module):
        code = f"import {module}; print({module}.Quantity(1.0, 'ft').m_as('m'))"
        return float(subprocess.check_output([sys.executable, "-c", code], env=settings))

    in_fresh_python("seisflow")
    return Contest(
        lambda: in_fresh_python("seisflow"),
        lambda: in_fresh_python("pint"),
        lambda ours, theirs: worst((ours, theirs)),
    )
