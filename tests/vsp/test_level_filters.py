"""The parts of separation and of the corridor stack, against hand-worked sections."""

import numpy as np
import pytest
from scipy import signal

import seisflow as sf
from seisflow import vsp
from seisflow.errors import InputError
from seisflow.vsp import _corridor, _flattened, _levels, _separation
from seisflow.vsp._shots import shots

Q = sf.Quantity


def packets(centres, count=300, period=12):
    lag = (np.arange(count) - np.asarray(centres, float)[..., None]) / period
    return np.exp(-(lag**2)) * np.cos(2 * np.pi * lag)


def section(samples, depths=None, start="0 s", **headers):
    if depths is not None:
        headers["depth"] = Q(depths, "m")
    return sf.Gather(samples, dt="2 ms", start=start, headers=headers)


@pytest.mark.parametrize("count", [5, 15])
def test_local_lines_are_clevelands_tricube_regression(count):
    rng = np.random.default_rng(0)
    positions, values = np.sort(rng.uniform(0, 50, count)), rng.normal(size=count)
    expected = []
    for level in range(count):
        steps = np.abs(np.arange(count) - level)
        near = np.argsort(steps)[:7]
        tricube = (1 - (steps[near] / (steps[near].max() + 1)) ** 3) ** 3
        line = np.polyfit(positions[near], values[near], 1, w=np.sqrt(tricube))
        expected.append(np.polyval(line, positions[level]))
    assert _flattened.LocalLines(positions, 3).fitted(values[:, None])[:, 0] == pytest.approx(
        expected
    )


def test_the_trend_resists_spikes_and_follows_a_curve_through_noise():
    positions = np.arange(41.0)
    line = np.outer(1 + 0.1 * positions, [1, -2])
    spiked = line + 50 * np.isin(positions, [9, 30])[:, None] * [1, -1]
    assert _flattened.LocalLines(positions, 5).trend(spiked) == pytest.approx(line, abs=0.06)
    noise = np.random.default_rng(0).normal(size=(41, 400))
    left = _flattened.LocalLines(positions, 5).trend(positions[:, None] * 0.3 + noise).mean(axis=1)
    assert left == pytest.approx(0.3 * positions, abs=0.1)


def test_flattening_marks_what_was_not_recorded_and_is_undone():
    samples, seen = 1 + np.random.default_rng(0).random((3, 20)), []
    moveout = np.array([2.0, 5, 9])
    found = _flattened.filtered_along(samples, moveout, lambda flat: seen.append(flat) or 2 * flat)
    assert found == pytest.approx(2 * samples)
    recorded = np.isfinite(seen[0])
    assert seen[0][recorded] == pytest.approx(samples.ravel())
    assert (recorded.argmax(axis=1) + moveout).tolist() == [10] * 3


def test_gains_are_the_signed_sizes_of_the_direct_waves():
    picks, sizes = 60 + 7.3 * np.arange(7), np.array([1, 2, -3, 0.5, 4, -1, 2])
    later = np.array([5, 0, -4, 0, 0, 3, 0])[:, None] * packets(picks + 65)
    samples = sizes[:, None] * packets(picks) + later
    gather = section(samples, start="100 ms", first_break=Q(100 + 2 * picks, "ms"))
    _, found, balanced, gains = _separation.balanced_levels(gather)
    assert found == pytest.approx(picks)
    assert gains[:, 0] == pytest.approx(sizes * np.linalg.norm(packets(60)), rel=0.02)
    assert balanced * gains == pytest.approx(samples)
    assert len(vsp.downgoing(gather[:3], traces=3)) == 3
    samples[1, :120] = 0
    samples[1, 200] = -7
    assert _separation.balanced_levels(gather.with_samples(samples))[3][1] == 7


def test_traces_are_interpolated_linearly_in_depth():
    known, wanted, values = np.array([0.0, 10, 40]), np.array([0.0, 4, 25, 40]), [1.0, 6, -3]
    found = _separation._interpolated(np.array(values)[:, None], known, wanted)
    assert found[:, 0] == pytest.approx([1, 3, 1.5, -3])


