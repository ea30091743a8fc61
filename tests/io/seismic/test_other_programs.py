"""Our files, as other programs read them."""

import struct

import numpy as np
import obspy
import pytest
import segyio
import xtgeo
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import DataWarning

Q = sf.Quantity
FULL_TEXT = "".join(f"C{n:2} PROCESSING STEP {n}".ljust(80) for n in range(1, 41)).encode("cp037")
GRID = sf.Grid.regular(
    (3, 4), spacing="25 m", azimuth="30 deg", easting="500000 m", northing="6700000 m"
)
CUBE = sf.Volume(np.arange(600, dtype="f4").reshape(3, 4, 50), dt="0.004 s", grid=GRID)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.sgy"


def word(path, byte):
    return struct.unpack_from(">h", path.read_bytes(), 3599 + byte)[0]


def copied(source, path, step=lambda gather: gather):
    sf.survey.map_segy(step, source, path, by="cdp", workers=1)


@pytest.mark.parametrize("static", ["0 ms", "1.25 ms", "40000 ms"])
def test_segyio_obspy_and_xtgeo_agree_on_samples_positions_and_start(path, static):
    cube = CUBE.between("36 ms", "120 ms").with_headers(source_static=static)
    sf.io.write_segy(cube, path)
    assert (word(path, 109), word(path, 215)) == (36, 1)
    assert sf.io.read_volume(path) == cube
    with segyio.open(path) as file:
        assert_array_equal(segyio.tools.cube(file), cube.samples)
        assert_allclose(file.samples, cube.times.m_as("ms"))
    stream = obspy.read(path, "SEGY", unpack_trace_headers=True)
    assert_array_equal([trace.data for trace in stream], cube.samples.reshape(12, -1))
    header = stream[5].stats.segy.trace_header
    assert (header.delay_recording_time, stream[5].stats.delta) == (36, 0.004)
    theirs = xtgeo.cube_from_file(path)
    assert (theirs.zori, theirs.zinc) == (36, 4)
    assert_array_equal(theirs.values, cube.samples)
    assert_allclose(theirs.get_xy_value_from_ij(3, 4), GRID.metres()[2, 3], rtol=0, atol=0.02)


@pytest.mark.parametrize("streamed", [False, True])
def test_a_full_textual_header_needs_no_extended_one(make_segy, path, streamed):
    trace = {21: ("i", 1), 109: ("h", 8), 73: ("i", [1, 2, 3]), 81: ("i", 9)}
    source = make_segy(text=FULL_TEXT, trace=trace)
    copied(source, path) if streamed else sf.io.write_segy(sf.io.read_segy(source), path)
    assert path.read_bytes()[:3200] == FULL_TEXT
    assert len(obspy.read(path, "SEGY")) == 3
    assert sf.io.read_segy(path) == sf.io.read_segy(source)


@pytest.mark.parametrize("streamed", [False, True])
def test_the_start_that_opendtect_repeats_never_goes_stale(make_segy, path, streamed):
    source = make_segy(trace={21: ("i", 1), 105: ("h", 4), 109: ("h", -4)})
    cut = sf.step(sf.Gather.between, "0 ms", "4 ms")
    copied(source, path, cut) if streamed else sf.io.write_segy(cut(sf.io.read_segy(source)), path)
    assert (word(path, 105), word(path, 109)) == (0, 0)


def test_a_streamed_copy_has_a_plain_start_and_keeps_fine_statics(make_segy, path):
    source = make_segy(trace={21: ("i", 1), 99: ("h", 125), 109: ("h", 3600), 215: ("h", -100)})
    copied(source, path)
    assert (word(path, 109), word(path, 215), word(path, 99)) == (36, 1, 1)
    assert sf.io.read_segy(path) == sf.io.read_segy(source)


def test_private_bytes_of_revision_0_do_not_become_a_scalar(make_segy, path):
    with pytest.warns(DataWarning, match="byte 215.*cleared"):
        copied(make_segy(trace={21: ("i", 1), 109: ("h", 100), 215: ("h", 37)}), path)
    with segyio.open(path, ignore_geometry=True) as file:
        assert file.samples[0] == 100


def test_letters_that_the_textual_header_cannot_hold_are_reported(path):
    named = CUBE.replace(file_header=sf.records.FileHeader(text="C 1 Скважина 12"))
    with pytest.warns(DataWarning, match="Скважина"):
        sf.io.write_segy(named, path)
