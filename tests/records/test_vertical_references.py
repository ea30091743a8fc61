import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, DomainError
from seisflow.records import WellPath

Q = sf.Quantity
RADIUS = 1200 / np.pi


def survey(depth, inclination, azimuth=0.0, **settings):
    bearing = Q(np.broadcast_to(azimuth, len(depth)) * 1.0, "deg")
    return sf.Deviation(
        depth=Q(depth, "m"), inclination=Q(inclination, "deg"), azimuth=bearing, **settings
    )


def logged(domain, **settings):
    log = sf.Log("GR", index=["1000 m", "1100 m"], values=[1, 2], domain=domain)
    return sf.Well("A", logs=[log], tops={"Sand": "1050 m"}, **settings)


def table(domain="depth", **settings):
    depths = np.arange(0, 2001, 500.0)
    return sf.TimeDepth(depth=Q(depths, "m"), time=Q(depths, "ms"), depth_domain=domain, **settings)


SLANT = survey([0, 3000], [30, 30])
HORIZONTAL = survey([0, 1000, 1600, 2600], [0, 0, 90, 90])


class TestDepths:
    @pytest.mark.parametrize(
        ("domain", "below_datum"),
        [("measured_depth", 500 * 3**0.5 - 25), ("vertical_depth", 975), ("depth", 1000)],
    )
    def test_an_index_is_corrected_once(self, domain, below_datum):
        well = logged(domain, deviation=SLANT, elevation="25 m")
        assert well.vertical_depth().m[0] == pytest.approx(below_datum)
        assert well.path().north.m[0] == pytest.approx((below_datum + 25) / 3**0.5)
        along = well.depth_as("measured_depth")
        assert well.depth_as(domain, along, given_in="measured_depth").m[0] == pytest.approx(1000)

    def test_a_level_that_the_hole_never_reaches_has_no_measured_depth(self):
        well = sf.Well("H", deviation=HORIZONTAL)
        levels = Q([1000 + RADIUS / 2, 1000 + RADIUS + 1], "m")
        along = well.depth_as("measured_depth", levels, given_in="depth")
        np.testing.assert_allclose(along.m, [1200, np.nan], atol=1e-3)

    def test_vertical_and_measured_depth_meet_with_a_warning(self):
        with pytest.warns(DataWarning, match="taken to be vertical"):
            well = logged("vertical_depth").with_logs(logged(None)["GR"].replace(name="X"))
        assert well["X"].domain == "vertical_depth"


class TestHeights:
    def test_a_land_well_hangs_from_its_datum(self):
        well = logged("measured_depth").with_heights(rig="613 m", ground="608 m", datum="800 m")
        assert well.vertical_depth().m[0] == 1187
        assert (well.elevation.m, well.rig_elevation.m, well.surface.m) == (-187, 613, 192)
        assert well.time_at("1000 m", time_depth=table()).m == pytest.approx(1187)
        subsea = table(datum_elevation="0 m")
        assert well.time_at("1000 m", time_depth=subsea).m == pytest.approx(387)
        assert well.on_axis(subsea).time_at("1000 m").m == pytest.approx(387)

    def test_moving_the_datum_moves_nothing_else(self):
        well = logged("depth", elevation="25 m")
        for moved in (well.with_heights(datum="100 m"), well.replace(datum_elevation="100 m")):
            assert (moved.index.m[0], moved.tops["Sand"].m) == (1100, 1150)
            assert moved.depth_as("measured_depth").m[0] == 1025

    @pytest.mark.parametrize(("rig", "ground", "water"), [(30, -137, 137), (3, -4, None)])
    def test_ground_under_the_sea_is_the_sea_floor_but_a_polder_is_not(self, rig, ground, water):
        well = sf.Well("A").with_heights(rig=Q(rig, "m"), ground=Q(ground, "m"))
        assert well.water_depth == (water and Q(water, "m"))
        assert well.surface.m == -ground

    @pytest.mark.parametrize(
        "heights",
        [
            {"rig": "9999 m"},
            {"rig": "-999 m"},
            {"rig": "5 m", "ground": "600 m"},
            {"rig": "2000 m", "ground": "600 m"},
            {"rig": "400 m", "water_depth": "80 m"},
        ],
    )
    def test_a_height_that_no_rig_could_have_is_not_used(self, heights):
        with pytest.warns(DataWarning, match="with_heights"):
            assert sf.Well("A").with_heights(**heights).elevation is None


