import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.io import HeaderField


def values(gather, name, unit=""):
    return gather.headers[name].m_as(unit).tolist()


def test_scalars_apply_trace_by_trace(make_segy):
    path = make_segy(trace={71: ("h", [-100, 10, 0]), 73: ("i", 12345), 185: ("i", 12345)})
    gather = sf.io.read_segy(path)
    assert list(gather.headers) == ["source_easting", "cdp_northing"]
    for name in gather.headers:
        assert values(gather, name, "m") == [123.45, 123450, 12345]
    assert values(sf.io.read_segy(path, headers={"x": 73}), "x", "m") == [123.45, 123450, 12345]


def test_each_scalar_keeps_to_its_own_fields(make_segy):
    scalars = {69: ("h", -10), 71: ("h", -100), 201: ("h", -1000), 215: ("h", 10)}
    fields = dict.fromkeys((37, 49, 81, 189, 197), ("i", 5000)) | {99: ("h", 3)}
    gather = sf.io.read_segy(make_segy(trace=scalars | fields, binary={3255: ("H", 2)}))
    assert {name: f"{header[0]:~}" for name, header in gather.headers.items()} == {
        "offset": "5000.0 ft",
        "source_depth": "500.0 ft",
        "receiver_easting": "50.0 ft",
        "source_static": "30.0 ms",
        "inline": "5000.0",
        "shotpoint": "5.0",
    }


def test_a_strange_scalar_is_applied_with_a_warning(make_segy):
    path = make_segy(trace={71: ("h", 82), 73: ("i", 2)})
    with pytest.warns(DataWarning, match="byte 71 is 82"):
        assert values(sf.io.read_segy(path), "source_easting", "m") == [164] * 3
    gather = sf.io.read_segy(path, headers={"source_easting": HeaderField(73, scalar=0)})
    assert values(gather, "source_easting", "m") == [2] * 3


@pytest.mark.parametrize(
    ("byte", "stored", "system", "expected"),
    [
        (41, [1005, 1105, 1205], 1, ["100.5 m", "110.5 m", "120.5 m"]),
        (41, [-1205, -1105, 0], 2, ["120.5 ft", "110.5 ft", "0 ft"]),
        (37, [100, 100, 130], 2, ["100 ft", "100 ft", "130 ft"]),
    ],
)
def test_vsp_depths(make_segy, byte, stored, system, expected):
    path = make_segy(trace={byte: ("i", stored), 69: ("h", -10)}, binary={3255: ("H", system)})
    gather = sf.io.read_segy(path, headers={"depth": byte})
    assert gather.headers == gather.replace(headers={"depth": expected}).headers


def test_a_depth_of_doubtful_sign_warns_until_the_sign_is_given(make_segy):
    path = make_segy(trace={41: ("i", [20, -10, -40])})
    with pytest.warns(DataWarning, match="negative in 2 of 3"):
        assert values(sf.io.read_segy(path, headers={"depth": 41}), "depth", "m") == [-20, 10, 40]
    kept = sf.io.read_segy(path, headers={"depth": HeaderField(41, scale=1)})
    assert values(kept, "depth", "m") == [20, -10, -40]


def test_chosen_bytes_widths_and_units(make_segy):
    trace = {
        71: ("h", -100),
        181: ("i", 362),
        37: ("i", 30),
        233: ("h", 1234),
        109: ("h", [1, 2, 4]),
    }
    trace |= {213: ("f", 1.5), 237: ("I", 0x42640000), 31: ("h", 3), 33: ("h", 9)}
    choices = {
        "inline": 181,
        "angle": 37,
        "pick": HeaderField(233, type="int16", unit="ms", scale=0.1),
        "first_break": 109,
        "gain": HeaderField(213, type="float32"),
        "tilt": HeaderField(237, type="ibm32", unit="deg"),
        "component": 31,
    }
    gather = sf.io.read_segy(make_segy(trace=trace), headers=choices)
    assert {name: f"{header[2]:.6g~}" for name, header in gather.headers.items()} == {
        "inline": "362",
        "angle": "30 deg",
        "pick": "123.4 ms",
        "first_break": "4 ms",
        "gain": "1.5",
        "tilt": "100 deg",
        "component": "3",
        "fold": "9",
    }
    assert gather.start.magnitude == 0


