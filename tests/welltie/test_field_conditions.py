"""Ties of wells as they come from the field: on land, horizontal, with gaps and mutes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import Quantity
from seisflow.errors import DataWarning, InputError
from seisflow.welltie import (
    calibrate_sonic,
    log_to_time,
    sonic_time_depth,
    synthetic,
    tie,
    tops_in_time,
    trace_along_well,
)

HORIZONTAL = sf.Deviation(
    depth=Quantity([0, 1000, 1600, 2600], "m"),
    inclination=Quantity([0, 0, 90, 90], "deg"),
    azimuth=Quantity([0] * 4, "deg"),
)
RADIUS = 1200 / np.pi


def test_a_land_well_counts_time_from_its_datum(make_well, make_table):
    well = make_well(np.arange(700.0, 1500), 2000).with_heights(rig="613 m", datum="800 m")
    subsea = make_table([-800, 0, 700], [0, 0.8, 1.5], depth_domain="depth", datum_elevation="0 m")
    for table in (
        sonic_time_depth(well, replacement_velocity="2 km/s"),
        calibrate_sonic(well, checkshots=subsea).time_depth,
    ):
        assert table.time_at("1000 m").m_as("ms") == pytest.approx(1187)


def test_a_sonic_that_crosses_the_datum_has_time_zero_there(make_well):
    depth = np.arange(100.0, 1500)
    well = make_well(depth, 2000 + depth).with_heights(rig="1800 m", datum="1500 m")
    times = sonic_time_depth(well).time_at(["200 m", "300 m", "1000 m"]).m_as("s")
    assert_allclose(times, 2 * np.log(np.array([2200, 2300, 3000]) / 2300), atol=1e-6)


def test_water_lies_between_sea_level_and_the_sea_floor(make_well):
    heights = {"rig": "30 m", "water_depth": "150 m", "datum": "100 m"}
    well = make_well(np.arange(380.0, 900), 2500).with_heights(**heights)
    table = sonic_time_depth(well, replacement_velocity="2 km/s")
    assert_allclose(table.time_at(["30 m", "180 m", "380 m"]).m_as("ms"), [100, 300, 500])


def test_a_horizontal_well_uses_the_checkshot_below_it(make_well, make_table):
    tops = {"Build": "1500 m", "Toe": "2500 m"}
    well = make_well(np.arange(800.0, 2600), 2100, deviation=HORIZONTAL, elevation="0 m", tops=tops)
    shots = make_table(np.arange(0, 2001, 500), np.arange(0, 2.1, 0.5), depth_domain="depth")
    with pytest.warns(DataWarning, match="stops descending"):
        calibrated = calibrate_sonic(well, checkshots=shots).time_depth
    expected = 1000 + RADIUS * np.array([np.sin(np.radians(75)), 1])
    for table in (shots, calibrated):
        found = [time.m_as("ms") for time in tops_in_time(well, time_depth=table).values()]
        assert_allclose(found, expected, atol=0.05)


def test_an_unlogged_interval_is_a_gap(field, blank):
    depth = field.well.index.m_as("m")
    kept = (depth <= 1400) | (depth >= 1500)
    logs = [log.replace(index=log.index[kept], values=log.values[kept]) for log in field.well.logs]
    jumped, blanked = field.well.replace(logs=logs), field.well
    for name in field.well:
        blanked = blank(blanked, name, 1400, 1500)
    found, expected = (
        tie(well, field.trace, time_depth=field.checkshots) for well in (jumped, blanked)
    )
    assert np.array_equal(found.scored, expected.scored)
    assert found.correlation == pytest.approx(expected.correlation, abs=1e-3)
    assert np.isnan(found.in_time(jumped["GR"]).at(found.time_depth.time_at("1450 m")))
    with pytest.warns(DataWarning, match="bridged over 100 m"):
        sonic_time_depth(jumped, replacement_velocity="2 km/s")


def test_each_kind_of_curve_keeps_its_meaning_in_time(make_table):
    depth, table = Quantity(np.arange(2000.0, 2200, 0.15), "m"), make_table([0, 3000], [0, 2])
    pay = 1.0 * ((depth.m > 2081) & (depth.m < 2113))

    def moved(name, values, index=depth, **options):
        log = sf.Log(name, index=index, values=values, **options)
        return log_to_time(log, time_depth=table, onto="4 ms").values.m

    assert set(moved("FACIES", 1 + 4 * pay)) == {1, 5}
    saturation = moved("SW", 1 - pay)
    assert (saturation.min(), saturation.max()) == pytest.approx((0, 1))
    assert 4 * np.sum(1 - saturation) == pytest.approx(32 / 1.5, abs=0.1)
    azimuth = moved("HAZI", Quantity(np.resize([358.0, 2.0], depth.size), "deg"))
    assert np.cos(np.radians(azimuth)).min() > 0.999
    plugs = moved("K", [3.0, 8.0], ["2003 m", "2021 m"], holds="points")
    assert_allclose(plugs, [3, np.nan, np.nan, 8])


def test_mutes_and_infinite_samples_are_not_tied(field, tied):
    samples = field.trace.samples.copy()
    first, last = np.flatnonzero(tied.scored)[[0, -1]]
    samples[0, : first + 100], samples[0, last - 50] = 0.0, np.inf
    found = tie(field.well, field.trace.with_samples(samples), time_depth=field.checkshots)
    assert found.scored.sum() == pytest.approx(tied.scored.sum() - 101, abs=1)
    assert found.shift.m == pytest.approx(tied.shift.m, abs=0.5)


def test_a_muted_neighbour_does_not_dim_the_trace_at_a_well():
    samples = np.ones((1, 2, 30))
    samples[0, 0, :10], samples[0, 1, :20] = 0.0, 0.0
    volume = sf.Volume(samples, dt="4 ms", grid=sf.Grid.regular((1, 2), spacing="25 m"))
    east, north = Quantity(volume.grid.metres()[0].mean(axis=0), "m")
    found = trace_along_well(volume, well=sf.Well("A", easting=east, northing=north))
    assert_allclose(found.samples, samples[:, 0])


def test_checkshots_are_checked_interval_by_interval(make_well, make_table):
    well, depth = make_well(np.arange(1000.0, 2001), 2000), np.arange(1000, 2001, 50)
    picked = depth / 1000 * 1.04 + np.random.default_rng(0).normal(0, 0.002, depth.size)
    assert not calibrate_sonic(well, checkshots=make_table(depth, picked)).flags
    bent = np.interp(depth, [1000, 1200, 1500, 1800, 2000], [1, 1.2, 1.551, 1.8, 2])
    words = "17 % slower from 1200 to 1500 m and 17 % faster from 1500 to 1800 m"
    with pytest.warns(DataWarning, match=words):
        found = calibrate_sonic(well, checkshots=make_table(depth, bent))
    assert [flag.code for flag in found.flags] == ["inconsistent"]


class TestAngleStacks:
    @pytest.fixture
    def site(self, make_well, make_table):
        depth, beds = np.arange(1000.0, 1800, 0.5), np.random.default_rng(3).normal(size=80)
        vp, vs, density = np.array([[3000], [1550], [2300]]) * (
            1 + np.outer([0.05, 0.07, 0.015], beds)
        )
        tops = 1 + np.cumsum(20 / vp)[:-1] - 0.25 / 1500
        upper, lower = (
            sf.Material.from_velocities(
                vp=Quantity(vp[rows], "m/s"),
                vs=Quantity(vs[rows], "m/s"),
                density=Quantity(density[rows], "kg/m**3"),
            )
            for rows in (slice(-1), slice(1, None))
        )
        exact = np.real(sf.waves.zoeppritz(upper, lower, angles=Quantity([8.0, 32.0], "deg")))
        lag = (np.pi * 25 * (0.004 * np.arange(500) - tops[:, None])) ** 2
        gather = sf.Gather(exact.T @ ((1 - 2 * lag) * np.exp(-lag)), dt="4 ms")
        well = make_well(depth, *np.repeat([vp, density, vs], 20, axis=1))
        return well, gather, make_table(depth[::20], 1 + np.append(0, np.cumsum(20 / vp)[:-1]))

    def test_the_wavelet_has_its_true_amplitude_and_predicts_other_angles(self, site):
        well, gather, table = site
        call = {"time_depth": table, "wavelet": sf.signal.ricker("25 Hz", dt="4 ms")}
        plain, found = (tie(well, gather[1], angles=given, **call) for given in (None, "32 deg"))
        assert plain.wavelet.samples.max() < 0.7
        assert found.wavelet.samples.max() == pytest.approx(1, abs=0.03)
        assert found.impedance == plain.impedance
        modelled = found.synthetic_gather(["8 deg", "32 deg"])
        assert np.std(modelled.samples - gather.samples) < 0.1 * gather.samples.std()
        alone = synthetic(
            well, time_depth=found.time_depth, wavelet=found.wavelet, angles=["8 deg", "32 deg"]
        )
        assert_allclose(alone.samples, modelled.samples[:, : alone.samples.shape[1]], atol=1e-9)

    def test_angles_and_offsets_exclude_each_other(self, site):
        well, gather, table = site
        with pytest.raises(InputError, match="in place of angles"):
            tie(well, gather[1], time_depth=table, angles="32 deg", offsets="1 km")
