"""Velocities, Q and orientation from VSPs, from the raw record onward."""

import numpy as np

import seisflow as sf
from seisflow import vsp
from seisflow.testing._verdicts import Trial
from seisflow.testing.defects import DEFECTS

Q = sf.Quantity
DEPTHS, BAND = np.arange(300.0, 1200, 20), ("15 Hz", "70 Hz")
HERTZ = np.fft.rfftfreq(1024, 0.002)


def waves(times, absorption):
    """Give 40 Hz Ricker wavelets under Futterman's (1962) law, for times and t* in seconds."""
    late = times[:, None] - absorption[:, None] / np.pi * np.log(np.maximum(HERTZ, 1) / 40)
    loss = (HERTZ / 40) ** 2 + np.pi * HERTZ * absorption[:, None]
    return np.fft.irfft(HERTZ**2 * np.exp(-loss - 2j * np.pi * HERTZ * late))[:, :450]


def record(q=50.0):
    direct, reflected = DEPTHS / 2500, (2 * 1400 - DEPTHS) / 2500
    samples = waves(direct, direct / q) - 0.1 * waves(reflected, reflected / q)
    return sf.Gather(samples / DEPTHS[:, None], dt="2 ms", headers={"depth": Q(DEPTHS, "m")})


def picked(gather):
    return vsp.pick_first_breaks(gather)


def of_q(estimator, **options):
    return Trial(
        estimator=lambda gather: estimator(vsp.downgoing(picked(gather)), band=BAND, **options),
        model=record,
        truth=Q(1 / 50),
        answers=lambda found: found.inverse,
        noise=0.02,
        by_trace=True,
    )


SPIN = np.random.default_rng(0).uniform(0, 360, DEPTHS.size)


def offset_record():
    distance = np.hypot(DEPTHS, 500)
    pulse = waves(distance / 2500, 0 * distance) / distance[:, None] ** 2
    turn = np.radians(SPIN)[:, None]
    parts = 500 * np.cos(turn), -500 * np.sin(turn), DEPTHS[:, None]
    headers = {"depth": Q(DEPTHS, "m"), "offset": "500 m"}
    x, y, z = (sf.Gather(part * pulse, dt="2 ms", headers=headers) for part in parts)
    return sf.ThreeComponent(x=x, y=y, z=z)


def tool_azimuths(oriented):
    order = np.argsort(oriented.headers["depth"].m)
    names = ("tool_azimuth", "tool_azimuth_error")
    return sf.Estimate(*(oriented.headers[name][order] for name in names))


START = sf.Layers(
    tops=Q([0, 700], "m"),
    material=sf.Material.from_velocities(
        vp=Q([2400, 2600], "m/s"), vs="1300 m/s", density="2 g/cc"
    ),
)
ROWS = {
    "vsp.average_q": of_q(vsp.average_q),
    "vsp.interval_q": of_q(vsp.interval_q, boundaries=["750 m"]),
    "vsp.centroid_q": of_q(vsp.centroid_q),
    "vsp.all_pairs_q": of_q(vsp.all_pairs_q),
    "vsp.spectral_ratio": of_q(vsp.spectral_ratio, depths=("400 m", "1100 m")),
    "vsp.velocities": Trial(
        estimator=lambda gather: vsp.velocities(picked(gather), boundaries=["600 m", "900 m"]),
        model=lambda: record(np.inf),
        truth="2500 m/s",
        answers=lambda found: found.interval,
        by_trace=True,
    ),
    "vsp.offset_velocities": Trial(
        estimator=lambda gather: vsp.offset_velocities(picked(gather), layers=START),
        model=lambda: offset_record().z,
        truth="2500 m/s",
        answers=lambda found: found.interval,
        by_trace=True,
    ),
    "vsp.orient_horizontals": Trial(
        estimator=vsp.orient_horizontals,
        model=offset_record,
        truth=Q(SPIN, "deg"),
        answers=tool_azimuths,
        periods={"": "360 deg"},
        # A reversed component of a tool that spins is a sound tool at another azimuth.
        defects=[name for name in DEFECTS if not name.startswith("reversed")],
        by_trace=True,
    ),
}
