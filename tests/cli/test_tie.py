import json

import numpy as np
import pytest

import seisflow as sf
from seisflow.cli import main


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, field = tmp_path_factory.mktemp("tie"), sf.recipes.modelled_well()
    twin = field.well["DT"].with_values(1.1 * field.well["DT"].values, name="DTCO")
    sf.io.write_las(field.well.replace(tops={}), folder / "well.las")
    sf.io.write_las(field.well.with_logs(twin), folder / "twins.las")
    sf.io.write_segy(field.trace, folder / "trace.sgy")
    sf.io.write_segy(field.ps_trace.replace(domain="pp_time"), folder / "ps.sgy")
    line = np.random.default_rng(0).normal(size=(5, field.trace.samples.size))
    line[3] = field.trace.samples
    headers = {"crossline": 100 + np.arange(5)}
    sf.io.write_segy(sf.Gather(line, dt="2 ms", headers=headers), folder / "line.sgy")
    shots = field.checkshots
    sf.io.write_table({"MD": shots.depth, "TWT": shots.time}, folder / "shots.csv")
    np.savetxt(folder / "bare.txt", np.c_[shots.depth.m_as("ft"), shots.time.m_as("ms") / 2])
    (folder / "tops.txt").write_text("Chalk,1450\nDeep,9000\n")
    (folder / "survey.txt").write_text("0 0 0\n3000 0 0\n")
    return folder


@pytest.fixture
def run(files, capsys, monkeypatch):
    monkeypatch.chdir(files)

    def call(line):
        status = main(["tie", *line.split()])
        return status, *capsys.readouterr()

    return call


def test_results_and_files(run, files):
    status, out, err = run(
        "well.las trace.sgy --checkshots shots.csv --json --out out --tops tops.txt --tops-unit m"
    )
    found = json.loads(out)
    assert (status, err, found["warnings"]) == (0, "", [])
    assert found["correlation"] > 0.95
    assert found["shift_ms"] == pytest.approx(12, abs=0.5)
    assert found["phase_deg"] == pytest.approx(30, abs=6)
    assert found["tops_ms"]["Deep"] is None
    table = sf.io.read_checkshots(files / "out/time_depth.csv")
    assert table.time_at("1450 m").m_as("ms") == pytest.approx(found["tops_ms"]["Chalk"])
    saved = "report.html synthetic.sgy tie.png time_depth.csv time_depth.png tops.csv wavelet.csv"
    assert sorted(path.name for path in (files / "out").iterdir()) == saved.split()


@pytest.mark.parametrize(
    "line",
    [
        "well.las trace.sgy --checkshots bare.txt --depth-unit ft --time-unit ms --one-way",
        "twins.las trace.sgy --checkshots shots.csv --sonic DTCO --wavelet ricker:30 --length 0.1s",
        "well.las line.sgy --checkshots shots.csv --trace 3 --wavelet ormsby:5,25,35,75",
        "well.las line.sgy --checkshots shots.csv --crossline 103 --window 1s 1.6s --phase 30deg",
        "well.las trace.sgy --replacement-velocity 1950m/s --max-stretch 5%",
        "well.las ps.sgy --ps --checkshots shots.csv --vpvs 2.7 --offsets 300m 900m",
        "well.las trace.sgy --checkshots shots.csv --deviation survey.txt --deviation-unit m",
    ],
)
def test_flags(run, line):
    status, out, _ = run(f"{line} --json")
    assert status == 0
    assert json.loads(out)["correlation"] > 0.9


def test_the_table_gives_the_blind_score(run):
    out = run("twins.las trace.sgy --checkshots shots.csv --sonic DT --wavelet least-squares")[1]
    assert all(text in out for text in ("Blind correlation   0.9", " ms\nPhase ", "Top Chalk"))


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("twins.las trace.sgy", "Choose with --sonic 'DT'."),
        ("well.las trace.sgy --tops tops.txt", "--tops-unit 'm'"),
        ("well.las trace.sgy --checkshots bare.txt", "--one-way"),
        ("well.las line.sgy --checkshots shots.csv", "--trace"),
        ("well.las trace.sgy --wavelet ricker", "ricker:25"),
        ("well.las trace.sgy --checkshots shots.csv --max-shift 40", "--max-shift 40 has no unit"),
        ("well.las trace.sgy --checkshots shots.csv --replacement-velocity 2km/s", "not both"),
        ("missing.las trace.sgy", "missing.las"),
    ],
)
def test_an_error_is_one_line_that_names_the_flag(run, line, remedy):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert remedy in err
