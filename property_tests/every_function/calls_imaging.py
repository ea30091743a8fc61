"""Small arguments for migration and for the filters of noise."""

import numpy as np

import seisflow as sf


def section():
    return sf.Gather(np.random.default_rng(0).normal(size=(12, 120)), dt="4 ms")


GIVEN = {"velocity": sf.Quantity(2500.0, "m/s"), "spacing": sf.Quantity(20.0, "m")}
OWN = {
    "imaging.migrate": lambda: {"stack": section(), **GIVEN},
    "imaging.demigrate": lambda: {"image": section(), **GIVEN},
}
