import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, DomainError, InputError
from seisflow.inversion import (
    ControlWell,
    Registration,
    register_by_horizons,
    register_by_warping,
    register_by_wells,
    to_pp_time,
)
from seisflow.testing import assert_close

PP = sf.Gather(np.ones((3, 251)), dt="4 ms")
TIME = 0.004 * np.arange(251)


def pair(pp, ps):
    first, second = (sf.Quantity(np.full(3, times, float), "ms") for times in (pp, ps))
    return sf.Horizon(first), sf.Horizon(second, domain="ps_time")


def tied(crossline, pp, ps):
    log = sf.Log("PS", index=sf.Quantity(pp, "s"), values=sf.Quantity(ps, "s"))
    return ControlWell(name="A", ps_time=log, crossline=crossline)


def events(times, heights, frequency, count):
    lag = (np.pi * frequency * (0.002 * np.arange(count) - times[:, None])) ** 2
    return heights @ ((1 - 2 * lag) * np.exp(-lag))


def rms_ms(found, truth):
    return 1e3 * np.sqrt(np.mean((found.ps_time.samples - truth) ** 2))


def test_horizon_pairs_give_interval_and_average_vpvs():
    found = register_by_horizons(PP, horizons=[pair(800, 1400), pair(400, [800, 800, np.nan])])
    np.testing.assert_allclose(found.vpvs.samples[:, [50, 150, 240]], [[3, 2, 2]] * 3)
    np.testing.assert_allclose(found.average_vpvs.samples[0, [0, 100, 200]], [np.nan, 3, 2.5])


def test_wells_are_honoured_and_blended():
    wells = [tied(1, [0.4, 0.8], [0.8, 1.4]), tied(3, [0.4, 0.8], [0.6, 1.1])]
    found = register_by_wells(PP.between("200 ms", "1 s"), wells=wells).ps_time.samples
    expected = [[0.4, 1.4, 1.7], [0.35, 1.25, 1.525], [0.3, 1.1, 1.35]]
    np.testing.assert_allclose(found[:, [0, 150, 200]], expected, rtol=1e-6)


def test_relief_does_not_lose_or_double_slow_ground_at_the_datum():
    weathered = tied(1, [0.008, 0.8], [0.048, 1.632])
    dipping = sf.Horizon(["400 ms", "388 ms", "412 ms"])
    found = register_by_wells(PP, wells=weathered, horizons=dipping).ps_time.samples
    np.testing.assert_allclose(found[:, 200], 1.632, atol=0.003)


def test_the_bulk_shifts_of_ties_leave_no_step_at_the_datum():
    field = sf.recipes.modelled_well()
    on_pp = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    guess = sf.welltie.ps_time_depth(field.well, time_depth=on_pp.time_depth, vpvs=2.5)
    on_ps = sf.welltie.tie(field.well, field.ps_trace, time_depth=guess)
    found = register_by_wells(field.trace, wells=sf.inversion.control_well(on_pp, ps=on_ps))
    above = found.vpvs.between("0 ms", "700 ms").samples
    true = 2 * field.ps_time_depth.time_at("800 m") / field.time_depth.time_at("800 m") - 1
    np.testing.assert_allclose(above, true.m, rtol=0.01)


def test_horizons_correct_a_registration_and_keep_its_detail():
    initial = register_by_wells(PP, wells=[tied(1, [0.4, 0.8], [0.8, 1.4])])
    found = register_by_horizons(PP, horizons=[pair(800, 1540)], initial=initial)
    np.testing.assert_allclose(found.ps_time.samples[1, [100, 200, 250]], [0.88, 1.54, 1.84])


def test_moved_data_keep_their_amplitude_and_do_not_alias():
    doubled = Registration(PP.with_samples(sf.Quantity(np.tile(2 * TIME, (3, 1)), "s")))
    at = 0.1 + 0.004 * np.arange(401)
    waves = np.cos(2 * np.pi * np.outer([20, 100, 20], at))
    waves[2, 200] = np.nan
    ps = sf.Gather(waves.astype(np.float32), dt="4 ms", start="100 ms", domain="ps_time")
    moved = to_pp_time(ps, registration=doubled)
    assert (moved.domain, moved.samples.dtype) == ("pp_time", np.float32)
    expected = np.outer([1, 0], np.cos(2 * np.pi * 40 * TIME))
    np.testing.assert_allclose(moved.samples[:2, 40:190], expected[:, 40:190], atol=0.01)
    assert np.flatnonzero(np.isfinite(moved.samples[0]))[[0, -1]].tolist() == [13, 212]
    assert np.isnan(moved.samples[2, 13:213]).sum() <= 1


