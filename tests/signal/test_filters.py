import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, freqs

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError
from seisflow.signal._fourier import trapezoid_response

SPIKE = sf.Gather(np.eye(1, 2000, 1000), dt="2 ms", start="-2 s")
FREQUENCIES = np.fft.rfftfreq(2000, 0.002)


def response(filtered):
    return np.fft.rfft(np.fft.ifftshift(filtered.samples[0]))


@pytest.mark.parametrize(
    ("band", "corners"),
    [
        ([5, 10, 60, 90], [5, 10, 60, 90]),
        ([10, 60], [5, 10, 60, 75]),
        ([10, 240], [5, 10, 240, 250]),
    ],
)
def test_trapezoid_response_is_real_and_has_its_corners(band, corners):
    found = response(signal.bandpass(SPIKE, band=sf.Quantity(band, "Hz")))
    assert_allclose(found, np.interp(FREQUENCIES, corners, [0, 1, 1, 0]), atol=0.01)


@pytest.mark.parametrize(("band", "kind"), [([0, 40], "low"), ([40, np.inf], "high")])
def test_butterworth_has_the_gain_of_the_analogue_filter(band, kind):
    _, expected = freqs(*butter(4, 40, kind, analog=True), FREQUENCIES)
    found = response(signal.butterworth(SPIKE, band=sf.Quantity(band, "Hz")))
    assert_allclose(found, np.abs(expected), atol=1e-5)


def test_a_low_pass_keeps_a_level_to_the_ends_and_beside_a_gap():
    level = np.full(100, 7e6)
    level[40:45] = np.nan
    found = signal.bandpass(sf.Gather(level, dt="4 ms"), band=("0 Hz", "8 Hz"))
    assert_allclose(found.samples[0], level)


def test_a_wavelet_is_not_mirrored_about_its_ends():
    causal = sf.Wavelet(np.eye(100)[0], dt="2 ms", start="0 s")
    found = signal.bandpass(causal, band=("10 Hz", "20 Hz", "60 Hz", "90 Hz"))
    assert found.samples[0] == pytest.approx(60 / 250, rel=1e-3)


def test_bad_bands_are_refused():
    with pytest.raises(InputError, match="rising order"):
        signal.bandpass(SPIKE, band=("60 Hz", "10 Hz"))
    with pytest.raises(InputError, match="Nyquist frequency of 250 Hz"):
        signal.butterworth(SPIKE, band=("10 Hz", "300 Hz"))
    with pytest.raises(InputError, match="order"):
        signal.butterworth(SPIKE, band=("10 Hz", "30 Hz"), order=0)


def test_a_trapezoid_may_have_vertical_edges_and_keeps_its_corners():
    frequencies = np.array([0, 9.999, 10, 25, 40, 40.001])
    assert trapezoid_response(frequencies, (10, 10, 40, 40)).tolist() == [0, 0, 1, 1, 1, 0]
    assert trapezoid_response(frequencies, (0, 0, 25, 25)).tolist() == [1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("order", [1, 3])
def test_a_butterworth_band_is_a_high_pass_then_a_low_pass(order):
    gains = [
        np.abs(freqs(*butter(order, corner, kind, analog=True), FREQUENCIES)[1])
        for corner, kind in [(0.9, "high"), (70, "low")]
    ]
    # This cosine is its own mirror image about both ends, so it is only scaled.
    picks = [2, 4, 40, 280, 700]
    tones = np.cos(2 * np.pi * FREQUENCIES[picks, None] * (np.arange(1000) + 0.5) * 0.002)
    found = signal.butterworth(sf.Gather(tones, dt="2 ms"), band=("0.9 Hz", "70 Hz"), order=order)
    assert_allclose(found.samples, tones * np.prod(gains, axis=0)[picks, None], atol=1e-9)


@pytest.mark.parametrize(
    "band",
    [[10, 5, 40, 50], [5, 45, 40, 50], [5, 10, 50, 40], [9, 9, 9, 9], [5, 10, 40], [0, 0]],
)
def test_corners_out_of_order_or_of_no_width_are_refused(band):
    with pytest.raises(InputError, match="rising order"):
        signal.bandpass(SPIKE, band=sf.Quantity(band, "Hz"))


def test_a_band_may_reach_the_nyquist_frequency_but_not_pass_it():
    for band in ([0, 250], [0, 0, 250, 250]):
        found = signal.bandpass(SPIKE, band=sf.Quantity(band, "Hz"))
        assert_allclose(found.samples, SPIKE.samples, atol=1e-12)
    triangle = signal.bandpass(SPIKE, band=sf.Quantity([50, 50, 50, 250], "Hz"))
    assert triangle.samples.max() == pytest.approx(0.4, abs=1e-3)
    for band in ([10, 251], [5, 10, 200, 251]):
        with pytest.raises(InputError, match="Nyquist"):
            signal.bandpass(SPIKE, band=sf.Quantity(band, "Hz"))
    with pytest.raises(InputError, match="Nyquist"):
        signal.butterworth(SPIKE, band=("251 Hz", "inf Hz"))


def test_a_band_may_be_all_rising_ramp():
    found = signal.bandpass(SPIKE, band=sf.Quantity([50, 250, 250, 250], "Hz"))
    assert_allclose(response(found), np.interp(FREQUENCIES, [50, 250], [0, 1]), atol=0.01)
