import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning

INLINE, CROSSLINE = np.repeat([1, 2, 3], 4), np.tile([1, 2, 3, 4], 3)
EAST, NORTH = 788000 + 110 * CROSSLINE - 2 * INLINE, 938000 + 110 * INLINE + 2 * CROSSLINE


def cards(*lines):
    return (
        "".join(f"C{n:2} {x}".ljust(80) for n, x in enumerate(lines, 1)).ljust(3200).encode("cp037")
    )


@pytest.mark.parametrize("source", [1000, 0])
def test_a_coordinate_that_is_zero_along_a_line_is_a_coordinate(make_segy, tmp_path, source):
    gather = sf.io.read_segy(make_segy(trace={73: ("i", source), 81: ("i", [1100, 1125, 1150])}))
    offsets = sf.prestack.assign_geometry(gather).headers["offset"].m_as("m")
    assert_allclose(offsets + source, [1100, 1125, 1150])
    sf.io.write_segy(gather, tmp_path / "again.sgy")
    assert sf.io.read_segy(tmp_path / "again.sgy") == gather


def test_sources_that_were_never_recorded_are_not_put_at_the_origin(make_segy):
    trace = {81: ("i", [500100, 500125, 500150]), 85: ("i", 6700000), 37: ("i", [100, 125, 150])}
    assert "source_easting" not in sf.io.read_segy(make_segy(trace=trace)).headers


def test_line_numbers_and_coordinates_in_each_others_bytes(make_segy, tmp_path):
    words = zip((181, 185, 189, 193), (INLINE, CROSSLINE, 10 * EAST, 10 * NORTH), strict=True)
    path = make_segy(np.ones((12, 5)), trace={71: ("h", -10)} | {b: ("i", v) for b, v in words})
    with pytest.warns(DataWarning, match="other way round"):
        cube = sf.io.read_volume(path)
    assert cube.grid.shape == (3, 4)
    assert_allclose(cube.grid.easting.m_as("m").ravel(), EAST)
    sf.io.write_segy(cube, tmp_path / "again.sgy")
    assert sf.io.read_volume(tmp_path / "again.sgy") == cube


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ({181: ("f", EAST), 185: ("f", NORTH)}, "788438 as float32"),
        ({71: ("h", -100), 73: ("f", EAST + 0.5), 77: ("f", NORTH)}, "source_easting.*float32"),
        ({189: ("I", 0x41000000 + (INLINE << 20))}, "3 as ibm32"),
        ({189: ("h", INLINE), 193: ("h", CROSSLINE)}, "inline, crossline.*3 as int16"),
    ],
)
def test_numbers_in_another_form_are_reported(make_segy, trace, message):
    with pytest.warns(DataWarning, match=message):
        sf.io.read_segy(make_segy(np.ones((12, 5)), trace=trace))


@pytest.mark.parametrize(
    ("system", "text", "on_map", "offset"),
    [
        (0, "MEASUREMENT SYSTEM: FEET", "ft", "ft"),
        (0, "Coordinates are in feet", "ft", "ft"),
        (0, "XY UNITS = METRES   UNITS: FEET", "m", "ft"),
        (0, "MEASUREMENT SYSTEM: 1=METERS 2=FEET", "m", "m"),
        (0, "UNITS: FT/S", "m", "m"),
        (1, "DEPTH UNITS: FEET", "m", "m"),
        (2, "CRS: NAD27 / Texas Central (ftUS)", "survey_foot", "ft"),
    ],
)
def test_units_of_length_that_the_text_states(make_segy, tmp_path, system, text, on_map, offset):
    trace = {37: ("i", 5), 181: ("i", 2_000_000), 185: ("i", 13_000_000)}
    gather = sf.io.read_segy(make_segy(trace=trace, binary={3255: ("H", system)}, text=cards(text)))
    assert gather.headers["cdp_northing"][0] == sf.Quantity(13e6, on_map)
    assert gather.headers["offset"].units == sf.Quantity(1, offset).units
    sf.io.write_segy(gather, path := tmp_path / "again.sgy")
    assert sf.io.read_segy(path) == gather
    if on_map != "m":
        assert int.from_bytes(path.read_bytes()[3784:3788]) == 13_000_000


def test_a_text_that_contradicts_the_binary_header_is_reported(make_segy):
    path = make_segy(binary={3255: ("H", 1)}, text=cards("COORDINATE UNITS: FEET"))
    with pytest.warns(DataWarning, match="in metres.*speaks of feet"):
        sf.io.read_segy(path)
    sf.io.read_segy(path, length_unit="ft")


def test_degrees_that_are_not_declared_are_never_metres(make_segy):
    path = make_segy(
        trace={71: ("h", -10000), 181: ("i", [23000, 23004, 23008]), 185: ("i", 584000)}
    )
    with pytest.warns(DataWarning, match="look like degrees"):
        line = sf.io.read_volume(path)
    assert line.grid.easting is None
    assert line.headers["cdp_latitude"][0, 0] == sf.Quantity(58.4, "deg")


@pytest.mark.parametrize("scalar", [0, 100])
def test_coordinates_beyond_any_map_are_reported(make_segy, scalar):
    trace = {71: ("h", scalar), 181: ("i", [60_000_000, 60_002_500, 60_005_000])}
    with pytest.warns(DataWarning, match="beyond any map.*byte 71"):
        sf.io.read_segy(make_segy(trace=trace | {185: ("i", 607_000_000)}))
    # A Gauss-Krüger easting begins with the number of its zone.
    sf.io.read_segy(make_segy(trace=trace | {71: ("h", 1), 185: ("i", 4_070_000)}))


def test_an_interval_in_milliseconds_is_reported(make_segy):
    path = make_segy(trace={117: ("H", 4)}, binary={3217: ("H", 4)})
    with pytest.warns(DataWarning, match="4 microseconds.*dt='4 ms'"):
        sf.io.read_segy(path)
    assert sf.io.read_segy(path, dt="4 ms").dt == sf.Quantity(4, "ms")


def test_a_text_that_speaks_of_converted_waves(make_segy):
    path = make_segy(text=cards("CONVERTED WAVE STACK"))
    with pytest.warns(DataWarning, match="domain='ps_time'"):
        sf.io.read_segy(path)
    assert sf.io.read_segy(path, domain="ps_time").domain == "ps_time"
    for quiet in "CONVERTED WAVE STACK IN PP TIME", "KIRCHHOFF PS TIME MIGRATION":
        assert sf.io.read_segy(make_segy(text=cards(quiet))).domain == "pp_time"
