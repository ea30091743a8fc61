"""The residuals, folds, errors and flags that come with the statics."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.prestack._first_breaks import detection, picking
from seisflow.testing.defects import field_noise

land = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("land_models.py"))))
Q, LINE = sf.Quantity, land.line(32, reach=400)
WEATHERED = {"datum": "560 m", "weathering_velocity": "700 m/s"}
WINDOW = ("0.1 s", "0.7 s")


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def codes(result):
    return {flag.code for flag in result.flags}


def with_picks(gather, change):
    return gather.with_headers(first_break=gather.headers["first_break"] + Q(change, "ms"))


def test_the_wild_picks_and_no_others_are_left_out_and_their_residuals_say_how_wild():
    gather, _ = land.first_breaks(LINE, 0, wild=0, noise=5e-4)
    wild = np.flatnonzero(LINE.offsets > 200)[::25]
    found = prestack.refraction_statics(
        with_picks(gather, 30.0 * np.isin(np.arange(len(gather)), wild)), **WEATHERED
    )
    assert np.flatnonzero(found.left_out).tolist() == wild.tolist()
    assert found.residuals.m_as("ms")[wild] == pytest.approx(30, abs=2)
    assert rms(found.residuals.m_as("ms")[~found.left_out]) == pytest.approx(0.47, abs=0.06)
    assert found.receivers.fold.sum() == np.isfinite(found.residuals.m).sum() - wild.size


def test_refraction_errors_match_the_scatter_over_draws_of_picking_noise():
    fits = [
        prestack.refraction_statics(land.first_breaks(LINE, seed, wild=0)[0], **WEATHERED)
        for seed in range(12)
    ]
    for part in (
        lambda f: f.refractor_velocity,
        lambda f: f.receivers.thickness,
        lambda f: f.sources.delay,
    ):
        values, errors = np.swapaxes([(part(f).value.m, part(f).error.m) for f in fits], 0, 1)
        assert 0.6 < rms(values.std(axis=0, ddof=1)) / rms(errors) < 1.5


def test_only_the_chosen_offsets_are_fitted():
    gather, _ = land.first_breaks(LINE, 0, wild=0)
    found = prestack.refraction_statics(gather, offsets=("100 m", "300 m"), **WEATHERED)
    assert found.offsets.m_as("m").tolist() == [100, 300]


def test_an_unsure_weathering_velocity_widens_the_error_of_the_thickness_in_proportion():
    gather, _ = land.first_breaks(LINE, 2, wild=0)
    measured = prestack.refraction_statics(gather, datum="560 m")
    speed = measured.weathering_velocity
    held = prestack.refraction_statics(gather, datum="560 m", weathering_velocity=speed.value)
    thickness = held.receivers.thickness
    share = (speed.error / speed.value).m / (1 - (700 / 2400) ** 2)
    expected = np.hypot(thickness.error.m, share * thickness.value.m)
    assert measured.receivers.thickness.error.m == pytest.approx(expected, rel=0.3)


def test_a_lone_wrong_pick_at_a_receiver_gives_way_to_its_neighbours():
    gather, true = land.first_breaks(LINE, 0, wild=0)
    own = np.flatnonzero(LINE.channel == 15)
    change = np.zeros(len(gather))
    change[own], change[own[0]] = np.nan, 60
    found = prestack.refraction_statics(with_picks(gather, change), **WEATHERED)
    assert found.receivers.fold[15] == 0
    assert (abs(found.shifts.m_as("ms") - true) < 2.5 * found.errors.m_as("ms"))[own].all()


@pytest.mark.parametrize(("change", "code"), [(-70, "implausible"), (0, None)])
def test_a_wrong_time_zero_makes_the_weathering_negative(change, code):
    gather, _ = land.first_breaks(LINE, 0, wild=0)
    far = with_picks(gather, change)[LINE.offsets > 150]
    assert codes(prestack.refraction_statics(far, **WEATHERED)) - {"left_out"} == {code} - {None}


def test_elevation_statics_are_exact_and_a_datum_far_below_is_flagged():
    gather, _ = land.first_breaks(LINE, 0)
    for datum, flags in (("-300 m", set()), ("-500 m", {"implausible"})):
        found = prestack.elevation_statics(gather, datum=datum, replacement_velocity="2 km/s")
        assert codes(found) == flags
        assert not found.errors.m.any()


@pytest.fixture(scope="module")
def noisy_fits():
    late = land.random_statics(LINE, 0, sources=0, receivers=3)
    clean = land.reflections(LINE, late)
    surveys = [field_noise(clean, level=0.3, rng=seed, correlation=0) for seed in range(5)]
    return {
        method: [method(survey, window=WINDOW, max_shift="16 ms") for survey in surveys]
        for method in (prestack.residual_statics, prestack.receiver_statics)
    }


@pytest.mark.parametrize("method", [prestack.residual_statics, prestack.receiver_statics])
def test_reflection_statics_know_their_scatter_and_flag_nothing_in_plain_noise(noisy_fits, method):
    fits = noisy_fits[method]
    delays, errors = (
        np.array([getattr(f.receivers.delay, x).m for f in fits]) for x in ("value", "error")
    )
    assert 0.45 < rms(delays.std(axis=0, ddof=1)) / rms(errors) < 1.4
    assert all(codes(fit) <= {"left_out"} and fit.left_out.mean() < 0.02 for fit in fits)
    assert all(fit.receivers.fold.sum() == (~fit.left_out).sum() for fit in fits)
    assert all(0.1 < rms(fit.residuals.m_as("ms")) < 1 for fit in fits)


@pytest.mark.parametrize("method", [prestack.residual_statics, prestack.receiver_statics])
def test_a_mistimed_trace_is_left_out_with_its_delay_as_its_residual(method):
    late = land.random_statics(LINE, 0, sources=0, receivers=3)
    late[200] += 8
    survey = field_noise(land.reflections(LINE, late), level=0.05, rng=0, correlation=0)
    found = method(survey, window=WINDOW, max_shift="16 ms")
    assert found.left_out[200]
    assert found.left_out.sum() < 4
    assert found.residuals[200].m_as("ms") == pytest.approx(8, abs=1)


def test_receiver_statics_name_a_reversed_station_and_one_of_noise():
    survey = land.reflections(LINE, land.random_statics(LINE, 0, sources=0, receivers=10))
    at = (LINE.channel == 9)[:, None]
    turned = survey.with_samples(np.where(at, -survey.samples, survey.samples))
    assert codes(prestack.receiver_statics(turned, window=WINDOW)) - {"left_out"} == {
        "inconsistent"
    }
    hiss = np.random.default_rng(0).normal(size=survey.samples.shape) * survey.samples.std()
    deaf = survey.with_samples(np.where(at, hiss, survey.samples))
    assert "misfit" in codes(prestack.receiver_statics(deaf, window=WINDOW))


def test_source_statics_left_in_are_reported_with_their_size():
    late = LINE.sum(3.0 * (-1) ** np.arange(len(LINE.sources)), np.zeros(len(LINE.receivers)))
    found = prestack.receiver_statics(land.reflections(LINE, late), window=WINDOW)
    assert any("differ by 3.0 ms" in flag or "differ by 2.9 ms" in flag for flag in found.flags)


def test_the_errors_of_land_picks_are_of_the_size_of_their_scatter():
    layout = land.line(24, every=12, reach=400)
    shots, onsets = land.shot_records(layout, noise=0.15)
    picked = prestack.pick_first_breaks(shots[layout.offsets > 60]).headers
    miss = picked["first_break"].m_as("s") - onsets[layout.offsets > 60]
    assert 0.3 < np.nanstd(miss) / rms(picked["pick_error"].m_as("s")) < 2.5
    assert 0.7 < np.median(picked["pick_quality"].m) <= 1
    assert picked["pick_quality"].m.max() <= 1


@pytest.mark.parametrize(
    ("offsets", "sides"),
    [
        ([-30, -10, 10, 30], [[2, 3], [1, 0]]),
        ([30, 10, 10, 30], [[2, 3], [1, 0]]),
        ([40, 20, 0, 20], [[2, 3], [1, 0]]),
        ([10, 20, 30, 40], [[0, 1, 2, 3]]),
        ([20, 10, 40, 30], [[1, 0, 3, 2]]),
    ],
)
def test_a_spread_is_split_at_its_source_even_without_signs(offsets, sides):
    assert [rows.tolist() for rows in picking._sides(np.array(offsets, float), None)] == sides


def test_a_patch_is_split_into_quarters_and_a_crooked_line_into_two():
    east, north = (x.ravel() for x in np.meshgrid([-300.0, -100, 100, 300], [-1.0, 1]))
    for width, count in ((40, 4), (20, 2)):
        vectors = np.column_stack([east, width * north])
        assert len(picking._sides(np.linalg.norm(vectors, axis=1), vectors)) == count


def test_running_sums_stop_at_the_ends_of_a_trace():
    values = np.array([[1.0, 2, 4, 8]])
    assert detection._sums(values, 0, 2).tolist() == [[3, 6, 12, 8]]
    assert detection._sums(values, -2, 0).tolist() == [[0, 1, 3, 6]]


def test_the_rise_at_a_step_in_a_tone_nears_the_logarithm_of_the_ratio_of_energies():
    tone = np.sin(2 * np.pi * (np.arange(400) + 0.25) / 20) * np.where(np.arange(400) < 200, 1, 10)
    rise = detection.rises(tone[None], 20)[0]
    assert abs(rise.argmax() - 200) <= 2
    # Smoothing lets a little of the step into the energy before it.
    assert np.log(40) < rise.max() < np.log(100)
    assert abs(rise[60:170]).max() < 0.1
