import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from seisflow.signal._fourier import apply_response
from seisflow.signal._lags import (
    dominant_period,
    find_lag,
    grid_peak,
    highest_peak,
    period_of_spectrum,
)
from seisflow.signal._sinc import REACH

AT = np.arange(1000.0)
# The centroid of a Ricker wavelet's squared power, over its peak frequency.
RICKER_CENTROID = special.gamma(5) / special.gamma(4.5) / 2


def ricker(at, period):
    square = (np.pi * at / period) ** 2
    return (1 - 2 * square) * np.exp(-square)


def ringing(at):
    return np.exp(-((at / 30) ** 2)) * np.cos(2 * np.pi * at / 10)


@pytest.mark.parametrize(("period", "count"), [(8, 33), (20, 65), (160, 513), (20, 1000)])
def test_the_period_of_a_wavelet_is_that_of_its_spectrum_however_it_is_sampled(period, count):
    found = dominant_period(ricker(AT[:count] - count // 2, period))
    assert found == pytest.approx(period / RICKER_CENTROID, rel=0.02)


@pytest.mark.parametrize("scale", [1e-24, 1e20])
def test_the_period_passes_over_what_the_field_adds(rng, scale):
    traces = ricker(AT - rng.uniform(200, 800, (12, 1)), 20) + 0.03 * rng.normal(size=(12, 1000))
    traces += 3 + np.sin(AT / 1.43 + rng.uniform(0, 6, (12, 1))) + 0.4 * np.sin(AT / 0.71)
    traces[0], traces[1], traces[2, 500] = 0, 100 * rng.normal(size=1000), 1e4
    traces[3, 600:620], traces[4, 50], traces[5:8, :100] = np.nan, np.inf, 0
    found = dominant_period((scale * traces).astype(np.float32).reshape(3, 4, -1))
    assert found == pytest.approx(20 / RICKER_CENTROID, rel=0.04)


@pytest.mark.parametrize("period", [16, 17.3])
def test_a_tone_alone_is_the_signal(period):
    assert dominant_period(50 + np.cos(2 * np.pi * AT[:400] / period)) == pytest.approx(
        period, 0.02
    )


def test_the_period_is_one_that_the_traces_can_hold():
    assert dominant_period(np.ones((2, 40))) == dominant_period(np.zeros(40)) == 20
    assert dominant_period(ricker(AT - 500, 400), longest=50) == 50
    assert dominant_period(ringing(5 * (AT - 500))) == 2.5


@pytest.mark.parametrize("scale", [1e-24, 1e20])
def test_a_lag_is_found_at_any_scale_and_in_either_polarity(scale):
    traces = scale * ricker(AT[:200] - [[103.3], [92.6]], 16) * [[1], [-1]]
    pilot = scale * ricker(AT[:200] - 100, 16)
    found = find_lag(traces.astype(np.float32), pilot.astype(np.float32), 20, either_polarity=True)
    assert_allclose([found.lag, found.correlation], [[3.3, -7.4], [1, -1]], atol=1e-3)
    assert_allclose(found.doubt, 0, atol=1e-9)


def test_a_gap_in_the_trace_does_not_pull_the_lag():
    trace = np.where(AT[:200] < 101, np.nan, ringing(AT[:200] - 103.3))
    found = find_lag(trace, ringing(AT[:200] - 100), 20)
    assert_allclose([found.lag, found.correlation], [3.3, 1], atol=0.05)


def test_weights_choose_the_event():
    pilot = ricker(AT[:300] - 80, 16) + 5 * ricker(AT[:300] - 200, 16)
    trace = ricker(AT[:300] - 82.5, 16) + 5 * ricker(AT[:300] - 195, 16)
    weights = np.exp(-(((AT[:300] - 80) / 20) ** 2))
    assert find_lag(trace, pilot, 10, weights=weights).lag == pytest.approx(2.5, abs=0.01)


def test_in_noise_fewer_cycles_are_skipped_than_by_the_highest_peak_and_doubt_tells(rng):
    def in_band(f):
        return np.exp(-(((f - 0.1) / 0.03) ** 2))

    noise = apply_response(rng.normal(size=(400, 300)), in_band)
    traces, pilot = ringing(AT[:300] - 151.5) + 0.2 * noise / noise.std(), ringing(AT[:300] - 150)
    found, highest = find_lag(traces, pilot, 14), find_lag(traces, pilot)
    skipped = np.abs(found.lag - 1.5) > 5
    assert skipped.sum() < 0.7 * np.sum(np.abs(highest.lag - 1.5) > 5)
    assert np.mean(skipped & (found.doubt < 0.05)) < 0.02
    assert_allclose(np.abs(np.median(np.abs(found.rival - found.lag))), 10, atol=0.5)


def test_the_highest_peak_need_not_hold_the_highest_sample():
    at = np.arange(-40.0, 41) - 0.5
    position, height = highest_peak(np.exp(-((at / 20) ** 2)) * np.cos(2 * np.pi * at / 4.5))
    assert_allclose([position, height], [40.5, 1], atol=1e-3)
    assert highest_peak(np.r_[9, np.zeros(REACH + 3), 1, np.zeros(REACH + 3)])[0] == pytest.approx(
        REACH + 4
    )


def test_a_grid_peak_is_exact_for_a_parabola_and_stays_put_at_an_end():
    x = np.arange(6.0)
    values = np.array([3 - (x - 2.3) ** 2, x, np.nan * x])
    assert_allclose(grid_peak(values), [[2.3, 5, np.nan], [3, 5, np.nan]])


def test_a_band_that_fills_most_of_the_spectrum_is_not_taken_for_the_floor():
    power = np.repeat([2.0, 1.0, 0.0], [10, 60, 31])
    centre = np.average(np.arange(101) / 200, weights=power**2)
    assert period_of_spectrum(power, 200) == pytest.approx(1 / centre)


@pytest.mark.parametrize("zeros", [0, 60, 200, 900])
def test_a_pulse_between_long_mutes_is_not_taken_for_a_tone(zeros):
    pulse = np.pad(ricker(np.arange(-40.0, 41), 20), zeros)
    assert dominant_period(pulse[None]) == pytest.approx(20 / 1.03, rel=0.01)
