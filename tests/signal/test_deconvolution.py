import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

import seisflow as sf
from seisflow import signal
from seisflow.errors import DataWarning, InputError
from seisflow.testing import assert_close

TIMES = np.arange(400) * 0.002
RINGING = [1, -1.2, 0.6]


def test_spiking_recovers_reflectivity_from_under_a_reverberation(rng):
    reflectivity = rng.normal(size=(2, 6000)) * [[1], [0]]
    gather = sf.Gather(lfilter([1], RINGING, reflectivity), dt="2 ms")
    found = signal.deconvolve_spiking(gather, length="10 ms", damping=1e-6)
    assert_close(found, reflectivity, rtol=0.05)


def test_the_operator_solves_the_normal_equations_of_its_window(rng):
    trace = lfilter([1], RINGING, rng.normal(size=400))
    lags = np.correlate(trace[100:301], trace[100:301], "full")[200:251]
    prediction = solve_toeplitz(lags[:-1] * np.append(1.001, np.ones(49)), lags[1:])
    found = signal.deconvolve_spiking(sf.Gather(trace, dt="2 ms"), window=("0.2 s", "0.6 s"))
    assert_allclose(found.samples[0], lfilter([1, *-prediction], 1, trace), atol=1e-9)


def test_zero_phase_deconvolution_whitens_without_moving_the_event():
    amplitude = 1 / np.abs(np.fft.rfft(RINGING, 400))
    gather = sf.Gather(np.roll(np.fft.irfft(amplitude), 150), dt="2 ms")
    assert_close(signal.deconvolve_zero_phase(gather, damping=1e-9), np.eye(1, 400, 150), rtol=1e-5)


def test_a_downgoing_wave_with_a_multiple_is_shaped_to_the_output(pulse):
    def source(times):
        return pulse(times, 40) - 0.6 * pulse(times - 0.05, 40)

    arrivals = np.array([[0.1003], [0.1507]])
    down = sf.Gather(source(TIMES - arrivals) * [[1], [5]], dt="2 ms", unit="Pa")
    up = down.with_samples(0.2 * source(TIMES - arrivals - 0.3) * [[1], [5]])
    output = signal.ricker("25 Hz", dt="2 ms")
    found = signal.deconvolve(
        up, wavelet=down.between("11 ms", "400 ms"), output=output, damping=1e-9
    )
    assert_close(found, [0.2 * pulse(TIMES - 0.3, 25)] * 2, rtol=2e-3)


def test_damping_is_a_fraction_of_the_peak_power():
    gather, wavelet = sf.Gather([0, 4.0, 0], dt="2 ms"), sf.Wavelet([2.0], dt="2 ms")
    assert_close(signal.deconvolve(gather, wavelet=wavelet), [[0, 2 / 1.001, 0]])


def test_what_cannot_be_deconvolved_is_reported():
    gather = sf.Gather([[0, 0, 0, 1.0], [1, 2, 1, 0]], dt="2 ms")
    with pytest.warns(DataWarning, match="1 of 2 traces have a dead wavelet"):
        found = signal.deconvolve(gather, wavelet=gather.with_headers(dead=[1, 0]))
    assert np.isnan(found.samples).all(axis=1).tolist() == [True, False]
    with pytest.warns(DataWarning, match="1 of 2 traces hold nothing"):
        signal.deconvolve_spiking(gather, length="2 ms", window=("0 ms", "4 ms"))
    with pytest.raises(InputError, match="all zeros"):
        signal.deconvolve(gather, wavelet=sf.Wavelet([0.0], dt="2 ms"))
    with pytest.raises(InputError, match="shorter than the design window"):
        signal.deconvolve_spiking(gather)


