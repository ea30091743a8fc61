"""Geometry from headers, as the standard defines them and as contractors fill them."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError, NotFoundError
from seisflow.vsp import locate, velocities

Q = sf.Quantity
DEPTHS = np.arange(300.0, 1501, 30)
# A hole that leans 30° to the east from the surface, with a source 200 m north of its head.
EAST, DOWN = DEPTHS / 2, DEPTHS * 0.75**0.5
SLANT = np.hypot(DOWN, np.hypot(EAST, 200))


def picked(path=DEPTHS, unit="m", **lengths):
    headers = {name: Q(np.asarray(x, float), "m").to(unit) for name, x in lengths.items()}
    headers["first_break"] = Q(path / 2500, "s")
    return sf.Gather(np.ones((DEPTHS.size, 500)), dt="2 ms", headers=headers)


def metres(gather, name):
    return gather.headers[name].m_as("m")


def speeds(gather):
    found = velocities(gather)
    return np.append(found.interval.value.m_as("m/s"), found.average.value.m_as("m/s"))


@pytest.mark.parametrize("unit", ["m", "ft"])
@pytest.mark.parametrize("ground", [0, 250, 1900])
def test_depths_start_at_the_ground_whatever_its_height(ground, unit):
    gather = picked(unit=unit, receiver_elevation=ground - DEPTHS, source_elevation=ground)
    assert metres(locate(gather), "depth") == pytest.approx(DEPTHS)
    assert locate(gather).headers["depth"].units == Q(1, unit).units
    assert speeds(gather) == pytest.approx(2500)


def test_positive_depths_in_the_place_of_elevations_are_told_by_the_times():
    gather = picked(receiver_elevation=DEPTHS, source_elevation=1900)
    assert metres(locate(gather), "depth") == pytest.approx(DEPTHS)


def test_depths_below_the_rig_beside_a_true_height_are_reported():
    with pytest.warns(sf.DataWarning, match="too early for a source 600 m above"):
        found = locate(picked(receiver_elevation=-DEPTHS, source_elevation=600))
    assert metres(found, "vertical_depth") - metres(found, "source_depth") == pytest.approx(DEPTHS)


def test_a_deviated_hole_from_its_coordinates_and_both_depths():
    gather = picked(
        SLANT,
        depth=DEPTHS,
        receiver_elevation=100 - DOWN,
        source_elevation=100,
        source_easting=435000,
        source_northing=6478200,
        receiver_easting=435000 + EAST,
        receiver_northing=6478000,
    )
    found = locate(gather)
    assert metres(found, "vertical_depth") - metres(found, "source_depth") == pytest.approx(DOWN)
    assert found.headers["azimuth"].m_as("rad") == pytest.approx(np.arctan2(EAST, -200))
    assert velocities(gather).interval.value.m == pytest.approx(2500)
    assert locate(found) == found


def test_a_deviated_hole_from_its_survey():
    survey = sf.Deviation(depth=["0 m", "2 km"], inclination=["30 deg"] * 2, azimuth=["90 deg"] * 2)
    gather = picked(SLANT, depth=DEPTHS, offset=200).with_headers(azimuth="180 deg")
    found = locate(gather, well=sf.Well("A", deviation=survey))
    assert metres(found, "offset") == pytest.approx(np.hypot(EAST, 200))
    assert speeds(found) == pytest.approx(2500)
    assert velocities(found).time_depth.depth.m == pytest.approx(DEPTHS)


def test_an_offset_that_contradicts_the_coordinates_is_judged_by_the_times():
    places = {"source_easting": 5120, "receiver_easting": 5000}
    gather = picked(np.hypot(DEPTHS, 120), depth=DEPTHS, offset=394, **places)
    with pytest.warns(sf.DataWarning, match="says 394 m where the coordinates say 120 m"):
        assert metres(locate(gather), "offset") == pytest.approx(120)
    assert metres(locate(gather, offset="100 m"), "offset") == pytest.approx(100)


@pytest.mark.parametrize(
    ("offsets", "words"),
    [
        (np.where(DEPTHS > 1200, 1.2e6, 120), "power of ten"),
        (12000, "carry a scalar"),
        (np.hypot(DEPTHS, 120), "slant distance"),
    ],
)
def test_offsets_as_contractors_write_them(offsets, words):
    with pytest.warns(sf.DataWarning, match=words):
        found = locate(picked(np.hypot(DEPTHS, 120), depth=DEPTHS, offset=offsets))
    assert metres(found, "offset") == pytest.approx(120)


def test_an_offset_that_nobody_stated_shows_in_the_moveout():
    with pytest.warns(sf.DataWarning, match="about 250 m from the well"):
        found = velocities(picked(np.hypot(DEPTHS, 250), depth=DEPTHS))
    assert [flag.code for flag in found.flags] == ["inconsistent"]


def test_geometry_that_cannot_be_read_is_refused():
    with pytest.raises(NotFoundError, match="no depth header"):
        locate(picked())
    with pytest.raises(InputError, match="the source has none"):
        locate(picked(receiver_elevation=2000 - DEPTHS))
    with pytest.raises(InputError, match="No wave could cross"):
        locate(picked(depth=DEPTHS), offset="12 km")
