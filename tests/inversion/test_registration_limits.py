"""Registration at the edges of its input, and the parts of the search by warping."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DomainError, InputError
from seisflow.inversion import (
    ControlWell,
    Registration,
    register_by_horizons,
    register_by_warping,
    register_by_wells,
    to_pp_time,
)
from seisflow.inversion._likeness import Likeness

PP = sf.Gather(np.ones((2, 11)), dt="100 ms", start="100 ms")
TIME = 0.002 * np.arange(200)
ARRIVALS, HEIGHTS = np.random.default_rng(0).uniform([[0], [-1]], [[0.4], [1]], (2, 60))


def pairs(*times):
    return [
        (
            sf.Horizon(sf.Quantity(np.full(2, pp, float), "s")),
            sf.Horizon(sf.Quantity(np.full(2, ps, float), "s"), domain="ps_time"),
        )
        for pp, ps in times
    ]


def tied(pp, ps):
    log = sf.Log("PS", index=sf.Quantity(pp, "s"), values=sf.Quantity(ps, "s"))
    return [ControlWell(name="A", ps_time=log, crossline=1)]


def events(times, frequency=40):
    square = (np.pi * frequency * (times[..., None] - ARRIVALS)) ** 2
    return ((1 - 2 * square) * np.exp(-square)) @ HEIGHTS


def surveys(statics):
    """Give PP data, and PS data on other times in which t_PS = 1.5 t_PP + a static."""
    at = (-0.03 + 0.004 * np.arange(175) - np.array(statics)[:, None]) / 1.5
    ps = sf.Gather(events(at), dt="4 ms", start="-30 ms", domain="ps_time")
    return sf.Gather(np.tile(events(TIME), (len(statics), 1)), dt="2 ms"), ps


def straight(pp, static=0.0):
    return Registration(pp.with_samples(sf.Quantity(1.5 * TIME + static + 0 * pp.samples, "s")))


def test_a_well_continues_with_its_average_above_and_its_last_fifth_below():
    pp, steps = 0.1 * np.arange(11), [0, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.12, 0.16]
    long = sf.Gather(np.ones((300, 16)), dt="100 ms", start="-200 ms")
    found = register_by_wells(long, wells=tied(pp, np.cumsum(steps))).ps_time.samples
    expected = np.r_[-0.6, -0.3, np.cumsum([*steps, 0.14, 0.14, 0.14])]
    assert_allclose(found, np.tile(expected, (300, 1)), atol=1e-12)
    with pytest.raises(InputError, match="no PS time below the datum"):
        register_by_wells(PP, wells=tied([-0.1, 0.0], [-0.2, 0.0]))


def test_below_a_pinch_out_the_last_interval_with_any_thickness_continues():
    horizons = pairs((0.2, 0.5), (0.4, 0.8), ([0.6, 0.4], [1.2, 0.8]))
    found = register_by_horizons(PP, horizons=horizons).ps_time.samples
    assert_allclose(found[:, [0, 2, 4, 9]], [[0.25, 0.65, 1.0, 2.0], [0.25, 0.65, 0.95, 1.7]])


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([(0.4, 0.8), ([0.6, 0.4], [1.2, 0.9])], "On 1 traces an interval"),
        ([(0.4, 0.8), ([0.6, 0.5], [1.2, 0.8])], "On 1 traces an interval"),
        ([([0.4, 0.0], 0.8)], "at or above the datum"),
        ([(0.4, 0.8), ([1.0, 1.15], 2.0)], "outside the times"),
        ([([0.05, 0.15], 0.3), (0.4, 0.8)], "outside the times"),
        ([], "one or more"),
    ],
)
def test_horizons_that_cannot_correct_a_registration_are_refused(times, words):
    initial = register_by_horizons(PP, horizons=pairs((0.4, 0.8)))
    with pytest.raises(InputError, match=words):
        register_by_horizons(PP, horizons=pairs(*times), initial=initial)


def test_one_horizon_corrects_data_that_start_below_the_datum():
    initial = register_by_horizons(PP, horizons=pairs((0.4, 0.8)))
    found = register_by_horizons(PP, horizons=pairs((0.15, 0.45)), initial=initial)
    assert_allclose(found.ps_time.samples[0, :3], [0.3, 0.55, 0.75])
    with pytest.raises(InputError, match="one or more"):
        register_by_horizons(PP, horizons=[*pairs((0.4, 0.8)), pairs((0.5, 1.0))[0][:1]])


def test_a_registration_needs_two_samples_in_pp_time_that_rise_on_every_trace():
    Registration(sf.Gather([0.0, 0.1], dt="50 ms", unit="s"))
    with pytest.raises(DomainError, match="several samples"):
        Registration(sf.Gather([0.0], dt="50 ms", unit="s"))
    with pytest.raises(DomainError, match="in pp_time"):
        Registration(sf.Gather([0.0, 0.1], dt="50 ms", unit="s", domain="ps_time"))
    with pytest.raises(InputError, match="on 1 traces"):
        Registration(sf.Gather([[0, 0.1, 0.2], [0, 0.1, 0.1]], dt="50 ms", unit="s"))


def test_a_mild_squeeze_keeps_all_but_what_it_would_alias_on_every_trace():
    # The squeeze takes these to 0, 0.375 and 0.54 cycles a sample.
    waves = np.cos(2 * np.pi * np.outer([0, 0.25, 0.36] * 90, np.arange(300)))
    pp = sf.Gather(np.ones((270, 200)), dt="2 ms")
    moved = to_pp_time(sf.Gather(waves, dt="2 ms", domain="ps_time"), registration=straight(pp))
    kept = [np.ones(200), np.cos(2 * np.pi * 0.375 * np.arange(200)), np.zeros(200)]
    assert_allclose(moved.samples[:, 40:160], np.tile(kept, (90, 1))[:, 40:160], atol=0.01)


def test_paths_are_interpolated_between_groups_and_carried_over_dead_ones():
    statics = np.array([0, 0, 6, 6, 6, 6, 6, 6]) / 1e3
    pp, ps = surveys(statics)
    ps = ps.with_headers(dead=np.arange(8) > 5)
    found = register_by_warping(ps, pp=pp, initial=straight(pp, 0.003), traces=2)
    moved = 1e3 * (found.ps_time.samples - 1.5 * TIME)[:, 40:160].mean(axis=1)
    half_a_lag = 1.5 * (1000 / 30) / 24 / 2
    assert_allclose(moved, [0, 1.5, 4.5, 6, 6, 6, 6, 6], atol=half_a_lag)
    with pytest.raises(InputError, match="No bin is live"):
        register_by_warping(ps[6:], pp=pp[6:])


@pytest.mark.parametrize("static", [-0.006, 0.006])
def test_warping_keeps_within_max_shift(static):
    pp, ps = surveys([static])
    call = {"pp": pp, "initial": straight(pp), "length": "133 ms"}
    free = register_by_warping(ps, max_shift="30 ms", **call).ps_time.samples[0] - 1.5 * TIME
    assert_allclose(free, static, atol=0.001)
    found = register_by_warping(ps, max_shift="4 ms", **call)
    assert [flag.code for flag in found.flags] == ["at_limit"]
    held = found.ps_time.samples[0] - 1.5 * TIME
    assert 0 < np.min(held * np.sign(static)) <= np.abs(held).max() <= 0.004


def test_the_knots_lie_length_apart_and_vpvs_keeps_within_its_limits():
    pp, _ = surveys([0])
    bent = np.interp(0.002 * np.arange(330), [0, 0.26, 0.66], [0, 0.2, 0.42])
    ps = sf.Gather(events(bent), dt="2 ms", domain="ps_time")
    start = Registration(pp.with_samples(sf.Quantity(1.5 * TIME[None] - 0.015, "s")))
    found = register_by_warping(ps, pp=pp, initial=start, length="200 ms", max_shift="50 ms")
    assert_allclose(found.vpvs.samples[0, :99], 1.6, atol=0.05)
    assert_allclose(found.vpvs.samples[0, 102:], 0.8 / 0.22 - 1, atol=0.05)


def test_narrow_limits_on_vpvs_still_leave_a_path():
    pp, ps = surveys([0.0])
    found = register_by_warping(ps, pp=pp, vpvs=(1.99, 2.03), initial=straight(pp))
    assert_allclose(found.ps_time.samples[0], 1.5 * TIME, atol=0.001)
    assert 1.99 <= found.vpvs.samples.min() <= found.vpvs.samples.max() <= 2.03


def test_data_of_different_bands_are_compared_in_the_one_they_share():
    pp = sf.Gather(events(TIME, 50), dt="2 ms")
    ps = sf.Gather(events(np.arange(300) * 0.002 / 1.5, 25), dt="2 ms", domain="ps_time")
    likeness, lags = Likeness.of(pp, ps, 1.5), 0.002 * np.arange(-5, 6)
    guide = 1.5 * 0.002 * np.arange(likeness.samples[-1] + 1)[None]
    found = likeness.about([np.array([0])], guide, lags)[0, 10:-10]
    assert np.corrcoef(pp.samples[0], events(TIME, 25).ravel())[0, 1] < 0.7
    assert found[:, 5].mean() > 0.95
    assert found.mean(axis=0).argmax() == 5
    assert 1 / 40 < likeness.period < 1 / 28


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_perfect_match_of_either_polarity_is_exact_and_quiet(polarity):
    pp, ps = surveys([0.0, 0.0])
    found = register_by_warping(ps.with_samples(polarity * ps.samples), pp=pp)
    assert_allclose(found.ps_time.samples, [1.5 * TIME] * 2, atol=0.002)
    assert found.error.samples.max() < 0.004
    assert not found.flags


@pytest.mark.parametrize("cycles", [0, 1])
def test_a_ringing_stretch_is_flagged_and_a_horizon_settles_it(cycles):
    time, late = 0.002 * np.arange(700), 0.002 * np.arange(1300)

    def earth(at):
        return events(at) + np.cos(60 * np.pi * at) * (at > 0.6)

    # Below a gap in both data sets the earth rings, and its phase leaves two cycles equally likely.
    truth = 1.6 * (time + np.interp(time, [0.4, 0.9], [0, (cycles - 0.5) / 30]))
    pp = sf.Gather(np.where((time > 0.4) & (time < 0.9), np.nan, earth(time)), dt="2 ms")
    ps = np.where((late > 0.66) & (late < 1.3), np.nan, earth(np.interp(late, truth, time)))
    ps = sf.Gather(ps, dt="2 ms", domain="ps_time")
    alone = register_by_warping(ps, pp=pp)
    assert [flag.code for flag in alone.flags] == ["ambiguous"]
    wrong = np.abs(alone.ps_time.samples[0] - truth) > 1.6 / 30 / 4
    assert alone.ambiguous.samples[0, wrong].all()
    assert not alone.ambiguous.samples[0, :150].any()
    picks = (
        sf.Horizon(sf.Quantity(time[[500]], "s")),
        sf.Horizon(sf.Quantity(truth[[500]], "s"), domain="ps_time"),
    )
    held = register_by_warping(ps, pp=pp, horizons=[picks])
    assert np.abs(held.ps_time.samples[0] - truth)[480:].max() < 0.005
    assert not held.ambiguous.samples[0, 490:510].any()


def test_reflectivities_of_real_logs_register_or_are_flagged(field_data):
    logs = runpy.run_path(str(Path(__file__).with_name("real_reflectivities.py")))
    table = [logs["scores"](*logs["stacks"](field_data, seed)) for seed in range(12)]
    right, flagged, silent, covered = np.mean(table, axis=0)
    assert right > 0.9
    assert flagged < 0.25
    assert silent < 0.02
    assert 0.9 < covered < 0.99
