import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.vsp import pick_first_breaks


def misses(picked):
    return (picked.headers["first_break"] - picked.headers["truth"]).m_as("ms")


def muted(gather, lead):
    edge = gather.headers["truth"].m_as("s")[:, None] - lead
    return gather.with_samples(np.where(gather.times.m_as("s") < edge, 0, gather.samples))


@pytest.mark.parametrize("lead", [0.02, 0.06, 0.15])
def test_a_vibroseis_record_as_it_comes_from_the_field(ray_vsp, noisy, lead):
    feet = np.delete(np.arange(4000.0, 600, -50), 30)
    gather = muted(noisy(ray_vsp(depths=feet * 0.3048, source="sweep"), level=0.03), lead)
    gains = -np.exp(np.random.default_rng(1).normal(size=feet.size)) * (feet != 2000)
    gather = gather.with_samples((gather.samples * gains[:, None]).astype(np.float32))
    picked = pick_first_breaks(gather.with_headers(depth=sf.Quantity(-feet, "ft")), on="trough")
    assert np.array_equal(picked.samples, gather.samples)
    assert np.array_equal(picked.headers["dead"].m, feet == 2000)
    assert np.array_equal(np.isnan(misses(picked)), feet == 2000)
    assert np.nanmax(np.abs(misses(picked))) < 0.5
    assert picked.headers["pick_quality"].m[feet != 2000].min() > 0.95
    assert picked.headers["pick_quality"].m[feet == 2000] == 0


@pytest.mark.parametrize("dt", [0.0005, 0.004])
def test_peaks_are_exact_between_samples(ray_vsp, dt):
    gather = ray_vsp(up=0, dt=dt, count=int(0.6 / dt))
    assert misses(pick_first_breaks(gather, on="peak")) == pytest.approx(0, abs=0.02)


def test_of_two_equal_side_lobes_the_first_is_followed(ray_vsp, noisy):
    trough = -1000 * np.sqrt(1.5) / (np.pi * 40)
    assert misses(pick_first_breaks(noisy(ray_vsp()), on="trough")) == pytest.approx(
        trough, abs=0.6
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_onset_of_a_sine_is_where_it_starts(sign):
    starts = 0.05 + 0.00437 * np.arange(20)
    lags = np.maximum(np.arange(600) * 0.0005 - starts[:, None], 0)
    gather = sf.Gather(
        sign * np.sin(2 * np.pi * 40 * lags) * np.exp(-60 * lags),
        dt="0.5 ms",
        start="100 ms",
        headers={"truth": sf.Quantity(starts + 0.1, "s")},
    )
    assert misses(pick_first_breaks(gather)) == pytest.approx(0, abs=0.3)


def test_the_onset_is_steady_in_noise(ray_vsp, noisy):
    late = misses(pick_first_breaks(noisy(ray_vsp(source="impulse"), level=0.05)))
    assert 0 < late.mean() < 2
    assert late.std() < 0.4


def test_the_onset_of_a_sweep_is_that_of_its_main_lobe(ray_vsp):
    assert misses(pick_first_breaks(ray_vsp(source="sweep"), on="onset")) == pytest.approx(
        -4.5, abs=1
    )


def test_no_cycle_is_skipped_in_strong_noise_with_bias_and_hum(ray_vsp, noisy):
    gather = noisy(ray_vsp(source="sweep"), level=0.2)
    hum = 0.1 * np.sin(2 * np.pi * 60 * gather.times.m_as("s") + np.arange(67)[:, None] ** 2)
    picked = pick_first_breaks(gather.with_samples(gather.samples + 3 + hum), on="peak")
    assert np.abs(misses(picked)).max() < 2


def test_a_stronger_tube_wave_and_a_burst_are_passed_over(ray_vsp, noisy):
    gather = noisy(ray_vsp())
    lag = gather.times.m_as("s") - gather.headers["depth"].m[:, None] / 1200
    samples = gather.samples + 3 * np.exp(-((lag / 0.015) ** 2)) * np.cos(2 * np.pi * 35 * lag)
    samples[40, 20:30] += 2 * np.sin(np.arange(10) * 0.6)
    assert np.abs(misses(pick_first_breaks(gather.with_samples(samples), on="peak"))).max() < 0.5


def test_repeated_shuffled_reversed_and_mistimed_traces(ray_vsp, noisy):
    depths = np.random.default_rng(0).permutation(np.repeat(np.arange(300.0, 800, 25), 3))
    gather, late = noisy(ray_vsp(depths=depths)), 80.0 * (np.arange(60) == 9)
    gather = sf.signal.shift(gather, by=sf.Quantity(late, "ms"))
    gather = gather.with_samples(gather.samples * np.where(np.arange(60) == 5, -1, 1)[:, None])
    assert misses(pick_first_breaks(gather, on="peak")) == pytest.approx(late, abs=0.5)


def test_a_trace_of_noise_gets_no_pick(ray_vsp):
    samples = ray_vsp().samples.copy()
    samples[12] = np.random.default_rng(3).normal(size=500)
    samples[20], samples[30, 400:] = np.nan, np.nan
    with pytest.warns(sf.DataWarning, match="1 of 67 traces show no arrival"):
        picked = pick_first_breaks(ray_vsp().with_samples(samples), on="peak")
    assert np.flatnonzero(~picked.live).tolist() == [12, 20]
    assert np.nanmax(np.abs(misses(picked))) < 0.5


def test_a_window_finds_a_later_wave(ray_vsp):
    first = ray_vsp(up=0, depths=np.arange(200.0, 400, 20))
    both = first.with_samples(first.samples + sf.signal.shift(first, by="300 ms").samples)
    late = pick_first_breaks(both, on="peak", window=("300 ms", "900 ms"))
    assert misses(late) == pytest.approx(300, abs=0.05)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_few_traces(ray_vsp, count):
    assert misses(pick_first_breaks(ray_vsp()[:count], on="peak")) == pytest.approx(0, abs=0.05)


def test_refusals(ray_vsp):
    with pytest.raises(InputError, match="None of the 3 traces"):
        pick_first_breaks(sf.Gather(np.zeros((3, 50)), dt="2 ms"))
    with pytest.raises(InputError, match="'onset', 'peak', 'trough'"):
        pick_first_breaks(ray_vsp(), on="zero")
    with pytest.raises(InputError, match="must be a Gather"):
        pick_first_breaks(np.zeros((3, 50)))
    with pytest.raises(sf.errors.DomainError):
        pick_first_breaks(sf.Gather(np.ones((3, 50)), dt="2 m"))