class TestTimes:
    def test_a_hole_that_levels_out_keeps_its_times(self):
        well = sf.Well("H", deviation=HORIZONTAL, elevation="0 m")
        expected = 1000 + RADIUS * np.sin(np.radians([75, 90]))
        times = well.time_at(["1500 m", "2500 m"], time_depth=table())
        np.testing.assert_allclose(times.m, expected)
        placed = well.on_axis(table())
        assert placed.time_at("1500 m").m == pytest.approx(expected[0], abs=0.05)
        assert well.on_axis(placed) is placed
        assert well.time_at("2500 m", time_depth=placed).m == pytest.approx(expected[1], abs=0.01)
        assert len(well.on_axis(table(), follow=False).depth) == 3

    def test_a_hole_that_climbs_goes_back_in_time(self):
        well = sf.Well("H", deviation=survey([0, 1000, 1800], [0, 0, 120]), elevation="0 m")
        down, up = well.time_at(["1500 m", "1700 m"], time_depth=table()).m
        assert up == pytest.approx(down)

    def test_a_table_keeps_its_ends_on_a_curved_hole(self):
        well = sf.Well("A", deviation=survey([0, 3000], [0, 50]), elevation="25 m")
        assert well.on_axis(table()).time.m[[0, -1]] == pytest.approx([0, 2000], abs=1e-3)

    def test_a_horizon_in_another_domain_is_refused(self):
        with pytest.raises(DomainError):
            table().depth_at(sf.Horizon(["1 s"], domain="ps_time"))
        with pytest.raises(DomainError):
            table("measured_depth").time_at(sf.Horizon(["1 km"]))


class TestPaths:
    def test_a_survey_goes_on_from_its_tie_in(self):
        whole = survey([0, 300, 800, 2000, 2500], [0, 0, 45, 45, 60], 90)
        part = survey([2000, 2500], [45, 60], 90, positions=whole.path("2000 m"))
        depths = Q([2000, 2200, 3000], "m")
        np.testing.assert_allclose(part.path(depths).down.m, whole.path(depths).down.m)
        np.testing.assert_allclose(part.path(depths).east.m, whole.path(depths).east.m)
        assert part.path("0 m").down.m == 0
        assert whole.doubts == part.doubts == ()

    def test_a_path_passes_through_its_positions_and_straight_legs_are_straight(self):
        along, east, down = Q([[0, 1000, 2000], [0, 0, 600], [0, 1000, 1800]], "m")
        hole = sf.Deviation.from_positions(depth=along, north=0 * east, east=east, down=down)
        path = hole.path(Q([500, 1000, 1500, 2000, 2100], "m"))
        np.testing.assert_allclose(path.east.m, [0, 0, 300, 600, 660], atol=1e-3)
        np.testing.assert_allclose(path.down.m, [500, 1000, 1400, 1800, 1880], atol=1e-3)

    def test_positions_on_a_curve_give_the_curve(self):
        along = Q(np.arange(0, 2600.0, 50), "m")
        known = HORIZONTAL.path(along)
        hole = sf.Deviation.from_positions(
            depth=along, north=known.north, east=known.east, down=known.down
        )
        between = along[:-1] + Q(25, "m")
        assert np.abs(hole.path(between).down - HORIZONTAL.path(between).down).m.max() < 0.3

    def test_true_north_is_reported_until_it_is_turned_to_the_grid(self):
        true = survey([0, 3000], [30, 30], 3.5, north="true")
        well = sf.Well("A", deviation=true, easting="0 m", northing="0 m")
        with pytest.warns(DataWarning, match="to_grid"):
            well.path("3000 m")
        turned = well.replace(deviation=true.to_grid("3.5 deg")).path("3000 m")
        assert (turned.north.m, turned.east.m) == pytest.approx((1500, 0), abs=1e-9)

    @pytest.mark.parametrize(
        ("hole", "cause"),
        [
            (survey([0, 500, 1000], [90, 85, 60]), "from the vertical"),
            (survey([0, 500, 1000], [0, 135, 135], [0, 10, 30]), "swapped"),
            (survey([0, 30, 60, 90], [0, 2, 72, 3]), "mistyped"),
            (survey([0, 1, 2, 3, 4] * np.array(500), [0, 0.1, 0.5, 0.8, 0.8], 2.4), "radians"),
            (survey([2000, 2500], [45, 60]), "tie-in"),
            (
                survey(
                    [900], [5], positions=WellPath(north="6000 km", east="400 km", down="900 m")
                ),
                "wellhead",
            ),
        ],
    )
    def test_a_survey_that_is_no_well_says_why(self, hole, cause):
        assert cause in " ".join(hole.doubts)


def test_longitude_and_latitude_are_not_taken_for_metres():
    east, north = Q(np.meshgrid(2.3 + 5e-4 * np.arange(3), 58.4 + 2.5e-4 * np.arange(3)), "m")
    grid = sf.Grid(inlines=[1, 2, 3], crosslines=[1, 2, 3], easting=east, northing=north)
    with pytest.warns(DataWarning, match="longitude"):
        grid.metres()
    assert not sf.Grid.regular((3, 3), spacing="1 mm").in_degrees
