"""Picks, velocities, separation and Q on records with the faults of field data."""

import warnings

import numpy as np
import pytest

import seisflow as sf
from seisflow import vsp
from seisflow.vsp._time_curve import TimeCurve, noise_patterns

Q = sf.Quantity
DEPTHS = np.arange(300.0, 1501, 15)


def late(gather, picked):
    return (picked.headers["first_break"] - gather.headers["truth"]).m_as("ms")


def ricker(gather, seconds, hertz=35):
    phase = (np.pi * hertz * (gather.times.m_as("s") - np.reshape(seconds, (-1, 1)))) ** 2
    return (1 - 2 * phase) * np.exp(-phase.clip(max=60))


def table(times, depths=DEPTHS):
    headers = {"depth": Q(depths, "m"), "first_break": Q(times, "s")}
    return sf.Gather(np.ones((depths.size, 200)), dt="8 ms", headers=headers)


@pytest.mark.parametrize(
    ("source", "polarity", "lobe"),
    [("sweep", 1, 1), ("sweep", -1, -1), ("ricker", -1, -1), ("impulse", 1, 0), ("impulse", -1, 0)],
)
def test_the_lobe_follows_the_phase_of_the_pulse(ray_vsp, noisy, source, polarity, lobe):
    gather = noisy(ray_vsp(80, source=source, down=polarity, up=polarity))
    picked = vsp.pick_first_breaks(gather)
    assert (picked.headers["pick_lobe"].m == lobe).all()
    assert np.abs(late(gather, picked)).max() < (1.5 if lobe else 3)


@pytest.mark.parametrize("event", ["tube wave", "time break"])
def test_a_stronger_event_is_not_taken_for_the_first(ray_vsp, noisy, event):
    gather = noisy(ray_vsp())
    seconds = 0.03 + gather.headers["depth"].m / 1450 if event == "tube wave" else 0.012
    other = ricker(gather, seconds, 35 if event == "tube wave" else 80)
    picked = vsp.pick_first_breaks(gather.with_samples(gather.samples + 5 * other))
    assert np.abs(late(gather, picked)).max() < 1


def test_picks_that_come_with_the_record_are_kept(picked_vsp):
    gather = picked_vsp(60)
    gather = gather.with_headers(first_break=gather.headers["truth"] + Q(3, "ms"))
    assert late(gather, sf.recipes.zero_offset_vsp()(gather).picked) == pytest.approx(3)
    assert np.abs(late(gather, vsp.pick_first_breaks(gather, on="peak"))).max() < 1.5


@pytest.mark.parametrize("step", [-5, -2, 3])
@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_step_between_runs_makes_no_fast_interval(step, noise):
    times = np.interp(DEPTHS, [0, 700, 1500], [0, 0.28, 0.48])
    faults = step * (DEPTHS > 1000) + noise * np.random.default_rng(0).normal(size=DEPTHS.size)
    found = vsp.velocities(table(times + faults / 1000))
    assert found.interval.value.m_as("m/s").max() < 1.08 * 4000
    assert found.steps.m_as("ms") == pytest.approx([step], abs=0.7)
    assert found.step_depths.m.tolist() == [990]
    assert "run" in {flag.code for flag in found.flags}


def test_a_bad_pick_is_left_out_and_named():
    found = vsp.velocities(table(DEPTHS / 2500 + 0.01 * (DEPTHS == 900)))
    assert found.interval.value.m_as("m/s") == pytest.approx(2500)
    assert found.left_out.m.tolist() == [900]


def test_a_thin_bed_between_given_boundaries_is_no_step():
    times = np.interp(DEPTHS, [0, 900, 915, 1515], [0, 0.36, 0.363, 0.603])
    found = vsp.velocities(table(times), boundaries=["900 m", "915 m"])
    assert found.interval.value.m_as("m/s") == pytest.approx([2500, 5000, 2500])


@pytest.mark.parametrize("damping", [0.5, 300])
def test_resolution_is_the_thickness_over_which_a_thin_bed_is_spread(damping):
    thin = 1e-5 * (DEPTHS > 900)
    found = vsp.velocities(table(DEPTHS / 2500 + thin), damping=damping)
    seen = (1 / found.interval.value.m[40] - 1 / 2500) * found.resolution.m[40]
    assert seen == pytest.approx(1e-5, rel=0.01)


