import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError, UnitError
from seisflow.testing import assert_close

TIMES = np.arange(500) * 0.002 - 0.5
BELL = np.exp(-((TIMES / 0.08) ** 2))
BURST = sf.Gather([BELL * np.cos(200 * TIMES)] * 2, dt="2 ms")


def test_rotation_adds_to_the_phase_of_a_cosine():
    rotated = signal.rotate_phase(BURST, angle=["90 deg", "-30 deg"])
    expected = BELL * np.cos(200 * TIMES + np.radians([[90], [-30]]))
    assert_allclose(rotated.samples, expected, atol=1e-9)


def test_envelope_of_a_burst_is_its_bell():
    assert_allclose(signal.envelope(BURST).samples[0], BELL, atol=1e-9)


def test_minimum_phase_moves_zeros_inside_the_unit_circle():
    mixed = sf.Wavelet(np.convolve([1, -0.5], [0.8, 1]), dt="2 ms")
    found = signal.minimum_phase(mixed)
    assert_allclose(found.samples, np.convolve([1, -0.5], [1, 0.8]), atol=1e-9)
    assert found.start.magnitude == 0


def test_minimum_phase_keeps_the_spectrum_of_a_band_limited_wavelet():
    ricker = signal.ricker("25 Hz", dt="2 ms")
    before, after = (signal.spectrum(w).amplitude for w in (ricker, signal.minimum_phase(ricker)))
    assert_close(after, before, rtol=0.01)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="one for each trace"):
        signal.rotate_phase(BURST, angle=["1 deg"] * 3)
    with pytest.raises(UnitError):
        signal.rotate_phase(BURST, angle=90)
    with pytest.raises(InputError, match="all zeros"):
        signal.minimum_phase(sf.Wavelet([0.0, 0.0], dt="1 ms"))
    with pytest.raises(InputError, match="not a plain array"):
        signal.envelope(BELL)


@pytest.mark.parametrize(("options", "floor"), [({}, 1e-4), ({"damping": 0.05}, 0.05)])
def test_the_first_sample_is_the_geometric_mean_of_the_floored_spectrum(options, floor):
    # Kolmogorov's formula. The binomial wavelet has the spectrum 64 cos⁶(ω/2).
    found = signal.minimum_phase(sf.Wavelet([1.0, 6, 15, 20, 15, 6, 1], dt="2 ms"), **options)
    spectrum = 64 * np.clip(np.cos(np.linspace(0, np.pi / 2, 20001)) ** 6, floor, 1)
    assert found.samples[0] == pytest.approx(np.exp(np.log(spectrum).mean()), rel=1e-3)


def test_a_wavelet_whose_spectrum_touches_zero_is_not_mistaken_for_silence():
    found = signal.minimum_phase(sf.Wavelet([-1.0, 1.0], dt="2 ms"), damping=0.01)
    assert_allclose(found.samples, [1, -1], atol=0.01)


def test_each_trace_of_a_volume_is_rotated_by_its_own_angle():
    volume = sf.Volume(BURST.samples[None], dt="2 ms")
    found = signal.rotate_phase(volume, angle=[["0 deg", "180 deg"]])
    assert_allclose(found.samples[0], BURST.samples * [[1], [-1]], atol=1e-12)