@pytest.mark.parametrize("start", [-150, -3, 0, 4, 150])
@pytest.mark.parametrize("output_start", [-170, -2, 0, 160])
def test_a_wavelet_and_an_output_far_from_time_zero_move_events_without_wrapping(
    rng, start, output_start
):
    trace = rng.normal(size=30)
    found = signal.deconvolve(
        sf.Gather(trace, dt="1 ms"),
        wavelet=sf.Wavelet([2.0], dt="1 ms", start=f"{start} ms"),
        output=sf.Wavelet([6.0], dt="1 ms", start=f"{output_start} ms"),
        damping=0.5,
    )
    expected = 2 * np.pad(trace, 400)[400 + start - output_start :][:30]
    assert_allclose(found.samples[0], expected, atol=1e-12)


def test_one_recorded_wavelet_serves_a_volume_and_divides_its_unit():
    volume = sf.Volume([[[0, 0, 4, 2, 0, np.nan], [0, 2, 1, 0, 0, 0]]], dt="2 ms", unit="Pa")
    wavelet = sf.Gather([1, 0.5], dt="2 ms", start="2 ms", unit="m/s")
    found = signal.deconvolve(volume, wavelet=wavelet, damping=1e-12)
    assert_allclose(found.samples, [[[0, 4, 0, 0, 0, np.nan], [2, 0, 0, 0, 0, 0]]], atol=1e-9)
    assert found.unit == sf.Quantity(1, "Pa*s/m").units


def test_each_wavelet_is_damped_by_its_own_greatest_power():
    # [1, 1] has a power of 4 at zero frequency, where it sums to 2.
    wavelets = sf.Gather([[1.0, 1.0], [1e-3, 1e-3]], dt="2 ms")
    level = sf.Gather(np.ones((2, 60)), dt="2 ms")
    found = signal.deconvolve(level, wavelet=wavelets, damping=0.25)
    assert_allclose(found.samples[:, 30], [0.4, 400])


def test_a_dead_trace_needs_no_wavelet_and_is_returned_as_it_was():
    gather = sf.Gather([[5, 6, 7.0], [0, 2, 0]], dt="2 ms", headers={"dead": [1, 0]})
    found = signal.deconvolve(gather, wavelet=gather, damping=1e-12)
    assert_allclose(found.samples, [[5, 6, 7], [1, 0, 0]], atol=1e-9)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_a_two_point_operator_worked_by_hand(scale):
    # The autocorrelation is (5, 2), and with a fifth of white noise the operator is (1, -1/3).
    gather = sf.Gather(scale * np.array([2.0, 1, 0, 0]), dt="2 ms")
    found = signal.deconvolve_spiking(gather, length="2 ms", damping=0.2)
    assert_close(found.samples[0] / scale, [2, 1 / 3, -1 / 3, 0])
    with pytest.raises(InputError, match="at least dt"):
        signal.deconvolve_spiking(gather, length="1.9 ms")


def test_the_operator_must_be_shorter_than_the_longest_window_and_an_empty_one_gives_nan():
    gather = sf.Gather([[0, 0, 0, 1.0, 0], [1, 2, 1, 0, 0]], dt="2 ms")
    window = sf.Quantity([[0, 0], [2, 6]], "ms")
    with pytest.warns(DataWarning, match="1 of 2 traces hold nothing"):
        found = signal.deconvolve_spiking(gather, length="6 ms", window=window)
    assert np.isnan(found.samples).sum(axis=1).tolist() == [5, 0]
    with pytest.raises(InputError, match="shorter than the design window"):
        signal.deconvolve_spiking(gather, length="8 ms", window=window)


def test_both_statistical_deconvolutions_give_one_amplitude_spectrum_by_default(pulse):
    # Without the trifle, the zeros to which the pulse underflows would be a mute.
    gather = sf.Gather(pulse(TIMES - 0.4, 60) + 1e-30, dt="2 ms")
    causal, symmetric = signal.deconvolve_spiking(gather), signal.deconvolve_zero_phase(gather)
    assert_close(signal.spectrum(symmetric).amplitude, signal.spectrum(causal).amplitude, rtol=5e-3)
