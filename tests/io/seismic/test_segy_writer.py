import numpy as np
import pytest
import segyio
from segyio import BinField, TraceField

import seisflow as sf
from seisflow.errors import DataWarning, FileError, InputError
from seisflow.io import HeaderField

Q = sf.Quantity
SAMPLES = np.random.default_rng(0).normal(size=(3, 20)).astype(np.float32)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.sgy"


def gather(samples=SAMPLES, dt="2 ms", **keywords):
    return sf.Gather(samples, dt=dt, **keywords)


def column(path, field):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.attributes(field)[:].tolist()


VSP = gather(
    dt="0.0005 s",
    start="-12.5 ms",
    unit="m/s",
    domain="ps_time",
    headers={
        "depth": Q([100.25, 115.5, 130.75], "m"),
        "offset": Q([60.4, 1000 / 3, 1500], "m"),
        "azimuth": Q([0.1, 0.2, 0.3], "rad"),
        "angle": Q([0, 10, 20], "deg"),
        "first_break": Q([0.0012345678912, np.nan, 0.005], "s"),
        "inline": 0,
        "crossline": [7, 8, 9],
        "cdp_easting": Q([431964.77, 431977.27, 431989.77], "m"),
        "cdp_northing": Q(6478382.41, "m"),
        "dead": [0, 1, 0],
        "tool temperature": Q([60.5, 61, 62], "degC"),
    },
)


def test_everything_comes_back_unasked(path):
    sf.io.write_segy(VSP, path)
    for back in (sf.io.read_segy(path), sf.io.read_segy(path, headers={"depth": 41})):
        assert back == VSP
        assert all(back.headers[name].units == VSP.headers[name].units for name in VSP.headers)


def test_segyio_finds_everything_at_its_standard_place(path):
    sf.io.write_segy(VSP, path)
    with segyio.open(path, ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], SAMPLES)
        assert file.samples[:2].tolist() == [-12.5, -12]
        assert (file.ext_headers, file.bin[BinField.SEGYRevision]) == (0, 1)
        assert (file.bin[BinField.MeasurementSystem], file.bin[BinField.TraceFlag]) == (1, 1)
        assert b"header=first_break" in file.text[0]
        header = file.header[1]
    expected = {
        TraceField.TRACE_SEQUENCE_FILE: 2,
        TraceField.TraceIdentificationCode: 2,
        TraceField.offset: 333,
        TraceField.ReceiverGroupElevation: -11550,
        TraceField.ElevationScalar: -100,
        TraceField.SourceGroupScalar: -100,
        TraceField.CDP_X: 43197727,
        TraceField.CDP_Y: 647838241,
        TraceField.CROSSLINE_3D: 8,
        TraceField.TRACE_SAMPLE_COUNT: 20,
        TraceField.TRACE_SAMPLE_INTERVAL: 500,
        TraceField.TraceValueMeasurementUnit: 6,
    }
    assert {field: header[field] for field in expected} == expected


def test_feet_stay_feet(path):
    mixed = gather(headers={"depth": Q([10, 20, 30], "ft"), "offset": "304.8 m"})
    sf.io.write_segy(mixed, path)
    assert path.read_bytes()[3254:3256] == b"\0\2"
    assert column(path, 41) == [-10, -20, -30]
    assert column(path, 37) == [1000] * 3
    assert sf.io.read_segy(path) == mixed


def test_a_later_edit_of_the_standard_field_wins(path):
    sf.io.write_segy(VSP, path)
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        file.header[0] = {TraceField.offset: 75}
        file.header = {TraceField.TRACE_SAMPLE_INTERVAL: 1000, TraceField.DelayRecordingTime: 0}
        file.bin = {BinField.Interval: 1000}
    back = sf.io.read_segy(path)
    assert back.headers["offset"].m_as("m").tolist() == [75, 1000 / 3, 1500]
    assert (back.dt, back.start) == (Q(1, "ms"), Q(0, "ms"))


@pytest.mark.parametrize(
    "record",
    [
        gather(dt="2.5 m", start="1000 m"),
        gather(dt="0.05 ft", domain="measured_depth", unit="kg/m**2/s"),
        gather(start="40 s"),
        gather(start=Q(1 / 3, "ms"), unit="%"),
        gather(np.ones((1, 70000), np.float32)),
        gather([[np.nan, np.inf, 1]], headers={"dead": 0, "file_sequence": 1, "trace_kind": 1}),
        gather(headers={"depth": "-5 m", "receiver_elevation": "3 m", "cdp": 2.0**40}),
    ],
    ids=repr,
)
def test_unusual_axes_and_headers_survive(path, record):
    sf.io.write_segy(record, path)
    assert sf.io.read_segy(path) == record


@pytest.mark.parametrize("dt", ["31.25 us", "40 ms", "100 ms", "2 ns", "50 m"])
def test_an_interval_that_other_programs_misread_is_reported_and_survives(path, dt):
    with pytest.warns(DataWarning, match="whole ones up to 32767"):
        sf.io.write_segy(gather(dt=dt), path)
    assert sf.io.read_segy(path) == gather(dt=dt)


