"""One pipeline on many inputs: threads, strict warnings and the table."""

import math
import threading

import pandas as pd
import pytest
from returns.result import Failure, Success

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError

GOOD = sf.Quantity([3000.0, 3100, 3200, 3300], "m/s")
WITH_NULL = sf.Quantity([3000.0, 3100, 3200, -999.25], "m/s")
IMPEDANCE = sf.step(sf.rock.impedance, density="2.3 g/cm**3")


@pytest.mark.parametrize("workers", [1, 3])
def test_under_strict_warnings_only_the_inputs_that_warned_fail(workers):
    inputs = [GOOD, WITH_NULL, GOOD]
    results = IMPEDANCE.map(inputs, workers=workers)
    assert [type(result) for result in results] == [Success, Failure, Success]
    assert isinstance(results[1].failure().error.__cause__, DataWarning)
    runs = IMPEDANCE.inspect_each(inputs, workers=workers)
    assert [len(run.notes) for run in runs] == [0, 1, 0]
    assert runs[1].result == results[1]
    with pytest.raises(DataWarning):
        IMPEDANCE.run(WITH_NULL)


def test_workers_run_at_once_but_within_the_limit():
    meeting = threading.Barrier(3, timeout=60)
    with sf.limit_threads(3):
        assert len(sf.step(lambda _: meeting.wait()).map(range(3), workers=3)) == 3
    thread, here = sf.step(lambda _: threading.get_ident()), Success(threading.get_ident())
    assert set(thread.map(range(5))) == {here}
    with sf.limit_threads(1):
        assert set(thread.map(range(5), workers=3)) == {here}
    with pytest.raises(InputError, match="workers"):
        thread.map([1], workers=0)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_bug_names_its_input_and_stops_the_reading(workers):
    inputs = iter(range(-2, 1000))
    with pytest.raises(ZeroDivisionError, match="At input 3"):
        sf.step(lambda number: 1 / number).map(inputs, workers=workers)
    assert next(inputs) < 20


@pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")
def test_a_map_inside_a_study_is_recorded_in_the_order_of_its_inputs():
    def study(inputs, workers):
        return [result.unwrap() for result in IMPEDANCE.map(inputs, workers=workers)]

    inputs = [GOOD * (1 + n / 100) if n % 3 else WITH_NULL for n in range(12)]
    serial, threaded = (sf.step(study, workers=workers).inspect(inputs) for workers in (1, 4))
    assert serial == threaded
    assert [note.call for note in threaded.notes] == [0, 3, 6, 9]


def test_progress_counts_the_inputs(capsys):
    IMPEDANCE.map([GOOD] * 3)
    assert not capsys.readouterr().err
    IMPEDANCE.inspect_each([GOOD] * 3, workers=2, progress=True)
    assert "3/3" in capsys.readouterr().err


def thickness(metres):
    if metres < 0:
        raise InputError("The tops are in the wrong order.")
    found = sf.Estimate(f"{metres} m", "2 m", flags=["thin"] * (metres < 5))
    return {
        "gross": found.to("ft") if metres > 20 else found,
        "beds": 2,
        "pulse": sf.signal.ricker("9 Hz", dt="4 ms"),
    }


def test_named_inputs_give_one_table():
    runs = sf.step(thickness).inspect_each({"A": 10, "B": -1, "C": 3, "D": 30})
    assert runs["C"] is runs[2]
    assert runs[1:3].names == ("B", "C")
    expected = {
        "input": ["A", "B", "C", "D"],
        "gross (m)": [10, math.nan, 3, 30],
        "gross.error (m)": [2, math.nan, 2, 2],
        "beds": [2, math.nan, 2, 2],
        "flags": ["", "", "thin", ""],
        "warnings": [""] * 4,
        "failure": ["", "Step 1 (thickness) failed: The tops are in the wrong order.", "", ""],
    }
    pd.testing.assert_frame_equal(pd.DataFrame(runs.table()), pd.DataFrame(expected))
    assert "    flags: thin" in str(runs).splitlines()
    with pytest.raises(NotFoundError, match="Available: A, B"):
        runs["E"]


def test_a_folder_of_wells_goes_by_its_files(tmp_path):
    log = sf.Log("GR", index=["1 m", "2 m"], values=[10, 20])
    sf.io.write_las(sf.Well("A", logs=[log]), tmp_path / "a.las")
    (tmp_path / "b.las").write_text("not a well")
    paths = [*sorted(tmp_path.iterdir()), tmp_path / "a.las"]
    table = sf.step(sf.io.read_las).inspect_each(paths).table()
    assert table["input"] == ["a.las", "b.las", "a.las (2)"]
    assert [bool(failure) for failure in table["failure"]] == [False, True, False]
    assert IMPEDANCE.inspect_each([]).table()["input"] == []
