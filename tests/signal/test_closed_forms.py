"""Errors, windows and enhancement filters on inputs whose answers are known."""

import numpy as np
import pytest
from scipy.signal import lfilter

import seisflow as sf
from seisflow.errors import InputError
from seisflow.signal import _lags, _running, _uncertainty
from seisflow.signal._enhancement import fx, gabor, radial
from seisflow.signal._robust import covariance_with_neighbours, solve_line
from seisflow.signal._windowed import overlapping_windows

Q, RNG = sf.Quantity, np.random.default_rng


def test_a_step_in_the_misfit_is_placed_and_noise_or_a_small_step_is_not():
    noise = 3 * RNG(0).normal(size=400)
    for at in (40, 250):
        (flag,) = _uncertainty.shifted(noise + 12 * (np.arange(400) >= at))
        assert f"at sample {at} of 400" in flag
    assert not _uncertainty.shifted(noise + 2.2 * (np.arange(400) >= 200))
    assert not _uncertainty.shifted(noise)
    assert not _uncertainty.shifted(noise[:40] + 30 * (np.arange(40) >= 20))


def test_settings_spread_goes_the_short_way_round_and_counts_only_answers():
    assert _uncertainty.settings_spread(175.0, [5.0, np.nan], period=180) == pytest.approx(10)
    assert _uncertainty.misfit_scale(np.array([3.0, 4.0]), fitted=1) == pytest.approx(5)


def test_the_noise_of_each_trace_is_its_own_where_they_plainly_differ_and_else_pooled():
    noise, known = RNG(0).normal(size=(20, 400)), np.ones((20, 400), dtype=bool)
    sizes = np.geomspace(0.2, 5, 20)[:, None]
    np.testing.assert_allclose(
        _uncertainty._levels(noise * sizes, known, (-2, -1)), sizes, rtol=0.12
    )
    pooled = _uncertainty._levels(noise, known, (-2, -1))
    assert np.ptp(pooled) < 1e-9
    assert pooled[0] == pytest.approx(1, abs=0.02)


def test_the_serial_covariance_of_a_mean_is_that_of_the_autoregression():
    series = lfilter([0.8], [1, -0.6], RNG(0).normal(size=(40, 300)))
    covariance, _ = _uncertainty.serial_covariance(
        np.ones((300, 1)), series - series.mean(1, keepdims=True)
    )
    assert covariance.mean() == pytest.approx(1.6 / 0.4 / 300, rel=0.15)


def test_shared_errors_are_found_under_weights_that_span_decades():
    x, sizes = np.linspace(0, 1, 300), RNG(1).permutation(np.geomspace(0.01, 100, 300))
    fit = solve_line(x, sizes * lfilter([0.6], [1, -0.8], RNG(0).normal(size=300)), sizes**-2)
    widened = covariance_with_neighbours(fit, np.column_stack([np.ones(300), x]), sizes**-2)
    assert widened[0, 0] > 1.3 * fit.covariance[0, 0]


def test_a_drawn_line_agrees_with_its_own_slope_and_intercept():
    x = np.arange(10.0)
    drawn = sf.signal.fit_line(3 + 2 * x + RNG(0).normal(size=10), x=x).draw(RNG(1))
    assert drawn.at(4.0).value.m == pytest.approx((drawn.intercept.value + 4 * drawn.slope.value).m)


def test_a_window_longer_than_the_data_averages_all_of_it():
    values = np.array([1.0, 2, 6])
    np.testing.assert_allclose(_running.running_mean(values, np.ones(41)), 3)
    weights = np.hanning(41)
    expected = [
        weights[20 - k : 23 - k] @ values / weights[20 - k : 23 - k].sum() for k in range(3)
    ]
    np.testing.assert_allclose(_running.running_mean(values, weights), expected)


@pytest.mark.parametrize("count", [95, 100, 101])
def test_overlapping_windows_start_on_the_first_sample_and_give_the_trace_back(count):
    windows, trace = overlapping_windows(count, 20), RNG(0).normal(size=count)
    assert windows.centres[:2].tolist() == [0, 10]
    np.testing.assert_allclose(windows.join(windows.cut(trace)), trace, atol=1e-12)


def test_one_vote_for_each_trace_keeps_loud_tones_from_setting_the_period():
    pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 200) + 1e-6
    others = RNG(0).normal(size=(4, pulse.size))
    assert _lags.dominant_period(np.vstack([[pulse] * 6, others])) == pytest.approx(
        20 / 1.03, rel=0.03
    )


