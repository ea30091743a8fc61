import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import signal
from seisflow.signal._lags import parabola_vertex, refine_peak
from seisflow.signal._sinc import interpolate_samples, place_spikes
from seisflow.testing import assert_close


@pytest.mark.parametrize("cycles", [0.0, 0.05, 0.25, 0.39])
def test_interpolation_is_accurate_to_four_fifths_of_nyquist(rng, cycles):
    positions = rng.uniform(16, 83, 200)
    found = interpolate_samples(np.cos(2 * np.pi * cycles * np.arange(100)), positions)
    assert_allclose(found, np.cos(2 * np.pi * cycles * positions), atol=2e-5)


def test_a_trend_holds_to_the_ends_and_gaps_do_not_spread():
    ramp = np.arange(40.0)
    ramp[20] = np.nan
    found = interpolate_samples(ramp, [-0.1, 0.3, 19.4, 19.6, 20.6, 38.7, 39, 39.1, np.nan], -1)
    assert_allclose(found, [-1, 0.3, 19.4, np.nan, 20.6, 38.7, 39, -1, np.nan], atol=1e-4)


def test_spikes_have_the_spectrum_of_their_exact_times():
    positions, heights = np.array([40.3, 41.75, 60.0]), np.array([1.0, -2.0, 0.5])
    cycles = np.fft.rfftfreq(100)[:39]
    expected = np.exp(-2j * np.pi * cycles[:, None] * positions) @ heights
    assert_allclose(np.fft.rfft(place_spikes(positions, heights, 100))[:39], expected, atol=6e-5)


def test_spikes_on_samples_are_exact_and_unknown_ones_are_left_out():
    found = place_spikes([0, 3, 3, np.nan, 1, -500, 500], [1, 2, 3, 9, np.nan, 9, 9], 4)
    assert found.tolist() == [1, 0, 0, 5]


def test_a_complex_spike_rotates_the_wavelet():
    wavelet = signal.ricker("30 Hz", dt="2 ms")
    turned, plain = (
        signal.convolve(sf.Gather(place_spikes([100.4], [a], 200), dt="2 ms"), wavelet=wavelet)
        for a in (np.exp(1j), 1.0)
    )
    expected = signal.rotate_phase(plain, angle="1 rad")
    assert_close(turned.samples[0, 25:-25], expected.samples[0, 25:-25], rtol=1e-4)


def test_peaks_are_found_between_samples_without_bias(pulse):
    true = 30 + np.linspace(-0.5, 0.5, 11)
    traces = 2 * pulse((np.arange(60) - true[:, None]) * 0.004)
    position, height = refine_peak(traces, traces.argmax(axis=1))
    assert_allclose(position, true, atol=1e-3)
    assert_allclose(height, 2, rtol=1e-4)
    assert refine_peak(np.arange(5.0), 4) == (4, 4)


def test_the_ends_are_read_despite_rounding_and_beyond_them_is_zero_or_a_hole():
    traces = np.array([[3.0, 1.0, 4.0], [np.nan] * 3, [3.0, np.nan, 4.0]])
    found = interpolate_samples(traces, [-1, -1e-9, 0.49, 0.5, 2 + 1e-9, 2.01])
    assert_allclose(found[0, [0, 1, 4, 5]], [0, 3, 4, 0])
    assert np.isnan(found[1]).all()
    assert np.isnan(found[2]).tolist() == [0, 0, 0, 1, 0, 0]


def test_leading_axes_of_traces_and_positions_broadcast():
    traces = np.arange(12.0).reshape(3, 4)
    found = interpolate_samples(traces, np.array([[[0, 1]], [[3, 2]]]))
    assert found.tolist() == [traces[:, :2].tolist(), traces[:, :1:-1].tolist()]


def test_a_spike_beyond_an_end_leaves_the_tail_that_a_longer_trace_would_hold():
    positions = np.array([[-16.5], [-14.5], [-0.3], [4.2], [9.4], [23.5], [25.5]])
    longer = place_spikes(positions + 40, 2.0, 90)
    assert_allclose(place_spikes(positions, 2.0, 10), longer[:, 40:50], atol=1e-12)
    assert_allclose(longer.sum(axis=1), 2)


def test_real_and_complex_spikes_may_share_a_trace():
    apart = place_spikes([20.3], [2.0], 50) + place_spikes([27.6], [1j], 50)
    assert_allclose(place_spikes([20.3, 27.6], [2, 1j], 50), apart, atol=1e-12)


def test_three_values_give_the_vertex_of_their_parabola_only_if_it_turns_between_them():
    at = np.array([[-1], [0], [1]])
    values = np.array([-3, 0.01, -3, 0]) * (at - np.array([0.3, -0.45, 0.8, 0])) ** 2 + 5
    offset, height = parabola_vertex(*values)
    assert_allclose(offset, [0.3, -0.45, 0, 0])
    assert_allclose(height, [5, 5, values[1, 2], 5])


def test_a_peak_is_sought_one_sample_either_way_and_no_further():
    hump = np.cos(0.3 * (np.arange(60) - 30.04))
    position, height = refine_peak(np.tile(hump, (5, 1)), [28, 29.1, 31, 33, np.nan])
    assert_allclose(position, [29, 30.04, 30.04, 32, np.nan], atol=1e-3)
    assert_allclose(height, np.cos(0.3 * (position - 30.04)), atol=1e-4)
