import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError
from seisflow.testing import assert_close

TIMES = np.arange(500) * 0.002


@pytest.mark.parametrize(("dt", "count"), [(0.0007, 1426), (0.002, 500), (0.003, 333)])
def test_any_ratio_reproduces_a_pulse(pulse, dt, count):
    gather = sf.Gather(pulse(TIMES - 0.3), dt="2 ms", start="1 s")
    found = signal.resample(gather, dt=f"{dt} s")
    assert_allclose(found.samples[0], pulse(np.arange(count) * dt - 0.3), atol=1e-5)
    assert_close(found.times[1], f"{1 + dt} s")


def test_decimation_keeps_the_pass_band_and_removes_what_would_alias():
    tones = np.cos(2 * np.pi * np.array([[48], [64], [200]]) * TIMES) * np.hanning(500)
    found = signal.resample(sf.Gather(tones, dt="2 ms"), dt="8 ms").samples
    assert_allclose(found, tones[:, ::4] * [[1], [0], [0]], atol=2e-3)


def test_a_resampled_wavelet_has_a_sample_at_time_zero(pulse):
    found = signal.resample(signal.ricker("25 Hz", dt="1 ms", length="122 ms"), dt="4 ms")
    assert_close(found.start, "-64 ms")
    assert_allclose(found.samples, pulse(found.times.m_as("s"), 25), atol=1e-5)


def test_interpolation_takes_times_for_all_traces_or_for_each(pulse):
    gather = sf.Gather([pulse(TIMES - 0.3)] * 2, dt="2 ms", start="1 s", unit="Pa")
    one, other = pulse(np.array([0.001, 0.005]))
    for times, expected in [
        ("1301 ms", [one, one]),
        (["1301 ms", "3 s"], [[one, np.nan]] * 2),
        ([["1301 ms"], ["1305 ms"]], [[one], [other]]),
    ]:
        assert_close(
            signal.interpolate(gather, times=times), sf.Quantity(expected, "Pa"), rtol=1e-5
        )
    with pytest.raises(InputError, match="one row for each trace"):
        signal.interpolate(gather, times=[["1 s"]] * 3)


@pytest.mark.parametrize(("hertz", "gain"), [(35, 1), (42.5, 0.8536), (45, 0.5), (52, 0)])
def test_the_anti_alias_ramp_covers_the_last_fifth_of_the_new_band(hertz, gain):
    tone = np.cos(2 * np.pi * hertz * 0.008 * (np.arange(250) + 0.5))
    found = signal.resample(sf.Gather(tone, dt="8 ms"), dt="10 ms").samples[0]
    expected = gain * np.cos(2 * np.pi * hertz * (0.01 * np.arange(200) + 0.004))
    assert_allclose(found[20:-20], expected[20:-20], atol=2e-4)


@pytest.mark.parametrize("factor", [1, 3])
def test_a_finer_interval_keeps_every_sample_even_of_white_noise(rng, factor):
    samples, dt = rng.normal(size=12), f"{3 / factor} ms"
    for record in (sf.Gather(samples, dt="3 ms"), sf.Wavelet(samples, dt="3 ms", start="-9 ms")):
        found = signal.resample(record, dt=dt)
        assert_allclose(found.samples[..., ::factor], record.samples, atol=1e-9)
        assert_close(found.times[[0, -1]], record.times[[0, -1]])


def test_a_wavelet_is_zero_beyond_its_ends_and_its_new_samples_cover_the_old(rng):
    samples = rng.normal(size=12)
    found = signal.resample(sf.Wavelet(samples, dt="1 ms", start="5 ms"), dt="6 ms")
    assert_close(found.times, ["0 ms", "6 ms", "12 ms", "18 ms"])
    padded = sf.Gather(
        np.pad(samples, (605, 600), constant_values=1e-30), dt="1 ms", start="-600 ms"
    )
    assert_allclose(
        found.samples, signal.resample(padded, dt="6 ms").samples[0, 100:104], atol=1e-4
    )


def test_a_volume_is_read_at_a_row_of_times_for_each_trace():
    volume = sf.Volume(np.arange(6.0).reshape(1, 2, 3), dt="2 ms")
    assert_close(signal.interpolate(volume, times=[[["0 ms"], ["4 ms"]]]), [[[0], [5]]])