def test_headers_that_were_read_are_kept_where_they_were(make_segy, path):
    trace = {37: ("i", [30, 20, 10]), 157: ("h", 1998), 237: ("i", [7, 8, 9]), 105: ("h", -4)}
    text = "".join(f"C{n:2} LINE {n}".ljust(80) for n in range(1, 41)).encode("cp037")
    source = make_segy(trace=trace, binary={3205: ("i", 77), 3257: ("h", 2)}, text=text)
    read = sf.io.read_segy(source, headers={"depth": 37}).sort("depth")
    sf.io.write_segy(read, path)
    assert path.read_bytes()[:3200] == text
    assert [column(path, byte) for byte in (37, 157, 237, 105)] == [
        [10, 20, 30],
        [1998] * 3,
        [9, 8, 7],
        [-4] * 3,
    ]
    back = sf.io.read_segy(path)
    assert back == read
    assert back.file_header == read.file_header
    assert back.file_header.binary == {"line": 77, "impulse_polarity": 2}


def test_chosen_bytes(path):
    field = HeaderField(233, type="int16", unit="ms", scale=0.1)
    picked = gather(headers={"depth": Q([10, 20, 30], "m"), "first_break": "12.5 ms"})
    sf.io.write_segy(picked, path, headers={"depth": 37, "first_break": field})
    assert column(path, 37) == [10, 20, 30]
    assert path.read_bytes()[3832:3834] == (125).to_bytes(2)
    assert sf.io.read_segy(path) == picked
    with pytest.raises(InputError, match="depth cannot go to byte 115"):
        sf.io.write_segy(picked, path, headers={"depth": 115})


def test_names_and_text_cannot_break_the_header(path):
    names = ["a;\nSEISFLOW domain=depth;", "глубина = 5%", "x" * 300, ""]
    text = "C 1 SEISFLOW domain=depth;\n" + "long " * 40 + "\nline" * 60
    record = gather(headers=dict.fromkeys(names, 1), file_header=sf.records.FileHeader(text=text))
    sf.io.write_segy(record, path)
    back = sf.io.read_segy(path)
    assert back == record
    assert back.file_header.text.count("long") == 40
    assert (back.file_header.text + back.file_header.extended.decode("cp037")).count("line") == 60
    assert column(path, 1) == [1, 2, 3]


def test_a_statement_is_never_evaluated(path):
    sf.io.write_segy(gather(unit="m/s"), path)
    old, new = (text.encode("cp037") for text in ("meter/second", "9**9**9**9*m"))
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(FileError, match="SEISFLOW line"):
        sf.io.read_segy(path)


def test_as_room_runs_out(path):
    thirds = Q([1e5 / 3, 2e5 / 3, 1e5 / 7], "m")
    places = {
        f"{p}_{c}": thirds for p in ("source", "receiver", "cdp") for c in ("easting", "northing")
    }
    own = {f"h{n}": thirds for n in range(20)}
    sf.io.write_segy(gather(headers=places | dict(list(own.items())[:7])), path)
    back = sf.io.read_segy(path).headers
    assert (back["h6"] == thirds).all()
    assert back["cdp_easting"].magnitude == pytest.approx(thirds.magnitude, abs=5e-5)
    with pytest.warns(DataWarning, match="only 7 digits"):
        sf.io.write_segy(gather(headers=dict(list(own.items())[:12])), path)
    with pytest.raises(InputError, match="no room"):
        sf.io.write_segy(gather(headers=own), path)


@pytest.mark.parametrize(
    ("sample_format", "row", "tolerance"),
    [
        ("ibm32", [-118.625, 0, 0.1, 1 - 2.0**-26, 3e-30, 1e30], 2.0**-21),
        ("float64", [0.1, 1e300], 0),
        ("int32", [-(2**31), 2**31 - 1], 0),
        ("int16", [-32768, 32767], 0),
        ("int8", [-128, 127], 0),
    ],
)
def test_sample_formats_agree_with_segyio(path, sample_format, row, tolerance):
    sf.io.write_segy(gather([row]), path, sample_format=sample_format)
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_allclose(file.trace[0], row, rtol=tolerance)
        assert np.array_equal(sf.io.read_segy(path).samples[0], file.trace[0])


@pytest.mark.parametrize(
    ("record", "sample_format", "message"),
    [
        (gather([[1e39]]), "float32", r"1e\+39"),
        (gather([[np.nan]]), "ibm32", "nan"),
        (gather([[0.5]]), "int16", "0.5"),
        (gather([[32768]]), "int16", "32768"),
        (gather([[-129]]), "int8", "-129"),
        (gather(start="1e6 s"), "float32", "axis"),
        (gather(np.ones((0, 5))), "float32", "no traces"),
        (gather(headers={"gain": 1j}), "float32", "complex"),
        (SAMPLES, "float32", "Gather or Volume"),
        (gather(), "int24", "sample_format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_the_format_cannot_hold_leaves_the_old_file(path, record, sample_format, message):
    path.write_text("old")
    with pytest.raises(InputError, match=message):
        sf.io.write_segy(record, path, sample_format=sample_format)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
