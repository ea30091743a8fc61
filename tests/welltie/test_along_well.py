import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import Quantity
from seisflow.errors import AmbiguityError, DataWarning, InputError
from seisflow.welltie import trace_along_well
from seisflow.welltie._along_well import trace_positions, trace_spacing, trace_to_tie

GRID = sf.Grid.regular((12, 30), spacing="25 m", azimuth="20 deg", easting="5 km", northing="9 km")
EAST, NORTH = np.moveaxis(GRID.metres(), -1, 0)
EASTWARD = sf.Deviation(depth=["0 m"], inclination=["30 deg"], azimuth=["110 deg"])
TABLE = sf.TimeDepth(depth=["0 m", "1000 m"], time=["0 s", "1 s"])


def cube(values):
    return sf.Volume(np.repeat(values[..., None], 121, -1), dt="10 ms", grid=GRID)


def well_at(row, column, **site):
    east, north = GRID.metres()[row, column]
    return sf.Well("A", easting=Quantity(east, "m"), northing=Quantity(north, "m"), **site)


def test_a_slanted_hole_reads_its_own_position_and_then_drops_straight():
    well = well_at(5, 2, deviation=EASTWARD)
    reach = 500 * np.minimum(np.arange(121) / 100, 1)
    for axis, bearing in ((EAST, np.sin), (NORTH, np.cos)):
        trace = trace_along_well(cube(axis), well=well, time_depth=TABLE)
        assert_allclose(trace.samples[0], axis[5, 2] + reach * bearing(np.radians(110)), atol=1e-3)
    in_depth = cube(EAST).replace(dt="5 m", start="0 m", domain="depth")
    expected = EAST[5, 2] + 5 * np.arange(121) * np.tan(np.pi / 6) * np.sin(np.radians(110))
    assert_allclose(trace_along_well(in_depth, well=well).samples[0], expected, atol=1e-3)


def test_a_swath_of_traces_is_read_like_its_volume():
    well = well_at(5, 2, deviation=EASTWARD.replace(azimuth=["100 deg"]))
    found = [
        trace_along_well(data, well=well, time_depth=TABLE).samples
        for data in (cube(NORTH), cube(NORTH).as_gather())
    ]
    assert_allclose(*found)


def test_a_well_off_a_line_is_projected_onto_it():
    line = cube(EAST).inline(1)
    assert_allclose(trace_along_well(line, well=well_at(3, 7)).samples, EAST[0, 7])
    with pytest.warns(DataWarning, match="200 m off the line"):
        trace_along_well(line, well=well_at(8, 7))


@pytest.mark.parametrize("dead", [0.0, np.nan])
def test_dead_traces_are_left_out_and_not_filled(dead):
    values = np.full(EAST.shape, 3.0)
    values[5, 5] = dead
    assert_allclose(trace_along_well(cube(values), well=well_at(5, 5), radius="40 m").samples, 3)
    with pytest.raises(InputError, match="larger radius"):
        trace_along_well(cube(values), well=well_at(5, 5))
    passing = trace_along_well(
        cube(values), well=well_at(5, 2, deviation=EASTWARD), time_depth=TABLE
    )
    assert np.flatnonzero(np.isnan(passing.samples)).tolist() == [15]


def test_the_tie_finds_its_trace_in_a_volume(field, tied):
    samples = np.random.default_rng(0).normal(size=(*EAST.shape, field.trace.samples.size))
    samples[4, 9] = field.trace.samples
    well = well_at(4, 9).replace(logs=field.well.logs)
    found = sf.welltie.tie(
        well, sf.Volume(samples, dt="2 ms", grid=GRID), time_depth=field.checkshots
    )
    assert found.correlation == pytest.approx(tied.correlation, abs=1e-6)


def test_refusals():
    with pytest.raises(InputError, match="no map position"):
        trace_along_well(cube(EAST), well=sf.Well("A"))
    with pytest.raises(InputError, match="m from the nearest trace"):
        trace_along_well(cube(EAST), well=well_at(0, 0).replace(easting="0 m"))
    with pytest.raises(InputError, match="needs time_depth"):
        trace_along_well(cube(EAST), well=well_at(0, 0, deviation=EASTWARD))
    with pytest.raises(InputError, match="no positions"):
        trace_along_well(sf.Gather(np.ones((3, 9)), dt="4 ms"), well=well_at(0, 0))


def line_of(samples, east, north=0.0, **headers):
    east = np.asarray(east, float)
    places = {"cdp_easting": Quantity(east, "m"), "cdp_northing": Quantity(north + 0 * east, "m")}
    return sf.Gather(np.asarray(samples, float), dt="4 ms", headers=places | headers)


def well_on_map(east, north=0.0):
    return sf.Well("A", easting=f"{east} m", northing=f"{north} m")


def test_weights_fall_linearly_and_skip_gaps_and_flagged_traces():
    samples = [[1, 1, 0], [2, np.nan, 2], [4, 4, 4], [8, 8, 8], [16, 16, 16]]
    line = line_of(samples, [0, 10, 20, 30, 40], dead=[0, 0, 0, 1, 0])
    found = trace_along_well(line, well=well_on_map(12), radius="20 m")
    # The live traces are 12, 2, 8 and 28 m away, and weigh 0.4, 0.9, 0.6 and nothing.
    assert_allclose(found.samples[0], [4.6 / 1.9, 2.8 / 1.0, 4.2 / 1.9])


