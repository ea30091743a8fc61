"""First breaks on modelled land shots, and on a real line against its published picks."""

import runpy
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.errors import DataWarning, InputError
from seisflow.testing import defects

land = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("land_models.py"))))
Q = sf.Quantity
LINE = land.line(41, every=10, reach=400)
LINE = LINE._replace(shot=LINE.shot[LINE.offsets > 0], channel=LINE.channel[LINE.offsets > 0])


def picks(gather, **options):
    return prestack.pick_first_breaks(gather, **options).headers["first_break"].m_as("s")


def share_within(found, true, seconds=0.003):
    return np.mean(abs(found - true) < seconds)


def test_a_weak_head_wave_is_picked_at_its_onset_ahead_of_ground_roll():
    gather, true = land.shot_records(LINE, noise=0.15)
    found = prestack.pick_first_breaks(gather).headers
    missed = found["first_break"].m_as("s") - true
    assert share_within(missed, 0) > 0.95
    assert abs(np.nanmedian(missed)) < 0.0005
    assert np.mean(abs(missed) < 1.96 * found["pick_error"].m_as("s")) > 0.85
    assert np.median(found["pick_quality"]) > 0.8


def test_picks_follow_the_statics_of_a_3d_patch():
    layout = land.patch(3)
    some = layout.shot % 12 == 0
    layout = layout._replace(shot=layout.shot[some], channel=layout.channel[some])
    late = np.random.default_rng(0).uniform(0, 0.012, len(layout.receivers))[layout.channel]
    gather, true = land.shot_records(layout, late=late, noise=0.1)
    assert share_within(picks(gather), true) > 0.95


def test_a_head_wave_too_faint_for_one_trace_is_found_along_the_spread():
    gather, true = land.shot_records(LINE, noise=0.45)
    far = LINE.offsets > 150
    assert share_within(picks(gather)[far], true[far], 0.015) > 0.8


def test_neither_the_sign_of_offsets_nor_order_nor_scale_matters():
    gather, _ = land.shot_records(LINE, noise=0.1)
    shot, signed = gather[LINE.shot == 2], (LINE.ends[1] - LINE.ends[0])[LINE.shot == 2, 0]
    usual, order = picks(shot), np.random.default_rng(0).permutation(len(shot))
    for offsets in (signed, abs(signed)):
        assert picks(shot.replace(headers={"offset": Q(offsets, "m")})) == pytest.approx(usual)
    assert picks(shot[order]) == pytest.approx(usual[order])
    tiny = shot.with_samples((-1e-24 * shot.samples).astype(np.float32))
    assert picks(tiny) == pytest.approx(usual, abs=1e-5)


@pytest.mark.parametrize("defect", ["reversed", "spiked", "humming", "clipped", "biased", "dead"])
def test_bad_traces_do_not_spoil_the_picks(defect):
    gather, true = land.shot_records(LINE, noise=0.1)
    found = picks(defects.DEFECTS[defect](gather, rng=0))
    assert share_within(found[np.isfinite(found)], true[np.isfinite(found)], 0.004) > 0.9
    assert np.isnan(found).mean() < 0.15


def test_the_edge_of_a_mute_is_not_picked():
    gather, true = land.shot_records(LINE, noise=0.1)
    muted = gather.samples * (gather.times.m_as("s") > true[:, None] - 0.045)
    assert share_within(picks(gather.with_samples(muted)), true) > 0.9


@pytest.mark.parametrize(("on", "sign"), [("peak", 1), ("trough", -1)])
def test_the_main_lobe_of_a_zero_phase_arrival_can_be_chosen(on, sign):
    offsets = np.arange(100.0, 600, 20)
    true = 0.06 + offsets / 2200
    phase = (np.pi * 30 * (0.002 * np.arange(300) - true[:, None])) ** 2
    pulses = sign * (1 - 2 * phase) * np.exp(-phase.clip(max=80))
    shot = sf.Gather(pulses, dt="2 ms", headers={"offset": Q(offsets, "m")})
    found = picks(defects.field_noise(shot, level=0.02, rng=0), on=on)
    assert found == pytest.approx(true, abs=0.001)


def test_reciprocal_picks_expose_a_late_trigger_and_a_mistimed_trace():
    layout = land.line(25, every=3)
    wrong = (layout.shot == 1) & (layout.channel == 18)
    gather, _ = land.shot_records(layout, late=0.014 * (layout.shot == 4) + 0.013 * wrong)
    with pytest.warns(DataWarning, match="1 of 9 shots differ from their reciprocal"):
        found = picks(gather)
    mirror = (layout.shot == 6) & (layout.channel == 3)
    assert np.isnan(found[wrong | mirror]).any()
    assert np.isnan(found).sum() <= 3


def test_noise_alone_draws_a_warning_and_no_offsets_an_error():
    samples = np.random.default_rng(0).normal(size=(48, 400))
    noise = sf.signal.bandpass(sf.Gather(samples, dt="2 ms"), band=("10 Hz", "70 Hz"))
    with pytest.warns(DataWarning, match="no clear first break"):
        picks(noise.with_headers(offset=Q(10.0 * np.arange(48), "m")))
    with pytest.raises(InputError, match="no offset header"):
        picks(noise)


def test_most_picks_on_a_real_line_are_within_4_ms_of_the_published_ones(field_data):
    lines = field_data("refraction/picks.sgt").read_text().splitlines()
    places = np.loadtxt(lines[2:59])[:, 0]
    shot, geophone, published = np.loadtxt(lines[61:]).T
    files = [field_data(f"refraction/shot{n}.dat") for n in (1, 3, 4, 5, 6, 7, 8, 9, 10)]
    gather = sf.io.read_seg2(files)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        found = picks(gather)
    away = sum(
        abs(gather.headers[f"{end}_position"].m_as("m") - places[number.astype(int) - 1, None])
        for end, number in (("source", shot), ("receiver", geophone))
    )
    assert share_within(found[away.argmin(axis=1)], published, 0.004) > 0.8
