import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack

TIMES = np.arange(200) * 0.002


def test_the_stump_of_a_muted_event_is_neither_picked_nor_measured():
    samples = np.tile(np.cos(2 * np.pi * 20 * (TIMES - 0.2)), (3, 1))
    samples[1, :102] = samples[2, 99:102] = 0
    gather = sf.Gather(samples, dt="2 ms")
    picks = prestack.pick_reflection(gather, time="200 ms").headers["reflection_time"]
    amplitudes = prestack.extract_amplitudes(gather, time="200 ms").headers["amplitude"]
    assert np.isnan([picks.m, amplitudes.m]).tolist() == [[False, True, True]] * 2


def test_converted_waves_stay_in_their_own_time_under_a_hyperbola():
    gather = sf.Gather(np.ones(200), dt="2 ms", domain="ps_time", headers={"offset": "100 m"})
    assert prestack.correct_moveout(gather, velocity="2 km/s").domain == "ps_time"
    picks = sf.Log("V", index=["0 s", "1 s"], values=["2 km/s", "3 km/s"], domain="pp_time")
    with pytest.raises(sf.errors.DomainError):
        prestack.correct_moveout(gather, velocity=picks)