@pytest.mark.parametrize(
    ("slowness", "order", "gain"),
    [
        *[(0.8, 3, 1), (0.8, 8, 0.5), (0.8, 13, 0)],
        *[(-0.8, 8, 0.5), (0.0, 1, 1), (0.0, 3, 0.5), (0.0, 5, 0)],
        *[(4.0, 5, 1), (4.0, 10, 0.5), (4.0, 15, 0)],
    ],
)
def test_the_fan_is_half_closed_at_the_dip_of_the_direct_wave(slowness, order, gain):
    """At 1/8 cycle a sample, 0.8 samples a level is four cycles, or eight halves, in 40 levels."""
    levels = np.arange(40.0)
    pulse = signal.windows.gaussian(400, 45) * np.cos(np.pi * np.arange(400) / 4)
    flat = np.outer(np.cos(np.pi * order * (levels + 0.5) / 40), pulse)
    found = _separation._narrow_fan(flat, 100 + 15 * levels, 200 + slowness * levels)
    assert np.vdot(found, flat) / np.vdot(flat, flat) == pytest.approx(gain, abs=0.005)


def test_the_fan_fills_gaps_of_up_to_three_levels_in_four():
    flat = np.tile(packets(30, 60), (4, 1))
    found = _separation._narrow_fan(flat, np.array([0.0, 1, 2, 15]), np.arange(4.0))
    assert found == pytest.approx(flat)
    with pytest.raises(InputError, match="would need 17"):
        _separation._narrow_fan(flat, np.array([0.0, 1, 2, 16]), np.arange(4.0))


def test_each_level_has_a_tube_wave_of_its_own_size():
    depths = np.arange(200.0, 600, 25)
    direct, sizes = packets(depths / 8), 1 + 0.5 * np.cos(2.0 * np.arange(16))[:, None]
    tube = sizes * packets(50 + depths / 2.8)
    gather = section(40 * (direct + tube), depths, first_break=Q(depths / 4, "ms"))
    found = vsp.reject_tube_wave(gather, velocity="1400 m/s")
    assert np.abs(found.samples / 40 - direct).max() < 0.03


@pytest.mark.parametrize("velocity", [910, 1690, -1000])
def test_tube_velocities_span_their_range(velocity):
    depths = np.arange(100.0, 400, 10)
    tube = packets(190 + (depths - 250) / velocity / 0.002)
    gather = section(packets(depths / 8) + tube, depths, first_break=Q(depths / 4, "ms"))
    drift = 290 / vsp.tube_velocity(gather).m - 290 / velocity
    assert abs(drift) < 0.024 / 25


def corridors(samples, tops, ends, **headers):
    times = {"two_way_time": Q(tops, "ms"), "record_end": Q(ends, "ms")}
    return vsp.corridor_stack(section(samples, **times, **headers), window=("20 ms", "60 ms"))


