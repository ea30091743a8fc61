import re

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.errors import DataWarning

OFFSETS = np.linspace(50, 1200, 24)
TRIALS = sf.Quantity(np.arange(1500, 2800, 50), "m/s")


@pytest.fixture(scope="module")
def scan(recorded):
    def build(*events, late=0.0):
        gather = recorded(OFFSETS, *(np.hypot(t, OFFSETS / v) + late for t, v in events))
        noisy = sf.testing.defects.field_noise(gather, level=0.2, rng=0, correlation=0)
        return prestack.semblance(noisy, velocities=TRIALS)

    return build


@pytest.mark.parametrize(
    ("events", "times", "cause"),
    [
        ([(0.8, 2200)], ["1.2 s"], "no higher than noise"),
        ([(0.8, 2500), (0.8, 1800)], ["0.8 s"], "second peak"),
        ([(0.8, 2500), (0.9, 1800)], ["0.8 s", "0.9 s"], "At 0.9 s .* impossible interval"),
    ],
)
def test_a_doubtful_pick_is_reported(scan, events, times, cause):
    with pytest.warns(DataWarning) as caught:
        prestack.pick_velocities(scan(*events), times=times)
    assert re.search(cause, str(caught[-1].message))


@pytest.mark.parametrize("late", [0.005, 0.008])
def test_a_late_cable_is_reported_once(scan, late):
    with pytest.warns(DataWarning) as caught:
        scan((0.8, 2200), late=late * (OFFSETS > 820))
    assert len(caught) == 1
    assert "ms" in str(caught[0].message)
