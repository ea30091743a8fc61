"""The pieces of a VSP's errors and edits, each against a closed form or a dense calculation."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import vsp
from seisflow.vsp import _mapping, _moveout, _offset_velocities, _orientation, _time_curve
from seisflow.vsp._curve import Curve
from seisflow.vsp._decay import measure_decay
from seisflow.vsp._ray_tables import Geometry
from seisflow.vsp._traveltimes import _speeds

DEPTHS = np.arange(200.0, 1000, 20)


def metres(values):
    return sf.Quantity(values, "m")


def picked(times, depths=DEPTHS, **headers):
    headers |= {"depth": metres(depths), "first_break": sf.Quantity(times, "s")}
    pulse = np.sin(np.arange(1500) * 2 * np.pi / 20)
    return sf.Gather([pulse] * len(depths), dt="1 ms").with_headers(**headers)


def layered(vp, tops):
    vp = sf.Quantity(vp, "m/s")
    rock = sf.Material.from_velocities(vp=vp, vs=vp / 2, density="2.3 g/cm**3")
    return sf.Layers(tops=metres(tops), material=rock)


def test_the_changes_of_every_velocity_are_its_derivatives():
    rng, edges = np.random.default_rng(0), DEPTHS[::3]
    times = np.cumsum(rng.uniform(0.02, 0.03, edges.size)) + 0.08
    moves = 1e-7 * rng.normal(size=(edges.size, 1))
    before, after = (list(_speeds(DEPTHS, edges, t, moves)) for t in (times, times + moves[:, 0]))
    for (value, change), (moved, _) in zip(before, after, strict=True):
        np.testing.assert_allclose(change[:, 0], moved - value, rtol=1e-3, atol=1e-7)


def test_the_time_curve_is_the_weighted_damped_fit():
    rng, edges = np.random.default_rng(1), DEPTHS[::3]
    weights, times = rng.uniform(0.3, 2, 40), DEPTHS / 2500 + rng.normal(0, 0.002, 40)
    design = np.column_stack([np.interp(DEPTHS, edges, unit) for unit in np.eye(edges.size)])
    penalty = np.diff(np.eye(edges.size), 2, axis=0) * 20 / 60
    stacked = np.vstack([weights[:, None] * design, 3 * penalty])
    expected = np.linalg.lstsq(stacked, np.append(weights * times, np.zeros(12)))[0]
    np.testing.assert_allclose(
        _time_curve.TimeCurve(DEPTHS, edges, weights).solve(times, 9), expected
    )


def test_the_damping_is_raised_until_time_runs_forward_everywhere():
    times = DEPTHS / 2500 - 0.02 * (DEPTHS == 600)
    curve = _time_curve.TimeCurve(DEPTHS, DEPTHS, np.ones(40))
    damping, fit, _ = curve.choose(times, 1e-6, np.logspace(-4, 4, 33))
    assert (np.diff(fit) > 0).all()
    assert np.diff(curve.solve(times, damping / 10**0.25)).min() <= 0


def test_the_patterns_of_noise_have_its_covariance_and_far_levels_cancel():
    own, shared = np.linspace(1, 2, 30), np.linspace(3, 1, 30)
    patterns = _time_curve.noise_patterns(own, shared, 0.7)
    fading = 0.7 ** abs(np.arange(30)[:, None] - np.arange(30))
    np.testing.assert_allclose(
        patterns @ patterns.T, np.diag(own**2) + np.outer(shared, shared) * fading, atol=1e-12
    )
    many = _time_curve.noise_patterns(np.ones(4000), np.zeros(4000), 0.7)
    assert np.sum(many.sum(axis=0) ** 2) == pytest.approx(4000, rel=0.25)


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_the_errors_of_layers_hold_when_neighbouring_picks_share_their_noise(correlation):
    depths, misses = np.arange(200.0, 1400, 10), []
    fading = correlation ** abs(np.arange(120)[:, None] - np.arange(120))
    for seed in range(25):
        noise = np.linalg.cholesky(fading) @ np.random.default_rng(seed).normal(0, 2e-4, 120)
        found = vsp.velocities(picked(depths / 2500 + noise, depths), boundaries=["800 m"]).interval
        misses.append((found.value.m - 2500) / found.error.m)
    assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.5


def test_a_hole_that_climbs_again_gives_velocities_only_where_it_reaches_new_depths():
    down = np.concatenate([DEPTHS[:30], 780 - 5 * np.arange(1, 5), 781 + 15 * np.arange(6)])
    traces = picked(down / 2500, vertical_depth=metres(down), source_depth="0 m", offset="0 m")
    found = vsp.velocities(traces, pick_error="0.1 ms")
    assert found.base.m[-7:] == pytest.approx([760, 780, 900, 920, 940, 960, 980])
    assert found.interval.value.m == pytest.approx(2500, rel=1e-4)


def test_headers_that_contradict_each_other_are_flagged_on_the_velocities():
    traces = picked(DEPTHS / 2500, receiver_elevation=metres(-3.28 * DEPTHS))
    with pytest.warns(sf.errors.DataWarning, match="change faster"):
        found = vsp.velocities(traces, pick_error="0.1 ms")
    assert [flag.code for flag in found.interval.flags] == ["inconsistent"]


@pytest.mark.parametrize("strays", [[0], [39], [20], [1], [37], [11, 12, 13], [5, 30]])
def test_stray_picks_are_put_on_the_line_through_the_nearest_sound_ones(strays):
    true = np.interp(DEPTHS, [200, 600, 980], [0.1, 0.3, 0.44])
    times = true - 0.012 * np.isin(np.arange(40), strays)
    mended = _moveout.mending(DEPTHS, times, 1e-4)
    assert np.flatnonzero(mended.strays).tolist() == strays
    kept = ~mended.strays
    inside = np.interp(DEPTHS, DEPTHS[kept], true[kept])
    np.testing.assert_allclose(mended(times)[1:-1], inside[1:-1])
    np.testing.assert_allclose(mended(times)[[0, -1]], true[[0, -1]])


@pytest.mark.parametrize("first", [8, 19, 21, 31])
def test_the_shorter_run_is_moved_and_a_step_is_measured_on_the_rock_beside_it(first):
    true = np.cumsum(np.where(abs(np.arange(40) - first) <= 4, 0.008, 0.0074))
    times = true + 0.004 * (np.arange(40) >= first)
    mended = _moveout.mending(DEPTHS, times, 1e-4)
    assert mended.steps[first - 1] == pytest.approx(0.004)
    np.testing.assert_allclose(mended(times), true + 0.004 * (first < 20))


@pytest.mark.parametrize(("tops", "steps"), [([580, 600], 0), ([500, 700], 1), ([300, 320], 1)])
def test_a_thin_bed_between_known_tops_is_no_step(tops, steps):
    times = DEPTHS / 2500 + 0.004 * (DEPTHS >= 600)
    found = _moveout.mending(DEPTHS, times, 1e-4, np.array([200.0, *tops, 980]))
    assert np.count_nonzero(found.steps) == steps


def test_a_step_in_the_picks_of_an_offset_source_is_taken_out_and_named():
    times = np.hypot(DEPTHS, 900) / 2500 + 0.005 * (DEPTHS >= 760)
    found = vsp.offset_velocities(picked(times, offset="900 m"), layers=layered([2300], [0]))
    assert found.interval.value.m == pytest.approx(2500, rel=1e-3)
    assert [str(flag) for flag in found.flags] == [
        "1 steps in time between runs of levels were taken out"
    ]


def test_levels_that_a_head_wave_reaches_first_are_counted_and_left_out():
    layers, depths = layered([2000, 4000], [0, 600]), np.arange(310.0, 1500, 20)
    direct = sf.waves.direct_rays(layers, offsets="1500 m", depths=metres(depths)).time.m_as("s")
    head = 1500 / 4000 + (1200 - depths) * np.sqrt(0.75) / 2000
    first = np.where(depths <= 600, np.minimum(head, direct), direct)
    traces = picked(first, depths, offset="1500 m")
    leads = _offset_velocities._head_wave_leads(
        Geometry(traces, layers), np.array([2000.0, 4000]), direct
    )
    np.testing.assert_allclose(leads[depths < 600], (direct - head)[depths < 600])
    found = vsp.offset_velocities(traces, layers=layers)
    (flag,) = found.flags
    assert flag.endswith("levels that a head wave reaches first were left out")
    # The leads are those of the velocities so far, so the level nearest the limit may stay.
    assert int(flag.split()[0]) == pytest.approx(np.sum(direct - first > 0.01), abs=1)
    assert found.interval.value.m == pytest.approx([2000, 4000], rel=0.003)


def test_a_grazing_ray_is_a_quarter_period_late_at_the_interface_and_less_below():
    depths, speeds = np.array([600.0, 600 + 80 / (2 * np.pi), 900]), np.array([2000.0, 4000])
    geometry = Geometry(picked([0.5] * 3, depths + 1e-6, offset="2 km"), layered(speeds, [0, 600]))
    spent = np.array([[0.3, 1e3], [0.3, 1e3], [0.3, 0.125]])
    late = _offset_velocities._grazing_delays(geometry, speeds, spent, 0.02)
    assert late == pytest.approx([0.02 / 4, 0.02 / 8, 0], abs=1e-6)


def test_the_phase_delay_is_found_from_picks_that_miss_it(picked_vsp):
    traces = picked_vsp(up=0)
    wrong = np.random.default_rng(0).normal(0, 0.5, len(traces))
    off = traces.with_headers(first_break=traces.headers["truth"] + sf.Quantity(wrong, "ms"))
    delays = measure_decay(off, None, None).phase_delays()
    assert np.diff(delays) == pytest.approx(np.diff(traces.headers["truth"].m), abs=2e-5)


@pytest.mark.parametrize("traveltime", ["picks", "phase"])
def test_q_from_the_source_does_not_depend_on_the_measure_of_time(picked_vsp, traveltime):
    source = sf.signal.ricker("40 Hz", dt="2 ms")
    found = vsp.average_q(picked_vsp(60, up=0), source=source, traveltime=traveltime)
    assert found.value.m == pytest.approx(60, rel=0.02)


def bent(change, noise, count=40):
    rng, times = np.random.default_rng(3), np.linspace(0, 0.4, count)
    errors = np.where(times > 0.28, noise, 1e-5)
    t_star = times / 60 + change * np.maximum(times - 0.28, 0)
    return Curve(times, t_star, errors, rng.normal(size=(4, count)))


def test_a_likely_bend_among_noisy_levels_moves_the_average_and_widens_its_error():
    curve = bent(0.025, 1.5e-3)
    straight, line = curve.best_fit(), curve.fit_for_average()
    assert (straight.edges.size, line.edges.size) == (2, 3)
    assert line.average().value.m == pytest.approx(1 / 60 + 0.025 * 0.3, rel=0.03)
    assert line.doubt == pytest.approx((line.average().value - straight.average().value).m / 2)
    assert line.average().error.m > line.doubt


@pytest.mark.parametrize(("change", "noise"), [(0.025, 6e-3), (0.005, 3e-4)])
def test_a_bend_that_is_unlikely_or_changes_little_leaves_the_line_straight(change, noise):
    assert bent(change, noise).fit_for_average().edges.size == 2


def test_the_spread_of_a_separation_joins_the_error_of_q():
    times = np.linspace(0, 0.4, 40)
    curve = Curve(times, times / 100, np.full(40, 1e-9), np.ones((4, 40)), times / 500)
    assert curve.best_fit().average().error.m == pytest.approx(1 / 500, rel=1e-3)


@pytest.mark.parametrize("traces", [5, 11, 21])
def test_the_spread_is_half_of_what_another_length_of_median_does_to_t_star(picked_vsp, traces):
    gather = picked_vsp(np.array([200, 200, 12, 200, 200, 200]), up=0)
    other = 2 * traces - 1 if traces <= 13 else 11
    down, rival = (vsp.downgoing(gather, traces=count) for count in (traces, other))
    ours, theirs = (measure_decay(part, None, None).t_star()[0] for part in (down, rival))
    spread, change = down.headers["t_star_spread"].m_as("s"), (theirs - ours) / 2
    assert np.corrcoef(spread, change)[0, 1] > 0.9
    assert np.polyfit(change, spread, 1)[0] == pytest.approx(1, abs=0.25)


def test_clipped_levels_are_left_out_of_q_and_lend_nothing_to_the_spread(picked_vsp):
    gather = picked_vsp(60, up=0)
    samples = gather.samples.copy()
    samples[20:22] = samples[20:22].clip(-0.1, 0.1)
    down = vsp.downgoing(gather.with_samples(samples))
    assert np.flatnonzero(down.headers["t_star_spread"].m == 0).tolist() == [20, 21]
    found = vsp.average_q(down)
    assert found.levels == len(gather) - 2
    assert "2 levels from 500 to 515 m are clipped or noisy, and were left out" in found.flags


def test_the_downgoing_wavelet_is_the_pulse_whenever_the_record_starts(picked_vsp):
    gather = picked_vsp(up=0, source="impulse")
    wavelet = vsp.downgoing_wavelet(gather.between("40 ms", "900 ms"), length="200 ms")
    times = wavelet.times.m_as("s")
    pulse = np.exp(-110 * times) * np.sin(2 * np.pi * 35 * times) * np.maximum(times, 0)
    np.testing.assert_allclose(wavelet.samples, pulse / abs(pulse).max(), atol=0.03)
    assert times[[0, -1]] == pytest.approx([-0.09, 0.11], abs=0.008)


def monitor(gains=1.0, delays=0.0):
    pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 60)
    shots = sf.Gather(np.outer(gains + np.zeros(21), pulse), dt="2 ms")
    return sf.signal.shift(shots, by=sf.Quantity(delays + np.zeros(21), "ms"))


@pytest.mark.parametrize("size", [1e-3, -40.0])
def test_the_usual_pulse_has_the_size_and_sign_that_the_monitor_recorded(size):
    found = vsp.check_source(monitor(size)).wavelet.samples
    np.testing.assert_allclose(found, monitor(size).samples[0], atol=0.01 * abs(size))


def test_a_shot_is_odd_beyond_a_twentieth_of_a_period_or_half_in_size():
    delays, gains = np.zeros(21), np.ones(21)
    delays[[2, 4]], gains[[6, 8, 10, 12]] = [1.5, -2.5], [1.4, 1.6, 0.7, 0.6]
    assert vsp.check_source(monitor(gains, delays)).flags[0].endswith("traces 4, 8, 12")
    gains[:9] = 0
    assert vsp.check_source(monitor(gains)).flags[0].endswith("0, 1, 2, 3, 4, 5, 6, 7, ...")


def test_outside_the_monitors_band_a_shot_loses_only_its_gain_and_delay():
    gains, delays = np.linspace(0.5, 1.5, 21), np.linspace(-3, 3, 21)
    high = np.pad(sf.signal.ricker("90 Hz", dt="2 ms").samples, 100)
    fired = sf.signal.shift(
        sf.Gather(np.outer(gains, high), dt="2 ms"), by=sf.Quantity(delays, "ms")
    )
    found = vsp.correct_source(fired, monitor=monitor(gains, delays)).samples
    np.testing.assert_allclose(found, [high] * 21, atol=0.03)


def test_the_missing_shot_of_a_monitor_is_named():
    heard = monitor().with_headers(shot=np.arange(21))
    with pytest.raises(sf.errors.InputError, match="shot 25"):
        vsp.correct_source(heard[:3].with_headers(shot=[3, 25, 4]), monitor=heard)


def test_an_s_wave_is_turned_onto_x_by_the_angle_of_its_ray():
    pulse, angle = monitor(), np.radians(25)
    x, y, z = (pulse.with_samples(c * pulse.samples) for c in (np.cos(angle), 1e-3, -np.sin(angle)))
    tilted = vsp.rotate_to_direct(sf.ThreeComponent(x=x, y=y, z=z), wave="S")
    assert tilted.headers["inclination"].m == pytest.approx(25, abs=0.01)
    np.testing.assert_allclose(tilted.x.samples, pulse.samples, atol=1e-6)


@pytest.mark.parametrize(("mode", "speed"), [("PP", 2500), ("SS", 1250)])
def test_a_reflection_comes_from_the_image_of_the_source(mode, speed):
    level = picked([np.hypot(300, 400) / speed], [400.0], offset="300 m")
    angles = vsp.reflection_angles(level, layers=layered([2500], [0]), mode=mode).m_as("rad")
    times = level.times.m_as("s")[450:]
    np.testing.assert_allclose(angles[0, 450:], np.arcsin(300 / (speed * times)), atol=1e-3)


def test_the_shots_of_a_level_are_pooled_by_their_errors_and_their_scatter():
    level = picked([0.3] * 4, [500.0] * 4, azimuth=sf.Quantity([0, 90, 180, 270], "deg"))
    tool, errors = np.radians([358, 2, 1, 359.5]), np.radians([0.5, 1, 0.5, 2])
    pooled, spread = _orientation._pooled(level, tool, errors)
    turns, weights = np.angle(np.exp(1j * tool)), errors**-2
    mean = np.average(turns, weights=weights)
    assert pooled == pytest.approx(mean, abs=1e-5)
    assert spread == pytest.approx(np.sqrt(weights @ (turns - mean) ** 2 / 3 / weights.sum()), 1e-3)
    with pytest.warns(sf.errors.DataWarning, match="1 shots disagree"):
        _orientation._pooled(level, np.radians([0, 1, 359, 20]), errors)


def test_the_bins_between_two_levels_are_filled_along_a_line_and_share_one_sample():
    places, samples = np.array([[9.0], [5.0], [3.4]]), np.array([[1.0], [3.0], [-1.0]])
    (bins, _), values, shares = _mapping._between_levels(
        places, np.full((3, 1), np.nan), samples, np.array([500.0, 520, 540])
    )
    assert bins.tolist() == [8, 7, 6, 4]
    assert values == pytest.approx([1.5, 2, 2.5, 0.5])
    assert shares == pytest.approx([0.25, 0.25, 0.25, 1 / 1.6])


def test_two_way_time_lengthens_the_traces_by_the_longest_delay_and_no_more(picked_vsp):
    gather = picked_vsp()
    longest = np.ceil(gather.headers["truth"].m.max() / 0.002)
    assert vsp.to_two_way_time(gather).samples.shape == (len(gather), 500 + longest)


def test_a_sliding_delay_says_in_how_many_windows_it_is_in_doubt():
    one = sf.signal.bandpass(
        sf.Gather(np.random.default_rng(0).normal(size=600), dt="2 ms"), band=("10 Hz", "60 Hz")
    )
    turned = one.with_samples(one.samples * np.where(np.arange(600) < 300, 1, -1))
    found = vsp.sliding_delay(turned, reference=one, length="300 ms")
    assert found.times.m == pytest.approx(150 * np.arange(1, 8))
    assert "traces are reversed in polarity, and were matched as such, in 3 of 7" in found.flags


def test_a_header_that_says_vibroseis_settles_a_pulse_of_unclear_phase(ray_vsp):
    gather = ray_vsp(up=0)
    ghosted = gather.with_samples(
        gather.samples - 0.25 * sf.signal.shift(gather, by="30 ms").samples
    )
    assert vsp.pick_first_breaks(ghosted).headers["pick_lobe"].m[0] == 0
    for header in ({"sweep_length": "12 s"}, {"correlated": 2}):
        assert vsp.pick_first_breaks(ghosted.with_headers(**header)).headers["pick_lobe"].m[0] == 1


def test_a_pulse_turned_by_a_right_angle_has_no_main_lobe(ray_vsp):
    with pytest.warns(sf.errors.DataWarning, match="neither clearly"):
        vsp.pick_first_breaks(sf.signal.rotate_phase(ray_vsp(up=0), angle="90 deg"))


def test_given_picks_are_judged_on_the_direct_wave_and_not_on_what_follows(picked_vsp):
    gather = picked_vsp(up=0)
    late = np.random.default_rng(0).normal(size=gather.samples.shape) * (np.arange(500) > 330)
    quality = vsp.pick_first_breaks(gather.with_samples(gather.samples + 0.1 * late))
    assert quality.headers["pick_quality"].m.min() > 0.99
