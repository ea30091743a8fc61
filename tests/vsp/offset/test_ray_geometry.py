"""Rays, corridors and windows in earths simple enough to work by hand."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.vsp._ray_tables import Geometry, RayTable, depths_at

Q = sf.Quantity


def earth(tops=(0,), speeds=(2000,), **losses):
    vp = Q(speeds, "m/s")
    rock = sf.Material.from_velocities(vp=vp, vs=vp / 2, density="2 g/cm**3")
    return sf.Layers(tops=Q(tops, "m"), material=rock, **losses)


def traces(depths, offsets, samples=None, start="0 s", **headers):
    headers |= {"depth": Q(depths, "m"), "offset": Q(offsets, "m")}
    samples = np.ones((len(depths), 200)) if samples is None else samples
    return sf.Gather(samples, dt="4 ms", start=start, headers=headers)


def ricker(times, count=200):
    square = (np.pi * 25 * (0.004 * np.arange(count) - np.asarray(times)[..., None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def test_a_reflection_comes_from_the_image_of_the_source():
    geometry = Geometry(traces([250, 500], [-600, 600], source_depth="50 m"), earth())
    rays = geometry.scattered("up_p", np.array([100.0, 550]))
    assert np.isnan(rays.time[:, 0]).all()
    heights = np.array([800, 550])
    assert rays.time[:, 1] == pytest.approx(np.hypot(600, heights) / 2000)
    assert rays.arrival[:, 1] == pytest.approx(np.arctan(600 / heights))
    assert rays.distance[:, 1] == pytest.approx(600 * np.array([300, 50]) / heights)
    converted = geometry.scattered("down_s", np.array([40.0, 100, 300, 600]))
    assert np.isfinite(converted.time).tolist() == [[0, 1, 0, 0], [0, 1, 1, 0]]
    assert np.sin(converted.incidence[:, 1]) == pytest.approx(2 * np.sin(converted.arrival[:, 1]))


def test_an_unpicked_level_takes_the_static_of_its_shot():
    depths, offsets = np.array([300.0, 400, 500] * 2 + [300]), np.repeat([100.0, 400, 700], 3)[:7]
    late = np.array([0.01, np.nan, 0.02, np.nan, -0.03, -0.03, np.nan])
    gather = traces(depths, offsets, first_break=Q(np.hypot(depths, offsets) / 2000 + late, "s"))
    assert Geometry(gather, earth()).statics == pytest.approx([0.01, 0.015, 0.02, *[-0.03] * 3, 0])
    unpicked = gather.with_headers(first_break=Q(np.nan, "s"))
    assert not Geometry(unpicked, earth()).statics.any()


@pytest.mark.parametrize(("depths", "offsets"), [([40, 200], [9, 9]), ([90, 200], [9, np.nan])])
def test_one_bad_trace_is_refused(depths, offsets):
    with pytest.raises(InputError, match="below its source"):
        Geometry(traces(depths, offsets, source_depth="50 m"), earth())


@pytest.mark.parametrize(("mode", "up"), [("PP", 2000), ("PS", 1000)])
def test_flattened_traces_end_with_the_deepest_reflector_recorded(mode, up):
    sources, picks = Q([20, 100], "m"), Q([0.09 + 0.01, 0.15 - 0.03], "s")
    gather = traces([200, 400], [0, 0], source_depth=sources, first_break=picks)
    deepest = (0.796 + 0.03 + 100 / 2000 + 400 / up) / (1 / 2000 + 1 / up)
    assert Geometry(gather, earth()).last_time("PP", mode) == pytest.approx(deepest / 1000)


def test_depths_from_times_through_layers():
    layered = Geometry(traces([100], [0]), earth([0, 0.5, 500], [1000, 2000, 4000])).earth
    times = np.array([0.0015, 0.75075, 0.75075 + 6])
    assert depths_at(layered, "PS", times) == pytest.approx([0.5, 500, 8500])
    assert depths_at(layered, "P", np.array([0.25025 + 3])) == pytest.approx([12500])


def test_moveout_reads_each_sample_at_its_ray_and_nothing_beyond_the_record():
    clock = 0.3 + 0.004 * np.arange(100)
    gather = traces([200, 300], [300, 300], np.tile(clock, (2, 1)), "300 ms", dead=[0, 1])
    flat = sf.vsp.correct_moveout(gather, layers=earth())
    reflectors = 1000 * flat.times.m_as("s")
    times = np.hypot(300, 2 * reflectors - 200) / 2000
    assert np.array_equal(
        flat.samples[0] != 0, (reflectors > 200) & (times > 0.3) & (times < 0.696)
    )
    middle = (reflectors > 200) & (abs(times - 0.5) < 0.15)
    assert flat.samples[0, middle] == pytest.approx(times[middle], rel=1e-3)
    assert not flat.samples[1].any()


def test_squeezing_keeps_both_ends_that_fall_on_samples():
    gather = sf.Gather(np.arange(31.0), dt="4 ms", start="60 ms", domain="ps_time")
    found = sf.vsp.ps_to_pp_time(gather, layers=earth())
    assert found.times.m[[0, -1]] == pytest.approx([40, 120])
    assert found.samples[0, ::2] == pytest.approx(np.arange(0, 31, 3), abs=1e-6)


def test_the_error_of_a_velocity_grows_with_the_residuals_and_a_prior_holds_it():
    depths = np.array([400.0, 400, 800, 800])
    times = depths / 2000 + [0.004, -0.004, 0.004, -0.004]
    gather = traces(depths, 0 * depths, first_break=Q(times, "s"))
    found = sf.vsp.offset_velocities(gather, layers=earth(speeds=[6000]), uncertainty=100)
    assert found.interval.value.m == pytest.approx([2000])
    assert found.interval.error.m == pytest.approx([0.004 * 2000**2 / np.linalg.norm(depths)])
    assert [flag.code for flag in found.flags] == ["misfit"]
    # A prior as certain as the picks meets them halfway.
    held = sf.vsp.offset_velocities(
        gather, layers=earth(speeds=[2020]), pick_error="10 ms", uncertainty=0.05 / np.sqrt(10)
    )
    assert held.interval.value.m == pytest.approx([2010], abs=0.1)
    assert held.interval.error.m == pytest.approx([2010 * 0.05 / np.sqrt(20)], rel=0.005)


def test_a_fit_that_runs_out_of_steps_says_so_though_one_layer_is_still():
    gather = traces([400, 800], [0, 0], first_break=Q([0.2, 0.4], "s"))
    with pytest.warns(sf.errors.DataWarning, match="Check its unit"):
        found = sf.vsp.offset_velocities(gather, layers=earth([0, 900], [10, 10]), uncertainty=100)
    assert "not settled" in found.interval.flags[0]


def test_a_layer_without_shear_cannot_start_an_s_fit():
    rock = sf.Material.from_velocities(
        vp=Q([1500, 2000], "m/s"), vs=Q([0, 900], "m/s"), density="2 g/cm**3"
    )
    gather = traces([400, 800], [0, 0], first_break=Q([0.2, 0.4], "s"))
    with pytest.raises(InputError, match="no shear velocity"):
        sf.vsp.offset_velocities(
            gather, layers=sf.Layers(tops=Q([0, 100], "m"), material=rock), wave="S"
        )


def wavefields(down, up):
    silent = down.with_samples(0 * down.samples)
    rest = sf.ThreeComponent(x=silent, y=silent, z=silent)
    return sf.vsp.Wavefields(down_p=down, down_s=silent, up_p=up, up_s=up, residual=rest)


def test_q_compensation_at_zero_offset_is_inverse_q():
    gather = traces([1], [0], ricker([[0.2, 0.45, 0.7]]).sum(axis=1))
    options = {"max_gain": 5, "reference_frequency": "60 Hz"}
    found = sf.vsp.compensate_q(gather, layers=earth(qp=60), **options)
    expected = sf.signal.inverse_q(gather, q=60, **options)
    assert found.samples == pytest.approx(expected.samples, abs=0.02)


def test_spectra_hold_only_the_reflectors_asked_for():
    """At 200 m the PP window is 0.3 s to 0.45 s; the level at 600 m lies below its base."""
    wanted = ricker([0.375, 0.375])
    gather = traces([200, 600], [0, 0], wanted + ricker([0.2, 0.2]) + ricker([0.55, 0.55]))
    layers, expected = earth(qp=100, qs=100), sf.signal.spectrum(traces([200], [0], wanted[:1]))
    found = sf.vsp.mode_spectra(
        wavefields(gather, gather), layers=layers, window=Q([400, 550], "m")
    )
    assert found.pp.amplitude.m[0] == pytest.approx(expected.amplitude.m[0], abs=1e-4)
    assert not np.nan_to_num(found.pp.amplitude.m[1]).any()
    late = traces([200], [0], wanted[:1] + ricker([0.55]), first_break="300 ms")
    found = sf.vsp.mode_spectra(wavefields(late, late), layers=layers, length="150 ms")
    assert found.ps.amplitude.m == pytest.approx(expected.amplitude.m, abs=1e-4)


def test_corridors_count_their_levels_and_restore_the_spreading():
    depths, layers = np.array([200.0, 300, 340, 380, 420]), earth([0, 480], [2000, 3000])
    picks = {"first_break": Q(depths / 2000, "s")}
    down = traces(depths, 0 * depths, ricker(depths / 2000) / depths[:, None], **picks)
    up = down.with_samples(0.2 * ricker((960 - depths) / 2000) / (960 - depths[:, None]))
    found = sf.vsp.avo_gather(wavefields(down, up), layers=layers, window=("10 ms", "190 ms"))
    times = np.array([208, 212, 312, 388, 392, 480, 520])
    assert found.fold[0, times // 4].tolist() == [0, 1, 2, 3, 3, 4, 3]
    assert np.isnan(found.angles.m[0, 52])
    curve = sf.vsp.avo_curve(found, reflector="480 m")
    assert curve.measured == pytest.approx([0.2], rel=0.04)
    assert curve.synthetic == pytest.approx([0.2], rel=0.01)


def avo_of(measured, synthetic, angles):
    measured, synthetic = (
        traces([1, 2, 3, 4], [1, 2, 3, 4], np.outer(values, np.ones(200)))
        for values in (measured, synthetic)
    )
    return sf.vsp.AvoGather(
        measured=measured,
        synthetic=synthetic,
        angles=Q(angles, "deg"),
        fold=np.ones((4, 200)),
        mode="PP",
        wavelet=sf.signal.ricker("25 Hz", dt="4 ms"),
        layers=earth([0, 402], [2000, 4000]),
    )


def test_bias_and_scatter_are_shares_of_the_precritical_synthetic():
    angles = np.outer([10, 29, 31, np.nan], np.where(np.arange(200) <= 100, 1, 2))
    avo = avo_of([0.17, -0.29, 9, 9], [0.1, -0.3, 1, 1], angles)
    found = sf.vsp.avo_curve(avo, reflector="402 m")
    assert found.precritical.tolist() == [True, True, False, False]
    assert (found.bias, found.scatter) == pytest.approx((0.03 / 0.2, 0.05 / 0.2), rel=1e-3)
    assert sf.vsp.avo_curve(avo, reflector="1 m").angles.m[0] == 10


def test_shots_without_data_are_left_out_of_the_sort_by_angle():
    avo = avo_of([3, 9, 1, 7], [0] * 4, np.outer([20, np.nan, 10, 40], np.ones(200)))
    found = sf.vsp.sort_by_angle(avo, angles=Q([5, 15, 30, 45], "deg"))
    assert found.samples[:, 7] == pytest.approx([np.nan, 2, 5, np.nan], nan_ok=True)


def test_where_rays_cross_the_first_reflector_to_arrive_is_used():
    geometry = Geometry(traces([100], [0]), earth())
    times, values = np.array([[np.nan, 0.1, 0.3, 0.2, 0.5]]), np.array([[np.nan, 1, 3, 99, 5]])
    found = geometry.at_each_sample(RayTable(*[times] * 6), values)
    assert found[0] == pytest.approx(np.clip(10 * geometry.times, 1, 5))


@pytest.mark.parametrize(("mode", "sign"), [("PP", 1), ("PS", -1)])
def test_reflectivity_is_the_ratio_to_the_direct_wave_whatever_the_start(mode, sign):
    down = traces([200, 300], [0, 0], 7 * ricker([0.1, 0.2]), "60 ms")
    down = down.with_headers(first_break=Q([160, 260], "ms"))
    waves = wavefields(down, down.with_samples(0.7 * ricker([0.4, 0.4])))
    wavelet = sf.signal.ricker("25 Hz", dt="4 ms")
    found = sf.vsp.reflectivity(
        waves, mode=mode, wavelet=wavelet.replace(samples=wavelet.samples / 3)
    )
    assert found.samples[:, 100] == pytest.approx(0.1 * sign, rel=0.01)


def test_the_ps_synthetic_of_a_harder_rock_is_a_peak_of_zoeppritz_size():
    depths, layers = np.array([380.0, 400, 420]), earth([0, 480], [2000, 2040])
    times = np.hypot(200, depths) / 2000
    down = traces(depths, [200] * 3, ricker(times), first_break=Q(times, "s"))
    avo = sf.vsp.avo_gather(wavefields(down, down), layers=layers, mode="PS")
    found = sf.vsp.avo_curve(avo, reflector="480 m")
    # Aki and Richards' weak contrast, for a change of velocity alone and Vp/Vs of 2.
    sine = np.sin(found.angles.m_as("rad"))
    expected = 0.02 * sine * (np.sqrt(1 - sine**2) - 0.5 * sine**2 / np.sqrt(1 - sine**2 / 4))
    assert found.synthetic == pytest.approx(expected, rel=0.05)


def test_a_gain_of_one_keeps_the_energy():
    gather = traces([1], [0], ricker([0.4]))
    found = sf.vsp.compensate_q(gather, layers=earth(qp=60), max_gain=1)
    assert np.linalg.norm(found.samples) == pytest.approx(np.linalg.norm(gather.samples), rel=0.01)


def test_by_default_the_dominant_frequency_keeps_its_time():
    lag = 0.004 * np.arange(200) - 0.5
    gather = traces([1], [0], [np.cos(2 * np.pi * 30 * lag) * np.exp(-((lag / 0.04) ** 2))])
    found, expected = (
        sf.vsp.compensate_q(gather, layers=earth(qp=60), reference_frequency=hertz).samples
        for hertz in (None, "30 Hz")
    )
    assert found == pytest.approx(expected, abs=0.01)


def test_dead_traces_give_no_image():
    with pytest.raises(InputError, match="No live trace"):
        sf.vsp.vsp_cdp(traces([200, 300], [50, 50], dead=1), layers=earth())
