"""Edges, holes and uneven bins of maps, where the answer is known exactly."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import horizons
from seisflow.horizons._reading import read_stepped, stepped


def grid(shape, north=100.0, east=100.0):
    rows, columns = np.indices(shape)
    return sf.Grid.numbered(shape).replace(
        easting=sf.Quantity(5e5 + east * columns, "m"),
        northing=sf.Quantity(6e6 + north * rows, "m"),
    )


def surface(depths, **spacing):
    return sf.Horizon(sf.Quantity(depths, "m"), grid=grid(np.shape(depths), **spacing))


def test_a_hole_among_oblong_bins_is_filled_with_a_surface_that_bends_least_on_the_ground():
    y, x = np.indices((9, 15)) * np.array([2.0, 1])[:, None, None] - np.array([8, 7])[:, None, None]
    # Its differences are those of a biharmonic surface only if the bins' sides are allowed for.
    depths = 2000 + (x**4 + 2 * y**4 - 9 * x**2 * y**2) / 50
    holed = np.where((abs(x) < 4) & (abs(y) < 4), np.nan, depths)
    found = horizons.fill(surface(holed, north=200)).values.m
    np.testing.assert_allclose(found, depths, atol=0.01)


def test_smoothing_by_a_distance_takes_more_of_the_closer_lines():
    spike = np.zeros((15, 15))
    spike[7, 7] = 27
    found = horizons.smooth(surface(2000 + spike, north=300), length="900 m").values.m - 2000
    assert found[6:9, 4:11] == pytest.approx(1)
    assert found[[5, 9]] == pytest.approx(0, abs=1e-9)


def test_a_spike_on_a_map_that_holds_zeros_is_erased_alone():
    values = np.zeros((7, 7))
    values[3, 3] = 1
    found = horizons.erase(sf.Horizon(values), spikes=0.5).values.m
    assert np.argwhere(np.isnan(found)).tolist() == [[3, 3]]


def test_the_cover_of_a_bin_is_all_but_exact_beside_a_side_and_close_at_a_corner():
    def outline(east, north):
        return horizons.Outline(
            easting=sf.Quantity(5e5 + np.array(east), "m"),
            northing=sf.Quantity(6e6 + np.array(north), "m"),
        )

    square = outline([80, 310, 310, 80], [70, 70, 235, 235]).cover(grid((4, 5)))
    np.testing.assert_allclose(
        square, np.outer([0, 0.8, 0.85, 0], [0, 0.7, 1, 0.6, 0]), atol=1 / 32
    )
    assert square[1, 2] == pytest.approx(0.8, abs=1 / 512)
    assert square[2, 2] == pytest.approx(0.85, abs=1 / 512)
    with pytest.raises(sf.errors.InputError, match="three corners"):
        outline([0, 100, np.nan, 0], [0, 0, 100, 100])


@pytest.mark.parametrize("turn", [0, 45, 120])
def test_curvature_is_found_on_a_grid_at_any_angle_and_beside_a_hole(turn):
    rows, columns = np.indices((9, 9)) - 4
    places = 50 * (columns + 1j * rows) * np.exp(1j * np.radians(turn))
    bins = sf.Grid.numbered((9, 9)).replace(
        easting=sf.Quantity(places.real, "m"), northing=sf.Quantity(places.imag, "m")
    )
    depths = 2000 + 1e-4 * places.real**2 - 5e-5 * places.imag**2
    depths[2, 3] = np.nan
    found = horizons.curvature(sf.Horizon(sf.Quantity(depths, "m"), grid=bins))
    assert found.most_positive.values.m[np.isfinite(depths)] == pytest.approx(2e-4)
    assert found.most_negative.values.m[np.isfinite(depths)] == pytest.approx(-1e-4)


STEPS = sf.Gather([[1.0] * 4 + [-3.0] * 4 + [2.0] * 4], dt="4 ms")


@pytest.mark.parametrize(
    ("window", "statistic", "expected"),
    [
        (("4 ms", "36 ms"), "extreme", -3),
        (("4 ms", "36 ms"), "maximum", 2),
        (("12 ms", "28 ms"), "maximum", 1),
        (("0 ms", "8 ms"), "extreme", 1),
        (("10 ms", "22 ms"), "mean", -5 / 3),
    ],
)
def test_a_blocky_trace_is_measured_from_its_own_samples(window, statistic, expected):
    top, base = window
    found = horizons.interval_amplitude(STEPS, top=top, base=base, statistic=statistic)
    assert found.values.m == pytest.approx(expected)


@pytest.mark.parametrize(("interpolation", "expected"), [("linear", 0), ("nearest", 1)])
def test_between_two_samples_of_a_step(interpolation, expected):
    found = horizons.amplitude(STEPS, horizon=sf.Horizon(["13 ms"]), interpolation=interpolation)
    assert found.values.m == pytest.approx(expected)


def test_a_stated_interpolation_is_obeyed_and_a_sharp_wave_of_both_signs_is_no_step():
    wave = sf.Gather([np.cos(2.5 * np.arange(30))], dt="4 ms")
    assert [stepped(wave, how).item() for how in ("auto", "linear")] == [False, True]
    assert [stepped(STEPS, how).item() for how in ("auto", "sinc")] == [True, False]
    ends = read_stepped(STEPS.samples, np.array([[0, 11, 11.1]]), nearest=False)
    np.testing.assert_array_equal(ends, [[1, 2, np.nan]])


@pytest.mark.parametrize(("time", "heard"), [("29 ms", True), ("31 ms", False)])
def test_a_horizon_is_heard_to_half_a_sample_past_the_last_live_one(time, heard):
    muted = sf.Gather([[1.0] * 8 + [0.0] * 12], dt="4 ms")
    assert np.isfinite(horizons.amplitude(muted, horizon=sf.Horizon([time])).values.m) == heard


@pytest.mark.parametrize("option", [{"step": "5 m"}, {"window": ("0 m", "9 m")}])
def test_a_horizon_takes_no_step_or_window(option):
    with pytest.raises(sf.errors.InputError, match="for traces"):
        horizons.to_depth(sf.Horizon(["1 s"]), velocity="2 km/s", **option)


def test_two_velocities_that_start_just_below_the_datum_are_integrated_from_it():
    log = sf.Log("V", index=["0.5 s", "1 s"], values=["2 km/s", "3 km/s"], domain="pp_time")
    assert horizons.to_depth(sf.Horizon(["1 s"]), velocity=log).values.m == pytest.approx(500 + 625)


def test_a_map_with_the_same_numbers_elsewhere_is_read_by_its_positions():
    plane = surface(2000 + 10.0 * np.indices((5, 5))[1])
    moved = plane.grid.replace(easting=plane.grid.easting + sf.Quantity(50, "m"))
    speeds = sf.Horizon(sf.Quantity(plane.values.m, "m/s"), grid=plane.grid)
    times = sf.Horizon(sf.Quantity(np.full((5, 5), 2.0), "s"), grid=moved)
    with pytest.warns(sf.errors.DataWarning, match="5 of 25"):
        found = horizons.to_depth(times, velocity=speeds)
    assert found.values.m[0, :4] == pytest.approx([2005, 2015, 2025, 2035])


def test_a_grid_that_shares_only_its_inlines_does_not_overlap():
    with pytest.raises(sf.errors.InputError, match="do not overlap"):
        horizons.regrid(
            sf.Horizon(np.ones((3, 3))), onto=sf.Grid(inlines=[1, 2, 3], crosslines=[50, 51])
        )


def test_scattered_points_far_from_the_origin_are_joined_without_one_that_has_no_northing():
    east, north = np.array([[-50, 450, 450, -50, 200], [-50, -50, 450, 450, np.nan]])
    points = horizons.scattered(
        sf.Quantity(2000 + 0.1 * east, "m"),
        easting=sf.Quantity(5e5 + east, "m"),
        northing=sf.Quantity(6e6 + north, "m"),
    )
    found = horizons.regrid(points, onto=grid((5, 5))).values.m
    np.testing.assert_allclose(found, 2000 + 10.0 * np.indices((5, 5))[1])


CONE = surface(2000 + 10.0 * np.abs(np.indices((11, 11)) - 5).max(axis=0))
FLUID = {"water_saturation": 0.2, "porosity": 0.25, "draws": 20}


@pytest.mark.parametrize(("net", "flagged"), [("22 m", False), ("24 m", True)])
def test_net_may_exceed_gross_by_a_tenth_and_a_metre(net, flagged):
    found = horizons.in_place(
        CONE, thickness="20 m", net_thickness=net, formation_volume_factor=1.2, **FLUID
    )
    assert any("exceeds" in flag for flag in found.flags) == flagged


def test_an_uncertain_volume_factor_spreads_the_volume_unless_it_is_drawn_below_zero():
    def volume(error):
        factor = sf.Estimate(1.25, error)
        return horizons.in_place(CONE, contact="2015 m", formation_volume_factor=factor, **FLUID)

    assert volume(0.01).p50.m == pytest.approx((15 + 8 * 5) * 1e4 * 0.25 * 0.8 / 1.25, rel=0.01)
    assert "drawn below zero" in volume(2.0).flags[0]


def test_a_rim_of_half_a_metre_joins_a_pool_and_can_leave_it_open():
    well = horizons.Pick("0 m", inline=6, crossline=6)
    found = horizons.gross_volume(CONE, contact="2010.5 m", near=well)
    assert found.m == pytest.approx((10.5 + 8 * 0.5) * 1e4)
    with pytest.warns(sf.errors.DataWarning, match="not closed"):
        horizons.gross_volume(CONE, contact="2050.5 m")


@pytest.mark.parametrize("seed", range(3))
def test_every_bin_spills_at_the_lowest_of_the_deepest_points_on_its_ways_out(seed):
    from scipy.ndimage import minimum_filter

    from seisflow.horizons._volumes.flooding import rim, spill_bins

    depths = np.random.default_rng(seed).uniform(size=(9, 11))
    levels = np.where(rim(depths), depths, np.inf)
    for _ in range(99):
        levels = np.where(rim(depths), depths, np.maximum(depths, minimum_filter(levels, 3)))
    np.testing.assert_array_equal(depths.ravel()[spill_bins(depths)], levels)
