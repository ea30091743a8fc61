"""Formats, byte orders, revisions, and files that are damaged or contradict themselves."""

import os
import struct
import tracemalloc
from unittest import mock

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import AmbiguityError, DataWarning, FileError, InputError
from seisflow.io._binary import _memory

RAMP = np.arange(1.0, 16).reshape(3, 5)
REVISION_2 = {3501: ("B", 2)}
Q = sf.Quantity


def ebcdic(text):
    return text.ljust(3200).encode("cp037")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("code", "values", "dtype"),
    [
        (2, [-(2**31), 2**31 - 1], "float64"),
        (3, [-32768, 32767], "float32"),
        (5, [-1.5, 2.0**100], "float32"),
        (6, [-0.1, 1e300], "float64"),
        (8, [-128, 127], "float32"),
        (9, [-(2**50), 2**50 + 1], "float64"),
        (10, [1, 2**32 - 1], "float64"),
        (11, [1, 65535], "float32"),
        (12, [1, 2**63], "float64"),
        (16, [1, 255], "float32"),
    ],
)
def test_every_plain_format_in_both_orders(make_segy, order, code, values, dtype):
    samples = sf.io.read_segy(make_segy([values], order=order, code=code)).samples
    assert samples.tolist() == [values]
    assert samples.dtype == dtype


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize(("code", "values"), [(7, [-(2**23), -2, 2**23 - 1]), (15, [1, 2**24 - 2])])
def test_three_byte_integers(make_segy, order, code, values):
    row = b"".join(value.to_bytes(3, order, signed=code == 7) for value in values)
    path = make_segy([row], code=code, order=">" if order == "big" else "<")
    assert sf.io.read_segy(path).samples.tolist() == [values]


@pytest.mark.parametrize("order", "<>")
def test_ibm_floats(make_segy, order):
    words = {0xC276A000: -118.625, 0x41100000: 1, 0x40280000: 0.15625, 0: 0, 0x7F000000: 0}
    path = make_segy([struct.pack(f"{order}5I", *words)], code=1, order=order)
    assert sf.io.read_segy(path).samples.tolist() == [list(words.values())]


def test_ieee_declared_as_ibm_is_noticed_and_can_be_overridden(make_segy):
    noise = np.random.default_rng(1).normal(size=(3, 200)).astype(np.float32)
    path = make_segy(noise, binary={3225: ("H", 1)})
    with pytest.warns(DataWarning, match="IEEE.*sample_format='float32'"):
        sf.io.read_segy(path)
    assert np.array_equal(sf.io.read_segy(path, sample_format="float32").samples, noise)
    assert not np.allclose(sf.io.read_segy(path, sample_format="ibm32").samples, noise)


@pytest.mark.parametrize(
    ("binary", "trace", "ms"),
    [(0, 2000, 2), (2000, 0, 2), (40000, 40000, 40), (250, [0, 250, 0], 0.25)],
)
def test_the_interval_comes_from_whichever_header_has_it(make_segy, binary, trace, ms):
    path = make_segy(binary={3217: ("H", binary)}, trace={117: ("H", trace)})
    assert sf.io.read_segy(path).dt == Q(ms, "ms")


@pytest.mark.parametrize(
    ("binary", "trace", "message"),
    [
        (0, 0, "No header gives the sample interval.*dt="),
        (2000, 4000, "2 ms in the binary header but 4 ms in the trace.*dt="),
        (0, [1000, 1000, 4000], "is 1 ms and 4 ms in the trace"),
    ],
)
def test_a_missing_or_disputed_interval_is_asked_for(make_segy, binary, trace, message):
    path = make_segy(binary={3217: ("H", binary)}, trace={117: ("H", trace)})
    with pytest.raises(AmbiguityError, match=message):
        sf.io.read_segy(path)
    assert sf.io.read_segy(path, dt="3 ms").dt == Q(3, "ms")
    info = sf.io.inspect_segy(path)
    assert info.dt is None
    assert "dt=" in info.problems[0]


@pytest.mark.parametrize(
    ("binary", "trace"), [(5, 462), (462, 5), (0, 5), (5, 0), (135, 5), (5, 135)]
)
def test_the_sample_count_is_the_one_that_fits(make_segy, binary, trace):
    # Three traces of 5 samples are as long as one of 135, but only they have three headers.
    path = make_segy(binary={3221: ("H", binary)}, trace={115: ("H", trace)})
    assert np.array_equal(sf.io.read_segy(path).samples, RAMP)


def test_everything_can_be_overridden(make_segy):
    path = make_segy(
        order="<", binary={3221: ("H", 0), 3225: ("H", 0)}, trace={115: ("H", 0), 37: ("i", 10)}
    )
    with pytest.raises(FileError, match="hold 0, which is no sample format"):
        sf.io.read_segy(path)
    with pytest.raises(FileError, match="sample_count="):
        sf.io.read_segy(path, sample_format="float32")
    gather = sf.io.read_segy(
        path,
        byte_order="little",
        sample_format="float32",
        sample_count=5,
        dt="1 ms",
        start="7 ms",
        domain="ps_time",
        unit="Pa",
        length_unit="ft",
    )
    assert gather == sf.Gather(
        RAMP, dt="1 ms", start="7 ms", domain="ps_time", unit="Pa", headers={"offset": "10 ft"}
    )