def test_a_gap_does_not_lower_the_correlation_of_what_is_left():
    trace = np.sin(np.arange(200) / 3) * np.hanning(200)
    gapped = np.where(abs(np.arange(200) - 100) < 15, np.nan, trace)
    assert _lags._normalised_correlation(gapped, trace, np.ones(200), 0, 0) == pytest.approx(
        1, abs=0.01
    )


@pytest.mark.parametrize("hertz", [15, 30, 50, 68])
def test_whitening_levels_every_part_of_its_band_and_follows_a_loss_with_time(hertz):
    noise = sf.Gather(RNG(0).normal(size=(40, 2000)), dt="2 ms")
    coloured = sf.signal.gain(
        sf.signal.butterworth(noise, band=("0 Hz", "25 Hz"), order=1), power=0, rate="-12 dB/s"
    )
    white = sf.signal.whiten(coloured, band=("5 Hz", "10 Hz", "70 Hz", "80 Hz"))
    power = (np.abs(np.fft.rfft(white.samples)) ** 2).mean(axis=0)
    away = np.abs(np.fft.rfftfreq(2000, 0.002) - [[hertz], [40]])
    assert power[away[0] < 2].mean() / power[away[1] < 25].mean() == pytest.approx(1, abs=0.3)
    assert [part.std() for part in np.split(white.samples, 4, axis=1)] == pytest.approx(
        [1] * 4, abs=0.1
    )


def test_too_many_panels_for_a_short_trace_are_refused():
    with pytest.raises(InputError, match="panels lie"):
        sf.signal.whiten(sf.Gather(RNG(0).normal(size=(2, 40)), dt="2 ms"), band=("10 Hz", "60 Hz"))


def test_gabor_smoothing_recovers_a_source_that_is_absorbed():
    times, hertz = np.linspace(0.2, 2, 13), np.linspace(0, 100, 201)
    true = np.exp(-(((hertz - 35) / 30) ** 2) - 2 * np.pi * np.outer(times, hertz) / 150)
    rough = true * RNG(0).gamma(8, 1 / 8, (4, *true.shape))
    found = gabor._wavelet_power(rough, np.ones((4, 13, 1)), times, hertz, 1e-9)
    assert np.std(np.log(found / true)[..., 20:160]) < 0.13


def test_fx_patches_sum_to_one_and_lie_alike_in_a_part_of_the_survey():
    numbers = 100 + 2.0 * np.arange(90)
    whole, part = fx._patches(numbers, 16), fx._patches(numbers[5:], 16)
    total = np.zeros(90)
    for rows, weights in whole:
        total[rows] += weights
    np.testing.assert_allclose(total, 1)
    assert {rows.start + 5 for rows, _ in part[2:-1]} <= {rows.start for rows, _ in whole}
    assert set(np.diff([rows.start for rows, _ in whole[1:-1]])) == {8}


def test_fx_takes_a_window_of_eight_samples_and_no_fewer():
    level = sf.Gather([RNG(0).normal(size=64)] * 12, dt="2 ms")
    np.testing.assert_allclose(
        sf.signal.fx_filter(level, length="16 ms").samples, level.samples, atol=1e-6
    )
    with pytest.raises(InputError, match="under 8 samples"):
        sf.signal.fx_filter(level, length="14 ms")


def test_the_fan_of_ground_roll_spans_its_speeds_and_near_the_shot_a_pulse():
    times = np.array([0.7, 1.0, 4.0, 4.5, 5.1])
    np.testing.assert_allclose(
        radial._fan(1000.0, times, (250, 1000), 20.0), [0, 1, 1, 0.5, 0], atol=1e-9
    )
    np.testing.assert_allclose(
        radial._fan(10.0, np.array([0.26, 0.285, 0.32]), (250, 1000), 20.0), [1, 0.5, 0], atol=1e-9
    )


def test_the_average_spectrum_of_half_muted_traces_is_that_of_what_they_hold():
    tone = sf.Gather([np.sin(np.arange(400) + 0.5)] * 4, dt="2 ms")
    half = sf.signal.mute(tone, before="400 ms", length="0 ms")
    found = sf.signal.spectrum(half)
    np.testing.assert_allclose(found.average.m, found.amplitude.m[0])


def test_a_direction_that_crosses_north_is_no_spike_but_a_quarter_turn_is():
    degrees = (355 + RNG(0).normal(0, 4, 60)) % 360
    spiked = np.where(np.arange(60) == 30, 85, degrees)
    log = sf.Log("AZI", index=Q(np.arange(60.0), "m"), values=Q(spiked, "deg"), holds="direction")
    assert np.flatnonzero(sf.signal.despike(log).values.m != spiked).tolist() == [30]