def test_picks_outside_the_traces_suggest_another_unit(make_segy):
    with pytest.warns(DataWarning, match="first_break.*outside"):
        sf.io.read_segy(make_segy(trace={233: ("i", 4000)}), headers={"first_break": 233})


@pytest.mark.parametrize("byte", [0, 239, 241, "41", 41.5])
def test_bytes_outside_the_header(make_segy, byte):
    with pytest.raises(InputError, match="byte"):
        sf.io.read_segy(make_segy(), headers={"depth": byte})


@pytest.mark.parametrize("keywords", [{"type": "f4"}, {"scale": 0}, {"scalar": 240}])
def test_a_field_validates_itself(keywords):
    with pytest.raises(InputError, match=next(iter(keywords))):
        HeaderField(41, **keywords)


def test_dead_traces_are_masked_even_with_blank_headers(make_segy):
    gather = sf.io.read_segy(make_segy(trace={29: ("h", [1, 2, 1]), 109: ("h", [8, 0, 8])}))
    assert gather.live.tolist() == [True, False, True]
    assert gather.start == sf.Quantity(8, "ms")


def test_geographic_coordinates_are_never_lengths(make_segy, tmp_path):
    trace = {89: ("h", 2), 71: ("h", -10), 73: ("i", 72000), 77: ("i", 2088000)}
    gather = sf.io.read_segy(make_segy(trace=trace))
    assert list(gather.headers) == ["source_longitude", "source_latitude"]
    assert values(gather, "source_latitude", "deg") == pytest.approx([58] * 3)
    sf.io.write_segy(gather, tmp_path / "copy.sgy")
    assert sf.io.read_segy(tmp_path / "copy.sgy") == gather
    assert (tmp_path / "copy.sgy").read_bytes()[3688:3690] == b"\0\2"
    projected = sf.io.read_segy(make_segy(trace=trace | {89: ("h", 3)}))
    assert values(projected, "source_easting", "m") == [7200] * 3


def test_the_unit_of_the_samples_counts_from_revision_1(make_segy):
    path = make_segy(trace={203: ("h", 6)}, binary={3501: ("B", 1)})
    assert str(sf.io.read_segy(path).unit) == "meter / second"
    assert sf.io.read_segy(make_segy(trace={203: ("h", 6)})).unit.dimensionless


def test_uneven_trace_weights_are_reported(make_segy):
    with pytest.warns(DataWarning, match="byte 169"):
        sf.io.read_segy(make_segy(trace={169: ("h", [0, 1, 2])}))


def test_inspection_shows_where_the_depths_are(make_segy):
    trace = {41: ("i", [-1005, -1105, -1205]), 69: ("h", -10), 37: ("i", 60), 233: ("i", [5, 6, 9])}
    assert str(sf.io.inspect_segy(make_segy(trace=trace, order="<"))).splitlines() == [
        "SEG-Y revision 0.0, little-endian, float32",
        "3 traces of 5 samples, pp_time from 0 ms every 2 ms, lengths in m",
        "Headers: offset receiver_elevation unassigned_233",
        "Bytes that vary:",
        "    41-44 receiver_elevation: -1205 to -1005, scalar -10",
        "  233-236 unassigned_233: 5 to 9",
        "Assumed:",
        "  No unit of length is declared, so it is metres; length_unit='ft' overrides that.",
        "  Nothing says otherwise, so the axis is pp_time; domain= overrides that.",
    ]


def test_inspection_misses_no_extreme_when_it_reads_in_chunks(make_segy, monkeypatch):
    monkeypatch.setattr("seisflow.io._segy._scan._CHUNK_BYTES", 240 * 7)
    offsets, kinds = np.zeros(50, int), np.ones(50, int)
    offsets[[13, 43]], kinds[[21, 22]] = (-5, 9), (2, 12)
    info = sf.io.inspect_segy(
        make_segy(np.ones((50, 2)), trace={37: ("i", offsets), 29: ("h", kinds)})
    )
    assert [(word.byte, word.low, word.high) for word in info.varying] == [(29, 1, 12), (37, -5, 9)]
    assert "dead" in info.headers