@pytest.mark.parametrize(("deep", "polarity"), [(1.7, 1), (2.4, -1)])
def test_warping_alone_survives_a_third_of_the_band_and_a_reversed_zone(deep, polarity):
    rng = np.random.default_rng(4)

    def to_ps(t):
        return (1 + deep) / 2 * t + 0.15 * (1 - np.exp(-t / 0.4))

    at, heights = rng.uniform(0, 1, 150), rng.laplace(size=150)
    flipped = polarity * np.where((at > 0.5) & (at < 0.6), -heights, heights)
    pp, ps = events(at, heights, 60, 501), events(to_ps(at), flipped, 60 / 3 / 1.6, 950)
    pp, ps = (x + rng.normal(0, 0.1 * x.std(), (4, x.size)) for x in (pp, ps))
    pp[1] = 0.0
    found = register_by_warping(
        sf.Gather(ps, dt="2 ms", domain="ps_time"), pp=sf.Gather(pp, dt="2 ms")
    )
    assert rms_ms(found, to_ps(0.002 * np.arange(501))) < 4
    assert found.vpvs.samples[:, 350:480].mean() == pytest.approx(deep + 0.095, abs=0.08)


def test_the_channel_is_registered_within_4_ms(channel, study):
    truth = channel.registration.ps_time.samples
    pp, ps = channel.stacks[0].seismic, channel.stacks[2].seismic
    from_wells = register_by_wells(pp, wells=channel.wells[:2], horizons=channel.horizons)
    assert rms_ms(study.registration, truth) < 4 < rms_ms(from_wells, truth)
    assert rms_ms(register_by_warping(ps, pp=pp), truth) < 4


def test_unrelated_data_are_reported():
    rng = np.random.default_rng(0)
    ps = sf.Gather(rng.normal(size=(3, 500)), dt="4 ms", domain="ps_time")
    with pytest.warns(DataWarning, match="chance can reach"):
        register_by_warping(ps, pp=PP.with_samples(rng.normal(size=(3, 251))), vpvs=(1.8, 2.2))


def test_bad_input_is_named(channel):
    with pytest.raises(InputError, match="shorter in PS time"):
        register_by_horizons(PP, horizons=[pair(400, 800), pair(800, 1100)])
    with pytest.raises(DomainError):
        register_by_horizons(PP, horizons=[pair(400, 800)[::-1]])
    with pytest.raises(InputError, match="fails to increase"):
        Registration(PP.replace(unit="s"))
    with pytest.raises(DomainError, match="not been registered"):
        register_by_warping(PP, pp=PP)
    with pytest.raises(InputError, match="same bins"):
        register_by_warping(PP[:2].replace(domain="ps_time"), pp=PP)
    pp, ps = channel.stacks[0].seismic, channel.stacks[2].seismic
    with pytest.raises(InputError, match="Widen either"):
        register_by_warping(ps, pp=pp, vpvs=(1.5, 2), initial=channel.registration)


@pytest.mark.parametrize("vpvs", [1.6, 3.8])
def test_warping_needs_no_start_near_either_limit(vpvs):
    rng = np.random.default_rng(0)
    times, heights, slope = rng.uniform(0, 2, 300), rng.normal(size=300), (1 + vpvs) / 2
    pp = sf.Gather(events(times, heights, 40, 500), dt="2 ms")
    ps = sf.Gather(events(slope * times, heights, 18, 1300), dt="2 ms", domain="ps_time")
    found = register_by_warping(ps, pp=pp)
    assert_close(found.ps_time.as_quantity()[0], slope * pp.times, atol="4 ms")


def test_a_mute_moves_to_pp_time_and_bins_are_paired_by_position():
    pp = PP.with_headers(cdp=[1, 2, 3], offset=sf.Quantity([100, 300, 200], "m"))
    doubled = Registration(pp.with_samples(sf.Quantity(np.tile(2 * TIME, (3, 1)), "s")))
    samples = np.tile(np.cos(0.3 * np.arange(501)) * (np.arange(501) >= 100), (3, 1))
    headers = {"cdp": [1, 2, 3], "offset": sf.Quantity([900, 500, 700], "m")}
    ps = sf.Gather(samples, dt="4 ms", domain="ps_time", headers=headers)
    assert to_pp_time(ps, registration=doubled).muted.sum(axis=-1).tolist() == [50] * 3
    with pytest.raises(InputError, match="differ in cdp"):
        to_pp_time(ps[::-1], registration=doubled)
