"""Headers as contractors fill them, for holes and sources whose places are known exactly."""

import warnings

import numpy as np
import pytest

import seisflow as sf
from seisflow.vsp import _moveout
from seisflow.vsp._shots import map_position, shots

ALONG = np.arange(400.0, 1601, 50)
LEAN, BEARING = np.radians(30), np.radians(70)
# The hole is vertical to its first level, and straight from there on.
ASIDE, DOWN = (ALONG - 400) * np.sin(LEAN), 400 + (ALONG - 400) * np.cos(LEAN)
EAST, NORTH = ASIDE * np.sin(BEARING), ASIDE * np.cos(BEARING)


def gather(times=None, **metres):
    headers = {name: sf.Quantity(value + 0 * ALONG, "m") for name, value in metres.items()}
    if times is not None:
        headers["first_break"] = sf.Quantity(times, "s")
    return sf.Gather(np.ones((ALONG.size, 600)), dt="4 ms", headers=headers)


def located(traces, **options):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        found = sf.vsp.locate(traces, **options)
    headers = {name: item.m for name, item in found.headers.items()}
    return headers, " ".join(str(warning.message) for warning in heard)


def surveyed(bearing=70, **heights):
    deviation = sf.Deviation(
        depth=["0 m", "400 m", "400.001 m", "2000 m"],
        inclination=sf.Quantity([0, 0, 30, 30], "deg"),
        azimuth=sf.Quantity([bearing] * 4, "deg"),
    )
    log = sf.Log("GR", index=["0 m", "2000 m"], values=[50, 50])
    return sf.Well("A", logs=[log], deviation=deviation, **heights)


def mapped(source=(300.0, -200.0), origin=(5e5, 6e6)):
    return {
        "receiver_easting": origin[0] + EAST,
        "receiver_northing": origin[1] + NORTH,
        "source_easting": origin[0] + source[0],
        "source_northing": origin[1] + source[1],
    }


@pytest.mark.parametrize("azimuth", [20.0, 135.0, 290.0])
def test_an_azimuth_header_places_the_source_of_a_deviated_hole(azimuth):
    traces = gather(depth=ALONG, offset=500).with_headers(azimuth=f"{azimuth} deg")
    found, said = located(traces, well=surveyed())
    east = EAST + 500 * np.sin(np.radians(azimuth))
    north = NORTH + 500 * np.cos(np.radians(azimuth))
    assert found["offset"] == pytest.approx(np.hypot(east, north), abs=0.1)
    assert found["azimuth"] == pytest.approx(np.degrees(np.arctan2(east, north)) % 360, abs=0.05)
    assert found["vertical_depth"] == pytest.approx(DOWN, abs=0.1)
    assert not said


def test_a_stated_offset_keeps_the_direction_that_the_coordinates_give():
    found, _ = located(gather(depth=ALONG, **mapped()), well=surveyed(), offset="720 m")
    source = 720 * np.array([300, -200]) / np.hypot(300, 200)
    assert found["offset"] == pytest.approx(np.hypot(EAST - source[0], NORTH - source[1]), abs=0.1)


@pytest.mark.parametrize("depth", [ALONG, DOWN], ids=["measured", "vertical"])
def test_coordinates_tell_which_depths_a_survey_is_to_be_read_at(depth):
    found, said = located(gather(depth=depth, **mapped()), well=surveyed())
    assert found["depth"] == pytest.approx(ALONG, abs=0.1)
    assert found["offset"] == pytest.approx(np.hypot(EAST - 300, NORTH + 200), abs=0.1)
    assert not said


@pytest.mark.parametrize(("bearing", "wrong"), [(72, False), (77, False), (85, True), (250, True)])
def test_a_survey_that_points_elsewhere_than_the_coordinates_is_warned_of(bearing, wrong):
    _, said = located(gather(depth=ALONG, **mapped()), well=surveyed(bearing))
    assert ("from the survey" in said) == wrong


@pytest.mark.parametrize("depth", [ALONG, DOWN], ids=["measured", "vertical"])
def test_without_a_survey_the_times_choose_the_depths_of_a_bending_hole(depth):
    aside = np.where(ALONG < 1000, 0, (ALONG - 1000) * 0.6)
    down = np.where(ALONG < 1000, ALONG, 1000 + (ALONG - 1000) * 0.8)
    stated = ALONG if depth is ALONG else down
    places = {"receiver_easting": 5e5 + aside, "source_easting": 5e5 - 200}
    times = np.hypot(down, aside + 200) / 2500
    found, said = located(gather(times, depth=stated, **places))
    assert found["vertical_depth"] == pytest.approx(down, abs=0.1)
    assert ("taken as vertical" in said) == (depth is not ALONG)
    assert ("measured along it" in said) is False


def test_without_times_the_depths_of_a_deviated_hole_are_taken_as_measured_with_a_warning():
    found, said = located(gather(np.full(ALONG.size, np.nan), depth=ALONG, **mapped()))
    assert found["vertical_depth"] == pytest.approx(DOWN, abs=0.1)
    assert "measured along it, which matters by 161 m" in said


def test_steps_aside_that_exceed_the_steps_in_depth_show_vertical_depths():
    places = {"receiver_easting": 5e5 + 2 * (ALONG - 400), "source_easting": 5e5 - 200}
    found, said = located(gather(depth=ALONG, **places))
    assert found["vertical_depth"] == pytest.approx(ALONG)
    assert not said


