"""The steps of picking, on pulses whose times and lobes are known in closed form."""

import numpy as np
import pytest
from scipy import signal

import seisflow as sf
from seisflow.errors import InputError
from seisflow.signal._arrivals import pulses as _pulses
from seisflow.signal._arrivals import tracking as breaks
from seisflow.signal._arrivals.detection import detect_arrivals
from seisflow.signal._arrivals.lobes import first_lobe, summits, tangent_foot

LAGS = np.arange(-96.0, 97)  # Three cycles either way, at 32 points a cycle.
SAMPLES = np.arange(600.0)


def ricker(centres):
    square = (np.pi * (LAGS - np.asarray(centres, float)[..., None]) / 32) ** 2
    return (1 - 2 * square) * np.exp(-square)


def bumps(*lobes):
    return sum(height * np.exp(-(((LAGS - lag) / 4) ** 2)) for lag, height in lobes)


def packets(centres, period=16, width=0.6):
    lag = (SAMPLES - np.asarray(centres, float)[..., None]) / period
    return np.exp(-((lag / width) ** 2)) * np.cos(2 * np.pi * lag)


def test_the_flat_top_is_tukeys_window():
    assert _pulses.flat_top(np.arange(-20, 21), 40) == pytest.approx(signal.windows.tukey(41, 0.5))
    assert not _pulses.flat_top([-21, 30], 40).any()


def test_centring_spares_mutes_gaps_and_lone_pulses():
    found = _pulses.centred(np.array([[0, 3, 3.2, 2.6, np.nan], [0, 0, 0, 4, 2], [0, 0, 0, 0, 0]]))
    assert found == pytest.approx(np.array([[0, 0, 0.5, -1, 0], [0, 0, 0, 1, 0.5], [0] * 5]))


def test_pilots_sum_eleven_levels_and_silence_keeps_no_length():
    assert _pulses.pilots(np.ones((13, 1)))[:, 0].tolist() == [*range(6, 12), 11, *range(11, 5, -1)]
    assert _pulses.unit_length(np.array([[0.3, 0.4], [0, 0]])).ravel() == pytest.approx(
        [0.6, 0.8, 0, 0]
    )


@pytest.mark.parametrize(
    ("size", "lead", "first"),
    [(0.3, 100, True), (0.2, 100, False), (0.6, 20, False), (0.6, 40, True)],
)
def test_an_arrival_is_the_first_significant_peak_clear_of_a_greater(size, lead, first):
    trace = 3 * (packets([300], width=0.4) + size * packets([300 - lead], width=0.4))
    assert detect_arrivals(trace, np.zeros(1), 16) == pytest.approx(300 - lead * first, abs=1)


@pytest.mark.parametrize(("size", "expected"), [(0.3, 304), (0.5, 96)])
def test_an_arrival_must_stand_above_the_noise(size, expected):
    """The hum has an envelope of 0.15 and is in phase with both events."""
    trace = 0.15 * np.cos(2 * np.pi * SAMPLES / 16) + packets([304]) + size * packets([96])
    assert detect_arrivals(4 * trace, np.zeros(1), 16) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("hum", "stray", "true", "late", "expected"),
    [
        (0.0, 1.0, 0.15, 0, 304),
        (0.0, 1.0, 0.15, 10, 314),
        (0.0, 1.0, 0.07, 0, 96),
        (0.0, 1.0, 0.8, 22, 96),
        (0.0, 1.0, 0.8, -22, 96),
        (0.0, 1.0, 0.8, 15, 319),
        (0.0, 1.0, 0.8, -15, 289),
        (0.1, 1.0, 0.15, 0, 304),
        (0.1, 1.0, 0.05, 0, 96),
        (0.1, 0.45, 0.05, 0, np.nan),
    ],
)
@pytest.mark.parametrize("count", [5, 9])
def test_a_level_off_the_trend_is_searched_again(count, hum, stray, true, late, expected):
    times = 304 + 16 * (np.arange(count) - 2.0)
    traces = 0.3 * packets(times)
    traces[2] = stray * packets(96) + true * packets(304 + late)
    traces += hum * np.cos(2 * np.pi * SAMPLES / 16)
    times[2] = expected
    found = detect_arrivals(3 * traces, np.arange(count, dtype=float), 16)
    assert found == pytest.approx(times, abs=1, nan_ok=True)


