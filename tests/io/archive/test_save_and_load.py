import io
import json
import pickle
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import attrs
import numpy as np
import pint
import pytest
from returns.result import Failure, Success

import seisflow as sf
from seisflow.errors import DataWarning, FileError, InputError, NotFoundError, UnitError
from seisflow.records import Flag, FrozenMap, Record

HERE = Path(__file__).parent
spelled_out = runpy.run_path(str(HERE / "spelled_out.py"))["spelled_out"]

GATHER = sf.Gather(
    np.arange(12, dtype=np.float32).reshape(3, 4),
    dt="2 ms",
    unit="m/s",
    headers={"offset": sf.Quantity([10.0, 20.0, np.nan], "ft")},
)
VALUES = [
    None,
    float("-inf"),
    2 - 3j,
    b"\x00\xff",
    "Łeba-8",
    Flag("too few traces", "few_data"),
    np.float32(0.1),
    np.bool_(True),
    np.array(1.5),
    np.empty((0, 3)),
    np.array([[np.nan, np.inf], [-np.inf, -0.0]], dtype=np.float32),
    np.array([1 + 2j, complex(np.nan, 1)], dtype=np.complex64),
    np.array(["sand", "shale"]),
    np.arange(6, dtype=np.int16).reshape(2, 3).T,
    np.arange(10)[::-2],
    np.broadcast_to(2.0, (2, 2)),
    sf.Quantity(3, "ft"),
    sf.Quantity(70.0, "degC"),
    sf.Quantity(5.0, "delta_degC/km"),
    sf.Quantity(25.0, "percent"),
    sf.Quantity([1.0, 2.0], "kg/m**3") ** (1 / 3),
    pint.Unit("us/ft"),
    [1, (2, [3]), {4}],
    {"type": 1, "b": {2: "c", (3, 4): "d"}},
    FrozenMap({"b": 1, "a": sf.Quantity(2.0, "m")}, "header"),
    Success(sf.Estimate("4 ms", "1 ms", degrees_of_freedom=5, flags=[Flag("odd", "misfit")])),
    DataWarning,
    GATHER,
]


def assert_identical(found, expected):
    assert spelled_out(found) == spelled_out(expected)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "record.zip"


@pytest.fixture(params=["archive", "json"])
def stored(request, path):
    def through_a_file(value):
        sf.io.save(value, path)
        return sf.io.load(path)

    def through_json(value):
        text = sf.io.to_json(value)
        json.loads(text, parse_constant=pytest.fail)
        return sf.io.from_json(text)

    return through_a_file if request.param == "archive" else through_json


def rewritten(path, change=None, compression=zipfile.ZIP_STORED, **replaced):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if change:
        manifest = json.loads(members["manifest.json"])
        change(manifest)
        members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in (members | replaced).items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_a_value_comes_back_with_its_types(stored, value):
    assert_identical(stored(value), value)


def test_every_kind_of_record_and_result_comes_back_whole(stored, monkeypatch):
    with zipfile.ZipFile(HERE.parents[1] / "released" / "0.1.0" / "pickles.zip") as archive:
        names = [name for name in archive.namelist() if name.startswith("records/")]
        records = [pickle.loads(archive.read(name)) for name in names if "/flow." not in name]
    # The large ones were thinned to keep them small, so their axes no longer agree.
    monkeypatch.setattr(Record, "replace", lambda record: record)
    # A zone of a well is the one thing between two stages that is not a record.
    for record in (record for record in records if not hasattr(record, "zone")):
        assert_identical(stored(record), record)
    assert len(records) > 120


def test_pints_display_settings_do_not_reach_the_file(stored, monkeypatch):
    monkeypatch.setattr(pint.get_application_registry().formatter, "default_format", "~L")
    assert_identical(stored(GATHER), GATHER)


def test_an_error_comes_back_with_the_argument_at_fault(stored):
    failure = sf.step(sf.signal.agc, length="3 m").run(GATHER)
    found = stored(failure)
    assert found == failure
    assert (type(found.failure().error), found.failure().error.argument) == (UnitError, "length")
    with pytest.raises(NotFoundError) as caught:
        GATHER.headers["depth"]
    assert str(stored(caught.value)) == str(caught.value)


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: sf.signal.gain(sf.Well("A")), "traces"),
        (lambda: sf.signal.median_filter(GATHER, traces=4), "traces"),
        (lambda: sf.signal.smooth(GATHER, length="4 ms", method="mode"), "method"),
        (lambda: sf.signal.ricker(30, dt="2 ms"), "frequency"),
        (lambda: sf.signal.ricker("-30 Hz", dt="2 ms"), "frequency"),
        (lambda: sf.signal.ricker("30 Hertzz", dt="2 ms"), "frequency"),
        (lambda: sf.signal.mute(GATHER), None),
    ],
)
def test_an_error_holds_the_argument_at_fault(call, argument):
    with pytest.raises(sf.SeisflowError) as caught:
        call()
    assert caught.value.argument == argument
    assert pickle.loads(pickle.dumps(caught.value)).argument == argument


def test_a_history_keeps_its_account_and_describes_what_it_cannot_keep(stored):
    history = (sf.step(sf.signal.gain) >> sf.step(sf.signal.agc, length="3 m")).inspect(GATHER)
    assert isinstance(history.result, Failure)
    assert_identical(stored(history), history)
    with pytest.warns(DataWarning, match="Only a description is kept"):
        assert stored(sf.step(range).inspect(3))["range"] == "range(0, 3)"