@pytest.mark.parametrize(("count", "tolerance"), [(60, 1e-9), (700, 0.1)])
def test_the_errors_of_the_banded_fit_are_those_of_dense_algebra(count, tolerance):
    depths, sizes = np.arange(1.0 * count), np.linspace(1, 2, count)
    second = np.diff(np.eye(count), 2, axis=0)
    smoother = np.linalg.inv(np.eye(count) + 1e6 * second.T @ second)
    noise = np.diag(sizes**2) + np.outer(sizes, sizes) * 0.7 ** np.abs(depths - depths[:, None])
    moves = TimeCurve(depths, depths, np.ones(count)).solve(noise_patterns(sizes, sizes, 0.7), 1e6)
    exact = np.sqrt(np.diag(smoother @ noise @ smoother.T))
    assert np.linalg.norm(moves, axis=1) == pytest.approx(exact, rel=tolerance + 1e-6)


def test_separation_does_not_depend_on_polarity(picked_vsp):
    gather = picked_vsp(60)
    signs = np.where(gather.headers["depth"].m > 700, -1, 1)[:, None]
    turned = vsp.upgoing(gather.with_samples(signs * gather.samples))
    assert signs * turned.samples == pytest.approx(vsp.upgoing(gather).samples, abs=1e-4)


def test_clipped_levels_are_left_out_of_q(picked_vsp, noisy):
    gather = noisy(picked_vsp(60), level=0.003)
    gains = np.where(np.arange(len(gather)) < 10, 3, 1)[:, None]
    q = vsp.average_q(vsp.downgoing(gather.with_samples(np.clip(gains * gather.samples, -1, 1))))
    assert q.value.m == pytest.approx(60, rel=0.05)
    assert "10 levels from 200 to 335 m are clipped" in q.flags[0]


def oil_sand(**options):
    rock = sf.Material.from_velocities(
        vp=Q([1900, 2250, 3600], "m/s"), density=Q([2050, 2100, 2450], "kg/m**3")
    )
    return sf.synthetics.zero_offset_vsp(
        sf.Layers(tops=Q([0, 120, 160], "m"), material=rock, qp=[40, 15, 100]),
        depths=Q(np.arange(30, 221, 2.5), "m"),
        wavelet=sf.signal.ricker("50 Hz", dt="1 ms"),
        duration="300 ms",
        spreading=True,
        tube_velocity="1250 m/s",
        **options,
    )


def test_a_tube_wave_is_removed_from_beneath_the_direct_wave():
    sound, picked = oil_sand().samples, vsp.pick_first_breaks(oil_sand(tube_wave=0.1), on="peak")
    assert vsp.tube_velocity(picked).m == pytest.approx(1250, rel=0.002)
    left = vsp.reject_tube_wave(picked).samples - sound
    assert (np.abs(left).max(axis=1) < 0.04 * np.abs(sound).max(axis=1)).all()


@pytest.mark.parametrize(("seed", "traces"), [(0, 11), (1, 11), (2, 21), (3, 41)])
def test_a_shallow_q_of_15_under_a_tube_wave(seed, traces):
    picked = vsp.pick_first_breaks(oil_sand(tube_wave=0.1, noise=0.005, rng=seed), on="peak")
    down = vsp.downgoing(vsp.reject_tube_wave(picked), traces=traces)
    q = vsp.average_q(down.where(depth=("125 m", "155 m")), band=("25 Hz", "120 Hz"))
    assert q.inverse.interval().low.m < 1 / 15 < q.inverse.interval().high.m
    assert traces > 21 or q.error.m < 4.5


def test_the_two_shots_at_safod_agree(field_data):
    depths = np.loadtxt(field_data("safod/PGSIarray_rec_coords_pos1.txt"), skiprows=1)[:, 2]
    headers, results = {"depth": Q(depths, "m"), "offset": "40 m"}, []
    for shot in (1, 2):
        samples = np.fromfile(field_data(f"safod/geo_surv_shot_{shot}"), "<f4").reshape(80, -1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*show no arrival")
            gather = sf.Gather(samples[::-1], dt="0.25 ms", headers=headers)
            results.append(sf.recipes.zero_offset_vsp()(gather))
    for result in results:
        speeds = result.velocities.interval.value.m_as("m/s")
        assert 2000 < speeds.min() < speeds.max() < 6000
    layered = [vsp.velocities(r.picked, boundaries=["300 m", "750 m"]).interval for r in results]
    for one, other in (layered, [result.q for result in results]):
        assert np.all(abs(one.value - other.value) < 2 * np.hypot(one.error, other.error))


@pytest.mark.parametrize("seed", [0, 3])
def test_the_thin_beds_of_a_sound_record_are_no_steps(seed):
    picked = vsp.pick_first_breaks(sf.recipes.modelled_vsp(rng=seed).gather)
    assert not vsp.velocities(picked).flags
