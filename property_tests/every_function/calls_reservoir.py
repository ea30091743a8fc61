"""Small valid calls of the functions that lead from attributes to a volume."""

import functools

import numpy as np

import seisflow as sf
from seisflow.horizons import Pick

Q = sf.Quantity
GRID = sf.Grid.regular((3, 3), spacing="100 m", easting="-100 m", northing="-100 m")
DOME = sf.Horizon(Q(1000 + np.hypot(*GRID.metres().T) / 10, "m"), grid=GRID)
TIMES = sf.Horizon(Q(DOME.values.m, "ms"), grid=GRID)
TOPS = [
    Pick(Q(z, "m"), easting=Q(x, "m"), northing=Q(y, "m"), name=f"W{z}")
    for z, x, y in [
        (1012, -90, -20),
        (1003, 10, 5),
        (1019, 80, 70),
        (1016, 30, -95),
        (1011, -40, 60),
    ]
]
DEPTH = Q(1000 + 0.5 * np.arange(601), "m")
SAND = np.arange(601) // 30 % 2
NOISE = np.random.default_rng(0).normal(size=(3, 601))


def well():
    curves = {
        "VP": Q(3000 - 300 * SAND + 150 * NOISE[0], "m/s"),
        "PHIE": 0.1 + 0.15 * SAND + 0.01 * NOISE[1],
        "ROCK": SAND,
    }
    logs = [sf.Log(name, index=DEPTH, values=values) for name, values in curves.items()]
    return sf.Well(
        "A", logs=logs, tops={"A": "1010 m", "B": "1050 m"}, easting="0 m", northing="0 m"
    )


@functools.cache
def model():
    return sf.facies.fit(well(), labels="ROCK", attributes="VP", properties="PHIE")


def thickness():
    cube = sf.Volume(well()["VP"].values[:540].reshape(3, 3, 60), dt="2 m", grid=GRID)
    found = sf.facies.classify({"VP": cube}, model=model())
    return {"found": found, "labels": 1, "top": Q(11.0, "m"), "base": Q(80.0, "m")}


def traces(dt):
    return sf.Gather(np.sin(0.4 * np.arange(400) + np.arange(3)[:, None] + 0.1), dt=dt)


OWN = {
    "facies.fit": lambda: {"wells": well(), "labels": "ROCK", "attributes": "VP"},
    "facies.classify": lambda: {"data": well(), "model": model()},
    "facies.validate": lambda: {"model": model(), "blocks": 2},
    "facies.add_class": lambda: {
        "model": model(),
        "label": 2,
        "rocks": sf.Material.from_velocities(
            vp=Q(2200 + 50 * NOISE[2], "m/s"), vs="1.3 km/s", density="2 g/cm**3"
        ),
        "prior": 0.1,
        "properties": {"PHIE": 0.3},
    },
    "facies.net_thickness": thickness,
    "facies.pore_thickness": thickness,
    "horizons.closure": {"top": DOME},
    "horizons.erase": lambda: {"horizon": DOME, "inside": Q(1012, "m") < DOME},
    "horizons.fill": {"horizon": DOME},
    "horizons.smooth": {"horizon": DOME, "length": Q(300.0, "m")},
    "horizons.fit_variogram": {"points": TOPS},
    "horizons.krige": {"points": TOPS, "onto": GRID},
    "horizons.gross_volume": {"top": DOME, "contact": Q(1008.0, "m")},
    "horizons.in_place": {
        "top": DOME,
        "contact": sf.Estimate("1006 m", "1 m"),
        "porosity": 0.2,
        "water_saturation": 0.3,
        "formation_volume_factor": 1.2,
        "draws": 5,
    },
    "horizons.scattered": {"values": DEPTH[:2], "easting": DEPTH[2:4], "northing": DEPTH[4:6]},
    "horizons.tie_depths": {
        "horizons": {"Top": TIMES},
        "velocity": Q(2000.0, "m/s"),
        "wells": {"Top": TOPS},
    },
    "horizons.to_depth": {"data": traces("2 ms"), "velocity": Q(2000.0, "m/s")},
    "horizons.to_time": {"data": traces("2 m"), "velocity": Q(2000.0, "m/s")},
    "horizons.uncertain_map": {"horizon": DOME, "error": Q(3.0, "m"), "range": Q(500.0, "m")},
    "horizons.well_thickness": lambda: {"wells": [well()], "top": "A", "base": "B"},
}