@pytest.mark.parametrize(("others", "own", "kept"), [(9, 2, 0), (9, 3, 1), (2, 1, 1), (4, 1, 0)])
def test_a_faint_arrival_is_dropped_only_among_clear_ones(others, own, kept):
    sizes = np.array([others, others, own, others, others])[:, None]
    traces = 0.1 * (sizes * packets(304) + np.cos(2 * np.pi * SAMPLES / 16))
    assert np.isfinite(detect_arrivals(traces, np.arange(5.0), 16)).tolist() == [1, 1, kept, 1, 1]


def test_quality_is_the_correlation_with_the_other_levels():
    even, odd = bumps((-8, 1), (8, 1)), bumps((-8, 1), (8, -1))
    pulses = np.array([2 * even, 5 * (0.6 * even + 0.8 * odd) + bumps((70, 9))])
    assert breaks._quality(pulses) == pytest.approx([0.6, 0.6], abs=1e-3)
    assert breaks._quality(np.array([even, -even])).tolist() == [0, 0]
    assert breaks._quality(even[None]) == pytest.approx([1])


def test_the_best_level_is_in_the_upper_half():
    pulses = ricker([5, -5, 3, -3, 2, 0, 0, 0, 0])
    assert breaks._best_level(pulses) == 4


@pytest.mark.parametrize("start", [0, 4, 8])
def test_levels_are_followed_through_shifts_and_reversals(start):
    shifts = np.array([3, -5, 0, 9, 2, -7, 4, 12, -2])
    signs = np.array([-1, 1, 1, -1, 1, 1, 1, -1, 1])
    lags, polarity = breaks._follow(ricker(shifts) * signs[:, None], start)
    assert lags == pytest.approx(shifts - shifts[start], abs=1)
    assert polarity.tolist() == signs.tolist()


@pytest.mark.parametrize("signs", [[1, -1], [-1, 1, 1], [1, 1, -1]])
def test_the_majority_is_upright_and_a_tie_goes_to_the_start(signs):
    assert breaks._follow(np.outer(signs, ricker(0)), 0)[1].tolist() == signs


def test_a_ringing_pulse_is_followed_as_it_drifts_past_half_a_cycle():
    shifts = np.arange(0, 27.0)
    lag = (LAGS - shifts[:, None]) / 32
    lags, polarity = breaks._follow(np.cos(2 * np.pi * lag) * np.exp(-((lag / 2) ** 2)), 0)
    assert lags == pytest.approx(shifts, abs=1)
    assert (polarity == 1).all()


def test_a_slow_change_of_shape_is_no_reversal():
    turns = np.exp(1j * np.linspace(0, np.pi, 60))[:, None]
    lags, polarity = breaks._follow((signal.hilbert(ricker(0)) * turns).real, 0)
    assert (polarity == 1).all()
    assert np.abs(np.diff(lags)).max() <= 1


def test_a_pulse_unlike_its_pilot_is_not_called_reversed():
    pulses = np.array([ricker(0), ricker(0), bumps((0, -1))])
    assert breaks._follow(pulses, 0)[1].tolist() == [1, 1, 1]


def test_summits_are_positive_and_a_plateau_counts_once():
    pulse = np.array([5, 0, 0.5, 0.5, -3, -1, -2, 1, 4, 3, 9])
    assert summits(pulse).tolist() == [2, 8]


@pytest.mark.parametrize(
    ("lobes", "on", "lag"),
    [
        ([(-20, 0.75), (0, 1)], "peak", -20),
        ([(-20, 0.65), (0, 1)], "peak", 0),
        ([(-20, 1), (0, -0.3)], "trough", 0),
        ([(-52, 2), (0, 1)], "peak", 0),
        ([(-44, 2), (0, 1)], "peak", -44),
        ([(-16, -0.15), (0, 1)], "onset", -16),
        ([(-16, -0.1), (0, 1)], "onset", 0),
        ([(-27, 0.3), (0, 1)], "onset", -27),
        ([(-32, 0.2), (-16, -0.3), (0, 1)], "onset", 0),
    ],
)
def test_which_lobe_counts_as_the_first(lobes, on, lag):
    assert LAGS[first_lobe(3 * bumps(*lobes), on)] == lag


def test_a_pulse_without_a_trough_says_so():
    with pytest.raises(InputError, match="no trough"):
        breaks._features(bumps((0, 1))[None], 0, "trough")


