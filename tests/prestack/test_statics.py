"""Statics on modelled lines and 3-D surveys whose delays are known."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.errors import DataWarning, InputError
from seisflow.testing.defects import field_noise

land = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("land_models.py"))))
Q = sf.Quantity
LINE = land.line(48, reach=400)
WINDOW = ("0.1 s", "0.7 s")


def refraction(gather, **options):
    options = {"datum": "560 m", "weathering_velocity": "700 m/s"} | options
    return prestack.refraction_statics(gather, **options)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def doubts(result):
    return {flag.code for flag in result.flags} - {"left_out"}


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        (LINE, {}),
        (land.line(60, end_on=True), {}),
        (land.line(every=10), {}),
        (land.patch(3), {}),
        (LINE, {"depth": 8.0}),
        (LINE, {"depth": 18.0}),
        (LINE, {"wild": 0.15}),
        (land.line(reach=900), {"deeper": 400}),
    ],
    ids=["split", "end-on", "sparse", "3-D", "buried", "deep holes", "wild", "two refractors"],
)
def test_refraction_statics_are_right_and_know_their_errors(layout, options):
    gather, true = land.first_breaks(layout, 1, **options)
    found = refraction(gather)
    missed = found.shifts.m_as("ms") - true
    assert rms(missed) < 0.7
    assert 0.85 < np.mean(abs(missed) < 1.96 * found.errors.m_as("ms")) <= 1
    assert np.median(found.errors.m_as("ms")) < 0.5
    assert found.refractor_velocity.value.m_as("m/s") == pytest.approx(2400, rel=0.01)
    thickness = found.receivers.thickness.value.m_as("m")
    places = np.column_stack([found.receivers.easting.m - 5e5, found.receivers.northing.m - 6e6])
    assert np.median(abs(thickness - land.weathering(places))) < 0.4
    assert not doubts(found)


def test_a_refractor_whose_velocity_varies_does_not_go_into_the_delays():
    gather, true = land.first_breaks(land.line(), 1, ripple=0.1)
    assert rms(refraction(gather, replacement_velocity="2400 m/s").shifts.m_as("ms") - true) < 0.6


def test_the_weathering_velocity_comes_from_the_direct_arrivals_and_a_wrong_one_is_flagged():
    gather, _ = land.first_breaks(LINE, 2)
    measured = refraction(gather, weathering_velocity=None).weathering_velocity
    assert abs(measured.value - Q(700, "m/s")) < 3 * measured.error < Q(40, "m/s")
    assert doubts(refraction(gather, weathering_velocity="450 m/s")) == {"inconsistent"}


def test_chosen_offsets_that_span_two_refractors_are_flagged():
    gather, _ = land.first_breaks(land.line(reach=900), 1, deeper=400)
    assert "misfit" in doubts(refraction(gather, offsets=("100 m", "900 m")))


def test_a_receiver_without_picks_takes_its_neighbours_delay_and_a_wider_error():
    gather, true = land.first_breaks(LINE, 3)
    lost = LINE.channel == 20
    picks = np.where(lost, np.nan, gather.headers["first_break"].m_as("s"))
    found = refraction(gather.with_headers(first_break=Q(picks, "s")))
    errors = found.errors.m_as("ms")
    assert found.receivers.fold[20] == 0
    assert (abs(found.shifts.m_as("ms") - true)[lost] < 3 * errors[lost]).all()
    assert errors[lost].min() > 2 * np.median(errors)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda g: g[LINE.shot == 5], {}, "several shots"),
        (lambda g: g, {"weathering_velocity": "3000 m/s"}, "not below"),
        (lambda g: g.with_headers(first_break=Q(np.nan, "s")), {}, "0 refracted"),
        (lambda g: g.with_headers(first_break=-g.headers["first_break"]), {}, "grow later"),
        (lambda g: g[LINE.offsets > 90], {"weathering_velocity": None}, "direct arrivals"),
        (lambda g: g.with_headers(source_easting=Q(np.nan, "m")), {}, "no source position"),
    ],
)
def test_refraction_statics_refuse_what_cannot_be_solved(change, options, words):
    with pytest.raises(InputError, match=words):
        refraction(change(land.first_breaks(LINE, 1)[0]), **options)


def test_elevation_statics_follow_the_ground_and_flag_an_empty_header():
    gather, _ = land.first_breaks(LINE, 0, depth=5.0)
    options = {"datum": "560 m", "replacement_velocity": "2 km/s"}
    found = prestack.elevation_statics(gather, **options)
    assert found.shifts.m_as("ms") == pytest.approx((sum(map(land.ground, LINE.ends)) - 1125) / 2)
    assert not found.flags
    holed = gather.headers["receiver_elevation"] * (LINE.channel != 7)
    broken = gather.with_headers(receiver_elevation=holed)
    assert doubts(prestack.elevation_statics(broken, **options)) == {"inconsistent"}


def test_statics_are_applied_by_position_to_any_traces_of_the_survey():
    picked, true = land.first_breaks(LINE, 0, noise=0, wild=0)
    statics = refraction(picked)
    late = land.reflections(LINE, true).with_headers(first_break=picked.headers["first_break"])
    rows = np.flatnonzero(LINE.shot == 3)[::-1]
    moved = prestack.apply_statics(sf.ThreeComponent(x=late, y=late, z=late)[rows], statics=statics)
    flat = land.reflections(LINE, 0 * true)[rows].samples
    assert np.abs(moved.x.samples - flat)[:, :160].max() < 0.01 * np.abs(flat).max()
    assert moved.z.headers["static"].m_as("ms") == pytest.approx(true[rows], abs=0.02)
    picks = late.headers["first_break"][rows] - statics.shifts[rows]
    assert moved.z.headers["first_break"].m_as("s") == pytest.approx(picks.m_as("s"))
    half = prestack.apply_statics(late, statics=statics, only="source")
    whole = prestack.apply_statics(half, statics=statics, only="receiver")
    assert whole.headers["static"].m_as("ms") == pytest.approx(true, abs=0.02)
    with pytest.raises(InputError, match="no receiver for"):
        prestack.apply_statics(late.with_headers(receiver_northing="5 m"), statics=statics)
    with pytest.warns(DataWarning, match="direct arrivals"):
        prestack.apply_statics(late, statics=refraction(picked, weathering_velocity="450 m/s"))


@pytest.mark.parametrize(
    ("layout", "size", "options"),
    [
        (LINE, 5, {}),
        (LINE, 5, {"relief": 30}),
        (LINE, 5, {"relief": lambda easting: 14.0 * (easting > 500)}),
        (LINE, 14, {"frequency": 40}),
        (land.patch(3), 8, {"bin_size": 20.0, "relief": 20}),
    ],
    ids=["flat", "folded", "faulted", "beyond a period", "3-D"],
)
def test_residual_statics_line_up_the_traces_of_each_bin(layout, size, options):
    true = land.random_statics(layout, 2, size, size)
    gather = field_noise(land.reflections(layout, true, **options), level=0.3, rng=1)
    found = prestack.residual_statics(gather, window=WINDOW, max_shift=Q(4 * size, "ms"))
    missed = found.shifts.m_as("ms") - true
    assert land.within_bins(gather, missed) < 0.5
    assert np.mean(abs(missed) < 1.96 * found.errors.m_as("ms")) > 0.85
    assert not doubts(found)


def test_residual_moveout_is_not_taken_for_statics():
    true = land.random_statics(LINE, 2)
    gather = land.reflections(LINE, true + 12 * (LINE.offsets / 400) ** 2)
    found = prestack.residual_statics(gather, window=WINDOW)
    assert land.within_bins(gather, found.shifts.m_as("ms") - true) < 0.6


def test_a_reversed_receiver_is_flagged_and_not_moved_half_a_cycle():
    true = land.random_statics(LINE, 3)
    gather = land.reflections(LINE, true)
    gather = gather.with_samples(gather.samples * np.where(LINE.channel == 20, -1, 1)[:, None])
    for measure in (prestack.residual_statics, prestack.receiver_statics):
        found = measure(gather, window=WINDOW)
        assert "inconsistent" in doubts(found)
        missed = found.shifts.m_as("ms") - true
        assert abs(missed[LINE.channel == 20].mean() - missed[LINE.channel == 21].mean()) < 2


def test_residual_statics_flag_a_short_search_and_pure_noise():
    gather = land.reflections(LINE, land.random_statics(LINE, 2, 20, 20))
    assert "at_limit" in doubts(prestack.residual_statics(gather, window=WINDOW))
    noise = field_noise(gather, level=30, rng=0, correlation=0)
    assert "misfit" in doubts(prestack.residual_statics(noise, window=WINDOW))


def test_residual_statics_refuse_unbinned_traces_and_a_lone_shot():
    gather = land.reflections(LINE, 0 * LINE.offsets)
    with pytest.raises(InputError, match="bin_midpoints"):
        prestack.residual_statics(gather.replace(headers=LINE.headers()))
    with pytest.raises(InputError, match="many binned shots"):
        prestack.residual_statics(gather[LINE.shot == 4])
    with pytest.raises(InputError, match="shorter than the window"):
        prestack.residual_statics(gather, max_shift="20 s")


def converted(layout, **options):
    delays = np.random.default_rng(1).normal(0, 25, len(layout.receivers))
    delays += 20 * np.sin(layout.receivers[:, 0] / 200)
    true = (delays - delays.mean())[layout.channel]
    clean = land.reflections(layout, true, frequency=20, count=300, share=2 / 3, **options)
    return field_noise(clean, level=0.5, rng=1), true


@pytest.mark.parametrize("layout", [LINE, land.patch(3)], ids=["line", "3-D"])
def test_receiver_statics_of_several_periods_are_found(layout):
    gather, true = converted(layout)
    found = prestack.receiver_statics(gather)
    missed = found.shifts.m_as("ms") - true
    assert np.ptp(true) > 100
    assert rms(missed) < 0.7
    assert np.mean(abs(missed) < 1.96 * found.errors.m_as("ms")) > 0.85
    assert not doubts(found)


def test_structure_is_kept_out_of_receiver_statics_or_else_flagged():
    gather, true = converted(LINE, relief=20)
    assert doubts(prestack.receiver_statics(gather)) == {"misfit"}
    points = (LINE.ends[0] + 2 * LINE.ends[1])[:, 0] / 3
    found = prestack.receiver_statics(gather, structure=Q(500 + 20 * np.sin(points / 250), "ms"))
    assert rms(found.shifts.m_as("ms") - true) < 0.7
    assert not doubts(found)