def test_numpy_alone_reads_a_file(path):
    sf.io.save(GATHER, path)
    with np.load(path) as archive:
        fields = json.loads(archive["manifest.json"])["value"]["fields"]
        np.testing.assert_array_equal(archive[fields["samples"]["file"]], GATHER.samples)
    assert fields["dt"] == {"type": "Quantity", "value": 2.0, "unit": "millisecond"}
    with zipfile.ZipFile(path) as archive:
        assert archive.testzip() is None
        assert {member.compress_type for member in archive.infolist()} == {zipfile.ZIP_STORED}


def test_an_array_that_occurs_twice_is_written_once(path):
    sf.io.save([GATHER, GATHER], path)
    with zipfile.ZipFile(path) as archive:
        assert sum("samples" in name for name in archive.namelist()) == 1


def test_a_fresh_interpreter_finds_the_type_of_a_higher_floor(path):
    sf.io.save(sf.petro.Gardner(), path)
    script = "import sys, seisflow as sf; print(type(sf.io.load(sys.argv[1])).__name__)"
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert done.stdout.strip() == "Gardner", done.stderr


def test_what_has_no_stored_form_is_refused_and_the_old_file_stays(path):
    @attrs.frozen
    class Mine(Record):
        number: int

    sf.io.save(GATHER, path)
    for value in (Mine(1), sf.step(len), np.array([None]), {"a": [print]}):
        with pytest.raises(InputError, match="no stored form"):
            sf.io.save(value, path)
    assert sf.io.load(path) == GATHER
    with pytest.raises(InputError, match=r"ends in \.zip"):
        sf.io.save(GATHER, path.with_suffix(".sgy"))


def test_a_write_that_fails_leaves_the_old_file_and_no_other(path, monkeypatch):
    def full(file, members):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    sf.io.save(GATHER, path)
    monkeypatch.setattr("seisflow.io._archive._file.write_zip", full)
    with pytest.raises(FileError, match="No space"):
        sf.io.save(sf.signal.gain(GATHER), path)
    assert sf.io.load(path) == GATHER
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(version=2), "format version 2.*Upgrade"),
        (lambda m: m.update(format="other"), "not written by sf.io.save"),
        (lambda m: m["value"].update(type="os.system"), "not a type that this release"),
        (lambda m: m["value"].update(type="io.read_las"), "not a type that this release"),
        (lambda m: m["value"].update(type="units.Quantity"), "not a type that this release"),
        (lambda m: m["value"]["fields"].pop("dt"), "lacks its field 'dt'"),
        (lambda m: m["value"]["fields"].update(colour=1), "no field 'colour'"),
        (lambda m: m["value"]["fields"]["dt"].update(value=-2.0), "dt"),
        (lambda m: m["value"]["fields"]["samples"].update(file="../x.npy"), "damaged"),
    ],
)
def test_a_manifest_that_is_not_ours_is_refused(path, change, message):
    sf.io.save(GATHER, path)
    with pytest.raises(FileError, match=message):
        sf.io.load(rewritten(path, change))


def test_a_pickled_array_and_one_that_overstates_its_size_are_refused(path):
    pickled, huge = io.BytesIO(), io.BytesIO()
    np.save(pickled, np.array([print]), allow_pickle=True)
    header = {"descr": "<f4", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(huge, header)
    for content in (pickled, huge):
        sf.io.save(GATHER, path)
        with pytest.raises(FileError, match="plain array that it declares"):
            sf.io.load(rewritten(path, **{"samples.npy": content.getvalue()}))


def test_a_compressed_copy_opens_within_the_limit(path):
    volume = sf.Volume(np.zeros((10, 10, 1000)), dt="2 ms")
    sf.io.save(volume, path)
    assert sf.io.load(path, max_bytes=1) == volume
    rewritten(path, compression=zipfile.ZIP_DEFLATED)
    assert sf.io.load(path) == volume
    with pytest.raises(FileError, match="past the limit of 500,000"):
        sf.io.load(path, max_bytes=500_000)


def test_damage_anywhere_is_refused_or_harmless(path):
    sf.io.save(GATHER, path)
    whole = path.read_bytes()
    flipped = (whole[:at] + bytes([whole[at] ^ 0x41]) + whole[at + 1 :] for at in range(len(whole)))
    for content in (*flipped, *(whole[:at] for at in range(0, len(whole), 50))):
        path.write_bytes(content)
        try:
            found = sf.io.load(path)
        except FileError:
            continue
        assert_identical(found, GATHER)


def test_other_files_are_named_as_such(path):
    with pytest.raises(FileError, match="No such file"):
        sf.io.load(path)
    path.write_text("~Version")
    with pytest.raises(FileError, match="not written by"):
        sf.io.load(path)


def test_a_host_may_write_plain_lists_and_usual_units():
    found = sf.io.from_json('{"type": "Quantity", "value": [1, null], "unit": "us/ft"}')
    assert_identical(found, sf.Quantity([1.0, np.nan], "us/ft"))


@pytest.mark.parametrize(
    "text",
    ["{", '{"value": 1}', '{"type": "Quantity", "value": "a", "unit": "m"}', "[" * 100_000],
    ids=range(4),
)
def test_json_that_is_not_ours_is_refused(text):
    with pytest.raises(InputError, match="not the JSON form"):
        sf.io.from_json(text)


def test_a_large_record_is_too_much_for_json():
    with pytest.raises(InputError, match="Store it with"):
        sf.io.to_json(GATHER, max_values=10)


def released_records():
    with zipfile.ZipFile(HERE.parents[1] / "released" / "0.1.0" / "pickles.zip") as archive:
        names = [name for name in archive.namelist() if name.startswith("records/records.")]
        return {name: pickle.loads(archive.read(name)) for name in names}


def test_the_fixtures_of_format_1_open_whole():
    """These files were written once, when the format was made. Never write them again."""
    assert_identical(sf.io.load(HERE / "format-1" / "values.zip"), VALUES)
    assert_identical(sf.io.load(HERE / "format-1" / "records.zip"), released_records())
