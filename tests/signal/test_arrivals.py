"""The parts of the first-break pickers, on pulses whose times and kinds are known."""

import numpy as np
import pytest

from seisflow.signal._arrivals import crosstalk, detection, lobes, pulses
from seisflow.signal._arrivals.lobes import CYCLE, LAGS
from seisflow.signal._arrivals.tracking import Track

PERIOD, TIME, DEPTHS = 20.0, np.arange(600.0), 10.0 * np.arange(30)
FIRST = 150 + 0.43 * DEPTHS


def ricker(lags, period=PERIOD):
    squared = (np.pi * lags / period) ** 2
    return (1 - 2 * squared) * np.exp(-squared.clip(max=80))


def ringing(lags, period=PERIOD, decay=1.5):
    cycles = np.maximum(lags, 0) / period
    return np.sin(2 * np.pi * cycles) * np.exp(-decay * cycles)


def record(*events, noise=0.002, seed=0):
    traces = sum(size * shape(TIME - times[:, None]) for shape, times, size in events)
    return traces + noise * np.random.default_rng(seed).standard_normal(traces.shape)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("lag", [-5.0, 0.0, 6.5])
def test_a_ricker_is_symmetric_and_a_damped_sine_is_not(sign, lag):
    assert lobes.symmetry(sign * ricker(LAGS - lag, CYCLE)) > 3
    assert lobes.symmetry(sign * ringing(LAGS - lag + CYCLE / 3, CYCLE)) < -3


def test_a_weak_multiple_behind_a_ricker_does_not_make_it_impulsive():
    assert lobes.symmetry(ricker(LAGS, CYCLE) - 0.1 * ricker(LAGS - 1.2 * CYCLE, CYCLE)) > 0.5


@pytest.mark.parametrize("scale", [1.0, 1e-3])
def test_the_foot_is_where_the_steep_part_of_a_flank_points_and_not_where_it_starts(scale):
    rise = np.interp(LAGS, [0, 10, 20, 30], [0, 0.1, 0.9, 1])
    foot = LAGS[0] + lobes.tangent_foot(scale * rise, int(rise.argmax()))
    assert foot == pytest.approx(10 - 0.1 / 0.08, abs=1e-3)


def test_a_faint_head_wave_is_taken_before_a_strong_later_wave_but_a_precursor_is_not():
    strong = 330 + 0.8 * DEPTHS
    crossing = record((ricker, FIRST, 0.04), (ricker, strong, 1))
    assert detection.detect_arrivals(crossing, DEPTHS, PERIOD) == pytest.approx(FIRST, abs=3)
    assert detection.detect_arrivals(crossing, DEPTHS, PERIOD, weak=False) == pytest.approx(
        strong, abs=2
    )
    parallel = record((ricker, strong - 100, 0.04), (ricker, strong, 1))
    assert detection.detect_arrivals(parallel, DEPTHS, PERIOD) == pytest.approx(strong, abs=2)
    too_faint = record((ricker, FIRST, 0.004), (ricker, strong, 1), noise=1e-5)
    assert detection.detect_arrivals(30 * too_faint, DEPTHS, PERIOD) == pytest.approx(strong, abs=2)


def test_the_first_wave_is_followed_as_it_fades_under_a_later_one():
    fading = np.geomspace(1, 0.08, 30)[:, None]
    traces = record((ricker, FIRST, fading), (ricker, FIRST + 90, 0.9))
    assert detection.detect_arrivals(traces, DEPTHS, PERIOD, weak=False) == pytest.approx(
        FIRST, abs=2
    )


def test_a_late_run_is_kept_and_a_burst_on_one_trace_is_passed_over():
    late = FIRST + 70 * (np.arange(30) >= 18)
    burst = (np.arange(30) == 6)[:, None]
    traces = record((ricker, late, 1), (ricker, FIRST - 80, 0.8 * burst))
    assert detection.detect_arrivals(traces, DEPTHS, PERIOD) == pytest.approx(late, abs=2)


