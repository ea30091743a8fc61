import numpy as np
import obspy
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.errors import AmbiguityError, DataWarning, FileError, InputError
from seisflow.io import from_obspy, read_wavelet, to_obspy

Q = sf.Quantity
PULSE = sf.Wavelet([0.25, 1, -0.5, 0], dt="2 ms", start="-2 ms")
SHOT = sf.Gather(
    np.array([[1, np.nan, 3], [4, 5, 6]], "f4"),
    dt="0.25 ms",
    start="-0.1 s",
    unit="m/s",
    domain="ps_time",
    headers={"offset": Q([10.0, 20], "ft"), "first break": "3 ms"},
)


@pytest.fixture
def wavelet(tmp_path):
    def read(text, **options):
        (tmp_path / "wavelet.txt").write_text(text)
        return read_wavelet(tmp_path / "wavelet.txt", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Amplitude;Time (s)\n0,25;-0,002\n1;0\n-0,5;0,002\n0;0,004",
        "WAVELET-NAME A 1\nWAVELET-TFS -2.0\nSAMPLE-RATE 2.0\nEOH\n-2 0.25\n0 1\n2 -0.5\n4 0\nEOD",
        "#STRATA_WPARAMS\n~SR 2.0\n~TZ 2\n~NS 4\n~PR 0\n0.25\n1\n-0.5\n0",
    ],
)
def test_wavelets_as_other_programs_write_them(wavelet, text):
    assert wavelet(text) == PULSE


def test_what_a_wavelet_file_leaves_open(wavelet):
    with pytest.raises(AmbiguityError, match="dt="):
        wavelet("0.25\n1\n-0.5\n0")
    with pytest.warns(DataWarning, match="middle sample"):
        assert wavelet("0.25\n1\n-0.5\n0", dt="2 ms").start == Q(-4, "ms")
    with pytest.warns(DataWarning, match="time_unit='ms'"):
        assert wavelet("-2 0.25\n0 1\n2 -0.5\n4 0") == PULSE
    with pytest.raises(FileError, match="even steps"):
        wavelet("-2 0.25\n0 1\n4 0")


def test_traces_survive_obspy():
    record = sf.ThreeComponent(x=SHOT, y=SHOT * 2, z=SHOT * 3)
    assert (from_obspy(to_obspy(SHOT)), from_obspy(to_obspy(record))) == (SHOT, record)
    up = to_obspy(record).select(component="Z")[1]
    assert (up.data[0], up.stats.delta, up.stats.distance) == (-12, 0.00025, pytest.approx(6.096))
    with pytest.raises(InputError, match="in time"):
        to_obspy(sf.Gather(np.ones((1, 3)), dt="1 m"))


def test_a_trimmed_stream_keeps_its_times():
    stream = to_obspy(SHOT)
    cut = from_obspy(stream.trim(stream[0].stats.starttime + 0.0005))
    assert_allclose(cut.times.m_as("ms"), [-99.5])


def test_the_frame_agrees_with_obspys_rotation():
    stream = obspy.read()  # The record of one station that comes with ObsPy.
    record = from_obspy(stream, kind=sf.ThreeComponent)
    assert_array_equal(record.z.samples[0], -stream.select(component="Z")[0].data)
    turned = from_obspy(stream.rotate("NE->RT", back_azimuth=210), kind=sf.ThreeComponent)
    north, east, (cos, sin) = record.x.samples, record.y.samples, (np.cos(np.pi / 6), 0.5)
    assert_allclose(
        [turned.x.samples, turned.y.samples],
        [north * cos + east * sin, east * cos - north * sin],
        atol=1e-9,
    )
    with pytest.raises(InputError, match="one of each"):
        from_obspy(stream[:2], kind=sf.ThreeComponent)


def test_traces_that_start_apart_are_aligned():
    early, late = (obspy.Trace(np.ones(3), {"starttime": obspy.UTCDateTime(at)}) for at in (5, 6))
    with pytest.warns(DataWarning, match="padded"):
        assert_array_equal(
            from_obspy(obspy.Stream([late, early])).samples, [[np.nan, 1, 1, 1], [1, 1, 1, np.nan]]
        )


def test_segy_through_obspy_is_the_same_gather(make_segy):
    trace = {37: ("i", [5, 6, 7]), 71: ("h", -10), 73: ("i", 125), 77: ("i", 35), 109: ("h", 8)}
    path = make_segy(trace=trace, binary={3255: ("H", 2)})
    assert from_obspy(obspy.read(path, "SEGY")) == sf.io.read_segy(path)


def test_sac_files_are_sent_through_obspy(field_data):
    path = field_data("sws/DAN_2003174_121231_ScS.BHE")
    with pytest.raises(FileError, match=r"SAC.*from_obspy"):
        sf.io.read_segy(path)
    stream = obspy.read(str(path)[:-1] + "?")
    record = from_obspy(stream, kind=sf.ThreeComponent)
    assert record.x.start.m_as("s") == pytest.approx(stream[0].stats.sac.b, abs=0.03)


def test_a_stated_start_holds_where_times_count_from_the_first_sample(tmp_path):
    text = "WAVELET-TFS -2\nSAMPLE-RATE 2\nStart time: 2100 ms\nEOH\n0 0.5\n2 1.0\n4 0.5\nEOD\n"
    (path := tmp_path / "wavelet.txt").write_text(text)
    assert sf.io.read_wavelet(path).times.m_as("ms").tolist() == [-2, 0, 2]
