"""Figures that lay data side by side, and those of stations: what is drawn is where it belongs."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError

Q = sf.Quantity
land = runpy.run_path(str(Path(__file__).parents[1] / "prestack" / "land_models.py"))
TIMES = 0.002 * np.arange(300)


def tones(hertz, **options):
    return sf.Gather(np.sin(2 * np.pi * np.outer(hertz, TIMES)), dt="2 ms", **options)


def test_picks_lie_on_their_traces_and_a_missing_one_is_crossed():
    gather = tones([20, 20, 20], headers={"first_break": Q([0.1, np.nan, 0.3], "s")})
    *_, dots, crosses = sf.plot.picks(gather).lines
    assert dots.get_ydata() == pytest.approx([100, np.nan, 300], nan_ok=True)
    assert crosses.get_xdata().tolist() == [2]
    with pytest.raises(InputError, match="Pick it first"):
        sf.plot.picks(tones([20]))


def test_statics_are_a_profile_on_a_line_and_a_map_on_a_patch():
    call = {"datum": "560 m", "replacement_velocity": "2 km/s"}
    found = sf.prestack.elevation_statics(land["first_breaks"](land["line"](20), 0)[0], **call)
    distance, delay = sf.plot.statics(found)[1].lines[0].get_data()
    assert distance == pytest.approx(20.0 * np.arange(20), abs=1e-6)
    assert delay == pytest.approx(found.receivers.delay.value.m)
    found = sf.prestack.elevation_statics(land["first_breaks"](land["patch"](2), 0)[0], **call)
    points = sf.plot.statics(found)[0].collections[0]
    assert points.get_array().data == pytest.approx(found.sources.delay.value.m)


def test_gains_and_coverage_of_a_survey():
    layout = land["patch"](2)
    gather = sf.prestack.assign_geometry(land["reflections"](layout, 0.0))
    gains = sf.prestack.surface_gains(gather)
    assert sf.plot.station_gains(gains)[1].collections[0].get_array().data == pytest.approx(1, 0.01)
    points = sf.plot.offset_azimuth(gather)
    assert points.get_offsets().data[:, 1] == pytest.approx(layout.offsets)
    assert points.axes.get_theta_direction() == -1


def test_a_stack_beside_its_gather_is_their_mean_and_domains_must_agree():
    curve, gather = sf.Log("GR", index=Q(TIMES, "s"), values=TIMES), tones([10, 10])
    row = sf.plot.logs_and_gathers([curve], gathers={"PP": gather})
    assert row[0].lines[0].get_ydata()[-1] == pytest.approx(598)
    swing = row[2].collections[1].get_segments()[0][:, 0] - 1
    assert swing == pytest.approx(gather.samples[0], abs=0.01)
    with pytest.raises(DomainError):
        sf.plot.logs_and_gathers([curve], gathers={"PS": gather.replace(domain="ps_time")})


def test_ps_time_runs_faster_beside_pp_time():
    row = sf.plot.pp_beside_ps(tones([9, 9]), ps=tones([9, 9], domain="ps_time"), vpvs=3)
    assert row[1].get_ylim() == pytest.approx((2 * 598, 0))


def test_a_trace_or_a_log_is_put_at_its_well():
    line = tones([10] * 20)
    drawn = sf.plot.splice(line, inserted=50 * tones([10]), at=9, width=4)
    assert drawn.get_extent()[:2] == [8, 12]
    assert drawn.get_array().max() == pytest.approx(1, abs=0.02)
    curve = sf.Log("GR", index=Q(TIMES, "s"), values=TIMES)
    x, y = sf.plot.splice(line, inserted=curve, at=9, width=4).get_data()
    assert (x[0], x[-1], y[-1]) == pytest.approx((8, 12, 598), abs=0.1)


def test_spectra_and_autocorrelations_show_each_traces_frequency():
    gather = tones([40, 20], headers={"depth": Q([200, 100], "m")})
    mesh = sf.plot.spectra_by_trace(gather).collections[0]
    hertz = mesh.get_coordinates()[0, :-1, 0]
    assert hertz[mesh.get_array().argmax(axis=1)].data == pytest.approx([20, 40], abs=2)
    lags = sf.plot.autocorrelations(gather, length="40 ms").get_array()
    assert lags[:, 0].argmin() in (12, 13)


def test_pairs_of_levels_scatter_about_the_true_q():
    down = sf.vsp.downgoing(sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather))[::8]
    points = sf.plot.q_by_reference(sf.vsp.all_pairs_q(down)).collections[0].get_offsets()
    assert np.median(points.data[:, 0]) == pytest.approx(1 / 60, rel=0.25)
