import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError
from seisflow.signal._lags import cross_correlation, find_lag
from seisflow.testing import assert_close

TIMES = np.arange(250) * 0.002


def lag_samples(*arguments):
    return find_lag(*arguments)[:2]


def test_delays_are_found_between_samples_whatever_the_start_and_gain(pulse):
    delays = np.array([0.0013, -0.0207, 0.05])
    samples = np.vstack([3 * pulse(TIMES - 0.25 - delays[:, None]), np.zeros(250)])
    reference = sf.Gather(pulse(TIMES[:100] - 0.0993), dt="2 ms", start="150.7 ms")
    found = signal.lag(sf.Gather(samples, dt="2 ms"), reference=reference)
    assert_close(found.value, sf.Quantity([*delays, np.nan], "s"), atol="0.001 ms")
    assert_allclose(found.correlation, [1, 1, 1, np.nan], atol=1e-6)
    assert not found.flags


def test_a_window_picks_its_own_event_beside_a_stronger_one(pulse):
    base = sf.Gather(pulse(TIMES - 0.15) + 5 * pulse(TIMES - 0.35), dt="2 ms")
    later = base.with_samples(pulse(TIMES - 0.1533) + 5 * pulse(TIMES - 0.36))
    found = signal.lag(later, reference=base, window=("120 ms", "170 ms"), max_shift="20 ms")
    assert_close(found.value, ["3.3 ms"], atol="0.02 ms")
    stuck = signal.lag(later, reference=base, max_shift="4 ms")
    assert_close(stuck.value, ["4 ms"])
    assert stuck.flags == ("1 of 1 delays are at max_shift",)


def test_the_error_matches_the_scatter_under_coloured_noise(pulse, rng):
    reference = sf.Gather(pulse(TIMES - 0.25), dt="2 ms")
    white = reference.with_samples(rng.normal(0, 0.1, (500, 250)))
    noise = signal.bandpass(white, band=("5 Hz", "60 Hz")).samples
    found = signal.lag(white.with_samples(noise + pulse(TIMES - 0.2513)), reference=reference)
    assert_close(found.value.mean(), "1.3 ms", atol="0.03 ms")
    assert_close(found.error.mean(), found.value.std(), rtol=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dt": "4 ms"}, "resample"),
        ({"samples": np.ones((2, 9))}, "one for each trace"),
        ({"start": "5 s"}, "does not overlap"),
        ({"domain": "ps_time"}, "cannot be combined"),
    ],
)
def test_a_mismatched_reference_is_refused(changes, message):
    gather = sf.Gather(np.ones((3, 9)), dt="2 ms")
    with pytest.raises(InputError, match=message):
        signal.lag(gather, reference=gather.replace(**changes), max_shift="1 s")


@pytest.mark.parametrize(("low", "high"), [(0, 0), (-3, 2), (2, 6), (-7, -2), (-30, 1), (-1, 30)])
@pytest.mark.parametrize("lengths", [(9, 4), (4, 9), (8, 8)])
def test_cross_correlation_is_the_plain_sum_and_nothing_wraps(rng, lengths, low, high):
    trace, pilot = (rng.normal(size=count) for count in lengths)
    expected = [np.pad(trace, 40)[40 + k :][: pilot.size] @ pilot for k in range(low, high + 1)]
    assert_allclose(cross_correlation(trace, pilot, low, high), expected, atol=1e-12)


def test_each_trace_of_a_volume_is_matched_to_its_own_reference_on_its_own_clock(pulse):
    events, delays = np.array([[[0.08], [0.1], [0.12]]]), np.array([[[0.0031], [-0.0112], [0.0]]])
    times = TIMES[:100]
    volume = sf.Volume(pulse(times - events - delays), dt="2 ms", start="1 s")
    pilots = pulse(times + 0.01 - events) * [[[2], [5], [0]]]
    found = signal.lag(volume, reference=sf.Volume(pilots, dt="2 ms", start="1.01 s"))
    assert_allclose(found.value.m_as("ms"), [[3.1, -11.2, np.nan]], atol=1e-3)
    one = sf.Volume(pilots[:, 1:2], dt="2 ms", start="1.01 s")
    found = signal.lag(volume, reference=one, max_shift="15 ms")
    assert_allclose(found.value.m_as("ms")[0, :2], [-15, -11.2], atol=1e-3)
    assert found.flags


def test_a_trace_or_reference_marked_dead_has_no_delay(pulse):
    gather = sf.Gather([pulse(TIMES[:60] - 0.06)] * 3, dt="2 ms")
    found = signal.lag(
        gather.with_headers(dead=[1, 0, 0]), reference=gather.with_headers(dead=[0, 0, 1])
    )
    for part in (found.value.magnitude, found.error.magnitude, found.correlation):
        assert np.isnan(part).tolist() == [True, False, True]


def test_plain_delays_reach_either_way_up_to_the_limit(pulse):
    delays = np.array([-30.4, -2.7, 0.0, 3.2, 30.6])
    traces = pulse(TIMES[:120] - 0.12 - 0.002 * delays[:, None])
    found, correlation = lag_samples(np.vstack([traces, np.zeros(120)]), traces[2])
    assert_allclose(found, [*delays, np.nan], atol=1e-3)
    assert_allclose(correlation, [*[1] * 5, np.nan], atol=1e-6)
    assert_allclose(lag_samples(traces[1:4], traces[2], 2.5)[0], [-2.5, 0, 2.5], atol=1e-3)