def test_an_offset_header_that_follows_the_depths_is_the_depth_along_the_hole():
    found, said = located(gather(receiver_elevation=-DOWN, offset=ALONG + 8))
    assert "taken for depth along the hole" in said
    assert found["depth"] == pytest.approx(ALONG + 8)
    assert np.diff(found["vertical_depth"]) == pytest.approx(np.diff(DOWN))
    assert found["offset"] == pytest.approx(0)


@pytest.mark.parametrize(
    "offset", [ALONG + 300, ALONG + np.linspace(90, 0, ALONG.size) * (ALONG > 400)]
)
def test_offsets_far_beyond_the_depths_or_falling_behind_them_are_offsets(offset):
    found, said = located(gather(depth=ALONG, offset=offset))
    assert found["offset"] == pytest.approx(offset)
    assert not said


def test_elevations_are_measured_from_the_rig_of_a_well_if_the_source_has_a_height():
    traces = gather(receiver_elevation=310 - ALONG, source_elevation=300, offset=50)
    log = sf.Log("GR", index=["0 m", "2000 m"], values=[50, 50])
    found, _ = located(traces, well=sf.Well("A", logs=[log], elevation="310 m"))
    assert (found["depth"], found["source_depth"][0]) == (pytest.approx(ALONG), 10)
    found, _ = located(traces)
    assert (found["depth"], found["source_depth"][0]) == (pytest.approx(ALONG - 10), 0)


@pytest.mark.parametrize(("datum", "source"), [(312, 12), (290, 0), (400, 0)])
def test_a_receiver_datum_is_the_rig_floor_only_if_it_stands_a_little_above_the_ground(
    datum, source
):
    found, _ = located(gather(depth=ALONG, receiver_datum=datum, source_elevation=300))
    assert found["source_depth"] == pytest.approx(source)


@pytest.mark.parametrize(("stated", "warned"), [(372, False), (385, True), (335, True)])
def test_an_offset_header_may_differ_from_the_coordinates_by_a_twentieth(stated, warned):
    places = mapped() | {"receiver_easting": 5e5, "receiver_northing": 6e6}
    found, said = located(gather(depth=ALONG, offset=stated, **places))
    assert ("where the coordinates say 361 m" in said) == warned
    assert found["offset"] == pytest.approx(stated)


def test_one_wrong_offset_that_no_wave_could_cross_gives_way_to_the_coordinates():
    places = mapped() | {"receiver_easting": 5e5, "receiver_northing": 6e6}
    offsets = np.where(ALONG == 900, 25_000, 361.0) * (ALONG != 400)
    found, said = located(gather(depth=ALONG, offset=offsets, **places))
    assert "says 25000 m where the coordinates say 361 m, and the coordinates were used" in said
    assert found["offset"] == pytest.approx(np.hypot(300, 200))


@pytest.mark.parametrize("scalar", [100, 1000, 10_000])
def test_an_offset_that_carries_a_scalar_is_found_by_the_picks(scalar):
    found, said = located(gather(np.hypot(ALONG, 400) / 2500, depth=ALONG, offset=400 * scalar))
    assert "carry a scalar" in said
    assert found["offset"] == pytest.approx(400)


def test_a_degree_of_longitude_is_half_as_long_at_sixty_degrees():
    angles = {"receiver_longitude": 3, "receiver_latitude": 60}
    angles |= {"source_longitude": 3.01, "source_latitude": 60.002}
    traces = gather(depth=ALONG).with_headers(**{k: f"{v} deg" for k, v in angles.items()})
    found, _ = located(traces)
    assert found["offset"] == pytest.approx(np.hypot(555.97, 222.39), abs=0.05)
    assert found["azimuth"] == pytest.approx(248.2, abs=0.05)


@pytest.mark.parametrize("name", ["source_easting", "source_northing"])
def test_shots_are_told_apart_by_either_coordinate(name):
    two = gather(depth=np.arange(25.0) % 13, **{name: 100 + 50 * (np.arange(25) >= 13)})
    assert [rows.size for rows in shots(two)] == [13, 12]
    assert map_position(gather(**{name: np.where(ALONG > 400, 5, np.nan)}), "source") is None


@pytest.mark.parametrize("offset", [300, 800])
def test_an_offset_is_read_off_the_curve_of_the_picks_whatever_was_stated(offset):
    times = np.hypot(ALONG, offset) / 2500
    times[3] = np.nan
    (flag,) = _moveout.moveout_doubts(ALONG, np.full(25, 50.0), times)
    assert float(flag.split("about ")[1].split()[0]) == pytest.approx(offset, rel=0.04)
    assert _moveout.moveout_doubts(ALONG, np.full(25, offset), times) == ()


def test_the_contrast_of_the_overburden_is_taken_from_the_upper_half_of_the_levels():
    vertical = np.interp(
        ALONG, [0, 400, 950, 1600], np.cumsum([0, 400 / 4e3, 550 / 2e3, 650 / 5e3])
    )
    slanted = vertical * np.hypot(ALONG, 100) / ALONG
    contrast = _moveout.overburden_contrast(ALONG, np.full(25, 100.0), slanted)
    assert contrast == pytest.approx(450 / 0.125 / 2000)
