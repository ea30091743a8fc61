"""The windows, errors and filters behind cross-equalisation, against textbook forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.timelapse import amplitude_change, cross_equalise, mismatch, nrms, predictability
from seisflow.timelapse._equalisation import _around, _local_statics, _matching_filter, _scaled
from seisflow.timelapse._mismatch import (
    _envelope_peak,
    design_traces,
    spectra,
    tapered,
    usable,
)
from seisflow.timelapse._pairs import paired_samples

WINDOW = ("80 ms", "440 ms")


def gather(samples):
    return sf.Gather(np.array(samples, float), dt="2 ms")


def test_a_gap_in_either_survey_is_a_gap_in_both():
    monitor, base = gather([2, np.nan, 9, -2, np.inf]), gather([1, 7, np.nan, -1, 5])
    for samples in paired_samples(monitor, base):
        assert np.isfinite(samples).tolist() == [[True, False, False, True, False]]
    change = amplitude_change(monitor, base=base, window=("0 ms", "8 ms"))
    assert change.values.m_as("%") == pytest.approx(100)


def test_what_either_survey_has_muted_is_not_matched_on():
    monitor, base = np.array([[0, 1, 1, np.nan, 1, 1, 1]]), np.array([[1, 1, 1, 1, 1, 1, 0.0]])
    assert usable(monitor, base, np.arange(7) != 2).tolist() == [[0, 1, 0, 0, 1, 1, 0]]


def test_the_taper_rises_over_a_fifth_of_the_typical_window():
    inside = np.arange(30) < np.array([[25], [25], [1], [0], [0], [0]])
    expected = np.interp(np.arange(30), [-1, 4, 20, 25], [0, 1, 1, 0])
    assert_allclose(tapered(inside), np.outer([1, 1, 0, 0, 0, 0], expected), atol=1e-12)


def test_spectra_hold_the_weighted_samples_that_both_have_less_their_mean():
    pair = spectra(np.array([1, np.nan, 3, 4]), np.array([5.0, 6, 7, 8]), np.array([1, 1, 0.5, 0]))
    for spectrum, expected in zip(pair, ([1, 0, 1.5, 0], [5, 0, 3.5, 0]), strict=True):
        trace = np.fft.irfft(spectrum)
        assert_allclose(trace[:4] - trace[-1], expected, atol=1e-12)
        assert trace.sum() == pytest.approx(0)


@pytest.mark.parametrize(
    ("lag", "removed", "expected"),
    [(2.34, 0, 2.34), (-0.04, 0, -0.04), (-6.3, 2, -6.3), (6.3, 2, 3), (-9.0, 2, -7)],
)
def test_the_envelope_peak_is_exact_and_keeps_the_total_within_reach(lag, removed, expected):
    frequency = np.fft.rfftfreq(128)
    cross = np.exp(-(((frequency - 0.1) / 0.03) ** 2) + 1j * (0.7 - 2 * np.pi * frequency * lag))
    found, phase = _envelope_peak(1e-6 * cross, 5.0, removed)
    assert found == pytest.approx(expected, abs=1e-4)
    assert phase == pytest.approx(0.7 + 2 * np.pi * 0.1 * (expected - lag), abs=1e-4)


def test_a_stronger_peak_beyond_reach_is_passed_over():
    frequency = np.fft.rfftfreq(256)
    arrivals = np.exp(-2j * np.pi * np.outer(frequency, [-18.0, 9.0])) @ [1, 3]
    cross = np.exp(-(((frequency - 0.25) / 0.08) ** 2)) * arrivals
    assert _envelope_peak(cross, 10.0, 12.0)[0] == pytest.approx(-18, abs=1e-3)


def test_a_late_run_and_a_spike_are_left_out(earth):
    monitor, base = (earth.record(np.tile(earth.trace(), (30, 1)), noise=0.1) for _ in range(2))
    samples = sf.signal.shift(
        monitor, by=sf.Quantity(4.0 * (np.arange(30) < 9), "ms")
    ).samples.copy()
    samples[20, 100] = 100 * samples.max()
    found = mismatch(monitor.with_samples(samples), base=base, window=WINDOW)
    assert found.flags == ("10 of 30 traces fit far worse than the rest, and were left out",)
    assert abs(found.static.value) < 3 * found.static.error
    assert found.gain.value.m == pytest.approx(1, abs=0.02)


def test_the_errors_keep_to_the_units_of_the_data(earth):
    monitor, base = (earth.record(earth.trace(), noise=0.2) for _ in range(2))
    plain = mismatch(monitor, base=base, window=WINDOW)
    louder = monitor.with_samples(50 * monitor.samples).replace(dt="4 ms")
    found = mismatch(louder, base=base.replace(dt="4 ms"), window=("160 ms", "880 ms"))
    assert found.gain.error.m == pytest.approx(50 * plain.gain.error.m)
    assert found.static.error.m == pytest.approx(2 * plain.static.error.m)
    assert found.correlation == pytest.approx(1 / (1 + 0.2**2), abs=0.02)


def test_the_matching_filter_is_a_ridge_regression_towards_a_spike():
    monitor, base = np.random.default_rng(0).normal(size=(2, 2, 20))
    inside = np.arange(20) >= np.array([[12], [15]])
    rows = np.array([linalg.convolution_matrix(trace, 5)[2:-2] for trace in monitor])[inside]
    ridge = np.sqrt(0.3) * np.linalg.norm(monitor[inside]) * np.eye(5)
    expected = np.linalg.lstsq(np.vstack([rows, ridge]), np.append(base[inside], ridge[2]))[0]
    assert_allclose(_matching_filter(monitor, base, inside, 2, 0.3), expected)
    with pytest.raises(InputError, match=r"5 samples .* window of 7"):
        _matching_filter(monitor, base, inside & (np.arange(20) < 19), 2, 0.3)


def test_the_filter_is_as_long_as_asked(earth):
    base = earth.record(earth.trace())
    with pytest.raises(InputError, match="filter of 31 samples"):
        cross_equalise(base, base=base, window=("80 ms", "160 ms"), length="60 ms")


def test_neighbourhoods_are_boxes_cut_off_at_the_edges():
    assert _around(np.ones((2, 4)), 3, 0).tolist() == [[4, 6, 6, 4]] * 2
    assert _around(np.ones((2, 4)), 3, 1).tolist() == [[2, 2, 2, 2]] * 2


def test_a_gain_is_that_of_the_neighbourhood_or_failing_that_of_the_survey(earth):
    trace, late = earth.trace(), np.where(earth.times > 0.6, 1.0, 0.0)
    base = earth.record([trace] * 5 + [0 * trace])
    monitor = earth.record([trace, 7 * trace, 5 * trace, late, late, late])
    with pytest.warns(DataWarning, match="1 of 6 traces"):
        found = _scaled(monitor, base, WINDOW, 3)
    assert_allclose(monitor.samples[:, 400] / found.samples[:, 400], [5, 5, 37**0.5, 5, 5, 5])


def test_local_statics_are_exact_within_reach_and_zero_without_data(earth):
    delays = [-3.7, 0.4, 3.9]
    monitor = np.array([earth.trace(lambda t, d=d: 0.002 * d + 0 * t) for d in [*delays, 1]])
    weights = np.outer([1, 1, 1, 0], np.pad(np.hanning(200), (40, 260)))
    base = np.tile(earth.trace(), (4, 1))
    assert_allclose(_local_statics(monitor, base, weights, 5.0, 1), [*delays, 0], atol=0.005)
    shared = _local_statics(monitor[[1, 1, 1, 2]], base, weights, 5.0, 3)
    assert_allclose(shared, 0.4, atol=0.005)


def test_predictability_is_a_ratio_of_correlations_under_a_triangle():
    a, b = np.random.default_rng(0).normal(size=(2, 30))
    ab, aa, bb = (np.correlate(x, y, "full")[26:33] for x, y in ((a, b), (a, a), (b, b)))
    triangle = np.bartlett(9)[1:-1]
    found = predictability(gather(a / 99), base=gather(b), max_shift="6 ms").values.m_as("")
    assert found == pytest.approx(np.sum(triangle * ab**2) / np.sum(triangle * aa * bb))


def test_faint_surveys_are_compared_and_a_silent_window_is_not():
    base, window = gather([[1e-9, -2e-9, 1.0], [0, 0, 1]]), ("0 ms", "2 ms")
    monitor = base.with_samples(3 * base.samples)
    for measure, value in [(nrms, 100), (amplitude_change, 200), (predictability, 100)]:
        assert_allclose(measure(monitor, base=base, window=window).values.m, [[value, np.nan]])


@pytest.mark.parametrize("samples", [-3, 3])
def test_a_mute_moves_with_the_static(earth, samples):
    late = earth.trace(lambda times: 0.002 * samples + 0 * times)
    monitor = earth.record(np.where(np.arange(500) < 30, 0.0, late))
    matched = cross_equalise(monitor, base=earth.record(earth.trace()), window=WINDOW)
    assert np.flatnonzero(matched.samples)[0] == 30 - samples


def test_a_large_survey_is_matched_on_traces_from_all_over_it():
    base = gather(np.arange(1, 2501)[:, None] + np.arange(8) % 2)
    first = design_traces(base, base, None)[0][:, 0]
    assert 1000 <= first.size <= 2000
    assert first.mean() == pytest.approx(1250, abs=1)
