"""A reflection is followed through delays, changes of polarity and noise."""

import numpy as np

import seisflow as sf

Q = sf.Quantity


def test_traces_too_weak_to_match_take_the_time_of_their_stations():
    rng = np.random.default_rng(0)
    source, receiver = np.divmod(np.arange(900), 30)
    late = rng.normal(0, 2, 30)[source] + rng.normal(0, 2, 30)[receiver]
    offset = rng.uniform(0, 1, 900)
    strength = 1 - 1.5 * offset  # It changes sign at two thirds of the spread.
    phase = (np.pi * 0.035 * (2.0 * np.arange(101) - 100 - late[:, None])) ** 2
    noise = sf.signal.convolve(
        sf.Gather(rng.normal(0, 0.03, phase.shape), dt="2 ms"),
        wavelet=sf.signal.ricker("35 Hz", dt="2 ms"),
    )
    gather = (noise + strength[:, None] * (1 - 2 * phase) * np.exp(-phase)).with_headers(
        source_easting=Q(10.0 * source, "m"),
        receiver_easting=Q(10.0 * receiver, "m"),
        source_northing="0 m",
        receiver_northing="0 m",
    )
    found = sf.prestack.follow_reflection(gather, time="100 ms", max_shift="12 ms")
    misses = found.headers["reflection_time"].m_as("ms") - 100 - late + np.median(late)
    clear = misses[np.abs(strength) > 0.3]
    assert clear.std() < 0.6
    assert np.abs(clear).max() < 1000 / 35 / 8
    assert np.median(np.abs(misses[np.abs(strength) < 0.05])) < 0.6