@pytest.mark.parametrize("start", [0, 3])
def test_one_lobe_is_followed_though_another_outgrows_it(start):
    centres = np.array([-10.3, -1.6, 7.2, 16.4, 24.7])
    others = np.where(np.arange(5) == start, 0.3, 2.0)
    stacks = -np.array([bumps((c, 1), (c - 22, h)) for c, h in zip(centres, others, strict=True)])
    assert breaks._features(stacks, start, "trough") == pytest.approx(centres, abs=0.02)


def test_the_foot_of_a_ramp_and_of_a_gaussian():
    ramp = np.interp(np.arange(60), [0, 8, 12, 20.25, 40], [0, 1, -1.65, 0, 3.95])
    assert tangent_foot(ramp, 40) == pytest.approx(20.25)
    # The tangent at the inflection of a Gaussian meets zero two deviations from its peak.
    gaussian = 7 * np.exp(-0.5 * ((np.arange(200) - 100) / 10) ** 2)
    assert tangent_foot(gaussian, 100) == pytest.approx(80, abs=1)


def test_a_flank_cut_by_the_window_is_extended_a_quarter_cycle_at_most():
    assert tangent_foot(np.arange(3.0, 20), 10) == pytest.approx(-3)
    assert tangent_foot(np.arange(30.0, 50), 10) == pytest.approx(-8)


def test_picks_are_exact_whatever_the_start_gain_and_shape_of_the_envelope():
    times = 200 + 7.37 * np.arange(12)
    traces = packets(times) + np.linspace(0, 0.6, 12)[:, None] * packets(times + 32)
    gather = sf.Gather(traces * np.logspace(-3, 3, 12)[:, None], dt="1 ms", start="-50 ms")
    picked = sf.vsp.pick_first_breaks(gather, on="peak")
    assert picked.headers["first_break"].m == pytest.approx(times - 50, abs=0.02)
    assert picked.headers["pick_quality"].m == pytest.approx(1, abs=1e-3)


def test_a_pulse_unlike_the_others_is_picked_only_if_the_threshold_allows():
    times = 200 + 7.0 * np.arange(8)
    traces = packets(times)
    traces[3] = packets(times[3], 9, 1.0)
    gather = sf.Gather(traces, dt="1 ms")
    found = sf.vsp.pick_first_breaks(gather, on="peak", min_quality=0).headers
    quality = found["pick_quality"].m[3]
    assert 0 < quality < 0.5
    assert not found["dead"].m.any()
    with pytest.warns(sf.DataWarning, match="1 of 8"):
        found = sf.vsp.pick_first_breaks(gather, on="peak").headers
    assert found["dead"].m.tolist() == [0, 0, 0, 1, 0, 0, 0, 0]
    assert np.delete(found["first_break"].m - times, 3) == pytest.approx(0, abs=0.01)


def test_a_whine_far_above_the_pulse_does_not_move_the_picks():
    times = np.array([200.0, 231, 262])
    traces = packets(times, 60) + 0.05 * np.sin(2 * np.pi * (SAMPLES - times[:, None]) / 3)
    found = sf.vsp.pick_first_breaks(sf.Gather(traces, dt="1 ms"), on="peak")
    assert found.headers["first_break"].m == pytest.approx(times, abs=0.1)


@pytest.mark.parametrize(("early", "expected"), [(10, 294), (22, 304)])
def test_an_arrival_within_a_cycle_of_the_trend_is_left_alone(early, expected):
    traces = packets(np.full(5, 304), width=0.3)
    traces[2] = packets(304 - early, width=0.3) + 0.5 * (early > 16) * traces[2]
    assert detect_arrivals(traces, np.arange(5.0), 16)[2] == pytest.approx(expected, abs=1)


def test_a_trace_marked_dead_gets_no_pick_however_good():
    gather = sf.Gather(packets([200, 210, 220]), dt="1 ms", headers={"dead": [0, 1, 0]})
    found = sf.vsp.pick_first_breaks(gather, on="peak").headers["first_break"]
    assert found.m == pytest.approx([200, np.nan, 220], abs=0.01, nan_ok=True)


def test_the_steepest_part_of_a_flank_may_be_its_last():
    pulse = np.array([0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 2.7, 0])
    assert tangent_foot(pulse, 7) == pytest.approx(6 - 0.7 / 2)
