"""Well files survive a round trip, and no damage to one can cause a crash."""

import contextlib
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow.errors import SeisflowError, SeisflowWarning
from seisflow.testing import strategies

Q = sf.Quantity
NAMES = st.text(st.characters(min_codepoint=33, max_codepoint=126), min_size=1, max_size=12)
READERS = {
    "las": sf.io.read_las,
    "checkshots": sf.io.read_checkshots,
    "tops": sf.io.read_tops,
    "deviation": sf.io.read_deviation,
    "picks": sf.io.read_picks,
    "logs": sf.io.read_logs,
    "table": sf.io.read_table,
}
HARMFUL = [
    *(bytes([byte]) for byte in b"\0\x1a\xff\r\n\t ,;.:~#\"'-|(){}[]e9"),
    *(b"1e999", b"-1e308", b"1e-320", b"nan", b"9" * 400, b"\n~A\n", b"\n~C\n", b"\xff\xfe"),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "file"


@pytest.fixture(scope="module")
def originals(path):
    depth = Q([500.0, 1000.5, 1500.0, 2000.0], "m")
    time, angles = Q([500.0, 950.5, 1350, 1700], "ms"), Q([0.0, 2.5, 10, 20], "deg")
    curves = {"TWT": time, "INC": angles, "AZI": 3 * angles}
    names = ["Top Chalk", "Hod, upper", "Blodøks", "FS 3"]
    well = sf.Well(
        "A-1",
        logs=[sf.Log(name, index=depth, values=values) for name, values in curves.items()],
        tops=dict(zip(names, depth, strict=True)),
        deviation=sf.records.Deviation(depth=depth, inclination=angles, azimuth=angles),
        elevation="25 m",
    )
    sf.io.write_las(well, path)
    las = path.read_bytes()
    sf.io.write_table({"Name": names, "MD": depth, **curves}, path)
    return {"las": las, "csv": path.read_bytes(), "blanks": path.read_bytes().replace(b",", b" ")}


@st.composite
def damage(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 3, 40, len(content)]))
        piece = draw(
            st.sampled_from([b"", content[start:end] * 2, *HARMFUL]) | st.binary(max_size=4)
        )
        content = content[:start] + piece + content[end:]
    return content


def read_all(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SeisflowWarning)
        for read in READERS.values():
            with contextlib.suppress(SeisflowError):
                assert isinstance(read(path), sf.records.Record | sf.records.FrozenMap)


@pytest.mark.parametrize("kind", ["las", "csv", "blanks"])
@given(data=st.data())
def test_a_damaged_file_gives_a_record_or_an_error(path, originals, kind, data):
    path.write_bytes(data.draw(damage(originals[kind])))
    read_all(path)


@pytest.mark.parametrize("filler", [b"9", b",", b'"'])
def test_memory_stays_in_proportion_to_a_bloated_file(path, originals, filler):
    for content in originals["las"], originals["csv"]:
        at = content.index(b"TWT") + 4
        path.write_bytes(content[:at] + filler * (2000 // len(filler)) + content[at:])
        tracemalloc.start()
        read_all(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 500 * path.stat().st_size


@given(cut=st.floats(0, 1))
def test_a_las_file_cut_among_its_rows_is_never_taken_as_whole(path, originals, cut):
    content = originals["las"]
    first, last = content.index(b"~ASCII") + 6, content.rindex(b"1500.0")
    path.write_bytes(content[: first + round(cut * (last - first))])
    with pytest.raises((SeisflowError, SeisflowWarning)):
        sf.io.read_las(path)


@given(strategies.wells(), st.none() | strategies.deviations(), NAMES)
def test_las_round_trip(path, well, survey, name):
    well = well.replace(name=name, deviation=survey, tops={name: well.index[0]})
    sf.io.write_las(well, path)
    assert sf.io.read_las(path) == well


@given(st.lists(st.floats(allow_infinity=False), min_size=1, max_size=8))
def test_any_numbers_survive_las(path, values):
    log = sf.Log("A", index=Q(np.arange(len(values)), "ft"), values=Q(values, "mV"))
    sf.io.write_las(sf.Well("A", logs=[log]), path)
    assert sf.io.read_las(path)["A"] == log


@given(strategies.time_depths(), st.sampled_from(",;\t| "), st.booleans(), st.booleans())
@pytest.mark.filterwarnings("ignore:.*unusual for P waves")
def test_checkshots_do_not_depend_on_how_the_table_was_saved(path, shots, separator, comma, wide):
    sf.io.write_table({"MD": shots.depth, "TWT": shots.time}, path)
    text = path.read_text().replace(",", separator)
    decimal = "," if comma and separator != "," else None
    path.write_text(text.replace(".", decimal or "."), "utf-16" if wide else "ascii")
    assert sf.io.read_checkshots(path, decimal=decimal) == shots


@given(strategies.wells() | strategies.gathers() | strategies.volumes() | strategies.horizons())
def test_records_survive_pandas_and_xarray(record):
    assert sf.io.from_pandas(sf.io.to_pandas(record)) == record
    assert sf.io.from_xarray(sf.io.to_xarray(record)) == record


def test_decimal_commas_between_blanks_are_no_separators(path):
    path.write_text("MD (m) TWT (ms)\n82,52 110,5\n92,52 123,36\n")
    assert sf.io.read_checkshots(path, decimal=",").time.m.tolist() == [110.5, 123.36]