@pytest.mark.parametrize("one_shape", [True, False])
def test_the_firing_pulse_is_subtracted_or_else_muted_and_the_arrivals_stay(one_shape):
    rng, arrivals = np.random.default_rng(1), record((ricker, FIRST, 1))
    leak = rng.choice([-1, 1], (30, 1)) * rng.uniform(0.5, 2, (30, 1)) * ricker(TIME - 40, 12)
    if not one_shape:
        leak = rng.normal(size=(30, 600)) * np.exp(-(((TIME - 40) / 12) ** 2))
    cleaned = crosstalk.without_crosstalk(arrivals + leak, PERIOD, 45)
    assert abs(cleaned[:, :90]).max() < 0.03
    np.testing.assert_allclose(cleaned[:, 100:], arrivals[:, 100:], atol=1e-6)
    assert (cleaned[:, 40] != 0).all() == one_shape


def test_an_arrival_that_crosses_a_short_array_early_is_no_crosstalk():
    traces = record((ricker, 30 + 0.05 * DEPTHS, 1), (ricker, FIRST, 0.5))
    assert crosstalk.without_crosstalk(traces, PERIOD, 60) is traces


def test_the_period_is_that_of_the_arrival_and_not_of_the_tube_wave():
    traces = record((ricker, FIRST, 1), (lambda lags: ricker(lags, 60), FIRST + 220, 2))
    assert pulses.period_near(traces, FIRST) == pytest.approx(PERIOD, rel=0.15)


def test_the_errors_of_a_track_are_its_scatter_from_level_to_level_and_the_least_possible():
    misses, errors = [], []
    for seed in range(6):
        track = Track(
            record((ricker, FIRST, 1), noise=0.06, seed=seed), DEPTHS, FIRST.round(), PERIOD, 0.5
        )
        picks = track.picks("peak")
        misses.append(picks - FIRST)
        errors.append(track.errors(picks))
    error = np.sqrt(np.mean(np.square(errors)))
    assert np.std(np.diff(misses)) / np.sqrt(2) == pytest.approx(error, rel=0.2)
    cramer_rao = 0.06 / np.linalg.norm(np.gradient(ricker(TIME - 300)))
    assert error == pytest.approx(cramer_rao, rel=0.1)
    assert 1.2 < np.std(misses) / error < 2  # What neighbours share comes on top.


def test_a_track_knows_its_lobe_and_survives_reversed_levels():
    signs = np.where(np.arange(30) % 7 == 3, 1.0, -1.0)[:, None]
    track = Track(record((ricker, FIRST, signs)), DEPTHS, FIRST.round(), PERIOD, 0.5)
    assert track.main_lobe() == ("trough", pytest.approx(2 * np.exp(-1.5), abs=0.02))
    assert track.symmetry() > 3
    assert track.picks("trough") == pytest.approx(FIRST, abs=0.05)
    assert track.drift(track.picks("trough")) == pytest.approx(0, abs=0.02 * PERIOD)


def test_a_level_that_was_found_on_a_later_event_is_sought_again_on_its_neighbours_line():
    odd = np.arange(30) == 12
    traces = record((ricker, FIRST + 1.5 * odd, 1), (ricker, FIRST + 70, 2.0 * odd[:, None]))
    track = Track(traces, DEPTHS, (FIRST + 70 * odd).round(), PERIOD, 0.5)
    picks = track.picks("peak")
    assert picks == pytest.approx(FIRST + 1.5 * odd, abs=0.1)
    assert track.drift(picks) == pytest.approx(0, abs=0.02 * PERIOD)


def test_the_onset_of_a_level_that_rings_longer_is_found_by_its_front():
    odd = (np.arange(30) == 12)[:, None]
    traces = record(
        (ringing, FIRST, ~odd),
        (lambda lags: ringing(lags - 15, 24, 0.5), FIRST, 1.2 * odd),
        (ringing, FIRST, odd),
    )
    picks = Track(traces, DEPTHS, (FIRST + 6).round(), PERIOD, 0.3).picks("onset")
    assert picks - np.median(picks - FIRST) == pytest.approx(FIRST, abs=0.3)
    assert abs(np.median(picks - FIRST)) < 1