def test_a_short_reference_is_found_at_the_far_end_of_a_long_trace_and_the_reverse(pulse):
    short, long = pulse(TIMES[:41] - 0.04), pulse(TIMES[:150] - 0.2586)
    assert lag_samples(long, short)[0] == pytest.approx(109.3, abs=0.01)
    late, early = sf.Gather(long, dt="2 ms"), sf.Gather(short, dt="2 ms")
    assert_close(signal.lag(late, reference=early).value, ["218.6 ms"], atol="0.02 ms")
    assert_close(signal.lag(early, reference=late).value, ["-218.6 ms"], atol="0.02 ms")


def test_the_right_cycle_wins_though_the_highest_sample_is_on_another():
    def ringing(at):
        return np.exp(-((at / 12) ** 2)) * np.cos(2 * np.pi * at / 4.5)

    at, delays = np.arange(-90.0, 90), np.linspace(-0.5, 0.5, 5)
    found, _ = lag_samples(ringing(at - delays[:, None]), ringing(at))
    assert_allclose(found, delays, atol=1e-3)


def test_what_lies_opposite_a_gap_in_the_reference_does_not_count(pulse):
    pilot = pulse(TIMES[:150] - 0.06)
    trace = pulse(TIMES[:150] - 0.0646) + 9 * pulse(TIMES[:150] - 0.22)
    pilot[70:] = np.nan
    assert_allclose(lag_samples(trace, pilot, 10), [2.3, 1], atol=1e-3)


@pytest.mark.parametrize(("count", "gain"), [(48, 1.0), (120, 50.0)])
def test_white_noise_gives_the_cramer_rao_error_less_two_degrees_of_freedom(count, gain):
    # A lone spike has the spectrum of white noise, and a Gaussian has closed-form integrals.
    width, spike = 3.0, 0.2
    bell = np.exp(-(((np.arange(count) - count + 20) / width) ** 2) / 2)
    trace = sf.Gather(gain * (bell + spike * np.eye(count)[6]), dt="2 ms")
    found = signal.lag(trace, reference=trace.with_samples(7 * bell[None]), max_shift="4 ms")
    energy, slope_energy = np.sqrt(np.pi) * width, np.sqrt(np.pi) / (2 * width)
    independent = count * 2**2.5 / (6 * np.sqrt(np.pi) * width)
    noise_variance = spike**2 / count / (1 - 2 / independent)
    assert_close(found.error, [f"{2 * np.sqrt(noise_variance / slope_energy)} ms"], rtol=1e-3)
    assert_allclose(found.correlation, np.sqrt(energy / (energy + spike**2)))


def test_the_error_matches_the_scatter_in_a_window_that_cuts_the_event(pulse, rng):
    clean = pulse(TIMES[:80] - 0.08, 20)
    noisy = sf.Gather(clean + rng.normal(0, 0.03, (300, 80)), dt="2 ms")
    reference = sf.Gather(clean, dt="2 ms")
    found = signal.lag(noisy, reference=reference, window=("58 ms", "102 ms"), max_shift="6 ms")
    assert_close(found.error.mean(), found.value.std(), rtol=0.3)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_best_shape_wins_over_a_louder_event_within_reach(pulse, scale):
    times = TIMES[:150]
    trace = pulse(times - 0.0646) + 8 * pulse(times - 0.2, 20)
    # The reference stops on the flank of its event, which would pull a plain correlation.
    found = lag_samples(scale * trace, pulse(times[:34] - 0.06))
    assert_allclose(found, [2.3, 1], atol=0.01)


def test_a_faint_exact_copy_in_near_silence_does_not_win_over_the_event(pulse):
    times = TIMES[:150]
    trace = pulse(times - 0.06, 26) + 1e-3 * pulse(times - 0.22)
    assert lag_samples(trace, pulse(times[:61] - 0.06))[0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_peak_just_beyond_the_limit_beats_lesser_ones_within_it(sign):
    at = np.arange(-100.0, 101)
    trace, pilot = (np.exp(-((x / 30) ** 2)) * np.cos(x / 2) for x in (at - sign * 25.1, at))
    assert lag_samples(trace, pilot, 25)[0] == sign * 25


def test_a_biased_muted_or_reversed_trace_keeps_its_delay_and_noise_is_flagged(pulse, rng):
    pilot = pulse(TIMES - 0.15) + pulse(TIMES - 0.35)
    late = pulse(TIMES - 0.1533) + pulse(TIMES - 0.3533) + 1e-3 * rng.normal(size=250)
    traces = sf.Gather([late + 50, late * (TIMES > 0.2), -late, rng.normal(size=250)], dt="2 ms")
    found = signal.lag(traces, reference=sf.Gather(pilot, dt="2 ms"), max_shift="40 ms")
    assert_allclose(found.value.m_as("ms")[:3], 3.3, atol=0.02)
    assert_allclose(found.correlation[:3], [1, 1, -1], atol=0.01)
    assert [flag.code for flag in found.flags] == ["misfit", "left_out"]


def test_a_delay_that_could_be_on_another_cycle_is_flagged(rng):
    def ringing(delay):
        return np.exp(-(((TIMES - 0.25 - delay) / 0.15) ** 2)) * np.cos(
            2 * np.pi * 30 * (TIMES - delay)
        )

    noisy = sf.Gather(ringing(0.016) + rng.normal(0, 0.8, (5, 250)), dt="2 ms")
    found = signal.lag(noisy, reference=sf.Gather(ringing(0), dt="2 ms"), max_shift="40 ms")
    assert [flag.code for flag in found.flags] == ["ambiguous"]