def test_each_corridor_is_the_mean_of_the_levels_that_it_holds():
    values = 2.0 ** np.arange(9)[:, None] * np.ones(500)
    values[3, 400] = np.nan
    tops = [100, 120, 400, 500, 520, 540, 560, 100, np.nan]
    found = corridors(values, tops, [900] * 6 + [700, 900, 900], dead=np.arange(9) == 7)

    def at(trace, *times):
        return trace.samples[0, np.array(times) // 2]

    assert at(found.outside, 108, 120, 150, 172, 192, 420) == pytest.approx([0, 1, 1.5, 2, 0, 4])
    assert at(found.outside, 680, 720, 800, 900) == pytest.approx([124 / 5, 15, 52 / 3, 0])
    assert at(found.inside, 160, 170, 190, 680, 890, 900) == pytest.approx(
        [0, 1, 1.5, 127 / 7, 10.5, 0]
    )
    assert at(found.outside, 114) + at(found.outside, 116) == pytest.approx(1)
    assert at(found.multiples, 130, 300) == pytest.approx([0, 0])


def test_multiples_are_what_a_slow_gain_cannot_explain():
    primaries, multiple = packets([100, 600], 700), packets(140, 700)
    inside = np.array([0.5, 0.9]) @ primaries + multiple
    assert _corridor._unexplained(inside, primaries.sum(axis=0), 150) == pytest.approx(
        multiple, abs=5e-3
    )


def test_multiples_keep_their_size_whatever_the_fold():
    samples = np.array([0.5 * packets(150) + 0.2 * packets(200)] * 2 + [packets(150)] * 5)
    found = vsp.corridor_stack(
        section(samples, two_way_time=Q([0, 0, *[200] * 5], "ms"), record_end="590 ms"),
        window=("0 ms", "150 ms"),
    )
    assert found.multiples.samples[0, [150, 200]] == pytest.approx([0, 0.4 / 7], abs=2e-3)


def test_the_gate_opens_four_periods_early_and_tapers_over_two():
    samples = np.tile(1000 * packets(200, 500) + 1, (2, 1))
    kept = _corridor._gated(section(samples), np.array([0.4, 0.4]), 0.2)
    assert kept[0, [126, 140, 153, 300, 312, 326]] == pytest.approx(
        [0, 0.5, 1, 1, 0.5, 0], abs=0.05
    )


def test_the_passband_ends_20_decibels_down():
    down = section(packets([100, 120]), first_break=Q([200, 240], "ms"))
    half = np.sqrt(np.log(10)) / (np.pi * 0.024)
    wavelet = vsp.passband_wavelet(down)
    shares = np.array([-0.02, 0.05, 0.12, 0.35, 0.62, 0.825, 1.02])
    hertz = 1 / 0.024 + half * (2 * shares - 1)
    gains = np.abs(signal.freqz(wavelet.samples, worN=hertz, fs=500)[1])
    assert gains / gains[3] == pytest.approx([0, 0.5, 1, 1, 1, 0.5, 0], abs=0.15)


def test_a_reflection_is_deconvolved_in_place_and_moved_to_two_way_time():
    picks = Q([220, 261, np.nan], "ms")
    down, up = (
        section(size * packets(times), start="100 ms", first_break=picks)
        for size, times in ((3, [60, 80.5, 90]), (-0.6, [200, 179.5, 170]))
    )
    wavelet = sf.signal.ormsby(Q([25, 30, 52, 58], "Hz"), dt="2 ms")
    found = vsp.deconvolve_upgoing(up, down=down, wavelet=wavelet)
    assert not found.samples[2].any()
    moved = vsp.to_two_way_time(found)
    assert moved.samples[:2, 310] == pytest.approx(0.2, rel=0.05)
    assert moved.headers["record_end"].m[:2] == pytest.approx([698 + 220, 698 + 261])
    assert moved.times[-1].m == pytest.approx(698 + 262)


@pytest.mark.parametrize(("pick", "inside"), [(81, True), (79, False), (299, True), (301, False)])
def test_a_pick_may_lie_a_little_before_the_record_but_not_after(pick, inside):
    gather = section(np.ones((2, 101)), start="100 ms", first_break=Q([200, pick], "ms"))
    if inside:
        assert _levels.first_breaks(gather) == pytest.approx([0.2, pick / 1000])
    else:
        with pytest.raises(InputError, match="outside the record"):
            _levels.first_breaks(gather)


@pytest.mark.parametrize(
    ("depths", "order"),
    [
        ([30, 10, 20], [1, 2, 0]),
        ([-30, -10, -20], [1, 2, 0]),
        ([30, 10, 30], [1, 0, 2]),
        ([30, np.nan, 20], [0, 1, 2]),
        ([0.5, -0.5, 0], [1, 2, 0]),
        ([0, -0.5, 0], [0, 2, 1]),
    ],
)
def test_the_order_down_the_well(depths, order):
    rows, _ = _levels.along_the_well(section(np.ones((3, 2)), depths), np.ones(3, bool))
    assert rows.tolist() == order


def test_two_levels_make_a_layer_and_one_does_not():
    depths = np.array([10.0, 20, 30, 40])
    assert _levels.layer_edges(depths, Q([5, 25, 50], "m")).tolist() == [10, 25, 40]
    with pytest.raises(InputError, match="below 35 m"):
        _levels.layer_edges(depths, ["35 m"])


def test_unlike_repeats_on_three_levels_are_declared():
    first, other = np.cos(np.pi * np.arange(40) / 10), np.sin(np.pi * np.arange(40) / 10)

    def repeats(likeness, levels):
        pair = [first, likeness * first + np.sqrt(1 - likeness**2) * other]
        return section(np.tile(pair, (levels, 1)), np.repeat(np.arange(1.0, levels + 1), 2))

    vsp.stack_levels(repeats(0.4, 3))
    vsp.stack_levels(repeats(0.2, 2))
    with pytest.warns(sf.DataWarning, match=r"correlation 0\.20"):
        vsp.stack_levels(repeats(0.2, 3))


def test_shots_are_told_apart_by_position_or_else_by_number():
    def groups(depths=(1, 2, 1, 2), **headers):
        return [rows.tolist() for rows in shots(section(np.ones((4, 2)), depths, **headers))]

    offsets = Q([9, 9, 5, 5], "m")
    assert groups(offset=offsets, shot=[1, 2, 3, 4]) == [[2, 3], [0, 1]]
    assert groups(shot=[1, 1, 2, 2]) == [[0, 1], [2, 3]]
    assert groups() == groups((1, 2, 3, 4), offset=offsets) == [[0, 1, 2, 3]]


def test_sliding_delays_start_with_the_traces_and_reach_a_quarter_window():
    def delays(by, length="200 ms"):
        early, late = (section(packets(t, 200, 20), start="1 s") for t in (100, 100 + by))
        return vsp.sliding_delay(late, reference=early, length=length)

    found = delays(22)
    assert found.times.m_as("s") == pytest.approx([1.1, 1.2, 1.3])
    assert found.value.m[1] == pytest.approx(44, abs=0.1)
    assert delays(28).value.m[1] <= 50
    assert delays(3, "399 ms").value.m == pytest.approx([6], abs=0.01)
    for length in ("15 ms", "401 ms"):
        with pytest.raises(InputError, match="length"):
            delays(3, length)


def test_a_multiple_beneath_a_primary_is_kept():
    multiple = 0.1 * np.gradient(packets(150))
    samples = np.array([packets(150) + multiple] * 5 + [packets(150)] * 5)
    found = corridors(samples, [0] * 5 + [260] * 5, [590] * 5 + [330] * 5)
    assert found.multiples.samples[0, 144:157] == pytest.approx(multiple[144:157], abs=2e-3)


def test_a_level_of_dead_shots_stays_one_dead_trace():
    gather = section([[1.0], [3], [5]], [10, 10, 20], dead=[1, 1, 0])
    stacked = vsp.stack_levels(gather)
    assert stacked.live.tolist() == [False, True]
    assert stacked.headers["fold"].m.tolist() == [0, 1]


def test_a_direct_wave_as_slow_as_a_tube_wave_is_not_taken_for_one():
    depths = np.arange(100.0, 400, 20)
    samples = packets(depths / 3) + 0.3 * packets(320 - depths / 2.4)
    gather = section(samples, depths, first_break=Q(depths / 1.5, "ms"))
    assert vsp.tube_velocity(gather).m == pytest.approx(-1200, rel=0.01)
    plain, loud = (
        vsp.reject_tube_wave(gather.with_samples(k * samples), velocity="-1200 m/s", traces=3)
        for k in (1, 1000)
    )
    assert loud.samples / 1000 == pytest.approx(plain.samples, abs=1e-9)
