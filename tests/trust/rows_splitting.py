"""Shear-wave splitting, from converted waves and from two S sources."""

import numpy as np

import seisflow as sf
from seisflow.testing._verdicts import Trial

TIMES = 0.002 * np.arange(400)
WINDOW = ("0.42 s", "0.6 s")
TRUTH = {"azimuth": "30 deg", "delay": "8 ms"}


def waves(azimuths, headers):
    """Give radial and transverse traces of two events, both split by 8 ms along 30 degrees."""
    squares = (np.pi * 25 * (TIMES - np.array([[[0.5], [0.54]], [[0.508], [0.548]]]))) ** 2
    fast, slow = [1.0, -0.5] @ ((1 - 2 * squares) * np.exp(-squares))
    angle = np.radians(30 - azimuths)[:, None]
    radial = np.cos(angle) ** 2 * fast + np.sin(angle) ** 2 * slow
    parts = radial, np.sin(2 * angle) * (fast - slow) / 2, 0.1 * radial
    x, y, z = (sf.Gather(part, dt="2 ms", headers=headers) for part in parts)
    return sf.ThreeComponent(x=x, y=y, z=z)


def azimuth_stacks():
    azimuths = np.arange(0.0, 360.0, 12.0)
    return waves(azimuths, {"azimuth": sf.Quantity(azimuths, "deg")})


def two_sources():
    headers = {"depth": sf.Quantity(1000 + 10.0 * np.arange(30), "m")}
    inline, east = (waves(np.full(30, azimuth), headers) for azimuth in (0.0, 90.0))
    return inline, east.replace(x=east.y.with_samples(-east.y.samples), y=east.x)


def answers(found):
    return {"azimuth": found.fast_azimuth, "delay": found.delay}


SHARED = {"truth": TRUTH, "periods": {"azimuth": "180 deg"}}
ROWS = {
    "fractures.splitting": Trial(
        estimator=lambda record: sf.fractures.splitting(record, window=WINDOW),
        model=azimuth_stacks,
        answers=answers,
        **SHARED,
    ),
    "fractures.strip_layers": Trial(
        estimator=lambda record: sf.fractures.strip_layers(record, windows=[WINDOW]),
        model=azimuth_stacks,
        answers=lambda found: answers(found.layers[0]),
        **SHARED,
    ),
    "fractures.alford": Trial(
        estimator=lambda inline, crossline: sf.fractures.alford(
            inline, crossline=crossline, window=WINDOW
        ),
        model=two_sources,
        answers=answers,
        any_order=False,
        **SHARED,
    ),
}