def test_a_file_cut_short_says_what_is_whole_and_recovers_on_request(make_segy):
    path = make_segy()
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(FileError, match=r"2 whole traces.*250 of the 260 bytes.*recover=True"):
        sf.io.read_segy(path)
    with pytest.warns(DataWarning, match="2 whole traces"):
        assert np.array_equal(sf.io.read_segy(path, recover=True).samples, RAMP[:2])
    assert "cut short" in sf.io.inspect_segy(path).problems[0]


def test_a_cut_between_traces_shows_in_revision_2(make_segy):
    with pytest.raises(FileError, match="declares 4 but holds 3"):
        sf.io.read_segy(make_segy(binary=REVISION_2 | {3513: ("Q", 4)}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "0 bytes are too few"),
        (b"~Version\n" * 900, "no sample format"),
        (b"\x55\x3a" + bytes(5000), "read_seg2"),
        (b"0001SY2.0RECORD" + bytes(5000), "tape label"),
        (bytes(3224) + b"\0\4" + bytes(999), "obsolete"),
        (bytes(3296) + b"\2\1\4\3" + bytes(999), "swapped in pairs"),
        (bytes(3220) + b"\0\5\0\0\0\5" + bytes(374), "no traces"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_with_their_cause(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(FileError, match=message):
        sf.io.read_segy(tmp_path / "file")


def test_bad_paths_and_options(tmp_path, make_segy):
    with pytest.raises(FileError, match="No such file"):
        sf.io.read_segy(tmp_path / "missing.sgy")
    with pytest.raises(FileError, match="folder"):
        sf.io.read_segy(tmp_path)
    with pytest.raises(TypeError, match="'endian' is not a keyword"):
        sf.io.read_segy(make_segy(), endian="big")
    for options in ({"byte_order": "msb"}, {"sample_count": 0}, {"dt": 2}, {"length_unit": "s"}):
        with pytest.raises(InputError):
            sf.io.read_segy(make_segy(), **options)


def test_absurd_sizes_are_refused_before_any_allocation(make_segy, monkeypatch):
    claims = REVISION_2 | {3221: ("H", 0), 3269: ("I", 2**32 - 1), 3505: ("h", 32767)}
    absurd = make_segy(binary=claims, trace={115: ("H", 0)}, name="absurd.sgy")
    large = make_segy(trace={115: ("H", 0)})
    os.truncate(large, 3600 + 260 * 400_000)
    monkeypatch.setattr("seisflow.io._binary._memory", lambda: 2e8)
    tracemalloc.start()
    with pytest.raises(FileError, match="0 whole traces of 4294967295"):
        sf.io.read_segy(absurd)
    with pytest.raises(FileError, match=r"0\.104 GB.*limit here is 0\.1 GB.*map_segy"):
        sf.io.read_segy(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
    assert np.array_equal(sf.io.read_segy(large, traces=slice(3)).samples, RAMP)


def test_a_large_file_is_read_in_blocks(make_segy, monkeypatch):
    monkeypatch.setattr("seisflow.io._segy._file._BLOCK_BYTES", 600)
    samples = np.arange(22.0).reshape(11, 2)
    gather = sf.io.read_segy(make_segy(samples, trace={21: ("i", range(11))}))
    assert gather == sf.Gather(samples, dt="2 ms", headers={"cdp": range(11)})


@pytest.mark.parametrize("traces", [slice(None, None, -2), [2, 0], [-1, 0], np.array([2, 0])])
def test_chosen_traces(make_segy, traces):
    assert np.array_equal(sf.io.read_segy(make_segy(), traces=traces).samples, RAMP[[2, 0]])


@pytest.mark.parametrize("traces", [slice(3, 9), [3], [-4], [0.5], []])
def test_traces_that_are_not_there(make_segy, traces):
    with pytest.raises(InputError, match="from 0 to 2"):
        sf.io.read_segy(make_segy(), traces=traces)


@pytest.mark.parametrize("count", [2, -1])
def test_extended_text_is_skipped_and_kept(make_segy, tmp_path, count):
    stanza = ebcdic("((SEG: Location Data ver 1.0))")
    path = make_segy(binary={3505: ("h", count)}, extended=stanza + ebcdic("((SEG: EndText))"))
    gather = sf.io.read_segy(path)
    assert np.array_equal(gather.samples, RAMP)
    sf.io.write_segy(gather, tmp_path / "copy.sgy")
    assert sf.io.read_segy(tmp_path / "copy.sgy").file_header.extended == stanza


def test_revision_0_may_hold_anything_where_later_ones_count(make_segy):
    junk = {3269: ("I", 77), 3273: ("d", 3.0), 3505: ("h", 9), 3507: ("H", 2), 3529: ("i", 1)}
    gather = sf.io.read_segy(make_segy(binary=junk, trace={109: ("h", 8), 215: ("h", 20)}))
    assert gather == sf.Gather(RAMP, dt="2 ms", start="8 ms")


@pytest.mark.parametrize("count_code", "HI")
@pytest.mark.parametrize("trailers", [1, -1])
def test_revision_2(make_segy, count_code, trailers):
    extension = bytearray(240)
    struct.pack_into(">d", extension, 160, 1234.56789)
    extension[232:] = b"SEG00001"
    binary = {3221: ("H", 0), 3269: ("I", 5), 3273: ("d", 62.5), 3507: (count_code, 1)}
    binary |= {3513: ("Q", 3), 3521: ("Q", 3700), 3529: ("i", trailers)}
    path = make_segy(
        binary=REVISION_2 | binary,
        trace={115: ("H", 0), 181: ("i", 1235), 233: ("8s", b"SEG00000")},
        extended=bytes(100),
        extension=bytes(extension),
        trailer=ebcdic("((SEG: User Data))"),
    )
    expected = sf.Gather(RAMP, dt="0.0625 ms", headers={"cdp_easting": "1234.56789 m"})
    assert sf.io.read_segy(path) == expected


def test_traces_of_different_lengths_are_padded(make_segy):
    with pytest.warns(DataWarning, match="differ in length"):
        gather = sf.io.read_segy(make_segy([[1, 2], [3], [4, 5, 6]]))
    np.testing.assert_array_equal(gather.samples, [[1, 2, np.nan], [3, np.nan, np.nan], [4, 5, 6]])


def test_traces_with_different_delays_keep_their_times(make_segy):
    path = make_segy([[1, 2], [3, 4]], trace={109: ("h", [120, 100]), 215: ("h", -10)})
    with pytest.warns(DataWarning, match="start at 10 to 12 ms"):
        gather = sf.io.read_segy(path)
    assert gather == sf.Gather([[np.nan, 1, 2], [3, 4, np.nan]], dt="2 ms", start="10 ms")
    path = make_segy([[1, 2], [3, 4]], trace={109: ("h", [11, 10])})
    with pytest.raises(AmbiguityError, match="start="):
        sf.io.read_segy(path)
    stored = sf.io.read_segy(path, start="0 ms", headers={"delay": 109})
    assert stored.headers["delay"].m_as("ms").tolist() == [11, 10]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("count", [5, 257, 2000])
def test_su_is_known_by_its_content(make_segy, order, count):
    # 257 is the same number in either byte order.
    noise = np.random.default_rng(2).normal(size=(3, count)).astype(np.float32)
    path = make_segy(noise, order=order, su=True, trace={37: ("i", 50), 181: ("f", 0.002)})
    assert sf.io.read_segy(path) == sf.Gather(noise, dt="2 ms", headers={"offset": "50 m"})


@pytest.mark.parametrize(
    ("text", "words", "options", "dt"),
    [
        ("C 9 Depth min: -4502.00 max: -2.00", {}, {}, "2 m"),
        ("C 5 SAMPLE INTERVAL: 2 FT", {"binary": {3255: ("H", 2)}}, {}, "2 ft"),
        ("", {"binary": REVISION_2, "trace": {29: ("h", 25)}}, {}, "2 m"),
        ("", {"binary": {3217: ("H", 5)}, "trace": {117: ("H", 5)}}, {"domain": "depth"}, "5 m"),
        ("", {}, {"dt": "4 m"}, "4 m"),
        ("C 2 DEPTH MIGRATION, SAMPLE INTERVAL: 2 MS, SAMPLE RATE 2 M SEC", {}, {}, "2 ms"),
    ],
)
def test_files_in_depth(make_segy, text, words, options, dt):
    gather = sf.io.read_segy(make_segy(text=ebcdic(text), **words), **options)
    assert gather == sf.Gather(RAMP, dt=dt)


@pytest.mark.parametrize(
    "text",
    [
        ebcdic("C 1 AT 20 °C".ljust(80) + "C 2 THE END"),
        ("C 1 AT\0" + "20 °C".ljust(73, "\0") + "C 2 THE END").encode("cp1252"),
        "C 1 AT 20 °C\r\nC 2 THE END\r\n".encode("cp1252"),
    ],
    ids=["ebcdic", "ascii with nulls", "lines"],
)
def test_the_whole_text_is_read(make_segy, text):
    assert sf.io.read_segy(make_segy(text=text)).file_header.text == "C 1 AT 20 °C\nC 2 THE END"


@pytest.mark.parametrize("answer", [-1, ValueError()])
def test_nothing_is_refused_where_the_size_of_memory_is_unknown(monkeypatch, answer):
    monkeypatch.setattr("os.sysconf", mock.Mock(side_effect=[answer, answer]), raising=False)
    monkeypatch.setattr("pathlib.Path.read_text", mock.Mock(side_effect=OSError))
    monkeypatch.setattr("sys.platform", "plan9")
    assert _memory() == np.inf
