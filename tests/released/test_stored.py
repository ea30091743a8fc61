"""What release 0.1.0 stored still opens whole."""

import json
import pickle
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import attrs
import numpy as np
import pytest

import seisflow as sf

HERE = Path(__file__).parent
RELEASE = HERE / "0.1.0"
WRITER = runpy.run_path(str(HERE / "write_fixtures.py"))
with zipfile.ZipFile(RELEASE / "pickles.zip") as archive:
    STORED = {name: archive.read(name) for name in archive.namelist()}
EXPECTED = json.loads(STORED["expected.json"])


def opened(name):
    return pickle.loads(STORED[f"{name}.pickle"])


def assert_holds(found, expected, where):
    """Compare two accounts of contents. A record may have gained fields."""
    if isinstance(expected, dict) and isinstance(found, dict):
        assert where.endswith(".fields") or found.keys() == expected.keys(), where
        for key, item in expected.items():
            if key != "class" or not item.startswith("_"):
                assert_holds(found[key], item, f"{where}.{key}")
    elif isinstance(expected, list) and isinstance(found, list):
        for at, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{where}[{at}]")
    else:
        assert found == expected, where


@pytest.mark.parametrize("name", EXPECTED["contents"])
def test_a_pickle_holds_what_was_stored_and_has_every_field_of_today(name):
    record = opened(name)
    assert_holds(WRITER["contents"](record), EXPECTED["contents"][name], name)
    assert pickle.loads(pickle.dumps(record)) == record


def test_every_name_that_a_pickle_could_hold_is_found_in_a_fresh_interpreter():
    script = """
import inspect, io, pickle, sys
finder = pickle.Unpickler(io.BytesIO(pickle.dumps(None, protocol=4)))
finder.load()  # Dotted names need it to have seen the protocol.
for line in open(sys.argv[1]):
    try:
        found = finder.find_class(*line.strip().split(":"))
        assert callable(found) and not inspect.ismodule(found)
    except (ImportError, AttributeError, AssertionError) as error:
        print(line.strip(), "needs a row in seisflow/_moved.py:", error)
"""
    command = [sys.executable, "-c", script, RELEASE / "names.txt"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert not run.stdout, run.stdout


@pytest.mark.filterwarnings("ignore::seisflow.errors.SeisflowWarning")
@pytest.mark.parametrize("name", EXPECTED["figures"])
def test_a_stored_recipe_runs(name):
    data, figure = WRITER["RUNS"][name]
    # Methods improve, so this asks for the same answer and not for the same digits.
    found = figure(opened(f"pipelines/{name}")(data()))
    assert found == pytest.approx(EXPECTED["figures"][name], rel=0.1)


def test_stored_records_equal_those_built_today():
    for name, record in WRITER["whole_records"]().items():
        assert opened(f"whole/{name}") == record, name


def test_stored_histories_can_be_read():
    done, failed = opened("whole/history"), opened("whole/failed_history")
    assert done[-1] == done.result.unwrap()
    assert failed["between"].values.m_as("us/ft").tolist() == [100.0, 95.5]
    fault = failed.result.failure()
    assert (fault.step, fault.position, type(fault.error)) == ("to", 2, sf.errors.UnitError)


def test_a_stored_pipeline_of_pipelines_runs():
    log = opened("whole/well")["RHOB"]
    (branches,) = opened("whole/each")([log])
    assert branches.same == log
    assert branches.shallow.values.magnitude.tolist() == [2.2, 2.25]


def test_las():
    well = sf.io.read_las(RELEASE / "well.las")
    assert (well.name, list(well)) == ("A-1", ["DT", "RHOB"])
    np.testing.assert_array_equal(well.index.m_as("m"), [1000, 1000.5, 1001, 1001.5])
    np.testing.assert_array_equal(well["DT"].values.m_as("us/ft"), [100, 95.5, np.nan, 80.25])
    np.testing.assert_array_equal(well["RHOB"].values.m_as("g/cm**3"), [2.2, 2.25, 2.3, 2.5])
    assert (well.tops["Sand"], well.elevation) == (sf.Quantity(1001, "m"), sf.Quantity(30, "m"))


def test_segy():
    gather = sf.io.read_segy(RELEASE / "gather.sgy")
    volume = sf.io.read_volume(RELEASE / "volume.sgy")
    np.testing.assert_array_equal(gather.samples, np.arange(-20, 28).reshape(6, 8))
    np.testing.assert_array_equal(volume.samples, np.arange(-20, 28).reshape(2, 3, 8))
    np.testing.assert_allclose(gather.headers["offset"].m_as("m"), 100 * np.arange(1, 7))
    times = [time.m_as("ms") for time in (gather.start, gather.dt, volume.dt)]
    assert times == pytest.approx([100, 2, 4])
    np.testing.assert_allclose(volume.grid.metres(), opened("whole/volume").grid.metres(), rtol=0)


@pytest.mark.parametrize("form", ["columns", "xyz", "charisma", "iesx", "zmap", "irap"])
def test_horizon(form):
    def picks(horizon):
        rows = np.dstack([horizon.grid.metres(), horizon.values.m_as("ms")]).reshape(-1, 3)
        return sorted(map(tuple, rows[np.isfinite(rows[:, 2])].round(3)))

    told = {} if form == "columns" else {"unit": "ms"}
    found = sf.io.read_horizon(RELEASE / f"horizon_{form}.txt", **told)
    assert picks(found) == picks(opened("whole/horizon"))


def test_csv():
    pairs = sf.io.read_checkshots(RELEASE / "checkshots.csv")
    np.testing.assert_allclose(pairs.depth.m_as("m"), [500, 1000])
    np.testing.assert_allclose(pairs.time.m_as("ms"), [450, 820])


@attrs.frozen(kw_only=True)
class Grown(sf.records.Record):
    name: str
    plain: int = 3
    made: tuple = attrs.field(factory=list, converter=tuple)
    loud: str = attrs.Factory(lambda self: self.name.upper(), takes_self=True)
    weights: np.ndarray = attrs.field(factory=lambda: np.ones(2))
    letters: int = 0

    def _inferred(self, stored):
        return {} if "letters" in stored else {"letters": len(self.name)}


def test_later_fields_take_their_defaults_or_are_inferred():
    old = Grown.__new__(Grown)
    old.__setstate__({"name": "sand"})
    assert old == Grown(name="sand", letters=4)
    assert old.made == ()
    assert not old.weights.flags.writeable


def test_stored_fields_are_not_replaced():
    record = Grown(name="sand", plain=5, loud="x", letters=9)
    assert pickle.loads(pickle.dumps(record)) == record