@pytest.mark.parametrize(("east", "expected"), [(-30, 1), (2.5, 1.25), (17, 3.4), (45, 4)])
def test_a_line_is_interpolated_and_held_beyond_its_ends(east, expected):
    line = line_of([[1, 1], [2, 2], [4, 4]], [0, 10, 20], north=100.0)
    assert_allclose(trace_along_well(line, well=well_on_map(east, 107)).samples, expected)


def test_a_bin_without_a_position_is_passed_over():
    hole = Quantity(np.where(np.isclose(EAST, EAST[5, 6]), np.nan, 0), "m")
    volume = cube(EAST).replace(grid=GRID.replace(easting=GRID.easting + hole))
    assert_allclose(trace_along_well(volume, well=well_at(5, 5)).samples, EAST[5, 5])


def test_how_far_from_the_data_a_well_may_be():
    fine, coarse = (line_of(np.ones((3, 2)), [0, step, 2 * step]) for step in (10, 500))
    for line, silent, refused in ((fine, 49, 2010), (coarse, 2490, 2510)):
        trace_along_well(line, well=well_on_map(0, silent))
        with pytest.raises(InputError, match=f"is {refused} m from"):
            trace_along_well(line, well=well_on_map(0, refused))
    for north in (51, 1990):
        with pytest.warns(DataWarning, match=f"{north} m off the line"):
            trace_along_well(fine, well=well_on_map(0, north))
    outside = well_on_map(*(3 * GRID.metres()[0, 4] - 2 * GRID.metres()[1, 4]))
    assert_allclose(trace_along_well(cube(EAST), well=outside, radius="51 m").samples, EAST[0, 4])
    with pytest.raises(InputError, match="is 50 m from"):
        trace_along_well(cube(EAST), well=outside, radius="49 m")


def test_a_hole_that_leaves_a_line_is_reported():
    well = well_at(0, 2, deviation=EASTWARD.replace(azimuth=["20 deg"]))
    with pytest.warns(DataWarning, match="up to 500 m off"):
        trace_along_well(cube(EAST).inline(1), well=well, time_depth=TABLE)


def test_above_the_wellhead_the_hole_is_vertical():
    in_depth = cube(EAST).replace(dt="5 m", start="0 m", domain="depth")
    well = well_at(5, 2, deviation=EASTWARD, elevation="-100 m")
    away = np.maximum(5 * np.arange(121) - 100, 0) * np.tan(np.pi / 6) * np.sin(np.radians(110))
    assert_allclose(trace_along_well(in_depth, well=well).samples[0], EAST[5, 2] + away, atol=1e-3)


def test_lines_are_told_from_swaths_and_their_spacing_is_the_usual_step():
    for east, is_line, spacing in [
        ([0, 0.5, 1, 1.5, 9], True, 0.5),
        ([0, 0, 0, 0, 20, 40, 20], True, 20),
        ([0, 10, 20, 0, 10, 20], False, 10),
    ]:
        line = line_of(np.ones((len(east), 2)), east)
        places, found = trace_positions(line)
        assert (found, trace_spacing(line, places)) == (is_line, spacing)
    for shape, is_line, spacing in [((2, 3), False, 30), ((1, 3), True, 10)]:
        grid = sf.Grid.regular(shape, spacing=("30 m", "10 m"), azimuth="20 deg")
        volume = sf.Volume(np.ones((*shape, 2)), dt="4 ms", grid=grid)
        places, found = trace_positions(volume)
        assert (found, trace_spacing(volume, places)) == (is_line, pytest.approx(spacing))


def stacked(samples, **headers):
    gather = sf.Gather(np.array(samples, float), dt="4 ms", headers=headers)
    return trace_to_tie(gather, well_on_map(0), TABLE)[0].samples[0]


def test_a_stack_is_divided_by_the_fold_of_each_sample():
    with pytest.warns(DataWarning, match="2 traces were stacked"):
        assert_allclose(stacked([[0, 2, 4, np.nan], [0, 0, 6, 3]]), [0, 2, 5, 3])
    assert_allclose(stacked([[0, 0], [1, 2]]), [1, 2])


def test_traces_that_correlate_negatively_are_stacked_only_if_prestack():
    # The semblance of two traces of equal energy is half of one plus their correlation.
    alike, unlike = ([[3, 0], [3 * np.cos(angle), 3 * np.sin(angle)]] for angle in (1.5, 1.65))
    for samples, headers in [
        (alike, {}),
        (alike, {"cdp_easting": Quantity([0, 9], "m")}),
        (unlike, {"offset": Quantity([0, 0.5], "m")}),
    ]:
        with pytest.warns(DataWarning, match="stacked"):
            stacked(samples, **headers)
    for headers in ({}, {"offset": Quantity([50, 50], "m")}):
        with pytest.raises(AmbiguityError):
            stacked(unlike, **headers)


def test_mapped_traces_are_stacked_only_for_want_of_positions():
    line = line_of([[1, 1], [3, 3]], [0, 0.5])
    assert_allclose(trace_to_tie(line, well_on_map(0), TABLE)[0].samples, 1)
    for gather, well in ((line, sf.Well("A")), (line_of(line.samples, [5, 5]), well_on_map(0))):
        with pytest.warns(DataWarning, match="stacked"):
            assert_allclose(trace_to_tie(gather, well, TABLE)[0].samples, 2)
